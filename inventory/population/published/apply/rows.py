"""From the counts of a file to one row for each place, year and category.

Each figure of the file is accounted for, and its stated totals go along for the rows' check.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from factors.message import N_, _, joined
from factors.vocabulary import CATEGORIES, GROUPS, label
from inventory.population.build import NO_CATEGORY_REASON, Draft
from inventory.population.fao_check import FAMILIES
from inventory.population.herd_totals import split_remainder
from inventory.population.published.apply.herds import MAJORITY, Yearly, herd_parents
from inventory.population.published.findings import Findings
from inventory.population.published.frames import (
    Texts,
    as_series,
    coded,
    distinct_rows,
    grouped,
    reworded,
    where,
)
from inventory.population.published.reading import UNCOUNTED, UNPLACED, Reading
from inventory.population.read_log import ReadLog
from inventory.population.table import Absent, Population, Uncounted
from inventory.tables.categorical import Categorical, Indices, Mask, group_rows, sum_by
from inventory.tables.cells import CodedCells, ListCells

AVERAGED = N_("Counts on several dates of a year are averaged: {subjects}.")
_PLACE = ["country", "area", "year"]
_MOST_GAPS_NAMED = 1000
_NO_PLACE = N_("The area is not in the country tables, so it has no region or climate")


def account_for(reading: Reading, yearly: Yearly, counts: pd.DataFrame, findings: Findings) -> None:
    """`counts` are those of the table's that no other table's have replaced."""
    labels, places, figures = reading.labels, reading.places, yearly.figures
    names = reworded(figures["label"], lambda row: labels[row].name or label(labels[row].herd))
    missing = figures["aside"] == "no_figure"
    gaps, figures = figures[missing], figures[~missing]
    if len(gaps):
        telling = pd.Series(_telling_gaps(reading, gaps, figures), gaps.index)
        what = _gap_names(reading, gaps[telling], names)
        findings.account(findings.set_aside(gaps, telling, "no_figure", what), "missing")
        keys = (gaps[name][telling].tolist() for name in ("label", "year", "place"))
        findings.read_log.absent |= {
            Absent(labels[row].name or labels[row].herd, year, str(place))
            for row, year, place in zip(*keys, strict=True)
        }
    areas = reworded(figures["place"], lambda row: places[row].name)
    dates = reworded(figures["date"], lambda x: _("some counts of {date}", date=x or _("no date")))
    for code, what in (("within_nation", areas), ("breakdown", names), ("partial_date", dates)):
        figures = findings.set_aside(figures, figures["aside"] == code, code, what)
    if figures["date"].nunique() > 1:
        several = figures.groupby(["count", "label"])["date"].transform("nunique") > 1
        for date in figures["date"][several].unique():
            words = _(AVERAGED)
            findings.read_log.tell("assumption", "dates_averaged", words, date or _("no date"))
    shapes, shape_of = coded(counts["shape"]), np.full(yearly.figures["count"].max() + 1, -1)
    shape_of[counts["count"]] = shapes.codes
    used = [at * len(labels) + row for at, shape in enumerate(shapes.names) for row in shape.pieces]
    counted = np.isin(shape_of[figures["count"]] * len(labels) + figures["label"], used)
    lost = where(figures["label"], lambda row: labels[row].category == UNCOUNTED)
    lost |= where(figures["at"], lambda row: places[row].country == UNPLACED)
    cells = figures[["line", "column"]]
    findings.account(cells[counted & ~lost], "counted")
    findings.account(cells[counted & lost], "not_estimated")
    findings.account(cells[~counted], "within")


def _telling_gaps(reading: Reading, gaps: pd.DataFrame, figures: pd.DataFrame) -> Mask:
    """The missing figures that change a herd or its split, but for the parts of such."""
    labels, places = reading.labels, range(len(reading.places))

    def keys(time: Indices, place: Indices, row: Indices) -> Indices:
        # With one more of each, -1 for none matches no figure.
        return (time * (len(places) + 1) + place) * (len(labels) + 1) + row

    time, place, own = (gaps[name].to_numpy() for name in ("time", "place", "label"))
    stated = keys(*(figures[name].to_numpy() for name in ("time", "place", "label")))
    absent = keys(time, place, own)
    outer_labels = herd_parents(reading)
    outer_places = np.array([*(reading.place_tree.parents.get(row, -1) for row in places), -1])
    categories = Categorical.of([*(each.category for each in labels), ""]).codes
    silent = np.array([each.category in (None, MAJORITY.get(each.herd)) for each in labels])
    idle, row = np.zeros(len(gaps), dtype=bool), own
    while (row >= 0).any():
        is_stated = np.isin(keys(time, place, row), stated)
        idle |= is_stated & (silent[own] | (categories[row] == categories[own]))
        idle |= ~is_stated & (row != own) & np.isin(keys(time, place, row), absent)
        at = outer_places[place]
        while (at >= 0).any():
            idle |= np.isin(keys(time, at, row), stated)
            at = outer_places[at]
        row = outer_labels[row]
    return ~idle


def _gap_names(reading: Reading, gaps: pd.DataFrame, names: Texts) -> Texts:
    """A name for each missing figure: one for all the years of a place and label."""
    several = len({each.country for each in reading.places}) > 1
    groups, keys = distinct_rows(gaps["place"], names.loc[gaps.index])
    named = groups < _MOST_GAPS_NAMED
    years: dict[int, set[str]] = {}
    for group, year in zip(groups[named].tolist(), gaps["year"][named].tolist(), strict=True):
        years.setdefault(group, set()).add(year)
    others = _("{count:,} more figures", count=np.count_nonzero(~named))

    def name(group: int) -> str:
        if group not in years:
            return others
        place, own = reading.places[keys[group][0]], sorted(years[group])
        herd = joined([place.name or (label(place.country) if several else ""), keys[group][1]])
        if len(own) == 1:
            return joined([herd, own[0]])
        words = N_("{herd} in {count} years from {first} to {last}")
        return _(words, herd=herd, count=len(own), first=own[0], last=own[-1])

    return reworded(pd.Series(groups, gaps.index), name)


def stated_totals(
    reading: Reading, yearly: Yearly, counts: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """The figures that a table gives for whole herds: the nation's, and those of its `counts`.

    A herd is left out where the rows may rightly be more or fewer: if the user has added labels to
    it, or if it holds other animals, as poultry does quail.
    """
    labels, figures = reading.labels, yearly.figures
    loose = findings.trusted | {
        name
        for each in labels
        if FAMILIES.get(each.category or each.herd) != each.herd
        for name in (each.herd, FAMILIES.get(each.category or "", ""))
    }
    whole = np.array([x.scope.is_whole and x.category == x.herd not in loose for x in labels])
    nation = np.array([each.is_nation for each in reading.places])[figures["place"]]
    counted = np.isin(figures["count"], counts["count"]) & (figures["at"] == figures["place"])
    counted &= where(figures["place"], lambda row: reading.places[row].name)  # A nameless farm's.
    own: pd.DataFrame = figures[
        whole[figures["label"]] & (figures["aside"] == "") & (nation | counted)
    ]
    places = Categorical(own["place"].to_numpy(), reading.places)
    return own[["year", "head", "line"]].assign(
        country=as_series(places.map(lambda place: place.country), own.index),
        area=as_series(places.map(lambda place: place.name), own.index),
        name=reworded(own["label"], lambda row: labels[row].herd),
    )


def to_draft(counts: pd.DataFrame, totals: pd.DataFrame, read_log: ReadLog) -> Draft:
    """The rows, with the file's stated `totals`. What has no category or country is set aside."""
    counts = counts.assign(place=_in_file_order(counts))
    counts = _split_beside_parts(_once(counts, read_log))
    counts = counts.iloc[np.lexsort([counts["column"], counts["line"], counts["place"]])]
    groups, first = grouped(counts["place"], counts["name"])
    counts = counts.iloc[first].assign(head=sum_by(groups, counts["head"].to_numpy()).round(6))
    placed = counts["country"] != UNPLACED
    known = placed & where(counts["name"], FAMILIES.__contains__)
    rows = counts[known]
    columns = {name: coded(rows[name]) for name in _PLACE} | {"category": coded(rows["name"])}
    read_log.origins = rows[[*_PLACE, "name", "sheet", "line", "column"]]
    return Draft(
        {name: CodedCells(column) for name, column in columns.items() if any(column.names)}
        | {"population": ListCells(rows["head"].to_numpy())},
        rows["line"].to_numpy(),
        uncounted=tuple(_uncounted(counts[~known], read_log)),
        resolved=True,
        totals=_as_population(totals[totals["country"] != UNPLACED]),
    )


