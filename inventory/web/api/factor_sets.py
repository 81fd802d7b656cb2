"""Saved sets of own factors. A calculation takes one as `factor_set`."""

from typing import cast

from flask import request
from flask_smorest import Blueprint

from inventory.request.json_request import load, own_factors_field
from inventory.request.options import Query
from inventory.saving import factor_contents
from inventory.store.saved_work import Contents, Entry
from inventory.tables.formats.encoding import is_json
from inventory.tables.formats.json_table import parse_json
from inventory.web.access import saved_work
from inventory.web.api import saved
from inventory.web.api.calculations import TAKES_FILE, sent_file
from inventory.web.api.routing import route
from inventory.web.api.saved import PRIVATE, NameSchema, RevisionSchema

blueprint = Blueprint("Factor sets", __name__, description=__doc__)


class NewFactorSetSchema(NameSchema):
    """Own factors to keep."""

    factors = own_factors_field(required=True)


class FactorSet(Entry):
    """A revision with its factors."""

    factors: list[dict[str, object]]


_TAKES = {"application/json": {"schema": NewFactorSetSchema}, **TAKES_FILE}


def _sent() -> tuple[str | None, Contents]:
    upload, given = sent_file(NameSchema())
    if request.is_json or is_json(upload.data):
        document = parse_json(upload.data)
        document = {"factors": document} if isinstance(document, list) else document
        given = cast(Query, load(NewFactorSetSchema(), document) | given)
    contents = factor_contents(upload, given.get("factors", upload.data))
    return given.get("name"), contents


saved.add_shared_routes(blueprint, "/factor-sets", "factor_set", _sent, NameSchema, _TAKES)


@route(blueprint, "GET /factor-sets/<id>", "FactorSet", PRIVATE, RevisionSchema)
def get(id: str) -> FactorSet:
    """Get a set with its factors."""
    entry = saved.asked("factor_set", id)[0]
    return {**entry, "factors": saved_work.factors_of(entry)}
