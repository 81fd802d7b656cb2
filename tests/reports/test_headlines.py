"""A total that lacks something says so, wherever it is printed; and warnings come by weight."""

import copy
import io

import pytest

from inventory import calculate, create_app
from inventory.analysis.differences import differences
from inventory.population.statistics import fao_rows
from inventory.reports.comparison import differences_report
from inventory.reports.drawing.terminal import print_report
from inventory.reports.farm import years_of_a_farm
from inventory.reports.formats import render, report_on
from inventory.reports.one_screen import one_screen
from inventory.store.keys import Keys
from tests.asking import off_schema, pdf_pages, sheets

HEADER = "country,year,category,population\n"
GOATS = {"country": "FRA", "year": 2020, "category": "goats", "population": 300}
YAKS = {**GOATS, "category": "yaks", "population": 40}
POWER = {"name": "Power", "quantity": 5, "unit": "kWh", "factor": 1, "factor_unit": "kg CO2e/kWh"}


def lacks(source, **options):
    """For each year, the animals and the part of each lack."""
    totals = calculate(source.encode() if isinstance(source, str) else source, **options)["totals"]
    assert all(total["complete"] == ("lacks" not in total) for total in totals)
    return {t["year"]: {(x["animals"], x["part"]) for x in t.get("lacks", ())} for t in totals}


def printed(report):
    print_report(report, text := io.StringIO())
    return " ".join(text.getvalue().split())


def cells(data, sheet):
    rows = sheets(data)[sheet]
    return " ".join(str(cell) for row in rows for cell in row)


def as_released(result):
    """Without the keys that earlier versions did not store."""
    old = copy.deepcopy(result)
    for each in (*old["totals"], *old.get("footprint", ())):
        each.pop("complete"), each.pop("lacks", None)
    return old


@pytest.fixture
def client(tmp_path):
    app = create_app(tmp_path)
    client = app.test_client()
    key = Keys(app.extensions["database"]).create("agency")
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {key}"
    return client


def test_only_the_year_that_lacks_a_herd_is_incomplete():
    assert lacks([GOATS, YAKS, {**GOATS, "year": 2021}]) == {2020: {("yaks", None)}, 2021: set()}
    assert lacks([GOATS, {**YAKS, "population": 0}]) == {2020: set()}


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "FRA,2020,sheep,50\nFRA,2021,sheep,..\nFRA,2022,sheep,52\n"
        "FRA,2020,goats,9\nFRA,2021,goats,9\nFRA,2022,goats,9\n",
        "Animal,2020,2021,2022\nsheep,7000000,..,7100000\ngoats,1300000,1300000,1300000\n",
    ],
)
def test_a_missing_figure_is_lacking_until_it_is_interpolated(text):
    french = {"defaults": {"country": "FRA"}}
    assert lacks(text, **french) == {2020: set(), 2021: {("sheep", None)}, 2022: set()}
    assert not any(lacks(text, interpolate=True, **french).values())


@pytest.mark.parametrize(
    ("name", "lacking"),
    [("horses", True), ("yaks", True), ("Zorblings", True), ("dairy cows", False)],
)
@pytest.mark.parametrize("header", ["category,population", "Animal,Head 2020"])
def test_a_skipped_herd_is_lacking_unless_its_animals_are_counted(name, lacking, header):
    text = f"{header}\ncattle,18000000\nsheep,7000000\n{name},400000\n"
    (found,) = lacks(text, map={name: "skip"}, defaults={"country": "FRA"}).values()
    assert found == ({(name, None)} if lacking else set())


@pytest.mark.parametrize("method", [None, "ipcc2006", "emep"])
def test_a_gas_without_a_factor_is_not_lacking(method):
    rows = [{**GOATS, "category": name} for name in ("turkeys", "llamas_alpacas", "camels", "deer")]
    assert lacks(rows, method=method) == {2020: set()}


@pytest.mark.parametrize("country", ["PER", "KEN", "FRA"])
def test_a_countrys_statistics_are_complete(country):
    assert not any(lacks(fao_rows(country)).values())


