"""The uncertainty of each animal, source and gas: Table 3.3 of IPCC 2006, Volume 1."""

import math
from collections.abc import Iterator, Mapping

from inventory.analysis.uncertainty.inputs import HeadCount, kind_of
from inventory.analysis.uncertainty.propagation import Effects, YearEffects, combined, reach
from inventory.analysis.uncertainty.wording import why_absent
from inventory.ledger.result.analysis import UncertainCategory
from inventory.ledger.worksheet import RANKS
from inventory.methods.recipe import Slot

_Parts = dict[tuple[str, Slot], tuple[float, Effects]]


def by_category(
    sums: YearEffects, potentials: Mapping[str, float], base_year: str | None, last_year: str
) -> Iterator[UncertainCategory]:
    """The rows, in the order of the lines. `sums` are by animal in both years."""
    now = _in_co2e(sums, potentials, last_year)
    before = {} if base_year in (None, last_year) else _in_co2e(sums, potentials, base_year)
    total, base = (sum(kg for kg, _effects in each.values()) for each in (now, before))
    of_total = combined((effects, 1) for _kg, effects in now.values())
    variance = _covariance(of_total, of_total)
    for key in sorted({**now, **before}, key=_order):
        (animal, (source, gas)), nothing = key, (None, Effects())
        (kg, effects), (old, earlier) = now.get(key, nothing), before.get(key, nothing)
        if not (kg or old):
            continue
        activity = factor = both = share = in_trend = None
        if not why_absent(kg or 0, reach(effects).unranged):
            if kg:
                heads: Effects = {x: y for x, y in effects.items() if isinstance(x, HeadCount)}
                rest = {x: effect for x, effect in effects.items() if x not in heads}
                activity, factor = (100 * reach(each).up / abs(kg) for each in (heads, rest))
                both = math.hypot(activity, factor)
                share = _covariance(effects, of_total) / variance if variance else None
            if base:
                moves = (effects, 1 / base), (earlier, -total / base**2)
                in_trend = 100 * reach(combined(moves)).up
        yield UncertainCategory(
            category=animal or "inputs",
            source=source,
            gas=gas,
            base_co2e_kg=old,
            co2e_kg=kg,
            activity_pct=activity,
            factor_pct=factor,
            combined_pct=both,
            variance_share=share,
            trend_pct=100 * (kg / old - 1) if old and kg is not None else None,
            in_trend_pct=in_trend,
        )


def _in_co2e(sums: YearEffects, potentials: Mapping[str, float], year: str | None) -> _Parts:
    return {
        part: (kg * weight, combined([(sums.effects[own, part], weight)]))
        for (own, part), kg in sums.masses.items()
        if own == year and (weight := potentials.get(part[1].gas))
    }


def _covariance(one: Effects, other: Effects) -> float:
    """On the upper side, and in the units of half a 95 % interval."""
    errors = (x for x in one if kind_of(x) != "unranged" and getattr(x, "side", 0) >= 0)
    return sum(one[error] * other[error] for error in errors)


def _order(key: tuple[str, Slot]) -> tuple[int, ...]:
    animal, slot = key
    return tuple(RANKS.get(name, len(RANKS)) for name in (*slot, animal))
