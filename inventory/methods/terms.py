"""A calculation as a graph: factors and users' values at the leaves, equations above them.

One graph gives the point value, a million rows with their own weights, and the trace.
"""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import or_

import numpy as np
import numpy.typing as npt

from factors import Factor
from factors.message import _, phrase
from factors.vocabulary import PARAMETERS, label
from inventory.caching import cached_property
from inventory.methods.equations import ABOUT, Equation, Values
from inventory.methods.kinds import ALL, Cases, Kinds, bit_rows, decide, holds, kinds_where
from inventory.notes import Note


@dataclass(slots=True, eq=False)
class Term:
    """A named number: a factor, a column, an equation of `inputs`, or a choice among them.

    `notes` and `reads` (the columns that it answers to) reach the result only if the term does,
    so a result states just the assumptions that it leans on.

    Attributes:
        constant: Its value, if that is the same for all rows that need it.
        record: The factor, if it is one.
        tier: Of the term itself. A line has the highest of all that it rests on.
        if_negative: What to blame and what to say, if the user's values make it negative. That
            is the first of the columns that the row fills, or else the last.
        where: For a choice, the kinds of row that take each input. For other kinds it is zero.
        by_row: It rests on some column.
        by_kind: It rests on some choice.
    """

    name: str
    unit: str
    constant: float | None
    record: Factor | None = None
    column: str | None = None
    equation: Equation | None = None
    inputs: tuple["Term", ...] = ()
    notes: tuple[Note, ...] = ()
    reads: tuple[str, ...] = ()
    tier: int = 1
    reference: str = ""
    if_negative: tuple[tuple[str, ...], str] | None = None
    where: tuple[Kinds, ...] = ()
    by_row: bool = False
    by_kind: bool = False

    @property
    def value(self) -> float | None:
        """Its value for the kind that is being run; None where that differs from row to row."""
        if not self.by_kind:
            return self.constant
        if not self.equation:
            return self.chosen().value
        values = [term.value for term in self.inputs]
        return None if None in values else float(self.equation(*values))

    @property
    def factor(self) -> Factor | None:
        """The factor that it is for the kind that is being run, if it is one."""
        return self.chosen().record if self.where else self.record

    @property
    def is_own(self) -> bool:
        """Whether it is a factor of the user's, for the kind that is being run."""
        return holds(self._kinds_with_own())

    def chosen(self) -> "Term":
        """The input that the kind that is being run takes of a choice. Any other term is itself."""
        if not self.where:
            return self
        options = [*zip(self.where, self.inputs, strict=True), (~reduce(or_, self.where), ZERO)]
        return decide(options).chosen().noting(*self.notes, reads=self.reads)

    def named(self, name: str) -> "Term":
        """The same number under another name."""
        return self._but(name, self.notes, self.reads)

    def at_least_zero(self, message: str, *columns: str) -> "Term":
        """The same number, on condition that it is not negative."""
        term = self.noting()
        term.if_negative = columns, message
        return term

    def unless_own(self, note: Note) -> "Term":
        """With a note about the database's figure, which would not be true of the user's own."""
        return self if self.is_own else self.noting(note)

    def noting(self, *notes: Note, reads: tuple[str, ...] = ()) -> "Term":
        """The same number, resting on more notes and columns."""
        return self._but(self.name, self.notes + notes, self.reads + reads)

    def _but(self, name: str, notes: tuple[Note, ...], reads: tuple[str, ...]) -> "Term":
        """Several times quicker than `replace`."""
        what = self.unit, self.constant, self.record, self.column, self.equation, self.inputs
        rest = self.tier, self.reference, self.if_negative, self.where, self.by_row, self.by_kind
        return Term(name, *what, notes, reads, *rest)

    def _kinds_with_own(self) -> Kinds:
        if not self.where:
            return ALL if self.record and self.record.own else 0
        pairs = zip(self.where, self.inputs, strict=True)
        return reduce(or_, [kinds & term._kinds_with_own() for kinds, term in pairs])


ZERO, ONE, UNKNOWN = Term("0", "", 0.0), Term("1", "", 1.0), Term("?", "", np.nan)


def from_factor(factor: Factor, notes: tuple[Note, ...] = (), reads: tuple[str, ...] = ()) -> Term:
    """A value of the database, in the unit that the equations take."""
    parameter = PARAMETERS[factor.parameter]
    name = _(parameter.label)
    name = qualified(name, factor.system) if factor.system else name
    value, tier = factor.value * factor.scale, 2 if factor.own else 1
    return Term(name, parameter.unit, value, factor, notes=notes, reads=reads, tier=tier)


def given(column: str, name: str, unit: str, value: float | None = None, tier: int = 1) -> Term:
    """A value of the user's: each row's own, unless the whole profile shares `value`."""
    return Term(name, unit, value, column=column, reads=(column,), tier=tier, by_row=value is None)


def step(name: str, equation: Equation, *inputs: Term, unit: str = "", reference: str = "") -> Term:
    """An equation applied to other terms."""
    about = ABOUT[equation]
    term = Term(name, unit or about.unit or inputs[0].unit, None, None, None, equation, inputs)
    term.reference = reference or about.reference
    for each in inputs:
        term.by_row |= each.by_row
        term.by_kind |= each.by_kind
    if not (term.by_row or term.by_kind):
        term.constant = float(equation(*[each.constant for each in inputs]))
    return term


