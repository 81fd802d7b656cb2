"""The route that takes many farms at once."""

from collections.abc import Callable

from flask import Response
from flask_smorest import Blueprint

from inventory import workload
from inventory.group.calculation import Group, with_ranges, work_out_group
from inventory.group.measures import measures_of
from inventory.group.result import GroupResult
from inventory.reports.formats import GROUP_FORMATS
from inventory.reports.group.files import WITH_MEASURES, WITH_RANGES, group_file
from inventory.request.group import group_request
from inventory.web.access import saved_work
from inventory.web.api.calculations import NAMES_WARNINGS, TAKES_FILE, request_file, wanted_format
from inventory.web.api.routing import CALCULATING, FILE, route
from inventory.web.downloads import download, json_answer, with_warnings
from inventory.web.query import GroupQuerySchema

blueprint = Blueprint("Farms", __name__, description="Many farms in, a benchmark and reports out.")
_ROWS = [{"country": "FRA", "category": "layers", "population": 40000}]
_EXAMPLE = {"farms": [{"id": "A-17", "rows": _ROWS}]}
_TAKES = {"application/json": {"schema": "Farms", "example": _EXAMPLE}, **TAKES_FILE}
_GIVES = {
    "description": "The farms and their benchmark, in the format that `format` or Accept asks for.",
    "headers": NAMES_WARNINGS,
    "content": {kind.media_type: {"schema": FILE} for kind in GROUP_FORMATS.values()}
    | {"application/json": {"schema": "GroupResult"}},
}


@route(blueprint, "POST /farms", _GIVES, CALCULATING, GroupQuerySchema, _TAKES)
def calculate_farms() -> Response:
    """Calculate many farms, and benchmark them.

    Takes a list of farm requests, or a sheet in which each `area` is a farm. `pdf` and `xlsx` are
    the buyer's, `zip` has a PDF for each farmer, and `report` is the adviser's. Stores nothing.
    """
    upload, query = request_file(GroupQuerySchema())
    wanted, options = (
        wanted_format(query.get("format"), GROUP_FORMATS),
        saved_work.with_factor_set(query),
    )
    group = work_out_group(group_request(upload.data, options, query.get("name")))
    group = with_ranges(group) if wanted in WITH_RANGES else group
    return group_answer(group.result, wanted, lambda: group, query.get("measures", False))


def group_answer(
    result: GroupResult, wanted: str, group: Callable[[], Group], measures: bool = False
) -> Response:
    """A group's result in some format. Its books are asked for only where they are needed."""
    measures = measures or wanted in WITH_MEASURES
    if wanted != "json" or measures:
        by_farm = measures or wanted in ("zip", "declarations")
        workload.expect(workload.REPORT * (len(result["farms"]) if by_farm else 1))
    if measures:
        result = {**result, "measures": measures_of(group())}
    content = group_file(result, wanted, group)
    if wanted == "json":
        return json_answer(content)
    return with_warnings(download(content, result["name"] or "farms", wanted), result["warnings"])
