"""Expected values are worked by hand."""

import math

import numpy as np
from pytest import approx

from tests.derive.deriving import codes, column, derived, refusal, table

BARN = "time [h],inside [mg/m3],outside [mg/m3],airflow [m3/h],animals"


def test_the_area_under_a_quadratic():
    rows = [(age, 1 + 0.2 * age + 0.03 * age**2) for age in (2, 4, 6, 8, 10)]
    result = derived("life-cycle", table("age [d],rate [mg/d]", *rows), gas="CH4", market_age=10)
    assert result["summary"]["factor"] == approx(10 + 10 + 10)
    assert result["summary"]["coefficients"] == approx([1, 0.2, 0.03])
    assert (codes(result), result["summary"]["low"]) == ({"few_data"}, None)
    later = derived("life-cycle", table("age [d],rate [mg/d]", *rows), gas="CH4", market_age=20)
    assert codes(later) == {"extrapolation", "few_data"}


def test_a_closed_chamber():
    header = "age [week],start [mg/m3],end [mg/m3],volume [L],hours,birds"
    data = table(header, (1, 1, 11, 300, 12, 6), (2, 1, 11, 300, 12, 6))
    result = derived("life-cycle", data, gas="CH4", market_age=14, degree=0)
    assert (column(result, "rate"), result["summary"]["factor"]) == (approx([1, 1]), approx(14))
    assert "needs 3 different ages" in refusal("life-cycle", data, gas="CH4", market_age=14)


def test_readings_are_weighted_by_time_and_a_blank_is_not_zero():
    rows = (10, 4, 0, 1000, 10), (0, 1, 0, 1000, 10), (5, "", 0, 1000, 10), (1, 1, 0, 1000, 10)
    result = derived("barn", table(BARN, *rows), gas="NH3")
    assert column(result, "emission") == [4, 1, None, 1]
    assert result["summary"]["factor"] == approx((1 * 1 + 9 * 2.5) / 10 / 10 * 8760)
    assert "missing_values" in codes(result)


def test_repeating_a_days_readings_does_not_narrow_the_interval():
    def half_width(a_day):
        rows = [(24 * day + 12, 1 + day % 2, 0, 1000, 8760) for day in range(6)] * a_day
        summary = derived("barn", table(BARN, *rows), gas="NH3")["summary"]
        return summary["high"] - summary["factor"]

    assert half_width(50) == approx(half_width(1))


def test_three_rooms_give_students_interval():
    rows = [(hour, room, 0, 1000, 8760, room) for room in (1, 2, 3) for hour in range(100)]
    summary = derived("barn", table(f"{BARN},group", *rows), gas="NH3")["summary"]
    assert (summary["factor"], summary["high"]) == approx((2, 2 + 4.3027 / math.sqrt(3)), abs=1e-4)
    assert [group["difference"] for group in summary["groups"]] == [None, approx(100), approx(200)]


def test_the_interval_holds_the_truth_19_times_in_20():
    random, held = np.random.default_rng(1), 0
    for _ in range(200):
        levels = np.repeat(random.normal(10, 2, 8), 4) + random.normal(0, 0.5, 32)
        rows = [(6 * step, level, 0, 1000, 8760) for step, level in enumerate(levels)]
        summary = derived("barn", table(BARN, *rows), gas="NH3")["summary"]
        held += summary["low"] < 10 < summary["high"]
    assert 180 <= held <= 198


def test_other_bases():
    header = f"{BARN},live_weight [kg],feed [g/day],feed_nitrogen [%],manure [kg/day]"
    summary = derived("barn", table(header, (0, 1, 0, 1000, 24, 2, 100, 2.5, 0.1)), gas="NH3")[
        "summary"
    ]
    found = [summary[f"per_{base}"] for base in ("animal_unit", "feed_nitrogen", "manure")]
    assert (summary["factor"], found) == (approx(365), approx([365 * 250, 400, 10]))


def test_an_iris_damper_and_humidity():
    header = "time [h],inside [ppm],outside [ppm],pressure_drop [inH2O],animals,humidity [%]"
    data = table(header, (0, 1000, 0, 0.25, 1, 50))
    result = derived("barn", data, gas="CH4", damper=100, temperature="293.15 K", pressure="1 atm")
    dry = (101325 - 2338 / 2) / (8.31446 * 293.15)  # Water's vapour pressure at 20 °C is 2,338 Pa.
    assert column(result, "emission") == approx(
        [100 * 0.5 * 0.3048**3 * 60 * dry * 16.04e-3], rel=1e-5
    )
    assert "(damper)" in refusal("barn", data, gas="CH4", temperature=20)
    assert "(temperature)" in refusal("barn", data, gas="CH4", damper=100)


def test_an_exponential_is_recovered():
    rows = [
        (name, age, day, scale * math.exp(0.5 * day + 0.1 * (age - 10)))
        for name, scale in (("dense", 2), ("roomy", 1.5))
        for age in (8, 12)
        for day in (1, 2, 4, 5)
    ]
    data = table("group,age [week],accumulation [day],rate [mg/day]", *rows)
    summary = derived("accumulation", data, interval=3, accept="treatments")["summary"]
    assert [summary["fits"][0][key] for key in ("scale", "growth", "ageing")] == approx(
        [2, 0.5, 0.1]
    )
    assert summary["groups"][1]["difference"] == approx(-25)
    mean = 2 * math.cosh(0.2) * sum(math.exp(0.5 * day) for day in (1, 2, 3)) / 3
    assert summary["groups"][0]["factor"] == approx(mean * 0.365)
    assert "extrapolation" in codes(derived("accumulation", data, interval=7, only="dense"))


def test_rabbits_breathe_least_in_the_afternoon_of_their_own_clock():
    header = "time,inside [mg/m3],outside [mg/m3],live_weight [kg],airflow [m3/h],animals"
    result = derived(
        "ventilation",
        table(header, ("2024-01-01T14:52:12+02:00", 1000, 0, 1, 300, 100)),
        animal="rabbits",
    )
    flow = (2660 * 0.84 + 489) / 1000
    assert column(result, "ventilation") == approx([flow])
    assert result["summary"]["bias"] == approx(100 * (flow / 3 - 1))


def test_broilers_and_pigs_by_their_heat():
    def flow(animal, weight):
        data = table("inside [ppm],outside [ppm],live_weight [kg]", (1400, 400, weight))
        return derived("ventilation", data, animal=animal, temperature=25)["summary"]["ventilation"]

    assert flow("broilers", 1) == approx(0.185 * 10.62 * 0.9)
    assert flow("pigs", 50) == approx(0.185 * 5.09 * 50**0.75 * (1 + 0.38 * 2.41) * 0.94)


def test_the_factor_of_one_group():
    rates = {"413 cm2": (5, 12, 41), "620 cm2": (7, 12, 29)}
    rows = [(name, day, rate) for name in rates for day, rate in enumerate(rates[name], 1)]
    data = table("group,accumulation [day],rate [mg/day]", *rows)
    summary = derived("accumulation", data, interval=3, only="620 cm2")["summary"]
    assert summary["factor"] == approx((7 + 12 + 29) / 3 * 0.365)
    assert 'Did you mean "620 cm2"?' in refusal("accumulation", data, only="620 cm")
    data = table(f"{BARN},group", (0, 1, 0, 1, 1, "A"), (1, 1, 0, 1, 1, ""))
    assert "Row 3, group: This is empty" in refusal("barn", data, gas="NH3")
