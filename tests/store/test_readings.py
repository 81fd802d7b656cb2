"""A saved inventory keeps how its file was read."""

import html
import io
import json
import re

import pytest
from pytest import approx

from inventory.store.repository import Contents, Repository
from tests.doubtful import ZONES_2021, ZONES_2022
from tests.web.previewing import answered, link, words

ALL = "/api/v1/inventories"
AREAS = {"Header row 1": "area"}


@pytest.fixture
def saved(agency):
    return agency.post(f"{ALL}?role=Header row 1=area&map=Goats=skip", data=ZONES_2021).location


def page_of(address):
    return f"/saved/inventories/{address[-24:]}"


def herds(client, address):
    """The head count of each category in the last revision."""
    found = client.get(address).json["populations"]
    return {each["category"]: each["average_population"] for each in found}


def as_released(agency, database, address, options):
    """A copy that was saved with its options alone."""
    shelf = Repository(database, "agency", "inventory")
    entry = shelf.entry(address[-24:])
    parts = {name: shelf.part(entry, name) for name in ("file", "rows", "result")}
    parts["options"] = json.dumps(options).encode()
    return f"{ALL}/{shelf.add('Old', Contents('old.csv', entry['summary'], parts))['id']}"


def test_the_reading_is_given_by_the_api_and_the_page(agency, member, saved):
    reading = agency.get(f"{saved}/reading").json
    assert reading["answers"] == {"role": AREAS, "map": {"Goats": "skip"}}
    assert not reading.keys() & {"left_out", "tally"}
    assert agency.get(link(agency.get(page_of(saved)), "Download the reading")).json == reading
    assert member("others").get(f"{saved}/reading").status_code == 404
    again = agency.post(ALL, query_string={"reading": json.dumps(reading)}, data=ZONES_2022)
    assert herds(agency, again.location) == {"sheep": 25e6}


def test_one_that_was_saved_without_is_read_again(agency, database, saved):
    options = {"role": AREAS, "map": {"Goats": "skip"}, "gwp": "AR6", "factor_set": "gone"}
    old = as_released(agency, database, saved, options)
    assert agency.get(f"{old}/reading").json == agency.get(f"{saved}/reading").json


def test_an_old_file_that_now_raises_a_question_keeps_its_other_answers(agency, database, saved):
    old = as_released(agency, database, saved, {"map": {"Goats": "skip"}})
    assert len(agency.get(f"{old}/reading").json["questions"]) == 1
    assert "1 question is open" in words(agency.get(f"{page_of(old)}/recalculation"))
    agency.post(f"{old}/recalculations?map=Upland=skip&save=true")
    assert herds(agency, old) == {"sheep": 15e6}


def test_a_new_file_is_read_by_it_and_a_new_label_only_warns(agency, saved):
    reading = agency.get(f"{saved}/reading").json
    del reading["answers"]  # So that only the reading's columns and labels can tell.
    address = agency.post(ALL, query_string={"reading": json.dumps(reading)}, data=ZONES_2021)
    file = ZONES_2022 + b"Camels,4000000,500000\n"
    found = agency.post(f"{address.location}/recalculations?save=true", data=file).json
    assert any(each["code"] == "new_label" for each in found["warnings"])
    assert herds(agency, address.location) == {"sheep": 25e6, "camels": 4.5e6}
    kept = agency.get(f"{address.location}/reading").json
    assert ("new_labels" in kept, kept["labels"][-1]["label"]) == (False, "Camels")


def test_the_questions_of_a_recalculation_are_answered_on_the_page(agency, saved):
    form = {"file": (io.BytesIO(ZONES_2022 + b"Kienyeji,100,200\n"), "2022.csv")}
    page = agency.post(f"{page_of(saved)}/recalculation", data=form, follow_redirects=True)
    assert (page.status_code, "1 question is open" in words(page)) == (422, True)
    page = answered(agency, page, fields=[("map", "Kienyeji=ducks")])
    onward = re.search(r'formaction="([^"]*)">Show what changes', page.text)[1]
    changes = agency.get(onward, query_string=page.request.query_string.decode())
    assert "“Kienyeji”: ducks" in words(agency.get(link(changes, "How the file was read")))
    agency.post(html.unescape(re.search(r'action="([^"]*/revisions[^"]*)"', changes.text)[1]))
    assert herds(agency, saved) == {"sheep": 25e6, "ducks": approx(300)}


def test_opening_it_to_change_keeps_the_answers_and_the_reading(agency, saved):
    query = {"reading": agency.get(f"{saved}/reading").text, "accept": "areas"}
    by_reading = agency.post(ALL, query_string=query, data=ZONES_2022).location
    for address, answer in ((saved, "“Header row 1”: areas"), (by_reading, "The saved reading")):
        draft = agency.post(f"{page_of(address)}/draft").location
        totals = agency.get(f"{draft}&format=json").json["totals"]
        assert totals == agency.get(address).json["totals"]
        assert answer in words(agency.get(link(agency.get(draft), "How the file was read")))
