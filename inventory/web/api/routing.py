"""Declares a route together with its entry in the OpenAPI document."""

from collections.abc import Callable, Collection, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

from flask import request
from flask_smorest import Blueprint
from marshmallow import Schema

from factors.message import _
from inventory.language import CODES
from inventory.problems import InputError, Problem, not_known
from inventory.reports.formats import FORMATS, GROUP_FORMATS
from inventory.request.json_request import LANG

_View = TypeVar("_View", bound=Callable[..., Any])
FILE = {"type": "string", "format": "binary"}
_LANG: dict[str, object] = {"in": "query", "name": "lang", **LANG["metadata"]}
_LANG |= {"schema": {"type": "string", "enum": list(CODES)}}
_FORMAT = "The kind of answer. It overrules Accept."
_ERRORS = {
    401: "The key is missing, unknown or revoked.",
    403: "Without a key, only this machine's own pages and programs may ask.",
    404: "There is no such thing.",
    413: "Past a limit.",
    422: "Bad content, or open questions about a file.",
    429: "Too many wrong keys.",
    503: "The service is busy, or its database cannot be reached.",
    507: "The database's disk is full.",
}
# A calculation can name a saved factor set, and so has the errors of saved things too.
CALCULATING = (401, 403, 404, 413, 422, 429, 503)


def route(
    blueprint: Blueprint,
    request_line: str,
    gives: str | list[str] | Mapping[str, object],
    errors: tuple[int, ...] = (),
    query: type[Schema] | None = None,
    body: Mapping[str, object] | None = None,
    status: int = 200,
    optional: bool = False,
    *,
    operation: str = "",
) -> Callable[[_View], _View]:
    """The decorator that adds a view to a blueprint and to the OpenAPI document.

    `gives` names a JSON answer's component, in a list if it gives many; or is a whole response.
    `body` is by media type. The id of the `operation` is the view's name, unless told.
    """
    method, path = request_line.split()
    if not isinstance(gives, Mapping):
        schema = gives if isinstance(gives, str) else {"type": "array", "items": gives[0]}
        gives = {"description": "Done.", "content": {"application/json": {"schema": schema}}}
    problem = {"application/problem+json": {"schema": "Problem"}}
    responses = {
        code: {"description": _ERRORS[code], "content": problem} for code in sorted({*errors, 422})
    }
    about: dict[str, object] = {"responses": {status: gives, **responses}}
    if 401 in errors:
        about["security"] = [{"key": []}, {}]
    formats, parameters = _formats_of(query, cast(Any, gives).get("content", {})), list[object]()
    if query and "format" in query().fields:
        told = {"type": "string", "enum": formats}
        parameters.append({"in": "query", "schema": query(exclude=["format"])})
        parameters.append({"in": "query", "name": "format", "description": _FORMAT, "schema": told})
    elif query:
        parameters.append({"in": "query", "schema": query})
    about["parameters"] = [*parameters, _LANG]
    if body:
        about["requestBody"] = {"required": not optional, "content": body}

    def declare(view: _View) -> _View:
        @wraps(view)
        def checked(**arguments: str) -> Any:
            _refuse_other_formats(formats)
            return view(**arguments)

        documented = blueprint.doc(**about, operationId=operation or view.__name__)(checked)
        blueprint.route(path, methods=[method])(documented)
        return view

    return declare


def _formats_of(query: type[Schema] | None, media_types: Collection[str]) -> list[str]:
    """What `format` may be on a route. One that gives JSON alone takes only that."""
    field = query().fields.get("format") if query and len(media_types) > 1 else None
    if field is None:
        return ["json"] if "application/json" in media_types else []
    known, choices = FORMATS | GROUP_FORMATS, cast(Any, field.validators[0]).choices
    return [x for x in choices if x not in known or known[x].media_type in media_types]


def _refuse_other_formats(formats: Collection[str]) -> None:
    # Only a multipart form is parsed here: any other body is the user's file.
    form = request.form if request.mimetype == "multipart/form-data" else {}
    if (wanted := form.get("format") or request.args.get("format")) and wanted not in formats:
        words = not_known(wanted, formats) if formats else _("This has one format. Leave this out.")
        raise InputError(Problem(words, "format", value=wanted[:200]))


def file_body(*others: str) -> dict[str, object]:
    """A body that is a file, alone or in a form with others."""
    form = {"type": "object", "properties": dict.fromkeys(["file", *others], FILE)}

    return {
        "application/octet-stream": {"schema": FILE},
        "multipart/form-data": {"schema": {**form, "required": ["file"]}},
    }
