"""Puts the service together, with what runs around every request and between them."""

import os
import threading
import weakref
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, Response, g, request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from flask_wtf.csrf import CSRFProtect
from werkzeug.middleware.proxy_fix import ProxyFix

from factors import load_catalog
from inventory.store.database import Database, StoreError
from inventory.store.uploads import Uploads
from inventory.tables.size_limits import MOST_BYTES, MOST_FORM_BYTES
from inventory.web import access, api, drafts, errors, language, logs, pages
from inventory.web.cache import PageCache
from inventory.web.logs import log
from inventory.web.pages.sign_in import sign_out
from inventory.web.request_queue import RequestQueue

_PACKAGE = Path(__file__).parents[1]
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_OWN_FILES = ("static", "home.font", "home.swagger")


def create_app(data_dir: str | os.PathLike[str] | None = None) -> Flask:
    """The WSGI application.

    Args:
        data_dir: Where it keeps its files: else `BARNLEDGER_DATA_DIR`, else the user's data folder.
    """
    # A wheel has the templates inside the package, a checkout beside it.
    templates = _PACKAGE / "templates"
    app = Flask(
        __name__, template_folder=templates if templates.is_dir() else _PACKAGE.parent / "templates"
    )
    # The form of a farm with the most flocks has some 80,000 fields.
    app.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_PARTS=120_000)
    # A farm's form holds its own factors in one field.
    app.config.update(MAX_FORM_MEMORY_SIZE=MOST_FORM_BYTES)
    load_catalog()  # Now, so that the first requests do not each load their own.
    database = app.extensions["database"] = Database(data_dir)
    app.secret_key = database.signing_secret()
    cache = app.extensions["page_cache"] = PageCache()
    _start_expiry(app, Database(data_dir), cache)
    app.session_interface = _Sessions()
    app.config.update(SESSION_COOKIE_SAMESITE="Lax", WTF_CSRF_TIME_LIMIT=None)
    # Only `barnledger serve` can know that it listens on loopback alone, and sets PERSONAL.
    app.config.update(PERSONAL=False, REQUIRE_KEY=_is_on("BARNLEDGER_REQUIRE_KEY"))
    if _is_on("BARNLEDGER_BEHIND_PROXY"):
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=1, x_proto=1)  # type: ignore[method-assign]
    app.wsgi_app = LengthCheck(app, app.wsgi_app).__call__  # type: ignore[method-assign]
    logs.register(app)
    language.register(app)
    access.register(app)
    drafts.register(app)
    RequestQueue(app)
    csrf = CSRFProtect(app)
    api.register(app)
    # The API takes no cookie as proof of anything, so a forged request gains nothing there.
    for blueprint in app.blueprints.values():
        csrf.exempt(blueprint)
    pages.register(app)
    csrf.exempt(sign_out)  # A tab with an old token must not leave its user signed in.
    errors.register(app)
    app.after_request(_secure)
    return app


class _Sessions(SecureCookieSessionInterface):
    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        """The cookie's session. The API has none."""
        return None if request.path.startswith("/api/") else super().open_session(app, request)

    def get_cookie_secure(self, app: Flask) -> bool:
        """A cookie that was set over HTTPS never travels without it."""
        return request.is_secure


def _is_on(setting: str) -> bool:
    return os.environ.get(setting, "").strip().lower() not in ("", "0", "false", "no", "off")


def _secure(response: Response) -> Response:
    response.headers.extend(_HEADERS)
    if _may_show_users_data():
        response.headers["Cache-Control"] = "no-store"
    return response


def _may_show_users_data() -> bool:
    """True but for our own files and blank pages: a stored form keeps its text after Back."""
    if request.endpoint in _OWN_FILES:
        return False
    is_blank = request.method in ("GET", "HEAD") and request.args.keys() <= {"lang"}
    return "workspace" in g or bool(request.view_args) or not is_blank


_IN_MEMORY = 2**20


@dataclass(frozen=True)
class LengthCheck:
    """Middleware that holds each body to a known length, so that no part passes for the whole.

    Where a server marks the end of a body, as gunicorn does, Werkzeug reads up to that mark or to
    the size limit, and then stops in silence. Given a length alone, it answers a shorter body with
    400. So a chunked body is read first, to one byte past the limit.
    """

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


# A wait does not count the time that a laptop sleeps, so the clock is read again this often.
LONGEST_WAIT_SECONDS = 60

# A server may fork its workers at any time, and they must inherit no open connection.
_CONNECTED = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_CONNECTED.acquire,
        after_in_parent=_CONNECTED.release,
        after_in_child=_CONNECTED.release,
    )


def _start_expiry(app: Flask, database: Database, cache: PageCache) -> None:
    """Delete kept files when their time ends, now and for as long as `app` lives.

    Nothing else may use this `database`.
    """
    ended = threading.Event()
    weakref.finalize(app, ended.set)

    def watch(seconds: float) -> None:
        while not ended.wait(seconds):
            cache.trim()
            seconds = _sweep(database)

    threading.Thread(target=watch, args=[_sweep(database)], name="expiry", daemon=True).start()


def _sweep(database: Database) -> float:
    """The seconds until the next sweep."""
    with _CONNECTED:
        try:
            return min(Uploads(database).delete_expired(), LONGEST_WAIT_SECONDS)
        except StoreError as fault:
            log.error("(expiry) %s", fault)
            return LONGEST_WAIT_SECONDS
        finally:
            database.engine.dispose()
