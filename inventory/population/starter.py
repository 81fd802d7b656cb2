"""Splits FAO's cattle and buffalo into IPCC's classes for the region, as a start for Tier 2."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

from factors.countries import COUNTRIES
from factors.defaults import dairy_class, herd_class
from factors.files import read_rows
from factors.message import _
from factors.statistics import production_of
from factors.vocabulary import label
from inventory.notes import Note, warning
from inventory.population.columns import COLUMNS
from inventory.population.table import Population, Row

REGIONAL = "regional"
_WORDS = ("sex", "feeding")
_Class = Mapping[str, str]


def by_class(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows with each herd in its classes. One that has none in its region stays as it is."""
    for row in rows:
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


def regional_notes(population: Population) -> Iterator[Note]:
    """What a result must say of the rows that are still marked as holding these values."""
    if "input_status" not in population.labels:
        return
    words = _(
        "The classes and Tier 2 inputs of {subjects} are IPCC's for the region, and not "
        "country-specific; only the milk a cow is the country's, where FAO has it. IPCC prints no "
        "mature weights: those of growing stock are fitted to its factors. Give your own values, "
        "and empty input_status."
    )
    marked = population.label("category").take(population.filled("input_status"))
    for animal in dict.fromkeys(marked.tolist()):
        yield warning("regional_inputs", words, label(animal).lower())


def _cows(usual: _Class, country: str, year: int) -> _Class:
    """The cows of a year, with FAO's yield if it has one."""
    production = production_of(country)
    tonnes, cows = production.get("milk_cow_t", {}), production.get("milked_cow_head", {})
    years = [each for each in tonnes if tonnes[each] and cows.get(each)]
    if not years:
        return usual
    milk = round(float(np.interp(year, years, [tonnes[x] / cows[x] for x in years])) / 0.365, 2)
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
