"""What we call a column or a header row that has no name of its own.

The English is its key in readings and answers, so it is translated only to be shown.
"""

import re

from factors.finished_english import from_english
from factors.language import N_

COLUMN, HEADER_ROW = N_("Column {letters}"), N_("Header row {number}")
HEADINGS, LEVEL = N_("Headings between the rows"), N_("{header}, level {number}")
OUTER, BESIDE_THE_YEAR = N_("{header}, outer rows"), N_("{header}, beside the year")
_OURS = re.compile(
    r"(?:Column [A-Z]+|Header row \d+|Headings between the rows)(?:, .*)?"
    r"|(.*), (?:outer rows|beside the year)"
)


def header_in_words(name: str) -> str:
    """A header of the user's stays as it is."""
    found = _OURS.fullmatch(name)
    return from_english(name, [found[1]]) if found else name
