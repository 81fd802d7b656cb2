"""Readings of a failed logger: error codes, spikes, and stretches of 0 or of one frozen value.

The bounds are ours.
"""

from collections.abc import Sequence

import numpy as np

from factors.message import N_, _
from inventory.derive.gases import coefficient
from inventory.derive.grouping import extremes_by, mean_by, ranked_by
from inventory.derive.measurements import LEAVE_OUT, Measurements
from inventory.questions import FEW_PERCENT, Cell
from inventory.tables.categorical import Floats, Indices, Mask

FAILED = N_("Left out because the logger of {name} had failed: {rows}.")
# What loggers write for no reading: a row of nines, or the end of a 16-bit range.
_WHOLE_CODES = [*(10**digits - 1 for digits in range(3, 10)), 2**15 - 1, 2**15, 2**16 - 1]
_CODES = [
    code / 10**places for code in _WHOLE_CODES for places in range(5) if code > 99 * 10**places
]
# Times a high reading. A code may be a real value, unless it stands out. Stirred slurry, turned
# litter and a purge raise CH4, N2O and airflow more than anything raises NH3 or CO2.
CODE_STANDS_OUT, _SPIKE, _SPIKES_OF = 2, 30, {"NH3": 10, "CO2": 10}

# Ours, in hours: fans on a timer rest for less, and animals do not live through more.
_FANS_AT_REST = 1
# A sensor that is off may read a hair above 0: this share of a high airflow.
_AS_GOOD_AS_STILL = 1e-3
# Ours too: a frozen value stands for this many readings and hours, where nearly all others change.
_FROZEN_READINGS, _FROZEN_HOURS, _CHANGING, _FEWEST_OTHERS = 6, 6, 0.9, 6
# Fans may keep a setting for a day, or return to it. Their limits lie this near to other readings.
_A_SETTINGS_HOURS, _A_SETTINGS_RUNS, _NEAR_LIMIT = 24, 3, 1.25
# Where airflow truly changes by this much, the gas answers by at least this power of the change.
_CLEAR_CHANGE, _DILUTION = 1.5, -1 / 3
# In mg/m³. NH3 can fade to 0, but does not fall there from the first in one reading. It can leap
# to the second, as when a scrubber stops.
_SURELY_AMMONIA, _POSSIBLE_AMMONIA = 2, 35
# Shares of a high level: a dead sensor's noise, and what even the best scrubber lets through.
_NOISE, _LET_THROUGH = 0.05, 0.01
# In hours: readings this close show whether a change was sudden, and litter is new for this long.
_SUDDEN, _NEW_LITTER = 3, 21 * 24
# Litres a mole, near enough to tell the open air from none.
_MOLAR_VOLUME = 24
_NOTHING = N_("{name} is about 0 with animals in the house: {rows}.")
_FROZEN = N_("{name} keeps one value for hours, though it changes elsewhere: {rows}.")


def is_error_code(written: Floats) -> Mask:
    """Whether each value is written as a logger's error code is."""
    return np.isin(np.abs(written), _CODES)


def spikes_left_out(table: Measurements, name: str, wild: Mask) -> bool:
    """Whether the user leaves out these readings, which are asked about."""
    doubt = _(
        "{name} is far beyond its other readings, like an error code: {rows}.",
        name=name,
        rows=table.named(wild),
    )
    return logger_failed(table, f"spike:{name}", doubt, table.cells(name, wild))


def logger_failed(
    table: Measurements, code: str, doubt: str, cells: Sequence[Cell] = (), any_left: bool = True
) -> bool:
    """Whether the user leaves out some readings, which is offered if there are `any_left`."""
    leave = {LEAVE_OUT: _("The logger had failed: leave them out")} if any_left else {}
    return bool(table.ask(code, doubt, _("The readings are sound"), leave, cells=cells))


def high_level(table: Measurements, values: Floats, rows: Mask) -> Floats:
    """The level that a fifth of a group's readings above 0 reach, on each of its rows."""
    codes, counted = table.groups().codes, rows & (values > 0)
    ranks = np.bincount(codes, counted).astype(int) // 5 + 1
    return ranked_by(codes, np.where(counted, values, np.nan), ranks)[codes]


