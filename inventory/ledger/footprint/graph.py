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
from inventory.ledger.purchases import CO2E, as_co2e
from inventory.ledger.result.farm import Product
from inventory.ledger.worksheet import Entry, Worksheet
from inventory.methods.equations import arithmetic, herds
from inventory.methods.footprint.items import item_factor, typical_energy
from inventory.methods.footprint.records import BREEDING, Records
from inventory.methods.kinds import Cases, Gap, Kinds, holds
from inventory.methods.parts import Part, union
from inventory.methods.recipe import Slot
from inventory.methods.terms import Term, combined, either, from_factor, given, step
from inventory.notes import assumption, listed
from inventory.population.table import Population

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
# Of these, a footprint takes what comes from the run, if that is anything.
INDIRECT = ("soil_volatilisation", "soil_leaching")
# The sums of the animals' own lines, with their parts. The run's soil may take methane up.
EMITTED = {"enteric": "enteric"} | dict.fromkeys(["manure", "run_soil", *INDIRECT], "manure")
# What a row may imply was bought, with its part. The allocation decides which of them count.
IMPLIED = {
    "feed_bought": "feed",
    "land_use_change": "land_use_change",
    "young_bought": "animals_bought",
    "young_placed": "animals_bought",
    "energy": "energy",
}
PRODUCTS: tuple[Product, ...] = ("eggs", "live_weight")
AMOUNTS = ("feed", "average", "placed", "bought", "reared", "output", *PRODUCTS)
SHARES = tuple(f"share.{product}" for product in PRODUCTS)
_KINDS_KEPT = 2048


class FlockGraph:
    """The terms of a cohort of poultry, rabbits or pigs, which serve all its rows."""

    def __init__(self, sheet: Worksheet, potentials: Mapping[str, float]) -> None:
        self.sheet, self.catalog, self.category = sheet, sheet.catalog, sheet.profile.category
        self.records, self.potentials = Records(sheet.profile, sheet.catalog), potentials
        # The emissions of animal, house, store and run. The feed's factors hold the field's.
        self.lines = [
            entry
            for entry in sheet.entries
            if entry.slot.gas in potentials and entry.slot.source != "application"
        ]

    @cached_property
    def terms(self) -> dict[str, tuple[Kinds, Term]]:
        """Each of the AMOUNTS, SHARES, IMPLIED and EMITTED, with the kinds that have it."""
        ways: dict[str, Callable[[], Term | None]] = {x: partial(self._amount, x) for x in AMOUNTS}
        ways |= {key: partial(self._purchase, key) for key in IMPLIED}
        shares = Part(self._product_shares)
        ways |= {name: partial(lambda name: shares()[name], name) for name in SHARES}
        found = {name: case for name, way in ways.items() for case in self.sheet.each(way)}
        for key, part in EMITTED.items():
            if lines := [(x.kinds, self._co2e(x)) for x in self.lines if _sum(x.slot) == key]:
                terms = (either([line]) for line in lines)
                found[key] = union(lines), combined(sum_name(part), arithmetic.total, *terms)
        return found

    def omissions(self) -> Iterator[tuple[Kinds, str]]:
        """The parts in which a line is missing, each with the kinds for which it is."""
        for kinds, omission in self.sheet.omissions:
            if omission.lowers_total and omission.slot.source != "application":
                yield kinds, EMITTED[_sum(omission.slot)]

    @cached_property
    def why_unsold(self) -> Cases[str]:
        """The words for a flock of which nothing is known to be sold."""
        return self.sheet.each(self._why_unsold)

    def _amount(self, name: str) -> Term:
        own = self.records
        if name == "average":
            return own.count.average
        if name == "reared" and (young := self.catalog.get(f"typical.young.{self.category}")):
            inputs = own.count.average, from_factor(young)
            return step(_("Young reared"), arithmetic.product, *inputs, unit="head/yr")
        if name == "eggs" and self.category != "layers" and not own.own("eggs_kg"):
            raise Gap("eggs_kg")
        term: Term = getattr(own, {"live_weight": "weight_sold", "reared": "sold"}.get(name, name))
        return term

    def _purchase(self, key: str) -> Term | None:
        own, profile = self.records, self.sheet.profile
        if key == "energy":
            amount = own.eggs if self.category == "layers" else own.weight_sold
            place = profile.trait("country"), profile.region
            rate = typical_energy(self.catalog, self.category, *place)
        elif IMPLIED[key] == "animals_bought":
            amount = own.bought if key == "young_bought" else own.placed
            # Only chicks and pullets have a factor.
            found = item_factor(self.catalog, _young_item(self.category), "head", "", None)
            rate = found[0] if found else None
        else:
            amount = own.feed
            rate = own.ration.footprint if key == "feed_bought" else own.ration.land_use_change
        return rate and as_co2e(purchase_name(key, self.category), amount, rate)

    def _product_shares(self) -> dict[str, Term]:
        """The share of the burden that eggs and birds bear, by the energy that each takes."""
        eggs, grown = map(self._amount, PRODUCTS)
        if self.category == "layers":
            with suppress(Gap):
                final = self.records.final_weight
                hens = step(_("Hens sold"), arithmetic.quotient, grown, final, unit="head/yr")
                hatched = from_factor(self.catalog["typical.start_weight_kg.pullets"])
                inputs = grown, hens, hatched.named(_("Weight at hatching"))
                grown = step(_("Weight gained since hatching"), herds.gained, *inputs)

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
            for name, need in zip(SHARES, needs, strict=True)
        }

    def _co2e(self, line: Entry) -> Term:
        (source, gas), kg = line.slot, line.term
        if source in INDIRECT:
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
            column=listed([lacks] if self.records.has_feed else [lacks, "feed_kg"]),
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
        """The kg of feed a year."""
        return self.figure("feed")


def purchase_name(key: str, category: str) -> str:
    """What one of the IMPLIED purchases of an animal is called."""
    if IMPLIED[key] == "animals_bought":
        return label(_young_item(category))
    if key == "feed_bought":
        return _("Feed")
    return _("Typical energy") if key == "energy" else _("Land-use change of the feed")


def sum_name(part: str) -> str:
    """What a sum of like purchases or lines in a part is called."""
    return _("{name}: CO2e", name=_(PARTS[part]))


def _young_item(category: str) -> str:
    """The item that is bought to become this animal; empty if there is none."""
    return next((key for key, item in ITEMS.items() if category in item.animals.split()), "")


def _sum(slot: Slot) -> str:
    """The one of EMITTED that a line counts in."""
    return slot.source if slot.source in EMITTED else "manure"
