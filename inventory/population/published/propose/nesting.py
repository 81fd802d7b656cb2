"""Which labels lie within which: by their sums first, and then by their words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.population.meanings import (
    NO_CATEGORY,
    NO_HERD,
    NOT_LIVESTOCK,
    SKIP,
    Meaning,
    near_animal,
)
from inventory.population.published.propose.labels import Written, as_label
from inventory.population.published.propose.sum_search import find_sums, two_breakdowns
from inventory.population.published.reading import SUBTOTAL, Label, Sum, Tree, matrix
from inventory.population.published.scopes import Scope
from inventory.population.published.sums import digits_needed, evidence, fits
from inventory.tables.labels import Floats

_MOST_LABELS = 400


def nest_labels(
    figures: pd.DataFrame, written: list[Written], titled: Meaning | None
) -> tuple[list[Written], list[Label], Tree]:
    """The labels, each with the animal of the sum that it is in."""
    values, steps = matrix(figures, "label", len(written))
    rows = [row for row in np.unique(figures["label"]).tolist()][:_MOST_LABELS]
    # The animal that a class takes from the rows around it yields to a sum.
    loose = [
        each
        if own.named or own.target
        else replace(each, category=None, scope=replace(each.scope, species=frozenset()))
        for own, each in zip(written, as_labels(written), strict=True)
    ]

    def may_hold(outer: int, inner: int) -> bool:
        return digits_needed(loose, Sum((outer,), (inner, inner))) < 4

    sums = find_sums(values, steps, rows, lambda claim: digits_needed(loose, claim), may_hold)
    parents = {part: each.whole[0] for each in sums for part in each.parts}
    written = _with_animals_of_sums(written, parents, titled)
    labels = _with_dairy_cows(as_labels(written))
    for row in rows:
        if (
            row not in parents
            and (outer := _holder(labels, values, row, rows, Tree(parents))) is not None
        ):
            parents[row] = outer
    for row in sorted(parents, key=lambda row: len(Tree(parents).above(row))):
        outer = labels[parents[row]]
        if len(outer.scope.species) == 1 and outer.category not in (
            SUBTOTAL,
            SKIP,
            NO_CATEGORY,
            NO_HERD,
        ):
            labels[row] = replace(labels[row], herd=outer.herd)  # Buffalo among bovines.
    for herd in dict.fromkeys(labels[row].herd for row in rows):
        tops = [
            row
            for row in rows
            if labels[row].herd == herd and row not in parents and labels[row].category != NO_HERD
        ]
        if second := two_breakdowns(values, steps, tops, 1.5):
            # Of two breakdowns, the one that tells more categories apart is counted.
            sums.append(
                Sum(
                    *sorted(
                        second,
                        key=lambda side: -len({labels[row].category for row in side} - {None}),
                    )
                )
            )
    # What was found under looser words must hold under the final ones.
    kept = [each for each in sums if evidence(values, steps, each) >= digits_needed(labels, each)]
    lost = {part for each in sums if each not in kept for part in each.parts}
    return (
        written,
        labels,
        Tree({row: outer for row, outer in parents.items() if row not in lost}, tuple(kept)),
    )


def as_labels(written: Sequence[Written]) -> list[Label]:
    """As plain data, without the unknown words that all labels of a herd have."""
    herds: dict[str | None, list[frozenset[str]]] = {}
    for each in written:
        herds.setdefault(None if each.said.measure == NO_HERD else each.said.family, []).append(
            frozenset(each.said.strangers)
        )
    shared = {
        herd: frozenset.intersection(*words)
        for herd, words in herds.items()
        if herd and len(words) > 1
    }
    return [as_label(each, shared.get(each.said.family or "", frozenset())) for each in written]


def _with_animals_of_sums(
    written: list[Written], parents: dict[int, int], titled: Meaning | None
) -> list[Written]:
    """A bare total takes the one animal of its parts, and a part that of its total."""
    found, tree = list(written), Tree(parents)
    depths = sorted(range(len(found)), key=lambda row: len(tree.above(row)))
    for row in depths[::-1]:
        own = found[row]
        is_total = own.target == "total" or ("total" in own.said.grammar and not own.said.narrows)
        if not own.named and is_total:
            parts = [found[each] for each in parents if parents[each] == row]
            found[row] = replace(
                own,
                said=replace(
                    own.said, families=_animal_of_total(parts or found, titled, bool(parts))
                ),
            )
    for row in depths:
        own, outer = found[row], found[parents[row]].said if row in parents else Meaning()
        if (
            not outer.family
            or outer.family in (NO_CATEGORY, NOT_LIVESTOCK)
            or any(map(near_animal, own.said.strangers * (not own.named)))
        ):
            continue
        if own.said.measure and own.said.families == outer.families and not outer.measure:
            own = replace(own, said=replace(own.said, measure="", strangers=(own.name,)))
        stray = (
            titled
            and own.named
            and own.said.narrows
            and outer.family != "poultry"
            and own.said.family != "buffalo"
        )
        if not own.named or stray:  # Among goats, "rams" are goats.
            own = replace(own, said=replace(own.said, families=outer.families))
        if own.said.families == outer.families and own.said.category in (
            None,
            "chickens",
            outer.family,
        ):
            own = replace(
                own,
                said=own.said.within(
                    replace(
                        outer,
                        traits=outer.traits - {"other"}
                        | (outer.traits & {"other"} if own.said.traits == {"dairy"} else set()),
                    )
                ),
            )
        found[row] = own
    return found


def _animal_of_total(parts: list[Written], titled: Meaning | None, summed: bool) -> frozenset[str]:
    others = [each for each in parts if "total" not in each.said.grammar or each.named or summed]
    families = {
        each.said.families or frozenset({""})
        for each in others
        if each.named or not (titled or each.said.is_class)
    }
    # Beside a whole herd, the rest of a total is some other animal.
    beside_whole = len(others) > 1 and any(
        each.named and not each.said.narrows and "total" not in each.said.grammar for each in others
    )
    if titled and not (beside_whole and summed) and (summed or families <= {titled.families}):
        return titled.families
    one = len(families) == 1 and not beside_whole
    return families.pop() - {""} if one else frozenset()


def _with_dairy_cows(labels: list[Label]) -> list[Label]:
    """Dairy cattle are the cows, unless another label counts those: then they are the others."""
    cows = [
        each.category == "dairy_cattle" and "cows" in each.scope.values("kind") for each in labels
    ]
    return [
        replace(each, category="other_cattle", complete=False)
        if each.category == "dairy_cattle" and any(cows) and not is_cows and not each.vouched
        else each
        for each, is_cows in zip(labels, cows, strict=True)
    ]


def _holder(
    labels: list[Label], values: Floats, row: int, rows: list[int], tree: Tree
) -> int | None:
    """The innermost label that the words put a row within, of those that are large enough."""
    own = labels[row]
    holders = [
        other
        for other in rows
        if other != row
        and (
            labels[other].holds(own)
            or (other == own.under and _may_stand_under(labels[other], own))
        )
        and labels[other].category not in (SKIP, NO_HERD)
        and fits(values, other, row)
        and row not in tree.above(other)
    ]
    return max(
        holders,
        key=lambda other: (
            _detail(labels[other].scope),
            not labels[other].total,
            -abs(other - row),
        ),
        default=None,
    )


def _may_stand_under(outer: Label, inner: Label) -> bool:
    """An indent or "of which" nests, unless the words rule it out: boars are no sows."""
    species, sexes = (
        (outer.scope.species, inner.scope.species),
        (outer.scope.values("sex"), inner.scope.values("sex")),
    )
    same_animal = species[1] <= species[0] or not species[1] or species == ({"cattle"}, {"buffalo"})
    return same_animal and not (all(sexes) and not sexes[0] & sexes[1]) and not inner.holds(outer)


def _detail(scope: Scope) -> tuple[int, int]:
    return -len(scope.species), len(scope.traits) + len(scope.extents) + len(
        scope.excepted
    ) + scope.rest
