"""What each row brings to a footprint by itself: its feed, young, energy, lines and products."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from factors import Catalog, Factor
from factors.language import N_, _
from factors.vocabulary import CATEGORIES, ITEMS, label
from inventory.ledger.profiles import Kind, kinds_with_values
from inventory.ledger.purchases import flock_keys
from inventory.ledger.result.footprint import Product
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import members_of, worksheet, worksheets
from inventory.methods.equations import arithmetic, records
from inventory.methods.footprint.items import item_factor, typical_energy
from inventory.methods.footprint.records import FAMILIES, Records, is_typical
from inventory.methods.recipe import Gap
from inventory.methods.terms import Evaluation, Term, from_factor, given, in_order, step
from inventory.notes import Note, assumption
from inventory.population.table import Population, json_value
from inventory.problems import MOST_PROBLEMS, InputError, Problem
from inventory.tables.labels import Floats, Indices, Labels, Mask, group_rows

PARTS = {
    "feed": N_("Feed"),
    "land_use_change": N_("Land-use change"),
    "animals_bought": N_("Animals bought"),
    "energy": N_("Energy"),
    "bedding": N_("Bedding"),
    "other": N_("Other purchases"),
    "enteric": N_("Enteric gases"),
    "manure": N_("Manure in house, store and run"),
}
COLUMN_OF = {part: column for column, part in enumerate(PARTS)}
# The parts that are the animals' own lines.
EMITTED = ("enteric", "manure")
# What a row may imply was bought, with its part. The allocation decides which of them count.
IMPLIED = {
    "feed_bought": "feed",
    "land_use_change": "land_use_change",
    "young_bought": "animals_bought",
    "young_placed": "animals_bought",
    "energy": "energy",
}
PRODUCTS: tuple[Product, ...] = ("eggs", "live_weight")
SUPPLIES = {"pullets": "layers", "rabbit_does": "rabbits", "breeding_swine": "market_swine"}
CO2E = "kg CO2e/yr"
_AMOUNTS = ("feed", "average", "placed", "bought", "reared", "output", *PRODUCTS)
_SHARES = tuple(f"share.{product}" for product in PRODUCTS)
_FIGURES = (*_AMOUNTS, *_SHARES, *IMPLIED, *EMITTED)
_RECORDS = ("animals_bought", "bedding_kg", "feed_conversion", "feed_kg", "start_weight_kg")
_INDIRECT = ("soil_volatilisation", "soil_leaching")
_EDITION = ("ipcc2019",)
# IPCC gives them no nitrogen, and advises the manure systems of goats.
_STAND_INS = {"llamas_alpacas": "goats"}

Objects: TypeAlias = npt.NDArray[np.object_]
# What a figure rests on: factors, notes, the columns that it reads, and perhaps the mark TYPICAL.
Basis: TypeAlias = frozenset[Factor | Note | str]
TYPICAL, NOTHING = "<typical>", frozenset[Factor | Note | str]()
# Joins arrays of bases. Rows share few of them, so each union is made and kept once.
union = np.frompyfunc(lru_cache(4096)(frozenset.union), 2, 1)


def basis_of(term: Term) -> Basis:
    """All that a term rests on."""
    found: set[Factor | Note | str] = {TYPICAL} if is_typical(term) else set()
    for each in in_order([term]):
        found.update(each.notes, each.reads, [each.factor] if each.factor else ())
    return frozenset(found)


class Emission(NamedTuple):
    """The kg CO2e that a footprint takes of a `line`. One `of_the_run` counts only if it is any."""

    part: str
    term: Term
    line: Term
    of_the_run: bool


class FlockGraph:
    """The terms of one kind of poultry, rabbits or pigs, which serve all its rows.

    Attributes:
        terms: The figures that the kind's records tell, by name.
        omitted: The parts in which a line is missing.
    """

    def __init__(self, kind: Kind, settings: Settings, catalog: Catalog) -> None:
        (self.sheet,) = worksheets(kind, settings.methods, catalog)
        self.category, self.catalog = kind.profile.category, kind.factors(catalog)
        self.records = Records(self.sheet.profile, self.catalog)
        found = self._amounts()
        found |= self._purchases(found, kind.country) | self._product_shares(found)
        self.terms = {name: term for name, term in found.items() if term}
        self.emissions = list(self._emissions(settings.gwp.potentials))
        omissions = (each.slot.source for each in self.sheet.omissions if each.lowers_total)
        self.omitted = {_part(source) for source in omissions if source != "application"}

    def record(self, name: str) -> Term | None:
        """The term of one of the records; None if it cannot be told."""
        with suppress(Gap):
            term: Term = getattr(self.records, name)
            return term
        return None

    def _amounts(self) -> dict[str, Term | None]:
        found = {name: self.record(name) for name in ("feed", "placed", "bought", "output")}
        average = found["average"] = self.records.count.average
        found["live_weight"], found["reared"] = self.record("weight_sold"), self.record("sold")
        if self.category == "layers" or self.records.own("eggs_kg"):
            found["eggs"] = self.record("eggs")
        if young := self.catalog.get(f"typical.young.{self.category}"):
            inputs = average, from_factor(young)
            found["reared"] = step(_("Young reared"), arithmetic.product, *inputs, unit="head/yr")
        return found

    def _purchases(self, amounts: Mapping[str, Term | None], country: str) -> dict[str, Term]:
        ration, feed = self.records.ration, amounts["feed"]
        # Only chicks and pullets have a factor.
        young = item_factor(self.catalog, young_item(self.category), "head", "", None)
        region, output = self.sheet.profile.site.region, self.category == "layers"
        energy = typical_energy(self.catalog, self.category, country, region)
        pairs = {
            "feed_bought": (feed, feed and ration.footprint),
            "land_use_change": (feed, feed and ration.land_use_change),
            "young_bought": (amounts["bought"], young[0] if young else None),
            "young_placed": (amounts["placed"], young[0] if young else None),
            "energy": (amounts["eggs" if output else "live_weight"], energy),
        }
        return {
            key: as_co2e(purchase_name(key, self.category), amount, rate)
            for key, (amount, rate) in pairs.items()
            if amount and rate
        }

    def _product_shares(self, amounts: Mapping[str, Term | None]) -> dict[str, Term]:
        """The share of the burden that eggs and birds bear, by the energy that each takes."""
        eggs, grown = amounts.get("eggs"), amounts["live_weight"]
        if not (eggs and grown):
            return {}
        if self.category == "layers" and (final := self.record("final_weight")):
            hens = step(_("Hens sold"), arithmetic.quotient, grown, final, unit="head/yr")
            hatched = from_factor(self.catalog["typical.start_weight_kg.pullets"])
            inputs = grown, hens, hatched.named(_("Weight at hatching"))
            grown = step(_("Weight gained since hatching"), records.gained, *inputs)

        def energy(name: str, amount: Term, key: str) -> Term:
            rate = from_factor(self.catalog[key]).named(_("{energy}, a kg", energy=name))
            return step(name, arithmetic.product, amount, rate, unit="MJ/yr")

        needs = (
            energy(_("Energy for the eggs"), eggs, "allocation.eggs"),
            energy(_("Energy for growth"), grown, "allocation.growth"),
        )
        words = _(
            "Eggs and the birds sold share the burden by the energy that each takes. Manure bears "
            "none."
        )
        both = step(_("Energy for both"), arithmetic.total, *needs)
        both = both.noting(assumption("allocation", words))
        return {
            name: step(_("This product's share"), arithmetic.quotient, need, both, unit="fraction")
            for name, need in zip(_SHARES, needs, strict=True)
        }

    def _emissions(self, potentials: Mapping[str, float]) -> Iterator[Emission]:
        """Those of animal, house, store and run. Spread manure's are in the feed's factors."""
        for entry in self.sheet.entries:
            source, gas = entry.slot
            if gas not in potentials or source == "application":
                continue
            kg = line = entry.term
            if source in _INDIRECT:
                name = _("{line} from the run", line=line.name)
                kg = step(name, arithmetic.product, line, self._share_of_run(source))
            name = _("Warming potential of {gas}", gas=gas)
            gwp = given("gwp", name, "kg CO2e/kg", potentials[gas])
            term = step(_("{line} as CO2e", line=kg.name), arithmetic.product, kg, gwp, unit=CO2E)
            yield Emission(_part(source), term, line, source in _INDIRECT)

    def _share_of_run(self, source: str) -> Term:
        flows = self.sheet.activity
        part = flows.get("soil_n_kg.volatilised_on_pasture")
        whole = flows.get("soil_n_kg.volatilised")
        if source != "soil_volatilisation" or not part or not whole:
            part, applied = flows["nitrogen_kg.pasture"], flows["nitrogen_kg.applied"]
            whole = step(_("N reaching the soil"), arithmetic.total, part, applied)
        return step(_("Share from the run"), arithmetic.per_share, part, whole, unit="fraction")


class Flock:
    """A single row, for what is shown of it: the terms of its kind with its own numbers in them."""

    def __init__(self, graph: FlockGraph, numbers: Mapping[str, float]) -> None:
        self.graph, self.records, self.catalog = graph, graph.records, graph.catalog
        self.category = graph.category
        self._values, self._bound = Evaluation(numbers), dict[Term, Term]()

    def bound(self, term: Term) -> Term:
        """The same graph with this row's numbers in it."""
        if term.value is None and term not in self._bound:
            inputs = tuple(map(self.bound, term.inputs))
            self._bound[term] = replace(term, value=float(self._values[term]), inputs=inputs)
        return self._bound.get(term, term)

    def figure(self, name: str) -> Term | None:
        """The bound term of one of the records; None if it cannot be told."""
        term = self.graph.record(name)
        return term and self.bound(term)

    @cached_property
    def feed(self) -> Term | None:
        """The kg of feed a year."""
        return self.figure("feed")


