"""Animals in, inventory out."""

from flask import Response, request
from flask_smorest import Blueprint
from marshmallow import Schema
from werkzeug.datastructures import FileStorage

from factors.language import _
from inventory.calculation import work_out
from inventory.language import prefer
from inventory.problems import InputError, Problem
from inventory.reports.formats import FORMATS, STREAMED
from inventory.request.building import inventory_request
from inventory.request.json_request import reading_in
from inventory.request.options import Options, Query
from inventory.request.source import Source, source_of
from inventory.store.uploads import Upload
from inventory.tables.formats.encoding import is_json
from inventory.tables.formats.json_table import parse_json
from inventory.web.access import saved_work
from inventory.web.api.routing import CALCULATING, FILE, file_body, route
from inventory.web.downloads import WARNINGS_HEADER, result_file
from inventory.web.query import QuerySchema, read_query

blueprint = Blueprint("Calculations", __name__, description=__doc__)

_EXAMPLE = {"rows": [{"country": "FRA", "category": "layers", "population": 40000}], "gwp": "AR5"}
TAKES_FILE = file_body("factors", "reading")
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


@route(blueprint, "POST /calculations", GIVES_RESULT, CALCULATING, QuerySchema, TAKES_ANIMALS)
def calculate() -> Response:
    """Calculate an inventory.

    Takes rows as JSON, or a file as the body or as the multipart field `file`, with own
    factors as the field `factors` and a saved reading as `reading`. Stores nothing.
    """
    source, options, named = sent()
    wanted = wanted_format(named)
    asked = inventory_request(source, options, wanted=wanted)
    ledger, result = work_out(asked, streamed=wanted in STREAMED)
    return result_file(result, wanted, None, ledger.population, ledger)


def sent() -> tuple[Source, Options, str | None]:
    """The file or JSON of a request, the options of its calculation, and the format if named."""
    upload, query = sent_file()
    options = saved_work.with_factor_set(query)
    return source_of(upload.data), options, query.get("format")


def sent_file(query: Schema | None = None) -> tuple[Upload, Query]:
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
    return Upload(file.filename or "file", file.read()), options


def file_field() -> FileStorage:
    """The file of a multipart request."""
    if "file" not in request.files:
        raise InputError(Problem(_('Send the file as the multipart field "file".'), "file"))
    return request.files["file"]


def wanted_format(named: str | None) -> str:
    """The format that the query names, else the best that Accept allows."""
    if named:
        return named
    names = {kind.media_type: name for name, kind in reversed(FORMATS.items())}
    best = request.accept_mimetypes.best_match([kind.media_type for kind in FORMATS.values()])
    return names.get(best or "", "json")
