"""Approach 1 (IPCC 2006, Volume 1, equations 3.1 and 3.2), input by input.

Each input's effect is carried apart and squared only at the end, so a factor that many lines
share is not averaged away. For the trend this gives IPCC's sensitivities of types A and B.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache

import numpy as np

from factors import Factor
from inventory.analysis.uncertainty.sensitivities import HeadCount, Part, Traits, respond, scales
from inventory.ledger.worksheet import Worksheet
from inventory.methods.equations import Values

# By how many kg an emission moves when one input moves by half its 95 % interval.
Effects = dict[Factor | HeadCount, float]
STEP = 1e-6


def effects_on_lines(blocks: Iterable[list[Part]]) -> Iterator[tuple[int, Effects]]:
    """Each line's place in the result, with the effects on it."""
    slopes = cache(_slopes)
    for block in blocks:
        lines: dict[int, Effects] = defaultdict(lambda: defaultdict(float))
        for part in block:
            points, by_entry = slopes(part.sheet, part.traits)
            sizes = scales(part, points).tolist()
            for line, mass, spread, size, found in zip(
                part.lines, part.masses, part.spreads, sizes, by_entry, strict=False
            ):
                effects = lines[line]
                effects[part.count] += mass * spread
                for factor, slope in found:
                    effects[factor.whole] += size * slope
        yield from lines.items()


def combined(parts: Iterable[tuple[Mapping[Factor | HeadCount, float], float]]) -> Effects:
    """The effects on a weighted sum."""
    total: Effects = defaultdict(float)
    for effects, weight in parts:
        for source, effect in effects.items():
            total[source] += weight * effect
    return total


def half_width(effects: Effects) -> float:
    """Half the 95 % interval, the inputs being independent."""
    return math.hypot(*effects.values())


def _slopes(
    sheet: Worksheet, traits: Traits
) -> tuple[list[float], list[list[tuple[Factor, float]]]]:
    places, nudged = nudges(f for entry in sheet.entries for f in entry.factors)
    answers = respond(sheet, traits, nudged)
    by_entry = []
    for entry, (point, values) in zip(sheet.entries, answers, strict=True):
        slopes = np.atleast_1d((values - point) / STEP).tolist()
        by_entry.append([(f, slopes[places[f]]) for f in entry.factors if f in places])
    return [point for point, _ in answers], by_entry


def nudges(factors: Iterable[Factor]) -> tuple[dict[Factor, int], Callable[[Factor], Values]]:
    """A place for each factor that has a range, and values that move it by a STEP in that place."""
    stated = dict.fromkeys(factor for factor in factors if factor.low is not None)
    places = {factor: place for place, factor in enumerate(stated)}
    steps = STEP * np.eye(len(places))

    def nudged(factor: Factor) -> Values:
        if factor.low is None or factor.high is None:
            return factor.value * factor.scale
        # Of an uneven interval IPCC takes the longer side (Table 3.2, columns E and F).
        longer = max(factor.value - factor.low, factor.high - factor.value)
        moved: Values = (factor.value + longer * steps[places[factor]]) * factor.scale
        return moved

    return places, nudged
