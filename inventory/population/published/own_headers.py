"""What we call a column or a header row that has no name of its own.

The English is its key in readings and answers, so it is translated only to be shown.
"""

import re

from factors.message import N_, _
from inventory.tables.cells import column_letters

COLUMN, HEADER_ROW = N_("Column {letters}"), N_("Header row {number}")
HEADINGS, LEVEL = N_("Headings between the rows"), N_("{header}, level {number}")
OUTER, BESIDE_THE_YEAR = N_("{header}, outer rows"), N_("{header}, beside the year")
_PATTERNS = {
    LEVEL: r"(?P<header>Headings between the rows), level (?P<number>\d+)",
    OUTER: r"(?P<header>.*), outer rows",
    BESIDE_THE_YEAR: r"(?P<header>.*), beside the year",
    COLUMN: r"Column (?P<letters>[A-Z]+)",
    HEADER_ROW: r"Header row (?P<number>\d+)",
    HEADINGS: HEADINGS,
}


def header_in_words(name: str) -> str:
    """A header of the user's stays as it is."""
    for template, pattern in _PATTERNS.items():
        if found := re.fullmatch(pattern, name):
            return _(template, **{key: header_in_words(x) for key, x in found.groupdict().items()})
    return name


def column_name(place: int) -> str:
    """The name of a column by its letters, which it has beside any header."""
    return COLUMN.format(letters=column_letters(place))
