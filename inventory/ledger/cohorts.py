"""Sorts rows into kinds, and the kinds of one animal into a cohort, which shares one graph."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from factors import Catalog, load_catalog
from factors.catalog import in_year
from factors.countries import COUNTRIES
from factors.defaults import class_starts, growth_stages, herd_shares, situations, yield_starts
from factors.factor import variant_of
from factors.vocabulary import GROUPS, REGIONS, TEMPERATURES, ZONES, is_bird, zone_of_animals
from inventory.ledger.settings import Settings
from inventory.methods.equations import Values
from inventory.methods.profile import MIXED, Profile, Site, Trait, share_column
from inventory.methods.studies import belts
from inventory.methods.terms import Evaluation
from inventory.population.columns import PURCHASES
from inventory.population.table import Population
from inventory.tables.categorical import (
    Categorical,
    Floats,
    Indices,
    Mask,
    group_rows,
    in_group_order,
)

# Columns that only label a row.
_PLACE = ("area", "year")
# No user's column: a projection keeps the lines of its rows apart by it.
STATE = "state"
_LABELS = (*_PLACE, "flock", "fao_status", STATE)
_OF_THE_SITE = ("country", "region", "climate_zone", "temperature_c")
# Recipes tell these apart only by the class that they lie in. Each class has its start here.
_CLASSES = {
    "outdoor_share": [0, math.ulp(0), 1],
    "manure_exported_pct": [0, math.ulp(0)],
    **{x: class_starts(x) for x in ("weight_gain_g_day", "digestibility_pct")},
}
# Ours: at this share of his mature weight a male is a bull, though he may still gain.
_GROWN = 0.9
_DEGREES = [degree for band in TEMPERATURES.values() for degree in band.degrees]
# A set of kinds has a bit for each, so without a bound its cost would grow with the rows.
_KINDS_PER_COHORT = 2**15


class Cohort(NamedTuple):
    """The kinds of row of one animal: all that its graph depends on, beside methods and factors."""

    category: str
    traits: tuple[tuple[str, Trait], ...]
    flow: bool
    farm: bool

    def profile(self) -> Profile:
        """The profile that recipes ask."""
        return Profile(self.category, flow=self.flow, farm=self.farm).with_kinds(dict(self.traits))

    def kind(self, number: int) -> dict[str, Any]:
        """The traits of one kind, without its blanks."""
        pairs = ((name, values[codes[number]]) for name, (codes, values) in self.traits)
        return {name: value for name, value in pairs if value != ""}

    def with_trait(self, column: str, value: Any) -> "Cohort":
        """The same kinds, all with one value of a column."""
        same = Trait.of([value] * len(self.traits[0][1].codes))
        return self._replace(traits=tuple({**dict(self.traits), column: same}.items()))

    def of_typical(self, category: str) -> "Cohort":
        """One typical animal of a category on a farm, in the place of each of these kinds."""
        placed = tuple(
            pair for pair in self.traits if pair[0] in (*_OF_THE_SITE, "site", "grid_year")
        )
        typical = Cohort(category, placed, self.flow, True).with_trait("typical", True)
        return (
            typical.with_trait("stock", "replacements") if category == "other_cattle" else typical
        )

    def alone(self, number: int) -> "Cohort":
        """The cohort of just one of the kinds."""
        return self._replace(traits=tuple((x, Trait.of([y])) for x, y in self.kind(number).items()))


@dataclass(frozen=True, eq=False)
class CohortRows:
    """A cohort with its rows, which are sorted into pieces: those of one kind in one group.

    Attributes:
        herd: The category as the rows have it: that of the whole, for a share of an unsplit herd.
        catalog: With the user's factors as they are in the rows' year.
        starts: Where each piece begins among the `rows`, and where the last one ends.
        kinds: The kind of each piece.
    """

    cohort: Cohort
    herd: str
    catalog: Catalog
    population: Population
    rows: Indices
    starts: Indices
    kinds: Indices

    def pieces(self) -> Indices:
        """The piece of each of the rows."""
        return np.arange(len(self.kinds)).repeat(self.starts[1:] - self.starts[:-1])

    def take(self, pieces: Mask) -> "CohortRows":
        """The same with only some of the pieces."""
        sizes = np.diff(self.starts)
        rows, starts = self.rows[pieces.repeat(sizes)], np.append(0, sizes[pieces].cumsum())
        return replace(self, rows=rows, starts=starts, kinds=self.kinds[pieces])

    def values(self) -> Evaluation:
        """What any term of the cohort's graph comes to for each of the rows."""
        return Evaluation(RowNumbers(self.population, self.rows), self.kinds[self.pieces()])


