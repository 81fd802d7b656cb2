"""A manure system takes 0.6 for 60 %, so a user may write a technique's share that way."""

from dataclasses import replace

import numpy as np

from factors.language import _
from inventory.notes import with_more_rows
from inventory.population.shares import ShareTable, rival_groups
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Question, accepting, correcting
from inventory.tables.cells import text
from inventory.tables.labels import Labels, Mask

CODE, FRACTIONS = "technique_share", "fractions"
# Among so many percentages, a few may well be small.
_MANY_PERCENTAGES, _FEW = 100, 0.04


def with_fractions_settled(population: Population, survey: Survey) -> Population:
    """The rows, with the shares of 1 or less taken as fractions if the user says so."""
    if "techniques" not in population.labels:
        return population
    table, codes = population.shares["techniques"], population.labels["techniques"].codes
    small = (table.fractions > 0) & (table.fractions <= 0.01)
    if not small.any():
        return population
    percentages = ((table.fractions > 0.01) & (table.fractions < 1)).sum(axis=1)[codes].sum()
    rows = np.flatnonzero(small.sum(axis=1)[codes])
    if percentages >= _MANY_PERCENTAGES and len(rows) <= _FEW * percentages:
        return population
    meant = replace(table, fractions=np.where(small, table.fractions * 100, table.fractions))
    rows = rows[_is_possible(meant)[codes[rows]]]
    written = survey.written(population.lines[rows], "techniques")
    default = survey.answers.defaults.get("techniques", "")
    rows = rows[written.where(lambda cell: "%" not in text(cell or default))]
    if not len(rows):
        return population
    share = 100 * table.fractions[codes[rows[0]]][small[codes[rows[0]]]].max()
    words = _(
        "The shares of techniques are percentages, and row {row} has {share:g}.",
        row=population.lines[rows[0]],
        share=share,
    )
    corrected = _("They are fractions: {share:g} is {meant:g} %", share=share, meant=100 * share)
    ways = (
        correcting(corrected, CODE, FRACTIONS),
        accepting(_("They are percentages: {share:g} %", share=share), CODE),
    )
    cells = survey.cells(population.lines[rows], "techniques")
    if survey.ask(Question(CODE, with_more_rows(words, len(rows) - 1), ways, cells)) != FRACTIONS:
        return population
    # The corrected names come after the others, since a row that says % may share one.
    slipped, places = np.unique(codes[rows], return_inverse=True)
    codes = codes.copy()
    codes[rows] = len(table) + places
    corrected_names = replace(meant, fractions=meant.fractions.round(12)).take(slipped)
    used, codes = np.unique(codes, return_inverse=True)
    names = ShareTable.joined([table, corrected_names]).take(used)
    return replace(population, labels={**population.labels, "techniques": Labels(codes, names)})


def _is_possible(table: ShareTable) -> Mask:
    """The names in which no alternatives together cover more than all."""
    covered = [table.sum_of(group) for group in rival_groups(table)]
    return np.asarray(np.max(covered, axis=0) <= 1 + 1e-6)
