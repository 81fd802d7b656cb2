"""Files that have a row for each kind of animal, under our columns or their synonyms."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from factors.message import _, joined
from factors.spelling import nearest, plain
from factors.vocabulary import find_animal
from inventory.population.build import Draft
from inventory.population.columns import AMOUNTS, COLUMNS, REQUIRED, BadValueError
from inventory.population.hints import ColumnRead, Hints
from inventory.population.read_log import ReadLog, Written
from inventory.population.scaling import scale_used
from inventory.population.table import Population
from inventory.population.tidy.books import (
    BASES,
    FARM_NAME,
    FARM_PLACE,
    InTheBooks,
    in_the_books,
    with_farm_column,
)
from inventory.population.tidy.near_misses import NearMiss, near_miss
from inventory.population.tidy.totals_and_notes import (
    OF_A_HERD,
    TOTAL_WORD,
    Totals,
    may_say_total,
    notes_start,
    says_total,
    total_rows,
)
from inventory.population.values import read_value
from inventory.population.words.headers import StatedUnit, is_own, role_of, stated_unit
from inventory.population.words.lexicon import has_word, says
from inventory.population.words.meanings import NO_CATEGORY, NOT_LIVESTOCK, meaning
from inventory.population.words.places import country_named, country_of, has_place_word, place_kind
from inventory.problems import InputError, Problem, quoted
from inventory.questions import Cell, Question, choice
from inventory.tables.categorical import Categorical, Floats
from inventory.tables.cells import Cells, CodedCells, ListCells, Sheet, text
from inventory.tables.headers import (
    body_below,
    header_key,
    header_row,
    merged_amounts,
    top_rows,
)
from inventory.tables.marks import error_fault, is_error, is_missing, unflagged
from inventory.tables.numbers import DECIMAL_MARKS, read_numbers
from inventory.tables.scales import stated_scale

# A published table has no other columns than these, so any other marks a tidy one.
BASIC = frozenset({"category", "population", "country", "region", "area", "year"})
_HEADER_WITHIN = 30


@dataclass(frozen=True)
class Tidy:
    """A sheet's header row, with what each header stands for, and the rows above and below it.

    Attributes:
        notes: The source and note lines below the body, by their line numbers.
        misses: The headers that are nearly a column, by their places. `roles` has what they are.
        problems: The faults that were found on the way to these cells.
        books: The headers that are read as a farm's, by their places.
    """

    titles: list[str]
    headers: list[str]
    roles: list[str | None]
    line: int
    body: Sheet
    notes: dict[int, str]
    misses: Mapping[int, NearMiss] = field(default_factory=dict)
    problems: Sequence[Problem] = ()
    books: Mapping[int, InTheBooks] = field(default_factory=dict)

    def column(self, role: str) -> Cells | None:
        """The first column that has a role."""
        return self.body.columns[self.roles.index(role)] if role in self.roles else None

    def names(self, role: str) -> list[str]:
        """The distinct cells of that column, but for blanks and errors."""
        cells = self.column(role)
        names = cells.labels().names if cells else []
        return [text(name) for name in names if name != "" and not is_error(name)]


def keyed_table(keys: list[str], body: Sheet, problems: list[Problem], hints: Hints) -> Tidy:
    """Rows that came as objects, as the table that has their keys for headers."""
    table = Tidy([], keys, list(map(role_of, keys)), 0, body, {}, problems=problems)
    return _with_near_misses(table, hints, ours=True)


def as_published(table: Tidy, hints: Hints) -> Sheet | None:
    """Rows that came as objects as a sheet, if a file of them would be a published table."""
    if table.problems or not _is_complete(table, hints) or _is_tidy(table, hints):
        return None
    pairs = zip(table.headers, table.body.columns, strict=True)
    columns = [ListCells([header, *cells.labels().tolist()]) for header, cells in pairs]
    return Sheet(columns, np.arange(len(table.body) + 1))


def _with_near_misses(table: Tidy, hints: Hints, ours: bool) -> Tidy:
    """The table with its misspelt headers. Unless they are `ours`, "Weight" is no slip."""
    columns = table.body.columns
    known = {role: cells for role, cells in zip(table.roles, columns, strict=True) if role}
    misses, roles = dict(table.misses), list(table.roles)
    for place, header in enumerate(table.headers):
        unknown = header and not roles[place] and place not in misses
        miss = near_miss(header, columns[place], known) if unknown else None
        if miss and (ours or (miss.slip and miss.meant.keys() - BASIC)):
            misses[place], roles[place] = miss, miss.column(hints)
    return replace(table, roles=roles, misses=misses) if misses else table


def _as_books(table: Tidy, hints: Hints) -> Tidy:
    """The table with the headers of a farm's books, for the columns that it has not otherwise."""
    roles, books, misses = list(table.roles), {}, {}
    for place, header in enumerate(table.headers):
        meant = in_the_books(header) if roles[place] not in COLUMNS else None
        names = ["population" if x in BASES else x for x in meant.columns] if meant else []
        cells = table.body.columns[place].labels()
        if not meant or names[0] in roles or not cells.filled().any():
            continue
        if names[0] != "flock" and not any(map(str.isdigit, "".join(map(text, cells.names[:20])))):
            continue  # "Feed" may be its brand.
        books[place], roles[place] = meant, names[0]
        converts = all(map(meant.stated, meant.columns))
        if not (meant.sure and converts):
            misses[place] = NearMiss(header, {x: x for x in names}, not converts, slip=True)
            roles[place] = misses[place].column(hints)
    return replace(table, roles=roles, books=books, misses=misses)