def _as_population(totals: pd.DataFrame) -> Population:
    labels = {name: coded(totals[name]) for name in _PLACE} | {"category": coded(totals["name"])}
    return Population(labels, {"population": totals["head"].to_numpy()}, totals["line"].to_numpy())


def _uncounted(counts: pd.DataFrame, read_log: ReadLog) -> Iterator[Uncounted]:
    columns = (counts[name].tolist() for name in (*_PLACE, "name", "head", "line"))
    lines: dict[str, list[int]] = {}
    for country, area, year, name, head, line in zip(*columns, strict=True):
        if country == UNPLACED:
            yield Uncounted(area, _(_NO_PLACE), year, head)
        elif head:
            lines.setdefault(name, []).append(line)
            yield Uncounted(name, _(NO_CATEGORY_REASON), year, head)
    for name, own in lines.items():
        read_log.leave_out("no_category", name, own)


def _in_file_order(counts: pd.DataFrame) -> Indices:
    """A number for each place and year: countries as the file has them, areas and years sorted."""
    first = counts["line"].groupby(counts["country"]).min().to_dict()
    ranked = []
    for name in _PLACE:
        column = coded(counts[name])
        order = sorted(column.names, key=lambda x: (first[x] if name == "country" else 0, x))
        ranks = {each: rank for rank, each in enumerate(order)}
        ranked.append(Categorical(column.floats(ranks.__getitem__).astype(np.intp), order))
    return group_rows(ranked, len(counts))[0]


