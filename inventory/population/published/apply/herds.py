"""From the figures of one table to its herds, each once for a place and year.

Dates are averaged, and each herd is divided into our categories so that it equals its stated total.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from factors.message import _, joined, phrase
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.herd_totals import remainder_note, split_remainder
from inventory.population.published.findings import Findings
from inventory.population.published.frames import as_series, coded, grouped, rows_of_groups
from inventory.population.published.reading import (
    FIGURE_KEY,
    UNCOUNTED,
    Label,
    Reading,
    Tree,
    wholes_of,
)
from inventory.population.published.sums import FEW_PERCENT, slack
from inventory.population.read_log import ReadLog
from inventory.problems import quoted
from inventory.questions import Question, accepting, skipping
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, sum_by

_MOST_NAMED = 100
_NATIONAL_HERD = 100_000  # Head. A smaller one may be a farm's, which can stand empty.

# The small category of a herd of two. Where it is stated, all the others are the large one.
MINORITY = {"cattle": "dairy_cattle", "swine": "breeding_swine"}
MAJORITY = {"cattle": "other_cattle", "swine": "market_swine"}

# Why a figure counts in no herd; blank if it may.
ASIDE = ("", "no_figure", "within_nation", "breakdown", "partial_date")
# For each category, its animals in each of several counts; NaN where a count has none of it.
Heads = dict[str, Floats]
_OPEN = "open"  # Animals of a class that is of no one category.
_MOST_BREEDING = 0.2  # A larger rest beside the market pigs holds some of those too.


@dataclass(frozen=True)
class Yearly:
    """What a reading would count.

    Attributes:
        figures: The reading's, each with the place `at` which it counts, or why it is `aside`.
            Those of one `herd`, `at` and `year` have the number of their `count`.
        heads: The mean `head` of each `count` and `label`, with the cell of its first figure.
        tops: Those of the heads that lie within no other.
    """

    figures: pd.DataFrame
    heads: pd.DataFrame
    tops: pd.DataFrame


def yearly(reading: Reading) -> Yearly:
    """The figures that count, after places within others and partial dates are set aside."""
    herds = Categorical.of(each.herd for each in reading.labels).codes
    figures = reading.figures[[*FIGURE_KEY, "head", "step", "line", "column"]]
    figures = figures.assign(herd=herds[figures["label"]], time=coded(figures["year"]).codes)
    aside, at = np.zeros(len(figures), dtype=np.int8), figures["place"].to_numpy().copy()

    def set_aside(reason: str, rows: Mask) -> None:
        aside[np.flatnonzero(aside == 0)[rows]] = ASIDE.index(reason)

    def left() -> pd.DataFrame:
        return figures.take(np.flatnonzero(aside == 0))

    set_aside("no_figure", figures["head"].isna().to_numpy())
    set_aside("no_figure", _survey_not_held(left(), reading))
    outer = herd_parents(reading)
    at[aside == 0], covered = _outermost(left(), reading, outer)
    set_aside("within_nation", covered)
    figures["at"], figures["count"] = at, grouped(at, figures["time"], figures["herd"])[0]
    set_aside("breakdown", _second_breakdowns(left(), reading.label_tree, "label", "at"))
    set_aside("partial_date", _partial_dates(left(), reading, outer))
    stated = left()
    groups, first = grouped(stated["count"], stated["label"])
    dates = np.bincount(groups[grouped(groups, stated["date"])[1]])
    heads = stated.iloc[first].assign(head=sum_by(groups, stated["head"].to_numpy()) / dates)
    figures["aside"] = as_series(Categorical(aside.astype(np.intp), ASIDE), figures.index)
    return Yearly(figures, heads, heads[~_held(heads, outer)])


def herd_parents(reading: Reading) -> Indices:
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


def _survey_not_held(figures: pd.DataFrame, reading: Reading) -> Mask:
    """A nation's herd does not vanish for a season: its zero stands for a survey not held."""
    nations = np.array([bool(each.country and each.is_nation) for each in reading.places])
    found = nations[figures["place"]]
    own = figures[found]
    largest = own.groupby(["place", "year", "label"])["head"].transform("max")
    found[found] = (own["head"] == 0) & (largest >= _NATIONAL_HERD)
    return np.asarray(found)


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
    tops, count = figures["label"].mask(held), [figures["count"]]
    on_date = tops.groupby([*count, figures["date"]]).transform("nunique")
    complete = on_date == tops.groupby(count).transform("nunique")
    classes = [row for row, each in enumerate(reading.labels) if each.herd in each.scope.species]
    alone = ~complete.groupby([*count, figures["label"]]).transform("any")
    divides = held & alone & figures["label"].isin(classes)
    return (~complete & ~divides & complete.groupby(count).transform("any")).to_numpy()


