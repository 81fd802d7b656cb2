"""Embeds the clusters that a PDF shows, as Type 3 fonts.

Such a font holds plain outlines, so CFF and variable fonts serve too, which reportlab cannot embed.
Each cluster is one glyph of it, and so gives back its own letters when it is copied or searched.
"""

from dataclasses import replace
from typing import Any

from reportlab.lib.rl_accel import fp_str
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFName, PDFStream, PDFZCompress

from inventory.reports.drawing.lettering.fonts import EM
from inventory.reports.drawing.lettering.shaping import Cluster

# A font has one byte for a code, and its map to Unicode at most 100 entries in a block.
_CODES = range(33, 133)
_TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <00> <FF> endcodespacerange
{count} beginbfchar
{pairs}
endbfchar
endcmap CMapName currentdict /CMap defineresource pop end end"""
Point = tuple[float, float]


class EmbeddedClusters:
    """Those of one document, numbered as they first appear."""

    def __init__(self) -> None:
        self._places: dict[Cluster, int] = {}

    def code(self, cluster: Cluster) -> tuple[str, int]:
        """The name of the font that will hold a cluster, and its code there."""
        place = self._places.setdefault(replace(cluster, level=0), len(self._places))
        return f"Fallback{place // len(_CODES)}", _CODES[place % len(_CODES)]

    def add_to(self, document: Any) -> None:
        """Write the fonts into reportlab's PDFDocument."""
        clusters = list(self._places)
        for start in range(0, len(clusters), len(_CODES)):
            name, _ = self.code(clusters[start])
            font = _font(name, clusters[start : start + len(_CODES)], document)
            document.idToObject["BasicFonts"].dict[name] = document.Reference(font)


def _font(name: str, clusters: list[Cluster], document: Any) -> Any:
    def stream(text: str) -> Any:
        return document.Reference(PDFStream(content=text, filters=[PDFZCompress]))

    coded = dict(zip(_CODES, clusters, strict=False))
    # A code may stand for no more than 512 bytes of text.
    texts = {code: x.text[:128].encode("utf-16-be").hex() for code, x in coded.items()}
    pairs = [f"<{code:02X}> <{text}>" for code, text in texts.items()]
    names = [PDFName(f"cluster{code}") for code in coded]
    outlines = {f"cluster{code}": stream(_outline(x)) for code, x in coded.items()}
    entries = {
        "Type": PDFName("Font"),
        "Subtype": PDFName("Type3"),
        "Name": PDFName(name),
        "FontBBox": PDFArray([-EM, -EM, 3 * EM, 2 * EM]),
        "FontMatrix": PDFArray([1 / EM, 0, 0, 1 / EM, 0, 0]),
        "FirstChar": min(coded),
        "LastChar": max(coded),
        "Widths": PDFArray([cluster.width for cluster in clusters]),
        "Encoding": PDFDictionary({"Differences": PDFArray([min(coded), *names])}),
        "CharProcs": PDFDictionary(outlines),
        "Resources": PDFDictionary({}),
        "ToUnicode": stream(_TO_UNICODE.format(count=len(pairs), pairs="\n".join(pairs))),
    }
    return PDFDictionary(entries)


def _outline(cluster: Cluster) -> str:
    pen = _Pen()
    for glyph, x, y in cluster.glyphs:
        pen.origin, before = (x, y), len(pen.steps)
        cluster.font.draw_glyph_with_pen(glyph, pen)
        if len(pen.steps) > before:
            pen.steps.append("f")
    xs, ys = zip(*pen.points or [(0, 0)], strict=True)
    box = fp_str(cluster.width, 0, min(xs), min(ys), max(xs), max(ys))
    return "\n".join([f"{box} d1", *pen.steps])


class _Pen:
    """Takes an outline from HarfBuzz, which names these methods, as a PDF's path."""

    def __init__(self) -> None:
        self.steps: list[str] = []
        self.points: list[Point] = []
        self.origin: Point = (0, 0)
        self._last: Point = (0, 0)

    def _step(self, operator: str, *points: Point) -> None:
        moved = [(round(x + self.origin[0]), round(y + self.origin[1])) for x, y in points]
        self.steps.append(" ".join([*(f"{x} {y}" for x, y in moved), operator]))
        self.points += moved
        self._last = points[-1]

    def moveTo(self, point: Point) -> None:  # noqa: N802
        self._step("m", point)

    def lineTo(self, point: Point) -> None:  # noqa: N802
        self._step("l", point)

    def curveTo(self, *points: Point) -> None:  # noqa: N802
        self._step("c", *points)

    def qCurveTo(self, control: Point, end: Point) -> None:  # noqa: N802
        # A PDF has only cubic curves.
        near = [((x + 2 * control[0]) / 3, (y + 2 * control[1]) / 3) for x, y in (self._last, end)]
        self._step("c", *near, end)

    def closePath(self) -> None:  # noqa: N802
        self.steps.append("h")
