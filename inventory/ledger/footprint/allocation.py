"""Lays purchases on flocks, passes on the burden of the farm's own young, and divides by output.

This is all that one row's footprint takes from another's. It is arithmetic on whole columns, so a
measure repeats it without building any graph again.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from factors.vocabulary import ITEMS
from inventory.ledger.footprint.flocks import (
    NOTHING,
    SUPPLIES,
    Basis,
    Codes,
    Flocks,
    Objects,
    basis_of,
    union,
)
from inventory.ledger.footprint.graph import COLUMN_OF, EMITTED, IMPLIED, PARTS, PRODUCTS, SHARES
from inventory.ledger.purchases import Input, method_of
from inventory.methods.equations.arithmetic import complement, left_over, product, quotient
from inventory.notes import Note
from inventory.tables.labels import Floats, Indices, Mask

_Values = TypeVar("_Values", Floats, Objects)
HEATED = ("broilers", "native_chickens", "turkeys", "ducks", "pullets")
_RABBITS = ("rabbits", "rabbit_does")
# Ours: within so many times of what the flocks need, the farm's own young are taken for just that.
_ROOM, _ROOM_OF_MOTHERS = 1.25, 1.6


class Groups:
    """Rows sorted into groups by a code. Each method gives, for each row, its group's figure."""

    def __init__(self, codes: Indices, size: int) -> None:
        self.codes, self.size = codes, size

    def sum(self, values: Floats | Mask) -> Floats:
        """The sum of the group's values."""
        return np.bincount(self.codes, values, self.size).astype(float)[self.codes]

    def any(self, rows: Mask) -> Mask:
        """Whether the group has any of some rows."""
        return self.sum(rows) > 0

    def first(self, rows: Mask) -> Mask:
        """Whether the row is the first of some rows in its group."""
        firsts, places = np.full(self.size, -1), rows.nonzero()[0][::-1]
        firsts[self.codes[places]] = places
        first: Mask = firsts[self.codes] == np.arange(len(rows))
        return first

    def collect(self, codes: Indices, values: _Values) -> _Values:
        """The sum, or for bases the union, of those values whose code is the group's."""
        join = union if values.dtype == object else np.add
        found = np.full_like(values, _nothing(values), shape=(self.size, *values.shape[1:]))
        join.at(found, codes, values)
        return found[self.codes]


class Split:
    """How the members of each group divide something by their weights.

    Attributes:
        takes: The members that get a share. Where none has a weight, the first gets all.
        shared: Those that get less than all, of `together`.
    """

    def __init__(self, groups: Groups, members: Mask, weights: Floats) -> None:
        self.weights = np.where(members & ~np.isnan(weights), weights, 0)
        weighed = self.weights != 0
        count, self.together = groups.sum(weighed), groups.sum(self.weights)
        self.takes = weighed | (groups.first(members) & (count == 0))
        self.shared = weighed & (count > 1)
        self.share = _ratio(self.weights, self.together, self.shared, self.takes)


class Lot:
    """Purchases that go by one rule: all name a flock or none does, and all are the same young.

    Attributes:
        scope: Which of the flocks' groups they are laid on.
        young: The animals that they become.
        by_method: Their kg CO2e by year and by the method of their lines.
        power, fuel: Which of them are such energy.
    """

    def __init__(self, scope: str, young: Sequence[str], inputs: list[Input], codes: Codes) -> None:
        self.scope, self.young, self.inputs = scope, young, inputs
        self.codes = np.array([codes[each.scope] for each in inputs])
        self.parts = np.array([COLUMN_OF[each.part] for each in inputs])
        self.kg = np.array([each.kg for each in inputs])
        self.quantities = np.array([each.term.inputs[0].value for each in inputs])
        self.bases = np.array([basis_of(each.term) for each in inputs], object)
        notes = (x for x in NOTHING.union(*self.bases) if isinstance(x, Note))
        self.warnings = [note for note in notes if note.level == "warning"]
        self.by_method: dict[tuple[int | None, str], float] = defaultdict(float)
        for each in inputs:
            self.by_method[each.year, method_of(each.factors)] += each.kg
        energy = self.parts == COLUMN_OF["energy"]
        items = np.array([each.item for each in inputs])
        # One with only a name may be of either kind, or of both.
        self.power, self.fuel = energy & np.isin(items, ["electricity", ""]), energy.copy()
        self.fuel &= items != "electricity"


