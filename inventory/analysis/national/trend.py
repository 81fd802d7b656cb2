"""The change since a base year, and how much of it is animals and how much emission a head."""

from collections import defaultdict
from typing import cast

from factors.message import _
from inventory.analysis.national.series import Series
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import Change, Trend
from inventory.problems import InputError, Problem

PARTS = tuple(Change.__annotations__)


def base_year_of(result: Result, asked: int | None) -> int | None:
    """The year asked for, else the first."""
    years = [total["year"] for total in result["totals"] if total["year"]]
    if asked is not None and asked not in years:
        if not years:
            cure = _("The rows have no year. Leave the base year out.")
        elif years[0] < asked < years[-1]:
            cure = _(
                "Choose a year that has some, such as {before} or {after}, or interpolate the "
                "missing years{option:--interpolate}.",
                before=max(year for year in years if year < asked),
                after=min(year for year in years if year > asked),
            )
        else:
            nearest = years[0] if asked < years[0] else years[-1]
            cure = _("Choose a year that has some, such as {nearest}.", nearest=nearest)
        words = _("There are no animals in {year}. {cure}", year=asked, cure=cure)
        raise InputError(Problem(words, "base_year"))
    return asked or next(iter(years), None)


def trend_of(result: Result, series: Series, base: int | None) -> Trend | None:
    """In kg CO2e, in all and by animal. The effects add up to the change.

    Animals listed in only one of the two years are `coverage`: their absence is no zero.
    """
    years = [total["year"] for total in result["totals"] if total["year"]]
    if base is None or base == years[-1]:
        return None
    animals: dict[str | None, dict[str, float]] = defaultdict(lambda: dict.fromkeys(PARTS, 0.0))
    for (_country, category), by_year in series.items():
        old, new = by_year.get(base), by_year.get(years[-1])
        if not old and not new:
            continue
        before, after = (each.co2e_kg if each else 0.0 for each in (old, new))
        sums = animals[category]
        sums["base_kg"] += before
        sums["last_kg"] += after
        if not old or not new:
            sums["by_coverage_kg"] += after - before
            continue
        # At the mean of the two years' rates, so that neither year is favoured.
        rates = [each.co2e_kg / each.heads for each in (old, new) if each.heads]
        by_heads = (new.heads - old.heads) * sum(rates) / max(len(rates), 1)
        sums["by_head_count_kg"] += by_heads
        sums["by_emission_a_head_kg"] += after - before - by_heads
    ends = {total["year"]: total.get("inputs_co2e_kg", 0.0) for total in result["totals"]}
    if ends[base] or ends[years[-1]]:
        before, after = ends[base], ends[years[-1]]
        animals["inputs"] |= {
            "base_kg": before,
            "last_kg": after,
            "by_purchases_kg": after - before,
        }
    return {
        "base_year": base,
        "last_year": years[-1],
        "missing_years": sorted(set(range(years[0], years[-1])) - set(years)),
        **cast(Change, {part: sum(sums[part] for sums in animals.values()) for part in PARTS}),
        "categories": [{"category": name, **cast(Change, sums)} for name, sums in animals.items()],
    }
