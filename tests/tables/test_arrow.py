import numpy as np
import pyarrow as pa
import pytest

from inventory import read_population
from inventory.tables.cells import ListCells
from inventory.tables.formats.delimited import read_delimited
from inventory.tables.formats.large_csv import ArrowCells

CHUNKS = {
    "none": [],
    "empty": [[], []],
    "blank": [[""], [], ["", ""]],
    "numbers": [[], ["1", ""], [], ["2"], []],
    "names": [[f"n{i}" for i in range(2500)], [], [""], ["#N/A"]],
}
ROWS = [slice(None), slice(0), slice(1, 2), slice(9999, None), np.empty(0, dtype=np.intp)]


@pytest.mark.parametrize("rows", ROWS, ids=str)
@pytest.mark.parametrize("kind", CHUNKS)
def test_any_part_of_a_large_column_is_as_that_of_a_small_one(kind, rows):
    values = [cell for chunk in CHUNKS[kind] for cell in chunk]
    cells = ArrowCells(pa.chunked_array(CHUNKS[kind], pa.string())).take(rows)
    expected = ListCells(values).take(rows)
    assert cells.labels().tolist() == expected.values
    for part in (slice(200), slice(0), slice(-1, None), slice(None, None, 2)):
        assert cells.labels().names[part] == expected.labels().names[part]
    for each in (cells, expected):
        assert each.where("#N/A".__eq__, ["#"]).tolist() == [v == "#N/A" for v in expected.values]
    if kind != "names":
        numbers = [float(value or "nan") for value in expected.values]
        np.testing.assert_array_equal(cells.plain_numbers(with_point=False), numbers)


def test_a_large_published_table_with_a_column_of_no_use():
    long = "x" * 100_000
    rows = [f"{animal},{long},5,7" for animal in ("Sheep", "Goats", "Horses", "Camels")]
    data = "\n".join(["Animals kept,,,", "Species,Source,2020,2021", *rows]).encode()
    assert sum(row["population"] for row in read_population(data)) == 48


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_note_below_a_register_keeps_the_fast_path(end):
    lines = [*(f"farm {number},sheep,5" for number in range(30_000)), "", "Source: census", ""]
    sheet = read_delimited(end.join(lines).encode())
    assert isinstance(sheet.columns[0], ArrowCells)
    assert (sheet.row(30_000), sheet.lines[-1]) == (["Source: census", "", ""], 30_002)
    assert sheet.row(29_999) == ["farm 29999", "sheep", "5"]


ODDITIES = {
    "title": lambda lines: ["Herd register", "", *lines],
    "blank lines": lambda lines: ["", *lines[:9000], "", "", *lines[9000:]],
    "quotes in a name": lambda lines: ['Müller "Hof";sheep;pasture', *lines],
    "quoted name": lambda lines: ['"Müller ""Hof""";sheep;pasture', *lines],
    "short row": lambda lines: [*lines[:3], "farm;sheep", *lines, "farm;goats"],
}
SLOW_ODDITIES = {
    "quote after a space": lambda lines: [*lines[:9000], 'a; "sheep";b', *lines[9000:]],
    "two lines in a cell": lambda lines: ['"North\nfarm";sheep;pasture', *lines],
    "short row within": lambda lines: [*lines[:9000], "farm;sheep", *lines[9000:]],
}


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("oddity", ODDITIES | SLOW_ODDITIES)
def test_both_readers_see_the_same_register(oddity, end, monkeypatch):
    lines = [f'farm {number};sheep;"pasture:60;dry_lot:40"' for number in range(12_000)]
    data = end.join((ODDITIES | SLOW_ODDITIES)[oddity](lines)).encode()
    large = read_delimited(data)
    monkeypatch.setattr("inventory.tables.formats.delimited.ARROW_FROM_BYTES", 10**9)
    small = read_delimited(data)
    assert isinstance(large.columns[0], ArrowCells) == (oddity in ODDITIES)
    assert large.lines.tolist() == small.lines.tolist()
    for own, other in zip(large.columns, small.columns, strict=True):
        assert own.labels().tolist() == other.values
