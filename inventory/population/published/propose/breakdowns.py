"""Columns of sex, age or breed beside their own total, which only divide what that counts."""

import pandas as pd

from inventory.population.published.findings import Findings, where
from inventory.population.published.reading import Facet
from inventory.population.words.meanings import meaning

# None of these tells one of our categories from another.
_IDLE_TRAITS = frozenset({"male", "female", "young", "adult"})


def without_idle_breakdowns(
    figures: pd.DataFrame, facets: list[Facet], findings: Findings
) -> pd.DataFrame:
    """The figures with only the totals, where labels are crossed with "Male", "Female", "Total"."""
    telling = [each for each in facets if each.role not in ("unit", "ignore", "year", "date")]
    if sum(each.is_label for each in telling) < 2:
        return figures
    for facet in (each for each in telling if each.role == "class"):
        values = facet.values[figures.index]
        totals = where(values, _is_total)
        if not totals.any() or not (totals | where(values, _is_idle)).all():
            continue
        others = [each.values[figures.index] for each in telling if each is not facet]
        count = [figures["year"], figures["date"], *others]
        # A class may come twice, so each figure is held against the total of its own row.
        count += [figures["line"]] if facet.across else []
        total = figures["head"].where(totals).groupby(count).transform("max")
        within = ~totals & total.notna() & ~(figures["head"] > total)
        figures = findings.set_aside(figures, within, "breakdown", values)
    return figures


def _is_total(text: str) -> bool:
    said = meaning(text)
    return "total" in said.grammar and not (said.narrows or said.families)


def _is_idle(text: str) -> bool:
    said = meaning(text)
    return said.is_class and said.narrows and not said.strangers and said.traits <= _IDLE_TRAITS
