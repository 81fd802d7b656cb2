"""Footprints of milk, beef and lamb, and of pigs from the sow on, by hand."""

from itertools import pairwise

import pytest
from pytest import approx

from inventory import calculate
from tests.asking import answered, kg, off_schema, questions_of, refused, said

FARM = {"farm": "F", "defaults": {"country": "FRA", "year": 2024}}
COWS = {"flock": "Cows", "category": "dairy_cattle", "population": 80, "milk_sold_kg": 600_000}
COWS |= {"milk_fat_pct": 4.2, "milk_protein_pct": 3.4, "feed_kg": 120_000, "outdoor_share": 0.4}
COWS |= {"live_weight_sold_kg": 15_000, "calves_sold_kg": 2000}
HEIFERS = {"flock": "Heifers", "category": "other_cattle", "population": 60}
BEEF = {
    "flock": "Beef",
    "category": "other_cattle",
    "population": 50,
    "live_weight_sold_kg": 11_000,
}
EWES = {"flock": "Ewes", "category": "sheep", "population": 200, "live_weight_sold_kg": 12_000}
LAMBS = {"flock": "Lambs", "category": "sheep", "population": 150}
HENS = {"flock": "Hens", "category": "layers", "population": 5000}
PIGS = {"flock": "Pigs", "category": "market_swine", "population": 1000}
SOWS = {"flock": "Sows", "category": "breeding_swine", "population": 120}
WEANERS = {"flock": "Weaners", "category": "weaners", "population": 500}
NITROGEN = {"item": "nitrogen_fertiliser", "quantity": 4000, "unit": "kg"}
DIESEL = {"item": "diesel", "quantity": 12_000, "unit": "L"}
POWER = {"item": "electricity", "quantity": 40_000, "unit": "kWh"}
FPCM = 600_000 * (0.1226 * 4.2 + 0.0776 * 3.4 + 0.2534)
# Making a kg of N, and its N2O: direct, of what volatilises, and of what leaches.
A_KG_OF_N = 4.285 + (0.01 + 0.11 * 0.01 + 0.24 * 0.011) * 44 / 28 * 265
FIELDS = ("application", "soil_volatilisation", "soil_leaching")


def farm(*rows, **options):
    return calculate(rows, **FARM | options)


def borne(result, part=None, **labels):
    """kg CO2e a year in some footprints."""
    found = [each for each in result["footprint"] if labels.items() <= each.items()]
    return sum(
        x["product_kg"] * (x["parts"].get(part, 0) if part else x["co2e_kg_per_kg"]) for x in found
    )


def lines(result, **labels):
    return [line for line in result["lines"] if labels.items() <= line.items()]


def total(result):
    return result["totals"][0]["co2e_kg"]


def spread(result, **labels):
    return sum(kg(result, source, "N2O", "co2e_kg", **labels) for source in FIELDS)


def without(row, *names):
    return {name: value for name, value in row.items() if name not in names}


def test_milk_is_corrected_and_shares_the_burden_by_energy(client):
    result = farm(COWS, HEIFERS, uncertainty="approach1")
    milk, meat = result["footprint"]
    assert (milk["product"], milk["product_kg"]) == ("milk", approx(FPCM))
    assert (meat["product"], meat["product_kg"]) == ("live_weight", 17_000)
    share = 3.1 * FPCM / (3.1 * FPCM + 15 * 15_000 + 27.5 * 2000)
    assert milk["co2e_kg_per_kg"] == approx(total(result) * share / FPCM)
    assert milk["uncertainty"]["low_kg"] < milk["co2e_kg_per_kg"] < milk["uncertainty"]["high_kg"]
    assert [x["value"] for x in milk["published"]] == [1.106, 1.02]
    assert (milk["complete"], result["warnings"]) == (True, [])
    assert off_schema(client, "Result", result) == []
    for part, value in milk["parts"].items():
        assert milk["steps"][part][-1]["value"] == value


