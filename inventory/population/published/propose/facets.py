"""A table's figures, each on a row of its own, and the facets that describe them.

A facet is a column or a header row.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from typing import cast

import numpy as np
import pandas as pd

from factors.spelling import plain
from inventory.population.hints import ONLY, ROLES, kept_by
from inventory.population.published import own_headers
from inventory.population.published.findings import Findings
from inventory.population.published.frames import (
    Texts,
    as_series,
    blanked,
    coded,
    combined,
    count_groups,
    filled_down,
    reworded,
    where,
)
from inventory.population.published.propose.columns import (
    CODE,
    Columns,
    animals_in,
    answered_role,
    sort_columns,
)
from inventory.population.published.propose.roles import (
    MOST_KINDS,
    guess_role,
    is_period,
    of_register,
)
from inventory.population.published.reading import BLANK, Facet, Role
from inventory.population.read_log import ColumnShown
from inventory.population.words.lexicon import has_word, says
from inventory.population.words.meanings import meaning
from inventory.population.words.places import place_kind
from inventory.tables.categorical import Categorical, Indices
from inventory.tables.cells import Cells, text
from inventory.tables.numbers import parse_numbers
from inventory.tables.periods import is_date, period
from inventory.tables.scales import stated_scale
from inventory.tables.size_limits import refuse_shape
from inventory.tables.table_search import Table

# So many of a facet's texts show its role.
_SAMPLE = 300
_ROWS_SHOWN = 5
# SDMX states a scale as a power of ten.
_POWERS = {"0": "units", "2": "hundreds", "3": "thousands", "4": "ten thousands", "6": "millions"}
_SPACED_OUT = re.compile(r"([^\W\d] +){3,}[^\W\d]")
_CODE = re.compile(r"^\w+: ")


@dataclass(frozen=True)
class LongTable:
    """A table with a row for each figure.

    Attributes:
        figures: Each one's `cell`, `line`, `column` and `header`, whether it is `unused`, and its
            word for `total`. A number that reads only one way is its `head`; its cell is "0".
        spanning: The headers and headings over all the figures, which say what a title would.
        corner: The headers above the labels, which may do so too.
        names: Those of the columns, by their places.
    """

    figures: pd.DataFrame
    facets: list[Facet]
    spanning: list[str]
    corner: list[str]
    names: dict[int, str]


def lay_out(table: Table, findings: Findings) -> LongTable:
    """The table's figures and facets, row by row and from left to right."""
    columns = sort_columns(table, findings)
    listed = [*columns.figures, *columns.unused]
    refuse_shape(len(table.body) * len(listed), 1)
    rows, at = np.divmod(np.arange(len(table.body) * len(listed)), len(listed) or 1)
    headers = Categorical.of(columns.names[each.place] for each in listed)
    down = [*_heading_facets(table, findings), *_column_facets(table, columns, findings)]
    figures = _cells([table.body.columns[each.place] for each in listed]).assign(
        line=table.body.lines[rows],
        column=np.array([each.place for each in listed], dtype=int)[at],
        header=as_series(headers.take(at)),
        unused=at >= len(columns.figures),
        total=as_series(_total_rows(table, columns, findings).take(rows)),
    )
    if findings.register:
        given = {x.name for x in down if answered_role(x.name, x.column, findings, x.role) in ROLES}
        down = of_register(
            down, columns.told, given, sum(map(bool, map(animals_in, columns.figures))) > 1
        )
    facets = [replace(each, values=_taken(each.values, rows)) for each in down]
    slots = _slots(down, columns)
    if slots:  # The headers over the figures then only number them.
        own = [facets[down.index(each)] for each in slots]
        animals = combined(
            lambda at, *texts: (*texts, "")[min(at, len(texts))] or BLANK,
            pd.Series(at),
            *(x.values for x in own),
        )
        facets = [
            *(x for x in facets if x not in own),
            replace(own[0], role="animal", values=animals, mute=False),
        ]
    dated = any(facet.role == "year" for facet in facets)
    for level, line in enumerate([] if slots else table.header_lines):
        texts = [each.headers[level] for each in columns.figures]
        name = own_headers.HEADER_ROW.format(number=level + 1)
        for facet in _facets(name, _texts(texts), findings, split=not dated):
            values = _texts([*facet.values, *[""] * len(columns.unused)])
            facets.append(replace(facet, values=_taken(values, at), line=line))
    for facet in facets:
        if kept := kept_by(findings.given_role(facet.name, facet.column)):
            others = ~where(facet.of(figures), partial(_is_among, kept))
            figures = findings.set_aside(figures, others, "skipped", facet.values)
    over = {header for each in columns.figures for header in each.headers}
    silent = {each.column for each in facets if each.role == "ignore" and findings.register}
    speaking = (each for each in columns.texts if each.place not in silent)
    corner = [text for each in speaking for text in each.headers if text and text not in over]
    return LongTable(
        figures, *_with_spanning(facets, figures.index[~figures["unused"]]), corner, columns.names
    )


