"""Tells apart figures that the facets of known role do not."""

from dataclasses import replace

import pandas as pd

from inventory.population.meanings import meaning
from inventory.population.places import are_subdivisions, place_kind
from inventory.population.published.findings import Findings
from inventory.population.published.reading import Facet

_MOST_ALIKE = 8
_TELLING = ("country", "area", "animal", "class")


def with_guessed_areas(figures: pd.DataFrame, facets: list[Facet], country: str) -> list[Facet]:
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
        replace(each, role="area", guessed=not _are_areas(each, figures, country))
        if any(each is other for other in needed)
        else each
        for each in facets
    ]


def _distinct(columns: "list[pd.Series[str]]") -> int:
    return len(pd.concat(columns, axis=1, ignore_index=True).drop_duplicates())


def _wordiness(facet: Facet, figures: pd.DataFrame) -> tuple[bool, float]:
    values = facet.values[figures.index].unique()[:200]
    letters = sum(sum(map(str.isalpha, value)) + value.isascii() for value in values)
    return any(place_kind(value) == "total" for value in values), letters / max(len(values), 1)


def _are_areas(facet: Facet, figures: pd.DataFrame, country: str) -> bool:
    names = [each for each in facet.values[figures.index].unique() if each]
    return are_subdivisions(
        [each for each in names if "total" not in meaning(each).grammar], country
    )


def with_turns(figures: pd.DataFrame, facets: list[Facet], findings: Findings) -> pd.DataFrame:
    """Number the rows that are written alike, as "Male" is under each animal or "Subtotal" is.

    Gives `label_turn` and `place_turn`. Of two neighbouring columns for one year, the later holds.
    """
    telling = [each for each in facets if each.role in _TELLING]
    texts = [figures["year"], figures["date"], *(each.values[figures.index] for each in telling)]
    alike = figures.groupby(texts, sort=False).ngroup()
    columns = figures["column"].groupby([alike, figures["line"]])
    earlier = (columns.transform("max") - figures["column"]).between(1, 1) & (figures["year"] != "")
    if 0 < figures["year"][earlier].nunique() <= max(1, figures["year"].nunique() / 3):
        superseded = earlier & figures["head"].notna().groupby([alike, figures["line"]]).transform(
            "last"
        )
        figures = findings.set_aside(
            figures, superseded, "superseded", "the first figures for " + figures["year"]
        )
        figures = figures[
            ~(figures["head"].isna() & alike.duplicated(keep=False) & ~earlier)[figures.index]
        ]
    alike = alike[figures.index]
    turn, none = alike.groupby(alike).cumcount(), pd.Series(0, figures.index)
    units = [each.values[figures.index] for each in facets if each.role == "unit"]
    down = [each.role for each in telling if each.column is not None]
    if (
        turn.max() >= _MOST_ALIKE
        and down[-1:] != ["area"]
        or _distinct([alike, *units]) > alike.nunique()
    ):
        return figures.assign(label_turn=none, place_turn=none)
    # A label that repeats in a few years only is no class of its own.
    written = [each.values[figures.index] for each in telling] or [none]
    once, twice = ((turn == number).groupby(written).transform("sum") for number in (0, 1))
    if (turn > 0).any() and (2 * twice < once).all():
        return figures.assign(label_turn=none, place_turn=none)
    across = figures["column"].groupby([alike, figures["line"]]).cumcount()
    lower = figures["line"].groupby([alike, figures["column"]]).cumcount()
    of_labels = down[-1:] in (["animal"], ["class"])
    return figures.assign(
        label_turn=turn if of_labels else across,
        place_turn=lower if down[-1:] == ["area"] else none,
    )
