"""The extent, percentages, errors and merged cells of an ods file."""

import html
import re
from itertools import product

from inventory.tables.cells import Merge
from inventory.tables.error_cells import NO_VALUE, is_error
from inventory.tables.formats.cell_markup import Markup
from inventory.tables.size_limits import refuse_shape

_TAG = re.compile(
    rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s>/])"
    rb'((?:[^<>"]++|"[^<"]*+")*+)>(\s*<text:p\b[^<>]*>([^<]*))?'
)
_REPEATED = re.compile(rb'repeated="(\d{1,12})')
_MARKED = re.compile(rb'spanned=|:formula=|type="(?:percentage|error)"')


def ods_markup(xml: bytes) -> dict[str, Markup]:
    """The markup of an ods file by sheet. Stops at one too large, before its repeats are made."""
    found: dict[str, Markup] = {}
    markup, rows, column, width, checked = Markup(), range(0), 0, 0, False
    for tag in _TAG.finditer(xml):
        kind, attributes = tag[1], tag[2]
        repeated = _REPEATED.search(attributes)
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
                if _MARKED.search(attributes):
                    _mark(markup, tag, rows, range(column - times, column))
    return found


def _mark(markup: Markup, tag: re.Match[bytes], rows: range, columns: range) -> None:
    attributes = tag[2]
    if b'type="percentage"' in attributes:
        markup.percentages += product(rows, columns)
    if error := _error(tag):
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


def _error(tag: re.Match[bytes]) -> str | None:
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
