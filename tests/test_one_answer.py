"""What is asked decides the answer: never the door, another row, or typing a default."""

import io
import json
import random
import re

import pytest
from pytest import approx

from factors.statistics import countries_counted
from factors.vocabulary import FEEDS, SYSTEMS, ZONES
from inventory import calculate, calculate_farms, examples, project
from inventory.calculation import ledger_of
from inventory.population.statistics import fao_rows
from inventory.reports.drawing.csv_files import rows_csv
from inventory.request.building import inventory_request, source_of
from inventory.web.farm.form import FarmForm
from tests.asking import as_csv, kg, said
from tests.farms import COUNTRIES, GRAZERS, MEAT, farm, flock
from tests.web.forms import Form, submit

QUICK = {"uncertainty": "none"}
API = "/api/v1/calculations"


def of_a_farm(country, category, population=1000, **more):
    row = {"country": country, "category": category, "population": population, **more}
    return calculate([row], farm="F", boundary="animals", **QUICK)


def systems(result):
    (herd,) = result["populations"]
    return {key: n / herd["nitrogen_kg"]["excreted"] for key, n in herd["manure_n_kg"].items()}


def figures(result):
    found = {(x["flock"], x["source"], x["gas"], x.get("input")): 0 for x in result["lines"]}
    for line in result["lines"]:
        found[line["flock"], line["source"], line["gas"], line.get("input")] += line["emission_kg"]
    return found | {(x["flock"], x["product"]): x["co2e_kg_per_kg"] for x in result["footprint"]}


def opened(client, request):
    sent = io.BytesIO(json.dumps(request | QUICK).encode())
    fields = {"action": "load", "file": (sent, "farm.json")}
    return client.post("/farm", data=fields, follow_redirects=True)


def result_of(client, page):
    assert page.status_code == 200, re.findall(r'class="error"[^>]*>([^<]*)', page.text)
    return client.get(f"{page.request.path}?format=json").json


@pytest.mark.parametrize(
    ("country", "animal", "more", "expected"),
    [
        ("FRA", "layers", {}, {"poultry_without_litter": 1}),
        ("KEN", "turkeys", {}, {"poultry_with_litter": 1}),
        # IPCC 2019, Table 10A.6: 43 % slurry, 29 % solid, 26 % on pasture, 2 % spread daily.
        ("FRA", "dairy_cattle", {}, {"liquid_slurry": 0.74, "pasture": 0.26}),
        ("FRA", "dairy_cattle", {"outdoor_share": 0.5}, {"liquid_slurry": 0.5, "pasture": 0.5}),
    ],
)
def test_a_farm_is_not_its_regions_mix(country, animal, more, expected):
    result = of_a_farm(country, animal, **more)
    assert systems(result) == approx(expected)
    assert said(result, "assumptions", "farm_systems")


def test_a_farm_has_typical_flocks():
    def present(animal, **row):
        return of_a_farm("FRA", animal, 20_000, **row)["populations"][0]["average_population"]

    assert present("broilers", basis="places") == approx(20_000 * 7.43 * 42 / 365)
    gap = 365 / 7.43 - 42
    assert present("broilers", basis="places", days_alive=84) == approx(20_000 * 84 / (84 + gap))
    assert present("market_swine", basis="produced") == approx(20_000 * 108 / 365)


def test_a_farm_leaches_by_the_zone_that_it_names():
    spain, france = (of_a_farm(country, "layers") for country in ("ESP", "FRA"))
    assert "warm temperate dry" in said(spain, "assumptions", "climate_zone")
    assert kg(spain, "soil_leaching") == 0
    assert kg(france, "soil_leaching") == approx(kg(france, "application", "N2O") * 0.24 * 1.1)


def test_feed_has_a_typical_dry_matter_and_concentrates_lose_less_in_urine():
    def solids(**row):
        rows = [{"country": "FRA", "population": 1, "digestibility_pct": 80, **row}]
        return calculate(rows)["populations"][0]["volatile_solids_kg"] / 365

    assert solids(category="market_swine", feed_kg_day=2) == approx(2 * 0.881 * 0.22 * 0.94)
    steer = {"category": "other_cattle", "gross_energy_mj_day": 184.5, "ym_pct": 4}
    assert solids(**steer, feeding="feedlot") == approx(10 * (0.2 + 0.02) * 0.92)
    assert solids(**steer, feeding="stall") == approx(10 * (0.2 + 0.04) * 0.92)


@pytest.mark.parametrize("seed", range(12))
def test_every_door_gives_a_farm_one_result(seed, client, command, tmp_path):
    request = farm(seed)
    (file := tmp_path / "farm.json").write_text(json.dumps(request | QUICK))
    rows, options = request["rows"], {key: x for key, x in request.items() if key != "rows"}
    expected = calculate(rows, **options, **QUICK)
    assert client.post(API, json=request | QUICK).json == expected
    assert json.loads(command("run", file, "--format", "json").stdout) == expected
    assert result_of(client, submit(client, opened(client, request))) == expected

    table = as_csv([request["defaults"] | row for row in rows])
    (file := tmp_path / "farm.csv").write_bytes(table)
    expected = calculate(rows, defaults=request["defaults"], farm="F", **QUICK)
    ran = command("run", file, "--farm", "F", "--uncertainty", "none", "--format", "json")
    sent = client.post(API, data=table, query_string={"farm": "F", **QUICK})
    assert figures(json.loads(ran.stdout)) == figures(sent.json) == approx(figures(expected))


