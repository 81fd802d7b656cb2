"""Records and footprints, by hand."""

import pytest
from pytest import approx

from inventory import calculate
from inventory.reports.formats import render
from tests.asking import answered, kg, off_schema, pdf_pages, questions_of, refused, said, sheets

PLACE = {"country": "FRA", "year": 2024}
BROILERS = {
    **PLACE,
    "flock": "A",
    "category": "broilers",
    "population": 200_000,
    "basis": "produced",
    "days_alive": 42,
    "final_weight_kg": 2.6,
    "mortality_pct": 4,
    "feed_kg": 884_000,
    "ration": "spain_broilers",
}
HENS = {**PLACE, "flock": "Hens", "category": "layers", "population": 10_000, "housing": "aviary"}
PULLETS = {**PLACE, "flock": "Young", "category": "pullets", "population": 2330}
RABBITS = {**PLACE, "flock": "Young", "category": "rabbits", "population": 5000}
DOES = {**PLACE, "flock": "Does", "category": "rabbit_does", "population": 500}
PIGS = {**PLACE, "flock": "Pigs", "category": "market_swine", "population": 1000}
SOWS = {**PLACE, "flock": "Sows", "category": "breeding_swine", "population": 120, "feed_kg": 150e3}
POWER = {"item": "electricity", "quantity": 40_000, "unit": "kWh"}
GAS = {"item": "propane", "quantity": 12, "unit": "t"}
METERED = 40_000 * 0.0405 + 12 * (2997.63233 + 352.67018)
# For a kg of feed: 33 Wh of French electricity, and 35.5 Wh of gas by its gross calorific value.
MILLING = 0.033 * 0.0405 + 0.0355 * (0.18449 + 0.03021)


def gate(*rows, **options):
    return calculate(rows, boundary="farm_gate", **options)


def borne(result, part=None, **labels):
    """kg CO2e a year in the footprints."""
    found = [each for each in result["footprint"] if labels.items() <= each.items()]
    return sum(
        each["product_kg"] * (each["parts"].get(part, 0) if part else each["co2e_kg_per_kg"])
        for each in found
    )


def without(row, *names):
    return {name: value for name, value in row.items() if name not in names}


@pytest.mark.parametrize("account", ["ipcc", "flow"])
def test_the_worked_case(account, client):
    result = gate(BROILERS, inputs=[POWER, GAS], nitrogen=account, uncertainty="approach1")
    (found,) = result["footprint"]
    parts = {
        "feed": 0.838 + 1.7 * MILLING,
        "land_use_change": 0.482,
        "animals_bought": 0.2,
        "energy": 0.08,
    }
    assert {name: found["parts"][name] for name in parts} == approx(parts, rel=0.01)
    assert found["co2e_kg_per_kg"] == approx(1.68 + 1.7 * MILLING, rel=0.01)
    assert sum(found["parts"].values()) == approx(found["co2e_kg_per_kg"])
    assert (found["product"], found["product_kg"]) == ("live_weight", 520_000)
    assert (found["missing"], found["own_share"], result["warnings"]) == ([], 1, [])
    assert found["uncertainty"]["low_kg"] < 1.68 < found["uncertainty"]["high_kg"]
    assert off_schema(client, "Result", result) == []


def test_each_part_has_its_sources_and_arithmetic():
    result = gate(BROILERS, inputs=[POWER, GAS], explain=True)
    (found,) = result["footprint"]
    for part, value in found["parts"].items():
        assert found["steps"][part][-1]["value"] == value
        assert set(found["factors"][part]) <= result["factors"].keys()
    assert "200000 / (1 − 4 / 100)" in [x["arithmetic"] for x in found["steps"]["animals_bought"]]
    assert "ember.FRA.2024" in found["factors"]["energy"]


def test_tier_2_follows_from_the_records_under_either_boundary():
    animals = calculate([BROILERS])
    (herd,) = animals["populations"]
    eaten, kept = 884_000 * 0.195 / 6.25, 200_000 * (2.6 - 0.044) * 0.028
    assert herd["nitrogen_kg"]["excreted"] == approx(eaten - kept)
    assert herd["live_mass_kg"] == approx(200_000 * 42 / 365 * 1.322)
    assert "0.044 kg" in said(animals, "assumptions", "typical")
    assert "footprint" not in animals
    assert [x for x in gate(BROILERS)["lines"] if "input" not in x] == animals["lines"]


