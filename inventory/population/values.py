"""Reads one distinct value of a text column into the vocabulary."""

import re
from collections.abc import Callable, Hashable
from typing import Any

from factors.countries import COUNTRIES, find_country
from factors.defaults import as_feeding
from factors.message import _, joined
from factors.spelling import nearest
from factors.vocabulary import find_animal
from inventory.population.columns import BadValueError, Column
from inventory.population.shares import shares_in
from inventory.population.words.lexicon import PRODUCT
from inventory.population.words.meanings import meaning, near_animal
from inventory.problems import quoted
from inventory.tables.cells import text
from inventory.tables.marks import error_fault, is_error


def read_value(column: Column, cell: Any) -> Hashable:
    """The value in the vocabulary's terms. A near miss is suggested, never accepted."""
    if cell == "":
        return ""
    if is_error(cell):
        raise BadValueError(error_fault(cell))
    return _READERS[column.kind](column, text(cell))


def _category(_column: Column, name: str) -> str:
    if animal := find_animal(name):
        return animal
    said = meaning(name)
    understood = not (said.strangers or "part" in said.grammar or said.measure == PRODUCT)
    # A total, or a class of no one category, needs the rows around it, which a tidy row lacks.
    if said.families and said.category and understood:
        return said.category
    raise BadValueError(unknown_animal(name))


def unknown_animal(name: str) -> str:
    """What to tell the user about a label that is not understood."""
    if close := near_animal(name):
        cure = _('Did you mean "{name}"?', name=close)
    else:
        cure = _(
            "Map it to a category or to skip{option:--map {pair}}.", pair=quoted(f"{name}=skip")
        )
    return _("{name} is not an animal that Barnledger knows.", name=quoted(name)) + " " + cure


def _country(_column: Column, name: str) -> str:
    if country := find_country(name):
        return country
    if close := nearest(name, [country.label for country in COUNTRIES.values()]):
        cure = _('Did you mean "{name}"?', name=close)
    else:
        cure = _("Use its ISO code, or give a region instead.")
    words = _("{name} is not a country that Barnledger knows.", name=quoted(name))
    raise BadValueError(joined([words, cure]))


def _year(column: Column, name: str) -> str:
    year = re.fullmatch(r"(\d{4})(?:[.,]0+)?", name, re.ASCII)
    if not year or not column.low <= int(year[1]) <= column.high:
        words = _("{value} is not a year. Write four digits, such as 2023.", value=quoted(name))
        raise BadValueError(words)
    return year[1]


def _choice(column: Column, name: str) -> str:
    if key := column.find_choice(name):
        return key
    if column.name == "feeding":
        return as_feeding(shares_in(column.name, name))
    raise BadValueError(column.unknown_choice(name))


def _shares(column: Column, written: str) -> Hashable:
    return shares_in(column.name, written) or ""


_READERS: dict[str, Callable[[Column, str], Hashable]] = {
    "category": _category,
    "country": _country,
    "year": _year,
    "choice": _choice,
    "mix": _shares,
    "ration": _shares,
    "forage": _shares,
    "techniques": _shares,
}