def without_spikes(
    table: Measurements,
    name: str,
    values: Floats,
    amounts: Floats,
    gas: str = "",
    possible: Floats | float = 0,
) -> Floats:
    """The values, blank where they are error codes, or spikes that the user leaves out.

    Args:
        table: The measurements.
        name: The column that the values come from.
        values: Its airflows or concentrations.
        amounts: What each row adds to the figure; NaN where it does not count.
        gas: Empty for airflow.
        possible: No value up to this is a spike.
    """
    rows = np.isfinite(amounts)
    coded = rows & is_error_code(table[name])
    high = high_level(table, values, rows & ~coded)
    coded &= (values < 0) | (values > CODE_STANDS_OUT * high)
    spiked = np.abs(values) > np.fmax(possible, _SPIKES_OF.get(gas, _SPIKE) * high)
    wild = coded | (rows & spiked & np.isfinite(high))
    if not wild.any() or not (sound := rows & ~wild).any():
        return values
    without = amounts[sound].mean()
    if abs(amounts[rows].mean() - without) > FEW_PERCENT * abs(without):
        if not spikes_left_out(table, name, wild):
            return values
    else:
        table.warn_of(wild := coded, "dead_logger", FAILED, name=name)
    table.discard(wild)
    return np.where(wild, np.nan, values)


class _Runs:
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
        self.first, self.last = self.order[first], self.order[first + self.readings - 1]
        # Whether each follows closely on the one before it.
        self.joined = ~self.leading & (np.diff(time, prepend=np.nan)[first] <= _SUDDEN)

    def beside(self, values: Floats) -> tuple[Floats, Floats]:
        """The value just before each run and that just after it; NaN at a group's ends."""
        return (
            np.where(self.leading, np.nan, np.roll(values[self.last], 1)),
            np.roll(np.where(self.leading, np.nan, values[self.first]), -1),
        )

    def mean(self, values: Floats) -> Floats:
        """The mean of each run."""
        count = len(self.value)
        return mean_by(np.repeat(np.arange(count), self.readings), values[self.order], count)

    def frozen(self) -> Mask:
        """The long runs of a value other than 0, if nearly all other readings change."""
        read = self.value != 0
        long = read & (self.readings >= _FROZEN_READINGS) & (self.hours >= _FROZEN_HOURS)
        others = self.readings[read & ~long]
        frozen: Mask = long & (len(others) >= max(_FEWEST_OTHERS, _CHANGING * others.sum()))
        return frozen

    def rows(self, runs: Mask) -> Mask:
        """The rows of some runs."""
        rows = np.zeros(self.size, dtype=bool)
        rows[self.order] = np.repeat(runs, self.readings)
        return rows


