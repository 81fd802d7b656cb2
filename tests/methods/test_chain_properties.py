"""What holds for any farm. The farms are random, and the same in every run."""

import random

import pytest
from pytest import approx

from factors.vocabulary import CATEGORIES, HOUSINGS, SYSTEMS, TECHNIQUES
from inventory import InputError, calculate
from tests.asking import ANY_ROWS

STAGES = ("housing", "storage", "application")
STAGE_OF = {"cover": "storage", "spreading": "application"}
USUAL = ["layers", "broilers", "rabbits", "dairy_cattle", "market_swine"]
WITH_DEFAULTS = [key for key in SYSTEMS if key != "other"]
SEEDS = range(60)


def run(*rows, **options):
    return calculate(rows, group_by="year", accept=ANY_ROWS, **options)


def masses(result):
    found = {}
    for line in result["lines"]:
        key = line["source"], line["gas"]
        found[key] = found.get(key, 0) + line["emission_kg"]
    return found


def farm(seed):
    """A row, the options, and a technique that the row lacks and that fits it, if any does."""
    dice = random.Random(seed)
    row = {
        "country": dice.choice(["FRA", "USA", "IND", "BRA"]),
        "category": dice.choice(USUAL * 6 + list(CATEGORIES)),
        "population": 1000,
        "productivity": "high",
    }
    systems = dice.sample(WITH_DEFAULTS, 2) + dice.sample(
        ["liquid_slurry", "solid_storage", "pasture"], 1
    )
    weights = {system: dice.random() for system in systems}
    maybe = {
        "manure_system": {key: each / sum(weights.values()) for key, each in weights.items()},
        "housing": dice.choice([*HOUSINGS]),
        "manure_exported_pct": dice.uniform(1, 100),
        "outdoor_share": dice.uniform(0, 0.9),
    }
    row |= {name: value for name, value in maybe.items() if dice.random() < 0.5}
    options = {"method": dice.choice(["ipcc2019,emep,measured", "ipcc2006,emep,measured"])}
    options["nitrogen"] = dice.choice(["ipcc", "flow"])
    known = [key for key, each in TECHNIQUES.items() if each.is_for(row["category"])]
    fitting = {}
    for key in dice.sample(known, min(len(known), 6)):
        try:
            run({**row, "techniques": key}, **options)
            fitting.setdefault(TECHNIQUES[key].group, key)
        except InputError:
            continue
    spare, *others = [*fitting.values()] or [None]
    return {**row, "techniques": {key: dice.uniform(2, 100) for key in others}}, options, spare


def with_share(row, key, share):
    return {**row, "techniques": {**row["techniques"], key: share}}


@pytest.mark.parametrize("seed", SEEDS)
def test_nitrogen_in_is_nitrogen_out(seed):
    row, options, _spare = farm(seed)
    row |= {"bedding_kg": 0.5} if seed % 2 else {}
    for account in ("ipcc", "flow"):
        (herd,) = run(row, **{**options, "nitrogen": account})["populations"]
        for flows in (herd["nitrogen_kg"], herd.get("tan_flow_kg", {})):
            if flows.keys() & {"applied", "soil"}:
                entering = flows.pop("excreted") + flows.pop("bedding", 0)
                # IPCC 2006 prints some mixes that add up to 99 or 102 %.
                assert sum(flows.values()) == approx(
                    entering,
                    rel=1e-9 if "2019" in options["method"] or "manure_system" in row else 0.021,
                )
                assert min(flows.values()) >= -1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_a_technique_lowers_its_stage_in_proportion_and_no_earlier_one(seed):
    row, options, key = farm(seed)
    if key is None:
        key, row = "acid_scrubber", {**row, "category": "broilers", "outdoor_share": 0.1}
    none, half, whole = (masses(run(with_share(row, key, s), **options)) for s in (0, 50, 100))
    assert half == approx({slot: (none[slot] + whole[slot]) / 2 for slot in none})
    stage = (
        "application"
        if key == "slurry_field_acidified"
        else STAGE_OF.get(TECHNIQUES[key].group, "housing")
    )
    assert whole[stage, "NH3"] <= none[stage, "NH3"] * (1 + 1e-12)
    for earlier in STAGES[: STAGES.index(stage)]:
        assert whole[earlier, "NH3"] == approx(none[earlier, "NH3"])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_store_does_not_change_the_house(seed):
    row, options, _spare = farm(seed)
    row |= {"housing": "slatted" if seed % 2 else "litter", "techniques": None}
    stores = random.Random(seed).sample([key for key in SYSTEMS if key != "pasture"], 3)
    houses = [
        masses(run({**row, "manure_system": s}, **options)).get(("housing", "NH3")) for s in stores
    ]
    assert houses == approx(houses[:1] * 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mix_is_its_parts_as_rows(seed):
    row, options, _spare = farm(seed)
    row = {name: value for name, value in row.items() if name != "outdoor_share"}
    mix = row.get("manure_system") or {"liquid_slurry": 0.25, "solid_storage": 0.75}

    def fitting(system):
        for key, share in row["techniques"].items():
            try:
                run({**row, "manure_system": system, "techniques": key}, **options)
                yield key, share
            except InputError:
                continue

    parts = [
        {**row, "manure_system": key, "population": 1000 * share, "techniques": dict(fitting(key))}
        for key, share in mix.items()
    ]
    whole = masses(run({**row, "manure_system": mix, "techniques": dict(fitting(mix))}, **options))
    apart = masses(run(*parts, **options))
    assert whole == approx({slot: apart[slot] for slot in whole})


def test_herds_with_their_own_shares_keep_their_figures():
    dice, keys = random.Random(1), ["slurry_cooling", "bio_scrubber", "tent", "sheeted_heap"]
    keys += ["trailing_shoe", "slurry_acidification", "solid_incorporation_4h"]
    rows = [
        {
            "country": "DNK",
            "area": str(number),
            "category": "market_swine",
            "population": 100,
            "manure_system": {
                "liquid_slurry": (wet := dice.uniform(1, 99)),
                "solid_storage": 100 - wet,
            },
            "techniques": {key: dice.uniform(2, 100) for key in keys if dice.random() < 0.5},
        }
        for number in range(300)
    ]
    lines = calculate(rows, group_by="area")["lines"]
    for row in rows[:10]:
        own = {"lines": [line for line in lines if line["area"] == row["area"]]}
        assert masses(own) == approx(masses(run(row)))
