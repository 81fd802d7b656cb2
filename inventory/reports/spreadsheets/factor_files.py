"""Factors as a file that reads back as own factors, and own factors as a table for people."""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose
from typing import Any

from factors import Factor, load_catalog
from factors.message import N_, _
from factors.spelling import chemical, printed_unit
from factors.vocabulary import PARAMETERS, label
from inventory.ledger.own_factors import FACTOR_COLUMNS, RowError, factor_of
from inventory.methods.all_recipes import RECIPES
from inventory.reports.blocks import Table
from inventory.reports.drawing.csv_files import rows_csv
from inventory.reports.notation import NBSP, exact, from_to

_SCOPES = {
    "animal": N_("Animal"),
    "place": N_("Place"),
    "productivity": N_("Productivity"),
    "system": N_("System"),
    "climate": N_("Climate"),
    "variant": N_("Variant"),
}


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


def own_factors_table(rows: Sequence[Mapping[str, object]]) -> Table:
    """The table of checked own factors, with labels for keys and without the empty columns."""
    cells = list(map(_cells, rows))
    titles = {"factor": _("Factor"), **{key: _(title) for key, title in _SCOPES.items()}}
    titles |= {"method": _("Method"), "year": _("Year"), "value": _("Value"), "unit": _("Unit")}
    titles |= {"range": _("Range"), "source": _("Source"), "caveat": _("Caveat")}
    shown = [key for key in titles if key == "value" or any(row.get(key) for row in cells)]
    body = [[row.get(key) or "–" for key in shown] for row in cells]
    return Table("", [titles[key] for key in shown], body, [shown.index("value")])


def _cells(row: Mapping[str, Any]) -> dict[str, str]:
    """An own factor in words. One that names a default by its id has that default's scope."""
    cells = {key: str(row.get(key, "")) for key in ("source", "caveat")}
    cells |= {"value": exact(row["value"]), "unit": printed_unit(str(row["unit"]))}
    if "year" in row:
        cells["year"] = str(int(row["year"]))
    if "uncertainty_pct" in row:
        cells["range"] = "±" + exact(row["uncertainty_pct"]) + NBSP + "%"
    elif "low" in row:
        cells["range"] = from_to(exact(row["low"]), exact(row["high"]))
    try:
        factor = factor_of(row, load_catalog())
    except RowError:  # The database has changed since it was saved, and the set must still open.
        return cells | {"factor": str(row.get("id") or row.get("parameter"))}
    cells |= {key: label(name) for key in _SCOPES if (name := getattr(factor, key))}
    if factor.flock:
        cells["variant"] = factor.flock
    if factor.method in RECIPES:
        cells["method"] = _(RECIPES[factor.method].title)
    return cells | {"factor": chemical(_(PARAMETERS[factor.parameter].label))}
