"""What cannot be is asked about, and what is only unusual is not. Expected values are by hand."""

import html
import io
import json
import re
import shlex

import numpy as np
import pytest
from pytest import approx

from inventory.derive.kinds import KINDS
from tests.derive.deriving import codes, column, derived, questions, refusal, said, settled, table

HOUSE = {
    "inside [mg/m3]": 4,
    "outside [mg/m3]": 0,
    "airflow [m3/h]": 10_000,
    "animals": 10_000,
}
# g a hen and year: 4 mg/m³ × 1 m³/h × 8,760 h. The same from ppm, at 20 °C and 1 atm.
FACTOR, A_PPM = 35.04, 17.03 / 24.055
HENS = {"gas": "NH3", "animal": "layers"}
BY_VOLUME = {"inside [mg/m3]": None, "outside [mg/m3]": None, "inside [ppm]": 4 / A_PPM}
BY_VOLUME |= {"outside [ppm]": 0}
NOISE = np.random.default_rng(5).normal(0, 1, 600)


def house(changes=None, rows=8, step=12):
    """A log. A column is one value, a list of them, or None to leave it out."""
    columns = {"time [h]": step * np.arange(rows)} | HOUSE | (changes or {})
    columns = {name: each for name, each in columns.items() if each is not None}
    cells = (np.resize(each, rows) for each in columns.values())
    return table(",".join(columns), *zip(*cells, strict=True))


def factor(result):
    return result["summary"]["factor"]


def two(header, names, levels):
    """Two groups, read side by side."""
    return house(
        {"time [h]": np.repeat([0, 12, 24, 36], 2), header: names, "inside [mg/m3]": levels}
    )


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"airflow [m3/h]": 1}, "airflow"),
        ({"airflow [m3/h]": 10_000 / 60}, "airflow"),
        ({"airflow [m3/h]": None, "ventilation [m3/h]": 10_000}, "airflow"),
        ({"airflow [m3/h]": [1e4] * 7 + [1e9]}, "airflow"),
        ({"airflow [m3/h]": [1e4, 1], "room": [1, 2]}, "airflow"),
        ({"airflow [m3/h]": [1e4] * 5 + [0] * 3}, "dead_logger:airflow"),
        ({"airflow [m3/h]": [1e4] * 5 + [0.3, 1, 0]}, "dead_logger:airflow"),
        ({"inside [mg/m3]": [4] * 5 + [0] * 3}, "dead_logger:inside"),
        ({"inside [mg/m3]": 0.004}, "factor:house_nh3"),
        ({"inside [mg/m3]": 4000}, "factor:house_nh3"),
        ({"inside [mg/m3]": 0, "outside [mg/m3]": 4}, "sides"),
        ({"inside [mg/m3]": [4] * 6 + [9, 9], "flag": [""] * 6 + ["fault"] * 2}, "flagged_rows"),
        ({"inside [mg/m3]": [4] * 4 + [4000] * 2 + [4] * 2}, "odd_day"),
        (BY_VOLUME | {"temperature [degC]": 68}, "temperature"),
        (BY_VOLUME | {"temperature [degC]": 293.15}, "temperature"),
        (BY_VOLUME | {"temperature [K]": 20}, "temperature"),
        (BY_VOLUME | {"temperature [degF]": 20}, "temperature"),
        (BY_VOLUME | {"temperature [degC]": [20] * 6 + [85] * 2}, "temperature"),
        (BY_VOLUME | {"temprature [degC]": 20}, "header:temprature"),
        (BY_VOLUME | {"temperature": 20}, "unit:temperature"),
        ({"airflow [m3/h]": None, "air flow [m3/h]": 1e4}, "header:air_flow"),
        ({"live_weight [kg]": 1800}, "live_weight"),
        ({"feed [g/place]": 110}, "unit:feed"),
    ],
)
def test_a_houses_slip_is_asked_about_and_its_likeliest_answer_is_right(changes, code):
    assert factor(settled("barn", house(changes), code, **HENS)) == approx(FACTOR, rel=1e-3)


