"""The parts of a recipe, whose costs add and do not multiply.

A part is run once for each case that its own conditions tell apart. Its terms then become one
choice, so the code that uses it is run once, whatever the part asked.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial, reduce, wraps
from operator import or_
from threading import RLock
from typing import Any, Generic, ParamSpec, TypeVar

from inventory.methods.kinds import ALL, Cases, Gap, Kinds, Run, cases, current_run, decide, holds
from inventory.methods.terms import Term, either

_T = TypeVar("_T")
_U = TypeVar("_U")
_P = ParamSpec("_P")


class Part(Generic[_T]):
    """Some code, with its results for the kinds that it was asked for so far."""

    def __init__(self, work: Callable[[], _T]) -> None:
        self._work, self._covered, self._lock = work, 0, RLock()
        self._cases: Cases[_T | Gap] = []
        self._merged: Cases[_T | Gap] = []

    def __call__(self) -> _T:
        """The result for the kind that is being run. A Gap is raised."""
        if self._covered != ALL:
            # A kept graph serves several requests at once, and must give each the same terms.
            with self._lock:
                self._cover(current_run())
        value = decide(self._merged)
        if isinstance(value, Gap):
            raise value.with_traceback(None)
        return value

    def _cover(self, run: Run) -> None:
        if missing := run.wanted & run.valid & ~self._covered:
            new = [(kinds & ~self._covered, x) for kinds, x in cases(self._work, missing)]
            self._cases += new
            self._merged = merge(self._cases)
            self._covered |= union(new)


class part(Generic[_T]):  # noqa: N801 - It stands where `cached_property` would.
    """A property of a recipe that is a Part. Any that is cached and reads the profile must be."""

    def __init__(self, method: Callable[[Any], _T]) -> None:
        self._method, self._name, self.__doc__ = method, f"{method.__name__} part", method.__doc__

    def __get__(self, owner: object, _class: type | None = None) -> _T:
        known: dict[str, Part[_T]] = vars(owner)
        if self._name not in known:
            known.setdefault(self._name, Part(partial(self._method, owner)))
        return known[self._name]()


def merging(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """The function, with each call of it run as a Part."""

    @wraps(function)
    def call(*arguments: _P.args, **named: _P.kwargs) -> _T:
        return Part(partial(function, *arguments, **named))()

    return call


class Sparse(Generic[_T]):
    """A list whose items are each there for some kinds only, such as the rows' manure systems.

    Its methods work item by item, so the cost follows the items and not their combinations.
    """

    def __init__(self, entries: Iterable[tuple[Kinds, _T]] = ()) -> None:
        self.entries = [entry for entry in entries if entry[0]]

    @classmethod
    def of(cls, items: Iterable[_T]) -> "Sparse[_T]":
        """Items that all kinds have."""
        return cls((ALL, item) for item in items)

    def __bool__(self) -> bool:
        return holds(union(self.entries))

    def __add__(self, other: "Sparse[_T]") -> "Sparse[_T]":
        return Sparse(self.entries + other.entries)

    @property
    def several(self) -> bool:
        """Whether the kind that is being run has more than one item."""
        once = twice = 0
        for kinds, _item in self.entries:
            once, twice = once | kinds, twice | once & kinds
        return holds(twice)

    @property
    def possible(self) -> list[_T]:
        """The items of any kind. They may name a step, but must decide no figure."""
        return [item for _kinds, item in self.entries]

    def items(self) -> list[_T]:
        """The items of the kind that is being run, in no set order. This tells each apart."""
        return [item for kinds, item in self.entries if holds(kinds)]

    def where(self, test: Callable[[_T], object]) -> "Sparse[_T]":
        """The items that pass a test."""
        return self.expand(lambda item: [item] if test(item) else [])

    def map(self, function: Callable[[_T], _U]) -> "Sparse[_U]":
        """What a function makes of each item."""
        return self.expand(lambda item: [function(item)])

    def expand(self, function: Callable[[_T], "Iterable[_U] | Sparse[_U]"]) -> "Sparse[_U]":
        """All that a function gives for each item. Its Gap is one for the kinds with that item."""

        def items_of(item: _T) -> Sparse[_U]:
            items = function(item)
            return items if isinstance(items, Sparse) else Sparse.of(items)

        run, found = current_run(), list[tuple[Kinds, _U]]()
        for kinds, item in self.entries:
            results = merge(cases(partial(items_of, item), run.wanted & run.valid & kinds))
            run.valid &= union(results) | ~kinds
            for own, result in results:
                if not isinstance(result, Gap):
                    found += [(kinds & own & inner, each) for inner, each in result.entries]
                elif holds(kinds & own):
                    raise result.with_traceback(None)
        return _packed(found)

    def grouped(self, key: Callable[[_T], _U]) -> "Sparse[tuple[_U, Sparse[_T]]]":
        """Each key of some item, with all the items that have it."""
        groups: dict[_U, Cases[_T]] = {}
        for entry in self.entries:
            groups.setdefault(key(entry[1]), []).append(entry)
        return Sparse((union(each), (name, Sparse(each))) for name, each in groups.items())

    def terms(self) -> list[Term]:
        """The terms of a sum over the items, which adds nothing for an item that is not there.

        An item is a term, holds one, or is a value and its share, for a weighted sum.
        """
        found = []
        for kinds, item in self.entries:
            *values, last = (
                x for x in (item if isinstance(item, tuple) else [item]) if isinstance(x, Term)
            )
            for value in values:
                found.append(either([(kinds, value)]))
                # Its share is zero where the item is not there, so a constant can stay one.
                found[-1].constant = value.constant
            found.append(either([(kinds, last)]))
        return found


def union(found: Cases[Any]) -> Kinds:
    """The kinds of all the cases."""
    return reduce(or_, [kinds for kinds, _value in found], 0)


def merge(found: Cases[_T]) -> Cases[_T]:
    """The cases, with those that differ only in their terms made one."""
    if len(found) < 2:
        return found
    alike: dict[object, Cases[_T]] = {}
    for case in found:
        alike.setdefault(_shape(case[1]), []).append(case)
    return [(union(each), _joined(each)) for each in alike.values()]


def _shape(value: Any) -> object:
    """All of a value that the code which gets it could tell apart without asking a term."""
    if isinstance(value, Term | Sparse):
        return type(value)
    if isinstance(value, Gap):
        return type(value), value.args
    if isinstance(value, dict):
        return dict, *map(_shape, value.items())
    return (type(value), *map(_shape, value)) if isinstance(value, tuple | list) else value


def _joined(found: Cases[Any]) -> Any:
    """One value for cases of one shape."""
    first = found[0][1]
    if all(value is first for _kinds, value in found):
        return first
    if isinstance(first, Term):
        return either(found)
    if isinstance(first, Sparse):
        return _packed([(kinds & own, x) for kinds, each in found for own, x in each.entries])
    if isinstance(first, dict):
        return dict(zip(first, _members(found, first), strict=True))
    if isinstance(first, tuple | list):
        return getattr(first, "_make", type(first))(_members(found, range(len(first))))
    return first


def _members(found: Cases[Any], keys: Iterable[Hashable]) -> Iterator[Any]:
    return (_joined([(kinds, value[key]) for kinds, value in found]) for key in keys)


def _packed(entries: Cases[_T]) -> Sparse[_T]:
    """The entries, with like items of different kinds made one."""
    if all(kinds == ALL for kinds, _item in entries):
        return Sparse(entries)
    groups: dict[tuple[object, int], Cases[_T]] = {}
    for kinds, item in entries:
        shape, number = _shape(item), 0
        while kinds & union(groups.get((shape, number), [])):
            number += 1
        if kinds:
            groups.setdefault((shape, number), []).append((kinds, item))
    return Sparse((union(each), _joined(each)) for each in groups.values())
