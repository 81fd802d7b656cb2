"""A file is kept for a while under a token, so that an address can stand for a calculation."""

from dataclasses import replace
from typing import Any, NoReturn

from flask import abort, current_app, request

from factors.language import _
from inventory import examples, workload
from inventory.request.json_request import reading_in
from inventory.request.options import Query
from inventory.request.source import source_of
from inventory.store.uploads import KEPT_HOURS, Upload, UploadInfo, Uploads
from inventory.web.access import saved_work, visitor, workspace
from inventory.web.pages.calculating import Steps
from inventory.web.query import read_query

EXAMPLE = "example"


def keep(upload: Upload) -> str:
    """The token by which a file is found again. Someone with a workspace keeps it to that."""
    return _uploads().put(replace(upload, workspace=visitor()))


def kept_name(token: str) -> str:
    """The name of the file behind an address, if the visitor may open it. It loads no content."""
    return _("example with made-up numbers") if token == EXAMPLE else _own(token).name


def kept(token: str) -> Upload:
    """The file behind an address, once it is this request's turn."""
    if token == EXAMPLE:
        return Upload(kept_name(token), (examples.FOLDER / "national.csv").read_bytes())
    workload.expect_bytes(_own(token).size)
    upload = _uploads().get(token) or _gone()
    workload.expect(workload.rows_in(upload.data))
    return upload


def steps_of(token: str, query: Query) -> Steps:
    """The steps of calculating a kept file, if the visitor may open it."""
    kept_name(token)
    return Steps(token, lambda: source_of(kept(token).data), saved_work.with_factor_set(query))


def _own(token: str) -> UploadInfo:
    info = _uploads().describe(token)
    if not info or (info.workspace and info.workspace != workspace()):
        _gone()
    return info


def _gone() -> NoReturn:
    words = _(
        "Files are kept for {hours} hours, and this one is gone. Upload it again.", hours=KEPT_HOURS
    )
    abort(404, words)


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
