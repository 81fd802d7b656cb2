"""Turns a user's figure per head into an own factor that the inventory is sure to take."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from factors.message import _
from factors.vocabulary import LINE_FACTORS, PARAMETERS
from inventory.calculator.factors import calculated, one_animal
from inventory.ledger.result import Result
from inventory.population.table import Row
from inventory.problems import InputError, Problem
from inventory.request.options import FACTOR_OPTIONS, Options, only

Slot = tuple[str, str]
# A value that every kind of factor can have. A line is in proportion to it.
_TRIAL = 0.001
_ACCEPTED = ["implausible_factor", "unused_factor"]


class OwnFactor(NamedTuple):
    """A row of own factors, and the other sources and gases whose figures it moves."""

    row: Row
    moves: list[Slot]


def own_factor(given: Row, options: Options, slot: Slot, kg: float, about: Row) -> OwnFactor:
    """The factor by which some animal gives `kg` per head and year from one source.

    It is for that animal in its country, and for any system that the row names.
    `about` has its source, and any range.
    """
    row, options = one_animal(given), only(options, FACTOR_OPTIONS)
    options["accept"] = [*(options.get("accept") or ()), *_ACCEPTED]
    ledger, result = calculated(row, options)
    settled, before = next(iter(ledger.population)), _per_head(result)
    scope = {"animal": row["category"], "place": settled.get("country") or settled.get("region")}

    def tried(factor: Row) -> dict[Slot, float]:
        return _per_head(calculated(row, options | {"factors": [factor]})[1])

    # It is for the animal's own system or housing alone, where that kind of factor can be.
    named = (settled.get("manure_system"), settled.get("housing"))
    systems = [*(name for name in named if isinstance(name, str)), None]
    for system, parameter in product(
        systems, LINE_FACTORS[slot].own if slot in LINE_FACTORS else ()
    ):
        factor = {
            "parameter": parameter,
            **scope,
            "system": system,
            "unit": PARAMETERS[parameter].unit,
        }
        factor = {name: value for name, value in (factor | about).items() if value is not None}
        # Only a calculation tells whether the methods take it for this animal and its manure.
        with suppress(InputError):
            low, high = (tried(factor | {"value": x * _TRIAL}).get(slot, 0) for x in (1, 2))
            if low and high != low:
                factor["value"] = float(f"{kg / low * _TRIAL:.12g}")
                after = tried(factor)
                # A measured house covers other ground: its animals too, and no store.
                if after.keys() == before.keys() and math.isclose(after[slot], kg, rel_tol=1e-6):
                    return OwnFactor(factor, list(_moved(before, after, slot)))
    words = _(
        "No factor can give this figure: too little of this animal's manure goes that way. Check "
        "the figure and its unit, or give the manure system first."
    )
    raise InputError(Problem(words, "value"))


def _per_head(result: Result) -> dict[Slot, float]:
    heads = result["populations"][0]["average_population"]
    return {(x["source"], x["gas"]): x["emission_kg"] / heads for x in result["lines"]}


def _moved(before: dict[Slot, float], after: dict[Slot, float], own: Slot) -> Iterator[Slot]:
    for slot in before | after:
        if slot != own and not math.isclose(before.get(slot, 0), after.get(slot, 0)):
            yield slot