def without_dead_fans(table: Measurements, name: str, airflow: Floats, stocked: Mask) -> Floats:
    """The airflow, blank where it is 0 for longer than animals could bear.

    Rows before its first reading lose their head count.
    """
    codes = table.groups().codes
    # The tenth of the readings that is highest may be faulty too.
    high = ranked_by(codes, airflow, np.bincount(codes) // 10 + 2)[codes]
    runs = _Runs(table, np.where(airflow < _AS_GOOD_AS_STILL * high, 0, airflow), stocked)
    still = runs.value == 0
    long = still & (runs.hours >= _FANS_AT_REST - 1e-6)
    words = N_("The fans rest for under an hour in {rows}. That counts as no emission.")
    table.warn_of(runs.rows(still & ~long), "no_airflow", words)
    # A group's only run has no first reading to wait for.
    waiting = runs.leading & ~np.roll(runs.leading, -1)
    # Whether the house was not yet stocked or the logger not yet on, no animal was measured.
    early = runs.rows(long & waiting)
    table.discard(early, "animals")
    words = N_("Left out because the airflow is 0 until its first reading: {rows}.")
    table.warn_of(early, "no_airflow", words)
    dead = _settle(table, name, runs.rows(long & ~waiting), stocked, _NOTHING)
    return np.where(dead, np.nan, airflow)


def without_frozen_fans(table: Measurements, name: str, airflow: Floats, rise: Floats) -> Floats:
    """The airflow, blank where it stuck at a value that is no step or limit of the fans."""
    stocked, codes = table["animals"] > 0, table.groups().codes
    runs = _Runs(table, table[name], stocked & np.isfinite(airflow))
    frozen = runs.frozen()
    if not frozen.any():
        return airflow
    changing = np.where(runs.rows(~frozen) & (airflow > 0), 1, np.nan)
    own, count, flow = codes[runs.first], codes.max() + 1, runs.mean(airflow)
    least, most = (each[own] for each in extremes_by(codes, changing * airflow, count))
    beyond = np.fmax(least / flow, flow / most)
    at_limit = (beyond > 1 - FEW_PERCENT) & (beyond < _NEAR_LIMIT)
    value = np.unique(runs.value, return_inverse=True)[1]
    a_step = np.bincount(value, runs.readings > 2)[value] >= _A_SETTINGS_RUNS
    change, answer = (
        np.log(runs.mean(x) / mean_by(codes, changing * x, count)[own]) for x in (airflow, rise)
    )
    diluted = (np.abs(change) > np.log(_CLEAR_CHANGE)) & (answer / change < _DILUTION)
    # A controller goes from one setting to the next. A logger sticks amid changing readings.
    frozen &= runs.joined & ~np.roll(frozen, 1) & ~(np.roll(frozen & runs.joined, -1))
    frozen &= (runs.hours > _A_SETTINGS_HOURS) & ~(at_limit | a_step | diluted)
    return np.where(_settle(table, name, runs.rows(frozen), stocked, _FROZEN), np.nan, airflow)


def without_failed_analysers(
    table: Measurements,
    gas: str,
    sides: dict[str, Floats],
    stocked: Mask,
    airflow: Floats | int = 1,
) -> tuple[Floats, Floats]:
    """The mg/m³ inside and outside, blank where they spiked, fell to about 0 or froze.

    `sides` has those two by their columns' names.
    """
    (inner, inside), (outer, outside) = sides.items()
    weight = np.where(stocked, airflow, np.nan)
    possible = _POSSIBLE_AMMONIA if gas == "NH3" else 0
    inside = without_spikes(table, inner, inside, weight * (inside - outside), gas, possible)
    outside = without_spikes(table, outer, outside, weight * (inside - outside), gas, inside)
    levels = []
    for name, level in ((inner, inside), (outer, outside)):
        if gas == "NH3":
            fallen = _ammonia_lost(table, level, outside if name == inner else 0 * level, stocked)
        else:
            fallen = _air_lost(table, gas, level, outside, stocked)
        dead = _settle(table, name, fallen, stocked, _NOTHING)
        if name == inner:
            runs = _Runs(table, table[name], stocked & ~dead & np.isfinite(level))
            # A faint level, such as NH3 over new litter, is too coarsely read to change.
            faint = np.maximum(*runs.beside(level / high_level(table, level, stocked))) < _NOISE
            frozen = runs.rows(runs.frozen() & ~faint)
            dead = dead | _settle(table, name, frozen, stocked, _FROZEN)
        levels.append(np.where(dead, np.nan, level))
    return levels[0], levels[1]


def _ammonia_lost(table: Measurements, level: Floats, incoming: Floats, stocked: Mask) -> Mask:
    """The rows in which NH3 is suddenly no more than that of the incoming air."""
    high = np.fmax(high_level(table, level, stocked), _SURELY_AMMONIA).clip(max=_POSSIBLE_AMMONIA)
    runs = _Runs(table, np.where(level < _NOISE * high, 0, level), stocked)
    rise = runs.mean((level - np.nan_to_num(incoming)) / high)
    before, after = runs.beside(level / np.fmax(_SURELY_AMMONIA, 2 * _NOISE * high))
    # Over new litter it starts from nothing too, but comes back slowly.
    flocks = _Runs(table, stocked.astype(float), np.ones(len(table), dtype=bool))
    new_flock = np.isin(runs.first, flocks.first)
    fell = (before > 1) & ~(after <= 1) & ~(new_flock & (runs.hours < _NEW_LITTER))
    woke = new_flock & (after > 1) & np.roll(runs.joined, -1)
    return runs.rows((runs.value == 0) & (rise < _LET_THROUGH) & (fell | woke))


def _air_lost(table: Measurements, gas: str, level: Floats, outside: Floats, stocked: Mask) -> Mask:
    """The rows with next to none of a gas that the open air has, unless the file is net of that."""
    air = coefficient(f"open_air.{gas}") * coefficient(f"molar_mass.{gas}") / _MOLAR_VOLUME
    gross = high_level(table, outside, stocked) > air / 2
    lost: Mask = stocked & ((level == 0) | (gross & (level < air / 4)))
    return lost & (stocked & ~lost & np.isfinite(level)).any()


def _settle(table: Measurements, name: str, dead: Mask, stocked: Mask, message: str) -> Mask:
    """The `dead` rows that are left out: a few at once, and more if the user says so."""
    if dead.sum() > FEW_PERCENT * stocked.sum():
        doubt = _(message, name=name, rows=table.named(dead))
        code, cells = f"dead_logger:{name}", table.cells(name, dead)
        if not logger_failed(table, code, doubt, cells, any_left=bool((stocked & ~dead).any())):
            return np.zeros(len(table), dtype=bool)
    else:
        table.warn_of(dead, "dead_logger", FAILED, name=name)
    table.discard(dead)
    return dead
