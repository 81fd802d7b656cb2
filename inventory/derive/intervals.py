"""95 % intervals that treat the readings of one day or group as one observation.

The jackknife leaves out each cluster in turn. With Student's t it keeps its coverage for the
handful of days or rooms that a study has, where the percentiles of a bootstrap are too narrow.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
from scipy.special import stdtrit

from factors.message import _, ngettext
from inventory.derive.measurements import Measurements
from inventory.problems import quoted
from inventory.tables.categorical import Categorical, Floats, Indices

Estimator = Callable[[Indices], float]
# More clusters than this are joined with their neighbours, which bounds the work.
MOST_CLUSTERS = 40
FEW_CLUSTERS = 5
FEWEST_GROUPS = 3
POOR_R2 = 0.5
# Of the value: what rounding leaves of no difference at all.
_NO_SCATTER = 1e-9


class Estimate(NamedTuple):
    """A value and its 95 % interval, whose ends are NaN if there is none."""

    value: float
    low: float
    high: float

    def named(self, name: str, prefix: str = "") -> dict[str, float]:
        """The value and its interval as fields of a summary."""
        return {name: self.value, f"{prefix}low": self.low, f"{prefix}high": self.high}

    def not_negative(self) -> "Estimate":
        """The estimate with its interval cut off at 0, unless the value itself is below."""
        return self._replace(low=0.0) if self.low < 0 <= self.value else self


class Clusters(NamedTuple):
    """What each row belongs to, and the key for that in a summary."""

    keys: npt.NDArray[Any]
    noun: str


def t_quantile(freedom: Any) -> Any:
    """The standard errors in half a 95 % interval."""
    return stdtrit(freedom, 0.975)


def mean_estimator(values: Floats) -> Estimator:
    """The plain mean."""
    return lambda rows: float(values[rows].mean()) if len(rows) else np.nan


def jackknife(estimator: Estimator, clusters: Clusters, rows: Indices) -> Estimate:
    """The estimate from `rows`, and its interval."""
    value = estimator(rows)
    distinct, cluster = np.unique(clusters.keys[rows], return_inverse=True)
    count = min(len(distinct), MOST_CLUSTERS)
    if count < 2:
        return Estimate(value, np.nan, np.nan)
    block = cluster * count // len(distinct)
    without = [estimator(rows[block != each]) for each in range(count)]
    half = float(t_quantile(count - 1) * np.sqrt((count - 1) * np.var(without)))
    return Estimate(value, *bounds(value, half))


def bounds(value: Any, half: Any) -> tuple[Any, Any]:
    """An interval's ends. Data that do not scatter at all show nothing of their error: NaN."""
    half = np.where(half > _NO_SCATTER * np.abs(value), half, np.nan)
    return value - half, value + half


def main_estimate(
    table: Measurements, estimator: Estimator, clusters: Clusters, rows: Indices
) -> Estimate:
    """The jackknife of a derivation's answer, with a warning where data are few."""
    estimate, count = jackknife(estimator, clusters, rows), len(np.unique(clusters.keys[rows]))
    counted = {
        "age": ngettext("{count} age", "{count} ages", count),
        "batch": ngettext("{count} batch", "{count} batches", count),
        "closure": ngettext("{count} closure", "{count} closures", count),
        "day": ngettext("{count} day", "{count} days", count),
        "group": ngettext("{count} group", "{count} groups", count),
        "plot": ngettext("{count} plot", "{count} plots", count),
    }[clusters.noun]
    if np.isnan(estimate.low):
        words = _(
            "With {sample}, the data are too few, or too much alike, for an interval.",
            sample=counted,
        )
        table.warn("few_data", words)
    elif count < FEW_CLUSTERS:
        words = _("The interval is based on only {sample}. Take more measurements.", sample=counted)
        table.warn("few_data", words)
    return estimate


def group_clusters(groups: Categorical, rows: Indices, otherwise: Clusters) -> Clusters:
    """The groups as clusters, since they are the true replicates; `otherwise` if too few."""
    enough = len(np.unique(groups.codes[rows])) >= FEWEST_GROUPS
    return Clusters(groups.codes, "group") if enough else otherwise


def r_squared(observed: Floats, fitted: Floats) -> float:
    """R², the share of the variance that a fit explains."""
    return float(1 - np.sum((observed - fitted) ** 2) / np.sum((observed - observed.mean()) ** 2))


def curve_name(group: str) -> str:
    """The name of a group's curve, for the start of a sentence."""
    return _("The curve of {group}", group=quoted(group)) if group else _("The curve")


def check_fit(table: Measurements, r2: float, model: str) -> None:
    """Warn of a poor fit."""
    if r2 < POOR_R2:
        table.warn("poor_fit", _("{model} fits poorly: R² is {r2:.2f}.", model=model, r2=r2))
