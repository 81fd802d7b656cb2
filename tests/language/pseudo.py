"""A made-up language in Cyrillic letters: any Latin word on its pages was not marked."""

import re
from functools import cache

from factors.language.catalogue import SAMPLE, Language
from tests.language.messages import template

_LATIN = "abcdefghijklmnopqrstuvwxyz"
_CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
_LETTERS = str.maketrans(_LATIN + _LATIN.upper(), _CYRILLIC + _CYRILLIC.upper())
# What a translator keeps: places, code, flags, keys and formulas.
_KEPT = re.compile(
    r"(\{[^}]*\}|`[^`]*`|\(--[^)]*\)|\b[a-z]+(?:_[a-z0-9]+)+\b|CO[₂2]e|NOx|\b[CHNO][CHNO₂₃₄234]*\b)"
)


def disguised(text):
    parts = _KEPT.split(text)
    parts[::2] = [re.sub(r"(?<=\d)[.,-](?=\d)", "·", x.translate(_LETTERS)) for x in parts[::2]]
    return "".join(parts)


@cache
def pseudo():
    entries = template()
    messages = {each.msgid: disguised(each.msgid) for each in entries if not each.msgid_plural}
    messages |= {"{year}-{month}-{day}": "{day}/{month}/{year}", SAMPLE: "12'345,6"}
    forms = [(each.msgid, each.msgid_plural) for each in entries if each.msgid_plural]
    plurals = {pair: list(map(disguised, pair)) for pair in forms}
    return Language("fr", messages, plurals, lambda n: int(n != 1), str.maketrans(",.", "',"))
