"""Gives the years between a herd's surveys their classes and Tier 2 inputs."""

from collections.abc import Container
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from factors.defaults import WHOLE_SET, as_feeding, situations
from factors.vocabulary import members
from inventory.population.classes import at_tier_2, has_tier_2
from inventory.population.columns import AMOUNTS
from inventory.population.starter import fao_milk, regional_shares, untouched
from inventory.population.table import Population
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, any_in, group_rows

HERD = ("country", "area", "category")
# A figure of one of these takes the place of a balance, so it fills no row that has its own.
_RESULTS = ("gross_energy_mj_day", "n_excretion_kg", "vs_kg_day")
_NUMBERS = (
    *("live_weight_kg", "mature_weight_kg", "weight_gain_g_day", "milk_kg_day", "milk_fat_pct"),
    *("milk_protein_pct", "pregnant_pct", "work_hours_day", "wool_kg", "digestibility_pct"),
    *("crude_protein_pct", "ash_pct", "ym_pct", *_RESULTS),
)
# A row that gives one of the others has said it in another way.
_ALTERNATIVES = {"milk_kg_day": ("milk_sold_kg",), "manure_system": ("housing", "outdoor_share")}
# A row at Tier 1 may give these too.
_OF_TIER_1 = ("live_weight_kg", "n_excretion_kg", "vs_kg_day")
# Shares of a herd that are this near differ only by the rounding of its head counts.
_SAME_SHARE = 0.001


def as_if_joined(population: Population) -> Population:
    """The rows to check: half a set of inputs is no fault where other years have the rest."""
    if not has_tier_2(population):
        return population
    given = [x for x in (*_NUMBERS, "feeding", "sex", "milk_sold_kg") if x not in _OF_TIER_1]
    if "population" in population.numbers and population.filled("year").any():
        whole = _Herds(population, population.label("category")).whole
        whole |= _Herds(population, herds_of(population), "cattle").whole
        population = _without(population, given, whole)  # Its classes are checked in its place.
    return between_surveys(population, np.any(list(map(population.filled, given)), axis=0))[0]


def _without(population: Population, columns: Container[str], rows: Mask) -> Population:
    """The population with some cells emptied."""
    blank = Categorical.repeated("", len(rows))
    labels = {
        name: column.or_else(~rows, blank) if name in columns else column
        for name, column in population.labels.items()
    }
    numbers = {
        name: np.where(rows, np.nan, values) if name in columns else values
        for name, values in population.numbers.items()
    }
    return replace(population, labels=labels, numbers=numbers)


def between_surveys(population: Population, only: Mask | None = None) -> tuple[Population, Mask]:
    """The rows with each class's inputs in all its years, and the rows that gained some.

    They lie on a straight line between the years that give them, and are level outside those.
    IPCC's regional values give way to a class's own.
    """
    changed = np.zeros(len(population), bool)
    if not has_tier_2(population) or len(population.label("year").names) < 2:
        return population, changed
    series = _Series(population)
    surveyed = _surveyed(population, series.ids)
    regional = at_tier_2(population) & ~surveyed
    rows = series.single & any_in(series.ids, surveyed)
    numbers, labels = dict(population.numbers), dict(population.labels)
    for name in (*_NUMBERS, "feeding", "manure_system", "sex"):
        if name not in numbers and name not in labels:
            continue
        known, trend = population.filled(name) & (~regional | (name == "manure_system")), None
        if name in _RESULTS:  # One year's own figure must not overrule the surveys' balance.
            known &= surveyed
        if name == "milk_kg_day" and regional.any():
            # FAO's yield keeps its course from year to year, at the level of the surveys.
            trend = _fao_milk(population, series.years)
            known |= regional & ~np.isnan(trend) & (numbers[name] != trend)
            trend = np.where(any_in(series.ids, regional) & (trend > 0), trend, 1)
        wanted = rows & ~known & ~(surveyed & (name in _RESULTS))
        for other in _ALTERNATIVES.get(name, ()):
            wanted &= ~population.filled(other)
        at, early, late, weight = series.neighbours(
            rows & known, wanted if only is None else wanted & only
        )
        if not len(at):
            continue
        changed[at] = True
        if name in labels:
            labels[name] = _blended(name, labels[name], at, early, late, weight)
            continue
        trend = np.ones(len(rows)) if trend is None else trend
        old, numbers[name] = numbers[name] / trend, numbers[name].copy()
        numbers[name][at] = (old[early] + weight * (old[late] - old[early])) * trend[at]
    if "input_status" in labels:  # A row is marked as the survey before it is.
        at, early, _late, _weight = series.neighbours(surveyed, changed & ~surveyed)
        sources = np.arange(len(rows))
        sources[at] = early
        labels["input_status"] = labels["input_status"].take(sources)
    return replace(population, labels=labels, numbers=numbers), changed


