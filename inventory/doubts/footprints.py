"""Purchases and records of a footprint that are a slip, or that count one thing twice."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal, cast

import numpy as np

from factors import load_catalog
from factors.gwp import GWP_SETS
from factors.message import N_, _
from factors.units import UnitError, conversion
from factors.vocabulary import ITEMS
from inventory.doubts.inquiry import Correction, Doubt, Given
from inventory.doubts.rows import Mend, cells_of, correction, short
from inventory.ledger.footprint.allocation import HEATED, Allocation, sum_of
from inventory.ledger.footprint.flocks import Codes, nitrogen_excreted, scopes_of
from inventory.ledger.purchases import Input, Purchase, item_of, like_ones, unit_of
from inventory.ledger.table import masses_of
from inventory.methods.footprint.items import IN_THE_FIELD, item_factor
from inventory.population.columns import PURCHASES
from inventory.population.stock import PLACE
from inventory.questions import FEW_PERCENT, Cell, choice
from inventory.tables.categorical import Floats, Indices, Mask, group_rows
from inventory.tables.numbers import plain_number

_Key = Literal["quantity", "factor"]
# All these bounds are ours. The most kg CO2e of one purchase for each kg of N that its animals
# excrete: a flock's whole feed bears 40 to 110. One with only a name may be that feed.
_MOST_FOR_A_KG_N, _MOST_OF_OTHERS, _MOST_OF_HEATED = 60.0, 150.0, 300.0
# kg CO2e that a house and a tractor may take, however few the animals are.
_FARMSTEAD = 50_000.0
# So many times more are let pass where nothing points to a slip of a thousand.
_ROOM_WITHOUT_SLIP = 5.0
_THOUSANDS, _PIPED_GAS = ("MWh", "GJ", "t", "m3"), ("natural_gas", "m3")
# An own factor over the database's: green tariffs lie far below it, and wood with its CO2 above.
_LEAST_FACTOR, _MOST_FACTOR = 1 / 500, 25.0
# kg CO2e of a kg, litre or head, over which an own factor is more likely to be in grams.
_HEAVY_FACTOR = 100.0
# The young that are bought, over those that are needed; and where two equal lots are one too many.
_ROOM_OF_YOUNG, _YOUNG_TWICE = 4.0, 1.6
_OWN_FEED = ("feed_kg", "feed_kg_day", "feed_conversion")
_OF_THE_FEED = "AR6"


class _PurchaseDoubt(Doubt):
    def __str__(self) -> str:
        """The text alone, which names the purchase better than its place in a list does."""
        return self.text


def of_footprints(given: Given) -> Iterator[Doubt]:
    """The doubts about a ledger's purchases."""
    ledger = given.ledger
    horizon = GWP_SETS[_OF_THE_FEED].horizon_years
    if given.settings.gwp.horizon_years != horizon and any(
        not factor.own for each in ledger.bought for factor in each.factors
    ):
        words = _(
            "The factors of feed and other purchases use a {horizon}-year time horizon, and {gwp}"
            " uses {years} years. The total would mix the two.",
            horizon=horizon,
            gwp=given.settings.gwp.name,
            years=given.settings.gwp.horizon_years,
        )
        way = choice(_("Use {gwp} throughout", gwp=_OF_THE_FEED), "gwp", _OF_THE_FEED)
        yield Doubt("gwp_horizon", words, settings=(way,), as_typed=_("Mix them"))
    if gate := ledger.farm_gate:
        yield from _feed_of_does(given, gate.allocation)
    if given.inputs:
        nitrogen = nitrogen_excreted(given.population, given.settings, ledger.catalog)
        scopes = scopes_of(given.population, codes := Codes(), given.settings)
        for places in like_ones(ledger.given[: len(given.inputs)]):
            bought = ledger.given[places[0]]
            rows = scopes[bought.reach] == codes[bought.scope]
            slips = list(_slips(given, places, rows, nitrogen))
            yield from slips or _entered_twice(given, places, rows)
    yield from _of_columns(given)


