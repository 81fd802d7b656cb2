"""The routes of saved inventories and factor sets."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, cast

from flask import Response, request, url_for
from flask_smorest import Blueprint
from marshmallow import Schema, fields

from factors.message import _
from inventory.analysis.differences import Differences, differences
from inventory.problems import InputError, Problem, not_known
from inventory.reports.formats import FORMATS, GROUP_FORMATS, PROJECTION_FORMATS, to_json
from inventory.reports.preview import lists_csv
from inventory.reports.saved_results import stored_json
from inventory.request.building import source_of
from inventory.request.group import list_of_farms
from inventory.request.json_request import (
    Text,
    Whole,
    described,
    load,
    option_field,
    own_factors_field,
)
from inventory.request.options import OPTIONS, Query
from inventory.request.validators import length_between
from inventory.saving import factor_contents, is_group
from inventory.store.repository import LONGEST_NAME, Contents, Entry, Kind, Listing
from inventory.store.uploads import Upload
from inventory.tables.encoding import is_json
from inventory.tables.json_table import parse_json
from inventory.web.access import repository, saved_work
from inventory.web.api.calculations import (
    GIVES_RESULT,
    TAKES_ANIMALS,
    TAKES_FILE,
    request_file,
    wanted_format,
)
from inventory.web.api.groups import group_answer
from inventory.web.api.json_schema import reference
from inventory.web.api.projections import GIVES_PROJECTION, projection_answer
from inventory.web.api.routing import FILE, route
from inventory.web.downloads import as_sent, download, json_answer, result_file
from inventory.web.query import PagingSchema, QuerySchema, format_field, read_query

PRIVATE = (401, 403, 404, 422, 429, 503)
WRITING = (*PRIVATE, 413, 507)


class NameSchema(Schema):
    """A name for a saved thing."""

    name = Text(validate=length_between(1, LONGEST_NAME))


_CURRENT = described("Unless given, the last; of a farm, that of its latest year.")


class RevisionSchema(Schema):
    """Which revision to give."""

    revision = Whole(**_CURRENT)


class DeletionSchema(Schema):
    """What to delete."""

    revision = Whole(**described("Only this one. Unless given, all."))


class OneRevisionSchema(Schema):
    """Which revision is meant."""

    revision = Whole(required=True)


def requested_entry(
    kind: Kind, item: str, query: type[Schema] = RevisionSchema
) -> tuple[Entry, dict[str, Any]]:
    """The revision that a request names, and the rest of its query."""
    given = load(query(), request.args.to_dict())
    return repository(kind).entry(item, given.get("revision")), given


def created(kind: Kind, entry: Entry) -> tuple[Entry, int, dict[str, str]]:
    """The answer to something new."""
    return entry, 201, {"Location": url_for(f".get_{kind}", id=entry["id"])}


def _named(view: Callable[..., Any], kind: Kind) -> str:
    return view.__name__.replace("one", kind)


def add_shared_routes(
    blueprint: Blueprint,
    path: str,
    kind: Kind,
    sent: Callable[[], tuple[str | None, Contents]],
    query: type[Schema],
    body: Mapping[str, object],
) -> None:
    """Save, list, rename, copy, restore, delete, and the revisions and file of one.

    `sent` gives the name and contents of a request that has this `query` and `body`.
    """
    one, named = f"{path}/<id>", {"application/json": {"schema": NameSchema}}
    gone = {"description": "It is gone."}

    def shared(*about: Any, **more: Any) -> Callable[[Callable[..., Any]], object]:
        """As `route`, with the kind in the operation's id."""
        return lambda view: route(blueprint, *about, **more, operation=_named(view, kind))(view)

    def name() -> str | None:
        return load(NameSchema(), parse_json(request.get_data() or b"{}")).get("name")

    @shared(f"POST {path}", "Saved", WRITING, query, body, 201)
    def save_one() -> Any:
        """Save a new one."""
        given, contents = sent()
        usual = str(contents.summary.get("farm_name") or contents.file_name)[:LONGEST_NAME]
        return created(kind, repository(kind).add(given or usual, contents))

    @shared(f"PUT {one}", "Saved", WRITING, query, body)
    def revise_one(id: str) -> Entry:
        """Save a new revision. The earlier ones never change."""
        repository(kind).entry(id)
        given, contents = sent()
        return repository(kind).revise(id, contents, given)

    @shared(f"GET {path}", "SavedList", PRIVATE, PagingSchema)
    def search_one() -> Listing:
        """List the workspace's, by words of their names."""
        return repository(kind).search(**load(PagingSchema(), request.args.to_dict()))

    @shared(f"PATCH {one}", "Saved", WRITING, body=named)
    def rename_one(id: str) -> Entry:
        """Rename one."""
        return repository(kind).rename(repository(kind).entry(id)["id"], name() or "")

    @shared(f"POST {one}/copies", "Saved", WRITING, RevisionSchema, named, 201, True)
    def copy_one(id: str) -> Any:
        """Copy one revision."""
        return created(kind, repository(kind).copy(requested_entry(kind, id)[0], name()))

    @shared(f"POST {one}/restorations", "Saved", WRITING, OneRevisionSchema)
    def restore_one(id: str) -> Entry:
        """Save an earlier revision again, as the next."""
        return repository(kind).revise(id, requested_entry(kind, id, OneRevisionSchema)[0])

    @shared(f"DELETE {one}", gone, WRITING, DeletionSchema, status=204)
    def delete_one(id: str) -> Response:
        """Delete one with all its revisions, or just one revision."""
        repository(kind).delete(id, requested_entry(kind, id, DeletionSchema)[1].get("revision"))
        return Response(status=204)

    @shared(f"GET {one}/revisions", "SavedList", PRIVATE)
    def list_one_revisions(id: str) -> Listing:
        """List the revisions."""
        history = repository(kind).history(id)
        return {"total": len(history), "items": history}

    gives = {"description": "The file.", "content": {"application/octet-stream": {"schema": FILE}}}

    @shared(f"GET {one}/file", gives, PRIVATE, RevisionSchema)
    def get_one_file(id: str) -> Response:
        """Get the file as it was sent."""
        entry = requested_entry(kind, id)[0]
        return as_sent(repository(kind).part(entry, "file"), entry["file_name"])


