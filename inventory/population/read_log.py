"""How a file was read, for the user to check before anything is computed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from factors.files import read_rows
from factors.message import N_, _
from factors.spelling import plain
from inventory.notes import Level, Note
from inventory.population.fao_check import Comparison
from inventory.population.hints import ColumnRead as ColumnRead
from inventory.population.hints import Hints
from inventory.population.hints import LabelRead as LabelRead
from inventory.population.table import Absent, Population
from inventory.questions import Cell, Question, answered
from inventory.tables.categorical import Categorical, Indices
from inventory.tables.cells import Sheet, text

if TYPE_CHECKING:
    import pandas as pd

TIDY = N_("Tidy table")
_MOST_CELLS = 8


class Reason(NamedTuple):
    """Why rows count in no total: as a note says it, and as a label beside them."""

    note: str
    label: str
    fate: str
    level: Level

    def __str__(self) -> str:
        """As a reading's JSON has it, in English whatever the language."""
        return self.note.removeprefix("Left out, ").removesuffix(": {subjects}.")


class Marks(NamedTuple):
    """Some cells of a sheet, and what became of their figures: a key of FATES."""

    sheet: str
    lines: Indices
    columns: Indices
    fate: str


class ColumnShown(NamedTuple):
    """A column of a published table with its first `cells`, and its `texts` if it has few.

    An answer calls it by its `name`, which is its header unless that is blank or comes twice.
    """

    place: int
    name: str
    header: str
    role: str
    cells: tuple[str, ...]
    texts: tuple[str, ...]


class Written(NamedTuple):
    """A tidy table as the user wrote it. Rows from JSON have their keys for headers, on line 0.

    Attributes:
        places: Where each of our columns is among the body's.
    """

    headers: Sequence[str]
    line: int
    body: Sheet
    places: dict[str, int]


@dataclass
class FarmLines:
    """The farm of each line of a group's sheet, and the farms that this reading passes over.

    Where the sheet tells farms by an id, `titles` has the name of each.
    """

    names: dict[int, str] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    set_aside: set[str] = field(default_factory=set)


