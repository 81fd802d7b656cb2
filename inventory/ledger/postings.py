"""Runs each worksheet on its rows, and sums the figures by group and by national class."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import accumulate, compress, pairwise
from operator import ne
from typing import Any, NamedTuple

import numpy as np

from factors import Catalog
from factors.message import _
from factors.vocabulary import TEMPERATURES
from inventory.caching import cached_property
from inventory.ledger.cohorts import CohortRows, RowNumbers, cohorts_of
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import RANKS, Worksheet, worksheet
from inventory.methods.equations import Values
from inventory.methods.kinds import Kinds, bit_rows
from inventory.methods.profile import share_column
from inventory.methods.terms import Evaluation, Term
from inventory.notes import Note
from inventory.population.classes import has_tier_2
from inventory.population.columns import AMOUNTS, OF_SHARES
from inventory.population.table import Population
from inventory.problems import MOST_PROBLEMS, LimitError, Problem
from inventory.tables.categorical import (
    Categorical,
    Floats,
    Indices,
    Mask,
    group_rows,
    in_steps,
    run_bounds,
    sum_by,
)

MOST_GROUPS = 1_000_000
MOST_CLASSES = 40
_ROUNDING = 1e-12
_NO_ROWS = np.zeros(0, np.intp)
# Is told how much of some work is done, and how much there is.
Progress = Callable[[int, int], None]


class Subject(NamedTuple):
    """What totals, series and national tables tell apart, however the lines are grouped.

    Attributes:
        flock: Only where it names a few classes of an agency's.
    """

    year: int | None
    country: str
    flock: str | None
    climate: str | None


class Sums:
    """A worksheet's figures, summed over the pieces that have the same key.

    Attributes:
        keys: In order.
        amounts: For each key (down), each figure.
        facts: What is true of some row of each key. See `worksheet.Facts`.
        having: For each key (down), whether some of its rows have each figure.
        lacking: The same for whether some of them have not.
    """

    def __init__(self, sheet: Worksheet, facts: Any, keys: Indices, width: int) -> None:
        places = np.bincount(keys)
        self.keys = places.nonzero()[0]
        places[self.keys] = np.arange(len(self.keys))
        self.of_pieces = places[keys]
        self.amounts = np.zeros((len(self.keys), width))
        held = np.zeros(len(self.keys), dtype=object)
        np.bitwise_or.at(held, self.of_pieces, facts)
        self.facts = Categorical.of(held.tolist())
        truths = bit_rows(self.facts.names, sheet.facts.size).take(self.facts.codes, 0)
        self.having, self.lacking = (truths.take(x[:width], 1) for x in sheet.facts.of_figures)

    def only(self, chosen: Mask) -> "Sums":
        """A copy to be read, with the keys that a mask picks, which are numbered anew."""
        some, rows = copy(self), chosen[self.keys]
        some.keys, some.amounts = chosen.cumsum()[self.keys[rows]] - 1, self.amounts[rows]
        some.facts = Categorical.of(self.facts.take(rows).tolist())
        some.having, some.lacking = self.having[rows], self.lacking[rows]
        return some

    def add(self, pieces: Indices, amounts: Floats) -> None:
        """Adds each figure's (down) amounts in some pieces."""
        width = self.amounts.shape[1]
        places = self.of_pieces[pieces] * width + np.arange(width)[:, None]
        np.add.at(self.amounts.reshape(-1), places.ravel(), amounts[:width].ravel())


