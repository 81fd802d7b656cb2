"""A ledger as time series: for each country and animal, its head count and emissions by year."""

from collections import defaultdict
from operator import mul
from typing import NamedTuple

from factors.vocabulary import CATEGORIES
from inventory.ledger.book import Ledger

_EXCRETED = "nitrogen_kg.excreted"
_RANKS = {name: rank for rank, name in enumerate(CATEGORIES)}
# The country, if the rows name one, and the category.
Subject = tuple[str | None, str | None]


class HerdYear(NamedTuple):
    """One subject in one year. `kg` is by source and gas; `own` are those not by defaults."""

    heads: float
    nitrogen_kg: float | None
    co2e_kg: float
    kg: dict[tuple[str, str], float]
    own: frozenset[tuple[str, str]]

    def joined(self, other: "HerdYear") -> "HerdYear":
        """Two parts of one herd."""
        nitrogen = [each for each in (self.nitrogen_kg, other.nitrogen_kg) if each is not None]
        return HerdYear(
            self.heads + other.heads,
            sum(nitrogen) if nitrogen else None,
            self.co2e_kg + other.co2e_kg,
            self.kg | {slot: self.kg.get(slot, 0) + kg for slot, kg in other.kg.items()},
            self.own | other.own,
        )


Series = dict[Subject, dict[int | None, HerdYear]]


def series_of(ledger: Ledger) -> Series:
    """The animals of a ledger, however its lines are grouped."""
    series: Series = defaultdict(dict)
    at, potentials = ledger.settings.group_by.index("year"), ledger.settings.gwp.potentials
    for posting in ledger.postings:
        entries, activity = posting.sheet.entries, list(posting.sheet.activity)
        slots = list(posting.sheet.methods)
        warming = [potentials.get(gas, 0) for _source, gas in slots]
        own = frozenset(entry.slot for entry in entries if entry.tier == 2)
        head = len(slots) + activity.index("average_population")
        nitrogen = len(slots) + activity.index(_EXCRETED) if _EXCRETED in activity else None
        herds = series[posting.country or None, posting.sheet.profile.category]
        years, figures = posting.summed(at)
        for (name,), row in zip(years, figures.tolist(), strict=True):
            year, co2e = int(name) if name else None, sum(map(mul, row, warming))
            excreted = None if nitrogen is None else row[nitrogen]
            part = HerdYear(row[head], excreted, co2e, dict(zip(slots, row, strict=False)), own)
            herds[year] = herds[year].joined(part) if year in herds else part

    def order(subject: Subject) -> tuple[str, int, int]:
        return (
            subject[0] or "",
            min(year or 0 for year in series[subject]),
            _RANKS[subject[1] or ""],
        )

    return {subject: series[subject] for subject in sorted(series, key=order)}
