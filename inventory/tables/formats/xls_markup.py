"""The percentages and errors of an xls file."""

import io
import struct

import xlrd
from xlrd.compdoc import CompDocError

from inventory.tables.formats.cell_markup import Markup, is_percent_format

# xlrd has no one kind of error for bytes that it cannot follow.
_UNREADABLE = (
    *(xlrd.XLRDError, CompDocError, struct.error),
    *(AssertionError, ArithmeticError, LookupError, ValueError),
)


def xls_markup(data: bytes) -> dict[str, Markup]:
    """The markup of an xls file by sheet; of none, if xlrd cannot read the file."""
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),
        )
    except _UNREADABLE:
        return {}
    formats = {
        key for key, each in book.format_map.items() if is_percent_format(each.format_str or "")
    }
    styles = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}
    found = {}
    for sheet in book.sheets():
        markup = found[sheet.name] = Markup()
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    markup.errors[row, column] = xlrd.error_text_from_code.get(code, "#ERROR!")
                elif styles and sheet.cell_xf_index(row, column) in styles:
                    markup.percentages.append((row, column))
    return found
