"""Names that run from right to left, in sentences that run from left to right.

Unicode's own algorithm would draw the figure after a name into it: "NAME: 12 t" would come out as
"12 :EMAN t". Here a name ends with its last letter, its closing bracket or its own number.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

_T = TypeVar("_T")
# One sign for each of Unicode's classes, so that patterns can find names and numbers.
_KINDS = {"L": "L", "R": "R", "AL": "R", "NSM": "m", "WS": " "}
_KINDS |= {"EN": "9", "AN": "9", "CS": ".", "ES": "-", "ET": "%"}
_BRACKETS = {"Ps": "(", "Pe": ")"}
_NAME = re.compile(r"R(?:[^L]*R)?m*(?:[ -]?9++(?!%|\.9))?")
_NUMBER = re.compile(r"9+(?:[.-]9+)*%?")


def levels(text: str) -> list[int]:
    """For each letter: 0 in the sentence, 1 from right to left, and 2 for a number within that."""
    # The sentence's commas part a list, or its names would change places and leave their figures.
    kinds = "".join(map(_kind, re.sub("[,;] ", "L ", text)))
    found = [0] * len(text)
    for name in _NAME.finditer(kinds):
        start, end = name.span()
        if name[0].count("(") > name[0].count(")") and kinds.startswith(")", end):
            end += 1
        found[start:end] = [1] * (end - start)
        for number in _NUMBER.finditer(kinds, start, end):
            found[number.start() : number.end()] = [2] * len(number[0])
    return found


def as_seen(line: Sequence[tuple[int, _T]]) -> list[_T]:
    """The parts of a line, each given with its level, from left to right."""
    for least in (2, 1):
        runs = groupby(line, lambda part: part[0] >= least)  # noqa: B023 - It is used at once.
        line = [part for turned, run in runs for part in list(run)[:: -1 if turned else 1]]
    return [part for _, part in line]


def _kind(letter: str) -> str:
    kind = unicodedata.bidirectional(letter)
    return _KINDS.get(kind) or _BRACKETS.get(unicodedata.category(letter), "?")
