import html
import io
import json
import re

import pytest

from inventory import calculate, examples
from inventory.population.columns import COLUMNS
from inventory.request.json_request import read_request
from inventory.request.options import PARTS
from inventory.web.farm.form import FarmForm
from inventory.web.farm.layout import OWN_FACTORS
from inventory.web.farm.loading import form_of
from tests.asking import pdf_pages
from tests.web.forms import Form, submit

HENS = {"country": "FRA", "flocks-0-category": "layers", "flocks-0-population": "1000"}
EXAMPLE = (examples.FOLDER / "farm.json").read_bytes()


def send(client, **fields):
    return client.post("/farm", data={**HENS, **fields}, follow_redirects=True)


def read(column, text, category="layers"):
    form = FarmForm.posted({**HENS, "flocks-0-category": category, f"flocks-0-{column}": text})
    return form.document()["rows"][0].get(column), form.errors.get(f"flocks-0-{column}")


def error(page, name):
    return html.unescape(re.search(rf'id="{name}-error">([^<]*)', page.text)[1])


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("population", "12 500", 12500),
        ("population", "12,500", 12500),
        ("population", "12.500", 12500),
        ("live_weight_kg", "1,5", 1.5),
        ("live_weight_kg", "1,500", 1.5),
        ("outdoor_share", "25 %", 0.25),
        ("crude_protein_pct", "16,5%", 16.5),
    ],
)
def test_numbers_are_read_as_meant(column, text, value):
    assert read(column, text) == (value, None)


def test_a_number_that_could_be_either_is_questioned():
    assert read("run_area_ha", "1,500") == (
        None,
        'Is "1,500" 1.5 or 1500? Write the one that you mean.',
    )


def test_the_form_has_a_field_for_every_column(client):
    names = set(re.findall(r'name="(?:flocks-0-)?(\w+)"', client.get("/farm").text))
    # Techniques come with the animal, and a forage has a field for each of its kinds.
    assert COLUMNS.keys() - names == {"fao_status", "input_status", "techniques", "forage"}
    assert "forage_0" in names
    assert 'name="flocks-0-technique_air_0"' in send(client, action="update").text


def test_errors_stand_beside_their_fields_and_nothing_is_lost(client):
    typed = {"name": "Ferme <d'Été>", "country": "", "flocks-0-live_weight_kg": "heavy"}
    page = send(client, **typed, **{"flocks-0-feed_kg_day": "0.11", "inputs-0-name": "Gas"})
    assert page.status_code == 422
    assert "not a number" in error(page, "flocks-0-live_weight_kg")
    assert "missing" in error(page, "inputs-0-quantity")
    assert "“Feed”" in error(page, "flocks-0-crude_protein_pct")
    assert "Choose the country" in error(page, "country")
    assert 'value="heavy"' in page.text
    assert 'value="Ferme &lt;d&#39;Été&gt;"' in page.text


def test_a_field_that_the_animal_hides_is_not_used():
    assert read("belt_interval_days", "3", "sheep") == (None, None)


def test_the_form_shows_defaults_and_the_average_population(client):
    fields = {
        "category": "broilers",
        "population": "60000",
        "basis": "produced",
        "days_alive": "60",
    }
    page = send(client, action="update", **{f"flocks-0-{k}": v for k, v in fields.items()})
    assert "On an average day: 9,863 broilers." in page.text
    assert 'id="flocks-0-live_weight_kg-hint" data-live>Default: 1.2.' in page.text


def test_two_manure_systems():
    form = FarmForm.posted(
        HENS
        | {
            "flocks-0-manure_system": "lagoon",
            "flocks-0-system_2": "pasture",
            "flocks-0-system_2_share": "30",
        }
    )
    assert form.document()["rows"][0]["manure_system"] == {"lagoon": 70, "pasture": 30}


def test_flocks_are_added_and_removed_with_the_rest_kept(client):
    more = send(client, action="add-flocks")
    assert 'name="flocks-1-category"' in more.text
    fewer = send(client, action="remove-flocks-0", **{"flocks-1-population": "77"})
    assert re.search(r'name="flocks-1-population" type="text" value="77"', fewer.text)
    assert "flocks-0-" not in fewer.text


def test_a_farm_goes_to_the_form_and_back_unchanged():
    form = form_of(read_request(json.loads(EXAMPLE)))
    again, first = calculate(json.dumps(form.document()).encode()), calculate(EXAMPLE)
    assert not form.errors
    assert again["totals"] == first["totals"]
    assert (
        again["farm"]["scenarios"][0]["differences"] == first["farm"]["scenarios"][0]["differences"]
    )


def test_a_file_that_the_form_cannot_hold_is_refused(client):
    rows = [{"category": "sheep", "population": 1, "country": code} for code in ("FRA", "DEU")]
    file = io.BytesIO(json.dumps({"rows": rows}).encode())
    assert "country" in error(send(client, action="load", file=(file, "farm.json")), "file")


