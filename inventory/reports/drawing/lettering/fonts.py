"""Finds the machine's fonts that have the letters which ours lacks."""

import os
import sys
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import uharfbuzz as hb

SETTING = "BARNLEDGER_FONTS"
EM = 1000
_ENDINGS = (".ttf", ".otf", ".ttc", ".otc")
# In fsType of the OS/2 table: the licence forbids embedding, subsetting, or outlines.
_NOT_FOR_EMBEDDING = 0x0302
_LOCK = threading.Lock()


def system_folders() -> list[str]:
    """Where this kind of system keeps fonts."""
    if sys.platform == "win32":
        return [r"%WINDIR%\Fonts", r"%LOCALAPPDATA%\Microsoft\Windows\Fonts"]
    if sys.platform == "darwin":
        return ["/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts"]
    return ["/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts"]


@lru_cache(maxsize=8192)
def font_with(letters: str, weight: int) -> Any:
    """The best HarfBuzz font that has all these letters, or None."""
    with _LOCK:
        fonts = _fonts(weight)
    return next((font for font in fonts if all(_has(font, each) for each in letters)), None)


def forget() -> None:
    """Search afresh when a letter is next missing."""
    font_with.cache_clear()
    _fonts.cache_clear()


def _has(font: Any, letter: str) -> bool:
    """A font of coloured pictures, or one that is cut off, lists letters that it cannot draw."""
    glyph = font.get_nominal_glyph(ord(letter))
    if not glyph or unicodedata.category(letter) == "Zs":
        return bool(glyph)
    strokes: list[object] = []
    pen = hb.DrawFuncs()
    pen.set_move_to_func(lambda *point: strokes.append(point))
    font.draw_glyph(glyph, pen, None)
    return bool(strokes)


@cache
def _fonts(weight: int) -> list[Any]:
    """Those of the setting's folder, then the system's. Files are mapped, and not read whole."""
    found = []
    for folders in ([os.environ.get(SETTING, "")], system_folders()):
        ranked = [
            (_rank(path, font, weight), font)
            for path in _files(folders)
            for font in _opened(path, weight)
        ]
        found += [font for _, font in sorted(ranked, key=lambda pair: pair[0])]
    return found


def _files(folders: list[str]) -> Iterator[Path]:
    for folder in filter(None, folders):
        # Unlike pathlib, these pass over an unknown home and a folder that may not be read.
        for root, _, names in os.walk(os.path.expanduser(os.path.expandvars(folder))):  # noqa: PTH111
            # LastResort has a placeholder for every letter.
            names = [name for name in names if "lastresort" not in name.lower()]
            yield from (Path(root, name) for name in names if name.lower().endswith(_ENDINGS))


def _opened(path: Path, weight: int) -> Iterator[Any]:
    """HarfBuzz checks each table that it reads, so a broken font merely has no letters."""
    try:
        if not path.is_file():
            return
        blob = hb.Blob.from_file_path(path)
    except (OSError, UnicodeError, hb.HarfBuzzError):
        return
    for place in range(hb.Face(blob).count):
        face = hb.Face(blob, place)
        if not int.from_bytes(face.reference_table("OS/2").data[8:10]) & _NOT_FOR_EMBEDDING:
            font = hb.Font(face)
            font.scale = EM, EM
            font.set_variations({"wght": weight})
            yield font


def _rank(path: Path, font: Any, weight: int) -> tuple[object, ...]:
    """Upright sans-serif goes with ours. Noto has a font made for each script."""
    name = path.name.lower()
    return (
        bool(font.get_style_value(hb.StyleTag.ITALIC)),
        # These two have the letters of many scripts, but not the rules that join them.
        "unifont" in name or "math" in name,
        not name.startswith("notosans"),
        "serif" in name or "mono" in name,
        abs(font.get_style_value(hb.StyleTag.WIDTH) - 100),
        abs(font.get_style_value(hb.StyleTag.WEIGHT) - weight),
        str(path),
    )
