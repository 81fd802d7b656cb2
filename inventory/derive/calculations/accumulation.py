"""Ammonia against the days that manure has lain on a belt (Mendes et al. 2012)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from factors.message import _
from factors.units import conversion
from inventory.derive.doubts.unlikely_values import slips_of_rate
from inventory.derive.finding import Finding, Offer, Plot, Record, Summary, Trace
from inventory.derive.gases import mass_of_gas
from inventory.derive.grouping import NO_ROWS, mean_by, members, split_by
from inventory.derive.intervals import (
    Clusters,
    check_fit,
    curve_name,
    group_clusters,
    jackknife,
    main_estimate,
    r_squared,
)
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.derive.treatments import DIFFERENCE_UNITS, compare_groups, question_pooling
from inventory.tables.categorical import Floats, Indices

_DAILY = "mg NH3/head/day"
_UNITS = dict.fromkeys(
    ["rate", "fitted", "scale", "scale_se", "mean_rate", "fitted_mean_rate"], _DAILY
) | {
    **dict.fromkeys(["growth", "growth_se"], "1/day"),
    **dict.fromkeys(["ageing", "ageing_se"], "1/week"),
    **dict.fromkeys(["factor", "low", "high"], "g NH3/head/yr"),
    **dict.fromkeys(["accumulation", "interval"], "day"),
    **dict.fromkeys(["age", "mean_age"], "week"),
    **DIFFERENCE_UNITS,
}


@dataclass(frozen=True)
class _Rates:
    days: Floats
    age: Floats
    rate: Floats

    def terms(self, rows: Indices) -> Floats:
        """The exponent's terms. Age is one only where it varies apart from the days."""
        terms = np.column_stack(
            [np.ones(len(rows)), self.days[rows], self.age[rows] - self.age[rows].mean()]
        )
        return terms if np.linalg.matrix_rank(terms) == 3 < len(terms) else terms[:, :2]

    def fit(self, rows: Indices) -> Floats:
        """The exponent's coefficients, fitted to the rates themselves: some may be 0 or less."""
        rate = self.rate[rows]
        if len(np.unique(self.days[rows][rate > 0])) < 2:
            return np.full(2, np.nan)
        terms, size = self.terms(rows), np.abs(rate).max()
        start = np.linalg.lstsq(terms[rate > 0], np.log(rate[rate > 0] / size))[0]

        def curve(coefficients: Floats) -> Floats:
            return np.exp(np.clip(terms @ coefficients, -100, 100))

        def misses(coefficients: Floats) -> Floats:
            missed: Floats = curve(coefficients) - rate / size
            return missed

        def slopes(coefficients: Floats) -> Floats:
            return terms * curve(coefficients)[:, None]

        found: Floats = least_squares(misses, start, slopes, method="lm", max_nfev=100).x
        found[0] += np.log(size)
        return found

    def curve(self, rows: Indices, days: Floats) -> Floats:
        """The fitted rate, as a mean over the ages that were measured."""
        fit = self.fit(rows)
        ages = np.exp(fit[2] * self.terms(rows)[:, 2]).mean() if len(fit) == 3 else 1
        rates: Floats = np.exp(fit[0] + fit[1] * days) * ages
        return rates

    def daily(self, rows: Indices, interval: int) -> Floats:
        """The rate of days 1 to `interval`: as measured, else from the curve."""
        whole = rows[self.days[rows] % 1 == 0]
        rates = mean_by(self.days[whole].astype(np.intp), self.rate[whole], interval + 1)
        rates = rates[1 : interval + 1]
        if np.isnan(rates).any():
            rates = np.where(np.isnan(rates), self.curve(rows, np.arange(1.0, interval + 1)), rates)
        return rates


