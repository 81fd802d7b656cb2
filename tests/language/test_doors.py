"""`lang` changes the words at every door, and nothing that a program reads."""

import io
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from inventory import InputError, calculate, examples, read_population
from inventory.calculation import work_out
from inventory.language import FIELDS, in_language, translate
from inventory.request.building import from_keywords, inventory_request
from tests.asking import pdf_pages, said

HENS = [{"country": "FRA", "category": "layers", "population": 40000}]
SHEEP = b"country,category,population\nESP,sheep,1234567\n"
WORDS = {"message", "subjects", "reason", "name", "formula", "caveat", "input", "typical"}
WORDS |= {"range_for", "scope", "animals", "basis"}


def for_programs(value):
    if isinstance(value, dict):
        return [(key, key in WORDS or for_programs(each)) for key, each in value.items()]
    return list(map(for_programs, value)) if isinstance(value, list) else value


@pytest.mark.parametrize("lang", ["fr", "es"])
@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("farm.json", {"boundary": "farm_gate", "uncertainty": "approach1"}),
        ("national.csv", {"explain": True, "method": "ipcc2006,emep,emep_tier1"}),
        ("taiwan_2000.csv", {"method": "measured", "draws": 200}),
    ],
)
def test_keys_codes_and_numbers_stay(file, options, lang):
    english, other = (calculate(examples.FOLDER / file, lang=x, **options) for x in (None, lang))
    assert other["assumptions"] != english["assumptions"]
    assert for_programs(other) == for_programs(english)


@pytest.mark.parametrize("path", ["calculations?format=csv", "populations?format=csv"])
def test_a_csv_is_the_same(client, path):
    answers = [client.post(f"/api/v1/{path}&lang={x}", data=SHEEP).data for x in ("en", "fr", "es")]
    assert len(set(answers)) == 1


def test_the_api_is_english_whatever_the_browser_wants(client):
    client.get("/?lang=es")
    answer = client.post("/api/v1/calculations", json=HENS, headers={"Accept-Language": "fr"})
    assert answer.json == calculate(HENS)


def test_every_door_gives_the_same_french(client, command, tmp_path):
    expected, path = calculate(HENS, lang="fr"), tmp_path / "hens.json"
    path.write_text(json.dumps({"rows": HENS, "lang": "fr"}))
    form = {"file": (io.BytesIO(json.dumps(HENS).encode()), "a.json"), "lang": "fr"}
    assert "poules pondeuses" in said(expected, "assumptions", "default_systems")
    assert calculate(path) == expected
    assert json.loads(command("run", path, "--format", "json").output) == expected
    assert client.post("/api/v1/calculations?lang=FR-ca", json=HENS).json == expected
    assert client.post("/api/v1/calculations", data=path.read_bytes()).json == expected
    assert client.post("/api/v1/calculations", data=form).json == expected
    # What is said beside the request overrules it, and nothing stays behind.
    assert json.loads(command("run", path, "--format=json", "--lang=en").output) == calculate(HENS)
    assert "laying hens" in said(calculate(HENS), "assumptions", "default_systems")


def test_a_refusal_is_in_the_language_with_the_same_place(client, command):
    rows = [{**HENS[0], "population": -1.5}]
    with pytest.raises(InputError, match="-1,5") as refusal:
        read_population(rows, lang="es")
    (fault,) = client.post("/api/v1/calculations?lang=es", json=rows).json["errors"]
    assert (fault["row"], fault["column"], fault["value"]) == (1, "population", "-1.5")
    assert fault["message"] == refusal.value.problems[0].message
    assert (
        "Ligne 2" in command("run", "-", "--lang", "fr", input=SHEEP.replace(b"sheep", b"x")).output
    )
    (fault,) = client.post(
        "/api/v1/calculations", json={"rows": HENS, "lang": "fr", "seed": "x"}
    ).json["errors"]
    assert "Entier" in fault["message"]


@pytest.mark.parametrize("lang", ["de", "../en", 5, ["fr"]])
def test_an_unknown_language_is_refused(client, lang):
    with pytest.raises(InputError, match="en, es, fr"):
        calculate(HENS, lang=lang)
    assert client.get(f"/api/v1/categories?lang={lang}").status_code == 422
    assert client.post("/api/v1/calculations", json={"rows": HENS, "lang": lang}).status_code == 422


def test_languages_do_not_mix_between_threads():
    expected = {lang: calculate(HENS, lang=lang) for lang in ("en", "fr", "es")}
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda lang: calculate(HENS, lang=lang), [*expected] * 10))
    assert found == [*expected.values()] * 10


def test_english_is_the_same_in_a_process_that_spoke_french_first():
    code = """
import inventory, sys
from inventory import examples
client = inventory.create_app().test_client()
for lang in sys.argv[1:]:
    files = [(examples.FOLDER / name).read_bytes() for name in ("farm.json", "national.csv")]
    files.append(b"Herds in Kenya\\nSpecies,2020\\nSheep,2e7\\nBees,4\\n")
    asked = f"/api/v1/calculations?lang={lang}&draws=100&format="
    made = [client.post(asked + x, data=file).data for file in files for x in ("json", "pdf")]
    made += [client.get(f"{path}?lang={lang}").data for path in ("/factors", "/derive")]
sys.stdout.buffer.write(b"".join(made))
"""
    run = [sys.executable, "-c", code]
    assert subprocess.check_output([*run, "fr", "en"]) == subprocess.check_output([*run, "en"])


