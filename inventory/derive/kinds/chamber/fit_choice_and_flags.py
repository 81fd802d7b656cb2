"""Each closure's fits, the choice among them (after gasfluxes), and its flags."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy.special import fdtrc, stdtr

from factors.language import N_
from inventory.derive.intervals import bounds, student
from inventory.derive.kinds.chamber.curve_fits import Closures, Line, bent
from inventory.derive.kinds.chamber.outlier_detection import FEWEST_IN_A_LOG, find_jumps, misses
from inventory.tables.labels import Floats, Mask

_LEVEL = 0.05
# Ours: a curve that gives this many times the line's flux rests on the first readings alone.
_STEEP = 4
# Ours too: how many times steeper a curve may be at closing than at its first reading.
_UNSEEN = 1.25
BEFORE = N_("the curve is extrapolated back to closing")
STEP, SPIKE = N_("a step or a bubble"), N_("a stray reading")
MISS, STEEP = N_("the fit misses the readings"), N_("strongly curved")
LOW, NONE = N_("below the detection limit"), N_("not different from 0")


@dataclass(frozen=True)
class Fluxes:
    """The result's columns, the closures that have each flag (worst first), and the chosen fits."""

    columns: dict[str, npt.NDArray[Any]]
    flags: dict[str, Mask]
    unexplained: Floats
    closures: Closures
    chosen: Line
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
            hours if np.isnan(kappa) else bent(hours, kappa)
        )
        return hours, smooth + np.interp(hours, time, self.shift[own])


def fit_all(
    read: Closures, height: Floats, ambient: Floats, limit: float | None, with_steps: bool
) -> Fluxes:
    """A step is taken out before the fit. What it adds is `step_flux`, and counts if asked.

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
    chosen = Line(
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
    along = np.where(curved[series], bent(closures.time, kappa[series]), closures.time)
    fitted = chosen.start[series] + chosen.slope[series] * along
    missed, unexplained = misses(closures, jumps, fitted)
    flux = chosen.slope * scale + steps * with_steps
    error = chosen.error * scale * _dependence(closures, fitted)
    half = student(counts - 2 - curved) * error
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


def _dependence(closures: Closures, fitted: Floats) -> Floats:
    """How many times larger each fit's error is because a log's neighbouring readings err alike.

    With a correlation r from one residual to the next, n readings are worth n (1 − r) / (1 + r).
    """
    series, counts, residual = closures.series, closures.counts, closures.level - fitted
    pairs = residual * np.roll(residual, 1) * (np.diff(series, prepend=-1) == 0)
    alike = np.nan_to_num(closures.sums(pairs) / closures.sums(residual**2))
    alike = np.clip(alike, 0, (counts - 3) / (counts + 3)) * (counts >= FEWEST_IN_A_LOG)
    times: Floats = np.sqrt((1 + alike) / (1 - alike))
    return times
