"""Numbers, units and names as people read them."""

import math
import re
from typing import Any

from factors.language import N_, SPOKEN, _, numeral, titled
from factors.spelling import chemical, printed_unit
from factors.vocabulary import EMISSION_SOURCES, LABELS, PARAMETERS, label
from inventory.notes import without_flags
from inventory.population.columns import COLUMNS

_MASSES = {"Gt": 1e12, "Mt": 1e9, "kt": 1e6, "t": 1e3, "kg": 1.0, "g": 1e-3, "mg": 1e-6}
_OF_THE_METHOD = {
    N_("To prefer them, set the method to {methods}."): N_(
        "To prefer them, choose the method “Measured studies first”."
    ),
    N_("To prefer the studies, set the method to {methods}."): N_(
        "To prefer the studies, choose the method “Measured studies first”."
    ),
}
_LONGEST_NAME = 300  # A cell of a PDF's table cannot be taller than a page.
NBSP = "\u00a0"


def figure(value: float, digits: int = 3) -> str:
    """Significant digits, with thousands marks and never an exponent."""
    if not value:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)
    return numeral(rounded, f",.{decimals}f").replace("-", "−")


def exact(value: float) -> str:
    """Up to six digits, for a factor or a step that the reader may want to check."""
    text = figure(value, 6) if abs(value) < 1e5 else numeral(value, ",.0f")
    mark = SPOKEN.get().decimal_mark
    return text.rstrip("0").rstrip(mark) if mark in text else text


def sums(arithmetic: str) -> str:
    """A step's arithmetic, which a result holds with decimal points for programs to read."""
    if SPOKEN.get().decimal_mark == ",":
        arithmetic = arithmetic.replace(", ", "; ").replace(".", ",")
    return printed_unit(arithmetic) or arithmetic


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
        return f"<{exact(0.001)}" if value > 0 else f">{exact(-0.001)}"
    return figure(value)


def mass(kg: float, of: str = "", most: str = "Gt") -> str:
    """A mass with its own unit: `12.3 t CH₄`."""
    unit = mass_unit(float(f"{kg:.3g}"), most)
    return NBSP.join(filter(None, [figure(kg / _MASSES[unit]), unit, chemical(of)]))


def farm_unit(gas: str) -> str:
    """The largest unit on a farm's report: tonnes of CO2e, and kg of each gas."""
    return "t" if gas == "CO2e" else "kg"


def percent(share: float, signed: bool = False) -> str:
    """A fraction in percent, to one decimal where it is small."""
    if 0 < abs(share) < 0.0005:
        return f"<{exact(0.1)}{NBSP}%"
    sign = "+" if signed and share else ""
    number = numeral(100 * share, f"{sign},.{1 if abs(share) < 0.0995 else 0}f")
    return f"{number}{NBSP}%".replace("-", "−")


def name_of(column: str, value: Any) -> str:
    """A value of a line's column by its name. A free label stays as the user wrote it."""
    if value is None or value == "":
        return _("Not given")
    if column == "source":
        return _(EMISSION_SOURCES[value].label)
    if isinstance(value, dict):
        return ", ".join(f"{name_of(column, key)} {percent(share)}" for key, share in value.items())
    if COLUMNS[column].kind == "number":
        return f"{exact(value)} {_(COLUMNS[column].unit)}".rstrip()
    if column in ("country", "category"):
        return _(LABELS[value]) if value in LABELS else str(value)
    choices = COLUMNS[column].choices
    return _(choices[value]) if value in choices else str(value)[:_LONGEST_NAME]


def trait(column: str, value: Any) -> str:
    """The same among the values of other columns, where a number needs its name."""
    if COLUMNS[column].kind != "number":
        return name_of(column, value)
    number = percent(value) if COLUMNS[column].unit == "0 to 1" else name_of(column, value)
    return titled(_(COLUMNS[column].label), number)


def source_and_gas(source: str, gas: str) -> str:
    """What a line is of: `Manure management: CH₄`."""
    return titled(name_of("source", source), chemical(gas))


def from_to(low: str, high: str) -> str:
    """The two ends of a range."""
    return _("{low} to {high}", low=low, high=high)


def unit_size(unit: str) -> float:
    """The kg in a unit of mass."""
    return _MASSES[unit]


def in_words(message: str) -> str:
    """A message for someone who sees labels on a form, and no keys."""

    def labelled(key: re.Match[str]) -> str:
        if key[0].startswith("own.") and (parts := key[0].split("."))[1] in PARAMETERS:
            names = [chemical(_(PARAMETERS[parts[1]].label)), *map(label, parts[2:])]
            return _("“{text}”", text=", ".join(names))
        words = COLUMNS[key[0]].label if key[0] in COLUMNS else LABELS.get(key[0])
        return _("“{text}”", text=_(words)) if words else key[0]

    # A doubt names its purchase or factor, so the place in the request can go.
    message = re.sub(r"^(\w+ \d+, )?(inputs|factors)(\.\w+)+\s?: ", "", without_flags(message))
    for told, chosen in _OF_THE_METHOD.items():
        before, after = map(re.escape, _(told, methods="|").split("|"))
        message = re.sub(rf"{before}measured[\w,]*{after}", _(chosen), message)
    # A factor's id is taken whole: one of the database stays as it can be looked up.
    return re.sub(
        r"\b[a-z][a-z0-9]*(?:\.\w+){2,}|\bown\.\w+|\b[a-z]+(?:_[a-z0-9]+)+\b", labelled, message
    )