@pytest.mark.parametrize(
    ("country", "kg_a_day", "printed"),
    # IPCC's Table 10A.1. The Kenyan cow that gives 20.3 kg is Western Europe's.
    [("FRA", 20.3, 126), ("NZL", 12.1, 93), ("BRA", 5.6, 87), ("KEN", 20.3, 126)],
)
def test_the_milk_alone_makes_a_farms_cows_tier_2(country, kg_a_day, printed):
    row = {"category": "dairy_cattle", "country": country, "population": 1}
    result = farm({**row, "milk_sold_kg": kg_a_day * 365})
    (line,) = (x for x in result["lines"] if x["source"] == "enteric")
    assert (line["emission_kg"], line["tier"]) == (approx(printed, rel=0.01), 2)
    nearest = "nearest in milk yield" in said(result, "assumptions", "typical_class")
    assert nearest == (country == "KEN")


def test_outside_a_farm_half_a_set_is_an_error():
    row = {"category": "dairy_cattle", "country": "FRA", "population": 1, "milk_sold_kg": 7000}
    lacking = {"live_weight_kg", "digestibility_pct", "feeding", "milk_fat_pct"}
    assert {problem.column for problem in refused([row])} == lacking


def test_forage_is_what_is_eaten_less_the_concentrate():
    own = {"gross_energy_mj_day": 18.45 * 18, "ym_pct": 6.3}
    forage = 80 * 365 * 18 - 120_000 * 0.884
    typical = farm({**COWS, **own}, {**HEIFERS, "population": 0})
    assert kg(typical, input="Forage", flock="Cows") == approx(forage * (0.4 * 0.087 + 0.6 * 0.22))
    told = farm({**COWS, **own, "forage": "grazed_grass:30;maize_silage:70"})
    assert borne(told, "forage") == approx(forage * (0.3 * 0.087 + 0.7 * 0.193))


def test_forage_comes_from_its_factor_or_from_the_books():
    typical = farm(COWS, HEIFERS, inputs=[DIESEL, POWER])
    books = farm(COWS, HEIFERS, inputs=[DIESEL, POWER, NITROGEN])
    diesel = kg(books, input="Diesel")
    assert borne(typical, "energy") == approx(40_000 * 0.0405)
    assert borne(typical) == approx(total(typical) - diesel)
    assert "Diesel" in said(typical, "assumptions", "outside_footprint")
    assert (borne(books, "forage"), lines(books, part="forage")) == (0, [])
    assert borne(books, "fertiliser") == approx(4000 * A_KG_OF_N)
    assert borne(books, "energy") == approx(40_000 * 0.0405 + diesel)
    assert borne(books) == approx(total(books))


def test_no_fertiliser_is_a_record_too_and_then_the_diesel_is_needed():
    result = farm(COWS, HEIFERS, inputs=[{**NITROGEN, "quantity": 0, "flock": "Cows"}, POWER])
    assert (lines(result, part="forage"), result["footprint"][0]["missing"]) == ([], ["energy"])
    assert "diesel" in said(result, "warnings", "part_of_energy")


def test_fertiliser_and_lime_give_off_gas_whoever_states_their_making():
    own = {**NITROGEN, "factor": 3, "factor_unit": "kg CO2e/kg"}
    lime = {"item": "lime", "quantity": 10, "unit": "t"}
    result = farm(COWS, inputs=[own, lime, DIESEL, POWER])
    assert borne(result, "fertiliser") == approx(4000 * (A_KG_OF_N - 1.285) + 10_000 * 0.515)
    dry = farm({**COWS, "climate_zone": "warm_temperate_dry"}, inputs=[NITROGEN])
    assert borne(dry, "fertiliser") == approx(4000 * (4.285 + 0.0111 * 44 / 28 * 265))


