"""Analysers' and loggers' files as they are saved. CO₂ rises by 1 ppm/s unless it is said."""

import io

import pytest
from pytest import approx

from tests.derive.deriving import analysers_log, closures, codes, column, derived, refusal, said

# mg/m²/h for 1 ppm/s under half a metre of air at 0 °C and 1 atm.
RISE = 1800 * 44.01 / 22.414
ONE = b"series,start,end,height [m],temperature [degC],pressure [atm]\na,10:00:00,10:00:09,0.5,0,1"


def log(header, row, end=""):
    lines = (
        row.format(s=s, co2=400 + s, epoch=1748944800 + s, wet=(400 + s) * 0.98) for s in range(10)
    )
    return "\n".join([header, *lines, end]).encode()


@pytest.mark.parametrize(
    ("data", "dry", "names"),
    [
        (
            log(
                "DATE        TIME          EPOCH_TIME  ALARM_STATUS  CO2  CO2_dry  H2O",
                "2025-06-03  10:00:0{s}.000  {epoch}  0  1.0E+00  {co2}  2.0",
            ),
            0.98,
            [],
        ),
        (
            log(
                "SN:1 BD:May 20\n  Time,  [CO2]_ppm,  [H2O]_ppm,  GasP_torr",
                "  23/06/2025 10:00:0{s}.000,  {wet},  2.0e+4,  140",
                "\n-----BEGIN PGP MESSAGE-----\nabc\n-----END PGP MESSAGE-----",
            ),
            0.98,
            [],
        ),
        (
            log(
                "Date\tTime\tSpectrumFile\tWater vapor H2O\tUnit\tCarbon dioxide "
                "CO2\tUnit\tCompensation",
                "2025-06-03\t10:00:0{s}\tx.spe\t2.00\tvol-%\t{wet}\tppm\twet",
            ),
            0.98,
            [],
        ),
        (
            log(
                '"TOA5","CR1000"\n"TIMESTAMP","RECORD","Gas_Avg"\n"TS","RN","ppm"\n"","","Avg"',
                '"2025-06-03 10:00:0{s}",{s},{co2}',
            ),
            1,
            ["concentration=Gas_Avg"],
        ),
        (log("unix;c", "{epoch}000;{co2}"), 1, {"time": "unix", "CO2 [ppm]": "c"}),
        (log("day,clock,CO2 (ppm)", "3 June 2025,10:00:0{s} am,{co2}"), 1, "date=Day\ntime=clock"),
    ],
    ids=["picarro", "los gatos", "gasmet", "row of units", "epoch", "date and time"],
)
def test_a_log_as_saved(data, dry, names):
    result = derived("chamber", data, closures=ONE, column=names, gas="CO2")
    assert column(result, "flux") == approx([RISE * dry], rel=1e-4)


def test_a_file_that_states_its_closures_size_and_dead_band():
    lines = ["LI-8100:\t1\t2", "File Name:\tx"]
    for rise in (1, 2):
        lines += ["Obs#:\t1", "Label:\tRing", "TSource:\tTcham", "Area:\t200", "Vtotal:\t10000"]
        lines += ["Type\tEtime\tDate\tTcham\tPressure\tH2O\tCO2\tCdry"]
        for s in (-1, -1, *range(30)):
            level = 400 + rise * s if s >= 5 else 300
            lines += [f"1\t{s}\t2025-06-03 10:00:00\t0.0\t101.325\t0\t1\t{level}"]
        lines += ["3\t15\t2025-06-03 10:00:00\t0\t101\t0\t1\t999", "Dead Band:\t00:05"]
    data = "\n".join(lines).encode()
    result = derived("chamber", data)
    assert column(result, "flux") == approx([RISE, 2 * RISE], rel=1e-4)
    assert column(result, "readings") == [25, 25]
    assert column(derived("chamber", data, dead_band=20, length=25), "readings") == [6, 6]
    assert "unused_option" in codes(derived("chamber", data, temperature=27.315))
    warmer = derived("chamber", data, temperature=27.315, column="temperature=")
    assert column(warmer, "flux")[0] == approx(RISE / 1.1, rel=1e-4)


def test_a_log_is_cut_at_every_door(command, client, tmp_path):
    (tmp_path / "closures.csv").write_bytes(closures().replace(b"series,start", b"id,closed"))
    flags = ["--gas", "CO2", "--closures", tmp_path / "closures.csv", "--dead-band", "10"]
    flags += ["--column", "series=id", "--column", "start=closed", "--leave-out", "C"]
    done = command("derive", "chamber", "-", *flags, "--format", "json", input=analysers_log())
    form = {"file": (io.BytesIO(analysers_log()), "a"), "gas": "CO2", "dead_band": "10"}
    form |= {
        "closures": (io.BytesIO((tmp_path / "closures.csv").read_bytes()), "b"),
        "leave_out": "C",
    }
    address = "/api/v1/derivations/chamber?column=series%3Did&column=start%3Dclosed"
    answer = client.post(address, data=form)
    assert answer.data.strip() == done.stdout_bytes.strip()
    assert column(answer.json, "flux") == [approx(RISE, rel=1e-4), approx(2 * RISE, rel=1e-4), None]
    assert column(answer.json, "readings") == [51] * 3
    assert said(answer.json, "outside_closures") == "177 readings belong to no closure."


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "The readings run from 2025-06-03 10:00:00 to 2025-06-03 10:05:59"),
        ({"closures": closures().replace(b" 10:", b" 11:")}, "No reading falls in any closure"),
        ({"closures": closures().replace(b"length [s]", b"note")}, "Row 2, closures end: Give"),
        ({"closures": closures(), "gas": None}, "The file has CH4 and CO2"),
        ({"closures": closures(), "column": "volume [L]=Vtot"}, 'has the header "Vtot"'),
        ({"column": "volme [L]=Vtot"}, 'Did you mean "volume"?'),
        ({"column": "Vtot"}, "has no equals sign"),
    ],
)
def test_faults(options, words):
    assert words in refusal("chamber", analysers_log(), **{"gas": "CO2"} | options)


def test_closures_that_the_log_misses_or_that_overlap_are_named():
    more = b"\nD,2025-06-03 10:05:40,60,0.5,0\nE,2025-06-03 12:00,60,0.5,0"
    more += b"\nF,2025-06-03 10:00:30,30,0.5,0"
    result = derived(
        "chamber",
        analysers_log(),
        closures=closures() + more,
        gas="CO2",
        accept=["overlap", "dead_logger"],
    )
    assert "readings for only part of it" in column(result, "flag")[3]
    assert column(result, "flag")[4] == "no reading falls in it"
    assert "rows 2 and 7" in said(result, "overlap")


def test_a_houses_date_and_time_apart():
    header = "date,time,inside [mg/m3],outside [mg/m3],airflow [m3/h],animals\n"
    rows = "2025-02-03,18:00,1,0,1000,8760\n2025-02-04,6:00,3,0,1000,8760"
    for data in (header + rows, header.replace("time", "time [h]") + rows.replace(":00", "")):
        result = derived("barn", data.encode(), gas="NH3")
        assert column(result, "time") == ["2025-02-03T18:00:00", "2025-02-04T06:00:00"]
