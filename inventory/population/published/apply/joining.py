"""The counts of several tables, put together so that no animal is in two of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose

import numpy as np
import pandas as pd

from factors.message import _, joined
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.published.apply.herds import MINORITY, Yearly, remainder_shares
from inventory.population.published.apply.rows import AVERAGED
from inventory.population.published.frames import coded, combined, distinct_rows, rows_of_groups
from inventory.population.published.reading import Label, Scope
from inventory.population.read_log import ReadLog
from inventory.problems import quoted
from inventory.questions import Answer, Choice, Question, choice
from inventory.tables.categorical import Indices


@dataclass(frozen=True, eq=False)
class Block:
    """What one table counts of one herd, country and year, over all its areas.

    Attributes:
        rows: Its rows among the table's counts.
        heads: Its animals by category.
        areas: The names of its areas; a blank for the whole country.
        tops: The labels that were added.
        shared: The usual shares of poultry have divided it.
        revised: Another table has changed its `heads`, which replace its rows.
        apart: It is added to a block of the same animals, so its sheet tells its areas apart.
    """

    table: int
    sheet: str
    herd: str
    country: str
    year: str
    rows: Indices
    line: int
    heads: dict[str, float]
    areas: frozenset[str]
    tops: tuple[Label, ...]
    dates: frozenset[str]
    shared: bool
    revised: bool = False
    apart: bool = False

    @property
    def total(self) -> float:
        """All its animals."""
        return sum(self.heads.values())

    def holds(self, other: "Block") -> bool:
        """Whether all the other's animals are among its own, by their labels and their areas."""
        wider = all(any(a.holds(b) or a.scope == b.scope for a in self.tops) for b in other.tops)
        narrower = any(a.scope != b.scope for a in self.tops for b in other.tops)
        around = self.areas == {""} and (narrower or other.areas != {""})
        contains = around or (narrower and self.areas >= other.areas)
        return wider and contains and self.total >= other.total * 0.99


def blocks_of(table: int, sheet: str, counts: pd.DataFrame, yearly: Yearly) -> Iterator[Block]:
    """A table's counts by herd, country and year."""
    dates: dict[str, set[str]] = {}
    for year, date in distinct_rows(yearly.figures["year"], yearly.figures["date"])[1]:
        dates.setdefault(year, set()).add(date)
    species = combined(_species, counts["herd"], counts["name"])
    groups, keys = distinct_rows(species, counts["country"], counts["year"])
    names, areas, shapes = (coded(counts[name]) for name in ("name", "area", "shape"))
    heads, lines, shared = (counts[name].to_numpy() for name in ("head", "line", "shared"))
    for (herd, country, year), rows in zip(keys, rows_of_groups(groups), strict=True):
        sums, present = np.bincount(names.codes[rows], heads[rows]), pd.unique(names.codes[rows])
        tops = [top for shape in dict.fromkeys(shapes.take(rows).tolist()) for top in shape.labels]
        if tops[0].herd != herd:
            tops = [Label(herd, herd, herd, Scope(frozenset({herd})), complete=True)]
        yield Block(
            table,
            sheet,
            herd,
            country,
            year,
            rows,
            int(lines[rows].min()),
            {names.names[code]: float(sums[code]) for code in present.tolist()},
            frozenset(areas.take(rows).tolist()),
            tuple(dict.fromkeys(tops)),
            frozenset(dates[year]),
            bool(shared[rows].any()),
        )


def _species(herd: str, name: str) -> str:
    """Buffalo that are counted among bovines are a herd of their own beside other tables."""
    of_herd = herd not in (*GROUPS, *CATEGORIES) or name in (herd, *members(herd), "rabbit_does")
    return name if name in CATEGORIES and not of_herd else herd


def counts_of(blocks: Sequence[Block], counts: pd.DataFrame) -> pd.DataFrame:
    """The rows of those blocks of a table that count."""
    rows = [each.rows[[0] * len(each.heads)] if each.revised else each.rows for each in blocks]
    own = counts.iloc[np.concatenate(rows)].reset_index(drop=True)
    of_row = np.repeat(range(len(blocks)), [len(each) for each in rows])
    revised, apart = np.array([(each.revised, each.apart) for each in blocks])[of_row].T
    if revised.any():
        own["name"] = own["name"].astype(object)
        new = [(*pair, x.shared) for x in blocks if x.revised for pair in x.heads.items()]
        for name, values in zip(("name", "head", "shared"), zip(*new, strict=True), strict=True):
            own.loc[revised, name] = values
    sheet, is_apart = blocks[0].sheet, pd.Series(apart)
    return own.assign(
        area=combined(lambda x, on: f"{sheet} {x}".strip() if on else x, own["area"], is_apart)
    )


