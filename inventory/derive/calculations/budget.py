"""The carbon and greenhouse balance of a run (Meda et al. 2011, equations 3, 4 and 10–12)."""

import numpy as np

from factors.gwp import GWP_SETS
from factors.message import N_, _
from factors.units import conversion
from inventory.derive.finding import Balance, Finding, Summary
from inventory.derive.gases import coefficient, gas_named, gas_per_element, mass_of_gas
from inventory.derive.grouping import members
from inventory.derive.intervals import Clusters, main_estimate, mean_estimator
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.treatments import question_mean
from inventory.notes import listed
from inventory.tables.categorical import Floats

_HECTARE = 10_000
_STOCKS = {"carbon": "C", "nitrogen": "N", "phosphorus": "P"}
_CARBON = ("carbon_import", "soil_carbon_change", "carbon_export", "carbon_leaching", "respiration")
_GASES = {"N2O": "n2o_co2e", "CH4": "ch4_co2e", "CO2": "co2"}
_UNITS = {
    "outdoor_share": "%",
    "outdoor_nitrogen": "kg N/ha/yr",
    **{f"soil_{name}_change": f"kg {letter}/ha/yr" for name, letter in _STOCKS.items()},
    **dict.fromkeys([*_CARBON, "grassland_exchange", "net_exchange"], "kg C/ha/yr"),
    "n2o": "kg N2O-N/ha/yr",
    "ch4": "kg CH4-C/ha/yr",
    **dict.fromkeys([*_GASES.values(), "balance", "low", "high"], "kg CO2e/ha/yr"),
}
# The answer is the first of these that the file allows.
_ANSWERS = {
    "balance": N_("Net greenhouse balance of the run (below 0 is a sink)"),
    "grassland_exchange": N_("Carbon exchange of soil and plants (below 0 is a sink)"),
    "soil_carbon_change": N_("Carbon gained by the soil"),
    "outdoor_nitrogen": N_("Nitrogen left on the run"),
    "outdoor_share": N_("Share excreted outdoors"),
    "carbon_export": N_("Carbon eaten and not returned"),
    "n2o_co2e": N_("N2O of the run"),
    "ch4_co2e": N_("CH4 of the run"),
    "soil_nitrogen_change": N_("Nitrogen gained by the soil"),
    "soil_phosphorus_change": N_("Phosphorus gained by the soil"),
}


def compute(table: Measurements, options: Options) -> Finding:
    """The budget, with every term that the file allows. One that is missing is never 0."""
    seasons = [each for each in (table, options.tables.get("season")) if each and "flux" in each]
    yearly = dict(_yearly(table, each) for each in seasons)
    if "flux" in table:  # Its rows are the days of one plot.
        table = table.take(np.arange(len(table)) == 0)
    terms = _terms(table, yearly)
    warming = GWP_SETS[options.texts["gwp"]].potentials | {"CO2": 1}
    kept = terms["carbon_import"] - terms["soil_carbon_change"] - terms["carbon_export"]
    terms["grassland_exchange"] = kept - terms["carbon_leaching"] - terms["ch4"]
    terms["net_exchange"] = terms["grassland_exchange"] + terms["respiration"]
    for (gas, name), element in zip(_GASES.items(), ("n2o", "ch4", "net_exchange"), strict=True):
        terms[name] = terms[element] * gas_per_element(gas) * warming[gas]
    terms["balance"] = np.sum([terms[name] for name in _GASES.values()], axis=0)

    known = {name: values for name, values in terms.items() if np.isfinite(values).any()}
    answer = next((name for name in _ANSWERS if name in known), None)
    if answer is None:
        refuse(_("The file has too few terms for any equation. The template has them all."))
    if missing := [name for name in ("n2o", "ch4", *_CARBON) if name not in known]:
        words = _(
            "There is no net balance without {missing}. Give each, as 0 if it is nothing.",
            missing=listed(missing),
        )
        table.warn("missing_terms", words)
    rows = np.flatnonzero(table.complete(terms[answer]))
    mean = main_estimate(
        table, mean_estimator(terms[answer]), Clusters(np.arange(len(table)), "plot"), rows
    )
    grouped = members(table.groups(), rows).items()
    question_mean(table, {name: terms[answer][own].mean() for name, own in grouped})
    means = {name: values[rows].mean() for name, values in known.items()}
    summary: Summary = {**mean.named(answer), **means, "balance": means.get("balance")}
    summary["gwp"] = options.texts["gwp"]
    parts = {
        gas: means[name] for gas, name in _GASES.items() if np.isfinite(means.get(name, np.nan))
    }
    parts |= {_("Net"): means["balance"]} if answer == "balance" else {}
    return Finding(
        (answer, _(_ANSWERS[answer])),
        summary,
        {**table.text_columns(), **dict(reversed(known.items()))},
        _UNITS | dict.fromkeys(["low", "high"], _UNITS[answer]),
        [Balance(_("Sources and sinks"), _UNITS["balance"], parts)] if parts else [],
    )


