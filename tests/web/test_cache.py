"""A click repeats no work, and never shows what is stale or another's."""

import copy
import gc
import io
import weakref
from collections import Counter

import pytest

from inventory import examples
from inventory.derive import derivation
from inventory.derive.kinds import KINDS
from inventory.reports.formats import FORMATS
from inventory.store import uploads
from inventory.store.keys import Keys
from inventory.store.repository import Repository
from inventory.store.uploads import Upload, Uploads
from inventory.web import cache
from inventory.web.pages import calculating

SHEEP = b"country,year,category,population\nFRA,2020,sheep,100\nFRA,2021,sheep,200\n"
FARM = (examples.FOLDER / "farm.json").read_bytes()
SETS, SAVED = "/api/v1/factor-sets", "/api/v1/inventories"


def own_factor(value):
    row = {"parameter": "enteric_ch4", "animal": "sheep", "value": value}
    return {"factors": [{**row, "unit": "kg CH4/head/yr", "source": "A trial"}]}


def enteric(answer):
    assert answer.status_code == 200, answer.text
    return [line for line in answer.json["lines"] if line["source"] == "enteric"][-1]


@pytest.fixture(autouse=True)
def _personal(app):
    app.config["PERSONAL"] = True


@pytest.fixture
def keep(app):
    return lambda data, owner=None: Uploads(app.extensions["database"]).put(
        Upload("herds.csv", data, owner)
    )


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def count(owner, name):
        work = getattr(owner, name)

        def counted(*args, **named):
            counts[name] += 1
            return work(*args, **named)

        monkeypatch.setattr(owner, name, counted)

    count(calculating, "read_provisionally")
    count(calculating, "work_out")
    count(derivation, "derive")
    count(Uploads, "get")
    count(Repository, "part")
    return counts


def test_a_file_is_read_once_for_its_preview_result_and_downloads(client, keep, calls):
    token = keep(SHEEP)
    views = ["", "show_year=2020", "show_page=2", "format=csv", "format=json", "format=pdf"]
    addresses = [f"/uploads/{token}?{view}" for view in ("", "show_row=2", "format=reading")]
    for address in (*addresses, *(f"/results/{token}?{view}" for view in views)):
        assert client.get(address).status_code == 200
    assert calls == {"get": 1, "read_provisionally": 1, "work_out": 1}


def test_a_file_with_open_questions_is_read_once_too(client, keep, calls):
    token = keep(SHEEP.replace(b"sheep", b"wombats"))
    pages = [client.get(f"/{page}/{token}") for page in ("uploads", "results", "uploads")]
    assert [(each.status_code, "wombats" in each.text) for each in pages] == [(422, True)] * 3
    assert calls["read_provisionally"] == 1


def test_a_setting_is_calculated_anew_and_a_hint_is_read_anew(client, keep, calls):
    address = f"/results/{keep(SHEEP)}?format=json"
    # IPCC 2019, Table 10.10: 9 kg a sheep. Methane's potential is 28 in AR5 and 21 in SAR.
    assert enteric(client.get(address))["co2e_kg"] == 200 * 9 * 28
    assert enteric(client.get(f"{address}&gwp=SAR"))["co2e_kg"] == 200 * 9 * 21
    assert calls["read_provisionally"] == 1
    assert enteric(client.get(f"{address}&scale=10"))["co2e_kg"] == 2000 * 9 * 28
    assert enteric(client.get(address))["co2e_kg"] == 200 * 9 * 28


def test_what_was_shown_before_changes_no_answer(client, keep):
    token, views = keep(SHEEP), [f"format={name}" for name in FORMATS]
    for view in ("", "lang=fr", *views, "lang=es&format=json", "lang=en&format=json"):
        again, fresh = (client.get(f"/results/{x}?{view}") for x in (token, keep(SHEEP)))
        assert again.status_code == fresh.status_code
        assert "format" not in view or again.data == fresh.data, view


def test_showing_a_result_leaves_it_as_it_is(app, client, keep):
    token = keep(FARM)
    client.get(f"/results/{token}?format=json")
    result = app.extensions["page_cache"]._subjects[token].steps["calculated"][1].value.result

    def contents():
        return {**result, **{name: list(result[name]) for name in ("lines", "populations")}}

    before = copy.deepcopy(contents())
    for wanted in ("", "pdf", "summary", "xlsx", "csv"):
        assert client.get(f"/results/{token}?format={wanted}").status_code == 200
    assert contents() == before


