"""A ledger as time series: for each country and animal, its head count and emissions by year."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

from factors.vocabulary import CATEGORIES
from inventory.caching import cached_property
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import Posting
from inventory.ledger.worksheet import Entry

_EXCRETED = "nitrogen_kg.excreted"
_TYPICAL_DIET = "typical_digestibility_pct"
_RANKS = {name: rank for rank, name in enumerate(CATEGORIES)}
# The country, if the rows name one, and the category.
Subject = tuple[str | None, str | None]


@dataclass
class HerdYear:
    """One subject in one year. Only the first and the last year are asked for their sources.

    Attributes:
        parts: Each posting that has some of the animals, with their row of its `by_subject`.
    """

    heads: float
    co2e_kg: float
    parts: tuple[tuple[Posting, int], ...]

    @cached_property
    def kg(self) -> dict[tuple[str, str], float]:
        """The emissions by source and gas."""
        found: dict[tuple[str, str], float] = {}
        for entry, kg in self._entries():
            found[entry.slot] = found.get(entry.slot, 0.0) + kg
        return found

    @property
    def own(self) -> set[tuple[str, str]]:
        """The sources and gases that are not by defaults, as those of a regional diet are."""
        regional = any(
            posting.by_subject.having[row, place]
            for posting, row in self.parts
            if (place := posting.sheet.places.get(("regional", "")))
        )
        return {
            entry.slot
            for entry, _kg in self._entries()
            if entry.tier == 2 and all(x.parameter != _TYPICAL_DIET for x in entry.factors)
            if entry.factor_type != "default" or not regional
        }

    @property
    def lacking(self) -> set[tuple[str, str]]:
        """Those that some of the animals should have, and have not."""
        return {
            slot
            for posting, row in self.parts
            for slot, place in posting.sheet.lacking.items()
            if posting.by_subject.having[row, place]
        }

    @property
    def nitrogen_kg(self) -> float | None:
        """The nitrogen excreted, if that of any of the animals is known."""
        found = [
            float(posting.by_subject.amounts[row, place])
            for posting, row in self.parts
            if (place := posting.sheet.places.get(_EXCRETED))
            and posting.by_subject.having[row, place]
        ]
        return sum(found) if found else None

    def _entries(self) -> Iterator[tuple[Entry, float]]:
        for posting, row in self.parts:
            sums = posting.by_subject
            pairs = zip(posting.sheet.entries, sums.amounts[row].tolist(), strict=False)
            yield from compress(pairs, sums.having[row].tolist())


_NO_ANIMALS = HerdYear(0, 0, ())
Series = dict[Subject, dict[int | None, HerdYear]]


def series_of(ledger: Ledger) -> Series:
    """The animals of a ledger, however its lines are grouped."""
    series: Series = defaultdict(dict)
    for posting in ledger.postings:
        sheet, sums = posting.sheet, posting.by_subject
        gases, weights = sheet.by_gas
        warming = weights.dot([ledger.settings.gwp.potentials.get(gas, 0.0) for gas in gases])
        figures = zip(
            posting.subjects,
            sums.amounts[:, sheet.places["average_population"]].tolist(),
            sums.amounts[:, : len(warming)].dot(warming).tolist(),
            strict=True,
        )
        for row, (subject, heads, co2e) in enumerate(figures):
            herds = series[subject.country or None, sheet.profile.category]
            old = herds.get(subject.year, _NO_ANIMALS)
            parts = (*old.parts, (posting, row))
            herds[subject.year] = HerdYear(old.heads + heads, old.co2e_kg + co2e, parts)

    def order(subject: Subject) -> tuple[str, int, int]:
        return (
            subject[0] or "",
            min(year or 0 for year in series[subject]),
            _RANKS[subject[1] or ""],
        )

    return {subject: series[subject] for subject in sorted(series, key=order)}