def lots_of(inputs: Sequence[Input], codes: Codes) -> list[Lot]:
    """The user's purchases, sorted by the rule that lays them on the flocks."""
    found = defaultdict(list)
    for each in inputs:
        young = ITEMS[each.item].animals.split() if each.item else []
        found["flock" if each.flock else "year", tuple(young)].append(each)
    return [Lot(scope, young, own, codes) for (scope, young), own in found.items()]


class Sharing:
    """A lot laid on its flock, or on all of its year by the feed that they eat.

    Where some feed is not known the nitrogen excreted stands in, and else the number of animals.
    All its arrays have an entry for each row.

    Attributes:
        covered: The rows that some purchase of the lot is for.
        fitting: Whether the purchases are the young of some of those. Other young count as `other`.
        takers: The rows that share them.
        portion: What is left of them once animals without a footprint have had their part.
    """

    def __init__(self, lot: Lot, flocks: Flocks) -> None:
        self.lot, figures = lot, flocks.figures
        groups = self.groups = Groups(flocks.groups[lot.scope], len(flocks.codes))
        self.covered = self.has(np.ones(len(lot.inputs), bool))
        young = flocks.are(*lot.young)
        self.fitting = groups.any(young)
        self.concerned = self.covered & (young | ~self.fitting)
        self.takers = self.concerned & flocks.counted
        nitrogen = np.where(self.concerned, figures["nitrogen"], 0)
        self.with_others = groups.any(~self.takers & (nitrogen != 0))
        # The rabbits' feed covers their does.
        unfed = self.takers & ~flocks.has("feed") & ~flocks.are("rabbit_does")
        self.by_feed = ~self.with_others & ~groups.any(unfed)
        self.excreted = groups.sum(nitrogen)
        self.by_nitrogen = ~self.by_feed & (self.excreted > 0)
        weights = np.where(self.by_nitrogen, nitrogen, figures["average"])
        self.split = Split(groups, self.takers, np.where(self.by_feed, figures["feed"], weights))
        self.with_others &= self.by_nitrogen
        self.portion = _ratio(self.split.together, self.excreted, self.with_others, 1)

    def has(self, purchases: Mask) -> Mask:
        """The rows that any of some purchases is for."""
        scopes = np.zeros(self.groups.size, bool)
        scopes[self.lot.codes[purchases]] = True
        return scopes[self.groups.codes]

    @cached_property
    def parts(self) -> Indices:
        """The column of the part that each purchase counts as."""
        fitted = np.zeros(self.groups.size, bool)
        fitted[self.groups.codes[self.fitting]] = True
        strange = ~fitted[self.lot.codes] & bool(self.lot.young)
        return np.where(strange, COLUMN_OF["other"], self.lot.parts)

    def by_part(self, values: _Values) -> _Values:
        """For each row and part, the sum of a value of each purchase that is for the row."""
        spread = np.full_like(values, _nothing(values), shape=(len(values), len(PARTS)))
        spread[np.arange(len(values)), self.parts] = values
        return self.groups.collect(self.lot.codes, spread)

    def laid(self, kg: Floats) -> Floats:
        """For each row and part, what it bears of these kg of each purchase."""
        shares = product(self.portion, self.split.share)
        return np.asarray(product(self.by_part(kg), np.reshape(shares, (-1, 1))))


