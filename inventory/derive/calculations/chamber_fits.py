"""Each closure's fits and outliers, the choice among the fits (after gasfluxes), and its flags.

All closures are fitted at once. The HMR curve is a straight line in (1 − exp(−κt)) / κ, so only κ
is searched for, and each step of the search is a few array sums. The thresholds for outliers are
ours. They flag and never drop a closure, since the user sees its plot.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
from scipy.sparse import csr_array
from scipy.special import fdtrc, ndtri, stdtr

from factors.message import N_
from inventory.caching import cached_property
from inventory.derive.grouping import extremes_by, mean_by, median_by, ranked_by
from inventory.derive.intervals import bounds, t_quantile
from inventory.tables.categorical import Floats, Indices, Mask

# κ × closure time: from a straight line to a step.
_CURVATURES = np.log(np.geomspace(1e-3, 40, 48))
_GOLDEN, _REFINEMENTS = (np.sqrt(5) - 1) / 2, 36
# Huber's usual bound, which keeps 95 % of least squares' efficiency.
_HUBER, _REWEIGHTINGS, _SETTLED = 1.345, 200, 1e-4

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

_LEVEL = 0.05
# Ours: a curve that gives this many times the line's flux rests on the first readings alone.
_STEEP = 4
# Ours too: how many times steeper a curve may be at closing than at its first reading.
_UNSEEN = 1.25
BEFORE = N_("the curve is extrapolated back to closing")
STEP, SPIKE = N_("a step or a bubble"), N_("a stray reading")
MISS, STEEP = N_("the fit misses the readings"), N_("strongly curved")
LOW, NONE = N_("below the detection limit"), N_("not different from 0")


class LineFit(NamedTuple):
    """A fit of each closure. `slope` and its standard `error` are at time 0."""

    start: Floats
    slope: Floats
    error: Floats
    squares: Floats


def hmr_term(time: Floats, kappa: Floats | float) -> Floats:
    """The term in which the HMR curve is a straight line."""
    return -np.expm1(-kappa * time) / kappa


@dataclass(frozen=True)
class SortedReadings:
    """Readings in the order of their series, which are numbered from 0, and then of time."""

    series: Indices
    time: Floats
    level: Floats

    @cached_property
    def counts(self) -> Indices:
        """The readings of each closure."""
        return np.bincount(self.series)

    @cached_property
    def lengths(self) -> Floats:
        """The last time of each closure."""
        return self.time[np.cumsum(self.counts) - 1]

    @cached_property
    def _adding(self) -> csr_array:
        """The matrix that adds up each closure's readings, several times quicker than bincount."""
        size, bounds = len(self.series), np.append(0, np.cumsum(self.counts))
        return csr_array((np.ones(size), np.arange(size), bounds), shape=(len(self.counts), size))

    def sums(self, values: Floats) -> Floats:
        """The sum of each closure's values."""
        sums: Floats = self._adding @ values
        return sums

    def each_reading(self, values: Floats) -> Floats:
        """Each closure's value, on each of its readings."""
        return np.repeat(values, self.counts)

    def take(self, kept: Mask) -> "SortedReadings":
        """The readings of the `kept` closures, which are numbered anew."""
        rows = kept[self.series]
        return SortedReadings(
            (np.cumsum(kept) - 1)[self.series[rows]], self.time[rows], self.level[rows]
        )

    def line(self, x: Floats, y: Floats | None = None, weights: Floats | None = None) -> LineFit:
        """The least-squares line of `y`, else of the concentration, on `x`."""
        y, total = (
            self.level if y is None else y,
            self.counts if weights is None else self.sums(weights),
        )

        def weighted(values: Floats) -> Floats:
            return values if weights is None else weights * values

        mean_x, mean_y = (self.sums(weighted(each)) / total for each in (x, y))
        x, y = x - self.each_reading(mean_x), y - self.each_reading(mean_y)
        spread = self.sums(weighted(x) * x)
        slope = self.sums(weighted(x) * y) / spread
        squares = self.sums(weighted((y - self.each_reading(slope) * x) ** 2))
        return LineFit(
            mean_y - slope * mean_x, slope, np.sqrt(squares / (self.counts - 2) / spread), squares
        )

    def robust(self) -> LineFit:
        """Huber's line by reweighting, with the scale from the median absolute residual."""
        fit = self.line(self.time)
        found, places, left = np.array(fit), np.arange(len(self.counts)), self
        residual, moving = self._residuals(fit), np.ones(len(places), dtype=bool)
        for _ in range(_REWEIGHTINGS):
            scale = median_by(left.series, np.abs(residual), len(places)) / ndtri(0.75)
            moving &= scale > 0
            if not moving.any():
                break
            before, left, places = residual[moving[left.series]], left.take(moving), places[moving]
            weights = np.fmin(1, _HUBER * left.each_reading(scale[moving]) / np.abs(before))
            found[:, places] = fit = left.line(left.time, weights=weights)
            residual = left._residuals(fit)
            change = left.sums((residual - before) ** 2)
            moving = change > _SETTLED**2 * left.sums(before**2)
        return LineFit(*found)

    def hmr(self) -> tuple[LineFit, Floats]:
        """The curve and its κ; NaN where the best curve is a straight line or a step."""

        def squares(curvature: Floats | float) -> Floats:
            kappa = np.exp(curvature) / self.lengths
            return np.nan_to_num(
                self.line(hmr_term(self.time, self.each_reading(kappa))).squares, nan=np.inf
            )

        scanned = np.array([squares(each) for each in _CURVATURES])
        best = scanned.argmin(axis=0)
        low, high = (_CURVATURES[np.clip(best + side, 0, len(_CURVATURES) - 1)] for side in (-1, 1))
        for _ in range(_REFINEMENTS):
            left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
            falls = squares(left) > squares(right)
            low, high = np.where(falls, left, low), np.where(falls, high, right)
        curved = squares(low) < np.minimum(scanned[0], scanned[-1]) * (1 - 1e-6)
        kappa = np.where(curved & (self.counts > 3), np.exp(low) / self.lengths, np.nan)
        each = kappa[self.series]
        x = hmr_term(self.time, each)
        fit = self.line(x)
        # κ is fitted too, so only the part of x that κ cannot mimic pins the slope down.
        unexplained = self.line((self.time * np.exp(-each * self.time) - x) / each, x).squares
        return fit._replace(error=np.sqrt(fit.squares / (self.counts - 3) / unexplained)), kappa

    def _residuals(self, fit: LineFit) -> Floats:
        return self.level - fit.start[self.series] - fit.slope[self.series] * self.time


