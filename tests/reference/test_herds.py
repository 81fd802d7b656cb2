"""The cases of `cases/herds`: each is right at once, or after the first choices of one step."""

import csv
import re

import pytest
from pytest import approx

from inventory import InputError, read_population
from tests.population.test_row_check import merged
from tests.reference.conftest import FOLDER
from tests.reference.test_offices import head, options_of

INDEX = FOLDER.parent / "cases/herds/index.csv"
ENTRIES = list(csv.DictReader(INDEX.read_text("utf-8").splitlines())) if INDEX.exists() else []
# The answers that the index gives in words. Those without an animal are of sheep.
IN_FIGURES = {
    "stat_status.json": "1,700,000 swine",
    "cattle_beside.csv": "220 cattle",
    "mixed_utf8.csv": "3,000",
    "cp1250.csv": "3,000",
}
REFUSED = {"stat_short.json": "does not fit", "crops_untitled.csv": "has no herd"}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_a_case_is_right_after_one_step_at_most(entry):
    name = entry["file"]
    options = options_of(entry["command"].partition(name)[2].replace("--group-by area", ""))
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            read_population(INDEX.parent / name, **options)
        return
    try:
        rows = read_population(INDEX.parent / name, **options)
    except InputError as error:
        options = merged(options, error.proposal.options())
        rows = read_population(INDEX.parent / name, **options)
    pattern = r"([\d,.]*\d)( M)?(?: ([a-z_]+))?(?: in (\d+))?"
    figure, millions, animal, year = re.match(
        pattern, IN_FIGURES.get(name, entry["right"])
    ).groups()
    right = float(figure.replace(",", "")) * (1e6 if millions else 1)
    assert head(rows, "", year or "*", animal or "sheep") == approx(right, rel=0.005)
