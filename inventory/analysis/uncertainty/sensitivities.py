"""What the lines of a ledger are made of, by column: a model for each posting and purchase."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from factors.ranges import Floor, floor_for
from inventory.analysis.uncertainty.inputs import HeadCount, Mixes, Trial, own_mixes
from inventory.ledger import purchases
from inventory.ledger.cohorts import CohortRows, RowNumbers
from inventory.ledger.postings import Postings, ranked
from inventory.ledger.worksheet import Worksheet
from inventory.methods.kinds import bit_rows
from inventory.methods.profile import share_column
from inventory.methods.recipe import Slot
from inventory.methods.terms import Evaluation, Term, either, given, in_order
from inventory.population.columns import AMOUNTS
from inventory.tables.categorical import Categorical, Floats, Indices, group_rows, in_steps, sum_by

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
    slots: Sequence[Slot]
    floors: Sequence[LineFloor | None]
    mixes: Mixes
    animal: str
    kinds: Indices
    blocks: Indices
    counts: Categorical
    traits: Mapping[str, Floats]
    numbers: Floats
    masses: Floats
    spreads: Floats
    lines: Indices

    def scales(self, pieces: slice, points: Floats) -> Floats:
        """What the mean animals' figures are multiplied by to be those of some pieces."""
        return np.where(points == 0, self.numbers[pieces], self.masses[:, pieces] / points)


def models_of(
    postings: Postings, groups: range, usual_spread: float, apart: bool = False
) -> list[Model]:
    """The models of some groups, whose lines count from 0. `apart`, each piece has its own."""
    blocks = {posting: posting.groups - groups.start for posting in postings}
    pieces = (piece for _group, own in postings.pieces() for piece in own) if apart else ()
    for block, (posting, place) in enumerate(pieces):
        blocks[posting][place] = block
    parts = []
    for posting in postings:
        chosen = (posting.groups >= groups.start) & (posting.groups < groups.stop)
        if posting.sheet.entries and chosen.any():
            parts.append((posting.sheet, posting.animals.take(chosen), blocks[posting][chosen]))
    with np.errstate(all="ignore"):
        pairs = zip(parts, _lines(parts), strict=False)
        return [_of_pieces(*part, lines, usual_spread) for part, lines in pairs]


def _lines(parts: Sequence[tuple[Worksheet, CohortRows, Indices]]) -> Iterator[Indices]:
    """For each worksheet with its pieces and their blocks, the line of each entry and piece."""
    orders = ranked(
        Categorical.of(x.order for sheet, *_rest in parts for x in sheet.entries), tuple
    )
    having, keys, first = [], [], 0
    for sheet, animals, blocks in parts:
        kinds = [entry.kinds for entry in sheet.entries]
        having.append(bit_rows(kinds, sheet.profile.size)[:, animals.kinds])
        own = orders.codes[first : (first := first + len(kinds)), None]
        keys.append((blocks * len(orders.names) + own)[having[-1]])
    numbers = np.bincount(np.concatenate(keys)).astype(bool).cumsum() - 1
    for has, own in zip(having, keys, strict=True):
        lines = np.full(has.shape, NO_LINE)
        lines[has] = numbers[own]
        yield lines


def _of_pieces(
    sheet: Worksheet, animals: CohortRows, blocks: Indices, lines: Indices, usual_spread: float
) -> Model:
    population, pieces = animals.population, animals.pieces()
    terms = [either([(entry.kinds, entry.term)]) for entry in sheet.entries]
    shares = [
        share_column(name, key) for name, keys in sheet.profile.shares.items() for key in keys
    ]
    columns = dict.fromkeys([*(x for x in population.numbers if x in sheet.profile.given), *shares])
    masses, doubtful = np.zeros((2, *lines.shape))
    sums = {name: np.zeros(len(animals.kinds)) for name in ("population", *columns)}
    spreads = np.nan_to_num(
        population.number("uncertainty_pct")[animals.rows] / 100, nan=usual_spread
    )
    for some in in_steps(len(pieces)):
        rows, own = RowNumbers(population, animals.rows[some]), pieces[some]
        values = Evaluation(rows, animals.kinds[own], sheet.reused)
        for term, mass, doubt in zip(terms, masses, doubtful, strict=True):
            np.add.at(mass, own, kg := values[term])
            # Rows that differ in their uncertainty count by what each emits.
            np.add.at(doubt, own, kg * spreads[some])
        # The amounts of a row without animals would be endless for each head.
        weights, stocked = rows["population"] + _TINY, rows["population"] > 0
        for name, total in sums.items():
            np.add.at(
                total,
                own,
                rows[name] * stocked + _TINY if name in AMOUNTS else rows[name] * weights,
            )
    examples = animals.rows[animals.starts[:-1]]
    places = [population.label(name).take(examples) for name in ("country", "year")]
    codes, first = group_rows(places, len(examples))
    # A measured factor is a study's or the user's own, as those of Tier 2 are.
    floors = ((x.slot, floor_for(*x.slot, x.tier or 2)) for x in sheet.entries)
    return Model(
        terms,
        [entry.slot for entry in sheet.entries],
        [LineFloor(slot, floor) if floor else None for slot, floor in floors],
        own_mixes([*in_order(terms), *(given(name, "", "") for name in shares)]),
        sheet.profile.category,
        animals.kinds,
        blocks,
        Categorical(codes, [HeadCount(places[0][x], places[1][x], animals.herd) for x in first]),
        # The mean animal's amounts are those for one of the rows' number.
        {name: total / sums["population"] for name, total in sums.items()},
        sum_by(pieces, population.numbers["population"][animals.rows]),
        masses,
        np.where(masses == 0, 0, doubtful / masses),
        lines,
    )


def of_purchase(purchase: purchases.Input, line: int, usual_spread: float) -> Model:
    """The model of a purchase. It errs with the head count as far as it follows from that."""
    term, row, doubled = purchase.term, purchase.row, Trial({})
    for leaf in in_order([term]):
        if leaf.column == "population":
            doubled[leaf] = 2 * (leaf.value or 0)
    mass = term.value or 0.0
    follows = float(doubled[term]) / mass - 1 if mass else 0
    spread = follows * row.get("uncertainty_pct", 100 * usual_spread) / 100
    count = HeadCount(row.get("country", ""), str(purchase.year or ""), row.get("category", ""))
    piece = np.array([0]), np.array([~line]), Categorical.repeated(count, 1)
    tables = np.array([[mass]]), np.array([[spread]]), np.array([[line]])
    return Model([term], [PURCHASES], [None], {}, "", *piece, {}, np.ones(1), *tables)