def test_a_ration_moves_footprint_and_ammonia_together():
    rich, lean = (
        gate({**BROILERS, "ration": {"wheat": 100 - soy, "soybean_meal": soy}}) for soy in (30, 20)
    )
    assert borne(rich, "land_use_change") == approx(884_000 * (0.7 * 0.081 + 0.3 * 0.8925))
    less = 884_000 * 0.1 * (45.5 - 10.2) / 625
    nitrogen = [each["populations"][0]["nitrogen_kg"]["excreted"] for each in (rich, lean)]
    assert nitrogen[0] - nitrogen[1] == approx(less)
    assert kg(lean, gas="NH3") < kg(rich, gas="NH3")


def test_what_a_ration_leaves_out_takes_the_mean():
    result = gate({**BROILERS, "ration": "wheat:62;soybean_meal:28;premix:2"})
    whole = borne(result, "feed") + borne(result, "land_use_change")
    assert whole == approx(884_000 * ((62 * 0.4827 + 28 * 1.395) / 90 + MILLING))
    for ration in ("wheat:62;soybean_meal:20", "wheat:70;rice_bran:30", "wheat:80;maize:30"):
        assert [x.column for x in refused([{**BROILERS, "ration": ration}])] == ["ration"]


def test_a_suppliers_figure_has_no_land_use_change():
    result = gate({**BROILERS, "feed_co2e_kg": 0.9})
    assert (borne(result, "feed"), borne(result, "land_use_change")) == approx((795_600, 0))


@pytest.mark.parametrize(
    ("row", "feed"),
    [
        ({**without(BROILERS, "feed_kg"), "feed_conversion": 1.7}, 884_000),
        ({**PIGS, "feed_conversion": 2.5}, 1000 * 365 / 108 * 0.9725 * 92.5 * 2.5),
        ({**HENS, "feed_conversion": 2, "eggs_kg": 190_000}, 380_000),
    ],
)
def test_a_feed_conversion_is_of_the_animals_own_output(row, feed):
    assert calculate([row])["populations"][0]["feed_kg"] == approx(feed)


@pytest.mark.parametrize(
    ("change", "names"),
    [
        ({"feed_conversion": 2.2}, ["feed_kg", "feed_conversion"]),
        ({"feed_kg_day": 0.2}, ["feed_kg", "feed_kg_day"]),
        ({"live_weight_sold_kg": 400_000}, ["live_weight_sold_kg", "final_weight_kg"]),
        ({"animals_bought": 150_000}, ["animals_bought", "mortality_pct"]),
        ({"start_weight_kg": 3}, ["final_weight_kg", "start_weight_kg"]),
        ({"feed_kg": 884}, ["feed_kg", "tonnes"]),
    ],
)
def test_records_that_contradict_each_other(change, names):
    (problem,) = refused([{**BROILERS, **change}])
    assert [name for name in names if name not in problem.message] == []


def test_own_feed_over_a_typical_output_is_said():
    row = {**without(BROILERS, "final_weight_kg"), "feed_kg": 1_200_000}
    assert "2.31, where 1.61" in said(gate(row), "warnings", "typical_output")


def test_a_purchase_in_the_wrong_unit_is_a_question():
    wrong = [{**POWER, "unit": "MWh"}, GAS]
    assert borne(answered([BROILERS], inputs=wrong, boundary="farm_gate"), "energy") == approx(
        METERED
    )


def test_purchases_of_100_years_are_not_put_in_a_total_of_20():
    assert answered([BROILERS], boundary="farm_gate", gwp="AR6-20")["settings"]["gwp"] == "AR6"
    assert calculate([BROILERS], gwp="AR6-20")["settings"]["gwp"] == "AR6-20"


@pytest.mark.parametrize("account", ["ipcc", "flow"])
@pytest.mark.parametrize(
    "rows",
    [[BROILERS, HENS], [HENS, PULLETS], [RABBITS, DOES], [PIGS, SOWS, {**PIGS, "flock": "More"}]],
)
def test_the_footprints_are_the_total_less_the_field(rows, account):
    straw = {"item": "straw", "quantity": 20, "unit": "t"}
    rows = [{**row, "outdoor_share": 0} for row in rows]
    result = gate(*rows, inputs=[POWER, GAS, straw], nitrogen=account)
    sources = "application", "soil_volatilisation", "soil_leaching"
    field = sum(kg(result, source, "N2O", "co2e_kg") for source in sources)
    assert borne(result) == approx(result["totals"][0]["co2e_kg"] - field)
    assert (borne(result, "energy"), borne(result, "bedding")) == approx((METERED, 1020))


