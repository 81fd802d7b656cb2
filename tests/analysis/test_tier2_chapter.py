"""A country at Tier 2: its starter, its classes and surveys, and what its chapter shows."""

import io
import math

import docx
import pytest
from pytest import approx

from inventory import InputError, calculate
from inventory.population.statistics import fao_rows
from inventory.reports.formats import render
from tests.asking import answered, kg, pdf_pages, questions_of, refused, said, sheets

OX = {
    "country": "KEN",
    "category": "other_cattle",
    "population": 1000,
    "live_weight_kg": 400,
    "digestibility_pct": 60,
    "feeding": "pasture",
    "ym_pct": 7,
}
BARE = {name: OX[name] for name in ("country", "category", "population")}


def enteric(weight=400, digestibility=60, ca=0.17, cfi=0.322):
    """The kg of CH4 of a grown animal at rest, by IPCC's equations 10.3, 10.4, 10.14 and 10.21."""
    rem = 1.123 - 4.092e-3 * digestibility + 1.126e-5 * digestibility**2 - 25.4 / digestibility
    energy = cfi * weight**0.75 * (1 + ca) / rem / (digestibility / 100)
    return energy * 0.07 * 365 / 55.65


def test_the_starter_keeps_every_animal_and_takes_faos_milk():
    whole, split = fao_rows("KEN", 2017, 2017), fao_rows("KEN", 2017, 2017, tier=2)
    for herd in whole:
        own = [row["population"] for row in split if row["category"] == herd["category"]]
        assert sum(own) == herd["population"]
    (cows,) = (row for row in split if row["category"] == "dairy_cattle")
    # FAO has 3,560,702 t for that year.
    assert cows["milk_kg_day"] * 365 * cows["population"] == approx(3_560_702e3, rel=0.1)
    result = calculate(split)
    assert "not country-specific" in said(result, "warnings", "regional_inputs")
    assert "fitted" in said(result, "warnings", "regional_inputs")
    assert {line["factor_type"] for line in result["lines"]} == {"default"}
    assert not said(result, "warnings", "unused_column")


def test_milk_is_level_outside_faos_years_and_a_far_higher_yield_is_another_cow():
    cows = {x["year"]: x for x in fao_rows("ISR", tier=2) if x["category"] == "dairy_cattle"}
    assert cows[1975]["milk_kg_day"] == cows[2000]["milk_kg_day"]
    assert cows[2022]["milk_kg_day"] == cows[2020]["milk_kg_day"]
    assert cows[2020]["live_weight_kg"] == 650  # North America's, in Table 10A.1.


def test_the_starter_is_the_same_at_each_door(client, command, tmp_path):
    command("statistics", "ETH", "--tier", 2, "--from", 2021, "-o", tmp_path / "herds.csv")
    address = "/api/v1/statistics/ETH?tier=2&from=2021"
    assert client.get(f"{address}&format=csv").data == (tmp_path / "herds.csv").read_bytes()
    sent = client.post("/api/v1/calculations", json=client.get(address).json).json
    assert sent["totals"] == calculate(tmp_path / "herds.csv")["totals"]
    assert client.get("/api/v1/statistics/ETH?tier=3").status_code == 422


@pytest.mark.parametrize(
    "mix", ["pasture:60;large_areas:10;stall:30", "stall:.3;pasture:.6;large areas:.1"]
)
def test_mixed_feeding_weighs_the_activity(mix):
    found = kg(calculate([OX | {"feeding": mix}]), "enteric")
    assert found == approx(1000 * enteric(ca=0.6 * 0.17 + 0.1 * 0.36))


def test_a_feeding_that_does_not_add_up_is_refused():
    assert "add up to 90" in refused([OX | {"feeding": "pasture:60;stall:30"}])[0].message


@pytest.mark.parametrize(
    ("told", "cfi"),
    [
        ({"sex": "Bull"}, 0.37),
        ({"sex": "steer"}, 0.322),
        ({"category": "Bulls"}, 0.37),
        ({"flock": "Taureaux"}, 0.37),
        ({"flock": "mâles non castrés"}, 0.37),
        ({"flock": "castrated males"}, 0.322),
        ({"flock": "bulls", "sex": "castrate"}, 0.322),
    ],
)
def test_a_name_tells_the_sex(told, cfi):
    assert kg(calculate([OX | told]), "enteric") == approx(1000 * enteric(cfi=cfi))


