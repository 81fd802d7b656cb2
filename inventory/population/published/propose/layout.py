"""A table's figures, each on a row of its own, and the facets that describe them.

Once the figures are listed so, years across, animals across and long tables are all the same.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from inventory.population.published import own_headers
from inventory.population.published.findings import Findings, by_value, where
from inventory.population.published.propose.columns import Columns, sort_columns
from inventory.population.published.propose.roles import answered_role, guess_role, is_period
from inventory.population.published.reading import Facet, Role, Texts
from inventory.population.words.meanings import meaning
from inventory.population.words.phrases import has_word
from inventory.population.words.places import place_kind
from inventory.tables.cells import text
from inventory.tables.labels import Indices
from inventory.tables.layout.table_search import Table
from inventory.tables.periods import is_date, period
from inventory.tables.size_limits import refuse_shape

# SDMX states a scale as a power of ten.
_POWERS = {"0": "units", "2": "hundreds", "3": "thousands", "4": "ten thousands", "6": "millions"}
_CODE = re.compile(r"^\w+: ")


@dataclass(frozen=True)
class LongTable:
    """`figures` has each one's `cell`, `line`, `column` and `header`, and whether it is `unused`.

    A header or a heading `spanning` all the figures says what a title would, and so may the
    headers in the `corner` above the labels.
    """

    figures: pd.DataFrame
    facets: list[Facet]
    spanning: list[str]
    corner: list[str]


def lay_out(table: Table, findings: Findings) -> LongTable:
    """The table's figures and facets, row by row and from left to right."""
    columns = sort_columns(table, findings)
    listed = [*columns.figures, *columns.unused]
    refuse_shape(len(table.body) * len(listed), 1)
    cells = [table.body.columns[each.place].labels().tolist() for each in listed]
    rows, at = np.divmod(np.arange(len(table.body) * len(listed)), len(listed) or 1)
    figures = pd.DataFrame(
        {
            "cell": pd.Series(np.array(cells, dtype=object).T.ravel(), dtype=object),
            "line": table.body.lines[rows],
            "column": np.array([each.place for each in listed], dtype=int)[at],
            "header": _taken([columns.names[each.place] for each in listed], at),
            "unused": at >= len(columns.figures),
        }
    )
    down = [*_heading_facets(table, findings), *_column_facets(table, columns, findings)]
    facets = [replace(each, values=_taken(each.values.tolist(), rows)) for each in down]
    dated = any(facet.role == "year" for facet in facets)
    for level, line in enumerate(table.header_lines):
        texts = [each.headers[level] for each in columns.figures]
        found = _facets(
            own_headers.HEADER_ROW.format(number=level + 1),
            _texts(texts),
            findings,
            split=not dated,
        )
        blanks = [""] * len(columns.unused)
        facets += [replace(f, values=_taken([*f.values, *blanks], at), line=line) for f in found]
    over = {header for each in columns.figures for header in each.headers}
    corner = [text for each in columns.texts for text in each.headers if text and text not in over]
    return LongTable(figures, *_with_spanning(facets, figures.index[~figures["unused"]]), corner)


def _with_spanning(facets: list[Facet], used: pd.Index) -> tuple[list[Facet], list[str]]:
    """The facets, in which a text over all the figures names no class; and those texts."""
    spans = [each.column is None and each.values[used].nunique() == 1 for each in facets]
    pairs = list(zip(facets, spans, strict=True))
    named = any(each.is_label and not spanning for each, spanning in pairs)
    idle = ("class", "animal") if named else ("class",)
    texts = [each.values[used[0]] for each, spanning in pairs if spanning and each.role != "ignore"]
    return [
        replace(each, role="unknown") if spanning and each.role in idle else each
        for each, spanning in pairs
    ], texts


def _texts(values: list[str]) -> Texts:
    return pd.Series(values, dtype=object)


def _taken(values: list[str], rows: Indices) -> Texts:
    return pd.Series(np.array(values, dtype=object)[rows], dtype=object)


def _heading_facets(table: Table, findings: Findings) -> Iterator[Facet]:
    """A heading holds until the next of its level. Of two in a row, the first is the higher."""
    levels: dict[int, list[str]] = {}
    for row, headings in sorted(table.headings.items()):
        others = [each for each in headings if not is_period(each)][::-1][:3]
        dates = [(-1, each) for each in headings if is_period(each)]
        for level, heading in [*dates, *enumerate(others)]:
            texts = levels.setdefault(level, [""] * len(table.body))
            texts[row:] = [heading] * (len(texts) - row)
    for number, level in enumerate(sorted(levels, reverse=True), start=1):
        name = own_headers.HEADINGS
        name = (
            name if number == len(levels) else own_headers.LEVEL.format(header=name, number=number)
        )
        yield from _facets(name, _texts(levels[level]), findings, split=True)


