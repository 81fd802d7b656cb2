"""Labels that are added, or that divide a total into categories, must not overlap."""

import pandas as pd

from factors.language import _
from factors.vocabulary import label
from inventory.population.published.apply.shapes import Herd, overlap_code
from inventory.population.published.apply.years import Yearly
from inventory.population.published.fao_shares import agrees, shares_of_fao
from inventory.population.published.findings import Findings
from inventory.population.published.prove.choices import as_total, leaving_out
from inventory.population.published.reading import Reading
from inventory.problems import quoted
from inventory.questions import Question, choice

# Offices' own totals reach FAO unchanged, so classes that overlap would show beyond this.
_LABELS_AS_FAO = 0.01
_Pairs = list[tuple[int, int]]


def prove_disjoint(
    reading: Reading, counted: Yearly, herds: list[Herd], findings: Findings
) -> None:
    """One question for each herd in which some labels may overlap."""
    labels = reading.labels
    added: dict[str, _Pairs] = {}
    dividing: dict[str, _Pairs] = {}
    for shape in dict.fromkeys(each.shape for each in herds):
        herd = labels[shape.tops[0]].herd
        added.setdefault(herd, []).extend(shape.top_overlaps)
        dividing.setdefault(herd, []).extend(shape.piece_overlaps)
    for herd, pairs in added.items():
        words = _("Some classes of {animals} may overlap.", animals=label(herd).lower())
        if sum(each.herd == herd for each in labels) > 1:
            findings.accepted(overlap_code(herd), words)
        if dividing[herd]:
            _ask(herd, [*dividing[herd], *pairs], None, reading, findings)
        elif pairs:
            own = [row for row, each in enumerate(labels) if each.herd == herd]
            _settle(herd, pairs, counted.tops[counted.tops["label"].isin(own)], reading, findings)


def _settle(
    herd: str, pairs: _Pairs, tops: pd.DataFrame, reading: Reading, findings: Findings
) -> None:
    """FAO's count may show that the labels add up to the herd, or that one of them is the herd."""
    labels, survey = reading.labels, findings.survey
    rows = list(dict.fromkeys(row for pair in pairs for row in pair))
    if agrees(shares_of_fao(reading, tops), 1, _LABELS_AS_FAO):
        words = _(
            "The words do not show whether some classes overlap. They are added, since their sum "
            "is FAO's count: {subjects}."
        )
        survey.tell("assumption", "added_as_fao", words, label(herd).lower())
        survey.settled.add(overlap_code(herd))
        return
    largest = max(rows, key=tops.groupby("label")["head"].mean().__getitem__)
    is_herd = agrees(shares_of_fao(reading, tops[tops["label"] == largest]), 1, 5 * _LABELS_AS_FAO)
    vouched = all(labels[a].vouched or labels[b].vouched for a, b in pairs)
    vouched |= findings.tidy and findings.is_list(tops.assign(place=tops["at"]), reading)
    if vouched and not is_herd:
        words = _(
            "These classes are added to the others, but their words do not show whether they "
            "overlap: {subjects}. Map any that repeats another to skip."
        )
        for row in rows:
            survey.tell("assumption", "added_up", words, labels[row].name)
    else:
        total = labels[largest]
        _ask(herd, pairs, (total.name, is_herd or total.total), reading, findings)


def _ask(
    herd: str, pairs: _Pairs, total: tuple[str, bool] | None, reading: Reading, findings: Findings
) -> None:
    """`total` is the label that may hold the others, and whether that is the likeliest."""
    rows = list(dict.fromkeys(row for pair in pairs for row in pair))
    names = [reading.labels[row].name for row in rows]
    ways = [choice(_("None overlaps another: add them"), "accept", overlap_code(herd))]
    if total:
        ways.insert(not total[1], as_total(total[0]))
    ways += map(leaving_out, names[:6])
    words = _(
        "Neither a sum nor their words show whether {first} and {second} count some of the same "
        "animals.",
        first=quoted(names[0]),
        second=quoted(names[1]),
    )
    if names[2:]:
        words += " " + _("In all, {count} labels are in such doubt.", count=len(names))
    cells = findings.label_cells(reading, rows)
    findings.questions.append(Question(overlap_code(herd), words, (*ways,), cells))
