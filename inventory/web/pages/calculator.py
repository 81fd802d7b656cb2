"""The calculator that opens the Factors page, and the way from its figures to an own factor."""

from collections.abc import Iterator
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from factors import load_catalog
from factors.message import _, joined
from factors.vocabulary import CATEGORIES, LINE_FACTORS, TECHNIQUES, housings_for, label
from inventory import workload
from inventory.calculator.factors import EmissionFactors, factors_of, studies_of
from inventory.calculator.own import own_factor
from inventory.language import translate
from inventory.ledger.own_factors import factor_of
from inventory.notes import listed
from inventory.population.columns import AMOUNTS, COLUMNS, RECORDS, Column
from inventory.population.table import Row
from inventory.problems import InputError, Problem
from inventory.questions import QuestionError
from inventory.reports.emission_factors import by_slot, factors_report, studies, title_of
from inventory.reports.formats import FACTOR_FORMATS
from inventory.reports.notation import mass_unit, source_and_gas, unit_size
from inventory.reports.spreadsheets.factor_files import own_factors_csv
from inventory.request.options import Options
from inventory.store.uploads import Upload
from inventory.web.access import saved_work
from inventory.web.api.factors import factors_answer
from inventory.web.downloads import download
from inventory.web.drafts import send_back
from inventory.web.errors import status_of
from inventory.web.farm.numbers import UnclearNumberError, number, of_column
from inventory.web.pages import preview_answers
from inventory.web.pages.saved import kept_factors
from inventory.web.pages.uploads import page_options, url_with
from inventory.web.query import EmissionFactorQuerySchema

blueprint = Blueprint("calculator", __name__)
blueprint.before_request(preview_answers.gather)
_FIRST = ("category", "country")
# These name a row or belong to a farm's books, and move no factor of one animal.
_NOT_ASKED = {
    *("category", "country", "basis", "area", "flock", "year", "fao_status", "input_status"),
    *("uncertainty_pct", "stock", *RECORDS, *AMOUNTS),
}
# A run is shared, so its area needs the number of birds.
_OF_A_RUN = ("run_area_ha", "population")
_A_LITTLE_KG = 1e-6
_UNITS = ("kg", "g", "mg")


def form(category: str = "") -> dict[str, Any]:
    """What the calculator's form needs: the columns that fit the animal, with their choices."""

    def fits(column: Column) -> bool:
        if column.name in _OF_A_RUN and category in COLUMNS["run_area_ha"].animals:
            return True
        if column.name in _NOT_ASKED:
            return column.name not in _FIRST and bool(request.args.get(column.name))
        return (
            not column.animals or category in column.animals or bool(request.args.get(column.name))
        )

    choices = {name: dict(column.choices) for name, column in COLUMNS.items()}
    if category in CATEGORIES:
        choices["housing"] = {key: choices["housing"][key] for key in housings_for(category)}
        choices["techniques"] = {x: y.label for x, y in TECHNIQUES.items() if y.is_for(category)}
    return {
        "animals": {key: label(key) for key in CATEGORIES},
        "further": [(x, choices[x.name]) for x in COLUMNS.values() if fits(x)],
    }


def _asked(*others: str) -> tuple[Row, Options]:
    """The row and the options of the address. Numbers are read as people type them."""
    query = page_options("format", *others, schema=EmissionFactorQuerySchema())
    row, problems = dict[str, Any](query.get("defaults") or {}), []
    for name in (name for name in row if COLUMNS[name].kind == "number"):
        try:
            row[name] = of_column(name, row[name].strip(), row.get("category", ""))
        except UnclearNumberError as error:
            problems.append(Problem(error.words, name))
    if problems:
        raise InputError(*problems)
    workload.expect(workload.REPORT)
    return row, saved_work.with_factor_set(query)


