import io
import json
import shlex

import pytest
from pytest import approx

from inventory import InputError, calculate, read_population
from tests.asking import answered, kg, one, questions_of, refused, said

COW = {
    "category": "dairy_cattle",
    "live_weight_kg": 650,
    "digestibility_pct": 70,
    "feeding": "stall",
}
COW |= {"milk_kg_day": 25, "milk_fat_pct": 4, "crude_protein_pct": 16}
PIG = {"category": "market_swine", "feed_kg_day": 2.3, "crude_protein_pct": 16}
HEN = {"category": "layers", "feed_kg_day": 0.115, "crude_protein_pct": 17, "egg_mass_g_day": 55}


STEER = {"category": "other_cattle", "live_weight_kg": 400, "digestibility_pct": 60}
PLACE = {"country": "FRA", "population": 100}
MEAT = {"category": "broilers", "population": 50_000, "basis": "produced"}


@pytest.mark.parametrize(
    ("row", "meant"),
    [
        ({"category": "dairy_cattle", "live_weight_kg": 1400}, {"live_weight_kg": 635.029318}),
        ({"category": "broilers", "live_weight_kg": 6.2}, {"live_weight_kg": 2.812273}),
        ({"category": "dairy_cattle", "n_excretion_kg": 0.35}, {"n_excretion_kg": 127.75}),
        ({"category": "layers", "n_excretion_kg": 2}, {"n_excretion_kg": 0.907185}),
        ({**PIG, "weight_gain_g_day": 0.85}, {"weight_gain_g_day": 850}),
        ({**HEN, "feed_kg_day": 0.28}, {"feed_kg_day": 0.127006}),
        ({**HEN, "egg_mass_g_day": 0.055}, {"egg_mass_g_day": 55}),
        ({**COW, "milk_kg_day": 75}, {"milk_kg_day": 34.019428}),
        ({**COW, "pregnant_pct": 0.9}, {"pregnant_pct": 90}),
        ({**COW, "ym_pct": 0.065}, {"ym_pct": 6.5}),
        ({"category": "market_swine", "gross_energy_mj_day": 30, "ym_pct": 0.006}, {"ym_pct": 0.6}),
        ({"category": "dairy_cattle", "bedding_kg": 4}, {"bedding_kg": 1460}),
        ({"category": "horses", "bedding_kg": 8, "housing": "litter"}, {"bedding_kg": 2920}),
        ({"category": "broilers", "manure_exported_pct": 0.5}, {"manure_exported_pct": 50}),
        ({**MEAT, "days_alive": 6}, {"days_alive": 42}),
        ({**MEAT, "live_weight_sold_kg": 130}, {"live_weight_sold_kg": 130_000}),
        ({**MEAT, "basis": None, "live_weight_sold_kg": 130_000}, {"basis": "produced"}),
        ({**STEER, "feeding": "feedlot"}, {"feeding": "stall"}),
        ({**COW, "feeding": "pasture", "housing": "slatted"}, {"outdoor_share": 0.5}),
        ({**COW, "sex": "male", "pregnant_pct": 60}, {"sex": "female"}),
        (
            {**COW, "category": "other_cattle", "sex": "male", "pregnant_pct": 60},
            {"milk_kg_day": 0, "pregnant_pct": 0},
        ),
        (
            {**STEER, "feeding": "stall", "mature_weight_kg": 600, "weight_gain_g_day": 3},
            {"weight_gain_g_day": 1360.777},
        ),
        ({**MEAT, "days_alive": 12, "final_weight_kg": 2.3}, {"days_alive": 84}),
        ({**MEAT, "category": "ducks", "days_alive": 11, "final_weight_kg": 4}, {"days_alive": 77}),
        ({**MEAT, "days_alive": 40, "feed_kg": 1.4e6}, {"basis": "places"}),
        ({"category": "breeding_swine", "feed_kg": 120}, {"feed_kg": 120_000}),
        (
            {"category": "market_swine", "days_alive": 90, "feed_conversion": 2.7}
            | {"start_weight_kg": 60, "final_weight_kg": 260},
            {"start_weight_kg": 27.215542, "final_weight_kg": 117.934016},
        ),
        ({"category": "market_swine", "eggs_kg": 9000}, {"eggs_kg": None}),
        ({"category": "layers", "feed_kg": 4000, "ration": "france_pigs"}, {"ration": None}),
        (
            {"category": "sheep", "manure_system": "poultry_with_litter"},
            {"manure_system": "solid_storage"},
        ),
        (
            {"category": "sheep", "manure_system": "dry_lot:70;pasture:30", "outdoor_share": 0.6},
            {"outdoor_share": None},
        ),
        (
            {"category": "broilers", "population": 9e7, "manure_exported_pct": 80},
            {"manure_exported_pct": None},
        ),
    ],
)
def test_a_slip_is_a_question_whose_first_choice_is_what_was_meant(row, meant):
    rows = [PLACE | row]
    corrected, accepted = answered(rows), answered(rows, -1)
    expected = calculate([rows[0] | meant])["totals"][0]["gases_kg"]
    assert corrected["totals"][0]["gases_kg"] == approx(expected, rel=1e-5)
    assert said(corrected, "assumptions", "corrected").startswith("Row 1")
    assert said(accepted, "assumptions", "accepted").startswith("Row 1")
    assert accepted["settings"]["accept"] == [questions_of(rows)[0].code]


