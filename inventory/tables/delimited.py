"""Reads CSV and its kin with Arrow, whatever the separator, the line ends and the rows' widths."""

import re
from collections import Counter, defaultdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from factors.message import _
from inventory.problems import InputError, Problem
from inventory.tables.arrow import (
    ArrowCells,
    arrow_texts,
    in_threads,
    lengths,
    matching,
    taken,
    to_numpy,
)
from inventory.tables.categorical import Indices
from inventory.tables.cells import Sheet
from inventory.tables.encoding import to_utf8
from inventory.tables.size_limits import MB, MOST_TEXT_CELLS, refuse_shape

SEPARATORS = "\t;|,"  # On a tie the earlier wins: commas also turn up inside cells.
LONGEST_CELL = 131_072
# The top of a file tells its separator.
_TOP_BYTES, _TOP_LINES = 65_536, 200
# Two threads share a file by stretches of this length.
_STRETCH = MB
# Arrow would drop a byte-order mark that starts a stretch.
_LINE_START = re.compile(rb"\n(?=[^\xef])")
_INDENTED_QUOTE = re.compile(rb' "(?<![^\s;|,] ")')


def read_delimited(data: bytes, encoding: str | None = None) -> Sheet:
    """The cells of a text file. Blank rows are dropped, and the others keep their line numbers."""
    data, notes = to_utf8(data, encoding)
    if announced := re.match(rb'"?sep=([\t;|,])"?(?=[\r\n])', data):  # Excel's convention.
        separator, data = announced[1].decode(), data[announced.end() :]
    else:
        separator = max(SEPARATORS, key=lambda each: _usual_width(data, each)[1])
    data = _quotes_unindented(_titles_quoted(data) if separator == "," else data, separator)
    stretches = _stretches(data)
    height, usual = _height(data, stretches), _usual_width(data, separator)[0]
    refuse_shape(height, usual, MOST_TEXT_CELLS)
    columns, widths = _columns(stretches, separator, usual)
    lines = np.arange(1, height + 1)
    if len(widths) < height:
        lines = _first_lines(columns)
        _refuse_unclosed_quotes(data, separator, columns, lines)
    filled = np.zeros(len(lines), dtype=bool)
    for place in range(len(columns)):  # In place, so that the file is not held once more.
        columns[place] = pa.chunked_array(in_threads(_trimmed, columns[place].chunks), pa.string())
        sizes = lengths(columns[place])
        if sizes.max() > LONGEST_CELL:
            words = _("A cell has over {most:,} characters. Shorten it.", most=LONGEST_CELL)
            raise InputError(Problem(words, row=int(lines[sizes.argmax()])))
        filled |= sizes > 0
    cells = [ArrowCells(column) for column in columns[: widths[filled].max(initial=0)]]
    sheet = Sheet(cells, lines, separator=separator, notes=notes)
    return sheet if filled.all() else sheet.take(np.flatnonzero(filled))


def _stretches(data: bytes) -> list[memoryview]:
    """The text in stretches of whole rows. After a quotation mark, a line may end in a cell."""
    cuts, unquoted = [0], data.find(b'"') if b'"' in data else len(data)
    while found := _LINE_START.search(data, cuts[-1] + _STRETCH, unquoted):
        cuts.append(found.end())
    return [memoryview(data)[start:end] for start, end in pairwise([*cuts, len(data)])]


def _height(data: bytes, stretches: list[memoryview]) -> int:
    """The number of lines. numpy counts four times as fast as `bytes.count`."""
    feeds = sum(np.count_nonzero(np.frombuffer(each, np.uint8) == ord("\n")) for each in stretches)
    returns = len(re.findall(rb"\r(?!\n)", data)) if b"\r" in data else 0
    return int(feeds) + returns + (not data.endswith((b"\n", b"\r")))


def _trimmed(cells: Any) -> Any:
    """The cells without padding. A copy that is no shorter is dropped, as fresh memory is slow."""
    trimmed = pc.utf8_trim_whitespace(cells)
    return cells if trimmed.equals(cells) else trimmed


