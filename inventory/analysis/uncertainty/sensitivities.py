"""What the lines of a ledger are made of."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from factors.ranges import Floor, floor_for
from inventory.analysis.uncertainty.inputs import Graph, HeadCount, Traits, Trial
from inventory.ledger import purchases
from inventory.ledger.book import Ledger
from inventory.ledger.postings import Piece
from inventory.ledger.trace import distinct_rows
from inventory.ledger.worksheet import Entry, Worksheet
from inventory.methods.equations import Values
from inventory.methods.recipe import Slot
from inventory.methods.terms import Evaluation, Term, in_order, of_kind
from inventory.population.columns import AMOUNTS
from inventory.tables.labels import Floats

PURCHASES = Slot("inputs", "CO2e")


class LineFloor(NamedTuple):
    """IPCC's range for the lines of a source and gas, at one tier."""

    slot: Slot
    floor: Floor


@dataclass(frozen=True, eq=False)
class Model:
    """How the entries of a worksheet, or one purchase, follow from their inputs.

    Attributes:
        floors: By the place of each entry that has one.
        order: A key that sorts models the same way in every run.
    """

    graph: Graph
    slots: list[Slot]
    floors: dict[int, LineFloor]
    animal: str
    order: str


@dataclass(frozen=True)
class Part:
    """The rows of one worksheet in one group, or one purchase.

    Attributes:
        spreads: For each entry, half the 95 % interval of its head count, as a fraction.
        masses: Each entry's kg, summed over the rows.
        traits: The rows' mean own values. The inputs' effect is worked out for that animal.
        lines: The place of each entry's line among the result's lines.
    """

    model: Model
    count: HeadCount
    spreads: list[float]
    number: float
    masses: list[float]
    traits: Traits
    lines: list[int]

    def scales(self, points: list[float]) -> Floats:
        """What the mean animal's figures are multiplied by to be those of the part."""
        pairs = zip(self.masses, points, strict=True)
        return np.array([mass / point if point else self.number for mass, point in pairs])


def blocks(ledger: Ledger, usual_spread: float) -> Iterator[list[Part]]:
    """The parts that share lines, in the order of the result."""
    first, model_of = 0, cache(_model)
    for year, pieces in _pieces(ledger):
        models = [model_of(piece.posting.sheet, piece.kind) for piece, _rows in pieces]
        keys = sorted({entry.order for _model, entries in models for entry in entries})
        places = {key: first + place for place, key in enumerate(keys)}
        first += len(keys)
        block = []
        for (piece, rows), (model, entries) in zip(pieces, models, strict=True):
            means, values = _means(rows), Evaluation(rows)
            masses = [float(np.sum(values[term])) for term in model.graph.terms]
            mean = means.pop("uncertainty_pct", 100 * usual_spread) / 100
            spreads = _spreads(model.graph.terms, rows, masses, mean)
            herd = piece.posting.animals.herd
            count = HeadCount(piece.traits.get("country", ""), str(year), herd)
            lines = [places[entry.order] for entry in entries]
            number = float(np.sum(rows["population"]))
            if entries:
                block.append(
                    Part(model, count, spreads, number, masses, tuple(means.items()), lines)
                )
        if block:
            yield block
    for place, purchase in enumerate(ledger.bought, first):
        yield [_bought(purchase, place, usual_spread)]


def _model(sheet: Worksheet, kind: int) -> tuple[Model, list[Entry]]:
    entries = [entry for entry in sheet.entries if entry.kinds >> kind & 1]
    # A measured factor is a study's or the user's own, as those of Tier 2 are.
    floors = {
        place: LineFloor(entry.slot, floor)
        for place, entry in enumerate(entries)
        if (floor := floor_for(*entry.slot, entry.tier or 2))
    }
    graph = Graph(of_kind([entry.term for entry in entries], 1 << kind))
    slots, animal = [entry.slot for entry in entries], sheet.profile.category
    return Model(graph, slots, floors, animal, repr([animal, sheet.cohort.kind(kind)])), entries


def _bought(purchase: purchases.Input, line: int, usual_spread: float) -> Part:
    """A purchase errs with the head count as far as it is worked out from that."""
    term, row, doubled = purchase.term, purchase.row, Trial({})
    for leaf in in_order([term]):
        if leaf.column == "population":
            doubled[leaf] = 2 * (leaf.value or 0)
    mass = term.value or 0.0
    follows = float(doubled[term]) / mass - 1 if mass else 0
    spread = follows * row.get("uncertainty_pct", 100 * usual_spread) / 100
    count = HeadCount(row.get("country", ""), str(purchase.year or ""), row.get("category", ""))
    model = Model(Graph([term]), [PURCHASES], {}, "", "")
    return Part(model, count, [spread], 1, [mass], (), [line])


def _pieces(ledger: Ledger) -> Iterator[tuple[str, list[tuple[Piece, Mapping[str, Values]]]]]:
    years = ledger.postings.groups[ledger.settings.group_by.index("year")]
    for group, pieces in ledger.postings.pieces():
        if not ledger.settings.explain:
            yield years[group], [(piece, piece.numbers()) for piece in pieces]
            continue
        for piece in pieces:
            yield from ((years[group], [(piece, row)]) for row in distinct_rows(piece.numbers()))


def _spreads(
    terms: Sequence[Term], rows: Mapping[str, Values], masses: list[float], mean: float
) -> list[float]:
    """Rows that differ in their uncertainty count by what each emits."""
    if "uncertainty_pct" not in rows or not np.ptp(rows["uncertainty_pct"]):
        return [mean] * len(terms)
    values = Evaluation(rows)
    return [
        float(np.sum(values[term] * rows["uncertainty_pct"])) / 100 / mass if mass else mean
        for term, mass in zip(terms, masses, strict=True)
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