def test_animals_named_apart_are_classes():
    result = calculate([OX | {"category": name} for name in ("Bulls", "Heifers")])
    found = {x["flock"]: x["means"]["enteric_ch4_kg"] for x in result["analysis"]["classes"]}
    assert found == approx({"Bulls": enteric(cfi=0.37), "Heifers": enteric()})


def test_young_males_have_the_maintenance_of_young_stock_and_the_growth_of_males():
    young = OX | {"sex": "male", "weight_gain_g_day": 400, "mature_weight_kg": 650}
    growth = 22.02 * (400 / (1.2 * 650)) ** 0.75 * 0.4**1.097
    reg = 1.164 - 5.160e-3 * 60 + 1.308e-5 * 60**2 - 37.4 / 60
    expected = enteric() + growth / reg / 0.6 * 0.07 * 365 / 55.65
    assert kg(calculate([young]), "enteric") == approx(1000 * expected)


def test_an_own_factor_for_a_class_is_for_that_class_alone():
    rows = [OX | {"flock": name} for name in ("Zebu", "Cross", "Boran")]
    own = {"parameter": "cfi", "unit": "MJ/day/kg^0.75", "source": "Survey"}
    factors = [
        own | {"flock": "zebu", "value": 0.3},
        own | {"animal": "other_cattle", "value": 0.35},
    ]
    result = calculate(rows, factors=factors, group_by="flock")
    assert kg(result, "enteric", flock="Zebu") == approx(1000 * enteric(cfi=0.3))
    assert kg(result, "enteric", flock="Boran") == approx(1000 * enteric(cfi=0.35))
    misspelt = [factors[0] | {"flock": "zebra"}, factors[1]]
    assert [each.code for each in questions_of(rows, factors=misspelt)] == ["unused_factor"]


SURVEYS = [
    OX | {"year": 2010, "live_weight_kg": 300, "digestibility_pct": 55},
    OX | {"year": 2014, "feeding": "stall", "digestibility_pct": 63},
]


def test_inputs_are_joined_between_surveys_and_level_outside():
    rows = [*SURVEYS, *(BARE | {"year": year} for year in (2009, 2011, 2015))]
    result = calculate(rows, interpolate=True)
    assert kg(result, "enteric", year=2011) == approx(1000 * enteric(325, 57, 0.75 * 0.17))
    assert kg(result, "enteric", year=2009) == approx(1000 * enteric(300, 55))
    assert kg(result, "enteric", year=2015) == approx(1000 * enteric(400, 63, 0))
    assert [x["year"] for x in result["totals"] if not x.get("interpolated")] == [2010, 2014]
    assert answered(rows)["totals"] == result["totals"]
    kept = answered(rows, 1)["lines"]
    assert {x["tier"] for x in kept if (x["year"], x["source"]) == (2011, "enteric")} == {1}


def test_half_a_set_between_surveys_can_only_be_interpolated():
    rows = [*SURVEYS, BARE | {"year": 2012, "digestibility_pct": 58}]
    (question,) = questions_of(rows)
    assert (question.code, len(question.choices)) == ("tier_change", 1)
    assert kg(answered(rows), "enteric", year=2012) == approx(1000 * enteric(350, 58, 0.085))


def test_a_herd_takes_the_classes_of_its_surveys():
    heads = {(2010, "a"): 200, (2010, "b"): 800, (2012, "a"): 600, (2012, "b"): 400}
    rows = [
        OX | {"year": year, "flock": x, "population": n, "live_weight_kg": 200 if x == "a" else 400}
        for (year, x), n in heads.items()
    ]
    result = calculate([*rows, BARE | {"year": 2011, "population": 1100}], interpolate=True)
    assert kg(result, "enteric", year=2011) == approx(440 * enteric(200) + 660 * enteric(400))


def test_a_herds_own_figures_stay_the_means_of_its_classes():
    rows = [
        OX | {"year": year, "flock": name, "live_weight_kg": weight}
        for year in (2010, 2012)
        for name, weight in (("a", 200), ("b", 400))
    ]
    own = {"year": 2011, "live_weight_kg": 330, "n_excretion_kg": 41}
    result = calculate([*rows, BARE | own], interpolate=True)
    expected = 500 * (enteric(220) + enteric(440))
    assert kg(result, "enteric", year=2011) == approx(expected)
    (herd,) = (each for each in result["populations"] if each["year"] == 2011)
    assert herd["nitrogen_kg"]["excreted"] == approx(41_000)


