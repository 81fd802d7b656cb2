import io
import re

import pytest

from tests.asking import pdf_pages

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
    for link in set(re.findall(r'(?:href|src)="([^"#]+)', page.text)):
        assert link.startswith("/"), link
        assert client.get(link.replace("&amp;", "&")).status_code == 200, link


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
    assert all(words in mended.text for words in ("3,000", "times 1,000", "They are no livestock"))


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
    largest = "Number of animals: 9,000 head; Share left outside: 0"
    assert page.index(largest) < page.index("Number of animals: 7 head")
