"""The lines of a result, as its CSV and as a sheet of its workbook."""

import codecs
from collections.abc import Iterator

from inventory.language import translate
from inventory.ledger.result import Result
from inventory.ledger.table import LazyRecords, made_lines
from inventory.reports.drawing.csv_files import csv_rows
from inventory.reports.line_table import line_batches

LINE_FIELDS = (
    *("source", "gas", "code", "emission_kg", "co2e_kg"),
    *("method", "tier", "factor_type", "factors"),
)


def line_header(result: Result) -> list[str]:
    """The columns of a result's lines."""
    settings = result["settings"]
    header = [*settings["group_by"], *LINE_FIELDS]
    if any("inputs_co2e_kg" in total for total in result["totals"]):
        header.append("input")
    if "uncertainty" in settings:
        header += ["low_kg", "high_kg"]
    return [*header, "interpolated"] if "interpolate" in settings else header


def lines_csv(result: Result) -> Iterator[bytes]:
    """The parts of a CSV with one row a line; it has Excel's mark if there is more than ASCII."""
    header = line_header(result)
    if not all(str(translate(text)).isascii() for text in _own_texts(result)):
        yield codecs.BOM_UTF8
    yield from csv_rows([name] for name in header)
    for columns in line_batches(result, "low_kg" in header):
        yield from csv_rows(columns[name] for name in header)


def _own_texts(result: Result) -> Iterator[object]:
    """The cells that a user may have named, told without making the lines."""
    lines, names = result["lines"], [*result["settings"]["group_by"], "input"]
    yield from result["factors"]
    yield from (line.get(name) for line in made_lines(lines) for name in names)
    for column in lines.table.postings.groups if isinstance(lines, LazyRecords) else ():
        yield from column.names
