"""Works out each class of rows once for each set of edits that some of its animals can have.

Emissions follow the number of animals, so any year is a weighted sum of these states.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from factors import Factor
from factors.message import _, joined, titled
from factors.vocabulary import label
from inventory import workload
from inventory.analysis.farm.measures import typical_outdoors
from inventory.analysis.national.beside_statistics import PRODUCTS, output_kg
from inventory.doubts import of_changes
from inventory.doubts.inquiry import Doubt, Given, settle
from inventory.ledger import gaps_and_warnings
from inventory.ledger.cohorts import STATE
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import Postings, post
from inventory.ledger.purchases import inputs_of_rows
from inventory.ledger.table import Table
from inventory.methods.kinds import ALL, bit_rows
from inventory.notes import Note
from inventory.population.checks import Faults, check_bounds, check_rows
from inventory.population.shares import Shares
from inventory.population.table import Population
from inventory.problems import InputError, LimitError, Problem
from inventory.projection.changes import NO_EDIT, Edit, Measure
from inventory.projection.herds import doubt_at
from inventory.tables.categorical import (
    Categorical,
    Floats,
    Indices,
    Mask,
    group_rows,
    in_group_order,
    sum_by,
)

MOST_ON_A_HERD, MOST_STATES, MOST_ROWS = 10, 100_000, 2_000_000
_MOST_FAULTS = 3
Edits = tuple[Edit, ...]


class Figure(NamedTuple):
    """A sum that follows the animals: a gas from a source, or without a gas, heads or a product."""

    category: str
    source: str
    gas: str = ""


HEADS = "heads"


class Overlap(NamedTuple):
    """The classes that some measures of a scenario, and no others, all fit.

    Attributes:
        measures: Their numbers in the scenario.
        states: For each subset of those (down, by its bits), the state of each class.
    """

    measures: tuple[int, ...]
    classes: Indices
    states: Indices


class States:
    """The states of some rows under some scenarios. The first are the classes as they are.

    Attributes:
        classes: Of each row. Those of one class have one animal, growth and set of measures.
        overlaps: Those of each scenario.
        amounts: By year of the factors, state and figure.
        having: By state and figure, whether some row has it.
        ways: The same for a bit of each method and tier that gives it.
        holes: By what is not estimated, the share of each state's animals that lack it.
    """

    def __init__(
        self,
        ledger: Ledger,
        rows: Population,
        growth: Floats,
        scenarios: Sequence[Sequence[Measure]],
        years: range,
    ) -> None:
        self._ledger, self.years = ledger, years
        rates, of_rates = np.unique(growth, return_inverse=True)
        fits = (Categorical(x.rows.astype(np.intp), range(2)) for own in scenarios for x in own)
        columns = [rows.label("category"), Categorical(of_rates, rates.tolist()), *fits]
        self.classes, self.examples = group_rows(columns, len(rows))
        self.growth = growth[self.examples] ** np.arange(len(years))[:, None]
        self._keys: dict[tuple[int, Edits], int] = {(x, ()): x for x in range(len(self.examples))}
        self._causes: dict[int, Measure] = {}
        self.overlaps = [list(self._overlaps(measures)) for measures in scenarios]
        self.bases = np.array([base for base, _edits in self._keys])
        # Own factors may go on past the inventory, and then each of their years is worked out.
        dated = [x.year or 0 for points in ledger.catalog.dated.values() for x in points]
        self._epochs = years[: max(max(dated, default=0) - years[0], 0) + 1]
        self.rows, self._of_rows = self._edited(rows)
        self.notes = self._checked()
        self.figures: dict[Figure, int] = {}
        self.factors = set[Factor]()
        self.misfits: dict[str, str] = {}
        self.holes: dict[Figure, Floats] = defaultdict(partial(np.zeros, len(self.bases)))
        self.reasons: dict[Figure, str] = {}
        self._work_out()

    def summed(self, classes: Indices, states: Indices) -> Floats:
        """Each figure by year (down), of some classes as they grow, each wholly in one state."""
        growth, last = self.growth[:, classes], len(self._epochs) - 1
        found: Floats = growth.dot(self.amounts[last, states])
        for epoch in range(last):
            found[epoch] = growth[epoch].dot(self.amounts[epoch, states])
        return found

    def filled(self, column: str) -> Mask:
        """The states in which some row gives a column."""
        return np.bincount(self._of_rows, self.rows.filled(column)) > 0

    def mean(self, column: str) -> Floats:
        """A column's mean over each state's animals, with a blank as none."""
        heads, values = self.rows.numbers["population"], np.nan_to_num(self.rows.number(column))
        return np.bincount(self._of_rows, heads * values) / np.bincount(self._of_rows, heads)

    def _overlaps(self, measures: Sequence[Measure]) -> Iterator[Overlap]:
        alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
        # What ends later acts later, so that its value is the one that stays.
        in_turn = sorted(enumerate(measures), key=lambda pair: pair[1].end)
        for number, row in enumerate(self.examples.tolist()):
            alike[tuple(x for x, measure in in_turn if measure.rows[row])].append(number)
        for fitting, classes in alike.items():
            if len(fitting) > MOST_ON_A_HERD:
                words = _(
                    "At most {most} changes of a scenario can fit one row. Join some of them.",
                    most=MOST_ON_A_HERD,
                )
                raise LimitError(Problem(words, measures[fitting[-1]].place))
            states = np.empty((2 ** len(fitting), len(classes)), np.intp)
            for bits in range(len(states)):
                taken = [measures[x] for bit, x in enumerate(fitting) if bits >> bit & 1]
                taken = [each for each in taken if each.edit != NO_EDIT]
                edits = tuple(each.edit for each in taken)
                states[bits] = [self._keys.setdefault((x, edits), len(self._keys)) for x in classes]
                for state in states[bits].tolist() if taken else ():
                    self._causes.setdefault(state, taken[-1])
                _refuse_over(len(self._keys), MOST_STATES)
            yield Overlap(fitting, np.array(classes), states)

    def _edited(self, rows: Population) -> tuple[Population, Indices]:
        """The rows of all states, each edited as its state says; and the state of each."""
        order, starts = in_group_order(self.classes)
        sizes = np.diff(starts)[self.bases]
        _refuse_over(sizes.sum() * len(self._epochs), MOST_ROWS)
        _refuse_over(len(sizes) * len(self._epochs), MOST_STATES)
        workload.expect(sizes.sum() * len(self._epochs))
        places = np.concatenate([order[starts[x] : starts[x + 1]] for x in self.bases.tolist()])
        of_rows = np.arange(len(sizes)).repeat(sizes)
        steps: dict[tuple[int, Edit], list[int]] = defaultdict(list)
        for state, (_base, edits) in enumerate(self._keys):
            for step in enumerate(edits):
                steps[step].append(state)
        moving = any(edit.moves for _turn, edit in steps)
        mixes = usual_mixes(self._ledger, rows) if moving else rows.label("manure_system")
        edited, mixes = rows.take(places), mixes.take(places)
        for turn, edit in sorted(steps, key=lambda step: step[0]):
            at = np.flatnonzero(np.isin(of_rows, steps[turn, edit]))
            edited = edit.applied(edited, at, mixes)
        # A fault then names its place here, which tells the measure that caused it.
        return replace(edited, lines=np.arange(1, len(edited) + 1)), of_rows

    def _checked(self) -> list[Note]:
        """Refuses or asks about the edited rows, and gives the notes of the answers."""
        rows, edited = self.rows, self._of_rows >= len(self.examples)
        if not edited.any():
            return []
        faults = Faults(rows.lines[edited])
        check_rows(rows.take(edited), faults, farm=False)
        self._refuse(faults.problems)
        # Rows without animals raise no doubt, and those of the inventory have been asked about.
        heads = rows.numbers["population"]
        given = Given(rows.with_heads(heads * edited), self._ledger.settings)
        check_bounds(rows.take(edited), faults)
        self._refuse(faults.problems)
        return settle(given, self._doubts, rows.answers)[1]

    def _doubts(self, given: Given) -> Iterator[Doubt]:
        """Those about edited rows. They offer no correction, since the cure is in the plan."""
        for doubt in of_changes(given):
            measure = self._causes.get(self._of_rows[doubt.cells[0].row - 1])
            if not measure or self.rows.answers.accepts(doubt.code):
                continue
            text = titled(measure.name, doubt.text)
            if not doubt.computable:
                raise InputError(Problem(text, measure.place))
            yield doubt_at(measure.place, "implausible_change", doubt.cells[0].field, text)

    def _refuse(self, problems: Iterable[Problem]) -> None:
        """Raises the faults of edited rows as those of their measures, a few for each."""
        found: dict[str, dict[Problem, None]] = defaultdict(dict)
        for each in problems:
            row = (each.row or 0) - 1
            if each.row and (measure := self._causes.get(self._of_rows[row])):
                animals = label(self.rows.label("category")[row]), self.rows.label("flock")[row]
                words = titled(joined(animals, ", "), each.message)
                place = f"{measure.place}.{each.column}"
                found[measure.place][Problem(words, place, code=each.code)] = None
        if found:
            raise InputError(*(x for own in found.values() for x in list(own)[:_MOST_FAULTS]))

    def _work_out(self) -> None:
        size, count, ledger = len(self.rows), len(self.bases), self._ledger
        epochs = np.arange(len(self._epochs)).repeat(size)
        rows = self.rows.take(np.tile(np.arange(size), len(self._epochs)))
        years = Categorical(epochs, list(map(str, self._epochs)))
        rows = replace(rows, labels={**rows.labels, "year": years})
        cells = epochs * count + np.tile(self._of_rows, len(self._epochs))
        table, owners = _table(ledger, rows, cells)
        self._refuse(problem for posting in table.postings for problem in posting.refusals)
        animals = table.postings.groups[0]
        lines, herds = table.columns(range(table.size)), list(table.herds(range(table.size)))
        # Each part is some amounts, with the cell and the figure of each.
        slots = lines.kinds.map(lambda line: (line["source"], line["gas"]))
        parts = [(lines.kg, owners[lines.groups], self._columns(animals.take(lines.groups), slots))]
        heads = np.array([herd["average_population"] for herd in herds])
        parts.append((heads, owners, self._columns(animals, _all_of(HEADS, len(heads)))))
        parts += self._of_single_rows(rows, cells)
        shape = len(self._epochs), count, len(self.figures)
        self.amounts, having = np.zeros(shape), np.zeros(shape, bool)
        for amounts, at, columns in parts:
            np.add.at(self.amounts.reshape(-1), at * shape[2] + columns, amounts)
            having.reshape(-1)[at * shape[2] + columns] = True
        self.having: Mask = np.asarray(having.any(axis=0))
        self.ways = np.zeros(shape[1:], np.intp)
        methods = lines.kinds.map(lambda line: (line["method"], line["tier"]))
        # IPCC 2006 prints a figure a head, which its own equations do not give back.
        printed = lines.factors.map(lambda ids: any(".manure_ch4." in each for each in ids))
        ways = group_rows([methods, printed], len(lines.kg))[0]
        np.bitwise_or.at(self.ways, (parts[0][1] % count, parts[0][2]), 1 << ways)
        self.outside = np.zeros(count)
        for herd, state in zip(herds, (owners % count).tolist(), strict=True):
            by_system = herd.get("manure_n_kg", {})
            self.outside[state] = by_system.get("pasture", 0) / (sum(by_system.values()) or 1)
        self._take_notes(table.postings, owners % count, sum_by(owners % count, heads))

    def _of_single_rows(
        self, rows: Population, cells: Indices
    ) -> Iterator[tuple[Floats, Indices, Indices]]:
        """The products that the rows give themselves, and their purchases."""
        animals = rows.label("category")
        for product in PRODUCTS:
            at, kg = output_kg(product, rows)
            yield kg, cells[at], self._columns(animals.take(at), _all_of(product, len(at)))
        if bought := inputs_of_rows(rows, self._ledger.settings, self._ledger.catalog):
            self.factors.update(*(each.factors for each in bought))
            at, slots = np.array([x.place for x in bought]), _all_of("inputs", len(bought), "CO2e")
            yield (
                np.array([x.kg for x in bought]),
                cells[at],
                self._columns(animals.take(at), slots),
            )

    def _columns(self, animals: Categorical, slots: Categorical) -> Indices:
        """The number of each figure. One that is new gets the next."""
        pairs, first = group_rows([animals, slots], len(animals.codes))
        named = (Figure(animals[row], *slots[row]) for row in first.tolist())
        return np.array([self.figures.setdefault(x, len(self.figures)) for x in named], int)[pairs]

    def _take_notes(self, postings: Postings, states: Indices, heads: Floats) -> None:
        """Gathers what the worksheets rest on, assume and leave out. `states` are by group."""
        self.notes += gaps_and_warnings.notes_of([(posting.sheet, ALL) for posting in postings])
        for posting in postings:
            sheet = posting.sheet
            self.factors |= sheet.factors
            self.notes += posting.doubts
            self.misfits |= dict(misfit for _kinds, misfit in sheet.misfits)
            for kinds, omission in sheet.omissions:
                if omission.key == "NE":
                    pieces = bit_rows([kinds], sheet.profile.size)[0][posting.animals.kinds]
                    at, figure = states[posting.groups[pieces]], Figure("", *omission.slot)
                    np.add.at(self.holes[figure], at, posting.heads[pieces] / heads[at])
                    self.reasons[figure] = omission.reason


def _refuse_over(size: int, most: int) -> None:
    if size > most:
        words = _(
            "The plan makes over {most:,} different rows. Give fewer changes for one herd, or "
            "fewer scenarios at a time.",
            most=most,
        )
        raise LimitError(Problem(words, "plan"))


def _all_of(source: str, size: int, gas: str = "") -> Categorical:
    return Categorical.repeated((source, gas), size)


def _table(ledger: Ledger, rows: Population, cells: Indices) -> tuple[Table, Indices]:
    """The lines and herds of some rows by animal and cell, and the cell of each group."""
    labels = {**rows.labels, STATE: Categorical(cells, range(cells.max() + 1))}
    settings = replace(ledger.settings, group_by=("category", STATE), explain=False)
    postings = post(replace(rows, labels=labels), settings, ledger.catalog)
    return Table(postings, settings), np.array(postings.groups[1].tolist())


def usual_mixes(ledger: Ledger, rows: Population) -> Categorical:
    """For each row that names no manure system, the mix that the inventory gives it."""
    labels = [x for name, x in rows.labels.items() if name not in ("area", "flock", "techniques")]
    told = [rows.filled(x).astype(np.intp) for x in ("outdoor_share", "belt_interval_days")]
    kinds, first = group_rows([*labels, *(Categorical(x, range(2)) for x in told)], len(rows))
    examples = rows.take(first)
    # A cover gives a store another name, and would then be counted a second time.
    examples = examples.without("techniques")
    table, owners = _table(ledger, examples, np.arange(len(first)))
    mixes: list[Shares] = [()] * len(first)
    written = list(examples)
    for herd, kind in zip(table.herds(range(table.size)), owners.tolist(), strict=True):
        nitrogen = {system: kg for system, kg in herd.get("manure_n_kg", {}).items() if kg}
        if "outdoor_share" in written[kind] or typical_outdoors(written[kind], ledger.catalog):
            nitrogen.pop("pasture", None)  # The row goes on saying so itself.
        whole = sum(nitrogen.values())
        mixes[kind] = tuple(sorted((system, kg / whole) for system, kg in nitrogen.items()))
    return Categorical(kinds, mixes)