@pytest.mark.parametrize("boundary", ["farm_gate", "animals"])
def test_a_rows_purchases_are_the_same_as_those_inputs(boundary):
    columns = {"electricity_kwh": 40_000, "diesel_l": 12_000, "nitrogen_fertiliser_kg": 4000}
    inputs = [{**each, "flock": "Cows"} for each in (POWER, DIESEL, NITROGEN)]
    one = farm({**COWS, **columns}, HEIFERS, HENS, boundary=boundary)
    other = farm(COWS, HEIFERS, HENS, inputs=inputs, boundary=boundary)
    assert (total(one), one["warnings"]) == (approx(total(other)), [])
    for first, second in zip(one.get("footprint", ()), other.get("footprint", ()), strict=True):
        assert first["parts"] == approx(second["parts"])


def test_a_scenario_changes_a_rows_purchase():
    scenario = {"name": "Less", "where": {"flock": "Cows"}, "set": {"electricity_kwh": 30_000}}
    rows = {**COWS, "electricity_kwh": 40_000}, {**HENS, "electricity_kwh": 9000}
    (found,) = farm(*rows, scenarios=[scenario])["farm"]["scenarios"]
    assert found["differences"][0]["co2e_kg"] == approx(-10_000 * 0.0405)


def test_young_stock_pass_their_burden_on_or_else_typical_heifers_are_bought():
    alone, with_young = farm(COWS), farm(COWS, {**HEIFERS, "population": 80 * 0.36 * 2.5})
    assert borne(alone, "animals_bought") > 0 == borne(with_young, "animals_bought")
    assert [borne(alone), borne(with_young)] == approx([total(alone)] * 2)
    # IPCC's Table 10A.2 prints 57 kg for Western Europe's replacements.
    assert kg(with_young, "enteric", flock="Heifers") == approx(72 * 57, rel=0.01)
    few = farm(COWS, {**HEIFERS, "population": 18})
    assert borne(few, "animals_bought") == approx(
        (1 - 18 / (72 * 0.45)) * borne(alone, "animals_bought")
    )


def test_a_dairy_and_a_beef_herd_each_bear_their_own():
    calves = {**HEIFERS, "flock": "Calves", "population": 30, "stock": "growing"}
    both = farm(COWS, HEIFERS, BEEF, calves)
    assert borne(both, flock="Cows") == approx(total(farm(COWS, HEIFERS)))
    assert borne(both, flock="Beef") == approx(total(farm(BEEF, calves)))
    assert borne(both) == approx(total(both))
    # Western Europe has no class of sucklers, and North America's cows emit 98 kg.
    assert kg(both, "enteric", flock="Beef") == approx(50 * 98, rel=0.01)


def test_a_herd_for_meat_has_one_footprint_over_all_that_it_sells_less_what_it_buys():
    ewes, lambs = {**EWES, "live_weight_sold_kg": 2000}, {**LAMBS, "live_weight_sold_kg": 10_000}
    (apart,), (together,) = farm(ewes, lambs)["footprint"], farm(EWES, LAMBS)["footprint"]
    assert (apart["product_kg"], apart["parts"]) == (12_000, approx(together["parts"]))
    stores = {**BEEF, "live_weight_sold_kg": 32_000, "animals_bought": 50, "start_weight_kg": 300}
    result = farm(stores)
    assert (result["footprint"][0]["product_kg"], borne(result)) == approx((17_000, total(result)))
    assert result["populations"][0]["live_mass_kg"] == approx(50 * 470)


def test_mothers_that_sell_too_much_to_have_their_young_counted_give_a_floor():
    result = farm(EWES)
    assert (result["footprint"][0]["complete"], result["totals"][0]["complete"]) == (False, False)
    assert "second herd" in said(result, "warnings", "without_young")
    assert farm(EWES, LAMBS)["footprint"][0]["complete"]


def test_sheeps_milk_has_direct_emissions_only():
    result = farm({**EWES, "milk_sold_kg": 50_000}, LAMBS)
    assert (result["footprint"], result["populations"][0]["milk_sold_kg"]) == ([], 50_000)
    assert "sheep's milk" in said(result, "warnings", "no_footprint")


