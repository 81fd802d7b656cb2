"""A baseline beside the same with some rows changed. Both sides share their methods and account."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import cast

import numpy as np

from factors import Factor
from factors.factor import FactorDescription
from factors.language import _
from inventory.analysis.differences import (
    Estimates,
    change_in,
    not_comparable,
    side_by_side,
    source_and_gas,
    unlike_sources,
)
from inventory.analysis.farm.row_results import LineKey, RowResults, Selection, Sums
from inventory.ledger import gaps_and_warnings
from inventory.ledger.book import Ledger
from inventory.ledger.completeness import claimed_lacks, set_lacks
from inventory.ledger.footprint.allocation import Allocation, Lot, lots_of, sum_of
from inventory.ledger.footprint.flocks import factors_among, flocks_of, nitrogen_excreted
from inventory.ledger.footprint.graph import EMITTED, PRODUCTS
from inventory.ledger.footprint.notes import warnings_of
from inventory.ledger.footprint.traced import Basis
from inventory.ledger.postings import post
from inventory.ledger.purchases import read_inputs
from inventory.ledger.result.farm import Comparison, Difference, FootprintPair, LinePair
from inventory.ledger.result.lines import Lack, Total
from inventory.ledger.table import totals
from inventory.ledger.worksheet import RANKS
from inventory.methods.recipe import Slot
from inventory.notes import MergedNote, Note, gravest_first, messages, warning
from inventory.population.table import Population, Row, json_value
from inventory.tables.labels import Indices, Mask

# Beside those of the changed rows, a comparison has the footprints of so many, which move most.
MOST_OTHER_FOOTPRINTS = 30
_PURCHASES = Slot("inputs", "CO2e")
_OF_THE_FIELD = {Slot("application", gas) for gas in ("NH3", "NOx", "N2O")}
_LIMITS_OF_STUDIES = ("belt_chambers", "house_only")
_OF_A_PRODUCT = ("flock", "category", "area", "year")
# A source that is not estimated, and how much of the row's manure it concerns.
_Holes = frozenset[tuple[Slot, Hashable]]


class Baseline:
    """A ledger, ready to be compared with changes to some of its rows.

    Attributes:
        factors: All that the ledger, and any comparison so far, rests on.
    """

    def __init__(self, ledger: Ledger, studies_first: bool) -> None:
        self.ledger, self.studies_first, gate = ledger, studies_first, ledger.farm_gate
        self.settings, self.totals = ledger.settings, ledger.totals()
        self.results = RowResults(ledger.population, ledger.postings, gate.flocks if gate else None)
        self.allocation = gate.allocation if gate else None
        self.lots = gate.lots if gate else []
        self.factors, self.size = set(ledger.factors), len(ledger.population)

    def results_of(self, rows: Population, beside: Indices) -> RowResults:
        """The results of other rows, which stand `beside` some of the baseline's."""
        ledger, flocks = self.ledger, self.results.flocks
        postings = post(rows, replace(self.settings, group_by=("year",)), ledger.catalog)
        columns = rows.label("country"), ledger.population.label("country").take(beside)
        if len({x.names[code] for x in columns for code in np.unique(x.codes)} - {""}) < 2:
            gaps_and_warnings.refuse_unplaced(postings)
        gaps_and_warnings.refuse_impossible(postings)
        if flocks is not None:
            nitrogen = nitrogen_excreted(rows, self.settings, ledger.catalog) if self.lots else None
            own = flocks_of(rows, postings, self.settings, nitrogen, flocks.codes)
            flocks = flocks.followed_by(own)
        return RowResults(rows, postings, flocks)

    def lots_for(self, rows: Population) -> list[Lot]:
        """The user's purchases, if these rows take the place of all the baseline's."""
        if self.results.flocks is None:
            return []
        years = {json_value("year", name) for name in set(rows.label("year").tolist())}
        inputs = read_inputs(self.ledger.inputs, years, rows, self.ledger.catalog)
        return lots_of(inputs, self.results.flocks.codes)

    def others(self, places: Indices) -> Indices:
        """All rows but some."""
        return np.delete(np.arange(self.size), places)

    def compare(
        self,
        name: str,
        places: Indices,
        before: Selection,
        after: Selection,
        beside: Indices | None = None,
        lots: Sequence[Lot] | None = None,
    ) -> Comparison:
        """What changes when the rows at some places, spelt out as `before`, become `after`.

        Args:
            beside: The rows that its `lines` hold too; by default all the others.
            lots: The purchases after the change, if they are not the baseline's.
        """
        kept = self.others(places) if beside is None else beside
        unchanged = self.results.sums(kept)
        old = _Side(self, unchanged, before, self._allocation(places, before, self.lots), places)
        allocation = self._allocation(places, after, self.lots if lots is None else lots)
        new = _Side(self, unchanged, after, allocation, places)
        self.factors |= old.factors | new.factors
        sides = [
            side.estimates(gaps) for side, gaps in zip((old, new), _gaps(old, new), strict=True)
        ]
        lines = [
            LinePair(
                year=cast(int | None, year),
                source=source,
                gas=gas,
                baseline_kg=was,
                scenario_kg=now,
                baseline_methods=sorted(old.methods[year, source, gas]),
                scenario_methods=sorted(new.methods[year, source, gas]),
            )
            for (year, source, gas), was, now in side_by_side(*sides)
        ]
        gases = {line["gas"] for line in lines} | {_PURCHASES.gas}
        holes = [(source, gas) for source, gas in unlike_sources(*sides) if gas in gases]
        lacking = {gas for _source, gas in holes}
        lacking |= {"CO2e"} if lacking & self.settings.gwp.potentials.keys() else set()
        differences = [_difference(old, new, total["year"]) for total in self.totals]
        whole = len(kept) + len(places) == self.size
        cautions = messages([*not_comparable(holes), *_cautions(old, new, lines)], "warning")
        comparison = Comparison(
            name=name,
            method=list(self.settings.methods),
            nitrogen=self.settings.nitrogen,
            studies_first=self.studies_first,
            baseline=self.totals,
            totals=[
                _moved(total, by, old, new, whole)
                for total, by in zip(self.totals, differences, strict=True)
            ],
            differences=[_without(each, lacking) for each in differences],
            not_compared=sorted(lacking),
            lines=lines,
            cuts=list(_cuts(old, new)),
            warnings=gravest_first(cautions + _warnings(old, new)),
        )
        if self.allocation and old.allocation and new.allocation:
            allocations = self.allocation, old.allocation, new.allocation
            comparison["footprint"] = _footprints(*allocations, places)
        return comparison

    def _allocation(
        self, places: Indices, own: Selection, lots: Sequence[Lot]
    ) -> Allocation | None:
        """The allocation of the whole farm, with other rows at some places."""
        if own.results is self.results or own.results.flocks is None:
            return self.allocation
        rows = self.size + own.places
        if len(places) < self.size:
            rows = np.arange(self.size)
            rows[places] = self.size + own.places
        return Allocation(own.results.flocks.take(rows), lots)


