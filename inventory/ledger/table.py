"""The ledger as one table: group, source, gas, method, tier, kg, and a code for the factors.

It is made from the postings a batch of groups at a time, so a long result is never all in memory.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, compress, pairwise, takewhile
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from factors.language import _
from inventory.ledger.postings import Posting, Postings, ranked
from inventory.ledger.result.lines import GASES, MEMO_GASES, Emission, Group, Herd, Line, Total
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Entry
from inventory.once import once
from inventory.population.table import json_value
from inventory.problems import LimitError, Problem
from inventory.tables.labels import Floats, Indices, Labels, Mask, group_rows, sum_by

_T = TypeVar("_T")
MOST_LINES = 2_000_000
_GROUPS_PER_BATCH = 5_000
# A year, a gas and its kg.
Mass = tuple[int | None, str, float]


class IdLists(NamedTuple):
    """Lists of factors' ids. List `i` holds the `ids` at `members[bounds[i] : bounds[i + 1]]`."""

    ids: Sequence[str]
    members: Indices
    bounds: Indices

    def opened(self, lists: Indices) -> tuple[Indices, Indices]:
        """The members of some lists end to end, and how many each has."""
        sizes = self.bounds[lists + 1] - self.bounds[lists]
        back = np.repeat(self.bounds[lists] - sizes.cumsum() + sizes, sizes)
        return self.members[back + np.arange(len(back))], sizes

    def tolist(self) -> list[list[str]]:
        """Each list's ids."""
        ids = np.array(self.ids, dtype=object)[self.members].tolist()
        return [ids[low:high] for low, high in pairwise(self.bounds.tolist())]


class LineBatch(NamedTuple):
    """The lines of some groups, by column.

    Attributes:
        labels: The `group_by` columns of the groups.
        groups: Each line's place among those.
        kinds: Each line's fields that do not depend on its rows, as an Emission.
        factors: Each line's place among the `lists`.
    """

    labels: Sequence[Labels]
    groups: Indices
    kinds: Labels
    kg: Floats
    factors: Indices
    lists: IdLists


