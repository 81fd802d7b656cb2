"""Sorts a table's columns into figures, codes and texts, by what they hold and by their headers.

This comes before any word in their cells is read, so that "Mill Road" is no million.
"""

import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from factors.message import _
from inventory.population.published import own_headers
from inventory.population.published.findings import Findings
from inventory.population.read_log import ColumnRead
from inventory.population.words.headers import names_keeper, role_of
from inventory.population.words.lexicon import says
from inventory.population.words.meanings import meaning
from inventory.tables.categorical import Categorical, Mask, group_rows
from inventory.tables.cells import text
from inventory.tables.numbers import parse_numbers
from inventory.tables.periods import period
from inventory.tables.table_search import Column, Table

_Told = dict[int, str | None]
# What a column is told to be if it may tell areas apart, and says nothing else.
CODE = "code"
# So many rows show what a column holds.
_SAMPLE = 2000
# Herds differ in size, so this many hardly ever have the same number of digits.
_MANY_ALIKE = 15
_ADDRESS = re.compile(r"(\d+)\w? [^\W\d]{3}.*|.*[^\W\d]{2}\.?,? (\d+)(?:/\d+|[a-z])?(?:,.*)?")


def answered_role(name: str, place: int | None, findings: Findings, proposed: str) -> str | None:
    """The role that the user gives a header, or that a saved reading gives it against ours."""
    if role := findings.given_role(name, place):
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
        if mark in re.sub(r"\(.*\)", "", header) and not meaning(header).families:
            return [part.strip() for part in header.split(mark)]
    return []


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
    findings.headers.update(names.values(), map(own_headers.column_name, names))
    given = {place: findings.given_role(name, place) for place, name in names.items()}
    sample = table.body.take(slice(_SAMPLE))
    cells = {each.place: sample.columns[each.place].labels().map(text) for each in columns}
    findings.register = not findings.coded and _is_register(columns, cells, told)
    # A column that the user leaves out has no say in what the others are.
    free = [each for each in columns if given[each.place] != "ignore"]
    codes = _codes(free, cells, told)
    codes += [x for x in free if x.numeric and given[x.place] not in (None, "figures")]
    amounts = _amounts(table, [each for each in free if each not in codes], told, findings.register)
    herds = _of_register(amounts, columns, cells) if findings.register else amounts
    figures = _of_one_kind(herds, columns, told)
    named = [each for each in columns if given[each.place] == "figures"]
    if not set(map(id, named)).isdisjoint(map(id, figures)) and not any(map(animals_in, figures)):
        figures = [each for each in figures if each in named or _is_dated(each)]
    kinds: dict[int, str] = {}
    for each in columns:
        at = each.place
        if each in amounts:
            own = "figures" if each in figures else "ignore"
            kinds[at] = answered_role(names[at], at, findings, own) or own
        elif given[at] == "figures" or (given[at] == "ignore" and each.numeric):
            kinds[at] = str(given[at])
        elif not given[at] and _is_flags(each, figures):
            kinds[at] = "flags"
        elif each.numeric and told[at] in (None, "population"):
            told[at] = "year" if each.years else CODE
        elif told[at] == "ignore" and (says("code", names[at]) or says("area_code", names[at])):
            told[at] = CODE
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


def _is_register(columns: list[Column], cells: dict[int, Categorical], told: _Told) -> bool:
    """Whether the rows are farms or permits: by a header, or by what stands beside names."""
    varied = [each for each in columns if len(cells[each.place].names) > 1]
    for column in varied:
        header = "".join(column.headers[-1:])
        # Numbers under "Farms" are so many farms.
        if names_keeper(header) and (not column.numeric or says("farm_id", header)):
            return True
    texts = [each for each in varied if not each.numeric]
    names = [
        each
        for each in texts
        if 2 * len(cells[each.place].names) > len(cells[each.place].codes) > 3
    ]
    own = [cells[each.place] for each in names if told[each.place] in (None, "area", "place")]
    if len(own) > 1 and any(map(_are_addresses, own)):
        return True
    # Statistics have each area once for each animal and year, and a register has animals at random.
    kinds = [cells[x.place] for x in varied if x not in names and (x.years or not x.numeric)]
    rows = len(kinds[0].codes) if kinds else 0
    crossed = 10 * len(group_rows(kinds, rows)[1]) >= 9 * rows
    return bool(names) and not crossed and any(map(_are_mixed_animals, kinds))


def _are_mixed_animals(cells: Categorical) -> bool:
    """Whether a column names animals, and does not list them one after the other."""
    named = len(cells.names) < 100 and cells.where(lambda each: meaning(each).families).mean() > 0.5
    return bool(named and np.count_nonzero(np.diff(cells.codes)) >= 2 * len(cells.names))


def _are_addresses(cells: Categorical) -> bool:
    """Unlike the codes that offices put beside their areas, house numbers differ in length."""
    numbers = [x[1] or x[2] for x in map(_ADDRESS.fullmatch, cells.names) if x]
    classes = sum(
        bool(meaning(each).extents) and meaning(each).is_class for each in cells.names[:9]
    )
    return 2 * len(numbers) > len(cells.names) and len({*map(len, numbers)}) > 1 and not classes


def _codes(columns: list[Column], cells: dict[int, Categorical], told: _Told) -> list[Column]:
    """The columns of numbers that count nothing, if some other does."""
    numeric = [x for x in columns if x.numeric and not x.years and told[x.place] != "ignore"]
    repeating = [
        own
        for own in (cells[each.place] for each in columns if not each.numeric)
        if 1 < len(own.names) <= len(own.codes) / 2
    ]
    codes = [
        each
        for each in numeric
        if told[each.place] is None and not (animals_in(each) or _is_dated(each))
        if _is_code(cells[each.place], repeating)
    ]
    return codes if len(codes) < len(numeric) else []


