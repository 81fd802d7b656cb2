"""The studies' coefficients, and amounts of a gas, however they are written, as mg."""

import numpy as np
from scipy.constants import R, atm, zero_Celsius

from factors import load_catalog
from factors.message import N_, _
from factors.units import conversion, parse_unit, ratio
from inventory.derive.measurements import Measurements, refuse, unconvertible
from inventory.tables.categorical import Floats

AS_ELEMENT = {"N2O": "N2O-N", "NH3": "NH3-N", "CH4": "CH4-C", "CO2": "CO2-C"}
_PPM = 1e6


def coefficient(name: str, folder: str = "measuring") -> float:
    """A figure by the rest of its id, in the unit of its parameter."""
    factor = load_catalog()[f"{folder}.{name}"]
    return factor.value * factor.scale


def gas_per_element(gas: str) -> float:
    """The kg of a gas for each kg of its N or C."""
    name = f"{gas.lower()}_per_{AS_ELEMENT[gas][-1].lower()}"
    return coefficient(name, "measuring" if gas == "CO2" else "constants")


def gas_named(table: Measurements, name: str) -> str | None:
    """The gas that a column's unit names, if it names one."""
    gas = parse_unit(table.units[name]).substance.partition("-")[0]
    return gas if gas in AS_ELEMENT else None


def is_element(table: Measurements, name: str, gas: str) -> bool:
    """Whether a column counts the gas's N or C. One of another gas is refused."""
    substance = parse_unit(table.units.get(name, table.declared[name].unit)).substance
    if substance not in ("", gas, AS_ELEMENT[gas], AS_ELEMENT[gas][-1]):
        message = N_("The unit is for {substance}, but the gas is {gas}. Correct one of them.")
        refuse(_(message, substance=substance, gas=gas), name)
    return substance not in ("", gas)


def mass_of_gas(table: Measurements, name: str, gas: str, per: str) -> Floats:
    """A column as mg of the gas for each `per`, from a mass of it, of its element, or moles."""
    unit = table.units.get(name, table.declared[name].unit)
    measure, element = parse_unit(unit).measure, is_element(table, name, gas)
    if scale := ratio(measure, f"mg/{per}"):
        return table[name] * scale * (gas_per_element(gas) if element else 1)
    if not (scale := ratio(measure, f"mmol/{per}")):
        refuse(unconvertible(unit, table.declared[name].unit), name)
    return table[name] * scale * coefficient(f"molar_mass.{gas}")


def is_by_volume(table: Measurements, name: str) -> bool:
    """Whether a column is a share of the air, such as ppm. mg/kg is none."""
    measure = parse_unit(table.units[name]).measure
    return "g" not in measure and ratio(measure, "fraction") is not None


def share_of_air(table: Measurements, name: str, gas: str) -> Floats:
    """A column that is by volume, as a fraction."""
    is_element(table, name, gas)
    cure = N_(
        'Add the column "{header}", or give the temperature{option:--temperature}, to convert ppm.'
    )
    table.need("temperature", message=cure)
    return table[name] * conversion(parse_unit(table.units[name]).measure, "fraction")


def concentration(
    table: Measurements, name: str, gas: str, molar_mass: float | None = None
) -> Floats:
    """A column as mg of the gas in a m³ of the air inside, or of the air on closing.

    Dry air is what a house passes on and a chamber keeps, so every share is first made one of it.
    """
    if not is_by_volume(table, name):
        return mass_of_gas(table, name, gas, "m3")
    share, vapour = share_of_air(table, name, gas), water(table)
    # An analyser that gives h2o sees moist air; a study with a hygrometer dries its samples.
    if (parse_unit(table.units[name]).air or ("wet" if "h2o" in table else "dry")) == "wet":
        own = f"h2o_{name.rpartition('_')[2]}"
        share = share / (1 - (table[own] / _PPM if own in table and "h2o" in table else vapour))
    return share * (1 - vapour) * density(table, gas, molar_mass)


def water(table: Measurements) -> Floats:
    """The fraction of the air that is vapour; 0 if the file says nothing of it."""
    if "h2o" in table:
        return table["h2o"] / _PPM
    if "vapour_pressure" in table:
        return table["vapour_pressure"] / _pressure(table)
    if "humidity" in table:
        return (
            table["humidity"] / 100 * saturation_pressure(table["temperature"]) / _pressure(table)
        )
    return np.zeros(len(table))


def density(table: Measurements, gas: str, molar_mass: float | None = None) -> Floats:
    """The mg/m³ of the pure gas, by the ideal gas law."""
    moles = _pressure(table) / (R * (table["temperature"] + zero_Celsius))
    return moles * (molar_mass or coefficient(f"molar_mass.{gas}")) * 1000


def _pressure(table: Measurements) -> Floats:
    if np.isnan(table["pressure"]).any():
        table.warn("standard_pressure", _("Where no air pressure is given, it is taken as 1 atm."))
    return np.where(np.isnan(table["pressure"]), atm, table["pressure"])


def saturation_pressure(celsius: Floats) -> Floats:
    """The saturation pressure of water vapour, in Pa (FAO 1998, equation 11)."""
    exponent = coefficient("vapour_slope") * celsius / (celsius + coefficient("vapour_offset"))
    return 1000 * coefficient("vapour_pressure") * np.exp(exponent)
