"""The one calculation behind every door."""

from dataclasses import replace
from typing import Unpack

from factors.factor import copied
from inventory.analysis.farm.assessment import assess_farm
from inventory.analysis.farm.ranked_measures import Measures
from inventory.analysis.farm.scenarios import Comparer
from inventory.analysis.national import interpolation
from inventory.analysis.national.background import few_classes
from inventory.analysis.review import review
from inventory.language import in_language
from inventory.ledger.book import Ledger
from inventory.ledger.postings import Progress
from inventory.ledger.result import Compared, Result
from inventory.population.hints import Hints
from inventory.population.reader import read
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.request.building import Animals, Request, animals_of, inventory_request
from inventory.request.keywords import FileKeywords, Keywords, Table, from_keywords


def calculate(source: Table, **options: Unpack[Keywords]) -> Result:
    """The inventory of some animals, as the dictionary that the JSON API gives.

    `source` is a file's path or bytes, rows as dictionaries, or what `read_population` gave.
    Bad input raises InputError with every fault: nothing is computed from a partly bad file.
    """
    with in_language(options.get("lang")):
        result = work_out(inventory_request(*from_keywords(source, options)))[1]
    # Results share their descriptions of factors, and a caller is free to change this one.
    result["factors"] = {name: copied(about) for name, about in result["factors"].items()}
    return result


def read_population(source: Table, **options: Unpack[FileKeywords]) -> Population:
    """Read and check animals once, to calculate with them many times. It iterates as rows."""
    with in_language(options.get("lang")):
        return population_of(animals_of(*from_keywords(source, options)))


def work_out(
    request: Request,
    progress: Progress | None = None,
    survey: Survey | None = None,
    streamed: bool = False,
) -> tuple[Ledger, Result]:
    """As `calculate`, with the ledger for a door that shows the workings of single lines.

    A door that writes the result as it is made says `streamed`. See `Ledger.deferred`.
    """
    ledger = _ledger(request, survey, streamed, progress)
    result = ledger.result()
    interpolation.mark(result, ledger.population.interpolated)
    if (name := request.animals.farm) is not None:
        result["farm"] = assess_farm(ledger, result, name, request.scenarios, request.plan)
    review(ledger, result, progress)
    return ledger, result


def population_of(animals: Animals, survey: Survey | None = None) -> Population:
    """As `read_population`. The survey tells how the file was read, even if it is refused."""
    content = animals.content
    if isinstance(content, Population) and animals.hints == Hints():
        return content
    rows = content if isinstance(content, bytes) else list(content)
    return read(rows, animals.hints, survey, farm=animals.farm is not None)


def compare(request: Request) -> Compared:
    """A baseline and its scenarios; without any, the measures that would lower it."""
    ledger = _ledger(request)
    if request.scenarios:
        scenarios = Comparer(ledger).scenarios(request.scenarios)
    else:
        scenarios = Measures(Comparer(ledger)).ranked()
    return {"baseline": ledger.result(), "scenarios": scenarios}


def _ledger(
    request: Request,
    survey: Survey | None = None,
    streamed: bool = False,
    progress: Progress | None = None,
) -> Ledger:
    population = population_of(request.animals, survey)
    if request.settings.interpolate:
        population = interpolation.interpolated(population)
    settings = request.settings
    if settings.by_class and few_classes(population.label("flock")):
        settings = replace(settings, group_by=tuple(dict.fromkeys([*settings.group_by, "flock"])))
    # These add to the lines, which must then all be there.
    marked = settings.of_a_farm or settings.explain or settings.uncertainty
    marked = marked or bool(population.interpolated)
    catalog = request.factors.catalog
    return Ledger(population, settings, catalog, request.inputs, streamed and not marked, progress)
