"""A country's years: its herds, its climate, and parameters that change."""

import json

import pytest
from pytest import approx

from factors.statistics import countries_counted
from inventory import InputError, calculate, examples
from inventory.population.statistics import fao_rows
from inventory.reports.formats import render
from tests.asking import gaps, kg, one, refused, said, sheets
from tests.reports.test_workbooks import cell

SHEEP = {"country": "FRA", "category": "sheep"}
OWN = {"parameter": "enteric_ch4", "animal": "sheep", "unit": "kg CH4/head/yr", "source": "Ours"}


def test_an_own_factor_is_linear_between_its_years_and_level_outside():
    factors = [OWN | {"year": 2000, "value": 6}, OWN | {"year": 2010, "value": 8}]
    years = 1995, 2000, 2004, 2010, 2020
    result = calculate([SHEEP | {"year": x, "population": 1} for x in years], factors=factors)
    assert [kg(result, "enteric", year=x) for x in years] == approx([6, 6, 6.8, 8, 8])
    assert "2004" in said(result, "assumptions", "factor_interpolated")
    assert "2020" in said(result, "assumptions", "factor_level")


def test_rows_without_a_year_take_the_last_value_and_say_so():
    factors = [OWN | {"year": 2000, "value": 6}, OWN | {"year": 2010, "value": 8}]
    result = calculate([SHEEP | {"population": 1}], factors=factors)
    assert kg(result, "enteric") == 8
    assert said(result, "assumptions", "factor_undated")


@pytest.mark.parametrize("second", [{"year": 2000}, {}])
def test_a_factor_has_one_value_a_year(second):
    factors = [OWN | {"year": 2000, "value": 6}, OWN | {"value": 8} | second]
    (problem,) = refused([SHEEP | {"population": 1}], factors=factors)
    assert "Row 1" in problem.message


@pytest.mark.parametrize(("category", "energy"), [("market_swine", 30), ("dairy_cattle", 300)])
def test_gross_energy_and_ym_give_any_animals_methane(category, energy):
    result = one(category=category, gross_energy_mj_day=energy, ym_pct=0.6)
    assert kg(result, "enteric") == approx(energy * 0.006 * 365 / 55.65)


def test_the_system_other_is_not_estimated_without_own_factors():
    result = one("ipcc2019", category="dairy_cattle", manure_system="other")
    assert {("manure", "CH4"), ("manure", "N2O")} <= gaps(result)
    assert "dairy cattle" in said(result, "warnings", "other_system")


@pytest.mark.parametrize("method", ["ipcc2019", "ipcc2006"])
def test_the_system_other_takes_own_factors(method):
    own = {"animal": "dairy_cattle", "system": "other", "source": "Ours"}
    factors = [
        own | {"parameter": "mcf", "value": 10, "unit": "percent"},
        own | {"parameter": "ef3", "value": 0.02, "unit": "kg N2O-N/kg N"},
    ]
    row = {"country": "FRA", "category": "dairy_cattle", "population": 1, "vs_kg_day": 4}
    row |= {"n_excretion_kg": 100, "manure_system": "other"}
    result = calculate([row], method=method, factors=factors)
    assert kg(result, "manure", "CH4") == approx(4 * 365 * 0.24 * 0.67 * 0.1)
    assert kg(result, "manure", "N2O") == approx(100 * 0.02 * 44 / 28)
    assert not said(result, "warnings", "other_system")


def test_an_area_that_lacks_a_year_is_interpolated():
    heads = {("North", 2000): 100, ("North", 2002): 300}
    heads |= {("South", year): 1000 for year in (2000, 2001, 2002)}
    rows = [SHEEP | {"area": a, "year": year, "population": n} for (a, year), n in heads.items()]
    result = calculate(rows, interpolate=True)
    assert kg(result, "enteric", year=2001) == approx(9 * 1200)
    assert "North" in said(result, "assumptions", "interpolated")


def test_canadas_pigs_are_where_the_pigs_are():
    row = {"country": "CAN", "category": "market_swine"}
    result = one(**row)
    assert kg(result, "manure", "CH4") == approx(
        kg(one(**row, climate_zone="cool_temperate_dry"), "manure", "CH4")
    )
    assert any("birds or mammals" in note["message"] for note in result["assumptions"])


def test_milked_cattle_are_the_dairy_cows():
    heads = {row["category"]: row["population"] for row in fao_rows("Kenya", 1990, 1990)}
    assert (heads["dairy_cattle"], heads["other_cattle"]) == (4_690_000, 13_793_000 - 4_690_000)


def test_a_carried_forward_tail_is_marked():
    result = calculate(fao_rows("DEU", 2015))
    assert "gap-filled" in said(result, "warnings", "fao_copy")
    assert "Germany" in said(result, "warnings", "carried_forward")


@pytest.mark.slow
def test_every_country_runs_from_the_statistics():
    asked = {}
    for country in countries_counted():
        rows = fao_rows(country)
        try:
            result = calculate(rows)
        except InputError as error:
            asked[country] = {problem.column for problem in error.problems}
            result = calculate(rows, defaults={"climate_zone": "tropical_wet"})
        assert result["totals"][-1]["co2e_kg"] > 0
    assert "TKL" in asked
    assert all(columns == {"climate_zone"} for columns in asked.values())


def test_the_statistics_are_the_same_at_each_door(client, command):
    table = command("statistics", "KEN", "--from", "2021").stdout
    answer = client.get("/api/v1/statistics/Kenya?from=2021")
    result = json.loads(command("run", "-", "--format", "json", input=table).stdout)
    assert client.post("/api/v1/calculations", json=answer.json).json["totals"] == result["totals"]
    assert client.get("/api/v1/statistics/KEN?from=2030").status_code == 422