@dataclass(frozen=True)
class _Side:
    """One side of a comparison: its `own` rows at some `places`, and those that both sides have."""

    baseline: Baseline
    unchanged: Sums
    own: Selection
    allocation: Allocation | None
    places: Indices

    @cached_property
    def sums(self) -> Sums:
        """The sums of all its rows and purchases, in the order of a result."""
        own = self.own.results.sums(self.own.places)
        kg = defaultdict(float, self.unchanged.kg)
        for key, mass in own.kg.items():
            kg[key] += mass
        order = sorted(kg, key=lambda key: (key.year or 0, RANKS[key.source], RANKS[key.gas]))
        found = Sums({key: kg[key] for key in order}, self.unchanged.lacks + own.lacks)
        if self.allocation:
            for (year, method), mass in self.allocation.purchases().items():
                found.kg[LineKey(year, *_PURCHASES, method)] = mass
            for year, animals, part in self.allocation.lacks():
                found.lacks.append((year, Lack(animals=animals, part=part)))
        return found

    @cached_property
    def methods(self) -> dict[tuple[Hashable, str, str], set[str]]:
        """The methods of each year, source and gas."""
        found: dict[tuple[Hashable, str, str], set[str]] = defaultdict(set)
        for year, source, gas, method in self.sums.kg:
            found[year, source, gas].add(method)
        return found

    @cached_property
    def totals(self) -> dict[int | None, Total]:
        """The total of each of the baseline's years."""
        masses = ((key.year, key.gas, kg) for key, kg in self.sums.kg.items())
        years = [total["year"] for total in self.baseline.totals]
        return {total["year"]: total for total in totals(masses, years, self.baseline.settings)}

    @cached_property
    def changed(self) -> Mask:
        """Its own rows among those of the allocation."""
        assert self.allocation is not None
        found = np.full(len(self.allocation.flocks), len(self.places) == self.baseline.size)
        found[self.places[: len(found)]] = True
        return found

    @cached_property
    def factors(self) -> set[Factor]:
        """All that the figures of its own rows rest on."""
        found = self.own.results.factors(self.own.places)
        return found.union(*(factors_among(basis) for _animal, basis in self.bases))

    @cached_property
    def bases(self) -> set[tuple[str, Basis]]:
        """What the footprints of its own rows rest on, each basis with its animal."""
        return self.allocation.bases_of(self.changed) if self.allocation else set()

    def lacks(self, year: int | None) -> list[Lack]:
        """What the total of a year lacks."""
        lacks = (lack for own, lack in self.sums.lacks if own == year)
        return claimed_lacks(self.totals[year], lacks, self.baseline.settings)

    def estimates(self, gaps: dict[tuple[str, str], set[Hashable]]) -> Estimates:
        """Its lines without their methods, and the gaps of its animals and purchases."""
        masses: dict[tuple[Hashable, str, str], float] = defaultdict(float)
        for (year, source, gas, _method), kg in self.sums.kg.items():
            masses[year, source, gas] += kg
        if self.allocation:
            missing = (part for part, rows in self.allocation.missing.items() if rows.any())
            gaps[_PURCHASES] = {part for part in missing if part not in EMITTED}
        return Estimates(masses, gaps)

    def holes(self) -> list[_Holes]:
        """For each of its own rows, what is not estimated, and for which part of the manure."""
        rows = zip(self.own.rows, self.own.results.gaps(self.own.places), strict=True)
        return [_holes(slots, _outside(x), x.get("manure_exported_pct")) for x, slots in rows]

    def techniques(self) -> set[str]:
        """The techniques of its own rows, each with its share as the row gives it."""
        return {x for row in self.own.rows for x in (row.get("techniques") or "").split(";")}

    def warnings(self, dependent: Mask | bool) -> list[MergedNote]:
        """The warnings of its own rows, and of the footprints of some that depend on them."""
        baseline = self.baseline
        notes = list(self.own.results.notes(self.own.places, baseline.settings))
        if baseline.ledger.catalog.own:
            notes += gaps_and_warnings.own_factor_notes(baseline.ledger.catalog, self.factors)
        if self.allocation:
            notes += warnings_of(self.allocation, self.changed | dependent)
            notes += (note for lot, _sharing in self.allocation.lots for note in lot.warnings)
        return messages(notes, "warning")