def joined_tables(blocks: Sequence[Block], add: bool, read_log: ReadLog) -> list[Block] | Question:
    """The blocks of one herd, country and year that count. With `add`, those that differ all do."""
    kept: list[Block] = []
    # The outermost first, so that each of the others meets the block that holds it.
    for block in sorted(blocks, key=lambda each: -sum(each.holds(other) for other in blocks)):
        rival = next((each for each in kept if not _are_disjoint(each, block)), None)
        if rival is None:
            kept.append(block)
        elif merged := _merged(rival, block, read_log):
            kept[kept.index(rival)] = merged
        elif add:
            words = _(
                "The chosen sheets count the same animals differently, and are added: {subjects}."
            )
            read_log.tell("assumption", "added_up", words, block.sheet)
            kept.append(replace(block, apart=True))
        else:
            return _conflict(rival, block)
    return kept


def _are_disjoint(first: Block, second: Block) -> bool:
    elsewhere = not first.areas & second.areas and "" not in first.areas | second.areas
    continued = elsewhere and not isclose(first.total, second.total, rel_tol=1e-3)
    return continued or all(a.excludes(b) for a in first.tops for b in second.tops)


def _merged(first: Block, second: Block, read_log: ReadLog) -> Block | None:
    """One block for two that count the same animals; None if they disagree."""
    single = len(first.areas | second.areas) == 1
    if single and (averaged := _averaged(first, second, read_log)):
        return averaged
    same = isclose(first.total, second.total, rel_tol=0.01)
    if not (same or first.holds(second)):
        return None
    if same and _detail(second) > _detail(first):
        first, second = second, first
    elif single and (divided := _divided(first, second, read_log)):
        return divided
    read_log.leave_out("repeated_sheet", second.sheet or _("a later table"), [second.line])
    return first


def _averaged(first: Block, second: Block, read_log: ReadLog) -> Block | None:
    """The mean of two tables that count the same labels on different dates."""
    dates = first.dates | second.dates
    alike = {each.scope for each in first.tops} == {each.scope for each in second.tops}
    other_dates = "" not in dates and not first.dates & second.dates
    if not (alike and other_dates and first.heads.keys() == second.heads.keys()):
        return None
    weight = len(first.dates) / len(dates)
    heads = {x: head * weight + second.heads[x] * (1 - weight) for x, head in first.heads.items()}
    for date in dates:
        read_log.tell("assumption", "dates_averaged", _(AVERAGED), date)
    return replace(first, heads=heads, dates=dates, revised=True)


def _detail(block: Block) -> int:
    return 0 if block.shared else len(block.heads.keys() & CATEGORIES.keys())


def _divided(whole: Block, part: Block, read_log: ReadLog) -> Block | None:
    """An unsplit herd, less a whole category that another table counts."""
    unsplit = list(whole.heads) == [whole.herd] and whole.herd in GROUPS
    categories = all(
        (each.complete and each.category) or each.category in MINORITY.values()
        for each in part.tops
    )
    if not unsplit or not categories or whole.herd in part.heads:
        return None
    heads = dict(part.heads)
    for name, share in remainder_shares(whole.herd, [*heads], whole.country, read_log).items():
        heads[name] = heads.get(name, 0) + (whole.total - part.total) * share
    return replace(whole, heads=heads, shared=whole.herd == "poultry", revised=True)


def _conflict(first: Block, second: Block) -> Question:
    herd = joined([label(second.herd).lower(), second.year])
    figures = {"herd": herd, "head": first.total, "other_head": second.total}
    if first.sheet == second.sheet:
        words = _(
            "The tables at rows {row} and {other_row} give different numbers for {herd}: "
            "{head:,.0f} and {other_head:,.0f}. Keep one table, unless they count different "
            "animals.",
            row=first.line,
            other_row=second.line,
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
