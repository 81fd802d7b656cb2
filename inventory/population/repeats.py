"""Rows that nothing tells apart: the herds of a list, one count twice, or a block pasted twice."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import numpy.typing as npt
from numpy.lib.stride_tricks import sliding_window_view

from factors.message import _
from factors.spelling import plain
from inventory.notes import with_more_rows
from inventory.population.build import Draft
from inventory.population.columns import AMOUNTS, OF_SHARES
from inventory.population.fao_check import LEAST_HERD, fao_heads, heads_present
from inventory.population.read_log import ReadLog
from inventory.population.table import Population
from inventory.questions import Choice, Question, accepting
from inventory.tables.categorical import Categorical, Floats, Indices, group_rows, sum_by
from inventory.tables.cells import Cells, text

CODE, FIRST, LAST = "repeated_rows", "first_of_repeats", "last_of_repeats"
# No single herd is such a share of its country's.
NATIONAL_SHARE = 0.1
_LEAST_SINGLES = 10
# Where so many rows share their names on average, the table is a list of herds.
_HERDS_A_NAME = 5
# So many different rows come again in order by no chance: of several keepers, and in any list.
_RUN_OF_NAMED, _RUN = 4, 10
_NOT_TELLING = frozenset({*AMOUNTS, "fao_status", "input_status", "uncertainty_pct"})
# The columns that are not read, which are coded only where they are needed.
_Unused = Sequence[Callable[[], Categorical]]

# A pattern that comes more often than this is the make of a list, and no slip.
_MOST_TIMES = 4


def stand_out(repeated: int, rows: int) -> bool:
    """Whether, beside a pair, ten or more rows have no twin and nine in ten have none."""
    return rows - repeated >= max(_LEAST_SINGLES, 0.9 * (rows - 2))


def repeats_choices(near: bool, last_first: bool = False) -> tuple[Choice, ...]:
    """The answers about repeats. Figures `near` each other are likelier versions than parts."""
    ways = [
        accepting(_("They are versions: use the first"), FIRST),
        accepting(_("They are versions: use the last"), LAST),
    ][:: -1 if last_first else 1]
    ways.insert(2 * near, accepting(_("Add them up"), CODE))
    return (*ways,)


def with_repeats_settled(population: Population, draft: Draft, read_log: ReadLog) -> Population:
    """The rows, without those that the user says are other versions of a count."""
    size = len(population)
    names = [
        column
        for name, column in population.labels.items()
        if name not in (*_NOT_TELLING, *OF_SHARES, "category")
    ]
    alone = (column for column in names if len(column.names) >= size)
    if size < 2 or any(np.bincount(column.codes).max() <= 1 for column in alone):
        return population  # Each row has a name of its own.
    in_draft = np.arange(size) if size == len(draft.lines) else _places(population, draft)
    if draft.resolved:
        names.append(population.label("category"))
    elif "category" in draft.cells:  # Mules and asses are one category, and two rows.
        written = draft.cells["category"].labels().take(in_draft)
        names.append(written.map(lambda name: plain(text(name))))
    groups, first = group_rows(names, size)
    if len(first) == size:
        return population
    unused = [cache(partial(_coded, cells, in_draft)) for cells in draft.unused]
    originals = _originals(population, groups, unused)
    uncopied = np.flatnonzero(originals == np.arange(size))
    rows, twins, versions = _doubted(population, uncopied, groups, unused, read_log)
    if not len(rows) and len(uncopied) == size:
        return population
    # A copy joins the group of its original, which may have other versions too.
    joined = np.arange(size)
    joined[rows] = size + twins
    return _answered(population, *_twins(np.arange(size), joined[originals]), versions, read_log)


def _is_list(groups: Indices) -> bool:
    return bool(_HERDS_A_NAME * (groups.max() + 1) < len(groups))


def _originals(population: Population, groups: Indices, unused: _Unused) -> Indices:
    """For each row, the one that it is surely a copy of; else itself."""
    size, heads = len(population), population.numbers["population"]
    originals, is_list = np.arange(size), _is_list(groups)
    length = _RUN if is_list else _RUN_OF_NAMED
    # Two like houses on every farm would not also agree in figures of each farm's own.
    own = (x for name, x in population.numbers.items() if name not in _NOT_TELLING)
    paired = not (is_list or (np.bincount(groups) % 2).any()) and any(
        len(np.unique(each)) >= _RUN for each in own
    )
    if not (paired or len(recurring(heads + np.e * groups, length)[0])):
        return originals
    others = [column() for column in unused]
    values = (np.unique(each, return_inverse=True) for each in (heads, *_values(population)))
    columns = [Categorical(codes, range(len(distinct))) for distinct, codes in values]
    kinds = group_rows([Categorical(groups, range(size)), *columns, *others], size)[0]
    if paired and not (np.bincount(kinds) % 2).any():
        return originals_of_pairs(kinds)
    if not is_list:
        keepers = group_rows([*map(population.label, ("area", "flock")), *others], size)[0]
        originals = originals_of_runs(kinds, _RUN_OF_NAMED, keepers, 2)
    # Herds that grow by even steps are a series that someone made, and may well start anew.
    steps = np.unique(np.diff(heads, prepend=0), return_inverse=True)[1]
    return np.minimum(originals, originals_of_runs(kinds, _RUN, steps, _RUN // 2))


def _doubted(
    population: Population,
    rows: Indices,
    names: Indices,
    unused: _Unused,
    read_log: ReadLog,
    widely: bool = False,
) -> tuple[Indices, Indices, bool]:
    """The twins among some rows that are in doubt, their groups, and whether they seem versions.

    In a list, only names that have a national figure are searched, until one is in doubt.
    """
    given, size, heads = rows, len(rows), heads_present(population)
    large = np.flatnonzero(heads > NATIONAL_SHARE * LEAST_HERD)
    national = np.full(names.max() + 1, np.nan)
    fao = fao_heads(population.take(large))
    is_national = heads[large] > NATIONAL_SHARE * fao
    national[names[large[is_national]]] = fao[is_national]
    is_list = _HERDS_A_NAME * len(national) < size
    if is_list and not widely:
        rows = rows[~np.isnan(national)[names[rows]]]
    rows, groups = _twins(rows, names[rows])
    for values in _values(population):
        rows, groups = _twins(rows, groups, values[rows]) if len(rows) else (rows, groups)
    if not len(rows):
        return rows, groups, False
    unnamed, unnamed_groups = rows, groups
    for column in unused:
        unnamed, unnamed_groups = _twins(unnamed, unnamed_groups, column().codes[unnamed])
    is_unnamed = np.isin(rows, unnamed, assume_unique=True)
    apart = groups.max() + 1 + np.arange(len(rows))
    apart[is_unnamed] = len(rows) + apart[0] + unnamed_groups
    times, fao = np.bincount(apart)[apart], national[names[rows]]
    total, largest = _sum_and_largest(groups, heads[rows])
    of_nation = largest > NATIONAL_SHARE * fao
    near = of_nation & (total * largest > fao**2)
    # Another column may name breeds or owners, but not where one row alone is nearer FAO's herd.
    members = np.bincount(groups)[groups]
    once = sum_by(groups, heads[rows] / times)[groups]
    versions = of_nation & (times < members) & (once * largest > fao**2)
    doubted = is_unnamed & (of_nation | (not is_list and stand_out(len(unnamed), size)))
    if is_list and not widely and (doubted | versions).any():
        return _doubted(population, given, names, unused, read_log, widely=True)
    # What holds for large herds holds for small ones that come no more often, and differ no more.
    equal = np.bincount(apart, heads[rows] != _sum_and_largest(apart, heads[rows])[1])[apart] == 0
    alike = (times <= times[doubted].max(initial=0)) & (equal | (doubted & ~equal).any())
    versions |= members <= members[versions].max(initial=0)
    doubted |= versions | (is_unnamed & alike)
    if (is_unnamed & ~doubted).any():
        words = _(
            "Rows that repeat a place, year and animal are added: {count:,} in all, from "
            "row {row} on.",
            count=np.count_nonzero(is_unnamed & ~doubted),
            row=population.lines[rows[is_unnamed & ~doubted][0]],
        )
        read_log.tell("assumption", CODE, words)
    return rows[doubted], np.where(versions, groups, apart)[doubted], bool(near.any())


def _answered(
    population: Population, rows: Indices, groups: Indices, versions: bool, read_log: ReadLog
) -> Population:
    heads, lines = population.numbers["population"][rows], population.lines[rows]
    words = _(
        "Rows {row} and {other_row} are for the same place, year and animal, and nothing tells "
        "them apart.",
        row=lines[0],
        other_row=lines[groups == groups[0]][1],
    )
    near = versions or bool((heads >= 0.8 * _sum_and_largest(groups, heads)[1]).all())
    cells = read_log.cells(lines[np.argsort(groups != groups[0], kind="stable")], "population")
    question = Question(
        CODE, with_more_rows(words, len(rows) - 2), repeats_choices(near, last_first=True), cells
    )
    answer = read_log.assume(question)
    if answer == CODE:
        return population
    order = np.arange(len(rows))[:: 1 if answer == FIRST else -1]
    unwanted = np.delete(rows, order[np.unique(groups[order], return_index=True)[1]])
    return read_log.without(population, unwanted, _("other versions of a count"))


def _coded(cells: Cells, rows: Indices) -> Categorical:
    return cells.labels().take(rows)


def _places(population: Population, draft: Draft) -> Indices:
    return np.asarray(draft.lines.searchsorted(population.lines))


def _values(population: Population) -> Iterator[npt.NDArray[Any]]:
    """The numbers and shares by which rows of one name may yet be different animals."""
    for name, values in population.numbers.items():
        if name not in _NOT_TELLING:
            yield values
    for name, table in population.shares.items():
        parts: Iterable[npt.NDArray[Any]] = (*table.fractions.T, *table.places.T)
        yield from (part[population.labels[name].codes] for part in parts)


def _twins(
    rows: Indices, groups: Indices, values: npt.NDArray[Any] | None = None
) -> tuple[Indices, Indices]:
    """The rows that share their group, and any value, with another; and their new groups."""
    if values is not None and len(rows):
        distinct, codes = np.unique(values, return_inverse=True)
        columns = (
            Categorical(groups, range(groups.max() + 1)),
            Categorical(codes, range(len(distinct))),
        )
        groups = group_rows(columns, len(rows))[0]
    shared = np.bincount(groups)[groups] > 1
    return rows[shared], groups[shared]


def _sum_and_largest(groups: Indices, heads: Floats) -> tuple[Floats, Floats]:
    """For each row, the sum and the largest of its group's heads."""
    largest = np.zeros(groups.max() + 1)
    np.maximum.at(largest, groups, heads)
    return sum_by(groups, heads)[groups], largest[groups]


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
