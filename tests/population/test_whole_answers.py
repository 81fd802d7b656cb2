"""An answer reaches all the rows in doubt and no others, and chance raises no question.

FAO's herds of 2020, in millions: France 17.8 cattle, 13.4 pigs and 7 sheep.
"""

import random

import pytest
from pytest import approx

from inventory import read_population
from tests.asking import asked
from tests.population.test_doubts import AREAS, NATION, head

SHARES = {"North": 0.41, "West": 0.3, "South": 0.2, "East": 0.07, "Isles": 0.02}
HERDS = {"cattle": 17_812_345, "swine": 13_398_761, "sheep": 7_003_219}


def nation(years=(2019, 2020)):
    return [
        ("FRA", area, year, animal, round(size * share) + year)
        for year in years
        for area, share in SHARES.items()
        for animal, size in HERDS.items()
    ]


def register(size=60):
    chance = random.Random(size)
    return [
        ("FRA", f"F{at}", 2020, chance.choice(["sheep", "goats"]), chance.randint(5, 900))
        for at in range(size)
    ]


def file(rows, header=AREAS):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def total(rows):
    return sum(row[4] for row in rows)


def times(rows, factor, where):
    return [(*row[:4], f"{row[4] * factor:.12g}") if where(row) else row for row in rows]


def corrected(rows, code, header=AREAS):
    (question,) = asked(file(rows, header))
    assert question.code == code
    return head(file(rows, header), **question.choices[0].options())


def test_a_revised_year_replaces_small_herds_too():
    revised = [(*row[:4], row[4] + 100) for row in nation([2020])]
    rows = nation() + revised
    assert corrected(rows, "repeated_rows") == total(nation([2019]) + revised)
    assert head(file(rows), accept="first_of_repeats") == total(nation())


def test_versions_that_a_column_names_are_all_reached():
    rows = [("FRA", "", 2020, "sheep", 7_000_000), ("FRA", "Isles", 2020, "goats", 500)]
    staged = [(*row, "draft") for row in rows] + [(*row[:4], row[4] + 1, "final") for row in rows]
    assert corrected(staged, "repeated_rows", f"{AREAS},stage") == 7_000_502


@pytest.mark.parametrize("copies", [2, 3, 7])
def test_copies_in_any_order_are_all_dropped(copies):
    rows = nation() * copies
    assert corrected(rows, "repeated_rows") == total(nation())
    random.Random(1).shuffle(rows)
    assert corrected(rows, "repeated_rows") == total(nation())


def test_a_national_copy_leaves_other_herds_of_one_name():
    rows = [
        ("FRA", "", 2020, "sheep", 7_000_000),
        *(("FRA", "A", 2020, "goats", n) for n in (5, 9)),
    ]
    assert corrected([*rows, rows[0]], "repeated_rows") == 7_000_014


def test_breeds_that_are_pasted_twice_stay_apart():
    rows = [("FRA", "", 2020, "sheep", 3e6, "Texel"), ("FRA", "", 2020, "sheep", 4e6, "Merino")]
    assert corrected(rows * 2, "repeated_rows", f"{AREAS},line") == 7e6


@pytest.mark.parametrize("block", [slice(None), slice(10, 30), slice(0, 12)])
@pytest.mark.parametrize("named", [True, False])
def test_a_pasted_block_goes_and_a_farms_like_herds_stay(block, named):
    rows = register()
    rows[20:20] = [("FRA", "Hill", 2020, "sheep", n) for n in (100, 100, 250)]
    rows += [(*row[:4], row[4] + 1) for row in rows[40:50]]
    rows = rows if named else [(row[0], "", *row[2:]) for row in rows]
    assert corrected(rows + rows[block], "repeated_rows") == total(rows)
    assert head(file(rows + rows[block]), accept="repeated_rows") == total(rows + rows[block])


def test_a_doubled_register_that_was_sorted():
    rows = [(*row, 40 + at / 10) for at, row in enumerate(register())]
    assert corrected(sorted(rows * 2), "repeated_rows", f"{AREAS},live_weight_kg") == total(rows)


def test_lists_of_like_herds_are_added():
    chance = random.Random(2)
    unit = [("FRA", "", 2020, name, 40) for name in ("sheep", "goats", "horses", "swine", "ducks")]
    drawn = [(*chance.choice(unit)[:4], chance.choice([10, 20, 50, 100])) for _ in range(20_000)]
    series = [("FRA", "", 2020, "sheep", 10 + at % 40) for at in range(100)]
    for rows in (unit * 2, unit * 30, drawn, sorted(drawn), series, sorted(register() * 2)):
        assert head(file(rows)) == total(rows)


