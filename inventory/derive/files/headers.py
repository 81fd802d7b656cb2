"""Which of a table's headers give the declared columns, and in what unit."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from factors.language import _
from factors.units import parse_unit, same_unit
from inventory.derive.files.layout import Layout, split_header
from inventory.derive.files.near_misses import ask_of_header, ask_of_unit, can_convert
from inventory.derive.files.renames import Rename
from inventory.derive.measurements import Filled, Measurements, Spare, refuse
from inventory.notes import listed
from inventory.problems import Problem, quoted
from inventory.tables.cells import Cells, column_letters, text
from inventory.tables.flags_and_missing import is_missing
from inventory.tables.labels import Mask
from inventory.tables.layout.merged_cells import merged_amounts

# Units that go without saying.
_IMPLIED = {"x": "m", "y": "m", "hours": "h", "wfps": "%", "share": "%"}
# These are added or averaged over rows. A flock's size or a chamber's volume holds for each row.
_COUNTED_ONCE = (
    *("flux", "value", "rate", "concentration"),
    *("rain", "evapotranspiration", "interception", "drainage"),
)
_UNIT_BESIDE = ("unit", "units")


def match_columns(
    table: Measurements, layout: Layout, renames: Sequence[Rename], gas: str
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
                table.spare.append(Spare(header))
            elif not can_convert(column, unit) and name not in ("x", "y"):
                ask_of_unit(table, column, header, unit)
            else:
                cells[name] = Filled(rows, written.take(rows) if blank.any() else written)
                table.headers[name], table.units[name], table.places[name] = header, unit, place
    named = {*places, *(each.name for each in renames if not each.header)}
    _keep_spare(table, layout, taken, [name for name in table.declared if name not in named])
    return cells, problems


def _keep_spare(
    table: Measurements, layout: Layout, taken: Collection[int], lacking: Sequence[str]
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
            table.spare.append(Spare(header))
            continue
        filled = not _empty(layout.body.columns[place]).all()
        if filled and not ask_of_header(table, layout, place, lacking):
            unnamed = _("column {letters}", letters=column_letters(place))
            table.spare.append(Spare(header, place) if header else Spare(unnamed))


def _places(table: Measurements, layout: Layout, renames: Sequence[Rename]) -> dict[str, int]:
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


def _beside(layout: Layout, place: int) -> dict[int, str]:
    """What the columns that follow one say of its unit."""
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
    layout: Layout,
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
