"""Work on a frame of figures whose texts are categories, so that none is touched row by row."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from inventory.tables.categorical import Categorical, Indices, group_rows, in_group_order

Texts: TypeAlias = "pd.Series[str]"
Column: TypeAlias = "pd.Series[Any] | Indices"


def coded(values: Column) -> Categorical:
    """A column as codes for the values that it has, in the order in which they first come."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return Categorical(codes, distinct.tolist())


def as_series(column: Categorical, index: "pd.Index[Any] | None" = None) -> "pd.Series[Any]":
    """Codes as a series of categories. Their names must be distinct."""
    names = pd.Index(list(column.names), dtype=object, tupleize_cols=False)
    return pd.Series(pd.Categorical.from_codes(column.codes, names, validate=False), index)


def constant(text: str, index: "pd.Index[Any]") -> Texts:
    """One text on every row."""
    return as_series(Categorical.repeated(text, len(index)), index)


def reworded(values: "pd.Series[Any]", function: Callable[[Any], Hashable]) -> Texts:
    """The text that a function gives for each value. It is called once for each distinct one."""
    return as_series(coded(values).map(function), values.index)


def combined(function: Callable[..., Hashable], *columns: "pd.Series[Any]") -> Texts:
    """The text that a function gives for each row's values, called once for each combination."""
    groups, keys = distinct_rows(*columns)
    return as_series(Categorical(groups, keys).map(lambda key: function(*key)), columns[0].index)


def blanked(values: Texts, rows: "pd.Series[bool]") -> Texts:
    """The texts, with blanks on some rows."""
    return (
        combined(lambda text, blank: "" if blank else text, values, rows) if rows.any() else values
    )


def filled_down(values: Texts, gaps: "pd.Series[bool]", blocks: Indices | None = None) -> Texts:
    """The texts, with the last one above in each gap. Nothing is carried into the next block."""
    starts = ~gaps.to_numpy() | (False if blocks is None else np.diff(blocks, prepend=0) != 0)
    sources = np.maximum.accumulate(np.arange(len(values)) * starts)
    return values.iloc[sources].set_axis(values.index)


def numbers_by(values: "pd.Series[Any]", function: Callable[[Any], Any]) -> "pd.Series[float]":
    """The number that a function gives for each value; NaN for None."""
    return pd.Series(coded(values).floats(function), values.index)


def where(values: "pd.Series[Any]", test: Callable[[Any], object]) -> "pd.Series[bool]":
    """The rows whose value passes a test."""
    return pd.Series(coded(values).where(test), values.index)


def grouped(*columns: Column) -> tuple[Indices, Indices]:
    """Each row's group of equal values, and each group's first row, in the order of the rows."""
    groups, first = group_rows(map(_codes, columns), len(columns[0]))
    order = first.argsort()
    numbers = np.empty_like(order)
    numbers[order] = np.arange(len(order))
    return numbers[groups], first[order]


def count_groups(*columns: Column) -> int:
    """How many distinct combinations some columns have."""
    return len(group_rows(map(_codes, columns), len(columns[0]))[1])


def distinct_rows(*columns: "pd.Series[Any]") -> tuple[Indices, list[tuple[Any, ...]]]:
    """Each row's group of equal values, and each group's values."""
    groups, first = grouped(*columns)
    return groups, list(zip(*(each.iloc[first].tolist() for each in columns), strict=True))


def rows_of_groups(groups: Indices) -> Iterator[Indices]:
    """The rows of each group that has any, in the order of the groups."""
    order, bounds = in_group_order(groups)
    yield from np.split(order, bounds[1:-1]) if len(groups) else ()


def _codes(column: Column) -> Categorical:
    if isinstance(column.dtype, pd.CategoricalDtype) and isinstance(column, pd.Series):
        return Categorical(np.asarray(column.cat.codes, np.intp), range(len(column.cat.categories)))
    if column.dtype.kind in "ib":  # Numbers of labels, places or lines.
        return Categorical(np.asarray(column), range(int(np.asarray(column).max(initial=0)) + 1))
    return coded(column)
