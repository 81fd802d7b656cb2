"""Rows as one table of what each brings to a footprint, and of what each figure rests on."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from factors import Catalog, Factor
from factors.message import _, joined, phrase
from factors.vocabulary import CATEGORIES, label
from inventory.ledger.cohorts import cohorts_of
from inventory.ledger.footprint.graph import (
    AMOUNTS,
    EMITTED,
    IMPLIED,
    SHARES,
    Flock,
    FlockGraph,
    flock_graph,
)
from inventory.ledger.footprint.traced import NOTHING, Basis, Groups, Objects, Traced, union
from inventory.ledger.postings import Posting, Postings
from inventory.ledger.purchases import flock_keys, method_of
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import worksheet
from inventory.methods.footprint.records import FAMILIES, GRAZERS, is_typical
from inventory.methods.kinds import ALL, Kinds, bit_rows
from inventory.methods.terms import Evaluation, Term, from_factor, resting_on
from inventory.notes import Note
from inventory.population.columns import PURCHASES
from inventory.population.stock import PLACE
from inventory.population.table import Population, json_value
from inventory.problems import MOST_PROBLEMS, InputError, Problem
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows

# Animals that may supply others, with those at the end of their chain.
_SUPPLIES = {"pullets": "layers", "rabbit_does": "rabbits", "other_cattle": "dairy_cattle"}
_SUPPLIES |= dict.fromkeys(("breeding_swine", "weaners"), "market_swine")
_FIGURES = (*AMOUNTS, *SHARES, *IMPLIED, *EMITTED, "nitrogen")
_RECORDS = (
    "animals_bought",
    "bedding_kg",
    "feed_conversion",
    "feed_kg",
    "start_weight_kg",
    "milk_sold_kg",
)
_EDITION = "ipcc2019"
# IPCC gives them no nitrogen, and advises the manure systems of goats.
_STAND_INS = {"llamas_alpacas": "goats"}


class Codes(dict[Hashable, int]):
    """Numbers for groups of rows, which mean the same in all tables that share them."""

    def __missing__(self, key: Hashable) -> int:
        return self.setdefault(key, len(self))

    def of(self, *columns: Categorical) -> Indices:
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
        by_own_factor: For each of the IMPLIED purchases, the rows whose line has the method `own`.
        given: The rows' own numbers, of the few columns that the allocation asks about.
        labels: What names a row in a result. `name` is how a message calls it.
        groups: Codes. `year`, `flock` and `row` are the scopes that a purchase can have. `herd` is
            an animal in a year, `kind` the same in one place, and `chain` joins the flocks of a
            place to their suppliers.
        counted: The rows that can have a footprint.
        kept: Those whose own lines follow from their records.
        omitted: For each part of the animals' own lines, the rows in which one is missing.
        each: The Flock of each counted row.
    """

    codes: Codes
    figures: Mapping[str, Floats]
    bases: Mapping[str, Objects]
    by_own_factor: Mapping[str, Mask]
    given: Mapping[str, Floats]
    labels: Mapping[str, Objects]
    groups: Mapping[str, Indices]
    counted: Mask
    kept: Mask
    omitted: Mapping[str, Mask]
    each: Objects

    def __len__(self) -> int:
        return len(self.counted)

    def __iter__(self) -> Iterator[Flock]:
        """Each row that can have a footprint."""
        return iter(self.each[self.counted])

    def traced(self, figure: str, rows: Mask | bool = True) -> Traced:
        """A figure of those of some rows that have it."""

        def term(row: int) -> Term:
            if figure == "nitrogen":
                return Term(_("N excreted"), "kg N/yr", float(self.figures[figure][row]))
            flock: Flock = self.each[row]
            return flock.bound(flock.graph.terms[figure][1])

        rows = self.has(figure) & rows
        values = np.where(rows, self.figures[figure], 0)
        return Traced(rows, values, lambda: self.bases[figure], term)

    def grouped(self, by: str) -> Groups:
        """The rows sorted by one of their `groups`."""
        return Groups(self.groups[by], len(self.codes))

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

    def _combined(self, combine: Callable[..., Any], *others: "Flocks") -> "Flocks":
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
    postings: Postings,
    settings: Settings,
    nitrogen: Floats | None = None,
    codes: Codes | None = None,
) -> Flocks:
    """The table of a posted population. Only the sharing of purchases needs its `nitrogen`."""
    size, codes = len(population), Codes() if codes is None else codes
    figures = {name: np.full(size, np.nan) for name in _FIGURES}
    if nitrogen is not None:
        figures["nitrogen"] = nitrogen
    flocks = Flocks(
        codes,
        figures,
        bases={name: np.full(size, NOTHING) for name in _FIGURES},
        by_own_factor={key: np.zeros(size, bool) for key in IMPLIED},
        given={name: population.number(name) for name in ("population", *_RECORDS)},
        labels=_labels(population, settings.of_a_group),
        groups=_groups(population, codes, settings),
        counted=np.zeros(size, bool),
        kept=np.zeros(size, bool),
        omitted={part: np.zeros(size, bool) for part in EMITTED.values()},
        each=np.empty(size, object),
    )
    problems: list[Problem] = []
    for posting in postings:
        herd = CATEGORIES.get(posting.animals.herd)
        if herd and (herd.family in FAMILIES or herd.key in GRAZERS):
            graph = flock_graph(posting.sheet, settings.gwp.potentials)
            # A term is worked out for rows that do not have it too, and may fail there.
            with np.errstate(all="ignore"):
                values = posting.animals.values()
                _fill(flocks, posting, graph, values)
                problems += _impossible(graph, values, population, posting.animals.rows)
    if problems and settings.boundary == "farm_gate":  # Else no figure rests on that feed.
        raise InputError(*list(dict.fromkeys(problems))[:MOST_PROBLEMS])
    for key, own in flocks.by_own_factor.items():
        own[:] = where_basis(flocks.bases[key], _by_own_factor)
    return flocks


