"""Sixteen files as their publishers give them out, against the facts of their index."""

import csv
import io

import pytest
from pytest import approx

from inventory import calculate, read_population
from tests.asking import refused, said

POULTRY = "layers pullets broilers chickens poultry ducks turkeys geese"
PIGS, CATTLE = "swine market_swine breeding_swine", "cattle dairy_cattle other_cattle"
# What each file cannot tell, and its facts: country, year, categories, head.
FILES = {
    "faostat_web_live_animals_2017.csv": (
        {},
        [("ESP", 2017, "chickens", 137_500_000), ("CHN", 2017, "rabbits", 230_424_000)],
    ),
    "faostat_web_world_1961_2024.csv": (
        {"region": "asia", "climate_zone": "tropical_moist"},
        [(None, 2024, "chickens", 27_680_730_000), (None, 2024, CATTLE, 1_578_614_149)],
    ),
    "faostat_web_ipcc_categories_2010.csv": (
        {},
        [("KEN", 2010, "layers", 16_845_000), ("BRA", 2010, "broilers", 953_913_000)],
    ),
    "faostat_bulk_oceania_wide.csv": (
        {},
        [("NZL", 2021, "chickens", 25_675_000), ("NZL", 2021, "sheep", 25_732_889)],
    ),
    "eurostat_sheep.tsv": (
        {},
        [("ESP", 2022, "sheep", 14_452_590), ("ESP", 2021, "sheep", 15_081_350)],
    ),
    "eurostat_pigs_sdmx.csv": ({}, [("ESP", 2020, "breeding_swine", (2_554_590 + 2_635_250) / 2)]),
    "usda_nass_hogs.csv": ({}, []),
    "canada_statcan_hogs.csv": ({}, [("CAN", 2022, PIGS, (14_170_000 + 13_910_000) / 2)]),
    "uk_defra_june_survey.ods": (
        {},
        [
            ("GBR", 2021, POULTRY, 190_018_992),
            ("GBR", 2021, "broilers", 126_693_197),
            ("GBR", 2021, "dairy_cattle", 1_850_042),
            ("GBR", 2009, "sheep", 31_445_398),
        ],
    ),
    "owid_livestock_counts.csv": (
        {},
        [("USA", 2014, "chickens", 1_982_900_000), ("USA", 2014, "turkeys", 237_500_000)],
    ),
    "brazil_ibge_ppm.xlsx": (
        {},
        [
            ("BRA", 2022, POULTRY, 1_586_047_875),
            ("BRA", 2022, "layers", 259_452_999),
            ("BRA", 2022, PIGS, 44_393_930),
        ],
    ),
    "india_livestock_census.csv": (
        {"country": "IND"},
        [("IND", 2007, POULTRY, 648_880_000), ("IND", 2007, "buffalo", 105_340_000)],
    ),
    "taiwan_moa_pigs.xls": ({"country": "TWN"}, [("TWN", 2022, PIGS, 5_316_431)]),
    "uganda_ubos_livestock.xlsx": (
        {"country": "UGA"},
        [("UGA", 2019, POULTRY, 43_121_000), ("UGA", 2019, CATTLE, 14_785_000)],
    ),
    "latvia_csb_livestock.csv": (
        {"country": "LVA"},
        [
            ("LVA", 2022, "rabbits", 46_500),
            ("LVA", 2022, POULTRY, 5_744_300),
            ("LVA", 2022, "layers", 3_343_500),
            ("LVA", 2022, "breeding_swine", 36_400),
            ("LVA", 2022, "dairy_cattle", 127_800),
        ],
    ),
    # The broilers hold the rest too: other poultry, and the geese whose figure is withheld.
    "slovenia_surs_poultry.csv": (
        {},
        [("SVN", 2022, "layers", 1_418_618), ("SVN", 2022, "broilers", 5_022_963 + 14_476 + 3_727)],
    ),
}
# Facts of one survey, and the texts that a line of that survey has.
SURVEYS = [
    ("eurostat_pigs_sdmx.csv", ["M12"], ("ESP", 2020, "breeding_swine", 2_635_250)),
    ("eurostat_pigs_sdmx.csv", ["M12"], ("ESP", 2020, PIGS, 32_764_840)),
    ("usda_nass_hogs.csv", ["SURVEY", "FIRST OF DEC"], ("USA", 2017, PIGS, 73_144_900)),
    ("usda_nass_hogs.csv", ["CENSUS"], ("USA", 2017, PIGS, 72_381_007)),
    ("canada_statcan_hogs.csv", ["January"], ("CAN", 2022, PIGS, 14_170_000)),
    ("canada_statcan_hogs.csv", ["January"], ("CAN", 2022, "breeding_swine", 1_256_900)),
]


def assert_holds(rows, country, year, categories, head):
    found = [
        row["population"]
        for row in rows
        if (row.get("country"), row["year"]) == (country, year)
        and row["category"] in categories.split()
    ]
    assert sum(found) == approx(head, abs=0.5)


def test_no_file_of_the_index_is_left_out(reference):
    index = csv.DictReader(
        io.StringIO((reference / "populations/index.csv").read_text(encoding="utf-8"))
    )
    assert {row["file"] for row in index} == FILES.keys()


@pytest.mark.parametrize("name", FILES)
def test_file_goes_to_an_inventory_with_its_facts(reference, name):
    defaults, facts = FILES[name]
    population = read_population(reference / "populations" / name, defaults=defaults)
    for fact in facts:
        assert_holds(population, *fact)
    result = calculate(population)
    assert max(total["co2e_kg"] or 0 for total in result["totals"]) > 0
    assert not said(result, "warnings", "implausible_scale")


@pytest.mark.parametrize(("name", "texts", "fact"), SURVEYS)
def test_one_survey_before_averaging(reference, name, texts, fact):
    header, *lines = (reference / "populations" / name).read_bytes().splitlines()
    kept = [line for line in lines if all(text.encode() in line for text in texts)]
    assert_holds(read_population(b"\n".join([header, *kept])), *fact)


def test_withheld_geese_are_no_zero(reference):
    file = reference / "populations/slovenia_surs_poultry.csv"
    assert not [
        row for row in read_population(file) if (row["year"], row["category"]) == (2022, "geese")
    ]
    assert "Geese" in said(calculate(file), "warnings", "no_figure")


def test_the_world_alone_asks_for_a_region_and_zone(reference):
    (problem,) = refused(reference / "populations/faostat_web_world_1961_2024.csv")
    assert "(region=… climate_zone=…)" in problem.message
