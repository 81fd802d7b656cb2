"""Rows of a tidy table that are no animals of their own: totals, notes and repeats."""

import pytest

from inventory import calculate, read_population
from inventory.notes import messages
from inventory.web.farm.form import FarmForm
from tests.asking import asked, refused, said

HEADER = "country,area,year,category,population,live_weight_kg\n"
ROWS = "PRT,North,2021,layers,300,1.8\nPRT,South,2021,turkeys,80,6.5\n"


def read(text, **options):
    """The head that are counted, and what is said by its code."""
    found = read_population(text.encode(), **options)
    notes = [each for level in ("assumption", "warning") for each in messages(found.notes, level)]
    return found.numbers["population"].sum(), {each["code"]: each["message"] for each in notes}


@pytest.mark.parametrize(
    "note",
    [
        "Source: census",
        "Source: office, survey, June, tables, 2021, page 4, table 2",
        "\nInstituto Nacional",
        "* provisional\nSee above",
        "The figures are those of June.",
    ],
)
def test_a_note_is_listed(note):
    heads, notes = read(HEADER + ROWS + note)
    assert (heads, list(notes)) == (380, ["note_line"])


@pytest.mark.parametrize(
    "row",
    [
        "PRT,East,2021,layers,,",
        "PRT,East,2021,,380,",
        ",,,,380,",
        "PRT",
        ",East",
        "\n,,,Broylers",
        ",,,Laying hens in the old barn",
        ",The farm by the river,,,50",
        "\n#REF!",
    ],
)
def test_a_row_that_lacks_something_stays_a_fault(row):
    assert refused((HEADER + ROWS + row).encode())


def test_a_note_of_thousands_is_asked_about():
    text = HEADER + ROWS + "Note: figures in thousands"
    assert "scale=1000" in refused(text.encode())[0].message
    assert [read(text, scale=scale)[0] for scale in (1, 1000)] == [380, 380_000]


@pytest.mark.parametrize(
    "total",
    ["Total,,,,380,", ",,,TOTAL,380,2.8", "Portugal,Total,2021,poultry,380,", ",All farms,,,380,"],
)
def test_a_total_is_set_aside(total):
    for text in (HEADER + ROWS + total, f"{HEADER}{total}\n{ROWS}"):
        heads, notes = read(text)
        assert (heads, list(notes)) == (380, ["subtotal"])


@pytest.mark.parametrize(
    "text",
    [HEADER + ROWS + "Total,,,,400,", "category,population\nlayers,300\nturkeys,80\nTotal,400"],
)
def test_a_total_that_differs_gives_both_figures(text):
    (question,) = asked(text)
    assert 'row 4 ("Total") has 400 and its rows add up to 380' in question.text
    assert read(text, **question.choices[0].options())[0] == 380
    heads, notes = read(text.replace("400", "385"))
    assert (heads, sorted(notes)) == (380, ["subtotal", "total_mismatch"])


def test_subtotals_by_block_year_and_animal():
    later = ROWS.replace("2021", "2022").replace("300", "500")
    totals = "Total,,2021,,380,\n,Total,,layers,800,\nGrand total,,,,960,\nSource: census"
    heads, notes = read(f"{HEADER}{ROWS}Subtotal,,,,380,\n{later}Subtotal,,,,580,\n{totals}")
    assert (heads, sorted(notes)) == (960, ["note_line", "subtotal"])


def test_a_name_that_may_be_a_total_is_counted_and_named():
    heads, notes = read(HEADER + ROWS + "PRT,Total Eggs Ltd,2021,layers,300,")
    assert (heads, list(notes)) == (680, ["total_mismatch"])
    heads, notes = read(HEADER + ROWS + "PRT,Total,2021,sheep,20,")
    assert (heads, list(notes)) == (400, ["total_mismatch"])


def test_a_total_deep_in_a_register():
    rows = [f"PRT,farm {number},2021,sheep,2,40" for number in range(30_000)]
    rows.insert(25_000, "PRT,TOTAL,2021,sheep,50000,")
    heads, notes = read(HEADER + "\n".join([*rows, "", "Source: census"]))
    assert (heads, sorted(notes)) == (60_000, ["note_line", "subtotal"])


FLOCK = {"country": "FRA", "category": "layers", "population": 100}


def test_repeated_objects_are_added_and_named():
    assert "from row 1" in said(calculate([FLOCK, FLOCK]), "assumptions", "repeated_rows")
    for label in ({"area": "b"}, {"flock": "b"}, {"year": 2020}, {"productivity": "low"}):
        assert not read_population([FLOCK, FLOCK | label]).notes


def test_two_flocks_of_the_farm_form_are_no_repeats():
    flock = {"category": "layers", "population": "100"}
    rows = FarmForm({"country": "FRA"}, {"0": flock, "1": flock}).document()["rows"]
    assert not read_population(rows).notes


def test_a_scenario_makes_no_repeats():
    rows = [FLOCK | {"manure_system": system} for system in ("solid_storage", "pasture")]
    scenarios = [{"name": "All in", "set": {"manure_system": "solid_storage"}}]
    assert "repeated_rows" not in str(calculate(rows, farm={"name": "A"}, scenarios=scenarios))


@pytest.mark.parametrize("farms", [3, 2100])
@pytest.mark.parametrize("word", ["Ensemble", "All farms", "Brittany total", "(Total)", "TOTAL"])
def test_a_total_is_set_aside_in_a_register_of_any_size(word, farms):
    rows = [(f"Farm {number}", 100) for number in range(farms)] + [(word, 100 * farms)]
    file = "area,category,population,manure_system\n"
    file += "".join(f"{area},sheep,{head},pasture\n" for area, head in rows)
    objects = [
        {"area": area, "category": "sheep", "population": head, "manure_system": "pasture"}
        for area, head in rows
    ]
    for source in (file.encode(), objects):
        assert read_population(source).numbers["population"].sum() == 100 * farms


@pytest.mark.parametrize("farms", [3, 21_000])
def test_a_nation_below_its_farms_is_counted_once_in_a_register_of_any_size(farms):
    file = "country,area,category,population\n"
    file += "".join(f"FRA,Farm {number},sheep,100\n" for number in range(farms))
    file += f"FRA,France,sheep,{100 * farms}\n"
    population = read_population(file.encode(), accept="herd_size")
    assert population.numbers["population"].sum() == 100 * farms
