"""The manure chain, by hand. A broiler of the guidebook has 0.36 kg N, 70 % of it TAN."""

import pytest
from pytest import approx

from inventory import InputError, calculate
from tests.asking import gaps, kg, one, refused, said

NH3, N2O = 17 / 14, 44 / 28
STAGES = ("housing", "storage", "application")
PIG = {"category": "market_swine", "manure_system": "liquid_slurry", "n_excretion_kg": 10}


def ammonia(result):
    return [kg(result, stage, "NH3") for stage in STAGES]


def masses(result):
    return {(line["source"], line["gas"]): line["emission_kg"] for line in result["lines"]}


def flow(**row):
    return calculate([{"country": "FRA", "population": 1, **row}], nitrogen="flow")


def fault(**row):
    (problem,) = refused([{"country": "FRA", "population": 1, **row}])
    assert (problem.column, problem.row) == ("techniques", 1)
    return problem.message


@pytest.mark.parametrize(
    ("techniques", "expected"),
    [
        ("", [0.064260, 0.072522, 0.035642]),
        ("litter_drying_fans_or_heaters", [0.028274, 0.083318, 0.040948]),
        ("acid_scrubber", [0.006426, 0.072522, 0.035642]),
        ("sheeted_heap;solid_incorporation_4h", [0.064260, 0.018130, 0.011262]),
    ],
)
def test_a_broiler_with_techniques(techniques, expected):
    result = one("emep", category="broilers", techniques=techniques)
    assert ammonia(result) == approx(expected, rel=1e-4)


def test_a_french_broiler_in_the_flow_account():
    result = flow(category="broilers")
    grams = {"manure": 0.78465, "manure_volatilisation": 2.4985, "application": 4.0383}
    grams |= {"soil_volatilisation": 0.68891, "soil_leaching": 1.0661 * 0.688}
    assert {key: 1000 * kg(result, key, "N2O") for key in grams} == approx(grams, rel=1e-4)
    assert result["populations"][0]["nitrogen_kg"]["applied"] == approx(0.25699, rel=1e-4)


@pytest.mark.parametrize(
    ("housing", "times"),
    [
        ("belt_natural_drying", 1),
        ("belt_forced_drying", 0.4),
        ("litter", 2),
        ("high_rise", 2),
        ("aviary", 2 * 0.29),
        ("aviary_drying", 2 * 0.12),
    ],
)
@pytest.mark.parametrize("store", [None, "digester", "burned_for_fuel", "daily_spread"])
def test_the_housing_decides_the_house_whatever_the_store(housing, times, store):
    result = one("emep", category="layers", housing=housing, manure_system=store)
    assert kg(result, "housing") == approx(0.77 * 0.7 * 0.2 * times * NH3)


def test_solid_manure_in_a_digester_is_slurry_from_the_store_on():
    result = one("emep", category="layers", housing="belt_natural_drying", manure_system="digester")
    tan = 0.539 * 0.8 + 0.1 * 0.231
    assert kg(result, "storage", "NH3") == approx(tan * 0.14 * NH3)
    assert "open tank" in said(result, "warnings", "no_abatement")


@pytest.mark.parametrize("account", ["ipcc", "flow"])
def test_burned_litter_leaves_nothing_on_pasture(account):
    row = {"category": "broilers", "manure_system": "burned_for_fuel", "n_excretion_kg": 1}
    result = calculate([{"country": "FRA", "population": 1, **row}], nitrogen=account)
    assert ammonia(result) == approx([0.7 * 0.21 * NH3, 0, 0])
    nitrogen = result["populations"][0]["nitrogen_kg"]
    assert (nitrogen["pasture"], nitrogen["burned"]) == approx(
        (0, 0.853 if account == "flow" else 1)
    )


@pytest.mark.parametrize("mix", [None, "liquid_slurry:50;pasture:50", "pasture"])
@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("animal", ["dairy_cattle", "sheep"])
def test_the_outdoor_share_is_all_that_falls_outside(animal, share, mix):
    row = {"country": "FRA", "population": 1, "category": animal, "outdoor_share": share}
    result = calculate([row | {"manure_system": mix}], accept="contradiction:outdoor_share")
    nitrogen = result["populations"][0]["nitrogen_kg"]
    assert nitrogen["pasture"] == approx(share * nitrogen["excreted"])


