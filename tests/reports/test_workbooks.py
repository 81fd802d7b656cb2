import io
import zipfile

import pypdf
import pytest
from pytest import approx

from inventory import InputError, calculate, examples, read_population
from inventory.reports.formats import render
from tests.asking import kg, pdf_pages, sheets

NATIONAL = examples.FOLDER / "national.csv"


def cell(sheet, code, column):
    (row,) = [row for row in sheet if str(row[1]).startswith(f"{code} ")]
    return row[ord(column) - ord("A")]


def test_each_years_tables_add_up_to_the_json():
    result = calculate(NATIONAL)
    book = sheets(render(result, "crt"))
    for total in result["totals"]:
        suffix = "" if total is result["totals"][-1] else f" {total['year']}"
        main, gases = book[f"Table3{suffix}"], total["gases_kg"]
        expected = [gases["CH4"], gases["N2O"], gases["NOx"], total["co2e_kg"]]
        assert [cell(main, "All,", column) * 1e6 for column in "DEFJ"] == approx(expected)
        assert cell(main, "3.", "E") + cell(main, "Outside", "E") == approx(gases["N2O"] / 1e6)
        assert sum(cell(main, code, "J") for code in ("3.A.", "3.B.", "3.D.")) == approx(
            cell(main, "3.", "J")
        )
        assert book[f"NFR{suffix}"][-1][2] * 1e6 == approx(gases["NH3"])
        assert main[0][9] == total["year"]


def test_cells_are_where_the_layout_has_them():
    rows = [
        {"category": "rabbits", "population": 2000, "n_excretion_kg": 1},
        {"category": "sheep", "population": 500, "manure_system": "pasture:60;solid_storage:40"},
        {"category": "goats", "population": 0},
    ]
    result = calculate(rows, method="ipcc2006", defaults={"country": "ITA", "year": 2023})
    book = sheets(render(result, "crt"))
    enteric, methane, nitrogen, soils = (book[f"Table3.{n}"] for n in ("A", "B(a)", "B(b)", "D"))
    assert [cell(enteric, "3.A.2.", column) for column in "CDEFG"] == [0.5, "NA", "NA", 8, 0.004]
    assert [cell(enteric, code, "G") for code in ("3.A.4.h.i.", "3.A.4.d.", "3.A.4.e.")] == [
        "NE",
        "NO",
        "NE",
    ]
    assert [cell(methane, "3.B.4.h.i.", column) for column in "CJK"] == approx([2, 0.08, 1.6e-4])
    assert [cell(nitrogen, "3.B.4.h.i.", column) for column in "DIR"] == [1, 2000, 2000]
    assert cell(nitrogen, "3.B.4.h.i.", "X") == approx(2000 * 0.005 * 44 / 28 / 1e6)
    assert cell(nitrogen, "3.B.2.", "M") == approx(0.6 * cell(nitrogen, "3.B.2.", "R"))
    assert cell(nitrogen, "3.B.5.", "Y") * 1e6 == approx(kg(result, "manure_volatilisation"))
    assert cell(soils, "3.D.1.c.", "D") * 1000 == approx(cell(nitrogen, "3.B.2.", "M"))
    assert [cell(soils, code, "E") for code in ("3.D.1.b.i.", "3.D.2.b.")] == approx([0.01, 0.0075])
    assert "no import file" in enteric[4][1]


def test_tier_2_shows_its_energy_and_ym():
    row = {"country": "FRA", "category": "sheep", "population": 9, "live_weight_kg": 60}
    result = calculate([{**row, "feeding": "pasture", "digestibility_pct": 70, "ym_pct": 6}])
    assert cell(sheets(render(result, "crt"))["Table3.A"], "3.A.2.", "E") == approx(6)


def test_the_tables_need_animals_kept_apart():
    with pytest.raises(InputError, match="Add category"):
        render(calculate(NATIONAL, group_by="country"), "crt")


def test_the_plain_workbook_has_inputs_and_factors_and_no_formula():
    rows = [
        {"country": "FRA", "category": "layers", "population": 10, "area": text}
        for text in ("=1+1", "<r>x</r>")
    ]
    result = calculate(rows, group_by="area", uncertainty="approach1")
    data = render(result, "xlsx", read_population(rows))
    book = sheets(data)
    assert book["Totals"][1][1] == approx(result["totals"][0]["co2e_kg"])
    assert [row[-1].strip() for row in book["Inputs"][1:]] == ["=1+1", "<r>x</r>"]
    assert [row[0] for row in book["Factors"][1:]] == list(result["factors"])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    assert data == render(result, "xlsx", read_population(rows))


def test_the_national_pdf_has_contents_that_match_its_bookmarks(command, tmp_path):
    command("run", NATIONAL, "-o", tmp_path / "out.pdf")
    data = (tmp_path / "out.pdf").read_bytes()
    reader, pages = pypdf.PdfReader(io.BytesIO(data)), pdf_pages(data)
    marks = {mark.title: reader.get_destination_page_number(mark) for mark in reader.outline}
    assert {
        "Trends",
        "Key categories",
        "Checks",
        "Completeness",
        "Uncertainty in 2023",
    } <= marks.keys()
    for title, page in marks.items():
        assert title in pages[page]
        assert f"{title} p. {page + 1}" in " ".join(pages[:2])
