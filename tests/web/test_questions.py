"""Questions, answers and saved readings over the API."""

import io
import json

import pytest

from tests.asking import kg, off_schema
from tests.doubtful import DOUBTFUL, ZONES_2021, ZONES_2022

READ = "/api/v1/populations"
AREAS = {"role": "Header row 1=area"}
ROUTES = [READ, "/api/v1/calculations", "/api/v1/comparisons", "/api/v1/inventories"]


@pytest.fixture
def reading(client):
    return client.post(READ, query_string=AREAS, data=ZONES_2021).json["reading"]


def heads(answer):
    return [row["population"] for row in answer.json["rows"]]


@pytest.mark.parametrize("path", ROUTES)
def test_every_route_asks_and_takes_the_answer(app, client, reading, path):
    app.config["PERSONAL"] = True
    asked = client.post(path, data=ZONES_2022)
    assert (asked.status_code, off_schema(client, "Problem", asked.json)) == (422, [])
    assert list(asked.json["errors"][0]) == ["message", "column", "row", "value", "code"]
    (question,) = asked.json["questions"]
    cell = {"sheet": "", "row": 2, "column": 3, "text": "Upland", "field": ""}
    assert question["cells"][1] == cell
    assert question["choices"][0]["options"] == {"role": {"Header row 1": "area"}}
    text = json.dumps(reading)
    for query in (AREAS, {"reading": text}):
        assert client.post(path, query_string=query, data=ZONES_2022).status_code in (200, 201)
    for part in (text, (io.BytesIO(text.encode()), "reading.json")):
        form = {"file": (io.BytesIO(ZONES_2022), "2022.csv"), "reading": part}
        assert client.post(path, data=form).status_code in (200, 201)


def test_a_reading_goes_back_as_it_came(client, reading):
    answer = client.post(READ, query_string={"reading": json.dumps(reading)}, data=ZONES_2022)
    assert sorted(heads(answer)) == [9e6, 13e6, 16e6, 21e6]
    assert off_schema(client, "Population", answer.json) == []
    sheep = next(each for each in answer.json["herds"] if each["herd"] == "sheep")
    assert (sheep["country"], sheep["year"], sheep["head"]) == ("KEN", 2022, 25e6)
    assert sheep["ratio"] == 25e6 / sheep["fao_head"]


def test_accept_and_total_in_a_query(client):
    file = DOUBTFUL["overlap"]
    assert heads(client.post(f"{READ}?accept=x&accept=overlap:sheep", data=file)) == [1_600_000]
    assert heads(client.post(f"{READ}?map=Female sheep=total", data=file)) == [900_000]


def test_the_keys_of_a_json_request(client):
    rows = [{"country": "KEN", "category": "Kondoo wetu", "population": 10}]
    body = {"rows": rows, "map": {"Kondoo wetu": "sheep"}, "role": {"x": "area"}, "accept": "areas"}
    reading = client.post(READ, json=body).json["reading"]
    assert reading["answers"] == {"map": body["map"], "role": body["role"], "accept": ["areas"]}
    result = client.post("/api/v1/calculations", json={"rows": rows, "reading": reading}).json
    assert kg(result, "enteric") == 10 * 5


def test_a_fault_that_is_no_question_has_an_empty_list(client):
    answer = client.post(f"{READ}?role=area", data=ZONES_2021).json
    assert (answer["errors"][0]["column"], answer["questions"]) == ("role", [])


@pytest.mark.parametrize("text", ["{", "{}", "[]", "null", "7", '"x"', '{"format": 2}'])
def test_a_malformed_reading_is_named(client, text):
    form = {"file": (io.BytesIO(ZONES_2021), "a"), "reading": (io.BytesIO(text.encode()), "b")}
    for answer in (
        client.post(READ, query_string={"reading": text}, data=ZONES_2021),
        client.post(READ, data=form),
        client.post(READ, json={"rows": [], "reading": text}),
    ):
        assert (answer.status_code, answer.json["errors"][0]["column"]) == (422, "reading")


def test_a_reading_never_names_a_file_of_the_server(client, reading, tmp_path):
    (path := tmp_path / "reading.json").write_text(json.dumps(reading))
    rows = [{"country": "KEN", "category": "sheep", "population": 1}]
    for text in (str(path), json.dumps(str(path))):
        assert client.post(READ, query_string={"reading": text}, json=rows).status_code == 422
        assert client.post(READ, json={"rows": rows, "reading": text}).status_code == 422
