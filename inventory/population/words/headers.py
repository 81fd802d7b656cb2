"""What a column's header says that it holds."""

import re
from functools import cache, lru_cache

from factors.animal_names import word_list
from factors.spelling import plain
from inventory.population.columns import COLUMNS
from inventory.population.words.header_units import columns_in_strange_unit, stated_unit
from inventory.population.words.meanings import meaning
from inventory.population.words.phrases import says
from inventory.tables.flags_and_missing import without_footnotes


@cache
def _own() -> dict[str, str]:
    spelt = (
        (name, column.label, f"{column.label} {column.unit}") for name, column in COLUMNS.items()
    )
    return {plain(spelling): spellings[0] for spellings in spelt for spelling in spellings}


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """One of our columns, or a role that only published tables have, such as `unit`."""
    if header in COLUMNS:
        return header
    words = word_list("table_words", "role", "words")
    whole = plain(without_footnotes(header))
    if stated := stated_unit(header):
        return stated.column
    if columns_in_strange_unit(header):
        return None
    if role := _own().get(whole) or words.get(whole):
        return role
    if any(words.get(word) == "ignore" for word in whole.split()):
        return "ignore"
    if whole.endswith((" region", " regions", " province", " provinces", " district", " county")):
        return "place"
    if _lists_areas(header):
        return "place"
    # A bracket after these gives a scale or explains; after others it may change the unit.
    main = plain(re.split(r"[(\[]|\bin\b|\ben\b", header)[0])
    role = _own().get(main) or words.get(main)
    if role == "population":
        return None if says("unit", header) else role
    return None if role in COLUMNS and COLUMNS[role].kind == "number" else role


def _lists_areas(header: str) -> bool:
    """Whether a header lists levels of areas, as `Brasil, Grande Região e Município` does."""
    words = word_list("table_words", "role", "words")
    roles = {words.get(plain(part)) for part in re.split(r", | (?:e|y|et|and|und) ", header)}
    only_places = roles <= {"area", "place", "country", None} and not meaning(header).families
    return "area" in roles and only_places


def is_own(header: str) -> bool:
    """Whether a header is a column's very name."""
    return plain(header).replace(" ", "_") in COLUMNS
