"""The inputs of a graph that may err, each with its range, and the graph run on other values."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from factors import Factor, load_catalog
from factors.catalog import match
from factors.ranges import SPREADS, Rule, rule_for
from inventory.methods.equations import Values
from inventory.methods.kinds import ALL, Kinds
from inventory.methods.terms import Evaluation, Term, resting_on, reused
from inventory.population.columns import COLUMNS
from inventory.tables.categorical import Indices

# Some rows' own values, by column.
Traits = Mapping[str, Values]
# The user's own range of some columns: half a 95 % interval, in percent of the value.
OwnRanges = Mapping[str, float]


class HeadCount(NamedTuple):
    """Rows whose numbers err together."""

    country: str
    year: str
    category: str


class Shared(NamedTuple):
    """An error that many figures have in common.

    It is that of a `column` in all rows, of the `spread` of all feeds or all soy, or of what
    IPCC's `floor` adds to all lines of a source and gas. An `unranged` parameter or column has
    no error that is known. A spread is lopsided, and Approach 1 follows each `side` apart.
    """

    kind: Literal["column", "spread", "floor", "unranged"]
    key: str
    side: int = 0


Error = Factor | HeadCount | Shared


class Input(NamedTuple):
    """A number, or that of each of some rows, with its range in the unit that the equations take.

    Attributes:
        bounds: What it can be at all.
        whole: All that there is, if it is a share of that.
    """

    error: Error
    value: Any
    low: Any
    high: Any
    bounds: tuple[Any, float] = (0, math.inf)
    whole: float = 0


class Own(NamedTuple):
    """A row's own value. It is None in a graph that serves many rows."""

    column: str
    value: float | None


_Key = Factor | Own
Mixes = dict[Term, tuple[Own, ...]]


def kind_of(error: Error) -> str:
    """The kind of a shared error; empty for any other."""
    return error.kind if isinstance(error, Shared) else ""


class Graph:
    """Some terms, and all the leaves that may err among those that some kinds of row rest on.

    `mixes` tell which shares are those of one row, where the terms rest on several rows.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        mixes: Mixes | None = None,
        kinds: Kinds = ALL,
        ranges: OwnRanges | None = None,
    ) -> None:
        self.terms, self._ranges = terms, ranges or {}
        below = resting_on([(kinds, term) for term in terms])
        leaves = [term for term in below if not term.inputs]
        self._reused = reused(terms, below)
        own = own_mixes(leaves)
        self._leaves = {leaf: key for leaf in leaves if (key := _key(leaf))}
        self._mixes: dict[Term, tuple[_Key, ...]] = {}
        for leaf in self._leaves:
            mix = _mix_of(leaf.factor) if leaf.factor else (mixes or own).get(leaf, own.get(leaf))
            if mix:
                self._mixes[leaf] = mix
        shares = (key for mix in self._mixes.values() for key in mix)
        self._keys = list(dict.fromkeys([*self._leaves.values(), *shares]))

    def inputs(self, traits: Traits) -> list[Input]:
        """Those of a row that has these own values. Their errors are the same for any row."""
        return [
            input_of(key)
            if isinstance(key, Factor)
            else _own_input(
                key.column, traits[key.column] if key.value is None else key.value, self._ranges
            )
            for key in self._keys
        ]

    def unranged(self) -> list[Factor]:
        """The factors for which no range is known."""
        factors = (key for key in self._keys if isinstance(key, Factor))
        return [factor for factor in factors if factor.low is None and not factor.rule]

    def run(
        self,
        traits: Traits,
        inputs: Sequence[Input],
        varied: Iterable[Values],
        kinds: Indices | None = None,
    ) -> Iterator[Values]:
        """The values of each term, when the inputs are `varied`. Shares keep their sum."""
        points, values = dict(zip(self._keys, inputs, strict=True)), {}
        for (key, each), value in zip(points.items(), varied, strict=True):
            rest = each.whole - each.value
            values[key] = each.whole * value / (value + rest) if each.whole else value
        scales = {
            mix: sum(points[key].value for key in mix) / sum(values[key] for key in mix)
            for mix in set(self._mixes.values())
        }
        trial = Trial(traits, kinds, self._reused)
        for leaf, key in self._leaves.items():
            mix = self._mixes.get(leaf)
            trial[leaf] = values[key] * scales[mix] if mix else values[key]
        return map(trial.__getitem__, self.terms)


class Trial(Evaluation):
    """The very graph of the point value, with the numbers that it is given for some leaves."""

    def __missing__(self, term: Term) -> Values:
        return self.worked_out(term) if term.inputs else super().__missing__(term)


def own_mixes(terms: Iterable[Term]) -> Mixes:
    """For each term that is a row's share of a mix, all the shares of that mix."""
    by_column: dict[str, dict[Term, Own]] = defaultdict(dict)
    for term in terms:
        column, dot, _member = (term.column or "").partition(".")
        if dot and (rule := rule_for(column)) and rule.varies == "mix":
            by_column[column][term] = Own(term.column or "", term.value)
    mixes: Mixes = {}
    for shares in by_column.values():
        mixes |= dict.fromkeys(shares, tuple(dict.fromkeys(shares.values())))
    return mixes


