"""The lines and herds of `lines_and_totals` as arrays, for thousands of groups at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from inventory.ledger.lines_and_totals import Groups, common_code, describe, entry_order
from inventory.ledger.postings import Posting
from inventory.ledger.result.lines import Emission
from inventory.tables.labels import Floats, Indices, Labels, group_rows, sum_by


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


class LongLines:
    """The entries of all sheets as numbers, so that the cost does not depend on how they combine.

    Attributes:
        ids: Those of all factors, in order.
    """

    def __init__(self, postings: Sequence[Posting]) -> None:
        self._postings = {posting: place for place, posting in enumerate(postings)}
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

    def lines(self, groups: Groups) -> LineArrays:
        """In the order of the result."""
        owners, entries, masses = self._cells(groups, self._entries, herds=False)
        keys = self._keys.take(entries)
        line, first = group_rows([Labels(owners, groups), keys], len(owners))
        # What the first and the last code have in common, all have.
        low, high = self._codes.take(entries[first]), self._codes.take(entries[first])
        np.minimum.at(low.codes, line, codes := self._codes.codes[entries])
        np.maximum.at(high.codes, line, codes)
        keys = keys.take(first)
        kind, some = group_rows([keys, low, high], len(first))
        kinds = [self._kind(int(keys.codes[at]), low[at], high[at]) for at in some.tolist()]
        factors = self._factors(line, first, self._sets[entries])
        return LineArrays(owners[first], Labels(kind, kinds), sum_by(line, masses), *factors)

    def herds(self, groups: Groups) -> HerdArrays:
        """Each begins with its head count. The parts of one field stand together."""
        owners, codes, amounts = self._cells(groups, self._activity, herds=True)
        names = Labels(codes, self._names.names)
        field, first = group_rows([Labels(owners, groups), names], len(owners))
        owners, names = owners[first], names.take(first)
        parts = np.array([len(parts) for _key, parts in groups])
        whole = names.where(lambda name: "." in name) | (np.bincount(field) == parts[owners])
        return HerdArrays(owners[whole], names.take(whole), sum_by(field, amounts)[whole])

    def _cells(self, groups: Groups, items: Lists, herds: bool) -> tuple[Indices, Indices, Floats]:
        """Each figure of the groups' parts: its group, what it is of, and its value."""
        found: dict[Posting, list[int]] = defaultdict(list)
        for owner, (_key, parts) in enumerate(groups):
            for posting, index in parts:
                found[posting] += owner, index, self._postings[posting]
        triples, blocks = [], []
        for posting in sorted(found, key=self._postings.__getitem__):
            triples += found[posting]
            lines = len(posting.sheet.entries)
            columns = slice(lines, None) if herds else slice(lines)
            blocks.append(posting.figures[found[posting][1::3], columns].ravel())
        owners, _indices, postings = np.array(triples).reshape(-1, 3).T
        of, sizes = items.opened(self._sheets[postings])
        return np.repeat(owners, sizes), of, np.concatenate(blocks)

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
    places = {name: place for place, name in enumerate(sorted(found.names, key=key))}
    return Labels(np.array([places[x] for x in found.names], np.intp)[found.codes], list(places))


def _distinct(firsts: Indices, seconds: Indices) -> tuple[Indices, Indices]:
    """The distinct pairs, in order. `np.unique` takes several times as long."""
    bits = int(seconds.max(initial=0)).bit_length()
    pairs = firsts << bits | seconds
    pairs = pairs.astype(np.uint32) if firsts.max(initial=0) << bits < 2**31 else pairs
    pairs.sort()
    pairs = np.append(pairs[:1], pairs[1:][pairs[1:] != pairs[:-1]]).astype(np.intp)
    return pairs >> bits, pairs & (1 << bits) - 1
