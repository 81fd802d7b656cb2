import io
import re
from dataclasses import replace

import pytest
from pytest import approx

from factors import load_catalog
from factors.catalog import under
from inventory import calculate, examples
from inventory.ledger.own_factors import OwnFactors
from inventory.reports.formats import FORMATS
from inventory.store import uploads
from inventory.store.uploads import Upload, Uploads
from tests.asking import kg
from tests.web.forms import Form

ALL, SETS = "/api/v1/inventories", "/api/v1/factor-sets"
SHEEP = {"country": "FRA", "year": 2023, "category": "sheep", "population": 100}
OWN = {"parameter": "enteric_ch4", "animal": "sheep", "unit": "kg CH4/head/yr", "source": "Ours"}


def save(client, rows=(SHEEP,), query="", **more):
    answer = client.post(ALL + query, json={"rows": list(rows), **more})
    assert answer.status_code == 201, answer.text
    assert answer.location == f"{ALL}/{answer.json['id']}"
    return answer.location


def enteric(found):
    return next(line for line in found["lines"] if line["source"] == "enteric")


def test_everything_comes_back_as_it_was_sent_and_calculated(agency):
    data = (examples.FOLDER / "national.csv").read_bytes()
    query = "gwp=AR6&uncertainty=approach1&method=ipcc2019,emep,measured,emep_tier1"
    saved = agency.post(f"{ALL}?{query}", data={"file": (io.BytesIO(data), "herds é.csv")})
    assert saved.json["name"] == "herds é.csv"
    assert agency.get(f"{saved.location}/file").data == data
    assert calculate(agency.get(f"{saved.location}/rows").data)["lines"] == calculate(data)["lines"]
    for name in FORMATS:
        fresh = agency.post(f"/api/v1/calculations?{query}&format={name}", data=data)
        assert agency.get(f"{saved.location}?format={name}").data == fresh.data


def test_a_saved_result_outlives_a_change_of_the_database(agency, monkeypatch):
    address = save(agency, method="ipcc2006")
    before = agency.get(address).data
    used = load_catalog()[enteric(agency.get(address).json)["factors"][0]]
    revised = under(load_catalog(), [replace(used, value=10)], "revised")
    monkeypatch.setattr(
        "inventory.request.building.OwnFactors", lambda: OwnFactors(catalog=revised)
    )
    found = agency.post(f"{address}/recalculations").json
    assert enteric(found)["by_factors_kg"] == approx(100 * (10 - 8) * 28)
    assert [(each["before"]["value"], each["after"]["value"]) for each in found["factors"]] == [
        (8, 10)
    ]
    assert agency.get(address).data == before


def test_a_difference_is_split_into_animals_factors_and_gwp(agency):
    address = save(agency, query="?method=ipcc2006&gwp=AR4")
    body = {"rows": [{**SHEEP, "population": 150}]}
    found = agency.post(
        f"{address}/recalculations?method=ipcc2019&gwp=AR5&save=true", json=body
    ).json
    causes = [enteric(found)[f"by_{name}_kg"] for name in ("animals", "factors", "gwp")]
    assert causes == approx([50 * 8 * 25, 150 * (9 - 8) * 25, 150 * 9 * (28 - 25)])
    old, new = (agency.get(f"{address}?revision={n}").json["totals"][0]["co2e_kg"] for n in (1, 2))
    total = found["totals"][0]
    assert total["by_animals_kg"] + total["by_factors_kg"] + total["by_gwp_kg"] == approx(new - old)
    assert found.pop("saved")["revision"] == 2
    assert agency.get(f"{address}/differences/{address[-24:]}?revision=1").json == found


def test_two_years_of_a_farm_are_compared_line_by_line(agency):
    first, second = save(agency), save(agency, [{**SHEEP, "year": 2024, "population": 110}])
    line = enteric(agency.get(f"{first}/differences/{second[-24:]}").json)
    assert (line["by_animals_kg"], line["by_factors_kg"]) == (approx(10 * 9 * 28), 0)
    assert line["year"] is None


def test_revisions_names_copies_and_deletion(agency):
    address = save(agency, name="Études 100%")
    assert agency.put(address, json={"rows": [{**SHEEP, "population": 7}]}).json["revision"] == 2
    assert [each["revision"] for each in agency.get(f"{address}/revisions").json["items"]] == [2, 1]
    assert agency.get(f"{address}?revision=3").status_code == 404
    copy = agency.post(f"{address}/copies")
    assert (copy.json["name"], copy.json["revision"]) == ("Copy of Études 100%", 1)
    assert agency.patch(address, json={"name": "A\x00B"}).json["name"] == "A B"
    assert agency.patch(address, json={"name": " "}).status_code == 422
    assert agency.delete(address).status_code == 204
    assert agency.get(address).status_code == 404
    assert kg(agency.get(copy.location).json, "enteric") == 63


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("", ["c_d", "50% hens", "Étude"]),
        ("q=éTU", ["Étude"]),
        ("q=%25", ["50% hens"]),
        ("q=_", ["c_d"]),
        ("page=2&page_size=2", ["Étude"]),
    ],
)
def test_search_and_paging(agency, query, names):
    for name in ("Étude", "50% hens", "c_d"):
        save(agency, name=name)
    assert [each["name"] for each in agency.get(f"{ALL}?{query}").json["items"]] == names