def _split_beside_parts(counts: pd.DataFrame) -> pd.DataFrame:
    """Split a herd that stands beside a part and does not hold it: it would pass for a total."""
    split = []
    beside = pd.Series(False, counts.index)
    for group in GROUPS.keys() & set(counts["name"].unique()):
        parts = counts["place"][counts["name"].isin(GROUPS[group].members)]
        own = (counts["name"] == group) & counts["place"].isin(parts)
        for country, rows in counts[own].groupby("country"):
            shares = split_remainder(group, (), str(country))
            split += [rows.assign(name=x, head=rows["head"] * share) for x, share in shares.items()]
        beside |= own
    return pd.concat([counts[~beside], *split], ignore_index=True) if split else counts


def _once(counts: pd.DataFrame, read_log: ReadLog) -> pd.DataFrame:
    """Each herd's animals. A label that mixes species keeps only what their own rows lack."""
    tops = (shape.labels[0] for shape in counts["shape"].unique())
    mixed = {x.herd: x.scope.species for x in tops if x.herd not in CATEGORIES}
    for herd, species in mixed.items():
        if len(species) < 2:
            continue
        own, parts = counts[counts["herd"] == herd], counts[counts["herd"].isin(species)]
        beside = parts.groupby("place").agg(head=("head", "sum"), species=("herd", "nunique"))
        beside = beside.reindex(own["place"], fill_value=0).set_axis(own.index)
        summed = (beside["species"] == len(species)) | (beside["head"] >= own["head"] * 0.995)
        summed &= beside["head"] > 0
        if summed.any():
            read_log.leave_out("subtotal", herd, own["line"][summed].tolist())
        counts = counts.assign(head=counts["head"].sub(beside["head"], fill_value=0))
        counts = counts.drop(own.index[summed])
    return counts