def recognise_tidy(sheet: Sheet, hints: Hints, read_log: ReadLog) -> Tidy | None:
    """The sheet as a tidy table, unless it needs the reader of published ones."""
    known, top = header_row(
        sheet, COLUMNS, lambda row: map(role_of, map(text, row)), _HEADER_WITHIN
    )
    if not known or sheet.within:
        return None
    rows = [[text(cell) for cell in row] for row in top_rows(sheet, top + 1)]
    titles = [" ".join(filter(None, row)) for row in rows[:top]]
    roles = [role_of(header) for header in rows[top]]
    below = sheet.take(slice(top + 1, None))
    end = notes_start(below, roles)
    notes = {
        int(below.lines[row]): ", ".join(filter(None, map(text, below.row(row))))
        for row in range(end, len(below))
    }
    body = body_below(sheet, top).take(slice(end))
    table = Tidy(titles, rows[top], roles, int(sheet.lines[top]), body, notes)
    if read_log.farm and ("category" in roles or "category" in hints.defaults):
        table = _as_books(table, hints)
    if read_log.group and _is_complete(table, hints):
        provinces = not any(_is_valid("region", name) for name in table.names("region"))
        roles = ["place" if role == "region" and provinces else role for role in table.roles]
        roles = with_farm_column(table.headers, roles, body.columns)
        return _with_near_misses(replace(table, roles=roles), hints, ours=True)
    ours = is_rich(table) or all(
        is_own(header) for header, role in zip(rows[top], roles, strict=True) if role in REQUIRED
    )
    if {*REQUIRED} & {*roles}:
        table = _with_near_misses(table, hints, ours)
    return table if _is_tidy(table, hints) else None


def _is_complete(table: Tidy, hints: Hints) -> bool:
    return all(name in table.roles or name in hints.defaults for name in REQUIRED)


def _is_tidy(table: Tidy, hints: Hints) -> bool:
    if is_rich(table):
        return True
    if not _is_complete(table, hints):
        return False
    if "population" not in table.roles:  # The defaults give the heads: no office's table is so.
        return True
    columns = list(zip(table.headers, table.roles, strict=True))
    own = all(
        is_own(header) or place in table.misses
        for place, (header, role) in enumerate(columns)
        if role in REQUIRED
    )
    others = {role for header, role in columns if header and role not in BASIC}
    foreign = table.titles or others - {None, "ignore"} or (others and not own)
    # Under other headers than ours, a note may give the unit, the year or the country.
    return not (foreign or (table.notes and not own) or _looks_published(table, hints))


def is_rich(table: Tidy) -> bool:
    """Whether it has figures and a column that no published table has, or may mean one."""
    unsettled = (miss.meant for miss in table.misses.values() if miss.strange_unit)
    names = {*table.roles}.union(*unsettled)
    return "population" in table.roles and any(name in COLUMNS for name in names - BASIC)


