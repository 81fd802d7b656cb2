"""A baseline beside scenarios. Both sides of a comparison share their methods and account."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NotRequired, TypedDict, cast

from factors.factor import Factor, FactorDescription
from factors.language import _, titled
from factors.spelling import chemical
from factors.vocabulary import EMISSION_SOURCES
from inventory.analysis.farm.comparability import not_comparable, unlike, unlike_purchases
from inventory.doubts import of_changes
from inventory.doubts.inquiry import Given, settle
from inventory.ledger.book import Ledger
from inventory.ledger.completeness import set_lacks
from inventory.ledger.defaults import METHODS
from inventory.ledger.result import Result
from inventory.ledger.result.farm import Comparison, Difference, LinePair
from inventory.ledger.result.footprint import Footprint, FootprintPair
from inventory.ledger.result.lines import Line, Total
from inventory.ledger.settings import Settings, studies_first
from inventory.notes import Message, Note, gravest_first, messages, warning
from inventory.population.columns import COLUMNS
from inventory.population.hints import Hints
from inventory.population.json_rows import read_defaults
from inventory.population.reader import read, read_again
from inventory.population.table import Population, Row, json_value
from inventory.problems import InputError, LimitError, Problem, of_part
from inventory.questions import Cell, Question, QuestionError

MOST_ROWS = 20_000
# Only a study can judge a change in these, or a move between the houses that Fournel compared.
_STUDIED = ("belt_interval_days", "space_cm2", "age_weeks")
_FOR_A_YEAR = ("feed_kg", "eggs_kg", "live_weight_sold_kg", "animals_bought")
_CAGES = {"deep_pit", "belt_natural_drying", "belt_forced_drying"}


class Scenario(TypedDict):
    """An entry of a request's `scenarios`: the baseline with values changed, or other rows."""

    name: str
    where: NotRequired[Row]
    set: NotRequired[Row]
    rows: NotRequired[list[Row]]