class Supply:
    """The young that pullets, does and sows rear for the flocks of their place and year.

    All its arrays have an entry for each row, which is that of its chain.

    Attributes:
        said: The takers whose own `animals_bought` are taken from what they need.
        in_part: Too many young are reared, so that only the share `passed` of the burden stays.
        short: Too few are, so that the share `lacking` is bought.
    """

    def __init__(self, flocks: Flocks, sharings: Sequence[Sharing]) -> None:
        chains = self.groups = Groups(flocks.groups["chain"], len(flocks.codes))
        rearing, placing = flocks.are(*SUPPLIES), flocks.are(*SUPPLIES.values())
        placing &= flocks.gives("population")
        self.suppliers, self.takers = rearing & chains.any(placing), placing & chains.any(rearing)
        self.split = Split(chains, self.takers, flocks.figures["placed"])
        reared = chains.sum(_of(flocks.figures["reared"], self.suppliers))
        told = (reared != 0) & chains.any(self.takers & flocks.has("placed"))
        # Young that are among the purchases take the place of those that the rows say were bought.
        by_items, entered = np.zeros(len(flocks), bool), np.zeros(len(flocks))
        for sharing in (each for each in sharings if each.lot.young):
            lot, own = sharing.lot, self.takers & sharing.takers & sharing.fitting
            heads = sharing.groups.collect(lot.codes, lot.quantities)
            pairs = np.where(own, chains.codes * chains.size + sharing.groups.codes, -1)
            once = np.zeros(len(flocks), bool)
            once[np.unique(pairs, return_index=True)[1]] = True
            by_items |= chains.any(own)
            entered += chains.sum(np.where(own & once, heads, 0))
        self.said = self.takers & ~by_items & ~np.isnan(flocks.given["animals_bought"])
        entered += chains.sum(_of(flocks.given["animals_bought"], self.said))
        needed = np.asarray(left_over(self.split.together, entered))
        taken = _ratio(needed, reared, told, 1)
        room = np.where(flocks.are("pullets", "layers"), _ROOM, _ROOM_OF_MOTHERS)
        self.in_part, self.short = taken * room < 1, taken > room
        self.passed = np.where(self.in_part, taken, 1)
        self.lacking = np.asarray(complement(_ratio(reared, needed, self.short, 1)))

    def of_suppliers(self, values: _Values) -> _Values:
        """For each row, the sum of the values of the suppliers of its chain."""
        return self.groups.collect(self.groups.codes[self.suppliers], values[self.suppliers])

    def with_passed(self, kg: Floats) -> Floats:
        """Each row's kg by part, with what it gets of its suppliers'."""
        shares = np.reshape(product(self.passed, self.split.share), (-1, 1))
        return np.asarray(kg + product(self.of_suppliers(kg), shares))


class Outputs(NamedTuple):
    """The products that have a footprint, in the order of their rows.

    Attributes:
        products: Each one's place in PRODUCTS.
        shared: Whether its flock has another, so that it bears only its `allocation`.
        parts: Its kg CO2e a kg, by part.
    """

    rows: Indices
    products: Indices
    kg: Floats
    shared: Mask
    allocation: Floats
    parts: Floats