@pytest.mark.parametrize(
    ("row", "column", "typed", "meant"),
    [
        (COW, "digestibility_pct", 0.7, 70),
        (COW, "crude_protein_pct", 0.16, 16),
        (COW, "milk_kg_day", 7300, 20),
        (HEN, "feed_kg_day", 115, 0.115),
        ({"category": "layers"}, "feed_kg", 11, 4015),
        (HEN, "live_weight_kg", 1900, 1.9),
        (HEN, "outdoor_share", 20, 0.2),
    ],
)
def test_a_slip_that_cannot_be_calculated_is_asked_and_never_accepted(row, column, typed, meant):
    rows = [PLACE | row | {column: typed}]
    expected = calculate([rows[0] | {column: meant}])["totals"][0]["gases_kg"]
    assert answered(rows)["totals"][0]["gases_kg"] == approx(expected)
    (question,) = questions_of(rows)
    assert not any("accept" in choice.options() for choice in question.choices)
    assert [each.column for each in refused(rows, accept=[question.code])] == [column]


def test_rows_that_are_only_read_are_refused_for_such_a_slip():
    with pytest.raises(InputError, match="out of range"):
        read_population([PLACE | HEN | {"outdoor_share": 20}])


def test_an_own_factor_that_takes_more_nitrogen_than_there_is_is_asked_about():
    own = {"parameter": "house_nh3", "animal": "layers", "unit": "kg NH3/head/yr", "source": "S"}
    result = answered([PLACE | {"category": "layers"}], factors=[own | {"value": 90}])
    assert kg(result, "housing", "NH3") == approx(9)


def test_a_cows_methane_in_grams_a_day_is_asked_about():
    own = {
        "parameter": "enteric_ch4",
        "animal": "dairy_cattle",
        "unit": "kg/head/yr",
        "source": "S",
    }
    result = answered([PLACE | {"category": "dairy_cattle"}], factors=[own | {"value": 400}])
    assert kg(result, "enteric", "CH4") == approx(14_600)


def test_a_register_asks_once_and_only_its_slips_are_corrected():
    cow = PLACE | {"category": "dairy_cattle", "gross_energy_mj_day": 300}
    rows = [cow | {"area": str(n), "ym_pct": 0.065 if n % 2 else 6} for n in range(5000)]
    a_point = 2500 * 100 * 300 * 365 / 55.65 / 100
    assert kg(answered(rows), "enteric") == approx(a_point * (6.5 + 6))


def test_a_column_in_pounds_is_corrected_whole():
    weights = {"dairy_cattle": 1400, "other_cattle": 900}
    rows = [PLACE | {"category": key, "live_weight_kg": each} for key, each in weights.items()]
    assert [x["live_mass_kg"] for x in answered(rows)["populations"]] == approx(
        [63503, 40823], 1e-4
    )
    assert answered(rows, 1)["populations"][1]["live_mass_kg"] == 90_000


