"""A diagram of where the nitrogen goes."""

from collections.abc import Sequence
from typing import Any

from reportlab.graphics.shapes import Drawing, Path

from factors.message import phrase, titled
from inventory.reports.drawing.bar_charts import box, canvas, write
from inventory.reports.drawing.style import GREY, TRUNK
from inventory.reports.notation import mass, percent

_WIDEST, _GAP = 48.0, 16.0


def nitrogen_flow(start: str, branches: Sequence[tuple[str, float, Any]], width: float) -> Drawing:
    """A stream that runs down the page, and from which each branch takes its share of the width.

    A branch is its name, its kg of N and its colour.
    """
    total = sum(kg for _, kg, _ in branches)
    thickness = [max(_WIDEST * kg / total, 0.6) for _, kg, _ in branches]
    drawing = canvas(width, 30 + sum(max(each, 8) + _GAP for each in thickness) - _GAP + 14)
    edge, top = sum(thickness), drawing.height - 14
    write(drawing, 0, top + 5, titled(start, mass(total, "N")))
    tip, y = edge + 26, top - 16
    for (name, kg, colour), thick in zip(branches, thickness, strict=True):
        middle = y - max(thick, 8) / 2
        upper, lower, inner = middle + thick / 2, middle - thick / 2, edge - thick
        drawing.add(box(inner - 0.2, upper + 8, thick + 0.2, top - upper - 8, TRUNK))
        bend = Path(fillColor=colour, strokeColor=None)
        bend.moveTo(edge, upper + 8)
        bend.curveTo(edge, upper + 3, edge + 3, upper, edge + 8, upper)
        for point in ((tip, upper), (tip + 6, middle), (tip, lower), (edge + 8, lower)):
            bend.lineTo(*point)
        bend.curveTo(inner + thick / 3, lower, inner, lower + thick / 2, inner, upper + 8)
        bend.closePath()
        drawing.add(bend)
        write(drawing, tip + 11, middle + 2, name, room=width - tip - 11)
        write(
            drawing,
            tip + 11,
            middle - 8,
            phrase("{}, {}", mass(kg, "N"), percent(kg / total)),
            colour=GREY,
        )
        edge, y = inner, y - max(thick, 8) - _GAP
    return drawing
