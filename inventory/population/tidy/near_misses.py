"""Headers that are nearly one of our columns, or are one in a unit that cannot be converted."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from functools import cache, lru_cache
from typing import NamedTuple

from factors.message import _
from factors.spelling import plain
from factors.vocabulary import wordings_of
from inventory.population.columns import COLUMNS, BadValueError, Column
from inventory.population.values import read_value
from inventory.population.words.headers import (
    columns_in_strange_unit,
    split_unit,
    stated_unit,
)
from inventory.population.words.lexicon import phrases, says
from inventory.problems import quoted
from inventory.questions import Cell, Question, Settled, accepting, correcting
from inventory.tables.cells import Cells, text
from inventory.tables.numbers import parse_number

# How alike two names are: by a slip of the hand, or enough if the values bear it out.
_SLIP, _LIKE_OF_NUMBERS, _LIKE = 0.88, 0.8, 0.75
_SAMPLED_VALUES, _MOST_OFFERED = 20, 3
_LEAST_LAST_WORD, _STEM = 6, 5


class NearMiss(NamedTuple):
    """A header and the columns that it may be, the likeliest first, each as it would be written.

    Attributes:
        strange_unit: It states a unit that cannot be converted.
        slip: It is all but the column's name, so no office's own header.
    """

    header: str
    meant: dict[str, str]
    strange_unit: bool
    slip: bool

    @property
    def code(self) -> str:
        """The code of its question."""
        return "column:" + plain(self.header).replace(" ", "_")

    def column(self, answers: Settled) -> str | None:
        """The column that was chosen, or the likeliest while none is; None if it is not used."""
        chosen = plain(answers.correction(self.code) or "").replace(" ", "_")
        if chosen in self.meant:
            return chosen
        return None if self.strange_unit or answers.accepts(self.code) else next(iter(self.meant))

    def question(self, cells: tuple[Cell, ...]) -> Question:
        """The question which column it is."""
        ways = [correcting(self._words(name), self.code, name) for name in self.meant]
        unused = accepting(_("Do not use this column"), self.code)
        header, name = quoted(self.header), next(iter(self.meant))
        if self.strange_unit:
            words = _(
                "The unit of {header} cannot be converted to {unit}. Convert its figures, and "
                "name the column {name}.",
                header=header,
                unit=_(COLUMNS[name].unit),
                name=name,
            )
            return Question(self.code, words, (unused, *ways), cells)
        words = _('{header} is no column, but is nearly "{name}".', header=header, name=name)
        return Question(self.code, words, (*ways, unused), cells)

    def _words(self, name: str) -> str:
        stated = stated_unit(self.meant[name])
        if unit := stated.unit if stated else _(COLUMNS[name].unit):
            return _("It is {name}, in {unit}", name=name, unit=unit)
        return _("It is {name}", name=name)


def near_miss(header: str, cells: Cells, others: dict[str, Cells]) -> NearMiss | None:
    """The columns that a header may be; None if it is unrelated or empty. `others` are known."""
    strange = [each.name for each in columns_in_strange_unit(header)]
    alike = dict.fromkeys(strange, 1.0) or _alike(header)
    if not alike or not (sample := _sample(cells)):
        return None
    stem, unit = split_unit(header)
    written = [parse_number(cell.strip(" %").replace(",", "."), ".") for cell in sample]
    sound: dict[str, str] = {}
    unconverted: dict[str, str] = {}
    for name, likeness in alike.items():
        column = COLUMNS[name]
        stated = stated_unit(f"{name} [{unit}]") if unit and not strange else None
        numbers = [each * stated.slope + stated.offset for each in written] if stated else written
        # The header may have the wrong unit, and the figures the column's own.
        own_unit = (
            bool(stated) and likeness == 1 and _within(column, written) > _within(column, numbers)
        )
        if own_unit:
            stated, numbers = None, written
        # A whole name of several words, with a unit, is that column whatever its figures are.
        named = likeness == 1 and unit and len(plain(stem).split()) > 1
        fits = strange or _fits(column, _SLIP if named else likeness, sample, numbers)
        if fits and not (name in others and _overlap(cells, others[name])):
            found = sound if stated or own_unit or _only_explains(unit, column) else unconverted
            found[name] = f"{name} [{unit}]" if stated else name
    if not (meant := dict(list((sound or unconverted).items())[:_MOST_OFFERED])):
        return None
    likeness = alike[next(iter(meant))]
    slip = likeness >= _SLIP and (likeness < 1 or "[" in header or "_" in header)
    return NearMiss(header, meant, not sound, slip)


def _only_explains(unit: str, column: Column) -> bool:
    """Whether a bracket states no other unit than a column's own: `(average)`, `(kg alive)`."""
    words = [each for each in unit.lower().split() if each not in _fillers()]
    own = not words or (column.unit.lower().split()[:1] == words[:1] and "/" not in column.measure)
    return own or not column.measure


