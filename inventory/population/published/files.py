"""Reads every table of a file, and decides which of them count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from factors.vocabulary import label, members
from inventory.population.build import Draft
from inventory.population.herd_check import Stock, compare_herds, herd_question
from inventory.population.label_words import family_of
from inventory.population.published.apply.accounts import account_for
from inventory.population.published.apply.herds import Count, count_herds
from inventory.population.published.apply.rows import to_draft
from inventory.population.published.apply.tables import Block, blocks_of, joined
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings
from inventory.population.published.propose import propose, publishers
from inventory.population.published.prove import prove
from inventory.population.published.reading import Reading
from inventory.population.survey import Hints, Survey
from inventory.problems import InputError, Problem, quoted
from inventory.questions import Answer, Choice, Question, QuestionError, choice
from inventory.tables.cells import Sheet
from inventory.tables.kinds import NUMBER, kinds_of
from inventory.tables.structure import find_tables

_NO_TABLE = (
    "No table of animals was found. It needs a header row, such as category,population, and "
    "rows with numbers below it."
)


@dataclass
class _Table:
    """`counted` is there once the reading's roles are proved."""

    findings: Findings
    reading: Reading | None = None
    counted: Yearly | None = None
    counts: list[Count] = field(default_factory=list)

    @property
    def sheet(self) -> str:
        return self.findings.sheet.name

    @property
    def is_open(self) -> bool:
        return bool(self.findings.questions or self.findings.problems)

    @property
    def herds(self) -> set[tuple[str, str]]:
        """The herds and years that it has figures for."""
        if not self.reading:
            return set()
        stated = self.reading.figures[self.reading.figures["head"].notna()]
        pairs = stated[["label", "year"]].drop_duplicates().itertuples(index=False)
        return {(self.reading.labels[row].herd, year) for row, year in pairs}


def from_published(sheets: Sequence[Sheet], hints: Hints, survey: Survey, tidy: bool) -> Draft:
    """One row for each place, year and category. A `tidy` file's rows are meant to be added."""
    survey.layout, survey.grids = "Published table", sheets
    tables = [table for sheet in sheets for table in _tables(sheet, hints, survey, tidy)]
    used = _worth_reading(tables)
    counts, questions = _counts([each for each in used if each.counted], hints, survey)
    for each in tables:
        _absorb(each, counts, any(each is other for other in used), survey)
    for name in [
        sheet.name
        for sheet in sheets
        if sheet.name and not any(each.sheet == sheet.name for each in used)
    ]:
        survey.leave_out("other_sheet", name, [])
    questions = [
        *_of_sheets(used, questions),
        *questions,
        *(q for each in used for q in each.findings.questions),
    ]
    if not publishers.is_fao(survey.layout) and hints.defaults.get("basis") != "produced":
        settled = not any(
            question.code.startswith(("overlap", "areas", "scale", "decimal", "sheet"))
            for question in questions
        )
        survey.herds = compare_herds(
            _stocks([count for each in counts.values() for count in each], hints)
        )
        doubt = herd_question(survey.herds) if settled and not tidy else None
        questions += [doubt] if doubt and not hints.accepts(doubt.code) else []
    problems = [
        _on_sheet(p, each.sheet, len(sheets)) for each in used for p in each.findings.problems
    ]
    if questions:
        raise QuestionError(questions, list(dict.fromkeys(problems)))
    if problems or not counts:
        raise InputError(*dict.fromkeys(problems or [_no_herd(survey)]))
    return to_draft([count for each in counts.values() for count in each], survey)


def _tables(sheet: Sheet, hints: Hints, survey: Survey, tidy: bool) -> Iterator[_Table]:
    explained = publishers.explained(sheet, survey)
    seen: set[int] = set()
    for found in find_tables(sheet) if explained is None else explained:
        table = _Table(Findings(sheet, hints, tidy, coded=explained is not None))
        seen.update(found.body.lines.tolist(), found.header_lines)
        table.reading = propose(found, table.findings)
        if (
            table.reading
            and len(table.reading.figures)
            and (proved := prove(table.reading, table.findings))
        ):
            table.reading, table.counted = proved
            table.counts = list(count_herds(*proved, table.findings))
        yield table
    if explained is None and seen:
        _tell_of_strays(sheet, seen, survey)


def _tell_of_strays(sheet: Sheet, seen: set[int], survey: Survey) -> None:
    """Rows of several figures that lie in no table."""
    strays = sheet.take((~np.isin(sheet.lines, list(seen))).nonzero()[0])
    lines = (
        strays.lines[(kinds_of(strays) == NUMBER).sum(axis=1) > 1].tolist() if len(strays) else []
    )
    if lines:
        survey.leave_out("other_table", f"{sheet.name} from row {lines[0]}".strip(), lines)


