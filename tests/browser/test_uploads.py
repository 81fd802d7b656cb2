"""An agency's visit."""

import csv
import re

import docx
import pytest
from playwright.sync_api import expect

from tests.asking import as_csv, pdf_pages
from tests.browser.test_farms import assert_usable, press
from tests.doubtful import ZONES_2021, ZONES_2022
from tests.population.test_kinds import CZECH

FILE = b"Livestock (thousand head)\nSpecies;2021;2022\nSheep;10,5;11\nKienyeji;200;210\n"


def test_an_unknown_animal_is_mapped_in_the_preview(open_page):
    page = open_page("/upload")
    page.get_by_label("File").set_input_files(
        {"name": "herds.csv", "mimeType": "text/csv", "buffer": FILE}
    )
    press(page, "Read the file")
    expect(page.locator(".lead")).to_contain_text("1 question is open.")
    question = page.get_by_role("group", name='"Kienyeji" is not an animal')
    assert_usable(page)
    question.get_by_label("Kienyeji").select_option(label="Native chickens")
    page.get_by_label("Country").select_option(label="Kenya")
    press(page, "Answer")
    rows = page.get_by_role("table", name="The rows")
    expect(rows.get_by_role("row", name="Kenya").filter(has_text="210,000")).to_contain_text(
        "Native chickens"
    )

    press(page, "Calculate")
    by_animal = page.get_by_role("table", name="By animal", exact=True)
    expect(by_animal.get_by_role("row", name="Native chickens")).to_contain_text("210,000")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    assert "Kenya, 2021 to 2022" in pdf_pages(download.value.path().read_bytes())[0]


def choose(page, label, name, data):
    page.get_by_label(label).set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    )


def downloaded(page, words):
    with page.expect_download() as download:
        page.get_by_role("link", name=words).click()
    return download.value.path().read_bytes()


@pytest.mark.parametrize("scripts", [True, False])
def test_a_question_is_answered_once_for_every_year(open_page, scripts):
    check = assert_usable if scripts else lambda _: None  # axe is a script.
    page = open_page("/upload", java_script_enabled=scripts)
    choose(page, "File", "2021.csv", ZONES_2021)
    press(page, "Read the file")
    question = page.get_by_role("group", name="What are these?")
    expect(question.locator("mark")).to_have_text(["Lowland", "Upland"])
    expect(page.get_by_role("radio", checked=True)).to_have_count(1)  # The proposal.
    check(page)
    question.get_by_label("Areas, farms or other parts").check()
    press(page, "Answer")
    expect(page.locator(".lead")).to_contain_text("in Kenya, for 2021. No question is open.")
    expect(page.get_by_role("row", name="Sheep, Kenya, 2021")).to_contain_text("23,000,000")
    check(page)
    reading = downloaded(page, "Download the reading")
    press(page, "Calculate")
    assert "Kenya, 2021" in pdf_pages(downloaded(page, "Download the PDF"))[0]

    page.goto("/upload")
    choose(page, "File", "2022.csv", ZONES_2022)
    choose(page, "Saved reading", "reading.json", reading)
    press(page, "Read the file")
    expect(page.locator(".lead")).to_contain_text("for 2022. No question is open.")
    press(page, "Calculate")
    by_animal = page.get_by_role("table", name="By animal", exact=True)
    expect(by_animal.get_by_role("row", name="Sheep")).to_contain_text("25,000,000")


def test_a_country_without_a_file_has_its_report_in_three_steps(open_page):
    page = open_page("/")
    assert_usable(page)
    page.get_by_label("Country").select_option(label="Kenya")
    press(page, "Make a first inventory")
    assert "Kenya, 1990 to 2022" in pdf_pages(downloaded(page, "Download the PDF"))[0]
    assert b"KEN,1990,camels,850000,copy" in downloaded(page, "Download the herds")


def test_a_czech_register_goes_to_its_pdf_with_one_submit(open_page):
    page = open_page("/upload")
    choose(page, "File", "chovy.csv", CZECH.encode("cp1250"))
    press(page, "Read the file")
    expect(page.get_by_label("Název provozovny")).to_contain_text("Areas")
    expect(page.get_by_label("Adresa").locator("option").first).to_have_text("Not used")
    assert_usable(page)
    page.get_by_label("Country").select_option(label="Czechia")
    press(page, "Calculate")
    by_animal = page.get_by_role("table", name="By animal", exact=True)
    expect(by_animal.get_by_role("row", name="Total")).to_be_visible()
    pigs = by_animal.get_by_role("row").filter(has_text=re.compile("pigs", re.I))
    assert (
        sum(int(x.get_by_role("cell").first.inner_text().replace(",", "")) for x in pigs.all())
        == 2750
    )
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    assert "Czechia" in pdf_pages(download.value.path().read_bytes())[0]


def test_one_submit_corrects_a_column_and_takes_the_proposal(open_page):
    page = open_page("/upload")
    text = "Farm Name,Status,Kind,Animal,Head\nAsh,Active,Qa,Sheep,400\nAsh,Pending,Qa,Sheep,420\n"
    choose(page, "File", "permits.csv", (text + "Box,Active,Qb,Sheep,150").encode())
    press(page, "Read the file")
    expect(page.get_by_label('Keep only the rows with "Active"', exact=True)).to_be_checked()
    page.get_by_label("Kind").select_option(label='Keep only the rows with "Qa"')
    page.get_by_label("Country").select_option(label="Kenya")
    assert_usable(page)
    press(page, "Answer and go on")
    by_animal = page.get_by_role("table", name="By animal", exact=True)
    expect(by_animal.get_by_role("row", name="Sheep")).to_contain_text("400")


def test_from_the_home_page_to_ethiopias_tier_2_chapter(open_page):
    page = open_page("/")
    page.get_by_label("Country").select_option(label="Ethiopia")
    page.get_by_label("First year").fill("2010")
    page.get_by_label("Cattle and buffalo").select_option("2")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the table").click()
    rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    for row in (x for x in rows if x["flock"] == "cows" and x["year"] in ("2012", "2020")):
        row |= {"digestibility_pct": "53" if row["year"] == "2012" else "57", "input_status": ""}

    page = open_page("/upload")
    choose(page, "File", "ethiopia.csv", as_csv(rows))
    press(page, "Read the file")
    press(page, "Calculate")
    page.get_by_label("Missing years").select_option(label="Interpolate")
    press(page, "Recalculate")
    assert_usable(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Word").click()
    tables = docx.Document(download.value.path()).tables
    cells = [[cell.text for cell in row.cells] for table in tables for row in table.rows]
    assert [row[-2] for row in cells if row[:2] == ["Dairy cattle, cows", "260"]] == [
        "53.0",
        "57.0",
    ]
