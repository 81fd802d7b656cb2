"""A logger's error codes, and readings too far above all others to be real. The bounds are ours."""

from collections.abc import Sequence

import numpy as np

from factors.language import N_, _
from inventory.derive.grouping import ranked_by
from inventory.derive.measurements import LEAVE_OUT, Measurements
from inventory.questions import FEW_PERCENT, Cell
from inventory.tables.labels import Floats, Mask

FAILED = N_("Left out because the logger of {name} had failed: {rows}.")
# What loggers write for no reading: a row of nines, or the end of a 16-bit range.
_WHOLE_CODES = [*(10**digits - 1 for digits in range(3, 10)), 2**15 - 1, 2**15, 2**16 - 1]
_CODES = [
    code / 10**places for code in _WHOLE_CODES for places in range(5) if code > 99 * 10**places
]
# Times a high reading. A code may be a real value, unless it stands out. Stirred slurry, turned
# litter and a purge raise CH4, N2O and airflow more than anything raises NH3 or CO2.
CODE_STANDS_OUT, _SPIKE, _SPIKES_OF = 2, 30, {"NH3": 10, "CO2": 10}


def is_code(written: Floats) -> Mask:
    """Which values are written as a logger's error code is."""
    return np.isin(np.abs(written), _CODES)


def leaves_out(table: Measurements, name: str, wild: Mask) -> bool:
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
    """On each row, the level that a fifth of its group's readings above 0 reach."""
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
    coded = rows & is_code(table[name])
    high = high_level(table, values, rows & ~coded)
    coded &= (values < 0) | (values > CODE_STANDS_OUT * high)
    spiked = np.abs(values) > np.fmax(possible, _SPIKES_OF.get(gas, _SPIKE) * high)
    wild = coded | (rows & spiked & np.isfinite(high))
    if not wild.any() or not (sound := rows & ~wild).any():
        return values
    without = amounts[sound].mean()
    if abs(amounts[rows].mean() - without) > FEW_PERCENT * abs(without):
        if not leaves_out(table, name, wild):
            return values
    else:
        table.warn_of(wild := coded, "dead_logger", FAILED, name=name)
    table.discard(wild)
    return np.where(wild, np.nan, values)
