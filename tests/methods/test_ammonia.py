import pytest
from pytest import approx

from tests.asking import gaps, kg, one, refused, said

NH3 = 17 / 14
HEN = {"category": "layers", "housing": "belt_natural_drying"}


def belts(**row):
    """mg NH3 a bird and day."""
    return kg(one("measured", **{**HEN, **row}), "housing") * 1e6 / 365


@pytest.mark.parametrize(
    ("row", "mg"),
    [
        ({"belt_interval_days": 1, "space_cm2": 620}, 7),
        ({"belt_interval_days": 3.5, "space_cm2": 413}, (5 + 12 + 41 + 98 / 2) / 3.5),
        ({"belt_interval_days": 3, "space_cm2": 516.5}, (58 + 48) / 6),
        ({"belt_interval_days": 3}, 58 / 3),
        ({"belt_interval_days": 1, "space_cm2": 413, "age_weeks": 20}, (2.03 + 5) / 2),
        ({"belt_interval_days": 1, "category": "pullets"}, (0.05 + 0.3 + 0.3 + 2) / 4),
    ],
)
def test_belts_between_the_measured_points(row, mg):
    assert belts(**row) == approx(mg)
    assert not said(one("measured", **{**HEN, **row}), "warnings", "outside_measured")


@pytest.mark.parametrize(
    ("row", "mg"),
    [
        ({"belt_interval_days": 3, "space_cm2": 750}, 16),
        ({"belt_interval_days": 3, "age_weeks": 70}, 58 / 3),
        ({"belt_interval_days": 7}, (586 + 251) / 7),
        ({"belt_interval_days": 0.5}, 5),
    ],
)
def test_belts_past_them_hold_the_edge_and_warn(row, mg):
    assert belts(**row) == approx(mg)
    assert said(one("measured", **HEN, **row), "warnings", "outside_measured")


def test_the_guidelines_say_that_they_ignore_a_belt_interval():
    warned = said(one(**HEN, belt_interval_days=3), "warnings", "unused_column")
    assert "measured,ipcc2019,emep" in warned


def test_what_a_measured_house_keeps_goes_on_to_the_store():
    row = {**HEN, "belt_interval_days": 1, "space_cm2": 413, "n_excretion_kg": 0.8}
    result = one("measured,ipcc2019,emep", **row)
    tan = 0.8 * 0.7 - 5e-6 * 365 / NH3
    assert kg(result, "storage", "NH3") == approx(tan * 0.08 * NH3)


def test_a_high_rise_house_and_one_that_cannot_be():
    assert kg(one("measured", category="layers", housing="high_rise"), "housing") == approx(
        0.9 * 0.365
    )
    hen = {"category": "layers", "population": 1, "housing": "high_rise", "n_excretion_kg": 0.1}
    assert "more nitrogen than" in refused([hen], method="measured,emep")[0].message


def test_after_ipcc_the_flow_has_its_nitrogen_and_systems():
    result = one(category="dairy_cattle")  # 43 % slurry, 31 % solid, 26 % pasture.
    tan = 0.54 * 0.6 * 365 * 0.6
    assert kg(result, "housing") == approx(tan * (0.43 * 0.24 + 0.31 * 0.08) * NH3)
    assert kg(result, "pasture", "NH3") == approx(tan * 0.26 * 0.14 * NH3)
    assert {line["code"] for line in result["lines"] if line["gas"] == "NH3"} == {
        "3B1a",
        "3Da2a",
        "3Da3",
    }


def test_daily_spread_is_not_stored():
    result = one("emep", category="layers", manure_system="daily_spread")
    assert kg(result, "storage", "NH3") == 0
    assert kg(result, "application", "NH3") == approx(0.77 * 0.7 * 0.8 * 0.45 * NH3)


def test_gaps_are_stated():
    assert ("pasture", "NH3") in gaps(one(category="broilers", outdoor_share=0.2))
    assert ("storage", "NH3") in gaps(one(category="camels"))
    assert one("emep", category="broilers")["totals"][0]["co2e_kg"] is None


def test_the_outdoor_share_goes_to_pasture_at_medas_factor_if_preferred():
    row = {"category": "broilers", "outdoor_share": 0.25, "n_excretion_kg": 0.4}
    assert kg(one(**row), "pasture", "N2O") == approx(0.1 * 0.004 * 44 / 28)
    assert kg(one("measured", **row), "pasture", "N2O") == approx(0.1 * 0.009 * 44 / 28)
    assert kg(one(**row), "manure", "N2O") == approx(0.3 * 0.001 * 44 / 28)


@pytest.mark.parametrize("row", [{"manure_system": "daily_spread"}, {"belt_interval_days": 3}])
def test_birds_that_are_always_outside_lose_nothing_in_the_house(row):
    result = one("measured,ipcc2019,emep", category="layers", outdoor_share=1, **row)
    assert (kg(result, "housing", "NH3"), kg(result, "application", "NH3")) == (0, 0)


def on_straw(tan, days, straw, house, store, field, pasture, yard_share=0):
    """EMEP/EEA's Tier 2 by hand: kg NH3 of house, yard and store; of the field; of pasture."""
    in_yard, housed = tan * yard_share, tan * (1 - yard_share) * days / 365
    stored = housed * (1 - house) + in_yard * (1 - 0.75) - straw * 0.0067
    spread = stored * (1 - store - 0.02 - 0.01 - 0.3)  # N2O, NO and N2 leave the store too.
    indoors = housed * house + in_yard * 0.75 + stored * store
    return [NH3 * each for each in (indoors, spread * field, (tan - in_yard - housed) * pasture)]


def by_stage(category):
    result = one("emep", category=category)
    stages = [kg(result, each, "NH3") for each in ("housing", "storage", "application", "pasture")]
    return [stages[0] + stages[1], *stages[2:]]


def test_a_buffalos_straw_is_for_its_140_days_housed():
    buffalo = {"tan": 82 * 0.5, "days": 140, "house": 0.2, "store": 0.17, "field": 0.55}
    assert by_stage("buffalo") == approx(on_straw(**buffalo, straw=1500, pasture=0.14))
    # Table 3-2 has 4.3, 0.9 and 4.0. They need all the straw, and 0.13 for Table 3-9's 0.14.
    tier_1 = on_straw(**buffalo, straw=1500, pasture=0.13)
    assert (tier_1, round(sum(tier_1), 1)) == (approx([4.3, 0.9, 4.0], abs=0.06), 9.2)
    # Table 3-7 says that the straw is for 225 days, which fits neither of the other tables.
    assert round(sum(on_straw(**buffalo, straw=1500 * 140 / 225, pasture=0.14)), 1) == 11.5


def test_the_guidebooks_tier_1_goat_has_the_yard_that_its_tier_2_gives_only_to_sheep():
    goat = {"tan": 15.5 * 0.5, "days": 30, "straw": 20}
    goat |= {"house": 0.22, "store": 0.28, "field": 0.9, "pasture": 0.09}
    assert by_stage("goats") == approx(on_straw(**goat))
    tier_1 = on_straw(**goat, yard_share=0.02)
    assert [round(each, 1) for each in (*tier_1, sum(tier_1))] == [0.4, 0.2, 0.8, 1.4]
