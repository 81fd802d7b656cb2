"""The proof, apart from the proposals: a right reading is spoilt, and it must not pass."""

import random
from dataclasses import replace

import pytest

from inventory import InputError, read_population
from inventory.population.hints import Hints
from inventory.population.published.apply.herds import count_herds
from inventory.population.published.findings import Findings
from inventory.population.published.propose import propose
from inventory.population.published.prove import prove
from inventory.population.published.reading import Tree
from inventory.tables.files import read_sheets
from inventory.tables.table_search import find_tables
from tests.population.offices import made_up

SEEDS = range(30)


def proposed(office, **hints):
    (sheet,) = read_sheets(office.data)
    (table,) = find_tables(sheet)
    findings = Findings(sheet, Hints(**hints))
    return propose(table, findings), findings


def outcome(reading, findings):
    """The rows that a reading gives; None if it is caught."""
    proved = reading and not findings.questions and prove(reading, findings)
    if not proved or findings.questions or findings.problems:
        return None
    counts = count_herds(*proved, findings)[["year", "name", "head"]]
    return [
        {"year": int(year or 0), "category": name, "population": head}
        for year, name, head in counts.itertuples(index=False)
    ]


@pytest.mark.parametrize("totals", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_made_up_table_is_read_rightly_without_a_warning(seed, totals):
    office = made_up(seed, totals)
    population = read_population(office.data)
    assert office.wrong(list(population)) == []
    assert [note for note in population.notes if note.level == "warning"] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wrong_parent_is_caught(seed):
    office, chance = made_up(seed), random.Random(seed)
    reading, findings = proposed(office)
    tree = reading.label_tree
    row = chance.choice(sorted({part for each in tree.sums for part in each.parts} or tree.parents))
    # Anywhere but within the label that truly holds it.
    elsewhere = [
        other
        for other in range(len(reading.labels))
        if other != row and tree.parents[row] not in (other, *tree.above(other))
    ]
    parents = {each: outer for each, outer in tree.parents.items() if each != row}
    parents |= {row: chance.choice(elsewhere)} if elsewhere and chance.random() < 0.7 else {}
    assert outcome(replace(reading, label_tree=Tree(parents, tree.sums)), findings) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wrong_parent_with_no_sum_to_show_changes_nothing_or_is_caught(seed):
    office, chance = made_up(seed), random.Random(seed)
    reading, findings = proposed(office)
    parents = dict(reading.label_tree.parents)
    row = chance.choice(sorted(parents))
    parents[row] = chance.choice([each for each in range(len(reading.labels)) if each != row])
    rows = outcome(replace(reading, label_tree=Tree(parents)), findings)
    assert rows is None or office.wrong(rows) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_total_of_areas_that_is_taken_for_one_of_them_is_caught(seed):
    office = made_up(seed)
    reading, findings = proposed(office)
    rows = outcome(replace(reading, place_tree=Tree()), findings)
    assert rows is None if reading.place_tree.parents else office.wrong(rows) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wrong_scale_of_one_label_is_caught(seed):
    office, chance = made_up(seed), random.Random(seed)
    reading, findings = proposed(office)
    terms = sorted({row for each in reading.label_tree.sums for side in each for row in side})
    if not terms:  # A class is left out, so nothing adds up; a part above its total still shows.
        row, times = chance.choice(sorted(reading.label_tree.parents)), 1000
    else:
        row, times = chance.choice(terms), chance.choice([1000, 0.001])
    figures = reading.figures
    head = figures["head"].mask(figures["label"] == row, figures["head"] * times)
    assert outcome(replace(reading, figures=figures.assign(head=head)), findings) is None


@pytest.mark.parametrize("role", ["area", "date", "year", "class", "unit", "ignore"])
@pytest.mark.parametrize("seed", SEEDS[:10])
def test_a_wrong_role_changes_no_herd_or_is_caught(seed, role):
    office = made_up(seed)
    reading, _ = proposed(office)
    facet = random.Random(seed).choice([each for each in reading.facets if each.role != role])
    if facet.role == "year" and (role == "date" or facet.values.nunique() == 1):
        return  # Years that the user calls dates are averaged as asked, and one year is no loss.
    rows = outcome(*proposed(office, role={facet.name.lower(): role}))
    assert rows is None or office.wrong(rows, herds_only=True) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_with_nonsense_for_every_class_a_table_is_right_or_asks(seed):
    office = made_up(seed, nonsense=True)
    try:
        outcomes = office.wrong(list(read_population(office.data)), herds_only=True)
    except InputError as error:
        outcomes = [] if error.questions else error.problems
    assert outcomes == []
