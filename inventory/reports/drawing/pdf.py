"""Lays a report out as a PDF, with its page numbers, contents and bookmarks."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from string import ascii_uppercase
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle

from factors.message import _
from inventory.language import FIELDS, translate, translate_all
from inventory.reports.blocks import ALWAYS, Block, Bullets, Charts, Report, Section, Table, Text
from inventory.reports.drawing import style
from inventory.reports.drawing.lettering.canvas import LetteringCanvas
from inventory.reports.drawing.lettering.flowables import ShapedParagraph, lettered
from inventory.reports.drawing.lettering.fonts import SETTING
from inventory.reports.drawing.lettering.shaping import is_plain, text_width
from inventory.reports.drawing.style import BOLD, FONT_LOCK, GREY, INK, REGULAR

PAPER = A4
MARGIN = 50
_PITCH = 13

CELL_SIZE, PADDING, GUTTER = 8.5, 4, 6
SHORT_PAGES = 2
WIDTH = PAPER[0] - 2 * MARGIN
MOST_LETTERS_NAMED = 12


def marked(heading: Any) -> Any:
    """A heading that gets a bookmark, and a line in the contents."""
    heading.is_marked = True
    return heading


class NumberedCanvas(LetteringCanvas):
    """Keeps the page of each marked heading."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{**options, "initialFontName": REGULAR})
        self.section_pages: list[int] = []

    def save(self) -> None:
        """Fill in the numbers, and write the file."""
        numbers = {f"section{place}": page for place, page in enumerate(self.section_pages)}
        for name, number in {**numbers, "pages": self.getPageNumber() - 1}.items():
            self.beginForm(name, lowery=-5)
            self.setFont(REGULAR, 8 if name == "pages" else 9)
            self.setFillColor(GREY)
            self.drawString(
                0, 0, str(number) if name == "pages" else translate(_("p. {number}", number=number))
            )
            self.endForm()
        with FONT_LOCK:
            super().save()

    def number_at(self, name: str, x: float, y: float) -> None:
        """Draw a number that is not known yet."""
        self.saveState()
        self.translate(x, y)
        self.doForm(name)
        self.restoreState()


class Document(platypus.SimpleDocTemplate):  # type: ignore[misc]
    """Bookmarks each marked heading."""

    def afterFlowable(self, flowable: Any) -> None:  # noqa: N802 - reportlab's name.
        """Note where a heading landed."""
        if getattr(flowable, "is_marked", False):
            key = f"section{len(self.canv.section_pages)}"
            self.canv.section_pages.append(self.page)
            self.canv.bookmarkPage(key, fit="FitH", top=self.frame._y + 40)
            self.canv.addOutlineEntry(flowable.getPlainText(), key)


class Contents(platypus.Flowable):  # type: ignore[misc]
    """The marked headings in two columns, each a link with its page."""

    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__()
        self.titles, self.rows = titles, -(-len(titles) // 2)
        self.width, self.height = PAPER[0] - 2 * MARGIN, _PITCH * self.rows

    def draw(self) -> None:
        """Draw the list."""
        self.canv.setFont(REGULAR, 9)
        self.canv.setFillColor(INK)
        for place, title in enumerate(self.titles):
            column, row = divmod(place, self.rows)
            x, y = column * (self.width / 2 + 12), self.height - _PITCH * (row + 1) + 3
            self.canv.draw_text(x, y, title)
            self.canv.number_at(f"section{place}", x + 205, y)
            self.canv.linkRect("", f"section{place}", (x, y - 2, x + 220, y + 10), relative=1)


def draw_footer(text: str, canvas: NumberedCanvas, document: Any) -> None:
    """Draw a line of small print, and the page's number."""
    canvas.saveState()
    canvas.setFont(REGULAR, 8)
    canvas.setFillColor(GREY)
    canvas.draw_text(MARGIN, 30, text)
    canvas.drawRightString(
        PAPER[0] - MARGIN - 14, 30, translate(_("Page {page} of", page=document.page))
    )
    canvas.restoreState()
    canvas.number_at("pages", PAPER[0] - MARGIN - 12, 30)


def _style(
    size: float, font: str = REGULAR, colour: Any = style.INK, **more: Any
) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.32, textColor=colour, **more
    )


