"""A baseline beside the same with some rows changed. Both sides share their methods and account."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence, Set
from dataclasses import replace
from operator import attrgetter
from typing import cast

import numpy as np

from factors import load_catalog
from factors.factor import FactorDescription
from factors.message import _
from inventory.analysis.differences import (
    Estimates,
    change_in,
    not_comparable,
    side_by_side,
    source_and_gas,
    unlike_sources,
)
from inventory.analysis.farm.measures import typical_outdoors
from inventory.analysis.farm.row_results import LineSum, RowResults, Selection
from inventory.ledger import gaps_and_warnings
from inventory.ledger.completeness import claimed_lacks, set_lacks
from inventory.ledger.footprint.allocation import Allocation, sum_of
from inventory.ledger.footprint.flocks import Codes, factors_among, flocks_of, nitrogen_excreted
from inventory.ledger.footprint.graph import EMITTED, PRODUCTS
from inventory.ledger.footprint.notes import warnings_of
from inventory.ledger.footprint.sharing import Lot, lots_of
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import post
from inventory.ledger.purchases import Input, Purchase, inputs_of_rows, read_inputs
from inventory.ledger.result.farm import Comparison, Difference, FootprintPair, LinePair
from inventory.ledger.result.lines import GASES, Lack, Total
from inventory.ledger.table import totals
from inventory.ledger.worksheet import RANKS
from inventory.methods.recipe import Slot
from inventory.notes import MergedNote, Note, gravest_first, messages, warning
from inventory.population.columns import PURCHASES
from inventory.population.table import Population, Row
from inventory.tables.categorical import Indices, Mask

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
        self.ledger, self.studies_first, self.gate = ledger, studies_first, ledger.farm_gate
        self.settings, self.totals = ledger.settings, ledger.totals()
        self.codes = self.gate.flocks.codes if self.gate else Codes()
        lots = self.gate.lots if self.gate else lots_of(ledger.given, self.codes)
        self.results = RowResults(ledger.population, ledger.postings, lots)
        self.factors, self.size = set(ledger.factors), len(ledger.population)

    def results_of(self, rows: Population, beside: Indices) -> RowResults:
        """The results of other rows, which stand `beside` some of the baseline's."""
        ledger, lots = self.ledger, self.results.lots
        postings = post(rows, replace(self.settings, group_by=("year",)), ledger.catalog)
        columns = rows.label("country"), ledger.population.label("country").take(beside)
        if len({x.names[code] for x in columns for code in np.unique(x.codes)} - {""}) < 2:
            gaps_and_warnings.refuse_unplaced(postings)
        gaps_and_warnings.refuse_impossible(postings)
        if not len(beside):  # A purchase may then be for other animals, or have another factor.
            own = inputs_of_rows(rows, self.settings, ledger.catalog)
            lots = lots_of(self._inputs(ledger.inputs, rows) + own, self.codes)
        if not self.gate:
            return RowResults(rows, postings, lots)
        bought = lots or rows.numbers.keys() & PURCHASES.keys()
        nitrogen = nitrogen_excreted(rows, self.settings, ledger.catalog) if bought else None
        flocks = flocks_of(rows, postings, self.settings, nitrogen, self.codes)
        return RowResults(rows, postings, lots, self.gate.flocks.followed_by(flocks))

    def others(self, places: Indices) -> Indices:
        """All rows but some."""
        return np.delete(np.arange(self.size), places)

    def lots(self, places: Indices, own: Selection) -> Sequence[Lot]:
        """The purchases of the whole farm, with some rows in the places of its own."""
        ledger, lots = self.ledger, own.results.lots
        today, whole = Selection(self.results, places).rows, lots is not self.results.lots
        if own.inputs is None and (whole or _buy_alike(today, own.rows)):
            return lots
        kept = set(self.others(places).tolist())
        entries = ledger.inputs if own.inputs is None else own.inputs
        bought = self._inputs(entries, own.results.population if whole else ledger.population)
        bought += [each for each in ledger.given if each.place in kept]
        changed = own.results.population.take(own.places)
        return lots_of(bought + inputs_of_rows(changed, self.settings, ledger.catalog), self.codes)

    def _inputs(self, entries: Sequence[Purchase], rows: Population) -> list[Input]:
        years = {total["year"] for total in self.totals}
        return read_inputs(entries, years, rows, self.settings, self.ledger.catalog)

    def allocation(self, places: Indices, own: Selection, lots: Sequence[Lot]) -> Allocation | None:
        """The allocation of the whole farm, with some rows in the places of its own."""
        if own.results.flocks is None:  # They are its own, or it has no footprints.
            return self.gate.allocation if self.gate else None
        rows = self.size + own.places
        if len(places) < self.size:
            rows = np.arange(self.size)
            rows[places] = self.size + own.places
        return Allocation(own.results.flocks.take(rows), lots)

    def compare(
        self, name: str, places: Indices, before: Selection, after: Selection, beside: Indices
    ) -> Comparison:
        """What changes when the rows at some places, spelt out as `before`, become `after`.

        Its `lines` hold the rows `beside` them too. Each side's totals are those that its rows
        give if they are entered, even where spelling them out moves the ledger's.
        """
        unchanged = Selection(self.results, beside)
        old, new = (_Side(self, places, own, unchanged) for own in (before, after))
        today = old
        if before.results is not self.results:
            today = _Side(self, places, Selection(self.results, places), unchanged)
        self.factors |= old.factors | new.factors
        sides = list(map(_Side.estimates, (old, new), _gaps(before, after)))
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
            if self.gate or source != _PURCHASES.source or was != now
        ]
        gases = {line["gas"] for line in lines} | {_PURCHASES.gas}
        holes = [(source, gas) for source, gas in unlike_sources(*sides) if gas in gases]
        lacking = {gas for _source, gas in holes}
        lacking |= {"CO2e"} if lacking & self.settings.gwp.potentials.keys() else set()
        whole = len(beside) + len(places) == self.size

        def totals_with(side: _Side) -> list[Total]:
            years = zip(self.totals, today.totals, side.totals, strict=True)
            return [_moved(*year, whole) for year in years]

        pairs = zip(old.totals, new.totals, strict=True)
        cautions = messages([*not_comparable(holes), *_cautions(old, new, lines)], "warning")
        comparison = Comparison(
            name=name,
            method=list(self.settings.methods),
            nitrogen=self.settings.nitrogen,
            studies_first=self.studies_first,
            baseline=self.totals if today is old else totals_with(old),
            totals=totals_with(new),
            differences=[_difference(*pair, lacking) for pair in pairs],
            not_compared=sorted(lacking),
            lines=lines,
            cuts=list(_cuts(old, new)),
            warnings=gravest_first(cautions + _warnings(old, new)),
        )
        if old.allocation and new.allocation:
            comparison["footprint"] = _footprints(old.allocation, new.allocation, places)
        return comparison


