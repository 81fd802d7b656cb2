"""The footprints of a result, with the purchases that they imply and what they assume."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial

import numpy as np

from factors import Catalog, Factor
from factors.catalog import match
from factors.factor import FactorDescription
from factors.language import _
from factors.vocabulary import GROUPS, label
from inventory.ledger.footprint.allocation import HEATED, Allocation, Sharing, lots_of
from inventory.ledger.footprint.flocks import (
    COLUMN_OF,
    EMITTED,
    IMPLIED,
    NOTHING,
    PARTS,
    PRODUCTS,
    TYPICAL,
    Basis,
    FlockGraph,
    Objects,
    flocks_of,
    purchase_name,
    union,
)
from inventory.ledger.footprint.workings import Workings
from inventory.ledger.purchases import Input
from inventory.ledger.result.footprint import Footprint, Product
from inventory.ledger.settings import Settings
from inventory.methods.footprint.records import BREEDING, Records
from inventory.methods.profile import COUNTRY, Profile, Site
from inventory.methods.recipe import Gap
from inventory.methods.terms import Evaluation
from inventory.notes import Note, assumption, listed, warning
from inventory.population.table import Population
from inventory.problems import LimitError, Problem
from inventory.tables.labels import Floats, Mask

MOST_ROWS = 200_000
# Steps and ranges are a row's own, and each purchase that the rows share adds to them.
MOST_SHOWN, MOST_SHARES_SHOWN = 5_000, 50_000
_ROOM_OF_CONVERSION = 0.15
_is_typical = np.frompyfunc(lambda basis: TYPICAL in basis, 1, 1)


class FarmGate:
    """The footprints of some rows, beside the `inputs` that the user gave."""

    def __init__(
        self, population: Population, settings: Settings, catalog: Catalog, inputs: Sequence[Input]
    ) -> None:
        _refuse_too_many(len(population), settings, inputs)
        self._population = population
        self.flocks = flocks_of(population, settings, catalog, with_nitrogen=bool(inputs))
        self.lots = lots_of(inputs, self.flocks.codes)
        self.allocation = Allocation(self.flocks, self.lots)

    @cached_property
    def workings(self) -> Workings:
        """The terms behind the figures."""
        return Workings(self.allocation)

    @cached_property
    def bought(self) -> list[Input]:
        """The purchases that the rows imply, in the order of the rows."""
        allocation, rows, keys = self.allocation, list(self._population), list(IMPLIED)
        name_of, factors_of = cache(purchase_name), cache(factors_among)
        places, kinds = np.transpose([allocation.implied[key] for key in keys]).nonzero()
        masses = np.array([allocation.own_kg[key] for key in keys])[kinds, places]
        bases = np.array([self._own_bases[key] for key in keys])[kinds, places]
        return [
            Input(
                name_of(keys[kind], rows[place]["category"]),
                rows[place].get("year"),
                IMPLIED[keys[kind]],
                kg,
                factors_of(basis),
                partial(self.workings.implied, keys[kind], place),
                rows[place],
            )
            for place, kind, kg, basis in zip(
                places.tolist(), kinds.tolist(), masses.tolist(), bases, strict=True
            )
        ]

    @cached_property
    def factors(self) -> frozenset[Factor]:
        """All that the footprints and the implied purchases rest on."""
        return factors_among(self._basis)

    def notes(self) -> list[Note]:
        """The assumptions and warnings of the footprints and of the implied purchases."""
        # Those that name a country are the ledger's lines', and come with them.
        found = [x for x in self._basis if isinstance(x, Note) and COUNTRY not in x.subject]
        return [*found, *notes_of(self.allocation, np.ones(len(self.flocks), bool))]

    def reads(self) -> set[tuple[str, str]]:
        """The animals and columns that some footprint answers to."""
        animals = self.flocks.labels["category"]
        pairs = set(zip(animals, union.reduce(self._part_bases, axis=1), strict=True))
        pairs |= set(zip(animals[self.allocation.outputs.rows], self._whole_bases, strict=True))
        return {(animal, x) for animal, basis in pairs for x in basis if isinstance(x, str)}

    def footprints(self, with_steps: bool) -> list[Footprint]:
        """The footprint of each product, as a result has it."""
        outputs, labels = self.allocation.outputs, self.flocks.labels
        names, missing = list(PARTS), self.allocation.missing[outputs.rows].tolist()
        ids = cache(lambda basis: sorted(factor.id for factor in factors_among(basis)))
        typical, published = cache(_typical_values), cache(_published)
        columns = (outputs.rows, outputs.products, outputs.kg, outputs.allocation, outputs.parts)
        figures = zip(*(column.tolist() for column in columns), strict=True)
        own_shares, part_bases = self._own_shares().tolist(), self._output_bases.tolist()
        found = []
        for output, (row, product, kg, allocation, by_part) in enumerate(figures):
            bases = {x: basis for x, basis in zip(names, part_bases[output], strict=True) if basis}
            parts = {name: by_part[COLUMN_OF[name]] for name in bases}
            lacking = [name for name, lacks in zip(names, missing[output], strict=True) if lacks]
            footprint = Footprint(
                flock=labels["flock"][row],
                category=labels["category"][row],
                area=labels["area"][row],
                year=labels["year"][row],
                product=PRODUCTS[product],
                product_kg=kg,
                co2e_kg_per_kg=sum(by_part),
                without_land_use_change=sum(by_part) - parts.get("land_use_change", 0),
                parts=parts,
                complete=not lacking,
                missing=lacking,
                allocation=allocation,
                own_share=own_shares[output],
                typical=typical(self._whole_bases[output]),
                published=published(self.flocks.kinds[row].graph, PRODUCTS[product]),
                factors={name: ids(basis) for name, basis in bases.items()},
            )
            if with_steps:
                footprint["steps"] = self.workings.product(output).steps()
            found.append(footprint)
        return found

    def _own_shares(self) -> Floats:
        """The part of each footprint whose amounts are the farm's own records."""
        allocation, flocks, outputs = self.allocation, self.flocks, self.allocation.outputs
        by_conversion = ~np.isnan(flocks.given["feed_conversion"])
        feed = by_conversion | ~_is_typical(flocks.bases["feed"]).astype(bool)
        kept = np.array([bool(kind and kind.graph.records.kept) for kind in flocks.kinds], bool)
        own = {"feed_bought": feed, "land_use_change": feed, **dict.fromkeys(EMITTED, kept)}
        for key in ("young_bought", "young_placed"):
            own[key] = ~_is_typical(self._own_bases[key]).astype(bool)
        sizes = {key: np.abs(kg) for key, kg in allocation.own_kg.items()}
        entered = [np.abs(lot.kg) for lot in self.lots]
        whole = allocation.borne(sizes, entered)[outputs.rows].sum(axis=1)
        recorded = allocation.borne({key: sizes[key] * own[key] for key in own}, entered)
        # Where the output is typical, only a feed conversion is still the farm's own for each kg.
        of_feed = np.isin(list(PARTS), ["feed", "land_use_change"])
        counts = by_conversion[outputs.rows, None] & of_feed
        counts |= ~_is_typical(self._of_outputs("")).astype(bool)[:, None]
        part = (recorded[outputs.rows] * counts).sum(axis=1)
        return np.asarray(np.divide(part, whole, out=np.zeros(len(whole)), where=whole != 0))

    @cached_property
    def _basis(self) -> Basis:
        purchases = (self._own_bases[key] for key in IMPLIED)
        return NOTHING.union(*set(self._whole_bases).union(*purchases))

    @cached_property
    def _own_bases(self) -> dict[str, Objects]:
        """The basis of each of the allocation's `own_kg`."""
        allocation, bases = self.allocation, self.flocks.bases
        found = {key: _where(rows, bases[key]) for key, rows in allocation.implied.items()}
        rest = allocation.implied["young_placed"] & allocation.buy_rest
        found["young_placed"] = union(found["young_placed"], _where(rest, self._young_bases))
        return found | {part: bases[part] for part in EMITTED}

    @cached_property
    def _young_bases(self) -> Objects:
        """For each row, the basis of how many young its chain rears and needs."""
        supply, bases = self.allocation.supply, self.flocks.bases
        said = _where(
            ~supply.by_items & (self.flocks.given["animals_bought"] >= 0), bases["bought"]
        )
        own = _where(supply.takers, union(bases["placed"], said))
        own = np.where(supply.suppliers, bases["reared"], own)
        return np.asarray(supply.groups.collect(supply.groups.codes, own))

    @cached_property
    def _part_bases(self) -> Objects:
        """The basis of each of the allocation's `burdens`. An empty one is of nothing borne."""
        supply, bases = self.allocation.supply, self.flocks.bases
        found = np.full((len(self.flocks), len(PARTS)), NOTHING)
        for sharing in self.allocation.sharings:
            weights = np.where(sharing.by_feed, bases["feed"], bases["average"])
            weights = _where(sharing.split.shared & ~sharing.by_nitrogen, weights)
            laid = _where(sharing.split.takes[:, None], sharing.by_part(sharing.lot.bases))
            found = union(
                found, _times(laid, sharing.groups.collect(sharing.groups.codes, weights))
            )
        for key, own in self._own_bases.items():
            column = COLUMN_OF[IMPLIED.get(key, key)]
            found[:, column] = union(found[:, column], own)
        weights = _where(supply.split.shared, bases["placed"])
        shares = supply.groups.collect(supply.groups.codes, weights)
        shares = union(shares, _where(supply.in_part, self._young_bases))
        passed = _where(supply.split.takes[:, None], supply.of_suppliers(found))
        return np.asarray(union(found, _times(passed, shares)))

    @cached_property
    def _output_bases(self) -> Objects:
        """The basis of each part of each footprint."""
        outputs = self.allocation.outputs
        divisors = union(self._of_outputs(""), _where(outputs.shared, self._of_outputs("share.")))
        return _times(self._part_bases[outputs.rows], divisors)

    @cached_property
    def _whole_bases(self) -> Objects:
        return np.asarray(union.reduce(self._output_bases, axis=1))

    def _of_outputs(self, prefix: str) -> Objects:
        """The basis of each footprint's amount, or of another figure that each product has."""
        outputs = self.allocation.outputs
        bases = np.array([self.flocks.bases[prefix + product] for product in PRODUCTS])
        return np.asarray(bases[outputs.products, outputs.rows])


