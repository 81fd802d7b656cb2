"""Every error has a code that a program can branch on, the same in every language."""

import json
import re
from pathlib import Path

import pytest

from factors.files import read_rows
from inventory import InputError, calculate, problems
from tests.language.messages import ROOT, template

ROWS = read_rows(Path(problems.__file__).with_name("error_codes.csv"))
SHEEP = {"country": "FRA", "category": "sheep", "population": 100}


def test_a_reworded_message_keeps_its_code():
    templates = {each.id for each in template()}
    assert not [row for row in ROWS if row["template"] not in templates]


def test_the_manual_lists_every_code():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/errors.md").read_text("utf-8")))
    assert {row["code"] for row in ROWS} <= listed


@pytest.mark.parametrize("lang", ["en", "es"])
@pytest.mark.parametrize(
    ("body", "code"),
    [
        ([SHEEP | {"category": "shep"}], "unknown_animal"),
        ([SHEEP | {"country": "Frannce"}], "unknown_country"),
        ([SHEEP | {"population": "many"}], "not_a_number"),
        ([SHEEP | {"population": -5}], "out_of_range"),
        ([SHEEP | {"population": None}], "missing_value"),
        ({"rows": [SHEEP], "gwp": "AR9"}, "unknown_name"),
        ({"rows": [SHEEP], "seed": "x"}, "wrong_type"),
    ],
)
def test_a_fault_has_the_same_code_in_python_and_the_api(client, body, code, lang):
    answer = client.post(f"/api/v1/calculations?lang={lang}", json=body)
    assert [each["code"] for each in answer.json["errors"]] == [code]
    with pytest.raises(InputError) as refusal:
        calculate(json.dumps(body).encode(), lang=lang)
    assert [each.code for each in refusal.value.problems] == [code]
    assert answer.json["code"] == refusal.value.code == "invalid_input"


def test_a_question_gives_its_kind(client):
    answer = client.post("/api/v1/calculations", json=[SHEEP | {"live_weight_kg": 200}]).json
    assert answer["code"] == "open_questions"
    assert [each["code"] for each in answer["errors"]] == ["implausible_value"]


def test_errors_that_are_no_fault_of_the_content(app, client):
    assert client.get("/api/v1/nowhere").json["code"] == "not_found"
    assert client.delete("/api/v1/categories").json["code"] == "method_not_allowed"
    assert client.get("/api/v1/inventories").json["code"] == "key_required"
    app.config.update(PERSONAL=True, MAX_CONTENT_LENGTH=10)
    assert client.get(f"/api/v1/inventories/{'0' * 24}").json["code"] == "not_saved"
    assert client.post("/api/v1/calculations", json=[SHEEP]).json["code"] == "over_limit"