def has_own_headers(sheet: Sheet) -> bool:
    """Whether a sheet is written for Barnledger, so that its rows are meant to be added."""
    known = header_row(sheet, REQUIRED, lambda row: set(map(header_key, row)), within=5)[0]
    return known == len(REQUIRED)


def _looks_published(table: Tidy, hints: Hints) -> bool:
    """Whether it has classes, totals, marks or dates, which only the other reader untangles."""
    animals = table.column("category")
    if animals and all(map(is_own, filter(None, table.headers))):
        # Under our own headers, a total that names no animal does not make a table published.
        nameless = animals.labels().where(lambda name: name == "" or says_total(name))
        if nameless.any():
            totals = [each.where(says_total, TOTAL_WORD) for each in _label_columns(table).values()]
            kept = np.flatnonzero(~(np.any(totals, axis=0) & nameless))
            table = replace(table, body=table.body.take(kept))
    mapped = set(map(plain, hints.map))
    return (
        any(plain(name) not in mapped and _is_class(name) for name in table.names("category"))
        or _has_marks(table)
        or "total" in hints.map.values()
        or _has_nested_places(table, hints)
        or _has_dates(table)
        or _has_breakdown(table)
    )


def _has_marks(table: Tidy) -> bool:
    """Whether some figure is flagged, or is marked as missing."""
    figures = table.column("population")
    if figures is None or figures.plain_numbers(with_point=True) is not None:
        return False
    return any(is_missing(cell) or unflagged(cell) != cell for cell in table.names("population"))


def _is_class(name: str) -> bool:
    """Whether a label narrows or mixes animals, as against simply naming one."""
    if find_animal(name):
        return False
    said = meaning(name)
    uncounted = said.category in (NO_CATEGORY, NOT_LIVESTOCK, "mules_asses", "llamas_alpacas")
    one_species = said.words < 3 and uncounted and said.family not in (None, "poultry")
    return not one_species and bool(said.families or said.is_class)


def _has_nested_places(table: Tidy, hints: Hints) -> bool:
    """Whether some place may hold others: a total, a union, or a nation among its areas."""
    countries, regions = map(table.names, ("country", "region"))
    areas = _telling_names(table.column("area"))
    nations = set(map(country_named, areas)) - {None}
    if nations and "country" in table.roles:
        nations &= set(map(country_of, [*countries, str(hints.defaults.get("country", ""))]))
    return (
        bool(nations)
        or any(map(place_kind, [*countries, *areas]))
        or any(has_word("part", name) and "part" in meaning(name).grammar for name in areas)
        or {"china", "china mainland"} <= set(map(plain, countries))
        or (bool(regions) and not any(_is_valid("region", name) for name in regions))
    )


def _has_dates(table: Tidy) -> bool:
    """Whether its years are dates, have a period beside them, or are left blank as ditto."""
    if table.roles.count("year") > max(1, list(map(plain, table.headers)).count("year")):
        return True
    years = table.column("year")
    if years is not None and not all(map(is_own, table.headers)) and "" in years.labels().names:
        return True
    return any(
        len(name) > 6 and any(map(str.isdigit, name)) and not _is_valid("year", name)
        for name in table.names("year")
    )


def _has_breakdown(table: Tidy) -> bool:
    """Whether a column of no known role has a total."""
    columns = zip(table.roles, table.body.columns, strict=True)
    unknown = (_telling_names(cells) for role, cells in columns if role is None)
    return any(place_kind(name) == "total" for names in unknown for name in names)


def _telling_names(cells: Cells | None) -> list[str]:
    """The distinct cells of a column that may name a country, a total or a part: few farms do."""
    names = cells.texts().names if cells else []
    return [name for name in names if has_place_word(name) and not is_error(name)]


def _is_valid(column: str, name: str) -> bool:
    try:
        return bool(read_value(COLUMNS[column], name))
    except BadValueError:
        return False


