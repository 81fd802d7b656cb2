"""Ammonia over manure belts, between the ages and spaces that Mendes et al. measured."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from factors import Catalog, Factor
from factors.catalog import match
from factors.message import N_, _
from inventory.methods.equations import arithmetic
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, combined, from_factor, given, step
from inventory.notes import Note, assumption, warning

_T = TypeVar("_T")
COLUMNS = {
    "belt_interval_days": (N_("Days between manure removals"), "day"),
    "space_cm2": (N_("Space per bird"), "cm2"),
    "age_weeks": (N_("Age"), "week"),
}


@dataclass(frozen=True)
class Age:
    """The weeks of one set of measurements, and by cm² a bird its rates on day 1, 2 and so on."""

    weeks: tuple[float, float]
    rates: dict[float, list[Factor]]


@cache
def measured_ages(catalog: Catalog) -> list[Age]:
    """From the youngest pullets to the hens."""
    points = []
    for factor in match(catalog, ("measured", "belt_nh3", ""), lambda _name: (), every="variant"):
        first, last, space, _, day = map(float, re.findall(r"\d+", factor.variant))
        points.append(((first, last), space, day, factor))
    ages: dict[tuple[float, float], Age] = {}
    for weeks, space, _, factor in sorted(points, key=lambda point: point[:3]):
        ages.setdefault(weeks, Age(weeks, {})).rates.setdefault(space, []).append(factor)
    return list(ages.values())


def ages_for(catalog: Catalog, category: str) -> list[Age]:
    """The measurements that stand for birds of no stated age."""
    *pullets, hens = measured_ages(catalog)
    return [hens] if category == "layers" else pullets


@cache
def measured_points(catalog: Catalog) -> dict[str, list[float]]:
    """For each of the COLUMNS, the values at which another measurement begins to count."""
    ages = measured_ages(catalog)
    days = {float(day + 1) for age in ages for x in age.rates.values() for day in range(len(x))}
    spaces, weeks = {x for age in ages for x in age.rates}, {x for age in ages for x in age.weeks}
    return dict(zip(COLUMNS, map(sorted, (days, spaces, weeks)), strict=True))


def belt_ammonia(recipe: Recipe) -> Term:
    """kg NH3 a bird and year: the mean of the daily rates over the days between two clearings."""
    interval, space, weeks = map(recipe.profile.class_of, COLUMNS)

    def at_age(age: Age) -> Term:
        def at_space(cm2: float) -> Term:
            first, last = age.weeks
            about = _("{first:g} to {last:g} weeks, {cm2:g} cm²", first=first, last=last, cm2=cm2)
            return _mean_rate(age.rates[cm2], interval or 0, about)

        if space is None:
            text = _(
                "Without space_cm2, birds over belts have the smaller of the two measured spaces."
            )
            return at_space(min(age.rates)).noting(assumption("belt_space", text))
        return _between("space_cm2", space, [(cm2, cm2, cm2) for cm2 in age.rates], at_space)

    if weeks is not None:
        points = [(*age.weeks, age) for age in measured_ages(recipe.catalog)]
        term = _between("age_weeks", weeks, points, at_age)
    else:
        ages = ages_for(recipe.catalog, recipe.animal.key)
        term = combined(_("NH₃ over the rearing"), arithmetic.mean, *map(at_age, ages))
        text = _("Without age_weeks, ammonia over belts is that measured on {subjects}.")
        span = {"first": ages[0].weeks[0], "last": ages[-1].weeks[1]}
        birds = _("{animals} of {first:g} to {last:g} weeks", animals=recipe.animals, **span)
        term = term.noting(assumption("belt_age", text, birds))
    return term.noting(_chambers(recipe), reads=("belt_interval_days",))


def _mean_rate(days: Sequence[Factor], interval: float, about: str) -> Term:
    name, rates = _("Mean NH₃ between manure removals [{birds}]", birds=about), []
    for day, factor in enumerate(days[: max(math.ceil(interval), 1)], start=1):
        daily = _("NH₃ on day {day} [{birds}]", day=day, birds=about)
        rates.append(from_factor(factor).named(daily))
    if interval == len(rates) or len(rates) == 1:
        term = step(name, arithmetic.mean, *rates)
    else:
        # The last rate stands for a part of a day, or for all the days past the measured ones.
        length = _given("belt_interval_days")
        term = step(name, arithmetic.mean_over, length, *rates, unit=rates[0].unit)
    if 1 <= interval <= len(days):
        return term
    return term.noting(_outside("belt_interval_days", interval, 1, len(days)))


def _between(
    column: str,
    value: float,
    points: Sequence[tuple[float, float, _T]],
    term_at: Callable[[_T], Term],
) -> Term:
    """Interpolate between points, each of which holds from its first number to its second."""
    below = [point for point in points if point[0] <= value]
    above = [point for point in points if point[1] >= value]
    if not below or not above:
        nearest = (below[-1] if below else above[0])[2]
        return term_at(nearest).noting(
            _outside(column, value, points[0][0], points[-1][1]), reads=(column,)
        )
    (_first, start, low), (end, _last, high) = below[-1], above[0]
    if value <= start:
        return term_at(low).noting(reads=(column,))
    own = _given(column)
    ends = (Term(_("Measured at {value:g}", value=x), own.unit, float(x)) for x in (start, end))
    share = step(_("Share of the way between the two"), arithmetic.part_way, own, *ends)
    name = _("NH₃ between {column} {first:g} and {last:g}", column=column, first=start, last=end)
    return step(name, arithmetic.blend, term_at(low), term_at(high), share)


def _given(column: str) -> Term:
    name, unit = COLUMNS[column]
    return given(column, _(name), unit)


def _outside(column: str, value: float, least: float, most: float) -> Note:
    text = _(
        "This is outside the range that Mendes et al. measured, so the nearest measured value is "
        "used: {subjects}."
    )
    if value < least:
        subject = _("{column} under {least:g}", column=column, least=least)
    else:
        subject = _("{column} over {most:g}", column=column, most=most)
    return warning("outside_measured", text, subject)


def _chambers(recipe: Recipe) -> Note:
    daily, twice = (
        recipe.catalog[f"liang2005.house_nh3.layers.belt_{when}"].value * 1000
        for when in ("daily", "twice_weekly")
    )
    text = _(
        "Ammonia over belts was measured in chambers that were cleaned each time, and is likely "
        "too low for a real house. Commercial houses gave {daily:g} mg per hen and day with daily"
        " clearing and {twice_weekly:g} mg with two a week (Liang et al. 2005).",
        daily=daily,
        twice_weekly=twice,
    )
    return warning("belt_chambers", text)
