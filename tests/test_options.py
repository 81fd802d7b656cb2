"""An option is declared once, and every door takes it alike."""

import json

import pytest

from inventory import calculate
from inventory.cli import main
from inventory.population.hints import ROLES, Hints
from inventory.request.options import FILE_OPTIONS, OPTIONS

ROWS = [{"country": "FRA", "year": 2020, "category": "sheep", "population": 100}]


def test_every_option_is_at_every_door(client):
    document = client.get("/api/v1/openapi.json").json
    parameters = document["paths"]["/api/v1/calculations"]["post"]["parameters"]
    keys = document["components"]["schemas"]["Calculation"]["properties"]
    assert OPTIONS.keys() <= {flag.name for flag in main.commands["run"].params}
    assert OPTIONS.keys() - {each["name"] for each in parameters} == {"defaults"}
    assert OPTIONS.keys() - keys.keys() == {"sheet", "decimal", "encoding"}
    assert FILE_OPTIONS.keys() <= vars(Hints()).keys()
    assert all(role in OPTIONS["role"].help for role in ROLES)


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("gwp", "ar5_Feedback", "AR5-feedback"),
        ("uncertainty", "Monte_Carlo", "monte-carlo"),
        ("nitrogen", " FLOW", "flow"),
        ("boundary", "farm-gate", "farm_gate"),
    ],
)
def test_a_choice_is_read_and_refused_alike(client, command, name, typed, meant):
    def by_api(value):
        return client.post("/api/v1/calculations", json=ROWS, query_string={name: value})

    def by_command(value):
        return command("run", "-", f"--{name}", value, "--format", "json", input=json.dumps(ROWS))

    results = [calculate(ROWS, **{name: typed}), by_api(typed).json]
    results.append(json.loads(by_command(typed).stdout))
    assert [each["settings"][name] for each in results] == [meant] * 3
    refused = by_command("other")
    assert (refused.exit_code, refused.stderr.strip()) == (2, by_api("other").json["detail"])
