"""The form for one farm. It is a draft while it is edited, and its result is that of its file."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any, cast

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, Unauthorized

from factors.message import _
from factors.spelling import plain
from factors.vocabulary import members
from inventory.calculation import as_typed, calculate
from inventory.ledger.own_factors import read_factors
from inventory.notes import listed
from inventory.population.columns import COLUMNS
from inventory.population.read_log import ReadLog
from inventory.problems import InputError, Problem
from inventory.questions import QuestionError
from inventory.request.building import animals_of, source_of
from inventory.request.json_request import read_request
from inventory.request.options import (
    OF_THE_FILE,
    OPTIONS,
    Document,
    Options,
    layered,
    only,
    without_empty,
)
from inventory.store.database import StoreError
from inventory.store.uploads import KEPT_HOURS, Upload
from inventory.tables.encoding import is_json
from inventory.tables.json_table import parse_json
from inventory.web import drafts
from inventory.web.access import own_upload, saved_work, store_upload
from inventory.web.downloads import download
from inventory.web.drafts import Draft, Place
from inventory.web.errors import EXPIRED
from inventory.web.farm import answers, layout, shares
from inventory.web.farm.fields import ANSWER
from inventory.web.farm.form import FarmForm
from inventory.web.farm.loading import form_of
from inventory.web.farm.shown_defaults import hints, housings_offered, techniques_offered
from inventory.web.pages.uploads import load_upload, page_options, steps_of, upload_name

blueprint = Blueprint("farm", __name__)
# What a result's address holds beside its file, and the form in fields of the same names.
_CARRIED = ("factor_set", "opened")
# The script tells the user of any answer without a form.
_SHUT_OUT = "", 401


@blueprint.get("/farm")
def form() -> Any:
    """The empty form; with `draft`, one as it was left. With `edit`, a result's farm starts one."""
    if token := request.args.get("edit"):
        farm = form_of(read_request(_request_of(token)))
        farm.farm |= _carried(request.args)
        if farm.factor_set():  # The file's factors are that set's.
            farm.farm["factors"] = ""
        focus = farm.add("scenarios") if request.args.get("action") == "add-scenarios" else ""
        return _to_draft(farm, Place.new(), Draft(focus=focus))
    empty = FarmForm.new(request.args.get("factor_set", ""))
    if "draft" not in request.args:
        return _page(empty, Place.new(), Draft(), _last_draft())
    if found := drafts.load(request.args["draft"]):
        draft, place = found
        return _page(FarmForm.posted(dict(draft.fields)), place, draft)
    flash(_("Drafts are kept for {hours} hours, and this one is gone.", hours=KEPT_HOURS))
    return _page(empty, Place.new(), Draft(status=404))


@blueprint.post("/farm")
def send() -> Any:
    """Keep what was typed, and then calculate or change the form's shape."""
    if _is_shut_out():
        return _SHUT_OUT
    farm, place, action = _posted(), Place.sent(), request.form.get("action", "calculate")
    verb, kind, key = [*action.split("-"), "", ""][:3]
    if verb == "add" and kind in layout.LISTS:
        return _to_draft(farm, place, Draft(focus=farm.add(kind)))
    if (verb, kind) == ("add", "young"):
        return _to_draft(farm, place, Draft(focus=farm.add_young(key)))
    if action == "calculate":
        return _calculated(farm, place)
    if action.startswith(ANSWER) or action == "load" or (verb == "remove" and kind in layout.LISTS):
        # These overwrite what was typed, so it stays at its own address, where Back finds it.
        with suppress(StoreError):
            drafts.save(Draft(farm.fields(), checked=action.startswith(ANSWER)), place)
        if action == "load":
            return _loaded(farm)
        if verb != "remove":
            return _calculated(answers.answered(farm, action), Place.new())
        farm.remove(kind, key)
        return _to_draft(farm, Place.new(), Draft())
    checked = action == "language" and "checked" in request.form
    return _to_draft(farm, place, Draft(checked=checked), page_stays=action == "keep")


