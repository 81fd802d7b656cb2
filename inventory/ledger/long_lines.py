"""The lines and herds of `lines_and_totals` as arrays, for thousands of groups at a time."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from inventory.ledger.lines_and_totals import common_code, describe, entry_order, rank_in
from inventory.ledger.postings import Posting
from inventory.ledger.result.lines import Emission
from inventory.ledger.settings import Settings
from inventory.tables.labels import Floats, Indices, Labels, group_rows, in_group_order, sum_by

# Parts of groups: enough to spare numpy small steps.
_GATHERED = 10_000


class Lists(NamedTuple):
    """List `i` holds `members[bounds[i] : bounds[i + 1]]`."""

    members: Indices
    bounds: Indices

    def opened(self, lists: Indices) -> tuple[Indices, Indices]:
        """The members of some lists end to end, and how many each has."""
        sizes = np.diff(self.bounds)[lists]
        back = np.repeat(self.bounds[lists] - sizes.cumsum() + sizes, sizes)
        return self.members[back + np.arange(len(back))], sizes


class LineArrays(NamedTuple):
    """Each line's group, its other fields, its kg, and which of the `lists` names its factors."""

    groups: Indices
    kinds: Labels
    masses: Floats
    factors: Indices
    lists: Lists


class HerdArrays(NamedTuple):
    """Each field of each herd: its group, its name and its amount."""

    groups: Indices
    names: Labels
    amounts: Floats


class Stretch(NamedTuple):
    """Some groups that follow each other.

    Attributes:
        labels: The groups' columns.
        parts: The places of their parts among those of all postings, in order.
        owners: The group of each part.
        end: How many groups there are up to here.
    """

    labels: list[Labels]
    parts: Indices
    owners: Labels
    end: int


