"""Columns of dates and times, however a logger writes them."""

import math
import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from factors.message import _, joined
from factors.units import parse_unit, ratio
from inventory.derive.dates import DAY, HOUR, date_order, read_moment, time_of_day, zone_offset
from inventory.derive.files.layout import as_number, split_header, strings_of
from inventory.derive.measurements import Filled, Measurements
from inventory.problems import Problem
from inventory.tables.arrow import ArrowCells
from inventory.tables.categorical import Categorical, Floats, group_rows
from inventory.tables.cells import Cells, text

OF_DAY = "time of day"
# The hours by which a civil clock can differ from UTC.
WIDEST_LEAD = 14
_MOST_BAD_DATES = 10
# Counts of seconds since 1970 that fall between 1989 and 2100. No trial lasts so long.
_EPOCH = (6e8, 4.1e9)
_EPOCH_CELL = re.compile(r"[1-4]\d{9}(\d{3})?([.,]\d*)?")
_MINUTES = (
    r"(?s)^(?:(?P<hour>(?:[^:]*[T,\s])?\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?(?P<rest>.*)$"
)


def is_duration(unit: str, first: str) -> bool:
    """Whether a column of times holds numbers, by its unit and its first cell."""
    timed = ratio(parse_unit(unit).measure, "h") is not None
    return (timed and ":" not in first) or bool(_EPOCH_CELL.fullmatch(first))


def keep_durations(table: Measurements, name: str, values: Floats) -> None:
    """Hours; or clock times, if the numbers count from 1970."""
    unit = table.units[name]
    scale = ratio(parse_unit(unit).measure, "s") or (1e-3 if (values > 1e12).any() else 1)
    seconds = values * scale
    table.numbers[name] = seconds / HOUR
    if np.isfinite(seconds).any() and _EPOCH[0] < np.nanmin(seconds) < _EPOCH[1]:
        table.leads, table.zoned = np.zeros(len(table)), True
        words = _("{column} is read as seconds since 1970, so its dates are in UTC.", column=name)
        table.tell("epoch_time", words)


def keep_dates(
    table: Measurements, name: str, columns: Mapping[str, Filled], order: str | None
) -> list[Problem]:
    """Keep days; or hours, with the clock's lead. Returns the faults of the cells.

    A time of day goes with the row's `date`.
    """
    (rows, cells), is_time = columns[name], table.declared[name].holds != "date"
    labels, minutes, seconds = _on_the_hour(cells)
    hours, colons = labels.floats(time_of_day), {cell.count(":") for cell in labels.names}
    # Without a date, 05:30 may as well be minutes and seconds.
    clear = "date" in columns or name != "time" or table.units[name].lower().startswith("h")
    of_day = np.isfinite(hours) & is_time & (clear or 1 not in colons)
    if of_day.any() and of_day.all():
        if name == "time" and not table.units[name]:
            table.short_times = max(colons) < 2
        table.numbers[name] = table.spread(rows, hours + minutes / 60 + seconds / HOUR)
        table.units[name] = OF_DAY
        return []
    order = order or date_order(labels.names)
    moments = np.full((len(labels.names), 2), np.nan)
    problems: list[Problem] = []
    undated = of_day & (2 * of_day.sum() > len(of_day))
    for code, row in enumerate(np.unique(labels.codes, return_index=True)[1]):
        if undated[row]:
            continue
        # The first cell of each hour is read as it is written, so that a fault can quote it.
        try:
            moment, offset = read_moment(cell := text(cells[row]), order)
            moments[code] = round(moment - 60 * minutes[row] - seconds[row], 5), offset
        except ValueError as fault:
            cure = _(
                "A time of day needs the column date, and a duration its unit, as "
                'in "time [min]", "time [hh:mm]" or "time [mm:ss]".'
            )
            dated = bool(re.match(r"\d+([./-])\d+\1\d", cell))
            words = joined([fault, cure]) if is_time and not dated else str(fault)
            problems.append(Problem(words, name, int(table.lines[rows[row]])))
            if len(problems) >= _MOST_BAD_DATES or (dated and is_time and not order):
                break
    if not problems and of_day.any():
        words = _("This has no date, and other rows have one. Write all times in one way.")
        problems = [Problem(words, name, int(table.lines[rows[of_day.argmax()]]))]
    clock, lead = moments[labels.codes].T
    clock, lead = table.spread(rows, clock + 60 * minutes + seconds), table.spread(rows, lead)
    if not is_time:
        table.numbers[name] = np.floor(clock / DAY)
        return problems
    return problems + _keep_moments(table, name, clock / HOUR, lead / HOUR)


