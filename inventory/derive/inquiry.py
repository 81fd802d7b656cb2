"""The questions that one derivation has met, and the user's answers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from inventory.problems import InputError, LimitError
from inventory.questions import Question, QuestionError, Settled


@dataclass
class Inquiry:
    """Work goes on past an open question, so that all are asked at once.

    Attributes:
        unread: The columns that a question keeps from being read. Their lack is no second fault.
    """

    settled: Settled = field(default_factory=Settled)
    open: list[Question] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)

    @contextmanager
    def before_any_result(self) -> Iterator[None]:
        """Raises QuestionError at the end if a question is open, with any faults beside it."""
        try:
            yield
        except InputError as error:
            if isinstance(error, LimitError) or not self.open:
                raise
            faults = [
                problem
                for problem in error.problems
                if (problem.column or "").rpartition(" ")[2] not in self.unread
            ]
            raise QuestionError(self.open, faults) from None
        if self.open:
            raise QuestionError(self.open)
