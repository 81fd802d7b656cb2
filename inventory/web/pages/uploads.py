"""Uploads. A file is kept for a while under a token, so that an address can stand for a result."""

from typing import Any, NoReturn

from flask import (
    Blueprint,
    abort,
    redirect,
    render_template,
    request,
    send_from_directory,
    url_for,
)
from marshmallow import Schema
from werkzeug import Response

from factors.message import _
from factors.vocabulary import label
from inventory import examples, workload
from inventory.language import translate
from inventory.population.statistics import fao_rows, fields_of
from inventory.problems import InputError, Problem
from inventory.reports.drawing.csv_files import rows_csv
from inventory.request.building import source_of
from inventory.request.json_request import plan_in, reading_in
from inventory.request.options import SETTINGS, Query
from inventory.store.uploads import KEPT_HOURS, Upload, UploadInfo
from inventory.web.access import kept_files, own_upload, saved_work, store_upload
from inventory.web.downloads import as_sent
from inventory.web.drafts import send_back
from inventory.web.pages.calculating import Steps
from inventory.web.query import read_query

EXAMPLE = "example"
# What the upload form takes beside the file, and keeps for another.
_FIELDS = ("factors", "factor_set", "reading", "farm")
BESIDE_THE_FILE = (*_FIELDS, *SETTINGS, "opened", "plan")


def upload_name(token: str) -> str:
    """The name of the file behind an address, if the visitor may open it. It loads no content."""
    return translate(_("example with made-up numbers")) if token == EXAMPLE else _own(token).name


def load_upload(token: str) -> Upload:
    """The file behind an address, once it is this request's turn."""
    if token == EXAMPLE:
        return Upload(upload_name(token), (examples.FOLDER / "national.csv").read_bytes())
    workload.expect_bytes(_own(token).size)
    upload = kept_files().get(token) or _gone()
    workload.expect(workload.rows_in(upload.data))
    return upload


def steps_of(token: str, query: Query) -> Steps:
    """The steps of calculating a kept file, if the visitor may open it."""
    upload_name(token)
    return Steps(
        token, lambda: source_of(load_upload(token).data), saved_work.with_factor_set(query)
    )


def _own(token: str) -> UploadInfo:
    info = own_upload(token)
    return info if info and info.version is None else _gone()


def _gone() -> NoReturn:
    words = _(
        "Files are kept for {hours} hours, and this one is gone. Upload it again.", hours=KEPT_HOURS
    )
    abort(404, words)


def form_values(*names: str) -> dict[str, Any]:
    """Some of a form's fields, as `url_for` takes them."""
    return {name: request.form.get(name) or None for name in names}


def url_with(endpoint: str | None = None, **changes: Any) -> str:
    """This page's address, or a sister page's, with some of the query changed."""
    query = {
        key: values for key, values in request.args.lists() if key[:1] != "_" and key != "endpoint"
    }
    return url_for(
        endpoint or request.endpoint or "", **{**query, **(request.view_args or {}), **changes}
    )


def page_options(*others: str, schema: Schema | None = None) -> Query:
    """The options in a page's address.

    `factors`, `reading` and `plan` are tokens. `show_` keys only pick a view, `opened` is the saved
    thing that the file came from, and `shown_with` the version of the factors that a page showed.
    """
    query = request.args.copy()
    factors, reading, plan = (query.pop(key, None) for key in ("factors", "reading", "plan"))
    for key in [
        key for key in query if key.startswith("show_") or key in ("opened", "shown_with", *others)
    ]:
        del query[key]
    options = read_query(query, schema)
    if factors:
        options["factors"] = load_upload(factors).data
    if reading:
        options["reading"] = reading_in(load_upload(reading).data)
    if plan:
        options["plan"] = plan_in(load_upload(plan).data)
    return options


blueprint = Blueprint("upload", __name__)


@blueprint.get("/upload")
def form() -> str:
    """The form, with what the address brings beside the file."""
    return render_template("upload.html", hours=KEPT_HOURS, with_a_field=_FIELDS)


@blueprint.post("/upload")
def send() -> Any:
    """Keep the file for a while, and show how it is read."""
    return received(".form", "preview.page")


def received(form: str, then: str, *more: str) -> Any:
    """A redirect to a page of the file that a form sent, with `more` of its fields."""
    file, query = request.files.get("file"), form_values(*_FIELDS, *more)
    query |= {name: request.form.getlist(name) for name in BESIDE_THE_FILE if name not in _FIELDS}
    for name, field in (("factors", "own_factors"), ("reading", "saved_reading")):
        if other := request.files.get(field):
            query[name] = store_upload(Upload(other.filename or "", other.read()))
    if not file or not file.filename:
        return send_back([Problem(_("Choose a file first."), "file")], url_for(form, **query))
    token = store_upload(Upload(file.filename, file.read()))
    return redirect(url_for(then, token=token, **query), 303)


@blueprint.app_template_global()
def kept_name(token: str) -> str:
    """What the file behind a token is called; empty if it is gone."""
    info = own_upload(token)
    return info.name if info else ""


@blueprint.get("/examples/<name>.csv")
def example(name: str) -> Response:
    """The template, or an example."""
    return send_from_directory(examples.FOLDER, f"{name}.csv", as_attachment=True)


@blueprint.post("/statistics")
def statistics() -> Any:
    """A first inventory from FAO's herds, or those herds as a table to correct."""
    first, last, tier = (request.form.get(name, type=int) for name in ("from", "to", "tier"))
    try:
        if not (country := request.form.get("country")):
            raise InputError(Problem(_("Choose the country."), "country"))
        rows = fao_rows(country, first, last, tier)
    except InputError as error:
        return send_back(error.problems, url_for("home.index"))
    name = _("FAO's herds of {country}", country=label(rows[0]["country"]))
    token = store_upload(Upload(f"{translate(name)}.csv", rows_csv(rows, fields_of(rows))))
    if request.form.get("action") == "table":
        return redirect(url_for(".table", token=token), 303)
    return redirect(url_for("results.page", token=token, show_table="yes"), 303)


@blueprint.get("/uploads/<token>/table")
def table(token: str) -> Any:
    """The file behind a result, as it was sent."""
    upload = load_upload(token)
    return as_sent(upload.data, upload.name)
