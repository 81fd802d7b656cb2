"""The ledger as one table: group, source, gas, method, tier, kg, and a code for the factors.

It is made from the postings a batch of groups at a time, so a long result is never all in memory.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import chain, compress, pairwise, repeat, takewhile
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from factors.message import _
from inventory.caching import cached_property
from inventory.ledger.postings import Posting, Postings, ranked
from inventory.ledger.result.lines import GASES, MEMO_GASES, Emission, Group, Herd, Line, Total
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Entry
from inventory.population.table import json_value
from inventory.problems import LimitError, Problem
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows, sum_by

_T = TypeVar("_T")
MOST_LINES = 2_000_000
_GROUPS_PER_BATCH = 5_000
# A year, a gas and its kg.
Mass = tuple[int | None, str, float]


class LineBatch(NamedTuple):
    """The lines of some groups, by column.

    Attributes:
        groups: Each line's place among those groups.
        kinds: Each line's fields that do not depend on its rows, as an Emission.
        factors: Each line's ids of factors.
    """

    groups: Indices
    kinds: Categorical
    kg: Floats
    factors: Categorical


class Table:
    """The lines and herds of some postings."""

    def __init__(self, postings: Postings, settings: Settings) -> None:
        self.postings, self.settings = postings, settings
        self.size = len(postings.groups[0].codes) if postings.each else 0

    def batches(self) -> Iterator[range]:
        """All groups, in the order of the result."""
        starts = range(0, self.size, _GROUPS_PER_BATCH)
        return (range(low, min(low + _GROUPS_PER_BATCH, self.size)) for low in starts)

    @cached_property
    def parts(self) -> int:
        """How many figures are summed into the lines, which are at most as many."""
        entries = (x.by_group.having[:, : len(x.sheet.entries)] for x in self.postings)
        return sum(map(np.count_nonzero, entries))

    def labels(self, groups: range) -> list[Group]:
        """Some groups' columns as JSON shows them."""
        names = self.settings.group_by
        columns = (
            [
                json_value(name, each.names[x])
                for x in each.codes[groups.start : groups.stop].tolist()
            ]
            for name, each in zip(names, self.postings.groups, strict=True)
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

    def only(self, chosen: Mask) -> "Table":
        """The table of the groups that a mask picks."""
        postings = [copy(x) for x in self.postings if chosen[x.by_group.keys].any()]
        for posting in postings:
            posting.by_group = posting.by_group.only(chosen)
        groups = [column.take(chosen) for column in self.postings.groups]
        return Table(Postings(postings, groups, self.postings.subjects), self.settings)

    def columns(self, groups: range) -> LineBatch:
        """The lines of some groups. Entries of one group with the same order are one line."""
        parts = zip(*(self._parts(*each) for each in self._cells(groups)), strict=True)
        owners, entries, kg, lists = map(np.concatenate, parts)
        owners -= groups.start
        line, first = group_rows(
            [Categorical(owners, groups), self._orders.take(entries)], len(owners)
        )
        kinds = Categorical(entries, [entry.emission for entry in self._entries])
        factors = Categorical(lists, self._lists[1])
        # Most lines have one part. The others take what all theirs have in common, or rest on.
        kinds = _merged(kinds, line, first, _with_common_codes)
        factors = _merged(factors, line, first, _unions)
        return LineBatch(owners[first], kinds, sum_by(line, kg), factors)

    def lines(self, groups: range) -> Iterator[Line]:
        """The same as dictionaries."""
        batch, labels = self.columns(groups), self.labels(groups)
        potentials = self.settings.gwp.potentials
        for group, kind, kg, factors in zip(*(column.tolist() for column in batch), strict=True):
            yield line(labels[group], kind, kg, list(factors), potentials.get(kind["gas"]))

    def herds(self, groups: range, only: Collection[str] = ()) -> Iterator[Herd]:
        """The animals of some groups, with the amounts of their activity, or `only` some."""
        names = self._fields
        shape = len(groups), len(names)
        cells = (self._activity(*each, groups.start) for each in self._cells(groups))
        places, *columns = (np.concatenate(each, axis=None) for each in zip(*cells, strict=True))
        # `having` counts the postings that have a field at all, `whole` those for all their rows.
        amounts, having, whole = (
            np.bincount(places, each, math.prod(shape)).reshape(shape) for each in columns
        )
        # Places or eggs that only some rows give would make a wrong figure for the whole group.
        paths = [name.partition(".")[::2] for name in names]
        shown = np.where([bool(part) for _field, part in paths], having, whole == whole[:, :1])
        if only:
            kept = [name in only for name in names]
            paths, amounts, shown = list(compress(paths, kept)), amounts[:, kept], shown[:, kept]
        figures = zip(self.labels(groups), amounts.tolist(), shown.tolist(), strict=True)
        return (_herd(labels, compress(zip(paths, x, strict=True), y)) for labels, x, y in figures)

    def _cells(self, groups: range) -> Iterator[tuple[Posting, slice]]:
        """Each posting, with the rows of its `by_group` that are of some groups."""
        for posting in self.postings:
            keys = posting.by_group.keys
            low, high = bisect_left(keys, groups.start), bisect_left(keys, groups.stop)
            if low < high:
                yield posting, slice(low, high)

    def _parts(self, posting: Posting, cells: slice) -> tuple[Indices, Indices, Floats, Indices]:
        """Each figure of some cells' lines: its group, its entry, its kg and its list of ids."""
        sums, (first, lists) = posting.by_group, self._lists[0][posting]
        own = cells, slice(len(posting.sheet.entries))
        rows, entries = (having := sums.having[own]).nonzero()
        kg, ids = sums.amounts[own][having], lists.take(sums.facts.codes[cells], 0)[having]
        return sums.keys[cells][rows], entries + first, kg, ids

    def _activity(self, posting: Posting, cells: slice, start: int) -> tuple[Any, ...]:
        """Each amount of some cells' herds: its place, its size, whether some or all have it."""
        sums, names = posting.by_group, self._fields
        own = cells, slice(len(posting.sheet.entries), None)
        fields = np.fromiter(map(names.__getitem__, posting.sheet.activity), np.intp)
        places = (sums.keys[cells, None] - start) * len(names) + fields
        return places, sums.amounts[own], sums.having[own], ~sums.lacking[own]

    @cached_property
    def _entries(self) -> list[Entry]:
        return [entry for posting in self.postings for entry in posting.sheet.entries]

    @cached_property
    def _orders(self) -> Categorical:
        return ranked(Categorical.of(entry.order for entry in self._entries), tuple)

    @cached_property
    def _lists(self) -> tuple[dict[Posting, tuple[int, Indices]], list[tuple[str, ...]]]:
        """Each posting's first entry and, by its facts (down), each entry's list. And the lists."""
        known: dict[tuple[str, ...], int] = {}
        found, first = {}, 0
        for posting in self.postings:
            lists = map(posting.sheet.facts.factor_ids, posting.by_group.facts.names)
            codes = [[known.setdefault(ids, len(known)) for ids in each] for each in lists]
            found[posting] = first, np.array(codes, np.intp)
            first += len(posting.sheet.entries)
        return found, list(known)

    @cached_property
    def _fields(self) -> dict[str, int]:
        """The place of each field that some herd has. The first is one that all have."""
        names = dict.fromkeys(name for posting in self.postings for name in posting.sheet.activity)
        return {name: place for place, name in enumerate(names)}


class LazyRecords(Sequence[_T]):
    """The lines or herds of a result. A writer takes them from `stream`, and keeps none.

    Any other use makes them all, once, and they can then be changed like those of a list.

    Attributes:
        intervals: Gives the low and high ends of some groups' lines, from their kg and gases.
    """

    def __init__(
        self, table: Table, of_groups: Callable[[range], Iterable[_T]], after: Sequence[_T] = ()
    ) -> None:
        self.table, self.after, self.of_groups = table, list(after), of_groups
        self.made: list[_T] | None = None
        self.intervals: Callable[[range, Floats, Categorical], Sequence[Floats]] | None = None

    def stream(self) -> Iterator[_T]:
        """All of them in order, each made as it is taken."""
        table, rest = unmade(self)
        return chain(
            chain.from_iterable(map(self.of_groups, table.batches() if table else ())), rest
        )

    def amend(self, change: Callable[[range, Iterable[_T]], Iterable[_T]]) -> None:
        """Passes the records of all groups through a function, now or when they are made."""
        if self.made is None:
            plain = self.of_groups
            self.of_groups = lambda groups: change(groups, plain(groups))
        else:
            own = slice(len(self.made) - len(self.after))
            self.made[own] = change(range(self.table.size), self.made[own])

    def tolist(self) -> list[_T]:
        """All of them, or LimitError if they are too many to hold."""
        if self.made is None:
            if self.table.parts > MOST_LINES:
                words = _(
                    "The result would have over {most:,} lines. Group by fewer columns, or ask for "
                    "JSON or CSV without Monte Carlo.",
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


def unmade(records: Sequence[_T]) -> tuple[Table | None, Sequence[_T]]:
    """The table that holds the records not yet made, if any; and the records that follow them."""
    if not isinstance(records, LazyRecords):
        return None, records
    return (records.table, records.after) if records.made is None else (None, records.made)


def made_lines(lines: Sequence[Line]) -> Sequence[Line]:
    """The last lines, which do not wait in the table. Only these can be purchases or hold steps."""
    return unmade(lines)[1]


def most_lines(lines: Sequence[Line]) -> int:
    """How many lines there are at most, told without making them."""
    table, rest = unmade(lines)
    return len(rest) + (table.parts if table else 0)


def line(labels: Group, kind: Emission, kg: float, factors: list[str], gwp: float | None) -> Line:
    """A whole line. CO2e comes last, so that a GWP set changes no mass."""
    whole: Line = labels | kind  # type: ignore[operator]
    whole["emission_kg"], whole["factors"] = kg, factors
    whole["co2e_kg"] = None if gwp is None else kg * gwp
    return whole


def masses_of(postings: Postings) -> Iterator[Mass]:
    """What the lines of some postings add up to, without making them."""
    for posting in postings:
        sums, (gases, weights) = posting.by_subject, posting.sheet.by_gas
        entries = slice(len(posting.sheet.entries))
        kg, having = sums.amounts[:, entries].dot(weights), sums.having[:, entries].dot(weights)
        for subject, masses, has in zip(
            posting.subjects, kg.tolist(), having.tolist(), strict=True
        ):
            yield from compress(zip(repeat(subject.year), gases, masses, strict=False), has)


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


def _merged(
    parts: Categorical,
    line: Indices,
    first: Indices,
    merge: Callable[[Indices, Categorical], Categorical],
) -> Categorical:
    """Each line's value: that of its parts if they agree, and else what `merge` makes of them."""
    own = parts.codes[first]
    if not (differing := line[parts.codes != own[line]]).size:
        return Categorical(own, parts.names)
    mixed = np.bincount(differing, minlength=len(first)) > 0
    owners, codes = _distinct((mixed.cumsum() - 1)[line[mixed[line]]], parts.codes[mixed[line]])
    used, codes = np.unique(codes, return_inverse=True)
    merged = merge(owners, Categorical(codes, [parts.names[code] for code in used.tolist()]))
    own[mixed] = len(parts.names) + merged.codes
    return Categorical(own, [*parts.names, *merged.names])


def _with_common_codes(owners: Indices, kinds: Categorical) -> Categorical:
    """For each owner its parts' kind, with the row of the reporting tables that holds them all."""
    codes = ranked(
        Categorical(kinds.codes, kinds.names), lambda kind: (kind["code"] or "").split(".")
    )
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    # What the first and the last code have in common, all have.
    ends = [
        Categorical(x.reduceat(codes.codes, starts), codes.names) for x in (np.minimum, np.maximum)
    ]
    pairs, some = group_rows(ends, len(starts))
    lows, highs = (end.take(some).tolist() for end in ends)
    return Categorical(
        pairs, [x | {"code": _common_code(x, y)} for x, y in zip(lows, highs, strict=True)]
    )


def _common_code(*kinds: Emission) -> str | None:
    levels = zip(*((kind["code"] or "").split(".") for kind in kinds), strict=False)
    return ".".join(x[0] for x in takewhile(lambda level: len(set(level)) == 1, levels)) or None


def _unions(owners: Indices, lists: Categorical) -> Categorical:
    """For each owner, the sorted ids that any of its parts' lists holds."""
    ids = ranked(Categorical.of(chain.from_iterable(lists.names)), str)
    bounds = np.cumsum([0, *map(len, lists.names)])
    sizes = np.diff(bounds)[lists.codes]
    places = np.repeat(bounds[lists.codes] - sizes.cumsum() + sizes, sizes) + np.arange(sizes.sum())
    holders, members = _distinct(owners.repeat(sizes), ids.codes[places])
    names = np.array(ids.names, dtype=object)[members].tolist()
    ends = holders.searchsorted(np.arange(owners[-1] + 2)).tolist()
    return Categorical(np.arange(len(ends) - 1), [names[low:high] for low, high in pairwise(ends)])


def _distinct(firsts: Indices, seconds: Indices) -> tuple[Indices, Indices]:
    """The distinct pairs, in order. `np.unique` takes several times as long."""
    bits = int(seconds.max(initial=0)).bit_length()
    pairs = firsts << bits | seconds
    pairs.sort()
    pairs = np.append(pairs[:1], pairs[1:][pairs[1:] != pairs[:-1]])
    return pairs >> bits, pairs & (1 << bits) - 1
