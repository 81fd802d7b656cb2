"""One figure, with what it applies to and where it is from."""

import math
import re
from dataclasses import dataclass, field
from typing import NotRequired, TypedDict, cast

from factors.message import _, joined
from factors.ranges import KINDS, SPREADS, Rule, rule_for
from factors.spelling import plain
from factors.vocabulary import PARAMETERS, SOURCES, Source, label

# A look-up narrows by these in this order. An empty one applies to all.
DIMENSIONS = ("place", "productivity", "system", "variant", "climate")
# How a factor of the user's own was checked.
OWN = "supplied"
_A_SHARE = re.compile(r"fraction|kg (N2O-N|NH3-N|NO-N|TAN|N)/kg( N| TAN)?|kg N2-N/kg TAN")


class SuggestedRange(TypedDict):
    """The range that a factor takes, since it states none. A `spread` is no 95 % interval."""

    low: float
    high: float
    kind: str
    spread: bool
    source: str
    citation: str
    table: str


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
    suggested_range: NotRequired[SuggestedRange]
    source: str
    citation: str
    table: NotRequired[str | None]
    page: NotRequired[str | None]
    checked: str
    suspect: bool
    caveat: NotRequired[str | None]


class SharedDescription(dict[str, object]):
    """A FactorDescription that all results share, so none may change it.

    Attributes:
        written: Its JSON in each language that it has been written in.
    """

    __slots__ = ("written",)

    def __init__(self, about: FactorDescription) -> None:
        super().__init__(about)
        self.written: dict[str, bytes] = {}


# Not frozen, which would make loading the database a third slower. Nothing may change one.
@dataclass(slots=True, eq=False, kw_only=True)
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
    # Of a user's factor for one class: its name as written. The variant is made from it.
    flock: str = field(default="", repr=False)
    _description: FactorDescription | None = field(default=None, init=False, repr=False)

    @property
    def whole(self) -> "Factor":
        """The factor that errs, and that a look-up finds: the series, for one of its years."""
        return self.series or self

    @property
    def own(self) -> bool:
        """Whether the user supplied it."""
        return self.checked == OWN

    @property
    def rule(self) -> Rule | None:
        """The rule that gives it a range; None if it states one or is exact, or none is known."""
        if self.low is not None or self.uncertainty == "exact":
            return None
        rule = rule_for(self.parameter, self.animal, self.variant, self.method)
        # The spread of a feed lies about the database's figure, and says nothing of a supplier's.
        return None if rule and self.own and rule.varies in SPREADS else rule

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the most that such a factor can be, in the unit that the equations take."""
        unit = PARAMETERS[self.parameter].unit
        most = 1 if _A_SHARE.fullmatch(unit) else {"%": 100, "day/yr": 365}.get(unit, math.inf)
        return -math.inf if "/ha/" in unit else 0, most  # A soil may take a gas up.

    def describe(self) -> FactorDescription:
        """The factor as results and the API show it. All callers get the same dictionary."""
        if self._description:
            return self._description
        applies_to = {key: name for key in ("animal", *DIMENSIONS) if (name := getattr(self, key))}
        if self.flock:
            del applies_to["variant"]
        # A factor of the user's own has its source in words.
        source = Source("", self.source, self.source) if self.own else SOURCES[self.source]
        names = [_(PARAMETERS[self.parameter].label), *map(label, applies_to.values())]
        applies_to |= {"flock": self.flock} if self.flock else {}
        about: FactorDescription = {
            "id": self.id,
            "name": joined([*names, self.flock, self.year], ", "),
            "method": self.method,
            "parameter": self.parameter,
            "applies_to": applies_to,
            "value": self.value,
            "unit": self.unit,
            "low": self.low,
            "high": self.high,
            "uncertainty": self.uncertainty or None,
            "source": source.short,
            "citation": source.citation,
            "table": self.table or None,
            "page": self.page or None,
            "checked": self.checked,
            "suspect": self.suspect,
            "caveat": (self.caveat if self.own else _(self.caveat)) or None,
        }
        if (rule := self.rule) and rule.kind in KINDS and self.value:
            about["suggested_range"] = _suggested(self, rule)
        about = cast(FactorDescription, SharedDescription(about))
        self._description = about
        return about


def variant_of(flock: str) -> str:
    """The variant of the factors for a class, however its name is spelt."""
    return "flock_" + (plain(flock) or flock).replace(" ", "_")


def _suggested(factor: Factor, rule: Rule) -> SuggestedRange:
    low, high = rule.around(factor.value)
    source = SOURCES[rule.source]
    return {
        "low": float(f"{low:.3g}"),
        "high": float(f"{min(high, factor.bounds[1] / factor.scale):.3g}"),
        "kind": rule.kind,
        "spread": rule.varies in SPREADS,
        "source": source.short,
        "citation": source.citation,
        "table": rule.table,
    }
