"""Splits FAO's cattle and buffalo into IPCC's classes for the region, as a start for Tier 2."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import accumulate, chain, pairwise

import numpy as np

from factors import load_catalog
from factors.countries import COUNTRIES
from factors.defaults import dairy_class, herd_class, herd_shares
from factors.files import read_rows
from factors.message import _
from factors.statistics import herds_of, production_of
from factors.vocabulary import label
from inventory.notes import Note, warning
from inventory.population.columns import COLUMNS
from inventory.population.table import Population, Row
from inventory.tables.categorical import Floats, Mask, group_rows

REGIONAL = "regional"
_WORDS = ("sex", "feeding")
_Class = Mapping[str, str]


def by_class(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows with each herd in its classes. One that has none in its region stays as it is."""
    for row in chain.from_iterable(map(_cows_apart, rows)):
        region = COUNTRIES[row["country"]].region_2019
        classes = _classes().get((row["category"], region, "mean"), [])
        if classes and row["category"] == "dairy_cattle":
            classes = [_cows(classes[0], row["country"], row["year"])]
        if not classes:
            yield row
            continue
        # The printed shares add up to 99 to 102. Rounding their running sum loses no animal.
        reached = [0.0, *accumulate(float(each["class_share_pct"]) for each in classes)]
        ends = pairwise(round(row["population"] * share / reached[-1]) for share in reached)
        for each, (low, high) in zip(classes, ends, strict=True):
            own = {"flock": each["flock"], "population": high - low, "input_status": REGIONAL}
            yield row | own | _inputs(each)


def _cows_apart(row: Row) -> list[Row]:
    """A year in which FAO counts no milked cows takes their share in its other years."""
    if row["category"] != "cattle":
        return [row]
    herds = herds_of(row["country"])
    cattle, cows = (herds.get(name, ({}, None))[0] for name in ("cattle", "dairy_cattle"))
    if years := [year for year in cows if cattle.get(year)]:
        share = float(np.interp(row["year"], years, [min(cows[x] / cattle[x], 1) for x in years]))
    else:
        usual = herd_shares(load_catalog(), "cattle", row["country"])
        share = next(each.value for each in usual if each.variant == "dairy_cattle")
    milked = round(share * row["population"])
    heads = {"dairy_cattle": milked, "other_cattle": row["population"] - milked}
    return [row | {"category": name, "population": head} for name, head in heads.items()]


def regional_notes(population: Population) -> Iterator[Note]:
    """What a result must say of the rows that are still marked as holding these values."""
    if "input_status" not in population.labels:
        return
    words = _(
        "The classes and Tier 2 inputs of {subjects} are IPCC's for the region, and not "
        "country-specific; only the milk per cow is the country's, where FAO has it. IPCC prints "
        "no mature weights: those of growing stock are fitted to its factors. Give your own "
        "values, and empty input_status."
    )
    marked = population.label("category").take(population.filled("input_status"))
    for animal in dict.fromkeys(marked.tolist()):
        yield warning("regional_inputs", words, label(animal).lower())


def untouched(population: Population) -> Mask:
    """The marked rows whose inputs, but for a cow's milk, are still those of some class."""
    found = population.filled("input_status")
    if found.any():
        rows, classes = population.take(found), list(chain(*_classes().values()))
        names = [x for x in classes[0] if x in COLUMNS and COLUMNS[x].kind == "number"]
        table = np.nan_to_num(np.array([rows.number(name) for name in names]).T)
        cows = rows.label("category").where("dairy_cattle".__eq__)
        table[cows, names.index("milk_kg_day")] = 0
        known = {(each["feeding"], *(_value(each, name) for name in names)) for each in classes}
        pairs = zip(rows.label("feeding").tolist(), table.tolist(), strict=True)
        found[found] = [(feeding, *numbers) in known for feeding, numbers in pairs]
    return found


def regional_shares(population: Population) -> Floats:
    """Each row's share of its herd, as IPCC has it for a class of that name; else NaN."""
    columns = [population.label(name) for name in ("category", "country", "flock")]
    kinds, first = group_rows(columns, len(population))

    def share(category: str, country: str, flock: str) -> float:
        region = COUNTRIES[country].region_2019 if country in COUNTRIES else ""
        classes = _classes().get((category, region, "mean"), [])
        printed = {each["flock"]: float(each["class_share_pct"]) for each in classes}
        return printed[flock] / sum(printed.values()) if flock in printed else math.nan

    return np.array([share(*(column[row] for column in columns)) for row in first.tolist()])[kinds]


def _value(each: _Class, name: str) -> float:
    is_faos = (each["category"], name) == ("dairy_cattle", "milk_kg_day")
    return 0.0 if is_faos else float(each[name] or 0)


@cache
def fao_milk(country: str, year: int) -> float:
    """The kg a milked cow and day, level outside the years that FAO has; NaN if it has none."""
    production = production_of(country)
    tonnes, cows = production.get("milk_cow_t", {}), production.get("milked_cow_head", {})
    if not (years := [each for each in tonnes if tonnes[each] and cows.get(each)]):
        return math.nan
    a_year = np.interp(year, years, [1000 * tonnes[each] / cows[each] for each in years])
    return round(float(a_year) / 365, 2)


def _cows(usual: _Class, country: str, year: int) -> _Class:
    """The cows of a year, with FAO's yield if it has one."""
    if math.isnan(milk := fao_milk(country, year)):
        return usual
    nearest = dairy_class(herd_class("dairy_cattle", "adult_females", usual["region"], ""), milk)
    (found,) = _classes()["dairy_cattle", nearest.place, nearest.key.rpartition(".")[2]]
    return {**found, "milk_kg_day": str(milk)}


def _inputs(each: _Class) -> Row:
    numbers = (x for x in each if x in COLUMNS and COLUMNS[x].kind == "number" and each[x])
    return {name: each[name] for name in _WORDS} | {name: float(each[name]) for name in numbers}


@cache
def _classes() -> dict[tuple[str, str, str], list[_Class]]:
    """By animal, region and productivity."""
    found: dict[tuple[str, str, str], list[_Class]] = {}
    for row in read_rows("classes/starter.csv"):
        found.setdefault((row["category"], row["region"], row["productivity"]), []).append(row)
    return found
