"""Ranges for what states none: rules by parameter or column, and IPCC's ranges for whole lines."""

from dataclasses import dataclass
from functools import cache

from factors.files import read_rows
from factors.message import N_
from factors.vocabulary import members

# How a rule came by its range. Rules of the other kinds, `held` and `constant`, have none.
KINDS = {
    "stated": N_("stated for this kind of figure"),
    "borrowed": N_("borrowed from a related quantity"),
    "used": N_("as used in another inventory or calculator"),
    "computed": N_("computed from published figures"),
    "expert": N_("an expert's judgement"),
}
# What `varies` so is a spread over origins and methods, and no confidence interval.
SPREADS = ("feed", "soy")


@dataclass(frozen=True, eq=False)
class Rule:
    """A range in percent of the value. It is zero for a constant, or where another's holds it.

    Attributes:
        varies: `mix` for shares that add up, `share` for a part of one whole, `feed` or `soy` for
            a spread that all such ingredients share; else empty.
    """

    low_pct: float
    high_pct: float
    varies: str
    kind: str
    source: str
    table: str

    def around(self, value: float) -> tuple[float, float]:
        """The low and the high end for a value."""
        return value + abs(value) * self.low_pct / 100, value + abs(value) * self.high_pct / 100


@dataclass(frozen=True, eq=False)
class Floor:
    """IPCC's range for a whole factor, as the fractions by which it reaches down and up."""

    down: float
    up: float


@cache
def rule_rows() -> list[dict[str, str]]:
    """The rules as the database has them. The first that fits counts."""
    return [*read_rows("ranges/parameters.csv"), *read_rows("ranges/feeds.csv")]


@cache
def rule_for(name: str, animal: str = "", variant: str = "", method: str = "") -> Rule | None:
    """The rule for a factor's parameter or a row's column; None if no range is known."""
    for row in _rows_naming(name):
        animals = {member for each in row["animals"].split() for member in members(each)}
        if animals and not animals.issuperset(members(animal)):
            continue
        scope = (row["variants"].split(), variant), (row["methods"].split(), method)
        if all(not keys or key in keys for keys, key in scope):
            low, high = float(row["low_pct"] or 0), float(row["high_pct"] or 0)
            return Rule(low, high, row["varies"], row["kind"], row["source"], row["table"])
    return None


@cache
def floor_for(source: str, gas: str, tier: int) -> Floor | None:
    """The least range of a line, before its head count's; None where IPCC gives none."""
    for row in read_rows("ranges/lines.csv"):
        if (source, gas) == (row["emission_source"], row["gas"]) and str(tier) in row["tiers"]:
            return Floor(-float(row["low_pct"]) / 100, float(row["high_pct"]) / 100)
    return None


@cache
def _rows_naming(name: str) -> list[dict[str, str]]:
    return [row for row in rule_rows() if name in row["names"].split()]