def factors_among(basis: Basis) -> frozenset[Factor]:
    """The factors of a basis."""
    return frozenset(each for each in basis if isinstance(each, Factor))


def _where(rows: Mask, bases: Floats | Objects) -> Objects:
    return np.where(rows, bases, np.array(NOTHING))


def _times(parts: Objects, multipliers: Floats | Objects) -> Objects:
    """The bases of each row's parts, once they are multiplied by another figure of that row."""
    return _where(parts.astype(bool), union(parts, multipliers[:, None]))


def _typical_values(basis: Basis) -> list[str]:
    return sorted({x.subject for x in basis if isinstance(x, Note) and x.code == "typical"})


def _published(graph: FlockGraph, product: Product) -> list[FactorDescription]:
    if (product == "eggs") != (graph.category == "layers"):
        return []
    key = "all", "published_footprint", graph.category
    found = match(graph.catalog, key, lambda _name: ("FRA",), every="variant")
    return [factor.describe() for factor in found]


def _refuse_too_many(rows: int, settings: Settings, inputs: Sequence[Input]) -> None:
    if rows > MOST_ROWS:
        words = _("A footprint is of at most {most:,} rows. Send fewer.", most=MOST_ROWS)
        raise LimitError(Problem(words, "boundary"))
    if not (settings.explain or settings.uncertainty or settings.of_a_farm):
        return
    if rows > MOST_SHOWN:
        words = _(
            "Footprints have steps and ranges for at most {most:,} rows. Send fewer, or set "
            "uncertainty to none and leave out explain.",
            most=MOST_SHOWN,
        )
        raise LimitError(Problem(words, "boundary"))
    if rows * sum(not each.flock for each in inputs) > MOST_SHARES_SHOWN:
        words = _(
            "These rows can share at most {most:,} purchases. Add up those of one item, or name "
            "their flock.",
            most=MOST_SHARES_SHOWN // rows,
        )
        raise LimitError(Problem(words, "inputs"))