def test_an_input_shared_by_cows_and_hens_is_counted_once():
    rows = {**COWS, "n_excretion_kg": 120}, {**HENS, "n_excretion_kg": 0.64}
    result = farm(*rows, inputs=[POWER, DIESEL, NITROGEN])
    energy = kg(result, part="energy")
    assert borne(result, "energy", flock="Hens") == approx(energy * 3200 / (3200 + 9600))
    assert borne(result, "energy") == approx(energy)
    assert borne(result, "fertiliser", flock="Cows") == approx(4000 * A_KG_OF_N)
    assert borne(result) == approx(total(result) - spread(result, flock="Hens"))


def test_a_typical_piglet_and_weaner_eat_what_was_worked_out_for_them():
    """The feed alone comes to 19 and 51 kg CO2e, without milling."""
    milling = 0.033 * 0.0405 + 0.0355 * 0.2147
    one = {**SOWS, "population": 1}
    sow = sum(kg(farm(one), part=part) for part in ("feed", "land_use_change")) - 1336 * milling
    assert sow / 29.61 == approx(19, rel=0.01)
    result = farm({**WEANERS, "population": 1, "basis": "produced"})
    weaner = sum(kg(result, part=part) for part in ("feed", "land_use_change")) - 40 * milling
    assert sow / 28.71 + weaner == approx(51.3, rel=0.02)


@pytest.mark.parametrize("own", [[], [SOWS], [WEANERS], [SOWS, WEANERS]])
def test_pigs_bear_the_same_whoever_rears_their_young(own):
    """These are just the sows and weaners that the pigs need, so nothing is lost or doubled."""
    placed = 1000 * 365 / 108
    needed = {"Weaners": placed / 0.9696 * 52 / 365, "Sows": placed / 29.61}
    result = farm(PIGS, *({**row, "population": needed[row["flock"]]} for row in own))
    (found,) = result["footprint"]
    assert found["co2e_kg_per_kg"] == approx(farm(PIGS)["footprint"][0]["co2e_kg_per_kg"], rel=0.01)
    assert (found["complete"], "animals_bought" in found["parts"]) == (True, SOWS not in own)
    assert borne(result) == approx(total(result) - spread(result))


def test_weaners_are_a_category_on_a_farm_only():
    assert farm(WEANERS)["populations"][0]["nitrogen_kg"]["excreted"] == approx(500 * 3.9)
    region = calculate([WEANERS], defaults=FARM["defaults"])
    same = calculate([{**WEANERS, "category": "market_swine"}], defaults=FARM["defaults"])
    assert region["lines"] == same["lines"]


def test_rabbits_have_enteric_methane_on_a_farm_only():
    rabbits = {"category": "rabbits", "population": 1000}
    assert kg(farm(rabbits), "enteric") == approx(80)
    assert lines(calculate([rabbits], defaults=FARM["defaults"]), source="enteric") == []


@pytest.mark.parametrize(("months", "mcf"), [(1, 6), (3, 12), (4, 15), (6, 21), (12, 31)])
def test_time_in_store_takes_the_mcf_of_table_10_17(months, mcf):
    row = {**PIGS, "manure_system": "liquid_slurry", "climate_zone": "cool_temperate_moist"}
    result = farm({**row, "vs_kg_day": 0.3, "storage_months": months})
    assert kg(result, "manure", "CH4") == approx(1000 * 0.3 * 365 * 0.45 * 0.67 * mcf / 100)
    assert result["warnings"] == []
    assert [x.column for x in refused([{**row, "storage_months": 5}], **FARM)] == ["storage_months"]


@pytest.mark.parametrize(
    ("column", "typed"),
    [("milk_sold_kg", 7500), ("milk_sold_kg", 600), ("feed_kg", 120), ("feed_kg", 1500)],
)
def test_a_slip_in_the_books_is_asked_about_with_its_cure_first(column, typed):
    result = answered([{**COWS, column: typed}], **FARM)
    assert result["farm"]["rows"][0][column] == COWS[column]


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([{**COWS, "feed_kg": 520_000}], "implausible_diet:feed_kg"),
        ([{**COWS, "calves_sold_kg": 40}], "implausible_together:calves_sold_kg"),
        ([COWS, {**HEIFERS, "category": "dairy_cattle"}], "dry_cows:milk_sold_kg"),
        ([COWS, {**HEIFERS, "population": 200}], "young_stock:population"),
        ([COWS, {**HEIFERS, "live_weight_sold_kg": 2500}], "young_stock:live_weight_sold_kg"),
        ([{**BEEF, "live_weight_sold_kg": 33_000}], "herd_sales:live_weight_sold_kg"),
        ([{**COWS, "electricity_kwh": 4e7}], "implausible_purchase:electricity_kwh"),
    ],
)
def test_records_that_leave_the_herd_in_doubt_are_asked_about(rows, code):
    assert [question.code for question in questions_of(rows, **FARM)] == [code]


