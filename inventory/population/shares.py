"""Mixes, techniques and rations: columns whose cells are keys with shares, as `pasture:40;…`.

In a register nearly every herd has its own, so they are parsed and held as arrays.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import accumulate
from operator import or_
from typing import Any, TypeAlias, cast

import numpy as np
import numpy.typing as npt
import pyarrow.compute as pc

from factors import load_catalog
from factors.defaults import has_footprint
from factors.message import N_, _, ngettext
from factors.vocabulary import TECHNIQUES
from inventory.caching import cached_property
from inventory.notes import listed
from inventory.population.columns import COLUMNS, BadValueError, Column
from inventory.problems import quoted
from inventory.tables.arrow import (
    arrow_texts,
    coded,
    cut_texts,
    in_threads,
    lengths,
    matching,
    taken,
    text_bytes,
    to_numpy,
)
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows
from inventory.tables.cells import Cells

Shares: TypeAlias = tuple[tuple[str, float], ...]
# The names that have a fault, and its words for one of them.
Fault: TypeAlias = tuple[Mask, Callable[[int], str]]

LEAST_COVERED = 90
# Thirds written as 33.3 are near enough; 99 leaves something out.
MIX_WITHIN = 0.002
# So many rows are parsed at a time, which bounds the memory.
_BATCH = 2**15
# A comma parts two keys, as in `tent,3_nop`, unless it is a decimal mark.
_OTHER_SEPARATOR = r"[,|\n]*[|\n]|,+([^\d,|\n]|$|\d+[_-])"
_PADDING = " \u00a0\u202f%"
_SHARE = rf"^[:=][{_PADDING}]*\+?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?[{_PADDING}]*$"
_NO_TECHNIQUES = r"(?i)^[[:punct:]\s]*none[[:punct:]\s]*$"
# In place of a key's number.
_UNKNOWN, _BLANK = -1, -2
_EXAMPLES = {
    "mix": "solid_storage:60;pasture:40",
    "techniques": "acid_scrubber:60",
    "ration": "wheat:62;soybean_meal:28;limestone:10",
    "choice": "pasture:60;stall:40",
    "forage": "grazed_grass:40;maize_silage:60",
}


@dataclass(frozen=True, eq=False)
class ShareTable(Sequence[Any]):
    """The names of a column of shares. Each reads as its keys with their fractions, or as "".

    Two names may be equal.

    Attributes:
        keys: In order.
        places: For each name (down), which keys it has, in order; the rest is `len(keys)`.
        fractions: The share of each of those; the rest is 0.
    """

    keys: Sequence[str]
    places: npt.NDArray[np.int16]
    fractions: Floats

    @classmethod
    def of(cls, names: Sequence[Any]) -> "ShareTable":
        """The table of names that are held one by one, unless they are a table already."""
        if isinstance(names, ShareTable):
            return names
        keys = sorted({key for parts in names for key, _share in parts})
        table = cls.blank(keys, len(names), max(map(len, names), default=0))
        for row, parts in enumerate(names):
            for nth, (key, share) in enumerate(parts):
                table.places[row, nth], table.fractions[row, nth] = keys.index(key), share
        return table

    @classmethod
    def blank(cls, keys: Sequence[str], size: int, width: int) -> "ShareTable":
        """A table of blank names, each with room for `width` keys."""
        return cls(keys, np.full((size, width), len(keys), np.int16), np.zeros((size, width)))

    @classmethod
    def joined(cls, tables: Sequence["ShareTable"]) -> "ShareTable":
        """One table of the names of several, in their order."""
        keys = sorted({key for table in tables for key in table.keys})
        width = max((table.places.shape[1] for table in tables), default=0)
        whole, start = cls.blank(keys, sum(map(len, tables)), width), 0
        for table in tables:
            places = np.array([*map(keys.index, table.keys), len(keys)], np.int16)
            at = slice(start, start + len(table)), slice(table.places.shape[1])
            whole.places[at], whole.fractions[at] = places[table.places], table.fractions
            start += len(table)
        return whole

    def take(self, names: Indices) -> "ShareTable":
        """A table of the given names."""
        return ShareTable(self.keys, self.places[names], self.fractions[names])

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, name: Any) -> Any:
        return self._parts(self.places[name].tolist(), self.fractions[name].tolist())

    def __iter__(self) -> Iterator[Any]:
        return map(self._parts, self.places.tolist(), self.fractions.tolist())

    def _parts(self, places: list[int], fractions: list[float]) -> Shares | str:
        pairs = zip(places, fractions, strict=True)
        return tuple((self.keys[i], share) for i, share in pairs if i < len(self.keys)) or ""

    @cached_property
    def filled(self) -> Mask:
        """The names that are not blank."""
        filled: Mask = (self.places[:, :1] < len(self.keys)).sum(axis=1) > 0
        return filled

    @cached_property
    def named(self) -> Categorical:
        """For each name, the keys that it has some share of."""
        keys = [*self.keys, ""]
        held = np.where(self.fractions > 0, self.places, np.int16(len(self.keys)))
        codes, first = group_rows((Categorical(each, keys) for each in held.T), len(self))
        order = first.argsort()  # As they first come, which is the order of a trace.
        rows = held[first[order]].tolist()
        names = [tuple(filter(None, (keys[i] for i in row))) or "" for row in rows]
        return Categorical(order.argsort()[codes], names).map(lambda keys: keys)

    def shares(self, keys: Sequence[str], names: Indices) -> list[Floats]:
        """Each key's share in the given names."""
        # A row for each key, and a last one for what is none of them.
        wide = np.zeros((len(keys) + 1, len(names)))
        starts = np.full(len(self.keys) + 1, len(keys) * len(names))
        starts[[self.keys.index(key) for key in keys]] = np.arange(len(keys)) * len(names)
        at = starts.take(self.places.take(names, 0))
        at += np.arange(len(names))[:, None]
        wide.put(at, self.fractions.take(names, 0))
        return list(wide[:-1])

    def sum_of(self, chosen: Sequence[bool]) -> Floats:
        """For each name, the shares of the keys that are `chosen`, added up."""
        counts = np.array([*chosen, False])[self.places]
        return np.asarray(np.einsum("ij,ij->i", self.fractions, counts))


