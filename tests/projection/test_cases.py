"""Projections worked by hand, and what a plan is asked or refused."""

import pytest
from pytest import approx

from inventory import InputError, calculate, project
from inventory.questions import QuestionError
from tests.asking import kg, said

# IPCC 2019, Table 10.11: a dairy cow of Western Europe, in kg CH4. And the cut by 3-NOP.
COW, NOP = 126, 0.309
DAIRY = {"category": "dairy_cattle"}
COWS = {"country": "IRL", "year": 2020, **DAIRY, "population": 1000}
AT_TIER_2 = COWS | {"live_weight_kg": 600, "digestibility_pct": 70, "feeding": "stall"}
AT_TIER_2 |= {"milk_kg_day": 20, "milk_fat_pct": 4, "ym_pct": 6}
SHEEP = COWS | {"category": "sheep"}
FEED = {"where": DAIRY, "set": {"techniques": "3_nop"}}


def plan(*changes, **more):
    return {"to": 2030, "scenarios": [{"name": "Measures", "changes": list(changes)}], **more}


def scenario(rows, *changes, **options):
    return project(rows, plan(*changes), **options)["scenarios"][0]


def of_year(records, year):
    return next(each for each in records if each["year"] == year)


def asked(rows, wanted):
    with pytest.raises(QuestionError) as caught:
        project(rows, wanted)
    (question,) = caught.value.questions
    return question


def test_growth_compounds_and_the_last_rule_that_fits_counts():
    growth = [
        {"where": {"category": "cattle"}, "pct_per_year": -5},
        {"where": DAIRY, "pct_per_year": 2},
    ]
    rows = [COWS | {"year": 2018, "population": 900}, COWS, SHEEP]
    rows.append(COWS | {"category": "other_cattle"})
    found = project(rows, {"to": 2030, "growth": growth})
    baseline, history = found["baseline"], calculate(rows)["totals"]
    assert kg(baseline, "enteric", year=2030, **DAIRY) == approx(1000 * 1.02**10 * COW)
    heads = {x["category"]: x["average_population"] for x in baseline["populations"][-3:]}
    assert heads == approx({"dairy_cattle": 1218.9944, "other_cattle": 598.7369, "sheep": 1000})
    past = [total for total in baseline["totals"] if not total["projected"]]
    assert [(x["year"], x["co2e_kg"]) for x in past] == [(x["year"], x["co2e_kg"]) for x in history]
    assert [x["year"] for x in baseline["totals"] if x["projected"]] == list(range(2021, 2031))
    assert "sheep" in said(found, "assumptions", "level_herds")


def test_a_ramp():
    totals = scenario([COWS], FEED | {"share_pct": 40, "from": 2022, "by": 2026})["totals"]
    shares = [0, 0, 0, 0.1, 0.2, 0.3, 0.4, 0.4, 0.4, 0.4, 0.4]
    assert [x["saved_co2e_kg"] for x in totals] == approx(
        [1000 * x * COW * NOP * 28 for x in shares]
    )
    assert totals[-1]["cumulative_saved_co2e_kg"] == approx(1000 * 2.6 * COW * NOP * 28)


def test_two_changes_on_one_herd_share_their_joint_effect():
    fewer = {"where": DAIRY, "scale": {"population": 0.5}, "share_pct": 40}
    found = scenario([COWS], FEED | {"share_pct": 50}, fewer)
    assert kg(found, "enteric", year=2030) == approx(800 * COW * (1 - 0.5 * NOP))
    feed, herd = (each["totals"][-1]["saved_co2e_kg"] for each in found["changes"])
    # On its own the feed acts on 1,000 cows, and after the other change on 800.
    assert feed == approx(900 * 0.5 * COW * NOP * 28)
    assert feed + herd == approx(found["totals"][-1]["saved_co2e_kg"])