def _slots(facets: list[Facet], columns: Columns) -> list[Facet]:
    """The columns of animals, where each has its figures beside it: "Animal 2", "Head 2"."""
    before = {each.column: each for each in facets}
    slots = [before.get(each.place - 1) for each in columns.figures]
    named = [x for x in slots if x and len(slots) > 1 and x.values.nunique() <= MOST_KINDS]
    named = [x for x in named if any(meaning(each).families for each in x.values.unique())]
    return named if len(named) == len(slots) else []


def _total_rows(table: Table, columns: Columns, findings: Findings) -> Categorical:
    """The word by which each row says that it is a total, if no sum is needed to show that.

    Such are a register's totals, and those that stand among row numbers or codes. A farm may be
    called Total Pork, but its row is then as full as the others.
    """
    texts = {each.place: table.body.columns[each.place].labels() for each in columns.texts}
    naming = ("ignore", CODE, *((None, "area", "place") if findings.register else ()))
    searched = [at for at in texts if columns.told[at] in naming and not findings.coded]
    codes, words = np.zeros(len(table.body), dtype=np.intp), [""]
    if not searched:
        return Categorical(codes, words)
    filled = np.sum([each.filled() for each in texts.values()], axis=0)
    sparse = (filled <= max(1, np.median(filled) / 2)) & (len(texts) > 1)
    for at in searched if findings.register or sparse.any() else ():
        found = texts[at].where(lambda cell: isinstance(cell, str) and has_word("total", cell))
        for row in np.flatnonzero(found).tolist() if 2 * found.sum() <= len(found) else ():
            said = meaning(texts[at][row])
            beside = {plain(text(each[row])) for each in texts.values()} - {""}
            bare = said.words == 1 or " ".join(said.strangers) in beside  # "Total Sioux", in Sioux.
            if (sparse[row] or bare) if findings.register else (sparse[row] and bare):
                codes[row] = len(words)
                words.append(texts[at][row])
    return Categorical(codes, words).map(str)


def _is_among(kept: set[str], value: str) -> bool:
    return plain(value) in kept


def _cells(columns: list[Cells]) -> pd.DataFrame:
    """The `cell` and `head` of some columns, row by row."""
    written: dict[object, int] = {"0": 0}
    codes, heads = [], []
    for labels in (each.labels() for each in columns):
        point, comma = (parse_numbers(labels.names, mark) for mark in ".,")
        odd = np.flatnonzero((point != comma) | (point < 0) | np.isinf(point))
        own = np.zeros(len(point), dtype=np.intp)
        own[odd] = [written.setdefault(cell, len(written)) for cell in labels.names_at(odd)]
        codes.append(own[labels.codes])
        heads.append(np.where(own == 0, point, np.nan)[labels.codes])
    cells = Categorical(np.array(codes, dtype=np.intp).T.ravel(), list(written))
    return pd.DataFrame({"cell": as_series(cells), "head": np.array(heads, float).T.ravel()})


