"""The way in for every kind of input."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import Any

from factors.message import _, joined, numeral, titled
from factors.spelling import plain
from inventory.notes import Note, assumption
from inventory.population.build import Draft, build
from inventory.population.checks import within_bounds
from inventory.population.farm_sheets import of_farms
from inventory.population.hints import Hints, checked
from inventory.population.json_rows import from_records, read_defaults
from inventory.population.read_log import ReadLog
from inventory.population.row_check import checked_rows
from inventory.population.scaling import per_animal_present, with_fractions_settled
from inventory.population.statistics import status_notes
from inventory.population.table import Population, Row
from inventory.population.tidy.rows import (
    as_published,
    from_tidy,
    has_own_headers,
    is_rich,
    keyed_table,
    recognise_tidy,
)
from inventory.problems import InputError, LimitError, Problem, quoted, suggestion
from inventory.questions import (
    OF_STRUCTURE,
    Answer,
    Choice,
    Question,
    QuestionError,
    Settled,
    first_choices,
)
from inventory.tables.cells import Sheet
from inventory.tables.files import read_sheets
from inventory.tables.numbers import DECIMAL_MARKS

_Sheets = Callable[[str | None], list[Sheet]]  # A file's, in some encoding.
_MOST_ROUNDS = 4


def read(
    source: bytes | Sequence[Any], hints: Hints, read_log: ReadLog | None = None, farm: bool = False
) -> Population:
    """The checked population of a file's bytes, or of rows. `read_log` is told how it was read."""
    read_log = read_log or ReadLog()
    population = read_provisionally(source, hints, read_log, farm)
    if read_log.questions:
        raise QuestionError(read_log.questions)
    return within_bounds(population)


def read_provisionally(
    source: bytes | Sequence[Any], hints: Hints, read_log: ReadLog, farm: bool = False
) -> Population:
    """The population as `read` gives it, but with open questions left in `read_log.questions`.

    While there are any, the rows serve only to find further doubts, so that all are asked at once.
    Numbers may be out of bounds, for the caller to mend or refuse.
    """
    sheets = cache(partial(read_sheets, source)) if isinstance(source, bytes) else None
    reading = partial(_read, sheets or source, farm)
    try:
        return reading(hints, read_log)
    except QuestionError as error:
        if error.faults:
            raise
        raise _with_later_questions(error, reading, hints, read_log) from None


def _with_later_questions(
    error: QuestionError,
    reading: Callable[[Hints, ReadLog], Population],
    hints: Hints,
    read_log: ReadLog,
) -> QuestionError:
    """The error with the questions that its first choices would lead to, so that one step does."""
    asked = {each.code: each for each in error.every}
    if "sheet" in asked:  # The others may be about sheets that it leaves out.
        asked = {"sheet": asked["sheet"]}
    for _round in range(_MOST_ROUNDS):
        proposed = ReadLog(group=read_log.group)
        try:
            reading(hints.with_answers(first_choices(asked.values()).answers), proposed)
            later: Sequence[Question] = proposed.questions
        except QuestionError as found:
            later = found.every
        except InputError:
            break
        read_log.proposed = proposed
        given = set(first_choices(asked.values()).answers)
        if not (new := [x for x in later if not given.issuperset(x.choices[0].answers)]):
            break
        asked |= {x.code: _with_sequel(asked[x.code], x) if x.code in asked else x for x in new}
    return QuestionError(asked.values(), roles=_roles(read_log.proposed or read_log, asked))


def _with_sequel(question: Question, sequel: Question) -> Question:
    """A question whose first choice also settles the like doubt that would follow it."""
    first, then = question.choices[0], sequel.choices[0]
    both = Choice(joined([first.words, then.words], "; "), (*first.answers, *then.answers))
    return replace(question, choices=(both, *question.choices[1:]))


def _roles(read_log: ReadLog, asked: Collection[str]) -> list[Answer]:
    """Where it is in doubt what a table is, the role of each column that has a plain one."""
    if not any(code.partition(":")[0] in OF_STRUCTURE for code in asked) or read_log.shown[1:]:
        return []
    columns = [each for _sheet, own in read_log.shown for each in own]
    several = sum(each.role == "figures" for each in columns) > 1
    return [
        Answer("role", each.role, each.name)
        for each in columns
        if each.role in ("area", "animal", "year", "date", "unit")
        or (each.role == "figures" and not several)
    ]


