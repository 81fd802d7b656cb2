"""Saved things as the pages reach them: by id, whatever they are called."""

import io
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from inventory.store import keys
from inventory.store.database import now
from inventory.store.keys import Keys
from tests.asking import kg, pdf_pages
from tests.store.test_saving import ALL, OWN, SETS
from tests.web.forms import Form, follow, submit
from tests.web.previewing import link, words

HOME = {"name": "Home Farm", "country": "FRA", "flocks-0-category": "sheep"}


def result_of(client, year=2023, sheep=100, **more):
    fields = HOME | {"year": year, "flocks-0-population": sheep} | more
    return client.post("/farm", data=fields, follow_redirects=True)


def saved(client, *given, **more):
    return submit(client, result_of(client, *given, **more), "Save")


def edited(client, page, year, sheep):
    """The result of a saved farm, after opening and changing it."""
    form = follow(client, submit(client, page, "Open to change"), "Edit the farm")
    return submit(client, form, year=year, **{"flocks-0-population": sheep})


def revisions(client, page):
    """The year and the sheep of each revision, by its number."""
    address, found = f"{ALL}/{page.request.path[-24:]}", {}
    for entry in client.get(f"{address}/revisions").json["items"]:
        (herd,) = client.get(f"{address}?revision={entry['revision']}").json["populations"]
        found[entry["revision"]] = herd["year"], herd["average_population"]
    return found


def trend(page):
    table = page.text.partition("Over the years")[2].partition("</table>")[0]
    return re.findall(r'scope="row">\D*(\d+)', table)


def names(client, shelf=ALL):
    return sorted(entry["name"] for entry in client.get(shelf).json["items"])


def test_saving_what_was_opened_makes_its_next_revision(agency):
    first = saved(agency)
    copy = submit(agency, first, "Make a copy")
    again = submit(agency, edited(agency, copy, 2023, 120), "Save")
    assert again.request.path == copy.request.path
    assert revisions(agency, copy) == {1: (2023, 100), 2: (2023, 120)}
    assert revisions(agency, first) == {1: (2023, 100)}
    other = submit(agency, edited(agency, first, 2023, 7), "Save as new")
    assert revisions(agency, other) == {1: (2023, 7)}
    assert names(agency) == ["Copy of Home Farm", "Home Farm", "Home Farm"]


def test_a_plan_and_a_new_name_keep_what_was_opened(agency):
    first = saved(agency, **{"flocks-0-category": "broilers"})
    result = edited(agency, first, 2024, 200)
    submit(agency, first, "Rename", name="Hill Farm")
    planned = submit(agency, result, "See the ticked", measure="broilers:acid_scrubber")
    assert submit(agency, planned, "Save").request.path == first.request.path
    assert submit(agency, result, "Save").request.path == first.request.path
    assert names(agency) == ["Hill Farm"]


def test_two_farms_of_one_name_have_their_own_years(agency):
    first, second = saved(agency, 2022), saved(agency, 2023, 5)
    first = submit(agency, edited(agency, first, 2024, 110), "Save")
    assert (trend(first), trend(agency.get(second.request.path))) == (["2022", "2024"], [])
    for words_of_link in ("Download the PDF", "PDF with annexes"):
        pdf = " ".join(pdf_pages(agency.get(link(first, words_of_link)).data))
        assert re.search("Over the years.*2022.*2024", pdf)
    offered = Form(agency.get(second.request.path)).options["into"]
    joined = submit(
        agency, agency.get(second.request.path), "Add the year", into=[*offered.values()][1]
    )
    assert trend(joined) == ["2022", "2023", "2024"]
    assert "is shown with its latest year, 2024" in words(joined)
    assert revisions(agency, second) == {1: (2023, 5)}


def test_a_year_is_not_added_without_one(agency):
    target = saved(agency).request.path[-24:]
    refused = submit(agency, result_of(agency, ""), "Add the year", into=target)
    assert (refused.status_code, "This has no year" in refused.text) == (422, True)


def test_a_farm_stands_at_its_latest_year(agency):
    first = saved(agency)
    submit(agency, edited(agency, first, 2024, 110), "Save")
    earlier = agency.get(f"{first.request.path}?revision=1")
    kept = submit(agency, submit(agency, earlier, "Show what changes", gwp="AR6"), "Save as rev")
    assert "2023, revision 3" in words(kept)
    (entry,) = agency.get(ALL).json["items"]
    assert (entry["revision"], entry["summary"]["year"], entry["revisions"]) == (2, 2024, 3)
    assert [*Form(agency.get(first.request.path)).options["other"]] == [
        *("2023, revision 3", "2023, revision 1")
    ]


