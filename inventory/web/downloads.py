"""Answers that are files.

Each is written whole to a temporary file, which the server then sends. So the request's turn, its
thread and its memory are free before the client reads, and a failure is an error and no cut file.
"""

import errno
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from tempfile import SpooledTemporaryFile
from typing import IO, cast

from flask import Response, abort, request, send_file
from werkzeug.wsgi import wrap_file

from factors.message import _
from inventory import workload
from inventory.language import translate
from inventory.ledger.result import Result
from inventory.ledger.table import most_lines
from inventory.notes import MergedNote
from inventory.reports.formats import FORMATS, GROUP_FORMATS, stream

Content = bytes | Iterable[bytes | memoryview]
WARNINGS_HEADER = "Barnledger-Warnings"
_IN_MEMORY = 2**18
_UNSENT: dict[int, int] = {}


class _Spool(SpooledTemporaryFile[bytes]):
    """An answer's bytes. They count as unsent until the server closes the file."""

    def __init__(self, content: Content) -> None:
        super().__init__(_IN_MEMORY)
        for part in [content] if isinstance(content, bytes) else content:
            self.write(part)
        self.size = _UNSENT[id(self)] = self.tell()
        self.seek(0)

    def close(self) -> None:
        _UNSENT.pop(id(self), None)
        super().close()

    __del__ = close


def unsent_bytes() -> int:
    """The size of the answers in this process that clients have yet to read to their end."""
    return sum(_UNSENT.copy().values())


def result_file(
    result: Result,
    wanted: str,
    name: str | None,
    rows: Iterable[Mapping[str, object]],
    year: int | None = None,
    years: Sequence[Result] = (),
    before: Result | None = None,
) -> Response:
    """A result in some format. Without a `name` it is the API's answer, and no file to save.

    A PDF is of the `year`, and has the trend of a farm's `years` or the change since `before`.
    """
    is_drawn = wanted not in ("json", "csv")
    workload.expect(
        max(most_lines(result["lines"]) / workload.LINES_A_ROW, workload.REPORT * is_drawn)
    )
    content = stream(result, wanted, rows, year=year, years=years, before=before)
    if wanted == "json":
        return download(content, name, wanted) if name else json_answer(content)
    return with_warnings(download(content, name or "inventory", wanted), result["warnings"])


def json_answer(content: Content) -> Response:
    """The API's answer, from its JSON."""
    return _send(content, "application/json")


def download(content: Content, name: str, format_name: str) -> Response:
    """A file to save. Only the letters, marks and digits of a user's name reach the header."""
    kind = (GROUP_FORMATS | FORMATS)[format_name]
    stem = _words(translate(name))[:80] or "barnledger"
    return _send(content, kind.media_type, f"{stem}.{kind.extension}")


def with_warnings(answer: Response, warnings: Iterable[MergedNote]) -> Response:
    """The answer with the warnings' codes in a header, since a CSV has no room for them."""
    if codes := dict.fromkeys(note["code"] for note in warnings):
        answer.headers[WARNINGS_HEADER] = ",".join(codes)
    return answer


def as_sent(data: bytes, name: str) -> Response:
    """A user's own file. A browser is told to save it, and never to show it."""
    safe = _words(name, also=".")[-80:].strip(".") or "file"
    return _send(data, "application/octet-stream", safe)


def _send(content: Content, media_type: str, file_name: str | None = None) -> Response:
    try:
        spool = _Spool(content)
    except OSError as fault:
        if fault.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        abort(503, _("The server has no room for this answer. Ask for less, or try again later."))
    file = cast(IO[bytes], spool)
    if file_name:
        response = send_file(file, media_type, True, file_name, conditional=False)
    else:
        body = wrap_file(request.environ, file, _IN_MEMORY)
        response = Response(body, content_type=media_type, direct_passthrough=True)
    response.content_length = spool.size
    return response


def _words(name: str, also: str = "") -> str:
    """A name's words, joined by hyphens. The vowels of Hindi and Thai are marks, not letters."""
    kept = (x if unicodedata.category(x)[0] in "LMN" or x in f"_{also}" else " " for x in name)
    return "-".join("".join(kept).split())
