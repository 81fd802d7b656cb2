"""Turns a text file of any usual encoding into UTF-8."""

import codecs
import re

from factors.message import _
from inventory.notes import Note, assumption
from inventory.problems import InputError, Problem, quoted

_UNICODE = ["ascii", "utf-8", "utf-8-sig"]

_UNICODE += [f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be")]
# What spreadsheet programs write. With more to choose from, chardet takes one Western file in
# fifteen for a Baltic, DOS or Macintosh one.
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254"]
_CODE_PAGES += ["cp874", "cp932", "cp949", "gb18030", "big5"]
# A few names tell Western text from Central European badly: without this, two in five short French
# and Spanish files came out wrong, and with it none.
_HEAD_START: dict[str | None, float] = {"Windows-1252": 1.43}


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, tuple[Note, ...]]:
    """The text without a byte-order mark, and a note if a code page had to be guessed."""
    data = data.removeprefix(codecs.BOM_UTF8)
    guess = None if encoding else _guess(data)
    if guess not in ("ascii", "utf-8"):
        data = _decoded(data, encoding or guess or "utf-8")
    if b"\0" in data:
        raise InputError(Problem(_("The file is not a table of text. Save it as CSV.")))
    if not guess or guess.lower() in _UNICODE:
        return data, ()
    words = _(
        "The file is not UTF-8, and is read as {encoding}. If its letters come out wrong, "
        "name its encoding or save it as UTF-8.",
        encoding=guess,
    )
    return data, (assumption("encoding", words),)


def _guess(data: bytes) -> str | None:
    # Plain ASCII leaves nothing to guess, and chardet would take a quarter of a second to say so
    # of a million rows. Zero bytes may be UTF-16.
    if data.isascii() and b"\0" not in data:
        return "ascii"
    import chardet

    known = _UNICODE + _CODE_PAGES
    guesses = chardet.detect_all(data, True, max_bytes=len(data), include_encodings=known)
    best = max(guesses, key=lambda x: x["confidence"] * _HEAD_START.get(x["encoding"], 1))
    return best["encoding"]


def _decoded(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except (LookupError, ValueError):
        words = _(
            "The file cannot be read as {encoding}. Save it as CSV in UTF-8.",
            encoding=quoted(encoding),
        )
        raise InputError(Problem(words, "encoding")) from None


def is_json(data: bytes) -> bool:
    """Whether a file opens as a JSON object or list does, in any encoding."""
    start = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    start = re.sub(rb"(?s)//[^\n]*\n\s*|/\*.*?\*/\s*", b"", start)  # To be refused as comments.
    return bool(re.match(rb'\{|\[\s*[]\[{"\d]', start))
