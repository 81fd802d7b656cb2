"""Each rule for a hole in the tables, against the printed figures multiplied by hand."""

import pytest
from pytest import approx

from inventory import calculate
from tests.asking import gaps, kg, one, said

N2O = 44 / 28


def manure_ch4(**row):
    return kg(one("ipcc2019", **row), "manure", "CH4")


def excreted(result):
    return sum(herd["nitrogen_kg"]["excreted"] for herd in result["populations"])


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        # Own weight: 16.1 kg VS a tonne and day, Bo 0.36, MCF 1.5 %.
        ({"category": "broilers", "live_weight_kg": 2}, 16.1 * 0.002 * 365 * 0.36 * 0.015 * 0.67),
        # Own VS goes by equation 10.23, and pasture by Bo 0.19 and MCF 0.47 %.
        (
            {"category": "sheep", "vs_kg_day": 0.4, "manure_system": "pasture"},
            0.4 * 365 * 0.19 * 0.0047 * 0.67,
        ),
        # A housing makes African hens high: 1.9 kg, rate 8.0, Bo 0.39.
        (
            {"category": "layers", "country": "KEN", "housing": "belt_forced_drying"},
            8.0 * 0.0019 * 365 * 0.39 * 0.015 * 0.67,
        ),
        # Low poultry have 2.4 g a kg VS in every system.
        (
            {
                "category": "layers",
                "country": "KEN",
                "productivity": "low",
                "manure_system": "lagoon",
            },
            11.6 * 0.0011 * 365 * 0.0024,
        ),
        # The suspect cell for burning gives way to Bo × 10 %.
        (
            {"category": "layers", "manure_system": "burned_for_fuel"},
            8.6 * 0.0019 * 365 * 0.39 * 0.10 * 0.67,
        ),
        # So does the digester's, to the mean of three MCFs.
        (
            {"category": "layers", "country": "ESP", "manure_system": "digester"},
            8.6 * 0.0019 * 365 * 0.39 * (1 + 1.41 + 4.38) / 300 * 0.67,
        ),
        # Buffalo take low other cattle's 3.5 g a kg VS.
        (
            {"category": "buffalo", "country": "ESP", "manure_system": "solid_storage"},
            7.7 * 0.509 * 365 * 0.0035,
        ),
        # A thick crust cuts 123.6 g a kg VS by 40 %.
        (
            {"category": "market_swine", "country": "ESP", "manure_system": "liquid_slurry_crust"},
            5.3 * 0.061 * 365 * 0.1236 * 0.6,
        ),
    ],
)
def test_manure_methane(row, expected):
    assert manure_ch4(**row) == approx(expected)


def test_stand_ins_are_used_and_said():
    geese = one("ipcc2019", category="geese")
    assert excreted(geese) == approx(0.83 * 0.0027 * 365)
    assert "those of ducks" in said(geese, "assumptions", "stand_in")
    buffalo = one("ipcc2019", category="buffalo", country="AUS")
    assert kg(buffalo, "enteric") == 78
    assert "Western Europe" in said(buffalo, "assumptions", "stand_in")
    assert "may be a misprint" in said(buffalo, "warnings", "suspect_value")


def test_russia_has_its_own_systems():
    result = one("ipcc2019", category="layers", country="RUS")
    assert kg(result, "manure", "N2O") == approx(excreted(result) * 0.002 * N2O)  # All in pits.


@pytest.mark.parametrize(("level", "factor"), [(None, 76), ("high", 86), ("low", 66)])
def test_productivity_picks_the_enteric_factor(level, factor):
    assert kg(one(category="dairy_cattle", country="KEN", productivity=level), "enteric") == factor


def test_burning_leaves_half_of_the_nitrogen_on_pasture():
    result = one(category="other_cattle", n_excretion_kg=50, manure_system="burned_for_fuel")
    assert kg(result, "pasture", "N2O") == approx(25 * 0.004 * N2O)
    assert kg(result, "application", "N2O") == 0


@pytest.mark.parametrize("method", ["ipcc2019", "ipcc2006"])
@pytest.mark.parametrize(
    ("country", "animal", "share"),
    [
        ("NER", "goats", 0),
        ("FRA", "sheep", 0.51 + 0.099 + 0.001),  # The map's shares add up to 99.9 %.
        ("FRA", "layers", 0.647 + 0.041),
        ("MLT", "sheep", 0),  # One cell is too few, so the zone that is used decides.
        ("IRL", "sheep", 1),
    ],
)
def test_nitrogen_leaches_where_the_countrys_animals_are_not_in_a_dry_zone(
    method, country, animal, share
):
    row = {"category": animal, "country": country}
    wet = kg(one(method, **row, climate_zone="tropical_moist"), "soil_leaching")
    assert kg(one(method, **row), "soil_leaching") == approx(share * wet, rel=1e-3)
    assert kg(one(method, **row, climate_zone="tropical_dry"), "soil_leaching") == 0


def test_the_result_states_that_share():
    assert "France (birds, 68.8%)" in said(one(category="layers"), "assumptions", "leaching")


def test_does_carry_their_young_only_where_those_are_not_counted():
    does = {"country": "ITA", "category": "rabbit_does", "population": 1, "year": 2020}
    young = {**does, "category": "rabbits", "population": 9}
    alone = calculate([does])
    assert excreted(alone) == 8.10
    assert said(alone, "warnings", "does_alone")
    assert excreted(calculate([does, young])) == approx(10 * 1.02)
    assert excreted(calculate([does, {**young, "area": "other farm"}])) == approx(8.10 + 9 * 1.02)
    assert excreted(calculate([does, {**young, "year": 2021}])) == approx(8.10 + 9 * 1.02)


def test_llamas_have_an_enteric_factor_and_nothing_else():
    result = one("ipcc2019", category="llamas_alpacas", country="PER")
    assert [line["emission_kg"] for line in result["lines"]] == [8]
    assert ("manure", "N2O") in gaps(result)


def test_own_excretion_makes_only_its_own_lines_tier_2():
    lines = one("ipcc2019", category="sheep", n_excretion_kg=12)["lines"]
    assert {(line["gas"], line["tier"]) for line in lines} == {("CH4", 1), ("N2O", 2)}
