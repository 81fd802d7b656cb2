"""Figures in another scale than their column's.

Such are heads in thousands, a year's figure for a place, and a technique's share as a fraction.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from factors.message import _, numeral
from inventory.notes import with_more_rows
from inventory.population.hints import Hints
from inventory.population.read_log import ReadLog
from inventory.population.shares import ShareTable, rival_groups
from inventory.population.table import Population
from inventory.questions import Question, accepting, correcting
from inventory.tables.categorical import Categorical, Mask
from inventory.tables.cells import text

CODE, FRACTIONS = "technique_share", "fractions"
# Among so many percentages, a few may well be small.
_MANY_PERCENTAGES, _FEW = 100, 0.04


def scale_used(
    stated: Iterable[float | None], hints: Hints, read_log: ReadLog
) -> dict[float | None, float]:
    """For each scale that the file states (None: it states none), the one to multiply by.

    The user's scale corrects a file that has one throughout. Where it differs by row, the rows
    know better, and the user's only fills in for those that state none.
    """
    scales = set(stated)
    known = {scale for scale in scales if scale}
    read_log.scales |= known
    read_log.unscaled |= None in scales
    used = {
        scale: hints.scale if hints.scale and (scale is None or len(scales) == 1) else scale or 1
        for scale in scales
    }
    for scale in known:
        if used[scale] != scale:
            words = _(
                "The file states a scale of {stated:,.0f}, and is read with {used:,.0f} as asked.",
                stated=scale,
                used=used[scale],
            )
            read_log.tell("assumption", "scale", words)
        elif hints.scale and hints.scale != scale:
            words = _("The file states a scale row by row, and those rows keep theirs.")
            read_log.tell("assumption", "scale", words)
        if used[scale] == scale > 1:
            words = _("Where the file says so, figures are multiplied by {subjects}.")
            read_log.tell("assumption", "scale", words, numeral(scale, ",.0f"))
    return used


def per_animal_present(
    population: Population, columns: Iterable[str], read_log: ReadLog
) -> Population:
    """The rows, with some columns divided by the part of the year in which a place is filled."""
    for name in columns:
        days, empty, cycles = map(
            population.number, ("days_alive", "empty_days", "cycles_per_year")
        )
        filled = np.full(len(population), np.nan)
        for share in (days / (days + empty), cycles * days / 365, 1 - cycles * empty / 365):
            filled = np.where(np.isnan(filled) & (share > 0), np.minimum(share, 1), filled)
        # Here a typical cycle will fill the gap, or the places are empty for some unknown time.
        basis = population.label("basis")
        idle = (empty > 0) | (cycles > 0) | basis.where("produced".__eq__)
        idle |= basis.where("places".__eq__) & read_log.farm & np.isnan(empty)
        lines = population.lines[np.isnan(filled) & idle & population.filled(name)]
        if len(lines):
            code = f"per_place:{name}"
            words = _(
                "{column} is given per animal place, and row {row} does not say how long its "
                "places are empty. Give days_alive and empty_days, or a figure per animal "
                "present.",
                column=name,
                row=lines[0],
            )
            way = accepting(_("A place is an animal that is present all year"), code)
            read_log.ask(Question(code, words, (way,), read_log.cells(lines, name)))
        values = population.numbers[name] / np.nan_to_num(filled, nan=1)
        population = replace(population, numbers={**population.numbers, name: values})
        words = _(
            "Figures per animal place are divided by the fraction of the year that it is "
            "occupied, which is the whole year unless the row gives its empty days: {subjects}."
        )
        read_log.tell("assumption", "per_place", words, name)
    return population


def with_fractions_settled(population: Population, read_log: ReadLog) -> Population:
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
    written = read_log.written(population.lines[rows], "techniques")
    default = read_log.answers.defaults.get("techniques", "")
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
    cells = read_log.cells(population.lines[rows], "techniques")
    if read_log.ask(Question(CODE, with_more_rows(words, len(rows) - 1), ways, cells)) != FRACTIONS:
        return population
    # The corrected names come after the others, since a row that says % may share one.
    slipped, places = np.unique(codes[rows], return_inverse=True)
    codes = codes.copy()
    codes[rows] = len(table) + places
    corrected_names = replace(meant, fractions=meant.fractions.round(12)).take(slipped)
    used, codes = np.unique(codes, return_inverse=True)
    names = ShareTable.joined([table, corrected_names]).take(used)
    return replace(
        population, labels={**population.labels, "techniques": Categorical(codes, names)}
    )


def _is_possible(table: ShareTable) -> Mask:
    """The names in which no alternatives together cover more than all."""
    covered = [table.sum_of(group) for group in rival_groups(table)]
    return np.asarray(np.max(covered, axis=0) <= 1 + 1e-6)
