import math

import numpy as np
import pytest
from pytest import approx

from factors import load_catalog
from factors.ranges import KINDS, rule_rows
from factors.vocabulary import CATEGORIES, PARAMETERS, SOURCES
from inventory import calculate
from inventory.analysis.uncertainty.inputs import input_of
from inventory.analysis.uncertainty.monte_carlo import distribute, percentiles
from inventory.population.columns import COLUMNS
from inventory.problems import LimitError
from tests.asking import pdf_pages, refused, said

SHEEP = {"country": "FRA", "category": "sheep", "population": 1000}
COWS = {"country": "DEU", "category": "dairy_cattle", "population": 80, "uncertainty_pct": 0}
BROILERS = {"country": "FRA", "category": "broilers", "population": 90_000, "basis": "produced"}
FARM = {"boundary": "farm_gate", "nitrogen": "flow"}
both = pytest.mark.parametrize("uncertainty", ["approach1", "monte-carlo"])
MIXED = [SHEEP, {"country": "KEN", "category": "cattle", "population": 70, "uncertainty_pct": 5}]


def enteric(rows, uncertainty="approach1", **options):
    result = calculate(rows, method="ipcc2006", uncertainty=uncertainty, **options)
    return next(line for line in result["lines"] if line["source"] == "enteric")


def half(figure):
    ends = figure["uncertainty"]
    return (ends["high_kg"] - ends["low_kg"]) / 2 / figure["co2e_kg"]


def line_of(result, source, gas):
    return next(x for x in result["lines"] if (x["source"], x["gas"]) == (source, gas))


def sides(ends, point):
    return 1 - ends["low_kg"] / point, ends["high_kg"] / point - 1


def own(pct):
    row = {"parameter": "enteric_ch4", "animal": "sheep", "value": 10, "unit": "kg CH4/head/yr"}
    return [{**row, "uncertainty_pct": pct, "source": "A trial"}]


def test_one_row_of_sheep():
    assert half(enteric([SHEEP])) == approx(math.hypot(0.2, 0.5), rel=1e-6)  # 53.9 %


@both
def test_splitting_a_herd_shrinks_nothing(uncertainty):
    split = [{**SHEEP, "population": 1, "area": f"farm {n}"} for n in range(1000)]
    assert half(enteric(split, uncertainty)) == approx(half(enteric([SHEEP], uncertainty)))
    by_farm = calculate(split, uncertainty=uncertainty, group_by="area", draws=500)
    whole = calculate([SHEEP], uncertainty=uncertainty, draws=500)
    assert half(by_farm["totals"][0]) == approx(half(whole["totals"][0]), rel=1e-3)


def test_countries_err_apart_and_their_factor_together():
    rows = [SHEEP, {**SHEEP, "country": "DEU"}]
    expected = math.hypot(0.2 / math.sqrt(2), 0.5)
    assert half(enteric(rows, group_by="category")) == approx(expected, rel=1e-6)


def test_rows_of_one_herd_weigh_their_own_uncertainty():
    rows = [{**SHEEP, "uncertainty_pct": 10}, {**SHEEP, "population": 3000, "uncertainty_pct": 2}]
    assert half(enteric(rows, factors=own(0))) == approx(math.hypot((100 + 60) / 4000, 0.2))


def test_monte_carlo_agrees_where_errors_are_even():
    line = enteric([{**SHEEP, "uncertainty_pct": 7}], "monte-carlo", factors=own(24), draws=50_000)
    assert half(line) == approx(0.25, rel=0.02)


def test_a_seed_repeats_whatever_the_order_of_rows():
    def run(rows, seed):
        return calculate(rows, uncertainty="monte-carlo", seed=seed, draws=1000)

    assert run(MIXED, 7) == run(MIXED, 7)
    assert run(MIXED, 7)["lines"] == run(MIXED[::-1], 7)["lines"]
    assert run(MIXED, 7)["totals"] != run(MIXED, 8)["totals"]


