"""The factor browser."""

from flask import Blueprint, Response, abort, render_template, request

from factors import load_catalog
from factors.message import _
from factors.ranges import KINDS
from factors.vocabulary import PARAMETERS, SOURCES
from inventory.ledger.own_factors import replaceable
from inventory.reports.sections import CHECKED
from inventory.reports.spreadsheets.factor_files import factors_csv
from inventory.web.downloads import download
from inventory.web.query import find_factors

blueprint = Blueprint("factors", __name__)


@blueprint.get("/factors")
def search() -> str:
    """A page of the factors that match."""
    return render_template(
        "factors.html",
        found=find_factors(request.args),
        parameters={key: _(parameter.label) for key, parameter in PARAMETERS.items()},
        sources={key: source.short for key, source in SOURCES.items()},
    )


@blueprint.get("/factors.csv")
def selection() -> Response:
    """The factors that match, or those ticked, as a file to edit and use as own factors."""
    query = request.args.copy()
    ticked = set(query.poplist("id"))
    query.setlist("page", ["1"])
    query.setlist("page_size", ["10000"])
    catalog = load_catalog()
    found = [each["id"] for each in find_factors(query)["items"]]
    chosen = [catalog[name] for name in found if not ticked or name in ticked]
    return download(factors_csv(filter(replaceable, chosen)), _("own factors"), "csv")


@blueprint.get("/factors/<factor_id>")
def one(factor_id: str) -> str:
    """All that is known of one factor."""
    if factor_id not in load_catalog():
        abort(404, _("There is no such factor."))
    factor = load_catalog()[factor_id].describe()
    checked = _(CHECKED[factor["checked"]])
    return render_template("factor.html", factor=factor, checked=checked, KINDS=KINDS)
