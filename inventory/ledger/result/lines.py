"""The lines, herds and totals of a result. Masses are kg of the gas itself a year, unrounded."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NotRequired, TypedDict, cast


class NoInterval(TypedDict):
    """The share of a figure that rests on inputs without a range, and a sentence naming them."""

    unranged_share: float
    reason: str


GASES = ("CH4", "N2O", "NH3", "NOx", "NMVOC", "TSP", "PM10", "PM2.5", "CO2", "CO2e")
MEMO_GASES = ("CO2",)


class Group(TypedDict):
    """The `group_by` columns. Any other text column may stand beside these."""

    year: int | None
    country: NotRequired[str | None]
    category: NotRequired[str | None]
    flock: NotRequired[str | None]


def labels_in(row: Mapping[str, object], columns: Iterable[str]) -> Group:
    """The group that a line or a herd belongs to."""
    return cast(Group, {name: row[name] for name in columns})


class Step(TypedDict):
    """One number on the way to a line."""

    name: str
    origin: Literal["given", "factor", "equation"]
    formula: str
    arithmetic: NotRequired[str | None]
    reference: NotRequired[str | None]
    value: float
    unit: str
    factors: list[str]


class Interval(TypedDict):
    """The 95 % interval of a CO2e; of the mass, for a gas that has none. With feed, a range."""

    low_kg: float
    high_kg: float


class Emission(TypedDict):
    """A line without its group."""

    source: str
    gas: str
    code: str | None
    emission_kg: float
    co2e_kg: float | None
    method: str
    tier: int | None
    factor_type: str
    factors: list[str]


class Line(Group, Emission):
    """A gas from a source, for the `group_by` columns. Masses are kg a year."""

    uncertainty: NotRequired[Interval]
    no_interval: NotRequired[NoInterval]
    interpolated: NotRequired[bool]
    input: NotRequired[str]
    part: NotRequired[str]
    profile: NotRequired[dict[str, Any]]
    steps: NotRequired[list[Step]]


class Herd(Group):
    """The animals of a group, and where their nitrogen goes."""

    average_population: float
    interpolated: NotRequired[bool]
    places: NotRequired[float]
    produced: NotRequired[float]
    eggs_kg: NotRequired[float]
    live_weight_sold_kg: NotRequired[float]
    milk_sold_kg: NotRequired[float]
    wool_shorn_kg: NotRequired[float]
    feed_kg: NotRequired[float]
    live_mass_kg: NotRequired[float]
    volatile_solids_kg: NotRequired[float]
    gross_energy_mj_day: NotRequired[float]
    nitrogen_kg: dict[str, float]
    soil_n_kg: NotRequired[dict[str, float]]
    manure_n_kg: NotRequired[dict[str, float]]
    tan_flow_kg: NotRequired[dict[str, float]]
    techniques_head: NotRequired[dict[str, float]]


class Lack(TypedDict):
    """Something that a total should hold and does not, for all or some of the `animals`.

    `animals` is a category, the file's own label, or null if they are not known. `part` is a
    source or a part of the footprint, or null if the animals themselves are left out.
    """

    animals: str | None
    part: str | None


class Total(TypedDict):
    """One year. `co2e_kg` is null if no greenhouse gas could be estimated.

    A total that is not `complete` is a least figure, and has `lacks`. Only a result that an earlier
    version saved is without `complete`.
    """

    year: int | None
    co2e_kg: float | None
    gases_kg: dict[str, float]
    memo_kg: dict[str, float]
    complete: NotRequired[bool]
    lacks: NotRequired[list[Lack]]
    inputs_co2e_kg: NotRequired[float]
    uncertainty: NotRequired[Interval]
    no_interval: NotRequired[NoInterval]
    interpolated: NotRequired[bool]


class HeadsLeftOut(TypedDict):
    """How many animals of one year have no line."""

    year: int | None
    population: float


class NotEstimated(TypedDict):
    """What has no line. For animals left out whole, `source` and `gas` are null."""

    category: str
    source: str | None
    gas: str | None
    key: str
    reason: str
    populations: NotRequired[list[HeadsLeftOut]]