@both
@pytest.mark.parametrize("explain", [False, True])
def test_point_values_stay_and_lie_in_their_intervals(uncertainty, explain):
    rows = [*MIXED, *({**SHEEP, "live_weight_kg": kg} for kg in (30, 70))]
    result = calculate(rows, uncertainty=uncertainty, explain=explain)
    plain = calculate(rows, explain=explain)
    for figure, bare in zip(*(r["lines"] + r["totals"] for r in (result, plain)), strict=True):
        ends = figure.pop("uncertainty")
        point = figure["co2e_kg"] if figure["co2e_kg"] is not None else figure["emission_kg"]
        assert figure == bare
        assert 0 <= ends["low_kg"] <= point <= ends["high_kg"]
        # Straw can lock up all of a light sheep's ammonia, and yet not in every draw.
        assert ends["high_kg"] <= 6 * point or not point


def test_an_uneven_range_keeps_its_ends_and_a_share_its_bounds():
    normal = np.random.default_rng(1).standard_normal(400_000, np.float32)
    # IPCC 2006, Table 11.1: 0.01, from 0.003 to 0.03.
    drawn = distribute(input_of(load_catalog()["ipcc2006.ef1"]), normal)
    assert np.percentile(drawn, [2.5, 50, 97.5]) == approx([0.003, 0.01, 0.03], rel=0.01)
    for factor in load_catalog().search(parameter="frac_loss")[:20]:
        drawn = distribute(input_of(factor), normal)
        assert 0 <= np.min(drawn) <= np.max(drawn) <= 1


@both
def test_a_shared_factor_cancels_in_the_trend(uncertainty):
    rows = [
        {**SHEEP, "year": year, "population": n, "uncertainty_pct": 2}
        for year, n in ((2000, 1000), (2010, 1500))
    ]
    trend = calculate(rows, uncertainty=uncertainty)["analysis"]["uncertainty"]["trend"]
    spread = 150 * math.hypot(0.02, 0.02)
    assert trend["change_pct"] == approx(50)
    assert [trend["low_pct"], trend["high_pct"]] == approx([50 - spread, 50 + spread], abs=0.25)
    assert [driver["factor"] for driver in trend["drivers"]] == [None, None]


def test_what_it_rests_on_is_said_and_ranked():
    result = calculate([SHEEP], method="ipcc2006", uncertainty="approach1")
    found = result["analysis"]["uncertainty"]
    assert "±20 %" in said(result, "assumptions", "population_uncertainty")
    assert result["factors"][found["drivers"][0]["factor"]]["parameter"] == "enteric_ch4"
    assert found["unstated"] == found["without_interval"] == []
    told = calculate([{**SHEEP, "uncertainty_pct": 5}], uncertainty="approach1")
    assert not said(told, "assumptions", "population_uncertainty")


@pytest.mark.parametrize(
    "option", [{"draws": 5}, {"draws": 10**9}, {"seed": -1}, {"uncertainty": "guess"}]
)
def test_bad_settings_are_named(option):
    assert [problem.column for problem in refused([SHEEP], **option)] == list(option)


def test_too_many_draws_for_the_lines_are_refused():
    rows = [{**SHEEP, "area": str(n)} for n in range(1000)]
    with pytest.raises(LimitError, match="approach1"):
        calculate(rows, group_by="area", uncertainty="monte-carlo", draws=200_000)


def test_rows_weigh_their_uncertainty_by_what_they_emit():
    rows = [{**SHEEP, "vs_kg_day": vs, "uncertainty_pct": pct} for vs, pct in ((0.1, 0), (0.3, 80))]
    rows = [{**row, "manure_system": "solid_storage"} for row in rows]
    lines = calculate(rows, method="ipcc2006", uncertainty="approach1")["lines"]
    manure = next(line for line in lines if (line["source"], line["gas"]) == ("manure", "CH4"))
    # The solids are ±20 %, Bo ±15 % and the MCF ±50 %.
    assert half(manure) == approx(math.hypot(0.8 * 0.75, 0.2, 0.15, 0.5), rel=1e-5)


@pytest.mark.parametrize("size", [100, 401, 10_000])
def test_the_percentiles_are_those_of_a_full_sort(size):
    normal = np.random.default_rng(2).standard_normal(size, np.float32)
    rank = round(0.025 * (size - 1))
    for draws in (normal, np.sort(normal), np.maximum(normal, 1), 0 * normal):
        assert percentiles(draws) == tuple(np.sort(draws)[[rank, -1 - rank]])


