"""A result's footprints, and what it has for a farm: measures, scenarios and workings."""

from typing import Literal, NotRequired, TypedDict

from factors.factor import FactorDescription
from inventory.ledger.result.lines import Interval, NoInterval, Step, Total
from inventory.notes import MergedNote
from inventory.population.table import Row

Product = Literal["eggs", "milk", "live_weight"]


class OfAProduct(TypedDict):
    """What names a footprint."""

    flock: str | None
    category: str
    area: str | None
    year: int | None
    product: Product


class FootprintFigures(OfAProduct):
    """kg CO2e for a kg of one flock's product, from the feed's fields to the farm gate.

    `parts` add up to `co2e_kg_per_kg`; those in `missing` are not, or not wholly, estimated.
    Milk is corrected for fat and protein. With `less_bought`, the live weight is that gained.
    `allocation` is the product's share of the flock's burden. `own_share` is the part whose amounts
    are the farm's own records, and `typical` lists what stands in for the rest.
    """

    product_kg: float
    less_bought: NotRequired[bool]
    co2e_kg_per_kg: float
    without_land_use_change: float
    parts: dict[str, float]
    complete: NotRequired[bool]
    missing: list[str]
    allocation: float
    own_share: float
    typical: list[str]


class Footprint(FootprintFigures):
    """kg CO2e for a kg of one flock's product, with the factors and steps of each part.

    `parts` add up to `co2e_kg_per_kg`; those in `missing` are not, or not wholly, estimated.
    `uncertainty` is a range and no 95 % interval, or else `no_interval` says why there is none.
    `soy_origin` is the footprint with soy of the lowest and of the highest published origin.
    """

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


Strength = Literal["weak", "moderate", "strong"]


class Difference(TypedDict):
    """Scenario less baseline, for one year."""

    year: int | None
    co2e_kg: float | None
    gases_kg: dict[str, float]


class LinePair(TypedDict):
    """One source and gas on both sides. A side without a figure is null."""

    year: int | None
    source: str
    gas: str
    baseline_kg: float | None
    scenario_kg: float | None
    baseline_methods: list[str]
    scenario_methods: list[str]


class Evidence(TypedDict):
    """What a measure's effect rests on."""

    flock: str
    strength: Strength
    basis: str


class RowChange(TypedDict):
    """What a measure sets in another of the farm's rows, which are counted from 1."""

    row: int
    change: Row


class Comparison(TypedDict):
    """One scenario. Its `baseline` is recomputed with its `method`, which both sides share.

    `not_compared` are the gases that have no difference, since a side lacks some source. `cuts`
    are the techniques' factors that it brings. A measure has an `id` for a plan, and its `change`
    is what a scenario would `set`. With `typical_as_record`, both sides take typical values of
    the feed as the flock's records, so that the `baseline` differs from the main one. Its `effort`
    is management or investment, by our judgement. `other_changes` are those of its young stock.
    """

    name: str
    method: list[str]
    studies_first: bool
    baseline: list[Total]
    totals: list[Total]
    differences: list[Difference]
    lines: list[LinePair]
    warnings: list[MergedNote]
    evidence: NotRequired[Evidence]
    by_guidelines: NotRequired[Difference]
    nitrogen: NotRequired[str]
    not_compared: NotRequired[list[str]]
    cuts: NotRequired[list[FactorDescription]]
    footprint: NotRequired[list[FootprintPair]]
    id: NotRequired[str]
    change: NotRequired[Row]
    typical_as_record: NotRequired[bool]
    effort: NotRequired[str]
    other_changes: NotRequired[list[RowChange]]


class Plan(Comparison):
    """Several measures at once. `measures` has the name of each by its id."""

    measures: dict[str, str]


class OfAFlock(TypedDict):
    """What names a flock."""

    flock: str | None
    category: str | None


class BesideMeasured(OfAFlock):
    """A line for which both the guidelines and a study have a figure."""

    source: str
    gas: str
    method: str
    emission_kg: float
    measured_kg: float
    studies: list[str]


class BestTechniques(OfAFlock):
    """The ammonia of the house, beside the range of the EU's BAT conclusions, which is a place.

    Unless `places_known` there is no figure a place. Unless `range_known` the hens' housing is not
    given, or is partly cages, so that the range may be the wrong one.
    """

    range_for: str
    nh3_kg_a_place: float | None
    nh3_kg_a_head: NotRequired[float]
    places_known: bool
    range_known: NotRequired[bool]
    low: float
    high: float
    factors: list[str]


class Threshold(TypedDict):
    """The farm's places or release, beside the threshold of the E-PRTR.

    `at_least` marks a sum of which some part is not estimated, or animals in place of places.
    With `over_kg`, only the places of animals above that weight count.
    """

    subject: str
    unit: Literal["places", "kg"]
    value: float
    threshold: float
    at_least: NotRequired[bool]
    over_kg: NotRequired[float]
    factors: list[str]


class Workings(OfAFlock):
    """Every step of a flock's lines, each once."""

    steps: list[Step]


class Advice(TypedDict):
    """What an adviser needs beside a farm's inventory."""

    name: str
    rows: list[Row]
    measures: list[Comparison]
    plan: NotRequired[Plan]
    scenarios: list[Comparison]
    beside_measured: list[BesideMeasured]
    best_techniques: list[BestTechniques]
    register: list[Threshold]
    workings: list[Workings]
    references: list[str]
