"""The factors of one animal, and the database that they rest on."""

from flask import Response, abort, request
from flask_smorest import Blueprint

from factors import load_catalog
from factors.factor import FactorDescription
from factors.message import _
from inventory import workload
from inventory.calculator.factors import EmissionFactors, factors_of
from inventory.problems import quoted
from inventory.reports.formats import FACTOR_FORMATS, emission_factors_file
from inventory.web.access import saved_work
from inventory.web.api.calculations import NAMES_WARNINGS, wanted_format
from inventory.web.api.routing import CALCULATING, FILE, route
from inventory.web.downloads import download, json_answer, with_warnings
from inventory.web.query import (
    EmissionFactorQuerySchema,
    FactorPage,
    FactorQuerySchema,
    find_factors,
    read_query,
)

blueprint = Blueprint("Database", __name__, description=__doc__)
_GIVES = {
    "description": "The factors, in the format that `format` or Accept asks for.",
    "headers": NAMES_WARNINGS,
    "content": {kind.media_type: {"schema": FILE} for kind in FACTOR_FORMATS.values()}
    | {"application/json": {"schema": "EmissionFactors"}},
}


@route(blueprint, "GET /emission-factors", _GIVES, CALCULATING, EmissionFactorQuerySchema)
def emission_factors() -> Response:
    """The emission factors of one animal.

    Give `category` and `country`, and any other column. Each method that has a figure is listed,
    and those that an inventory takes are `chosen`.
    """
    query = read_query(request.args, EmissionFactorQuerySchema())
    wanted = wanted_format(query.get("format"), FACTOR_FORMATS)
    workload.expect(workload.REPORT)
    found = factors_of(dict(query.get("defaults") or {}), saved_work.with_factor_set(query))
    return factors_answer(found, wanted)


def factors_answer(found: EmissionFactors, wanted: str, name: str | None = None) -> Response:
    """Factors in some format. Without a `name`, their JSON is the API's answer and no file."""
    content = emission_factors_file(found, wanted)
    if wanted == "json" and not name:
        return json_answer(content)
    return with_warnings(download(content, name or "emission factors", wanted), found["warnings"])


@route(blueprint, "GET /factors", "FactorPage", (422,), FactorQuerySchema)
def search_factors() -> FactorPage:
    """Search the factors, the likeliest first."""
    return find_factors(request.args)


@route(blueprint, "GET /factors/<factor_id>", "Factor", (404,))
def get_factor(factor_id: str) -> FactorDescription:
    """One factor."""
    if factor_id not in load_catalog():
        abort(404, _("There is no factor {factor_id}.", factor_id=quoted(factor_id)))
    return load_catalog()[factor_id].describe()
