"""Approach 1 (IPCC 2006, Volume 1, equations 3.1 and 3.2), input by input.

Each input's effect is carried apart and squared only at the end, so a factor that many lines
share is not averaged away. For the trend this gives IPCC's sensitivities of types A and B.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from inventory.analysis.uncertainty.inputs import (
    Error,
    Graph,
    HeadCount,
    Input,
    OwnRanges,
    Shared,
    Traits,
    kind_of,
)
from inventory.analysis.uncertainty.sensitivities import NO_LINE, LineFloor, Model
from inventory.ledger.result.lines import Interval
from inventory.methods.equations import Values
from inventory.methods.kinds import kinds_where
from inventory.methods.recipe import Slot
from inventory.tables.categorical import Categorical, Floats, Indices, sum_by

# By how many kg an emission moves when one input moves to an end of its range. For an input that
# has none: how many kg rest on it.
Effects = dict[Error, float]
_T = TypeVar("_T")
_STEP = 1e-6
_PIECES_AT_ONCE = 256
_NO_CELLS = tuple(np.zeros(0, kind) for kind in (int, float, float, object, float, int, int))


class Reach(NamedTuple):
    """How many kg a figure may lie below and above its value, and how many rest on no range."""

    down: float
    up: float
    unranged: Mapping[str, float]


class LineReaches(NamedTuple):
    """For each line, how many kg it may lie below and above its value.

    Attributes:
        floors, added: IPCC's range for it, and the kg that this adds.
        unranged: For the lines that rest on inputs without a range, their kg on each of those.
    """

    down: Floats
    up: Floats
    floors: Categorical
    added: Floats
    unranged: Mapping[int, Mapping[str, float]]


class YearEffects(NamedTuple):
    """By year and part, the kg and the effects on them; and the kg that each floor adds."""

    masses: dict[tuple[str, Any], float]
    effects: dict[tuple[str, Any], Effects]
    added: dict[tuple[str, LineFloor], float]


class _Herd(NamedTuple):
    """One source and gas of the animals whose numbers err together."""

    count_of: HeadCount
    animal: str
    slot: Slot
    floor: LineFloor | None


class Propagation:
    """The effects on each line, and on any sum of a year's lines.

    Attributes:
        errors: All but those of head counts.
        unranged: The ids of the factors for which no range is known.
    """

    def __init__(self, models: Sequence[Model], ranges: OwnRanges) -> None:
        self._ranges = ranges
        self._columns: dict[Error, int] = {}
        self.unranged: set[str] = set()
        # A cell is one entry for the pieces that have the same lines and head count.
        cells = [_NO_CELLS, *(each for model in models for each in self._cells(model))]
        self._line, self._mass, self._heads, keys, *parts = map(
            np.concatenate, zip(*cells, strict=True)
        )
        self.errors, (numbers, columns, sizes) = list(self._columns), parts
        shape = len(keys), len(self.errors)
        self._effects = sparse.csr_array((numbers, columns, np.append(0, sizes.cumsum())), shape)
        self._ranged = np.array([kind_of(error) != "unranged" for error in self.errors], bool)
        self._herds = Categorical.of(keys.tolist())

    def sums(self, by_animal: Container[str | None] = ()) -> YearEffects:
        """The kg of each year and slot, and the effects on them.

        In the years that are `by_animal`, a part is an animal with its slot.
        """

        def key_of(herd: _Herd) -> tuple[str, Any]:
            year = herd.count_of.year
            return year, (herd.animal, herd.slot) if year in by_animal else herd.slot

        herds, found = self._herds, YearEffects({}, {}, defaultdict(float))
        keys = herds.map(key_of)
        masses, (by_error, by_count, counts) = sum_by(keys.codes, self._mass), self._by(keys.codes)
        pairs = zip(_dicts(by_error, self.errors), _dicts(by_count, counts), strict=True)
        for key, kg, (errors, heads) in zip(keys.names, masses.tolist(), pairs, strict=True):
            found.masses[key], found.effects[key] = kg, errors | heads
        # Sums take IPCC's floor herd by herd, so how lines are grouped does not change them.
        variances = self._by(herds.codes)[0].power(2) @ self._ranged
        widths = np.array([_width(herd.floor) for herd in herds.names])
        lacking = _added(widths, sum_by(herds.codes, self._mass), variances).tolist()
        for herd, added in zip(herds.names, lacking, strict=True):
            if added:
                own, floor = found.effects[key_of(herd)], herd.floor
                own[error_of(floor)] = own.get(error_of(floor), 0) + added
                found.added[herd.count_of.year, floor] += added
        return found

    def lines(self) -> LineReaches:
        """The reaches of the lines, in the order of the result."""
        sides = np.array([getattr(error, "side", 0) for error in self.errors])
        effects, by_count, _counts = self._by(self._line)
        rows, size = _rows_of(effects), effects.shape[0]
        of_cells = self._herds.map(lambda herd: herd.floor)
        floors = Categorical(np.zeros(size, np.intp), of_cells.names)
        floors.codes[self._line] = of_cells.codes  # Any of a line's herds has the line's floor.
        squares = effects.data**2 * self._ranged[effects.indices]
        moves = effects.data * sides[effects.indices]
        down, up = (
            np.bincount(rows, squares * x, size).astype(float) for x in (moves <= 0, moves >= 0)
        )
        added = _added(floors.floats(_width), sum_by(self._line, self._mass), up)
        both = by_count.power(2).sum(axis=1) + added**2
        names = [x.key for x in self.errors if isinstance(x, Shared) and x.kind == "unranged"]
        rests = effects[:, (~self._ranged).nonzero()[0]]
        resting = np.diff(rests.indptr).nonzero()[0]
        unranged = dict(zip(resting.tolist(), _dicts(rests[resting], names), strict=True))
        return LineReaches(np.sqrt(down + both), np.sqrt(up + both), floors, added, unranged)

    def _by(self, keys: Indices) -> tuple[sparse.csr_array, sparse.csr_array, Sequence[HeadCount]]:
        """The cells' effects summed by keys (down): of each error, and of each of the counts."""
        counts, size = self._herds.map(lambda herd: herd.count_of), int(keys.max(initial=-1)) + 1
        summing = sparse.csr_array(
            (np.ones(len(keys)), (keys, np.arange(len(keys)))), (size, len(keys))
        )
        heads = sparse.csr_array((self._heads, (keys, counts.codes)), (size, len(counts.names)))
        return summing @ self._effects, heads, counts.names

    def _cells(self, model: Model) -> Iterator[tuple[Any, ...]]:
        """Some cells at a time: their lines, kg, effects of head counts, herds and effects.

        The effects come as the numbers that are not zero, their errors, and how many each cell has.
        """
        herds = np.empty((len(model.floors), len(model.counts.names)), object)
        for entry, (slot, floor) in enumerate(zip(model.slots, model.floors, strict=True)):
            for code, count in enumerate(model.counts.names):
                herds[entry, code] = _Herd(count, model.animal, slot, floor)
        for start in range(0, len(model.kinds), _PIECES_AT_ONCE):
            some = slice(start, start + _PIECES_AT_ONCE)
            kinds, lines, counts = model.kinds[some], model.lines[:, some], model.counts.codes[some]
            present = kinds_where(np.bincount(kinds) > 0)
            graph = Graph(model.terms, model.mixes, present, self._ranges)
            self.unranged.update(factor.id for factor in graph.unranged())
            traits = {name: values[some] for name, values in model.traits.items()}
            errors, points, effects = slopes(graph, traits, kinds)
            with np.errstate(all="ignore"):
                effects *= model.scales(some, points)[:, None]
            changes = (lines[:, 1:] != lines[:, :-1]).any(axis=0) | (counts[1:] != counts[:-1])
            runs = np.append(0, changes.nonzero()[0] + 1)
            having, masses = lines[:, runs] != NO_LINE, model.masses[:, some]
            kg, heads = np.add.reduceat([masses, masses * model.spreads[:, some]], runs, axis=2)
            dense = np.add.reduceat(effects, runs, axis=2).transpose(0, 2, 1)[having]
            cell, error = dense.nonzero()
            columns = _numbered(self._columns, errors)[error]
            found = dense[cell, error], columns, np.bincount(cell, minlength=len(dense))
            yield (
                lines[:, runs][having],
                kg[having],
                heads[having],
                herds[:, counts[runs]][having],
                *found,
            )


