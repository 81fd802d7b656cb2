"""CSV in which numbers are numbers and a user's text is never a formula."""

import codecs
import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from inventory.language import translate

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8, with the mark that Excel needs where there is more than ASCII."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\r\n")
    writer.writerows([_inert(flat(cell)) for cell in row] for row in chain([header], rows))
    data = file.getvalue().encode()
    return data if data.isascii() else codecs.BOM_UTF8 + data


def csv_cell(cell: Any) -> str:
    """One cell as it stands in a row of such a file."""
    text = "" if cell is None else str(_inert(flat(cell)))
    needs_quotes = "," in text or '"' in text or "\n" in text or "\r" in text
    return '"{}"'.format(text.replace('"', '""')) if needs_quotes else text


def flat(value: Any) -> Any:
    """A list or a mix of manure systems as one cell."""
    if isinstance(value, dict):
        return ";".join(f"{name}:{share}" for name, share in value.items())
    return ";".join(value) if isinstance(value, list) else translate(value)


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.startswith(_FORMULA)
    return f"'{cell}" if is_formula else cell


def rows_csv(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Rows that all have the same columns."""
    return write_csv(list(rows[0]), (list(row.values()) for row in rows))
