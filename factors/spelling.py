"""Names as people write them: compared, and printed."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

from factors.message import N_, Message, _, edited, joined

_ACCENTS = re.compile("[\u0300-\u036f]")
_FORMULAS = re.compile(r"\b(?:CH4|N2O|NH3|CO2e?|NO2|N2)\b")
_SUBSCRIPTS = str.maketrans("234", "₂₃₄")
# Translators: words within units, as in kg VS/head/yr. Keep them short.
_OF_UNITS = {N_("head"), N_("yr"), N_("day"), N_("days"), N_("week"), N_("weeks"), N_("cycle")}
_OF_UNITS |= {N_("place"), N_("places"), N_("fraction"), N_("percent"), N_("VS"), N_("TAN")}
_UNIT_WORD = re.compile(rf"(?<![^\W_])({'|'.join(sorted(_OF_UNITS))})(?![^\W_])")
_WORDS = re.compile(r"[^\W_]+")


def plain(text: str) -> str:
    """The words of a name without case, accents or punctuation."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return " ".join(_WORDS.findall(text.casefold()))


def nearest(text: str, names: Iterable[str]) -> str | None:
    """The name that a misspelling most likely stands for, if one is close."""
    spellings = {plain(name): name for name in names}
    close = difflib.get_close_matches(plain(text[:80]), spellings, n=1, cutoff=0.72)
    return spellings[close[0]] if close else None


@lru_cache(maxsize=4096)
def subscripted(text: str) -> str:
    """Plain text with real subscripts in its formulas and units."""
    text = _FORMULAS.sub(lambda found: found[0].translate(_SUBSCRIPTS), text)
    return re.sub(r"\bm3\b", "m³", text)


def chemical(text: str) -> str:
    """A text or a message with real subscripts in its formulas and units."""
    return text if subscripted(text) == text else edited(subscripted, text)


def printed_unit(unit: str, symbols: Callable[[str], str] = str) -> str:
    """A unit for people. Its words are messages, and `symbols` gives what stands between them."""
    if unit == "1":  # After a value it would read as another digit.
        return ""
    if isinstance(unit, Message):
        return chemical(unit)
    parts = _UNIT_WORD.split(subscripted(unit))
    parts[::2], parts[1::2] = map(symbols, parts[::2]), map(_, parts[1::2])
    return joined(parts, "")
