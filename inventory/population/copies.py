"""Rows that are there again in a way that like herds cannot explain: a block pasted twice."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from inventory.tables.labels import Floats, Indices

# A pattern that comes more often than this is the make of a list, and no slip.
_MOST_TIMES = 4


def recurring(marks: Floats, length: int) -> tuple[Indices, Indices]:
    """Where runs of `length` marks start that have come before, but seldom; and how far before.

    Runs are told by a weighted sum, so two that differ may very rarely pass for the same.
    """
    none = np.empty(0, dtype=np.intp)
    if len(marks) < 2 * length:
        return none, none
    sums = np.convolve(marks, np.log(np.arange(length) + np.pi), "valid")
    ordered = np.sort(sums)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    values, times = np.unique(twice, return_counts=True)
    if not len(values := values[times < _MOST_TIMES]):
        return none, none
    starts = np.flatnonzero(np.isin(sums, values))
    _values, first, runs = np.unique(sums[starts], return_index=True, return_inverse=True)
    shifts = starts - starts[first][runs]
    return starts[shifts >= length], shifts[shifts >= length]


def originals_of_runs(kinds: Indices, length: int, signs: Indices, least: int) -> Indices:
    """For each row, the first of which it is a copy; else itself. Equal rows have one of `kinds`.

    A copy holds `length` different rows in their earlier order, with `least` different `signs`
    among them. It reaches as far as the rows agree.
    """
    rows = np.arange(len(kinds))
    starts, shifts = recurring(kinds.astype(float), length)
    if not len(starts):
        return rows
    runs = sliding_window_view(kinds, length)
    sure = (runs[starts] == runs[starts - shifts]).all(axis=1) & (_variety(runs[starts]) == length)
    sure &= _variety(sliding_window_view(signs, length)[starts]) >= least
    starts, shifts, originals = starts[sure], shifts[sure], rows.copy()
    if not len(starts):
        return originals
    before = starts.searchsorted(rows, "right") - 1
    for nearest in (np.minimum(before + 1, len(starts) - 1), np.maximum(before, 0)):
        earlier = rows - shifts[nearest]
        same = (earlier >= 0) & (kinds == kinds[earlier])
        breaks = np.cumsum(~same)
        originals = np.where(same & (breaks == breaks[starts[nearest]]), earlier, originals)
    while (originals != originals[originals]).any():
        originals = originals[originals]
    return originals


def originals_of_pairs(kinds: Indices) -> Indices:
    """For each row, the first of which it is a copy, where all are there twice in any order."""
    order = np.argsort(kinds, kind="stable")
    originals = np.arange(len(kinds))
    originals[order[1::2]] = order[::2]
    return originals


def _variety(runs: Indices) -> Indices:
    return np.asarray(1 + np.count_nonzero(np.diff(np.sort(runs)), axis=1))
