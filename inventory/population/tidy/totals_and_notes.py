"""The rows of a tidy table that count no animals of their own: totals, and the notes below it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from factors.countries import find_country
from factors.message import N_, _, joined
from factors.spelling import plain
from factors.vocabulary import find_animal, members
from inventory.notes import with_more_rows
from inventory.population.columns import COLUMNS, OF_SHARES
from inventory.population.read_log import ReadLog
from inventory.population.words.lexicon import family_of
from inventory.population.words.meanings import meaning, near_animal
from inventory.problems import LimitError, Problem, quoted
from inventory.questions import Choice, Question, accepting, correcting
from inventory.tables.categorical import Categorical, Floats, Indices, Mask
from inventory.tables.cells import Cells, Sheet, matching_names, text
from inventory.tables.marks import is_error

_WORD = "(sub ?)?total[es]?|totaal|totalt|sum|summe|insgesamt|gesamt|zusammen|ensemble"
_SURE = re.compile(rf"(grand )?({_WORD})( (general|geral))?")
# These may be names: a firm called Total Poultry, the only flock of a farm called All.
_LIKELY = re.compile(rf"({_WORD}) .*|.* ({_WORD})|all( \w+)?")
# Every cell that may say so has this.
TOTAL_WORD = "(?i)(^|[^a-z])((sub)?t[oóô]t|sum|(ins)?gesamt|zusammen|ensemble|all([^a-z]|$))"
# In a column of shares it stands before any of them, so the rest of a mix need not be searched.
_BEFORE_SHARES = TOTAL_WORD.replace("(^|[^a-z])", "^([^:]*[^a-z:])?")
# These columns are coded in any case, and then only their names need to be searched.
_OF_FEW_NAMES = {name for name in COLUMNS if COLUMNS[name].kind != "text"} - {*OF_SHARES}
_MOST_COMPARED = 50_000_000  # Totals times rows: some seconds.
_ROUNDED_WITHIN = 1e-3
# A total that is nearer than this to its rows puts no figure in doubt.
_NEAR = 0.03
_MOST_NAMED, _MOST_STATED = 3, 50
OF_A_HERD = ("country", "year", "area", "category")

_MOST_NOTES = 30
_LEAD = re.compile(
    r"((data )?sources?|notes?|notas?|nb|n\.b\.|fuentes?|font[ei]s?|quellen?|bron|källa|kilde|"
    r"źródło|hinweis|anmerkung(en)?|remarques?|remarks?|comments?|(last )?updated?|units?|einheit)"
    r"( \d\d?)?\s*:",
    re.IGNORECASE,
)
_MARK = re.compile(r"[*†‡©¹²³]|[(\[]?\w[)\]] ")
_SENTENCE = 4  # Words. Fewer may be the name of a farm or a misspelt animal.


def says_total(cell: Any) -> bool:
    """Whether a cell is a word for a total and nothing else."""
    return isinstance(cell, str) and bool(_SURE.fullmatch(plain(cell)))


def total_rows(labels: Mapping[str, Cells], size: int) -> Mask:
    """The rows that may be totals. `Total poultry` is none: it is a herd that holds its parts."""
    found = np.zeros(size, dtype=bool)
    for name, cells in labels.items():
        test = partial(may_say_total, name)
        if name in _OF_FEW_NAMES:
            found |= matching_names(cells.labels(), test, TOTAL_WORD)
        else:
            found |= cells.where(test, _BEFORE_SHARES if name in OF_SHARES else TOTAL_WORD)
    return found


def may_say_total(column: str, cell: Any) -> bool:
    """Whether a cell of a column reads as a total, though it may be a name."""
    if not isinstance(cell, str) or not (says_total(cell) or _LIKELY.fullmatch(plain(cell))):
        return False
    return column != "category" or not meaning(cell).families


@dataclass(frozen=True)
class Totals:
    """A table's columns of labels, its figures, and the rows that may be totals."""

    labels: Mapping[str, Categorical]
    heads: Floats
    lines: Indices
    found: Mask

    def set_aside(self, read_log: ReadLog) -> Mask:
        """The rows that are totals. The read log is told of them, and asks about the doubtful."""
        rows, size = self.found.nonzero()[0].tolist(), len(self.lines)
        aside, compared = np.zeros(size, dtype=bool), 0
        differing: dict[int, str] = {}
        possible: dict[int, str] = {}
        words: dict[int, str] = {}
        for before, row, after in zip([-1, *rows], rows, [*rows[1:], size], strict=False):
            cells = {name: text(column[row]) for name, column in self.labels.items()}
            said = [cell for name, cell in cells.items() if may_say_total(name, cell)]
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
            # A farm may be called Total Poultry, and round numbers of birds add up by chance.
            adds_up = adds_up and (sure or not read_log.group)
            aside[row] = adds_up or (sure and len(parts[-1]) > 0)
            if not adds_up:
                doubts = differing if aside[row] else possible
                doubts |= self._doubt(row, said[0], parts, bool(aside[row]), read_log)
            words[row] = said[0]
        if differing and self._ask_about_differing(differing, read_log) == "count":
            aside[list(differing)] = False
        if possible and self._ask_about_possible(possible, read_log) == "leave_out":
            aside[list(possible)] = True
        for row in aside.nonzero()[0].tolist():
            read_log.leave_out("subtotal", words[row], [int(self.lines[row])])
        return aside

    def of_herds(self, aside: Mask) -> Indices:
        """Those of the totals that state a whole herd of their place and year."""
        found = []
        for row in aside.nonzero()[0][-_MOST_STATED:].tolist():
            cells = {
                name: text(self.labels[name][row]) for name in OF_A_HERD if name in self.labels
            }
            given = {name: x for name, x in cells.items() if x and not may_say_total(name, x)}
            animal = find_animal(given.get("category", ""))
            whole = (
                animal and family_of(animal) == animal and cells.keys() - given.keys() <= {"area"}
            )
            if whole and _adds_up(self.heads[row], self._parts(given, slice(0, len(aside))), 1):
                found.append(row)
        return np.array(found, dtype=np.intp)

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

    def _doubt(
        self, row: int, said: str, parts: list[Floats], aside: bool, read_log: ReadLog
    ) -> dict[int, str]:
        """A row with its figures in words, if they contradict what it is taken for."""
        stated = float(self.heads[row])
        sums = [float(np.nansum(each)) for each in parts if len(each) > (not aside)]
        is_total = says_total(said) or "total" in plain(said).split()
        counted = _("These rows are counted, since they add up no others: {subjects}.")
        if math.isnan(stated):
            return {}
        added = min(sums, key=lambda each: abs(each - stated), default=math.nan)
        figures = _(
            "row {row} ({label}) has {stated:,.12g} and its rows add up to {added:,.12g}",
            row=self.lines[row],
            label=quoted(said),
            stated=stated,
            added=added,
        )
        near = math.isclose(stated, added, rel_tol=_NEAR)
        if aside and near:
            words = _("A total differs a little from its rows, which are counted: {subjects}.")
            read_log.tell("assumption", "total_mismatch", words, figures)
        # A total may hold rows that the table lacks, but is never less than those it has.
        elif aside or near or (is_total and sums and stated > max(sums)):
            return {row: figures}
        elif is_total:
            read_log.tell(
                "assumption", "total_mismatch", counted, _("row {row}", row=self.lines[row])
            )
        return {}

    def _ask_about_differing(self, rows: dict[int, str], read_log: ReadLog) -> str:
        code = "total_mismatch"
        words = N_(
            "A total differs from its rows: {figures}. Look for a row that is missing or mistyped."
        )
        ways = (
            accepting(_("The rows are right: count only them"), code),
            correcting(_("It is no total: count it too"), code, "count"),
        )
        return self._ask(code, words, ways, rows, read_log)

    def _ask_about_possible(self, rows: dict[int, str], read_log: ReadLog) -> str:
        code = "total_row"
        ways = (
            correcting(_("It is their total: leave it out"), code, "leave_out"),
            accepting(_("It is no total: count it too"), code),
        )
        return self._ask(
            code, N_("A row may be the total of others: {figures}."), ways, rows, read_log
        )

    def _ask(
        self,
        code: str,
        words: str,
        ways: tuple[Choice, ...],
        rows: dict[int, str],
        read_log: ReadLog,
    ) -> str:
        named = list(rows.values())[:_MOST_NAMED]
        text = with_more_rows(_(words, figures=joined(named, "; ")), len(rows) - len(named))
        cells = read_log.cells(self.lines[list(rows)], "population")
        return read_log.assume(Question(code, text, ways, cells))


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


