"""Turns named columns of cells into a checked population, a column at a time."""

import re
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from factors.message import N_, _
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, GROUPS, housings_for
from inventory.population.checks import Faults, check_bounds, check_range, check_rows, not_counts
from inventory.population.classes import with_named_classes
from inventory.population.columns import COLUMNS, OF_SHARES, REQUIRED, BadValueError, Column
from inventory.population.hints import LabelRead
from inventory.population.read_log import ReadLog
from inventory.population.shares import ShareTable, read_shares
from inventory.population.stock import with_stock, without_weaners
from inventory.population.surveys import as_if_joined
from inventory.population.table import Absent, Population, Uncounted
from inventory.population.values import read_value
from inventory.population.words.headers import StatedUnit
from inventory.population.words.meanings import NO_CATEGORY, SKIP
from inventory.problems import InputError, Problem
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows
from inventory.tables.cells import Cells, CodedCells, text
from inventory.tables.marks import ERROR_START, is_error, is_missing
from inventory.tables.numbers import Numbers, read_numbers

# Past this many unknown names in a column, looking for near misses would take minutes.
_MOST_SUGGESTIONS = 200
_LEAST = 1e-30
_NOT_GIVEN = r"(?i)^n(/a|\.a\.?)$"
# What 100% is in the columns that may hold percentages.
_WHOLES = {name: {"%": 100, "0 to 1": 1}.get(column.unit) for name, column in COLUMNS.items()}
NO_CATEGORY_REASON = N_("It is none of the categories that have factors, or it mixes species")


@dataclass(frozen=True)
class Signs:
    """What speaks of a file's scale, beside the size of its herds.

    Attributes:
        fractions: Some figure is written with decimals.
        nation: A national row stands beside its areas.
        from_fao: The file is FAO's own, or republishes it.
        as_poultry: The usual shares have divided some of its birds, which are compared as one herd.
    """

    fractions: bool = False
    nation: bool = False
    from_fao: bool = False
    as_poultry: bool = False


@dataclass(frozen=True)
class Draft:
    """Cells under our column names, not yet checked, with what reading them has found.

    Attributes:
        scale: What each row's population is multiplied by.
        resolved: No row is meant to hold another, as an unsplit herd does its parts.
        totals: What the file states for whole herds, in areas or (without one) in countries.
        units: The columns whose header states another unit than their own.
        unused: The columns of no use that may yet tell rows apart, such as an owner's name.
        of_farms: In a group's sheet, the farms' names beside their ids, and their places.
    """

    cells: Mapping[str, Cells]
    lines: Indices
    separator: str = ""
    mark: str | None = None
    scale: Categorical | None = None
    resolved: bool = False
    uncounted: tuple[Uncounted, ...] = ()
    problems: tuple[Problem, ...] = ()
    units: Mapping[str, StatedUnit] = field(default_factory=dict)
    unused: Sequence[Cells] = ()
    of_farms: Mapping[str, Cells] = field(default_factory=dict)
    totals: Population | None = None
    signs: Signs = field(default_factory=Signs)

    def take(self, rows: Indices) -> "Draft":
        """The draft of some of the rows."""
        return replace(
            self,
            cells={name: column.take(rows) for name, column in self.cells.items()},
            lines=self.lines[rows],
            scale=self.scale and self.scale.take(rows),
            unused=[column.take(rows) for column in self.unused],
            of_farms={name: column.take(rows) for name, column in self.of_farms.items()},
        )


