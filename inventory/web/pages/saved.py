"""The pages of a workspace: its list, its inventories and their changes, and its factor sets."""

from collections.abc import Hashable
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for

from factors.message import N_, _
from inventory.analysis.differences import Differences, differences
from inventory.language import SPOKEN, translate
from inventory.problems import InputError, Problem
from inventory.reports.blocks import Section
from inventory.reports.comparison import differences_report
from inventory.reports.drawing.pdf import write_pdf
from inventory.reports.farm import years_of_a_farm
from inventory.reports.formats import FORMATS, to_json
from inventory.reports.saved_results import stored_json
from inventory.reports.spreadsheets.factor_files import factor_columns, own_factors_csv
from inventory.request.building import source_of
from inventory.request.json_request import load
from inventory.request.options import Query
from inventory.saving import factor_contents
from inventory.store.repository import Entry, Kind, Repository
from inventory.store.uploads import Upload
from inventory.web.access import repository, saved_work, visitor
from inventory.web.api.saved import saved_table
from inventory.web.cache import cached
from inventory.web.downloads import as_sent, download, result_file
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.calculating import Steps
from inventory.web.pages.results import result_page
from inventory.web.pages.uploads import (
    form_values,
    load_upload,
    page_options,
    store_upload,
    upload_name,
)
from inventory.web.query import PagingSchema, as_query

blueprint = Blueprint("saved", __name__)
KINDS: dict[str, Kind] = {"inventories": "inventory", "factor_sets": "factor_set"}
_ONE = "/saved/<any(inventories, factor_sets):kind>/<item>"
MOST_CHOICES = 500


@blueprint.get("/saved")
def search() -> str:
    """Inventories by search and page, and the factor sets."""
    query = load(PagingSchema(), {key: value for key, value in request.args.items() if value})
    sets = repository("factor_set").search(query["q"], page_size=MOST_CHOICES)
    return render_template("saved.html", found=repository("inventory").search(**query), sets=sets)


@blueprint.post(f"{_ONE}/name")
def rename(kind: str, item: str) -> Any:
    """Give another name."""
    _repository(kind).entry(item)
    return redirect_to_saved(
        kind, _repository(kind).rename(item, request.form.get("name", "")), _("Renamed.")
    )


@blueprint.post(f"{_ONE}/copies")
def copy(kind: str, item: str) -> Any:
    """Copy the last revision."""
    return redirect_to_saved(kind, _repository(kind).copy(item), _("This is the copy."))


@blueprint.post(f"{_ONE}/deletion")
def delete(kind: str, item: str) -> Any:
    """Delete all revisions."""
    name = _repository(kind).entry(item)["name"]
    _repository(kind).delete(item)
    flash(_("“{name}” is deleted.", name=name))
    return redirect(url_for(".search"), 303)


@blueprint.get(f"{_ONE}/file")
def file(kind: str, item: str) -> Any:
    """The file as it was sent."""
    entry = requested_entry(kind, item)
    return as_sent(_repository(kind).part(entry, "file"), entry["file_name"])


@blueprint.app_template_global()
def saved_names(kind: str) -> dict[str, str]:
    """The names to choose from, by id; none for a visitor without a workspace."""
    found = _repository(kind).search(page_size=MOST_CHOICES)["items"] if visitor() else []
    return {entry["id"]: entry["name"] for entry in found}


def requested_entry(kind: str, item: str) -> Entry:
    """The revision that the address names."""
    return _repository(kind).entry(item, request.values.get("revision", type=int))


def redirect_to_saved(kind: str, entry: Entry, news: str = "") -> Any:
    """A redirect to a thing's page, with news of its change."""
    flash(news or _("Saved as revision {revision}.", revision=entry["revision"]))
    return redirect(url_for(f"{kind}.page", item=entry["id"]), 303)


def _repository(kind: str) -> Repository:
    return repository(KINDS[kind])


inventory_pages = Blueprint("inventories", __name__, url_prefix="/saved/inventories")
inventory_pages.before_request(preview_answers.gather)
_TO_THE_CHANGES = preview.Endpoints(
    "inventories.reread", "inventories.recalculation", N_("Show what changes")
)


@inventory_pages.post("")
def save() -> Any:
    """Save the result that the address describes. A name that is taken gets a revision."""
    options, upload = page_options("token"), load_upload(request.args.get("token", ""))
    contents = saved_work.calculate(upload, source_of(upload.data), options, to_read=True).contents
    return redirect_to_saved(
        "inventories", repository("inventory").save_as(request.form.get("name", ""), contents)
    )


@inventory_pages.get("/<item>")
def page(item: str) -> Any:
    """The page, or with `format` a file."""
    entry, wanted = requested_entry("inventories", item), request.args.get("format")
    if wanted == "rows":
        return saved_table(entry)
    if wanted == "reading":
        data = to_json(saved_work.reading_of(entry), indented=True)
        return download(data, _("{name} reading", name=entry["name"]), "json")
    if wanted and wanted not in FORMATS:
        abort(404)
    if wanted == "json":  # It stays as it was stored.
        return download(
            stored_json(repository("inventory").part(entry, "result")), entry["name"], wanted
        )
    subject = _revision(entry)
    result = cached(subject, "result", None, lambda: saved_work.result_of(entry))
    if wanted:
        return result_file(result, wanted, entry["name"], saved_work.rows_of(entry))
    about = {
        "entry": entry,
        "history": repository("inventory").history(item),
        "trend": _trend(entry),
    }
    return result_page("inventory.html", subject, None, result, None, **about)