class _Side:
    """One side of a comparison: its `own` rows at some places, and those that both sides have.

    Attributes:
        masses, methods: The kg and the methods of each year, source and gas.
        changed: Its own rows among those of the allocation.
        factors: All that the figures of its own rows rest on.
        reads: The animals and columns that their footprints answer to.
    """

    def __init__(
        self, baseline: Baseline, places: Indices, own: Selection, unchanged: Selection
    ) -> None:
        self.baseline, self.own, self.lots = baseline, own, baseline.lots(places, own)
        self.allocation = baseline.allocation(places, own, self.lots)
        lines = sorted(unchanged.lines + own.lines, key=_order)
        lacks = unchanged.lacks + own.lacks
        self.factors, self.reads = own.factors(), set[tuple[str, str]]()
        for lot in self.lots:
            lines += (
                (year, *_PURCHASES, method, kg) for (year, method), kg in lot.by_method.items()
            )
            self.factors |= factors_among(lot.basis)
        if allocation := self.allocation:
            lines += (
                (year, *_PURCHASES, method, kg) for year, method, kg in allocation.purchases()
            )
            lacks += ((year, Lack(animals=x, part=part)) for year, x, part in allocation.lacks())
            self.changed = np.ones(len(allocation.flocks), bool)
            self.changed[baseline.others(places)] = False
            for animal, basis in allocation.bases_of(self.changed):
                self.factors |= factors_among(basis)
                self.reads |= {(animal, column) for column in basis if isinstance(column, str)}
        self.masses: dict[tuple[Hashable, str, str], float] = defaultdict(float)
        self.methods: dict[tuple[Hashable, str, str], set[str]] = defaultdict(set)
        for year, source, gas, method, kg in lines:
            self.masses[year, source, gas] += kg
            self.methods[year, source, gas].add(method)
        masses = ((year, gas, kg) for year, _source, gas, _method, kg in lines)
        self.totals = totals(masses, [x["year"] for x in baseline.totals], baseline.settings)
        for total in self.totals:
            of_year = (lack for year, lack in lacks if year == total["year"])
            set_lacks(total, claimed_lacks(total, of_year, baseline.settings))

    def estimates(self, gaps: dict[tuple[str, str], set[Hashable]]) -> Estimates:
        """Its masses, with the gaps of its animals and those of its purchases."""
        if self.allocation:
            missing = (part for part, rows in self.allocation.missing.items() if rows.any())
            gaps[_PURCHASES] = {part for part in missing if part not in EMITTED}
        return Estimates(self.masses, gaps)

    def techniques(self) -> set[str]:
        """The techniques of its own rows, each with its share as the row gives it."""
        return {x for row in self.own.rows for x in (row.get("techniques") or "").split(";")}

    def warnings(self, dependent: Mask | bool) -> list[MergedNote]:
        """The warnings of its own rows, and of the footprints of some that depend on them."""
        ledger, sheets = self.baseline.ledger, self.own.sheets
        notes = [*gaps_and_warnings.notes_of(sheets), *self.own.doubts()]
        if ledger.catalog.own:
            notes += gaps_and_warnings.own_factor_notes(ledger.catalog, self.factors)
        if self.allocation:
            notes += warnings_of(self.allocation, self.changed | dependent)
        notes += (x for lot in self.lots for x in lot.basis if isinstance(x, Note))
        return messages(notes, "warning")


