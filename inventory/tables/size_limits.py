"""How large a table may be. Each is checked before the work that it bounds."""

from factors.message import _
from inventory.problems import LimitError, Problem

MB = 2**20
MOST_BYTES = 200 * MB
MOST_FORM_BYTES = 32 * MB
MOST_UNPACKED = 250 * MB
MOST_ROWS = 3_000_000
MOST_COLUMNS = 2_000
# A cell of a workbook or of JSON is a Python object, and one of a text file a few bytes.
MOST_CELLS, MOST_TEXT_CELLS = 12_000_000, 100_000_000


def refuse_size(size: int) -> None:
    """Stop at a file of too many bytes. One that was unpacked already has the higher limit."""
    if size > MOST_UNPACKED:
        raise _past(_("The file is larger than {mb} MB. Split it.", mb=MOST_UNPACKED // MB))


def refuse_shape(rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    """Stop at a table of too many rows, columns or cells."""
    if rows > MOST_ROWS:
        raise _past(_("The table has more than {most:,} rows. Split it.", most=MOST_ROWS))
    if columns > MOST_COLUMNS:
        raise _past(_("The table has more than {most:,} columns. Split it.", most=MOST_COLUMNS))
    if rows * columns > most_cells:
        raise _past(_("The table has more than {most:,} cells. Split it.", most=most_cells))


def refuse_json(text: bytes) -> None:
    """Stop at JSON of too many values, or of more objects and lists than a table may have rows."""
    if max(text.count(b","), text.count(b"[")) > MOST_CELLS:
        raise _past(_("The JSON has more than {most:,} values. Split it.", most=MOST_CELLS))
    refuse_shape(text.count(b"{"), 1)  # Not "[", which a header has around its unit.


def _past(words: str) -> LimitError:
    return LimitError(Problem(words))
