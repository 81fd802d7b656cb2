"""The shape of a projection. Masses are kg a year, unrounded, and a saving is positive."""

from typing import Annotated, NotRequired, TypedDict

from factors.factor import FactorDescription
from inventory.ledger.result import ResultSettings
from inventory.ledger.result.lines import Lack, NotEstimated
from inventory.notes import MergedNote


class YearTotal(TypedDict):
    """One year of the inventory or, if `projected`, after it."""

    year: int
    projected: bool
    co2e_kg: float | None
    gases_kg: dict[str, float]
    complete: bool
    lacks: NotRequired[list[Lack]]


class ScenarioTotal(YearTotal):
    """The same with its savings. One is null, or absent, where the two sides lack other sources."""

    saved_co2e_kg: float | None
    cumulative_saved_co2e_kg: float | None
    saved_gases_kg: dict[str, float]


class ProjectedLine(TypedDict):
    """A gas from one source and animal, from the inventory's last year on."""

    year: int
    projected: bool
    category: str
    source: str
    gas: str
    emission_kg: float
    co2e_kg: float | None


class ProjectedHerd(TypedDict):
    """The animals present in one year."""

    year: int
    projected: bool
    category: str
    average_population: float


class ProjectedIntensity(TypedDict):
    """A herd's own CO2e over its product. With `faostat`, the product a head stays level."""

    year: int
    projected: bool
    product: str
    product_kg: float
    product_from: str
    co2e_kg_per_kg: float


class Distance(TypedDict):
    """How far a pathway lies above the target. `met` is null where some total lacks something."""

    above_kg: float | None
    met: bool | None


class Baseline(TypedDict):
    """The inventory, and the years after it with growth alone."""

    totals: list[YearTotal]
    lines: list[ProjectedLine]
    populations: list[ProjectedHerd]
    intensities: list[ProjectedIntensity]
    target: NotRequired[Distance]


class ChangeYear(TypedDict):
    """A change's part of one year's saving. The parts of a scenario add up to the whole."""

    year: int
    share_pct: float
    saved_co2e_kg: float | None
    cumulative_saved_co2e_kg: float | None
    saved_gases_kg: dict[str, float]


class ChangeResult(TypedDict):
    """One change. The figures a head are those of the last year, with no other change made."""

    name: str
    start: int
    end: int
    share_pct: float
    head: float
    before_co2e_kg_per_head: float
    after_co2e_kg_per_head: float
    totals: list[ChangeYear]


class ScenarioResult(TypedDict):
    """The same years with some changes."""

    name: str
    totals: list[ScenarioTotal]
    lines: list[ProjectedLine]
    populations: list[ProjectedHerd]
    intensities: list[ProjectedIntensity]
    changes: list[ChangeResult]
    gases_that_increase: list[str]
    not_compared: list[str]
    target: NotRequired[Distance]


class TargetLevel(TypedDict):
    """The target as a mass. `reference_kg` is that of `base_year`, or else of the baseline."""

    year: int
    gas: str
    cut_pct: float
    base_year: int | None
    reference_kg: float
    level_kg: float


class Projection(TypedDict):
    """An inventory with the years after it. `base_year` is the inventory's last."""

    settings: ResultSettings
    plan: Annotated[dict[str, object], {"allOf": [{"$ref": "#/components/schemas/Plan"}]}]
    countries: list[str]
    base_year: int
    baseline: Baseline
    scenarios: list[ScenarioResult]
    target: NotRequired[TargetLevel]
    not_estimated: list[NotEstimated]
    assumptions: list[MergedNote]
    warnings: list[MergedNote]
    factors: dict[str, FactorDescription]