class RowNumbers(dict[str, Values]):
    """Some rows' numbers and shares, by column. Each is gathered when it is first asked for."""

    def __init__(self, population: Population, rows: Indices) -> None:
        super().__init__(population=population.numbers["population"].take(rows))
        self._population, self._rows = population, rows

    def __missing__(self, name: str) -> Values:
        column = name.partition(".")[0]
        if column == name or name in self._population.numbers:
            return self.setdefault(name, self._population.numbers[name].take(self._rows))
        table = self._population.shares[column]
        shares = table.shares(table.keys, self._population.labels[column].codes[self._rows])
        self.update(zip(map(partial(share_column, column), table.keys), shares, strict=True))
        return self[name]


def cohorts_of(
    population: Population, settings: Settings, catalog: Catalog, groups: Sequence[Categorical] = ()
) -> Iterator[CohortRows]:
    """The rows by cohort. Those of an unsplit herd are in one for each of its categories."""
    if not len(population):
        return
    population = _with_feeding_shares(population)
    herds, traits = _herds(population, catalog), _traits(population, settings, catalog)
    kind_of_row, examples = group_rows([herds, *traits.values()], len(population))
    of_kind = herds.codes[examples]
    numbers = (np.arange(len(examples)) - of_kind.searchsorted(of_kind)) % _KINDS_PER_COHORT
    bounds = [*(numbers == 0).nonzero()[0].tolist(), len(examples)]
    cohorts = Categorical(((numbers == 0).cumsum() - 1)[kind_of_row], bounds)
    blocks = group_rows([cohorts, population.label("country"), *groups], len(population))[0]
    rows, starts = in_group_order(blocks * _KINDS_PER_COHORT + numbers[kind_of_row])
    firsts = rows[starts[:-1]]
    traits = {name: column.take(examples) for name, column in traits.items()}
    traits["site"] = _sites(herds.take(examples), traits, settings, catalog)
    ends = cohorts.codes[firsts].searchsorted(range(len(bounds))).tolist()
    for (low, high), (first, last) in zip(pairwise(bounds), pairwise(ends), strict=True):
        herd, members, year = herds[examples[low]]
        own = {name: _trait(column, low, high) for name, column in traits.items()}
        own = {name: trait for name, trait in own.items() if trait.values != ("",)}
        pieces = starts[first : last + 1] - starts[first], numbers[kind_of_row[firsts[first:last]]]
        factors, own_rows = in_year(catalog, year), rows[starts[first] : starts[last]]
        for place, category in enumerate(members):
            if category != herd:
                codes, countries = own.get("country") or Trait.of([""] * (high - low))
                shares = tuple(herd_shares(factors, herd, each)[place] for each in countries)
                own["herd_share"] = Trait(codes, shares)
            cohort = Cohort(category, tuple(own.items()), settings.flow, settings.of_a_farm)
            yield CohortRows(cohort, herd, factors, population, own_rows, *pieces)


def _with_feeding_shares(population: Population) -> Population:
    """The rows with the shares of a mixed feeding as numbers, so that mixes are of few kinds."""
    feeding = population.labels.get("feeding")
    mixes = {x: dict(situations(x)) for x in (feeding.names if feeding else ()) if ":" in x}
    if not feeding or not mixes:
        return population
    numbers = dict(population.numbers)
    for key in sorted({key for mix in mixes.values() for key in mix}):
        shares = [mixes.get(name, {}).get(key, np.nan) for name in feeding.names]
        numbers[share_column("feeding", key)] = np.array(shares)[feeding.codes]
    labels = {**population.labels, "feeding": feeding.map(lambda x: MIXED if x in mixes else x)}
    return replace(population, labels=labels, numbers=numbers)