def test_two_slips_in_one_column_are_both_corrected():
    rows = [PLACE | {"category": "dairy_cattle", "n_excretion_kg": each} for each in (0.35, 300)]
    (first,) = questions_of(rows)
    result = answered(rows, **first.choices[0].options())
    assert result["populations"][0]["nitrogen_kg"]["excreted"] == approx(12775 + 13607.77)


def test_a_slip_in_a_scenario_is_asked_too():
    wanted = [{"name": "Less", "set": {"ym_pct": 0.055}}]
    rows = [PLACE | {"category": "dairy_cattle", "gross_energy_mj_day": 300, "ym_pct": 6.5}]
    result = answered(rows, farm="F", scenarios=wanted, uncertainty="none")
    (line,) = [x for x in result["farm"]["scenarios"][0]["lines"] if x["source"] == "enteric"]
    assert line["scenario_kg"] == approx(100 * 300 * 0.055 * 365 / 55.65)


def test_every_door_asks_and_takes_the_answer(client, command, tmp_path):
    table = b"country,category,population,gross_energy_mj_day,ym_pct\nFRA,sheep,10,20,0.067\n"
    (file := tmp_path / "herd.csv").write_bytes(table)
    route, right = "/api/v1/calculations", approx(10 * 20 * 0.067 * 365 / 55.65)
    asked = client.post(route, data=table)
    (question,) = asked.json["questions"]
    assert (asked.status_code, question["cells"][0]["row"]) == (422, 2)
    first = question["choices"][0]
    refused = command("run", file)
    assert (refused.exit_code, first["flag"] in refused.stderr) == (2, True)
    ran = command("run", file, "--format", "json", *shlex.split(first["flag"]))
    assert kg(json.loads(ran.stdout), "enteric") == right
    rows = list(read_population(table))
    assert kg(client.post(route, json={"rows": rows, **first["options"]}).json, "enteric") == right
    query = {"correct": "implausible_value:ym_pct=fraction"}
    assert kg(client.post(route, data=table, query_string=query).json, "enteric") == right
    preview = client.post("/upload", data={"file": (io.BytesIO(table), "a.csv")}).location
    assert "ym_pct is 6.7, not 0.067" in client.get(preview).text
    page = client.get(preview.replace("/uploads/", "/results/"), query_string=query)
    assert (page.status_code, "The answer:" in page.text) == (200, True)


def test_calves_on_milk_have_no_enteric_methane_and_cows_do():
    calves = STEER | {
        "live_weight_kg": 70,
        "digestibility_pct": 95,
        "feeding": "stall",
        "ym_pct": 0,
    }
    assert kg(one(**calves), "enteric") == 0
    assert questions_of([PLACE | COW | {"ym_pct": 0}])[0].code == "contradiction:ym_pct"


@pytest.mark.parametrize(
    "row",
    [
        COW,
        {**COW, "country": "USA", "live_weight_kg": 700, "milk_kg_day": 38},
        {**COW, "country": "IND", "live_weight_kg": 300, "milk_kg_day": 5, "digestibility_pct": 60},
        HEN,
        {**PIG, "weight_gain_g_day": 850, "live_weight_kg": 75},
        {**PIG, "feed_kg_day": 0.6, "weight_gain_g_day": 400, "live_weight_kg": 16},
        {"category": "broilers", "live_weight_kg": 2.8},
        {"category": "turkeys", "n_excretion_kg": 1.64},
        {"category": "sheep", "live_weight_kg": 85},
        {"category": "breeding_swine", "live_weight_kg": 260},
        {"category": "horses", "live_weight_kg": 600},
    ],
)
def test_an_ordinary_animal_is_not_questioned(row):
    codes = {each["code"] for each in one(**row)["warnings"]}
    assert "check_range" not in codes


