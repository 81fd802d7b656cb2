"""Declares a route together with its entry in the OpenAPI document."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from flask_smorest import Blueprint
from marshmallow import Schema

from inventory.language import CODES
from inventory.request.json_request import LANG

_View = TypeVar("_View", bound=Callable[..., Any])
FILE = {"type": "string", "format": "binary"}
_LANG: dict[str, object] = {"in": "query", "name": "lang", **LANG["metadata"]}
_LANG |= {"schema": {"type": "string", "enum": list(CODES)}}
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
) -> Callable[[_View], _View]:
    """The decorator that adds a view to a blueprint and to the OpenAPI document.

    `gives` names a JSON answer's component, in a list if it gives many; or is a whole response.
    `body` is by media type.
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
    parameters: list[object] = [{"in": "query", "schema": query}] if query else []
    about["parameters"] = [*parameters, _LANG]
    if body:
        about["requestBody"] = {"required": not optional, "content": body}

    def declare(view: _View) -> _View:
        blueprint.route(path, methods=[method])(blueprint.doc(**about)(view))
        return view

    return declare


def file_body(*others: str) -> dict[str, object]:
    """A body that is a file, alone or in a form with others."""
    form = {"type": "object", "properties": dict.fromkeys(["file", *others], FILE)}
    alone = {kind: {"schema": FILE} for kind in ("application/octet-stream", "text/csv")}
    return {**alone, "multipart/form-data": {"schema": {**form, "required": ["file"]}}}
