"""Figures for the same place, date and label: the herds of a list, copies, or a doubt."""

import pandas as pd

from factors.message import N_, _
from inventory.population.published.findings import Findings
from inventory.population.published.frames import constant, count_groups, numbers_by, reworded
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.reading import (
    FIGURE_KEY,
    Facet,
    Reading,
)
from inventory.population.published.sums import (
    FEW_PERCENT,
)
from inventory.population.repeats import CODE, FIRST, LAST, repeats_choices, stand_out
from inventory.problems import quoted
from inventory.questions import Choice, Question, accepting, choice, skipping
from inventory.tables.periods import period

REPEATED = N_("Rows that repeat a place, year and animal are added: {subjects}.")
_MOST_MEASURES = 6
_ROLES = {
    "area": N_("Areas, farms or other parts, to be added up"),
    "date": N_("Dates within a year, to be averaged"),
    "year": N_("Years"),
    "class": N_("Classes of animal that do not overlap"),
    "animal": N_("Kinds of animal"),
}


def leaving_out(name: str) -> Choice:
    """A label or an area is not to count."""
    return skipping(_("Leave out {name}", name=quoted(name)), [name])


def told_apart(reading: Reading, findings: Findings) -> pd.DataFrame | None:
    """The figures, one for each place, date and label; None if some cannot be told apart."""
    figures, hints = reading.figures, findings.hints
    stated = figures[figures["head"].notna()]
    if not len(stated) or count_groups(*(stated[name] for name in FIGURE_KEY)) == len(stated):
        return figures
    alike = stated[stated.duplicated(FIGURE_KEY, keep=False)]
    if findings.register and findings.is_list(alike, reading):
        return _with_farms_once(figures, alike, reading, findings)
    groups = alike.groupby(FIGURE_KEY).ngroup()
    heads, later = alike["head"].groupby(groups), groups.duplicated()
    idle = (each for each in reading.facets if each.role in ("unit", "ignore", "unknown"))
    differing = [each for each in idle if each.of(alike).groupby(groups).nunique().max() > 1]
    units = [each for each in differing if each.role == "unit"]
    if units and (heads.transform("max") - heads.transform("min") <= alike["step"].max()).all():
        # The same figures in another unit.
        return findings.set_aside(figures, later, "breakdown", units[0].values)
    near = bool((heads.min() > 0.8 * heads.max()).all())
    repeats = _repeats_question(alike[groups == groups.iloc[0]], near, findings)
    answer = (
        findings.read_log.ask(repeats) if any(map(hints.accepts, (FIRST, LAST, CODE))) else None
    )
    if answer in (FIRST, LAST):
        unwanted = later if answer == FIRST else groups.duplicated("last")
        rows = reworded(alike["line"], lambda line: _("row {row}", row=line))
        return findings.set_aside(figures, unwanted, "skipped", rows)
    # On a farm too, a column that is not understood may hold dates or measures.
    plainly_alike = findings.tidy or not differing
    if answer or (plainly_alike and are_herds(alike, len(stated), reading, findings)):
        return _added_up(figures, alike, reading, findings)
    if undecided := [
        each
        for each in differing
        if not findings.register and not findings.given_role(each.name, each.column)
    ]:
        findings.questions.append(role_question(undecided[0], alike, findings))
    else:
        findings.questions.append(repeats)
    return None


def _added_up(
    figures: pd.DataFrame, alike: pd.DataFrame, reading: Reading, findings: Findings
) -> pd.DataFrame:
    """The figures, with one sum for those that are alike."""
    groups = alike.groupby(FIGURE_KEY).ngroup()
    later = groups.duplicated()
    for row in alike["label"][later].unique():
        findings.read_log.tell("assumption", CODE, _(REPEATED), reading.labels[row].name)
    findings.account(alike[later], "counted")
    summed = alike["head"].groupby(groups).transform("sum").combine_first(figures["head"])
    return figures.assign(head=summed).drop(alike.index[later])


