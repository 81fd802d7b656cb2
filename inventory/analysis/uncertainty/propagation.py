"""Approach 1 (IPCC 2006, Volume 1, equations 3.1 and 3.2), input by input.

Each input's effect is carried apart and squared only at the end, so a factor that many lines
share is not averaged away. For the trend this gives IPCC's sensitivities of types A and B.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from inventory.analysis.uncertainty.inputs import (
    Error,
    Graph,
    HeadCount,
    Input,
    Shared,
    Traits,
    kind_of,
)
from inventory.analysis.uncertainty.sensitivities import LineFloor, Model, Part
from inventory.ledger.result.lines import Interval
from inventory.methods.recipe import Slot
from inventory.tables.labels import Floats, Indices

# By how many kg an emission moves when one input moves to an end of its range. For an input that
# has none: how many kg rest on it.
Effects = dict[Error, float]
_T = TypeVar("_T")
_STEP = 1e-6
_SLOPES_KEPT = 512


class Reach(NamedTuple):
    """How many kg a figure may lie below and above its value, and how many rest on no range."""

    down: float
    up: float
    unranged: Mapping[str, float]


class OfALine(NamedTuple):
    """A line's place in the result, its reach, and IPCC's range with the kg that this adds."""

    place: int
    reach: Reach
    floor: LineFloor | None
    added: float


class Propagation:
    """The effects on each line and, once `lines` has run, on any sum of a year's lines.

    Attributes:
        errors: All but those of head counts.
        added: By year, the kg that each of IPCC's ranges adds to the sums.
    """

    def __init__(self, blocks: Sequence[list[Part]]) -> None:
        self._blocks, self._slopes = blocks, lru_cache(_SLOPES_KEPT)(slopes)
        parts = {part.model: part for block in blocks for part in block}
        columns: dict[Error, int] = {}
        self._slots: dict[Slot, int] = {}
        self._places: dict[Model, tuple[Indices, Indices]] = {}
        for model, part in parts.items():
            rows = _numbered(self._slots, model.slots)
            self._places[model] = rows, _numbered(columns, errors_of(model.graph, part.traits))
            _numbered(columns, [error_of(each) for each in model.floors.values()])
        self._columns, self.errors = columns, list(columns)
        self._sides = np.array([getattr(error, "side", 0) for error in columns])
        self._ranged = np.array([kind_of(error) != "unranged" for error in columns], bool)
        shape = len(self._slots), len(columns)
        self._sums: dict[str, Floats] = defaultdict(lambda: np.zeros(shape))
        self._heads: dict[str, dict[HeadCount, Floats]] = defaultdict(
            lambda: defaultdict(lambda: np.zeros(len(self._slots)))
        )
        self.added: dict[tuple[str, LineFloor], float] = defaultdict(float)

    def lines(self) -> Iterator[OfALine]:
        """Each line, in the order of the result.

        Sums take IPCC's floor herd by herd, so the way that lines are grouped does not change them.
        """
        left = Counter((part.count, part.model.animal) for block in self._blocks for part in block)
        herds: dict[tuple[HeadCount, str], _Stack] = defaultdict(_Stack)
        for block in self._blocks:
            first = min(min(part.lines) for part in block)
            size = max(max(part.lines) for part in block) + 1 - first
            stack, heads = _Stack(), {part.count: np.zeros(size) for part in block}
            for part in block:
                points, by_entry = self._slopes(part.model.graph, part.traits)
                effects = by_entry * part.scales(points)[:, None]
                by_heads = np.multiply(part.masses, part.spreads)
                rows, columns = self._places[part.model]
                self._sums[part.count.year][rows[:, None], columns] += effects
                self._heads[part.count.year][part.count][rows] += by_heads
                heads[part.count][np.subtract(part.lines, first)] += by_heads
                stack.add(part, effects)
                herd = part.count, part.model.animal
                herds[herd].add(part, effects)
                left[herd] -= 1
                if not left[herd]:
                    self._add_floors(part.count.year, herds.pop(herd))
            yield from self._of_block(stack, first, np.square(list(heads.values())).sum(axis=0))

    def effects(self, year: str, weights: Mapping[Slot, float]) -> Effects:
        """The effects on a weighted sum of a year's lines."""
        by_slot = np.array([weights.get(slot, 0.0) for slot in self._slots])
        sums = zip(self.errors, (by_slot @ self._sums[year]).tolist(), strict=True)
        heads = ((count, float(by_slot @ each)) for count, each in self._heads[year].items())
        return {error: effect for pairs in (sums, heads) for error, effect in pairs if effect}

    def _of_block(self, stack: "_Stack", first: int, of_heads: Floats) -> Iterator[OfALine]:
        columns = np.unique(np.concatenate([self._places[model][1] for model in stack.effects]))
        effects, masses = np.zeros((len(of_heads), len(columns))), np.zeros(len(of_heads))
        floors: dict[int, LineFloor] = {}
        for model, own in stack.effects.items():
            rows = np.subtract(stack.lines[model], first)
            effects[rows[:, None], columns.searchsorted(self._places[model][1])] += own
            masses[rows] += stack.masses[model]
            floors |= {int(rows[place]): floor for place, floor in model.floors.items()}
        ranged = self._ranged[columns]
        squares, moves = effects**2 * ranged, effects * self._sides[columns]
        downs, ups = ((squares * side).sum(axis=1).tolist() for side in (moves <= 0, moves >= 0))
        names = [getattr(self.errors[column], "key", "") for column in columns[~ranged].tolist()]
        figures = downs, ups, of_heads.tolist(), effects[:, ~ranged].tolist()
        for row, (down, up, heads, rests) in enumerate(zip(*figures, strict=True)):
            floor = floors.get(row)
            added = _added(floor, masses[row], up) if floor else 0.0
            both = heads + added**2
            unranged = dict(zip(names, rests, strict=True))
            found = Reach(math.sqrt(down + both), math.sqrt(up + both), unranged)
            yield OfALine(first + row, found, floor, added)

    def _add_floors(self, year: str, herd: "_Stack") -> None:
        effects: dict[LineFloor, Floats] = defaultdict(lambda: np.zeros(len(self.errors)))
        masses: dict[LineFloor, float] = defaultdict(float)
        for model, own in herd.effects.items():
            for place, floor in model.floors.items():
                effects[floor][self._places[model][1]] += own[place]
                masses[floor] += herd.masses[model][place]
        for floor, mass in masses.items():
            ranged = effects[floor][self._ranged]
            if added := _added(floor, mass, float(ranged @ ranged)):
                self._sums[year][self._slots[floor.slot], self._columns[error_of(floor)]] += added
                self.added[year, floor] += added