def test_a_source_that_could_not_be_worked_out_is_lacking():
    other = {**GOATS, "category": "turkeys", "manure_system": "other"}
    found = lacks([other, {**GOATS, "year": 2021}, {**other, "year": 2021, "population": 0}])
    assert ("turkeys", "manure") in found[2020]
    assert ("turkeys", "enteric") not in found[2020]
    assert not found[2021]
    unplaced = [GOATS, {**GOATS, "country": "KEN"}, {**GOATS, "country": None, "category": "sheep"}]
    assert ("sheep", "enteric") in lacks(unplaced)[2020]
    assert ("broilers", "manure") in lacks([{**GOATS, "category": "broilers"}], method="measured")[
        2020
    ]


def test_a_co2e_of_purchases_alone_lacks_the_animals_gases():
    assert ("goats", "enteric") in lacks([GOATS], method="emep", inputs=[POWER])[2020]


def test_the_farm_gate_needs_every_part_of_the_footprint():
    rows = [{**GOATS, "category": name} for name in ("turkeys", "layers", "goats")]
    assert lacks(rows, boundary="farm_gate")[2020] == {
        ("turkeys", "animals_bought"),
        ("turkeys", "energy"),
        ("goats", "feed"),
    }
    footprints = calculate(rows, boundary="farm_gate")["footprint"]
    assert {(x["category"], x["complete"]) for x in footprints} == {
        ("turkeys", False),
        ("layers", True),
    }


def test_an_interpolated_year_lacks_its_purchases():
    inputs = [{**POWER, "year": year} for year in (2020, 2022)]
    found = lacks([GOATS, {**GOATS, "year": 2022}], inputs=inputs, interpolate=True)
    assert found == {2020: set(), 2021: {(None, "inputs")}, 2022: set()}


@pytest.mark.parametrize("stored", [copy.copy, as_released])
def test_every_report_says_at_least_and_what_is_left_out(stored):
    result = stored(calculate([GOATS, {**GOATS, "year": 2021}, {**YAKS, "year": 2021}]))
    texts = [printed(one_screen(result)), pdf_pages(render(result, "summary"))[0]]
    texts += [cells(render(result, "xlsx"), "Totals"), cells(render(result, "crt"), "Table3")]
    texts += [cells(render(result, "nfr"), sheet) for sheet in ("2021", "Totals")]
    for text in texts:
        assert "at least" in text
        assert "in part: yaks." in text
    whole = " ".join(pdf_pages(render(result, "pdf")))
    for words in ("2021 (at least)", "Total (at least)", "CO₂e by year (at least)", "may differ"):
        assert words in whole
    assert "2020 (at least)" not in whole
    assert "at least" not in cells(render(result, "crt"), "Table3 2020")


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ((HEADER + "FRA,2020,sheep,..\nFRA,2020,goats,9\n").encode(), {}),
        ([{**GOATS, "manure_system": "other"}], {}),
        ([GOATS], {"boundary": "farm_gate"}),
        ([{**GOATS, "category": "turkeys"}], {"boundary": "farm_gate"}),
    ],
)
def test_a_stored_result_is_not_called_more_complete_than_it_is(source, options):
    assert "emitted at least" in printed(one_screen(as_released(calculate(source, **options))))


@pytest.mark.parametrize("stored", [copy.copy, as_released])
def test_a_complete_total_is_said_plainly(stored):
    result = stored(calculate([GOATS, {**GOATS, "category": "ducks"}]))
    assert "at least" not in printed(report_on(result)).lower()


def test_a_scenario_has_its_own_completeness():
    scenarios = [
        {"name": name, "set": {"manure_system": name}} for name in ("other", "solid_storage")
    ]
    for system in ("other", "deep_bedding"):
        options = {"farm": {"name": "F"}, "scenarios": scenarios, "boundary": "animals"}
        found = calculate([{**GOATS, "manure_system": system}], **options)["farm"]["scenarios"]
        assert [each["totals"][0]["complete"] for each in found] == [False, True]
        assert found[0]["baseline"][0]["complete"] == (system != "other")


