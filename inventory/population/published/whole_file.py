"""Tables as statistics offices publish them, brought to one row a place, year and category.

Each table of a file is proposed, proved and applied. Those that count are then put together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from factors.message import N_, _, joined
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.build import Draft
from inventory.population.fao_check import Comparison, Stock, compare_herds, herds_holding
from inventory.population.herd_sizes import (
    RESCALE,
    Figures,
    Signs,
    area_factors,
    ask_about_sizes,
    tell_small_herds,
)
from inventory.population.hints import Hints
from inventory.population.published.apply.herds import Count, Yearly, count_herds
from inventory.population.published.apply.rows import (
    Block,
    account_for,
    blocks_of,
    joined_tables,
    to_draft,
)
from inventory.population.published.findings import Findings
from inventory.population.published.propose import propose, publishers
from inventory.population.published.prove import prove
from inventory.population.published.reading import Label, Reading
from inventory.population.read_log import ReadLog
from inventory.population.words.lexicon import family_of, says
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.questions import Answer, Cell, Choice, Question, QuestionError, answered, choice
from inventory.tables.categorical import Categorical, Floats
from inventory.tables.cells import Sheet
from inventory.tables.table_search import NUMBER, find_tables, kinds_of

# While one of these is open, the herds are not yet those that FAO's should be held against.
_UNSETTLING = ("overlap", "areas", "scale", "decimal", "sheet", "within")


@dataclass(eq=False)
class Tried:
    """A table, as far as it got. `counted` is there once the roles of its reading are proved."""

    findings: Findings
    reading: Reading | None
    counted: Yearly | None = None
    counts: list[Count] = field(default_factory=list)

    @property
    def sheet(self) -> str:
        """The name of its sheet."""
        return self.findings.sheet.name

    @property
    def is_open(self) -> bool:
        """Whether it has questions or faults."""
        return bool(self.findings.questions or self.findings.problems)

    def animals(self) -> set[tuple[Label, str]]:
        """The labels and years that it has figures for."""
        if self.reading is None:
            return set()
        stated = self.reading.figures.dropna(subset="head")
        pairs = stated[["label", "year"]].drop_duplicates().itertuples(index=False)
        return {(self.reading.labels[row], year) for row, year in pairs}


def tried_tables(sheet: Sheet, hints: Hints, read_log: ReadLog, tidy: bool) -> Iterator[Tried]:
    """The tables of a sheet. Rows of figures that lie in none are reported."""
    explained = publishers.explained(sheet, read_log)
    seen: set[int] = set()
    of_other_things = False
    for table in find_tables(sheet) if explained is None else explained:
        seen.update(table.body.lines.tolist(), table.header_lines)
        own = ReadLog(answers=hints, farm=read_log.farm)
        findings = Findings(sheet, hints, tidy, coded=explained is not None, read_log=own)
        tried = _tried(propose(table, findings), findings)
        # A doubtful table whose title names no herd continues the one above it.
        continues = not any(says("stock", title) for title in table.titles)
        no_animals = tried.reading is None and not findings.questions
        of_other_things = no_animals or (of_other_things and continues)
        findings.is_notes |= of_other_things
        yield tried
    strays = sheet.take((~np.isin(sheet.lines, list(seen))).nonzero()[0])
    if explained is None and seen and len(strays):
        lines = strays.lines[(kinds_of(strays) == NUMBER).sum(axis=1) > 1].tolist()
        if lines:
            name = _("{sheet} from row {row}", sheet=sheet.name, row=lines[0])
            read_log.leave_out("other_table", name.strip(), lines)


def _tried(reading: Reading | None, findings: Findings) -> Tried:
    if not (reading and len(reading.figures) and (proved := prove(reading, findings))):
        return Tried(findings, reading)
    reading, counted, herds = proved
    return Tried(findings, reading, counted, list(count_herds(reading, herds, findings)))


def worth_reading(tables: list[Tried]) -> list[Tried]:
    """The tables with animals, but for doubtful ones that would add nothing to the proved ones."""
    named = [
        each for each in tables if each.animals() or (each.is_open and each.findings.names_animals)
    ]
    clean = [count for each in named if not each.is_open for count in each.counts]
    dated = any(count.year for count in clean)
    proved = [count for count in clean if not count.area and (count.year or not dated)]
    kept = [each for each in named if not (proved and _adds_nothing(each, proved, dated))]
    others = any(each.reading is None and not each.is_open for each in tables)
    if not proved and others:
        kept = [each for each in kept if not (each.is_open and each.findings.is_notes)]
    unknown = [each for each in tables if each.is_open and not (others and each.findings.is_notes)]
    return kept or unknown[:3]


def _adds_nothing(table: Tried, proved: list[Count], dated: bool) -> bool:
    animals = table.animals()
    # Among tables that are dated, one that is not is a list of codes or of definitions.
    undated = dated and not any(year for _label, year in animals)
    if not table.is_open:
        return undated and {each.herd for each, _year in animals} <= {each.herd for each in proved}
    return undated or table.findings.is_notes or is_covered(table, proved)


def is_covered(table: Tried, proved: list[Count]) -> bool:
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
    animals = table.animals()
    return bool(animals) and all(
        any(
            top.scope.covers(own.scope) or top.herd == own.herd != "poultry"
            for top in tops.get(year, ())
        )
        for own, year in animals
    )


def which_sheets(tables: list[Tried], conflicts: bool) -> Iterator[Question]:
    """The question which sheets to read, where several raise doubts."""
    herds: dict[str, set[str]] = {each.sheet: set() for each in tables}
    for each in tables:
        known = {own.herd for own, _year in each.animals()} & {*CATEGORIES, *GROUPS}
        herds[each.sheet].update(label(herd).lower() for herd in known)
    doubtful = {each.sheet for each in tables if each.is_open}
    if len(doubtful) < 2:
        return
    ways = []
    for name in sorted(herds, key=lambda name: (name in doubtful, -len(herds[name])))[:8]:
        animals = ", ".join(sorted(herds[name])[:6]) or _("no known animal")
        words = _("Only {sheet} ({animals})", sheet=quoted(name), animals=animals)
        ways.append(choice(words, "sheet", name))
    clean = tuple(Answer("sheet", name) for name in herds if name not in doubtful)
    if clean[1:] and not conflicts:
        ways.insert(0, Choice(_("All that raise no question"), clean))
    words = _("Several sheets raise questions. Which sheets hold the herds?")
    yield Question("sheet", words, (*ways,))


def from_published(sheets: Sequence[Sheet], hints: Hints, read_log: ReadLog, tidy: bool) -> Draft:
    """One row for each place, year and category. A `tidy` file's rows are meant to be added."""
    read_log.layout, read_log.grids = N_("Published table"), sheets
    tables = [table for sheet in sheets for table in tried_tables(sheet, hints, read_log, tidy)]
    used = worth_reading(tables)
    by_table, conflicts = _joined_counts(used, hints, read_log)
    counts = [count for each in by_table.values() for count in each]
    for each in tables:
        if each in by_table or (each in used and each.is_open) or not counts:
            _absorb(each, by_table.get(each, []), read_log)
        else:
            _list_unused(each, each in used, counts, read_log)
    chosen = set(map(plain, hints.sheet))
    for name in sorted(read_log.sheets.keys() - {each.sheet for each in used}):
        unwanted = chosen and plain(name) not in chosen
        read_log.leave_out("skipped" if unwanted else "other_sheet", name, [])
    questions = [*which_sheets(used, bool(conflicts)), *conflicts]
    questions += [question for each in used for question in each.findings.questions]
    if not read_log.farm and hints.defaults.get("basis") != "produced":
        read_log.herds = compare_herds(_stocks(counts, hints))
        if not any(question.code.startswith(_UNSETTLING) for question in questions):
            counts = _with_sizes_settled(by_table, hints, read_log)
    problems = [*_unknown_headers(tables, hints), *_problems(used, several=len(sheets) > 1)]
    if questions or (problems and read_log.questions):
        raise QuestionError([*questions, *read_log.questions], problems)
    if problems or not counts:
        raise InputError(*problems or [Problem(_no_herd(read_log))])
    return to_draft(counts, read_log)


