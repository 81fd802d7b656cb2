"""A report sums the ledger's table without making its lines, and shows the same either way."""

import subprocess
import sys

import pytest

from inventory import examples
from inventory.calculation import work_out
from inventory.reports.annual import Annual
from inventory.reports.blocks import Table
from inventory.reports.formats import render, report_on
from inventory.reports.line_table import lines_of_herds
from inventory.request.building import from_keywords, inventory_request
from tests.asking import sheets

MIX = "solid_storage:60;pasture:40"
ROWS = [
    {"country": "FRA", "year": year, "category": "sheep", "population": 100 * (n + 1)}
    | ({"area": f"Farm {n}", "manure_system": MIX} if n else {})
    for n in range(5)
    for year in (2020, 2021)
]
DIESEL = [{"item": "diesel", "quantity": 900, "unit": "L", "year": 2021}]


def worked_out(rows=ROWS, **options):
    return work_out(inventory_request(*from_keywords(rows, options)))[1]


def tables(result):
    blocks = [block for section in report_on(result).sections for block in section.blocks]
    return [(x.header, x.rows, x.total) for x in blocks if isinstance(x, Table)]


@pytest.mark.parametrize("group_by", ["area", "category,manure_system", "flock,country"])
def test_the_report_of_the_table_is_that_of_its_lines(group_by):
    result = worked_out(group_by=group_by, inputs=DIESEL)
    shown, own = tables(result), list(lines_of_herds(result, result["populations"][:2]))
    assert result["lines"].made is None
    made = result | {"lines": list(result["lines"])}
    assert shown == tables(made)
    assert own == list(lines_of_herds(made, result["populations"][:2]))


def test_the_smallest_areas_are_put_together():
    table = Annual(worked_out(ROWS[2:], group_by="area")).table("area", "", "Area", most=3)
    assert [row[:2] for row in table.rows] == [
        ["Farm 4", "500"],
        ["Farm 3", "400"],
        ["2 others", "500"],
    ]


def test_a_result_without_any_line_has_a_report():
    result = worked_out(
        [{"country": "FRA", "category": "deer", "population": 9}], method="measured"
    )
    assert report_on(result).summary[0].text.startswith("Nothing could be estimated")


def test_the_reporting_tables_take_lines_by_a_mix_of_systems():
    book = render(worked_out(group_by="category,manure_system"), "crt")
    (sheep,) = (row for row in sheets(book)["Table3.A"] if row[1] == "3.A.2. Sheep")
    thousands, implied, kt = sheep[2], sheep[5], sheep[6]
    assert thousands == pytest.approx(1.5)
    assert implied * 1500 == pytest.approx(kt * 1e6)


def test_a_report_makes_no_herds_of_other_years():
    result = worked_out(group_by="area")
    assert [herd["year"] for herd in Annual(result, 2020).herds] == [2020] * 5
    assert result["populations"].made is None


def test_one_screen_loads_neither_pandas_nor_reportlab():
    code = (
        "import sys; from inventory.cli import main;"
        "main(['run', sys.argv[1]], standalone_mode=False); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, examples.FOLDER / "national.csv"]
    assert not {"pandas", "reportlab"} & {*subprocess.check_output(command, text=True).split()}
