"""Finds the tables in a sheet whose headers are not known: titles, header rows, rows of figures.

It goes by the kind of each cell. Where the headers' names are known, `headers` finds their row.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from inventory.tables.categorical import Categorical, Mask
from inventory.tables.cells import Sheet, text
from inventory.tables.marks import is_error, is_missing, unflagged
from inventory.tables.numbers import parse_number, parse_numbers
from inventory.tables.periods import period, years_in
from inventory.tables.scales import stated_scale

BLANK, TEXT, MISSING, NUMBER, YEAR = range(5)
Kinds: TypeAlias = npt.NDArray[np.int8]
_NOTE = re.compile(r"(sources?|notes?|notas?|fuente|fonte|quelle|updated)\s*:", re.IGNORECASE)
_LETTERED = re.compile(r"\([a-z]\) \w+ \w")
# A table that was saved from a map's dBase file has "Pigs,N,10,0".
_FIELD_TYPE = re.compile(r",(?:[CNF](?:,\d+){1,2}|[DL])$")
_AMOUNT = re.compile(r"(?:[^\W\d]+\.? |[~<>] ?)?\d{2}[\d ,.+?-]*")  # "about 120".

_MOST_ROWS = 10
_LONGEST_HEADER = 9  # Words.

_MOST_TABLES = 200
_LONGEST_UNIT_NOTE = 10  # Words. A longer note speaks of something else in passing.
_UNIT = ("unit", "unid", "einheit", "figures")


def kinds_of(sheet: Sheet) -> Kinds:
    """A row of kinds for each row. A footnote is one text, whatever commas have parted it."""
    kinds = np.array([_kinds(column.labels()) for column in sheet.columns], dtype=np.int8).T
    notes = sheet.columns[0].labels().where(lambda cell: _NOTE.match(text(cell)))
    lettered = sheet.columns[0].labels().where(lambda cell: _LETTERED.match(text(cell)))
    # "(a) Dairy cows" has as many figures as the other rows.
    notes |= lettered & (2 * (kinds >= MISSING).sum(axis=1) <= (kinds >= MISSING).sum(axis=1).max())
    kinds[notes] = np.minimum(kinds[notes], TEXT)
    kinds[notes, 1:] = BLANK
    return kinds


def _kinds(cells: Categorical) -> Kinds:
    values = parse_numbers(cells.names, ".")
    kinds = np.full(len(values), NUMBER, dtype=np.int8)
    unsure = np.flatnonzero(~((values < 1800) | (values > 2100)))
    kinds[unsure] = list(map(_kind, cells.names_at(unsure)))
    return kinds[cells.codes]


def _kind(cell: Any) -> int:
    if cell == "":
        return BLANK
    if is_missing(cell) or is_error(cell):
        return MISSING
    if isinstance(cell, str) and cell[0].isalpha():  # As a register's many names are.
        return TEXT
    cell = unflagged(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
    value = parse_number(cell, ".")
    if math.isnan(value) and math.isnan(parse_number(cell, ",")):
        return TEXT
    return YEAR if 1800 <= value <= 2100 and len(text(cell)) == 4 else NUMBER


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
    grid = [[_FIELD_TYPE.sub("", text(cell)) for cell in sheet.row(row)] for row in rows]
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


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes:
        place: Its place in the sheet.
        headers: Its cell in each header row. A cell that spans several columns is in each.
        numeric: Whether it holds numbers; `years`, whether they all look like years.
    """

    place: int
    headers: list[str]
    numeric: bool
    years: bool
    empty: bool


@dataclass(frozen=True)
class Table:
    """One table of a sheet.

    Attributes:
        titles: The text above the header, and any line below that states a unit.
        notes: The lines below the last table of a sheet.
        header_lines: The line of each header row.
        headings: The rows without figures, by the row of the body that they stand above.
    """

    titles: list[str]
    header_lines: list[int]
    columns: list[Column]
    body: Sheet
    headings: dict[int, list[str]]
    notes: list[str] = field(default_factory=list)


def find_tables(sheet: Sheet) -> Iterator[Table]:
    """The tables from top to bottom and left to right. A new header starts the next."""
    if not len(sheet):
        return
    kinds, top = kinds_of(sheet), 0
    for _ in range(_MOST_TABLES):
        first = _first_figures(sheet, kinds, top)
        if first is None:
            return
        stop = _next_header(sheet, kinds, first)
        end = _end(sheet, kinds, first, stop)
        yield from _side_by_side(_table(sheet, kinds, range(top, first), end, stop == len(kinds)))
        top = end if stop < len(kinds) else stop


