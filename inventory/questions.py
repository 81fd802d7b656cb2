"""What is in doubt is asked: the doubt, its cells and the answers to choose from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, NamedTuple, NotRequired, TypeAlias, TypedDict, cast

from factors.message import _, joined, naming_option, phrase
from factors.spelling import plain
from inventory.notes import Note, assumption
from inventory.problems import InputError, Problem, quoted

MOST_QUESTIONS = 10
# The kinds of question that ask what a table's columns or labels are.
OF_STRUCTURE = ("role", "category", "label")
# Ours: a doubt that would move a figure by less than this share is settled without a question.
FEW_PERCENT = 0.03
Options: TypeAlias = dict[str, str | float | list[str] | dict[str, str]]


class Answer(NamedTuple):
    """An option and its value. `key` is the header, label or column that the value is for."""

    option: str
    value: str
    key: str | None = None

    @property
    def flag(self) -> str:
        """The flag and its value, as the command takes them."""
        words = self.value if self.key is None else f"{self.key}={self.value}"
        words = " ".join(words.split())
        if not words.replace("_", "").replace(":", "").replace("=", "").isalnum():
            # Only letters and digits are compared, so what a shell would act on can go.
            words = '"' + "".join(" " if each in '"$`\\!' else each for each in words) + '"'
        name = "set" if self.option == "defaults" else self.option.replace("_", "-")
        return f"--{name} {words}"

    @property
    def parameter(self) -> tuple[str, str]:
        """The name and the value, as a query takes them."""
        if self.option == "defaults":
            return str(self.key), self.value
        return self.option, self.value if self.key is None else f"{self.key}={self.value}"


@dataclass(frozen=True, kw_only=True)
class Settled:
    """The doubts that the user has answered, each by its code or by its kind, before the colon.

    Attributes:
        accept: Those that go on as typed.
        correct: For each of the others, the name of the correction that was chosen.
    """

    accept: Sequence[str] = ()
    correct: Mapping[str, str] = field(default_factory=dict)

    def accepts(self, code: str) -> bool:
        """Whether a doubt goes on as typed."""
        return not set(map(plain, self.accept)).isdisjoint(_names_of(code))

    def correction(self, code: str) -> str | None:
        """The name of the correction that was chosen for a doubt."""
        chosen = {plain(key): name for key, name in self.correct.items()}
        return next((chosen[name] for name in _names_of(code) if name in chosen), None)


def _names_of(code: str) -> tuple[str, str]:
    return plain(code), plain(code.partition(":")[0])


def answered(doubt: str, correction: str = "") -> Note:
    """The note that records an answer: a doubt's words, and those of any correction."""
    if correction:
        words = _("{doubt} The answer: {answer}.", doubt=doubt, answer=correction)
        return assumption("corrected", words)
    return assumption("accepted", _("{doubt} This was accepted as it is.", doubt=doubt))


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt. `cells` are what a correction would write, if it is known."""

    words: str
    answers: tuple[Answer, ...]
    cells: tuple["Cell", ...] = ()

    @property
    def flags(self) -> str:
        """The flags to add to the command."""
        return " ".join(answer.flag for answer in self.answers)

    def describe(self) -> "ChoiceDescription":
        """The choice as the API shows it."""
        return {"label": self.words, "flag": self.flags, "options": self.options()}

    def options(self) -> Options:
        """The options to add to a JSON request, or to a call in Python."""
        options: Options = {}
        for option, value, key in {each.option: each for each in self.answers}.values():
            same = [each for each in self.answers if each.option == option]
            if key is not None:
                options[option] = {str(each.key): each.value for each in same}
            elif option in ("accept", "sheet"):
                options[option] = [each.value for each in same]
            else:
                options[option] = float(value) if option == "scale" else value
        return options


class Cell(NamedTuple):
    """A cell of the user's file, or a `field` of a request. Rows and columns count from 1."""

    sheet: str
    row: int
    column: int
    text: str
    field: str = ""


class CellDescription(TypedDict):
    """A cell of the file. Rows and columns count from 1; `sheet` is empty outside a workbook."""

    sheet: str
    row: int
    column: int
    text: str
    field: Annotated[str, "Our name of the column or key, if known. Without a cell, `column` is 0."]


class ChoiceDescription(TypedDict):
    """One way to settle a doubt."""

    label: str
    flag: Annotated[str, "What to add to the command."]
    options: Annotated[Mapping[str, object], "The same as settings, to add to those sent."]


