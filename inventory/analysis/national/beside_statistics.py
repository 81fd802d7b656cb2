"""A result beside what is published for its country: its production, and its own report."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factors.statistics import fao_herd, production_of, submission_of
from factors.vocabulary import EMISSION_SOURCES, SOURCES, members
from inventory.analysis.national.series import HerdYear, Series
from inventory.ledger.result.analysis import Intensity, Reported, ReportedFigure
from inventory.population.table import Population
from inventory.tables.categorical import Floats, Indices, group_rows, sum_by

MOST_COUNTRIES = 50
# Ours. FAO's production is that of a herd within this ratio of FAO's count, and a file with under
# this share of FAO's cattle is no inventory of the country.
_NEAR, _LEAST_CATTLE = 1.25, 0.5
_BREEDING = ("breeding_swine", "pullets")
_Year = tuple[str | None, int | None]


class _Product(NamedTuple):
    """`animals` are those whose emissions it bears, and `herd` tells whether they are national."""

    animals: tuple[str, ...]
    herd: str
    item: str


PRODUCTS = {
    "milk": _Product(("dairy_cattle",), "dairy_cattle", "milk_cow_t"),
    "eggs": _Product(("layers",), "chickens", "eggs_hen_t"),
    "cattle_meat": _Product(("other_cattle",), "cattle", "meat_cattle_t"),
    "chicken_meat": _Product(
        tuple(x for x in members("chickens") if x != "layers"), "chickens", "meat_chicken_t"
    ),
    "pig_meat": _Product(members("swine"), "swine", "meat_pig_t"),
}


def intensities(series: Series, population: Population) -> list[Intensity]:
    """Emissions a kg, as FAO defines them: a herd's own, with no feed and no allocation."""
    years = {(country, year) for (country, _animal), own in series.items() for year in own}
    if len({country for country, _year in years}) > MOST_COUNTRIES:
        return []
    found: list[Intensity] = []
    for name, product in PRODUCTS.items():
        outputs = dict(_own_outputs(name, population))
        for country, year in sorted(years, key=str):
            herds = _herds(series, product.animals, (country, year))
            kg, origin = outputs.get((country, year)), "rows"
            if herds and not kg and country and year:
                tonnes = production_of(country).get(product.item, {}).get(year, 0)
                national = (
                    tonnes and 1 / _NEAR <= _of_fao(series, product.herd, country, year) <= _NEAR
                )
                kg, origin = 1000 * tonnes * national, "faostat"
            co2e = sum(herd.co2e_kg for herd in herds)
            if kg and co2e and not any(herd.lacking for herd in herds):
                found.append(
                    Intensity(
                        country=country,
                        year=year,
                        product=name,
                        product_kg=kg,
                        product_from=origin,
                        co2e_kg=co2e,
                        co2e_kg_per_kg=co2e / kg,
                    )
                )
    return found


def _herds(series: Series, animals: tuple[str, ...], when: _Year) -> list[HerdYear]:
    country, year = when
    return [own[year] for x in animals if year in (own := series.get((country, x), {}))]


def _of_fao(series: Series, herd: str, country: str, year: int | None) -> float:
    """The file's animals over FAO's count; NaN where FAO has none."""
    counted = fao_herd(country, herd, year)
    heads = sum(each.heads for each in _herds(series, members(herd), (country, year)))
    return heads / counted[1] if counted and counted[1] else np.nan


def output_kg(product: str, population: Population) -> tuple[Indices, Floats]:
    """The rows of a product's animals, and the kg that each gives; NaN where one does not say."""
    columns = {"milk": ("milk_sold_kg", "milk_kg_day"), "eggs": ("eggs_kg", "egg_mass_g_day")}
    yearly, daily = columns.get(product, ("live_weight_sold_kg", ""))
    if not population.numbers.keys() & {yearly, daily}:
        return np.zeros(0, np.intp), np.zeros(0)
    animals = set(PRODUCTS[product].animals)
    places = np.flatnonzero(population.label("category").where(lambda x: animals & {*members(x)}))
    rows = population.take(places)
    # Places stand empty for a part of the year, which only the ledger knows.
    days = np.where(rows.label("basis").where("places".__eq__), np.nan, 365 * rows.present())
    a_day = rows.number(daily) / (1000 if product == "eggs" else 1)
    kg: Floats = np.where(rows.filled(yearly), rows.number(yearly), a_day * days)
    if product.endswith("meat"):  # Breeding stock need sell nothing itself.
        kg = np.where(np.isnan(kg) & rows.label("category").where(_BREEDING.__contains__), 0, kg)
    return places, kg


def _own_outputs(product: str, population: Population) -> Iterator[tuple[_Year, float]]:
    """The kg of each country and year in which all the product's rows give theirs."""
    places, kg = output_kg(product, population)
    if not len(places):
        return
    rows = population.take(places)
    countries, years = rows.label("country"), rows.label("year")
    groups, first = group_rows([countries, years], len(rows))
    sums = sum_by(groups, np.where(rows.numbers["population"] > 0, kg, 0)).tolist()
    for row, total in zip(first.tolist(), sums, strict=True):
        if total > 0:
            yield (countries[row] or None, int(years[row]) if years[row] else None), total


def reported(series: Series) -> Reported | None:
    """The country's own figures for the result's years, or else for its last reported year."""
    countries = {country for country, _animal in series}
    if len(countries) != 1 or not (country := countries.pop()):
        return None
    years = {year for own in series.values() for year in own}
    if not (submission := submission_of(country)):
        return None
    if _of_fao(series, "cattle", country, max(years, key=lambda year: year or 0)) < _LEAST_CATTLE:
        return None
    figures = []
    for year in sorted(submission.kg.keys() & years) or [max(submission.kg)]:
        herds = [own[year] for own in series.values() if year in own]
        for (code, gas), kg in submission.kg[year].items():
            ours = [
                mass
                for herd in herds
                for (source, of), mass in herd.kg.items()
                if of == gas and EMISSION_SOURCES[source].crt.startswith(code)
            ]
            mass = sum(ours) if ours else None
            figures.append(
                ReportedFigure(year=year, code=code, gas=gas, reported_kg=kg, emission_kg=mass)
            )
    citation = SOURCES[submission.source].citation
    return Reported(submission=submission.name, citation=citation, figures=figures)