def _buy_alike(old: Sequence[Row], new: Sequence[Row]) -> bool:
    """Whether some rows have the same purchases in their own columns as others."""

    def bought(rows: Sequence[Row]) -> list[list[object]]:
        names = *PURCHASES, "flock", "category", "country", "area", "climate_zone"
        return [list(map(row.get, names)) for row in rows if row.keys() & PURCHASES.keys()]

    return bought(old) == bought(new)


def _order(line: LineSum) -> tuple[int, int, int]:
    year, source, gas, _method, _kg = line
    return year or 0, RANKS[source], RANKS[gas]


def _gaps(old: Selection, new: Selection) -> Iterator[dict[tuple[str, str], set[Hashable]]]:
    """For each side, the rows and the part of their manure for which each slot is missing."""
    was, now = (list(map(_holes, side.rows, side.gaps())) for side in (old, new))
    sides: list[list[tuple[int | None, _Holes]]]
    if len(was) == len(now):
        differing = [place for place, holes in enumerate(was) if holes != now[place]]
        sides = [[(place, side[place]) for place in differing] for side in (was, now)]
    else:
        first = Counter(zip(map(repr, old.rows), was, strict=True))
        second = Counter(zip(map(repr, new.rows), now, strict=True))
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


def _holes(row: Row, missing: frozenset[Slot]) -> _Holes:
    """A row's holes. What its exported manure emits in the field is missing too."""
    holes = {(slot, _outside(row) if slot.source == "pasture" else None) for slot in missing}
    exported = row.get("manure_exported_pct")
    return frozenset(holes | {(slot, exported) for slot in _OF_THE_FIELD if exported})


