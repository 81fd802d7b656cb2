"""Every case in tests/cases, through every door."""

import io
import json
import tomllib
from pathlib import Path

import pytest

from inventory import calculate
from tests.asking import as_csv, gaps, kg

CASES = sorted((Path(__file__).parent / "cases").glob("*.toml"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case_holds(path):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    result = calculate(case["rows"], **case["settings"])
    for expect in case["expect"]:
        if "key" in expect:
            assert (expect["source"], expect["gas"]) in gaps(result, expect["key"])
            continue
        value, digits, total = expect.pop("value"), expect.pop("digits"), expect.pop("total", None)
        found = result["totals"][0][total] if total else kg(result, **expect)
        assert float(f"{found:.{digits}g}") == value, expect


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_every_door_gives_the_same_result(path, client, command, tmp_path):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    rows, settings = case["rows"], case["settings"]
    flat = {key: ",".join(v) if isinstance(v, list) else v for key, v in settings.items()}
    file = tmp_path / "animals.csv"
    file.write_bytes(as_csv(rows))
    route = "/api/v1/calculations"
    flags = [f"--{key}={value}" for key, value in flat.items()]

    answers = [
        client.post(route, json={"rows": rows, **settings}).data,
        client.post(route, data=file.read_bytes(), query_string=flat).data,
        client.post(route, data={"file": (io.BytesIO(file.read_bytes()), "a.csv"), **flat}).data,
        command("run", file, "--format", "json", *flags).stdout_bytes,
    ]

    assert len(set(answers)) == 1
    assert json.loads(answers[0]) == calculate(rows, **settings) == calculate(file, **settings)
