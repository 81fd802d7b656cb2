import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from inventory import read_population
from inventory.tables.arrow import ArrowCells
from inventory.tables.cells import ListCells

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
def test_any_part_of_an_arrow_column_is_as_that_of_a_list(kind, rows):
    values = [cell for chunk in CHUNKS[kind] for cell in chunk]
    cells = ArrowCells(pa.chunked_array(CHUNKS[kind], pa.string())).take(rows)
    expected = ListCells(values).take(rows)
    assert cells.labels().tolist() == expected.values
    for part in (slice(200), slice(0), slice(-1, None), slice(None, None, 2)):
        assert cells.labels().names[part] == expected.labels().names[part]
    for each in (cells, expected):
        assert each.where("#N/A".__eq__, "#").tolist() == [v == "#N/A" for v in expected.values]
    if kind != "names":
        numbers = [float(value or "nan") for value in expected.values]
        np.testing.assert_array_equal(cells.plain_numbers(with_point=False), numbers)


def test_a_large_published_table_with_a_column_of_no_use():
    long = "x" * 100_000
    rows = [f"{animal},{long},5,7" for animal in ("Sheep", "Goats", "Horses", "Camels")]
    data = "\n".join(["Animals kept,,,", "Species,Source,2020,2021", *rows]).encode()
    assert sum(row["population"] for row in read_population(data)) == 48


def test_a_tidy_file_is_read_without_pandas():
    file = b"Register\ncategory,population,manure_system\nsheep,5,pasture:60;dry_lot:40\nTotal,5\n"
    code = f"import inventory, sys; inventory.read_population({file!r}); print(*sys.modules)"
    assert "pandas" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
