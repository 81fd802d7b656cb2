"""The readings that each closure is fitted to, in mg/m³; or why it cannot be fitted.

An analyser that takes its gases in turn writes a row more often than it measures each. A held value
would look like a stair of steps, and an interpolated one like a reading without noise.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from factors.message import N_, _
from factors.units import parse_unit, ratio
from inventory.derive.calculations.chamber_closures import INSTANT, ClosureReadings
from inventory.derive.calculations.chamber_fits import SortedReadings
from inventory.derive.dates import HOUR
from inventory.derive.doubts.failed_loggers import (
    CODE_STANDS_OUT,
    is_error_code,
    logger_failed,
    spikes_left_out,
)
from inventory.derive.doubts.unlikely_values import ask_slip
from inventory.derive.finding import Slip
from inventory.derive.gases import (
    AS_ELEMENT,
    concentration,
    density,
    is_by_volume,
    is_element,
    share_of_air,
    water,
)
from inventory.derive.grouping import extremes_by, mean_by, median, median_by, ranked_by
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.notes import listed, rounded
from inventory.problems import quoted
from inventory.tables.categorical import Floats, Indices, Mask

# Among fewer readings, a repeated or negative time is more likely mistyped than a logger's habit.
_LOGGED, _LOGGED_FAST, _FEW_REPEATS = 5, 20, 0.2
_SIZES_DIFFER = 0.05
# Ours, in m: lower than a lid on the soil, and higher than a chamber over a tree.
_HEIGHTS = 0.005, 6
# Ours, in °C: a chamber in the sun can be hotter, but a faulty sensor more often is.
_HOT = 50
REPEATED_TIME = N_("a time is repeated")

# The thresholds are ours. Vials may repeat a value by chance, so only a log is thinned.
FEWEST_LOGGED = 10
_FEWEST_RENEWALS = 3
# Values are held if this share of the rows repeat the last, or one value stands for so many rows.
_REPEATING, _LONG_HOLD = 1 / 3, 5
# A held value still moves with its correction for vapour: by this part of the level at most. That,
# or a bend from rounding, is also this part of a renewal's.
_OF_LEVEL, _OF_RENEWAL = 2e-4, 0.05


@dataclass(frozen=True)
class Levels:
    """Concentrations in mg/m³ of `substance`; `in_unit` takes a closure's to `unit`."""

    values: Floats
    substance: str
    unit: str
    in_unit: Floats


def levels(cut: ClosureReadings, name: str, gas: str | None) -> Levels:
    """The concentrations in mg/m³, at the density on closing: warming changes no share of air."""
    table, unit = cut.readings, parse_unit(cut.readings.units[name])
    if scale := ratio(unit.measure, "mg/m3"):
        element = gas and is_element(table, name, gas)
        substance = AS_ELEMENT[gas] if gas and element else gas or unit.substance
        return Levels(
            table[name] * scale, substance, table.units[name], np.full(len(cut), 1 / scale)
        )
    if gas is None:
        words = _(
            "Name the gas{option:--gas} to convert {unit}, or use a unit such as mg/m3.",
            unit=quoted(table.units[name]),
        )
        refuse(words, "gas")
    if not is_by_volume(table, name):
        return Levels(concentration(table, name, gas), gas, f"mg {gas}/m3", np.ones(len(cut)))
    share = share_of_air(table, name, gas)
    air = {key: cut.on_closing(table[key])[cut.series] for key in ("temperature", "pressure")}
    if (air["temperature"] > _HOT).any():
        words = _(
            "The air is at up to {most:.0f} °C on closing. If the sensor is wrong, each 3 °C too "
            "many lower the flux by 1 %.",
            most=np.nanmax(air["temperature"]),
        )
        table.warn("hot_air", words)
    warmth = np.where(np.isnan(table["temperature"]), air["temperature"], table["temperature"])
    table = replace(table, numbers=table.numbers | air | {"temperature": warmth})
    vapour, moist = water(table), "h2o" in table or "humidity" in table
    if moist and unit.air != "dry":
        share = share / (1 - vapour)
        words = _(
            "The readings are corrected for water vapour. If they are of dry air already, write "
            '"{unit} dry".',
            unit=unit.measure,
        )
        table.tell("water_vapour", words)
    dry = 1 - np.nan_to_num(cut.on_closing(vapour))
    pure = cut.mean(density(replace(table, numbers=air), gas)) * dry
    shown = _("{unit}, dry air", unit=unit.measure) if moist else unit.measure
    return Levels(
        share * pure[cut.series], gas, shown, (ratio("fraction", unit.measure) or 1) / pure
    )