class _KindOfFlock(NamedTuple):
    graph: FlockGraph
    columns: Mapping[str, Any]


class Codes(dict[Hashable, int]):
    """Numbers for groups of rows, which mean the same in all tables that share them."""

    def __missing__(self, key: Hashable) -> int:
        return self.setdefault(key, len(self))

    def of(self, *columns: Labels) -> Indices:
        """The code of each row's values in some columns."""
        groups, first = group_rows(columns, len(columns[0].codes))
        keys = zip(*(column.take(first).tolist() for column in columns), strict=True)
        return np.array([self[key] for key in keys], np.intp)[groups]


@dataclass(frozen=True)
class Flocks:
    """Rows by column, with what each brings to a footprint. No figure depends on another row.

    Attributes:
        figures: The value of each term of a FlockGraph; NaN where a row has no such term.
        bases: The basis of each of these figures.
        given: The rows' own numbers, of the few columns that the allocation asks about.
        labels: What names a row in a result. `name` is how a message calls it.
        groups: Codes. `year` and `flock` are the scopes that a purchase can have, `herd` is an
            animal in a year, and `chain` joins the flocks of a place to those that rear their young.
        counted: The rows that can have a footprint.
        omitted: By row and part, whether a line is missing.
        kinds: Each counted row's kind, and `places` its place among the rows of that kind.
    """

    codes: Codes
    figures: Mapping[str, Floats]
    bases: Mapping[str, Objects]
    given: Mapping[str, Floats]
    labels: Mapping[str, Objects]
    groups: Mapping[str, Indices]
    counted: Mask
    omitted: Mask
    kinds: Objects
    places: Indices

    def __len__(self) -> int:
        return len(self.counted)

    def __iter__(self) -> Iterator[Flock]:
        """Each row that can have a footprint."""
        return map(self.flock, self.counted.nonzero()[0].tolist())

    def flock(self, row: int) -> Flock:
        """One of the rows that can have a footprint."""
        (graph, columns), place = self.kinds[row], self.places[row]
        return Flock(graph, {name: float(values[place]) for name, values in columns.items()})

    def has(self, figure: str) -> Mask:
        """The rows that have a figure."""
        return ~np.isnan(self.figures[figure])

    def gives(self, column: str) -> Mask:
        """The rows that give more than nothing in a column."""
        return self.given[column] > 0

    def are(self, *categories: str) -> Mask:
        """The rows of these animals."""
        wanted = np.zeros(len(self.codes) + len(categories), bool)
        wanted[[self.codes[category] for category in categories]] = True
        return wanted[self.groups["category"]]

    def take(self, rows: Indices) -> "Flocks":
        """The table of some of the rows."""
        return self._combined(lambda column: column[rows])

    def followed_by(self, other: "Flocks") -> "Flocks":
        """The table of these rows and then those of another, which has the same codes."""
        return self._combined(lambda *columns: np.concatenate(columns), other)

    def _combined(self, combine: Any, *others: "Flocks") -> "Flocks":
        found: dict[str, Any] = {}
        for name in (field.name for field in fields(self)[1:]):
            first, *rest = (getattr(table, name) for table in (self, *others))
            if isinstance(first, dict):
                found[name] = {x: combine(first[x], *[each[x] for each in rest]) for x in first}
            else:
                found[name] = combine(first, *rest)
        return Flocks(self.codes, **found)


