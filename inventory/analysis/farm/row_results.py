"""What each row comes to, so that a comparison works out only the rows that it changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from factors import Factor
from inventory.caching import cached_property
from inventory.ledger.footprint.flocks import Flocks
from inventory.ledger.footprint.sharing import Lot
from inventory.ledger.gaps_and_warnings import Sheets
from inventory.ledger.postings import Posting, Postings
from inventory.ledger.purchases import Purchase
from inventory.ledger.result.lines import Lack
from inventory.ledger.worksheet import Worksheet
from inventory.methods.kinds import Kinds
from inventory.methods.recipe import Slot
from inventory.notes import Note
from inventory.population.table import Population, Row, json_value
from inventory.tables.categorical import Indices, Mask, in_group_order

# A year, a source, a gas and a method, and their kg.
LineSum = tuple[int | None, str, str, str, float]


class RowResults:
    """The lines of a population, by row.

    Attributes:
        lines: The source, gas and method of each column of `kg`.
        having: Whether a row has each of those.
        lacking: For some animals and a source, the rows that lower the total for want of it.
        doubts: The rows that bring each warning.
        kinds: Each row's pairs of a worksheet and a kind. An unsplit herd has one for each part.
        lots: The user's purchases beside these rows.
        flocks: For changed rows with footprints, the baseline's flocks followed by these.
    """

    def __init__(
        self,
        population: Population,
        postings: Postings,
        lots: Sequence[Lot],
        flocks: Flocks | None = None,
    ) -> None:
        self.population, self.flocks, self.lots, size = population, flocks, lots, len(population)
        entries = (entry for posting in postings for entry in posting.sheet.entries)
        self.lines = list(dict.fromkeys((*entry.slot, entry.method) for entry in entries))
        self.kg = np.zeros((size, len(self.lines)))
        self.having = np.zeros(self.kg.shape, bool)
        self.lacking: dict[tuple[str, str], Mask] = defaultdict(lambda: np.zeros(size, bool))
        self.doubts: dict[Note, Mask] = defaultdict(lambda: np.zeros(size, bool))
        self.kinds = np.full(size, frozenset())
        # A term is worked out for rows that do not have it too, and may fail there.
        with np.errstate(all="ignore"):
            for posting in postings:
                self._enter(posting)

    @cached_property
    def rows(self) -> list[Row]:
        """The rows as dictionaries."""
        return list(self.population)

    def _enter(self, posting: Posting) -> None:
        sheet, rows, values = posting.sheet, posting.animals.rows, posting.animals.values()
        kinds = np.array([frozenset([(sheet, kind)]) for kind in range(sheet.profile.size)])
        self.kinds[rows] |= kinds[values.kinds]
        for entry in sheet.entries:
            column, own = self.lines.index((*entry.slot, entry.method)), values.rows_of(entry.kinds)
            self.kg[rows, column] += np.where(own, values[entry.term], 0)
            self.having[rows, column] |= own
        for own_kinds, omission in sheet.omissions:
            if omission.lowers_total:
                lacking = self.lacking[sheet.profile.category, omission.slot.source]
                lacking[rows] |= values.rows_of(own_kinds) & (values[sheet.heads] > 0)
        for note, places in posting.doubted(values):
            self.doubts[note][rows[places]] = True


class Selection:
    """The rows at some `places` of some results, and any `inputs` in place of the farm's."""

    def __init__(
        self, results: RowResults, places: Indices, inputs: Sequence[Purchase] | None = None
    ) -> None:
        self.results, self.places, self.inputs = results, places, inputs

    @cached_property
    def rows(self) -> list[Row]:
        """The rows as dictionaries."""
        return [self.results.rows[place] for place in self.places.tolist()]

    @cached_property
    def lines(self) -> list[LineSum]:
        """The sum of each line that any of the rows has."""
        results, found = self.results, []
        for year, rows in self._by_year:
            masses = results.kg[rows].sum(axis=0).tolist()
            for column in np.flatnonzero(results.having[rows].any(axis=0)).tolist():
                found.append((year, *results.lines[column], masses[column]))
        return found

    @cached_property
    def lacks(self) -> list[tuple[int | None, Lack]]:
        """The sources that the rows lack, each with its year."""
        return [
            (year, Lack(animals=animals, part=part))
            for year, rows in self._by_year
            for (animals, part), lacking in self.results.lacking.items()
            if lacking[rows].any()
        ]

    @cached_property
    def sheets(self) -> Sheets:
        """The worksheets of the rows, each with their kinds."""
        found: dict[Worksheet, Kinds] = defaultdict(int)
        for sheet, kind in set().union(*self.results.kinds[self.places]):
            found[sheet] |= 1 << kind
        return list(found.items())

    def gaps(self) -> list[frozenset[Slot]]:
        """For each row, what is not estimated."""
        return list(map(cache(_not_estimated), self.results.kinds[self.places]))

    def factors(self) -> set[Factor]:
        """All that the lines of the rows rest on."""
        return {
            factor
            for sheet, kinds in self.sheets
            for entry in sheet.entries
            if entry.kinds & kinds
            for factor, resting in entry.factors.items()
            if resting & kinds
        }

    def doubts(self) -> Iterator[Note]:
        """The warnings that the rows' own numbers bring."""
        return (note for note, rows in self.results.doubts.items() if rows[self.places].any())

    @cached_property
    def _by_year(self) -> list[tuple[int | None, Indices]]:
        years = self.results.population.label("year")
        order, starts = in_group_order(years.codes[self.places])
        of_years = (self.places[order[low:high]] for low, high in pairwise(starts))
        return [(json_value("year", years[rows[0]]), rows) for rows in of_years]


def _not_estimated(kinds: frozenset[tuple[Worksheet, int]]) -> frozenset[Slot]:
    return frozenset(
        omission.slot
        for sheet, kind in kinds
        for own, omission in sheet.omissions
        if own >> kind & 1 and omission.key == "NE"
    )
