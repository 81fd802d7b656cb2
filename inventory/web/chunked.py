"""Holds every request's body to a known length, so that a part never passes for the whole.

Where a server marks the end of a body, as gunicorn does, Werkzeug reads up to that mark or to the
size limit, and then stops in silence. Given a length alone, it answers a shorter body with 400.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask

_IN_MEMORY = 2**20


@dataclass(frozen=True)
class LengthCheck:
    """Middleware that reads a chunked body first, to one byte past the limit."""

    app: Flask
    inner: WSGIApplication

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """The inner answer. A chunked body is read only if the server marks its end."""
        chunked = "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
        if environ.get("CONTENT_LENGTH") and not chunked:
            environ.pop("wsgi.input_terminated", None)
        if not (chunked and environ.pop("wsgi.input_terminated", False)):
            return self.inner(environ, start_response)
        with SpooledTemporaryFile(_IN_MEMORY) as body:
            length = _copy(environ["wsgi.input"], body, self.app.config["MAX_CONTENT_LENGTH"] + 1)
            del environ["HTTP_TRANSFER_ENCODING"]
            environ |= {"wsgi.input": body, "CONTENT_LENGTH": str(length)}
            body.seek(0)
            return self.inner(environ, start_response)


def _copy(stream: InputStream, body: IO[bytes], most: int) -> int:
    """The length that the body was meant to have: if it broke off, more than was copied."""
    while True:
        try:
            part = stream.read(min(_IN_MEMORY, most - body.tell()))
        except OSError:
            return body.tell() + 1
        if not part:
            return body.tell()
        body.write(part)
