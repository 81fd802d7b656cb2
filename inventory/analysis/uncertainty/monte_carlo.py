"""Approach 2: every input is drawn once a draw, for all the rows and years that use it."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import NormalDist

import numpy as np
import numpy.typing as npt

from factors import Factor
from inventory.analysis.uncertainty.inputs import Error, Graph, Input, OwnRanges, kind_of
from inventory.analysis.uncertainty.propagation import error_of
from inventory.analysis.uncertainty.sensitivities import NO_LINE, LineFloor, Model
from inventory.methods.equations import Values
from inventory.methods.terms import Evaluation
from inventory.tables.categorical import Floats

# Single precision is ample for a deviation, and is twice as fast.
Draws = npt.NDArray[np.float32]
_TAIL, _SAMPLE = 0.025, 400  # Of a result's interval.
_Z = NormalDist().inv_cdf(0.975)  # The factors' ranges are 95 % intervals.
_CACHED_NUMBERS, _STREAMS_KEPT, _GRAPHS_KEPT = 8_000_000, 64, 512


class Simulation:
    """Each error has a stream of its own, so the order and grouping of rows change nothing."""

    def __init__(self, draws: int, seed: int, ranges: OwnRanges) -> None:
        self.draws, self._seed, self._ranges = draws, seed, ranges
        self._normal = lru_cache(_STREAMS_KEPT)(self._stream)
        self._drawn = lru_cache(_CACHED_NUMBERS // draws)(self._draw)

    def deviations(self, models: Sequence[Model]) -> Iterator[dict[int, Draws]]:
        """By how many kg some lines depart, by their places. Each line comes once, whole."""
        graph_of = lru_cache(_GRAPHS_KEPT)(self._graph)
        respond = lru_cache(8)(lambda *own: self._respond(graph_of(*own[:2]), *own[1:]))
        for block in _blocks(models):
            found: dict[int, Draws] = {}
            for model, piece in block:
                own = tuple((name, float(x[piece])) for name, x in model.traits.items())
                traits = tuple((name, x if x == x else 0.0) for name, x in own)
                points, values = respond(model, int(model.kinds[piece]), traits)
                spreads = model.spreads[:, piece, None].astype(np.float32) / np.float32(_Z)
                moved = values * np.maximum(1 + self._normal(model.counts[piece]) * spreads, 0)
                moved -= points.astype(np.float32)
                with np.errstate(all="ignore"):
                    moved *= model.scales(slice(piece, piece + 1), points).astype(np.float32)
                for line, row in zip(model.lines[:, piece].tolist(), moved, strict=True):
                    if line != NO_LINE:
                        found[line] = found[line] + row if line in found else row
            yield found

    def of_floor(self, floor: LineFloor, added: float) -> Draws:
        """Deviations in the shape of IPCC's range, whose longer side is `added` kg."""
        down, up = floor.floor.down, floor.floor.up
        drawn = self._drawn(Input(error_of(floor), 1, 1 - down, 1 + up))
        return np.asarray((drawn - 1) * (added / max(down, up)), np.float32)

    def _graph(self, model: Model, kind: int) -> Graph:
        return Graph(model.terms, model.mixes, 1 << kind, self._ranges)

    def _stream(self, error: Error) -> Draws:
        name = error.id if isinstance(error, Factor) else repr(error)
        key = int.from_bytes(hashlib.blake2s(name.encode(), digest_size=8).digest())
        return np.random.default_rng([self._seed, key]).standard_normal(self.draws, np.float32)

    def _draw(self, each: Input) -> Values:
        if each.low == each.high:
            return float(each.value)
        return distribute(each, self._normal(each.error))

    def _respond(
        self, graph: Graph, kind: int, traits: tuple[tuple[str, float], ...]
    ) -> tuple[Floats, Draws]:
        """Each term's (down) value for one animal, and its draws."""
        own, kinds = dict(traits), np.array([kind])
        inputs, plain = graph.inputs(own), Evaluation(own, kinds)
        points = np.array([np.ravel(plain[term]) for term in graph.terms])
        values = np.empty((len(points), self.draws), np.float32)
        drawn = graph.run(own, inputs, map(self._drawn, inputs), kinds)
        for row, (point,), each in zip(values, points.tolist(), drawn, strict=True):
            # Losses that are each possible can add up to more than there is.
            row[:] = np.maximum(each, 0) if point > 0 else each
        return points, values


def _blocks(models: Sequence[Model]) -> list[list[tuple[Model, int]]]:
    """The pieces that may share lines. Blocks of the same kinds follow each other."""
    blocks: dict[int, list[tuple[Model, int]]] = defaultdict(list)
    for model in models:
        for piece, block in enumerate(model.blocks.tolist()):
            blocks[block].append((model, piece))
    places = {model: place for place, model in enumerate(models)}
    return sorted(blocks.values(), key=lambda x: [(places[y], y.kinds[at]) for y, at in x])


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
    held: Values = np.clip(drawn, float(max(least, low / 1000) if low > 0 else least), most)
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
