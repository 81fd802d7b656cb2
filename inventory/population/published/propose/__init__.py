"""Proposes a reading of a table, from words and by search. Nothing here is trusted yet."""

from dataclasses import replace

import pandas as pd

from inventory.population.meanings import NO_HERD, NOT_LIVESTOCK, Meaning, says
from inventory.population.published.findings import Findings, where
from inventory.population.published.propose import saved
from inventory.population.published.propose.figures import report_faults, with_values
from inventory.population.published.propose.labels import (
    Written,
    animal_of_table,
    label_texts,
    with_labels,
)
from inventory.population.published.propose.layout import lay_out
from inventory.population.published.propose.measures import (
    ask_about_units,
    other_subject,
    without_other_measures,
)
from inventory.population.published.propose.nesting import as_labels, nest_labels
from inventory.population.published.propose.places import nest_places, with_countries, with_places
from inventory.population.published.propose.repeats import with_guessed_areas, with_turns
from inventory.population.published.propose.scales import stated_scales, with_scales
from inventory.population.published.propose.timing import with_periods
from inventory.population.published.propose.unknowns import without_unknowns
from inventory.population.published.reading import SUBTOTAL, Facet, Label, Reading, Tree
from inventory.population.survey import ColumnRead, LabelRead
from inventory.tables.scales import stated_scale
from inventory.tables.structure import Table


def propose(table: Table, findings: Findings) -> Reading | None:
    """None if the table counts no animals."""
    layout = lay_out(table, findings)
    facets, titles = _with_titles(layout.facets, layout.figures)
    titles = [
        *titles,
        *table.titles,
        *layout.titles,
        *filter(None, [findings.sheet.name.replace("_", " ")]),
    ]
    if subject := other_subject(table.titles or titles[-1:], facets, findings):
        findings.survey.leave_out(NO_HERD, f"the table {subject}", [])
        findings.account(layout.figures[layout.figures["cell"] != ""], NO_HERD)
        return None
    figures, facets = without_other_measures(layout.figures, facets, findings)
    figures = with_periods(figures, facets, titles, findings) if len(figures) else figures
    if not len(figures):
        return None
    texts = label_texts(figures, facets)
    figures["stated"] = stated_scales(figures, facets, titles, texts)
    whole = (figures["stated"].fillna(findings.hints.scale or 1) == 1).all()
    figures = with_values(figures, findings, bool(whole))
    figures = with_countries(figures, facets, titles, findings)
    if not len(figures):
        return None
    facets = with_guessed_areas(figures, facets, figures["country"].iloc[0])
    figures, places = with_places(with_turns(figures, facets, findings), facets, findings)
    if (texts != "").any():  # Among rows that name their animal, a total that names none is of all.
        totals = where(figures["place"], lambda row: places[row].total)
        names = pd.Series("the total", figures.index)
        figures = findings.set_aside(
            figures, totals & (texts[figures.index] == ""), SUBTOTAL, names
        )
    titled = animal_of_table(texts, titles, findings)
    figures, written = with_labels(figures, texts, facets, titled, findings)
    figures = with_scales(figures, facets, as_labels(written), places, findings)
    written, labels, tree = _nested(figures, written, titled, findings)
    counted = _said_to_be_head(figures, facets, titles) | findings.coded
    every = figures
    findings.names_animals = any(
        each.scope.species and each.category not in (NO_HERD, NOT_LIVESTOCK) for each in labels
    )
    findings.is_notes = (figures["fault"] != "").sum() >= figures["head"].count() > -1 and len(
        figures
    ) < 40
    figures = without_unknowns(figures, written, labels, tree, counted, findings)
    report_faults(figures, findings)
    ask_about_units(figures, facets, findings)
    reading = Reading(
        findings.sheet.name,
        figures,
        (*facets,),
        (*labels,),
        (*places,),
        _pruned(tree, figures),
        nest_places(figures, places),
    )
    reading = saved.with_saved(reading, findings)
    _record(reading, every, findings)
    return reading


def _with_titles(facets: list[Facet], figures: pd.DataFrame) -> tuple[list[Facet], list[str]]:
    """A header or a heading over all the figures says what a title would."""
    used = figures.index[~figures["unused"]]
    constant = [
        each
        for each in facets
        if each.column is None and each.values[used].nunique() == 1 and each.role != "ignore"
    ]
    named = any(
        each.role in ("animal", "class") and not any(each is other for other in constant)
        for each in facets
    )
    idle = [each for each in constant if each.role == "class" or (named and each.role == "animal")]
    kept = [
        replace(each, role="unknown") if any(each is other for other in idle) else each
        for each in facets
    ]
    return kept, [each.values[used].iloc[0] for each in constant]


def _nested(
    figures: pd.DataFrame, written: list[Written], titled: Meaning | None, findings: Findings
) -> tuple[list[Written], list[Label], Tree]:
    found = nest_labels(figures, written, titled)
    if targets := saved.saved_targets(found[1], findings):
        written = [
            replace(each, target=targets.get(row, each.target)) for row, each in enumerate(written)
        ]
        return nest_labels(figures, written, titled)
    return found


def _said_to_be_head(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str]
) -> "pd.Series[bool]":
    said = pd.Series(
        any(says("stock", each) for each in titles)
        and not any(says("products", each) or says("measure", each) for each in titles),
        figures.index,
    )
    for facet in facets:
        if facet.role == "unit":
            said |= where(facet.values[figures.index], stated_scale)
    return said


def _pruned(tree: Tree, figures: pd.DataFrame) -> Tree:
    """The tree of the labels that still have figures."""
    left = set(figures["label"].unique().tolist())
    outer = {row: next((each for each in tree.above(row) if each in left), None) for row in left}
    return Tree({row: each for row, each in outer.items() if each is not None}, tree.sums)


def _record(reading: Reading, every: pd.DataFrame, findings: Findings) -> None:
    survey, sheet = findings.survey, reading.sheet
    survey.columns += [
        ColumnRead(sheet, each.name, "ignore" if each.role == "unknown" else each.role)
        for each in reading.facets
        if not each.across or each.values[every.index].nunique() > 1
    ]
    scales = reading.figures.groupby("label")["scale"].agg(["min", "max"])
    for row in every["label"].unique().tolist():
        own, outer = reading.labels[row], reading.label_tree.parents.get(row)
        one = row in scales.index and scales["min"][row] == scales["max"][row]
        asked = any(fault.value == own.name for each in findings.questions for fault in each.faults)
        survey.labels += [
            LabelRead(
                sheet,
                own.name,
                None if asked else saved.category_read(own),
                None if outer is None else reading.labels[outer].name,
                float(scales["min"][row]) if one else None,
            )
        ] * bool(own.name)
