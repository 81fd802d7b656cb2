"""Sets aside what counts no living animals, by a unit, a header or a title."""

import re
from dataclasses import replace

import pandas as pd

from factors.spelling import plain
from inventory.population.meanings import (
    HOLDER,
    NO_HERD,
    PRODUCT,
    SKIP,
    counts_holders,
    meaning,
    says,
)
from inventory.population.places import place_kind
from inventory.population.published.findings import Findings, where
from inventory.population.published.propose.roles import is_unit
from inventory.population.published.reading import Facet
from inventory.problems import quoted
from inventory.questions import Question, choice, skipping
from inventory.tables.periods import period
from inventory.tables.scales import stated_scale


def without_other_measures(
    figures: pd.DataFrame, facets: list[Facet], findings: Findings
) -> tuple[pd.DataFrame, list[Facet]]:
    """The figures that may count animals. A facet that served to tell them is one of units."""
    figures = findings.set_aside(
        figures, figures["unused"] & (figures["cell"] != ""), NO_HERD, figures["header"]
    )
    figures = figures[~figures["unused"]]
    shares = where(figures["cell"], lambda cell: isinstance(cell, str) and cell.endswith("%"))
    figures = findings.set_aside(figures, shares, NO_HERD, figures["header"])
    told = []
    labelling = [each for each in facets if each.role in ("animal", "class")]
    last_animals = labelling[0] if len(labelling) == 1 else None
    for facet in facets:
        skipped = where(facet.values, lambda value: findings.hints.map.get(plain(value)) == SKIP)
        if facet.role not in ("animal", "class", "ignore"):  # Labels keep their place in the sums.
            figures = findings.set_aside(figures, skipped, "skipped", facet.values)
        others = _other_measures(facet, findings)
        if facet is last_animals:  # A sum may yet show that such a row is a class of its herd.
            others = [
                each
                for each in others
                if not meaning(each).families or meaning(each).measure != NO_HERD
            ]
        figures = findings.set_aside(figures, facet.values.isin(others), NO_HERD, facet.values)
        alone = facet.role == "unknown" and others and facet.values[figures.index].nunique() < 2
        told.append(replace(facet, role="unit") if alone else facet)
    return figures, told


def _other_measures(facet: Facet, findings: Findings) -> list[str]:
    values = [
        each for each in facet.values.unique() if each and plain(each) not in findings.hints.map
    ]
    if facet.role == "ignore":
        return []
    if facet.role in ("country", "area", "year"):
        return [each for each in values if _is_no_place_or_year(each)]
    if facet.role == "unit":
        return [
            each
            for each in values
            if says("unit", each) or is_measure(each) or meaning(each).measure
        ]
    holders = [each for each in values if meaning(each).measure == HOLDER]
    counts_head = any(
        is_unit(each) or says("stock", each) or meaning(each).families for each in values
    )
    if (
        facet.role != "animal" and holders and not counts_head
    ):  # Kinds of farm, each with its animals.
        return [each for each in values if is_measure(each) and meaning(each).words > 1]
    if len(values) == 1 and facet.role != "animal":  # It says what a title would.
        return [each for each in values if is_measure(each) and not says("stock", each)] or [
            each for each in values if _subject(each)
        ]
    products = [
        each for each in values if meaning(each).measure == PRODUCT and facet.role == "unknown"
    ]
    return [
        each
        for each in values
        if is_measure(each)
        or each in products
        or (
            each in holders
            and facet.across
            and meaning(each).words < 3
            and "total" not in meaning(each).grammar
        )
    ]


def is_measure(text: str) -> bool:
    """Whether a unit, a header or a label surely counts something else than living animals."""
    said = meaning(text)
    bare_unit = not said.families and not said.extents and said.words < 4 and says("unit", text)
    return said.measure == NO_HERD or bare_unit or bool(re.search(r"= ?100\b", text))


def _is_no_place_or_year(value: str) -> bool:
    if place_kind(value):
        return place_kind(value) == "average"
    said, dated = meaning(value), period(value)
    return (
        said.measure == NO_HERD
        and not said.strangers
        and (said.words > 1 or "%" in value)
        and "total" not in said.grammar
        and not (dated and not dated.rest)
    )


def ask_about_units(figures: pd.DataFrame, facets: list[Facet], findings: Findings) -> None:
    """Beside animals in head, some in a unit that is not known may be anything."""
    for facet in facets:
        values = facet.values[figures.index]
        units = (
            {each: stated_scale(each) for each in values.unique() if each}
            if facet.role == "unit"
            else {}
        )
        for unit in [each for each in units if not units[each] and any(units.values())][:3]:
            if len(unit) > 1 and not says("stock", unit):
                code = f"unit:{plain(unit).replace(' ', '_')}"
                ways = (
                    skipping("It is another measure", [unit]),
                    choice("It is single animals", "accept", code),
                )
                words = f"The unit {quoted(unit)} is not known."
                findings.ask(Question(code, words, ways, findings.cells(figures[values == unit])))


def other_subject(titles: list[str], facets: list[Facet], findings: Findings) -> str | None:
    """What a table counts, if its title says that it is no herd and the user has not overruled."""
    if findings.hints.defaults.get("basis") == "produced":
        return None
    # Where rows or columns tell heads from other measures, the title lists them all.
    varied = [
        each.values.unique() for each in facets if each.role not in ("area", "year", "ignore")
    ]
    mixed = any(len({is_measure(value) for value in values if value}) > 1 for values in varied)
    for title in titles:
        subject, said = _subject(title), meaning(title)
        also_herds = "and" in said.grammar and says("stock", title)
        if not subject or (mixed and (subject != "flow" or also_herds)):
            continue
        if findings.hints.sheet or (subject != "flow" and findings.hints.scale):
            words = "These tables are read as herds, as asked, though their titles suggest otherwise: {}."
            findings.survey.tell("warning", "other_subject", words, quoted(title))
        elif subject == "flow":
            return f"{quoted(title)} (set basis to produced if it counts a year's output)"
        elif subject == "holders" or not (also_herds or says("head", title)):
            return f"{quoted(title)} (give scale 1 if it does count head)"
    return None


def _subject(title: str) -> str | None:
    """`flow`, `measure` or `holders`, if a title names one."""
    main = re.split(r"(?i)\b(?:excl|including|source|note)", title)[0]
    if len(main.split()) > 30:  # A remark, and no title.
        return None
    if says("flow", re.sub(r"(?i)\b(for|para) \w+", "", main)):
        return "flow"
    product = meaning(main).measure == PRODUCT and not says("stock", main)
    if product or says("measure", main) or re.search(r"= ?100\b|[(\[]%[)\]]|\bin %", main):
        return "measure"
    first = re.split(r"(?i)\b(?:by|par|por|según|nach|and|et|y|und|e)\b", main)
    counts_both = (
        len(first) > 1
        and re.search(r"(?i)\b(and|et|y|und|e)\b", main)
        and says("stock", " ".join(first[1:]))
    )
    return "holders" if counts_holders(first[0]) and not counts_both else None
