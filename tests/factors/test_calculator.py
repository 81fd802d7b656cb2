"""The factors of one animal: they are the inventory's, at every door, and can be replaced."""

import csv
import html
import io
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from factors.vocabulary import CATEGORIES, members
from inventory import InputError, calculate, emission_factors, report
from inventory.calculator.own import own_factor
from tests.asking import as_csv, kg, off_schema, pdf_pages

HEN = {"category": "layers", "country": "KEN"}
COW = {"category": "dairy_cattle", "country": "FRA", "live_weight_kg": 600, "feeding": "stall"}
COW |= {"digestibility_pct": 70, "milk_kg_day": 20, "milk_fat_pct": 4, "crude_protein_pct": 16}


def factors(row, **options):
    return emission_factors(row["category"], row, **options)["factors"]


def masses(result):
    return {(x["source"], x["gas"], x["method"]): x["emission_kg"] for x in result["lines"]}


@st.composite
def animals(draw):
    row = {"category": draw(st.sampled_from(list(CATEGORIES)))}
    row["country"] = draw(st.sampled_from(["KEN", "FRA", "BRA", "IND", "USA"]))
    row |= draw(st.sampled_from([{}, {"manure_system": "solid_storage"}, {"outdoor_share": 0.2}]))
    if row["category"] in members("poultry"):
        row |= {"days_alive": draw(st.integers(110, 130)), "empty_days": draw(st.integers(0, 30))}
    return row


@settings(max_examples=20)
@given(animals(), st.sampled_from([None, "ipcc2006,emep", "measured,ipcc2019,emep"]))
def test_each_chosen_factor_is_the_line_of_one_such_animal(row, method):
    chosen = [each for each in factors(row, method=method) if each["chosen"]]
    fields = {"average": "per_head_year_kg", "places": "per_place_year_kg"}
    fields |= {"produced": "per_life_cycle_kg"} if "days_alive" in row else {}
    for basis, field in fields.items():
        lines = masses(calculate([row | {"population": 1, "basis": basis}], method=method))
        assert {(x["source"], x["gas"], x["method"]): x[field] for x in chosen} == approx(lines)
    for each in chosen:
        assert each["steps"][-1]["value"] == approx(each["per_head_year_kg"])


def test_the_methods_stand_side_by_side_with_the_reported_range():
    new, old = factors({"category": "dairy_cattle", "country": "KEN"})[:2]
    # Table 10.11 of each edition, for Africa.
    assert (new["method"], new["per_head_year_kg"], new["chosen"]) == ("ipcc2019", 76, True)
    assert (old["method"], old["per_head_year_kg"], old["chosen"]) == ("ipcc2006", 46, False)
    # IPCC gives Tier 1 ±50 % at most, and the one animal is no estimate.
    assert new["uncertainty"] == approx({"low_kg": 38, "high_kg": 114})
    assert new["reported"]["low_kg"] < 126 < new["reported"]["high_kg"]
    assert new["per_life_cycle_kg"] is None


def test_the_studies_give_their_own_figures():
    broiler = factors(HEN | {"category": "broilers"})[0]
    assert broiler["per_life_cycle_kg"] == approx(15.87e-6)  # Wang and Huang 2005, Table 2.
    pit = [x for x in factors(HEN | {"housing": "deep_pit"}) if x["source"] == "manure"]
    measured = next(x for x in pit if x["method"] == "measured")
    assert (measured["per_head_year_kg"], measured["chosen"]) == (approx(0.0316), False)


@pytest.mark.parametrize(
    ("category", "printed"),
    [
        ("layers", ["31.6", "g CH₄/head/yr", "Fournel"]),
        ("broilers", ["15.87", "mg CH₄/head/cycle", "Wang"]),
        ("layers", ["251", "mg NH₃/head/day", "Mendes"]),
        ("broilers", ["−0.56", "kg CH₄-C/ha/yr", "Meda"]),
        ("rabbits", ["3,221", "mg CO₂/head/h", "Estellés"]),
    ],
)
def test_the_animal_alone_finds_each_study_in_its_own_units(client, category, printed):
    for country in ("", "FRA"):
        page = client.get(f"/emission-factors?category={category}&country={country}").text
        assert any(all(x in row for x in printed) for row in page.split("<tr>"))


@pytest.mark.parametrize(
    ("row", "options"),
    [
        (HEN, {}),
        (HEN | {"housing": "deep_pit", "country": "CAN"}, {"method": "measured,ipcc2019,emep"}),
        (COW, {}),
        (COW | {"manure_system": "solid_storage"}, {}),
        (COW, {"nitrogen": "flow"}),
        ({"category": "market_swine", "country": "BRA"}, {"method": "ipcc2006,emep,emep_tier1"}),
        ({"category": "rabbits", "country": "ESP"}, {}),
    ],
)
def test_an_own_figure_is_the_one_that_the_inventory_takes(row, options):
    for each in (x for x in factors(row, **options) if x["chosen"] and x["per_head_year_kg"]):
        slot, mine = (each["source"], each["gas"]), 0.8 * each["per_head_year_kg"]
        own = own_factor(row, options, slot, mine, {"source": "Ours"}).rows
        result = calculate([row | {"population": 10}], factors=own, **options)
        assert len(result["lines"]) == len(calculate([row | {"population": 1}], **options)["lines"])
        (line,) = (x for x in result["lines"] if (x["source"], x["gas"]) == slot)
        assert (line["emission_kg"], line["factor_type"]) == (approx(10 * mine), "country-specific")


