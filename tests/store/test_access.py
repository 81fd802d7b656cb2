import io
import logging
import re

import pytest

from inventory import create_app
from inventory.store import tables
from inventory.store.keys import Keys
from inventory.web import access

SHEEP = {"country": "FRA", "category": "sheep", "population": 1, "year": 2022}
BODY = {"rows": [SHEEP], "name": "Private name", "plan": {"to": 2030}}
FACTORS = [{"id": "ipcc2019.ef1", "value": 0.02, "unit": "kg N2O-N/kg N", "source": "Ours"}]
# Every route must be on one of these two lists.
OPEN = re.compile(
    r"/(|healthz|docs.*|static/.*|fonts/.*|sign-in|sign-out|farm|farm/fields.css|upload|factors.*"
    r"|examples/.*|uploads/<token>(/table)?|statistics|results/<token>(/farm|/plan)?|derive.*|api/v1/(openapi.json|categories"
    r"|statistics/.*|calculations|populations|comparisons|derivations.*|factors.*|gwp-sets|farms)"
    r"|results/<token>/projection(/plan)?|api/v1/(projections|emission-factors)|emission-factors.*"
    r"|api/v1/(columns|systems|housings|techniques|feeds|items|countries)"
    r"|farms(/example|/<token>(/reading)?)?)"
)
SAVED = {
    *(
        f"{method} /api/v1/{shelf}{path}"
        for shelf in ("inventories", "factor-sets")
        for method, path in [
            *[("GET", ""), ("POST", ""), ("POST", "/<id>/copies")],
            *[(method, "/<id>") for method in ("GET", "PUT", "PATCH", "DELETE")],
            *[("GET", "/<id>/revisions"), ("GET", "/<id>/file")],
            ("POST", "/<id>/restorations"),
        ]
    ),
    "GET /api/v1/inventories/<id>/rows",
    "GET /api/v1/inventories/<id>/reading",
    "GET /api/v1/inventories/<id>/projection",
    "POST /api/v1/inventories/<id>/recalculations",
    "GET /api/v1/inventories/<id>/differences/<other>",
    "GET /saved",
    "GET /saved/<kind>/<item>/file",
    *(f"POST /saved/<kind>/<item>/{path}" for path in ("name", "copies", "deletion")),
    "POST /saved/<kind>/<item>/restorations",
    "POST /saved/inventories/<item>/years",
    *(f"POST /saved/{path}" for path in ("inventories", "factor_sets")),
    *(f"GET /saved/inventories/<item>{path}" for path in ("", "/recalculation", "/differences")),
    *(f"POST /saved/inventories/<item>/{path}" for path in ("draft", "recalculation", "revisions")),
    *(f"{method} /saved/inventories/<item>/recalculation/reading" for method in ("GET", "POST")),
    "GET /saved/factor_sets/<item>",
}


@pytest.fixture(autouse=True)
def _no_pause(monkeypatch):
    monkeypatch.setattr(access, "_PAUSE_SECONDS", 0)


def requests_for(agency):
    """Each route of saved things, and each way to name a factor set, with the agency's ids."""
    inventory = agency.post("/api/v1/inventories", json=BODY).json["id"]
    factor_set = agency.post("/api/v1/factor-sets?name=Private name", json=FACTORS).json["id"]
    for line in sorted(SAVED):
        for kind in ("inventories", "factor_sets") if "<kind>" in line else [""]:
            method, path = line.replace("<kind>", kind).split()
            item = factor_set if "factor" in path else inventory
            query = "?revision=1" if method != "GET" and re.search("/re[sv]", path) else ""
            yield "<" in path, method, re.sub("<.*?>", item, path) + query, {"json": BODY}
    for path in ("calculations", "comparisons", "populations", "projections"):
        yield True, "POST", f"/api/v1/{path}?factor_set={factor_set}", {"json": BODY}
    yield True, "POST", f"/api/v1/farms?factor_set={factor_set}", {"json": [{"rows": [SHEEP]}]}
    for path in ("/api/v1", ""):
        yield True, "GET", f"{path}/emission-factors?category=sheep&factor_set={factor_set}", {}
    yield True, "GET", f"/farms/example/reading?factor_set={factor_set}", {}
    for path in ("results", "uploads"):
        yield True, "GET", f"/{path}/example?factor_set={factor_set}", {}
    use = "/derive/barn/example/factor?gas=NH3&animal=layers"
    yield True, "POST", use, {"data": {"into": factor_set}}


