"""Text as integer codes, and rows grouped by them without a loop over the rows."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

Indices: TypeAlias = npt.NDArray[np.intp]
Floats: TypeAlias = npt.NDArray[np.float64]
Mask: TypeAlias = npt.NDArray[np.bool_]
_STEP = 16384


@dataclass  # None is changed, but a frozen one takes twice as long to make.
class Categorical:
    """A column in which row `i` holds `names[codes[i]]`. A blank is the empty string."""

    codes: Indices
    names: Sequence[Any]

    @classmethod
    def of(cls, values: Iterable[Hashable]) -> "Categorical":
        """The values, coded in the order in which they first come."""
        seen: dict[Hashable, int] = {}
        codes = [seen.setdefault(value, len(seen)) for value in values]
        return cls(np.array(codes, dtype=np.intp), list(seen))

    @classmethod
    def repeated(cls, name: Hashable, size: int) -> "Categorical":
        """One value on every row."""
        return cls(np.zeros(size, dtype=np.intp), [name])

    def __getitem__(self, row: int) -> Any:
        return self.names[self.codes[row]]

    def names_at(self, codes: Indices) -> list[Any]:
        """The names of some codes. A few of those that are held as arrays are fetched singly."""
        names = list(self.names) if 10 * len(codes) > len(self.names) else self.names
        return [names[code] for code in codes.tolist()]

    def take(self, rows: Indices | Mask) -> "Categorical":
        """Some of the rows."""
        return Categorical(self.codes[rows], self.names)

    def joined(self, other: "Categorical") -> "Categorical":
        """These rows and then the other's, with one code for equal names."""
        codes = np.concatenate([self.codes, other.codes + len(self.names)])
        return Categorical(codes, [*self.names, *other.names]).map(lambda name: name)

    def or_else(self, rows: Mask, other: "Categorical") -> "Categorical":
        """A column with these names in some rows, and the other's in the rest."""
        return self.joined(other).take(np.arange(len(rows)) + len(rows) * ~rows)

    def map(self, function: Callable[[Any], Hashable]) -> "Categorical":
        """Apply a function once to each name; names with the same outcome merge."""
        outcomes = Categorical.of(map(function, self.names))
        unmerged = len(outcomes.names) == len(self.names)
        return Categorical(self.codes if unmerged else outcomes.codes[self.codes], outcomes.names)

    def where(self, test: Callable[[Any], object]) -> Mask:
        """The rows whose name passes a test."""
        return np.array([bool(test(name)) for name in self.names], dtype=bool)[self.codes]

    def filled(self) -> Mask:
        """The rows that are not blank. Names that are held as arrays know this themselves."""
        filled: Mask | None = getattr(self.names, "filled", None)
        return self.where(bool) if filled is None else filled[self.codes]

    def floats(self, function: Callable[[Any], float]) -> Floats:
        """A number for each row, worked out once a name."""
        return np.array([function(name) for name in self.names], dtype=float)[self.codes]

    def tolist(self) -> list[Any]:
        """Each row's name."""
        names = self.names if isinstance(self.names, list) else list(self.names)
        return [names[code] for code in self.codes.tolist()]


def group_rows(columns: Iterable[Categorical], size: int) -> tuple[Indices, Indices]:
    """Number the distinct combinations: each row's group, and the first row of each group.

    Groups are in the order of the columns' codes, the first column varying slowest.
    """
    key, span = np.zeros(size, dtype=np.intp), 1
    for column in columns:
        if len(column.names) > 1:
            if span * len(column.names) > _room(size):
                key, span = _renumber(key, span)
            key *= len(column.names)
            key += column.codes
            span *= len(column.names)
    groups, count = _renumber(key, span)
    first = np.empty(count, dtype=np.intp)
    first[groups[::-1]] = np.arange(size - 1, -1, -1)
    return groups, first


def in_group_order(groups: Indices) -> tuple[Indices, Indices]:
    """The rows sorted by their groups, and where each that has rows starts and the last ends."""
    # With the row's number in its key, a plain sort does what a far slower `argsort` would.
    bits = len(groups).bit_length()
    both = groups.astype(np.intp, copy=False) << bits | np.arange(len(groups))
    both.sort()
    return both & (1 << bits) - 1, run_bounds(both >> bits)


def run_bounds(keys: Indices) -> Indices:
    """Where each run of equal keys starts, and where the last one ends."""
    changes = np.empty(len(keys) + 1, bool)
    changes[0], changes[1:-1], changes[-1] = True, keys[1:] != keys[:-1], True
    return changes.nonzero()[0]


def in_steps(size: int) -> list[slice]:
    """Stretches of rows, so short that their arrays stay in the processor's cache."""
    return [slice(start, start + _STEP) for start in range(0, size, _STEP)]


def sum_by(groups: Indices, values: Floats) -> Floats:
    """The sum of the values in each group."""
    return np.bincount(groups, values).astype(float, copy=False)


def any_in(groups: Indices, rows: Mask) -> Mask:
    """For each row, whether its group has any of some rows."""
    return np.bincount(groups, rows)[groups] > 0


def _room(size: int) -> int:
    """Up to this many keys, a table of all of them is quicker than a sort."""
    return 4 * size + 4096


def _renumber(key: Indices, span: int) -> tuple[Indices, int]:
    if span > _room(len(key)):
        distinct, groups = np.unique(key, return_inverse=True)
        return groups, len(distinct)
    present = np.zeros(span, dtype=bool)
    present[key] = True
    used = present.nonzero()[0]
    numbers = np.empty(span, dtype=np.intp)
    numbers[used] = np.arange(len(used))
    return numbers[key], len(used)
