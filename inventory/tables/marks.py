"""What stands in a cell in place of a figure, or beside one: errors, flags and footnote marks."""

import re
from typing import Any

from factors.message import _
from inventory.problems import quoted

NO_VALUE = "#NO VALUE"
ERROR_START = "(?i)^(#|err:)"
# A CSV has them in its writer's language: #WERT!, #¡VALOR!, #NV. A house may be called #2 or #B.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.]{1,15}[!?]|#(N/[ABD]|NV|Н/Д|NO VALUE|GETTING_DATA)|#{3,}|Err:\d{3}",
    re.IGNORECASE,
)

_MISSING = re.compile(
    r"[-–—−‐_/*.…·•×†‡^\s]+|:(\s*@?\w{1,3}){0,2}|\[\w{1,3}\]|\((?:[a-z]|na|[-–.…*])\)"
    # Any script's letter that looks like an x, once or more.
    r"|[cfnosuwzə]|[xχх](\s?[xχх])*"
    r"|n[./ ]{0,2}[adpcer]\.?|s[./]?[di]\.?|nan|nil|null|none|not available|confidential|secret",
    re.IGNORECASE,
)
# Not k, m or t: 12k and 3 t are no flags, and must not pass for 12 and 3.
_FLAG = r"[*†‡&#^$¹²³⁴⁵⁶⁷⁸⁹]+\)?|\(\w{1,4}\)|\[\w{1,4}\]|\s\d\)|(?![kmtg]|bn)[a-z]{1,3}\b\)?"
_FLAGGED = re.compile(
    rf"(?:\*|\([a-z]\))?\s*([-−]?\d(?:[\d.,'’\s]*?\d)?)(?:\s*(?:{_FLAG})){{0,4}}", re.IGNORECASE
)
_FOOTNOTE = re.compile(
    r"\((?:[a-z]|\d{1,2})\)|\[(?:\w{1,2}|notes? [\d, ]+)\]|(?<=[^\d(-])\d[)/]$|[*†‡¹²³⁴⁵⁶⁷⁸⁹]\)?"
    r"|(?<=[A-Z]{3})[a-f]\b"
)


def is_error(cell: Any) -> bool:
    """Whether a cell is an error, or a formula without a stored value."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def error_fault(cell: str) -> str:
    """What to tell the user about such a cell."""
    if cell == NO_VALUE:
        return _(
            "This formula has no stored value. Recalculate the workbook in a spreadsheet program "
            "and save it, or type the value."
        )
    return _(
        "{cell} is a spreadsheet error, not a value. Correct the formula, type the value, or "
        "empty the cell.",
        cell=quoted(cell),
    )


def is_missing(cell: Any) -> bool:
    """Whether a cell says that its figure is missing or withheld."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def unflagged(cell: Any) -> Any:
    """A figure without the flags and footnote marks around it: `15081.35 p`, `2022(d)`."""
    flagged = isinstance(cell, str) and len(cell) < 40 and _FLAGGED.fullmatch(cell)
    return flagged[1] if flagged else cell


def without_footnotes(text: str) -> str:
    """A label without marks such as `(c)`, `1)` and `*`."""
    return _FOOTNOTE.sub(" ", text).strip()
