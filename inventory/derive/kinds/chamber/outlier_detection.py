"""What a smooth rise does not explain: a bubble, a lifted lid, a stray reading.

The thresholds are ours. They flag and never drop a closure, since the user sees its plot.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from inventory.derive.grouping import extremes_by, mean_by, median_by, ranked_by
from inventory.derive.kinds.chamber.curve_fits import Closures
from inventory.tables.labels import Floats, Mask

# A jump is this many times the usual scatter; and more among few readings, whose scatter is unsure.
_SCATTERS, _FOR_FEW = 8, 60
# It is also this share of the level, which rounding never is, and of the closure's whole range.
_OF_LEVEL, _OF_RANGE = 0.01, 0.2
_FEWEST_TO_MEND, _FEWEST_TO_JUDGE = 5, 10
# In a log, the scatter is also judged from this share of the changes, the largest either way.
FEWEST_IN_A_LOG, _TAIL, _FEWEST_IN_TAIL = 20, 0.05, 3
# A fit misses if, over a twentieth of the closure, it is off by this many times what noise would
# do, and by these shares of the range and of the level.
_STRETCHES, _NOISES, _MISS, _ROUNDING = 20, 5, 0.05, 1e-4


@dataclass(frozen=True)
class Jumps:
    """`shift` is what steps have added to each reading; the rest are by closure."""

    shift: Floats
    stepped: Mask
    spiked: Mask
    noise: Floats
    range: Floats


def find_jumps(closures: Closures) -> Jumps:
    """From each reading's change, beyond that which is usual in its closure."""
    series, counts, level = closures.series, closures.counts, closures.level
    count, first = len(counts), np.diff(series, prepend=-1) > 0
    change, hours = (np.where(first, np.nan, np.diff(x, prepend=0)) for x in (level, closures.time))
    excess = change - median_by(series, change / hours, count)[series] * hours
    noise = median_by(series, np.abs(excess), count) / ndtri(0.75)
    # Held and interpolated rows hide the noise from a median. It goes both ways, and bubbles one.
    ranks = np.maximum(np.round(_TAIL * counts), _FEWEST_IN_TAIL).astype(np.intp)
    tail = np.minimum(*(ranked_by(series, side * excess, ranks) for side in (1, -1)))
    noise = np.fmax(noise, np.where(counts >= FEWEST_IN_A_LOG, tail / ndtri(1 - _TAIL), np.nan))
    least = np.fmax(
        noise * (_SCATTERS + _FOR_FEW / (counts - 3)),
        _OF_LEVEL * np.abs(median_by(series, level, count)),
    )
    jump = (np.abs(excess) > least[series]) & (counts > 3)[series]
    opens = jump & ~np.roll(jump, 1)
    run = np.where(jump, np.cumsum(opens), 0)
    # A steep start that eases over several readings is a curve.
    sizes, net = np.bincount(run), np.bincount(run, np.where(jump, excess, 0))
    curves = run[opens & np.roll(first, 1)]
    jump &= ~np.isin(run, curves[sizes[curves] > 1])
    span = np.ptp(extremes_by(series, level, count), axis=0)
    stepped = np.bincount(series, np.abs(net[run]) * (opens & jump), count) > _OF_RANGE * span
    spiked = np.bincount(series, jump & (np.abs(excess) > _OF_RANGE * span[series]), count) > 0
    mended = jump & (stepped & (counts >= _FEWEST_TO_MEND))[series]
    usual = mean_by(series, np.where(jump, np.nan, change / hours), count)[series]
    total = np.cumsum(np.where(mended, np.nan_to_num(change - usual * hours), 0))
    # A reading's noise, from the changes. Their median is 0 where a logger rounds.
    noise = np.sqrt(mean_by(series, np.where(jump, np.nan, excess**2), count) / 2)
    return Jumps(total - total[first][series], stepped, spiked & ~stepped, noise, span)


def misses(closures: Closures, jumps: Jumps, fitted: Floats) -> tuple[Mask, Floats]:
    """Whether each fit is off for a stretch, and its worst stretch as a share of the range."""
    series, counts = closures.series, closures.counts
    width = np.maximum(counts // _STRETCHES, 3)
    sums = np.append(0, np.cumsum(np.nan_to_num(closures.level - fitted)))
    first = np.minimum(np.arange(len(series)), (np.cumsum(counts) - width)[series])
    off = np.abs(sums[first + width[series]] - sums[first]) / width[series]
    worst = extremes_by(series, off, len(counts))[1]
    rounding = _ROUNDING * np.abs(mean_by(series, closures.level, len(counts)))
    share = np.nan_to_num(worst / jumps.range)
    missed = (worst > np.fmax(_NOISES * jumps.noise / np.sqrt(width), rounding)) & (share > _MISS)
    return missed & (counts >= _FEWEST_TO_JUDGE) & ~jumps.spiked, share
