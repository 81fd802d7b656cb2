"""An adviser in Quebec and an agency in Spain, from the first page to the PDF."""

import re

import pytest
from playwright.sync_api import expect

from tests.asking import pdf_pages
from tests.browser.test_farms import assert_usable, press

HERDS = "Ganado (miles de cabezas)\nEspecie;2021;2022\n"
HERDS += "Ovino;15081,35;14452,59\nCaprino;2589,76;2463,45\n"


def pdf_of(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link, exact=True).first.click()
    return " ".join(pdf_pages(download.value.path().read_bytes()))


def masses(text, thousands, decimal):
    """Each figure that has a unit of mass, as a number."""
    found = re.findall(
        rf"(?<![\d.,])(\d{{1,3}}(?:{thousands}\d{{3}})*(?:{decimal}\d+)?)\s(?:kg|t|kt|Mt)\b", text
    )
    return sorted(float(re.sub(decimal, ".", re.sub(thousands, "", each))) for each in found)


def assert_as_in_english(page, link):
    shown, pdf = page.locator("main").inner_text(), pdf_of(page, link)
    assert_usable(page)
    with page.expect_navigation():
        page.get_by_role("link", name="English").click()
    english = masses(page.locator("main").inner_text(), ",", r"\.")
    assert len(english) > 3
    assert masses(shown, "\u00a0", ",") == english
    assert set(masses(pdf, r"\s", ",")) >= set(
        masses(pdf_of(page, "Download the PDF")[:900], ",", r"\.")
    )
    return pdf


def test_a_farm_in_french(open_page):
    page = open_page("/farm", locale="fr-CA")
    page.get_by_label("Pays", exact=True).select_option(label="Canada")
    page.get_by_label("Animal", exact=True).select_option(label="Poules pondeuses")
    page.get_by_label("Nombre d’animaux").fill("12 500")
    page.locator("#flocks-0-feed_kg").fill("512,5 t")
    press(page, "Español")
    expect(page.get_by_label("Número de animales")).to_have_value("12 500")
    press(page, "Français")
    assert_usable(page)
    press(page, "Calculer")
    expect(page.locator(".lead")).to_contain_text(re.compile(r"\d,\d\d\skg\sCO₂e"))
    pdf = assert_as_in_english(page, "Télécharger le PDF")
    assert "poules pondeuses" in pdf.lower()


def test_an_upload_in_spanish(open_page):
    page = open_page("/upload")
    page.get_by_role("link", name="Español").click()
    file = {"name": "censo.csv", "mimeType": "text/csv", "buffer": HERDS.encode()}
    page.get_by_label("Archivo", exact=True).set_input_files(file)
    press(page, "Leer el archivo")
    page.get_by_label("País").select_option(label="España")
    assert_usable(page)
    press(page, "Calcular")
    expect(page.get_by_role("table", name="Por animal", exact=True)).to_contain_text(
        "14\u00a0452\u00a0590"
    )
    assert "España" in assert_as_in_english(page, "Descargar el PDF")


@pytest.mark.parametrize("language", ["en", "fr", "es"])
def test_a_dairy_farm_goes_from_its_books_to_two_pages_in_twelve_fields(
    open_page, client, language
):
    page = open_page(f"/farm?lang={language}")
    page.select_option("#country", "FRA")
    page.select_option("#flocks-0-category", "dairy_cattle")
    books = {"population": "80", "milk_litres": "600 000", "milk_fat_pct": "4,2"}
    books |= {"milk_protein_pct": "3,3", "feed_kg": "120 t", "grazing_months": "6"}
    for name, text in books.items():
        page.fill(f"#flocks-0-{name}", text)
    with page.expect_navigation():
        page.click("[value=add-young-0]")
    page.fill("#flocks-1-population", "65")
    for line, text in ((0, "42 000"), (2, "13 000"), (3, "4000")):
        page.fill(f"#inputs-{line}-quantity", text)
    assert_usable(page)
    with page.expect_navigation():
        page.click("#farm [value=calculate]")

    cows = {"category": "dairy_cattle", "population": 80, "milk_sold_kg": 618_000}
    cows |= {"milk_fat_pct": 4.2, "milk_protein_pct": 3.3, "feed_kg": 120_000, "outdoor_share": 0.5}
    cows |= {"electricity_kwh": 42_000, "diesel_l": 13_000, "nitrogen_fertiliser_kg": 4000}
    asked = {"rows": [cows, {"category": "other_cattle", "population": 65}], "farm": {}}
    answer = client.post("/api/v1/calculations", json=asked | {"defaults": {"country": "FRA"}}).json
    milk = f"{answer['footprint'][0]['co2e_kg_per_kg']:.2f}"
    assert milk in page.locator(".lead").inner_text().replace(",", ".")
    assert_usable(page)
    with page.expect_download() as download:
        page.locator("a[href*='format=summary']").first.click()
    first, _second = pdf_pages(download.value.path().read_bytes())
    assert milk in first.replace(",", ".")
