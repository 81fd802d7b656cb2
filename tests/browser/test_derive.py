"""A researcher's visit, on a phone."""

import pytest
from playwright.sync_api import expect

from inventory.derive.kinds import KINDS
from tests.asking import pdf_pages
from tests.browser.test_farms import assert_usable, press
from tests.derive.deriving import analysers_log, closures, even_chambers, table

HERD = b"country,category,population,outdoor_share,n_excretion_kg\nFRA,broilers,1000000,0.2,0.5\n"


def choose(page, data):
    file = {"name": "sent.csv", "mimeType": "text/csv", "buffer": data}
    page.get_by_label("File", exact=True).set_input_files(file)


def test_from_chamber_readings_to_a_national_total_that_cites_them(open_page):
    page = open_page("/derive", java_script_enabled=False)
    page.get_by_role("link", name="Static chambers").click()
    choose(page, even_chambers())
    press(page, "Work it out")
    press(page, "Next: A map of the plot")
    press(page, "Next: A season's total")
    expect(page.locator(".lead")).to_contain_text("8.76 kg N₂O-N/ha")
    page.get_by_label("N input").fill("292")
    page.get_by_label("Animal", exact=True).select_option(label="Broilers")
    page.get_by_label("Your study").fill("Run 3")
    press(page, "Work it out")
    press(page, "Use this factor")
    choose(page, HERD)
    press(page, "Read the file")
    press(page, "Calculate")
    # 100,000 kg N on the run × 8.76 / 292 × 44 / 28
    expect(page.locator("main")).to_contain_text("4.71 t N₂O")
    expect(page.locator("main")).to_contain_text("Run 3: season after Meda et al. 2011")


def test_an_analysers_log_is_cut_looked_at_and_printed(open_page):
    page = open_page("/derive/chamber", java_script_enabled=False)
    choose(page, analysers_log())
    file = {"name": "closures.csv", "mimeType": "text/csv", "buffer": closures()}
    page.get_by_label("Closures", exact=True).set_input_files(file)
    page.get_by_label("Gas", exact=True).select_option("CO2")
    press(page, "Work it out")
    expect(page.locator("#review figcaption").first).to_contain_text("a step or a bubble")
    page.get_by_label("Leave out C").check()
    press(page, "Work it out without the ticked ones")
    # 1.5 ppm/s × 3,600 s × 0.5 m × 44.01 / 22.414
    expect(page.locator(".lead")).to_contain_text("5,300 mg CO₂/m²/h")
    expect(page.get_by_label("Leave out C")).to_be_checked()
    with page.expect_download() as sent:
        page.get_by_role("link", name="Download the PDF").click()
    text = " ".join(" ".join(pdf_pages(sent.value.path().read_bytes())).split())
    assert "5,300 mg" in text
    assert "Closures to leave out: C" in text
    press(page, "Next: A season's total")
    expect(page.locator(".lead")).to_contain_text("CO₂-C from 2025-06-03")


def test_questions_are_answered_one_by_one_and_taken_back(open_page):
    page = open_page("/derive/barn", java_script_enabled=False)
    header = "treatment,time [h],inside [mg/m3],outside [mg/m3],airflow [m3/h],animals"
    levels = {"bare": 4, "scrubber": 0.4}
    rows = [(name, hour, levels[name], 0, 1, 9000) for name in levels for hour in (0, 12)]
    choose(page, table(header, *rows))
    page.get_by_label("Gas", exact=True).select_option("NH3")
    press(page, "Work it out")
    expect(page.locator(".lead")).to_contain_text("2 questions are open")
    press(page, "It is that of one animal: 1 m³/h each")
    press(page, 'Only "bare"')
    expect(page.locator(".lead")).to_contain_text("35")  # 4 mg/m³ × 1 m³/h × 8,760 h
    page.get_by_label("Animal", exact=True).select_option("layers")
    press(page, "Work it out")
    expect(page.get_by_role("button", name="Use this factor")).to_be_visible()
    page.get_by_role("link", name="Undo your answers").click()
    expect(page.locator(".lead")).to_contain_text("1 question is open")


def test_a_tick_holds_on_the_next_page(open_page):
    page = open_page("/derive/chamber", java_script_enabled=False)
    rows = [(f"R{ring}", t, 1 + ring * t, 1) for ring in range(1, 15) for t in range(3)]
    choose(page, table("series,time [h],concentration [mg/m3],height [m]", *rows))
    press(page, "Work it out")
    page.get_by_label("Leave out R1", exact=True).check()
    page.get_by_role("button", name="Next", exact=True).click()
    expect(page.locator("#review")).to_contain_text("Page 2 of 2")
    expect(page.locator(".lead")).to_contain_text("closures: 8 mg")  # The mean of 2 to 14.


@pytest.mark.parametrize("name", KINDS)
def test_each_example_is_usable(open_page, name):
    page = open_page(f"/derive/{name}")
    assert_usable(page)
    page.get_by_role("link", name="Try an example").click()
    expect(page.locator("figure svg").first).to_be_visible()
    assert_usable(page)
