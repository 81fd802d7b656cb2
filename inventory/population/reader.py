"""The way in for every kind of input."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from factors.language import _
from factors.spelling import plain
from inventory.population.build import Draft, build
from inventory.population.columns import COLUMNS
from inventory.population.fao_check import compare_herds, herd_warnings, stocks_of
from inventory.population.hints import Hints, checked
from inventory.population.json_rows import from_records, read_defaults
from inventory.population.remainders import count_totals_once
from inventory.population.statistics import status_notes
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.population.tidy.rows import BASIC, from_tidy, has_own_headers, recognise_tidy
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.tables.cells import Sheet
from inventory.tables.files import read_sheets
from inventory.tables.labels import Labels
from inventory.tables.numbers import DECIMAL_MARKS


def read(
    source: bytes | Sequence[Any], hints: Hints, survey: Survey | None = None, farm: bool = False
) -> Population:
    """The checked population of a file's bytes, or of rows. `survey` is told how it was read."""
    survey = survey or Survey()
    survey.answers, hints = hints, checked(hints)
    mark = DECIMAL_MARKS.get(hints.decimal or "")
    defaults = read_defaults(hints.defaults, mark)
    if isinstance(source, bytes):
        draft = _from_file(source, replace(hints, defaults=defaults), survey)
    else:
        draft = from_records(source)
        if hints.scale:
            draft = replace(draft, scale=Labels.repeated(hints.scale, len(source)))
    population = build(replace(draft, mark=mark) if mark else draft, defaults, hints.map, survey)
    if not (draft.resolved or farm):
        # Rows that a program sends are as likely a farm's as a country's.
        survey.herds = compare_herds(stocks_of(population, national=draft.from_file))
    if not farm:
        survey.notes += herd_warnings(survey.herds)
    if not draft.resolved:
        population = count_totals_once(population)
    return replace(
        population,
        notes=(*population.notes, *survey.notes, *status_notes(population)),
        defaults=hints.defaults,
        absent=frozenset(survey.absent),
    )


def _from_file(data: bytes, hints: Hints, survey: Survey) -> Draft:
    sheets = _chosen(read_sheets(data, hints.encoding), hints, survey)
    if not sheets:
        words = _("The file is empty. It needs a header row and a row of animals.")
        raise InputError(Problem(words))
    survey.notes += sheets[0].notes
    tidy = [(sheet, table) for sheet in sheets if (table := recognise_tidy(sheet, hints))]
    # Beside other sheets of figures, a plain one is read as they are, so that none is lost.
    rich = [pair for pair in tidy if set(pair[1].roles) & (COLUMNS.keys() - BASIC)]
    if len(rich) > 1:
        names = ", ".join(quoted(sheet.name) for sheet, _table in rich)
        words = _("The sheets {sheets} each hold a table. Choose one (--sheet).", sheets=names)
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
                survey.leave_out("other_sheet", other.name, [])
        survey.sheets |= {sheet.name: True} if sheet.name else {}
        return from_tidy(table, hints, survey)
    # Imported here, which spares tidy files loading pandas.
    from inventory.population.published.whole_file import from_published

    return from_published(sheets, hints, survey, tidy=all(map(has_own_headers, sheets)))


def _chosen(sheets: list[Sheet], hints: Hints, survey: Survey) -> list[Sheet]:
    names = {plain(sheet.name): sheet.name for sheet in sheets if sheet.name}
    survey.sheets = dict.fromkeys(names.values(), False)
    for name in hints.sheet:
        if plain(name) not in names:
            cure = suggestion(name, names.values()) if names else _("The file is no workbook.")
            words = _("There is no sheet {name}.", name=quoted(name))
            raise InputError(Problem(f"{words} {cure}", "sheet", value=name))
    wanted = set(map(plain, hints.sheet))
    return [sheet for sheet in sheets if len(sheet) and (not wanted or plain(sheet.name) in wanted)]