class LongLines:
    """The entries of all sheets as numbers, so that the cost does not depend on how they combine.

    Attributes:
        ids: Those of all factors, in order.
        labels: The columns of all groups, in order.
    """

    def __init__(self, postings: Sequence[Posting], settings: Settings) -> None:
        self._postings = postings
        self._firsts = np.cumsum([0, *(len(posting.groups) for posting in postings)])
        keys = [key for posting in postings for key in posting.groups]
        columns = [
            _ranked(map(itemgetter(place), keys), rank_in(name))
            for place, name in enumerate(settings.group_by)
        ]
        self._owners, first = group_rows(columns, len(keys))
        self.labels = [column.take(first) for column in columns]
        sheets = Labels.of(posting.sheet for posting in postings)
        entries = [entry for sheet in sheets.names for entry in sheet.entries]
        self._sheets = sheets.codes
        self._entries = _lists([len(sheet.entries) for sheet in sheets.names], range(len(entries)))
        self._keys = _ranked(map(entry_order, entries))
        self._examples = dict(zip(self._keys.codes.tolist(), entries, strict=True))
        self._codes = _ranked((entry.code or "" for entry in entries), lambda x: x.split("."))
        sets = Labels.of(entry.ids for entry in entries)
        ids = _ranked(name for each in sets.names for name in sorted(each))
        self.ids, self._sets = ids.names, sets.codes
        self._lists = _lists(list(map(len, sets.names)), ids.codes)
        names = [name for sheet in sheets.names for name in sheet.activity]
        fields = Labels.of(["average_population", "nitrogen_kg", *map(_field, names)]).names
        self._names = _ranked(names, lambda name: fields.index(_field(name)))
        self._activity = _lists([len(x.activity) for x in sheets.names], self._names.codes)

    def stretches(self) -> Iterator[Stretch]:
        """All groups, in the order of the result."""
        order, starts = in_group_order(self._owners)
        firsts = np.flatnonzero(np.diff(starts[:-1] // _GATHERED, prepend=-1)).tolist()
        for low, high in pairwise([*firsts, len(starts) - 1]):
            parts = np.sort(order[starts[low] : starts[high]])
            labels = [column.take(np.arange(low, high)) for column in self.labels]
            yield Stretch(labels, parts, Labels(self._owners[parts] - low, range(low, high)), high)

    def lines(self, groups: Stretch) -> LineArrays:
        """In the order of the result."""
        owners, entries, masses = self._cells(groups, self._entries, herds=False)
        keys = self._keys.take(entries)
        line, first = group_rows([owners, keys], len(entries))
        # What the first and the last code have in common, all have.
        low, high = self._codes.take(entries[first]), self._codes.take(entries[first])
        np.minimum.at(low.codes, line, codes := self._codes.codes[entries])
        np.maximum.at(high.codes, line, codes)
        keys = keys.take(first)
        kind, some = group_rows([keys, low, high], len(first))
        kinds = [self._kind(int(keys.codes[at]), low[at], high[at]) for at in some.tolist()]
        factors = self._factors(line, first, self._sets[entries])
        return LineArrays(owners.codes[first], Labels(kind, kinds), sum_by(line, masses), *factors)

    def herds(self, groups: Stretch) -> HerdArrays:
        """Each begins with its head count. The parts of one field stand together."""
        owners, codes, amounts = self._cells(groups, self._activity, herds=True)
        names = Labels(codes, self._names.names)
        field, first = group_rows([owners, names], len(codes))
        herds, names = owners.codes[first], names.take(first)
        parts = np.bincount(groups.owners.codes)[herds]
        whole = names.where(lambda name: "." in name) | (np.bincount(field) == parts)
        return HerdArrays(herds[whole], names.take(whole), sum_by(field, amounts)[whole])

    def _cells(self, groups: Stretch, items: Lists, herds: bool) -> tuple[Labels, Indices, Floats]:
        """Each figure of the groups' parts: its group, what it is of, and its value."""
        cuts, blocks = groups.parts.searchsorted(self._firsts), []
        postings = np.repeat(np.arange(len(self._postings)), np.diff(cuts))
        rows = groups.parts - self._firsts[postings]
        for at in np.flatnonzero(np.diff(cuts)).tolist():
            posting, lines = self._postings[at], len(self._postings[at].sheet.entries)
            columns = slice(lines, None) if herds else slice(lines)
            blocks.append(posting.figures[rows[cuts[at] : cuts[at + 1]], columns].ravel())
        of, sizes = items.opened(self._sheets[postings])
        owners = Labels(np.repeat(groups.owners.codes, sizes), groups.owners.names)
        return owners, of, np.concatenate(blocks)

    def _kind(self, key: int, *codes: str) -> Emission:
        return describe([self._examples[key]]) | {"code": common_code(frozenset(codes)) or None}

    def _factors(self, line: Indices, first: Indices, sets: Indices) -> tuple[Indices, Lists]:
        """A line whose parts differ in their factors gets a list of its own."""
        factors, known = sets[first], len(self._lists.bounds) - 1
        mixed = np.bincount(line, sets != factors[line]) > 0
        cells, own = mixed[line], mixed.cumsum() - 1
        factors[mixed] = known + own[mixed]
        lists, sets = _distinct(own[line[cells]], sets[cells])
        members, sizes = self._lists.opened(sets)
        lists, members = _distinct(np.repeat(lists, sizes), members)
        ends = self._lists.bounds[-1] + np.bincount(lists).cumsum()
        return factors, Lists(*map(np.append, self._lists, (members, ends)))


def _field(name: str) -> str:
    return name.partition(".")[0]


def _lists(sizes: list[int], members: Any) -> Lists:
    return Lists(np.array(members, np.intp), np.cumsum([0, *sizes]))


def _ranked(values: Iterable[Hashable], key: Any = None) -> Labels:
    """Coded so that the codes sort as the values do."""
    found = Labels.of(values)
    ranks: Sequence[Any] = list(map(key, found.names)) if key else found.names
    order = sorted(range(len(ranks)), key=ranks.__getitem__)
    return Labels(np.argsort(order)[found.codes], [found.names[code] for code in order])


def _distinct(firsts: Indices, seconds: Indices) -> tuple[Indices, Indices]:
    """The distinct pairs, in order. `np.unique` takes several times as long."""
    bits = int(seconds.max(initial=0)).bit_length()
    pairs = firsts << bits | seconds
    pairs = pairs.astype(np.uint32) if firsts.max(initial=0) << bits < 2**31 else pairs
    pairs.sort()
    pairs = np.append(pairs[:1], pairs[1:][pairs[1:] != pairs[:-1]]).astype(np.intp)
    return pairs >> bits, pairs & (1 << bits) - 1
