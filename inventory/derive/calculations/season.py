"""A period's total from fluxes on some of its days (Meda et al. 2011, section 2.6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from factors.message import _
from factors.units import conversion
from inventory.derive.calculations.soil import (
    DRIVERS,
    FEWEST_DAYS,
    SoilModel,
    daily_drivers,
    fit_co2,
    fit_n2o,
)
from inventory.derive.dates import date_text, date_texts
from inventory.derive.doubts.days import day_parts, without_days
from inventory.derive.doubts.unlikely_values import slips_of_rate
from inventory.derive.files.layout import split_header
from inventory.derive.finding import Columns, Finding, Offer, Plot, Summary, Trace
from inventory.derive.gases import AS_ELEMENT, gas_named, gas_per_element, mass_of_gas
from inventory.derive.grouping import extremes_by, mean_by, members, split_by
from inventory.derive.intervals import (
    FEWEST_GROUPS,
    Clusters,
    Estimate,
    Estimator,
    check_fit,
    jackknife,
    main_estimate,
)
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.derive.treatments import control_of, question_mean, question_pooling
from inventory.problems import quoted
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows

# A gap, or a stretch beyond the samples, of this share of the period is worth a warning.
_LONG = 0.1
_MODEL_UNITS = {"r_ref": "umol CO2/m2/s", "t0": "K"} | dict.fromkeys(
    ["bell_width", "bell_centre", "s3", "d"], "%"
)


@dataclass(frozen=True)
class Samples:
    """The mean of each date on each plot, in mg/m²/h of the gas. Plots are numbered from 0."""

    groups: Categorical
    plots: Indices
    days: Floats
    flux: Floats
    celsius: Floats
    wfps: Floats

    def model(self, gas: str, options: Options, kept: Indices) -> SoilModel | None:
        """The gas's model, if it has one and there are days enough."""
        usable = np.isfinite(self.celsius[kept] + self.wfps[kept])
        usable &= ~np.isin(self.days[kept], options.dates.get("exclude", []))
        rows = kept[usable & ((self.flux[kept] > 0) | (gas != "N2O"))]
        if gas == "CH4" or len(rows) < FEWEST_DAYS:
            return None
        data = self.celsius[rows], self.wfps[rows], self.flux[rows]
        return fit_n2o(*data, options.texts["bell"] == "fitted") if gas == "N2O" else fit_co2(*data)

    def daily(
        self, gas: str, options: Options, days: Floats, drivers: Sequence[Floats], kept: Indices
    ) -> Floats:
        """The flux of each day, as the mean of the plots."""
        filled = []
        for own in split_by(self.plots, kept):
            if options.texts["fill"] == "linear":
                flux = np.interp(days, self.days[own], self.flux[own])
            elif options.texts["fill"] == "mean":
                flux = np.full(len(days), self.flux[own].mean())
            else:
                fitted = self.model(gas, options, own)
                flux = fitted.predict(*drivers) if fitted else np.full(len(days), np.nan)
            within = own[(self.days[own] >= days[0]) & (self.days[own] <= days[-1])]
            flux[(self.days[within] - days[0]).astype(np.intp)] = self.flux[within]
            filled.append(flux)
        mean: Floats = np.mean(filled or [np.full(len(days), np.nan)], axis=0)
        return mean


def samples_of(table: Measurements, options: Options, flux: Floats) -> Samples:
    """The mean of each date and plot. Plots are pooled for a model, or if one has no series."""
    usable = table.complete(table["date"], flux)
    table, flux = table.take(usable), flux[usable]
    days, place = np.unique(table["date"], return_inverse=True)
    for day in options.dates.get("exclude", []):
        if day not in days:
            words = _("No flux was measured on {day}. Check the date.", day=date_text(day))
            refuse(words, "exclude")
    groups, dates = table.groups(), Categorical(place, days.tolist())
    plots = groups.codes
    if "plot" in table and options.texts["fill"] != "model":
        plot, first = group_rows([groups, table.texts["plot"]], len(table))
        if np.less(*extremes_by(plot, table["date"], len(first))).all():
            plots = plot
    sample, first = group_rows([Categorical(plots, range(plots.max() + 1)), dates], len(table))
    # A map's cells are there to be averaged.
    if len(first) < len(table) and split_header(table.headers["flux"])[0] != "blend":
        words = _(
            "Fluxes of one date are averaged. If they are of different treatments or plots, name "
            "each in the column group or plot."
        )
        table.warn("averaged_rows", words)
    if "drivers" in options and not all(name in table for name in DRIVERS):
        drivers = [each[place[first]] for each in daily_drivers(table, options, days)]
    else:
        drivers = [mean_by(sample, table[name]) for name in DRIVERS]
    return Samples(
        groups.take(first), plots[first], days[place[first]], mean_by(sample, flux), *drivers
    )