@both
def test_own_values_err_alike_in_all_rows(uncertainty):
    rows = [
        {**COWS, "area": str(n), "gross_energy_mj_day": 250 + n, "ym_pct": 6} for n in range(30)
    ]
    result = calculate(rows, uncertainty=uncertainty, group_by="area", draws=20_000)
    whole = next(
        x for x in result["analysis"]["uncertainty"]["sources"] if x["source"] == "enteric"
    )
    expected = math.hypot(0.2, 0.2)  # The energy and Ym.
    assert half(line_of(result, "enteric", "CH4")) == approx(expected, rel=0.03)
    assert sum(sides(whole, whole["kg"])) / 2 == approx(expected, rel=0.03)


@both
def test_ammonia_has_borrowed_ranges_and_says_so(uncertainty):
    pigs = {**COWS, "category": "market_swine", "n_excretion_kg": 11}
    result = calculate([{**pigs, "manure_system": "liquid_slurry"}], uncertainty=uncertainty)
    house = line_of(result, "housing", "NH3")
    expected = math.hypot(0.72, 0.2)  # The house's factor and the N excreted.
    assert sum(sides(house["uncertainty"], house["emission_kg"])) / 2 == approx(expected, rel=0.04)
    whole = next(x for x in result["analysis"]["uncertainty"]["gases"] if x["gas"] == "NH3")
    assert min(sides(whole, whole["kg"])) > 0.25
    assert "IPCC's ranges of nitrogen loss are used" in said(
        result, "assumptions", "borrowed_ranges"
    )


@both
@pytest.mark.parametrize(("pct", "expected"), [(0, 0.2), (5, 0.2), (None, 0.2), (30, 0.3)])
def test_ipccs_range_is_a_floor_under_line_sum_and_total(uncertainty, pct, expected):
    rows = [{**SHEEP, "uncertainty_pct": 0, "area": area} for area in "abc"]
    result = calculate(rows, uncertainty=uncertainty, factors=own(pct), group_by="area")
    line, total = line_of(result, "enteric", "CH4"), result["totals"][0]
    whole = next(
        x for x in result["analysis"]["uncertainty"]["sources"] if x["source"] == "enteric"
    )
    assert min(sides(line["uncertainty"], line["co2e_kg"])) > 0.2 - 1e-6
    assert half(line) == approx(expected, rel=0.03)
    assert sides(whole, whole["kg"]) == approx((expected, expected), rel=0.04)
    assert half(total) * total["co2e_kg"] > 0.97 * expected * whole["kg"]


def test_the_head_count_comes_on_top_of_the_floor():
    line = enteric([{**SHEEP, "uncertainty_pct": 15}], factors=own(1))
    assert half(line) == approx(0.25)


def test_the_floor_of_manure_n2o_is_uneven():
    ef3 = {"parameter": "ef3", "value": 0.01, "unit": "kg N2O-N/kg N", "uncertainty_pct": 1}
    cows = {**COWS, "n_excretion_kg": 100, "manure_system": "solid_storage"}
    result = calculate([cows], uncertainty="monte-carlo", factors=[{**ef3, "source": "A trial"}])
    line = line_of(result, "manure", "N2O")
    assert sides(line["uncertainty"], line["co2e_kg"]) == approx((0.5, 1), abs=0.06)


def test_two_factors_of_one_herd_do_not_undercut_the_floor_however_lines_are_grouped():
    rows = [
        {**COWS, "country": "KEN", "productivity": each, "area": each} for each in ("high", "low")
    ]
    for group_by in ("category", "area"):
        result = calculate(rows, uncertainty="approach1", group_by=group_by)
        whole = result["analysis"]["uncertainty"]["sources"][0]
        assert half(line_of(result, "enteric", "CH4")) == approx(0.5)
        assert (whole["source"], *sides(whole, whole["kg"])) == (
            "enteric",
            approx(0.5),
            approx(0.5),
        )


