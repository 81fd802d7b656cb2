"""Adds 95 % intervals to a result, and a range to each footprint. No point value moves."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from factors.message import _, phrase
from inventory.analysis.uncertainty.categories import by_category
from inventory.analysis.uncertainty.inputs import Graph, Mixes, OwnRanges, Shared, Trial, own_mixes
from inventory.analysis.uncertainty.monte_carlo import Draws, Simulation, percentiles
from inventory.analysis.uncertainty.propagation import (
    Effects,
    LineReaches,
    Propagation,
    around,
    bounds,
    combined,
    effects_on,
    reach,
)
from inventory.analysis.uncertainty.sensitivities import LineFloor, Model, models_of, of_purchase
from inventory.analysis.uncertainty.wording import grounds, ranked, why_absent
from inventory.ledger.footprint.farm_gate import FarmGate
from inventory.ledger.footprint.traced import Quoted
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import Progress, post
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import UncertainSum, Uncertainties, UncertainTrend
from inventory.ledger.result.farm import Footprint
from inventory.ledger.result.lines import Interval, Line, NoInterval
from inventory.ledger.table import LazyRecords
from inventory.ledger.worksheet import RANKS
from inventory.methods.recipe import Slot
from inventory.methods.terms import Term, in_order
from inventory.notes import Note, assumption, warning
from inventory.problems import LimitError, Problem
from inventory.tables.categorical import Categorical, Floats

# A sum of one year's lines: the weight of each source and gas in it.
_Weights = Mapping[Slot, float]

MOST_LINE_DRAWS = 2 * 10**9
MOST_YEAR_DRAWS = 5 * 10**6
_STEP = 1e-6


class Uncertainty:
    """The errors of one result. Years are text here, as in the ledger's groups."""

    def __init__(self, ledger: Ledger, result: Result, progress: Progress | None = None) -> None:
        self.ledger, self.result, self.settings = ledger, result, ledger.settings
        self.last = _text(result["totals"][-1]["year"])
        self.potentials = {**self.settings.gwp.potentials, "CO2e": 1.0}
        self.ranges = self.settings.uncertainty_of
        usual = ledger.catalog["ipcc2006.population_uncertainty"].value
        self.usual = self.ranges.get("population", usual)
        self.masses: dict[str, dict[Slot, float]] = defaultdict(lambda: defaultdict(float))
        self.draws: dict[tuple[str, Slot], Draws] | None = None
        simulated = self.settings.uncertainty == "monte-carlo"
        if simulated:
            self._refuse_too_many()
        # Sums come from the rows as they are, whatever the groups, and so cost little.
        whole = post(
            ledger.population,
            replace(self.settings, group_by=("year",), explain=False),
            ledger.catalog,
        )
        models = models_of(whole, range(len(result["totals"])), self.usual / 100)
        propagation = self._whole = Propagation([*models, *self._purchases(0)], self.ranges)
        self.errors, self.unranged = propagation.errors, sorted(propagation.unranged)
        self.sums = propagation.sums()
        for (year, slot), kg in sorted(self.sums.masses.items(), key=lambda x: _rank(x[0][1])):
            self.masses[year][slot] = kg
        lines = result["lines"]
        assert isinstance(lines, LazyRecords), "only a fresh result has a ledger"
        if simulated:
            self._simulate(lines.tolist(), progress)
        else:
            lines.amend(lambda groups, own: self._marked(list(own), self._reaches(groups)))
            lines.intervals = lambda groups, *figures: self._ends(self._reaches(groups), *figures)[
                :2
            ]
            self._marked(lines.after, Propagation(self._purchases(0), self.ranges).lines())
        for total in (total for total in result["totals"] if total["co2e_kg"] is not None):
            year = _text(total["year"])
            weights = self._warming(year)
            if absent := self._why_absent(year, weights):
                total["no_interval"] = absent
            else:
                total["uncertainty"] = self._interval(year, weights)

    def describe(self, base_year: int | None) -> Uncertainties:
        """The last year by gas and by source, the trend, and what drives them."""
        total, last = self.result["totals"][-1], self.last
        of_total = self._effects(last, self._warming(last)) if "uncertainty" in total else {}
        found = Uncertainties(
            year=total["year"],
            gases=[],
            sources=[],
            without_interval=[],
            drivers=ranked(of_total),
            ammonia_drivers=[],
            trend=self._trend(_text(base_year)) if base_year else None,
            unstated=self.unranged,
        )
        for slot in (slot for slot in self.masses[last] if slot.gas != "CO2"):
            (source, gas), weights = slot, {slot: self.potentials.get(slot.gas, 1)}
            if absent := self._why_absent(last, weights):
                kg = self._point(last, weights)
                found["without_interval"].append(
                    {"source": source, "gas": gas, "kg": kg, "no_interval": absent}
                )
            else:
                found["sources"].append({"source": source, **self._sum(gas, weights)})
        for gas in total["gases_kg"]:
            weights = {slot: 1.0 for slot in self.masses[last] if slot.gas == gas}
            if absent := self._why_absent(last, weights):
                kg = self._point(last, weights)
                found["without_interval"].append({"gas": gas, "kg": kg, "no_interval": absent})
                continue
            found["gases"].append(self._sum(gas, weights))
            if gas == "NH3":
                found["ammonia_drivers"] = ranked(self._effects(last, weights))
        if not self.settings.of_a_farm:
            base = _text(base_year) or None
            sums = self._whole.sums(by_animal=(base, last))
            found["categories"] = list(by_category(sums, self.potentials, base, last))
        return found

    def notes(self) -> Iterator[Note]:
        """What the intervals rest on."""
        yield from grounds(self.errors)
        used = {x.key.partition(".")[0] for x in self.errors if isinstance(x, Shared)}
        for column, percent in self.ranges.items():
            if column in (*used, "population"):
                words = _("These columns have the ranges that you gave: {subjects}.")
                yield assumption("own_ranges", words, phrase("{} (±{:g} %)", column, percent))
            else:
                words = _("uncertainty_of names {subjects}, but no line depends on such a column.")
                yield warning("unused_column", words, column)
        if not self.ledger.population.filled("uncertainty_pct").all():
            words = _(
                "Head counts without uncertainty_pct are taken as uncertain by ±{usual:g} %.",
                usual=self.usual,
            )
            yield assumption("population_uncertainty", words)
        if self.unranged:
            words = _(
                "No range is known for {count:,} of the factors used. If over a third of a figure"
                " depends on such inputs, it has no interval; in other figures they are held "
                "fixed.",
                count=len(self.unranged),
            )
            yield assumption("unstated_uncertainty", words)

    def _models(self, groups: range) -> list[Model]:
        return models_of(self.ledger.postings, groups, self.usual / 100, self.settings.explain)

    def _purchases(self, first_line: int) -> list[Model]:
        bought = enumerate(self.ledger.bought, first_line)
        return [of_purchase(purchase, line, self.usual / 100) for line, purchase in bought]

    def _reaches(self, groups: range) -> LineReaches:
        return Propagation(self._models(groups), self.ranges).lines()

    def _ends(
        self, reaches: LineReaches, kg: Floats, gases: Categorical
    ) -> tuple[Floats, Floats, dict[int, NoInterval]]:
        """Each line's low and high end, as CO2e if it has that; NaN, with a reason, for none."""
        weights = gases.floats(lambda gas: self.potentials.get(gas, 1))
        low, high = bounds(kg * weights, reaches.down * weights, reaches.up * weights)
        reasons = ((x, why_absent(float(kg[x]), rest)) for x, rest in reaches.unranged.items())
        absent = {place: reason for place, reason in reasons if reason}
        low[list(absent)] = high[list(absent)] = np.nan
        return low, high, absent

    def _marked(self, lines: Sequence[Line], reaches: LineReaches) -> Sequence[Line]:
        """The same lines, each now with its interval or the reason for none."""
        kg = np.array([line["emission_kg"] for line in lines], float)
        lows, highs, absent = self._ends(reaches, kg, Categorical.of(x["gas"] for x in lines))
        for place, (line, low, high) in enumerate(
            zip(lines, lows.tolist(), highs.tolist(), strict=True)
        ):
            if place in absent:
                line["no_interval"] = absent[place]
            else:
                line["uncertainty"] = Interval(low_kg=low, high_kg=high)
        return lines

    def _simulate(self, lines: Sequence[Line], progress: Progress | None) -> None:
        settings, done = self.settings, 0
        models = self._models(range(self.ledger.table.size))
        models += self._purchases(len(lines) - len(self.ledger.bought))
        reaches = Propagation(models, self.ranges).lines()
        simulation = Simulation(settings.draws, settings.seed, self.ranges)
        self.draws = defaultdict(lambda: np.zeros(settings.draws, np.float32))
        for moved in simulation.deviations(models):
            for place, row in moved.items():
                line, floor, added = (
                    lines[place],
                    reaches.floors[place],
                    float(reaches.added[place]),
                )
                self.draws[self._key(_text(line["year"]), _slot(line))] += row
                drawn = _reach_of_draws(row, line["emission_kg"], floor, added, simulation)
                reaches.down[place], reaches.up[place] = drawn
            if progress:
                progress(done := done + len(moved), len(lines))
        self._marked(lines, reaches)
        for (year, floor), added in self.sums.added.items():
            self.draws[self._key(year, floor.slot)] += simulation.of_floor(floor, added)

    def _refuse_too_many(self) -> None:
        # Each kind of row in each group is drawn apart.
        count = self.ledger.postings.entry_count() + len(self.ledger.bought) or 1
        most = min(MOST_LINE_DRAWS // count, MOST_YEAR_DRAWS // len(self.result["totals"]))
        if self.settings.draws > most:
            words = _(
                "So many lines and years allow {most:,} draws. Ask for fewer, group by fewer "
                "columns, or use approach1.",
                most=most,
            )
            raise LimitError(Problem(words, "draws"))

    def _key(self, year: str, slot: Slot) -> tuple[str, Slot]:
        """Under which draws are summed. Only the last year needs them by source."""
        return year, slot if year == self.last else Slot("", slot.gas)

    def _warming(self, year: str) -> _Weights:
        slots = (slot for slot in self.masses[year] if slot.gas in self.potentials)
        return {slot: self.potentials[slot.gas] for slot in slots}

    def _point(self, year: str, weights: _Weights) -> float:
        return sum(self.masses[year][slot] * weight for slot, weight in weights.items())

    def _effects(self, year: str, weights: _Weights) -> Effects:
        return combined((self.sums.effects[year, slot], x) for slot, x in weights.items())

    def _drawn(self, year: str, weights: _Weights) -> Draws:
        assert self.draws is not None
        by_key = {self._key(year, slot): weight for slot, weight in weights.items()}
        drawn = (self.draws[key] * weight for key, weight in by_key.items())
        return sum(drawn, np.zeros(self.settings.draws, np.float32))

    def _why_absent(self, year: str, weights: _Weights) -> NoInterval | None:
        return why_absent(self._point(year, weights), reach(self._effects(year, weights)).unranged)

    def _interval(self, year: str, weights: _Weights) -> Interval:
        if self.draws is not None:
            low, high = percentiles(self._drawn(year, weights))
            return around(self._point(year, weights), -low, high)
        down, up, _unranged = reach(self._effects(year, weights))
        return around(self._point(year, weights), down, up)

    def _sum(self, gas: str, weights: _Weights) -> UncertainSum:
        ends, main = self._interval(self.last, weights), ranked(self._effects(self.last, weights))
        return {"gas": gas, "kg": self._point(self.last, weights), **ends, "drivers": main[:1]}

    def _trend(self, base_year: str) -> UncertainTrend | None:
        """None unless both years have an interval."""
        ends = {_text(total["year"]) for total in self.result["totals"] if "uncertainty" in total}
        if base_year == self.last or not ends >= {base_year, self.last}:
            return None
        base, last = ((year, self._warming(year)) for year in (base_year, self.last))
        before, after = self._point(*base), self._point(*last)
        if before <= 0:
            return None
        ratio = after / before
        moves = (self._effects(*last), 1 / before), (self._effects(*base), -ratio / before)
        effects = combined(moves)
        down, up, _unranged = reach(effects)
        low, high = max(ratio - down, 0), ratio + up
        if self.draws is not None:
            # A head count that is drawn as nothing would make the ratio infinite.
            drawn = (after + self._drawn(*last)) / np.maximum(
                before + self._drawn(*base), before / 1e6
            )
            low, high = percentiles(drawn)
        change, low, high = (100 * (each - 1) for each in (ratio, low, high))
        return {"change_pct": change, "low_pct": low, "high_pct": high, "drivers": ranked(effects)}


def _reach_of_draws(
    moved: Draws, mass: float, floor: LineFloor | None, added: float, simulation: Simulation
) -> tuple[float, float]:
    """How far a line's draws reach down and up. Neither side is short of IPCC's range."""
    if not floor:
        low, high = percentiles(moved)
        return -low, high
    low, high = percentiles(moved + simulation.of_floor(floor, added) if added else moved)
    return max(-low, floor.floor.down * mass), max(high, floor.floor.up * mass)


def _slot(line: Line) -> Slot:
    return Slot(line["source"], line["gas"])


def _rank(slot: Slot) -> tuple[bool, int, int]:
    return slot.source == "inputs", RANKS.get(slot.source, 0), RANKS[slot.gas]


def _text(year: int | None) -> str:
    return str(year or "")


def add_ranges(gate: FarmGate, footprints: Sequence[Footprint], ranges: OwnRanges) -> None:
    """Errors are propagated under either approach, since the feeds' spread is no distribution.

    A head count is left out: it errs alike above and below the line.
    """
    mixes: Mixes = {}
    for flock in gate.flocks:
        if (sheet := flock.graph.sheet).profile.manure_system.several:
            mixes.update(own_mixes(in_order(flock.bound(each.term) for each in sheet.entries)))

    of_suppliers = cache(lambda term: effects_on(Graph([term], mixes, ranges=ranges)))
    for output, footprint in enumerate(footprints):
        parts = list(gate.allocation.outputs.terms(output).values())
        quoted = ((of_suppliers(term), slope) for part in parts for term, slope in _quoted_in(part))
        effects = combined([(effects_on(Graph(parts, mixes, ranges=ranges)), 1), *quoted])
        point = footprint["co2e_kg_per_kg"]
        less, more = (effects.pop(Shared("spread", "soy", side), 0.0) for side in (-1, 1))
        if less or more:
            footprint["soy_origin"] = around(point, less, more)
        down, up, unranged = reach(effects)
        if absent := why_absent(point, unranged):
            footprint["no_interval"] = absent
        else:
            footprint["uncertainty"] = around(point, down, up)


def _quoted_in(result: Term) -> Iterator[tuple[Term, float]]:
    """Each term that a result holds as a bare figure, with how far one of it moves the result."""
    for term in in_order([result]):
        if isinstance(term, Quoted) and term.value:
            moved = Trial({})
            moved[term] = term.value * (1 + _STEP)
            yield term.original, float(moved[result] - Trial({})[result]) / (term.value * _STEP)