def test_dry_cows_are_of_the_herd_in_milk():
    rows = [{**COWS, "population": 68}, {**HEIFERS, "category": "dairy_cattle", "population": 12}]
    result = answered(rows, **FARM)
    assert [x["flock"] for x in result["footprint"]] == ["Cows", "Cows"]
    assert borne(result) == approx(total(result))


def measures_of(*rows, **options):
    return {each["id"]: each for each in farm(*rows, **options)["farm"]["measures"]}


def test_a_herds_what_ifs_are_what_entering_them_gives():
    cows, inputs = {**COWS, "milk_sold_kg": 670_000}, [NITROGEN, DIESEL, POWER]
    found = measures_of(cows, HEIFERS, inputs=inputs)
    for key in ("Cows:replacements", "Cows:milk_yield"):
        (other,) = found[key]["other_changes"]
        entered = farm(cows | found[key]["change"], HEIFERS | other["change"], inputs=inputs)
        assert found[key]["totals"][0]["co2e_kg"] == approx(total(entered))
        assert found[key]["footprint"][0]["scenario"] == approx(
            borne(entered, product="milk") / entered["footprint"][0]["product_kg"]
        )
    fewer = found["Cows:replacements"]
    assert fewer["change"]["live_weight_sold_kg"] == approx(13_500)
    assert fewer["other_changes"] == [{"row": 2, "change": {"population": approx(54)}}]
    # 22.9 kg a day become 24.1, which is past the 8,500 kg a year at which IPCC's Ym falls.
    assert found["Cows:milk_yield"]["change"]["ym_pct"] == 6.3
    assert found["Cows:fertiliser"]["differences"][0]["co2e_kg"] == approx(-400 * A_KG_OF_N)


def test_a_plan_takes_the_what_ifs_together():
    cows = {**COWS, "nitrogen_fertiliser_kg": 4000, "diesel_l": 9000, "electricity_kwh": 40_000}
    ticked = ["Cows:replacements", "Cows:fertiliser"]
    request = {"farm": {"name": "F", "plan": ticked}, "defaults": FARM["defaults"]}
    plan = calculate([cows, HEIFERS], **request)["farm"]["plan"]
    entered = farm({**cows, "nitrogen_fertiliser_kg": 3600}, {**HEIFERS, "population": 54})
    assert plan["totals"][0]["co2e_kg"] == approx(total(entered))


def test_the_largest_cuts_come_first_and_each_says_what_it_takes():
    found = list(measures_of({**COWS, "manure_system": "liquid_slurry"}, HEIFERS).values())
    footprints = [x["footprint"][0]["scenario"] for x in found]
    ammonia = [x["differences"][0]["gases_kg"]["NH3"] for x in found]
    assert (footprints[0], min(ammonia[:2])) == (min(footprints), min(ammonia))
    efforts = {x["id"].partition(":")[2]: x["effort"] for x in found}
    assert (efforts["3_nop"], efforts["liquid_slurry_to_digester"]) == ("management", "investment")


@pytest.mark.parametrize("told", [{}, {"manure_system": "solid_storage"}, {"housing": "slatted"}])
def test_no_measure_changes_a_store_that_the_farm_does_not_have(told):
    keys = " ".join(measures_of({**COWS, **told}))
    assert not [
        word for word in ("liquid_slurry", "rigid_lid", "tent", "sheet ", "crust") if word in keys
    ]
    assert ("pit_storage_to" in keys) == ("housing" in told)


