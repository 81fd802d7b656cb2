"""From the counts of a file's tables to one row for each place, year and category.

No animal is in two of them, and each figure of the file is accounted for.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose

import numpy as np
import pandas as pd

from factors.message import N_, _, joined
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.build import NO_CATEGORY_REASON, Draft
from inventory.population.herd_totals import split_remainder
from inventory.population.published.apply.herds import (
    MAJORITY,
    MINORITY,
    Count,
    Yearly,
    added,
    shared_out,
)
from inventory.population.published.findings import Findings, by_value, where
from inventory.population.published.reading import UNCOUNTED, UNPLACED, Label, Reading, Scope
from inventory.population.read_log import ReadLog
from inventory.population.table import Absent, Uncounted
from inventory.problems import quoted
from inventory.questions import Answer, Choice, Question, choice
from inventory.tables.cells import ListCells

AVERAGED = N_("Counts on several dates of a year are averaged: {subjects}.")
_KEY = ["place", "year", "label"]

_Place = tuple[str, str, str]  # Country, area and year.
_Animals = tuple[str, float, int]  # A category or a label, its head and its line.
_NO_PLACE = N_("The area is not in the country tables, so it has no region or climate")


def account_for(
    reading: Reading, yearly: Yearly, counts: Sequence[Count], findings: Findings
) -> None:
    """`counts` are those of the table's that no other table's have replaced."""
    labels, places, figures = reading.labels, reading.places, yearly.figures
    names = by_value(figures["label"], lambda row: labels[row].name or label(labels[row].herd))
    gaps = figures[figures["aside"] == "no_figure"]
    figures = figures.drop(gaps.index)
    if len(gaps):
        telling = _telling_gaps(reading, gaps, figures)
        what = _gap_names(reading, gaps[telling], names)
        rest = findings.set_aside(gaps, telling, "no_figure", what)
        findings.account(rest, "missing")
        findings.read_log.absent |= {
            Absent(labels[row].name or labels[row].herd, year, str(place))
            for place, year, row in gaps[telling][_KEY].itertuples(index=False, name=None)
        }
    areas = by_value(figures["place"], lambda row: places[row].name)
    dates = figures["date"].replace("", _("no date"))
    some = by_value(dates, lambda date: _("some counts of {date}", date=date))
    for code, what in (("within_nation", areas), ("breakdown", names), ("partial_date", some)):
        figures = findings.set_aside(figures, figures["aside"] == code, code, what)
    several = figures.groupby(["at", "year", "label"])["date"].transform("nunique") > 1
    for date in figures["date"][several].unique():
        findings.read_log.tell("assumption", "dates_averaged", _(AVERAGED), date or _("no date"))
    used = {(each.at, each.year, row) for each in counts for row in each.used}
    counted = pd.MultiIndex.from_frame(figures[["at", "year", "label"]]).isin(used)
    lost = where(figures["label"], lambda row: labels[row].category == UNCOUNTED)
    lost |= where(figures["at"], lambda row: places[row].country == UNPLACED)
    findings.account(figures[counted & ~lost], "counted")
    findings.account(figures[counted & lost], "not_estimated")
    findings.account(figures[~counted], "within")


def _telling_gaps(reading: Reading, gaps: pd.DataFrame, figures: pd.DataFrame) -> "pd.Series[bool]":
    """The missing figures that change a herd or its split, but for the parts of such."""
    labels, tree = reading.labels, reading.label_tree
    keys = list(gaps[_KEY].itertuples(index=False, name=None))
    stated = set(figures[_KEY].itertuples(index=False, name=None))
    absent = set(keys) - stated

    def tells(place: int, year: str, row: int) -> bool:
        own = labels[row]
        above = [each for each in tree.above(row) if labels[each].herd == own.herd]
        silent = own.category in (None, MAJORITY.get(own.herd))
        same = [each for each in above if silent or labels[each].category == own.category]
        outer = reading.place_tree.above(place)
        return not (
            any((place, year, each) in stated for each in (row, *same))
            or any((place, year, each) in absent for each in above)
            or any((at, year, each) in stated for at in outer for each in (row, *above))
        )

    return pd.Series([tells(*key) for key in keys], gaps.index, dtype=bool)


def _gap_names(reading: Reading, gaps: pd.DataFrame, names: "pd.Series[str]") -> "pd.Series[str]":
    """A name for each missing figure: one for all the years of a place and label."""
    if not len(gaps):
        return names
    several = len({each.country for each in reading.places}) > 1
    named = [each.name or (label(each.country) if several else "") for each in reading.places]
    years = gaps["year"].groupby([gaps["place"], gaps["label"]])
    firsts, lasts, counts = (years.transform(kind).tolist() for kind in ("min", "max", "nunique"))
    herds = by_value(gaps["place"], named.__getitem__) + " " + names[gaps.index]
    words = N_("{herd} in {count} years from {first} to {last}")
    found = [
        _(words, herd=herd, count=count, first=first, last=last)
        if count > 1
        else joined([herd, first])
        for herd, first, last, count in zip(herds.tolist(), firsts, lasts, counts, strict=True)
    ]
    return pd.Series(found, gaps.index).str.strip()


@dataclass(frozen=True)
class Block:
    """What one table counts of one herd, country and year, over all its areas."""

    table: int
    sheet: str
    counts: tuple[Count, ...]
    dates: frozenset[str]

    @property
    def total(self) -> float:
        """All its animals."""
        return sum(each.total for each in self.counts)

    @property
    def areas(self) -> set[str]:
        """The names of its areas; a blank for the whole country."""
        return {each.area for each in self.counts}

    @property
    def tops(self) -> list[Label]:
        """The labels that were added."""
        return list({each.name: each for count in self.counts for each in count.tops}.values())

    def holds(self, other: "Block") -> bool:
        """Whether all the other's animals are among its own, by their labels and their areas."""
        wider = all(any(a.holds(b) or a.scope == b.scope for a in self.tops) for b in other.tops)
        narrower = any(a.scope != b.scope for a in self.tops for b in other.tops)
        around = self.areas == {""} and (narrower or other.areas != {""})
        contains = around or (narrower and self.areas >= other.areas)
        return wider and contains and self.total >= other.total * 0.99


