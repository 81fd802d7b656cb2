import pytest

ROUTE = "/api/v1/calculations"
BODY = {"rows": [{"country": "FRA", "category": "sheep", "population": 1}]}


@pytest.mark.parametrize(
    ("asking", "kind"),
    [
        ({}, "application/json"),
        ({"headers": {"Accept": "*/*"}}, "application/json"),
        ({"headers": {"Accept": "application/pdf"}}, "application/pdf"),
        ({"headers": {"Accept": "application/pdf"}, "query_string": {"format": "csv"}}, "text/csv"),
    ],
)
def test_the_format_is_picked_by_query_or_accept(client, asking, kind):
    answer = client.post(ROUTE, json=BODY, **asking)
    assert (answer.status_code, answer.mimetype) == (200, kind)


def test_a_file_sent_as_curl_sends_it_takes_defaults_from_the_query(client):
    answer = client.post(
        f"{ROUTE}?country=Kenya&gwp=SAR",
        data=b"category,population\nsheep,1\n",
        content_type="application/x-www-form-urlencoded",
    )
    assert answer.json["lines"][0]["co2e_kg"] == 5 * 21


def test_bad_rows_are_a_problem_document(client):
    answer = client.post(ROUTE, data=b"category,population\n\nBroylers,1\n")
    assert (answer.status_code, answer.mimetype) == (422, "application/problem+json")
    (error,) = answer.json["errors"]
    assert (error["row"], error["column"], error["value"]) == (3, "category", "Broylers")


@pytest.mark.parametrize(
    ("body", "column"),
    [
        ('{"rows": 3}', "rows"),
        ("{}", "rows"),
        ("7", "rows"),
        ('{"rows": [], "metod": []}', "metod"),
        ('{"rows": [], "gwp": 5}', "gwp"),
        ('{"rows": [{"category": "sheep", "population": NaN}]}', "population"),
        ('{"rows": [{"category": "sheep", "population": [1]}]}', "population"),
        ('{"rows": [1]}', None),
        ('{"rows": [', None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_json_names_its_field(client, body, column):
    answer = client.post(ROUTE, data=body, content_type="application/json")
    assert answer.status_code == 422
    assert [error["column"] for error in answer.json["errors"]] == [column]


def test_an_unknown_query_parameter_is_refused(client):
    assert 'Did you mean "country"' in client.post(f"{ROUTE}?contry=FR", json=BODY).json["detail"]


def test_past_the_size_limit(app, client):
    app.config["MAX_CONTENT_LENGTH"] = 10
    answer = client.post(ROUTE, json=BODY)
    assert (answer.status_code, answer.mimetype) == (413, "application/problem+json")


def test_factors_are_filtered_and_paged(client):
    found = client.get("/api/v1/factors?source=fournel2012&page_size=4&page=3").json
    assert (found["total"], len(found["items"])) == (9, 1)
    geese = client.get("/api/v1/factors?category=geese&method=ipcc2019&parameter=live_weight").json
    assert [factor["value"] for factor in geese["items"]] == [2.7]
    assert client.get("/api/v1/factors?page=1.9").status_code == 422


def test_one_factor(client):
    factor = client.get("/api/v1/factors/ipcc2019.enteric_ch4.sheep.high").json
    assert [factor[key] for key in ("value", "low", "high", "table", "page")] == [
        9,
        4.5,
        13.5,
        "10.10",
        "10.38",
    ]
    missing = client.get("/api/v1/factors/nothing")
    assert (missing.status_code, missing.mimetype) == (404, "application/problem+json")


def test_the_lists(client):
    assert len(client.get("/api/v1/gwp-sets").json) == 7
    assert {"key": "rabbit_does", "label": "Rabbit does"} in client.get("/api/v1/categories").json
    assert client.get("/healthz").json["status"] == "ok"


def test_openapi_has_every_route(app, client):
    spec = client.get("/api/v1/openapi.json").json
    routes = {rule.rule for rule in app.url_map.iter_rules() if rule.rule.startswith("/api/")}
    documented = {path.replace("{", "<").replace("}", ">") for path in spec["paths"]}
    assert spec["openapi"] == "3.1.0"
    assert routes - documented == {"/api/v1/openapi.json"}


@pytest.mark.parametrize("path", ["/api/v1/calculations", "/api/v1/derivations/barn", "/farm"])
def test_a_part_without_a_name(client, path):
    body = b"--x\r\nContent-Disposition: form-data\r\n\r\n1\r\n--x--\r\n"
    sent = {"data": body, "content_type": "multipart/form-data; boundary=x"}
    assert client.post(path, **sent, follow_redirects=True).status_code == 422
