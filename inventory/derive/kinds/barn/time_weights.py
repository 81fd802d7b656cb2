"""The hours that each reading of a house stands for."""

import numpy as np

from factors.language import N_, _
from inventory.derive.grouping import split_by
from inventory.derive.measurements import Measurements
from inventory.tables.labels import Floats, Labels, Mask

# Ours: a gap is this many usual steps, and hours. Gaps are warned of past a share of the record.
_GAP_STEPS, _GAP_HOURS, _GAP_SHARE = 5, 3, 0.1
_UNREAD_HOURS = 10


def time_weights(table: Measurements, groups: Labels, usable: Mask, emission: Floats) -> Floats:
    """Readings at one time share their hours, and a copy of a reading has none."""
    readings = np.array([table["animals"], emission, table["time"], groups.codes])
    order = np.lexsort(readings)
    weights, distinct = np.zeros(len(table)), np.ones(len(table), dtype=bool)
    distinct[order[1:]] = np.diff(readings[:, order]).any(axis=0)
    copies = N_("Counted once, as copies of others: {rows}.")
    table.warn_of(usable & ~distinct, "repeated_times", copies)
    local = table.local_hours()
    for rows in split_by(groups.codes, np.flatnonzero(usable & distinct)):
        times, place, twins = np.unique(
            table["time"][rows], return_inverse=True, return_counts=True
        )
        weights[rows] = (_hours(table, times) / twins)[place]
        if twins.max() > 1:
            words = _(
                "Readings with the same time and group are averaged. If they were hours apart, "
                "give each its time of day."
            )
            table.warn("repeated_times", words)
        _check_hours_of_day(table, local[rows])
    return weights


def _hours(table: Measurements, times: Floats) -> Floats:
    """Halfway to its neighbours. Half a gap goes to as many whole days as it is long, beside it.

    The one reading at its end would pass its own hour of the day for weeks.
    """
    steps = np.diff(times)
    if not len(steps):
        return np.ones(1)
    usual = float(np.median(steps))
    gaps = np.flatnonzero(steps > max(_GAP_STEPS * usual, _GAP_HOURS))
    halves = (steps[gaps] - usual) / 2
    steps[gaps] = usual
    hours: Floats = (np.append(steps, 0) + np.append(0, steps)) / 2
    spans = (np.append(steps, usual) + np.append(usual, steps)) / 2
    bounds = [0, *(gaps + 1), len(times)]
    for spell, (last, half) in enumerate(zip(gaps, halves, strict=True)):
        reach = 24 * np.ceil(half / 24) - 1e-6
        first = max(bounds[spell], np.searchsorted(times, times[last] - reach))
        end = min(bounds[spell + 2], np.searchsorted(times, times[last + 1] + reach))
        for side in (slice(first, last + 1), slice(last + 1, end)):
            hours[side] += half * spans[side] / spans[side].sum()
    if (share := 2 * halves.sum() / np.ptp(times)) > _GAP_SHARE:
        words = _(
            "{share:.0f} % of the time lies in gaps of up to {hours:,.0f} hours, which are filled "
            "from the days beside them. To count an empty house, give it rows with 0 animals.",
            share=100 * share,
            hours=2 * halves.max() + usual,
        )
        table.warn("gap", words)
    return hours


def _check_hours_of_day(table: Measurements, local: Floats) -> None:
    """One or two times of day may label means, so they are not questioned."""
    read = np.unique(np.round(local % 24, 2))
    unread = np.diff(read, append=read[0] + 24).max()
    if len(read) > 2 and unread >= _UNREAD_HOURS:
        words = _(
            "{hours:.0f} hours of the day are never read, and a house emits differently by day and "
            "by night.",
            hours=unread,
        )
        table.warn("part_of_day", words)
