"""The route that carries an inventory into the future."""

from flask import Response
from flask_smorest import Blueprint

from inventory import workload
from inventory.projection.calculation import projection_of
from inventory.projection.result import Projection
from inventory.reports.formats import PROJECTION_FORMATS, projection_file
from inventory.request.building import source_of
from inventory.web.access import saved_work
from inventory.web.api.calculations import NAMES_WARNINGS, TAKES_FILE, request_file, wanted_format
from inventory.web.api.routing import CALCULATING, FILE, route
from inventory.web.downloads import download, json_answer, with_warnings
from inventory.web.query import ProjectionQuerySchema

blueprint = Blueprint(
    "Projections", __name__, description="An inventory and a plan in, its future out."
)
_HERD = {"category": "dairy_cattle"}
_CHANGE = {
    "where": _HERD,
    "set": {"techniques": "3_nop"},
    "share_pct": 40,
    "from": 2025,
    "by": 2035,
}
_EXAMPLE = {
    "rows": [{"country": "IRL", "year": 2022, **_HERD, "population": 1_500_000}],
    "plan": {
        "to": 2050,
        "growth": [{"where": _HERD, "pct_per_year": 1}],
        "scenarios": [{"name": "With measures", "changes": [_CHANGE]}],
    },
}
_TAKES = {"application/json": {"schema": "Calculation", "example": _EXAMPLE}, **TAKES_FILE}
GIVES_PROJECTION = {
    "description": "The projection, in the format that `format` or Accept asks for.",
    "headers": NAMES_WARNINGS,
    "content": {kind.media_type: {"schema": FILE} for kind in PROJECTION_FORMATS.values()}
    | {"application/json": {"schema": "Projection"}},
}


@route(blueprint, "POST /projections", GIVES_PROJECTION, CALCULATING, ProjectionQuerySchema, _TAKES)
def project() -> Response:
    """Project an inventory, with and without measures.

    Takes what /calculations takes, and a `plan`: as a key beside `rows`, as a multipart field, or
    in the query. Stores nothing.
    """
    upload, query = request_file(ProjectionQuerySchema())
    wanted = wanted_format(query.get("format"), PROJECTION_FORMATS)
    projection = projection_of(source_of(upload.data), saved_work.with_factor_set(query))
    return projection_answer(projection, wanted)


def projection_answer(projection: Projection, wanted: str, name: str | None = None) -> Response:
    """A projection in some format. Without a `name`, its JSON is the API's answer and no file."""
    workload.expect(workload.REPORT * (wanted != "json"))
    content = projection_file(projection, wanted)
    if wanted == "json" and not name:
        return json_answer(content)
    return with_warnings(download(content, name or "projection", wanted), projection["warnings"])
