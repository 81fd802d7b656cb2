"""Fills the years that are missing inside a series, on request (IPCC 2006, Volume 1, chapter 5)."""

from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from factors.message import N_, _, phrase
from factors.vocabulary import GROUPS, label, members
from inventory.doubts.inquiry import Correction, Doubt, Given
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Herd, Line
from inventory.notes import Note, assumption, in_place, listed, span
from inventory.population.checks import Faults, check_rows
from inventory.population.classes import at_tier_2, has_tier_2
from inventory.population.columns import AMOUNTS
from inventory.population.surveys import HERD, between_surveys, herds_of, in_surveyed_classes
from inventory.population.table import Filled, Population
from inventory.problems import LimitError, Problem
from inventory.tables.categorical import Categorical, Indices, any_in, group_rows
from inventory.tables.size_limits import MOST_ROWS

_NOTE = N_("Missing years are interpolated in a straight line, and marked so: {subjects}.")
# Some rows, their weight, and the year that they stand in for.
_Piece = tuple[Indices, float, str]


def interpolated(population: Population) -> Population:
    """A missing year is a blend of the rows on either side, and so are its emissions."""
    population = _inputs_filled(population)
    # First the areas that a year lacks, then the years that lack a herd, or one of its parts.
    return _filled(_filled(_areas_filled(population), by_herd=True), by_herd=False)


def _inputs_filled(population: Population) -> Population:
    """Give the years between a herd's surveys its classes, and their Tier 2 inputs."""
    population, changed = between_surveys(in_surveyed_classes(population))
    if not changed.any():
        return population
    rows = population.take(changed)
    columns = [rows.label(name) for name in ("country", "category", "year", "area")]
    first = group_rows(columns, len(rows))[1]
    keys = zip(*(column.take(first).tolist() for column in columns), strict=True)
    filled = {(x or None, animal, int(year), area or None) for x, animal, year, area in keys}
    words = _(
        "Missing Tier 2 inputs are interpolated linearly between the years that have them, and "
        "held constant outside those years. So are the shares of a herd's classes: {subjects}."
    )
    animals = sorted({each[1] for each in filled})
    notes = (assumption("interpolated_inputs", words, label(x).lower()) for x in animals)
    return replace(
        population, notes=(*population.notes, *notes), interpolated=population.interpolated | filled
    )


def of_tiers(given: Given) -> Iterator[Doubt]:
    """The doubt about a series that is at Tier 2 in some years only. Its trend would be false."""
    population, settings = given.population, given.settings
    if settings.of_a_farm or not has_tier_2(population):
        return
    size, second = len(population), at_tier_2(population)
    counted = (population.numbers["population"] > 0) & population.filled("year")
    lapsed = np.zeros(size, bool)
    columns = [population.label(name) for name in (*HERD, "flock")]
    for names in ([columns[0], herds_of(population)], columns[::2], columns[:3], columns):
        herds = group_rows(names, size)[0]
        slots = group_rows([*names, population.label("year")], size)[0]
        surveyed = any_in(slots, second & counted)
        lapsed |= counted & ~surveyed & any_in(herds, surveyed)
    faults = Faults(population.lines)
    check_rows(population, faults, farm=False)
    if settings.interpolate:
        faults.raise_any()
    if not (lapsed.any() or faults.problems):
        return
    if faults.problems:
        lapsed |= np.isin(population.lines, [each.row or 0 for each in faults.problems])
    rows = population.take(lapsed)
    words = _(
        "Tier 2 inputs are given for some years of {animals}, but are lacking in {years}. A change "
        "of method would show as a change in emissions.",
        animals=listed([label(x).lower() for x in dict.fromkeys(rows.label("category").tolist())]),
        years=listed(sorted(set(rows.label("year").tolist()))),
    )
    if settings.interpolate:
        cure = _("To be interpolated, those years need the areas and classes of the surveys.")
        words += " " + cure
    joined = Correction(_("Interpolate between the years that have them"), _with_interpolation)
    yield Doubt(
        "tier_change",
        words,
        corrections={} if settings.interpolate else {"interpolate": joined},
        as_typed=_("Keep Tier 1 for those years"),
        computable=not faults.problems,
    )


def _with_interpolation(given: Given) -> Given:
    settings = replace(given.settings, interpolate=True)
    return replace(given, population=interpolated(given.population), settings=settings)