def test_a_change_since_opening_is_told_and_both_are_kept(agency):
    first = saved(agency)
    one, other = edited(agency, first, 2023, 1), edited(agency, first, 2023, 2)
    assert "changed after" not in submit(agency, one, "Save").text
    assert "changed after" in agency.get(other.request.url).text
    assert "kept in revision 2" in submit(agency, other, "Save").text
    assert revisions(agency, first) == {1: (2023, 100), 2: (2023, 1), 3: (2023, 2)}


def test_what_was_deleted_since_opening_is_saved_as_new(agency):
    first = saved(agency)
    result = edited(agency, first, 2023, 1)
    submit(agency, first, "Delete permanently")
    again = submit(agency, result, "Save")
    assert "has been deleted since" in again.text
    assert revisions(agency, again) == {1: (2023, 1)}


def test_an_old_revision_is_copied_restored_and_removed(agency):
    first = saved(agency)
    submit(agency, edited(agency, first, 2032, 9), "Save")
    old = agency.get(f"{first.request.path}?revision=1")
    copy = submit(agency, old, "Make a copy", name="Typed")
    assert (revisions(agency, copy), "<h1>Typed<" in copy.text) == ({1: (2023, 100)}, True)
    submit(agency, old, "Restore revision 1")
    after = submit(agency, agency.get(first.request.path), "Remove revision 2")
    assert revisions(agency, first) == {1: (2023, 100), 3: (2023, 100)}
    assert "2023, revision 3, saved" in words(after)


def test_two_saves_at_once_make_one_thing_and_one_revision(app, member, agency):
    def twice(page):
        with ThreadPoolExecutor(2) as pool:
            return list(
                pool.map(lambda each: submit(each, page, "Save"), [agency, member("agency")])
            )

    first, second = twice(result_of(agency))
    assert first.request.path == second.request.path
    twice(edited(agency, first, 2024, 110))
    assert revisions(agency, first) == {1: (2023, 100), 2: (2024, 110)}


def factor_file(value):
    text = f"parameter,animal,value,unit,source\nenteric_ch4,sheep,{value},kg/head/yr,Ours\n"
    return io.BytesIO(text.encode()), "factors.csv"


def values(client, page):
    return [x["value"] for x in client.get(f"{SETS}/{page.request.path[-24:]}").json["factors"]]


def test_sets_of_one_name_stay_apart_and_an_old_revision_is_the_one_used(agency):
    first, second = (
        submit(agency, agency.get("/saved"), "Save the set", file=factor_file(x)) for x in (5, 6)
    )
    submit(agency, first, "Save as a revision", file=factor_file(7))
    assert (values(agency, first), values(agency, second)) == ([7], [6])
    form = follow(agency, agency.get(f"{first.request.path}?revision=1"), "Use for a farm")
    assert len(Form(form).options["factor_set"]) == 4
    result = submit(agency, form, **HOME, **{"flocks-0-population": "10"})
    lines = agency.get(link(result, "JSON")).json["lines"]
    assert [x["emission_kg"] for x in lines if x["source"] == "enteric"] == [50]
    submit(agency, result, "Save")
    users = ["Home Farm" in agency.get(page.request.path).text for page in (first, second)]
    assert users == [True, False]


def test_a_refused_form_comes_back_as_it_was_typed(agency):
    file = io.BytesIO(b"parameter,animal,value\nwool,sheep,x\n"), "factors.csv"
    page = submit(agency, agency.get("/saved"), "Save the set", name="Trial", file=file)
    for shown in (page, agency.get(page.request.url)):
        assert (shown.status_code, 'value="Trial"' in shown.text) == (422, True)
    assert names(agency, SETS) == []


def test_a_second_houses_factor_replaces_the_first_only_when_told(agency):
    page = agency.get("/derive/barn/example?gas=NH3&animal=layers&study=First")
    submit(agency, page, "Use this factor", into="new")
    (item,) = (entry["id"] for entry in agency.get(SETS).json["items"])
    page = agency.get("/derive/barn/example?gas=NH3&animal=layers&study=Second")
    asked = submit(agency, page, "Use this factor", into=item)
    assert "can hold only one" in asked.text
    assert "First" in agency.get(f"{SETS}/{item}").json["factors"][0]["source"]
    submit(agency, asked, "Replace the other")
    assert "Second" in agency.get(f"{SETS}/{item}").json["factors"][0]["source"]


