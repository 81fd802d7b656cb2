import io
import json
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pypdf
import pytest

from inventory import calculate, examples
from inventory.reports.blocks import Bullets, Chart, Charts, Report, Section, Table, Text
from inventory.reports.drawing.bar_charts import shares
from inventory.reports.drawing.lettering import fonts
from inventory.reports.drawing.lettering.direction import as_seen, levels
from inventory.reports.drawing.lettering.line_breaks import broken
from inventory.reports.drawing.lettering.shaping import shape, text_width
from inventory.reports.drawing.pdf import write_pdf
from inventory.reports.drawing.style import REGULAR
from inventory.reports.formats import render
from tests.asking import pdf_pages

NAMES = {
    "Chinese": "黑龙江省",
    "Korean": "경상북도 안동시",
    "Japanese": "さいたま牧場",
    "Arabic": "مزرعة السلام",
    "Hebrew": "קיבוץ דגניה",
    "Thai": "ฟาร์มน้ำใส",
    "Hindi": "किसान क्षेत्र",
    "Bengali": "চট্টগ্রাম",
    "Amharic": "አዲስ አበባ",
}
THAI_FONT = Path("/usr/share/fonts/truetype/noto/NotoSansThai-Regular.ttf")
BOXES = "shown as boxes"


def installed(script):
    if not fonts.font_with(NAMES[script], 400):
        pytest.skip(f"No font has {script}. Install fonts-noto-core and fonts-wqy-microhei.")
    return NAMES[script]


@pytest.fixture
def only_folder(tmp_path, monkeypatch):
    """A machine whose only fonts are those that a test puts in this folder."""
    monkeypatch.setattr(fonts, "system_folders", list)
    monkeypatch.setenv("BARNLEDGER_FONTS", str(tmp_path))
    fonts.forget()
    yield tmp_path
    fonts.forget()


@pytest.fixture
def thai_font():
    if not THAI_FONT.exists():
        pytest.skip("Install fonts-noto-core.")
    return THAI_FONT.read_bytes()


def everywhere(name):
    """A report that shows a name twelve times."""
    chart = Chart(name, "", partial(shares, [(name, 0.5)]))
    blocks = [Text(name), Bullets([name]), Table(name, [name, "Head"], [[name, "1"]], [1])]
    section = Section(name, [*blocks, Charts([chart])])
    return Report(name, name, [], [section], footer=name, with_contents=True)


@pytest.mark.parametrize("script", NAMES)
def test_a_name_prints_everywhere_in_embedded_fonts(script):
    name = installed(script)
    data = write_pdf(everywhere(name))
    (text,) = pdf_pages(data)
    assert text.count(name) == 12
    assert BOXES not in text
    reader = pypdf.PdfReader(io.BytesIO(data))
    assert reader.outline[0].title == name
    used = [font.get_object() for font in reader.pages[0]["/Resources"]["/Font"].values()]
    assert all("/CharProcs" in x or "/FontFile2" in x["/FontDescriptor"] for x in used)
    outlines = [y.get_object().get_data() for x in used for y in x.get("/CharProcs", {}).values()]
    assert sum(outline.endswith(b"\nf") for outline in outlines) >= 3


def test_arabic_is_joined():
    first = shape(installed("Arabic"), REGULAR)[0]
    assert first.glyphs != shape(first.text, REGULAR)[0].glyphs


def test_the_hindi_vowel_i_stands_before_its_consonant():
    syllable = shape(installed("Hindi"), REGULAR)[0]
    assert syllable.text == "कि"
    assert syllable.glyphs[-1][0] == syllable.font.get_nominal_glyph(ord("क"))


def test_a_thai_tone_mark_makes_way_for_a_vowel():
    installed("Thai")

    def top(text):
        (cluster,) = shape(text, REGULAR)
        glyph, _, y = cluster.glyphs[-1]
        return y + cluster.font.get_glyph_extents(glyph).y_bearing

    assert top("ที่") > top("ท่") + 100


@pytest.mark.parametrize(
    ("text", "seen"),
    [
        ("At אב גד: 12 t", "At דג בא: 12 t"),
        ("אב 12", "12 בא"),
        ("אב 1,230 t", "בא 1,230 t"),
        ("אב 1.5 גד.", "דג 1.5 בא."),
        ("אב (5 %), גד (3 %)", "בא (5 %), דג (3 %)"),
        ("Hens (אב)", "Hens (בא)"),
        ("אב (גד) is", ")דג( בא is"),  # Brackets are mirrored when they are shaped.
    ],
)
def test_a_name_runs_from_right_to_left_and_its_sentence_does_not(text, seen):
    assert "".join(as_seen(list(zip(levels(text), text, strict=True)))) == seen


