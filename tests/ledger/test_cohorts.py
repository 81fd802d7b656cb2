"""Rows that share a graph give what they give alone."""

import random
from itertools import combinations

import pytest
from pytest import approx

from factors import load_catalog
from factors.vocabulary import FEEDS, SYSTEMS
from inventory import InputError, calculate
from inventory.calculation import work_out
from inventory.request.building import from_keywords, inventory_request
from tests.asking import ANY_ROWS, said

ANIMALS = ["layers", "broilers", "rabbits", "dairy_cattle", "swine", "sheep", "horses", "deer"]
BESIDE = [
    {},
    {"bedding_kg": 60},
    {"outdoor_share": 0.2},
    {"housing": "litter"},
    {"housing": "slatted", "outdoor_share": 0},
    {"manure_exported_pct": 30, "vs_kg_day": 0.4},
    {"country": "TKL"},
    {"productivity": "low", "climate_zone": "tropical_dry", "n_excretion_kg": 3},
    {"live_weight_kg": 4, "temperature_c": 22, "uncertainty_pct": 40},
]
METHODS = ["ipcc2019,emep,measured", "ipcc2006,emep", "measured,ipcc2019,emep", "emep"]


def register(seed, count=24):
    chance = random.Random(seed)
    animals, beside = chance.sample(ANIMALS, 2), BESIDE[seed % len(BESIDE)]
    systems = {*chance.sample(sorted(SYSTEMS), 6), *["other"] * (seed % 5 == 0), "pasture"}
    rows = []
    for number in range(count):
        mix = chance.sample(sorted(systems), chance.randint(1, 3))
        row = {"flock": str(number), "country": chance.choice(["FRA", "KEN"]), "population": 100}
        row |= {"category": chance.choice(animals), "year": chance.choice([2020, 2021])}
        row["manure_system"] = dict.fromkeys(mix, 1 / len(mix))
        own = {
            key: x * chance.uniform(0.9, 1) if type(x) in (int, float) else x
            for key, x in beside.items()
        }
        rows.append(row | {key: x for key, x in own.items() if chance.random() < 0.5})
        if chance.random() < 0.2:
            del rows[-1]["manure_system"]
    return rows


def near(number):
    return approx(number, rel=1e-9, abs=1e-9)


