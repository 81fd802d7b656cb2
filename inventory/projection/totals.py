"""Turns the pathways' figures into a projection's totals, savings, lines and target."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from factors.message import _
from inventory.analysis.national.beside_statistics import PRODUCTS
from inventory.analysis.national.series import Series
from inventory.ledger.completeness import claimed_lacks
from inventory.ledger.result import Result
from inventory.ledger.result.lines import GASES, MEMO_GASES, Lack, Total
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import RANKS
from inventory.notes import span
from inventory.problems import InputError, Problem
from inventory.projection.changes import Measure
from inventory.projection.pathways import Pathway
from inventory.projection.result import (
    Baseline,
    ChangeResult,
    ChangeYear,
    Distance,
    ProjectedHerd,
    ProjectedIntensity,
    ProjectedLine,
    Projection,
    ScenarioResult,
    ScenarioTotal,
    TargetLevel,
    YearTotal,
)
from inventory.projection.states import HEADS, Figure, Overlap, States
from inventory.request.plan import Target
from inventory.tables.categorical import Floats, Mask

# A difference under this share of a total is rounding.
_ROUNDING = 1e-9
_OF_THE_CLASS = {"category", "productivity"}


class Reckoner:
    """Sums the figures of some states by gas, after the years of their inventory."""

    def __init__(self, states: States, history: Result, series: Series, settings: Settings) -> None:
        self._states, self._history, self._series, self._settings = (
            states,
            history,
            series,
            settings,
        )
        self._years, self._figures = states.years, list(states.figures)
        self._potentials = {**settings.gwp.potentials, "CO2e": 1.0}
        self._warming = np.array([self._potentials.get(x.gas, 0.0) for x in self._figures])

    def baseline(self, pathway: Pathway) -> Baseline:
        """The baseline of a result."""
        return Baseline(
            totals=self._totals(pathway),
            lines=list(self._lines(pathway)),
            populations=list(self._herds(pathway)),
            intensities=list(self._intensities(pathway)),
        )

    def scenario(
        self, name: str, pathway: Pathway, overlaps: Sequence[Overlap], measures: Sequence[Measure]
    ) -> ScenarioResult:
        """A scenario of a result."""
        plain, savings = self.baseline(pathway), self._savings(pathway, pathway.parts.sum(axis=0))
        totals = []
        for total in plain["totals"]:
            nothing = None if total["co2e_kg"] is None else 0.0
            saved = savings.get(total["year"]) or {
                "saved_co2e_kg": nothing,
                "cumulative_saved_co2e_kg": nothing,
                "saved_gases_kg": dict.fromkeys(total["gases_kg"], 0.0),
            }
            totals.append(ScenarioTotal(**total, **saved))  # type: ignore[typeddict-item]
        # Animals of another class do not give what FAO counted.
        other = {
            product
            for overlap in overlaps
            if any(dict(measures[x].edit.values).keys() & _OF_THE_CLASS for x in overlap.measures)
            for product, about in PRODUCTS.items()
            for place in np.flatnonzero(self._states.having[overlap.states].any(axis=(0, 1)))
            if self._figures[place].category in about.animals
        }
        rising = {
            gas
            for total in totals
            for gas, kg in total["saved_gases_kg"].items()
            if kg < -_ROUNDING * total["gases_kg"][gas]
        }
        unlike = {gas for gas, years in pathway.unlike.items() if years.any()}
        unlike |= {"CO2e"} if unlike & self._potentials.keys() else set()
        changes = (
            self._change(pathway, overlaps, number, measure)
            for number, measure in enumerate(measures)
        )
        return ScenarioResult(
            name=name,
            totals=totals,
            lines=plain["lines"],
            populations=plain["populations"],
            intensities=[
                x
                for x in plain["intensities"]
                if x["product_from"] == "rows" or x["product"] not in other
            ],
            changes=list(changes),
            gases_that_increase=[gas for gas in GASES if gas in rising],
            not_compared=[gas for gas in GASES if gas in unlike],
        )

    def _change(
        self, pathway: Pathway, overlaps: Sequence[Overlap], number: int, measure: Measure
    ) -> ChangeResult:
        own, summed = [each for each in overlaps if number in each.measures], self._states.summed
        before = np.sum([summed(x.classes, x.states[0])[-1] for x in own], axis=0)
        alone = [summed(x.classes, x.states[1 << x.measures.index(number)])[-1] for x in own]
        heads = float(before[self._where(source=HEADS)].sum())
        sides = np.nan_to_num([before, np.sum(alone, axis=0) * measure.times[-1]])
        was, now = (sides.dot(self._warming) / (heads or 1)).tolist()
        shares = dict(zip(self._years, (100 * measure.uptake).tolist(), strict=True))
        savings = self._savings(pathway, pathway.parts[number])
        return ChangeResult(
            name=measure.name,
            start=measure.start,
            end=measure.end,
            share_pct=100 * measure.share,
            head=heads,
            before_co2e_kg_per_head=was,
            after_co2e_kg_per_head=now,
            totals=[ChangeYear(year=x, share_pct=shares[x], **savings[x]) for x in savings],  # type: ignore[typeddict-item]
        )

    def _where(self, **values: str) -> Mask:
        """The figures that have these values."""
        return np.array([values.items() <= x._asdict().items() for x in self._figures])

    def _by_gas(self, figures: Floats, having: Mask) -> tuple[Floats | None, dict[str, Floats]]:
        """The CO2e by year, if there is a greenhouse gas; and each gas."""
        present = {x.gas for x, has in zip(self._figures, having, strict=True) if has}
        named = [gas for gas in GASES if gas in present and gas not in (*MEMO_GASES, "CO2e")]
        gases = {gas: figures[:, self._where(gas=gas)].sum(axis=1) for gas in named}
        warming = self._warming > 0
        co2e = figures[:, warming].dot(self._warming[warming])
        return co2e if present & self._potentials.keys() else None, gases

    def _savings(self, pathway: Pathway, added: Floats) -> dict[int, dict[str, Any]]:
        """For each projected year, the fields that say what is saved by adding some figures."""
        co2e, gases = self._by_gas(0 - added, pathway.having)
        co2e = np.full(len(self._years), np.nan) if co2e is None else co2e
        for gas, years in pathway.unlike.items():
            for kg in (gases.get(gas), co2e if gas in self._potentials else None):
                if kg is not None:
                    kg[years] = np.nan
        lists = {gas: kg.tolist() for gas, kg in gases.items()}
        saved, summed = (
            [None if np.isnan(x) else x for x in kg.tolist()] for kg in (co2e, co2e.cumsum())
        )
        return {
            year: {
                "saved_co2e_kg": saved[at],
                "cumulative_saved_co2e_kg": summed[at],
                "saved_gases_kg": {x: kg[at] for x, kg in lists.items() if not np.isnan(kg[at])},
            }
            for at, year in enumerate(self._years)
            if at
        }

    def _totals(self, pathway: Pathway) -> list[YearTotal]:
        past = self._history["totals"]
        found = [_year_total(total, False, total.get("lacks", [])) for total in past]
        co2e, gases = self._by_gas(pathway.figures, pathway.having)
        for at, year in list(enumerate(self._years))[1:]:
            masses = {gas: float(kg[at]) for gas, kg in gases.items()}
            warming = None if co2e is None else float(co2e[at])
            total = Total(year=year, co2e_kg=warming, gases_kg=masses, memo_kg={})
            lacks = [*past[-1].get("lacks", []), *(x for x, years in pathway.lacks if years[at])]
            distinct = {(lack["animals"], lack["part"]): lack for lack in lacks}.values()
            found.append(_year_total(total, True, claimed_lacks(total, distinct, self._settings)))
        return found

    def _series_of(self, pathway: Pathway, chosen: Mask) -> Iterator[tuple[int, Figure, float]]:
        """Some figures in each year, in the order of an inventory's lines."""
        places = np.flatnonzero(chosen & pathway.having).tolist()
        places.sort(key=lambda place: [RANKS.get(name, 0) for name in self._figures[place]])
        named = [self._figures[place] for place in places]
        for year, amounts in zip(self._years, pathway.figures[:, places].tolist(), strict=True):
            yield from ((year, *pair) for pair in zip(named, amounts, strict=True))

    def _lines(self, pathway: Pathway) -> Iterator[ProjectedLine]:
        first, potentials = self._years[0], self._potentials
        for year, (category, source, gas), kg in self._series_of(pathway, ~self._where(gas="")):
            yield {
                "year": year,
                "projected": year > first,
                "category": category,
                "source": source,
                "gas": gas,
                "emission_kg": kg,
                "co2e_kg": kg * potentials[gas] if gas in potentials else None,
            }

    def _herds(self, pathway: Pathway) -> Iterator[ProjectedHerd]:
        for year, figure, heads in self._series_of(pathway, self._where(source=HEADS)):
            yield ProjectedHerd(
                year=year,
                projected=year > self._years[0],
                category=figure.category,
                average_population=heads,
            )

    def _intensities(self, pathway: Pathway) -> Iterator[ProjectedIntensity]:
        """Emissions a kg. Without the rows' own output, a head gives what FAO last counted."""
        lacking = {lack["animals"] for lack in self._history["totals"][-1].get("lacks", [])}
        lacking |= {lack["animals"] for lack, _years in pathway.lacks}
        for product, about in PRODUCTS.items():
            own = np.array([figure.category in about.animals for figure in self._figures])
            kg, origin = pathway.figures[:, self._where(source=product)].sum(axis=1), "rows"
            if not kg[0] > 0:
                heads = pathway.figures[:, own & self._where(source=HEADS)].sum(axis=1)
                kg, origin = heads * self._faos_yield(product), "faostat"
            warming = own & (self._warming > 0) & ~self._where(source="inputs")
            co2e = pathway.figures[:, warming].dot(self._warming[warming])
            known = (kg > 0) & (co2e > 0) & lacking.isdisjoint(about.animals)
            for at in np.flatnonzero(known).tolist():
                yield ProjectedIntensity(
                    year=self._years[at],
                    projected=at > 0,
                    product=product,
                    product_kg=float(kg[at]),
                    product_from=origin,
                    co2e_kg_per_kg=float(co2e[at] / kg[at]),
                )

    def _faos_yield(self, product: str) -> float:
        """The kg a head in the last year that FAO has, for one country; else NaN."""
        found = [
            each
            for each in self._history["analysis"].get("intensities", ())
            if (each["product"], each["product_from"]) == (product, "faostat")
        ]
        if not found or len({country for country, _animal in self._series}) > 1:
            return np.nan
        last = max(found, key=lambda each: each["year"] or 0)
        herds = (self._series.get((last["country"], x), {}) for x in PRODUCTS[product].animals)
        return last["product_kg"] / sum(x[last["year"]].heads for x in herds if last["year"] in x)


