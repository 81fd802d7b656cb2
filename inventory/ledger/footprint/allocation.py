"""Who bears each burden of a farm, and what that comes to for a kg of each product.

This is all that one row's footprint takes from another's. It is arithmetic on whole columns, so a
measure repeats it without building any graph again.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from factors.message import _
from inventory.caching import cached_property
from inventory.ledger.footprint.flocks import Flocks
from inventory.ledger.footprint.graph import (
    EMITTED,
    IMPLIED,
    INDIRECT,
    PARTS,
    PRODUCTS,
    SHARES,
    WEANING,
    sum_name,
)
from inventory.ledger.footprint.sharing import Lot, Sharing
from inventory.ledger.footprint.supply import Supplies
from inventory.ledger.footprint.traced import Basis, Traced, added
from inventory.methods.equations.arithmetic import less_share, product, quotient
from inventory.methods.footprint.records import GRAZERS
from inventory.methods.terms import Term
from inventory.tables.categorical import Floats, Mask

HEATED = ("broilers", "native_chickens", "turkeys", "ducks", "pullets")
# What tractors burn. A forage's factor holds that.
_FIELD_FUELS = ("diesel", "gas_oil")
_OF_FEED = ("feed_bought", "land_use_change")


class Burden(NamedTuple):
    """kg CO2e a year in a part: of one of the rows' own figures, or else of a lot."""

    part: str
    kg: Traced
    figure: str = ""


class Outputs:
    """The products that have a footprint, in the order of their `rows`.

    Attributes:
        products: Each one's place in PRODUCTS.
        share: What it bears, if its flock has another.
        parts: Its kg CO2e a kg, by part.
    """

    def __init__(self, allocation: "Allocation", sold: Mask) -> None:
        self.rows, self.products = sold.nonzero()
        self.kg = self._own(allocation.products)
        shares = self._own([allocation.flocks.traced(name) for name in SHARES])
        self.share = shares.only(sold[self.rows].sum(axis=1) > 1)
        self.parts: dict[str, Traced] = {}
        for part, kg in allocation.parts.items():
            name = _("{part}: CO2e allocated to this product", part=_(PARTS[part]))
            kg = kg.take(self.rows).apply(product, self.share, name=name)
            name = _("{part}: CO2e per kg", part=_(PARTS[part]))
            self.parts[part] = kg.apply(quotient, self.kg, name=name, unit="kg CO2e/kg")
        self.whole = added(*self.parts.values())

    def terms(self, output: int) -> dict[str, Term]:
        """The term of each part that one of them has."""
        return {part: kg.term(output) for part, kg in self.parts.items() if kg.rows[output]}

    def _own(self, figures: Sequence[Traced]) -> Traced:
        """Each one's figure, out of one for each of the PRODUCTS."""
        columns = (each.take(self.rows) for each in figures)
        return added(*[x.only(self.products == place) for place, x in enumerate(columns)])


