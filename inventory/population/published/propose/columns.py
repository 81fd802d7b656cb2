"""Which of a table's columns hold figures, which describe them, and which do neither."""

from dataclasses import dataclass

import numpy as np

from factors.language import _
from factors.spelling import plain
from inventory.population.published import own_headers
from inventory.population.published.findings import Findings
from inventory.population.published.propose.roles import answered_role, header_role
from inventory.population.survey import ColumnRead
from inventory.population.words.meanings import meaning
from inventory.tables.cells import column_letters, text
from inventory.tables.layout.table_search import Column, Table
from inventory.tables.periods import period

_Told = dict[int, str | None]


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
    findings.survey.columns += [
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
        findings.survey.tell("assumption", "headers_out_of_step", words)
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
