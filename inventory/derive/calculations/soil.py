"""A soil's temperature and water, and how fluxes follow them (Meda et al. 2011, eq. 2 and 5–9)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.constants import zero_Celsius
from scipy.optimize import least_squares
from scipy.special import expit

from factors.message import N_, _
from factors.units import conversion
from inventory.derive.gases import coefficient
from inventory.derive.grouping import mean_by
from inventory.derive.intervals import r_squared
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.size_limits import refuse_over
from inventory.notes import listed
from inventory.tables.categorical import Floats

# One more than the coefficients of either model.
FEWEST_DAYS = 6

DRIVERS = ("soil_temperature", "wfps")


class SoilModel(NamedTuple):
    """`predict` gives mg/m²/h of the gas from °C and % WFPS."""

    predict: Callable[[Floats, Floats], Floats]
    described: dict[str, float]


def bell(wfps: Floats, width: float, taper: float, centre: float) -> Floats:
    """N2O's response to soil water, from 0 to 1 (equation 6)."""
    response: Floats = 1 / (1 + np.abs((wfps - centre) / width) ** (2 * taper))
    return response


def respiration(
    celsius: Floats, wfps: Floats, r_ref: float, t0: float, s1: float, s3: float, d: float
) -> Floats:
    """The respiration in the unit of `r_ref` (equations 7 to 9); none below `t0`, in K."""
    warmth = 1 / (coefficient("respiration_temperature.reference") - t0) - 1 / np.maximum(
        celsius + zero_Celsius - t0, 1e-9
    )
    water = 1 + (s1 - 1) * expit((s3 - wfps) / d)
    rate: Floats = (
        r_ref * np.exp(coefficient("respiration_temperature.activation") * warmth) * water
    )
    return rate


def fit_n2o(celsius: Floats, wfps: Floats, flux: Floats, own_bell: bool) -> SoilModel:
    """The model of equation 5: a regression of the logarithm of the flux in ng/m²/s."""
    scale = conversion("mg/m2/h", "ng/m2/s")
    logs = np.log(flux * scale)

    def terms(celsius: Floats, wfps: Floats, shape: Floats) -> Floats:
        return np.column_stack([np.ones(len(wfps)), celsius, bell(wfps, *shape)])

    def residuals(shape: Floats) -> Floats:
        design = terms(celsius, wfps, shape)
        return logs - design @ np.linalg.lstsq(design, logs)[0]

    shape = np.array([coefficient(f"n2o_bell{part}") for part in (".width", "_taper", ".centre")])
    if own_bell:
        shape = least_squares(residuals, shape, bounds=([2, 0.5, 0], [100, 20, 110]), max_nfev=60).x
    design = terms(celsius, wfps, shape)
    found, left = np.linalg.lstsq(design, logs)[0], residuals(shape)
    errors = np.sqrt(np.diag(np.linalg.pinv(design.T @ design)) * (left @ left) / (len(logs) - 3))
    names = ["c0", "c1", "c2", "c0_se", "c1_se", "c2_se"]
    names += ["bell_width", "bell_taper", "bell_centre", "r2"]
    described = dict(
        zip(names, [*found, *errors, *shape, r_squared(logs, logs - left)], strict=True)
    )
    return SoilModel(
        lambda celsius, wfps: np.exp(terms(celsius, wfps, shape) @ found) / scale, described
    )


def fit_co2(celsius: Floats, wfps: Floats, flux: Floats) -> SoilModel:
    """The model of equations 7 to 9, fitted in µmol/m²/s from the study's parameters."""
    scale = conversion("mmol/m2/h", "umol/m2/s") / coefficient("molar_mass.CO2")
    ids = (
        "soil_respiration",
        "respiration_temperature.zero",
        "respiration_floor",
        "respiration_water.centre",
        "respiration_water.width",
    )
    published, observed = [coefficient(each) for each in ids], flux * scale

    def misses(parameters: Floats) -> Floats:
        return respiration(celsius, wfps, *parameters) - observed

    bounds = [0, 150, 0, 0, 1], [np.inf, 265, 1, 110, 50]
    found = least_squares(misses, published, bounds=bounds, x_scale=published, max_nfev=100).x
    described: dict[str, float] = dict(zip(("r_ref", "t0", "s1", "s3", "d"), found, strict=True))
    described["r2"] = r_squared(observed, respiration(celsius, wfps, *found))
    described["published_r2"] = (
        np.corrcoef(observed, respiration(celsius, wfps, *published))[0, 1] ** 2
    )
    return SoilModel(lambda celsius, wfps: respiration(celsius, wfps, *found) / scale, described)


def soil_water(wfps: Floats, gained_mm: Floats, porosity: float) -> Floats:
    """The daily WFPS, with blanks filled from the net gain of water (equation 2)."""
    pores_mm, filled = 1000 * coefficient("topsoil_depth") * porosity / 100, wfps.copy()
    for day in np.flatnonzero(np.isnan(wfps[1:])) + 1:
        filled[day] = np.clip(filled[day - 1] + 100 * gained_mm[day] / pores_mm, 0, 100)
    return filled


def daily_drivers(table: Measurements, options: Options, days: Floats) -> list[Floats]:
    """Each day's temperature and WFPS, from the drivers or else the fluxes; holes interpolated."""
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
            words = _(
                "Give the soil's porosity{option:--porosity}, to work out its water from rain."
            )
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
                "{name} is interpolated on {missing:,} of {count:,} days. Give a daily series"
                "{option:--drivers}.",
                name=name,
                missing=missing,
                count=len(days),
            )
            table.warn("drivers_interpolated", words)
        filled.append(np.interp(days, known, values[np.isfinite(values)]))
    return filled