def _with_farms_once(
    figures: pd.DataFrame, alike: pd.DataFrame, reading: Reading, findings: Findings
) -> pd.DataFrame:
    """The figures of a register, which may list a herd again for each owner or each permit.

    Equal herds are different ones if each row has a number of its own, or if they share no id.
    """
    rows, key = figures.drop_duplicates("line"), [alike[name] for name in FIGURE_KEY]
    same, others = [*key, alike["head"]], [x for x in reading.facets if x.role == "ignore"]
    variety = [(x, x.of(rows).nunique() / len(rows)) for x in others if not x.periods]
    ids = [each.of(alike) for each, share in variety if share > 0.5]
    dates = [each.of(alike) for each in others if each.periods]
    copies = versions = pd.Series(False, alike.index)
    for values in ids or [alike["label"]] if all(share < 1 for _each, share in variety) else ():
        copies = copies | (pd.concat([*same, values], axis=1).duplicated() & (values != ""))
        if dates and ids:  # One permit on two dates is a renewal.
            years = numbers_by(dates[0], lambda each: int(x.year) if (x := period(each)) else 0)
            latest = years.groupby([*key, values]).transform("max")
            versions = versions | ((years < latest) & (years > 0) & (values != ""))
    if versions.any():
        left = alike.index[~versions]
        copies = versions | (
            copies
            & pd.concat(same, axis=1).loc[left].duplicated().reindex(alike.index, fill_value=False)
        )
    heads = alike["head"][copies].groupby(alike["label"]).sum()
    # An answer about the table itself may yet take the copies away.
    settled = not any(each.code.startswith("role:") for each in findings.questions)
    many = (heads / figures.groupby("label")["head"].sum() > FEW_PERCENT).any()
    exact = pd.concat([*same, *(each.of(alike) for each in reading.facets)], axis=1).duplicated()
    lone = (exact & copies & (alike["head"] > 0)).any() and stand_out(2 * exact.sum(), len(figures))
    if settled and (many or lone):
        words = _(
            "Some farms come again with the same herd, as in row {row}.",
            row=alike["line"][copies].iloc[0],
        )
        once = _("They are the same animals: count them once")
        ways = (
            accepting(_("They are versions: use the last"), LAST)
            if versions.any()
            else accepting(once, FIRST),
            accepting(_("Add them up"), CODE),
        )
        question = Question(CODE, words, ways, findings.cells(alike[copies]))
        if findings.read_log.assume(question) != CODE:
            names = constant(_("other versions of a count"), alike.index)
            figures, alike = findings.set_aside(figures, copies, "skipped", names), alike[~copies]
    return _added_up(figures, alike, reading, findings)


def are_herds(alike: pd.DataFrame, figures: int, reading: Reading, findings: Findings) -> bool:
    """Whether those of so many figures that nothing tells apart are added without a question."""
    lone = stand_out(len(alike), figures) and not findings.read_log.farm
    return not lone and findings.is_list(alike, reading)


def _repeats_question(figures: pd.DataFrame, near: bool, findings: Findings) -> Question:
    """Figures that are `near` each other are likelier versions of one count than parts of it."""
    words = _(
        "These figures are for the same place, date and animal, and nothing tells them apart."
    )
    return Question(CODE, words, repeats_choices(near), findings.cells(figures))


def role_question(
    facet: Facet, figures: pd.DataFrame, findings: Findings, only: str | None = None
) -> Question:
    """The question what a facet is, in which alone some figures differ.

    The figures that have the text `only` are likeliest the herds.
    """
    values = facet.of(figures).drop_duplicates()
    values = values[values != ""]
    timely = ("date", "year") if facet.periods else ()
    roles = sorted(_ROLES, key=lambda role: role not in timely)
    roles = [role for role in roles if role != "year" or values.str.contains(r"\d").any()]
    ways = [choice(_(_ROLES[role]), "role", role, facet.name) for role in roles]
    for each in (x for x in values if 1 < len(values) <= _MOST_MEASURES or x == only):
        words = _("Only {name} counts the animals", name=quoted(each))
        ways.insert(0 if each == only else len(ways), skipping(words, values[values != each]))
    if len(values) == 1:
        ways.insert(0 if facet.across else len(ways), leaving_out(values.iloc[0]))
    words = _(
        "Some figures differ only in {header}, which has {examples}. What are these?",
        header=quoted(header_in_words(facet.name)),
        examples=", ".join(map(quoted, values[:4])),
    )
    cells = findings.cells(figures.loc[values.index], facet)
    return Question(f"role:{facet.name}", words, (*ways,), cells)
