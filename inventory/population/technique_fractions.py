"""A manure system takes 0.6 for 60 %, so a user may write a technique's share that way."""

from dataclasses import replace

import numpy as np

from factors.language import _
from factors.vocabulary import TECHNIQUES
from inventory.notes import with_more_rows
from inventory.population.shares.table import ShareTable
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
    both = ShareTable(
        table.keys,
        np.concatenate([table.places, table.places[slipped]]),
        np.concatenate([table.fractions, meant.fractions[slipped].round(12)]),
    )
    used, codes = np.unique(codes, return_inverse=True)
    names = ShareTable(both.keys, both.places[used], both.fractions[used])
    return replace(population, labels={**population.labels, "techniques": Labels(codes, names)})


def _is_possible(table: ShareTable) -> Mask:
    """The names in which no alternatives together cover more than all."""
    groups = [*(TECHNIQUES[key].rivals for key in table.keys), ""]
    rivals = np.unique(groups, return_inverse=True)[1][table.places]
    covered = [(table.fractions * (rivals == each[:, None])).sum(axis=1) for each in rivals.T]
    return np.asarray(np.max(covered, axis=0) <= 1 + 1e-6)
