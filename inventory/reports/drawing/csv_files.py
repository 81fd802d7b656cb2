"""CSV in which numbers are numbers and a user's text is never a formula."""

import codecs
import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from math import isclose
from typing import Any

from factors import Factor
from inventory.ledger.own_factor_rows import FACTOR_COLUMNS
from inventory.ledger.result import Result

LINE_FIELDS = (
    *("source", "gas", "code", "emission_kg", "co2e_kg"),
    *("method", "tier", "factor_type", "factors"),
)
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def lines_csv(result: Result) -> bytes:
    """One row a line."""
    return write_csv(*line_table(result))


def line_table(result: Result) -> tuple[list[str], Iterable[Sequence[Any]]]:
    """The header and the rows of a result's lines."""
    settings = result["settings"]
    header = [*settings["group_by"], *LINE_FIELDS]
    header += ["input"] * any("inputs_co2e_kg" in total for total in result["totals"])
    header += ["low_kg", "high_kg"] * ("uncertainty" in settings)
    header += ["interpolated"] * ("interpolate" in settings)
    rows = ({**line, **line.get("uncertainty", {})} for line in result["lines"])
    return header, ([row.get(name) for name in header] for row in rows)


def factors_csv(factors: Iterable[Factor]) -> bytes:
    """Defaults as a file of own factors. An even interval is in percent, to follow an edit."""

    def row(factor: Factor) -> list[Any]:
        about, value, low, high = factor.describe(), factor.value, factor.low, factor.high
        even = value and low is not None and high is not None and isclose(low + high, 2 * value)
        interval = (
            [float(f"{100 * ((high or 0) / value - 1):.9g}"), "", ""] if even else ["", low, high]
        )
        return [factor.id, about["name"], value, factor.unit, *interval, about["source"]]

    header = ["id", "name", "value", "unit", "uncertainty_pct", "low", "high", "source"]
    return write_csv(header, map(row, factors))


def factor_columns(rows: Sequence[Mapping[str, object]]) -> list[str]:
    """The columns that some own factor fills."""
    return [name for name in FACTOR_COLUMNS if any(name in row for row in rows)]


def own_factors_csv(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Own factors as a file that reads back as them."""
    names = factor_columns(rows)
    return write_csv(names, ([row.get(name) for name in names] for row in rows))


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8, with the mark that Excel needs where there is more than ASCII."""
    data = csv_rows(chain([header], rows))
    return data if data.isascii() else codecs.BOM_UTF8 + data


def csv_rows(rows: Iterable[Sequence[Any]]) -> bytes:
    """Some rows of such a file."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\r\n")
    writer.writerows([_inert(flat(cell)) for cell in row] for row in rows)
    return file.getvalue().encode()


def csv_cell(cell: Any) -> bytes:
    """One cell as it stands in a row, and several times quicker if it needs no care."""
    text = "" if cell is None else ";".join(cell) if isinstance(cell, list) else cell
    text = str(text) if type(text) is int else text
    plain = isinstance(text, str) and not text.startswith(_FORMULA)
    if plain and not ("," in text or '"' in text or "\n" in text or "\r" in text):
        return str(text).encode()
    return csv_rows([[cell, ""]]).removesuffix(b",\r\n")


def flat(value: Any) -> Any:
    """A list or a mix of manure systems as one cell."""
    if isinstance(value, dict):
        return ";".join(f"{name}:{share}" for name, share in value.items())
    return ";".join(value) if isinstance(value, list) else value


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.startswith(_FORMULA)
    return f"'{cell}" if is_formula else cell


def rows_csv(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Rows that all have the same columns."""
    return write_csv(list(rows[0]), (list(row.values()) for row in rows))
