"""Approach 2: every input is drawn once a draw, for all the rows and years that use it."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np
import numpy.typing as npt

from factors import Factor
from inventory.analysis.uncertainty.sensitivities import Part, Traits, respond, scales
from inventory.ledger.worksheet import Worksheet
from inventory.methods.equations import Values

# Single precision is ample for a deviation, and is twice as fast.
Draws = npt.NDArray[np.float32]
_TAIL, _SAMPLE = 0.025, 400  # Of a result's interval.
_Z = NormalDist().inv_cdf(0.975)  # The factors' ranges are 95 % intervals.
_CACHED_NUMBERS = 8_000_000


class Simulation:
    """Each input has a stream of its own, so the order and grouping of rows change nothing."""

    def __init__(self, draws: int, seed: int) -> None:
        self.draws = draws
        room = _CACHED_NUMBERS // draws

        def normal(name: str) -> Draws:
            key = int.from_bytes(hashlib.blake2s(name.encode(), digest_size=8).digest())
            return np.random.default_rng([seed, key]).standard_normal(draws, np.float32)

        self._normal = lru_cache(16)(normal)
        self.factor = lru_cache(room)(lambda factor: distribute(factor, normal(factor.whole.id)))

    def deviations(self, blocks: Sequence[list[Part]]) -> Iterator[tuple[int, Draws]]:
        """For each block its first line's place, and by how many kg each line (down) departs."""
        respond = lru_cache(8)(self._respond)
        # Blocks with the same worksheets follow each other, and share one run of the equations.
        for block in sorted(blocks, key=lambda block: [part.sheet.order for part in block]):
            places = sorted({line for part in block for line in part.lines})
            if not places:
                continue
            found = np.zeros((len(places), self.draws), np.float32)
            for part in block:
                points, values = respond(part.sheet, part.traits)
                spreads = part.spreads if len(set(part.spreads)) > 1 else part.spreads[:1]
                sizes = np.array(spreads, np.float32)[:, None] / np.float32(_Z)
                heads = np.maximum(1 + self._normal(repr(part.count)) * sizes, 0)
                moved = values * heads
                moved -= np.array(points, np.float32)[:, None]
                moved *= scales(part, points).astype(np.float32)[:, None]
                for line, row in zip(part.lines, moved, strict=True):
                    found[line - places[0]] += row
            yield places[0], found

    def _respond(self, sheet: Worksheet, traits: Traits) -> tuple[list[float], Draws]:
        answers = respond(sheet, traits, self.factor)
        values = np.empty((len(answers), self.draws), np.float32)
        for row, (point, drawn) in zip(values, answers, strict=True):
            # Losses that are each possible can add up to more than there is.
            row[:] = np.maximum(drawn, 0) if point > 0 else drawn
        return [point for point, _ in answers], values


def distribute(factor: Factor, normal: Draws) -> Values:
    """Values whose median is the factor, and whose 2.5th and 97.5th percentiles are its interval.

    An even interval is normal. An uneven one is lognormal on each side, or normal on each side
    if it reaches zero. What falls past the factor's bounds is held to them.
    """
    value = factor.value * factor.scale
    if factor.low is None or factor.high is None:
        return value
    low, high, z = factor.low * factor.scale, factor.high * factor.scale, normal / _Z
    if low <= 0 or math.isclose(low + high, 2 * value, rel_tol=1e-4):
        drawn = value + z * np.where(z < 0, value - low, high - value)
    else:
        drawn = value * np.exp(z * np.where(z < 0, math.log(value / low), math.log(high / value)))
    held: Values = np.clip(drawn, *factor.bounds).astype(np.float32)
    return held


def percentiles(draws: Draws) -> tuple[float, float]:
    """The ends of the 95 % interval.

    The first few draws show roughly where the tails begin, and only those are then ranked. That
    gives the same as sorting all, in a third of the time.
    """
    rank, sample = round(_TAIL * (len(draws) - 1)), np.sort(draws[:_SAMPLE])
    if sample[0] == sample[-1] and draws.min() == draws.max():
        return float(draws[0]), float(draws[0])
    inside = round(2.5 * _TAIL * len(sample))
    low, high = draws[draws <= sample[inside]], draws[draws >= sample[-1 - inside]]
    if min(len(low), len(high)) <= rank:
        low = high = draws
    return float(np.partition(low, rank)[rank]), float(np.partition(high, -1 - rank)[-1 - rank])
