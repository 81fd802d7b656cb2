"""From figures to one for each place, year and label: outermost places, and dates averaged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.population.published.reading import Reading, Tree
from inventory.tables.labels import Indices, Mask

_NATIONAL_HERD = 100_000  # Head. A smaller one may be a farm's, which can stand empty.


@dataclass(frozen=True)
class Yearly:
    """What a reading would count.

    Attributes:
        figures: The reading's, each with the place `at` which it counts, or why it is `aside`.
        heads: The mean `head` of each `at`, `year`, `herd` and `label`, and its first `line`.
        tops: Those of the heads that lie within no other.
    """

    figures: pd.DataFrame
    heads: pd.DataFrame
    tops: pd.DataFrame


def yearly(reading: Reading) -> Yearly:
    """The figures that count, after places within others and partial dates are set aside."""
    herds = pd.factorize(pd.Series([each.herd for each in reading.labels], dtype=object))[0]
    figures = reading.figures.assign(herd=herds[reading.figures["label"]], aside="")
    figures["time"] = pd.factorize(figures["year"])[0]
    stated = figures[figures["head"].notna()]
    stated = stated[~_survey_not_held(stated, reading)]
    outer = _herd_parents(reading)
    at, covered = _outermost(stated, reading, outer)
    figures["at"] = figures["place"]
    figures.loc[stated.index, "at"] = at
    figures.loc[stated.index[covered], "aside"] = "within_nation"
    stated = stated.assign(at=at)[~covered]
    repeated = _second_breakdowns(stated, reading.label_tree, "label", "at")
    figures.loc[stated.index[repeated], "aside"] = "breakdown"
    stated = stated[~repeated]
    partial = _partial_dates(stated, reading, outer)
    figures.loc[stated.index[partial], "aside"] = "partial_date"
    figures.loc[(figures["aside"] == "") & ~figures.index.isin(stated.index), "aside"] = "no_figure"
    key = ["at", "year", "herd", "label"]
    by_date = stated[~partial].groupby([*key, "date"], sort=False)
    on_dates = by_date.agg(head=("head", "sum"), line=("line", "min"))
    heads = on_dates.groupby(key, sort=False).agg(head=("head", "mean"), line=("line", "min"))
    heads = heads.reset_index()
    held = _held(heads.assign(time=pd.factorize(heads["year"])[0]), outer)
    return Yearly(figures, heads, heads[~held])


def _herd_parents(reading: Reading) -> Indices:
    """The nearest label of the same herd that holds each; -1 for none."""
    labels, tree = reading.labels, reading.label_tree
    outer = (
        next((up for up in tree.above(row) if labels[up].herd == own.herd), -1)
        for row, own in enumerate(labels)
    )
    return np.array([*outer, -1], dtype=np.intp)  # The last lets -1 lead to -1.


def _has(figures: pd.DataFrame, **columns: Indices) -> Mask:
    """For each figure, whether one of its year has these values in these columns."""
    mine = theirs = figures["time"].to_numpy()
    known = np.ones(len(figures), dtype=bool)
    for name, values in columns.items():
        size = max(int(figures[name].max()), int(values.max())) + 1
        mine, theirs = mine * size + figures[name].to_numpy(), theirs * size + values
        known &= values >= 0
    return np.isin(theirs, mine) & known


def _survey_not_held(figures: pd.DataFrame, reading: Reading) -> "pd.Series[bool]":
    """A nation's herd does not vanish for a season: its zero stands for a survey not held."""
    nations = [row for row, each in enumerate(reading.places) if each.country and each.is_nation]
    largest = figures.groupby(["place", "year", "label"])["head"].transform("max")
    return (figures["head"] == 0) & (largest >= _NATIONAL_HERD) & figures["place"].isin(nations)


def _outermost(figures: pd.DataFrame, reading: Reading, outer: Indices) -> tuple[Indices, Mask]:
    """The outermost place that counts each figure's herd, and whether it has that figure's animals.

    What it lacks, such as a nation's ducks, is the sum of its areas'.
    """
    at, covered = figures["place"].to_numpy(), np.zeros(len(figures), dtype=bool)
    if not len(figures):
        return at, covered
    places = range(len(reading.places))
    parents = np.array([*(reading.place_tree.parents.get(row, -1) for row in places), -1])
    place = parents[at]
    for _level in range(20):
        if (place < 0).all():
            break
        at = np.where(_has(figures, place=place, herd=figures["herd"].to_numpy()), place, at)
        label = figures["label"].to_numpy()
        while (label >= 0).any():
            covered |= _has(figures, place=place, label=label)
            label = outer[label]
        place = parents[place]
    tops = figures.assign(at=at)
    return at, covered | _second_breakdowns(tops, reading.place_tree, "at", "herd")


def _second_breakdowns(figures: pd.DataFrame, tree: Tree, of: str, beside: str) -> Mask:
    """The figures of a breakdown that repeats another, wherever that other has figures."""
    repeated = np.zeros(len(figures), dtype=bool)
    for each in tree.sums:
        if len(each.whole) > 1:
            rows = figures[of].unique().tolist()
            first, second = (
                [row for row in rows if {row, *tree.above(row)} & set(side)] for side in each
            )
            herds = [figures[beside], figures["year"]]
            counted = figures[of].isin(first).groupby(herds).transform("any")
            repeated |= (counted & figures[of].isin(second)).to_numpy()
    return repeated


def _held(figures: pd.DataFrame, outer: Indices) -> Mask:
    """The figures whose label lies within another that has one for the same place and year."""
    label, held = outer[figures["label"].to_numpy()], np.zeros(len(figures), dtype=bool)
    while (label >= 0).any():
        held |= _has(figures, at=figures["at"].to_numpy(), label=label)
        label = outer[label]
    return held


def _partial_dates(figures: pd.DataFrame, reading: Reading, outer: Indices) -> Mask:
    """The figures of dates that lack a part of the herd, where another date of the year has it all.

    A class that no other date counts is kept, to divide the herd by.
    """
    if figures["date"].nunique() < 2:
        return np.zeros(len(figures), dtype=bool)
    held = _held(figures, outer)
    tops, count = figures["label"].mask(held), [figures[name] for name in ("at", "year", "herd")]
    on_date = tops.groupby([*count, figures["date"]]).transform("nunique")
    complete = on_date == tops.groupby(count).transform("nunique")
    classes = [row for row, each in enumerate(reading.labels) if each.herd in each.scope.species]
    alone = ~complete.groupby([*count, figures["label"]]).transform("any")
    divides = held & alone & figures["label"].isin(classes)
    return (~complete & ~divides & complete.groupby(count).transform("any")).to_numpy()
