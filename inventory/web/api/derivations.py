"""Measurements in, factors out."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from flask import Response, request
from flask_smorest import Blueprint
from marshmallow import Schema, fields

from factors.message import _
from inventory import workload
from inventory.derive.declaration import FORMATS, Kind, Option
from inventory.derive.kinds import KINDS
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.request.validators import one_of
from inventory.web.api.calculations import NAMES_WARNINGS, file_field
from inventory.web.api.routing import FILE, file_body, route
from inventory.web.downloads import download, json_answer, with_warnings

if TYPE_CHECKING:
    from inventory.derive.derivation import Derivation

blueprint = Blueprint("Derivations", __name__, description=__doc__)

_TEXT = {"type": "string"}
_ROWS = {"type": "array", "items": {"type": "object"}}
_RESULT = {
    "type": "object",
    "required": ["rows", "summary", "units", "warnings"],
    "properties": {
        "rows": _ROWS,
        "summary": {"type": "object"},
        "units": {"type": "object", "additionalProperties": {"type": "string"}},
        "warnings": {
            "type": "array",
            "items": {
                "type": "object",
                "required": ["code", "message"],
                "properties": {"code": _TEXT, "message": _TEXT},
            },
        },
    },
}
_GIVES = {
    "description": "The result; with `format`, its rows as CSV, a PDF, or an own-factors file.",
    "headers": NAMES_WARNINGS,
    "content": {
        "application/json": {"schema": _RESULT},
        "text/csv": {"schema": FILE},
        "application/pdf": {"schema": FILE},
    },
}


def answer(derivation: "Derivation", wanted: str) -> Response:
    """A derivation in one of its formats."""
    from inventory.reports.derivation_files import render

    if wanted not in FORMATS:
        words = _(
            "{wanted} is no format. {cure}", wanted=quoted(wanted), cure=suggestion(wanted, FORMATS)
        )
        raise InputError(Problem(words, "format"))
    data = render(derivation, wanted)
    if wanted == "json":
        return json_answer(data)
    name, ending = ("own-factors", "csv") if wanted == "factors" else (derivation.kind.name, wanted)
    return with_warnings(download(data, name, ending), derivation.warnings + derivation.reading)


def run_derivation(kind: Kind, data: bytes, given: Mapping[str, object]) -> "Derivation":
    """The derivation from a file, once it is this request's turn."""
    from inventory.derive.derivation import derive

    workload.expect(workload.DERIVATION)
    return derive(kind, data, given)


def _derive(kind: Kind) -> Response:
    multipart = request.mimetype == "multipart/form-data"
    data = file_field().read() if multipart else request.get_data()
    given: dict[str, object] = {**request.args.to_dict()}
    if multipart:
        given |= request.form.to_dict()
        given |= {name: file.read() for name, file in request.files.items()}
        del given["file"]
    for name in (option.name for option in kind.options if option.takes == "lines"):
        if lines := request.args.getlist(name) + (request.form.getlist(name) if multipart else []):
            given[name] = lines
    accepted = request.accept_mimetypes.best_match(
        ["application/json", "text/csv", "application/pdf"]
    )
    wanted = given.pop("format", None) or (accepted or "json").rpartition("/")[2]
    return answer(run_derivation(kind, data, given), str(wanted))


def _field(option: Option) -> "fields.Field[Any]":
    about = {
        "description": f"{option.label}{f' ({option.unit})' if option.unit else ''}. {option.help}"
    }
    if option.choices:
        return fields.String(validate=one_of(list(option.choices)), metadata=about)
    if option.takes == "lines":
        return fields.List(fields.String(), metadata=about)
    return {"number": fields.Float, "whole": fields.Integer}.get(option.takes, fields.String)(
        metadata=about
    )


def _declare(kind: Kind) -> None:
    """Each kind has its own route, so that OpenAPI can list its options and columns."""

    def view() -> Response:
        return _derive(kind)

    columns = "\n".join(f"- `{column.header}`: {column.help}" for column in kind.columns)
    view.__name__ = f"derive_{kind.module}"
    view.__doc__ = f"{kind.purpose}\n\nStores nothing. Columns name their unit:\n\n{columns}"
    files = [option.name for option in kind.options if option.takes == "file"]
    query = {option.name: _field(option) for option in kind.options if option.name not in files}
    query["format"] = fields.String(validate=one_of(FORMATS))
    rows = {
        "type": "object",
        "description": "Rows keyed by header. Options may stand beside them.",
        "properties": dict.fromkeys(["rows", *files], _ROWS),
        "required": ["rows"],
    }
    body = {"application/json": {"schema": rows}, **file_body(*files)}
    schema = Schema.from_dict(query, name=f"{kind.module}_options")
    route(
        blueprint, f"POST /derivations/{kind.name}", _GIVES, (401, 413, 422, 429, 503), schema, body
    )(view)


for _kind in KINDS.values():
    _declare(_kind)
