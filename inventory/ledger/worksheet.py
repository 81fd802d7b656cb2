"""The graph of one cohort: its head count times each winning factor, and what they rest on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from operator import attrgetter
from threading import Lock
from typing import Any, NamedTuple, TypeVar

import cachetools
import numpy as np

from factors import Catalog, Factor
from factors.factor import FactorDescription
from factors.message import _, titled
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES
from inventory.caching import cached_property
from inventory.ledger.cohorts import Cohort
from inventory.ledger.method_choice import MethodChoice, Omission, Winner
from inventory.ledger.result.lines import GASES, Emission
from inventory.methods.equations import arithmetic
from inventory.methods.footprint.records import Records
from inventory.methods.head_counts import Count
from inventory.methods.herd_records import records_of
from inventory.methods.ipcc.edition_2019 import Ipcc2019
from inventory.methods.kinds import ALL, Cases, Gap, Kinds, bit_rows, cases, holds
from inventory.methods.parts import Sparse, merge, union
from inventory.methods.profile import MIXED, share_column
from inventory.methods.recipe import Slot
from inventory.methods.techniques import share_of
from inventory.methods.terms import ONE, Term, either, given, in_order, resting_on, reused, step
from inventory.notes import Note
from inventory.tables.categorical import Categorical, Floats, Indices

_T = TypeVar("_T")
RANKS = {
    name: rank for names in (CATEGORIES, EMISSION_SOURCES, GASES) for rank, name in enumerate(names)
}
TIER_2 = ("live_weight_kg", "milk_kg_day", "work_hours_day", "pregnant_pct", "digestibility_pct")
_OF_A_CLASS = (
    *(*TIER_2, "weight_gain_g_day", "mature_weight_kg", "milk_fat_pct", "crude_protein_pct"),
)
_WORKED_OUT = {
    "gross_energy_mj_day": "gross_energy_mj_day",
    "volatile_solids_kg": "volatile_solids_kg",
    "n_excretion_kg": "nitrogen_kg.excreted",
}
# By a process, from one calculation to the next. A graph's size follows its kinds.
_KINDS_KEPT = 2048


class Figure(NamedTuple):
    """What is summed over the rows of some kinds: a number, as of animals, times an amount."""

    kinds: Kinds
    number: Term
    each: Term

    def term(self) -> Term:
        """The product, for one row."""
        if self.each is ONE:
            return self.number
        return step(self.each.name, arithmetic.product, self.number, self.each, unit="kg")


class EvaluationPlan(NamedTuple):
    """Figures that are a constant a head, with their places, and the others with theirs."""

    places: Indices
    constants: Floats
    others: list[tuple[int, Figure]]


@dataclass(frozen=True, eq=False)
class Entry:
    """How a line is worked out for some kinds of row; `term` is kg of the gas a year.

    Attributes:
        factors: All that it rests on, each with the kinds for which it does.
    """

    slot: Slot
    method: str
    tier: int | None
    factor_type: str
    code: str | None
    kinds: Kinds
    term: Term
    factors: Mapping[Factor, Kinds] = field(repr=False)

    @cached_property
    def order(self) -> tuple[int, int, str, int | None, str]:
        """Entries with the same key share a line, and lines come in the order of their keys."""
        return (
            RANKS[self.slot.source],
            RANKS[self.slot.gas],
            self.method,
            self.tier,
            self.factor_type,
        )

    @cached_property
    def emission(self) -> Emission:
        """The fields of its lines. Those that depend on the rows are yet to be filled."""
        return {
            "source": self.slot.source,
            "gas": self.slot.gas,
            "code": self.code,
            "emission_kg": np.nan,
            "co2e_kg": None,
            "method": self.method,
            "tier": self.tier,
            "factor_type": self.factor_type,
            "factors": [],
        }


class Worksheet:
    """All that the methods make of a cohort. Each thing comes with the kinds that it is true of.

    Attributes:
        activity: The fields of the result's `populations`.
        background: What the national tables and checks ask beside those.
        conditions: Terms that no row may make negative.
        doubts: Terms that bring a warning where a row does.
        misfits: The techniques that fit nothing, each with the reason.
        unplaced: The columns of the place that some figure lacks.
        reads: The columns that some line or output answers to.
    """

    def __init__(self, cohort: Cohort, methods: tuple[str, ...], catalog: Catalog) -> None:
        self.cohort, self.methods, self.catalog = cohort, methods, catalog
        self.profile = profile = cohort.profile()
        choice = MethodChoice(profile, methods, catalog)
        count = Count(profile, catalog, split="herd_share" in profile.traits)
        records = self.records = records_of(choice.ipcc or Ipcc2019(profile, catalog, {}))
        self.edition = choice.ipcc.name if choice.ipcc else None
        self.heads = either(self.each(lambda: count.average))
        self.entries: list[Entry] = []
        self.omissions: Cases[Omission] = []
        self.unplaced: dict[str, Kinds] = defaultdict(int)
        for slot in dict.fromkeys(x for _kinds, slots in self.each(choice.slots) for x in slots):
            self._enter(slot, choice, count)
        self.misfits = self._all(choice.misfits)
        self.doubts = [x for recipe in choice.recipes.values() for x in self._all(recipe.doubts)]
        outputs = dict(self._outputs(count, records))
        self.activity = {"average_population": Figure(ALL, self.heads, ONE), **outputs}
        self.activity |= self._a_head(self._activity(choice))
        self.background = self._a_head(self._background(choice))

        shown = [(figure.kinds, figure.number) for figure in outputs.values()]
        shown += [(ALL, self.heads), *((entry.kinds, entry.term) for entry in self.entries)]
        self.notes: dict[Note, Kinds] = defaultdict(int)
        self.reads: dict[str, Kinds] = defaultdict(int)
        for term, kinds in resting_on(shown).items():
            for note in term.notes:
                self.notes[note] |= kinds
            for column in term.reads:
                self.reads[column] |= kinds
        behind = resting_on([*shown, *((x.kinds, x.each) for x in self.activity.values())])
        self.conditions = self._all(records.conditions)
        self.conditions += [(kinds, term) for term, kinds in behind.items() if term.if_negative]

    def each(self, work: Callable[[], _T | None], among: Kinds = ALL) -> Cases[_T]:
        """What some code gives for the kinds, but for those for which it is None or a Gap."""
        found = merge(cases(work, among & self.profile.everyone))
        return [
            (self._own(kinds & among), value)
            for kinds, value in found
            if value is not None and not isinstance(value, Gap)
        ]

    def alone(self, kind: int) -> "Worksheet":
        """The worksheet of one kind, whose steps name nothing that only the others have."""
        return worksheet(self.cohort.alone(kind), self.methods, self.catalog)

    def unfit(self, technique: str) -> Kinds:
        """The kinds that have a technique though it fits nothing."""
        return union([each for each in self.misfits if each[1][0] == technique])

    def kinds_with(self, slot: Slot, method: str | None = None) -> Kinds:
        """The kinds that have a line for a slot; with a `method`, by that one."""
        entries = (x for x in self.entries if x.slot == slot and method in (None, x.method))
        return union([(entry.kinds, entry) for entry in entries])

    @cached_property
    def factors(self) -> frozenset[Factor]:
        """All that the entries rest on."""
        return frozenset[Factor]().union(*(entry.factors for entry in self.entries))

    @cached_property
    def descriptions(self) -> dict[str, FactorDescription]:
        """Those factors as a result shows them, in the order of their ids."""
        return {x.id: x.describe() for x in sorted(self.factors, key=attrgetter("id"))}

    @cached_property
    def figures(self) -> list[Figure]:
        """The entries, then the activity and then the background, each zero for other kinds."""
        figures = [Figure(entry.kinds, *entry.term.inputs) for entry in self.entries]
        figures += [*self.activity.values(), *self.background.values()]
        return [
            Figure(
                kinds,
                count if count is self.heads else either([(kinds, count)]),
                either([(kinds, each)]),
            )
            for kinds, count, each in figures
        ]

    @cached_property
    def by_gas(self) -> tuple[list[str], Floats]:
        """The gases, and the matrix that sums the entries (down) into them."""
        gases = Categorical.of([entry.slot.gas for entry in self.entries])
        return list(gases.names), np.eye(len(gases.names))[gases.codes]

    @cached_property
    def plan(self) -> "EvaluationPlan":
        """The figures, by how they are worked out."""
        fixed = [x.number is self.heads and x.each.constant is not None for x in self.figures]
        places, constants = np.flatnonzero(fixed), compress(self.figures, fixed)
        varying = [(place, x) for place, x in enumerate(self.figures) if not fixed[place]]
        return EvaluationPlan(
            places, np.array([x.each.constant for x in constants])[:, None], varying
        )

    @cached_property
    def reused(self) -> frozenset[Term]:
        """The terms that several others, or several figures, rest on."""
        tops = [term for figure in self.figures for term in (figure.number, figure.each)]
        tops += [term for _kinds, term in self.conditions] + [x[0] for _kinds, x in self.doubts]
        return reused(tops, in_order(tops))

    @cached_property
    def places(self) -> dict[object, int]:
        """Where each key of the activity and the background stands among the figures."""
        keys = [*self.activity, *self.background]
        return {key: place for place, key in enumerate(keys, len(self.entries))}

    @cached_property
    def lacking(self) -> dict[Slot, int]:
        """For each greenhouse gas that some animals lack, the place of their number."""
        slots = (omission.slot for _kinds, omission in self.omissions if omission.lowers_total)
        return {slot: self.places["lacking", slot] for slot in slots}

    @cached_property
    def facts(self) -> "Facts":
        """What is true of each kind."""
        return Facts(self)

    def _own(self, kinds: Kinds) -> Kinds:
        """A set without the bits that stand for no kind; ALL if it has them all."""
        everyone = self.profile.everyone
        return ALL if kinds & everyone == everyone else kinds & everyone

    def _all(self, work: Callable[[], Sparse[_T]]) -> Cases[_T]:
        """The items of a sparse list, each with its kinds."""
        found = ((kinds & own, x) for kinds, each in self.each(work) for own, x in each.entries)
        return [(self._own(kinds), item) for kinds, item in found if self._own(kinds)]

    def _enter(self, slot: Slot, choice: MethodChoice, count: Count) -> None:
        """Adds a slot's entries and omissions."""

        def outcome() -> tuple[str, Term, Term] | Omission | None:
            if isinstance(found := choice.outcome(slot), Winner):
                return found.method, getattr(count, found.estimate.per), found.estimate.term
            return found

        for kinds, found in self.each(outcome):
            if isinstance(found, Omission):
                self.omissions.append((kinds, found))
            else:
                self.entries += self._entries(slot, kinds, *found)
        for kinds, columns in self.each(partial(choice.unplaced, slot)):
            for column in columns:
                self.unplaced[column] |= kinds

    def _entries(
        self, slot: Slot, kinds: Kinds, method: str, number: Term, a_head: Term
    ) -> Iterator[Entry]:
        """A method's entries for a slot: one for each tier and type of factor that it comes to."""
        name = titled(_(EMISSION_SOURCES[slot.source].label), slot.gas)
        term = step(name, arithmetic.product, number, a_head, unit=f"kg {slot.gas}/yr")
        factors: dict[Factor, Kinds] = defaultdict(int)
        second = 0
        for each, resting in resting_on([(kinds, term)]).items():
            second |= resting if each.tier == 2 else 0
            if each.record:
                factors[each.record] |= resting
        own = union([(resting, factor) for factor, resting in factors.items() if factor.own])
        tiers = {None: kinds} if method == "measured" else {1: kinds & ~second, 2: second}
        code = _code(slot, self.profile.category)
        for tier, of_tier in tiers.items():
            for factor_type, of_type in (("default", ~own), ("country-specific", own)):
                if some := self._own(of_tier & of_type):
                    used = {
                        x: y for x, resting in factors.items() if (y := self._own(resting & some))
                    }
                    yield Entry(slot, method, tier, factor_type, code, some, term, used)

    def _outputs(self, count: Count, records: Records) -> Iterator[tuple[str, Figure]]:
        """What the rows produce and eat. Their records come before their plain count."""
        ways = records.outputs(), count.outputs()
        for name in dict.fromkeys([*ways[1], *ways[0]]):
            for kinds, term in self.each(partial(_first, [x[name] for x in ways if name in x])):
                yield name, Figure(kinds, term, ONE)

    def _a_head(self, terms: Iterable[tuple[Kinds, tuple[_T, Term]]]) -> dict[_T, Figure]:
        """The figures of some named amounts a head. A name may come once for each of its cases."""
        found: dict[_T, Cases[Term]] = defaultdict(list)
        for kinds, (name, term) in terms:
            if kinds := self._own(kinds):
                found[name].append((kinds, term))
        return {x: Figure(self._own(union(y)), self.heads, either(y)) for x, y in found.items()}

    def _activity(self, choice: MethodChoice) -> Iterator[tuple[Kinds, tuple[str, Term]]]:
        """Each recipe's amounts a head, and the share of the animals under each technique."""
        for recipe in choice.recipes.values():
            for kinds, ways in self.each(recipe.activity):
                for name, way in ways.items():
                    yield from ((own, (name, term)) for own, term in self.each(way, kinds))
        for kinds, key in self.profile.techniques.entries:
            yield kinds & ~self.unfit(key), (f"techniques_head.{key}", share_of(key))

    def _background(self, choice: MethodChoice) -> Iterator[tuple[Kinds, tuple[Any, Term]]]:
        """The animals that lack each line, the manure by system, and the inputs of Tier 2."""
        for kinds, omission in self.omissions:
            if omission.lowers_total:
                yield kinds, (("lacking", omission.slot), ONE)
        if self.profile.farm or not (ipcc := choice.ipcc):
            return
        by_ipcc = self.kinds_with(Slot("manure", "N2O"), self.edition)

        def by_system(system: str) -> dict[tuple[str, str], Term]:
            return ipcc.by_system(system, holds(by_ipcc))

        for name, figure in self.activity.items():
            if name.startswith("manure_n_kg."):
                system = name.removeprefix("manure_n_kg.")
                for kinds, terms in self.each(partial(by_system, system), figure.kinds):
                    yield from ((kinds, named) for named in terms.items())
        if energy := self.activity.get("gross_energy_mj_day"):
            conversions = self.each(lambda: x.conversion() if (x := ipcc.own.energy) else None)
            for name, kinds, term in self._of_a_class(conversions):
                yield kinds & energy.kinds, (("tier2", name), term)
                yield kinds & energy.kinds, (("tier2_heads", name), ONE)
            regional = energy.kinds & self.profile.given.get("input_status", 0)
            yield regional, (("regional", ""), ONE)
            for kinds, feeding in self.profile.traits.get("feeding", ()):
                if feeding not in ("", MIXED):
                    yield energy.kinds & kinds, (("feeding", feeding), ONE)
            for feeding in self.profile.situations:
                column = share_column("feeding", feeding)
                kinds = energy.kinds & self.profile.given[column]
                yield kinds, (("feeding", feeding), given(column, "", ""))

    def _of_a_class(self, conversions: Cases[Term]) -> Iterator[tuple[str, Kinds, Term]]:
        """The inputs of Tier 2 and what follows from them, with the kinds that have each."""
        for column in _OF_A_CLASS:
            yield column, self.profile.given.get(column, 0), given(column, "", "")
        yield from (("ym_pct", kinds, term) for kinds, term in conversions)
        for name, key in _WORKED_OUT.items():
            if figure := self.activity.get(key):
                yield name, figure.kinds, figure.each
        for entry in self.entries:
            _number, a_head = entry.term.inputs
            if entry.slot.gas == "CH4" and entry.slot.source in ("enteric", "manure"):
                yield f"{entry.slot.source}_ch4_kg", entry.kinds, a_head


