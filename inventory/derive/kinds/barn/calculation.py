"""A house's emission from its airflow and concentrations (Fournel et al. 2012, equation 2)."""

import numpy as np

from factors.language import N_, _
from factors.units import conversion
from inventory.derive.coefficients import coefficient
from inventory.derive.doubts.days import day_parts, without_days
from inventory.derive.doubts.dead_loggers import without_failed_analysers, without_frozen_fans
from inventory.derive.doubts.spikes import without_spikes
from inventory.derive.doubts.unlikely_factors import slips_of_mass
from inventory.derive.finding import Finding, Offer, Plot, Slip, Summary, Trace
from inventory.derive.gases import concentration
from inventory.derive.grouping import factorize, members
from inventory.derive.groups import (
    DIFFERENCE_UNITS,
    compare_groups,
    question_pooling,
)
from inventory.derive.intervals import (
    Clusters,
    Estimator,
    groups_or,
    headline,
    jackknife,
)
from inventory.derive.kinds.barn.airflow import airflow_of
from inventory.derive.kinds.barn.time_weights import time_weights
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.notes import rounded
from inventory.tables.labels import Floats, Indices, Mask, group_rows

_MOST_OF_A_YEAR, _NEARLY_EMPTY = 0.75, 0.25
# Ours: the sides are swapped if this share of the readings has that much less gas inside.
_NEARLY_ALL, _FAR_LESS = 0.9, 0.8


def compute(table: Measurements, options: Options) -> Finding:
    """The emission of each reading, and the total over the animal-days."""
    table = without_days(table, options)
    column, airflow = airflow_of(table, options)
    rise = _rise(table, options, airflow)
    amounts = np.where(table["animals"] > 0, airflow * rise, np.nan)
    airflow = without_spikes(table, column, airflow, amounts)
    airflow = without_frozen_fans(table, column, airflow, rise)
    gas, animals, groups = options.texts["gas"], table["animals"], table.groups()
    emission = airflow * rise / 1000 * options.slip
    usable = table.complete(emission, animals, table["time"])
    stocked = usable & (animals > 0)
    if not stocked.any():
        refuse(_("The house is empty in every row. Give the head present."), "animals")
    for name, rows in members(groups, np.flatnonzero(usable)).items():
        if not stocked[rows].any():
            table.warn("empty_house", _("Left out because it is always empty: {subjects}."), name)
            usable[rows] = False
    negative = N_("There is less gas inside than outside in {rows}. That counts as measured.")
    table.warn_of(usable & (emission < 0), "negative_emission", negative)
    year = conversion("yr", "h")
    weights = time_weights(table, groups, usable, emission)
    each = np.where(stocked, emission / animals * year, np.nan)

    # The intervals leave out whole days or groups, so each group's day is summed up once.
    row_days = factorize(table.local_days())
    group_day, first = group_rows([groups, row_days], len(table))
    day_groups, days = groups.take(first), Clusters(table.local_days()[first], "day")

    def total_over(amounts: Floats, rows: Mask) -> tuple[Estimator, Indices]:
        """The mean of the groups' yearly emissions for an amount, and the groups' days it takes."""
        daily = [
            np.bincount(group_day, np.where(rows, weights * x, 0)) for x in (emission, amounts)
        ]

        def mean(kept: Indices) -> float:
            sums, totals = (np.bincount(day_groups.codes[kept], x[kept]) for x in daily)
            held = totals > 0
            return float(np.mean(sums[held] / totals[held]) * year) if held.any() else np.nan

        return mean, np.flatnonzero(np.bincount(group_day, rows))

    question_pooling(table, each, table["time"])
    yearly, counted = total_over(animals, usable)
    clusters = groups_or(day_groups, counted, days)
    factor, unit = headline(table, yearly, clusters, counted).not_negative(), f"g {gas}/head/yr"
    when_stocked, stocked_days = total_over(animals, stocked)
    empty = N_(
        "The house is empty in {rows}. What it emits then counts; without it the factor is "
        "{without:,g}."
    )
    table.warn_of(
        usable & ~stocked, "empty_house", empty, without=rounded(when_stocked(stocked_days))
    )
    measured = len(np.unique(days.keys[counted]))
    if np.ptp(table["time"][usable]) < _MOST_OF_A_YEAR * year:
        words = _("The readings cover part of a year, and the factor takes them for all of it.")
        table.warn("extrapolation", words)
    summary: Summary = {**factor.named("factor"), "resampled_by": clusters.noun, "days": measured}
    units = dict.fromkeys(["factor", "low", "high"], unit) | DIFFERENCE_UNITS
    for name, (divisor, of) in _bases(table).items():
        if (stocked & (divisor > 0)).any():
            amounts = np.where(stocked, animals * divisor, 0)
            mean, known = total_over(amounts, usable & ((divisor > 0) | ~stocked))
            summary |= jackknife(mean, clusters, known).named(name, f"{name}_")
            units |= dict.fromkeys([name, f"{name}_low", f"{name}_high"], f"g {gas}/{of}")
    factors = {name: yearly(own) for name, own in members(day_groups, counted).items()}
    if compared := compare_groups(table, yearly, day_groups, days, counted):
        summary["groups"] = compared
        words = _(
            "Groups are compared over days, so a difference may be that of the rooms and not of "
            "their treatment."
        )
        table.warn("groups_by_day", words)

    house, day = f"g {gas}/h", row_days.codes
    totals = (
        np.bincount(day, np.where(usable, weights * x, 0)) for x in (emission * year, animals)
    )
    flags = {
        _("a value is missing"): np.isnan(emission + animals),
        _("less gas inside than outside"): emission < 0,
        _("no airflow"): stocked & (airflow == 0),
        _("the house is nearly empty"): animals < _NEARLY_EMPTY * np.median(animals[stocked]),
    }
    parameter = "respiration_co2" if gas == "CO2" else f"house_{gas.lower()}"
    return Finding(
        ("factor", _("{gas} of one animal present all year", gas=gas)),
        summary,
        {**table.text_columns(), "time": table.times(), "emission": emission, "per_animal": each},
        units
        | {"emission": house, "per_animal": unit}
        | ({"time": "h"} if table.leads is None else {}),
        [_plot(table, each, usable, factors, unit)],
        Offer(parameter, factor, unit, _slips(float(np.median(animals[stocked])))),
        day_parts(table, each, unit, flags, np.divide(*totals)[day], steady=True),
    )


