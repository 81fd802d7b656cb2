"""Headers that were surely meant for a column: misspelt, or in a unit that cannot be used."""

import math
from collections.abc import Collection
from difflib import SequenceMatcher

from factors.language import _
from factors.units import UnitError, is_unit, scale_to
from inventory.derive.declaration import Column
from inventory.derive.files.layout import Layout, as_number, split_header
from inventory.derive.measurements import Measurements, unconvertible
from inventory.problems import quoted
from inventory.questions import Choice, choice
from inventory.tables.cells import text

# Ours: how alike two spellings of one word are, and the letters that a word needs to be told.
_ALIKE, _FEWEST_LETTERS = 0.8, 4
# Without these a figure changes and nothing stops, so a short form of their names counts too.
_SILENTLY_MISSED = ("pressure", "h2o", "humidity", "group", "treatment", "dead_band")
_OTHER_UNITS = {"ppm": ("mmol/mol", "%"), "°C": ("°F", "K"), "Pa": ("hPa", "kPa")}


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
    table: Measurements, layout: Layout, place: int, lacking: Collection[str]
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
    """None unless `written` stands for `name`; else the unit that ends it, as in `press_hpa`."""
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


def _could_hold(column: Column, unit: str, layout: Layout, place: int) -> bool:
    """Whether the unit and the cells suit a column."""
    if column.holds not in ("number", "gas"):
        return column.holds != "text" or not is_unit(unit)
    cells = (text(cell) for cell in layout.body.columns[place].labels().names)
    numeric = any(math.isfinite(as_number(cell.replace(" ", ""))) for cell in cells)
    return numeric and (not is_unit(unit) or can_convert(column, unit))
