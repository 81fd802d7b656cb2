"""What tells an analyser's file, and what its columns are. The facts are in data/reading."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from factors.files import read_rows
from inventory.tables.arrow import ArrowCells, arrow_texts, taken
from inventory.tables.cells import Cells, Sheet, text
from inventory.tables.labels import Indices, Labels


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
    headers = Labels.of(tuple(map(text, sheet.row(row))) for row in np.flatnonzero(is_header))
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
