"""Free range, and which animals a housing fits."""

import pytest
from pytest import approx

from factors import load_catalog
from factors.vocabulary import CATEGORIES, GROUPS, HOUSINGS, housings_for, members
from inventory import calculate
from tests.asking import answered, kg, questions_of, said

PLACE = {"country": "FRA", "population": 1000}
HENS = {**PLACE, "category": "layers", "housing": "free_range"}
COWS = {**PLACE, "category": "dairy_cattle"}
# Agrammon's shares on the range of a fixed house.
OUTSIDE = {x: 0.033 if x in ("layers", "pullets") else 0.076 for x in members("poultry")}


def figures(value):
    """The numbers of some part of a result, in order."""
    if isinstance(value, dict):
        return figures([x for key, x in value.items() if key not in ("steps", "change")])
    if isinstance(value, list):
        return [number for each in value for number in figures(each)]
    return [value] if isinstance(value, float) else []


@pytest.mark.parametrize("animal", OUTSIDE)
@pytest.mark.parametrize(
    "options",
    [
        {"farm": "F"},
        {"method": "ipcc2006,emep"},
        {"method": "emep"},
        {"method": "measured,ipcc2019"},
    ],
)
def test_free_range_is_a_floor_with_litter_and_the_typical_share_outside(animal, options):
    row = {**HENS, "category": animal}
    typed = row | {"outdoor_share": OUTSIDE[animal]}
    typical, *others = (
        calculate([each], **options) for each in (row, typed, typed | {"housing": "litter"})
    )
    for other in others:
        for part in ("totals", "lines", "footprint"):
            assert figures(typical.get(part)) == approx(figures(other.get(part)))
        for part in ("measures", "best_techniques", "register"):
            assert figures(typical.get("farm", {}).get(part)) == approx(
                figures(other.get("farm", {}).get(part))
            )
        assert not said(other, "assumptions", "typical_outdoors")
        assert all(warning in other["warnings"] for warning in typical["warnings"])
    if typical["lines"]:  # The guidebook alone has nothing for pullets.
        assert f"{100 * OUTSIDE[animal]:.1f}" in said(typical, "assumptions", "typical_outdoors")


def test_the_typical_share_is_as_uncertain_as_a_typed_one():
    typical, typed = (
        calculate([row], farm="F", uncertainty="approach1")["analysis"]["uncertainty"]
        for row in (HENS, HENS | {"outdoor_share": 0.033})
    )
    assert figures(typical) == approx(figures(typed))


@pytest.mark.parametrize(
    "own", [{"outdoor_share": 0.2}, {"manure_system": "poultry_with_litter:80;pasture:20"}]
)
def test_a_row_overrules_the_typical_share(own):
    inside = kg(calculate([HENS | {"outdoor_share": 0}]), "housing", "NH3")
    assert kg(calculate([HENS | own]), "housing", "NH3") == approx(0.8 * inside)


def test_free_range_and_housed_rows_of_one_animal_keep_their_own_figures():
    rows = [HENS, HENS | {"housing": "litter"}, HENS | {"outdoor_share": 0.5}]
    alone = sum(kg(calculate([row]), gas="N2O") for row in rows)
    assert kg(calculate(rows), gas="N2O") == approx(alone)


@pytest.mark.parametrize("name", ["free range", "Free-range", "plein air", "Plein-air", "campero"])
def test_free_range_is_read_by_its_names(name):
    assert calculate([HENS | {"housing": name}])["totals"] == calculate([HENS])["totals"]


def test_every_housing_of_an_animal_has_what_its_figures_need():
    for animal in CATEGORIES:
        for housing in map(HOUSINGS.get, housings_for(animal)):
            assert housing.system if animal in OUTSIDE else housing.of_mammals
            assert not housing.indoors or f"typical.outdoor_share.{animal}" in load_catalog()
    assert all("litter" in housings_for(animal) for animal in (*CATEGORIES, *GROUPS))
    assert housings_for("cattle") == ["litter", "slatted"]
    assert "deep_pit" in housings_for("rabbits")


@pytest.mark.parametrize("housing", ["deep_pit", "aviary", "free_range"])
def test_a_housing_that_the_animal_cannot_have_is_a_question(housing):
    rows = [COWS | {"housing": housing}]
    (question,) = questions_of(rows)
    assert (question.code, question.cells[0].field) == ("contradiction:housing", "housing")
    assert answered(rows)["totals"] == calculate([COWS])["totals"]
    assert answered(rows, 1)["totals"] == calculate([COWS | {"housing": "slatted"}])["totals"]


def test_a_default_housing_is_for_the_animals_that_can_have_it():
    hens, defaults = {**PLACE, "category": "layers"}, {"housing": "deep_pit"}
    expected = calculate([hens | defaults, COWS])["totals"]
    assert calculate([hens, COWS], defaults=defaults)["totals"] == expected
    assert questions_of([COWS], defaults=defaults)
    assert questions_of([hens, COWS | defaults], defaults=defaults)


def test_a_scenario_asks_too_and_its_animals_then_stay_where_they_are():
    rows = [COWS | {"housing": "litter"}]
    options = {"farm": "F", "scenarios": [{"name": "Cages", "set": {"housing": "deep_pit"}}]}
    (question,) = questions_of(rows, **options)
    assert question.cells[0].field == "scenarios.0.housing"
    (scenario,) = answered(rows, **options)["farm"]["scenarios"]
    assert scenario["differences"][0]["co2e_kg"] == 0
