"""The soil's temperature and water on every day of a season."""

import numpy as np

from factors.language import N_, _
from inventory.derive.grouping import mean_by
from inventory.derive.kinds.season.soil import soil_water
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.notes import listed
from inventory.tables.labels import Floats

DRIVERS = ("soil_temperature", "wfps")


def daily_drivers(table: Measurements, options: Options, days: Floats) -> list[Floats]:
    """From the series of drivers, else from the fluxes' own file; straight lines over the holes."""
    source = options.tables.get("drivers", table)
    source.need(*DRIVERS, message=N_('Add the column "{header}" to the drivers.'))
    dated = np.isfinite(source["date"])
    if not dated.any():
        refuse(_("The drivers have no dates. Fill them in."), "drivers")
    first = source["date"][dated].min()
    refuse_over("days", np.ptp(source["date"][dated]), _("Check the dates of the drivers."))
    place = (source["date"][dated] - first).astype(np.intp)
    celsius, wfps = (mean_by(place, source[name][dated]) for name in DRIVERS)
    if np.isnan(wfps).any() and "rain" in source:
        source.need(
            "evapotranspiration",
            message=N_('Add the column "{header}" to the drivers, to work out the soil\'s water.'),
        )
        if "porosity" not in options:
            words = _("Give the soil's porosity (--porosity), to work out its water from rain.")
            refuse(words, "porosity")
        losses = [
            name for name in ("evapotranspiration", "interception", "drainage") if name in source
        ]
        gained = source["rain"] - sum(source[name] for name in losses)
        by_day = np.where(np.bincount(place) > 0, np.bincount(place, gained[dated]), np.nan)
        wfps = soil_water(wfps, by_day, options.numbers["porosity"])
        words = _(
            "Where it is missing, the soil's water is a balance of rain less {losses}.",
            losses=listed(losses),
        )
        table.warn("soil_water", words)
    filled = []
    for name, values in zip(DRIVERS, (celsius, wfps), strict=True):
        known = first + np.flatnonzero(np.isfinite(values))
        if not len(known):
            refuse(_("The drivers have no {name} on any date. Fill it in.", name=name), name)
        if missing := int(np.sum(~np.isin(days, known))):
            words = _(
                "{name} is interpolated on {missing:,} of {count:,} days. Give a daily series "
                "(--drivers).",
                name=name,
                missing=missing,
                count=len(days),
            )
            table.warn("drivers_interpolated", words)
        filled.append(np.interp(days, known, values[np.isfinite(values)]))
    return filled
