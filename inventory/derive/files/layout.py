"""Finds the table in a file: below titles and a row of units, and above a signature."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import eq

import numpy as np
import pyarrow.compute as pc

from factors.language import _
from factors.spelling import plain
from factors.units import is_unit
from inventory.derive.files.instruments import (
    Instrument,
    cells_at,
    instrument_of,
    records_as_one_table,
    strings_of,
)
from inventory.derive.measurements import refuse
from inventory.notes import Note
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.tables.arrow import to_numpy
from inventory.tables.cells import Sheet, text
from inventory.tables.files import read_sheets, unpacked
from inventory.tables.formats.json_table import to_sheet
from inventory.tables.labels import Floats, Labels, Mask
from inventory.tables.layout.merged_cells import body_below, header_row, top_rows
from inventory.tables.numbers import read_numbers
from inventory.tables.size_limits import MOST_TEXT_CELLS, refuse_shape

# A file, or a JSON document with `rows` and perhaps `units`, such as an earlier result.
Source = bytes | Mapping[str, object]
_HEADER = re.compile(r"([^\[(]*)[\[(](.*)[\])]", re.DOTALL)
_WORD_AND_UNIT = r"(\S+(?: [\[(][^\])\n]{0,40}[\])])?)\s*"
_HEADER_WITHIN = 100


@dataclass(frozen=True)
class Layout:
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

    def cells(self, header: str) -> Labels:
        """Those under a header."""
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
    """`Air temperature (°C)` as `air_temperature` and `°C`."""
    written = text(header)[:200].strip()
    found = _HEADER.fullmatch(written)
    name, unit = found.groups() if found else (written, "")
    return plain(name).replace(" ", "_"), unit.strip()


def find_table(source: Source, known: Collection[str], hints: Mapping[str, str]) -> Layout | None:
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
            refuse(f"{unknown} {suggestion(wanted, names)}", "sheet")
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


def _below(sheet: Sheet, top: int, instrument: Instrument | None) -> Layout:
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
        words_over = _("This row has more cells than the header. Part them by commas or tabs.")
        if over.any():
            raise InputError(Problem(words_over, row=int(body.lines[over][0])))
    return Layout(headers, units, body, sheet.notes, instrument)


def _of_instrument(sheet: Sheet, top: int, instrument: Instrument) -> Layout:
    if instrument.ends:
        after = sheet.columns[0].where(bool, f"^{re.escape(instrument.ends)}")
        sheet = sheet.take(slice(int(after.argmax()))) if after[top:].any() else sheet
    if instrument.record:
        headers, body = records_as_one_table(sheet, instrument)
        layout = Layout(headers, [""] * len(headers), body, sheet.notes, instrument)
    else:
        layout = _below(sheet, top, instrument)
    body = layout.body.take(np.flatnonzero(layout.rows_with(instrument.readings)))
    return replace(layout, body=body)