@both
@pytest.mark.parametrize("mix", [None, "solid_storage:30;dry_lot:70"])
def test_shares_still_add_up_to_one(uncertainty, mix):
    """With one MCF and one Bo for all systems, no shift between them may move the methane."""
    trial = {"source": "A trial", "uncertainty_pct": 0}
    factors = [
        {**trial, "parameter": "mcf", "value": 10, "unit": "%"},
        {**trial, "parameter": "bo", "value": 0.2, "unit": "m3 CH4/kg VS"},
    ]
    cows = {**COWS, "vs_kg_day": 5, "manure_system": mix}
    result = calculate([cows], method="ipcc2006", uncertainty=uncertainty, factors=factors)
    assert half(line_of(result, "manure", "CH4")) == approx(0.2, rel=0.03)  # That of the solids.


def test_shares_vary():
    cows = {**COWS, "n_excretion_kg": 100, "manure_system": "pasture:50;liquid_slurry:50"}
    house = line_of(calculate([cows], uncertainty="approach1"), "housing", "NH3")
    # Each half errs by 25 %, of which half is left once they add up again.
    expected = math.hypot(0.72, 0.2, 0.125, 0.125)
    assert sides(house["uncertainty"], house["emission_kg"])[1] == approx(expected, rel=1e-4)


def test_a_herds_split_varies():
    line = enteric([{**COWS, "category": "cattle"}])
    dairy = load_catalog()["faostat.herd_share.cattle.deu.dairy_cattle"].value
    assert half(line) == approx(math.hypot(0.5, *[0.2 * (1 - dairy)] * 2), rel=1e-4)


@both
def test_a_footprint_has_the_lopsided_spread_of_its_feed(uncertainty):
    row = {**BROILERS, "final_weight_kg": 3, "feed_kg": 540_000, "ration": "wheat"}
    (found,) = calculate([row], uncertainty=uncertainty, **FARM)["footprint"]
    point, ends = found["co2e_kg_per_kg"], found["uncertainty"]
    down, up = point - ends["low_kg"], ends["high_kg"] - point
    feed = 2 * 0.4827  # All else errs evenly; wheat is published from 48 % less to 12 % more.
    assert down**2 - up**2 == approx((0.48 * feed) ** 2 - (0.12 * feed) ** 2, rel=1e-4)
    assert "soy_origin" not in found


def test_the_origin_of_soy_stands_beside_a_footprint():
    row = {**BROILERS, "final_weight_kg": 2, "feed_kg": 360_000}
    options = {"uncertainty": "approach1", **FARM}
    (found,) = calculate([{**row, "ration": "wheat:75;soybean_meal:25"}], **options)["footprint"]
    rest = found["co2e_kg_per_kg"] - 0.5 * 1.395
    soy = found["soy_origin"]
    assert [soy["low_kg"], soy["high_kg"]] == approx([rest + 0.5 * 0.193, rest + 0.5 * 4.44], 0.002)
    assert found["uncertainty"]["high_kg"] < soy["high_kg"]
    certified = {**row, "ration": "wheat:75;soybean_meal_without_luc:25"}
    (found,) = calculate([certified], **options)["footprint"]
    assert found["soy_origin"]["high_kg"] == approx(found["co2e_kg_per_kg"], rel=0.002)


@both
def test_a_total_does_not_hold_its_feed_exact(uncertainty):
    row = {**BROILERS, "final_weight_kg": 3, "feed_kg": 540_000, "ration": "wheat"}
    result = calculate([row], uncertainty=uncertainty, **FARM)
    total = result["totals"][0]
    assert total["co2e_kg"] - total["uncertainty"]["low_kg"] > 0.46 * 540_000 * 0.4827
    assert said(result, "assumptions", "feed_spread")


def test_typical_feed_errs_with_the_head_count_and_recorded_feed_does_not():
    def feed(**row):
        result = calculate([{**BROILERS, **row}], uncertainty="approach1", **FARM)
        return sides((line := line_of(result, "inputs", "CO2e"))["uncertainty"], line["co2e_kg"])[1]

    assert feed(uncertainty_pct=30) ** 2 - feed(uncertainty_pct=0) ** 2 == approx(0.09, rel=1e-4)
    assert feed(uncertainty_pct=30, feed_kg=4e5) == approx(feed(uncertainty_pct=0, feed_kg=4e5))


