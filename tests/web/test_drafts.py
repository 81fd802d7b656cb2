"""A farm while it is edited: its address, its flocks' ids, and the terms of its form."""

import io
import json
import re

import pytest
from pytest import approx

from inventory import calculate
from inventory.population.columns import COLUMNS
from inventory.store import uploads
from inventory.store.database import StoreFullError, now
from inventory.store.uploads import Uploads
from inventory.web.farm.form import FarmForm
from tests.web.forms import Form, follow, submit
from tests.web.previewing import link, words
from tests.web.test_farm import HENS, error, herd, loaded, read, send


def flock(number, category, population, **more):
    fields = {"category": category, "population": population, **more}
    return {f"flocks-{number}-{name}": str(value) for name, value in fields.items()}


def file_of(client, result):
    return client.get(link(result, "Download the farm")).json


THREE = flock(0, "layers", 900) | flock(1, "broilers", 2000) | flock(2, "turkeys", 300)
THREE |= {"inputs-0-item": "propane", "inputs-0-quantity": "400", "inputs-0-unit": "kg"}
THREE |= {"inputs-0-flock": "1", "scenarios-0-flock": "1", "scenarios-0-population": "1500"}


@pytest.mark.parametrize(
    "action", ["calculate", "update", "language", "add-flocks", "remove-flocks-0", "load", "keep"]
)
def test_every_post_is_answered_by_a_redirect(client, action):
    for fields in (HENS, {"flocks-0-population": "many"}):
        assert client.post("/farm", data=fields | {"action": action}).status_code == 303


def test_a_draft_keeps_its_address_and_all_that_was_sent(client):
    first = submit(client, client.get("/farm"), "Update", **HENS)
    submit(client, first, **{"flocks-0-technique_air_0": "acid_scrubber", "name": "Oaks"})
    again = Form(client.get(first.request.url)).fields
    assert (again["flocks-0-technique_air_0"], again["name"]) == ("acid_scrubber", "Oaks")
    assert link(client.get("/farm"), "Go on with “Oaks”.*") == first.request.full_path


def test_two_tabs_of_one_draft_lose_neither(client):
    tab = submit(client, client.get("/farm"), "Update", **HENS)
    other = client.get(tab.request.url)
    first = submit(client, tab, "Update", name="First")
    second = submit(client, other, "Update", name="Second")
    names = [Form(client.get(page.request.url)).fields["name"] for page in (first, second)]
    assert names == ["First", "Second"]


def test_a_script_and_then_a_button_write_one_draft_and_a_late_script_does_not(client):
    fields = Form(client.get("/farm")).fields | HENS
    addresses = [
        client.post("/farm", data=fields | {"action": action, "name": name}).location
        for action, name in [("keep", "A"), ("keep", "B"), ("update", "C"), ("keep", "B")]
    ]
    assert addresses[0] == addresses[1] == addresses[2] != addresses[3]
    assert Form(client.get(addresses[0])).fields["name"] == "C"


def test_whoever_follows_a_link_to_a_draft_types_into_one_of_their_own(app, client):
    mine, other = submit(client, client.get("/farm"), "Update", **HENS), app.test_client()
    theirs = submit(other, other.get(mine.request.url), "Update", name="Theirs")
    assert theirs.request.url != mine.request.url
    assert "Theirs" not in client.get(mine.request.url).text


def test_a_draft_ends_after_a_day(client, monkeypatch):
    page, later = send(client, action="update", name="Oaks"), now() + 25 * 3_600_000
    monkeypatch.setattr(uploads, "now", lambda: later)
    gone = client.get(page.request.url)
    assert (gone.status_code, "Oaks" in gone.text, "is gone" in gone.text) == (404, False, True)
    assert "Oaks" in submit(client, page).text


def test_a_full_disk_keeps_what_was_typed_on_the_page(client, monkeypatch):
    def fail(*_given):
        raise StoreFullError("The disk is full.")

    monkeypatch.setattr(Uploads, "_write", fail)
    page = send(client, name="Oaks")
    assert (Form(page).fields["name"], "The disk is full" in page.text) == ("Oaks", True)


def test_a_purchase_and_a_scenario_stay_with_their_flock(client):
    before = send(client, **THREE, action="update")
    fewer = submit(client, before, "Remove flock 1")
    farm = file_of(client, submit(client, fewer, **{"flocks-1-flock": "North"}))
    assert [(row.get("flock"), row["category"]) for row in farm["rows"]] == [
        ("North", "broilers"),
        (None, "turkeys"),
    ]
    assert (farm["inputs"][0]["flock"], farm["scenarios"][0]["where"]) == (
        "North",
        {"flock": "North"},
    )
    assert "flocks-0-category" in Form(client.get(before.request.url)).fields


