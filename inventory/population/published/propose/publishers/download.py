"""A publisher's rules, and its file while they are applied to it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from factors.files import read_rows
from factors.spelling import plain
from inventory.population.survey import Survey
from inventory.tables.labels import Indices


@dataclass
class Download:
    """`rows` are by plain header, and their index is the line of the file.

    Attributes:
        headers: Each header as it is written.
        figures: The place in the sheet of each column of figures.
    """

    rows: pd.DataFrame
    headers: dict[str, str]
    figures: dict[str, int]
    sheet: str
    survey: Survey

    def drop(self, rows: "pd.Series[bool]", code: str, names: "pd.Series[str]") -> None:
        """Set some rows aside under their names."""
        dropped = self.rows.index[rows.loc[self.rows.index]]
        for name, lines in names[dropped].groupby(names[dropped]).groups.items():
            self.leave_out(code, str(name), lines.to_numpy())
        self.rows = self.rows.drop(dropped)

    def leave_out(self, code: str, name: str, lines: Indices) -> None:
        """Account for the figures of some lines."""
        self.survey.leave_out(code, name, lines.tolist())
        for place in self.figures.values():
            self.survey.mark(self.sheet, lines, np.broadcast_to(place, len(lines)), code)


@dataclass(frozen=True)
class Publisher:
    """It is known by its `headers`. Those of its columns of `figures` match a pattern.

    Attributes:
        convert: Gives what describes each row, under headers that say what it is.
        keeps: A column and the one value of it that marks a count of living animals.
        packs: Whether its first column may hold several, whose names end at a backslash.
    """

    name: str
    headers: set[str]
    figures: str
    convert: Callable[[Download], pd.DataFrame]
    keeps: tuple[str, str] | None = None
    from_fao: bool = False
    packs: bool = False

    def header(self, written: str) -> str:
        """A header in plain spelling, as the English download from the web has it."""
        return own_word(self.name, plain(written.partition(": ")[0]))


def own_word(publisher: str, written: str) -> str:
    """A publisher's usual word for one of its other languages or interfaces."""
    return _own_words().get((publisher, plain(written)), written)


@cache
def _own_words() -> dict[tuple[str, str], str]:
    return {
        (row["publisher"], plain(other)): row["word"]
        for row in read_rows("reading/publisher_words.csv")
        for other in row["others"].split("|")
    }
