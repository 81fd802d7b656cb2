"""English that was stored is translated as if it had been said in the language, or not at all."""

import json

import pytest

from factors.finished_english import from_english
from inventory import calculate
from inventory.language import in_language
from inventory.reports.saved_words import translated
from tests.language.test_doors import for_programs
from tests.language.test_unmarked import FARMS


def letters(result, kind):
    """A list of names is in the order of its language, and French has a space before a colon."""
    return sorted("".join(sorted("".join(each["message"].split()))) for each in result[kind])


@pytest.mark.parametrize("lang", ["fr", "es"])
@pytest.mark.parametrize("name", ["broilers.json", "mammals"])
def test_a_stored_result_says_what_a_new_one_says(name, lang):
    data = json.dumps(FARMS[name] | {"uncertainty": "none"}).encode()
    stored, new = calculate(data), calculate(data, lang=lang)
    with in_language(lang):
        found = translated(stored)
    assert for_programs(found["lines"]) == for_programs(stored["lines"])
    assert found["factors"] == new["factors"]
    assert found["not_estimated"] == new["not_estimated"]
    assert letters(found, "warnings") == letters(new, "warnings")
    assert stored == calculate(data)


@pytest.mark.parametrize(
    "text",
    [
        "An older release said that 1,200.5 laying hens and pigs were in France.",
        "Pigs, and then some words that are no message",
    ],
)
def test_what_is_no_message_stays_english_whole(text):
    with in_language("fr"):
        assert from_english(text) == text
        assert from_english(f"Choose the country. {text}") == f"Choisissez le pays. {text}"


def test_figures_take_the_marks_and_citations_do_not():
    with in_language("es"):
        assert from_english("Give a whole number from 100 to 200,000.").count("200\u00a0000") == 1
        assert from_english("GLEAM 3.0, table 10.14", ["GLEAM 3.0"]).endswith(" 10.14")
        assert from_english("GLEAM 3.0, table 10.14", ["GLEAM 3.0"]).startswith("GLEAM 3.0, ")


@pytest.mark.parametrize("name", ["a" + "_b" * 60 + "!", "/AAAA" * 60 + " x!"])
def test_an_odd_name_does_not_stall_the_search(name):
    with in_language("fr"):
        assert from_english(name) == name
