"""Rows that hold others, though no word says so, and must be counted once.

Such are an area as large as the others together, and an unsplit herd beside some of its parts.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from math import prod

import numpy as np

from factors import load_catalog
from factors.defaults import herd_shares
from factors.message import N_, _
from factors.vocabulary import GROUPS, label, members
from inventory.notes import Note, assumption, with_more_rows
from inventory.population.columns import AMOUNTS
from inventory.population.fao_check import LEAST_HERD
from inventory.population.read_log import ReadLog
from inventory.population.table import Population
from inventory.population.words.lexicon import family_of
from inventory.population.words.places import country_named
from inventory.questions import Question, accepting, correcting
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows, sum_by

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

_SAME_HERD = ("country", "region", "area", "flock", "year", "basis")
# A herd that is this much of the parts beside it may be their total, with a slip in one of them.
_MAY_BE_TOTAL, _ROUNDED = 0.8, 0.01
# So few small herds with a name are farms, and no table of statistics.
_FEW_HERDS = 10


def with_hidden_totals_settled(population: Population, read_log: ReadLog) -> Population:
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
        cells = read_log.figures(population.take(rows))
        if read_log.assume(Question(code, text, ways, cells)) != code:
            population = read_log.without(population, rows, _("totals"))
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
    by_herd = Categorical(herds, range(herds.max() + 1))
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


def split_remainder(group: str, stated: Collection[str], country: str) -> dict[str, float]:
    """The shares of a remainder: by the usual split, over the categories that are not stated."""
    taken = {member for animal in stated for member in members(animal)}
    shares = {
        share.variant: share.value
        for share in herd_shares(load_catalog(), group, country)
        if share.variant not in taken
    }
    return {name: share / sum(shares.values()) for name, share in shares.items()} or {
        GROUPS[group].remainder: 1.0
    }


def remainder_note(group: str, shares: Collection[str]) -> list[Note]:
    """The notes that say where a remainder went."""
    text = _(
        "The stated total of {animals} includes its stated subcategories. The rest is counted as "
        "{subjects}.",
        animals=label(group).lower(),
    )
    return [assumption("remainder", text, label(name).lower()) for name in shares]


def count_totals_once(population: Population, read_log: ReadLog) -> Population:
    """A tidy table with each unsplit herd less its parts in the same place and year."""
    for group in ("chickens", "poultry", "cattle", "swine"):
        parts = {*members(group), *(["chickens"] if group == "poultry" else [])}
        names = population.label("category").names
        if group in names and parts.intersection(names):
            population = _less_parts(population, group, parts, read_log)
    return population


def _less_parts(
    population: Population, group: str, parts: set[str], read_log: ReadLog
) -> Population:
    category, heads = population.label("category"), population.numbers["population"]
    herds = group_rows(map(population.label, _SAME_HERD), len(population))[0]
    is_total, is_part = category.where(group.__eq__), category.where(parts.__contains__)
    totals, stated = sum_by(herds, heads * is_total), sum_by(herds, heads * is_part)
    both = (totals > 0) & (np.bincount(herds, is_part) > 0)
    holds = both & (stated <= totals * (1 + 1e-9))
    several = both & (np.bincount(herds, is_part) > 1)
    # Several parts that add up to the total, but for rounding, prove that it is one.
    proved = several & (abs(stated - totals) <= _ROUNDED * totals)
    holds |= proved
    nearly = several & ~holds & (totals >= _MAY_BE_TOTAL * stated)
    # Statistics give a herd with its parts. A farmer's "cattle" may as well be the other ones.
    small = (totals < LEAST_HERD) & (np.bincount(herds, population.filled("area")) > 0)
    small &= stated > totals / 2  # Cows have as many young beside them.
    unclear = holds & ~proved & (read_log.farm | (small & (both.sum() < _FEW_HERDS)))
    for doubted, is_taken_for_total in ((nearly, False), (unclear, True)):
        if doubted.any():
            asked = is_total & doubted[herds]
            holds[doubted] = _is_total(population, group, asked, is_taken_for_total, read_log)
    notes = []
    if (both & ~holds & ~nearly & ~unclear).any():
        text = _(
            "Some {subjects} are fewer than the subcategories listed with them, so they are not a"
            " total, and all are added."
        )
        notes.append(assumption("parts_exceed_total", text, label(group).lower()))
    if not holds.any():
        return replace(population, notes=(*population.notes, *notes))
    text = _(
        "Rows of {subjects} are treated as totals that include the subcategories listed with "
        "them. To add them instead, give them an area of their own."
    )
    notes.append(assumption("total_beside_parts", text, label(group).lower()))
    named: dict[int, set[str]] = {}
    for row in (is_part & holds[herds]).nonzero()[0].tolist():
        named.setdefault(herds[row], set()).add(category[row])
    kept = (~(is_total & holds[herds])).nonzero()[0]
    rows, scales = [], []
    names: list[str] = []
    for row in (is_total & holds[herds]).nonzero()[0].tolist():
        left = 1 - stated[herds[row]] / totals[herds[row]]
        country = population.label("country")[row]
        shares = split_remainder(group, named[herds[row]], country) if left > 1e-9 else {}
        notes += remainder_note(group, shares)
        rows += [row] * len(shares)
        names += shares
        scales += [left * share for share in shares.values()]
    whole = population.take(np.concatenate([kept, np.array(rows, dtype=np.intp)]))
    scale = np.concatenate([np.ones(len(kept)), scales])
    return replace(
        whole,
        labels={
            **whole.labels,
            "category": Categorical.of([*category.take(kept).tolist(), *names]),
        },
        numbers={
            name: values * scale if name in AMOUNTS else values
            for name, values in whole.numbers.items()
        },
        notes=(*whole.notes, *set(notes)),
    )


def _is_total(
    population: Population, group: str, rows: Mask, usually: bool, read_log: ReadLog
) -> bool:
    """Whether some rows of an unsplit herd hold the parts beside them. `usually`: as typed."""
    lines = population.lines[rows]
    about = {"row": lines[0], "animals": label(group).lower()}
    total = _("They are the total, which includes the others")
    others = _("They do not overlap: add them")
    if usually:
        code = f"unsplit_herd:{group}"
        words = _(
            "The {animals} of row {row} may or may not include the subcategories listed with them.",
            **about,
        )
        ways = correcting(others, code, "add"), accepting(total, code)
    else:
        code = f"parts_exceed_total:{group}"
        words = _("The {animals} of row {row} are a little fewer than their parts.", **about)
        ways = (
            correcting(_("It is their total: leave it out"), code, "leave_out"),
            accepting(others, code),
        )
    text = with_more_rows(words, len(lines) - 1)
    answer = read_log.assume(Question(code, text, ways, read_log.cells(lines, "population")))
    return usually == (answer == code)