def _fill(flocks: Flocks, posting: Posting, graph: FlockGraph, values: Evaluation) -> None:
    """Enters the rows of one cohort."""
    rows, sheet, population = posting.animals.rows, posting.sheet, posting.animals.population
    pairs = zip(values.kinds.tolist(), rows.tolist(), strict=True)
    flocks.each[rows] = [Flock(graph, kind, population, row) for kind, row in pairs]
    flocks.counted[rows] = True
    for name, (kinds, term) in graph.terms.items():
        flocks.figures[name][rows] = np.where(values.rows_of(kinds), values[term], np.nan)
        flocks.bases[name][rows] = _bases(kinds, term, sheet.profile.size)[values.kinds]
    for kinds, part in graph.omissions():
        flocks.omitted[part][rows] |= values.rows_of(kinds)
    for kinds, kept in sheet.each(lambda: graph.records.recorded):
        flocks.kept[rows[values.rows_of(kinds)]] = kept


def _impossible(
    graph: FlockGraph, values: Evaluation, population: Population, rows: Indices
) -> Iterator[Problem]:
    """The faults of rows whose feed follows from a weight that they lost."""
    feed = graph.terms.get("feed")
    for term, kinds in resting_on([feed] if feed else []).items():
        if term.if_negative:
            columns, words = term.if_negative
            for row in rows[values.rows_of(kinds) & (values[term] < 0)][:MOST_PROBLEMS].tolist():
                column = population.first_filled(columns, row)
                yield Problem(words, column, int(population.lines[row]))


def _bases(kinds: Kinds, term: Term, size: int) -> Objects:
    """A term's basis for each of `size` kinds. It is empty for all but some."""
    by_kinds: dict[Kinds, set[Factor | Note | str]] = defaultdict(set)
    for each, resting in resting_on([(kinds, term)]).items():
        if each.record or each.notes or each.reads:
            by_kinds[resting].update(each.notes, each.reads, [each.record] if each.record else ())
    found = np.full(size, NOTHING)
    for own, items in zip(bit_rows(list(by_kinds), size), by_kinds.values(), strict=True):
        found[own] = union(found[own], frozenset(items))
    return found