def register(seed, count):
    dice, rows = random.Random(seed), []
    for number in range(count):
        row = flock(dice, dice.choice([*MEAT, *GRAZERS, "layers", "horses"]))
        row |= {"country": dice.choice(COUNTRIES[:3]), "year": dice.choice([2022, 2023])}
        if row.get("basis") == "produced":
            row.setdefault("days_alive", 100)
        if row["category"] in ("broilers", "layers", "market_swine") and dice.random() < 0.3:
            row["techniques"] = "acid_scrubber:50"
        rows.append(row | {"area": f"Farm {seed}.{number}", "flock": None})
    cow = {"category": "dairy_cattle", "population": 9, "gross_energy_mj_day": 300, "ym_pct": 6}
    cow |= {"digestibility_pct": 70, "crude_protein_pct": 16, "milk_kg_day": 25, "milk_fat_pct": 4}
    return [cow | {"country": "FRA", "year": 2022, "area": f"Farm {seed}"}, *rows]


@pytest.mark.parametrize("seed", range(8))
def test_every_door_gives_a_register_one_result(seed, client, command, tmp_path):
    rows, accept = register(seed, 12), "tier_change"  # Its tiers vary from year to year by chance.
    (file := tmp_path / "register.csv").write_bytes(table := as_csv(rows))
    preview = client.post("/upload", data={"file": (io.BytesIO(table), "a.csv")}).location
    query, api = f"?format=json&uncertainty=none&accept={accept}", f"{API}?accept={accept}"
    page = client.get(preview.replace("/uploads/", "/results/") + query)
    ran = json.loads(command("run", file, "--format", "json", "--accept", accept).stdout)
    assert page.json == ran == client.post(api, data=table).json == calculate(table, accept=accept)
    assert client.post(api, json={"rows": rows}).json["lines"] == ran["lines"]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("of_one_farm", [False, True])
def test_a_rows_lines_do_not_depend_on_the_other_rows(seed, of_one_farm):
    options, by = {"group_by": "area", "accept": "tier_change"}, "area"
    rows = register(seed, 5 if of_one_farm else 90)
    if of_one_farm:
        options, by = {"farm": "F", **QUICK}, "flock"
        rows = [row | {"flock": row["area"], "year": 2023} for row in rows]
    together = calculate(rows, **options)["lines"]
    for row in rows[:4]:
        own = [line for line in together if line[by] == row[by]]
        alone = calculate([row], **options)["lines"]
        assert [x | {"emission_kg": 0, "co2e_kg": 0} for x in own] == [
            x | {"emission_kg": 0, "co2e_kg": 0} for x in alone
        ]
        assert [x["emission_kg"] for x in own] == approx([x["emission_kg"] for x in alone])


def shown_defaults(form):
    """Each field that shows a default, and the fields with which a user would type that."""
    names = {each.label.lower(): key for key, each in (*SYSTEMS.items(), *ZONES.items())}
    names |= {"commercial": "high"}
    yield {"method": "ipcc2019,emep,measured", "gwp": "AR5"}
    yield {"nitrogen": "flow", "boundary": "farm_gate"}
    for name, hint in form.hints.items():
        shown = re.fullmatch(r"(?:Default|Typical): (.*)\.", hint)
        if not shown or form.fields[name]:
            continue
        if re.fullmatch(r"[\d.]+", shown[1]):
            yield {name: shown[1]}
        elif shown[1] in names:
            yield {name: names[shown[1]]}
        elif name.endswith("ration"):
            yield {name: next(key for key, each in FEEDS.items() if each.label == shown[1])}
        elif name.endswith("manure_system"):
            (first, _), (second, share) = re.findall(r"(?:^|, )(\D+?) ([\d.]+)\s?%", shown[1])
            prefix = name.removesuffix("manure_system")
            typed = {"manure_system": names[first], "system_2": names[second]}
            yield {
                prefix + key: value for key, value in (typed | {"system_2_share": share}).items()
            }


@pytest.mark.parametrize("seed", range(100, 130))
def test_typing_a_default_that_is_shown_changes_no_figure(seed, client, monkeypatch):
    monkeypatch.setattr("inventory.calculation.assess_farm", lambda *_given: None)

    def calculated(fields):
        form = FarmForm.posted(fields)
        return figures(calculate(json.dumps(form.document()).encode()))

    form = Form(opened(client, farm(seed)))
    blank = calculated(form.fields)
    typed = list(shown_defaults(form))
    assert len(typed) > 2
    for fields in typed:
        assert calculated(form.fields | fields) == approx(blank, rel=1e-4), fields


@pytest.mark.parametrize("seed", range(0, 240, 20))
def test_ordinary_farms_raise_no_question(seed):
    for request in map(farm, range(seed, seed + 20)):
        ledger = ledger_of(inventory_request(source_of(json.dumps(request).encode()), {}))
        assert ledger.answers == []


@pytest.mark.parametrize("path", sorted(examples.FOLDER.glob("*.[cj]s*")), ids=lambda x: x.name)
def test_the_examples_raise_no_question(path):
    if path.name == "plan.json":
        herds = fao_rows("IRL", 2018, None, tier=2)
        assert project(herds, json.loads(path.read_bytes()))["scenarios"]
    else:
        work = calculate_farms if path.name.startswith("farms") else calculate
        assert work(path, **QUICK)["totals"]


def test_no_countrys_statistics_raise_a_question():
    rows = [row for country in sorted(countries_counted()) for row in fao_rows(country, 2000, None)]
    assert ledger_of(inventory_request(source_of(rows_csv(rows)), {})).answers == []
