"""What fills a row's silence: herd shares, cycles and classes, rations, and stand-in animals."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from factors.catalog import Catalog, load_catalog, match
from factors.factor import Factor
from factors.files import read_rows
from factors.vocabulary import FEEDS, HOUSINGS

# The animals that have typical Tier 2 inputs.
CLASSED = ("dairy_cattle", "other_cattle", "buffalo", "sheep")
# With these, a ruminant's energy balance needs none of them.
WHOLE_SET = ("live_weight_kg", "digestibility_pct", "feeding")
# Ours: a cow that gives over so many times the milk of her region's is another kind of cow.
_MOST_OF_CLASS = 1.5
# For a region without such animals. The second is where IPCC's other buffalo figures are from.
_OTHER_REGIONS = ("north_america", "western_europe")
_METHANE_CLASSES = read_rows("rules/methane_classes.csv")


def herd_shares(catalog: Catalog, group: str, country: str) -> list[Factor]:
    """A group's shares in the country, else in the world. Each one's variant is its category."""
    return match(catalog, ("all", "herd_share", group), lambda _: (country,), every="variant")


def cycle(catalog: Catalog, category: str) -> Factor | None:
    """The days that a bird lived in the studies, for those that have one."""
    found = match(catalog, ("measured", "cycle_days", category), lambda _: ())
    return found[0] if found else None


def usual_days(catalog: Catalog, category: str, farm: bool) -> Factor | None:
    """The days of one cycle where a row gives none: on a farm the typical, else the studies'."""
    typical = catalog.get(f"typical.days_alive.{category}") if farm else None
    return typical or cycle(catalog, category)


def usual_outdoor_share(catalog: Catalog, category: str, housing: str) -> Factor | None:
    """The typical share of the droppings that fall outside, if the housing has a run."""
    has_run = housing in HOUSINGS and HOUSINGS[housing].indoors
    return catalog.get(f"typical.outdoor_share.{category}") if has_run else None


def growth_stages(catalog: Catalog) -> dict[float, str]:
    """The stages of a growing pig, by the weight in kg at which each begins."""
    stages = match(catalog, ("all", "n_gain", "market_swine"), lambda _: (), every="variant")
    return dict(sorted((float(each.variant.split("_")[0]), each.variant) for each in stages))


def growth_stage(catalog: Catalog, weight: float | None) -> str:
    """The stage of a pig of some weight; without one, the last but one, where most pigs are."""
    stages = list(growth_stages(catalog).items())
    if weight is None:
        return stages[-2][1]
    return next((name for start, name in reversed(stages) if weight >= start), stages[0][1])


def as_feeding(shares: Sequence[tuple[str, float]]) -> str:
    """The one text of some feeding situations: the key of a single one, else `key:percent;…`."""
    if len(shares) == 1:
        return shares[0][0]
    return ";".join(f"{key}:{100 * share:.6g}" for key, share in sorted(shares))


def situations(feeding: str) -> Sequence[tuple[str, float]]:
    """The feeding situations and their fractions, from such a text."""
    parts = (part.partition(":") for part in feeding.split(";") if part)
    return tuple((key, float(percent or 100) / 100) for key, _colon, percent in parts)


def class_starts(column: str) -> list[float]:
    """The values of a ruminant's column at which another class begins."""
    return sorted({0, *(float(row["from"]) for row in _METHANE_CLASSES if row["column"] == column)})


def methane_class(method: str, category: str, fact: Callable[[str], float]) -> tuple[str, str, str]:
    """The method and variant of a ruminant's Ym, and its class in words. The first rule wins."""
    return next(
        (row["takes"], row["variant"], row["words"])
        for row in _METHANE_CLASSES
        if row["method"] == method
        and category in row["animals"].split()
        and fact(row["column"]) >= float(row["from"])
    )


class HerdClass(NamedTuple):
    """One of IPCC's classes of cattle or buffalo. Its `key` starts the ids of its factors."""

    key: str
    place: str


def herd_class(category: str, kind: str, region: str, productivity: str) -> HerdClass:
    """A region's class of some kind of animal, else that of a region which has one."""
    keys = (
        HerdClass(f"class.{category}.{kind}.{place}.{level}", place)
        for place in (region, *_OTHER_REGIONS)
        for level in (productivity, "mean")
    )
    return next(each for each in keys if f"{each.key}.live_weight_kg" in load_catalog())


def dairy_class(usual: HerdClass, milk_kg_day: float) -> HerdClass:
    """A class as it is, but for dairy cows that give far more: they take the nearest in yield."""
    yields = _dairy_yields()
    if milk_kg_day <= _MOST_OF_CLASS * yields.get(usual, math.inf):
        return usual
    # Halfway between two yields, the higher counts.
    return min(yields, key=lambda each: (round(abs(yields[each] - milk_kg_day), 9), -yields[each]))


@cache
def yield_starts() -> list[float]:
    """The kg of milk a day at which `dairy_class` may give another class."""
    yields = sorted(_dairy_yields().values())
    above = (math.nextafter(_MOST_OF_CLASS * each, math.inf) for each in yields)
    return sorted({*above, *((low + high) / 2 for low, high in pairwise(yields))})


@cache
def _dairy_yields() -> dict[HerdClass, float]:
    return {
        HerdClass(factor.id.removesuffix(".milk_kg_day"), factor.place): factor.value
        for factor in load_catalog()
        if (factor.parameter, factor.animal) == ("typical_milk_kg_day", "dairy_cattle")
    }


def ingredients(catalog: Catalog, ration: str) -> list[Factor]:
    """The shares of a named ration. Each one's variant is its ingredient."""
    return match(catalog, ("all", "ration_share", ""), lambda _name: (ration,), every="variant")


def has_footprint(catalog: Catalog, feed: str) -> bool:
    """Whether an ingredient or ration has one."""
    return bool(FEEDS[feed].animals) or f"feed.co2e.{FEEDS[feed].made_of or feed}" in catalog


def typical_ration(category: str) -> str | None:
    """The ration of an animal whose row names none."""
    return next((key for key, each in FEEDS.items() if category in each.typical_for.split()), None)
