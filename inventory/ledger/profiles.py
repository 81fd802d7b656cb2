"""Sorts rows into profiles, so that factors are looked up once for all the rows of each."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from factors import Catalog
from factors.countries import COUNTRIES
from factors.defaults.herds import class_starts, growth_stages
from factors.language import _
from factors.own_by_year import in_year
from factors.vocabulary import REGIONS, TEMPERATURES, is_bird, zone_of_animals
from inventory.ledger.settings import Settings
from inventory.methods.profile import Profile, Site, share_column
from inventory.methods.terms import Evaluation
from inventory.population.columns import OF_SHARES, RECORDS
from inventory.population.table import Population
from inventory.problems import LimitError, Problem
from inventory.tables.labels import Floats, Indices, Labels, group_rows, in_group_order

MOST_PROFILES = 10_000
# Columns that only label a row.
_PLACE = ("area", "year")
_LABELS = (*_PLACE, "flock", "fao_status")
# Numbers that choose among factors, so that each value is a profile of its own.
_CHOOSING = ("belt_interval_days", "space_cm2", "age_weeks")
_OF_RUMINANTS = ("milk_kg_day", "weight_gain_g_day", "digestibility_pct")
_NUMBERED = (*_CHOOSING, *_OF_RUMINANTS, "live_weight_kg", "outdoor_share")
_DEGREES = [degree for band in TEMPERATURES.values() for degree in band.degrees]


@dataclass(frozen=True)
class Kind:
    """Rows that differ only in their labels and numbers. The category may still be a group."""

    profile: Profile
    country: str
    year: int | None = None

    def factors(self, catalog: Catalog) -> Catalog:
        """The catalog with the user's factors as they are in the rows' year."""
        return in_year(catalog, self.year)


class Traits:
    """All that decides which kind a row is of."""

    def __init__(self, population: Population, settings: Settings, catalog: Catalog) -> None:
        self._settings, self._catalog = settings, catalog
        self.columns = _columns(population, catalog)
        self._young = _does_with_young(population)
        self._stages = _growth_stages(population, catalog)
        undated = Labels.repeated("", len(population))
        self._years = population.label("year") if catalog.dated else undated

    def without(self, *names: str) -> list[Labels]:
        """Each trait of each row, but for some columns."""
        own = (column for name, column in self.columns.items() if name not in names)
        return [*own, self._young, self._stages, self._years]

    def kinds(self, rows: Indices) -> list[Kind]:
        """Those of some rows."""
        refuse_too_many(len(rows))
        return list(map(self._kind, rows.tolist()))

    def _kind(self, row: int) -> Kind:
        own = {name: value for name, column in self.columns.items() if (value := column[row]) != ""}
        numbers = {"live_weight_kg": stage} if (stage := self._stages[row]) != "" else {}
        numbers |= {name: own[name] for name in _NUMBERED if own.get(name, True) is not True}
        place = (own.get(name) for name in ("country", "region", "climate_zone", "temperature_c"))
        by_2006, farm = "ipcc2006" in self._settings.methods, self._settings.of_a_farm
        profile = Profile(
            own["category"],
            _site(*place, own["category"], by_2006, farm, self._catalog),
            frozenset(own),
            own.get("productivity", ""),
            own.get("manure_system", ()),
            own.get("housing", ""),
            self._young[row],
            tuple(numbers.items()),
            own.get("feeding", ""),
            own.get("sex", ""),
            own.get("techniques", ()),
            self._settings.flow,
            own.get("ration", ()),
            own.get("basis", "average"),
            farm,
        )
        return Kind(profile, own.get("country", ""), int(self._years[row] or 0) or None)


def sort_rows(
    population: Population, settings: Settings, catalog: Catalog
) -> tuple[Indices, list[Kind]]:
    """Each row's kind, as an index into the list of kinds."""
    traits = Traits(population, settings, catalog)
    of_row, first = group_rows(traits.without(), len(population))
    return of_row, traits.kinds(first)


def refuse_too_many(kinds: int) -> None:
    """Each kind takes a graph of its own."""
    if kinds > MOST_PROFILES:
        words = _(
            "The rows are of over {most:,} kinds, by animal, place, housing, manure systems and "
            "the columns that they fill. Send the file in parts, such as one for each country.",
            most=MOST_PROFILES,
        )
        raise LimitError(Problem(words))


def kinds_with_values(
    population: Population, settings: Settings, catalog: Catalog
) -> Iterator[tuple[Kind, Indices, Evaluation]]:
    """Each kind of row, with its rows and what any of its terms comes to for them."""
    of_row, kinds = sort_rows(population, settings, catalog)
    order, starts = in_group_order(of_row)
    for kind, rows in zip(kinds, np.split(order, starts[1:-1]), strict=False):
        columns = {name: values[rows] for name, values in population.numbers.items()}
        yield kind, rows, Evaluation(columns | share_numbers(population, kind.profile, rows))


