"""Key categories by Approach 1 (IPCC 2006, Volume 1, equations 4.1 to 4.3), within livestock."""

from collections import defaultdict
from collections.abc import Mapping

from inventory.analysis.national.series import Series
from inventory.ledger.result.analysis import KeyCategory, Rank

_Category = tuple[str | None, str, str]


def key_categories(
    series: Series,
    potentials: Mapping[str, float],
    years: tuple[int | None, int | None],
    up_to: float,
) -> list[KeyCategory]:
    """Each animal, source and gas of the base and last `years`, the largest first.

    The key ones add up to the share `up_to`, the one that crosses it included.
    """
    now = _emissions(series, potentials, years[1])
    before = now if years[0] == years[1] else _emissions(series, potentials, years[0])
    levels = _assessed({key: abs(kg) for key, kg in now.items()}, up_to)
    apart = years[0] not in (None, years[1])
    trends = _assessed(_trends(before, now), up_to) if apart else {}
    first = _assessed({key: abs(kg) for key, kg in before.items()}, up_to) if apart else {}
    return [
        {
            "category": key[0],
            "source": key[1],
            "gas": key[2],
            "co2e_kg": now.get(key),
            "base_co2e_kg": before.get(key),
            "level": levels.get(key),
            "base_level": first.get(key),
            "trend": trends.get(key),
        }
        for key in {**levels, **trends, **first}
    ]


def _emissions(
    series: Series, potentials: Mapping[str, float], year: int | None
) -> dict[_Category, float]:
    sums: dict[_Category, float] = defaultdict(float)
    for (_, category), by_year in series.items():
        for (source, gas), kg in by_year[year].kg.items() if year in by_year else ():
            if gas in potentials:
                sums[category, source, gas] += kg * potentials[gas]
    return dict(sums)


def _trends(
    before: Mapping[_Category, float], now: Mapping[_Category, float]
) -> dict[_Category, float]:
    """Equation 4.2 multiplied out, which makes 4.3 its case of an empty base year."""
    base, size = sum(before.values()), sum(map(abs, before.values()))
    if not base:
        return {}
    growth = (sum(now.values()) - base) / abs(base)
    found = {
        key: abs(now.get(key, 0) - before.get(key, 0) - growth * abs(before.get(key, 0))) / size
        for key in {**now, **before}
    }
    # Where all categories move alike, what is left is rounding.
    return found if sum(found.values()) > 1e-9 else {}


def _assessed(scores: Mapping[_Category, float], up_to: float) -> dict[_Category, Rank]:
    whole, reached = sum(scores.values()), 0.0
    found: dict[_Category, Rank] = {}
    for key, score in sorted(scores.items(), key=lambda pair: -pair[1]):
        if score:
            is_key, reached = reached < up_to - 1e-12, reached + score / whole
            found[key] = {"share": score / whole, "cumulative": reached, "key": is_key}
    return found