def test_pigs_that_are_never_outside_lack_no_factor():
    assert ("pasture", "NH3") not in gaps(one(category="market_swine", outdoor_share=0))


def test_feeding_tells_where_the_manure_falls():
    cattle = {"category": "other_cattle", "live_weight_kg": 500, "digestibility_pct": 60}
    ranging = one(**cattle, feeding="large_areas")
    assert masses(ranging) == masses(one(**cattle, feeding="large_areas", manure_system="pasture"))


def test_straw_follows_the_excretion_or_is_the_rows_own():
    goat = {"category": "goats", "manure_system": "solid_storage", "n_excretion_kg": 3.1}
    straw = 20 * 365 / 30 * 3.1 / 15.5
    assert kg(one(**goat), "storage", "NH3") == approx((1.55 * 0.78 - 0.0067 * straw) * 0.28 * NH3)
    assert kg(one(**goat, bedding_kg=0), "storage", "NH3") == approx(1.55 * 0.78 * 0.28 * NH3)
    assert said(one(**goat, bedding_kg=400), "warnings", "no_tan_left")
    assert not said(one(**goat), "warnings", "no_tan_left")


@pytest.mark.parametrize("method", [None, "emep", "ipcc2006,emep"])
def test_rabbits_have_a_whole_chain(method):
    result = one(method, category="rabbits", n_excretion_kg=1)
    house = 10.2e-6 * 24 * 365
    tan = 0.4 - house / NH3
    assert ammonia(result) == approx([house, tan * 0.3 * NH3, tan * 0.39 * 0.7 * NH3])
    assert "borrows" in said(result, "assumptions", "rabbit_chain")


def test_a_measured_house_is_abated_too():
    result = one(category="rabbits", techniques="urine_separation;acid_scrubber:50")
    assert kg(result, "housing") == approx(10.2e-6 * 24 * 365 * 0.6 * 0.55)
    assert "sheep" in said(
        one(category="rabbits", techniques="solid_incorporation_4h"), "assumptions", "stand_in"
    )


def test_field_and_pasture_give_nox():
    result = one("emep", category="broilers", outdoor_share=0.25)
    spread = 0.36 - 0.252 * 0.21 - 0.252 * 0.79 * (0.3 + 0.01 + 0.3 + 0.002)
    assert kg(result, "application", "NOx") == approx(0.04 * 0.75 * spread)
    assert kg(result, "pasture", "NOx") == approx(0.04 * 0.25 * 0.36)


@pytest.mark.parametrize("account", ["ipcc", "flow"])
def test_exported_manure_takes_its_field_with_it(account):
    row = {"country": "FRA", "population": 1, "category": "broilers"}
    whole = masses(calculate([row], nitrogen=account))
    part = calculate([{**row, "manure_exported_pct": 60}], nitrogen=account)
    field = ("application", "soil_volatilisation", "soil_leaching")
    assert masses(part) == approx(
        {k: kg * (0.4 if k[0] in field else 1) for k, kg in whole.items()}
    )
    assert said(part, "assumptions", "exported")
    farm = calculate([{**row, "manure_exported_pct": 60}], farm={"name": ""}, uncertainty="none")
    assert said(farm, "assumptions", "exported")
    assert not said(farm, "warnings", "exported")


def test_a_measured_house_does_not_drop_the_store():
    own = [
        {
            "parameter": "house_ch4",
            "animal": "market_swine",
            "value": 2.5,
            "unit": "kg CH4/head/yr",
            "source": "Trial",
        }
    ]
    options = {"factors": own, "method": "measured,ipcc2019,emep"}
    row = {"country": "FRA", "population": 1, "category": "market_swine"}
    result = calculate([{**row, "manure_system": "lagoon"}], **options)
    assert kg(result, "manure", "CH4") == 2.5
    by_ipcc = kg(one(category="market_swine", manure_system="lagoon"), "manure", "CH4")
    assert kg(result, "storage", "CH4") == approx(by_ipcc)
    assert ("storage", "CH4") in gaps(calculate([row], **options))


