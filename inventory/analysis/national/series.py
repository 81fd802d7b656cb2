"""A ledger as time series: for each country and animal, its head count and emissions by year."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from factors.vocabulary import CATEGORIES
from inventory.ledger.book import Ledger
from inventory.tables.labels import Floats

_EXCRETED = "nitrogen_kg.excreted"
_RANKS = {name: rank for rank, name in enumerate(CATEGORIES)}
# The country, if the rows name one, and the category.
Subject = tuple[str | None, str | None]


class HerdYear(NamedTuple):
    """One subject in one year. `masses` are the kg of the `slots`.

    Attributes:
        own: The slots that are not defaults.
        lacking: Those that some of the animals should have, and have not.
    """

    heads: float
    nitrogen_kg: float | None
    co2e_kg: float
    masses: Floats
    slots: Sequence[tuple[str, str]]
    own: frozenset[tuple[str, str]]
    lacking: frozenset[tuple[str, str]]

    @property
    def kg(self) -> dict[tuple[str, str], float]:
        """By source and gas. Only the first and the last year are ever asked."""
        return dict(zip(self.slots, self.masses.tolist(), strict=True))

    def joined(self, other: "HerdYear") -> "HerdYear":
        """Two parts of one herd."""
        nitrogen = [each for each in (self.nitrogen_kg, other.nitrogen_kg) if each is not None]
        kg = self.kg
        kg |= {slot: kg.get(slot, 0) + mass for slot, mass in other.kg.items()}
        return HerdYear(
            self.heads + other.heads,
            sum(nitrogen) if nitrogen else None,
            self.co2e_kg + other.co2e_kg,
            np.array(list(kg.values())),
            list(kg),
            self.own | other.own,
            self.lacking | other.lacking,
        )


Series = dict[Subject, dict[int | None, HerdYear]]


def series_of(ledger: Ledger) -> Series:
    """The animals of a ledger, however its lines are grouped."""
    series: Series = defaultdict(dict)
    at, potentials = ledger.settings.group_by.index("year"), ledger.settings.gwp.potentials
    for posting in ledger.postings:
        slots = list(posting.sheet.methods)
        warming = [potentials.get(gas, 0.0) for _source, gas in slots]
        own = frozenset([entry.slot for entry in posting.sheet.entries if entry.tier == 2])
        lacking = frozenset([each.slot for each in posting.sheet.omissions if each.lowers_total])
        head, nitrogen = map(posting.sheet.places.get, ("average_population", _EXCRETED))
        herds = series[posting.country or None, posting.sheet.profile.category]
        years, figures = posting.summed(at)
        masses = figures[:, : len(slots)]
        heads, co2e = figures[:, head].tolist(), masses.dot(warming).tolist()
        excreted = [None] * len(years) if nitrogen is None else figures[:, nitrogen].tolist()
        for (name,), *amounts in zip(years, heads, excreted, co2e, masses, strict=True):
            year, part = (
                int(name) if name else None,
                HerdYear._make((*amounts, slots, own, lacking)),
            )
            herds[year] = herds[year].joined(part) if year in herds else part

    def order(subject: Subject) -> tuple[str, int, int]:
        return (
            subject[0] or "",
            min(year or 0 for year in series[subject]),
            _RANKS[subject[1] or ""],
        )

    return {subject: series[subject] for subject in sorted(series, key=order)}
