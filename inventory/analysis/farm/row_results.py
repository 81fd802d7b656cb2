"""What each row comes to, so that a comparison works out only the rows that it changes."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from factors import Factor
from factors.vocabulary import GROUPS
from inventory.ledger import gaps_and_warnings
from inventory.ledger.footprint.flocks import Flocks
from inventory.ledger.gaps_and_warnings import Sheets
from inventory.ledger.postings import Posting, Postings
from inventory.ledger.result.lines import Lack
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Worksheet
from inventory.methods.kinds import Kinds
from inventory.methods.recipe import Slot
from inventory.methods.terms import Evaluation
from inventory.notes import Note
from inventory.population.table import Population, Row, json_value
from inventory.tables.labels import Indices, Mask, in_group_order

_MOST_PARTS = max(len(group.members) for group in GROUPS.values())


class LineKey(NamedTuple):
    """What a comparison tells apart."""

    year: int | None
    source: str
    gas: str
    method: str


class Sums(NamedTuple):
    """The kg of each line that some rows have, and by year the sources that they lack."""

    kg: dict[LineKey, float]
    lacks: list[tuple[int | None, Lack]]


class RowResults:
    """The lines of a population, by row.

    Attributes:
        lines: The source, gas and method of each column of `kg`.
        flocks: With the boundary farm_gate, a table that ends with these rows.
    """

    def __init__(self, population: Population, postings: Postings, flocks: Flocks | None) -> None:
        self.flocks, self._years, size = flocks, population.label("year"), len(population)
        self._sheets = [posting.sheet for posting in postings]
        lines = dict.fromkeys((*x.slot, x.method) for sheet in self._sheets for x in sheet.entries)
        self.lines, self._columns = list(lines), {key: place for place, key in enumerate(lines)}
        self.kg, self._having = np.zeros((size, len(lines))), np.zeros((size, len(lines)), bool)
        self._lacking: dict[tuple[str, str], Mask] = defaultdict(lambda: np.zeros(size, bool))
        self._doubts: dict[Note, Mask] = defaultdict(lambda: np.zeros(size, bool))
        # The kinds of all sheets are numbered through. An unsplit herd has one for each part.
        self._firsts = [0, *accumulate(sheet.profile.size for sheet in self._sheets)]
        depths = np.zeros(size, np.intp)
        self._kinds = np.full((_MOST_PARTS, size), -1)
        for posting, first in zip(postings, self._firsts, strict=False):
            rows, values = posting.animals.rows, posting.animals.values()
            self._kinds[depths[rows], rows] = first + values.kinds
            depths[rows] += 1
            # A term is worked out for rows that do not have it too, and may fail there.
            with np.errstate(all="ignore"):
                self._enter(posting, values)
        self._gaps_of = cache(self._not_estimated)

    def _enter(self, posting: Posting, values: Evaluation) -> None:
        sheet, rows = posting.sheet, posting.animals.rows
        for entry in sheet.entries:
            column, own = self._columns[*entry.slot, entry.method], values.rows_of(entry.kinds)
            self.kg[rows, column] += np.where(own, values[entry.term], 0)
            self._having[rows, column] |= own
        for own_kinds, omission in sheet.omissions:
            if omission.lowers_total:
                lacking = self._lacking[sheet.profile.category, omission.slot.source]
                lacking[rows] |= values.rows_of(own_kinds) & (values[sheet.heads] > 0)
        for note, places in posting.doubted(values):
            self._doubts[note][rows[places]] = True

    def sums(self, rows: Indices) -> Sums:
        """The sums of some rows."""
        found = Sums({}, [])
        order, starts = in_group_order(self._years.codes[rows])
        for name, own in zip(self._years.names, np.split(rows[order], starts[1:-1]), strict=False):
            year, masses = json_value("year", name), self.kg[own].sum(axis=0).tolist()
            for column in np.flatnonzero(self._having[own].any(axis=0)).tolist():
                found.kg[LineKey(year, *self.lines[column])] = masses[column]
            for (animals, part), lacking in self._lacking.items():
                if lacking[own].any():
                    found.lacks.append((year, Lack(animals=animals, part=part)))
        return found

    def gaps(self, rows: Indices) -> list[frozenset[Slot]]:
        """For each of some rows, what is not estimated."""
        return list(map(self._gaps_of, map(tuple, self._kinds[:, rows].T.tolist())))

    def factors(self, rows: Indices) -> set[Factor]:
        """All that the lines of some rows rest on."""
        return {
            factor
            for sheet, kinds in self._sheets_at(rows)
            for entry in sheet.entries
            if entry.kinds & kinds
            for factor, resting in entry.factors.items()
            if resting & kinds
        }

    def notes(self, rows: Indices) -> Iterator[Note]:
        """What a result of some rows would say of their lines."""
        yield from gaps_and_warnings.notes_of(self._sheets_at(rows))
        yield from (note for note, doubted in self._doubts.items() if doubted[rows].any())

    def unused(
        self,
        rows: Indices,
        columns: Collection[str],
        settings: Settings,
        by_footprints: set[tuple[str, str]],
    ) -> Iterator[Note]:
        """The notes about those of some columns and techniques that the rows' figures ignore."""
        found = gaps_and_warnings.unused(self._sheets_at(rows), settings, by_footprints)
        return (note for column, note in found if column in columns)

    def _sheets_of(self, numbers: Iterable[int]) -> Sheets:
        """The worksheets of some kinds, by their numbers, each with those kinds."""
        found: dict[Worksheet, Kinds] = defaultdict(int)
        for number in set(numbers) - {-1}:
            place = bisect_right(self._firsts, number) - 1
            found[self._sheets[place]] |= 1 << number - self._firsts[place]
        return list(found.items())

    def _sheets_at(self, rows: Indices) -> Sheets:
        return self._sheets_of(self._kinds[:, rows].ravel().tolist())

    def _not_estimated(self, numbers: tuple[int, ...]) -> frozenset[Slot]:
        return frozenset(
            omission.slot
            for sheet, kinds in self._sheets_of(numbers)
            for own, omission in sheet.omissions
            if own & kinds and omission.key == "NE"
        )


class Selection(NamedTuple):
    """Some `rows`, and their `places` among the results."""

    results: RowResults
    places: Indices
    rows: Sequence[Row]
