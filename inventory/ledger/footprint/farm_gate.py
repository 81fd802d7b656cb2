"""Puts the flocks, their inputs and their products together, so that all is counted once."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from factors import Catalog
from factors.language import _
from factors.vocabulary import GROUPS, label
from inventory.ledger.footprint.between_flocks import (
    pass_on,
    share_out,
    supplied_by,
    supply_of,
    takers_of,
)
from inventory.ledger.footprint.between_products import Output, outputs_of
from inventory.ledger.footprint.flock import Flock, flocks_of
from inventory.ledger.footprint.herd_size import nitrogen_excreted, rows_for
from inventory.ledger.purchases import Input
from inventory.ledger.settings import Settings
from inventory.methods.footprint.records import BREEDING, Records, is_typical
from inventory.methods.profile import Profile
from inventory.methods.recipe import Gap
from inventory.methods.terms import Evaluation, Term, in_order
from inventory.notes import Note, assumption, listed, warning
from inventory.population.table import Population, Row
from inventory.problems import InputError, LimitError, Problem

MOST_ROWS = 2_000
_ROOM_OF_CONVERSION = 0.15
HEATED = ("broilers", "native_chickens", "turkeys", "ducks", "pullets")


class FarmGate:
    """The footprints of some rows.

    Attributes:
        bought: The purchases that the rows imply, beside the `inputs` that the user gave.
        chains: Each flock that rears young for others of the farm, with those others.
    """

    def __init__(
        self, population: Population, settings: Settings, catalog: Catalog, inputs: Sequence[Input]
    ) -> None:
        if len(population) > MOST_ROWS:
            words = _("A footprint is of at most {most:,} rows. Send fewer.", most=MOST_ROWS)
            raise LimitError(Problem(words, "boundary"))
        self.flocks, others = flocks_of(population, settings, catalog)
        self.inputs, self.bought = inputs, list[Input]()
        self.notes = [_without_footprint(row) for row in others]
        # Each scenario has a gate of its own, so the nitrogen is worked out only where it is used.
        nitrogen = [0.0] * len(population)
        if inputs and (others or not all(flock.feed for flock in self.flocks)):
            nitrogen = nitrogen_excreted(population, settings, catalog).tolist()
        for each in inputs:
            rows = rows_for(each, population).nonzero()[0].tolist()
            self.notes += share_out(each, self.flocks, {row: nitrogen[row] for row in rows})
        chains = self.chains = {
            flock: takers for flock in self.flocks if (takers := supplied_by(flock, self.flocks))
        }
        supplies = {
            supplier: supply_of([each for each in chains if chains[each] == takers], takers, inputs)
            for supplier, takers in chains.items()
        }
        lacking = {flock: supplies[each][1] for each in chains for flock in chains[each]}
        for flock in self.flocks:
            self._buy(flock, lacking)
            flock.count_lines(settings)
        for supplier, takers in chains.items():
            self.notes += pass_on(supplier, takers, supplies[supplier][0])
        self.outputs = [
            x for flock in self.flocks if flock not in chains for x in self._sold(flock)
        ]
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

    def _buy(self, flock: Flock, lacking: Mapping[Flock, Term | None]) -> None:
        """`lacking` has the flocks that the farm supplies, with any share that it cannot."""
        self.bought += flock.feed_bought()
        if not flock.has("animals_bought"):
            if flock not in lacking and flock.kept_its_hens():
                self.bought += flock.young_bought("placed")
                words = _(
                    "Few pullets or none were bought this year for {subjects}. The eggs bear those "
                    "of a mean year."
                )
                self.notes.append(assumption("mean_young", words, flock.name))
            elif flock not in lacking or flock.row.get("animals_bought"):
                self.bought += flock.young_bought("bought")
            elif share := lacking[flock]:
                self.bought += flock.young_bought("placed", share)
                words = _("The farm rears too few young for {subjects}, and buys the rest.")
                self.notes.append(assumption("own_young", words, flock.name))
        # A typical figure for eggs or pork covers the rearing too.
        if not flock.has("energy") and flock not in self.chains:
            self.bought += flock.energy_bought()
        if flock.row.get("bedding_kg") and not flock.has("bedding"):
            flock.missing.add("bedding")
        self.notes += self._about_inputs(flock)

    def _about_inputs(self, flock: Flock) -> Iterator[Note]:
        own = [each for each in self.inputs if takers_of(each, [flock])]
        words = _(
            "These inputs are counted as other purchases, beside the feed, animals and energy that "
            "the rows imply: {subjects}. If one is such, give it as an item, or as feed_kg and "
            "feed_co2e_kg."
        )
        for each in own:
            if each.part == "other":
                yield assumption("other_purchases", words, each.name)
        # One with only a name may be of either kind, or of both.
        energy = {each.item for each in own if each.part == "energy"}
        if energy and energy.isdisjoint(["electricity", ""]):
            flock.missing.add("energy")
            words = _(
                "Fuel is entered for {subjects}, but no electricity. If none is used, give 0."
            )
            yield warning("part_of_energy", words, flock.name)
        elif energy == {"electricity"} and flock.category in HEATED:
            flock.missing.add("energy")
            words = _(
                "Electricity is entered for {subjects}, but no fuel. If none is used, give 0."
            )
            yield warning("part_of_energy", words, flock.name)
        elif energy == {"electricity"}:
            words = _("Electricity is entered for {subjects}, but no fuel: none is counted.")
            yield assumption("part_of_energy", words, flock.name)
        if not flock.has("bedding"):
            words = _("No bedding is among the inputs of {subjects}, and none is counted.")
            yield assumption("no_bedding", words, flock.name)

    def _sold(self, flock: Flock) -> list[Output]:
        """A flock's products. Feed is most of a footprint, so there is none without it."""
        outputs = list(outputs_of(flock))
        if outputs and flock.feed:
            self.notes += _typical_output(flock)
            return outputs
        words = _("There is no footprint for {subjects} without their feed. Give feed_kg.")
        if flock.category in BREEDING and not outputs:
            words = _(
                "There is no footprint for {subjects} alone. Add the young that are sold as a row "
                "of their own, with their number and weight."
            )
        elif not outputs:
            lacks = "live_weight_sold_kg"
            try:
                flock.records.weight_sold  # noqa: B018 - Its Gap names the column.
            except Gap as gap:
                lacks = str(gap)
            words = _(
                "Nothing is known to be sold by {subjects}, so there is no footprint. Give "
                "{column}.",
                column=listed([lacks] if flock.records.has_feed else [lacks, "feed_kg"]),
            )
        self.notes.append(warning("no_footprint", words, flock.name))
        return []

    def _refuse_impossible(self) -> None:
        problems = {
            Problem(term.if_negative[1], term.if_negative[0], flock.line): None
            for flock in self.flocks
            for term in in_order(filter(None, [flock.feed]))
            if term.if_negative and (term.value or 0) < 0
        }
        if problems:
            raise InputError(*problems)


def _typical_output(flock: Flock) -> Iterator[Note]:
    """A farm's own feed is divided by an output that is only typical, and fits it badly."""
    output, feed = flock.figure("output"), flock.feed
    if "feed_kg" not in flock.row or not (feed and output and output.value and is_typical(output)):
        return
    bare = Records(Profile(flock.category), flock.catalog)
    with suppress(Gap):
        one = Evaluation({"population": 1.0})
        usual, own = float(one[bare.feed] / one[bare.output]), (feed.value or 0) / output.value
        if abs(own / usual - 1) > _ROOM_OF_CONVERSION:
            words = _(
                "What {subjects} produce is not given. With the typical output their feed "
                "conversion is {own:.3g}, where {usual:.3g} is usual. Give the days and what was "
                "sold.",
                own=own,
                usual=usual,
            )
            yield warning("typical_output", words, flock.name)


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
