"""Tables as statistics offices publish them, brought to one row a place, year and category.

Each table of a file is proposed, proved and applied. Those that count are then put together.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from factors.message import N_, _, joined
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, GROUPS, label
from inventory.caching import cached_property
from inventory.population.build import Draft, Signs
from inventory.population.fao_check import Stock, compare_herds
from inventory.population.herd_sizes import CLOSE
from inventory.population.hints import Hints
from inventory.population.published.apply.herds import Yearly, count_herds
from inventory.population.published.apply.joining import Block, blocks_of, counts_of, joined_tables
from inventory.population.published.apply.rows import account_for, stated_totals, to_draft
from inventory.population.published.findings import Findings, agrees, shares_of_fao, times_fao
from inventory.population.published.frames import constant, distinct_rows, reworded
from inventory.population.published.propose import propose, publishers
from inventory.population.published.prove import prove
from inventory.population.published.reading import Label, Reading
from inventory.population.read_log import ReadLog
from inventory.population.words.lexicon import family_of, says
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.questions import Answer, Choice, Question, QuestionError, answered, choice
from inventory.tables.cells import Sheet
from inventory.tables.table_search import NUMBER, Table, find_tables, kinds_of

_MOST_SHEETS = 8


@dataclass(eq=False)
class Tried:
    """A table, as far as it got. `counted` is there once the roles of its reading are proved."""

    findings: Findings
    reading: Reading | None
    counted: Yearly | None = None
    counts: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def sheet(self) -> str:
        """The name of its sheet."""
        return self.findings.sheet.name

    @property
    def is_open(self) -> bool:
        """Whether it has questions or faults."""
        return bool(self.findings.questions or self.findings.problems)

    @cached_property
    def animals(self) -> set[tuple[Label, str]]:
        """The labels and years that it has figures for."""
        if self.reading is None:
            return set()
        stated = self.reading.figures[["label", "year"]][self.reading.figures["head"].notna()]
        pairs = distinct_rows(stated["label"], stated["year"])[1]
        return {(self.reading.labels[row], year) for row, year in pairs}

    @cached_property
    def blocks(self) -> list[Block]:
        """Its counts by herd, country and year."""
        if self.counted is None or not len(self.counts):
            return []
        return list(blocks_of(id(self), self.sheet, self.counts, self.counted))


def tried_tables(sheet: Sheet, hints: Hints, read_log: ReadLog, tidy: bool) -> Iterator[Tried]:
    """The tables of a sheet. Rows of figures that lie in none are reported."""
    explained = publishers.explained(sheet, read_log)
    seen = np.zeros(len(sheet), dtype=bool)
    of_other_things = False
    for table in find_tables(sheet) if explained is None else explained:
        seen |= np.isin(sheet.lines, np.append(table.body.lines, table.header_lines))
        new = partial(Findings, sheet, hints, tidy, coded=explained is not None)
        log = partial(ReadLog, answers=hints, farm=read_log.farm)
        tried = _tried(table, new(read_log=log()))
        if tried.reading is None and tried.findings.subject in ("holders", "measure"):
            again = _tried(table, new(read_log=log(), despite_title=True))
            tried = again if _is_faos(again) else tried
        findings = tried.findings
        # A doubtful table whose title names no herd continues the one above it.
        continues = not any(says("stock", title) for title in table.titles)
        no_animals = tried.reading is None and not findings.questions
        of_other_things = no_animals or (of_other_things and continues)
        findings.is_notes |= of_other_things
        yield tried
    strays = sheet.take(np.flatnonzero(~seen))
    if explained is None and seen.any() and len(strays):
        lines = strays.lines[(kinds_of(strays) == NUMBER).sum(axis=1) > 1].tolist()
        if lines:
            name = _("{sheet} from row {row}", sheet=sheet.name, row=lines[0])
            read_log.leave_out("other_table", name.strip(), lines)


def _is_faos(table: Tried) -> bool:
    """Whether a table's herds are FAO's. The tonnes of one product may be as many by chance."""
    if table.is_open or not (table.reading and table.counted):
        return False
    tops = table.counted.tops
    enough = table.findings.subject == "holders" or tops["herd"].nunique() > 1
    return enough and agrees(shares_of_fao(table.reading, tops), 1, CLOSE)


def _tried(table: Table, findings: Findings) -> Tried:
    reading = propose(table, findings)
    if not (reading and len(reading.figures) and (proved := prove(reading, findings))):
        return Tried(findings, reading)
    reading, counted, herds = proved
    counts = count_herds(reading, counted, herds, findings)
    return Tried(
        findings, reading, counted, counts.assign(sheet=constant(findings.sheet.name, counts.index))
    )


def worth_reading(tables: list[Tried]) -> list[Tried]:
    """The tables with animals, but for doubtful ones that would add nothing to the proved ones."""
    named = [
        each for each in tables if each.animals or (each.is_open and each.findings.names_animals)
    ]
    clean = [block for each in named if tables[1:] and not each.is_open for block in each.blocks]
    dated = any(each.year for each in clean)
    proved = [each for each in clean if each.areas == {""} and (each.year or not dated)]
    kept = [each for each in named if not (proved and _adds_nothing(each, proved, dated))]
    others = any(each.reading is None and not each.is_open for each in tables)
    if not proved and others:
        kept = [each for each in kept if not (each.is_open and each.findings.is_notes)]
    unknown = [each for each in tables if each.is_open and not (others and each.findings.is_notes)]
    return kept or unknown[:3]


def _adds_nothing(table: Tried, proved: list[Block], dated: bool) -> bool:
    animals = table.animals
    # Among tables that are dated, one that is not is a list of codes or of definitions.
    undated = dated and not any(year for _label, year in animals)
    if not table.is_open:
        return undated and {each.herd for each, _year in animals} <= {each.herd for each in proved}
    return undated or table.findings.is_notes or is_covered(table, proved)


def is_covered(table: Tried, proved: list[Block]) -> bool:
    """Whether counts that are the whole country's hold all the animals that a table names.

    They are that if the table repeats one of them, or if they are near FAO's.
    """
    totals = [round(each.total) for each in proved if each.total > 1000]
    if table.reading is None or not table.reading.figures["head"].round().isin(totals).any():
        stocks = (Stock(c.country, c.year, *pair, True) for c in proved for pair in c.heads.items())
        compared = compare_herds(stocks)
        near = {(family_of(each.herd), each.year) for each in compared if each.ratio > 0.8}
        proved = [each for each in proved if (each.herd, each.year) in near]
    tops: dict[str, list[Label]] = {}
    for each in proved:
        tops.setdefault(each.year, []).extend(each.tops)
    animals = table.animals
    return bool(animals) and all(
        any(
            top.scope.covers(own.scope) or top.herd == own.herd != "poultry"
            for top in tops.get(year, ())
        )
        for own, year in animals
    )


def _herds_as_faos(table: Tried) -> int:
    """How many of a table's herds have a largest figure that is near FAO's count."""
    if table.reading is None:
        return 0
    figures, labels = table.reading.figures, table.reading.labels
    herds = figures.groupby(reworded(figures["label"], lambda row: labels[row].herd))
    return sum(abs(times_fao(x, str(herd), table.reading.places) - 1) < CLOSE for herd, x in herds)


def which_sheets(tables: list[Tried], conflicts: bool) -> Iterator[Question]:
    """The question which sheets to read, where several raise doubts."""
    herds: dict[str, set[str]] = {each.sheet: set() for each in tables}
    for each in tables:
        known = {own.herd for own, _year in each.animals} & {*CATEGORIES, *GROUPS}
        herds[each.sheet].update(label(herd).lower() for herd in known)
    doubtful = {each.sheet for each in tables if each.is_open}
    if len(doubtful) < 2:
        return
    fits, latest = Counter[str](), dict.fromkeys(herds, 0)
    for each in tables:
        fits[each.sheet] += _herds_as_faos(each)
        latest[each.sheet] = max([latest[each.sheet], *(int(x or 0) for _own, x in each.animals)])
    ranked = sorted(herds, key=lambda x: (-fits[x], -latest[x], x in doubtful, -len(herds[x])))
    ways: list[Choice] = []
    apart: dict[str, set[str]] = {}
    for name in ranked:
        animals = ", ".join(sorted(herds[name])[:6]) or _("no known animal")
        words = _("Only {sheet} ({animals})", sheet=quoted(name), animals=animals)
        ways += [choice(words, "sheet", name)] if len(ways) < _MOST_SHEETS else []
        if herds[name] and all(map(herds[name].isdisjoint, apart.values())):
            apart[name] = herds[name]
    if len(apart) > 1:
        words = _("One for each animal: {sheets}", sheets=", ".join(map(quoted, apart)))
        ways.insert(0, Choice(words, tuple(Answer("sheet", name) for name in apart)))
    clean = [name for name in herds if name not in doubtful]
    if clean[1:] and not conflicts and {*clean} != {*apart}:
        covers = set().union(*map(herds.__getitem__, clean)) >= set().union(*apart.values())
        best = covers and sum(fits[x] for x in clean) >= max(fits.values())
        answers = tuple(Answer("sheet", name) for name in clean)
        ways.insert(not best, Choice(_("All that raise no question"), answers))
    words = _("Several sheets raise questions. Which sheets hold the herds?")
    yield Question("sheet", words, (*ways,))


def from_published(sheets: Sequence[Sheet], hints: Hints, read_log: ReadLog, tidy: bool) -> Draft:
    """One row for each place, year and category. A `tidy` file's rows are meant to be added."""
    read_log.layout, read_log.grids = N_("Published table"), sheets
    tables = [table for sheet in sheets for table in tried_tables(sheet, hints, read_log, tidy)]
    used = worth_reading(tables)
    by_table, conflicts = _joined_counts(used, hints, read_log)
    for each in tables:
        if each in by_table or (each in used and each.is_open) or not by_table:
            _absorb(each, by_table.get(each), read_log)
        else:
            _list_unused(each, each in used, [x for own in by_table for x in own.blocks], read_log)
    chosen = set(map(plain, hints.sheet))
    for name in sorted(read_log.sheets.keys() - {each.sheet for each in used}):
        unwanted = chosen and plain(name) not in chosen
        read_log.leave_out("skipped" if unwanted else "other_sheet", name, [])
    questions = [*which_sheets(used, bool(conflicts)), *conflicts]
    questions += [question for each in used for question in each.findings.questions]
    problems = [*_unknown_headers(tables, hints), *_problems(used, several=len(sheets) > 1)]
    if questions or (problems and read_log.questions):
        raise QuestionError([*questions, *read_log.questions], problems)
    if problems or not by_table:
        raise InputError(*problems or [Problem(_no_herd(read_log))])
    return _draft(by_table, read_log)


