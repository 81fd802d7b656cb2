"""Runs a recipe, which is written for one row, for many kinds of row at once.

The recipe is run for the first kind. Whatever it asks about that kind narrows the set of kinds for
which the run holds, to those that would have answered alike. It is then run for the first kind
that is left, and so on. So each condition stands once, as a plain `if` in the recipe.
"""

from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt

_T = TypeVar("_T")
# A set of kinds: bit `i` stands for kind `i` of a profile.
Kinds: TypeAlias = int
ALL: Kinds = -1
# Values, each with the kinds that have it.
Cases: TypeAlias = list[tuple[Kinds, _T]]


class Gap(Exception):  # noqa: N818 - A hole in the tables is an answer, not an error.
    """The method has no figure for this; the message is a sentence that says why."""


@dataclass(slots=True)
class Run:
    """One run of some code, for the one kind in `kind`.

    Attributes:
        wanted: The kinds that still need the code's result.
        valid: The kinds that have answered as this one has so far.
    """

    kind: Kinds
    wanted: Kinds
    valid: Kinds = ALL


_RUN: ContextVar[Run] = ContextVar("run")


def current_run() -> Run:
    """The innermost run. Outside any, only what all kinds have in common can be asked."""
    return _RUN.get(None) or Run(0, ALL)


def holds(kinds: Kinds) -> bool:
    """Whether the kind that is being run is one of these."""
    if kinds == ALL or not kinds:
        return bool(kinds)
    run = _RUN.get()
    found = bool(kinds & run.kind)
    run.valid &= kinds if found else ~kinds
    return found


def decide(options: Iterable[tuple[Kinds, _T]]) -> _T:
    """The value that the kind that is being run has."""
    for kinds, value in options:
        if kinds == ALL:
            return value
        run = _RUN.get()
        if kinds & run.kind:
            run.valid &= kinds
            return value
    raise LookupError("the kind is not of this profile")


def cases(work: Callable[[], _T], wanted: Kinds) -> Cases[_T | Gap]:
    """What some code returns, or the Gap that it raises, for each of the wanted kinds."""
    found: Cases[_T | Gap] = []
    covered = 0
    while left := wanted & ~covered:
        run = Run(left & -left, left)
        outer = _RUN.set(run)
        try:
            value: _T | Gap = work()
        except Gap as gap:
            value = gap.with_traceback(None)
        finally:
            _RUN.reset(outer)
        found.append((run.valid & ~covered, value))
        covered |= run.valid
    return found


def kinds_where(mask: npt.NDArray[np.bool_]) -> Kinds:
    """The set of the kinds at which a mask is true."""
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def bit_rows(numbers: Sequence[int], size: int) -> npt.NDArray[np.bool_]:
    """A row for each number, with its lowest `size` bits."""
    width, low = (size + 7) // 8, (1 << size) - 1
    data = b"".join([(number & low).to_bytes(width, "little") for number in numbers])
    packed = np.frombuffer(data, np.uint8).reshape(len(numbers), width)
    return np.unpackbits(packed, axis=1, count=size, bitorder="little").view(bool)