def heights(cut: ClosureReadings) -> Floats:
    """The height of the air over the soil, in m, on each reading."""
    table = cut.readings
    height = _stated_heights(table)
    metres = median(height[height > 0])
    if not (metres < _HEIGHTS[0] or metres > _HEIGHTS[1]):
        return height
    if "volume" in table and "area" in table:
        slips = [
            Slip("volume_m3", 1e3, _("The volume is in {unit}", unit="m³")),
            Slip("volume_ml", 1e-3, _("The volume is in {unit}", unit="mL")),
            Slip("area_cm2", 1e4, _("The area is in {unit}", unit="cm²")),
        ]
    else:
        slips = [
            Slip(f"height_{unit}", times, _("The height is in {unit}", unit=unit))
            for unit, times in (("cm", 1e-2), ("mm", 1e-3), ("m", 1e2))
        ]
    doubt = _("The chamber is {height:,g} m high, which none is.", height=rounded(metres))
    return height * ask_slip(table, "chamber_height", doubt, metres, _HEIGHTS, slips)


def _stated_heights(table: Measurements) -> Floats:
    """The height as given, or as volume over area. A file counts before an option."""
    if "height" not in table:
        cure = N_(
            'Add the column "{header}", or height; or give the size'
            "{option:--height, --volume, --area}."
        )
        table.need("volume", "area", message=cure)
    if "volume" not in table or "area" not in table:
        return table["height"]
    stated, worked = table["height"], table["volume"] / 1000 / table["area"]
    by_height = "height" in table.headers
    if (differ := np.abs(worked / stated - 1) > _SIZES_DIFFER).any():
        doubt = _(
            "The height is {stated:,g} m, and volume over area is {worked:,g} m.",
            stated=rounded(stated[differ][0]),
            worked=rounded(worked[differ][0]),
        )
        sizes = {"height": _("Use the height"), "volume": _("Use volume and area")}
        as_typed = sizes.pop("height" if by_height else "volume")
        by_height ^= bool(table.ask("two_sizes", doubt, as_typed, sizes))
    first, second = (stated, worked) if by_height else (worked, stated)
    return np.where(np.isnan(first), second, first)


def fitted_rows(cut: ClosureReadings, options: Options) -> Mask:
    """The rows after closing and the dead band, and within the closure's length."""
    table, closures = cut.readings, options.tables.get("closures")
    given = np.full(len(cut), options.numbers.get("dead_band", np.nan))
    dead = closures["dead_band"] if closures else given
    for otherwise in (given, cut.mean(table["dead_band"])):
        dead = np.where(np.isnan(dead), otherwise, dead)
    early = cut.hours < -INSTANT
    logged = np.bincount(cut.series, cut.hours >= -INSTANT, len(cut)) >= _LOGGED
    before = early & (logged | np.isfinite(dead))[cut.series]
    if before.any():
        table.tell(
            "before_closing",
            _("Readings from before closing are not fitted: {count:,}.", count=before.sum()),
        )
    length = np.inf if closures else options.numbers.get("length", np.inf) / HOUR
    return ~(
        before | (cut.hours < dead[cut.series] / HOUR - INSTANT) | (cut.hours > length + INSTANT)
    )


def own_readings(cut: ClosureReadings, name: str, gas: str | None) -> Mask:
    """The rows in which the analyser measured anew."""
    table = cut.readings
    coded = is_error_code(written := table[name])
    others = extremes_by(cut.series, np.where(coded, np.nan, written), len(cut))[1]
    coded &= (written < 0) | (written > CODE_STANDS_OUT * others[cut.series])
    if coded.any() and not spikes_left_out(table, name, coded):
        coded[:] = False
    written = np.where(coded, np.nan, written)
    filled = held_or_interpolated(cut, written)
    if filled.any():
        words = _(
            "Rows that only hold or interpolate a reading are not fitted: {count:,}.",
            count=filled.sum(),
        )
        table.tell("held_readings", words)
    if (frozen := _frozen(cut, written, gas)).any():
        doubt = _(
            "The reading never changes in {closures}.",
            closures=listed(list(compress(cut.titles(), frozen)), 8),
        )
        if logger_failed(table, f"dead_logger:{name}", doubt):
            filled |= frozen[cut.series]
    return ~(filled | coded)


def _frozen(cut: ClosureReadings, written: Floats, gas: str | None) -> Mask:
    """The closures that keep one value for more readings than chance would give."""
    lowest, highest = extremes_by(cut.series, written, len(cut))
    readings = np.bincount(cut.series, np.isfinite(written), len(cut))
    # The air may hold too little NH3 to read, but never too little of another gas.
    flat = (lowest == highest) & (readings > 1) & ((highest != 0) | (gas != "NH3"))
    # A few vials may agree, so closures of one value count together. That proves nothing if the
    # file gives only two digits, which a weak flux does not move.
    value = np.unique(highest, return_inverse=True)[1]
    together = np.bincount(value, readings * flat)[value]
    steps = written / 10 ** (np.floor(np.log10(median(highest[flat & (highest > 0)]))) - 1)
    fine = (np.abs(steps - np.round(steps)) > 1e-6).any()
    frozen: Mask = flat & (np.where(fine | (highest == 0), together, readings) >= FEWEST_LOGGED)
    return frozen