def _gaps(old: _Side, new: _Side) -> Iterator[dict[tuple[str, str], set[Hashable]]]:
    """For each side, the rows and the part of their manure for which each slot is missing."""
    was, now = old.holes(), new.holes()
    sides: list[list[tuple[int | None, _Holes]]]
    if len(was) == len(now):
        differing = [place for place, holes in enumerate(was) if holes != now[place]]
        sides = [[(place, side[place]) for place in differing] for side in (was, now)]
    else:
        first, second = (
            Counter(zip(map(repr, side.own.rows), holes, strict=True))
            for side, holes in ((old, was), (new, now))
        )
        gone, come = first - second, second - first
        # Rows that are only added, or only dropped, have no counterpart but the rest.
        counted = (gone, come) if gone and come else (first, second)
        sides = [[(None, holes) for _row, holes in side] for side in counted]
    for side in sides:
        gaps: dict[tuple[str, str], set[Hashable]] = defaultdict(set)
        for place, holes in side:
            for slot, part in holes:
                gaps[slot].add((place, part))
        yield dict(gaps)


@lru_cache(maxsize=1024)
def _holes(missing: frozenset[Slot], outside: Hashable, exported: float | None) -> _Holes:
    """A row's holes. What its exported manure emits in the field is missing too."""
    holes = {(slot, outside if slot.source == "pasture" else None) for slot in missing}
    return frozenset(holes | {(slot, exported) for slot in _OF_THE_FIELD if exported})


