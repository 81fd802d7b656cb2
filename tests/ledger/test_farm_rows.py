"""What a farmer types, at its least and with its usual slips."""

import io
import json
import random

import pytest

from factors.vocabulary import CATEGORIES
from inventory import InputError, calculate
from inventory.request.json_request import read_request
from tests import farms
from tests.asking import answered, questions_of, refused
from tests.web.previewing import words

HENS = {"category": "layers", "population": 12_000}
BROILERS = {"category": "broilers", "population": 25_000, "basis": "places"}
FARM = {"farm": "F", "defaults": {"country": "FRA"}}
TYPICAL = [
    "layers",
    "pullets",
    "broilers",
    "turkeys",
    "ducks",
    "rabbits",
    "market_swine",
    "weaners",
]


@pytest.mark.parametrize("basis", ["average", "places", "produced"])
@pytest.mark.parametrize("animal", CATEGORIES)
def test_country_animal_and_number_are_enough(animal, basis):
    rows = [{"category": animal, "population": 1000, "basis": basis}]
    if basis == "produced" and animal not in (*TYPICAL, "native_chickens", "geese"):
        assert [problem.column for problem in refused(rows, **FARM)] == ["days_alive"]
    else:
        assert bool(calculate(rows, **FARM).get("footprint")) == (
            animal in (*TYPICAL, "dairy_cattle")
        )


@pytest.mark.parametrize("seed", range(20))
def test_a_flock_of_no_animals_with_records_gives_a_result_or_a_fault_at_a_field(client, seed):
    dice, request = random.Random(seed), farms.farm(seed)
    rows = request["rows"]
    for row in dice.sample(rows, dice.randint(1, len(rows))):
        row["population"] = 0
        books = {"live_weight_sold_kg": 9000, "feed_kg": 30_000, "animals_bought": 4000}
        books |= {"eggs_kg": 12_000} if row["category"] == "layers" else {}
        if row["category"] in (*farms.MEAT, "layers"):
            row |= {name: x for name, x in books.items() if dice.random() < 0.5}
        bought = {"item": "propane", "quantity": 900, "unit": "kg", "flock": row["flock"]}
        request["inputs"] += [bought] * dice.randint(0, 1)
        request["farm"]["plan"] = [f"{row['flock']}:{x}" for x in ("protein", "acid_scrubber")]
    request["scenarios"] = [{"name": "Full", "set": {"population": dice.choice([0, 500])}}]
    del request["scenarios"][: dice.randint(0, 1)]
    request |= dice.choice([{}, {"uncertainty": "approach1"}, {"uncertainty": "monte-carlo"}])
    request["accept"] = ["contradiction", "implausible_together", "implausible_purchase"]
    answer = client.post("/api/v1/calculations", json=request)
    if answer.status_code != 200:
        assert answer.status_code == 422
        assert all(fault["column"] for fault in answer.json["errors"])
        return
    options = {**request, "farm": "F"}
    json.dumps(calculate(options.pop("rows"), **options), allow_nan=False)
    for name in ("pdf", "summary"):
        assert client.post(f"/api/v1/calculations?format={name}", json=request).status_code == 200
    file = io.BytesIO(json.dumps(request).encode()), "farm.json"
    upload = client.post("/upload", data={"file": file}).location
    page = client.get(upload.replace("/uploads/", "/results/"))
    assert page.status_code == 200
    assert "nan" not in words(page).lower().split()


def test_eggs_and_feed_of_no_hens_are_a_question():
    rows = [HENS | {"population": 0, "eggs_kg": 227_000, "feed_kg": 510_000}]
    assert questions_of(rows, **FARM)[0].cells[0].field == "population"
    assert answered(rows, **FARM)["totals"][0]["co2e_kg"] == 0


@pytest.mark.parametrize(
    ("row", "column", "tonnes"),
    [
        (HENS, "eggs_kg", 227),
        (HENS, "feed_kg", 510),
        (HENS | {"feed_conversion": 2.2}, "feed_kg", 510),
        (HENS, "live_weight_sold_kg", 20),
        (BROILERS, "live_weight_sold_kg", 484),
        (BROILERS | {"feed_kg": 780_000}, "live_weight_sold_kg", 484),
        (BROILERS | {"feed_conversion": 1.6}, "feed_kg", 780),
        ({"category": "geese", "population": 2000}, "live_weight_sold_kg", 30),
        ({"category": "ducks", "population": 5000}, "eggs_kg", 90),
        ({"category": "breeding_swine", "population": 200}, "live_weight_sold_kg", 40),
        ({"category": "other_cattle", "population": 200}, "live_weight_sold_kg", 60.5),
    ],
)
def test_tonnes_are_asked_about_at_the_field_that_has_them(row, column, tonnes):
    (question,) = questions_of([row | {column: tonnes}], **FARM)
    cure = question.choices[0]
    assert question.cells[0].field == column
    assert f"{tonnes} t" in cure.words
    assert [(cell.field, float(cell.text)) for cell in cure.cells] == [(column, 1000 * tonnes)]


