"""Which labels lie within which, by their sums first and then by their words.

That shows which of them leave a herd's split in doubt.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from factors.message import _
from factors.vocabulary import label, members
from inventory.population.published.findings import Findings, times_fao
from inventory.population.published.propose.labels import Written, as_labels
from inventory.population.published.reading import (
    SUBTOTAL,
    Label,
    Place,
    Sum,
    Tree,
    matrix,
    wholes_of,
)
from inventory.population.published.sums import (
    AGAINST_WORDS,
    digits_needed,
    evidence,
    find_sums,
    fits,
    is_bovine,
    two_breakdowns,
)
from inventory.population.words.lexicon import NO_HERD, PRODUCT, says, words_of
from inventory.population.words.meanings import (
    NO_CATEGORY,
    NOT_LIVESTOCK,
    SKIP,
    Meaning,
    near_animal,
)
from inventory.problems import quoted
from inventory.questions import Cell, Question, accepting, choice
from inventory.tables.categorical import Floats

_MOST_NESTED = 400

_MOST_LAYERS = 0.8  # Of all a country's chickens.
_LEAST_TELLING = 0.02  # Of the herd.
_LEAST_ASKED = 0.1
_SPLITTING = ("layers", "pullets", "broilers", "breeding_swine")


@dataclass(frozen=True)
class Nested:
    """A table's labels, each with the animal of the sum that it is in."""

    written: list[Written]
    labels: list[Label]
    tree: Tree


def nest_labels(
    figures: pd.DataFrame, written: list[Written], titled: Meaning | None, apart: bool
) -> Nested:
    """The labels with their tree, unless they lie `apart`. `titled` is the table's one animal."""
    if apart:
        return Nested(written, as_labels(written), Tree())
    values, steps = matrix(figures, "label", len(written))
    rows = np.unique(figures["label"]).tolist()[:_MOST_NESTED]
    sums = _sums(values, steps, rows, written)
    written = _with_animals_of_sums(written, Tree(wholes_of(sums)), titled)
    labels = as_labels(written)
    # What was found under looser meanings must hold under the final ones.
    sums = [each for each in sums if evidence(values, steps, each) >= digits_needed(labels, each)]
    parents = wholes_of(sums)
    # What the user calls a total holds its herd's labels, though they are terms of another sum.
    told = [row for row in rows if written[row].target == "total"]
    for row in rows:
        free = row not in parents
        if free or labels[parents[row]].category == SUBTOTAL:
            outer = _holder(labels, values, row, rows if free else told, Tree(parents))
            parents |= {} if outer is None else {row: outer}
    for row in _crossed_totals(labels, values, steps, [row for row in rows if row not in parents]):
        labels[row] = replace(labels[row], category=SUBTOTAL)
    for row in sorted(parents, key=lambda row: len(Tree(parents).above(row))):
        holder = labels[parents[row]]
        counts = holder.category not in (SUBTOTAL, SKIP, NO_CATEGORY, NO_HERD)
        if counts and len(holder.scope.species) == 1:
            labels[row] = replace(labels[row], herd=holder.herd)  # Buffalo among bovines.
    tops = [
        row
        for row in rows
        if row not in parents and labels[row].category not in (NO_HERD, SUBTOTAL)
    ]
    for herd in dict.fromkeys(labels[row].herd for row in tops):
        own = [row for row in tops if labels[row].herd == herd]
        if twice := two_breakdowns(values, steps, own, 1.5):
            # Of two breakdowns, the one that tells more categories apart is counted.
            first, second = ({labels[row].category for row in side} - {None} for side in twice)
            sums.append(Sum(twice.parts, twice.whole) if len(second) > len(first) else twice)
    return Nested(written, labels, Tree(parents, tuple(sums)))


def _crossed_totals(
    labels: list[Label], values: Floats, steps: Floats, tops: list[int]
) -> Iterator[int]:
    """Totals of one herd that cut across each other, and are all sums of other labels."""
    for herd in dict.fromkeys(labels[row].herd for row in tops):
        own = [row for row, each in enumerate(labels) if each.herd == herd]
        totals = [row for row in own if labels[row].total and not labels[row].vouched]
        totals = [row for row in totals if not labels[row].scope.is_whole]
        pairs = combinations((labels[row] for row in totals if row in tops), 2)
        if all(a.excludes(b) or a.scope == b.scope for a, b in pairs):
            continue
        terms = [
            row for row, each in enumerate(labels) if not each.total and each.category != NO_HERD
        ]

        def is_sum(total: int, terms: list[int] = terms) -> bool:
            def needs(claim: Sum) -> float:
                return 2.5 if claim.whole == (total,) and claim.parts[1:] else np.inf

            return bool(find_sums(values, steps, [*terms, total], needs, lambda x, _y: x == total))

        yield from totals if all(map(is_sum, totals)) else ()


def _sums(values: Floats, steps: Floats, rows: list[int], written: list[Written]) -> list[Sum]:
    """The animal that a class takes from the rows around it yields to a sum."""
    loose = [
        each
        if own.named or own.target
        else replace(each, category=None, scope=replace(each.scope, species=frozenset()))
        for own, each in zip(written, as_labels(written), strict=True)
    ]

    def may_hold(outer: int, inner: int) -> bool:
        return digits_needed(loose, Sum((outer,), (inner, inner))) < AGAINST_WORDS

    return find_sums(values, steps, rows, lambda claim: digits_needed(loose, claim), may_hold)


