"""The fast path for large, regular text files: no cell becomes a Python object."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from inventory.once import once
from inventory.tables.cells import MANY_NAMES, Sheet, text
from inventory.tables.labels import Floats, Indices, Labels, Mask

_SAMPLE = 2000
_MASKS = np.array([2 ** (8 * size) - 1 for size in range(9)], np.uint64)
_CASELESS = np.uint64(0xDFDFDFDFDFDFDFDF)  # Without the bit that tells a from A.


def read_regular(
    data: bytes, separator: str, widest: int, line_feeds: int, padded: bool
) -> Sheet | None:
    """The sheet, if each line is one row and all are of one width. Its cells may be `padded`."""
    end = len(data) - (len(data[-4096:]) - len(data[-4096:].rstrip(b"\r\n")))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(memoryview(data)[:end]),
            pyarrow.csv.ReadOptions(autogenerate_column_names=True),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types={f"f{i}": pa.string() for i in range(widest)}, check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.shape != (line_feeds - data.count(b"\n", end) + 1, widest):
        return None
    texts = [pc.utf8_trim_whitespace(each) if padded else each for each in table.columns]
    # To Arrow, a quotation mark after a space does not open a cell.
    quoted = (pc.any(pc.starts_with(each, '"')).as_py() for each in texts)
    if padded and b'"' in data and any(quoted) and re.search(rb'[\n\t;|,] +"', data):
        return None
    columns = list(map(ArrowCells, texts))
    sheet = Sheet(columns, np.arange(1, table.num_rows + 1))
    filled = np.zeros(len(sheet), dtype=bool)
    for column in columns:
        filled |= column.filled
        if filled.all():
            return sheet
    return sheet.take(filled.nonzero()[0])


class ArrowCells:
    """A column of text in Arrow's memory."""

    def __init__(self, strings: Any) -> None:
        self.strings = strings

    def __getitem__(self, row: int) -> str:
        return str(self.strings[row].as_py())

    @once
    def filled(self) -> Mask:
        """The rows that are not blank."""
        return np.asarray(to_numpy(pc.binary_length(self.strings), np.int32), dtype=bool)

    def take(self, rows: Indices | slice) -> "ArrowCells":
        """Some of the rows."""
        if isinstance(rows, slice):
            return ArrowCells(self.strings[rows])
        return ArrowCells(taken(self.strings, rows))

    def labels(self) -> Labels:
        """The cells as codes."""
        return self._labels

    def spelled_out(self) -> Labels:
        """As `labels`, but where most cells differ, equal ones may have different codes."""
        return self._spelled_out

    @once
    def _spelled_out(self) -> Labels:
        sample = self.strings[:_SAMPLE]
        if len(sample) == _SAMPLE and 2 * pc.count_distinct(sample).as_py() > _SAMPLE:
            return Labels(np.arange(len(self.strings)), _Names(self.strings))
        return self._labels

    @once
    def _labels(self) -> Labels:
        if not len(self.strings) or _surely_distinct(self.strings):
            return Labels(np.arange(len(self.strings)), _Names(self.strings))
        coded = self.strings.dictionary_encode().combine_chunks()
        names = _Names(pa.chunked_array([coded.dictionary]))
        return Labels(to_numpy(coded.indices, np.int32).astype(np.intp), names)

    def where(self, test: Callable[[Any], object], starts: Sequence[str]) -> Mask:
        """The rows that pass a test. Of thousands of names, those with such a start are tried."""
        names, codes = self.spelled_out().names, self.spelled_out().codes
        if not isinstance(names, _Names) or len(names) < MANY_NAMES:
            return self._labels.where(test)
        passed = np.zeros(len(names), dtype=bool)
        for code in names.starting(starts):
            passed[code] = bool(test(names[code]))
        return passed[codes] if passed.any() else np.zeros(len(codes), dtype=bool)

    def plain_numbers(self, with_point: bool) -> Floats | None:
        """All cells at once (blank is NaN), if they are plain digits, with a point if allowed."""
        if self._numbers is None or with_point:
            return self._numbers
        return None if pc.any(pc.match_substring(self.strings, ".")).as_py() else self._numbers

    @once
    def _numbers(self) -> Floats | None:
        filled = self.filled
        strings = self.strings if filled.all() else self.take(filled.nonzero()[0]).strings
        try:
            numbers = to_numpy(strings.cast(pa.float64()), np.float64)
        except pa.ArrowInvalid:
            return None
        values = np.full(len(filled), np.nan)
        values[filled] = numbers
        return values if np.isfinite(numbers).all() else None


