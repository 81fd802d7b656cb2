"""A saved inventory: its result as it was, and what has changed since."""

from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for

from factors.language import N_, _
from inventory.analysis.differences import Differences, differences
from inventory.problems import InputError
from inventory.reports.comparison import differences_report
from inventory.reports.drawing.pdf import write_pdf
from inventory.reports.farm.years import years_of_a_farm
from inventory.reports.formats import FORMATS, to_json
from inventory.request.source import source_of
from inventory.store.saved_work import Entry
from inventory.store.uploads import Upload
from inventory.web import recalculating, saving
from inventory.web.access import shelf
from inventory.web.downloads import download
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.kept_files import carried, keep, kept, page_options
from inventory.web.pages.results import result_page
from inventory.web.pages.saved import asked, shown
from inventory.web.query import Query, as_query

blueprint = Blueprint("inventories", __name__, url_prefix="/saved/inventories")
blueprint.before_request(preview_answers.gather)
_KIND = "inventories"
_TO_THE_CHANGES = preview.Way(
    "inventories.reread", "inventories.recalculation", N_("Show what changes")
)


@blueprint.post("")
def save() -> Any:
    """Save the result that the address describes. A name that is taken gets a revision."""
    options, upload = page_options("token"), kept(request.args.get("token", ""))
    contents = saving.worked(upload, source_of(upload.data), options, to_read=True).contents
    return shown(_KIND, shelf("inventory").save_as(request.form.get("name", ""), contents))


@blueprint.get("/<item>")
def page(item: str) -> Any:
    """The page, or with `format` a file."""
    entry, wanted = asked(_KIND, item), request.args.get("format")
    if wanted == "rows":
        return saving.saved_table(entry)
    if wanted == "reading":
        data = to_json(saving.reading_of(entry), indented=True)
        return download(data, _("{name} reading", name=entry["name"]), "json")
    if wanted:
        return saving.saved_report(entry, wanted) if wanted in FORMATS else abort(404)
    history = shelf("inventory").history(item)
    years = list(years_of_a_farm(saving.years_of(entry))) if entry["summary"]["farm"] else []
    result = saving.in_words(entry)
    return result_page("inventory.html", result, None, entry=entry, history=history, trend=years)


@blueprint.post("/<item>/draft")
def draft(item: str) -> Any:
    """Open the file and settings again, to change them and save anew."""
    entry = asked(_KIND, item)
    upload, options = saving.as_draft(entry)
    query = as_query(options)
    query["show_name"] = entry["name"]
    for key, name in ("factors", _("those saved with it")), ("reading", _("that it was read by")):
        if key in query:
            query[key] = keep(Upload(name, to_json(query[key])))
    return redirect(url_for("results.page", token=keep(upload), **query), 303)


@blueprint.post("/<item>/recalculation")
def ask_recalculation(item: str) -> Any:
    """Turn the form into an address, which can be reloaded and downloaded."""
    entry = asked(_KIND, item)
    query = carried("method", "gwp", "factor_set", "temperature_c", "scale")
    if file := request.files.get("file"):
        query["token"] = keep(Upload(file.filename or "", file.read()))
    return redirect(url_for(".recalculation", item=item, revision=entry["revision"], **query), 303)


@blueprint.get("/<item>/recalculation")
def recalculation(item: str) -> Any:
    """What would change. Nothing is saved yet."""
    entry = asked(_KIND, item)
    try:
        found = _recalculated(entry)[1]
    except InputError as error:
        return _preview(entry, error)
    return _differences(found, _title(entry), _("the recalculation"), entry)


@blueprint.route("/<item>/recalculation/reading", methods=["GET", "POST"])
def reread(item: str) -> Any:
    """How a recalculation reads its file. A saved reading may be posted to it."""
    entry = asked(_KIND, item)
    return preview.with_sent_reading() if request.method == "POST" else _preview(entry)


@blueprint.post("/<item>/revisions")
def keep_recalculation(item: str) -> Any:
    """Save the recalculation that the address describes."""
    contents = _recalculated(asked(_KIND, item))[0].contents
    return shown(_KIND, shelf("inventory").revise(item, contents))


@blueprint.get("/<item>/differences")
def compare(item: str) -> Any:
    """From another inventory or revision, written `ID` or `ID.REVISION`, to this one."""
    entry = asked(_KIND, item)
    other, _dot, number = request.args.get("other", item).partition(".")
    first = shelf("inventory").entry(other, int(number[:9]) if number.isdecimal() else None)
    found = differences(saving.in_words(first), saving.in_words(entry))
    return _differences(found, _title(first), _title(entry), None)


def _recalculated(entry: Entry) -> tuple[saving.Worked, Differences]:
    return recalculating.recalculated(entry, _changes(), _other_file())


def _preview(entry: Entry, error: InputError | None = None) -> Any:
    file = _other_file()
    return preview.shown(
        file.name if file else entry["file_name"],
        lambda: recalculating.changed(entry, _changes(), file)[1:],
        _TO_THE_CHANGES,
        error,
    )


def _changes() -> Query:
    return page_options("token", "revision", "format")


def _other_file() -> Upload | None:
    token = request.args.get("token")
    return kept(token) if token else None


def _title(entry: Entry) -> str:
    return _("“{name}”, revision {revision}", name=entry["name"], revision=entry["revision"])


def _differences(found: Differences, before: str, after: str, unsaved: Entry | None) -> Any:
    report, wanted = differences_report(found, before, after), request.args.get("format")
    if wanted in ("json", "pdf"):
        data = to_json(found) if wanted == "json" else write_pdf(report)
        return download(data, "differences", wanted)
    return render_template("differences.html", report=report, unsaved=unsaved)
