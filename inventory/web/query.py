"""What a query string or a form asks for: a calculation's options, a page of a list, factors."""

from collections.abc import Iterable
from typing import Any, TypedDict, cast

from marshmallow import Schema, fields
from werkzeug.datastructures import MultiDict

from factors import load_catalog
from factors.factor import FactorDescription
from factors.search import search
from factors.stand_ins import printed_for
from factors.vocabulary import CATEGORIES, GROUPS, PARAMETERS, SOURCES
from inventory import workload
from inventory.language import wordings
from inventory.methods.all_recipes import RECIPES
from inventory.population.columns import COLUMNS
from inventory.reports.formats import FACTOR_FORMATS, FORMATS, GROUP_FORMATS, PROJECTION_FORMATS
from inventory.request.json_request import (
    JsonObject,
    Names,
    Text,
    described,
    load,
    option_field,
    plan_in,
    reading_in,
)
from inventory.request.options import (
    FACTOR_OPTIONS,
    GROUP_OPTIONS,
    OPTIONS,
    PAIRS,
    PROJECTION_OPTIONS,
    Option,
    Options,
    Query,
    read_pairs,
)
from inventory.request.validators import in_range, no_longer_than, one_of


def format_field(formats: Iterable[str] = FORMATS) -> fields.String:
    """The parameter that picks the kind of file."""
    return fields.String(validate=one_of(list(formats)))


def _parameter(option: Option) -> fields.Field[Any]:
    """The field that takes an option from a query, where a pair is one text."""
    if option.takes in ("pairs", "numbers"):
        return Names(**described(f"{option.form}. {option.help}"))
    return option_field(option)


QuerySchema = Schema.from_dict(
    {
        **{name: _parameter(each) for name, each in OPTIONS.items() if each.takes != "columns"},
        "format": format_field(),
        "farm": Text(
            validate=no_longer_than(200), **described("The rows are one farm, of this name.")
        ),
        "factor_set": fields.String(**described("The id of saved own factors. It needs a key.")),
        "reading": JsonObject(
            reading_in, **described("A saved reading, as JSON text.", type="string")
        ),
        "plan": JsonObject(
            plan_in, **described("A projection's plan, as JSON text.", type="string")
        ),
        # Each of `defaults` is a parameter of its own.
        **{
            name: fields.String(**described(f"{column.label}, where a row leaves it empty."))
            for name, column in COLUMNS.items()
        },
    },
    name="QuerySchema",
)
_QUERY = QuerySchema()
_NOT_OF_GROUPS = {"farm", "plan", *(OPTIONS.keys() - GROUP_OPTIONS.keys())}
GroupQuerySchema = Schema.from_dict(
    {name: field for name, field in _QUERY.fields.items() if name not in _NOT_OF_GROUPS}
    | {
        "format": format_field(GROUP_FORMATS),
        "name": Text(validate=no_longer_than(200), **described("What the group is called.")),
        "measures": fields.Boolean(**described("Weigh what would lower it, farm by farm.")),
    },
    name="GroupQuerySchema",
)
_NOT_OF_PROJECTIONS = {"farm", *(OPTIONS.keys() - PROJECTION_OPTIONS.keys())}
ProjectionQuerySchema = Schema.from_dict(
    {name: field for name, field in _QUERY.fields.items() if name not in _NOT_OF_PROJECTIONS}
    | {"format": format_field(PROJECTION_FORMATS)},
    name="ProjectionQuerySchema",
)
EmissionFactorQuerySchema = Schema.from_dict(
    {name: _QUERY.fields[name] for name in (*FACTOR_OPTIONS, "factor_set")}
    | {name: fields.String(**described(f"{x.label}. {x.help}")) for name, x in COLUMNS.items()}
    | {"format": format_field(FACTOR_FORMATS)},
    name="EmissionFactorQuerySchema",
)


def read_query(given: "MultiDict[str, str]", query: Schema | None = None) -> Query:
    """The options in a query string or a form. An empty field is not given."""
    filled = {key: [value for value in values if value] for key, values in given.lists()}
    values = {
        key: each if isinstance(_QUERY.fields.get(key), fields.List) else each[-1]
        for key, each in filled.items()
        if each
    }
    options = load(query or _QUERY, values, partial=True) if values else {}
    options |= {name: read_pairs(name, options[name]) for name in PAIRS if name in options}
    if "farm" in options:
        options["farm"] = {"name": options["farm"]}
    defaults = {name: options.pop(name) for name in COLUMNS if name in options}
    return cast(Query, {**options, "defaults": defaults} if defaults else options)


def as_query(options: Options) -> dict[str, Any]:
    """The parameters that `read_query` would read as these options."""
    query: dict[str, Any] = {key: each for key, each in options.items() if key != "defaults"}
    for name in query.keys() & PAIRS:
        query[name] = [f"{key}={value}" for key, value in query[name].items()]
    return query | dict(options.get("defaults") or {})


class PagingSchema(Schema):
    """Which part of a long list to give."""

    q = fields.String(load_default="", **described("Words that must all be there."))
    page = fields.Integer(load_default=1, validate=in_range(1, 10**6))
    page_size = fields.Integer(load_default=50, validate=in_range(1, 10_000))


class FactorQuerySchema(PagingSchema):
    """Filters on the factors."""

    category = fields.String(
        validate=one_of([*CATEGORIES, *GROUPS]),
        **described("Factors of this animal, or of those that stand in for it."),
    )
    method = fields.String(validate=one_of([*RECIPES, "all"]))
    parameter = fields.String(validate=one_of(list(PARAMETERS)))
    source = fields.String(validate=one_of(list(SOURCES)))
    place = fields.String(**described("An IPCC region or an ISO3 code."))
    system = fields.String(**described("A manure system or a housing."))


class FactorPage(TypedDict):
    """One page of factors. `total` counts those of all pages."""

    factors_version: str
    total: int
    page: int
    page_size: int
    items: list[FactorDescription]


def find_factors(given: "MultiDict[str, str]") -> FactorPage:
    """One page of the factors that a query string asks for."""
    query = load(FactorQuerySchema(), {key: value for key, value in given.items() if value})
    page, size, category = query.pop("page"), query.pop("page_size"), query.pop("category", None)
    catalog = load_catalog()
    words = query.pop("q")
    found = search(catalog, words, wordings() if words else (), **query)
    if category:
        found = [factor for factor in found if printed_for(factor, category)]
    workload.expect(min(len(found), size))
    return {
        "factors_version": catalog.version,
        "total": len(found),
        "page": page,
        "page_size": size,
        "items": [factor.describe() for factor in found[(page - 1) * size : page * size]],
    }