def _areas_filled(population: Population) -> Population:
    """Fill an area or a class in a year for which others are listed."""
    pieces, notes = list[_Piece](), list[Note]()
    filled: set[Filled] = set()
    parts = [population.label(name) for name in ("area", "flock")]
    if not any(any(part.names) for part in parts):
        return population
    ids, first = group_rows(parts, len(population))
    for (country, category), by_year in _series(population, by_herd=False).items():
        years = sorted(by_year)
        named = {year: set(ids[by_year[year]].tolist()) for year in years}
        for start, end in combinations(range(len(years)), 2):
            early, late, between = years[start], years[end], years[start + 1 : end]
            # Under other names, the years between may have these animals too.
            if not between or any(named[year] - named[early] - named[late] for year in between):
                continue
            for part in (named[early] & named[late]).difference(*(named[x] for x in between)):
                area, flock = (column[first[part]] for column in parts)
                for year in between:
                    weight = (year - early) / (late - early)
                    for side, share in (early, 1 - weight), (late, weight):
                        pieces.append((by_year[side][ids[by_year[side]] == part], share, str(year)))
                    filled.add((country or None, category, year, area or None))
                about = in_place(flock or label(category).lower(), area or label(country))
                notes.append(
                    assumption("interpolated", _(_NOTE), phrase("{} ({})", about, span(between)))
                )
    return _with(population, pieces, notes, filled)


def _filled(population: Population, by_herd: bool) -> Population:
    pieces: list[_Piece] = []
    filled: set[Filled] = set()
    notes, size, series = [], len(population), _series(population, by_herd)
    counted = {
        (country or None, category, year)
        for (country, herd), by_year in series.items()
        for category in members(herd)
        for year in by_year
    }
    for (country, herd), by_year in series.items():
        for first, last in pairwise(sorted(by_year)):
            holes = [
                year
                for year in range(first + 1, last)
                if not any((country or None, each, year) in counted for each in members(herd))
            ]
            for year in holes:
                weight = (year - first) / (last - first)
                pieces += [
                    (by_year[first], 1 - weight, str(year)),
                    (by_year[last], weight, str(year)),
                ]
                new = {(country or None, category, year) for category in members(herd)}
                filled |= {(*each, None) for each in new}
                counted |= new
                if (size := size + len(by_year[first]) + len(by_year[last])) > MOST_ROWS:
                    words = _(
                        "This would make over {most:,} rows. Send fewer years.", most=MOST_ROWS
                    )
                    raise LimitError(Problem(words, "interpolate"))
            if holes:
                about = in_place(label(herd).lower(), label(country))
                notes.append(
                    assumption("interpolated", _(_NOTE), phrase("{} ({})", about, span(holes)))
                )
    return _with(population, pieces, notes, filled)


def _with(
    population: Population, pieces: list[_Piece], notes: list[Note], filled: set[Filled]
) -> Population:
    if not filled:
        return population
    rows, weights, years = zip((np.arange(len(population)), 1.0, ""), *pieces, strict=True)
    whole, sizes = population.take(np.concatenate(rows)), list(map(len, rows))
    amounts = {
        name: whole.numbers[name] * np.repeat(weights, sizes)
        for name in whole.numbers.keys() & AMOUNTS
    }
    year_of = Categorical.of(
        population.label("year").tolist() + np.repeat(years[1:], sizes[1:]).tolist()
    )
    return replace(
        whole,
        labels={**whole.labels, "year": year_of},
        numbers={**whole.numbers, **amounts},
        notes=(*whole.notes, *notes),
        interpolated=population.interpolated | filled,
    )


def mark(result: Result, filled: Set[Filled]) -> None:
    """Set `interpolated` on the totals, lines and herds that hold something filled in."""
    if not filled:
        return
    names = [
        name for name in ("country", "category", "year") if name in result["settings"]["group_by"]
    ]
    keys: dict[tuple[object, ...], set[str | None]] = defaultdict(set)
    for *labels, area in filled:
        row = dict(zip(("country", "category", "year"), labels, strict=True))
        keys[tuple(row[name] for name in names)].add(area)
    marked: list[Line | Herd] = [*result["lines"], *result["populations"]]
    for each in marked:
        areas = keys.get(tuple(map(each.get, names)), set())
        if areas and ("area" not in each or areas & {None, each.get("area")}):
            each["interpolated"] = True
    for total in result["totals"]:
        if any(total["year"] == key[-1] for key in keys):
            total["interpolated"] = True


def _series(population: Population, by_herd: bool) -> dict[tuple[str, str], dict[int, Indices]]:
    """The rows of each country's herds by year.

    With `by_herd`, a herd that some year has unsplit is one series with its parts.
    """
    columns = [population.label(name) for name in ("country", "category", "year")]
    ids, first = group_rows(columns, len(population))
    keys = [tuple(column[row] for column in columns) for row in first.tolist()]
    named = {(country, category) for country, category, _year in keys}
    widest = sorted(GROUPS.values(), key=lambda group: -len(group.members))
    rows = np.split(np.argsort(ids, kind="stable"), np.bincount(ids).cumsum()[:-1])
    series: dict[tuple[str, str], dict[int, Indices]] = defaultdict(dict)
    for (country, category, year), own in zip(keys, rows, strict=False):
        herds = (
            group.key
            for group in widest
            if by_herd
            and (country, group.key) in named
            and set(members(category)) <= set(group.members)
        )
        if year:
            by_year = series[country, next(herds, category)]
            by_year[int(year)] = np.concatenate([by_year.get(int(year), own[:0]), own])
    return series