def from_tidy(table: Tidy, hints: Hints, read_log: ReadLog) -> Draft:
    """A draft of the rows below the header."""
    _point_at(table, read_log)
    _tell_notes(table, hints, read_log)
    table, totals = _without_totals(table, hints, read_log)
    cells: dict[str, Cells] = {}
    units: dict[str, StatedUnit] = {}
    beside: dict[str, Cells] = {}
    problems, stray, unused = [], set(table.problems), []
    # A misspelt column comes last, to fill the blanks of one that is spelt right.
    for place in sorted(range(len(table.headers)), key=table.misses.__contains__):
        header, role, column = table.headers[place], table.roles[place], table.body.columns[place]
        role = "area" if role == "place" else role
        miss = table.misses.get(place)
        stated = stated_unit(miss.meant[role] if miss and role else header)
        if role and (meant := table.books.get(place)):
            stated = meant.stated(role)
            if meant.columns[0] in BASES and "basis" not in table.roles:
                cells["basis"] = CodedCells(Categorical.repeated(meant.columns[0], len(table.body)))
        stated = stated if stated and stated[2:] != (1, 0, False) else None
        if miss and role in cells and not (stated or role in units):
            pairs = zip(cells[role].labels().tolist(), column.labels().tolist(), strict=True)
            cells[role] = ListCells([other if own == "" else own for own, other in pairs])
        elif role in cells and (is_own(header) or role not in ("area", "country")):
            words = _("The column {header} comes twice. Keep one.", header=quoted(header))
            problems.append(Problem(words, role, table.line or None, header))
        elif role in COLUMNS and role not in cells:
            cells[role] = column
            if stated:
                units[role] = stated
                words = _("These columns are converted from the unit in their header: {subjects}.")
                subject = _("{header} to {unit}", header=quoted(header), unit=COLUMNS[role].unit)
                read_log.tell("assumption", "header_unit", words, subject)
            stray |= set(merged_amounts(table.body, place, role) if role in AMOUNTS else ())
        elif role in (FARM_NAME, FARM_PLACE):
            beside.setdefault(role, column)
            role = None
        elif not header:
            words = _(
                "This row has more cells than the header. Put quotes around any that holds "
                "the separator."
            )
            rows = column.labels().where(lambda cell: cell != "")
            stray |= {Problem(words, row=line) for line in table.body.lines[rows][:100].tolist()}
        elif role != "unit":
            role = None
            unused += [] if says("remark", header) else [column]
            words = _("These columns are not known, and are not used: {subjects}.")
            read_log.tell("warning", "unknown_column", words, quoted(header))
        if header:
            read_log.columns.append(ColumnRead(table.body.name, header, role or "ignore"))
    if table.line and "category" not in cells and "category" not in hints.defaults:
        if close := nearest("category", table.headers):
            cure = _("Is it {header}? Rename that.", header=quoted(close))
        else:
            cure = _("Add it, or give one for all rows{option:--set category=…}.")
        words = _('There is no column "category".')
        problems.append(Problem(joined([words, cure]), "category", table.line))
    if problems:
        raise InputError(*problems)
    body, scale = table.body, _scales(table, hints, read_log, stray)
    return Draft(
        cells,
        body.lines,
        body.separator,
        scale=scale,
        problems=(*stray,),
        units=units,
        unused=unused,
        of_farms=beside,
        totals=None if scale else totals,
    )


def _point_at(table: Tidy, read_log: ReadLog) -> None:
    """Give the read log the cells that questions name, and ask about the headers."""
    body = table.body
    roles = ["area" if role == "place" else role for role in table.roles]
    places = {role: roles.index(role) for role in roles if role}
    read_log.table = Written(table.headers, table.line, body, places)
    for place, miss in table.misses.items():
        line = table.line
        if not line:  # A key stands in each row that has it.
            line = int(body.lines[body.columns[place].labels().where(lambda c: c != "").argmax()])
        read_log.ask(miss.question((Cell(body.name, line, place + 1, miss.header[:200]),)))


def _tell_notes(table: Tidy, hints: Hints, read_log: ReadLog) -> None:
    """List the notes. One that speaks of thousands may mean all the figures, some, or none."""
    for line, note in table.notes.items():
        scale = stated_scale(note) or 1
        if scale > 1 and scale != _scale_above(table) and not (hints.scale or table.names("unit")):
            words = _(
                "A note may mean that the figures are multiplied by {scale:,.0f}.", scale=scale
            )
            ways = (
                choice(_("Yes"), "scale", f"{scale:.0f}"),
                choice(_("No, they are single animals"), "scale", "1"),
            )
            cell = Cell(table.body.name, line, 1, note[:200])
            read_log.ask(Question("scale", words, ways, (cell,)))
        words = _("These lines below the table are taken for notes, and are not used: {subjects}.")
        subject = _("row {row} ({text})", row=line, text=quoted(note))
        read_log.tell("assumption", "note_line", words, subject)


