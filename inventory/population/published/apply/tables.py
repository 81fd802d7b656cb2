"""Puts the counts of a file's tables together, so that no animal is in two of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose

from factors.language import _
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.published.apply.accounts import AVERAGED
from inventory.population.published.apply.herds import Count, added, shared_out
from inventory.population.published.apply.shapes import MINORITY
from inventory.population.published.apply.years import Yearly
from inventory.population.published.reading import Label
from inventory.population.published.scopes import Scope
from inventory.population.survey import Survey
from inventory.problems import quoted
from inventory.questions import Answer, Choice, Question, choice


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


def joined(blocks: Sequence[Block], add: bool, survey: Survey) -> list[Block] | Question:
    """The blocks of one herd, country and year that count. With `add`, those that differ all do."""
    kept: list[Block] = []
    # The outermost first, so that each of the others meets the block that holds it.
    for block in sorted(blocks, key=lambda each: -sum(each.holds(other) for other in blocks)):
        rivals = [each for each in kept if not _are_disjoint(each, block)]
        if not rivals:
            kept.append(block)
            continue
        rival = rivals[0]
        merged = _merged(rival, block, survey)
        if merged is None and not add:
            return _conflict(rival, block)
        if merged is None:
            words = _(
                "The chosen sheets count the same animals differently, and are added: {subjects}."
            )
            survey.tell("assumption", "added_up", words, block.sheet)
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


def _merged(first: Block, second: Block, survey: Survey) -> Block | None:
    """One block for two that count the same animals; None if they disagree."""
    single = len(first.counts) == len(second.counts) == 1 and first.areas == second.areas
    if single and (averaged := _averaged(first, second, survey)):
        return averaged
    same = isclose(first.total, second.total, rel_tol=0.01)
    if not (same or first.holds(second)):
        return None
    if same and _detail(second) > _detail(first):
        first, second = second, first
    elif single and (divided := _divided(first.counts[0], second.counts[0], survey)):
        return replace(first, counts=(divided,))
    survey.leave_out("repeated_sheet", second.sheet or _("a later table"), [second.counts[0].line])
    return first


def _averaged(first: Block, second: Block, survey: Survey) -> Block | None:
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
        survey.tell("assumption", "dates_averaged", _(AVERAGED), date)
    return replace(first, counts=(replace(one, heads=heads),), dates=dates)


def _detail(block: Block) -> int:
    stated = {name for each in block.counts if not each.shared for name in each.heads}
    return len(stated & CATEGORIES.keys())


def _divided(whole: Count, part: Count, survey: Survey) -> Count | None:
    """An unsplit herd, less a whole category that another table counts."""
    unsplit = list(whole.heads) == [whole.herd] and whole.herd in GROUPS
    categories = all(
        (each.complete and each.category) or each.category in MINORITY.values()
        for each in part.tops
    )
    if not unsplit or not categories or whole.herd in part.heads:
        return None
    rest = shared_out(whole.herd, whole.total - part.total, [*part.heads], whole.country, survey)
    return replace(whole, heads=added(part.heads, rest), shared=whole.herd == "poultry")


def _conflict(first: Block, second: Block) -> Question:
    count = second.counts[0]
    herd = f"{label(count.herd).lower()} {count.year}".strip()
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
