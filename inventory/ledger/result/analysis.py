"""The `analysis` of a result."""

from typing import NotRequired, TypedDict

from inventory.ledger.result.lines import Interval, NoInterval


class Rank(TypedDict):
    """A category's share of the level or the trend, and that of all down to it."""

    share: float
    cumulative: float
    key: bool


class KeyCategory(TypedDict):
    """One animal, source and gas, in the last year and the base year."""

    category: str | None
    source: str
    gas: str
    co2e_kg: float | None
    base_co2e_kg: float | None
    level: Rank | None
    base_level: NotRequired[Rank | None]
    trend: Rank | None


class OfAClass(TypedDict):
    """An animal in a year; with `flock`, where lines are kept apart by that."""

    year: int | None
    category: str
    flock: str | None


class InSystem(OfAClass):
    """The manure of one system in one climate. `head` is the animals' share of it."""

    climate: str | None
    system: str
    head: float
    nitrogen_kg: float
    mcf_pct: float | None
    n2o_kg: float | None


class Tier2Inputs(OfAClass):
    """The animals at Tier 2, and their feeding situations.

    `means` has each input, over the rows that give it, and what follows a head: the gross energy
    a day, and the kg of volatile solids, nitrogen and CH4 a year. `regional` says that some rows
    hold IPCC's values for the region.
    """

    head: NotRequired[float]
    regional: NotRequired[bool]
    means: dict[str, float]
    feeding: list[str]
    feeding_shares: NotRequired[dict[str, float]]


class Change(TypedDict):
    """kg CO2e in the base year and the last, and the effects that add up to their difference."""

    base_kg: float
    last_kg: float
    by_head_count_kg: float
    by_emission_a_head_kg: float
    by_coverage_kg: float
    by_purchases_kg: float


class CategoryChange(Change):
    """The change of one animal, or of `inputs`."""

    category: str | None


class Trend(Change):
    """The change of all."""

    base_year: int
    last_year: int
    missing_years: list[int]
    categories: list[CategoryChange]


class Check(TypedDict):
    """One thing to look at. `by_defaults` marks what IPCC's own figures give.

    `near` marks a figure just outside the reported range. Neither brings a warning.
    """

    code: str
    country: str | None
    animals: str
    year: int | None
    message: str
    by_defaults: bool
    near: NotRequired[bool]


class Driver(TypedDict):
    """A factor, a head count or a column of the rows, and its share of a variance."""

    name: str
    factor: str | None
    share: float


class UncertainSum(Interval):
    """One gas of the last year."""

    gas: str
    kg: float
    drivers: list[Driver]


class UncertainSource(UncertainSum):
    """One gas of one source."""

    source: str


class SumWithoutInterval(TypedDict):
    """One gas, of one source or else of all, and why it has no interval."""

    source: NotRequired[str]
    gas: str
    kg: float
    no_interval: NoInterval


class UncertainTrend(TypedDict):
    """The change since the base year, with its 95 % interval."""

    change_pct: float
    low_pct: float
    high_pct: float
    drivers: list[Driver]


class UncertainCategory(TypedDict):
    """A row of IPCC's Table 3.3, by Approach 1. Each `_pct` of an error is half a 95 % interval.

    The errors are null for a figure that rests too far on inputs without a range. Categories
    share inputs, so `variance_share` holds the covariance with the others: the shares add up to 1.
    `in_trend_pct` is in points of the total's trend.
    """

    category: str
    source: str
    gas: str
    base_co2e_kg: float | None
    co2e_kg: float | None
    activity_pct: float | None
    factor_pct: float | None
    combined_pct: float | None
    variance_share: float | None
    trend_pct: float | None
    in_trend_pct: float | None


class Uncertainties(TypedDict):
    """Of the last year. `unstated` are the factors for which no range is known."""

    year: int | None
    gases: list[UncertainSum]
    sources: list[UncertainSource]
    without_interval: NotRequired[list[SumWithoutInterval]]
    drivers: list[Driver]
    ammonia_drivers: list[Driver]
    trend: UncertainTrend | None
    unstated: list[str]
    categories: NotRequired[list[UncertainCategory]]


class AreaTotal(TypedDict):
    """What the animals of one area emit in a year. Purchases are not in it."""

    country: str | None
    area: str | None
    year: int | None
    co2e_kg: float | None
    gases_kg: dict[str, float]


class Intensity(TypedDict):
    """The CO2e of a product's animals over its kg, which are from the `rows` or from `faostat`."""

    country: str | None
    year: int | None
    product: str
    product_kg: float
    product_from: str
    co2e_kg: float
    co2e_kg_per_kg: float


class ReportedFigure(TypedDict):
    """The kg of a gas in a category of the reporting tables, as reported and as found here."""

    year: int
    code: str
    gas: str
    reported_kg: float
    emission_kg: float | None


class Reported(TypedDict):
    """The country's last report to the UNFCCC. `citation` is of the copy that was read."""

    submission: str
    citation: str
    figures: list[ReportedFigure]


class Analysis(TypedDict):
    """What a reviewer asks for beside the totals."""

    scope: str
    key_categories: list[KeyCategory]
    trend: Trend | None
    checks: list[Check]
    systems: NotRequired[list[InSystem]]
    tier2: NotRequired[list[Tier2Inputs]]
    classes: NotRequired[list[Tier2Inputs]]
    areas: NotRequired[list[AreaTotal]]
    intensities: NotRequired[list[Intensity]]
    reported: NotRequired[Reported]
    uncertainty: NotRequired[Uncertainties]
