"""The form's fields for what a row gives as shares: manure systems, feeds and techniques.

Each part is a choice, and beside it a field with `_share` after the choice's name.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from factors.message import N_, _
from factors.vocabulary import FEEDS, FORAGES, TECHNIQUES, members
from inventory.population.columns import COLUMNS
from inventory.population.json_rows import cell_of
from inventory.population.shares import shares_in
from inventory.problems import InputError, Problem
from inventory.tables.numbers import typed_number
from inventory.web.farm.layout import Typed

_TITLES = {
    "feed": N_("In the feed"),
    "litter": N_("For the litter"),
    "pit_drying": N_("In the pit"),
    "floor": N_("On the floor"),
    "air": N_("Air treatment"),
    "acid": N_("Slurry acidification"),
    "cover": N_("Slurry store cover"),
    "cover_solid": N_("Manure heap cover"),
    "spreading": N_("Spreading slurry"),
    "spreading_solid": N_("Spreading solid manure"),
}
_CHOICES = {
    "manure_system": re.compile(r"system_\d\d?"),
    "ration": re.compile(r"feed_\d\d?"),
    "forage": re.compile(r"forage_\d"),
    "techniques": re.compile(rf"technique_({'|'.join(_TITLES)})_\d\d?"),
}
NONE = "none"
_LEAST_INGREDIENTS, _SPARE_INGREDIENTS, _MOST = 6, 3, 100


class Choice(NamedTuple):
    """A field for one part."""

    name: str
    title: str
    options: dict[str, str]


def chosen(column: str, typed: Mapping[str, str]) -> Typed:
    """The parts of a column that are chosen, by the name of their field."""
    return {name: key for name, key in typed.items() if key and _CHOICES[column].fullmatch(name)}


def further_systems(typed: Mapping[str, str]) -> list[Choice]:
    """The fields for the manure systems after the first, which takes the rest, and one to spare."""
    options = {key: _(words) for key, words in COLUMNS["manure_system"].choices.items()}
    last = max(_numbers("manure_system", typed), default=1)
    return [
        Choice(f"system_{number}", _system_title(number), options)
        for number in range(2, min(last + 2, _MOST))
    ]


def _system_title(number: int) -> str:
    return _("A second manure system") if number == 2 else _("System {number}", number=number)


def named_rations(typed: Mapping[str, str]) -> dict[str, str]:
    """The named rations on offer for a flock. What is chosen stays."""
    offered = {*_rations_for(typed.get("category", "")), typed.get("ration")}
    return {key: _(each.label) for key, each in FEEDS.items() if key in offered}


def _rations_for(category: str) -> list[str]:
    """The named rations of an animal; all, if it has none."""
    rations = {key: set(each.animals.split()) for key, each in FEEDS.items() if each.animals}
    animals = set(members(category))
    return [key for key, fed in rations.items() if fed & animals] or list(rations)


def not_fed_on(ration: str, flocks: Iterable[Typed]) -> list[str]:
    """The animals of some flocks that a named ration is not for."""
    animals = dict.fromkeys(flock.get("category", "") for flock in flocks)
    return [x for x in animals if ration in _rations_for("") and ration not in _rations_for(x)]


def as_ingredient(ration: str) -> Typed:
    """The fields that give a named ration as the one ingredient, where it is surely meant.

    As the named ration, another animal's may be left from before the animal was changed.
    """
    return {"ration": "", "feed_0": ration, "feed_0_share": "100"}


def ingredients(typed: Mapping[str, str]) -> list[Choice]:
    """The fields for a ration's ingredients, and some to spare. A file may mix named rations."""
    picked = set(chosen("ration", typed).values())
    options = {key: _(x.label) for key, x in FEEDS.items() if not x.animals or key in picked}
    count = max(_numbers("ration", typed), default=-1) + 1 + _SPARE_INGREDIENTS
    return [
        Choice(f"feed_{place}", _("Ingredient {number}", number=place + 1), options)
        for place in range(min(max(count, _LEAST_INGREDIENTS), _MOST))
    ]