def _first_figures(sheet: Sheet, kinds: Kinds, top: int) -> int | None:
    """The first row of numbers below a header, or of marks for missing figures just above that."""
    least = NUMBER if (kinds[top:] >= NUMBER).any() else MISSING
    for row in (top + np.flatnonzero((kinds[top:] >= least).any(axis=1))[:100]).tolist():
        above, figures = kinds[top:row] != BLANK, kinds[row] >= MISSING
        headed = (above.sum(axis=1) > 1).any() or above[:, figures].any()
        beside_label = (kinds[row] != BLANK).sum() > 1 or kinds.shape[1] == 1
        if row == 0 and _has_no_header(sheet, kinds):
            return 0
        if not headed or not beside_label or is_header(sheet, kinds, row):
            continue
        # Figures just above, and no header: the first row would be lost as one.
        if (kinds[row - 1] == kinds[row]).all() and not is_header(sheet, kinds, row - 1):
            return None
        while row > top + 1 and _has_bad_figure(sheet, kinds, row - 1):
            row -= 1
        marks = (kinds[:row, figures] == MISSING).any(axis=1)
        marks &= np.isin(kinds[:row, figures], (BLANK, MISSING)).all(axis=1)
        headings = (kinds[:row, figures] == BLANK).all(axis=1)
        start = row
        while start > top + 1 and (marks[start - 1] or headings[start - 1]):
            start -= 1
        return int(next((at for at in range(start, row) if marks[at]), row))
    return None


def _has_bad_figure(sheet: Sheet, kinds: Kinds, row: int) -> bool:
    """Whether a row between a full header and the first figures has words in place of its own."""
    below = kinds[row + 1 : row + _MOST_ROWS]
    figures = (below >= NUMBER).any(axis=0)
    labels = np.flatnonzero((kinds[row] == TEXT) & ~figures).tolist()
    cells = [text(sheet.columns[at][row]) for at in np.flatnonzero(figures).tolist()]
    if not (labels and all(cells) and (kinds[row - 1] != BLANK)[kinds[row] != BLANK].all()):
        return False
    later = range(row + 1, row + 1 + len(below))
    recurs = any(sheet.columns[at][row] == sheet.columns[at][x] for at in labels for x in later)
    heads = any(years_in(each) or stated_scale(each) for each in cells)
    return not heads and (recurs or all(map(_AMOUNT.fullmatch, cells)))


def _has_no_header(sheet: Sheet, kinds: Kinds) -> bool:
    """Whether the first row has a label, a year and a figure, as the next one has."""
    numbers = np.where(kinds[:2] >= NUMBER, kinds[:2], BLANK)
    alike = len(kinds) > 2 and (numbers[0] == numbers[1]).all() and NUMBER in numbers[0]
    return bool(alike and TEXT in kinds[0] and YEAR in kinds[0] and not is_header(sheet, kinds, 0))


def _next_header(sheet: Sheet, kinds: Kinds, first: int) -> int:
    """The row of the next table's header, or one past the sheet's last."""
    rows = kinds[first:]
    below = rows[:, rows[0] >= MISSING]
    several = (rows != BLANK).sum(axis=1) > 1
    words = (below == TEXT).any(axis=1) & (rows < MISSING).all(axis=1) & several
    years = (rows[:, 1:] == YEAR).any(axis=1) & np.isin(rows, (BLANK, YEAR, TEXT)).all(axis=1)
    gap = np.diff(sheet.lines[first:], prepend=sheet.lines[first]) > 1
    after_break = gap | np.concatenate([[False], ~several[:-1]])
    header = sheet.row(first - 1)[1:]
    for offset in ((words | years) & several).nonzero()[0][:1000].tolist():
        row = first + offset
        # A row of bad cells is no header: one follows a break, repeats the first, or has variety.
        again = (kinds[row] == kinds[first - 1]).all() and sheet.row(row)[1:] == header
        if words[offset]:
            varied = len({*sheet.row(row)[1:]} - {""}) > 2 and (rows[offset:, 1:] == NUMBER).any()
            new = after_break[offset] or varied
        else:
            new = _are_years(sheet, kinds, row, after_break[offset])
        if offset and (again or new):
            return int(row)
    return len(kinds)


def _are_years(sheet: Sheet, kinds: Kinds, row: int, after_break: bool) -> bool:
    """Whether a row has years, and not herds of about 2,000 head."""
    cells = (sheet.columns[at][row] for at in np.flatnonzero(kinds[row] == YEAR).tolist())
    steps = set(np.diff([float(unflagged(cell)) for cell in cells]).tolist())
    in_order = all(each >= 0 for each in steps) or all(each <= 0 for each in steps)
    consecutive = steps in ({1}, {-1}) and (kinds[row] == YEAR).sum() > 2
    return bool((consecutive or (after_break and in_order)) and is_header(sheet, kinds, row))


def _end(sheet: Sheet, kinds: Kinds, first: int, stop: int) -> int:
    """One past the last row of figures, and any rows of bad cells that follow it at once."""
    rows = kinds[first:stop]
    cells = rows[:, rows[0] >= MISSING]
    labelled = (rows != BLANK).sum(axis=1) >= min(2, kinds.shape[1])
    # A footnote may begin with its number, and a legend with the mark that it explains.
    figures = (rows[:, min(1, kinds.shape[1] - 1) :] >= MISSING).any(axis=1) | (
        cells >= MISSING
    ).all(axis=1)
    figures &= (rows[:, 0] != MISSING) | (rows >= NUMBER).any(axis=1)
    end = int(np.flatnonzero(figures & labelled).max(initial=0)) + 1
    lines = sheet.lines[first:stop]
    while (
        end < len(rows)
        and labelled[end]
        and (cells[end] == TEXT).any()
        and lines[end] - lines[end - 1] == 1
    ):
        end += 1
    return first + end


