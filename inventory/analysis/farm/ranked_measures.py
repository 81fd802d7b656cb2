"""Each change that applies to a farm, recomputed and ranked; and the plan of those ticked."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from factors.language import _
from factors.vocabulary import TECHNIQUES, label
from inventory.analysis.farm.applicable_measures import (
    Measure,
    by_technique,
    in_the_house,
    in_the_store,
)
from inventory.analysis.farm.feed_changes import in_the_feed
from inventory.analysis.farm.scenarios import Comparer
from inventory.ledger.footprint.flock import flocks_of
from inventory.ledger.result.farm import Comparison, Plan
from inventory.ledger.row_sheets import fitting_techniques
from inventory.notes import messages, warning
from inventory.population.table import Row
from inventory.problems import InputError, LimitError, Problem

MOST_FLOCKS, MOST_WITH_FOOTPRINTS = 200, 30
# A change of less than this share of a flock's emissions is not worth a farmer's attention.
_LEAST = 0.005


class _Offer(NamedTuple):
    place: int
    measure: Measure


class Measures:
    """What can be done on a farm. An id is a flock's name, a colon and a measure's key."""

    def __init__(self, comparer: Comparer) -> None:
        ledger, most = comparer.ledger, MOST_WITH_FOOTPRINTS if comparer.whole_farm else MOST_FLOCKS
        if len(comparer.rows) > most:
            words = _("Measures are weighed for at most {most} rows. Merge some.", most=most)
            if comparer.whole_farm:
                words += " " + _("With the boundary animals, {most} are.", most=MOST_FLOCKS)
            raise LimitError(Problem(words, "rows"))
        self.comparer, self.rows = comparer, comparer.rows
        self.offers: dict[str, _Offer] = {}
        seen: Counter[str] = Counter()
        flocks = flocks_of(ledger.population, ledger.settings, ledger.catalog)[0]
        by_place = {flock.place: flock for flock in flocks}
        for place, keys in enumerate(fitting_techniques(ledger)):
            row = self.rows[place]
            seen[name := row.get("flock") or row["category"]] += 1
            name = f"{name} ({seen[name]})" if seen[name] > 1 else name
            flock = by_place.get(place)
            others = [*in_the_house(row, comparer), *in_the_feed(row, flock, comparer.whole_farm)]
            others += in_the_store(row, comparer)
            for measure in (*others, *(by_technique(key, row) for key in keys)):
                self.offers[f"{name}:{measure.key}"] = _Offer(place, measure)

    def ranked(self) -> list[Comparison]:
        """Those that lower CO2e or ammonia, by the sum of the two relative changes."""
        found: list[Comparison] = []
        rivals: dict[tuple[int, str], list[Comparison]] = defaultdict(list)
        best = self._best_techniques()
        for name, (place, measure) in self.offers.items():
            if measure.key in TECHNIQUES and name not in best:
                continue
            # A change that the animals cannot bear, such as too little protein, is not offered.
            with suppress(InputError):
                comparison = self._weighed(name)
                if min(relative_changes(comparison).values(), default=0) >= -_LEAST / len(
                    self.rows
                ):
                    continue
                # A cover may be a technique or a manure system. The better of the two is shown.
                others = rivals[place, measure.group] if measure.key in TECHNIQUES else []
                if all(_ammonia(comparison) < _ammonia(each) - 1e-9 for each in others):
                    found = [*(each for each in found if each not in others), comparison]
                    rivals[place, measure.group].append(comparison)
        return sorted(found, key=lambda comparison: sum(relative_changes(comparison).values()))

    def plan(self, ticked: Sequence[str]) -> Plan:
        """Several measures at once. One that no longer applies is left out, and named."""
        before, after = list(self.rows), list(self.rows)
        # Houses and stores come first, since they decide which techniques fit.
        chosen = {name: offer for name, offer in self.offers.items() if name in ticked}
        taken: dict[tuple[int, str], str] = {}
        for name, (place, measure) in sorted(chosen.items(), key=lambda pair: not pair[1][1].start):
            touched = {
                key for key in after[place] if after[place][key] != self.rows[place].get(key)
            }
            spelt = {key: value for key, value in measure.start.items() if key not in touched}
            row = {**after[place], **spelt}
            changed = {**row, **measure.change(row)}
            if (place, measure.group) not in taken and changed != row and self._possible(changed):
                taken[place, measure.group] = name
                before[place], after[place] = {**before[place], **spelt}, changed
        measures = {name: chosen[name].measure for name in taken.values()}
        comparison = self.comparer.compare(
            _("Your plan"),
            before,
            after,
            any(measure.studies for measure in measures.values()),
        )
        words = _(
            "These are left out of the plan: {subjects}. Each is an alternative to another in it, "
            "or does not fit the farm as it then is."
        )
        left = [self._title(name) for name in ticked if name not in measures]
        comparison["warnings"][:0] = messages(
            (warning("left_out", words, n) for n in left), "warning"
        )
        return {**comparison, "measures": {name: self._title(name) for name in measures}}

    def _title(self, name: str) -> str:
        if name not in self.offers:
            return name
        place, measure = self.offers[name]
        return measure.title + f" ({self._flock(place)})" * (len(self.rows) > 1)

    def _flock(self, place: int) -> str:
        return str(self.rows[place].get("flock") or label(self.rows[place]["category"]))

    def _possible(self, row: Row) -> bool:
        with suppress(InputError):
            return bool(self.comparer.ledger_of([row], self.comparer.methods))
        return False

    def _weighed(self, name: str) -> Comparison:
        (place, measure), comparer = self.offers[name], self.comparer
        before = {**self.rows[place], **measure.start}
        change = measure.change(before)
        # Whether does count with their young depends on the other rabbits.
        does = before["category"] == "rabbit_does"
        beside = [row for row in self.rows if does and row["category"] == "rabbits"]
        sides = [before, *beside], [{**before, **change}, *beside]
        if comparer.whole_farm:
            rest = self.rows[:place], self.rows[place + 1 :]
            sides = [*rest[0], before, *rest[1]], [*rest[0], {**before, **change}, *rest[1]]
        comparison = comparer.compare(measure.title, *sides, measure.studies)
        comparison["id"], comparison["change"] = name, change
        comparison["evidence"] = {
            "flock": self._flock(place),
            "strength": measure.strength,
            "basis": measure.evidence,
        }
        if comparison["studies_first"] and comparison["differences"][-1]["co2e_kg"]:
            usual = comparer.compare(measure.title, *sides, False)["differences"][-1]
            comparison["by_guidelines"] = usual
        return comparison

    def _best_techniques(self) -> set[str]:
        """The best of each flock and group. One ledger weighs them all, a row for each."""
        offers = {
            name: each for name, each in self.offers.items() if each.measure.key in TECHNIQUES
        }
        if not offers:
            return set()
        rows = [{**row, "flock": None} for row in self.rows]
        rows += [
            {**rows[place], **measure.change(rows[place]), "flock": str(number)}
            for number, (place, measure) in enumerate(offers.values())
        ]
        comparer = self.comparer
        result = comparer.result(rows, comparer.methods, group_by=("flock", "year"))
        masses: dict[tuple[str | None, bool], float] = defaultdict(float)
        for line in result["lines"]:
            ammonia = line["gas"] == "NH3"
            masses[line["flock"], ammonia] += (
                line["emission_kg"] if ammonia else line["co2e_kg"] or 0
            )

        bought = sum(each.term.value or 0 for each in comparer.ledger.bought)
        wholes = {True: masses[None, True], False: masses[None, False] + bought}

        def scored() -> Iterator[tuple[float, int, str]]:
            for number, name in enumerate(offers):
                shares = (masses[str(number), k] / (wholes[k] or 1) for k in (True, False))
                yield round(sum(shares), 9), number, name

        best: dict[tuple[int, str], str] = {}
        for _score, _number, name in sorted(scored()):
            best.setdefault((offers[name].place, offers[name].measure.group), name)
        return set(best.values())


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


def _ammonia(comparison: Comparison) -> float:
    return relative_changes(comparison).get("NH3", 0)