def rival_groups(table: ShareTable) -> Iterator[list[bool]]:
    """For each group of techniques that are alternatives, which keys of a table are of it."""
    rivals = [TECHNIQUES[key].rivals for key in table.keys]
    for group in dict.fromkeys(rivals):
        yield [each == group for each in rivals]


def read_shares(column: Column, cells: Cells, size: int) -> tuple[Categorical, Mask]:
    """A column of `size` rows with a `ShareTable` for its names, and the rows that have a fault.

    Those are blank. `shares_in` tells what is wrong with one.
    """
    codes, faulty = np.empty(size, np.intp), np.empty(size, dtype=bool)

    def read_batch(rows: slice) -> ShareTable:
        written = cells.take(rows).labels()
        table, faults = _read(column, arrow_texts(written.names))
        wrong = reduce(or_, (names for names, _words in faults))
        table.places[wrong], table.fractions[wrong] = len(table.keys), 0
        codes[rows], faulty[rows] = written.codes, wrong[written.codes]
        return table

    batches = [slice(start, start + _BATCH) for start in range(0, size, _BATCH)]
    tables = in_threads(read_batch, batches)
    for rows, before in zip(batches, accumulate(map(len, tables), initial=0), strict=False):
        codes[rows] += before
    return Categorical(codes, ShareTable.joined(tables)), faulty


def shares_in(name: str, written: str | None) -> Shares:
    """The keys and fractions of one cell of a column, or a BadValueError."""
    if not written:
        return ()
    table, faults = _read(COLUMNS[name], arrow_texts([written]))
    for names, words in faults:
        if names[0]:
            raise BadValueError(words(0))
    return cast(Shares, table[0] or ())


def _read(column: Column, texts: Any) -> tuple[ShareTable, list[Fault]]:
    """The table of an Arrow array of texts, and their faults, the first to mend first."""
    written, totals, faults = _parse(column, texts)
    wholes, of_sums = _CHECKS[column.kind](written, totals)
    given = lengths(texts) > 0
    faults += [(names & given, words) for names, words in of_sums]
    return replace(written, fractions=written.fractions / wholes[:, None]), faults