def _parse(
    data: bytes | memoryview, separator: str, width: int, block: int = MB
) -> tuple[Any, dict[int, dict[int, str]]]:
    """An Arrow table of the rows that are empty or have `width` cells, and the other rows' texts.

    Those are by their width, and then by their place among all rows.
    """
    names = list(map(str, range(width)))
    others: dict[int, dict[int, str]] = defaultdict(dict)

    def set_aside(row: Any) -> str:
        others[row.actual_columns][row.number - 1] = row.text
        return "skip"

    # With its own threads Arrow does not number the rows, and can hang after an error.
    reading = pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=block)
    parsing = pyarrow.csv.ParseOptions(
        delimiter=separator,
        newlines_in_values=True,
        ignore_empty_lines=False,
        invalid_row_handler=set_aside,
    )
    as_text = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
    try:
        table = pyarrow.csv.read_csv(pa.BufferReader(data or b"\n"), reading, parsing, as_text)
    except pa.ArrowInvalid:
        if block > len(data):
            raise
        # A row is longer than a block, as after an unclosed quote. Its line is to be named.
        return _parse(data, separator, width, len(data) + 1)
    return table, others


def _usual_width(data: bytes, separator: str) -> tuple[int, int]:
    """The commonest number of cells in the top rows that have a separator, and how many agree."""
    lines = data[:_TOP_BYTES].splitlines(keepends=True)
    if len(data) > _TOP_BYTES:  # A cut line would count against the separator that comes last.
        lines = lines[:-1] or lines
    top = b"".join(lines[:_TOP_LINES]).decode(errors="ignore").encode()
    widths = Counter({width: len(rows) for width, rows in _parse(top, separator, 1)[1].items()})
    return widths.most_common(1)[0] if widths else (1, 0)


def _columns(stretches: list[memoryview], separator: str, usual: int) -> tuple[list[Any], Indices]:
    """The columns, with short rows filled up by blanks; and how many cells each row has.

    Arrow reads rows of one width. So titles, notes and other odd rows are read after the usual
    ones, a width at a time, and put back in their places.
    """
    tables, height = [], 0
    others: dict[int, dict[int, str]] = defaultdict(dict)
    for table, odd in in_threads(partial(_parse, separator=separator, width=usual), stretches):
        for width, rows in odd.items():
            others[width] |= {height + place: row for place, row in rows.items()}
        tables.append(table)
        height += len(table) + sum(map(len, odd.values()))
    widths = np.full(height, usual)
    refuse_shape(len(widths), max([usual, *others]), MOST_TEXT_CELLS)
    if not others:
        return pa.concat_tables(tables).columns, widths
    for width, rows in others.items():
        widths[list(rows)] = width
        tables.append(_parse("\n".join(rows.values()).encode(), separator, width)[0])
    places = np.concatenate([np.flatnonzero(widths == usual), *map(list, others.values())])
    order, blank = np.argsort(places, kind="stable"), arrow_texts([""])[0]
    columns = pa.concat_tables(tables, promote_options="default").columns
    return [taken(column.fill_null(blank), order) for column in columns], widths


def _first_lines(columns: list[Any]) -> Indices:
    """The line on which each row starts, in a file where cells run over several."""
    breaks = (to_numpy(pc.count_substring_regex(each, r"\r\n?|\n"), np.int32) for each in columns)
    heights = sum(breaks, np.ones(len(columns[0]), np.intp))
    return np.asarray(1 + heights.cumsum() - heights)


def _refuse_unclosed_quotes(
    data: bytes, separator: str, columns: list[Any], lines: Indices
) -> None:
    """Stop at a cell that has swallowed the rows below it, each with its separators.

    It ends at the next quotation mark; or with the file, and then may have notes in it too.
    """
    row = rf"[\r\n]+[^\r\n]*[{separator}]\S[^\r\n]*"
    found = np.any([matching(each, rf"^\s*\S[^\r\n]*({row})+\s*$") for each in columns], axis=0)
    last = next(filter(None, (each[-1].as_py() for each in reversed(columns))), "")
    found[-1] |= bool(re.search(row, last)) and not data.rstrip(b"\r\n \t;|,").endswith(b'"')
    if found.any():
        words = _(
            'A quotation mark (") opens a cell here and is not closed. Close it or remove it.'
        )
        raise InputError(Problem(words, row=int(lines[found][0])))


def _quotes_unindented(data: bytes, separator: str) -> bytes:
    """The text with `a, "b"` as `a,"b"`. To Arrow, a quotation mark after a space opens no cell."""
    if b'"' not in data or not _INDENTED_QUOTE.search(data):
        return data
    quoted_cell = rb'(?<![^%s\r\n]) *+("(?:[^"]++|"")*+")' % separator.encode()
    return re.sub(quoted_cell, rb"\1", data)


def _titles_quoted(data: bytes) -> bytes:
    """The text with `Pigs, Denmark (1,000 head)` as one cell, where it stands above the header."""
    lines = data[:_TOP_BYTES].splitlines(keepends=True)[:12]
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
