"""The classes of a herd at Tier 2: what their names tell, and the years between surveys."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from factors.defaults import as_feeding, situations
from factors.message import _
from factors.spelling import plain
from factors.vocabulary import RUMINANTS
from inventory.population.columns import AMOUNTS, COLUMNS
from inventory.population.read_log import ReadLog
from inventory.population.table import Population
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows
from inventory.tables.cells import text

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
_NEGATIONS = {"non", "not", "no", "sin"}


def at_tier_2(population: Population) -> Mask:
    """The rows of ruminants that have an energy balance, or their own gross energy."""
    given = population.filled("digestibility_pct") | population.filled("gross_energy_mj_day")
    return given & population.label("category").where(RUMINANTS.__contains__)


def has_tier_2(population: Population) -> bool:
    """Whether any row is such. It costs nothing for a file without those columns."""
    given = population.numbers.keys() & {"digestibility_pct", "gross_energy_mj_day"}
    return bool(given) and bool(at_tier_2(population).any())


def with_named_classes(population: Population, written: Categorical, log: ReadLog) -> Population:
    """The rows with the class and sex that a name such as "Heifers" gives, where they lack them.

    `written` is the category as the user wrote it.
    """
    if not has_tier_2(population):
        return population
    labels, rows = dict(population.labels), at_tier_2(population)
    category, names = population.label("category"), written.map(text)
    pairs = group_rows([category.take(rows), names.map(plain).take(rows)], int(rows.sum()))[1]
    spellings = np.bincount(category.take(rows).codes[pairs], minlength=len(category.names))
    unnamed = (spellings > 1)[category.codes] & ~population.filled("flock")
    if unnamed.any() and not log.farm:
        labels["flock"] = _either(unnamed, names, population.label("flock"))
    rows &= ~population.filled("sex") & population.filled("live_weight_kg")
    for source in (population.label("flock"), names):
        if rows.any() and (found := rows & (told := source.map(_sex_in)).filled()).any():
            labels["sex"] = _either(found, told, labels.get("sex", population.label("sex")))
            log.tell("assumption", "sex_by_name", _("Without sex, a class's name tells it."))
            rows &= ~found
    return replace(population, labels=labels)


def _sex_in(name: str) -> str:
    words = [word for word in plain(name).split() if len(word) > 1]
    found = set(filter(None, map(COLUMNS["sex"].find_choice, words)))
    found -= {"male"} if "castrate" in found else set()
    return found.pop() if len(found) == 1 and not _NEGATIONS & {*words} else ""


def _either(rows: Mask, these: Categorical, others: Categorical) -> Categorical:
    """A column with one's names in some rows, and another's in the rest."""
    size = len(rows)
    return these.joined(others).take(np.arange(size) + size * ~rows)


def between_surveys(population: Population) -> tuple[Population, Mask]:
    """The rows with each class's inputs in all its years, and the rows that gained some.

    They lie on a straight line between the years that give them, and are level outside those.
    IPCC's regional values give way to a class's own, but FAO's milk stays.
    """
    changed = np.zeros(len(population), bool)
    if not has_tier_2(population) or len(population.label("year").names) < 2:
        return population, changed
    series, marked = _Series(population), population.filled("input_status")
    surveyed = at_tier_2(population) & ~marked
    rows = series.single & (np.bincount(series.ids, surveyed)[series.ids] > 0)
    numbers, labels = dict(population.numbers), dict(population.labels)
    for name in (*_NUMBERS, "feeding", "manure_system", "sex"):
        if name not in numbers and name not in labels:
            continue
        known = population.filled(name) & (~marked | (name in ("milk_kg_day", "manure_system")))
        wanted = rows & ~known & ~(surveyed & (name in _RESULTS))
        for other in _ALTERNATIVES.get(name, ()):
            wanted &= ~population.filled(other)
        at, early, late, weight = series.neighbours(rows & known, wanted)
        if not len(at):
            continue
        changed[at] = True
        if name in numbers:
            old = numbers[name]
            numbers[name] = old.copy()
            numbers[name][at] = old[early] + weight * (old[late] - old[early])
        else:
            labels[name] = _blended(name, labels[name], at, early, late, weight)
    if (changed & marked).any():
        blank = Categorical.repeated("", len(population))
        labels["input_status"] = _either(changed, blank, labels["input_status"])
    return replace(population, labels=labels, numbers=numbers), changed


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
        self.single = (np.bincount(self.ids, twice)[self.ids] == 0) & (self.years > 0)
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


def in_surveyed_classes(population: Population) -> Population:
    """The rows, with a herd that only its surveys split in the classes that those have.

    Each class's share of the herd is interpolated as its inputs are.
    """
    if not has_tier_2(population) or "flock" not in population.labels:
        return population
    size, heads, flocks = (
        len(population),
        population.numbers["population"],
        population.labels["flock"],
    )
    herds = group_rows(map(population.label, HERD), size)[0]
    slots = group_rows(map(population.label, (*HERD, "year")), size)[0]
    years = population.label("year").floats(lambda year: float(year or 0))
    surveys = np.bincount(slots, at_tier_2(population))[slots] > 0
    surveys &= (np.bincount(slots, ~flocks.filled())[slots] == 0) & (years > 0)
    whole = (np.bincount(slots)[slots] == 1) & ~flocks.filled() & ~at_tier_2(population)
    whole &= (years > 0) & (np.bincount(herds, surveys * heads)[herds] > 0)
    if not whole.any():
        return population
    totals, milked = np.bincount(slots, heads)[slots], population.milk_a_day() > 0
    shares: dict[int, dict[float, dict[int, float]]] = {}
    for row in np.flatnonzero(surveys & (totals > 0)).tolist():
        own = shares.setdefault(herds[row], {}).setdefault(years[row], {})
        own[flocks.codes[row]] = own.get(flocks.codes[row], 0) + heads[row] / totals[row]
    in_milk = set(zip(herds[milked].tolist(), flocks.codes[milked].tolist(), strict=True))
    parts = []
    for row in np.flatnonzero(whole).tolist():
        by_year = dict(sorted(shares[herds[row]].items()))
        for flock in sorted({flock for own in by_year.values() for flock in own}):
            series = [own.get(flock, 0) for own in by_year.values()]
            if share := np.interp(years[row], list(by_year), series):
                parts.append((row, flock, share, (herds[row], flock) in in_milk))
    rows, codes, weights, gives_milk = map(np.array, zip(*parts, strict=True))
    kept = np.flatnonzero(~whole)
    split, new = population.take(np.append(kept, rows)), slice(len(kept), None)
    for name, values in split.numbers.items():
        if name in AMOUNTS:
            values[new] *= weights
        elif name in _NUMBERS:  # The mean of a herd describes none of its classes.
            values[new][~(gives_milk & (name == "milk_kg_day"))] = np.nan
    split.labels["flock"].codes[new] = codes
    return split
