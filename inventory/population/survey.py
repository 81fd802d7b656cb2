"""How a file was read, for the user to check before anything is computed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from factors.files import read_rows
from factors.language import N_, _
from inventory.notes import Level, Note
from inventory.population.fao_check import Comparison
from inventory.population.hints import ColumnRead as ColumnRead
from inventory.population.hints import Hints
from inventory.population.hints import LabelRead as LabelRead
from inventory.population.table import Absent
from inventory.tables.cells import Sheet
from inventory.tables.labels import Indices

TIDY = N_("Tidy table")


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


@dataclass
class Survey:
    """Filled in while a file is read, so that it tells what it can even of one that is refused.

    Attributes:
        answers: What the user told, with what a saved reading brought.
        sheets: Whether each sheet of a workbook was used.
        scales: Those that the file states.
        left_out: The lines, by what they are and why they count in no total.
        grids: The sheets of a published table, of whose cells `marks` give an account.
        settled: The doubts that FAO's count settled, which may not reach to next year.
    """

    layout: str = TIDY
    answers: Hints = field(default_factory=Hints)
    sheets: dict[str, bool] = field(default_factory=dict)
    columns: list[ColumnRead] = field(default_factory=list)
    scales: set[float] = field(default_factory=set)
    labels: list[LabelRead] = field(default_factory=list)
    left_out: dict[tuple[str, Reason], set[int]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    grids: Sequence[Sheet] = ()
    marks: list[Marks] = field(default_factory=list)
    herds: list[Comparison] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    absent: set[Absent] = field(default_factory=set)

    def tell(self, level: Level, code: str, text: str, subject: str = "") -> None:
        """Add an assumption or a warning."""
        self.notes.append(Note(level, code, text, subject))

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

    def absorb(self, other: "Survey") -> None:
        """Take in the findings of one table."""
        self.columns += [each for each in other.columns if each not in self.columns]
        self.labels = list(dict.fromkeys([*self.labels, *other.labels]))
        self.scales |= other.scales
        self.notes += other.notes
        self.marks += other.marks
        self.settled |= other.settled
        self.absent |= other.absent
        for key, lines in other.left_out.items():
            self.left_out.setdefault(key, set()).update(lines)


FATES = {
    "counted": N_("Counted"),
    "within": N_("Within a counted figure, or a sum of such"),
    "other_measure": N_("Another measure"),
    "no_livestock": N_("No livestock"),
    "missing": N_("Missing"),
    "not_estimated": N_("Without a category or a country"),
    "skipped": N_("Left out as asked"),
    "open": N_("Waiting for an answer"),
}
_REASONS = {row.pop("code"): Reason(**row) for row in read_rows("reading/left_out.csv")}  # type: ignore[arg-type]