def _worth_reading(tables: list[_Table]) -> list[_Table]:
    """Those with animals; but no doubtful one whose herds a proved one has for the whole country."""
    named = [
        each for each in tables if each.herds or (each.is_open and each.findings.names_animals)
    ]
    dated = any(count.year for each in named if not each.is_open for count in each.counts)
    proved = [
        count
        for each in named
        if not each.is_open
        for count in each.counts
        if not count.area and (count.year or not dated)
    ]
    shares = compare_herds(
        Stock(c.country, c.year, name, head, True) for c in proved for name, head in c.heads.items()
    )
    national = {(family_of(each.herd), each.year) for each in shares if each.ratio > 0.8}

    def adds_nothing(table: _Table) -> bool:
        heads = table.reading.figures["head"].round() if table.reading else None
        repeats = (
            heads is not None
            and heads.isin([round(each.total) for each in proved if each.total > 1000]).any()
        )
        known = {(each.herd, each.year) for each in proved} if repeats else national
        covered = bool(table.herds) and table.herds <= known
        # Among tables that are dated, one that is not is a list of codes or of definitions.
        undated = not any(year for _, year in table.herds) and dated
        if not table.is_open:
            return undated and {herd for herd, _ in table.herds} <= {each.herd for each in proved}
        return covered or undated or table.findings.is_notes

    kept = [each for each in named if not (proved and adds_nothing(each))]
    return kept or [each for each in tables if each.is_open][:3]


def _counts(
    tables: list[_Table], hints: Hints, survey: Survey
) -> tuple[dict[int, list[Count]], list[Question]]:
    """The counts that are used, by the id of their table; and the conflicts between tables."""
    if len(tables) == 1:
        return {id(tables[0]): tables[0].counts} if tables[0].counts else {}, []
    herds: dict[tuple[str, str, str], list[Block]] = {}
    for each in tables:
        figures = each.counted.figures if each.counted else None
        dates = (
            figures.groupby("year")["date"].agg(frozenset).to_dict() if figures is not None else {}
        )
        for key, block in blocks_of(id(each), each.sheet, each.counts, dates):
            herds.setdefault(key, []).append(block)
    counts: dict[int, list[Count]] = {}
    questions = []
    for blocks in herds.values():
        add = len(hints.sheet) > 1 and len({each.sheet for each in blocks}) == len(blocks)
        found = joined(blocks, add or hints.accepts("tables"), survey)
        questions += [found] if isinstance(found, Question) else []
        for block in found if isinstance(found, list) else ():
            counts.setdefault(block.table, []).extend(block.counts)
    return counts, questions[:1]


def _absorb(table: _Table, counts: dict[int, list[Count]], used: bool, survey: Survey) -> None:
    """A table that counts nothing leaves only its account of the figures."""
    findings, own = table.findings, counts.get(id(table), [])
    if table.reading and table.counted and own:
        account_for(table.reading, table.counted, own, findings)
    elif table.reading:
        figures = table.reading.figures
        findings.account(figures, "open" if used and table.is_open else "within")
    if own or (used and table.is_open) or not counts:
        survey.absorb(findings.survey)
        survey.sheets |= {table.sheet: True} if table.sheet and used else {}
        return
    survey.marks += [
        each._replace(fate="other_measure") if each.fate == "open" else each
        for each in findings.survey.marks
    ]
    first = min((int(each.lines.min()) for each in findings.survey.marks), default=0)
    name = f"{table.sheet} from row {first}".strip()
    if not used and table.herds:
        survey.leave_out("repeated_sheet", name, [first])
    elif not used and table.is_open and not findings.is_notes:
        survey.leave_out("other_table", name, [first])
    elif not used and not table.sheet:
        survey.leave_out("no_herd", f"the table {name}", [first])


def _of_sheets(tables: list[_Table], conflicts: list[Question]) -> Iterator[Question]:
    """Where a workbook raises doubts on some sheets, reading fewer may be the quickest answer."""
    sheets = {each.sheet: each for each in tables[::-1]}
    clean = [
        name
        for name in list(sheets)[::-1]
        if not any(each.is_open for each in tables if each.sheet == name)
    ]
    if clean and len(sheets) - len(clean) > 1:
        ways = [
            choice(
                f"Only {quoted(name)}, with {', '.join(sorted({label(herd).lower() for herd, _ in sheets[name].herds})[:6])}",
                "sheet",
                name,
            )
            for name in clean[:6]
        ]
        if len(clean) > 1 and not conflicts:
            ways.insert(
                0,
                Choice(
                    "All that raise no question", tuple(Answer("sheet", name) for name in clean)
                ),
            )
        yield Question(
            "sheet", "Several sheets raise questions. Which sheets hold the herds?", (*ways,)
        )


def _stocks(counts: list[Count], hints: Hints) -> Iterator[Stock]:
    named = bool(hints.defaults.get("area") or hints.defaults.get("flock"))
    for each in counts:
        for name, head in each.heads.items():
            category = "poultry" if each.shared and name in members("poultry") else name
            yield Stock(each.country, each.year, category, head, not (each.area or named))


def _no_herd(survey: Survey) -> Problem:
    others = list(dict.fromkeys(what for what, reason in survey.left_out if "no li" in reason))
    if not others:
        return Problem(
            _NO_TABLE
            + "".join(f" Left out, {reason}: {what}." for what, reason in list(survey.left_out)[:5])
        )
    return Problem(
        f"The file has no herd: it seems to count something else, such as {'; '.join(others[:3])}."
    )


def _on_sheet(problem: Problem, sheet: str, sheets: int) -> Problem:
    words = f"{problem.message} (Sheet {quoted(sheet)}.)"
    return replace(problem, message=words) if sheets > 1 else problem
