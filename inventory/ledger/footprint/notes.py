"""What an allocation assumes, and what it warns of."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from factors import Catalog
from factors.message import _
from factors.vocabulary import GROUPS, label
from inventory.ledger.footprint.allocation import HEATED, Allocation
from inventory.ledger.footprint.flocks import Flocks, rests_on_typical, where_basis
from inventory.ledger.footprint.sharing import Lot, Sharing
from inventory.methods.footprint.records import Records
from inventory.methods.kinds import Gap
from inventory.methods.profile import Profile
from inventory.methods.terms import Evaluation
from inventory.notes import Note, assumption, warning
from inventory.tables.categorical import Mask

_ROOM_OF_CONVERSION = 0.15


def assumptions_of(allocation: Allocation) -> Iterator[Note]:
    """The assumptions about all the rows."""
    flocks, supply = allocation.flocks, allocation.supply
    for (lot, sharing), left_out in zip(allocation.lots, allocation.left_out, strict=True):
        yield from _about_purchases(lot, sharing, left_out)
    words = _(
        "Few or no pullets were bought this year for {subjects}. The egg footprint includes the "
        "pullets of an average year."
    )
    yield from _naming(flocks, allocation.mean_young, assumption("mean_young", words))
    words = _("The farm rears too few young for {subjects}, and buys the rest.")
    yield from _naming(flocks, allocation.buy_rest, assumption("own_young", words))
    words = _(
        "All emissions of {subjects} are allocated to the flocks that they supply, and none to "
        "their own sales."
    )
    for stage in supply.young:
        in_part = stage.passed.rows
        yield from _naming(flocks, stage.suppliers & ~in_part, assumption("own_young", words))
        for row in np.flatnonzero(stage.suppliers & in_part):
            text = _(
                "{subjects} produce more young than the farm's flocks need, so {share:.0%} of "
                "their emissions are allocated to those flocks. The rest is allocated to the "
                "young that are sold.",
                share=float(stage.passed.values[row]),
            )
            yield assumption("own_young", text, flocks.labels["name"][row])
    words = _(
        "The feed of {subjects} is assumed to include what they ate as weaners. If it does not, "
        "give start_weight_kg or a row of weaners."
    )
    yield from _naming(flocks, allocation.fed_from_weaning, assumption("own_young", words))
    yield from _about_herds(allocation)
    if np.any(supply.suppliers & flocks.are("rabbit_does") & ~flocks.has("feed")):
        words = _("The does' feed is taken to be within that of the rabbits.")
        yield assumption("feed_of_does", words)
    words = _("Electricity is entered for {subjects}, but no fuel: none is counted.")
    unheated = allocation.power & ~allocation.fuel & ~flocks.are(*HEATED) & ~allocation.grazers
    yield from _naming(flocks, unheated, assumption("part_of_energy", words))
    words = _("No bedding is among the inputs of {subjects}, and none is counted.")
    unbedded = flocks.counted & ~allocation.entered["bedding"]
    yield from _naming(flocks, unbedded, assumption("no_bedding", words))
    if not allocation.grazers[allocation.outputs.rows].all():
        words = _(
            "Manure spread on fields is excluded from the footprint, since the feed factors "
            "include crop fertilisation. It is included in the total. The footprint does not "
            "claim to conform to any standard."
        )
        yield assumption("farm_gate", words)


def warnings_of(allocation: Allocation, rows: Mask) -> Iterator[Note]:
    """The warnings about some of the rows."""
    flocks, power, fuel = allocation.flocks, allocation.power & rows, allocation.fuel & rows
    words = _("Fuel is entered for {subjects}, but no electricity. If none is used, give 0.")
    yield from _naming(flocks, fuel & ~power, warning("part_of_energy", words))
    words = _("Electricity is entered for {subjects}, but no fuel. If none is used, give 0.")
    yield from _naming(
        flocks, power & ~fuel & flocks.are(*HEATED), warning("part_of_energy", words)
    )
    words = _(
        "The forage of {subjects} is calculated from the farm's records, but no fuel is entered "
        "for field work. Give the diesel, including any used by contractors."
    )
    no_fuel = allocation.by_books & ~allocation.fuel & ~allocation.supply.suppliers
    yield from _naming(flocks, rows & no_fuel, warning("part_of_energy", words))
    words = _(
        "{subjects} sell so much that their number is that of the mothers alone, and the young are "
        "not counted. Enter the calves or lambs and the young stock as a second herd, whose "
        "stock is growing."
    )
    young = rows & allocation.supply.without_young
    yield from _naming(flocks, young, warning("without_young", words))
    words = _(
        "There is no footprint for {subjects}, since there is no allocation rule between sheep's "
        "milk and meat. Their direct emissions are given per kg."
    )
    milked = rows & allocation.milked_flocks
    yield from _naming(flocks, milked, warning("no_footprint", words))
    rows = rows & ~milked
    yield from map(_without_footprint, set(flocks.labels["category"][rows & ~flocks.counted]))
    selling, fed = rows & allocation.sells.any(axis=1), flocks.has("feed")
    words = _("There is no footprint for {subjects} without their feed. Give feed_kg.")
    yield from _naming(flocks, selling & ~fed, warning("no_footprint", words))
    stocked = rows & (flocks.figures["average"] > 0)
    for row in np.flatnonzero(stocked & flocks.counted & ~allocation.supply.suppliers & ~selling):
        flock = flocks.each[row]
        words = next(words for kinds, words in flock.cohort.why_unsold if kinds >> flock.kind & 1)
        yield warning("no_footprint", words, flocks.labels["name"][row])
    yield from _typical_outputs(flocks, selling & fed)


def _naming(flocks: Flocks, rows: Mask, note: Note) -> Iterator[Note]:
    """A note for each of some rows, with that flock as its subject."""
    return (note._replace(subject=name) for name in set(flocks.labels["name"][rows]))


def _about_herds(allocation: Allocation) -> Iterator[Note]:
    flocks, herds = allocation.flocks, np.zeros(len(allocation.flocks), bool)
    herds[allocation.outputs.rows] = True
    if not (herds := herds & allocation.grazers).any():
        return
    for stage in allocation.supply.herds:
        words = _("These are counted as one herd, with one footprint: {subjects}.")
        yield from _naming(flocks, stage.suppliers | stage.takers, assumption("one_herd", words))
    words = _(
        "The footprint of cattle and sheep includes all their own emissions, also on pasture and "
        "fields. Carbon stored in soil is not counted. The footprint does not claim to conform to"
        " any standard."
    )
    yield assumption("herd_boundary", words)
    words = _(
        "The forage of {subjects} uses typical factors, which include its fertiliser and field "
        "work, and may include a little of the manure's N₂O. Enter the nitrogen fertiliser, even "
        "if it is 0, to use the farm's own data."
    )
    yield from _naming(flocks, herds & ~allocation.by_books, assumption("forage", words))
    words = _(
        "The forage of {subjects} is calculated from the farm's fertiliser and fuel, without a "
        "forage factor. Enter any bought forage as a purchase with its own factor."
    )
    yield from _naming(flocks, herds & allocation.by_books, assumption("forage", words))
    words = _("All emissions of {subjects} are allocated to live weight, and none to wool.")
    yield from _naming(flocks, herds & flocks.are("sheep"), assumption("allocation", words))


def _about_purchases(lot: Lot, sharing: Sharing, left_out: Mask) -> Iterator[Note]:
    groups, takers = sharing.groups, sharing.takers & ~left_out
    held = _(
        "The factors of feed and forage include their fertiliser and field work. So these "
        "purchases are in the total, but not in the footprint of the animals that eat them: "
        "{subjects}."
    )
    shared, young = takers & (groups.sum(sharing.concerned) > 1), bool(lot.young)
    in_full = _("The young that are entered as bought count in full in their year: {subjects}.")
    strange = _(
        "These are not the young stock of the flocks that they are allocated to, so they are "
        "counted in addition, as other purchases: {subjects}."
    )
    by_feed = _("These inputs are shared among the flocks by the feed that they eat: {subjects}.")
    by_nitrogen = _(
        "Since not all feed is weighed, these inputs are shared among all the animals by the "
        "nitrogen that they excrete: {subjects}. If one is for a single flock, name it."
    )
    numbers = _("These inputs are shared among the flocks by their numbers: {subjects}.")
    other = _(
        "These inputs are counted as other purchases, in addition to the feed, animals and energy"
        " that the rows imply: {subjects}. If one is feed, animals or energy, give it as an item,"
        " or as feed_kg and feed_co2e_kg."
    )

    def laid_on(concerned: Mask) -> Mask:
        return np.isin(lot.codes, groups.codes[concerned])

    for purchases, code, words in (
        (laid_on(takers & sharing.fitting) & young, "young_bought", in_full),
        (laid_on(sharing.takers & left_out), "outside_footprint", held),
        (laid_on(~sharing.fitting) & young, "other_purchases", strange),
        (laid_on(takers) & (lot.part == "other"), "other_purchases", other),
        (laid_on(shared & sharing.by_feed), "shared_input", by_feed),
        (laid_on(shared & sharing.by_nitrogen), "shared_input", by_nitrogen),
        (laid_on(shared & sharing.by_numbers), "shared_input", numbers),
    ):
        yield from (assumption(code, words, lot.inputs[x].name) for x in purchases.nonzero()[0])


def _typical_outputs(flocks: Flocks, rows: Mask) -> Iterator[Note]:
    """A warning where a farm's own feed is divided by a typical output, and fits it badly."""
    usual_of = cache(_usual_conversion)
    feed, output = flocks.given["feed_kg"], flocks.figures["output"]
    doubted = np.flatnonzero(rows & ~np.isnan(feed) & (np.abs(output) > 0))
    for row in doubted[where_basis(flocks.bases["output"][doubted], rests_on_typical)]:
        graph, own = flocks.each[row].cohort, float(feed[row] / output[row])
        usual = usual_of(graph.category, graph.catalog)
        if usual and abs(own / usual - 1) > _ROOM_OF_CONVERSION:
            words = _(
                "What {subjects} produce is not given. With the typical output their feed "
                "conversion is {own:.3g}, where {usual:.3g} is usual. Give the days and what was "
                "sold.",
                own=own,
                usual=usual,
            )
            yield warning("typical_output", words, flocks.labels["name"][row])


def _usual_conversion(category: str, catalog: Catalog) -> float | None:
    bare = Records(Profile(category), catalog)
    with suppress(Gap):
        one = Evaluation({"population": 1.0})
        return float(one[bare.feed] / one[bare.output])
    return None


def _without_footprint(category: str) -> Note:
    if category in GROUPS:
        words = _(
            "An unsplit herd has no footprint: {subjects}. Give a row for each kind of animal."
        )
    else:
        words = _(
            "There is no footprint for {subjects}, and their feed is not counted: the database has "
            "no diet for them."
        )
    return warning("no_footprint", words, label(category).lower())
