"""The user's own factors: checked row by row, and laid over the database."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeAlias

from factors import Catalog, Factor, load_catalog
from factors.catalog import under
from factors.countries import find_country
from factors.factor import OWN, variant_of
from factors.message import N_, _, joined, numeral
from factors.spelling import nearest, plain, printed_unit
from factors.units import UnitError, conversion
from factors.vocabulary import (
    CATEGORIES,
    GROUPS,
    HOUSINGS,
    MANURE_KINDS,
    PARAMETERS,
    REGIONS,
    SYSTEMS,
    TEMPERATURES,
    ZONES,
    find_animal,
)
from inventory.methods.all_recipes import RECIPES
from inventory.population.columns import COLUMNS
from inventory.problems import InputError, Problem, not_known, of_part, quoted
from inventory.tables.cells import text
from inventory.tables.files import read_sheets, unpacked
from inventory.tables.numbers import whole_in
from inventory.tables.records import Record, records_of

NUMBERS = ("value", "low", "high", "uncertainty_pct", "year")
_SCOPE: dict[str, Iterable[str]] = {
    "parameter": PARAMETERS,
    "animal": {**CATEGORIES, **GROUPS},
    "method": RECIPES,
    "place": REGIONS,
    "productivity": ("high", "low"),
    "system": dict.fromkeys([*SYSTEMS, *HOUSINGS, *MANURE_KINDS]),
    "climate": {**ZONES, **TEMPERATURES},
}
FACTOR_COLUMNS = ("id", "name", *_SCOPE, "flock", "value", "unit", *NUMBERS[1:], "source", "caveat")
_BY_COLUMN = {
    "system_share": N_("Shares must add up. Give them in the rows' manure_system."),
    "herd_share": N_("Shares must add up. Give a row for each category."),
}
_REQUIRED = {
    "value": N_("This is missing. Give a number."),
    "unit": N_("This is missing. Give one such as {unit}."),
    "source": N_("This is missing. Say where the figure is from: results cite it."),
}
_NOT_OWN = ("bat_low", "bat_high", "eprtr_release", "eprtr_capacity", "input", "equation_constant")
_DIVISORS = (
    *("cycle_days", "straw_days", "protein_per_n", "piglet_correction", "growth_c"),
    *("milk_protein_digestibility", "feed_energy", "ch4_energy"),
)


class RowError(Exception):
    """The column, and what is wrong there. It becomes a Problem once its row is known."""


def replaceable(factor: Factor) -> bool:
    """Whether a user may give their own figure for it."""
    fixed = factor.uncertainty == "exact" or factor.id.startswith("measuring.")
    return not fixed and factor.parameter not in (*_NOT_OWN, *_BY_COLUMN)


def why_fixed(factor: Factor) -> str:
    """The reason why a factor is not `replaceable`, with any other way to change it."""
    fixed = N_("This is a constant or a legal limit, and cannot be replaced.")
    return _(_BY_COLUMN.get(factor.parameter, fixed))


def identity(factor: Factor) -> str | tuple[str, ...]:
    """What two factors share if they are for the same thing."""
    if factor.id in load_catalog():
        return factor.id
    return tuple(getattr(factor, name) for name in (*_SCOPE, "variant"))


def whole_of(column: str, row: Mapping[str, Any]) -> float | None:
    """What 100% is in a column of a row; None if its unit is no fraction."""
    if column == "uncertainty_pct":
        return 100
    unit = text(row.get("unit", ""))
    # Nitrogen as a share of nitrogen: an EF1 of 0.01 is spoken of as 1%.
    return 1 if re.fullmatch(r"kg (\w+-N|TAN)/kg (N|TAN)", unit) else whole_in(unit)


def factor_of(row: Mapping[str, Any], database: Catalog) -> Factor:
    """The factor that a row gives; the default itself, if the row only repeats it."""
    name = text(row.get("id", ""))
    default = database.get(name)
    base = default or _described(name, row, database)
    if not replaceable(base):
        raise RowError("id" if default else "parameter", why_fixed(base))
    for column in (*_SCOPE, "flock") if default else ():
        if column in row and (
            column == "flock" or _known(column, text(row[column])) != getattr(default, column)
        ):
            words = _(
                "An id replaces its default everywhere. To narrow it, give a parameter and no id."
            )
            raise RowError(column, words)
    for column, message in _REQUIRED.items():
        if column not in row:
            raise RowError(column, _(message, unit=PARAMETERS[base.parameter].unit))
    value, unit, source = row["value"], text(row["unit"]), text(row["source"])
    scale = _scale(unit, base)
    low, high = _interval(row)
    _check_range(base, value * scale)
    own = replace(
        base,
        value=value,
        unit=unit,
        scale=scale,
        low=low,
        high=high,
        uncertainty="" if low is None else "range",
        source=source,
        table="",
        page="",
        checked=OWN,
        suspect=False,
        caveat=text(row.get("caveat", "")),
        year=_year(row),
    )
    if default is None:
        return own
    was = default.describe()["source"]
    if source == was and own.year is None and _figures(own) == _figures(default):
        return default  # A downloaded row that was not edited.
    value, unit = default.value, printed_unit(default.unit)
    replaces = _("It replaces {value:g} {unit} of {source}.", value=value, unit=unit, source=was)
    return replace(own, caveat=joined([replaces, own.caveat]))


def _year(row: Mapping[str, Any]) -> int | None:
    year, column = row.get("year"), COLUMNS["year"]
    if year is not None and (year % 1 or not column.low <= year <= column.high):
        raise RowError(
            "year", _("{value:g} is not a year. Write four digits, such as 2023.", value=year)
        )
    return year and int(year)


def _figures(factor: Factor) -> list[str]:
    return [f"{(each or 0) * factor.scale:.5g}" for each in (factor.value, factor.low, factor.high)]


def _described(name: str, row: Mapping[str, Any], database: Catalog) -> Factor:
    """A factor that replaces none by id, without its figures."""
    if "parameter" not in row:
        close = name and nearest(name, [factor.id for factor in database])
        lead = (
            _("No default has the id {name}.", name=quoted(name)) if name else _("This is missing.")
        )
        cure = _("Give a default's id, or a parameter such as enteric_ch4 and an animal.")
        words = _('Did you mean "{name}"?', name=close) if close else cure
        raise RowError("id" if name else "parameter", joined([lead, words]))
    scope = {column: _known(column, text(row[column])) for column in _SCOPE if column in row}
    parameter = PARAMETERS[scope["parameter"]]
    if flock := text(row.get("flock", "")):
        scope["variant"] = variant_of(flock)
    if "/head" in parameter.unit and "animal" not in scope and not flock:
        raise RowError("animal", _("This is missing. A factor per head is for one kind of animal."))
    return Factor(
        **{"method": "all", **scope},  # type: ignore[arg-type]
        id=name or ".".join(["own", *scope.values()]),
        flock=flock,
        value=0,
        unit=parameter.unit,
        scale=1,
        source="",
        checked=OWN,
    )


def _known(column: str, written: str) -> str:
    key = plain(written).replace(" ", "_")
    if key in _SCOPE[column] or (column, key) == ("method", "all"):
        return key
    if column == "place" and (country := find_country(written)):
        return country
    if column == "animal" and (animal := find_animal(written) or "") in _SCOPE[column]:
        return animal
    raise RowError(column, not_known(written, _SCOPE[column], key))


def _scale(unit: str, base: Factor) -> float:
    if unit == base.unit:
        return base.scale
    wanted = PARAMETERS[base.parameter].unit
    # "kg/head/yr" can only mean the gas itself, unless the gas could be counted as its N.
    with suppress(UnitError):
        return conversion(unit[:80], re.sub(r" (CH4|VS|CO2|N)(?=/head)", "", wanted))
    try:
        return conversion(unit[:80], wanted)
    except UnitError as fault:
        raise RowError(
            "unit",
            _("{fault}. Give it in {wanted}, or a multiple of that.", fault=fault, wanted=wanted),
        ) from None


def _interval(row: Mapping[str, Any]) -> tuple[float | None, float | None]:
    value, low, high = row["value"], row.get("low"), row.get("high")
    if "uncertainty_pct" in row:
        if low is not None or high is not None:
            raise RowError("uncertainty_pct", _("Give either this, or low and high."))
        if not 0 <= row["uncertainty_pct"] <= 1000:
            raise RowError("uncertainty_pct", _("Give half the 95 % interval: 0 to 1000 %."))
        half = abs(value) * row["uncertainty_pct"] / 100
        return value - half, value + half
    if (low is None) != (high is None):
        words = _("This is missing. Give both ends, or none.")
        raise RowError("low" if low is None else "high", words)
    if low is not None and high is not None and not -1e9 <= low <= value <= high <= 1e9:
        words = _("It must lie between low ({low:g}) and high ({high:g}).", low=low, high=high)
        raise RowError("value", words)
    return low, high


def _check_range(base: Factor, value: float) -> None:
    low, high = base.bounds
    low, high = max(low, -1e6), min(high, 1e6)
    if not low <= value <= high or (value < 1e-6 and base.parameter in _DIVISORS):
        unit = PARAMETERS[base.parameter].unit
        message = N_("{value} {unit} is out of range: from {low:g} to {high:g}.")
        if base.parameter in _DIVISORS:
            message = N_("{value} {unit} is out of range: above 0 to {high:g}.")
        elif high == 1 < value <= 100:
            message = N_("{value} {unit} is out of range. If it is a percentage, divide it by 100.")
        raise RowError(
            "value",
            _(
                message,
                value=numeral(value, "g") if math.isfinite(value) else "∞",
                unit=unit,
                low=low,
                high=high,
            ),
        )


FactorSource: TypeAlias = bytes | Iterable[Mapping[str, object]]
MOST_FACTORS = 10_000


@dataclass(frozen=True)
class OwnFactors:
    """The user's checked rows, the database under them, and each row's line in the file."""

    rows: Sequence[Mapping[str, object]] = ()
    catalog: Catalog = field(default_factory=load_catalog)
    lines: Sequence[int] = ()


def read_factors(source: FactorSource) -> OwnFactors:
    """The factors of a file's bytes, or of dictionaries."""
    try:
        table = read_sheets(unpacked(source)) if isinstance(source, bytes) else list(source)
        records = records_of(table, FACTOR_COLUMNS, NUMBERS, MOST_FACTORS, whole_of)
        if not records:
            words = _("There are no factors in it. Give one per row, below the headers.")
            raise InputError(Problem(words))
        catalog = _layered(tuple(map(_frozen, records)))
        return OwnFactors([x.cells for x in records], catalog, [x.line for x in records])
    except InputError as error:
        raise type(error)(*of_part("factors", error.problems)) from None


