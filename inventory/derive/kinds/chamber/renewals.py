"""Which rows of a fast log are readings, and which only hold or interpolate one.

An analyser that takes its gases in turn writes a row more often than it measures each. A held value
would look like a stair of steps, and an interpolated one like a reading without noise.
"""

import numpy as np

from inventory.derive.grouping import extremes_by, mean_by, median_by, ranked_by
from inventory.derive.kinds.chamber.closures import Cut
from inventory.tables.labels import Floats, Indices, Mask

# The thresholds are ours. Vials may repeat a value by chance, so only a log is thinned.
FEWEST_LOGGED = 10
_FEWEST_RENEWALS = 3
# Values are held if this share of the rows repeat the last, or one value stands for so many rows.
_REPEATING, _LONG_HOLD = 1 / 3, 5
# A held value still moves with its correction for vapour: by this part of the level at most. That,
# or a bend from rounding, is also this part of a renewal's.
_OF_LEVEL, _OF_RENEWAL = 2e-4, 0.05


def filled_in(cut: Cut, written: Floats) -> Mask:
    """The rows that are no reading of their own. `written` is the column as the file has it."""
    known = np.flatnonzero(np.isfinite(written) & np.isfinite(cut.hours))
    order = known[np.lexsort((cut.hours[known], cut.series[known]))]
    series, level, count = cut.series[order], written[order], len(cut)
    first = np.diff(series, prepend=-1) > 0
    change, hours = (
        np.where(first, np.nan, np.diff(x, prepend=0)) for x in (level, cut.hours[order])
    )

    run = np.cumsum(change != 0) - 1
    opening = first[change != 0][run]
    # A level that stays flat after closing is the air on its way to the analyser.
    repeats = (change == 0) & ~opening
    repeating = mean_by(series, np.where(opening, np.nan, repeats), count) >= _REPEATING
    renewed = np.bincount(series, change != 0, count) > _FEWEST_RENEWALS
    held = (change == 0) & (repeating & renewed)[series]
    held |= repeats & (np.bincount(run)[run] >= _LONG_HOLD) & renewed[series]
    slight = _is_slight(series, change, count) & (np.abs(change) <= _OF_LEVEL * np.abs(level))
    held |= slight & _is_regular(series, ~slight, count)[series]
    # A closure may start in the middle of a hold, with a value that is older than its row.
    spell = np.cumsum(~held) - 1
    rows = np.bincount(spell)
    held |= first & (rows[spell] < median_by(series[~held], rows.astype(float), count)[series] - 1)

    slope = change / hours
    straight = _is_slight(series, np.roll(slope, -1) - slope, count)
    unheld = np.bincount(series, held, count) == 0
    interpolated = straight & (unheld & _is_regular(series, ~straight, count))[series]
    filled = np.zeros(len(written), dtype=bool)
    filled[order] = (held | interpolated) & (np.bincount(series) >= FEWEST_LOGGED)[series]
    return filled


def _is_slight(series: Indices, values: Floats, count: int) -> Mask:
    """Whether each is nothing beside the largest few of its closure."""
    large = ranked_by(series, np.abs(values), np.full(count, _FEWEST_RENEWALS))
    slight: Mask = np.abs(values) < _OF_RENEWAL * large[series]
    return slight


def _is_regular(series: Indices, marked: Mask, count: int) -> Mask:
    """Whether the marked rows of each closure come at a steady pace, as no bubbles do."""
    rows = np.diff(np.flatnonzero(marked), append=len(marked)).astype(float)
    own = series[marked]
    pace = median_by(own, rows, count)
    steady = mean_by(own, (np.abs(rows - pace[own]) <= pace[own] / 3) * 1.0, count) >= 2 / 3
    unbroken = extremes_by(own, rows, count)[1] <= 4 * pace
    regular: Mask = steady & unbroken & (pace >= 2)
    return regular & (np.bincount(own, minlength=count) > _FEWEST_RENEWALS)