def test_an_accepted_airflow_goes_on_as_typed():
    result = derived("barn", house({"airflow [m3/h]": 1}), accept="airflow", **HENS)
    assert (factor(result), "accepted" in codes(result)) == (approx(FACTOR / 10_000), True)


def test_a_short_header_for_the_pressure():
    data = house(BY_VOLUME | {"press_hpa": 1013.25 / 2})
    result = settled("barn", data, "header:press_hpa", temperature=20, **HENS)
    assert factor(result) == approx(FACTOR / 2, rel=1e-3)


def test_a_frozen_analyser():
    levels = [3, 5] * 6 + [9] * 12
    result = settled("barn", house({"inside [mg/m3]": levels}, 24, 1), "dead_logger:inside", **HENS)
    assert factor(result) == approx(FACTOR)


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (house({"airflow [m3/h]": [0] * 3 + [1e4] * 5}), {}, FACTOR),
        (house({"airflow [m3/h]": [1e4] * 50 + [0]}, 51), {}, FACTOR),
        (house({"airflow [m3/h]": [2e4, 0]}, 49, 0.1), {}, FACTOR),
        (house({"inside [mg/m3]": 0.2}), {}, FACTOR / 20),
        (house({"inside [mg/m3]": [0, 0, 0, 4, 4, 4, 4, 4]}), {}, FACTOR * 4.5 / 7),
        (
            house({"airflow [m3/h]": 500, "live_weight [kg]": 0.04}),
            {"animal": "broilers", "gas": "CO2"},
            None,
        ),
        (
            house({"airflow [m3/h]": 6e5, "animals": 100, "inside [mg/m3]": 0.3}),
            {"animal": "dairy_cattle"},
            None,
        ),
        (house({"inside [mg/m3]": 150, "animals": 500}), {"animal": "sheep", "gas": "CH4"}, None),
        (house(BY_VOLUME | {"temperature [degC]": [38, 47, 30]}), {}, None),
        (house(BY_VOLUME | {"temperature [degC]": -15}), {}, None),
        (house({"h2s_inside [ppm]": 1, "height [m]": 3, "outside_temperature [C]": 9}), {}, FACTOR),
        (house({"period": ["night", "day"], "inside [mg/m3]": [2, 6]}), {}, FACTOR),
        (two("section", ["Room 1", "Room 2"], [3, 5]), {}, FACTOR),
        (two("sensor", ["front", "back"], [3, 5]), {}, FACTOR),
        (two("treatment", ["belt", "dryer"], [3.95, 4.05]), {}, FACTOR),
    ],
    ids=[
        *("before the fans", "one lost reading", "fans on a timer", "scrubber", "new litter"),
        *("chicks", "open barn", "sheep belch", "heat wave", "frost", "other columns"),
        *("day and night", "like rooms", "two sensors", "no difference"),
    ],
)
def test_a_real_house_raises_no_question(data, options, expected):
    result = derived("barn", data, **HENS | options)
    assert expected is None or factor(result) == approx(expected)


@pytest.mark.parametrize(
    ("header", "names", "other"),
    [("treatment", [1, 2], 3), ("group", ["bare", 'acid "B"'], 3), ("room", ["A", "B"], 0.4)],
)
def test_treatments_are_not_averaged_unasked(header, names, other):
    data = two(header, names, [4, other])
    assert factor(settled("barn", data, "treatments", **HENS)) == approx(FACTOR)
    (own,) = derived("barn", data, accept="treatments", **HENS)["summary"]["own_factors"]
    assert own["value"] == approx(8.76 * (4 + other) / 2)
    assert "accepted as it is" in own["caveat"]
    assert "accept treatments" in own["source"]