def merged(old: Iterable[Mapping[str, object]], new: bytes) -> list[Mapping[str, object]]:
    """Checked rows and more. A new factor takes the place of an old one for the same thing."""
    rows = [*old, *read_factors(new).rows]
    keys = ((identity(factor_of(row, load_catalog())), row.get("year")) for row in rows)
    return list(dict(zip(keys, rows, strict=True)).values())


def _frozen(record: Record) -> tuple[int, tuple[tuple[str, Any], ...]]:
    return record.line, tuple(record.cells.items())


@lru_cache(32)
def _layered(records: tuple[tuple[int, tuple[tuple[str, Any], ...]], ...]) -> Catalog:
    """The same factors give the same catalog, so that their worksheets are cached too."""
    database, problems = load_catalog(), []
    own: dict[object, list[Factor]] = {}
    lines: dict[object, dict[int | None, int]] = {}
    for line, cells in records:
        try:
            factor = factor_of(dict(cells), database)
            scope = identity(factor)
            if factor.id in lines and scope not in lines:
                raise _twice(min(lines[factor.id].values()))
            years = lines[factor.id] = lines.setdefault(scope, {})
            if factor.year in years:
                raise _twice(years[factor.year])
            if years and None in (factor.year, *years):
                words = _(
                    "Row {first} gives this factor too. Give each its year.",
                    first=min(years.values()),
                )
                raise RowError("year", words)
            years[factor.year] = line
            if factor.own:
                own.setdefault(scope, []).append(factor)
        except RowError as fault:
            problems.append(Problem(fault.args[1], fault.args[0], line))
    if problems:
        raise InputError(*problems)
    if not own:
        return database
    series = [sorted(each, key=lambda factor: factor.year or 0) for each in own.values()]
    # Without the caveats, which hold words of ours and so change with the language.
    texts = sorted(repr(replace(factor, caveat="")) for each in series for factor in each)
    digest = hashlib.sha256(repr(texts).encode()).hexdigest()[:8]
    catalog = under(database, (each[-1] for each in series), digest)
    catalog.dated = {each[-1].id: each for each in series if each[-1].year}
    return catalog


def _twice(first: int) -> RowError:
    return RowError(
        "id", _("Row {first} gives this factor already. Keep one of them.", first=first)
    )
