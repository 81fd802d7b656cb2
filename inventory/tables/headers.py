"""Finds the one row of headers of a table by the names that it may have, and the rows below it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from factors.message import _
from factors.spelling import plain
from inventory.problems import MOST_PROBLEMS, Problem
from inventory.tables.cells import Sheet, text


def header_key(cell: Any) -> str:
    """A header as a column's name is spelt: `Live weight, kg` as `live_weight_kg`."""
    return plain(text(cell)).replace(" ", "_")


def header_row(
    sheet: Sheet,
    columns: Collection[str],
    names: Callable[[Sequence[Any]], Iterable[str | None]] = lambda row: map(header_key, row),
    within: int = 20,
) -> tuple[int, int]:
    """How many known headers the best of the first rows has, and which row that is.

    `names` gives the columns that a row's cells would name.
    """
    most, best = 0, 0
    for place, row in enumerate(top_rows(sheet, within)):
        known = sum(name in columns for name in names(row))
        if known > most:
            most, best = known, place
        if most == len(row):
            break
    return most, best


def top_rows(sheet: Sheet, count: int) -> list[list[Any]]:
    """The rows that may be headers. Merged cells reach down only: a title is not many headers."""
    top = sheet.take(slice(count))
    top = replace(top, merges=tuple(each._replace(right=each.left) for each in top.merges)).spread()
    return [top.row(index) for index in range(len(top))]


def body_below(sheet: Sheet, top: int) -> Sheet:
    """The rows below the headers, with merged cells spread over the columns that have a header."""
    if sheet.merges:
        headers, spread = top_rows(sheet, top + 1)[top], sheet.spread()
        columns = [(sheet if name == "" else spread).columns[i] for i, name in enumerate(headers)]
        sheet = replace(sheet, columns=columns)
    return sheet.take(slice(top + 1, None))


def merged_amounts(body: Sheet, place: int, name: str) -> list[Problem]:
    """A fault for each cell of a column of amounts that several rows would count."""
    problems = []
    for merge in body.merges:
        if merge.left <= place <= merge.right and merge.bottom > merge.top:
            first, end = np.searchsorted(body.lines, [merge.top, merge.bottom + 1]).tolist()
            if end - first > 1 and body.columns[place][first] != "":
                words = _(
                    "This cell is merged over rows {first} to {last}, so each would "
                    "count all of it. Unmerge it, and give each row its own figure.",
                    first=merge.top,
                    last=merge.bottom,
                )
                problems.append(Problem(words, name, merge.top))
    return problems[:MOST_PROBLEMS]
