"""The lines of a result, as its CSV and as a sheet of its workbook."""

import codecs
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from inventory.ledger.result import Result
from inventory.ledger.result.lines import Line
from inventory.ledger.table import IdLists, LazyRecords, Table
from inventory.population.table import json_value
from inventory.reports.drawing.csv_files import csv_cell, flat
from inventory.tables.arrow import arrow_texts, from_numpy, taken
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
    if table:
        for groups in table.batches():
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
        else _texts(Labels.of([flat(row.get(name)) for row in rows]))
        for name in header
    }


def _of_table(table: Table, groups: range) -> _Columns:
    batch, columns = table.columns(groups), {}
    for name, column in zip(table.settings.group_by, batch.labels, strict=True):
        used, codes = np.unique(column.codes, return_inverse=True)
        names = [json_value(name, column.names[code]) for code in used.tolist()]
        columns[name] = _texts(Labels(codes[batch.groups], names))
    for name in ("source", "gas", "code", "method", "tier", "factor_type"):
        columns[name] = _texts(Labels(batch.kinds.codes, [x[name] for x in batch.kinds.names]))
    potentials = table.settings.gwp.potentials
    warming = batch.kinds.floats(lambda kind: potentials.get(kind["gas"], np.nan))
    columns["emission_kg"], columns["co2e_kg"] = _numbers(batch.kg), _numbers(batch.kg * warming)
    return columns | {"factors": Labels(batch.factors, _joined(batch.lists))}


def _texts(column: Labels) -> Labels:
    return Labels(column.codes, arrow_texts(map(csv_cell, column.names)))


def _numbers(values: Floats) -> Labels:
    """Each as the shortest text that reads back the same. NaN is a blank."""
    text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].replace(b"null", b"")
    cells = pc.split_pattern(arrow_texts([text.decode()]), ",").flatten()
    return Labels(np.arange(len(values)), cells)


def _joined(lists: IdLists) -> Any:
    """Each list of ids as one cell."""
    if any(csv_cell(name) != name for name in lists.ids):  # A user's own id may need quotes.
        return arrow_texts(map(csv_cell, lists.tolist()))
    ids = taken(arrow_texts(lists.ids), lists.members)
    return pc.binary_join(pa.LargeListArray.from_arrays(from_numpy(lists.bounds), ids), _text(";"))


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
