"""Gathers every fault of a table, so that all are reported at once."""

from collections.abc import Callable, Iterable

import numpy as np

from factors.language import _
from inventory.problems import MOST_PROBLEMS, InputError, Problem
from inventory.tables.labels import Indices, Mask


class Faults:
    """The problems found so far. A cell has at most one, so that no fault echoes another."""

    def __init__(self, lines: Indices, found: Iterable[Problem] = ()) -> None:
        self.lines = lines
        self.problems = list(found)
        self._found = {(problem.row, problem.column) for problem in self.problems}
        self.unlisted = 0
        self._faulty: dict[str, Mask] = {}

    def add(
        self,
        column: str,
        rows: Mask,
        message: str | Callable[[int], str],
        value: Callable[[int], str] | None = None,
    ) -> None:
        """Record a fault on some rows; `message` and `value` are given a row's index."""
        if not np.count_nonzero(rows):
            return
        earlier = self._faulty.get(column, np.zeros_like(rows))
        self._faulty[column] = earlier | rows
        found = (rows & ~earlier).nonzero()[0]
        # Each kind of fault gets a place in the list, however many came before it.
        room = max(MOST_PROBLEMS - len(self.problems), 10)
        self.unlisted += max(len(found) - room, 0)
        for row in found[:room].tolist():
            line = int(self.lines[row])
            if (line, column) not in self._found and (line, None) not in self._found:
                written = value(row)[:200] if value else None
                words = message if isinstance(message, str) else message(row)
                self.problems.append(Problem(words, column, line, written))

    def raise_any(self) -> None:
        """Stop here if anything was found."""
        if self.unlisted:
            more = _(
                "{count:,} more faults are not listed. Mend those below and try again.",
                count=self.unlisted,
            )
            self.problems.append(Problem(more))
        if self.problems:
            raise InputError(*self.problems)