@pytest.mark.parametrize(
    ("wanted", "code"),
    [("fr-CA,en;q=0.5", "fr"), ("de,es;q=0.8,fr;q=0.7", "es"), ("de", "en"), ("fr;q=0", "en")],
)
def test_a_page_follows_the_browser(client, wanted, code):
    page = client.get("/", headers={"Accept-Language": wanted})
    assert f'<html lang="{code}">' in page.text
    assert {"Accept-Language", "Cookie"} <= set(page.vary)


def test_the_switch_is_remembered(client):
    assert 'href="/factors?q=pit&amp;lang=es"' in client.get("/factors?q=pit").text
    client.get("/factors?q=pit&lang=es")
    assert '<html lang="es">' in client.get("/upload", headers={"Accept-Language": "fr"}).text


FORM = {"country": "FRA", "flocks-0-category": "layers", "boundary": "farm_gate"}


def sent(client, lang, **typed):
    fields = {f"flocks-0-{key}": text for key, text in {"population": "1000", **typed}.items()}
    page = client.post(f"/farm?lang={lang}", data=FORM | fields, follow_redirects=True)
    if page.status_code != 200:
        return page.text
    return client.get(f"{page.request.path}/farm").json["rows"][0]


@pytest.mark.parametrize(
    ("lang", "field", "text", "value"),
    [
        ("fr", "population", "12\u202f500", 12500),
        ("es", "population", "12.500", 12500),
        ("fr", "live_weight_kg", "1,850", 1.85),
        ("fr", "feed_kg", "40,5 tonnes", 40500),
        ("es", "feed_kg", "40,5 toneladas", 40500),
    ],
)
def test_numbers_are_typed_as_the_language_does(client, lang, field, text, value):
    assert sent(client, lang, **{field: text})[field] == value


def test_what_could_be_read_in_two_ways_is_questioned(client):
    assert "1,25 o 1250" in sent(client, "es", feed_kg="1.250 t")
    form = {"file": "example", "gas": "N2O", "width": "1.500", "length": "47,5"}
    page = client.post("/derive/map?lang=es", data=form, follow_redirects=True)
    assert page.status_code == 422
    assert "1,5 o 1500" in page.text
    address = client.post("/derive/map", data=form | {"width": "50"}).location
    plain = address.replace("47,5", "47.5")
    assert client.get(f"{address}&format=csv").data == client.get(f"{plain}&format=csv").data


def test_the_switch_keeps_what_was_typed(client):
    typed = FORM | {"flocks-0-population": "12 500", "scenarios-0-flock": "0"}
    typed |= {"action": "language"}
    page = client.post("/farm?lang=fr", data=typed, follow_redirects=True).text
    assert 'value="12 500"' in page
    assert '<option value="0" selected>Poules pondeuses<' in page


def test_a_saved_result_is_english_and_its_reports_are_in_any_language(app, client):
    app.config["PERSONAL"] = True
    item = client.post("/api/v1/inventories?lang=es&name=a", data=SHEEP).json["id"]
    path = f"/api/v1/inventories/{item}"
    assert client.get(f"{path}?lang=fr").json == calculate(SHEEP)
    pdf = " ".join(pdf_pages(client.get(f"{path}?lang=fr&format=pdf").data))
    with in_language("fr"):
        for each in work_out(inventory_request(*from_keywords(SHEEP, {})))[1]["assumptions"]:
            assert "".join(translate(each["message"], FIELDS).split()) in "".join(pdf.split())
    assert "Les nombres sont lus comme des animaux présents" in pdf


def test_the_version_of_own_factors_is_that_of_their_figures():
    own = [{"id": "ipcc2019.ef1", "value": 0.008, "unit": "kg N2O-N/kg N", "source": "Ours"}]
    english, spanish = (calculate(SHEEP, factors=own, lang=lang) for lang in ("en", "es"))
    assert spanish["settings"] == english["settings"]


def test_a_question_is_whole_in_the_language(command):
    file = b"Herds in Kenya\nSpecies,2020\nSheep,2e7\nWombats,4\n"
    printed = command("read", "-", "--lang", "fr", input=file).output
    assert "ligne 4" in printed
    assert "row" not in printed


def test_a_derivations_format_follows_the_ending_and_its_flags_keep_their_codes(command, tmp_path):
    path = tmp_path / "flows.csv"
    rows = (
        "live_weight [kg],co2_inside [mg/m3],co2_outside [mg/m3],temperature [°C]\n2,1800,800,20\n"
    )
    command(
        "derive",
        "ventilation",
        "-",
        "--animal=rabbits",
        "--lang=es",
        "-o",
        path,
        input=rows.encode(),
    )
    assert "uncertain: menos de 2\u00a0000" in path.read_text("utf-8")


def test_a_unit_may_be_typed_as_it_is_shown(client):
    assert sent(client, "fr", live_weight_kg="2,1 kg")["live_weight_kg"] == 2.1
    bought = {"name": "Poussins", "quantity": "1 000", "unit": "head", "factor": "0,4"}
    fields = {
        f"inputs-0-{x}": text for x, text in {**bought, "factor_unit": "kg CO2e/tête"}.items()
    }
    page = client.post("/farm?lang=fr", data=FORM | {"flocks-0-population": "900"} | fields)
    lines = client.get(f"{page.location}?format=json").json["lines"]
    assert [x["emission_kg"] for x in lines if x.get("input") == "Poussins"] == [400]


def test_a_share_past_the_whole_is_refused_at_its_field(client):
    typed = {"manure_system": "solid_storage", "system_2": "pasture", "system_2_share": "120,5"}
    assert 'id="flocks-0-system_2_share-error"' in sent(client, "fr", **typed)