inventories_api = Blueprint(
    "Inventories",
    __name__,
    description="Saved inventories and farms. Saving takes what /calculations takes, and a `name`.",
)


class ReportQuerySchema(RevisionSchema):
    """Which revision, as what."""

    format = format_field(FORMATS | GROUP_FORMATS)


class AgainstQuerySchema(RevisionSchema):
    """Which two revisions."""

    other_revision = Whole(**_CURRENT)


class SavingQuerySchema(QuerySchema, NameSchema):  # type: ignore[valid-type,misc]
    """The settings, and a name."""

    farms = fields.Boolean(**described("It is a sheet of farms. A list of farms needs no telling."))


class RecalculationQuerySchema(QuerySchema):  # type: ignore[valid-type,misc]
    """What to change."""

    revision = Whole(**_CURRENT)
    save = fields.Boolean(**described("Keep the new result as a revision."))


def _sent_inventory() -> tuple[str | None, Contents]:
    upload, query = request_file(SavingQuerySchema())
    if (listed := list_of_farms(upload.data)) or query.get("farms"):
        contents = saved_work.group_contents(upload, query)
        return query.get("name") or (listed or {}).get("name"), contents
    source = source_of(upload.data)
    return query.get("name") or source.name, saved_work.calculate(upload, source, query).contents


add_shared_routes(
    inventories_api, "/inventories", "inventory", _sent_inventory, SavingQuerySchema, TAKES_ANIMALS
)


_OF_A_GROUP = {GROUP_FORMATS["zip"].media_type: {"schema": FILE}}
_GIVES_SAVED = {**GIVES_RESULT, "content": {**cast(Any, GIVES_RESULT["content"]), **_OF_A_GROUP}}


@route(inventories_api, "GET /inventories/<id>", _GIVES_SAVED, (*PRIVATE, 413), ReportQuerySchema)
def get_inventory(id: str) -> Response:
    """Get the result as it was saved, or a report of it."""
    entry, query = requested_entry("inventory", id, ReportQuerySchema)
    formats = GROUP_FORMATS if is_group(entry) else FORMATS
    if (named := query.get("format")) and named not in formats:
        raise InputError(Problem(not_known(named, formats), "format", value=named))
    if (wanted := wanted_format(query.get("format"), formats)) == "json":
        return json_answer(stored_json(repository("inventory").part(entry, "result")))
    if is_group(entry):
        found = saved_work.group_result_of(entry)
        return group_answer(found, wanted, cache(lambda: saved_work.group_of(entry, found)))
    result, years = saved_work.result_of(entry), saved_work.results_by_year(entry)
    before = saved_work.result_before(entry) if wanted in ("pdf", "docx") else None
    return result_file(
        result, wanted, entry["name"], saved_work.rows_of(entry), None, years, before
    )


