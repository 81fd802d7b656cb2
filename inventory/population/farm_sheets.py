"""What is particular to reading a sheet of many farms, in which each `area` is one."""

from dataclasses import replace

import numpy as np

from factors.message import N_, _
from factors.spelling import plain
from inventory.notes import with_more_rows
from inventory.population.build import Draft
from inventory.population.columns import YEARLY
from inventory.population.read_log import FarmLines, ReadLog
from inventory.population.table import Population
from inventory.population.tidy.books import FARM_NAME, FARM_PLACE
from inventory.population.words.lexicon import phrases
from inventory.problems import MOST_PROBLEMS, InputError, LimitError, Problem, quoted
from inventory.questions import Question, accepting, correcting
from inventory.tables.categorical import Categorical, Indices, Mask, group_rows
from inventory.tables.cells import CodedCells

MOST_ROWS = 250_000
UNDATED = N_("This is empty, and other farms have a year. Give the year of the records.")
_COPIES = "repeated_rows"


def refuse_too_many(rows: int) -> None:
    """Stop before any work, if a group has too many rows."""
    if rows > MOST_ROWS:
        words = _("A group of farms has at most {most:,} rows. Split it.", most=MOST_ROWS)
        raise LimitError(Problem(words, "rows"))


def of_farms(draft: Draft, farms: FarmLines, read_log: ReadLog) -> Draft:
    """The draft with a farm's one name as each `area`, but for the farms that are set aside.

    It notes the farm of each line.
    """
    refuse_too_many(len(draft.lines))
    if "area" not in draft.cells:
        words = _("No column says which farm a row is of. Add one with the header area, or farm.")
        raise InputError(*draft.problems, Problem(words, "area"))
    draft = _without_means(draft, read_log)
    names = draft.cells["area"].texts().map(lambda name: name.replace("\u00a0", " "))
    for settled in (_filled_down, _spelt_alike, _told_by_place):
        names = settled(names, draft, read_log)
    farms.names |= zip(draft.lines.tolist(), names.tolist(), strict=True)
    if titles := draft.of_farms.get(FARM_NAME):
        pairs = zip(names.tolist(), titles.texts().tolist(), strict=True)
        farms.titles |= {name: title for name, title in pairs if title}
    aside = names.where(farms.set_aside.__contains__)
    words = _("This is empty. Give the farm's name on each of its rows.")
    unnamed = draft.lines[~names.filled() & ~aside][:MOST_PROBLEMS].tolist()
    kept = [x for x in draft.problems if farms.names.get(x.row or 0) not in farms.set_aside]
    problems = *kept, *(Problem(words, "area", line) for line in unnamed)
    draft = replace(draft, cells={**draft.cells, "area": CodedCells(names)}, problems=problems)
    return draft.take(np.flatnonzero(~aside)) if aside.any() else draft


def _without_means(draft: Draft, read_log: ReadLog) -> Draft:
    """The draft without the rows that are called an average, and so are no farm."""
    means = np.zeros(len(draft.lines), bool)
    for cells in filter(None, (draft.cells["area"], draft.of_farms.get(FARM_NAME))):
        means |= cells.texts().where(lambda name: plain(name) in phrases("mean_row"))
    if not means.any():
        return draft
    read_log.leave_out("no_herd", _("averages"), draft.lines[means].tolist())
    return draft.take(np.flatnonzero(~means))


def _asked(code: str, words: str, ways: tuple[str, str], lines: Indices, read_log: ReadLog) -> bool:
    """Whether the user takes the first of two ways, or has yet to say. The second is as typed."""
    choices = correcting(ways[0], code, "yes"), accepting(ways[1], code)
    question = Question(code, words, choices, read_log.cells(lines, "area"))
    return read_log.assume(question) != code


def _filled_down(names: Categorical, draft: Draft, read_log: ReadLog) -> Categorical:
    """The names, where a sheet writes each only on its farm's first row."""
    named = names.filled()
    if named.all() or not named[0] or not read_log.table or not read_log.table.line:
        return names
    words = _("Some rows do not name their farm, from row {row} on.", row=draft.lines[~named][0])
    ways = _("Each is of the farm above it"), _("They are of other farms, which I will name")
    if not _asked("unnamed_farm", words, ways, draft.lines[~named], read_log):
        return names
    return names.take(np.maximum.accumulate(np.where(named, np.arange(len(named)), 0)))


