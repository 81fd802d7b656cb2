"""Approach 2: every input is drawn once a draw, for all the rows and years that use it."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np
import numpy.typing as npt

from factors import Factor
from inventory.analysis.uncertainty.inputs import Error, Graph, Input, Traits, kind_of
from inventory.analysis.uncertainty.propagation import error_of
from inventory.analysis.uncertainty.sensitivities import LineFloor, Part
from inventory.methods.equations import Values

# Single precision is ample for a deviation, and is twice as fast.
Draws = npt.NDArray[np.float32]
_TAIL, _SAMPLE = 0.025, 400  # Of a result's interval.
_Z = NormalDist().inv_cdf(0.975)  # The factors' ranges are 95 % intervals.
_CACHED_NUMBERS, _STREAMS_KEPT = 8_000_000, 64


class Simulation:
    """Each error has a stream of its own, so the order and grouping of rows change nothing."""

    def __init__(self, draws: int, seed: int) -> None:
        self.draws, self._seed = draws, seed
        self._normal = lru_cache(_STREAMS_KEPT)(self._stream)
        self._drawn = lru_cache(_CACHED_NUMBERS // draws)(self._draw)

    def deviations(self, blocks: Sequence[list[Part]]) -> Iterator[tuple[int, Draws]]:
        """For each block its first line's place, and by how many kg each line (down) departs."""
        respond = lru_cache(8)(self._respond)
        # Blocks with the same worksheets follow each other, and share one run of the equations.
        for block in sorted(blocks, key=lambda block: [part.model.order for part in block]):
            places = sorted({line for part in block for line in part.lines})
            found = np.zeros((len(places), self.draws), np.float32)
            for part in block:
                points, values = respond(part.model.graph, part.traits)
                spreads = part.spreads if len(set(part.spreads)) > 1 else part.spreads[:1]
                sizes = np.array(spreads, np.float32)[:, None] / np.float32(_Z)
                heads = np.maximum(1 + self._normal(part.count) * sizes, 0)
                moved = values * heads
                moved -= np.array(points, np.float32)[:, None]
                moved *= part.scales(points).astype(np.float32)[:, None]
                for line, row in zip(part.lines, moved, strict=True):
                    found[line - places[0]] += row
            yield places[0], found

    def of_floor(self, floor: LineFloor, added: float) -> Draws:
        """Deviations in the shape of IPCC's range, whose longer side is `added` kg."""
        down, up = floor.floor.down, floor.floor.up
        drawn = self._drawn(Input(error_of(floor), 1, 1 - down, 1 + up))
        return np.asarray((drawn - 1) * (added / max(down, up)), np.float32)

    def _stream(self, error: Error) -> Draws:
        name = error.id if isinstance(error, Factor) else repr(error)
        key = int.from_bytes(hashlib.blake2s(name.encode(), digest_size=8).digest())
        return np.random.default_rng([self._seed, key]).standard_normal(self.draws, np.float32)

    def _draw(self, each: Input) -> Values:
        return each.value if each.low == each.high else distribute(each, self._normal(each.error))

    def _respond(self, graph: Graph, traits: Traits) -> tuple[list[float], Draws]:
        points, inputs = graph.points(traits), graph.inputs(traits)
        values = np.empty((len(points), self.draws), np.float32)
        drawn = graph.run(traits, inputs, map(self._drawn, inputs))
        for row, point, each in zip(values, points, drawn, strict=True):
            # Losses that are each possible can add up to more than there is.
            row[:] = np.maximum(each, 0) if point > 0 else each
        return points, values


def distribute(each: Input, normal: Draws) -> Values:
    """Values whose median is the input, and whose 2.5th and 97.5th percentiles are its range.

    An even range is normal. An uneven one is lognormal on each side; but normal on each side if
    it reaches zero, or is the spread of a feed, whose parts must add up. What falls past the
    input's bounds is held to them.
    """
    error, value, low, high, (least, most), _whole = each
    z = normal / np.float32(_Z)
    if math.isclose(low + high, 2 * value, rel_tol=1e-4):
        drawn = value + z * np.float32(high - value)
    elif low <= 0 or kind_of(error) == "spread":
        drawn = value + z * np.where(z < 0, np.float32(value - low), np.float32(high - value))
    else:
        down, up = np.float32(math.log(value / low)), np.float32(math.log(high / value))
        drawn = value * np.exp(z * np.where(z < 0, down, up))
    # What cannot be zero may be a divisor.
    held: Values = np.clip(drawn, max(least, low / 1000) if low > 0 else least, most)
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