def enteric(milk):
    """A cow of AT_TIER_2, by IPCC's equations 10.3, 10.8, 10.14, 10.16 and 10.21."""
    rem = 1.123 - 4.092e-3 * 70 + 1.126e-5 * 70**2 - 25.4 / 70
    return (0.386 * 600**0.75 + milk * (1.47 + 0.4 * 4)) / rem / 0.7 * 0.06 * 365 / 55.65


def test_a_higher_yield_with_fewer_cows():
    found = scenario([AT_TIER_2], {"scale": {"milk_kg_day": 1.25, "population": 0.8}})
    assert kg(found, "enteric", year=2030) == approx(800 * enteric(25))
    assert kg(found, "enteric", year=2025) == approx(500 * enteric(20) + 400 * enteric(25))
    assert [x["product_kg"] for x in found["intensities"]] == approx([1000 * 20 * 365] * 11)
    last = found["totals"][-1]["co2e_kg"]
    assert found["intensities"][-1]["co2e_kg_per_kg"] == approx(last / 7.3e6)


def test_a_set_number_is_that_of_the_whole_herd_whatever_its_growth():
    rows = [COWS | {"area": "North"}, COWS | {"area": "South", "population": 3000}]
    wanted = plan({"set": {"population": 2000}, "by": 2025}, growth=[{"pct_per_year": 3}])
    herds = project(rows, wanted)["scenarios"][0]["populations"]
    assert [x["average_population"] for x in herds[5:]] == approx([2000] * 6)


def test_a_later_number_takes_the_place_of_an_earlier_one():
    steps = {"set": {"population": 900}, "by": 2024}, {"set": {"population": 600}, "from": 2024}
    herds = scenario([COWS], *reversed(steps))["populations"]
    assert [of_year(herds, x)["average_population"] for x in (2024, 2027, 2030)] == approx(
        [900, 750, 600]
    )


@pytest.mark.parametrize(("by", "heads"), [(2030, [880, 800]), (2025, [900, 900])])
def test_a_change_that_is_under_way_is_not_counted_twice(by, heads):
    rows = [COWS, COWS | {"year": 2025, "population": 900}]
    wanted = plan({"scale": {"population": 0.8}, "from": 2020, "by": by})
    found = project(rows, wanted, **asked(rows, wanted).choices[0].options())["scenarios"][0]
    assert [of_year(found["populations"], x)["average_population"] for x in (2026, 2030)] == approx(
        heads
    )


def test_a_slip_in_a_plan_offers_no_correction_of_the_inventory():
    with pytest.raises(InputError) as caught:
        scenario([AT_TIER_2], {"scale": {"milk_kg_day": 4}})
    assert not [x for each in caught.value.questions for x in each.choices if "correct" in x.flags]


def test_a_list_in_where_is_any_of_its_values():
    rows = [COWS | {"area": name} for name in ("North", "South", "West")]
    found = scenario(rows, {"where": {"area": ["North", "West"]}, "scale": {"population": 0.5}})
    assert found["populations"][-1]["average_population"] == approx(2000)


def test_a_plan_names_one_part_of_an_unsplit_herd():
    pigs = COWS | {"category": "swine"}
    found = scenario([pigs], {"where": {"category": "breeding_swine"}, "scale": {"population": 0}})
    assert [x["average_population"] for x in found["populations"][-2:]] == approx([900, 0])


def test_techniques_are_added_and_alternatives_give_way():
    herd = COWS | {"manure_system": "liquid_slurry", "techniques": "trailing_hose:80;tent"}
    found = scenario([herd], {"set": {"techniques": "trailing_shoe:60"}}, FEED)
    edited = herd | {"techniques": "trailing_hose:40;trailing_shoe:60;tent;3_nop"}
    assert found["totals"][-1]["gases_kg"] == approx(calculate([edited])["totals"][0]["gases_kg"])