def forages(typed: Mapping[str, str]) -> list[Choice]:
    """The fields for the kinds of forage, and some to spare."""
    options = {key: _(each.label) for key, each in FORAGES.items()}
    count = min(max(_numbers("forage", typed), default=0) + _SPARE_INGREDIENTS, len(options))
    return [
        Choice(f"forage_{x}", _("Forage {number}", number=x + 1), options) for x in range(count)
    ]


def techniques(
    fitting: Iterable[str], typed: Mapping[str, str], in_use: Collection[str] = ()
) -> Iterator[Choice]:
    """The fields for what fits. What is chosen stays, so that a fault can be seen and mended.

    A scenario can also do without the techniques that its flocks have `in_use`.
    """
    picked = chosen("techniques", typed)
    offered = {*fitting, *picked.values(), *in_use}
    for rivals, title in _TITLES.items():
        own = {key: each for key, each in TECHNIQUES.items() if each.rivals == rivals}
        options = {key: _(each.label) for key, each in own.items() if key in offered}
        if own.keys() & {*in_use} or picked.get(f"technique_{rivals}_0") == NONE:
            options[NONE] = _("None")
        names = [f"technique_{rivals}_{place}" for place in range(len(own))]
        shown = [name for name in names if name in picked]
        # One that covers a part leaves room for another.
        if len(shown) < len(options.keys() - {NONE}) and all(
            typed.get(f"{name}_share") for name in shown
        ):
            shown.append(next(name for name in names if name not in picked))
        yield from (Choice(name, _(title), options) for name in sorted(shown))


def over_those_of(flock: Typed, scenario: Typed) -> Typed:
    """The fields of a flock's techniques, with a scenario's in place of their alternatives."""
    changed = set(map(_rivals, chosen("techniques", scenario)))
    kept = [(flock, x) for x in chosen("techniques", flock) if _rivals(x) not in changed]
    new = [(scenario, x) for x, key in chosen("techniques", scenario).items() if key != NONE]
    fields = sorted(kept + new, key=lambda pair: pair[0][pair[1]])
    return {x: typed.get(x, "") for typed, name in fields for x in (name, f"{name}_share")}


def without_others(flocks: Iterable[Typed], scenario: Typed) -> Typed:
    """The fields that say that a scenario has none of its flocks' techniques but those it names."""
    used = {_rivals(name) for flock in flocks for name in chosen("techniques", flock)}
    others = used - set(map(_rivals, chosen("techniques", scenario)))
    return {f"technique_{rivals}_0": NONE for rivals in others}


def _rivals(field: str) -> str:
    return field.removeprefix("technique_").rpartition("_")[0]


def as_typed(column: str, value: object) -> Typed:
    """A file's value of one of these columns, as the form's fields."""
    try:
        parts = list(shares_in(column, str(cell_of(column, value))))
    except ValueError as fault:
        raise InputError(Problem(str(fault), column)) from None
    typed: Typed = {}
    if column == "manure_system":
        parts.sort(key=lambda part: -part[1])
    is_named = column == "ration" and len(parts) == 1 and FEEDS[parts[0][0]].animals
    if parts and (column == "manure_system" or is_named):
        typed[column] = parts.pop(0)[0]
    for place, (key, share) in enumerate(parts):
        name = {"ration": f"feed_{place}", "forage": f"forage_{place}"}.get(
            column, f"system_{place + 2}"
        )
        if column == "techniques":
            rivals = TECHNIQUES[key].rivals
            before = sum(TECHNIQUES[other].rivals == rivals for other, _share in parts[:place])
            name = f"technique_{rivals}_{before}"
        typed[name] = key
        if share != 1 or column in ("ration", "forage"):
            typed[f"{name}_share"] = typed_number(round(100 * share, 9))
    return typed


def _numbers(column: str, typed: Mapping[str, str]) -> Iterator[int]:
    return (int(name.rpartition("_")[2]) for name in chosen(column, typed))