def test_a_factor_unlike_any_reported_is_named_with_its_figure():
    own = [
        {
            "parameter": "enteric_ch4",
            "animal": "sheep",
            "value": 30,
            "unit": "kg CH4/head/yr",
            "source": "Trial",
        }
    ]
    result = calculate([{"country": "FRA", "category": "sheep", "population": 1}], factors=own)
    assert "30 kg per head" in said(result, "warnings", "check_range")


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        ({"id": "ipcc2019.ef1", "value": 0.8, "unit": "kg N2O-N/kg N"}, "0.008, not 0.8"),
        ({"id": "ipcc2019.ef1", "value": 0.016, "unit": "kg N2O-N/kg N"}, None),
        (
            {
                "parameter": "enteric_ch4",
                "animal": "dairy_cattle",
                "value": 0.35,
                "unit": "kg CH4/head/yr",
            },
            "a day",
        ),
    ],
)
def test_an_own_factor_is_set_beside_the_database(factor, words):
    rows = [{"country": "FRA", "category": "dairy_cattle", "population": 1}]
    factors = [{**factor, "source": "Trial"}]
    if words:
        assert words in said(answered(rows, factors=factors), "assumptions", "corrected")
    else:
        assert calculate(rows, factors=factors)["warnings"] == []


def test_an_own_factor_is_corrected_with_its_range():
    rows = [{"country": "FRA", "category": "layers", "population": 1}]
    own = {"id": "ipcc2019.ef1", "value": 0.8, "low": 0.2, "high": 0.9, "unit": "kg N2O-N/kg N"}
    factor = answered(rows, factors=[own | {"source": "Trial"}])["factors"]["ipcc2019.ef1"]
    assert [factor[key] for key in ("low", "value", "high")] == [0.002, 0.008, 0.009]


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("live_weight [lb]", "1400", "live_weight_kg", 635.029),
        ("Live weight (lbs)", "1400", "live_weight_kg", 635.029),
        ("live_weight_kg [lb]", "1400", "live_weight_kg", 635.029),
        ("live_weight [kg]", "600", "live_weight_kg", 600),
        ("n_excretion [g N/head/day]", "300", "n_excretion_kg", 109.5),
        ("bedding [kg per day]", "4", "bedding_kg", 1460),
        ("vs [lb]", "10", "vs_kg_day", 4.53592),
        ("outdoor_share [%]", "40", "outdoor_share", 0.4),
        ("outdoor_share [%]", "40%", "outdoor_share", 0.4),
        ("temperature [°F]", "50", "temperature_c", 10),
    ],
)
def test_a_header_may_state_its_unit(header, cell, column, value):
    (row,) = read_population(f"category,population,{header}\ndairy_cattle,5,{cell}\n".encode())
    assert row[column] == approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("header", "column", "value"),
    [
        ("feed [g/day]", "feed_kg_day", 0.1),
        ("feed [t]", "feed_kg", 1e5),
        ("feed [lb/yr]", "feed_kg", 45.359237),
    ],
)
def test_the_unit_tells_a_days_feed_from_a_years(header, column, value):
    (row,) = read_population(f"category,population,ration,{header}\nlayers,5,wheat,100\n".encode())
    assert row[column] == approx(value)


def test_an_own_house_is_set_beside_the_guidebook():
    own = {"parameter": "house_nh3", "animal": "broilers", "value": 0.05, "unit": "g NH3/head/yr"}
    rows = [{"category": "broilers", "population": 1}]
    (question,) = questions_of(rows, method="measured", factors=[{**own, "source": "Trial"}])
    assert "64.3" in question.text


def test_a_unit_of_another_kind_is_not_guessed():
    data = b"country,category,population,live_weight [m3]\nFRA,sheep,5,60\n"
    assert "live_weight [m3]" in refused(data)[0].message
    (problem,) = refused(b"country,category,population,live_weight [g]\nFRA,sheep,5,2\n")
    assert problem.column == "live_weight_kg"


def test_repeated_rows_in_json_are_named():
    row = {"country": "FRA", "year": 2020, "area": "Farm", "category": "sheep", "population": 100}
    assert said(calculate([row, row]), "assumptions", "repeated_rows")
