"""Which of a table's columns hold figures, which describe them, and which do neither."""

from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from factors.spelling import plain
from inventory.population.meanings import meaning
from inventory.population.published.findings import Findings
from inventory.population.published.propose.roles import answered_role, header_role
from inventory.population.survey import ColumnRead
from inventory.tables.cells import text
from inventory.tables.periods import period
from inventory.tables.structure import Column, Table


@dataclass(frozen=True)
class Columns:
    """`names` and what each header has `told` are by the column's place in the sheet.

    `unused` hold numbers, but not of the kind that the table is about: changes, shares, ranks.
    """

    figures: list[Column]
    texts: list[Column]
    unused: list[Column]
    names: dict[int, str]
    told: dict[int, str | None]


def sort_columns(table: Table, findings: Findings) -> Columns:
    """By what the cells are, what the headers say, and what the user has answered."""
    columns = [each for each in table.columns if not each.empty]
    names = {each.place: _name(each) for each in columns}
    told = {each.place: header_role(each.headers) for each in columns}
    if _out_of_step(table):
        words = "The headers do not fit their columns, so each column is read by its values."
        findings.survey.tell("warning", "headers_out_of_step", words)
        names = {place: _letter(place) for place in names}
        told = dict.fromkeys(told) | {columns[-1].place: "population"}
    for each in columns:
        if told[each.place] == "ignore" and _names_animals(table, each, told):
            told[each.place] = "category"
    numeric = [each for each in columns if each.numeric]
    amounts = [each for each in numeric if _is_amount(table, each, columns, told)]
    # Bad cells under our own header are to be named as such.
    amounts = amounts or [each for each in columns if told[each.place] == "population"]
    amounts = amounts or [
        each for each in numeric[-1:] if told[each.place] not in ("year", "ignore")
    ]
    figures = _of_one_kind(amounts, columns, told)
    texts = [each for each in columns if each not in amounts and not _is_flags(each, figures)]
    for each in columns:
        own = "figures" if each in figures else "ignore" if each in amounts else None
        answer = answered_role(names[each.place], findings, own) if own else None
        if answer or findings.hints.role.get(plain(names[each.place])) == "figures":
            figures, texts = ([c for c in kind if c != each] for kind in (figures, texts))
            if answer != "ignore":
                (texts if answer and answer != "figures" else figures).append(each)
    figures, texts = (sorted(kind, key=lambda each: each.place) for kind in (figures, texts))
    for each in texts:  # Codes and row numbers.
        if each.numeric and told[each.place] in (None, "population"):
            told[each.place] = "year" if each.years else "ignore"
    unused = [each for each in amounts if each not in figures and each not in texts]
    read = [(each, "ignore") for each in unused] + [
        (each, "figures") for each in figures[:1] if not figures[1:]
    ]
    findings.survey.columns += [
        ColumnRead(findings.sheet.name, names[each.place], role)
        for each, role in read
        if not period(names[each.place])
    ]
    return Columns(figures, texts, unused, names, told)


def _name(column: Column) -> str:
    headers = list(dict.fromkeys(filter(None, column.headers)))
    return " ".join(" ".join(headers if column.numeric else headers[-1:]).split()) or _letter(
        column.place
    )


def _letter(place: int) -> str:
    high, low = divmod(place, 26)
    return f"Column {ascii_uppercase[high - 1] if 0 < high <= 26 else high or ''}{ascii_uppercase[low]}"


def _out_of_step(table: Table) -> bool:
    """Whether the header has a name too many, so that the values' own stands over nothing."""
    *before, last = table.columns
    heads_values = last.empty and header_role(last.headers) == "population"
    return (
        heads_values
        and len(before) > 3
        and header_role(before[-1].headers) == "year"
        and not before[-1].years
    )


def _names_animals(table: Table, column: Column, told: dict[int, str | None]) -> bool:
    """Whether a column that seems a note is where the animals are named, as under "Status"."""
    cells = table.body.columns[column.place].labels().names[:200]
    elsewhere = "category" in told.values() or any(
        meaning(header).families for each in table.columns for header in each.headers
    )
    short = all(meaning(text(cell)).families and len(text(cell)) < 40 for cell in cells)
    return short and not elsewhere


def _is_amount(
    table: Table, column: Column, columns: list[Column], told: dict[int, str | None]
) -> bool:
    """As against years, codes and row numbers."""
    role, said = told[column.place], meaning(" ".join(column.headers))
    later = [each for each in columns if each.place > column.place]
    if role not in (None, "population", "category", "class"):
        return False
    if column.years and column == columns[0] and len(table.body) > 1 and later and role is None:
        return _has_year_header(column) and all(map(_has_year_header, later[:1]))
    if said.families or _has_year_header(column):
        return True
    if any(each.numeric and not each.years for each in later):
        first = all(not each.numeric for each in columns[: columns.index(column)])
        if (column.years and first) or _counts_up(table, column):
            return False
    return (
        role == "population"
        or not any(not each.numeric for each in later[:1])
        or not any(each.numeric for each in later)
    )


def _has_year_header(column: Column) -> bool:
    return any(map(period, column.headers))


def _counts_up(table: Table, column: Column) -> bool:
    cells = [text(cell).rstrip(".") for cell in table.body.columns[column.place].labels().tolist()]
    numbers = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 9]
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).mean() > 0.7) and min(numbers) <= 1


def _of_one_kind(
    amounts: list[Column], columns: list[Column], told: dict[int, str | None]
) -> list[Column]:
    """The columns of years if years run across; the one of values if there is one; else all."""
    amounts = [each for each in amounts if "%" not in "".join(each.headers)]
    dated = list(filter(_has_year_header, amounts))
    animals = [each for each in amounts if meaning(" ".join(each.headers)).families]
    years_down = any(each.years and each not in amounts for each in columns)
    if dated and not years_down and (not animals or any(each in dated for each in animals)):
        return dated
    called = [each for each in amounts if told[each.place] == "population"]
    if len(called) == 1 and not animals and len({*filter(None, called[0].headers)}) == 1:
        return called
    return amounts


def _is_flags(column: Column, figures: list[Column]) -> bool:
    """Beside a figure, a column without a name of its own holds flags: Y2020F."""
    after = any(each.place < column.place for each in figures)
    return after and (
        _has_year_header(column)
        or (not any(column.headers) and column.place - 1 in [each.place for each in figures[:-1]])
    )
