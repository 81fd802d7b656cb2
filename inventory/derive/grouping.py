"""Rows in groups that are numbered from 0, and a figure of each group, without a loop over rows."""

from typing import Any

import numpy as np
import numpy.typing as npt

from inventory.tables.categorical import Categorical, Floats, Indices, in_group_order

NO_ROWS: Indices = np.empty(0, dtype=np.intp)


def factorize(values: npt.NDArray[Any]) -> Categorical:
    """Numbers as codes, in the order in which they first come."""
    distinct, first, codes = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return Categorical(np.argsort(order)[codes], distinct[order].tolist())


def as_array(labels: Categorical) -> npt.NDArray[np.object_]:
    """Each row's name."""
    return np.array(list(labels.names), object)[labels.codes]


def split_by(keys: npt.NDArray[Any], rows: Indices) -> list[Indices]:
    """The `rows` of each key that they have, in the order of the keys."""
    ordered = rows[np.argsort(keys[rows], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(keys[ordered])) + 1) if len(rows) else []


def members(groups: Categorical, rows: Indices) -> dict[str, Indices]:
    """The `rows` of each group that has any, by its name."""
    return {groups[own[0]]: own for own in split_by(groups.codes, rows)}


def mean_by(groups: Indices, values: Floats, count: int = 0) -> Floats:
    """The mean of each group's known values; NaN where it has none."""
    known = np.isfinite(values)
    counts, sums = (np.bincount(groups, x, count) for x in (known, np.where(known, values, 0)))
    return np.divide(sums, np.where(counts, counts, np.nan))


def extremes_by(groups: Indices, values: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and the greatest of each group's known values; NaN where it has none."""
    least, greatest = np.full((2, count), np.nan)
    np.fmin.at(least, groups, values)
    np.fmax.at(greatest, groups, values)
    return least, greatest


def median_by(groups: Indices, values: Floats, count: int) -> Floats:
    """The median of each group's known values; NaN where it has none."""
    ordered, ends, counts = _sorted_by(groups, values, count)
    middle: Floats = (ordered[ends - counts // 2] + ordered[ends - (counts - 1) // 2]) / 2
    return np.where(counts, middle, np.nan)


def ranked_by(groups: Indices, values: Floats, ranks: Indices) -> Floats:
    """Each group's value of a given rank, with 1 for its greatest; NaN where it has fewer."""
    ordered, ends, counts = _sorted_by(groups, values, len(ranks))
    return ordered[np.where(ranks <= counts, ends - ranks + 1, -1)]


def _sorted_by(groups: Indices, values: Floats, count: int) -> tuple[Floats, Indices, Indices]:
    """The known values by group and size, then a NaN; each group's last place, and its count."""
    known = np.isfinite(values)
    groups, values = groups[known], values[known]
    by_size, counts = np.argsort(values), np.bincount(groups, minlength=count)
    ordered = values[by_size[in_group_order(groups[by_size])[0]]]
    return np.append(ordered, np.nan), np.cumsum(counts) - 1, counts


def median(values: Floats) -> float:
    """The median of the known values; NaN if there is none."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan
