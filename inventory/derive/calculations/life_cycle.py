"""A bird's gas over its life, from rates at several ages (Wang and Huang 2005)."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial

from factors.message import N_, _
from inventory.derive.doubts.unlikely_values import slips_of_rate
from inventory.derive.finding import Finding, Offer, Plot, Summary, Trace
from inventory.derive.gases import concentration, mass_of_gas
from inventory.derive.grouping import NO_ROWS, members, split_by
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
from inventory.problems import quoted
from inventory.questions import FEW_PERCENT
from inventory.tables.categorical import Categorical, Floats, Indices

# Of the life, at either end: Wang and Huang's own first samples were some days after hatching.
_UNMEASURED = 0.2


def compute(table: Measurements, options: Options) -> Finding:
    """The area under each season's curve, weighted."""
    gas, life = options.texts["gas"], options.numbers["market_age"]
    degree = int(options.numbers["degree"])
    age, rate, seasons = table["age"], _rates(table, gas) * options.slip, table.groups("season")
    usable = np.flatnonzero(table.complete(age, rate))
    shares, treatments = _shares(table, seasons), table.groups("treatment")
    refuse_over("curves", len(shares) * len(treatments.names), _("Split the file."))
    curves = seasons.codes * len(treatments.names) + treatments.codes

    def curve(rows: Indices) -> Polynomial | None:
        enough = len(np.unique(age[rows])) > degree
        # `full` keeps numpy from warning; a poor fit is reported below.
        return (
            Polynomial.fit(age[rows], rate[rows], degree, (0, life), full=True)[0]
            if enough
            else None
        )

    parts = split_by(curves, usable)
    fits = [fit for rows in parts if (rate[rows] >= 0).all() and (fit := curve(rows)) is not None]
    floored = _is_floored(table, fits, life)

    def area(rows: Indices) -> float:
        """The area under the curves of one season, as the mean of its treatments."""
        fits = map(curve, split_by(curves, rows))
        areas = [np.nan if fit is None else _area(fit, life, floored) for fit in fits]
        return float(np.mean(areas or np.nan))

    def weighted(rows: Indices) -> float:
        areas = [area(own) for own in split_by(seasons.codes, rows)]
        return float(shares @ areas) if len(areas) == len(shares) else np.nan

    clusters = Clusters(age, "age")
    groups = table.groups()
    if all(len(np.unique(groups.codes[own])) > 1 for own in split_by(seasons.codes, usable)):
        clusters = group_clusters(groups, usable, clusters)
    fitted, days = np.full(len(table), np.nan), np.linspace(0, life, 60)
    described, traces, fitted_curves = [], [], []
    measured = {curves[rows[0]]: rows for rows in parts}
    named = product(zip(seasons.names, shares, strict=True), treatments.names)
    for code, ((season, share), treatment) in enumerate(named):
        name = f"{treatment} {season}".strip()
        rows, what = measured.get(code, NO_ROWS), curve_name(name)
        if (fit := curve(rows)) is None:
            words = _(
                "{curve} needs {count} different ages. Add some, or lower the degree.",
                curve=what,
                count=degree + 1,
            )
            refuse(words, "age")
        fitted_curves.append(fit)
        r2 = r_squared(rate[rows], fit(age[rows]))
        check_fit(table, r2, what)
        _check_reach(table, what, age[rows], life)
        figures = {
            "share": 100 * share,
            **jackknife(area, clusters, rows).named("factor"),
            "r2": r2,
        }
        names = ({"treatment": treatment} if treatment else {}) | (
            {"season": season} if "season" in table else {}
        )
        described.append({**names, **figures, "coefficients": fit.convert().coef})
        traces += [Trace(name, age[rows], rate[rows]), Trace(name, days, fit(days), line=True)]
    for fit, rows in zip(fitted_curves, split_by(curves, np.arange(len(table))), strict=True):
        fitted[rows] = fit(age[rows])

    factor = main_estimate(table, weighted, clusters, usable).not_negative()
    unit = f"mg {gas}/head/cycle"
    question_pooling(table, rate, age)
    summary: Summary = {**factor.named("factor"), "resampled_by": clusters.noun, "market_age": life}
    if compared := compare_groups(
        table, weighted, treatments, Clusters(age, "age"), usable, "treatment"
    ):
        summary["groups"] = compared
    if "season" in table or compared:
        summary["seasons" if "season" in table else "fits"] = described
    else:
        summary |= {key: described[0][key] for key in ("r2", "coefficients")}
    daily = f"mg {gas}/head/day"
    columns = {"age": age, "rate": rate, "fitted": fitted, "share": table["share"]}
    return Finding(
        ("factor", _("{gas} of one bird from hatching to market", gas=gas)),
        summary,
        {**table.text_columns(), **columns},
        dict.fromkeys(["factor", "low", "high"], unit)
        | (DIFFERENCE_UNITS if compared else {})
        | {"age": "day", "market_age": "day", "rate": daily, "fitted": daily, "share": "%"},
        [Plot(_("Rate against age"), _("Age, days"), daily, traces)],
        Offer(f"enteric_{gas.lower()}_cycle", factor, unit, slips_of_rate()),
    )


def _rates(table: Measurements, gas: str) -> Floats:
    """The rates in mg a bird and day: as given, or from the rise in a closed chamber."""
    if "rate" in table or "start" not in table:
        table.need(
            "rate",
            message=N_('Add the column "{header}", or start, end, volume, duration and birds.'),
        )
        return mass_of_gas(table, "rate", gas, "day")
    table.need("end", "volume", "duration", "birds")
    read = partial(concentration, table, gas=gas)
    return (read("end") - read("start")) * table["volume"] / table["birds"] * 24 / table["duration"]


def _shares(table: Measurements, seasons: Categorical) -> Floats:
    count = len(seasons.names)
    if count == 1:
        return np.ones(1)
    if "share" not in table:
        words = _("No share of production is given, so seasons weigh the same.")
        table.warn("equal_seasons", words)
        return np.full(count, 1 / count)
    shares = []
    stated = members(seasons, np.flatnonzero(np.isfinite(table["share"])))
    for name in seasons.names:
        given = np.unique(table["share"][stated.get(name, NO_ROWS)])
        if len(given) != 1:
            words = _(
                "Give the season {name} one share; it has {count}.",
                name=quoted(name),
                count=len(given),
            )
            refuse(words, "share")
        shares.append(given[0])
    total = sum(shares)
    if min(abs(total - 100), abs(100 * total - 100)) > 1.5:
        refuse(
            _("The seasons' shares add up to {total:g} %. Make them add up to 100.", total=total),
            "share",
        )
    return np.array([share / total for share in shares])


def _check_reach(table: Measurements, what: str, ages: Floats, life: float) -> None:
    if ages.min() > _UNMEASURED * life or ages.max() < life - min(_UNMEASURED * life, 3.5):
        words = _(
            "{curve} is extrapolated: birds were measured from day {first:g} to {last:g} of "
            "{life:g}.",
            curve=what,
            first=ages.min(),
            last=ages.max(),
            life=life,
        )
        table.warn("extrapolation", words)


def _area(fit: Polynomial, life: float, floored: bool) -> float:
    """The area under a curve from hatching to market; if `floored`, only where it is above 0."""
    crossings = map(complex, fit.roots()) if floored and np.isfinite(fit.coef).all() else ()
    roots = [root.real for root in crossings if not root.imag and 0 < root.real < life]
    pieces = np.diff(fit.integ()(np.array([0, *sorted(roots), life])))
    return float(np.sum(np.maximum(pieces, 0) if floored else pieces))


def _is_floored(table: Measurements, fits: Sequence[Polynomial], life: float) -> bool:
    """Whether to count as 0 where curves fall below it, though none of their rates does."""
    if all(_area(fit, life, False) >= (1 - FEW_PERCENT) * _area(fit, life, True) for fit in fits):
        return False
    doubt = _("The curve falls below 0, though no rate does. That lowers the factor.")
    zero = {"zero": _("Count those days as 0")}
    return bool(table.ask("negative_rate", doubt, _("Take the curve as it is"), zero))
