"""Nothing is added, averaged or chosen across a column or header that is not understood."""

import numpy as np
import pandas as pd

from factors.spelling import plain
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings
from inventory.population.published.reading import Facet, Reading, Sum
from inventory.population.published.sums import evidence
from inventory.problems import quoted
from inventory.questions import Question, choice, skipping

_KEY = ["place", "year", "date", "label"]
_ROLES = {
    "area": "Areas, farms or other parts, to be added up",
    "date": "Dates within a year, to be averaged",
    "year": "Years",
    "class": "Classes of animal that do not overlap",
    "animal": "Kinds of animal",
}


def told_apart(reading: Reading, findings: Findings) -> pd.DataFrame | None:
    """The figures, one for each place, date and label; None if some cannot be told apart."""
    figures = reading.figures
    stated = figures[figures["head"].notna()]
    alike = stated[stated.duplicated(_KEY, keep=False)]
    if not len(alike):
        return figures
    groups = alike.groupby(_KEY).ngroup()
    differing = [
        each
        for each in reading.facets
        if each.role in ("unit", "ignore", "unknown")
        and (each.values[alike.index].groupby(groups).nunique() > 1).any()
    ]
    heads = alike["head"].groupby(groups)
    if differing and (heads.transform("max") - heads.transform("min") <= alike["step"]).all():
        again = figures.index.isin(alike.index[groups.duplicated()])  # In another unit or language.
        return findings.set_aside(
            figures, pd.Series(again, figures.index), "breakdown", differing[0].values
        )
    for code, keep in (("first_of_repeats", "first"), ("last_of_repeats", "last")):
        if findings.hints.accepts(code):
            again = figures.index.isin(alike.index[groups.duplicated(keep)])
            names = "row " + figures["line"].astype(str)
            return findings.set_aside(figures, pd.Series(again, figures.index), "skipped", names)
    if not (findings.tidy or findings.hints.accepts("repeated_rows")):
        first = alike[groups == groups.iloc[0]]
        undecided = [each for each in differing if plain(each.name) not in findings.hints.role]
        words = (
            "These figures are for the same place, date and animal, and nothing tells them apart."
        )
        ways = [
            choice("They are versions: use the first", "accept", "first_of_repeats"),
            choice("They are versions: use the last", "accept", "last_of_repeats"),
        ]
        near = (heads.min() > 0.8 * heads.max()).all()
        ways.insert(2 * near, choice("Add them up", "accept", "repeated_rows"))
        repeated = Question("repeated_rows", words, (*ways,), findings.cells(first))
        findings.questions.append(
            role_question(undecided[0], alike, findings) if undecided else repeated
        )
        return None
    for row in alike["label"].unique():
        words = "Rows that repeat a place, year and animal are added: {}."
        findings.survey.tell("warning", "repeated_rows", words, reading.labels[row].name)
    later = alike.index[groups.duplicated()]
    findings.account(figures.loc[later], "counted")
    return figures.assign(head=heads.transform("sum").combine_first(figures["head"])).drop(later)


def role_question(facet: Facet, figures: pd.DataFrame, findings: Findings) -> Question:
    """Asks what a facet is, in which alone some figures differ."""
    values = facet.values[figures.index].drop_duplicates()
    values = values[values != ""]
    roles = sorted(_ROLES, key=lambda role: (role in ("date", "year")) != facet.periods)
    ways = [choice(_ROLES[role], "role", role, facet.name) for role in roles]
    if len(values) <= 6:
        only = (
            skipping(f"Only {quoted(each)} counts the animals", values[values != each])
            for each in values
        )
        ways += [each for each in only if each.answers]
    examples = ", ".join(map(quoted, values[:4]))
    words = (
        f"Some figures differ only in {quoted(facet.name)}, which has {examples}. What are these?"
    )
    return Question(
        f"role:{facet.name}", words, (*ways,), findings.cells(figures.loc[values.index], facet)
    )


def prove_dates(reading: Reading, counted: Yearly, findings: Findings) -> bool:
    """Areas that read as periods are not added, nor dates averaged of which one is their sum."""
    figures = counted.figures[counted.figures["aside"] == ""]
    for facet in reading.facets:
        several = facet.values[figures.index].nunique() > 1
        code = f"role:{facet.name}"
        if (
            several
            and not findings.hints.accepts(code)
            and (
                (facet.role in ("area", "class") and facet.periods)
                or (facet.role == "date" and _has_total(figures))
            )
        ):
            words = f"{quoted(facet.name)} is taken for {facet.role}, which its {'figures' if facet.role == 'date' else 'values'} speak against."
            asked = role_question(facet, figures, findings)
            ways = [each for each in asked.choices if each.answers[0].value != facet.role]
            findings.questions.append(
                Question(code, words, (*ways, choice("It is right", "accept", code)), asked.cells)
            )
            return False
    return True


def _has_total(figures: pd.DataFrame) -> bool:
    values = figures.pivot_table("head", "date", ["place", "year", "label"]).to_numpy()[:, :500]
    whole = int(np.nansum(values, axis=1).argmax())
    claim = Sum((whole,), tuple(row for row in range(len(values)) if row != whole))
    return (
        len(values) > 2
        and evidence(values, np.full(len(values), figures["step"].max()), claim) > 1.5
    )
