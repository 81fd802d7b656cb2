"""Takes each table of a file through the three steps, and decides which of them count."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from factors.language import _
from factors.vocabulary import CATEGORIES, GROUPS, label
from inventory.population.fao_check import Stock, compare_herds
from inventory.population.hints import Hints
from inventory.population.published.apply.herds import Count, count_herds
from inventory.population.published.apply.years import Yearly
from inventory.population.published.findings import Findings
from inventory.population.published.propose import propose, publishers
from inventory.population.published.prove import prove
from inventory.population.published.reading import Label, Reading
from inventory.population.survey import Survey
from inventory.population.words.label_words import family_of
from inventory.population.words.phrases import says
from inventory.problems import quoted
from inventory.questions import Answer, Choice, Question, choice
from inventory.tables.cells import Sheet
from inventory.tables.layout.cell_kinds import NUMBER, kinds_of
from inventory.tables.layout.table_search import find_tables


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


def tried_tables(sheet: Sheet, hints: Hints, survey: Survey, tidy: bool) -> Iterator[Tried]:
    """The tables of a sheet. Rows of figures that lie in none are reported."""
    explained = publishers.explained(sheet, survey)
    seen: set[int] = set()
    of_other_things = False
    for table in find_tables(sheet) if explained is None else explained:
        seen.update(table.body.lines.tolist(), table.header_lines)
        own = Survey(answers=hints, farm=survey.farm)
        findings = Findings(sheet, hints, tidy, coded=explained is not None, survey=own)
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
            survey.leave_out("other_table", name.strip(), lines)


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