CLASSES = [
    OX | {"year": year, "flock": name, "live_weight_kg": weight, "manure_system": "pasture"}
    for year in (2010, 2014)
    for name, weight in (("a", 200), ("b", 400))
]


@pytest.mark.parametrize("more", [{}, {"live_weight_kg": 300, "feeding": "pasture"}])
def test_a_herds_own_tier_2_inputs_between_surveys_keep_the_classes(more):
    rows = [BARE | {"year": 2011}, BARE | {"year": 2012, "digestibility_pct": 64} | more]
    result = calculate([*CLASSES, *rows], interpolate=True)
    for year, digestibility in (2011, 62), (2012, 64):
        expected = 500 * (enteric(200, digestibility) + enteric(400, digestibility))
        assert kg(result, "enteric", year=year) == approx(expected)
    assert {tuple(herd["manure_n_kg"]) for herd in result["populations"]} == {("pasture",)}


def test_one_years_own_nitrogen_goes_by_weight_and_stays_in_its_year():
    rows = [*CLASSES, BARE | {"year": 2012, "n_excretion_kg": 60}, BARE | {"year": 2015}]
    herds = calculate(rows, interpolate=True, group_by="flock")["populations"]
    a_head = {
        (x["year"], x["flock"]): x["nitrogen_kg"]["excreted"] / x["average_population"]
        for x in herds
    }
    assert [a_head[2012, "a"], a_head[2012, "b"]] == approx([40, 80])
    assert a_head[2015, "a"] == approx(a_head[2014, "a"])


def test_the_shares_of_a_survey_replace_ipccs_but_not_the_users_own():
    rows = [x for x in fao_rows("KEN", 2010, 2012, tier=2) if x["category"] == "other_cattle"]
    years = [[row for row in rows if row["year"] == year] for year in (2010, 2011, 2012)]
    for row in years[0]:
        row |= {"population": 1e6, "input_status": ""}
    years[2][0]["population"] = 5e6
    herds = calculate(rows, interpolate=True, group_by="flock")["populations"]
    heads = {(x["year"], x["flock"]): x["average_population"] for x in herds}
    name = years[0][0]["flock"]
    assert heads[2011, name] == approx(sum(x["population"] for x in years[1]) / len(years[1]))
    assert heads[2012, name] == 5e6


def by_year(result, name, flock):
    own = (each for each in result["analysis"]["classes"] if each["flock"] == flock)
    return {each["year"]: each["means"][name] for each in own}


@pytest.mark.parametrize("status", ["", "regional"])
def test_regional_values_give_way_to_surveys_and_faos_milk_follows_them(status):
    rows = [x for x in fao_rows("KEN", 2010, 2013, tier=2) if x["category"] == "dairy_cattle"]
    faos = [row["milk_kg_day"] for row in rows]
    for row, weight, times in ((rows[0], 300, 2), (rows[2], 340, 3)):
        row |= {"live_weight_kg": weight, "milk_kg_day": row["milk_kg_day"] * times}
        row["input_status"] = status
    result = calculate(rows, interpolate=True)
    assert list(by_year(result, "live_weight_kg", "cows").values()) == approx([300, 320, 340, 340])
    milk = [kg * times for kg, times in zip(faos, (2, 2.5, 3, 3), strict=True)]
    assert list(by_year(result, "milk_kg_day", "cows").values()) == approx(milk)
    assert bool(said(result, "warnings", "regional_inputs")) == bool(status)


def test_ipccs_classes_give_way_to_those_of_a_survey():
    rows = [x for x in fao_rows("KEN", 2011, 2011, tier=2) if x["category"] == "other_cattle"]
    heads = sum(row["population"] for row in rows)
    rows.append(OX | {"year": 2010, "flock": "adults", "population": heads})
    assert kg(calculate(rows, interpolate=True), "enteric", year=2011) == approx(heads * enteric())


def test_unsplit_cattle_between_surveys_are_a_question_and_take_their_classes():
    cows = OX | {"category": "dairy_cattle", "milk_kg_day": 4, "milk_fat_pct": 4, "population": 500}
    rows = [row | {"year": year} for year in (2010, 2012) for row in (cows, OX)]
    rows.append(BARE | {"year": 2011, "category": "cattle", "population": 1500})
    first, *others = (total["co2e_kg"] for total in answered(rows)["totals"])
    assert others == approx([first, first])


