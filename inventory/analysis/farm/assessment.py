"""What an adviser needs beside a farm's inventory."""

from collections.abc import Iterator, Sequence

from factors.language import _
from inventory.analysis.farm.eu_thresholds import best_techniques, register_thresholds
from inventory.analysis.farm.ranked_measures import Measures
from inventory.analysis.farm.scenarios import Comparer, Scenario
from inventory.ledger.book import Ledger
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
    ledger, measures = comparer.ledger, Measures(comparer)
    advice: Advice = {
        "name": name,
        "rows": comparer.rows,
        "measures": measures.ranked(),
        "scenarios": comparer.scenarios(scenarios),
        "beside_measured": list(_beside_measured(comparer)),
        "best_techniques": list(best_techniques(result, comparer.rows, ledger.catalog)),
        "register": list(register_thresholds(result, comparer.rows, ledger.catalog)),
        "workings": list(_workings(ledger)),
        "references": [],
    }
    if plan:
        advice["plan"] = measures.plan(plan)
    limits = [name for each in advice["best_techniques"] for name in each["factors"]]
    limits += [name for each in advice["register"] for name in each["factors"]]
    factors = filter(None, map(ledger.catalog.get, (*comparer.factors, *limits)))
    cited = {factor.describe()["citation"] for factor in factors}
    cited |= {x["citation"] for each in result.get("footprint", ()) for x in each["published"]}
    return {**advice, "references": sorted(cited)}


def _beside_measured(comparer: Comparer) -> Iterator[BesideMeasured]:
    """The lines for which both the guidelines and a study have a figure."""
    guidelines = tuple(name for name in comparer.methods if name != "measured")
    if not guidelines or not comparer.rows:
        return
    usual = {_key(line): line for line in comparer.result(comparer.rows, guidelines)["lines"]}
    try:
        studied = comparer.result(comparer.rows, studies_first(guidelines))["lines"]
    except InputError:  # The studies' figure cannot be true of these animals.
        return
    for line in studied:
        if line["method"] == "measured" and (other := usual.get(_key(line))):
            catalog = comparer.ledger.catalog
            studies = {name for name in line["factors"] if catalog[name].method == "measured"}
            if studies <= {*other["factors"]}:  # The guidelines have no house for rabbits.
                continue
            sources = {catalog[name].describe()["source"] for name in studies}
            comparer.factors.update(line["factors"], other["factors"])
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