def _on_the_hour(cells: Cells) -> tuple[Categorical, Floats, Floats]:
    """Each cell with 0 for its minutes and seconds, then those minutes and seconds.

    A log has a new time on each row, but few hours. So only these are read one by one.
    """
    hour, minute, second, rest = (
        ArrowCells(part).labels()
        for part in pc.extract_regex(strings_of(cells), _MINUTES).flatten()
    )
    minutes, seconds = (part.floats(as_number) for part in (minute, second))
    has_seconds = Categorical(np.isfinite(seconds).astype(np.intp), ("", ":00"))
    parts = hour.map(lambda x: x and f"{x}:00"), has_seconds, rest
    kind, first = group_rows(parts, len(minutes))
    first, order = np.sort(first), np.argsort(np.argsort(first))
    names = ["".join(each) for each in zip(*(x.take(first).tolist() for x in parts), strict=True)]
    return Categorical(order[kind], names), np.nan_to_num(minutes), np.nan_to_num(seconds)


def _keep_moments(table: Measurements, name: str, clock: Floats, lead: Floats) -> list[Problem]:
    """A time that states no offset has its header's, else that of the row's other time."""
    lead = np.where(np.isnan(lead), zone_offset(table.units[name]), lead)
    if table.zoned and table.leads is not None:
        lead = np.where(np.isnan(lead), table.leads, lead)
    unstated, stated = np.isfinite(clock) & np.isnan(lead), np.isfinite(lead)
    lead = np.nan_to_num(lead)
    if table.leads is not None and not table.zoned:  # The start is on the same clock.
        table.numbers[name] = clock
        return []
    table.numbers[name] = clock - lead
    if table.leads is None:
        table.leads, table.zoned = lead, bool(stated.any())
    words = _("This has no offset from UTC, and other rows have one. Write all times in one way.")
    return table.faults(unstated & lead.any(), name, words)[:1]


def join_dates(table: Measurements) -> None:
    """Put times of day on the clock of their row's date."""
    if "date" not in table.numbers:
        return
    for name, column in table.declared.items():
        hours = table.numbers.get(name)
        if hours is None or column.holds not in ("time", "clock"):
            continue
        in_a_day = column.holds == "clock" and table.leads is None and not (hours > 24).any()
        if in_a_day or table.units[name] == OF_DAY:
            if table.leads is None:
                lead = zone_offset(split_header(table.headers[name])[1])
                table.leads, table.zoned = (
                    np.full(len(table), np.nan_to_num(lead)),
                    not math.isnan(lead),
                )
            table.numbers[name], table.units[name] = hours + table["date"] * 24 - table.leads, ""


def place_on_utc(table: Measurements, epoch: Floats) -> None:
    """Give an analyser's local times the lead that its count of seconds since 1970 shows."""
    if table.leads is None or table.zoned or "time" not in table:
        return
    leads = np.round((table.numbers["time"] - epoch / HOUR) * 4) / 4
    if (np.abs(leads) <= WIDEST_LEAD)[np.isfinite(table.numbers["time"])].all():
        table.leads, table.zoned = np.nan_to_num(leads), True
        table.numbers["time"] = table.numbers["time"] - table.leads
