"""Reads numbers as people write them. The decimal mark is decided for a whole column."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from factors.message import N_, _, with_local_marks
from factors.units import UnitError, conversion
from inventory.problems import quoted
from inventory.tables.categorical import Categorical, Floats
from inventory.tables.cells import Cells
from inventory.tables.marks import error_fault, is_error

DECIMAL_MARKS = {"point": ".", "comma": ","}
_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # The two-digit groups are India's: 12,34,567. The pattern must suit both Python and RE2.
    indian = r"(?:,\d\d)+,\d{3}|" if thousands == "," else ""
    group = rf"[{thousands}{_SPACES}]\d{{3}}"
    grouped = rf"[1-9]\d{{0,2}}(?:{indian}{group})(?:{group})*"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return re.compile(rf"[-+]?{digits}(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}


def parse_number(cell: Any, mark: str) -> float:
    """A cell's number where `mark` is the decimal mark; NaN if it is none."""
    if not isinstance(cell, str):
        return float(cell)
    cell = cell.replace("−", "-")
    if not _PATTERNS[mark].fullmatch(cell):
        return math.nan
    plain = cell.translate(_TO_PLAIN[mark])
    return float(plain) if plain.count(".") < 2 else math.nan


def plain_number(value: float) -> str:
    """A number written so that it reads back the same, and cannot be read in two ways."""
    written = repr(value).removesuffix(".0")
    return written + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", written) else written


def typed_number(value: float) -> str:
    """A `plain_number` with the language's decimal mark, for a form."""
    return with_local_marks(plain_number(value))


def which_of(text: str, readings: Iterable[float]) -> str:
    """The question about a number that can be read in two ways."""
    low, high = map(typed_number, sorted(readings))
    words = N_("Is {text} {low} or {high}? Write the one that you mean.")
    return _(words, text=quoted(text), low=low, high=high)


def is_percentage(cell: Any) -> bool:
    """Whether a cell is a number with a percent sign: `90%`, `6,5 %`."""
    if not isinstance(cell, str) or not cell.endswith("%"):
        return False
    return any(not math.isnan(parse_number(cell[:-1].rstrip(), mark)) for mark in ".,")


def whole_in(unit: str) -> float | None:
    """What 100% is in a unit: 100 in percent, 1 as a fraction, and None in any other."""
    with suppress(UnitError):
        return {1.0: 1.0, 0.01: 100.0}.get(conversion(unit[:80], "fraction"))
    return None


@dataclass(frozen=True)
class Numbers:
    """A column's numbers. NaN is a blank, or a cell for which `faults` says what is wrong."""

    values: Floats
    faults: Categorical | None = None


def read_numbers(
    columns: Mapping[str, Cells],
    separator: str,
    mark: str | None,
    counts: Collection[str] = (),
    wholes: Mapping[str, float | None] | None = None,
) -> dict[str, Numbers]:
    """The numbers of a table's columns, by name.

    A column such as `12,500` takes the mark that other columns show. Failing that, a file parted
    by commas has decimal points, except that `12.500` in one of the `counts` is questioned.
    `wholes` says what 100% is in the columns that may hold percentages.
    """
    read: dict[str, Numbers] = {}
    written: dict[str, Categorical] = {}
    for name, cells in columns.items():
        pointed = mark == "." or (mark is None and separator == "," and name not in counts)
        if (values := cells.plain_numbers(with_point=pointed)) is not None:
            read[name] = Numbers(values)
        else:
            written[name] = cells.labels()
    parsed = {
        name: {x: parse_numbers(each.names, x) for x in ".,"} for name, each in written.items()
    }
    shown = {name: _mark_shown(each) for name, each in parsed.items()}
    agreed = set(shown.values()) - {None}
    for name, labels in written.items():
        chosen = mark or shown[name] or (next(iter(agreed)) if len(agreed) == 1 else None)
        if chosen is None and separator == ",":
            dotted = name in counts and any("." in str(cell) for cell in labels.names)
            chosen = None if dotted else "."
        read[name] = _read(labels, parsed[name], chosen, (wholes or {}).get(name))
    return read


