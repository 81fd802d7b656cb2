"""The factors of one animal, from the ledger of a row that holds just that animal."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, NotRequired, TypedDict, Unpack, cast

from factors import Factor, load_catalog
from factors.factor import FactorDescription
from factors.message import _, as_field
from factors.stand_ins import printed_for
from factors.statistics import REPORTED_RANGES
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.analysis.national.checks import MEASURES
from inventory.calculation import ledger_of, work_out
from inventory.language import in_language, translate_all
from inventory.ledger.ledger import Ledger
from inventory.ledger.result import Result, ResultSettings
from inventory.ledger.result.lines import Interval, Line, NoInterval, NotEstimated, Step, Total
from inventory.ledger.settings import EDITIONS
from inventory.ledger.worksheet import RANKS
from inventory.methods.all_recipes import RECIPES
from inventory.methods.manure_systems import BELTED
from inventory.methods.studies.belts import ages_for
from inventory.notes import MergedNote, gravest_first, listed
from inventory.population.columns import AMOUNTS
from inventory.population.json_rows import read_defaults
from inventory.population.table import Row, json_value
from inventory.problems import InputError, Problem, not_known
from inventory.request.building import Keywords, Source, inventory_request, read_keywords
from inventory.request.options import FACTOR_OPTIONS, Options, only

# These speak of a file or of a series, and not of one animal's factors.
_NOT_SAID = ("basis_average", "check_range", "unused_column")
# The figures per place and per cycle rest on these, though no line may.
_OF_THE_CYCLE = ("days_alive", "empty_days", "cycles_per_year")


class ReportedRange(TypedDict):
    """The lowest and highest mean that Annex I countries report for such `animals`."""

    animals: str
    low_kg: float
    high_kg: float
    countries: int


class EmissionFactor(TypedDict):
    """One method's kg of a gas from a source. The inventory takes those that are `chosen`."""

    source: str
    gas: str
    method: str
    tier: int | None
    chosen: bool
    per_head_year_kg: Annotated[float, "For an animal that is present all year."]
    per_place_year_kg: float
    per_life_cycle_kg: Annotated[float | None, "Null if the length of a cycle is not known."]
    co2e_per_head_year_kg: float | None
    uncertainty: NotRequired[Interval]
    no_interval: NotRequired[NoInterval]
    reported: NotRequired[ReportedRange]
    factor_type: str
    factors: list[str]
    steps: list[Step]


class EmissionFactors(TypedDict):
    """All factors of one animal. An interval is of the kg of the gas per head and year."""

    settings: ResultSettings
    row: Row
    occupancy: Annotated[float, "The share of the year for which a place is filled."]
    life_cycle_days: float | None
    total: Annotated[Total, "The sum of the chosen factors, per head and year."]
    factors: list[EmissionFactor]
    studies: Annotated[list[FactorDescription], "What was measured on such animals, as printed."]
    not_estimated: list[NotEstimated]
    assumptions: list[MergedNote]
    warnings: list[MergedNote]
    parameters: Annotated[dict[str, FactorDescription], "Each value that a step cites, by its id."]


def emission_factors(
    category: str, columns: Mapping[str, object] | None = None, /, **options: Unpack[Keywords]
) -> EmissionFactors:
    """The factors of one animal, as the dictionary that the JSON API gives.

    `columns` are any further values of its row, such as `{"country": "KEN"}`.
    """
    with in_language(options.get("lang")):
        return translate_all(factors_of(*row_and_options(category, columns, options)))


def row_and_options(
    category: str, columns: Mapping[str, object] | None, keywords: Mapping[str, object]
) -> tuple[Row, Options]:
    """The row and the options of a call."""
    options = read_keywords((), keywords)[1]
    return {
        **(options.get("defaults") or {}),
        **({} if columns is None else dict(columns)),
        "category": category,
    }, options


