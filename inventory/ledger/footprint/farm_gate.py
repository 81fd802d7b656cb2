"""The footprints of a result, with the purchases that they imply and what they assume."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import cast

import numpy as np

from factors import Catalog, Factor
from factors.catalog import match
from factors.factor import FactorDescription
from factors.message import _
from inventory.caching import cached_property
from inventory.ledger.footprint.allocation import Allocation, sum_of
from inventory.ledger.footprint.flocks import (
    factors_among,
    flocks_of,
    nitrogen_excreted,
    rests_on_typical,
    where_basis,
)
from inventory.ledger.footprint.graph import (
    EMITTED,
    IMPLIED,
    PRODUCTS,
    WEANING,
    FlockGraph,
    purchase_name,
)
from inventory.ledger.footprint.notes import assumptions_of, warnings_of
from inventory.ledger.footprint.sharing import lots_of
from inventory.ledger.footprint.traced import NOTHING, Basis
from inventory.ledger.postings import Postings
from inventory.ledger.purchases import Input, Purchase
from inventory.ledger.result.farm import Footprint, FootprintFigures, Product
from inventory.ledger.result.lines import Step
from inventory.ledger.settings import Settings
from inventory.ledger.trace import steps
from inventory.methods.equations.arithmetic import per_share
from inventory.methods.profile import COUNTRY
from inventory.methods.terms import Evaluation, in_order
from inventory.notes import Note
from inventory.population.table import Population
from inventory.problems import LimitError, Problem
from inventory.tables.categorical import Floats, Mask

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
    def bought(self) -> list[Input]:
        """The purchases that the rows imply, in the order of the rows."""
        name_of, factors_of = cache(purchase_name), cache(factors_among)
        return [
            Input(
                name_of(key, row["category"]),
                row.get("year"),
                IMPLIED[key],
                float(kg.values[place]),
                factors_of(kg.bases[place]),
                partial(kg.term, place),
                row,
            )
            for place, row in enumerate(self._population)
            for key, kg in self.allocation.implied.items()
            if kg.rows[place]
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
        animals, outputs = self.flocks.labels["category"], self.allocation.outputs
        pairs = set(zip(animals[outputs.rows], outputs.whole.bases, strict=True))
        for kg in self.allocation.parts.values():
            pairs.update(zip(animals, kg.bases, strict=True))
        return {(animal, x) for animal, basis in pairs for x in basis if isinstance(x, str)}

    def figures(self) -> list[FootprintFigures]:
        """The footprint of each product, without its sources."""
        outputs, labels = self.allocation.outputs, self.flocks.labels
        typical, less_bought = cache(_typical_values), cache(_is_less_bought)
        names = "flock", "category", "area", "year"
        by_part = _by_row({x: (kg.rows, kg.values) for x, kg in outputs.parts.items()})
        lacks = _by_row({x: (rows, rows) for x, rows in self.allocation.missing.items()})
        shares = np.where(outputs.share.rows, outputs.share.values, 1)
        numbers = outputs.kg.values, outputs.whole.values, shares, self._own_shares()
        found = []
        for output, (row, kg, whole, share, own_share) in enumerate(
            zip(outputs.rows.tolist(), *(each.tolist() for each in numbers), strict=True)
        ):
            flock, category, area, year = (labels[name][row] for name in names)
            footprint = FootprintFigures(
                flock=flock,
                category=category,
                area=area,
                year=year,
                product=PRODUCTS[outputs.products[output]],
                product_kg=kg,
                co2e_kg_per_kg=whole,
                without_land_use_change=whole - by_part[output].get("land_use_change", 0),
                parts=by_part[output],
                complete=not lacks[row],
                missing=list(lacks[row]),
                allocation=share,
                own_share=own_share,
                typical=typical(outputs.whole.bases[output]),
            )
            if less_bought(outputs.kg.bases[output]):
                footprint["less_bought"] = True
            found.append(footprint)
        return found

    def footprints(self, with_steps: bool) -> list[Footprint]:
        """The same with their factors, as a result has them."""
        outputs, found = self.allocation.outputs, []
        ids = cache(lambda basis: sorted(factor.id for factor in factors_among(basis)))
        published = cache(_published)
        for output, (row, each) in enumerate(
            zip(outputs.rows.tolist(), self.figures(), strict=True)
        ):
            # No published figure is of fattening alone.
            fattened = "less_bought" in each and self.flocks.labels["stock"][row] != "mothers"
            cohort = self.flocks.each[row].cohort
            footprint = cast(Footprint, each)
            footprint["published"] = [] if fattened else published(cohort, each["product"])
            footprint["factors"] = {x: ids(outputs.parts[x].bases[output]) for x in each["parts"]}
            if with_steps:
                footprint["steps"] = dict(self._steps(output, row))
            found.append(footprint)
        return found

    def _steps(self, output: int, row: int) -> Iterator[tuple[str, list[Step]]]:
        """The steps of each part, but for those that the ledger's lines in it show themselves."""
        shown = np.arange(len(self.flocks)) == row
        for stage in reversed(self.allocation.supply.stages):
            shown |= stage.suppliers & stage.groups.any(shown & stage.first)
        flocks = self.flocks.each[shown]
        for part, term in self.allocation.outputs.terms(output).items():
            inputs = (x for flock in flocks for line in flock.lines(part) for x in line.inputs)
            yield part, steps(term, Evaluation({}), in_order(inputs))

    def _own_shares(self) -> Floats:
        """The part of each footprint whose amounts are the farm's own records."""
        allocation, flocks, outputs = self.allocation, self.flocks, self.allocation.outputs
        by_conversion = ~np.isnan(flocks.given["feed_conversion"])
        feed = by_conversion | ~where_basis(flocks.bases["feed"], rests_on_typical)
        own = {"": flocks.counted, "energy": np.zeros(len(flocks), bool)}
        own |= {"feed_bought": feed, "land_use_change": feed, **dict.fromkeys(EMITTED, flocks.kept)}
        own |= dict.fromkeys(("forage", "young_energy", *WEANING), own["energy"])
        for key in allocation.implied.keys() & {"young_bought", "young_placed"}:
            own[key] = ~where_basis(allocation.implied[key].bases, rests_on_typical)
        sizes = [x._replace(kg=x.kg.apply(np.abs)) for x in allocation.burdens]
        whole = sum_of(allocation.borne(sizes))
        recorded = allocation.borne(x._replace(kg=x.kg.only(own[x.figure])) for x in sizes)
        # Where the output is typical, only a feed conversion is still the farm's own for each kg.
        of_feed = sum_of({x: recorded[x] for x in ("feed", "land_use_change")}) * by_conversion
        typical = where_basis(outputs.kg.bases, rests_on_typical)
        part = np.where(typical, of_feed[outputs.rows], sum_of(recorded)[outputs.rows])
        return np.asarray(per_share(part, whole[outputs.rows]))

    @cached_property
    def _basis(self) -> Basis:
        figures = self.allocation.outputs.whole, *self.allocation.implied.values()
        return NOTHING.union(*{basis for each in figures for basis in each.bases})