@pytest.mark.parametrize("gas", ["CH4", "N2O"])
def test_an_own_figure_for_one_system_leaves_the_others_alone(gas):
    own = own_factor(
        COW | {"manure_system": "pit_storage"}, {}, ("manure", gas), 1, {"source": "Ours"}
    )
    rows = [COW | {"population": 1, "manure_system": x} for x in ("pit_storage", "solid_storage")]
    mine = calculate(rows, factors=own.rows, accept="implausible_factor")
    assert kg(mine, "manure", gas) == approx(1 + kg(calculate(rows[1:]), "manure", gas))


def test_another_animal_does_not_keep_the_details(client):
    address = "/emission-factors?category=sheep&country=KEN&live_weight_kg=1.1&show_for=broilers"
    assert client.get(address).location == "/emission-factors?category=sheep&country=KEN"


def test_the_page_hands_an_own_figure_to_the_upload_form(client):
    address = "/emission-factors/own?category=sheep&country=KEN&source=enteric&gas=CH4"
    assert "5.00\u00a0kg" in client.get(address).text
    assert (
        "Say where"
        in client.post(address, data={"value": "6", "unit": "kg"}, follow_redirects=True).text
    )
    typed = {"value": "6 500", "unit": "g", "cited": "Our trial", "uncertainty_pct": "10"}
    token = client.post(address, data=typed).location.partition("factors=")[2]
    rows = as_csv([{"category": "sheep", "country": "KEN", "population": 2}])
    sent = client.post("/upload", data={"file": (io.BytesIO(rows), "a.csv"), "factors": token})
    result = client.get(sent.location.replace("uploads", "results") + "&format=json").json
    assert result["lines"][0]["emission_kg"] == approx(13)


def test_every_door_gives_one_answer(client, command):
    found, words = (
        emission_factors("hens", {"country": "Kenya"}),
        ("layers", "--set", "country=KEN"),
    )
    assert found == client.get("/api/v1/emission-factors", query_string=HEN).json
    assert found == json.loads(command("emission-factors", *words, "--format", "json").stdout)
    assert not off_schema(client, "EmissionFactors", found)
    assert "Laying hens, Kenya" in command("emission-factors", *words).stdout
    pdf = report("layers", "pdf", "emission_factors", defaults={"country": "KEN"})
    assert "present all year emits" in pdf_pages(pdf)[0]
    table = client.get("/emission-factors", query_string=HEN | {"format": "csv"}).text
    figures = [float(row["per_head_year_kg"]) for row in csv.DictReader(io.StringIO(table))]
    assert figures == [each["per_head_year_kg"] for each in found["factors"]]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"category": "cattle", "country": "KEN"}, "category: Each kind of cattle"),
        ({"category": "sheep"}, "country: The factors depend on where"),
        (HEN | {"outdoor_share": 0.2, "run_area_ha": 1}, "Give their number"),
        (HEN | {"live_wieght_kg": 2}, '"live_weight_kg"'),
    ],
)
def test_a_fault_names_its_column_and_no_row(row, words):
    with pytest.raises(InputError) as caught:
        factors(row)
    assert words in str(caught.value)
    assert "Row" not in str(caught.value)


@pytest.mark.parametrize(
    "row",
    [COW, {"category": "market_swine", "country": "DNK"}, {"category": "sheep", "country": "FRA"}],
)
def test_an_own_figure_for_a_mix_keeps_the_differences_between_its_systems(row):
    systems = ("pasture", "solid_storage", "liquid_slurry")
    rows = [row | {"population": 1, "area": x, "manure_system": x} for x in systems]
    before = calculate(rows, group_by="area")["lines"]
    for each in (x for x in factors(row) if x["chosen"] and x["per_head_year_kg"]):
        slot = each["source"], each["gas"]
        own = own_factor(row, {}, slot, 0.9 * each["per_head_year_kg"], {"source": "Ours"}).rows
        after = calculate(rows, factors=own, group_by="area", accept="unused_factor")["lines"]
        for was, now in zip(before, after, strict=True):
            if (was["source"], was["gas"]) == slot:
                assert 0.7 * was["emission_kg"] <= now["emission_kg"] <= 1.001 * was["emission_kg"]


def test_an_own_figure_cannot_need_more_nitrogen_than_there_is():
    row = {"category": "broilers", "country": "FRA", "techniques": "acid_scrubber"}
    with pytest.raises(InputError, match="No factor can give"):
        own_factor(row, {}, ("housing", "NH3"), 0.05, {"source": "Ours"})


def test_an_own_figure_for_dust_brings_its_method(client):
    page = client.get("/emission-factors?category=turkeys&country=USA").text
    address = html.unescape(re.search(r'href="([^"]*gas=PM10[^"]*)"', page)[1])
    assert "emep_tier1" in address
    assert "It is stored as:" in client.get(address).text


@pytest.mark.parametrize(("system", "mine"), [("liquid_slurry", 1e-6), ("solid_storage", 0)])
def test_an_own_figure_may_replace_zero_or_be_zero(system, mine):
    row = COW | {"manure_system": system}
    own = own_factor(row, {}, ("manure", "N2O"), mine, {"source": "Ours"}).rows
    result = calculate([row | {"population": 1}], factors=own, accept="implausible_factor")
    assert kg(result, "manure", "N2O") == approx(mine)