def error_of(floor: LineFloor) -> Shared:
    """What IPCC's range adds to a source and gas errs alike in all their lines."""
    return Shared("floor", ".".join(floor.slot))


def slopes(
    graph: Graph, traits: Traits, kinds: Indices | None = None
) -> tuple[list[Error], Floats, Floats]:
    """The errors; each term's value for each row; and by term, error and row, the effect."""
    inputs, size = graph.inputs(traits), 1 if kinds is None else len(kinds)
    columns: dict[Error, int] = {}
    moves = [[(columns.setdefault(x, len(columns)), y) for x, y in _moves(each)] for each in inputs]
    varied = []
    for each, own in zip(inputs, moves, strict=True):
        # The last row moves nothing, and so gives the value with the same rounding.
        varied.append(np.tile(np.asarray(each.value, float), (len(columns) + 1, 1)))
        for column, move in own:
            varied[-1][column] += move * _STEP
    values = np.empty((len(graph.terms), len(columns) + 1, size))
    with np.errstate(all="ignore"):
        for table, moved in zip(values, graph.run(traits, inputs, varied, kinds), strict=True):
            table[:] = moved
    points, found = values[:, -1], (values[:, :-1] - values[:, -1:]) / _STEP
    if unranged := [at for error, at in columns.items() if kind_of(error) == "unranged"]:
        # No more than all of a figure can rest on them.
        rests, sizes = np.abs(found[:, unranged]), np.abs(points)
        most = np.maximum(rests.sum(axis=1), np.maximum(sizes, 1e-300))
        found[:, unranged] = rests * (sizes / most)[:, None]
    return list(columns), points, found


