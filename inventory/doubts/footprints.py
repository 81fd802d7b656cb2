"""Purchases and records of a footprint that are a slip, or that count one thing twice."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from factors.gwp import GWP_SETS
from factors.language import N_, _
from factors.vocabulary import ITEMS
from inventory.doubts.inquiry import Correction, Doubt, Given
from inventory.doubts.rows import Mend, cells_of, correction, short
from inventory.ledger.footprint.between_flocks import takers_of
from inventory.ledger.footprint.farm_gate import FarmGate
from inventory.ledger.purchases import Input
from inventory.methods.terms import factors_in
from inventory.questions import Cell, choice
from inventory.tables.numbers import plain_number

# Ours: the most that one purchase bears beside the feed, and the young bought beside those needed.
_MOST_BESIDE_FEED, _ROOM_OF_YOUNG = 1.5, 4.0
_OWN_FEED = {"feed_kg", "feed_kg_day", "feed_conversion"}
_OF_THE_FEED = "AR6"


def of_footprints(given: Given) -> Iterator[Doubt]:
    """The doubts about a ledger's purchases."""
    ledger = given.ledger
    horizon = GWP_SETS[_OF_THE_FEED].horizon_years
    if given.settings.gwp.horizon_years != horizon and any(
        not factor.own for each in ledger.bought for factor in factors_in(each.term)
    ):
        words = _(
            "The factors of feed and other purchases are for {horizon} years, and {gwp} is for "
            "{years}. The total would mix the two.",
            horizon=horizon,
            gwp=given.settings.gwp.name,
            years=given.settings.gwp.horizon_years,
        )
        way = choice(_("Use {gwp} throughout", gwp=_OF_THE_FEED), "gwp", _OF_THE_FEED)
        yield Doubt("gwp_horizon", words, settings=(way,), as_typed=_("Mix them"))
    if gate := ledger.farm_gate:
        yield from _feed_of_does(given, gate)
        for place, bought in enumerate(gate.inputs):
            yield from _too_much(given, gate, place, bought)


def _feed_of_does(given: Given, gate: FarmGate) -> Iterator[Doubt]:
    twice = [
        does.place
        for does, rabbits in gate.chains.items()
        if does.category == "rabbit_does"
        and does.feed
        and any(each.row.keys().isdisjoint(_OWN_FEED) for each in rabbits)
    ]
    if twice:
        rows, columns = np.array(twice), ("feed_kg", "feed_kg_day")
        words = _(
            "The does have feed of their own, and the rabbits' typical feed covers the does too, "
            "so it would count twice. If you know what the rabbits ate, give it as their feed_kg."
        )
        once = Mend("once", N_("Count it once"), values=dict.fromkeys(columns, ""))
        cells = tuple(each for each in cells_of(given.population, rows, columns) if each.text)
        corrections = {once.name: correction(once, given.population, rows)}
        yield Doubt("counted_twice:feed_kg", words, cells, corrections, as_typed=_("Count both"))


def _too_much(given: Given, gate: FarmGate, place: int, bought: Input) -> Iterator[Doubt]:
    """MWh for kWh, or t for kg, would else pass as a large footprint."""
    takers, quantity = takers_of(bought, gate.flocks), given.inputs[place]["quantity"]
    young = ITEMS[bought.item].animals.split() if bought.item else []
    if placed := [each.figure("placed") for each in takers if each.category in young]:
        ratio = quantity / (sum(term.value or 0 for term in placed if term) or np.inf)
        # Hens are not replaced every year.
        least = 0 if bought.item == "pullet" or not ratio else 1 / _ROOM_OF_YOUNG
        most, finding = _ROOM_OF_YOUNG, N_("{name}: {ratio} times as many as the flocks need.")
    else:
        # The feed of other animals is not known, and a purchase for the whole farm is theirs too.
        if not all(each.feed or each.category == "rabbit_does" for each in takers) or (
            gate.others and not bought.flock
        ):
            return
        feed = sum(each.bears("feed", "land_use_change") for each in takers)
        ratio, most = (bought.term.value or 0) / (feed or np.inf), _MOST_BESIDE_FEED
        least, finding = 0, N_("{name}: {ratio} times as much CO₂e as all the feed.")
    if least <= ratio <= most:
        return
    words = _(finding, name=bought.name, ratio=short(ratio))
    words += " " + _("Check its quantity, its factor and their units.")
    field, corrections = f"inputs.{place}.quantity", {}
    if least <= ratio / 1000 <= most and given.inputs[place]["unit"].lower() in (
        "mwh",
        "gj",
        "t",
        "m3",
    ):
        answer = _("It is a thousand times less: {meant}", meant=short(quantity / 1000))
        cell = Cell("", 0, 0, plain_number(quantity / 1000), field)
        corrections["thousandth"] = Correction(answer, partial(_thousandth, place), (cell,))
    cells = (Cell("", 0, 0, plain_number(quantity), field),)
    yield Doubt(f"implausible_purchase:{place + 1}", words, cells, corrections)


def _thousandth(place: int, given: Given) -> Given:
    inputs = list(given.inputs)
    inputs[place] = {**inputs[place], "quantity": inputs[place]["quantity"] / 1000}
    return replace(given, inputs=inputs)
