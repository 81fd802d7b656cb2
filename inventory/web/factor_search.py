"""Searching the factors a page at a time, for the API and the browser alike."""

from typing import TypedDict

from marshmallow import fields, validate
from werkzeug.datastructures import MultiDict

from factors import load_catalog
from factors.defaults.stand_ins import printed_for
from factors.factor import FactorDescription
from factors.vocabulary import CATEGORIES, GROUPS, PARAMETERS, SOURCES
from inventory import workload
from inventory.methods.all_recipes import RECIPES
from inventory.request.json_request import described, load
from inventory.web.paging import PagingSchema


class FactorQuerySchema(PagingSchema):
    """Filters on the factors."""

    category = fields.String(
        validate=validate.OneOf([*CATEGORIES, *GROUPS]),
        **described("Factors of this animal, or of those that stand in for it."),
    )
    method = fields.String(validate=validate.OneOf([*RECIPES, "all"]))
    parameter = fields.String(validate=validate.OneOf(list(PARAMETERS)))
    source = fields.String(validate=validate.OneOf(list(SOURCES)))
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
    found = catalog.search(query.pop("q"), **query)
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
