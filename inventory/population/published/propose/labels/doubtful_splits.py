"""Labels that name their herd, but leave its split in doubt."""

from collections.abc import Sequence

import pandas as pd

from factors.language import _
from factors.vocabulary import label, members
from inventory.population.published.fao_shares import times_fao
from inventory.population.published.findings import Findings
from inventory.population.published.propose.labels.nesting import Nested
from inventory.population.published.reading import Label, Place
from inventory.population.words.label_words import words_of
from inventory.population.words.phrases import says
from inventory.problems import quoted
from inventory.questions import Cell, Question, accepting, choice

_MOST_LAYERS = 0.8  # Of all a country's chickens.
_LEAST_TELLING = 0.02  # Of the herd.
_LEAST_ASKED = 0.1
_SPLITTING = ("layers", "pullets", "broilers", "breeding_swine")


def hens_as_chickens(
    figures: pd.DataFrame, nested: Nested, places: Sequence[Place], findings: Findings
) -> dict[int, str]:
    """The new target of each label, as "poules" in a list of species, that is all the chickens."""
    chickens = [
        row
        for row, each in enumerate(nested.labels)
        if "chickens" in each.scope.values("bird")
        or (each.herd == "poultry" and each.scope.is_whole)
    ]
    if len(chickens) != 1:
        return {}
    own = nested.written[chickens[0]]
    rows = figures[figures["label"] == chickens[0]].dropna(subset="head")
    bare = own.said.words == 1 and all(" " not in each.text for each in words_of(own.name))
    if not (bare and says("hens_or_chickens", own.name)) or own.target or not len(rows):
        return {}
    if times_fao(rows, "chickens", places) > _MOST_LAYERS:
        words = _(
            "These are counted as all chickens, since they are as many as FAO counts: {subjects}."
        )
        findings.survey.tell("assumption", "hens", words, own.name)
        return {chickens[0]: "chickens"}
    words = _(
        "These are counted as laying hens: {subjects}. If the word means all chickens there, map "
        "it to chickens."
    )
    findings.survey.tell("assumption", "hens", words, own.name)
    return {}


def tell_unread_classes(figures: pd.DataFrame, nested: Nested, findings: Findings) -> None:
    """Among pigs and poultry that other labels divide, a class of no known category matters."""
    labels, sizes = nested.labels, figures.groupby("label")["head"].mean().dropna()
    leaves = set(sizes.index) - set(nested.tree.parents.values())
    for row in sorted(leaves):
        own, said = labels[row], nested.written[row].said
        beside = [each for each in sizes.index if labels[each].herd == own.herd]
        unread = own.category is None or (own.category == "chickens" and said.strangers)
        if not unread or own.scope.rest or sizes[row] < _LEAST_TELLING * sizes[beside].max():
            continue
        divided = any(labels[each].category in _SPLITTING for each in beside)
        breeding = (labels[each] for each in beside if labels[each].category == "breeding_swine")
        if divided and not any(each.scope.values("kind") <= {"sows"} for each in breeding):
            words = _(
                "The words of these classes do not tell their category, so they go with the rest "
                "of their herd: {subjects}. Map each to its category."
            )
            findings.survey.tell("assumption", "unread_class", words, own.name)
            if sizes[row] > _LEAST_ASKED * sizes[beside].max() and not own.vouched:
                cells = findings.cells(figures[figures["label"] == row].dropna(subset="head"))
                findings.survey.ask(_which_category(own, cells))


def _which_category(own: Label, cells: tuple[Cell, ...]) -> Question:
    code = f"unread_class:{own.name}"
    words = _("The words of {label} do not tell its category.", label=quoted(own.name))
    ways = [accepting(_("They go with the rest of their herd"), code)]
    herd = own.category or own.herd
    ways += [choice(label(each), "map", each, own.name) for each in members(herd)]
    return Question(code, words, (*ways,), cells)
