"""What a header says that its column holds, and in which unit: `live_weight [lb]`."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from factors.spelling import plain
from factors.units import UnitError, conversion, parse_unit, temperature_scale
from factors.vocabulary import in_all_languages, wordings_of
from inventory.population.columns import AMOUNTS, COLUMNS, Column
from inventory.population.words.lexicon import phrases, says, short_words, without_humps
from inventory.population.words.meanings import meaning
from inventory.tables.marks import without_footnotes

_SUFFIX = re.compile(r"_(k?g(_day)?|pct|c|ha|cm2|days|weeks)$")
_BRACKET = re.compile(r"(.+?)\s*([(\[])([^()\[\]]+)[)\]]\s*")
_FOOTNOTE = re.compile(r"[\d*,\s]+|[a-s]|note \d+", re.IGNORECASE)
_UNIT_WORDS = (
    "k?g|t|[km]wh|lbs?|l|litres?|liters?|pounds|grams|tonnes|pct|percent|c|f|ha|acres|c?m2|mj|kcal|"
    "d|days?|weeks?|months?|yr|years?|per|head|hen|bird|place"
)
_UNIT_AT_END = re.compile(rf"(.+?)((?:[_ /]+(?:{_UNIT_WORDS}))+)", re.IGNORECASE)
# What keepers of animals write, in the words that `parse_unit` knows.
_SPELT = {"pounds": "lb", "pound": "lb", "grams": "g", "tonnes": "t", "acres": "acre"}


@cache
def _own() -> dict[str, str]:
    return {
        plain(spelling): name
        for name, column in COLUMNS.items()
        for title, unit in product(wordings_of(column.label), ["", *wordings_of(column.unit)])
        for spelling in (name, f"{title} {unit}")
    }


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """One of our columns, or a role that only published tables have, such as `unit`."""
    if header in COLUMNS:
        return header
    words = in_all_languages("table_words", "role", "words")
    whole = plain(without_footnotes(header))
    if any(each.families for each in short_words(header).values()):  # Lợn are no longitude.
        return None
    if stated := stated_unit(header):
        return stated.column
    if columns_in_strange_unit(header):
        return None
    if role := _own().get(whole) or words.get(whole):
        return role
    of_a_start = says("year", header) and says("of_a_start", header)  # No year of a count.
    if of_a_start or any(words.get(word) == "ignore" for word in whole.split()):
        return "ignore"
    if whole.endswith((" region", " regions", " province", " provinces", " district", " county")):
        return "place"
    if _lists_areas(header):
        return "place"
    if {words.get(word) for word in whole.split() if word not in phrases("name")} == {"area"}:
        return "area"  # "Nombre municipio", or "Kabupaten/Kota", which are two kinds of area.
    # A bracket after these gives a scale or explains; after others it may change the unit.
    main = plain(re.split(r"[(\[]|\bin\b|\ben\b", header)[0])
    role = _own().get(main) or words.get(main)
    if role == "population":
        return None if says("unit", header) else role
    return None if role in COLUMNS and COLUMNS[role].kind == "number" else role


def _lists_areas(header: str) -> bool:
    """Whether a header lists levels of areas, as `Brasil, Grande Região e Município` does."""
    words = in_all_languages("table_words", "role", "words")
    roles = {words.get(plain(part)) for part in re.split(r", | (?:e|y|et|and|und) ", header)}
    only_places = roles <= {"area", "place", "country", None} and not meaning(header).families
    return "area" in roles and only_places


def names_area(header: str) -> bool:
    """Whether a header has a word for a kind of area, as that of a column of their codes may."""
    words = in_all_languages("table_words", "role", "words")
    named = any(words.get(each) in ("area", "place") for each in plain(header).split())
    return named or says("area_code", header)


@lru_cache(maxsize=4096)
def names_keeper(header: str) -> bool:
    """Whether a header is that of a farm's or a keeper's name, or of its address."""
    header = without_humps(header)
    others = {word for word in plain(header).split() if word[1:]} - phrases("keeper")
    own = says("keeper", header) and (says("name", header) or others <= phrases("farm_id"))
    return own or plain(header) in phrases("keeper") or says("address", header)


@lru_cache(maxsize=4096)
def is_own(header: str) -> bool:
    """Whether a header is a column's very name."""
    return plain(header).replace(" ", "_") in COLUMNS


