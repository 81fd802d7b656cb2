"""What the database knows of a kind of factor, to question one that is far from it."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

from factors import Factor, load_catalog
from factors.message import numeral
from factors.stand_ins import printed_for
from factors.vocabulary import members
from inventory.methods.chain.emep import HOUSING, Emep
from inventory.methods.kinds import Gap
from inventory.methods.profile import Profile
from inventory.notes import rounded, span

# Ours: how many times beyond the known figures a factor may lie.
_ROOM = 4
_ALIKE = {"house_ch4": "manure_ch4"}


def usual_factors(
    parameter: str, animal: str, twin: Factor | None = None, system: str = ""
) -> list[float]:
    """The `twin` that a factor replaces, else all for its animal and system; in the usual unit."""
    catalog = load_catalog()
    if twin and twin.value > 0:
        peers = [twin]
    else:
        peers = [each for each in catalog if each.parameter in (parameter, _ALIKE.get(parameter))]
        if animal:
            peers = [each for each in peers if not each.animal or printed_for(each, animal)]
        peers = [each for each in peers if each.system == system != ""] or peers
    known = [each.value * each.scale for each in peers if each.value > 0]
    for member in members(animal) if parameter == "house_nh3" and animal else ():
        with suppress(Gap):
            guidebook = Emep(Profile(member), catalog, {})
            known.append(guidebook.estimates()[HOUSING]().term.value or 0)
    return known


def is_far(value: float, known: Sequence[float]) -> bool:
    """Whether a factor is outside the room around the known ones."""
    return not min(known) / _ROOM <= value <= max(known) * _ROOM


def likeliest(value: float, known: Sequence[float], slips: Iterable[float]) -> float | None:
    """The multiple that brings a value nearest to what is known, if any brings it near."""

    def distance(times: float) -> float:
        meant = value * times
        return math.log(max(meant / max(known), min(known) / meant, 1))

    times = min(slips, key=distance, default=1)
    return None if times == 1 or distance(times) > min(math.log(_ROOM), distance(1)) else times


def rounded_span(values: Sequence[float]) -> str:
    """`least to greatest`."""
    return span([numeral(rounded(end), "g") for end in (min(values), max(values))])
