"""The pages of saved inventories and farms: saving, opening, recalculating and comparing."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for

from factors.message import N_, _, phrase
from inventory.analysis.differences import Differences, differences
from inventory.language import translate
from inventory.problems import InputError, Problem
from inventory.reports.comparison import differences_report
from inventory.reports.drawing.pdf import write_pdf
from inventory.reports.formats import FORMATS, GROUP_FORMATS, to_json
from inventory.reports.saved_results import stored_json
from inventory.request.building import source_of
from inventory.request.options import Query
from inventory.saving import is_group
from inventory.store.repository import Contents, Entry, by_year, farm_year
from inventory.store.uploads import Upload
from inventory.web import drafts
from inventory.web.access import repository, saved_work, store_upload
from inventory.web.api.saved import saved_table
from inventory.web.cache import cached
from inventory.web.downloads import download, result_file
from inventory.web.drafts import send_back
from inventory.web.pages import groups, preview, preview_answers
from inventory.web.pages.calculating import Steps
from inventory.web.pages.results import file_name, refuse_other_factors, result_page, shown_year
from inventory.web.pages.saved import (
    address_of,
    as_opened,
    opened,
    requested_entry,
    revised,
    saved_as_new,
)
from inventory.web.pages.uploads import (
    form_values,
    load_upload,
    page_options,
    upload_name,
    url_with,
)
from inventory.web.query import as_query

blueprint = Blueprint("inventories", __name__, url_prefix="/saved/inventories")
blueprint.before_request(preview_answers.gather)
_TO_THE_CHANGES = preview.Endpoints(
    "inventories.reread", "inventories.recalculation", N_("Show what changes")
)


@blueprint.post("")
def save() -> Any:
    """Save the result that the address describes: as a revision of what was opened, or as new."""
    token, form = request.args.get("token", ""), request.form
    of_farms, upload = "farms" in request.args, load_upload(token)
    options = groups.options("token", "farms") if of_farms else page_options("token")
    entry, seen = (None, None) if "new" in form else opened("inventories")
    try:
        if of_farms:
            contents = saved_work.group_contents(upload, options)
            refuse_other_factors(groups.result_of(token, options))
        else:
            calculated = saved_work.calculate(upload, source_of(upload.data), options, to_read=True)
            refuse_other_factors(calculated.result)
            contents = calculated.contents
        if "into" in form:
            return _added(contents, contents.summary)
        name = form.get("name", "")
        if entry:
            # A name that was only offered must not undo a renaming in another tab.
            typed = None if name == form.get("offered") else name
            return revised("inventories", entry["id"], contents, seen, typed)
        made = repository("inventory").add(name, contents, once=request.full_path)
    except InputError as error:
        page = "groups.page" if of_farms else "results.page"
        return send_back(error.problems, url_with(page, token=token, shown_with=None, farms=None))
    if "new" in form and (found := drafts.behind(token)):
        # Back leads to that form, which is now of the new farm and no longer of the first.
        fields = dict(found[0].fields) | {"opened": as_opened(made), "name": made["name"]}
        drafts.save(replace(found[0], fields=list(fields.items())), found[1])
    return saved_as_new("inventories", made, seen)


@blueprint.app_template_global()
def saved_years(entry: Entry) -> list[int]:
    """The years that a saved farm has."""
    return list(by_year(repository("inventory").history(entry["id"])))


@blueprint.post("/<item>/years")
def add_as_year(item: str) -> Any:
    """Save the revision that was shown as a year of another farm too."""
    entry = requested_entry("inventories", item)
    try:
        return _added(entry, entry["summary"])
    except InputError as error:
        return send_back(error.problems, address_of("inventories", entry))


def _added(source: Contents | Entry, summary: Mapping[str, object]) -> Any:
    """Save a revision of the thing that the form has chosen, and redirect to it."""
    item = request.form.get("into")
    target = repository("inventory").entry(item) if item else None
    if (
        not target
        or summary["farm"] != target["summary"]["farm"]
        or ("farms" in summary) != is_group(target)
    ):
        words = _("Choose which one it belongs to.")
    elif summary["farm"] and not summary["year"]:
        words = _("This has no year. Edit the farm, and give the year of the records.")
    elif summary["farm"] and not farm_year(target):
        words = _(
            "“{name}” has no year. Edit it, give the year of the records, and save it.",
            name=target["name"],
        )
    else:
        return revised("inventories", target["id"], source)
    raise InputError(Problem(words, "into"))


@blueprint.get("/<item>")
def page(item: str) -> Any:
    """The page, or with `format` a file."""
    entry, wanted = requested_entry("inventories", item), request.args.get("format")
    if wanted == "rows":
        return saved_table(entry)
    if wanted == "reading":
        data = to_json(saved_work.reading_of(entry), indented=True)
        return download(data, _("{name} reading", name=entry["name"]), "json")
    if wanted and wanted not in (GROUP_FORMATS if is_group(entry) else FORMATS):
        abort(404)
    if wanted == "json":  # It stays as it was stored.
        return download(
            stored_json(repository("inventory").part(entry, "result")), entry["name"], wanted
        )
    if is_group(entry):
        return groups.of_saved(entry)
    subject = _revision(entry)
    result = cached(subject, "result", None, lambda: saved_work.result_of(entry))
    if "farm" in result:  # Its reports have the name that its page has.
        result = {**result, "farm": {**result["farm"], "name": entry["name"]}}
    years = partial(saved_work.results_by_year, entry)
    before = partial(saved_work.result_before, entry)
    if wanted:
        rows, name = saved_work.rows_of(entry), file_name(result, entry["name"])
        earlier = before() if wanted in ("pdf", "docx") else None
        return result_file(result, wanted, name, rows, shown_year(result), years(), earlier)
    others = filter(None, [*saved_work.years_of(entry), saved_work.revision_before(entry)])
    key = entry["name"], list(map(_revision, others))
    about: dict[str, Any] = {"entry": entry, "history": repository("inventory").history(item)}
    about["planned"] = saved_work.planned(entry)
    return result_page("inventory.html", subject, key, result, None, years, before, **about)


@blueprint.post("/<item>/draft")
def draft(item: str) -> Any:
    """Open the file and settings again, to change them and save anew."""
    entry = requested_entry("inventories", item)
    upload, options = saved_work.as_draft(entry)
    query = as_query(options)
    query["opened"] = request.args.get("opened") or as_opened(entry)
    if saved_work.set_was_revised(entry):
        flash(_("Its factor set has been revised since, and these figures use the new factors."))
    names = {"factors": _("those saved with it"), "reading": _("that it was read by")}
    for key, name in (names | {"plan": _("plan")}).items():
        if key in query:
            query[key] = store_upload(Upload(translate(name), to_json(query[key])))
    if is_group(entry):
        query["name"] = entry["name"]
    page = "groups.page" if is_group(entry) else "results.page"
    page = "projections.page" if "project" in request.form else page
    return redirect(url_for(page, token=store_upload(upload), **query), 303)


@blueprint.post("/<item>/recalculation")
def ask_recalculation(item: str) -> Any:
    """Turn the form into an address, which can be reloaded and downloaded."""
    entry = requested_entry("inventories", item)
    query = form_values("method", "gwp", "factor_set", "temperature_c", "scale")
    if file := request.files.get("file"):
        query["token"] = store_upload(Upload(file.filename or "", file.read()))
    query |= {
        "revision": entry["revision"],
        "opened": request.args.get("opened") or as_opened(entry),
    }
    return redirect(url_for(".recalculation", item=item, **query), 303)


@blueprint.get("/<item>/recalculation")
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


@blueprint.route("/<item>/recalculation/reading", methods=["GET", "POST"])
def reread(item: str) -> Any:
    """How a recalculation reads its file. A saved reading may be posted to it."""
    entry = requested_entry("inventories", item)
    return preview.with_sent_reading() if request.method == "POST" else _preview(entry)


@blueprint.post("/<item>/revisions")
def keep_recalculation(item: str) -> Any:
    """Save the recalculation that the address describes."""
    entry, seen = requested_entry("inventories", item), opened("inventories")[1]
    try:
        after = saved_work.recalculate(entry, _changes(), _other_file())[0]
        refuse_other_factors(after.result)
    except InputError as error:
        return send_back(error.problems, url_with(".recalculation", shown_with=None))
    return revised("inventories", item, after.contents, seen)


@blueprint.get("/<item>/differences")
def compare(item: str) -> Any:
    """From another inventory or revision, written `ID` or `ID.REVISION`, to this one."""
    entry = requested_entry("inventories", item)
    first = repository("inventory").find(request.args.get("other", item))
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
    return (_revision(entry), token), (_changes(), repository("factor_set").last_changes())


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
    title = _("“{name}”, revision {revision}", name=entry["name"], revision=entry["revision"])
    return phrase("{} ({})", title, str(year)) if (year := farm_year(entry)) else title


def _differences(found: Differences, before: str, after: str, unsaved: Entry | None) -> Any:
    report, wanted = differences_report(found, before, after), request.args.get("format")
    if wanted in ("json", "pdf"):
        data = to_json(found) if wanted == "json" else write_pdf(report)
        return download(data, "differences", wanted)
    version = found["after"]["factors_version"]
    return render_template("differences.html", report=report, unsaved=unsaved, version=version)
