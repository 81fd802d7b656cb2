"""The tidy table that every door leads to."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from inventory.caching import cached_property
from inventory.notes import Note
from inventory.population.columns import COLUMNS, OF_SHARES, YEARLY
from inventory.population.shares import ShareTable
from inventory.questions import Settled
from inventory.tables.categorical import Categorical, Floats, Indices, Mask

# A checked row as JSON, keyed by the declared columns.
Row: TypeAlias = dict[str, Any]
# A country, category and year; and an area, unless it is all of them.
Filled: TypeAlias = tuple[str | None, str, int, str | None]


@dataclass(frozen=True)
class Uncounted:
    """Real animals that nothing can be estimated for. `reason` ends without a full stop."""

    label: str
    reason: str
    year: str
    head: float


class Absent(NamedTuple):
    """A herd of the file whose figure is missing, or that the user `skipped`."""

    label: str
    year: str
    place: str = ""
    skipped: bool = False


@dataclass(frozen=True)
class Population:
    """Checked rows, by column. Only columns that some row fills are present.

    Attributes:
        lines: The number that the user sees beside each row in their file.
        defaults: What the user gave to fill the blanks with.
        answers: How the user settled the doubts, which holds for a scenario's rows too.
        interpolated: The rows that no user gave.
    """

    labels: Mapping[str, Categorical]
    numbers: Mapping[str, Floats]
    lines: Indices
    notes: tuple[Note, ...] = ()
    uncounted: tuple[Uncounted, ...] = ()
    defaults: Mapping[str, object] = field(default_factory=dict)
    interpolated: frozenset[Filled] = frozenset()
    absent: frozenset[Absent] = frozenset()
    answers: Settled = field(default_factory=Settled)

    def __len__(self) -> int:
        return len(self.lines)

    def label(self, name: str) -> Categorical:
        """A text column; blank throughout if no row fills it."""
        return self.labels.get(name) or Categorical.repeated("", len(self))

    def number(self, name: str) -> Floats:
        """A number column; NaN throughout if no row fills it."""
        return self.numbers[name] if name in self.numbers else np.full(len(self), np.nan)

    def filled(self, name: str) -> Mask:
        """The rows that give a column."""
        if name in self.numbers:
            return ~np.isnan(self.numbers[name])
        return self.labels[name].filled() if name in self.labels else np.zeros(len(self), bool)

    def present(self) -> Floats:
        """Each row's animals on an average day, as far as it takes no typical cycle to tell."""
        produced = self.label("basis").where("produced".__eq__) & self.filled("days_alive")
        return self.numbers["population"] * np.where(produced, self.number("days_alive") / 365, 1)

    def milk_a_day(self) -> Floats:
        """kg a head, as given or by what is sold; NaN for a row that has neither."""
        days = 365 * self.present()
        sold = self.number("milk_sold_kg") / np.where(days > 0, days, np.inf)
        return np.where(self.filled("milk_kg_day"), self.number("milk_kg_day"), sold)

    def first_filled(self, names: Sequence[str], row: int) -> str:
        """The first of some columns that a row gives, or else the last of them."""
        own = self.take(np.array([row]))
        return next((name for name in names if own.filled(name)[0]), names[-1])

    @cached_property
    def shares(self) -> dict[str, ShareTable]:
        """The names of the columns of shares."""
        return {
            name: ShareTable.of(self.labels[name].names)
            for name in OF_SHARES
            if name in self.labels
        }

    def take(self, rows: Indices | Mask) -> "Population":
        """The population of the given rows."""
        return replace(
            self,
            labels={name: column.take(rows) for name, column in self.labels.items()},
            numbers={name: column[rows] for name, column in self.numbers.items()},
            lines=self.lines[rows],
        )

    def with_heads(self, heads: Floats) -> "Population":
        """The same rows with other numbers of animals."""
        return replace(self, numbers={**self.numbers, "population": heads})

    def without(self, label: str) -> "Population":
        """The same rows without one of their text columns."""
        return replace(self, labels={x: own for x, own in self.labels.items() if x != label})

    def as_lists(self, names: Container[str] = COLUMNS) -> dict[str, list[Any]]:
        """Each column, or each of some, as JSON takes it; a blank is None."""
        lists = {
            name: Categorical(
                column.codes, [json_value(name, each) for each in column.names]
            ).tolist()
            for name, column in self.labels.items()
            if name in names
        }
        for name, values in self.numbers.items():
            if name in names:
                lists[name] = [value if value == value else None for value in values.tolist()]
        return {name: lists[name] for name in COLUMNS if name in lists}

    def __iter__(self) -> Iterator[Row]:
        """Each row as JSON takes it, without its blanks."""
        yield from rows_of(self.as_lists())


def rows_of(lists: Mapping[str, list[Any]]) -> Iterator[Row]:
    """Columns as rows, without their blanks."""
    for values in zip(*lists.values(), strict=True):
        yield {name: value for name, value in zip(lists, values, strict=True) if value is not None}


def with_changes(row: Row, changes: Row) -> Row:
    """A row changed. Its amounts for a year follow its number of animals, unless they are set."""
    scaled = {}
    if row["population"] and (number := changes.get("population")) is not None:
        amounts = (name for name in YEARLY if name in row)
        scaled = {name: row[name] * number / row["population"] for name in amounts}
        scaled = scaled if number else dict.fromkeys(scaled)
    return {**row, **scaled, **changes}


def json_value(column: str, value: Any) -> Any:
    """A checked value as JSON shows it."""
    if value == "":
        return None
    if column == "year":
        return int(value)
    if column == "manure_system":
        return value[0][0] if len(value) == 1 else dict(value)
    if column in ("techniques", "ration", "forage"):
        return ";".join(key + f":{100 * share:.12g}" * (share != 1) for key, share in value)
    return value