def flat(value, number=float, path=""):
    if not isinstance(value, dict | list):
        return {path: number(value) if isinstance(value, float) else value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {
        key: x for name, each in items for key, x in flat(each, number, f"{path}/{name}").items()
    }


# With it there are two countries, so a row without a climate lacks lines and is not refused.
NEIGHBOUR = {"flock": "next", "country": "DEU", "category": "goats", "population": 1, "year": 2020}


def assert_as_alone(rows, sample=None, **options):
    """Each row's lines and herd, and all that is said, against the row's own calculation."""
    rows = [row | {"flock": str(number), "year": 2020} for number, row in enumerate(rows)]
    options |= {"group_by": "flock,category", "accept": [*ANY_ROWS, "exported", "unused_factor"]}
    together, said_apart, gaps_apart = calculate([*rows, NEIGHBOUR], **options), set(), set()

    def own_part(result, row):
        parts = ("lines", "populations")
        return {name: [x for x in result[name] if x["flock"] == row["flock"]] for name in parts}

    def gaps(result):
        return {(x["category"], x["source"], x["gas"], x["key"]) for x in result["not_estimated"]}

    def codes(result):
        found = {note["code"] for note in result["warnings"] + result["assumptions"]}
        return {x for x in found if not x.startswith(("check_", "unused_", "accepted"))}

    for row in sample(rows) if sample else rows:
        alone = calculate([row, NEIGHBOUR], **options)
        expected = flat(own_part(alone, row))
        # Intervals rest on finite differences, which keep fewer digits.
        assert flat(own_part(together, row)) == {
            key: approx(x, rel=1e-6) if "uncertainty" in key else near(x) if type(x) is float else x
            for key, x in expected.items()
        }
        said_apart, gaps_apart = said_apart | codes(alone), gaps_apart | gaps(alone)
    if not sample:
        assert (codes(together), gaps(together)) == (said_apart, gaps_apart)


@pytest.mark.parametrize("seed", range(18))
def test_each_row_gives_what_it_gives_alone(seed):
    options = {"method": METHODS[seed % 4], "uncertainty": None if seed % 5 else "approach1"}
    assert_as_alone(register(seed), **options, nitrogen="flow" if seed % 8 < 3 else None)


def test_a_line_among_3000_different_mixes_lists_just_its_own_factors():
    mixes = random.Random(3).sample(list(combinations(sorted(SYSTEMS), 3)), 3000)
    herd = {"country": "FRA", "category": "dairy_cattle", "population": 100}
    rows = [herd | {"manure_system": dict.fromkeys(mix, 1 / 3)} for mix in mixes]
    assert_as_alone(rows, sample=lambda rows: rows[::150])


def test_a_cohort_that_is_too_large_for_one_graph_loses_nothing(monkeypatch):
    rows, options = register(1, 60), {"accept": ANY_ROWS, "group_by": "year"}
    whole = calculate(rows, **options)
    monkeypatch.setattr("inventory.ledger.cohorts._KINDS_PER_COHORT", 7)
    assert flat(calculate(rows, **options)) == flat(whole, near)


def postings(rows, **options):
    return work_out(inventory_request(*from_keywords(rows, options)))[0].postings.each


def herds(category, systems, count=300, **beside):
    chance = random.Random(2)
    mixes = (chance.sample(systems, chance.randint(2, 4)) for _ in range(count))
    herd = {"country": "FRA", "category": category, "population": 100} | beside
    return [herd | {"manure_system": dict.fromkeys(mix, 1 / len(mix))} for mix in mixes]


def own(parameter, value, unit, **applies_to):
    return {"parameter": parameter, "value": value, "unit": unit, "source": "Trial", **applies_to}


STORES = ["liquid_slurry", "lagoon", "solid_storage", "dry_lot", "deep_bedding", "digester"]
STORES += ["liquid_slurry_covered", "composting", "pit_storage"]


def test_mixes_drawn_freely_take_one_graph():
    assert len(postings(herds("dairy_cattle", [*STORES, "pasture"]))) == 1


def test_techniques_on_the_regions_mix_take_one_graph_though_2006_has_a_gap():
    keys = ["slurry_cooling", "bio_scrubber", "tent", "sheeted_heap", "trailing_shoe"]
    keys += ["slurry_acidification", "solid_incorporation_4h"]
    herd = {"country": "FRA", "category": "market_swine", "population": 100}
    uses = ({key: 50 for at, key in enumerate(keys) if number >> at & 1} for number in range(128))
    assert len(postings([herd | {"techniques": x} for x in uses], method="ipcc2006,emep")) == 1


def test_blanks_countries_and_gaps_take_one_graph():
    rows = [row | {"category": "sheep", "area": str(x)} for x in range(9) for row in register(x)]
    assert len(postings(rows, accept=[*ANY_ROWS, "exported"])) == 1


@pytest.mark.parametrize(
    "factor",
    [
        own("mcf", 11, "percent", system="lagoon"),
        own("mcf", 11, "percent", system="liquid_slurry_covered"),
        own("ef3", 0.02, "kg N2O-N/kg N", system="other"),
        own("ef_grazing", 0.2, "kg NH3-N/kg TAN"),
        own("bo", 0.2, "m3 CH4/kg VS"),
    ],
    ids=lambda factor: factor["parameter"],
)
@pytest.mark.parametrize("category", ["rabbits", "dairy_cattle"])
def test_an_own_factor_reaches_the_same_rows(factor, category):
    rows = herds(category, [*STORES, "pasture", "other"], 10)
    rows += [rows[0] | {"manure_system": key} for key in ("pasture", "burned_for_fuel")]
    assert_as_alone(rows, factors=[factor])


@pytest.mark.parametrize("category", ["rabbits", "market_swine", "cattle"])
@pytest.mark.parametrize("method", ["ipcc2019,emep", "ipcc2006,emep", "ipcc2019"])
def test_a_neighbours_techniques_change_no_figure_or_warning(category, method):
    rows = herds(category, [*STORES, "pasture", "other"], 14)
    fitting = {"solid_storage": "sheeted_heap", "lagoon": "trailing_hose"}
    for row in rows[::2]:
        row["techniques"] = {fitting[key]: 40 for key in row["manure_system"] if key in fitting}
    assert_as_alone(rows, method=method)


def test_an_own_factor_that_a_neighbour_cannot_use():
    """Tokelau has no climate zone, so a pit has no MCF there and keeps the figure a head."""
    rows = herds("rabbits", [*STORES, "other"], 12, country="TKL")
    rows += [rows[0] | {"manure_system": "other"}, rows[0] | {"country": "FRA"}]
    assert_as_alone(rows, factors=[own("mcf", 11, "percent", system="other")])


def test_the_steps_of_a_herd_name_only_its_own_systems():
    rows = herds("dairy_cattle", STORES)
    ledger = work_out(inventory_request(*from_keywords(rows, {})))[0]
    line = next(x for x in ledger.workings() if (x["source"], x["gas"]) == ("manure", "CH4"))
    herd = rows[0] | {key: line["profile"][key] for key in ("manure_system", "population")}
    alone = calculate([herd], explain=True)["lines"]
    assert flat(line["steps"]) == flat(alone[1]["steps"], near)


def test_a_technique_that_fits_only_the_neighbours_is_still_refused():
    herd = {"country": "FRA", "category": "dairy_cattle", "population": 100}
    rows = [row | herd for row in register(1, 200)]
    rows += [herd | {"manure_system": x, "techniques": "tent"} for x in ("lagoon", "dry_lot")]
    with pytest.raises(InputError) as refusal:
        calculate(rows, accept=ANY_ROWS)
    assert [each.row for each in refusal.value.problems] == [202]


def test_a_column_that_only_some_rows_use_is_said_to_be_so():
    herd = {"country": "FRA", "category": "dairy_cattle", "population": 50, "bedding_kg": 500}
    result = calculate([herd | {"manure_system": x} for x in ("liquid_slurry", "solid_storage")])
    assert "some of their rows do not depend" in said(result, "warnings", "unused_column")


@pytest.mark.parametrize(
    ("technique", "outside", "warned"),
    [("tent", 1, True), ("tent", 0.9, False), ("3_nop", 1, False)],
)
def test_a_technique_for_animals_that_are_never_housed(technique, outside, warned):
    herd = {"country": "FRA", "category": "dairy_cattle", "population": 50}
    herd |= {"manure_system": "liquid_slurry", "outdoor_share": outside, "techniques": technique}
    warnings = calculate([herd])["warnings"]
    assert any(x["message"].startswith(f"{technique} is given") for x in warnings) == warned


def test_belts_take_one_graph_whatever_their_numbers():
    chance = random.Random(4)
    hens = {"country": "USA", "category": "pullets", "population": 100}
    ranges = {"belt_interval_days": (0.5, 8), "space_cm2": (100, 700), "age_weeks": (2, 20)}
    rows = [hens | {name: chance.uniform(*x) for name, x in ranges.items()} for _ in range(2000)]
    (posting,) = postings(rows, method="measured", accept=ANY_ROWS)
    assert posting.sheet.profile.size < 400
    assert_as_alone(rows, sample=lambda rows: rows[::200], method="measured")


def test_a_ration_of_feeds_that_have_no_protein_takes_the_typical_one():
    plain = (key for key, feed in FEEDS.items() if not (feed.animals or feed.made_of))
    feed = next(key for key in plain if f"feed.protein.{key}" not in load_catalog())
    birds = {"country": "FRA", "category": "broilers", "population": 100, "feed_conversion": 1.7}
    result = calculate([birds | {"ration": f"{feed}:100"}])
    assert "crude protein" in said(result, "assumptions", "typical")


def test_a_mix_that_is_written_in_two_orders_is_one_group():
    herd = {"country": "FRA", "category": "sheep", "population": 10}
    mixes = "pasture:60;dry_lot:40", "dry_lot:40;pasture:60"
    rows = [herd | {"area": mix, "manure_system": mix} for mix in mixes]
    (both,) = calculate(rows, group_by="manure_system")["populations"]
    assert both["average_population"] == 20