def _column_facets(table: Table, columns: Columns, findings: Findings) -> Iterator[Facet]:
    """The columns that describe the rows. A label that heads a block of rows is carried down it."""
    labels = {
        each.place: _texts(table.body.columns[each.place].labels().map(text).tolist())
        for each in columns.texts
    }
    first_figure = min((each.place for each in columns.figures), default=0)
    block = pd.Series(0, range(len(table.body)))
    for order, (place, values) in enumerate(labels.items()):
        name, told = columns.names[place], columns.told[place]
        inner = [each for at, each in list(labels.items())[order + 1 :] if at < first_figure]
        if told == "ignore":
            yield from _facets(name, values, findings, False, told, place)
            continue
        dots = where(values, lambda cell: cell and not cell.strip(".…"))
        if inner and not findings.coded:
            values = _carried(values, block, inner, indented=not any(columns.told.values()))
        values = values.mask(dots, "")  # Dots stand for all of a level, and are no ditto.
        block = block + (values != values.shift()).cumsum()
        if told == "power":
            values, told = by_value(values, lambda cell: _POWERS.get(cell[:1], cell)), "unit"
        if where(values, lambda cell: not cell or _CODE.match(cell)).all():
            values = by_value(values, lambda cell: _CODE.sub("", cell))
        outer, values = (None, values) if findings.coded else _outline(values)
        if outer is not None:
            yield from _facets(
                own_headers.OUTER.format(header=name), outer, findings, False, None, place
            )
        yield from _facets(name, values, findings, told not in ("category", "unit"), told, place)


def _carried(values: Texts, block: "pd.Series[int]", inner: list[Texts], indented: bool) -> Texts:
    carried = values.mask(values == "").groupby(block).ffill().fillna("")
    once = values[values != ""]
    # A blank is no ditto mark where labels are repeated, or where rows would then repeat.
    repeated = (once == once.shift())[~where(once, partial(has_word, "total"))].any()
    rows = pd.concat([block, carried, *inner], axis=1)[values == ""]
    return carried if indented or not (repeated or rows.duplicated().any()) else values


def _outline(values: Texts) -> "tuple[Texts | None, Texts]":
    """A column in which, say, each animal's row is followed by the same regions is two."""

    def kind(value: str) -> str:
        said = meaning(value)
        if said.families or (said.is_class and place_kind(value) != "total"):
            return "animal"
        return "period" if is_period(value) else "other"

    if not 1 < values.nunique() <= 500:
        return None, values
    kinds = by_value(values, kind)
    heads = kinds == kinds.iloc[0]
    outer, inner = values[heads], values[~heads]
    if outer.nunique() == len(outer) > 1 and inner.nunique() * 2 <= len(inner) >= len(outer):
        return values.where(heads).ffill(), values.mask(heads, "")
    return None, values


def _facets(
    name: str,
    values: Texts,
    findings: Findings,
    split: bool,
    told: str | None = None,
    column: int | None = None,
) -> list[Facet]:
    """One facet; or with `split`, of texts such as `Pigs 2021`, two: the year and the rest."""
    findings.headers.add(name)
    periods = {value: period(value) for value in values.unique()[:5000] if value}
    dated = [each for each in periods.values() if each]
    fused = any(each.rest for each in dated) and len(dated) > 0.8 * len(periods)
    mixed = column is None and 0 < len(dated) < len(periods) < 3 * len(dated)
    if split and (fused or mixed) and not answered_role(name, findings, "year"):
        rest = by_value(values, lambda value: found.rest if (found := period(value)) else value)
        years = values.where(where(values, period), "")
        return [
            Facet(name, "year", years, column=column, periods=True),
            *_facets(
                own_headers.BESIDE_THE_YEAR.format(header=name), rest, findings, False, None, column
            ),
        ]
    distinct = list(periods)[:2000]
    role = "ignore" if told == "ignore" else guess_role(told, name, distinct)
    if answer := answered_role(name, findings, role):
        same = answer == "area" and guess_role("place", name, distinct) == "country"
        role = "country" if same else cast("Role", "ignore" if answer == "figures" else answer)
    timely = sum(is_period(each) or is_date(each) for each in distinct) > 0.8 * len(distinct)
    return [Facet(name, role, values, column=column, periods=timely)]
