"""The lines of a result, as its CSV and as a sheet of its workbook."""

import codecs
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from inventory.ledger.result import Result
from inventory.ledger.result.lines import Line
from inventory.ledger.table import LazyRecords, Table
from inventory.population.table import json_value
from inventory.reports.drawing.csv_files import csv_cell, flat
from inventory.tables.arrow import arrow_texts, taken
from inventory.tables.labels import Floats, Labels, in_steps

LINE_FIELDS = (
    *("source", "gas", "code", "emission_kg", "co2e_kg"),
    *("method", "tier", "factor_type", "factors"),
)
_MASSES = ("emission_kg", "co2e_kg", "low_kg", "high_kg")
# For each column, its distinct cells as an Arrow array and the place of each line's among them.
_Columns = Mapping[str, Labels]


def line_table(result: Result) -> tuple[list[str], Iterable[Sequence[Any]]]:
    """The header and the rows of a result's lines."""
    header = _header(result)
    return header, ([row.get(name) for name in header] for row in _flattened(result["lines"]))


def lines_csv(result: Result) -> Iterator[bytes]:
    """The parts of a CSV with one row a line; it has Excel's mark if there is more than ASCII."""
    header, lines = _header(result), result["lines"]
    table, rest = lines.unmade() if isinstance(lines, LazyRecords) else (None, lines)
    last = b"".join(_rows(header, _of_records(header, rest)))
    labels = chain.from_iterable(each.names for each in table.postings.groups) if table else ()
    plain = last.isascii() and "".join([*result["factors"], *map(str, labels)]).isascii()
    yield (b"" if plain else codecs.BOM_UTF8) + ",".join(header).encode() + b"\r\n"
    if table and isinstance(lines, LazyRecords):
        for groups in table.batches():
            if "low_kg" in header:  # Intervals are added to the lines as they are made.
                yield from _rows(header, _of_records(header, lines.of_groups(groups)))
            else:
                yield from _rows(header, _of_table(table, groups))
    yield last


def _header(result: Result) -> list[str]:
    settings = result["settings"]
    header = [*settings["group_by"], *LINE_FIELDS]
    if any("inputs_co2e_kg" in total for total in result["totals"]):
        header.append("input")
    if "uncertainty" in settings:
        header += ["low_kg", "high_kg"]
    return [*header, "interpolated"] if "interpolate" in settings else header


def _flattened(lines: Iterable[Line]) -> Iterator[dict[str, Any]]:
    return ({**line, **line.get("uncertainty", {})} for line in lines)


def _of_records(header: Sequence[str], lines: Iterable[Line]) -> _Columns:
    rows = list(_flattened(lines))
    return {
        name: _numbers(np.array([row.get(name) for row in rows], float))
        if name in _MASSES
        else _texts(Labels.of([flat(row.get(name)) for row in rows]), flat)
        for name in header
    }


def _of_table(table: Table, groups: range) -> _Columns:
    batch, columns = table.columns(groups), {}
    for name, column in zip(table.settings.group_by, table.postings.groups, strict=True):
        labels = column.take(batch.groups + groups.start)
        columns[name] = _texts(labels, partial(json_value, name))
    for name in ("source", "gas", "code", "method", "tier", "factor_type"):
        columns[name] = _texts(batch.kinds, itemgetter(name))
    potentials = table.settings.gwp.potentials
    warming = batch.kinds.floats(lambda kind: potentials.get(kind["gas"], np.nan))
    columns["emission_kg"], columns["co2e_kg"] = _numbers(batch.kg), _numbers(batch.kg * warming)
    return columns | {"factors": _texts(batch.factors, ";".join)}


def _texts(column: Labels, cell: Callable[[Any], object]) -> Labels:
    """The cell of each name that is used, made once."""
    used = np.bincount(column.codes).astype(bool)
    cells = (csv_cell(cell(column.names[code])) for code in used.nonzero()[0].tolist())
    return Labels(used.cumsum()[column.codes] - 1, arrow_texts(cells))


def _numbers(values: Floats) -> Labels:
    """Each as the shortest text that reads back the same. NaN is a blank."""
    text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].replace(b"null", b"")
    cells = pc.split_pattern(arrow_texts([text.decode()]), ",").flatten()
    return Labels(np.arange(len(values)), cells)


def _rows(header: Sequence[str], columns: _Columns) -> Iterator[bytes]:
    """The columns' cells joined into rows, a few megabytes at a time."""
    for some in in_steps(len(columns["source"].codes)):
        cells = [
            taken(columns[name].names, columns[name].codes[some]) if name in columns else _text("")
            for name in header
        ]
        cells[-1] = pc.binary_join_element_wise(cells[-1], _text(""), _text("\r\n"))
        rows = pc.binary_join_element_wise(*cells, _text(",")).view(pa.binary())
        yield rows.buffers()[2][: rows.total_values_length].to_pybytes()


def _text(text: str) -> Any:
    return arrow_texts([text])[0]
