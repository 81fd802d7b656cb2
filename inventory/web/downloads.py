"""Answers that are files."""

import io
import unicodedata
from collections.abc import Iterable

from flask import Response, current_app, send_file

from inventory.notes import Message
from inventory.reports.formats import FORMATS

WARNINGS_HEADER = "Barnledger-Warnings"


def download(data: bytes, name: str, format_name: str) -> Response:
    """A file to save. Only the letters, marks and digits of a user's name reach the header."""
    kind = FORMATS[format_name]
    stem = _words(name)[:80] or "barnledger"
    return send_file(io.BytesIO(data), kind.media_type, True, f"{stem}.{kind.extension}")


def as_it_is_made(parts: Iterable[bytes | memoryview], name: str, format_name: str) -> Response:
    """A long answer. The request keeps its turn in the queue until the last part is sent."""
    kind = FORMATS[format_name]
    response = Response(map(bytes, parts), mimetype=kind.media_type)
    response.call_on_close(current_app.extensions["request_queue"].hand_over())
    if format_name != "json":
        response.headers.set(
            "Content-Disposition", "attachment", filename=f"{name}.{kind.extension}"
        )
    return response


def with_warnings(answer: Response, warnings: Iterable[Message]) -> Response:
    """The answer with the warnings' codes in a header, since a CSV has no room for them."""
    if codes := dict.fromkeys(note["code"] for note in warnings):
        answer.headers[WARNINGS_HEADER] = ",".join(codes)
    return answer


def as_sent(data: bytes, name: str) -> Response:
    """A user's own file. A browser is told to save it, and never to show it."""
    safe = _words(name, also=".")[-80:].strip(".") or "file"
    return send_file(io.BytesIO(data), "application/octet-stream", True, safe)


def _words(name: str, also: str = "") -> str:
    """A name's words, joined by hyphens. The vowels of Hindi and Thai are marks, not letters."""
    kept = (x if unicodedata.category(x)[0] in "LMN" or x in f"_{also}" else " " for x in name)
    return "-".join("".join(kept).split())
