"""What the lines of a ledger are made of, and how each part answers to its factors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from factors import Factor
from inventory.ledger.book import Ledger
from inventory.ledger.lines_and_totals import by_group, entry_order
from inventory.ledger.postings import Posting
from inventory.ledger.trace import distinct_rows
from inventory.ledger.worksheet import Worksheet
from inventory.methods.equations import Values
from inventory.methods.terms import Evaluation, Term
from inventory.population.columns import AMOUNTS
from inventory.tables.labels import Floats

Traits = tuple[tuple[str, float], ...]


class HeadCount(NamedTuple):
    """Rows whose numbers err together."""

    country: str
    year: str
    category: str


@dataclass(frozen=True)
class Part:
    """The rows of one worksheet in one group.

    Attributes:
        spreads: For each entry, half the 95 % interval of its head count, as a fraction.
        masses: Each entry's kg, summed over the rows.
        traits: The rows' mean own values. The factors' effect is worked out for that animal.
        lines: The place of each entry's line among the result's lines.
    """

    sheet: Worksheet
    count: HeadCount
    spreads: list[float]
    number: float
    masses: list[float]
    traits: Traits
    lines: list[int]


def blocks(ledger: Ledger, usual_spread: float) -> Iterator[list[Part]]:
    """The parts that share lines, in the order of the result."""
    first = 0
    for year, pieces in _pieces(ledger):
        sheets = {posting.sheet for posting, _, _ in pieces}
        keys = sorted({entry_order(entry) for sheet in sheets for entry in sheet.entries})
        places = {key: first + place for place, key in enumerate(keys)}
        first += len(keys)
        block = []
        for posting, rows, masses in pieces:
            means = _means(rows)
            mean = means.pop("uncertainty_pct", 100 * usual_spread) / 100
            spreads = _spreads(posting.sheet, rows, masses, mean)
            count = HeadCount(posting.country, year, posting.category)
            lines = [places[entry_order(entry)] for entry in posting.sheet.entries]
            number = float(np.sum(rows["population"]))
            block.append(
                Part(posting.sheet, count, spreads, number, masses, tuple(means.items()), lines)
            )
        yield block


_Piece = tuple[Posting, Mapping[str, Values], list[float]]


def _pieces(ledger: Ledger) -> Iterator[tuple[str, list[_Piece]]]:
    settings = ledger.settings
    for group, parts in by_group(ledger.postings, settings):
        year = group[settings.group_by.index("year")]
        if not settings.explain:
            yield year, [(each, each.rows_of(at), each.figures[at].tolist()) for each, at in parts]
            continue
        for posting, at in parts:
            for row in distinct_rows(posting.rows_of(at)):
                values = Evaluation(row)
                masses = [float(values[entry.term]) for entry in posting.sheet.entries]
                yield year, [(posting, row, masses)]


def _spreads(
    sheet: Worksheet, rows: Mapping[str, Values], masses: list[float], mean: float
) -> list[float]:
    """Rows that differ in their uncertainty count by what each emits."""
    if "uncertainty_pct" not in rows or not np.ptp(rows["uncertainty_pct"]):
        return [mean] * len(sheet.entries)
    values = Evaluation(rows)
    return [
        float(np.sum(values[entry.term] * rows["uncertainty_pct"])) / 100 / mass if mass else mean
        for entry, mass in zip(sheet.entries, masses, strict=False)
    ]


def _means(rows: Mapping[str, Values]) -> dict[str, float]:
    """The own values of the mean animal. Its amounts are those for one of the rows' number."""
    weights = np.asarray(rows["population"]) + 1e-300
    return {
        name: float(
            np.sum(values + 1e-300) / np.sum(weights)
            if name in AMOUNTS
            else np.average(values, weights=weights)
        )
        for name, values in rows.items()
    }


class Trial(Evaluation):
    """The very graph of the point value, with other numbers for its factors."""

    def __init__(self, columns: Mapping[str, Values], vary: Callable[[Factor], Values]) -> None:
        super().__init__(columns)
        self.vary = vary

    def __missing__(self, term: Term) -> Values:
        if term.factor:
            return self.vary(term.factor)
        if term.equation is None:
            return super().__missing__(term)
        value = self[term] = term.equation(*[self[each] for each in term.inputs])
        return value


def respond(
    sheet: Worksheet, traits: Traits, vary: Callable[[Factor], Values]
) -> list[tuple[float, Values]]:
    """Each entry's point value, and its values when the factors are what `vary` gives."""
    point, trial = Evaluation(dict(traits)), Trial(dict(traits), vary)
    return [(float(point[entry.term]), trial[entry.term]) for entry in sheet.entries]


def scales(part: Part, points: list[float]) -> Floats:
    """What the mean animal's figures are multiplied by to be those of the part."""
    pairs = zip(part.masses, points, strict=False)
    return np.array([mass / point if point else part.number for mass, point in pairs])