def test_what_was_for_a_removed_flock_goes_to_no_other(client):
    tied = THREE | {"inputs-0-flock": "2", "scenarios-0-flock": "2"}
    page = submit(client, send(client, **tied, action="remove-flocks-2"), "Add a flock")
    page = submit(client, page, **flock(3, "ducks", 50))
    assert "not on the form" in error(page, "inputs-0-flock")
    assert "not on the form" in error(page, "scenarios-0-flock")
    assert "Propane, For which flock: Its flock" in words(page)
    assert {"Laying hens", "Broilers", "Ducks"} < Form(page).options["inputs-0-flock"].keys()


@pytest.mark.parametrize(
    "names", [["A", "a", "A 1"], ["", "", "Broilers"], ["Été", "ete", ""], ["", "layers", ""]]
)
def test_flocks_whose_names_are_alike_keep_their_own_purchases(client, names):
    animals = ["layers", "broilers", "broilers"]
    fields = {}
    for key, (name, animal) in enumerate(zip(names, animals, strict=True)):
        fields |= flock(key, animal, 1000, flock=name)
        bought = {"name": f"P{key}", "item": "diesel", "quantity": "9", "unit": "L", "flock": key}
        fields |= {f"inputs-{key}-{field}": value for field, value in bought.items()}
    result = send(client, **fields)
    lines = calculate(json.dumps(file_of(client, result)).encode())["lines"]
    own = [x for x in lines if x.get("input") in ("P0", "P1", "P2")]
    assert [x["category"] for x in own] == animals
    assert len({(x["flock"], x["category"]) for x in own}) == 3
    again = Form(follow(client, result, "Edit the farm")).fields
    assert [again[f"inputs-{key}-flock"] for key in range(3)] == ["0", "1", "2"]


def test_an_automatic_name_follows_the_animal_and_the_language(client):
    result = send(client, **flock(0, "broilers", 5000))
    turkeys = submit(client, follow(client, result, "Edit the farm"), **flock(0, "turkeys", 500))
    assert ("Turkeys" in turkeys.text, "Broilers" in turkeys.text) == (True, False)
    named = loaded(client, rows=[herd("broilers", 5000, flock="Broilers")])
    assert file_of(client, submit(client, named))["rows"][0]["flock"] == "Broilers"
    changed = submit(client, named, **flock(0, "turkeys", 500))
    assert file_of(client, changed)["rows"][0]["flock"] == "Turkeys"
    french = client.get(turkeys.request.path + "?lang=fr").text
    assert ("Dindes" in french, "Turkeys" in french) == (True, False)


def test_ticked_measures_follow_a_renamed_flock(client):
    result = send(client, **flock(0, "layers", 900), **flock(1, "broilers", 5000, flock="Old"))
    planned = submit(client, result, "See the ticked", measure="Old:acid_scrubber")
    form = submit(client, follow(client, planned, "Edit the farm"), "Remove flock 1")
    renamed = submit(client, form, **{"flocks-1-flock": "New: west"})
    plan = client.get(renamed.request.path + "?format=json").json["farm"]["plan"]
    assert list(plan["measures"]) == ["New: west:acid_scrubber"]
    assert "No measure is ticked" in submit(client, result, "See the ticked").text


@pytest.mark.parametrize(
    "names", [("Broilers 1", "Broilers 2"), ("Poulets de chair 1", "Poulets de chair 2")]
)
def test_a_file_that_names_its_flocks_loads_whole(client, names):
    rows = [{"flock": name, "category": "broilers", "population": 4000} for name in names]
    document = {
        "farm": {"name": "F", "plan": [f"{names[1]}:acid_scrubber"]},
        "defaults": {"country": "FRA"},
        "rows": [*rows, {"flock": "Broilers 7", "category": "layers", "population": 70}],
        "inputs": [{"item": "propane", "quantity": 500, "unit": "kg", "flock": names[1]}],
        "scenarios": [{"name": "S", "where": {"flock": names[0]}, "set": {"population": 3000}}],
    }
    form = loaded(client, **document)
    assert [Form(form).fields[f"flocks-{key}-flock"] for key in range(2)] == ["", ""]
    old = calculate(json.dumps(document).encode())
    new = calculate(json.dumps(file_of(client, submit(client, form))).encode())
    for figures in (
        lambda result: result["totals"][0]["co2e_kg"],
        lambda result: [each["co2e_kg_per_kg"] for each in result["footprint"]],
        lambda result: result["farm"]["plan"]["differences"][0]["gases_kg"],
        lambda result: result["farm"]["scenarios"][0]["differences"][0]["co2e_kg"],
    ):
        assert figures(new) == approx(figures(old))


