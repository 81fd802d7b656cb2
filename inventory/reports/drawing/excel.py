"""Excel workbooks in which numbers are numbers and a user's text is never a formula."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from inventory.language import translate
from inventory.reports.drawing.csv_files import flat

Rows = Iterable[Sequence[Any]]


class Workbook:
    """A workbook whose bytes depend on its cells alone."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._book.set_properties({"author": "Barnledger", "created": datetime(2000, 1, 1)})
        head = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8F0EA"}
        self.head, self.bold = self._book.add_format(head), self._book.add_format({"bold": True})
        self.figure = self._book.add_format({"num_format": "#,##0.0000", "align": "right"})

    def sheet(self, name: str, widths: Sequence[float]) -> Any:
        """A new sheet, which prints on one page's width."""
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        return sheet

    def table(self, name: str, header: Sequence[str], rows: Rows, last_width: float = 18) -> None:
        """A sheet that is one plain table."""
        sheet = self.sheet(name, [18] * (len(header) - 1) + [last_width])
        sheet.freeze_panes(1, 0)
        put(sheet, 0, 0, header, self.head)
        for number, row in enumerate(rows, start=1):
            put(sheet, number, 0, row)

    def close(self) -> bytes:
        """The file."""
        self._book.close()
        return self._file.getvalue()


def put(sheet: Any, row: int, first: int, cells: Iterable[Any], style: Any = None) -> None:
    """Write cells to the right of one, each as the type that it has."""
    for column, cell in enumerate(map(translate, map(flat, cells)), start=first):
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, style)
        elif isinstance(cell, int | float):
            sheet.write_number(row, column, cell, style)
        elif cell:
            # xlsxwriter takes text of this shape for its own markup.
            text = cell[:32_000] + " " * (cell.startswith("<r>") and cell.endswith("</r>"))
            sheet.write_string(row, column, text, style)
        elif style:
            sheet.write_blank(row, column, None, style)