def test_a_slip_in_a_survey_is_no_fault_of_the_other_years():
    rows = [BARE | {"year": 2010}, OX | {"year": 2011, "feeding": "pastur"}]
    assert [problem.row for problem in refused(rows)] == [2]


def test_a_bull_that_still_gains_is_a_bull():
    bull = OX | {"sex": "bull", "weight_gain_g_day": 10, "mature_weight_kg": 410}
    assert kg(calculate([bull]), "enteric") == approx(1000 * enteric(cfi=0.37), rel=0.01)


def test_ipccs_worked_example_of_uncertainty():
    """Box 3.1a of the 2019 Refinement, Volume 1: 5.53 Gg, within 35.2 %."""
    row = {"country": "FRA", "category": "dairy_cattle", "population": 350_000}
    row |= {"uncertainty_pct": 3, "live_weight_kg": 570}
    row["manure_system"] = "pasture:28;liquid_slurry:25;solid_storage:47"
    own = {"animal": "dairy_cattle", "source": "Box 3.1a"}
    factors = [own | {"parameter": "vs_rate", "value": 7.5, "unit": "kg VS/t/day"}]
    factors[0]["uncertainty_pct"] = 20
    for system, value in {"pasture": 0.6, "liquid_slurry": 33.8, "solid_storage": 3.2}.items():
        each = {"parameter": "manure_ch4_per_vs", "system": system, "unit": "g CH4/kg VS"}
        factors.append(own | each | {"value": value, "uncertainty_pct": 30})
    ranges = {"live_weight_kg": 4, "manure_system": 20}
    result = calculate([row], factors=factors, uncertainty_of=ranges)
    assert kg(result, "manure", "CH4") == approx(5.53e6, rel=1e-3)
    table = result["analysis"]["uncertainty"]["categories"]
    (found,) = (x for x in table if (x["source"], x["gas"]) == ("manure", "CH4"))
    assert found["combined_pct"] == approx(35.2, abs=3)
    assert found["activity_pct"] == approx(3)
    assert sum(each["variance_share"] or 0 for each in table) == approx(1)


def test_table_3_3_of_one_herd_in_two_years():
    rows = [
        {"country": "KEN", "category": "sheep", "population": n, "year": y}
        for y, n in ((2010, 100), (2011, 110))
    ]
    result = calculate(rows, uncertainty_of={"population": 10})
    first = result["analysis"]["uncertainty"]["categories"][0]
    assert (first["source"], first["trend_pct"]) == ("enteric", approx(10))
    assert first["combined_pct"] == approx(math.hypot(10, 50))
    # The factor cancels, and the two head counts err apart.
    share = first["co2e_kg"] / result["totals"][0]["co2e_kg"]
    assert first["in_trend_pct"] == approx(share * 10 * math.sqrt(2))


def test_own_ranges_are_the_same_at_each_door(client, command, tmp_path):
    (tmp_path / "rows.json").write_bytes(client.application.json.dumps({"rows": [OX]}).encode())
    ranges = {"digestibility_pct": 2.5}
    result = calculate([OX], uncertainty_of=ranges)
    assert result["totals"] != calculate([OX], uncertainty="approach1")["totals"]
    sent = client.post("/api/v1/calculations", json={"rows": [OX], "uncertainty_of": ranges})
    asked = client.post(
        "/api/v1/calculations?uncertainty_of=digestibility_pct=2.5", json={"rows": [OX]}
    )
    assert sent.json["totals"] == asked.json["totals"] == result["totals"]
    flags = "--uncertainty-of", "digestibility_pct=2,5", "--format", "json"
    assert (
        '"uncertainty_of":{"digestibility_pct":2.5}'
        in command("run", tmp_path / "rows.json", *flags).stdout
    )
    with pytest.raises(InputError, match="digestibility_pct"):
        calculate([OX], uncertainty_of={"digestability_pct": 5})
    assert "milk_kg_day" in said(
        calculate([OX], uncertainty_of={"milk_kg_day": 5}), "warnings", "unused_column"
    )