@dataclass
class ReadLog:
    """Filled in while a file is read, so that it tells what it can even of one that is refused.

    Attributes:
        answers: What the user told, with what a saved reading brought.
        farm: The rows are one farm, or a group of them.
        group: For a group, what is known of its farms.
        questions: Those that are open.
        population: The rows, once no question is open about how they are read.
        table: A tidy table's cells, for the questions to point at.
        sheets: Whether each sheet of a workbook was used.
        scales: Those that the file states.
        unscaled: For some figures it states none.
        left_out: The lines, by what they are and why they count in no total.
        grids: The sheets of a published table, of whose cells `marks` give an account.
        shown: The columns of each published table, by the name of its sheet.
        proposed: While questions stop the reading, how it would go with their first choices.
        origins: For each row of a published table, the `sheet`, `line` and `column` of its figure.
        settled: The doubts that FAO's count settled, which may not reach to next year.
    """

    layout: str = TIDY
    answers: Hints = field(default_factory=Hints)
    farm: bool = False
    group: FarmLines | None = None
    questions: list[Question] = field(default_factory=list)
    table: Written | None = None
    population: Population | None = None
    unscaled: bool = False
    sheets: dict[str, bool] = field(default_factory=dict)
    columns: list[ColumnRead] = field(default_factory=list)
    scales: set[float] = field(default_factory=set)
    labels: list[LabelRead] = field(default_factory=list)
    left_out: dict[tuple[str, Reason], set[int]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    grids: Sequence[Sheet] = ()
    marks: list[Marks] = field(default_factory=list)
    shown: list[tuple[str, list[ColumnShown]]] = field(default_factory=list)
    proposed: "ReadLog | None" = None
    origins: "pd.DataFrame | None" = None
    herds: list[Comparison] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    absent: set[Absent] = field(default_factory=set)

    def tell(self, level: Level, code: str, text: str, subject: str = "") -> None:
        """Add an assumption or a warning."""
        self.notes.append(Note(level, code, text, subject))

    def ask(self, question: Question) -> str | None:
        """The name of the correction, or the code accepted, that answers a question.

        The answer is recorded for the result. Without one, the question is open, and this is None.
        """
        correction = plain(self.answers.correction(question.code) or "")
        # To go on as typed is the answer only if no other is given.
        for way in sorted(question.choices, key=lambda way: way.answers[0].value == question.code):
            option, value, _key = way.answers[0]
            corrects = option == "correct" and plain(value) == correction
            if corrects or (option == "accept" and self.answers.accepts(value)):
                self.notes.append(answered(question.text, way.words * (value != question.code)))
                return value
        self.questions.append(question)
        return None

    def assume(self, question: Question) -> str:
        """The answer that `ask` gives, or else the likeliest, so that no doubt echoes this one."""
        return self.ask(question) or question.choices[0].answers[0].value

    def cells(self, lines: Indices, column: str) -> tuple[Cell, ...]:
        """A tidy table's cells on the first few of some lines, or their figures if it has none."""
        places = self.table.places if self.table else {}
        if not self.table or (place := places.get(column, places.get("population"))) is None:
            return ()
        body, shown = self.table.body, lines[:_MOST_CELLS]
        return tuple(
            Cell(body.name, line, place + 1, text(body.columns[place][row])[:200], column)
            for line, row in zip(shown.tolist(), body.lines.searchsorted(shown), strict=True)
        )

    def figures(self, rows: Population) -> tuple[Cell, ...]:
        """The cells from which the first few of some rows have their numbers of animals."""
        if self.origins is None:
            return self.cells(rows.lines, "population")
        sheets, found = {each.name: each for each in self.grids}, []
        for row, line in enumerate(rows.lines[:_MOST_CELLS].tolist()):
            own = self.origins[self.origins["line"] == line]
            for name, column in (("year", "year"), ("area", "area"), ("name", "category")):
                same = own[name] == rows.label(column)[row]
                own = own[same] if same.any() else own
            for name, place in own[["sheet", "column"]].head(1).itertuples(index=False):
                cell = sheets[name].columns[place][int(sheets[name].lines.searchsorted(line))]
                found.append(Cell(name, line, place + 1, text(cell)[:200]))
        return tuple(dict.fromkeys(found))

    def located(self, question: Question) -> Question:
        """A question about columns by their names, with its cells as a tidy table has them."""
        places = self.table.places if self.table else {}
        cells = (
            self.cells(np.array([cell.row]), cell.field)[0] if cell.field in places else cell
            for cell in question.cells
        )
        return replace(question, cells=tuple(cells))

    def written(self, lines: Indices, column: str) -> Categorical:
        """A tidy table's cells of a column on some lines; blanks if it lacks the column."""
        if not self.table or column not in self.table.places or not len(lines):
            return Categorical.repeated("", len(lines))
        body = self.table.body
        return body.columns[self.table.places[column]].take(body.lines.searchsorted(lines)).labels()

    def only_scale(self) -> float | None:
        """What all figures are multiplied by; None if `scale` would not reach them all."""
        if len(self.scales) + self.unscaled > 1:
            return None
        return self.answers.scale or max(self.scales, default=1)

    def without(self, population: Population, rows: Indices, what: str) -> Population:
        """The population without some rows that an answer leaves out."""
        self.leave_out("skipped", what, population.lines[rows].tolist())
        return population.take(np.delete(np.arange(len(population)), rows))

    def leave_out(self, code: str, what: str, lines: Iterable[int]) -> None:
        """Record rows that count in no total, and say so in the result."""
        reason = _REASONS[code]
        self.left_out.setdefault((what, reason), set()).update(lines)
        self.tell(reason.level, code, _(reason.note), what)

    def mark(self, sheet: str, lines: Indices, columns: Indices, code: str) -> None:
        """Record what became of some figures: a fate, or the reason why they are left out."""
        if len(lines):
            fate = code if code in FATES else _REASONS[code].fate
            self.marks.append(Marks(sheet, lines, columns, fate))

    def tally(self) -> dict[str, int]:
        """How many figures met each fate."""
        counts: Counter[str] = Counter()
        for each in self.marks:
            counts[each.fate] += len(each.lines)
        return {fate: counts[fate] for fate in FATES if counts[fate]}

    def absorb(self, other: "ReadLog") -> None:
        """Take in the findings of one table."""
        self.columns += [each for each in other.columns if each not in self.columns]
        self.labels = list(dict.fromkeys([*self.labels, *other.labels]))
        self.scales |= other.scales
        self.unscaled |= other.unscaled
        self.questions += other.questions
        self.notes += other.notes
        self.marks += other.marks
        self.shown += other.shown
        self.settled |= other.settled
        self.absent |= other.absent
        for key, lines in other.left_out.items():
            self.left_out.setdefault(key, set()).update(lines)


FATES = {
    "counted": N_("Counted"),
    "within": N_("Part of a counted figure, or a sum of counted figures"),
    "other_measure": N_("Another kind of quantity"),
    "no_livestock": N_("Not livestock"),
    "missing": N_("Missing"),
    "not_estimated": N_("Without a category or a country"),
    "skipped": N_("Left out as asked"),
    "open": N_("Waiting for an answer"),
}
_REASONS = {row.pop("code"): Reason(**row) for row in read_rows("reading/left_out.csv")}  # type: ignore[arg-type]
