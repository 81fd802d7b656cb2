"""Tier 2 and emissions a kg, beside IPCC's classes, a real inventory and FAO."""

import pandas as pd
import pytest
from pytest import approx

from factors.statistics import countries_counted, herds_of
from inventory import calculate
from inventory.population.columns import COLUMNS
from inventory.population.statistics import fao_rows
from tests.asking import kg


@pytest.fixture
def folder(reference):
    return reference.parent / "factors/national"


def test_ipccs_classes_give_their_printed_factors(folder):
    classes, rows = pd.read_csv(folder / "tier2_starter.csv").to_dict("records"), []
    for number, each in enumerate(classes):
        row = {name: x for name, x in each.items() if name in COLUMNS and x == x}
        if row["feeding"] == "mixed":
            row["feeding"] = f"pasture:{each['pasture_pct']};stall:{100 - each['pasture_pct']}"
        del row["productivity"]
        rows.append(row | {"flock": f"class {number}", "population": 1, "country": "KEN"})
    result = calculate(rows, group_by="flock")
    for row, each in zip(rows, classes, strict=True):
        found, printed = kg(result, "enteric", flock=row["flock"]), each["printed_enteric_kg"]
        assert found == approx(each["equations_enteric_kg"], rel=0.002)
        if (each["region"], each["productivity"], each["flock"]) == ("africa", "mean", "cows"):
            # IPCC does not print their time at pasture. The one inferred leaves them just outside.
            assert found / printed == approx(1 - 0.0205, abs=1e-4)
        else:
            assert (found != approx(printed, rel=0.02)) == (each["today"] == "differs")


def test_every_country_with_cattle_runs_from_its_starter(reference):
    for country in sorted(countries_counted()):
        if "cattle" in herds_of(country):
            assert calculate(fao_rows(country, tier=2))["analysis"]["classes"], country


def test_zimbabwes_dairy_herd(folder):
    bo = {
        "parameter": "bo",
        "flock": "cows",
        "value": 0.24,
        "unit": "m3 CH4/kg VS",
        "source": "Review",
    }
    result = calculate(folder / "case_zimbabwe_herd.csv", factors=[bo])
    assert kg(result, "enteric", "CH4") == approx(2_660_880, rel=0.03)
    assert kg(result, "manure", "CH4") == approx(573_200, rel=0.03)


def test_milk_intensities_beside_faos(folder):
    table = pd.read_csv(folder / "emission_intensities.csv").dropna(subset="faostat_2017")
    for each in table.itertuples():
        result = calculate(fao_rows(each.iso3, 2017, 2017), method="ipcc2006")
        milk = result["analysis"]["intensities"][0]
        print(each.iso3, f"{milk['co2e_kg_per_kg']:.3g}", each.faostat_2017, each.computed_2017)
        if each.iso3 != "IRQ":  # FAO has revised its statistics since.
            assert milk["co2e_kg_per_kg"] == approx(each.faostat_2017, rel=0.04)
        assert milk["product_kg"] == approx(1000 * each.production_t_2017)
    assert len(table) == 17