_STYLES = {
    "title": _style(21, BOLD, style.BRAND),
    "subtitle": _style(10.5, colour=style.GREY, spaceAfter=12),
    "section": _style(13.5, BOLD, style.BRAND, spaceBefore=14, spaceAfter=4),
    "heading": _style(10, BOLD, spaceBefore=8, spaceAfter=3),
    "lead": _style(13, spaceAfter=8),
    "body": _style(10, spaceAfter=5),
    "aside": _style(8.5, colour=style.GREY, spaceBefore=3, spaceAfter=4),
    "bullet": _style(9.5, leftIndent=11, spaceAfter=3, bulletFontName=REGULAR),
    "cell": _style(CELL_SIZE),
    "head": _style(CELL_SIZE, BOLD),
    "head_right": _style(CELL_SIZE, BOLD, alignment=2),
}


class WarnedPdf(bytes):
    """A PDF with letters that no font has. A door may repeat the `warning` that it shows."""

    warning: str


def write_pdf(report: Report) -> bytes:
    """The report as an A4 PDF, with bookmarks and page numbers."""
    data, missing = _laid_out(report)
    if not missing:
        return data
    # What is missing is known only once all is drawn, and the warning belongs on the first page.
    codes = [f"U+{ord(letter):04X}" for letter in sorted(missing)]
    warning = _(
        "Some letters are shown as boxes, because no installed font has them: {letters}. Install "
        "a font that has them, such as Noto Sans, or name its folder in {setting}, and start "
        "Barnledger again.",
        letters=", ".join(codes[:MOST_LETTERS_NAMED] + ["…"] * (len(codes) > MOST_LETTERS_NAMED)),
        setting=SETTING,
    )
    summary = [Bullets([warning], warning=True), *report.summary]
    warned = WarnedPdf(_laid_out(replace(report, summary=summary))[0])
    warned.warning = warning
    return warned


def _laid_out(report: Report) -> tuple[bytes, set[str]]:
    """The file, and the letters in it that no font has."""
    report, file = translate_all(report, FIELDS), io.BytesIO()
    document, footer = _document(file, report.title), partial(draw_footer, report.footer)
    document.build(
        _story(report), onFirstPage=footer, onLaterPages=footer, canvasmaker=NumberedCanvas
    )
    return file.getvalue(), document.canv.missing


def _page_count(report: Report) -> int:
    """The pages of a report that is in words already. To draw and save it takes twice as long."""
    document, story = _document(io.BytesIO(), ""), _story(report)
    for flowable in story:
        flowable.drawOn = lambda *_place, **_room: None
    document._doSave = False
    document.build(story, canvasmaker=NumberedCanvas)
    return int(document.page)


def _document(file: io.BytesIO, title: str) -> Document:
    # The frame pads its content by 6 points a side.
    margins = dict.fromkeys(["leftMargin", "rightMargin", "topMargin", "bottomMargin"], MARGIN - 6)
    return Document(file, pagesize=PAPER, title=title, author="Barnledger", invariant=1, **margins)


def lettered_annexes(report: Report) -> list[Section]:
    """The annexes of a report that is in words already, each with its letter."""
    return [
        Section(translate(_("Annex {letter}. {title}", letter=letter, title=x.title)), x.blocks)
        for letter, x in zip(ascii_uppercase, report.annexes, strict=False)
    ]


def _story(report: Report) -> list[Any]:
    style.register_fonts()
    story = [_paragraph(report.title, "title"), _paragraph(report.subtitle, "subtitle")]
    story += _blocks(report.summary)
    annexes = lettered_annexes(report)
    if report.with_contents:
        titles = [section.title for section in (*report.sections, *annexes)]
        story += [
            platypus.KeepTogether(
                [_paragraph(translate(_("Contents")), "heading"), Contents(titles)]
            )
        ]
    for section in report.sections:
        story += _section(section)
    for place, section in enumerate(annexes):
        story += [platypus.CondPageBreak(0 if place else 700), *_section(section)]
    return story


