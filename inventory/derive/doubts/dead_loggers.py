"""Stretches in which a house's logger gave 0, or the same value, in place of readings."""

import numpy as np

from factors.language import N_, _
from inventory.derive.inquiry import FEW_PERCENT
from inventory.derive.measurements import LEAVE_OUT, Measurements, ranked_by
from inventory.tables.labels import Floats, Indices, Mask

# Ours, in hours: fans on a timer rest for less, and animals do not live through more.
_FANS_AT_REST = 1
# A sensor that is off may read a hair above 0: this share of a high airflow.
_AS_GOOD_AS_STILL = 1e-3
# Ours too: a frozen value stands for this many readings and hours, where nearly all others change.
_FROZEN_READINGS, _FROZEN_HOURS, _CHANGING, _FEWEST_OTHERS = 6, 6, 0.9, 6
# In mg/m³. NH3 can fade to 0, but does not fall there from this in one reading.
_SURELY_AMMONIA = 2
_ZERO = N_("{name} is 0 with animals in the house: {rows}.")
_FROZEN = N_("{name} keeps one value for hours, though it changes elsewhere: {rows}.")


class _Spells:
    """The runs of one value in each group's readings, in the order of time."""

    def __init__(self, table: Measurements, values: Floats, rows: Mask) -> None:
        # Readings without a time are taken in the file's order, and as far apart.
        time = table["time"] if "time" in table else 24.0 * np.arange(len(table))
        codes = table.groups().codes
        known = np.flatnonzero(rows & np.isfinite(values) & np.isfinite(time))
        self.size, self.order = len(table), known[np.lexsort((time[known], codes[known]))]
        time, values = time[self.order], values[self.order]
        opens_group = np.diff(codes[self.order], prepend=-1) != 0
        first = np.flatnonzero(opens_group | (np.diff(values, prepend=np.nan) != 0))
        self.readings: Indices = np.diff(first, append=len(values))
        steps = np.diff(time)[~opens_group[1:] & (np.diff(time) > 0)]
        self.hours: Floats = self.readings * (np.median(steps) if len(steps) else np.inf)
        self.value, self.leading = values[first], opens_group[first]
        self.before = np.where(self.leading, np.nan, np.roll(self.value, 1))

    def rows(self, spells: Mask) -> Mask:
        """The rows of some spells."""
        rows = np.zeros(self.size, dtype=bool)
        rows[self.order] = np.repeat(spells, self.readings)
        return rows


def without_dead_fans(table: Measurements, name: str, airflow: Floats, stocked: Mask) -> Floats:
    """The airflow, blank where it is 0 for longer than animals could bear.

    Rows before its first reading lose their head count.
    """
    codes = table.groups().codes
    # The tenth of the readings that is highest may be faulty too.
    high = ranked_by(codes, airflow, np.bincount(codes) // 10 + 2)[codes]
    spells = _Spells(table, np.where(airflow < _AS_GOOD_AS_STILL * high, 0, airflow), stocked)
    still = spells.value == 0
    long = still & (spells.hours >= _FANS_AT_REST - 1e-6)
    words = N_("The fans rest for under an hour in {rows}. That counts as no emission.")
    table.warn_of(spells.rows(still & ~long), "no_airflow", words)
    # A group's only spell has no first reading to wait for.
    waiting = spells.leading & ~np.roll(spells.leading, -1)
    # Whether the house was not yet stocked or the logger not yet on, no animal was measured.
    early = spells.rows(long & waiting)
    table.discard(early, "animals")
    words = N_("Left out because the airflow is 0 until its first reading: {rows}.")
    table.warn_of(early, "no_airflow", words)
    dead = _settle(table, name, spells.rows(long & ~waiting), stocked, _ZERO)
    return np.where(dead, np.nan, airflow)


def without_dead_analyser(
    table: Measurements, name: str, gas: str, level: Floats, stocked: Mask
) -> Floats:
    """The concentrations `level` of a column, blank where they fell to 0 or froze."""
    spells = _Spells(table, table[name], stocked)
    zero = spells.value == 0
    if gas == "NH3":
        before = _Spells(table, np.where(table[name] == 0, 0, level), stocked)
        fallen = before.rows((before.value == 0) & (before.before > _SURELY_AMMONIA))
    else:  # The open air has some of each other gas, so a column of nothing but 0 is net of it.
        fallen = spells.rows(zero & ~zero.all())
    dead = _settle(table, name, fallen, stocked, _ZERO)
    frozen = ~zero & (spells.readings >= _FROZEN_READINGS) & (spells.hours >= _FROZEN_HOURS)
    others = spells.readings[~frozen & ~zero]
    lively = len(others) >= max(_FEWEST_OTHERS, _CHANGING * others.sum())
    if lively and name.endswith("inside") and not dead.any():
        dead = _settle(table, name, spells.rows(frozen), stocked, _FROZEN)
    return np.where(dead, np.nan, level)


def _settle(table: Measurements, name: str, dead: Mask, stocked: Mask, message: str) -> Mask:
    """Those of the `dead` rows that are left out: a few at once, and more if the user says so."""
    if dead.sum() > FEW_PERCENT * stocked.sum():
        doubt = _(message, name=name, rows=table.named(dead))
        leave = {LEAVE_OUT: _("The logger had failed: leave them out")}
        leave = leave if (stocked & ~dead).any() else {}
        code, cells = f"dead_logger:{name}", table.cells(name, dead)
        if not table.ask(code, doubt, _("The readings are sound"), leave, cells=cells):
            return np.zeros(len(table), dtype=bool)
    else:
        words = N_("Left out because the logger of {name} had failed: {rows}.")
        table.warn_of(dead, "dead_logger", words, name=name)
    table.discard(dead)
    return dead
