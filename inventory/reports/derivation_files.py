"""A derivation as a file."""

import io
from typing import Any

import numpy.typing as npt

from inventory.derive.declaration import Kind
from inventory.derive.derivation import Derivation
from inventory.derive.finding import Finding
from inventory.examples import FOLDER
from inventory.reports.drawing.csv_files import Column, rows_csv, write_csv
from inventory.reports.formats import to_json
from inventory.tables.categorical import Categorical, in_steps


def render(derivation: Derivation, wanted: str) -> bytes:
    """JSON, a PDF, the rows as the next kind reads them, or an own-factors file."""
    if wanted == "json":
        return _json(derivation)
    if wanted == "pdf":
        from inventory.reports.derivation import derivation_report
        from inventory.reports.drawing.pdf import write_pdf

        return write_pdf(derivation_report(derivation))
    if wanted == "factors":
        return rows_csv(derivation.own_factors())
    return _csv(derivation.finding)


def _json(derivation: Derivation) -> bytes:
    """The document. Its rows become records a few thousand at a time: a log has a million."""
    file = io.BytesIO()
    before, after = to_json(derivation.document(with_rows=False)).split(b"[", 1)
    file.write(before + b"[")
    for some in in_steps(derivation.json_row_count):
        rows = to_json(derivation.rows(some.stop - some.start, some.start))
        file.write(b"," * bool(some.start) + rows[1:-2])
    file.write(after)
    return file.getvalue()


def _csv(finding: Finding) -> bytes:
    """The rows, under headers that name their units."""
    units, columns = finding.units, finding.columns
    header = [f"{name} [{units[name]}]" if name in units else name for name in columns]
    steps = in_steps(finding.row_count)
    return write_csv(header, ([_column(x[some]) for x in columns.values()] for some in steps))


def _column(values: npt.NDArray[Any]) -> Column:
    return values if values.dtype == float else Categorical.of(values.tolist())


def example(kind: Kind) -> bytes:
    """A small file that the kind's `example` options go with."""
    return (FOLDER / "measurements" / f"{kind.name}.csv").read_bytes()


def template(kind: Kind) -> bytes:
    """Every header. A column that stays empty is ignored."""
    return write_csv([column.header for column in kind.columns], [])
