"""A result's lines as columns, which every report selects from and sums.

A register has a million lines. Those that wait in the ledger's table never become dictionaries.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from inventory.ledger.result import Result
from inventory.ledger.result.lines import Herd, Line, labels_in
from inventory.ledger.table import LazyRecords, Table, unmade
from inventory.population.table import json_value
from inventory.tables.categorical import Categorical, Floats, Indices, group_rows, sum_by

Mass = Literal["emission_kg", "co2e_kg"]
# Each is `Categorical`, or for a mass an array in which NaN is no figure.
Columns = dict[str, Any]
_OF_A_KIND = ("source", "gas", "code", "method", "tier", "factor_type")
_OPTIONAL = ("category", "flock", "input", "interpolated")


@dataclass(frozen=True)
class LineTable:
    """Some lines: the `rows` of columns that are shared with the table they were selected from."""

    columns: Columns
    rows: Indices

    @classmethod
    def of(cls, result: Result) -> "LineTable":
        """All lines of a result."""
        batches = list(line_batches(result))
        columns = {name: _joined([batch[name] for batch in batches]) for name in batches[0]}
        return cls(columns, np.arange(len(columns["emission_kg"])))

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, **wanted: object) -> "LineTable":
        """The lines that have, in each named column, a value or one of a tuple or set of them."""
        rows = self.rows
        for name, value in wanted.items():
            values = value if isinstance(value, tuple | set) else (value,)
            rows = rows[self.columns[name].take(rows).where(values.__contains__)]
        return replace(self, rows=rows)

    def without(self, **unwanted: object) -> "LineTable":
        """The lines that `where` leaves out."""
        return replace(self, rows=self.rows[~np.isin(self.rows, self.where(**unwanted).rows)])

    def total(self, mass: Mass) -> float | None:
        """The sum of a mass; None if no line has it."""
        kg: Floats = self.columns[mass][self.rows]
        known = kg[~np.isnan(kg)].tolist()
        return math.fsum(known) if known else None

    def sums(self, mass: Mass, *by: str) -> dict[tuple[Any, ...], float]:
        """The sum of a mass for each combination of some columns, in the order of the lines."""
        rows = self.rows[~np.isnan(self.columns[mass][self.rows])]
        columns = [self.columns[name].take(rows) for name in by]
        groups, first = group_rows(columns, len(rows))
        order, sums = first.argsort(), sum_by(groups, self.columns[mass][rows])
        keys = zip(*(column.take(first[order]).tolist() for column in columns), strict=True)
        return dict(zip(keys, sums[order].tolist(), strict=True))

    def distinct(self, *names: str) -> list[tuple[Any, ...]]:
        """The combinations of some columns that the lines have."""
        return list(self.sums("emission_kg", *names))

    def factor_ids(self) -> set[str]:
        """The ids of all factors that the lines rest on."""
        return {name for (names,) in self.distinct("factors") for name in names}

    def herds_among(self, herds: Sequence[Herd], group_by: Sequence[str]) -> list[Herd]:
        """Those of some herds that have one of these lines."""
        groups = set(self.distinct(*group_by))
        return [herd for herd in herds if tuple(map(hashable, map(herd.get, group_by))) in groups]


def one_year(result: Result, year: int | None) -> Result:
    """A result with only the lines and herds of a year, to be summed. No others are made."""

    def own(records: Sequence[Any], make: Callable[[Table, range], Any]) -> Sequence[Any]:
        table, made = unmade(records)
        made = [record for record in made if record["year"] == year]
        if not table:
            return made
        table = table.only(table.groups_with({"year": year}))
        return LazyRecords(table, partial(make, table), made)

    lines, herds = own(result["lines"], Table.lines), own(result["populations"], Table.herds)
    return {**result, "lines": lines, "populations": herds}


def line_batches(result: Result, with_intervals: bool = False) -> Iterator[Columns]:
    """A result's lines in their order, a few thousand groups at a time."""
    lines, group_by = result["lines"], result["settings"]["group_by"]
    table, made = unmade(lines)
    if table and isinstance(lines, LazyRecords):
        for groups in table.batches():
            columns = _of_ledger(table, groups)
            if with_intervals and lines.intervals:
                ends = lines.intervals(groups, columns["emission_kg"], columns["gas"])
                columns["low_kg"], columns["high_kg"] = ends
            yield columns
    yield _of_records(made, group_by)


def lines_of_herds(result: Result, herds: Sequence[Herd]) -> Iterator[Line]:
    """The lines of the groups of a few herds, without making those of all the others."""
    lines, columns = result["lines"], result["settings"]["group_by"]
    table, made = unmade(lines)
    if table and isinstance(lines, LazyRecords):
        for herd in herds:
            for group in np.flatnonzero(table.groups_with(labels_in(herd, columns))).tolist():
                yield from lines.of_groups(range(group, group + 1))
    labels_of = itemgetter(*columns)
    wanted = list(map(labels_of, herds))
    yield from (line for line in made if labels_of(line) in wanted)


class _Mix(dict[str, float]):
    """The shares of manure systems, as a label that lines can be grouped by."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def hashable(value: Any) -> Hashable:
    """A value of a line or a herd as it stands in a column."""
    if isinstance(value, dict):
        return _Mix(value)
    return tuple(value) if isinstance(value, list) else value


def _of_records(lines: Sequence[Mapping[str, Any]], group_by: Sequence[str]) -> Columns:
    columns: Columns = {
        name: Categorical.of(hashable(line.get(name)) for line in lines)
        for name in {*group_by, *_OF_A_KIND, *_OPTIONAL, "factors"}
    }
    for name in ("emission_kg", "co2e_kg"):
        columns[name] = np.array([line[name] for line in lines], float)
    for name in ("low_kg", "high_kg"):
        columns[name] = np.array([line.get("uncertainty", {}).get(name) for line in lines], float)
    return columns


def _of_ledger(table: Table, groups: range) -> Columns:
    owners, kinds, kg, factors = table.columns(groups)
    columns: Columns = dict.fromkeys(_OPTIONAL, Categorical.repeated(None, len(kg)))
    for name, column in zip(table.settings.group_by, table.postings.groups, strict=True):
        columns[name] = _used(column.take(owners + groups.start)).map(partial(_label, name))
    kinds, columns["factors"] = _used(kinds), _used(factors).map(tuple)
    for name in _OF_A_KIND:
        columns[name] = kinds.map(itemgetter(name))
    warming = columns["gas"].floats(lambda gas: table.settings.gwp.potentials.get(gas, math.nan))
    return columns | {"emission_kg": kg, "co2e_kg": kg * warming}


def _label(column: str, value: Any) -> Hashable:
    return hashable(json_value(column, value))


def _used(column: Categorical) -> Categorical:
    """The column without the names that none of its rows has."""
    used = np.bincount(column.codes).astype(bool)
    names = [column.names[code] for code in used.nonzero()[0].tolist()]
    return Categorical(used.cumsum()[column.codes] - 1, names)


def _joined(parts: Sequence[Any]) -> Any:
    """One column from its parts."""
    if not isinstance(parts[0], Categorical):
        return np.concatenate(parts)
    names = Categorical.of(name for part in parts for name in part.names)
    starts = np.cumsum([0, *(len(part.names) for part in parts)])
    codes = [names.codes[part.codes + start] for part, start in zip(parts, starts, strict=False)]
    return Categorical(np.concatenate(codes), names.names)
