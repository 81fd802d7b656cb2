"""The footprints of a result, with the purchases that they imply and what they assume."""

from collections.abc import Sequence
from functools import cache, cached_property, partial

import numpy as np
import numpy.typing as npt

from factors import Catalog, Factor
from factors.catalog import match
from factors.factor import FactorDescription
from factors.language import _
from inventory.ledger.footprint.allocation import Allocation, lots_of
from inventory.ledger.footprint.flocks import (
    NOTHING,
    Basis,
    Objects,
    factors_among,
    flocks_of,
    nitrogen_excreted,
    rests_on_typical,
    union,
    where_basis,
)
from inventory.ledger.footprint.graph import (
    COLUMN_OF,
    EMITTED,
    IMPLIED,
    PARTS,
    PRODUCTS,
    SHARES,
    FlockGraph,
    purchase_name,
)
from inventory.ledger.footprint.notes import assumptions_of, warnings_of
from inventory.ledger.footprint.workings import Workings
from inventory.ledger.postings import Postings
from inventory.ledger.purchases import Input, Purchase
from inventory.ledger.result.farm import Footprint, Product
from inventory.ledger.settings import Settings
from inventory.methods.profile import COUNTRY
from inventory.notes import Note
from inventory.population.table import Population
from inventory.problems import LimitError, Problem
from inventory.tables.labels import Floats, Mask

MOST_ROWS = 100_000
# Steps and ranges are a row's own, and each purchase that the rows share adds to them.
MOST_SHOWN, MOST_SHARES_SHOWN = 5_000, 50_000


class FarmGate:
    """The footprints of some rows, beside the `inputs` that the user gave."""

    def __init__(
        self,
        population: Population,
        postings: Postings,
        settings: Settings,
        catalog: Catalog,
        inputs: Sequence[Input],
    ) -> None:
        self._population = population
        nitrogen = nitrogen_excreted(population, settings, catalog) if inputs else None
        self.flocks = flocks_of(population, postings, settings, nitrogen)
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
        found += assumptions_of(self.allocation)
        return [*found, *warnings_of(self.allocation, np.ones(len(self.flocks), bool))]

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
                published=published(self.flocks.sources[row].graph, PRODUCTS[product]),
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
        feed = by_conversion | ~where_basis(flocks.bases["feed"], rests_on_typical)
        own = {"feed_bought": feed, "land_use_change": feed, **dict.fromkeys(EMITTED, flocks.kept)}
        for key in ("young_bought", "young_placed"):
            own[key] = ~where_basis(self._own_bases[key], rests_on_typical)
        sizes = {key: np.abs(kg) for key, kg in allocation.own_kg.items()} | dict(flocks.gross)
        entered = [np.abs(lot.kg) for lot in self.lots]
        whole = allocation.borne(sizes, entered)[outputs.rows].sum(axis=1)
        recorded = allocation.borne({key: sizes[key] * own[key] for key in own}, entered)
        # Where the output is typical, only a feed conversion is still the farm's own for each kg.
        of_feed = np.isin(list(PARTS), ["feed", "land_use_change"])
        counts = by_conversion[outputs.rows, None] & of_feed
        counts |= ~where_basis(self._of_outputs(PRODUCTS), rests_on_typical)[:, None]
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
        own = union(_where(supply.takers, bases["placed"]), _where(supply.said, bases["bought"]))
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
        divisors = union(
            self._of_outputs(PRODUCTS), _where(outputs.shared, self._of_outputs(SHARES))
        )
        return _times(self._part_bases[outputs.rows], divisors)

    @cached_property
    def _whole_bases(self) -> Objects:
        return np.asarray(union.reduce(self._output_bases, axis=1))

    def _of_outputs(self, figures: Sequence[str]) -> Objects:
        """For each footprint, the basis of its product's one among these figures."""
        outputs = self.allocation.outputs
        bases = np.array([self.flocks.bases[name] for name in figures])
        return np.asarray(bases[outputs.products, outputs.rows])


def _where(rows: Mask, bases: npt.ArrayLike) -> Objects:
    return np.where(rows, bases, np.array(NOTHING))


def _times(parts: Objects, multipliers: Objects) -> Objects:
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


def refuse_too_many_footprints(rows: int, settings: Settings, inputs: Sequence[Purchase]) -> None:
    """Stop before any work, if the footprints of so many rows would be too much of it."""
    if settings.boundary != "farm_gate":
        return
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
    if rows * sum(not each.get("flock") for each in inputs) > MOST_SHARES_SHOWN:
        words = _(
            "These rows can share at most {most:,} purchases. Add up those of one item, or name "
            "their flock.",
            most=MOST_SHARES_SHOWN // rows,
        )
        raise LimitError(Problem(words, "inputs"))
