"""The names that a request may use, with what another system needs to build a form of them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Annotated, NotRequired, TypedDict

from flask_smorest import Blueprint

from factors.countries import COUNTRIES
from factors.gwp import GWP_SETS, GwpSet
from factors.message import _
from factors.vocabulary import (
    CATEGORIES,
    FEEDS,
    GROUPS,
    HOUSINGS,
    ITEMS,
    SYSTEMS,
    TECHNIQUES,
    housings_for,
    is_bird,
    label,
    members,
)
from inventory.population.columns import COLUMNS, REQUIRED, Column
from inventory.web.api.routing import route

blueprint = Blueprint("Vocabulary", __name__, description=__doc__)


class Labelled(TypedDict):
    """A key for programs, and its label in the language of the request."""

    key: str
    label: str


class Category(Labelled):
    """An animal, or a group that is split into its `members`."""

    members: NotRequired[list[str]]


class Term(Labelled):
    """A name that a column takes."""

    animals: Annotated[list[str], "The categories that it fits."]


class ColumnTerm(Term):
    """A column of a row. A number lies from `low` to `high`."""

    help: str
    kind: str
    unit: str
    required: bool
    low: NotRequired[float]
    high: NotRequired[float]
    choices: NotRequired[list[Labelled]]


class TechniqueTerm(Term):
    """A technique. It acts on the manure that it `fits`. Those of one `group` are alternatives."""

    group: str
    fits: str
    strength: str
    condition: str


class FeedTerm(Term):
    """An ingredient, or a whole `ration`."""

    ration: bool


class CountryTerm(Term):
    """A country, with the region and climate zone that it has unless a row says otherwise."""

    region: str | None
    climate_zone: str | None


def _term(key: str, fits: Callable[[str], object] = bool) -> Term:
    return Term(key=key, label=label(key), animals=list(filter(fits, CATEGORIES)))


def _among(herds: Iterable[str]) -> Callable[[str], bool]:
    """The test for the categories of some herds; of none, for all."""
    categories = {category for herd in herds for category in members(herd)}
    return lambda category: not categories or category in categories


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


@route(blueprint, "GET /columns", ["ColumnTerm"])
def columns() -> list[ColumnTerm]:
    """The columns of a row."""
    return list(map(_column, COLUMNS.values()))


def _column(column: Column) -> ColumnTerm:
    term = ColumnTerm(
        key=column.name,
        label=_(column.label),
        animals=list(filter(_among(column.animals), CATEGORIES)),
        help=_(column.help),
        kind=column.kind,
        unit=column.unit and _(column.unit),
        required=column.name in REQUIRED,
    )
    if column.kind in ("number", "year"):
        term["low"], term["high"] = column.low, column.high
    if column.choices:
        term["choices"] = [
            Labelled(key=key, label=_(words)) for key, words in column.choices.items()
        ]
    return term


@route(blueprint, "GET /systems", ["Term"])
def systems() -> list[Term]:
    """The manure systems, for the column `manure_system`."""
    return [_term(key, is_bird if key.startswith("poultry") else bool) for key in SYSTEMS]


@route(blueprint, "GET /housings", ["Term"])
def housings() -> list[Term]:
    """The kinds of house, for the column `housing`."""
    fitting = {category: housings_for(category) for category in CATEGORIES}
    return [_term(key, _among(x for x in fitting if key in fitting[x])) for key in HOUSINGS]


@route(blueprint, "GET /techniques", ["TechniqueTerm"])
def techniques() -> list[TechniqueTerm]:
    """The techniques that lower ammonia or methane, for the column `techniques`."""
    return [
        TechniqueTerm(
            **_term(key, each.is_for),
            group=each.rivals,
            fits=each.fits,
            strength=each.strength,
            condition=_(each.condition),
        )
        for key, each in TECHNIQUES.items()
    ]


@route(blueprint, "GET /feeds", ["FeedTerm"])
def feeds() -> list[FeedTerm]:
    """The rations and ingredients, for the column `ration`."""
    return [
        FeedTerm(
            **_term(key, _among(each.animals.split() or COLUMNS["ration"].animals)),
            ration=bool(each.animals),
        )
        for key, each in FEEDS.items()
    ]


@route(blueprint, "GET /items", ["Term"])
def items() -> list[Term]:
    """What a farm may buy, for the `item` of its `inputs`."""
    return [_term(key, _among(each.animals.split())) for key, each in ITEMS.items()]


@route(blueprint, "GET /countries", ["CountryTerm"])
def countries() -> list[CountryTerm]:
    """The countries, by their ISO3 codes."""
    return [
        CountryTerm(**_term(key), region=each.region_2019 or None, climate_zone=each.zone or None)
        for key, each in COUNTRIES.items()
    ]