@blueprint.get("/emission-factors")
def page() -> Any:
    """The form with its answer, or with `format` a file. The studies need only the animal."""
    category, wanted = request.args.get("category", ""), request.args.get("format")
    if request.args.get("show_for", category) != category:  # The details were another animal's.
        gone: dict[str, Any] = dict.fromkeys(
            [*(COLUMNS.keys() - _FIRST), "show_for", "accept", "correct"]
        )
        return redirect(url_with(**gone), 303)
    about = form(category)
    try:
        found = factors_of(*_asked())
    except InputError as error:
        asked = error if isinstance(error, QuestionError) else None
        measured = [x.describe() for x in studies_of(category)] if category in CATEGORIES else []
        about |= {
            "problems": asked.faults if asked else error.problems,
            "questions": asked.questions if asked else [],
            "as_value": preview_answers.as_value,
            "studies": list(studies(measured)),
        }
        return render_template("calculator.html", **about), status_of(error)
    if wanted in FACTOR_FORMATS:
        name = joined(
            [label(x) for x in (found["row"]["category"], found["row"].get("country")) if x]
        )
        return factors_answer(found, wanted, _("Emission factors of {name}", name=name))
    report = factors_report(found)
    return render_template(
        "calculator.html", report=report, found=found, lines=list(_lines(found)), **about
    )


def _lines(found: EmissionFactors) -> Iterator[dict[str, Any]]:
    """Each factor of the table with its title, and the address for the user's own figure."""
    for (source, gas), factors in by_slot(found).items():
        # Such as dust, which an inventory has only if its method is added.
        methods = ",".join([*found["settings"]["method"], factors[0]["method"]])
        more = {} if factors[0]["chosen"] else {"method": methods}
        known = (source, gas) in LINE_FACTORS
        own = url_with(".own", source=source, gas=gas, **more) if known else None
        yield from ({"factor": x, "title": title_of(x), "own": own} for x in factors)


@blueprint.get("/emission-factors/own")
def own() -> Any:
    """The form for the user's own figure in place of one source and gas."""
    slot, back = _slot(), url_with(".page", source=None, gas=None)
    try:
        row, options = _asked("source", "gas")
        found = factors_of(row, options)
        if not (factors := by_slot(found).get(slot)):
            return redirect(back, 303)
        kg = factors[0]["per_head_year_kg"]
        trial = own_factor(row, options, slot, kg / 2 or _A_LITTLE_KG, {"source": "?"})
    except InputError as error:
        return send_back(error.problems, back)
    return render_template(
        "own_factor.html",
        name=source_and_gas(*slot),
        subtitle=factors_report(found).subtitle,
        now=factors[0],
        units={x: _("{unit} per head and year", unit=x) for x in _UNITS},
        unit=mass_unit(kg, "kg"),
        back=back,
        stored_as=[factor_of(x, load_catalog()).describe()["name"] for x in trial.rows],
        every_system="system" not in trial.rows[0],
        techniques=bool(row.get("techniques")),
        moves=listed([source_and_gas(*each) for each in trial.moves]),
    )


@blueprint.post("/emission-factors/own")
def keep_own() -> Any:
    """Make the factor, and hand it over as a file or to the upload form."""
    typed = request.form
    try:
        unit, about = typed.get("unit", ""), {"source": typed.get("cited", "").strip()[:200]}
        kg, half = _number("value"), _number("uncertainty_pct")
        if kg is None or unit not in _UNITS:
            raise InputError(Problem(_("This is missing. Give a number."), "value"))
        if not about["source"]:
            words = _("This is missing. Say where the figure is from: results cite it.")
            raise InputError(Problem(words, "cited"))
        if half is not None and not 0 <= half <= 1000:
            words = _("Give half the 95 % interval: 0 to 1000 %.")
            raise InputError(Problem(words, "uncertainty_pct"))
        row, options = _asked("source", "gas")
        made = own_factor(
            row, options, _slot(), kg * unit_size(unit), about | {"uncertainty_pct": half}
        )
        file = Upload(translate(_("own factors")), own_factors_csv(made.rows))
        if "download" in typed:
            return download(file.data, file.name, "csv")
        kept = kept_factors(file)
    except InputError as error:
        return send_back(error.problems, url_with(".own"))
    settings = {name: request.args.get(name) or None for name in ("method", "gwp", "nitrogen")}
    return redirect(url_for("upload.form", **kept, **settings), 303)  # type: ignore[arg-type]


def _slot() -> tuple[str, str]:
    return request.args.get("source", ""), request.args.get("gas", "")


def _number(field: str) -> float | None:
    text = request.form.get(field, "").strip("±% ")
    try:
        return number(text) if text else None
    except UnclearNumberError as error:
        raise InputError(Problem(error.words, field)) from None
