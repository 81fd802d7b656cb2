"""The shape of a group's result. Footprints are in kg CO2e for a kg of the product."""

from typing import NotRequired, TypedDict

from factors.factor import FactorDescription
from inventory.ledger.result import ResultSettings
from inventory.ledger.result.farm import FootprintFigures, Product, Threshold
from inventory.ledger.result.lines import Interval, Total
from inventory.notes import MergedNote


class OfABenchmark(TypedDict):
    """What names a benchmark."""

    category: str
    product: Product
    year: int | None


class Standing(OfABenchmark):
    """A farm's flocks of one animal, taken together, beside the benchmark of their product.

    `rank` 1 is the lowest footprint; one that is not `complete` has none. `gap` divides its
    distance from the mean by cause. `feed_kg_per_kg` is the feed that a kg of the product bears.
    """

    product_kg: float
    co2e_kg_per_kg: float | None
    complete: bool
    missing: list[str]
    parts: dict[str, float]
    feed_kg_per_kg: float
    own_share: float
    rank: int | None
    gap: dict[str, float]


class Release(TypedDict):
    """A year's kg of a gas from animals, house and store; null if none is estimated.

    `by_source` has those stages, and the field and pasture too, which the register does not count.
    """

    gas: str
    kg: float | None
    at_least: bool
    threshold_kg: float
    by_source: dict[str, float]


class Declaration(TypedDict):
    """A farm's releases and places in one year, beside the thresholds of the E-PRTR."""

    year: int | None
    releases: list[Release]
    places: list[Threshold]


class GroupFarm(TypedDict):
    """One farm. Its `rank` is that of its chief product in its last year; `standings` has all."""

    id: str | int
    name: str
    totals: list[Total]
    footprint: list[FootprintFigures]
    rank: int | None
    standings: list[Standing]
    declarations: list[Declaration]


class Change(TypedDict):
    """The last `year` before with its mean, and both years' means of the farms that are in both."""

    year: int
    farms: int
    mean: float
    same_farms: int
    same_farms_before: float | None
    same_farms_now: float | None


class Benchmark(OfABenchmark):
    """The `farms` whose footprint is complete, of `all_farms` that sell the product.

    The others lack the parts in `missing`.
    The `mean`, its `parts`, `feed_kg_per_kg` and `own_share` are weighted by output. `quartiles`
    are the three of the farms, each counting once, and null under five farms. `uncertainty` is the
    range of the mean, which only reports have.
    """

    farms: int
    product_kg: float
    all_farms: int
    all_product_kg: float
    missing: list[str]
    mean: float | None
    quartiles: list[float] | None
    lowest: float | None
    highest: float | None
    parts: dict[str, float]
    feed_kg_per_kg: float | None
    own_share: float | None
    change: NotRequired[Change]
    uncertainty: NotRequired[Interval]


class FarmSaving(TypedDict):
    """The change on one farm, in kg a year. It is null where the two sides are not comparable."""

    id: str | int
    name: str
    co2e_kg: float | None
    nh3_kg: float | None


class GroupMeasure(TypedDict):
    """A measure on each farm that it helps, in the farm's last year. `most_at` leads the cut."""

    key: str
    name: str
    effort: str
    strength: str
    farms: int
    co2e_kg: float | None
    nh3_kg: float | None
    most_at: list[FarmSaving]


class GroupResult(TypedDict):
    """A group of farms. `totals` are those of all, and `measures` are there only if asked for."""

    name: str
    settings: ResultSettings
    totals: list[Total]
    benchmark: list[Benchmark]
    farms: list[GroupFarm]
    assumptions: list[MergedNote]
    warnings: list[MergedNote]
    factors: dict[str, FactorDescription]
    measures: NotRequired[list[GroupMeasure]]