def joined_tables(blocks: Sequence[Block], add: bool, read_log: ReadLog) -> list[Block] | Question:
    """The blocks of one herd, country and year that count. With `add`, those that differ all do."""
    kept: list[Block] = []
    # The outermost first, so that each of the others meets the block that holds it.
    for block in sorted(blocks, key=lambda each: -sum(each.holds(other) for other in blocks)):
        rivals = [each for each in kept if not _are_disjoint(each, block)]
        if not rivals:
            kept.append(block)
            continue
        rival = rivals[0]
        merged = _merged(rival, block, read_log)
        if merged is None and not add:
            return _conflict(rival, block)
        if merged is None:
            words = _(
                "The chosen sheets count the same animals differently, and are added: {subjects}."
            )
            read_log.tell("assumption", "added_up", words, block.sheet)
            apart = (
                replace(each, area=f"{block.sheet} {each.area}".strip()) for each in block.counts
            )
            kept.append(replace(block, counts=tuple(apart)))
        else:
            kept[kept.index(rival)] = merged
    return kept


def _are_disjoint(first: Block, second: Block) -> bool:
    elsewhere = not first.areas & second.areas and "" not in first.areas | second.areas
    continued = elsewhere and not isclose(first.total, second.total, rel_tol=1e-3)
    return continued or all(a.excludes(b) for a in first.tops for b in second.tops)


def _merged(first: Block, second: Block, read_log: ReadLog) -> Block | None:
    """One block for two that count the same animals; None if they disagree."""
    single = len(first.counts) == len(second.counts) == 1 and first.areas == second.areas
    if single and (averaged := _averaged(first, second, read_log)):
        return averaged
    same = isclose(first.total, second.total, rel_tol=0.01)
    if not (same or first.holds(second)):
        return None
    if same and _detail(second) > _detail(first):
        first, second = second, first
    elif single and (divided := _divided(first.counts[0], second.counts[0], read_log)):
        return replace(first, counts=(divided,))
    read_log.leave_out(
        "repeated_sheet", second.sheet or _("a later table"), [second.counts[0].line]
    )
    return first


def _averaged(first: Block, second: Block, read_log: ReadLog) -> Block | None:
    """The mean of two tables that count the same labels on different dates."""
    dates, (one,), (other,) = first.dates | second.dates, first.counts, second.counts
    alike = {each.scope for each in one.tops} == {each.scope for each in other.tops}
    other_dates = "" not in dates and not first.dates & second.dates
    if not (alike and other_dates and one.heads.keys() == other.heads.keys()):
        return None
    weight = len(first.dates) / len(dates)
    heads = {
        name: head * weight + other.heads[name] * (1 - weight) for name, head in one.heads.items()
    }
    for date in dates:
        read_log.tell("assumption", "dates_averaged", _(AVERAGED), date)
    return replace(first, counts=(replace(one, heads=heads),), dates=dates)


def _detail(block: Block) -> int:
    stated = {name for each in block.counts if not each.shared for name in each.heads}
    return len(stated & CATEGORIES.keys())


def _divided(whole: Count, part: Count, read_log: ReadLog) -> Count | None:
    """An unsplit herd, less a whole category that another table counts."""
    unsplit = list(whole.heads) == [whole.herd] and whole.herd in GROUPS
    categories = all(
        (each.complete and each.category) or each.category in MINORITY.values()
        for each in part.tops
    )
    if not unsplit or not categories or whole.herd in part.heads:
        return None
    rest = shared_out(whole.herd, whole.total - part.total, [*part.heads], whole.country, read_log)
    return replace(whole, heads=added(part.heads, rest), shared=whole.herd == "poultry")


