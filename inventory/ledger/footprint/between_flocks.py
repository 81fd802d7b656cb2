"""Burdens that pass between flocks: inputs that they share, and young reared on the farm."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from factors.language import _
from factors.vocabulary import ITEMS
from inventory.ledger.footprint.flock import Burden, Flock
from inventory.ledger.purchases import Input, is_of
from inventory.methods.equations.arithmetic import complement, left_over, product, quotient, total
from inventory.methods.terms import Term, combined, from_factor, step
from inventory.notes import Note, assumption, warning

SUPPLIES = {"pullets": "layers", "rabbit_does": "rabbits", "breeding_swine": "market_swine"}
# Ours: within so many times of what the flocks need, the farm's own young are taken for just that.
_ROOM, _ROOM_OF_MOTHERS = 1.25, 1.6


def takers_of(bought: Input, flocks: Sequence[Flock]) -> list[Flock]:
    """The flock that an input names, or all of its year."""
    of_the_year = (each for each in flocks if each.year == bought.year)
    return [each for each in of_the_year if not bought.flock or is_of(each.row, bought.flock)]


def share_out(
    bought: Input, flocks: Sequence[Flock], nitrogen: Mapping[int, float]
) -> Iterator[Note]:
    """Lay an input on its flock, or on all of its year by the feed that they eat.

    Args:
        nitrogen: The kg that each row of the input excretes, by the row's place. It stands in
            where some feed is not known. The part of animals without a footprint is in none.
    """
    takers = takers_of(bought, flocks)
    young = ITEMS[bought.item].animals.split() if bought.item else []
    part = bought.part
    if fitting := [each for each in takers if each.category in young]:
        takers, nitrogen = fitting, {each.place: nitrogen[each.place] for each in fitting}
        words = _("The young that are entered as bought count in full in their year: {subjects}.")
        yield assumption("young_bought", words, bought.name)
    elif young:
        part = "other"
        words = _(
            "These are not the young of the flocks that they fall on, and count beside those, as "
            "other purchases: {subjects}."
        )
        yield assumption("other_purchases", words, bought.name)
    others = [nitrogen[place] for place in nitrogen.keys() - {each.place for each in takers}]
    # The rabbits' feed covers their does.
    fed = not any(others) and all(each.feed or each.category == "rabbit_does" for each in takers)
    whole, weights = bought.term, {each: each.feed for each in takers}
    words = _("These inputs are shared among the flocks by the feed that they eat: {subjects}.")
    if takers and not fed and sum(nitrogen.values()) > 0:
        weights = {each: _excreted(_("N excreted"), nitrogen[each.place]) for each in takers}
        words = _(
            "Since not all feed is known, these inputs are shared among all the animals by the "
            "nitrogen that they excrete: {subjects}. If one is for a single flock, name it."
        )
        if any(others):
            own = _excreted(_("All these flocks"), sum(nitrogen[each.place] for each in takers))
            together = _excreted(_("All the animals"), sum(nitrogen.values()))
            share = step(_("Share"), quotient, own, together, unit="fraction")
            whole = step(whole.name, product, whole, share)
    elif not fed:
        weights = {each: each.bound(each.records.count.average) for each in takers}
        words = _("These inputs are shared among the flocks by their numbers: {subjects}.")
    if takers and len(nitrogen) > 1:
        yield assumption("shared_input", words, bought.name)
    for flock, term in _parts(whole, weights):
        flock.burdens.append(Burden(part, term, True))


def _excreted(name: str, kg: float) -> Term:
    return Term(name, "kg N/yr", kg)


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


def supply_of(
    suppliers: Sequence[Flock], takers: Sequence[Flock], inputs: Sequence[Input]
) -> tuple[Term | None, Term | None]:
    """The share of the farm's own young that its flocks need, and the share of theirs to be bought.

    The first is None where they need all, and the second where none is lacking.
    """
    each_mother = suppliers[0].catalog.get(f"typical.young.{suppliers[0].category}")
    if each_mother:
        mothers = (each.bound(each.records.count.average) for each in suppliers)
        rate = from_factor(each_mother)
        own = [step(_("Young reared"), product, each, rate, unit="head/yr") for each in mothers]
    else:
        own = [term for each in suppliers if (term := each.figure("sold"))]
    placed = [term for each in takers if (term := each.figure("placed"))]
    if not any(term.value for term in own) or not placed:
        return None, None
    reared = combined(_("Young reared"), total, *own)
    needed = combined(_("Animals placed"), total, *placed)
    bought = [each.bound(term) for each in takers if (term := each.records.own("animals_bought"))]
    items = (each for each in inputs if each.item and takers_of(each, takers))
    young = (x for x in items if takers[0].category in ITEMS[x.item].animals.split())
    if bought := [each.term.inputs[0] for each in young] or bought:
        needed = step(_("Young that are not bought"), left_over, needed, *bought)
    taken = step(_("Share of the young that stay"), quotient, needed, reared, unit="fraction")
    room = _ROOM_OF_MOTHERS if each_mother else _ROOM
    if (taken.value or 0) > room:
        share = step(_("Share reared on the farm"), quotient, reared, needed, unit="fraction")
        return None, step(_("Share bought"), complement, share)
    return taken if (taken.value or 0) * room < 1 else None, None


def pass_on(supplier: Flock, takers: Sequence[Flock], share: Term | None) -> Iterator[Note]:
    """Move a supplier's burdens, or a `share` of them, by the young that each flock places."""
    weights = {each: each.figure("placed") for each in takers}
    for burden in supplier.burdens:
        name = _("{burden}, of {flock}", burden=burden.term.name, flock=supplier.name)
        passed = step(name, product, burden.term, share) if share else burden.term.named(name)
        for flock, part in _parts(passed, weights):
            flock.burdens.append(replace(burden, term=part))
    for flock in takers:
        flock.missing |= supplier.missing
    words = _(
        "The whole burden of {subjects} passes to the flocks that they supply. What they sell "
        "themselves bears none."
    )
    if share:
        words = _(
            "{subjects} give more young than the farm's flocks need, and pass on {share:.0%} of "
            "their burden. The rest goes with the young that are sold.",
            share=share.value,
        )
    yield assumption("own_young", words, supplier.name)
    if supplier.category == "rabbit_does" and not supplier.feed:
        words = _("The does' feed is taken to be within that of the rabbits.")
        yield assumption("feed_of_does", words)
    for flock in takers if supplier.category == "breeding_swine" else ():
        if "start_weight_kg" not in flock.row and "feed_kg" not in flock.row:
            flock.missing.add("feed")
            words = _(
                "The farm's own piglets are fed from weaning, but their feed is counted from a "
                "typical weight on arrival. Give start_weight_kg, or feed_kg."
            )
            yield warning("feed_from_weaning", words)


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
