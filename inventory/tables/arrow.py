"""Columns of text in Arrow's memory, where no cell becomes a Python object until it is asked for.

`pyarrow.array` and `Array.to_numpy` import pandas, which takes a small command as long as all its
other work. So arrays pass between numpy and Arrow by the functions here.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from inventory.tables.cells import text
from inventory.tables.labels import Floats, Indices, Labels, Mask

_T = TypeVar("_T")


class ArrowCells:
    """A column of a text file, as `Cells`. `strings` is a chunked array."""

    def __init__(self, strings: Any) -> None:
        self.strings = strings
        self._labels: Labels | None = None

    def __getitem__(self, row: int) -> str:
        return str(self.strings[row].as_py())

    def take(self, rows: Indices | slice) -> "ArrowCells":
        """The cells of the given rows."""
        return ArrowCells(
            self.strings[rows] if isinstance(rows, slice) else taken(self.strings, rows)
        )

    def labels(self) -> Labels:
        """The cells as codes."""
        # Not `cached_property`, whose one lock in Python 3.11 would hold up all other requests.
        if self._labels is None:
            codes, distinct = coded(self.strings)
            self._labels = Labels(codes, ArrowTexts(distinct))
        return self._labels

    def texts(self) -> Labels:
        """The cells as codes: they are all text."""
        return self.labels()

    def where(self, test: Callable[[Any], object], pattern: str) -> Mask:
        """The rows that match a pattern and pass a test."""
        chunks = in_threads(partial(matching, pattern=pattern), self.strings.chunks)
        found = np.concatenate([np.zeros(0, dtype=bool), *chunks])
        if len(rows := np.flatnonzero(found)):
            found[rows] = self.take(rows).labels().where(test)
        return found

    def plain_numbers(self, with_point: bool) -> Floats | None:
        """All cells at once (blank is NaN), if they are plain digits, with a point if allowed."""
        if self._numbers is None or with_point:
            return self._numbers
        return None if pc.any(pc.match_substring(self.strings, ".")).as_py() else self._numbers

    @cached_property
    def _numbers(self) -> Floats | None:
        sizes = pc.binary_length(self.strings)
        try:
            numbers = to_numpy(self.strings.filter(sizes.cast(pa.bool_())), np.float64)
        except pa.ArrowInvalid:
            return None
        values = np.full(len(sizes), np.nan)
        values[to_numpy(sizes, np.int32) > 0] = numbers
        return values if np.isfinite(numbers).all() else None


class ArrowTexts(Sequence[str]):
    """The names of `Labels`, left in Arrow: a register has a million."""

    def __init__(self, strings: Any) -> None:
        self.strings = strings

    def __len__(self) -> int:
        return len(self.strings)

    def __getitem__(self, index: Any) -> Any:
        found = self.strings[index]
        return found.to_pylist() if isinstance(index, slice) else found.as_py()

    def __iter__(self) -> Iterator[str]:
        return iter(self.strings.to_pylist())

    @property
    def filled(self) -> Mask:
        """The names that are not blank."""
        return lengths(self.strings) > 0


def arrow_texts(names: Iterable[Any]) -> Any:
    """An Arrow array of some cells or names, as text."""
    if isinstance(names, ArrowTexts):
        return names.strings
    encoded = [text(name).encode(errors="replace") for name in names]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def to_numpy(array: Any, kind: type[np.generic]) -> Any:
    """The values of an Arrow array without nulls, cast to a type of number. Read-only."""
    if not len(array):
        return np.empty(0, kind)
    return np.from_dlpack(_whole(array.cast(pa.from_numpy_dtype(kind))))


def from_numpy(integers: Indices) -> Any:
    """An Arrow array of some integers."""
    values = pa.py_buffer(np.ascontiguousarray(integers, dtype=np.int64))
    return pa.Array.from_buffers(pa.int64(), len(integers), [None, values])


def taken(array: Any, rows: Indices) -> Any:
    """The values of an Arrow array at the given places."""
    return array.take(from_numpy(rows))


def coded(strings: Any) -> tuple[Indices, Any]:
    """The code of each text, and the distinct texts in the order in which they first come."""
    if not len(strings):
        return np.empty(0, np.intp), arrow_texts([])
    encoded = _whole(strings.dictionary_encode())
    return to_numpy(encoded.indices, np.int32).astype(np.intp), encoded.dictionary


def lengths(strings: Any) -> Indices:
    """The bytes in each text."""
    return np.asarray(to_numpy(pc.binary_length(strings), np.int32))


def matching(strings: Any, pattern: str) -> Mask:
    """The texts in which a regular expression is found."""
    return np.asarray(to_numpy(pc.match_substring_regex(strings, pattern), np.int8) > 0)


def in_threads(work: Callable[[Any], _T], parts: Iterable[Any]) -> list[_T]:
    """The result for each part, worked out two at a time: Arrow runs outside Python's lock."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, parts))


def _whole(array: Any) -> Any:
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