def sorted_readings(
    cut: ClosureReadings, level: Floats, height: Floats, rows: Mask
) -> tuple[SortedReadings, dict[str, Mask]]:
    """The sound closures with one reading for each time, and the closures that have each fault."""
    count = len(cut)
    order = np.flatnonzero(rows)[np.lexsort((cut.hours[rows], cut.series[rows]))]
    new = (np.diff(cut.series[order], prepend=-1) > 0) | (
        np.diff(cut.hours[order], prepend=0) > INSTANT / 10
    )
    slot = np.cumsum(new) - 1
    series, time, mean = cut.series[order][new], cut.hours[order][new], mean_by(slot, level[order])
    times, twice = np.bincount(series, minlength=count), np.bincount(slot) > 1
    repeats = np.bincount(series, twice, count)
    # A fast logger repeats every second too. Two closures of one name differ more than its twins.
    scatter = mean_by(cut.series[order], (level[order] - mean[slot]) ** 2, count)
    steps = mean_by(series[1:], np.where(np.diff(series) == 0, np.diff(mean) ** 2, np.nan), count)
    habit = (times >= _LOGGED) & (repeats <= _FEW_REPEATS * times)
    habit |= (times >= _LOGGED_FAST) & (scatter <= 4 * steps)
    if (habit & (repeats > 0)).any():
        cut.readings.tell(
            "repeated_times", _("Readings of one closure at the same time are averaged.")
        )
    lowest, highest = extremes_by(cut.series, height, count)
    present = np.bincount(cut.series, minlength=count) > 0
    checks = {
        _("no reading falls in it"): ~present,
        _("fewer than 3 readings"): present & (np.bincount(cut.series, rows, count) < 3),
        _(REPEATED_TIME): (repeats > 0) & ~habit,
        _("a time is negative"): np.bincount(series, time < -INSTANT, count) > 0,
        _("the chamber's size varies"): highest > lowest * (1 + 1e-9),
        _("the chamber's size is missing or not above 0"): present
        & ~((lowest > 0) & np.isfinite(highest)),
    }
    return SortedReadings(series, time, mean).take(~np.any(list(checks.values()), axis=0)), checks


def held_or_interpolated(cut: ClosureReadings, written: Floats) -> Mask:
    """The rows that are no reading of their own. `written` is the column as the file has it."""
    known = np.flatnonzero(np.isfinite(written) & np.isfinite(cut.hours))
    order = known[np.lexsort((cut.hours[known], cut.series[known]))]
    series, level, count = cut.series[order], written[order], len(cut)
    first = np.diff(series, prepend=-1) > 0
    change, hours = (
        np.where(first, np.nan, np.diff(x, prepend=0)) for x in (level, cut.hours[order])
    )

    run = np.cumsum(change != 0) - 1
    opening = first[change != 0][run]
    # A level that stays flat after closing is the air on its way to the analyser.
    repeats = (change == 0) & ~opening
    repeating = mean_by(series, np.where(opening, np.nan, repeats), count) >= _REPEATING
    renewed = np.bincount(series, change != 0, count) > _FEWEST_RENEWALS
    held = (change == 0) & (repeating & renewed)[series]
    held |= repeats & (np.bincount(run)[run] >= _LONG_HOLD) & renewed[series]
    slight = _is_slight(series, change, count) & (np.abs(change) <= _OF_LEVEL * np.abs(level))
    held |= slight & _is_regular(series, ~slight, count)[series]
    # A closure may start in the middle of a hold, with a value that is older than its row.
    spell = np.cumsum(~held) - 1
    rows = np.bincount(spell)
    held |= first & (rows[spell] < median_by(series[~held], rows.astype(float), count)[series] - 1)

    slope = change / hours
    straight = _is_slight(series, np.roll(slope, -1) - slope, count)
    unheld = np.bincount(series, held, count) == 0
    interpolated = straight & (unheld & _is_regular(series, ~straight, count))[series]
    filled = np.zeros(len(written), dtype=bool)
    filled[order] = (held | interpolated) & (np.bincount(series) >= FEWEST_LOGGED)[series]
    return filled


def _is_slight(series: Indices, values: Floats, count: int) -> Mask:
    """Whether each is nothing beside the largest few of its closure."""
    large = ranked_by(series, np.abs(values), np.full(count, _FEWEST_RENEWALS))
    slight: Mask = np.abs(values) < _OF_RENEWAL * large[series]
    return slight


def _is_regular(series: Indices, marked: Mask, count: int) -> Mask:
    """Whether the marked rows of each closure come at a steady pace, as no bubbles do."""
    rows = np.diff(np.flatnonzero(marked), append=len(marked)).astype(float)
    own = series[marked]
    pace = median_by(own, rows, count)
    steady = mean_by(own, (np.abs(rows - pace[own]) <= pace[own] / 3) * 1.0, count) >= 2 / 3
    unbroken = extremes_by(own, rows, count)[1] <= 4 * pace
    regular: Mask = steady & unbroken & (pace >= 2)
    return regular & (np.bincount(own, minlength=count) > _FEWEST_RENEWALS)
