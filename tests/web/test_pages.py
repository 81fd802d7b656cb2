import html
import io
import re

import pytest

from tests.asking import pdf_pages
from tests.web.forms import follow, submit
from tests.web.previewing import link

SHEEP = b"category,population,area\nsheep,1000,<script>alert(1)</script>\n"


def upload(client, data, name="animals.csv", **fields):
    """The result page of a file, by way of its preview."""
    preview = client.post("/upload", data={"file": (io.BytesIO(data), name)}).location
    return client.get(preview.replace("/uploads/", "/results/"), query_string=fields)


@pytest.mark.parametrize(
    "path", ["/", "/upload", "/uploads/example", "/results/example", "/factors?q=pit", "/docs"]
)
def test_every_link_of_a_page_works_and_stays_on_this_host(app, client, path):
    app.config["PERSONAL"] = True
    page = client.get(path)
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert " style=" not in page.text
    for to in set(re.findall(r'(?:href|src)="([^"#]+)', page.text)):
        assert to.startswith("/"), to
        assert client.get(to.replace("&amp;", "&")).status_code == 200, to


def test_the_template_is_a_valid_file(client):
    assert upload(client, client.get("/examples/template.csv").data).status_code == 200


def test_a_result_opens_to_its_arithmetic_and_downloads(client):
    page = upload(client, SHEEP, 'Ферма "1"; x.csv', country="FRA", group_by="area")
    assert "1000 × 9" in page.text
    assert "<svg" in page.text
    assert "<script>" not in page.text
    pdf = client.get(page.request.full_path + "&format=pdf")
    assert "CO₂e" in pdf_pages(pdf.data)[0]
    assert '"1"' not in pdf.headers["Content-Disposition"]


def test_a_refused_file_is_kept_for_another_try(client):
    page = upload(client, SHEEP, gwp="SAR")
    assert page.status_code == 422
    assert "Give a country, or a region" in page.text
    assert '<option value="SAR" selected>' in page.text
    assert client.get(page.request.path, query_string={"country": "FRA"}).status_code == 200


def test_the_preview_shows_the_reading_and_takes_corrections(client):
    file = b"Herds in Kenya (thousands)\nSpecies,2020\nSheep,2\n<b>Wombats,3\nBees,4\n"
    address = client.post("/upload", data={"file": (io.BytesIO(file), "a.csv")}).location
    asked = client.get(address)
    assert asked.status_code == 422
    assert '<option value="&lt;b&gt;Wombats=goats">' in asked.text
    mended = client.get(address, query_string={"map": ["", "<b>Wombats=goats"]})
    assert mended.status_code == 200
    assert all(words in mended.text for words in ("3,000", "times 1,000", "They are not livestock"))


def test_no_file_is_asked_for(client):
    assert "Choose a file" in client.post("/upload", follow_redirects=True).text


def test_an_old_upload_is_gone(app, client):
    page = upload(client, SHEEP, country="FRA")
    with app.extensions["database"].writing() as connection:
        connection.exec_driver_sql("UPDATE uploads SET created = 0")
    assert client.get(page.request.full_path).status_code == 404
    upload(client, SHEEP)
    with app.extensions["database"].reading() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM uploads").scalar() == 1


def test_a_whole_sentence_gets_its_code_and_its_link(client):
    assert "Only <code>category</code>, <code>population</code> and" in client.get("/upload").text
    assert '<a href="/results/example">See an example</a>.' in client.get("/").text


def test_a_page_begins_with_the_largest_kind_and_names_its_numbers(client):
    data = b"country,category,population,outdoor_share\nFRA,sheep,7,0.5\nFRA,sheep,9000,0"
    page = upload(client, data).text
    largest = "Number of animals: 9,000 head; Share of droppings outside: 0"
    assert page.index(largest) < page.index("Number of animals: 7 head")


GAP = b"country,year,category,population\nKEN,2010,sheep,17000000\nKEN,2013,sheep,19000000\n"


def result_of(client, data, query):
    preview = client.post("/upload", data={"file": (io.BytesIO(data), "a.csv")}).location
    return client.get(f"{preview.replace('/uploads/', '/results/')}?{query}")


@pytest.mark.parametrize("download", ["Download the PDF", "Two-page summary"])
def test_a_pdf_is_of_the_year_on_the_page(client, download):
    page = result_of(client, GAP, "show_year=2010")
    first = pdf_pages(client.get(link(page, download)).data)[0]
    lead = html.unescape(re.search(r'class="lead">([^<]*)', page.text)[1])
    assert ("2010" in lead, " ".join(lead.split()) in first) == (True, True)


def test_a_base_year_that_is_gone_leaves_a_way_on(client):
    page = result_of(client, GAP, "base_year=2011&gwp=AR6")
    onward = client.get(link(page, "Go on without that setting"))
    assert (page.status_code, onward.status_code, [*onward.request.args]) == (422, 200, ["gwp"])


def test_own_factors_are_shown_and_kept_for_another_file(client):
    own = b"parameter,animal,value,unit,source\nenteric_ch4,sheep,6,kg/head/yr,Ours\n"
    files = {"file": (io.BytesIO(GAP), "a.csv"), "own_factors": (io.BytesIO(own), "trial.csv")}
    preview = client.post("/upload", data=files, follow_redirects=True)
    form = follow(client, preview, "Choose another file")
    refused = submit(client, form, "Read the file")
    again = submit(client, refused, "Read the file", file=(io.BytesIO(GAP), "b.csv"))
    for page in (preview, form, refused, again):
        assert "will be used: trial.csv" in page.text


def test_ones_own_measurements_are_no_made_up_example(client):
    example = follow(client, client.get("/derive/barn"), "Try an example")
    data = client.get("/derive/barn/example.csv").data
    own = submit(client, example, "Work it out", file=["example", (io.BytesIO(data), "mine.csv")])
    assert ("Made-up example" in example.text, "Made-up example" in own.text) == (True, False)


def test_nor_do_they_take_the_examples_figures(client):
    example = follow(client, client.get("/derive/season"), "Try an example")
    data = client.get("/derive/season/example.csv").data
    own = submit(client, example, "Work it out", file=["example", (io.BytesIO(data), "mine.csv")])
    assert ("n_input" in example.request.args, "n_input" in own.request.args) == (True, False)


def test_an_expired_token_brings_any_form_back_as_it_was_typed(app, client):
    app.config["WTF_CSRF_ENABLED"] = True
    page = submit(client, client.get("/"), "Make a first", country="MLT", csrf_token="old")
    assert (page.status_code, page.request.path, "had expired" in page.text) == (400, "/", True)
    assert submit(client, page, "Make a first").request.path.startswith("/results/")