@pytest.mark.parametrize(
    ("name", "mcf"),
    [
        ("low_leakage_good_gastight", 0.01),
        ("high_leakage_poor_gastight", 0.1),
        ("high_leakage_open", 0.1214),
    ],
)
def test_the_classes_of_digester(name, mcf):
    row = {"category": "market_swine", "vs_kg_day": 1, "climate_zone": "cool_temperate_moist"}
    result = one(**row, manure_system=f"digester_{name}_storage")
    assert kg(result, "manure", "CH4") == approx(365 * 0.45 * 0.67 * mcf)


def test_acid_follows_its_share_through_every_stage():
    def by_hand(house, store, field):
        lost = 7 * 0.27 * house
        tan = 7 - lost + 0.3
        stored = tan * 0.11 * store
        return [lost, stored, (tan * (1 - 0.0031) - stored) * 0.4 * field]

    plain, acid = by_hand(1, 1, 1), by_hand(0.45, 0.23, 0.59)
    result = one(**PIG, techniques="slurry_acidification:30")
    assert ammonia(result) == approx(
        [(0.7 * a + 0.3 * b) * NH3 for a, b in zip(plain, acid, strict=True)]
    )
    assert kg(result, "manure", "CH4") == approx(kg(one(**PIG), "manure", "CH4") * (1 - 0.3 * 0.96))


def test_alternatives_add_and_groups_multiply():
    techniques = "trailing_hose:50;slurry_incorporation_deep_4h:20;slurry_field_acidified"
    left = (1 - 0.5 * 0.3 - 0.2 * (1 - 0.7 * 0.3)) * 0.72
    plain, abated = (kg(one(**PIG, techniques=t), "application", "NH3") for t in ("", techniques))
    assert abated == approx(plain * left)


def test_3_nop_lowers_enteric_methane():
    assert kg(one(category="dairy_cattle", techniques="3_nop:50"), "enteric") == approx(
        126 * (1 - 0.309 / 2)
    )


@pytest.mark.parametrize("method", ["ipcc2019,emep", "ipcc2006,emep"])
@pytest.mark.parametrize("account", ["ipcc", "flow"])
@pytest.mark.parametrize(
    ("system", "technique", "both"),
    [
        ("liquid_slurry", "natural_crust", "liquid_slurry_crust"),
        ("liquid_slurry", "tent", "liquid_slurry_covered"),
        ("liquid_slurry_crust", "rigid_lid", "liquid_slurry_covered"),
        ("solid_storage", "sheeted_heap", "solid_storage_covered"),
    ],
)
def test_both_spellings_of_a_cover_are_one(method, account, system, technique, both):
    def result(**row):
        cow = {"country": "FRA", "population": 1, "category": "dairy_cattle", **row}
        return masses(calculate([cow], method=method, nitrogen=account))

    named = result(manure_system=both)
    assert result(manure_system=system, techniques=technique) == approx(named)
    assert result(manure_system=both, techniques=technique) == approx(named)


def test_a_technique_must_fit():
    assert "slurry" in fault(
        category="dairy_cattle", manure_system="solid_storage", techniques="tent"
    )
    assert "only for" in fault(category="sheep", techniques="acid_scrubber")
    assert "high_rise" in fault(category="layers", housing="aviary", techniques="pit_manure_drying")
    assert "alternatives" in fault(category="broilers", techniques="acid_scrubber;bio_scrubber:10")
    assert "acid_scrubber" in fault(category="broilers", techniques="acid_scruber")
    assert "twice" in fault(category="broilers", techniques="acid_scrubber:10;acid_scrubber:10")


def test_a_technique_for_an_unsplit_herd_acts_on_the_part_that_it_fits():
    plain, fed = (one(category="cattle", techniques=each) for each in ("", "3_nop"))
    for animal, left in ("dairy_cattle", 0.691), ("other_cattle", 1):
        assert kg(fed, "enteric", category=animal) == approx(
            left * kg(plain, "enteric", category=animal)
        )


