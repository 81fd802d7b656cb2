"""What programs and notebooks rely on: DataFrames, reports as bytes, formats and versions."""

import io

import numpy as np
import pandas as pd
import pytest

from factors import load_catalog
from inventory import InputError, calculate, calculate_farms, report
from tests.asking import as_csv

ROWS = [
    {"country": "FRA", "year": 2022, "area": "A", "category": "sheep", "population": 100},
    {"country": "FRA", "year": 2022, "area": "B", "category": "layers", "population": 900},
]
ROWS[1] |= {"housing": "litter", "live_weight_kg": 1.875}
FACTOR = {"id": "ipcc2019.ef1", "value": 0.012, "unit": "kg N2O-N/kg N", "source": "Ours"}


@pytest.mark.parametrize(
    "shaped",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"housing": "category", "year": float, "population": np.int32}),
        lambda frame: frame.set_index(["year", "area"]),
        lambda frame: frame.assign(milk_kg_day=np.nan),
    ],
)
def test_a_dataframe_is_its_rows_with_nan_as_blank(shaped):
    frame, factors = shaped(pd.DataFrame(ROWS)), pd.DataFrame([FACTOR | {"low": np.nan}])
    assert calculate(frame, factors=factors) == calculate(ROWS, factors=[FACTOR])


def test_a_dataframe_may_have_its_years_across():
    frame = pd.DataFrame({"category": ["sheep"], 2020: [100], 2021: [200]})
    lines = calculate(frame, defaults={"country": "FRA"})["lines"]
    assert [x["emission_kg"] for x in lines if x["source"] == "enteric"] == [900, 1800]


def test_a_dataframe_of_farms_and_one_with_a_column_twice():
    assert calculate_farms(pd.DataFrame(ROWS)) == calculate_farms(ROWS)
    with pytest.raises(InputError, match='called "population"'):
        calculate(pd.DataFrame(ROWS).rename(columns={"year": "population"}))


@pytest.mark.parametrize(
    ("kind", "route", "wanted"),
    [
        ("inventory", "calculations", "pdf"),
        ("inventory", "calculations", "crt"),
        ("farms", "farms", "xlsx"),
        ("projection", "projections", "docx"),
    ],
)
def test_a_report_is_the_file_of_the_api(client, kind, route, wanted):
    more = {"plan": b'{"to": 2030}'} if kind == "projection" else {}
    files = {x: (io.BytesIO(y), x) for x, y in {"file": as_csv(ROWS), **more}.items()}
    answer = client.post(f"/api/v1/{route}?format={wanted}&lang=fr", data=files)
    assert report(as_csv(ROWS), wanted, kind, lang="fr", **more) == answer.data


def test_a_format_that_a_route_lacks_is_an_error(app, client):
    app.config["PERSONAL"] = True
    item = client.post("/api/v1/inventories?format=json", json=ROWS).json["id"]
    for path, methods in client.get("/api/v1/openapi.json").json["paths"].items():
        for method in methods.keys() - {"parameters"}:
            address = path.format_map(dict.fromkeys(("id", "other", "country", "factor_id"), item))
            wanted = "nfr" if "farms" in path else "declarations"
            answer = client.open(f"{address}?format={wanted}", method=method, json=ROWS)
            assert [each["column"] for each in answer.json["errors"]] == ["format"], address
    assert client.get("/api/v1/inventories").json["total"] == 1


def test_a_request_is_refused_under_other_factors_than_it_expects(app, client, command):
    version = calculate(ROWS, factors=[FACTOR])["settings"]["factors_version"]
    for expected in (version, load_catalog().version):
        assert calculate(ROWS, factors=[FACTOR], factors_version=expected)["totals"]
    for route in ("calculations", "comparisons", "farms", "projections"):
        body = {"rows": ROWS, "factors_version": version}
        answer = client.post(
            f"/api/v1/{route}", json=body | ({"plan": {"to": 2030}} if "proj" in route else {})
        )
        assert {each["code"] for each in answer.json["errors"]} == {"other_factors_version"}, route
    refused = command("emission-factors", "sheep", "--set", "country=FRA", "--factors-version", "1")
    assert (refused.exit_code, load_catalog().version in refused.stderr) == (2, True)


def test_saved_work_is_recalculated_whatever_version_it_expected(app, client, monkeypatch):
    app.config["PERSONAL"] = True
    body = {"rows": ROWS, "factors_version": load_catalog().version}
    item = client.post("/api/v1/inventories", json=body).json["id"]
    monkeypatch.setattr(load_catalog(), "version", "newer")
    assert client.post(f"/api/v1/inventories/{item}/recalculations").status_code == 200