def _draft(tables: dict[Tried, pd.DataFrame], read_log: ReadLog) -> Draft:
    """The rows of the counts that are used, with what their check needs to know of the file."""
    counts = pd.concat(tables.values(), ignore_index=True)
    totals = pd.concat(
        stated_totals(each.reading, each.counted, own, each.findings)
        for each, own in tables.items()
        if each.reading and each.counted
    )
    # Where one table revises another or is added to it, neither states the herd.
    if len(tables) > 1 and any(x.code in ("added_up", "dates_averaged") for x in read_log.notes):
        totals = totals[:0]
    signs = Signs(
        fractions=any(each.findings.decimals for each in tables),
        nation=any(note.code == "within_nation" for note in read_log.notes)
        and not any(each.findings.register for each in tables),
        from_fao=publishers.is_fao(read_log.layout),
        as_poultry=bool(counts["shared"].any()),
    )
    return replace(to_draft(counts, totals, read_log), signs=signs)


def _joined_counts(
    tables: list[Tried], hints: Hints, read_log: ReadLog
) -> tuple[dict[Tried, pd.DataFrame], list[Question]]:
    """The counts of each table that are used, and the first conflict between two tables."""
    if len(tables) == 1:
        return {each: each.counts for each in tables if len(each.counts)}, []
    herds: dict[tuple[str, str, str], list[Block]] = {}
    for block in (block for each in tables for block in each.blocks):
        herds.setdefault((block.herd, block.country, block.year), []).append(block)
    kept: dict[int, list[Block]] = {}
    conflicts = []
    for blocks in herds.values():
        chosen = len(hints.sheet) > 1 and len({each.sheet for each in blocks}) == len(blocks)
        found = joined_tables(blocks, chosen or hints.accepts("tables"), read_log)
        if isinstance(found, Question):
            conflicts.append(found)
            continue
        if hints.accepts("tables") and any(each.apart for each in found):
            read_log.notes.append(answered(_("Two tables give different numbers for one herd.")))
        for block in found:
            kept.setdefault(block.table, []).append(block)
    return {x: counts_of(kept[id(x)], x.counts) for x in tables if id(x) in kept}, conflicts[:1]