def share_numbers(
    population: Population, profile: Profile, rows: Indices, columns: Container[str] = OF_SHARES
) -> dict[str, Floats]:
    """Some rows' share of each technique and feed of their profile, and of each system of a mix."""
    numbers: dict[str, Floats] = {}
    for name, keys in profile.shared.items():
        if name in columns:
            shares = population.shares[name].shares(keys, population.labels[name].codes[rows])
            numbers |= zip((share_column(name, key) for key in keys), shares, strict=True)
    return numbers


def _columns(population: Population, catalog: Catalog) -> dict[str, Labels]:
    """Of a number, what matters is whether it is given, or in which class it lies."""
    keys = {name: column for name, column in population.labels.items() if name not in _LABELS}
    keys |= {name: each.named.take(keys[name].codes) for name, each in population.shares.items()}
    staged = {"crude_protein_pct", *RECORDS} & {*keys, *population.numbers}
    for name, values in population.numbers.items():
        if name == "outdoor_share":
            keys[name] = _bands(values, [0, math.ulp(0)])
        elif name == "temperature_c":
            keys[name] = _temperature_classes(values)
        elif name in _CHOOSING:
            keys[name] = _classes(values)
        elif name == "live_weight_kg" and staged:
            keys[name] = _bands(values, [0, *growth_stages(catalog)])
        elif name in _OF_RUMINANTS:
            keys[name] = _bands(values, class_starts(name))
        elif name != "population":
            keys[name] = Labels(np.isnan(values).view(np.int8), (True, ""))
    return keys


def _growth_stages(population: Population, catalog: Catalog) -> Labels:
    """The stage of each row of pigs, by the weight that is halfway between start and sale."""
    if "final_weight_kg" not in population.numbers:
        return Labels.repeated("", len(population))
    usual = catalog["typical.start_weight_kg.market_swine"].value
    start = np.nan_to_num(population.number("start_weight_kg"), nan=usual)
    pigs = population.label("category").where("market_swine".__eq__)
    halfway = np.where(pigs, (start + population.numbers["final_weight_kg"]) / 2, np.nan)
    return _bands(halfway, [0, *growth_stages(catalog)])


def _temperature_classes(values: Floats) -> Labels:
    """Each temperature as a whole degree, a little more or a little less: no table is finer."""
    degrees = np.floor(values + 0.5)
    return _classes(degrees + np.sign(values - degrees) / 4)


def _bands(values: Floats, starts: list[float]) -> Labels:
    """Each value as the start of the band that it lies in."""
    bands = np.searchsorted(starts, values, "right") - 1
    return Labels(np.where(np.isnan(values), len(starts), bands), [*starts, ""])


def _classes(values: Floats) -> Labels:
    classes, codes = np.unique(values, return_inverse=True)
    return Labels(codes, ["" if np.isnan(value) else value for value in classes.tolist()])


def _does_with_young(population: Population) -> Labels:
    """The rows of does whose place and year has other rabbits too."""
    category = population.label("category")
    if "rabbit_does" not in category.names or "rabbits" not in category.names:
        return Labels.repeated(False, len(population))
    rows = category.where(("rabbits", "rabbit_does").__contains__).nonzero()[0]
    rabbits = population.take(rows)
    places, _first = group_rows(map(rabbits.label, ("country", "region", *_PLACE)), len(rows))
    does = rabbits.label("category").where("rabbit_does".__eq__)
    young = np.bincount(places, rabbits.numbers["population"] * ~does) > 0
    codes = np.zeros(len(population), dtype=np.intp)
    codes[rows] = does & young[places]
    return Labels(codes, (False, True))


@lru_cache(maxsize=4096)
def _site(
    code: str | None,
    region: str | None,
    zone: str | None,
    temperature: float | None,
    category: str,
    by_2006: bool,
    farm: bool,
    catalog: Catalog,
) -> Site:
    country = COUNTRIES.get(code or "")
    # A row's own region overrules all that its country would bring in place of one.
    known = catalog.own_countries if region else catalog.countries
    own = country.key if country and country.key in known else ""
    band = "" if temperature is None else _band(temperature)
    herds = "" if zone else zone_of_animals(code or "", category)
    site = Site(own, zone=zone or herds or (country.zone if country else ""), band=band)
    site = replace(site, zone_by_animals=bool(herds))
    # A farm lies in one zone, but a country's animals are spread over several.
    spread = f"climate.outside_dry_zones.{'birds' if is_bird(category) else 'mammals'}.{code}"
    if not (farm or zone) and spread.lower() in catalog:
        site = replace(site, outside_dry_zones=spread.lower())
    if not by_2006:
        return replace(site, region=region or (country.region_2019 if country else ""))
    region = region or (country.region_2006 if country else "")
    development = country.development if country else region and REGIONS[region].development
    fitted = False
    if temperature is None and country and country.temperature_c:
        temperature, fitted = float(country.temperature_c), bool(country.temperature_fitted)
    degree = (
        None if temperature is None else min(max(int(temperature + 0.5), _DEGREES[0]), _DEGREES[-1])
    )
    return replace(
        site, region=region, development=development, degree=degree, degree_fitted=fitted
    )


def _band(temperature: float) -> str:
    cool, temperate, warm = TEMPERATURES.values()
    if temperature < temperate.degrees[0]:
        return cool.key
    return warm.key if temperature > temperate.degrees[-1] else temperate.key
