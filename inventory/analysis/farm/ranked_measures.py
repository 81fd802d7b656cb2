"""Each change that applies to a farm, recomputed and ranked; and the plan of those ticked."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from factors.message import _, phrase
from factors.vocabulary import CATEGORIES, GROUPS, TECHNIQUES, label
from inventory.analysis.farm.herd_measures import in_the_herd
from inventory.analysis.farm.measures import (
    Measure,
    by_technique,
    fitting_techniques,
    has_store_for,
    in_the_feed,
    in_the_house,
    in_the_store,
    own_stores,
    reach_of,
    title_of,
)
from inventory.analysis.farm.row_results import RowResults, Selection
from inventory.analysis.farm.scenarios import Comparer
from inventory.caching import cached_property
from inventory.ledger.footprint.flocks import flocks_of
from inventory.ledger.ledger import Ledger
from inventory.ledger.purchases import Purchase
from inventory.ledger.result.farm import Comparison, OfAProduct, Plan
from inventory.notes import Note, messages, warning
from inventory.population.table import Row
from inventory.problems import InputError, LimitError, Problem, quoted
from inventory.tables.categorical import Floats

MOST_FLOCKS = 1_000
# A change of less than this share of a flock's emissions is not worth a farmer's attention.
_LEAST = 0.005


class _Offer(NamedTuple):
    place: int
    measure: Measure

    @property
    def changes(self) -> dict[int, Callable[[Row], Row]]:
        """What it does to each row that it changes, in their order."""
        return dict(sorted({self.place: self.measure.change, **self.measure.others}.items()))


class _Trial(NamedTuple):
    """The rows of one measure, without it and with it."""

    before: Selection
    after: Selection


def refuse_too_many_flocks(rows: int) -> None:
    """Stop before any work, if the measures for so many rows would be too much of it."""
    if rows > MOST_FLOCKS:
        words = _("Measures are assessed for at most {most:,} rows. Merge some.", most=MOST_FLOCKS)
        raise LimitError(Problem(words, "rows"))


def names_in_ids(rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """What each row is called in the ids of its measures: its flock, else its animal."""
    seen: Counter[object] = Counter()
    for row in rows:
        seen[name := row.get("flock") or row.get("category", "")] += 1
        yield f"{name} ({seen[name]})" if seen[name] > 1 else str(name)


class Measures:
    """What can be done on a farm. An id is a flock's name, a colon and a measure's key."""

    def __init__(self, comparer: Comparer) -> None:
        ledger = comparer.ledger
        refuse_too_many_flocks(len(ledger.population))
        self.comparer, self.rows = comparer, comparer.rows
        self.offers: dict[str, _Offer] = {}
        self._names = list(names_in_ids(self.rows))
        gate, stores = ledger.farm_gate, self._manure_by_system()
        flocks = (
            gate.flocks if gate else flocks_of(ledger.population, ledger.postings, ledger.settings)
        )
        for place, keys in enumerate(fitting_techniques(ledger)):
            row, name, flock = self.rows[place], self._names[place], flocks.each[place]
            measures = [*in_the_house(row, ledger.catalog), *in_the_feed(row, flock, bool(gate))]
            own = own_stores(row, stores[place])
            measures += in_the_store(row, own, ledger.catalog)
            measures += in_the_herd(place, self.rows, gate.allocation) if gate else ()
            fitting = (key for key in keys if has_store_for(key, own) and reach_of(key, row))
            measures += (by_technique(key, row) for key in fitting)
            for measure in measures:
                self.offers[f"{name}:{measure.key}"] = _Offer(place, measure)

    def ranked(self) -> list[Comparison]:
        """The measures that lower CO2e or ammonia, by the sum of the two relative changes.

        The largest cut in the footprint and the largest in ammonia come before all.
        """
        usual = self._trials(self.offers, studies=False)
        studied = {}
        with suppress(InputError):  # The studies' figures cannot be true of these animals.
            of_studies = {name: each for name, each in self.offers.items() if each.measure.studies}
            studied = self._trials(of_studies, studies=True)
        found: dict[str, Comparison] = {}
        rivals: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
        best = self._best_techniques(usual)
        for name, trial in usual.items():
            place, measure = self.offers[name]
            technique = measure.key in TECHNIQUES
            if (technique and name not in best) or (measure.studies and name not in studied):
                continue
            comparison = self._weighed(name, trial, studied.get(name))
            changes = relative_changes(comparison)
            if min(changes.values(), default=0) >= -_LEAST / len(self.rows):
                continue
            # A cover may be a technique or a manure system. The better of the two is shown.
            others = rivals[place, measure.group] if technique else {}
            ammonia = changes.get("NH3", 0)
            if all(ammonia < other - 1e-9 for other in others.values()):
                for other in others:
                    del found[other]
                found[name], rivals[place, measure.group][name] = comparison, ammonia
        # Like flocks keep their order, whatever the rounding.
        ranked = sorted(found.values(), key=lambda x: round(sum(relative_changes(x).values()), 12))
        for change in (lambda x: relative_changes(x).get("NH3", 0), self._change_in_footprints):
            cuts = [round(change(each), 9) for each in ranked]
            if min(cuts, default=0) < 0:
                ranked.insert(0, ranked.pop(cuts.index(min(cuts))))
        return ranked

    def _change_in_footprints(self, comparison: Comparison) -> float:
        """kg CO2e more on today's products; without footprints, the change in the farm's CO2e."""
        if "CO2e" in comparison.get("not_compared", ()) or not self._sold:
            return comparison["differences"][-1]["co2e_kg"] or 0
        return sum(
            (pair["scenario"] - pair["baseline"]) * self._sold.get(_product(pair), 0)
            for pair in comparison.get("footprint", ())
            if pair["scenario"] is not None and pair["baseline"] is not None
        )

    @cached_property
    def _sold(self) -> dict[tuple[object, ...], float]:
        """The kg of each product that has a footprint."""
        gate = self.comparer.ledger.farm_gate
        found = gate.figures() if gate else []
        return {_product(each): each["product_kg"] for each in found}

    def plan(self, ticked: Sequence[str]) -> Plan:
        """Several measures at once. One that no longer applies is left out, and named."""
        before, after, wanted = list(self.rows), list(self.rows), set(ticked)
        # Houses and stores come first, since they decide which techniques fit.
        chosen = {name: offer for name, offer in self.offers.items() if name in wanted}
        taken: dict[tuple[int, str], str] = {}
        inputs: Sequence[Purchase] | None = None
        for name, (place, measure) in sorted(chosen.items(), key=lambda pair: not pair[1][1].start):
            touched = {
                key for key in after[place] if after[place][key] != self.rows[place].get(key)
            }
            spelt = {key: value for key, value in measure.start.items() if key not in touched}
            row = {**after[place], **spelt}
            changed = {**row, **measure.change(row)}
            acts = changed != row or measure.others or measure.purchases
            if (place, measure.group) not in taken and acts and self._possible(changed):
                taken[place, measure.group] = name
                before[place], after[place] = {**before[place], **spelt}, changed
                for other, change in measure.others.items():
                    after[other] = {**after[other], **change(after[other])}
                if measure.purchases:
                    inputs = measure.purchases(self.comparer.ledger.inputs)
        measures = {name: chosen[name].measure for name in taken.values()}
        comparer, studies = self.comparer, any(each.studies for each in measures.values())
        # An empty plan changes nothing, and any row shows that.
        moved = [place for name in measures for place in chosen[name].changes]
        places = np.unique(moved or np.arange(len(self.rows))[:1])
        places = comparer.with_dependents(places, {self.rows[x]["category"] for x in places})
        old, new = (comparer.read([side[x] for x in places]) for side in (before, after))
        comparison = comparer.compare(_("Your plan"), places, new, studies, old, inputs)
        left = (self._left_out(name) for name in ticked if name not in measures)
        comparison["warnings"][:0] = messages(left, "warning")
        comparison["typical_as_record"] = any(each.as_record for each in measures.values())
        return {**comparison, "measures": {name: self._title(name) for name in measures}}

    def _left_out(self, name: str) -> Note:
        """The warning that a ticked measure is not in the plan, with the reason."""
        if name in self.offers:
            words = _(
                "These are left out of the plan: {subjects}. Each is an alternative to another in "
                "it, or does not fit the farm as it then is."
            )
            return warning("left_out", words, self._title(name))
        flock, _colon, key = name.rpartition(":")
        if not (flock and (title := title_of(key))):
            words = _("These are left out of the plan, since no such measure is known: {subjects}.")
            return warning("left_out", words, quoted(name))
        if flock in self._names:
            words = _(
                "These are left out of the plan, since they do not apply to the flock as it now "
                "is: {subjects}."
            )
        else:
            words = _(
                "These are left out of the plan, since the farm has no such flock: {subjects}."
            )
        flock = label(flock) if flock in CATEGORIES or flock in GROUPS else flock
        return warning("left_out", words, phrase("{} ({})", title, flock))

    def _title(self, name: str) -> str:
        place, measure = self.offers[name]
        return measure.title + phrase(" ({})", self._flock(place)) * (len(self.rows) > 1)

    def _flock(self, place: int) -> str:
        return str(self.rows[place].get("flock") or label(self.rows[place]["category"]))

    def _animals(self, rows: Sequence[Row], group_by: tuple[str, ...] = ("year",)) -> Ledger:
        """The ledger of some rows, without footprints or steps."""
        ledger = self.comparer.ledger
        settings = replace(ledger.settings, boundary="animals", explain=False, group_by=group_by)
        return Ledger(self.comparer.read(rows), settings, ledger.catalog)

    def _possible(self, row: Row) -> bool:
        with suppress(InputError):
            return bool(self._animals([row]))
        return False

    def _manure_by_system(self) -> list[dict[str, float]]:
        """Each row's kg N by manure system, without the covers that would rename a system."""
        if not self.rows:
            return []
        rows = [
            {**row, "techniques": None, "population": row["population"] or 1, "flock": str(place)}
            for place, row in enumerate(self.rows)
        ]
        herds = self._animals(rows, ("flock", "category", "year")).result()["populations"]
        # The first of its categories stands for an unsplit herd.
        found = {herd["flock"]: herd.get("manure_n_kg", {}) for herd in reversed(herds)}
        return [found[row["flock"]] for row in rows]

    def _trials(self, offers: Mapping[str, _Offer], studies: bool) -> dict[str, _Trial]:
        """The rows of all the offers, worked out together so that they share their graphs.

        A change that the animals cannot bear, such as too little protein, is left out.
        """
        if not offers:
            return {}
        comparer, baseline = self.comparer, self.comparer.baseline(studies)
        rows: dict[tuple[str, str, int], Row] = {}
        for name, offer in offers.items():
            for place, change in offer.changes.items():
                before = {
                    **self.rows[place],
                    **(offer.measure.start if place == offer.place else {}),
                }
                rows[name, "after", place] = {**before, **change(before)}
                if offer.measure.start:
                    rows[name, "before", place] = before
        # Whether does count with their young depends on the other rabbits.
        young = [row for row in self.rows if row["category"] == "rabbits"]
        while True:
            try:
                population = comparer.read([*rows.values(), *young])
                results = baseline.results_of(population, np.arange(len(self.rows)))
                break
            except InputError as error:
                lines = {problem.row for problem in error.problems}
                unborne = {name for line, (name, *_which) in enumerate(rows, 1) if line in lines}
                if not unborne:
                    raise
                rows = {key: row for key, row in rows.items() if key[0] not in unborne}
        sides = defaultdict(list)
        for number, (name, side, _place) in enumerate(rows):
            sides[name, side].append(number)

        def trial(name: str, offer: _Offer) -> _Trial:
            before = Selection(results, np.array(sides[name, "before"]))
            if not offer.measure.start:
                before = Selection(baseline.results, np.array(list(offer.changes)))
            buying = offer.measure.purchases
            inputs = buying(comparer.ledger.inputs) if buying else None
            return _Trial(before, Selection(results, np.array(sides[name, "after"]), inputs))

        return {name: trial(name, x) for name, x in offers.items() if (name, "after") in sides}

    def _weighed(self, name: str, usual: _Trial, studied: _Trial | None) -> Comparison:
        (place, measure), comparer = self.offers[name], self.comparer
        row, places = (
            {**self.rows[place], **measure.start},
            np.array(list(self.offers[name].changes)),
        )
        beside = comparer.baseline().others(places)
        if not comparer.ledger.farm_gate:  # Its lines are then the flock's, with a doe's young.
            young = comparer.ledger.population.label("category").where("rabbits".__eq__)
            beside = np.flatnonzero(young & (row["category"] == "rabbit_does"))

        def compared(trial: _Trial, studies: bool) -> Comparison:
            return comparer.baseline(studies).compare(measure.title, places, *trial, beside)

        comparison = compared(studied or usual, measure.studies)
        comparison["id"], comparison["change"] = name, {**measure.start, **measure.change(row)}
        comparison["typical_as_record"], comparison["effort"] = measure.as_record, measure.effort
        if measure.others:
            comparison["other_changes"] = [
                {"row": x + 1, "change": _differing(change(self.rows[x]), self.rows[x])}
                for x, change in measure.others.items()
            ]
        comparison["evidence"] = {
            "flock": self._flock(place),
            "strength": measure.strength,
            "basis": measure.evidence,
        }
        if comparison["studies_first"] and comparison["differences"][-1]["co2e_kg"]:
            comparison["by_guidelines"] = compared(usual, False)["differences"][-1]
        return comparison

    def _best_techniques(self, trials: Mapping[str, _Trial]) -> set[str]:
        """The id of the best of each flock and group, by its shares of the farm's NH3 and CO2e."""
        names = [name for name in trials if self.offers[name].measure.key in TECHNIQUES]
        if not names:
            return set()
        baseline = self.comparer.baseline()
        potentials = baseline.settings.gwp.potentials
        bought = sum(total.get("inputs_co2e_kg", 0) for total in baseline.totals)
        wholes = _ammonia_and_co2e(baseline.results, potentials).sum(axis=0)
        wholes[1] += bought
        masses = _ammonia_and_co2e(trials[names[0]].after.results, potentials)
        scores = (masses / np.where(wholes, wholes, 1)).sum(axis=1).round(9)
        best: dict[tuple[int, str], str] = {}
        for name in sorted(names, key=lambda name: scores[trials[name].after.places[0]]):
            place, measure = self.offers[name]
            best.setdefault((place, measure.group), name)
        return set(best.values())


def _differing(new: Row, old: Row) -> Row:
    return {name: value for name, value in new.items() if value != old.get(name)}


def _product(each: OfAProduct) -> tuple[object, ...]:
    return each["flock"], each["category"], each["area"], each["year"], each["product"]


def _ammonia_and_co2e(results: RowResults, potentials: Mapping[str, float]) -> Floats:
    """Each row's kg of the two."""
    weights = [(gas == "NH3", potentials.get(gas, 0)) for _source, gas, _method in results.lines]
    return np.asarray(results.kg @ np.reshape(weights, (-1, 2)))


def relative_changes(comparison: Comparison) -> dict[str, float]:
    """The change in CO2e and in NH3 as shares of the baseline's, in the last year."""
    baseline, difference = comparison["baseline"][-1], comparison["differences"][-1]
    pairs = {
        "CO2e": (difference["co2e_kg"], baseline["co2e_kg"]),
        "NH3": (difference["gases_kg"].get("NH3"), baseline["gases_kg"].get("NH3")),
    }
    return {
        gas: change / whole
        for gas, (change, whole) in pairs.items()
        if change is not None and whole
    }
