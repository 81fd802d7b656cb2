"""Fluxes from static chambers (Meda et al. 2011)."""

from collections.abc import Sequence
from functools import partial
from itertools import compress

import numpy as np

from factors.message import N_, _
from inventory.derive.calculations.chamber_closures import (
    ClosureReadings,
    closures_by_name,
    closures_by_time,
)
from inventory.derive.calculations.chamber_fits import LOW, NONE, STEP, Fluxes, fit_all
from inventory.derive.calculations.chamber_readings import (
    REPEATED_TIME,
    Levels,
    fitted_rows,
    heights,
    levels,
    own_readings,
    sorted_readings,
)
from inventory.derive.dates import HOUR, date_texts
from inventory.derive.doubts.days import left_out
from inventory.derive.finding import Columns, Finding, Part, Plot, Summary, Texts, Trace, flag_texts
from inventory.derive.gases import AS_ELEMENT, coefficient, gas_named, gas_per_element
from inventory.derive.grouping import NO_ROWS, as_array, extremes_by, members
from inventory.derive.intervals import Clusters, jackknife, main_estimate, mean_estimator
from inventory.derive.measurements import UNUSABLE, Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.derive.treatments import question_pooling, tell_of_mean
from inventory.notes import listed, rounded
from inventory.tables.categorical import Categorical, Floats, Mask

_CARRIED = ("x", "y", "soil_temperature", "wfps")
_PLOTTED = 5
# Ours: with readings for less of its stated length than this, a closure or its clock is in doubt.
_COVERED = 0.7
_PARTLY = N_("readings for only part of it")


def compute(table: Measurements, options: Options) -> Finding:
    """A row for each closure. One that is faulty has its fault and no flux."""
    name, gas = _gas_column(table, options)
    if closures := options.tables.get("closures"):
        cut = closures_by_time(
            table, closures, table[name], options.numbers.get("length", np.nan) / HOUR
        )
    else:
        cut = closures_by_name(table, table[name])
    groups = cut.names.get("group") or Categorical.repeated("", len(cut))
    refuse_over("groups", len(groups.names), _("Use fewer names under {column}.", column="group"))
    level, height, titles = levels(cut, name, gas), heights(cut), cut.titles()
    rows = fitted_rows(cut, options) & own_readings(cut, name, gas)
    if rows.any():
        rows[rows] = cut.readings.take(rows).complete(cut.hours[rows], level.values[rows])
    read, checks = sorted_readings(cut, level.values, height, rows)
    faults = flag_texts(checks, _(", and "))
    sound, dropped = faults == "", left_out(table, options, titles)
    for closure in np.flatnonzero(~sound & ~dropped):
        words = _("No flux for {subjects}: {fault}.", fault=faults[closure])
        if checks[_(REPEATED_TIME)][closure]:
            words += " " + _("If they are several closures, number them in a column repeat.")
        table.warn("faulty_series", words, titles[closure])
    limit = _detection_limit(table, options, gas, level.substance)
    ambient = cut.on_closing(np.where(cut.hours >= 0, level.values, np.nan))
    ambient[ambient == cut.on_closing(np.where(rows, level.values, np.nan))] = np.nan
    fits = fit_all(
        read, cut.mean(height)[sound], ambient[sound], limit, options.texts.get("steps") == "count"
    )
    found = {}
    for key, values in fits.columns.items():
        found[key] = np.full(len(cut), np.nan if values.dtype == float else None)
        found[key][sound] = values
    flux, counted = found["flux"].copy(), sound & ~dropped
    days = np.nan_to_num(cut.days)
    if closures:
        question_pooling(closures, flux, days)
    else:
        question_pooling(cut.readings, flux[cut.series], days[cut.series])
    flags, doubt = _flags(cut, fits, sound, counted, titles, options)
    flags = np.where(sound, flags, faults)
    found["flag"] = np.where(flags == "", np.array(None), flags)
    found["flag"][dropped] = np.array([f"{UNUSABLE}: " + _("left out")], object)
    for key in ("flux", "low", "high", "flux_se"):
        found[key][dropped] = np.nan

    of = f"mg {level.substance}".strip()
    unit, place = f"{of}/m2/h", np.cumsum(sound) - 1
    fluxes = [key for key in found if key.endswith(("flux", "_se", "low", "high"))]
    units = dict.fromkeys(fluxes, unit) | {"kappa": "1/h"} | cut.readings.declared_units(*_CARRIED)
    summary = _summary(table, cut, groups, flux, counted)
    summary |= {"closures": len(cut), "faulty": int((~sound).sum())}
    summary |= {"left_out": int(dropped.sum())} if dropped.any() else {}
    traces = []
    largest = np.flatnonzero(counted)[np.argsort(-np.abs(flux[counted]), kind="stable")]
    for each in largest[:_PLOTTED]:
        own = read.series == place[each]
        traces.append(Trace(titles[each], read.time[own] * 60, read.level[own]))
        hours, fitted = fits.curve(place[each])
        traces.append(Trace(titles[each], hours * 60, fitted, line=True))
    title, axis = _("The largest fluxes, with the chosen fit"), _("Minutes since closing")
    plot = partial(_plot, cut, level, rows, fits)
    parts = [
        Part(
            each,
            flux[i],
            unit,
            _("left out") if dropped[i] else flags[i],
            doubt[i],
            partial(plot, each, i, place[i] if sound[i] else None),
        )
        for i, each in enumerate(titles)
    ]
    answer = "flux", _("Mean flux of the closures")
    plots = [Plot(title, axis, f"{of}/m3", traces)]
    return Finding(answer, summary, _described(cut) | found, units, plots, parts=parts)


