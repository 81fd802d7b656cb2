"""Nothing is added, averaged or chosen across a column or header that is not understood."""

import numpy as np
import pandas as pd

from factors.language import N_, _
from factors.spelling import plain
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.prove.choices import leaving_out
from inventory.population.published.reading import FIGURE_KEY, Facet, Reading, Sum
from inventory.population.published.sums import evidence
from inventory.population.repeats import CODE, FIRST, LAST, repeats_choices, stand_out
from inventory.problems import quoted
from inventory.questions import Question, choice, skipping

REPEATED = N_("Rows that repeat a place, year and animal are added: {subjects}.")
_MOST_MEASURES = 6
_ROLES = {
    "area": N_("Areas, farms or other parts, to be added up"),
    "date": N_("Dates within a year, to be averaged"),
    "year": N_("Years"),
    "class": N_("Classes of animal that do not overlap"),
    "animal": N_("Kinds of animal"),
}


def told_apart(reading: Reading, findings: Findings) -> pd.DataFrame | None:
    """The figures, one for each place, date and label; None if some cannot be told apart."""
    figures, hints = reading.figures, findings.hints
    stated = figures[figures["head"].notna()]
    alike = stated[stated.duplicated(FIGURE_KEY, keep=False)]
    if not len(alike):
        return figures
    groups = alike.groupby(FIGURE_KEY).ngroup()
    heads, later = alike["head"].groupby(groups), groups.duplicated()
    idle = (each for each in reading.facets if each.role in ("unit", "ignore", "unknown"))
    differing = [
        each for each in idle if each.values[alike.index].groupby(groups).nunique().max() > 1
    ]
    units = [each for each in differing if each.role == "unit"]
    if units and (heads.transform("max") - heads.transform("min") <= alike["step"].max()).all():
        # The same figures in another unit.
        return findings.set_aside(figures, later, "breakdown", units[0].values)
    near = bool((heads.min() > 0.8 * heads.max()).all())
    repeats = _repeats_question(alike[groups == groups.iloc[0]], near, findings)
    answer = findings.survey.ask(repeats) if any(map(hints.accepts, (FIRST, LAST, CODE))) else None
    if answer in (FIRST, LAST):
        unwanted = later if answer == FIRST else groups.duplicated("last")
        rows = by_value(alike["line"], lambda line: _("row {row}", row=line))
        return findings.set_aside(figures, unwanted, "skipped", rows)
    # On a farm too, a column that is not understood may hold dates or measures.
    plainly_alike = findings.tidy or not differing
    if answer or (plainly_alike and are_herds(alike, len(stated), reading, findings)):
        for row in alike["label"].unique():
            findings.survey.tell("assumption", CODE, _(REPEATED), reading.labels[row].name)
        findings.account(alike[later], "counted")
        summed = heads.transform("sum").combine_first(figures["head"])
        return figures.assign(head=summed).drop(alike.index[later])
    if undecided := [each for each in differing if plain(each.name) not in hints.role]:
        findings.questions.append(role_question(undecided[0], alike, findings))
    else:
        findings.questions.append(repeats)
    return None


def are_herds(alike: pd.DataFrame, figures: int, reading: Reading, findings: Findings) -> bool:
    """Whether those of so many figures that nothing tells apart are added without a question."""
    lone = stand_out(len(alike), figures) and not findings.survey.farm
    return not lone and findings.is_list(alike, reading)


def _repeats_question(figures: pd.DataFrame, near: bool, findings: Findings) -> Question:
    """Figures that are `near` each other are likelier versions of one count than parts of it."""
    words = _(
        "These figures are for the same place, date and animal, and nothing tells them apart."
    )
    return Question(CODE, words, repeats_choices(near), findings.cells(figures))


def role_question(facet: Facet, figures: pd.DataFrame, findings: Findings) -> Question:
    """The question what a facet is, in which alone some figures differ."""
    values = facet.values[figures.index].drop_duplicates()
    values = values[values != ""]
    timely = ("date", "year") if facet.periods else ()
    roles = sorted(_ROLES, key=lambda role: role not in timely)
    roles = [role for role in roles if role != "year" or values.str.contains(r"\d").any()]
    ways = [choice(_(_ROLES[role]), "role", role, facet.name) for role in roles]
    for each in values if 1 < len(values) <= _MOST_MEASURES else ():
        words = _("Only {name} counts the animals", name=quoted(each))
        ways.append(skipping(words, values[values != each]))
    if len(values) == 1:
        ways.append(leaving_out(values.iloc[0]))
    words = _(
        "Some figures differ only in {header}, which has {examples}. What are these?",
        header=quoted(header_in_words(facet.name)),
        examples=", ".join(map(quoted, values[:4])),
    )
    cells = findings.cells(figures.loc[values.index], facet)
    return Question(f"role:{facet.name}", words, (*ways,), cells)


def prove_dates(reading: Reading, counted: Yearly, findings: Findings) -> bool:
    """Whether no periods are added up, and no dates averaged of which one is the others' sum."""
    figures = counted.figures[counted.figures["aside"] == ""]
    for facet in reading.facets:
        code, name = f"role:{facet.name}", quoted(header_in_words(facet.name))
        if facet.values[figures.index].nunique() < 2:
            continue
        if facet.role in ("area", "class") and facet.periods:
            words = _(
                "{header} holds years or dates, whose figures would be added up.", header=name
            )
        elif facet.role == "date" and _has_total(figures):
            words = _("In {header}, one date's figures are the sum of the others'.", header=name)
        else:
            continue
        if findings.accepted(code, words):
            continue
        asked = role_question(facet, figures, findings)
        ways = [each for each in asked.choices if each.answers[0].value != facet.role]
        ways.append(choice(_("It is right all the same"), "accept", code))
        findings.questions.append(Question(code, words, (*ways,), asked.cells))
        return False
    return True


def _has_total(figures: pd.DataFrame) -> bool:
    values = figures.pivot_table("head", "date", ["place", "year", "label"]).to_numpy()[:, :500]
    whole = int(np.nansum(values, axis=1).argmax())
    claim = Sum((whole,), tuple(row for row in range(len(values)) if row != whole))
    steps = np.full(len(values), figures["step"].max())
    return len(values) > 2 and evidence(values, steps, claim) > 1.5
