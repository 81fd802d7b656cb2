"""Tells apart figures that the facets of known role do not."""

from dataclasses import replace
from typing import Any

import pandas as pd

from factors.animal_names import find_animal
from factors.language import _
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.reading import Facet
from inventory.population.words.phrases import has_word
from inventory.population.words.places import are_subdivisions, place_kind

_MOST_ALIKE = 8
_TELLING = ("country", "area", "animal", "class")


def with_guessed_areas(figures: pd.DataFrame, facets: list[Facet]) -> list[Facet]:
    """A facet of no known role that tells figures apart is proposed as areas, to be proved."""
    known = [figures["year"], figures["date"]]
    known += [each.values[figures.index] for each in facets if each.role in _TELLING]
    unknown = [each for each in facets if each.role == "unknown"]
    # Of a code and its name, or a name in two languages, the one that says most is kept.
    needed = sorted(unknown, key=lambda each: _wordiness(each, figures))
    distinct = _distinct([*known, *(each.values[figures.index] for each in needed)])
    for facet in list(needed):
        others = [each.values[figures.index] for each in needed if each is not facet]
        if _distinct([*known, *others]) == distinct:
            needed = [each for each in needed if each is not facet]
    return [
        replace(each, role="area", guessed=not _are_areas(each, figures))
        if any(each is other for other in needed)
        else each
        for each in facets
    ]


def _distinct(columns: "list[pd.Series[Any]]") -> int:
    return len(pd.concat(columns, axis=1, ignore_index=True).drop_duplicates())


def _wordiness(facet: Facet, figures: pd.DataFrame) -> tuple[bool, float]:
    values = facet.values[figures.index].unique()[:200]
    letters = sum(sum(map(str.isalpha, value)) + value.isascii() for value in values)
    return any(place_kind(value) == "total" for value in values), letters / max(len(values), 1)


def _are_areas(facet: Facet, figures: pd.DataFrame) -> bool:
    values = facet.values[figures.index].unique()[:2000]
    names = [each for each in values if each and not has_word("total", each)]
    return are_subdivisions(names, figures["country"].iloc[0])


def with_turns(figures: pd.DataFrame, facets: list[Facet], findings: Findings) -> pd.DataFrame:
    """The figures with a number for rows that are written alike, as "Male" is under each animal.

    Gives `label_turn` and `place_turn`. What stays alike is left for the proof to ask about.
    """
    telling = [each for each in facets if each.role in _TELLING]
    texts = [each.values[figures.index] for each in telling]
    alike = figures.groupby([figures["year"], figures["date"], *texts], sort=False).ngroup()
    figures = figures.assign(label_turn=0, place_turn=0)
    units = [each.values[figures.index] for each in facets if each.role == "unit"]
    if not alike.duplicated().any() or _distinct([alike, *units]) > alike.nunique():
        return figures
    again = figures.index[alike.duplicated()]
    names = {name for each in telling if each.is_label for name in each.values[again].unique()}
    is_ours = findings.tidy or (findings.survey.farm and figures["column"].nunique() == 1)
    if is_ours and all(map(find_animal, names)):
        return figures  # An animal that is named twice is two herds or two versions, no class.
    figures = _without_superseded(figures, alike, findings)
    across, lower = (
        figures["head"].groupby([alike[figures.index], figures[name]]).cumcount()
        for name in ("line", "column")
    )
    down = [each for each in telling if each.column is not None]
    areas = [each for each in down if each.role == "area"]
    # Two towns of one name repeat all their labels; a class that comes twice does so everywhere.
    if areas and (down[-1] is areas[-1] or _share_repeated(lower, areas) < 0.5):
        return figures.assign(label_turn=across, place_turn=lower)
    labels = [each for each in down if each.is_label]
    # A label that repeats in a few years only is no class of its own.
    years = figures["year"][lower > 0].nunique() / figures["year"].nunique()
    own = labels and lower.max() < _MOST_ALIKE and years >= 0.5
    return figures.assign(label_turn=across + lower * (across.max() + 1) * bool(own))


def _share_repeated(turns: "pd.Series[int]", areas: list[Facet]) -> float:
    return float((turns > 0).groupby([each.values[turns.index] for each in areas]).any().mean())


def _without_superseded(
    figures: pd.DataFrame, alike: "pd.Series[int]", findings: Findings
) -> pd.DataFrame:
    """The figures without the earlier of two columns for one year, unless most years have two."""
    row = [alike, figures["line"]]
    last = figures["column"].groupby(row).transform("max")
    earlier = (last - figures["column"] == 1) & (figures["year"] != "")
    if figures["year"][earlier].nunique() > max(1, figures["year"].nunique() / 3):
        return figures
    revised = (figures["head"].notna() & ~earlier).groupby(row).transform("any")
    unrevised = ~earlier & earlier.groupby(row).transform("any") & ~revised
    findings.account(figures[unrevised], "missing")
    names = by_value(figures["year"], lambda year: _("the first figures for {year}", year=year))
    return findings.set_aside(figures[~unrevised], earlier & revised, "superseded", names)
