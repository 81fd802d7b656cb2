"""A row without a name of its own that is as large as the named ones beside it."""

import numpy as np

from factors.language import N_, _
from inventory.notes import with_more_rows
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.population.words.places import country_named
from inventory.questions import Question, accepting, correcting
from inventory.tables.labels import Indices, group_rows, sum_by

LEAVE_OUT = "leave_out"
_WITHIN = 0.01
_HERD = ("country", "region", "year", "category", "basis")
_WORDS = {
    "flock": N_("Row {row} names no flock, and has as many animals as the named ones together."),
    "area": N_(
        "Row {row} is for the whole country, and has as many animals as its areas together."
    ),
}


def with_hidden_totals_settled(population: Population, survey: Survey) -> Population:
    """The rows, without those that the user says are the totals of flocks or of areas."""
    for column, words in _WORDS.items():
        if column not in population.labels or not len(rows := _totals(population, column)):
            continue
        code, lines = f"total_of:{column}", population.lines[rows]
        ways = (
            correcting(_("It is their total: leave it out"), code, LEAVE_OUT),
            accepting(_("They do not overlap: add them"), code),
        )
        text = with_more_rows(_(words, row=lines[0]), len(rows) - 1)
        if survey.assume(Question(code, text, ways, survey.cells(lines, "population"))) != code:
            population = survey.without(population, rows, _("totals"))
    return population


def _totals(population: Population, column: str) -> Indices:
    """The rows that lack a name in a column, and equal the sum of two or more that have one."""
    names, heads = population.labels[column], population.numbers["population"]
    named = names.filled()
    if not named.any() or (column == "flock" and named.all()):
        return np.empty(0, dtype=np.intp)
    same = (*_HERD, "area") if column == "flock" else _HERD
    herds = group_rows(map(population.label, same), len(population))[0]
    # Such a row is half of what its herd adds up to.
    halves = (sum_by(herds, heads) / 2)[herds]
    rows = np.flatnonzero(np.abs(halves - heads) < _WITHIN / 2 * heads)
    if len(rows):
        rows = rows[np.bincount(herds, named & (heads > 0))[herds[rows]] - named[rows] > 1]
    if column == "flock":
        return np.asarray(rows[~named[rows]])
    countries = population.label("country")
    of_nation = [
        not names[row] or country_named(names[row]) == countries[row] for row in rows.tolist()
    ]
    return np.asarray(rows[np.array(of_nation, dtype=bool)])