def test_the_run_is_inside_with_its_indirect_n2o():
    row = {**BROILERS, "manure_system": "pasture"}
    result = gate(row)
    assert borne(result) == approx(result["totals"][0]["co2e_kg"])
    half = gate({**BROILERS, "manure_system": "pasture:50;poultry_with_litter:50"})
    housed = gate({**BROILERS, "manure_system": "poultry_with_litter"})
    result = gate({**row, "productivity": "high"})
    assert borne(half, "manure") == approx((borne(result, "manure") + borne(housed, "manure")) / 2)


def test_eggs_and_spent_hens_share_by_energy():
    eggs, hens = gate(HENS)["footprint"]
    laid, grown = 511 * 0.048924 * 10.04, (1.72 - 0.0375) * 24.05
    assert hens["allocation"] == approx(grown / (laid + grown)) == approx(0.139, abs=5e-4)
    assert eggs["allocation"] + hens["allocation"] == approx(1)
    (only,) = gate({**HENS, "live_weight_sold_kg": 0})["footprint"]
    assert only["co2e_kg_per_kg"] == approx(eggs["co2e_kg_per_kg"] / eggs["allocation"])


def test_own_pullets_take_the_place_of_bought_ones():
    bought, reared = gate(HENS), gate(HENS, PULLETS)
    assert borne(bought, "animals_bought") == approx(10_000 * 365 / 511 * 6)
    assert borne(reared, "animals_bought") == approx(2330 * 365 / 119 * 0.5)
    assert {each["flock"] for each in reared["footprint"]} == {"Hens"}
    assert borne(reared, "feed") == approx(borne(bought, "feed") + borne(gate(PULLETS), "feed"))


def test_the_hens_bear_just_the_pullets_that_they_need():
    needed, reared = 10_000 * 365 / 511, borne(gate(HENS, PULLETS), "feed")
    many = gate(HENS, {**PULLETS, "population": 9000})
    assert borne(many, "animals_bought") == approx(needed * 0.5)
    assert borne(many, "feed") == approx(reared, rel=1e-4)
    few = 1000 * 365 / 119
    rest = gate(HENS, {**PULLETS, "population": 1000})
    assert borne(rest, "animals_bought") == approx(few * 0.5 + (needed - few) * 6)
    sold = gate({**HENS, "animals_bought": 7143}, PULLETS)
    assert borne(sold, "animals_bought") == approx(7143 * 6)


def test_does_eat_within_the_rabbits_conversion():
    assert borne(gate(RABBITS, DOES), "feed") == approx(borne(gate(RABBITS), "feed"))
    once = answered([RABBITS, {**DOES, "feed_kg": 60_000}], boundary="farm_gate")
    assert borne(once, "feed") == approx(borne(gate(RABBITS), "feed"))


def test_metered_energy_takes_the_place_of_the_typical():
    assert borne(gate(BROILERS), "energy") == approx(520_000 * 0.289)
    result = gate(BROILERS, {**BROILERS, "flock": "B"}, inputs=[{**POWER, "flock": "B"}])
    energy = [borne(result, "energy", flock=name) for name in "AB"]
    assert energy == approx([520_000 * 0.289, 40_000 * 0.0405])
    assert "no fuel" in said(result, "warnings", "part_of_energy")
    assert [each["missing"] for each in result["footprint"]] == [[], ["energy"]]
    own = {"name": "Power", "quantity": 1, "unit": "kWh", "factor": 1, "factor_unit": "kg CO2e/kWh"}
    assert borne(gate(BROILERS, inputs=[own]), "energy") == approx(1)
    soap = gate(BROILERS, inputs=[own | {"name": "Soap", "unit": "L", "factor_unit": "kg CO2e/L"}])
    assert (borne(soap, "other"), borne(soap, "energy")) == approx((1, 520_000 * 0.289))
    assert "Soap" in said(soap, "assumptions", "other_purchases")