def _gas_column(table: Measurements, options: Options) -> tuple[str, str | None]:
    """The column of concentrations, and its gas if that is known."""
    gas = options.texts.get("gas")
    if "concentration" in table:
        return "concentration", gas or gas_named(table, "concentration")
    logged = [each for each in AS_ELEMENT if each.lower() in table]
    if not logged:
        table.need(
            "concentration",
            message=N_('Add the column "{header}", or name its header{option:--column}.'),
        )
    if gas not in logged and (gas or len(logged) > 1):
        refuse(_("The file has {gases}. Name one{option:--gas}.", gases=listed(logged)), "gas")
    return (gas or logged[0]).lower(), gas or logged[0]


def _described(cut: ClosureReadings) -> Columns:
    columns: Columns = {
        key: as_array(cut.names[key]) for key in ("series", "group", "plot") if key in cut.names
    }
    columns |= {"date": date_texts(cut.days)} if np.isfinite(cut.days).any() else {}
    if len(set(zip(*columns.values(), strict=True))) < len(cut):
        if "repeat" in cut.names:
            columns["repeat"] = as_array(cut.names["repeat"])
        elif np.isfinite(cut.starts).all():
            columns["start"] = np.array(cut.clock_times(), object)
    return columns | {key: cut.mean(cut.readings[key]) for key in _CARRIED if key in cut.readings}


def _summary(
    table: Measurements, cut: ClosureReadings, groups: Categorical, flux: Floats, counted: Mask
) -> Summary:
    dated = len(np.unique(cut.days[counted])) > 2 and np.isfinite(cut.days).all()
    clusters = Clusters(cut.days, "day") if dated else Clusters(np.arange(len(cut)), "closure")
    mean = main_estimate(table, mean_estimator(flux), clusters, np.flatnonzero(counted))
    summary: Summary = {**mean.named("flux"), "resampled_by": clusters.noun}
    if len(groups.names) > 1:
        tell_of_mean(table)
        counted_of = dict.fromkeys(groups.names, NO_ROWS) | members(groups, np.flatnonzero(counted))
        summary["groups"] = [
            {"group": name, **jackknife(mean_estimator(flux), clusters, own).named("flux")}
            | {"closures": len(own)}
            for name, own in counted_of.items()
        ]
    return summary