def shown_columns(table: Table, facets: list[Facet], layout: LongTable) -> list[ColumnShown]:
    """The table's columns with their first cells and their roles, for the user to correct."""
    figures, names = layout.figures, list(map(plain, layout.names.values()))
    counted = set(figures["column"][~figures["unused"]].unique().tolist())
    roles = {each.column: ONLY if each.keeps else each.role for each in facets[::-1]}
    found = []
    for column in (each for each in table.columns if not each.empty):
        cells, role = table.body.columns[column.place], roles.get(column.place, "ignore")
        name = layout.names[column.place]
        few = column.place not in counted and len(cells.labels().names) <= MOST_KINDS
        found.append(
            ColumnShown(
                column.place,
                name if names.count(plain(name)) == 1 else own_headers.column_name(column.place),
                " ".join(dict.fromkeys(" ".join(column.headers).split())),
                "figures" if column.place in counted else role,
                tuple(text(cells[row]) for row in range(min(len(table.body), _ROWS_SHOWN))),
                tuple(filter(None, map(text, cells.labels().names))) if few else (),
            )
        )
    return found


def _with_spanning(facets: list[Facet], used: pd.Index) -> tuple[list[Facet], list[str]]:
    """The facets, in which a text over all the figures names no class; and those texts."""
    spans = [each.column is None and each.values.iloc[used].nunique() == 1 for each in facets]
    pairs = list(zip(facets, spans, strict=True))
    named = any(each.is_label and not spanning for each, spanning in pairs)
    idle = ("class", "animal") if named else ("class",)
    texts = [each.values[used[0]] for each, spanning in pairs if spanning and each.role != "ignore"]
    return [
        replace(each, role="unknown") if spanning and each.role in idle else each
        for each, spanning in pairs
    ], texts


def _texts(values: list[str]) -> Texts:
    return as_series(Categorical.of(values))


def _taken(values: Texts, rows: Indices) -> Texts:
    return pd.Series(values.array.take(rows))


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
        each.place: as_series(table.body.columns[each.place].labels().map(_spaced))
        for each in columns.texts
    }
    first_figure = min((each.place for each in columns.figures), default=0)
    block = np.zeros(len(table.body), dtype=np.intp)
    for order, (place, values) in enumerate(labels.items()):
        name, told = columns.names[place], columns.told[place]
        inner = [each for at, each in list(labels.items())[order + 1 :] if at < first_figure]
        if told in ("ignore", CODE) or findings.given_role(name, place) == "ignore":
            yield from _facets(name, values, findings, False, told, place)
            continue
        dots = where(values, lambda cell: cell and not cell.strip(".…"))
        # In a register a blank is a blank, but for the name of a farm that has several rows.
        if inner and not findings.coded and not (findings.register and order > 1):
            last = (values == "") & (values.index == len(values) - 1) & findings.register
            values = _carried(values, block, inner, indented=not any(columns.told.values()))
            values = blanked(values, last)  # It may be the total.
        values = blanked(values, dots)  # Dots stand for all of a level, and are no ditto.
        block += (np.diff(coded(values).codes, prepend=0) != 0).cumsum()
        if told == "power":
            values, told = reworded(values, lambda cell: _POWERS.get(str(cell)[:1], cell)), "unit"
        if all(not cell or _CODE.match(cell) for cell in values.unique()):
            values = reworded(values, lambda cell: _CODE.sub("", cell))
        outer, values = (None, values) if findings.coded or findings.register else _outline(values)
        if outer is not None:
            yield from _facets(
                own_headers.OUTER.format(header=name), outer, findings, False, None, place
            )
        split = told not in ("category", "unit") and not findings.register
        yield from _facets(name, values, findings, split, told, place)


