"""Puts the flocks, their inputs and their products together, so that all is counted once."""

from collections.abc import Iterator, Sequence

from factors import Catalog
from factors.language import _
from factors.vocabulary import GROUPS, label
from inventory.ledger.footprint.between_flocks import (
    doubts_of_supply,
    pass_on,
    share_out,
    supplied_by,
)
from inventory.ledger.footprint.between_products import PARTS, Output, outputs_of
from inventory.ledger.footprint.flock import Flock, flocks_of
from inventory.ledger.purchases import Input, is_of
from inventory.ledger.settings import Settings
from inventory.methods.footprint.records import BREEDING, is_typical
from inventory.methods.recipe import Gap
from inventory.methods.terms import Term, in_order
from inventory.notes import Note, assumption, warning
from inventory.population.table import Population, Row
from inventory.problems import InputError, LimitError, Problem

MOST_ROWS = 2_000
# A purchase beside the feed: so much is worth a warning of counting twice, and so much is a slip.
_LEAST_BESIDE_FEED, _MOST_BESIDE_FEED = 0.05, 1.5
_HEATED = ("broilers", "native_chickens", "turkeys", "ducks", "pullets")


class FarmGate:
    """`bought` are the purchases that the rows imply, beside the `inputs` that the user gave."""

    def __init__(
        self, population: Population, settings: Settings, catalog: Catalog, inputs: Sequence[Input]
    ) -> None:
        if len(population) > MOST_ROWS:
            words = _("A footprint is of at most {most:,} rows. Send fewer.", most=MOST_ROWS)
            raise LimitError(Problem(words, "boundary"))
        self.flocks, others = flocks_of(population, settings, catalog)
        self.inputs, self.bought = inputs, list[Input]()
        self.notes = [_without_footprint(row) for row in others]
        for each in inputs:
            self.notes += share_out(each, self.flocks, others)
        chains = {
            flock: takers for flock in self.flocks if (takers := supplied_by(flock, self.flocks))
        }
        supplied = {flock for takers in chains.values() for flock in takers}
        for flock in self.flocks:
            self._buy(flock, flock in supplied, chains.get(flock, ()))
            flock.count_lines(settings)
        for supplier, takers in chains.items():
            self.notes += pass_on(supplier, takers)
            self.notes += doubts_of_supply([x for x in chains if chains[x] == takers], takers)
        self.outputs = [
            x for flock in self.flocks if flock not in chains for x in self._sold(flock)
        ]
        self.notes += self._slips()
        if self.outputs:
            words = _(
                "Manure spread on fields is outside the footprint, since the feed's factors hold "
                "the fertilising of crops. It is in the total. The footprint claims conformity "
                "with no standard."
            )
            self.notes.append(assumption("farm_gate", words))
        self._refuse_impossible()

    def reads(self) -> set[tuple[str, str]]:
        """The animals and columns that some footprint answers to."""
        return {
            (flock.category, column)
            for flock in self.flocks
            for term in in_order(self._terms(flock))
            for column in term.reads
        }

    def _terms(self, flock: Flock) -> list[Term]:
        sold = [each.whole for each in self.outputs if each.flock is flock]
        return [*(burden.term for burden in flock.burdens), *sold]

    def _buy(self, flock: Flock, supplied: bool, supplies: Sequence[Flock]) -> None:
        self.bought += flock.feed_bought()
        typical = bool(flock.feed and is_typical(flock.feed))
        if not flock.has("animals_bought") and (not supplied or flock.row.get("animals_bought")):
            self.bought += flock.young_bought()
        # A typical figure for eggs or pork covers the rearing too.
        if not flock.has("energy") and not supplies:
            self.bought += flock.energy_bought()
            typical = True
        if flock.row.get("bedding_kg") and not flock.has("bedding"):
            flock.missing.add("bedding")
        self.notes += self._doubts(flock, typical)

    def _doubts(self, flock: Flock, typical: bool) -> Iterator[Note]:
        own = [
            x
            for x in self.inputs
            if x.year == flock.year and (not x.flock or is_of(flock.row, x.flock))
        ]
        words = _(
            "These inputs are counted as other purchases, beside the feed, animals and energy that "
            "the rows imply: {subjects}. If one is such, it is counted twice: give it as an item, "
            "or as feed_kg and feed_co2e_kg."
        )
        feed = sum(each.term.value or 0 for each in flock.burdens if each.part == "feed")
        for each in (each for each in own if each.part == "other"):
            large = (each.term.value or 0) > _LEAST_BESIDE_FEED * feed
            yield (warning if typical or large else assumption)("counted_twice", words, each.name)
        if "feed" in flock.missing:
            words = _(
                "The footprint lacks the feed of {subjects}, most of its whole. Give feed_kg."
            )
            yield warning("no_feed", words, flock.name)
        energy = {each.item for each in own if each.part == "energy"}
        if energy and "electricity" not in energy:
            words = _("Fuel is entered for {subjects}, but no electricity: none is counted.")
            yield warning("part_of_energy", words, flock.name)
        elif energy == {"electricity"}:
            words = _("Electricity is entered for {subjects}, but no fuel: none is counted.")
            yield (warning if flock.category in _HEATED else assumption)(
                "part_of_energy", words, flock.name
            )
        if not flock.has("bedding"):
            words = _("No bedding is among the inputs of {subjects}, and none is counted.")
            yield assumption("no_bedding", words, flock.name)

    def _sold(self, flock: Flock) -> list[Output]:
        if outputs := list(outputs_of(flock)):
            return outputs
        lacks = "live_weight_sold_kg"
        try:
            flock.records.weight_sold  # noqa: B018 - Its Gap names the column.
        except Gap as gap:
            if flock.category == "ducks":
                words = _("The footprint of ducks depends on how long each is kept. Give the days.")
                raise InputError(Problem(words, str(gap), flock.line)) from None
            lacks = str(gap)
        words = _(
            "Nothing is known to be sold by {subjects}, so there is no footprint. Give {column}.",
            column=lacks,
        )
        if flock.category in BREEDING:
            words = _(
                "There is no footprint for {subjects} alone. Add the young that are sold as a row "
                "of their own, with their number and weight."
            )
        self.notes.append(warning("no_footprint", words, flock.name))
        return []

    def _slips(self) -> Iterator[Note]:
        """MWh for kWh, or t for kg, would else pass as a large footprint."""
        for output in self.outputs:
            parts = {part: term.value or 0 for part, term in output.parts.items()}
            feed = parts.get("feed", 0) + parts.get("land_use_change", 0)
            for part in ("energy", "bedding", "animals_bought", "other"):
                if feed and parts.get(part, 0) > _MOST_BESIDE_FEED * feed:
                    words = _(
                        "These purchases bear far more than the feed, which is most unusual: "
                        "{subjects}. Check their quantities and units."
                    )
                    subject = f"{_(PARTS[part]).lower()} ({output.flock.name})"
                    yield warning("implausible_value", words, subject)

    def _refuse_impossible(self) -> None:
        problems = {
            Problem(term.if_negative[1], term.if_negative[0], flock.line): None
            for flock in self.flocks
            for term in in_order(filter(None, [flock.feed]))
            if term.if_negative and (term.value or 0) < 0
        }
        if problems:
            raise InputError(*problems)


def _without_footprint(row: Row) -> Note:
    animals = label(row["category"]).lower()
    if row["category"] in GROUPS and row["category"] != "cattle":
        words = _(
            "An unsplit herd has no footprint: {subjects}. Give a row for each kind of animal."
        )
    else:
        words = _(
            "There is no footprint for {subjects}, and their feed is not counted: the database has "
            "no forage."
        )
    return warning("no_footprint", words, animals)