def _flags(
    cut: ClosureReadings,
    fits: Fluxes,
    sound: Mask,
    counted: Mask,
    titles: Sequence[str],
    options: Options,
) -> tuple[Texts, Floats]:
    """Each closure's flags in words, and its rank among the doubtful. Warns of those that count."""
    table, raised = cut.readings, {}
    covered = np.ptp(extremes_by(cut.series, cut.hours, len(cut)), axis=0)
    for words, own in {_PARTLY: (covered < _COVERED * cut.lengths)[sound], **fits.flags}.items():
        raised[words] = np.zeros(len(cut), dtype=bool)
        raised[words][sound] = own
    doubt = np.where(sound, 0.0, len(raised) + 1)
    doubt[sound] = np.minimum(fits.unexplained, 0.99)
    doubt += np.max(
        [mask * (len(raised) - rank) for rank, mask in enumerate(raised.values())], axis=0
    )
    for words, mask in raised.items():
        names = list(compress(titles, mask & counted))
        if names and words not in (LOW, NONE):
            said = _(
                "Look at the plot of {closures}: {flag}.", closures=listed(names, 8), flag=_(words)
            )
            if words == STEP and "step_flux" in fits.columns:
                said += " " + _of_steps(fits, counted[sound], options)
            table.warn("step" if words == STEP else "disturbed_series", said)
    if weak := int(((raised[LOW] | raised[NONE]) & counted).sum()):
        words = _(
            "{weak:,} of {count:,} fluxes are not different from 0, or are below the detection "
            "limit. Their measured values are used.",
            weak=weak,
            count=counted.sum(),
        )
        if "closures" in options and 2 * weak > counted.sum():
            words += " " + _("Check that the log and the closures keep the same clock.")
        table.warn("poor_fit", words)
    return flag_texts({_(words): mask for words, mask in raised.items()}), doubt


def _of_steps(fits: Fluxes, counted: Mask, options: Options) -> str:
    flux, steps = (fits.columns[key][counted].mean() for key in ("flux", "step_flux"))
    if options.texts.get("steps") == "count":
        return _(
            "Steps count in the flux; without them the mean is {mean:,g}.",
            mean=rounded(flux - steps),
        )
    return _(
        "The flux is the rise between steps; with them the mean is "
        "{mean:,g}{option:--steps count}.",
        mean=rounded(flux + steps),
    )


def _plot(
    cut: ClosureReadings,
    level: Levels,
    rows: Mask,
    fits: Fluxes,
    title: str,
    closure: int,
    fit: int | None,
) -> Plot:
    own, scale = cut.series == closure, level.in_unit[closure]
    brief = not (cut.hours[own] > 0.25).any()
    per_hour, axis = (
        (HOUR, _("Seconds since closing")) if brief else (60, _("Minutes since closing"))
    )
    traces = [
        Trace(_("Readings"), cut.hours[own & rows] * per_hour, level.values[own & rows] * scale)
    ]
    if fit is not None:
        hours, fitted = fits.curve(fit)
        name = _("Fit: {method}", method=_(str(fits.columns["method"][fit])))
        traces.append(Trace(name, hours * per_hour, fitted * scale, line=True))
    traces.append(
        Trace(_("Not fitted"), cut.hours[own & ~rows] * per_hour, level.values[own & ~rows] * scale)
    )
    return Plot(title, axis, level.unit, traces)


def _detection_limit(
    table: Measurements, options: Options, gas: str | None, substance: str
) -> float | None:
    if "detection_limit" in options or gas != "N2O":
        return options.numbers.get("detection_limit")
    limit = coefficient("detection_limit")
    words = _(
        "The detection limit is taken as {limit:g} mg N₂O-N/m²/h. Give your own"
        "{option:--detection-limit}.",
        limit=limit,
    )
    table.warn("detection_limit", words)
    return limit * (gas_per_element(gas) if substance == gas else 1)
