"""Labels that are added, or that divide a total into categories, must not overlap."""

from itertools import combinations

import pandas as pd

from factors.vocabulary import label
from inventory.population.published.apply.shapes import Shapes, overlap_code
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings
from inventory.population.published.prove.outside import agrees, shares_of_fao
from inventory.population.published.reading import UNCOUNTED, Reading
from inventory.problems import quoted
from inventory.questions import Question, choice, skipping

# Offices' own totals reach FAO unchanged, so classes that overlap would show beyond this.
_AS_FAO = 0.01
_ADDED_AS_FAO = (
    "The words do not show whether some classes overlap. They are added, since their sum is "
    "FAO's count: {}."
)
_ADDED_AS_TOLD = (
    "These classes are added to the others, but their words do not show whether they overlap: "
    "{}. Map any that repeats another to skip."
)
_Pairs = list[tuple[int, int]]


def prove_disjoint(reading: Reading, counted: Yearly, findings: Findings) -> None:
    """One question for each herd in which some labels may overlap."""
    shapes, labels = Shapes(reading, findings.hints.accepts), reading.labels
    present: dict[tuple[int, str, int], set[int]] = {}
    for at, year, herd, row in counted.heads[["at", "year", "herd", "label"]].itertuples(False):
        present.setdefault((at, year, herd), set()).add(row)
    added: dict[str, _Pairs] = {}
    dividing: dict[str, _Pairs] = {}
    for rows in dict.fromkeys(map(frozenset, present.values())):
        shape = shapes.of(rows)
        tops = [each for each in shape.tops if labels[each].category != UNCOUNTED]
        herd = labels[shape.tops[0]].herd
        added.setdefault(herd, []).extend(
            p for p in combinations(tops, 2) if not shapes.disjoint(*p)
        )
        dividing.setdefault(herd, []).extend(shape.overlaps)
    for herd, pairs in added.items():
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
    if agrees(shares_of_fao(reading, tops), 1, _AS_FAO):
        survey.tell("assumption", "added_as_fao", _ADDED_AS_FAO, label(herd).lower())
        survey.settled.add(overlap_code(herd))
        return
    largest = max(rows, key=tops.groupby("label")["head"].mean().__getitem__)
    is_herd = agrees(shares_of_fao(reading, tops[tops["label"] == largest]), 1, 5 * _AS_FAO)
    vouched = findings.tidy or all(labels[a].vouched or labels[b].vouched for a, b in pairs)
    if vouched and not is_herd:
        for row in rows:
            survey.tell("warning", "added_up", _ADDED_AS_TOLD, labels[row].name)
    else:
        _ask(
            herd, pairs, (labels[largest].name, is_herd or labels[largest].total), reading, findings
        )


def _ask(
    herd: str, pairs: _Pairs, total: tuple[str, bool] | None, reading: Reading, findings: Findings
) -> None:
    """`total` is the label that may hold the others, and whether that is the likeliest."""
    rows = list(dict.fromkeys(row for pair in pairs for row in pair))
    names = [reading.labels[row].name for row in rows]
    ways = [choice("None overlaps another: add them", "accept", overlap_code(herd))]
    if total:
        holding = choice(f"{quoted(total[0])} is the total of the others", "map", "total", total[0])
        ways.insert(not total[1], holding)
    ways += [skipping(f"Leave out {quoted(name)}", [name]) for name in names[:6]]
    words = (
        f"Neither a sum nor their words show whether {quoted(names[0])} and {quoted(names[1])} "
        "count some of the same animals."
    )
    if names[2:]:
        words += f" In all, {len(names)} labels are in such doubt."
    cells = findings.label_cells(reading, rows)
    findings.questions.append(Question(overlap_code(herd), words, (*ways,), cells))
