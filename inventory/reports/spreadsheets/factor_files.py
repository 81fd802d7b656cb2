"""Factors as a file that reads back as own factors."""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose
from typing import Any

from factors import Factor
from inventory.ledger.own_factors import FACTOR_COLUMNS
from inventory.reports.drawing.csv_files import write_csv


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
