"""How large the herds are that a purchase is for, in a measure that animals of any kind have."""

from dataclasses import replace

import numpy as np

from factors import Catalog
from inventory.ledger.cohorts import cohorts_of
from inventory.ledger.purchases import Input, is_of
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import worksheet
from inventory.population.table import Population
from inventory.tables.labels import Floats, Mask

_EDITION = ("ipcc2019",)
# IPCC gives them no nitrogen, and advises the manure systems of goats.
_STAND_INS = {"llamas_alpacas": "goats"}


def nitrogen_excreted(population: Population, settings: Settings, catalog: Catalog) -> Floats:
    """Each row's kg N a year, whatever the methods are; NaN where it cannot be told.

    It follows the feed, which is not known for ruminants.
    """
    found, by_edition = np.zeros(len(population)), replace(settings, methods=_EDITION)
    for animals in cohorts_of(population, by_edition, catalog):
        like = _STAND_INS.get(animals.cohort.category, animals.cohort.category)
        sheet = worksheet(animals.cohort._replace(category=like), _EDITION, animals.catalog)
        values, figure = animals.values(), sheet.activity.get("nitrogen_kg.excreted")
        with np.errstate(all="ignore"):
            kg = (
                np.where(values.rows_of(figure.kinds), values[figure.term()], np.nan)
                if figure
                else np.nan
            )
        found[animals.rows] += kg
    return found


def rows_for(bought: Input, population: Population) -> Mask:
    """The rows of the flock that a purchase names, or all of its year."""
    rows = population.label("year").where(str(bought.year or "").__eq__)
    if not bought.flock:
        return rows
    flocks, animals = population.label("flock"), population.label("category")
    named = flocks.where(lambda name: is_of({"flock": name, "category": ""}, bought.flock))
    by_animal = animals.where(lambda name: is_of({"category": name}, bought.flock))
    return rows & (named | (by_animal & flocks.where("".__eq__)))
