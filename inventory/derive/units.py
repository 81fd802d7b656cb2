"""Units as the headers of measurements write them."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from factors.language import _
from factors.units import UnitError, conversion, temperature_scale
from inventory.problems import quoted

_SUBSTANCE = re.compile(
    r"(?<![\w°-])(?:[NC][-_])?(?:(?:N2O|NH3|CH4|CO2)(?:[-_][NC])?|[NCPK])(?![\w-])", re.IGNORECASE
)
_HEAD = re.compile(r"/\s*(?:head|animal|bird|hen|pig|rabbit)s?\b")
_AIR = re.compile(r"[ ,_]*(?<![a-z])(dry|wet)( air)?\b", re.IGNORECASE)
_POWER = re.compile(r"([^\W\d]+)-([123])\b")
_CAPITALS = {name.lower(): name for name in ("Pa", "hPa", "kPa", "inH2O", "mmH2O")}


class Unit(NamedTuple):
    """`mg N2O-N/bird/h` is the measure `mg/h` of the substance `N2O-N`, for one animal.

    `air` is `dry` or `wet` where the unit says what a share is of, as in `ppm dry`.
    """

    measure: str
    substance: str
    per_head: bool
    air: str


def parse_unit(text: str) -> Unit:
    """Also reads `mg m⁻² h⁻¹`, `m^3` and `per`."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    air = _AIR.search(text)
    text = re.sub(r"\^|\*\*|\bvol[-. ]*(?=%)", "", _AIR.sub("", text)).replace(" per ", "/")
    text = re.sub(r"[*·⋅]|\.(?=\D)", " ", text)
    text = _POWER.sub(lambda found: f"/{found[1]}{found[2].strip('1')}", text)
    named = _SUBSTANCE.search(text)
    substance = (
        "-".join(sorted(re.split("[-_]", named[0].upper()), key=len, reverse=True)) if named else ""
    )
    text = re.sub(r"\w+", lambda word: _in_its_case(word[0]), _SUBSTANCE.sub("", text, 1))
    text, heads = _HEAD.subn("", text)
    return Unit(
        re.sub(r"\s*/[\s/]*", "/", text).strip(),
        substance,
        bool(heads),
        air[1].lower() if air else "",
    )


def _in_its_case(word: str) -> str:
    """A header may be all capitals. Mg is not taken for mg, which is a billion times less."""
    return word if word == "Mg" else _CAPITALS.get(word.lower(), word.lower())


def scale_to(unit: str, wanted: str) -> tuple[float, float]:
    """The slope and offset from one unit to another. Raises UnitError."""
    if wanted == "°C":
        return temperature_scale(unit, wanted)
    given, goal = parse_unit(unit), parse_unit(wanted)
    # The N in N2O and its mass differ by half, so a named substance must be the one asked for.
    elements = {each.substance.rpartition("-")[2] for each in (given, goal)} - {""}
    if len(elements) > 1 or (not goal.substance and elements & {"CO2", "CH4", "N2O", "NH3"}):
        raise UnitError(_('"{unit}" cannot be converted to "{wanted}"', unit=unit, wanted=wanted))
    measure = "fraction" if given.measure in ("-", "1") else given.measure
    return conversion(measure, goal.measure), 0.0


def ratio(measure: str, wanted: str) -> float | None:
    """What converts one measure to another; None if nothing does."""
    try:
        return conversion(measure, wanted)
    except UnitError:
        return None


def is_unit(text: str) -> bool:
    """Whether a cell is a unit of something that is measured here."""
    measure = parse_unit(text[:80]).measure
    kinds = ("fraction", "s", "m", "m2", "m3", "Pa", "kg", "kg/s", "m3/s", "kg/m3", "kg/m2/s")
    with suppress(UnitError):
        return bool(temperature_scale(text, "°C"))
    return not measure.isdigit() and any(ratio(measure, kind) for kind in kinds)


def same_unit(stated: str, other: str) -> bool:
    """False only if both are known, and of different sizes."""
    with suppress(UnitError):
        return temperature_scale(stated, other) == (1, 0)
    return ratio(parse_unit(stated).measure, parse_unit(other).measure) in (None, 1)


def unconvertible(unit: str, example: str) -> str:
    """What to say of a header's unit of the wrong dimension."""
    return _(
        '{unit} cannot be converted. Use a unit such as "{example}".',
        unit=quoted(unit),
        example=example,
    )
