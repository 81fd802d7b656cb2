"""The form's fields for a ration: a named one, or ingredients with their shares."""

import re
from collections.abc import Mapping

from factors.message import _
from factors.vocabulary import FEEDS, members
from inventory.population.json_rows import cell_of
from inventory.population.shares import shares_in
from inventory.problems import InputError, Problem
from inventory.tables.numbers import typed_number

_LEAST_FIELDS, _SPARE = 6, 3


def chosen(typed: Mapping[str, str]) -> dict[str, str]:
    """The ingredients that are chosen, by the name of their field."""
    return {name: key for name, key in typed.items() if key and re.fullmatch(r"feed_\d\d?", name)}


def fields(typed: Mapping[str, str]) -> list[str]:
    """The names of the fields to show, with some to spare."""
    last = max((int(name.partition("_")[2]) + 1 for name in chosen(typed)), default=0)
    return [f"feed_{place}" for place in range(min(max(last + _SPARE, _LEAST_FIELDS), 100))]


def named(typed: Mapping[str, str]) -> dict[str, str]:
    """The named rations for a flock's animal; all, while it has none."""
    animals = set(members(typed.get("category") or ""))
    rations = {key: each for key, each in FEEDS.items() if each.animals}
    own = {
        k: x
        for k, x in rations.items()
        if animals & set(x.animals.split()) or k == typed.get("ration")
    }
    return {key: _(each.label) for key, each in (own or rations).items()}


def ingredients(typed: Mapping[str, str]) -> dict[str, str]:
    """What a ration can be made of. A file may mix named rations too."""
    picked = set(chosen(typed).values())
    return {key: _(each.label) for key, each in FEEDS.items() if not each.animals or key in picked}


def as_typed(value: object) -> dict[str, str]:
    """A file's ration as the form's fields."""
    try:
        parts = shares_in("ration", str(cell_of("ration", value)))
    except ValueError as fault:
        raise InputError(Problem(str(fault), "ration")) from None
    if len(parts) == 1 and FEEDS[parts[0][0]].animals:
        return {"ration": parts[0][0]}
    typed = {"ration": ""} if parts else {}
    for place, (key, share) in enumerate(parts):
        typed |= {f"feed_{place}": key, f"feed_{place}_share": typed_number(round(100 * share, 9))}
    return typed
