"""A register's mixes and techniques as arrays, since nearly every herd has its own."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import numpy.typing as npt

from inventory.tables.labels import Floats, Indices, Labels, Mask, group_rows

Shares = tuple[tuple[str, float], ...]


@dataclass(frozen=True, eq=False)
class ShareTable(Sequence[Any]):
    """The names of a column of shares. Each reads as its keys with their fractions, or as "".

    Attributes:
        keys: In order.
        places: For each name (down), which keys it has, in order; the rest is `len(keys)`.
        fractions: The share of each of those; the rest is 0.
    """

    keys: Sequence[str]
    places: npt.NDArray[np.int16]
    fractions: Floats

    @classmethod
    def of(cls, names: Sequence[Any]) -> "ShareTable":
        """Names that are held one by one, unless they are a table already."""
        if isinstance(names, ShareTable):
            return names
        keys = sorted({key for parts in names for key, _share in parts})
        return cls.blank(keys, len(names)).with_names(range(len(names)), names)

    @classmethod
    def blank(cls, keys: Sequence[str], size: int) -> "ShareTable":
        """One whose names are all blank."""
        return cls(keys, np.empty((size, 0), np.int16), np.empty((size, 0)))

    def widened(self, parts: int) -> "ShareTable":
        """The same, with room for so many parts in a name."""
        size, width = self.places.shape
        if parts <= width:
            return self
        places, fractions = (
            np.full((size, parts), len(self.keys), np.int16),
            np.zeros((size, parts)),
        )
        places[:, :width], fractions[:, :width] = self.places, self.fractions
        return ShareTable(self.keys, places, fractions)

    def with_names(self, rows: Iterable[int], names: Sequence[Shares]) -> "ShareTable":
        """The same, with some names in rows that are still blank."""
        table = self.widened(max(map(len, names), default=0))
        place = {key: i for i, key in enumerate(self.keys)}
        for row, parts in zip(rows, names, strict=True):
            for column, (key, share) in enumerate(parts):
                table.places[row, column], table.fractions[row, column] = place[key], share
        return table

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, name: Any) -> Any:
        return self._parts(self.places[name].tolist(), self.fractions[name].tolist())

    def __iter__(self) -> Iterator[Any]:
        return map(self._parts, self.places.tolist(), self.fractions.tolist())

    def _parts(self, places: list[int], fractions: list[float]) -> Shares | str:
        pairs = zip(places, fractions, strict=True)
        return tuple((self.keys[i], share) for i, share in pairs if i < len(self.keys)) or ""

    @cached_property
    def filled(self) -> Mask:
        """The names that are not blank."""
        filled: Mask = (self.places[:, :1] < len(self.keys)).sum(axis=1) > 0
        return filled

    @cached_property
    def named(self) -> Labels:
        """For each name, the keys that it has some share of."""
        keys = [*self.keys, ""]
        held = np.where(self.fractions > 0, self.places, np.int16(len(self.keys)))
        codes, first = group_rows((Labels(each, keys) for each in held.T), len(self))
        order = first.argsort()  # As they first come, which is the order of a trace.
        rows = held[first[order]].tolist()
        names = [tuple(filter(None, (keys[i] for i in row))) or "" for row in rows]
        return Labels(order.argsort()[codes], names).map(lambda keys: keys)

    def shares(self, keys: Sequence[str], names: Indices) -> list[Floats]:
        """Each key's share in some of the names."""
        # A row for each key, and a last one for what is none of them.
        wide = np.zeros((len(keys) + 1, len(names)))
        starts = np.full(len(self.keys) + 1, len(keys) * len(names))
        starts[[self.keys.index(key) for key in keys]] = np.arange(len(keys)) * len(names)
        at = starts.take(self.places.take(names, 0))
        at += np.arange(len(names))[:, None]
        wide.put(at, self.fractions.take(names, 0))
        return list(wide[:-1])