def test_a_recalculated_farm_opens_with_those_settings(agency):
    item = agency.post(SETS, json=[{**OWN, "value": 5}]).json["id"]
    chosen = {"gwp": "AR6", "method": "ipcc2006,emep,measured", "factor_set": item}
    changes = submit(agency, saved(agency), "Show what changes", **chosen)
    kept = submit(agency, changes, "Save as revision 2")
    form = follow(agency, submit(agency, kept, "Open to change"), "Edit the farm")
    assert chosen.items() <= Form(form).fields.items()
    totals = [agency.get(link(x, "JSON")).json["totals"] for x in (kept, submit(agency, form))]
    assert totals[0] == totals[1]


@pytest.fixture
def browser(app, database):
    client = app.test_client()
    client.post("/sign-in", data={"key": Keys(database).create("agency")})
    return client


def test_signing_out_ends_every_copy_of_the_cookie(app, browser):
    page, draft = saved(browser), result_of(browser, action="update")
    copy = app.test_client()
    copy.set_cookie("session", browser.get_cookie("session").value)
    assert copy.get("/saved").status_code == 200
    submit(browser, page, "Sign out")
    for address in ("/saved", page.request.path, draft.request.url):
        assert copy.get(address).status_code == 401
    assert copy.post(f"{page.request.path}/deletion").status_code == 401
    assert copy.post("/farm", data=Form(draft).fields | {"action": "keep"}).status_code == 401
    # A tab that was left open keeps its typing, and does not lay the workspace's draft open.
    assert Form(submit(copy, draft, "Update", name="Late")).fields["name"] == "Late"
    assert copy.get(draft.request.url).status_code == 401


def test_a_session_ends_by_itself(browser, monkeypatch):
    later = now() + 31 * 24 * 3_600_000
    monkeypatch.setattr(keys, "now", lambda: later)
    assert browser.get("/saved").status_code == 401


@pytest.mark.parametrize("path", ["/", "/farm", "/derive", "/factors", "/results/example", "/no"])
def test_every_page_names_the_workspace_and_signs_out(browser, client, path):
    assert re.search("Workspace agency.*Sign out", browser.get(path).text)
    assert "Sign out" not in client.get(path).text


def test_a_page_that_is_out_of_date_supersedes_and_deletes_nothing_unseen(agency):
    stale = saved(agency)
    submit(agency, edited(agency, stale, 2023, 2), "Save")
    assert "kept in revision 2," in submit(agency, edited(agency, stale, 2023, 3), "Save").text
    changes = submit(agency, stale, "Show what changes", gwp="AR6")
    assert "kept in revision 2 and 3," in submit(agency, changes, "Save as revision").text
    assert "is not deleted" in submit(agency, stale, "Delete permanently").text
    assert len(revisions(agency, stale)) == 4


def with_a_set(client):
    """The address of a set, and the result page of 100 sheep at its 6 kg a head."""
    made = client.post(SETS, json=[{**OWN, "value": 6}])
    table = io.BytesIO(b"country,category,population\nFRA,sheep,100\n"), "a.csv"
    sent = client.post("/upload", data={"file": table, "factor_set": made.json["id"]}).location
    return made.location, client.get(sent.replace("/uploads/", "/results/"))


def test_what_is_saved_or_downloaded_is_what_the_page_showed(agency):
    address, page = with_a_set(agency)
    kept = submit(agency, page, "Save")
    agency.put(address, json=[{**OWN, "value": 9}])
    for answer in (follow(agency, page, "JSON"), submit(agency, page, "Save", name="Late")):
        assert "Look at the new figures" in answer.text
    assert names(agency) == ["a"]
    assert kg(agency.get(link(answer, "JSON")).json, "enteric") == 900
    assert "has been revised since" in submit(agency, kept, "Open to change").text


def test_a_result_goes_on_without_a_set_that_was_deleted(agency):
    address, page = with_a_set(agency)
    agency.delete(address)
    onward = follow(agency, submit(agency, page, "Save"), "Go on without that setting")
    assert kg(agency.get(link(onward, "JSON")).json, "enteric") == 100 * 9  # Table 10.10.


def test_another_file_keeps_what_was_opened_and_its_settings(agency):
    first = submit(agency, agency.get("/results/example?gwp=AR4"), "Save")
    preview = follow(agency, submit(agency, first, "Open to change"), "How the file was read")
    table = io.BytesIO(b"country,category,population\nFRA,sheep,100\n"), "b.csv"
    read = submit(agency, follow(agency, preview, "Choose another file"), "Read the", file=table)
    again = submit(agency, agency.get(read.request.url.replace("/uploads/", "/results/")), "Save")
    (entry,) = agency.get(ALL).json["items"]
    assert (again.request.path, entry["summary"]["gwp"]) == (first.request.path, "AR4")


