import csv
import io

import pytest
from pytest import approx

from inventory import InputError, calculate
from tests.asking import answered, gaps, kg, refused, said

RABBITS = {"country": "ITA", "category": "rabbits", "population": 1000}
HOLE = {"parameter": "enteric_ch4", "animal": "rabbits", "value": 80, "unit": "g CH4/head/yr"}
HOLE["source"] = "A national study"
EF1 = {"id": "ipcc2019.ef1", "value": 0.02, "unit": "kg N2O-N/kg N", "source": "Our trials"}


def test_italys_rabbits_of_2023():
    """Population, N, factor and results are those of Italy's 2025 reporting tables."""
    row = {**RABBITS, "population": 13_699_361.306, "n_excretion_kg": 1.018741}
    result = calculate([row], method="ipcc2006", factors=[{**HOLE, "value": 77.68}])
    found = [
        kg(result, *slot) / 1e6
        for slot in (("enteric", "CH4"), ("manure", "CH4"), ("manure", "N2O"))
    ]
    assert found == approx([1.0642, 1.0959, 0.1097], abs=5e-5)


def test_a_hole_is_filled_cited_and_marked():
    result = calculate([RABBITS], factors=[HOLE], explain=True)
    line = result["lines"][0]
    assert (line["emission_kg"], line["factor_type"]) == (approx(80), "country-specific")
    assert result["factors"][line["factors"][0]]["source"] == "A national study"
    assert result["lines"][1]["factor_type"] == "default"
    assert ("enteric", "CH4") in gaps(calculate([RABBITS]))


def test_a_default_is_replaced_by_its_id():
    plain, own = (calculate([RABBITS], factors=each) for each in (None, [EF1]))
    assert kg(own, "application", "N2O") == approx(2 * kg(plain, "application", "N2O"))
    assert "replaces 0.01" in own["factors"]["ipcc2019.ef1"]["caveat"]
    assert own["settings"]["factors_version"] != plain["settings"]["factors_version"]


def test_the_row_comes_first_then_the_narrowest_own_factor():
    nitrogen = {"parameter": "n_excretion", "unit": "kg/head/yr", "source": "Ours"}
    factors = [
        {**nitrogen, "animal": "poultry", "value": 1},
        {**nitrogen, "animal": "layers", "value": 2},
        {**nitrogen, "animal": "layers", "value": 3, "place": "Spain"},
    ]
    hen = {"category": "layers", "population": 1}
    rows = [
        {**hen, "country": "DEU", "category": "ducks"},
        {**hen, "country": "ESP"},
        {**hen, "country": "FRA"},
        {**hen, "country": "ITA", "n_excretion_kg": 0.5},
    ]
    herds = calculate(rows, factors=factors)["populations"]
    assert [herd["nitrogen_kg"]["excreted"] for herd in herds] == [1, 3, 2, 0.5]


@pytest.mark.parametrize("method", [None, "measured,ipcc2019,emep", "emep,ipcc2019,measured"])
def test_an_own_factor_wins_whatever_the_order_of_methods(method):
    hens = [{**RABBITS, "category": "layers", "housing": "deep_pit"}]

    def with_own(parameter, value, unit, **more):
        own = {**HOLE, "parameter": parameter, "animal": "layers", "value": value, "unit": unit}
        return calculate(hens, factors=[own | more], method=method)

    assert kg(with_own("house_nh3", 80, "g NH3/head/yr"), "housing", "NH3") == approx(80)
    assert kg(with_own("house_ch4", 30, "g CH4/head/yr"), "manure", "CH4") == approx(30)
    assert kg(with_own("manure_ch4", 90, "g CH4/head/yr"), "manure", "CH4") == approx(90)
    hens[0] |= {"housing": "high_rise", "n_excretion_kg": 0.6}
    house = with_own("ef_housing", 0.1, "kg NH3-N/kg TAN")
    assert kg(house, "housing", "NH3") == approx(600 * 0.7 * 0.1 * 17 / 14)


def test_a_factor_that_no_line_can_take_is_a_question_if_its_animals_are_there():
    house = {**HOLE, "parameter": "house_nh3", "animal": "layers", "unit": "g NH3/head/yr"}
    hens, aviary = [{**RABBITS, "category": "layers"}], [house | {"system": "aviary"}]
    assert kg(answered(hens, factors=aviary), "housing", "NH3") == approx(80)
    assert answered(hens, -1, factors=aviary)["totals"] == calculate(hens)["totals"]
    assert kg(answered(hens, factors=[house], method="ipcc2019,emep"), "housing") == approx(80)
    for rows, own in ([RABBITS], aviary), (hens, [house | {"place": "KEN"}]):
        assert "house_nh3" in said(calculate(rows, factors=own), "assumptions", "unused_factor")
    # One for each housing serves many files, and one for a scenario is not idle.
    both = [*aviary, house | {"system": "litter", "value": 200}]
    assert kg(calculate([hens[0] | {"housing": "litter"}], factors=both), "housing") == approx(200)
    moved = [{"name": "Aviary", "set": {"housing": "aviary"}}]
    assert calculate(hens, factors=aviary, farm={"name": ""}, scenarios=moved, uncertainty="none")


