"""Bad input: where it is, what is wrong, and what to do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from factors.language import _, titled
from factors.spelling import nearest

# Enough to show every kind of fault; a million-row file with one bad column needs no more.
MOST_PROBLEMS = 1000


@dataclass(frozen=True)
class Problem:
    """One fault. `row` is the line that the user sees in their file, or the place in `rows`."""

    message: str
    column: str | None = None
    row: int | None = None
    value: str | None = None

    def __str__(self) -> str:
        place = ", ".join(
            filter(None, [_("Row {row}", row=self.row) if self.row else "", self.column])
        )
        return titled(place, self.message) if place else self.message


class InputError(ValueError):
    """The input cannot be computed. `problems` holds every fault that was found.

    Those that an option can settle are among `questions` too. Only a `QuestionError` has any.
    """

    questions: Sequence[Any] = ()

    def __init__(self, *problems: Problem) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.row or 0)
        super().__init__("\n".join(map(str, self.problems)))


class LimitError(InputError):
    """The input is past one of the documented limits."""


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, on one line and of bounded length."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'


def suggestion(text: str, names: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, else the list."""
    names = list(names)
    if close := nearest(text, names):
        return _('Did you mean "{name}"?', name=close)
    return _("Use one of: {names}.", names=", ".join(names))


def not_known(text: str, names: Iterable[str], key: str | None = None) -> str:
    """The fault of an unknown name, with its cure. `key` is the name as it is compared."""
    return _("{name} is not known. {cure}", name=quoted(text), cure=suggestion(key or text, names))


def of_part(part: str, problems: Iterable[Problem]) -> list[Problem]:
    """Problems as those of one part of a request: `factors.unit`."""
    return [replace(p, column=f"{part}.{p.column}" if p.column else part) for p in problems]
