"""Every animal, anywhere, kept any way: a finite number, a stated gap, or a clear question."""

import math

import pytest

from factors.countries import COUNTRIES
from factors.vocabulary import CATEGORIES, GROUPS, SYSTEMS, ZONES
from inventory import InputError, calculate
from inventory.ledger.method_choice import EXPECTED

# Outside a farm, weaners are within the market pigs.
ANIMALS = [name for name in CATEGORIES if name != "weaners"]

EDITIONS = ["ipcc2019", "ipcc2006"]
# Only these lack excretion figures in an edition; for all others a gap would be a fault of ours.
THIN = {"llamas_alpacas", "deer", "reindeer", "ostrich"}


def assert_whole(result, keys):
    stated = {(gap["category"], gap["source"], gap["gas"]) for gap in result["not_estimated"]}
    lines = {
        (*(line[key] for key in keys), line["source"], line["gas"]) for line in result["lines"]
    }
    assert all(0 <= line["emission_kg"] < math.inf for line in result["lines"])
    assert all(gap["reason"].endswith(".") for gap in result["not_estimated"])
    for herd in result["populations"]:
        for slot in EXPECTED:
            assert (*(herd[key] for key in keys), *slot) in lines or (
                herd["category"],
                *slot,
            ) in stated


@pytest.mark.parametrize("edition", EDITIONS)
def test_every_category_in_every_country(edition):
    rows = [
        {"country": country, "area": category, "category": category, "population": 100}
        for country in COUNTRIES
        for category in (*ANIMALS, *GROUPS)
    ]
    result = calculate(rows, method=edition)
    assert len(result["populations"]) == len(COUNTRIES) * len(ANIMALS)
    assert_whole(result, ["country", "category"])
    for gap in result["not_estimated"]:
        known_hole = gap["source"] in ("enteric", "manure_leaching") or gap["category"] in THIN
        assert known_hole or "not known for" in gap["reason"] or gap["gas"] in ("NH3", "NOx"), gap


@pytest.mark.parametrize(
    ("edition", "column", "field"),
    [("ipcc2019", "climate_zone", "zone"), ("ipcc2006", "temperature_c", "temperature_c")],
)
def test_a_country_without_a_climate_names_what_is_missing(edition, column, field):
    unknown = [country for country in COUNTRIES.values() if not getattr(country, field)]
    # Where the animals' own zone is known, that of the land is not needed.
    unknown = [each for each in unknown if field != "zone" or not each.zone_of_mammals]
    assert unknown
    for country in unknown:
        rows = [{"country": country.key, "category": name, "population": 1} for name in ANIMALS]
        with pytest.raises(InputError) as caught:
            calculate(rows, method=edition)
        assert [problem.column for problem in caught.value.problems] == [column]
        assert country.label in str(caught.value)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("country", ["FRA", "KEN"])
def test_every_category_on_every_system_in_every_zone(edition, country):
    keys = ["category", "manure_system", "climate_zone"]
    rows = [
        dict(zip(keys, (category, system, zone), strict=True), population=100)
        for category in ANIMALS
        for system in SYSTEMS.keys() - {"other"}
        for zone in ZONES
    ]
    options = {"defaults": {"country": country}, "group_by": keys, "accept": ["contradiction"]}
    result = calculate(rows, method=edition, **options)
    assert len(result["populations"]) == len(rows)
    assert_whole(result, keys)
    gaps = [gap for gap in result["not_estimated"] if gap["gas"] in ("CH4", "N2O")]
    assert {gap["source"] for gap in gaps if gap["category"] not in THIN} <= {
        "enteric",
        "manure_leaching",
    }


@pytest.mark.parametrize("edition", EDITIONS)
def test_the_system_other_has_no_defaults_and_says_so(edition):
    rows = [{"category": each, "manure_system": "other", "population": 100} for each in ANIMALS]
    result = calculate(rows, method=edition, defaults={"country": "FRA"})
    assert_whole(result, ["category"])
    assert ("dairy_cattle", "manure", "N2O") in {
        (gap["category"], gap["source"], gap["gas"]) for gap in result["not_estimated"]
    }