@pytest.mark.parametrize(("script", "name"), [("Chinese", "牧场（北），"), ("Thai", "เชียงใหม่")])
def test_a_name_without_spaces_wraps(script, name):
    installed(script)
    for room in range(4000, 9000, 250):
        lines = list(broken(shape(name * 20, REGULAR), room))
        texts = ["".join(cluster.text for cluster in line) for line in lines]
        assert "".join(texts) == name * 20
        assert all(sum(cluster.width for cluster in line) <= room for line in lines)
        assert not any(text[0] in "），ี่" or text[-1] in "（เใ" for text in texts)


def test_a_long_paragraph_runs_over_pages_and_a_long_cell_wraps():
    installed("Chinese")
    letters = "".join(map(chr, range(0x4E00, 0x4E00 + 300)))
    table = Table("", ["Area", "Head"], [[letters, "1"]], [1])
    pages = pdf_pages(write_pdf(Report("Title", "", [Text(letters * 30), table], [])))
    assert len(pages) > 3
    assert "".join(x for x in "".join(pages) if x in letters) == letters * 31


def test_a_chart_cuts_a_label_by_its_true_width():
    label = shares([(installed("Chinese") * 20, 1)], 200).contents[0].text
    assert 140 < 9 * len(label) <= 165
    assert text_width(label, REGULAR, 9) <= 160


def test_threads_that_search_at_once_write_the_same_bytes():
    report = everywhere(" ".join(map(installed, NAMES)))
    fonts.forget()
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(write_pdf, [report] * 4))) == 1


def test_latin_text_looks_for_no_font(only_folder, monkeypatch):
    monkeypatch.setattr(fonts, "system_folders", lambda: pytest.fail("Fonts were searched."))
    for name in ("farm.json", "national.csv"):
        assert b"Type3" not in render(calculate(examples.FOLDER / name), "pdf")


@pytest.mark.parametrize("wanted", ["pdf", "summary"])
def test_without_a_font_the_pdf_and_the_command_warn(only_folder, command, wanted):
    farm = {"farm": {"name": "牧场"}, "rows": [{"category": "sheep", "population": 9}]}
    farm["defaults"] = {"country": "FRA"}
    ran = command("run", "-", "--format", wanted, input=json.dumps(farm))
    assert ran.exit_code == 0
    for text in (pdf_pages(ran.stdout_bytes)[0], ran.stderr):
        assert "U+573A, U+7267." in text
        assert "BARNLEDGER_FONTS" in text


def test_the_settings_folder_is_searched_past_broken_files(only_folder, thai_font):
    (only_folder / "a.ttf").write_bytes(b"")
    (only_folder / "b.ttc").write_bytes(b"ttcf\0\1\0\0\xff\xff\xff\xff")
    (only_folder / "c.otf").write_bytes(random.Random(1).randbytes(5000))
    (only_folder / "d.ttf").write_bytes(thai_font[:2000])
    (only_folder / "e.ttf").mkdir()
    (only_folder / "e.ttf" / "good.TTF").write_bytes(thai_font)
    (text,) = pdf_pages(write_pdf(everywhere(NAMES["Thai"] + " 牧")))
    assert text.count(NAMES["Thai"]) == 12
    assert "has them: U+7267." in text


def test_a_font_that_forbids_embedding_is_left_alone(only_folder, thai_font):
    entry = thai_font.index(b"OS/2")
    flags = int.from_bytes(thai_font[entry + 8 : entry + 12]) + 8
    (only_folder / "a.ttf").write_bytes(thai_font[:flags] + b"\0\2" + thai_font[flags + 2 :])
    assert BOXES in pdf_pages(write_pdf(everywhere(NAMES["Thai"])))[0]


@pytest.mark.parametrize("name", ["a\u200eb", "a\u3000b", "\u200d", "a\ufe0f", "\u2003"])
def test_what_is_unseen_needs_no_font(only_folder, name):
    assert BOXES not in pdf_pages(write_pdf(everywhere(name)))[0]


def test_a_name_that_is_longer_than_a_page_is_cut():
    rows = [{"country": "CHN", "category": "sheep", "population": 5, "area": "农场 farm " * 4000}]
    assert render(calculate(rows, group_by="area"), "pdf").startswith(b"%PDF")
