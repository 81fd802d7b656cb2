"""Expected values are worked by hand."""

import math
from itertools import product

import pytest
from pytest import approx

from inventory.problems import LimitError
from tests.derive.deriving import codes, column, derived, refusal, table

CHAMBER = "series,time [min],concentration [mg/m3],height [cm]"
CENTURY = ("1925-01-01", "2024-12-31")
SQUARE = (0, 0, 1), (10, 0, 2), (0, 10, 3), (10, 10, 6)


def test_a_line_a_curve_and_a_faulty_series():
    minutes = (45, 0, 15, 30, 60)
    rows = [("line", t, 1 + t / 60, 20) for t in minutes]
    rows += [("curve", t, 3 - 2 * math.exp(-1.5 * t / 60), 20) for t in minutes]
    result = derived("chamber", table(CHAMBER, *rows, ("short", 0, 1, 20)))
    line, curve, short = result["rows"]
    assert (line["flux"], line["hmr_flux"], line["method"]) == (approx(0.2), None, "linear")
    assert (curve["flux"], curve["kappa"], curve["method"]) == (approx(0.6), approx(1.5), "HMR")
    assert (short["flux"], short["flag"]) == (None, "fewer than 3 readings")
    assert result["units"]["flux"] == "mg/m2/h"


def test_only_faulty_series_give_no_mean():
    assert derived("chamber", table(CHAMBER, ("a", 0, 1, 20)))["summary"]["flux"] is None


def test_ppm_and_clock_times():
    rows = [("a", f"2024-05-01 10:{minute}0", 400 + 10 * minute, 22.414, 1) for minute in range(3)]
    data = table("series,time,concentration [ppm],volume [L],area [m2]", *rows)
    (row,) = derived("chamber", data, gas="CO2", temperature=0)["rows"]
    assert (row["flux"], row["date"]) == (approx(60 * 44.01e-3, rel=1e-4), "2024-05-01")


def test_kriging_honours_samples_and_symmetry():
    at = table("x,y", (10, 10), (5, 5))
    data = table("x [m],y [m],value", *SQUARE[:3], (10, 10, 5), (10, 10, 7))
    result = derived("map", data, at=at, nugget=0, partial_sill=1, range=1)
    assert column(result, "value") + column(result, "radial") == approx([6, 3] * 2)
    assert column(result, "variance") == approx([0, 1 + 1 / 4], abs=1e-9)
    assert "coincident_points" in codes(result)


@pytest.mark.parametrize(("shape", "power"), [("exponential", 1), ("gaussian", 2)])
def test_the_range_is_gstats(shape, power):
    def semivariance(distance):
        return 0.5 + 2 * (1 - math.exp(-((distance / 8) ** power)))

    options = {"variogram": shape, "nugget": 0.5, "partial_sill": 2, "range": 8}
    result = derived("map", table("x,y,value", *SQUARE), at=table("x,y", (5, 5)), **options)
    among = (2 * semivariance(10) + semivariance(math.hypot(10, 10))) / 4
    assert column(result, "variance") == approx([2 * semivariance(math.hypot(5, 5)) - among])


def test_equal_values_make_a_flat_map():
    data = table("x,y,value", *((x, y, 4) for x, y, _ in SQUARE))
    assert derived("map", data)["summary"]["mean"] == approx(4)


@pytest.mark.parametrize("header", ["x [deg],y [deg],value", "lon,lat,value", "x,y,value"])
def test_degrees_are_refused(header):
    rows = [(-0.7 + x / 1e5, 46.1 + y / 1e5, value) for x, y, value in SQUARE]
    assert "in metres" in refusal("map", table(header, *rows))


