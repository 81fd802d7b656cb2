"""Techniques as measures, plans, and differences that cannot be given."""

import re

import pytest
from pytest import approx

from inventory import calculate
from inventory.analysis.differences import differences
from inventory.reports.comparison import differences_report
from inventory.reports.formats import render
from tests.asking import off_schema, pdf_pages, said

BROILERS = {"country": "FRA", "flock": "A", "category": "broilers", "population": 30000}
PIGS = {**BROILERS, "category": "market_swine", "population": 800, "manure_system": "liquid_slurry"}
SHEEP = {"country": "FRA", "flock": "Pets", "category": "sheep", "population": 2}


def farm(*rows, plan=(), **options):
    return calculate(rows, farm={"name": "", "plan": list(plan)}, uncertainty="none", **options)


def scenario(change, *rows):
    wanted = [{"name": "Change", "where": {"flock": "A"}, "set": change}]
    result = farm(*rows, scenarios=wanted)
    return result["farm"]["scenarios"][0], result


def text(result):
    return " ".join(pdf_pages(render(result, "pdf")))


@pytest.mark.parametrize("animal", ["broilers", "layers", "rabbits"])
def test_animal_and_number_alone_get_three_measures(animal):
    assert len(farm({**BROILERS, "category": animal})["farm"]["measures"]) >= 3


def test_the_best_of_each_group_is_shown_with_what_rises():
    measures = {each["id"]: each for each in farm(BROILERS)["farm"]["measures"]}
    best = "litter_drying_through_floor", "acid_scrubber", "sheeted_heap", "solid_incorporation_1h"
    assert measures.keys() == {f"A:{key}" for key in (*best, "soy", "feed_conversion")}
    scrubber = measures["A:acid_scrubber"]
    house = 30000 * 0.49932 * 0.7 * 0.21 * 17 / 14
    assert scrubber["differences"][0]["gases_kg"]["NH3"] == approx(-0.9 * house)
    assert [(cut["value"], cut["source"]) for cut in scrubber["cuts"]] == [(90, "UNECE 2014")]
    assert measures["A:sheeted_heap"]["differences"][0]["gases_kg"]["N2O"] > 0
    assert {each["nitrogen"] for each in measures.values()} == {"flow"}
    chosen = farm(BROILERS, nitrogen="ipcc")["farm"]["measures"]
    assert {each["nitrogen"] for each in chosen} == {"ipcc"}


@pytest.mark.parametrize(
    "row",
    [
        BROILERS,
        PIGS,
        {**BROILERS, "category": "layers"},
        {**BROILERS, "category": "layers", "feed_kg_day": 0.115, "digestibility_pct": 75},
        {**BROILERS, "feed_kg": 900_000},
    ],
)
def test_entering_a_measure_gives_the_figures_that_it_promises(row):
    today = farm(row)
    for measure in today["farm"]["measures"]:
        entered = farm({**row, **measure["change"]}, method=measure["method"])
        (promised,), (got,) = measure["totals"], entered["totals"]
        assert promised["co2e_kg"] == approx(got["co2e_kg"]), measure["id"]
        assert promised["gases_kg"] == approx(got["gases_kg"]), measure["id"]
        footprints = [each["co2e_kg_per_kg"] for each in entered["footprint"]]
        assert [each["scenario"] for each in measure["footprint"]] == approx(footprints)
        same = measure["baseline"][0]["gases_kg"] == approx(today["totals"][0]["gases_kg"])
        assert same != (measure["studies_first"] or measure["typical_as_record"]), measure["id"]


def test_a_baseline_with_the_typical_feed_is_marked():
    assert "† Both cases use the typical feed" in text(farm(PIGS))
    assert "†" not in text(farm({**PIGS, "feed_kg": 650_000}))


def test_a_technique_in_use_is_not_offered_again():
    measures = farm({**BROILERS, "techniques": "acid_scrubber;sheeted_heap:40"})["farm"]["measures"]
    changes = {each["id"]: each["change"] for each in measures}
    assert "A:acid_scrubber" not in changes
    assert changes["A:sheeted_heap"] == {"techniques": "acid_scrubber;sheeted_heap"}


def test_a_plan_goes_through_the_chain_and_is_no_sum(client):
    keys = ["sheeted_heap", "solid_incorporation_1h"]
    result = farm(BROILERS, plan=[f"A:{key}" for key in keys])
    plan, (direct,) = (
        result["farm"]["plan"],
        farm({**BROILERS, "techniques": keys})["totals"],
    )
    assert plan["totals"][0]["gases_kg"] == approx(direct["gases_kg"])
    alone = [each for each in result["farm"]["measures"] if each["id"] in plan["measures"]]
    summed = sum(each["differences"][0]["gases_kg"]["NH3"] for each in alone)
    assert plan["differences"][0]["gases_kg"]["NH3"] < 1.1 * summed
    assert "Your plan" in text(result)
    assert off_schema(client, "Result", result) == []