def _outside(row: Row) -> Hashable:
    """What decides the share on pasture."""
    if (share := row.get("outdoor_share", typical_outdoors(row, load_catalog()))) is not None:
        return float(round(share, 9))
    mix = row.get("manure_system", {})
    shares = {mix: 1.0} if isinstance(mix, str) else mix
    if shares and "burned_for_fuel" not in shares:
        return float(round(shares.get("pasture", 0), 9))
    names = "manure_system", "housing", "category", "country", "region", "productivity"
    return repr([row.get(name) for name in names])


def _difference(old: Total, new: Total, but: Set[str]) -> Difference:
    """The change in CO2e and in each gas that both totals have, but for some."""
    was, now, gases = old["co2e_kg"], new["co2e_kg"], new["gases_kg"]
    return Difference(
        year=old["year"],
        co2e_kg=None if was is None or now is None or "CO2e" in but else change_in(was, now),
        gases_kg={
            gas: change_in(kg, gases[gas])
            for gas, kg in old["gases_kg"].items()
            if gas in gases and gas not in but
        },
    )


def _moved(total: Total, old: Total, new: Total, whole: bool) -> Total:
    """A total after a change. Only sides of the `whole` can tell that a gas or a lack is gone."""
    own, was, now = total["gases_kg"], old["gases_kg"], new["gases_kg"]
    gases = (gas for gas in GASES if gas in now or (gas in own and not (whole and gas in was)))
    co2e = (total["co2e_kg"] or 0) + change_in(old["co2e_kg"] or 0, new["co2e_kg"] or 0)
    warming = new["co2e_kg"] is not None or (total["co2e_kg"] is not None and not whole)
    moved: Total = {
        **total,
        "co2e_kg": co2e if warming else None,
        "gases_kg": {x: own.get(x, 0) + change_in(was.get(x, 0), now.get(x, 0)) for x in gases},
        "memo_kg": {},  # Not compared: see `lines`.
    }
    if "inputs_co2e_kg" in {**total, **new}:
        today, before, after = (each.get("inputs_co2e_kg", 0) for each in (total, old, new))
        moved["inputs_co2e_kg"] = today + (after - before)
    mended = old.get("lacks", []) if whole else []
    set_lacks(moved, [x for x in total.get("lacks", []) if x not in mended] + new.get("lacks", []))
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
                "The two sides use different methods, or one has no figure, for {subjects}. Part "
                "of the difference comes from that, and not from the farm."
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
    columns |= _spread(old, new)
    unused = gaps_and_warnings.unused(new.own.sheets, new.baseline.settings, new.reads)
    return found + messages((note for column, note in unused if column in columns), "warning")


def _footprints(old: Allocation, new: Allocation, places: Indices) -> list[FootprintPair]:
    """Both sides' footprints of the rows at some places, and of the others that move most."""
    shown = np.ones(max(len(old.flocks), len(new.flocks)), bool)
    if len(places) < len(old.flocks):
        was, now = sum_of(old.parts), sum_of(new.parts)
        moves = np.abs(now - was) / np.maximum(np.abs(was), 1)
        others = np.setdiff1d(np.concatenate([old.outputs.rows, new.outputs.rows]), places)
        shown[others[np.argsort(-moves[others], kind="stable")[MOST_OTHER_FOOTPRINTS:]]] = False
    sides = before, after = _by_product(old, shown), _by_product(new, shown)
    pairs = []
    for key in {**before, **after}:
        first, second = (side[key][0] if key in side else None for side in sides)
        pair = dict(zip((*_OF_A_PRODUCT, "product"), key, strict=False))
        pair["complete"] = not any(side[key][1] for side in sides if key in side)
        pairs.append(cast(FootprintPair, {**pair, "baseline": first, "scenario": second}))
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