def _read(
    source: _Sheets | Sequence[Any], farm: bool, hints: Hints, read_log: ReadLog
) -> Population:
    read_log.answers, read_log.farm, hints = hints, farm, checked(hints)
    mark = DECIMAL_MARKS.get(hints.decimal or "")
    told = replace(hints, defaults=read_defaults(hints.defaults, mark))
    try:
        if callable(source):
            draft = _from_file(source(told.encoding), told, read_log)
        else:
            draft = _from_rows(source, told, read_log)
        draft = replace(draft, mark=mark) if mark else draft
        draft = of_farms(draft, read_log.group, read_log) if read_log.group else draft
        mapping = {} if draft.resolved else hints.map  # Its labels are categories by now.
        population = with_fractions_settled(
            build(draft, told.defaults, mapping, read_log), read_log
        )
        per_place = [name for name, unit in draft.units.items() if unit.per_place]
        population = per_animal_present(population, per_place, read_log)
        population = checked_rows(population, draft, read_log)
    except (QuestionError, LimitError):
        raise
    except InputError as error:
        if not read_log.questions:
            raise
        # What is wrong in a column that is only guessed at may be no fault.
        guessed = {way.answers[0].value for each in read_log.questions for way in each.choices}
        faults = [each for each in error.problems if each.column not in guessed]
        raise QuestionError(read_log.questions, faults) from None
    notes = *population.notes, *read_log.notes, *_told(read_log.answers), *status_notes(population)
    answers = Settled(accept=hints.accept, correct=hints.correct)
    population = replace(
        population,
        notes=notes,
        defaults=hints.defaults,
        answers=answers,
        absent=frozenset(read_log.absent),
    )
    read_log.population = None if read_log.questions else population
    return population


def read_again(rows: Sequence[Row], farm: bool) -> Population:
    """The population of rows that `read` has given, whose doubts are settled already."""
    keys, body, problems = from_records(rows)
    cells = dict(zip(keys, body.columns, strict=True))
    draft = Draft(cells, body.lines, resolved=True, problems=(*problems,))
    return within_bounds(build(draft, {}, {}, ReadLog(farm=farm)))


def _told(hints: Hints) -> Iterator[Note]:
    """The record of the answers that are given as options of their own."""
    for name, meaning in (*hints.map.items(), *hints.role.items()):
        words = _("As answered, these labels and headers are read so: {subjects}.")
        yield assumption("corrected", words, titled(quoted(name), meaning))
    for name in hints.sheet:
        yield assumption("corrected", _("As answered, these sheets are read: {subjects}."), name)
    if hints.scale:
        words = _("As answered, the figures are multiplied by {subjects}.")
        yield assumption("corrected", words, numeral(hints.scale, ",.12g"))
    if hints.decimal:
        words = _("As answered, the decimal mark is {subjects}.")
        yield assumption("corrected", words, quoted(DECIMAL_MARKS[hints.decimal]))


def _from_rows(rows: Sequence[Any], hints: Hints, read_log: ReadLog) -> Draft:
    table = keyed_table(*from_records(rows), hints)
    sheet = as_published(table, hints)
    return _from_published([sheet], hints, read_log) if sheet else from_tidy(table, hints, read_log)


def _from_file(every: list[Sheet], hints: Hints, read_log: ReadLog) -> Draft:
    sheets = _chosen(every, hints, read_log)
    if not sheets:
        words = _("The file is empty. It needs a header row and a row of animals.")
        raise InputError(Problem(words))
    read_log.notes += sheets[0].notes
    tidy = [(sheet, table) for sheet in sheets if (table := recognise_tidy(sheet, hints, read_log))]
    # Beside other sheets of figures, a plain one is read as they are, so that none is lost.
    rich = [pair for pair in tidy if is_rich(pair[1])]
    if len(rich) > 1:
        names = ", ".join(quoted(sheet.name) for sheet, _table in rich)
        words = _(
            "The sheets {sheets} each hold a table. Choose one{option:--sheet}.", sheets=names
        )
        raise InputError(Problem(words, "sheet"))
    if rich and hints.role and not hints.reading:
        words = _("This is a tidy table, whose headers say what each column is. Rename the header.")
        raise InputError(Problem(words, "role"))
    if rich or (
        tidy
        and len(sheets) == 1
        and (not hints.role or (hints.reading and has_own_headers(sheets[0])))
    ):
        sheet, table = (rich or tidy)[0]
        for other in sheets:
            if other is not sheet:
                read_log.leave_out("other_sheet", other.name, [])
        read_log.sheets |= {sheet.name: True} if sheet.name else {}
        # Coding a million names cannot be shared out, so it goes on beside the search for totals.
        with ThreadPoolExecutor(1) as pool:
            for cells in filter(None, map(table.column, ("area", "place", "flock"))):
                pool.submit(cells.labels)
            return from_tidy(table, hints, read_log)
    return _from_published(sheets, hints, read_log)


def _from_published(sheets: list[Sheet], hints: Hints, read_log: ReadLog) -> Draft:
    # Imported here, which spares tidy files loading pandas.
    from inventory.population.published.whole_file import from_published

    return from_published(sheets, hints, read_log, tidy=all(map(has_own_headers, sheets)))


def _chosen(sheets: list[Sheet], hints: Hints, read_log: ReadLog) -> list[Sheet]:
    names = {plain(sheet.name): sheet.name for sheet in sheets if sheet.name}
    read_log.sheets = dict.fromkeys(names.values(), False)
    for name in hints.sheet:
        if plain(name) not in names:
            cure = suggestion(name, names.values()) if names else _("The file is no workbook.")
            words = _("There is no sheet {name}.", name=quoted(name))
            raise InputError(Problem(joined([words, cure]), "sheet", value=name))
    wanted = set(map(plain, hints.sheet))
    return [sheet for sheet in sheets if len(sheet) and (not wanted or plain(sheet.name) in wanted)]