def notes_start(body: Sheet, roles: Sequence[str | None]) -> int:
    """The index of the first of the notes that end a table; its length if there are none.

    The body is not spread, so a note that is merged across the table is one cell.
    """
    start = len(body)
    for row in range(len(body) - 1, max(len(body) - _MOST_NOTES - 1, 0), -1):
        cells = [(role, text(cell)) for role, cell in zip(roles, body.row(row), strict=True)]
        cells = [(role, cell) for role, cell in cells if cell]
        if not cells or any(_is_of_a_row(*pair) for pair in cells):
            break
        is_alone = len(cells) == 1 and not re.fullmatch(r"[\W\d]+", cells[0][1])
        apart = body.lines[row] - body.lines[row - 1] > 1 and not _names_animal(*cells[0])
        if _is_note(cells) or (is_alone and apart):
            start = row
        elif not is_alone or _names_animal(*cells[0]):
            break  # A few other words are a note only below another note.
    return start


def _is_of_a_row(role: str | None, cell: str) -> bool:
    return is_error(cell) or (role == "category" and bool(find_animal(cell)))


def _names_animal(role: str | None, cell: str) -> bool:
    return role == "category" and bool(meaning(cell).families or near_animal(cell))


def _is_note(cells: list[tuple[str | None, str]]) -> bool:
    """In a CSV, a note's commas spill it over the columns that follow."""
    (role, first), *others = cells
    spilt_over = {role for role, _ in others}
    if _LEAD.match(first) and role not in (None, "ignore"):
        return True
    has_figure = role == "population" and any(map(str.isdigit, first))
    if has_figure or spilt_over & {"category", "population"}:
        return False
    if role == "country" and find_country(first):
        return False
    if _LEAD.match(first) or _MARK.match(first):
        return True
    is_sentence = first.endswith(".") or not (others or _names_animal(role, first))
    return is_sentence and len(first.split()) >= _SENTENCE