def factors_of(given: Row, options: Options) -> EmissionFactors:
    """The factors of the animal that some values describe."""
    row, options = one_animal(given), only(options, {*FACTOR_OPTIONS, "factors"})
    ledger, result = calculated(row, options | {"uncertainty": "approach1"})
    heads, settled = _heads(ledger), next(iter(ledger.population))
    if not heads:
        raise InputError(Problem(_("Give at least one animal, or leave this out."), "population"))
    occupancy = _present(settled, options, "places") or 1.0
    cycle = _present(settled, options, "produced")
    if not cycle and (produced := result["populations"][0].get("produced")):
        cycle = heads / produced
    found = {_key(x): x for x in _factors(ledger, result, occupancy, cycle, chosen=True)}
    warnings, parameters = list(result["warnings"]), dict(result["factors"])
    unused = _unused(result)
    for other, its_result in _by_other_methods(row, options, ledger.settings.methods):
        own = _factors(other, its_result, occupancy, cycle, chosen=False)
        new = {_key(x): x for x in own if x["method"] == other.settings.methods[0]}
        if other.settings.methods[0] == "measured":  # The studies use columns of their own.
            unused = _unused(its_result)
        if new.keys() - found.keys():
            found = new | found
            parameters |= its_result["factors"]
            warnings += its_result["warnings"]
    cited = {name for each in found.values() for name in each["factors"]}
    return EmissionFactors(
        settings=result["settings"],
        row={name: value for name, value in settled.items() if name in given},
        occupancy=occupancy,
        life_cycle_days=cycle and 365 * cycle,
        total=_per_head(result["totals"][0], heads),
        factors=sorted(found.values(), key=_order),
        studies=[each.describe() for each in studies_of(row["category"])],
        not_estimated=result["not_estimated"],
        assumptions=_said(result["assumptions"]),
        warnings=gravest_first([*_said(warnings), *unused]),
        parameters={name: parameters[name] for name in sorted(cited)},
    )


def one_animal(given: Row) -> Row:
    """The row of one animal whose number is exact. Days empty or flocks a year make it a place."""
    values = {name: json_value(name, x) for name, x in read_defaults(given, None).items()}
    if "category" not in values:
        raise InputError(Problem(_("Choose the animal."), "category"))
    if (category := values["category"]) in GROUPS:
        words = _(
            "Each kind of {herd} has its own factors. Choose one of: {kinds}.",
            herd=label(category).lower(),
            kinds=listed(members(category)),
        )
        raise InputError(Problem(words, "category"))
    if category not in CATEGORIES:
        raise InputError(
            Problem(not_known(category, CATEGORIES), "category", code="unknown_animal")
        )
    if "population" not in values and (amounts := [x for x in AMOUNTS if x in values]):
        words = _(
            "{column} is of all the animals together. Give their number.",
            column=as_field(amounts[0]),
        )
        raise InputError(Problem(words, "population"))
    basis = {"basis": "places"} if values.keys() & {"empty_days", "cycles_per_year"} else {}
    filled = {name: value for name, value in given.items() if name in values}
    return {"population": 1, **basis, **filled, "category": category, "uncertainty_pct": 0}


def calculated(row: Row, options: Options) -> tuple[Ledger, Result]:
    """The inventory of one row. A fault names the column alone, since the user gave no rows."""
    try:
        return work_out(inventory_request(Source([row]), options))
    except InputError as error:
        error.problems = [
            replace(each, row=None) if not _of_a_file(each) else each for each in error.problems
        ]
        if error.questions:
            raise
        raise type(error)(*error.problems) from None


def _of_a_file(problem: Problem) -> bool:
    return (problem.column or "").startswith("factors")


def _heads(ledger: Ledger) -> float:
    return sum(float(posting.heads.sum()) for posting in ledger.postings)


def _present(row: Row, options: Options, basis: str) -> float | None:
    """The animals present for each place, or for each one produced a year; None if unknown."""
    with suppress(InputError):
        ledger = ledger_of(inventory_request(Source([row | {"basis": basis}]), options))
        return _heads(ledger) / float(row["population"])
    return None


