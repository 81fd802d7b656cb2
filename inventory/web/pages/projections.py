"""The pages of a projection: its plan and its result. The address holds the plan's token."""

from collections.abc import Callable
from functools import wraps
from pathlib import PurePath
from typing import Any

from flask import Blueprint, redirect, render_template, request

from factors.message import _
from inventory.language import SPOKEN, translate
from inventory.problems import InputError, Problem
from inventory.projection.calculation import projected
from inventory.projection.herds import last_year, starting_rows
from inventory.projection.offers import herds_of
from inventory.questions import QuestionError
from inventory.reports.formats import PROJECTION_FORMATS, to_json
from inventory.reports.projection import projection_report
from inventory.request.options import Options, only
from inventory.request.plan import TARGET_GASES, Plan, read_plan
from inventory.store.uploads import Upload
from inventory.web import plan_form
from inventory.web.access import store_upload
from inventory.web.api.projections import projection_answer
from inventory.web.cache import cached
from inventory.web.downloads import download
from inventory.web.drafts import refused, send_back
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.calculating import Calculation
from inventory.web.pages.results import refuse_other_factors
from inventory.web.pages.uploads import page_options, steps_of, upload_name, url_with

blueprint = Blueprint("projections", __name__, url_prefix="/results/<token>/projection")
blueprint.before_request(preview_answers.gather)


def _with_history(view: Callable[[str, Calculation, Options], Any]) -> Callable[[str], Any]:
    """A view that is given the file's inventory, and its options with any plan."""

    @wraps(view)
    def with_history(token: str) -> Any:
        try:
            steps = steps_of(token, page_options("format"))
        except InputError as error:
            return preview.of_upload(token, error)
        found = steps.history().value
        if isinstance(found, InputError):
            return preview.of_upload(token, found)
        try:
            starting_rows(found.ledger)
        except InputError as error:
            back = url_with("results.page", format=None)
            return send_back(error.problems, back)
        return view(token, found, {**found.own_options, **steps.options})

    return with_history


@blueprint.get("/plan")
@_with_history
def form(token: str, history: Calculation, options: Options) -> Any:
    """The form: as it was last sent, else with the address's plan, else with the herds' trends."""
    return _form(token, history, options)


def _form(
    token: str, history: Calculation, options: Options, error: InputError | None = None
) -> Any:
    key, ledger = only(options, options.keys() - {"plan"}), history.ledger
    herds, rows = cached(token, "herds", key, lambda: herds_of(ledger)), starting_rows(ledger)
    plan = plan_form.proposal(herds, last_year(rows))
    try:
        plan = read_plan(options["plan"]) if "plan" in options else plan
    except InputError as fault:
        error = fault
    fields = dict(refused().fields) or plan_form.fields_of(plan, herds)
    asked = error if isinstance(error, QuestionError) else None
    problems = asked.faults if asked else error.problems if error else []
    page = render_template(
        "plan.html",
        name=upload_name(token),
        form=plan_form.Layout(fields, herds, rows),
        years=[total["year"] for total in history.result["totals"]],
        gases=TARGET_GASES,
        has_yield=any("milk_kg_day" in offer.powers for herd in herds for offer in herd.offers),
        problems=problems,
        questions=asked.questions if asked else [],
        as_value=preview_answers.as_value,
    )
    return page, 422 if error else 200


@blueprint.post("/plan")
def send(token: str) -> Any:
    """Keep the plan and show its result; or show the form again, with room for more."""
    upload_name(token)
    here, action = url_with(".form"), request.form.get("action")
    try:
        if action == "open":
            return redirect(url_with(".form", plan=_kept(_sent_plan())), 303)
        if action == "update":
            return send_back([], here, 200)
        plan = plan_form.plan_of(request.form)
    except InputError as error:
        return send_back(error.problems, here)
    if action == "level":
        return redirect(url_with(".form", plan=_kept({**plan, "growth": []})), 303)
    answers = {name: value for name, value in request.form.items() if name.startswith("answer-")}
    return redirect(url_with(".page", plan=_kept(plan), **answers), 303)


def _sent_plan() -> Plan:
    if not (file := request.files.get("file")):
        raise InputError(Problem(_("Choose a file first."), "file"))
    return read_plan(file.read())


def _kept(plan: Plan) -> str:
    return store_upload(Upload(translate(_("plan")), to_json(plan)))


@blueprint.get("")
@_with_history
def page(token: str, history: Calculation, options: Options) -> Any:
    """The page, or with `format` a file. A plan with faults or questions goes back to its form."""
    if "plan" not in options:
        return redirect(url_with(".form", format=None), 303)
    try:
        plan = read_plan(options["plan"])
        projection = cached(
            token, "projection", options, lambda: projected(history.ledger, history.result, plan)
        )
    except InputError as error:
        return _form(token, history, options, error)
    name, wanted = upload_name(token), request.args.get("format")
    stem = history.name or PurePath(name).stem
    if wanted == "plan":
        return download(to_json(plan, indented=True), _("{stem} plan", stem=stem), "json")
    if wanted in PROJECTION_FORMATS:
        try:
            refuse_other_factors(history.result)
        except InputError as error:
            return send_back(error.problems, url_with(format=None, shown_with=None))
        return projection_answer(projection, wanted, _("{stem} projection", stem=stem))
    key = options, SPOKEN.get().code
    return render_template(
        "projection.html",
        report=cached(token, "projection report", key, lambda: projection_report(projection)),
        result=history.result,
        formats=PROJECTION_FORMATS,
        name=name,
        own_name=stem,
    )
