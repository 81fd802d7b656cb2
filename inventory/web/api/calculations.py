"""The routes that take animals and store nothing: calculations, populations and comparisons."""

from collections.abc import Mapping

from flask import Response, request
from flask_smorest import Blueprint
from marshmallow import Schema, fields
from werkzeug.datastructures import FileStorage

from factors.message import _
from inventory.calculation import compare, population_of, work_out
from inventory.language import prefer
from inventory.notes import messages
from inventory.population.read_log import ReadLog
from inventory.population.statistics import fao_rows, fields_of
from inventory.problems import InputError, Problem
from inventory.reports.drawing.csv_files import rows_csv
from inventory.reports.formats import FORMATS, Format, to_json
from inventory.reports.preview import population_csv, population_json
from inventory.request.building import (
    Source,
    animals_of,
    comparison_request,
    inventory_request,
    source_of,
)
from inventory.request.json_request import Whole, described, load, plan_in, reading_in
from inventory.request.options import Options, Query
from inventory.request.validators import one_of
from inventory.store.uploads import Upload
from inventory.tables.encoding import is_json
from inventory.tables.json_table import parse_json
from inventory.web.access import saved_work
from inventory.web.api.routing import CALCULATING, FILE, file_body, route
from inventory.web.downloads import (
    WARNINGS_HEADER,
    download,
    json_answer,
    result_file,
    with_warnings,
)
from inventory.web.query import QuerySchema, read_query

calculations_api = Blueprint("Calculations", __name__, description="Animals in, inventory out.")

_EXAMPLE = {"rows": [{"country": "FRA", "category": "layers", "population": 40000}], "gwp": "AR5"}
TAKES_FILE = file_body("factors", "reading", "plan")
TAKES_ANIMALS = {"application/json": {"schema": "Calculation", "example": _EXAMPLE}, **TAKES_FILE}
NAMES_WARNINGS = {
    WARNINGS_HEADER: {
        "description": "With CSV and other files: the codes of the warnings, comma-separated and "
        "the gravest first. It is absent if there are none. The JSON has their messages.",
        "schema": {"type": "string", "example": "no_figure,fao_copy"},
    }
}
GIVES_RESULT = {
    "description": "The inventory, in the format that `format` or Accept asks for.",
    "headers": NAMES_WARNINGS,
    "content": {kind.media_type: {"schema": FILE} for kind in FORMATS.values()}
    | {"application/json": {"schema": "Result"}},
}


@route(
    calculations_api, "POST /calculations", GIVES_RESULT, CALCULATING, QuerySchema, TAKES_ANIMALS
)
def calculate() -> Response:
    """Calculate an inventory.

    Takes rows as JSON, or a file as the body or as the multipart field `file`, with own
    factors as the field `factors` and a saved reading as `reading`. Stores nothing.
    """
    source, options, named = request_input()
    wanted = wanted_format(named)
    asked = inventory_request(source, options, wanted=wanted)
    ledger, result = work_out(asked)
    return result_file(result, wanted, None, ledger.population)


def request_input() -> tuple[Source, Options, str | None]:
    """The file or JSON of a request, the options of its calculation, and the format if named."""
    upload, query = request_file()
    options = saved_work.with_factor_set(query)
    return source_of(upload.data), options, query.get("format")


def request_file(query: Schema | None = None) -> tuple[Upload, Query]:
    """The body of a request, and what came beside it."""
    if request.mimetype != "multipart/form-data":
        data = request.get_data()  # Whatever its type: curl calls every body a form.
        if request.is_json and data and not is_json(data):
            parse_json(data)
            words = _("Send an object, such as {example}.", example='{"rows": [...]}')
            raise InputError(Problem(words, "rows"))
        name = "request.json" if is_json(data) else "file"
        return Upload(name, data), read_query(request.args, query)
    given, file = request.args.copy(), file_field()
    given.update(request.form)
    prefer(given.pop("lang", None))
    options = read_query(given, query)
    if "factors" in request.files:
        options["factors"] = request.files["factors"].read()
    if "reading" in request.files:
        options["reading"] = reading_in(request.files["reading"].read())
    if "plan" in request.files:
        options["plan"] = plan_in(request.files["plan"].read())
    return Upload(file.filename or "file", file.read()), options


def file_field() -> FileStorage:
    """The file of a multipart request."""
    if "file" not in request.files:
        raise InputError(Problem(_('Send the file as the multipart field "file".'), "file"))
    return request.files["file"]


def wanted_format(named: str | None, formats: Mapping[str, Format] = FORMATS) -> str:
    """The one of some formats that the query names, else the best that Accept allows."""
    by_type = {kind.media_type: name for name, kind in reversed([*formats.items()])}
    return named or by_type.get(request.accept_mimetypes.best_match([*by_type][::-1]) or "", "json")


populations_api = Blueprint(
    "Populations",
    __name__,
    description="How a file is read, and the herds of a country that has none.",
)
_GIVES_POPULATION = {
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
    tier = Whole(**described("2 splits cattle and buffalo into IPCC's classes, with their inputs."))
    format = fields.String(validate=one_of(["json", "csv"]))


@route(
    populations_api, "POST /populations", _GIVES_POPULATION, CALCULATING, QuerySchema, TAKES_ANIMALS
)
def read_population() -> Response:
    """Read a file without calculating.

    Its `rows` can be sent to /calculations as they are, and its `reading` with another file of
    the same kind. Stores nothing.
    """
    source, options, named = request_input()
    wanted, read_log = named or "json", ReadLog()
    population = population_of(animals_of(source, options), read_log)
    if wanted == "csv":
        answer = download(population_csv(population), "population", wanted)
        return with_warnings(answer, messages(population.notes, "warning"))
    return json_answer(to_json(population_json(population, read_log)))


@route(populations_api, "GET /statistics/<country>", _GIVES_ROWS, CALCULATING, StatisticsSchema)
def get_statistics(country: str) -> Response:
    """FAO's herds of a country, 1970 to 2022.

    They are from a gap-filled copy, and `fao_status` marks those that were probably carried
    forward. The answer can be sent to /calculations as it is.
    """
    query = load(StatisticsSchema(), {key: each for key, each in request.args.items() if each})
    rows = fao_rows(country, query.get("first"), query.get("last"), query.get("tier"))
    if query.get("format") == "csv":
        return download(rows_csv(rows, fields_of(rows)), f"{rows[0]['country']} herds", "csv")
    return json_answer(to_json({"rows": rows}))


comparisons_api = Blueprint("Comparisons", __name__, description="A baseline beside scenarios.")


@route(comparisons_api, "POST /comparisons", "Compared", CALCULATING, QuerySchema, TAKES_ANIMALS)
def compare_scenarios() -> Response:
    """Compare scenarios with a baseline.

    Takes a calculation with `scenarios`. Without any, the scenarios are the measures that apply
    to the rows and that the database can back, ranked. Stores nothing.
    """
    source, options, _format = request_input()
    compared = compare(comparison_request(source, options))
    return json_answer(to_json(compared))