def build(
    draft: Draft, defaults: Mapping[str, Hashable], mapping: Mapping[str, str], read_log: ReadLog
) -> Population:
    """The population, or an InputError with every fault. `defaults` are checked values."""
    if not len(draft.lines) and not draft.uncounted and not draft.problems:
        raise InputError(Problem(_("There are no rows of animals. Give at least one.")))
    draft = _with_blanks(_without_gaps(draft, read_log))
    faults = Faults(draft.lines, draft.problems)
    written = draft.cells["category"].labels() if "category" in draft.cells else None
    labels, numbers = read_columns(draft, faults, mapping)
    if written and not draft.resolved:
        read_log.labels = [
            LabelRead("", text(written[row]), labels["category"][row] or None)
            for row in group_rows([written], len(draft.lines))[1][:500].tolist()
            if written[row] != ""
        ]
    if draft.scale and "population" in numbers:
        numbers["population"] = numbers["population"] * draft.scale.floats(float)
    own_housing = labels.get("housing")
    for name, value in defaults.items():
        if isinstance(value, float):
            own = numbers.get(name, np.full(len(draft.lines), np.nan))
            numbers[name] = np.where(np.isnan(own), value, own)
        else:
            blank = Categorical.repeated("", len(draft.lines))
            labels[name] = _with_default(labels.get(name, blank), value)
    if "housing" in defaults and "category" in labels:
        labels["housing"] = _where_it_fits(defaults["housing"], labels, own_housing)
    population = Population(labels, numbers, draft.lines, uncounted=draft.uncounted)
    if written and not draft.resolved:
        population = with_named_classes(population, written, read_log)
    population = with_stock(population) if read_log.farm else without_weaners(population)
    for name, words in (
        ("category", _("This is empty. Give the animal, or remove the row.")),
        ("population", _("This is empty. Give the number of animals, or remove the row.")),
    ):
        faults.add(name, ~population.filled(name), words)
    # What a class lacks in the years between its surveys is a question, and no fault.
    whole = population if read_log.farm or draft.resolved else as_if_joined(population)
    check_rows(whole, faults, read_log.farm)
    if faults.problems:  # Else a number out of bounds may yet be mended, as a slip of unit.
        check_bounds(population, faults)
    negative = population.number("population") < 0
    at_fault = {(each.column, each.row) for each in faults.problems}
    # Statistics write -1 or -999 for a gap. On a farm, or on every row, it is a slip.
    if (
        negative.any()
        and not (negative.all() or read_log.farm)
        and at_fault <= {("population", line) for line in draft.lines[negative].tolist()}
    ):
        read_log.ask(
            not_counts(faults.problems, read_log.cells(draft.lines[negative], "population"))
        )
        return build(_without(draft, negative, read_log), defaults, mapping, read_log)
    faults.raise_any()
    written = written or population.label("category")
    return _without_strangers(population, written, read_log)


def read_columns(
    draft: Draft, faults: Faults, mapping: Mapping[str, str] | None = None
) -> tuple[dict[str, Categorical], dict[str, Floats]]:
    """The text and the number columns, each value read on its own."""
    written = {name: cells for name, cells in draft.cells.items() if COLUMNS[name].kind == "number"}
    counts = [] if draft.scale else ["population"]
    units = draft.units
    wholes = {name: whole / units[name].slope for name in units if (whole := _WHOLES[name])}
    read = read_numbers(written, draft.separator, draft.mark, counts, _WHOLES | wholes)
    for name, stated in units.items():
        read[name] = replace(read[name], values=read[name].values * stated.slope + stated.offset)
    numbers = {name: _numbers(COLUMNS[name], read[name], written[name], faults) for name in written}
    labels = {
        name: _labels(COLUMNS[name], cells, faults, mapping if name == "category" else None)
        for name, cells in draft.cells.items()
        if name not in written
    }
    return labels, numbers


def _numbers(column: Column, numbers: Numbers, cells: Cells, faults: Faults) -> Floats:
    def written(row: int) -> str:
        return text(cells[row])

    if numbers.faults:
        faults.add(column.name, numbers.faults.where(bool), numbers.faults.__getitem__, written)
    values = numbers.values
    if column.name == "population":  # Before it is scaled, and held against other counts.
        check_range(column, values, faults)
    # Turns -0 into 0, and so what is too small for its products to be held.
    return np.where(np.abs(values) < _LEAST, 0.0, values)


def _labels(
    column: Column, cells: Cells, faults: Faults, mapping: Mapping[str, str] | None
) -> Categorical:
    if column.kind == "text":
        labels, faulty = cells.texts(), cells.where(is_error, ERROR_START)
        if cells.where(bool, "\u00a0").any():  # A no-break space makes no second area.
            labels = labels.map(lambda name: name.replace("\u00a0", " "))
    elif column.name in OF_SHARES:
        labels, faulty = read_shares(column, cells, len(faults.lines))
    else:
        return _known_values(column, cells.labels(), faults, mapping or {})
    words = cache(partial(_fault_of, column))
    faults.add(column.name, faulty, lambda row: words(cells[row]), lambda row: text(cells[row]))
    return labels


def _fault_of(column: Column, cell: Any) -> str:
    try:
        read_value(column, cell)
    except BadValueError as fault:
        return str(fault)
    return ""


def _known_values(
    column: Column, written: Categorical, faults: Faults, mapping: Mapping[str, str]
) -> Categorical:
    """A column in the vocabulary's terms. A value that it lacks is a fault, and is left blank."""
    wrong: dict[Hashable, str] = {}

    def read(cell: Any) -> Hashable:
        if mapping and plain(text(cell)) in mapping and not is_error(cell):
            return mapping[plain(text(cell))]
        try:
            if len(wrong) < _MOST_SUGGESTIONS:
                return read_value(column, cell)
        except BadValueError as fault:
            wrong[cell] = str(fault)
        return ""

    labels = written.map(read)
    if wrong:
        rows = written.where(wrong.__contains__)
        faults.add(
            column.name, rows, lambda row: wrong[written[row]], lambda row: text(written[row])
        )
    if len(wrong) >= _MOST_SUGGESTIONS:
        words = _("Too many values are unknown to check the rest. Is this the right column?")
        raise InputError(*faults.problems, Problem(words, column.name))
    return labels


