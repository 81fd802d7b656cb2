"""Plots of measurements: data with their fit, a heat map, and a balance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Line, Polygon, PolyLine
from reportlab.lib.colors import linearlyInterpolatedColor, white

from factors.message import _, joined, numeral, phrase
from factors.spelling import chemical, printed_unit
from inventory.derive.dates import date_text
from inventory.derive.finding import Balance, Figure, Plot, Surface
from inventory.derive.grouping import mean_by
from inventory.reports.drawing.bar_charts import box, canvas, ticks, write
from inventory.reports.drawing.style import (
    BRAND,
    GAS_COLOURS,
    GREY,
    INK,
    MAP_HIGH,
    MAP_LOW,
    RULE,
    SERIES_COLOURS,
)
from inventory.reports.notation import exact, figure, with_local_dates
from inventory.tables.categorical import Floats

_MOST_MARKS, _CELLS_A_SIDE, _SHADES = 400, 50, 24


def number(value: float) -> str:
    """Three digits; with an exponent only where a row of zeros would be harder to read."""
    return figure(value) if not value or 1e-6 <= abs(value) < 1e12 else f"{value:.2e}"


def unit_text(unit: str) -> str:
    """A unit with real subscripts and powers."""
    return printed_unit(unit).replace("m2", "m²").replace("umol", "µmol")


def draw(shown: Figure, width: float) -> Drawing:
    """Any of a derivation's figures."""
    if isinstance(shown, Plot):
        return _scatter(shown, width)
    return _heat_map(shown, width) if isinstance(shown, Surface) else _balance(shown, width)


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: float
    length: float

    def __call__(self, value: Any) -> Any:
        return self.start + (value - self.low) / (self.high - self.low or 1) * self.length


def _marks(values: Floats) -> list[float]:
    low, high = float(values.min()), float(values.max())
    return ticks(low, high if high - low > 1e-9 * abs(high) + 1e-200 else low)


def _tick(value: float) -> str:
    return exact(value) if not value or 1e-4 <= abs(value) < 1e7 else numeral(value, ".3g")


