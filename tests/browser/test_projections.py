"""The visit of someone who writes a ministry's climate plan."""

from playwright.sync_api import expect

from tests.asking import pdf_pages
from tests.browser.test_farms import assert_usable, press


def choose_measure(page, scenario, number, title, **values):
    own = page.get_by_role("group", name=f"Scenario {scenario}")
    measure = own.get_by_role("group", name=f"Measure {number}")
    measure.get_by_role("combobox").select_option(label=title)
    labels = {"amount": "Change, %", "share": "Share of the animals", "by": "Year of full use"}
    for name, value in values.items():
        measure.get_by_label(labels[name]).fill(str(value))


def test_ireland_goes_from_faos_herds_to_a_pdf_with_two_scenarios_and_a_target(open_page):
    page = open_page("/")
    page.get_by_label("Country").select_option(label="Ireland")
    press(page, "Make a first inventory")
    page.get_by_role("link", name="Project this").click()
    expect(page.get_by_role("heading", name="Plan a projection")).to_be_visible()
    assert_usable(page)
    press(page, "Keep all herd sizes constant")
    expect(page.get_by_label("Sheep", exact=True)).to_have_value("")
    page.get_by_label("Dairy cattle", exact=True).fill("5")
    for number, name in enumerate(("Existing", "Additional"), 1):
        page.get_by_role("group", name=f"Scenario {number}").get_by_label("Name").fill(name)
    choose_measure(page, 1, 1, "Dairy cattle: 3-NOP in the feed", share=40, by=2030)
    choose_measure(page, 2, 1, "Dairy cattle: Digest the slurry", share=30)
    choose_measure(page, 2, 2, "Other cattle: Number of animals, by a percentage", amount=-20)
    page.get_by_label("Reduction, %").fill("25")
    page.get_by_label("In the year").fill("2030")
    page.get_by_label("Compared with").select_option("2018")
    press(page, "Project")
    expect(page.get_by_role("group", name="dairy cattle 3.9 times")).to_be_visible()
    page.get_by_label("Dairy cattle", exact=True).fill("1")
    page.get_by_label("Dairy cattle", exact=True).press("Enter")
    expect(page.locator(".lead")).to_contain_text("are projected to emit")
    assert_usable(page)

    page.go_back()
    expect(page.get_by_label("Change, %").nth(4)).to_have_value("-20")
    page.go_forward()
    page.reload()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    text = " ".join(pdf_pages(download.value.path().read_bytes()))
    for words in ("Existing:", "Additional:", "Digest the slurry", "against 2018). It is not met"):
        assert words in text

    page.get_by_role("link", name="Change the plan").click()
    expect(page.get_by_label("Dairy cattle", exact=True)).to_have_value("1")
    expect(page.get_by_label("Reduction, %")).to_have_value("25")
