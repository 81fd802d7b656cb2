"""From the figures of one table to its herds, each once for a place and year.

Dates are averaged, and each herd is divided into our categories so that it equals its stated total.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from factors.message import _, joined, phrase
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.herd_totals import remainder_note, split_remainder
from inventory.population.published.findings import Findings
from inventory.population.published.reading import UNCOUNTED, Label, Place, Reading, Tree, wholes_of
from inventory.population.published.sums import FEW_PERCENT, slack
from inventory.population.read_log import ReadLog
from inventory.problems import quoted
from inventory.questions import Question, accepting, skipping
from inventory.tables.categorical import Indices, Mask

_NATIONAL_HERD = 100_000  # Head. A smaller one may be a farm's, which can stand empty.

# The small category of a herd of two. Where it is stated, all the others are the large one.
MINORITY = {"cattle": "dairy_cattle", "swine": "breeding_swine"}
MAJORITY = {"cattle": "other_cattle", "swine": "market_swine"}

Heads = dict[str, float]
_OPEN = "open"  # Animals of a class that is of no one category.
_MOST_BREEDING = 0.2  # A larger rest beside the market pigs holds some of those too.


@dataclass(frozen=True)
class Yearly:
    """What a reading would count.

    Attributes:
        figures: The reading's, each with the place `at` which it counts, or why it is `aside`.
        heads: The mean `head` of each `at`, `year`, `herd` and `label`, and its first `line`.
        tops: Those of the heads that lie within no other.
    """

    figures: pd.DataFrame
    heads: pd.DataFrame
    tops: pd.DataFrame


def yearly(reading: Reading) -> Yearly:
    """The figures that count, after places within others and partial dates are set aside."""
    herds = pd.factorize(pd.Series([each.herd for each in reading.labels], dtype=object))[0]
    figures = reading.figures.assign(herd=herds[reading.figures["label"]], aside="")
    figures["time"] = pd.factorize(figures["year"])[0]
    stated = figures[figures["head"].notna()]
    stated = stated[~_survey_not_held(stated, reading)]
    outer = _herd_parents(reading)
    at, covered = _outermost(stated, reading, outer)
    figures["at"] = figures["place"]
    figures.loc[stated.index, "at"] = at
    figures.loc[stated.index[covered], "aside"] = "within_nation"
    stated = stated.assign(at=at)[~covered]
    repeated = _second_breakdowns(stated, reading.label_tree, "label", "at")
    figures.loc[stated.index[repeated], "aside"] = "breakdown"
    stated = stated[~repeated]
    partial = _partial_dates(stated, reading, outer)
    figures.loc[stated.index[partial], "aside"] = "partial_date"
    figures.loc[(figures["aside"] == "") & ~figures.index.isin(stated.index), "aside"] = "no_figure"
    key = ["at", "year", "herd", "label"]
    by_date = stated[~partial].groupby([*key, "date"], sort=False)
    on_dates = by_date.agg(head=("head", "sum"), line=("line", "min"))
    heads = on_dates.groupby(key, sort=False).agg(head=("head", "mean"), line=("line", "min"))
    heads = heads.reset_index()
    held = _held(heads.assign(time=pd.factorize(heads["year"])[0]), outer)
    return Yearly(figures, heads, heads[~held])


def _herd_parents(reading: Reading) -> Indices:
    """The nearest label of the same herd that holds each; -1 for none."""
    labels, tree = reading.labels, reading.label_tree
    outer = (
        next((up for up in tree.above(row) if labels[up].herd == own.herd), -1)
        for row, own in enumerate(labels)
    )
    return np.array([*outer, -1], dtype=np.intp)  # The last lets -1 lead to -1.


def _has(figures: pd.DataFrame, **columns: Indices) -> Mask:
    """For each figure, whether one of its year has these values in these columns."""
    mine = theirs = figures["time"].to_numpy()
    known = np.ones(len(figures), dtype=bool)
    for name, values in columns.items():
        size = max(int(figures[name].max()), int(values.max())) + 1
        mine, theirs = mine * size + figures[name].to_numpy(), theirs * size + values
        known &= values >= 0
    return np.isin(theirs, mine) & known


def _survey_not_held(figures: pd.DataFrame, reading: Reading) -> "pd.Series[bool]":
    """A nation's herd does not vanish for a season: its zero stands for a survey not held."""
    nations = [row for row, each in enumerate(reading.places) if each.country and each.is_nation]
    largest = figures.groupby(["place", "year", "label"])["head"].transform("max")
    return (figures["head"] == 0) & (largest >= _NATIONAL_HERD) & figures["place"].isin(nations)


