"""Where a line may end, also in scripts that put no space between words."""

import math
import unicodedata
from collections.abc import Iterator, Sequence

from inventory.reports.drawing.lettering.shaping import Cluster

# Thai and Lao write these vowels as letters of their own, before or after their consonant.
_LEADING, _TRAILING = tuple("เแโใไເແໂໃໄ"), tuple("ะาำๅๆฯະາຳໆ")


def broken(clusters: Sequence[Cluster], room: float) -> Iterator[Sequence[Cluster]]:
    """Lines no longer than `room`. A word that is longer by itself is broken between clusters."""
    start = 0
    while start < len(clusters):
        if clusters[start].text == " ":
            start += 1
            continue
        end, width, best, least = start + 1, clusters[start].width, start + 1, math.inf
        while end < len(clusters):
            harm = _harm(clusters[end - 1].text, clusters[end].text)
            if harm <= least:
                best, least = end, harm
            width += clusters[end].width
            if width > room:
                end = best
                break
            end += 1
        line = list(clusters[start:end])
        while line[-1].text == " ":
            line.pop()
        yield line
        start = end


def _harm(before: str, after: str) -> int:
    """Of a break between two clusters: 0 between words, 1 within one, and 2 within a syllable."""
    if " " in (before, after):
        return 0
    opens = unicodedata.category(before[-1]) in ("Ps", "Pi") or before.endswith(_LEADING)
    closes = unicodedata.category(after[0]) in ("Pe", "Pf", "Po", "Lm", "Mn", "Mc")
    if opens or closes or after.startswith(_TRAILING):
        return 2
    return 0 if "W" in map(unicodedata.east_asian_width, (before[0], after[0])) else 1
