"""Adds 95 % intervals to a result, and ranks the inputs behind them. No point value moves."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from factors import Factor
from factors.language import _
from factors.vocabulary import label
from inventory.analysis.uncertainty.monte_carlo import Draws, Simulation, percentiles
from inventory.analysis.uncertainty.propagation import (
    Effects,
    combined,
    effects_on_lines,
    half_width,
)
from inventory.analysis.uncertainty.sensitivities import HeadCount, Part, blocks
from inventory.ledger.book import Ledger
from inventory.ledger.postings import Progress
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import (
    Driver,
    UncertainSource,
    UncertainSum,
    Uncertainties,
    UncertainTrend,
)
from inventory.ledger.result.lines import Interval, Line
from inventory.notes import Note, assumption
from inventory.problems import LimitError, Problem

# A sum of lines: their year, their source (kept for the last year only) and their gas.
_Key = tuple[int | None, str, str]
_Weights = Mapping[_Key, float]

MOST_LINE_DRAWS = 2 * 10**9
MOST_YEAR_DRAWS = 5 * 10**6
DRIVERS = 10


class Uncertainty:
    """The errors of one result."""

    def __init__(self, ledger: Ledger, result: Result, progress: Progress | None = None) -> None:
        self.ledger, self.result, self.settings = ledger, result, ledger.settings
        self.last = result["totals"][-1]["year"]
        self.potentials = {**self.settings.gwp.potentials, "CO2e": 1.0}
        self.usual = ledger.catalog["ipcc2006.population_uncertainty"].value
        self.masses: dict[_Key, float] = defaultdict(float)
        self.effects: dict[_Key, Effects] = defaultdict(lambda: defaultdict(float))
        self.draws: dict[_Key, Draws] | None = None
        simulated = self.settings.uncertainty == "monte-carlo"
        if simulated:
            self._refuse_too_many()
        for line in result["lines"]:
            self.masses[self._key(line)] += line["emission_kg"]
            line["uncertainty"] = self._around(line, 0, 0)  # Purchases have no parts.
        parts = list(blocks(ledger, self.usual / 100))
        self._propagate(parts)
        if simulated:
            self._simulate(parts, progress)
        for total in result["totals"]:
            if total["co2e_kg"] is not None:
                total["uncertainty"] = self._interval(self._warming(total["year"]))

    def describe(self, base_year: int | None) -> Uncertainties:
        """The last year by gas and by source, the trend, and what drives them."""
        total, last = self.result["totals"][-1], self.last
        by_gas = {gas: self._only(last, gas) for gas in total["gases_kg"]}
        sources: list[UncertainSource] = [
            {"source": source, **self._sum(gas, {(year, source, gas): weight})}
            for year, source, gas in self.masses
            if year == last and gas != "CO2" and (weight := self.potentials.get(gas, 1))
        ]
        trend = self._trend(base_year)
        return {
            "year": last,
            "gases": [self._sum(gas, weights) for gas, weights in by_gas.items()],
            "sources": sources,
            "drivers": _ranked(self._effects(self._warming(last))),
            "ammonia_drivers": _ranked(self._effects(by_gas.get("NH3", {}))),
            "trend": trend,
            "unstated": self._unstated(),
        }

    def notes(self) -> Iterator[Note]:
        """What the intervals rest on."""
        words = _(
            "In the intervals, a factor errs alike wherever it is used, and so do the rows of one "
            "country, year and category. Different factors err independently, and a row's own "
            "weights, feed and shares count as exact."
        )
        yield assumption("uncertainty_model", words)
        if not self.ledger.population.filled("uncertainty_pct").all():
            words = _(
                "Head counts without uncertainty_pct are taken as uncertain by ±{usual:g} %.",
                usual=self.usual,
            )
            yield assumption("population_uncertainty", words)
        if self.ledger.bought:
            words = _(
                "Purchases count as exact in the total's interval, though typical ones would move "
                "with the head count."
            )
            yield assumption("exact_purchases", words)
        if unstated := self._unstated():
            words = _(
                "{count:,} of the factors used have no stated uncertainty and count as exact, so "
                "the intervals are too narrow. They are listed with the uncertainty.",
                count=len(unstated),
            )
            yield assumption("unstated_uncertainty", words)

    def _propagate(self, parts: Sequence[list[Part]]) -> None:
        for place, effects in effects_on_lines(parts):
            line, half = self.result["lines"][place], half_width(effects)
            line["uncertainty"] = self._around(line, -half, half)
            sums = self.effects[self._key(line)]
            for source, effect in effects.items():
                sums[source] += effect

    def _simulate(self, parts: Sequence[list[Part]], progress: Progress | None) -> None:
        lines, settings, done = self.result["lines"], self.settings, 0
        self.draws = defaultdict(lambda: np.zeros(settings.draws, np.float32))
        for first, moved in Simulation(settings.draws, settings.seed).deviations(parts):
            own = lines[first : first + len(moved)]
            for line, row in zip(own, moved, strict=True):
                self.draws[self._key(line)] += row
                line["uncertainty"] = self._around(line, *percentiles(row))
            if progress:
                progress(done := done + len(own), len(lines))

    def _refuse_too_many(self) -> None:
        count = max(self.ledger.size, len(self.result["lines"]), 1)
        most = min(MOST_LINE_DRAWS // count, MOST_YEAR_DRAWS // len(self.result["totals"]))
        if self.settings.draws > most:
            words = _(
                "So many lines and years allow {most:,} draws. Ask for fewer, group by fewer "
                "columns, or use approach1.",
                most=most,
            )
            raise LimitError(Problem(words, "draws"))

    def _key(self, line: Line) -> _Key:
        return line["year"], line["source"] if line["year"] == self.last else "", line["gas"]

    def _warming(self, year: int | None) -> _Weights:
        keys = (key for key in self.masses if key[0] == year and key[2] in self.potentials)
        return {key: self.potentials[key[2]] for key in keys}

    def _only(self, year: int | None, gas: str) -> _Weights:
        return {key: 1.0 for key in self.masses if (key[0], key[2]) == (year, gas)}

    def _point(self, weights: _Weights) -> float:
        return sum(self.masses[key] * weight for key, weight in weights.items())

    def _effects(self, weights: _Weights) -> Effects:
        return combined((self.effects[key], weight) for key, weight in weights.items())

    def _drawn(self, weights: _Weights) -> Draws:
        assert self.draws is not None
        return np.sum([self.draws[key] * weight for key, weight in weights.items()], axis=0)  # type: ignore[no-any-return]

    def _around(self, line: Line, down: float, up: float) -> Interval:
        weight = self.potentials.get(line["gas"], 1)
        return _interval(line["emission_kg"] * weight, down * weight, up * weight)

    def _interval(self, weights: _Weights) -> Interval:
        if self.draws is not None:
            return _interval(self._point(weights), *percentiles(self._drawn(weights)))
        half = half_width(self._effects(weights))
        return _interval(self._point(weights), -half, half)

    def _sum(self, gas: str, weights: _Weights) -> UncertainSum:
        main = _ranked(self._effects(weights))[:1]
        return {"gas": gas, "kg": self._point(weights), **self._interval(weights), "drivers": main}

    def _trend(self, base_year: int | None) -> UncertainTrend | None:
        base, last = self._warming(base_year), self._warming(self.last)
        if base_year in (None, self.last) or (before := self._point(base)) <= 0 or not last:
            return None
        after = self._point(last)
        ratio = after / before
        moves = (self._effects(last), 1 / before), (self._effects(base), -ratio / before)
        effects = combined(moves)
        low, high = max(ratio - half_width(effects), 0), ratio + half_width(effects)
        if self.draws is not None:
            # A head count that is drawn as nothing would make the ratio infinite.
            drawn = (after + self._drawn(last)) / np.maximum(
                before + self._drawn(base), before / 1e6
            )
            low, high = percentiles(drawn)
        change, low, high = (100 * (each - 1) for each in (ratio, low, high))
        return {"change_pct": change, "low_pct": low, "high_pct": high, "drivers": _ranked(effects)}

    def _unstated(self) -> list[str]:
        factors = self.result["factors"].items()
        return [key for key, f in factors if f["low"] is None and f["uncertainty"] != "exact"]


def _interval(point: float, down: float, up: float) -> Interval:
    """An emission cannot be less than nothing, though an even interval may reach below it."""
    low = point + min(down, 0)
    return Interval(low_kg=max(low, 0.0) if point >= 0 else low, high_kg=point + max(up, 0))


def _ranked(effects: Effects) -> list[Driver]:
    """The inputs with the largest shares of the variance, to first order."""
    variance = half_width(effects) ** 2
    largest = sorted(effects.items(), key=lambda pair: -abs(pair[1]))[:DRIVERS] if variance else []
    return [
        _driver(source, effect**2 / variance)
        for source, effect in largest
        if effect**2 > variance * 1e-6
    ]


def _driver(source: Factor | HeadCount, share: float) -> Driver:
    if isinstance(source, Factor):
        return {"name": source.describe()["name"], "factor": source.id, "share": share}
    about = filter(None, [label(source.category), label(source.country), str(source.year)])
    return {
        "name": _("Head count, {about}", about=", ".join(about)),
        "factor": None,
        "share": share,
    }