def _surveyed(population: Population, groups: Indices) -> Mask:
    """The rows at Tier 2, but for those with IPCC's values in a group that has others too."""
    second = at_tier_2(population)
    own = second & ~untouched(population)
    return np.where(any_in(groups, own), own, second)


def _fao_milk(population: Population, years: Floats) -> Floats:
    """FAO's yield for each row of dairy cows; NaN for any other."""
    cows = population.label("category").where("dairy_cattle".__eq__)
    places = zip(population.label("country").take(cows).tolist(), years[cows].tolist(), strict=True)
    found = np.full(len(years), np.nan)
    found[cows] = [fao_milk(country, int(year)) for country, year in places]
    return found


class _Series:
    """The rows of each class in the order of their years.

    Attributes:
        ids: The class of each row.
        single: The rows of the classes that have one row a year. Others cannot be followed.
    """

    def __init__(self, population: Population) -> None:
        size, years = len(population), population.label("year")
        self.years, names = years.floats(lambda year: float(year or 0)), [*HERD, "flock"]
        # A class may have a row for each productivity or climate.
        for more in ((), ("productivity", "climate_zone", "region")):
            columns = [population.label(name) for name in (*names, *more)]
            self.ids = group_rows(columns, size)[0]
            slots = group_rows([*columns, years], size)[0]
            twice = np.bincount(slots)[slots] > 1
            if not (twice & at_tier_2(population)).any():
                break
        self.single = ~any_in(self.ids, twice) & (self.years > 0)
        self.order = np.lexsort([self.years, self.ids])

    def neighbours(self, known: Mask, wanted: Mask) -> tuple[Indices, Indices, Indices, Floats]:
        """The wanted rows that have known ones; those before and after; and the later's weight."""
        order, size = self.order, len(self.order)
        places, ids = np.arange(size), self.ids[order]
        before = np.maximum.accumulate(np.where(known[order], places, -1))
        after = np.minimum.accumulate(np.where(known[order], places, size)[::-1])[::-1]
        has_before = (before >= 0) & (ids[before] == ids)
        has_after = (after < size) & (ids[after % size] == ids)
        some = wanted[order] & (has_before | has_after)
        early = order[np.where(has_before, before, after)[some]]
        late = order[np.where(has_after, after, before)[some]]
        years, rows = self.years, order[some]
        span = years[late] - years[early]
        return rows, early, late, (years[rows] - years[early]) / np.where(span, span, np.inf)


def _blended(
    name: str, column: Categorical, rows: Indices, early: Indices, late: Indices, weights: Floats
) -> Categorical:
    """A column in which some rows have a blend of two others' shares, or else the nearer one's."""
    names = list(column.names)

    @cache
    def blend(first: int, second: int, weight: float) -> Any:
        if first == second or name == "sex":
            return names[second if weight > 0.5 else first]
        shares: dict[str, float] = {}
        for each, part in ((names[first], 1 - weight), (names[second], weight)):
            for key, share in situations(each) if name == "feeding" else each:
                shares[key] = shares.get(key, 0) + part * share
        mix = tuple(sorted(shares.items()))
        return as_feeding(mix) if name == "feeding" else mix

    ends = column.codes[early].tolist(), column.codes[late].tolist(), weights.tolist()
    places = np.arange(len(column.codes))
    places[rows] = len(places) + np.arange(len(rows))
    return Categorical(column.codes, names).joined(Categorical.of(map(blend, *ends))).take(places)


def herds_of(population: Population) -> Categorical:
    """Each row's animal; `cattle` for all kinds of those, if some row has them unsplit."""
    category = population.label("category")
    if not category.where("cattle".__eq__).any():
        return category
    return category.map(lambda name: "cattle" if name in members("cattle") else name)


def in_surveyed_classes(population: Population) -> Population:
    """The rows, with a herd that only its surveys split in the classes that those have.

    Each class's share of the herd is interpolated as its inputs are. An input that the herd
    gives itself stays the mean of its classes.
    """
    if has_tier_2(population):
        population = _split(population, herds_of(population), only="cattle")
        population = _split(population, population.label("category"))
    return population