def test_a_plan_names_what_it_leaves_out():
    ticked = ["A:deep_injection", "A:liquid_slurry_to_solid_storage", "A:acid_scrubber", "B:x"]
    plan = farm(PIGS, plan=ticked)["farm"]["plan"]
    assert list(plan["measures"]) == ticked[1:3]
    left = said(plan, "warnings", "left_out")
    assert "left out of the plan: Deep injection. Each is an alternative" in left
    assert 'no such measure is known: "B:x"' in left


@pytest.mark.parametrize(
    ("ticked", "words"),
    [
        ("Gone:acid_scrubber", "no such flock: Acid air scrubber (Gone)."),
        ("layers:belts_daily", "no such flock: Clear the belts daily (Laying hens)."),
        ("a:b:protein", "no such flock: Feed less crude protein (a:b)."),
        ("A:aviary", "as it now is: Replace the floor with an aviary (A)."),
        ("A:lagoon_to_digester", "as it now is: Replace the lagoon with a digester (A)."),
    ],
)
def test_a_measure_that_is_no_longer_offered_is_named_with_its_reason(ticked, words):
    assert words in said(farm(PIGS, plan=[ticked])["farm"]["plan"], "warnings", "left_out")


@pytest.mark.parametrize("name", ["Broilers", "Poulets de chair"])
def test_a_nameless_flock_is_compared_with_one_that_was_named_by_its_animal(name):
    row = {"category": "broilers", "population": 1000, "country": "FRA"}

    def result(**named):
        bought = {"item": "propane", "quantity": 100, "unit": "kg"}
        inputs = [bought | {"flock": named.get("flock", "broilers")}]
        return calculate([row | named], farm="F", inputs=inputs)

    named, nameless = result(flock=name), result()
    for found in (differences(named, nameless), differences(nameless, named)):
        assert {line["difference_kg"] for line in found["lines"]} == {0}
    assert any(x["difference_kg"] for x in differences(result(flock="Barn"), nameless)["lines"])


@pytest.mark.parametrize(
    ("before", "change"),
    [({}, {"manure_system": "pasture"}), ({"outdoor_share": 0.2}, {"outdoor_share": 0.8})],
)
def test_a_missing_factor_is_no_saving(before, change):
    found, result = scenario(change, {**PIGS, **before}, SHEEP)
    (difference,) = found["differences"]
    assert "NH3" not in difference["gases_kg"]
    assert difference["co2e_kg"] < 0
    assert "pasture" in said(found, "warnings", "not_comparable")
    assert "Not comparable" in text(result)


def test_the_same_gap_on_both_sides_leaves_a_difference():
    found, _result = scenario({"population": 400}, {**PIGS, "outdoor_share": 0.2})
    before = found["baseline"][0]["gases_kg"]["NH3"]
    assert found["differences"][0]["gases_kg"]["NH3"] == approx(-before / 2)


def test_exporting_manure_is_no_saving():
    found, _result = scenario({"manure_exported_pct": 50}, BROILERS)
    assert found["not_compared"] == ["CO2e", "N2O", "NH3", "NOx"]


def test_a_scenario_changes_neither_the_account_nor_the_baseline(client):
    found, result = scenario({"techniques": "acid_scrubber"}, BROILERS)
    assert result["settings"]["nitrogen"] == found["nitrogen"] == "flow"
    assert found["baseline"] == farm(BROILERS)["totals"]
    wanted = [{"name": "Scrubber", "set": {"techniques": "acid_scrubber"}}]
    answer = client.post("/api/v1/comparisons", json={"rows": [BROILERS], "scenarios": wanted}).json
    assert answer["scenarios"][0]["nitrogen"] == "ipcc"
    assert answer["baseline"]["totals"] == calculate([BROILERS])["totals"]


def test_a_years_feed_follows_the_number_of_animals():
    row = {**BROILERS, "feed_kg": 1_000_000}
    found, _result = scenario({"population": 15_000}, row)
    assert found["totals"][0]["co2e_kg"] == approx(found["baseline"][0]["co2e_kg"] / 2)