def _absorb(table: Tried, counts: pd.DataFrame | None, read_log: ReadLog) -> None:
    if table.reading and table.counted and counts is not None:
        account_for(table.reading, table.counted, counts, table.findings)
    elif table.reading:
        table.findings.account(table.reading.figures, "open")
    read_log.absorb(table.findings.read_log)
    if table.sheet and table.reading:
        read_log.sheets[table.sheet] = True


def _list_unused(table: Tried, repeats: bool, used: list[Block], read_log: ReadLog) -> None:
    """Of a table that counts nothing, only the account of its figures is kept."""
    findings = table.findings
    repeats = repeats or is_covered(table, [each for each in used if each.areas == {""}])
    if table.reading:
        findings.account(table.reading.figures, "within" if repeats else "other_measure")
    marks = findings.read_log.marks
    read_log.marks += [
        each._replace(fate="other_measure") if each.fate == "open" else each for each in marks
    ]
    first = min((int(each.lines.min()) for each in marks), default=0)
    name = _("{sheet} from row {row}", sheet=table.sheet or _("the table"), row=first)
    if repeats:
        read_log.leave_out("repeated_sheet", name, [first])
    elif table.reading and not findings.is_notes and (table.is_open or len(table.counts)):
        read_log.leave_out("other_table", name, [first])
    elif marks and (not table.sheet or read_log.sheets[table.sheet]):
        read_log.leave_out("no_herd", name, [first])