def parse_numbers(names: Sequence[Any], mark: str) -> Floats:
    """The `parse_number` of each name. Those of a text file stay in Arrow: a log has a million."""
    if isinstance(names, list) and (len(names) < 1000 or not all(type(x) is str for x in names)):
        return np.array([parse_number(name, mark) for name in names], dtype=float)
    import pyarrow.compute as pc

    from inventory.tables.arrow import arrow_texts, matching, taken, to_numpy

    cells, values = arrow_texts(names), np.full(len(names), np.nan)
    is_whole = to_numpy(pc.ascii_is_decimal(cells), np.int8) > 0
    values[is_whole] = to_numpy(taken(cells, np.flatnonzero(is_whole)), np.float64)
    others = np.flatnonzero(~is_whole)
    cells = pc.replace_substring(taken(cells, others), "−", "-")
    rows = np.flatnonzero(matching(cells, f"^{_PATTERNS[mark].pattern}$"))
    digits = pc.replace_substring_regex(taken(cells, rows), rf"[^-+\deE{mark}]", "")
    values[others[rows]] = to_numpy(pc.replace_substring(digits, mark, "."), np.float64)
    return values


def _mark_shown(parsed: Mapping[str, Floats]) -> str | None:
    """The mark by which more of the cells are numbers, if there is one."""
    lead = np.isnan(parsed[","]).sum() - np.isnan(parsed["."]).sum()
    return "." if lead > 0 else "," if lead < 0 else None


def _read(
    labels: Categorical, parsed: Mapping[str, Floats], mark: str | None, whole: float | None
) -> Numbers:
    values, faults = parsed[mark or "."].copy(), [""] * len(labels.names)
    for code in np.flatnonzero(values != parsed[mark or ","]).tolist():
        cell = labels.names[code]
        values[code], faults[code] = (
            _percentage(cell, mark, whole) if is_percentage(cell) else _reading(cell, mark)
        )
    return Numbers(values[labels.codes], Categorical(labels.codes, faults) if any(faults) else None)


def _percentage(cell: str, mark: str | None, whole: float | None) -> tuple[float, str]:
    if whole is None:
        return math.nan, _(
            "{cell} is a percentage, and this is no share. Give a plain number in the column's "
            "unit.",
            cell=quoted(cell),
        )
    # A workbook's percentages come with a point, whatever mark its text has.
    number = cell[:-1].rstrip()
    readings = {value for each in ".," if not math.isnan(value := parse_number(number, each))}
    value, fault = (readings.pop(), "") if len(readings) == 1 else _reading(number, mark)
    return in_wholes(value, whole), fault


def in_wholes(percent: float, whole: float) -> float:
    """A percentage in a unit of which `whole` is 100%, without the noise of dividing."""
    return float(f"{percent * whole / 100:.15g}")


def _reading(cell: Any, mark: str | None) -> tuple[float, str]:
    value = parse_number(cell, mark or ".")
    if cell == "" or (mark and not math.isnan(value)):
        return value, ""
    other = parse_number(cell, "." if mark == "," else ",")
    if value == other:
        return value, ""
    if is_error(cell):
        return math.nan, error_fault(cell)
    if math.isnan(value) and math.isnan(other):
        fault = N_("{cell} is not a number. Write digits only, such as 12500 or 1.5.")
    elif math.isnan(value) or math.isnan(other):
        fault = N_(
            "{cell} has another decimal mark than the rest of the column. Use one mark throughout."
        )
    else:
        fault = N_(
            "{cell} could be {number:g} or {other:g}. Write it without a thousands mark, or set "
            "decimal to point or comma."
        )
    return math.nan, _(fault, cell=quoted(cell), number=value, other=other)
