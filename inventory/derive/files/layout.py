"""Finds the table in a file: below titles and a row of units, or in an analyser's own format.

The facts about analysers are in factors/data/reading.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain
from operator import eq
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factors.files import read_rows
from factors.message import _, joined
from factors.spelling import plain
from factors.units import is_unit
from inventory.derive.measurements import refuse
from inventory.notes import Note
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.tables.arrow import ArrowCells, arrow_texts, taken, to_numpy
from inventory.tables.categorical import Categorical, Floats, Indices, Mask
from inventory.tables.cells import Cells, Sheet, text
from inventory.tables.files import read_sheets, unpacked
from inventory.tables.headers import body_below, header_row, top_rows
from inventory.tables.json_table import to_sheet
from inventory.tables.numbers import read_numbers
from inventory.tables.size_limits import MOST_TEXT_CELLS, refuse_shape

# A file, or a JSON document with `rows` and perhaps `units`, such as an earlier result.
Source = bytes | Mapping[str, object]
_HEADER = re.compile(r"([^\[(]*)[\[(](.*)[\])]", re.DOTALL)
_WORD_AND_UNIT = r"(\S+(?: [\[(][^\])\n]{0,40}[\])])?)\s*"
_HEADER_WITHIN = 100


class Channel(NamedTuple):
    """The column that a header gives, its unit if the file states none, and `dry` or `wet`."""

    column: str
    unit: str
    air: str


@dataclass(frozen=True)
class Instrument:
    """A family of analysers. A condition is a header and the value that stands under it.

    Attributes:
        shown_by: Headers that only its files have.
        channels: By header, the better of two for one column first.
        readings: The condition that tells a reading from the other rows.
        record: The `key:` line that opens each closure, if a file has a table for each.
        ends: How the first line after the table starts.
        beside: Headers that follow a column and state its unit.
        sound: The conditions of a reading that the instrument itself does not flag.
        thermometer: The condition that the column of temperatures is the one that it used.
        epoch: The header of its seconds since 1970, which tie its clock to UTC.
    """

    name: str
    shown_by: frozenset[str]
    channels: Mapping[str, Channel]
    readings: Sequence[str]
    record: str
    ends: str
    beside: Sequence[str]
    sound: Sequence[Sequence[str]]
    thermometer: Sequence[str]
    epoch: str


@cache
def _instruments() -> list[Instrument]:
    columns = read_rows("reading/instrument_columns.csv")
    return [
        Instrument(
            row["name"],
            frozenset(row["shown_by"].split("|")),
            {
                each["header"]: Channel(each["column"], each["unit"], each["air"])
                for each in columns
                if each["instrument"] == row["key"]
            },
            row["readings"].split("="),
            row["record"],
            row["ends"],
            row["beside"].split("|"),
            [each.split("=") for each in row["sound"].split("|") if each],
            row["thermometer"].split("="),
            row["epoch"],
        )
        for row in read_rows("reading/instruments.csv")
    ]


def instrument_of(header: Collection[str]) -> Instrument | None:
    """The instrument that writes this row of headers."""
    return next((each for each in _instruments() if each.shown_by.issubset(header)), None)


def strings_of(cells: Cells) -> Any:
    """The cells as a chunked Arrow array of text."""
    if isinstance(cells, ArrowCells):
        return cells.strings
    return pa.chunked_array([arrow_texts(cells.labels().tolist())])


def cells_at(strings: Any, places: Indices) -> Cells:
    """A column of the texts at some places of an Arrow array."""
    return ArrowCells(pa.chunked_array([taken(strings, places)]))


def records_as_one_table(sheet: Sheet, instrument: Instrument) -> tuple[list[str], Sheet]:
    """The header and rows of all records. The `key: value` lines of each become columns."""
    first, height = sheet.columns[0].texts(), len(sheet)
    is_header = first.where(instrument.shown_by.__contains__)
    is_key = first.where(lambda cell: cell.endswith(":"))
    record = first.where(instrument.record.__eq__).cumsum()
    rows = np.flatnonzero((is_header.cumsum() > 0) & ~is_header & ~is_key)
    # Records differ in their columns where files were joined.
    headers = Categorical.of(
        tuple(map(text, sheet.row(row))) for row in np.flatnonzero(is_header).tolist()
    )
    header_of_row = headers.codes[is_header.cumsum()[rows] - 1]
    # All cells, one column after another; then a blank, and a number for each record. The
    # instrument's own count starts again with each cycle of its chambers.
    chunks = [chunk for column in sheet.columns for chunk in strings_of(column).chunks]
    cells = pa.concat_arrays([*chunks, arrow_texts(["", *range(1, record[-1] + 1)])])
    blank, columns = height * len(sheet.columns), {}
    for name in dict.fromkeys(chain.from_iterable(headers.names)):
        place = np.array([x.index(name) if name in x else -1 for x in headers.names])[header_of_row]
        columns[name] = cells_at(cells, np.where(place < 0, blank, place * height + rows))
    for key in (*instrument.channels, instrument.thermometer[0]):
        if key.endswith(":"):
            stated, value = np.flatnonzero(first.where(key.__eq__)), np.full(record[-1] + 1, blank)
            numbered = key == instrument.record
            value[record[stated]] = blank + record[stated] if numbered else height + stated
            columns[key] = cells_at(cells, value[record[rows]])
    return list(columns), Sheet([*columns.values()], sheet.lines[rows], separator=sheet.separator)


@dataclass(frozen=True)
class FoundTable:
    """A table's headers as written, the unit that the file states for each, and its rows."""

    headers: Sequence[str]
    units: Sequence[str]
    body: Sheet
    notes: Sequence[Note]
    instrument: Instrument | None

    def rows_with(self, condition: Sequence[str]) -> Mask:
        """The rows that have a value under a header; all, if there is no such header."""
        if not condition[0] or condition[0] not in self.headers:
            return np.ones(len(self.body), dtype=bool)
        header, value = condition
        wanted = value.casefold(), as_number(value)
        return self.cells(header).where(
            lambda cell: text(cell).casefold() == wanted[0] or as_number(cell) == wanted[1]
        )

    def cells(self, header: str) -> Categorical:
        """The cells under a header."""
        return self.body.columns[self.headers.index(header)].labels()

    def numbers(self, header: str) -> Floats:
        """The cells under an instrument's header, with NaN for what is no number."""
        column = {header: self.body.columns[self.headers.index(header)]}
        return read_numbers(column, ",", None)[header].values


