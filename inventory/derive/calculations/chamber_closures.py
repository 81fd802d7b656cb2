"""Which readings make one closure, how long after closing each was taken, and on which clock."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from factors.message import N_, _, ngettext, numeral, phrase
from inventory.derive.dates import HOUR, Timestamps, date_texts
from inventory.derive.files.times import OF_DAY, WIDEST_LEAD
from inventory.derive.grouping import extremes_by, factorize, mean_by, median_by
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.size_limits import refuse_over
from inventory.problems import InputError
from inventory.questions import FEW_PERCENT, choice
from inventory.tables.categorical import Categorical, Floats, Indices, group_rows

NAMES = ("series", "group", "plot", "repeat")
# A pause parts two closures of one name if it is this many usual steps, and this many hours.
_PAUSE_STEPS, _LEAST_PAUSE, _ALWAYS_A_PAUSE = 3, 20 / HOUR, 12
# In hours. Clock times are large numbers, and lose their last digits.
INSTANT = 1e-3 / HOUR

# Ours. A closure scores the R² of a line through the log at this many moments of it.
_MOMENTS, _MOST_SCORED = 12, 200
# Another hour is the right one if the closures' mean score is this good there, and that much
# better. With fewer closures than this, chance would often do as well.
_GOOD, _BETTER, _FEWEST_CLOSURES = 0.8, 0.25, 3


@dataclass(frozen=True)
class ClosureReadings:
    """Readings by closure. One that two closures share stands twice.

    Attributes:
        hours: Since closing.
        names: For each closure, by column.
        starts: Each closure's local time in hours, if it is known.
        lengths: The hours that each lasted, if they are stated.
    """

    readings: Measurements
    series: Indices
    hours: Floats
    names: dict[str, Categorical]
    starts: Floats
    days: Floats
    lengths: Floats

    def __len__(self) -> int:
        return len(self.starts)

    def mean(self, values: Floats) -> Floats:
        """The mean of each closure's values."""
        return mean_by(self.series, values, len(self))

    def on_closing(self, values: Floats) -> Floats:
        """Each closure's first known value; one from before closing only if there is no other."""
        late = np.where(self.hours < -INSTANT, 1e6 - self.hours, self.hours)
        late = np.where(np.isfinite(values), late, np.nan)
        first = extremes_by(self.series, late, len(self))[0][self.series]
        return self.mean(np.where(late <= first + INSTANT, values, np.nan))

    def clock_times(self) -> list[str]:
        """Each closure's time of day on closing; empty where it is not known."""
        times = Timestamps(self.starts * HOUR, np.zeros(len(self)))[:]
        return [time[11:] if time else "" for time in times]

    def titles(self) -> list[str]:
        """The closures' names, each with as much more as tells it from its namesakes."""
        names = {key: labels.tolist() for key, labels in self.names.items()}
        more = [names.get("group"), names.get("plot"), date_texts(self.days).tolist()]
        more += [self.clock_times(), names.get("repeat"), [f"#{x + 1}" for x in range(len(self))]]
        titles = names["series"]
        for parts in filter(None, more):
            kinds = Counter(title for title, _part in set(zip(titles, parts, strict=True)))
            pairs = zip(titles, parts, strict=True)
            titles = [f"{old} {part}" if part and kinds[old] > 1 else old for old, part in pairs]
        return titles


