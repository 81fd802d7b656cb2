"""Under `ONLY`, a head of a herd emits its own factor and nothing else: sums are done by hand."""

from pytest import approx, raises

from inventory import calculate
from inventory.questions import QuestionError
from tests.asking import answered, kg, refused, said

ONLY = {
    "method": "measured",
    "gwp": "AR4",
    "accept": ["implausible_factor"],
    "factors": [
        {"parameter": "enteric_ch4", "animal": animal, "value": 1, "unit": "kg CH4/head/yr"}
        | {"source": "Made up"}
        for animal in ("sheep", "goats", "horses", "camels")
    ],
}


def herds(**by_animal):
    return [
        {"country": "FRA", "category": animal, "year": year, "population": count}
        for animal, counts in by_animal.items()
        for year, count in counts.items()
    ]


def test_key_categories_by_level_and_trend():
    rows = herds(
        sheep={2000: 800, 2010: 900}, goats={2000: 190, 2010: 60}, horses={2000: 10, 2010: 10}
    ) + herds(camels={2010: 30})
    found = {
        each["category"]: each for each in calculate(rows, **ONLY)["analysis"]["key_categories"]
    }
    # Levels are 90, 6, 3 and 1 %: the goats cross 95 %.
    assert {name: each["level"]["key"] for name, each in found.items()} == {
        "sheep": True, "goats": True, "camels": False, "horses": False,
    }  # fmt: skip
    # The total does not move, so each trend is its change: 100, 130, 30 and 0 of 260.
    shares = [found[name]["trend"]["share"] for name in ("sheep", "goats", "camels")]
    assert shares == approx([100 / 260, 130 / 260, 30 / 260])
    assert found["camels"]["trend"]["key"]
    assert found["horses"]["trend"] is None


def test_the_trend_is_judged_against_that_of_the_total():
    rows = herds(
        sheep={2000: 100, 2010: 300}, goats={2000: 50, 2010: 50}, horses={2000: 50, 2010: 50}
    )
    found = calculate(rows, **ONLY)["analysis"]["key_categories"]
    # The total doubles: 0.5 × |2 − 1|, and twice 0.25 × |0 − 1|.
    assert [each["trend"]["share"] for each in found] == approx([0.5, 0.25, 0.25])


def test_a_change_is_split_into_heads_rate_and_coverage():
    rows = herds(sheep={1990: 50, 2000: 100, 2010: 200}, goats={2010: 8})
    rows[2]["region"] = "africa"
    african = {**ONLY["factors"][0], "place": "africa", "value": 3}
    options = {**ONLY, "factors": [*ONLY["factors"], african], "base_year": 2000}
    trend = calculate(rows, **options)["analysis"]["trend"]
    parts = [trend[f"by_{name}_kg"] for name in ("head_count", "emission_a_head", "coverage")]
    assert parts == approx([100 * 2 * 25, 2 * 150 * 25, 8 * 25])
    assert refused(rows, base_year=1995)[0].column == "base_year"


def test_missing_years_are_shown_and_filled_only_on_request():
    rows = herds(sheep={2000: 100, 2003: 130}, goats={2000: 10, 2002: 10, 2003: 10})
    plain = calculate(rows, **ONLY)
    assert plain["analysis"]["trend"]["missing_years"] == [2001]
    assert "sheep in France" in said(plain, "warnings", "check_missing")
    filled = calculate(rows, interpolate=True, **ONLY)
    assert [total["gases_kg"]["CH4"] for total in filled["totals"]] == approx([110, 120, 130, 140])
    assert [t["year"] for t in filled["totals"] if t.get("interpolated")] == [2001, 2002]
    marked = {(x["category"], x["year"]) for x in filled["lines"] if x.get("interpolated")}
    assert marked == {("sheep", 2001), ("sheep", 2002), ("goats", 2001)}


def test_a_herd_that_is_split_in_some_years_is_not_filled_twice():
    rows = herds(cattle={2000: 100, 2003: 100}, dairy_cattle={2001: 40}, other_cattle={2001: 60})
    result = calculate(rows, interpolate=True, group_by="year")
    assert [herd["average_population"] for herd in result["populations"]] == approx([100] * 4)


def test_slips_and_jumps_are_found_and_a_steady_herd_passes():
    rows = herds(
        sheep={2000: 900, 2001: 910_000},
        goats={2000: 100, 2001: 150},
        horses={2000: 100, 2001: 110},
    )
    result = calculate(rows, accept=["year_scale"])
    found = {(each["code"], each["animals"]) for each in result["analysis"]["checks"]}
    assert {each for each in found if each[0] != "range"} == {("slip", "Sheep"), ("jump", "Goats")}
    assert "sheep in France" in said(result, "assumptions", "accepted")


