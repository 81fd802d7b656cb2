"""Requests that are nearly right get further than random ones: into the equations and reports."""

import json
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factors import load_catalog
from factors.vocabulary import RUMINANTS
from inventory import create_app
from inventory.ledger.own_factors import replaceable
from inventory.ledger.settings import GROUPABLE
from inventory.population.columns import COLUMNS
from inventory.reports.formats import FORMATS
from inventory.web.pages import METHOD_LISTS
from tests.asking import off_schema
from tests.doubtful import ZONES_2021, ZONES_2022

ROUNDS = int(os.environ.get("BARNLEDGER_FUZZ_ROUNDS", "40"))
PATH = "/api/v1/calculations"
ROW = {"country": "FRA", "category": "layers", "population": 5}


def value(name):
    column = COLUMNS[name]
    return (
        st.sampled_from(list(column.choices))
        if column.choices
        else st.floats(column.low, column.high)
    )


def some(*names):
    return {name: value(name) for name in names}


PLACE = {"country": st.sampled_from(["FRA", "KEN", "RUS", "TKL"]), **some("population")}
ANY_ANIMAL = st.fixed_dictionaries(
    {**PLACE, "category": st.sampled_from([*COLUMNS["category"].choices, "yak"])},
    optional=some(
        "manure_system",
        "housing",
        "outdoor_share",
        "belt_interval_days",
        "run_area_ha",
        "uncertainty_pct",
        "temperature_c",
    ),
)
RUMINANT = st.fixed_dictionaries(
    {
        **PLACE,
        "category": st.sampled_from(RUMINANTS),
        "live_weight_kg": st.floats(0.01, 200),
        "milk_kg_day": st.floats(0, 20),
        **some("feeding", "digestibility_pct", "milk_fat_pct", "mature_weight_kg"),
    },
    optional=some("sex", "weight_gain_g_day", "crude_protein_pct", "wool_kg", "pregnant_pct"),
)
DATED = st.builds(
    lambda row, year: {**row, "year": year},
    ANY_ANIMAL | RUMINANT,
    st.sampled_from([None, 2020, 2023]),
)
FACTOR = st.builds(
    lambda factor, times, pct: {
        "id": factor.id,
        "value": factor.value * times,
        "unit": factor.unit,
        "uncertainty_pct": pct,
        "source": "Ours",
    },
    st.sampled_from([f for f in load_catalog() if replaceable(f) and not (f.place or f.climate)]),
    st.sampled_from([0, 0.5, 3]),
    st.sampled_from([None, 0, 300]),
)
REQUESTS = st.fixed_dictionaries(
    {"rows": st.lists(DATED, min_size=1, max_size=4)},
    optional={
        "method": st.sampled_from(list(METHOD_LISTS)).map(lambda names: names.split(",")),
        "group_by": st.lists(st.sampled_from(GROUPABLE), max_size=3),
        "uncertainty": st.sampled_from(["approach1", "monte-carlo"]),
        "draws": st.just(100),
        "explain": st.booleans(),
        "interpolate": st.booleans(),
        "factors": st.lists(FACTOR, max_size=3),
    },
)


def test_the_answer_is_a_result_or_a_named_fault(tmp_path):
    app = create_app(tmp_path)
    app.testing = True

    @given(REQUESTS, st.sampled_from(list(FORMATS)), st.sampled_from([{}, {}, {"farm": {}}]))
    @settings(max_examples=ROUNDS)
    def ask(body, wanted, farm):
        answer = app.test_client().post(f"{PATH}?format={wanted}", json=body | farm)
        assert answer.status_code in (200, 422)
        if answer.status_code == 422:
            assert all(error["column"] for error in answer.json["errors"])
        elif wanted == "json":
            assert off_schema(app.test_client(), "Result", answer.json) == []

    ask()


@pytest.mark.parametrize("bad", ["NaN", "Infinity", "-1", "1e300", "true", "[1]", '"many"'])
@pytest.mark.parametrize(
    ("field", "body"),
    [
        ("population", '{"rows": [{"country": "FRA", "category": "sheep", "population": BAD}]}'),
        ("live_weight_kg", '{"rows": [ROW], "defaults": {"live_weight_kg": BAD}}'),
        ("year", '{"rows": [ROW], "defaults": {"year": BAD}}'),
        *(
            (name, f'{{"rows": [ROW], "{name}": BAD}}')
            for name in ("scale", "draws", "seed", "base_year", "unknown")
        ),
        (
            "factors.value",
            '{"rows": [ROW], "factors": [{"id": "ipcc2019.ef1", "unit": "kg N2O-N/kg N", '
            '"source": "x", "value": BAD}]}',
        ),
    ],
)
def test_a_bad_number_is_a_422_that_names_its_field(client, field, body, bad):
    text = body.replace("ROW", str(ROW).replace("'", '"')).replace("BAD", bad)
    answer = client.post(PATH, data=text, content_type="application/json")
    assert (answer.status_code, answer.json["errors"][0]["column"]) == (422, field)


def places(value, path=()):
    """The path to every part of some JSON."""
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value[:1])):
            yield from places(value[key], (*path, key))


def with_value(whole, path, value):
    if not path:
        return value
    changed = whole.copy()
    changed[path[0]] = with_value(whole[path[0]], path[1:], value)
    return changed


@pytest.mark.parametrize(
    "bad", [None, True, -1, 10**400, float("nan"), "x\0\ud800", [[]], {"a": {}}], ids=lambda _: ""
)
def test_a_spoilt_reading_is_used_or_a_422(app, client, bad):
    app.config["PERSONAL"] = True
    told = "role=Header row 1=area&map=Goats=goats&scale=1&decimal=point&encoding=utf-8&accept=x"
    good = client.post(f"/api/v1/populations?{told}&country=KEN", data=ZONES_2021).json["reading"]
    for path in places(good):
        query = {"reading": json.dumps(with_value(good, path, bad))}
        answer = client.post("/api/v1/inventories", query_string=query, data=ZONES_2022)
        assert answer.status_code in (201, 422), path


@pytest.mark.parametrize("wanted", ["pdf", "crt"])
@pytest.mark.parametrize("tiny", [5e-324, 1e-310])
def test_a_herd_too_small_to_count_with(client, wanted, tiny):
    rows = [{**ROW, "population": tiny}]
    assert client.post(f"{PATH}?format={wanted}", json={"rows": rows}).status_code == 200
