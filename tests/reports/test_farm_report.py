"""What a farm's report says beside its headline, and what its two pages hold."""

import pytest

from inventory import calculate
from inventory.reports.farm import years_of_a_farm
from inventory.reports.formats import render, report_on
from inventory.reports.notation import mass
from tests.asking import pdf_pages

HENS = {"country": "DEU", "flock": "Hens", "category": "layers", "population": 30_000}
PULLETS = {**HENS, "flock": "Young", "category": "pullets", "population": 40_000}
COWS = {**HENS, "flock": "Cows", "category": "dairy_cattle", "population": 60}
COWS |= {"manure_system": "liquid_slurry"}
FIELDS = ("application", "soil_volatilisation", "soil_leaching")


def farm(*rows, **more):
    return calculate(rows, farm={"name": "F", **more}, uncertainty="none")


def printed(result, name="summary", **options):
    """The number of pages of a PDF, and its words."""
    pages = pdf_pages(render(result, name, **options))
    return len(pages), " ".join(" ".join(pages).split())


def outside(result):
    """The words by the headline, and the kg of the total that no footprint holds."""
    inside = sum(each["product_kg"] * each["co2e_kg_per_kg"] for each in result["footprint"])
    words = " ".join(getattr(block, "text", "") for block in report_on(result).summary)
    return words, result["totals"][0]["co2e_kg"] - inside


def tonnes(kg):
    return mass(kg, "CO2e", "t")


@pytest.mark.parametrize(
    ("other", "rest"),
    [
        (PULLETS, "that are sold are allocated {}"),
        ({**COWS, "category": "buffalo", "housing": "litter"}, "no footprint emit {}"),
    ],
)
def test_spread_manure_is_the_lines_of_the_fields_and_the_rest_is_named(other, rest):
    result = farm(HENS, other)
    spread = sum(x["co2e_kg"] or 0 for x in result["lines"] if x["source"] in FIELDS)
    words, kg = outside(result)
    direct = sum(x["co2e_kg"] or 0 for x in result["lines"] if x["source"] == "application")
    assert f"fields accounts for {tonnes(direct)}" in words
    assert f"indirect N₂O for {tonnes(spread - direct)} more" in words
    assert rest.format(tonnes(kg - spread)) in words


def test_what_falls_on_a_run_is_not_spread():
    result = farm({**HENS, "outdoor_share": 0.3})
    words, kg = outside(result)
    direct = sum(x["co2e_kg"] or 0 for x in result["lines"] if x["source"] == "application")
    assert f"fields accounts for {tonnes(direct)}" in words
    assert f"indirect N₂O for {tonnes(kg - direct)} more" in words
    assert "no footprint" not in words


def test_two_pages_keep_the_tables_that_fit_and_name_no_section_that_they_lack():
    broilers = {**HENS, "flock": "Meat", "category": "broilers"}
    pages = pdf_pages(render(farm(HENS, COWS, broilers), "summary"))
    assert len(pages) == 2
    assert "By source" in " ".join(pages)
    assert "measures rest" not in " ".join(pages)


def test_two_pages_hold_the_plan_the_trend_and_each_threshold_that_is_passed():
    hens = {**HENS, "population": 60_000, "basis": "places", "housing": "deep_pit"}
    rows = [hens, COWS, {**HENS, "flock": "Meat", "category": "broilers"}]
    ids = [each["id"] for each in farm(*rows)["farm"]["measures"][:2]]
    years = [farm({**hens, "year": 2023}), farm(*(row | {"year": 2024} for row in rows), plan=ids)]
    count, words = printed(years[1], years=years)
    assert count == 2
    for part in ("Your plan", "Over the years", "By flock", "By source"):
        assert part in words
    assert "Places for poultry: At least 90,000 against 40,000" in words
    assert "against 10,000 kg" in words
    assert "Above the BAT range" in words
    assert "Over the years" in printed(years[1], "pdf", years=years)[1]


def test_a_small_farm_is_above_no_threshold():
    assert "Above the" not in printed(farm({**HENS, "population": 300}))[1]


def test_a_trend_follows_the_animals_through_renamed_and_added_flocks():
    hens = {**HENS, "feed_co2e_kg": 0.6}  # A mill's electricity would differ by year.
    first = farm({**hens, "year": 2022})
    second = farm(*({**hens, "year": 2023, "flock": name} for name in ("North", "South")))
    (section,) = years_of_a_farm([first, second])
    table = section.blocks[0]
    assert [head for head in table.header if "eggs" in head] == [
        "Laying hens: eggs, kg CO₂e per kg"
    ]
    assert table.rows[0][1] == table.rows[1][1] != "–"


@pytest.mark.parametrize("name", ["pdf", "summary"])
def test_a_national_pdf_is_of_the_year_asked_for(name):
    herds = {2010: 7_000_000, 2011: 6_500_000}
    rows = [
        {"country": "FRA", "year": year, "category": "sheep", "population": head}
        for year, head in herds.items()
    ]
    _count, words = printed(calculate(rows, uncertainty="approach1"), name, year=2010)
    assert "Emissions in 2010" in words
    assert "7,000,000" in words
    assert "6,500,000" not in words
    assert "in 2011" not in words