@dataclass(frozen=True)
class Jumps:
    """`shift` is what steps have added to each reading; the rest are by closure."""

    shift: Floats
    stepped: Mask
    spiked: Mask
    noise: Floats
    range: Floats


def find_jumps(closures: SortedReadings) -> Jumps:
    """The steps and stray readings: changes beyond those that are usual in their closure."""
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


def misses(closures: SortedReadings, jumps: Jumps, fitted: Floats) -> tuple[Mask, Floats]:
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


@dataclass(frozen=True)
class Fluxes:
    """The result's columns, the closures that have each flag (worst first), and the chosen fits."""

    columns: dict[str, npt.NDArray[Any]]
    flags: dict[str, Mask]
    unexplained: Floats
    closures: SortedReadings
    chosen: LineFit
    kappa: Floats
    shift: Floats
    lag: Floats

    def curve(self, closure: int) -> tuple[Floats, Floats]:
        """The hours and levels of one fit, with its steps."""
        own, kappa = self.closures.series == closure, self.kappa[closure]
        time = self.closures.time[own]
        hours = np.union1d(
            np.linspace(self.lag[closure], time[-1], 30),
            time[np.diff(self.shift[own], append=0) != 0],
        )
        hours = np.union1d(hours, time[np.diff(self.shift[own], prepend=0) != 0])
        smooth = self.chosen.start[closure] + self.chosen.slope[closure] * (
            hours if np.isnan(kappa) else hmr_term(hours, kappa)
        )
        return hours, smooth + np.interp(hours, time, self.shift[own])


