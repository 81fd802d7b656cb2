"""Which headers give the declared columns and in what unit: as renamed, as written or misspelt."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import numpy as np

from factors.message import _, joined
from factors.units import UnitError, is_unit, parse_unit, same_unit, scale_to
from inventory.derive.declaration import Column
from inventory.derive.files.layout import FoundTable, as_number, split_header
from inventory.derive.measurements import Filled, Measurements, UnreadColumn, refuse, unconvertible
from inventory.notes import listed
from inventory.problems import Problem, not_known, quoted, suggestion
from inventory.questions import Choice, choice
from inventory.tables.categorical import Mask
from inventory.tables.cells import Cells, column_letters, text
from inventory.tables.headers import merged_amounts
from inventory.tables.marks import is_missing

# Units that go without saying.
_IMPLIED = {"x": "m", "y": "m", "hours": "h", "wfps": "%", "share": "%"}
# These are added or averaged over rows. A flock's size or a chamber's volume holds for each row.
_COUNTED_ONCE = (
    *("flux", "value", "rate", "concentration"),
    *("rain", "evapotranspiration", "interception", "drainage"),
)
_UNIT_BESIDE = ("unit", "units")

# Ours: how alike two spellings of one word are, and the letters that a word needs to be told.
_ALIKE, _FEWEST_LETTERS = 0.8, 4
# Without these a figure changes and nothing stops, so a short form of their names counts too.
_SILENTLY_MISSED = ("pressure", "h2o", "humidity", "group", "treatment", "dead_band")
_OTHER_UNITS = {"ppm": ("mmol/mol", "%"), "°C": ("°F", "K"), "Pa": ("hPa", "kPa")}


@dataclass
class Rename:
    """With no `header`, the column is not read at all."""

    name: str
    unit: str
    header: str
    found: bool = False
    seen: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, written: str, names: Collection[str]) -> "Rename":
        """The rename that a line such as `volume [L]=Vtot` states. A ValueError gives the cure."""
        column, equals, header = written.partition("=")
        if not equals:
            words = _(
                "{value} has no equals sign. Write the column, its unit and the file's header, as "
                'in "volume [L]=Vtot".',
                value=quoted(written),
            )
            raise ValueError(words)
        name, unit = split_header(column)
        if name not in names:
            raise ValueError(not_known(column.strip(), names, name))
        return cls(name, unit, header.strip(), found=not header.strip())

    def place_in(self, headers: Sequence[str]) -> int | None:
        """The place of its header: as written, else in other capitals, else without its unit."""
        self.seen += filter(None, headers)
        for spelled in (str, str.casefold, lambda each: split_header(each)[0] or each):
            places = [i for i, each in enumerate(headers) if spelled(each) == spelled(self.header)]
            if len(places) > 1:
                refuse(_("Two columns have this name. Rename or remove one."), self.header)
            if places:
                self.found = True
                return places[0]
        return None

    def check_found(self) -> None:
        """Stop if no file that takes the column has the header."""
        if not self.found:
            words = _(
                "No file that takes {name} has the header {header}.",
                name=self.name,
                header=quoted(self.header),
            )
            cure = suggestion(self.header, dict.fromkeys(self.seen[:60])) if self.seen else ""
            refuse(joined([words, cure]), "column")


def match_columns(
    table: Measurements, layout: FoundTable, renames: Sequence[Rename], gas: str
) -> tuple[dict[str, Filled], list[Problem]]:
    """The cells of each declared column that has any, and the faults of merged ones."""
    renames = [each for each in renames if each.name in table.declared]
    places = _places(table, layout, renames)
    cells: dict[str, Filled] = {}
    problems: list[Problem] = []
    taken = set(places.values())
    measured = {"concentration", gas.lower()}.intersection(places)
    for name, place in places.items():
        column, written = table.declared[name], layout.body.columns[place]
        if name in _COUNTED_ONCE:
            problems += merged_amounts(layout.body, place, name)
        blank = _empty(written) if column.holds == "text" else _blank(written)
        rows = np.flatnonzero(~blank)
        if column.required or len(rows):
            beside, header = _beside(layout, place), layout.headers[place]
            taken |= set(beside)
            unit = _unit(table, name, layout, place, beside.values(), renames)
            if column.extra and column.holds == "gas" and not unit:
                if measured == {name}:
                    ask_of_unit(table, column, header, unit)
                table.unread_columns.append(UnreadColumn(header))
            elif not can_convert(column, unit) and name not in ("x", "y"):
                ask_of_unit(table, column, header, unit)
            else:
                cells[name] = Filled(rows, written.take(rows) if blank.any() else written)
                table.headers[name], table.units[name], table.places[name] = header, unit, place
    named = {*places, *(each.name for each in renames if not each.header)}
    _keep_spare(table, layout, taken, [name for name in table.declared if name not in named])
    return cells, problems


def _keep_spare(
    table: Measurements, layout: FoundTable, taken: Collection[int], lacking: Sequence[str]
) -> None:
    """Note each column that is not read, unless it is empty or a near miss."""
    instrument = layout.instrument
    conditions = (
        (instrument.readings, instrument.thermometer, *instrument.sound) if instrument else ()
    )
    heeded = {header for header, *_value in conditions}
    for place, header in enumerate(layout.headers):
        if place in taken or header in heeded:
            continue
        if instrument:
            table.unread_columns.append(UnreadColumn(header))
            continue
        filled = not _empty(layout.body.columns[place]).all()
        if filled and not ask_of_header(table, layout, place, lacking):
            unnamed = _("column {letters}", letters=column_letters(place))
            table.unread_columns.append(
                UnreadColumn(header, place) if header else UnreadColumn(unnamed)
            )


def _places(table: Measurements, layout: FoundTable, renames: Sequence[Rename]) -> dict[str, int]:
    """The user's word counts first, then the instrument's, then the header's own."""
    headers, places = layout.headers, {}
    for rename in renames:
        if rename.header and (place := rename.place_in(headers)) is not None:
            places[rename.name] = place
            words = _(
                "{header} is read as {name}.", header=quoted(headers[place]), name=rename.name
            )
            table.tell("renamed", words)
    free = set(table.declared) - {each.name for each in renames if not each.header}
    for header, channel in layout.instrument.channels.items() if layout.instrument else ():
        if channel.column in free and header in headers:
            places.setdefault(channel.column, headers.index(header))
    names = [split_header(header)[0] for header in headers]
    for name in (each for each in table.declared if each in free and each not in places):
        column = table.declared[name]
        # An analyser's "Pressure" or "Latitude" is not ours; a column that the user added is.
        foreign = layout.instrument and column.holds != "text"
        left = [
            "" if place in places.values() or (foreign and "[" not in headers[place]) else each
            for place, each in enumerate(names)
        ]
        if written := next((each for each in (name, *column.aliases) if each in left), None):
            if left.count(written) > 1:
                refuse(_("Two columns have this name. Rename or remove one."), written)
            places[name] = left.index(written)
    return {name: places[name] for name in table.declared if name in places}


