"""The days of a record: to look at one by one, and to leave out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress

import numpy as np

from factors.message import _, joined
from inventory.derive.dates import DAY, date_text, read_moment
from inventory.derive.finding import Part, Plot, Trace, flag_texts
from inventory.derive.grouping import mean_by, members
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.notes import listed
from inventory.problems import quoted, suggestion
from inventory.questions import choice
from inventory.tables.categorical import Categorical, Floats, Mask

# Ours: a day this many times above or below its neighbours is worth a look.
_FAR = 3
# Ours too: no house emits this many times what it does on the days before and after.
_TOO_FAR = 30


def left_out(table: Measurements, options: Options, names: Sequence[str]) -> Mask:
    """Whether the user leaves out each of the closures or days."""
    known, asked = set(names), []
    for line in options.lines.get("leave_out", []):
        for name in [line] if line in known else [each.strip() for each in line.split(",")]:
            # A name without its date means every closure that has it.
            meant = [name] if name in known else [x for x in names if x.startswith(f"{name} ")]
            with suppress(ValueError):
                meant += known & {date_text(read_moment(name, None)[0] // DAY)}
            if not meant:
                words = _("There is no {name} to leave out.", name=quoted(name))
                refuse(joined([words, suggestion(name, names[:200])]), "leave_out")
            asked += meant
    if asked:
        table.warn(
            "left_out", _("Left out by the user: {names}.", names=listed(sorted(set(asked)), 12))
        )
    return Categorical.of(names).where(set(asked).__contains__)


def row_day(table: Measurements) -> Floats:
    """Each row's day."""
    return table.local_days() if "time" in table else table["date"]


def without_days(table: Measurements, options: Options) -> Measurements:
    """The rows of the days that the user keeps."""
    if "leave_out" not in options:
        return table
    days = np.unique(row_day(table)[np.isfinite(row_day(table))])
    dropped = np.isin(row_day(table), days[left_out(table, options, _names(table, days))])
    if dropped.all():
        refuse(_("That leaves no day. Keep one."), "leave_out")
    return table.take(~dropped)


def day_parts(
    table: Measurements,
    values: Floats,
    unit: str,
    flags: Mapping[str, Mask],
    means: Floats | None = None,
    steady: bool = False,
) -> list[Part]:
    """Each day, with the flags of its rows. `means` is each row's day, if not the plain mean.

    A house is `steady`, so a day that stands out is warned of. A soil has its peaks.
    """
    rows = np.isfinite(row_day(table))
    days, place = np.unique(row_day(table)[rows], return_inverse=True)
    values = np.where(np.isfinite(values), values, np.nan)[rows]
    daily = mean_by(place, values if means is None else means[rows])
    if not np.isfinite(daily).any():
        return []
    times, known = np.full(len(days), np.nan), np.abs(daily[np.isfinite(daily)])
    # Set against its neighbours, since birds grow and seasons turn.
    beside = np.lib.stride_tricks.sliding_window_view(np.pad(known, 2, "symmetric"), 5)
    times[np.isfinite(daily)] = known / np.median(beside, axis=1)
    far = np.nan_to_num(np.abs(np.log(times)) / np.log(_FAR), posinf=9)
    raised = {words: np.bincount(place, mask[rows]) > 0 for words, mask in flags.items()}
    marks = np.sum([np.zeros(len(days)), *raised.values()], axis=0)
    raised[_("far above the other days")] = (far > 1) & (times > 1)
    raised[_("far below the other days")] = (far > 1) & (times < 1)
    # Beside days that scatter about 0, any day is many times the others.
    wild = steady & (times > _TOO_FAR) & (marks == 0) & ~(daily <= 0).any()
    if names := list(compress(_names(table, days), wild))[:12]:
        doubt = _(
            "Over {times} times the days beside it: {days}.", times=_TOO_FAR, days=listed(names)
        )
        way = choice(_("Leave them out"), "leave_out", ",".join(names))
        table.ask("odd_day", doubt, _("The readings are sound"), ways=[way])
    if steady and (odd := list(compress(_names(table, days), (far > 1) & (marks == 0) & ~wild))):
        words = _(
            "Far above or below the days beside it: {days}. Check the readings and the head count.",
            days=listed(odd, 8),
        )
        table.warn("odd_day", words)
    hours, dated = table.local_hours()[rows] % 24, _is_dated(table)
    groups = table.groups().take(rows)

    def plot(day: int, name: str) -> Plot:
        own = np.flatnonzero(place == day)
        if len(np.unique(hours[own])) > 2:
            traces = [
                Trace(group or _("Readings"), hours[of], values[of])
                for group, of in members(groups, own).items()
            ]
            traces.append(Trace(_("The day"), np.array([0.0, 24]), np.full(2, daily[day]), True))
            return Plot(name, _("Hour of the day"), unit, traces)
        traces = [Trace(_("This day"), days[place[own]], values[own])]
        traces.append(Trace(_("All days"), days, daily, line=True))
        return Plot(name, "" if dated else _("Days"), unit, traces, dated)

    said = flag_texts(raised)
    return [
        Part(
            name, daily[day], unit, said[day], 10 * marks[day] + far[day], partial(plot, day, name)
        )
        for day, name in enumerate(_names(table, days))
    ]


def _is_dated(table: Measurements) -> bool:
    return table.leads is not None or "time" not in table


def _names(table: Measurements, days: Floats) -> list[str]:
    """A record of durations has no dates, so its days are counted from 0."""
    return [date_text(day) if _is_dated(table) else f"day {day:.0f}" for day in days]
