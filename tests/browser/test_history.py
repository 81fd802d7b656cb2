"""Back, reload and two tabs, with scripts and without."""

import pytest
from playwright.sync_api import expect

from inventory.store.database import Database
from inventory.store.keys import Keys
from tests.browser.test_farms import assert_usable, press, start

pytestmark = pytest.mark.parametrize("scripts", [True, False])


def updated(page, scripts):
    """Waits for the script to have kept the form, or presses the button that stands in for it."""
    if scripts:
        page.keyboard.press("Tab")  # A field tells of its change only when it is left.
        expect(page.get_by_text("On an average day:")).to_be_visible()
    else:
        press(page, "Update the defaults")


def signed_in(open_page, tmp_path, scripts):
    page = open_page("/sign-in", java_script_enabled=scripts)
    page.get_by_label("Key").fill(Keys(Database(tmp_path / "served")).create("advisers"))
    press(page, "Sign in")
    page.get_by_role("link", name="Farm", exact=True).click()
    page.get_by_label("Name of the farm").fill("Home Farm")
    page.get_by_label("Country", exact=True).select_option("FRA")
    page.get_by_label("Year of the records").fill("2023")
    page.get_by_label("Animal", exact=True).select_option("sheep")
    page.get_by_label("Number of animals").fill("100")
    return page


def test_back_after_calculate_keeps_a_technique_and_a_second_flock(open_page, scripts):
    page = start(open_page, "Broilers", "30000", java_script_enabled=scripts)
    updated(page, scripts)
    page.get_by_text("Techniques in use").click()
    page.get_by_label("Air treatment").select_option("acid_scrubber")
    press(page, "Calculate")
    first = page.locator("main").inner_text()
    page.go_back()
    expect(page.get_by_label("Air treatment")).to_have_value("acid_scrubber")
    press(page, "Calculate")
    assert page.locator("main").inner_text() == first
    page.go_back()
    press(page, "Add a flock or herd")
    page.get_by_label("Animal", exact=True).last.select_option("sheep")
    page.get_by_label("Number of animals").last.fill("40")
    press(page, "Calculate")
    page.go_back()
    page.reload()
    expect(page.get_by_label("Number of animals").last).to_have_value("40")
    expect(page.get_by_label("Air treatment").first).to_have_value("acid_scrubber")


def test_back_to_the_first_form_shows_it_as_typed(open_page, tmp_path, scripts):
    page = signed_in(open_page, tmp_path, scripts)
    press(page, "Calculate")
    page.go_back()
    expect(page.get_by_label("Number of animals")).to_have_value("100")
    expect(page.get_by_label("Country", exact=True)).to_have_value("FRA")


def test_a_fault_outlives_the_language_a_reload_and_an_expired_token(open_page, scripts):
    page = start(open_page, "Laying hens", "many", java_script_enabled=scripts)
    press(page, "Calculate")
    press(page, "Français")
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("Nombre d’animaux")
    page.context.clear_cookies()
    page.locator("#flocks-0-population").fill("900")
    with page.expect_navigation():
        page.locator("#farm [value=calculate]").click()
    page.reload()
    expect(page.get_by_label("Number of animals")).to_have_value("900")
    expect(page.get_by_label("Name of the farm")).to_have_value("Les Tilleuls")


def test_back_brings_a_removed_flock_back(open_page, scripts):
    page = start(open_page, "Laying hens", "900", java_script_enabled=scripts)
    press(page, "Add a flock or herd")
    page.get_by_label("Animal", exact=True).last.select_option("turkeys")
    page.get_by_label("Number of animals").last.fill("300")
    if not scripts:
        page.get_by_role("button", name="Update the defaults").last.click()
    page.get_by_label("For which flock").last.select_option(label="Turkeys")
    press(page, "Remove flock 1")
    expect(page.get_by_label("Number of animals")).to_have_value("300")
    expect(page.get_by_label("For which flock").locator(":checked")).to_have_text("Turkeys")
    page.go_back()
    expect(page.get_by_label("Number of animals").first).to_have_value("900")


def test_two_tabs_of_a_draft_each_keep_their_own(open_page, scripts):
    page = start(open_page, "Sheep", "100", java_script_enabled=scripts)
    press(page, "Add a purchase")
    other = page.context.new_page()
    other.goto(page.url)
    for tab, number in ((page, "111"), (other, "222")):
        tab.get_by_label("Number of animals").fill(number)
        tab.get_by_label("Name of the farm").focus()
        if not scripts:
            press(tab, "Update the defaults")
        expect(tab.get_by_text(f"On an average day: {number} sheep")).to_be_visible()
    for tab, number in ((page, "111"), (other, "222")):
        tab.reload()
        expect(tab.get_by_label("Number of animals")).to_have_value(number)


def test_next_year_in_one_tab_and_signing_out_in_another(open_page, tmp_path, scripts):
    page = signed_in(open_page, tmp_path, scripts)
    for words in ("Calculate", "Save", "Open to change"):
        press(page, words)
    page.get_by_role("link", name="Edit the farm").click()
    page.get_by_label("Year of the records").fill("2024")
    press(page, "Calculate")
    press(page, "Save")
    page.go_back()
    press(page, "Save")
    expect(page.locator(".subtitle")).to_contain_text("2024, revision 2,")
    expect(page.locator("#over-the-years tbody tr")).to_have_count(2)
    if scripts:
        assert_usable(page)
    other = page.context.new_page()
    other.goto("/factors")
    press(other, "Sign out")
    assert page.reload().status == 401
    assert page.go_back().status == 401


def test_what_is_typed_after_signing_out_in_another_tab_is_not_lost(open_page, tmp_path, scripts):
    page = signed_in(open_page, tmp_path, scripts)
    page.get_by_label("Name of the farm").focus()
    updated(page, scripts)
    other = page.context.new_page()
    other.goto("/factors")
    press(other, "Sign out")
    page.get_by_label("Number of animals").fill("900")
    if scripts:
        with page.expect_response(lambda answer: answer.request.method == "POST") as sent:
            page.get_by_label("Name of the farm").focus()
        assert sent.value.status == 401
        expect(page.get_by_text("Your last changes were not stored")).to_be_in_viewport()
    press(page, "Calculate")
    expect(page.get_by_label("Number of animals")).to_have_value("900")


def test_the_home_pages_fault_is_in_sight_and_back_sends_nothing_again(open_page, scripts):
    page = open_page("/", java_script_enabled=scripts)
    page.get_by_label("First year").fill("2020")
    page.get_by_label("Last year").fill("2010")
    press(page, "Make a first inventory")
    expect(page.locator("#country-error")).to_be_in_viewport()
    page.get_by_label("Country").select_option("MLT")
    press(page, "Make a first inventory")
    expect(page.locator("#from-error")).to_contain_text("after the last")
    expect(page.locator("#from-error")).to_be_in_viewport()
    page.go_back()
    expect(page.get_by_label("Last year")).to_have_value("2010")


def test_a_form_that_was_left_is_offered_again(open_page, scripts):
    page = start(open_page, "Sheep", "100", java_script_enabled=scripts)
    updated(page, scripts)
    page.get_by_role("link", name="Factors").click()
    page.get_by_role("link", name="Farm", exact=True).click()
    page.get_by_role("link", name="Go on with “Les Tilleuls”").click()
    expect(page.get_by_label("Animal", exact=True)).to_have_value("sheep")
