"""A small table with known headers, row by row."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from factors.message import _, joined
from inventory.problems import MOST_PROBLEMS, InputError, LimitError, Problem, quoted, suggestion
from inventory.tables.cells import ListCells, Sheet, text
from inventory.tables.headers import body_below, header_key, header_row, top_rows
from inventory.tables.marks import error_fault, is_error
from inventory.tables.numbers import Numbers, in_wholes, is_percentage, read_numbers

LONGEST_CELL = 2000
# Any other unknown column may be meant to narrow what a row says, and is refused.
_ASIDES = ("remark", "note", "comment")


@dataclass(frozen=True)
class Record:
    """The filled cells of one row, and the line that the user sees beside it."""

    line: int
    cells: Mapping[str, str | float]


def records_of(
    table: Sequence[Any],
    columns: Collection[str],
    numbers: Collection[str],
    most: int,
    whole: Callable[[str, Mapping[str, str | float]], float | None],
) -> list[Record]:
    """The rows of a file's sheets, or of dictionaries. The `numbers` become floats.

    `whole` says what 100% is in a column of a row, or None if it takes no percentage.
    """
    is_file = bool(table) and isinstance(table[0], Sheet)
    if (sum(map(len, table)) if is_file else len(table)) > most + 1:
        raise LimitError(Problem(_("There are over {most:,} rows. Send fewer.", most=most)))
    sheet = max(table, key=lambda each: header_row(each, columns)[0]) if is_file else None
    head = None if sheet is None else _header_line(sheet, columns)
    rows = list(_rows(sheet, columns)) if sheet is not None else list(enumerate(table, start=1))
    problems = [problem for line, row in rows for problem in _strange(line, row, columns, head)]
    if problems:
        raise InputError(*list({(each.column, each.message): each for each in problems}.values()))
    filled = [_filled(row) for _line, row in rows]
    cells = {name: ListCells([row.get(name, "") for row in filled]) for name in numbers}
    percent = dict.fromkeys(numbers, 100)
    read = read_numbers(cells, sheet.separator if sheet else ",", None, wholes=percent)
    for place, ((line, _raw), row) in enumerate(zip(rows, filled, strict=True)):
        for name, cell in row.items():
            fault = error_fault(str(cell)) if is_error(cell) else ""
            if name in read and not fault:
                row[name], fault = _number(read[name], place, cell, partial(whole, name, row))
            if fault:
                problems.append(Problem(fault, name, line, text(cell)[:200]))
    if problems:
        raise InputError(*problems[:MOST_PROBLEMS])
    return [Record(line, row) for (line, _raw), row in zip(rows, filled, strict=True) if row]


def _number(
    column: Numbers, place: int, cell: Any, whole: Callable[[], float | None]
) -> tuple[float, str]:
    """A cell's number, and what is wrong with it."""
    value = float(column.values[place])
    if not math.isfinite(value):
        return value, (column.faults and column.faults[place]) or _("Give a number.")
    if not is_percentage(cell):
        return value, ""
    if size := whole():
        return in_wholes(value, size), ""
    return value, _(
        "{cell} is a percentage, and the row's unit is no fraction. Give a plain number in that "
        "unit.",
        cell=quoted(cell),
    )


def _header_line(sheet: Sheet, columns: Collection[str]) -> int:
    known, top = header_row(sheet, columns)
    if not known:
        words = _("No row of headers was found. Use: {columns}.", columns=", ".join(columns))
        raise InputError(Problem(words))
    return int(sheet.lines[top])


def _rows(sheet: Sheet, columns: Collection[str]) -> Iterator[tuple[int, dict[str, str | float]]]:
    top = header_row(sheet, columns)[1]
    names = [header_key(cell) for cell in top_rows(sheet, top + 1)[top]]
    if twice := [name for name in columns if names.count(name) > 1]:
        words = _("This header appears twice. Keep one.")
        raise InputError(Problem(words, twice[0], int(sheet.lines[top])))
    body = body_below(sheet, top)
    for index in range(len(body)):
        pairs = zip(names, body.row(index), strict=True)
        cells = {name: cell for name, cell in pairs if cell != "" and not name.startswith(_ASIDES)}
        yield int(body.lines[index]), cells


def _strange(line: int, row: Any, columns: Collection[str], head: int | None) -> Iterator[Problem]:
    """The faults of a row's shape. A wrong name is at `head`, the line of a file's headers."""
    if not isinstance(row, Mapping):
        yield Problem(_("A row must be an object with names and values."), None, line)
        return
    for key, cell in row.items():
        if key not in columns:
            words = _("{name} is not a known column.", name=quoted(key))
            cure = suggestion(str(key), columns)
            yield Problem(joined([words, cure]), quoted(key).strip('"') or None, head or line)
        elif isinstance(cell, bool) or not isinstance(cell, str | int | float | None):
            yield Problem(_("Give a number or a text."), key, line)
        elif len(str(cell)) > (LONGEST_CELL if isinstance(cell, str) else 300):
            words = _("This is too long: at most {most:,} characters.", most=LONGEST_CELL)
            yield Problem(words, key, line)


def _filled(row: Mapping[str, str | float | None]) -> dict[str, str | float]:
    return {
        key: cell.strip().encode(errors="replace").decode() if isinstance(cell, str) else cell
        for key, cell in row.items()
        if cell is not None and text(cell).strip()
    }
