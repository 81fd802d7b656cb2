"""Each figure's area, and which areas lie within which."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from factors.spelling import plain
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.reading import (
    UNPLACED,
    WITHIN,
    Facet,
    Place,
    Sum,
    Texts,
    Tree,
    matrix,
    wholes_of,
)
from inventory.population.published.sum_search import find_sums, two_breakdowns
from inventory.population.published.sums import evidence, fits
from inventory.population.words.meanings import meaning
from inventory.population.words.phrases import has_word
from inventory.population.words.places import names_whole, place_kind
from inventory.tables.labels import Floats

_MOST_LEVELS = 5
_WORLD = ("world", "monde", "mundo", "welt")


def with_places(
    figures: pd.DataFrame, facets: list[Facet], labels: Texts, findings: Findings
) -> tuple[pd.DataFrame, list[Place]]:
    """The figures with the number of their `place`."""
    areas = [each for each in facets if each.role == "area"]
    texts = [each.values[figures.index] for each in areas]
    wholes = [_wholes(figures, each, labels, findings) for each in areas]
    columns = [figures["country"], figures["stray"], figures["place_turn"], *texts]
    codes, keys = pd.MultiIndex.from_arrays(columns).factorize()
    twice = {(country, *names) for country, _stray, turn, *names in keys if turn}
    places = []
    for country, stray, turn, *names in keys:
        is_whole = [name in own for name, own in zip(names, wholes, strict=True)]
        # A total that comes twice is a subtotal.
        parts = [
            "" if whole and (country, *names) not in twice else name or _blank(facet)
            for name, whole, facet in zip(names, is_whole, areas, strict=True)
        ]
        # "World" stays as a name, since it is no country's total.
        world = (each for each in names if plain(each) in _WORLD)
        shown = parts if any(parts) or country else world
        name = WITHIN.join(dict.fromkeys(filter(None, [stray, *shown])))
        total = any(is_whole) or any(has_word("total", each) for each in parts)
        outermost = stray if country == UNPLACED else ""
        numbered = f"{name} ({turn + 1})" if turn else name
        places.append(Place(country, numbered, (outermost, *parts), total))
    return figures.assign(place=codes), _with_outer_places(places)


def _blank(facet: Facet) -> str:
    """A blank among areas is all of them, as are the rows above the first heading."""
    return "(blank)" if facet.guessed and not facet.between else ""


def _wholes(figures: pd.DataFrame, facet: Facet, labels: Texts, findings: Findings) -> set[str]:
    """The texts that stand for all of a facet: "Total", "All sizes", or the country's name.

    A town may be called Colombia, so the figures must be the largest too.
    """
    values, countries = facet.values[figures.index], figures["country"].unique()[:300]
    names = [each for each in values.unique() if each]
    mapped = {each for each in names if findings.hints.map.get(plain(each)) == "total"}
    totals = [each for each in names if has_word("total", each)]
    found = {each for each in names if place_kind(each) == "total" and not _is_subtotal(each)}
    found |= {each for each in names if names_whole(each, countries)}
    if len(totals) == 1 and (facet.guessed or plain(totals[0]).startswith(("all ", "total "))):
        found.add(totals[0])
    if not found:
        return mapped
    counts = [figures["country"], figures["year"], figures["date"], labels[figures.index]]
    largest = figures["head"].where(values != "").groupby(counts).transform("max")
    tested = values.isin(found) & figures["head"].notna() & (largest > 0)
    is_largest = (figures["head"] >= largest)[tested].groupby(values[tested]).any()
    return mapped | {each for each in found if is_largest.get(each, True)}


def _is_subtotal(name: str) -> bool:
    """ "Total North"."""
    return plain(name).startswith("total ") and bool(meaning(name).strangers)


def _with_outer_places(places: list[Place]) -> list[Place]:
    """The places, each under the one that has more blanks, or the one before its "of which"."""
    known = {(each.country, each.parts): row for row, each in reversed(list(enumerate(places)))}
    found, before = [], None
    for row, place in enumerate(places):
        filled = [at for at, part in enumerate(place.parts) if part and at][::-1][:_MOST_LEVELS]
        outer = [
            tuple("" if at in blanked else part for at, part in enumerate(place.parts))
            for size in range(1, len(filled) + 1)
            for blanked in combinations(filled, size)
        ]
        if re.fullmatch(r"[A-Z]{2}\d\w{1,2}|[A-Z]{3}\w{1,2}", place.parts[-1]):  # NUTS: ES11, ES1.
            outer.insert(0, (*place.parts[:-1], place.parts[-1][:-1]))
        keys = ((place.country, each) for each in outer)
        under = next((known[key] for key in keys if key in known), None)
        if has_word("part", place.parts[-1][:20]) and before is not None:
            under = before
        else:
            before = row
        found.append(replace(place, under=under))
    return found


def nest_places(figures: pd.DataFrame, places: Sequence[Place]) -> Tree:
    """The tree of places: by what they stand under, and within that by their sums."""
    parents: dict[int, int] = {}
    sums: list[Sum] = []
    countries = by_value(figures["place"], lambda row: places[row].country)
    divided = {each.country for each in places if not each.is_nation} - {UNPLACED}
    for _country, rows in figures[countries.isin(divided)].groupby(countries):
        values, steps = matrix(rows, "place", len(places))
        levels: dict[int | None, list[int]] = {}
        for row in np.unique(rows["place"]).tolist():
            under = places[row].under
            if under is not None and fits(values, under, row):
                parents[row] = under
            levels.setdefault(parents.get(row), []).append(row)
        for outer, inner in levels.items():
            found = _sums_among(values, steps, inner, places) if len(inner) > 1 else []
            parents |= wholes_of(each for each in found if not each.whole[1:])
            tops = tuple(row for row in inner if parents.get(row) == outer)
            if outer is not None and evidence(values, steps, Sum((outer,), tops)):
                found.append(Sum((outer,), tops))
            sums += found
    return Tree(parents, tuple(sums))


def _sums_among(
    values: Floats, steps: Floats, rows: list[int], places: Sequence[Place]
) -> list[Sum]:
    """Among many places some agree with a sum by chance, unless most of them do."""

    def search(digits: float) -> list[Sum]:
        def needs(claim: Sum) -> float:
            whole, parts = places[claim.whole[0]], [places[each] for each in claim.parts]
            if any(each.is_nation for each in parts):
                return np.inf
            if whole.total or [each.parts for each in parts] == [whole.parts]:
                return 0.5
            if parts[1:]:
                return digits
            # Rounding cannot set a region apart from its only district.
            same = values[claim.whole[0]] == values[claim.parts[0]]
            return digits + 1 if same.any() else np.inf

        return find_sums(values, steps, rows, needs)

    sums, luck = search(1), float(np.log10(len(rows)))
    summed = set(wholes_of(sums))
    involved = summed | {each.whole[0] for each in sums}
    digits = sum(evidence(values, steps, each) for each in sums)
    one_count = values.shape[1] == 1
    weak = digits < max(2, 1.5 * len(sums))
    if sums and (len(summed) < 3 or len(involved) < 0.8 * len(rows) or weak):
        sums = search(1.5 + luck * (1 + one_count))
        summed = set(wholes_of(sums))
    second = two_breakdowns(values, steps, [row for row in rows if row not in summed], 3 + luck)
    return [*sums, second] if second else sums