class Table:
    """The lines and herds of some postings."""

    def __init__(self, postings: Postings, settings: Settings) -> None:
        self.postings, self.settings = postings, settings
        self.size = len(postings.groups[0].codes) if postings.each else 0

    def batches(self) -> Iterator[range]:
        """All groups, in the order of the result."""
        starts = range(0, self.size, _GROUPS_PER_BATCH)
        return (range(low, min(low + _GROUPS_PER_BATCH, self.size)) for low in starts)

    @once
    def parts(self) -> int:
        """How many figures are summed into the lines, which are at most as many."""
        entries = (x.by_group.having[:, : len(x.sheet.entries)] for x in self.postings)
        return sum(map(np.count_nonzero, entries))

    def labels(self, groups: Sequence[int]) -> list[Group]:
        """Some groups' columns as JSON shows them."""
        names, chosen = self.settings.group_by, np.array(groups, np.intp)
        columns = (
            [json_value(name, column.names[code]) for code in column.codes[chosen].tolist()]
            for name, column in zip(names, self.postings.groups, strict=True)
        )
        rows = zip(*columns, strict=True)
        return [cast(Group, dict(zip(names, values, strict=True))) for values in rows]

    def groups_with(self, labels: Mapping[str, object]) -> Mask:
        """The groups that have these values of their columns, as JSON shows them."""
        chosen = np.full(self.size, labels.keys() <= {*self.settings.group_by})
        for name, column in zip(self.settings.group_by, self.postings.groups, strict=True):
            if name in labels and self.size:
                matches = [json_value(name, each) == labels[name] for each in column.names]
                chosen &= np.array(matches)[column.codes]
        return chosen

    def columns(self, groups: range) -> LineBatch:
        """The lines of some groups. Entries of one group with the same order are one line."""
        owners, entries, kg, lists = self._parts(groups)
        orders, codes = self._orders.take(entries), self._codes.take(entries)
        line, first = group_rows([Labels(owners, groups), orders], len(owners))
        # What the first and the last code have in common, all have.
        low, high = codes.take(first), codes.take(first)
        np.minimum.at(low.codes, line, codes.codes)
        np.maximum.at(high.codes, line, codes.codes)
        kind, some = group_rows([orders.take(first), low, high], len(first))
        examples = entries[first[some]].tolist(), low.take(some).tolist(), high.take(some).tolist()
        kinds = [describe(self._entries[at], *ends) for at, *ends in zip(*examples, strict=True)]
        labels = [each.take(np.arange(groups.start, groups.stop)) for each in self.postings.groups]
        factors = self._united(line, first, lists)
        return LineBatch(labels, owners[first], Labels(kind, kinds), sum_by(line, kg), *factors)

    def lines(self, groups: range) -> Iterator[Line]:
        """The same as dictionaries."""
        batch, labels = self.columns(groups), self.labels(groups)
        lists, potentials = batch.lists.tolist(), self.settings.gwp.potentials
        columns = (
            batch.groups.tolist(),
            batch.kinds.tolist(),
            batch.kg.tolist(),
            batch.factors.tolist(),
        )
        for group, kind, kg, factors in zip(*columns, strict=True):
            yield line(labels[group], kind, kg, lists[factors].copy(), potentials.get(kind["gas"]))

    def herds(self, groups: range) -> Iterator[Herd]:
        """The animals of some groups, with the amounts of their activity."""
        names = self._fields
        amounts = np.zeros((len(groups), len(names)))
        having, lacking = np.zeros(amounts.shape, bool), np.zeros(amounts.shape, bool)
        for posting, cells in self._cells(groups):
            sheet, sums = posting.sheet, posting.by_group
            rows, fields = sums.keys[cells] - groups.start, slice(len(sheet.entries), None)
            places = rows[:, None], [names[name] for name in sheet.activity]
            amounts[places] += sums.amounts[cells, fields]
            having[places] |= sums.having[cells, fields]
            without = np.ones((len(rows), len(names)), bool)
            without[:, places[1]] = sums.lacking[cells, fields]
            lacking[rows] |= without
        # Places or eggs that only some rows give would make a wrong figure for the whole group.
        paths = [name.partition(".")[::2] for name in names]
        having &= ~lacking | [bool(part) for _field, part in paths]
        figures = zip(self.labels(groups), amounts.tolist(), having.tolist(), strict=True)
        return (_herd(labels, compress(zip(paths, x, strict=True), y)) for labels, x, y in figures)

    def _cells(self, groups: range) -> Iterator[tuple[Posting, slice]]:
        """Each posting, with the rows of its `by_group` that are of some groups."""
        for posting in self.postings:
            low, high = posting.by_group.keys.searchsorted([groups.start, groups.stop]).tolist()
            if low < high:
                yield posting, slice(low, high)

    def _parts(self, groups: range) -> tuple[Indices, Indices, Floats, Indices]:
        """Each figure of the groups' lines: its group, its entry, its kg and its list of ids."""
        found = []
        for posting, cells in self._cells(groups):
            sums, (first, lists) = posting.by_group, self._lists[0][posting]
            rows, entries = sums.having[cells, : len(posting.sheet.entries)].nonzero()
            rows += cells.start
            kg, ids = sums.amounts[rows, entries], lists[sums.facts.codes[rows], entries]
            found.append((sums.keys[rows] - groups.start, entries + first, kg, ids))
        owners, entries, kg, ids = map(np.concatenate, zip(*found, strict=True))
        return owners, entries, kg, ids

    def _united(self, line: Indices, first: Indices, lists: Indices) -> tuple[Indices, IdLists]:
        """Each line's list, and the lists. One whose parts differ gets their union."""
        known, own = self._lists[1], lists[first]
        mixed = np.bincount(line, lists != own[line]) > 0
        plain = np.bincount(own[~mixed], minlength=len(known.bounds)) > 0
        members, sizes = known.opened(plain.nonzero()[0])
        own = np.where(mixed, len(sizes) + mixed.cumsum(), plain.cumsum()[own]) - 1
        if (parts := mixed[line]).any():
            owners, lists = _distinct(own[line[parts]] - len(sizes), lists[parts])
            more, counts = known.opened(lists)
            owners, more = _distinct(owners.repeat(counts), more)
            members = np.concatenate([members, more])
            sizes = np.concatenate([sizes, np.bincount(owners, minlength=int(mixed.sum()))])
        return own, IdLists(known.ids, members, np.concatenate([[0], sizes.cumsum()]))

    @once
    def _entries(self) -> list[Entry]:
        return [entry for posting in self.postings for entry in posting.sheet.entries]

    @once
    def _orders(self) -> Labels:
        return ranked(Labels.of([entry.order for entry in self._entries]), tuple)

    @once
    def _codes(self) -> Labels:
        return ranked(Labels.of([x.code or "" for x in self._entries]), lambda x: x.split("."))

    @once
    def _lists(self) -> tuple[dict[Posting, tuple[int, Indices]], IdLists]:
        """Each posting's first entry and, by its facts (down), each entry's list. And the lists."""
        known: dict[tuple[str, ...], int] = {}
        found, first = {}, 0
        for posting in self.postings:
            facts, count = posting.by_group.facts.names, len(posting.sheet.entries)
            lists = chain.from_iterable(map(posting.sheet.facts.factor_ids, facts))
            codes = np.array([known.setdefault(ids, len(known)) for ids in lists], np.intp)
            found[posting], first = (first, codes.reshape(len(facts), count)), first + count
        places = {name: place for place, name in enumerate(sorted(set().union(*known)))}
        members = np.fromiter(map(places.__getitem__, chain.from_iterable(known)), np.intp)
        return found, IdLists(list(places), members, np.cumsum([0, *map(len, known)]))

    @once
    def _fields(self) -> dict[str, int]:
        """The place of each field that some herd has."""
        names = dict.fromkeys(name for posting in self.postings for name in posting.sheet.activity)
        return {name: place for place, name in enumerate(names)}