@pytest.mark.parametrize("header", ["tretment", "diet", "manure_belt"])
def test_treatments_in_an_unread_column(header):
    data = two(header, ["usual", "new"], [4, 2])
    (question,) = questions("barn", data, **HENS).values()
    result = settled("barn", data, "treatments", **HENS | question.choices[0].options())
    assert factor(result) == approx(FACTOR)


def test_treatments_of_chambers_are_kept_apart_for_the_next_step():
    rises = {"bare": 1, "manure": 5}
    rows = [(f"{n} {k}", n, t, 1 + rises[n] * t) for n in rises for k in (1, 2) for t in range(3)]
    data = table("series,cover,time [h],concentration [mg/m3]", *rows)
    result = settled("chamber", data, "pooled:cover", height=1)
    assert [each["flux"] for each in result["summary"]["groups"]] == approx([1, 5])


def test_replicates_and_what_describes_them_raise_no_question():
    rows = [
        (f"2024-01-0{day}", f"P{ring}", ("HMR", "linear")[ring % 2], 0.2 + ring / 100, 10 * ring)
        for day in (1, 2, 3)
        for ring in (1, 2, 3)
    ]
    data = table("date,location,method,height [m],flux [g N2O-N/ha/day]", *rows)
    assert derived("season", data)["summary"]["total"] == approx(0.06)
    data = table("bird,age [d],rate [mg/d]", (1, 1, 1), (2, 9, 1))
    assert factor(derived("life-cycle", data, gas="CH4", market_age=9, degree=0)) == approx(9)
    header = "inside [mg/m3],outside [mg/m3],live_weight [kg],pressure_drop [Pa]"
    assert derived("ventilation", table(header, (3149, 0, 1, 20)), animal="rabbits")


def test_slips_of_the_other_kinds():
    data = table("age [d],rate [g/day]", (1, 0.4), (40, 0.4))
    bird = {"gas": "CH4", "market_age": 40, "degree": 0, "animal": "broilers"}
    assert factor(settled("life-cycle", data, "factor:enteric_ch4_cycle", **bird)) == approx(16)
    data = table("accumulation [d],rate [g/day]", (1, 50), (2, 150))
    result = settled("accumulation", data, "factor:house_nh3", animal="layers")
    assert (factor(result), result["summary"]["low"]) == (approx(36.5), None)
    data = table("date,flux [kg N2O-N/ha/day]", ("2024-01-01", 110), ("2024-01-10", 110))
    run = {"n_input": 100, "background": 0.1, "animal": "broilers"}
    assert factor(settled("season", data, "factor:ef3_pasture", **run)) == approx(0.01)
    data = table("x,y,value", *((5e5 + x, y, x) for x in (0, 10) for y in (0, 10)))
    assert settled("map", data, "origin", width=10, length=10)["summary"]["mean"] == approx(5)
    data = table("area [ha],n_excreted [kg],outdoor_share [%]", (1, 400, 0.25))
    result = settled("budget", data, "fraction:outdoor_share")
    assert result["summary"]["outdoor_nitrogen"] == approx(100)


def test_a_curve_that_falls_below_0():
    data = table("age [d],rate [mg/d]", (20, 0), (30, 10), (40, 20))
    result = settled("life-cycle", data, "negative_rate", gas="CH4", market_age=40, degree=1)
    assert factor(result) == approx(200)


def test_a_balance_beside_the_fans_of_a_whole_house():
    data = table(
        "inside [mg/m3],outside [mg/m3],live_weight [kg],airflow [m3/h]", (3149, 0, 1, 900)
    )
    result = settled("ventilation", data, "fans", animal="rabbits")
    assert (result["summary"]["ventilation"], "bias" in result["summary"]) == (approx(1), False)


# mg/m²/h of N2O for 0.001 ppm/s under half a metre of air at 0 °C and 1 atm.
FLUX = 1.8 * 44.013 / 22.414
ICY = {"gas": "N2O", "height": 0.5, "temperature": 0}
SECONDS = np.arange(180)
RISE = 0.33 + 0.001 * SECONDS