def _unknown_headers(tables: list[Tried], hints: Hints) -> Iterator[Problem]:
    """A role for a header that the file lacks would pass unnoticed. Last year's may be gone."""
    headers = {header for each in tables for header in each.findings.headers}
    for name in hints.role.keys() - set(map(plain, headers)) if not hints.reading else ():
        cure = suggestion(name, sorted(headers)[:30]) if headers else ""
        words = _("There is no column or header row {name}.", name=quoted(name))
        yield Problem(joined([words, cure]), "role")


def _problems(tables: list[Tried], several: bool) -> list[Problem]:
    found: list[Problem] = []
    for table in tables:
        sheet = " " + _("(Sheet {sheet}.)", sheet=quoted(table.sheet)) if several else ""
        found += [replace(each, message=each.message + sheet) for each in table.findings.problems]
    return list(dict.fromkeys(found))


def _no_herd(read_log: ReadLog) -> str:
    others = [each.subject for each in read_log.notes if each.code in ("no_herd", "not_livestock")]
    if others:
        return _(
            "The file has no herd: it seems to count something else, such as {examples}, so send "
            "a table of living animals.",
            examples=joined(list(dict.fromkeys(others))[:3], "; "),
        )
    words = _(
        "No table of animals was found. It needs a header row, such as category,population, and "
        "rows with numbers below it."
    )
    left_out = list(read_log.left_out)[:5]
    reasons = (_(why.note, subjects=what) for what, why in left_out)
    return joined([words, *reasons])
