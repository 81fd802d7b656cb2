import pytest

from inventory import calculate, read_population
from tests.asking import refused


def test_names_in_any_spelling():
    file = b"Country,CATEGORY,Population,Manure system,year\nNA,Laying hens,12,Solid storage,2020\n"
    assert list(read_population(file)) == [
        {
            "category": "layers",
            "population": 12,
            "country": "NAM",
            "year": 2020,
            "manure_system": "solid_storage",
        }
    ]


def test_every_fault_is_reported_at_once_with_line_column_and_cure():
    file = (
        b"category,population,country,basis,live_weight_kg,manure_system\n"
        b"Broylers,10,FRA,,,\n"
        b"layers,-5,Frnace,,,\n"
        b"layers,,FRA,,,\n"
        b"layers,many,FRA,prodused,,\n"
        b"layers,10,FRA,produced,1800,\n"
        b"layers,10,FRA,,,solid_storage:60;pasture:30\n"
        b"layers,10,FRA,,,\n"
    )
    found = {(each.row, each.column): each.message for each in refused(file)}
    cures = {
        (2, "category"): 'Did you mean "broilers"?',
        (3, "population"): "out of range",
        (3, "country"): 'Did you mean "France"?',
        (4, "population"): "This is empty",
        (5, "population"): "not a number",
        (5, "basis"): 'Did you mean "produced"?',
        (6, "days_alive"): "Give the days of one cycle",
        (6, "live_weight_kg"): "too much for laying hens",
        (7, "manure_system"): "add up to 90",
    }
    assert found.keys() == cures.keys()
    assert all(cure in found[place] for place, cure in cures.items())


def test_an_unquoted_thousands_comma_is_not_read_as_12():
    (problem,) = refused(b"country,category,population\nFRA,layers,12,500\n")
    assert problem.row == 2
    assert "more cells than the header" in problem.message


def test_a_misspelt_column_is_named():
    (problem,) = refused(b"country,category,population,live_wieght_kg\nFRA,layers,1,2\n")
    assert "correct=column:live_wieght_kg=live_weight_kg" in problem.message


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (b"", "empty"),
        (b"category,population\n", "no rows of animals"),
        (b"category,population,population\nlayers,1,2\n", "comes twice"),
    ],
)
def test_files_that_cannot_be_read(file, words):
    assert words in refused(file)[0].message


def test_a_huge_bad_column_gives_a_bounded_list():
    problems = refused(b"category,population\n" + b"layers,many\n" * 5000)
    assert len(problems) == 1001
    assert "4,000 more errors" in problems[0].message


@pytest.mark.parametrize(
    "mix",
    [
        "solid_storage:60;pasture:40",
        "pasture: 0,4; solid storage: 0,6",
        "solid_storage=60%, pasture=40%",
        {"solid_storage": 0.6, "pasture": 0.4},
    ],
)
def test_a_mix_in_percent_or_fractions(mix):
    (row,) = read_population([{"category": "sheep", "population": 1, "manure_system": mix}])
    assert row["manure_system"] == {"pasture": 0.4, "solid_storage": 0.6}


@pytest.mark.parametrize(
    "value", [True, [1], {"a": 1}, float("nan"), float("inf"), 10**400, -1, 1e13]
)
def test_a_row_refuses_what_is_no_head_count(value):
    (problem,) = refused([{"category": "layers", "population": value, "country": "FRA"}])
    assert (problem.row, problem.column) == (1, "population")


def test_a_year_is_whole():
    assert refused([{"category": "layers", "population": 1, "year": 2020.9}])[0].column == "year"


def test_a_real_animal_without_a_category_is_listed_with_its_head_count():
    result = calculate(b"country,category,population\nNPL,Yaks,70000\nNPL,sheep,1\n")
    assert result["not_estimated"][-1]["category"] == "Yaks"
    assert "70,000 head" in result["not_estimated"][-1]["reason"]
    assert {line["category"] for line in result["lines"]} == {"sheep"}


@pytest.mark.parametrize("unit", ["g N/head/yr", "g head-1 yr-1", "g N per cow a year"])
def test_a_header_writes_its_unit_as_a_measurement_may(unit):
    (row,) = read_population(f"category,population,n_excretion [{unit}]\nsheep,5,9000\n".encode())
    assert row["n_excretion_kg"] == 9