@blueprint.get("/results/<token>/farm")
def file(token: str) -> Response:
    """The farm as a file that the form loads back, and that `barnledger run` takes."""
    return download(_as_file(_request_of(token)), PurePath(upload_name(token)).stem, "json")


@blueprint.post("/results/<token>/plan")
def plan(token: str) -> Any:
    """The result of the same farm, with the measures that are ticked as its plan."""
    document, ticked = _request_of(token), request.form.getlist("measure")
    document["farm"] = {**document["farm"], "plan": ticked}
    planned = store_upload(Upload(upload_name(token), _as_file(document)))
    if not ticked:
        flash(_("No measure is ticked. Tick those that you would take, to see them as a plan."))
    anchor = plain(_("Your plan")).replace(" ", "-") if ticked else None
    if found := drafts.behind(token):  # Back leads to that form, which must not drop the plan.
        farm = FarmForm.posted(dict(found[0].fields))
        farm.tick(ticked, farm.document()["rows"])
        drafts.save(Draft(farm.fields(), result=planned), found[1])
    address = url_for("results.page", token=planned, _anchor=anchor, **_carried(request.args))
    return redirect(address, 303)


@blueprint.get("/farm/fields.css")
def field_rules() -> Response:
    """Hides the fields that the chosen animal has no use for, with no script."""
    rules = []
    for key in ("", *COLUMNS["category"].choices):
        unused = "".join(f':not([data-animals~="{member}"])' for member in members(key))
        rules.append(f'.flock:has(.animal [value="{key}"]:checked) [data-animals]{unused}')
    return Response(",\n".join(rules) + " { display: none; }\n", mimetype="text/css")


@blueprint.errorhandler(CSRFError)
def expired(_error: CSRFError) -> Any:
    """A stale token costs a second click, and nothing that was typed. It overwrites no draft."""
    problems = [Problem(_(EXPIRED))]
    if _is_shut_out():
        return _SHUT_OUT
    if request.view_args:
        address = url_for("results.page", **request.view_args, **_carried(request.args))
        return drafts.send_back(problems, drafts.came_from() or address, 400)
    return _to_draft(_posted(), Place.new(), Draft(faults=drafts.faults_of(problems), status=400))


def _is_shut_out() -> bool:
    """Whether a script sends a workspace's draft after signing out, which would lay a copy open."""
    try:
        if request.form.get("action") == "keep":
            own_upload(Place.sent().draft)
    except Unauthorized:
        return True
    return False


def _posted() -> FarmForm:
    of_the_page = ("csrf_token", "action", "checked", *Place._fields)
    return FarmForm.posted({x: text for x, text in request.form.items() if x not in of_the_page})


def _carried(fields: Mapping[str, str]) -> dict[str, Any]:
    given = {name: fields[name] for name in _CARRIED if fields.get(name)}
    return {name: value for name, value in given.items() if value != layout.OWN_FACTORS}


def _calculated(farm: FarmForm, place: Place) -> Any:
    """A redirect to the farm's result, or to its draft if it has a fault."""
    # The draft's page says what is wrong, or asks for a sign-in.
    with suppress(InputError, StoreError, HTTPException):
        # The farm's file carries a saved set's factors too, so that it stands alone.
        data = _as_file({**farm.document(), **_factors(farm.factor_set())})
        if not farm.errors:
            token = store_upload(Upload(f"{farm.farm.get('name') or 'farm'}.json", data))
            # The result's page finds this work done.
            outcome = steps_of(token, {"factor_set": farm.factor_set()}).calculated(None)
            if not isinstance(outcome.value, InputError):
                drafts.save(Draft(farm.fields(), result=token), place)
                return redirect(url_for("results.page", token=token, **_carried(farm.farm)), 303)
    return _to_draft(farm, place, Draft(checked=True))


