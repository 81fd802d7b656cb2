"""Burdens that pass between flocks: inputs that they share, and young reared on the farm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from factors.language import _
from factors.vocabulary import ITEMS, label
from inventory.ledger.footprint.flock import Burden, Flock
from inventory.ledger.purchases import Input, is_of
from inventory.methods.equations.arithmetic import product, quotient, total
from inventory.methods.terms import Term, step
from inventory.notes import Note, assumption, warning
from inventory.population.table import Row

SUPPLIES = {"pullets": "layers", "rabbit_does": "rabbits", "breeding_swine": "market_swine"}
# Our own bounds on how far the young reared or bought may be from those that the flocks need.
_ROOM, _ROOM_OF_MOTHERS = 1.25, 1.6


def share_out(bought: Input, flocks: Sequence[Flock], others: Sequence[Row]) -> Iterator[Note]:
    """Lay an input on its flock, or on all of its year by the feed that they eat."""
    takers = [each for each in flocks if each.year == bought.year]
    if bought.flock:
        takers = [each for each in takers if is_of(each.row, bought.flock)]
    young = ITEMS[bought.item].animals.split() if bought.item else []
    part = bought.part
    if fitting := [each for each in takers if each.category in young]:
        takers = fitting
        yield from _mismatch(bought.name, bought.term.inputs[0].value or 0, takers)
    elif young:
        part = "other"
        words = _(
            "These are not the young of the flocks that they fall on, and count beside those, as "
            "other purchases: {subjects}."
        )
        yield warning("counted_twice", words, bought.name)
    elif takers and not bought.flock:
        words = _(
            "Inputs without a flock fall wholly on the poultry, rabbits and pigs, and none on "
            "{subjects}. Name each input's flock."
        )
        for row in (row for row in others if row.get("year") == bought.year):
            yield warning("unshared_input", words, label(row["category"]).lower())
    if not bought.flock and len(takers) > 1:
        words = _("These inputs are shared among the flocks by the feed that they eat: {subjects}.")
        yield assumption("shared_input", words, bought.name)
    by_feed = any(each.feed and each.feed.value for each in takers)
    weights = {
        each: each.feed if by_feed else each.bound(each.records.count.average) for each in takers
    }
    for flock, term in _parts(bought.term, weights):
        flock.burdens.append(Burden(part, term, True))


def supplied_by(supplier: Flock, flocks: Sequence[Flock]) -> list[Flock]:
    """The flocks of the same place and year that get its young."""
    place = "year", "country", "area"
    return [
        each
        for each in flocks
        if each.category == SUPPLIES.get(supplier.category)
        and all(each.row.get(name) == supplier.row.get(name) for name in place)
        and each.row["population"]
    ]


def pass_on(supplier: Flock, takers: Sequence[Flock]) -> Iterator[Note]:
    """Move all of a supplier's burdens, part by part, by the young that each flock places."""
    weights = {each: each.figure("placed") for each in takers}
    for burden in supplier.burdens:
        name = _("{burden}, of {flock}", burden=burden.term.name, flock=supplier.name)
        for flock, part in _parts(burden.term.named(name), weights):
            flock.burdens.append(replace(burden, term=part))
    for flock in takers:
        flock.missing |= supplier.missing
    words = _(
        "The whole burden of {subjects} passes to the flocks that they supply, which buy no young. "
        "What they sell themselves bears none."
    )
    yield assumption("own_young", words, supplier.name)


def doubts_of_supply(suppliers: Sequence[Flock], takers: Sequence[Flock]) -> Iterator[Note]:
    """Where the records of a farm's two stages may overlap, or leave a gap."""
    kind = suppliers[0].category
    if each_mother := suppliers[0].catalog.get(f"typical.young.{kind}"):
        mothers = sum(each.bound(each.records.count.average).value or 0 for each in suppliers)
        yield from _mismatch(label(kind), mothers * each_mother.value, takers, _ROOM_OF_MOTHERS)
    else:
        reared = sum((term.value or 0) for each in suppliers if (term := each.figure("sold")))
        bought = sum(each.row.get("animals_bought", 0) for each in takers)
        yield from _mismatch(label(kind), reared + bought, takers)
    if kind == "rabbit_does":
        fed = any(each.feed for each in suppliers)
        if fed and any(
            "feed_kg" not in each.row and "feed_kg_day" not in each.row for each in takers
        ):
            words = _(
                "The does have feed of their own, and the rabbits' feed conversion covers the does "
                "too, so it counts twice. If it is all the farm's feed, give it on the row of the "
                "rabbits. Else give the rabbits' own feed_kg."
            )
            yield warning("counted_twice", words)
        elif not fed:
            words = _("The does' feed is taken to be within that of the rabbits.")
            yield assumption("feed_of_does", words)
    elif kind == "breeding_swine" and any(
        "start_weight_kg" not in each.row and "feed_kg" not in each.row for each in takers
    ):
        words = _(
            "The farm's own piglets are fed from weaning, but their feed is counted from a typical "
            "weight on arrival. Give start_weight_kg, or feed_kg."
        )
        yield warning("feed_from_weaning", words)


def _mismatch(
    source: str, young: float, takers: Sequence[Flock], room: float = _ROOM
) -> Iterator[Note]:
    needed = sum((term.value or 0) for each in takers if (term := each.figure("placed")))
    if needed and not needed / room <= young <= needed * room:
        words = _(
            "{source}: about {young:,.0f} young a year are counted, and the flocks that they go to "
            "need {needed:,.0f}. The footprint has all of the former and no others. Check both, "
            "and give animals whose young are sold an area of their own.",
            source=source,
            young=young,
            needed=needed,
        )
        yield warning("young_mismatch", words)


def _parts(whole: Term, weights: dict[Flock, Term | None]) -> Iterator[tuple[Flock, Term]]:
    known = {flock: term for flock, term in weights.items() if term and term.value}
    if len(known) < 2:
        yield from ((flock, whole) for flock in list(known or weights)[:1])
        return
    named = {f: term.named(f"{term.name} [{f.name}]") for f, term in known.items()}
    together = step(_("All these flocks"), total, *named.values())
    for flock, term in named.items():
        share = step(
            _("Share of {flock}", flock=flock.name), quotient, term, together, unit="fraction"
        )
        name = _("{burden}, for {flock}", burden=whole.name, flock=flock.name)
        yield flock, step(name, product, whole, share)