@dataclass(frozen=True, eq=False)
class Shape:
    """How the labels of a count make its herd.

    `tops` are added, and are the `labels`. The `pieces` of a label are those within it that are of
    another category. The overlaps are the pairs, of tops or of pieces that decide a category, that
    may not be apart.
    """

    tops: list[int]
    labels: tuple[Label, ...]
    top_overlaps: list[tuple[int, int]]
    pieces: dict[int, list[int]] = field(default_factory=dict)
    piece_overlaps: list[tuple[int, int]] = field(default_factory=list)


class Herds(NamedTuple):
    """The counts of one country that have figures for the same labels.

    Attributes:
        rows: The first of the yearly heads of each count.
        heads: Each label's figure in each count.
    """

    country: str
    rows: Indices
    heads: dict[int, Floats]
    shape: Shape


def shaped_herds(reading: Reading, yearly: Yearly, accepts: Callable[[str], bool]) -> list[Herds]:
    """The counts of a table, by their shapes. Most have the same labels, and so share one."""
    labels, figures, at = (yearly.heads[name].to_numpy() for name in ("label", "head", "at"))
    counts, first = grouped(yearly.heads["count"])
    # With a large random number for each label, only equal sets of labels have equal sums.
    marks = np.random.default_rng(0).integers(2**50, size=len(reading.labels))
    sums = np.zeros(len(first), dtype=np.int64)
    np.add.at(sums, counts, marks[labels])
    countries = Categorical.of(each.country for each in reading.places).take(at[first])
    kinds = grouped(coded(sums).codes, countries.codes)[0]
    shape_of, found = cache(_Shapes(reading, accepts).of), []
    for own, rows in zip(rows_of_groups(kinds), rows_of_groups(kinds[counts]), strict=True):
        present = np.flatnonzero(np.bincount(labels[rows]))
        heads = np.empty((len(present), len(own)))
        heads[present.searchsorted(labels[rows]), own.searchsorted(counts[rows])] = figures[rows]
        by_label = dict(zip(present.tolist(), heads, strict=True))
        found.append(Herds(countries[own[0]], first[own], by_label, shape_of(frozenset(by_label))))
    return found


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
        labels = tuple(self.labels[row] for row in tops)
        shape = Shape(tops, labels, [pair for pair in pairs if not self._disjoint(*pair)])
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