def _terms(table: Measurements, yearly: dict[str, float]) -> dict[str, Floats]:
    """Each term as given, else worked out."""

    def given(name: str, otherwise: Floats | float) -> Floats:
        return np.where(np.isnan(table[name]), otherwise, table[name])

    share = given("outdoor_share", _outdoor_share(table))
    nitrogen = share / 100 * table["n_excreted"] / table["area"] * _HECTARE
    terms = {"outdoor_share": share, "outdoor_nitrogen": nitrogen}
    soil = table["bulk_density"] * table["depth"] * _HECTARE
    soil_a_year = soil * conversion("yr", "day") / table["duration"]
    for name in _STOCKS:  # Equation 4, at the end less at the start.
        gained = (table[f"{name}_end"] - table[f"{name}_start"]) / 1000 * soil_a_year
        terms[f"soil_{name}_change"] = given(f"soil_{name}_change", gained)
    terms["carbon_import"] = given("carbon_import", nitrogen * coefficient("droppings_c_to_n"))
    terms["carbon_export"] = given("carbon_export", _carbon_export(table, share / 100))
    terms |= {name: table[name] for name in ("carbon_leaching", "respiration")}
    for gas in ("N2O", "CH4"):
        stated = _as_element(table, gas.lower(), gas)
        terms[gas.lower()] = np.where(np.isnan(stated), yearly.get(gas, np.nan), stated)
    return terms


def _outdoor_share(table: Measurements) -> Floats:
    """The percent excreted outdoors (equation 3): the P and K that the litter lacks."""
    indoors = [(table[f"{x}_litter"] - table[f"{x}_straw"]) / table[f"{x}_excreted"] for x in "pk"]
    shares = 100 * (1 - np.array(indoors))
    words = _("The litter less the straw must hold between none and all of the P and K excreted.")
    table.refuse_rows(np.logical_or.reduce((shares < 0) | (shares > 100)), "p_litter", words)
    mean: Floats = np.nansum(shares, axis=0) / np.isfinite(shares).sum(axis=0)
    return mean


def _carbon_export(table: Measurements, outdoors: Floats) -> Floats:
    """The carbon eaten and not returned, in kg C a hectare and year (equation 12)."""
    grams = sum(
        table[f"{food}_intake"]
        * (coefficient("fauna_dry_matter") if food == "fauna" else 1)
        * coefficient(f"forage_carbon.{food}")
        * (1 - coefficient(f"forage_excreted.{food}") * outdoors)
        for food in ("soil", "plants", "fauna")
    )
    return table["outdoor_days"] * table["birds"] * grams / 1000 / table["area"] * _HECTARE


def _as_element(table: Measurements, name: str, gas: str) -> Floats:
    """A flux in kg of its N or C a hectare and year."""
    return mass_of_gas(table, name, gas, "ha/yr") * conversion("mg", "kg") / gas_per_element(gas)


def _yearly(table: Measurements, season: Measurements) -> tuple[str, float]:
    """The gas of a season's rows, and their mean as a year."""
    gas = gas_named(season, "flux")
    if gas not in ("N2O", "CH4"):
        words = _(
            'A budget takes a season of N₂O or CH₄, named in the unit: "flux [kg N2O-N/ha/day]".'
        )
        refuse(words, "flux")
    if len(season.groups().names) > 1:
        refuse(_("The season has several groups. Work out that of one{option:--only}."), "group")
    flux = _as_element(season, "flux", gas)
    days = season.complete(flux)
    if days.sum() < conversion("yr", "day"):
        words = _(
            "The {days} days of the {gas} season are taken for a whole year.",
            days=days.sum(),
            gas=gas,
        )
        table.warn("part_of_year", words)
    return gas, float(flux[days].mean())