def _conflict(first: Block, second: Block) -> Question:
    count = second.counts[0]
    herd = joined([label(count.herd).lower(), count.year])
    figures = {"herd": herd, "head": first.total, "other_head": second.total}
    if first.sheet == second.sheet:
        words = _(
            "The tables at rows {row} and {other_row} give different numbers for {herd}: "
            "{head:,.0f} and {other_head:,.0f}. Keep one table, unless they count different "
            "animals.",
            row=first.counts[0].line,
            other_row=count.line,
            **figures,
        )
        return Question("tables", words, (choice(_("They are to be added"), "accept", "tables"),))
    words = _(
        "The sheets {sheet} and {other_sheet} give different numbers for {herd}: {head:,.0f} and "
        "{other_head:,.0f}. Name the sheets to use.",
        sheet=quoted(first.sheet),
        other_sheet=quoted(second.sheet),
        **figures,
    )
    sheets = (first.sheet, second.sheet)
    both = Choice(_("Both, added up"), tuple(Answer("sheet", each) for each in sheets))
    only = (choice(_("Only {sheet}", sheet=quoted(each)), "sheet", each) for each in sheets)
    return Question("sheet", words, (*only, both))


def blocks_of(
    table: int, sheet: str, counts: Sequence[Count], yearly: Yearly
) -> Iterator[tuple[tuple[str, str, str], Block]]:
    """A table's counts by herd, country and year."""
    dates = yearly.figures.groupby("year")["date"].agg(frozenset)
    herds: dict[tuple[str, str, str], list[Count]] = {}
    for count in counts:
        for each in _by_species(count):
            herds.setdefault((each.herd, each.country, each.year), []).append(each)
    for key, own in herds.items():
        yield key, Block(table, sheet, tuple(own), dates[key[2]])


def _by_species(count: Count) -> Iterator[Count]:
    """Buffalo that are counted among bovines are a herd of their own beside other tables."""
    known = count.herd in (*GROUPS, *CATEGORIES)
    of_herd = (count.herd, *members(count.herd), "rabbit_does") if known else count.heads
    strays = [name for name in count.heads if name in CATEGORIES and name not in of_herd]
    own = {name: head for name, head in count.heads.items() if name not in strays}
    if own:
        yield replace(count, heads=own) if strays else count
    for name in strays:
        top = Label(name, name, name, Scope(frozenset({name})), complete=True)
        yield replace(count, herd=name, heads={name: count.heads[name]}, tops=(top,))


def to_draft(counts: Sequence[Count], read_log: ReadLog) -> Draft:
    """The rows. What has no category or country is set aside."""
    places: dict[_Place, list[Count]] = {}
    for count in counts:
        places.setdefault((count.country, count.area, count.year), []).append(count)
    rows, lines, uncounted = [], [], []
    for country, area, year in _in_file_order(places, counts):
        herds = sorted(places[country, area, year], key=lambda each: each.line)
        for name, head, line in _split_beside_parts(list(_once(herds, read_log)), country):
            if country == UNPLACED:
                uncounted.append(Uncounted(area, _(_NO_PLACE), year, head))
            elif name in CATEGORIES or name in GROUPS:
                rows.append((country, area, year, name, round(head, 6)))
                lines.append(line)
            elif head:
                read_log.leave_out("no_category", name, [line])
                uncounted.append(Uncounted(name, _(NO_CATEGORY_REASON), year, head))
    names = ("country", "area", "year", "category", "population")
    cells = {
        name: ListCells(column)
        for name, *column in zip(names, *rows, strict=True)
        if any(cell != "" for cell in column)
    }
    return Draft(cells, np.array(lines, dtype=np.intp), uncounted=tuple(uncounted), resolved=True)


def _in_file_order(places: Iterable[_Place], counts: Sequence[Count]) -> list[_Place]:
    """Countries as the file has them, each with its areas and years in order."""
    first = {count.country: count.line for count in sorted(counts, key=lambda each: -each.line)}
    return sorted(places, key=lambda place: (first[place[0]], place))


def _split_beside_parts(animals: list[_Animals], country: str) -> Iterator[_Animals]:
    """Split a herd that stands beside a part and does not hold it: it would pass for a total."""
    names = {name for name, _head, _line in animals}
    for name, head, line in animals:
        beside = name in GROUPS and names & set(GROUPS[name].members)
        shares = split_remainder(name, (), country) if beside else {name: 1.0}
        yield from ((category, head * share, line) for category, share in shares.items())


def _once(herds: list[Count], read_log: ReadLog) -> Iterator[_Animals]:
    """Each herd's animals. A label that mixes species keeps only what their own rows lack."""
    totals = {each.herd: each.total for each in herds}
    for each in herds:
        species = each.tops[0].scope.species
        mixed = len(species) > 1 and each.herd not in CATEGORIES
        parts = sum(totals.get(name, 0) for name in species) if mixed else 0
        if parts and (species <= totals.keys() or parts >= each.total * 0.995):
            read_log.leave_out("subtotal", each.herd, [each.line])
        else:
            yield from ((name, head - parts, each.line) for name, head in each.heads.items())
