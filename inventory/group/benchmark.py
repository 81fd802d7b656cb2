"""The mean of each product, each farm's rank, and what explains its distance from the mean."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from factors.vocabulary import CATEGORIES
from inventory.group.result import Benchmark, Change, GroupFarm, OfABenchmark, Standing
from inventory.ledger.footprint.graph import PARTS, PRODUCTS
from inventory.ledger.result.farm import Product

FEWEST_FOR_QUARTILES = 5
# The parts that each cause of a gap holds. The feed's are divided into its amount and its kind.
CAUSES = {
    "forage": ("forage", "fertiliser"),
    "animals_bought": ("animals_bought",),
    "energy": ("energy",),
    "enteric": ("enteric",),
    "manure": ("manure",),
    "other": ("bedding", "other"),
}
_OF_FEED = ("feed", "land_use_change")
# Footprints that agree in so many digits share their rank.
_DIGITS = 9
Key = tuple[str, Product, int | None]
# By the place of each farm.
_Field = dict[int, Standing]


def key_of(each: OfABenchmark) -> Key:
    """What a standing and its benchmark have in common."""
    return each["category"], each["product"], each["year"]


def is_by_product(each: OfABenchmark) -> bool:
    """Whether it is of spent hens or of culls and calves, beside the eggs or the milk."""
    return each["product"] == "live_weight" and each["category"] in ("layers", "dairy_cattle")


def year_of(farm: GroupFarm, wanted: int | None = None) -> int | None:
    """The year of a farm's reports: the one that is wanted if it has that, else its last."""
    years = [total["year"] for total in farm["totals"]]
    return wanted if wanted in years else years[-1]


def chief(farm: GroupFarm) -> Standing | None:
    """The product that bears most in a farm's last year."""
    year = year_of(farm)
    own = (x for x in farm["standings"] if x["year"] == year)
    return max(
        own,
        key=lambda x: (not is_by_product(x), x["product_kg"] * (x["co2e_kg_per_kg"] or 0)),
        default=None,
    )


def fields_of(farms: Sequence[GroupFarm]) -> dict[Key, _Field]:
    """The standings in each benchmark, in the order of years, animals and products."""
    found: dict[Key, _Field] = defaultdict(dict)
    for place, farm in enumerate(farms):
        for standing in farm["standings"]:
            found[key_of(standing)][place] = standing
    animals = list(CATEGORIES)
    order = sorted(found, key=lambda x: (x[2] or 0, animals.index(x[0]), PRODUCTS.index(x[1])))
    return {key: found[key] for key in order}


def benchmarks_of(farms: Sequence[GroupFarm]) -> list[Benchmark]:
    """The benchmarks of some farms. It fills in their ranks and gaps."""
    found, earlier = [], dict[tuple[str, Product], tuple[int, _Field]]()
    for (category, product, year), field in fields_of(farms).items():
        counted = {place: each for place, each in field.items() if each["complete"]}
        benchmark = _benchmark((category, product, year), list(field.values()))
        if counted and year:
            if before := earlier.get((category, product)):
                benchmark["change"] = _change(*before, counted)
            earlier[category, product] = year, counted
        _rank(list(counted.values()), benchmark)
        found.append(benchmark)
    for farm in farms:
        farm["rank"] = standing["rank"] if (standing := chief(farm)) else None
    return found


def _figure(standing: Standing) -> float:
    return standing["co2e_kg_per_kg"] or 0.0


def _weighted(standings: Sequence[Standing], values: Iterable[float]) -> float:
    weights = [each["product_kg"] for each in standings]
    return math.fsum(x * kg for x, kg in zip(values, weights, strict=True)) / math.fsum(weights)


def _mean(standings: Sequence[Standing]) -> float | None:
    return _weighted(standings, map(_figure, standings)) if standings else None


def _benchmark(key: Key, every: Sequence[Standing]) -> Benchmark:
    own = [each for each in every if each["complete"]]
    figures, mean = list(map(_figure, own)), _mean(own)
    parts = (part for part in PARTS if any(part in each["parts"] for each in own))
    enough = len(own) >= FEWEST_FOR_QUARTILES
    return Benchmark(
        category=key[0],
        product=key[1],
        year=key[2],
        farms=len(own),
        product_kg=math.fsum(each["product_kg"] for each in own),
        all_farms=len(every),
        all_product_kg=math.fsum(each["product_kg"] for each in every),
        missing=[part for part in PARTS if any(part in each["missing"] for each in every)],
        mean=mean,
        quartiles=np.percentile(figures, [25, 50, 75]).tolist() if enough else None,
        lowest=min(figures, default=None),
        highest=max(figures, default=None),
        parts={part: _weighted(own, (x["parts"].get(part, 0) for x in own)) for part in parts},
        feed_kg_per_kg=_weighted(own, (x["feed_kg_per_kg"] for x in own)) if own else None,
        own_share=_weighted(own, (x["own_share"] * _figure(x) / mean for x in own))
        if mean
        else None,
    )


def _change(year: int, before: _Field, now: _Field) -> Change:
    same = [place for place in now if place in before]
    return Change(
        year=year,
        farms=len(before),
        mean=_mean(list(before.values())) or 0.0,
        same_farms=len(same),
        same_farms_before=_mean([before[place] for place in same]),
        same_farms_now=_mean([now[place] for place in same]),
    )


def _rank(standings: Sequence[Standing], benchmark: Benchmark) -> None:
    figures = sorted(round(_figure(each), _DIGITS) for each in standings)
    means, usual_feed = benchmark["parts"], benchmark["feed_kg_per_kg"] or 0
    of_feed = sum(means.get(part, 0) for part in _OF_FEED)
    causes = {x: sum(means.get(part, 0) for part in own) for x, own in CAUSES.items()}
    causes = {x: mean for x, mean in causes.items() if means.keys() & CAUSES[x]}
    for each in standings:
        each["rank"] = 1 + bisect_left(figures, round(_figure(each), _DIGITS))
        parts = each["parts"]
        # The farm's feed, at the group's footprint for a kg of it, tells its amount from its kind.
        as_usual = of_feed * each["feed_kg_per_kg"] / usual_feed if usual_feed else of_feed
        own_feed = parts.get("feed", 0) + parts.get("land_use_change", 0)
        each["gap"] = {"feed_conversion": as_usual - of_feed, "ration": own_feed - as_usual}
        for cause, mean in causes.items():
            each["gap"][cause] = sum([parts.get(part, 0) for part in CAUSES[cause]]) - mean
