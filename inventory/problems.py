"""Bad input: where it is, what is wrong, and what to do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from factors.spelling import nearest

if TYPE_CHECKING:
    from inventory.questions import Question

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
        place = ", ".join(filter(None, [f"Row {self.row}" if self.row else None, self.column]))
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """The input cannot be computed. `problems` holds every fault that was found.

    Those that an option can settle are among `questions` too, each with its choices.
    """

    questions: "Sequence[Question]" = ()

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
    close = nearest(text, names)
    return f'Did you mean "{close}"?' if close else f"Use one of: {', '.join(names)}."