class LazyRecords(Sequence[_T]):
    """The lines or herds of a result. A writer takes them from `stream`, and keeps none.

    Any other use makes them all, once, and they can then be changed like those of a list.
    """

    def __init__(
        self, table: Table, of_groups: Callable[[range], Iterable[_T]], after: Sequence[_T] = ()
    ) -> None:
        self.table, self.after, self._of_groups = table, list(after), of_groups
        self.made: list[_T] | None = None

    def stream(self) -> Iterator[_T]:
        """All of them in order, each made as it is taken."""
        table, rest = self.unmade()
        return chain(
            chain.from_iterable(map(self._of_groups, table.batches() if table else ())), rest
        )

    def unmade(self) -> tuple[Table | None, list[_T]]:
        """The table that holds those not yet made, if any; and the records that follow them."""
        return (self.table, self.after) if self.made is None else (None, self.made)

    def tolist(self) -> list[_T]:
        """All of them, or LimitError if they are too many to hold."""
        if self.made is None:
            if self.table.parts > MOST_LINES:
                words = _(
                    "The result would have over {most:,} lines. Group by fewer columns, or ask for "
                    "JSON or CSV without intervals.",
                    most=MOST_LINES,
                )
                raise LimitError(Problem(words, "group_by"))
            self.made = list(self.stream())
        return self.made

    def __len__(self) -> int:
        return len(self.tolist())

    def __iter__(self) -> Iterator[_T]:
        return iter(self.tolist())

    def __getitem__(self, place: Any) -> Any:
        return self.tolist()[place]