class Comparer:
    """Recomputes a ledger's animals, changed, through the whole chain."""

    def __init__(self, ledger: Ledger) -> None:
        if len(ledger.population) > MOST_ROWS:
            words = _("At most {most:,} rows can be compared.", most=MOST_ROWS)
            raise LimitError(Problem(words, "rows"))
        self.ledger = ledger
        self.methods = ledger.settings.methods
        self.rows: list[Row] = list(ledger.population)
        self.factors: set[str] = set()  # All that any comparison has used.
        # Flocks share inputs and young, so a footprint is always of the whole farm.
        self.whole_farm = ledger.settings.boundary == "farm_gate"
        self._baselines: dict[tuple[str, ...], Result] = {}
        self._last: dict[str, tuple[Ledger, Result]] = {}

    def ledger_of(self, rows: Sequence[Row], methods: tuple[str, ...], **changes: Any) -> Ledger:
        """The animals alone of some rows, by some methods and the ledger's other settings."""
        settings = replace(self._settings(methods), boundary="animals", **changes)
        return Ledger(self._read(rows), settings, self.ledger.catalog)

    def result(self, rows: Sequence[Row], methods: tuple[str, ...], **changes: Any) -> Result:
        """The result of `ledger_of`."""
        return self.ledger_of(rows, methods, **changes).result()

    def compare(
        self,
        name: str,
        before: Sequence[Row],
        after: Sequence[Row],
        studies: bool,
    ) -> Comparison:
        """What changes when some rows, `before`, become `after`."""
        methods = studies_first(self.methods) if studies else self.methods
        settings = self._settings(methods)
        if methods not in self._baselines:
            whole = Ledger(
                self.ledger.population, settings, self.ledger.catalog, self.ledger.inputs
            )
            self._baselines[methods] = whole.result(with_steps=False)
        baseline = self._baselines[methods]["totals"]
        if (known := repr((methods, before))) not in self._last:
            self._last = {known: self._side(before, settings)}
        (first, old), (second, new) = self._last[known], self._side(after, settings)
        self.factors.update(old["factors"], new["factors"])
        differences = [_difference(old, new, total["year"]) for total in baseline]
        lines = _side_by_side(old, new)
        gases = {line["gas"] for line in lines}
        holes = [slot for slot in unlike(first, second) if slot.gas in gases]
        holes += unlike_purchases(first, second)
        lacking = {slot.gas for slot in holes}
        lacking |= {"CO2e"} if lacking & settings.gwp.potentials.keys() else set()
        cautions = *not_comparable(holes), *_cautions(old, new, lines)
        comparison = Comparison(
            name=name,
            method=list(methods),
            nitrogen=settings.nitrogen,
            studies_first=methods != self.methods,
            baseline=baseline,
            totals=[
                _moved(t, d, old, new, whole=len(before) == len(self.rows))
                for t, d in zip(baseline, differences, strict=True)
            ],
            differences=[_without(each, lacking) for each in differences],
            not_compared=sorted(lacking),
            lines=lines,
            cuts=list(_cuts(old, new, after, before)),
            warnings=gravest_first(
                messages(cautions, "warning")
                + [each for each in new["warnings"] if _bears_on(each, old, before, after)]
            ),
        )
        if self.whole_farm:
            comparison["footprint"] = _footprints(self._baselines[methods], old, new)
        return comparison

    def scenarios(self, wanted: Sequence[Scenario]) -> list[Comparison]:
        """The user's own scenarios. The faults of all of them are reported at once."""
        found, problems, questions = [], [], list[Question]()
        for place, scenario in enumerate(wanted):
            try:
                after = self._changed(scenario)
                studies = self.methods == METHODS and _only_studies_judge(self.rows, after)
                found.append(self.compare(scenario["name"], self.rows, after, studies))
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
        """Those that some scenarios rest on. One with a fault is left for `scenarios` to report."""
        found = set[Factor]()
        for scenario in wanted:
            with suppress(InputError):
                found |= self.ledger_of(self._changed(scenario), self.methods).factors
        return found

    def _side(self, rows: Sequence[Row], settings: Settings) -> tuple[Ledger, Result]:
        inputs = self.ledger.inputs if self.whole_farm else ()
        settings = replace(settings, group_by=("year",))
        ledger = Ledger(self._read(rows), settings, self.ledger.catalog, inputs)
        return ledger, ledger.result(with_steps=False)

    def _settings(self, methods: tuple[str, ...]) -> Settings:
        return replace(self.ledger.settings, methods=methods, explain=False)

    def _changed(self, scenario: Scenario) -> list[Row]:
        rows, baseline, farm = self.rows, self.ledger.population, self.ledger.settings.of_a_farm
        hints = Hints(accept=baseline.answers.accept, correct=baseline.answers.correct)
        if "rows" in scenario:
            own = read(scenario["rows"], replace(hints, defaults=baseline.defaults), farm=farm)
            if {*own.uncounted} - {*baseline.uncounted} or own.absent - baseline.absent:
                words = _(
                    "A herd that is left out would pass for a saving. Mend or remove its row."
                )
                raise InputError(Problem(words, "rows"))
            rows = list(own)
            if {row.get("year") for row in rows} != {row.get("year") for row in self.rows}:
                raise InputError(Problem(_("Give the same years as the baseline has."), "year"))
        where = read_defaults(scenario.get("where", {}), None)
        wanted = {key: json_value(key, value) for key, value in where.items()}
        chosen = [all(row.get(key) == value for key, value in wanted.items()) for row in rows]
        if not any(chosen):
            raise InputError(Problem(_("No row has these values. Check their spelling."), "where"))
        changes = scenario.get("set", {})
        if "year" in changes:
            raise InputError(Problem(_("A scenario keeps the years of its baseline."), "year"))
        # A bad value is reported once, and not for each row.
        checked = read_defaults(changes, None)
        changes = changes | {name: checked[name] for name in checked.keys() & {"population"}}
        if changes.get("techniques"):  # A share that is typed as a fraction is asked about.
            (one,) = read([_with(rows[chosen.index(True)], changes)], hints, farm=True)
            changes |= {"techniques": one.get("techniques")}
        changed = [
            _with(row, changes) if hit else row for row, hit in zip(rows, chosen, strict=True)
        ]
        given = Given(self._read(changed), self.ledger.settings)
        return list(settle(given, of_changes, baseline.answers)[0].population)

    def _read(self, rows: Sequence[Row]) -> Population:
        return read_again(rows, self.ledger.settings.of_a_farm)


def _of_scenario(place: int, scenario: Scenario, question: Question) -> Question:
    """A question about changed rows, as one about the scenario that changes them."""
    cells = (Cell("", 0, 0, x.text, f"scenarios.{place}.{x.field}") for x in question.cells)
    choices = tuple(replace(each, cells=()) for each in question.choices)
    text = titled(scenario["name"], question.text)
    return replace(question, text=text, cells=tuple(dict.fromkeys(cells)), choices=choices)


def _only_studies_judge(before: Sequence[Row], after: Sequence[Row]) -> bool:
    for old, new in zip(before, after, strict=False):
        houses = {old.get("housing"), new.get("housing")}
        if any(old.get(key) != new.get(key) for key in _STUDIED) or (
            len(houses) == 2 and houses <= _CAGES
        ):
            return True
    return False


def _difference(old: Result, new: Result, year: int | None) -> Difference:
    sides = [next((t for t in side["totals"] if t["year"] == year), None) for side in (old, new)]
    before, after = ({} if total is None else total["gases_kg"] for total in sides)
    warming = [None if total is None else total["co2e_kg"] for total in sides]
    return Difference(
        year=year,
        co2e_kg=None if warming[0] is None or warming[1] is None else warming[1] - warming[0],
        gases_kg={gas: after[gas] - kg for gas, kg in before.items() if gas in after},
    )


def _cuts(
    old: Result, new: Result, after: Sequence[Row], before: Sequence[Row]
) -> Iterator[FactorDescription]:
    """The cuts that the change brings, or spreads to another share."""
    had, has = (
        {x for r in s for x in (r.get("techniques") or "").split(";")} for s in (before, after)
    )
    spread = {part.partition(":")[0] for part in has - had}
    for key, factor in new["factors"].items():
        brought = key not in old["factors"] or factor["applies_to"].get("variant") in spread
        if brought and "cut" in factor["parameter"].split("_"):
            yield factor