def _trait(column: Categorical, low: int, high: int) -> Trait:
    """Some kinds' values, coded alike whatever other rows there are: a graph is found by them."""
    codes, used = Trait.of(column.codes[low:high].tolist())
    return Trait(codes, tuple(map(column.names.__getitem__, used)))


def _sites(
    herds: Categorical, traits: Mapping[str, Categorical], settings: Settings, catalog: Catalog
) -> Categorical:
    """The Site of each kind."""
    blank = Categorical.repeated("", len(herds.codes))
    places = [traits.get(name, blank) for name in _OF_THE_SITE]
    codes, first = group_rows([herds, *places], len(herds.codes))
    site = partial(_site, "ipcc2006" in settings.methods, settings.of_a_farm, catalog)
    sites = (site(herds[row][0], *[each[row] for each in places]) for row in first.tolist())
    return Categorical.of(sites).take(codes)


def _herds(population: Population, catalog: Catalog) -> Categorical:
    """Each row's category, the categories that it is split into, and the year of its factors."""
    columns = [population.label("category"), population.label("country")]
    columns.append(population.label("year") if catalog.dated else Categorical.repeated("", 0))
    codes, first = group_rows(columns, len(population))

    def herd(row: int) -> tuple[str, tuple[str, ...], int | None]:
        category, year = columns[0][row], int(columns[2][row] or 0) if catalog.dated else 0
        shares = herd_shares(catalog, category, columns[1][row]) if category in GROUPS else ()
        return category, tuple(share.variant for share in shares) or (category,), year or None

    return Categorical.of(map(herd, first.tolist())).take(codes)


def _traits(population: Population, settings: Settings, catalog: Catalog) -> dict[str, Categorical]:
    """All that tells kinds apart. Of a number, that is whether it is given, or its class."""
    ignored = (*_LABELS, "category")
    traits = {name: column for name, column in population.labels.items() if name not in ignored}
    traits |= {name: x.named.take(traits[name].codes) for name, x in population.shares.items()}
    for name, values in population.numbers.items():
        if name in _CLASSES:
            traits[name] = _bands(values, _CLASSES[name])
        elif name == "temperature_c":
            traits[name] = _temperature_classes(values)
        elif name == "storage_months":
            traits[name] = _classes(values)
        elif name in belts.COLUMNS:
            traits[name] = _at_or_between(values, belts.measured_points(load_catalog())[name])
        elif name not in ("population", *PURCHASES):
            traits[name] = Categorical(np.isnan(values).view(np.int8), (True, ""))
    # A farm and a footprint take typical animals, and a mill's electricity is that of the year.
    typical = settings.of_a_farm or settings.boundary == "farm_gate"
    if typical and "year" in population.labels:
        traits["grid_year"] = population.labels["year"]
    if population.numbers.keys() & {"milk_kg_day", "milk_sold_kg"}:
        starts = sorted({*class_starts("milk_kg_day"), *(yield_starts() if typical else ())})
        traits["yield"] = _bands(population.milk_a_day(), starts)
    if "sex" in traits and "mature_weight_kg" in population.numbers:
        grown = (
            population.number("live_weight_kg") >= _GROWN * population.numbers["mature_weight_kg"]
        )
        grown &= traits["sex"].where("male".__eq__)
        traits["grown"] = Categorical(grown.view(np.int8), ("", True))
    if own := catalog.own_flocks:
        variants = population.label("flock").map(variant_of)
        traits["own_class"] = variants.map(lambda name: name if name in own else "")
    animals = population.label("category").names
    if "rabbit_does" in animals and "rabbits" in animals:
        traits["with_young"] = _does_with_young(population)
    if "market_swine" in animals or "weaners" in animals:
        traits["growth_stage"] = _growth_stages(population, catalog)
    return traits