def count_herds(
    reading: Reading, yearly: Yearly, herds: list[Herds], findings: Findings
) -> pd.DataFrame:
    """The counts of a table: a row for each category of each herd, at each place in each year.

    Beside its `country`, `area`, `year` and `herd`, each has the `name` of a category or group, or
    the label of an animal without one, and its `head`. It has the number of its `count`, that
    count's `shape`, `line` and `column`, and whether the usual shares of poultry have `shared` it.
    """
    read_log, steps = findings.read_log, reading.figures.groupby("label")["step"].max().to_dict()
    names: list[tuple[Shape, str]] = []
    parts = [(np.empty(0, np.intp), np.empty(0), np.empty(0, bool))]
    for each in herds:
        division = _Division(reading, yearly, each, steps[each.shape.tops[0]], read_log)
        heads, shared = division.heads()
        for name, head in heads.items():
            present = ~np.isnan(head)
            names.append((each.shape, name))
            parts.append((each.rows[present], head[present], shared[present]))
        for own in division.exceeded if not findings.coded else ():
            read_log.ask(_exceeded_question(own, reading, findings))
    for shape, labels in {each.shape: len(each.heads) for each in herds}.items():
        _tell(shape.labels, labels > len(shape.tops), read_log)
    for row in {row: None for each in herds for row in each.shape.pieces}:
        _tell_convention(reading.labels[row], read_log)
    rows, head, shared = map(np.concatenate, zip(*parts, strict=True))
    kinds = Categorical(np.repeat(range(len(names)), [len(x[0]) for x in parts[1:]]), names)
    counts = yearly.heads[["at", "year", "count", "line", "column"]].iloc[rows]
    counts = counts.reset_index(drop=True)
    places = Categorical(counts.pop("at").to_numpy(), reading.places)
    return counts.assign(
        country=as_series(places.map(lambda place: place.country)),
        area=as_series(places.map(lambda place: place.name)),
        herd=as_series(kinds.map(lambda kind: kind[0].labels[0].herd)),
        name=as_series(kinds.map(lambda kind: kind[1])),
        shape=as_series(kinds.map(lambda kind: kind[0])),
        head=head,
        shared=shared,
    )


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
    """The work on counts of one shape, all at once."""

    reading: Reading
    yearly: Yearly
    herds: Herds
    step: float
    read_log: ReadLog
    exceeded: list[Label] = field(default_factory=list)

    def heads(self) -> tuple[Heads, Mask]:
        """The herds by category, and the counts that the usual shares of poultry have divided."""
        herd, heads = self.herds.shape.labels[0].herd, self._sum(self.herds.shape.tops)
        # The animals that no label gave a category are placed last.
        rest = heads.pop(_OPEN, np.full(len(self.herds.rows), np.nan))
        if "chickens" in heads:  # Beside hens, they are the others.
            beside, chickens = self._has(heads, members("chickens")), heads.pop("chickens")
            others = self._shared("chickens", _only(beside, chickens), heads)
            heads = added(heads, {"chickens": _only(~beside, chickens), **others})
        if herd not in GROUPS:
            return added(heads, {herd: rest}), np.zeros(len(rest), dtype=bool)
        stated = {name: heads[name] for name in heads if name in (*members(herd), "chickens")}
        divided = self._has(stated, stated)
        if herd in MINORITY:  # Calves or piglets tell nothing of the rest.
            total = rest + _total(stated)
            divided &= np.isnan(rest) | self._is_divided(herd, stated, rest, total)
            rest = np.where(divided, rest, total)
            heads |= {name: _only(divided, head) for name, head in stated.items()}
        shared = self._shared(herd, _only(divided, rest), stated)
        heads = added(heads, {herd: _only(~divided, rest), **shared})
        return heads, divided & ~np.isnan(rest) & (herd == "poultry")

    def _has(self, heads: Heads, names: Collection[str]) -> Mask:
        """The counts that have one of some categories."""
        found = np.zeros(len(self.herds.rows), dtype=bool)
        for name in heads.keys() & names:
            found |= ~np.isnan(heads[name])
        return found

    def _sum(self, rows: Sequence[int]) -> Heads:
        return reduce(added, map(self._split, rows))

    def _split(self, row: int) -> Heads:
        """A label's animals by category: those of its pieces, and the rest as its own."""
        own, value = self.reading.labels[row], self.herds.heads[row]
        if not (pieces := self.herds.shape.pieces[row]):
            return {self._counted_as(own): value}
        parts = self._sum(pieces)
        room = np.maximum(value * 1e-3, slack(value, len(pieces), self.step))
        if (over := _total(parts) > value + room).any():
            parts = self._fitted(parts, value, own, over)
        rest, table = value - _total(parts), np.array([*parts.values()])
        rounding = abs(rest) <= room
        # The largest part takes what rounding leaves, so that the stated total holds.
        moved = rounding & (((~np.isnan(table)).sum(axis=0) == 1) | (own.herd in MINORITY))
        table[np.nanargmax(table, axis=0), np.arange(len(value))] += rest * moved
        parts, rest = dict(zip(parts, table, strict=True)), _only(~rounding, rest)
        if own.category == "chickens":
            return added(parts, self._shared("chickens", rest, parts))
        return added(parts, {self._counted_as(own): rest})

    def _counted_as(self, own: Label) -> str:
        """The key for the animals of a label that none of its pieces holds."""
        if own.category == UNCOUNTED:
            return own.name
        settled = own.category in (*CATEGORIES, "chickens") or own.herd not in GROUPS
        return own.category if own.category and settled else _OPEN

    def _fitted(self, parts: Heads, value: Floats, own: Label, over: Mask) -> Heads:
        """The parts, made to fit in the counts where they are `over` their total."""
        words = _(
            "The parts add up to more than their stated total, and the total is used: {subjects}."
        )
        named = self.yearly.heads.iloc[self.herds.rows[over][:_MOST_NAMED]]
        for at, year in zip(named["at"], named["year"], strict=True):
            place = self.reading.places[at]
            where = joined([place.name or label(place.country), year])
            subject = phrase("{}, {}", own.name, where).strip(", ")
            self.read_log.tell("assumption", "parts_exceed_total", words, subject)
        # Classes of no one category may be several breakdowns of the same animals.
        if (over & ~self._has(parts, [_OPEN]) & (_total(parts) > value * (1 + FEW_PERCENT))).any():
            self.exceeded.append(own)
        share = np.divide(value, _total(parts), np.ones(len(value)), where=over)
        return {name: head * share for name, head in parts.items()}

    def _is_divided(self, herd: str, stated: Heads, rest: Floats, total: Floats) -> Mask:
        """The counts that name one of two categories so fully that the rest is the other."""
        used = [self.reading.labels[row] for row in self.herds.shape.pieces]
        # Boars alone are not the breeding herd.
        own = (each for each in used if each.category == MINORITY[herd])
        by_minority = any(each.scope.values("sex") != {"male"} for each in own)
        complete = any(each.category == MAJORITY[herd] and each.complete for each in used)
        by_majority = rest <= _MOST_BREEDING * total if herd == "swine" else complete
        return np.where(self._has(stated, [MINORITY[herd]]), by_minority, by_majority)

    def _shared(self, group: str, rest: Floats, stated: Heads) -> Heads:
        """The rest of a group in each count, over the categories that the count does not state."""
        known = [name for name in stated if members(name)[0] in CATEGORIES]
        patterns = np.zeros(len(rest), dtype=np.intp)
        for bit, name in enumerate(known):
            patterns += ~np.isnan(stated[name]) * 2**bit
        found: Heads = {}
        for pattern in np.unique(patterns[~np.isnan(rest)]).tolist():
            names = [name for bit, name in enumerate(known) if pattern >> bit & 1]
            shares = remainder_shares(group, names, self.herds.country, self.read_log)
            own = _only(patterns == pattern, rest)
            found = added(found, {name: own * share for name, share in shares.items()})
        return found


def remainder_shares(
    group: str, stated: list[str], country: str, read_log: ReadLog
) -> dict[str, float]:
    """The usual shares of a group's categories that are not stated. The read log is told."""
    shares = split_remainder(group, stated, country)
    read_log.notes += remainder_note(group, shares)
    return shares


def added(first: Heads, second: Heads) -> Heads:
    """The sum of two, category by category."""
    found = first | second
    for name in first.keys() & second.keys():
        both = first[name] + second[name]
        found[name] = np.where(np.isnan(both), np.fmax(first[name], second[name]), both)
    return found


def _total(heads: Heads) -> Floats:
    return np.asarray(np.nansum([*heads.values()], axis=0))


def _only(counts: Mask, head: Floats) -> Floats:
    return np.where(counts, head, np.nan)
