"""Reads, checks and converts units, where data enter."""

import re
import threading
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from factors.message import _

# Two threads that each made a registry would get quantities that do not mix.
_ONE_AT_A_TIME = threading.Lock()
_SUBSTANCE = re.compile(
    r"(?<![\w°-])(?:[NC][-_])?(?:(?:N2O|NH3|CH4|CO2)(?:[-_][NC])?|[NCPK])(?![\w-])", re.IGNORECASE
)
_HEAD = re.compile(r"/\s*(?:head|animal|bird|hen|pig|rabbit)s?\b")
_AIR = re.compile(r"[ ,_]*(?<![a-z])(dry|wet)( air)?\b", re.IGNORECASE)
_POWER = re.compile(r"([^\W\d]+)-([123])\b")
_CAPITALS = {
    name.lower(): name for name in ("Pa", "hPa", "kPa", "inH2O", "mmH2O", "kWh", "MWh", "GJ")
}


class UnitError(ValueError):
    """A unit is unknown, or of the wrong dimension."""


@cache
def _registry() -> Any:
    import pint

    # pint's own definitions load slowly, and read kt as knots and a year as 365.25 days.
    return pint.UnitRegistry(Path(__file__).with_name("units.txt"))


def _quantity(unit: str) -> Any:
    """Read `kg N/1000 kg/day` as the field writes it: all that follows a slash divides."""
    text = unicodedata.normalize("NFKC", unit).replace("%", "percent")
    above, *below = (_product(part.split(), unit) for part in text.split("/"))
    for divisor in below:
        above /= divisor
    return above


def _product(words: list[str], unit: str) -> Any:
    registry = _registry()
    product = registry.Quantity(1.0)
    for word in words or [""]:
        name, power = (word[:-1], int(word[-1])) if re.fullmatch("[cdk]?m[23]", word) else (word, 1)
        name = name.replace("-", "_")
        if re.fullmatch(r"[1-9]\d{0,8}", word):
            product = product * int(word)
        elif name.isidentifier() and not name.startswith("_") and name in registry:
            product = product * registry.Quantity(1.0, name) ** power
        else:
            raise UnitError(
                _('"{word}" in "{unit}" is not a unit that Barnledger knows', word=word, unit=unit)
            )
    return product


@lru_cache(maxsize=1024)
def conversion(unit: str, wanted: str) -> float:
    """The factor from `unit` to `wanted`. Raises UnitError."""
    with _ONE_AT_A_TIME:
        ratio = (_quantity(unit) / _quantity(wanted)).to_base_units()
        fits = ratio.dimensionless
    if not fits:
        raise UnitError(_('"{unit}" cannot be converted to "{wanted}"', unit=unit, wanted=wanted))
    return float(f"{ratio.magnitude:.15g}")  # Drops the float noise of going through base units.


def temperature_scale(unit: str, wanted: str) -> tuple[float, float]:
    """The slope and offset that take a temperature in `unit` to `wanted`."""
    scales = {"k": "kelvin", "c": "degC", "f": "degF"}
    letters = [
        re.fullmatch(r"(?:°|o|deg(?:rees?)?)?[ _]?(k(?:elvin)?|c(?:elsius)?|f(?:ahrenheit)?)", name)
        for name in (unicodedata.normalize("NFKC", each).lower() for each in (unit, wanted))
    ]
    names = [scales[found[1][0]] for found in letters if found]
    if len(names) < 2:
        raise UnitError(_('"{unit}" cannot be converted to "{wanted}"', unit=unit, wanted=wanted))
    with _ONE_AT_A_TIME:
        zero, hundred = (
            _registry().Quantity(at, names[0]).to(names[1]).magnitude for at in (0, 100)
        )
    return round((hundred - zero) / 100, 12), round(zero, 10)


class Unit(NamedTuple):
    """`mg N2O-N/bird/h` is the measure `mg/h` of the substance `N2O-N`, for one animal.

    `air` is `dry` or `wet` where the unit says what a share is of, as in `ppm dry`.
    """

    measure: str
    substance: str
    per_head: bool
    air: str


def parse_unit(text: str) -> Unit:
    """The parts of a unit as a header writes it, be it with `mg m⁻² h⁻¹`, `m^3` or `per`."""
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
    """The factor from one measure to another; None if there is none."""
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
    """Whether two units may be the same: False only if both are known, and of different sizes."""
    with suppress(UnitError):
        return temperature_scale(stated, other) == (1, 0)
    return ratio(parse_unit(stated).measure, parse_unit(other).measure) in (None, 1)
