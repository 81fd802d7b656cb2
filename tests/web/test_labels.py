"""Pages name fields by their labels and write figures in full. Programs still get keys."""

import pytest

from factors.message import _, numeral
from inventory.language import FIELDS, ON_A_PAGE, translate
from inventory.population.columns import COLUMNS
from inventory.problems import Problem
from inventory.reports.notation import sums
from inventory.reports.spreadsheets.factor_files import own_factors_table
from tests.asking import pdf_pages
from tests.language.messages import found


@pytest.mark.parametrize(
    ("column", "row", "for_programs", "on_a_page"),
    [
        ("scale", None, "scale", "Figures are in"),
        ("defaults.climate_zone", None, "defaults.climate_zone", "Climate zone"),
        ("manure_system", 3, "Row 3, manure_system", "Row 3, manure_system"),
        ("factors.unit", 3, "Row 3, factors.unit", "Row 3, Own factors, unit"),
    ],
)
def test_a_fault_names_its_field_and_leaves_a_files_header(column, row, for_programs, on_a_page):
    message = str(Problem("No.", column, row))
    assert message == f"{for_programs}: No."
    assert translate(message, FIELDS) == f"{on_a_page}: No."


def test_only_our_own_words_get_labels():
    message = _("Give manure_system for {name}, as in solid_storage:60.", name="deep_pit")
    expected = "Give “Manure system” for deep_pit, as in solid_storage:60."
    assert translate(message, FIELDS) == expected


def test_each_sentence_that_pages_reword_is_still_said():
    said = {texts[0] for texts, path, _words in found() if path.name != "language.py"}
    assert set(ON_A_PAGE) <= said


def test_a_farms_pdf_names_no_column_by_its_key(client):
    row = {"country": "FRA", "category": "broilers", "population": 4_100_000, "days_alive": 40}
    body = {"farm": {"name": "F"}, "rows": [row], "uncertainty": "none"}
    words = " ".join(pdf_pages(client.post("/api/v1/calculations?format=pdf", json=body).data))
    assert not [key for key in COLUMNS if "_" in key and key in words]
    assert "e+0" not in words


def test_a_measurements_option_is_named_by_its_label(client):
    assert "Plot&#39;s width: It must be" in client.get("/derive/map/example?width=-1").text
    data = client.get("/derive/map/example.csv").data
    answer = client.post("/api/v1/derivations/map?width=-1", data=data).json
    assert answer["errors"][0]["column"] == "width"


def test_no_figure_has_an_exponent():
    assert _("{value:g}", value=4.1e6) == numeral(4.1e6, "g") == "4,100,000"
    assert sums("4.1e+06 × 2.5e-05") == "4,100,000 × 0.000025"


def test_own_factors_are_shown_by_their_labels():
    row = {"parameter": "enteric_ch4", "animal": "dairy_cattle", "place": "FRA", "year": 2020.0}
    table = own_factors_table([row | {"value": 120.0, "unit": "kg/head/yr", "source": "my_trial"}])
    assert table.header == ["Factor", "Animal", "Place", "Year", "Value", "Unit", "Source"]
    assert table.rows[0][1:5] == ["Dairy cattle", "France", "2020", "120"]
    assert table.rows[0][-1] == "my_trial"