class Posting:
    """One worksheet on the rows of its cohort.

    Attributes:
        groups: The group of each piece.
        by_group: The entries and the activity, for each group that it has rows in.
        by_subject: All figures, for each of its `subjects`.
        refusals: The rows whose values, each in its range, cannot be true together.
        doubts: The warnings that some of the rows bring.
    """

    def __init__(
        self, animals: CohortRows, sheet: Worksheet, groups: Indices, subjects: Categorical
    ) -> None:
        self.animals, self.sheet, self.groups = animals, sheet, groups
        facts = sheet.facts.of_kinds[animals.kinds]
        self.by_group = Sums(sheet, facts, groups, len(sheet.entries) + len(sheet.activity))
        self.by_subject = Sums(sheet, facts, subjects.codes, len(sheet.figures))
        self.subjects: list[Subject] = [subjects.names[x] for x in self.by_subject.keys.tolist()]
        self._runs = groups * len(groups) + self.by_subject.of_pieces
        self.refusals: list[Problem] = []
        self.doubts: set[Note] = set()
        pieces = animals.pieces()
        # An input of a choice is worked out for rows that do not take it too, and may fail there.
        with np.errstate(all="ignore"):
            # All in one pass, since they share most terms, whose values are too large to keep.
            for some in in_steps(len(pieces)):
                rows = animals.rows[some]
                values = Evaluation(
                    RowNumbers(animals.population, rows), animals.kinds[pieces[some]], sheet.reused
                )
                self._check(values, rows)
                self._add(values, pieces[some])

    def rows_of(self, kinds: Kinds) -> Indices:
        """The rows of the population that are of some kinds."""
        chosen = bit_rows([kinds], self.sheet.profile.size)[0]
        return self.animals.rows.compress(chosen[self.animals.kinds][self.animals.pieces()])

    @cached_property
    def heads(self) -> Floats:
        """The animals present in each piece."""
        with np.errstate(all="ignore"):
            return sum_by(
                self.animals.pieces(), np.asarray(self.animals.values()[self.sheet.heads])
            )

    def _add(self, values: Evaluation, pieces: Indices) -> None:
        places, constants, others = self.sheet.plan
        amounts = np.empty((len(self.sheet.figures), len(pieces)))
        amounts[places] = constants * values[self.sheet.heads]
        for place, (_kinds, number, each) in others:
            np.multiply(values[number], values[each], amounts[place])
        # Rows that follow each other mostly add to the same sums.
        runs = run_bounds(self._runs[pieces])[:-1]
        amounts = np.add.reduceat(amounts, runs, axis=1)
        for sums in (self.by_group, self.by_subject):
            sums.add(pieces[runs], amounts)

    def doubted(self, values: Evaluation) -> Iterator[tuple[Note, Indices]]:
        """Each warning that some of these rows bring, with their places."""
        for kinds, (term, note) in self.sheet.doubts:
            if (places := _negative(values, kinds, term)).size:
                yield note, places

    def _check(self, values: Evaluation, rows: Indices) -> None:
        self.doubts.update(note for note, _places in self.doubted(values))
        # A row's first fault is the cause of those further on.
        faulty: dict[int, tuple[tuple[str, ...], str]] = {}
        for kinds, term in self.sheet.conditions if len(self.refusals) < MOST_PROBLEMS else ():
            for place in _negative(values, kinds, term).tolist():
                faulty.setdefault(int(rows[place]), term.if_negative or (("",), ""))
        population = self.animals.population
        self.refusals += [
            Problem(why, population.first_filled(columns, row), int(population.lines[row]))
            for row, (columns, why) in sorted(faulty.items())[:MOST_PROBLEMS]
        ]


def _negative(values: Evaluation, kinds: Kinds, term: Term) -> Indices:
    """The places of the rows of some kinds for which a term is below zero."""
    if term.constant is not None and term.constant >= 0:
        return _NO_ROWS
    below = np.less(values[term], -_ROUNDING)
    return (below & values.rows_of(kinds)).nonzero()[0] if np.count_nonzero(below) else _NO_ROWS


class Piece(NamedTuple):
    """The rows of one kind in one group."""

    posting: Posting
    place: int

    @property
    def kind(self) -> int:
        """Its kind's number in the cohort."""
        return int(self.posting.animals.kinds[self.place])

    @property
    def traits(self) -> dict[str, Any]:
        """Those of its kind."""
        return self.posting.animals.cohort.kind(self.kind)

    def numbers(self) -> dict[str, Values]:
        """The rows' numbers and shares, by column."""
        animals, traits = self.posting.animals, self.traits
        population, (low, high) = animals.population, animals.starts[self.place : self.place + 2]
        names = [x for x in population.numbers if x == "population" or x in traits]
        names += [share_column(x, key) for x in OF_SHARES for key in traits.get(x, ())]
        numbers = RowNumbers(population, animals.rows[low:high])
        return {name: numbers[name] for name in names if name != "temperature_c"}


@dataclass(frozen=True)
class Postings:
    """The postings of a population, and what their keys stand for.

    Attributes:
        groups: The `group_by` columns of each group, in the order of the result.
    """

    each: Sequence[Posting]
    groups: Sequence[Categorical]
    subjects: Sequence[Subject]

    def __iter__(self) -> Iterator[Posting]:
        return iter(self.each)

    def pieces(self, groups: Mask | None = None) -> Iterator[tuple[int, list[Piece]]]:
        """Each group, or each that a mask picks, in the order of the result and with its pieces."""
        found: dict[int, list[Piece]] = defaultdict(list)
        for posting in self.each:
            places = np.arange(len(posting.groups))
            places = places if groups is None else places[groups[posting.groups]]
            places = places[np.lexsort([-posting.heads[places], posting.animals.kinds[places]])]
            for group, place in zip(posting.groups[places].tolist(), places.tolist(), strict=True):
                found[group].append(Piece(posting, place))
        return iter(sorted(found.items()))

    def entry_count(self) -> int:
        """How many lines there would be if each piece had its own."""
        count = 0
        for posting in self.each:
            entries = bit_rows([x.kinds for x in posting.sheet.entries], posting.sheet.profile.size)
            count += int(entries.sum(axis=0)[posting.animals.kinds].sum())
        return count