def _outermost(figures: pd.DataFrame, reading: Reading, outer: Indices) -> tuple[Indices, Mask]:
    """The outermost place that counts each figure's herd, and whether it has that figure's animals.

    What it lacks, such as a nation's ducks, is the sum of its areas'.
    """
    at, covered = figures["place"].to_numpy(), np.zeros(len(figures), dtype=bool)
    if not len(figures):
        return at, covered
    places = range(len(reading.places))
    parents = np.array([*(reading.place_tree.parents.get(row, -1) for row in places), -1])
    place = parents[at]
    for _level in range(20):
        if (place < 0).all():
            break
        at = np.where(_has(figures, place=place, herd=figures["herd"].to_numpy()), place, at)
        label = figures["label"].to_numpy()
        while (label >= 0).any():
            covered |= _has(figures, place=place, label=label)
            label = outer[label]
        place = parents[place]
    tops = figures.assign(at=at)
    return at, covered | _second_breakdowns(tops, reading.place_tree, "at", "herd")


def _second_breakdowns(figures: pd.DataFrame, tree: Tree, of: str, beside: str) -> Mask:
    """The figures of a breakdown that repeats another, wherever that other has figures."""
    repeated = np.zeros(len(figures), dtype=bool)
    for each in tree.sums:
        if len(each.whole) > 1:
            rows = figures[of].unique().tolist()
            first, second = (
                [row for row in rows if {row, *tree.above(row)} & set(side)] for side in each
            )
            herds = [figures[beside], figures["year"]]
            counted = figures[of].isin(first).groupby(herds).transform("any")
            repeated |= (counted & figures[of].isin(second)).to_numpy()
    return repeated


def _held(figures: pd.DataFrame, outer: Indices) -> Mask:
    """The figures whose label lies within another that has one for the same place and year."""
    label, held = outer[figures["label"].to_numpy()], np.zeros(len(figures), dtype=bool)
    while (label >= 0).any():
        held |= _has(figures, at=figures["at"].to_numpy(), label=label)
        label = outer[label]
    return held


def _partial_dates(figures: pd.DataFrame, reading: Reading, outer: Indices) -> Mask:
    """The figures of dates that lack a part of the herd, where another date of the year has it all.

    A class that no other date counts is kept, to divide the herd by.
    """
    if figures["date"].nunique() < 2:
        return np.zeros(len(figures), dtype=bool)
    held = _held(figures, outer)
    tops, count = figures["label"].mask(held), [figures[name] for name in ("at", "year", "herd")]
    on_date = tops.groupby([*count, figures["date"]]).transform("nunique")
    complete = on_date == tops.groupby(count).transform("nunique")
    classes = [row for row, each in enumerate(reading.labels) if each.herd in each.scope.species]
    alone = ~complete.groupby([*count, figures["label"]]).transform("any")
    divides = held & alone & figures["label"].isin(classes)
    return (~complete & ~divides & complete.groupby(count).transform("any")).to_numpy()


@dataclass(frozen=True, eq=False)
class Shape:
    """`tops` are added. The `pieces` of a label are those within it that are of another category.

    The overlaps are the pairs, of tops or of pieces that decide a category, that may not be apart.
    """

    tops: list[int]
    top_overlaps: list[tuple[int, int]]
    pieces: dict[int, list[int]] = field(default_factory=dict)
    piece_overlaps: list[tuple[int, int]] = field(default_factory=list)


