"""A derivation as a file."""

from inventory.derive.declaration import Kind
from inventory.derive.derivation import Derivation
from inventory.examples import FOLDER
from inventory.language import translate_all
from inventory.reports.drawing.csv_files import write_csv
from inventory.reports.formats import to_json


def render(derivation: Derivation, wanted: str) -> bytes:
    """JSON, a PDF, the rows as the next kind reads them, or an own-factors file."""
    if wanted == "json":
        return to_json(derivation.document())
    if wanted == "pdf":
        from inventory.reports.derivation import derivation_report
        from inventory.reports.drawing.pdf import write_pdf

        return write_pdf(derivation_report(derivation))
    if wanted == "factors":
        rows = translate_all(derivation.own_factors())
        return write_csv(list(rows[0]), (list(row.values()) for row in rows))
    units = derivation.finding.units
    header = [
        f"{name} [{units[name]}]" if name in units else name for name in derivation.finding.columns
    ]
    return write_csv(header, (list(row.values()) for row in translate_all(derivation.rows())))


def example(kind: Kind) -> bytes:
    """A small file that the kind's `example` options go with."""
    return (FOLDER / "measurements" / f"{kind.name}.csv").read_bytes()


def template(kind: Kind) -> bytes:
    """Every header. A column that stays empty is ignored."""
    return write_csv([column.header for column in kind.columns], [])
