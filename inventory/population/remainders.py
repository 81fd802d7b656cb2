"""A total beside some of its parts is counted once: the parts, and what is left of it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from factors import load_catalog
from factors.defaults.herds import herd_shares
from factors.language import _
from factors.vocabulary import GROUPS, label, members
from inventory.notes import Note, assumption, with_more_rows
from inventory.population.columns import AMOUNTS
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Question, accepting, correcting
from inventory.tables.labels import Labels, Mask, group_rows, sum_by

_SAME_HERD = ("country", "region", "area", "flock", "year", "basis")
# A herd that is this much of the parts beside it may be their total, with a slip in one of them.
_MAY_BE_TOTAL, _ROUNDED = 0.8, 0.01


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
        "The stated total of {animals} holds its stated parts. The rest is counted as {subjects}.",
        animals=label(group).lower(),
    )
    return [assumption("remainder", text, label(name).lower()) for name in shares]


def count_totals_once(population: Population, survey: Survey) -> Population:
    """A tidy table with each unsplit herd less its parts in the same place and year."""
    for group in ("chickens", "poultry", "cattle", "swine"):
        parts = {*members(group), *(["chickens"] if group == "poultry" else [])}
        names = population.label("category").names
        if group in names and parts.intersection(names):
            population = _less_parts(population, group, parts, survey)
    return population


def _less_parts(population: Population, group: str, parts: set[str], survey: Survey) -> Population:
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
    unclear = holds & ~proved & survey.farm
    for doubted, is_taken_for_total in ((nearly, False), (unclear, True)):
        if doubted.any():
            asked = is_total & doubted[herds]
            holds[doubted] = _is_total(population, group, asked, is_taken_for_total, survey)
    notes = []
    if (both & ~holds & ~nearly & ~unclear).any():
        text = _(
            "Some {subjects} are fewer than the parts beside them, so they are no total, and all "
            "are added."
        )
        notes.append(assumption("parts_exceed_total", text, label(group).lower()))
    if not holds.any():
        return replace(population, notes=(*population.notes, *notes))
    text = _(
        "Rows of {subjects} are taken as totals that hold the parts beside them. To add them "
        "instead, give them an area of their own."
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
        labels={**whole.labels, "category": Labels.of([*category.take(kept).tolist(), *names])},
        numbers={
            name: values * scale if name in AMOUNTS else values
            for name, values in whole.numbers.items()
        },
        notes=(*whole.notes, *set(notes)),
    )


def _is_total(
    population: Population, group: str, rows: Mask, usually: bool, survey: Survey
) -> bool:
    """Whether some rows of an unsplit herd hold the parts beside them. `usually`: as typed."""
    lines = population.lines[rows]
    about = {"row": lines[0], "animals": label(group).lower()}
    total = _("They are the total, which holds the others")
    others = _("They do not overlap: add them")
    if usually:
        code = f"unsplit_herd:{group}"
        words = _("The {animals} of row {row} may or may not hold the kinds beside them.", **about)
        ways = correcting(others, code, "add"), accepting(total, code)
    else:
        code = f"parts_exceed_total:{group}"
        words = _("The {animals} of row {row} are a little fewer than their parts.", **about)
        ways = (
            correcting(_("It is their total: leave it out"), code, "leave_out"),
            accepting(others, code),
        )
    text = with_more_rows(words, len(lines) - 1)
    answer = survey.assume(Question(code, text, ways, survey.cells(lines, "population")))
    return usually == (answer == code)
