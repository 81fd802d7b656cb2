"""The terms of a footprint that a row has by itself: feed, young, energy, lines and products."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Lock

import cachetools
import numpy as np

from factors.message import N_, _
from factors.vocabulary import ITEMS, label
from inventory.caching import cached_property
from inventory.ledger.cohorts import RowNumbers
from inventory.ledger.footprint.young import Reared, TypicalYoung
from inventory.ledger.purchases import CO2E, as_co2e
from inventory.ledger.result.farm import Product
from inventory.ledger.worksheet import Entry, Worksheet, worksheet
from inventory.methods.equations import arithmetic, herds
from inventory.methods.footprint.items import item_factor, typical_energy
from inventory.methods.footprint.records import BREEDING, Records
from inventory.methods.herd_records import HerdRecords
from inventory.methods.kinds import Cases, Gap, Kinds, holds
from inventory.methods.parts import Part, union
from inventory.methods.recipe import Slot
from inventory.methods.terms import Term, combined, either, from_factor, given, step
from inventory.notes import assumption, listed
from inventory.population.table import Population

PARTS = {
    "feed": N_("Feed"),
    "land_use_change": N_("Land-use change"),
    "forage": N_("Forage"),
    "fertiliser": N_("Fertiliser"),
    "animals_bought": N_("Animals bought"),
    "energy": N_("Energy"),
    "bedding": N_("Bedding"),
    "other": N_("Other purchases"),
    "enteric": N_("Enteric gases"),
    "manure": N_("Manure"),
}
# Of these, poultry, rabbits and pigs bear what comes from the run, if that is anything.
INDIRECT = ("soil_volatilisation", "soil_leaching")
# The sums of the animals' own lines, with their parts. The run's soil may take methane up.
EMITTED = {"enteric": "enteric"} | dict.fromkeys(["manure", "run_soil", *INDIRECT], "manure")
# What a row may imply was bought, with its part. The allocation decides which of them count.
IMPLIED = {
    "feed_bought": "feed",
    "land_use_change": "land_use_change",
    "forage": "forage",
    "young_bought": "animals_bought",
    "young_placed": "animals_bought",
    "young_energy": "animals_bought",
    "weaning_feed": "feed",
    "weaning_change": "land_use_change",
    "weaning_gases": "other",
    "energy": "energy",
}
# The time as weaners of a farm's own pigs, where no row has it: by a typical weaner's figures.
WEANING = {
    "weaning_feed": ("feed_bought",),
    "weaning_change": ("land_use_change",),
    "weaning_gases": tuple(EMITTED),
}
PRODUCTS: tuple[Product, ...] = ("eggs", "milk", "live_weight")
AMOUNTS = ("feed", "average", "placed", "bought", "reared", "output", *PRODUCTS)
SHARES = tuple(f"share.{product}" for product in PRODUCTS)
_NAMES = {
    "feed_bought": N_("Feed"),
    "land_use_change": N_("Land-use change of the feed"),
    "forage": N_("Forage"),
    "young_energy": N_("Energy of rearing the young bought"),
    "weaning_feed": N_("Feed of typical weaners"),
    "weaning_change": N_("Land-use change of typical weaners' feed"),
    "weaning_gases": N_("Gases of typical weaners"),
    "energy": N_("Typical energy"),
}
# The typical animals that the young of each category come from.
_REARED_BY = {
    "dairy_cattle": ("other_cattle",),
    "weaners": ("breeding_swine",),
    "market_swine": ("breeding_swine", "weaners"),
}
_OF_REARING = ("feed_bought", "land_use_change", "forage", *EMITTED)
_KINDS_KEPT = 2048


class FlockGraph:
    """The terms of a cohort that can have a footprint, which serve all its rows."""

    def __init__(self, sheet: Worksheet, potentials: Mapping[str, float]) -> None:
        self.sheet, self.catalog, self.category = sheet, sheet.catalog, sheet.profile.category
        self.records, self.potentials = sheet.records, potentials
        self.herd = sheet.records if isinstance(sheet.records, HerdRecords) else None
        self.lines = [x for x in sheet.entries if x.slot.gas in potentials and self._bears(x.slot)]

    @cached_property
    def terms(self) -> dict[str, tuple[Kinds, Term]]:
        """Each of the AMOUNTS, SHARES, IMPLIED and EMITTED, with the kinds that have it."""
        ways: dict[str, Callable[[], Term | None]] = {x: partial(self._amount, x) for x in AMOUNTS}
        young = TypicalYoung(self._typical_graphs())
        ways |= {key: partial(self._purchase, key, young) for key in IMPLIED}
        shares = Part(self._milk_shares if self.herd else self._egg_shares)
        ways |= {name: partial(lambda name: shares().get(name), name) for name in SHARES}
        found = {name: case for name, way in ways.items() for case in self.sheet.each(way)}
        for key, part in EMITTED.items():
            if lines := [(x.kinds, self._co2e(x)) for x in self.lines if _sum(x.slot) == key]:
                terms = (either([line]) for line in lines)
                found[key] = union(lines), combined(sum_name(part), arithmetic.total, *terms)
        return found

    def omissions(self) -> Iterator[tuple[Kinds, str]]:
        """The parts in which a line is missing, each with the kinds for which it is."""
        for kinds, omission in self.sheet.omissions:
            if omission.lowers_total and self._bears(omission.slot):
                yield kinds, EMITTED[_sum(omission.slot)]

    @cached_property
    def why_unsold(self) -> Cases[str]:
        """The words for a flock of which nothing is known to be sold."""
        return self.sheet.each(self._why_unsold)

    def _bears(self, slot: Slot) -> bool:
        """A feed's factors hold the manure on its fields, but a herd's feeds its own forage."""
        return bool(self.herd) or slot.source != "application"

    def _typical_graphs(self) -> dict[str, "Reared"]:
        sheet, found = self.sheet, {}
        for animal in (
            () if "typical" in sheet.profile.traits else _REARED_BY.get(self.category, ())
        ):
            typical = worksheet(sheet.cohort.of_typical(animal), sheet.methods, self.catalog)
            graph = flock_graph(typical, self.potentials)
            burdens = {key: graph.terms[key] for key in _OF_REARING if key in graph.terms}
            found[animal] = Reared(graph.records, burdens, union(list(graph.omissions())))
        return found

    def _amount(self, name: str) -> Term | None:
        own = self.records
        if name == "average":
            return own.count.average
        if name == "eggs" and self.category != "layers" and not own.own("eggs_kg"):
            return None
        if name == "milk":
            return self.herd.milk if self.herd else None
        term: Term = getattr(own, {"live_weight": "weight_sold"}.get(name, name))
        return term

    def _purchase(self, key: str, young: TypicalYoung) -> Term | None:
        pair = self._young(key, young) if key.startswith(("young", "weaning")) else self._used(key)
        return pair and as_co2e(purchase_name(key, self.category), *pair)

    def _used(self, key: str) -> tuple[Term, Term] | None:
        """The amount of the feed, the forage or the energy, and its factor."""
        own, herd = self.records, self.herd
        if key == "forage":
            return (herd.forage, herd.forage_footprint) if herd else None
        if key == "energy":
            rate = self._typical_energy()
            return (self._for_energy(), rate) if rate else None
        amount = own.feed
        rate = own.ration.footprint if key == "feed_bought" else own.ration.land_use_change
        return (amount, rate) if rate else None

    def _young(self, key: str, young: TypicalYoung) -> tuple[Term, Term] | None:
        """The amount of the young, or of their rearing, and its factor."""
        own, pigs = self.records, self.category in ("market_swine", "weaners")
        if self.sheet.profile.typical:
            return None
        if key in WEANING:
            if self.category != "market_swine":
                return None
            bought = own.own("animals_bought")
            name = _("Young that are not bought")
            heads = step(name, arithmetic.left_over, own.placed, bought) if bought else own.placed
            return heads, young.weaning(own.start_weight, WEANING[key])
        heads = own.placed if key == "young_placed" else own.bought
        if key == "young_energy":
            if not (pigs and (rate := self._typical_energy())):
                return None
            inputs = heads, own.start_weight
            return step(_("Weight bought"), arithmetic.product, *inputs, unit="kg/yr"), rate
        if pigs or self.category == "dairy_cattle":
            return heads, young.pig(own.start_weight) if pigs else young.heifer()
        # Of the others, only chicks and pullets have a factor.
        found = item_factor(self.catalog, _young_item(self.category), "head", "", None)
        return found and (heads, found[0])

    def _typical_energy(self) -> Term | None:
        profile = self.sheet.profile
        return typical_energy(self.catalog, self.category, profile.trait("country"), profile.region)

    def _for_energy(self) -> Term:
        """The kg of the product that a typical energy is for."""
        if self.herd and self.herd.dairy:
            return self.herd.milk_sold
        if self.herd and self.herd.weight_bought:
            inputs = self.herd.sales, self.herd.weight_bought
            return step(_("Weight gained"), arithmetic.left_over, *inputs)
        return self.records.eggs if self.category == "layers" else self.records.weight_sold

    def _egg_shares(self) -> dict[str, Term]:
        """The share of the burden that eggs and birds bear, by the energy that each takes."""
        if not (eggs := self._amount("eggs")):
            return {}
        grown = self.records.weight_sold
        if self.category == "layers":
            with suppress(Gap):
                final = self.records.final_weight
                hens = step(_("Hens sold"), arithmetic.quotient, grown, final, unit="head/yr")
                hatched = from_factor(self.catalog["typical.start_weight_kg.pullets"])
                inputs = grown, hens, hatched.named(_("Weight at hatching"))
                grown = step(_("Weight gained since hatching"), herds.gained, *inputs)
        words = _(
            "Emissions are allocated between eggs and birds sold by the energy needed to produce "
            "each. None are allocated to manure."
        )
        laying = self._energy(_("Energy for the eggs"), eggs, "eggs")
        return _shares("eggs", laying, self._energy(_("Energy for growth"), grown, "growth"), words)

    def _milk_shares(self) -> dict[str, Term]:
        """The same for milk, and for culls and calves."""
        if not (self.herd and self.herd.dairy):
            return {}
        culls = self._energy(_("Energy for the culls"), self.herd.culls, "culls")
        calves = self._energy(_("Energy for the calves"), self.herd.calves, "calves")
        growth = step(_("Energy for growth"), arithmetic.total, culls, calves)
        words = _(
            "Milk is corrected for fat and protein. The herd's emissions are allocated between "
            "milk and the culls and calves sold, by the net energy needed to produce each. None "
            "are allocated to manure."
        )
        milk = self._energy(_("Energy for the milk"), self.herd.milk, "milk")
        return _shares("milk", milk, growth, words)

    def _energy(self, name: str, amount: Term, key: str) -> Term:
        rate = from_factor(self.catalog[f"allocation.{key}"])
        rate = rate.named(_("{energy} per kg", energy=name))
        return step(name, arithmetic.product, amount, rate, unit="MJ/yr")

    def _co2e(self, line: Entry) -> Term:
        (source, gas), kg = line.slot, line.term
        if source in INDIRECT and not self.herd:
            share = either(self.sheet.each(partial(self._share_of_run, source)))
            kg = step(_("{line} from the run", line=kg.name), arithmetic.product, kg, share)
        name = _("Warming potential of {gas}", gas=gas)
        gwp = given("gwp", name, "kg CO2e/kg", self.potentials[gas])
        return step(_("{line} as CO2e", line=kg.name), arithmetic.product, kg, gwp, unit=CO2E)

    def _share_of_run(self, source: str) -> Term:
        flows = self.sheet.activity
        volatilised = "soil_n_kg.volatilised_on_pasture", "soil_n_kg.volatilised"
        known = (name in flows and holds(flows[name].kinds) for name in volatilised)
        if source == "soil_volatilisation" and all(known):
            part, whole = (flows[name].term() for name in volatilised)
        else:
            part, applied = (flows[f"nitrogen_kg.{name}"].term() for name in ("pasture", "applied"))
            whole = step(_("N reaching the soil"), arithmetic.total, part, applied)
        return step(_("Share from the run"), arithmetic.per_share, part, whole, unit="fraction")

    def _why_unsold(self) -> str:
        if self.category in BREEDING:
            return _(
                "There is no footprint for {subjects} alone. Add the young that are sold as a row "
                "of their own, with their number and weight."
            )
        lacks = "live_weight_sold_kg"
        try:
            self.records.weight_sold  # noqa: B018 - Its Gap names the column.
        except Gap as gap:
            lacks = str(gap)
        return _(
            "Nothing is known to be sold by {subjects}, so there is no footprint. Give {column}.",
            column=listed([lacks] if self.herd or self.records.has_feed else [lacks, "feed_kg"]),
        )


@cachetools.cached(
    cachetools.LRUCache(_KINDS_KEPT, getsizeof=lambda graph: graph.sheet.profile.size),
    key=lambda sheet, potentials: (sheet, *potentials.items()),
    lock=Lock(),
)
def flock_graph(sheet: Worksheet, potentials: Mapping[str, float]) -> FlockGraph:
    """The graph of a worksheet's rows, which the process keeps as it does the worksheet."""
    return FlockGraph(sheet, potentials)


