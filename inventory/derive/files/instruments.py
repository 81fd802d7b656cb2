"""What tells an analyser's file, and what its columns are. The facts are in data/reading."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from factors.files import read_rows
from inventory.tables.cells import Sheet, text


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


def records_as_one_table(sheet: Sheet, instrument: Instrument) -> tuple[list[str], Sheet]:
    """The header and rows of all records. The `key: value` lines of each become columns."""
    keys = (*instrument.channels, instrument.thermometer[0])
    wanted = [name for name in keys if name.endswith(":")]
    records: list[dict[str, Any]] = [{}]
    header: list[str] = []
    readings = []
    rows = zip(*(column.labels().tolist() for column in sheet.columns), strict=True)
    for line, row in zip(sheet.lines.tolist(), rows, strict=True):
        first = text(row[0])
        if first == instrument.record:
            # An instrument's own count starts again with each cycle of its chambers.
            records.append({first: len(records)})
        elif first.endswith(":"):
            records[-1][first] = row[1]
        elif first in instrument.shown_by:
            header = [text(cell) for cell in row]
        elif header:
            readings.append((line, dict(zip(header, row, strict=True)), records[-1]))
    names = [*dict.fromkeys(name for _line, cells, _of in readings for name in cells), *wanted]
    body = [[cells.get(name, of.get(name, "")) for name in names] for _line, cells, of in readings]
    joined = Sheet.of_rows(body, [line for line, _cells, _of in readings])
    return names, replace(joined, separator=sheet.separator)