_SPELT |= {"pct": "percent", "y": "yr", "a": "yr", "vs": ""}
_SPELT |= dict.fromkeys(("hd", "cow", "sow", "aap", "place"), "head")


class StatedUnit(NamedTuple):
    """The column's values are the written ones times `slope`, plus `offset`.

    `per_place`: they are a year's figures for a place, which may stand empty for some of it.
    """

    column: str
    unit: str
    slope: float
    offset: float = 0
    per_place: bool = False


@cache
def _stems() -> dict[str, list[Column]]:
    """The columns by their names without a unit: `feed` is of one for a day and one for a year."""
    found: dict[str, list[Column]] = {}
    for name, column in COLUMNS.items():
        for stem in (
            {name, _SUFFIX.sub("", name), *wordings_of(column.label)} if column.measure else ()
        ):
            found.setdefault(plain(stem), []).append(column)
    return found


def columns_in_strange_unit(header: str) -> list[Column]:
    """The columns of numbers that a header names, if its bracket is no footnote or known unit."""
    parts = _BRACKET.fullmatch(header)
    if not parts or _FOOTNOTE.fullmatch(parts[3]) or stated_unit(header):
        return []
    columns = _stems().get(plain(parts[1]), [])
    return [] if plain(parts[3]) in (plain(each.unit) for each in columns) else columns


def split_unit(header: str) -> tuple[str, str]:
    """A header's name and any unit: one in brackets, or its last words, as in `feed_g_day`."""
    if parts := _BRACKET.fullmatch(header):
        is_unit = re.fullmatch(_UNIT_WORDS, parts[3], re.I) or not _FOOTNOTE.fullmatch(parts[3])
        return parts[1], parts[3] if is_unit else ""
    if parts := _UNIT_AT_END.fullmatch(header):
        return parts[1], "/".join(word for word in plain(parts[2]).split() if word != "per")
    return header, ""


@lru_cache(maxsize=4096)
def stated_unit(header: str) -> StatedUnit | None:
    """The unit in a header that names a column of numbers, if it converts to the column's own."""
    parts = _BRACKET.fullmatch(header)
    if not parts or not (columns := _stems().get(plain(parts[1]))):
        return None
    written = parts[3].strip()
    if columns[0].measure == "degC":
        with suppress(UnitError):
            return StatedUnit(columns[0].name, written, *temperature_scale(written, "degC"))
        return None
    words = re.sub(r"\s+(per|an?|and)\s+", "/", written.lower()).replace("animal place", "place")
    parsed = parse_unit(re.sub("[a-z]+", lambda word: _SPELT.get(word[0], word[0]), words))
    if parsed.per_head:  # An amount is the whole flock's, whatever the header says of one animal.
        columns = [each for each in columns if each.name not in AMOUNTS]
    if not columns or parsed.substance not in ("", "N") or parsed.air:
        return None
    unit = parsed.measure
    column = columns[-1] if re.match(r"k?t\b|.*/\s*(yr|years?)", unit) else columns[0]
    tried = [unit]
    # `milk [lb]` is ours, and has the column's period. An office's `Milk (t)` is a year's output.
    if "/" in column.measure and (parts[2] == "[" or "_" in parts[1] or column.name in AMOUNTS):
        tried.append(f"{unit}/{column.measure.partition('/')[2]}")
    if re.match(r"k?t\b", unit) and not (column.measure.endswith("yr") and parts[2] == "["):
        return None
    for each in tried:
        with suppress(UnitError):
            per_place = "place" in words and bool(re.search("/(yr|years?)\\b", each))
            return StatedUnit(column.name, written, conversion(each, column.measure), 0, per_place)
    return None