@both
def test_a_suppliers_figure_takes_the_place_of_spread_and_soy(uncertainty):
    result = calculate([{**BROILERS, "feed_co2e_kg": 0.7}], uncertainty=uncertainty, **FARM)
    for figure in (*result["footprint"], *result["totals"]):
        assert not figure.keys() & {"uncertainty", "soy_origin"}
        assert "supplier's footprint" in figure["no_interval"]["reason"]
    assert result["analysis"]["uncertainty"]["drivers"] == []


@both
@pytest.mark.parametrize(("share", "given"), [(0.32, True), (0.35, False)])
def test_over_a_third_without_a_range_leaves_no_interval(uncertainty, share, given):
    kg = calculate([SHEEP])["totals"][0]["co2e_kg"] * share / (1 - share)
    bought = {"name": "Hay", "quantity": kg, "unit": "kg", "factor": 1, "factor_unit": "kg CO2e/kg"}
    result = calculate([SHEEP], inputs=[bought], uncertainty=uncertainty)
    total = result["totals"][0]
    assert ("uncertainty" in total, "no_interval" in total) == (given, not given)
    assert given or total["no_interval"]["unranged_share"] == approx(share)
    assert "100 %" in line_of(result, "inputs", "CO2e")["no_interval"]["reason"]
    assert result["analysis"]["uncertainty"]["unstated"] == ["own.input.1"]


@both
def test_an_own_factor_that_has_no_rule_needs_its_own_range(uncertainty):
    ef1 = {"id": "ipcc2019.ef1", "value": 0.007, "unit": "kg N2O-N/kg N", "source": "A trial"}
    for told in ({}, {"uncertainty_pct": 40}):
        result = calculate([COWS], uncertainty=uncertainty, factors=[ef1 | told])
        absent = result["analysis"]["uncertainty"]["without_interval"]
        assert ("uncertainty" in line_of(result, "application", "N2O")) == bool(told)
        assert ("application" in [each.get("source") for each in absent]) != bool(told)
        assert "uncertainty" in result["totals"][0]


def test_a_trend_needs_an_interval_at_both_ends():
    rows = [{**BROILERS, "year": 2020, "feed_co2e_kg": 0.7}, {**BROILERS, "year": 2021}]
    result = calculate(rows, uncertainty="approach1", **FARM)
    assert ["uncertainty" in total for total in result["totals"]] == [False, True]
    assert result["analysis"]["uncertainty"]["trend"] is None


@pytest.mark.parametrize("method", [None, "ipcc2006", "emep"])
@pytest.mark.parametrize("options", [{}, FARM])
def test_the_guidelines_defaults_all_have_an_interval(method, options):
    rows = [
        {"country": country, "category": category, "population": 100}
        for country in ("ESP", "KEN")
        for category in CATEGORIES
        if category != "ducks"
    ]
    options = options if method is None else {}
    result = calculate(rows, method=method, uncertainty="approach1", **options)
    lacking = {x["method"] for x in result["lines"] if "uncertainty" not in x}
    assert lacking <= {"measured", "footprint"}
    assert all("uncertainty" in each for each in result.get("footprint", ()))
    assert method == "emep" or "uncertainty" in result["totals"][0]


def test_every_rule_names_what_there_is_and_its_source():
    for row in rule_rows():
        assert set(row["names"].split()) <= {*PARAMETERS, *COLUMNS}
        if row["kind"] in KINDS:
            assert float(row["low_pct"]) <= 0 <= float(row["high_pct"])
            assert row["source"] in SOURCES
        else:
            assert (row["kind"], row["low_pct"]) in (("held", ""), ("constant", ""))


def test_reports_give_the_range_or_the_reason(client):
    def report(**row):
        request = {"rows": [{**BROILERS, **row}], "farm": {"name": "F"}, **FARM}
        return " ".join(
            pdf_pages(client.post("/api/v1/calculations?format=pdf", json=request).data)
        )

    ranged, absent = report(), report(feed_co2e_kg=0.7)
    assert all(
        words in ranged for words in ("Its range is", "Soy of another origin", "no stated range")
    )
    assert "The 95 % interval is" not in ranged
    assert "No interval is given" in absent
    assert not any(words in absent for words in ("Its range is", "Soy of another origin"))