def _by_row(columns: Mapping[str, tuple[Mask, Floats | Mask]]) -> dict[int, dict[str, float]]:
    """For each row, its values in those columns whose mask has it."""
    found: dict[int, dict[str, float]] = defaultdict(dict)
    for name, (rows, values) in columns.items():
        for row, value in zip(np.flatnonzero(rows).tolist(), values[rows].tolist(), strict=True):
            found[row][name] = value
    return found


def _typical_values(basis: Basis) -> list[str]:
    return sorted({x.subject for x in basis if isinstance(x, Note) and x.code == "typical"})


def _is_less_bought(basis: Basis) -> bool:
    return any(isinstance(x, Note) and x.code == "weight_bought" for x in basis)


def _published(graph: FlockGraph, product: Product) -> list[FactorDescription]:
    if product != {"layers": "eggs", "dairy_cattle": "milk"}.get(graph.category, "live_weight"):
        return []
    key = "all", "published_footprint", graph.category
    found = match(graph.catalog, key, lambda _name: ("FRA",), every="variant")
    return [factor.describe() for factor in found]


def refuse_too_many_footprints(rows: int, settings: Settings, inputs: Sequence[Purchase]) -> None:
    """Stop before any work, if the footprints of so many rows would be too much of it."""
    if settings.boundary != "farm_gate" or settings.of_a_group:  # A group has its own limit.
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