def _growth_stages(population: Population, catalog: Catalog) -> Categorical:
    """The stage of each row of pigs, by its weight or that halfway between start and sale."""
    weaners = population.label("category").where("weaners".__eq__)
    pigs = weaners | population.label("category").where("market_swine".__eq__)

    def own_or_usual(column: str, of_market_pigs: float) -> Floats:
        usual = np.where(weaners, catalog[f"typical.{column}.weaners"].value, of_market_pigs)
        return np.where(population.filled(column), population.number(column), usual)

    start = own_or_usual("start_weight_kg", catalog["typical.start_weight_kg.market_swine"].value)
    weight = population.number("live_weight_kg")
    weight = np.where(
        np.isnan(weight), (start + own_or_usual("final_weight_kg", np.nan)) / 2, weight
    )
    return _bands(np.where(pigs, weight, np.nan), [0, *growth_stages(catalog)])


def _temperature_classes(values: Floats) -> Categorical:
    """Each temperature as a whole degree, a little more or a little less: no table is finer."""
    degrees = np.floor(values + 0.5)
    return _classes(degrees + np.sign(values - degrees) / 4)


def _bands(values: Floats, starts: list[float]) -> Categorical:
    """Each value as the start of the band that it lies in."""
    bands = np.searchsorted(starts, values, "right") - 1
    return Categorical(np.where(np.isnan(values), len(starts), bands), [*starts, ""])


def _at_or_between(values: Floats, points: list[float]) -> Categorical:
    """Each value as the point that it is at, or else as a number just past the point below."""
    starts = [x for point in points for x in (point, math.nextafter(point, math.inf))]
    return _bands(values, [0, *starts])


def _classes(values: Floats) -> Categorical:
    classes, codes = np.unique(values, return_inverse=True)
    return Categorical(codes, ["" if np.isnan(value) else value for value in classes.tolist()])


def _does_with_young(population: Population) -> Categorical:
    """The rows of does whose place and year has other rabbits too."""
    category = population.label("category")
    rows = category.where(("rabbits", "rabbit_does").__contains__).nonzero()[0]
    rabbits = population.take(rows)
    places, _first = group_rows(map(rabbits.label, ("country", "region", *_PLACE)), len(rows))
    does = rabbits.label("category").where("rabbit_does".__eq__)
    young = np.bincount(places, rabbits.numbers["population"] * ~does) > 0
    codes = np.zeros(len(population), dtype=np.intp)
    codes[rows] = does & young[places]
    return Categorical(codes, ("", True))


@lru_cache(maxsize=4096)
def _site(
    by_2006: bool,
    farm: bool,
    catalog: Catalog,
    category: str,
    code: str,
    region: str,
    zone: str,
    degrees: float | str,
) -> Site:
    """Where some animals are, from their row's columns, which are "" if blank."""
    country, temperature = COUNTRIES.get(code), None if degrees == "" else float(degrees)
    # A row's own region overrules all that its country would bring in place of one.
    known = catalog.own_countries if region else catalog.countries
    herds = "" if zone else zone_of_animals(code, category)
    site = Site(
        place=country.key if country and country.key in known else "",
        zone=zone or herds or (country.zone if country else ""),
        band="" if temperature is None else _band(temperature),
        zone_by_animals=bool(herds),
    )
    site = site._replace(climate=ZONES[site.zone].band if site.zone else None)
    # A farm lies in one zone, but a country's animals are spread over several.
    spread = f"climate.outside_dry_zones.{'birds' if is_bird(category) else 'mammals'}.{code}"
    if not (farm or zone) and spread.lower() in catalog:
        site = site._replace(outside_dry_zones=spread.lower())
    if not by_2006:
        return site._replace(region=region or (country.region_2019 if country else ""))
    region = region or (country.region_2006 if country else "")
    development = country.development if country else region and REGIONS[region].development
    site = site._replace(region=region, development=development)
    if temperature is None and country and country.temperature_c:
        temperature = float(country.temperature_c)
        site = site._replace(degree_fitted=bool(country.temperature_fitted))
    if temperature is None:
        return site
    degree = min(max(int(temperature + 0.5), _DEGREES[0]), _DEGREES[-1])
    return site._replace(degree=degree, climate=_band(degree))


def _band(temperature: float) -> str:
    cool, temperate, warm = TEMPERATURES.values()
    if temperature < temperate.degrees[0]:
        return cool.key
    return warm.key if temperature > temperate.degrees[-1] else temperate.key