def test_moved_manure_leaves_the_rest_of_the_mix():
    herd = COWS | {"manure_system": "liquid_slurry:60;pasture:40"}
    move = {"move_manure": {"liquid_slurry": "solid_storage"}}
    edited = calculate([herd | {"manure_system": "solid_storage:60;pasture:40"}])
    assert scenario([herd], move)["totals"][-1]["co2e_kg"] == approx(edited["totals"][0]["co2e_kg"])
    # Without a mix of its own, the herd has its region's, in which the pasture stays.
    regional = scenario([COWS], move)
    assert kg(regional, "pasture", "N2O", year=2030) == approx(
        kg(calculate([COWS]), "pasture", "N2O")
    )
    assert regional["gases_that_increase"][0] == "N2O"


def test_own_factors_of_later_years_are_followed():
    factor = {"parameter": "enteric_ch4", "animal": "sheep", "unit": "kg CH4/head/yr"}
    factors = [
        factor | {"year": x, "value": y, "source": "Ours"} for x, y in ((2020, 10), (2024, 8))
    ]
    baseline = project([SHEEP], {"to": 2030}, factors=factors)["baseline"]
    found = [kg(baseline, "enteric", year=year) for year in (2020, 2022, 2024, 2030)]
    assert found == approx([10_000, 9000, 8000, 8000])


@pytest.mark.parametrize(
    ("target", "level", "met"),
    [
        ({"base_year": 2018, "cut_pct": 50}, 1000, [False, True]),
        ({"cut_pct": 30}, 840, [False] * 2),
    ],
)
def test_a_target_is_a_cut_against_a_year_or_the_baseline(target, level, met):
    rows = [SHEEP | {"year": 2018, "population": 2000}, SHEEP | {"population": 1200}]
    a_head = calculate([SHEEP])["totals"][0]["co2e_kg"] / 1000
    found = project(rows, plan({"scale": {"population": 0.75}}, target={"year": 2030, **target}))
    assert found["target"]["level_kg"] == approx(level * a_head)
    distances = [found["baseline"]["target"], found["scenarios"][0]["target"]]
    assert [x["above_kg"] / a_head for x in distances] == approx([1200 - level, 900 - level])
    assert [x["met"] for x in distances] == met


@pytest.mark.parametrize(
    ("row", "values", "gas"),
    [
        (COWS, {"manure_system": "other"}, "CO2e"),
        (COWS, {"manure_exported_pct": 50}, "CO2e"),
        (COWS | {"category": "market_swine"}, {"manure_system": "pasture"}, "NH3"),
        (COWS | {"category": "market_swine", "outdoor_share": 0.1}, {"outdoor_share": 0.5}, "NH3"),
    ],
)
def test_missing_is_no_saving(row, values, gas):
    target = {"year": 2030, "cut_pct": 1, "gas": gas}
    found = project([row], plan({"set": values, "from": 2025}, target=target))
    (own,) = found["scenarios"]
    for totals in (own["totals"], own["changes"][0]["totals"]):
        before, last = (
            x["saved_gases_kg"] | {"CO2e": x["saved_co2e_kg"]}
            for x in (of_year(totals, 2025), totals[-1])
        )
        assert (before[gas], last.get(gas)) == (0, None)
    assert gas in own["not_compared"]
    assert own["target"] == {"above_kg": None, "met": None}
    assert "not a reduction" in said(found, "warnings", "not_comparable")


def test_what_the_last_year_lacks_is_lacking_in_all_later_ones():
    rows = [COWS, COWS | {"category": "sheep", "manure_system": "other"}]
    found = project(rows, plan(FEED, target={"year": 2030, "cut_pct": 1}))
    assert not any(total["complete"] for total in found["scenarios"][0]["totals"])
    assert found["scenarios"][0]["totals"][-1]["saved_co2e_kg"] == approx(1000 * COW * NOP * 28)
    assert found["scenarios"][0]["target"]["met"] is None