def as_number(cell: object) -> float:
    """A cell with a decimal point or comma; NaN if it is no number."""
    try:
        return float(text(cell).replace(",", "."))
    except ValueError:
        return math.nan


def split_header(header: object) -> tuple[str, str]:
    """A header's name and unit: `air_temperature` and `°C` for `Air temperature (°C)`."""
    written = text(header)[:200].strip()
    found = _HEADER.fullmatch(written)
    name, unit = found.groups() if found else (written, "")
    return plain(name).replace(" ", "_"), unit.strip()


def find_table(
    source: Source, known: Collection[str], hints: Mapping[str, str]
) -> FoundTable | None:
    """An instrument's table, else that whose header has the most `known` names."""
    found = []
    for sheet in _sheets(source, hints):
        for top, row in enumerate(top_rows(sheet, _HEADER_WITHIN)):
            if instrument := instrument_of([text(cell) for cell in row]):
                return _of_instrument(sheet, top, instrument)
        found.append((*header_row(sheet, known, _names, _HEADER_WITHIN), sheet))
    if not any(count for count, _top, _sheet in found):
        return None
    _count, top, sheet = max(found, key=lambda each: each[0])
    layout = _below(sheet, top, None)
    stated = source.get("units") if isinstance(source, Mapping) else None
    if not isinstance(stated, dict):
        return layout
    pairs = zip(layout.headers, layout.units, strict=True)
    units = [unit or str(stated.get(split_header(each)[0]) or "")[:200] for each, unit in pairs]
    return replace(layout, units=units)