def notes_of(allocation: Allocation, rows: Mask) -> Iterator[Note]:
    """What an allocation assumes and warns of, for some of its rows."""
    flocks = allocation.flocks
    for sharing in allocation.sharings:
        yield from _about_purchases(sharing, rows)
    for concerned, note in _about_flocks(allocation):
        names = set(flocks.labels["name"][concerned & rows])
        yield from (note._replace(subject=name) for name in names)
    yield from _about_supply(allocation, rows)
    yield from map(_without_footprint, set(flocks.labels["category"][rows & ~flocks.counted]))
    selling = allocation.sells.any(axis=1)
    footed = rows & selling & flocks.has("feed")
    for row in np.flatnonzero(rows & flocks.counted & ~allocation.supply.suppliers & ~footed):
        words = _why_no_footprint(flocks.kinds[row].graph, selling[row])
        yield warning("no_footprint", words, flocks.labels["name"][row])
    yield from _typical_outputs(allocation, footed)
    if footed.any():
        words = _(
            "Manure spread on fields is outside the footprint, since the feed's factors hold "
            "the fertilising of crops. It is in the total. The footprint claims conformity "
            "with no standard."
        )
        yield assumption("farm_gate", words)


def _about_purchases(sharing: Sharing, rows: Mask) -> Iterator[Note]:
    lot, groups, takers = sharing.lot, sharing.groups, sharing.takers & rows
    shared, young = takers & (groups.sum(sharing.concerned) > 1), bool(lot.young)
    by_numbers = ~sharing.by_feed & ~sharing.by_nitrogen
    in_full = _("The young that are entered as bought count in full in their year: {subjects}.")
    strange = _(
        "These are not the young of the flocks that they fall on, and count beside those, as "
        "other purchases: {subjects}."
    )
    by_feed = _("These inputs are shared among the flocks by the feed that they eat: {subjects}.")
    by_nitrogen = _(
        "Since not all feed is known, these inputs are shared among all the animals by the "
        "nitrogen that they excrete: {subjects}. If one is for a single flock, name it."
    )
    numbers = _("These inputs are shared among the flocks by their numbers: {subjects}.")
    other = _(
        "These inputs are counted as other purchases, beside the feed, animals and energy that "
        "the rows imply: {subjects}. If one is such, give it as an item, or as feed_kg and "
        "feed_co2e_kg."
    )

    def laid_on(concerned: Mask) -> Mask:
        return np.isin(lot.codes, groups.codes[concerned])

    for purchases, code, words in (
        (laid_on(takers & sharing.fitting), "young_bought", in_full),
        (laid_on(rows & ~sharing.fitting) & young, "other_purchases", strange),
        (laid_on(takers) & (lot.parts == COLUMN_OF["other"]), "other_purchases", other),
        (laid_on(shared & sharing.by_feed), "shared_input", by_feed),
        (laid_on(shared & sharing.by_nitrogen), "shared_input", by_nitrogen),
        (laid_on(shared & by_numbers), "shared_input", numbers),
    ):
        yield from (assumption(code, words, lot.inputs[x].name) for x in purchases.nonzero()[0])


