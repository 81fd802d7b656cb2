"""Rows that nothing tells apart: the herds of a list, or one count that is there twice."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

from factors.language import _
from factors.spelling import plain
from inventory.notes import with_more_rows
from inventory.population.build import Draft
from inventory.population.columns import AMOUNTS, OF_SHARES
from inventory.population.fao_check import LEAST_HERD, fao_heads, heads_present
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Choice, Question, accepting
from inventory.tables.cells import text
from inventory.tables.labels import Floats, Indices, Labels, group_rows, sum_by

CODE, FIRST, LAST = "repeated_rows", "first_of_repeats", "last_of_repeats"
# No single herd is such a share of its country's.
NATIONAL_SHARE = 0.1
_LEAST_SINGLES = 10
# Where so many rows share their names on average, the table is a list of herds.
_HERDS_A_NAME = 5
_NOT_TELLING = frozenset({*AMOUNTS, "fao_status", "uncertainty_pct"})


def stand_out(repeated: int, rows: int) -> bool:
    """Whether, beside a pair, ten or more rows have no twin and nine in ten have none."""
    return rows - repeated >= max(_LEAST_SINGLES, 0.9 * (rows - 2))


def repeats_choices(near: bool, last_first: bool = False) -> tuple[Choice, ...]:
    """Figures that are `near` each other are likelier versions of one count than parts of it."""
    ways = [
        accepting(_("They are versions: use the first"), FIRST),
        accepting(_("They are versions: use the last"), LAST),
    ][:: -1 if last_first else 1]
    ways.insert(2 * near, accepting(_("Add them up"), CODE))
    return (*ways,)


def with_repeats_settled(population: Population, draft: Draft, survey: Survey) -> Population:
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
    if "category" in draft.cells:  # Mules and asses are one category, and two rows.
        written = draft.cells["category"].labels().take(in_draft)
        names.append(written.map(lambda name: plain(text(name))))
    groups, first = group_rows(names, size)
    if len(first) == size:
        return population
    is_list, heads = _HERDS_A_NAME * len(first) < size, heads_present(population)
    large = np.flatnonzero(heads > NATIONAL_SHARE * LEAST_HERD)
    national = np.full(len(first), np.nan)
    fao = fao_heads(population.take(large))
    is_national = heads[large] > NATIONAL_SHARE * fao
    national[groups[large[is_national]]] = fao[is_national]
    fao_by_row = national[groups]
    rows = np.flatnonzero(fao_by_row > 0) if is_list else np.arange(size)
    rows, groups = _twins(rows, groups[rows])
    for values in _values(population):
        rows, groups = _twins(rows, groups, values[rows]) if len(rows) else (rows, groups)
    if not len(rows):
        return population
    total, largest = _sum_and_largest(groups, heads[rows])
    of_nation = largest > NATIONAL_SHARE * fao_by_row[rows]
    # Another column may name breeds or owners, but not where one row alone is nearer FAO's herd.
    versions = of_nation & (total * largest > fao_by_row[rows] ** 2)
    unnamed, unnamed_groups = rows, groups
    for cells in draft.unused:
        codes = cells.take(in_draft[unnamed]).labels().codes
        unnamed, unnamed_groups = _twins(unnamed, unnamed_groups, codes)
    lone = not is_list and stand_out(len(unnamed), size)
    is_unnamed = np.isin(rows, unnamed, assume_unique=True)
    doubted = versions | (is_unnamed & (of_nation | lone))
    if (is_unnamed & ~doubted).any():
        words = _(
            "Rows that repeat a place, year and animal are added: {count:,} in all, from "
            "row {row} on.",
            count=np.count_nonzero(is_unnamed & ~doubted),
            row=population.lines[rows[is_unnamed & ~doubted][0]],
        )
        survey.tell("assumption", CODE, words)
    if not doubted.any():
        return population
    # The rows that are named apart keep their own groups, unless all are versions of one count.
    apart = np.zeros(len(rows), dtype=np.intp)
    apart[is_unnamed] = unnamed_groups + 1
    rows, groups = _twins(rows[doubted], groups[doubted], (apart * ~versions)[doubted])
    return _answered(population, rows, groups, bool(versions.any()), survey)


def _answered(
    population: Population, rows: Indices, groups: Indices, versions: bool, survey: Survey
) -> Population:
    heads, lines = population.numbers["population"][rows], population.lines[rows]
    words = _(
        "Rows {row} and {other_row} are for the same place, year and animal, and nothing tells "
        "them apart.",
        row=lines[0],
        other_row=lines[groups == groups[0]][1],
    )
    near = versions or bool((heads >= 0.8 * _sum_and_largest(groups, heads)[1]).all())
    cells = survey.cells(lines[np.argsort(groups != groups[0], kind="stable")], "population")
    question = Question(
        CODE, with_more_rows(words, len(rows) - 2), repeats_choices(near, last_first=True), cells
    )
    answer = survey.assume(question)
    if answer == CODE:
        return population
    order = np.arange(len(rows))[:: 1 if answer == FIRST else -1]
    unwanted = np.delete(rows, order[np.unique(groups[order], return_index=True)[1]])
    return survey.without(population, unwanted, _("other versions of a count"))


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
        columns = Labels(groups, range(groups.max() + 1)), Labels(codes, range(len(distinct)))
        groups = group_rows(columns, len(rows))[0]
    shared = np.bincount(groups)[groups] > 1
    return rows[shared], groups[shared]


def _sum_and_largest(groups: Indices, heads: Floats) -> tuple[Floats, Floats]:
    """For each row, those of its group."""
    largest = np.zeros(groups.max() + 1)
    np.maximum.at(largest, groups, heads)
    return sum_by(groups, heads)[groups], largest[groups]
