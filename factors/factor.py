"""One figure, with what it applies to and where it is from."""

import math
import re
from dataclasses import dataclass
from typing import NotRequired, TypedDict

from factors.language import _, cached_by_language
from factors.vocabulary import PARAMETERS, SOURCES, Source, label

# A look-up narrows by these in this order. An empty one applies to all.
DIMENSIONS = ("place", "productivity", "system", "variant", "climate")
# How a factor of the user's own was checked.
OWN = "supplied"
_A_SHARE = re.compile(r"fraction|kg (N2O-N|NH3-N|NO-N|TAN|N)/kg( N| TAN)?|kg N2-N/kg TAN")


class FactorDescription(TypedDict):
    """A factor as its source prints it. `low` and `high` bound its 95 % interval."""

    id: str
    name: str
    method: str
    parameter: str
    applies_to: dict[str, str]
    value: float
    unit: str
    low: NotRequired[float | None]
    high: NotRequired[float | None]
    uncertainty: NotRequired[str | None]
    source: str
    citation: str
    table: NotRequired[str | None]
    page: NotRequired[str | None]
    checked: str
    suspect: bool
    caveat: NotRequired[str | None]


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Factor:
    """A factor as its source prints it. `low` and `high` bound its 95 % interval."""

    id: str
    method: str
    parameter: str
    animal: str = ""
    place: str = ""
    productivity: str = ""
    system: str = ""
    variant: str = ""
    climate: str = ""
    value: float
    unit: str
    low: float | None = None
    high: float | None = None
    uncertainty: str = ""
    source: str
    table: str = ""
    page: str = ""
    checked: str
    suspect: bool = False
    caveat: str = ""
    # What `value` is multiplied by to be in the unit that the equations take.
    scale: float
    # Of a user's factor that changes by year: the year, and the one factor that the series is.
    year: int | None = None
    series: "Factor | None" = None

    @property
    def whole(self) -> "Factor":
        """The factor that errs, and that a look-up finds: the series, for one of its years."""
        return self.series or self

    @property
    def own(self) -> bool:
        """Whether the user supplied it."""
        return self.checked == OWN

    @property
    def bounds(self) -> tuple[float, float]:
        """What such a factor can be at all, in the unit that the equations take."""
        unit = PARAMETERS[self.parameter].unit
        most = 1 if _A_SHARE.fullmatch(unit) else {"%": 100, "day/yr": 365}.get(unit, math.inf)
        return -math.inf if "/ha/" in unit else 0, most  # A soil may take a gas up.

    def describe(self) -> FactorDescription:
        """The factor as results and the API show it."""
        return copied(described(self))


def copied(about: FactorDescription) -> FactorDescription:
    """One that its receiver may change."""
    return {**about, "applies_to": about["applies_to"].copy()}


@cached_by_language(16_384)
def described(factor: Factor) -> FactorDescription:
    """The one description that all results share. Nothing may change it."""
    applies_to = {key: name for key in ("animal", *DIMENSIONS) if (name := getattr(factor, key))}
    year = [str(factor.year)] * bool(factor.year)
    # A factor of the user's own has its source in words.
    source = Source("", factor.source, factor.source) if factor.own else SOURCES[factor.source]
    return {
        "id": factor.id,
        "name": ", ".join(
            [_(PARAMETERS[factor.parameter].label), *map(label, applies_to.values()), *year]
        ),
        "method": factor.method,
        "parameter": factor.parameter,
        "applies_to": applies_to,
        "value": factor.value,
        "unit": factor.unit,
        "low": factor.low,
        "high": factor.high,
        "uncertainty": factor.uncertainty or None,
        "source": source.short,
        "citation": source.citation,
        "table": factor.table or None,
        "page": factor.page or None,
        "checked": factor.checked,
        "suspect": factor.suspect,
        "caveat": (factor.caveat if factor.own else _(factor.caveat)) or None,
    }