class QuestionDescription(TypedDict):
    """What could not be proved of a file, with the likeliest choice first."""

    code: str
    message: str
    cells: list[CellDescription]
    choices: list[ChoiceDescription]
    farms: NotRequired[Annotated[list[str | int], "In a group, the ids of the farms in doubt."]]


@dataclass(frozen=True)
class Question:
    """A doubt, with the likeliest choice first.

    Attributes:
        code: Names the doubt, the same from one download to the next.
        faults: How it stands among an error's problems, where that is cell by cell.
        farms: In a group, the ids of those that it is about.
    """

    code: str
    text: str
    choices: tuple[Choice, ...]
    cells: tuple[Cell, ...] = ()
    faults: tuple[Problem, ...] = ()
    farms: tuple[str | int, ...] = ()

    def problems(self) -> tuple[Problem, ...]:
        """The question as problems, each with the question's kind as its code."""
        ways = [naming_option(each.words, each.flags) + "." for each in self.choices]
        option = self.choices[0].answers[0].option if self.choices else None
        row, name = (self.cells[0].row, self.cells[0].field) if self.cells else (0, "")
        words = joined([self.text, *ways])
        faults = self.faults or (Problem(words, name or option, row or None),)
        if self.farms and not self.faults:
            faults = (replace(faults[0], farm=self.farms[0]),)
        return tuple(replace(fault, code=self.code.partition(":")[0]) for fault in faults)

    def describe(self) -> QuestionDescription:
        """The question as the API shows it."""
        described: QuestionDescription = {
            "code": self.code,
            "message": self.text,
            "cells": [cast(CellDescription, cell._asdict()) for cell in self.cells],
            "choices": [each.describe() for each in self.choices],
        }
        return {**described, "farms": list(self.farms)} if self.farms else described

    def __str__(self) -> str:
        cells = (
            _("row {row} {text}", row=at.row, text=quoted(at.text)) if at.row else at.field
            for at in self.cells[:6]
        )
        lines = ["  " + _("See {cells}.", cells=joined(cells, ", "))] if self.cells else []
        lines += [phrase("  {}: {}", each.words, each.flags) for each in self.choices]
        return joined([self.text, *lines], "\n")


class QuestionError(InputError):
    """Questions are open, and `waiting` more. `faults` are the problems that are no question.

    The `proposal` answers them all by their first choices, beside the `roles` of a table's columns.
    """

    code = "open_questions"

    def __init__(
        self,
        questions: Iterable[Question],
        faults: Sequence[Problem] = (),
        roles: Sequence[Answer] = (),
        most: int = MOST_QUESTIONS,
    ) -> None:
        asked = {(each.code, each.farms): each for each in reversed(list(questions))}
        self.every = list(asked.values())[::-1]
        self.questions: Sequence[Question] = self.every[:most]
        self.proposal = first_choices(self.every, roles)
        self.faults = list(faults)
        if self.faults or not self.questions:
            self.code = InputError.code  # Answers alone would not mend it.
        self.waiting = len(asked) - len(self.questions)
        of_questions = (each for question in self.questions for each in question.problems())
        super().__init__(*self.faults, *of_questions)
        lines = [*map(str, self.faults), *map(str, self.questions)]
        if self.waiting:
            lines.append(_("{count} more questions wait for these answers.", count=self.waiting))
        if (self.every[1:] or roles) and not self.faults:
            lines.append(phrase("{}:\n  {}", self.proposal.words, self.proposal.flags))
        self.args = (joined(lines, "\n"),)


def first_choices(questions: Iterable[Question], before: Iterable[Answer] = ()) -> Choice:
    """One choice for the first of each of some questions. They overrule the answers `before`."""
    answers = [*before, *(x for each in questions for way in each.choices[:1] for x in way.answers)]
    last = {(x.option, x.key or (x.option in ("accept", "sheet") and x.value)): x for x in answers}
    return Choice(_("All as proposed, to check and edit"), (*last.values(),))


def choice(words: str, option: str, value: str, key: str | None = None) -> Choice:
    """A choice that one option expresses."""
    return Choice(words, (Answer(option, value, key),))


def accepting(words: str, code: str) -> Choice:
    """The choice to go on as typed."""
    return choice(words, "accept", code)


def correcting(words: str, code: str, name: str) -> Choice:
    """The choice of a correction that no other option expresses."""
    return choice(words, "correct", name, code)


def skipping(words: str, labels: Iterable[str]) -> Choice:
    """The choice to leave some labels out."""
    return Choice(words, tuple(Answer("map", "skip", label) for label in labels))