class _Stack:
    """Parts, added up by their model."""

    def __init__(self) -> None:
        self.effects: dict[Model, Floats] = {}
        self.masses: dict[Model, Floats] = {}
        self.lines: dict[Model, list[int]] = {}

    def add(self, part: Part, effects: Floats) -> None:
        model = part.model
        self.effects[model] = self.effects.get(model, 0) + effects
        self.masses[model] = np.add(self.masses.get(model, 0), part.masses)
        self.lines[model] = part.lines


def error_of(floor: LineFloor) -> Shared:
    """What IPCC's range adds to a source and gas errs alike in all their lines."""
    return Shared("floor", ".".join(floor.slot))


def errors_of(graph: Graph, traits: Traits) -> list[Error]:
    """What the columns of a graph's `slopes` are of."""
    return list(dict.fromkeys(error for _place, error, _move in _moves(graph.inputs(traits))))


def slopes(graph: Graph, traits: Traits) -> tuple[list[float], Floats]:
    """The value of each term, and the effect on it (down) of each error."""
    inputs, points = graph.inputs(traits), graph.points(traits)
    if not inputs:
        return points, np.zeros((len(points), 0))
    places, errors, moves = zip(*_moves(inputs), strict=True)
    columns: dict[Error, int] = {}
    at = _numbered(columns, errors)
    # The last column moves nothing, so that rounding is no effect.
    nudged = np.zeros((len(inputs), len(columns) + 1))
    nudged[places, at] = np.multiply(moves, _STEP)
    nudged += np.array([each.value for each in inputs])[:, None]
    values = np.empty((len(points), len(columns) + 1))
    for row, moved in zip(values, graph.run(traits, inputs, nudged), strict=True):
        row[:] = moved
    found = (values[:, :-1] - values[:, -1:]) / _STEP
    if unranged := [at for error, at in columns.items() if kind_of(error) == "unranged"]:
        # No more than all of a figure can rest on them.
        rests, sizes = np.abs(found[:, unranged]), np.abs(points)
        most = np.maximum(rests.sum(axis=1), np.maximum(sizes, 1e-300))
        found[:, unranged] = rests * (sizes / most)[:, None]
    return points, found


def combined(parts: Iterable[tuple[Effects, float]]) -> Effects:
    """The effects on a weighted sum."""
    total: Effects = defaultdict(float)
    for effects, weight in parts:
        for error, effect in effects.items():
            total[error] += weight * effect
    return total


def reach(effects: Effects) -> Reach:
    """That of a figure with these effects, the errors being independent."""
    downs, ups, unranged = [], [], {}
    for error, effect in effects.items():
        if isinstance(error, Shared) and error.kind == "unranged":
            unranged[error.key] = abs(effect)
            continue
        move = effect * getattr(error, "side", 0)
        if move <= 0:
            downs.append(effect)
        if move >= 0:
            ups.append(effect)
    return Reach(math.hypot(*downs), math.hypot(*ups), unranged)


def around(point: float, down: float, up: float) -> Interval:
    """An emission cannot be less than nothing, though an even interval may reach below it."""
    low = point - max(down, 0)
    return Interval(low_kg=max(low, 0.0) if point >= 0 else low, high_kg=point + max(up, 0))


def _moves(inputs: Sequence[Input]) -> Iterator[tuple[int, Error, float]]:
    """Each input's place and error, and how far that moves it."""
    for place, (error, value, low, high, _bounds, _whole) in enumerate(inputs):
        if not isinstance(error, Shared) or error.kind == "column":
            # Of an uneven interval IPCC takes the longer side (Table 3.2, columns E and F).
            yield place, error, max(value - low, high - value)
        elif error.kind == "spread":
            yield place, error._replace(side=-1), value - low
            yield place, error._replace(side=1), high - value
        else:
            yield place, error, value


def _added(floor: LineFloor, mass: float, variance: float) -> float:
    """The kg by which an independent error would bring a line to IPCC's range."""
    lacking = (max(floor.floor.down, floor.floor.up) * mass) ** 2 - variance
    return math.sqrt(lacking) if lacking > 1e-6 * variance else 0.0


def _numbered(numbers: dict[_T, int], keys: Iterable[_T]) -> Indices:
    """The number of each key. A new one gets the next."""
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