def _beside(layout: FoundTable, place: int) -> dict[int, str]:
    """The unit that each of the columns after one states for it, by their places."""
    wanted = layout.instrument.beside if layout.instrument else _UNIT_BESIDE
    found = {}
    for after, header in enumerate(layout.headers[place + 1 :], place + 1):
        if not header or header.casefold() not in map(str.casefold, wanted):
            break
        cells = layout.body.columns[after].labels().names
        said = sorted(text(cell) for cell in cells if cell != "" and not is_missing(cell))
        if len(said) > 1:
            words = _("The unit changes from row to row: {units}. Use one.", units=listed(said, 4))
            refuse(words, layout.headers[place])
        found[after] = "".join(said)
    return found


def _unit(
    table: Measurements,
    name: str,
    layout: FoundTable,
    place: int,
    beside: Iterable[str],
    renames: Sequence[Rename],
) -> str:
    header = layout.headers[place]
    written = split_header(header)[0]
    channel = layout.instrument.channels.get(header) if layout.instrument else None
    unit = layout.units[place] or " ".join(beside).strip() or (channel.unit if channel else "")
    air = parse_unit(unit).air or (channel.air if channel else "")
    air = air or ("dry" if re.search(r"dry|\]d_", header.casefold()) else "")
    for own in (each.unit for each in renames if each.name == name and each.unit and each.found):
        if not same_unit(unit, own):
            words = _(
                "{header} is read in {unit}, though the file says {stated}.",
                header=quoted(header),
                unit=own,
                stated=unit,
            )
            table.warn("other_unit", words)
        unit = own
    if unit and air and table.declared[name].holds == "gas" and not parse_unit(unit).air:
        unit = f"{unit} {air}"
    is_angle = written in ("lon", "lat", "longitude", "latitude")
    return unit or ("degrees" if is_angle else _IMPLIED.get(written, ""))