def test_silage_blends_the_two_factors():
    shares = 0, 25, 100
    none, some, every = (
        kg(one("emep_tier1", category="dairy_cattle", silage_pct=x), gas="NMVOC") for x in shares
    )
    assert (none, some, every) == approx((8.047, 0.75 * 8.047 + 0.25 * 17.937, 17.937))


def test_the_nfr_workbook_adds_its_method_and_adds_up_to_the_json(command, tmp_path):
    national = examples.FOLDER / "national.csv"
    command("run", national, "--format", "nfr", "-o", tmp_path / "nfr.xlsx")
    book = sheets((tmp_path / "nfr.xlsx").read_bytes())
    columns = {"NOx": 4, "NMVOC": 5, "NH3": 7, "PM2.5": 8, "PM10": 9, "TSP": 10}
    for total in calculate(national, method="ipcc2019,emep,measured,emep_tier1")["totals"]:
        for gas, column in columns.items():
            cells = [row[column] for row in book[str(total["year"])]]
            kt = sum(each for each in cells if isinstance(each, float))
            assert kt * 1e6 == approx(total["gases_kg"][gas])


def test_an_agencys_classes_and_systems_reach_the_tables():
    rows = [
        {"flock": "Heifers", "population": 3000, "gross_energy_mj_day": 140},
        {"flock": "Calves", "population": 1000, "gross_energy_mj_day": 60},
    ]
    shared = {"country": "CHE", "year": 2020, "category": "other_cattle", "ym_pct": 6.5}
    shared |= {"n_excretion_kg": 40, "manure_system": "solid_storage:75;pasture:25"}
    result = calculate(
        rows, defaults=shared | {"climate_zone": "cool_temperate_moist"}, group_by="category,flock"
    )
    book = sheets(render(result, "crt"))
    energy = {row[1]: row[3] for row in book["Table3.A"] if "3.A.1.b." in str(row[1])}
    assert list(energy.values()) == approx([120, 60, 140])
    assert [label.split()[-1] for label in energy] == ["cattle", "Calves", "Heifers"]
    assert [cell(book["Table3.B(a)"], "3.B.1.", x) for x in "DEF"] == [100, "NO", "NO"]
    shares, *_, mcf = [row for row in book["Table3.B(a) systems"] if "3.B.1.b." in str(row[1])][:4]
    assert (shares[7], shares[11], mcf[7]) == approx((75, 25, 2))
    assert book["Table3.B(b)"][-1][8] == approx(4000 * 40 * 0.75 * 0.010 * 44 / 28 / 1e6)


def test_llamas_and_enteric_n2o_have_their_places():
    rows = [{"category": "llamas_alpacas", "population": 1000}]
    rows.append({"category": "broilers", "population": 1e6})
    result = calculate(rows, defaults={"country": "PER"})
    book = sheets(render(result, "crt"))
    assert cell(book["Table3.A"], "3.A.4.h.v.", "G") == approx(0.008)
    assert cell(book["Table3"], "3.A.", "E") == ""
    assert cell(book["Table3"], "Outside", "E") * 1e6 == approx(kg(result, "enteric", "N2O"))


def test_what_was_large_in_the_base_year_is_key():
    heads = {("sheep", 1990): 1000, ("sheep", 2020): 0, ("goats", 1990): 1, ("goats", 2020): 1000}
    rows = [SHEEP | {"category": c, "year": y, "population": n} for (c, y), n in heads.items()]
    found = calculate(rows)["analysis"]["key_categories"]
    (sheep,) = [x for x in found if (x["category"], x["source"]) == ("sheep", "enteric")]
    assert sheep["base_level"]["key"]


def test_a_terminal_gets_one_screen(command):
    national = examples.FOLDER / "national.csv"
    short, full = (command("run", national, *x).stdout for x in ([], ["--full"]))
    assert len(short.splitlines()) <= 24 < len(full.splitlines())
    assert "--full" in short


@pytest.mark.parametrize("method", ["ipcc2019", "ipcc2006"])
@pytest.mark.parametrize("category", ["market_swine", "rabbits"])
def test_an_own_mcf_comes_before_a_printed_factor(method, category):
    factor = {"parameter": "mcf", "value": 10, "unit": "%", "source": "Ours"}
    row = {"country": "AUT", "category": category, "population": 1}
    result = calculate([row | {"manure_system": "solid_storage"}], method=method, factors=[factor])
    found, solids = kg(result, "manure", "CH4"), result["populations"][0]["volatile_solids_kg"]
    assert found == approx(solids * {"market_swine": 0.45, "rabbits": 0.32}[category] * 0.67 * 0.1)


def test_an_area_that_a_year_lacks_is_named():
    years = {"North": (2019, 2020, 2021), "South": (2019, 2020)}
    rows = [SHEEP | {"area": a, "year": x, "population": 99} for a in years for x in years[a]]
    assert "sheep in South (2021)" in said(calculate(rows), "warnings", "missing_parts")
    assert not said(calculate(rows[:2] + rows[3:]), "warnings", "missing_parts")


def test_an_implied_factor_is_of_the_classes_that_have_a_figure():
    systems = {"Heifers": "solid_storage", "Calves": "solid_storage:80;other:20"}
    rows = [{"flock": name, "manure_system": system} for name, system in systems.items()]
    shared = {"country": "AUT", "category": "other_cattle", "population": 9, "n_excretion_kg": 40}
    book = sheets(render(calculate(rows, defaults=shared, group_by="category,flock"), "crt"))
    assert cell(book["Table3.B(b)"], "3.B.1.", "U") == approx(40 * 0.01 * 44 / 28)
    assert book["Table3.B(b)"][-2][8] == approx(0.01)