def _table(sheet: Sheet, kinds: Kinds, above: range, end: int, last: bool) -> Table:
    top, first = above.start, above.stop
    lone = ((kinds[:end] != BLANK).sum(axis=1) == 1) & (kinds.shape[1] > 1)
    numeric, years, empty = _number_columns(kinds[first:end][~lone[first:end]])
    amounts = numeric & ~years if (numeric & ~years).any() else numeric
    over = amounts | (empty & np.roll(amounts, -1))
    over[0] = amounts[0]
    inside = (kinds[:end, amounts] != BLANK).any(axis=1)
    heading = lone & (~inside | (kinds[:end] == TEXT).any(axis=1))
    # Headings just above the first figures belong to the body, and so does the first of banners.
    banners = (heading & inside)[first:].any()
    start = first
    while start > top + 1 and (
        (banners and lone[start - 1])
        or (not kinds[start - 1, over].any() and kinds[top : start - 1][-6:, over].any())
    ):
        start -= 1
    header = header_rows(sheet, kinds, range(top, start), amounts, over)
    rows = start + (~heading[start:]).nonzero()[0]
    headings: dict[int, list[str]] = {}
    for row in (start + heading[start:].nonzero()[0]).tolist():
        headings.setdefault(int(rows.searchsorted(row)), []).append(_joined(sheet, row))
    titles = [_joined(sheet, row) for row in range(top, header[0] if header else start)][-12:]
    notes = [_joined(sheet, row) for row in range(end, min(len(sheet), end + 60) if last else end)]
    spread = sheet.spread()
    headers = headers_by_column(spread, header, amounts.tolist(), empty.tolist())
    # A figure that is merged over several cells still counts once.
    cells = [
        own if counts else filled
        for own, filled, counts in zip(sheet.columns, spread.columns, amounts, strict=True)
    ]
    about = zip(headers, numeric.tolist(), years.tolist(), empty.tolist(), strict=True)
    return Table(
        [*titles, *filter(None, map(_unit_in, notes, ["", *notes]))],
        sheet.lines[header].tolist(),
        [Column(place, *each) for place, each in enumerate(about)],
        # A slice copies no cell.
        replace(sheet, columns=cells).take(rows if headings else slice(start, end)),
        headings,
        notes,
    )


def _number_columns(body: Kinds) -> tuple[Mask, Mask, Mask]:
    """Which columns hold mostly figures, which of those only years, and which nothing."""
    words, missing, numbers, years = (
        (body == kind).sum(axis=0) for kind in (TEXT, MISSING, NUMBER, YEAR)
    )
    mostly = numbers + years + missing >= np.maximum(words, 1)
    figures = mostly & ((numbers + years > 0) | (words == 0))
    return figures, figures & (numbers == 0) & (years > 0), (body == BLANK).all(axis=0)


def _side_by_side(table: Table) -> Iterator[Table]:
    """A table in which the first column's header comes again, after figures, is several."""
    columns = [column for column in table.columns if not column.empty]
    again = [
        at
        for at, column in enumerate(columns)
        if at > 1
        and column.headers[-1:] == columns[0].headers[-1:]
        and column.years == columns[0].years
        and column.numeric == columns[0].numeric
        and any(column.headers)
        and columns[at - 1].numeric
        and any(each.numeric for each in columns[at + 1 :])
        and not (column.numeric and not column.years and columns[1].numeric)
    ]
    if not again:
        yield table
        return
    for start, stop in pairwise([0, *again, len(columns)]):
        own = columns[start:stop]
        filled = [table.body.columns[each.place].labels().where(bool) for each in own]
        rows = np.any(filled, axis=0).nonzero()[0]
        headings = {int(rows.searchsorted(row)): each for row, each in table.headings.items()}
        yield replace(table, columns=own, body=table.body.take(rows), headings=headings)


def _unit_in(note: str, before: str) -> str:
    """What a line below a table says of its unit: `Unit: head`, `Note: figures in thousands`."""
    words = re.sub(r"^(notes?|notas?|hinweis|nb)\s*:\s*|^\W+", "", note, flags=re.IGNORECASE)
    if re.match(r"(units?|unidad|einheit|figures)\b", words.lower()) or (
        before.lower().startswith(_UNIT) and len(before.split()) == 1
    ):
        return words
    scale = re.search(r"\b(?:in|en|em) ([^\W\d]+|1[ ,.]?000\b)", words, re.IGNORECASE)
    states_scale = scale and (stated_scale(scale[1]) or 0) > 1
    return words if states_scale and len(words.split()) <= _LONGEST_UNIT_NOTE else ""


def _joined(sheet: Sheet, row: int) -> str:
    return " ".join(filter(None, map(text, sheet.row(row))))
