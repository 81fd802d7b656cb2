"""Checks the options of a kind, from whichever door they come."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from factors.message import N_, _, joined
from factors.spelling import plain
from factors.units import UnitError, scale_to
from inventory.derive.dates import DAY, date_order, read_moment
from inventory.derive.declaration import Kind, Option
from inventory.derive.files.columns import allowed, read_measurements
from inventory.derive.files.headers import Rename
from inventory.derive.files.layout import Source
from inventory.derive.measurements import Inquiry, Measurements
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.questions import Settled
from inventory.tables.cells import text
from inventory.tables.encoding import is_json
from inventory.tables.json_table import parse_json
from inventory.tables.numbers import parse_number, which_of

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d,.].*)?")
_LONGEST_TEXT, _MOST_LINES = 300, 1000


@dataclass
class Options:
    """The options that were given or have a default, by name. A date is in days since 1970.

    `slip` multiplies the measured amounts, where the user has said that their unit was wrong.
    """

    numbers: dict[str, float] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    dates: dict[str, list[int]] = field(default_factory=dict)
    lines: dict[str, list[str]] = field(default_factory=dict)
    tables: dict[str, Measurements] = field(default_factory=dict)
    renames: list[Rename] = field(default_factory=list)
    inquiry: Inquiry = field(default_factory=Inquiry)
    slip: float = 1.0

    def __contains__(self, name: str) -> bool:
        held = self.numbers, self.texts, self.dates, self.lines, self.tables
        return any(name in each for each in held)


def read_options(kind: Kind, given: Mapping[str, object], inquiry: Inquiry) -> Options:
    """The checked options; an empty one is not given. Raises InputError with every fault."""
    filled = {key.replace("-", "_"): value for key, value in given.items() if is_given(value)}
    names = [option.name for option in kind.options]
    unknown = N_("{option} is not an option of {kind}.")
    problems = [
        Problem(joined([_(unknown, option=quoted(key), kind=kind.name), suggestion(key, names)]))
        for key in filled
        if key not in names
    ]
    options = Options(inquiry=inquiry)
    # Files come last, since other options say how to read them.
    for option in sorted(kind.options, key=lambda each: each.takes == "file"):
        if problems and option.takes == "file":
            break
        value = filled.get(option.name, option.default)
        try:
            if value is not None:
                _keep(options, option, value)
                if option.name == "column":
                    options.renames = _renames(kind, options.lines.get("column", []))
                if option.name in ("accept", "correct"):
                    inquiry.settled = _settled(options.lines)
            elif option.required:
                raise ValueError(_asked_for(option))
        except InputError as error:
            raise type(error)(*_inside(option, error)) from None
        except ValueError as fault:
            problems.append(Problem(str(fault), option.name))
    if problems:
        raise InputError(*problems)
    return options


def _inside(option: Option, error: InputError) -> list[Problem]:
    """The problems of an option's file, each with the option's name before its column."""
    return [replace(p, column=f"{option.name} {p.column or ''}".strip()) for p in error.problems]


def is_given(value: object) -> bool:
    """An empty field, or a flag that may be repeated and was not, is not given."""
    return value not in (None, "", ())


def as_source(data: bytes) -> Source:
    """A JSON object with `rows` as that object, so that what stands beside them is seen."""
    document = parse_json(data) if is_json(data) else None
    return document if isinstance(document, dict) and "rows" in document else data


def _asked_for(option: Option) -> str:
    message = (
        N_("Give the {setting}{option:{flag}}: {choices}.")
        if option.choices
        else N_("Give the {setting}{option:{flag}}.")
    )
    setting, choices = _(option.label).lower(), ", ".join(option.choices)
    return _(message, setting=setting, flag=option.flag, choices=choices)


def _keep(options: Options, option: Option, value: object) -> None:
    match option.takes:
        case "file":
            options.tables[option.name] = _table(option, value, options)
        case "lines":
            if lines := [each for each in map(_written, _lines(value)) if each]:
                options.lines[option.name] = lines
        case "dates":
            cells = value if isinstance(value, list) else str(value).split(",")
            options.dates[option.name] = [_day(str(cell).strip()) for cell in cells]
        case "date":
            options.numbers[option.name] = _day(_written(value))
        case "number" | "whole":
            options.numbers[option.name] = _number(option, _written(value))
        case "choice":
            options.texts[option.name] = _choice(option, _written(value))
        case "text":
            options.texts[option.name] = _written(value)


def _lines(value: object) -> list[object]:
    if isinstance(value, dict):
        return [f"{key}={each}" for key, each in value.items()]
    items = value if isinstance(value, list | tuple) else [value]
    lines: list[object] = [line for item in items for line in text(item).splitlines()]
    if len(lines) > _MOST_LINES:
        raise ValueError(_("Give at most {most:,}.", most=_MOST_LINES))
    return lines


def _settled(lines: Mapping[str, Sequence[str]]) -> Settled:
    pairs = [line.partition("=") for line in lines.get("correct", [])]
    if not all(name for _code, _equals, name in pairs):
        raise ValueError(_("Write a question's code and the name of its correction: CODE=NAME."))
    corrections = {code: name.strip() for code, _equals, name in pairs}
    return Settled(accept=lines.get("accept", []), correct=corrections)


def _renames(kind: Kind, lines: Sequence[str]) -> list[Rename]:
    files = [kind.columns, *(option.columns for option in kind.options)]
    names = {column.name: None for columns in files for column in columns}
    return [Rename.of(line, names) for line in lines]


def _table(option: Option, value: object, options: Options) -> Measurements:
    if not isinstance(value, bytes | list | dict):
        raise ValueError(_("Send it as a file, or in JSON as a list of rows."))
    sent = {"rows": value} if isinstance(value, list) else value
    source = as_source(sent) if isinstance(sent, bytes) else sent
    hints = {key: each for key, each in options.texts.items() if key != "sheet"}
    inquiry, asked = options.inquiry, len(options.inquiry.open)
    read = partial(read_measurements, source, option.columns, hints, options.renames, None, inquiry)
    try:
        return read()
    except InputError as error:
        if not all(problem.row for problem in error.problems):
            raise
        inquiry.faults += _inside(option, error)
        del inquiry.open[asked:]  # They are asked again.
        return read([problem.row or 0 for problem in error.problems])


def _written(value: object) -> str:
    written = " ".join(text(value).encode(errors="replace").decode().split())
    if len(written) > _LONGEST_TEXT:
        raise ValueError(_("Keep it to {most} characters.", most=_LONGEST_TEXT))
    return written


def _choice(option: Option, written: str) -> str:
    keys = {plain(key): key for key in option.choices}
    if plain(written) not in keys:
        unknown = _("{value} is no choice here.", value=quoted(written))
        raise ValueError(joined([unknown, suggestion(written, option.choices)]))
    return keys[plain(written)]


def _day(written: str) -> int:
    try:
        return math.floor(read_moment(written, date_order([written]))[0] / DAY)
    except ValueError:
        words = _("{value} is not a clear date. Write it as 2024-03-31.", value=quoted(written))
        raise ValueError(words) from None


def in_doubt(written: str, mark: str) -> str:
    """The question about a number in which a mark may part thousands or decimals, if it is one."""
    found = re.match(rf"[-−+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\d.,])", written.strip())
    return which_of(found[0], (parse_number(found[0], each) for each in ".,")) if found else ""


def _with_a_point(written: str) -> str:
    """A number without spaces between its thousands, and without a decimal comma."""
    if question := in_doubt(written, ","):
        raise ValueError(question)
    unspaced = re.sub(r"(?<=\d) (?=\d{3}(?!\d))", "", written)
    return re.sub(r"^([-−+]?\d+),(?=\d)", r"\1.", unspaced)


def _number(option: Option, written: str) -> float:
    """A number in the option's unit, or followed by its own: `298 K`."""
    found = _QUANTITY.fullmatch(_with_a_point(written).replace("−", "-"))
    if not found or (found[2] and not option.unit):
        words = _("{value} is not a number. Write digits only, such as 1.5.", value=quoted(written))
        raise ValueError(words)
    try:
        slope, offset = scale_to(found[2], option.unit) if found[2] else (1, 0)
    except UnitError:
        words = _("{value} cannot be converted to {unit}.", value=quoted(written), unit=option.unit)
        raise ValueError(words) from None
    number = float(found[1]) * slope + offset
    if not option.bounds[0] <= number <= option.bounds[1]:
        raise ValueError(allowed(option.bounds, option.unit))
    if option.takes == "whole" and not number.is_integer():
        raise ValueError(_("It must be a whole number."))
    return number
