"""Turns a user's figure per head into an own factor that the inventory is sure to take."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from factors import Factor
from factors.message import _
from factors.vocabulary import LINE_FACTORS, MANURE_KINDS, PARAMETERS
from inventory.calculator.factors import calculated, one_animal
from inventory.ledger.result import Result
from inventory.population.table import Row
from inventory.problems import InputError, Problem
from inventory.request.options import FACTOR_OPTIONS, Options, only

Slot = tuple[str, str]
# A multiple that every kind of factor can have. A line is linear in it.
_TRIAL = 0.001
_ACCEPTED = ["implausible_factor", "unused_factor"]


class OwnFactor(NamedTuple):
    """Rows of own factors, and the other sources and gases whose figures they move."""

    rows: list[Row]
    moves: list[Slot]


def own_factor(given: Row, options: Options, slot: Slot, kg: float, about: Row) -> OwnFactor:
    """The factors by which some animal gives `kg` per head and year from one source.

    They are for that animal in its country. `about` has their source, and any range.
    """
    row, options = one_animal(given), only(options, FACTOR_OPTIONS)
    options["accept"] = [*(options.get("accept") or ()), *_ACCEPTED]
    ledger, result = calculated(row, options)
    settled, before = next(iter(ledger.population)), _per_head(result)
    scope = {"animal": row["category"], "place": settled.get("country") or settled.get("region")}
    lines = (x for x in result["lines"] if (x["source"], x["gas"]) == slot)
    cited = [ledger.catalog[name] for line in lines for name in line["factors"]]

    def tried(way: list[Row], times: float) -> tuple[list[Row], Result]:
        rows = [x | scope | {"value": float(f"{x['value'] * times:.12g}")} | about for x in way]
        rows = [{name: value for name, value in x.items() if value not in (None, "")} for x in rows]
        return rows, calculated(row, options | {"factors": rows})[1]

    for way in _ways(slot, settled, cited):
        # Only a calculation tells whether the methods take it for this animal and its manure.
        with suppress(InputError):
            low, high = (_per_head(tried(way, x * _TRIAL)[1]).get(slot, 0) for x in (0, 1))
            if high != low:
                # It may not start from 0: some of the manure can be beyond these factors' reach.
                rows, mine = tried(way, (kg - low) / (high - low) * _TRIAL)
                after = _per_head(mine)
                if (
                    # A measured house covers other ground: its animals too, and no store.
                    after.keys() == before.keys()
                    and math.isclose(after[slot], kg, rel_tol=1e-6, abs_tol=1e-12)
                    and not any(x["code"] == "no_tan_left" for x in mine["warnings"])
                ):
                    return OwnFactor(rows, list(_moved(before, after, slot)))
    words = _(
        "No factor can give this figure: too little of this animal's manure goes that way. Check "
        "the figure and its unit, or give the manure system first."
    )
    raise InputError(Problem(words, "value"))


def _ways(slot: Slot, row: Row, cited: list[Factor]) -> Iterator[list[Row]]:
    """Sets of factors that may give a line, each in its proportions, the narrowest first."""
    parameters = LINE_FACTORS[slot].own if slot in LINE_FACTORS else ()
    by_system = {x: name for x in cited if x.parameter in parameters and (name := _system(x))}
    if by_system:
        # They keep their ratios: one value for all would give pasture the methane of slurry.
        zero = not any(x.value for x in by_system)
        yield [
            _row(x.parameter, 1 if zero else x.value * x.scale, name) | {"climate": x.climate}
            for x, name in by_system.items()
        ]
    named = [x for x in (row.get("manure_system"), row.get("housing")) if isinstance(x, str)]
    for system, parameter in product(named if by_system else [*named, ""], parameters):
        yield [_row(parameter, 1, system)]


def _system(factor: Factor) -> str:
    return factor.system or (factor.variant if factor.variant in MANURE_KINDS else "")


def _row(parameter: str, value: float, system: str) -> Row:
    unit = PARAMETERS[parameter].unit
    return {"parameter": parameter, "system": system, "value": value, "unit": unit}


def _per_head(result: Result) -> dict[Slot, float]:
    heads = result["populations"][0]["average_population"]
    return {(x["source"], x["gas"]): x["emission_kg"] / heads for x in result["lines"]}


def _moved(before: dict[Slot, float], after: dict[Slot, float], own: Slot) -> Iterator[Slot]:
    for slot in before | after:
        if slot != own and not math.isclose(before.get(slot, 0), after.get(slot, 0)):
            yield slot
