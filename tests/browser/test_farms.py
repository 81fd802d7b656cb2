"""An agronomist's visits, on a phone."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from inventory.reports.notation import figure, mass
from tests.asking import pdf_pages


def start(open_page, animal, number, **options):
    page = open_page("/", **options)
    page.get_by_role("link", name="Estimate a farm").click()
    page.get_by_label("Name of the farm").fill("Les Tilleuls")
    page.get_by_label("Country", exact=True).select_option(label="France")
    page.get_by_label("Animal", exact=True).select_option(label=animal)
    page.get_by_label("Number of animals").fill(number)
    return page


def press(page, words):
    with page.expect_navigation():
        page.get_by_role("button", name=words, exact=True).first.click()


def assert_as_the_api(page, client, **row):
    asked = {"rows": [{"country": "FRA", **row}], "farm": {}}
    answer = client.post("/api/v1/calculations", json=asked).json
    (total,), shown = answer["totals"], page.locator("main").inner_text()
    assert figure(answer["footprint"][0]["co2e_kg_per_kg"]) in page.locator(".lead").inner_text()
    assert mass(total["co2e_kg"], "CO2e", "t") in shown
    assert all(mass(kg, gas, "kg") in shown for gas, kg in total["gases_kg"].items())


def assert_usable(page):
    found = Axe().run(page).response["violations"]
    assert [
        (each["id"], each["nodes"][0]["html"])
        for each in found
        if each["impact"] in ("serious", "critical")
    ] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("scripts", [True, False])
def test_layers_over_a_pit_with_a_scenario_and_the_pdf(open_page, client, scripts):
    page = start(open_page, "Laying hens", "12 500", java_script_enabled=scripts)
    page.get_by_text("Manure and time outside").click()
    page.get_by_label("Housing", exact=True).select_option("deep_pit")
    press(page, "Calculate")
    assert_as_the_api(page, client, category="layers", population=12500, housing="deep_pit")
    page.get_by_text("more, and how they are ranked").click()
    expect(page.get_by_role("row", name="Replace the pit with manure belts")).to_be_visible()

    page.get_by_role("link", name="Try a scenario").click()
    scenario = page.get_by_role("group", name="Scenario 1")
    scenario.get_by_label("Name of the scenario").fill("Dried belts")
    scenario.get_by_label("Housing").select_option("belt_forced_drying")
    press(page, "Calculate")
    rows = [{"country": "FRA", "category": "layers", "population": 12500, "housing": "deep_pit"}]
    asked = {"rows": rows, "scenarios": [{"name": "x", "set": {"housing": "belt_forced_drying"}}]}
    asked |= {"farm": {}}
    (change,) = client.post("/api/v1/comparisons", json=asked).json["scenarios"][0]["differences"]
    assert mass(change["co2e_kg"]) in page.get_by_role("row", name="Dried belts").inner_text()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    assert download.value.suggested_filename == "Les-Tilleuls-inventory.pdf"
    assert "Dried belts" in " ".join(pdf_pages(download.value.path().read_bytes())[:3])


def test_free_range_broilers_with_a_mistake(open_page, client):
    page = start(open_page, "Broilers", "4,400")
    expect(page.get_by_label("Days empty")).to_be_hidden()
    page.get_by_label("What the number counts").select_option("places")
    page.get_by_label("Length of one cycle").fill("84")
    page.get_by_label("Days empty").fill("21")
    page.get_by_text("Manure and time outside").click()
    expect(page.get_by_text("On an average day: 3,520 broilers")).to_be_visible()
    expect(page.get_by_label("Belt cleaning interval")).to_be_hidden()
    page.get_by_label("Share of droppings outside").fill("25")
    page.get_by_label("Area of the run").fill("1,5")
    press(page, "Calculate")

    share = page.get_by_label("Share of droppings outside")
    expect(share).to_have_accessible_description(re.compile("at most 1"))
    expect(page.get_by_label("Area of the run")).to_have_value("1,5")
    assert_usable(page)
    page.get_by_role("button", name="It is a percentage").click()
    cycle = {"basis": "places", "days_alive": 84, "empty_days": 21}
    outside = {"outdoor_share": 0.25, "run_area_ha": 1.5}
    assert_as_the_api(page, client, category="broilers", population=4400, **cycle, **outside)
    page.get_by_text("Line by line").click()
    page.locator(".line summary").first.click()
    assert_usable(page)


def test_rabbits_by_keyboard_then_saved_and_loaded(open_page, client):
    page = open_page("/farm")
    page.get_by_label("Name of the farm").focus()
    for words in ("Conigli", "France", "", "", "Rabbits", "6000"):
        page.keyboard.type(words)
        page.keyboard.press("Tab")
    page.keyboard.press("Shift+Tab")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert_as_the_api(page, client, category="rabbits", population=6000)

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the farm").click()
    page.goto("/farm")
    page.get_by_text("Load a farm from its file").click()
    page.get_by_label("Farm file").set_input_files(download.value.path())
    press(page, "Load the farm")
    expect(page.get_by_label("Number of animals")).to_have_value("6000")
    expect(page.get_by_label("Eggs sold")).to_be_hidden()


@pytest.mark.parametrize("path", ["/", "/farm", "/upload", "/results/example", "/factors"])
def test_pages_pass_axe_on_a_phone(open_page, path):
    assert_usable(open_page(path))


@pytest.mark.parametrize("scripts", [True, False])
def test_two_measures_ticked_and_the_pdf_of_the_plan(open_page, scripts):
    page = start(open_page, "Broilers", "30000", java_script_enabled=scripts)
    press(page, "Calculate")
    page.get_by_text("more, and how they are ranked").click()
    page.get_by_role("checkbox", name="Acid air scrubber").check()
    page.get_by_role("checkbox", name="Sheeted heap").check()
    press(page, "See the ticked ones together")
    expect(page.locator("#your-plan li")).to_have_text(["Acid air scrubber", "Sheeted heap"])
    expect(page.get_by_role("checkbox", name="Sheeted heap")).to_be_checked()
    if scripts:
        assert_usable(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    text = " ".join(pdf_pages(download.value.path().read_bytes()))
    assert re.search("Your plan.*Acid air scrubber.*Sheeted heap.*All together", text)


def test_only_techniques_that_fit_are_offered(open_page, client):
    page = start(open_page, "Market pigs", "800")
    page.get_by_text("Manure and time outside").click()
    page.get_by_text("Techniques in use").click()
    page.get_by_label("Manure system", exact=True).select_option("liquid_slurry")
    expect(page.get_by_label("Manure heap cover")).to_have_count(0)
    page.get_by_label("Slurry store cover").select_option("tent")
    page.locator("#flocks-0-technique_cover_0_share").fill("60")
    assert_usable(page)
    press(page, "Calculate")
    row = {"category": "market_swine", "population": 800, "productivity": "high"}
    assert_as_the_api(page, client, **row, manure_system="liquid_slurry", techniques="tent:60")
    page.get_by_role("link", name="Edit the farm").click()
    expect(page.locator("#flocks-0-technique_cover_0")).to_have_value("tent")
    expect(page.locator("#flocks-0-technique_cover_0_share")).to_have_value("60")


@pytest.mark.parametrize("scripts", [True, False])
def test_from_a_years_records_to_the_footprint_in_twelve_fields(open_page, scripts):
    page = open_page("/farm", java_script_enabled=scripts)
    chosen = {"Country": "FRA", "Animal": "broilers", "What the number counts": "produced"}
    typed = {
        "Year of the records": "2024",
        "Number of animals": "200 000",
        "Length of one cycle": "42",
    }
    typed |= {"Weight when sold": "2,6", "Mortality": "4", "Feed eaten": "884 t"}
    for name, value in chosen.items():
        page.get_by_label(name, exact=True).select_option(value)
    for name, value in typed.items():
        page.get_by_label(name).fill(value)
    page.get_by_label("Quantity per year").first.fill("40,000")
    page.get_by_label("Quantity per year").last.fill("12")
    page.get_by_label("Its unit").last.select_option("t")
    if scripts:
        expect(page.get_by_text("a conversion of 1.70")).to_be_visible()
        assert_usable(page)
    press(page, "Calculate")
    expect(page.locator(".lead")).to_contain_text("1.69 kg CO₂e, or 1.21 without land-use change")
    expect(page.get_by_role("checkbox")).to_have_count(3)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    pages = pdf_pages(download.value.path().read_bytes())
    assert (len(pages), "1.69 kg" in pages[0]) == (2, True)
    if scripts:
        for fold in page.locator(".fold > summary").all():
            fold.click()
        assert_usable(page)


@pytest.mark.parametrize("scripts", [True, False])
def test_back_and_reload_lose_nothing_around_a_question(open_page, scripts):
    page = start(open_page, "Laying hens", "9000", java_script_enabled=scripts)
    press(page, "Add a purchase")
    deaths = page.get_by_label("Mortality").first
    deaths.fill("0.06")
    press(page, "Calculate")
    page.reload()
    with page.expect_navigation():
        page.get_by_role("button", name="It is a fraction").click()
    page.go_back()
    expect(deaths).to_have_value("0.06")
    press(page, "It is right as it is")
    expect(page.get_by_text("This was accepted as it is").first).to_be_visible()
    page.go_back()
    page.go_back()
    expect(page.get_by_label("Name of the farm")).to_have_value("Les Tilleuls")
    expect(deaths).to_have_value("0.06")