def test_emissions_a_kg_are_from_the_rows_or_from_fao_for_a_national_herd():
    result = calculate(fao_rows("KEN", 2017, 2017))
    milk = result["analysis"]["intensities"][0]
    assert (milk["product"], milk["product_from"], milk["product_kg"]) == (
        "milk",
        "faostat",
        3_560_702e3,
    )
    cows = sum(x["co2e_kg"] or 0 for x in result["lines"] if x["category"] == "dairy_cattle")
    assert milk["co2e_kg_per_kg"] == approx(cows / 3_560_702e3)
    herd = OX | {"category": "dairy_cattle", "year": 2017, "milk_kg_day": 5, "milk_fat_pct": 4}
    analysis = calculate([herd, BARE | {"year": 2017}])["analysis"]
    assert [(x["product_from"], x["product_kg"]) for x in analysis["intensities"]] == [
        ("rows", 1_825_000)
    ]
    assert "reported" not in analysis


def test_the_chapter_has_the_classes_and_the_countrys_report_in_word_as_in_the_pdf():
    result = calculate(fao_rows("ETH", 2012, 2013, tier=2), uncertainty="approach1")
    figures = [x for x in result["analysis"]["reported"]["figures"] if x["year"] == 2013]
    assert figures[0]["emission_kg"] == approx(kg(result, "enteric", "CH4", year=2013))
    pdf, data = " ".join(pdf_pages(render(result, "pdf"))), render(result, "docx")
    assert data == render(result, "docx")
    document = docx.Document(io.BytesIO(data))
    headings = [x.text for x in document.paragraphs if x.style.name == "Heading 1"]
    assert {"Classes at Tier 2", "Annex A. Uncertainty by category (IPCC's Table 3.3)"} < {
        *headings
    }
    assert all(heading in pdf for heading in headings)
    cells = {cell.text for table in document.tables for row in table.rows for cell in row.cells}
    assert {"Other cattle, draught bullocks*", "46.1", "Reported (kt)"} < cells  # IPCC prints 46.
    assert all(cell in pdf for cell in cells if cell[:1].isdigit() and cell.isascii())
    assert len(document.inline_shapes) >= 5
    assert len(sheets(render(result, "xlsx"))["Tier 2 classes"]) == 1 + 2 * 8


def test_areas_get_their_table_without_group_by():
    rows = [BARE | {"area": "Rift\x0b<Valley>", "population": 3000}, BARE | {"area": "Coast"}]
    result = calculate(rows)
    shares = {
        x["area"]: x["co2e_kg"] / result["totals"][0]["co2e_kg"]
        for x in result["analysis"]["areas"]
    }
    assert sorted(shares.values()) == approx([0.25, 0.75])
    assert "CO₂e by area" in " ".join(pdf_pages(render(result, "pdf")))
    tables = docx.Document(io.BytesIO(render(result, "docx"))).tables
    assert "Rift <Valley>" in {row.cells[0].text for table in tables for row in table.rows}


def test_a_revision_has_its_recalculations(client):
    client.application.config["PERSONAL"] = True
    saved = client.post("/api/v1/inventories", json={"rows": [OX]}).json["id"]
    address = f"/api/v1/inventories/{saved}"
    client.put(address, json={"rows": [OX | {"population": 1100}]})
    first, second = (
        " ".join(pdf_pages(client.get(f"{address}?format=pdf&revision={x}").data)) for x in (1, 2)
    )
    assert "Recalculations" not in first
    assert "(+10 %)" in second.partition("compared with the previous one")[2]
    assert "compared with the previous one" in client.get(f"/saved/inventories/{saved}").text


def test_mixed_feeding_is_explained_and_drawn_on_a_farm_too():
    rows = [OX | {"feeding": f"pasture:{x};stall:{100 - x}"} for x in (20, 60)]
    expected = 1000 * (enteric(ca=0.2 * 0.17) + enteric(ca=0.6 * 0.17))
    result = calculate(rows, explain=True, uncertainty="monte-carlo", draws=100)
    assert kg(result, "enteric") == approx(expected)
    assert result["analysis"]["classes"][0]["feeding_shares"] == approx(
        {"pasture": 0.4, "stall": 0.6}
    )
    assert "Share of the time" in " ".join(pdf_pages(render(result, "pdf")))
    cows = {"country": "FRA", "category": "dairy_cattle", "population": 60, "milk_sold_kg": 480_000}
    whole, mixed = (
        calculate([cows | {"feeding": x, "outdoor_share": 0.3}], farm="A")
        for x in ("pasture", "pasture:99.999;stall:0.001")
    )
    assert mixed["footprint"][0]["co2e_kg_per_kg"] == approx(
        whole["footprint"][0]["co2e_kg_per_kg"], rel=1e-4
    )
    assert render(mixed, "pdf").startswith(b"%PDF")