def _by_other_methods(
    row: Row, options: Options, methods: tuple[str, ...]
) -> Iterator[tuple[Ledger, Result]]:
    """The inventory with each method first, where the row tells enough for that."""
    for method in (each for each in RECIPES if each != methods[0]):
        rest = (x for x in methods if x != method and not {x, method} <= set(EDITIONS))
        with suppress(InputError):
            first: Options = {"method": [method, *rest], "uncertainty": "approach1"}
            yield calculated(row, options | first)


def _factors(
    ledger: Ledger, result: Result, occupancy: float, cycle: float | None, chosen: bool
) -> Iterator[EmissionFactor]:
    heads, steps = _heads(ledger), {_key(line): line["steps"] for line in ledger.workings()}
    ranges = {
        MEASURES[each.measure][0]: ReportedRange(
            animals=_(each.animals), low_kg=each.low, high_kg=each.high, countries=each.parties
        )
        for each in REPORTED_RANGES.get(CATEGORIES[ledger.population.label("category")[0]].crt, ())
        if each.measure != "n_excretion"
    }
    for line in (each for each in result["lines"] if _key(each) in steps):
        kg, co2e = line["emission_kg"] / heads, line["co2e_kg"]
        factor = EmissionFactor(
            source=line["source"],
            gas=line["gas"],
            method=line["method"],
            tier=line["tier"],
            chosen=chosen,
            per_head_year_kg=kg,
            per_place_year_kg=kg * occupancy,
            per_life_cycle_kg=None if cycle is None else kg * cycle,
            co2e_per_head_year_kg=None if co2e is None else co2e / heads,
            factor_type=line["factor_type"],
            factors=line["factors"],
            steps=[*steps[_key(line)], *_last_step(line, heads)],
        )
        if "uncertainty" in line:
            warming = ledger.settings.gwp.potentials.get(line["gas"], 1)
            factor["uncertainty"] = _divided(line["uncertainty"], heads * warming)
        if "no_interval" in line:
            factor["no_interval"] = line["no_interval"]
        if reported := ranges.get((line["source"], line["gas"])):
            factor["reported"] = reported
        yield factor


def _last_step(line: Line, heads: float) -> Iterator[Step]:
    if heads != 1:
        yield Step(
            name=_("Per head and year"),
            origin="equation",
            formula=_("Emission / Average population"),
            arithmetic=f"{line['emission_kg']:.6g} / {heads:.6g}",
            reference=None,
            value=line["emission_kg"] / heads,
            unit=f"kg {line['gas']}/head/yr",
            factors=[],
        )


def _divided(interval: Interval, by: float) -> Interval:
    return Interval(low_kg=interval["low_kg"] / by, high_kg=interval["high_kg"] / by)


def _per_head(total: Total, heads: float) -> Total:
    def divided(value: object) -> object:
        if isinstance(value, dict):
            return {key: divided(each) for key, each in value.items()}
        return value / heads if isinstance(value, float) else value

    return cast(Total, {x: y if x == "no_interval" else divided(y) for x, y in total.items()})


def _key(line: Line | EmissionFactor) -> tuple[str, str, str]:
    return line["source"], line["gas"], line["method"]


def _order(factor: EmissionFactor) -> tuple[int, int, bool, int]:
    method = list(RECIPES).index(factor["method"])
    return RANKS[factor["gas"]], RANKS[factor["source"]], not factor["chosen"], method


def _unused(result: Result) -> list[MergedNote]:
    """The warnings about columns that no figure depends on. Each starts with its column."""
    unused = (each for each in result["warnings"] if each["code"] == "unused_column")
    return [each for each in unused if not each["message"].startswith(_OF_THE_CYCLE)]


def _said(notes: list[MergedNote]) -> list[MergedNote]:
    return list({x["message"]: x for x in notes if x["code"] not in _NOT_SAID}.values())


def studies_of(category: str) -> list[Factor]:
    """The factors that studies measured on an animal, whatever its housing."""
    catalog = load_catalog()
    ages = ages_for(catalog, category) if category in BELTED else ()
    belts = {factor for age in ages for days in age.rates.values() for factor in days}
    return [
        factor
        for factor in catalog
        if factor.method == "measured" and not factor.id.startswith("measuring.")
        if factor in belts or (factor.animal and printed_for(factor, category))
    ]