class Herd(NamedTuple):
    """The `heads` of each label of one herd, `at` one place in one year."""

    at: int
    year: str
    line: int
    heads: dict[int, float]
    shape: Shape


def shaped_herds(reading: Reading, yearly: Yearly, accepts: Callable[[str], bool]) -> list[Herd]:
    """The herds of a table. Most have the same labels, and share one shape."""
    found: dict[tuple[int, str, int], tuple[int, dict[int, float]]] = {}
    for at, year, herd, row, head, line in yearly.heads.itertuples(index=False):
        found.setdefault((at, year, herd), (line, {}))[1][row] = head
    shape_of = cache(_Shapes(reading, accepts).of)
    return [
        Herd(at, year, line, heads, shape_of(frozenset(heads)))
        for (at, year, _herd), (line, heads) in found.items()
    ]


def overlap_code(herd: str) -> str:
    """The code by which the user says that a herd's labels do not overlap."""
    return f"overlap:{herd}"


class _Shapes:
    def __init__(self, reading: Reading, accepts: Callable[[str], bool]) -> None:
        self.accepts = accepts
        self.labels, self.tree = reading.labels, reading.label_tree
        self.sizes = reading.figures.groupby("label")["head"].mean().to_dict()

    def of(self, present: frozenset[int]) -> Shape:
        """The shape of a count that has figures for these labels, all of one herd."""
        children: dict[int | None, list[int]] = {}
        for row in sorted(present):
            children.setdefault(self.tree.nearest(row, present), []).append(row)
        tops = children.get(None, [])
        pairs = combinations((row for row in tops if self.labels[row].category != UNCOUNTED), 2)
        shape = Shape(tops, [pair for pair in pairs if not self._disjoint(*pair)])
        for top in tops:
            self._divide(top, children, shape)
        return shape

    def _disjoint(self, first: int, second: int) -> bool:
        """Whether a sum, their traits or the user show that no animal is in both labels."""
        if self.tree.parted(first, second) or self.accepts(overlap_code(self.labels[first].herd)):
            return True
        return self.labels[first].excludes(self.labels[second])

    def _divide(self, row: int, children: dict[int | None, list[int]], shape: Shape) -> None:
        own = self.labels[row]
        within = (
            each for rows in children.values() for each in rows if row in self.tree.above(each)
        )
        minority, majority = MINORITY.get(own.herd), MAJORITY.get(own.herd)
        silent = {None, own.category, own.herd}
        undivided = minority and own.category not in CATEGORIES
        if undivided and any(self.labels[each].category == minority for each in within):
            silent.add(majority)
        chosen: list[int] = []
        telling = self._telling(row, children, silent)
        for piece in sorted(telling, key=lambda each: -self.sizes[each]):
            rivals = [each for each in chosen if not self._disjoint(each, piece)]
            decides = self.labels[piece].category not in (majority, UNCOUNTED)
            if not rivals:
                chosen.append(piece)
            elif decides and not self._is_repeat(piece, rivals):
                shape.piece_overlaps.append((rivals[0], piece))
        shape.pieces[row] = sorted(chosen)
        for piece in chosen:
            self._divide(piece, children, shape)

    def _telling(
        self, row: int, children: dict[int | None, list[int]], silent: set[str | None]
    ) -> Iterator[int]:
        for child in children.get(row, []):
            if self.labels[child].category in silent:
                yield from self._telling(child, children, silent)
            else:
                yield child

    def _is_repeat(self, piece: int, rivals: list[int]) -> bool:
        """Whether a piece adds nothing: it lies in a rival, or beside a complete breakdown."""
        return (
            any(self.labels[each].holds(self.labels[piece]) for each in rivals)
            or wholes_of(self.tree.sums).keys() >= {*rivals}
            or self.sizes[piece] < 0.002 * self.sizes[rivals[0]]
        )