class _Herds:
    """The rows by herd and year, with those that are to take the classes of their surveys.

    Attributes:
        slots: The herd and year of each row; `firsts` has a row of each.
        alone: The rows that are their herd's only one in their year.
        surveys: Those whose classes other years follow.
        whole: Those that are split anew; with `only`, just the rows of that category.
    """

    def __init__(self, population: Population, animals: Categorical, only: str = "") -> None:
        size, heads = len(population), population.numbers["population"]
        places = [population.label("country"), population.label("area"), animals]
        herds = self.herds = group_rows(places, size)[0]
        slots, self.firsts = group_rows([*places, population.label("year")], size)
        classes, self.examples = group_rows(map(population.label, (*HERD, "flock")), size)
        years = self.years = population.label("year").floats(lambda year: float(year or 0))
        totals, alone = np.bincount(slots, heads)[slots], np.bincount(slots)[slots] == 1
        self.slots, self.classes, self.alone = slots, classes, alone
        self.shares = heads / np.where(totals > 0, totals, np.nan)
        surveys = any_in(slots, _surveyed(population, herds)) & (years > 0) & (totals > 0)
        # One unnamed row is the herd's mean, unless it is a whole survey before or after the rest.
        first, last = np.full(size, np.inf), np.zeros(size)
        np.minimum.at(first, herds[surveys & ~alone], years[surveys & ~alone])
        np.maximum.at(last, herds[surveys & ~alone], years[surveys & ~alone])
        complete = np.all([population.filled(name) for name in WHOLE_SET], axis=0)
        complete |= population.filled("gross_energy_mj_day")
        means = alone & ~population.filled("flock") & (last[herds] > 0)
        means &= ~complete | ((first[herds] < years) & (years < last[herds]))
        self.surveys = surveys = surveys & ~means
        # So is one row at Tier 1 under another name, and IPCC's classes give way to the surveys'.
        regional = ~any_in(slots, ~untouched(population))
        whole = ((alone & ~at_tier_2(population)) | regional) & any_in(
            slots, ~any_in(classes, surveys)
        )
        if regional.any():
            others = ~(abs(self.shares - regional_shares(population)) < _SAME_SHARE)
            whole |= regional & ~alone & ~any_in(slots, others) & any_in(herds, surveys & others)
        whole = (whole | means) & ~surveys & any_in(herds, surveys) & (years > 0)
        self.whole: Mask = whole & population.label("category").where(lambda x: only in ("", x))


def _split(population: Population, animals: Categorical, only: str = "") -> Population:
    """The same for the herds of these `animals`; with `only`, for the rows of that category."""
    found = _Herds(population, animals, only)
    herds, years, classes, slots, whole = (
        found.herds,
        found.years,
        found.classes,
        found.slots,
        found.whole,
    )
    if not whole.any():
        return population
    shares: dict[int, dict[float, dict[int, float]]] = {}
    for row in np.flatnonzero(found.surveys).tolist():
        own = shares.setdefault(herds[row], {}).setdefault(years[row], {})
        own[classes[row]] = own.get(classes[row], 0) + found.shares[row]
    parts = []
    for row in found.firsts[whole[found.firsts]].tolist():
        by_year = dict(sorted(shares[herds[row]].items()))
        for each in sorted({each for own in by_year.values() for each in own}):
            series = [own.get(each, 0) for own in by_year.values()]
            if share := np.interp(years[row], list(by_year), series):
                parts.append((row, found.examples[each], share))
    rows, models, weights = map(np.array, zip(*parts, strict=True))
    kept = np.flatnonzero(~whole)
    split, new = population.take(np.append(kept, rows)), slice(len(kept), None)
    for name, values in split.numbers.items():
        if name in AMOUNTS:
            values[new] = np.bincount(slots, population.numbers[name])[slots[rows]] * weights
        elif name in _NUMBERS:
            values[new] = np.nan
    labels, blank = dict(split.labels), Categorical.repeated("", len(split))
    for name in labels.keys() & {"category", "flock"}:
        labels[name] = population.labels[name].take(np.append(kept, models))
    told = np.append(np.ones(len(kept), bool), (found.alone & ~untouched(population))[rows])
    for name in labels.keys() & {"feeding", "sex", "input_status"}:
        stays = told if name == "feeding" else np.arange(len(split)) < len(kept)
        labels[name] = labels[name].or_else(stays, blank)
    split = replace(split, labels=labels)
    given = [x for x in _NUMBERS if population.filled(x)[rows][told[new]].any()]
    joined = between_surveys(split)[0] if given else split
    for name in given:
        means = np.where(told[new], population.numbers[name][rows], np.nan)
        # What an animal eats and excretes goes by its weight, where no survey tells.
        usual = joined.numbers[name][new]
        if name in _RESULTS:
            usual = np.where(any_in(rows, usual > 0), usual, joined.number("live_weight_kg")[new])
        split.numbers[name][new] = _about(means, usual, rows, weights)
    return split


def _about(means: Floats, values: Floats, herds: Indices, shares: Floats) -> Floats:
    """The classes' values, scaled so that those that have one average their herd's own figure.

    Where none of a herd's classes has one, each takes that figure.
    """
    having = values > 0
    sums = np.bincount(herds, np.where(having, values * shares, 0))[herds]
    scales = np.bincount(herds, having * shares)[herds] / np.where(sums, sums, np.nan)
    return np.where(sums, values * scales * means, means)
