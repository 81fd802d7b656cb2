"""The header of a table: which rows it has, and which columns each of their cells spans."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from inventory.tables.cells import Sheet, text
from inventory.tables.flags_and_missing import unflagged
from inventory.tables.labels import Mask
from inventory.tables.layout.cell_kinds import BLANK, MISSING, NUMBER, TEXT, YEAR, Kinds
from inventory.tables.periods import period
from inventory.tables.scales import stated_scale

_MOST_ROWS = 10
_LONGEST_HEADER = 9  # Words.


def is_header(sheet: Sheet, kinds: Kinds, row: int) -> bool:
    """Whether a row's numbers are periods across, a unit of 1000, or the columns' own numbers."""
    at = (kinds[row] >= NUMBER).nonzero()[0]
    words = kinds[row] == TEXT
    if not len(at):
        return False
    cells = [text(unflagged(sheet.columns[column][row])) for column in at[:50].tolist()]
    if (kinds[row, at] == YEAR).all():
        return _are_years_across(kinds, row, at.tolist(), cells)
    if all(map(period, cells)):  # 202106, or 20211 for a year and its footnote.
        above = kinds[max(row - 4, 0) : row, at]
        return not (above == YEAR).any() and (len(cells) > 2 or not above[-1:].any())
    counting = [str(number) for number in range(int(cells[0] == "2") + 1, 60)]
    if len(cells) > 2 and cells == counting[: len(cells)]:
        return all(len(text(cell)) < 4 for cell in sheet.row(row))
    if words.any() and not text(sheet.columns[0][row]).lower().startswith(("unit", "einheit")):
        return False
    return {"".join(filter(str.isdigit, cell)) for cell in cells} == {"1000"}


def _are_years_across(kinds: Kinds, row: int, at: list[int], cells: list[str]) -> bool:
    """Whether a row has years across, and is no row of a column of years or of like figures."""
    consecutive = set(np.diff(list(map(int, cells))).tolist()) in ({1}, {-1})
    under_words = row > 0 and (kinds[row - 1, at] == TEXT).all()
    if consecutive and (len(at) > 2 or not under_words):
        return True
    below = kinds[row + 1 : row + 40, at[0]]
    numbers_below = below[below >= NUMBER]
    if len(numbers_below):
        return not (numbers_below == YEAR).all()
    return row + 1 < len(kinds) and not (kinds[row, at[0] + 1 :] == MISSING).any()


def header_rows(sheet: Sheet, kinds: Kinds, rows: range, amounts: Mask, over: Mask) -> list[int]:
    """The last of some rows, as far up as they have a cell `over` the columns of `amounts`."""
    found: list[int] = []
    for row in rows[::-1][:_MOST_ROWS]:
        cells = (kinds[row, over] != BLANK).sum() * (
            (kinds[row, 1:] != BLANK).any() or len(over) == 1
        )
        headed = (kinds[found] != BLANK).any(axis=0)
        named = found and (headed | np.roll(headed & ~amounts, 1))[amounts].all()
        apart = named and sheet.lines[found[-1]] - sheet.lines[row] > 1
        several_above = row > rows[0] and (kinds[row - 1, over] != BLANK).sum() > 1
        if (apart and cells < 2) or not (cells or several_above):
            break
        found.append(row)
    while len(found) > 1 and _is_title(sheet, found[-1]):
        found.pop()
    return found[::-1]


def _is_title(sheet: Sheet, row: int) -> bool:
    """A long line; or "Territory: Czechia" or "(thousand head)" in any corner above the header."""
    cells = [text(cell) for cell in sheet.row(row) if cell != ""]
    if len(cells) < 4 and max(len(cell.split()) for cell in ["", *cells]) > _LONGEST_HEADER:
        return True
    if len(cells) == 2 and cells[0].endswith(":"):
        return True
    merged = any(each.top == sheet.lines[row] and each.left < each.right for each in sheet.merges)
    return len(cells) == 1 and not merged and bool(stated_scale(cells[0]))


def headers_by_column(
    sheet: Sheet, rows: Sequence[int], figures: list[bool], empty: list[bool]
) -> list[list[str]]:
    """Each column's cell in each header row. `sheet` has its merged cells spread."""
    grid = [[text(cell) for cell in sheet.row(row)] for row in rows]
    columns = [place for place, is_figure in enumerate(figures) if is_figure]
    runs = [
        [place for _, place in run]
        for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
    ]
    for level, (row, cells) in enumerate(zip(rows, grid, strict=True)):
        for place in range(1, len(cells)):  # A header may stand over the spacer before its column.
            if empty[place - 1] and not empty[place] and not cells[place]:
                cells[place] = cells[place - 1]
        line = sheet.lines[row]
        exact = any(m.top <= line <= m.bottom and m.left < m.right for m in sheet.merges)
        if not exact and level < len(grid) - 1:
            _span(cells, grid[level - 1] if level else [""] * len(cells), grid[-1], runs)
    return [[cells[place] for cells in grid] for place in range(len(figures))]


def _span(cells: list[str], above: list[str], lowest: list[str], runs: list[list[int]]) -> None:
    """Without merges to tell, a cell reaches to the next, and a lone one may be centred."""
    current, last = "", 0
    for run in runs:
        named = [cells[place] for place in run if cells[place]]
        if len(named) == 1 and all(lowest[place] for place in run):
            wordy = len(named[0].split()) > 2 or all(period(lowest[place]) for place in run)
            current = named[0] if wordy or len(runs) > 1 else current
        for place in run:
            new_above = last and above[place] != above[last]
            current = cells[place] = cells[place] or ("" if new_above else current)
            last = place
