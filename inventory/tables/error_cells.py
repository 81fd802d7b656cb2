"""What a spreadsheet shows in place of a value that it could not work out."""

import re
from typing import Any

from factors.language import _
from inventory.problems import quoted

NO_VALUE = "#NO VALUE"
ERROR_START = "(?i)^(#|err:)"
# A CSV has them in its writer's language: #WERT!, #¡VALOR!, #NV. A house may be called #2 or #B.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.]{1,15}[!?]|#(N/[ABD]|NV|Н/Д|NO VALUE|GETTING_DATA)|#{3,}|Err:\d{3}",
    re.IGNORECASE,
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
        "{cell} is a spreadsheet's error, not a value. Mend the formula, type the value, "
        "or empty the cell.",
        cell=quoted(cell),
    )
