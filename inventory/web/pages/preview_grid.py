"""The part of a file's own grid that a preview's address asks for."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import request

from factors.language import _
from inventory.population.survey import Survey
from inventory.questions import Question
from inventory.reports.preview.grid import COLUMNS, ROWS, Grid, Window
from inventory.tables.cells import column_letters


@dataclass(frozen=True)
class View:
    """A window, where it is in words, and the query of each window next to it."""

    window: Window
    sheets: dict[str, str]
    place: str
    moves: dict[str, dict[str, object]]


def view(survey: Survey, questions: Sequence[Question]) -> View | None:
    """The view asked for, else the top of the first sheet used. None for a tidy table."""
    if not survey.grids:
        return None
    named = [each for each in survey.grids if each.name == request.args.get("show_sheet")]
    used = [each for each in survey.grids if survey.sheets.get(each.name)]
    sheet = (named or used or survey.grids)[0]
    grid, height, width = Grid(sheet, survey, questions), len(sheet), len(sheet.columns)
    top = grid.row_at(request.args.get("show_row", 0, int))
    left = min(max(request.args.get("show_column", 1, int), 1), width) - 1
    bottom, right = min(top + ROWS, height), min(left + COLUMNS, width)
    starts = {
        _("Earlier rows"): (max(top - ROWS, 0), left),
        _("Later rows"): (bottom, left),
        _("Columns to the left"): (top, max(left - COLUMNS, 0)),
        _("Columns to the right"): (top, right),
    }
    moves = {
        words: {"show_sheet": sheet.name, "show_row": sheet.lines[row], "show_column": column + 1}
        for words, (row, column) in starts.items()
        if (row, column) != (top, left) and row < height and column < width
    }
    start, end, count = sheet.lines[[top, bottom - 1, -1]]
    place = _("Rows {start:,} to {end:,} of {count:,}", start=start, end=end, count=count)
    if width > COLUMNS:
        first, last, widest = map(column_letters, (left, right - 1, width - 1))
        across = _("columns {first} to {last} of {widest}", first=first, last=last, widest=widest)
        place = f"{place}, {across}"
    sheets = {each.name: _("{name} (not used)", name=each.name) for each in survey.grids}
    sheets |= {each.name: each.name for each in used}
    return View(grid.page(top, left), sheets, place, moves)