def test_every_route_has_a_rule(app):
    routes = {
        f"{method} {re.sub(r'<[^>]*:', '<', rule.rule)}"
        for rule in app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert {line for line in routes if not OPEN.fullmatch(line.split()[1])} == SAVED


def test_no_saved_thing_is_reached_without_its_key(app, database, member, agency, monkeypatch):
    monkeypatch.setattr(access, "FAILURES_BY_PROGRAM", 1000)
    nobody, revoked, stranger = app.test_client(), member("agency"), member("other")
    Keys(database).revoke("agency", revoked.key.split("_")[1])
    for names_one, method, path, body in list(requests_for(agency)):
        for client in (nobody, revoked):
            assert client.open(path, method=method, **body).status_code == 401, path
        if names_one or method == "GET":
            answer = stranger.open(path, method=method, **body)
            assert answer.status_code == (404 if names_one else 200), path
            assert "Private name" not in answer.text
    for shelf in ("inventories", "factor-sets"):
        (left,) = agency.get(f"/api/v1/{shelf}").json["items"]
        assert (left["name"], left["revision"]) == ("Private name", 1)


def test_a_farm_cannot_use_anothers_factor_set_and_keeps_what_was_typed(client, member, agency):
    item = agency.post("/api/v1/factor-sets?name=Private name", json=FACTORS).json["id"]
    form = {"country": "FRA", "flocks-0-category": "sheep", "flocks-0-population": "1234"}
    sent = {"data": form | {"factor_set": item}, "follow_redirects": True}
    assert client.post("/farm", **sent).status_code == 401
    page = member("other").post("/farm", **sent)
    assert (page.status_code, "Private name" in page.text) == (422, False)
    assert "This set is not in your workspace" in page.text
    assert 'value="1234"' in page.text


def test_ones_own_inventory_cannot_be_compared_with_anothers(member, agency):
    stranger = member("other")
    theirs, own = (
        each.post("/api/v1/inventories", json=BODY).json["id"] for each in (agency, stranger)
    )
    assert stranger.get(f"/api/v1/inventories/{own}/differences/{theirs}").status_code == 404
    assert stranger.get(f"/saved/inventories/{own}/differences?other={theirs}").status_code == 404


def test_one_persons_tool_needs_no_key_until_there_is_one(app, client, database):
    path = "/api/v1/inventories"
    assert client.get(path).status_code == 401  # As under wsgi.py.
    app.config["PERSONAL"] = True
    assert client.post(path, json=BODY, headers={"Origin": "http://localhost"}).status_code == 201
    strange = [
        {"Host": "farm.example"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"X-Forwarded-For": "192.0.2.1"},
    ]
    assert [client.get(path, headers=each).status_code for each in strange] == [403, 403, 403, 401]
    key = Keys(database).create("local")
    assert client.get(path).status_code == 401
    assert client.get(path, headers={"Authorization": f"Bearer {key}"}).json["total"] == 1
    Keys(database).revoke("local")
    assert client.get(path).status_code == 401


def test_a_browser_signs_in_until_its_key_is_revoked(client, database, agency):
    answer = client.post("/sign-in", data={"key": f" {agency.key}\n", "back": "//farm.example"})
    assert answer.location == "/saved"
    assert "HttpOnly" in answer.headers["Set-Cookie"]
    assert client.get("/saved").headers["Cache-Control"] == "no-store"
    assert client.get("/api/v1/inventories").status_code == 401
    Keys(database).revoke("agency")
    assert client.get("/saved").status_code == 401


def test_wrong_keys_are_slowed_and_no_key_is_stored_or_logged(client, database, agency, caplog):
    caplog.set_level(logging.DEBUG)
    wrong = {"data": {"key": agency.key[:-1]}, "follow_redirects": True}
    tries = [client.post("/sign-in", **wrong) for _ in range(6)]
    assert [each.status_code for each in tries] == [401] * 5 + [429]
    assert tries[-1].headers["Retry-After"] == "60"
    assert agency.get("/api/v1/inventories").status_code == 200
    with database.reading() as connection:
        stored = repr([connection.execute(x.select()).all() for x in (tables.keys, tables.uploads)])
    assert agency.key[12:-1] not in stored + caplog.text + tries[0].text


def test_one_setting_closes_calculating(backend, monkeypatch):
    monkeypatch.setenv("BARNLEDGER_REQUIRE_KEY", "1")
    app = create_app()
    client, key = app.test_client(), Keys(app.extensions["database"]).create("agency")
    assert [
        client.get(path).status_code
        for path in ("/farm", "/results/example", "/healthz", "/sign-in")
    ] == [401, 401, 200, 200]
    assert client.post("/api/v1/calculations", json=BODY).status_code == 401
    assert (
        client.post(
            "/api/v1/calculations", json=BODY, headers={"Authorization": f"Bearer {key}"}
        ).status_code
        == 200
    )


def test_two_hosts_share_uploads_and_the_signing_secret(app, client):
    other = create_app()
    file = io.BytesIO(b"country,category,population\nFRA,sheep,1\n")
    assert (
        other.test_client()
        .get(client.post("/upload", data={"file": (file, "a.csv")}).location)
        .status_code
        == 200
    )
    assert other.secret_key == app.secret_key


def test_the_keys_command(backend, command):
    key = command("keys", "create", "agency").stdout
    assert re.fullmatch(r"bl_\w{8}_[\w-]{43}\n", key)
    assert command("keys", "list").stdout.endswith("\tvalid\n")
    assert (
        command("keys", "revoke", "agnecy").exit_code
        == command("keys", "create", "").exit_code
        == 2
    )
    assert command("keys", "revoke", "agency").exit_code == 0
    assert "revoked" in command("keys", "list", "agency").stdout


def test_a_draft_of_a_saved_inventory_needs_the_key_too(client, member, agency):
    item = agency.post("/api/v1/inventories", json=BODY).json["id"]
    draft = agency.post(f"/saved/inventories/{item}/draft").location
    assert [each.get(draft).status_code for each in (agency, client, member("other"))] == [
        200,
        401,
        404,
    ]