def closures_by_name(table: Measurements, level: Floats) -> ClosureReadings:
    """The closures that the readings name. A name that comes again later is another closure."""
    named = table.texts["series"].where(bool) if "series" in table else np.zeros(len(table), bool)
    if "series" not in table and "repeat" in table and table.instrument:
        table.texts["series"] = table.texts.pop("repeat")
    elif not named.any():
        words = N_(
            'Add the column "series" or name its header{option:--column}, or say when each '
            "closure began"
            "{option:--closures}. The readings "
            "run from {first} to {last}."
        )
        refuse(_(words, **_span(table)), "series")
    elif table.instrument and "repeat" not in table:
        _tell_outside(table, int((~named).sum()))
        table, level = table.take(named), level[named]
    elif not table.instrument:
        table.refuse_rows(~named, "series", _("Name the closure that this reading belongs to."))
    keys = [table.texts[name] for name in NAMES if name in table]
    # On a clock, a closure may run past midnight.
    if table.leads is None:
        keys.append(factorize(np.nan_to_num(table["date"])))
    series = _parted(table, group_rows(keys, len(table))[0], level)
    first = np.unique(series, return_index=True)[1]
    count, time = len(first), table["time"]
    opening, last = extremes_by(series, time, count)
    if table.leads is None:
        # A closure whose first reading comes later than it lasts is timed by a running clock.
        running = opening > last - opening + INSTANT
        running &= np.bincount(series) > 2
        running |= running.mean() >= 0.5
        if running.any():
            words = _("Where times start long after 0, the first reading is taken as the closing.")
            table.warn("running_clock", words)
        hours, starts = time - np.where(running, opening, 0)[series], np.full(count, np.nan)
    else:
        hours, starts = (
            _elapsed(time, opening[series]),
            extremes_by(series, table.local_hours(), count)[0],
        )
        if table.short_times and not (starts % 24 > INSTANT).any():
            doubt = _("Every closure starts at 00:00, so 01:30 may be minutes and seconds.")
            way = choice(_("Minutes and seconds"), "column", table.headers["time"], "time [mm:ss]")
            table.ask("midnight", doubt, _("Hours and minutes"), ways=[way])
    days = extremes_by(series, table["date"], count)[0]
    names = {name: table.texts[name].take(first) for name in NAMES if name in table}
    return ClosureReadings(
        table, series, hours, names, starts, _days(days, starts), np.full(count, np.nan)
    )


def closures_by_time(
    table: Measurements, closures: Measurements, level: Floats, length: float
) -> ClosureReadings:
    """The closures of a continuous log, which is cut where another file says."""
    words, faults = _("Give each closure its name and its start."), table.inquiry.faults
    nameless, unstarted = ~closures.texts["series"].where(bool), np.isnan(closures["start"])
    faults += closures.faults(nameless, "closures series", words)
    faults += closures.faults(unstarted, "closures start", words)
    time, starts, ends, local = on_one_clock(table, closures)
    lengths = np.where(np.isnan(ends), closures["length"] / HOUR, _elapsed(ends, starts))
    lengths = np.where(np.isnan(lengths), length, lengths)
    words = _("Give the closure's end or length, or one length for all{option:--length}.")
    faults += closures.faults(np.isnan(lengths) & ~unstarted, "closures end", words)
    faults += closures.faults(lengths <= 0, "closures end", _("The closure ends before it starts."))
    if faults:
        raise InputError  # The inquiry has them all.
    starts = starts + clock_offset(table, closures, (time, level), starts, lengths)
    lengths = _one_at_a_time(closures, starts, lengths)
    order = np.argsort(time, kind="stable")
    # A reading at the moment that the next chamber closes is the next one's.
    handed_over = np.isin(np.round((starts + lengths) * HOUR, 2), np.round(starts * HOUR, 2))
    first = np.searchsorted(time[order], starts - INSTANT)
    last = np.searchsorted(time[order], starts + lengths + np.where(handed_over, -INSTANT, INSTANT))
    counts = np.maximum(last - first, 0)
    if not counts.any():
        words = N_(
            "No reading falls in any closure: they run from {first} to {last}. Check the dates and "
            "the two clocks."
        )
        refuse(_(words, **_span(table)), "closures start")
    refuse_over("readings", counts.sum(), _("Check the closures' lengths."))
    series = np.repeat(np.arange(len(closures)), counts)
    rows = order[np.arange(len(series)) - (np.cumsum(counts) - counts - first)[series]]
    shared = np.bincount(series, np.bincount(rows)[rows] > 1, len(closures)) > 0
    closures.warn_of(
        shared, "overlap", N_("These closures overlap in time, and share readings: {rows}.")
    )
    _tell_outside(table, len(table) - int(np.count_nonzero(np.bincount(rows))))
    readings = table.take(rows)
    numbers = dict(readings.numbers)
    for name in (closures.numbers.keys() & table.declared.keys()) - {"date"}:
        own, logged = closures[name][series], numbers.get(name, np.nan)
        numbers[name] = np.where(np.isnan(own), logged, own)
    headers = closures.headers | table.headers
    readings = replace(readings, numbers=numbers, headers=headers)
    names = {name: closures.texts[name] for name in NAMES if name in closures}
    days = _days(closures["date"], local)
    days = np.where(np.isnan(days), extremes_by(series, readings["date"], len(days))[0], days)
    return ClosureReadings(
        readings, series, _elapsed(time[rows], starts[series]), names, local, days, lengths
    )