@pytest.mark.parametrize(
    ("kind", "data", "options", "words"),
    [
        ("map", None, {"width": 2000, "length": 2000, "cell": 1}, "3,000,000 cells"),
        ("map", table("x,y,value", *((i, i % 7, 1) for i in range(2001))), {}, "2,000 points"),
        ("map", table("x,y,value", *((i, i % 7, 1) for i in range(900))), {"cell": 0.1}, "pairs"),
        ("season", None, {"to": "2200-01-01"}, "36,600 days"),
        (
            "season",
            table("plot,date,flux [mg N2O-N/m2/h]", *product(range(99), CENTURY, [1])),
            {},
            "3,000,000 days over all plots",
        ),
        ("accumulation", b"accumulation [d],rate [mg/d]\n" + b"1,1\n" * 1_000_001, {}, "1,000,000"),
        (
            "accumulation",
            table("group,accumulation [d],rate [mg/d]", *((i, 1, 1) for i in range(1001))),
            {},
            "1,000 groups",
        ),
        (
            "life-cycle",
            table("season,treatment,age [d],rate [mg/d]", *((i, i, 1, 1) for i in range(51))),
            {"gas": "CH4", "market_age": 42},
            "2,500 curves",
        ),
    ],
    ids=["cells", "points", "pairs", "days", "plot days", "accumulation", "groups", "curves"],
)
def test_limits(kind, data, options, words):
    assert words in refusal(kind, data, LimitError, **options)


def test_the_factor_is_net_of_the_background():
    data = table("date,flux [g N2O-N/ha/day]", ("2024-01-01", 100), ("2024-01-10", 300))
    summary = derived("season", data, n_input=100, background=0.5)["summary"]
    assert (summary["total"], summary["factor"]) == approx((2, 0.015))
    assert "is for N2O-N" in refusal("season", data, gas="CH4")


def test_the_model_fills_days_and_rain_fills_the_soil():
    def flux(celsius, wfps):
        return math.exp(1 + 0.1 * celsius + 2 / (1 + ((wfps - 82.1) / 20.1) ** 12))

    soils = (5, 40), (10, 90), (15, 60), (8, 70), (20, 80), (12, 50), (3, 65)
    rows = [(f"2024-01-0{day}", *soil, flux(*soil)) for day, soil in enumerate(soils, 1)]
    data = table("date,soil_temperature [°C],wfps [%],flux [ng N2O/m2/s]", *rows)
    header = "date,soil_temperature [°C],wfps [%],rain [mm],evapotranspiration [mm]"
    days = ("2024-01-07", 3, 65, 0, 0), ("2024-01-08", 9, "", 7, 2), ("2024-01-09", 9, "", 90, 1)
    options = {"from": "2024-01-07", "to": "2024-01-09", "drivers": table(header, *days)}
    result = derived("season", data, fill="model", porosity=50, **options)
    assert column(result, "wfps") == approx([65, 75, 100])
    total = flux(3, 65) + flux(9, 75) + flux(9, 100)
    assert result["summary"]["total"] == approx(total * 86400e-8 * 28 / 44)


def test_the_terms_of_a_budget_and_a_missing_one():
    terms = {
        "area [ha]": 0.5,
        "n_excreted [kg]": 200,
        "p_excreted [kg]": 50,
        "p_litter [kg]": 45,
        "p_straw [kg]": 5,
        "k_excreted [kg]": 100,
        "k_litter [kg]": 80,
        "k_straw [kg]": 10,
        "bulk_density [g/cm3]": 1.2,
        "depth [cm]": 15,
        "duration [yr]": 2,
        "carbon_start [%]": 3,
        "carbon_end [g/kg]": 32,
        "birds": 1000,
        "outdoor_days [day]": 100,
        "soil_intake [g/d]": 1,
        "plants_intake [g/d]": 10,
        "fauna_intake [g/d]": 20,
    }
    result = derived("budget", table(",".join(terms), terms.values()))
    summary = result["summary"]
    assert (summary["outdoor_share"], summary["outdoor_nitrogen"]) == approx((25, 100))
    assert (summary["carbon_import"], summary["soil_carbon_change"]) == approx((1000, 1800))
    assert summary["carbon_export"] == approx(200 * (0.031 * 0.75 + 4 * 0.875 + 1.9 * 0.9375))
    assert summary["balance"] is None
    assert "missing_terms" in codes(result)