def _with_default(column: Categorical, value: Hashable) -> Categorical:
    """A column with a value in its blanks."""
    if not isinstance(column.names, ShareTable):
        return column.map(lambda own: own or value)
    codes = np.where(column.filled(), column.codes, len(column.names))
    return Categorical(codes, ShareTable.joined([column.names, ShareTable.of([value])]))


def _where_it_fits(
    default: Hashable, labels: Mapping[str, Categorical], own: Categorical | None
) -> Categorical:
    """The housings, with a default only for the animals that can have it.

    One that fits no animal at all stays, to be asked about.
    """
    housing = labels["housing"]
    fits = labels["category"].where(lambda animal: default in housings_for(animal))
    kept = fits | own.filled() if own else fits
    codes = np.where(kept | ~fits.any(), housing.codes, len(housing.names))
    return Categorical(codes, [*housing.names, ""]).map(lambda name: name)


def _with_blanks(draft: Draft) -> Draft:
    """The draft, in which `n/a` in a column that a row may leave empty is a blank."""
    cells = dict(draft.cells)
    for name in cells.keys() - {*REQUIRED, "country"}:
        is_plain = COLUMNS[name].kind == "number" and cells[name].plain_numbers(True) is not None
        if not is_plain and cells[name].where(bool, _NOT_GIVEN).any():
            labels = cells[name].labels()
            cells[name] = CodedCells(
                labels.map(lambda x: "" if re.match(_NOT_GIVEN, str(x)) else x)
            )
    return replace(draft, cells=cells)


def _without_gaps(draft: Draft, read_log: ReadLog) -> Draft:
    """Set aside the rows whose figure is marked as missing or withheld."""
    figures = draft.cells.get("population")
    if draft.resolved or figures is None or figures.plain_numbers(with_point=True) is not None:
        return draft
    return _without(draft, figures.labels().where(is_missing), read_log)


def _without(draft: Draft, gaps: Mask, read_log: ReadLog) -> Draft:
    """The draft without some rows that have no figure."""
    for row in gaps.nonzero()[0].tolist():
        what = (
            text(draft.cells[name][row])
            for name in ("country", "area", "category", "year")
            if name in draft.cells
        )
        read_log.leave_out("no_figure", " ".join(filter(None, what)), [int(draft.lines[row])])
        read_log.absent.add(_absent(draft, row))
    if gaps.all():
        words = _("Every figure is marked as missing. Give at least one.")
        raise InputError(Problem(words, "population"))
    return draft.take((~gaps).nonzero()[0])


def _absent(draft: Draft, row: int) -> Absent:
    """The herd of a row that has no figure. A year that cannot be read is left blank."""
    cells = {name: text(column[row]) for name, column in draft.cells.items()}
    year = ""
    with suppress(BadValueError):
        year = str(read_value(COLUMNS["year"], cells.get("year", "")))
    return Absent(cells.get("category", ""), year, f"{cells.get('country')} {cells.get('area')}")


def _without_strangers(
    population: Population, written: Categorical, read_log: ReadLog
) -> Population:
    """Set aside the rows that are skipped, are no livestock or have no category, and say so."""
    meanings = population.label("category")
    strange = {
        name for name in meanings.names if name and name not in CATEGORIES and name not in GROUPS
    }
    if not strange:
        return population
    aside = meanings.where(strange.__contains__)
    rows, names = population.take(aside), written.take(aside)
    groups, first = group_rows([names, rows.label("year")], len(rows))
    heads, uncounted = np.bincount(groups, rows.numbers["population"]).tolist(), []
    for group, row in enumerate(first.tolist()):
        kind, name = rows.label("category")[row], text(names[row])
        code = {SKIP: "skipped", "total": "subtotal"}.get(kind, kind)
        read_log.leave_out(code, name, rows.lines[groups == group].tolist())
        if kind == SKIP and heads[group]:
            read_log.absent.add(Absent(name, rows.label("year")[row], skipped=True))
        if kind == NO_CATEGORY:
            year = rows.label("year")[row]
            uncounted.append(Uncounted(name, _(NO_CATEGORY_REASON), year, heads[group]))
    if aside.all() and not uncounted:
        words = _("Every row is skipped or is no livestock. Give at least one animal.")
        raise InputError(Problem(words))
    return replace(population.take(~aside), uncounted=(*population.uncounted, *uncounted))
