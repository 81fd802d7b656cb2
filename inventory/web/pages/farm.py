"""The form for one farm. It is kept as a JSON file, and its result is that file's."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from flask import (
    Blueprint,
    Response,
    abort,
    current_app,
    redirect,
    render_template,
    request,
    url_for,
)
from flask_wtf.csrf import CSRFError
from itsdangerous import BadSignature, Serializer

from factors.message import _
from factors.spelling import plain
from factors.vocabulary import members
from inventory.calculation import as_typed, calculate
from inventory.language import FIELDS, translate_all
from inventory.ledger.own_factors import read_factors
from inventory.population.columns import COLUMNS
from inventory.population.read_log import ReadLog
from inventory.problems import InputError, Problem
from inventory.questions import QuestionError
from inventory.request.building import animals_of, source_of
from inventory.request.json_request import read_request
from inventory.request.options import OF_THE_FILE, OPTIONS, Document, layered, only, without_empty
from inventory.store.database import StoreError
from inventory.store.uploads import Upload
from inventory.tables.encoding import is_json
from inventory.tables.json_table import parse_json
from inventory.web.access import repository, saved_work
from inventory.web.downloads import download
from inventory.web.farm import answers
from inventory.web.farm import form as farm_form
from inventory.web.farm import ration as farm_ration
from inventory.web.farm.form import LISTS, OWN_FACTORS, FarmForm
from inventory.web.farm.shown_defaults import hints, techniques_offered
from inventory.web.pages.uploads import load_upload, page_options, store_upload, upload_name

blueprint = Blueprint("farm", __name__)
_FIRST_FIELDS = {"flocks": "category", "inputs": "item", "scenarios": "name"}


@blueprint.get("/farm")
def form() -> Any:
    """The empty form; with `edit`, that of a result's farm; with `draft`, one as it was left."""
    if token := request.args.get("draft"):
        try:
            fields, focus = _signer().loads(load_upload(token).data)
        except BadSignature:
            abort(404)
        return _page(FarmForm(**fields), focus), 422 if fields["errors"] else 200
    token = request.args.get("edit")
    farm = (
        FarmForm.of(read_request(_request_of(token)))
        if token
        else FarmForm.new(request.args.get("factor_set", ""))
    )
    return _page(farm, _change(farm, request.args.get("action", "")))


@blueprint.post("/farm")
def send() -> Any:
    """Calculate, or change the form's shape."""
    farm, action = FarmForm.posted(request.form), request.form.get("action", "calculate")
    if action == "hints":  # For the script, at each change of a field.
        return _page(farm)
    if action == "load":
        return _loaded(farm)
    if action == "language":
        farm.rename_flocks()
    if action.startswith(answers.ANSWER):
        farm = answers.answered(request.form.to_dict(), action)
    elif action != "calculate":
        return _to_draft(farm, _change(farm, action))
    # The farm's file carries its factors, so that it stands alone.
    document = farm.document() | _factors(farm)
    data = _as_file(document)
    # The rows go alone as well, so that a fault in an input does not hide theirs.
    for source in (data, _as_file(document | {"inputs": [], "scenarios": []})):
        try:
            calculate(source)
            break
        except QuestionError as error:
            farm.blame(error.faults)
            answers.ask(farm, error.questions)
            break
        except InputError as error:
            farm.blame(error.problems)
    if farm.errors:
        return _to_draft(farm)
    token = store_upload(Upload(f"{farm.farm.get('name') or 'farm'}.json", data))
    return redirect(url_for("results.page", token=token), 303)


@blueprint.get("/results/<token>/farm")
def file(token: str) -> Response:
    """The farm as a file that the form loads back, and that `barnledger run` takes."""
    return download(_as_file(_request_of(token)), PurePath(upload_name(token)).stem, "json")