def test_eggs_and_feed_in_tonnes_are_mended_in_turn():
    rows = [HENS | {"eggs_kg": 227, "feed_kg": 510}]
    first = {"implausible_together:eggs_kg": "eggs_kg_tonnes"}
    (question,) = questions_of(rows, **FARM, correct=first)
    assert "510 t" in question.choices[0].words
    both = first | question.choices[0].options()["correct"]
    meant = calculate([HENS | {"eggs_kg": 227_000, "feed_kg": 510_000}], **FARM)
    assert calculate(rows, **FARM, correct=both)["totals"] == meant["totals"]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (HENS | {"eggs_kg": -2_270_000, "feed_kg": 510_000}, "eggs_kg"),
        (BROILERS | {"live_weight_sold_kg": -484_000, "feed_kg": 780_000}, "live_weight_sold_kg"),
        (BROILERS | {"feed_kg": -780_000}, "feed_kg"),
        (BROILERS | {"feed_kg": 7}, "feed_kg"),
        (HENS | {"feed_kg_day": 0.02, "ration": "wheat"}, "feed_kg_day"),
        (
            {"category": "market_swine", "population": 100, "start_weight_kg": 130},
            "start_weight_kg",
        ),
    ],
)
def test_a_fault_blames_a_field_that_the_row_gives(row, column):
    (problem,) = refused([row], **FARM)
    assert problem.column == column
    assert row["category"] == "layers" or "egg" not in problem.message


@pytest.mark.parametrize(
    ("purchase", "key", "cure"),
    [
        ({"quantity": -5, "unit": "kg"}, "quantity", "cannot be negative. Give 0 or more"),
        ({"quantity": 1e16, "unit": "kg"}, "quantity", "Check the number and its unit"),
        ({"quantity": 5}, "unit", "such as kg"),
        ({"quantity": None, "unit": "kg"}, "quantity", "Give the quantity"),
        ({"unit": "kg"}, "quantity", "Give the quantity"),
    ],
)
def test_a_faulty_purchase_is_told_its_cure(purchase, key, cure):
    (problem,) = refused([HENS], **FARM, inputs=[{"item": "propane", **purchase}])
    assert (problem.column, cure in problem.message) == (f"inputs.0.{key}", True)


def test_a_result_is_no_request():
    with pytest.raises(InputError) as caught:
        read_request(calculate([HENS], **FARM))
    (problem,) = caught.value.problems
    assert problem.message.startswith("This is a result")


@pytest.mark.parametrize(
    ("year", "cure"), [(2011, "2010 or 2012, or interpolate"), (2020, "such as 2012.")]
)
def test_a_base_year_without_animals_is_told_its_cure(year, cure):
    rows = [HENS | {"country": "FRA", "year": each} for each in (2010, 2012)]
    (problem,) = refused(rows, base_year=year)
    assert (problem.column, cure in problem.message) == ("base_year", True)


def test_a_hens_days_for_broilers_are_asked_about_unless_their_weight_is_given():
    row = {"country": "FRA", "category": "broilers", "population": 1000, "days_alive": 400}
    (question,) = questions_of([row], farm="F")
    assert question.code == "implausible_together:days_alive"
    # Five times the typical 42 days are 210.
    for sound in ({"days_alive": 205}, {"final_weight_kg": 4}, {"category": "layers"}):
        assert calculate([row | sound], farm="F")["footprint"]


def test_pigs_keep_their_ration_where_a_scenario_gives_all_a_hens():
    hens = {"country": "FRA", "category": "layers", "population": 1000}
    rows = [hens, hens | {"category": "market_swine", "ration": "france_pigs"}]
    for_all = {"name": "Feed", "set": {"ration": "france_laying_poultry"}}
    (question,) = questions_of(rows, farm="F", scenarios=[for_all])
    assert (question.code, "market pigs" in question.text) == ("contradiction:ration", True)
    (found,) = answered(rows, farm="F", scenarios=[for_all])["farm"]["scenarios"]
    for_hens = for_all | {"where": {"category": "layers"}}
    (expected,) = calculate(rows, farm="F", scenarios=[for_hens])["farm"]["scenarios"]
    assert found["totals"][0]["co2e_kg"] == pytest.approx(expected["totals"][0]["co2e_kg"])
