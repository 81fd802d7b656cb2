"""Mixes, techniques and rations, alone and in a register."""

import pytest
from pytest import approx

from inventory import read_population
from inventory.population.columns import BadValueError
from inventory.population.shares import shares_in
from tests.asking import refused

MIX = {"pasture": 0.4, "solid_storage": 0.6}
SOUND = [
    ("manure_system", "solid_storage:60;pasture:40", MIX),
    ("manure_system", "Solid storage = 0,6, pasture = 0,4", MIX),
    ("manure_system", "solid_storage: 60 % | pasture: 40 %;", MIX),
    ("manure_system", "pasture:15\nsolid_storage:60\npasture:25\nlagoon:0", MIX),
    ("manure_system", "pasture:33.3;dry_lot:66.6", {"dry_lot": 2 / 3, "pasture": 1 / 3}),
    ("manure_system", "Solid, storage", {"solid_storage": 1}),
    ("techniques", "tent:12,5,3_nop", {"3_nop": 1, "tent": 0.125}),
    ("techniques", "tent:0", {"tent": 0}),
    ("techniques", "None", {}),
    ("ration", "wheat", {"wheat": 1}),
    ("ration", "wheat:0.7;soybean_meal:0.25", {"soybean_meal": 0.25, "wheat": 0.7}),
]
FAULTY = [
    ("manure_system", "pasture:60;lagon:40", 'Did you mean "lagoon"'),
    ("manure_system", "pasture:60;lagoon", '"lagoon" needs a share'),
    ("manure_system", "pasture:110;lagoon:-10", '"lagoon:-10" needs a share'),
    ("manure_system", "pasture:inf", "needs a share"),
    ("manure_system", "pasture;lagoon", "is no mix"),
    ("manure_system", "pasture:60;lagoon:39", "add up to 99"),
    ("manure_system", "pasture:0", "add up to 0"),
    ("techniques", "tent:20;tent:30", "tent is given twice"),
    ("techniques", "tent:60;rigid_lid:50", "together cover 110"),
    ("techniques", "none;tent", '"none" is not known'),
    ("ration", "wheat:80", "adds up to 80"),
]


@pytest.mark.parametrize(("column", "cell", "expected"), SOUND)
def test_a_cell_in_any_spelling(column, cell, expected):
    assert dict(shares_in(column, cell)) == approx(expected)


@pytest.mark.parametrize(("column", "cell", "words"), FAULTY)
def test_a_faulty_cell_is_named(column, cell, words):
    with pytest.raises(BadValueError, match=words):
        shares_in(column, cell)


def register(column, cells):
    return [
        {"area": f"farm {number}", "category": "market_swine", "population": 9, column: cell}
        for number, cell in enumerate(cells)
    ]


@pytest.mark.parametrize("column", ["manure_system", "techniques", "ration"])
def test_each_row_of_a_register_keeps_its_own_shares_and_faults(column, monkeypatch):
    monkeypatch.setattr("inventory.population.shares._BATCH", 2)
    sound = [("", {}), *((cell, shares) for name, cell, shares in SOUND if name == column)] * 2
    cells = [cell for cell, _shares in sound]
    found = read_population(register(column, cells)).labels[column].tolist()
    assert list(map(dict, found)) == [approx(shares) for _cell, shares in sound]
    faulty = [(cell, words) for name, cell, words in FAULTY if name == column]
    problems = refused(register(column, [*cells, *(cell for cell, _words in faulty)]))
    assert [each.row - len(cells) for each in problems] == list(range(1, len(faulty) + 1))
    assert all(words in each.message for each, (_c, words) in zip(problems, faulty, strict=True))


def test_a_default_mix_fills_only_the_blanks():
    rows = register("manure_system", ["lagoon", ""])
    found = read_population(rows, defaults={"manure_system": "solid_storage:60;pasture:40"})
    assert [row["manure_system"] for row in found] == ["lagoon", MIX]
