"""The classes of a herd at Tier 2, and what their names tell."""

from dataclasses import replace

import numpy as np

from factors.message import _, phrase
from factors.spelling import plain
from factors.vocabulary import RUMINANTS
from inventory.population.columns import COLUMNS, LARGE_RUMINANTS
from inventory.population.read_log import ReadLog
from inventory.population.table import Population
from inventory.tables.categorical import Categorical, Mask, group_rows
from inventory.tables.cells import text

_NEGATIONS = {"non", "not", "no", "sin"}


def at_tier_2(population: Population) -> Mask:
    """The rows of ruminants that have an energy balance, or their own gross energy."""
    given = population.filled("digestibility_pct") | population.filled("gross_energy_mj_day")
    return given & population.label("category").where(RUMINANTS.__contains__)


def has_tier_2(population: Population) -> bool:
    """Whether any row is such. It costs nothing for a file without those columns."""
    given = population.numbers.keys() & {"digestibility_pct", "gross_energy_mj_day"}
    return bool(given) and bool(at_tier_2(population).any())


def with_named_classes(population: Population, written: Categorical, log: ReadLog) -> Population:
    """The rows with the class and sex that a name such as "Heifers" gives, where they lack them.

    `written` is the category as the user wrote it.
    """
    if not has_tier_2(population):
        return population
    labels, rows, spelt = dict(population.labels), at_tier_2(population), dict[str, str]()
    category = population.label("category")
    names = written.map(lambda name: spelt.setdefault(plain(text(name)), text(name)))
    pairs = group_rows([category.take(rows), names.take(rows)], int(rows.sum()))[1]
    spellings = np.bincount(category.take(rows).codes[pairs], minlength=len(category.names))
    unnamed = (spellings > 1)[category.codes] & ~population.filled("flock")
    if unnamed.any() and not log.farm:
        labels["flock"] = names.or_else(unnamed, population.label("flock"))
    rows &= ~population.filled("sex") & population.filled("live_weight_kg")
    # The sex of grown sheep and goats moves no figure.
    rows &= category.where(LARGE_RUMINANTS.__contains__) | population.filled("weight_gain_g_day")
    words = _("Without sex, it is inferred from the name of the class: {subjects}.")
    for source in (population.label("flock"), names):
        if rows.any() and (found := rows & (told := source.map(_sex_in)).filled()).any():
            labels["sex"] = told.or_else(found, labels.get("sex", population.label("sex")))
            for name in dict.fromkeys(source.take(found).tolist()):
                sex = _(COLUMNS["sex"].choices[_sex_in(name)]).lower()
                log.tell("assumption", "sex_by_name", words, phrase("{} ({})", name, sex))
            rows &= ~found
    return replace(population, labels=labels)


def _sex_in(name: str) -> str:
    words = [word for word in plain(name).split() if len(word) > 1]
    found = set(filter(None, map(COLUMNS["sex"].find_choice, words)))
    negated = bool(_NEGATIONS.intersection(words))
    if found - {"male"} == {"castrate"}:
        return "male" if negated else "castrate"
    return found.pop() if len(found) == 1 and (not negated or found == {"female"}) else ""