def test_a_page_follows_the_language(client, keep):
    address = f"/results/{keep(SHEEP)}"
    pages = [client.get(f"{address}?lang={code}").text for code in ("en", "fr", "en")]
    assert ["The animals emitted" in page for page in pages] == [True, False, True]


def test_pages_follow_a_factor_set_that_is_revised_or_deleted(client, keep):
    item = client.post(SETS, json=own_factor(10)).json["id"]
    saved = client.post(f"{SAVED}?factor_set={item}", data=SHEEP).json["id"]
    address = f"/results/{keep(SHEEP)}?format=json&factor_set={item}"
    changes = f"/saved/inventories/{saved}/recalculation?format=json"
    assert enteric(client.get(address))["emission_kg"] == 200 * 10
    unchanged = client.get(changes).json
    client.put(f"{SETS}/{item}", json=own_factor(11))
    assert enteric(client.get(address))["emission_kg"] == 200 * 11
    assert client.get(changes).json != unchanged
    client.delete(f"{SETS}/{item}")
    assert client.get(address).status_code == 404
    assert client.get(changes).json == unchanged


def test_a_saved_page_is_loaded_once_and_follows_revisions(client, calls):
    item = client.post(SAVED, data=SHEEP).json["id"]
    address = f"/saved/inventories/{item}"
    assert [client.get(f"{address}{x}").status_code for x in ("", "?show_page=2")] == [200, 200]
    first = client.get(f"{address}?format=csv").data
    assert calls["part"] == 1
    client.put(f"{SAVED}/{item}", data=SHEEP.replace(b"200", b"300"))
    assert client.get(f"{address}?format=csv").data != first
    assert client.get(f"{address}?format=csv&revision=1").data == first
    client.delete(f"{SAVED}/{item}")
    assert client.get(address).status_code == 404


def test_a_derivation_is_worked_out_once_for_each_set_of_options(client, calls):
    options = KINDS["chamber"].example
    for view in ({}, {"page": 2}, {"format": "csv"}):
        answer = client.get("/derive/chamber/example", query_string={**options, **view})
        assert answer.status_code == 200
    assert calls["derive"] == 1
    client.get("/derive/chamber/example", query_string={**options, "decimal": "point"})
    assert calls["derive"] == 2


def test_what_is_cached_opens_only_to_its_owner_and_only_in_time(app, client, keep, monkeypatch):
    keys = Keys(app.extensions["database"])
    own, other = ({"Authorization": f"Bearer {keys.create(name)}"} for name in ("own", "other"))
    token = keep(SHEEP, "own")
    saved = client.post(SAVED, data={"file": (io.BytesIO(SHEEP), "a")}, headers=own).json["id"]
    changes = f"/saved/inventories/{saved}/recalculation"
    by_token = [f"/uploads/{token}", f"/results/{token}", f"{changes}?token={token}"]
    for address in (*by_token, f"/saved/inventories/{saved}", changes, f"{changes}/reading"):
        statuses = [client.get(address, headers=each).status_code for each in (own, other, {})]
        assert statuses == [200, 404, 401], address
    monkeypatch.setattr(uploads, "_KEPT_MILLISECONDS", 0)
    assert [client.get(address, headers=own).status_code for address in by_token] == [404] * 3


def test_the_oldest_and_the_idle_are_let_go(app, client, keep, monkeypatch):
    monkeypatch.setattr(cache, "MOST_KEPT", (2, 2, 2, 2))
    kept, ledgers = app.extensions["page_cache"], []
    for token in (keep(SHEEP) for _ in range(3)):
        client.get(f"/results/{token}")
        ledgers.append(weakref.ref(kept._subjects[token].steps["calculated"][1].value.ledger))
    gc.collect()
    assert [ledger() is not None for ledger in ledgers] == [False, True, True]
    monkeypatch.setattr(cache, "IDLE_SECONDS", -1)
    kept.trim()
    gc.collect()
    assert [ledger() for ledger in ledgers] == [None] * 3
