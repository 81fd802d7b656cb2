"""Each figure's country and area, and which areas lie within which."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from factors.countries import COUNTRIES
from factors.spelling import nearest, plain
from inventory.population.meanings import meaning
from inventory.population.places import (
    country_in,
    country_named,
    country_of,
    names_whole,
    place_kind,
)
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.propose.sum_search import find_sums, two_breakdowns
from inventory.population.published.reading import (
    UNPLACED,
    WITHIN,
    Facet,
    Place,
    Sum,
    Texts,
    Tree,
    matrix,
)
from inventory.population.published.sums import evidence, fits
from inventory.problems import Problem, quoted
from inventory.tables.labels import Floats

_MOST_PARTIAL_LEVELS = 3.3


def with_countries(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], findings: Findings
) -> pd.DataFrame:
    """The figures with `country`, and in `stray` the name of one that the tables lack."""
    named = [each.values[figures.index] for each in facets if each.role == "country"]
    names = named[0] if named else pd.Series("", figures.index, dtype=object)
    codes = {name: country_of(name) for name in names.unique() if name}
    sums = {name for name in codes if place_kind(name) in ("total", "aggregate")}
    if any(plain(name) in ("china mainland", "mainland china") for name in codes):
        sums |= {name for name in codes if plain(name) == "china"}
    given = findings.hints.defaults.get("country", "")
    if sums == codes.keys():  # With no country beside them, they are all that there is.
        return figures.assign(
            country=given or _nation(figures, facets, titles, findings), stray=names
        )
    figures = findings.set_aside(figures, names.isin(sums), "aggregate_area", names)
    for name in [name for name, code in codes.items() if not code and name not in sums]:
        lines = figures["line"][names == name].tolist()
        close = (
            not findings.coded
            and not place_kind(name)
            and nearest(name, [each.label for each in COUNTRIES.values()])
        )
        if close:
            words = (
                f'{quoted(name)} is not a country that Barnledger knows. Did you mean "{close}"?'
            )
            findings.problems.append(Problem(words, "country", lines[0], name))
        findings.survey.leave_out("unplaced_area", name, lines)
    found = by_value(names, lambda name: (codes[name] or UNPLACED) if name else given)
    return figures.assign(country=found, stray=names.where(found == UNPLACED, ""))


def _nation(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], findings: Findings
) -> str:
    """The country of a table that has no column for it: its largest area, or its title's."""
    titled = {found for title in titles if (found := country_in(title))}
    country = ""
    for facet in (each for each in facets if each.role in ("area", "unknown")):
        values = facet.values[figures.index]
        sizes = figures["head"][values != ""].groupby(values).sum()
        if not len(sizes) or not sizes.max():
            continue
        largest = str(sizes.idxmax())
        code = country_named(largest) or country_in(largest) or ""
        # Georgia is a state too. A nation's other rows add up to it once for each level of areas.
        levels = sizes.sum() / sizes.max() - 1
        if names_whole(largest, code) and (
            levels < _MOST_PARTIAL_LEVELS or abs(levels - round(levels)) < 0.01
        ):
            country = code
    if len(titled) == 1 and country not in titled:
        country = titled.pop()
        words = f"the country {COUNTRIES[country].label}"
        findings.survey.tell("assumption", "from_title", "Taken from the title: {}.", words)
    return country


def with_places(
    figures: pd.DataFrame, facets: list[Facet], findings: Findings
) -> tuple[pd.DataFrame, list[Place]]:
    """The figures with the number of their `place`."""
    areas = [each for each in facets if each.role == "area"]
    texts: list[Texts] = [
        by_value(
            each.values[figures.index],
            lambda name: "Total" if findings.hints.map.get(plain(name)) == "total" else name,
        )
        for each in areas
    ]
    columns = [figures["country"], figures["stray"], figures["place_turn"], *texts]
    codes, keys = pd.MultiIndex.from_arrays(columns).factorize()
    twice = {(country, *names) for country, _, turn, *names in keys if turn}
    places = [
        _place(country, stray, turn, names, areas, (country, *names) in twice)
        for country, stray, turn, *names in keys
    ]
    return figures.assign(place=codes), _with_outer_places(places)


def _place(
    country: str, stray: str, turn: int, names: list[str], areas: list[Facet], twice: bool
) -> Place:
    """A total that comes twice is a subtotal, and so is one that names what it is the total of."""
    whole = [
        names_whole(name, country) or _is_all(name, facet)
        for name, facet in zip(names, areas, strict=True)
    ]
    parts = [
        "" if is_whole and not twice else name or ("(blank)" if facet.guessed else "")
        for name, facet, is_whole in zip(names, areas, whole, strict=True)
    ]
    # "World" stays as a name, since it is no country's total.
    shown = (
        parts
        if any(parts) or country
        else [n for n in names if plain(n) in ("world", "monde", "mundo", "welt")]
    )
    name = WITHIN.join(dict.fromkeys(filter(None, [stray, *shown])))
    total = any(whole) or any(
        "total" in meaning(each).grammar for each in parts[-1:] if len(each) < 60
    )
    return Place(
        country,
        f"{name} ({turn + 1})" if turn else name,
        (stray if country == UNPLACED else "", *parts),
        total,
    )