def _footprints(baseline: Result, old: Result, new: Result) -> list[FootprintPair]:
    """The farm's own footprints, each moved by the change between the two sides."""
    names = "flock", "category", "area", "year", "product"

    def by_product(result: Result) -> dict[tuple[object, ...], Footprint]:
        seen: Counter[tuple[object, ...]] = Counter()
        found = {}
        for each in result["footprint"]:
            seen[key := tuple(each.get(name) for name in names)] += 1
            found[*key, seen[key]] = each
        return found

    today, before, after = map(by_product, (baseline, old, new))
    pairs = []
    for key, each in {**today, **after}.items():
        start, was, now = (
            x[key]["co2e_kg_per_kg"] if key in x else None for x in (today, before, after)
        )
        if start is not None and was is not None and now is not None:
            now += start - was
        labels = {name: each.get(name) for name in names}
        labels["complete"] = not any(x[key]["missing"] for x in (today, after) if key in x)
        pairs.append(cast(FootprintPair, {**labels, "baseline": start, "scenario": now}))
    return pairs


def _with(row: Row, changes: Row) -> Row:
    """A row changed. Its amounts for a year follow its number of animals, unless they are set."""
    scaled = {}
    if row["population"] and (number := changes.get("population")) is not None:
        amounts = (name for name in _FOR_A_YEAR if name in row)
        scaled = {name: row[name] * number / row["population"] or None for name in amounts}
    return {**row, **scaled, **changes}


def _without(difference: Difference, gases: set[str]) -> Difference:
    return Difference(
        year=difference["year"],
        co2e_kg=None if "CO2e" in gases else difference["co2e_kg"],
        gases_kg={gas: kg for gas, kg in difference["gases_kg"].items() if gas not in gases},
    )


def _moved(total: Total, by: Difference, old: Result, new: Result, whole: bool) -> Total:
    """A total after a change. Only a change of the `whole` can tell that a lack is made good."""
    co2e = total["co2e_kg"]
    moved: Total = {
        **total,
        "co2e_kg": None if co2e is None else co2e + (by["co2e_kg"] or 0),
        "gases_kg": {gas: kg + by["gases_kg"].get(gas, 0) for gas, kg in total["gases_kg"].items()},
        "memo_kg": {},  # Not compared: see `lines`.
    }
    if "inputs_co2e_kg" in total:
        moved["inputs_co2e_kg"] += _bought(new, total) - _bought(old, total)
    was, now = (
        [lack for t in side["totals"] if t["year"] == total["year"] for lack in t.get("lacks", ())]
        for side in (old, new)
    )
    set_lacks(moved, [*(x for x in total.get("lacks", ()) if not whole or x not in was), *now])
    return moved


def _bought(side: Result, of: Total) -> float:
    return sum(t.get("inputs_co2e_kg", 0) for t in side["totals"] if t["year"] == of["year"])


def _side_by_side(old: Result, new: Result) -> list[LinePair]:
    sides: dict[tuple[int | None, str, str], tuple[list[Line], list[Line]]] = {}
    for side, result in enumerate((old, new)):
        for line in result["lines"]:
            key = line["year"], line["source"], line["gas"]
            sides.setdefault(key, ([], []))[side].append(line)
    return [
        LinePair(
            year=year,
            source=source,
            gas=gas,
            baseline_kg=sum(line["emission_kg"] for line in before) if before else None,
            scenario_kg=sum(line["emission_kg"] for line in after) if after else None,
            baseline_methods=sorted({line["method"] for line in before}),
            scenario_methods=sorted({line["method"] for line in after}),
        )
        for (year, source, gas), (before, after) in sides.items()
    ]


def _cautions(old: Result, new: Result, lines: list[LinePair]) -> Iterator[Note]:
    for line in lines:
        if line["baseline_methods"] != line["scenario_methods"] and line["gas"] not in (
            "CO2",
            "CO2e",
        ):
            words = _(
                "The two sides rest on different methods, or one has no figure, for {subjects}. "
                "Part of the difference comes from that, and not from the farm."
            )
            subject = (
                f"{_(EMISSION_SOURCES[line['source']].label).lower()} ({chemical(line['gas'])})"
            )
            yield warning("methods_differ", words, subject)
    studied = "fournel2012.house_n2o"
    houses = [
        {name.rpartition(".")[2] for name in side["factors"] if name.startswith(studied)}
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


def _bears_on(message: Message, old: Result, before: Sequence[Row], after: Sequence[Row]) -> bool:
    """A warning that the scenario brings, that limits a study, or that says a change is ignored."""
    if message["code"] == "unused_column":
        named = COLUMNS.keys() & re.findall(r"\w+", message["message"].partition(".")[0])
        return any([row.get(c) for row in before] != [row.get(c) for row in after] for c in named)
    return message not in old["warnings"] or message["code"] in ("belt_chambers", "house_only")