def test_a_life_cycle_needs_its_length():
    cycle = [{**HOLE, "parameter": "enteric_ch4_cycle", "unit": "g CH4/head/cycle"}]
    assert ("enteric", "CH4") in gaps(answered([RABBITS], -1, factors=cycle))
    assert kg(calculate([{**RABBITS, "days_alive": 73}], factors=cycle), "enteric") == approx(400)


@pytest.mark.parametrize(
    ("factor", "column", "words"),
    [
        ({**HOLE, "unit": "kg N2O/head/yr"}, "unit", "kg CH4/head/yr"),
        ({**EF1, "unit": "kg N2O/kg N"}, "unit", "N2O-N"),
        ({**HOLE, "source": " "}, "source", "missing"),
        ({**HOLE, "value": -1}, "value", "out of range"),
        ({**HOLE, "value": "much"}, "value", "number"),
        ({**HOLE, "value": float("inf")}, "value", "number"),
        ({**EF1, "value": 2}, "value", "out of range"),
        ({**HOLE, "low": 90, "high": 100}, "value", "between"),
        ({**HOLE, "animal": "rabits"}, "animal", '"rabbits"'),
        ({**EF1, "id": "ipcc2019.ef_1"}, "id", '"ipcc2019.ef1"'),
        ({**EF1, "id": "constants.n2o_per_n"}, "id", "constant"),
        ({**EF1, "place": "FRA"}, "place", "everywhere"),
        ({**HOLE, "vaule": 1}, "vaule", '"value"'),
    ],
)
def test_faults_name_their_place_and_cure(factor, column, words):
    (problem,) = refused([RABBITS], factors=[factor])
    assert (problem.row, problem.column) == (1, f"factors.{column}")
    assert words in problem.message


def test_twice_the_same_factor_and_losses_over_all_are_refused():
    assert "Row 1" in refused([RABBITS], factors=[HOLE, HOLE])[0].message
    losses = [
        {"parameter": name, "value": 0.8, "unit": "fraction", "source": "x"}
        for name in ("frac_gas", "frac_leach")
    ]
    assert (
        "more nitrogen"
        in refused([RABBITS], factors=losses, accept=["implausible_factor"])[0].message
    )


def test_a_file_with_decimal_commas_through_the_command_and_the_api(tmp_path, command, client):
    own, animals = tmp_path / "own.csv", tmp_path / "animals.csv"
    own.write_text(
        "Parameter;Animal;Value;Unit;Source\nenteric_ch4;Rabbits;0,08;kg CH4/head/yr;Étude\n",
        "cp1252",
    )
    animals.write_text("country,category,population\nITA,rabbits,1000\n")
    assert ",80.0," in command("run", animals, "--factors", own, "--format", "csv").stdout
    files = {
        name: (io.BytesIO(path.read_bytes()), path.name)
        for name, path in (("file", animals), ("factors", own))
    }
    assert kg(client.post("/api/v1/calculations", data=files).json, "enteric") == approx(80)
    body = {"rows": [RABBITS], "factors": [HOLE]}
    assert kg(client.post("/api/v1/calculations", json=body).json, "enteric") == approx(80)


def test_the_browsers_download_changes_nothing_until_it_is_edited(client):
    everything = client.get("/factors.csv").data
    assert calculate([RABBITS], factors=everything) == calculate([RABBITS])
    (row,) = csv.DictReader(
        io.StringIO(client.get("/factors.csv?id=ipcc2019.ef1").data.decode("utf-8-sig"))
    )
    edited = calculate([RABBITS], factors=[{**row, "value": "0.015"}])
    assert "ipcc2019.ef1" in said(edited, "warnings", "own_source")


def test_the_upload_page_takes_own_factors(client):
    own = b"parameter,animal,value,unit,source\nenteric_ch4,rabbits,80,g/head/yr,<b>Trial</b>\n"
    animals = b"country,category,population\nITA,rabbits,1000\n"
    files = {"file": (io.BytesIO(animals), "a.csv"), "own_factors": (io.BytesIO(own), "f.csv")}
    preview = client.post("/upload", data=files).location
    page = client.get(preview.replace("/uploads/", "/results/")).text
    assert "Country-specific: &lt;b&gt;Trial" in page


@pytest.mark.parametrize(("above", "line"), [("", 1), ("My trials\n\n", 3)])
def test_a_wrong_header_is_reported_at_its_own_line(above, line):
    data = f"{above}id,valeu,unit,source\nipcc2019.ef1,0.01,kg N2O-N/kg N,A\n,2,kg,B\n".encode()
    with pytest.raises(InputError) as caught:
        calculate([RABBITS], factors=data)
    assert [each.row for each in caught.value.problems] == [line]