def _about_flocks(allocation: Allocation) -> Iterator[tuple[Mask, Note]]:
    """Notes whose subject is a flock, each with the rows that it is true of."""
    flocks, power, fuel = allocation.flocks, allocation.power, allocation.fuel
    words = _(
        "Few pullets or none were bought this year for {subjects}. The eggs bear those of a mean "
        "year."
    )
    yield allocation.mean_young, assumption("mean_young", words)
    words = _("The farm rears too few young for {subjects}, and buys the rest.")
    yield allocation.buy_rest, assumption("own_young", words)
    words = _(
        "The whole burden of {subjects} passes to the flocks that they supply. What they sell "
        "themselves bears none."
    )
    yield allocation.supply.suppliers & ~allocation.supply.in_part, assumption("own_young", words)
    words = _("Fuel is entered for {subjects}, but no electricity. If none is used, give 0.")
    yield fuel & ~power, warning("part_of_energy", words)
    words = _("Electricity is entered for {subjects}, but no fuel. If none is used, give 0.")
    yield power & ~fuel & flocks.are(*HEATED), warning("part_of_energy", words)
    words = _("Electricity is entered for {subjects}, but no fuel: none is counted.")
    yield power & ~fuel & ~flocks.are(*HEATED), assumption("part_of_energy", words)
    words = _("No bedding is among the inputs of {subjects}, and none is counted.")
    bedded = allocation.entered[:, COLUMN_OF["bedding"]]
    yield flocks.counted & ~bedded, assumption("no_bedding", words)