class Allocation:
    """Who bears what, so that all is counted once. Its arrays have an entry for each row.

    Attributes:
        entered: By row and part, whether it bears some purchase of the user's.
        implied: For each of the IMPLIED purchases, the rows that make it.
        mean_young: The hens that bought few pullets this year, and bear those of a mean year.
        buy_rest: The flocks for which the farm rears too few young.
        power, fuel: The rows for which such energy is entered.
        unweaned: The pigs whose feed since weaning is not counted.
        missing: By row and part, whether it is not wholly estimated.
    """

    def __init__(self, flocks: Flocks, lots: Sequence[Lot]) -> None:
        self.flocks, size = flocks, len(flocks)
        self.sharings = [Sharing(lot, flocks) for lot in lots]
        self.supply = Supply(flocks, self.sharings)
        self.entered = np.zeros((size, len(PARTS)), bool)
        self.power, self.fuel = np.zeros((2, size), bool)
        for each in self.sharings:
            counts = each.by_part(np.ones(len(each.lot.inputs)))
            self.entered |= (counts != 0) & each.split.takes[:, None]
            self.power |= each.has(each.lot.power) & flocks.counted
            self.fuel |= each.has(each.lot.fuel) & flocks.counted
        wanted = self._wanted()
        self.implied = {key: rows & flocks.has(key) for key, rows in wanted.items()}
        weaning = np.isnan(flocks.given["start_weight_kg"]) & np.isnan(flocks.given["feed_kg"])
        self.unweaned = self.supply.takers & flocks.are("market_swine") & weaning
        self.missing = self._missing(wanted)

    def _wanted(self) -> dict[str, Mask]:
        """The rows that would make each implied purchase, if there is a figure for it."""
        flocks, supply, figures = self.flocks, self.supply, self.flocks.figures
        without_young = flocks.counted & ~self.entered[:, COLUMN_OF["animals_bought"]]
        # Hens lay for over a year, so some years see under half the pullets of a mean one.
        kept_hens = flocks.are("layers") & (2 * figures["bought"] < figures["placed"])
        self.mean_young = without_young & ~supply.takers & kept_hens
        buying = (
            without_young & ~self.mean_young & (~supply.takers | flocks.gives("animals_bought"))
        )
        self.buy_rest = without_young & supply.takers & ~buying & supply.short
        without_energy = flocks.counted & ~self.entered[:, COLUMN_OF["energy"]]
        return {
            "feed_bought": flocks.counted,
            "land_use_change": flocks.counted,
            "young_bought": buying,
            "young_placed": self.mean_young | self.buy_rest,
            # A typical figure for eggs or pork covers the rearing too.
            "energy": without_energy & ~supply.suppliers,
        }

    def _missing(self, wanted: dict[str, Mask]) -> Mask:
        flocks, missing = self.flocks, self.flocks.omitted.copy()
        unknown = {key: rows & ~self.implied[key] for key, rows in wanted.items()}
        # Rabbits are born on the farm, and their feed conversion covers their does.
        young_due = ~flocks.are(*_RABBITS) | flocks.gives("animals_bought")
        young = unknown["young_bought"] | unknown["young_placed"]
        unheated = self.power & ~self.fuel & flocks.are(*HEATED)
        bedded = flocks.counted & flocks.gives("bedding_kg")
        lacks = {
            "feed": (unknown["feed_bought"] & ~flocks.are("rabbit_does")) | self.unweaned,
            "animals_bought": young & young_due,
            "energy": unknown["energy"] | (self.fuel & ~self.power) | unheated,
            "bedding": bedded & ~self.entered[:, COLUMN_OF["bedding"]],
        }
        for part, rows in lacks.items():
            missing[:, COLUMN_OF[part]] = rows
        inherited = self.supply.of_suppliers(missing.astype(float)) != 0
        return np.asarray(missing | (inherited & self.supply.takers[:, None]))

    @cached_property
    def own_kg(self) -> dict[str, Floats]:
        """The kg CO2e of each implied purchase and emitted part; 0 for a row that has none."""
        figures = self.flocks.figures
        found = {key: np.where(rows, figures[key], 0) for key, rows in self.implied.items()}
        found["young_placed"] *= np.where(self.buy_rest, self.supply.lacking, 1)
        return found | {part: _of(figures[part], self.flocks.counted) for part in EMITTED}

    def borne(self, own_kg: dict[str, Floats], entered_kg: Sequence[Floats]) -> Floats:
        """By row and part, what each flock bears of the rows' own kg and of those of each lot."""
        kg = np.zeros((len(self.flocks), len(PARTS)))
        for sharing, of_lot in zip(self.sharings, entered_kg, strict=True):
            kg += sharing.laid(of_lot)
        for key, values in own_kg.items():
            kg[:, COLUMN_OF[IMPLIED.get(key, key)]] += values
        return self.supply.with_passed(kg)

    @cached_property
    def burdens(self) -> Floats:
        """The kg CO2e a year that each flock bears, by part."""
        return self.borne(self.own_kg, [each.lot.kg for each in self.sharings])

    @cached_property
    def sells(self) -> Mask:
        """By row and product, whether there is some to sell."""
        amounts = np.transpose([self.flocks.figures[name] for name in PRODUCTS])
        return np.asarray((np.abs(amounts) > 0) & ~self.supply.suppliers[:, None])

    @cached_property
    def outputs(self) -> Outputs:
        """The footprints. Feed is most of one, so there is none without it."""
        figures = self.flocks.figures
        rows, products = (self.sells & self.flocks.has("feed")[:, None]).nonzero()
        kg = np.array([figures[name] for name in PRODUCTS])[products, rows]
        shares = np.array([figures[name] for name in SHARES])[products, rows]
        shared = self.sells[rows, 0] & self.sells[rows, 1]
        allocation = np.where(shared, shares, 1)
        parts = quotient(product(self.burdens[rows], allocation[:, None]), kg[:, None])
        return Outputs(rows, products, kg, shared, allocation, np.asarray(parts))

    def purchases(self) -> dict[tuple[int | None, str], float]:
        """The kg CO2e of all that is bought, by year and by the method of its lines."""
        flocks, found = self.flocks, defaultdict[tuple[int | None, str], float](float)
        for sharing in self.sharings:
            for line, kg in sharing.lot.by_method.items():
                found[line] += kg
        keys, rows = np.array([self.implied[key] for key in IMPLIED]).nonzero()
        own = np.array([flocks.by_own_factor[key] for key in IMPLIED])[keys, rows]
        masses = np.array([self.own_kg[key] for key in IMPLIED])[keys, rows]
        lines = 2 * flocks.groups["year"][rows] + own
        sums = np.bincount(lines, masses)
        for line, first in zip(*np.unique(lines, return_index=True), strict=True):
            year = flocks.labels["year"][rows[first]]
            found[year, "own" if own[first] else "footprint"] += float(sums[line])
        return found

    def bases_of(self, rows: Mask) -> set[tuple[str, Basis]]:
        """The basis of each figure of some rows that counts, with the row's animal."""
        flocks, supply = self.flocks, self.supply
        weighed = supply.in_part | supply.groups.any(self.buy_rest & self.implied["young_placed"])
        counting = self.implied | {
            "placed": supply.split.shared | (supply.takers & weighed),
            "bought": supply.said & weighed,
            "reared": supply.suppliers & weighed,
        }
        counting |= zip(PRODUCTS, self.sells.T, strict=True)
        counting |= dict.fromkeys(SHARES, self.sells.all(axis=1))
        return {
            pair
            for name, own in counting.items()
            for pair in zip(
                flocks.labels["category"][own & rows], flocks.bases[name][own & rows], strict=True
            )
        }

    def lacks(self) -> set[tuple[int | None, str, str]]:
        """The year, animal and part of each kind of purchase that the total lacks."""
        flocks, lacking = self.flocks, self.missing.copy()
        lacking[:, [COLUMN_OF[part] for part in EMITTED]] = False
        # The feed of animals that have no footprint is not counted either.
        lacking[~flocks.counted, COLUMN_OF["feed"]] = True
        rows, parts = (lacking & flocks.gives("population")[:, None]).nonzero()
        first = np.unique(flocks.groups["herd"][rows] * len(PARTS) + parts, return_index=True)[1]
        years, animals = (flocks.labels[name][rows[first]] for name in ("year", "category"))
        names = list(PARTS)
        return set(zip(years, animals, (names[part] for part in parts[first]), strict=True))


def _nothing(values: Floats | Objects) -> Basis | float:
    """What adds nothing to such values."""
    return NOTHING if values.dtype == object else 0.0


def _of(values: Floats, rows: Mask) -> Floats:
    """The values of some rows, and 0 for the others and for what is not known."""
    return np.where(rows & ~np.isnan(values), values, 0)


def _ratio(amounts: Floats, divisors: Floats, rows: Mask, otherwise: float | Mask) -> Floats:
    """The quotients of some rows, whose divisors are not 0."""
    return np.where(rows, quotient(amounts, np.where(rows, divisors, 1)), otherwise)
