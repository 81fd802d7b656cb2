"""Reads xlsx, xls and ods."""

import datetime
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import python_calamine as calamine

from factors.message import N_, _
from inventory.notes import assumption, warning
from inventory.problems import InputError, LimitError, Problem, quoted
from inventory.tables.cells import Merge, Sheet
from inventory.tables.numbers import plain_number
from inventory.tables.size_limits import MB, MOST_CELLS, MOST_UNPACKED, refuse_shape
from inventory.tables.workbook_markup import Markup, ods_markup, xlsx_extent, xlsx_markup
from inventory.tables.zip_parts import ZipParts, locked

_UNCHECKED = N_(
    "In this kind of workbook an error cell reads as a blank, 90% as 0.9, and a merged cell "
    "may fill only its first row. If it has any of these, save it as xlsx."
)
# Calamine's other errors are subclasses of the first, and tell of a wrong call, not of the file.
_DAMAGE = (calamine.CalamineError, calamine.XmlError, calamine.ZipError, calamine.WorksheetNotFound)


def read_workbook(data: bytes) -> list[Sheet]:
    """Every visible sheet. A formula gives the value that was saved with it.

    A percentage is text such as `90%`, and an error is text that `is_error` knows.
    """
    archive = ZipParts(io.BytesIO(data)) if data.startswith(b"PK") else None
    is_ods = archive is not None and "content.xml" in archive.sizes
    markups = _zipped_markup(archive) if archive else {}
    with _blaming_file(data, archive):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    if not archive:
        from inventory.tables.workbook_markup import xls_markup

        markups = xls_markup(data)
    visible = calamine.SheetVisibleEnum.Visible
    shown = {each.name: each.visible == visible for each in book.sheets_metadata}
    hidden = _("Hidden sheets are not read: {subjects}.")
    notes = tuple(assumption("hidden_sheet", hidden, name) for name in shown if not shown[name])
    names = [name for name in shown if shown[name]]
    if not markups.keys() >= set(names):
        notes += (warning("unchecked_cells", _(_UNCHECKED)),)
    sheets = []
    for name in names:
        with _blaming_file(data, archive):
            # Calamine knows no merged cells in an ods file, and fails if it is asked for them.
            source = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
        markup = markups.get(name, Markup())
        if not is_ods:
            markup.merges = [
                Merge(top + 1, left, bottom + 1, right)
                for (top, left), (bottom, right) in source.merged_cell_ranges or ()
            ]
        sheets.append(replace(_sheet(_rows(source), markup), name=name, notes=notes))
    return sheets


@contextmanager
def _blaming_file(data: bytes, archive: ZipParts | None) -> Iterator[None]:
    """Turns calamine's refusal of a file into an InputError. Any other failure stays what it is."""
    try:
        yield
    except calamine.PasswordError as fault:
        raise locked() from fault
    except BaseException as fault:
        if type(fault) in _DAMAGE or _is_panic(fault):
            raise _why_unread(data, archive) from fault
        raise


def _is_panic(fault: BaseException) -> bool:
    """Calamine is Rust, and panics at some bad bytes. That class of error cannot be imported."""
    return type(fault).__name__ == "PanicException"


def _why_unread(data: bytes, archive: ZipParts | None) -> InputError:
    """Calamine says the same of a damaged workbook, a locked one and a letter."""
    if archive:
        manifest, kind = (
            archive.read(name) if name in archive.sizes else b""
            for name in ("META-INF/manifest.xml", "mimetype")
        )
        is_locked = b"encryption-data" in manifest
        is_other = kind.endswith((b".text", b".presentation", b".graphics"))
    else:  # The older container names its streams in UTF-16.
        is_locked, *others = (
            stream.encode("utf-16-le") in data
            for stream in ("EncryptedPackage", "WordDocument", "PowerPoint Document")
        )
        is_other = any(others)
    if is_locked:
        return locked()
    if is_other:
        return InputError(Problem(_("The file is not a table. Save its table as CSV or xlsx.")))
    return InputError(Problem(_("The workbook is damaged. Save it again, or as CSV.")))


def _rows(source: calamine.CalamineSheet) -> list[list[Any]]:
    try:
        return source.to_python(skip_empty_area=False)
    except BaseException as fault:
        if not (isinstance(fault, OverflowError) or _is_panic(fault)):
            raise
        words = _(
            "Sheet {sheet} has a date or time that is out of range. Format that cell as a number.",
            sheet=quoted(source.name),
        )
        raise InputError(Problem(words)) from fault


def _sheet(rows: list[list[Any]], markup: Markup) -> Sheet:
    grid = [[_cell(value) for value in row] for row in rows]
    _lay_over(grid, markup)
    filled = {line: row for line, row in enumerate(grid, start=1) if row.count("") < len(row)}
    _refuse_overlaps(markup.merges, len(grid), max(map(len, grid), default=0))
    sheet = Sheet.of_rows(list(filled.values()), list(filled))
    return replace(sheet, merges=tuple(markup.merges))


def _lay_over(grid: list[list[Any]], markup: Markup) -> None:
    for row, column in markup.percentages:
        if row < len(grid) and column < len(grid[row]) and isinstance(grid[row][column], float):
            # Fifteen digits drop the noise: 0.07 times 100 is 7.000000000000001.
            grid[row][column] = plain_number(float(f"{grid[row][column] * 100:.15g}")) + "%"
    for (row, column), error in markup.errors.items():
        refuse_shape(row + 1, column + 1)
        grid.extend([] for _ in range(row + 1 - len(grid)))
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = error


def _cell(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return str(value).strip()


def _refuse_overlaps(merges: list[Merge], height: int, width: int) -> None:
    """Merged cells that lie on one another could take hours to spread."""
    covered = sum(
        max(min(bottom, height) - top + 1, 0) * max(min(right + 1, width) - left, 0)
        for top, left, bottom, right in merges
    )
    if covered > max(height * width, MOST_CELLS):
        words = _("The workbook's merged cells overlap. Save it again, or as CSV.")
        raise InputError(Problem(words))


def _zipped_markup(archive: ZipParts) -> dict[str, Markup]:
    """The markup by sheet. Stops at a cell so far out that the grid would fill all memory."""
    if archive.unpacked_size > MOST_UNPACKED:
        most = MOST_UNPACKED // MB
        words = _("Unpacked, the workbook is larger than {mb} MB. Save it as CSV.", mb=most)
        raise LimitError(Problem(words))
    for name in archive.sizes:
        if name.endswith(".xml") and name != "content.xml":
            refuse_shape(*xlsx_extent(archive.read(name)))
    markups = ods_markup(archive.read("content.xml")) if "content.xml" in archive.sizes else {}
    return xlsx_markup(archive) or markups
