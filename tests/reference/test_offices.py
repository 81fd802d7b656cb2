"""Offices' files and the small cases of misreading, against the answers of their indexes."""

import csv
import shlex
import zipfile

import pytest
from pytest import approx

from factors.vocabulary import members
from inventory import InputError, read_population
from tests.reference.conftest import FOLDER

INDEXES = [FOLDER / "offices/index.csv", FOLDER.parent / "cases/reading/index.csv"]
ENTRIES = [
    pytest.param(index.parent / entry["file"], entry, id=entry["file"])
    for index in INDEXES
    if index.exists()
    for entry in csv.DictReader(index.read_text(encoding="utf-8").splitlines())
]
# The files that ask, and the true answer. The United States have two counts of layers for 1997.
ANSWERS = {"unitedstates_livestock.csv": ("repeated_rows", {"accept": ["first_of_repeats"]})}


def options_of(flags):
    options, words = {}, shlex.split(flags)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag in ("--set", "--map", "--role"):
            pair = [value.rsplit("=", 1)]
            options.setdefault("defaults" if flag == "--set" else flag[2:], {}).update(pair)
        elif flag == "--sheet":
            options.setdefault("sheet", []).append(value)
        else:
            options[flag.removeprefix("--")] = float(value)
    return options


def head(rows, country, year, category):
    wanted = {category, *members(category), *["chickens"] * (category == "poultry")}
    return sum(
        row["population"]
        for row in rows
        if row["category"] in wanted
        and year in ("*", str(row.get("year")))
        and country in ("", row.get("country"))
    )


@pytest.mark.parametrize(("file", "entry"), ENTRIES)
def test_a_file_is_right_or_is_made_right_by_the_true_answer(file, entry):
    options = options_of(entry["options"])
    if entry["right"] == "refuse":
        with pytest.raises(InputError, match="has no herd") as refusal:
            read_population(file, **options)
        assert len(refusal.value.problems) == 1
        return
    if file.name in ANSWERS:
        code, answer = ANSWERS[file.name]
        with pytest.raises(InputError) as asked:
            read_population(file, **options)
        (question,) = asked.value.questions
        assert (question.code, question.choices[0].options()) == (code, answer)
        options |= answer
    rows = list(read_population(file, **options))
    for suffix in ("", "_2"):
        if right := entry.get(f"right{suffix}"):
            found = head(rows, entry["country"], entry[f"year{suffix}"], entry[f"category{suffix}"])
            assert found == approx(float(right), rel=0.005)


@pytest.fixture
def cases(reference):
    return reference.parent / "cases/reading"


@pytest.mark.parametrize("name", ["error_cells.xlsx", "formula_without_value.xlsx"])
def test_a_cell_without_a_value_is_a_fault(cases, name):
    with pytest.raises(InputError) as caught:
        read_population(cases / name)
    assert (2, "live_weight_kg") in {(each.row, each.column) for each in caught.value.problems}


def test_a_cell_in_percent_is_that_percentage(cases):
    (row,) = read_population(cases / "percent_cells.xlsx")
    assert (row["pregnant_pct"], row["digestibility_pct"]) == (90, 70)


def test_the_bulk_zip_is_read_by_its_flagged_file(cases):
    with zipfile.ZipFile(cases / "faostat_bulk.zip") as archive:
        flagged = archive.read("Production_Crops_Livestock_E_All_Data.csv")
    assert list(read_population(cases / "faostat_bulk.zip")) == list(read_population(flagged))


def test_a_stated_class_is_not_averaged_with_a_guessed_one(reference):
    rows = read_population(reference / "offices/eurostat_cattle.tsv")
    assert head(rows, "HUN", "1988", "dairy_cattle") == 506_000