def chamber(levels, header="series,time [s],concentration [ppm]", *more):
    return table(header, *(("a", t, round(x, 7), *more) for t, x in enumerate(levels)))


def flux(result):
    return result["summary"]["flux"]


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (chamber(1000 * RISE), {}, "gas_unit:concentration"),
        (chamber(RISE), {"height": 50}, "chamber_height"),
        (chamber(RISE), {"height": None, "volume": 0.5, "area": 1}, "chamber_height"),
        (chamber(RISE), {"temperature": 273.15}, "temperature"),
        (chamber(RISE), {"volume": 100, "area": 1}, "two_sizes"),
        (
            chamber(RISE) + b"".join(b"\nb,%d,0.33" % t for t in range(20)),
            {},
            "dead_logger:concentration",
        ),
    ],
    ids=["ppb", "cm", "m3", "kelvin", "two sizes", "frozen"],
)
def test_a_chambers_slip(data, options, code):
    assert flux(settled("chamber", data, code, **ICY | options)) == approx(FLUX, rel=1e-3)


def test_times_that_may_be_minutes_and_seconds():
    rows = [("a", "2025-05-01", f"0{t}:00", 0.33 + 0.06 * t) for t in range(4)]
    data = table("series,date,time,concentration [ppm]", *rows)
    assert flux(settled("chamber", data, "midnight", **ICY)) == approx(FLUX, rel=1e-3)


