"""The scale that a title, a header or a unit states: `1000 An`, `THS_HD`, `10,000 heads`."""

import re
from functools import lru_cache
from itertools import pairwise

from factors.spelling import plain
from factors.vocabulary import in_all_languages

_POWER = re.compile(
    r"(?<![\d.,])(?:(10{0,2})[ ,.'\u00a0\u202f]?|['’‘`´]|(?<![\d ]))?\s?(000(?:[ "
    r",.']?000)?)s?(?![\d]|[.,]\d)"
)


@lru_cache(maxsize=4096)
def stated_scale(text: str) -> float | None:
    """What a figure is multiplied by: 1 for single animals, None if the text does not say."""
    scales = in_all_languages("scales", "scale", "words")
    words = plain(text).split()
    pairs = map(" ".join, pairwise(words))
    # Chinese and Japanese set no space around a unit.
    unspaced = () if text.isascii() else sorted(filter(_is_unspaced, scales), key=len)[::-1]
    for word in (*pairs, *words, *(word for word in unspaced if word in text)):
        if scales.get(word, "1") != "1":
            return float(scales[word])
    for power in _POWER.finditer(text):
        before, after = (
            text[: power.start()].lower().rstrip(),
            plain(text[power.end() :]).split()[:1],
        )
        # "1000 head" and "(1000)" are scales; "over 1000 kg" and "farms of 1000 pigs" are not.
        framed = (
            not before
            or before.endswith(("(", "[", ",", ":", "x", "×", " in", " en", " em", "-", "–"))
            or before in ("in", "en", "em")
            or power[0].startswith(tuple("'’‘`´"))
        )
        of_head = (
            after and after[0] in scales and not re.search("(over|under|than|to|[<>])$", before)
        )
        closed = not after or text[power.end() :].lstrip().startswith((")", "]"))
        if of_head or (framed and closed):
            return float((power[1] or "1") + re.sub(r"\D", "", power[2]))
    single = [word for word in words if word in scales]
    return 1.0 if single and (len(single) == len(words) or set(single) - {"an", "no"}) else None


def _is_unspaced(word: str) -> bool:
    return "\u4e00" <= word[0] <= "\u9fff"
