"""A projection at each door, its files, its form, and its plan among saved work."""

import csv
import html
import io
import json
import re

import docx
import pytest
from pytest import approx

from inventory import calculate, project
from inventory.reports.formats import render
from tests.asking import as_csv, off_schema, pdf_pages, sheets
from tests.projection.test_cases import COW, COWS, FEED, NOP, SHEEP, plan

ROWS = [COWS | {"year": 2010, "population": 800}, COWS, SHEEP | {"year": 2010}, SHEEP]
PLAN = plan(FEED | {"share_pct": 50}, target={"year": 2030, "cut_pct": 5, "base_year": 2020})
SAVED = 500 * COW * NOP * 28
BODY = {"rows": ROWS, "plan": PLAN}


def test_every_door_gives_one_answer(client, command, tmp_path):
    (tmp_path / "herds.csv").write_bytes(as_csv(ROWS))
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    found = project(tmp_path / "herds.csv", plan=tmp_path / "plan.json")
    assert found["scenarios"][0]["totals"][-1]["saved_co2e_kg"] == approx(SAVED)
    words = "project", tmp_path / "herds.csv", "--plan", tmp_path / "plan.json"
    form = {"file": (io.BytesIO(as_csv(ROWS)), "herds.csv"), "plan": json.dumps(PLAN)}
    assert found == json.loads(command(*words, "--format", "json").stdout)
    assert found == client.post("/api/v1/projections", json=BODY).json
    assert found == client.post("/api/v1/projections", data=form).json
    assert not off_schema(client, "Projection", found)
    assert "545 t CO₂e below the baseline" in " ".join(command(*words).stdout.split())


@pytest.mark.parametrize("more", [{"format": "crt"}, {"farm": "Ours"}, {"plan": "[]"}])
def test_a_projection_is_no_reporting_table_and_no_farm(client, more):
    answer = client.post("/api/v1/projections", json=BODY, query_string=more)
    assert [each["column"] for each in answer.json["errors"]] == list(more)


def test_the_files_mark_projected_years_and_have_the_same_figures(client):
    def file(name):
        return client.post(f"/api/v1/projections?format={name}", json=BODY).data

    text = " ".join(pdf_pages(file("pdf")))
    assert "are projected to emit" in text
    assert "It is met by “Measures”" in text
    cells = [
        x.text for table in docx.Document(io.BytesIO(file("docx"))).tables for x in table._cells
    ]
    assert {"2030 (projected)", "2020 (inventory)", "545"} <= set(cells)
    lines = list(csv.DictReader(io.StringIO(file("csv").decode())))
    assert {x["year"] for x in lines if x["projected"] == "False"} == {"2020"}
    gases, years, *rows = sheets(file("xlsx"))["Table 1a"][4:]
    column = list(zip(gases, years, strict=True)).index(("CH4 (kt)", "2030 (projected)"))
    baseline, measures = (row[column] for row in rows if row[1].startswith("3.A"))
    assert (baseline - measures) * 28e6 == approx(SAVED)
    assert rows[0][-1] == approx(sum(row[-1] for row in rows[1:4]))


def test_rows_of_a_year_to_come_are_not_told_as_the_past():
    first = pdf_pages(render(calculate([COWS | {"year": 2150}]), "summary"))[0]
    assert "would emit" in first
    assert "emitted" not in first


def test_a_plan_is_saved_with_its_inventory_and_runs_on_the_next(app, client):
    app.config["PERSONAL"] = True
    item = "/api/v1/inventories/" + client.post("/api/v1/inventories", json=BODY).json["id"]
    assert client.get(f"{item}/projection").json == project(ROWS, PLAN)
    later = [*ROWS, COWS | {"year": 2021, "population": 1100}, SHEEP | {"year": 2021}]
    assert client.put(item, json={"rows": later}).status_code == 200
    found = client.get(f"{item}/projection").json
    assert found["base_year"] == 2021
    assert found["scenarios"][0]["totals"][-1]["saved_co2e_kg"] == approx(1.1 * SAVED)
    assert client.get(f"{item}/projection?revision=1").json["base_year"] == 2020
    draft = item.replace("/api/v1", "/saved") + "/draft"
    assert (
        "inventory to 2021"
        in client.post(draft, data={"project": "yes"}, follow_redirects=True).text
    )


def fields(page):
    """What a browser would send from a page's form."""
    found = dict(re.findall(r'<input [^>]*name="(plan[^"]*)"[^>]*? value="([^"]*)"', page.text))
    for name, options in re.findall(
        r'(?s)<select id="[^"]*" name="(plan[^"]*)".*?>(.*?)</select>', page.text
    ):
        found[name] = next(iter(re.findall(r'value="([^"]*)" selected', options)), "")
    return {name: html.unescape(value) for name, value in found.items()}


@pytest.fixture
def form(client):
    sent = client.post("/upload", data={"file": (io.BytesIO(as_csv(ROWS)), "herds.csv")})
    address = sent.location.replace("uploads", "results").partition("?")[0] + "/projection"
    return client.get(address, follow_redirects=True)


def send(client, page, data):
    address = html.unescape(
        re.search(r'<form method="post" id="plan" action="([^"]*)"', page.text)[1]
    )
    return client.post(address, data=data, follow_redirects=True)


def test_the_form_proposes_the_trend_and_only_measures_that_fit(form):
    # 800 to 1,000 in ten years is 2.26 % a year.
    assert fields(form)["plan.growth.0.pct_per_year"] == "2.3"
    assert "From 1,000 in 2020 to 1,978 in 2050" in form.text
    assert "Dairy cattle: 3-NOP in the feed<" in form.text
    assert "Sheep: 3-NOP" not in form.text
    assert "Milk, by" not in form.text


def test_a_plan_from_a_file_comes_through_the_form_whole(client, form):
    own = {"name": "Ours", "where": {"country": "IRL"}, "scale": {"population": 0.93}, "by": 2026}
    wanted = plan(FEED | {"share_pct": 12.5}, own, growth=[{"where": {}, "pct_per_year": -0.125}])
    file = io.BytesIO(json.dumps(wanted).encode()), "plan.json"
    opened = send(client, form, {"action": "open", "file": file})
    result = send(client, opened, fields(opened))
    assert client.get(result.request.full_path + "&format=plan").json == wanted


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [
        ("plan.to", "soon", "is not a number"),
        ("plan.scenarios.1.changes.1.share_pct", "140", "from 0 to 100"),
        ("plan.target.cut_pct", "5", "its cut and its year"),
        ("plan.scenarios.1.changes.1", "[1", "Open it again"),
    ],
)
def test_a_refused_form_comes_back_as_typed(client, form, name, typed, words):
    data = fields(form) | {"plan.scenarios.1.changes.1": json.dumps([FEED, {}]), name: typed}
    page = send(client, form, data)
    assert (page.status_code, words in page.text) == (422, True)
    assert fields(page).items() >= data.items()