def _of_columns(given: Given) -> Iterator[Doubt]:
    """The doubts about the purchases in the rows' own columns, one for each column and kind."""
    population, ledger = given.population, given.ledger
    if not (columns := [name for name in PURCHASES if name in population.numbers]):
        return
    nitrogen = nitrogen_excreted(population, given.settings, ledger.catalog)
    # A row's purchase may serve its young stock too.
    places = group_rows(map(population.label, PLACE), len(population))[0]
    heated = population.label("category").where(HEATED.__contains__)
    room = np.where(heated, _MOST_OF_HEATED, _MOST_FOR_A_KG_N) * _ROOM_WITHOUT_SLIP * nitrogen
    bounds = _FARMSTEAD + np.bincount(places, room)[places]
    for column in columns:
        (item, unit), amounts = PURCHASES[column], population.numbers[column]
        usual = _usual_rate(item, unit, None)
        if len(rows := np.flatnonzero(amounts * usual > bounds)):
            words = _(
                "{column} is {value}, far more than these animals can need. Check its unit.",
                column=column,
                value=short(amounts[rows[0]]),
            )
            less = Mend("thousandth", N_("a thousand times too much"), column, 0.001)
            yield _of_rows(given, f"implausible_purchase:{column}", words, less, rows, column)
        entered = [
            x["quantity"] * conversion(unit_of(x), unit)
            for x in given.inputs
            if item_of(x) == item and _converts(unit_of(x), unit)
        ]
        if len(rows := np.flatnonzero(np.isin(amounts, entered) & (amounts > 0))):
            words = _("{column} is also among the purchases, and would count twice.", column=column)
            once = Mend("once", N_("Count it once"), values={column: ""})
            doubt = _of_rows(given, f"counted_twice:{column}", words, once, rows, column)
            yield replace(doubt, as_typed=_("Count both"))


def _of_rows(given: Given, code: str, words: str, mend: Mend, rows: Indices, column: str) -> Doubt:
    cells = tuple(cells_of(given.population, rows, [column]))
    return Doubt(code, words, cells, {mend.name: correction(mend, given.population, rows)})


def _converts(unit: str, wanted: str) -> bool:
    with suppress(UnitError):
        return bool(conversion(unit, wanted))
    return False


def _feed_of_does(given: Given, allocation: Allocation) -> Iterator[Doubt]:
    flocks, supply = allocation.flocks, allocation.supply
    fed = np.any([given.population.filled(column) for column in _OWN_FEED], axis=0)
    does = supply.suppliers & flocks.are("rabbit_does") & flocks.has("feed")
    rows = np.flatnonzero(does & flocks.grouped("chain").any(supply.takers & ~fed))
    if len(rows):
        columns = "feed_kg", "feed_kg_day"
        words = _(
            "The does have feed of their own, and the rabbits' typical feed covers the does too, "
            "so it would count twice. If you know what the rabbits ate, give it as their feed_kg."
        )
        once = Mend("once", N_("Count it once"), values=dict.fromkeys(columns, ""))
        cells = tuple(each for each in cells_of(given.population, rows, columns) if each.text)
        corrections = {once.name: correction(once, given.population, rows)}
        yield Doubt("counted_twice:feed_kg", words, cells, corrections, as_typed=_("Count both"))


def _slips(given: Given, places: Sequence[int], rows: Mask, nitrogen: Floats) -> Iterator[Doubt]:
    """The doubts about like purchases for some rows. Lines in one unit and factor ask once."""
    if (ratio := _of_young_needed(given, places, rows)) is not None:
        bought = given.ledger.given[places[0]]
        # Hens are not replaced every year.
        if ratio > _ROOM_OF_YOUNG or (ratio < 1 / _ROOM_OF_YOUNG and bought.item != "pullet"):
            words = _(
                "{name}: {ratio} times as many as the flocks need.",
                name=bought.name,
                ratio=short(ratio),
            )
            yield _implausible(given, places, words, "quantity", {})
            return
    alike = defaultdict(list)
    for place in places:
        entry = given.inputs[place]
        alike[unit_of(entry), entry.get("factor"), entry.get("factor_unit")].append(place)
    for lines in alike.values():
        if doubt := _odd_factor(given, lines) or _too_much(given, lines, rows, nitrogen):
            yield doubt