@dataclass(frozen=True)
class Count:
    """One herd at one place in one year.

    Attributes:
        heads: By category or group; by its label for an animal without a category.
        tops: The labels that were added to give it.
        used: Those, and the labels that divided them.
        shared: Some of it was divided by the usual shares.
    """

    herd: str
    country: str
    area: str
    year: str
    line: int
    heads: Heads
    tops: tuple[Label, ...]
    used: tuple[int, ...]
    at: int
    shared: bool

    @property
    def total(self) -> float:
        """All its animals."""
        return sum(self.heads.values())


def count_herds(reading: Reading, herds: list[Herd], findings: Findings) -> Iterator[Count]:
    """The counts of a table."""
    read_log, steps = findings.read_log, reading.figures.groupby("label")["step"].max().to_dict()
    told: set[int] = set()
    asked: set[Label] = set()
    for herd in herds:
        at, year, line, stated, shape = herd
        place, used = reading.places[at], tuple(shape.pieces)
        tops = tuple(reading.labels[row] for row in shape.tops)
        name = tops[0].herd
        division = _Division(reading.labels, herd, place, steps[shape.tops[0]], read_log)
        heads, shared = division.heads(name)
        for own in set(division.exceeded) - asked if not findings.coded else ():
            asked.add(own)
            read_log.ask(_exceeded_question(own, reading, findings))
        _tell(tops, len(stated) > len(tops), read_log)
        for row in set(used) - told:
            told.add(row)
            _tell_convention(reading.labels[row], read_log)
        yield Count(name, place.country, place.name, year, line, heads, tops, used, at, shared)


def _exceeded_question(own: Label, reading: Reading, findings: Findings) -> Question:
    code = f"parts_exceed_total:{own.herd}"
    words = _("The parts of {label} add up to more than it has.", label=quoted(own.name))
    ways = [accepting(_("The total is right"), code)]
    if own.name:
        ways.append(skipping(_("Leave out {name}", name=quoted(own.name)), [own.name]))
    cells = findings.label_cells(reading, [reading.labels.index(own)])
    return Question(code, words, (*ways,), cells)


def _tell_convention(own: Label, read_log: ReadLog) -> None:
    """Where our categories are not quite the office's."""
    if own.category == "layers" and own.scope.values("purpose") and not own.vouched:
        words = _("Breeding chickens are counted as laying hens: {subjects}.")
        read_log.tell("assumption", "breeders_as_layers", words, own.name)
    if own.category == "dairy_cattle" and own.broad and not own.vouched:
        words = _(
            "These are counted as dairy cows: {subjects}. If they include calves and heifers, the "
            "dairy herd is too large."
        )
        read_log.tell("assumption", "dairy_as_cows", words, own.name)


def _tell(tops: Sequence[Label], nested: bool, read_log: ReadLog) -> None:
    name = label(tops[0].herd).lower()
    if (
        any(not each.complete or each.category is None for each in tops)
        and tops[0].category != UNCOUNTED
        and tops[0].herd not in ("mules_asses", "llamas_alpacas")
    ):
        words = _(
            "No total is given for some {subjects}, so their classes are added up. A class that "
            "the file lacks is missing from the count."
        )
        read_log.tell("assumption", "classes_added", words, name)
    elif nested:
        words = _("Classes that lie within a total or another class are counted once: {subjects}.")
        read_log.tell("assumption", "nested", words, name)