class Flock:
    """A single row, for what is shown of it: the terms of its kind with its own numbers in them."""

    def __init__(self, cohort: FlockGraph, kind: int, population: Population, row: int) -> None:
        self.cohort, self.kind, self.category = cohort, kind, cohort.category
        self._population, self._row, self._bound = population, row, dict[Term, Term]()

    @cached_property
    def graph(self) -> FlockGraph:
        """The graph of its kind alone, whose steps name nothing that only the others have."""
        return flock_graph(self.cohort.sheet.alone(self.kind), self.cohort.potentials)

    @property
    def records(self) -> Records:
        """The records of its kind."""
        return self.graph.records

    @cached_property
    def _numbers(self) -> RowNumbers:
        return RowNumbers(self._population, np.array([self._row]))

    def lines(self, part: str) -> list[Term]:
        """The bound terms of the ledger's lines in a part."""
        return [self.bound(x.term) for x in self.graph.lines if EMITTED[_sum(x.slot)] == part]

    def bound(self, term: Term) -> Term:
        """The same graph with this row's numbers in it."""
        if term.constant is None and term not in self._bound:
            inputs = tuple(map(self.bound, term.inputs))
            if term.equation:
                value = float(term.equation(*[each.constant for each in inputs]))
            else:
                value = np.asarray(self._numbers[term.column or ""]).item()
            self._bound[term] = replace(term, constant=value, inputs=inputs, by_row=False)
        return self._bound.get(term, term)

    def figure(self, name: str) -> Term | None:
        """The bound term of one of the records; None if it cannot be told."""
        with suppress(Gap):
            return self.bound(getattr(self.records, name))
        return None

    @cached_property
    def feed(self) -> Term | None:
        """The kg of feed a year; for a herd, of its concentrate."""
        return self.figure("feed")


def purchase_name(key: str, category: str) -> str:
    """What one of the IMPLIED purchases of an animal is called."""
    return _(_NAMES[key]) if key in _NAMES else label(_young_item(category))


def sum_name(part: str) -> str:
    """What a sum of like purchases or lines in a part is called."""
    return _("{name}: CO2e", name=_(PARTS[part]))


def _shares(product: str, own: Term, growth: Term, words: str) -> dict[str, Term]:
    """The shares of a product and of the live weight beside it, from the energy that each takes."""
    both = step(_("Energy for both"), arithmetic.total, own, growth)
    both = both.noting(assumption("allocation", words))
    return {
        f"share.{name}": step(
            _("This product's share"), arithmetic.quotient, need, both, unit="fraction"
        )
        for name, need in ((product, own), ("live_weight", growth))
    }


def _young_item(category: str) -> str:
    """The item that is bought to become this animal; empty if there is none."""
    return next((key for key, item in ITEMS.items() if category in item.animals.split()), "")


def _sum(slot: Slot) -> str:
    """The one of EMITTED that a line counts in."""
    return slot.source if slot.source in EMITTED else "manure"
