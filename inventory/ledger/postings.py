"""Runs each worksheet on its rows, and sums the emissions by group."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from factors import Catalog
from factors.language import _
from inventory.ledger.joining.sets import JOINED, join_rows
from inventory.ledger.profiles import Kind, share_numbers
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Worksheet, worksheets
from inventory.methods.profile import Profile, share_column
from inventory.methods.terms import Evaluation
from inventory.notes import Note
from inventory.once import once
from inventory.population.columns import AMOUNTS, RECORDS
from inventory.population.table import Population
from inventory.problems import MOST_PROBLEMS, LimitError, Problem
from inventory.tables.labels import (
    Floats,
    Indices,
    Labels,
    group_rows,
    in_group_order,
    in_steps,
    sum_by,
)

MOST_GROUPS = 1_000_000
_ROUNDING, _MANY_ROWS = 1e-12, 50_000
# Is told how much of some work is done, and how much there is.
Progress = Callable[[int, int], None]
_Rows: TypeAlias = slice | Indices


class _WorkedOut(NamedTuple):
    figures: Floats
    refusals: list[Problem]
    doubts: list[Note]


@dataclass(frozen=True, eq=False)
class Posting:
    """One worksheet on the rows of one kind, which fall into one or more groups.

    Attributes:
        category: As the rows have it: that of the whole, for a share of an unsplit herd.
        groups: Each group's values of the `group_by` columns.
        columns: The rows' numbers, sorted by group. Rows that differ only in amount are merged.
        shares: Gives some of those rows' shares of systems and techniques, which are too many
            to keep.
        starts: Where each group begins in `columns`.
        lines: The user's number for each row of `columns`; for merged rows, the first one's.
        misfits: The techniques that are a fault in a row that has them.
    """

    sheet: Worksheet
    country: str
    category: str
    groups: Sequence[tuple[Any, ...]]
    columns: Mapping[str, Floats]
    shares: Callable[[_Rows], Mapping[str, Floats]]
    starts: Indices
    lines: Indices
    misfits: Sequence[str]
    _sums: dict[tuple[int, ...], tuple[list[tuple[Any, ...]], Floats]] = field(default_factory=dict)

    @property
    def figures(self) -> Floats:
        """For each group (down), the kg of each entry and then the sheet's activity."""
        return self._worked_out.figures

    @property
    def refusals(self) -> list[Problem]:
        """The rows whose values, each in its range, cannot be true together."""
        return self._worked_out.refusals

    @property
    def doubts(self) -> list[Note]:
        """The warnings that some of the rows bring."""
        return self._worked_out.doubts

    def summed(
        self, *columns: int, figures: Floats | None = None
    ) -> tuple[list[tuple[Any, ...]], Floats]:
        """The groups' figures, or other `figures` of theirs, by fewer of their columns."""
        if figures is None:
            if columns not in self._sums:  # Totals, series and tables all ask for the years.
                self._sums[columns] = self.summed(*columns, figures=self.figures)
            return self._sums[columns]
        pick = (
            itemgetter(*columns) if columns[1:] else itemgetter(slice(columns[0], columns[0] + 1))
        )
        picked = list(map(pick, self.groups))
        if len(set(picked)) == len(picked):
            return picked, figures
        keys = Labels.of(picked)
        order, starts = in_group_order(keys.codes)
        return list(keys.names), np.add.reduceat(figures[order], starts[:-1])

    @once
    def _worked_out(self) -> _WorkedOut:
        """All in one pass, since they share most terms, whose values are too large to keep."""
        sheet, size = self.sheet, len(self.lines)
        figures = np.zeros((len(self.starts), len(sheet.entries) + len(sheet.activity)))
        refusals: list[Problem] = []
        doubts: dict[Note, None] = {}
        for rows in in_steps(size):
            lines = self.lines[rows]
            own = self.numbers(rows)
            # Scalars are several times faster than arrays of one.
            values = Evaluation({name: x[0] for name, x in own.items()} if size == 1 else own)
            if (sheet.conditions or self.misfits) and len(refusals) < MOST_PROBLEMS:
                refusals += self._refusals(values, lines)
            if refusals:
                continue
            self._add(figures, rows, sheet.figures.of(values, len(lines)))
            for term, note in sheet.doubts:
                if np.count_nonzero(values[term] < -_ROUNDING):
                    doubts[note] = None
        return _WorkedOut(figures, refusals, list(doubts))

    def _add(self, figures: Floats, rows: slice, of_rows: Floats) -> None:
        """Adds some rows' figures to those of their groups."""
        if len(self.starts) == len(self.lines):
            figures[rows] = of_rows.T
            return
        low, high = self.starts.searchsorted([rows.start + 1, rows.stop]).tolist()
        starts = np.maximum(self.starts[low - 1 : high] - rows.start, 0)
        figures[low - 1 : high] += np.add.reduceat(of_rows, starts, axis=1).T

    def _refusals(self, values: Evaluation, lines: Indices) -> Iterator[Problem]:
        faults = [
            (values[term] < -_ROUNDING, *(term.if_negative or ("", "")))
            for term in self.sheet.conditions
        ]
        for key in self.misfits:
            has_it = values.columns[share_column("techniques", key)] > 0
            faults.append((has_it, "techniques", self.sheet.misfits[key]))
        # A row's first fault is the cause of those further on.
        sound = np.ones(lines.shape, dtype=bool)
        for rows, column, message in (each for each in faults if np.count_nonzero(each[0])):
            wrong = lines[sound & rows][:MOST_PROBLEMS]
            sound &= np.logical_not(rows) | (column == "techniques")
            yield from (Problem(message, column, line) for line in wrong.tolist())

    def heads(self, group: int) -> float:
        """The animals present in one group."""
        return float(self.figures[group, self.sheet.places["average_population"]])

    def rows_of(self, group: int) -> dict[str, Floats]:
        """The numbers of one group."""
        end = self.starts[group + 1] if group + 1 < len(self.starts) else None
        return self.numbers(slice(self.starts[group], end))

    def numbers(self, rows: _Rows) -> dict[str, Floats]:
        """All those of some rows."""
        return {**{name: x[rows] for name, x in self.columns.items()}, **self.shares(rows)}


