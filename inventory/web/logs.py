"""What the service logs: an id for each request, and nothing that a user sent."""

import logging
import re
import secrets
import time
import traceback
from typing import Any

from flask import Flask, Response, g, request

log = logging.getLogger("barnledger")
_PLAIN_ID = re.compile("[A-Za-z0-9-]{8,64}")


def register(app: Flask) -> None:
    """Give each request an id, which its answer and its lines in the log carry."""
    app.before_request(_begin)
    app.after_request(_end)
    app.log_exception = _failed  # type: ignore[method-assign]


def to_standard_error() -> None:
    """Write a line for each request, unless the host program has set logging up."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    log.setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)


def request_id() -> str:
    """A proxy's id if it is a plain one, else our own."""
    if "request_id" not in g:
        sent = request.environ.get("HTTP_X_REQUEST_ID", "")
        g.request_id = sent if _PLAIN_ID.fullmatch(sent) else secrets.token_hex(8)
    name: str = g.request_id
    return name


def _begin() -> None:
    g.began = time.perf_counter()


def _end(response: Response) -> Response:
    response.headers["X-Request-ID"] = name = request_id()
    # The route's pattern, since a path holds tokens and a query holds the user's values.
    route = f"{request.method} {request.url_rule.rule}" if request.url_rule else "(no route)"
    taken = 1000 * (time.perf_counter() - g.get("began", time.perf_counter()))
    log.info("%s %s %d %.0f ms", name, route, response.status_code, taken)
    return response


def _failed(exc_info: Any) -> None:
    """Where it went wrong. An exception's own message may quote the input, and is left out."""
    kind, _, trace = exc_info
    log.error("%s %s\n%s", request_id(), kind.__name__, "".join(traceback.format_tb(trace)))