def combined(name: str, equation: Equation, *terms: Term) -> Term:
    """The sum or mean of terms, where a single one needs no step."""
    return step(name, equation, *terms) if terms[1:] else terms[0]


def either(options: Cases[Term]) -> Term:
    """The term that is each of several for its own kinds of row, and zero for all others."""
    where: dict[Term, Kinds] = {}
    for kinds, term in options:
        where[term] = where.get(term, 0) | kinds
    first = options[0][1]
    if len(where) == 1 and not reduce(or_, first.where or [ALL]) & ~where[first]:
        return first  # It is zero for the others already.
    choice = Term(first.name, first.unit, None, inputs=tuple(where), where=tuple(where.values()))
    choice.by_row, choice.by_kind = any(term.by_row for term in where), True
    return choice


@lru_cache(4096)
def qualified(name: str, key: str) -> str:
    """A term's name, with the manure system, housing or kind of manure that it is for."""
    return phrase("{} [{}]", name, label(key).lower())


def in_order(results: Iterable[Term], after: Iterable[Term] = ()) -> list[Term]:
    """Every term that the results rest on, each after its inputs. `after` is such a list so far."""
    seen = dict.fromkeys(after)

    def visit(term: Term) -> None:
        for each in term.inputs:
            if each not in seen:
                visit(each)
        seen[term] = None

    for result in results:
        visit(result)
    return list(seen)


def resting_on(results: Cases[Term]) -> dict[Term, Kinds]:
    """For each term below the results, in order, the kinds of row whose figures rest on it."""
    found = dict.fromkeys(in_order(term for _kinds, term in results), 0)
    for kinds, term in results:
        found[term] |= kinds
    for term, kinds in reversed(found.items()):
        if term.where:
            for own, each in zip(term.where, term.inputs, strict=True):
                found[each] |= kinds & own
        else:
            for each in term.inputs:
                found[each] |= kinds
    return {term: kinds for term, kinds in found.items() if kinds}


def factors_in(*terms: Term, which: Callable[[Factor], object] = bool) -> list[Factor]:
    """The factors, or those `which` pass a test, that some terms rest on for the kind being run."""
    found: dict[Factor, Kinds] = {}
    for term, kinds in resting_on([(ALL, term) for term in terms]).items():
        if term.record and which(term.record):
            found[term.record] = found.get(term.record, 0) | kinds
    return [factor for factor, kinds in found.items() if holds(kinds)]


def reused(tops: Iterable[Term], below: Iterable[Term]) -> frozenset[Term]:
    """The terms that are needed more than once, by some results and the terms `below` them."""
    uses = Counter([*tops, *(each for term in below for each in term.inputs)])
    return frozenset(term for term, count in uses.items() if count > 1)


class Evaluation(dict[Term, Values]):
    """The values of terms for some rows, each worked out when it is first asked for.

    `kinds` has the kind of each row, for terms with choices. An input of a choice is worked out
    for all the rows, so it may be NaN in those that do not take it. With `kept`, only those
    terms' values are remembered, so that the others' arrays stay in the processor's cache.
    """

    def __init__(
        self,
        columns: Mapping[str, Values],
        kinds: npt.NDArray[np.intp] | None = None,
        kept: Container[Term] | None = None,
    ) -> None:
        self.columns, self.kinds = columns, np.zeros(1, np.intp) if kinds is None else kinds
        self._kept = kept
        self._masks: dict[Kinds, npt.NDArray[np.bool_]] = {}

    def __missing__(self, term: Term) -> Values:
        if term.constant is not None:
            return term.constant
        if term.column:
            return self.columns[term.column]
        if term.by_row or not self.columns:
            return self.worked_out(term)
        # What depends on look-ups alone is worked out once for each kind.
        value = self._of_kinds[term]
        return self._keep(
            term, value.take(self._places) if isinstance(value, np.ndarray) else value
        )

    def worked_out(self, term: Term) -> Values:
        """A term's value from those of its inputs."""
        if term.equation:
            return self._keep(term, term.equation(*[self[each] for each in term.inputs]))
        return self._keep(term, self._choice(term))

    def rows_of(self, kinds: Kinds) -> npt.NDArray[np.bool_]:
        """Which of the rows are of some kinds."""
        kinds &= self.present
        if kinds not in self._masks:
            self._masks[kinds] = bit_rows([kinds], len(self._seen))[0].take(self.kinds)
        return self._masks[kinds]

    @cached_property
    def present(self) -> Kinds:
        """The kinds that the rows are of."""
        return kinds_where(self._seen)

    def _keep(self, term: Term, value: Values) -> Values:
        if self._kept is None or term in self._kept:
            self[term] = value
        return value

    def _choice(self, term: Term) -> Values:
        value: Values = 0.0
        for kinds, each in zip(term.where, term.inputs, strict=True):
            if not self.present & ~kinds:
                return self[each]
            if self.present & kinds:
                value = np.where(self.rows_of(kinds), self[each], value)
        return value

    @cached_property
    def _seen(self) -> npt.NDArray[np.bool_]:
        return np.bincount(self.kinds) > 0

    @cached_property
    def _places(self) -> npt.NDArray[np.intp]:
        return np.take(self._seen.cumsum() - 1, self.kinds)

    @cached_property
    def _of_kinds(self) -> "Evaluation":
        return Evaluation({}, np.flatnonzero(self._seen))
