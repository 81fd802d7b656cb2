"""Factors as a file that reads back as own factors."""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose

from factors import Factor
from inventory.ledger.own_factors import FACTOR_COLUMNS
from inventory.reports.drawing.csv_files import rows_csv


def factors_csv(factors: Iterable[Factor]) -> bytes:
    """Defaults as a file of own factors. An even interval is in percent, to follow an edit."""

    def row(factor: Factor) -> dict[str, object]:
        about, value, low, high = dict(factor.describe()), factor.value, factor.low, factor.high
        if value and low is not None and high is not None and isclose(low + high, 2 * value):
            percent = float(f"{100 * (high / value - 1):.9g}")
            return about | {"uncertainty_pct": percent, "low": None, "high": None}
        return about

    header = ["id", "name", "value", "unit", "uncertainty_pct", "low", "high", "source"]
    return rows_csv(list(map(row, factors)), header)


def factor_columns(rows: Sequence[Mapping[str, object]]) -> list[str]:
    """The columns that some own factor fills."""
    return [name for name in FACTOR_COLUMNS if any(name in row for row in rows)]


def own_factors_csv(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Own factors as a file that reads back as them."""
    return rows_csv(rows, factor_columns(rows))
