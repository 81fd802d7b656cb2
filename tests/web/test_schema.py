"""Requests made up from the OpenAPI document get no 500, and no answer off its schema."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from inventory import create_app
from inventory.store.keys import Keys

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
ROUNDS = int(os.environ.get("BARNLEDGER_FUZZ_ROUNDS", "12"))
ROWS = [{"country": "FRA", "year": 2022, "category": "layers", "population": 5}]
FACTORS = [{"id": "ipcc2019.ef1", "value": 0.02, "unit": "kg N2O-N/kg N", "source": "Ours"}]


@pytest.fixture
def api(tmp_path):
    return schemathesis.openapi.from_wsgi("/api/v1/openapi.json", create_app(tmp_path / "data"))


@pytest.fixture
def workspace(api):
    """The header of a key, and the id of one saved thing of each kind."""
    headers = {"Authorization": f"Bearer {Keys(api.app.extensions['database']).create('agency')}"}
    client = api.app.test_client()
    return headers, {
        path: client.post(f"/api/v1/{path}", json=body, headers=headers).json["id"]
        for path, body in (
            ("inventories", {"rows": ROWS, "plan": {"to": 2025}}),
            ("factor-sets", FACTORS),
        )
    }


@pytest.mark.parametrize("mode", GenerationMode)
@pytest.mark.parametrize("part", range(4))
def test_every_route(api, workspace, mode, part):
    headers, ids = workspace
    for operation in [each.ok() for each in api.get_all_operations()][part::4]:
        if mode.is_negative and not (list(operation.query) or list(operation.body)):
            continue  # It takes nothing that could be wrong.

        @given(operation.as_strategy(generation_mode=mode))
        @settings(max_examples=ROUNDS, suppress_health_check=list(HealthCheck))
        def ask(case):
            # Made-up ids would only ever meet a 404.
            if (saved := ids.get(case.path.split("/")[3])) and case.method.upper() != "DELETE":
                case.path_parameters = dict.fromkeys(case.path_parameters or (), saved)
            case.call_and_validate(headers=headers, checks=CHECKS)

        ask()
