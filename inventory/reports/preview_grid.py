"""Windows on a file's own cells, with what became of each figure."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from inventory.population.read_log import ReadLog, Written
from inventory.questions import Question
from inventory.tables.cells import Sheet, column_letters, text

ROWS, COLUMNS = 30, 24
_EXCERPT_ROWS, _EXCERPT_COLUMNS = 3, 3
_LABEL_COLUMNS = 3
_SEARCHED_FOR_HEADERS = 200
_LONGEST = 160
_NAMING = ("area", "flock", "year", "category", "population")


class Shown(NamedTuple):
    """A cell. `fate` is a key of FATES, or empty if it is no figure."""

    text: str
    fate: str
    asked: bool


class Line(NamedTuple):
    """A row and its number in the file. Rows are left out above one that follows a `gap`."""

    number: int
    cells: list[Shown]
    gap: bool

    @property
    def is_title(self) -> bool:
        """Whether it has only a first text, which may run across the other columns."""
        return not self.cells[0].fate and not any(any(cell) for cell in self.cells[1:])


@dataclass(frozen=True)
class Window:
    """Some rows and columns of a sheet. Columns have a spreadsheet's letters."""

    sheet: str
    letters: list[str]
    lines: list[Line]


class Grid:
    """One sheet. Rows and columns are indexes here, and only those of a window are looked at."""

    def __init__(self, sheet: Sheet, read_log: ReadLog, questions: Iterable[Question]) -> None:
        self.sheet = sheet
        self.marks = [each for each in read_log.marks if each.sheet == sheet.name]
        self.asked = {place for each in questions for place in self.places(each)}
        self.has_figures = np.zeros(len(sheet), dtype=bool)
        for each in self.marks:
            self.has_figures |= np.isin(sheet.lines, each.lines)

    def places(self, question: Question) -> list[tuple[int, int]]:
        """The row and column of a question's cells on this sheet, and of the labels it names."""
        cells = [
            (self.row_at(cell.row), cell.column - 1)
            for cell in question.cells
            if cell.sheet == self.sheet.name and 0 < cell.column <= len(self.sheet.columns)
        ]
        named = {fault.value for fault in question.faults if fault.value}
        labels = [
            (row, at)
            for row, column in cells
            for at in range(column)
            if self.sheet.columns[at][row] in named
        ]
        return [*labels, *cells]

    def row_at(self, line: int) -> int:
        """The row that the user knows by a number, or else the next."""
        last = int(self.sheet.lines[-1])
        return int(self.sheet.lines.searchsorted(min(max(line, 0), last)))

    def page(self, top: int, left: int) -> Window:
        """A screenful, with the headers and labels that it would lack far down or to the right."""
        rows = range(top, min(top + ROWS, len(self.sheet)))
        columns = range(left, min(left + COLUMNS, len(self.sheet.columns)))
        figures = {column for _, column in self._fates(rows)}
        labels = range(min(left, _LABEL_COLUMNS, *figures))
        headers = self._headers(top) if self.has_figures[top] else []
        return self._window([*headers, *rows], [*labels, *columns], self.asked)

    def excerpt(self, question: Question) -> Window:
        """A question's cells, with enough around them to know them again."""
        places = self.places(question)
        rows = sorted({row for row, _ in places})
        after = range(rows[-1] + 1, len(self.sheet))
        rows += after[: max(_EXCERPT_ROWS - len(rows), 0)]
        figures = sorted({column for _, column in self._fates(rows)})
        asked = sorted({column for _, column in places})
        texts = [at for at in range(len(self.sheet.columns)) if at not in {*figures, *asked}]
        # The columns that tell these rows apart say most.
        variety = {at: len({self.sheet.columns[at][row] for row in rows} - {""}) for at in texts}
        labels = sorted(filter(variety.get, texts), key=lambda at: -variety[at])
        is_named = bool(set(asked) - set(figures))
        columns = [*asked, *labels[: 0 if is_named and question.faults else 2]]
        room = max(_EXCERPT_COLUMNS - len(columns), 0) if set(asked) & set(figures) else 2
        columns += [at for at in figures if at not in asked][:room]
        headers = self._headers(rows[0]) if self.has_figures[rows[0]] else []
        return self._window([*headers, *rows], columns, set(places))

    def _headers(self, row: int) -> list[int]:
        """The nearest rows without figures that have a text over this row's figures."""
        columns = [self.sheet.columns[at] for _, at in self._fates([row])][:COLUMNS]

        def heads(above: int) -> bool:
            return not self.has_figures[above] and any(each[above] != "" for each in columns)

        others = (~self.has_figures[:row]).nonzero()[0][::-1][:_SEARCHED_FOR_HEADERS]
        lowest = next(filter(heads, others.tolist()), None)
        return [] if lowest is None else [*filter(heads, range(max(lowest - 2, 0), lowest + 1))]

    def _fates(self, rows: Sequence[int]) -> dict[tuple[int, int], str]:
        lines = self.sheet.lines[list(rows)]
        row_of = dict(zip(lines.tolist(), rows, strict=True))
        fates: dict[tuple[int, int], str] = {}
        for each in self.marks:
            here = np.isin(each.lines, lines)
            places = zip(each.lines[here].tolist(), each.columns[here].tolist(), strict=True)
            fates |= {(row_of[line], column): each.fate for line, column in places}
        return fates

    def _window(self, rows: list[int], columns: list[int], asked: set[tuple[int, int]]) -> Window:
        rows, columns = sorted(set(rows)), sorted(set(columns))
        fates = self._fates(rows)

        def shown(row: int, at: int) -> Shown:
            words = _written(self.sheet.columns[at][row])
            return Shown(words, fates.get((row, at), ""), (row, at) in asked)

        lines = [
            Line(int(self.sheet.lines[row]), [shown(row, at) for at in columns], row > above + 1)
            for above, row in zip([rows[0], *rows], rows, strict=False)
        ]
        return Window(self.sheet.name, list(map(column_letters, columns)), lines)


