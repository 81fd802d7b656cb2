"""Sending a population file."""

from typing import Any

from flask import Blueprint, redirect, render_template, request, send_from_directory, url_for
from werkzeug import Response

from factors.language import _
from factors.vocabulary import label
from inventory import examples
from inventory.population.statistics import fao_rows
from inventory.problems import InputError, Problem
from inventory.reports.drawing.csv_files import rows_csv
from inventory.store.uploads import KEPT_HOURS, Upload
from inventory.web.downloads import as_sent, download
from inventory.web.pages import home
from inventory.web.pages.kept_files import carried, keep, kept, kept_name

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
    query = carried("factors", "factor_set", "method", "farm")
    if own := request.files.get("own_factors"):
        query["factors"] = keep(Upload(own.filename or "", own.read()))
    if reading := request.files.get("saved_reading"):
        query["reading"] = keep(Upload(reading.filename or "", reading.read()))
    token = keep(Upload(file.filename, file.read()))
    return redirect(url_for("preview.page", token=token, **query), 303)


@blueprint.app_template_global()
def factors_name(token: str) -> str:
    """What the own factors behind an address are called."""
    return kept_name(token)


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
    token = keep(Upload(f"{name}.csv", rows_csv(rows)))
    return redirect(url_for("results.page", token=token, show_table="yes"), 303)


@blueprint.get("/uploads/<token>/table")
def table(token: str) -> Any:
    """The file behind a result, as it was sent."""
    upload = kept(token)
    return as_sent(upload.data, upload.name)