def _label_columns(table: Tidy) -> dict[str, Cells]:
    """The columns that say what a row counts. "Total" may also stand in a first one of no use."""
    found: dict[str, Cells] = {}
    for role, cells in zip(table.roles, table.body.columns, strict=True):
        role = "area" if role == "place" else role
        if role in COLUMNS and COLUMNS[role].kind != "number":
            found.setdefault(role, cells)
    if names := table.column(FARM_NAME):
        return {"": names, **found}
    return (
        found
        if not table.roles or table.roles[0] in COLUMNS
        else {"": table.body.columns[0], **found}
    )


def _without_totals(table: Tidy, hints: Hints, read_log: ReadLog) -> tuple[Tidy, Population | None]:
    """The table without its rows of totals, and those of them that state whole herds."""
    columns, body = _label_columns(table), table.body
    found = total_rows(columns, len(body))
    if not found.any() or "population" not in table.roles:
        return table, None
    labels = {name: cells.labels() for name, cells in columns.items()}
    totals = Totals(labels, _heads(table, hints), body.lines, found)
    aside = totals.set_aside(read_log)
    rest = replace(table, body=body.take((~aside).nonzero()[0]))
    if hints.map or not len(rows := totals.of_herds(aside)):  # A mapped label changes its herd.
        return rest, None
    stated = {
        name: Categorical.of(
            _stated_value(name, labels[name][row] if name in labels else "", hints) for row in rows
        )
        for name in OF_A_HERD
    }
    return rest, Population(stated, {"population": totals.heads[rows]}, body.lines[rows])


def _stated_value(column: str, cell: object, hints: Hints) -> Hashable:
    """What a total's cell says of its herd. A bad one is named among the other rows' faults."""
    with suppress(BadValueError):
        if cell != "" and not may_say_total(column, cell):
            return read_value(COLUMNS[column], cell)
    return str(hints.defaults.get(column, ""))


def _heads(table: Tidy, hints: Hints) -> Floats:
    """The figures as they are written; in head, if their units differ."""
    numbers = {
        role: cells
        for role, cells in zip(table.roles, table.body.columns, strict=True)
        if role in COLUMNS and COLUMNS[role].kind == "number"
    }
    mark = DECIMAL_MARKS.get(hints.decimal or "")
    heads = read_numbers(numbers, table.body.separator, mark)["population"].values
    if (unit := table.column("unit")) and len(table.names("unit")) > 1:
        return heads * unit.labels().floats(lambda name: stated_scale(text(name)) or 1)
    return heads


def _scale_above(table: Tidy) -> float:
    header = table.headers[table.roles.index("population")] if "population" in table.roles else ""
    return max(stated_scale(words) or 0 for words in [header, *table.titles])


def _scales(
    table: Tidy, hints: Hints, read_log: ReadLog, problems: set[Problem]
) -> Categorical | None:
    """Each row's scale, from a column of units, else the header, else a title."""
    above = _scale_above(table)
    unit = table.column("unit")
    units = unit.labels() if unit else Categorical.repeated("", len(table.body))
    if any(map(_is_no_unit, units.names)):
        row = int(np.argmax(units.where(_is_no_unit)))
        cell, line = units[row], int(table.body.lines[row])
        words = _("{unit} is no number of animals. Write head or 1000 head.", unit=quoted(cell))
        words = error_fault(cell) if is_error(cell) else words
        raise InputError(Problem(words, "unit", line, text(cell)), *problems)
    stated = units.map(lambda name: stated_scale(text(name)) or (above if above > 1 else None))
    used = scale_used(stated.names, hints, read_log)
    return stated.map(used.__getitem__) if set(used.values()) != {1} else None


def _is_no_unit(cell: object) -> bool:
    return is_error(cell) or (cell != "" and stated_scale(text(cell)) is None)
