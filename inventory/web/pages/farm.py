"""The form for one farm. It is kept as a JSON file, and its result is that file's."""

import json
from typing import Any

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask_wtf.csrf import CSRFError

from factors.language import _
from factors.spelling import plain
from factors.vocabulary import members
from inventory.calculation import calculate
from inventory.population.columns import COLUMNS
from inventory.problems import InputError, Problem
from inventory.request.json_request import read_request
from inventory.store.uploads import Upload
from inventory.tables.formats.encoding import is_json
from inventory.tables.formats.json_table import parse_json
from inventory.web.access import shelf
from inventory.web.downloads import download
from inventory.web.farm import form as farm_form
from inventory.web.farm import ration as farm_ration
from inventory.web.farm.form import LISTS, OWN_FACTORS, FarmForm
from inventory.web.farm.shown_defaults import hints, techniques_offered
from inventory.web.pages.kept_files import keep, kept
from inventory.web.saving import factors_of

blueprint = Blueprint("farm", __name__)
_FIRST_FIELDS = {"flocks": "category", "inputs": "item", "scenarios": "name"}


@blueprint.get("/farm")
def form() -> Any:
    """The empty form, or with `edit` that of a farm that was sent before."""
    token = request.args.get("edit")
    farm = (
        FarmForm.of(read_request(parse_json(kept(token).data)))
        if token
        else FarmForm.new(request.args.get("factor_set", ""))
    )
    return _changed(farm, request.args.get("action", ""))


@blueprint.post("/farm")
def send() -> Any:
    """Calculate, or change the form's shape."""
    farm, action = FarmForm.posted(request.form), request.form.get("action", "calculate")
    if action == "load":
        return _loaded(farm)
    if action == "language":
        farm.rename_flocks()
    if action != "calculate":
        return _changed(farm, action)
    document = farm.document()
    # The farm's file carries its factors, so that it stands alone.
    if farm.farm.get("factor_set") == OWN_FACTORS:
        document["factors"] = parse_json(farm.farm.get("factors", "[]").encode())
    elif farm.farm.get("factor_set"):
        document["factors"] = factors_of(shelf("factor_set").entry(farm.farm["factor_set"]))
    data = json.dumps(document, ensure_ascii=False, indent=2).encode()
    # The rows go alone as well, so that a fault in an input does not hide theirs.
    for source in (data, document["rows"]):
        try:
            calculate(source, defaults=document["defaults"], method=document.get("method"))
            break
        except InputError as error:
            farm.blame(error.problems)
    if farm.errors:
        return _page(farm), 422
    token = keep(Upload(f"{farm.farm.get('name') or 'farm'}.json", data))
    return redirect(url_for("results.page", token=token), 303)


@blueprint.get("/results/<token>/farm")
def file(token: str) -> Response:
    """The farm as a file that the form loads back, and that `barnledger run` takes."""
    upload = kept(token)
    return download(upload.data, upload.name.removesuffix(".json"), "json")


@blueprint.post("/results/<token>/plan")
def plan(token: str) -> Any:
    """The result of the same farm, with the measures that are ticked as its plan."""
    upload = kept(token)
    document = parse_json(upload.data) if is_json(upload.data) else None
    if not isinstance(document, dict) or not isinstance(document.get("farm"), dict):
        abort(404, _("This is no farm, so it has no plan."))
    document["farm"]["plan"] = request.form.getlist("measure")
    token = keep(Upload(upload.name, json.dumps(document, indent=2).encode()))
    anchor = plain(_("Your plan")).replace(" ", "-")
    query = f"?{request.query_string.decode(errors='replace')}".rstrip("?")
    return redirect(f"{url_for('results.page', token=token)}{query}#{anchor}", 303)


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


def _changed(farm: FarmForm, action: str) -> str:
    """The form after `add-flocks`, `remove-inputs-0` and the like."""
    verb, name, place = [*action.split("-"), "", ""][:3]
    focus = ""
    if name in LISTS:
        entries = getattr(farm, name)
        if verb == "add":
            entries.append({})
            focus = f"{name}-{len(entries) - 1}-{_FIRST_FIELDS[name]}"
        elif verb == "remove" and place in map(str, range(len(entries))):
            del entries[int(place)]
    return _page(farm, focus)


def _loaded(typed: FarmForm) -> Any:
    data = request.files["file"].read() if "file" in request.files else b""
    try:
        if not is_json(data):
            raise InputError(Problem(_("Choose a farm that was downloaded from a result page.")))
        return _page(FarmForm.of(read_request(parse_json(data))))
    except InputError as error:
        typed.errors["file"] = str(error)
        return _page(typed), 422


def _page(farm: FarmForm, focus: str = "") -> str:
    shown = {"hints": hints(farm), "offered": techniques_offered(farm)}
    return render_template(
        "farm.html", form=farm, layout=farm_form, rations=farm_ration, focus=focus, **shown
    )
