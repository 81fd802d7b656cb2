"""Fits of concentration against time, for all closures at once.

A thousand calls of an optimiser would take many seconds. The HMR curve is a straight line in
(1 − exp(−κt)) / κ, so only κ is searched for, and each step of the search is a few array sums.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from inventory.derive.grouping import median_by
from inventory.tables.labels import Floats, Indices, Mask

# κ × closure time: from a straight line to a step.
_CURVATURES = np.log(np.geomspace(1e-3, 40, 48))
_GOLDEN, _REFINEMENTS = (np.sqrt(5) - 1) / 2, 36
# Huber's usual bound, which keeps 95 % of least squares' efficiency.
_HUBER, _REWEIGHTINGS, _SETTLED = 1.345, 200, 1e-4


class Line(NamedTuple):
    """A fit of each closure. `slope` and its standard `error` are at time 0."""

    start: Floats
    slope: Floats
    error: Floats
    squares: Floats


def bent(time: Floats, kappa: Floats | float) -> Floats:
    """The term in which the HMR curve is a straight line."""
    return -np.expm1(-kappa * time) / kappa


@dataclass(frozen=True)
class Closures:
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

    def take(self, kept: Mask) -> "Closures":
        """Some of the closures, numbered anew."""
        rows = kept[self.series]
        return Closures((np.cumsum(kept) - 1)[self.series[rows]], self.time[rows], self.level[rows])

    def line(self, x: Floats, y: Floats | None = None, weights: Floats | None = None) -> Line:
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
        return Line(
            mean_y - slope * mean_x, slope, np.sqrt(squares / (self.counts - 2) / spread), squares
        )

    def robust(self) -> Line:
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
        return Line(*found)

    def hmr(self) -> tuple[Line, Floats]:
        """The curve and its κ; NaN where the best curve is a straight line or a step."""

        def squares(curvature: Floats | float) -> Floats:
            kappa = np.exp(curvature) / self.lengths
            return np.nan_to_num(
                self.line(bent(self.time, self.each_reading(kappa))).squares, nan=np.inf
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
        x = bent(self.time, each)
        fit = self.line(x)
        # κ is fitted too, so only the part of x that κ cannot mimic pins the slope down.
        unexplained = self.line((self.time * np.exp(-each * self.time) - x) / each, x).squares
        return fit._replace(error=np.sqrt(fit.squares / (self.counts - 3) / unexplained)), kappa

    def _residuals(self, fit: Line) -> Floats:
        return self.level - fit.start[self.series] - fit.slope[self.series] * self.time