def _spelt_alike(names: Categorical, draft: Draft, read_log: ReadLog) -> Categorical:
    """The names, with one spelling for a farm that has several.

    Two that have the same flock in the same year are two farms, however alike their names.
    """
    keys = names.map(lambda name: plain(name) if _only_a_name(name) else name)
    if len(keys.names) == len(names.names):
        return names
    columns = [draft.cells[x].labels() for x in ("year", "category", "flock") if x in draft.cells]
    flocks = group_rows([keys, *columns], len(keys.codes))[0]
    clashing = np.isin(keys.codes, keys.codes[_varies(names, flocks)])
    words = _("These names are nearly the same, and are taken for different farms: {subjects}.")
    for name in set(names.take(clashing).tolist()):
        read_log.tell("warning", "farm_spelling", words, quoted(name))
    if not (rows := np.flatnonzero(_varies(names, keys.codes) & ~clashing)).size:
        return names
    first = np.unique(keys.codes, return_index=True)[1][
        np.unique(keys.codes, return_inverse=True)[1]
    ]
    others = rows[names.codes[rows] != names.codes[first[rows]]]
    words = _(
        "{name} and {other} differ only in their spelling.",
        name=quoted(names[first[others[0]]]),
        other=quoted(names[others[0]]),
    )
    ways = _("They are one farm"), _("They are different farms")
    if not _asked(
        "farm_spelling", with_more_rows(words, len(others) - 1), ways, draft.lines[others], read_log
    ):
        return names
    return names.take(np.where(np.isin(np.arange(len(first)), rows), first, np.arange(len(first))))


def _only_a_name(name: str) -> bool:
    """Whether its marks tell nothing, as they do in the ids 1.12 and 1-12."""
    return bool(plain(name)) and not any(map(str.isdigit, name))


def _told_by_place(names: Categorical, draft: Draft, read_log: ReadLog) -> Categorical:
    """The names, with its place beside one that several places have and no id vouches for."""
    if FARM_PLACE not in draft.of_farms or FARM_NAME in draft.of_farms:
        return names
    places = draft.of_farms[FARM_PLACE].texts()
    given = np.flatnonzero(places.filled())
    rows = given[_varies(places.take(given), names.codes[given])]
    if not rows.size:
        return names
    words = _("{name} is in several places.", name=quoted(names[rows[0]]))
    ways = _("They are different farms"), _("They are one farm")
    if not _asked("farm_places", words, ways, draft.lines[rows], read_log):
        return names
    apart = names.tolist()
    for row in rows.tolist():
        apart[row] = f"{apart[row]} ({places[row]})"
    return Categorical.of(apart)


def _varies(column: Categorical, groups: Indices) -> Mask:
    """For each row, whether its group has several of a column's values."""
    size = int(groups.max(initial=0)) + 1
    least, most = np.full(size, len(column.names)), np.full(size, -1)
    np.minimum.at(least, groups, column.codes)
    np.maximum.at(most, groups, column.codes)
    varies: Mask = (least != most)[groups]
    return varies


def refuse_undated(population: Population) -> None:
    """A farm without a year would be in none of the others' benchmarks."""
    if (dated := population.filled("year")).any() and not dated.all():
        lines = population.lines[~dated][:MOST_PROBLEMS].tolist()
        raise InputError(*(Problem(_(UNDATED), "year", line) for line in lines))


def without_copies(population: Population, read_log: ReadLog) -> Population:
    """The rows, without those that the user says were pasted twice.

    Two houses may be alike, but hardly in their names and in a year's books too.
    """
    booked = np.any([population.filled(name) for name in YEARLY], axis=0)
    rows = np.flatnonzero(booked)
    numbers = (np.unique(x[rows], return_inverse=True) for x in population.numbers.values())
    columns = [column.take(rows) for column in population.labels.values()]
    columns += (Categorical(codes, range(len(values))) for values, codes in numbers)
    groups, first = group_rows(columns, len(rows))
    if len(first) == len(rows):
        return population
    places = np.setdiff1d(np.arange(len(rows)), first)
    copies, original = rows[places], rows[first[groups[places[0]]]]
    words = _(
        "Row {row} is the same as row {other_row} in every column.",
        row=population.lines[copies[0]],
        other_row=population.lines[original],
    )
    ways = (
        correcting(_("They are the same animals: count them once"), _COPIES, "once"),
        accepting(_("They are other animals"), _COPIES),
    )
    cells = read_log.cells(population.lines[copies], "population")
    question = Question(_COPIES, with_more_rows(words, len(copies) - 1), ways, cells)
    if read_log.assume(question) == _COPIES:
        return population
    read_log.leave_out("breakdown", _("rows that repeat others"), population.lines[copies].tolist())
    return population.take(np.delete(np.arange(len(population)), copies))
