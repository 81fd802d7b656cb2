"""Errors as problem details (RFC 9457) for programs, and as a page for people."""

from collections.abc import Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Annotated, Any, NotRequired, TypedDict, cast

from flask import Flask, Response, current_app, render_template, request
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import ClientDisconnected, HTTPException, RequestEntityTooLarge

from factors.message import N_, _
from inventory.problems import InputError, LimitError, Problem
from inventory.questions import ChoiceDescription, QuestionDescription, QuestionError
from inventory.reports.formats import to_json
from inventory.store.database import StoreError, StoreFullError
from inventory.store.repository import NotSavedError
from inventory.web.drafts import came_from, send_back
from inventory.web.logs import log, request_id

EXPIRED = N_("The form had expired, or cookies are off. Check it and send it again.")
_NOT_TAKEN = N_("The request cannot be taken as it was sent.")
_TITLES = {
    404: N_("Not found"),
    413: N_("Too large"),
    422: N_("Check the input"),
    503: N_("Try again soon"),
    507: N_("No room to save"),
}
_CODES = {
    400: "bad_request",
    401: "key_required",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    413: LimitError.code,
    429: "too_many_attempts",
    500: "internal_error",
    503: "busy",
}


class Fault(TypedDict):
    """One fault. `row` is the line of the file, or the place in `rows` counted from 1."""

    code: Annotated[str, "What is wrong, as a stable word. Later releases may add words."]
    row: NotRequired[int | None]
    column: NotRequired[str | None]
    value: NotRequired[str | None]
    message: str
    farm: NotRequired[Annotated[str | int, "In a group, the id of the farm that it is of."]]


class ProblemDetails(TypedDict):
    """Problem details (RFC 9457)."""

    type: str
    title: str
    status: int
    code: Annotated[str, "The kind of error, as a stable word. Later releases may add words."]
    detail: str
    errors: list[Fault]
    questions: NotRequired[
        Annotated[list[QuestionDescription], "In every 422; empty if none is open."]
    ]
    proposal: NotRequired[
        Annotated[ChoiceDescription, "The first choices of all open questions, as one."]
    ]


def register(app: Flask) -> None:
    """Answer every error in one of the two ways."""
    app.before_request(_refuse_nameless_parts)
    app.register_error_handler(InputError, _bad_input)
    app.register_error_handler(CSRFError, _expired)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(NotSavedError, _not_saved)
    app.register_error_handler(StoreError, _store_error)


def status_of(error: InputError) -> int:
    """The HTTP status of an error: 413 past a limit, 404 for what is not saved, else 422."""
    if isinstance(error, NotSavedError):
        return 404
    return 413 if isinstance(error, LimitError) else 422


def _refuse_nameless_parts() -> None:
    if request.mimetype == "multipart/form-data" and not all([*request.form, *request.files]):
        raise InputError(Problem(_("A part of the form has no name. Give each one.")))


def _expired(_error: CSRFError) -> Any:
    return send_back([Problem(_(EXPIRED))], status=400)


def _bad_input(error: InputError) -> Any:
    if request.method == "POST" and not request.path.startswith("/api/"):
        return send_back(error.problems, status=status_of(error))
    count = len(error.problems)
    many = _("The input has {count} faults. Nothing was computed.", count=count)
    detail = str(error.problems[0]) if count == 1 else many
    asked = error if isinstance(error, QuestionError) else None
    return _answer(status_of(error), error.code, detail, error.problems, asked)


def _not_saved(_error: NotSavedError) -> Response:
    words = _("This workspace has nothing saved under that id and revision.")
    return _answer(404, "not_saved", words)


def _store_error(error: StoreError) -> Response:
    log.error("%s %s", request_id(), error)
    if isinstance(error, StoreFullError):
        return _answer(507, "store_full", str(error))
    return _answer(503, "store_unavailable", str(error))


def _http_error(error: HTTPException) -> Response:
    detail = error.description or ""
    if detail == type(error).description:  # Werkzeug's own words.
        detail = _("There is no such page.") if error.code == 404 else _(_NOT_TAKEN)
    if isinstance(error, ClientDisconnected):
        detail = _("The request broke off before its end. Nothing was saved; send it again.")
    if isinstance(error, RequestEntityTooLarge):
        megabytes = current_app.config["MAX_CONTENT_LENGTH"] // 2**20
        detail = _(
            "The request is larger than {megabytes} MB. Split the file, or use the command.",
            megabytes=megabytes,
        )
        if (request.content_length or 0) <= current_app.config["MAX_CONTENT_LENGTH"]:
            detail = _(
                "The form has over {parts:,} fields, or over {megabytes} MB in them. Send the data "
                "as a file.",
                parts=current_app.config["MAX_FORM_PARTS"],
                megabytes=current_app.config["MAX_FORM_MEMORY_SIZE"] // 2**20,
            )
    if error.code == 500:
        detail = _(
            "This is an error in Barnledger. Give the administrator the request's id: {id}.",
            id=request_id(),
        )
    status = error.code or 500
    response = _answer(status, _CODES.get(status, _CODES[400]), detail)
    response.headers.extend((k, v) for k, v in error.get_headers() if k != "Content-Type")
    return response


def _answer(
    status: int,
    code: str,
    detail: str,
    problems: Sequence[Problem] = (),
    asked: QuestionError | None = None,
) -> Response:
    title = HTTPStatus(status).phrase
    if status == 401 and not request.path.startswith("/api/"):
        back = request.full_path.rstrip("?") if request.method == "GET" else came_from()
        page = render_template("sign_in.html", back=back, was_sent=request.method == "POST")
        return Response(page, status)
    if not request.path.startswith("/api/"):
        title = _(_TITLES.get(status, N_("That did not work")))
        page = render_template("error.html", title=title, detail=detail, problems=problems)
        return Response(page, status)
    faults = [cast(Fault, asdict(problem)) for problem in problems]
    for fault in faults:
        if fault["farm"] is None:
            del fault["farm"]
    body = ProblemDetails(
        type="about:blank", title=title, status=status, code=code, detail=detail, errors=faults
    )
    if status == 422:
        body["questions"] = [question.describe() for question in asked.questions] if asked else []
    if asked and asked.questions:
        body["proposal"] = asked.proposal.describe()
    return Response(to_json(body), status, mimetype="application/problem+json")