def _is_code(cells: Categorical, repeating: list[Categorical]) -> bool:
    """Whether numbers are ids, codes or coordinates. `repeating` are the columns of kinds."""
    written, rows = [each for each in cells.names if each], len(cells.codes)
    numbers = np.fmax(*(parse_numbers(written, mark) for mark in ".,"))

    def mostly(found: "list[bool] | Mask") -> bool:
        return bool(2 * np.count_nonzero(found) > len(written))

    if rows < 4 or not written:
        return False
    if mostly(numbers < 0) or (rows >= _MANY_ALIKE and mostly(numbers.round(4) != numbers)):
        return len(written) > 2
    if not all(each.isascii() and each.isdigit() for each in written) or written == ["0"]:
        return False
    if any(len(each) > 1 and each.startswith("0") for each in written):
        return True
    if "0" in written or 10 * np.count_nonzero(~cells.filled()) > rows:
        return False
    if any(len(group_rows([each, cells], rows)[1]) == len(each.names) for each in repeating):
        return True  # Each kind has its one number.
    alike = len({*map(len, written)}) == 1
    close = np.ptp(numbers) < 1e-3 * numbers.max()
    return bool(alike and (close or 2 * len(written) <= rows or len(written) >= _MANY_ALIKE))


def _headers(
    table: Table, columns: list[Column], findings: Findings
) -> tuple[dict[int, str], _Told]:
    names = {each.place: own_headers.column_name(each.place) for each in columns}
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
    elsewhere = "category" in told.values() or any(map(animals_in, table.columns))
    return not elsewhere and all(len(cell) < 40 and meaning(cell).families for cell in cells)


def animals_in(column: Column) -> frozenset[str]:
    """The animals that a column's headers say it counts."""
    said = [meaning(header) for header in column.headers]
    if any(each.measure for each in said):
        return frozenset()
    return frozenset(family for each in said for family in each.families)


def _counts_head(column: Column) -> bool:
    header = " ".join(column.headers)
    said = (
        says("headcount", header)
        or says("capacity", header)
        or header_role(column.headers) == "population"
    )
    return said and not meaning(header).measure and not says("unit", header)


def _is_dated(column: Column) -> bool:
    return any(map(period, column.headers))


def _amounts(table: Table, columns: list[Column], told: _Told, register: bool) -> list[Column]:
    """The columns of numbers that are no years, codes or row numbers."""
    numeric = [each for each in columns if each.numeric]
    counting = [
        each
        for each in (numeric if register else ())
        if told[each.place] in (None, "population") and not each.years
        if not _counts_up(table, each) and not names_keeper(" ".join(each.headers))
    ]
    return (
        [x for x in numeric if x in counting or _is_amount(table, x, columns, told[x.place])]
        # Bad cells under our own header are to be named as such.
        or [each for each in columns if told[each.place] == "population"]
        or [each for each in numeric if told[each.place] not in ("year", "ignore")][-1:]
    )


def _is_amount(table: Table, column: Column, columns: list[Column], told: str | None) -> bool:
    at = columns.index(column)
    later = [each for each in columns[at + 1 :] if each.numeric]
    if told not in (None, "population", "category", "class"):
        return _is_dated(column) and not column.years and told != "ignore"
    if _is_dated(column) or not later:
        return True
    leads = not any(each.numeric for each in columns[:at])
    if column.years and (at == 0 or (leads and not animals_in(column) and told is None)):
        return False
    if animals_in(column):
        return True
    if _counts_up(table, column) and not all(each.years for each in later):
        return False
    # Numbers that stand before a column of text are its codes, unless that is their unit.
    after = columns[at + 1]
    if header_role(after.headers) == "unit":
        return True
    return told == "population" or after.numeric or not (leads or any(after.headers))


def _counts_up(table: Table, column: Column) -> bool:
    first = table.body.columns[column.place].take(slice(_SAMPLE))
    cells = (text(cell).rstrip(".") for cell in first.labels().tolist())
    numbers = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 9]
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).mean() > 0.7) and min(numbers) <= 1


def _of_register(
    amounts: list[Column], columns: list[Column], cells: dict[int, Categorical]
) -> list[Column]:
    """A register's columns of animals. Its other numbers are areas of land, ticks and the like.

    A column that is not understood may be one more animal, if it stands next to another.
    """

    def may_be_animals(column: Column) -> bool:
        header = " ".join(column.headers)
        counts = (
            column in amounts
            and not column.years
            and not {*cells[column.place].names} <= {"", "0", "1"}
        )
        return counts and not (meaning(header).measure or says("unit", header))

    counts = [each for each in amounts if _counts_head(each)]
    # The animals that are there come before the places for them.
    counts = [each for each in counts if not says("capacity", " ".join(each.headers))] or counts
    runs = [list(run) for may, run in groupby(columns, may_be_animals) if may]
    beside = [each for run in runs if any(map(animals_in, run)) for each in run]
    own = [x for x in amounts if x in beside or animals_in(x) or _is_dated(x) or x in counts]
    return own or amounts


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
    named = {animal for each in chosen for animal in animals_in(each)}
    return chosen if all(animals_in(each) <= named for each in amounts) else amounts


def _is_flags(column: Column, figures: list[Column]) -> bool:
    """Among the figures, a column without a name of its own holds flags: Y2020F."""
    places = [each.place for each in figures]
    between = not any(column.headers) and column.place - 1 in places[:-1]
    return between or (_is_dated(column) and column.place > min(places, default=column.place))
