"""What a farm's report says beside its headline, and what its two pages hold."""

import pytest

from inventory import calculate
from inventory.reports.formats import render, report_on
from inventory.reports.notation import mass
from tests.asking import pdf_pages

HENS = {"country": "DEU", "flock": "Hens", "category": "layers", "population": 30_000}
PULLETS = {**HENS, "flock": "Young", "category": "pullets", "population": 40_000}
COWS = {**HENS, "flock": "Cows", "category": "dairy_cattle", "population": 60}
COWS |= {"manure_system": "liquid_slurry"}
FIELDS = ("application", "soil_volatilisation", "soil_leaching")


def farm(*rows):
    return calculate(rows, farm={"name": "F"}, uncertainty="none")


def outside(result):
    """The words by the headline, and the kg of the total that no footprint holds."""
    inside = sum(each["product_kg"] * each["co2e_kg_per_kg"] for each in result["footprint"])
    words = " ".join(getattr(block, "text", "") for block in report_on(result).summary)
    return words, result["totals"][0]["co2e_kg"] - inside


def tonnes(kg):
    return mass(kg, "CO2e", "t")


@pytest.mark.parametrize(
    ("other", "rest"), [(PULLETS, "that are sold bear {}"), (COWS, "no footprint give {}")]
)
def test_spread_manure_is_the_lines_of_the_fields_and_the_rest_is_named(other, rest):
    result = farm(HENS, other)
    spread = sum(x["co2e_kg"] or 0 for x in result["lines"] if x["source"] in FIELDS)
    words, kg = outside(result)
    assert f"fields gives {tonnes(spread)}" in words
    assert rest.format(tonnes(kg - spread)) in words


def test_what_falls_on_a_run_is_not_spread():
    words, kg = outside(farm({**HENS, "outdoor_share": 0.3}))
    assert f"fields gives {tonnes(kg)}" in words
    assert "no footprint" not in words


def test_two_pages_keep_the_tables_that_fit_and_name_no_section_that_they_lack():
    broilers = {**HENS, "flock": "Meat", "category": "broilers"}
    pages = pdf_pages(render(farm(HENS, COWS, broilers), "summary"))
    assert len(pages) == 2
    assert "By source" in " ".join(pages)
    assert "measures rest" not in " ".join(pages)