def describe(entry: Entry, *codes: str) -> Emission:
    """The fields of a line that do not depend on its rows. `codes` are those of all its parts."""
    return {
        "source": entry.slot.source,
        "gas": entry.slot.gas,
        "code": _common_code(*codes) or None if codes else entry.code,
        "emission_kg": math.nan,
        "co2e_kg": None,
        "method": entry.method,
        "tier": entry.tier,
        "factor_type": entry.factor_type,
        "factors": [],
    }


def line(labels: Group, kind: Emission, kg: float, factors: list[str], gwp: float | None) -> Line:
    """A whole line. CO2e comes last, so that a GWP set changes no mass."""
    whole: Line = labels | kind  # type: ignore[operator]
    whole["emission_kg"], whole["factors"] = kg, factors
    whole["co2e_kg"] = None if gwp is None else kg * gwp
    return whole


def masses_of(postings: Postings) -> Iterator[Mass]:
    """What the lines of some postings add up to, without making them."""
    years = Labels.of([subject.year for subject in postings.subjects])
    kg, counts = np.zeros((2, len(years.names) * len(GASES)))
    for posting in postings:
        sums, entries = posting.by_subject, posting.sheet.entries
        gases = np.array([GASES.index(entry.slot.gas) for entry in entries], np.intp)
        places = (years.codes[sums.keys, None] * len(GASES) + gases).ravel()
        np.add.at(kg, places, sums.amounts[:, : len(entries)].ravel())
        counts[places[sums.having[:, : len(entries)].ravel()]] = 1
    for place in counts.nonzero()[0].tolist():
        yield years.names[place // len(GASES)], GASES[place % len(GASES)], float(kg[place])


def totals(lines: Iterable[Mass], years: Iterable[int | None], settings: Settings) -> list[Total]:
    """One total for each year, even one that has no line."""
    masses: dict[int | None, dict[str, list[float]]] = {year: {} for year in years}
    for year, gas, mass in lines:
        masses[year].setdefault(gas, []).append(mass)
    found = []
    for year in sorted(masses, key=lambda year: year or 0):
        gases = {gas: math.fsum(masses[year][gas]) for gas in GASES if gas in masses[year]}
        if not all(map(math.isfinite, gases.values())):
            raise ArithmeticError("a line is not a number")  # JSON would show it as null.
        warming = [gases[gas] * gwp for gas, gwp in settings.gwp.potentials.items() if gas in gases]
        memo = {gas: gases.pop(gas) for gas in MEMO_GASES if gas in gases}
        bought = [gases.pop("CO2e")] if "CO2e" in gases else []
        co2e = math.fsum(warming + bought) if warming + bought else None
        found.append(Total(year=year, co2e_kg=co2e, gases_kg=gases, memo_kg=memo))
        if bought:
            found[-1]["inputs_co2e_kg"] = bought[0]
    return found


def _herd(labels: Group, activity: Iterable[tuple[tuple[str, str], float]]) -> Herd:
    """The recipes name its fields, and the parts of those that have any."""
    herd: dict[str, Any] = {**labels, "average_population": 0.0, "nitrogen_kg": {}}
    for (name, part), amount in activity:
        if not part:
            herd[name] = amount
        elif name in herd:
            herd[name][part] = amount
        else:
            herd[name] = {part: amount}
    return cast(Herd, herd)


@lru_cache(maxsize=4096)
def _common_code(*codes: str) -> str:
    """The row of the reporting tables that holds all these."""
    levels = zip(*(code.split(".") for code in codes), strict=False)
    return ".".join(level[0] for level in takewhile(lambda level: len(set(level)) == 1, levels))


def _distinct(firsts: Indices, seconds: Indices) -> tuple[Indices, Indices]:
    """The distinct pairs, in order. `np.unique` takes several times as long."""
    bits = int(seconds.max(initial=0)).bit_length()
    pairs = firsts << bits | seconds
    pairs.sort()
    pairs = np.append(pairs[:1], pairs[1:][pairs[1:] != pairs[:-1]])
    return pairs >> bits, pairs & (1 << bits) - 1
