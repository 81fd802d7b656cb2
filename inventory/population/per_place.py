"""A year's figure for a place, brought to one for an animal that is present all year."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from factors.language import _
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Question, accepting


def per_animal_present(
    population: Population, columns: Iterable[str], survey: Survey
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
        idle |= basis.where("places".__eq__) & survey.farm & np.isnan(empty)
        lines = population.lines[np.isnan(filled) & idle & population.filled(name)]
        if len(lines):
            code = f"per_place:{name}"
            words = _(
                "{column} is given for a place, and row {row} does not say how long its places "
                "are empty. Give days_alive and empty_days, or a figure for an animal present.",
                column=name,
                row=lines[0],
            )
            way = accepting(_("A place is an animal that is present all year"), code)
            survey.ask(Question(code, words, (way,), survey.cells(lines, name)))
        values = population.numbers[name] / np.nan_to_num(filled, nan=1)
        population = replace(population, numbers={**population.numbers, name: values})
        words = _(
            "Figures for a place are divided by the part of the year in which it is filled, which "
            "is all of it unless the row tells its empty days: {subjects}."
        )
        survey.tell("assumption", "per_place", words, name)
    return population