def fit_all(
    read: SortedReadings, height: Floats, ambient: Floats, limit: float | None, with_steps: bool
) -> Fluxes:
    """The fluxes of all closures. A step is taken out first, as `step_flux`, and counts if asked.

    `ambient` is the level on closing, if a dead band keeps it out of the fit. The curve's flux is
    then that where it leaves this level, since the air takes a while to reach the analyser.
    """
    jumps = find_jumps(read)
    closures = replace(read, level=read.level - jumps.shift)
    counts, linear, robust = closures.counts, closures.line(closures.time), closures.robust()
    curve, kappa = closures.hmr()
    if limit is None:
        gain = (linear.squares - curve.squares) / curve.squares * (counts - 3)
        curved, outliers = fdtrc(1, counts - 3, gain) < _LEVEL, jumps.spiked
    else:
        curved, outliers = kappa < linear.slope * height / limit / closures.lengths, counts > 3
    curved &= ~jumps.spiked
    # Reweighting shrinks the residuals, so the robust line keeps the error of the plain one.
    chosen = LineFit(
        *np.where(curved, curve, np.where(outliers, robust._replace(error=linear.error), linear))
    )
    last = np.cumsum(counts) - 1
    first = closures.time[last - counts + 1]
    steps = jumps.shift[last] * height / (closures.lengths - first)
    lag = -np.log1p(-np.minimum(kappa * (ambient - curve.start) / curve.slope, 1)) / kappa
    lag = np.clip(np.nan_to_num(lag), 0, np.maximum(first, 0))
    eased = np.exp(-kappa * lag)
    scale = height * np.where(curved, eased, 1)
    series = closures.series
    along = np.where(curved[series], hmr_term(closures.time, kappa[series]), closures.time)
    fitted = chosen.start[series] + chosen.slope[series] * along
    missed, unexplained = misses(closures, jumps, fitted)
    flux = chosen.slope * scale + steps * with_steps
    error = chosen.error * scale * _dependence(closures, fitted)
    half = t_quantile(counts - 2 - curved) * error
    low = np.abs(flux) < (limit or 0)
    flags = {
        STEP: jumps.stepped,
        MISS: missed,
        STEEP: curved & (np.abs(curve.slope * eased) > _STEEP * np.abs(linear.slope)),
        BEFORE: curved & (np.exp(kappa * (first - lag)) > _UNSEEN),
        SPIKE: jumps.spiked,
        LOW: low,
        NONE: ~low & ~(np.abs(flux) > half),
    }
    columns = {
        "flux": flux,
        **dict(zip(("low", "high"), bounds(flux, half), strict=True)),
        "method": np.where(curved, "HMR", np.where(outliers, "robust", "linear")),
        "flag": np.full(len(flux), None),
        "flux_se": error,
        "linear_flux": linear.slope * height,
        "linear_se": linear.error * height,
        "linear_p": 2 * stdtr(counts - 2, -np.abs(linear.slope / linear.error)),
        "robust_flux": robust.slope * height,
        "hmr_flux": curve.slope * height * eased,
        "hmr_se": curve.error * height * eased,
        "kappa": kappa,
        "readings": counts,
        **({"step_flux": steps} if steps.any() else {}),
    }
    return Fluxes(
        columns, flags, unexplained, read, chosen, np.where(curved, kappa, np.nan), jumps.shift, lag
    )


def _dependence(closures: SortedReadings, fitted: Floats) -> Floats:
    """The factor by which each fit's error grows because neighbouring readings err alike.

    With a correlation r from one residual to the next, n readings are worth n (1 − r) / (1 + r).
    """
    series, counts, residual = closures.series, closures.counts, closures.level - fitted
    pairs = residual * np.roll(residual, 1) * (np.diff(series, prepend=-1) == 0)
    alike = np.nan_to_num(closures.sums(pairs) / closures.sums(residual**2))
    alike = np.clip(alike, 0, (counts - 3) / (counts + 3)) * (counts >= FEWEST_IN_A_LOG)
    times: Floats = np.sqrt((1 + alike) / (1 - alike))
    return times
