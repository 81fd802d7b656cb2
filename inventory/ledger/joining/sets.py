"""Which rows share a graph, and which manure systems and techniques it then has."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from factors import Catalog
from factors.vocabulary import SYSTEMS, TECHNIQUES
from inventory.ledger.joining.needs import Need, SheetsOf, needs_of
from inventory.ledger.profiles import Kind, Traits, refuse_too_many
from inventory.ledger.settings import Settings
from inventory.population.table import Population
from inventory.tables.labels import Indices, Labels, group_rows, in_group_order

# Up to the first, all rows have their own systems and techniques; up to the second, all groups.
_FEW_KINDS, _MANY_KINDS = 64, 1000
JOINED = ("manure_system", "techniques")
# A set of systems and techniques is a whole number, with a bit for each.
_BITS = {key: 1 << place for place, key in enumerate([*sorted(SYSTEMS), *sorted(TECHNIQUES)])}
_ALL_SYSTEMS = (1 << len(SYSTEMS)) - 1
_Sets: TypeAlias = npt.NDArray[Any]


def join_rows(
    population: Population,
    settings: Settings,
    catalog: Catalog,
    sheets_of: SheetsOf,
    progress: Callable[[int, int], None] | None,
) -> tuple[Indices, list[Kind]]:
    """As `sort_rows`, but among many kinds those that differ in systems or techniques are one."""
    traits = Traits(population, settings, catalog)
    of_row, first = group_rows(traits.without(), len(population))
    joined = [traits.columns[name].take(first) for name in JOINED if name in traits.columns]
    if len(first) <= _FEW_KINDS or not joined:
        return of_row, traits.kinds(first)
    # From here on, one row stands for all that are just like it.
    held: _Sets = sum(np.array(list(map(_bits, x.names)), object)[x.codes] for x in joined)  # type: ignore[assignment]
    told = Labels((held & _ALL_SYSTEMS > 0).view(np.int8), (False, True))
    alike, some = group_rows([*(x.take(first) for x in traits.without(*JOINED)), told], len(first))
    kinds: list[Kind] = []
    parts = Labels(np.empty(len(first), np.intp), kinds)
    order, starts = in_group_order(alike)
    for kind, rows in zip(traits.kinds(first[some]), np.split(order, starts[1:-1]), strict=True):
        for part in _parts(kind, held, rows, lambda joint: needs_of(joint, catalog, sheets_of)):
            parts.codes[part] = len(kinds)
            kinds.append(kind)
        refuse_too_many(len(kinds))
        if progress:
            progress(int(alike[rows[0]]) + 1, len(some))
    groups = [population.label(name) for name in settings.group_by]
    if settings.uncertainty and "manure_system" in traits.columns:
        groups.append(traits.columns["manure_system"])
    cells, some = group_rows([Labels(of_row, range(len(first))), *groups], len(population))
    parts, held = parts.take(of_row[some]), held[of_row[some]]
    sets = _narrowest(parts, held, [column.take(some) for column in groups])
    ids, some = group_rows([parts, sets], len(some))
    return ids[cells], [_having(parts[row], sets[row]) for row in some.tolist()]


def _parts(
    kind: Kind, held: _Sets, rows: Indices, needs: Callable[[Kind], Iterable[Need]]
) -> Iterator[Indices]:
    """Splits rows until each meets all the needs of the graph that it would share."""
    own = held[rows]
    for need in needs(_having(kind, np.bitwise_or.reduce(own))) if len(rows) > 1 else ():
        lacking = own & _bits(need.one_of) == 0
        if need.technique:
            lacking &= own & _BITS[need.technique] > 0
        if need.one_of and lacking.any() and not lacking.all():
            yield from _parts(kind, held, rows[lacking], needs)
            yield from _parts(kind, held, rows[~lacking], needs)
            return
    yield rows


def _narrowest(parts: Labels, held: _Sets, groups: Sequence[Labels]) -> Labels:
    """The set of each row's graph. If it can, no group's lines name what the group lacks."""
    sets = _united(held, [parts, *groups])
    if not _are_few(parts, sets):
        systems = sets.map(_ALL_SYSTEMS.__and__)
        sets = _united(held, [parts, systems] if _are_few(parts, systems) else [parts])
    return sets


def _are_few(parts: Labels, sets: Labels) -> bool:
    return len(group_rows([parts, sets], len(sets.codes))[1]) <= _MANY_KINDS


def _united(held: _Sets, columns: Sequence[Labels]) -> Labels:
    """For each row, all that is held by the rows that are like it in the columns."""
    alike, first = group_rows(columns, len(held))
    unions = held[first]
    if len(first) < len(held):
        np.bitwise_or.at(unions, alike, held)
    return Labels.of(unions.tolist()).take(alike)


def _bits(keys: Iterable[str]) -> int:
    return sum(map(_BITS.__getitem__, keys))


def _having(kind: Kind, held: int) -> Kind:
    keys = [key for key, bit in _BITS.items() if held & bit]
    return replace(kind, profile=kind.profile.having(keys))