@lru_cache(maxsize=16_384)
def input_of(factor: Factor) -> Input:
    """A factor with the range that it states, else that of its rule."""
    value = factor.value * factor.scale
    if factor.low is not None and factor.high is not None:
        ends = factor.low * factor.scale, factor.high * factor.scale
        return Input(factor.whole, value, *ends, factor.bounds)
    if (rule := factor.rule) is None:
        return Input(Shared("unranged", factor.parameter), value, value, value)
    if factor.parameter == "typical_outdoor_share":  # To type it must not move an interval.
        return _own_input("outdoor_share", value, {})
    error = Shared("spread", rule.varies) if rule.varies in SPREADS else factor.whole
    return _by_rule(error, value, rule, factor.bounds)


def _own_input(name: str, value: Any, ranges: OwnRanges) -> Input:
    column = name.partition(".")[0]
    if (rule := rule_for(column)) is None:
        return Input(Shared("unranged", column), value, value, value)
    if column in ranges:
        rule = replace(rule, low_pct=-ranges[column], high_pct=ranges[column])
    about = COLUMNS[column]
    return _by_rule(Shared("column", name), value, rule, (np.minimum(about.low, value), about.high))


def _by_rule(error: Error, value: Any, rule: Rule, bounds: tuple[Any, float]) -> Input:
    if rule.varies in ("mix", "share"):  # These are brought within their bounds as a whole.
        whole = bounds[1] if rule.varies == "share" else 0
        return Input(error, value, *rule.around(value), whole=whole)
    return Input(error, value, *rule.around(value), bounds)


def _key(leaf: Term) -> _Key | None:
    """None for a leaf that does not vary: a constant, a zero, or what another's range holds."""
    if factor := leaf.factor:
        zero = not factor.value and factor.low is None
        return (
            factor if _varies(factor.rule) and not zero and factor.uncertainty != "exact" else None
        )
    column, dot, _member = (leaf.column or "").partition(".")
    # What a choice or a setting implies, such as a warming potential, is no measurement.
    measured = dot or (column in COLUMNS and COLUMNS[column].kind == "number")
    return Own(leaf.column or "", leaf.value) if measured and _varies(rule_for(column)) else None


def _varies(rule: Rule | None) -> bool:
    """Whether what has this rule has a range of its own, known or not."""
    return rule is None or rule.low_pct != rule.high_pct


@lru_cache(maxsize=16_384)
def _mix_of(factor: Factor) -> tuple[Factor, ...]:
    """All the shares of the mix that a factor is one of; none if it is no such share."""
    if not factor.rule or factor.rule.varies != "mix":
        return ()
    key = factor.method, factor.parameter, factor.animal
    along = "variant" if factor.variant else "system"
    return tuple(match(load_catalog(), key, lambda name: (getattr(factor, name),), along))