@blueprint.post("/results/<token>/plan")
def plan(token: str) -> Any:
    """The result of the same farm, with the measures that are ticked as its plan."""
    document = _request_of(token)
    document["farm"] = {**document["farm"], "plan": request.form.getlist("measure")}
    token = store_upload(Upload(upload_name(token), _as_file(document)))
    anchor, name = plain(_("Your plan")).replace(" ", "-"), request.args.get("show_name")
    return redirect(url_for("results.page", token=token, show_name=name, _anchor=anchor), 303)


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
    """A stale token costs a second click, and nothing that was typed."""
    if request.view_args:  # A plan: its boxes are quickly ticked again.
        return redirect(url_for("results.page", **request.view_args), 303)
    farm = FarmForm.posted(request.form)
    farm.errors[""] = _("The form had expired, or cookies are off. Check it and send it again.")
    return _page(farm), 400


def _request_of(token: str) -> dict[str, Any]:
    """The farm behind a result as one JSON request: its file, and all that the address adds."""
    source = source_of(load_upload(token).data)
    asked = saved_work.with_factor_set(page_options("edit", "action", "format"))
    options = layered(source.options, without_empty(asked))
    if "farm" not in options:
        abort(404, _("This is no farm. Upload it with a farm's name."))
    rows, of_the_file = source.animals, {name for name, x in OPTIONS.items() if not x.in_json}
    if isinstance(rows, bytes):
        rows = list(as_typed(animals_of(source, options), ReadLog()))
        of_the_file = set(OF_THE_FILE - {"accept", "correct"})
    if own := options.get("factors"):
        options["factors"] = read_factors(own).rows
    return {"farm": options["farm"], **only(options, options.keys() - of_the_file), "rows": rows}


def _as_file(document: Mapping[str, object]) -> bytes:
    return json.dumps(document, ensure_ascii=False, indent=2).encode()


def _factors(farm: FarmForm) -> Document:
    """The own factors that the form has chosen, as a part of its request."""
    if farm.farm.get("factor_set") == OWN_FACTORS:
        return {"factors": parse_json(farm.farm.get("factors", "[]").encode())}
    if farm.farm.get("factor_set"):
        return {
            "factors": saved_work.factors_of(
                repository("factor_set").entry(farm.farm["factor_set"])
            )
        }
    return {}


def _change(farm: FarmForm, action: str) -> str:
    """Carry out `add-flocks`, `remove-inputs-0` and the like. Returns the field to focus."""
    verb, name, place = [*action.split("-"), "", ""][:3]
    focus = ""
    if name in LISTS:
        entries = getattr(farm, name)
        if verb == "add":
            entries.append({})
            focus = f"{name}-{len(entries) - 1}-{_FIRST_FIELDS[name]}"
        elif verb == "remove" and place in map(str, range(len(entries))):
            del entries[int(place)]
    return focus


def _loaded(typed: FarmForm) -> Any:
    data = request.files["file"].read() if "file" in request.files else b""
    try:
        if not is_json(data):
            raise InputError(Problem(_("Choose a farm that was downloaded from a result page.")))
        return _to_draft(FarmForm.of(read_request(parse_json(data))))
    except InputError as error:
        typed.errors["file"] = str(error)
        return _to_draft(typed)


def _to_draft(farm: FarmForm, focus: str = "") -> Any:
    """A redirect to the form as it stands. Back cannot show a POST's answer that is `no-store`."""
    try:
        token = store_upload(
            Upload("form", _signer().dumps([translate_all(asdict(farm), FIELDS), focus]).encode())
        )
    except StoreError:  # What was typed matters more than Back.
        return _page(farm, focus), 422 if farm.errors else 200
    return redirect(url_for("farm.form", draft=token), 303)


def _signer() -> Serializer[str]:
    """The signer of drafts. They lie among users' files, of which none may pass for one."""
    return Serializer(current_app.config["SECRET_KEY"], salt="farm form")


def _page(farm: FarmForm, focus: str = "") -> str:
    shown = {"hints": hints(farm, _factors(farm)), "offered": techniques_offered(farm)}
    return render_template(
        "farm.html",
        form=farm,
        layout=farm_form,
        rations=farm_ration,
        answers=answers,
        focus=focus,
        **shown,
    )
