import re
from functools import partial

from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from factors.vocabulary import CATEGORIES, GROUPS, HOUSINGS, SYSTEMS, ZONES
from inventory import calculate as calculate_unanswered
from tests.asking import ANY_ROWS

# The herds and their animals are of any size, and may come twice.
calculate = partial(
    calculate_unanswered,
    accept=["herd_size", "year_scale", "repeated_rows", "parts_exceed_total", *ANY_ROWS],
)

mixes = st.dictionaries(
    st.sampled_from(list(SYSTEMS)), st.integers(1, 9), min_size=1, max_size=4
).map(lambda parts: {system: part / sum(parts.values()) for system, part in parts.items()})
row = st.fixed_dictionaries(
    {
        "category": st.sampled_from([*CATEGORIES, *GROUPS]),
        "population": st.integers(1, 10**8),
        "country": st.sampled_from(["FRA", "KEN", "IND", "RUS", "BRA", "AUS", "USA"]),
        "days_alive": st.integers(30, 400),
    },
    optional={
        "year": st.sampled_from([2020, 2021]),
        "basis": st.sampled_from(["average", "produced", "places"]),
        "empty_days": st.integers(0, 30),
        "productivity": st.sampled_from(["high", "low"]),
        "climate_zone": st.sampled_from(list(ZONES)),
        "temperature_c": st.floats(-5, 35),
        "manure_system": mixes,
        "housing": st.sampled_from(list(HOUSINGS)),
        "live_weight_kg": st.floats(0.5, 5),
        "n_excretion_kg": st.floats(0.1, 5),
        "vs_kg_day": st.floats(0.01, 0.2),
    },
)
rows = st.lists(row, min_size=1, max_size=6)
methods = st.sampled_from([None, "ipcc2006,emep,measured", "measured,ipcc2019"])


def masses(rows, method):
    keys = ("country", "year", "category", "source", "gas", "method", "tier")
    lines = calculate(rows, method=method)["lines"]
    return {tuple(line[key] for key in keys): line["emission_kg"] for line in lines}


@given(rows, methods, st.floats(0.01, 100))
def test_linear_in_head_count(rows, method, times):
    more = [{**row, "population": row["population"] * times} for row in rows]
    assert masses(more, method) == approx({k: kg * times for k, kg in masses(rows, method).items()})


@given(rows, methods, st.randoms())
def test_the_order_of_rows_does_not_matter(rows, method, random):
    shuffled = random.sample(rows, len(rows))
    before, after = calculate(rows, method=method), calculate(shuffled, method=method)
    assert list(masses(shuffled, method)) == list(masses(rows, method))
    assert masses(shuffled, method) == approx(masses(rows, method))
    for part in ("not_estimated", "factors"):
        assert after[part] == before[part]
    # A note may name a row by its place, and an answer names the first few herds.
    for part in ("warnings", "assumptions"):
        first, second = (
            sorted(
                re.sub(r"row \d+", "", x["message"])
                for x in result[part]
                if x["code"] != "accepted"
            )
            for result in (before, after)
        )
        assert first == second


@given(rows, methods, st.floats(0.01, 0.99))
def test_splitting_a_row_does_not_matter(rows, method, share):
    halves = [
        {**rows[0], "population": rows[0]["population"] * part} for part in (share, 1 - share)
    ]
    assert masses([*halves, *rows[1:]], method) == approx(masses(rows, method))


@given(rows, methods)
def test_rows_do_not_disturb_each_other(rows, method):
    rows = [{**row, "area": str(place)} for place, row in enumerate(rows)]
    apart = {}
    for row in rows:
        for key, kg in masses([row], method).items():
            apart[key] = apart.get(key, 0) + kg
    assert masses(rows, method) == approx(apart)


@given(row, st.sampled_from(["ipcc2019", "ipcc2006"]), mixes)
def test_nitrogen_in_is_nitrogen_out(row, edition, mix):
    # Some of the 2006 edition's own mixes add up to 99 or 102 % as printed.
    own = {"manure_system": mix} if edition == "ipcc2006" else {}
    for herd in calculate([{"n_excretion_kg": 1, **own, **row}], method=edition)["populations"]:
        flows = herd["nitrogen_kg"]
        assert min(flows.values()) >= -1e-9 * flows["excreted"]
        assert flows.pop("excreted") == approx(sum(flows.values()))


belts = st.fixed_dictionaries(
    {
        "category": st.sampled_from(["layers", "pullets"]),
        "housing": st.sampled_from(list(HOUSINGS)),
    },
    optional={
        "belt_interval_days": st.floats(0.5, 10),
        "space_cm2": st.floats(100, 900),
        "age_weeks": st.floats(1, 80),
        "outdoor_share": st.floats(0, 0.9),
    },
)


@given(
    row,
    st.one_of(st.just({}), belts),
    st.sampled_from(["emep", "ipcc2019,emep", "measured,ipcc2019,emep"]),
)
def test_the_ammonia_flow_closes_and_gives_the_lines(row, belts, method):
    # A hen's nitrogen, and her house's own manure, so that a measured loss can be true of her.
    hens = {**belts, "n_excretion_kg": 0.7, "manure_system": None} if belts else {}
    assume(belts or "housing" not in row)
    result = calculate([{**row, **hens}], method=method)
    for herd in (herd for herd in result["populations"] if "tan_flow_kg" in herd):
        flows = herd["tan_flow_kg"]
        assert min(flows.values()) >= 0
        assert flows.pop("excreted") + flows.pop("bedding") == approx(sum(flows.values()))
        for line in result["lines"]:
            if line["gas"] == "NH3" and line["category"] == herd["category"]:
                assert line["emission_kg"] == approx(flows[line["source"]] * 17 / 14)


@given(rows, methods)
def test_totals_are_their_lines(rows, method):
    result = calculate(rows, method=method)
    for total in result["totals"]:
        lines = [line for line in result["lines"] if line["year"] == total["year"]]
        assert (total["co2e_kg"] or 0) == approx(sum(line["co2e_kg"] or 0 for line in lines))
        assert {**total["gases_kg"], **total["memo_kg"]} == approx(
            {
                gas: sum(line["emission_kg"] for line in lines if line["gas"] == gas)
                for gas in {line["gas"] for line in lines}
            }
        )
