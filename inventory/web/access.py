"""Who may do what. A blueprint that is not named here needs a workspace."""

import time
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from flask import Flask, abort, current_app, g, request, session
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import HTTPException, TooManyRequests, Unauthorized

from factors.message import _
from inventory.saving import SavedWork
from inventory.store.database import StoreError
from inventory.store.keys import FAILURE_SECONDS, LOCAL, Key, Keys
from inventory.store.repository import Kind, Repository
from inventory.store.uploads import Upload, UploadInfo, Uploads

# These hold nothing of anyone's.
PUBLIC = {"static", "home", "session", "api-docs"}
# These keep nothing lasting, and are open unless BARNLEDGER_REQUIRE_KEY closes them.
CALCULATING = {
    *("farm", "upload", "preview", "results", "groups", "derive", "factors", "calculator"),
    *(
        "Calculations",
        "Populations",
        "Comparisons",
        "Projections",
        "projections",
        "Farms",
        "Derivations",
        "Database",
        "Vocabulary",
    ),
}
LOOPBACK = ("127.0.0.1", "localhost", "::1")
FAILURES_BY_FORM, FAILURES_BY_PROGRAM = 5, 30
_PAUSE_SECONDS = 0.2
_SECRET = "session"


def register(app: Flask) -> None:
    """Check every request before its body is read."""
    app.before_request(_guard)
    app.jinja_env.globals.update(visitor=visitor, signed_in=signed_in)


def repository(kind: Kind) -> Repository:
    """The saved things of the workspace that the request has proved. There is no other way."""
    return Repository(current_app.extensions["database"], workspace(), kind)


saved_work = SavedWork(repository)


def workspace() -> str:
    """The workspace of a bearer key, else of a sign-in, else of the one person at this machine."""
    if "workspace" not in g:
        key = _presented()
        if key is None and not _is_personal():
            raise _unauthorized(_("This needs a key. Send it as “Authorization: Bearer KEY”."))
        g.workspace = key.workspace if key else LOCAL
    name: str = g.workspace
    return name


def visitor() -> str | None:
    """The workspace, for a page that offers more to someone who has one."""
    if "visitor" not in g:
        g.visitor = None
        with suppress(HTTPException, StoreError):
            g.visitor = workspace()
    name: str | None = g.visitor
    return name


def kept_files() -> Uploads:
    """The files and drafts of all visitors. `own_upload` tells whether one may be opened."""
    return Uploads(current_app.extensions["database"])


def store_upload(upload: Upload) -> str:
    """The token by which a file is found again. Someone with a workspace keeps it to that."""
    return kept_files().put(replace(upload, workspace=visitor()))


def own_upload(token: str) -> UploadInfo | None:
    """What is known of a kept file or draft; None if it is gone, or is another workspace's."""
    info = kept_files().describe(token)
    return info if info and (not info.workspace or info.workspace == workspace()) else None


def signed_in() -> str | None:
    """The workspace of this browser's session, if it has one."""
    return visitor() if _SECRET in session else None


def sign_in(text: str) -> None:
    """Start a session. The cookie only names it, and never holds the key."""
    _refuse_hurry(FAILURES_BY_FORM)
    key = _checked(text, FAILURES_BY_FORM)
    sign_out()
    session[_SECRET] = _keys().start_session(key)


def sign_out() -> None:
    """End any session, on the server, so that no tab or copy of the cookie keeps it."""
    if _SECRET in session:
        _keys().end_session(session[_SECRET])
    session.clear()


def _guard() -> None:
    area = request.blueprint or request.endpoint
    is_open = area in CALCULATING and not current_app.config["REQUIRE_KEY"]
    if area and area not in PUBLIC and not is_open:
        workspace()


def _keys() -> Keys:
    return Keys(current_app.extensions["database"])


def _presented() -> Key | None:
    sent = request.authorization
    if sent and sent.type == "bearer":
        return _checked(sent.token or "", FAILURES_BY_PROGRAM)
    # The API has no guard against forged requests, so it must not take a cookie for proof.
    if _SECRET in session and not request.path.startswith("/api/"):
        return _keys().of_session(session[_SECRET])
    return None


def _checked(text: str, most_failures: int) -> Key:
    if key := _keys().valid(text.strip()):
        return key
    _refuse_hurry(most_failures)
    with suppress(StoreError):  # On a full disk a wrong key is still just wrong.
        _keys().note_failure(request.remote_addr or "")
    time.sleep(_PAUSE_SECONDS)
    raise _unauthorized(_("The key is not known, or was revoked. Ask the administrator for one."))


def _refuse_hurry(most_failures: int) -> None:
    if _keys().failures(request.remote_addr or "") >= most_failures:
        words = _("Too many wrong keys came from this address. Wait a minute.")
        raise TooManyRequests(words, retry_after=FAILURE_SECONDS)


def _is_personal() -> bool:
    """Whether no key is needed. Another site's page in the same browser must still be kept out."""
    if not current_app.config["PERSONAL"] or current_app.config["REQUIRE_KEY"] or _keys().exist():
        return False
    if any(name in request.headers for name in ("Forwarded", "X-Forwarded-For", "X-Real-IP")):
        return False
    if not request.host or urlsplit(f"//{request.host}").hostname not in LOOPBACK:
        abort(403, _("Without a key, saved things are served only as localhost or 127.0.0.1."))
    if request.origin not in (None, request.host_url.rstrip("/")):
        abort(403, _("Another site's page may not use the saved things."))
    return True


def _unauthorized(words: str) -> Unauthorized:
    return Unauthorized(words, www_authenticate=WWWAuthenticate("bearer"))
