"""A table's figures, each on a row of its own, and the facets that describe them.

A facet is a column or a header row. Its role is guessed from its values, and then from its header.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from factors.message import _
from factors.spelling import plain
from inventory.population.published import own_headers
from inventory.population.published.findings import Findings, by_value, where
from inventory.population.published.reading import Facet, Role, Texts
from inventory.population.read_log import ColumnRead
from inventory.population.words.headers import role_of
from inventory.population.words.lexicon import NO_HERD, has_word, says
from inventory.population.words.meanings import meaning
from inventory.population.words.places import country_named, country_of, place_kind
from inventory.tables.categorical import Indices
from inventory.tables.cells import column_letters, text
from inventory.tables.periods import is_date, period, survey_date
from inventory.tables.scales import stated_scale
from inventory.tables.size_limits import refuse_shape
from inventory.tables.table_search import Column, Table

_Told = dict[int, str | None]

# SDMX states a scale as a power of ten.
_POWERS = {"0": "units", "2": "hundreds", "3": "thousands", "4": "ten thousands", "6": "millions"}
_CODE = re.compile(r"^\w+: ")


def answered_role(name: str, findings: Findings, proposed: str) -> str | None:
    """The role that the user gives a header, or that a saved reading gives it against ours."""
    if role := findings.hints.role.get(plain(name)):
        return role
    reading = findings.hints.reading
    saved = reading.roles(findings.sheet.name, name) if reading else []
    # A column that told nothing apart last year may do so now.
    agreeing = {"country": ["area"], "unknown": ["ignore", "unit"]}.get(proposed, [proposed])
    return None if not saved or set(saved) & set(agreeing) else saved[0]


def header_role(headers: list[str]) -> str | None:
    """What the lowest header that says anything says. SDMX writes `REF_AREA: Reference area`."""
    names = (name for header in headers[::-1] for name in [header, *_halves(header)])
    return next(filter(None, map(role_of, names)), None)


def _halves(header: str) -> list[str]:
    """A header's parts, where it is in two languages or has a code."""
    for mark in ("\n", ":", "/"):
        if mark in header and not meaning(header).families:
            return [part.strip() for part in header.split(mark)]
    return []


def guess_role(told: str | None, header: str, values: list[str]) -> Role:
    """A facet's likeliest role. `told` is what its header says; `values` are its distinct texts."""

    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(value)) for value in values) / max(len(values), 1)

    named = share(lambda value: meaning(value).families)
    if share(is_period) > (0.5 if told in ("year", "date") else 0.8):
        return "year"
    timely = (
        told == "date" or share(lambda value: survey_date(value) or re.search(r"\d", value)) >= 0.5
    )
    if told in ("year", "date") and named < 0.5 and timely:
        return "date" if told == "date" or share(survey_date) >= 0.5 else "year"
    if told == "unit":
        return "unit"
    # Many a state's initials are a country's code too, so codes count only if all of them are.
    coded = share(lambda value: country_of(value) or place_kind(value)) == 1
    countries = share(lambda value: (len(value) > 2 or coded) and _names_country(value))
    if told == "country" and named < 0.5:
        return "area" if _within_one_country(header, values) else "country"
    if told in ("area", "place", "region") and (named < 0.5 or countries > 0.5):
        among_unions = countries and countries + share(place_kind) > 0.8
        return "country" if told != "area" and (countries > 0.5 or among_unions) else "area"
    if countries > max(0.5, named) and (values[1:] or country_named(values[0].partition(" (")[0])):
        return "country"
    others = share(lambda value: meaning(value).measure == NO_HERD)
    dates = {survey_date(value) for value in values}
    one_animal = len({meaning(value).families for value in values}) == 1
    if "" not in dates and len(dates) == len(values) > 1 and one_animal:
        return "date"  # "Pigs in the June survey", "Pigs in the December survey".
    if named >= 0.3 * (1 - others) > 0 or (named and told == "category"):
        return "animal"
    if share(is_date) > 0.8 * (1 - others) > 0:
        return "date"
    if share(is_unit) >= 1 - others > 0:
        return "unit"
    # A long list of towns has a Patos or a Buffalo in it.
    if told == "class" or (named > 0.05 and len(values) < 20) or share(_is_class) >= 0.5:
        return "class"
    return "animal" if told == "category" else "unknown"


def _within_one_country(header: str, values: list[str]) -> bool:
    """German `Land` heads the states too, and British `Country` heads England and Wales."""
    others = [value for value in values if not country_of(value) and not place_kind(value)]
    if len(others) < 2 or sum(bool(country_of(value)) for value in values) > 1:
        return False
    return plain(header) == "land" or all(says("home_nation", value) for value in others)


def _names_country(value: str) -> bool:
    return (len(value) > 3 or value.isupper()) and value != "NA" and bool(country_of(value))


def is_period(value: str) -> bool:
    """Whether a text is a year or a date with its year, and nothing else."""
    found = period(value)
    return found is not None and not found.rest


def is_unit(value: str) -> bool:
    """Whether a text only says in what animals are counted."""
    said = meaning(value)
    plain_words = not (said.families or said.traits or said.extents or said.measure)
    return bool(stated_scale(value)) and plain_words and len(said.strangers) < 3


def _is_class(value: str) -> bool:
    said = meaning(value)
    return said.is_class and said.measure != NO_HERD and bool(said.traits or said.extents)


@dataclass(frozen=True)
class Columns:
    """`names`, and what each header has `told`, are by the column's place in the sheet.

    `unused` hold numbers, but not of the kind that the table is about: changes, shares, ranks.
    """

    figures: list[Column]
    texts: list[Column]
    unused: list[Column]
    names: dict[int, str]
    told: _Told