def _about_supply(allocation: Allocation, rows: Mask) -> Iterator[Note]:
    flocks, supply = allocation.flocks, allocation.supply
    for row in np.flatnonzero(rows & supply.suppliers & supply.in_part):
        words = _(
            "{subjects} give more young than the farm's flocks need, and pass on {share:.0%} of "
            "their burden. The rest goes with the young that are sold.",
            share=float(supply.passed[row]),
        )
        yield assumption("own_young", words, flocks.labels["name"][row])
    if np.any(rows & supply.suppliers & flocks.are("rabbit_does") & ~flocks.has("feed")):
        words = _("The does' feed is taken to be within that of the rabbits.")
        yield assumption("feed_of_does", words)
    if np.any(rows & allocation.unweaned):
        words = _(
            "The farm's own piglets are fed from weaning, but their feed is counted from a "
            "typical weight on arrival. Give start_weight_kg, or feed_kg."
        )
        yield warning("feed_from_weaning", words)


def _typical_outputs(allocation: Allocation, rows: Mask) -> Iterator[Note]:
    """A warning where a farm's own feed is divided by a typical output, and fits it badly."""
    flocks, usual_of = allocation.flocks, cache(_usual_conversion)
    feed, output = flocks.given["feed_kg"], flocks.figures["output"]
    doubted = np.flatnonzero(rows & ~np.isnan(feed) & (np.abs(output) > 0))
    for row in doubted[_is_typical(flocks.bases["output"][doubted]).astype(bool)]:
        graph, own = flocks.kinds[row].graph, float(feed[row] / output[row])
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
    bare = Records(Profile(category, Site(), frozenset()), catalog)
    with suppress(Gap):
        one = Evaluation({"population": 1.0})
        return float(one[bare.feed] / one[bare.output])
    return None


def _why_no_footprint(graph: FlockGraph, sells: bool) -> str:
    if sells:
        return _("There is no footprint for {subjects} without their feed. Give feed_kg.")
    if graph.category in BREEDING:
        return _(
            "There is no footprint for {subjects} alone. Add the young that are sold as a row "
            "of their own, with their number and weight."
        )
    lacks = "live_weight_sold_kg"
    try:
        graph.records.weight_sold  # noqa: B018 - Its Gap names the column.
    except Gap as gap:
        lacks = str(gap)
    return _(
        "Nothing is known to be sold by {subjects}, so there is no footprint. Give {column}.",
        column=listed([lacks] if graph.records.has_feed else [lacks, "feed_kg"]),
    )


def _without_footprint(category: str) -> Note:
    if category in GROUPS and category != "cattle":
        words = _(
            "An unsplit herd has no footprint: {subjects}. Give a row for each kind of animal."
        )
    else:
        words = _(
            "There is no footprint for {subjects}, and their feed is not counted: the database has "
            "no forage."
        )
    return warning("no_footprint", words, label(category).lower())
