"""The headers of a farm's books, which no statistics office writes: `Feed (t)`, `Birds sold`."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from factors import load_catalog
from factors.files import read_rows
from factors.spelling import plain
from inventory.population.columns import COLUMNS
from inventory.population.words.headers import (
    StatedUnit,
    names_keeper,
    split_unit,
    stated_unit,
)
from inventory.population.words.lexicon import says
from inventory.tables.cells import Cells

# These count the animals, and say on what basis.
BASES = ("produced", "places")
# The roles of a group's columns beside the one that tells its farms apart.
FARM_NAME, FARM_PLACE = "farm_name", "farm_place"
_LITRES = re.compile("l|litres?|liters?|litros?", re.IGNORECASE)
_SAME = {"jours": "days", "días": "days", "kg n": "kg", "kg vif": "kg", "%": "percent"}


class InTheBooks(NamedTuple):
    """The columns that a header may be, the unit that it states, and whether that is `sure`."""

    columns: Sequence[str]
    unit: str
    sure: bool

    def stated(self, column: str) -> StatedUnit | None:
        """How its figures convert to a column's; None if they do not."""
        if column == "milk_sold_kg" and _LITRES.fullmatch(self.unit):
            return StatedUnit(column, self.unit, load_catalog()["milk.density"].value)
        if not (self.unit and column in COLUMNS and COLUMNS[column].measure):
            return StatedUnit(column, self.unit, 1)
        found = stated_unit(f"{column} [{_SAME.get(self.unit.lower(), self.unit)}]")
        return found if found and found.column == column else None


@cache
def _words() -> dict[str, list[str]]:
    rows = read_rows("reading/book_words.csv")
    return {plain(word): x["columns"].split() for x in rows for word in x["words"].split("|")}


@lru_cache(maxsize=1024)
def in_the_books(header: str) -> InTheBooks | None:
    """What a header means on a farm; None if it is none of these."""
    stem, unit = split_unit(header)
    if not (columns := _words().get(plain(stem))):
        return None
    if (
        len(columns) == 1
        and not unit
        and COLUMNS.get(columns[0], COLUMNS["flock"]).unit[:2] == "kg"
    ):
        # Eggs may be counted, and feed or milk be in other units: that is asked.
        return InTheBooks(columns, "", sure=False)
    return InTheBooks(columns, unit, sure=len(columns) == 1)


def with_farm_column(
    headers: Sequence[str], roles: Sequence[str | None], columns: Sequence[Cells]
) -> list[str | None]:
    """The roles in a group's sheet, whose `area` is the column that tells its farms apart.

    An id does that best, and else the finest of its names. A commune does only if nothing else can.
    """
    free = [x for x, role in enumerate(roles) if role in (None, "ignore", "area", "place")]
    keepers = [x for x in free if _is_of_a_farm(headers[x]) and columns[x].labels().filled().any()]
    ids = [x for x in keepers if says("farm_id", headers[x].replace("°", "o"))]
    names = [x for x in keepers if x not in ids]
    own = [x for x in free if plain(headers[x]) == "area"]
    if not keepers:
        return list(roles)
    farm = max(ids or own + names, key=lambda x: len(columns[x].labels().names))
    found = [FARM_PLACE if role in ("area", "place") else role for role in roles]
    for place in keepers:
        found[place] = FARM_NAME if place in names[:1] and farm in ids else "ignore"
    found[farm] = "area"
    return found


def _is_of_a_farm(header: str) -> bool:
    words = plain(header).split()
    short = says("of_a_group", header) and (says("name", header) or len(words) <= 2)
    named = names_keeper(header) or short or plain(header) in ("id", "name", "nom")
    return named and not says("address", header)
