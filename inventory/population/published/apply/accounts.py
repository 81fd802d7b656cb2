"""Says what became of each figure of a table that was applied."""

from collections.abc import Sequence

import pandas as pd

from factors.vocabulary import label
from inventory.population.published.apply.herds import Count
from inventory.population.published.apply.shapes import MAJORITY
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.reading import UNCOUNTED, UNPLACED, Reading


def account_for(
    reading: Reading, yearly: Yearly, counts: Sequence[Count], findings: Findings
) -> None:
    """`counts` are those of the table's that no other table's have replaced."""
    figures = yearly.figures
    places = by_value(figures["place"], lambda row: reading.places[row].name)
    names = by_value(
        figures["label"], lambda row: reading.labels[row].name or label(reading.labels[row].herd)
    )
    gaps = figures["aside"] == "no_figure"
    harmless = gaps & _harmless_gaps(reading, figures)
    findings.account(figures[harmless], "missing")
    figures = figures[~harmless]
    figures = findings.set_aside(
        figures, gaps, "no_figure", _gap_names(reading, figures[gaps[figures.index]], names)
    )
    dates = "some counts of " + figures["date"].replace("", "no date")
    for code, what in (("within_nation", places), ("breakdown", names), ("partial_date", dates)):
        figures = findings.set_aside(figures, figures["aside"] == code, code, what)
    several = figures.groupby(["at", "year", "label"])["date"].transform("nunique") > 1
    for date in figures["date"][several].unique():
        words = "Counts on several dates of a year are averaged: {}."
        findings.survey.tell("assumption", "dates_averaged", words, date or "no date")
    used = {(each.at, each.year, row) for each in counts for row in each.used}
    counted = pd.MultiIndex.from_frame(figures[["at", "year", "label"]]).isin(used)
    lost = figures["label"].isin(
        [row for row, each in enumerate(reading.labels) if each.category == UNCOUNTED]
    )
    lost |= figures["at"].isin(
        [row for row, each in enumerate(reading.places) if each.country == UNPLACED]
    )
    for fate, rows in (
        ("counted", counted & ~lost),
        ("not_estimated", counted & lost),
        ("within", ~counted),
    ):
        findings.account(figures[rows], fate)


def _harmless_gaps(reading: Reading, figures: pd.DataFrame) -> "pd.Series[bool]":
    """Missing figures that change nothing: another date or place has them, or a total that they would not divide."""
    gaps = figures["aside"] == "no_figure"
    absent = set(figures[gaps][["place", "year", "label"]].itertuples(index=False, name=None))
    stated = set(figures[~gaps][["place", "year", "label"]].itertuples(index=False, name=None))

    def is_harmless(key: tuple[int, str, int]) -> bool:
        place, year, row = key
        own, outer_places = reading.labels[row], reading.place_tree.above(place)
        above = reading.label_tree.above(row)
        silent = [
            each
            for each in above
            if own.category in (None, MAJORITY.get(own.herd), reading.labels[each].category)
            and reading.labels[each].herd == own.herd
        ]
        inner = [each for each, outer in reading.label_tree.parents.items() if outer == row]
        return (
            any((place, year, each) in stated for each in (row, *silent))
            or any(
                (place, year, each) in absent
                and (place, year, each) not in stated
                and reading.labels[each].herd == own.herd
                for each in above
            )
            or any((at, year, each) in stated for at in outer_places for each in (row, *above))
            or (
                own.category == UNCOUNTED
                and bool(inner)
                and all((place, year, each) in stated for each in inner)
            )
        )

    keys = figures[gaps][["place", "year", "label"]].itertuples(index=False, name=None)
    return pd.Series(list(map(is_harmless, keys)), figures.index[gaps], dtype=bool).reindex(
        figures.index, fill_value=False
    )


def _gap_names(reading: Reading, gaps: pd.DataFrame, names: "pd.Series[str]") -> "pd.Series[str]":
    """A name for each missing figure: one for all the years of a place and label."""
    if not len(gaps):
        return names
    several = len({each.country for each in reading.places}) > 1
    where = by_value(
        gaps["place"],
        lambda row: (
            reading.places[row].name or (label(reading.places[row].country) if several else "")
        ),
    )
    years = gaps["year"].groupby([gaps["place"], gaps["label"]])
    first, last, count = (years.transform(kind) for kind in ("min", "max", "nunique"))
    when = first.where(
        count == 1, "in " + count.astype(str) + " years from " + first + " to " + last
    )
    return (where + " " + names[gaps.index] + " " + when).str.strip()
