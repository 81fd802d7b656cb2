"""Holds each herd against FAO's count, the one check that does not come from the file itself."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from factors.language import N_, _, numeral
from factors.statistics.fao_herds import fao_herd
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.notes import FIRST_WARNING, Note, warning
from inventory.population.table import Population
from inventory.population.words.label_words import family_of
from inventory.questions import Question, choice
from inventory.tables.labels import group_rows, sum_by

CODE = "herd_size"
_LEAST_HERD = 10_000
_WARNS, _ASKS, _OUT_OF_STEP = 3, 30, 100
# No farm holds this share of its country's herd, and a farm's herds are in any proportion.
_BEYOND_A_FARM = 1 / 300
_LONG_SERIES = 10
_BIRDS = ("chickens", "turkeys", "ducks", "geese")
_FAMILIES = {animal: family_of(animal) for animal in (*CATEGORIES, *GROUPS)}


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


def stocks_of(population: Population, national: bool) -> Iterator[Stock]:
    """A tidy table's living animals. If it may be `national`, a year without areas is whole."""
    columns = [population.label(name) for name in ("country", "year", "category", "basis")]
    groups, first = group_rows(columns, len(population))
    named = population.filled("area") | population.filled("flock")
    heads, parts = sum_by(groups, population.numbers["population"]), np.bincount(groups, named)
    names = (column.take(first).tolist() for column in columns)
    for country, year, category, basis, head, part in zip(
        *names, heads.tolist(), parts.tolist(), strict=True
    ):
        if basis != "produced":
            yield Stock(country, year, category, head, national and bool(year) and not part)


def compare_herds(stocks: Iterable[Stock]) -> list[Comparison]:
    """Each herd that is not zero, and of which FAO has a count that is worth comparing."""
    places: dict[tuple[str, str, str], list[Stock]] = {}
    for stock in stocks:
        if stock.country and stock.category in _FAMILIES:
            key = stock.country, stock.year, _FAMILIES[stock.category]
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
            if head and (known := fao_count(country, herd, year)) and known[1] > _LEAST_HERD:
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


def herd_warnings(herds: Sequence[Comparison]) -> Iterator[Note]:
    """A warning for each herd that is far from FAO's, in the last year in which it is."""
    far = {}
    if not (doubted := list(filter(_suspicion, herds))):
        return
    agreeing = Counter((each.country, each.herd) for each in herds if 0.8 < each.ratio < 1.25)
    for each in sorted(doubted, key=lambda each: each.year):
        # Where a long series agrees, a year that is a little low had other borders or rules.
        excused = agreeing[each.country, each.herd] >= _LONG_SERIES and 0.1 < each.ratio < 1
        if not excused:
            far[each.country, each.herd] = warning(FIRST_WARNING, _suspicion(each), str(each))
    yield from far.values()


def _suspicion(herd: Comparison) -> str:
    if herd.ratio > _WARNS:
        return _(
            "These herds are far above FAO's count: {subjects}. Check the scale (--scale 1), and "
            "that no total, slaughter or other year is counted with them."
        )
    least = 1 / _WARNS / (_ASKS if herd.partial else 1)
    if not herd.whole or herd.ratio >= least:
        return ""
    if least < herd.ratio * 1000 < _WARNS:
        return _(
            "These herds are far below FAO's count: {subjects}. If the figures are in thousands, "
            "give scale 1000 (--scale 1000)."
        )
    return _(
        "These herds are far below FAO's count: {subjects}. If the file is of one farm or a part "
        "of the country, name that as its area (--set area=…). Else check its scale and what it "
        "counts."
    )


def herd_question(herds: Sequence[Comparison]) -> Question | None:
    """Asks about herds that are vast, or far smaller than the others of their place suggest."""
    best: dict[tuple[str, str], float] = {}
    for each in herds:
        key = each.country, each.year
        best[key] = max(best.get(key, 0), min(each.ratio, 1) * (each.head > _LEAST_HERD))
    doubted = {
        (each.country, each.herd): each
        for each in sorted(herds, key=lambda each: each.year)
        if each.ratio > _ASKS
        or _BEYOND_A_FARM
        < best[each.country, each.year]
        > each.ratio * _OUT_OF_STEP * (_WARNS if each.partial else 1)
    }
    if not doubted:
        return None
    named = "; ".join(map(str, list(doubted.values())[:6]))
    ways = [choice(_("The figures are right"), "accept", CODE)]
    if all(each.ratio > _ASKS for each in doubted.values()):
        ways.insert(0, choice(_("The figures are single animals"), "scale", "1"))
    elif all(1 / _WARNS < each.ratio * 1000 < _WARNS for each in doubted.values()):
        ways.insert(0, choice(_("Figures without a scale are in thousands"), "scale", "1000"))
    words = _("These herds cannot be squared with FAO's count: {herds}.", herds=named)
    return Question(CODE, words, (*ways,))
