"""Numbers as people type them in the farm form: with their marks, and with words for a unit."""

import math
import re

from factors.message import N_, _
from inventory.language import CODES, SPOKEN, load
from inventory.methods.equations import DAYS_A_YEAR
from inventory.population.checks import most_plausible
from inventory.population.columns import COLUMNS
from inventory.problems import quoted
from inventory.tables.numbers import parse_number, which_of
from inventory.web.farm.layout import UNITS

# Translators: what may be typed after a number of tonnes, or of dozens of eggs, with | between.
_TONNES, _DOZENS = N_("t|tonne|tonnes"), N_("doz|doz.|dozen|dozens")
# A farm's year has thousands of these.
_SMALL_UNITS = ("kWh", "L", "kg", "MJ", "km")
MONTHS = 12


class UnclearNumberError(ValueError):
    """A text is no number, or has two `readings`."""

    def __init__(self, words: str, readings: tuple[float, ...] = ()) -> None:
        super().__init__(words)
        self.words, self.readings = words, readings


def of_column(name: str, text: str, category: str) -> float:
    """A column's value in its own unit. Tonnes and percent may be written out."""
    column, scale = COLUMNS[name], 1.0
    if text.endswith("%") and column.high <= 100:
        text, scale = text.rstrip("% "), 100 // int(column.high) if column.high == 1 else 1
    if own := "kg" if column.measure == "kg/yr" else column.unit:
        text = _without(own, text)[0]
    unit = column.measure if column.measure.endswith("/day") else column.unit
    if column.measure == "kg/yr":
        text, tonnes = _without(_TONNES, text)
        scale = 0.001 if tonnes else 1
        unit = "kg" if column.unit == "kg per year" and not tonnes else ""
    elif column.measure.endswith("/yr"):
        unit = column.measure.removesuffix("/yr")
        text = _without(unit, text)[0]
    elif unit == "kg":
        unit = ""  # One animal's weight is no year's amount.
    most = min(column.high, most_plausible(name, category))
    return float(f"{number(text, unit, column.low * scale, most * scale) / scale:.15g}")


def quantity(text: str, unit: str) -> float:
    """A purchase's quantity, which may have its unit after it."""
    return number(_without(unit, text)[0] if unit in UNITS else text, unit)


def eggs(text: str) -> float:
    """A count of eggs, which may be written in dozens."""
    text, dozens = _without(_DOZENS, text)
    return number(text, "head") * (12 if dozens else 1)


def litres(text: str) -> float:
    """A year's litres of milk."""
    return quantity(text, "L")


def kg_a_head(text: str) -> float:
    """The kg of milk that one animal gives in a year."""
    return quantity(text, "kg")


def months(text: str) -> float:
    """Months of one year."""
    return number(text, most=MONTHS)


def grams(text: str) -> float:
    """The weight of one egg."""
    return number(text.rstrip("g "), most=1000)


def percent(text: str) -> float:
    """A share, with or without its sign."""
    return number(text.rstrip("% "), most=100)


def number(text: str, unit: str = "", least: float = 0, most: float = math.inf) -> float:
    """The one reading of a text; of two, as `12,500` has, the one that it must have in its unit."""
    found = sorted({x for mark in ".," if math.isfinite(x := parse_number(text, mark))}, key=abs)
    if not found:
        words = _(
            "{text} is not a number. Write digits only, such as 12 500 or 1.5.", text=quoted(text)
        )
        raise UnclearNumberError(words)
    small, large = found[0], found[-1]
    # Decimals need no last zero, and where they have a point, a comma parts thousands.
    as_thousands = text.endswith("0") or ("," in text and SPOKEN.get().decimal_mark == ".")
    is_year = unit.endswith("/day") and as_thousands and large / DAYS_A_YEAR <= most
    if small == large or small < least:
        return large
    if large > most and not is_year:
        return small if small <= most else large
    if unit == "head" or (unit in _SMALL_UNITS and as_thousands):
        return large
    raise UnclearNumberError(which_of(text, found), (small, large))


def _without(words: str, text: str) -> tuple[str, int]:
    """A number without one of some words after it, and whether it had one."""
    if text[-1:].isdigit():
        return text, 0
    # Any language's, since the form may have been switched after it was typed.
    known = "|".join(load(code).translate(_(words)) for code in CODES)
    ends = "|".join(map(re.escape, known.split("|")))
    return re.subn(rf"(?i)(?<=\d)\s*(?:{ends})$", "", text)
