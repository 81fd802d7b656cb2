"""A baseline beside scenarios."""

from flask import Response
from flask_smorest import Blueprint

from factors.language import _
from inventory.calculation import compare
from inventory.problems import InputError, Problem
from inventory.reports.formats import to_json
from inventory.request.building import comparison_request
from inventory.web.api.calculations import TAKES_ANIMALS, sent
from inventory.web.api.routing import CALCULATING, route
from inventory.web.downloads import json_answer
from inventory.web.query import QuerySchema

blueprint = Blueprint("Comparisons", __name__, description=__doc__)


@route(blueprint, "POST /comparisons", "Compared", CALCULATING, QuerySchema, TAKES_ANIMALS)
def comparisons() -> Response:
    """Compare scenarios with a baseline.

    Takes a calculation with `scenarios`. Without any, the scenarios are the measures that apply
    to the rows and that the database can back, ranked. Stores nothing.
    """
    source, options, wanted = sent()
    if wanted not in (None, "json"):
        words = _("A comparison is JSON. For a PDF, calculate it as a farm.")
        raise InputError(Problem(words, "format"))
    compared = compare(comparison_request(source, options))
    return json_answer(to_json(compared))