class Allocation:
    """Who bears what, so that all is counted once. Its arrays have an entry for each row.

    Attributes:
        products: The kg of each of the PRODUCTS.
        sells: By row and product, whether there is some to sell.
        by_books: The herds whose forage is counted from their fertiliser and fuel.
        left_out: For each lot, the rows whose share of it a factor of their feed holds already.
        burdens: What the flocks bear, before the suppliers pass theirs on.
        entered: For each part, the rows that bear some purchase of the user's.
        implied: The kg CO2e of each of the IMPLIED purchases, for the rows that make it.
        mean_young: The hens that bought few pullets this year, and bear those of a mean year.
        buy_rest: The flocks for which the farm rears too few young.
        power, fuel: The rows for which such energy is entered.
        needs_fuel: Those that lack a part of their energy without fuel.
        fed_from_weaning: The farm's own pigs whose feed is taken to cover their time as weaners.
        missing: For each part, the rows in which it is not wholly estimated.
    """

    def __init__(self, flocks: Flocks, lots: Sequence[Lot]) -> None:
        self.flocks, self.grazers = flocks, flocks.are(*GRAZERS) & flocks.counted
        sharings = {rule: Sharing(flocks, *rule) for rule in {lot.rule for lot in lots}}
        self.lots = [(lot, sharings[lot.rule]) for lot in lots]
        supply = self.supply = Supplies(flocks, self.lots)
        self.products = [
            supply.live_weight if x == "live_weight" else flocks.traced(x) for x in PRODUCTS
        ]
        self.sells = (np.array([x.values for x in self.products]).T > 0) & ~supply.suppliers[
            :, None
        ]
        self.by_books = self._herds_with(lambda lot: lot.item == "nitrogen_fertiliser")
        self.left_out = [self._held_by_feed(lot) for lot in lots]
        self.burdens = list(self._laid())
        self.entered = {part: np.zeros(len(flocks), bool) for part in PARTS}
        for burden in self.burdens:
            self.entered[burden.part] |= burden.kg.rows
        self.entered["energy"] |= self.grazers & supply.joined(self.entered["energy"])
        # A purchase with only a name may be of either kind of energy, or of both.
        self.power = self._with(
            lambda lot: lot.part == "energy" and lot.item in ("electricity", "")
        )
        self.fuel = self._with(lambda lot: lot.part == "energy" and lot.item != "electricity")
        wanted = {x: rows for x, rows in self._wanted().items() if rows.any() or x in _OF_FEED}
        self.implied = {key: flocks.traced(key, rows) for key, rows in wanted.items()}
        self._buy_the_rest()
        self.burdens += (Burden(IMPLIED[key], kg, key) for key, kg in self.implied.items())
        for key, part in EMITTED.items():
            emitting = flocks.figures[key] != 0 if key in INDIRECT else True
            self.burdens.append(Burden(part, flocks.traced(key, emitting), key))
        self.missing = self._missing(wanted)

    def _with(self, test: Callable[[Lot], bool]) -> Mask:
        """The rows that some such lot is for and counts in. One for a herd is for all of it."""
        rows = np.zeros(len(self.flocks), bool)
        for (lot, sharing), left_out in zip(self.lots, self.left_out, strict=True):
            if test(lot):
                rows |= sharing.groups.among(lot.codes) & self.flocks.counted & ~left_out
        return rows | (self.grazers & self.supply.joined(rows))

    def _herds_with(self, test: Callable[[Lot], bool]) -> Mask:
        """The cattle and sheep that some such lot is for, with the rest of their herds."""
        rows = np.zeros(len(self.flocks), bool)
        for lot, sharing in self.lots:
            if test(lot):
                rows |= sharing.groups.among(lot.codes)
        return self.supply.joined(rows & self.grazers)

    def _held_by_feed(self, lot: Lot) -> Mask:
        if lot.part == "fertiliser":
            return ~self.by_books
        return self.grazers & ~self.by_books & (lot.item in _FIELD_FUELS)

    def _laid(self) -> Iterator[Burden]:
        """Each flock's share of each lot. Young that are not its own count as another purchase."""
        for (lot, sharing), left_out in zip(self.lots, self.left_out, strict=True):
            kg = sharing.split.of(lot.kg.summed(sharing.groups, lot.codes, sum_name(lot.part)))
            if lot.young:
                yield Burden("other", kg.only(~sharing.fitting))
            yield Burden(lot.part, kg.only(sharing.fitting if lot.young else ~left_out))

    def _wanted(self) -> dict[str, Mask]:
        """The rows that would make each implied purchase, if there is a figure for it."""
        flocks, supply, figures = self.flocks, self.supply, self.flocks.figures
        # A herd for meat breeds its own young, or counts only the weight that it adds to them.
        without_young = flocks.counted & ~self.entered["animals_bought"]
        without_young &= ~flocks.are("other_cattle", "sheep")
        # Hens lay for over a year, so some years see under half the pullets of a mean one.
        kept_hens = flocks.are("layers") & (2 * figures["bought"] < figures["placed"])
        self.mean_young = without_young & ~supply.takers & kept_hens
        buying = (
            without_young & ~self.mean_young & (~supply.takers | flocks.gives("animals_bought"))
        )
        # A sow's gilts are the farm's own, or few: each has some sixty piglets in her life.
        buying &= ~flocks.are("breeding_swine")
        self.buy_rest = without_young & supply.takers & ~buying & supply.lacking.rows
        told = ~np.isnan(flocks.given["feed_kg"]) & np.isnan(flocks.given["start_weight_kg"])
        self.fed_from_weaning = supply.unweaned & told
        # A typical figure for eggs, pork or milk covers the rearing too.
        for_energy = flocks.counted & ~self.entered["energy"]
        for_energy &= ~supply.suppliers | (self.grazers & flocks.has("energy"))
        return {
            "feed_bought": flocks.counted,
            "land_use_change": flocks.counted,
            "forage": self.grazers & ~self.by_books,
            "young_bought": buying,
            "young_placed": self.mean_young | self.buy_rest,
            "young_energy": buying & self.entered["energy"] & flocks.has("young_energy"),
            **dict.fromkeys(WEANING, supply.unweaned & ~told),
            "energy": for_energy,
        }

    def _buy_the_rest(self) -> None:
        """Where the farm rears too few young, it buys that share, and weans only the others."""
        lacking = self.supply.lacking.only(self.buy_rest)
        for key in self.implied.keys() & {"young_placed", *WEANING}:
            way = less_share if key in WEANING else product
            self.implied[key] = self.implied[key].apply(way, lacking, name=sum_name(IMPLIED[key]))

    def _missing(self, wanted: dict[str, Mask]) -> dict[str, Mask]:
        flocks, none = self.flocks, np.zeros(len(self.flocks), bool)
        unknown = defaultdict(
            lambda: none, {x: rows & ~flocks.has(x) for x, rows in wanted.items()}
        )
        # Rabbits are born on the farm, and their feed conversion covers their does.
        young_due = ~flocks.are("rabbits", "rabbit_does") | flocks.gives("animals_bought")
        self.needs_fuel = (self.power & flocks.are(*HEATED)) | self.by_books
        own = {
            "feed": (unknown["feed_bought"] & ~flocks.are("rabbit_does")) | unknown["weaning_feed"],
            "forage": unknown["forage"],
            "animals_bought": (unknown["young_bought"] | unknown["young_placed"]) & young_due,
            "energy": unknown["energy"]
            | (self.fuel & ~self.power)
            | (self.needs_fuel & ~self.fuel),
            "bedding": flocks.counted & flocks.gives("bedding_kg") & ~self.entered["bedding"],
            **flocks.omitted,
        }
        for part in ("feed", "enteric", "manure"):
            own[part] = own[part] | self.supply.without_young
        return {part: self.supply.reached(rows) for part, rows in own.items()}

    def borne(self, burdens: Iterable[Burden]) -> dict[str, Traced]:
        """For each part, each flock's kg CO2e of some burdens, with what its suppliers pass on."""
        by_part, found = defaultdict(list), {}
        for burden in burdens:
            by_part[burden.part].append(burden.kg)
        stages = [each for each in self.supply.stages if each.suppliers.any()]
        for part in (part for part in PARTS if part in by_part):
            name, own = _("{part}: CO2e in a year", part=_(PARTS[part])), by_part[part]
            for stage in stages:
                own.append(stage.received(part, added(*own, name=name)))
            found[part] = added(*own, name=name)
        return found

    @cached_property
    def parts(self) -> dict[str, Traced]:
        """The kg CO2e a year that each flock bears, by part."""
        return self.borne(self.burdens)

    @cached_property
    def fed(self) -> Mask:
        """The rows whose feed is known."""
        return self.flocks.has("feed")

    @cached_property
    def milked_flocks(self) -> Mask:
        """The sheep of flocks that sell milk, for which no rule shares the burden."""
        return self.supply.joined(self.flocks.are("sheep") & self.flocks.gives("milk_sold_kg"))

    @cached_property
    def outputs(self) -> Outputs:
        """The footprints. Feed is most of one, so there is none without it."""
        return Outputs(self, self.sells & (self.fed & ~self.milked_flocks)[:, None])

    def purchases(self) -> Iterator[tuple[int | None, str, float]]:
        """The kg CO2e of the implied purchases, in sums that each have a year and a method."""
        flocks, years = self.flocks, self.flocks.groups["year"]
        for first in flocks.grouped("year").first(flocks.counted).nonzero()[0]:
            for key, kg in self.implied.items():
                rows, own = kg.rows & (years == years[first]), flocks.by_own_factor[key]
                for method, some in (("own", rows & own), ("footprint", rows & ~own)):
                    if some.any():
                        yield flocks.labels["year"][first], method, float(kg.values[some].sum())

    def bases_of(self, rows: Mask) -> set[tuple[str, Basis]]:
        """The basis of each figure of some rows that counts, with the row's animal."""
        flocks, counting = self.flocks, defaultdict[str, Mask](lambda: np.zeros(len(rows), bool))
        counting |= {key: bought.rows for key, bought in self.implied.items()}
        for stage in self.supply.young:
            weighed = stage.passed.rows | stage.groups.any(
                self.buy_rest & flocks.has("young_placed")
            )
            counting["placed"] |= stage.split.share.rows | (stage.takers & weighed)
            counting["bought"] |= stage.said & weighed
            counting["reared"] |= stage.suppliers & weighed
        for name, sells in zip(PRODUCTS, self.sells.T, strict=True):
            counting[name] = sells | (self.grazers & flocks.has(name))
            counting[f"share.{name}"] = sells & (self.sells.sum(axis=1) > 1)
        return {
            pair
            for name, own in counting.items()
            for pair in zip(
                flocks.labels["category"][own & rows], flocks.bases[name][own & rows], strict=True
            )
        }

    @property
    def unbought(self) -> dict[str, Mask]:
        """For each part that is bought, the rows for which the total lacks it."""
        flocks = self.flocks
        # The feed of animals that have no footprint is not counted either.
        lacking = self.missing | {"feed": self.missing["feed"] | ~flocks.counted}
        return {
            x: rows & flocks.gives("population") for x, rows in lacking.items() if x not in EMITTED
        }

    def lacks(self) -> set[tuple[int | None, str, str]]:
        """The year, animal and part of each kind of purchase that the total lacks."""
        herds, labels = self.flocks.grouped("herd"), self.flocks.labels
        return {
            (labels["year"][row], labels["category"][row], part)
            for part, rows in self.unbought.items()
            for row in herds.first(rows).nonzero()[0]
        }


def sum_of(parts: dict[str, Traced]) -> Floats:
    """Each row's figure in all the parts together."""
    return added(*parts.values()).values