def test_the_download_runs_on_the_command_line_and_the_name_stays_text(client, command):
    name = '<i>Ферма</i> "Été"; ../x'
    page = send(client, name=name)
    assert "<i>" not in page.text
    file = client.get(f"{page.request.path}/farm")
    assert not set('<>/"') & set(file.headers["Content-Disposition"].partition("filename*=")[2])
    ran = command("run", "-", "--format", "pdf", input=file.data).stdout_bytes
    assert ran == client.get(f"{page.request.path}?format=pdf").data
    assert pdf_pages(ran)[0].count(name) == 1


@pytest.mark.parametrize(("flags", "before"), [("--boundary animals --nitrogen ipcc", 3), ("", 5)])
def test_the_farm_report_is_a_few_pages_before_its_annex(command, flags, before):
    made = command("run", "-", "--format", "pdf", *flags.split(), input=EXAMPLE)
    pages = pdf_pages(made.stdout_bytes)
    assert "Measures to reduce emissions" in pages[0]
    assert "Gases that increase" in pages[0]  # A narrow column breaks no word of its header.
    assert "Annex A" in pages[before]
    assert any("Guidelines compared with measurements" in page for page in pages[3:])
    assert any("Calculation steps" in page for page in pages[3:])


def test_a_forged_or_stale_form_is_refused_with_its_text_kept(app, client):
    app.config["WTF_CSRF_ENABLED"] = True
    page = send(client, name="Kept")
    assert (page.status_code, 'value="Kept"' in page.text) == (400, True)
    assert client.post("/upload", follow_redirects=True).status_code == 400
    token = re.search(r'name="csrf_token" value="([^"]+)', page.text)[1]
    assert send(client, csrf_token=token).status_code == 200
    assert client.post("/api/v1/calculations", data=EXAMPLE).status_code == 200


def test_a_file_with_a_ration_and_items_comes_back_from_the_form():
    row = {"category": "broilers", "population": 1000.0, "flock": "A", "productivity": "high"}
    row |= {"feed_kg": 38000.0, "ration": "limestone:2;soybean_meal:28;wheat:70"}
    inputs = [{"item": "diesel", "flock": "A", "unit": "L", "quantity": 300.0}]
    file = {"farm": {"name": "F"}, "boundary": "farm_gate", "defaults": {"country": "FRA"}}
    file |= {"rows": [row], "inputs": inputs, "scenarios": []}
    assert form_of(read_request(file)).document() == file


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"boundary": "animals", "nitrogen": "ipcc", "gwp": "AR6", "method": ["ipcc2006", "emep"]},
        {"uncertainty": "monte-carlo", "draws": 500, "seed": 3, "accept": ["contradiction:sex"]},
    ],
)
def test_opening_a_farm_changes_no_setting(client, settings):
    file = {"farm": {"name": "F"}, "rows": [{"category": "sheep", "population": 9}], **settings}
    sent = io.BytesIO(json.dumps(file | {"defaults": {"country": "FRA"}}).encode())
    result = submit(client, send(client, action="load", file=(sent, "farm.json")))
    again = client.get(f"{result.request.path}/farm").json
    assert {key: again[key] for key in again.keys() - {*PARTS, "rows", "defaults"}} == settings


def test_an_uploaded_table_becomes_a_farm_with_the_settings_of_its_address(client):
    table = b"country,area,category,population\nKEN,Hill,layers,10000\n"
    preview = client.post("/upload", data={"file": (io.BytesIO(table), "a.csv"), "farm": "F"})
    page = client.get(preview.location.replace("/uploads/", "/results/") + "&gwp=AR6")
    edit = html.unescape(re.search(r'href="([^"]+)">Edit the farm', page.text)[1])
    result = client.get(
        submit(client, client.get(edit, follow_redirects=True)).request.path + "?format=json"
    ).json
    assert result["totals"] == calculate(table, farm="F", gwp="AR6")["totals"]


COW = {"flocks-0-category": "dairy_cattle", "flocks-0-live_weight_kg": "1500"}


def test_a_correction_is_one_click_and_is_written_into_the_field(client):
    page = send(client, **COW)
    assert (page.status_code, "1,500" in error(page, "flocks-0-live_weight_kg")) == (422, True)
    result = submit(client, page, "It is in pounds")
    farm = client.get(f"{result.request.path}/farm").json
    assert farm["rows"][0]["live_weight_kg"] == pytest.approx(680.39, abs=0.01)


def loaded(client, **document):
    file = io.BytesIO(json.dumps({"farm": {"name": "F"}, **document}).encode()), "farm.json"
    return client.post("/farm", data={"action": "load", "file": file}, follow_redirects=True)


def edited(client, result):
    return client.get(f"/farm?edit={result.request.path.split('/')[2]}", follow_redirects=True)


def herd(category, population, **more):
    return {"country": "DNK", "category": category, "population": population, **more}


POWER = {"item": "electricity", "quantity": 60_000, "unit": "MWh"}
OWN = {"parameter": "enteric_ch4", "animal": "dairy_cattle", "value": 125_000, "source": "Mine"}
OWN_COWS = {"rows": [herd("dairy_cattle", 90)], "factors": [OWN | {"unit": "kg CH4/head/yr"}]}
SCRUBBED = {"rows": [herd("broilers", 20_000, techniques="acid_scrubber:0.5")]}
UNSPLIT = {"rows": [herd("swine", 900), herd("breeding_swine", 100)]}


