import io
import re

import pytest
from xlsxwriter import Workbook

from tests.doubtful import DOUBTFUL, ZONES_2021, ZONES_2022
from tests.web.previewing import answered, link, uploaded, words

NESTED = b"""Livestock in Kenya
Species,2021
Cattle,21000000
of which dairy cows,5000000
Sheep,23000000
of which ewes,11000000
Beehives,900
"""


def figures(page):
    """The look and text of each figure in the file's own grid."""
    grid = page.text.partition('id="grid"')[2]
    return re.findall(r'<td class="figure ([\w-]+)"><\w+>([^<]*)', grid)


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_question_shows_no_flag_and_its_first_choice_settles_it(client, name):
    page = uploaded(client, DOUBTFUL[name])
    assert (page.status_code, "1 question is open." in words(page)) == (422, True)
    assert not re.search(r"--(set|map|role|accept|scale)", page.text)
    # Only a proposal of what the table is comes ticked.
    assert page.text.count(" checked") == (name in ("role", "header", "label", "labels"))
    first = re.search(r'type="radio"[^>]*><span>([^<&]*)', page.text)[1]
    page = answered(client, page, first)
    assert "No question is open." in words(page)
    assert "--s" not in client.get(page.request.full_path.replace("uploads", "results")).text


def test_answers_add_up_in_the_address_and_are_taken_back(client):
    page = uploaded(client, ZONES_2021 + b"Kienyeji,100,200\n")
    assert "2 questions are open." in words(page)
    page = answered(client, answered(client, page, "Areas"), "Leave it out")
    assert page.request.args.to_dict() == {"role": "Header row 1=area", "map": "Kienyeji=skip"}
    assert "“Header row 1”: areas. Undo “Kienyeji”: left out. Undo" in words(page)
    page = answered(client, page, fields=[("map", ""), ("map", "Kienyeji=ducks")])
    assert page.request.args.getlist("map") == ["Kienyeji=ducks"]
    page = client.get(link(page, "Undo"))
    assert page.request.args.to_dict() == {"map": "Kienyeji=ducks"}
    assert "What are these?" in page.text


def test_a_label_of_a_group_overrules_the_choice_for_all(client):
    page = uploaded(client, DOUBTFUL["labels"])
    assert all(page.text.count(f'<option value="Qe={to}">') == 1 for to in ("total", "ducks"))
    page = answered(client, page, "Leave them all out", fields=[("map", "Qe=ducks")])
    assert page.request.args.getlist("map") == [*(f"Q{x}=skip" for x in "abcd"), "Qe=ducks"]
    assert "2021 Ducks 50,000" in words(page)


def test_a_choice_overrules_what_the_form_held(client):
    page = uploaded(client, DOUBTFUL["size"], "scale=100")
    page = answered(client, page, "single animals", fields=[("scale", "100")])
    assert (page.status_code, page.request.args.getlist("scale")) == (200, ["1"])


def test_the_herds_the_tally_and_the_grid(client):
    page = uploaded(client, NESTED)
    assert figures(page) == [
        ("counted", "21000000"),
        ("counted", "5000000"),
        ("counted", "23000000"),
        ("within", "11000000"),
        ("set-aside", "900"),
    ]
    for text in ("Sheep, Kenya, 2021 23,000,000", "gap-filled", "Counted 3", "Within “Sheep”."):
        assert text in words(page)
    assert '<option value="Species=ignore">' in page.text


def test_the_grid_is_a_window_that_keeps_its_header_and_labels(client):
    years = ",".join(map(str, range(1991, 2021)))
    rows = [
        f"District {n},Sheep," + ",".join(str(1000 + n * n * year % 997) for year in range(30))
        for n in range(1, 71)
    ]
    page = uploaded(client, "\n".join([f"District,Species,{years}", *rows]).encode(), "country=KEN")
    assert len(figures(page)) == 29 * 22
    page = client.get(link(client.get(link(page, "Later rows")), "Columns to the right"))
    assert "Rows 31 to 60 of 71, columns Y to AF of AF. Row A B Y Z AA" in words(page)
    assert "1 District Species 2013 2014" in words(page)
    assert "31 District 30 Sheep 1857 (counted)" in words(page)  # 30 × 30 × 22 = 19 × 997 + 857
    for far in ("9" * 30, "-5", "x"):
        query = {"country": "KEN", "show_row": far, "show_column": far, "show_sheet": far}
        assert client.get(page.request.path, query_string=query).status_code == 200


def test_each_sheet_can_be_seen(client):
    rows = [["Livestock in Kenya"], ["Species", 2021], ["Sheep", 23e6], ["<u>Qa", 5]]
    with Workbook(file := io.BytesIO()) as book:
        book.add_worksheet("Sheet").write_row(0, 0, ["About <i>these</i> tables"])
        herds = book.add_worksheet("<b>Herds")
        for number, row in enumerate(rows):
            herds.write_row(number, 0, row)
    page = uploaded(client, file.getvalue())
    assert ("open", "5") in figures(page)
    other = client.get(page.request.path, query_string={"show_sheet": "Sheet"})
    assert "1 About <i>these</i> tables" in words(other)
    assert not re.search("<[biu]>", page.text + other.text + answered(client, page, "Goats").text)


def test_a_reading_is_downloaded_and_given_to_another_preview(client):
    asked = uploaded(client, ZONES_2021)
    assert client.get(asked.request.path + "?format=reading").status_code == 422
    saved = client.get(link(answered(client, asked, "Areas"), "Download the reading"))
    assert "herds-reading.json" in saved.headers["Content-Disposition"]
    address = uploaded(client, ZONES_2022, "gwp=AR6").request.full_path

    def given(data):
        form = {"saved_reading": (io.BytesIO(data), "mine.json")}
        return client.post(address, data=form, follow_redirects=True)

    page = given(saved.data)
    assert (page.status_code, page.request.args["gwp"]) == (200, "AR6")
    assert "The saved reading mine.json. Undo" in words(page)
    page = given(b"Species,2021")
    assert (page.status_code, "This is no saved reading" in page.text) == (422, True)
    assert client.get(link(page, "Undo")).request.full_path == address


def test_a_tidy_files_questions_show_their_cells_and_can_be_taken_back(client):
    header = b"country,area,category,population,bassis,techniques\n"
    page = uploaded(client, header + b"FRA,Hill,broilers,900,produced,acid_scrubber:0.4\n")
    assert "2 questions are open" in words(page)
    assert "<mark>bassis</mark>" in page.text
    assert "<mark>acid_scrubber:0.4</mark>" in page.text
    page = answered(client, page, "It is basis", "They are fractions")
    assert "The column “bassis” is basis. Undo" in words(page)
    assert "Small shares of techniques are fractions. Undo" in words(page)
    result = client.get(page.request.url.replace("uploads", "results"))
    assert "The answer: It is basis." in words(result)
    page = client.get(link(page, "Undo"))
    assert "1 question is open" in words(page)
    assert "“bassis” is not used. Undo" in words(answered(client, page, "Do not use"))
