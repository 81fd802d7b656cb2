"""Each chart is drawn once, for both pages and PDFs."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from reportlab.graphics.shapes import Circle, Drawing, Line, Rect, String

from factors.message import _
from factors.spelling import chemical
from inventory.language import FIELDS, translate
from inventory.reports.drawing.lettering.shaping import text_width
from inventory.reports.drawing.style import (
    BRAND,
    GAS_COLOURS,
    GREY,
    INK,
    PART_COLOURS,
    REGULAR,
    RULE,
    TINT,
    register_fonts,
)
from inventory.reports.notation import exact, mass, mass_unit, percent, unit_size

SIZE = 9
Stacks = Mapping[Any, Mapping[str, float]]


def bars(stacks: Stacks, of: str, most: str, width: float) -> Drawing:
    """A bar for each name, in kg by gas. Names stand above their bars, so a phone has room."""
    pitch = 25
    drawing = canvas(width, pitch * len(stacks) + 18)
    longest = max(
        (sum(max(kg, 0) for kg in gases.values()) for gases in stacks.values()), default=0
    )
    for row, (name, gases) in enumerate(stacks.items()):
        x, y = 0.0, drawing.height - pitch * row - 10
        write(drawing, 0, y, name, room=width - 70)
        write(drawing, width, y, mass(sum(gases.values()), of, most), "end")
        for gas, kg in gases.items():
            if kg > 0:
                length = width * kg / longest
                drawing.add(box(x, y - 12, length, 8, GAS_COLOURS[gas]))
                x += length
    _legend(drawing, stacks)
    return drawing


def shares(
    parts: Sequence[tuple[str, float]], width: float, words: Callable[[float], str] = percent
) -> Drawing:
    """A bar for each name's share of a whole."""
    drawing = canvas(width, 22 * len(parts))
    for row, (name, share) in enumerate(parts):
        y = drawing.height - 22 * row - 10
        write(drawing, 0, y, name, room=width - 40)
        write(drawing, width, y, words(share), "end")
        drawing.add(box(0, y - 9, width, 5, RULE))
        drawing.add(box(0, y - 9, width * max(share, 0), 5, BRAND))
    return drawing


class Estimate(NamedTuple):
    """A figure with its `words`, or a range alone."""

    name: str
    words: str
    value: float | None
    ends: tuple[float, float] | None
    marked: bool = False


def estimates(rows: Sequence[Estimate], width: float) -> Drawing:
    """A bar for each figure, with a line for its range. Names stand above, as in `bars`."""
    drawing = canvas(width, 25 * len(rows))
    most = max(abs(x) for row in rows for x in (row.value or 0, *(row.ends or ()))) or 1
    for place, row in enumerate(rows):
        y = drawing.height - 25 * place - 10
        write(
            drawing,
            0,
            y,
            row.name,
            room=width - text_width(translate(row.words), REGULAR, SIZE) - 6,
        )
        write(drawing, width, y, row.words, "end")
        drawing.add(
            box(
                0,
                y - 12,
                width * max(row.value or 0, 0) / most,
                8,
                PART_COLOURS[1] if row.marked else RULE,
            )
        )
        if row.ends:
            low, high = (width * max(end, 0) / most for end in row.ends)
            for corners in (low, y - 8, high, y - 8), *((x, y - 11, x, y - 5) for x in (low, high)):
                drawing.add(Line(*corners, strokeColor=INK, strokeWidth=0.8))
    return drawing


def columns(
    stacks: Stacks,
    of: str,
    marked: Collection[Any],
    width: float,
    beside: Mapping[int, tuple[float, float]] | None = None,
) -> Drawing:
    """A column for each year, in kg by gas. Missing years leave their gap; `marked` get a star.

    `beside` has, for some years, the kg that were reported and the same part of the column.
    """
    beside = beside or {}
    left, bottom, height = 34, 46 if beside else 32, 118
    drawing = canvas(width, bottom + height + 20)
    tallest = max([*(sum(x.values()) for x in stacks.values()), *map(max, beside.values())])
    unit = mass_unit(tallest)
    marks = ticks(0, tallest / unit_size(unit))
    for mark in marks:
        y = bottom + height * mark / marks[-1]
        drawing.add(Line(left, y, width, y, strokeColor=RULE, strokeWidth=0.4))
        write(drawing, left - 4, y - 3, exact(mark), "end", GREY)
    write(
        drawing,
        0,
        bottom + height + 10,
        _("{unit} {gas} per year", unit=unit, gas=chemical(of)),
        colour=GREY,
    )
    first, last = min(stacks), max(stacks)
    pitch = (width - left) / (last - first + 1)
    thickness, scale = min(pitch * 0.78, 44), height / (marks[-1] * unit_size(unit))
    every = next(step for step in (1, 2, 5, 10, 20, 50, 100) if step * pitch >= 30 or step == 100)
    for year in range(first, last + 1):
        middle, y = left + pitch * (year - first + 0.5), float(bottom)
        if year % every == 0:
            write(drawing, min(middle, width - 10), bottom - 11, str(year), "middle", GREY)
        for gas, kg in stacks.get(year, {}).items():
            if kg > 0:
                drawing.add(box(middle - thickness / 2, y, thickness, kg * scale, GAS_COLOURS[gas]))
                y += kg * scale
        if year in beside:
            theirs, ours = (bottom + kg * scale for kg in beside[year])
            drawing.add(box(middle - thickness / 2, ours - 0.6, thickness, 1.2, INK))
            drawing.add(_dot(middle, theirs))
        if year in marked:
            write(drawing, middle, y + 1, "*", "middle")
    if beside:
        drawing.add(_dot(4, 21))
        write(drawing, 11, 18, _("Reported to the UNFCCC"))
        drawing.add(box(144, 20.4, 8, 1.2, INK))
        write(drawing, 155, 18, _("The same sources in this inventory"))
    if marked:
        write(drawing, width, 4, _("* interpolated"), "end", GREY)
    _legend(drawing, stacks)
    return drawing


