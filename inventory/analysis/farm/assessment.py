"""What an adviser needs beside a farm's inventory."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from factors.message import _
from inventory.analysis.farm.eu_thresholds import best_techniques, register_thresholds
from inventory.analysis.farm.ranked_measures import Measures
from inventory.analysis.farm.scenarios import Comparer, Scenario
from inventory.ledger.ledger import Ledger
from inventory.ledger.result import Result
from inventory.ledger.result.farm import Advice, BesideMeasured, Workings
from inventory.ledger.result.lines import Line, Step
from inventory.ledger.settings import studies_first
from inventory.problems import InputError, Problem

GROUP_BY = ("country", "year", "flock", "category")


def assess_farm(
    comparer: Comparer,
    result: Result,
    name: str,
    scenarios: Sequence[Scenario],
    plan: Sequence[str],
) -> Advice:
    """The `farm` of a result that is grouped by GROUP_BY."""
    if len(result["totals"]) > 1:
        words = _("A farm is estimated for one year at a time. Keep one.")
        raise InputError(Problem(words, "year"))
    ledger, measures, factors = comparer.ledger, Measures(comparer), set[str]()
    advice: Advice = {
        "name": name,
        "rows": comparer.rows,
        "measures": measures.ranked(),
        "scenarios": comparer.scenarios(scenarios),
        "beside_measured": list(_beside_measured(ledger, factors)),
        "best_techniques": list(best_techniques(result, comparer.rows, ledger.catalog)),
        "register": list(register_thresholds(result, comparer.rows, ledger.catalog)),
        "workings": list(_workings(ledger)),
        "references": [],
    }
    if plan:
        advice["plan"] = measures.plan(plan)
    factors.update(factor.id for factor in comparer.factors)
    factors.update(*(each["factors"] for each in advice["best_techniques"]))
    factors.update(*(each["factors"] for each in advice["register"]))
    cited = {x.describe()["citation"] for x in filter(None, map(ledger.catalog.get, factors))}
    cited |= {x["citation"] for each in result.get("footprint", ()) for x in each["published"]}
    return {**advice, "references": sorted(cited)}


def _beside_measured(ledger: Ledger, factors: set[str]) -> Iterator[BesideMeasured]:
    """The lines for which both the guidelines and a study have a figure. Adds their `factors`."""

    def lines_by(methods: tuple[str, ...]) -> Sequence[Line]:
        settings = replace(ledger.settings, methods=methods, boundary="animals", explain=False)
        return Ledger(ledger.population, settings, ledger.catalog).result()["lines"]

    guidelines = tuple(name for name in ledger.settings.methods if name != "measured")
    if not guidelines:
        return
    usual = {_key(line): line for line in lines_by(guidelines)}
    try:
        studied = lines_by(studies_first(guidelines))
    except InputError:  # The studies' figure cannot be true of these animals.
        return
    for line in studied:
        if line["method"] == "measured" and (other := usual.get(_key(line))):
            catalog = ledger.catalog
            studies = {name for name in line["factors"] if catalog[name].method == "measured"}
            if studies <= {*other["factors"]}:  # The guidelines have no house for rabbits.
                continue
            sources = {catalog[name].describe()["source"] for name in studies}
            factors.update(line["factors"], other["factors"])
            yield {
                "flock": line["flock"],
                "category": line["category"],
                "source": line["source"],
                "gas": line["gas"],
                "method": other["method"],
                "emission_kg": other["emission_kg"],
                "measured_kg": line["emission_kg"],
                "studies": sorted(sources),
            }


def _key(line: Line) -> tuple[str | None, ...]:
    return line["flock"], line["category"], line["source"], line["gas"]


def _workings(ledger: Ledger) -> Iterator[Workings]:
    """For each flock, every step of all its lines, each once."""
    flocks: dict[tuple[str | None, str | None], dict[tuple[str, float], Step]] = {}
    for line in ledger.workings():
        steps = flocks.setdefault((line["flock"], line["category"]), {})
        for step in line["steps"]:
            steps.setdefault((step["name"], step["value"]), step)
    for (flock, category), steps in flocks.items():
        yield {"flock": flock, "category": category, "steps": list(steps.values())}
