"""CSV in which numbers are numbers and a user's text is never a formula.

Files are written by column, so that a million rows need no loop in Python.
"""

import codecs
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from inventory.language import translate
from inventory.tables.arrow import arrow_texts, taken
from inventory.tables.categorical import Categorical, Floats, in_steps

Column = Categorical | Floats | Sequence[Any]
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def write_csv(header: Iterable[str], batches: Iterable[Iterable[Column]]) -> bytes:
    """A file from batches of columns, with the mark that Excel needs beyond ASCII."""
    titles = [[name] for name in header]
    data = b"".join(part for columns in chain([titles], batches) for part in csv_rows(columns))
    return data if data.isascii() else codecs.BOM_UTF8 + data


def rows_csv(rows: Sequence[Mapping[str, object]], header: Sequence[str] = ()) -> bytes:
    """A file of rows. Unless told, its columns are those of the first."""
    header = header or list(rows[0])
    return write_csv(header, [([row.get(name) for row in rows] for name in header)])


def csv_rows(columns: Iterable[Column]) -> Iterator[bytes]:
    """The columns' cells joined into rows of UTF-8, a few megabytes at a time."""
    texts = list(map(_texts, columns))
    nothing, comma, newline = arrow_texts(["", ",", "\r\n"])
    for some in in_steps(len(texts[0].codes)):
        cells = [taken(column.names, column.codes[some]) for column in texts]
        cells[-1] = pc.binary_join_element_wise(cells[-1], nothing, newline)
        rows = pc.binary_join_element_wise(*cells, comma).view(pa.binary())
        yield rows.buffers()[2][: rows.total_values_length].to_pybytes()


def flat(value: Any) -> Any:
    """A list or a mix of manure systems as one cell."""
    if isinstance(value, dict):
        return ";".join(f"{name}:{share}" for name, share in value.items())
    return ";".join(value) if isinstance(value, list | tuple) else translate(value)


def _texts(column: Column) -> Categorical:
    """A column whose names are its cells, in Arrow. A float is its shortest text; NaN is blank."""
    if isinstance(column, Categorical):
        return Categorical(column.codes, arrow_texts(map(_cell, column.names)))
    if not isinstance(column, np.ndarray):
        return _texts(Categorical(np.arange(len(column)), column))
    text = orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)
    cells = arrow_texts([text[1:-1].replace(b"null", b"").decode()])
    return Categorical(np.arange(len(column)), pc.split_pattern(cells, ",").flatten())


def _cell(value: Any) -> str:
    value = flat(value)
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if value.startswith(_FORMULA) else value
    needs_quotes = "," in text or '"' in text or "\n" in text or "\r" in text
    return '"{}"'.format(text.replace('"', '""')) if needs_quotes else text
