"""A sheet of cells, held by column."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from inventory.caching import cached_property
from inventory.notes import Note
from inventory.tables.categorical import Categorical, Floats, Indices, Mask
from inventory.tables.size_limits import refuse_shape


class Cells(Protocol):
    """A column as it was written: text without its padding, or a number. A blank is ""."""

    def __getitem__(self, row: int) -> Any: ...

    def take(self, rows: Indices | slice) -> "Cells":
        """The cells of the given rows."""

    def labels(self) -> Categorical:
        """The cells as codes."""

    def texts(self) -> Categorical:
        """The cells as codes, with each number as text."""

    def plain_numbers(self, with_point: bool) -> Floats | None:
        """All cells at once (blank is NaN), if they are plain digits, with a point if allowed."""

    def where(self, test: Callable[[Any], object], pattern: str) -> Mask:
        """The rows that match a pattern and pass a test.

        The pattern rules out most cells at little cost. It must suit both Python and RE2.
        """


class ListCells:
    """Cells that are Python values, or an array of numbers."""

    def __init__(self, values: Sequence[Any] | Floats) -> None:
        self.values = values

    def __getitem__(self, row: int) -> Any:
        return self.values[row]

    def take(self, rows: Indices | slice) -> "ListCells":
        """The cells of the given rows."""
        if isinstance(rows, slice):
            return ListCells(self.values[rows])
        return ListCells([self.values[row] for row in rows.tolist()])

    def labels(self) -> Categorical:
        """The cells as codes."""
        return self._labels

    def texts(self) -> Categorical:
        """The cells as codes, with each number as text."""
        return self._labels.map(text)

    @cached_property
    def _labels(self) -> Categorical:
        return Categorical.of(self.values)

    def plain_numbers(self, with_point: bool) -> Floats | None:
        """All cells at once, if none of them is text."""
        if isinstance(self.values, np.ndarray):
            return self.values
        if any(isinstance(value, str) and value for value in self.values):
            return None
        return np.array([np.nan if value == "" else value for value in self.values], dtype=float)

    def where(self, test: Callable[[Any], object], pattern: str) -> Mask:
        """The rows that match a pattern and pass a test."""
        return matching_names(self._labels, test, pattern)


class CodedCells:
    """Cells that are held as codes."""

    def __init__(self, column: Categorical) -> None:
        self.column = column

    def __getitem__(self, row: int) -> Any:
        return self.column[row]

    def take(self, rows: Indices | slice) -> "CodedCells":
        """The cells of the given rows."""
        return CodedCells(Categorical(self.column.codes[rows], self.column.names))

    def labels(self) -> Categorical:
        """The cells as codes."""
        return self.column

    def texts(self) -> Categorical:
        """The cells as codes, with each number as text."""
        return self.column.map(text)

    def plain_numbers(self, with_point: bool) -> Floats | None:
        """None, since they are read name by name."""
        return None

    def where(self, test: Callable[[Any], object], pattern: str) -> Mask:
        """The rows that match a pattern and pass a test."""
        return matching_names(self.column, test, pattern)


class Merge(NamedTuple):
    """A merged cell: its first and last line (as in `Sheet.lines`) and column index."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    """Rows and columns, headers and all.

    Attributes:
        lines: The number that the user sees beside each row.
        separator: What parts the cells of a text file; empty for other files.
        notes: What had to be assumed to read it.
        merges: A workbook's merged cells. Until `spread`, only the top left holds the value.
        within: The label that the file says holds each of some others.
    """

    columns: Sequence[Cells]
    lines: Indices
    name: str = ""
    separator: str = ""
    notes: tuple[Note, ...] = ()
    merges: tuple[Merge, ...] = ()
    within: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Any]], lines: Sequence[int]) -> "Sheet":
        """A sheet from rows of any lengths."""
        width = max(map(len, rows), default=0)
        refuse_shape(len(rows), width)
        columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
        return cls([ListCells(column) for column in columns], np.array(lines, dtype=np.intp))

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[Any]:
        """The cells of one row."""
        return [column[index] for column in self.columns]

    def take(self, rows: Indices | slice) -> "Sheet":
        """The sheet with only the given rows."""
        return replace(self, columns=[c.take(rows) for c in self.columns], lines=self.lines[rows])

    def spread(self) -> "Sheet":
        """The sheet with each merged cell's value in all its cells. It gains no row or column."""
        if not self.merges:
            return self
        lines = self.lines.tolist()
        changed: dict[int, list[Any]] = {}
        for top, left, bottom, right in self.merges:
            first, end = bisect_left(lines, top), bisect_right(lines, bottom)
            if first == end or lines[first] != top or left >= len(self.columns):
                continue
            for place in range(left, min(right + 1, len(self.columns))):
                if place not in changed:
                    changed[place] = self.columns[place].labels().tolist()
                changed[place][first:end] = [self.columns[left][first]] * (end - first)
        columns = [ListCells(changed[i]) if i in changed else c for i, c in enumerate(self.columns)]
        return replace(self, columns=columns)


def matching_names(labels: Categorical, test: Callable[[Any], object], pattern: str) -> Mask:
    """The rows whose name matches a pattern and passes a test."""
    search = re.compile(pattern).search
    return labels.where(lambda name: search(str(name)) and test(name))


def text(cell: object) -> str:
    """A cell as text; a whole number has no decimals."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def column_letters(place: int) -> str:
    """A column as spreadsheets name it: A for 0, AA for 26."""
    high, low = divmod(place, 26)
    return (column_letters(high - 1) if high else "") + chr(ord("A") + low)