def _scatter(plot: Plot, width: float) -> Drawing:
    traces = [
        t._replace(x=t.x[known], y=t.y[known])
        for t in plot.traces
        if (known := np.isfinite(t.x + t.y)).any()
    ]
    names = list(dict.fromkeys(trace.name for trace in traces))[: len(SERIES_COLOURS)]
    across = max(int(width // 110), 1)
    below = 13 * -(-len(names) // across) * any(names) + 13 * bool(plot.x_label)
    drawing = canvas(width, 175 + below)
    if not traces:
        return drawing
    xs, ys = np.concatenate([t.x for t in traces]), np.concatenate([t.y for t in traces])
    y_marks, left = _marks(ys), 44
    x_marks = (
        np.unique(np.linspace(xs.min(), xs.max(), 3).round()).tolist() if plot.dates else _marks(xs)
    )
    if (xs.min(), xs.max()) == (0, 24):  # The hours of a day.
        x_marks = [0, 6, 12, 18, 24]
    room = width - left - (26 if plot.dates else 14)
    x = _Axis(min(x_marks[0], xs.min()), max(x_marks[-1], xs.max()), left, room)
    y = _Axis(y_marks[0], y_marks[-1], below + 18, 135)
    for mark in y_marks:
        drawing.add(Line(left, y(mark), x(x.high), y(mark), strokeColor=RULE, strokeWidth=0.4))
        write(drawing, left - 5, y(mark) - 3, _tick(mark), "end", GREY)
    for mark in x_marks:
        words = with_local_dates(date_text(mark)) if plot.dates else _tick(mark)
        write(drawing, x(mark), y.start - 13, words, "middle", GREY)
    write(drawing, 0, drawing.height - 10, unit_text(plot.y_label), colour=GREY, room=width)
    write(drawing, left + x.length / 2, y.start - 26, unit_text(plot.x_label), "middle", GREY)
    for place, name in enumerate(map(with_local_dates, names)):
        own, colour = [trace for trace in traces if trace.name == name], SERIES_COLOURS[place]
        for trace in own:
            step = slice(None, None, 1 + len(trace.x) // (_MOST_MARKS * (5 if trace.line else 1)))
            points = np.column_stack([x(trace.x[step]), y(trace.y[step])]).round(1)
            if trace.line:
                drawing.add(PolyLine(points.ravel().tolist(), strokeColor=colour, strokeWidth=1.2))
            for px, py in [] if trace.line else points.tolist():
                drawing.add(_marker(place, px, py, 2.6 if len(points) < 100 else 1.5))
        if name:
            at, row = (
                110 * (place % across) + 5,
                below - 13 * (place // across + 1 + bool(plot.x_label)) + 3,
            )
            if all(trace.line for trace in own):
                drawing.add(
                    Line(at - 5, row + 3, at + 4, row + 3, strokeColor=colour, strokeWidth=1.2)
                )
            else:
                drawing.add(_marker(place, at, row + 3, 3))
            write(drawing, at + 8, row, name, room=95)
    return drawing


def _marker(place: int, x: float, y: float, size: float) -> Any:
    """Each series has its own shape, so that colour is not needed to tell them apart."""
    paint = {
        "fillColor": SERIES_COLOURS[place] if place < 3 else white,
        "strokeColor": SERIES_COLOURS[place],
        "strokeWidth": 0.7,
    }
    if place % 3 == 0:
        return Circle(x, y, size, **paint)
    turns = np.linspace(0, 2 * np.pi, 2 + place % 3, endpoint=False)
    corners = np.column_stack([x + 1.3 * size * np.sin(turns), y + 1.3 * size * np.cos(turns)])
    return Polygon(corners.round(1).ravel().tolist(), **paint)


def _heat_map(surface: Surface, width: float) -> Drawing:
    cells = surface.cells
    corner, size = cells.min(axis=0), np.ptp(cells, axis=0)
    # A grid keeps its own cells, unless they are too many to draw.
    counts = np.minimum([len(np.unique(axis)) for axis in cells.T], _CELLS_A_SIDE)
    side = np.where(size > 0, size / np.maximum(counts - 1, 1), size.max() / _CELLS_A_SIDE or 1)
    corner, size = corner - side / 2, side * counts
    column, row = np.minimum((cells - corner) // side, counts - 1).astype(np.intp).T
    means = mean_by(row * counts[0] + column, surface.values)
    scale = min((width - 50) / size[0], 190 / size[1])
    drawing, left, bottom = canvas(width, max(size[1] * scale, 20) + 62), 46, 56
    low, high = float(np.nanmin(means)), float(np.nanmax(means))
    shades = [
        linearlyInterpolatedColor(MAP_LOW, MAP_HIGH, 0, _SHADES - 1, i) for i in range(_SHADES)
    ]
    for place in np.flatnonzero(np.isfinite(means)).tolist():
        x, y = np.array(divmod(place, counts[0]))[::-1] * side * scale + (left, bottom)
        shade = shades[round((means[place] - low) / (high - low or 1) * (_SHADES - 1))]
        # The overlap hides the hairlines that a viewer draws between cells.
        x, y, across, up = np.round([x, y, *(side * scale + 0.4)], 1).tolist()
        drawing.add(box(x, y, across, up, shade))
    inside = ((surface.sampled >= corner) & (surface.sampled <= corner + size)).all(axis=1)
    for x, y in ((surface.sampled[inside] - corner) * scale + (left, bottom)).tolist():
        drawing.add(Circle(x, y, 1.8, fillColor=white, strokeColor=INK, strokeWidth=0.6))
    for end, anchor in enumerate(("start", "end")):
        x, y = (corner + end * size).round(6)
        across = left + end * max(size[0] * scale, 80)
        write(drawing, across, bottom - 11, phrase("{} m", exact(x)), anchor, GREY)
        up = bottom + end * max(size[1] * scale - 7, 12)
        write(drawing, left - 3, up, phrase("{} m", exact(y)), "end", GREY)
    for place, shade in enumerate(shades):
        drawing.add(box(left + 5 * place, 26, 5.4, 8, shade))
    write(drawing, left, 15, number(low))
    write(drawing, left + 5 * _SHADES, 15, number(high), "end")
    words = joined([unit_text(surface.unit), _("dots are samples")], "; ")
    write(drawing, left, 3, words, colour=GREY, room=width - left)
    return drawing


def _balance(balance: Balance, width: float) -> Drawing:
    pitch, amounts = 28, list(balance.parts.values())
    drawing = canvas(width, pitch * len(amounts) + 4)
    x = _Axis(min(0, *amounts), max(0, *amounts), 1, width - 2)
    for row, (name, amount) in enumerate(balance.parts.items()):
        y = drawing.height - pitch * row - 10
        write(drawing, 0, y, chemical(name))
        write(drawing, width, y, joined([number(amount), unit_text(balance.unit)]), "end")
        drawing.add(
            box(x(min(amount, 0)), y - 13, abs(x(amount) - x(0)), 9, GAS_COLOURS.get(name, BRAND))
        )
        drawing.add(Line(x(0), y - 15, x(0), y - 2, strokeColor=INK, strokeWidth=0.6))
    return drawing
