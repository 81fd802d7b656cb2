"""Merged cells, percentages and errors, from the file to each of the readers."""

import io
import re
import zipfile
from dataclasses import replace

import pytest
import xlsxwriter
import xlwt

from inventory import InputError, read_population
from inventory.derive.declaration import Column
from inventory.derive.files.columns import read_measurements
from inventory.ledger.own_factors import read_factors
from inventory.tables.cells import Merge, Sheet
from inventory.tables.files import read_sheets, unpacked
from tests.asking import refused


def xlsx(rows, merges=()):
    """A cell is a value, (number, format), or (formula, stored value)."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for merge in merges:
            sheet.merge_range(merge, "")
        for line, row in enumerate(rows):
            for place, cell in enumerate(row):
                if not isinstance(cell, tuple):
                    sheet.write(line, place, cell)
                elif isinstance(cell[0], str):
                    sheet.write_formula(line, place, cell[0], None, cell[1])
                else:
                    sheet.write(line, place, cell[0], book.add_format({"num_format": cell[1]}))
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def rewritten(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    return zipped(parts | {"xl/worksheets/sheet1.xml": change(parts["xl/worksheets/sheet1.xml"])})


def grid(data):
    sheet = read_sheets(data)[0]
    return [sheet.row(index) for index in range(len(sheet))]


def places(problems):
    return [(each.row, each.column) for each in problems]


def test_spreading_adds_no_row_or_column():
    merges = (Merge(1, 0, 4, 0), Merge(3, 1, 3, 5), Merge(2, 2, 2, 2))
    sheet = replace(Sheet.of_rows([["a", "b", "c"], ["", "d", ""]], [1, 3]), merges=merges).spread()
    assert [sheet.row(0), sheet.row(1)] == [["a", "b", "c"], ["a", "d", "d"]]
    plain = Sheet.of_rows([["a"]], [1])
    assert plain.spread() is plain


@pytest.mark.parametrize(
    ("value", "code", "cell"),
    [
        (0.9, "0%", "90%"),
        (0.07, 10, "7%"),
        (0.06543, "0%", "6.5430%"),
        (-0.5, "[Red]0.0 %;-0.0 %", "-50%"),
        (90, '0"%"', 90),
        (90, r"0\%", 90),
        (90, "0_%", 90),
    ],
)
def test_a_percent_format(value, code, cell):
    assert grid(xlsx([[(value, code), 0.9]])) == [[cell, 0.9]]


MIXED = [["a", (0.9, "0%"), ("=1/0", "#DIV/0!")], [("=1+1", 2), ("=2-2", 0), ("=A1", "")]]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml,
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r'<c (r="\w+") ([^>]+)>', r"<c \2 \1>", xml),
        lambda xml: xml.replace("<v></v>", ""),
        lambda xml: xml.replace("<f>A1</f><v></v>", '<f t="shared" si="0"/>\n<v />'),
    ],
    ids=["plain", "no addresses", "prefixes", "order", "no value", "shared"],
)
def test_xlsx_however_it_is_written(change):
    assert grid(rewritten(xlsx(MIXED), change)) == [["a", "90%", "#DIV/0!"], [2, 0, "#NO VALUE"]]


def test_a_formula_that_gives_empty_text_is_blank():
    data = rewritten(xlsx(MIXED), lambda xml: xml.replace('r="C2"', 'r="C2" t="str"'))
    assert grid(data)[1] == [2, 0, ""]


def test_zeros_that_only_stand_in_for_values_are_none():
    assert grid(xlsx([[5, ("=A1*2", 0), ("=A1*3", 0)]])) == [[5, "#NO VALUE", "#NO VALUE"]]


def test_xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("A")
    sheet.write_merge(0, 1, 0, 0, "a")
    sheet.write(0, 1, 0.9, xlwt.easyxf(num_format_str="0.0%"))
    sheet.write(0, 2, 90, xlwt.easyxf(num_format_str='0"%"'))
    sheet.row(1).set_cell_error(1, "#DIV/0!")
    book.save(file)
    assert grid(file.getvalue()) == [["a", "90%", 90], ["", "#DIV/0!", ""]]
    assert read_sheets(file.getvalue())[0].merges == (Merge(1, 0, 2, 0),)


def test_ods():
    rows = """<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>
    <table:table-row><table:table-cell office:value-type="string" table:number-rows-spanned="2"
    ><text:p>a</text:p></table:table-cell><table:table-cell table:number-columns-repeated="2"
    office:value-type="percentage" office:value="0.9"/><table:table-cell table:formula="of:=1>2"
    office:value-type="string" office:string-value=""/></table:table-row>
    <table:table-row><table:covered-table-cell/><table:table-cell table:formula="of:=NA()"
    office:value-type="string" office:string-value="" calcext:value-type="error"
    ><text:p>#N/A</text:p></table:table-cell><table:table-cell table:formula="of:=1/0"
    office:value-type="float" office:value="0"><text:p>Err:503</text:p></table:table-cell
    ><table:table-cell table:formula="of:=1+1"/></table:table-row>""".replace("\n    ", " ")
    content = (
        "<office:document-content><office:body><office:spreadsheet>"
        f'<table:table table:name="A &amp; B">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    ).replace("cell >", "cell>")
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    data = zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<a/>"})
    assert grid(data) == [["a", "90%", "90%", ""], ["", "#N/A", "#ERROR!", "#NO VALUE"]]
    assert read_sheets(data)[0].merges == (Merge(3, 0, 4, 0),)


def test_of_faostats_twins_the_flagged_one_is_read():
    members = {"E_All_Data_NOFLAG.csv": "bare", "E_All_Data.csv": "flagged", "E_Flags.csv": "x"}
    assert unpacked(zipped(members)) == b"flagged"
    assert unpacked(zipped({"E_All_Data_NOFLAG.csv": "bare"})) == b"bare"


HEADER = ["year", "category", "population", "live_weight_kg"]


def test_a_tidy_file_with_merged_labels_title_and_note():
    rows = [["Animals"], HEADER, [2020, "sheep", 5, 40], ["", "goats", 7], ["Source: census"]]
    found = read_population(xlsx(rows, ["A1:F1", "A3:A4", "D3:D4", "A5:D5"]))
    assert [list(row.values()) for row in found] == [["sheep", 5, 2020, 40], ["goats", 7, 2020, 40]]


def test_a_column_that_is_two_cells_wide_is_one():
    rows = [["category", "population", "", "flock"], ["sheep", 5, "", "a"]]
    assert next(iter(read_population(xlsx(rows, ["B1:C1", "B2:C2"]))))["population"] == 5


def test_a_merged_head_count_is_not_counted_twice():
    rows = [HEADER, [2020, "sheep", 5], [2020, "goats"]]
    (problem,) = refused(xlsx(rows, ["C2:C3"]))
    assert (problem.row, problem.column, "Unmerge" in problem.message) == (2, "population", True)
    assert len(read_population(xlsx(rows[:2], ["A2:A3", "B2:B3", "C2:C3"]))) == 1


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_percentages_in_a_tidy_file(decimal):
    header = ["category", "population", "outdoor_share", "uncertainty_pct"]
    book = xlsx([header, ["layers", 5, (0.9, "0%"), (0.01234, "0%")]])
    text = (";".join(header) + "\nlayers;5;90 %;1,2340%").encode()
    for data in (book, text):
        (row,) = read_population(data, decimal=decimal)
        assert (row["outdoor_share"], row["uncertainty_pct"]) == (0.9, 1.234)


def test_a_percentage_of_nothing_is_a_fault():
    problems = refused(xlsx([HEADER, [2020, "sheep", (0.5, "0%"), "40%"]]))
    assert places(problems) == [(2, "population"), (2, "live_weight_kg")]
    assert all("is a percentage" in each.message for each in problems)


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#¡VALOR!", "#NV", "Err:502"])
@pytest.mark.parametrize("column", ["year", "category", "population", "area", "live_weight_kg"])
def test_an_error_is_a_fault_in_any_column_that_is_used(column, error):
    row = {"year": "2020", "category": "sheep", "population": "5", "x": error, column: error}
    (problem,) = refused(f"{','.join(row)}\n{','.join(row.values())}".encode())
    assert (problem.row, problem.column, problem.value) == (2, column, error)
    assert "Correct the formula" in problem.message


def test_an_error_among_a_registers_names():
    rows = [f"#house{number},sheep,5" for number in range(30_000)]
    rows[25_000] = "#REF!,sheep,5"
    data = "\n".join(["area,category,population", *rows]).encode()
    assert places(refused(data)) == [(25_002, "area")]


FACTORS = ["parameter", "animal", "value", "unit", "uncertainty_pct", "source"]


def test_own_factors():
    rows = [
        ["source"],
        FACTORS,
        ["mcf", "sheep", (0.02, "0%"), "fraction", (0.3, "0%"), "Trial"],
        ["ym", "", (0.065, "0.0%"), "%"],
        ["ef3", "goats", "1 %", "kg N2O-N/kg N"],
    ]
    found = read_factors(xlsx(rows, ["A1:G1", "B3:B4", "F3:F5"])).rows
    assert [(each["animal"], each["value"], each["source"]) for each in found] == [
        ("sheep", 0.02, "Trial"),
        ("sheep", 6.5, "Trial"),
        ("goats", 0.01, "Trial"),
    ]
    assert found[0]["uncertainty_pct"] == 30
    bad = ["enteric_ch4", "sheep", (0.08, "0%"), "kg CH4/head/yr", ("=A9", ""), ("=NA()", "#N/A")]
    with pytest.raises(InputError) as caught:
        read_factors(xlsx([FACTORS, bad]))
    columns = ["factors.value", "factors.uncertainty_pct", "factors.source"]
    assert places(caught.value.problems) == [(2, column) for column in columns]


MEASURED = [
    Column("group", "", "", "text"),
    Column("date", "", "", "date"),
    Column("humidity", "%", ""),
    Column("wfps", "%", ""),
    Column("rain", "mm", ""),
]


def test_measurements():
    header = ["group", "humidity [%]", "wfps [fraction]"]
    rows = [["Rain"], header, ["a", (0.6, "0%"), (0.5, "0%")], ["", 70, 0.4]]
    table = read_measurements(xlsx(rows, ["A1:C1", "A3:A4"]), MEASURED, {}, {})
    assert table.texts["group"].tolist() == ["a", "a"]
    assert (table["humidity"].tolist(), table["wfps"].tolist()) == ([60, 70], [50, 40])


def test_faults_of_measurements():
    header = ["group", "date", "humidity [%]", "rain [mm]", "unused"]
    rows = [
        header,
        ["a", "", 1, 2, "#N/A"],
        ["#REF!", "#N/A", ("=NA()", "#N/A")],
        ["a", "", 1, "5%"],
    ]
    with pytest.raises(InputError) as caught:
        read_measurements(xlsx(rows, ["D2:D3"]), MEASURED, {}, {})
    expected = [(2, "rain"), (3, "group"), (3, "date"), (3, "humidity"), (4, "rain")]
    assert places(caught.value.problems) == expected
