"""Columns of text in Arrow's memory, where no cell becomes a Python object until it is asked for.

`pyarrow.array` and `Array.to_numpy` import pandas, which takes a small command as long as all its
other work. So arrays pass between numpy and Arrow by the functions here.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from inventory.caching import cached_property
from inventory.tables.categorical import Categorical, Floats, Indices, Mask
from inventory.tables.cells import text

_T = TypeVar("_T")


class ArrowCells:
    """A column of a text file, as `Cells`. `strings` is a chunked array."""

    def __init__(self, strings: Any) -> None:
        self.strings = strings

    def __getitem__(self, row: int) -> str:
        return str(self.strings[row].as_py())

    def take(self, rows: Indices | slice) -> "ArrowCells":
        """The cells of the given rows."""
        return ArrowCells(
            self.strings[rows] if isinstance(rows, slice) else taken(self.strings, rows)
        )

    def labels(self) -> Categorical:
        """The cells as codes."""
        return self._labels

    @cached_property
    def _labels(self) -> Categorical:
        codes, distinct = coded(self.strings)
        return Categorical(codes, ArrowTexts(distinct))

    def texts(self) -> Categorical:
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
    """The names of `Categorical`, left in Arrow: a register has a million."""

    def __init__(self, strings: Any) -> None:
        self.strings = strings

    def __len__(self) -> int:
        return len(self.strings)

    def __getitem__(self, index: Any) -> Any:
        found = self.strings[index]
        return found.to_pylist() if isinstance(index, slice) else found.as_py()

    def __iter__(self) -> Iterator[str]:
        yield from self.strings.to_pylist()

    @property
    def filled(self) -> Mask:
        """The names that are not blank."""
        return lengths(self.strings) > 0


def arrow_texts(names: Iterable[Any]) -> Any:
    """An Arrow array of some cells or names, as text."""
    if isinstance(names, ArrowTexts):
        return names.strings
    encoded = [text(name).encode(errors="replace") for name in names]
    return cut_texts(b"".join(encoded), np.array([0, *accumulate(map(len, encoded))], np.int32))


def cut_texts(data: bytes, bounds: npt.NDArray[np.int32]) -> Any:
    """An Arrow array of the texts from each of some places in UTF-8 data to the next."""
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(bounds) - 1, buffers)


def text_bytes(strings: Any) -> tuple[bytes, npt.NDArray[np.int32]]:
    """The texts of an Arrow array end to end, and their bounds, as `cut_texts` takes them."""
    _nulls, offsets, data = strings.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
    return data[bounds[0] : bounds[-1]].to_pybytes(), bounds - bounds[0]


def to_numpy(array: Any, kind: type[np.generic]) -> Any:
    """The values of an Arrow array without nulls, cast to a type of number. Read-only."""
    if not len(array):
        return np.empty(0, kind)
    wanted = pa.from_numpy_dtype(kind)
    return np.from_dlpack(_whole(array if array.type == wanted else array.cast(wanted)))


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


def in_threads(work: Callable[[Any], _T], parts: Sequence[Any]) -> list[_T]:
    """The result for each part. A second thread takes half, as Arrow runs outside Python's lock."""
    half = (len(parts) + 1) // 2
    if not parts[half:]:
        return list(map(work, parts))
    with ThreadPoolExecutor(1) as pool:
        later = pool.submit(list, map(work, parts[half:]))
        return [*map(work, parts[:half]), *later.result()]


def _whole(array: Any) -> Any:
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
