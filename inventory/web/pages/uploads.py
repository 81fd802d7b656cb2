"""Uploads. A file is kept for a while under a token, so that an address can stand for a result."""

from dataclasses import replace
from typing import Any, NoReturn

from flask import (
    Blueprint,
    abort,
    current_app,
    redirect,
    render_template,
    request,
    send_from_directory,
    url_for,
)
from werkzeug import Response

from factors.message import _
from factors.vocabulary import label
from inventory import examples, workload
from inventory.language import translate
from inventory.population.statistics import fao_rows
from inventory.problems import InputError, Problem
from inventory.reports.drawing.csv_files import rows_csv
from inventory.request.building import source_of
from inventory.request.json_request import reading_in
from inventory.request.options import Query
from inventory.store.uploads import KEPT_HOURS, Upload, UploadInfo, Uploads
from inventory.web.access import saved_work, visitor, workspace
from inventory.web.downloads import as_sent, download
from inventory.web.pages import home
from inventory.web.pages.calculating import Steps
from inventory.web.query import read_query

EXAMPLE = "example"


def store_upload(upload: Upload) -> str:
    """The token by which a file is found again. Someone with a workspace keeps it to that."""
    return _uploads().put(replace(upload, workspace=visitor()))


def upload_name(token: str) -> str:
    """The name of the file behind an address, if the visitor may open it. It loads no content."""
    return translate(_("example with made-up numbers")) if token == EXAMPLE else _own(token).name


def load_upload(token: str) -> Upload:
    """The file behind an address, once it is this request's turn."""
    if token == EXAMPLE:
        return Upload(upload_name(token), (examples.FOLDER / "national.csv").read_bytes())
    workload.expect_bytes(_own(token).size)
    upload = _uploads().get(token) or _gone()
    workload.expect(workload.rows_in(upload.data))
    return upload


def steps_of(token: str, query: Query) -> Steps:
    """The steps of calculating a kept file, if the visitor may open it."""
    upload_name(token)
    return Steps(
        token, lambda: source_of(load_upload(token).data), saved_work.with_factor_set(query)
    )


def _own(token: str) -> UploadInfo:
    info = _uploads().describe(token)
    if not info or (info.workspace and info.workspace != workspace()):
        _gone()
    return info


def _gone() -> NoReturn:
    words = _(
        "Files are kept for {hours} hours, and this one is gone. Upload it again.", hours=KEPT_HOURS
    )
    abort(404, words)


def _uploads() -> Uploads:
    return Uploads(current_app.extensions["database"])


def form_values(*names: str) -> dict[str, Any]:
    """Some of a form's fields, as `url_for` takes them."""
    return {name: request.form.get(name) or None for name in names}


def page_options(*others: str) -> Query:
    """The options in a page's address.

    `factors` and `reading` are tokens, and `show_` keys only pick a view.
    """
    query = request.args.copy()
    factors, reading = query.pop("factors", None), query.pop("reading", None)
    for key in [key for key in query if key.startswith("show_") or key in others]:
        del query[key]
    options = read_query(query)
    if factors:
        options["factors"] = load_upload(factors).data
    if reading:
        options["reading"] = reading_in(load_upload(reading).data)
    return options


blueprint = Blueprint("upload", __name__)


@blueprint.get("/upload")
def form() -> str:
    """The empty form."""
    return render_template("upload.html", hours=KEPT_HOURS)


@blueprint.post("/upload")
def send() -> Any:
    """Keep the file for a while, and show how it is read."""
    file = request.files.get("file")
    if not file or not file.filename:
        problems = [Problem(_("Choose a file first."), "file")]
        return render_template("upload.html", problems=problems, hours=KEPT_HOURS), 422
    query = form_values("factors", "factor_set", "method", "farm")
    if own := request.files.get("own_factors"):
        query["factors"] = store_upload(Upload(own.filename or "", own.read()))
    if reading := request.files.get("saved_reading"):
        query["reading"] = store_upload(Upload(reading.filename or "", reading.read()))
    token = store_upload(Upload(file.filename, file.read()))
    return redirect(url_for("preview.page", token=token, **query), 303)


@blueprint.app_template_global()
def factors_name(token: str) -> str:
    """What the own factors behind an address are called."""
    return upload_name(token)


@blueprint.get("/examples/<name>.csv")
def example(name: str) -> Response:
    """The template, or an example."""
    return send_from_directory(examples.FOLDER, f"{name}.csv", as_attachment=True)


@blueprint.post("/statistics")
def statistics() -> Any:
    """A first inventory from FAO's herds, or those herds as a table to correct."""
    years = (request.form.get(name, type=int) for name in ("from", "to"))
    try:
        rows = fao_rows(request.form.get("country", ""), *years)
    except InputError as error:
        return home.index(error.problems), 422
    name = _("FAO's herds of {country}", country=label(rows[0]["country"]))
    if request.form.get("action") == "table":
        return download(rows_csv(rows), name, "csv")
    token = store_upload(Upload(f"{name}.csv", rows_csv(rows)))
    return redirect(url_for("results.page", token=token, show_table="yes"), 303)


@blueprint.get("/uploads/<token>/table")
def table(token: str) -> Any:
    """The file behind a result, as it was sent."""
    upload = load_upload(token)
    return as_sent(upload.data, upload.name)