def _empty(cells: Cells) -> Mask:
    return cells.where(lambda cell: cell == "", "^$")


def _blank(cells: Cells) -> Mask:
    """The rows that are empty or say that a figure is missing. No such mark starts as a number."""
    return cells.where(lambda cell: cell == "" or is_missing(cell), r"^([^-+.\d]|[-+.](\D|$)|$)")


def can_convert(column: Column, unit: str) -> bool:
    """Whether a column can be read in a unit. That of a gas or a time is judged later."""
    if column.holds != "number" or not column.unit or (unit, column.unit) == ("mm:ss", "s"):
        return True
    try:
        return bool(unit and scale_to(unit, column.unit))
    except UnitError:
        return False


def ask_of_unit(table: Measurements, column: Column, header: str, unit: str) -> None:
    """A known column that cannot be read as it is headed."""
    fault = _('Name the unit in the header, as in "{header}".', header=column.header)
    doubt = _(
        "{header} cannot be read. {fault}",
        header=quoted(header),
        fault=unconvertible(unit, column.unit) if unit else fault,
    )
    others = ("ppb",) if column.holds == "gas" else _OTHER_UNITS.get(column.unit, ())
    ways = [
        choice(_("It is in {unit}", unit=each), "column", header, f"{column.name} [{each}]")
        for each in (column.unit, *others)
    ]
    _ask(table, column, f"unit:{column.name}", doubt, ways)


def ask_of_header(
    table: Measurements, layout: FoundTable, place: int, lacking: Collection[str]
) -> bool:
    """Whether an unread header is a near miss of one of the `lacking` columns. If so, it asks."""
    header, unit = layout.headers[place], layout.units[place]
    written = split_header(header)[0]
    for column in (table.declared[name] for name in lacking):
        for name in (column.name, *column.aliases):
            if name == f"{written}s" and not column.required:  # "bird" numbers them.
                continue
            stated = _unit_if_meant(written, name, column.name in _SILENTLY_MISSED)
            if stated is None or not _could_hold(column, unit or stated, layout, place):
                continue
            doubt = _(
                "{header} is not a column, and is much like {name}.",
                header=quoted(header),
                name=quoted(name),
            )
            key = f"{column.name} [{stated}]" if stated and not unit else column.name
            way = choice(_("It is {name}", name=quoted(key)), "column", header, key)
            _ask(table, column, f"header:{written}", doubt, [way])
            return True
    return False


def _ask(table: Measurements, column: Column, code: str, doubt: str, ways: list[Choice]) -> None:
    if not table.inquiry.settled.accepts(code):
        table.inquiry.unread.add(column.name)
    table.ask(code, doubt, _("Leave it unread"), ways=ways)


def _unit_if_meant(written: str, name: str, loosely: bool) -> str | None:
    """The unit that ends `written`, as in `press_hpa`, if it stands for `name`; else None."""
    words, wanted = written.split("_"), name.split("_")
    if "".join(words) == "".join(wanted):
        return ""
    unit = "/".join(words[len(wanted) :]).replace("pct", "%").replace("percent", "%")
    if len(words) < len(wanted) or (unit and not (loosely and is_unit(unit))):
        return None
    pairs = zip(words, wanted, strict=False)
    return unit if all(_is_spelling(word, other, loosely) for word, other in pairs) else None


def _is_spelling(word: str, other: str, loosely: bool) -> bool:
    """A slip of the hand keeps the first letter and most others: weight is no height."""
    if word == other or (loosely and len(word) >= _FEWEST_LETTERS and other.startswith(word)):
        return True
    if word[:1] != other[0] or max(len(word), len(other)) < _FEWEST_LETTERS:
        return False
    return sorted(word) == sorted(other) or SequenceMatcher(None, word, other).ratio() >= _ALIKE


def _could_hold(column: Column, unit: str, layout: FoundTable, place: int) -> bool:
    """Whether the unit and the cells suit a column."""
    if column.holds not in ("number", "gas"):
        return column.holds != "text" or not is_unit(unit)
    cells = (text(cell) for cell in layout.body.columns[place].labels().names)
    numeric = any(math.isfinite(as_number(cell.replace(" ", ""))) for cell in cells)
    return numeric and (not is_unit(unit) or can_convert(column, unit))
