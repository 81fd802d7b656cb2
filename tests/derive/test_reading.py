"""An ordinary file however saved gives the clean result, and a bad one names its place."""

import io
from datetime import datetime

import pytest
import xlsxwriter
from pytest import approx

from tests.derive.deriving import derived, questions, refusal

CLEAN = "date,flux [g N2O-N/ha/day]\n2024-01-02,1.5\n2024-01-21,2.5\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-16"),
        CLEAN.upper().encode(),
        CLEAN.lower().encode(),
        b"Run 3\n\nDate;Flux (g N2O-N ha-1 d-1)\r\n02.01.2024;1,5\r\n21.01.2024;2,5\r\n;\r\n",
        "flux [mg N₂O-N m⁻² day⁻¹]\tdate\n0.25\t1/21/2024\nNA\t1/9/2024\n0.15\t1/2/2024".encode(),
        b"date,flux [g N2O-N/ha/day]\n2 Jan 2024,1\n2 Jan 2024,2\n21 January 2024,2.5",
        b'{"rows": [{"date": "2024-01-02", "flux": 1.5}, {"date": "2024-01-21", "flux": 2.5}],'
        b'"units": {"flux": "g N/ha/d"}, "gas": "n2o"}',
    ],
)
def test_however_saved(data):
    assert derived("season", data)["summary"]["total"] == approx(20 * 2 / 1000)


def test_the_sheet_that_has_the_columns():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("Notes").write(0, 0, "Run 3")
        sheet = book.add_worksheet("Fluxes")
        for row, line in enumerate(CLEAN.splitlines()):
            sheet.write_row(row, 0, line.split(","))
    assert derived("season", file.getvalue())["summary"]["total"] == approx(0.04)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2.5", "high", 'Row 3, flux: "high" is not a number'),
        ("2.5", "-9999", "Row 3, flux: This is a logger's mark"),
        ("2.5", "1e300", "Row 3, flux: It must be"),
        ("2024-01-21", "2024-02-30", 'Row 3, date: "2024-02-30" is not a date'),
        ("2024-01-21", "03/02/2024", "day or the month first"),
        (" [g N2O-N/ha/day]", "", "flux: Name the unit in the header"),
        ("/day", "", "cannot be converted"),
        ("[g", "[Mg", "cannot be converted"),
        ("date", "when", 'Add the column "date"'),
        ("date,", "flux,", "Two columns"),
    ],
)
def test_faults(old, new, words):
    assert words in refusal("season", CLEAN.replace(old, new).encode())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fil": "mean"}, 'Did you mean "fill"?'),
        ({"n_input": "-1"}, "n_input: It must be above 0"),
        ({"n_input": "nan"}, "is not a number"),
        ({"from": "2024-03-01"}, "before it starts"),
        ({"drivers": b"date,wfps\n2024-01-01,wet"}, "Row 2, drivers wfps"),
    ],
)
def test_faulty_options(options, words):
    assert words in refusal("season", CLEAN.encode(), **options)


def test_a_misspelt_column_is_not_dropped_in_silence():
    data = b"date,flux [g N2O/ha/day],soil_temprature [degC]\n2024-01-02,1,5"
    assert list(questions("season", data)) == ["header:soil_temprature"]


def test_a_workbook_keeps_the_time_of_day():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["series", "time", "concentration [mg/m3]", "height [m]"])
        for row in range(1, 5):
            sheet.write_row(row, 0, ["a", datetime(2024, 5, 1, 10, 10 * row), row, 0.5])
    # 1 mg/m³ in ten minutes, under half a metre of air.
    assert derived("chamber", file.getvalue())["rows"][0]["linear_flux"] == approx(3, rel=1e-3)