def excerpts(question: Question, read_log: ReadLog) -> Iterator[Window]:
    """An excerpt for each sheet on which a question has cells."""
    if read_log.table and any(cell.column for cell in question.cells):
        yield from _of_tidy_table(question, read_log.table)
    for sheet in read_log.grids:
        if any(cell.sheet == sheet.name for cell in question.cells):
            grid = Grid(sheet, read_log, [question])
            yield from [grid.excerpt(question)] if grid.asked else []


def _of_tidy_table(question: Question, table: Written) -> Iterator[Window]:
    """The headers and the rows that are asked about, with the columns that say whose they are."""
    body, asked = table.body, {(cell.row, cell.column - 1) for cell in question.cells}
    rows = np.flatnonzero(np.isin(body.lines, [line for line, _ in asked])).tolist()
    for at in (at for line, at in asked if line == table.line and 0 <= at < len(body.columns)):
        filled = body.columns[at].labels().where(lambda cell: cell != "")
        rows = np.flatnonzero(filled)[:_EXCERPT_ROWS].tolist()
    named = (table.places[name] for name in _NAMING if name in table.places)
    columns = sorted({*named, *(at for _, at in asked if 0 <= at < len(body.columns))})
    if not rows:
        return
    headers = [Shown(_written(table.headers[at]), "", (table.line, at) in asked) for at in columns]
    lines = [Line(table.line, headers, False)]
    for above, row in zip([-1, *rows], rows, strict=False):
        line = int(body.lines[row])
        cells = [Shown(_written(body.columns[at][row]), "", (line, at) in asked) for at in columns]
        lines.append(Line(line, cells, row > above + 1))
    yield Window(body.name, list(map(column_letters, columns)), lines)


def _written(cell: Any) -> str:
    # A workbook stores more digits than it shows.
    words = text(round(cell, 6) if isinstance(cell, float) else cell)
    return words if len(words) <= _LONGEST else f"{words[:_LONGEST]}…"