def compute(table: Measurements, options: Options) -> Finding:
    """Each group's curve, and its mean rate for each interval between removals."""
    refuse_over("accumulation_rows", len(table), _("Give one row a chamber and day."))
    age = table["age"] if "age" in table else np.zeros(len(table))
    rate = mass_of_gas(table, "rate", "NH3", "day") * options.slip
    measured = _Rates(table["accumulation"], age, rate)
    usable, groups = np.flatnonzero(table.complete(measured.days, age, rate)), table.groups()
    grouped = members(groups, usable)
    longest = max(int(measured.days[usable].max()), 1)
    interval = int(options.numbers.get("interval", longest))
    if interval > longest:
        words = _(
            "Manure was measured for {longest} days, and the curve is extrapolated to {interval}. "
            "An exponential soon overshoots.",
            longest=longest,
            interval=interval,
        )
        table.warn("extrapolation", words)
    fitted, steps = np.full(len(table), np.nan), np.arange(1.0, max(interval, longest) + 1)
    fits: list[Record]
    means: list[Record]
    fits, means, traces = [], [], []
    for name in groups.names:
        what, rows = curve_name(name), grouped.get(name, NO_ROWS)
        if np.isnan(fit := measured.fit(rows)).any():
            words = _("{curve} needs rates above 0 on two different days.", curve=what)
            refuse(words, "accumulation")
        fitted[rows] = np.exp(measured.terms(rows) @ fit)
        described = _described(measured, rows, fit, fitted[rows])
        fits.append({"group": name, **described})
        check_fit(table, described["r2"], what)
        daily, curve = measured.daily(rows, len(steps)), measured.curve(rows, steps)
        for day in range(1, len(steps) + 1):
            rates = {"mean_rate": daily[:day].mean(), "fitted_mean_rate": curve[:day].mean()}
            means.append({"group": name, "interval": day, **rates})
        smooth = np.linspace(0, steps[-1], 50)
        traces += [
            Trace(name, measured.days[rows], measured.rate[rows]),
            Trace(name, smooth, measured.curve(rows, smooth), line=True),
        ]

    def yearly(kept: Indices) -> float:
        rates = [measured.daily(own, interval).mean() for own in split_by(groups.codes, kept)]
        return float(np.mean(rates) * conversion("mg/day", "g/yr")) if rates else np.nan

    # The days of one accumulation are no replicates of each other, so they give no interval.
    batches = table.texts["batch"].codes if "batch" in table else np.zeros(len(table))
    within = Clusters(batches, "batch")
    clusters = within if "batch" in table else group_clusters(groups, usable, within)
    if clusters is within and "batch" not in table:
        words = _("There is no interval, since no batch is named: days are not replicates.")
        table.warn("no_replicates", words)
        factor = jackknife(yearly, clusters, usable)
    else:
        factor = main_estimate(table, yearly, clusters, usable).not_negative()
    summary: Summary = {**factor.named("factor"), "resampled_by": clusters.noun}
    summary |= {
        "interval": interval,
        "groups": compare_groups(table, yearly, groups, within, usable),
    }
    question_pooling(table, rate, measured.days, age)
    columns = {"age": table["age"], "accumulation": measured.days, "rate": measured.rate}
    title, axis = _("Rate against the age of the manure"), _("Days since the belt was cleared")
    words = _("NH3 of one bird, with a {interval}-day interval between removals", interval=interval)
    # A clean belt under young birds gives a thousandth of what a house does.
    peer = "belt_nh3" if options.texts.get("animal") == "pullets" else ""
    return Finding(
        ("factor", words),
        summary | {"fits": fits, "intervals": means},
        {**table.text_columns(), **columns, "fitted": fitted},
        _UNITS,
        [Plot(title, axis, _DAILY, traces)],
        Offer("house_nh3", factor, _UNITS["factor"], slips_of_rate(), peer),
    )


def _described(measured: _Rates, rows: Indices, fit: Floats, fitted: Floats) -> dict[str, float]:
    """The coefficients with their standard errors, from the curve's slopes at the fit."""
    slopes = measured.terms(rows) * fitted[:, None]
    variance = np.sum((measured.rate[rows] - fitted) ** 2) / (len(fitted) - len(fit) or np.nan)
    errors = np.sqrt(np.diag(np.linalg.pinv(slopes.T @ slopes)) * variance)
    scale, aged = np.exp(fit[0]), len(fit) == 3
    return {
        "scale": scale,
        "scale_se": scale * errors[0],
        "growth": fit[1],
        "growth_se": errors[1],
        "ageing": fit[2] if aged else np.nan,
        "ageing_se": errors[2] if aged else np.nan,
        "mean_age": measured.age[rows].mean() or np.nan,
        "r2": r_squared(measured.rate[rows], fitted),
    }
