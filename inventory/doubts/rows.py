"""Runs checks on a population's columns, and finds the corrections that would pass them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np

from factors import load_catalog
from factors.defaults import CLASSED
from factors.message import N_, _, numeral, phrase
from factors.vocabulary import label, members
from inventory.caching import cached_property
from inventory.doubts.inquiry import Correction, Doubt
from inventory.ledger.cohorts import Cohort, CohortRows, cohorts_of
from inventory.ledger.settings import Settings
from inventory.methods.herd_records import records_of
from inventory.methods.ipcc.edition_2019 import Ipcc2019
from inventory.methods.kinds import cases
from inventory.methods.parts import merge, union
from inventory.methods.terms import UNKNOWN, Evaluation, Term, either
from inventory.notes import with_more_rows
from inventory.population.checks import Faults, check_rows, most_plausible
from inventory.population.columns import COLUMNS
from inventory.population.table import Population, json_value
from inventory.questions import Cell
from inventory.tables.categorical import Categorical, Floats, Indices, Mask
from inventory.tables.numbers import plain_number

_MOST_CELLS = 200
# Ours: a correction is not offered if it leaves animals so many times off the usual.
_MOST_ODD = 3
_DECIDING = ("category", "basis", "feeding", "sex", "ration", "stock")
# These choose a herd's typical animal.
_OF_THE_CLASS = ("country", "region", "productivity")
_OF_THE_HOUSE = ("temperature_c", "outdoor_share", "belt_interval_days", "space_cm2", "age_weeks")


class Rows:
    """A population as checks see it: its columns, and the figures that follow from them."""

    def __init__(self, population: Population, settings: Settings) -> None:
        self.population, self.settings = population, settings
        self.category, self._figures = population.label("category"), dict[str, Floats]()

    def __getitem__(self, column: str) -> Floats:
        return self.population.number(column)

    def has(self, *columns: str) -> bool:
        """Whether some row fills any of these."""
        own = self.population
        return any(name in own.numbers or name in own.labels for name in columns)

    def among(self, column: str, *names: str) -> Mask:
        """The rows whose text is one of some."""
        return self.population.label(column).where(names.__contains__)

    def of(self, *animals: str) -> Mask:
        """The rows that are wholly of these categories."""
        return self.category.where(lambda name: set(members(name)) <= set(animals))

    def least(self, bound: Callable[[str], float]) -> Floats:
        """A lower bound of each row's category; for an unsplit herd, the lowest of its parts."""
        return self.category.floats(lambda name: min(map(bound, members(name))))

    def most(self, bound: Callable[[str], float]) -> Floats:
        """The same for an upper bound."""
        return self.category.floats(lambda name: max(map(bound, members(name))))

    def bounds(self, column: str) -> tuple[float, Floats]:
        """The least and the most of a column that each row can be calculated with."""
        most = self.category.floats(partial(most_plausible, column))
        return COLUMNS[column].low, np.fmin(most, COLUMNS[column].high)

    def beyond_bounds(self, column: str) -> Mask:
        """The rows that are outside those."""
        least, most = self.bounds(column)
        return (self[column] < least) | (self[column] > most)

    def animals(self, row: int) -> str:
        """Those of a row, within a sentence."""
        return label(self.category[row]).lower()

    def figure(self, name: str) -> Floats:
        """Each row's own `nitrogen` or `solids`, or one of its records; NaN where it has none."""
        if name not in self._figures:
            found = self._figures[name] = np.full(len(self.population), np.nan)
            for animals, values in self._cohorts:
                if term := _term(animals.cohort, name):
                    with np.errstate(all="ignore"):
                        found[animals.rows] = values[term]
        return self._figures[name]

    @cached_property
    def _cohorts(self) -> list[tuple[CohortRows, Evaluation]]:
        """House and manure hardly change the figures, so a register has few kinds here."""
        labels, numbers = self.population.labels, self.population.numbers
        classed = self.settings.of_a_farm or self.settings.boundary == "farm_gate"
        names = (*_DECIDING, *_OF_THE_CLASS) if classed and self.of(*CLASSED).any() else _DECIDING
        deciding = {name: labels[name] for name in names if name in labels}
        animals = replace(
            self.population,
            labels=deciding | {"category": self.category.map(lambda name: members(name)[0])},
            numbers={name: x for name, x in numbers.items() if name not in _OF_THE_HOUSE},
        )
        return [(x, x.values()) for x in cohorts_of(animals, self.settings, load_catalog())]