def test_a_mix_of_systems_opens_as_its_fields(client):
    mix = {"poultry_with_litter": 50, "composting": 30, "dry_lot": 20}
    row = {"country": "FRA", "category": "broilers", "population": 900, "manure_system": mix}
    form = loaded(client, rows=[row])
    fields = Form(form).fields
    names = "manure_system", "system_2", "system_2_share", "system_3", "system_3_share"
    assert [fields[f"flocks-0-{x}"] for x in names] == [
        *("poultry_with_litter", "composting", "30", "dry_lot", "20")
    ]
    assert file_of(client, submit(client, form))["rows"][0]["manure_system"] == mix


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("850.125", None),
        ("850,125", 850_125),
        ("12.500", 12_500),
        ("850.5", 850.5),
        ("0,125", 0.125),
    ],
)
def test_a_quantity_with_three_decimals_is_asked_about(text, value):
    form = FarmForm.posted({"inputs-0-quantity": text, "inputs-0-unit": "kg"})
    assert form.document()["inputs"][0].get("quantity") == value


def test_a_days_milk_that_may_be_a_years_is_asked_about_and_answered_by_a_click(client):
    assert read("milk_kg_day", "27.125", "dairy_cattle") == (27.125, None)
    assert "8.5 or 8500" in read("milk_kg_day", "8,500", "dairy_cattle")[1]
    bought = {"inputs-0-item": "propane", "inputs-0-quantity": "850.125", "inputs-0-unit": "kg"}
    result = submit(client, send(client, **bought), "850.125")
    assert file_of(client, result)["inputs"][0]["quantity"] == 850.125


def test_eggs_are_counted_with_the_typical_weight_that_is_shown(client):
    page = send(client, action="update", **{"flocks-0-egg_count": "300 000"})
    assert Form(page).hints["flocks-0-egg_grams"] == "Typical: 59.5."
    assert file_of(client, submit(client, page))["rows"][0]["eggs_kg"] == 17_850
    negative = send(client, **{"flocks-0-egg_count": "-5"})
    assert "0 or more" in error(negative, "flocks-0-egg_count")


@pytest.mark.parametrize(
    ("typed", "field", "button", "meant"),
    [
        (flock(0, "layers", 12_000, eggs_kg=227), "eggs_kg", "It is 227 t", 227_000),
        (flock(0, "layers", 12_000, feed_kg=510), "feed_kg", "It is 510 t", 510_000),
        (
            flock(0, "broilers", 22_000, live_weight_sold_kg=484),
            "live_weight_sold_kg",
            "It is 484 t",
            484_000,
        ),
        (flock(0, "dairy_cattle", 90, housing="deep_pit"), "housing", "", None),
        (flock(0, "layers", 0, egg_count=90_000, feed_kg=12_000), "population", "", None),
    ],
)
def test_a_doubt_stands_at_the_field_that_was_typed(client, typed, field, button, meant):
    page = send(client, **typed)
    assert re.findall(r'id="flocks-0-(\w+)-error"', page.text) == [field]
    assert f"{COLUMNS[field].label}: " in words(page)
    answers = [
        x for x, y in Form(page).buttons.items() if "answer?" in y.attributes.get("value", "")
    ]
    result = submit(client, page, button or answers[0])
    assert result.request.path.startswith("/results/")
    if meant:
        assert file_of(client, result)["rows"][0][field] == meant


def test_free_range_shows_its_typical_share_which_changes_nothing(client):
    page = send(client, action="update", **{"flocks-0-housing": "free_range"})
    assert Form(page).hints["flocks-0-outdoor_share"] == "Typical: 0.033."
    results = submit(client, page), submit(client, page, **{"flocks-0-outdoor_share": "0.033"})
    first, second = (client.get(link(x, "JSON")).json["totals"][0]["gases_kg"] for x in results)
    assert first == approx(second)


def test_a_result_is_no_farm_to_load(client):
    result = client.get(link(send(client), "JSON")).data
    page = send(client, action="load", name="Oaks", file=(io.BytesIO(result), "result.json"))
    assert ("is a result" in error(page, "file"), Form(page).fields["name"]) == (True, "Oaks")


def test_a_ration_that_is_left_from_another_animal_is_asked_about_once(client):
    fields = flock(0, "broilers", 1000, ration="france_laying_poultry")
    asked = send(client, **fields)
    assert "one for other animals" in error(asked, "flocks-0-ration")
    assert "ration" not in file_of(client, submit(client, asked, "Take their typical"))["rows"][0]
    kept = submit(client, asked, "It is right as it is")
    again = submit(client, follow(client, kept, "Edit the farm"))
    assert file_of(client, again)["rows"][0]["ration"] == "france_laying_poultry:100"