@pytest.mark.parametrize(
    ("wanted", "code", "words"),
    [
        (plan(growth=[{"pct_per_year": 12}]), "herd_triples", "3.1 times"),
        (plan({"scale": {"population": 20}}), "herd_triples", "20,000"),
        (
            plan({"scale": {"milk_kg_day": 1.2, "population": 0.8}}),
            "no_effect:milk_kg_day",
            "Tier 2",
        ),
        (plan({"set": {"techniques": "acid_scrubber"}}), "no_effect:acid_scrubber", "poultry"),
        (plan({"move_manure": {"lagoon": "digester"}}), "no_effect:lagoon", "No manure"),
        (plan(FEED | {"from": 2035, "by": 2040}), "no_effect:uptake", "by 2030"),
        (plan({"scale": {"population": 0.1}}), "large_change:population", "0.9 is 10 % less"),
        (plan({"set": {"population": 1.3}}), "large_change:population", "single head"),
        (plan(target={"year": 2030, "cut_pct": -25}), "odd_target:cut_pct", "as 25"),
        (
            plan({"set": {"housing": "belt_natural_drying"}}),
            "implausible_change:housing",
            "no housing for",
        ),
        (plan(FEED | {"share_pct": 0.4}), "share_is_fraction:dairy_cattle", "write 40"),
        (plan({"set": {"n_excretion_kg": 90}}), "method_change:dairy_cattle", "today's values"),
    ],
)
def test_a_doubtful_plan_is_a_question_that_can_be_accepted(wanted, code, words):
    question = asked([COWS], wanted)
    assert (question.code, words in question.text) == (code, True)
    assert said(project([COWS], wanted, accept=code), "assumptions", "accepted")


def test_a_printed_factor_is_not_set_against_an_equation():
    hens = COWS | {"category": "layers"}
    with pytest.raises(QuestionError, match="another method"):
        scenario([hens], {"set": {"manure_system": "solid_storage"}}, method="ipcc2006")


def test_a_last_year_that_lacks_a_herd_or_an_area_is_a_question():
    assert "dairy cattle" in asked([COWS, SHEEP, SHEEP | {"year": 2021}], {"to": 2030}).text
    north, south = COWS | {"area": "North"}, COWS | {"area": "South"}
    assert "South" in asked([north, south, north | {"year": 2021}], {"to": 2030}).text


@pytest.mark.parametrize(
    ("wanted", "place", "words"),
    [
        ({"to": 2020}, "to", "ends in 2020"),
        ({"to": 2030, "grwth": []}, "grwth", '"growth"'),
        (
            plan(FEED | {"where": {"category": "goats"}}),
            "scenarios.0.changes.0.where",
            "dairy_cattle",
        ),
        (plan(FEED | {"share": 40}), "scenarios.0.changes.0.share", "share_pct"),
        (plan(FEED | {"from": 2030, "by": 2025}), "scenarios.0.changes.0.by", "before its start"),
        (plan({"where": DAIRY}), "scenarios.0.changes.0", "Say what changes"),
        (plan({"scale": {"milk": 2}}), "scenarios.0.changes.0.scale", "milk_kg_day"),
        (plan({"set": {"year": 2040}}), "scenarios.0.changes.0.year", "from and by"),
        (plan({"set": {"ym_pct": 5}}), "scenarios.0.changes.0.live_weight_kg", "Tier 2"),
        (plan(target={"year": 2030, "cut_pct": 9, "base_year": 1990}), "target.base_year", "2020"),
    ],
)
def test_a_fault_names_its_place_and_cure(wanted, place, words):
    with pytest.raises(InputError) as caught:
        project([COWS], wanted)
    problem = caught.value.problems[0]
    assert (problem.column, words in problem.message) == (f"plan.{place}", True)


def test_rows_without_a_year_are_told_to_give_one():
    with pytest.raises(InputError, match="Give each row one"):
        project([{"country": "IRL", **DAIRY, "population": 5}], {"to": 2030})