@lru_cache(maxsize=512)
def _term(cohort: Cohort, name: str) -> Term | None:
    """A figure of a cohort's rows, which is NaN for those that have none; None if all are such."""
    profile = cohort.profile()
    recipe = Ipcc2019(profile, load_catalog(), {})
    own, records = recipe.own, records_of(recipe)
    owner = {"nitrogen": own, "solids": own, "average": records.count}.get(name, records)
    found = merge(cases(partial(getattr, owner, name, None), profile.everyone))
    known = [(kinds, term) for kinds, term in found if isinstance(term, Term)]
    return either([*known, (~union(known), UNKNOWN)]) if known else None


@dataclass(frozen=True)
class Mend:
    """What may have been meant: one column `times` a number, or other `values` ("" is none).

    The `words` of the first kind name the slip, such as "in pounds"; else they are the choice.
    The columns `beside` it are in the same unit, and are multiplied too. With the `symbol` of
    the unit that was meant, the choice says "227 t". One `by_heads` multiplies by the animals.
    """

    name: str
    words: str
    column: str = ""
    times: float = 1
    values: Mapping[str, str | float] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    symbol: str = ""
    by_heads: bool = False

    def scaled(self, population: Population) -> list[str]:
        """The columns that it multiplies."""
        return [name for name in (self.column, *self.beside) if name in population.numbers]

    def applied(self, population: Population, rows: Indices) -> Population:
        """The population with some rows mended."""
        labels, numbers = dict(population.labels), dict(population.numbers)
        times = population.present()[rows] if self.by_heads else self.times
        for name in self.scaled(population):
            numbers[name] = numbers[name].copy()
            numbers[name][rows] = np.round(numbers[name][rows] * times, 9)
        for name, value in self.values.items():
            if COLUMNS[name].kind == "number":
                numbers[name] = population.number(name).copy()
                numbers[name][rows] = np.nan if value == "" else value
            else:
                old = population.label(name)
                codes = old.codes.copy()
                codes[rows] = len(old.names)
                new = ((value, 1.0),) if value and name == "manure_system" else value
                labels[name] = Categorical(codes, [*old.names, new]).map(lambda each: each)
        return replace(population, labels=labels, numbers=numbers)


@dataclass(frozen=True)
class Check:
    """One kind of doubt about single rows.

    Attributes:
        columns: The cells that it is about. The first names it, and it runs if a row fills that.
        finds: The rows in doubt.
        words: What is wrong with one of them.
        mends: One is offered for the rows that then pass the check. Those come first that
            leave the fewest rows in doubt, and then the least odd ones.
        follows: It is of a figure that is worked out, from any of the columns. It leaves out the
            rows that have a doubt of their own.
        oddness: How many times each row is off the usual, if that is known.
        impossible: The rows that cannot be calculated as typed. Without a mend they are an error.
    """

    kind: str
    columns: tuple[str, ...]
    finds: Callable[[Rows], Mask]
    words: Callable[[Rows, int], str]
    mends: Sequence[Mend] = ()
    as_typed: str = ""
    follows: bool = False
    oddness: Callable[[Rows], Floats] | None = None
    impossible: Callable[[Rows], Mask] | None = None

    def doubted(self, rows: Rows) -> Mask:
        """The rows that fail it. Without animals, only a doubt about their number counts."""
        with np.errstate(all="ignore"):
            return self.finds(rows) & ((rows["population"] > 0) | (self.columns[0] == "population"))


def doubts_by(checks: Iterable[Check], rows: Rows) -> Iterator[Doubt]:
    """A doubt for each check that some rows fail, however many they are."""
    population, blamed = rows.population, np.zeros(len(rows.population), dtype=bool)
    for name, values in population.numbers.items():
        # Such a number is a fault of its own, and what follows from it would blame the others.
        blamed |= values < min(COLUMNS[name].low, 0)
    filled = {*population.numbers, *population.labels}
    for check in checks:
        if filled.isdisjoint(check.columns if check.follows else check.columns[:1]):
            continue
        doubted = check.doubted(rows) & ~(blamed & check.follows)
        if not doubted.any():
            continue
        blamed |= doubted
        at = np.flatnonzero(doubted)
        with np.errstate(all="ignore"):
            words = with_more_rows(check.words(rows, int(at[0])), len(at) - 1)
            computable = not (check.impossible and check.impossible(rows)[at].any())
        cells = list(cells_of(population, at, check.columns))
        cells = [each for each in cells if each.text] or cells[:1]
        code, corrections = f"{check.kind}:{check.columns[0]}", dict(_corrections(check, rows, at))
        if computable or corrections:
            yield Doubt(code, words, tuple(cells), corrections, (), _(check.as_typed), computable)


