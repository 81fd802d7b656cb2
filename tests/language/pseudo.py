"""A made-up language in Cyrillic letters: any Latin word on its pages was not marked."""

import re
from functools import cache

from inventory.language import Language
from tests.language.messages import template

_LATIN = "abcdefghijklmnopqrstuvwxyz"
_CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
_LETTERS = str.maketrans(_LATIN + _LATIN.upper(), _CYRILLIC + _CYRILLIC.upper())
# What a translator keeps: places, code, flags, keys and formulas.
_KEPT = re.compile(
    r"(\{(?:[^{}]|\{\w+\})*\}|`[^`]*`|\b[a-z]+(?:_[a-z0-9]+)+\b|CO[₂2]e|NOx|\b[CHNO][CHNO₂₃₄234]*\b)"
)


def disguised(text):
    parts = _KEPT.split(text)
    parts[::2] = [re.sub(r"(?<=\d)[.,-](?=\d)", "·", x.translate(_LETTERS)) for x in parts[::2]]
    return "".join(parts)


@cache
def pseudo():
    translations = {
        each.id: list(map(disguised, each.id)) if each.pluralizable else disguised(each.id)
        for each in template()
    }
    marks = str.maketrans(",.", "',")
    return Language("fr", translations, lambda n: int(n != 1), marks, "{:%d/%m/%Y}".format)
