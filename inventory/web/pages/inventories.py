"""A saved inventory: its result as it was, and what has changed since."""

from collections.abc import Hashable
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for

from factors.language import N_, _
from inventory.analysis.differences import Differences, differences
from inventory.problems import InputError
from inventory.reports.blocks import Section
from inventory.reports.comparison import differences_report
from inventory.reports.drawing.pdf import write_pdf
from inventory.reports.farm.years import years_of_a_farm
from inventory.reports.formats import FORMATS, to_json
from inventory.request.options import Query
from inventory.request.source import source_of
from inventory.store.saved_work import Entry
from inventory.store.uploads import Upload
from inventory.web.access import saved_work, shelf
from inventory.web.api.inventories import saved_table
from inventory.web.cache import cached
from inventory.web.downloads import download, result_file
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.calculating import Steps
from inventory.web.pages.kept_files import carried, keep, kept, kept_name, page_options
from inventory.web.pages.results import result_page
from inventory.web.pages.saved import asked, shown
from inventory.web.query import as_query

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
    contents = saved_work.calculate(upload, source_of(upload.data), options, to_read=True).contents
    return shown(_KIND, shelf("inventory").save_as(request.form.get("name", ""), contents))


@blueprint.get("/<item>")
def page(item: str) -> Any:
    """The page, or with `format` a file."""
    entry, wanted = asked(_KIND, item), request.args.get("format")
    if wanted == "rows":
        return saved_table(entry)
    if wanted == "reading":
        data = to_json(saved_work.reading_of(entry), indented=True)
        return download(data, _("{name} reading", name=entry["name"]), "json")
    if wanted and wanted not in FORMATS:
        abort(404)
    if wanted == "json":  # It stays as it was stored.
        return download(shelf("inventory").part(entry, "result"), entry["name"], wanted)
    subject = _revision(entry)
    result = cached(subject, "result", None, lambda: saved_work.in_words(entry))
    if wanted:
        return result_file(result, wanted, entry["name"], saved_work.rows_of(entry))
    about = {"entry": entry, "history": shelf("inventory").history(item), "trend": _trend(entry)}
    return result_page("inventory.html", subject, None, result, None, **about)


def _trend(entry: Entry) -> list[Section]:
    """The sections on a farm's years; none for an inventory that is no farm."""
    years = saved_work.years_of(entry) if entry["summary"]["farm"] else []

    def work() -> list[Section]:
        return list(years_of_a_farm([saved_work.result_of(year) for year in years]))

    return cached(_revision(entry), "trend", list(map(_revision, years)), work) if years else []


@blueprint.post("/<item>/draft")
def draft(item: str) -> Any:
    """Open the file and settings again, to change them and save anew."""
    entry = asked(_KIND, item)
    upload, options = saved_work.as_draft(entry)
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


@blueprint.route("/<item>/recalculation/reading", methods=["GET", "POST"])
def reread(item: str) -> Any:
    """How a recalculation reads its file. A saved reading may be posted to it."""
    entry = asked(_KIND, item)
    return preview.with_sent_reading() if request.method == "POST" else _preview(entry)


@blueprint.post("/<item>/revisions")
def keep_recalculation(item: str) -> Any:
    """Save the recalculation that the address describes."""
    contents = saved_work.recalculate(asked(_KIND, item), _changes(), _other_file())[0].contents
    return shown(_KIND, shelf("inventory").revise(item, contents))


@blueprint.get("/<item>/differences")
def compare(item: str) -> Any:
    """From another inventory or revision, written `ID` or `ID.REVISION`, to this one."""
    entry = asked(_KIND, item)
    other, _dot, number = request.args.get("other", item).partition(".")
    first = shelf("inventory").entry(other, int(number[:9]) if number.isdecimal() else None)
    found = cached(
        _revision(entry),
        "differences",
        _revision(first),
        lambda: differences(saved_work.in_words(first), saved_work.in_words(entry)),
    )
    return _differences(found, _title(first), _title(entry), None)


def _revision(entry: Entry) -> tuple[str, int]:
    """What names a revision, whose contents never change."""
    return entry["id"], entry["revision"]


def _recalculation(entry: Entry) -> tuple[Hashable, object]:
    """The subject and the key that the address's recalculation is cached by."""
    token = request.args.get("token")
    if token:
        kept_name(token)
    return (_revision(entry), token), (_changes(), shelf("factor_set").last_revisions())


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
    name = kept_name(token) if token else entry["file_name"]
    return preview.shown(name, steps, _TO_THE_CHANGES, error)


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
