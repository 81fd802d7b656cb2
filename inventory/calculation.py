"""The one calculation behind every door."""

from dataclasses import replace
from functools import partial
from typing import Unpack

from factors.factor import Factor
from inventory.analysis.farm.assessment import assess_farm
from inventory.analysis.farm.ranked_measures import Measures, refuse_too_many_flocks
from inventory.analysis.farm.scenarios import Comparer
from inventory.analysis.national import interpolation
from inventory.analysis.review import review
from inventory.doubts import of_rows
from inventory.doubts.footprints import of_footprints
from inventory.doubts.inquiry import Given, settle
from inventory.doubts.own_factors import of_own_factors
from inventory.language import in_language, translate_result
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import Progress, few_classes
from inventory.ledger.result import Compared, Result
from inventory.population.checks import within_bounds
from inventory.population.hints import Hints
from inventory.population.read_log import ReadLog
from inventory.population.reader import read_provisionally
from inventory.population.table import Population
from inventory.questions import QuestionError, Settled
from inventory.request.building import (
    Animals,
    FileKeywords,
    Keywords,
    Request,
    Table,
    animals_of,
    from_keywords,
    inventory_request,
)


def calculate(source: Table, **options: Unpack[Keywords]) -> Result:
    """The inventory of some animals, as the dictionary that the JSON API gives.

    `source` is a file's path or bytes, rows as dictionaries, a DataFrame, or what
    `read_population` gave.
    Bad input raises InputError with every fault: nothing is computed from a partly bad file.
    """
    with in_language(options.get("lang")):
        return translate_result(work_out(inventory_request(*from_keywords(source, options)))[1])


def read_population(source: Table, **options: Unpack[FileKeywords]) -> Population:
    """Read and check animals once, to calculate with them many times. It iterates as rows."""
    with in_language(options.get("lang")):
        return population_of(animals_of(*from_keywords(source, options)))


def work_out(
    request: Request,
    progress: Progress | None = None,
    read_log: ReadLog | None = None,
) -> tuple[Ledger, Result]:
    """As `calculate`, with the ledger for a door that shows the workings of single lines."""
    ledger = ledger_of(request, read_log, progress)
    result, answers = ledger.result(), ledger.population.answers
    if answers.accept:
        result["settings"]["accept"] = list(dict.fromkeys(answers.accept))
    if answers.correct:
        result["settings"]["correct"] = dict(answers.correct)
    interpolation.mark(result, ledger.population.interpolated)
    if (name := request.animals.farm) is not None:
        comparer = Comparer(ledger)
        result["farm"] = assess_farm(comparer, result, name, request.scenarios, request.plan)
    review(ledger, result, progress)
    return ledger, result


def population_of(animals: Animals, read_log: ReadLog | None = None) -> Population:
    """As `read_population`. The read log tells how the file was read, even if it is refused."""
    return within_bounds(as_typed(animals, read_log or ReadLog()))


def as_typed(animals: Animals, read_log: ReadLog) -> Population:
    """The same with any numbers out of bounds, which a calculation asks about or refuses."""
    population = _provisional(animals, read_log)
    if read_log.questions:
        raise QuestionError(read_log.questions)
    return population


def _provisional(animals: Animals, read_log: ReadLog) -> Population:
    """The rows as they are read, with any questions about that left open in the read log."""
    content, hints = animals.content, animals.hints
    if isinstance(content, Population) and replace(hints, accept=(), correct={}) == Hints():
        # Answers alone are for the calculation, and leave what was read as it is.
        old = content.answers
        both = Settled(
            accept=[*old.accept, *hints.accept], correct={**old.correct, **hints.correct}
        )
        return replace(content, answers=both)
    rows = content if isinstance(content, bytes) else list(content)
    return read_provisionally(rows, hints, read_log, farm=animals.farm is not None)


def compare(request: Request) -> Compared:
    """A baseline and its scenarios; without any, the measures that would lower it."""
    ledger = ledger_of(request)
    comparer = Comparer(ledger)
    if request.scenarios:
        scenarios = comparer.scenarios(request.scenarios)
    else:
        scenarios = Measures(comparer).ranked()
    return {"baseline": ledger.result(), "scenarios": scenarios}


def ledger_of(
    request: Request,
    read_log: ReadLog | None = None,
    progress: Progress | None = None,
) -> Ledger:
    """The ledger of a request, once every doubt about it is answered. Else QuestionError."""
    settings, read_log = request.settings, read_log or ReadLog()
    population = _provisional(request.animals, read_log)
    if settings.of_a_farm and not settings.of_a_group:
        refuse_too_many_flocks(len(population))
    given = Given(population, settings, request.factors, request.inputs, progress=progress)
    answers = population.answers
    try:
        given, notes = settle(given, of_rows, answers)
    except QuestionError as error:  # These are asked together with the reader's.
        read_log.questions += map(read_log.located, error.questions)
    if read_log.questions:
        raise QuestionError(read_log.questions)
    population = within_bounds(given.population)
    if settings.interpolate:
        population = interpolation.interpolated(population)
    if settings.by_class and few_classes(population.label("flock")):
        settings = replace(settings, group_by=tuple(dict.fromkeys([*settings.group_by, "flock"])))

    def in_scenarios(given: Given) -> set[Factor]:
        wanted = request.scenarios
        return Comparer(given.ledger).factors_in(wanted) if wanted else set()

    given = replace(given, population=population, settings=settings)
    # In turn, since a purchase is held against figures that a wrong factor would spoil.
    of_factors = partial(of_own_factors, in_scenarios=in_scenarios)
    for find in (interpolation.of_tiers, of_factors, of_footprints):
        given, more = settle(given, find, answers)
        notes += more
    given.ledger.answers = notes
    return given.ledger
