"""A message is English text that a door can still put into words, also after it was stored."""

import copy
import csv
import io
import json
import pickle
from datetime import date

import numpy as np
import orjson
import pytest

from factors.message import _, joined, ngettext, numeral, phrase
from factors.spelling import chemical
from factors.vocabulary import label
from inventory import calculate
from inventory.calculation import work_out
from inventory.language import FIELDS, FLAGS, in_language, load, translate, translate_all
from inventory.notes import listed, messages, warning
from inventory.reports.notation import as_on_a_form, with_local_dates
from inventory.reports.saved_results import from_stored, stored_json, to_stored
from inventory.request.building import from_keywords, inventory_request
from tests.language.test_unmarked import FARMS

HENS, SHEEP = label("layers"), label("sheep")
NO_COUNTRY = b"category,population\nsheep,100\n"


def worked_out(source, **options):
    """A result as the doors get it, with its messages."""
    return work_out(inventory_request(*from_keywords(source, options)))[1]


def french(text):
    return load("fr").translate(text)


@pytest.mark.parametrize(
    ("message", "english", "translated"),
    [
        (HENS.lower(), "laying hens", "poules pondeuses"),
        ("(" + HENS + ")", "(Laying hens)", "(Poules pondeuses)"),
        (HENS * False, "", ""),
        (joined([HENS, "", "Sheep"], ", "), "Laying hens, Sheep", "Poules pondeuses, Sheep"),
        (phrase("{} ({})", HENS, "{x}"), "Laying hens ({x})", "Poules pondeuses ({x})"),
        (listed([HENS, "A", "B"]), "Laying hens, A and B", "Poules pondeuses, A et B"),
        (listed([HENS, "A et B"]), "Laying hens and A et B", "Poules pondeuses; A et B"),
        (numeral(np.float64(1234.5), ",.1f"), "1,234.5", "1\u00a0234,5"),
        (numeral(0.00002, "g"), "0.00002", "0,00002"),
        (chemical(HENS + " CH4"), "Laying hens CH₄", "Poules pondeuses CH₄"),
        (_("Row {row}", row=date(2024, 3, 1)), "Row 2024-03-01", "Ligne 01/03/2024"),
        (with_local_dates("2024-03-01 2024-13-45"), None, "01/03/2024 2024-13-45"),
        (ngettext("{count:,} row", "{count:,} rows", 0), "0 rows", "0 ligne"),
    ],
)
def test_a_message_is_english_until_a_door_translates_it(message, english, translated):
    assert message == (english or message)
    for same in (message, copy.deepcopy(message), pickle.loads(pickle.dumps(message))):
        assert french(same) == translated
    result = {"lines": [], "populations": [], "words": [message]}
    assert french(from_stored(to_stored(result))["words"][0]) == translated


def test_writers_take_it_as_its_english():
    file = io.StringIO()
    csv.writer(file).writerow([HENS])
    assert file.getvalue().strip() == "Laying hens"
    assert orjson.dumps([HENS]).decode() == json.dumps([HENS]) == '["Laying hens"]'
    assert {"Laying hens": 1}[HENS] == 1


def test_notes_are_merged_with_their_subjects_in_the_language():
    text = _("Left out, as asked: {subjects}.")
    (note,) = messages([warning("a", text, HENS), warning("a", text, "Sheep")], "warning")
    assert "Poules pondeuses et Sheep." in french(note["message"])


def test_a_sentence_that_the_catalogue_lacks_stays_english_whole():
    old = _("An older release said that {count:,} {animals} graze.", count=1200, animals=SHEEP)
    assert french(old) == "An older release said that 1,200 Sheep graze."


def test_each_door_names_an_option_in_its_own_way():
    message = _("Add it, or give one for all rows{option:--set category=…}.")
    assert message == "Add it, or give one for all rows (category=…)."
    assert translate(message, FLAGS) == "Add it, or give one for all rows (--set category=…)."
    assert translate(message, FIELDS) == "Add it, or give one for all rows."
    assert _("Give{option:--n-input 5, --gas}.") == "Give (n_input=5, gas)."


def test_the_doors_name_a_missing_country(client, command):
    assert "(--set country=…)" in command("run", "-", input=NO_COUNTRY).output
    answer = client.post("/api/v1/calculations", data=NO_COUNTRY).text
    assert "(country=…)" in answer
    assert "--set" not in answer


def test_a_form_has_labels_for_keys_and_leaves_the_users_words():
    message = _("{name}: {value}", name="live_weight_kg", value='"live_weight_kg" (--a b)')
    assert as_on_a_form(message) == '“Live weight”: "live_weight_kg" (--a b)'


@pytest.mark.parametrize("lang", ["fr", "es"])
@pytest.mark.parametrize("name", ["broilers.json", "mammals"])
def test_a_stored_result_says_what_a_new_one_says(name, lang):
    data = json.dumps(FARMS[name] | {"uncertainty": "approach1", "explain": True}).encode()
    english, expected = calculate(data), calculate(data, lang=lang)
    with in_language(lang):
        stored = to_stored(worked_out(data))
        assert translate_all(from_stored(stored)) == expected
    assert json.loads(stored_json(stored)) == from_stored(stored) == english


def test_a_name_of_the_users_stays_though_it_is_also_one_of_ours():
    bought = [{"name": "Electricity", "item": "diesel", "quantity": 900, "unit": "L"}]
    rows = [{"country": "FRA", "category": "sheep", "population": 100}]
    stored = to_stored(worked_out(rows, inputs=bought))
    with in_language("fr"):
        assert translate_all(from_stored(stored))["lines"][-1]["input"] == "Electricity"


def test_a_result_that_was_stored_without_messages_opens_in_english():
    english = calculate([{"country": "FRA", "category": "sheep", "population": 100}])
    for stored in (orjson.dumps(english), orjson.dumps(english) + b"\n"):
        with in_language("fr"):
            assert translate_all(from_stored(stored)) == english
        assert json.loads(stored_json(stored)) == english


@pytest.mark.parametrize("lang", [None, "fr"])
def test_python_gets_plain_text(lang):
    """A schema validator or a YAML writer may refuse a subclass of `str`."""
    data = json.dumps(FARMS["mammals"] | {"uncertainty": "approach1", "explain": True}).encode()
    assert orjson.dumps(calculate(data, lang=lang), option=orjson.OPT_PASSTHROUGH_SUBCLASS)