def _outside(row: Row) -> Hashable:
    """What decides the share on pasture."""
    if "outdoor_share" in row:
        return float(round(row["outdoor_share"], 9))
    mix = row.get("manure_system", {})
    shares = {mix: 1.0} if isinstance(mix, str) else mix
    if shares and "burned_for_fuel" not in shares:
        return float(round(shares.get("pasture", 0), 9))
    names = "manure_system", "housing", "category", "country", "region", "productivity"
    return repr([row.get(name) for name in names])


def _difference(old: _Side, new: _Side, year: int | None) -> Difference:
    before, after = old.totals[year], new.totals[year]
    was, now, gases = before["co2e_kg"], after["co2e_kg"], after["gases_kg"]
    return Difference(
        year=year,
        co2e_kg=None if was is None or now is None else change_in(was, now),
        gases_kg={x: change_in(kg, gases[x]) for x, kg in before["gases_kg"].items() if x in gases},
    )


def _without(difference: Difference, gases: set[str]) -> Difference:
    return Difference(
        year=difference["year"],
        co2e_kg=None if "CO2e" in gases else difference["co2e_kg"],
        gases_kg={gas: kg for gas, kg in difference["gases_kg"].items() if gas not in gases},
    )


def _moved(total: Total, by: Difference, old: _Side, new: _Side, whole: bool) -> Total:
    """A total after a change. Only sides of the `whole` can tell that a lack is made good."""
    co2e, year = total["co2e_kg"], total["year"]
    moved: Total = {
        **total,
        "co2e_kg": None if co2e is None else co2e + (by["co2e_kg"] or 0),
        "gases_kg": {gas: kg + by["gases_kg"].get(gas, 0) for gas, kg in total["gases_kg"].items()},
        "memo_kg": {},  # Not compared: see `lines`.
    }
    if "inputs_co2e_kg" in total:
        was, now = (side.totals[year].get("inputs_co2e_kg", 0) for side in (old, new))
        moved["inputs_co2e_kg"] += now - was
    before = old.lacks(year) if whole else []
    set_lacks(moved, [*(x for x in total.get("lacks", ()) if x not in before), *new.lacks(year)])
    return moved


def _cuts(old: _Side, new: _Side) -> Iterator[FactorDescription]:
    """The cuts that the change brings to its rows, or spreads to another share."""
    spread = _spread(old, new)
    cuts = (factor for factor in new.factors if "cut" in factor.parameter.split("_"))
    for factor in sorted(cuts, key=attrgetter("id")):
        if factor not in old.factors or factor.variant in spread:
            yield factor.describe()


def _spread(old: _Side, new: _Side) -> set[str]:
    """The techniques that are new, or have a new share."""
    return {part.partition(":")[0] for part in new.techniques() - old.techniques()}


