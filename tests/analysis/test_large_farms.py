"""A comparison works out only what it changes, and must give what the changed farm gives whole."""

import json

import pytest
from pytest import approx

from inventory import InputError, calculate
from inventory.problems import LimitError

PLACE = {"country": "FRA", "year": 2024}
POWER = [{"item": "electricity", "quantity": 90_000, "unit": "kWh"}]
MIXED = [
    {**PLACE, "flock": name, "category": category, "population": heads}
    for name, category, heads in [
        ("Rearing", "pullets", 30_000),
        ("Hens A", "layers", 20_000),
        ("Hens B", "layers", 5_000),
        ("Broilers", "broilers", 30_000),
        ("Does", "rabbit_does", 300),
        ("Kits", "rabbits", 2_000),
    ]
]


def farm(rows, **options):
    return calculate(rows, farm={"name": ""}, **{"uncertainty": "none", "inputs": POWER, **options})


def gate(rows, **options):
    return calculate(rows, boundary="farm_gate", **options)


def houses(count):
    """Every third one rears the pullets of the others."""
    kinds = [("pullets", 4_000), ("layers", 9_000), ("layers", 5_000)]
    return [
        {**PLACE, "flock": f"H{n:03}", "category": kinds[n % 3][0], "population": kinds[n % 3][1]}
        for n in range(count)
    ]


def by_product(footprints, figure):
    return {(x["flock"], x["product"]): x[figure] for x in footprints if x[figure] is not None}


@pytest.mark.parametrize(
    ("flock", "change"),
    [
        ("Broilers", {"feed_conversion": 2.2}),  # The others then bear less of the electricity.
        ("Rearing", {"population": 2_000}),  # The hens then buy pullets.
        ("Kits", {"population": 0}),  # The does then count with their young.
        ("Hens A", {"category": "turkeys"}),
        ("Hens B", {"area": "Hill"}),
    ],
)
def test_a_scenario_gives_what_the_changed_farm_gives(flock, change):
    wanted = [{"name": "Change", "where": {"flock": flock}, "set": change}]
    (found,) = farm(MIXED, scenarios=wanted)["farm"]["scenarios"]
    whole = farm([row | change if row["flock"] == flock else row for row in MIXED])
    (moved,), (total,) = found["totals"], whole["totals"]
    assert moved["co2e_kg"] == approx(total["co2e_kg"])
    assert moved["gases_kg"] == approx(total["gases_kg"])
    assert moved.get("lacks") == total.get("lacks")
    assert by_product(found["footprint"], "scenario") == approx(
        by_product(whole["footprint"], "co2e_kg_per_kg")
    )


def test_a_scenario_prices_its_purchases_anew_without_footprints_too():
    wanted = [{"name": "Poland", "set": {"country": "POL"}}]
    (found,) = farm(MIXED[1:2], boundary="animals", scenarios=wanted)["farm"]["scenarios"]
    (total,) = farm([MIXED[1] | {"country": "POL"}], boundary="animals")["totals"]
    for figure in ("co2e_kg", "inputs_co2e_kg"):
        assert found["totals"][0][figure] == approx(total[figure])
    assert found["differences"][0]["co2e_kg"] > 0


LLAMAS = [{**PLACE, "category": "llamas_alpacas", "population": 50}]


@pytest.mark.parametrize(("before", "after"), [(MIXED[1:2], LLAMAS), (LLAMAS, MIXED[1:2])])
def test_the_total_of_a_scenario_has_the_gases_of_its_own_animals(before, after):
    wanted = [{"name": "Others", "rows": after}]
    (found,) = farm(before, inputs=[], scenarios=wanted)["farm"]["scenarios"]
    (moved,), (total,) = found["totals"], farm(after, inputs=[])["totals"]
    assert moved["gases_kg"] == approx(total["gases_kg"])
    assert moved.get("inputs_co2e_kg", 0) == approx(total.get("inputs_co2e_kg", 0))


def test_a_fault_in_a_scenario_names_the_row_of_the_baseline():
    wanted = [{"name": "Belts", "where": {"flock": "Kits"}, "set": {"techniques": "3_nop"}}]
    with pytest.raises(InputError) as error:
        farm(MIXED, scenarios=wanted)
    assert {problem.column for problem in error.value.problems} == {"scenarios.0.techniques"}
    wanted[0] = {"name": "Feed", "where": {"flock": "Broilers"}, "set": {"feed_kg": 5}}
    with pytest.raises(InputError) as error:
        farm(MIXED, scenarios=wanted)
    assert [problem.row for problem in error.value.problems] == [4]


