"""A file is kept for a while under a token, so that an address can stand for a calculation."""

from dataclasses import replace
from typing import Any

from flask import abort, current_app, request

from factors.language import _
from inventory import examples
from inventory.request.json_request import reading_in
from inventory.store.uploads import KEPT_HOURS, Upload, Uploads
from inventory.web.access import visitor, workspace
from inventory.web.query import Query, read_query

EXAMPLE = "example"


def keep(upload: Upload) -> str:
    """The token by which a file is found again. Someone with a workspace keeps it to that."""
    return _uploads().put(replace(upload, workspace=visitor()))


def kept(token: str) -> Upload:
    """The file behind a result's address."""
    if token == EXAMPLE:
        message = _("example with made-up numbers")
        return Upload(message, (examples.FOLDER / "national.csv").read_bytes())
    words = _(
        "Files are kept for {hours} hours, and this one is gone. Upload it again.", hours=KEPT_HOURS
    )
    upload = _uploads().get(token)
    if not upload or (upload.workspace and upload.workspace != workspace()):
        abort(404, words)
    current_app.extensions["request_queue"].wait(upload.data)
    return upload


def _uploads() -> Uploads:
    return Uploads(current_app.extensions["database"])


def carried(*names: str) -> dict[str, Any]:
    """Some of a form's fields, as `url_for` takes them."""
    return {name: request.form.get(name) or None for name in names}


def page_options(*others: str) -> Query:
    """The options in a page's address.

    `factors` and `reading` are tokens, and `show_` keys only pick a view.
    """
    query = request.args.copy()
    factors, reading = query.pop("factors", None), query.pop("reading", None)
    for key in [key for key in query if key.startswith("show_") or key in others]:
        del query[key]
    options = read_query(query)
    if factors:
        options["factors"] = kept(factors).data
    if reading:
        options["reading"] = reading_in(kept(reading).data)
    return options