class _Names(Sequence[str]):
    """A register's farm names, left in Arrow until one is asked for."""

    def __init__(self, strings: Any) -> None:
        self.strings = strings

    def __len__(self) -> int:
        return len(self.strings)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return self.strings[int(index)].as_py()

    def __iter__(self) -> Iterator[str]:
        yield from self.strings.to_pylist()

    @property
    def filled(self) -> Mask:
        """The names that are not blank."""
        return ArrowCells(self.strings).filled

    def starting(self, starts: Sequence[str]) -> list[int]:
        """The places of the names that may have one of some starts, in either case."""
        found = np.zeros(len(self), dtype=bool)
        # The first letter rules out most names at little cost.
        first_letters = np.zeros(256, dtype=bool)
        first_letters[
            [ord(case(each[0])) for each in starts for case in (str.lower, str.upper)]
        ] = 1
        places = first_letters[self._beginnings.view(np.uint8)[::8]].nonzero()[0]
        beginnings = self._beginnings[places]
        for start in (each.encode()[:8] for each in starts):
            mask = _MASKS[len(start)] & _CASELESS
            wanted = np.uint64(int.from_bytes(start, "little")) & mask
            found[places[beginnings & mask == wanted]] = True
        return list(found.nonzero()[0].tolist())

    @once
    def _beginnings(self) -> Any:
        """Eight bytes from the start of each name, as a number."""
        chunks = (_words(chunk) for chunk in self.strings.chunks if len(chunk))
        return np.concatenate([words[ends[:-1]] for words, ends in chunks])


def _surely_distinct(strings: Any) -> bool:
    """Whether each cell differs from all others, as a register's farm numbers do.

    Coding a million of them takes five times as long as this. Equal cells have equal
    fingerprints, so a yes is certain; a chance collision only costs the slow way.
    """
    if len(strings) < _SAMPLE or pc.count_distinct(strings[:_SAMPLE]).as_py() < _SAMPLE:
        return False
    prints = np.concatenate([_fingerprints(chunk) for chunk in strings.chunks if len(chunk)])
    prints.sort()
    return bool((prints[1:] != prints[:-1]).all())


def _fingerprints(chunk: Any) -> Any:
    """A number made of each text's first and last eight bytes."""
    words, ends = _words(chunk)
    short = np.minimum(np.diff(ends), 8)
    first, last = words[ends[:-1]] & _MASKS[short], words[ends[1:] - short] & _MASKS[short]
    return first * np.uint64(0x9E3779B97F4A7C15) + last


def _words(chunk: Any) -> tuple[Any, Any]:
    """The number that starts at each byte of a chunk's texts, and the bounds of those texts."""
    letters, ends = letters_of(chunk)
    padded = np.concatenate([letters, np.zeros(8, np.uint8)])
    return np.ndarray(len(padded) - 7, "<u8", padded, strides=[1]), ends


def letters_of(chunk: Any) -> tuple[Any, Any]:
    """The bytes of a chunk, and the bounds of its texts among them."""
    _, offsets, letters = chunk.buffers()
    ends = np.frombuffer(offsets, np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
    return np.frombuffer(letters or b"", np.uint8)[: ends[-1]], ends


def spans(chunk: Any, starts: Indices, ends: Indices) -> Any:
    """Stretches of those bytes, in their order, as texts."""
    bounds = np.zeros(2 * len(starts) + 1, np.int32)
    bounds[1::2], bounds[2::2] = starts, ends
    buffers = [None, pa.py_buffer(bounds), chunk.buffers()[2]]
    with_gaps = pa.Array.from_buffers(pa.string(), len(bounds) - 1, buffers)
    return taken(with_gaps, np.arange(1, len(bounds), 2))


def arrow_texts(names: Sequence[Any]) -> Any:
    """The names of a column in Arrow's memory, where those of a large file are already."""
    if isinstance(names, _Names):
        return names.strings
    encoded = [text(name).encode(errors="replace") for name in names]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    return pa.chunked_array([pa.Array.from_buffers(pa.string(), len(names), buffers)])


def taken(array: Any, rows: Indices) -> Any:
    """Some of an Arrow array's values."""
    indices = pa.py_buffer(np.ascontiguousarray(rows, dtype=np.int64))
    return array.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, indices]))


def to_numpy(array: Any, kind: type[np.generic]) -> Any:
    """Arrow's own conversion imports pandas, which takes longer than reading the file."""
    if not len(array):
        return np.empty(0, dtype=kind)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    return np.frombuffer(array.buffers()[1], dtype=kind)[array.offset : array.offset + len(array)]
