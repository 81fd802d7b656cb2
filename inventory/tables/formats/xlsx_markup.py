"""The extent, percentages and errors of an xlsx file.

Its sheets are searched, not parsed: a parser would call Python for every cell.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree

from inventory.tables.cells import column_letters
from inventory.tables.error_cells import NO_VALUE, is_error
from inventory.tables.formats.cell_markup import Markup, is_percent_format
from inventory.tables.formats.zip_parts import ZipParts

_BUILT_IN_PERCENT = ("9", "10", "67", "68")  # ECMA-376, part 1, 18.8.30.
_CELL = rb"""<c(?=\s)%s[^<>]*?\sr=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>"""
_HAS = rb"""(?=[^<>]*?\s%s=["'](?:%s)["'])"""
_FORMULA = rb"\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*"
_EMPTY = rb"<v\b[^<>]*(?:/>|>\s*</v>)\s*"


def xlsx_extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that have a value."""
    rows, letters = 0, set()
    for column, row in re.findall(_CELL.replace(b"<c", rb"<(?:\w+:)?c") % b"", xml):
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
            xml = _regular(xml)
            errors = dict(_errors(xml)) | dict.fromkeys(_without_value(xml, stale), NO_VALUE)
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


def _regular(xml: bytes) -> bytes:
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
    style = _HAS % (b"s", b"|".join(b"%d" % index for index in styles))
    if 0 in styles:  # That of a cell which names none.
        style = rb"(?:%s|(?![^<>]*?\ss=))" % style
    return _cells(_CELL % style, xml)


def _errors(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    if b't="e"' in xml or b"t='e'" in xml:
        cell = _CELL % (_HAS % (b"t", b"e")) + rb"(?:%s)?\s*(?:<v>([^<]*))?" % _FORMULA
        for letters, row, value in re.findall(cell, xml):
            written = value.decode(errors="replace")
            yield (int(row) - 1, _column(letters)), written if is_error(written) else "#ERROR!"


def _without_value(xml: bytes, stale: bool) -> list[tuple[int, int]]:
    """The formulas that were never worked out. `stale`: the file asks to be recalculated."""
    if not re.search(rb"<f\b", xml):
        return []
    # Some libraries store 0 for every formula, and leave the rest to the program that opens it.
    formula = _FORMULA.removeprefix(rb"\s*")
    zeroed = stale and not re.search(formula + rb"<v>(?!0?</v>)", xml)
    nothing = (rb"(?:%s|<v>0</v>\s*)?</c>" if zeroed else rb"(?:%s)?</c>") % _EMPTY
    if not re.search(formula + nothing, xml):
        return []
    empty_texts = set(_cells(_CELL % (_HAS % (b"t", b"str")) + _FORMULA + _EMPTY, xml))
    return [at for at in _cells(_CELL % b"" + _FORMULA + nothing, xml) if at not in empty_texts]


def _cells(pattern: bytes, xml: bytes) -> list[tuple[int, int]]:
    return [(int(row) - 1, _column(letters)) for letters, row in re.findall(pattern, xml)]


@lru_cache(maxsize=4096)
def _column(letters: bytes) -> int:
    return sum((each - 64) * 26**place for place, each in enumerate(letters.upper()[::-1])) - 1
