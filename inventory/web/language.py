"""A page follows the switch, and else the browser. The API is English unless it is told."""

from contextlib import ExitStack
from typing import Any

from flask import Flask, Response, g, request
from flask.json.provider import DefaultJSONProvider

from factors.message import _, ngettext
from inventory.language import (
    FIELDS,
    SPOKEN,
    code_of,
    in_language,
    own_names,
    translate,
    translate_all,
)

_COOKIE, _KEPT_SECONDS = "language", 400 * 24 * 3600


def register(app: Flask) -> None:
    """It must come before any other step that may answer in words."""
    app.json = _TranslatingJson(app)
    app.jinja_env.finalize = app.jinja_env.filters["translate"] = _on_page
    # A template's own messages are put into words at once, so that it can join and filter them.
    app.jinja_env.globals.update(
        _=lambda template, /, **places: _on_page(_(template, **places)),
        ngettext=lambda *forms, **places: _on_page(ngettext(*forms, **places)),
        language=SPOKEN.get,
        own_names=own_names,
    )
    app.before_request(_choose)
    app.after_request(_remember)
    app.teardown_request(lambda _error: g.pop("language", ExitStack()).close())


class _TranslatingJson(DefaultJSONProvider):
    def dumps(self, obj: Any, **options: Any) -> str:
        """The JSON of what a view returns, with its messages in words."""
        return super().dumps(translate_all(obj), **options)


def _on_page(value: Any) -> Any:
    return translate(value, FIELDS)


def _choose() -> None:
    asked = None
    if b"lang" in request.query_string:
        # Every route takes it, so none need know of it.
        rest = request.args.copy()
        asked, request.args = rest.pop("lang", None), type(request.args)(rest)
    if not _is_api():
        g.switched = code_of(asked)
        wishes = [asked, request.cookies.get(_COOKIE)]
        wishes += [name for name, quality in request.accept_languages if quality]
        asked = next(filter(None, map(code_of, wishes)), "en")
    g.language = ExitStack()
    g.language.enter_context(in_language(asked))


def _remember(response: Response) -> Response:
    if not _is_api() and request.endpoint != "static":
        response.vary.update(["Accept-Language", "Cookie"])
    if code := g.get("switched"):
        safety = {"httponly": True, "secure": request.is_secure}
        response.set_cookie(_COOKIE, code, _KEPT_SECONDS, samesite="Lax", **safety)  # type: ignore[arg-type]
    return response


def _is_api() -> bool:
    return request.path.startswith("/api/")
