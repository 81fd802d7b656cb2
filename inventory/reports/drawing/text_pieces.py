"""Puts millions of short texts together without making a Python object of any."""

from collections.abc import Iterator, Sequence

import numpy as np
import orjson
import pyarrow as pa

from inventory.tables.formats.large_csv import taken
from inventory.tables.labels import Floats, Indices, in_steps

NOTHING = 0


class Pieces:
    """Texts end to end, which Arrow copies out in any order. Adding some gives their numbers."""

    def __init__(self) -> None:
        self._data: list[bytes | memoryview] = []
        self._bounds = [np.zeros(2, np.intp)]
        self._count, self._size = 1, 0

    def texts(self, texts: Sequence[bytes]) -> Indices:
        """Each as it is."""
        ends = np.cumsum([0, *map(len, texts)])
        return self._add(b"".join(texts), ends[:-1], ends[1:])

    def numbers(self, values: Floats) -> Indices:
        """As JSON writes them."""
        data = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
        commas = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(","))
        signs = np.concatenate([[0], commas, [len(data) - 1]])[: len(values) + 1]
        return self._add(data, signs[:-1] + 1, signs[1:])

    def lists(
        self, names: Sequence[bytes], between: bytes, members: Indices, bounds: Indices
    ) -> Indices:
        """For each stretch of `members` between two bounds, their names."""
        own = Pieces()
        pieces = own.texts([name + between for name in names])
        data = b"".join(own.written(pieces[members]))
        sizes = np.array([len(name + between) for name in names], np.intp)
        ends = np.concatenate([[0], sizes[members].cumsum()])[bounds]
        return self._add(data, ends[:-1], np.maximum(ends[1:] - len(between), ends[:-1]))

    def written(self, *columns: Indices) -> Iterator[memoryview]:
        """The pieces of some columns, row by row, a few megabytes at a time."""
        bounds = np.concatenate(self._bounds, dtype=np.int32)
        buffers = [None, pa.py_buffer(bounds), pa.py_buffer(b"".join(self._data))]
        pieces = pa.Array.from_buffers(pa.binary(), self._count, buffers)
        for rows in in_steps(len(columns[0])):
            text = taken(pieces, np.column_stack([each[rows] for each in columns]).ravel())
            yield memoryview(text.buffers()[2])[: text.total_values_length]

    def _add(self, data: bytes, starts: Indices, ends: Indices) -> Indices:
        """What lies between two texts is a piece too, which is never taken."""
        self._bounds.append(np.column_stack([starts, ends]).ravel() + self._size)
        self._data.append(data)
        first, self._count = self._count + 1, self._count + 2 * len(starts)
        self._size += len(data)
        return np.arange(first, self._count, 2)