def compute(table: Measurements, options: Options) -> Finding:
    """A row for each day of the period, and for each group but the control."""
    gas, fill = options.texts.get("gas") or gas_named(table, "flux"), options.texts["fill"]
    if gas not in ("N2O", "CH4", "CO2"):
        refuse(_("Give the gas{option:--gas}: N2O, CH4, CO2."), "gas")
    table = without_days(table, options)
    measured = mass_of_gas(table, "flux", gas, "m2/h") * options.slip
    question_pooling(table, measured, table["date"])
    samples, control = samples_of(table, options, measured), control_of(table, options)
    days = _period(table, options, np.unique(samples.days))
    refuse_over("plot_days", (samples.plots.max() + 1) * len(days), _("Split the file."))
    used = _used(table, samples, days, fill)
    groups = members(samples.groups, used)
    control = [name for name in control if name in groups and len(groups) > 1]
    treated = [name for name in groups if name not in control]
    everything = np.arange(len(samples.days))
    models = [
        samples.model(gas, options, own) for own in split_by(samples.groups.codes, everything)
    ]
    if fill == "model" and None in models:
        if gas == "CH4":
            refuse(_("CH₄ has no model. Fill by linear or mean."), "fill")
        words = _(
            "The model needs {fewest} dates with a flux, soil_temperature and wfps. Add some, or "
            "fill by linear.",
            fewest=FEWEST_DAYS,
        )
        refuse(words, "fill")
    drivers = daily_drivers(table, options, days) if fill == "model" else []
    scale = conversion("mg/m2/h", "kg/ha/day") / gas_per_element(gas)

    def daily(kept: Indices) -> Floats:
        """The flux of each day in kg of the element a hectare, from samples of one group."""
        return samples.daily(gas, options, days, drivers, kept) * scale

    def total_of(names: Sequence[str], less: Sequence[str] = ()) -> Estimator:
        def total(kept: Indices) -> float:
            totals = {name: daily(own).sum() for name, own in members(samples.groups, kept).items()}
            gross = np.mean([totals.get(name, np.nan) for name in names])
            return float(gross - sum(totals.get(name, np.nan) for name in less))

        return total

    question_mean(table, {name: total_of([name])(groups[name]) for name in treated})
    replicated = all(len(np.unique(samples.plots[own])) >= FEWEST_GROUPS for own in groups.values())
    clusters = Clusters(samples.plots, "plot") if replicated else Clusters(samples.days, "day")
    counted = np.concatenate([groups[name] for name in treated])
    total = net = main_estimate(table, total_of(treated), clusters, counted)
    element, dates = AS_ELEMENT[gas], date_texts(days)
    summary: Summary = {**total.named("total"), "resampled_by": clusters.noun}
    summary |= {"from": dates[0], "to": dates[-1], "days": len(days)}
    summary |= {"sampled_days": int(np.isin(days, samples.days[counted]).sum()), "fill": fill}
    totals = ["total", "low", "high"]
    if control:
        net = jackknife(total_of(treated, control), clusters, used)
        summary |= {"background": total.value - net.value, **net.named("net", "net_")}
        totals += ["background", "net", "net_low", "net_high"]
        table.tell("control", _("The group {name} gives the background.", name=quoted(control[0])))
    units = dict.fromkeys(totals, f"kg {element}/ha") | {"flux": f"kg {element}/ha/day"}
    if offer := _offer(table, options, gas, total, net if control else None, len(days)):
        summary |= offer.estimate.named("factor", "factor_")
        units |= dict.fromkeys(["factor", "factor_low", "factor_high"], offer.unit)
    if len(groups) > 1:
        less = options.numbers.get("background", total.value - net.value)
        compared = []
        for name, own in groups.items():
            own_total = jackknife(total_of([name]), clusters, own)
            factor = (own_total.value - less) / options.numbers.get("n_input", np.nan)
            compared.append(
                {
                    "group": name,
                    **own_total.named("total"),
                    "factor": None if name in control else factor,
                }
            )
        summary["groups"] = compared
    for name, model in zip(groups, models, strict=True):
        if model and treated == [name]:
            summary["model"] = model.described
            units |= {key: unit for key, unit in _MODEL_UNITS.items() if key in model.described}
        if model and drivers:
            _check_model(table, model, samples, drivers, gas)

    filled, traces = {name: daily(own) for name, own in groups.items()}, []
    for name, own in groups.items():
        traces.append(Trace(name or _("Measured"), samples.days[own], samples.flux[own] * scale))
        traces.append(Trace(name or _("Filled"), days, filled[name], line=True))
    columns: Columns = {"group": np.repeat(treated, len(days))} if len(treated) > 1 else {}
    columns |= {
        "date": np.tile(dates, len(treated)),
        "flux": np.concatenate([filled[name] for name in treated]),
        "measured": np.concatenate([np.isin(days, samples.days[groups[name]]) for name in treated]),
    }
    columns |= zip(DRIVERS, (np.tile(each, len(treated)) for each in drivers), strict=False)
    units |= {name: table.declared[name].unit for name in DRIVERS if drivers}
    words = _("{element} from {first} to {last}", element=element, first=dates[0], last=dates[-1])
    plot = Plot(_("Daily flux"), "", units["flux"], traces, dates=True)
    parts = day_parts(table, measured * scale, units["flux"], {})
    return Finding(("total", words), summary, columns, units, [plot], offer, parts)


