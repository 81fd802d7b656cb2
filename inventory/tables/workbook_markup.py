"""What a workbook says of its cells beyond their values: percent formats, errors and merges.

calamine reads the values of every kind of workbook, but gives 90% as 0.9 and an error as a blank.
openpyxl tells both, but reads only xlsx, takes four times as long, and needs a second pass to find
the formulas that have no value. So the XML of xlsx and ods is searched, not parsed: a parser would
call Python for every cell. xlrd tells of xls.
"""

import html
import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from xml.etree import ElementTree

import xlrd
from xlrd.compdoc import CompDocError

from inventory.tables.cells import Merge, column_letters
from inventory.tables.marks import NO_VALUE, is_error
from inventory.tables.size_limits import refuse_shape
from inventory.tables.zip_parts import ZipParts

# Quoted text, an escaped sign, a sign that only pads or fills, and a colour or currency.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\[\]]*\]')

_BUILT_IN_PERCENT = ("9", "10", "67", "68")  # ECMA-376, part 1, 18.8.30.
_XLSX_CELL = rb"""<c(?=\s)%s[^<>]*?\sr=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>"""
_XLSX_HAS = rb"""(?=[^<>]*?\s%s=["'](?:%s)["'])"""
_XLSX_FORMULA = rb"\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*"
_XLSX_EMPTY = rb"<v\b[^<>]*(?:/>|>\s*</v>)\s*"

_ODS_TAG = re.compile(
    rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s>/])"
    rb'((?:[^<>"]++|"[^<"]*+")*+)>(\s*<text:p\b[^<>]*>([^<]*))?'
)
_ODS_REPEATED = re.compile(rb'repeated="(\d{1,12})')
_ODS_MARKED = re.compile(rb'spanned=|:formula=|type="(?:percentage|error)"')

# xlrd has no one kind of error for bytes that it cannot follow.
_XLS_UNREADABLE = (
    *(xlrd.XLRDError, CompDocError, struct.error),
    *(AssertionError, ArithmeticError, LookupError, ValueError),
)


@dataclass
class Markup:
    """The markup of one sheet. A cell is its row and column, both counted from 0."""

    percentages: list[tuple[int, int]] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)


def is_percent_format(code: str) -> bool:
    """Whether a number format shows 0.9 as 90%."""
    return "%" in _LITERAL.sub("", code).partition(";")[0]


def xlsx_extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that have a value."""
    rows, letters = 0, set()
    for column, row in re.findall(_XLSX_CELL.replace(b"<c", rb"<(?:\w+:)?c") % b"", xml):
        rows = max(rows, int(row))
        letters.add(column)
    return rows, max(map(_column, letters), default=-1) + 1


def xlsx_markup(archive: ZipParts) -> dict[str, Markup]:
    """The markup of an xlsx file by sheet. One whose parts are missing or no XML is left out."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.sizes}

    def read(target: str) -> bytes:
        path = target.lower().lstrip("/")
        name = parts.get(path) or parts.get(f"xl/{path}")
        return archive.read(name) if name else b""

    texts = read("workbook.xml"), read("_rels/workbook.xml.rels"), read("styles.xml") or b"<none/>"
    try:
        book, links, style_sheet = map(ElementTree.fromstring, texts)
    except (ElementTree.ParseError, LookupError, ValueError):  # The last two: an unknown encoding.
        return {}
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    styles = _percent_styles(style_sheet)
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.findall("{*}calcPr"))
    found = {}
    for sheet in book.findall("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if sheet.get("state", "visible") == "visible" and (xml := read(targets.get(link, ""))):
            xml = _regular_xlsx(xml)
            errors = dict(_xlsx_errors(xml)) | dict.fromkeys(_without_value(xml, stale), NO_VALUE)
            found[sheet.get("name", "")] = Markup(_styled(xml, styles), errors)
    return found


def _percent_styles(styles: ElementTree.Element) -> list[int]:
    codes = dict.fromkeys(_BUILT_IN_PERCENT, "0%") | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.findall("{*}numFmts/{*}numFmt")
    }
    return [
        index
        for index, style in enumerate(styles.findall("{*}cellXfs/{*}xf"))
        if is_percent_format(codes.get(style.get("numFmtId", ""), ""))
    ]


def _regular_xlsx(xml: bytes) -> bytes:
    """A sheet as Excel writes it: its tags have no prefix, and each cell has its address."""
    if b"<sheetData" not in xml:
        xml = re.sub(rb"(</?)\w+:", rb"\1", xml)
    if not re.search(rb"<c(?=[\s/>])(?![^<>]*?\sr=)", xml):
        return xml
    row = column = 0

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = re.search(rb"""\sr=["']([A-Za-z]{0,9})(\d{1,12})""", tag[2])
        if tag[1] == b"row":
            row, column = int(given[2]) if given else row + 1, -1
            return tag[0]
        column = _column(given[1]) if given else column + 1
        if given:
            return tag[0]
        return b'<c r="%s%d"%s' % (column_letters(column).encode(), row, tag[2])

    return re.sub(rb"<(row|c)(?=[\s/>])([^<>]*)", addressed, xml)


