"""The form's fields for techniques: for each set of alternatives, a choice and its share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from factors.message import N_, _
from factors.vocabulary import TECHNIQUES
from inventory.population.json_rows import cell_of
from inventory.population.shares import shares_in
from inventory.problems import InputError, Problem
from inventory.tables.numbers import typed_number

_TITLES = {
    "feed": N_("In the feed"),
    "litter": N_("For the litter"),
    "pit_drying": N_("In the pit"),
    "floor": N_("On the floor"),
    "air": N_("For the air"),
    "acid": N_("Acid in the slurry"),
    "cover": N_("Over the slurry"),
    "cover_solid": N_("Over the heap"),
    "spreading": N_("Spreading slurry"),
    "spreading_solid": N_("Spreading solid manure"),
}
_CHOICE = re.compile(rf"technique_({'|'.join(_TITLES)})_\d{{1,2}}")


class Choice(NamedTuple):
    """A field for one technique. That for its share has `_share` after its name."""

    name: str
    title: str
    options: dict[str, str]


def chosen(typed: Mapping[str, str]) -> dict[str, str]:
    """The techniques that are chosen, by the name of their field."""
    return {name: key for name, key in typed.items() if key and _CHOICE.fullmatch(name)}


def choices(fitting: Iterable[str], typed: Mapping[str, str]) -> Iterator[Choice]:
    """The fields for what fits. What is chosen stays, so that a fault can be seen and mended."""
    picked = chosen(typed)
    offered = {*fitting, *picked.values()}
    for rivals, title in _TITLES.items():
        own = {key: each for key, each in TECHNIQUES.items() if each.rivals == rivals}
        options = {key: _(each.label) for key, each in own.items() if key in offered}
        names = [f"technique_{rivals}_{place}" for place in range(len(own))]
        shown = [name for name in names if name in picked]
        # One that covers a part leaves room for another.
        if len(shown) < len(options) and all(typed.get(f"{name}_share") for name in shown):
            shown.append(next(name for name in names if name not in picked))
        yield from (Choice(name, _(title), options) for name in sorted(shown))


def as_typed(value: object) -> dict[str, str]:
    """A file's techniques as the form's fields."""
    try:
        parts = shares_in("techniques", str(cell_of("techniques", value)))
    except ValueError as fault:
        raise InputError(Problem(str(fault), "techniques")) from None
    typed: dict[str, str] = {}
    for key, share in parts:
        rivals = TECHNIQUES[key].rivals
        place = sum(TECHNIQUES[other].rivals == rivals for other in chosen(typed).values())
        typed[f"technique_{rivals}_{place}"] = key
        typed[f"technique_{rivals}_{place}_share"] = typed_number(round(100 * share, 9)) * (
            share != 1
        )
    return typed
