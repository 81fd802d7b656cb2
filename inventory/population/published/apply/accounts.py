"""Says what became of each figure of a table that was applied."""

from collections.abc import Sequence

import pandas as pd

from factors.language import N_, _
from factors.vocabulary import label
from inventory.population.published.apply.herds import Count
from inventory.population.published.apply.shapes import MAJORITY
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings, by_value, where
from inventory.population.published.reading import UNCOUNTED, UNPLACED, Reading
from inventory.population.table import Absent

AVERAGED = N_("Counts on several dates of a year are averaged: {subjects}.")
_KEY = ["place", "year", "label"]


def account_for(
    reading: Reading, yearly: Yearly, counts: Sequence[Count], findings: Findings
) -> None:
    """`counts` are those of the table's that no other table's have replaced."""
    labels, places, figures = reading.labels, reading.places, yearly.figures
    names = by_value(figures["label"], lambda row: labels[row].name or label(labels[row].herd))
    gaps = figures[figures["aside"] == "no_figure"]
    figures = figures.drop(gaps.index)
    if len(gaps):
        telling = _telling_gaps(reading, gaps, figures)
        what = _gap_names(reading, gaps[telling], names)
        rest = findings.set_aside(gaps, telling, "no_figure", what)
        findings.account(rest, "missing")
        findings.survey.absent |= {
            Absent(labels[row].name or labels[row].herd, year, str(place))
            for place, year, row in gaps[telling][_KEY].itertuples(index=False, name=None)
        }
    areas = by_value(figures["place"], lambda row: places[row].name)
    dates = figures["date"].replace("", _("no date"))
    some = by_value(dates, lambda date: _("some counts of {date}", date=date))
    for code, what in (("within_nation", areas), ("breakdown", names), ("partial_date", some)):
        figures = findings.set_aside(figures, figures["aside"] == code, code, what)
    several = figures.groupby(["at", "year", "label"])["date"].transform("nunique") > 1
    for date in figures["date"][several].unique():
        findings.survey.tell("assumption", "dates_averaged", _(AVERAGED), date or _("no date"))
    used = {(each.at, each.year, row) for each in counts for row in each.used}
    counted = pd.MultiIndex.from_frame(figures[["at", "year", "label"]]).isin(used)
    lost = where(figures["label"], lambda row: labels[row].category == UNCOUNTED)
    lost |= where(figures["at"], lambda row: places[row].country == UNPLACED)
    findings.account(figures[counted & ~lost], "counted")
    findings.account(figures[counted & lost], "not_estimated")
    findings.account(figures[~counted], "within")


def _telling_gaps(reading: Reading, gaps: pd.DataFrame, figures: pd.DataFrame) -> "pd.Series[bool]":
    """The missing figures that change a herd or its split, but for the parts of such."""
    labels, tree = reading.labels, reading.label_tree
    keys = list(gaps[_KEY].itertuples(index=False, name=None))
    stated = set(figures[_KEY].itertuples(index=False, name=None))
    absent = set(keys) - stated

    def tells(place: int, year: str, row: int) -> bool:
        own = labels[row]
        above = [each for each in tree.above(row) if labels[each].herd == own.herd]
        silent = own.category in (None, MAJORITY.get(own.herd))
        same = [each for each in above if silent or labels[each].category == own.category]
        outer = reading.place_tree.above(place)
        return not (
            any((place, year, each) in stated for each in (row, *same))
            or any((place, year, each) in absent for each in above)
            or any((at, year, each) in stated for at in outer for each in (row, *above))
        )

    return pd.Series([tells(*key) for key in keys], gaps.index, dtype=bool)


def _gap_names(reading: Reading, gaps: pd.DataFrame, names: "pd.Series[str]") -> "pd.Series[str]":
    """A name for each missing figure: one for all the years of a place and label."""
    if not len(gaps):
        return names
    several = len({each.country for each in reading.places}) > 1
    named = [each.name or (label(each.country) if several else "") for each in reading.places]
    years = gaps["year"].groupby([gaps["place"], gaps["label"]])
    firsts, lasts, counts = (years.transform(kind).tolist() for kind in ("min", "max", "nunique"))
    herds = by_value(gaps["place"], named.__getitem__) + " " + names[gaps.index]
    words = N_("{herd} in {count} years from {first} to {last}")
    found = [
        _(words, herd=herd, count=count, first=first, last=last) if count > 1 else f"{herd} {first}"
        for herd, first, last, count in zip(herds.tolist(), firsts, lasts, counts, strict=True)
    ]
    return pd.Series(found, gaps.index).str.strip()
