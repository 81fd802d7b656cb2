"""Columns of figures that know how they came about.

Arithmetic across rows is written once, on these. It gives the values at once, by column. What each
figure rests on, and the term of a single row for its steps and range, follow only when asked for.
A `name` is that of a step, and is needed only where one can be shown.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from factors import Factor
from inventory.caching import cached_property
from inventory.methods.equations import Equation
from inventory.methods.equations.arithmetic import total
from inventory.methods.terms import Term, combined, step
from inventory.notes import Note
from inventory.tables.categorical import Floats, Indices, Mask

Objects: TypeAlias = npt.NDArray[np.object_]
# What a figure rests on: factors, notes, and the columns that it reads.
Basis: TypeAlias = frozenset[Factor | Note | str]
NOTHING: Basis = frozenset()
# Joins arrays of bases. Rows share few of them, so each union is made and kept once.
union = np.frompyfunc(lru_cache(4096)(frozenset.union), 2, 1)


class Groups:
    """Rows sorted into groups by a code. Each method gives, for each row, its group's figure."""

    def __init__(self, codes: Indices, size: int) -> None:
        self.codes, self.size = codes, size

    def sum(self, values: Floats | Mask) -> Floats:
        """The sum of the group's values."""
        return np.bincount(self.codes, values, self.size).astype(float)[self.codes]

    def any(self, rows: Mask) -> Mask:
        """Whether the group has any of some rows."""
        return self.among(self.codes[rows])

    def among(self, codes: Indices) -> Mask:
        """Whether the group has one of some codes."""
        return np.bincount(codes, minlength=self.size)[self.codes] > 0

    def first(self, rows: Mask) -> Mask:
        """Whether the row is the first of some rows in its group."""
        found = np.zeros(len(rows), bool)
        found[rows.nonzero()[0][np.unique(self.codes[rows], return_index=True)[1]]] = True
        return found


class Quoted(Term):
    """The bare figure of an `original` whose steps another row shows."""

    def __init__(self, original: Term) -> None:
        super().__init__(original.name, original.unit, original.value)
        self.original = original


@dataclass(eq=False)
class Traced:
    """A figure for some `rows` of a table. The `values` of the others are 0."""

    rows: Mask
    values: Floats
    find_bases: Callable[[], Objects]
    make_term: Callable[[int], Term]
    _terms: dict[int, Term] = field(default_factory=dict)

    @cached_property
    def bases(self) -> Objects:
        """The basis of each row's figure; NOTHING for a row without one."""
        return np.where(self.rows, self.find_bases(), np.array(NOTHING))

    def term(self, row: int) -> Term:
        """The term of one row's figure."""
        if row not in self._terms:
            self._terms[row] = self.make_term(row)
        return self._terms[row]

    def only(self, rows: Mask) -> "Traced":
        """The figures of some of the rows."""
        rows = self.rows & rows
        return Traced(rows, np.where(rows, self.values, 0), lambda: self.bases, self.term)

    def take(self, places: Indices) -> "Traced":
        """The column of another table, whose rows are those at some places of this one."""
        rows, values = self.rows[places], self.values[places]
        return Traced(rows, values, lambda: self.bases[places], lambda row: self.term(places[row]))

    def shown(self, instead: Callable[[int, Term], Term]) -> "Traced":
        """The same figures, with another term for each row's in the steps."""
        return Traced(
            self.rows, self.values, lambda: self.bases, lambda row: instead(row, self.term(row))
        )

    def apply(
        self,
        equation: Equation,
        *others: "Traced",
        name: str | Callable[[int], str] = "",
        unit: str = "",
    ) -> "Traced":
        """An equation of these figures and others. A row that lacks any other keeps its own."""
        inputs = self, *others
        rows = reduce(np.logical_and, [each.rows for each in inputs])
        if not np.count_nonzero(rows):
            return self
        values = self.values.copy()
        values[rows] = equation(*[each.values[rows] for each in inputs])

        def term(row: int) -> Term:
            if not rows[row]:
                return self.term(row)
            title = name if isinstance(name, str) else name(row)
            return step(title, equation, *[each.term(row) for each in inputs], unit=unit)

        return Traced(
            self.rows, values, lambda: _joined([self, *(x.only(rows) for x in others)]), term
        )

    def summed(self, groups: Groups, codes: Indices | None = None, name: str = "") -> "Traced":
        """For each row, the sum of its group. Figures of another table come with their `codes`."""
        places = self.rows.nonzero()[0]
        codes = (groups.codes if codes is None else codes)[places]
        sums = np.bincount(codes, self.values[places], groups.size).astype(float)
        terms: dict[int, Term] = {}

        def bases() -> Objects:
            found = np.full(groups.size, NOTHING)
            union.at(found, codes, self.bases[places])
            return found[groups.codes]

        def term(row: int) -> Term:
            if (code := groups.codes[row]) not in terms:
                terms[code] = combined(name, total, *map(self.term, places[codes == code]))
            return terms[code]

        return Traced(groups.among(codes), sums[groups.codes], bases, term)


def added(*columns: Traced, name: str = "") -> Traced:
    """For each row, the sum of the figures that it has in some columns."""

    def term(row: int) -> Term:
        return combined(name, total, *[each.term(row) for each in columns if each.rows[row]])

    rows = reduce(np.logical_or, [each.rows for each in columns])
    values = reduce(np.add, [each.values for each in columns])
    return Traced(rows, values, lambda: _joined(columns), term)


def _joined(columns: Sequence[Traced]) -> Objects:
    """For each row, all that its figures in some columns rest on."""
    found = columns[0].bases.copy()
    for each in columns[1:]:
        found[each.rows] = union(found[each.rows], each.bases[each.rows])
    return found
