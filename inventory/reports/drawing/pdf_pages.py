"""A PDF's paper, margins, footer, bookmarks and table of contents.

A number that is known only later is drawn as a form, which is filled in when the file is saved.
That spares a second pass over a long report.
"""

from collections.abc import Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4

from factors.language import _
from inventory.language import translate
from inventory.reports.drawing.lettering.canvas import LetteringCanvas
from inventory.reports.drawing.style import FONT_LOCK, GREY, INK, REGULAR

PAPER = A4
MARGIN = 50
_PITCH = 13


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
