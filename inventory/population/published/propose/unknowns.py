"""Labels that are not understood, and those that count no livestock."""

import pandas as pd

from factors.vocabulary import CATEGORIES, GROUPS, label
from inventory.population.meanings import NO_HERD, NOT_LIVESTOCK, SKIP, near_animal
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.propose.labels import Written, is_doubtful_product
from inventory.population.published.reading import SUBTOTAL, Label, Tree
from inventory.population.values import unknown_animal
from inventory.problems import Problem, quoted
from inventory.questions import Choice, Question, choice, skipping

_MOST_ASKED_SINGLY = 4
_USUAL = ("cattle", "swine", "sheep", "goats", "poultry", "rabbits")


def without_unknowns(
    figures: pd.DataFrame,
    written: list[Written],
    labels: list[Label],
    tree: Tree,
    counted: "pd.Series[bool]",
    findings: Findings,
) -> pd.DataFrame:
    """The figures of known animals. `counted` are those that a unit or a title says are head."""
    names = by_value(figures["label"], lambda row: labels[row].name)
    stated = figures[figures["head"].notna() | (figures["fault"] != "")]
    kinds, unknown = {}, []
    for row in figures["label"].unique().tolist():
        own, mine = (
            labels[row],
            stated[stated["label"] == row] if len(labels) < 200 else stated.head(1),
        )
        summed = any(
            row in each.parts and labels[each.whole[0]].scope.species for each in tree.sums
        )
        if own.category in (SKIP, NO_HERD, NOT_LIVESTOCK, SUBTOTAL):
            kinds[row] = "skipped" if own.category == SKIP else own.category
        elif _exceeds_total(row, written, labels, tree, stated):
            kinds[row] = "above_total"
        elif is_doubtful_product(written[row]) and not summed and not counted[mine.index].all():
            kinds[row] = (
                "open"
                if written[row].named and _ask_if_product(own, mine, findings)
                else NO_HERD
                if not written[row].named
                else ""
            )
        elif not own.scope.species or (
            _is_strange(written[row]) and _may_matter(row, labels, tree)
        ):
            kinds[row] = "open" if len(mine) else "no_figure"
            unknown += [row] * bool(len(mine))
    _ask(unknown, written, stated, findings)
    kind = by_value(figures["label"], lambda row: kinds.get(row, ""))
    findings.account(figures[kind == "open"], "open")
    for code in sorted(set(kinds.values()) - {"open", ""}):
        figures = findings.set_aside(figures, kind == code, code, names)
    return figures[kind[figures.index] == ""]


def _exceeds_total(
    row: int, written: list[Written], labels: list[Label], tree: Tree, figures: pd.DataFrame
) -> bool:
    """A class that is more than "Total pigs" is a year's births or the like."""
    own = labels[row]
    if row in tree.parents or not written[row].said.strangers or own.vouched:
        return False
    present = set(figures["label"].unique().tolist())
    return any(
        each.total
        and written[at].named
        and each.scope.is_whole
        and each.holds(own)
        and at in present
        and row not in tree.above(at)
        for at, each in enumerate(labels)
    )


def _is_strange(written: Written) -> bool:
    return (
        not (written.named or written.target or written.said.is_class)
        and bool(written.said.strangers)
        and 3 * len(written.said.strangers) > written.said.words
    )


def _may_matter(row: int, labels: list[Label], tree: Tree) -> bool:
    """Whether a label that is known only as a part of a sum may be of a category that none names."""
    above = [labels[each] for each in tree.above(row)]
    if any(each.category in CATEGORIES and each.category != "rabbits" for each in above):
        return False
    small = {"dairy_cattle", "breeding_swine", "rabbit_does"}
    return not any(each.herd == labels[row].herd and each.category in small for each in labels)


def _ask_if_product(own: Label, figures: pd.DataFrame, findings: Findings) -> bool:
    code = f"animals:{own.name}"
    ways = choice("It counts animals", "accept", code), skipping("It is what they give", [own.name])
    words = f"Does {quoted(own.name)} count animals, or their product? No unit says."
    findings.ask(Question(code, words, ways, findings.cells(figures)))
    return not findings.hints.accepts(code)


def _ask(
    rows: list[int], written: list[Written], figures: pd.DataFrame, findings: Findings
) -> None:
    nameless = [row for row in rows if written[row].said.is_class or not written[row].said.words]
    if nameless and not any(each.named for each in written):
        words = "The file does not say which animal it counts."
        ways = tuple(choice(label(each), "defaults", each, "category") for each in _USUAL)
        fault = Problem(f"{words} Give it as category (--set category=…).", "category")
        findings.questions.append(
            Question("category", words, ways, findings.cells(figures), (fault,))
        )
        rows = [row for row in rows if row not in nameless]
    firsts = figures.drop_duplicates("label").set_index("label", drop=False)
    for row in [row for row in rows if not written[row].name]:
        lines = figures["line"][figures["label"] == row].unique()[:100]
        findings.problems += [
            Problem("This is empty. Give the animal, or remove the row.", "category", int(line))
            for line in lines
        ]
    rows = [row for row in rows if written[row].name and row in firsts.index]
    groups = [[row] for row in rows] if len(rows) <= _MOST_ASKED_SINGLY else [rows]
    for group in groups:
        names = [written[row].name for row in group]
        faults = tuple(
            Problem(unknown_animal(name), "category", int(firsts["line"][row]), name)
            for row, name in list(zip(group, names, strict=True))[:200]
        )
        words = (
            f"{quoted(names[0])} is not an animal that Barnledger knows. Map it to its category."
            if len(group) == 1
            else f"{len(group)} labels are no animals that Barnledger knows, from {quoted(names[0])} to {quoted(names[-1])}. Map each to its category."
        )
        cells = findings.cells(firsts.loc[group])
        findings.questions.append(
            Question(f"label:{names[0]}", words, _choices(names), cells, faults)
        )


def _choices(names: list[str]) -> tuple[Choice, ...]:
    if len(names) > 1:
        return (skipping("Leave them all out", names[:60]),)
    close = near_animal(names[0])
    animals = dict.fromkeys([*filter(None, [close]), *_USUAL])
    ways = [
        choice(label(each), "map", each, names[0])
        for each in animals
        if each in CATEGORIES or each in GROUPS
    ]
    ways.insert(bool(close), skipping("Leave it out", names))
    return (*ways, choice("The total of its table", "map", "total", names[0]))