@pytest.mark.parametrize(
    ("document", "button", "box"),
    [
        ({"rows": [herd("layers", 9000)], "inputs": [POWER]}, "It is right", "is: Electricity"),
        (OWN_COWS, "It is right", "is: “Enteric CH₄ factor, Dairy cattle”"),
        (OWN_COWS, "It is g", "Corrected: “Enteric CH₄ factor, Dairy cattle”"),
        (SCRUBBED, "They are fractions", "Small shares of techniques are fractions"),
        (SCRUBBED, "They are percentages", "Small shares of techniques are percentages"),
        (UNSPLIT, "They do not overlap", "are added to the subcategories listed with them"),
        (UNSPLIT, "They are the total", "include the subcategories listed with them"),
    ],
)
def test_an_answer_is_shown_in_words_and_can_be_taken_back(client, document, button, box):
    asked = submit(client, loaded(client, **document))
    result = submit(client, asked, button)
    form = edited(client, result)
    assert f"{box}</span>" in form.text
    assert not re.search(r"(inputs\.0|factors)\.(quantity|value)", result.text)
    for page in (asked, form):
        assert not re.search(r"own\.\w|implausible|unsplit", re.sub("<[^>]*>", "", page.text))
    assert submit(client, form).status_code == 200
    fields = {k: v for k, v in Form(form).fields.items() if not re.match("accept-|correct-", k)}
    assert client.post("/farm", data=fields, follow_redirects=True).status_code == 422


def test_a_form_in_progress_has_an_address_that_no_upload_can_take(client):
    asked = send(client, **COW)
    again = client.get(asked.request.url)
    assert (asked.request.method, again.headers["Cache-Control"]) == ("GET", "no-store")
    assert (again.status_code, [*Form(again).buttons]) == (422, [*Form(asked).buttons])
    token = send(client).request.path.split("/")[2]
    assert client.get(f"/farm?draft={token}").status_code == 404
    assert client.get(f"/uploads/{asked.request.args['draft']}/table").status_code == 404


@pytest.mark.parametrize(
    ("second", "field", "button", "meant"),
    [
        ({"factor": "250", "factor_unit": "kg CO2e/kWh"}, "factor", "The factor is 0.25", 0.25),
        ({"item": "diesel", "unit": "L"}, "quantity", "Count it once", 0),
    ],
)
def test_a_purchase_is_corrected_in_its_own_field(client, second, field, button, meant):
    first = {"item": "diesel", "quantity": "3000", "unit": "L"}
    lines = enumerate([first, {"item": "electricity", "quantity": "3000", "unit": "kWh"} | second])
    page = send(client, **{f"inputs-{n}-{key}": line[key] for n, line in lines for key in line})
    assert error(page, f"inputs-1-{field}")
    words = re.search(rf">({button}[^<]*)</button>", page.text)[1]
    farm = client.get(f"{submit(client, page, words).request.path}/farm").json
    assert (farm["inputs"][1][field], farm["inputs"][0]["quantity"]) == (meant, 3000)


def test_what_is_accepted_holds_until_the_value_changes(client):
    result = submit(client, send(client, **COW), "It is right as it is")
    assert "accepted as it is" in result.text
    form = edited(client, result)
    assert submit(client, form, **{"flocks-0-population": "50"}).status_code == 200
    assert submit(client, form, **{"flocks-0-live_weight_kg": "1400"}).status_code == 422


def test_a_fault_in_a_purchase_stands_beside_it_past_empty_ones(client):
    empty = {"inputs-0-item": "electricity", "inputs-0-unit": "kWh", "inputs-0-quantity": ""}
    page = send(client, **empty, **{"inputs-1-item": "propane", "inputs-1-quantity": "5"})
    assert "missing" in error(page, "inputs-1-unit")


@pytest.mark.parametrize("count", ["240,000", "20 000 dozen"])
def test_eggs_may_be_counted(count):
    form = FarmForm.posted({**HENS, "flocks-0-egg_count": count, "flocks-0-egg_grams": "62,5"})
    assert form.document()["rows"][0]["eggs_kg"] == 15_000


def test_a_farm_with_thousands_of_own_factors(app, client):
    factor = {"parameter": "enteric_ch4", "animal": "sheep", "value": 9, "unit": "kg CH4/head/yr"}
    factors = [
        factor
        | {
            "year": 1900 + n % 120,
            "place": ["FRA", "DEU"][n // 120 % 2],
            "source": "A study " * 249,
        }
        for n in range(240)
    ]
    fields = {"factors": json.dumps(factors), "factor_set": OWN_FACTORS}
    assert len(fields["factors"]) > 500_000
    sent = {"data": HENS | fields, "content_type": "multipart/form-data", "follow_redirects": True}
    page = client.post("/farm", **sent)
    assert (page.status_code, page.request.path.startswith("/results/")) == (200, True)
    app.config["MAX_FORM_MEMORY_SIZE"] = 2**10
    assert "The form has over" in client.post("/farm", **sent).text
