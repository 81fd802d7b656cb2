import pytest

from inventory import InputError, read_population
from inventory.tables.delimited import read_delimited

TEXT = "area,population\nÎle d'Yeu,12\n"
ROWS = [["area", "population"], ["Île d'Yeu", "12"]]


def rows(data, **options):
    sheet = read_delimited(data, **options)
    return [sheet.row(index) for index in range(len(sheet))]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_separator_and_line_end(encoding, separator, end):
    assert rows(TEXT.replace(",", separator).replace("\n", end).encode(encoding)) == ROWS


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Курская область", "Тульская область"], "Windows-1251"),
        (["Łódzkie", "Śląskie", "Małopolskie"], "Windows-1250"),
        (["Côtes-d’Armor", "Ardèche"], "Windows-1252"),
    ],
)
def test_a_guessed_code_page_is_said(names, encoding):
    sheet = read_delimited("".join(f"{name};1\n" for name in ["area", *names]).encode(encoding))
    assert sheet.columns[0].labels().tolist()[1:] == names
    assert encoding in sheet.notes[0].text


def test_the_encoding_can_be_named():
    sheet = read_delimited("a;n\nŠiauliai;1".encode("cp1257"), encoding="cp1257")
    assert (sheet.row(1)[0], sheet.notes) == ("Šiauliai", ())


def test_an_accent_at_the_very_end_decides_the_encoding():
    for encoding in ("utf-8", "cp1252"):
        sheet = read_delimited(("farm,1\n" * 100_000 + "Ardèche,2\n").encode(encoding))
        assert sheet.row(100_000) == ["Ardèche", "2"]


def test_excels_separator_line():
    assert rows(b"sep=;\na,b;c\n") == [["a,b", "c"]]


@pytest.mark.parametrize(
    ("data", "lines"),
    [(b'a,b\n\n"x\ny",1\n,\nz,2\n', [1, 3, 6]), (b"a,b\n,\nz,2\n\n\n", [1, 3])],
)
def test_rows_keep_the_line_that_the_user_sees(data, lines):
    assert read_delimited(data).lines.tolist() == lines


@pytest.mark.parametrize("below", [1, 300_000])
@pytest.mark.parametrize("end", [b"", b'4,"west"\n', b"\nSource: census\n"])
@pytest.mark.parametrize("opened", [b'1,"north\n', b'"1,north\n'])
def test_an_unclosed_quote_swallows_no_rows(opened, below, end):
    with pytest.raises(InputError, match="Row 2: A quotation mark"):
        read_delimited(b"n,area\n" + opened + b"2,south\n" * below + end)


def test_an_endless_cell_is_named():
    with pytest.raises(InputError, match="Row 2: A cell has over 131,072"):
        read_delimited(b"n,area\n1," + b"x" * 3_000_000 + b"\n2,south\n")


# Some lines of a register, their cells, and how many lines the row takes.
ODD_ROWS = {
    "title": ("Herd register", ["Herd register", "", ""], 1),
    "quotes in a name": ('Müller "Hof";sheep;5', ['Müller "Hof"', "sheep", "5"], 1),
    "quoted name": ('"Müller; ""Hof""";sheep;5', ['Müller; "Hof"', "sheep", "5"], 1),
    "quote after a space": ('a; "sheep; old" ;5', ["a", "sheep; old", "5"], 1),
    "short row": ("farm;sheep", ["farm", "sheep", ""], 1),
    "two lines in a cell": ('"North\nfarm";sheep;5', ["North\nfarm", "sheep", "5"], 2),
    "the same in a short row": ('"North\nfarm";sheep', ["North\nfarm", "sheep", ""], 2),
}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("around", [1, 70_000])
@pytest.mark.parametrize("kind", ODD_ROWS)
def test_an_odd_row_keeps_its_place_in_a_file_of_any_size(kind, around, end):
    written, cells, height = ODD_ROWS[kind]
    usual = [f"farm {number};goats;7" for number in range(around)]
    sheet = read_delimited(end.join([*usual, "", written, *usual]).encode())
    assert (len(sheet), sheet.row(around)) == (2 * around + 1, cells)
    assert sheet.row(around + 1) == ["farm 0", "goats", "7"]
    assert sheet.lines[around - 1 : around + 2].tolist() == [
        around,
        around + 2,
        around + 2 + height,
    ]


def test_binary_data_is_refused():
    with pytest.raises(InputError, match="not a table"):
        read_delimited(b"%PDF-1.4\n" + b"stream" * 40 + b"\0\1\2")


def test_long_rows_with_packed_codes_are_parted_by_tabs():
    row = b"a,b,c" + b"\t1234.5" * 100 + b"\n"
    sheet = read_delimited(row * 150)
    assert (sheet.separator, len(sheet.columns)) == ("\t", 101)


@pytest.mark.parametrize("width", [1, 8, 30])
def test_a_name_that_comes_again_late_in_a_large_file_is_the_same_name(width):
    names = [f"{number:0{width}d}" for number in range(60_000)]
    for last, distinct in ((names[7], 60_000), ("x", 60_001)):
        data = "\n".join(f"{name},sheep" for name in [*names, last]).encode()
        labels = read_delimited(data).columns[0].labels()
        assert (len(labels.names), labels.tolist()) == (distinct, [*names, last])


@pytest.mark.parametrize(
    "names", [["La Bruyère"], ["Granja Muñoz", "La Cañada"], ["Isère", "León"]]
)
def test_a_few_western_names_keep_their_letters(names):
    text = "area;category;population\n" + "".join(f"{name};sheep;120\n" for name in names)
    assert [row["area"] for row in read_population(text.encode("cp1252"))] == names
