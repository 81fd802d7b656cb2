"""The factor browser."""

from collections import defaultdict
from itertools import filterfalse

from flask import Blueprint, Response, abort, render_template, request
from werkzeug.datastructures import MultiDict

from factors import Factor, load_catalog
from factors.message import _, titled
from factors.ranges import KINDS
from factors.vocabulary import PARAMETERS, SOURCES
from inventory.ledger.own_factors import replaceable, why_fixed
from inventory.notes import listed
from inventory.reports.sections import CHECKED
from inventory.reports.spreadsheets.factor_files import factors_csv
from inventory.web.downloads import download
from inventory.web.pages import calculator
from inventory.web.query import find_factors

blueprint = Blueprint("factors", __name__)
_MOST_NAMED = 5


@blueprint.get("/factors")
def search() -> Response | str:
    """A page of the factors that match. Ticks travel in the address, so they outlast a search.

    With `download` it gives their file, or first says which of them that would leave out.
    """
    if "download" not in request.args:
        return _page()
    chosen = _ticked() or _matching()
    return _file(chosen) if chosen and all(map(replaceable, chosen)) else _page(with_reasons=True)


@blueprint.get("/factors.csv")
def selection() -> Response | tuple[str, int]:
    """Those ticked, or else all that match, as a file to edit and use as own factors."""
    own = list(filter(replaceable, _ticked() or _matching()))
    return _file(own) if own else (_page(with_reasons=True), 422)


def _file(factors: list[Factor]) -> Response:
    return download(factors_csv(factors), _("own factors"), "csv")


def _page(with_reasons: bool = False) -> str:
    """The browser. `with_reasons`, it first says which of a selection cannot be own factors."""
    ticked = _ticked()
    chosen = (ticked or _matching()) if with_reasons else []
    left_out = defaultdict(list)
    for factor in filterfalse(replaceable, chosen):
        left_out[why_fixed(factor)].append(factor.describe()["name"])
    return render_template(
        "factors.html",
        found=find_factors(_query()),
        parameters={key: _(parameter.label) for key, parameter in PARAMETERS.items()},
        sources={key: source.short for key, source in SOURCES.items()},
        ticked={factor.id: factor.describe()["name"] for factor in ticked},
        with_reasons=with_reasons,
        left_out=[titled(listed(names, _MOST_NAMED), why) for why, names in left_out.items()],
        own_count=sum(map(replaceable, chosen)),
        **calculator.form(),
    )


def _query() -> MultiDict[str, str]:
    query = request.args.copy()
    for key in ("id", "download"):
        query.poplist(key)
    return query


def _ticked() -> list[Factor]:
    catalog = load_catalog()
    return [catalog[name] for name in dict.fromkeys(request.args.getlist("id")) if name in catalog]


def _matching() -> list[Factor]:
    """The factors of all pages of the search; none if only unknown ones are ticked."""
    if "id" in request.args:
        return []
    query, catalog = _query(), load_catalog()
    query.setlist("page", ["1"])
    query.setlist("page_size", ["10000"])
    return [catalog[each["id"]] for each in find_factors(query)["items"]]


@blueprint.get("/factors/<factor_id>")
def one(factor_id: str) -> str:
    """All that is known of one factor."""
    if factor_id not in load_catalog():
        abort(404, _("There is no such factor."))
    factor = load_catalog()[factor_id].describe()
    checked = _(CHECKED[factor["checked"]])
    return render_template("factor.html", factor=factor, checked=checked, KINDS=KINDS)
