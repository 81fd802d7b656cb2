"""A reading of one table, as plain data. It is proposed, then proved, and only then applied."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from factors.vocabulary import CATEGORIES
from inventory.population.published.frames import Texts, grouped
from inventory.population.words.extents import Extent
from inventory.tables.categorical import Floats

Trait = tuple[str, str]  # A dimension and its value: ("sex", "female").

Role = Literal["year", "date", "country", "area", "animal", "class", "unit", "ignore", "unknown"]
# Parts a label from those that it lies within: "Swine > Breeding sows".
WITHIN = " > "
UNPLACED, BLANK = "?", "(blank)"
# The columns that tell one figure of a reading from another.
FIGURE_KEY = ["place", "year", "date", "label"]
# The categories of labels that count in no total.
UNCOUNTED, SUBTOTAL = "no_category", "subtotal"
_MOST_COUNTS = 500


@dataclass(frozen=True)
class Scope:
    """Several values of one dimension are alternatives. No species: the label names none.

    Attributes:
        excepted: The traits, taken together, of animals that are left out.
        usual: The ages or weights that its words imply. They part two labels, but never nest them.
        rest: It covers what the labels beside it do not: "other cows".
    """

    species: frozenset[str] = frozenset()
    traits: frozenset[Trait] = frozenset()
    extents: frozenset[Extent] = frozenset()
    excepted: frozenset[frozenset[Trait]] = frozenset()
    usual: frozenset[Extent] = frozenset()
    rest: bool = False

    @property
    def is_whole(self) -> bool:
        """Whether it is all the animals of its species."""
        return not (self.traits or self.extents or self.excepted or self.rest)

    def values(self, dimension: str) -> set[str]:
        """What it allows of a dimension; nothing if it does not speak of it."""
        return {value for its, value in self.traits if its == dimension}

    def covers(self, inner: "Scope") -> bool:
        """Whether the other says all that this says, and perhaps more."""
        narrower = inner.traits > self.traits
        return (
            bool(inner.species)
            and inner.species <= self.species
            and (inner.rest or not self.rest)
            and self.excepted <= inner.excepted
            and all(set() < inner.values(each) <= self.values(each) for each, _ in self.traits)
            and all(_bounds(each, inner, narrower and bool(self.traits)) for each in self.extents)
        )

    def excludes(self, other: "Scope") -> bool:
        """Whether no animal can be in both."""
        if self.species and other.species and not self.species & other.species:
            return True
        return (
            any(
                other.values(each) and not other.values(each) & self.values(each)
                for each, _ in self.traits
            )
            or _apart(self.extents | self.usual, other.extents | other.usual)
            or self._leaves(other)
            or other._leaves(self)
        )

    def _leaves(self, other: "Scope") -> bool:
        if any(each <= other.traits for each in self.excepted):
            return True
        among = replace(self, rest=False, extents=frozenset())
        named = not other.rest and (other.traits > among.traits or other.extents > self.extents)
        return self.rest and among.covers(other) and (named or bool(other.traits - among.traits))


def _bounds(outer: Extent, inner: Scope, narrower: bool) -> bool:
    own = [each for each in inner.extents if each.dimension == outer.dimension]
    if not own:  # "Breeding pigs, 50 kg or over" are all the breeding pigs.
        return narrower and outer.dimension == "weight"
    return all(outer.low <= each.low and each.high <= outer.high for each in own)


def _apart(first: frozenset[Extent], second: frozenset[Extent]) -> bool:
    for dimension in {each.dimension for each in first} & {each.dimension for each in second}:
        pairs = [(a, b) for a in first for b in second if a.dimension == b.dimension == dimension]
        if all(a.high <= b.low or b.high <= a.low for a, b in pairs):
            return True
    return False


@dataclass(frozen=True, eq=False)
class Facet:
    """A column of text, a header row, or the headings between the rows: a text for each figure.

    Attributes:
        name: Users store it in answers and saved readings, so it is never translated.
        line: The line of a header row; `column`, the place of a column.
        guessed: Nothing but a guess speaks for the role.
        periods: Its texts read as years or dates, whatever its role.
        mute: No word in its texts gives a scale or sets a figure aside.
        is_code: It holds codes, which may tell two areas of one name apart.
        keeps: The user keeps only the figures that have some of its texts.
    """

    name: str
    role: Role
    values: Texts
    line: int | None = None
    column: int | None = None
    guessed: bool = False
    periods: bool = False
    mute: bool = False
    is_code: bool = False
    keeps: bool = False

    def of(self, figures: "pd.DataFrame | pd.Series[Any]") -> Texts:
        """Its text for each of some figures."""
        return self.values.iloc[figures.index]

    @property
    def across(self) -> bool:
        """Whether it is a header row."""
        return self.line is not None

    @property
    def between(self) -> bool:
        """Whether it is the headings between the rows."""
        return self.line is None and self.column is None

    @property
    def is_label(self) -> bool:
        """Whether it says which animals are counted."""
        return self.role in ("animal", "class")


@dataclass(frozen=True)
class Label:
    """What some of a table's figures count.

    Attributes:
        category: A category, a group or a marker; None for a class of no one category.
        herd: The family whose total would hold it; its own name if no family's would.
        total: It has a word for total.
        under: The label that an indent, "of which" or a publisher's code puts it under.
        complete: It names all the animals of its category.
        broad: Its category is that of the animals that no label within it counts.
        vouched: The user has said that it counts, by mapping it.
    """

    name: str
    category: str | None
    herd: str
    scope: Scope
    total: bool = False
    under: int | None = None
    complete: bool = False
    broad: bool = False
    vouched: bool = False

    @property
    def is_told_total(self) -> bool:
        """Whether the user has called it the total of its herd."""
        return self.total and self.vouched and self.scope.is_whole

    def holds(self, inner: "Label") -> bool:
        """Whether the words put another label within this one."""
        # Of two totals, the one that the user names is the outer.
        outer = (self.total, self.vouched) > (inner.total, inner.vouched)
        wider = self.scope != inner.scope or (self.total and outer)
        return wider and self.scope.covers(inner.scope) and (self.broad or not self._differs(inner))

    def excludes(self, other: "Label") -> bool:
        """Whether the words show that no animal is in both."""
        nested = self.holds(other) or other.holds(self)
        return not nested and (self._differs(other) or self.scope.excludes(other.scope))

    def _differs(self, other: "Label") -> bool:
        return len({self.category, other.category} & CATEGORIES.keys()) == 2


@dataclass(frozen=True)
class Place:
    """Where some of a table's figures are.

    Attributes:
        parts: Its text in each facet of areas. A blank is all of that facet's areas.
        total: It has a word for total, or the country's name.
        under: The place that its blanks, its code or "of which" put it under.
        vouched: The user has said that it is the total of the others.
    """

    country: str
    name: str
    parts: tuple[str, ...] = ()
    total: bool = False
    under: int | None = None
    vouched: bool = False

    @property
    def is_nation(self) -> bool:
        """Whether it stands for the whole table."""
        return not any(self.parts)


class Sum(NamedTuple):
    """Some rows that add up to one row, or to several others that break the same herd down."""

    whole: tuple[int, ...]
    parts: tuple[int, ...]


@dataclass(frozen=True)
class Tree:
    """What lies within what, among labels or among places, and the sums that are to prove it."""

    parents: Mapping[int, int] = field(default_factory=dict)
    sums: tuple[Sum, ...] = ()

    def above(self, row: int) -> list[int]:
        """The rows that hold one, the nearest first."""
        found: list[int] = []
        while row in self.parents and self.parents[row] not in found:
            row = self.parents[row]
            found.append(row)
        return found

    def nearest(self, row: int, among: Collection[int]) -> int | None:
        """The innermost of some rows that holds one."""
        return next((each for each in self.above(row) if each in among), None)

    def parted(self, first: int, second: int) -> bool:
        """Whether two rows lie in different terms of one sum."""
        one, other = {first, *self.above(first)}, {second, *self.above(second)}
        return any(
            (one - other).intersection(side) and (other - one).intersection(side)
            for each in self.sums
            for side in each
        )


def wholes_of(sums: Iterable[Sum]) -> dict[int, int]:
    """Each part of some sums, with the first row of its whole."""
    return {part: each.whole[0] for each in sums for part in each.parts}


@dataclass(frozen=True)
class Reading:
    """How one table is read.

    Attributes:
        figures: A row for each that may count: its `line`, `column`, `year` and `date`, the number
            of its `label` and `place`, its `head` (NaN if missing), its `scale`, and the `step` by
            which rounding may have moved it.
    """

    figures: pd.DataFrame
    facets: tuple[Facet, ...]
    places: tuple[Place, ...]
    labels: tuple[Label, ...] = ()
    label_tree: Tree = field(default_factory=Tree)
    place_tree: Tree = field(default_factory=Tree)


def matrix(figures: pd.DataFrame, by: str, size: int) -> tuple[Floats, Floats]:
    """A row of figures for each label or place, in the fullest counts; and each row's step."""
    stated = figures[[*FIGURE_KEY, "head", "step"]][figures["head"].notna()]
    counts = grouped(*(stated[name] for name in FIGURE_KEY if name != by))[0]
    fullest = np.sort(np.argsort(-np.bincount(counts), kind="stable")[:_MOST_COUNTS])
    kept = np.isin(counts, fullest)
    values, steps = np.full((size, len(fullest)), np.nan), np.zeros(size)
    rows = stated[by].to_numpy()[kept]
    values[rows, fullest.searchsorted(counts[kept])] = stated["head"].to_numpy()[kept]
    np.maximum.at(steps, rows, stated["step"].to_numpy()[kept])
    return values, steps
