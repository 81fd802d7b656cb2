"""The total rows of a tidy table: each is held against its rows, and set aside."""

import math
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from factors.animal_names import find_animal
from factors.countries import find_country
from factors.language import _
from factors.spelling import plain
from factors.vocabulary import members
from inventory.population.columns import COLUMNS
from inventory.population.survey import Survey
from inventory.population.words.meanings import meaning
from inventory.problems import LimitError, Problem, quoted
from inventory.tables.cells import Cells, text
from inventory.tables.labels import Floats, Indices, Labels, Mask

_WORD = "(sub ?)?total[es]?|totaal|totalt|sum|summe|insgesamt|gesamt|zusammen|ensemble"
_SURE = re.compile(rf"(grand )?({_WORD})( (general|geral))?")
# These may be names: a firm called Total Poultry, the only flock of a farm called All.
_LIKELY = re.compile(rf"({_WORD}) .*|.* ({_WORD})|all( \w+)?")
_STARTS = ("tota", "subtot", "sub-tot", "sub tot", "sum", "grand to", "insg", "gesamt", "zusam")
_MOST_COMPARED = 50_000_000  # Totals times rows: some seconds.
_MANY_ROWS = 200_000
_ROUNDED_WITHIN = 1e-3


def says_total(cell: Any) -> bool:
    """Whether a cell is a word for a total and nothing else."""
    return isinstance(cell, str) and bool(_SURE.fullmatch(plain(cell)))


def total_rows(labels: Mapping[str, Cells], size: int) -> Mask:
    """The rows that may be totals. `Total poultry` is none: it is a herd that holds its parts."""
    found = np.zeros(size, dtype=bool)

    def search(name: str) -> Mask:
        return labels[name].where(partial(_may_say_total, name), _STARTS)

    # This is where a register's columns are first coded, which Arrow does outside Python's lock.
    with ThreadPoolExecutor(2) as pool:
        for rows in (pool.map if size > _MANY_ROWS else map)(search, labels):
            found |= rows
    return found


def _may_say_total(column: str, cell: Any) -> bool:
    if not isinstance(cell, str) or not (says_total(cell) or _LIKELY.fullmatch(plain(cell))):
        return False
    return column != "category" or not meaning(cell).families


@dataclass(frozen=True)
class Totals:
    """A table's columns of labels, its figures, and the rows that may be totals."""

    labels: Mapping[str, Labels]
    heads: Floats
    lines: Indices
    found: Mask

    def set_aside(self, survey: Survey) -> Mask:
        """The rows that are totals. The survey is told of them, and of any that do not add up."""
        rows, size = self.found.nonzero()[0].tolist(), len(self.lines)
        aside, compared = np.zeros(size, dtype=bool), 0
        for before, row, after in zip([-1, *rows], rows, [*rows[1:], size], strict=False):
            cells = {name: text(column[row]) for name, column in self.labels.items()}
            said = [cell for name, cell in cells.items() if _may_say_total(name, cell)]
            given = {
                name: cell for name, cell in cells.items() if name and cell and cell not in said
            }
            sure, parts = any(map(says_total, said)), []
            # A subtotal has its rows just above or below it, and a grand total has all.
            for span in (slice(before + 1, row), slice(row + 1, after), slice(0, size)):
                parts.append(self._parts(given, span))
                compared += span.stop - span.start
                if adds_up := _adds_up(self.heads[row], parts[-1], least=1 if sure else 2):
                    break
            if compared > _MOST_COMPARED:
                raise LimitError(Problem(_("There are too many total rows to check. Remove them.")))
            aside[row] = adds_up or (sure and len(parts[-1]) > 0)
            if aside[row]:
                survey.leave_out("subtotal", said[0], [int(self.lines[row])])
            if not adds_up and len(parts[-1]) and (sure or "total" in plain(said[0]).split()):
                self._warn(row, said[0], parts, bool(aside[row]), survey)
            elif sure and not aside[row] and len(rows) < size:
                words = _(
                    "No rows were found that these totals add up, so they are counted: {subjects}."
                )
                survey.tell("warning", "total_mismatch", words, _("row {row}", row=self.lines[row]))
        return aside

    def _parts(self, given: Mapping[str, str], span: slice) -> Floats:
        """The figures of the rows that have each label which their total gives."""
        rows = span.start + (~self.found[span]).nonzero()[0]
        # The column of fewest names first: it is the quickest to narrow the rows by.
        for name, cell in sorted(given.items(), key=lambda pair: len(self.labels[pair[0]].names)):
            column = self.labels[name]
            codes, places = np.unique(column.codes[rows], return_inverse=True)
            held = [_holds(name, cell, text(column.names[code])) for code in codes.tolist()]
            rows = rows[np.array(held, dtype=bool)[places]]
        return np.asarray(self.heads[rows])

    def _warn(self, row: int, said: str, parts: list[Floats], aside: bool, survey: Survey) -> None:
        stated = float(self.heads[row])
        if math.isnan(stated):
            return
        sums = [float(np.nansum(each)) for each in parts if len(each)]
        added = min(sums, key=lambda each: abs(each - stated))
        figures = _(
            "row {row} ({label}) has {stated:,.12g} and its rows add up to {added:,.12g}",
            row=self.lines[row],
            label=quoted(said),
            stated=stated,
            added=added,
        )
        words = (
            _(
                "A total differs from its rows, and only the rows are counted: {subjects}. Look "
                "for a row that is missing or mistyped."
            )
            if aside
            else _("A row that may be a total is counted too: {subjects}. Remove it if it is one.")
        )
        survey.tell("warning", "total_mismatch", words, figures)


def _adds_up(stated: float, parts: Floats, least: int) -> bool:
    """Whole numbers must add up exactly; others have been rounded."""
    slack = _ROUNDED_WITHIN if (parts % 1 > 0).any() else 1e-12
    return len(parts) >= least and math.isclose(stated, np.nansum(parts), rel_tol=slack)


def _holds(column: str, of_total: str, of_row: str) -> bool:
    if plain(of_total) == plain(of_row):
        return True
    if column == "country":
        return bool(find_country(of_row)) and find_country(of_row) == find_country(of_total)
    if column != "category":
        return False
    herd, part = (find_animal(name) or meaning(name).category or "" for name in (of_total, of_row))
    known = {herd, part} <= COLUMNS[column].choices.keys()
    return known and set(members(part)) <= set(members(herd))
