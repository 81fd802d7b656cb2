"""Bad input: where it is, what is wrong, and what to do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from factors.files import read_rows
from factors.message import Message, _, as_field, joined, phrase, titled
from factors.spelling import nearest

# Enough to show every kind of fault; a million-row file with one bad column needs no more.
MOST_PROBLEMS = 1000


@dataclass(frozen=True)
class Problem:
    """One fault.

    Attributes:
        row: The line that the user sees in their file, or the place in `rows`.
        code: A word for programs to branch on. Unless given, it is that of the message's template
            in `error_codes.csv`, or else one for the fault's place.
        farm: In a group, the id of the farm that it is of.
    """

    message: str
    column: str | None = None
    row: int | None = None
    value: str | None = None
    code: str = ""
    farm: str | int | None = None

    def __post_init__(self) -> None:
        if not self.code:
            general = "invalid_value" if self.row or self.column else "invalid_input"
            object.__setattr__(self, "code", _code_of(self.message) or general)

    def __str__(self) -> str:
        column = self.column
        # In a row it is a header of the user's file, unless it says which file that is.
        if type(column) is str and (not self.row or "." in column):
            column = as_field(column)
        place = joined([self.row and _("Row {row}", row=self.row), column], ", ")
        place = place if self.farm is None else joined([quoted(self.farm), place], ", ")
        return titled(place, self.message) if place else self.message


@cache
def _codes() -> dict[object, str]:
    rows = read_rows(Path(__file__).with_name("error_codes.csv"))
    return {row["template"]: row["code"] for row in rows}


def _code_of(text: object) -> str | None:
    """The code of a message, or of the first of its parts that has one."""
    if not isinstance(text, Message):
        return None
    parts = text.arguments.values() if isinstance(text.arguments, dict) else text.arguments
    return _codes().get(text.template) or next(filter(None, map(_code_of, parts)), None)


class InputError(ValueError):
    """The input cannot be computed. `problems` holds every fault that was found.

    Those that an option can settle are among `questions` too. Only a `QuestionError` has any.
    """

    code = "invalid_input"
    questions: Sequence[Any] = ()

    def __init__(self, *problems: Problem) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.row or 0)
        super().__init__(joined(self.problems, "\n"))


class LimitError(InputError):
    """The input is past one of the documented limits."""

    code = "over_limit"

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*(replace(problem, code=self.code) for problem in problems))


def quoted(value: object) -> str:
    """A user's value for a message: in quotes, on one line and of bounded length."""
    if isinstance(value, Message):
        return phrase('"{}"', value)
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
