"""A calculation as a graph: factors and users' values at the leaves, equations above them.

One graph gives the point value, a million rows with their own weights, and the trace.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from factors import Factor
from factors.language import _, cached_by_language
from factors.vocabulary import PARAMETERS, label
from inventory.methods.equations import ABOUT, Equation, Values
from inventory.methods.equations.arithmetic import product
from inventory.notes import Note


@dataclass(slots=True, eq=False)
class Term:
    """A named number. `value` is None where it differs from row to row.

    `notes` and `reads` (the columns that it answers to) reach the result only if the term does,
    so a result states just the assumptions that it leans on.
    """

    name: str
    unit: str
    value: float | None
    factor: Factor | None = None
    column: str | None = None
    equation: Equation | None = None
    inputs: tuple["Term", ...] = ()
    notes: tuple[Note, ...] = ()
    reads: tuple[str, ...] = ()
    tier: int = 1
    reference: str = ""
    # The column to blame and what to say, if the user's values make the term negative.
    if_negative: tuple[str, str] | None = None

    def named(self, name: str) -> "Term":
        """The same number under another name."""
        return self._but(name, self.notes, self.reads)

    def at_least_zero(self, column: str, message: str) -> "Term":
        """The same number, on condition that it is not negative."""
        term = self.noting()
        term.if_negative = column, message
        return term

    def unless_own(self, note: Note) -> "Term":
        """With a note about the database's figure, which would not be true of the user's own."""
        return self if self.factor and self.factor.own else self.noting(note)

    def noting(self, *notes: Note, reads: tuple[str, ...] = ()) -> "Term":
        """The same number, resting on more notes and columns."""
        return self._but(self.name, self.notes + notes, self.reads + reads)

    def _but(self, name: str, notes: tuple[Note, ...], reads: tuple[str, ...]) -> "Term":
        """Several times quicker than `replace`."""
        rest = self.unit, self.value, self.factor, self.column, self.equation, self.inputs
        return Term(name, *rest, notes, reads, self.tier, self.reference, self.if_negative)


def from_factor(factor: Factor, notes: tuple[Note, ...] = (), reads: tuple[str, ...] = ()) -> Term:
    """A value of the database, in the unit that the equations take."""
    parameter = PARAMETERS[factor.parameter]
    name = _(parameter.label)
    name = qualified(name, factor.system) if factor.system else name
    value, tier = factor.value * factor.scale, 2 if factor.own else 1
    return Term(name, parameter.unit, value, factor, notes=notes, reads=reads, tier=tier)


def given(column: str, name: str, unit: str, value: float | None = None, tier: int = 1) -> Term:
    """A value of the user's: each row's own, unless the whole profile shares `value`."""
    return Term(name, unit, value, column=column, reads=(column,), tier=tier)


def step(name: str, equation: Equation, *inputs: Term, unit: str = "", reference: str = "") -> Term:
    """An equation applied to other terms."""
    values, tier, about = [], 1, ABOUT[equation]
    for term in inputs:
        values.append(term.value)
        tier = term.tier if term.tier > tier else tier
    value = None if None in values else float(equation(*values))
    unit, reference = unit or about.unit or inputs[0].unit, reference or about.reference
    return Term(name, unit, value, None, None, equation, inputs, (), (), tier, reference)


def combined(name: str, equation: Equation, *terms: Term) -> Term:
    """The sum or mean of terms, where a single one needs no step."""
    return step(name, equation, *terms) if terms[1:] else terms[0]


@cached_by_language(4096)
def qualified(name: str, key: str) -> str:
    """A term's name, with the manure system, housing or kind of manure that it is for."""
    return f"{name} [{label(key).lower()}]"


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


def factors_in(*terms: Term) -> list[Factor]:
    """The factors that some terms rest on, each once."""
    return list(dict.fromkeys(term.factor for term in in_order(terms) if term.factor))


class Evaluation(dict[Term, Values]):
    """The values of terms for some rows, each worked out when it is first asked for."""

    def __init__(self, columns: Mapping[str, Values]) -> None:
        self.columns = columns

    def __missing__(self, term: Term) -> Values:
        if term.value is not None:
            return term.value
        if term.equation is None:
            return self.columns[term.column or ""]
        inputs = []
        for each in term.inputs:  # Quicker than a comprehension, which is a call of its own.
            inputs.append(self[each] if each.value is None else each.value)
        value = self[term] = term.equation(*inputs)
        return value


class Batch:
    """Many terms at once. Most are one count times a constant each, and that is one product."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._size = len(terms)
        self._others: list[tuple[int, Term]] = []
        constants: dict[Term, dict[int, float]] = {}
        for place, term in enumerate(terms):
            if term.equation is product and (constant := term.inputs[1].value) is not None:
                constants.setdefault(term.inputs[0], {})[place] = constant
            else:
                self._others.append((place, term))
        self._products = [
            (count, np.array(list(own)), np.array(list(own.values()))[:, None])
            for count, own in constants.items()
        ]

    def of(self, values: Evaluation, rows: int) -> npt.NDArray[np.float64]:
        """Each term's (down) value for each row."""
        found = np.empty((self._size, rows))
        for count, places, constants in self._products:
            found[places] = product(values[count], constants)
        for place, term in self._others:
            found[place] = values[term]
        return found
