"""A user's scenarios: which rows each changes, and its comparison with the baseline."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NotRequired, TypedDict

import numpy as np

from factors.factor import Factor
from factors.message import _, titled
from factors.vocabulary import housings_for
from inventory.analysis.farm.comparison import Baseline
from inventory.analysis.farm.row_results import Selection
from inventory.doubts import of_changes
from inventory.doubts.inquiry import Given, settle
from inventory.ledger.defaults import METHODS
from inventory.ledger.ledger import Ledger
from inventory.ledger.purchases import Purchase
from inventory.ledger.result.farm import Comparison
from inventory.ledger.settings import studies_first
from inventory.population.columns import PURCHASES, YEARLY
from inventory.population.hints import Hints
from inventory.population.json_rows import read_defaults, rows_with
from inventory.population.reader import read, read_again
from inventory.population.table import Population, Row, with_changes
from inventory.problems import InputError, LimitError, Problem, of_part
from inventory.questions import Cell, Question, QuestionError
from inventory.tables.categorical import Indices

MOST_ROWS, MOST_CHANGED = 100_000, 1_000_000
# Only a study can judge a change in these, or a move between the houses that Fournel compared.
_STUDIED = ("belt_interval_days", "space_cm2", "age_weeks")
_CAGES = {"deep_pit", "belt_natural_drying", "belt_forced_drying"}
# These decide which flock a purchase is for, and the factor of its electricity.
_OF_PURCHASES = {"flock", "category", "country"}
# Does excrete less a head where their young are counted apart, so they change with those.
_RABBITS = ("rabbits", "rabbit_does")


class Scenario(TypedDict):
    """An entry of a request's `scenarios`: the baseline with values changed, or other rows."""

    name: str
    where: NotRequired[Row]
    set: NotRequired[Row]
    rows: NotRequired[list[Row]]


class Comparer:
    """Sets changes to a ledger's rows beside it. Only the changed rows are worked out again."""

    def __init__(self, ledger: Ledger) -> None:
        if len(ledger.population) > MOST_ROWS:
            words = _("At most {most:,} rows can be compared.", most=MOST_ROWS)
            raise LimitError(Problem(words, "rows"))
        self.ledger, self.methods = ledger, ledger.settings.methods
        self._baselines: dict[tuple[str, ...], Baseline] = {}

    @property
    def rows(self) -> list[Row]:
        """The ledger's rows."""
        return self.baseline().results.rows

    @property
    def factors(self) -> set[Factor]:
        """All that any comparison has used."""
        return set[Factor]().union(*(each.factors for each in self._baselines.values()))

    def baseline(self, studies: bool = False) -> Baseline:
        """The ledger to compare with; if `studies` must judge, with those first."""
        ledger, methods = self.ledger, studies_first(self.methods) if studies else self.methods
        if methods not in self._baselines:
            if methods != self.methods:
                settings = replace(ledger.settings, methods=methods)
                ledger = Ledger(ledger.population, settings, ledger.catalog, ledger.inputs)
            self._baselines[methods] = Baseline(ledger, methods != self.methods)
        return self._baselines[methods]

    def read(self, rows: Sequence[Row]) -> Population:
        """The population of some changed rows."""
        return read_again(rows, self.ledger.settings.of_a_farm)

    def with_dependents(self, places: Indices, categories: set[str]) -> Indices:
        """Some rows, and those whose lines depend on animals of these categories."""
        if categories.isdisjoint(_RABBITS):
            return places
        rabbits = self.ledger.population.label("category").where(_RABBITS.__contains__)
        return np.union1d(places, rabbits.nonzero()[0])

    def compare(
        self,
        name: str,
        places: Indices,
        after: Population,
        studies: bool,
        before: Population | None = None,
        inputs: Sequence[Purchase] | None = None,
    ) -> Comparison:
        """What some rows, and any other `inputs`, do in the places of the ledger's.

        `before` may spell those out.
        """
        baseline = self.baseline(studies)
        others = baseline.others(places)

        def selection(rows: Population, inputs: Sequence[Purchase] | None = None) -> Selection:
            return Selection(baseline.results_of(rows, others), np.arange(len(rows)), inputs)

        old = Selection(baseline.results, places) if before is None else selection(before)
        return baseline.compare(name, places, old, selection(after, inputs), others)

    def scenarios(self, wanted: Sequence[Scenario]) -> list[Comparison]:
        """The user's own scenarios. The faults of all of them are reported at once."""
        self._refuse_too_many(wanted)
        found, problems, questions = [], [], list[Question]()
        for place, scenario in enumerate(wanted):
            try:
                places, after = self._change(scenario)
                before = [self.rows[row] for row in places.tolist()]
                studies = self.methods == METHODS and _only_studies_judge(before, after)
                found.append(self.compare(scenario["name"], places, after, studies))
            except QuestionError as error:
                questions += (_of_scenario(place, scenario, each) for each in error.questions)
            except InputError as error:
                problems += of_part(f"scenarios.{place}", error.problems)
        if questions:
            raise QuestionError(questions, problems)
        if problems:
            raise InputError(*problems)
        return found

    def factors_in(self, wanted: Sequence[Scenario]) -> set[Factor]:
        """The factors of some scenarios' rows. A fault is left for `scenarios` to report."""
        self._refuse_too_many(wanted)
        ledger, found = self.ledger, set[Factor]()
        settings = replace(ledger.settings, boundary="animals")
        for scenario in wanted:
            with suppress(InputError):
                found |= Ledger(self._change(scenario)[1], settings, ledger.catalog).factors
        return found

    def _refuse_too_many(self, wanted: Sequence[Scenario]) -> None:
        changed = 0
        for scenario in wanted:
            with suppress(InputError):
                changed += len(scenario.get("rows") or _chosen(self.ledger.population, scenario))
        if changed > MOST_CHANGED:
            words = _(
                "The scenarios change over {most:,} rows in all. Send fewer at a time.",
                most=MOST_CHANGED,
            )
            raise LimitError(Problem(words, "scenarios"))

    def _change(self, scenario: Scenario) -> tuple[Indices, Population]:
        """The places of the rows that a scenario changes, and the rows that take them."""
        population, rows = self.ledger.population, self.rows
        hints = Hints(accept=population.answers.accept, correct=population.answers.correct)
        if "rows" in scenario:
            population = self._other_rows(scenario["rows"], hints)
            rows = list(population)
        chosen = _chosen(population, scenario)
        changes = scenario.get("set", {})
        if "year" in changes:
            raise InputError(Problem(_("A scenario keeps the years of its baseline."), "year"))
        # A bad value is reported once, and not for each row.
        checked = read_defaults(changes, None)
        changes = changes | {name: checked[name] for name in checked.keys() & {"population"}}
        if changes.get("techniques"):  # A share that is typed as a fraction is asked about.
            (one,) = read([with_changes(rows[chosen[0]], changes)], hints, farm=True)
            changes |= {"techniques": one.get("techniques")}
        changed = {place: with_changes(rows[place], changes) for place in chosen.tolist()}
        if self.ledger.settings.of_a_farm:
            changed = _amounts_to_their_flocks(changed, rows, changes)
        if "rows" in scenario or (self.ledger.inputs and changes.keys() & _OF_PURCHASES):
            own, places = np.arange(len(rows)), np.arange(len(self.rows))
        else:
            animals = {rows[place]["category"] for place in changed}
            own = places = self.with_dependents(chosen, animals | {str(checked.get("category"))})
        after = self._read_at(own, [changed.get(place, rows[place]) for place in own.tolist()])
        given = Given(after, self.ledger.settings)
        settled = settle(given, of_changes, self.ledger.population.answers)[0].population
        # Animals for which the new housing or ration is left out keep the one that they have.
        for name in ("housing", "ration"):
            if len(bare := np.flatnonzero(after.filled(name) & ~settled.filled(name))):
                mended = list(settled)
                for place in bare.tolist():
                    old, new = rows[own[place]], mended[place]
                    if name in old and _may_keep(name, old, new):
                        new[name] = old[name]
                settled = self._read_at(own, mended)
        return places, settled

    def _other_rows(self, rows: list[Row], hints: Hints) -> Population:
        baseline, farm = self.ledger.population, self.ledger.settings.of_a_farm
        own = read(rows, replace(hints, defaults=baseline.defaults), farm=farm)
        if {*own.uncounted} - {*baseline.uncounted} or own.absent - baseline.absent:
            words = _(
                "A herd that is left out would look like a reduction. Correct or remove its row."
            )
            raise InputError(Problem(words, "rows"))
        if set(own.label("year").tolist()) != set(baseline.label("year").tolist()):
            raise InputError(Problem(_("Give the same years as the baseline has."), "year"))
        return own

    def _read_at(self, places: Indices, rows: Sequence[Row]) -> Population:
        """The population of changed rows, which keep the numbers of their places in any fault."""
        try:
            return replace(self.read(rows), lines=places + 1)
        except InputError as error:
            faults = (replace(x, row=x.row and int(places[x.row - 1]) + 1) for x in error.problems)
            raise InputError(*faults) from None


