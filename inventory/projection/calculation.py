"""The projection behind every door."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from factors.message import _, titled
from inventory.analysis.national.series import series_of
from inventory.calculation import work_out
from inventory.doubts.inquiry import Doubt, Given, settle
from inventory.language import in_language, translate_all
from inventory.ledger import gaps_and_warnings
from inventory.ledger.ledger import Ledger
from inventory.ledger.result import Result
from inventory.notes import Note, assumption, gravest_first, messages, warning
from inventory.problems import InputError, Problem, quoted
from inventory.projection import herds
from inventory.projection.changes import Measure, measure_of, whose
from inventory.projection.pathways import baseline_of, doubts_of, notes_on, pathway_of
from inventory.projection.result import Projection
from inventory.projection.states import States
from inventory.projection.totals import Reckoner, add_target
from inventory.questions import Question, QuestionError
from inventory.request.building import (
    File,
    Keywords,
    Request,
    Source,
    Table,
    from_keywords,
    inventory_request,
)
from inventory.request.options import PARTS, Options, layered, without_empty
from inventory.request.plan import Plan, Target, read_plan


def project(
    source: Table, plan: File | dict[str, object] | None = None, /, **options: Unpack[Keywords]
) -> Projection:
    """An inventory with the years after it, as the dictionary that the JSON API gives.

    `source` and the options are those of `calculate`. `plan` is a dictionary, or the path or bytes
    of its JSON.
    """
    with in_language(options.get("lang")):
        return translate_all(projection_of(*from_keywords(source, {"plan": plan, **options})))


def projection_of(source: Source, options: Options) -> Projection:
    """The projection of a source by the plan among its options."""
    plan = read_plan(layered(source.options, without_empty(options)).get("plan"))
    return projected(*work_out(history_request(source, options)), plan)


def history_request(source: Source, options: Options) -> Request:
    """The request for the inventory that a projection starts from, which has no intervals."""
    options = layered(source.options, without_empty(options))
    words = _("A projection is of the animals of a country or area. Leave this out.")
    if problems := [Problem(words, name) for name in PARTS if options.get(name)]:
        raise InputError(*problems)
    request = inventory_request(source, options)
    if request.settings.boundary != "animals":
        raise InputError(Problem(words, "boundary"))
    settings = replace(request.settings, uncertainty=None, uncertainty_of={}, explain=False)
    return replace(request, settings=settings)


def projected(ledger: Ledger, history: Result, plan: Plan) -> Projection:
    """The projection of an inventory, once every doubt about the plan is answered."""
    rows, rules = herds.starting_rows(ledger), plan.get("growth", [])
    years, series = range(herds.last_year(rows), plan["to"] + 1), series_of(ledger)
    if len(years) < 2:
        words = _("The inventory ends in {year}. Give a later year.", year=years.start)
        raise InputError(Problem(words, "plan.to"))
    fitting = herds.growth_rules(rules, rows)
    growth = herds.growth_factors(rules, fitting)
    scenarios = _measures(plan, partial(measure_of, rows=rows, growth=growth, years=years))
    states = States(ledger, rows, growth, scenarios, years)

    def doubts(_given: Given) -> Iterator[Doubt]:
        yield from herds.of_the_last_year(ledger, series)
        sized = [
            (f"plan.growth.{x}.pct_per_year", own, growth[own].max(initial=0) ** (len(years) - 1))
            for x in range(len(rules))
            if (own := fitting.codes == x).any()
        ]
        sized += [(x.place, x.rows, x.times[0]) for measures in scenarios for x in measures]
        yield from herds.of_sizes(rows, sized, years[-1])
        yield from _of_the_target(plan.get("target"))
        for overlaps, measures in zip(states.overlaps, scenarios, strict=True):
            yield from doubts_of(states, overlaps, measures, rows)

    notes = [*states.notes, *settle(Given(rows, ledger.settings), doubts, rows.answers)[1]]
    if (level := fitting.codes == len(rules)).any():
        words = _(
            "With no growth given, these stay at their number of {year}: {subjects}.", year=years[0]
        )
        notes.append(assumption("level_herds", words, herds.animals_in(rows, level)))
    for unused in np.setdiff1d(range(len(rules)), fitting.codes).tolist():
        words = _(
            "These growth rules apply to no row, since later rules override them: {subjects}."
        )
        notes.append(warning("overruled_growth", words, whose(rules[unused].get("where", {}))))
    reckoner = Reckoner(states, history, series, ledger.settings)
    found = []
    for wanted, overlaps, own in zip(
        plan.get("scenarios", []), states.overlaps, scenarios, strict=True
    ):
        pathway = pathway_of(states, overlaps, own)
        found.append(reckoner.scenario(wanted["name"], pathway, overlaps, own))
        notes += [*pathway.notes, *notes_on(own, rows, years[0])]
    projection = Projection(
        settings=history["settings"],
        plan=dict(plan),
        countries=sorted({country for country, _animal in series if country}),
        base_year=years[0],
        baseline=reckoner.baseline(baseline_of(states)),
        scenarios=found,
        not_estimated=history["not_estimated"],
        assumptions=[],
        warnings=[],
        factors=dict(
            sorted((history["factors"] | {x.id: x.describe() for x in states.factors}).items())
        ),
    )
    if "target" in plan:
        add_target(projection, plan["target"])
    _add_notes(projection, history, ledger, [*notes, *_of_own_factors(ledger, states)])
    return projection


def _measures(plan: Plan, check: Callable[..., Measure]) -> list[list[Measure]]:
    """The measures of each scenario. The faults of all of them are reported at once."""
    found, problems, questions, names = [], list[Problem](), list[Question](), set[str]()
    for number, scenario in enumerate(plan.get("scenarios", [])):
        if scenario["name"] in names:
            words = _("Another scenario has this name. Give each its own.")
            problems.append(
                Problem(titled(quoted(scenario["name"]), words), f"plan.scenarios.{number}.name")
            )
        names.add(scenario["name"])
        found.append(list[Measure]())
        for place, change in enumerate(scenario["changes"]):
            try:
                found[-1].append(check(change, f"plan.scenarios.{number}.changes.{place}"))
            except QuestionError as error:
                questions += error.questions
            except InputError as error:
                problems += error.problems
    if questions:
        raise QuestionError(questions, problems)
    if problems:
        raise InputError(*problems)
    return found


def _of_the_target(target: Target | None) -> Iterator[Doubt]:
    if target and target["cut_pct"] < 1 and target["cut_pct"]:
        words = _(
            "The target is a cut of {cut:g} %. Write a cut of a quarter as 25: a negative cut "
            "allows a rise.",
            cut=target["cut_pct"],
        )
        yield herds.doubt_at("plan.target.cut_pct", "odd_target", "cut_pct", words)


def _of_own_factors(ledger: Ledger, states: States) -> Iterator[Note]:
    """How own factors are filled in for the projected years."""
    notes = gaps_and_warnings.own_factor_notes(ledger.catalog, states.factors)
    return (note for note in notes if note.code != "unused_factor")


def _add_notes(
    projection: Projection, history: Result, ledger: Ledger, notes: Sequence[Note]
) -> None:
    """Gives a projection the inventory's notes, and those of its own that say something new."""
    new = set(notes).difference(ledger.notes())
    projection["assumptions"] = [*messages(new, "assumption"), *history["assumptions"]]
    projection["warnings"] = gravest_first([*messages(new, "warning"), *history["warnings"]])
