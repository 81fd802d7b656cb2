"""Purchases that are a slip, are entered twice, or belong to animals of several kinds."""

import pytest
from pytest import approx

from inventory import calculate
from tests.asking import answered, kg, questions_of, said

PLACE = {"country": "FRA", "year": 2024}
COWS = {**PLACE, "flock": "Cows", "category": "dairy_cattle", "population": 80}
EWES = {**PLACE, "category": "sheep", "population": 400}
HENS = {**PLACE, "flock": "Hens", "category": "layers", "population": 6000}
BIRDS = {**PLACE, "category": "broilers", "population": 20_000, "basis": "produced"}
BIRDS |= {"days_alive": 49, "final_weight_kg": 2.7, "feed_kg": 105_000}
HERDS = [COWS, EWES, HENS, BIRDS, {**COWS, "category": "cattle"}]
HERDS += [{**EWES, "category": "llamas_alpacas"}]
FARM = {"farm": {"name": "Test"}}


def item(name, quantity, unit, **more):
    return {"item": name, "quantity": quantity, "unit": unit, **more}


def own(name, quantity, unit, factor, factor_unit="kg CO2e/kg"):
    rate = {"factor": factor, "factor_unit": factor_unit}
    return {"name": name, "quantity": quantity, "unit": unit, **rate}


def power(factor, unit):
    return item("electricity", 9000, "kWh", factor=factor, factor_unit=f"{unit} CO2e/kWh")


def bought(result):
    return result["totals"][0]["inputs_co2e_kg"]


DIESEL = item("diesel", 9000, "L")
DIESEL_KG = 9000 * (2.66155 + 0.62409)


@pytest.mark.parametrize("boundary", ["farm_gate", "animals"])
@pytest.mark.parametrize("row", HERDS, ids=lambda row: row["category"])
@pytest.mark.parametrize(
    ("typed", "field", "meant"),
    [
        (item("electricity", 9000, "MWh"), "quantity", 9000 * 0.0405),
        (item("diesel", 9000, "m3"), "quantity", DIESEL_KG),
        (item("straw", 30_000, "t"), "quantity", 30_000 * 0.051),
        (own("Urea", 4000, "t", 2), "quantity", 8000),
        (own("Urea", 4000, "kg", 2000), "factor", 8000),
        (power(250, "kg"), "factor", 2250),
        (power(0.25, "g"), "factor", 2250),
    ],
)
def test_a_slip_of_a_thousand_is_asked_and_corrected(row, boundary, typed, field, meant):
    options = {"inputs": [typed], "boundary": boundary, **FARM}
    (question,) = questions_of([row], **options)
    assert [cell.field for cell in question.cells] == [f"inputs.0.{field}"]
    name = question.text.partition(":")[0]
    assert kg(answered([row], **options), input=name) == approx(meant)


@pytest.mark.parametrize("method", ["ipcc2006", "emep"])
def test_a_slip_is_asked_whatever_the_method(method):
    assert questions_of([COWS], inputs=[item("diesel", 9000, "m3")], method=[method])


def test_deliveries_in_a_wrong_unit_ask_once():
    months = [item("diesel", 750, "m3")] * 11 + [item("diesel", 0.75, "m3")]
    assert bought(answered([COWS], inputs=months)) == approx(DIESEL_KG)


@pytest.mark.parametrize(
    ("row", "purchase"),
    [
        (BIRDS, item("coal", 70, "t")),
        (BIRDS, item("wood_chips", 250, "t", factor=1.4, factor_unit="kg CO2e/kg")),
        (BIRDS, own("Feed", 105, "t", 1.6)),
        ({**HENS, "population": 15}, item("electricity", 12, "MWh")),
        ({**EWES, "population": 50}, item("diesel", 25_000, "L")),
        (COWS, own("Fertiliser", 150, "t", 4)),
        ({**COWS, "category": "other_cattle"}, own("Stores", 400, "head", 4000, "kg CO2e/head")),
        (COWS, power(4, "g")),
        (COWS, power(0, "kg")),
        (COWS, item("diesel", 0, "L")),
    ],
)
def test_what_is_heavy_but_possible_is_not_asked(row, purchase):
    assert calculate([row], inputs=[purchase], **FARM)["totals"]


@pytest.mark.parametrize("again", [DIESEL, item("diesel", 9, "m3")])
def test_a_line_entered_twice_is_asked(again):
    once, both = (answered([COWS], choice, inputs=[DIESEL, again]) for choice in (0, -1))
    assert (bought(once), bought(both)) == approx((DIESEL_KG, 2 * DIESEL_KG))
    assert not said(once, "assumptions", "inputs_added")


def test_twice_is_asked_where_it_moves_only_a_footprint():
    lines = [{**DIESEL, "flock": "Hens"}] * 2
    (question,) = questions_of([{**COWS, "population": 900}, HENS], inputs=lines, **FARM)
    assert question.code == "repeated_purchase:2"


@pytest.mark.parametrize(
    ("lines", "stated"),
    [
        ([DIESEL] * 12, True),
        ([DIESEL, item("diesel", 8000, "L")], True),
        ([item("diesel", 500, "L")] * 2, True),
        ([DIESEL | {"source": "March"}, DIESEL | {"source": "August"}], True),
        ([DIESEL | {"name": "Tractor"}, DIESEL | {"name": "Generator"}], False),
        ([DIESEL | {"flock": "Cows"}, DIESEL | {"flock": "Hens"}], False),
    ],
)
def test_other_like_lines_are_added(lines, stated):
    result = calculate([COWS, HENS], inputs=lines)
    assert bought(result) == approx(sum(line["quantity"] for line in lines) * DIESEL_KG / 9000)
    assert ("Diesel" in said(result, "assumptions", "inputs_added")) == stated


@pytest.mark.parametrize("lots", [2, 7])
def test_chicks_may_come_in_equal_lots(lots):
    chicks = [item("day_old_chick", 21_000 / lots, "head")] * lots
    assert kg(calculate([BIRDS], inputs=chicks, **FARM), part="animals_bought") == approx(10_500)


@pytest.mark.parametrize("other", ["dairy_cattle", "geese"])
def test_a_purchase_without_a_flock_is_shared_with_animals_whose_feed_is_not_known(other):
    hens = {**HENS, "population": 1000, "n_excretion_kg": 0.8}
    head, nitrogen = (72, 100) if other == "dairy_cattle" else (7200, 1)
    rest = {**COWS, "category": other, "population": head, "n_excretion_kg": nitrogen}
    result = calculate([rest, hens], inputs=[DIESEL], **FARM)
    of_hens = [each for each in result["footprint"] if each["category"] == "layers"]
    borne = sum(each["product_kg"] * each["parts"]["energy"] for each in of_hens)
    assert borne == approx(DIESEL_KG * 800 / 8000)
    assert kg(result, input="Diesel") == approx(DIESEL_KG)
    assert "nitrogen" in said(result, "assumptions", "shared_input")


@pytest.mark.parametrize(("choice", "code"), [(0, "corrected"), (-1, "accepted")])
def test_an_answer_names_the_purchase(choice, code):
    result = answered([COWS], choice, inputs=[item("diesel", 9000, "m3")])
    assert said(result, "assumptions", code).startswith("Diesel: 9,000 m3")
