"""What the lines of a ledger are made of, by column: a model for each posting and purchase."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from factors.ranges import Floor, floor_for
from inventory.analysis.uncertainty.inputs import HeadCount, Mixes, Trial, own_mixes
from inventory.ledger import purchases
from inventory.ledger.book import Ledger
from inventory.ledger.cohorts import RowNumbers
from inventory.ledger.postings import Posting, ranked
from inventory.methods.kinds import bit_rows
from inventory.methods.profile import share_column
from inventory.methods.recipe import Slot
from inventory.methods.terms import Evaluation, Term, either, given, in_order
from inventory.population.columns import AMOUNTS
from inventory.tables.labels import Floats, Indices, Labels, group_rows, in_steps, sum_by

PURCHASES = Slot("inputs", "CO2e")
NO_LINE = -1
# Keeps the mean of rows without animals from being 0 / 0.
_TINY = 1e-300


class LineFloor(NamedTuple):
    """IPCC's range for the lines of a source and gas, at one tier."""

    slot: Slot
    floor: Floor


@dataclass(frozen=True, eq=False)
class Model:
    """How the entries of a posting, or one purchase, follow from their inputs.

    Tables have a row for each entry and a column for each piece: the rows of one kind in one group.

    Attributes:
        terms: Each entry's kg, which is zero for the kinds that do not have it.
        blocks: Pieces have the same number here if they may share lines.
        traits: Each piece's mean own values. The inputs' effect is worked out for that animal.
        numbers: Each piece's population.
        masses: The kg, summed over the rows.
        spreads: Half the 95 % interval of the head count, as a fraction.
        lines: The place of the line among the result's lines, or NO_LINE.
    """

    terms: Sequence[Term]
    floors: Sequence[LineFloor | None]
    mixes: Mixes
    animal: str
    kinds: Indices
    blocks: Indices
    counts: Labels
    traits: Mapping[str, Floats]
    numbers: Floats
    masses: Floats
    spreads: Floats
    lines: Indices

    def scales(self, pieces: slice, points: Floats) -> Floats:
        """What the mean animals' figures are multiplied by to be those of some pieces."""
        return np.where(points == 0, self.numbers[pieces], self.masses[:, pieces] / points)


def models_of(ledger: Ledger, usual_spread: float) -> list[Model]:
    """Those of the postings, and then those of the purchases."""
    postings = [posting for posting in ledger.postings if posting.sheet.entries]
    lines = list(_lines(ledger, postings)) if postings else []
    with np.errstate(all="ignore"):
        found = [_of_posting(x, *y, usual_spread) for x, y in zip(postings, lines, strict=True)]
    bought = enumerate(ledger.bought, max([int(x.lines.max()) + 1 for x in found], default=0))
    return found + [_of_purchase(purchase, line, usual_spread) for line, purchase in bought]


def _lines(ledger: Ledger, postings: Sequence[Posting]) -> Iterator[tuple[Indices, Indices]]:
    """For each posting, the block of each piece, and the line of each entry (down) and piece."""
    blocks = {posting: posting.groups for posting in postings}
    if ledger.settings.explain:  # Each piece has lines of its own.
        blocks = {posting: np.zeros_like(posting.groups) for posting in ledger.postings}
        pieces = (piece for _group, pieces in ledger.postings.pieces() for piece in pieces)
        for block, (posting, place) in enumerate(pieces):
            blocks[posting][place] = block
    orders = ranked(Labels.of(x.order for each in postings for x in each.sheet.entries), tuple)
    having, keys, first = [], [], 0
    for posting in postings:
        entries, size = posting.sheet.entries, posting.sheet.profile.size
        having.append(bit_rows([x.kinds for x in entries], size)[:, posting.animals.kinds])
        own = orders.codes[first : (first := first + len(entries)), None]
        keys.append((blocks[posting] * len(orders.names) + own)[having[-1]])
    used = np.bincount(np.concatenate(keys)) > 0
    numbers = used.cumsum() - 1
    for posting, has, own in zip(postings, having, keys, strict=True):
        lines = np.full(has.shape, NO_LINE)
        lines[has] = numbers[own]
        yield blocks[posting], lines


def _of_posting(posting: Posting, blocks: Indices, lines: Indices, usual_spread: float) -> Model:
    sheet, animals = posting.sheet, posting.animals
    population, pieces = animals.population, animals.pieces()
    terms = [either([(entry.kinds, entry.term)]) for entry in sheet.entries]
    shares = [
        share_column(name, key) for name, keys in sheet.profile.shares.items() for key in keys
    ]
    columns = dict.fromkeys([*(x for x in population.numbers if x in sheet.profile.given), *shares])
    masses, doubtful = np.zeros((2, *lines.shape))
    sums = {name: np.zeros(len(animals.kinds)) for name in ("population", *columns)}
    spreads = np.nan_to_num(population.number("uncertainty_pct") / 100, nan=usual_spread)
    for some in in_steps(len(pieces)):
        rows, own = RowNumbers(population, animals.rows[some]), pieces[some]
        values = Evaluation(rows, animals.kinds[own], sheet.reused)
        for term, mass, doubt in zip(terms, masses, doubtful, strict=True):
            np.add.at(mass, own, kg := values[term])
            # Rows that differ in their uncertainty count by what each emits.
            np.add.at(doubt, own, kg * spreads[animals.rows[some]])
        weights = rows["population"] + _TINY
        for name, total in sums.items():
            np.add.at(total, own, rows[name] + _TINY if name in AMOUNTS else rows[name] * weights)
    examples = animals.rows[animals.starts[:-1]]
    places = [population.label(name).take(examples) for name in ("country", "year")]
    codes, first = group_rows(places, len(examples))
    # A measured factor is a study's or the user's own, as those of Tier 2 are.
    floors = ((x.slot, floor_for(*x.slot, x.tier or 2)) for x in sheet.entries)
    return Model(
        terms,
        [LineFloor(slot, floor) if floor else None for slot, floor in floors],
        own_mixes([*in_order(terms), *(given(name, "", "") for name in shares)]),
        sheet.profile.category,
        animals.kinds,
        blocks,
        Labels(codes, [HeadCount(places[0][x], places[1][x], animals.herd) for x in first]),
        # The mean animal's amounts are those for one of the rows' number.
        {name: total / sums["population"] for name, total in sums.items()},
        sum_by(pieces, population.numbers["population"][animals.rows]),
        masses,
        np.where(masses == 0, 0, doubtful / masses),
        lines,
    )


def _of_purchase(purchase: purchases.Input, line: int, usual_spread: float) -> Model:
    """A purchase errs with the head count as far as it is worked out from that."""
    term, row, doubled = purchase.term, purchase.row, Trial({})
    for leaf in in_order([term]):
        if leaf.column == "population":
            doubled[leaf] = 2 * (leaf.value or 0)
    mass = term.value or 0.0
    follows = float(doubled[term]) / mass - 1 if mass else 0
    spread = follows * row.get("uncertainty_pct", 100 * usual_spread) / 100
    count = HeadCount(row.get("country", ""), str(purchase.year or ""), row.get("category", ""))
    piece = np.array([0]), np.array([~line]), Labels.repeated(count, 1)
    tables = np.array([[mass]]), np.array([[spread]]), np.array([[line]])
    return Model([term], [None], {}, "", *piece, {}, np.ones(1), *tables)