def traced_terms(terms: Sequence[Term]) -> Traced:
    """The column of some terms that have their values."""
    return Traced(
        np.ones(len(terms), bool),
        np.array([term.value for term in terms]),
        lambda: np.concatenate([_bases(ALL, term, 1) for term in terms]),
        terms.__getitem__,
    )


def factors_among(basis: Basis) -> frozenset[Factor]:
    """The factors of a basis."""
    return frozenset(each for each in basis if isinstance(each, Factor))


def where_basis(bases: Objects, test: Callable[[Basis], bool]) -> Mask:
    """Which of some bases pass a test."""
    return Categorical.of(bases).where(test)


def rests_on_typical(basis: Basis) -> bool:
    """Whether an amount with this basis is only typical."""
    return any(is_typical(from_factor(factor)) for factor in factors_among(basis))


def _by_own_factor(basis: Basis) -> bool:
    return method_of(factors_among(basis)) == "own"


def _labels(population: Population, of_a_group: bool) -> dict[str, Objects]:
    def spelt(column: Categorical) -> Objects:
        return np.array(list(column.names), object)[column.codes]

    found = {
        name: spelt(population.label(name).map(partial(json_value, name)))
        for name in ("flock", "category", "area", "year", "stock")
    }
    animals = spelt(population.label("category").map(lambda key: label(key).lower()))
    names = np.where(population.filled("flock"), found["flock"], animals)
    if of_a_group:
        farms = found["area"].tolist()
        if len(population.label("year").names) > 1:
            farms = [joined(pair, ", ") for pair in zip(farms, found["year"], strict=True)]
        names[:] = [phrase("{} ({})", *pair) for pair in zip(names, farms, strict=True)]
    return found | {"name": names}


def _groups(population: Population, codes: Codes, settings: Settings) -> dict[str, Indices]:
    category, year = population.label("category"), population.label("year")
    place = [population.label(name) for name in PLACE]
    return scopes_of(population, codes, settings) | {
        "category": np.array([codes[key] for key in category.names], np.intp)[category.codes],
        "herd": codes.of(category, year),
        "kind": codes.of(*place, category),
        "chain": codes.of(*place, category.map(lambda key: _SUPPLIES.get(key, key))),
    }


def scopes_of(population: Population, codes: Codes, settings: Settings) -> dict[str, Indices]:
    """For each row, the code of the `scope` of a purchase of each `reach`."""
    year = population.label("year").map(lambda name: json_value("year", name))
    everyone, keys = Categorical.repeated("", len(population)), flock_keys(population)
    place = population.label("country"), population.label("area")
    buying = np.any([population.filled(name) for name in PURCHASES], axis=0)
    farms = population.label("area") if settings.of_a_group else everyone
    return {
        "year": codes.of(year, everyone, farms),
        "flock": codes.of(year, keys, farms),
        "row": codes.of(year, keys, *place, Categorical(buying.view(np.int8), (False, True))),
    }


def nitrogen_excreted(population: Population, settings: Settings, catalog: Catalog) -> Floats:
    """Each row's kg N a year, whatever the methods are; NaN where it cannot be told.

    It measures herds of any kind, whether or not their feed is known.
    """
    found = np.zeros(len(population))
    if _EDITION not in settings.methods:
        settings = replace(settings, methods=(_EDITION,))
    for animals in cohorts_of(population, settings, catalog):
        like = _STAND_INS.get(animals.cohort.category, animals.cohort.category)
        sheet = worksheet(animals.cohort._replace(category=like), settings.methods, animals.catalog)
        values, kg = animals.values(), np.full(len(animals.rows), np.nan)
        if figure := sheet.activity.get("nitrogen_kg.excreted"):
            with np.errstate(all="ignore"):
                kg = np.where(values.rows_of(figure.kinds), values[figure.term()], kg)
        found[animals.rows] += kg
    return found
