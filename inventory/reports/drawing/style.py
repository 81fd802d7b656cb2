"""The font and colours of charts and PDFs."""

import threading
from pathlib import Path

import font_source_sans_pro
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

FONT_FOLDER = Path(font_source_sans_pro.__file__).parent / "files"
REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
# All threads share a font, and reportlab keeps its place in the file on it.
FONT_LOCK = threading.Lock()

INK, GREY, RULE, BRAND = map(HexColor, ("#1d2622", "#56625c", "#cdd5d0", "#1f5c45"))
TINT = HexColor("#f1f5f2")
TRUNK, MAP_LOW, MAP_HIGH = map(HexColor, ("#b9c7bf", "#fdf4e1", "#7a2e0e"))
SERIES_COLOURS = [BRAND, *map(HexColor, ("#c9780a", "#2b5c8f", "#7d4a8c", "#a3261c", "#56625c"))]
# For the parts of a footprint, in their order: neighbours in a stack differ in lightness too.
PART_COLOURS = [
    *(BRAND, *map(HexColor, ("#9fcdb4", "#6b8e23", "#e9c98f", "#7d4a8c"))),
    *map(HexColor, ("#a9c6e3", "#56625c", "#b9c7bf", "#e9a23b", "#7a2e0e")),
]
# Far enough apart in lightness to be told apart in grey.
GAS_COLOURS = {
    "CH4": HexColor("#e9a23b"),
    "N2O": HexColor("#2b5c8f"),
    "NH3": HexColor("#4f9d78"),
    "NOx": HexColor("#7d4a8c"),
    "CO2": HexColor("#a9b1ad"),
    "CO2e": HexColor("#56625c"),
}


def register_fonts() -> None:
    """reportlab's own fonts have no subscripts and no Cyrillic."""
    with FONT_LOCK:
        for name in {REGULAR, BOLD} - set(pdfmetrics.getRegisteredFontNames()):
            pdfmetrics.registerFont(TTFont(name, FONT_FOLDER / f"{name}.ttf"))