def post(
    population: Population, settings: Settings, catalog: Catalog, progress: Progress | None = None
) -> Iterator[Posting]:
    """A posting for each kind of row, and for each category of an unsplit herd."""
    known: dict[Kind, list[Worksheet]] = {}  # A register may have more than a process keeps.

    def sheets_of(kind: Kind) -> list[Worksheet]:
        return known.get(kind) or known.setdefault(
            kind, worksheets(kind, settings.methods, catalog)
        )

    progress = progress if len(population) > _MANY_ROWS else None
    kind_of_row, kinds = join_rows(population, settings, catalog, sheets_of, progress)
    labels = [population.label(name) for name in settings.group_by]
    cells, first = group_rows([Labels(kind_of_row, kinds), *labels], len(population))
    if len(first) > MOST_GROUPS:
        words = _(
            "The result would have over {most:,} groups. Group by fewer columns.", most=MOST_GROUPS
        )
        raise LimitError(Problem(words, "group_by"))
    groups = list(zip(*(column.take(first).tolist() for column in labels), strict=True))
    mixed = any(kind.profile.shared for kind in kinds)
    columns, starts, kept = _by_cell(population.numbers, cells, first, mixed)
    bounds = np.searchsorted(kind_of_row[first], np.arange(len(kinds) + 1)).tolist()
    lines = population.lines[kept]
    for kind, (low, high) in zip(kinds, pairwise(bounds), strict=True):
        rows = slice(starts[low], starts[high])
        if progress:
            progress(high, len(first))
        filled = {"population", *kind.profile.given}
        own = {name: values[rows] for name, values in columns.items() if name in filled}
        own |= share_numbers(population, kind.profile, kept[rows], ["ration"])
        sheets = sheets_of(kind)
        # A technique for an unsplit herd need fit only one of its parts.
        misfits = [key for key in sheets[0].misfits if all(key in each.misfits for each in sheets)]
        for sheet in sheets:
            yield Posting(
                sheet,
                kind.country,
                kind.profile.category,
                _in_category(groups[low:high], settings.group_by, sheet.profile.category),
                own,
                partial(_shares, population, kind.profile, kept[rows]),
                starts[low:high] - starts[low],
                lines[rows],
                misfits if sheet is sheets[0] else (),
            )


def _shares(
    population: Population, profile: Profile, own: Indices, rows: _Rows
) -> dict[str, Floats]:
    return share_numbers(population, profile, own[rows], JOINED)


def _by_cell(
    numbers: Mapping[str, Floats], cells: Indices, first: Indices, mixed: bool
) -> tuple[dict[str, Floats], Indices, Indices]:
    """The numbers in the order of their cells, where each cell starts, and that order."""
    names = [name for name in numbers if name != "temperature_c"]  # That one is in the profile.
    # Rows with records are checked one by one.
    if not mixed and all(name in AMOUNTS and name not in RECORDS for name in names):
        return (
            {name: sum_by(cells, numbers[name]) for name in names},
            np.arange(len(first) + 1),
            first,
        )
    order, starts = in_group_order(cells)
    return {name: numbers[name][order] for name in names}, starts, order


def _in_category(
    groups: list[tuple[Any, ...]], group_by: tuple[str, ...], category: str
) -> list[tuple[Any, ...]]:
    """The groups, with the category in place of the unsplit herd's name."""
    if "category" not in group_by or groups[0][at := group_by.index("category")] == category:
        return groups
    return [(*group[:at], category, *group[at + 1 :]) for group in groups]