def flocks_of(
    population: Population,
    settings: Settings,
    catalog: Catalog,
    with_nitrogen: bool = False,
    codes: Codes | None = None,
) -> Flocks:
    """The table of some rows. Only the sharing of purchases needs it `with_nitrogen`."""
    size, codes = len(population), Codes() if codes is None else codes
    figures = {name: np.full(size, np.nan) for name in (*_FIGURES, "nitrogen")}
    if with_nitrogen:
        figures["nitrogen"] = nitrogen_excreted(population, settings, catalog)
    flocks = Flocks(
        codes,
        figures,
        bases={name: np.full(size, NOTHING, object) for name in _FIGURES},
        given={name: population.number(name) for name in ("population", *_RECORDS)},
        labels=_labels(population),
        groups=_groups(population, codes),
        counted=population.label("category").where(_can_have_footprint),
        omitted=np.zeros((size, len(PARTS)), bool),
        kinds=np.empty(size, object),
        places=np.zeros(size, np.intp),
    )
    problems: dict[Problem, None] = {}
    for kind, rows, values in kinds_with_values(population, settings, catalog):
        if flocks.counted[rows[0]]:
            graph = FlockGraph(kind, settings, catalog)
            with np.errstate(invalid="ignore"):  # A flock that sells nothing has no shares.
                _fill(flocks, rows, graph, values)
            problems |= dict.fromkeys(_impossible(graph, values, population.lines[rows]))
    if problems:
        raise InputError(*list(problems)[:MOST_PROBLEMS])
    return flocks