@lru_cache(maxsize=1024)
def _alike(header: str) -> dict[str, float]:
    """The columns whose names are like a header, each with how much, the most alike first."""
    whole = plain(header[:80])
    if re.search(r"\d{4}", whole):  # One of a published table's years.
        return {}
    words = [each for each in plain(split_unit(header[:80])[0]).split() if each not in _fillers()]
    found: dict[str, float] = {}
    for name, spellings in _spellings().items():
        likeness = max(_likeness("".join(words), "".join(each)) for each in spellings)
        if len(words) == 1 and len(words[0]) >= _LEAST_LAST_WORD and words == spellings[0][-1:]:
            likeness = max(likeness, _LIKE_OF_NUMBERS)  # "weight", "protein"
        if len(words) > 1 and _has_stems(words, spellings):
            likeness = max(likeness, _LIKE_OF_NUMBERS)  # "n excreted"
        # With its unit, any name is much like any other of that unit.
        with_unit = _likeness(whole, plain(name))
        likeness = max(likeness, with_unit if with_unit >= _SLIP else 0)
        of_words = COLUMNS[name].kind == "number" and says("header_of_words", whole)
        if likeness >= _LIKE and not of_words:
            found[name] = likeness
    return dict(sorted(found.items(), key=lambda pair: -pair[1]))


def _has_stems(words: list[str], spellings: list[list[str]]) -> bool:
    """Whether each word starts as one in its place does, in a column's name or in its label."""
    as_long = [each for each in spellings if len(each) == len(words)]
    return all(
        any(word[:_STEM] == each[place][:_STEM] for each in as_long)
        for place, word in enumerate(words)
    )


def _likeness(first: str, second: str) -> float:
    matcher = SequenceMatcher(None, first, second)
    if not first or matcher.real_quick_ratio() < _LIKE or matcher.quick_ratio() < _LIKE:
        return 0
    likeness = matcher.ratio()
    swapped = sorted(first) == sorted(second) and likeness >= _LIKE
    return max(likeness, _SLIP) if swapped else likeness


@cache
def _spellings() -> dict[str, list[list[str]]]:
    """The words of each column's name without its unit, and of its label."""
    return {
        name: [
            [word for word in plain(each).split() if word not in _fillers()]
            for each in (split_unit(name)[0], *wordings_of(column.label))
        ]
        for name, column in COLUMNS.items()
    }


def _fillers() -> frozenset[str]:
    return phrases("header_filler") | phrases("header_of_words")


def _sample(cells: Cells) -> list[str]:
    """The first few of a column's distinct values."""
    return list(filter(None, map(text, cells.labels().names[:_SAMPLED_VALUES])))


def _fits(column: Column, likeness: float, sample: Sequence[str], numbers: list[float]) -> bool:
    """Whether the values could be a column's. The less alike the names, the better they must."""
    are_numbers = 2 * sum(each == each for each in numbers) >= len(sample)
    misspelt = _SLIP <= likeness < 1
    if column.kind == "text":
        return misspelt
    if column.kind == "number":
        likely = likeness >= _LIKE_OF_NUMBERS and 2 * _within(column, numbers) >= len(sample)
        return are_numbers and (misspelt or likely)
    slip = misspelt and are_numbers == (column.kind == "year")
    return slip or 2 * sum(1 for _value in _known(column, sample)) > len(sample)


def _within(column: Column, numbers: list[float]) -> int:
    return sum(column.low <= each <= column.high for each in numbers)


def _known(column: Column, sample: Sequence[str]) -> Iterator[object]:
    for cell in sample:
        with suppress(BadValueError):
            if re.search(r"[^\W\d]", cell) or column.kind == "year":
                yield read_value(column, cell)


def _overlap(first: Cells, second: Cells) -> bool:
    """Whether some row fills both. In JSON, only one row of many may have a key misspelt."""
    one, other = (each.labels().where(lambda cell: cell != "") for each in (first, second))
    return bool((one & other).any())