def write_short_pdf(report: Report) -> bytes:
    """A PDF of two pages, if they hold what is always needed. It says where the rest is.

    Sections come in by need, each at its briefest. Any room that is left then makes them whole.
    """
    rest = Text(
        _("The PDF with annexes has the method, all assumptions and the calculation steps."),
        "aside",
    )
    whole = replace(report, summary=[*report.summary, rest], annexes=(), with_contents=False)
    whole = translate_all(replace(whole, sections=[x for x in whole.sections if x.need]), FIELDS)
    data = write_pdf(replace(whole, sections=_fitting(whole)))
    if isinstance(data, WarnedPdf):  # Its warning takes room too.
        summary = [Bullets([translate(data.warning)], warning=True), *whole.summary]
        data = write_pdf(replace(whole, sections=_fitting(replace(whole, summary=summary))))
    return data


def _fitting(report: Report) -> list[Section]:
    """The sections that a short PDF has room for."""

    def pages(sections: Mapping[int, Section]) -> int:
        return _page_count(replace(report, sections=[sections[x] for x in sorted(sections)]))

    whole = dict(enumerate(report.sections))
    if pages(whole) <= SHORT_PAGES:
        return list(report.sections)
    briefs = {place: replace(x, blocks=x.brief or x.blocks) for place, x in whole.items()}
    shown = {place: section for place, section in briefs.items() if section.need == ALWAYS}
    most = max(SHORT_PAGES, pages(shown))
    by_need = sorted(whole, key=lambda place: -whole[place].need)
    additions = [(place, briefs[place]) for place in by_need if place not in shown]
    additions += [(place, whole[place]) for place in by_need if whole[place].brief]
    for place, section in additions:
        if pages(shown | {place: section}) <= most:
            shown[place] = section
    return [shown[place] for place in sorted(shown)]


def _paragraph(text: str, name: str, bullet: str | None = None) -> Any:
    text = "".join(letter if letter >= " " else " " for letter in text)
    if is_plain(text):
        return platypus.Paragraph(escape(text), _STYLES[name], bulletText=bullet)
    return ShapedParagraph(text, _STYLES[name], bullet)


def _section(section: Section) -> list[Any]:
    room = 36 + _room(section.blocks[0])
    return [
        platypus.CondPageBreak(room),
        marked(_paragraph(section.title, "section")),
        *_blocks(section.blocks),
    ]


def _room(block: Block) -> float:
    """The space that a block needs to start on this page. A short table stays in one piece."""
    if isinstance(block, Table):
        return (
            20 + 24 * bool(block.caption) + 16 * (len(block.rows) + 1 if len(block.rows) < 7 else 4)
        )
    return (
        float(max(chart.draw(WIDTH).height for chart in block.charts)) + 40
        if isinstance(block, Charts)
        else 70
    )


def _blocks(blocks: Sequence[Block]) -> Iterator[Any]:
    for block in blocks:
        if isinstance(block, Text):
            if block.style == "heading":
                yield platypus.CondPageBreak(80)
            yield _paragraph(block.text, block.style)
        elif isinstance(block, Bullets):
            marker = "!" if block.warning else "•"
            yield from (_paragraph(item, "bullet", marker) for item in block.items)
        elif isinstance(block, Charts):
            yield _charts(block)
        else:
            yield from _table(block)


def _charts(block: Charts) -> Any:
    gap = 24 * (len(block.charts) - 1)
    width = (WIDTH - gap) / len(block.charts)
    cells = [
        [_paragraph(chart.title, "heading"), lettered(chart.draw(width))] for chart in block.charts
    ]
    rules: list[Any] = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
    rules += [("RIGHTPADDING", (0, 0), (-1, -1), 0), ("FONT", (0, 0), (-1, -1), REGULAR)]
    return platypus.Table([cells], [width + gap, width][: len(cells)], style=rules, spaceBefore=4)