def _slips(animals: float) -> list[Slip]:
    return [
        *slips_of_mass(),
        Slip("per_minute", 60, _("The airflow is for a minute")),
        Slip("per_second", 3600, _("The airflow is for a second")),
        Slip("per_animal", animals, _("The airflow is that of one animal")),
        Slip("whole_house", 1 / animals, _("The airflow is that of the whole house")),
    ]


def _rise(table: Measurements, options: Options, airflow: Floats) -> Floats:
    """In mg/m³. A file with several gases names each."""
    gas = options.texts["gas"]
    prefix = f"{gas.lower()}_" if f"{gas.lower()}_inside" in table else ""
    sides = f"{prefix}inside", f"{prefix}outside"
    table.need(*sides)
    mass, stocked = options.numbers.get("molar_mass"), table["animals"] > 0
    levels = {side: concentration(table, side, gas, mass) for side in sides}
    inside, outside = without_failed_analysers(table, gas, levels, stocked, airflow)
    read = np.isfinite(inside + outside)
    if (lower := inside < _FAR_LESS * outside).sum() > _NEARLY_ALL * read.sum():
        doubt = _("There is far less gas inside than outside, in nearly every row.")
        swap, cells = {"swap": _("The two columns are swapped")}, table.cells(sides[0], lower)
        if table.ask("sides", doubt, _("It is right"), swap, cells=cells):
            return outside - inside
    return inside - outside


def _bases(table: Measurements) -> dict[str, tuple[Floats, str]]:
    """What else a factor is stated for, as the amount of one animal and year."""
    unit, kg_a_year = coefficient("animal_unit"), conversion("g/day", "kg/yr")
    if "feed" in table and "feed_nitrogen" not in table:
        words = _('The factor for each kg of feed N needs "feed_nitrogen [%]" too.')
        table.tell("unused_column", words)
    return {
        "per_animal_unit": (table["live_weight"] / unit, f"{unit:g} kg/yr"),
        "per_feed_nitrogen": (table["feed"] * table["feed_nitrogen"] / 100 * kg_a_year, "kg N"),
        "per_manure": (table["manure"] * kg_a_year, "kg"),
    }


def _plot(
    table: Measurements, each: Floats, usable: Mask, factors: dict[str, float], unit: str
) -> Plot:
    dated, traces = table.leads is not None, []
    x = table["time"] / (24 if dated else 1)
    for name, rows in members(table.groups(), np.flatnonzero(usable)).items():
        ends = np.array([x[rows].min(), x[rows].max()])
        traces.append(Trace(name, x[rows], each[rows]))
        traces.append(Trace(name, ends, np.full(2, factors[name]), line=True))
    words = _("Each reading, and the factor")
    return Plot(words, "" if dated else _("Hours"), unit, traces, dated)
