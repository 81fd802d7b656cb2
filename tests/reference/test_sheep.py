"""Enteric methane of the ewes of 23 farms in Ontario (Bhatt and Abbassi 2022)."""

import csv
from collections import defaultdict
from statistics import median

import pytest
from pytest import approx

from inventory import calculate

# The study has a feed of 65 % for forage and 74 % for grain, and every farm's ewes eat alike.
EWES = {"category": "sheep", "country": "CAN", "population": 1, "digestibility_pct": 67.06}
EWES |= {"pregnant_pct": 80, "wool_kg": 4.8, "milk_kg_day": 100 / 365, "feeding": "pasture"}


@pytest.fixture
def farms(reference):
    path = reference.parent / "factors/ruminants/case_sheep_ontario.csv"
    if not path.exists():
        pytest.skip(f"{path.name} is not beside the reference data")
    found = defaultdict(dict)
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        found[row["farm"]][row["parameter"]] = float(row["value"])
    return [farm for name, farm in found.items() if name.isdecimal()]


def test_a_ewes_methane_is_near_the_studys(farms):
    rows = [{**EWES, "flock": str(n), "live_weight_kg": x["BW_ewe"]} for n, x in enumerate(farms)]
    lines = calculate(rows, method="ipcc2006", group_by="flock")["lines"]
    ours = {int(x["flock"]): x["emission_kg"] for x in lines if x["source"] == "enteric"}
    ratios = [ours[number] / farm["enteric_ch4_ewe"] for number, farm in enumerate(farms)]
    assert len(ratios) == 23
    # The study adds energy for cold and for twins, so ours are lower.
    assert median(ratios) == approx(1, abs=0.1)
    assert 0.8 < min(ratios) < max(ratios) < 1.02