def test_a_farms_years_mark_the_incomplete_one():
    options = {"farm": {"name": "F"}, "boundary": "animals"}
    results = [calculate([GOATS, YAKS], **options), calculate([{**GOATS, "year": 2021}], **options)]
    (section,) = years_of_a_farm(results)
    assert [row[0] for row in section.blocks[0].rows] == ["2020 (at least)", "2021"]


def test_a_figure_that_goes_missing_is_no_saving():
    before, after = (
        calculate(f"{HEADER}FRA,2020,sheep,{head}\nFRA,2020,goats,9\n".encode())
        for head in ("50", "..")
    )
    found = differences(before, after)
    assert (found["totals"][0]["complete"], found["totals"][0]["difference_kg"]) == (False, None)
    assert "At least" in printed(differences_report(found, "a", "b"))


def test_purchases_that_were_stored_without_their_country_have_not_changed():
    after = calculate([GOATS], inputs=[POWER])
    before = as_released(after)
    before["lines"][-1]["country"] = None
    assert "No figure changed" in printed(differences_report(differences(before, after), "a", "b"))


def test_the_list_of_saved_work_says_at_least(client):
    for name, rows in ("Whole", [GOATS]), ("Part", [GOATS, YAKS]):
        saved = client.post(f"/api/v1/inventories?name={name}", json={"rows": rows}).json
    assert client.get("/saved").text.count("at least") == 1
    assert "emitted at least" in client.get(f"/saved/inventories/{saved['id']}").text
    assert not off_schema(client, "Result", client.get(f"/api/v1/inventories/{saved['id']}").json)


def test_a_figure_a_head_is_not_judged_against_a_range_a_place():
    hens = {**GOATS, "category": "layers", "housing": "aviary"}

    def judged(row):
        result = calculate([row], farm={"name": "F"})
        (table,) = (x.blocks[0] for x in report_on(result).sections if "EU" in x.title)
        return result["farm"]["best_techniques"][0]["nh3_kg_a_place"], table.rows[0][-1]

    assert judged(hens) == (None, "Not known: give the places, or the days empty")
    assert judged({**hens, "basis": "places"})[1] in ("Above", "Within")
    assert judged({**hens, "basis": "places", "housing": None})[1].startswith("Not known")


def test_warnings_come_by_weight_and_the_screen_hides_no_grave_one():
    result = calculate([*fao_rows("ITA", 2020, 2020), {**GOATS, "country": "ITA", "year": 2018}])
    codes = [each["code"] for each in result["warnings"]]
    assert codes.index("missing_years") < codes.index("fao_copy") < codes.index("suspect_value")
    grave = ["no_figure", "other_system", "unplaced", "unused_factor", "a_new_kind"]
    result["warnings"] += [{"code": code, "message": f"<{code}>"} for code in grave]
    assert all(f"<{code}>" in printed(one_screen(result)) for code in grave)


@pytest.mark.parametrize("options", [{}, {"farm": {"name": "F"}}])
def test_answers_stand_by_the_headline(options):
    result = calculate([GOATS], **options)
    result["assumptions"] += [{"code": x, "message": f"<{x}>"} for x in ("accepted", "corrected")]
    first_pages = (pdf_pages(render(result, name))[0] for name in ("pdf", "summary"))
    for text in (printed(one_screen(result)), *first_pages):
        assert "<accepted>" in text
        assert "<corrected>" in text


def test_a_csv_answer_names_its_warnings(client):
    body = {"rows": [GOATS, YAKS, {**GOATS, "category": "sheep", "manure_system": "other"}]}
    saved = client.post("/api/v1/inventories", json=body).json["id"]
    answers = [client.get(f"/api/v1/inventories/{saved}?format=csv")]
    answers.append(client.post("/api/v1/calculations?format=csv", json=body))
    (named,) = {answer.headers["Barnledger-Warnings"] for answer in answers}
    assert named.split(",") == ["no_category", "other_system", "no_abatement"]
    assert client.post("/api/v1/calculations", json=body).json["totals"][0]["complete"] is False
    operation = client.get("/api/v1/openapi.json").json["paths"]["/api/v1/calculations"]["post"]
    assert "Barnledger-Warnings" in operation["responses"]["200"]["headers"]
