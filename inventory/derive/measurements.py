"""A table of measurements, read and checked, with the notes and questions about it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple, NoReturn

import numpy as np
import numpy.typing as npt

from factors.message import N_, _, joined, ngettext
from factors.spelling import plain
from inventory.derive.dates import DAY, HOUR, Timestamps
from inventory.derive.declaration import Column
from inventory.derive.grouping import NO_ROWS, as_array, factorize
from inventory.derive.size_limits import refuse_over
from inventory.notes import Note, assumption, listed, warning
from inventory.problems import MOST_PROBLEMS, InputError, LimitError, Problem, quoted, suggestion
from inventory.questions import (
    Cell,
    Choice,
    Question,
    QuestionError,
    Settled,
    accepting,
    answered,
    correcting,
)
from inventory.tables.categorical import Categorical, Floats, Indices, Mask
from inventory.tables.cells import Cells, Sheet, text

_ADD = N_('Add the column "{header}".')
_MOST_CELLS, _MOST_CHOICES = 6, 8
LEAVE_OUT = "leave_out"
# Programs and later steps look for this word in a flag, so it is never translated.
UNUSABLE = "unusable"


@dataclass
class Inquiry:
    """Work goes on past an open question, so that all are asked at once.

    Attributes:
        unread: The columns that a question keeps from being read. Their lack is no second fault.
        faults: Those of rows that were set aside, so that the other rows can be checked too.
    """

    settled: Settled = field(default_factory=Settled)
    open: list[Question] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    faults: list[Problem] = field(default_factory=list)

    @contextmanager
    def with_all_faults(self) -> Iterator[None]:
        """Raises InputError at the end if rows were set aside, with the faults of any others.

        A later fault that has no row may stem from their lack, and so waits.
        """
        try:
            yield
        except InputError as error:
            if not self.faults:
                raise
            self.faults += (problem for problem in error.problems if problem.row)
        if self.faults:
            raise InputError(*self.faults[:MOST_PROBLEMS])

    @contextmanager
    def before_any_result(self) -> Iterator[None]:
        """Raises QuestionError at the end if a question is open, with any faults beside it."""
        try:
            yield
        except InputError as error:
            if isinstance(error, LimitError) or not self.open:
                raise
            faults = [
                problem
                for problem in error.problems
                if (problem.column or "").rpartition(" ")[2] not in self.unread
            ]
            raise QuestionError(self.open, faults) from None
        if self.open:
            raise QuestionError(self.open)


class Filled(NamedTuple):
    """The `cells` of a column that hold something, and their `rows`."""

    rows: Indices
    cells: Cells


class UnreadColumn(NamedTuple):
    """A column that was not read, with its `place` in the file if its cells may be treatments."""

    header: str
    place: int | None = None


@dataclass
class Measurements:
    """The columns that a file has. A blank is NaN.

    Attributes:
        lines: The number that the user sees beside each row.
        numbers: In the declared unit; but a gas as written, a date in days and a time in hours.
        units: As the headers write them.
        leads: The hours by which each row's clock is ahead of UTC, if `time` is a clock time.
        zoned: Whether the file states that lead. If not, it is taken as 0.
        short_times: Whether times are written as 01:30, with no unit to say that it is hours.
        headers: What the file calls each column.
        used: The columns of numbers that a calculation has asked for.
        briefs: Warnings that name rows, put as a later step can repeat them.
        sheet: The cells as written, and `places` where each column stands in them.
        discarded: The lines whose readings were emptied here, and so are not reported as missing.
    """

    declared: Mapping[str, Column]
    sheet: Sheet
    lines: Indices
    numbers: dict[str, Floats] = field(default_factory=dict)
    texts: dict[str, Categorical] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    leads: Floats | None = None
    zoned: bool = False
    short_times: bool = False
    notes: list[Note] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    unread_columns: list[UnreadColumn] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    briefs: dict[str, str] = field(default_factory=dict)
    instrument: str = ""
    inquiry: Inquiry = field(default_factory=Inquiry)
    places: dict[str, int] = field(default_factory=dict)
    discarded: list[Indices] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.numbers or name in self.texts

    def __getitem__(self, name: str) -> Floats:
        """A column of numbers; all blank if the file has none."""
        self.used.add(name)
        return self.numbers[name] if name in self.numbers else np.full(len(self), np.nan)

    def take(self, rows: Mask | Indices) -> "Measurements":
        """A table of the given rows. Its warnings go to the same list."""
        return replace(
            self,
            lines=self.lines[rows],
            numbers={name: values[rows] for name, values in self.numbers.items()},
            texts={name: _recoded(each.take(rows)) for name, each in self.texts.items()},
            leads=None if self.leads is None else self.leads[rows],
        )

    def only(self, group: str, *also: str) -> "Measurements":
        """The rows of one group, and of those that it is set against."""
        column = "treatment" if "treatment" in self else "group"
        self.need(column, message=N_('Add the column "{header}", to pick one.'))
        groups = self.groups(column)
        # A flag that a question offers has lost the marks that a shell would act on.
        alike = [name for name in groups.names if plain(name) == plain(group)]
        group = alike[0] if len(alike) == 1 else group
        if group not in groups.names:
            unknown = _("There is no group {group}.", group=quoted(group))
            refuse(joined([unknown, suggestion(group, groups.names)]), "only")
        return self.take(groups.where(lambda name: name in (group, *also)))

    def need(self, *names: str, message: str = _ADD, **places: str) -> None:
        """Stop unless the file has these columns. The message names each at `{header}`."""
        problems = [
            Problem(_(message, header=self.declared[name].header, **places), name)
            for name in names
            if name not in self
        ]
        if problems:
            raise InputError(*problems)

    def groups(self, name: str = "group") -> Categorical:
        """A column of a few names; one nameless group if the file has none."""
        labels = self.texts.get(name) or Categorical.repeated("", len(self))
        refuse_over("groups", len(labels.names), _("Use fewer names under {column}.", column=name))
        if len(labels.names) > 1 and "" in labels.names:
            blank = ~labels.where(bool)
            self.refuse_rows(blank, name, _("This is empty. Name one on every row."))
        return labels

    def text_columns(self) -> dict[str, npt.NDArray[np.object_]]:
        """The columns of names, which a result repeats."""
        return {name: as_array(labels) for name, labels in self.texts.items()}

    def declared_units(self, *names: str) -> dict[str, str]:
        """The units that these columns are held in, of those that the file has."""
        return {name: self.declared[name].unit for name in names if name in self}

    def local_hours(self) -> Floats:
        """The times in hours on the local clock."""
        return self["time"] + (0 if self.leads is None else self.leads)

    def local_days(self) -> Floats:
        """The day of each `time`."""
        return np.floor(self.local_hours() * HOUR / DAY)

    def times(self) -> Floats | Timestamps:
        """The times as a result gives them: in hours, or in ISO 8601."""
        if self.leads is None:
            return self["time"]
        return Timestamps(self.local_hours() * HOUR, self.leads * HOUR)

    def warn(self, code: str, words: str, subject: str = "") -> None:
        """Say beside the figure, and in a factor's caveat, what it assumes or cannot show."""
        self.notes.append(warning(code, words, subject))

    def tell(self, code: str, words: str, subject: str = "") -> None:
        """Say how the file was read. Unlike a warning, this casts no doubt on a factor."""
        self.notes.append(assumption(code, words, subject))

    def warn_of(self, rows: Mask, code: str, message: str, **places: float | str) -> None:
        """Add a warning if there are such rows. The message names them at `{rows}`."""
        if count := int(rows.sum()):
            self.warn(code, words := _(message, rows=self.named(rows), **places))
            counted = ngettext("{count:,} row", "{count:,} rows", count)
            self.briefs[words] = _(message, rows=counted, **places)

    def named(self, rows: Mask) -> str:
        """The words that name some rows: `rows 2, 3 and 7`."""
        lines = listed(list(map(str, self.lines[rows].tolist())), 8)
        return ngettext("row {lines}", "rows {lines}", int(rows.sum()), lines=lines)

    def ask(
        self,
        code: str,
        doubt: str,
        as_typed: str,
        corrections: Mapping[str, str] | None = None,
        ways: Sequence[Choice] = (),
        cells: Sequence[Cell] = (),
    ) -> str:
        """The name of the correction to make; empty to go on as typed. An answer is recorded.

        While the question is open this is the likeliest, so that no later doubt stems from it.

        Args:
            code: Names the doubt.
            doubt: What is in doubt, in words.
            as_typed: The words of the choice to accept.
            corrections: The words of each correction by its name, the likeliest first.
            ways: Choices that another option expresses, and that remove the doubt.
            cells: Those that show the doubt.
        """
        corrections, settled = corrections or {}, self.inquiry.settled
        if (name := settled.correction(code) or "") in corrections:
            self.notes.append(answered(doubt, corrections[name])._replace(level="warning"))
            return name
        if settled.accepts(code):
            self.notes.append(answered(doubt)._replace(level="warning"))
            return ""
        choices = [*(correcting(words, code, name) for name, words in corrections.items()), *ways]
        offered = (*choices[:_MOST_CHOICES], accepting(as_typed, code))
        self.inquiry.open.append(Question(code, doubt, offered, tuple(cells)))
        return next(iter(corrections), "")

    def cells(self, name: str, rows: Mask) -> list[Cell]:
        """The first of a column's cells in some rows, as written; none if an option gave it."""
        if name not in self.places:
            return []
        place, lines = self.places[name], self.lines[rows][:_MOST_CELLS]
        written = self.sheet.columns[place]
        return [
            Cell(self.sheet.name, int(line), place + 1, text(written[row]))
            for line, row in zip(lines, np.searchsorted(self.sheet.lines, lines), strict=True)
        ]

    def spread(self, rows: Indices, values: Floats) -> Floats:
        """A whole column from the values of some rows; blank in the others."""
        column = np.full(len(self), np.nan)
        column[rows] = values
        return column

    def discard(self, rows: Mask, *names: str) -> None:
        """Empty these columns in some rows. The caller says why."""
        for name in names:
            self.numbers[name] = np.where(rows, np.nan, self.numbers[name])
        self.discarded.append(self.lines[rows])

    def complete(self, *columns: Floats) -> Mask:
        """The rows that have all these values. The others are reported, and never count as 0."""
        known: Mask = np.logical_and.reduce(np.isfinite(columns))
        if not known.any():
            refuse(_("No row has all the values that are needed. Fill in the empty cells."))
        missing = ~known & ~np.isin(self.lines, np.concatenate([NO_ROWS, *self.discarded]))
        self.warn_of(missing, "missing_values", N_("Left out because a value is missing: {rows}."))
        return known

    def faults(self, rows: Mask, name: str, message: str) -> list[Problem]:
        """The same problem on each of some rows."""
        return [Problem(message, name, int(line)) for line in self.lines[rows][:MOST_PROBLEMS]]

    def refuse_rows(self, rows: Mask, name: str, message: str) -> None:
        """Stop if there are such rows."""
        if rows.any():
            raise InputError(*self.faults(rows, name, message))


def refuse(message: str, name: str | None = None) -> NoReturn:
    """Stop at one fault of a column or an option."""
    raise InputError(Problem(message, name))


def _recoded(labels: Categorical) -> Categorical:
    """The same cells, with only the names that they hold."""
    codes = factorize(labels.codes)
    return Categorical(codes.codes, [labels.names[code] for code in codes.names])


def unconvertible(unit: str, example: str) -> str:
    """The message about a unit of the wrong dimension."""
    return _(
        '{unit} cannot be converted. Use a unit such as "{example}".',
        unit=quoted(unit),
        example=example,
    )