def _table(table: Table) -> Iterator[Any]:
    rows = [*table.rows, *([table.total] if table.total else [])]
    widths = column_widths(table, rows)

    def cell(text: str, column: int) -> Any:
        # Paragraphs are slow to lay out, so only text that needs one gets one.
        room = widths[column] + GUTTER * (column in table.numbers) + 0.01
        fits = _length(text) <= room and is_plain(text) and all(letter >= " " for letter in text)
        return text if fits else _paragraph(text, "cell")

    heads = [
        _paragraph(text, "head_right" if column in table.numbers else "head")
        for column, text in enumerate(table.header)
    ]
    body = [[cell(text, column) for column, text in enumerate(row)] for row in rows]
    everywhere = (0, 0), (-1, -1)
    rules: list[Any] = [
        ("FONT", *everywhere, REGULAR, CELL_SIZE, CELL_SIZE * 1.32),
        ("TEXTCOLOR", *everywhere, style.INK),
        ("VALIGN", *everywhere, "TOP"),
        ("LINEBELOW", *everywhere, 0.3, style.RULE),
        *((f"{side}PADDING", *everywhere, PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everywhere, 2.2) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (column, 0), (column, -1), "RIGHT") for column in table.numbers),
        *(
            ("LEFTPADDING", (column, 0), (column, -1), PADDING + GUTTER)
            for column in _after_numbers(table)
        ),
        ("BACKGROUND", (0, 0), (-1, 0), style.TINT),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
    ]
    if table.total:
        rules.append(("FONT", (0, -1), (-1, -1), BOLD, CELL_SIZE, CELL_SIZE * 1.32))
        rules.append(("NOSPLIT", (0, -2), (-1, -1)))
    yield platypus.CondPageBreak(_room(table))
    if table.caption:
        yield _paragraph(table.caption, "heading")
    yield platypus.LongTable(
        [heads, *body], widths, style=rules, repeatRows=1, splitInRow=0, spaceAfter=4
    )


def _after_numbers(table: Table) -> list[int]:
    """Columns of text that would touch the numbers to their left."""
    return [
        i for i in range(1, len(table.header)) if i - 1 in table.numbers and i not in table.numbers
    ]


def _length(text: str) -> float:
    # A word that fits exactly can be broken by a rounding error.
    return text_width(text, BOLD, CELL_SIZE) + 2 * PADDING + GUTTER + 0.01


def column_widths(table: Table, rows: Sequence[Sequence[str]]) -> list[float]:
    """The width of each column. Narrow ones get what they need, and wide ones share the rest."""
    needs = [
        max(map(_length, [*head.split(" "), *(row[column] for row in rows)]))
        for column, head in enumerate(table.header)
    ]
    wishes = [max(need, _length(head)) for need, head in zip(needs, table.header, strict=True)]
    if sum(wishes) <= WIDTH:
        return [wish + (WIDTH - sum(wishes)) / len(wishes) for wish in wishes]
    if sum(needs) <= WIDTH:
        share = (WIDTH - sum(needs)) / (sum(wishes) - sum(needs))
        return [need + share * (wish - need) for need, wish in zip(needs, wishes, strict=True)]
    # A number must not be broken, so its column keeps its width while there is room for text.
    fair = WIDTH / len(needs)
    needs = [need - (GUTTER - 1) * (column in table.numbers) for column, need in enumerate(needs)]
    kept = [need <= fair or column in table.numbers for column, need in enumerate(needs)]
    if sum(compress(needs, kept)) > WIDTH - fair:
        kept = [need <= fair for need in needs]
    room, widths = WIDTH - sum(compress(needs, kept)), list(needs)
    wide = sorted((i for i, keep in enumerate(kept) if not keep), key=needs.__getitem__)
    # The narrowest goes first, so that what it does not need is left to the others.
    for turn, column in enumerate(wide):
        weight = sum(needs[i] ** 0.5 for i in wide[turn:])
        widths[column] = min(needs[column], room * needs[column] ** 0.5 / weight)
        room -= widths[column]
    return [width + room / len(widths) for width in widths]
