"""How a file is read, and the herds of a country that has none."""

from flask import Response, request
from flask_smorest import Blueprint
from marshmallow import Schema, fields, validate

from factors.language import _
from inventory.calculation import population_of
from inventory.notes import messages
from inventory.population.statistics import fao_rows
from inventory.population.survey import Survey
from inventory.problems import InputError, Problem
from inventory.reports.drawing.csv_files import rows_csv
from inventory.reports.formats import to_json
from inventory.reports.preview.rows import population_csv, population_json
from inventory.request.building import animals_of
from inventory.request.json_request import Whole, described, load
from inventory.web.api.calculations import NAMES_WARNINGS, TAKES_ANIMALS, sent
from inventory.web.api.routing import CALCULATING, route
from inventory.web.downloads import download, json_answer, with_warnings
from inventory.web.query import QuerySchema

blueprint = Blueprint("Populations", __name__, description=__doc__)
_GIVES = {
    "description": "The tidy table, and how the file was read; with `format=csv`, the table alone.",
    "headers": NAMES_WARNINGS,
    "content": {
        "application/json": {"schema": "Population"},
        "text/csv": {"schema": {"type": "string"}},
    },
}
_GIVES_ROWS = {
    "description": "Tidy rows; with `format=csv`, as a table.",
    "content": {
        "application/json": {"schema": "Calculation"},
        "text/csv": {"schema": {"type": "string"}},
    },
}


class StatisticsSchema(Schema):
    """Which years, and in what form."""

    first = Whole(data_key="from", **described("The first year."))
    last = Whole(data_key="to", **described("The last year."))
    format = fields.String(validate=validate.OneOf(["json", "csv"]))


@route(blueprint, "POST /populations", _GIVES, CALCULATING, QuerySchema, TAKES_ANIMALS)
def populations() -> Response:
    """Read a file without calculating.

    Its `rows` can be sent to /calculations as they are, and its `reading` with another file of
    the same kind. Stores nothing.
    """
    source, options, named = sent()
    wanted, survey = named or "json", Survey()
    if wanted not in ("json", "csv"):
        raise InputError(Problem(_("A population is json or csv."), "format"))
    population = population_of(animals_of(source, options), survey)
    if wanted == "csv":
        answer = download(population_csv(population), "population", wanted)
        return with_warnings(answer, messages(population.notes, "warning"))
    return json_answer(to_json(population_json(population, survey)))


@route(blueprint, "GET /statistics/<country>", _GIVES_ROWS, CALCULATING, StatisticsSchema)
def statistics(country: str) -> Response:
    """FAO's herds of a country, 1970 to 2022.

    They are from a gap-filled copy, and `fao_status` marks those that were probably carried
    forward. The answer can be sent to /calculations as it is.
    """
    query = load(StatisticsSchema(), {key: each for key, each in request.args.items() if each})
    rows = fao_rows(country, query.get("first"), query.get("last"))
    if query.get("format") == "csv":
        return download(rows_csv(rows), f"{rows[0]['country']} herds", "csv")
    return json_answer(to_json({"rows": rows}))