def _of_young_needed(given: Given, places: Sequence[int], rows: Mask) -> float | None:
    """The young of like purchases over those that their flocks place, if they are such."""
    gate, bought = given.ledger.farm_gate, given.ledger.given[places[0]]
    young = ITEMS[bought.item].animals.split() if bought.item else []
    if not gate:
        return None
    needed = float(np.nansum(gate.flocks.figures["placed"][rows & gate.flocks.are(*young)]))
    return _quantity(given, places) / needed if needed else None


def _odd_factor(given: Given, places: Sequence[int]) -> Doubt | None:
    """An own factor in grams for kg, or for a tonne where a kg is meant."""
    entry, bought = given.inputs[places[0]], given.ledger.given[places[0]]
    if not entry.get("factor") or not (
        usual := _usual_rate(bought.item, unit_of(entry), bought.year)
    ):
        return None
    # An own factor is of making a fertiliser, and its line holds the field too.
    made = bought.term.inputs[0].value if bought.item in IN_THE_FIELD else bought.kg
    ratio = (made or 0) / entry["quantity"] / usual
    if ratio <= 0 or _LEAST_FACTOR <= ratio <= _MOST_FACTOR:
        return None
    words = _(
        "{name}: its factor is {factor} {unit}, where about {usual} is usual.",
        name=bought.name,
        factor=short(entry["factor"]),
        unit=entry["factor_unit"],
        usual=short(entry["factor"] / ratio),
    )
    name, times = ("factor_thousandth", 0.001) if ratio > 1 else ("factor_thousandfold", 1000)
    fits = _LEAST_FACTOR <= ratio * times <= _MOST_FACTOR
    corrections = {name: _scaling(given, places, "factor", times)} if fits else {}
    return _implausible(given, places, words, "factor", corrections)


def _too_much(given: Given, places: Sequence[int], rows: Mask, nitrogen: Floats) -> Doubt | None:
    """MWh for kWh, or t for kg, would else pass as a large footprint."""
    entry, bought = given.inputs[places[0]], given.ledger.given[places[0]]
    heated = given.population.label("category").where(HEATED.__contains__)
    most = _MOST_FOR_A_KG_N if bought.part in ("energy", "bedding") else _MOST_OF_OTHERS
    room = np.where(heated & (bought.part != "bedding"), _MOST_OF_HEATED, most)
    in_thousands = unit_of(entry) in _THOUSANDS and (bought.item, unit_of(entry)) != _PIPED_GAS
    rate, usual = _rate(bought, entry), _usual_rate(bought.item, unit_of(entry), bought.year)
    in_grams = not usual and rate > _HEAVY_FACTOR * (1000 if in_thousands else 1)
    # A bought steer does bear tonnes.
    if not (in_thousands or in_grams) or unit_of(entry) == "head":
        room *= _ROOM_WITHOUT_SLIP
    bound = _FARMSTEAD + float((room * nitrogen)[rows].sum())
    # A clean grid makes no quantity more likely.
    quantity = _quantity(given, places)
    mass = quantity * max(rate, usual)
    if math.isnan(bound) or mass <= bound:
        return None
    words = _(
        "{name}: {quantity} {unit} would be {tonnes} t CO₂e, far more than these animals can need.",
        name=bought.name,
        quantity=short(quantity),
        unit=unit_of(entry),
        tonnes=short(quantity * rate / 1000),
    )
    # Among deliveries, one that was typed in the wrong unit stands out from the others.
    largest = max(given.inputs[place]["quantity"] for place in places)
    large = [place for place in places if given.inputs[place]["quantity"] * 30 > largest]
    corrections = {}
    if mass / 1000 <= bound:
        if in_grams:
            corrections["factor_thousandth"] = _scaling(given, places, "factor", 0.001)
        corrections["thousandth"] = _scaling(given, large, "quantity", 0.001)
    if in_grams:
        return _implausible(given, places, words, "factor", corrections)
    return _implausible(given, large, words, "quantity", corrections)


