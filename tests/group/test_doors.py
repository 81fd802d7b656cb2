"""A group's files, and its way through the command, the API and the pages."""

import io
import json
import re
import time
import zipfile

import pytest
from pytest import approx

from inventory import calculate_farms, examples
from inventory.reports.group.files import file_stems
from inventory.reports.notation import figure
from inventory.web import jobs
from tests.asking import pdf_pages
from tests.cooperative import as_csv, as_requests
from tests.group.test_benchmark import HENS, SLIPS, hens
from tests.web.forms import Form, follow, submit

NAMES = ["Alder", "Bramble", "Comfrey", "Dogwood", "Eyebright", "Foxglove"]
# Their footprints lie far enough apart to be told in three digits.
ROWS = hens(
    *(
        {"area": name, "feed_kg": 390_000 + 13_700 * place, "flock": f"{name} house"}
        for place, name in enumerate(NAMES)
    )
)


@pytest.fixture(autouse=True)
def _with_a_workspace(app):
    app.config["PERSONAL"] = True


def pdfs(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {name: pdf_pages(archive.read(name)) for name in archive.namelist()}


def posted(client, rows, **query):
    return client.post("/api/v1/farms", data=as_csv(rows), query_string=query)


def test_a_farmers_pdf_has_no_other_farms_name_or_figure(client):
    # A correction and a warning of one farm are in the group's notes, with its name.
    rows = [*ROWS[:5], ROWS[5] | {"feed_kg": 458.5, "milk_fat_pct": None, "space_cm2": 700}]
    query = dict([posted(client, rows).json["proposal"]["flag"].replace('"', "")[2:].split(" ", 1)])
    farms = posted(client, rows, **query).json["farms"]
    files = pdfs(posted(client, rows, format="zip", **query).data)
    assert list(files) == [f"{name}.pdf" for name in NAMES]
    for farm, pages in zip(farms, files.values(), strict=True):
        text = " ".join(" ".join(pages).split())
        assert len(pages) == 2
        assert f"Its rank is {farm['rank']} of 6 farms" in text
        assert "The middle half" in text
        place = text[: text.index("Measures to reduce emissions")]
        for other in farms:
            own = other is farm
            assert (other["name"] in text) == own
            assert (f"{figure(other['totals'][0]['co2e_kg'] / 1000)} t" in place) == own
            assert (f" {figure(other['footprint'][0]['co2e_kg_per_kg'])} " in place) == own


@pytest.mark.parametrize(("count", "has_mean"), [(4, True), (2, False)])
def test_a_small_group_tells_a_farmer_less(client, count, has_mean):
    text = " ".join(pdfs(posted(client, ROWS[:count], format="zip").data)["Alder.pdf"])
    assert ("group's mean" in " ".join(text.split()), "middle half" in text) == (has_mean, False)


def test_the_buyers_files_name_no_farm(client):
    rows = [*ROWS, ROWS[0] | {"year": 2023}]
    text = " ".join(pdf_pages(posted(client, rows, format="pdf", measures="true").data))
    book = zipfile.ZipFile(io.BytesIO(posted(client, rows, format="xlsx", measures="true").data))
    cells = b"".join(map(book.read, book.namelist())).decode(errors="ignore")
    mean = figure(posted(client, rows).json["benchmark"][2]["mean"])
    assert f"The mean is {mean} kg" in text
    assert "Since 2023" in " ".join(text.split())
    assert [name for name in NAMES if name in text + cells] == []


def test_names_make_safe_and_distinct_files():
    names = ["../../etc/passwd", "a/b", "a\\b", "A B", "=1+1", "Same", "same", "Same", "CON", "…"]
    names += ["x" * 300, "x" * 301, "É", "E\u0301", "Same-5"]
    stems = file_stems([{"id": place, "name": name} for place, name in enumerate(names)])
    assert len({stem.casefold() for stem in stems}) == len(names)
    assert all(re.fullmatch(r"\w[\w-]{0,79}", stem) for stem in stems)
    assert (stems[0], stems[6], stems[8]) == ("etc-passwd", "same-6", "farm-CON")


def test_a_formula_in_a_name_stays_text(client):
    data = posted(client, hens({"area": "=1+1"}, {"area": "@SUM(A1)"}), format="csv").text
    assert [line.split(",")[0] for line in data.splitlines()[1::2]] == ["'=1+1", "'@SUM(A1)"]


def test_the_declaration_sheet_says_what_passes(client):
    big = {"population": 90_000, "basis": "places", "eggs_kg": None, "feed_kg": None}
    files = pdfs(posted(client, hens(big, {}), format="declarations").data)
    (above,), (below,) = files.values()
    assert re.search(
        r"NH₃ \(animals, house, store\)\s+[\d,]+\skg\s+E-PRTR: 10,000\skg\s+Above", above
    )
    assert ("Above" in below, "PM10" in below, "NMVOC" in below) == (False, True, True)
    report = " ".join(pdf_pages(posted(client, hens(big, {}), format="report").data))
    assert "F1" in report.partition("above the E-PRTR")[2]


@pytest.mark.parametrize("name", ["farms.csv", "farms_template.csv"])
def test_the_doors_agree(client, command, name):
    file = examples.FOLDER / name
    by_command = json.loads(command("farms", file, "--format", "json").stdout)
    assert by_command == client.post("/api/v1/farms", data=file.read_bytes()).json
    assert by_command == calculate_farms(file)
    assert "The mean is" in command("farms", file).stdout


def test_the_api_names_the_farm_of_each_fault(client):
    answer = client.post("/api/v1/farms", json={"farms": as_requests(hens(*SLIPS))})
    assert answer.status_code == 422
    assert {each["farm"] for each in answer.json["errors"]} == {"F2", "F3", "F4", "F5", "F6"}
    assert ["F5"] in [each["farms"] for each in answer.json["questions"]]


def test_a_group_is_saved_and_gives_its_files_again(client):
    body = {"name": "Valley", "farms": [{"id": 7, "rows": [HENS]}]}
    entry = client.post("/api/v1/inventories", json=body).json
    sheet = client.post("/api/v1/inventories?farms=true&name=Sheet", data=as_csv(ROWS[:2])).json
    assert (entry["name"], entry["summary"]["farms"], sheet["summary"]["farms"]) == ("Valley", 1, 2)
    address = f"/api/v1/inventories/{entry['id']}"
    assert (
        client.get(address).json["farms"] == client.post("/api/v1/farms", json=body).json["farms"]
    )
    assert list(pdfs(client.get(f"{address}?format=zip").data)) == ["7.pdf"]
    refused = [client.get(f"{address}?format=crt"), client.post(f"{address}/recalculations")]
    refused.append(client.get(f"{address}/differences/{sheet['id']}"))
    assert [each.status_code for each in refused] == [422] * 3


def sent(client, rows):
    data = {"file": (io.BytesIO(as_csv(rows)), "coop.csv"), "name": "Valley"}
    return client.post("/farms", data=data, follow_redirects=True)


def finished(client, page):
    while "<progress" in page.text:
        time.sleep(0.05)
        page = client.get(page.request.url, follow_redirects=True)
    return page


def test_long_work_is_done_once_however_often_its_page_is_loaded(client, monkeypatch):
    started, work = [], jobs.Job._work
    monkeypatch.setattr(jobs.Job, "_work", lambda *given: (started.append(1), work(*given)))
    group = sent(client, ROWS[:3])
    waiting = follow(client, group, "A PDF for each farmer")
    assert "<progress" in waiting.text
    ready = finished(client, client.get(waiting.request.url))
    data = follow(client, ready, "Download it").data
    assert (len(pdfs(data)), started) == (3, [1])
    page = finished(client, follow(client, group, "Measures to reduce the group&#39;s emissions"))
    assert "Farms with the largest effect" in page.text


def test_work_whose_process_has_ended_is_started_again(client, monkeypatch):
    with monkeypatch.context() as dying:
        dying.setattr(jobs.Job, "_work", lambda *_given: jobs._PLACES.release())
        page = follow(client, sent(client, ROWS[:1]), "A declaration sheet for each farm")
    monkeypatch.setattr(jobs, "_SECONDS_OF_SILENCE", 0.5)
    assert "It is ready" in finished(client, page).text


def test_a_saved_groups_farm_opens_in_the_form_with_the_same_figure(client):
    saved = submit(client, sent(client, ROWS[:2]), "Save")
    assert "Saved as revision 1" in saved.text
    form = follow(client, saved, "Open in the form")
    assert "Bramble" not in form.text
    assert Form(form).fields["name"] == "Alder"
    result = client.get(submit(client, form).request.path + "?format=json").json
    assert result["totals"][0]["co2e_kg"] == approx(
        calculate_farms(ROWS)["farms"][0]["totals"][0]["co2e_kg"]
    )
    again = submit(client, submit(client, saved, "Open to change"), "Save")
    assert "Saved as revision 2" in again.text
