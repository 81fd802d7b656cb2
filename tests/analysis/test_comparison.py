import pytest
from pytest import approx

from inventory import calculate
from tests.asking import kg

ROUTE = "/api/v1/comparisons"
PIT = {"country": "FRA", "category": "layers", "population": 1000, "housing": "deep_pit"}
BELTS = {**PIT, "housing": "belt_natural_drying", "belt_interval_days": 6, "space_cm2": 413}
PIGS = {
    "country": "ESP",
    "category": "market_swine",
    "population": 100,
    "manure_system": "liquid_slurry",
}


def line(scenario, source, gas):
    return next(
        each for each in scenario["lines"] if (each["source"], each["gas"]) == (source, gas)
    )


def codes(scenario):
    return {each["code"] for each in scenario["warnings"]}


def farm(*rows):
    return calculate(rows, farm={"name": "Test"})["farm"]


def test_a_scenario_is_the_difference_of_two_calculations(client):
    change = {"manure_system": "solid_storage"}
    asked = {"name": "Straw", "where": {"category": "Market pigs"}, "set": change}
    (scenario,) = client.post(ROUTE, json={"rows": [PIGS, PIT], "scenarios": [asked]}).json[
        "scenarios"
    ]
    (before,), (after,) = (calculate([pigs, PIT])["totals"] for pigs in (PIGS, {**PIGS, **change}))
    assert not scenario["studies_first"]
    assert scenario["totals"][0]["gases_kg"] == approx(after["gases_kg"])
    assert scenario["differences"][0]["co2e_kg"] == approx(after["co2e_kg"] - before["co2e_kg"])


def test_what_only_a_study_can_judge_puts_it_first_on_both_sides(client):
    body = {"rows": [BELTS], "scenarios": [{"name": "Often", "set": {"belt_interval_days": 3}}]}
    (scenario,) = client.post(ROUTE, json=body).json["scenarios"]
    assert (scenario["studies_first"], scenario["method"][0]) == (True, "measured")
    house = line(scenario, "housing", "NH3")
    assert (house["baseline_kg"], house["scenario_kg"]) == approx((35.65, 7.06), abs=0.005)
    assert (
        line(scenario, "application", "NH3")["scenario_kg"]
        > line(scenario, "application", "NH3")["baseline_kg"]
    )
    (kept,) = client.post(ROUTE, json={**body, "method": ["ipcc2019", "emep"]}).json["scenarios"]
    assert kept["differences"][0]["gases_kg"]["NH3"] == 0
    assert "unused_column" in codes(kept)


def test_sides_that_rest_on_different_methods_are_flagged(client):
    body = {"rows": [PIT], "scenarios": [{"name": "Belts", "rows": [BELTS]}]}
    (scenario,) = client.post(ROUTE, json=body).json["scenarios"]
    assert {"methods_differ", "not_significant"} <= codes(scenario)


@pytest.mark.parametrize(
    ("scenario", "column"),
    [
        ({"set": {"housing": "igloo"}}, "scenarios.0.housing"),
        ({"set": {"colour": 1}}, "scenarios.0.colour"),
        ({"where": {"flock": "none"}}, "scenarios.0.where"),
        ({"rows": [{**PIT, "year": 2000}]}, "scenarios.0.year"),
    ],
)
def test_a_bad_scenario_is_named(client, scenario, column):
    answer = client.post(ROUTE, json={"rows": [PIT], "scenarios": [{"name": "x", **scenario}]})
    assert [error["column"] for error in answer.json["errors"]] == [column]


def test_pit_to_belt_is_fournels_difference_and_says_what_is_not_significant():
    (belt,) = [each for each in farm(PIT)["measures"] if "belts" in each["name"]]
    assert belt["differences"][0]["gases_kg"]["CH4"] == approx(25.3 - 31.6)
    assert "not_significant" in codes(belt)


def test_a_cover_trades_one_gas_for_another():
    (cover,) = [each for each in farm(PIGS)["measures"] if each["name"].startswith("Cover")]
    change = cover["differences"][0]["gases_kg"]
    assert change["CH4"] == approx(-0.25 * kg(calculate([PIGS]), "manure", "CH4"))
    assert change["N2O"] > 0
    assert change["NH3"] < 0


def test_only_measures_that_apply_are_offered_best_first(client):
    fed = {"feed_kg_day": 0.11, "crude_protein_pct": 17, "egg_mass_g_day": 55}
    measures = client.post(ROUTE, json={"rows": [{**BELTS, **fed}]}).json["scenarios"]
    assert {each["name"] for each in measures} == {
        "Feed 16 % crude protein, one point less",
        "Clear the belts daily",
        "Clear the belts twice a week",
        "Give each bird 620 cm²",
        "Dry the manure on the belts",
        "Acid air scrubber",
        "Sheeted heap",
        "Solid manure ploughed in within an hour",
    }
    # The largest cut in CO2e, and then that in ammonia.
    assert measures[0]["name"].startswith("Feed 16 %")
    assert measures[1]["name"].startswith("Solid manure ploughed in")
    assert (
        farm({**PIT, "category": "sheep", "housing": None, "manure_system": "pasture"})["measures"]
        == []
    )


def test_reference_values_are_a_place_and_on_site():
    row = {**PIT, "category": "broilers", "housing": "litter", "population": 50_000}
    advice = farm({**row, "basis": "places", "days_alive": 40, "empty_days": 10})
    house = 1.14 * 0.0012 * 365 * 0.7 * 0.21 * 17 / 14
    (bat,) = advice["best_techniques"]
    assert (bat["nh3_kg_a_place"], bat["low"], bat["high"]) == approx((0.8 * house, 0.01, 0.08))
    register = {each["subject"]: (each["value"], each["threshold"]) for each in advice["register"]}
    assert register["poultry"] == (50_000, 40_000)
    assert register["NH3"] == approx((40_000 * house * (1 + 0.79 * 0.3 / 0.21), 10_000))


def test_ipcc_stands_beside_the_measured_figure():
    pairs = {(each["source"], each["gas"]): each for each in farm(PIT)["beside_measured"]}
    assert pairs["manure", "CH4"]["measured_kg"] == approx(31.6)
    assert pairs["manure", "CH4"]["emission_kg"] == kg(calculate([PIT]), "manure", "CH4")
