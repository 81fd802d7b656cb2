"""Arithmetic decides what lies within what, and labels are added only if they are disjoint."""

from itertools import combinations

import pandas as pd

from factors.vocabulary import label
from inventory.population.published.apply.shapes import Shapes, overlap_code
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings
from inventory.population.published.prove.outside import agrees, shares_of_fao
from inventory.population.published.reading import UNCOUNTED, Reading, Tree, matrix
from inventory.population.published.sums import digits_needed, evidence, fits
from inventory.problems import quoted
from inventory.questions import Cell, Question, choice, skipping

# Offices' own totals reach FAO unchanged, so classes that overlap would show beyond this.
_AS_FAO = 0.01


def proved_labels(reading: Reading, findings: Findings) -> Tree:
    """The tree with the sums that hold. Each parent needs one of those, or words and a larger figure."""
    labels, tree = reading.labels, reading.label_tree
    values, steps = matrix(reading.figures, "label", len(labels))
    present = set(reading.figures["label"].unique().tolist())
    sums = []
    for claim in tree.sums:
        testable = present >= {
            *claim.whole,
            *claim.parts,
        }  # Else a term is no livestock, or skipped.
        placed = len(claim.whole) > 1 or all(
            claim.whole[0] in tree.above(each) for each in claim.parts
        )
        holds = not testable or evidence(values, steps, claim) >= digits_needed(labels, claim)
        if holds and (placed or not testable):
            sums.append(claim)
        else:
            parts = ", ".join(quoted(labels[each].name) for each in claim.parts[:5])
            words = (
                f"{quoted(labels[claim.whole[0]].name)} is the sum of {parts}, but the reading does not put them within it."
                if holds
                else f"The reading takes {quoted(labels[claim.whole[0]].name)} for the sum of {parts}, and it is not."
            )
            _ask_nesting(claim.whole[0], [*claim.whole, *claim.parts], words, reading, findings)
    summed = {part for each in sums for part in each.parts}
    for row, outer in tree.parents.items():
        own, other = labels[row], labels[outer]
        by_words = other.holds(own) or outer in _stood_under(reading, row)
        if row in tree.above(row) or not (row in summed or (by_words and fits(values, outer, row))):
            words = f"The reading puts {quoted(own.name)} within {quoted(other.name)}, which neither a sum nor their words and sizes bear out."
            _ask_nesting(row, [outer, row], words, reading, findings)
    return Tree(
        {row: outer for row, outer in tree.parents.items() if row not in tree.above(row)},
        tuple(sums),
    )


def _stood_under(reading: Reading, row: int) -> list[int]:
    marks = {at: each.under for at, each in enumerate(reading.labels) if each.under is not None}
    return Tree(marks).above(row)


def _ask_nesting(
    row: int, shown: list[int], words: str, reading: Reading, findings: Findings
) -> None:
    code = f"within:{reading.labels[row].name}"
    ways = (choice("It is right all the same", "accept", code),)
    findings.ask(
        Question(
            code,
            f"{words} Correct the saved reading, or read the file without it.",
            ways,
            _cells(shown, reading, findings),
        )
    )


def _cells(rows: list[int], reading: Reading, findings: Findings) -> tuple[Cell, ...]:
    figures = reading.figures
    own = figures[figures["label"].isin(rows) & figures["head"].notna()].drop_duplicates("label")
    facet = next(
        (
            each
            for each in reading.facets[::-1]
            if each.role in ("animal", "class") and each.values[own.index].nunique() > 1
        ),
        None,
    )
    return findings.cells(own, facet)


def prove_disjoint(reading: Reading, counted: Yearly, findings: Findings) -> None:
    """Labels that are added, or that divide a total into categories, must not overlap."""
    shapes, heads = Shapes(reading, findings.hints.accepts), counted.heads
    count = heads.groupby(["at", "year", "herd"], sort=False)["label"]
    present: dict[int, set[int]] = {}
    numbers = count.ngroup().tolist()
    for number, row in zip(numbers, heads["label"].tolist(), strict=True):
        present.setdefault(number, set()).add(row)
    of_count = {number: shapes.of(frozenset(rows)) for number, rows in present.items()}
    is_top = [
        row in of_count[number].tops
        for number, row in zip(numbers, heads["label"].tolist(), strict=True)
    ]
    doubts: dict[str, list[tuple[int, int, bool]]] = {}
    for shape in shapes.known.values():
        tops = [each for each in shape.tops if reading.labels[each].category != UNCOUNTED]
        pairs = [(*pair, True) for pair in combinations(tops, 2) if not shapes.disjoint(*pair)]
        for pair in [*pairs, *((*each, False) for each in shape.overlaps)]:
            doubts.setdefault(reading.labels[pair[0]].herd, []).append(pair)
    for herd, pairs in doubts.items():
        tops_of_herd = heads[is_top][
            heads["label"][is_top].map(lambda row: reading.labels[row].herd) == herd
        ]
        _settle(herd, pairs, tops_of_herd, reading, findings)


def _settle(
    herd: str,
    pairs: list[tuple[int, int, bool]],
    tops: pd.DataFrame,
    reading: Reading,
    findings: Findings,
) -> None:
    code, added = overlap_code(herd), all(on_top for *_, on_top in pairs)
    rows = list(dict.fromkeys(row for first, second, _ in pairs for row in (first, second)))
    names = [reading.labels[row].name for row in rows]
    sizes = reading.figures.groupby("label")["head"].mean()
    largest = max(rows, key=lambda row: sizes[row])
    if added and agrees(shares_of_fao(reading, tops), 1, _AS_FAO):
        words = "The words do not show whether some classes overlap. They are added, since their sum is FAO's count: {}."
        findings.survey.tell("assumption", "added_as_fao", words, label(herd).lower())
        findings.survey.settled.add(code)
        return
    is_herd = agrees(shares_of_fao(reading, tops[tops["label"] == largest]), 1, 5 * _AS_FAO)
    vouched = all(reading.labels[a].vouched or reading.labels[b].vouched for a, b, _ in pairs)
    if added and (findings.tidy or vouched) and not is_herd:
        words = "These classes are added to the others, but their words do not show whether they overlap: {}. Map any that repeats another to skip."
        for name in names:
            findings.survey.tell("warning", "added_up", words, name)
        return
    first, second = (reading.labels[row].name for row in pairs[0][:2])
    ways = [choice("None overlaps another: add them", "accept", code)]
    if added:
        total = choice(
            f"{quoted(reading.labels[largest].name)} is the total of the others",
            "map",
            "total",
            reading.labels[largest].name,
        )
        ways.insert(not is_herd, total)
    ways += [skipping(f"Leave out {quoted(name)}", [name]) for name in names[:6]]
    more = f" The same holds for {len(names) - 2} more labels." if len(names) > 2 else ""
    words = f"Neither a sum nor their words show whether {quoted(first)} and {quoted(second)} count some of the same animals.{more}"
    findings.questions.append(Question(code, words, (*ways,), _cells(rows, reading, findings)))