def _is_all(name: str, facet: Facet) -> bool:
    """Whether a text is the total of its whole facet: "Total", "All sizes", but not "Total North"."""
    if place_kind(name) == "total" and (
        not plain(name).startswith("total ") or not meaning(name).strangers
    ):
        return True
    if "total" not in plain(name) and len(plain(name).split()) > 6:
        return False
    totals = (
        [each for each in facet.values.unique()[:500] if "total" in meaning(each).grammar]
        if "total" in meaning(name).grammar
        else []
    )
    return totals == [name] and (facet.guessed or plain(name).startswith(("all ", "total ")))


def _with_outer_places(places: list[Place]) -> list[Place]:
    """Put each under the place that has more blanks, whose code begins its own, or above "of which"."""
    known = {(each.country, each.parts): row for row, each in reversed(list(enumerate(places)))}
    found = []
    for row, place in enumerate(places):
        filled = [at for at, part in enumerate(place.parts) if part and at][::-1]
        outer = [
            tuple("" if at in blanked else part for at, part in enumerate(place.parts))
            for size in range(1, len(filled) + 1)
            for blanked in combinations(filled, size)
        ]
        if re.fullmatch(r"[A-Z]{2}[0-9A-Z]{2,3}", place.parts[-1]):  # NUTS: ES11 is in ES1.
            outer.insert(0, (*place.parts[:-1], place.parts[-1][:-1]))
        under = next(
            (known[place.country, each] for each in outer if (place.country, each) in known), None
        )
        if row and _is_part(place):
            under = next((at for at in range(row - 1, -1, -1) if not _is_part(places[at])), under)
        found.append(replace(place, under=under))
    return found


def _is_part(place: Place) -> bool:
    return len(places_words := place.parts[-1]) > 4 and "part" in meaning(places_words[:20]).grammar


def nest_places(figures: pd.DataFrame, places: list[Place]) -> Tree:
    """By their sums, and where those show nothing, by what they stand under."""
    parents: dict[int, int] = {}
    sums: list[Sum] = []
    if all(place.is_nation or place.country == UNPLACED for place in places):
        return Tree()
    for _, rows in figures.groupby(by_value(figures["place"], lambda row: places[row].country)):
        values, steps = matrix(rows, "place", len(places))
        own = [row for row in np.unique(rows["place"]).tolist() if not np.isnan(values[row]).all()]
        levels: dict[int | None, list[int]] = {}
        for row in own:
            under = places[row].under
            if under is not None and fits(values, under, row):
                parents[row] = under
            levels.setdefault(parents.get(row), []).append(row)
        for outer, inner in levels.items():
            found = (
                _sums_among(values, steps, inner, places)
                if len(inner) > 1 and places[inner[0]].country != UNPLACED
                else []
            )
            parents |= {
                part: each.whole[0] for each in found if len(each.whole) == 1 for part in each.parts
            }
            sums += found
            tops = tuple(row for row in inner if parents.get(row) == outer)
            sums += (
                [Sum((outer,), tops)]
                if outer is not None and _adds_up(values, steps, outer, tops)
                else []
            )
    return Tree(parents, tuple(sums))


def _adds_up(values: Floats, steps: Floats, whole: int, parts: tuple[int, ...]) -> bool:
    return evidence(values, steps, Sum((whole,), parts)) > 0


def _sums_among(values: Floats, steps: Floats, rows: list[int], places: list[Place]) -> list[Sum]:
    """Among many places some agree with a sum by chance, unless most of them do."""

    def needs(claim: Sum, digits: float) -> float:
        whole = places[claim.whole[0]]
        namesake = len(claim.parts) == 1 and places[claim.parts[0]].parts == whole.parts
        if any(places[part].is_nation for part in claim.parts):
            return np.inf
        return 0.5 if whole.total or namesake else digits + (len(claim.parts) == 1)

    sums = find_sums(values, steps, rows, lambda claim: needs(claim, 1))
    parts = sum(len(each.parts) for each in sums)
    if parts <= max(2, len(rows) / 2) or (
        len(sums) == 1 and parts < len(rows) - 1 and values.shape[1] == 1
    ):
        sums = find_sums(
            values,
            steps,
            rows,
            lambda claim: needs(
                claim, 1.5 + np.log10(len(rows)) * (1 if values.shape[1] > 1 else 2)
            ),
        )
    tops = [row for row in rows if not any(row in each.parts for each in sums)]
    second = two_breakdowns(values, steps, tops, 3 + np.log10(len(rows)))
    return [*sums, second] if second else sums
