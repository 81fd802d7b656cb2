"""Tables as statistics offices publish them, brought to one row a place, year and category.

`propose` guesses a `reading`, `prove` holds it to arithmetic and to FAO's herds, and `apply`
counts by it. Here the counts of all a file's tables are put together and held against FAO's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from factors.language import N_, _
from factors.spelling import plain
from factors.vocabulary import members
from inventory.population.build import Draft
from inventory.population.fao_check import Comparison, Stock, compare_herds, herds_holding
from inventory.population.herd_sizes import Signs, ask_about_sizes, tell_small_herds
from inventory.population.hints import Hints
from inventory.population.published.apply.accounts import account_for
from inventory.population.published.apply.herds import Count
from inventory.population.published.apply.rows import to_draft
from inventory.population.published.apply.tables import Block, blocks_of, joined
from inventory.population.published.propose import publishers
from inventory.population.published.table_choice import (
    Tried,
    is_covered,
    tried_tables,
    which_sheets,
    worth_reading,
)
from inventory.population.row_scales import RESCALE, Figures, area_factors
from inventory.population.survey import Survey
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.questions import Cell, Question, QuestionError, answered
from inventory.tables.cells import Sheet
from inventory.tables.labels import Floats, Labels

# While one of these is open, the herds are not yet those that FAO's should be held against.
_UNSETTLING = ("overlap", "areas", "scale", "decimal", "sheet", "within")


def from_published(sheets: Sequence[Sheet], hints: Hints, survey: Survey, tidy: bool) -> Draft:
    """One row for each place, year and category. A `tidy` file's rows are meant to be added."""
    survey.layout, survey.grids = N_("Published table"), sheets
    tables = [table for sheet in sheets for table in tried_tables(sheet, hints, survey, tidy)]
    used = worth_reading(tables)
    by_table, conflicts = _joined_counts(used, hints, survey)
    counts = [count for each in by_table.values() for count in each]
    for each in tables:
        if each in by_table or (each in used and each.is_open) or not counts:
            _absorb(each, by_table.get(each, []), survey)
        else:
            _list_unused(each, each in used, counts, survey)
    chosen = set(map(plain, hints.sheet))
    for name in sorted(survey.sheets.keys() - {each.sheet for each in used}):
        unwanted = chosen and plain(name) not in chosen
        survey.leave_out("skipped" if unwanted else "other_sheet", name, [])
    questions = [*which_sheets(used, bool(conflicts)), *conflicts]
    questions += [question for each in used for question in each.findings.questions]
    if not survey.farm and hints.defaults.get("basis") != "produced":
        survey.herds = compare_herds(_stocks(counts, hints))
        if not any(question.code.startswith(_UNSETTLING) for question in questions):
            counts = _with_sizes_settled(by_table, hints, survey)
    problems = [*_unknown_headers(tables, hints), *_problems(used, several=len(sheets) > 1)]
    if questions or (problems and survey.questions):
        raise QuestionError([*questions, *survey.questions], problems)
    if problems or not counts:
        raise InputError(*problems or [Problem(_no_herd(survey))])
    return to_draft(counts, survey)


def _with_sizes_settled(
    tables: dict[Tried, list[Count]], hints: Hints, survey: Survey
) -> list[Count]:
    """All the counts, with the correction that was chosen for herds that are far from FAO's."""

    def cells(herds: Sequence[Comparison]) -> tuple[Cell, ...]:
        doubted = {each.key for each in herds}
        for table, counts in tables.items():
            own = [each for each in counts if not doubted.isdisjoint(_herds_of(each))]
            if own and table.reading:
                figures = table.reading.figures.dropna(subset="head")
                keys = {(each.year, row) for each in own for row in each.used}
                found = figures.set_index(["year", "label"]).index.isin(keys)
                found &= figures["place"].isin([each.at for each in own]).to_numpy()
                return table.findings.cells(figures[found])
        return ()

    heads = [each.reading.figures["head"] for each in tables if each.reading]
    signs = Signs(
        fractions=any((each % 1 > 0).any() for each in heads),
        nation=any(note.code == "within_nation" for note in survey.notes),
        from_fao=publishers.is_fao(survey.layout),
    )
    counts = [count for each in tables.values() for count in each]
    if signs.fractions and any(each.area for each in counts):
        # The usual shares give fractions too, but they add up to the figure as it was written.
        broken = [round(sum(x.heads.values()), 6) % 1 > 0 for x in counts for _name in x.heads]
        by_area = area_factors(_figures(counts), np.array(broken), survey.herds, survey)
        if by_area is not None:
            counts = _scaled(counts, by_area)
            survey.herds = compare_herds(_stocks(counts, hints))
    answer, _doubted, factors = ask_about_sizes(signs, survey, cells, lambda: _figures(counts))
    if answer == RESCALE:
        counts = _scaled(counts, factors)
        survey.herds = compare_herds(_stocks(counts, hints))
    if signs.from_fao:  # It is no witness of itself, but for a slip of unit.
        survey.herds = []
    tell_small_herds(survey)
    return counts