def _trend(entry: Entry) -> list[Section]:
    """The sections on a farm's years; none for an inventory that is no farm."""
    years = saved_work.years_of(entry) if entry["summary"]["farm"] else []

    def work() -> list[Section]:
        return list(years_of_a_farm([saved_work.result_of(year) for year in years]))

    return (
        cached(_revision(entry), "trend", (SPOKEN.get().code, *map(_revision, years)), work)
        if years
        else []
    )


@inventory_pages.post("/<item>/draft")
def draft(item: str) -> Any:
    """Open the file and settings again, to change them and save anew."""
    entry = requested_entry("inventories", item)
    upload, options = saved_work.as_draft(entry)
    query = as_query(options)
    query["show_name"] = entry["name"]
    for key, name in ("factors", _("those saved with it")), ("reading", _("that it was read by")):
        if key in query:
            query[key] = store_upload(Upload(translate(name), to_json(query[key])))
    return redirect(url_for("results.page", token=store_upload(upload), **query), 303)


@inventory_pages.post("/<item>/recalculation")
def ask_recalculation(item: str) -> Any:
    """Turn the form into an address, which can be reloaded and downloaded."""
    entry = requested_entry("inventories", item)
    query = form_values("method", "gwp", "factor_set", "temperature_c", "scale")
    if file := request.files.get("file"):
        query["token"] = store_upload(Upload(file.filename or "", file.read()))
    return redirect(url_for(".recalculation", item=item, revision=entry["revision"], **query), 303)


@inventory_pages.get("/<item>/recalculation")
def recalculation(item: str) -> Any:
    """What would change. Nothing is saved yet."""
    entry = requested_entry("inventories", item)
    try:
        subject, key = _recalculation(entry)
        found = cached(
            subject,
            "differences",
            key,
            lambda: saved_work.recalculate(entry, _changes(), _other_file())[1],
        )
    except InputError as error:
        return _preview(entry, error)
    return _differences(found, _title(entry), _("the recalculation"), entry)


@inventory_pages.route("/<item>/recalculation/reading", methods=["GET", "POST"])
def reread(item: str) -> Any:
    """How a recalculation reads its file. A saved reading may be posted to it."""
    entry = requested_entry("inventories", item)
    return preview.with_sent_reading() if request.method == "POST" else _preview(entry)


@inventory_pages.post("/<item>/revisions")
def keep_recalculation(item: str) -> Any:
    """Save the recalculation that the address describes."""
    contents = saved_work.recalculate(
        requested_entry("inventories", item), _changes(), _other_file()
    )[0].contents
    return redirect_to_saved("inventories", repository("inventory").revise(item, contents))


@inventory_pages.get("/<item>/differences")
def compare(item: str) -> Any:
    """From another inventory or revision, written `ID` or `ID.REVISION`, to this one."""
    entry = requested_entry("inventories", item)
    other, _dot, number = request.args.get("other", item).partition(".")
    first = repository("inventory").entry(other, int(number[:9]) if number.isdecimal() else None)
    found = cached(
        _revision(entry),
        "differences",
        _revision(first),
        lambda: differences(saved_work.result_of(first), saved_work.result_of(entry)),
    )
    return _differences(found, _title(first), _title(entry), None)


def _revision(entry: Entry) -> tuple[str, int]:
    """What names a revision, whose contents never change."""
    return entry["id"], entry["revision"]


def _recalculation(entry: Entry) -> tuple[Hashable, object]:
    """The subject and the key that the address's recalculation is cached by."""
    token = request.args.get("token")
    if token:
        upload_name(token)
    return (_revision(entry), token), (_changes(), repository("factor_set").last_revisions())


def _preview(entry: Entry, error: InputError | None = None) -> Any:
    def steps() -> Steps:
        subject, key = _recalculation(entry)
        source, query = cached(
            subject,
            "changed",
            key,
            lambda: saved_work.changed(entry, _changes(), _other_file())[1:],
        )
        return Steps(subject, lambda: source, saved_work.with_factor_set(query))

    token = request.args.get("token")
    name = upload_name(token) if token else entry["file_name"]
    return preview.render_preview(name, steps, _TO_THE_CHANGES, error)


def _changes() -> Query:
    return page_options("token", "revision", "format")


def _other_file() -> Upload | None:
    token = request.args.get("token")
    return load_upload(token) if token else None


def _title(entry: Entry) -> str:
    return _("“{name}”, revision {revision}", name=entry["name"], revision=entry["revision"])


def _differences(found: Differences, before: str, after: str, unsaved: Entry | None) -> Any:
    report, wanted = differences_report(found, before, after), request.args.get("format")
    if wanted in ("json", "pdf"):
        data = to_json(found) if wanted == "json" else write_pdf(report)
        return download(data, "differences", wanted)
    return render_template("differences.html", report=report, unsaved=unsaved)


factor_set_pages = Blueprint("factor_sets", __name__, url_prefix="/saved/factor_sets")


@factor_set_pages.post("", endpoint="save")
def save_factor_set() -> Any:
    """Save an uploaded file. A name that is taken gets a revision."""
    file = request.files.get("file")
    if not file:
        raise InputError(Problem(_("Choose a file first."), "file"))
    upload = Upload(file.filename or "", file.read())
    contents = factor_contents(upload, upload.data)
    return redirect_to_saved(
        "factor_sets",
        repository("factor_set").save_as(request.form.get("name") or upload.name, contents),
    )


@factor_set_pages.get("/<item>", endpoint="page")
def factor_set_page(item: str) -> Any:
    """The factors, or with `format` a file of them."""
    entry = requested_entry("factor_sets", item)
    rows = saved_work.factors_of(entry)
    if request.args.get("format"):
        return download(own_factors_csv(rows), entry["name"], "csv")
    history = repository("factor_set").history(item)
    return render_template(
        "factor_set.html", entry=entry, rows=rows, columns=factor_columns(rows), history=history
    )
