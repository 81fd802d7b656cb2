"""Proposes a reading of a table, from words and by search. Nothing here is trusted yet."""

from dataclasses import replace

import pandas as pd

from inventory.population.published.findings import Findings
from inventory.population.published.frames import Texts, count_groups
from inventory.population.published.propose import saved_reading
from inventory.population.published.propose.facets import lay_out, shown_columns
from inventory.population.published.propose.figures import (
    report_faults,
    stated_scales,
    with_periods,
    with_scales,
    with_values,
)
from inventory.population.published.propose.labels import (
    animal_of_table,
    as_labels,
    label_texts,
    with_labels,
)
from inventory.population.published.propose.measures import (
    ask_about_status,
    ask_about_units,
    other_subject,
    said_to_be_head,
    without_idle_breakdowns,
    without_other_measures,
    without_total_rows,
)
from inventory.population.published.propose.nesting import (
    hens_as_chickens,
    nest_labels,
    tell_unread_classes,
)
from inventory.population.published.propose.places import (
    nest_places,
    with_countries,
    with_guessed_areas,
    with_places,
    with_turns,
)
from inventory.population.published.propose.unknowns import without_unknowns, without_unlabelled
from inventory.population.published.reading import Reading, Tree
from inventory.population.words.lexicon import NO_HERD
from inventory.tables.table_search import Table


def propose(table: Table, findings: Findings) -> Reading | None:
    """The proposed reading of a table; None if it counts no animals."""
    layout = lay_out(table, findings)
    findings.read_log.shown = [(findings.sheet.name, shown_columns(table, layout.facets, layout))]
    sheet = [findings.sheet.name.replace("_", " ")]
    titles = [*layout.spanning, *table.titles, *layout.corner, *sheet]
    subjects = [*table.titles, *layout.spanning] or sheet
    if other := other_subject(subjects, layout.facets, findings):
        findings.read_log.leave_out(NO_HERD, other, [])
        findings.account(layout.figures[layout.figures["cell"] != ""], NO_HERD)
        return None
    figures, facets = without_other_measures(layout.figures, layout.facets, findings)
    figures = with_periods(figures, facets, titles, table.notes, findings)
    if not len(figures):
        return None
    figures = with_values(figures.assign(stated=stated_scales(figures, facets, titles)), findings)
    figures = without_total_rows(figures, facets, findings)
    figures = without_idle_breakdowns(figures, facets, findings)
    figures = with_countries(figures, facets, titles, findings)
    if not len(figures):
        return None
    texts = label_texts(figures, facets)
    facets = with_guessed_areas(figures, facets)
    findings.read_log.shown = [(findings.sheet.name, shown_columns(table, facets, layout))]
    figures, places = with_places(with_turns(figures, facets, findings), facets, texts, findings)
    reading = without_unlabelled(Reading(figures, (*facets,), (*places,)), texts, findings)
    return _with_labels(reading, texts, titles, findings)


def _with_labels(reading: Reading, texts: Texts, titles: list[str], findings: Findings) -> Reading:
    titled = animal_of_table(texts, titles, findings)
    figures, written = with_labels(reading, texts, titled, findings)
    reading = replace(reading, figures=figures, labels=(*as_labels(written),))
    every = with_scales(reading, findings)
    # Where most farms have one row, the second of a farm is another herd, and no part of the first.
    few = 2 * every["head"].count() < 3 * count_groups(every["place"], every["year"])
    summing = any(each.said.grammar & {"total", "part"} for each in written)
    findings.apart = findings.register and few and not summing
    nested = nest_labels(every, written, titled, findings.apart)
    targets = hens_as_chickens(every, nested, reading.places, findings)
    if targets := targets | saved_reading.saved_targets(nested.labels, findings):
        written = [
            replace(own, target=targets.get(row, own.target)) for row, own in enumerate(written)
        ]
        nested = nest_labels(every, written, titled, findings.apart)
    head = said_to_be_head(every, reading.facets, titles) | findings.coded
    figures = without_unknowns(replace(reading, figures=every), nested, head, findings)
    tell_unread_classes(figures, nested, findings)
    report_faults(figures, every, findings)
    ask_about_status(figures, reading.facets, findings)
    ask_about_units(figures, reading.facets, findings)
    trees = _pruned(nested.tree, figures), nest_places(figures, reading.places, findings.register)
    reading = Reading(figures, reading.facets, reading.places, (*nested.labels,), *trees)
    reading = saved_reading.with_saved(reading, findings)
    saved_reading.record(reading, every, findings)
    return reading


def _pruned(tree: Tree, figures: pd.DataFrame) -> Tree:
    """The tree of the labels that still have figures."""
    left = set(figures["label"].unique().tolist())
    outer = {row: tree.nearest(row, left) for row in left}
    return Tree({row: each for row, each in outer.items() if each is not None}, tree.sums)
