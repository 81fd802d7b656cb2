"""Checks of the areas and classes that a herd is given in."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from factors.message import _, phrase
from factors.vocabulary import label
from inventory.notes import Note, in_place, span, warning
from inventory.population.table import Population
from inventory.tables.categorical import group_rows

# More names than this are the farms of a register, which rightly come and go.
MOST_PARTS = 400
_LABELS = ("country", "category", "year", "area", "flock")
# Head by country and animal, then by year, then by area and class.
_Herds = dict[tuple[str, str], dict[str, dict[tuple[str, str], float]]]


def part_notes(population: Population) -> Iterator[Note]:
    """The areas and classes that a year lacks."""
    parts = [population.labels[name].names for name in _LABELS[3:] if name in population.labels]
    if sum(map(len, parts)) > MOST_PARTS or not any(map(any, parts)):
        return
    columns = [population.label(name) for name in _LABELS]
    ids, first = group_rows(columns, len(population))
    heads = np.bincount(ids, population.number("population")).tolist()
    herds: _Herds = defaultdict(lambda: defaultdict(dict))
    for row, head in zip(first.tolist(), heads, strict=True):
        country, category, year, area, flock = (column[row] for column in columns)
        herds[country, category][year][area, flock] = head
    yield from _missing(herds)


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
            yield warning("missing_parts", words, phrase("{} ({})", about, span(sorted(lacking))))