def test_an_input_is_shared_by_the_feed_eaten():
    result = gate(BROILERS, HENS, inputs=[POWER, GAS])
    assert borne(result, "energy", flock="A") == approx(METERED * 884_000 / (884_000 + 401_500))


def test_chicks_entered_as_an_item_count_once():
    chicks = {"item": "day_old_chick", "quantity": 210_000, "unit": "head"}
    result = gate(BROILERS, HENS, inputs=[chicks])
    assert borne(result, "animals_bought", flock="A") == approx(105_000)


@pytest.mark.parametrize(
    ("item", "quantity", "unit", "expected"),
    [
        ("electricity", 2, "MWh", 81),
        ("Natural gas", 1000, "m3", 2063.18 + 336.6),
        ("natural_gas", 3.6, "GJ", 184.49 + 30.21),
        ("diesel", 100, "litres", 266.155 + 62.409),
        ("propane", 1000, "kg", 3350.30251),
    ],
)
def test_an_item_takes_any_unit_that_fits(item, quantity, unit, expected):
    result = calculate([BROILERS], inputs=[{"item": item, "quantity": quantity, "unit": unit}])
    assert kg(result, "inputs") == approx(expected)


@pytest.mark.parametrize(
    ("change", "field"),
    [({"unit": "m3"}, "unit"), ({"item": "propan"}, "item"), ({"flock": "Z"}, "flock")],
)
def test_a_fault_in_an_item_names_its_field(change, field):
    (problem,) = refused([BROILERS], inputs=[{**GAS, **change}])
    assert problem.column == f"inputs.0.{field}"


def test_what_has_no_factor_is_missing_and_not_zero():
    (turkeys,) = gate({**PLACE, "category": "turkeys", "population": 5000})["footprint"]
    assert turkeys["missing"] == ["animals_bought", "energy"]
    assert not turkeys["parts"].keys() & set(turkeys["missing"])
    goats = gate({**PLACE, "category": "goats", "population": 50})
    assert (goats["footprint"], "no diet" in said(goats, "warnings", "no_footprint")) == ([], True)
    geese = gate({**PLACE, "category": "geese", "population": 9})
    assert "Give final_weight_kg and feed_kg." in said(geese, "warnings", "no_footprint")


def test_there_is_no_footprint_without_its_feed():
    geese = {**PLACE, "category": "geese", "population": 800, "basis": "produced"}
    result = gate(geese | {"final_weight_kg": 6})
    assert (result["footprint"], "feed_kg" in said(result, "warnings", "no_footprint")) == (
        [],
        True,
    )


def test_no_purchase_reaches_a_national_table():
    def tables(result):
        book = sheets(render(result, "crt"))
        names = [name for name in book if name.startswith(("Table", "NFR"))]
        rows = [row for name in names for row in book[name]]
        return [row for row in rows if "Outside these" not in str(row)]

    bought, plain = gate(BROILERS, HENS, inputs=[POWER]), calculate([BROILERS, HENS])
    assert tables(bought) == tables(plain)
    assert bought["analysis"]["key_categories"] == plain["analysis"]["key_categories"]
    assert {line["code"] for line in bought["lines"] if line["source"] == "inputs"} == {None}


def test_the_what_ifs_of_the_feed_and_their_plan():
    farm = {"name": "", "plan": ["A:soy", "A:feed_conversion"]}
    result = gate(BROILERS, inputs=[POWER, GAS], farm=farm, uncertainty="none")
    measures = {each["id"]: each for each in result["farm"]["measures"]}
    soy = 884_000 * (23.58 * 0.8925 + 1.31 * 0.9373 + 0.03 * 2.3112) / 99.42
    (moved,) = measures["A:soy"]["footprint"]
    assert moved["scenario"] - moved["baseline"] == approx(-soy / 520_000, rel=1e-3)
    assert measures["A:soy"]["differences"][0]["gases_kg"]["NH3"] == approx(0, abs=1e-6)
    less = {**BROILERS, "feed_kg": 839_800}
    (direct,) = gate(less, inputs=[POWER, GAS], farm={"name": ""}, uncertainty="none")["footprint"]
    (better,) = measures["A:feed_conversion"]["footprint"]
    assert better["scenario"] == approx(direct["co2e_kg_per_kg"])
    (both,) = result["farm"]["plan"]["footprint"]
    assert both["scenario"] == approx(better["scenario"] - 0.95 * soy / 520_000, rel=1e-3)
    assert all(each["footprint"] for each in measures.values())


