"""Lets a register's rows share one graph, with a share of zero for what a row does not have."""

from collections.abc import Sequence

import numpy as np

from inventory.methods.manure_systems import traits_of
from inventory.tables.labels import Labels, Mask, group_rows


def joined(keys: Labels, others: Sequence[Labels]) -> Labels:
    """For each row, all the keys of the rows that are like it in the `others`."""
    size = len(keys.codes)
    alike, first = group_rows(others, size)
    rows = group_rows([Labels(alike, first.tolist()), keys], size)[1]
    if len(rows) == len(first):
        return keys
    found: list[set[str]] = [set() for _row in first]
    for place, own in zip(alike[rows].tolist(), keys.take(rows).tolist(), strict=True):
        found[place].update(own)
    unions = Labels.of(tuple(sorted(each)) or "" for each in found)
    return unions.take(alike)


def joined_systems(systems: Labels, others: Sequence[Labels], apart: Mask) -> Labels:
    """The same for manure systems, among rows whose manure goes the same ways.

    Such rows have one ammonia chain, and the same techniques fit them. Where the `others` hold
    the result's groups, no line names a system that none of its rows has. Rows that are `apart`
    keep their own systems.
    """
    ways = systems.map(lambda keys: frozenset(map(traits_of, keys)))
    own = np.where(apart, len(ways.names) + systems.codes, ways.codes)
    return joined(systems, [Labels(own, [*ways.names, *systems.names]), *others])
