"""Puts the user's answers to the doubts about a request, and asks those that are left."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from factors.message import _
from inventory.caching import cached_property
from inventory.ledger.ledger import Ledger
from inventory.ledger.own_factors import OwnFactors
from inventory.ledger.postings import Progress
from inventory.ledger.purchases import Purchase
from inventory.ledger.settings import Settings
from inventory.notes import Note
from inventory.population.table import Population
from inventory.problems import Problem
from inventory.questions import (
    Cell,
    Choice,
    Question,
    QuestionError,
    Settled,
    accepting,
    answered,
    correcting,
)


@dataclass(frozen=True)
class Given:
    """All that a ledger is made from. A correction makes another of these."""

    population: Population
    settings: Settings
    factors: OwnFactors = field(default_factory=OwnFactors)
    inputs: Sequence[Purchase] = ()
    progress: Progress | None = None

    @cached_property
    def ledger(self) -> Ledger:
        """The ledger, which is posted when it is first asked for."""
        rest = self.factors.catalog, self.inputs, self.progress
        return Ledger(self.population, self.settings, *rest)


class Correction(NamedTuple):
    """A way to mend a doubt. `cells` are what it would write, for a door that can show that."""

    words: str
    apply: Callable[[Given], Given]
    cells: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class Doubt:
    """Evidence that something is not what the user meant.

    Attributes:
        corrections: By their names, the likeliest first.
        settings: The choices that another setting expresses. They come before the corrections.
        as_typed: The words of the choice to go on, if the usual ones would not do.
        computable: Whether one can go on as typed at all.
    """

    code: str
    text: str
    cells: tuple[Cell, ...] = ()
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    settings: tuple[Choice, ...] = ()
    as_typed: str = ""
    computable: bool = True

    def question(self, made: Sequence[str]) -> Question:
        """The doubt as it is asked, after the corrections that were `made` of it."""
        choices = list(self.settings)
        for name, each in self.corrections.items():
            way = correcting(each.words, self.code, ",".join([*made, name]))
            choices.append(Choice(way.words, way.answers, each.cells))
        if self.computable:
            choices.append(accepting(self.as_typed or _("It is right as it is"), self.code))
        return Question(self.code, self.text, tuple(choices), self.cells)

    def __str__(self) -> str:
        """The text with its place, as a result records it."""
        at = self.cells[0] if self.cells else None
        return str(Problem(self.text, at.field, at.row or None)) if at else self.text


def settle(
    given: Given, find: Callable[[Given], Iterable[Doubt]], answers: Settled
) -> tuple[Given, list[Note]]:
    """What is given with the chosen corrections made, and the record of each answer.

    Raises QuestionError if a doubt is left that the user has not accepted.
    """
    made: dict[str, list[str]] = {}
    notes = []
    # One correction may end other doubts, or bring some to light, so all are sought again.
    while chosen := _next_correction(doubts := list(find(given)), answers, made):
        doubt, name = chosen
        given = doubt.corrections[name].apply(given)
        made.setdefault(doubt.code, []).append(name)
        notes.append(answered(str(doubt), doubt.corrections[name].words))
    if left := [doubt for doubt in doubts if not answers.accepts(doubt.code)]:
        raise QuestionError(doubt.question(made.get(doubt.code, ())) for doubt in left)
    return given, [*notes, *(answered(str(doubt)) for doubt in doubts)]


def _next_correction(
    doubts: Sequence[Doubt], answers: Settled, made: Mapping[str, Sequence[str]]
) -> tuple[Doubt, str] | None:
    """An answer names several corrections, with commas, where its rows have different slips."""
    for doubt in doubts:
        for name in (answers.correction(doubt.code) or "").split(","):
            if name in doubt.corrections and name not in made.get(doubt.code, ()):
                return doubt, name
    return None
