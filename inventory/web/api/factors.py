"""The factors, and the names that go with them."""

from dataclasses import replace
from typing import NotRequired, TypedDict

from flask import abort, request
from flask_smorest import Blueprint

from factors import load_catalog
from factors.factor import FactorDescription
from factors.gwp import GWP_SETS, GwpSet
from factors.message import _
from factors.vocabulary import CATEGORIES, GROUPS, label
from inventory.problems import quoted
from inventory.web.api.routing import route
from inventory.web.query import FactorPage, FactorQuerySchema, find_factors

blueprint = Blueprint("Database", __name__, description=__doc__)


class Category(TypedDict):
    """An animal, or a group that is split into its `members`."""

    key: str
    label: str
    members: NotRequired[list[str]]


@route(blueprint, "GET /factors", "FactorPage", (422,), FactorQuerySchema)
def factors() -> FactorPage:
    """Search the factors."""
    return find_factors(request.args)


@route(blueprint, "GET /factors/<factor_id>", "Factor", (404,))
def factor(factor_id: str) -> FactorDescription:
    """One factor."""
    if factor_id not in load_catalog():
        abort(404, _("There is no factor {factor_id}.", factor_id=quoted(factor_id)))
    return load_catalog()[factor_id].describe()


@route(blueprint, "GET /gwp-sets", ["GwpSet"])
def gwp_sets() -> list[GwpSet]:
    """The sets of global warming potentials."""
    return [replace(each, caveat=each.caveat and _(each.caveat)) for each in GWP_SETS.values()]


@route(blueprint, "GET /categories", ["Category"])
def categories() -> list[Category]:
    """The animals that a row may name."""
    single = [Category(key=key, label=label(key)) for key in CATEGORIES]
    groups = (
        Category(key=key, label=label(key), members=[*each.members]) for key, each in GROUPS.items()
    )
    return [*single, *groups]