class SavedProjectionSchema(RevisionSchema):
    """Which revision, as what, and the answers to any questions about its plan."""

    format = format_field(PROJECTION_FORMATS)
    accept = option_field(OPTIONS["accept"])


@route(
    inventories_api,
    "GET /inventories/<id>/projection",
    GIVES_PROJECTION,
    (*PRIVATE, 413),
    SavedProjectionSchema,
)
def get_inventory_projection(id: str) -> Response:
    """Project it by the plan that it, or an earlier revision, was saved with."""
    query = read_query(request.args, SavedProjectionSchema())
    entry = repository("inventory").entry(id, query.get("revision"))
    wanted = wanted_format(query.get("format"), PROJECTION_FORMATS)
    return projection_answer(saved_work.projection_of(entry, query), wanted)


_TABLE = {"description": "The table.", "content": {"text/csv": {"schema": {"type": "string"}}}}


@route(inventories_api, "GET /inventories/<id>/rows", _TABLE, PRIVATE, RevisionSchema)
def get_inventory_rows(id: str) -> Response:
    """Get the table that the file was read as."""
    return saved_table(requested_entry("inventory", id)[0])


def saved_table(entry: Entry) -> Response:
    """The table that a saved inventory's file was read as, to download."""
    return download(
        lists_csv(saved_work.columns_of(entry)), _("{name} rows", name=entry["name"]), "csv"
    )


@route(inventories_api, "GET /inventories/<id>/reading", "Reading", PRIVATE, RevisionSchema)
def get_inventory_reading(id: str) -> Response:
    """Get how the file was read, to send as `reading` with another file."""
    found = saved_work.reading_of(requested_entry("inventory", id)[0])
    return json_answer(to_json(found, indented=True))


@route(
    inventories_api,
    "POST /inventories/<id>/recalculations",
    "Differences",
    WRITING,
    RecalculationQuerySchema,
    TAKES_ANIMALS,
    optional=True,
)
def recalculate_inventory(id: str) -> Any:
    """Rerun with today's factors, and say what changed.

    The query changes settings. A body takes the place of the saved file, and is read by the saved
    reading; a label that the reading lacks gives a warning.
    """
    repository("inventory").entry(id)
    upload, changes = request_file(RecalculationQuerySchema())
    entry = repository("inventory").entry(id, changes.get("revision"))
    file: Upload | None = upload if upload.data.strip() not in (b"", b"{}") else None
    after, found = saved_work.recalculate(entry, changes, file)
    if changes.get("save"):
        return {**found, "saved": repository("inventory").revise(id, after.contents)}
    return found


@route(
    inventories_api,
    "GET /inventories/<id>/differences/<other>",
    "Differences",
    PRIVATE,
    AgainstQuerySchema,
)
def compare_inventories(id: str, other: str) -> Differences:
    """Say what changed from one inventory to another, or between two revisions of one."""
    first, query = requested_entry("inventory", id, AgainstQuerySchema)
    second = repository("inventory").entry(other, query.get("other_revision"))
    return differences(saved_work.result_of(first), saved_work.result_of(second))


factor_sets_api = Blueprint(
    "Factor sets",
    __name__,
    description="Saved sets of own factors. A calculation takes one as `factor_set`.",
)


class NewFactorSetSchema(NameSchema):
    """Own factors to keep."""

    factors = own_factors_field(required=True)


class FactorSet(Entry):
    """A revision with its factors."""

    factors: list[Annotated[dict[str, object], reference("OwnFactor")]]


_TAKES_FACTORS = {"application/json": {"schema": NewFactorSetSchema}, **TAKES_FILE}


def _sent_factor_set() -> tuple[str | None, Contents]:
    upload, given = request_file(NameSchema())
    if request.is_json or is_json(upload.data):
        document = parse_json(upload.data)
        document = {"factors": document} if isinstance(document, list) else document
        given = cast(Query, load(NewFactorSetSchema(), document) | given)
    contents = factor_contents(upload, given.get("factors", upload.data))
    return given.get("name"), contents


add_shared_routes(
    factor_sets_api, "/factor-sets", "factor_set", _sent_factor_set, NameSchema, _TAKES_FACTORS
)


@route(factor_sets_api, "GET /factor-sets/<id>", "FactorSet", PRIVATE, RevisionSchema)
def get_factor_set(id: str) -> FactorSet:
    """Get a set with its factors."""
    entry = requested_entry("factor_set", id)[0]
    return {**entry, "factors": saved_work.factors_of(entry)}