def test_two_results_differ_only_where_both_estimate():
    found = differences(calculate([PIGS]), calculate([{**PIGS, "manure_system": "pasture"}]))
    lines = {(line["source"], line["gas"]): line for line in found["lines"]}
    assert lines["housing", "NH3"]["difference_kg"] < 0
    assert lines["pasture", "NH3"]["difference_kg"] is None
    assert said(found, "warnings", "not_comparable")
    rabbits = [{**BROILERS, "category": "rabbits"}]
    own = [
        {
            "parameter": "enteric_ch4",
            "animal": "rabbits",
            "value": 0.08,
            "unit": "kg CH4/head/yr",
            "source": "Trial",
        }
    ]
    found = differences(calculate(rabbits), calculate(rabbits, factors=own))
    assert found["totals"][0]["difference_kg"] == approx(30000 * 0.08 * 28)
    assert "enteric" in said(found, "warnings", "newly_estimated")
    found = differences(calculate(rabbits, factors=own), calculate(rabbits))
    assert found["totals"][0]["difference_kg"] is None
    assert "cannot be compared" in differences_report(found, "a", "b").summary[0].text


def test_a_gas_without_a_factor_does_not_keep_a_release_from_being_judged():
    result = farm({**BROILERS, "category": "rabbits", "population": 100000})
    register = {each["subject"]: each for each in result["farm"]["register"]}
    assert register["NH3"]["value"] > register["NH3"]["threshold"]
    assert (register["NH3"]["at_least"], register["CH4"]["at_least"]) == (False, False)
    # IPCC's 0.08 kg a rabbit from manure, and as much again from digestion.
    assert "store) 16,000 kg E-PRTR: 100,000 kg Below" in text(result)


def test_a_sum_with_a_missing_part_is_never_below_a_threshold():
    result = farm(
        {**BROILERS, "category": "layers", "housing": "deep_pit"}, PIGS, method="measured"
    )
    assert {each["subject"]: each for each in result["farm"]["register"]}["CH4"]["at_least"]
    assert "E-PRTR: 100,000 kg Not known" in text(result)


def pigs(flock, places, **weights):
    return {**PIGS, "flock": flock, "population": places, "basis": "places", **weights}


WEANERS = pigs("Nursery", 3000, start_weight_kg=8, final_weight_kg=30)
GROWERS = pigs("Growers", 3000, start_weight_kg=8, final_weight_kg=40)


@pytest.mark.parametrize(
    ("rows", "places", "highs"),
    [
        ([WEANERS], [], [0.53]),
        ([pigs("Nursery", 3000, live_weight_kg=18)], [], [0.53]),
        ([WEANERS, pigs("Barn", 1200)], [1200], [0.53, 2.6]),
        ([pigs("Barn", 2400, start_weight_kg=25, final_weight_kg=118)], [2400], [2.6]),
        ([GROWERS, pigs("Barn", 1200)], [], [2.6]),
        ([GROWERS, pigs("Barn", 2400)], [2400], [2.6]),
    ],
)
def test_only_pigs_over_30_kg_are_production_pigs(rows, places, highs):
    """Regulation 166/2006, Annex I 7(a); the ranges are those of Decision 2017/302."""
    result = farm(*rows)
    assert [x["value"] for x in result["farm"]["register"] if x["unit"] == "places"] == places
    assert sorted(each["high"] for each in result["farm"]["best_techniques"]) == highs
    assert ("pigs over 30 kg" in text(result)) == bool(places)


def test_an_aviary_is_held_against_the_range_without_cages():
    (best,) = farm({**BROILERS, "category": "layers", "housing": "aviary"})["farm"][
        "best_techniques"
    ]
    assert best["high"] == 0.13


def test_animals_present_are_only_a_least_number_of_places():
    pigs = {**PIGS, "population": 5800, "basis": "produced", "days_alive": 115}
    unknown, known = (
        farm(row)["farm"]["register"][0] for row in (pigs, {**pigs, "empty_days": 14})
    )
    assert (unknown["at_least"], known["at_least"]) == (True, False)
    assert known["value"] == approx(5800 * 129 / 365)


def test_a_countrys_uptake_is_shown_by_year():
    rows = [
        {**PIGS, "flock": None, "year": 2010, "techniques": "trailing_hose:50"},
        {**PIGS, "flock": None, "year": 2020, "techniques": "trailing_hose:70"},
    ]
    assert "2010 2020 Trailing hose (Market pigs) 50 % 70 %" in text(calculate(rows))


def test_a_plans_footprint_names_its_flock_and_passes_over_the_others():
    words = text(farm(BROILERS, {**BROILERS, "flock": "B"}, plan=["B:soy"]))
    assert re.search(r"All together B: −0\.\d+ kg per kg", words)
    assert ("B: live weight goes from" in words, "A: live weight goes" in words) == (True, False)