def sums(rows, name, rounded=0):
    found = {}
    for _country, _area, year, animal, size in rows:
        found[year, animal] = found.get((year, animal), 0) + size
    return [("FRA", name, *key, round(size, rounded)) for key, size in found.items()]


@pytest.mark.parametrize("rows", [nation(), nation([2020])[::3], register(), nation()[:6]])
def test_a_total_of_any_name_is_asked_about(rows):
    assert corrected(rows + sums(rows, "Hexagone"), "total_of:area") == total(rows)
    assert head(file(rows + sums(rows, "Hexagone")), accept="total_of") == 2 * total(rows)


def test_a_total_that_is_rounded_or_split_otherwise():
    rows = nation()
    assert corrected(sums(rows, "Pays", -4) + rows, "total_of:area") == total(rows)
    split = [
        (*row[:3], kind, row[4] * share)
        for row in sums(rows, "Pays")
        for kind, share in (
            [("dairy_cattle", 0.25), ("other_cattle", 0.75)]
            if row[3] == "cattle"
            else [(row[3], 1)]
        )
    ]
    assert corrected(rows + split, "total_of:area") == total(rows)


@pytest.mark.parametrize(
    "sizes", [(200, 100, 100), (70, 30, 40), (400, *[100] * 4), (5013, 2000, 2990)]
)
@pytest.mark.parametrize("years", [[2020], range(2010, 2021)])
def test_a_farm_may_equal_the_others_by_chance(sizes, years):
    rows = [("FRA", f"F{at}", year, "sheep", n) for year in years for at, n in enumerate(sizes)]
    assert head(file(rows)) == total(rows)


@pytest.mark.parametrize("header", [AREAS, "Country,Province,Year,Species,Number of animals"])
@pytest.mark.parametrize("years", [(2019, 2020), (2020,)])
@pytest.mark.parametrize(
    ("areas", "factor"),
    [
        (["East"], 1000),
        (["North"], 1000),
        (["West"], 100),
        (["West", "Isles"], 1000),
        (SHARES, 1000),
    ],
)
def test_only_the_rows_that_make_the_excess_are_corrected(header, years, areas, factor):
    rows = nation(years)
    typed = times(rows, factor, lambda row: row[1] in areas and row[2:4] == (2020, "swine"))
    assert corrected(typed, "herd_size", header) == approx(total(rows))


def test_no_correction_is_offered_that_nothing_bears_out():
    rows = [("FRA", "A", 2020, "swine", 41_000_000), ("FRA", "B", 2020, "swine", 1_200_000)]
    assert [each.flags for each in asked(file(rows))[0].choices] == ["--accept herd_size"]


def test_a_vast_cell_in_a_register():
    rows = [*register(), ("FRA", "Hill", 2020, "sheep", 40_000)]
    assert corrected(times(rows, 1000, lambda row: row[1] == "Hill"), "herd_size") == total(rows)


@pytest.mark.parametrize("areas", [["South"], ["East"], ["West", "Isles"]])
@pytest.mark.parametrize("gaps", [[], [("FRA", "West", 2020, "goats", "..")]])
def test_areas_in_thousands(areas, gaps):
    typed = times(nation(), 0.001, lambda row: row[1] in areas) + gaps
    assert corrected(typed, "area_scale") == approx(total(nation()))
    assert head(file(typed), accept="area_scale") < 0.95 * total(nation())


def test_a_small_area_may_have_fractions_of_a_head():
    town = [("FRA", "Town", 2020, animal, 120.5) for animal in HERDS]
    for rows in (nation() + town, nation()[18:] + town, register() + town):
        assert head(file(rows)) == total(rows)


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("n_excreted_kg", 60, "n_excretion_kg", 60),
        ("nitrogen_excretion", 60, "n_excretion_kg", 60),
        ("weight_gain_kg_day", 700, "weight_gain_g_day", 700),
        ("weight_gain_kg_day", 0.7, "weight_gain_g_day", 700),
    ],
)
def test_a_header_of_like_words_or_the_wrong_unit(header, cell, column, value):
    others = "live_weight_kg,mature_weight_kg,digestibility_pct,feeding"
    row = "FRA", 2020, "other_cattle", 50, 400, 600, 70, "stall", cell
    source = file([row], f"{NATION},{others},{header}")
    rows = read_population(source, **asked(source)[0].choices[0].options())
    assert rows.numbers[column] == approx([value])