def _parse(column: Column, texts: Any) -> tuple[ShareTable, Floats, list[Fault]]:
    """Each text's keys with their shares as written, the sum of those, and its parts' faults."""
    of_techniques = column.kind == "techniques"
    if of_techniques and b"none" in text_bytes(texts)[0].lower():
        texts = pc.replace_substring_regex(texts, _NO_TECHNIQUES, "")
    owners, halves, is_whole = _split(texts, lone_names=not of_techniques)
    # Names and shares come again far more often than texts do, so only the distinct ones are read.
    codes, distinct = coded(halves)
    distinct = pc.utf8_rtrim_whitespace(distinct)
    keys, places = _keys(column, distinct, codes[::2])
    shares, unstated = _shares(distinct)[codes[1::2]], (lengths(distinct) == 0)[codes[1::2]]
    shares[unstated & (of_techniques | is_whole)] = 100
    is_sound, is_blank = (places >= 0) & ~np.isnan(shares), (places == _BLANK) & unstated
    unsound = (~is_sound & (is_whole | ~is_blank)).nonzero()[0][::-1]
    first_unsound = np.full(len(texts), -1)
    first_unsound[owners[unsound]] = unsound

    def words(owner: int) -> str:
        part = first_unsound[owner]
        if is_whole[part]:
            return _unknown_name(column, texts[owner].as_py())
        name = halves[2 * part].as_py().removeprefix(";")
        if not np.isnan(shares[part]):
            return column.unknown_choice(name.strip())
        return _(
            "{part} needs a share of 0 or more, as in {example}.",
            part=quoted((name + halves[2 * part + 1].as_py()).strip()),
            example=_EXAMPLES[column.kind],
        )

    # A technique's share of 0 says that there is none, which a blank does not.
    kept = is_sound & (of_techniques | (shares > 0))
    owners, amounts = owners[kept], shares[kept]
    table, twice = _tabulate(keys, len(texts), owners, places[kept], amounts)
    faults: list[Fault] = [(first_unsound >= 0, words)]
    if of_techniques:
        message = N_("{technique} is given twice. Keep one.")
        faults.append((twice >= 0, lambda owner: _(message, technique=keys[twice[owner]])))
    return table, np.bincount(owners, amounts, len(texts)).astype(float), faults


def _split(texts: Any, lone_names: bool) -> tuple[Indices, Any, Mask]:
    """For each part of all the texts: its text, its two halves, and whether it is a lone name.

    The halves are `;pasture` and `:40`. With `lone_names`, a text without a colon is one part.
    """
    data, bounds = text_bytes(texts)
    if any(mark in data for mark in b",|\n"):  # The search is slow, and few files need it.
        data, bounds = text_bytes(pc.replace_substring_regex(texts, _OTHER_SEPARATOR, r";\1"))
    letters = np.frombuffer(data, np.uint8)
    colons = np.append(((letters == ord(":")) | (letters == ord("="))).nonzero()[0], len(data))
    semicolons = (letters == ord(";")).nonzero()[0]
    has_colon = colons[colons.searchsorted(bounds[:-1])] < bounds[1:]
    is_name = lone_names & ~has_colon & (bounds[:-1] < bounds[1:])
    counts = np.diff(semicolons.searchsorted(bounds))
    semicolons = semicolons[~is_name.repeat(counts)]
    owners = np.arange(len(texts)).repeat(np.where(is_name, 1, counts + 1))
    cuts = np.empty(2 * len(owners) + 1, np.int32)
    cuts[::2] = starts = np.sort(np.concatenate([bounds, semicolons]), kind="stable")
    cuts[1::2] = np.minimum(colons[colons.searchsorted(starts[:-1])], starts[1:])
    return owners, cut_texts(data, cuts), is_name[owners]


def _keys(column: Column, halves: Any, codes: Indices) -> tuple[list[str], npt.NDArray[np.int16]]:
    """The keys that some coded halves such as `;pasture` name, and each code's place among them."""
    used = np.bincount(codes).nonzero()[0]
    names = [name.removeprefix(";") for name in taken(halves, used).to_pylist()]
    found = [column.find_choice(name.lstrip()) for name in names]
    keys = sorted(set(filter(None, found)))
    places = np.empty(len(halves), np.int16)
    places[used] = [
        keys.index(key) if key else _UNKNOWN if name else _BLANK
        for name, key in zip(names, found, strict=True)
    ]
    return keys, places[codes]