def _one_at_a_time(closures: Measurements, starts: Floats, lengths: Floats) -> Floats:
    """The closures' lengths, after a question on any that runs far into the next."""
    later = np.append(np.unique(starts), np.inf)
    room = later[np.searchsorted(later, starts, "right")] - starts
    if (long := lengths - room > FEW_PERCENT * lengths).any():
        doubt = _(
            "One analyser reads one chamber at a time, and these closures run into the next: "
            "{rows}.",
            rows=closures.named(long),
        )
        cut = {"until_next": _("Each ends when the next starts")}
        if closures.ask("overlap", doubt, _("They share readings"), cut):
            lengths = np.minimum(lengths, room)
    return lengths


def _parted(table: Measurements, series: Indices, level: Floats) -> Indices:
    """The closure of each row, with a new one where a pause shows that a name was used again."""
    order = np.lexsort((level, table["time"], series))
    own, time, level = series[order], table["time"][order], level[order]
    same = np.diff(own) == 0
    gaps = np.where(same & (np.diff(time) > INSTANT), np.diff(time), np.nan)
    usual = median_by(own[1:], gaps, own[-1] + 1)[own[1:]]
    least = _PAUSE_STEPS if table.leads is None else _PAUSE_STEPS / 2
    long = (gaps > _ALWAYS_A_PAUSE) & (table.leads is not None)
    cuts = np.flatnonzero(~same | long | (gaps > np.maximum(least * usual, _LEAST_PAUSE)))
    first, last = np.append(0, cuts + 1), np.append(cuts, len(own) - 1)
    lasted, sizes = time[last] - time[first], last - first + 1
    # A logger that only lost some readings goes on from where it was.
    after = level[first[1:]]
    afresh = np.abs(after - level[first[:-1]]) < np.abs(after - level[last[:-1]])
    apart = (afresh | (gaps[cuts] > np.fmax(lasted[:-1], lasted[1:]))) & (
        np.minimum(sizes[:-1], sizes[1:]) > 2
    )
    # After a short pause, only a level that is right back where it began shows a new closure.
    back = np.abs(after - level[first[:-1]]) < np.abs(level[last[:-1]] - level[first[:-1]]) / 4
    apart &= back | (gaps[cuts] > _PAUSE_STEPS * usual[cuts])
    cuts = cuts[~same[cuts] | long[cuts] | apart]
    for name in set(table.texts["series"].take(order[cuts[same[cuts]]]).tolist()):
        table.tell(
            "name_reused",
            _("A pause in the readings splits {subjects} into several closures."),
            name,
        )
    parted = np.empty(len(series), dtype=np.intp)
    parted[order] = np.searchsorted(cuts, np.arange(len(series)))
    return parted


def _elapsed(time: Floats, since: Floats) -> Floats:
    return np.round((time - since) * HOUR, 4) / HOUR


def _days(dates: Floats, starts: Floats) -> Floats:
    return np.where(np.isnan(dates), np.floor(starts / 24 + INSTANT), dates)


def _span(table: Measurements) -> dict[str, str]:
    order = np.argsort(table["time"])[: np.isfinite(table["time"]).sum()]
    ends = table.take(order[[0, -1]]).times()[:] if len(order) else ["–", "–"]
    first, last = (
        each.replace("T", " ")
        if isinstance(each, str)
        else phrase("{} h", numeral(each or 0, ".4g"))
        for each in ends
    )
    return {"first": first, "last": last}


def _tell_outside(table: Measurements, count: int) -> None:
    if count:
        words = ngettext(
            "{count:,} reading belongs to no closure.",
            "{count:,} readings belong to no closure.",
            count,
        )
        table.tell("outside_closures", words)