def _spaced(cell: object) -> str:
    """A cell as text, in which a no-break space is a space and "T o t a l" a word."""
    own = text(cell).replace("\u00a0", " ")
    return own.replace(" ", "") if _SPACED_OUT.fullmatch(own) else own


def _carried(values: Texts, block: Indices, inner: list[Texts], indented: bool) -> Texts:
    blank = values == ""
    if not blank.any():
        return values
    carried, once = filled_down(values, blank, block), values[~blank]
    # A blank is no ditto mark where labels are repeated, or where rows would then repeat.
    again = np.diff(coded(once).codes, prepend=-1) == 0
    repeated = (again & ~where(once, partial(has_word, "total"))).any()
    below = [carried, *(filled_down(each, each == "") for each in inner)]
    rows = count_groups(block[blank.to_numpy()], *(each[blank] for each in below))
    return carried if indented or not (repeated or rows < blank.sum()) else values


def _outline(values: Texts) -> "tuple[Texts | None, Texts]":
    """A column in which, say, each animal's row is followed by the same regions is two."""

    def kind(value: str) -> str:
        said = meaning(value)
        if said.families or (said.is_class and place_kind(value) != "total"):
            return "animal"
        return "period" if is_period(value) else "other"

    if not 1 < values.nunique() <= 500:
        return None, values
    kinds = reworded(values, kind)
    heads = kinds == kinds.iloc[0]
    outer, inner = values[heads], values[~heads]
    if outer.nunique() == len(outer) > 1 and inner.nunique() * 2 <= len(inner) >= len(outer):
        return filled_down(values, ~heads), blanked(values, heads)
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
    kept = kept_by(findings.given_role(name, column))
    distinct = [each for each in values.unique() if each and (not kept or plain(each) in kept)]
    # Those of a long list are taken from all along it.
    distinct = distinct[:: len(distinct) // _SAMPLE + 1]
    dated = list(filter(None, map(period, distinct)))
    fused = any(each.rest for each in dated) and len(dated) > 0.8 * len(distinct)
    mixed = column is None and 0 < len(dated) < len(distinct) < 3 * len(dated)
    # Below a year's areas and their total there may be the totals of earlier years.
    if 0 < len(dated) == len([*takewhile(is_period, distinct[::-1])]) < len(distinct):
        mixed |= has_word("total", distinct[-len(dated) - 1])
    if (
        split
        and (fused or mixed)
        and answered_role(name, column, findings, "year") in (None, "year")
    ):
        rest = reworded(values, lambda value: found.rest if (found := period(value)) else value)
        years = blanked(values, ~where(values, period))
        return [
            Facet(name, "year", years, column=column, periods=True),
            *_facets(
                own_headers.BESIDE_THE_YEAR.format(header=name), rest, findings, False, None, column
            ),
        ]
    role = "ignore" if told in ("ignore", CODE) else guess_role(told, name, distinct)
    answer = answered_role(name, column, findings, role)
    if answer and not answer.startswith(ONLY):
        same = answer == "area" and role == "country"
        role = "country" if same else cast("Role", "ignore" if answer == "figures" else answer)
    timely = told != CODE and sum(
        is_period(each) or is_date(each) for each in distinct
    ) > 0.8 * len(distinct)
    # A stray word in a list of places or of farms is none of the table's.
    speaking = sum(map(_speaks, distinct)) >= 0.3 * len(distinct)
    mute = role == "ignore" or (role == "unknown" and column is not None and not speaking)
    is_code = told == CODE and not answer
    return [
        Facet(
            name,
            role,
            values,
            column=column,
            periods=timely,
            mute=mute,
            is_code=is_code,
            keeps=bool(kept),
        )
    ]


def _speaks(value: str) -> bool:
    """Whether a text may say what is counted, or in which unit."""
    said = meaning(value)
    return bool(said.measure or not said.strangers or stated_scale(value) or says("stock", value))