def _shares(halves: Any) -> Floats:
    """The number in each half of a part, such as `:40`. NaN is no number of 0 or more."""
    numbers = matching(halves, _SHARE).nonzero()[0]
    digits = pc.utf8_trim(taken(halves, numbers), ":=" + _PADDING)
    shares = np.full(len(halves), np.nan)
    shares[numbers] = to_numpy(pc.replace_substring(digits, ",", "."), np.float64)
    return np.where(np.isinf(shares), np.nan, shares)


def _tabulate(
    keys: list[str], size: int, owners: Indices, places: npt.NDArray[np.int16], shares: Floats
) -> tuple[ShareTable, Indices]:
    """A table of parts, where those of one key add up; and a name's repeated key, or -1."""
    order = np.argsort(owners * len(keys) + places, kind="stable")
    places, shares = places[order], shares[order]  # The owners are in order as they come.
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (places[1:] != places[:-1]) | (owners[1:] != owners[:-1])
    twice = np.full(size, -1)
    twice[owners[~is_new]] = places[~is_new]
    counts = np.bincount(owners[is_new], minlength=size)
    table = ShareTable.blank(keys, size, counts.max(initial=0))
    held = np.arange(table.places.shape[1]) < counts[:, None]
    table.places[held] = places[is_new]
    table.fractions[held] = np.add.reduceat(shares, np.flatnonzero(is_new))
    return table, twice


def _unknown_name(column: Column, name: str) -> str:
    if column.kind == "mix" and re.search(r"[;|+%]|^\d", name):
        return _(
            "{value} is no mix. Write each system with its share, as in "
            "solid_storage:60;pasture:40.",
            value=quoted(name),
        )
    return column.unknown_choice(name)


def _check_mix(written: ShareTable, totals: Floats) -> tuple[Floats, list[Fault]]:
    is_whole = np.zeros(len(written), dtype=bool)
    for whole in (1, 100):
        is_whole |= abs(totals - whole) <= MIX_WITHIN * np.maximum(totals, whole)
    message = N_("The shares add up to {total:g}. Make them add up to 100, or to 1.")
    fault = ~is_whole, lambda name: _(message, total=totals[name])
    return np.where(is_whole, totals, 1), [fault]


def _check_techniques(written: ShareTable, _sums: Floats) -> tuple[Floats, list[Fault]]:
    def words(group: list[bool], totals: Floats, name: int) -> str:
        keys = [key for key, _share in written[name] if group[written.keys.index(key)]]
        return ngettext(
            "{names} covers {total:g} %. Give a share of 100 at most.",
            "{names} are alternatives, and together cover {total:g} %. Keep one, or give "
            "each its share, to 100 at most.",
            len(keys),
            names=listed(keys),
            total=totals[name],
        )

    faults: list[Fault] = []
    for group in rival_groups(written):
        totals = written.sum_of(group)
        faults.append((totals > 100 + 1e-6, partial(words, group, totals)))
    return np.full(len(written), 100.0), faults


def _check_ration(written: ShareTable, sums: Floats) -> tuple[Floats, list[Fault]]:
    known = [has_footprint(load_catalog(), key) for key in written.keys]
    wholes = np.where(sums <= 1 + MIX_WITHIN, 1.0, 100.0)
    totals, covered = 100 * sums / wholes, 100 * written.sum_of(known) / wholes

    def of_total(name: int) -> str:
        return _(
            "The ration adds up to {total:g} %. Make it add up to 100; up to {rest:g} % may be "
            "left out.",
            total=totals[name],
            rest=100 - LEAST_COVERED,
        )

    def of_footprint(name: int) -> str:
        bare = [key for key, _share in written[name] if not known[written.keys.index(key)]]
        return _(
            "Only {covered:g} % of the ration has a footprint: there is none for {bare}. Name a "
            "similar ingredient, or give crude_protein_pct and feed_co2e_kg instead of the "
            "ration.",
            covered=covered[name],
            bare=listed(bare),
        )

    least = LEAST_COVERED - 1e-6
    return wholes, [
        ((totals > 100.2) | (totals < least), of_total),
        (covered < least, of_footprint),
    ]


# Each gives what a name's shares are divided by to be fractions, and the faults of their sums.
_CHECKS = {
    "mix": _check_mix,
    "techniques": _check_techniques,
    "ration": _check_ration,
    "forage": _check_mix,
    "choice": _check_mix,
}