def on_one_clock(table: Measurements, closures: Measurements) -> tuple[Floats, ...]:
    """The readings' times, the closures' starts and ends, and their local starts."""
    starts, ends, leads = closures["start"], closures["end"], closures.leads
    if table.leads is None:
        if leads is not None:
            words = _("The closures have dates, and the readings have none. Give both in one way.")
            refuse(words, "closures start")
        return table["time"], starts, ends, np.full(len(closures), np.nan)
    time = table.local_hours()
    if leads is None:
        days = np.unique(table.local_days()[np.isfinite(time)])
        if len(days) > 1 or closures.units["start"] != OF_DAY:
            words = _("The readings have dates, so give each start as a date and a time.")
            refuse(words, "closures start")
        starts, leads = starts + 24 * days[0], np.zeros(len(closures))
    if closures.units.get("end") == OF_DAY:
        ends = (ends + np.floor((starts + leads) / 24) * 24) - leads
    if table.zoned and closures.zoned:
        return table["time"], starts, ends, starts + leads
    return time, starts + leads, ends + leads, starts + leads


def clock_offset(
    table: Measurements,
    closures: Measurements,
    log: tuple[Floats, Floats],
    starts: Floats,
    lengths: Floats,
) -> float:
    """The hours to add to the closures' starts: 0, unless the user says that the clocks differ.

    `log` is the readings' times and levels.
    """
    if table.leads is None:
        return 0
    # Zones differ by whole hours, and a few by half of one.
    shifts = np.arange(-WIDEST_LEAD, WIDEST_LEAD + 0.5, 0.5)
    shifts = np.array(sorted(shifts, key=lambda hours: (hours % 1, abs(hours), hours)))
    scores = _scores(*log, starts, lengths, shifts)
    own, covered = np.nan_to_num(scores[0]), np.isfinite(scores)
    better = (scores >= max(_GOOD, own + _BETTER)) & (len(starts) >= _FEWEST_CLOSURES)
    rivals = better if covered[0] else covered
    doubt = _("The closures fit the log better at another hour.")
    if not covered[0]:
        doubt = _("No reading falls in any closure, but some would at another hour.")
    # An analyser's DATE and TIME are on the clock that its user reads.
    if closures.zoned != (table.zoned and (closures.zoned or not table.instrument)):
        leads = (closures if closures.zoned else table).leads
        lead = 0 if leads is None else np.median(leads)
        # Beside UTC, the other clock may be in any zone. Beside a zone, it is in that or in UTC.
        possible = shifts == (-lead if closures.zoned else lead) if lead else shifts != 0
        rivals |= possible & (scores > own - _BETTER)
        if covered[0]:
            doubt = _("Only one of the two files says how its clock stands to UTC.")
        if not rivals.any():
            table.warn("zone", _("Only one file names its zone. Both are taken to keep one clock."))
    if not rivals.any():
        return 0
    best = sorted(np.flatnonzero(rivals), key=lambda place: -round(float(scores[place]), 1))
    named = {
        f"{abs(hours):g}h_{'ahead' if hours > 0 else 'behind'}": hours for hours in shifts[best]
    }
    corrections = {
        name: _("The log's clock is {hours:g} h ahead of the closures'", hours=hours)
        if hours > 0
        else _("The log's clock is {hours:g} h behind the closures'", hours=-hours)
        for name, hours in named.items()
    }
    cells = closures.cells("start", np.isfinite(starts))
    chosen = table.ask("clocks", doubt, _("Both keep one clock"), corrections, cells=cells)
    return float(named.get(chosen, 0))


def _scores(time: Floats, level: Floats, starts: Floats, lengths: Floats, shifts: Floats) -> Floats:
    """The log's likeness to closures at each shift, from 0 to 1; NaN with no readings."""
    known = np.flatnonzero(np.isfinite(time + level))
    if not len(known):
        return np.full(len(shifts), np.nan)
    time, level = (values[known[np.argsort(time[known])]] for values in (time, level))
    some = slice(None, None, len(starts) // _MOST_SCORED + 1)
    along = np.linspace(0.05, 0.95, _MOMENTS)
    moments = (shifts[:, None] + starts[some])[..., None] + lengths[some, None] * along
    read = np.searchsorted(time, moments[..., -1], "right") > np.searchsorted(time, moments[..., 0])
    x, y = along - along.mean(), np.interp(moments, time, level)
    y -= y.mean(axis=2, keepdims=True)
    explained = np.nan_to_num((y @ x) ** 2 / (x @ x) / np.sum(y * y, axis=2))
    return np.where(read.any(axis=1), np.mean(explained * read, axis=1), np.nan)
