"""The one check on the rows that come out, whatever was read to get them.

It looks only at the rows, the file's stated totals and FAO's count. What fails is a question.
"""

from dataclasses import replace

import numpy as np

from factors.message import _, joined
from factors.vocabulary import label
from inventory.notes import with_more_rows
from inventory.population.build import Draft
from inventory.population.fao_check import FAMILIES, LEAST_HERD
from inventory.population.farm_sheets import refuse_undated, without_copies
from inventory.population.herd_sizes import with_sizes_settled
from inventory.population.herd_totals import (
    LEAVE_OUT,
    count_totals_once,
    with_hidden_totals_settled,
)
from inventory.population.read_log import ReadLog
from inventory.population.repeats import with_repeats_settled
from inventory.population.table import Population
from inventory.population.year_scales import in_one_scale
from inventory.questions import FEW_PERCENT, Cell, Question, accepting, correcting
from inventory.tables.categorical import Categorical, Floats, group_rows, sum_by

_STATED, _UNDATED = "stated_total", "undated_copy"


def checked_rows(population: Population, draft: Draft, read_log: ReadLog) -> Population:
    """The rows as the answers leave them. Until a question is answered, its likeliest holds."""
    if read_log.farm:  # Its flocks are meant to be added, and are no share of a country's herd.
        population = _with_parts_once(population, draft, read_log)
        if read_log.group:  # Its farms come and go, so its years are not held against each other.
            refuse_undated(population)
            return without_copies(population, read_log)
        return in_one_scale(population, read_log)
    heads = population.numbers["population"]
    signs = draft.signs
    if not draft.resolved:
        signs = replace(signs, fractions=bool((heads != heads.round()).any()))
        signs = replace(signs, as_poultry="poultry" in population.label("category").names)
    population = with_repeats_settled(population, draft, read_log)
    if not (draft.resolved and read_log.answers.accepts("areas")):
        rows, population = len(population), with_hidden_totals_settled(population, read_log)
        signs = signs if draft.resolved else replace(signs, nation=len(population) < rows)
        if draft.totals:
            population = _as_stated(population, draft.totals, read_log)
    population = _without_undated_copies(population, 0 if draft.resolved else LEAST_HERD, read_log)
    population = _with_parts_once(population, draft, read_log)
    # A note that gives the scale is asked about already.
    if not any(each.code == "scale" for each in read_log.questions):
        population = with_sizes_settled(population, signs, read_log)
    # A herd that is far from FAO's in one year is asked about once.
    if any(each.code == "herd_size" for each in read_log.questions):
        return population
    return in_one_scale(population, read_log)


def _with_parts_once(population: Population, draft: Draft, read_log: ReadLog) -> Population:
    return population if draft.resolved else count_totals_once(population, read_log)


def _families(population: Population) -> Categorical:
    return population.label("category").map(FAMILIES.get)


def _as_stated(population: Population, totals: Population, read_log: ReadLog) -> Population:
    """The rows, held against each area's stated totals and then against the country's."""
    in_areas = totals.filled("area")
    for own, names in ((in_areas, ("country", "year", "area")), (~in_areas, ("country", "year"))):
        if own.any():
            population = _held_against(population, totals.take(own), names, read_log)
    return population


def _held_against(
    population: Population, totals: Population, names: tuple[str, ...], read_log: ReadLog
) -> Population:
    """The rows, scaled to the totals that they miss if the user says so. `names` make a herd."""
    columns = [population.label(name).joined(totals.label(name)) for name in names]
    columns.append(_families(population).joined(totals.label("category")))
    groups, first = group_rows(columns, len(population) + len(totals))
    herds, stating = groups[: len(population)], groups[len(population) :]
    heads, stated = population.numbers["population"], totals.numbers["population"]
    # A herd that is counted on several dates lies between the least and the most of them.
    least, most = np.full(len(first), np.inf), np.full(len(first), -np.inf)
    np.minimum.at(least, stating, stated)
    np.maximum.at(most, stating, stated)
    found = np.bincount(herds, heads, len(first))[stating]
    meant = found.clip(least[stating], most[stating])
    off = np.flatnonzero(abs(found - meant) > FEW_PERCENT * meant + 1)
    if not len(off):
        return population
    row = off[0]
    herd = [label(totals.label("category")[row]).lower(), totals.label("area")[row]]
    words = missed_total(
        totals.lines[row], meant[row], joined([*herd, totals.label("year")[row]]), found[row]
    )
    cells = read_log.figures(totals.take(off))
    question = about_total(with_more_rows(words, len(off) - 1), cells, bool(found[off].all()))
    if read_log.assume(question) == _STATED:
        return population
    factors: Floats = np.ones(len(first))
    factors[stating[off]] = meant[off] / found[off]
    return population.with_heads(heads * factors[herds])


def missed_total(row: int, stated: float, herd: str, found: float) -> str:
    """The sentence for a total that the rows do not add up to."""
    return _(
        "Row {row} states {stated:,.0f} {herd}, but the rows that were read have {found:,.0f}.",
        row=row,
        stated=stated,
        herd=herd,
        found=found,
    )


def about_total(words: str, cells: tuple[Cell, ...], scalable: bool = False) -> Question:
    """The question about such a total. Rows that are `scalable` can be brought to it."""
    ways = [correcting(_("The total is right"), _STATED, "total")] if scalable else []
    ways.append(accepting(_("The rows are right: count only them"), _STATED))
    return Question(_STATED, words, (*ways,), cells)


def _without_undated_copies(population: Population, least: float, read_log: ReadLog) -> Population:
    """The rows, without herds of no year that the user says are those of some year again.

    Herds of up to the `least` size may well be alike.
    """
    dated = population.filled("year")
    if dated.all() or not dated.any():
        return population
    herds = group_rows([population.label("country"), _families(population)], len(dated))[0]
    by_herd = Categorical(herds, range(herds.max() + 1))
    years, first = group_rows([by_herd, population.label("year")], len(dated))
    heads = population.numbers["population"]
    undated = sum_by(herds, heads * ~dated)[herds[first]]
    same = dated[first] & (abs(sum_by(years, heads) - undated) < FEW_PERCENT * undated)
    same &= undated > least
    rows = np.flatnonzero(~dated & np.isin(herds, herds[first[same]]))
    if not len(rows):
        return population
    original = first[same][0]
    words = _(
        "The {animals} without a year are as many as those of {year}.",
        animals=label(_families(population)[original]).lower(),
        year=population.label("year")[original],
    )
    ways = (
        correcting(_("They are the same animals: count them once"), _UNDATED, LEAVE_OUT),
        accepting(_("They are other animals"), _UNDATED),
    )
    cells = read_log.figures(population.take(rows))
    if read_log.assume(Question(_UNDATED, words, ways, cells)) == _UNDATED:
        return population
    return read_log.without(population, rows, _("figures without a year"))