def test_the_api_takes_one_revision_and_keeps_a_label(agency):
    def farm(year):
        row = {"country": "FRA", "year": year, "category": "sheep", "population": 10}
        return {"farm": {"name": "Home Farm"}, "rows": [row]}

    address = agency.post(ALL, json=farm(2023)).location
    assert names(agency) == ["Home Farm"]
    agency.patch(address, json={"name": "Smith"})
    assert agency.put(address, json=farm(2024)).json["name"] == "Smith"
    (total,) = agency.post(f"{address}/recalculations?revision=1").json["totals"]
    assert total["year"] == 2023
    assert agency.post(f"{address}/restorations?revision=1").json["revision"] == 3
    assert agency.post(f"{address}/copies?revision=1").json["summary"]["year"] == 2023
    assert agency.delete(f"{address}?revision=1").status_code == 204
    assert [x["revision"] for x in agency.get(f"{address}/revisions").json["items"]] == [3, 2]


def test_an_old_token_still_signs_out_and_a_fault_follows_the_language(app, browser):
    app.config["WTF_CSRF_ENABLED"] = True
    page = submit(browser, browser.get("/"), "Sign out", csrf_token="old")
    assert ("Sign out" in page.text, browser.get("/saved").status_code) == (False, 401)
    refused = submit(browser, browser.get("/sign-in"), "Sign in", key="wrong")
    assert "not known" in refused.text
    assert "not known" not in follow(browser, refused, "FR").text


def title_of(client, page):
    return pdf_pages(client.get(link(page, "Download the PDF")).data)[0].split(" Emissions")[0]


def test_a_saved_farm_has_one_name(agency):
    first = submit(agency, saved(agency), "Rename", name="Smith")
    assert title_of(agency, first).endswith("Smith")
    form = follow(agency, submit(agency, first, "Open to change"), "Edit the farm")
    assert Form(form).fields["name"] == "Smith"
    other = submit(agency, submit(agency, form, name="Jones"), "Save as new")
    assert (names(agency), title_of(agency, other)[-5:]) == (["Jones", "Smith"], "Jones")
    result = submit(agency, form, name="Smith & Son")
    assert "That renames it" in result.text
    submit(agency, result, "Save")
    assert names(agency) == ["Jones", "Smith & Son"]


def test_an_opened_farm_shows_its_trend_before_it_is_saved(agency):
    result = edited(agency, saved(agency), 2024, 110)
    assert trend(result) == ["2023", "2024"]
    assert "Over the years" in " ".join(
        pdf_pages(agency.get(link(result, "Download the PDF")).data)
    )


def test_a_file_that_was_named_in_its_address_opens_with_its_purchases(agency):
    bought = {"item": "diesel", "quantity": 500, "unit": "L"}
    row = {"country": "FRA", "category": "sheep", "population": 10}
    address = agency.post(f"{ALL}?farm=Oaks", json={"rows": [row], "inputs": [bought]}).location
    result = submit(agency, agency.get(f"/saved/inventories/{address[-24:]}"), "Open to change")
    assert agency.get(link(result, "Download the farm")).json["inputs"] == [bought]


def test_back_after_save_as_new_goes_on_with_the_new_farm(agency):
    first = saved(agency)
    form = follow(agency, submit(agency, first, "Open to change"), "Edit the farm")
    result = submit(agency, form, name="Elm Farm", **{"flocks-0-population": 10})
    second = submit(agency, result, "Save as new")
    mended = submit(agency, agency.get(form.request.url), **{"flocks-0-population": 11})
    assert "The farm has 2023 already" in mended.text
    submit(agency, mended, "Save")
    assert revisions(agency, first) == {1: (2023, 100)}
    assert revisions(agency, second) == {1: (2023, 10), 2: (2023, 11)}


@pytest.mark.parametrize(("revision", "button"), [(2, "Remove revision"), (1, "Restore")])
def test_undoing_a_save_tells_of_the_name_that_it_replaced(agency, revision, button):
    form = follow(agency, submit(agency, saved(agency), "Open to change"), "Edit the farm")
    page = submit(agency, submit(agency, form, name="Cedar"), "Save")
    shown = agency.get(f"{page.request.path}?revision={revision}")
    assert "were entered as “Home Farm”" in submit(agency, shown, button).text
