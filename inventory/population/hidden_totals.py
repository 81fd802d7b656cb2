"""A row that is as large as the others beside it, though no word says that it is their total."""

from collections import defaultdict
from math import prod

import numpy as np

from factors.language import N_, _
from factors.vocabulary import GROUPS
from inventory.notes import with_more_rows
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.population.words.label_words import family_of
from inventory.population.words.places import country_named
from inventory.questions import Question, accepting, correcting
from inventory.tables.labels import Floats, Indices, Labels, group_rows, sum_by

LEAVE_OUT = "leave_out"
_WITHIN = 0.01
# A named area is in doubt where chance would make its sums so seldom in a file.
_CHANCE = 1e-3
# A total is hardly less than its parts, in most of its herds.
_HARDLY_LESS, _MOST_HERDS = 0.9, 0.8
_HERD = ("country", "region", "year", "category", "basis")
_WORDS = {
    "flock": N_("Row {row} names no flock, and has as many animals as the named ones together."),
    "area": N_("Row {row} has as many animals as the other areas together."),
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
    found = [rows[np.array(of_nation, dtype=bool)], _of_summing_areas(population, herds, halves)]
    category = population.label("category")
    if not GROUPS.keys().isdisjoint(category.names):  # Its cattle may be their cows and calves.
        families = category.map(lambda name: family_of(name) or name)
        columns = (families if name == "category" else population.label(name) for name in _HERD)
        herds = group_rows(columns, len(population))[0]
        halves = (sum_by(herds, heads) / 2)[herds]
        found.append(_of_summing_areas(population, herds, halves, only_equal=True))
    return np.unique(np.concatenate(found))


def _of_summing_areas(
    population: Population, herds: Indices, halves: Floats, only_equal: bool = False
) -> Indices:
    """The rows of areas, whatever their names, that equal the others together by no chance.

    Such an area is a total wherever others stand beside it, unless `only_equal` sums count.
    """
    areas, heads = population.labels["area"], population.numbers["population"]
    most = sum_by(areas.codes, heads) / (1 - _WITHIN)
    if most.max() < halves.min():  # As in most registers.
        return np.empty(0, dtype=np.intp)
    rows = np.flatnonzero(most[areas.codes] > halves)
    by_herd = Labels(herds, range(herds.max() + 1))
    cells, first = group_rows([by_herd.take(rows), areas.take(rows)], len(rows))
    own = sum_by(cells, heads[rows])
    if not (abs(halves[rows[first]] - own) < _WITHIN / 2 * own).any():
        return rows[:0]
    cells, first = group_rows([by_herd, areas], len(heads))
    own, herd = sum_by(cells, heads), herds[first]
    rest, others = 2 * halves[first] - own, np.bincount(herd, own > 0)[herd] - 1
    equal = (abs(rest - own) < _WITHIN * own) & (others > 1)
    # Round figures agree more easily: 200 is two of 100 as often as 2 is two of 1.
    steps = np.zeros(len(by_herd.names), dtype=np.int64)
    np.gcd.at(steps, herd, np.round(1000 * own).astype(np.int64))
    keeper = group_rows([population.label("country").take(first), areas.take(first)], len(own))[0]
    chances: dict[int, dict[object, float]] = defaultdict(dict)
    for cell in np.flatnonzero(equal).tolist():
        gap, step = abs(rest[cell] - own[cell]), steps[herd[cell]] / 1000
        chance = min(1, max(4 * gap, step) / own[cell]) / (others[cell] - 1) ** 2
        # An area that has about half of a herd has so each year, which is no more evidence.
        exact = gap < step / 2
        key = own[cell] if exact else population.label("category")[first[cell]]
        chances[keeper[cell]][key] = max(chance, chances[keeper[cell]].get(key, 0))
    tries = len(np.unique(herd[others > 1]))
    beside, large = others > 0, own >= _HARDLY_LESS * rest
    is_total = np.zeros(keeper.max() + 1, dtype=bool)
    is_total[[at for at, each in chances.items() if tries * prod(each.values()) < _CHANCE]] = True
    is_total &= np.bincount(keeper, beside & large) >= _MOST_HERDS * np.bincount(keeper, beside)
    return np.flatnonzero((is_total[keeper] & (equal if only_equal else beside))[cells])