def post(
    population: Population, settings: Settings, catalog: Catalog, progress: Progress | None = None
) -> Postings:
    """A posting for each cohort of a population."""
    labels = {name: population.label(name) for name in settings.group_by}
    apart = [*labels.values(), *(_own_values(population) if settings.explain else ())]
    flocks = population.label("flock")
    by_flock = few_classes(flocks) and ("flock" in labels or has_tier_2(population))
    apart += [flocks] * by_flock
    cohorts = list(cohorts_of(population, settings, catalog, apart))
    if not cohorts:
        return Postings([], list(labels.values()), [])
    # One row stands for each piece.
    examples = np.concatenate([each.rows[each.starts[:-1]] for each in cohorts])
    sizes = [len(each.kinds) for each in cohorts]
    labels = {name: column.take(examples) for name, column in labels.items()}
    if "category" in labels:
        animals = Categorical.of(each.cohort.category for each in cohorts)
        labels["category"] = Categorical(animals.codes.repeat(sizes), animals.names)
    columns = [
        ranked(column, RANKS.__getitem__ if name == "category" else str)
        for name, column in labels.items()
    ]
    groups, first = group_rows(columns, len(examples))
    if len(first) > MOST_GROUPS:
        words = _(
            "The result would have over {most:,} groups. Group by fewer columns.", most=MOST_GROUPS
        )
        raise LimitError(Problem(words, "group_by"))
    subjects = _subjects(cohorts, examples, by_flock)
    postings = []
    for each, (low, high) in zip(cohorts, pairwise(accumulate(sizes, initial=0)), strict=True):
        sheet = worksheet(each.cohort, settings.methods, each.catalog)
        postings.append(
            Posting(
                each, sheet, groups[low:high], Categorical(subjects.codes[low:high], subjects.names)
            )
        )
        if progress:
            progress(high, len(examples))
    return Postings(postings, [column.take(first) for column in columns], subjects.names)


def ranked(column: Categorical, key: Callable[[Any], Any]) -> Categorical:
    """The same column with only the names that it uses, coded so that the codes sort by a key."""
    used = np.bincount(column.codes).nonzero()[0]
    names = Categorical(used, column.names).tolist()
    ranks = list(map(key, names))
    order = sorted(range(len(names)), key=ranks.__getitem__)
    names = [names[place] for place in order]
    # A mix that is written in two orders has two codes, and one name.
    new = [True, *map(ne, names, names[1:])][: len(names)]
    codes = np.empty(len(column.names), np.intp)
    codes[used[order]] = np.cumsum(new) - 1
    return Categorical(codes[column.codes], list(compress(names, new)))


def few_classes(flocks: Categorical) -> bool:
    """Whether `flock` names an agency's classes, and not each herd of a register."""
    return len(flocks.names) <= MOST_CLASSES and any(flocks.names)


def _own_values(population: Population) -> Iterator[Categorical]:
    """The columns that describe one animal. Each distinct weight, say, is explained apart."""
    yield from map(population.label, (*population.shares, "feeding"))
    for name, values in population.numbers.items():
        if name not in (*AMOUNTS, "temperature_c"):
            distinct, codes = np.unique(values, return_inverse=True)
            yield Categorical(codes, distinct.tolist())


def _subjects(cohorts: Sequence[CohortRows], examples: Indices, by_flock: bool) -> Categorical:
    """The Subject of each piece."""
    population = cohorts[0].population
    years, countries, flocks = map(population.label, ("year", "country", "flock"))
    if not by_flock:
        flocks = Categorical.repeated("", len(population))
    bands, climates = [None, *TEMPERATURES], []
    for each in cohorts:
        places, sites = dict(each.cohort.traits)["site"]
        of_site = np.array([bands.index(site.climate) for site in sites])
        climates.append(of_site[np.fromiter(places, np.intp)][each.kinds])
    columns = [each.take(examples) for each in (years, countries, flocks)]
    columns.append(Categorical(np.concatenate(climates), bands))
    codes, first = group_rows(columns, len(examples))
    keys = zip(*(column.take(first).tolist() for column in columns), strict=True)
    names = [Subject(int(x) if x else None, y, flock or None, z) for x, y, flock, z in keys]
    return Categorical(codes, names)
