"""A publisher's file, while its rules are applied to it."""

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