def ranking(
    farms: Sequence[Sequence[float]], parts: Mapping[str, int], mean: float, width: float
) -> Drawing:
    """A column for each farm, of its figure in each of the `parts`, with a line at the mean.

    A part's name comes with the number of its colour. The legend has the order of the stack.
    """
    colours = [PART_COLOURS[number] for number in parts.values()]
    per_line = max(int(width // 125), 1)
    left, bottom, height = 30, 22 + 12 * math.ceil(len(parts) / per_line), 110
    drawing = canvas(width, bottom + height + 8)
    marks = ticks(0, max(sum(max(kg, 0) for kg in farm) for farm in farms))
    scale, pitch = height / marks[-1], min((width - left) / len(farms), 60)
    for mark in marks:
        y = bottom + mark * scale
        drawing.add(Line(left, y, width, y, strokeColor=RULE, strokeWidth=0.4))
        write(drawing, left - 4, y - 3, exact(mark), "end", GREY)
    for place, farm in enumerate(farms):
        x, y = left + pitch * (place + 0.1), float(bottom)
        for kg, colour in zip(farm, colours, strict=True):
            if kg > 0:
                drawing.add(box(x, y, pitch * 0.8, kg * scale, colour))
                y += kg * scale
    y = bottom + mean * scale
    drawing.add(Line(left, y, width, y, strokeColor=INK, strokeWidth=0.8, strokeDashArray=[3, 2]))
    write(drawing, left + 2, y + 3, _("Mean"))
    write(drawing, left, bottom - 11, _("From the lowest footprint to the highest"), colour=GREY)
    for place, (name, colour) in enumerate(zip(parts, colours, strict=True)):
        line, column = divmod(place, per_line)
        x, y = column * width / per_line, bottom - 26 - 12 * line
        drawing.add(box(x, y - 1, 8, 8, colour))
        write(drawing, x + 11, y, name, room=width / per_line - 14)
    return drawing


def ticks(low: float, high: float) -> list[float]:
    """About five round values that span a range."""
    rough = (high - low or abs(high) or 1) / 4
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough)
    first = math.floor(low / step)
    return [step * i for i in range(first, max(math.ceil(high / step), first + 1) + 1)]


def canvas(width: float, height: float) -> Drawing:
    """An empty drawing."""
    register_fonts()
    drawing = Drawing(width, height)
    drawing.initialFontName = REGULAR
    return drawing


def box(x: float, y: float, width: float, height: float, colour: Any) -> Rect:
    """A filled rectangle without an outline."""
    return Rect(x, y, width, height, fillColor=colour, strokeColor=None)


def write(
    drawing: Drawing,
    x: float,
    y: float,
    text: str,
    anchor: str = "start",
    colour: Any = INK,
    room: float = math.inf,
) -> None:
    """Add a line of text, cut short if it is longer than `room`."""
    text = translate(text, FIELDS)
    # Persian and the scripts of India spell with the two joiners.
    text = "".join(x if x.isprintable() or x in "\u200c\u200d" else " " for x in text[:200])
    while text_width(text, REGULAR, SIZE) > room and len(text) > 2:
        text = text[:-2] + "…"
    drawing.add(
        String(x, y, text, fontName=REGULAR, fontSize=SIZE, fillColor=colour, textAnchor=anchor)
    )


def _dot(x: float, y: float) -> Circle:
    return Circle(x, y, 2.4, fillColor=TINT, strokeColor=INK, strokeWidth=0.9)


def _legend(drawing: Drawing, stacks: Stacks) -> None:
    shown = [gas for gas in GAS_COLOURS if any(gas in gases for gases in stacks.values())]
    for place, gas in enumerate(shown):
        drawing.add(box(48 * place, 3, 8, 8, GAS_COLOURS[gas]))
        write(drawing, 48 * place + 11, 4, _("Inputs") if gas == "CO2e" else chemical(gas))