def _year_total(total: Total, projected: bool, lacks: list[Lack]) -> YearTotal:
    found = YearTotal(
        year=total["year"] or 0,
        projected=projected,
        co2e_kg=total["co2e_kg"],
        gases_kg=total["gases_kg"],
        complete=not lacks,
    )
    return {**found, "lacks": lacks} if lacks else found


def amount_of(total: YearTotal, gas: str) -> float | None:
    """A year's CO2e, or its kg of one gas."""
    return total["co2e_kg"] if gas == "CO2e" else total["gases_kg"].get(gas)


def add_target(projection: Projection, target: Target) -> None:
    """Gives a projection the target's level, and each pathway its distance from that."""
    year, gas, base = target["year"], target.get("gas", "CO2e"), target.get("base_year")
    totals = {total["year"]: total for total in projection["baseline"]["totals"]}
    for key, wanted, projected in (("year", year, True), ("base_year", base, False)):
        known = [x for x, total in totals.items() if total["projected"] == projected]
        if wanted is not None and wanted not in known:
            words = _("Give a year that has figures: {years}.", years=span(known))
            raise InputError(Problem(words, f"plan.target.{key}"))
    reference = totals[base or year]
    if not (kg := amount_of(reference, gas)):
        words = _("These methods give no figure for this gas. Choose another.")
        raise InputError(Problem(words, "plan.target.gas"))
    level = kg * (1 - target["cut_pct"] / 100)
    projection["target"] = TargetLevel(
        year=year,
        gas=gas,
        cut_pct=target["cut_pct"],
        base_year=base,
        reference_kg=kg,
        level_kg=level,
    )

    def distance(total: YearTotal, compared: bool) -> Distance:
        if not compared or (amount := amount_of(total, gas)) is None:
            return Distance(above_kg=None, met=None)
        whole = total["complete"] and reference["complete"]
        return Distance(
            above_kg=amount - level, met=amount - level <= _ROUNDING * kg if whole else None
        )

    projection["baseline"]["target"] = distance(totals[year], True)
    for scenario in projection["scenarios"]:
        total = next(each for each in scenario["totals"] if each["year"] == year)
        saved = {**total["saved_gases_kg"], "CO2e": total["saved_co2e_kg"]}
        scenario["target"] = distance(total, saved.get(gas) is not None)
