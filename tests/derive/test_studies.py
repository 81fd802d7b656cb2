"""The figures of the five studies, recomputed from their own tables."""

import pytest
from pytest import approx

from inventory.derive.kinds import KINDS
from inventory.reports.derivation_files import example
from tests.derive.deriving import codes, column, derived, table

# Meda et al. 2011, table 3, on the dates of the example, which holds its N2O.
CH4 = "-5.9 -9.1 -3.1 -12.1 -5.8 14.8 2.2 -11.8 -2.5 -5.9 -4.4 -5.3 -4.6 .8 .3 1.3 23.9 -1.2 -8.3"
CO2 = ".9 .9 1.2 .8 .9 1.9 .8 3.1 1.0 1.3 2.8 1.4 1.7 3.3 2.8 1.1 2.8 1.3 .8"
BATCH = {"from": "2010-01-13", "to": "2010-05-05"}
YEAR = {"from": "2010-01-01", "to": "2010-12-31"}


def meda(gas):
    if gas == "N2O":
        return None
    days = [line.split(",")[:3] for line in example(KINDS["season"]).decode().splitlines()[1:]]
    fluxes, unit = {"CH4": (CH4, "ng/m2/s"), "CO2": (CO2, "µmol m-2 s-1")}[gas]
    rows = [[*day, flux] for day, flux in zip(days, fluxes.split(), strict=True)]
    return table(f"date,soil_temperature [°C],wfps [%],flux [{unit}]", *rows)


@pytest.mark.parametrize(
    ("gas", "period", "fill", "total", "within"),
    [
        ("N2O", BATCH, "mean", 0.87, 0.005),
        ("N2O", BATCH, "linear", 1.01, 0.005),
        ("CH4", BATCH, "linear", -0.34, 0.005),
        ("CO2", BATCH, "linear", 1806, 2),  # Carbon's molar mass, 12 or 12.011, moves it by 1.7.
        ("N2O", YEAR, "linear", 3.65, 0.005),
        ("CH4", YEAR, "linear", -0.67, 0.005),
        ("CO2", YEAR, "linear", 5852, 6),
    ],
)
def test_medas_totals(gas, period, fill, total, within):
    summary = derived("season", meda(gas), gas=gas, fill=fill, **period)["summary"]
    assert summary["total"] == approx(total, abs=within)
    assert summary["low"] < total < summary["high"]


def test_medas_regression():
    model = derived("season", exclude="2009-12-11,2010-09-27")["summary"]["model"]
    assert [model[c] for c in ("c0", "c1", "c2")] == approx([0.557, 0.054, 1.896], abs=0.0005)
    assert model["r2"] == approx(0.41, abs=0.005)
    assert [model[f"{c}_se"] for c in ("c0", "c1", "c2")] == approx([0.77, 0.03, 0.61], abs=0.02)


def test_a_fitted_bell_is_no_worse_than_medas():
    summary = derived("season", exclude="2009-12-11,2010-09-27", bell="fitted")["summary"]
    assert summary["model"]["r2"] > 0.41


def test_medas_respiration():
    model = derived("season", meda("CO2"), gas="CO2", exclude="2010-09-27")["summary"]["model"]
    assert model["published_r2"] == approx(0.856, abs=0.0005)
    assert model["r2"] >= 0.856


def test_medas_budget():
    summary = derived("budget", gwp="AR4")["summary"]
    assert summary["grassland_exchange"] == approx(-2729, abs=0.5)
    assert summary["n2o_co2e"] == approx(1722, abs=0.5)
    assert summary["ch4_co2e"] == approx(-18.5, abs=0.05)
    assert summary["co2"] == approx(-4262, abs=0.5)
    assert summary["balance"] == approx(-2559, abs=0.5)


def test_estelles_ventilation():
    rows = (1253, 954, 1.33), (2464, 1024, 1.63)
    result = derived(
        "ventilation",
        table("inside [mg/m3],outside [mg/m3],live_weight [kg]", *rows),
        animal="rabbits",
    )
    assert column(result, "ventilation") == approx([12.97, 3.14], abs=0.005)


def test_estelles_expected_error_is_not_extrapolated():
    rows = [(rise, 0, 1) for rise in (239, 240, 2000, 2325, 4000)]
    result = derived(
        "ventilation",
        table("inside [mg/m3],outside [mg/m3],live_weight [kg]", *rows),
        animal="rabbits",
    )
    none, least, good, best, past = column(result, "expected_error")
    assert (none, least, past) == (None, approx(66, abs=0.5), best)
    assert 0 < best < 5 < good < 10
    assert [flag and flag.split(":")[0] for flag in column(result, "flag")] == [
        *("unusable", "uncertain", None, None, None)
    ]


def test_fournels_equation():
    header = (
        "time,inside [ppm],outside [ppm],airflow [m3/min],temperature [degC],animals,"
        "pressure [Pa],vapour_pressure [Pa]"
    )
    data = table(header, ("2010-01-01", 3.2, 2, 1.98, 22.5, 30, 101325, 1400))
    rounded = derived("barn", data, gas="CH4", molar_mass=16)["summary"]
    assert rounded["factor"] == approx(27.075, abs=0.0005)
    assert derived("barn", data, gas="CH4")["summary"]["factor"] == approx(
        27.075 * 16.04 / 16, rel=1e-4
    )


def test_wangs_seasons():
    seasons = ("cold", 20.44, 23.3), ("mild", 16.26, 51.7), ("hot", 10.79, 25)
    rows = [(name, age, mg / 42, share) for name, mg, share in seasons for age in (1, 14, 28, 42)]
    data = table("season,age [day],rate [mg/bird/day],share [%]", *rows)
    summary = derived("life-cycle", data, gas="CH4", market_age=42)["summary"]
    assert summary["factor"] == approx(15.87, abs=0.005)


@pytest.mark.parametrize(("days", "daily", "yearly"), [(3, 19.33, 7.06), (6, 97.67, 35.65)])
def test_mendes_hens(days, daily, yearly):
    result = derived("accumulation", interval=days)
    means = {(m["group"], m["interval"]): m["mean_rate"] for m in result["summary"]["intervals"]}
    assert means["413 cm2", days] == approx(daily, abs=0.005)
    assert result["summary"]["factor"] == approx(yearly, abs=0.005)
    assert "no_replicates" in codes(result)