@pytest.mark.parametrize("rows", [[BROILERS], [HENS, PULLETS], [BROILERS, HENS, PIGS, RABBITS]])
def test_the_farmers_pdf_is_two_pages(rows):
    result = gate(*rows, farm={"name": "Les Tilleuls"}, uncertainty="approach1")
    pages = pdf_pages(render(result, "summary"))
    assert len(pages) <= 2
    assert "A kg of" in pages[0]
    assert "Calculation steps" in " ".join(pdf_pages(render(result, "pdf")))


PLACES = {**without(BROILERS, "feed_kg"), "basis": "places", "population": 30_000}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({**PLACES, "basis": None, "animals_bought": 30_000}, "0.115 times"),
        ({**HENS, "eggs_kg": 3e6}, "not a count"),
        ({**HENS, "eggs_kg": 180}, "not a count"),
        ({**HENS, "live_weight_sold_kg": 170_000}, "17 kg for each"),
        ({**HENS, "days_alive": 60}, "weeks"),
        ({**PIGS, "days_alive": 50}, "1,850 g per day"),
    ],
)
def test_records_that_are_unlikely_together(row, words):
    (question,) = questions_of([row], boundary="farm_gate")
    assert words in str(question)


def test_the_chicks_bought_tell_the_flocks_a_year():
    result = gate({**PLACES, "animals_bought": 195_000})
    assert result["footprint"][0]["product_kg"] == approx(195_000 * 0.96 * 2.6)
    assert result["populations"][0]["average_population"] == approx(195_000 * 42 / 365)


@pytest.mark.parametrize(
    "row",
    [
        {**HENS, "days_alive": 420, "eggs_kg": 205_000, "feed_kg": 430_000},
        {
            **PIGS,
            "days_alive": 50,
            "start_weight_kg": 7,
            "final_weight_kg": 29,
            "feed_conversion": 1.7,
        },
        {**RABBITS, "days_alive": 38, "final_weight_kg": 2.45, "feed_conversion": 2.3},
        {**PLACES, "cycles_per_year": 6.5, "animals_bought": 195_000},
        {**BROILERS, "days_alive": 84, "final_weight_kg": 2.2, "feed_kg": 1_360_000},
    ],
)
def test_ordinary_records_are_not_questioned(row):
    assert gate(row)["footprint"]


def test_eggs_bear_their_pullets_in_a_year_when_none_is_bought():
    result = gate({**HENS, "animals_bought": 0})
    assert borne(result, "animals_bought") == approx(10_000 * 365 / 511 * 6)
    assert said(result, "assumptions", "mean_young")


def test_young_that_do_not_match_their_flock():
    chicks = {"item": "day_old_chick", "quantity": 7000, "unit": "head"}
    result = gate(HENS, inputs=[chicks])
    assert borne(result, "animals_bought") == approx(borne(gate(HENS), "animals_bought"))
    assert said(result, "assumptions", "other_purchases")
    (question,) = questions_of([BROILERS], inputs=[chicks], boundary="farm_gate")
    assert "0.0336 times" in question.text


def test_feed_and_conversion_tell_the_output():
    (found,) = gate({**without(BROILERS, "final_weight_kg"), "feed_conversion": 2})["footprint"]
    assert found["product_kg"] == approx(442_000)


def test_does_alone_sell_nothing():
    result = gate({**DOES, "days_alive": 42, "final_weight_kg": 2.45, "feed_kg": 275_000})
    assert (result["footprint"], "young" in said(result, "warnings", "no_footprint")) == ([], True)


def test_the_workbook_has_the_footprint_and_no_note_an_open_place():
    result = gate(BROILERS, inputs=[POWER, GAS])
    book = sheets(render(result, "xlsx"))
    found = dict(zip(*book["Footprint"], strict=True))
    assert found["feed"] == approx(0.838 + 1.7 * MILLING, rel=0.01)
    assert "{" not in " ".join(each["message"] for each in result["assumptions"])


def test_a_study_is_not_set_beside_itself():
    rabbits = [{"country": "FRA", "category": "rabbits", "population": 1000}]
    farm = calculate(rabbits, farm={"name": "A"}, uncertainty="none")["farm"]
    assert "NH3" not in [each["gas"] for each in farm["beside_measured"]]