@pytest.mark.parametrize("every", [2, 3, 10, 30])
@pytest.mark.parametrize("way", ["held", "held, late", "held, corrected", "interpolated"])
def test_held_and_interpolated_rows_are_no_readings(way, every):
    times = np.arange(0, 240, every) - (every // 2 if way == "held, late" else 0)
    readings = 0.33 + 0.001 * times + 0.0005 * NOISE[: len(times)]
    levels = readings[np.searchsorted(times, SECONDS, "right") - 1]
    if way == "interpolated":
        levels = np.interp(SECONDS, times, readings)
    levels = levels + 2e-6 * NOISE[-180:] * (way == "held, corrected")
    (row,) = derived("chamber", chamber(levels), **ICY)["rows"]
    assert (row["linear_flux"], row["flag"]) == (approx(FLUX, rel=0.01), None)
    assert row["flux"] == approx(FLUX, rel=0.05)  # A curve through six noisy readings.
    assert row["readings"] <= 1.3 * 180 / every + 2


def test_noise_that_comes_in_bursts_is_no_step():
    burst = np.where(SECONDS % 7 < 3, 0.008 * NOISE[:180], 0)
    level = 0.33 + burst + 1e-4 * NOISE[-180:]
    (row,) = derived("chamber", chamber(level), **ICY)["rows"]
    assert (row["linear_flux"], "step_flux" in row) == (approx(0, abs=0.02 * FLUX), False)


def test_bubbles_in_a_held_log_are_still_steps():
    level = RISE[SECONDS // 5 * 5] + 0.5 * (SECONDS >= 90) + 1e-4 * NOISE[SECONDS // 5]
    (row,) = derived("chamber", chamber(level), **ICY)["rows"]
    assert (row["flux"], row["flag"]) == (approx(FLUX, rel=0.02), "a step or a bubble")


def test_a_smoothed_logs_interval_holds_the_truth():
    random = np.random.default_rng(6)
    rows = [
        (run, t, t + noise)
        for run in range(200)
        for t, noise in enumerate(np.convolve(random.normal(0, 1, 107), np.ones(8), "valid"))
    ]
    result = derived("chamber", table("series,time [h],concentration [mg/m3]", *rows), height=1)
    lines = [row for row in result["rows"] if row["method"] != "HMR"]
    assert np.mean([row["low"] < 1 < row["high"] for row in lines]) > 0.9


@pytest.mark.parametrize(
    ("header", "row", "sound", "flagged"),
    [
        ("DATAH,DIAG,DATE,TIME,N2O", "DATA,{status},2025-06-03,{time},{ppb}", 0, 8),
        (
            "DATE,TIME,EPOCH_TIME,ALARM_STATUS,N2O_dry",
            "2025-06-03,{time},,{status},{ppm}",
            "0.0",
            1,
        ),
        (
            "DATE,TIME,EPOCH_TIME,ALARM_STATUS,INST_STATUS,N2O_dry",
            "2025-06-03,{time},,0,{status},{ppm}",
            963,
            899,
        ),
        ("Time,[N2O]d_ppm,GasP_torr,Fit_Flag", "23/06/2025 {time},{ppm},140,{status}", 3, 0),
        (
            "Date,Time,SpectrumFile,Nitrous oxide N2O,Unit,Status",
            "2025-06-03,{time},x,{ppm},ppm,{status}",
            "OK",
            "Alarm",
        ),
    ],
)
def test_readings_that_an_analyser_flags_are_left_out(header, row, sound, flagged):
    def log(good):
        levels = RISE[:40] + 0.002 * np.maximum(np.arange(40) - 25, 0)
        lines = (
            row.format(
                status=sound if s < good else flagged, time=f"10:00:{s:02}", ppm=x, ppb=1e3 * x
            )
            for s, x in enumerate(levels.round(4))
        )
        return "\n".join([header, *lines]).encode()

    options = ICY | {"closures": b"series,start,end\na,10:00:00,10:00:39"}
    result = derived("chamber", log(26), **options)
    assert (flux(result), column(result, "readings")) == (approx(FLUX, rel=1e-3), [26])
    assert ("instrument_status" in codes(result), "missing_values" in codes(result)) == (
        True,
        False,
    )
    assert list(questions("chamber", log(0), **options)) == ["instrument_status"]


def two_hours(header, stamp):
    """The rise is FLUX from 08:10, and twice that from 09:10."""
    rows = [
        (stamp.format(f"{hour:02}:10:{s:02}", 1748938200 + 3600 * (hour - 9) + s), 0.33 + rise * s)
        for hour, rise in ((8, 0.001), (9, 0.002))
        for s in range(60)
    ]
    return table(header, *rows)


@pytest.mark.parametrize(
    ("header", "stamp", "start"),
    [
        ("time,n2o [ppm]", "2025-06-03T{}Z", "2025-06-03T09:10+01:00"),
        ("time,n2o [ppm]", "2025-06-03T{}+01:00", "2025-06-03T07:10Z"),
        ("time [UTC],n2o [ppm]", "03.06.2025 {}", "2025-06-03T03:10-05:00"),
        ("date,time [UTC+2],n2o [ppm]", "2025-06-03,{}", "2025-06-03T06:10Z"),
        ("time,n2o [ppm]", "2025-06-03T{}+02:00", "2025-06-03 08:10"),
        ("DATE,TIME,EPOCH_TIME,ALARM_STATUS,N2O", "2025-06-03,{},{},0", "2025-06-03T07:10Z"),
        ("DATE,TIME,EPOCH_TIME,ALARM_STATUS,N2O", "2025-06-03,{},{},0", "2025-06-03 08:10"),
    ],
)
def test_stated_offsets_are_used(header, stamp, start):
    closure = table("series,start", ("a", start))
    result = derived("chamber", two_hours(header, stamp), closures=closure, length=59, **ICY)
    assert flux(result) == approx(FLUX, rel=1e-3)


@pytest.mark.parametrize(
    ("stamp", "start"),
    [("{}Z", "09:10"), ("{}", "09:10+01:00"), ("{}", "07:10")],
    ids=["log in UTC", "closures in a zone", "no reading"],
)
def test_clocks_that_cannot_be_squared(stamp, start):
    data = two_hours("time,n2o [ppm]", f"2025-06-03T{stamp}")
    options = ICY | {"closures": table("series,start", ("a", f"2025-06-03T{start}")), "length": 59}
    assert flux(settled("chamber", data, "clocks", **options)) == approx(FLUX, rel=1e-3)


def test_times_with_and_without_an_offset():
    data = house({"time [h]": None, "time": ["2025-06-03T09:00+02:00", "2025-06-03T10:00"]})
    assert "Row 3, time: This has no offset" in refusal("barn", data, **HENS)


def test_closures_that_run_into_the_next():
    rows = [(t, 0.33 + 0.001 * (t % 60)) for t in range(120)]
    options = ICY | {"closures": b"series,start [s],length [s]\na,0,100\nb,60,59"}
    result = settled("chamber", table("time [s],n2o [ppm]", *rows), "overlap", **options)
    assert column(result, "flux") == approx([FLUX] * 2, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_an_example_needs_no_answer(kind):
    assert not {"accept", "correct", "only"} & set(kind.example)
    assert not codes(derived(kind.name, **kind.example)) & {"accepted", "corrected"}


DOUBTFUL = house(BY_VOLUME | {"temperature [degC]": 68, "airflow [m3/h]": 1})


def test_the_command_asks_all_at_once_and_its_flags_answer(command):
    words = ["derive", "barn", "-", "--gas", "NH3", "--animal", "layers", "--format", "factors"]
    asked = command(*words, input=DOUBTFUL)
    assert (asked.exit_code, asked.stdout) == (2, "")
    flags = ["--correct temperature=fahrenheit", "--correct airflow=per_animal"]
    assert all(flag in asked.stderr for flag in flags)
    done = command(*words[:-1], "json", *shlex.split(" ".join(flags)), input=DOUBTFUL)
    result = json.loads(done.stdout)
    assert factor(result) == approx(FACTOR, rel=1e-3)
    assert "It is in °F" in said(result, "corrected")


def test_an_option_with_two_words_is_offered_as_its_flag(command):
    data = house({"inside [mg/m3]": [4] * 4 + [4000] * 2 + [4] * 2})
    flags = questions("barn", data, **HENS)["odd_day"].choices[0].flags
    assert (
        command("derive", "barn", "-", "--gas=NH3", *shlex.split(flags), input=data).exit_code == 0
    )


def test_the_api_asks_and_takes_its_options_back(client):
    header, *lines = (line.split(",") for line in DOUBTFUL.decode().splitlines())
    body = {"rows": [dict(zip(header, line, strict=True)) for line in lines], **HENS}
    address = "/api/v1/derivations/barn?format=factors"
    asked = client.post(address, json=body)
    assert asked.status_code == 422
    heat, air = asked.json["questions"]
    assert (heat["code"], heat["cells"][0]["text"]) == ("temperature", "68")
    done = client.post(
        address, json=body | heat["choices"][-1]["options"] | air["choices"][0]["options"]
    )
    assert done.headers["Barnledger-Warnings"].startswith("accepted,corrected,extrapolation,")


def test_a_page_keeps_no_factor_in_doubt_and_no_answer_for_another_file(client):
    def send(**fields):
        return client.post("/derive/barn", data=HENS | fields).location

    address = send(file=(io.BytesIO(DOUBTFUL), "a.csv"))
    page = client.get(address)
    assert (page.status_code, "Use this factor" in page.text) == (422, False)
    assert client.get(f"{address}&format=factors").status_code == 422
    assert client.post(address.replace("?", "/factor?"), follow_redirects=True).status_code == 422
    offered = re.findall(r'<button name="correct" value="([^"]*)">', html.unescape(page.text))
    answers = "\n".join(offered)
    token = address.partition("?")[0].rpartition("/")[2]
    assert "Use this factor" in client.get(send(file=token, correct=answers)).text
    assert "correct" not in send(file=(io.BytesIO(DOUBTFUL), "b.csv"), correct=answers)
