"""Checks of the areas and classes that a herd is given in."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from factors.language import _
from factors.vocabulary import label
from inventory.notes import Note, in_place, span, warning
from inventory.population.table import Population
from inventory.tables.labels import group_rows

# More names than this are the farms of a register, which rightly come and go.
MOST_PARTS = 400
_LABELS = ("country", "category", "year", "area", "flock")
# Head by country and animal, then by year, then by area and class.
_Herds = dict[tuple[str, str], dict[str, dict[tuple[str, str], float]]]


def part_notes(population: Population) -> Iterator[Note]:
    """Parts that a year lacks, and a row that looks like the total of its classes."""
    columns = [population.label(name) for name in _LABELS]
    names = sum(len(column.names) for column in columns[3:])
    if names > MOST_PARTS or not any(any(column.names) for column in columns[3:]):
        return
    ids, first = group_rows(columns, len(population))
    heads = np.bincount(ids, population.number("population")).tolist()
    herds: _Herds = defaultdict(lambda: defaultdict(dict))
    for row, head in zip(first.tolist(), heads, strict=True):
        country, category, year, area, flock = (column[row] for column in columns)
        herds[country, category][year][area, flock] = head
    yield from _missing(herds)
    yield from _totals(herds)


def _missing(herds: _Herds) -> Iterator[Note]:
    words = _(
        "Some areas or classes are not listed in every year, so the years do not cover the same "
        "animals: {subjects}."
    )
    for (_country, category), years in herds.items():
        holes = defaultdict(set)
        for year, parts in years.items():
            # A year under other names may have all the animals.
            for other in (x for x in years.values() if year and parts.keys() < x.keys()):
                for part in other.keys() - parts.keys():
                    holes[part].add(int(year))
        for (area, flock), lacking in holes.items():
            about = in_place(flock or label(category).lower(), area)
            yield warning("missing_parts", words, f"{about} ({span(sorted(lacking))})")


def _totals(herds: _Herds) -> Iterator[Note]:
    words = _(
        "A row without a flock has as many animals as the named ones together, and is added to "
        "them: {subjects}. If it is their total, remove it."
    )
    for (country, category), years in herds.items():
        for parts in years.values():
            for area in (area for area, flock in parts if not flock):
                named = [head for (own, flock), head in parts.items() if flock and own == area]
                if named[1:] and math.isclose(sum(named), parts[area, ""], rel_tol=0.002):
                    about = in_place(label(category).lower(), area or label(country))
                    yield warning("total_of_classes", words, about)
