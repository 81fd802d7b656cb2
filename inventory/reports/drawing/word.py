"""Lays a report out as a Word file, with Word's own headings, lists and tables to edit."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime
from typing import Any

import docx
import pypdfium2
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from inventory.language import FIELDS, SPOKEN, translate_all
from inventory.reports.blocks import Block, Bullets, Chart, Charts, Report, Table, Text
from inventory.reports.drawing import style
from inventory.reports.drawing.lettering.canvas import LetteringCanvas
from inventory.reports.drawing.lettering.flowables import lettered
from inventory.reports.drawing.pdf import (
    MARGIN,
    PAPER,
    WIDTH,
    column_widths,
    lettered_annexes,
)

_FONT, _DOTS_A_POINT = "Arial", 3
# Columns are as wide as in the PDF, whose font is narrower. A margin is in twentieths of a point.
_CELL_SIZE, _CELL_MARGIN = 7.5, "50"
# Each style's size, colour and space after. Word has the first five, and the rest are added.
_STYLES = {
    "Normal": (10, style.INK, 6),
    "Title": (22, style.BRAND, 4),
    "Heading 1": (14, style.BRAND, 4),
    "Heading 2": (11, style.INK, 3),
    "Caption": (10, style.INK, 3),
    "Lead": (13, style.INK, 8),
    "Aside": (8, style.GREY, 4),
    "Cell": (_CELL_SIZE, style.INK, 1),
    "Figure Cell": (_CELL_SIZE, style.INK, 1),
}
_OF_TEXTS = {"body": "Normal", "lead": "Lead", "aside": "Aside", "heading": "Heading 2"}
# The earliest time that a zip can hold. With it, the same report gives the same bytes.
_NO_DATE = datetime(1980, 1, 1)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def write_docx(report: Report) -> bytes:
    """The report on A4, with the blocks that its PDF has."""
    style.register_fonts()
    report = translate_all(report, FIELDS)
    document = _blank(report)
    document.add_paragraph(_printable(report.title), "Title")
    document.add_paragraph(_printable(report.subtitle), "Subtitle")
    _add_blocks(document, report.summary)
    for place, section in enumerate([*report.sections, *lettered_annexes(report)]):
        heading = document.add_heading(_printable(section.title))
        heading.paragraph_format.page_break_before = place == len(report.sections) or None
        _add_blocks(document, section.blocks)
    saved, undated = io.BytesIO(), io.BytesIO()
    document.save(saved)
    with zipfile.ZipFile(saved) as parts, zipfile.ZipFile(undated, "w") as copy:
        for name in parts.namelist():
            copy.writestr(zipfile.ZipInfo(name), parts.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()


def _blank(report: Report) -> Any:
    """A document with its page, styles and footer."""
    document: Any = docx.Document()
    about, page = document.core_properties, document.sections[0]
    about.title, about.author, about.comments = _printable(report.title)[:255], "Barnledger", ""
    about.created = about.modified = _NO_DATE
    page.page_width, page.page_height = map(Pt, PAPER)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(MARGIN)
    for name, (size, colour, space) in _STYLES.items():
        if name not in document.styles:
            added = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            added.base_style = document.styles["Normal"]
        own = document.styles[name]
        own.font.name, own.font.size = _FONT, Pt(size)
        own.font.color.rgb = RGBColor(*colour.bitmap_rgb())
        own.paragraph_format.space_after, own.paragraph_format.line_spacing = Pt(space), 1
    document.styles["Normal"].element.rPr.append(_element("lang", val=SPOKEN.get().code))
    for side in document.styles["Table Grid"].element.xpath(".//w:tblCellMar/*[@w:w > 0]"):
        side.set(qn("w:w"), _CELL_MARGIN)
    document.styles["Figure Cell"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    document.styles["Aside"].paragraph_format.space_before = Pt(4)
    caption = document.styles["Caption"].paragraph_format
    caption.keep_with_next, caption.space_before = True, Pt(8)
    page.footer_distance, footer = Pt(MARGIN / 2), page.footer.paragraphs[0]
    footer.style, footer.text = "Aside", _printable(report.footer) + "\t"
    footer.paragraph_format.tab_stops.add_tab_stop(Pt(WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    footer._p.append(_element("fldSimple", instr="PAGE"))
    return document


def _add_blocks(document: Any, blocks: Sequence[Block]) -> None:
    for block in blocks:
        if isinstance(block, Text):
            document.add_paragraph(_printable(block.text), _OF_TEXTS[block.style])
        elif isinstance(block, Bullets):
            for item in block.items:
                document.add_paragraph(_printable(item), "List Bullet")
        elif isinstance(block, Charts):
            for chart in block.charts:
                document.add_paragraph(_printable(chart.title), "Caption")
                picture = document.add_picture(_picture(chart), Pt(WIDTH))
                picture._inline.docPr.set("descr", _printable(chart.description))
        else:
            _add_table(document, block)


def _add_table(document: Any, block: Table) -> None:
    if block.caption:
        document.add_paragraph(_printable(block.caption), "Caption")
    rows = [*block.rows, *([block.total] if block.total else [])]
    table = document.add_table(0, len(block.header), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, column_widths(block, rows), strict=True):
        column.width = Pt(width)
    # By their ids, since finding a style by its name takes longer than all the rest.
    styles = [document.styles[name].style_id for name in ("Cell", "Figure Cell")]
    for place, texts in enumerate([block.header, *rows]):
        row, bold = table.add_row(), place == 0 or texts is block.total
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        for column, (cell, text) in enumerate(zip(row.cells, texts, strict=False)):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = styles[column in block.numbers]
            run = paragraph.add_run(_printable(text))
            if bold:
                run.bold = True
            if place == 0:
                paragraph.paragraph_format.keep_with_next = True
                tint = str(RGBColor(*style.TINT.bitmap_rgb()))
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=tint))
        if place == 0:  # It is repeated on each page.
            row._tr.trPr.append(_element("tblHeader"))
    document.add_paragraph(style="Cell")  # Word joins tables that nothing stands between.


def _picture(chart: Chart) -> io.BytesIO:
    """A chart as a PNG. It is drawn as in the PDF, so its labels may be in any script."""
    drawing, page, picture = lettered(chart.draw(WIDTH)), io.BytesIO(), io.BytesIO()
    canvas = LetteringCanvas(page, (drawing.width, drawing.height), initialFontName=style.REGULAR)
    drawing.drawOn(canvas, 0, 0)
    with style.FONT_LOCK:  # PDFium, too, serves one thread at a time.
        canvas.save()
        with closing(pypdfium2.PdfDocument(page.getvalue())) as drawn:
            drawn[0].render(scale=_DOTS_A_POINT).to_pil().save(picture, "PNG")
    picture.seek(0)
    return picture


def _element(name: str, **attributes: str) -> Any:
    """One of Word's elements for which the library has no call."""
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): each for key, each in attributes.items()})


def _printable(text: str) -> str:
    """A user's text without what XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)