def _corrections(check: Check, rows: Rows, at: Indices) -> Iterator[tuple[str, Correction]]:
    population = rows.population
    mends = (each for each in check.mends if not each.column or rows.has(each.column))
    trials = [(mend, *_cured(check, mend, rows, at)) for mend in mends]
    for mend, cured, _odd in sorted(trials, key=lambda each: (-len(each[1]), each[2])):
        if not len(cured):
            continue
        ways = [(mend.name, correction(mend, population, cured))]
        # A column in pounds shows only in its heaviest animals, and the rest are as wrong.
        hides = mend.column and (mend.name.endswith("pounds") or not check.follows)
        filled = np.flatnonzero(population.filled(mend.column)) if hides else cured
        if len(cured) < len(filled) == len(_cured(check, mend, rows, filled)[0]):
            words = _("All of {column} is {unit}", column=mend.column, unit=_(mend.words))
            whole = correction(mend, population, filled)._replace(words=words)
            # Three rows and one in twenty are more than slips of the hand explain.
            few = len(cured) * (20 if len(cured) >= 3 else 2) < len(filled)
            ways.insert(few, (f"all_{mend.name}", whole))
        yield from ways


def _cured(check: Check, mend: Mend, rows: Rows, at: Indices) -> tuple[Indices, float]:
    """Those of some rows that pass a check once mended, and how odd the oddest then is."""
    trial = Rows(mend.applied(rows.population.take(at), np.arange(len(at))), rows.settings)
    faults = Faults(trial.population.lines, ())
    check_rows(trial.population, faults, rows.settings.of_a_farm)
    if faults.problems:
        return at[:0], 1
    with np.errstate(all="ignore"):
        odd = np.fmax(check.oddness(trial) if check.oddness else np.ones(len(at)), 1)
    passes = ~check.doubted(trial) & (odd <= _MOST_ODD)
    if mend.column:
        passes &= ~trial.beyond_bounds(mend.column)
    return at[passes], odd[passes].max(initial=1)


def correction(mend: Mend, population: Population, rows: Indices) -> Correction:
    """The correction that mends some rows."""
    shown = rows[:_MOST_CELLS]
    mended = mend.applied(population.take(shown), np.arange(len(shown)))
    words = _(mend.words)
    if mend.column:
        typed = population.numbers[mend.column][rows[0]]
        if mend.symbol:
            words = phrase("{} {}", numeral(typed, ",.9g"), mend.symbol)
        words = slip_in_words(words, mend.column, typed, mended.numbers[mend.column][0])
    cells = cells_of(mended, np.arange(len(shown)), [*mend.scaled(mended), *mend.values])
    return Correction(
        words,
        lambda given: replace(given, population=mend.applied(given.population, rows)),
        tuple(cells),
    )


def slip_in_words(slip: str, name: str, typed: float, meant: float) -> str:
    """The choice that corrects a slip of unit in a column or a factor."""
    words = N_("It is {unit}: {column} is {meant}, not {value}")
    return _(words, unit=slip, column=name, meant=short(meant), value=short(typed))


def cells_of(population: Population, rows: Indices, columns: Iterable[str]) -> Iterator[Cell]:
    """Some columns of the first of some rows, as a file would hold them."""
    for row in rows[:_MOST_CELLS].tolist():
        for name in columns:
            if COLUMNS[name].kind == "number":
                value = population.number(name)[row]
                text = "" if np.isnan(value) else plain_number(float(value))
            else:
                text = _as_text(json_value(name, population.label(name)[row]))
            yield Cell("", int(population.lines[row]), 0, text, name)


def _as_text(value: object) -> str:
    if isinstance(value, dict):
        return ";".join(f"{key}:{plain_number(share)}" for key, share in value.items())
    return str(value or "")


def short(value: float) -> str:
    """A number as a question gives it."""
    return numeral(value, ",.0f" if value >= 100 else ".3g")