def _with_sizes_settled(
    tables: dict[Tried, list[Count]], hints: Hints, read_log: ReadLog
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
        nation=any(note.code == "within_nation" for note in read_log.notes),
        from_fao=publishers.is_fao(read_log.layout),
    )
    counts = [count for each in tables.values() for count in each]
    if signs.fractions and any(each.area for each in counts):
        # The usual shares give fractions too, but they add up to the figure as it was written.
        broken = [round(sum(x.heads.values()), 6) % 1 > 0 for x in counts for _name in x.heads]
        by_area = area_factors(_figures(counts), np.array(broken), read_log.herds, read_log)
        if by_area is not None:
            counts = _scaled(counts, by_area)
            read_log.herds = compare_herds(_stocks(counts, hints))
    answer, _doubted, factors = ask_about_sizes(signs, read_log, cells, lambda: _figures(counts))
    if answer == RESCALE:
        counts = _scaled(counts, factors)
        read_log.herds = compare_herds(_stocks(counts, hints))
    if signs.from_fao:  # It is no witness of itself, but for a slip of unit.
        read_log.herds = []
    tell_small_herds(read_log)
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
    return Figures(
        [*map(Categorical.of, herds)], [Categorical.of(areas)], np.array(heads), np.array(lines)
    )


def _joined_counts(
    tables: list[Tried], hints: Hints, read_log: ReadLog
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
        found = joined_tables(blocks, chosen or hints.accepts("tables"), read_log)
        if isinstance(found, Question):
            conflicts.append(found)
            continue
        if hints.accepts("tables") and any(note.code == "added_up" for note in read_log.notes):
            read_log.notes.append(answered(_("Two tables give different numbers for one herd.")))
        for block in found:
            counts.setdefault(tables[block.table], []).extend(block.counts)
    return counts, conflicts[:1]


def _absorb(table: Tried, counts: list[Count], read_log: ReadLog) -> None:
    if table.reading and table.counted and counts:
        account_for(table.reading, table.counted, counts, table.findings)
    elif table.reading:
        table.findings.account(table.reading.figures, "open")
    read_log.absorb(table.findings.read_log)
    if table.sheet and table.reading:
        read_log.sheets[table.sheet] = True


def _list_unused(table: Tried, repeats: bool, counts: list[Count], read_log: ReadLog) -> None:
    """Of a table that counts nothing, only the account of its figures is kept."""
    findings = table.findings
    repeats = repeats or is_covered(table, [each for each in counts if not each.area])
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
    elif table.reading and not findings.is_notes and (table.is_open or table.counts):
        read_log.leave_out("other_table", name, [first])
    elif marks and (not table.sheet or read_log.sheets[table.sheet]):
        read_log.leave_out("no_herd", name, [first])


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
            "The file has no herd: it seems to count something else, such as {examples}.",
            examples=joined(list(dict.fromkeys(others))[:3], "; "),
        )
    words = _(
        "No table of animals was found. It needs a header row, such as category,population, and "
        "rows with numbers below it."
    )
    left_out = list(read_log.left_out)[:5]
    reasons = (_(why.note, subjects=what) for what, why in left_out)
    return joined([words, *reasons])