def test_a_scenario_says_which_of_its_own_changes_are_ignored():
    pigs = {**PLACE, "category": "market_swine", "population": 800, "housing": "slatted"}
    rows = [MIXED[1] | {"space_cm2": 700}, pigs]
    wanted = [{"name": "Straw", "where": {"category": "market_swine"}, "set": {"bedding_kg": 50}}]
    (found,) = farm(rows, scenarios=wanted)["farm"]["scenarios"]
    (ignored,) = (x["message"] for x in found["warnings"] if x["code"] == "unused_column")
    assert ignored.startswith("bedding_kg is given for market pigs")


def test_a_measure_cites_its_cut_though_another_flock_has_it():
    rows = [MIXED[3], MIXED[3] | {"flock": "New", "techniques": "acid_scrubber"}]
    measures = {each["id"]: each for each in farm(rows)["farm"]["measures"]}
    assert [cut["value"] for cut in measures["Broilers:acid_scrubber"]["cuts"]] == [90]


def test_twice_the_flocks_give_twice_the_result():
    small, large = (farm(houses(count)) for count in (48, 96))
    for part in (lambda result: result["farm"]["measures"], lambda result: result["footprint"]):
        assert len(json.dumps(part(large))) < 2.1 * len(json.dumps(part(small)))
    last = next(x for x in large["farm"]["measures"] if x["id"] == "H095:feed_conversion")
    assert len({each["flock"] for each in last["footprint"]}) == 31
    own = next(each for each in last["footprint"] if each["flock"] == "H095")
    assert own["scenario"] < own["baseline"]


def test_the_steps_of_each_part_end_in_its_figure():
    bought = [*POWER, {"item": "pullet", "quantity": 4_000, "unit": "head", "flock": "Hens B"}]
    sheep = {**PLACE, "category": "sheep", "population": 40}
    for rows in (MIXED, [*MIXED, sheep], [MIXED[0] | {"population": 900}, *MIXED[1:]]):
        for footprint in gate(rows, inputs=bought, explain=True)["footprint"]:
            ends = {part: steps[-1]["value"] for part, steps in footprint["steps"].items()}
            assert ends == approx(footprint["parts"])


@pytest.mark.parametrize("pullets", [30_000, 3_000])  # With few, the hens buy the rest.
def test_like_flocks_have_the_range_of_their_suppliers_alike(pullets):
    rows = [MIXED[0] | {"population": pullets}, MIXED[1], MIXED[1] | {"flock": "Twin"}]
    first, _hens, second, _more = gate(rows, uncertainty="approach1")["footprint"]
    assert second["uncertainty"] == approx(first["uncertainty"], rel=1e-5)
    assert second["soy_origin"] == approx(first["soy_origin"], rel=1e-5)


def test_each_of_thousands_of_places_has_the_footprint_that_it_has_alone():
    def place(n):
        rows = MIXED[0] | {"population": 1_000 + 9 * n}, MIXED[1]
        return [row | {"area": f"Farm {n}"} for row in rows]

    accept = ["herd_size"]
    found = gate([row for n in range(1_500) for row in place(n)], accept=accept)["footprint"]
    for n in (0, 500, 1_499):
        (alone, _hens), eggs = gate(place(n))["footprint"], found[2 * n]
        assert eggs["parts"] == approx(alone["parts"])
        assert (eggs["factors"], eggs["typical"]) == (alone["factors"], alone["typical"])


def test_a_farm_of_animals_without_factors_has_no_measures():
    file = b"country,year,category,population\nFRA,2024,pigeons,10\n"
    result = farm(file, inputs=[], accept=["no_category"])
    assert (result["farm"]["measures"], result["footprint"]) == ([], [])


def test_a_typical_weight_on_arrival_refuses_only_a_footprint():
    piglets = [{**PLACE, "category": "market_swine", "population": 900, "final_weight_kg": 20}]
    assert farm(piglets, boundary="animals")["farm"]["measures"]
    with pytest.raises(InputError, match="below that on arrival"):
        farm(piglets)


def test_a_farm_past_the_limit_is_refused():
    with pytest.raises(LimitError, match="at most 1,000 rows"):
        farm(houses(1_001))
