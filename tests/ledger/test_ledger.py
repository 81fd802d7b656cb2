import re

import pytest
from pytest import approx

from inventory import calculate, examples
from tests.asking import gaps, kg, one, refused, said

SHEEP = {"category": "sheep", "population": 1}


@pytest.mark.parametrize(
    ("row", "average"),
    [
        ({"basis": "produced", "days_alive": 73}, 200),
        ({"basis": "produced"}, 1000 * 42 / 365),
        ({"basis": "places", "days_alive": 40, "empty_days": 10}, 800),
        ({"basis": "places"}, 1000),
        ({"basis": "places", "cycles_per_year": 5, "days_alive": 36.5}, 500),
        ({"basis": "places", "cycles_per_year": 5, "empty_days": 14.6}, 800),
        ({"basis": "places", "cycles_per_year": 7, "days_alive": 40, "empty_days": 10}, 800),
    ],
)
def test_the_three_bases(row, average):
    (herd,) = one(category="broilers", population=1000, **row)["populations"]
    assert herd["average_population"] == approx(average)


@pytest.mark.parametrize(
    "days", [{"days_alive": 60}, {"empty_days": 60}, {"days_alive": 20, "empty_days": 5}]
)
def test_flocks_that_do_not_fit_a_year(days):
    row = {"category": "broilers", "population": 1, "basis": "places", "cycles_per_year": 7, **days}
    assert refused([row])[0].column == "cycles_per_year"


@pytest.mark.parametrize(
    ("country", "herd", "expected"),
    [
        ("FRA", "cattle", {"dairy_cattle": 189.8, "other_cattle": 810.2}),
        ("AND", "chickens", {"layers": 322.6, "broilers": 677.4}),
        ("FRA", "swine", {"market_swine": 900, "breeding_swine": 100}),
    ],
)
def test_unsplit_herds(country, herd, expected):
    result = one(country=country, category=herd, population=1000)
    assert {h["category"]: h["average_population"] for h in result["populations"]} == approx(
        expected
    )
    assert said(result, "assumptions", "herd_split")


@pytest.mark.parametrize(
    ("name", "ch4", "n2o"),
    [
        ("SAR", 21, 310),
        ("TAR", 23, 296),
        ("AR4", 25, 298),
        ("AR5", 28, 265),
        ("AR5-feedback", 34, 298),
        ("AR6", 27, 273),
        ("ar6-20", 79.7, 273),
    ],
)
def test_a_gwp_set_changes_no_mass(name, ch4, n2o):
    gases = one(**SHEEP)["totals"][0]["gases_kg"]
    (total,) = calculate([{**SHEEP, "country": "FRA"}], gwp=name)["totals"]
    assert total["gases_kg"] == gases
    assert total["co2e_kg"] == approx(ch4 * gases["CH4"] + n2o * gases["N2O"])


def test_years_are_never_added_whatever_the_grouping():
    rows = [{**SHEEP, "year": year} for year in (2021, None, 2020)]
    result = calculate(rows, defaults={"country": "FRA"}, group_by="country")
    assert [total["year"] for total in result["totals"]] == [None, 2020, 2021]
    assert kg(result, "enteric", year=2020) == 9


def test_a_line_of_several_animals_has_the_code_that_they_share():
    rows = [{**SHEEP, "area": "A"}, {"category": "goats", "population": 2, "area": "A"}]
    line = calculate(rows, defaults={"country": "FRA"}, group_by=["area"])["lines"][0]
    assert (line["area"], line["code"], line["emission_kg"]) == ("A", "3.A", 27)
    assert "category" not in line


def test_one_country_without_a_zone_is_asked_for_it_and_among_several_is_left_out():
    pigs = {"category": "market_swine", "population": 1, "country": "REU"}
    (problem,) = refused([pigs])
    assert (problem.column, problem.row) == ("climate_zone", 1)
    result = calculate([pigs, {**pigs, "country": "FRA"}])
    assert ("manure", "CH4") in gaps(result)
    assert kg(result, "enteric", country="REU") == 1
    assert "Réunion" in said(result, "warnings", "unplaced")


def test_no_place_at_all_is_asked_for():
    assert refused([SHEEP])[0].column == "country"


@pytest.mark.parametrize(
    ("options", "column", "words"),
    [
        ({"method": "ipcc2006,ipcc2019"}, "method", "do not mix"),
        ({"method": "mesured"}, "method", 'Did you mean "measured"'),
        ({"method": []}, "method", "at least one"),
        ({"gwp": "AR9"}, "gwp", "not known"),
        ({"group_by": "population"}, "group_by", "not known"),
    ],
)
def test_bad_settings(options, column, words):
    (problem,) = refused([SHEEP], **options)
    assert problem.column == column
    assert words in problem.message


def test_notes_are_said_once():
    rows = [{**SHEEP, "country": country} for country in ("FRA", "DEU")] * 50
    result = calculate(rows)
    zones = [note["message"] for note in result["assumptions"] if note["code"] == "climate_zone"]
    assert len(zones) == 1
    assert zones[0].count("France") == zones[0].count("Germany") == 1


def test_explain_splits_by_own_values_and_adds_up():
    rows = [{**SHEEP, "country": "FRA", "live_weight_kg": weight} for weight in (40, 60, 40)]
    plain, explained = calculate(rows), calculate(rows, explain=True)
    parts = [line for line in explained["lines"] if line["source"] == "enteric"]
    assert [(p["profile"]["live_weight_kg"], p["emission_kg"]) for p in parts] == [
        (40, 18),
        (60, 9),
    ]
    assert kg(explained, "manure", "CH4") == approx(kg(plain, "manure", "CH4"))


@pytest.mark.parametrize("method", [None, "ipcc2006"])
def test_every_printed_sum_can_be_redone_and_every_factor_is_listed(method):
    file = examples.FOLDER / "national.csv"
    result = calculate(file, method=method, explain=True, defaults={"temperature_c": 15})
    for line in result["lines"]:
        assert line["steps"][-1]["value"] == line["emission_kg"]
        assert {name for step in line["steps"] for name in step["factors"]} == set(line["factors"])
        assert set(line["factors"]) <= result["factors"].keys()
        for step in line["steps"]:
            if step["origin"] == "equation" and step["arithmetic"]:
                python = re.sub(
                    "[×−^]", lambda m: {"×": "*", "−": "-", "^": "**"}[m[0]], step["arithmetic"]
                )
                redone = eval(python, {"maximum": max, "minimum": min})
                assert redone == approx(step["value"], rel=1e-4, abs=1e-6), step


def test_a_caller_may_change_a_result_without_changing_the_next():
    def empty(part):
        if isinstance(part, dict | list):
            for inner in part.values() if isinstance(part, dict) else part:
                empty(inner)
            part.clear()

    rows = [{**SHEEP, "country": "FRA"}]
    first = calculate(rows)
    before = repr(first)
    empty(first)
    assert repr(calculate(rows)) == before