def sort_columns(table: Table, findings: Findings) -> Columns:
    """The columns sorted by what their cells are, their headers say and the user has answered."""
    columns = [each for each in table.columns if not each.empty]
    names, told = _headers(table, columns, findings)
    findings.headers.update(names.values())
    amounts = _amounts(table, columns, told)
    figures = _of_one_kind(amounts, columns, told)
    kinds: dict[int, str] = {}
    for each in columns:
        name = names[each.place]
        if each in amounts:
            own = "figures" if each in figures else "ignore"
            kinds[each.place] = answered_role(name, findings, own) or own
        elif findings.hints.role.get(plain(name)) == "figures":
            kinds[each.place] = "figures"
        elif _is_flags(each, figures):
            kinds[each.place] = "flags"
        elif each.numeric and told[each.place] in (None, "population"):  # Years, or else codes.
            told[each.place] = "year" if each.years else "ignore"
    figures = [each for each in columns if kinds.get(each.place) == "figures"]
    unused = [each for each in columns if kinds.get(each.place) == "ignore"]
    findings.read_log.columns += [
        ColumnRead(findings.sheet.name, names[each.place], kinds[each.place])
        for each in [*(figures if len(figures) == 1 else ()), *unused]
        if not period(names[each.place])
    ]
    texts = [
        each for each in columns if kinds.get(each.place) not in ("figures", "ignore", "flags")
    ]
    return Columns(figures, texts, unused, names, told)


def _headers(
    table: Table, columns: list[Column], findings: Findings
) -> tuple[dict[int, str], _Told]:
    names = {
        each.place: own_headers.COLUMN.format(letters=column_letters(each.place))
        for each in columns
    }
    if _out_of_step(table):
        words = _("The headers do not fit their columns, so each column is read by its values.")
        findings.read_log.tell("assumption", "headers_out_of_step", words)
        return names, dict.fromkeys(names) | {columns[-1].place: "population"}
    told = {each.place: header_role(each.headers) for each in columns}
    for each in columns:
        headers = list(dict.fromkeys(filter(None, each.headers)))
        written = " ".join(" ".join(headers if each.numeric else headers[-1:]).split())
        names[each.place] = written or names[each.place]
        if told[each.place] == "ignore" and _names_animals(table, each, told):
            told[each.place] = "category"
    return names, told


def _out_of_step(table: Table) -> bool:
    """Whether the header has a name too many, so that the values' own stands over nothing."""
    *before, last = table.columns
    if len(before) < 4 or not last.empty or header_role(last.headers) != "population":
        return False
    return header_role(before[-1].headers) == "year" and not before[-1].years


def _names_animals(table: Table, column: Column, told: _Told) -> bool:
    """Whether a column that seems a note is where the animals are named, as under "Status"."""
    cells = map(text, table.body.columns[column.place].labels().names[:200])
    elsewhere = "category" in told.values() or any(map(_animals, table.columns))
    return not elsewhere and all(len(cell) < 40 and meaning(cell).families for cell in cells)


def _animals(column: Column) -> frozenset[str]:
    """The animals that a column's headers say it counts."""
    said = [meaning(header) for header in column.headers]
    if any(each.measure for each in said):
        return frozenset()
    return frozenset(family for each in said for family in each.families)


def _is_dated(column: Column) -> bool:
    return any(map(period, column.headers))


def _amounts(table: Table, columns: list[Column], told: _Told) -> list[Column]:
    """The columns of numbers that are no years, codes or row numbers."""
    numeric = [each for each in columns if each.numeric]
    return (
        [each for each in numeric if _is_amount(table, each, columns, told[each.place])]
        # Bad cells under our own header are to be named as such.
        or [each for each in columns if told[each.place] == "population"]
        or [each for each in numeric[-1:] if told[each.place] not in ("year", "ignore")]
    )


def _is_amount(table: Table, column: Column, columns: list[Column], told: str | None) -> bool:
    at = columns.index(column)
    later = [each for each in columns[at + 1 :] if each.numeric]
    if told not in (None, "population", "category", "class"):
        return _is_dated(column) and not column.years and told != "ignore"
    if _is_dated(column) or not later:
        return True
    leads = not any(each.numeric for each in columns[:at])
    if column.years and (at == 0 or (leads and not _animals(column) and told is None)):
        return False
    if _animals(column):
        return True
    if _counts_up(table, column) and not all(each.years for each in later):
        return False
    # Numbers that stand before a column of text are its codes.
    after = columns[at + 1]
    return told == "population" or after.numeric or not (leads or any(after.headers))


def _counts_up(table: Table, column: Column) -> bool:
    cells = (text(cell).rstrip(".") for cell in table.body.columns[column.place].labels().tolist())
    numbers = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 9]
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).mean() > 0.7) and min(numbers) <= 1


def _of_one_kind(amounts: list[Column], columns: list[Column], told: _Told) -> list[Column]:
    """The columns of years if years run across; the one of values if there is one; else all.

    No animal is lost by that choice.
    """
    amounts = [each for each in amounts if "%" not in "".join(each.headers)]
    years_down = any(each.years and each not in amounts for each in columns)
    dated = [] if years_down else list(filter(_is_dated, amounts))
    called = [each for each in amounts if told[each.place] == "population"]
    single = len(called) == 1 and len({*filter(None, called[0].headers)}) == 1
    chosen = dated or (called if single else amounts)
    named = {animal for each in chosen for animal in _animals(each)}
    return chosen if all(_animals(each) <= named for each in amounts) else amounts


def _is_flags(column: Column, figures: list[Column]) -> bool:
    """Among the figures, a column without a name of its own holds flags: Y2020F."""
    places = [each.place for each in figures]
    between = not any(column.headers) and column.place - 1 in places[:-1]
    return between or (_is_dated(column) and column.place > min(places, default=column.place))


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
