"""Holds each herd against FAO's count, the one check that does not come from the file itself."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from factors import load_catalog
from factors.defaults import cycle
from factors.message import N_, _, numeral
from factors.statistics import fao_herd
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.table import Population
from inventory.population.words.lexicon import family_of
from inventory.tables.categorical import Floats, group_rows, sum_by

# FAO's count of fewer is too rough to judge by.
LEAST_HERD = 10_000
_BIRDS = ("chickens", "turkeys", "ducks", "geese")
FAMILIES = {animal: family_of(animal) for animal in (*CATEGORIES, *GROUPS)}


class Stock(NamedTuple):
    """Some animals. `whole`: no area is named, so they pass for the country's."""

    country: str
    year: str
    category: str
    head: float
    whole: bool


class Comparison(NamedTuple):
    """A herd beside FAO's. `partial`: only some of its categories are counted, such as layers."""

    country: str
    year: str
    herd: str
    head: float
    fao_year: int
    fao_head: float
    whole: bool
    partial: bool

    @property
    def key(self) -> tuple[str, str, str]:
        """Its country, year and herd."""
        return self.country, self.year, self.herd

    @property
    def ratio(self) -> float:
        """How many times FAO's count it is."""
        return self.head / self.fao_head

    def __str__(self) -> str:
        words = (
            N_("{head} {animals} in {country} in {year}, where FAO counts {fao:,.0f} in {fao_year}")
            if self.year
            else N_("{head} {animals} in {country}, where FAO counts {fao:,.0f} in {fao_year}")
        )
        return _(
            words,
            head=numeral(self.head, ",.0f" if self.head >= 100 else ".3g"),
            animals=label(self.herd).lower(),
            country=label(self.country),
            year=self.year,
            fao=self.fao_head,
            fao_year=self.fao_year,
        )


def heads_present(population: Population) -> Floats:
    """Each row's animals on an average day, as near as a comparison with FAO's count needs."""
    heads = population.numbers["population"]
    if "basis" not in population.labels:
        return heads
    if not (produced := population.labels["basis"].where("produced".__eq__)).any():
        return heads
    return np.where(produced, heads * days_kept(population) / 365, heads)


def days_kept(population: Population) -> Floats:
    """The days of each row's cycle: its own, else its animal's usual ones, else 0."""
    days = population.number("days_alive")
    return np.where(np.isnan(days), population.label("category").floats(_shortest_cycle), days)


def _shortest_cycle(animal: str) -> float:
    found = (cycle(load_catalog(), each) for each in members(animal) if animal in FAMILIES)
    return min((each.value for each in found if each), default=0)


def stocks_of(population: Population, as_poultry: bool = False) -> Iterator[Stock]:
    """A table's living animals. `as_poultry`: the usual shares have divided some of its birds."""
    columns = [population.label(name) for name in ("country", "year", "category")]
    groups, first = group_rows(columns, len(population))
    named = population.filled("area") | population.filled("flock")
    heads, parts = sum_by(groups, heads_present(population)), np.bincount(groups, named)
    names = (column.take(first).tolist() for column in columns)
    for country, year, category, head, part in zip(
        *names, heads.tolist(), parts.tolist(), strict=True
    ):
        is_bird = as_poultry and FAMILIES.get(category) == "poultry"
        yield Stock(country, year, "poultry" if is_bird else category, head, not part)


def herds_holding(category: str) -> tuple[str, ...]:
    """The herds of FAO's that some animals may be compared as, the narrowest first."""
    family = FAMILIES.get(category, category)
    if family == "poultry" and category != "poultry":
        return category if category in _BIRDS else "chickens", family
    return (category, family) if category == "dairy_cattle" else (family,)


def fao_heads(population: Population) -> Floats:
    """FAO's count of each row's herd; NaN where there is none that is worth comparing."""
    columns = [population.label(name) for name in ("country", "category", "year")]
    groups, first = group_rows(columns, len(population))
    keys = zip(*(column.take(first).tolist() for column in columns), strict=True)
    found = (fao_count(country, herds_holding(animal)[0], year) for country, animal, year in keys)
    heads = [each[1] if each and each[1] > LEAST_HERD else np.nan for each in found]
    return np.array(heads, dtype=float)[groups]


def compare_herds(stocks: Iterable[Stock]) -> list[Comparison]:
    """Each herd that is not zero, and of which FAO has a count that is worth comparing."""
    places: dict[tuple[str, str, str], list[Stock]] = {}
    for stock in stocks:
        if stock.country and stock.category in FAMILIES:
            key = stock.country, stock.year, FAMILIES[stock.category]
            places.setdefault(key, []).append(stock)
    found = []
    for (country, year, family), rows in places.items():
        for herd, parts in _herds(family, rows).items():
            main = GROUPS[herd].remainder if herd in GROUPS else herd
            head, partial, whole = 0.0, True, True
            for each in parts:
                head += each.head
                partial &= main not in members(each.category)
                whole &= each.whole
            if head and (known := fao_count(country, herd, year)) and known[1] > LEAST_HERD:
                found.append(Comparison._make((country, year, herd, head, *known, whole, partial)))
    return found


def _herds(family: str, rows: list[Stock]) -> dict[str, list[Stock]]:
    """A family's rows by the herd that FAO counts them as."""
    categories = {each.category for each in rows}
    if categories == {"dairy_cattle"}:
        return {"dairy_cattle": rows}
    if family != "poultry" or "poultry" in categories:
        return {family: rows}
    birds: dict[str, list[Stock]] = {}
    for each in rows:
        birds.setdefault(each.category if each.category in _BIRDS else "chickens", []).append(each)
    return birds


def fao_count(country: str, herd: str, year: str) -> tuple[int, float] | None:
    """FAO's year and head for one of our herds."""
    when = int(year) if year else None
    if herd != "poultry":
        return fao_herd(country, herd, when)
    first, *others = (fao_herd(country, each, when) for each in _BIRDS)
    return first and (first[0], first[1] + sum(each[1] for each in others if each))
