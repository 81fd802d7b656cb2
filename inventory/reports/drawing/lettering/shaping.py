"""Text to glyphs: each letter in a font that has it, joined and placed by HarfBuzz.

reportlab's own shaping takes one font for a whole word, and loses the text of what it joins.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise
from typing import Any

import uharfbuzz as hb
from reportlab.pdfbase import pdfmetrics

from inventory.reports.drawing.lettering.direction import levels
from inventory.reports.drawing.lettering.fonts import EM, font_with
from inventory.reports.drawing.style import BOLD, REGULAR, register_fonts

_WEIGHTS = {REGULAR: 400, BOLD: 600}
# Joiners, direction marks and variation selectors steer their neighbours, and need no glyph.
_UNSEEN = re.compile(
    "[\u034f\u061c\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f"
    "\U000e0000-\U000e0fff]"
)


@dataclass(frozen=True)
class Cluster:
    """Letters that are drawn as one, such as a syllable with its marks. Lengths are in 1/EM.

    Attributes:
        level: Its direction, as `direction.levels` gives it.
        font: The fallback font. Without one, ours draws it, if only as a box.
        glyphs: The number of each glyph in that font, with its x and y.
    """

    text: str
    width: float
    level: int
    font: Any = None
    glyphs: tuple[tuple[int, int, int], ...] = ()


@cache
def own_letters() -> frozenset[str]:
    """What our font has, in both weights."""
    register_fonts()
    return frozenset(map(chr, pdfmetrics.getFont(REGULAR).face.charToGlyph))


def is_plain(text: str) -> bool:
    """Whether reportlab can be left to draw it in our font."""
    return text.isascii() or own_letters().issuperset(text)


def text_width(text: str, font_name: str, size: float) -> float:
    """The length of a line, in points."""
    if is_plain(text):
        return float(pdfmetrics.stringWidth(text, font_name, size))
    return sum(cluster.width for cluster in shape(text, font_name)) * size / EM


def shape(text: str, font_name: str) -> list[Cluster]:
    """The clusters of a text, in the order in which they are read."""
    text = "".join(" " if _is_blank(letter) else letter for letter in text)
    clusters: list[Cluster] = []
    start = 0
    for (font, level), run in groupby(zip(_fonts(text, font_name), levels(text), strict=True)):
        end = start + len(list(run))
        if font:
            clusters += _joined(text[start:end], font, level)
        else:
            clusters += _unjoined(text[start:end], font_name, level)
        start = end
    return clusters


def _is_blank(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cc", "Zs", "Zl", "Zp") and letter not in own_letters()


def _fonts(text: str, font_name: str) -> Iterator[Any]:
    """Each letter's fallback font: one for a whole name if possible, else for a word or letter."""

    def choose(start: int, end: int, parts: tuple[str, ...]) -> Iterator[Any]:
        letters = _UNSEEN.sub("", text[start:end])
        wanted = "" if is_plain(letters) else "".join(sorted(set(letters)))
        font = font_with(wanted, _WEIGHTS[font_name]) if wanted else None
        if font or not wanted or not parts:
            yield from [font] * (end - start)
        else:
            for part in re.compile(parts[0]).finditer(kinds, start, end):
                yield from choose(*part.span(), parts[1:])

    kinds = "".join(map(_kind, text))
    for name in re.finditer("xm*(?: *xm*)*|.m*", kinds):
        yield from choose(*name.span(), (" |[^ ]+", ".m*", "."))


def _kind(letter: str) -> str:
    """A space, a mark that stays with the letter before it, one of ours, or a foreign one."""
    if unicodedata.category(letter).startswith("M") or _UNSEEN.match(letter):
        return "m"
    return " " if letter == " " else "o" if letter in own_letters() else "x"


def _joined(text: str, font: Any, level: int) -> Iterator[Cluster]:
    buffer = hb.Buffer()
    buffer.add_codepoints(list(map(ord, text)))
    buffer.direction = "rtl" if level == 1 else "ltr"
    buffer.language = "und"  # Else the machine's locale would choose among a letter's forms.
    buffer.guess_segment_properties()
    hb.shape(font, buffer)
    glyphs: dict[int, list[tuple[int, int, int]]] = {}
    widths: dict[int, int] = {}
    for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        x = widths.get(glyph.cluster, 0)
        drawn = glyph.codepoint, x + place.x_offset, place.y_offset
        glyphs.setdefault(glyph.cluster, []).append(drawn)
        widths[glyph.cluster] = x + place.x_advance
    for start, end in pairwise([*sorted(glyphs), len(text)]):
        yield Cluster(text[start:end], widths[start], level, font, tuple(glyphs[start]))


def _unjoined(text: str, font_name: str, level: int) -> Iterator[Cluster]:
    if level == 1:
        text = text.translate(str.maketrans("()[]{}<>«»‹›", ")(][}{><»«›‹"))
    for letter in _UNSEEN.sub("", text):
        yield Cluster(letter, pdfmetrics.stringWidth(letter, font_name, EM), level)