def stage(flock, days, eaten, maize, soy, silage, organic, protein, fibre, digested, **more):
    """A stage of one cow's life, from Table 2 of Ribeiro-Filho et al. 2020, in g a kg."""
    grain = maize + soy
    silage = min(silage / (1000 - grain), 1)
    row = {"flock": flock, "category": "other_cattle", "country": "BRA", "population": days / 365}
    row |= {"gross_energy_mj_day": eaten * 18.45, "digestibility_pct": digested}
    row |= {"ym_pct": (13.8 + 0.0185 * fibre) * 55.65 / 184.5, "manure_system": "pasture"}
    row |= {"crude_protein_pct": protein / 10, "ash_pct": 100 - organic / 10}
    row |= {"feed_kg": grain / 1000 * eaten * days / 0.884}
    row |= {"forage": {"maize_silage": silage, "grazed_grass": 1 - silage}}
    return row | ({"feed_co2e_kg": (maize * 0.316 + soy * 0.186) / grain} if grain else {}) | more


@pytest.mark.parametrize(
    # The study's factors have none for spreading manure, which exporting it leaves out here.
    ("grid", "exported"),
    [(0.205, 0), (0.205, 100), (0.73, 100)],
)
def test_the_housed_herd_of_a_brazilian_study(grid, exported):
    milking = {"milk_sold_kg": 4 * 7015, "milk_fat_pct": 4, "milk_protein_pct": 3.3}
    milking |= {"manure_system": "pit_storage", "manure_exported_pct": exported}
    cows = {"category": "dairy_cattle"}
    rows = [
        stage("Calves", 360, 3.35, 309, 138, 149, 935, 216, 299, 82.1),
        stage("Heifers", 120, 6.9, 145, 22, 290, 924, 183, 479, 77.9),
        stage("In calf", 270, 10.4, 96.3, 26.7, 85.6, 913, 213, 518, 77.1),
        stage("Dry", 180, 11, 0, 0, 0, 916, 200, 625, 71.9, **cows, milk_sold_kg=0),
        stage("Milking", 1220, 18.7, 257, 143, 601, 958, 150, 382, 72.4, **cows, **milking),
    ]
    n2o = "kg N2O-N/kg N"
    factors = [
        {"id": "forage.co2e.maize_silage", "value": 0.206, "unit": "kg CO2e/kg"},
        {"id": "forage.co2e.grazed_grass", "value": 0.226, "unit": "kg CO2e/kg"},
        {"parameter": "bo", "animal": "cattle", "value": 0.13, "unit": "m3 CH4/kg VS"},
        {"parameter": "mcf", "system": "pit_storage", "value": 31, "unit": "percent"},
        {"parameter": "ef3", "system": "pit_storage", "value": 0.002, "unit": n2o},
        {"parameter": "ef3_pasture", "value": 0.02, "unit": n2o},
    ]
    power = {**POWER, "quantity": 0.06 * 28_060 + 75 * 1400 / 365}
    result = calculate(
        rows,
        farm="Brazil",
        method="ipcc2006",
        factors=[each | {"source": "Ribeiro-Filho et al. 2020"} for each in factors],
        inputs=[power | {"factor": grid, "factor_unit": "kg CO2e/kWh"}],
    )
    assert 0.99 * 0.95 < borne(result) * 0.854 / 28_060 < 1.04 * 1.05