def test_a_technique_that_the_methods_ignore_is_named():
    result = one("ipcc2019", category="broilers", techniques="acid_scrubber")
    assert "acid_scrubber" in said(result, "warnings", "unused_column")


@pytest.mark.parametrize(
    "written",
    [
        "Acid air scrubber; sheeted_heap: 60 %",
        "sheeted_heap=60,acid_scrubber",
        ["acid_scrubber", "sheeted_heap:60"],
        {"acid_scrubber": 100, "sheeted_heap": 60},
    ],
)
def test_ways_to_write_techniques(written):
    result = one("emep", category="broilers", techniques=written)
    assert ammonia(result)[:2] == approx([0.006426, 0.072522 * 0.55], rel=1e-4)


def test_the_account_is_flow_on_a_farm_alone_and_needs_its_methods():
    assert one(category="broilers", techniques="acid_scrubber")["settings"]["nitrogen"] == "ipcc"
    rows, farm = [{"country": "FRA", "category": "broilers", "population": 1}], {"name": ""}
    assert calculate(rows, farm=farm)["settings"]["nitrogen"] == "flow"
    assert calculate(rows, farm=farm, method="emep")["settings"]["nitrogen"] == "ipcc"
    (problem,) = refused(
        [{"category": "broilers", "population": 1}], method="emep", nitrogen="flow"
    )
    assert problem.column == "nitrogen"


def test_a_stage_without_a_factor_takes_ipccs_fraction():
    result = flow(category="broilers", manure_system="pasture", n_excretion_kg=1)
    assert kg(result, "soil_volatilisation") == approx(0.21 * 0.01 * N2O)
    assert "on pasture" in said(result, "assumptions", "ipcc_fraction")
    camels = flow(category="camels")
    assert masses(camels) == masses(one(category="camels"))
    assert "camels" in said(camels, "assumptions", "ipcc_fraction")


def test_a_measured_house_moves_n2o_only_in_the_flow_account():
    own = [
        {
            "parameter": "house_nh3",
            "animal": "broilers",
            "value": 300,
            "unit": "g NH3/head/yr",
            "source": "Trial",
        }
    ]
    rows, options = [{"country": "FRA", "category": "broilers", "population": 1}], {"factors": own}
    result = calculate(rows, method="measured,ipcc2019,emep", **options)
    assert said(result, "assumptions", "two_accounts")
    result = calculate(rows, method="measured,ipcc2019,emep", nitrogen="flow", **options)
    assert kg(result, "manure_volatilisation") > 0.3 / NH3 * 0.01 * N2O


def with_own(name, value, **row):
    own = [{"id": name, "value": value, "unit": "kg NH3-N/kg TAN", "source": "Trial"}]
    return calculate([{"population": 1, **row}], method="emep", factors=own)


def test_an_own_factor_for_belts_is_scaled_to_a_floor():
    result = with_own("emep.ef_housing.layers.solid", 0.21, category="layers", housing="litter")
    assert kg(result, "housing") == approx(0.539 * 0.42 * NH3)


def test_a_store_cannot_lose_more_than_it_holds():
    with pytest.raises(InputError, match="more ammoniacal nitrogen"):
        with_own("emep.ef_storage.broilers.solid", 0.8, category="broilers")


def test_what_a_housing_does_not_tell_is_said():
    assert said(one(category="sheep", housing="litter"), "assumptions", "always_housed")
    assert said(one(category="broilers", housing="aviary"), "warnings", "housing_ignored")
    assert one(category="broilers", housing="litter")["warnings"] == []


@pytest.mark.parametrize("account", ["ipcc", "flow"])
def test_rabbits_that_excrete_less_than_their_house_loses_are_a_warning(account):
    rows = [{"country": "FRA", "category": "rabbit_does", "population": 1, "n_excretion_kg": 0.1}]
    result = calculate(rows, nitrogen=account, accept="implausible_value")
    assert said(result, "warnings", "no_tan_left")
    assert min(masses(result).values()) == 0