def _used(table: Measurements, samples: Samples, days: Floats, fill: str) -> Indices:
    """The samples that the filling draws on. Warns of a plot that was sampled for less long."""
    used = np.isin(samples.days, days) | (fill != "mean")
    span = np.clip([samples.days.min(), samples.days.max()], days[0], days[-1])
    for own in split_by(samples.plots, np.arange(len(used))):
        sampled = samples.days[own]
        if fill == "linear":
            used[own] = _bracketing(sampled, days)
        if not used[own].any():
            refuse(
                _("No flux was measured in the period, so it has no mean. Check its dates."), "from"
            )
        if max(sampled[0] - span[0], span[1] - sampled[-1]) > _LONG * len(days):
            words = _(
                "Some groups or plots were sampled for a shorter time than the others, and are "
                "extrapolated."
            )
            table.warn("extrapolation", words)
    return np.flatnonzero(used)


def _period(table: Measurements, options: Options, sampled: Floats) -> Floats:
    first, last = options.numbers.get("from", sampled[0]), options.numbers.get("to", sampled[-1])
    if last < first:
        words = _(
            "The period would end on {last}, before it starts on {first}.",
            last=date_text(last),
            first=date_text(first),
        )
        refuse(words, "to")
    refuse_over("days", last - first + 1, _("Check the dates."))
    if last < sampled[0] or first > sampled[-1]:
        words = _(
            "Fluxes were measured from {first} to {last}, outside the period.",
            first=date_text(sampled[0]),
            last=date_text(sampled[-1]),
        )
        refuse(words, "from")
    days = np.arange(first, last + 1, dtype=float)
    if beyond := int(np.sum((days < sampled[0]) | (days > sampled[-1]))):
        words = _(
            "{beyond:,} of the {count:,} days lie before the first sampling or after the last.",
            beyond=beyond,
            count=len(days),
        )
        table.warn("extrapolation", words)
    gap = np.diff(np.clip(sampled, first, last)).max(initial=0)
    if gap > max(_LONG * len(days), 7):
        table.warn(
            "gap",
            _("Samplings are up to {gap:,.0f} days apart. A peak between them is missed.", gap=gap),
        )
    return days


def _bracketing(sampled: Floats, days: Floats) -> Mask:
    """The samplings of the period, and the nearest on either side."""
    before, after = sampled[sampled <= days[0]], sampled[sampled >= days[-1]]
    first, last = float(before.max(initial=sampled[0])), float(after.min(initial=sampled[-1]))
    return (sampled >= first) & (sampled <= last)


def _offer(
    table: Measurements,
    options: Options,
    gas: str,
    total: Estimate,
    net: Estimate | None,
    days: int,
) -> Offer | None:
    if gas != "N2O" and ("n_input" in options or "background" in options):
        refuse(_("The N input and the background are for N₂O only. Leave them out."), "n_input")
    if gas == "CO2" or (gas == "N2O" and "n_input" not in options):
        return None
    if days < conversion("yr", "day"):
        words = _("The factor stands for a whole year, and the period has {days} days.", days=days)
        table.warn("part_of_year", words)
    if gas == "CH4":
        return Offer(
            "run_ch4",
            Estimate(*(each * conversion("yr", "day") / days for each in total)),
            "kg CH4-C/ha/yr",
        )
    if "background" in options and net:
        table.warn(
            "background", _("The factor takes the background that is given, and not the control's.")
        )
    elif "background" not in options and not net:
        words = _(
            "No background is given, so the factor includes what the soil emits without animals."
        )
        table.warn("no_background", words)
    less = options.numbers.get("background", 0)
    emitted = net if net and "background" not in options else (each - less for each in total)
    factor = Estimate(*(each / options.numbers["n_input"] for each in emitted))
    return Offer("ef3_pasture", factor, "kg N2O-N/kg N", slips_of_rate())


def _check_model(
    table: Measurements, model: SoilModel, samples: Samples, drivers: list[Floats], gas: str
) -> None:
    check_fit(table, model.described["r2"], _("The soil model"))
    for name, sampled, daily in zip(DRIVERS, (samples.celsius, samples.wfps), drivers, strict=True):
        if outside := int(np.sum((daily < np.nanmin(sampled)) | (daily > np.nanmax(sampled)))):
            words = _(
                "On {outside:,} days, {name} is outside what the model was fitted on.",
                outside=outside,
                name=name,
            )
            table.warn("extrapolation", words)
    if gas == "N2O":
        words = _(
            "The model is fitted to the logarithms of positive fluxes, so it gives a typical day "
            "and misses peaks and uptake."
        )
        table.warn("median_flux", words)