def _fill(flocks: Flocks, rows: Indices, graph: FlockGraph, values: Evaluation) -> None:
    kind = np.empty(1, object)
    kind[0] = _KindOfFlock(graph, values.columns)
    flocks.kinds[rows], flocks.places[rows] = kind, np.arange(len(rows))
    for name, term in graph.terms.items():
        flocks.figures[name][rows], flocks.bases[name][rows] = values[term], basis_of(term)
    for part, term, _line, of_the_run in graph.emissions:
        kg, bases = np.broadcast_to(values[term], rows.shape), flocks.bases[part]
        flocks.figures[part][rows] = np.nansum([flocks.figures[part][rows], kg], axis=0)
        emitting = rows[kg != 0] if of_the_run else rows
        bases[emitting] = union(bases[emitting], basis_of(term))
    for part in graph.omitted:
        flocks.omitted[rows, COLUMN_OF[part]] = True


def _impossible(graph: FlockGraph, values: Evaluation, lines: Indices) -> Iterator[Problem]:
    for term in in_order(filter(None, [graph.terms.get("feed")])):
        if term.if_negative:
            column, words = term.if_negative
            wrong = lines[np.broadcast_to(values[term], lines.shape) < 0][:MOST_PROBLEMS]
            yield from (Problem(words, column, line) for line in wrong.tolist())


def _labels(population: Population) -> dict[str, Objects]:
    def spelt(column: Labels) -> Objects:
        return np.array(list(column.names), object)[column.codes]

    found = {
        name: spelt(population.label(name).map(lambda key, name=name: json_value(name, key)))
        for name in ("flock", "category", "area", "year")
    }
    animals = spelt(population.label("category").map(lambda key: label(key).lower()))
    return found | {"name": np.where(population.filled("flock"), found["flock"], animals)}


def _groups(population: Population, codes: Codes) -> dict[str, Indices]:
    category, year = population.label("category"), population.label("year")
    place = map(population.label, ("country", "area"))
    return scopes_of(population, codes) | {
        "category": np.array([codes[key] for key in category.names], np.intp)[category.codes],
        "herd": codes.of(category, year),
        "chain": codes.of(year, *place, category.map(lambda key: SUPPLIES.get(key, key))),
    }


def scopes_of(population: Population, codes: Codes) -> dict[str, Indices]:
    """For each row, the code of the `scope` of a purchase for its whole year, and for its flock."""
    year = population.label("year").map(lambda name: json_value("year", name))
    everyone = Labels.repeated("", len(population))
    return {"year": codes.of(year, everyone), "flock": codes.of(year, flock_keys(population))}


def nitrogen_excreted(population: Population, settings: Settings, catalog: Catalog) -> Floats:
    """Each row's kg N a year, whatever the methods are; NaN where it cannot be told.

    It measures herds of any kind, where the feed is not known for ruminants.
    """
    found, by_edition = np.zeros(len(population)), replace(settings, methods=_EDITION)
    for kind, rows, values in kinds_with_values(population, by_edition, catalog):
        for profile, share in members_of(kind, catalog):
            like = replace(profile, category=_STAND_INS.get(profile.category, profile.category))
            sheet = worksheet(like, share, _EDITION, kind.factors(catalog))
            term = sheet.activity.get("nitrogen_kg.excreted")
            found[rows] += values[term] if term else np.nan
    return found


def young_item(category: str) -> str:
    """The item that is bought to become this animal; empty if there is none."""
    return next((key for key, item in ITEMS.items() if category in item.animals.split()), "")


def purchase_name(key: str, category: str) -> str:
    """What one of the IMPLIED purchases of an animal is called."""
    if IMPLIED[key] == "animals_bought":
        return label(young_item(category))
    if key == "feed_bought":
        return _("Feed")
    return _("Typical energy") if key == "energy" else _("Land-use change of the feed")


def as_co2e(name: str, amount: Term, rate: Term) -> Term:
    """The kg CO2e a year of a purchase."""
    return step(_("{name}: CO2e", name=name), arithmetic.product, amount, rate, unit=CO2E)


def _can_have_footprint(category: str) -> bool:
    return category in CATEGORIES and CATEGORIES[category].family in FAMILIES


def _part(source: str) -> str:
    return "enteric" if source == "enteric" else "manure"