def _styled(xml: bytes, styles: list[int]) -> list[tuple[int, int]]:
    if not styles:
        return []
    style = _XLSX_HAS % (b"s", b"|".join(b"%d" % index for index in styles))
    if 0 in styles:  # That of a cell which names none.
        style = rb"(?:%s|(?![^<>]*?\ss=))" % style
    return _xlsx_cells(_XLSX_CELL % style, xml)


def _xlsx_errors(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    if b't="e"' in xml or b"t='e'" in xml:
        cell = (
            _XLSX_CELL % (_XLSX_HAS % (b"t", b"e")) + rb"(?:%s)?\s*(?:<v>([^<]*))?" % _XLSX_FORMULA
        )
        for letters, row, value in re.findall(cell, xml):
            written = value.decode(errors="replace")
            yield (int(row) - 1, _column(letters)), written if is_error(written) else "#ERROR!"


def _without_value(xml: bytes, stale: bool) -> list[tuple[int, int]]:
    """The formulas that were never worked out. `stale`: the file asks to be recalculated."""
    if not re.search(rb"<f\b", xml):
        return []
    # Some libraries store 0 for every formula, and leave the rest to the program that opens it.
    formula = _XLSX_FORMULA.removeprefix(rb"\s*")
    zeroed = stale and not re.search(formula + rb"<v>(?!0?</v>)", xml)
    nothing = (rb"(?:%s|<v>0</v>\s*)?</c>" if zeroed else rb"(?:%s)?</c>") % _XLSX_EMPTY
    if not re.search(formula + nothing, xml):
        return []
    empty_texts = set(
        _xlsx_cells(_XLSX_CELL % (_XLSX_HAS % (b"t", b"str")) + _XLSX_FORMULA + _XLSX_EMPTY, xml)
    )
    return [
        at
        for at in _xlsx_cells(_XLSX_CELL % b"" + _XLSX_FORMULA + nothing, xml)
        if at not in empty_texts
    ]


def _xlsx_cells(pattern: bytes, xml: bytes) -> list[tuple[int, int]]:
    return [(int(row) - 1, _column(letters)) for letters, row in re.findall(pattern, xml)]


@lru_cache(maxsize=4096)
def _column(letters: bytes) -> int:
    return sum((each - 64) * 26**place for place, each in enumerate(letters.upper()[::-1])) - 1


def ods_markup(xml: bytes) -> dict[str, Markup]:
    """The markup of an ods file by sheet. Stops at one too large, before its repeats are made."""
    found: dict[str, Markup] = {}
    markup, rows, column, width, checked = Markup(), range(0), 0, 0, False
    for tag in _ODS_TAG.finditer(xml):
        kind, attributes = tag[1], tag[2]
        repeated = _ODS_REPEATED.search(attributes)
        times = int(repeated[1]) if repeated else 1
        if kind == b"table":
            markup, rows, width = Markup(), range(0), 0
            found[_attribute(attributes, b"table:name")] = markup
        elif kind == b"table-row":
            rows, column, checked = range(rows.stop, rows.stop + times), 0, False
        else:
            column += times
            # The empty rows and cells after the last value cost nothing.
            if b"value-type" in attributes or b":formula=" in attributes:
                if column > width or not checked:
                    width, checked = max(width, column), True
                    refuse_shape(rows.stop, width)
                if _ODS_MARKED.search(attributes):
                    _mark_ods_cell(markup, tag, rows, range(column - times, column))
    return found


def _mark_ods_cell(markup: Markup, tag: re.Match[bytes], rows: range, columns: range) -> None:
    attributes = tag[2]
    if b'type="percentage"' in attributes:
        markup.percentages += product(rows, columns)
    if error := _ods_error(tag):
        markup.errors |= dict.fromkeys(product(rows, columns), error)
    if b"spanned=" in attributes:
        down = _span(attributes, b"rows")
        across = _span(attributes, b"columns")
        markup.merges += (
            Merge(row + 1, column, row + down, column + across - 1)
            for row, column in product(rows, columns)
        )


def _span(attributes: bytes, of: bytes) -> int:
    found = re.search(of + rb'-spanned="(\d{1,12})', attributes)
    return int(found[1]) if found else 1


def _ods_error(tag: re.Match[bytes]) -> str | None:
    attributes, shown = tag[2], (tag[4] or b"").decode(errors="replace")
    is_formula = b":formula=" in attributes
    # Older programs store an error as the number 0, and only show it as what it is.
    if b'type="error"' in attributes or (is_formula and is_error(shown) and "##" not in shown):
        return shown if shown.startswith("#") and is_error(shown) else "#ERROR!"
    has_text = tag[3] or (b'type="string"' in attributes and not attributes.endswith(b"/"))
    stored = has_text or re.search(rb"office:(\w+-)?value=", attributes)
    return NO_VALUE if is_formula and not stored else None


def _attribute(attributes: bytes, name: bytes) -> str:
    found = re.search(name + rb'="([^"]*)"', attributes)
    return html.unescape(found[1].decode(errors="replace")) if found else ""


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
    except _XLS_UNREADABLE:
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