class Facts:
    """The distinct sets of kinds that a worksheet names, so that each can be a bit of a number.

    What is true of some rows together is then the `or` of their kinds' numbers.

    Attributes:
        of_kinds: The number of each kind.
        of_figures: The bit that says that some row has each figure; and that some row has not.
    """

    def __init__(self, sheet: Worksheet) -> None:
        bits: dict[Kinds, int] = {}

        def bits_of(sets: Iterable[Kinds]) -> list[int]:
            return [bits.setdefault(kinds, len(bits)) for kinds in sets]

        sets = [figure.kinds for figure in sheet.figures]
        self.of_figures = np.array([bits_of(sets), bits_of(~kinds for kinds in sets)])
        self._factors = [
            sorted(zip([x.id for x in each.factors], bits_of(each.factors.values()), strict=True))
            for each in sheet.entries
        ]
        self._masks = [sum({1 << bit for _id, bit in pairs}) for pairs in self._factors]
        self._ids: list[dict[int, tuple[str, ...]]] = [{} for _entry in sheet.entries]
        self.size = len(bits)
        rows = np.packbits(bit_rows(list(bits), sheet.profile.size).T, axis=1, bitorder="little")
        data = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel().tolist()
        numbers = [int.from_bytes(row, "little") for row in data]
        self.of_kinds = np.array(numbers, dtype=object)

    def factor_ids(self, facts: int) -> list[tuple[str, ...]]:
        """For each entry, the sorted ids of the factors that rows with these facts rest on."""
        found = []
        for factors, mask, known in zip(self._factors, self._masks, self._ids, strict=True):
            if (own := facts & mask) not in known:
                known[own] = tuple(dict.fromkeys(name for name, bit in factors if own >> bit & 1))
            found.append(known[own])
        return found


@cachetools.cached(
    cachetools.LRUCache(_KINDS_KEPT, getsizeof=lambda sheet: sheet.profile.size),
    lock=Lock(),
)
def worksheet(cohort: Cohort, methods: tuple[str, ...], catalog: Catalog) -> Worksheet:
    """The worksheet of a cohort, which the process keeps for the next rows that are like them."""
    return Worksheet(cohort, methods, catalog)


def _first(ways: Iterable[Callable[[], Term | None]]) -> Term | None:
    for way in ways:
        with suppress(Gap):
            if term := way():
                return term
    return None


def _code(slot: Slot, category: str) -> str | None:
    """The row of the reporting tables: NFR for air pollutants, else CRT. Memo items have none."""
    if slot.gas not in ("CH4", "N2O", "CO2"):
        return EMISSION_SOURCES[slot.source].nfr.format(animal=CATEGORIES[category].nfr)
    code = EMISSION_SOURCES[slot.source].crt
    return code.format(animal=CATEGORIES[category].crt) if code and slot.gas != "CO2" else None
