"""How a herd divides, how long a flock lives and what class it is of, unless the user says."""

from collections.abc import Callable

from factors.catalog import Catalog, match
from factors.factor import Factor
from factors.files import read_rows

_METHANE_CLASSES = read_rows("rules/methane_classes.csv")


def herd_shares(catalog: Catalog, group: str, country: str) -> list[Factor]:
    """A group's shares in the country, else in the world. Each one's variant is its category."""
    return match(catalog, ("all", "herd_share", group), lambda _: (country,), every="variant")


def cycle(catalog: Catalog, category: str) -> Factor | None:
    """The days that a bird lived in the studies, for those that have one."""
    found = match(catalog, ("measured", "cycle_days", category), lambda _: ())
    return found[0] if found else None


def usual_days(catalog: Catalog, category: str, farm: bool) -> Factor | None:
    """The days of one cycle where a row gives none: on a farm the typical, else the studies'."""
    typical = catalog.get(f"typical.days_alive.{category}") if farm else None
    return typical or cycle(catalog, category)


def growth_stages(catalog: Catalog) -> dict[float, str]:
    """The stages of a growing pig, by the weight in kg at which each begins."""
    stages = match(catalog, ("all", "n_gain", "market_swine"), lambda _: (), every="variant")
    return dict(sorted((float(each.variant.split("_")[0]), each.variant) for each in stages))


def growth_stage(catalog: Catalog, weight: float | None) -> str:
    """The stage of a pig of some weight; without one, the last but one, where most pigs are."""
    stages = list(growth_stages(catalog).items())
    if weight is None:
        return stages[-2][1]
    return next((name for start, name in reversed(stages) if weight >= start), stages[0][1])


def class_starts(column: str) -> list[float]:
    """The values of a ruminant's column at which another class begins."""
    return sorted({0, *(float(row["from"]) for row in _METHANE_CLASSES if row["column"] == column)})


def methane_class(method: str, category: str, fact: Callable[[str], float]) -> tuple[str, str, str]:
    """The method and variant of a ruminant's Ym, and its class in words. The first rule wins."""
    return next(
        (row["takes"], row["variant"], row["words"])
        for row in _METHANE_CLASSES
        if row["method"] == method
        and category in row["animals"].split()
        and fact(row["column"]) >= float(row["from"])
    )
