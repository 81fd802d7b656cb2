"""Dates and clock times, as seconds since 1970."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import numpy.typing as npt

from factors.message import _
from factors.spelling import plain
from factors.vocabulary import word_list
from inventory.problems import quoted
from inventory.tables.categorical import Floats

HOUR, DAY = 3600, 86_400
_EPOCH = datetime(1970, 1, 1)
_CLOCK = r"(?:[T,\s]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?)?"
_NUMERIC = re.compile(r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})" + _CLOCK, re.IGNORECASE)
_OF_DAY = re.compile(_CLOCK, re.IGNORECASE)
_ZONE = re.compile(r"(?:UTC|GMT|Z) ?(?:([-+]) ?(\d\d?)(?::?(\d\d))?)?", re.IGNORECASE)
_NAMED = re.compile(
    r"(?:(\d\d?)\.?[\s-]+([^\W\d]+)\.?|([^\W\d]+)\.?\s+(\d\d?)),?[\s-]+(\d{4})" + _CLOCK,
    re.IGNORECASE,
)


def date_order(cells: Iterable[str]) -> str | None:
    """Whether the day or the month comes first, if some date of a column shows it."""
    dotted = False
    for cell in cells:
        if (found := _NUMERIC.fullmatch(cell)) and len(found[1]) < 3:
            if max(int(found[1]), int(found[2])) > 12:
                return "day-first" if int(found[1]) > 12 else "month-first"
            dotted = cell[len(found[1])] == "."
    return "day-first" if dotted else None  # Nobody writes the month first with dots.


def read_moment(cell: str, order: str | None) -> tuple[float, float]:
    """The time on the local clock, and that clock's lead on UTC; NaN if none is stated.

    A ValueError gives the cure.
    """
    with suppress(ValueError):
        if re.match(r"\d{4}-?\d\d-?\d\d(?!\d)", cell):
            moment = datetime.fromisoformat(cell)
            lead = moment.utcoffset()
            clock = moment.replace(tzinfo=UTC).timestamp()
            return clock, math.nan if lead is None else lead.total_seconds()
    if found := _NUMERIC.fullmatch(cell):
        year, month, day = _in_order(found, order)
    elif found := _NAMED.fullmatch(cell):
        year, month, day = int(found[5]), _month(found[2] or found[3]), int(found[1] or found[4])
    with suppress(ValueError):
        if found:
            hour, minute, second = _clock(found)
            clock = datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + second
            return clock, math.nan
    raise ValueError(
        _("{cell} is not a date. Write it as 2024-03-31, or 2024-03-31 14:30.", cell=quoted(cell))
    )


def zone_offset(unit: str) -> float:
    """The hours by which a zone such as `UTC+01:00` is ahead of UTC; NaN for anything else."""
    if not (found := _ZONE.fullmatch(unit.replace("−", "-"))):
        return math.nan
    sign, hours, minutes = found.groups("0")
    return (int(hours) + int(minutes) / 60) * (-1 if sign == "-" else 1)


def time_of_day(cell: str) -> float:
    """The hours since midnight of `14:30` or `2:30:05 pm`; NaN for anything else."""
    found = _OF_DAY.fullmatch(f" {cell}")
    if not found or not found[1] or int(found[2]) > 59:
        return math.nan
    hour, minute, second = _clock(found)
    return hour + minute / 60 + second / HOUR


def _clock(found: re.Match[str]) -> tuple[int, int, float]:
    hour, minute, second, half = found.groups("0")[-4:]
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half.lower() == "pm")
    return hours, int(minute), float(second)


def _in_order(date: re.Match[str], order: str | None) -> tuple[int, int, int]:
    first, second, last = date.group(1, 2, 3)
    if len(first) == 4:
        return int(first), int(second), int(last)
    if order is None and int(first) != int(second):
        words = _(
            "{cell} could have the day or the month first. Write it as 2024-03-31, or set dates "
            "to day-first or month-first.",
            cell=quoted(date[0]),
        )
        raise ValueError(words)
    year = datetime.strptime(last, "%y").year if len(last) == 2 else int(last)
    month, day = (first, second) if order == "month-first" else (second, first)
    return year, int(month), int(day)


def _month(name: str) -> int:
    months, name = word_list("periods", "month", "names"), plain(name)
    return int(months.get(name) or months.get(name[:3]) or 0)


def date_text(day: float) -> str:
    """A count of days since 1970 as a date."""
    return (_EPOCH + timedelta(days=int(day))).date().isoformat()


def date_texts(days: Floats) -> npt.NDArray[np.object_]:
    """The dates of a column of such counts, with None for a blank."""
    distinct, codes = np.unique(days, return_inverse=True)
    return np.array([date_text(x) if np.isfinite(x) else None for x in distinct], object)[codes]


@dataclass(frozen=True)
class Timestamps:
    """Times on a local clock and its leads on UTC, in seconds. Only a slice is put into text."""

    clock: Floats
    lead: Floats

    def __len__(self) -> int:
        return len(self.clock)

    def __getitem__(self, rows: slice) -> npt.NDArray[np.object_]:
        """The times in ISO 8601, with None for a blank."""
        clock, (leads, zone) = self.clock[rows], np.unique(self.lead[rows], return_inverse=True)
        written = np.datetime_as_string(np.nan_to_num(clock).round().astype("datetime64[s]"))
        zones = np.array([_zone_text(lead) for lead in leads], object)
        return np.where(np.isfinite(clock), written.astype(object) + zones[zone], np.array(None))


def _zone_text(lead: float) -> str:
    hours, minutes = divmod(round(abs(lead) / 60), 60)
    return f"{'-' if lead < 0 else '+'}{hours:02}:{minutes:02}" if lead else ""
