"""The cells of a file, or of JSON rows, as checked numbers, dates and names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from factors.message import N_, _, joined
from factors.units import UnitError, parse_unit, scale_to
from inventory.derive.declaration import ANY, Bounds, Column
from inventory.derive.files.headers import Rename, match_columns
from inventory.derive.files.layout import FoundTable, Instrument, Source, find_table, split_header
from inventory.derive.files.times import (
    is_duration,
    join_dates,
    keep_dates,
    keep_durations,
    place_on_utc,
)
from inventory.derive.measurements import Filled, Inquiry, Measurements, refuse, unconvertible
from inventory.notes import listed
from inventory.problems import MOST_PROBLEMS, InputError, Problem, quoted
from inventory.questions import choice
from inventory.tables.categorical import Categorical, Floats, Mask
from inventory.tables.cells import Cells, ListCells, text
from inventory.tables.marks import ERROR_START, error_fault, is_error
from inventory.tables.numbers import DECIMAL_MARKS, read_numbers, whole_in

_FEW_NAMES = ("group", "treatment", "season")
_LOGGERS_BLANKS = (-999, -9999, -99999)


def read_measurements(
    source: Source,
    columns: Sequence[Column],
    hints: Mapping[str, str],
    renames: Sequence[Rename] = (),
    fills: Mapping[str, float] | None = None,
    inquiry: Inquiry | None = None,
    skipped: Sequence[int] = (),
) -> Measurements:
    """The declared columns of a table. Raises InputError with every fault.

    `hints` may give the sheet, encoding, decimal and dates. `fills` stand in for blanks, by column;
    only the main file has them, and it is read last. The `skipped` lines are not read.
    """
    known = {name for column in columns for name in (column.name, *column.aliases)}
    layout = find_table(
        source, known | {split_header(each.header)[0] for each in renames if each.header}, hints
    )
    if layout is None:
        message = N_(
            "No header was found. A row must name the columns, such as {headers}; or say which "
            'header is which{option:--column "time [s]=Elapsed"}.'
        )
        refuse(_(message, headers=", ".join(f'"{column.header}"' for column in columns[:5])))
    if skipped:
        kept = np.flatnonzero(~np.isin(layout.body.lines, skipped))
        layout = replace(layout, body=layout.body.take(kept))
    body = layout.body
    if not len(body):
        refuse(_("The table has a header and no rows. Add the measurements."))
    declared = {column.name: column for column in columns}
    table = Measurements(declared, body, body.lines, inquiry=inquiry or Inquiry())
    table.notes += layout.notes
    cells, problems = match_columns(table, layout, renames, hints.get("gas", ""))
    for rename in renames if fills is not None else ():
        rename.check_found()
    # No instrument groups its thousands, so 8.771 is as clear as in a file parted by commas.
    problems += _keep_cells(table, cells, "," if layout.instrument else body.separator, hints)
    if problems:
        raise InputError(*problems[:MOST_PROBLEMS])
    join_dates(table)
    if layout.instrument:
        apply_instrument(table, layout, layout.instrument)
    # A dead band is the user's to change, whatever the instrument was set to.
    for name in sorted(table.declared.keys() & (fills or {}).keys() - {"dead_band"}):
        _fill(table, name, (fills or {})[name])
    table.need(
        *(column.name for column in columns if column.required),
        message=N_(
            'Add the column "{header}", or name its header{option:--column}; the file has {found}.'
        ),
        found=", ".join(quoted(header) for header in layout.headers[:12] if header),
    )
    return table


def _keep_cells(
    table: Measurements, columns: Mapping[str, Filled], separator: str, hints: Mapping[str, str]
) -> list[Problem]:
    numeric = {
        name: _in_seconds(table, name, cells) if table.units[name] == "mm:ss" else cells
        for name, (_rows, cells) in columns.items()
        if _is_numeric(table, name, columns[name])
    }
    mark = DECIMAL_MARKS.get(hints.get("decimal", ""))
    wholes = {name: _whole(table, name) for name in numeric}
    read = read_numbers(numeric, separator, mark, wholes=wholes)
    problems: list[Problem] = []
    for name, (rows, cells) in columns.items():
        lines = table.lines[rows]
        if name in read:
            if faults := read[name].faults:
                problems += (
                    Problem(faults[row], name, int(lines[row]), text(cells[row]))
                    for row in np.flatnonzero(faults.where(bool))[:MOST_PROBLEMS]
                )
            problems += _keep_numbers(table, name, table.spread(rows, read[name].values))
        elif len(errors := np.flatnonzero(cells.where(is_error, ERROR_START))[:MOST_PROBLEMS]):
            problems += (
                Problem(error_fault(cells[row]), name, int(lines[row]), cells[row])
                for row in errors
            )
        elif table.declared[name].holds == "text":
            written = table.sheet.columns[table.places[name]].labels()
            labels = written.map(lambda cell: " ".join(text(cell).split()))
            table.texts[name] = _spelled_alike(table, labels) if name in _FEW_NAMES else labels
        else:
            problems += keep_dates(table, name, columns, hints.get("dates"))
    return problems


def _spelled_alike(table: Measurements, labels: Categorical) -> Categorical:
    """The names in one spelling: Control and control are one treatment, A and a may be two."""
    first: dict[str, str] = {}

    def usual(name: str) -> str:
        key = unicodedata.normalize("NFKC", name)
        found = first.setdefault(key.casefold().rstrip(".") if len(key) > 2 else key, name)
        if found != name:
            words = _("{name} is taken as {other}.", name=quoted(name), other=quoted(found))
            table.tell("spelling", words)
        return found

    return labels.map(usual)


def _fill(table: Measurements, name: str, value: float) -> None:
    given = table.numbers.get(name, np.full(len(table), np.nan))
    # A gas keeps its header's unit, so an option cannot fill its blanks.
    blank = np.isnan(given) & (table.declared[name].holds != "gas" or name not in table)
    table.numbers[name] = np.where(blank, value, given)
    if not blank.any() and not np.allclose(given, value):
        words = _(
            "The setting {name} is not used, since the file has the column. To use it, leave that "
            'column out{option:--column "{name}="}.',
            name=name,
        )
        table.warn("unused_option", words)


def _in_seconds(table: Measurements, name: str, cells: Cells) -> Cells:
    """The cells as seconds, from minutes and seconds."""

    def seconds(cell: object) -> object:
        found = re.fullmatch(r"(\d{1,4}):([0-5]\d(?:\.\d+)?)", text(cell))
        return 60 * int(found[1]) + float(found[2]) if found else cell

    table.units[name] = "s"
    return ListCells(cells.labels().map(seconds).tolist())


def _whole(table: Measurements, name: str) -> float | None:
    measure = parse_unit(table.units[name] or table.declared[name].unit).measure
    return whole_in("fraction" if measure == "-" else measure)


def _is_numeric(table: Measurements, name: str, column: Filled) -> bool:
    holds, unit = table.declared[name].holds, table.units[name]
    if holds in ("time", "clock"):
        return unit == "mm:ss" or is_duration(
            unit, text(column.cells[0]) if len(column.rows) else ""
        )
    return holds in ("number", "gas")


def _keep_numbers(table: Measurements, name: str, values: Floats) -> list[Problem]:
    column, unit, wanted = table.declared[name], table.units[name], table.declared[name].unit
    if column.holds in ("time", "clock"):
        keep_durations(table, name, values)
        return table.faults(np.abs(values) > ANY[1], name, allowed(ANY, ""))
    if name in ("x", "y") and re.search("deg|°|rad", unit.lower()):
        words = _("Degrees are not distances. Give x and y in metres, on a flat grid such as UTM.")
        return [Problem(words, name)]
    if wanted and not unit and name != "value":
        words = _('Name the unit in the header, as in "{header}".', header=column.header)
        return [Problem(words, name)]
    if wanted and column.holds != "gas":
        try:
            slope, offset = scale_to(unit, wanted)
        except UnitError:
            return [Problem(unconvertible(unit, wanted), name, value=unit)]
        values = values * slope + offset
    table.numbers[name] = values
    if column.holds == "gas" and (marks := np.isin(values, _LOGGERS_BLANKS)).any():
        words = _("This is a logger's mark for no reading. Empty the cell.")
        return table.faults(marks, name, words)
    outside = (values < column.bounds[0]) | (values > column.bounds[1])
    cure = _("Check it and its unit.")
    return table.faults(outside, name, joined([allowed(column.bounds, wanted), cure]))


def allowed(bounds: Bounds, unit: str) -> str:
    """The sentence that says what a number may be."""
    low, high = bounds
    if high < ANY[1] and unit:
        return _("It must be from {low:,g} to {high:,g} {unit}.", low=low, high=high, unit=unit)
    if high < ANY[1]:
        return _("It must be from {low:,g} to {high:,g}.", low=low, high=high)
    if low > 0:
        return _("It must be above 0 and of at most 15 digits.")
    if low == 0:
        return _("It must be 0 or more and of at most 15 digits.")
    return _("It must be of at most 15 digits.")


def apply_instrument(table: Measurements, layout: FoundTable, instrument: Instrument) -> None:
    """Leave out the readings that it flags, and put its times on UTC if it gives the means."""
    table.instrument = instrument.name
    if instrument.epoch in filter(None, layout.headers):
        place_on_utc(table, layout.numbers(instrument.epoch))
    _leave_out_flagged(table, layout, instrument)
    header, *usual = instrument.thermometer
    if [table.headers.get("temperature")] == usual:
        other = _differing(layout, header, *usual)
        if other.any():
            source = text(layout.cells(header)[int(other.argmax())])
            doubt = _(
                "The analyser took the chamber's temperature from {source}, not from {header}.",
                source=quoted(source),
                header=quoted(usual[0]),
            )
            words = _("Use {header}", header=quoted(source))
            ways = [choice(words, "column", source, "temperature [°C]")]
            as_typed = _("Use {header}", header=quoted(usual[0]))
            table.ask("thermometer", doubt, as_typed, ways=ways if source in layout.headers else [])


def _differing(layout: FoundTable, header: str, value: str) -> Mask:
    """The rows that have another value under a header. A blank says nothing."""
    return ~(layout.rows_with([header, value]) | layout.rows_with([header, ""]))


def _leave_out_flagged(table: Measurements, layout: FoundTable, instrument: Instrument) -> None:
    raised = {
        _("{header} is not {value}", header=header, value=value): rows
        for header, value in instrument.sound
        if (rows := _differing(layout, header, value)).any()
    }
    if not raised:
        return
    flagged, status = np.logical_or.reduce(list(raised.values())), listed(list(raised))
    if flagged.all():
        doubt = _("The analyser flags every reading: {status}.", status=status)
        table.ask("instrument_status", doubt, _("The readings are sound"))
        return
    gases = [name for name in table.numbers if table.declared[name].holds == "gas"]
    table.discard(flagged, *gases, *{"h2o"} & table.numbers.keys())
    words = N_("Left out because the analyser flags them ({status}): {rows}.")
    table.warn_of(flagged, "instrument_status", words, status=status)
