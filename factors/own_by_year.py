"""A user's factors that change by year: linear between the years given, level outside them."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from factors.catalog import Catalog, under
from factors.factor import Factor
from factors.language import _, joined


@lru_cache(256)
def in_year(catalog: Catalog, year: int | None) -> Catalog:
    """The catalog of one year. Without a year, each factor has its last value."""
    if year is None or not catalog.dated:
        return catalog
    own = (
        _at(catalog.dated[name], year, factor) if name in catalog.dated else factor
        for name, factor in catalog.own.items()
    )
    return under(catalog, own, "")


def _at(points: list[Factor], year: int, series: Factor) -> Factor:
    near = min(points, key=lambda point: abs((point.year or 0) - year))
    found = near
    if near.year != year:
        words = _("It is held level from {year}.", year=near.year)
        found = replace(near, caveat=joined([words, near.caveat]))
    for first, last in pairwise(points):
        if (first.year or 0) < year < (last.year or 0):
            found = _between(first, last, year)
    return replace(found, id=f"{series.id}@{year}", year=year, series=series)


def _between(first: Factor, last: Factor, year: int) -> Factor:
    share = (year - (first.year or 0)) / ((last.year or 0) - (first.year or 0))

    def blend(early: float | None, late: float | None) -> float | None:
        if early is None or late is None:
            return None
        return early * (1 - share) + late * last.scale / first.scale * share

    words = _("It is interpolated between {first} and {last}.", first=first.year, last=last.year)
    low = blend(first.low, last.low)
    return replace(
        first,
        value=blend(first.value, last.value) or 0.0,
        low=low,
        high=blend(first.high, last.high),
        uncertainty="" if low is None else first.uncertainty,
        source="; ".join(dict.fromkeys([first.source, last.source])),
        caveat=joined([words, first.caveat]),
    )
