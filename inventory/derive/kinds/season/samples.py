"""The sampled days of each group and plot, and all days filled in from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from factors.language import _
from inventory.derive.dates import date_text
from inventory.derive.files.layout import split_header
from inventory.derive.grouping import extremes_by, mean_by, split_by
from inventory.derive.kinds.season.drivers import DRIVERS, daily_drivers
from inventory.derive.kinds.season.soil import FEWEST_DAYS, Model, fit_co2, fit_n2o
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.tables.labels import Floats, Indices, Labels, group_rows


@dataclass(frozen=True)
class Samples:
    """The mean of each date on each plot, in mg/m²/h of the gas. Plots are numbered from 0."""

    groups: Labels
    plots: Indices
    days: Floats
    flux: Floats
    celsius: Floats
    wfps: Floats

    def model(self, gas: str, options: Options, kept: Indices) -> Model | None:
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
    """Plots are kept apart where each has a series of its own. A model is fitted to all of them."""
    usable = table.complete(table["date"], flux)
    table, flux = table.take(usable), flux[usable]
    days, place = np.unique(table["date"], return_inverse=True)
    for day in options.dates.get("exclude", []):
        if day not in days:
            words = _("No flux was measured on {day}. Check the date.", day=date_text(day))
            refuse(words, "exclude")
    groups, dates = table.groups(), Labels(place, days.tolist())
    plots = groups.codes
    if "plot" in table and options.texts["fill"] != "model":
        plot, first = group_rows([groups, table.texts["plot"]], len(table))
        if np.less(*extremes_by(plot, table["date"], len(first))).all():
            plots = plot
    sample, first = group_rows([Labels(plots, range(plots.max() + 1)), dates], len(table))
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
