"""The chart of a projection: the inventory's years, and each pathway after them."""

import math
from collections.abc import Mapping, Sequence

from reportlab.graphics.shapes import Drawing, Line, Polygon, PolyLine

from factors.message import _, joined
from factors.spelling import chemical
from inventory.reports.drawing.bar_charts import SIZE, box, canvas, ticks, write
from inventory.reports.drawing.style import GREY, INK, RULE, SERIES_COLOURS, TINT
from inventory.reports.notation import exact, mass_unit, unit_size

Points = Mapping[int, float]
_LEFT, _RIGHT, _HEIGHT, _LEGEND_LINE = 34, 16, 150, 12


def pathways(
    history: Points,
    baseline: tuple[str, Points],
    scenarios: Sequence[tuple[str, Points]],
    of: str,
    target: tuple[int, float] | None,
    width: float,
) -> Drawing:
    """Lines of kg by year. A scenario has its number at its end, so colour tells nothing alone."""
    entries = 2 + len(scenarios) + bool(target)
    across = max(int(width // 170), 1)
    bottom = 20 + _LEGEND_LINE * math.ceil(entries / across)
    drawing = canvas(width, bottom + _HEIGHT + 20)
    every = [history, baseline[1], *(points for _name, points in scenarios)]
    tallest = max([*(kg for points in every for kg in points.values()), target[1] if target else 0])
    unit, first, base, last = mass_unit(tallest), min(history), max(history), max(baseline[1])
    marks, right = ticks(0, tallest / unit_size(unit)), width - _RIGHT

    def x_of(year: float) -> float:
        return _LEFT + (right - _LEFT) * (year - first) / (last - first)

    def y_of(kg: float) -> float:
        return bottom + _HEIGHT * kg / unit_size(unit) / marks[-1]

    drawing.add(box(x_of(base), bottom, right - x_of(base), _HEIGHT, TINT))
    write(drawing, right, bottom + _HEIGHT + 10, _("Projected"), "end", GREY)
    write(
        drawing,
        0,
        bottom + _HEIGHT + 10,
        _("{unit} {gas} per year", unit=unit, gas=chemical(of)),
        colour=GREY,
    )
    for mark in marks:
        y = y_of(mark * unit_size(unit))
        drawing.add(Line(_LEFT, y, right, y, strokeColor=RULE, strokeWidth=0.4))
        write(drawing, _LEFT - 4, y - 3, exact(mark), "end", GREY)
    step = next((x for x in (1, 2, 5, 10, 20, 50) if x_of(first + x) - _LEFT >= 30), 100)
    for year in range(first + -first % step, last + 1, step):
        write(drawing, x_of(year), bottom - 11, str(year), "middle", GREY)

    def entry(place: int, name: str) -> tuple[float, float]:
        """Writes a name in the legend, and gives the place of its sign."""
        line, column = divmod(place, across)
        x, y = column * width / across, bottom - 27 - _LEGEND_LINE * line
        write(drawing, x + 20, y, name, room=width / across - 24)
        return x, y + 3

    styles = [(_("Inventory"), history, INK, None), (*baseline, GREY, [4, 2])]
    for number, (name, points) in enumerate(scenarios):
        colour = SERIES_COLOURS[number % (len(SERIES_COLOURS) - 1)]  # The last is the baseline's.
        styles.append((joined([str(number + 1), name], ": "), points, colour, None))
    for place, (name, points, colour, dashes) in enumerate(styles):
        style = {"strokeColor": colour, "strokeWidth": 1.5, "strokeDashArray": dashes}
        drawing.add(PolyLine([z for x, kg in points.items() for z in (x_of(x), y_of(kg))], **style))
        x, y = entry(place, name)
        drawing.add(PolyLine([x, y, x + 16, y], **style))
    drawing.add(box(x_of(base) - 1.5, y_of(history[base]) - 1.5, 3, 3, INK))
    ends = sorted((y_of(points[last]), x) for x, (_name, points) in enumerate(scenarios, 1))
    free = -math.inf
    for y, number in ends:
        free = max(y - 3, free + SIZE)
        write(drawing, right + 3, free, str(number))
    if target:
        x, y = entry(entries - 1, _("Target"))
        drawing.add(_diamond(x + 8, y))
        drawing.add(_diamond(x_of(target[0]), y_of(target[1])))
    return drawing


def _diamond(x: float, y: float) -> Polygon:
    corners = [x - 4, y, x, y + 4, x + 4, y, x, y - 4]
    return Polygon(corners, fillColor=TINT, strokeColor=INK, strokeWidth=1.1)
