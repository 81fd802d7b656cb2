"""Reads CSV and its kin, whatever the separator and line ends."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from factors.language import _
from inventory.problems import InputError, Problem
from inventory.tables.cells import Sheet
from inventory.tables.formats.encoding import to_utf8
from inventory.tables.size_limits import refuse_shape

SEPARATORS = "\t;|,"  # On a tie the earlier wins: commas also turn up inside cells.
# Below this size, Python's reader is done before Arrow has been imported.
ARROW_FROM_BYTES = 300_000
_SAMPLE_BYTES, _END_BYTES = 65_536, 4096
_QUOTED = re.compile(rb'(?<![^\t;|, ])"(?:[^"]|"")*"(?![^\t;|, ])')


def read_delimited(data: bytes, encoding: str | None = None) -> Sheet:
    """The cells of a text file. Blank rows are dropped, and the others keep their line numbers."""
    data, notes = to_utf8(data, encoding)
    if announced := re.match(rb'"?sep=([\t;|,])"?(?=[\r\n])', data):  # Excel's convention.
        separator, data = announced[1].decode(), data[announced.end() :]
    else:
        separator = _separator(_first_lines(data))
    line_feeds, returns, blanks = _counted(data)
    lines = max(line_feeds, returns)
    widest = max(
        (_cells_in(line, separator) for line in data[:1_000_000].splitlines()[:200]), default=1
    )
    refuse_shape(lines, widest)
    data = _titles_quoted(data) if separator == "," else data
    sheet = None
    if len(data) >= ARROW_FROM_BYTES:
        from inventory.tables.formats.large_csv import read_regular

        filled, padded = _ends_filled(data, separator, widest), blanks > line_feeds + returns
        sheet = read_regular(filled, separator, widest, line_feeds, padded)
    if sheet is None:
        refuse_shape(lines, widest, by_cell=True)
        sheet = _read_irregular(data, separator)
    return replace(sheet, separator=separator, notes=notes)


def _cells_in(line: bytes, separator: str) -> int:
    return _QUOTED.sub(b"", line).count(separator.encode()) + 1


def _ends_filled(data: bytes, separator: str, width: int) -> bytes:
    """Fill up the first and last lines, so that a title or a note does not cost the fast path."""

    def filled(lines: bytes) -> bytes:
        own = [line.rstrip(b"\r") for line in lines.split(b"\n")]
        lacking = [separator.encode() * (width - _cells_in(line, separator)) for line in own]
        return b"\n".join(map(bytes.__add__, own, lacking)) if any(lacking) else lines

    top, bottom = data.rfind(b"\n", 0, _END_BYTES), data.find(b"\n", -_END_BYTES) + 1
    if not 0 < top < bottom:
        return data
    first, last = data[:top], data[bottom:].rstrip(b"\r\n")
    head, tail = filled(first), filled(last)
    if (head, tail) == (first, last):
        return data
    middle, end = memoryview(data)[top:bottom], data[bottom + len(last) :]
    return b"".join([head, middle, tail, end])


def _counted(data: bytes) -> list[int]:
    """The line feeds, the returns, and all bytes that may be white space or a part of it.

    This is several times quicker than `count`, in steps that fit the processor's cache.
    """
    # As signed numbers, the bytes past ASCII are below the space too.
    letters, step, counts = np.frombuffer(data, np.int8), 2**18, np.zeros(3, np.intp)
    for start in range(0, len(data), step):
        part = letters[start : start + step]
        found = part == ord("\n"), part == ord("\r"), part <= ord(" ")
        counts += list(map(np.count_nonzero, found))
    return list(counts.tolist())


def _first_lines(data: bytes) -> str:
    """Whole lines only: a cut one would count against the separator that comes last in it."""
    lines = data[:_SAMPLE_BYTES].splitlines(keepends=True)
    cut = len(data) > _SAMPLE_BYTES and len(lines) > 1
    return b"".join(lines[:-1] if cut else lines).decode(errors="ignore")


def _titles_quoted(data: bytes) -> bytes:
    """Keep `Pigs, Denmark (1,000 head)` in one cell, where it stands above a header row."""
    lines = data[:_SAMPLE_BYTES].splitlines(keepends=True)[:12]
    top = next((row for row, line in enumerate(lines) if re.search(rb",\S", _bare(line))), 0)
    if not top or any(map(_is_figure, lines[top].split(b","))):
        return data
    titles = []
    for line in lines[:top]:
        words = line.rstrip(b"\r\n")
        is_title = b'"' not in words and (
            words.count(b",") != lines[top].count(b",") or _bare(words) != words
        )
        titles.append(b'"%s"%s' % (words, line[len(words) :]) if is_title else line)
    return b"".join(titles) + data[sum(map(len, lines[:top])) :]


def _bare(line: bytes) -> bytes:
    """A line without the brackets that hold a comma."""
    return re.sub(rb"\([^(),]*,[^()]*\)", b"", line)


def _is_figure(cell: bytes) -> bool:
    return bool(re.match(rb'[\s"]*(?!(19|20)\d\d(?!\d))\d', cell))


def _separator(start: str) -> str:
    def agreeing_rows(separator: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            rows = csv.reader(io.StringIO(start, newline=""), delimiter=separator)
            widths.update(len(row) for row in islice(rows, 200) if len(row) > 1)
        return max(widths.values(), default=0)

    return max(SEPARATORS, key=agreeing_rows)


def _read_irregular(data: bytes, separator: str) -> Sheet:
    """Row by row, which copes with titles, short rows and cells of several lines."""
    file = io.StringIO(data.decode(), newline="")
    reader = csv.reader(file, delimiter=separator, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                rows.append(cells)
                lines.append(line)
            if reader.line_num > line and any(_swallows_rows(cell, separator) for cell in cells):
                raise csv.Error
            line = reader.line_num + 1
    except csv.Error:
        if reader.line_num == line:  # Within one line, the reader objects only to a cell's length.
            most = csv.field_size_limit()
            words = _("A cell has over {most:,} characters. Shorten it.", most=most)
            raise InputError(Problem(words, row=line)) from None
        words = _(
            'A quotation mark (") opens a cell here and is not closed. Close it or remove it.'
        )
        raise InputError(Problem(words, row=line)) from None
    return Sheet.of_rows(rows, lines)


def _swallows_rows(cell: str, separator: str) -> bool:
    """An unclosed quote makes one cell of the rows below it, each with its separators."""
    lines = cell.splitlines()
    return len(lines) > 1 and all(re.search(rf"[{separator}]\S", line) for line in lines[1:])