def test_capers_best_mean_and_worst_tenths_rank_alike():
    def footprint(cows, litres, replaced, months, grams, for_heifers, ha, nitrogen, fuel, kwh):
        herd = {**without(COWS, "calves_sold_kg"), "population": cows, "outdoor_share": 143 / 365}
        herd |= {"milk_sold_kg": cows * litres * 1.03, "milk_fat_pct": 4, "milk_protein_pct": 3.3}
        herd |= {"feed_kg": cows * litres * grams / 1000, "diesel_l": ha * fuel}
        herd |= {
            "live_weight_sold_kg": cows * replaced * 600,
            "nitrogen_fertiliser_kg": ha * nitrogen,
        }
        herd["electricity_kwh"] = cows * litres * kwh / 1000
        young = {"population": cows * replaced * months / 12, "feed_kg": cows * for_heifers}
        return farm(herd, HEIFERS | young)["footprint"][0]["co2e_kg_per_kg"]

    best = footprint(75, 8613, 0.36, 27, 166, 0.41 * 646, 63, 40, 183, 63)
    mean = footprint(82, 7555, 0.36, 30, 198, 0.45 * 671, 76, 53, 181, 69)
    worst = footprint(74, 5965, 0.32, 32, 237, 0.46 * 634, 83, 53, 161, 85)
    assert 0.8 < best < mean < worst < 1.4


def footprint_of(*rows, product="live_weight"):
    found = [x for x in farm(*rows)["footprint"] if x["product"] == product]
    return found[-1]


STORES = {"category": "other_cattle", "start_weight_kg": 420, "animals_bought": 150}


@pytest.mark.parametrize(
    "count", [{"population": 100}, {"population": 150, "basis": "produced", "days_alive": 243}]
)
def test_the_weight_of_each_and_of_all_give_one_footprint(count):
    each = footprint_of(STORES | count | {"final_weight_kg": 650})
    whole = footprint_of(STORES | count | {"live_weight_sold_kg": 150 * 650})
    assert each["co2e_kg_per_kg"] == approx(whole["co2e_kg_per_kg"])
    assert each["product_kg"] == approx(150 * (650 - 420))
    assert (each["less_bought"], each["published"]) == (True, [])


def test_a_weight_on_arrival_without_a_purchase_is_asked_about():
    row = STORES | {"population": 100, "live_weight_sold_kg": 40_000, "animals_bought": None}
    assert [x.code for x in questions_of([row], **FARM)] == ["bought_stock:start_weight_kg"]


@pytest.mark.parametrize(
    ("rows", "stock"),
    [
        ([COWS, HEIFERS, BEEF | {"flock": "Steers"}], [None, "replacements", "growing"]),
        ([COWS, BEEF | {"flock": "Vaches allaitantes"}], [None, "mothers"]),
        (
            [EWES | {"live_weight_sold_kg": None}, LAMBS | {"live_weight_sold_kg": 9000}],
            ["mothers", "growing"],
        ),
        ([EWES | {"flock": "Cows and calves"}, LAMBS | {"flock": "B"}], ["mothers", "growing"]),
    ],
)
def test_names_tell_mothers_from_young_where_numbers_do_not(rows, stock):
    assert [row.get("stock") for row in farm(*rows)["farm"]["rows"]] == stock


def test_no_single_heifer_moves_the_milk_by_much():
    herds = ([COWS, HEIFERS | {"population": heads}] for heads in range(0, 42, 2))
    figures = [footprint_of(*rows, product="milk")["co2e_kg_per_kg"] for rows in herds]
    assert max(abs(new / old - 1) for old, new in pairwise(figures)) < 0.02


def test_a_scenario_gives_a_years_amount_to_the_flock_that_has_it():
    def change(**scenario):
        result = farm(COWS, HEIFERS, scenarios=[{"name": "S", **scenario}])
        return result["farm"]["scenarios"][0]["differences"][0]["co2e_kg"]

    less = {"feed_kg": 100_000}
    assert change(set=less) == approx(change(set=less, where={"flock": "Cows"}))
    scenarios = [{"name": "S", "set": {"diesel_l": 5000}}]
    assert "Choose the flock" in refused([COWS, HEIFERS], **FARM, scenarios=scenarios)[0].message


def test_an_additive_is_offered_only_for_the_time_that_cows_are_fed():
    def offers(row):
        return [x["change"] for x in farm(row)["farm"]["measures"] if x["id"].endswith("3_nop")]

    assert offers(COWS) == [{"techniques": "3_nop:60"}]
    assert offers(COWS | {"outdoor_share": 1}) == offers(COWS | {"feed_kg": 0}) == []
