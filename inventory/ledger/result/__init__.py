"""The shape of a result. It is JSON as it stands, and the API's document is drawn from it."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from factors.factor import FactorDescription
from inventory.ledger.result.analysis import Analysis
from inventory.ledger.result.farm import Advice, Comparison, Footprint
from inventory.ledger.result.lines import Herd, Line, NotEstimated, Total
from inventory.notes import MergedNote


class ResultSettings(TypedDict):
    """All that is needed to repeat the calculation."""

    method: list[str]
    gwp: str
    gwp_values: dict[str, float]
    group_by: list[str]
    factors_version: str
    version: str
    nitrogen: NotRequired[str]
    boundary: NotRequired[str]
    uncertainty: NotRequired[str]
    uncertainty_of: NotRequired[dict[str, float]]
    draws: NotRequired[int]
    seed: NotRequired[int]
    base_year: NotRequired[int]
    interpolate: NotRequired[bool]
    accept: NotRequired[list[str]]
    correct: NotRequired[dict[str, str]]


class Result(TypedDict):
    """An inventory. Its lines and herds may be `table.LazyRecords`."""

    settings: ResultSettings
    totals: list[Total]
    lines: Sequence[Line]
    populations: Sequence[Herd]
    not_estimated: list[NotEstimated]
    assumptions: list[MergedNote]
    warnings: list[MergedNote]
    factors: dict[str, FactorDescription]
    footprint: NotRequired[list[Footprint]]
    analysis: NotRequired[Analysis]
    farm: NotRequired[Advice]


class Compared(TypedDict):
    """A baseline beside scenarios."""

    baseline: Result
    scenarios: list[Comparison]
