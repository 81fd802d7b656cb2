"""What each cell of a sheet is, as far as its layout goes: blank, text or a figure."""

import math
import re
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from inventory.tables.cells import Sheet, text
from inventory.tables.error_cells import is_error
from inventory.tables.flags_and_missing import is_missing, unflagged
from inventory.tables.numbers import parse_number

BLANK, TEXT, MISSING, NUMBER, YEAR = range(5)
Kinds: TypeAlias = npt.NDArray[np.int8]
_NOTE = re.compile(r"(sources?|notes?|notas?|fuente|fonte|quelle|updated)\s*:", re.IGNORECASE)
_LETTERED = re.compile(r"\([a-z]\) \w+ \w")


def kinds_of(sheet: Sheet) -> Kinds:
    """A row of kinds for each row. A footnote is one text, whatever commas have parted it."""
    kinds = np.array([column.labels().floats(_kind) for column in sheet.columns], dtype=np.int8).T
    notes = sheet.columns[0].labels().where(lambda cell: _NOTE.match(text(cell)))
    lettered = sheet.columns[0].labels().where(lambda cell: _LETTERED.match(text(cell)))
    # "(a) Dairy cows" has as many figures as the other rows.
    notes |= lettered & (2 * (kinds >= MISSING).sum(axis=1) <= (kinds >= MISSING).sum(axis=1).max())
    kinds[notes] = np.minimum(kinds[notes], TEXT)
    kinds[notes, 1:] = BLANK
    return kinds


def _kind(cell: Any) -> int:
    if cell == "":
        return BLANK
    if is_missing(cell) or is_error(cell):
        return MISSING
    cell = unflagged(cell.removesuffix("%").strip() if isinstance(cell, str) else cell)
    value = parse_number(cell, ".")
    if math.isnan(value) and math.isnan(parse_number(cell, ",")):
        return TEXT
    return YEAR if 1800 <= value <= 2100 and len(text(cell)) == 4 else NUMBER
