"""The lines of a result, as its CSV and as a sheet of its workbook."""

from collections.abc import Iterable, Sequence
from typing import Any

from inventory.ledger.result import Result
from inventory.reports.drawing.csv_files import write_csv

LINE_FIELDS = (
    *("source", "gas", "code", "emission_kg", "co2e_kg"),
    *("method", "tier", "factor_type", "factors"),
)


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
