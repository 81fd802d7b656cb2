"""Paragraphs and charts that hold letters which our font lacks."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from reportlab import platypus
from reportlab.graphics.shapes import Drawing, String
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle

from inventory.reports.drawing.lettering.fonts import EM
from inventory.reports.drawing.lettering.line_breaks import broken
from inventory.reports.drawing.lettering.shaping import Cluster, is_plain, shape, text_width


class ShapedParagraph(platypus.Flowable):  # type: ignore[misc]
    """Stands in for reportlab's Paragraph, on a `LetteringCanvas`."""

    def __init__(self, text: str, style: ParagraphStyle, bullet: str | None = None) -> None:
        super().__init__()
        self.text, self.style, self.bullet = text, style, bullet
        self.clusters = shape(text, style.fontName)
        self.lines: list[Sequence[Cluster]] = []
        self.width = 0.0

    def getPlainText(self) -> str:  # noqa: N802 - reportlab's name.
        """The words of its bookmark."""
        return self.text

    def wrap(self, width: float, _height: float) -> tuple[float, float]:
        """Break it into lines, and give the space that they take."""
        if width != self.width:
            room = (width - self.style.leftIndent + 0.01) * EM / self.style.fontSize
            self.lines = list(broken(self.clusters, room))
        self.width, self.height = width, len(self.lines) * self.style.leading
        return self.width, self.height

    def split(self, width: float, height: float) -> list[Any]:
        """The lines that fit on this page, and the rest."""
        self.wrap(width, height)
        count = int(height / self.style.leading)
        if count < 2:
            return []
        first, rest = copy(self), copy(self)
        first.lines, rest.lines, rest.bullet = self.lines[:count], self.lines[count:], None
        # reportlab gives up on a flowable that it has already put off to a new page.
        rest.__dict__.pop("_postponed", None)
        return [first, rest] if rest.lines else [first]

    def draw(self) -> None:
        """Draw its lines."""
        style = self.style
        self.canv.setFont(style.fontName, style.fontSize)
        self.canv.setFillColor(style.textColor)
        top = self.height - style.fontSize
        if self.bullet:
            self.canv.drawString(0, top, self.bullet)
        for row, line in enumerate(self.lines):
            x = style.leftIndent
            if style.alignment == TA_RIGHT:
                x = self.width - sum(cluster.width for cluster in line) * style.fontSize / EM
            self.canv.draw_clusters(x, top - row * style.leading, line)


def lettered(drawing: Drawing) -> Any:
    """A chart for a PDF, whose labels may be in any script."""
    labels = [x for x in drawing.contents if isinstance(x, String) and not is_plain(x.text)]
    return _ShapedChart(drawing, labels) if labels else drawing


class _ShapedChart(platypus.Flowable):  # type: ignore[misc]
    def __init__(self, drawing: Drawing, labels: Sequence[String]) -> None:
        super().__init__()
        drawing.contents = [part for part in drawing.contents if part not in labels]
        self.drawing, self.labels = drawing, labels
        self.width, self.height = drawing.width, drawing.height

    def draw(self) -> None:
        self.drawing.drawOn(self.canv, 0, 0)
        for label in self.labels:
            width = text_width(label.text, label.fontName, label.fontSize)
            x = label.x - width * {"start": 0, "middle": 0.5, "end": 1}[label.textAnchor]
            self.canv.setFont(label.fontName, label.fontSize)
            self.canv.setFillColor(label.fillColor)
            self.canv.draw_text(x, label.y, label.text)