def test_a_thousandfold_step_is_asked_about_unless_the_farms_differ():
    rows = herds(sheep={2000: 900, 2001: 910_000})
    assert heads(answered(rows)) == [900_000, 910_000]
    assert heads(calculate([row | {"area": f"Farm {row['year']}"} for row in rows])) == [
        900,
        910_000,
    ]


def heads(result):
    return [herd["average_population"] for herd in result["populations"]]


def test_a_year_in_thousands_is_asked_about_and_each_choice_settles_it():
    rows = herds(sheep={2000: 900_000, 2001: 910, 2002: 920_000}, goats={2000: 50_000, 2001: 60})
    with raises(QuestionError) as caught:
        calculate(rows)
    (question,) = caught.value.questions
    assert "goats in France" in question.text
    these, others, typed = (calculate(rows, **each.options()) for each in question.choices)
    assert heads(these) == approx([900_000, 50_000, 910_000, 60_000, 920_000])
    assert heads(others) == approx([900, 50, 910, 60, 920])
    assert heads(typed) == [900_000, 50_000, 910, 60, 920_000]
    assert "2001 are in thousands" in said(these, "assumptions", "corrected")


def test_one_year_that_is_too_large_is_the_one_corrected():
    rows = herds(sheep={2000: 900, 2001: 910_000, 2002: 920})
    with raises(QuestionError) as caught:
        calculate(rows)
    first = caught.value.questions[0].choices[0]
    assert heads(calculate(rows, **first.options())) == approx([900, 910, 920])


def test_a_register_that_grows_by_its_farms_is_not_asked_about():
    farms = [
        {"country": "FRA", "area": f"Farm {number}", "category": "sheep", "population": 80}
        for number in range(1000)
    ]
    rows = [{**farms[0], "year": 2020}, *({**farm, "year": 2021} for farm in farms)]
    assert said(calculate(rows), "warnings", "check_jump")


def test_a_flock_that_starts_from_one_ewe_is_not_asked_about():
    assert heads(calculate(herds(sheep={2020: 1, 2021: 900}))) == [1, 900]


def test_a_herd_with_a_source_missing_is_not_held_against_countries_means():
    rows = herds(dairy_cattle={2020: 10}) * 2
    rows[1] = {**rows[1], "area": "North", "population": 100_000, "manure_system": "other"}
    assert not any("anure" in each["message"] for each in calculate(rows)["analysis"]["checks"])


def test_own_nitrogen_unlike_any_countrys_is_a_warning():
    row = {"country": "FRA", "category": "layers", "population": 10}
    result = calculate([{**row, "n_excretion_kg": 3}], accept=["implausible_value"])
    assert "poultry" in said(result, "warnings", "check_range")
    usual = calculate([{**row, "n_excretion_kg": 0.7}])
    assert not any("N excreted" in each["message"] for each in usual["analysis"]["checks"])
    assert kg(usual, "manure", "N2O") > 0


def test_a_herd_that_the_last_year_lacks_is_a_warning():
    result = calculate(herds(sheep={2020: 70, 2021: 70}, goats={2020: 30}))
    assert "goats in France" in said(result, "warnings", "check_missing")


def test_a_part_is_filled_though_a_later_year_has_the_herd_unsplit():
    rows = herds(
        dairy_cattle={2020: 3, 2021: 3, 2022: 3},
        other_cattle={2020: 10, 2022: 20},
        cattle={2023: 30},
    )
    result = calculate(rows, interpolate=True, group_by="year")
    assert [herd["average_population"] for herd in result["populations"]] == approx(
        [13, 18, 23, 30]
    )


def test_grouping_changes_no_finding():
    rows = herds(sheep={2020: 1000, 2021: 1000}, dairy_cattle={2021: 100})
    assert calculate(rows, group_by="year")["analysis"] == calculate(rows)["analysis"]


def test_purchases_are_in_the_trend():
    bought = {"name": "Power", "unit": "kWh", "factor": 1, "factor_unit": "kg CO2e/kWh"}
    inputs = [
        {**bought, "year": 2020, "quantity": 1000},
        {**bought, "year": 2022, "quantity": 5000},
    ]
    result = calculate(herds(sheep={2020: 10, 2022: 10}), inputs=inputs)
    trend = result["analysis"]["trend"]
    assert [trend["base_kg"], trend["last_kg"]] == approx([t["co2e_kg"] for t in result["totals"]])
    assert trend["by_purchases_kg"] == 4000
