"""Saved inventories and farms. Saving takes what /calculations takes, and a `name`."""

from typing import Any

from flask import Response
from flask_smorest import Blueprint
from marshmallow import fields

from factors.language import _
from inventory.analysis.differences import Differences, differences
from inventory.reports.formats import to_json
from inventory.reports.preview.rows import lists_csv
from inventory.request.json_request import Whole, described
from inventory.request.source import source_of
from inventory.store.saved_work import Contents, Entry
from inventory.store.uploads import Upload
from inventory.web.access import saved_work, shelf
from inventory.web.api import saved
from inventory.web.api.calculations import GIVES_RESULT, TAKES_ANIMALS, sent_file, wanted_format
from inventory.web.api.routing import FILE, route
from inventory.web.api.saved import PRIVATE, WRITING, RevisionSchema, asked
from inventory.web.downloads import download, json_answer, result_file
from inventory.web.query import QuerySchema, format_field

blueprint = Blueprint("Inventories", __name__, description=__doc__)


class ReportQuerySchema(RevisionSchema):
    """Which revision, as what."""

    format = format_field()


class AgainstQuerySchema(RevisionSchema):
    """Which two revisions."""

    other_revision = Whole(**described("The last unless given."))


class SavingQuerySchema(QuerySchema, saved.NameSchema):  # type: ignore[valid-type,misc]
    """The settings, and a name."""


class RecalculationQuerySchema(QuerySchema):  # type: ignore[valid-type,misc]
    """What to change."""

    save = fields.Boolean(**described("Keep the new result as a revision."))


def _sent() -> tuple[str | None, Contents]:
    upload, query = sent_file(SavingQuerySchema())
    source = source_of(upload.data)
    return query.get("name") or source.name, saved_work.calculate(upload, source, query).contents


saved.add_shared_routes(
    blueprint, "/inventories", "inventory", _sent, SavingQuerySchema, TAKES_ANIMALS
)


@route(blueprint, "GET /inventories/<id>", GIVES_RESULT, (*PRIVATE, 413), ReportQuerySchema)
def get(id: str) -> Response:
    """Get the result as it was saved, or a report of it."""
    entry, query = asked("inventory", id, ReportQuerySchema)
    if (wanted := wanted_format(query.get("format"))) == "json":
        return json_answer(shelf("inventory").part(entry, "result"))
    return result_file(saved_work.in_words(entry), wanted, entry["name"], saved_work.rows_of(entry))


_TABLE = {"description": "The table.", "content": {"text/csv": {"schema": FILE}}}


@route(blueprint, "GET /inventories/<id>/rows", _TABLE, PRIVATE, RevisionSchema)
def rows(id: str) -> Response:
    """Get the table that the file was read as."""
    return saved_table(asked("inventory", id)[0])


def saved_table(entry: Entry) -> Response:
    """The table that a saved inventory's file was read as, to download."""
    return download(
        lists_csv(saved_work.columns_of(entry)), _("{name} rows", name=entry["name"]), "csv"
    )


@route(blueprint, "GET /inventories/<id>/reading", "Reading", PRIVATE, RevisionSchema)
def reading(id: str) -> Response:
    """Get how the file was read, to send as `reading` with another file."""
    found = saved_work.reading_of(asked("inventory", id)[0])
    return json_answer(to_json(found, indented=True))


@route(
    blueprint,
    "POST /inventories/<id>/recalculations",
    "Differences",
    WRITING,
    RecalculationQuerySchema,
    TAKES_ANIMALS,
    optional=True,
)
def recalculate(id: str) -> Any:
    """Rerun with today's factors, and say what changed.

    The query changes settings. A body takes the place of the saved file, and is read by the saved
    reading; a label that the reading lacks gives a warning.
    """
    entry = shelf("inventory").entry(id)
    upload, changes = sent_file(RecalculationQuerySchema())
    file: Upload | None = upload if upload.data.strip() not in (b"", b"{}") else None
    after, found = saved_work.recalculate(entry, changes, file)
    if changes.get("save"):
        return {**found, "saved": shelf("inventory").revise(id, after.contents)}
    return found


@route(
    blueprint,
    "GET /inventories/<id>/differences/<other>",
    "Differences",
    PRIVATE,
    AgainstQuerySchema,
)
def compare(id: str, other: str) -> Differences:
    """Say what changed from one inventory to another, or between two revisions of one."""
    first, query = asked("inventory", id, AgainstQuerySchema)
    second = shelf("inventory").entry(other, query.get("other_revision"))
    return differences(saved_work.in_words(first), saved_work.in_words(second))
