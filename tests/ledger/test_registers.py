"""What is done for many rows at once gives what one row at a time gives."""

import csv
import io
import json

import pytest
from pytest import approx

from inventory import InputError, calculate, examples, read_population
from inventory.reports.formats import render
from tests.benchmarks.registers import write_register


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    path = write_register(tmp_path_factory.mktemp("register") / "herds.csv", 12_000, True)
    header, *rows = path.read_bytes().splitlines()
    return [header, *(row for row in rows if b",FRA," in row or b",KEN," in row)]


@pytest.mark.parametrize("group_by", ["category", "area"])
def test_rows_that_are_worked_out_in_steps(register, group_by, monkeypatch):
    def masses():
        lines = calculate(b"\n".join(register[:400]), group_by=group_by, accept="herd_size")[
            "lines"
        ]
        return [line["emission_kg"] for line in lines]

    at_once = masses()
    monkeypatch.setattr("inventory.tables.categorical._STEP", 3)
    assert masses() == approx(at_once)


def test_a_register_equals_its_parts(register):
    header, *rows = register
    assert len(rows) > 2100
    whole = calculate(b"\n".join(register), accept="herd_size")["totals"][0]["gases_kg"]
    parts = [
        calculate(b"\n".join([header, *own]), accept="herd_size")["totals"][0]["gases_kg"]
        for animal in sorted({row.split(b",")[3] for row in rows})
        if (own := [row for row in rows if row.split(b",")[3] == animal])
    ]
    assert whole == approx({gas: sum(part.get(gas, 0) for part in parts) for gas in whole})


def test_a_registers_fault_names_its_row(register):
    wrong = b"farm,FRA,2021,sheep,5,pasture:60;solid_storage:30,40,"
    with pytest.raises(InputError, match=rf"Row {len(register) + 1}, manure_system: .* up to 90"):
        read_population(b"\n".join([*register, wrong]))


ROWS = [
    {"area": area, "country": "FRA", "year": year, "category": animal, "population": 100}
    for area in ("=Łódź, 5 %", 'b"%s', None)
    for year in (2020, 2021)
    for animal in ("layers", "swine")
]
HERDS = [
    {"category": "layers", "basis": "places", "housing": "deep_pit", "egg_mass_g_day": 55},
    {"category": "cattle", "manure_system": "lagoon:30;pasture:70"},
    {"category": "dairy_cattle", "manure_system": "liquid_slurry", "techniques": "tent:40"},
    {"category": "market_swine", "n_excretion_kg": 11, "manure_system": "other"},
    {"category": "deer"},
]
MIXED = [
    {"country": "FRA", "area": f"Farm {farm}", "population": 7 * farm + place} | herd
    for farm in range(1, 32)
    for place, herd in enumerate(HERDS)
    if farm >> place & 1
]
ODD_FACTOR = {"id": '=our "ef1", of 2024', "parameter": "ef1", "value": 0.008, "source": "Trial"}
ODD_FACTOR["unit"] = "kg N2O-N/kg N"


@pytest.mark.parametrize(
    "body",
    [
        {"rows": ROWS, "group_by": ["area"]},
        {"rows": ROWS[-2:], "inputs": [{"item": "diesel", "quantity": 9, "unit": "L"}]},
        (examples.FOLDER / "national.csv").read_bytes(),
        {"rows": MIXED, "group_by": ["area"], "method": ["measured", "ipcc2019", "emep"]},
        {"rows": MIXED, "group_by": ["area"], "factors": [ODD_FACTOR]},
        {"rows": MIXED, "group_by": ["area"], "method": ["measured"]},
        {"rows": MIXED, "group_by": ["manure_system", "category"]},
    ],
    ids=["areas", "purchases", "national", "mixed farms", "own factor", "few lines", "systems"],
)
def test_a_result_in_many_batches_is_that_in_one(client, monkeypatch, body):
    def answers():
        sent = {"data" if isinstance(body, bytes) else "json": body, "buffered": True}
        return [client.post(f"/api/v1/calculations?format={x}", **sent) for x in ("json", "csv")]

    def cells(answer):
        rows = csv.DictReader(io.StringIO(answer.text))
        return [row | {x: float(row[x] or -1) for x in ("emission_kg", "co2e_kg")} for row in rows]

    short = answers()
    monkeypatch.setattr("inventory.ledger.table._GROUPS_PER_BATCH", 7)
    monkeypatch.setattr("inventory.reports.formats._RECORDS_PER_PART", 5)
    long = answers()
    assert [each.status_code for each in long] == [200, 200]
    found, expected = (json.loads(each[0].data) for each in (long, short))
    for own, other in zip(found.pop("totals"), expected.pop("totals"), strict=True):
        assert own["gases_kg"] == approx(other["gases_kg"], rel=1e-12)
        assert own["co2e_kg"] == approx(other["co2e_kg"], rel=1e-12)
    assert found == expected
    assert cells(long[1]) == cells(short[1])
    # A saved result has its lines as dictionaries, and gives the same file.
    assert render(json.loads(long[0].data), "csv") == long[1].data


@pytest.mark.parametrize("other", ["40", "100", "3"])
def test_a_fraction_of_a_technique_beside_percentages(other):
    herd = {"country": "DNK", "category": "market_swine", "population": 100}
    rows = [herd | {"techniques": f"acid_scrubber:{share}"} for share in (other, "0.9")]
    with pytest.raises(InputError, match=r"row 2 has 0\.9"):
        calculate(rows)


@pytest.mark.parametrize("mix", ["liquid_slurry;solid_storage", "60% pasture; 40% solid storage"])
def test_a_mix_without_its_shares_in_place(mix):
    with pytest.raises(InputError, match="Write each system with its share"):
        read_population([{"category": "sheep", "population": 1, "manure_system": mix}])
