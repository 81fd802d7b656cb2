"""Rows that share a graph for speed give what they give apart."""

import random

import pytest
from pytest import approx

from factors.vocabulary import SYSTEMS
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
    {"housing": "deep_pit", "category": "layers"},
    {"manure_exported_pct": 30, "vs_kg_day": 0.4},
    {"country": "TKL"},
]
METHODS = ["ipcc2019,emep,measured", "ipcc2006,emep", "measured,ipcc2019,emep", "emep"]


def register(seed):
    chance = random.Random(seed)
    animals, beside = chance.sample(ANIMALS, 2), BESIDE[seed % len(BESIDE)]
    systems = {*chance.sample(sorted(SYSTEMS), 6), *["other"] * (seed % 5 == 0), "pasture"}
    rows = []
    for number in range(200):
        mix = chance.sample(sorted(systems), chance.randint(1, 3))
        row = {"flock": str(number), "country": chance.choice(["FRA", "KEN"]), "population": 100}
        row |= {"category": chance.choice(animals), "year": chance.choice([2020, 2021])}
        row["manure_system"] = dict.fromkeys(mix, 1 / len(mix))
        own = {
            key: x * chance.uniform(0.9, 1) if type(x) in (int, float) else x
            for key, x in beside.items()
        }
        rows.append(row | (own if number % 2 else {}))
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


@pytest.mark.parametrize("seed", range(28))
def test_the_whole_result_is_the_same(seed, monkeypatch):
    options = {"method": METHODS[seed % 4], "uncertainty": None if seed % 9 else "approach1"}
    options |= {"nitrogen": "flow" if seed % 8 < 3 else None, "accept": [*ANY_ROWS, "exported"]}
    joined = calculate(register(seed), **options)
    monkeypatch.setattr("inventory.ledger.joining.sets._FEW_KINDS", 10**6)
    assert flat(joined) == flat(calculate(register(seed), **options), near)


def postings(rows, **options):
    return work_out(inventory_request(*from_keywords(rows, options)))[0].postings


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


def test_a_system_without_factors_sets_only_its_own_rows_apart():
    assert len(postings(herds("dairy_cattle", [*STORES, "other"]))) == 2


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
def test_an_own_factor_reaches_the_same_rows(factor, category, monkeypatch):
    rows = herds(category, [*STORES, "pasture", "other"], 120)
    rows += [rows[0] | {"manure_system": key} for key in ("pasture", "burned_for_fuel")]
    joined = calculate(rows, factors=[factor])
    monkeypatch.setattr("inventory.ledger.joining.sets._FEW_KINDS", 10**6)
    assert flat(joined) == flat(calculate(rows, factors=[factor]), near)


@pytest.mark.parametrize("category", ["rabbits", "market_swine", "cattle"])
@pytest.mark.parametrize("method", ["ipcc2019,emep", "ipcc2006,emep", "ipcc2019"])
def test_a_neighbours_techniques_change_no_figure_or_warning(category, method, monkeypatch):
    rows = herds(category, [*STORES, "pasture", "other"], 120)
    fitting = {"solid_storage": "sheeted_heap", "lagoon": "trailing_hose"}
    for row in rows[::2]:
        row["techniques"] = {fitting[key]: 40 for key in row["manure_system"] if key in fitting}

    def told():
        result = calculate(rows, method=method)
        lines = [line | {"factors": None} for line in result["lines"]]
        return [lines, result["warnings"], result["not_estimated"]]

    joined = told()
    monkeypatch.setattr("inventory.ledger.joining.sets._FEW_KINDS", 10**6)
    assert flat(joined) == flat(told(), near)


def test_an_own_factor_that_a_neighbour_cannot_use(monkeypatch):
    """Tokelau has no climate zone, so a pit has no MCF there and keeps the figure a head."""
    rows = herds("rabbits", [*STORES, "other"], 150, country="TKL")
    rows += [rows[0] | {"manure_system": "other"}, rows[0] | {"country": "FRA"}]
    factors = [own("mcf", 11, "percent", system="other")]
    joined = calculate(rows, factors=factors)
    monkeypatch.setattr("inventory.ledger.joining.sets._FEW_KINDS", 10**6)
    assert flat(joined) == flat(calculate(rows, factors=factors), near)


def test_the_steps_of_a_herd_name_only_its_own_systems():
    rows = herds("dairy_cattle", STORES)
    ledger = work_out(inventory_request(*from_keywords(rows, {})))[0]
    line = next(x for x in ledger.workings() if (x["source"], x["gas"]) == ("manure", "CH4"))
    herd = rows[0] | {key: line["profile"][key] for key in ("manure_system", "population")}
    alone = calculate([herd], explain=True)["lines"]
    assert flat(line["steps"]) == flat(alone[1]["steps"], near)


def test_a_technique_that_fits_only_the_neighbours_is_still_refused():
    herd = {"country": "FRA", "category": "dairy_cattle", "population": 100}
    rows = [row | herd for row in register(1)]
    rows += [herd | {"manure_system": x, "techniques": "tent"} for x in ("lagoon", "dry_lot")]
    with pytest.raises(InputError) as refusal:
        calculate(rows, accept=ANY_ROWS)
    assert [each.row for each in refusal.value.problems] == [202]


def test_farms_of_many_kinds_keep_their_figures(monkeypatch):
    def masses():
        lines = calculate(register(1), group_by="flock")["lines"]
        return {(x["flock"], x["source"], x["gas"]): x["emission_kg"] for x in lines}

    apart = masses()
    monkeypatch.setattr("inventory.ledger.joining.sets._MANY_KINDS", 0)
    assert masses() == approx(apart)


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


def test_intervals_hardly_change_where_the_sets_are_too_many(monkeypatch):
    rows = herds("dairy_cattle", [*STORES, "pasture"], 150)
    for row in rows:
        row["techniques"] = {"trailing_hose": 60} if "lagoon" in row["manure_system"] else {}

    def widths():
        lines = calculate(rows, uncertainty="approach1")["lines"]
        return [x["uncertainty"]["high_kg"] - x["uncertainty"]["low_kg"] for x in lines]

    apart = widths()
    monkeypatch.setattr("inventory.ledger.joining.sets._MANY_KINDS", 0)
    assert widths() == approx(apart, rel=0.03)
