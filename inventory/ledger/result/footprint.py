"""The `footprint` of a result."""

from typing import Literal, NotRequired, TypedDict

from factors.factor import FactorDescription
from inventory.ledger.result.lines import Interval, Step
from inventory.ledger.result.no_interval import NoInterval

Product = Literal["eggs", "live_weight"]


class OfAProduct(TypedDict):
    """What names a footprint."""

    flock: str | None
    category: str
    area: str | None
    year: int | None
    product: Product


class Footprint(OfAProduct):
    """kg CO2e for a kg of one flock's product, from the feed's fields to the farm gate.

    `parts` add up to `co2e_kg_per_kg`; those in `missing` are not, or not wholly, estimated.
    `allocation` is the product's share of the flock's burden. `own_share` is the part whose amounts
    are the farm's own records, and `typical` lists what stands in for the rest.
    `uncertainty` is a range and no 95 % interval, or else `no_interval` says why there is none.
    `soy_origin` is the footprint with soy of the lowest and of the highest published origin.
    """

    product_kg: float
    co2e_kg_per_kg: float
    without_land_use_change: float
    parts: dict[str, float]
    complete: NotRequired[bool]
    missing: list[str]
    allocation: float
    own_share: float
    typical: list[str]
    published: list[FactorDescription]
    factors: dict[str, list[str]]
    steps: NotRequired[dict[str, list[Step]]]
    uncertainty: NotRequired[Interval]
    no_interval: NotRequired[NoInterval]
    soy_origin: NotRequired[Interval]


class FootprintPair(OfAProduct):
    """A footprint on both sides of a comparison. A side that has none is null."""

    baseline: float | None
    scenario: float | None
    complete: NotRequired[bool]