def _entered_twice(given: Given, places: Sequence[int], rows: Mask) -> Iterator[Doubt]:
    """Two equal lines and no third. More are deliveries, and a `source` may tell two apart."""
    if len(places) != 2:
        return
    entries, ledger = [given.inputs[place] for place in places], given.ledger
    first, second = (ledger.given[place] for place in places)
    mass, young = second.kg, _of_young_needed(given, places, rows)
    if (
        first.item != second.item
        or entries[0].get("source", "") != entries[1].get("source", "")
        or not math.isclose(first.kg, mass)
        or (young is not None and young < _YOUNG_TWICE)
        or abs(mass) <= FEW_PERCENT * _smallest_figure(given, second, rows)
    ):
        return
    words = _(
        "{name}: {quantity} {unit} is entered twice, which adds {tonnes} t CO₂e.",
        name=second.name,
        quantity=short(entries[1]["quantity"]),
        unit=unit_of(entries[1]),
        tonnes=short(mass / 1000),
    )
    once = _scaling(given, places[1:], "quantity", 0)._replace(words=_("Count it once"))
    cells, code = _cells(given, places[::-1], "quantity"), f"repeated_purchase:{places[1] + 1}"
    yield _PurchaseDoubt(code, words, cells, {"once": once}, as_typed=_("Count both"))


def _smallest_figure(given: Given, bought: Input, rows: Mask) -> float:
    """kg CO2e of a purchase's year; of the footprints of its flock, if it names one."""
    if bought.farm:  # A farm that is in doubt is taken out of its group's ledger, and judged alone.
        return 0
    ledger, potentials = given.ledger, given.settings.gwp.potentials
    if (gate := ledger.farm_gate) and bought.flock:
        allocation, supply = gate.allocation, gate.allocation.supply
        ends = np.flatnonzero(supply.reached(rows) & gate.flocks.counted & ~supply.suppliers)
        if len(ends) and np.isin(ends, allocation.outputs.rows).all():
            return float(sum_of(allocation.parts)[ends].sum())
    masses = masses_of(ledger.postings)
    emitted = sum(kg * potentials.get(gas, 0) for year, gas, kg in masses if year == bought.year)
    return emitted + sum(each.kg for each in ledger.bought if each.year == bought.year)


def _quantity(given: Given, places: Sequence[int]) -> float:
    return sum(given.inputs[place]["quantity"] for place in places)


def _rate(bought: Input, entry: Purchase) -> float:
    """kg CO2e for one of the purchase's own unit."""
    return bought.kg / entry["quantity"]


@lru_cache(256)
def _usual_rate(item: str, unit: str, year: int | None) -> float:
    """The usual kg CO2e a unit, or 0. Electricity, or any energy, takes the world's grid."""
    found = item_factor(load_catalog(), item or "electricity", unit, "", year)
    return (found[0].value or 0) * conversion(unit, found[1]) if found else 0


def _implausible(
    given: Given, places: Sequence[int], words: str, key: _Key, corrections: dict[str, Correction]
) -> Doubt:
    words += " " + _("Check its quantity, its factor and their units.")
    code = f"implausible_purchase:{places[0] + 1}"
    return _PurchaseDoubt(code, words, _cells(given, places, key), corrections)


def _cells(given: Given, places: Sequence[int], key: _Key) -> tuple[Cell, ...]:
    return tuple(
        Cell("", 0, 0, plain_number(given.inputs[place][key]), f"inputs.{place}.{key}")
        for place in places
    )


def _scaling(given: Given, places: Sequence[int], key: _Key, times: float) -> Correction:
    """The correction that multiplies the quantity, or the factor, of some purchases."""
    apply = partial(_scaled, places, key, times)
    meant = apply(given)
    if key == "quantity":
        words = _("It is a thousand times less: {meant}", meant=short(_quantity(meant, places)))
    else:
        entry = meant.inputs[places[0]]
        words = _(
            "The factor is {meant} {unit}", meant=short(entry["factor"]), unit=entry["factor_unit"]
        )
    return Correction(words, apply, _cells(meant, places, key))


def _scaled(places: Sequence[int], key: _Key, times: float, given: Given) -> Given:
    inputs = list(given.inputs)
    for place in places:
        # Without the rounding, float noise would be written into the form.
        value = float(f"{inputs[place][key] * times:.12g}")
        inputs[place] = cast(Purchase, {**inputs[place], key: value})
    return replace(given, inputs=inputs)
