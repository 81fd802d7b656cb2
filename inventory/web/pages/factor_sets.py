"""A saved set of own factors."""

from typing import Any

from flask import Blueprint, render_template, request

from factors.language import _
from inventory.problems import InputError, Problem
from inventory.reports.spreadsheets.factor_files import factor_columns, own_factors_csv
from inventory.saving import factor_contents
from inventory.store.uploads import Upload
from inventory.web.access import saved_work, shelf
from inventory.web.downloads import download
from inventory.web.pages.saved import asked, shown

blueprint = Blueprint("factor_sets", __name__, url_prefix="/saved/factor_sets")
_KIND = "factor_sets"


@blueprint.post("")
def save() -> Any:
    """Save an uploaded file. A name that is taken gets a revision."""
    file = request.files.get("file")
    if not file:
        raise InputError(Problem(_("Choose a file first."), "file"))
    upload = Upload(file.filename or "", file.read())
    contents = factor_contents(upload, upload.data)
    return shown(
        _KIND, shelf("factor_set").save_as(request.form.get("name") or upload.name, contents)
    )


@blueprint.get("/<item>")
def page(item: str) -> Any:
    """The factors, or with `format` a file of them."""
    entry = asked(_KIND, item)
    rows = saved_work.factors_of(entry)
    if request.args.get("format"):
        return download(own_factors_csv(rows), entry["name"], "csv")
    history = shelf("factor_set").history(item)
    return render_template(
        "factor_set.html", entry=entry, rows=rows, columns=factor_columns(rows), history=history
    )
