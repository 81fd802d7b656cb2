"""What a form sent, kept under a token, so that a POST can be answered by a redirect.

Back and reload then show a page and never send it again. A farm's draft is written over as it is
edited. Any other form is kept only when it is refused, to be shown again with its faults.
"""

import json
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

from flask import Flask, Response, g, redirect, request, session, url_for
from werkzeug import Response as Redirect
from werkzeug.exceptions import HTTPException

from inventory.language import CODES, FIELDS, SPOKEN, in_language, translate
from inventory.problems import Problem
from inventory.store.uploads import Upload
from inventory.web.access import kept_files, own_upload, store_upload, visitor

Fault = tuple[str, dict[str, str]]
# In an address: the token of a form that was refused.
REFUSED = "refused"
_FORM = "form"
_NEVER_KEPT = ("csrf_token", "key")
_TOKEN, _VERSION = re.compile("[0-9a-f]{32}"), re.compile("([0-9a-f]{32}){0,2}")
# A cookie has room for a few dozen.
_MOST_REMEMBERED = 20


@dataclass(frozen=True)
class Draft:
    """The fields of a form, and what its page shows beside them.

    Attributes:
        faults: Each with the name of its field, if it has one, and its words by language.
        status: That of the page.
        checked: The page looks for faults itself, and so tells them in any language.
        result: The token of the file that it was last calculated as.
    """

    fields: list[tuple[str, str]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    status: int = 200
    checked: bool = False
    focus: str = ""
    result: str = ""

    def value(self, name: str, otherwise: object = None) -> object:
        """What was sent in a field, if the form had it."""
        return dict(self.fields).get(name, otherwise)

    def told(self) -> list[tuple[str, str]]:
        """The faults in the language of the page."""
        return [(name, words.get(SPOKEN.get().code, words["en"])) for name, words in self.faults]

    def fault(self, name: str) -> str:
        """What is wrong in a field, if anything."""
        return dict(self.told()).get(name, "")


class Place(NamedTuple):
    """Where a form's page writes its draft. These are hidden fields of the form.

    Attributes:
        draft: Its token. A new one is chosen before anything is kept, so that a script can put
            it in the address at once.
        version: What the page was drawn from; empty if nothing was kept yet.
        page: Names this one showing of the page.
    """

    draft: str
    version: str
    page: str

    @classmethod
    def new(cls, draft: str = "", version: str = "") -> "Place":
        """The place for a page that is being drawn, of a kept draft or else of a new one."""
        return cls(draft or nonce(), version, nonce())

    @classmethod
    def sent(cls) -> "Place":
        """The place that this request's form names, or else a new one."""
        place = cls(*(request.form.get(name, "") for name in cls._fields))
        is_sound = all(map(_TOKEN.fullmatch, (place.draft, place.page)))
        return place if is_sound and _VERSION.fullmatch(place.version) else cls.new()


def register(app: Flask) -> None:
    """Let any page show a form that was refused."""
    app.before_request(_take_refused)
    app.after_request(_with_its_status)
    app.jinja_env.globals.update(refused=refused, nonce=nonce)


def nonce() -> str:
    """A token that no one has had before."""
    return secrets.token_hex(16)


def load(token: str) -> tuple[Draft, Place] | None:
    """A draft that the visitor may open, and its place; None if it is gone."""
    upload = kept_files().get(token) if own_upload(token) else None
    if upload is None or upload.version is None or upload.name != _FORM:
        return None
    return Draft(**json.loads(upload.data)), Place.new(token, upload.version)


def save(draft: Draft, place: Place, page_stays: bool = False) -> str:
    """The token under which a draft is now kept: that of its place, if it may be written there.

    If another tab has written there since, or the draft is another browser's, it gets a new one,
    and neither is lost. A page that stays, as when its script sends it, may write again.
    """
    version = (place.page if page_stays else "") + nonce()
    upload, files = replace(_as_upload(draft), workspace=visitor(), version=version), kept_files()
    own: list[str] = session.get("drafts", [])
    known = [place.page, place.version] if place.version and place.draft in own else [place.page]
    token = place.draft
    started = not place.version and files.put_at(token, upload)
    if not started and not files.update(token, upload, known):
        token = files.put(upload)
    if own[-1:] != [token]:
        session["drafts"] = [*(x for x in own if x != token), token][-_MOST_REMEMBERED:]
    return token


def of_this_browser() -> Iterator[tuple[Draft, Place]]:
    """The drafts that this browser wrote and may still open, the last first."""
    for token in reversed(session.get("drafts", [])):
        with suppress(HTTPException):
            if found := load(token):
                yield found


def behind(result: str) -> tuple[Draft, Place] | None:
    """This browser's draft that was last calculated as the file with a token, if any."""
    return next((found for found in of_this_browser() if found[0].result == result), None)


def faults_of(problems: Iterable[Problem]) -> list[Fault]:
    """Some problems in words. One in a field of this request's form has that field's name."""
    fields = {*request.form, *request.files, "file"}
    pairs = (
        (x.column, x.message) if x.column in fields and not x.row else ("", str(x))
        for x in problems
    )
    return [(name or "", dict(_in_each_language(words))) for name, words in pairs]


def _in_each_language(message: str) -> Iterator[tuple[str, str]]:
    for code in CODES:
        with in_language(code):
            words = translate(message, FIELDS)
        yield code, words


def send_back(
    problems: Iterable[Problem], address: str | None = None, status: int = 422
) -> Redirect:
    """A redirect to the form that was sent, as it was typed and with its faults."""
    fields = [pair for pair in request.form.items(multi=True) if pair[0] not in _NEVER_KEPT]
    token = store_upload(_as_upload(Draft(fields, faults_of(problems), status)))
    parts = urlsplit(address or came_from() or url_for("home.index"))
    query = [pair for pair in parse_qsl(parts.query) if pair[0] != REFUSED]
    return redirect(f"{parts.path}?{urlencode([*query, (REFUSED, token)])}", 303)


def came_from() -> str:
    """The path and query of the page of ours that sent this request, if the browser tells."""
    page, root = request.referrer or "", request.host_url
    return "/" + page.removeprefix(root) if re.match(rf"{re.escape(root)}[a-z]", page) else ""


def _as_upload(draft: Draft) -> Upload:
    return Upload(_FORM, json.dumps(asdict(draft)).encode(), version=nonce())


def _take_refused() -> None:
    if REFUSED in request.args and not request.path.startswith("/api/"):
        # Every page takes it, so none need know of it.
        rest = request.args.copy()
        g.refused_token, request.args = rest.pop(REFUSED), type(request.args)(rest)
        with suppress(HTTPException):  # After signing out, the page is shown without it.
            if found := load(g.refused_token):
                g.refused = found[0]


def refused() -> Draft:
    """The form that this page is to show again; an empty one if there is none."""
    draft: Draft = g.get("refused") or Draft()
    return draft


def _with_its_status(response: Response) -> Response:
    if response.status_code == 200 and "refused" in g:
        response.status_code = refused().status
    return response
