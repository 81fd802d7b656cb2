"""A client that is generated from the OpenAPI document sends requests and parses their answers."""

import io
import json
import subprocess
import sys
from importlib import import_module

import httpx
import pytest

from inventory import create_app, examples

SHEEP = {"country": "FRA", "year": 2022, "category": "sheep", "population": 100}


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    app = create_app(tmp_path_factory.mktemp("data"))
    app.config["PERSONAL"] = True
    return app


@pytest.fixture(scope="module")
def models(app, tmp_path_factory):
    """The generated models. The generator must have nothing to warn of."""
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_bytes(app.test_client().get("/api/v1/openapi.json").data)
    (folder / "config.json").write_text('{"post_hooks": []}')
    words = "generate --path openapi.json --config config.json --meta none --fail-on-warning"
    command = [sys.executable, "-m", "openapi_python_client", *words.split()]
    subprocess.run(command, cwd=folder, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield import_module("barnledger_client.models")


@pytest.fixture
def call(app, models):
    transport = httpx.WSGITransport(app)
    client = import_module("barnledger_client").Client(
        "http://localhost", httpx_args={"transport": transport}
    )
    return lambda operation, *path, **more: import_module(
        f"barnledger_client.api.{operation}"
    ).sync(*path, client=client, **more)


def test_a_farm(call, models):
    farm = json.loads((examples.FOLDER / "farm.json").read_bytes())
    result = call("calculations.calculate", body=models.Calculation.from_dict(farm))
    assert result.footprint[0].co2e_kg_per_kg > 0
    assert result.farm.measures[0].differences[0].gases_kg.to_dict()


def test_a_batch(call, models):
    row = models.Row(country="FRA", category="sheep", population=100)
    farms = models.Farms(farms=[models.FarmsFarmsItem(id=x, rows=[row]) for x in ("A", 2)])
    result = call("farms.calculate_farms", body=farms)
    assert [farm.id for farm in result.farms] == ["A", 2]


def test_a_file_and_its_fault(call, models):
    def send(text):
        file = import_module("barnledger_client.types").File(io.BytesIO(text.encode()))
        return call("calculations.calculate", body=file, country="FRA")

    assert send("category,population\nsheep,100\n").lines[0].emission_kg == 900
    assert send("category,population\nsheep,many\n").errors[0].code == "not_a_number"


def test_a_projection_is_saved_and_the_factors_of_its_animal_are_read(call, models):
    plan = models.Plan(to=2030, growth=[models.Growth(pct_per_year=-100)])
    body = models.Calculation(rows=[models.Row(**SHEEP)], plan=plan)
    assert call("projections.project", body=body).baseline.totals[-1].co2e_kg == 0
    saved = call("inventories.save_inventory", body=body)
    assert call("inventories.get_inventory_projection", saved.id).base_year == 2022
    assert "sheep" in call("inventories.get_inventory_rows", saved.id)
    found = call("database.emission_factors", category="sheep", country="FRA")
    assert (found.factors[0].per_head_year_kg, found.factors[0].chosen) == (9, True)


def test_every_operation_has_its_own_id_and_every_list_its_terms(app, call):
    paths = app.test_client().get("/api/v1/openapi.json").json["paths"].values()
    ids = [x["operationId"] for path in paths for key, x in path.items() if key != "parameters"]
    assert len(ids) == len(set(ids))
    lists = "columns", "systems", "housings", "techniques", "feeds", "items", "countries"
    fits = {x: {each.key: each.animals for each in call(f"vocabulary.{x}")} for x in lists}
    assert fits["techniques"]["3_nop"] == ["dairy_cattle"]
    assert fits["columns"]["egg_mass_g_day"] == ["layers"]
    assert "sheep" not in fits["systems"]["poultry_with_litter"] + fits["housings"]["aviary"]
    assert all(animals for terms in fits.values() for animals in terms.values())
