"""A year of minutes and a week of seconds are ordinary logs, however their times are written."""

import csv
import io
import json

import numpy as np
import pytest
from pytest import approx

from inventory.derive.derivation import derive
from inventory.derive.kinds import KINDS
from inventory.reports.derivation_files import render
from tests.derive.deriving import column, derived, refusal, table

HOUSE = "time,inside [mg/m3],outside [mg/m3],airflow [m3/h],animals"


def clock(count, step):
    return np.datetime_as_string(
        np.datetime64("2023-01-01T00:00:00") + np.arange(count) * step
    ).tolist()


def test_a_year_of_minutes():
    """4 and 6 mg/m³ in turn, in 2 m³/h a bird, are 10 mg/h or 87.6 g a year."""
    rows = ((time, 5 + 2 * (at % 2), 1, 2000, 1000) for at, time in enumerate(clock(525_600, 60)))
    options = {"gas": "NH3", "json_rows": "leave-out"}
    derivation = derive(KINDS["barn"], table(HOUSE, *rows), options)
    written = render(derivation, "json")
    summary = json.loads(written)["summary"]
    assert (summary["factor"], summary["days"]) == (approx(87.6), 365)
    assert len(written) < 2000
    assert len(render(derivation, "pdf")) < 200_000


def test_a_week_of_seconds():
    """0.5 mg/m³ a second under a lid of 0.2 m are 360 mg/m²/h."""
    times = clock(604_800, 1)
    rows = ((time, 700 + at % 300 / 2) for at, time in enumerate(times))
    closures = table("series,start", *(("A", time) for time in times[::300]))
    options = {"closures": closures, "length": 120, "height": 0.2}
    result = derived("chamber", table("time,concentration [mg/m3]", *rows), **options)
    assert column(result, "linear_flux") == approx([360] * 2016)


def test_the_files_have_every_row_once():
    times = clock(20_000, 60)
    rows = ((time, "NA" if at == 9000 else 1 + at, 1, 1000, 5000) for at, time in enumerate(times))
    derivation = derive(KINDS["barn"], table(HOUSE, *rows), {"gas": "NH3", "accept": "odd_day"})
    grams = [None if at == 9000 else at for at in range(20_000)]
    result = json.loads(render(derivation, "json"))
    assert (column(result, "time"), column(result, "emission")) == (times, approx(grams))
    _header, *cells = csv.reader(io.StringIO(render(derivation, "csv").decode()))
    assert [row[0] for row in cells] == times
    assert [float(row[1]) if row[1] else None for row in cells] == approx(grams)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2024-03-31T14:30:05.6", "2024-03-31T14:30:06"),
        ("2024-03-31 14:30+05:30", "2024-03-31T14:30:00+05:30"),
        ("2024-03-31T14+05:30", "2024-03-31T14:00:00+05:30"),
        ("20240331T143005Z", "2024-03-31T14:30:05"),
        ("3/31/2024 12:07:09 am", "2024-03-31T00:07:09"),
        ("3/31/2024 2:59 PM", "2024-03-31T14:59:00"),
        ("31 March 2024 9:05", "2024-03-31T09:05:00"),
    ],
)
def test_the_ways_to_write_a_time(written, meant):
    result = derived("barn", table(HOUSE, (written, 5, 1, 2000, 1000)), gas="NH3")
    assert column(result, "time") == [meant]


def test_a_bad_time_is_quoted_whole_with_its_row():
    times = "2024-02-28 10:15", "", "2024-02-30 10:15:20"
    data = table(HOUSE, *((time, 5, 1, 2000, 1000) for time in times))
    assert 'Row 4, time: "2024-02-30 10:15:20" is not a date' in refusal("barn", data, gas="NH3")


def test_joined_records_may_differ_in_their_columns():
    """1 and 2 ppm a second. The second record has one more column before its CO₂."""
    lines = []
    for slope, more in ((1, ""), (2, "V1\t")):
        lines += ["Obs#:\t1", "Label:\tA", "Area:\t100", "Vtotal:\t2000"]
        lines.append(f"Type\tEtime\tTcham\t{more}Cdry")
        filler = "7\t" if more else ""
        lines += [f"1\t{second}\t20\t{filler}{400 + slope * second}" for second in range(8)]
    first, second = column(derived("chamber", "\n".join(lines).encode()), "linear_flux")
    assert second == approx(2 * first)


def test_a_hundred_rooms_are_compared():
    rows = (
        (time, 5 + room / 100, 1, 2000, 1000, f"Room {room}")
        for room in range(100)
        for time in clock(3, 86_400)
    )
    result = derived("barn", table(f"{HOUSE},room", *rows), gas="NH3", accept="treatments")
    differences = [group["difference"] for group in result["summary"]["groups"][1:]]
    assert differences == approx([room / 4 for room in range(1, 100)])