def effects_on(graph: Graph) -> Effects:
    """The effects on the sum of a graph's terms, all of which have their values."""
    errors, _points, effects = slopes(graph, {})
    return dict(zip(errors, effects.sum(axis=(0, 2)).tolist(), strict=True))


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


def bounds(point: Values, down: Values, up: Values) -> tuple[Floats, Floats]:
    """The two ends. An emission cannot be less than nothing, though an even interval may be."""
    low = point - np.maximum(down, 0)
    return np.where(point >= 0, np.maximum(low, 0), low), point + np.maximum(up, 0)


def around(point: float, down: float, up: float) -> Interval:
    """Those ends of one figure."""
    low, high = bounds(point, down, up)
    return Interval(low_kg=float(low), high_kg=float(high))


def _moves(each: Input) -> list[tuple[Error, Any]]:
    """An input's errors, and how far each moves it."""
    error, value, low, high, _bounds, _whole = each
    if not isinstance(error, Shared) or error.kind == "column":
        # Of an uneven interval IPCC takes the longer side (Table 3.2, columns E and F).
        return [(error, np.maximum(value - low, high - value))]
    if error.kind == "spread":
        return [(error._replace(side=-1), value - low), (error._replace(side=1), high - value)]
    return [(error, value)]


def _rows_of(matrix: sparse.csr_array) -> Indices:
    """The row of each number that a matrix holds."""
    return np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))


def _dicts(matrix: sparse.csr_array, names: Sequence[_T]) -> Iterator[dict[_T, float]]:
    """Each row's numbers that are not zero, by the names of their columns."""
    keys, numbers = [names[column] for column in matrix.indices.tolist()], matrix.data.tolist()
    for low, high in pairwise(matrix.indptr.tolist()):
        yield dict(zip(keys[low:high], numbers[low:high], strict=True))


def _width(floor: LineFloor | None) -> float:
    """The longer side of IPCC's range, as a share of the line."""
    return max(floor.floor.down, floor.floor.up) if floor else 0.0


def _added(widths: Floats, masses: Floats, variances: Floats) -> Floats:
    """The kg by which an independent error would bring each line to IPCC's range."""
    lacking = (widths * masses) ** 2 - variances
    return np.sqrt(np.where(lacking > 1e-6 * variances, lacking, 0))


def _numbered(numbers: dict[_T, int], keys: Iterable[_T]) -> Indices:
    """The number of each key. A new one gets the next."""
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