def _with_animals_of_sums(
    written: list[Written], tree: Tree, titled: Meaning | None
) -> list[Written]:
    """A bare total takes the one animal of its parts, and a part that of its total."""
    found = list(written)
    outermost_first = sorted(range(len(found)), key=lambda row: len(tree.above(row)))
    for row in outermost_first[::-1]:
        own = found[row]
        parts = [found[each] for each, outer in tree.parents.items() if outer == row]
        animals = {each.said.families for each in parts if each.named}
        if not (own.named or own.target) and len(animals) > 1 and not titled:  # "Large animals".
            found[row] = replace(own, said=replace(own.said, families=frozenset()), sums=True)
        elif not own.named and (own.target == "total" or _is_bare_total(own)):
            others = [each for each in found if each is not own and not _is_bare_total(each)]
            families = _animal_of_total(parts or others, titled, summed=bool(parts))
            found[row] = replace(own, said=replace(own.said, families=families))
    for row in (row for row in outermost_first if row in tree.parents):
        outer = found[tree.parents[row]].said
        found[row] = replace(found[row], said=_as_part(found[row], outer, titled))
    return found


def _is_bare_total(own: Written) -> bool:
    return not own.named and "total" in own.said.grammar and not own.said.narrows


def _animal_of_total(parts: list[Written], titled: Meaning | None, summed: bool) -> frozenset[str]:
    """No animal for a total of several, or of some that are not known."""
    sure = [each for each in parts if each.named or not (titled or each.said.is_class)]
    families = {each.said.families for each in sure}
    # Beside a whole herd, the rest of a total is some other animal.
    wholes = [each for each in parts if each.named and not each.said.narrows]
    beside_whole = bool(parts[1:]) and any("total" not in each.said.grammar for each in wholes)
    if titled and ((summed and not beside_whole) or (not summed and families <= {titled.families})):
        return titled.families
    return families.pop() if len(families) == 1 and not beside_whole else frozenset()


def _as_part(own: Written, outer: Meaning, titled: Meaning | None) -> Meaning:
    """The meaning of a label that a sum puts within another."""
    said = own.said
    if outer.measure and not outer.families and said.measure == PRODUCT:
        return replace(said, measure=NO_HERD)  # "Hen eggs" within "Total eggs".
    misspelt = not own.named and any(map(near_animal, said.strangers))
    if outer.family in (None, NO_CATEGORY, NOT_LIVESTOCK) or misspelt:
        return said
    stray = titled and said.narrows and outer.family != "poultry" and said.family != "buffalo"
    if not own.named or stray:  # Among goats, "rams" are goats.
        said = replace(said, families=outer.families)
    if said.families != outer.families:
        return said
    if said.measure and not outer.measure:
        strangers = (own.name,) if said.measure == NO_HERD else said.strangers
        said = replace(said, measure="", strangers=strangers)
    if said.category not in (None, "chickens", outer.family) and said.traits != {"dairy"}:
        return said
    # The dairy animals among "other females" are no cows.
    traits = outer.traits if said.traits == {"dairy"} else outer.traits - {"other"}
    return said.within(replace(outer, traits=traits))


def _holder(
    labels: list[Label], values: Floats, row: int, rows: list[int], tree: Tree
) -> int | None:
    """The innermost label that the words put a row within, of those that are large enough."""
    own = labels[row]

    def depth(other: int) -> tuple[int, int, bool, int]:
        scope = labels[other].scope
        detail = len(scope.traits) + len(scope.extents) + len(scope.excepted) + scope.rest
        return -len(scope.species), detail, not labels[other].total, -abs(other - row)

    def holds(at: int, outer: Label) -> bool:
        by_words = outer.holds(own) or (at == own.under and _may_stand_under(outer, own))
        return (
            by_words
            and (outer.is_told_total or fits(values, at, row))
            and row not in tree.above(at)
        )

    others = (at for at in rows if at != row and labels[at].category not in (SKIP, NO_HERD))
    holders = (at for at in others if holds(at, labels[at]))
    return max(holders, key=depth, default=None)


def _may_stand_under(outer: Label, inner: Label) -> bool:
    """An indent or "of which" nests, unless the words rule it out: boars are no sows."""
    sexes = outer.scope.values("sex"), inner.scope.values("sex")
    same_animal = inner.scope.species <= outer.scope.species or is_bovine(outer, inner)
    return same_animal and not (all(sexes) and not sexes[0] & sexes[1]) and not inner.holds(outer)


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
        findings.read_log.tell("assumption", "hens", words, own.name)
        return {chickens[0]: "chickens"}
    words = _(
        "These are counted as laying hens: {subjects}. If the word means all chickens there, map "
        "it to chickens."
    )
    findings.read_log.tell("assumption", "hens", words, own.name)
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
                "The names of these classes do not show their category, so they are counted with "
                "the rest of their herd: {subjects}. Map each to its category."
            )
            findings.read_log.tell("assumption", "unread_class", words, own.name)
            if sizes[row] > _LEAST_ASKED * sizes[beside].max() and not own.vouched:
                cells = findings.cells(figures[figures["label"] == row].dropna(subset="head"))
                findings.read_log.ask(_which_category(own, cells))


def _which_category(own: Label, cells: tuple[Cell, ...]) -> Question:
    code = f"unread_class:{own.name}"
    words = _("The name of {label} does not show its category.", label=quoted(own.name))
    ways = [accepting(_("They go with the rest of their herd"), code)]
    herd = own.category or own.herd
    ways += [choice(label(each), "map", each, own.name) for each in members(herd)]
    return Question(code, words, (*ways,), cells)