@dataclass(frozen=True)
class _Division:
    """The work on one count."""

    labels: Sequence[Label]
    herd: Herd
    place: Place
    step: float
    read_log: ReadLog
    exceeded: list[Label] = field(default_factory=list)

    def heads(self, herd: str) -> tuple[Heads, bool]:
        """The herd by category, and whether the usual shares of poultry have divided it."""
        heads = self._sum(self.herd.shape.tops)
        rest = heads.pop(_OPEN, None)  # The animals that no label gave a category are placed last.
        if "chickens" in heads and heads.keys() & members("chickens"):  # Beside hens: the others.
            others = heads.pop("chickens")
            heads = added(heads, self._shared("chickens", others, heads))
        if rest is None:
            return heads, False
        stated = {name: heads[name] for name in heads if name in (*members(herd), "chickens")}
        if not stated or herd not in GROUPS:
            return added(heads, {herd: rest}), False
        total = rest + sum(stated.values())
        if herd in MINORITY and not self._is_divided(herd, stated, rest / (total or 1)):
            # Calves or piglets tell nothing of the rest.
            strays = {name: heads[name] for name in heads if name not in stated}
            return strays | {herd: total}, False
        return added(heads, self._shared(herd, rest, stated)), herd == "poultry"

    def _sum(self, rows: Sequence[int]) -> Heads:
        heads: Heads = {}
        for row in rows:
            heads = added(heads, self._split(row))
        return heads

    def _split(self, row: int) -> Heads:
        """A label's animals by category: those of its pieces, and the rest as its own."""
        own, value, pieces = self.labels[row], self.herd.heads[row], self.herd.shape.pieces[row]
        if not pieces:
            return {self._counted_as(own): value}
        parts = self._sum(pieces)
        room = max(value * 1e-3, float(slack(value, len(pieces), self.step)))
        if sum(parts.values()) > value + room:
            parts = self._fitted(parts, value, own)
        rest = value - sum(parts.values())
        if abs(rest) <= room and parts:
            largest = max(parts, key=parts.__getitem__)  # Rounding: the stated total holds.
            as_stated = len(parts) > 1 and own.herd not in MINORITY
            return parts if as_stated else added(parts, {largest: rest})
        if own.category == "chickens":
            return added(parts, self._shared("chickens", rest, parts))
        return added(parts, {self._counted_as(own): rest})

    def _counted_as(self, own: Label) -> str:
        """The key for the animals of a label that none of its pieces holds."""
        if own.category == UNCOUNTED:
            return own.name
        settled = own.category in (*CATEGORIES, "chickens") or own.herd not in GROUPS
        return own.category if own.category and settled else _OPEN

    def _fitted(self, parts: Heads, value: float, own: Label) -> Heads:
        """Parts that are more than their total. The total is trusted."""
        words = _(
            "The parts add up to more than their stated total, and the total is used: {subjects}."
        )
        where = joined([self.place.name or label(self.place.country), self.herd.year])
        subject = phrase("{}, {}", own.name, where).strip(", ")
        self.read_log.tell("assumption", "parts_exceed_total", words, subject)
        # Classes of no one category may be several breakdowns of the same animals.
        if _OPEN not in parts and sum(parts.values()) > value * (1 + FEW_PERCENT):
            self.exceeded.append(own)
        return {name: head * value / sum(parts.values()) for name, head in parts.items()}

    def _is_divided(self, herd: str, stated: Heads, share_left: float) -> bool:
        """Whether the labels name one of two categories so fully that the rest is the other."""
        used = [self.labels[row] for row in self.herd.shape.pieces]
        if MINORITY[herd] in stated:  # Boars alone are not the breeding herd.
            own = (each for each in used if each.category == MINORITY[herd])
            return any(each.scope.values("sex") != {"male"} for each in own)
        if herd == "swine":
            return share_left < _MOST_BREEDING
        return any(each.category == MAJORITY[herd] and each.complete for each in used)

    def _shared(self, group: str, rest: float, stated: Heads) -> Heads:
        known = [name for name in stated if members(name)[0] in CATEGORIES]
        return shared_out(group, rest, known, self.place.country, self.read_log)


def shared_out(
    group: str, rest: float, stated: list[str], country: str, read_log: ReadLog
) -> Heads:
    """The rest of a group, by the usual shares of the categories that are not stated."""
    shares = split_remainder(group, stated, country)
    read_log.notes += remainder_note(group, shares)
    return {name: rest * share for name, share in shares.items()}


def added(first: Heads, second: Heads) -> Heads:
    """The sum of two, category by category."""
    return {name: first.get(name, 0) + second.get(name, 0) for name in {**first, **second}}
