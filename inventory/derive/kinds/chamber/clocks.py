"""Puts a log and its closures on one clock, and asks where they cannot be squared."""

import numpy as np

from factors.language import _
from inventory.derive.files.times import OF_DAY, WIDEST_LEAD
from inventory.derive.measurements import Measurements, refuse
from inventory.tables.labels import Floats

# Ours. A closure scores the R² of a line through the log at this many moments of it.
_MOMENTS, _MOST_SCORED = 12, 200
# Another hour is the right one if the closures' mean score is this good there, and that much
# better. With fewer closures than this, chance would often do as well.
_GOOD, _BETTER, _FEWEST_CLOSURES = 0.8, 0.25, 3


def on_one_clock(table: Measurements, closures: Measurements) -> tuple[Floats, ...]:
    """The readings' times, the closures' starts and ends, and their local starts."""
    starts, ends, leads = closures["start"], closures["end"], closures.leads
    if table.leads is None:
        if leads is not None:
            words = _("The closures have dates, and the readings have none. Give both in one way.")
            refuse(words, "closures start")
        return table["time"], starts, ends, np.full(len(closures), np.nan)
    time = table.local_hours()
    if leads is None:
        days = np.unique(table.local_days()[np.isfinite(time)])
        if len(days) > 1 or closures.units["start"] != OF_DAY:
            words = _("The readings have dates, so give each start as a date and a time.")
            refuse(words, "closures start")
        starts, leads = starts + 24 * days[0], np.zeros(len(closures))
    if closures.units.get("end") == OF_DAY:
        ends = (ends + np.floor((starts + leads) / 24) * 24) - leads
    if table.zoned and closures.zoned:
        return table["time"], starts, ends, starts + leads
    return time, starts + leads, ends + leads, starts + leads


def shift_of(
    table: Measurements,
    closures: Measurements,
    log: tuple[Floats, Floats],
    starts: Floats,
    lengths: Floats,
) -> float:
    """The hours to add to the closures' starts: 0, unless the user says that the clocks differ.

    `log` is the readings' times and levels.
    """
    if table.leads is None:
        return 0
    # Zones differ by whole hours, and a few by half of one.
    shifts = np.arange(-WIDEST_LEAD, WIDEST_LEAD + 0.5, 0.5)
    shifts = np.array(sorted(shifts, key=lambda hours: (hours % 1, abs(hours), hours)))
    scores = _scores(*log, starts, lengths, shifts)
    own, covered = np.nan_to_num(scores[0]), np.isfinite(scores)
    better = (scores >= max(_GOOD, own + _BETTER)) & (len(starts) >= _FEWEST_CLOSURES)
    rivals = better if covered[0] else covered
    doubt = _("The closures fit the log better at another hour.")
    if not covered[0]:
        doubt = _("No reading falls in any closure, but some would at another hour.")
    # An analyser's DATE and TIME are on the clock that its user reads.
    if closures.zoned != (table.zoned and (closures.zoned or not table.instrument)):
        leads = (closures if closures.zoned else table).leads
        lead = 0 if leads is None else np.median(leads)
        # Beside UTC, the other clock may be in any zone. Beside a zone, it is in that or in UTC.
        possible = shifts == (-lead if closures.zoned else lead) if lead else shifts != 0
        rivals |= possible & (scores > own - _BETTER)
        if covered[0]:
            doubt = _("Only one of the two files says how its clock stands to UTC.")
        if not rivals.any():
            table.warn("zone", _("Only one file names its zone. Both are taken to keep one clock."))
    if not rivals.any():
        return 0
    best = sorted(np.flatnonzero(rivals), key=lambda place: -round(float(scores[place]), 1))
    named = {
        f"{abs(hours):g}h_{'ahead' if hours > 0 else 'behind'}": hours for hours in shifts[best]
    }
    corrections = {
        name: _("The log's clock is {hours:g} h ahead of the closures'", hours=hours)
        if hours > 0
        else _("The log's clock is {hours:g} h behind the closures'", hours=-hours)
        for name, hours in named.items()
    }
    cells = closures.cells("start", np.isfinite(starts))
    chosen = table.ask("clocks", doubt, _("Both keep one clock"), corrections, cells=cells)
    return float(named.get(chosen, 0))


def _scores(time: Floats, level: Floats, starts: Floats, lengths: Floats, shifts: Floats) -> Floats:
    """How much the log looks like closures at each shift, from 0 to 1; NaN with no readings."""
    known = np.flatnonzero(np.isfinite(time + level))
    if not len(known):
        return np.full(len(shifts), np.nan)
    time, level = (values[known[np.argsort(time[known])]] for values in (time, level))
    some = slice(None, None, len(starts) // _MOST_SCORED + 1)
    along = np.linspace(0.05, 0.95, _MOMENTS)
    moments = (shifts[:, None] + starts[some])[..., None] + lengths[some, None] * along
    read = np.searchsorted(time, moments[..., -1], "right") > np.searchsorted(time, moments[..., 0])
    x, y = along - along.mean(), np.interp(moments, time, level)
    y -= y.mean(axis=2, keepdims=True)
    explained = np.nan_to_num((y @ x) ** 2 / (x @ x) / np.sum(y * y, axis=2))
    return np.where(read.any(axis=1), np.mean(explained * read, axis=1), np.nan)