def test_bad_input_and_plain_calculations_save_nothing(agency):
    assert agency.post(ALL, json={"rows": [{**SHEEP, "population": -1}]}).status_code == 422
    assert agency.post(SETS, json={"factors": [{**OWN, "value": -1}]}).status_code == 422
    assert agency.post("/api/v1/calculations", json={"rows": [SHEEP]}).status_code == 200
    assert agency.get(ALL).json["total"] == agency.get(SETS).json["total"] == 0


def test_a_factor_set_is_used_revised_and_outlived(agency):
    made = agency.post(SETS, json={"name": "Ours", "factors": [{**OWN, "value": 5}]})
    address = save(agency, query=f"?factor_set={made.json['id']}")
    agency.put(
        made.location,
        data=b"parameter,animal,value,unit,source\nenteric_ch4,sheep,6,kg/head/yr,New\n",
    )
    assert agency.get(f"{made.location}?revision=1").json["factors"] == [{**OWN, "value": 5}]
    assert kg(agency.get(address).json, "enteric") == 500
    assert enteric(agency.post(f"{address}/recalculations").json)["by_factors_kg"] == 100 * 28
    agency.delete(made.location)
    assert enteric(agency.post(f"{address}/recalculations").json)["difference_kg"] == 0


def test_the_pages_save_reopen_and_revise(agency):
    first = agency.post(
        "/saved/inventories?token=example&gwp=AR4&explain=true", data={"name": "<b>Ours"}
    )
    assert "<h1>&lt;b&gt;Ours</h1>" in agency.get(first.location).text
    draft = agency.get(agency.post(f"{first.location}/draft").location).text
    action = re.search(r'action="(/saved/inventories\?[^"]*)"', draft)[1].replace("&amp;", "&")
    assert agency.post(action, data={"name": "<b>Ours"}).location == first.location
    item = first.location[-24:]
    assert "No figure changed" in agency.get(f"{first.location}/differences?other={item}.1").text
    assert agency.get(f"{first.location}/recalculation?gwp=AR6&format=pdf").data[:4] == b"%PDF"


def test_a_derived_factor_joins_a_set_and_replaces_its_like(agency):
    made = agency.post(SETS, json=[{**OWN, "value": 5}])
    page = agency.get("/derive/barn/example?gas=NH3&animal=layers").text
    action = re.search(r'action="([^"]*/factor[^"]*)"', page)[1].replace("&amp;", "&")
    for _ in range(2):
        assert made.json["id"] in agency.post(action, data={"into": made.json["id"]}).location
    found = agency.get(made.location).json
    assert [each["parameter"] for each in found["factors"]] == ["enteric_ch4", "house_nh3"]
    assert found["revision"] == 2  # The second click was the same request.


def test_a_farm_carries_the_set_that_was_chosen(agency):
    made = agency.post(SETS, json=[{**OWN, "value": 5}])
    form = {"country": "FRA", "flocks-0-category": "sheep", "flocks-0-population": "10"}
    result = agency.post("/farm", data={**form, "factor_set": made.json["id"]}).location
    path, query = result.split("?")
    assert kg(calculate(agency.get(f"{path}/farm").data), "enteric") == 50
    edit = f"/farm?edit={path[-32:]}"
    assert "The factors that this farm has" in agency.get(edit, follow_redirects=True).text
    chosen = Form(agency.get(f"{edit}&{query}", follow_redirects=True)).fields["factor_set"]
    assert chosen == made.json["id"]


def test_uploads_expire_and_the_oldest_make_room(database, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_KEPT_BYTES", 25)
    kept, tokens = Uploads(database), []
    for moment in (1, 2, 3):
        monkeypatch.setattr(uploads, "now", lambda moment=moment: moment)
        tokens.append(kept.put(Upload("a.csv", b"0123456789")))
    assert [bool(kept.get(token)) for token in tokens] == [False, True, True]
    monkeypatch.setattr(uploads, "now", lambda: 25 * 3_600_000)
    assert kept.get(tokens[2]) is None


def test_a_new_file_keeps_the_settings_that_the_old_body_had(agency):
    bought = {
        "name": "Power",
        "quantity": 9,
        "unit": "kWh",
        "factor": 1,
        "factor_unit": "kg CO2e/kWh",
    }
    settings = {
        "gwp": "AR4",
        "method": "ipcc2006",
        "factors": [{**OWN, "value": 20}],
        "inputs": [bought],
    }
    address = save(agency, **settings)
    same = b"country,year,category,population\nFRA,2023,sheep,100\n"
    assert (
        agency.post(f"{address}/recalculations?save=true", data=same).json["totals"][0][
            "difference_kg"
        ]
        == 0
    )
    draft = agency.post(f"/saved/inventories/{address[-24:]}/draft").location
    assert agency.get(f"{draft}&format=json").json["totals"] == agency.get(address).json["totals"]
    changed = agency.post(
        f"{address}/recalculations?draws=200", json={"rows": [SHEEP], "gwp": "AR6"}
    ).json
    assert (changed["after"]["gwp"], changed["after"]["draws"]) == ("AR6", 200)


def test_a_new_file_is_scaled_as_the_old_one_and_says_so(agency):
    address = save(agency, query="?scale=1000")
    found = agency.post(f"{address}/recalculations", json=[SHEEP]).json
    assert found["totals"][0]["difference_kg"] == 0
    assert "scale" in [each["code"] for each in found["warnings"]]