def _scaled(counts: list[Count], factors: Floats) -> list[Count]:
    times = iter(factors.tolist())
    return [replace(x, heads={n: h * next(times) for n, h in x.heads.items()}) for x in counts]


def _herds_of(count: Count) -> Iterator[tuple[str, str, str]]:
    return ((count.country, count.year, herd) for x in count.heads for herd in herds_holding(x))


def _figures(counts: list[Count]) -> Figures:
    rows = [
        (each.country, each.year, name, each.area, head, each.line)
        for each in counts
        for name, head in each.heads.items()
    ]
    *herds, areas, heads, lines = zip(*rows, strict=True)
    return Figures([*map(Labels.of, herds)], [Labels.of(areas)], np.array(heads), np.array(lines))


def _joined_counts(
    tables: list[Tried], hints: Hints, survey: Survey
) -> tuple[dict[Tried, list[Count]], list[Question]]:
    """The counts of each table that are used, and the first conflict between two tables."""
    if len(tables) == 1:
        return {each: each.counts for each in tables if each.counts}, []
    herds: dict[tuple[str, str, str], list[Block]] = {}
    for number, each in enumerate(tables):
        if each.counted:
            for key, block in blocks_of(number, each.sheet, each.counts, each.counted):
                herds.setdefault(key, []).append(block)
    counts: dict[Tried, list[Count]] = {}
    conflicts = []
    for blocks in herds.values():
        chosen = len(hints.sheet) > 1 and len({each.sheet for each in blocks}) == len(blocks)
        found = joined(blocks, chosen or hints.accepts("tables"), survey)
        if isinstance(found, Question):
            conflicts.append(found)
            continue
        if hints.accepts("tables") and any(note.code == "added_up" for note in survey.notes):
            survey.notes.append(answered(_("Two tables give different numbers for one herd.")))
        for block in found:
            counts.setdefault(tables[block.table], []).extend(block.counts)
    return counts, conflicts[:1]


def _absorb(table: Tried, counts: list[Count], survey: Survey) -> None:
    if table.reading and table.counted and counts:
        account_for(table.reading, table.counted, counts, table.findings)
    elif table.reading:
        table.findings.account(table.reading.figures, "open")
    survey.absorb(table.findings.survey)
    if table.sheet and table.reading:
        survey.sheets[table.sheet] = True


def _list_unused(table: Tried, repeats: bool, counts: list[Count], survey: Survey) -> None:
    """Of a table that counts nothing, only the account of its figures is kept."""
    findings = table.findings
    repeats = repeats or is_covered(table, [each for each in counts if not each.area])
    if table.reading:
        findings.account(table.reading.figures, "within" if repeats else "other_measure")
    marks = findings.survey.marks
    survey.marks += [
        each._replace(fate="other_measure") if each.fate == "open" else each for each in marks
    ]
    first = min((int(each.lines.min()) for each in marks), default=0)
    name = _("{sheet} from row {row}", sheet=table.sheet or _("the table"), row=first)
    if repeats:
        survey.leave_out("repeated_sheet", name, [first])
    elif table.reading and not findings.is_notes and (table.is_open or table.counts):
        survey.leave_out("other_table", name, [first])
    elif marks and (not table.sheet or survey.sheets[table.sheet]):
        survey.leave_out("no_herd", name, [first])


def _stocks(counts: list[Count], hints: Hints) -> Iterator[Stock]:
    """Birds that the usual shares have divided are compared as the poultry that the file states."""
    named = bool(hints.defaults.get("area") or hints.defaults.get("flock"))
    for each in counts:
        for name, head in each.heads.items():
            category = "poultry" if each.shared and name in members("poultry") else name
            yield Stock(each.country, each.year, category, head, not (each.area or named))


def _unknown_headers(tables: list[Tried], hints: Hints) -> Iterator[Problem]:
    """A role for a header that the file lacks would pass unnoticed. Last year's may be gone."""
    headers = {header for each in tables for header in each.findings.headers}
    for name in hints.role.keys() - set(map(plain, headers)) if not hints.reading else ():
        cure = suggestion(name, sorted(headers)[:30]) if headers else ""
        words = _("There is no column or header row {name}.", name=quoted(name))
        yield Problem(f"{words} {cure}", "role")


def _problems(tables: list[Tried], several: bool) -> list[Problem]:
    found: list[Problem] = []
    for table in tables:
        sheet = " " + _("(Sheet {sheet}.)", sheet=quoted(table.sheet)) if several else ""
        found += [replace(each, message=each.message + sheet) for each in table.findings.problems]
    return list(dict.fromkeys(found))


def _no_herd(survey: Survey) -> str:
    others = [each.subject for each in survey.notes if each.code in ("no_herd", "not_livestock")]
    if others:
        return _(
            "The file has no herd: it seems to count something else, such as {examples}.",
            examples="; ".join(list(dict.fromkeys(others))[:3]),
        )
    words = _(
        "No table of animals was found. It needs a header row, such as category,population, and "
        "rows with numbers below it."
    )
    left_out = list(survey.left_out)[:5]
    reasons = (_(why.note, subjects=what) for what, why in left_out)
    return " ".join([words, *reasons])
