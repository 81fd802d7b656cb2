"""CSV in which numbers are numbers and a user's text is never a formula."""

import codecs
import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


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
    if type(cell) is not str:
        plain = isinstance(cell, list) or (type(cell) is int and cell >= 0)
        cell = "" if cell is None else str(flat(cell)) if plain else cell
    if (
        type(cell) is not str
        or cell.startswith(_FORMULA)
        or "," in cell
        or '"' in cell
        or "\n" in cell
        or "\r" in cell
    ):
        return csv_rows([[cell, ""]]).removesuffix(b",\r\n")
    return cell.encode()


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
