import pytest
from werkzeug.http import parse_options_header

from inventory.web.downloads import as_sent, download


def saved_as(response):
    header = response.headers["Content-Disposition"]
    assert header.isascii()
    assert header.isprintable()
    return parse_options_header(header)[1]["filename"]


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("किसान डेयरी", "किसान-डेयरी"),
        ("ฟาร์มน้ำใส", "ฟาร์มน้ำใส"),
        ("مَزرعة 2", "مَزرعة-2"),
        ("绿源_牧场", "绿源_牧场"),
        ('../a"\r\nb: \u202ec;\ud800', "a-b-c"),
        ("?", "barnledger"),
    ],
)
def test_a_download_keeps_letters_and_marks_and_nothing_else(app, name, stem):
    with app.test_request_context():
        assert saved_as(download(b"", name, "pdf")) == f"{stem}.pdf"


def test_a_users_own_file_keeps_its_marks_and_ending(app):
    with app.test_request_context():
        assert saved_as(as_sent(b"", "पशु गणना.csv")) == "पशु-गणना.csv"
