"""Ordinary field data that invite a wrong flux or factor. Expected values are by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from inventory.derive.derivation import derive
from inventory.derive.kinds import KINDS
from inventory.reports.derivation_files import render
from tests.derive.deriving import (
    codes,
    column,
    derived,
    even_chambers,
    questions,
    refusal,
    said,
    table,
)

# mg/m³ for each ppm, at 0 °C and 1 atm.
CO2, CH4 = 44.01 / 22.414, 16.04 / 22.414
PPM = "series,time [s],concentration [ppm]"
ICY = {"temperature": 0, "height": 0.5}
BARN = "time [h],inside [mg/m3],outside [mg/m3],airflow [m3/h],animals"


def flux(header, rows, gas="CO2", **options):
    result = derived("chamber", table(header, *rows), gas=gas, **ICY | options)
    return column(result, "flux"), result


def rows_of(kind, data, **options):
    return render(derive(KINDS[kind], data, options), "csv")


def test_a_closure_has_the_density_of_its_closing():
    rows = [("a", 60 * t, 400 + 3 * t, 2 * t) for t in (4, 3, 2, 1, 0)]
    assert flux(f"{PPM},temperature [degC]", rows)[0] == approx([180 * 0.5 * CO2], rel=1e-4)


def test_vapour_dilutes_moist_readings_and_not_dry_ones():
    water = [0.01 + 0.001 * t for t in range(6)]
    rows = [("a", 60 * t, (400 + t) * (1 - w), 100 * w) for t, w in enumerate(water)]
    right = approx([60 * 0.5 * CO2 * 0.99], rel=1e-4)
    assert flux(f"{PPM},h2o [%]", rows)[0] == right
    rows = [("a", 60 * t, 400 + t, 1000 * w) for t, w in enumerate(water)]
    assert flux("series,time [s],concentration [ppm dry],h2o [mmol/mol]", rows)[0] == right
    assert list(questions("chamber", table(f"{PPM},h2o", *rows), gas="CO2", **ICY)) == ["unit:h2o"]


def test_vapour_in_a_house_and_in_a_closed_chamber():
    header = "time [h],inside [ppm],outside [ppm],h2o [%],h2o_outside [%],airflow [m3/h],animals"
    data = table(header, (0, 12 * 0.98, 2 * 0.995, 2, 0.5, 1000, 1))
    result = derived("barn", data, gas="CH4", temperature=0)
    assert column(result, "emission") == approx([10 * 0.98 * CH4], rel=1e-4)
    header = "age [d],start [ppm],end [ppm],h2o [%],h2o_end [%],volume [m3],hours,birds"
    data = table(header, (5, 2 * 0.99, 2 * 0.96, 1, 4, 1, 1, 1))
    result = derived("life-cycle", data, gas="CH4", temperature=0, market_age=9, degree=0)
    assert column(result, "rate") == approx([0], abs=1e-9)


def test_a_houses_factor_is_its_emission_over_its_animal_days():
    def factor(last):
        rows = [(24 * day, 1, 0, 1000, 1000 if day < 2 else last) for day in range(3)]
        return derived("barn", table(BARN, *rows), gas="NH3")

    assert factor(10)["summary"]["factor"] == approx(48 / (36 * 1000 + 12 * 10) * 8760)
    assert factor(0)["summary"]["factor"] == approx(48 / 36_000 * 8760)
    assert "without it the factor is 8.76" in said(factor(0), "empty_house")


@pytest.mark.parametrize("second", ["2025-05-08 09", "2025-05-01 14"])
def test_a_name_that_comes_again_is_another_closure(second):
    rows = [
        ("ring", f"{start}:{minute:02}", 400 + rise * minute)
        for start, rise in (("2025-05-01 09", 1), (second, 2))
        for minute in (0, 15, 30, 45)
    ]
    found, _ = flux("series,time,concentration [ppm]", rows)
    assert found == approx([30 * CO2, 60 * CO2], rel=1e-4)


def test_lost_readings_and_midnight_part_no_closure():
    rows = [("a", "2025-05-01", f"23:58:{s:02}", 400 + s) for s in range(60)]
    rows += [("a", "2025-05-02", f"00:{s // 60:02}:{s % 60:02}", 520 + s) for s in range(90)]
    found, _ = flux("series,date,time,concentration [ppm]", rows)
    assert found == approx([1800 * CO2], rel=1e-4)


def test_two_closures_of_one_name_are_not_averaged():
    rows = [("a", t, 400 + rise * t) for rise in (1, 3) for t in range(40)]
    assert flux(PPM, rows)[1]["rows"][0]["flag"] == "a time is repeated"
    rows = [(*row, "control" if i < 40 else "manure") for i, row in enumerate(rows)]
    found, result = flux(f"{PPM},treatment", rows)
    assert found == approx([1800 * CO2, 5400 * CO2], rel=1e-4)
    assert column(result, "group") == ["control", "manure"]


def test_a_loggers_repeated_second_and_readings_before_closing():
    rows = [("a", t, 400 + max(t, 0)) for t in (*range(-5, 30), 7)]
    assert flux(PPM, rows)[0] == approx([1800 * CO2], rel=1e-4)


@pytest.mark.parametrize("spread", [1, 5])
def test_a_bubble_is_flagged_and_kept_apart(spread):
    noise = np.random.default_rng(2).normal(0, 0.001, 101)
    level = 2 + 0.002 * np.arange(101) + np.clip((np.arange(101) - 40) / spread, 0, 1) + noise
    rows = [("a", t, each) for t, each in enumerate(level)]
    found, result = flux(PPM, rows, "CH4")
    assert found == approx([0.002 * 1800 * CH4], rel=0.06)
    assert (column(result, "flag"), "step" in codes(result)) == (["a step or a bubble"], True)
    assert flux(PPM, rows, "CH4", steps="count")[0] == approx([0.012 * 1800 * CH4], rel=0.02)


def test_smooth_closures_are_not_flagged():
    random = np.random.default_rng(3)
    rows = [
        (
            f"{count} {kappa} {run}",
            t,
            420 - 60 * math.expm1(-kappa * t / 180) + random.normal(0, 0.3),
        )
        for count in (6, 20, 180)
        for kappa in (0.3, 2)
        for run in range(10)
        for t in np.linspace(0, 180, count)
    ]
    assert set(column(flux(PPM, rows)[1], "flag")) == {None}


@pytest.mark.parametrize("lag", [0, 12])
def test_a_curves_flux_is_that_where_the_rise_begins(lag):
    rows = [("a", t, 400 - 100 * math.expm1(-0.01 * max(t - lag, 0))) for t in range(120)]
    assert flux(PPM, rows, dead_band=20)[0] == approx([1800 * CO2], rel=1e-3)


def test_a_stray_reading_and_a_late_start():
    rows = [("stray", t, 400 + t + 60 * (t == 3)) for t in range(40)]
    rows += [("late", t, 400 + max(t - 25, 0)) for t in range(40)]
    found, result = flux(PPM, rows)
    assert column(result, "flag") == ["a stray reading", "the fit misses the readings"]
    assert found[0] == approx(1800 * CO2, rel=1e-3)


@given(
    origin=st.sampled_from([0, 500, 86_000, 1_750_000_000]),
    clock=st.sampled_from([("s", 1), ("min", 60), ("h", 3600)]),
    gas=st.sampled_from([("ppm", 1), ("ppb", 1000), ("%", 1e-4), ("umol/mol", 1)]),
    order=st.permutations(range(13)),
    kappa=st.sampled_from([1e-9, 0.004, 0.01]),
)
def test_a_flux_ignores_unit_origin_and_order(origin, clock, gas, order, kappa):
    readings = [
        (10 * i, 420 - 0.5 * math.expm1(-kappa * 10 * i) / kappa + 0.2 * (-1) ** i, 15 + i / 2)
        for i in range(13)
    ]
    plain, _ = flux(f"{PPM},temperature [C]", [("a", *each) for each in readings])
    rows = [("a", (origin + t) / clock[1], level * gas[1], air) for t, level, air in readings]
    header = f"series,time [{clock[0]}],concentration [{gas[0]}],temperature [C]"
    assert flux(header, [rows[i] for i in order])[0] == approx(plain, rel=1e-4)


@given(data=st.data())
def test_a_repeated_reading_changes_no_factor(data):
    reading = st.tuples(
        st.integers(0, 99), st.integers(1, 9), st.just(0), st.just(900), st.integers(1, 500)
    )
    rows = data.draw(st.lists(reading, min_size=2, max_size=12))
    again = data.draw(st.lists(st.sampled_from(rows), min_size=1, max_size=5))
    once, twice = (
        derived("barn", table(BARN, *x), gas="NH3")["summary"] for x in (rows, again + rows)
    )
    assert (twice["factor"], twice["high"]) == approx((once["factor"], once["high"]))


def test_an_unusable_balance_is_left_out_unless_kept():
    header = "time,inside [mg/m3],outside [mg/m3],live_weight [kg],animals"
    header += ",nh3_inside [mg/m3],nh3_outside [mg/m3]"
    # At this hour a rabbit of 1 kg gives 3,149 mg CO₂.
    rows = [
        (f"2024-01-0{day} 08:52:12", 31.49 if day == 2 else 3149, 0, 1, 9, 5, 0)
        for day in (1, 2, 3)
    ]
    handed = rows_of("ventilation", table(header, *rows), animal="rabbits")
    (factor,) = derived("barn", handed, gas="NH3", animal="rabbits")["summary"]["own_factors"]
    assert factor["value"] == approx(5 * 8.76)
    assert "flagged unusable: 1 row" in factor["caveat"]
    assert "ventilation: The expected error" in factor["caveat"]
    assert "ventilation after Estellés" in factor["source"]
    kept = derived("barn", handed, gas="NH3", unusable="keep", accept="odd_day")
    assert kept["summary"]["factor"] == approx(252.5 * 8.76)
    assert "unusable_kept" in codes(kept)


def test_doubts_and_what_was_left_out_reach_the_factor_and_the_budget():
    fluxes = rows_of("chamber", even_chambers(), leave_out=["0 0 2023-07-01"])
    cells = rows_of("map", fluxes, cell=5)
    result = derived("season", cells, n_input=292, animal="broilers")
    (factor,) = result["summary"]["own_factors"]
    assert "leave out 0 0 2023-07-01" in factor["source"]
    for words in ("chamber: Left out by the user", "chamber: The detection", "map: The map of"):
        assert words in factor["caveat"]
    budget = derived("budget", rows_of("season", cells))
    assert "chamber: Left out by the user" in said(budget, "earlier_step")
    assert "unused_column" not in codes(result) | codes(budget)
    assert "There is no" in refusal("chamber", even_chambers(), leave_out="0 0 2023-01-02")
    assert derived("chamber", even_chambers(), leave_out="0 20")["summary"]["left_out"] == 3


def test_a_day_is_left_out():
    header = BARN.replace(" [h]", "")
    rows = [(f"2024-01-0{day} 12:00", 2 if day == 2 else 0.1, 0, 10_000, 8760) for day in (1, 2, 3)]
    worked = derive(KINDS["barn"], table(header, *rows), {"gas": "NH3"})
    worst = max(worked.finding.parts, key=lambda part: part.doubt)
    assert (worst.name, worst.flag) == ("2024-01-02", "far above the other days")
    assert "2024-01-02" in " ".join(worked.doubts)
    result = derived("barn", table(header, *rows), gas="NH3", leave_out=worst.name, animal="layers")
    (factor,) = result["summary"]["own_factors"]
    assert (factor["value"], "leave out 2024-01-02" in factor["source"]) == (approx(1), True)


@pytest.mark.parametrize(("name", "options"), [("Control", {}), ("N0", {"control": "N0"})])
def test_a_control_gives_the_background(name, options):
    rows = [
        (day, group, plot, level + plot)
        for group, level in ((name, 10), ("litter", 110), ("slurry", 310))
        for plot in (-1, 0, 1)
        for day in ("2024-01-01", "2024-01-10")
    ]
    data = table("date,treatment,plot,flux [g N2O-N/ha/day]", *rows)
    result = derived("season", data, n_input=100, accept="treatments", **options)
    assert [each["factor"] for each in result["summary"]["groups"]] == [
        None,
        approx(0.01),
        approx(0.03),
    ]
    assert ("accepted" in codes(result), result["summary"]["resampled_by"]) == (True, "plot")
    summary = derived("season", data, n_input=100, only="slurry", **options)["summary"]
    assert (summary["total"], summary["net"], summary["factor"]) == approx((3.1, 3, 0.03))


def test_plots_that_are_sampled_on_other_days_keep_their_own_line():
    days = {"wet": (1, 2, 3, 4, 9), "dry": (1, 9)}
    rows = [
        (f"2024-01-0{d}", plot, 90 if plot == "wet" else 10) for plot in days for d in days[plot]
    ]
    result = derived("season", table("date,plot,flux [g N2O-N/ha/day]", *rows))
    assert result["summary"]["total"] == approx(9 * 0.05)
    pooled = table("date,site,flux [g N2O-N/ha/day]", *rows)
    assert list(questions("season", pooled)) == ["pooled:site"]
    assert "averaged_rows" in codes(derived("season", pooled, accept="pooled"))


def test_treatments_have_their_own_maps_and_curves():
    rows = [
        (name, x, y, level) for name, level in (("a", 1), ("b", 5)) for x in (0, 9) for y in (0, 9)
    ]
    result = derived("map", table("treatment,x,y,value", *rows), cell=9)
    assert (column(result, "group"), column(result, "blend")) == (["a", "b"], approx([1, 5]))
    rows = [(name, age, level) for name, level in (("a", 1), ("b", 3)) for age in (1, 5, 10)]
    data, options = table("treatment,age [d],rate [mg/d]", *rows), {"gas": "CH4", "market_age": 10}
    result = derived("life-cycle", data, accept="treatments", **options)
    assert [each["factor"] for each in result["summary"]["groups"]] == approx([10, 30])
    assert derived("life-cycle", data, only="b", **options)["summary"]["factor"] == approx(30)


def test_negative_cells_from_positive_values_are_flagged():
    rows = [
        (x, y, 50 if (x, y) == (10, 10) else 0.01)
        for x in range(0, 40, 10)
        for y in range(0, 40, 10)
    ]
    options = {"variogram": "gaussian", "nugget": 0.001, "partial_sill": 9, "range": 12}
    result = derived("map", table("x,y,value", *rows), cell=2, **options)
    assert "negative_cells" in codes(result)
    assert all(row["flag"] for row in result["rows"] if row["value"] < -1e-6)


def test_every_unused_column_is_named():
    header = "series,time [s],concentration [mg/m3],height [m],temperature [C],voltage"
    result = derived("chamber", table(header, *(("a", t, t, 1, 20, 12) for t in range(3))))
    assert said(result, "unused_column") == 'Not used: "temperature [C]" and "voltage".'


def test_turkeys_and_layers_by_their_heat():
    def flow(animal, weight, celsius):
        data = table("inside [ppm],outside [ppm],live_weight [kg]", (1400, 400, weight))
        return derived("ventilation", data, animal=animal, temperature=celsius)["summary"]

    assert flow("turkeys", 8, 15)["ventilation"] == approx(0.185 * 9.86 * 8**0.77 * 1.1)
    assert flow("layers", 1.5, 25.5)["ventilation"] == approx(0.185 * 6.1 * 1.5)


@pytest.mark.parametrize("starts", [(0, 168, 336, 504), (12, 1452, 2892), (0, 24, 72, 96, 144)])
def test_a_gap_is_filled_from_whole_days(starts):
    hours = [start + hour for start in starts for hour in range(24)]
    rows = [(hour, 2 - math.cos(hour * math.pi / 12), 0, 1000, 8760) for hour in hours]
    result = derived("barn", table(BARN, *rows), gas="NH3")
    assert (result["summary"]["factor"], "gap" in codes(result)) == (approx(2, rel=0.005), True)


def test_hours_of_the_day_that_are_never_read_are_named():
    rows = [(24 * day + hour, 1, 0, 1000, 100) for day in (0, 1) for hour in (8, 9, 16)]
    assert "part_of_day" in codes(derived("barn", table(BARN, *rows), gas="NH3"))


def test_a_balance_names_whose_breath_it_took():
    data = table("inside [ppm],outside [ppm],live_weight [kg],temperature [C]", (2400, 400, 70, 20))
    assert "(animal)" in refusal("ventilation", data)
    assert list(questions("ventilation", data, animal="rabbits")) == ["live_weight"]
    assert "animal pigs" in derived("ventilation", data, animal="pigs")["rows"][0]["provenance"]


def test_a_lid_that_is_lifted_early_is_flagged_in_noise():
    noise, time = np.random.default_rng(4).normal(0, 1, 181), np.arange(181)
    level = 420 + np.minimum(time, 160) * 0.2 * np.exp(-np.maximum(time - 160, 0) / 25) + noise
    rows = [("a", *each) for each in zip(time, level, strict=True)]
    assert "the fit misses" in column(flux(PPM, rows)[1], "flag")[0]


def test_two_rounds_of_vials_with_a_short_pause():
    times = ("09:00", "09:20", "09:40", "10:00", "10:45", "11:05", "11:25", "11:45")
    levels = (400, 420, 440, 460, 401, 441, 481, 521)
    rows = [("a", "2025-05-01", *each) for each in zip(times, levels, strict=True)]
    found, _ = flux("chamber,date,time,concentration [ppm]", rows)
    assert found == approx([30 * CO2, 60 * CO2], rel=1e-4)


def test_a_treatment_in_other_capitals_is_the_same():
    rows = [("2024-01-01", "Control", 1), ("2024-01-02", "control", 1)]
    rows += [("2024-01-01", "Manure", 6), ("2024-01-02", "manure", 6)]
    result = derived("season", table("date,treatment,flux [kg N2O-N/ha/day]", *rows))
    assert result["summary"]["net"] == approx(10)
