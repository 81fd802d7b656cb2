"""Reads one distinct value of a text column into the vocabulary."""

import math
import re
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import Any, cast

from factors import load_catalog
from factors.animal_names import find_animal
from factors.countries import COUNTRIES, find_country
from factors.defaults.feeds import has_footprint
from factors.language import _, ngettext
from factors.spelling import nearest, plain
from factors.vocabulary import TECHNIQUES
from inventory.notes import listed
from inventory.population.columns import COLUMNS, Column
from inventory.population.words.meanings import meaning, near_animal
from inventory.population.words.measure_words import PRODUCT
from inventory.problems import quoted, suggestion
from inventory.tables.cells import text
from inventory.tables.numbers import parse_number

LEAST_COVERED = 90
# Thirds written as 33.3 are near enough; 99 leaves something out.
MIX_WITHIN = 0.002


class BadValueError(ValueError):
    """A value is wrong; the message says how, and what to do."""


def read_value(column: Column, cell: Any) -> Hashable:
    """The value in the vocabulary's terms. A near miss is suggested, never accepted."""
    if cell == "":
        return ""
    return _READERS[column.kind](column, text(cell))


def shares_in(name: str, written: str | None) -> tuple[tuple[str, float], ...]:
    """The keys and fractions of a mix or of techniques."""
    return cast(tuple[tuple[str, float], ...], read_value(COLUMNS[name], written or "") or ())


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
        cure = _("Map it to a category or to skip (--map {pair}).", pair=quoted(f"{name}=skip"))
    return _("{name} is not an animal that Barnledger knows.", name=quoted(name)) + " " + cure


def _country(_column: Column, name: str) -> str:
    if country := find_country(name):
        return country
    if close := nearest(name, [country.label for country in COUNTRIES.values()]):
        cure = _('Did you mean "{name}"?', name=close)
    else:
        cure = _("Use its ISO code, or give a region instead.")
    words = _("{name} is not a country that Barnledger knows.", name=quoted(name))
    raise BadValueError(f"{words} {cure}")


def _year(column: Column, name: str) -> str:
    year = re.fullmatch(r"(\d{4})(?:[.,]0+)?", name, re.ASCII)
    if not year or not column.low <= int(year[1]) <= column.high:
        words = _("{value} is not a year. Write four digits, such as 2023.", value=quoted(name))
        raise BadValueError(words)
    return year[1]


@cache
def _spellings(column_name: str) -> Mapping[str, str]:
    choices = COLUMNS[column_name].choices
    return {plain(name): key for key, label in choices.items() for name in (label, key)}


def read_choice(column: Column, name: str) -> str:
    """The key of a choice, by any of its spellings."""
    if key := name if name in column.choices else _spellings(column.name).get(plain(name)):
        return key
    words = _("{value} is not known here.", value=quoted(name))
    raise BadValueError(f"{words} {suggestion(name, column.choices)}")


def _parts(column: Column, written: str, example: str, whole: float) -> list[tuple[str, float]]:
    """Each key with its share. One without a share has the `whole`."""
    found = []
    for part in filter(str.strip, re.split(r"[;|\n]|,(?!\d+(?![\d_-]))", written)):
        name, colon, number = part.replace("=", ":").partition(":")
        share = parse_number(number.strip(" %").replace(",", "."), ".") if colon else whole
        if not 0 <= share < math.inf:
            words = _(
                "{part} needs a share of 0 or more, as in {example}.",
                part=quoted(part.strip()),
                example=example,
            )
            raise BadValueError(words)
        found.append((read_choice(column, name.strip()), share))
    return found


def _mix(column: Column, written: str) -> tuple[tuple[str, float], ...]:
    if not re.search("[:=]", written):
        if re.search(r"[;|+%]|^\d", written) and plain(written) not in _spellings(column.name):
            words = _(
                "{value} is no mix. Write each system with its share, as in "
                "solid_storage:60;pasture:40.",
                value=quoted(written),
            )
            raise BadValueError(words)
        return ((read_choice(column, written), 1.0),)
    shares: dict[str, float] = {}
    for system, share in _parts(column, written, "solid_storage:60;pasture:40", math.nan):
        shares[system] = shares.get(system, 0) + share
    total = sum(shares.values())
    if not any(math.isclose(total, whole, rel_tol=MIX_WITHIN) for whole in (1, 100)):
        words = _("The shares add up to {total:g}. Make them add up to 100, or to 1.", total=total)
        raise BadValueError(words)
    return tuple((system, share / total) for system, share in sorted(shares.items()) if share)


def _techniques(column: Column, written: str) -> Hashable:
    if plain(written) == "none":
        return ""
    parts = _parts(column, written, "acid_scrubber:60", 100)
    rivals: dict[str, dict[str, float]] = {}
    for key, share in parts:
        shares = rivals.setdefault(TECHNIQUES[key].rivals, {})
        if key in shares:
            raise BadValueError(_("{technique} is given twice. Keep one.", technique=key))
        shares[key] = share
    for shares in rivals.values():
        if (total := sum(shares.values())) > 100 + 1e-6:
            words = ngettext(
                "{names} covers {total:g} %. Give a share of 100 at most.",
                "{names} are alternatives, and together cover {total:g} %. Keep one, or give "
                "each its share, to 100 at most.",
                len(shares),
                names=listed(list(shares)),
                total=total,
            )
            raise BadValueError(words)
    return tuple((key, share / 100) for key, share in sorted(parts)) or ""


def _ration(column: Column, written: str) -> Hashable:
    if not re.search("[:=]", written):
        return _ration(column, f"{read_choice(column, written)}:100")
    shares: dict[str, float] = {}
    for key, share in _parts(column, written, "wheat:62;soybean_meal:28;limestone:10", math.nan):
        shares[key] = shares.get(key, 0) + share
    whole = 1 if sum(shares.values()) <= 1.002 else 100
    total = 100 * sum(shares.values()) / whole
    bare = [key for key in shares if not has_footprint(load_catalog(), key)]
    covered = total - 100 * sum(shares[key] for key in bare) / whole
    if total > 100.2 or total < LEAST_COVERED - 1e-6:
        words = _(
            "The ration adds up to {total:g} %. Make it add up to 100; up to {rest:g} % may be "
            "left out.",
            total=total,
            rest=100 - LEAST_COVERED,
        )
        raise BadValueError(words)
    if covered < LEAST_COVERED - 1e-6:
        words = _(
            "Only {covered:g} % of the ration has a footprint: there is none for {bare}. Name a "
            "like ingredient, or give crude_protein_pct and feed_co2e_kg in place of the ration.",
            covered=covered,
            bare=listed(bare),
        )
        raise BadValueError(words)
    return tuple((key, share / whole) for key, share in sorted(shares.items()) if share)


_READERS: dict[str, Callable[[Column, str], Hashable]] = {
    "category": _category,
    "country": _country,
    "year": _year,
    "choice": read_choice,
    "mix": _mix,
    "ration": _ration,
    "techniques": _techniques,
}