def _sheets(source: Source, hints: Mapping[str, str]) -> list[Sheet]:
    if isinstance(source, bytes):
        sheets = [_parted(each) for each in read_sheets(unpacked(source), hints.get("encoding"))]
    else:
        sheets = [to_sheet({"rows": source.get("rows")})]
    if wanted := hints.get("sheet"):
        names = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if plain(sheet.name) == plain(wanted)]
        if not sheets:
            unknown = _("There is no sheet {sheet}.", sheet=quoted(wanted))
            refuse(joined([unknown, suggestion(wanted, names)]), "sheet")
    return sheets


def _parted(sheet: Sheet) -> Sheet:
    """A text with no separator, as columns that are parted by spaces."""
    if len(sheet.columns) != 1 or not sheet.separator:
        return sheet
    lines = pc.replace_substring_regex(strings_of(sheet.columns[0]), _WORD_AND_UNIT, "\\1\n")
    rows = pc.split_pattern(lines.combine_chunks(), "\n")
    # The last piece of each row is the blank after its last word.
    counts = to_numpy(pc.list_value_length(rows), np.int32).astype(np.intp) - 1
    refuse_shape(len(sheet) - 1, width := counts.max(initial=0), MOST_TEXT_CELLS)
    words, starts = rows.flatten(), np.cumsum(counts + 1) - counts - 1
    places = (starts + np.minimum(place, counts) for place in range(width))
    return replace(sheet, columns=[cells_at(words, at) for at in places], separator=" ")


def _names(row: Sequence[object]) -> set[str]:
    return {split_header(cell)[0] for cell in row}


def _below(sheet: Sheet, top: int, instrument: Instrument | None) -> FoundTable:
    headers = [text(cell) for cell in top_rows(sheet, top + 1)[top]]
    units, body = [split_header(header)[1] for header in headers], body_below(sheet, top)
    # Loggers write a row of units, and some a second row of words below it.
    words = [[text(cell) for cell in row] for row in top_rows(body, 2)]
    worded = [not any(re.match(r"[-+.,]?\d[^/]*$|\d+/\d", cell) for cell in row) for row in words]
    if any(worded[:1]) and any(is_unit(cell.strip("[]()")) for cell in words[0]):
        units = [own or cell.strip("[]()") for own, cell in zip(units, words[0], strict=True)]
        body = body.take(slice(sum(worded), None))
    # Files that were joined have their header again.
    again = np.ones(len(body), dtype=bool)
    for header, column in [pair for pair in zip(headers, body.columns, strict=True) if pair[0]][:2]:
        again &= column.where(partial(eq, header), f"^{re.escape(header[:20])}")
    body = body.take(np.flatnonzero(~again)) if again.any() else body
    if sheet.separator == " " and not headers[-1]:
        over = body.columns[headers.index("")].labels().where(bool)
        words_over = _(
            "This row has more cells than the header. Separate them with commas or tabs."
        )
        if over.any():
            raise InputError(Problem(words_over, row=int(body.lines[over][0])))
    return FoundTable(headers, units, body, sheet.notes, instrument)


def _of_instrument(sheet: Sheet, top: int, instrument: Instrument) -> FoundTable:
    if instrument.ends:
        after = sheet.columns[0].where(bool, f"^{re.escape(instrument.ends)}")
        sheet = sheet.take(slice(int(after.argmax()))) if after[top:].any() else sheet
    if instrument.record:
        headers, body = records_as_one_table(sheet, instrument)
        layout = FoundTable(headers, [""] * len(headers), body, sheet.notes, instrument)
    else:
        layout = _below(sheet, top, instrument)
    body = layout.body.take(np.flatnonzero(layout.rows_with(instrument.readings)))
    return replace(layout, body=body)
