"""What holds for any plan."""

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from inventory import calculate, project
from tests.projection.test_cases import AT_TIER_2, DAIRY

HERDS = [
    AT_TIER_2 | {"crude_protein_pct": 16, "manure_system": "liquid_slurry:70;solid_storage:30"},
    {"category": "market_swine", "manure_system": "liquid_slurry", "electricity_kwh": 9000},
    {"category": "layers", "housing": "litter"},
    *({"category": x} for x in ("broilers", "sheep", "other_cattle", "rabbits", "rabbit_does")),
]
PIGS = {"category": "market_swine"}
# No two of these set one column of one herd.
CHANGES = [
    {"where": DAIRY, "set": {"techniques": "3_nop"}},
    {"where": DAIRY, "scale": {"milk_kg_day": 1.15}},
    {"where": DAIRY, "set": {"digestibility_pct": 73}},
    {"where": DAIRY, "set": {"manure_system": "digester"}},
    {"where": PIGS, "set": {"techniques": "acid_scrubber;trailing_hose:50"}},
    {"where": {"category": "layers"}, "set": {"housing": "aviary"}},
    {"where": {"category": "rabbit_does"}, "set": {"manure_system": "daily_spread"}},
    {"scale": {"population": 0.8}},
]
few = settings(max_examples=15)
changes = st.lists(st.sampled_from(CHANGES), min_size=1, max_size=5, unique_by=str)
growth = st.floats(-3, 3).map(lambda rate: [{"where": DAIRY, "pct_per_year": rate}])


@st.composite
def inventories(draw):
    country, year = draw(st.sampled_from(["FRA", "BRA", "CHN"])), draw(st.integers(2015, 2022))
    return [
        herd
        | {
            "country": country,
            "year": year,
            "area": area,
            "population": draw(st.integers(500, 3000)),
        }
        for area in ("North", "South")[: draw(st.integers(1, 2))]
        for herd in HERDS
    ]


def scenarios(rows, *lists, **more):
    named = [{"name": str(number), "changes": own} for number, own in enumerate(lists)]
    return project(rows, {"to": 2030, "scenarios": named, **more})["scenarios"]


def figures(total):
    return {"CO2e": total["co2e_kg"], **total["gases_kg"]}


@few
@given(inventories(), st.sampled_from(["cattle", "swine", "poultry"]))
def test_no_growth_and_no_change_is_level(rows, unsplit):
    rows = [*rows, {**{x: rows[0][x] for x in ("country", "year")}, "area": "East"}]
    rows[-1] |= {"category": unsplit, "population": 700}
    found = project(rows, {"to": 2030, "scenarios": [{"name": "None", "changes": []}]})
    today = figures(calculate(rows)["totals"][0])
    for total in (*found["baseline"]["totals"], *found["scenarios"][0]["totals"]):
        assert figures(total) == approx(today)


def edited(row, change):
    if not change.get("where", {}).items() <= row.items():
        return row
    factors = change.get("scale", {})
    if "population" in factors:
        factors = factors | {"electricity_kwh": factors["population"]}
    return row | change.get("set", {}) | {x: row[x] * factors[x] for x in factors if x in row}


@few
@given(inventories(), changes)
def test_a_change_for_all_animals_is_the_inventory_of_the_edited_rows(rows, own):
    (found,) = scenarios(rows, own)
    for change in own:
        rows = [edited(row, change) for row in rows]
    assert figures(found["totals"][-1]) == approx(figures(calculate(rows)["totals"][0]))


@few
@given(inventories(), st.sampled_from(CHANGES), st.floats(2, 100), growth)
def test_half_the_share_gives_half_the_saving(rows, change, share, rules):
    lists = ([change | {"share_pct": x, "from": 2023, "by": 2027}] for x in (share, share / 2))
    whole, half = (x["totals"] for x in scenarios(rows, *lists, growth=rules))
    assert [2 * x["saved_co2e_kg"] for x in half] == approx([x["saved_co2e_kg"] for x in whole])


@few
@given(inventories(), changes, growth, st.randoms())
def test_the_order_of_changes_does_not_matter_and_their_parts_add_up(rows, own, rules, random):
    own = [x | {"share_pct": random.randint(5, 100), "by": random.randint(2024, 2035)} for x in own]
    first, second = scenarios(rows, own, random.sample(own, len(own)), growth=rules)
    assert figures(first["totals"][-1]) == approx(figures(second["totals"][-1]))
    parts, others = (
        {x["name"]: x["totals"][-1]["cumulative_saved_co2e_kg"] for x in each["changes"]}
        for each in (first, second)
    )
    assert parts == approx(others, abs=1e-3)
    assert sum(parts.values()) == approx(first["totals"][-1]["cumulative_saved_co2e_kg"], abs=1e-3)