def test_a_scenarios_ration_is_asked_about_where_it_is_not_the_flocks(client):
    fields = flock(0, "broilers", 1000) | {"scenarios-0-ration": "france_laying_poultry"}
    asked = send(client, **fields)
    assert "given for broilers" in error(asked, "scenarios-0-ration")
    kept = submit(client, asked, "It is right as it is")
    again = submit(client, follow(client, kept, "Edit the farm"))
    assert file_of(client, again)["scenarios"][0]["set"] == {"ration": "france_laying_poultry:100"}


def test_a_page_counts_a_files_purchases_from_one(client):
    farm = {"rows": [{"country": "FRA", "category": "sheep", "population": 9, "year": 2020}]}
    farm["inputs"] = [{"item": "diesel", "quantity": 5, "unit": "L", "year": 2019}]
    file = io.BytesIO(json.dumps(farm).encode()), "farm.json"
    preview = client.post("/upload", data={"file": file}).location
    page = client.get(preview.partition("?")[0].replace("/uploads/", "/results/"))
    assert "Purchase 1, Year: Give one of the years" in words(page)


def test_only_housings_that_fit_are_offered(client):
    def offered(animal):
        page = send(client, action="update", **flock(0, animal, 90))
        return set(Form(page).options["flocks-0-housing"].values())

    assert offered("dairy_cattle") == {"", "litter", "slatted"}
    assert {"free_range", "deep_pit", "aviary"} < offered("layers")


@pytest.mark.parametrize(
    "animal", ["layers", "pullets", "broilers", "ducks", "market_swine", "rabbits"]
)
def test_every_typical_value_of_a_footprint_is_shown_in_the_form(client, animal):
    page = send(client, action="update", **flock(0, animal, 1000))
    result = client.get(submit(client, page).request.path + "?format=json").json
    used = [x["value"] for name, x in result["factors"].items() if name.startswith("typical.")]
    assert len(used) > 2
    # A hen's weight at hatching only shares the burden between eggs and meat.
    assert [x for x in used if f"{x:g}" not in words(page)] == (
        [0.0375] if animal == "layers" else []
    )


def test_a_run_without_a_factor_has_no_zero_in_the_table(client):
    page = send(client, **flock(1, "broilers", 900), **{"flocks-0-housing": "free_range"})
    row = re.search(r"Pasture or outdoor run</th>(.*?)</tr>", page.text, re.S)[1]
    assert re.search(r'data-label="NH₃[^>]*>([^<]*)', row)[1] == "–"


def test_an_opened_farm_has_a_line_for_the_energy_that_it_lacks(client):
    bought = {"inputs-0-item": "diesel", "inputs-0-quantity": "90", "inputs-0-unit": "L"}
    fields = Form(follow(client, send(client, **bought), "Edit the farm")).fields
    assert [x for name, x in fields.items() if name.endswith("-item")] == ["diesel", "electricity"]


SCRUBBED = flock(0, "broilers", 30_000, technique_air_0="acid_scrubber")


@pytest.mark.parametrize(
    ("typed", "techniques"),
    [
        ({"spreading_solid_0": "solid_incorporation_4h"}, "acid_scrubber;solid_incorporation_4h"),
        ({"air_0": "none"}, "none"),
        ({"air_0": "none", "cover_solid_0": "sheeted_heap"}, "sheeted_heap"),
    ],
)
def test_a_scenario_changes_only_the_techniques_that_it_names(client, typed, techniques):
    result = send(client, **SCRUBBED, **{f"scenarios-0-technique_{x}": typed[x] for x in typed})
    again = submit(client, follow(client, result, "Edit the farm"))
    for page in (result, again):
        assert file_of(client, page)["scenarios"][0]["set"] == {"techniques": techniques}


def test_a_scenario_for_flocks_with_different_techniques_asks_for_one(client):
    heap = {"scenarios-0-technique_cover_solid_0": "sheeted_heap"}
    page = send(client, **SCRUBBED, **flock(1, "broilers", 900), **heap)
    assert "different techniques" in error(page, "scenarios-0-flock")


def test_back_to_the_form_keeps_the_plan(client):
    form = submit(client, client.get("/farm"), "Update", **HENS)
    submit(client, submit(client, form), "See the ticked", measure="layers:acid_scrubber")
    again = submit(client, client.get(form.request.url), **{"flocks-0-population": "2000"})
    assert file_of(client, again)["farm"]["plan"] == ["layers:acid_scrubber"]


def test_a_unit_may_follow_its_number_and_nothing_needs_none(client):
    bought = {"0-item": "propane", "0-quantity": "0", "1-item": "diesel", "1-unit": "L"}
    fields = {f"inputs-{x}": text for x, text in (bought | {"1-quantity": "9 000 L"}).items()}
    farm = file_of(client, send(client, **fields, **{"flocks-0-days_alive": "480 days"}))
    assert [each["quantity"] for each in farm["inputs"]] == [0, 9000]
    assert farm["rows"][0]["days_alive"] == 480