def _check(farm: FarmForm, factors: Options) -> None:
    """Put the farm's faults and questions at their fields."""
    document = {**farm.document(), **factors}
    # The rows go alone as well, so that a fault in an input does not hide theirs.
    for source in (document, document | {"inputs": [], "scenarios": []}):
        try:
            calculate(_as_file(source))
            return
        except QuestionError as error:
            farm.blame(error.faults)
            answers.ask(farm, error.questions)
            return
        except InputError as error:
            farm.blame(error.problems)


def _loaded(typed: FarmForm) -> Any:
    data = request.files["file"].read() if "file" in request.files else b""
    try:
        if not is_json(data):
            raise InputError(Problem(_("Choose a farm that was downloaded from a result page.")))
        return _to_draft(form_of(read_request(parse_json(data))), Place.new(), Draft())
    except InputError as error:
        faults = drafts.faults_of([Problem(str(error), "file")])
        return _to_draft(typed, Place.new(), Draft(faults=faults))


def _to_draft(farm: FarmForm, place: Place, draft: Draft, page_stays: bool = False) -> Any:
    """A redirect to the form as it stands."""
    fields = farm.fields()
    try:
        token = drafts.save(replace(draft, fields=fields), place, page_stays)
    except StoreError as fault:  # What was typed matters more than Back.
        faults = [*draft.faults, *drafts.faults_of([Problem(str(fault))])]
        return _page(
            FarmForm.posted(dict(fields)), place, replace(draft, faults=faults, status=503)
        )
    return redirect(url_for("farm.form", draft=token), 303)


def _last_draft() -> tuple[str, str] | None:
    """The token and the name of the farm that this browser entered last, if that is still kept."""
    with suppress(StoreError):
        for draft, place in drafts.of_this_browser():
            farm = FarmForm.posted(dict(draft.fields))
            return place.draft, farm.farm.get("name") or listed(list(farm.flock_names().values()))
    return None


def _page(farm: FarmForm, place: Place, draft: Draft, last: tuple[str, str] | None = None) -> Any:
    factors: Options = {}
    farm.offer_forage()
    try:
        factors = _factors(farm.factor_set())
    except InputError as error:
        farm.errors["factor_set"] = error.problems[0].message
    if draft.checked:
        _check(farm, factors)
    farm.errors |= dict(draft.told())
    document = replace(farm, errors={}, buttons={}).document()
    html = render_template(
        "farm.html",
        form=farm,
        place=place,
        draft=draft,
        last=last,
        layout=layout,
        shares=shares,
        answers=answers,
        hints=hints(farm, cast(Document, {**document, **factors})),
        offered=techniques_offered(farm, document),
        housings=housings_offered(farm),
    )
    return html, 422 if farm.errors and draft.status == 200 else draft.status


def _factors(factor_set: str) -> Options:
    """A saved set's factors, as a part of a request."""
    return saved_work.with_factor_set({"factor_set": factor_set})


def _request_of(token: str) -> dict[str, Any]:
    """The farm behind a result as one JSON request: its file, and all that the address adds."""
    source = source_of(load_upload(token).data)
    asked = saved_work.with_factor_set(page_options("edit", "action", "format"))
    options = layered(source.options, without_empty(asked))
    if "farm" not in options:
        abort(404, _("This is no farm. Upload it with a farm's name."))
    rows, left_out = source.animals, {name for name, x in OPTIONS.items() if not x.in_json}
    if isinstance(rows, bytes):
        rows = list(as_typed(animals_of(source, options), ReadLog()))
        left_out = set(OF_THE_FILE - {"accept", "correct"})
    if own := options.get("factors"):
        options["factors"] = read_factors(own).rows
    return {"farm": options["farm"], **only(options, options.keys() - left_out), "rows": rows}


def _as_file(document: Mapping[str, object]) -> bytes:
    return json.dumps(document, ensure_ascii=False, indent=2).encode()