def _chosen(population: Population, scenario: Scenario) -> Indices:
    """The rows that have the values of a scenario's `where`."""
    chosen = rows_with(population, scenario.get("where", {}))
    if not chosen.any():
        raise InputError(Problem(_("No row has these values. Check their spelling."), "where"))
    return chosen.nonzero()[0]


def _amounts_to_their_flocks(
    changed: dict[int, Row], rows: Sequence[Row], changes: Row
) -> dict[int, Row]:
    """Some changed rows of unlike animals, with each year's amount left to the one that has it."""
    if len({rows[place]["category"] for place in changed}) < 2:
        return changed
    for name in (x for x in (*YEARLY, *PURCHASES) if changes.get(x) not in (None, "", 0)):
        if len(owners := [place for place in changed if name in rows[place]]) != 1:
            words = _("This is one flock's amount for a year. Choose the flock that it is for.")
            raise InputError(Problem(words, name))
        for place in changed.keys() - set(owners):
            del changed[place][name]
    return changed


def _may_keep(name: str, old: Row, new: Row) -> bool:
    """Whether a row's housing or ration still fits it, once a scenario has set its animal."""
    if name == "housing":
        return old[name] in housings_for(new["category"])
    return bool(old["category"] == new["category"])


def _of_scenario(place: int, scenario: Scenario, question: Question) -> Question:
    """A question about changed rows, as one about the scenario that changes them."""
    cells = (Cell("", 0, 0, x.text, f"scenarios.{place}.{x.field}") for x in question.cells)
    choices = tuple(replace(each, cells=()) for each in question.choices)
    text = titled(scenario["name"], question.text)
    return replace(question, text=text, cells=tuple(dict.fromkeys(cells)), choices=choices)


def _only_studies_judge(before: Sequence[Row], after: Population) -> bool:
    for old, new in zip(before, after, strict=False):
        houses = {old.get("housing"), new.get("housing")}
        if any(old.get(key) != new.get(key) for key in _STUDIED) or (
            len(houses) == 2 and houses <= _CAGES
        ):
            return True
    return False
