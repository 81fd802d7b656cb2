"""Whose factors an animal or a manure system takes where it has none of its own."""

from dataclasses import dataclass, replace
from functools import cache

from factors.factor import Factor
from factors.files import read_rows
from factors.vocabulary import members

_RULES = {kind: read_rows(f"rules/{kind}_stand_ins.csv") for kind in ("animal", "system")}


@dataclass(frozen=True)
class StandIn:
    """Where to look for a factor, and what the user is told if it is found there."""

    animal: str
    system: str = ""
    place: str = ""
    productivity: str = ""
    reasons: tuple[str, ...] = ()


@cache
def stand_ins(method: str, parameter: str, category: str, system: str = "") -> tuple[StandIn, ...]:
    """The places to look, in order: the animal and system themselves come first."""
    animals = [*_animals(method, parameter, category), StandIn("")]
    return tuple(
        replace(animal, system=name, reasons=animal.reasons + reasons)
        for name, reasons in systems(method, parameter, category, system)
        for animal in animals
    )


def _animals(method: str, parameter: str, category: str) -> list[StandIn]:
    found = [StandIn(category)]
    for rule in _applicable("animal", method, parameter, category):
        # A rule that names no animal moves the search so far to another place or class.
        for start in [StandIn(rule["takes"])] if rule["takes"] else list(found):
            reasons = (*start.reasons, rule["reason"]) if rule["reason"] else start.reasons
            found.append(StandIn(start.animal, "", rule["place"], rule["productivity"], reasons))
    return found


def systems(
    method: str, parameter: str, category: str, system: str
) -> list[tuple[str, tuple[str, ...]]]:
    """A system and then those that stand in for it, each with the reasons to give."""
    found: list[tuple[str, tuple[str, ...]]] = [(system, ())]
    for rule in _applicable("system", method, parameter, category) if system else ():
        last, reasons = found[-1]
        if _names(rule["systems"], last) and rule["takes"] != last:
            found.append((rule["takes"], (*reasons, rule["reason"]) if rule["reason"] else reasons))
    return found


@cache
def _applicable(kind: str, method: str, parameter: str, category: str) -> list[dict[str, str]]:
    return [
        rule
        for rule in _RULES[kind]
        if _names(rule["parameters"], parameter)
        and _names(rule["methods"], method)
        and (rule["animals"] == "*" or any(category in members(x) for x in rule["animals"].split()))
    ]


def _names(cell: str, name: str) -> bool:
    return cell == "*" or name in cell.split()


def printed_for(factor: Factor, animal: str) -> bool:
    """Whether a factor is of an animal or group, or of one that stands in for it."""
    return factor.animal == animal or any(
        factor.animal and factor.animal == stand_in.animal
        for category in members(animal)
        for stand_in in stand_ins(factor.method, factor.parameter, category)
    )