def _cautions(old: _Side, new: _Side, lines: list[LinePair]) -> Iterator[Note]:
    for line in lines:
        differ = line["baseline_methods"] != line["scenario_methods"]
        if differ and line["gas"] not in ("CO2", "CO2e"):
            words = _(
                "The two sides rest on different methods, or one has no figure, for {subjects}. "
                "Part of the difference comes from that, and not from the farm."
            )
            yield warning("methods_differ", words, source_and_gas(line["source"], line["gas"]))
    studied = "fournel2012.house_n2o"
    houses = [
        {x.id.rpartition(".")[2] for x in side.factors if x.id.startswith(studied)}
        for side in (old, new)
    ]
    if all(houses) and houses[0] != houses[1]:
        words = _("Fournel et al. found no significant difference in N₂O between the houses.")
        if "deep_pit" not in houses[0] ^ houses[1]:
            words = _(
                "Fournel et al. found no significant difference in N₂O between the houses, nor in "
                "any gas between the two belts."
            )
        yield warning("not_significant", words)


def _warnings(old: _Side, new: _Side) -> list[MergedNote]:
    """The warnings that the change brings, that limit a study, or that say it is ignored."""
    dependent: Mask | bool = False
    if old.allocation and new.allocation and len(old.own.rows) == len(new.own.rows):
        was, now = old.allocation.supply, new.allocation.supply
        dependent = (was.suppliers != now.suppliers) | (was.takers != now.takers)
    known, before, after = old.warnings(dependent), old.own.rows, new.own.rows
    found = [
        x for x in new.warnings(dependent) if x not in known or x["code"] in _LIMITS_OF_STUDIES
    ]
    columns = {
        column
        for column in set().union(*after)
        if [row.get(column) for row in before] != [row.get(column) for row in after]
    }
    reads = {(animal, x) for animal, basis in new.bases for x in basis if isinstance(x, str)}
    changes = new.own.places, columns | _spread(old, new), new.baseline.settings, reads
    return found + messages(new.own.results.unused(*changes), "warning")


def _footprints(
    today: Allocation, old: Allocation, new: Allocation, places: Indices
) -> list[FootprintPair]:
    """The farm's own footprints, each moved by the change between the two sides."""
    shown = np.ones(max(len(today.flocks), len(new.flocks)), bool)
    if len(places) < len(today.flocks):
        was, now = sum_of(old.parts), sum_of(new.parts)
        moves = np.abs(now - was) / np.maximum(np.abs(was), 1)
        others = np.setdiff1d(np.concatenate([old.outputs.rows, new.outputs.rows]), places)
        shown[others[np.argsort(-moves[others], kind="stable")[MOST_OTHER_FOOTPRINTS:]]] = False
    starts, before, after = (_by_product(each, shown) for each in (today, old, new))
    pairs = []
    for key in {**starts, **after}:
        start, first, second = (x[key][0] if key in x else None for x in (starts, before, after))
        if start is not None and first is not None and second is not None:
            second += start - first
        pair = dict(zip((*_OF_A_PRODUCT, "product"), key, strict=False))
        pair["complete"] = not any(x[key][1] for x in (starts, after) if key in x)
        pairs.append(cast(FootprintPair, {**pair, "baseline": start, "scenario": second}))
    return pairs


def _by_product(
    allocation: Allocation, shown: Mask
) -> dict[tuple[object, ...], tuple[float, bool]]:
    """Some rows' footprints by what names them, each with whether it lacks a part."""
    outputs, labels = allocation.outputs, allocation.flocks.labels
    own = shown[outputs.rows]
    rows, products = outputs.rows[own], (PRODUCTS[x] for x in outputs.products[own].tolist())
    keys = zip(*(labels[name][rows] for name in _OF_A_PRODUCT), products, strict=True)
    lacking = np.any(list(allocation.missing.values()), axis=0)
    figures = outputs.whole.values[own].tolist(), lacking[rows].tolist()
    seen: Counter[tuple[object, ...]] = Counter()
    found = {}
    for key, kg, lacks in zip(keys, *figures, strict=True):
        seen[key] += 1
        found[*key, seen[key]] = kg, lacks
    return found
