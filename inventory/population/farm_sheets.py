"""What is particular to reading a sheet of many farms, in which each `area` is one."""

from dataclasses import replace

import numpy as np

from factors.message import _
from inventory.notes import with_more_rows
from inventory.population.build import Draft
from inventory.population.columns import YEARLY
from inventory.population.read_log import FarmLines, ReadLog
from inventory.population.table import Population
from inventory.problems import MOST_PROBLEMS, InputError, LimitError, Problem
from inventory.questions import Question, accepting, correcting
from inventory.tables.categorical import Categorical, group_rows

MOST_ROWS = 250_000
_COPIES = "repeated_rows"


def refuse_too_many(rows: int) -> None:
    """Stop before any work, if a group has too many rows."""
    if rows > MOST_ROWS:
        words = _("A group of farms has at most {most:,} rows. Split it.", most=MOST_ROWS)
        raise LimitError(Problem(words, "rows"))


def of_farms(draft: Draft, farms: FarmLines) -> Draft:
    """The draft without the farms that are set aside. It notes the farm of each line."""
    refuse_too_many(len(draft.lines))
    if "area" not in draft.cells:
        words = _("No column says which farm a row is of. Add one with the header area, or farm.")
        raise InputError(*draft.problems, Problem(words, "area"))
    names = draft.cells["area"].texts().map(lambda name: name.replace("\u00a0", " "))
    farms.names |= zip(draft.lines.tolist(), names.tolist(), strict=True)
    aside = names.where(farms.set_aside.__contains__)
    words = _("This is empty. Give the farm's name on each of its rows.")
    unnamed = draft.lines[~names.filled() & ~aside][:MOST_PROBLEMS].tolist()
    kept = [x for x in draft.problems if farms.names.get(x.row or 0) not in farms.set_aside]
    problems = *kept, *(Problem(words, "area", line) for line in unnamed)
    return replace(draft.take(np.flatnonzero(~aside)) if aside.any() else draft, problems=problems)


def without_copies(population: Population, read_log: ReadLog) -> Population:
    """The rows, without those that the user says were pasted twice.

    Two houses may be alike, but hardly in their names and in a year's books too.
    """
    booked = np.any([population.filled(name) for name in YEARLY], axis=0)
    rows = np.flatnonzero(booked)
    numbers = (np.unique(x[rows], return_inverse=True) for x in population.numbers.values())
    columns = [column.take(rows) for column in population.labels.values()]
    columns += (Categorical(codes, range(len(values))) for values, codes in numbers)
    groups, first = group_rows(columns, len(rows))
    if len(first) == len(rows):
        return population
    places = np.setdiff1d(np.arange(len(rows)), first)
    copies, original = rows[places], rows[first[groups[places[0]]]]
    words = _(
        "Row {row} is the same as row {other_row} in every column.",
        row=population.lines[copies[0]],
        other_row=population.lines[original],
    )
    ways = (
        correcting(_("They are the same animals: count them once"), _COPIES, "once"),
        accepting(_("They are other animals"), _COPIES),
    )
    cells = read_log.cells(population.lines[copies], "population")
    question = Question(_COPIES, with_more_rows(words, len(copies) - 1), ways, cells)
    if read_log.assume(question) == _COPIES:
        return population
    read_log.leave_out("breakdown", _("rows that repeat others"), population.lines[copies].tolist())
    return population.take(np.delete(np.arange(len(population)), copies))
