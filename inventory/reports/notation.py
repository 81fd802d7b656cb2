"""Numbers, units and names as people read them."""

import math
import re
from collections.abc import Iterable
from datetime import date
from typing import Any

from factors.defaults import situations
from factors.message import Message, _, joined, titled, with_local_marks, without_exponents
from factors.spelling import chemical, printed_unit
from factors.vocabulary import EMISSION_SOURCES, LABELS, PARAMETERS, label
from inventory.language import FieldNaming, Language, with_naming
from inventory.population.columns import COLUMNS

_MASSES = {"Gt": 1e12, "Mt": 1e9, "kt": 1e6, "t": 1e3, "kg": 1.0, "g": 1e-3, "mg": 1e-6}
_LONGEST_NAME = 300  # A cell of a PDF's table cannot be taller than a page.
_DATE = re.compile(r"\b(\d{4}-\d\d-\d\d(?:T(?=\d\d:)|\b))")
NBSP = "\u00a0"


def figure(value: float, digits: int = 3) -> str:
    """A number to some significant digits, with thousands marks and never an exponent."""
    return with_local_marks(_significant(value, digits))


def exact(value: float) -> str:
    """A number to six digits, for a factor or a step that the reader may want to check."""
    text = _significant(value, 6) if abs(value) < 1e5 else f"{value:,.0f}"
    return with_local_marks(text.rstrip("0").rstrip(".") if "." in text else text)


def _significant(value: float, digits: int) -> str:
    if not value:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def sums(arithmetic: str) -> str:
    """A step's arithmetic, which a result holds with decimal points for programs to read."""
    return printed_unit(without_exponents(arithmetic), with_local_marks) or arithmetic


def with_local_dates(text: str) -> str:
    """A text, or a message, in which the ISO dates that it quotes are dates for a door to write."""
    if isinstance(text, Message):
        arguments = text.arguments
        if isinstance(arguments, dict):
            return Message(text, text.template, {k: _dated(x) for k, x in arguments.items()})
        return Message(text, text.template, tuple(map(_dated, arguments)))
    parts = _DATE.split(text)
    parts[1::2] = map(_day, parts[1::2])
    return joined(parts, "")


def _dated(argument: object) -> object:
    return with_local_dates(argument) if isinstance(argument, str) else argument


def _day(text: str) -> str:
    try:
        day = date.fromisoformat(text[:10])
    except ValueError:  # A user's label that only looks like a date.
        return text
    return Message(text, "{} " if text.endswith("T") else "{}", (day,))


def mass_unit(kg: float, most: str = "Gt") -> str:
    """The unit in which a mass has up to three or four digits before the point, or `most`."""
    kg = min(abs(kg), _MASSES[most])
    return next((unit for unit, size in _MASSES.items() if abs(kg) >= size), "mg" if kg else "kg")


def in_unit(kg: float | None, unit: str) -> str:
    """A mass for a column that names its unit. None is no estimate, which is not zero."""
    if kg is None:
        return "–"
    value = kg / _MASSES[unit]
    if 0 < abs(value) < 0.001:
        return "<" + exact(0.001) if value > 0 else ">" + exact(-0.001)
    return figure(value)


def mass(kg: float, of: str = "", most: str = "Gt") -> str:
    """A mass with its own unit: `12.3 t CH₄`."""
    unit = mass_unit(float(f"{kg:.3g}"), most)
    return joined([figure(kg / _MASSES[unit]), unit, chemical(of)], NBSP)


def farm_unit(gas: str) -> str:
    """The largest unit on a farm's report: tonnes of CO2e, and kg of each gas."""
    return "t" if gas == "CO2e" else "kg"


def percent(share: float, signed: bool = False) -> str:
    """A fraction in percent, to one decimal where it is small."""
    if 0 < abs(share) < 0.0005:
        return "<" + exact(0.1) + NBSP + "%"
    sign = "+" if signed and share else ""
    number = format(100 * share, f"{sign},.{1 if abs(share) < 0.0995 else 0}f")
    return with_local_marks(number.replace("-", "−") + NBSP + "%")


def name_of(column: str, value: Any) -> str:
    """A value of a line's column by its name. A free label stays as the user wrote it."""
    if value is None or value == "":
        return _("Not given")
    if column == "source":
        return _(EMISSION_SOURCES[value].label)
    if column == "feeding" and ":" in value:
        value = dict(situations(value))
    if isinstance(value, dict):
        shares = (joined([name_of(column, key), percent(share)]) for key, share in value.items())
        return joined(shares, ", ")
    if COLUMNS[column].kind == "number":
        return joined([exact(value), _(COLUMNS[column].unit)])
    if column in ("country", "category"):
        return _(LABELS[value]) if value in LABELS else str(value)
    choices = COLUMNS[column].choices
    return _(choices[value]) if value in choices else shortened(str(value), _LONGEST_NAME)


def trait(column: str, value: Any) -> str:
    """A value by its name among those of other columns, where a number needs its label."""
    if COLUMNS[column].kind != "number":
        return name_of(column, value)
    number = percent(value) if COLUMNS[column].unit == "0 to 1" else name_of(column, value)
    return titled(_(COLUMNS[column].label), number)


def source_and_gas(source: str, gas: str) -> str:
    """What a line is of: `Manure management: CH₄`."""
    return titled(name_of("source", source), chemical(gas))


def named_amounts(pairs: Iterable[tuple[object, str]]) -> str:
    """What a chart shows, for those who cannot see it: `Sheep 12 t; Goats 3 t`."""
    return joined(map(joined, pairs), "; ")


def from_to(low: str, high: str) -> str:
    """The two ends of a range."""
    return _("{low} to {high}", low=low, high=high)


def unit_size(unit: str) -> float:
    """The kg in a unit of mass."""
    return _MASSES[unit]


def shortened(name: str, most: int) -> str:
    """The start of a user's name. A name of ours is a message, and stays whole."""
    return name if isinstance(name, Message) else name[:most]


class _FormNaming(FieldNaming):
    """For someone who filled in a form: they have no file, so no key is a header of theirs."""

    def in_place_of(self, message: Message) -> str:
        if message.template == "{name}: {value}" and isinstance(message.arguments, dict):
            # A doubt names its purchase or factor, so its place in the request can go.
            key = str(message.arguments["name"]).rpartition(", ")[2]
            if key.startswith(("inputs.", "factors.")):
                return str(message.arguments["value"])
        return super().in_place_of(message)

    def text(self, text: str, language: Language) -> str:
        own, parameter, *names = [*text.split("."), ""]
        if own == "own" and parameter in PARAMETERS:
            name = joined([chemical(_(PARAMETERS[parameter].label)), *map(label, names)], ", ")
            return language.translate(_("“{text}”", text=name))
        return self.quoted_label(text, language) if "_" in text else text


def as_on_a_form(message: str) -> str:
    """A message with the labels of a form's fields in place of their keys."""
    return with_naming(message, _FormNaming())
