"""The visit of a cooperative's adviser."""

import zipfile

from playwright.sync_api import expect

from tests.asking import pdf_pages
from tests.browser.test_farms import assert_usable, press
from tests.browser.test_uploads import choose
from tests.cooperative import as_csv, rows_of


def test_a_sheet_with_slips_goes_to_the_benchmark_the_zip_and_the_buyers_pdf(open_page):
    rows = rows_of(60)
    rows[0]["feed_kg"] /= 1000
    rows[1]["electricity_kwh"] *= 1000
    rows.append(rows[3])
    page = open_page("/farms")
    assert_usable(page)
    choose(page, "File", "valley.csv", as_csv(rows))
    press(page, "Calculate")
    expect(page.locator(".lead")).to_contain_text("3 questions are open.")
    for farm in ("Farm 1", "Farm 2", "Farm 4"):
        page.get_by_role("group", name=f'"{farm}"').get_by_role("radio").first.check()
    press(page, "Answer and go on")
    expect(page.get_by_text("Footprints of 60 farms, 2024")).to_be_visible()
    assert_usable(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF for the buyer").click()
    assert "The mean is" in pdf_pages(download.value.path().read_bytes())[0]

    page.get_by_role("link", name="A PDF for each farmer").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.reload()
    expect(page.get_by_role("status")).to_contain_text("of 60 farms are done")
    expect(page.get_by_role("status")).to_contain_text("It is ready", timeout=300_000)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download it").click()
    assert len(zipfile.ZipFile(download.value.path()).namelist()) == 60
