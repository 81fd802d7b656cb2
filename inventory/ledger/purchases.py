"""What a farm buys: a quantity times the database's factor for an item, or the user's own."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NotRequired, TypedDict, cast

import numpy as np

from factors import Catalog, Factor
from factors.catalog import in_year
from factors.factor import OWN
from factors.message import N_, _
from factors.spelling import plain
from factors.units import UnitError, conversion
from factors.vocabulary import ITEMS, ZONES, label, usual_zone
from inventory.caching import cached_property
from inventory.ledger.result.lines import Line
from inventory.ledger.settings import EDITIONS, Settings
from inventory.ledger.trace import steps
from inventory.methods.equations import arithmetic
from inventory.methods.footprint.items import IN_THE_FIELD, field_factor, item_factor, units_of
from inventory.methods.footprint.records import GRAZERS
from inventory.methods.terms import ZERO, Evaluation, Term, factors_in, given, step
from inventory.notes import assumption, listed
from inventory.population.columns import PURCHASES
from inventory.population.table import Population, Row
from inventory.problems import InputError, LimitError, Problem, not_known, quoted
from inventory.tables.categorical import Categorical, group_rows

MOST_WITH_PURCHASES = 100_000
CO2E = "kg CO2e/yr"
_OF_A_PLACE = ("country", "region", "area")
_UNITS = N_("Known units are kWh, MWh, MJ, GJ, kg, t, lb, L, m3, km and head.")
_SPELT = {unit.lower(): unit for unit in ("kWh", "MWh", "MJ", "GJ", "kg", "L")}
_SPELT |= {"tonnes": "t", "m³": "m3", "litres": "L", "birds": "head"}
_ITEMS = {plain(name): key for key, item in ITEMS.items() for name in (key, item.label)}


class Purchase(TypedDict):
    """An entry of a request's `inputs`. It has an `item`, or a `name` and a factor.

    Where a ledger holds a group of farms, `area` says whose it is. No caller gives that.
    """

    quantity: float
    unit: str
    item: NotRequired[str]
    name: NotRequired[str]
    factor: NotRequired[float]
    factor_unit: NotRequired[str]
    source: NotRequired[str]
    year: NotRequired[int]
    flock: NotRequired[str]
    area: NotRequired[str]


@dataclass(slots=True)
class Input:
    """One purchase, of `kg` CO2e a year.

    Attributes:
        workings: Gives its term. Only steps and intervals need that.
        row: What its animals have in common.
        place: That of the row, if a row's own column gave it.
        farm: The area whose it is, in a group of farms.
    """

    name: str
    year: int | None
    part: str
    kg: float
    factors: frozenset[Factor]
    workings: Callable[[], Term]
    row: Row
    flock: str = ""
    item: str = ""
    place: int | None = None
    farm: str = ""

    @property
    def term(self) -> Term:
        """The term of its kg CO2e."""
        return self.workings()

    @property
    def quantity(self) -> Term:
        """The term of how much was bought."""
        first = self.term.inputs[0]
        return first.inputs[0] if first.unit == CO2E else first

    @property
    def reach(self) -> str:
        """Whether it is for a row, a flock, or all the animals of a year."""
        return "row" if self.place is not None else "flock" if self.flock else "year"

    @property
    def scope(self) -> tuple[object, ...]:
        """The year and the key of the flock that it is for, and its farm or its row's place."""
        own = self.year, _flock_key(self.flock)
        if self.place is None:
            return *own, self.farm
        return *own, self.row.get("country", ""), self.row.get("area", ""), True

    def line(self, settings: Settings, explain: bool) -> Line:
        """Its line, which is in no reporting table."""
        ids, own = _cited(self.factors)
        whole: dict[str, object] = {
            **{name: self.row.get(name) for name in settings.group_by},
            "year": self.year,
            "input": self.name,
            "part": self.part,
            "source": "inputs",
            "gas": "CO2e",
            "code": None,
            "method": method_of(self.factors),
            "tier": None,
            "factor_type": "country-specific" if own else "default",
            "factors": list(ids),
            "emission_kg": self.kg,
            "co2e_kg": self.kg,
        }
        if explain:
            whole["steps"] = steps(self.term, Evaluation({}))
        return cast(Line, whole)


def as_co2e(name: str, amount: Term, rate: Term) -> Term:
    """The kg CO2e a year of a purchase."""
    return step(_("{name}: CO2e", name=name), arithmetic.product, amount, rate, unit=CO2E)


def method_of(factors: frozenset[Factor]) -> str:
    """The `method` of a purchase's line, by the factors that it rests on."""
    return "own" if not factors or _cited(factors)[1] else "footprint"


@lru_cache(maxsize=1024)
def _cited(factors: frozenset[Factor]) -> tuple[tuple[str, ...], bool]:
    """The ids of some factors, and whether any is the user's. Many rows have the same ones."""
    return tuple(sorted(factor.id for factor in factors)), any(factor.own for factor in factors)


def flock_keys(population: Population) -> Categorical:
    """The key by which a purchase names each row. One without a name goes by its animal."""
    flocks, animals = population.label("flock"), population.label("category")
    codes = np.where(flocks.filled(), flocks.codes, len(flocks.names) + animals.codes)
    return Categorical(codes, [*flocks.names, *animals.names]).map(_flock_key)


def _flock_key(name: str) -> str:
    return plain(name) or name


class _FaultError(Exception):
    """The field of an entry, and what is wrong there."""


class _Farm:
    """The rows that some purchases are for, as far as they tell these apart."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.flocks: dict[int | None, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))

    @property
    def years(self) -> set[int | None]:
        return set(self.places)

    @cached_property
    def places(self) -> dict[int | None, Row]:
        """For each year, the country, region and area where all its animals have the same one."""
        by_year = defaultdict(list)
        for row in self.rows:
            by_year[row.get("year")].append({x: row[x] for x in _OF_A_PLACE if x in row})
        return {year: _in_common(rows) for year, rows in by_year.items()}

    @cached_property
    def grazers(self) -> list[Row]:
        """The rows whose fields take the fertiliser."""
        return [row for row in self.rows if row["category"] in GRAZERS] or self.rows


def _farms(animals: Population, by_area: bool, by_flock: bool) -> dict[str, _Farm]:
    """The farm of each area; else one, under no name. Only flocks need all their rows."""
    if not by_flock:
        telling = "year", "category", "climate_zone", *_OF_A_PLACE
        labels = {name: animals.labels[name] for name in telling if name in animals.labels}
        first = group_rows(labels.values(), len(animals))[1]
        animals = Population(labels, {}, animals.lines).take(first)
    farms: dict[str, _Farm] = defaultdict(_Farm)
    for row, key in zip(animals, flock_keys(animals).tolist(), strict=True):
        farm = farms[row.get("area", "") if by_area else ""]
        farm.rows.append(row)
        farm.flocks[row.get("year")][key].append(row)
    return farms


def read_inputs(
    entries: Sequence[Purchase],
    years: Collection[int | None],
    animals: Population,
    settings: Settings,
    catalog: Catalog,
) -> list[Input]:
    """The inputs with their units checked. Without a year, one takes that of the animals."""
    if not entries:
        return []
    farms = _farms(animals, settings.of_a_group, any("flock" in entry for entry in entries))
    found, problems = [], []
    for place, entry in enumerate(entries):
        farm, flock = farms[entry.get("area", "")], entry.get("flock", "")
        try:
            year = _year(entry, farm.years or {None} if settings.of_a_group else years)
            own = _flock(flock, farm.flocks[year]) if flock else []
            row = _in_common(own) if own else farm.places.get(year, {})
            item = _item(entry)
            name = entry.get("name") or label(item)
            if "factor" in entry:
                term = _by_own_factor(place, name, entry)
            else:
                places = {each.get("country", "") for each in own or farm.rows}
                term = _by_item(name, item, entry, places, year, in_year(catalog, year))
            if item in IN_THE_FIELD:
                dry = _are_dry(own or farm.grazers)
                rate = field_factor(in_year(catalog, year), item, *_methods(settings), dry)
                term = _with_field(name, term, _in_unit(name, entry, "kg"), rate)
            figures = term.value or 0.0, frozenset(factors_in(term)), term.noting
            part, area = _part(item, entry), entry.get("area", "")
            found.append(Input(name, year, part, *figures, row, flock, item, farm=area))
        except _FaultError as fault:
            problems += [Problem(fault.args[0], f"inputs.{place}.{key}") for key in fault.args[1:]]
    if problems:
        raise InputError(*problems)
    words = _("These purchases are entered more than once, and their lines are added: {subjects}.")
    for first, *more in like_ones(found):
        if more:
            note = assumption("inputs_added", words, found[first].name)
            found[first].workings = partial(found[first].term.noting, note)
    return found


def inputs_of_rows(animals: Population, settings: Settings, catalog: Catalog) -> list[Input]:
    """The purchases that rows give in columns of their own, as if they were among the inputs."""
    columns = [name for name in PURCHASES if name in animals.numbers]
    if not columns:
        return []
    places = np.flatnonzero(np.any([animals.filled(name) for name in columns], axis=0))
    if len(places) > MOST_WITH_PURCHASES and not settings.of_a_group:
        words = _("At most {most:,} rows can have purchases. Send fewer.", most=MOST_WITH_PURCHASES)
        raise LimitError(Problem(words, columns[0]))

    @cache
    def rates(
        column: str, country: str, year: int | None, dry: bool
    ) -> tuple[Term, frozenset[Factor]]:
        (item, unit), factors = PURCHASES[column], in_year(catalog, year)
        rate, _unit = item_factor(factors, item, unit, country, year) or (ZERO, "")
        if item in IN_THE_FIELD:
            in_field = field_factor(factors, item, *_methods(settings), dry)
            rate = step(_("Production and field emissions"), arithmetic.total, rate, in_field)
        return rate, frozenset(factors_in(rate))

    found = []
    for place, row in zip(places.tolist(), animals.take(places), strict=True):
        year, flock = row.get("year"), row.get("flock") or row["category"]
        for column in (name for name in columns if name in row):
            item, unit = PURCHASES[column]
            rate, factors = rates(column, row.get("country", ""), year, _are_dry([row]))
            quantity = given("inputs", label(item), f"{unit}/yr", row[column])
            kg, term = (
                row[column] * (rate.value or 0),
                partial(as_co2e, label(item), quantity, rate),
            )
            found.append(
                Input(
                    label(item), year, ITEMS[item].part, kg, factors, term, row, flock, item, place
                )
            )
    return found


def like_ones(inputs: Sequence[Input]) -> list[list[int]]:
    """The places of the inputs, grouped by name, flock, year and farm, but for those of nothing."""
    groups = defaultdict(list)
    for place, bought in enumerate(inputs):
        if bought.quantity.value:
            name = plain(bought.name) or bought.name
            groups[name, plain(bought.flock), bought.year, bought.farm].append(place)
    return list(groups.values())


def _part(item: str, entry: Purchase) -> str:
    """Its item's part of a footprint. One with only a name is energy if it is measured in that."""
    if item:
        return ITEMS[item].part
    with suppress(UnitError):
        conversion(unit_of(entry), "kWh")
        return "energy"
    return "other"


def _year(entry: Purchase, years: Collection[int | None]) -> int | None:
    year = entry.get("year", next(iter(years)))
    if year not in years or ("year" not in entry and len(years) > 1):
        raise _FaultError(_("Give one of the years that the animals have."), "year")
    return year


def _in_common(rows: list[Row]) -> Row:
    """The values that all the rows have."""
    return {key: x for key, x in rows[0].items() if all(row.get(key) == x for row in rows)}


def _flock(name: str, by_key: dict[str, list[Row]]) -> list[Row]:
    if own := by_key.get(_flock_key(name)):
        return own
    names = dict.fromkeys(x.get("flock") or x["category"] for rows in by_key.values() for x in rows)
    raise _FaultError(not_known(name, names), "flock")


def _item(entry: Purchase) -> str:
    if "item" in entry and plain(entry["item"]) not in _ITEMS:
        raise _FaultError(not_known(entry["item"], ITEMS), "item")
    needed = set() if "item" in entry else {"name", "factor"}
    if needed or entry.keys() & {"factor", "factor_unit"}:
        needed |= {"factor", "factor_unit"}
    if missing := sorted(needed - entry.keys()):
        words = _("This is missing. Give an item, or a name with a factor and its unit.")
        raise _FaultError(words, *missing)
    return item_of(entry)


def item_of(entry: Purchase) -> str:
    """The key of a purchase's item; empty if it has none."""
    return _ITEMS.get(plain(entry.get("item", "")), "")


def _by_item(
    name: str, item: str, entry: Purchase, places: set[str], year: int | None, catalog: Catalog
) -> Term:
    if item == "electricity" and len(places) > 1:
        raise _FaultError(_("The animals are in several countries. Name the flock."), "flock")
    if not units_of(catalog, item):
        words = _(
            "The database has no factor for this. Give its factor, or the row's animals_bought."
        )
        raise _FaultError(words, "factor")
    found = item_factor(catalog, item, unit_of(entry), min(places, default=""), year)
    if found is None:
        raise _wrong_unit(label(item), entry, units_of(catalog, item).values())
    rate, wanted = found
    return as_co2e(name, _in_unit(name, entry, wanted), rate)


def _in_unit(name: str, entry: Purchase, wanted: str) -> Term:
    """A purchase's quantity in another unit."""
    unit = unit_of(entry)
    quantity = given("inputs", name, f"{unit}/yr", entry["quantity"])
    try:
        scale = conversion(unit, wanted)
    except UnitError:
        raise _wrong_unit(name, entry, [wanted]) from None
    if scale == 1:
        return quantity
    size = given("inputs", _("{unit} in one {other}", unit=wanted, other=unit), wanted, scale)
    return step(name, arithmetic.product, quantity, size, unit=f"{wanted}/yr")


def _wrong_unit(name: str, entry: Purchase, units: Iterable[str]) -> _FaultError:
    words = _(
        "{item} cannot be counted in {unit}. Give it in one of these, or a multiple: {units}.",
        item=name,
        unit=quoted(entry["unit"]),
        units=listed(list(units)),
    )
    return _FaultError(words, "unit")


def _methods(settings: Settings) -> tuple[str, Mapping[str, float]]:
    """The edition and the warming potentials for what happens in the field."""
    edition = next((name for name in settings.methods if name in EDITIONS), EDITIONS[0])
    return edition, settings.gwp.potentials


def _are_dry(rows: Sequence[Row]) -> bool:
    """Whether the fields of some rows are all in a dry zone."""
    zones = {x.get("climate_zone") or usual_zone(x.get("country", ""), x["category"]) for x in rows}
    return all(zone and ZONES[zone].moisture == "dry" for zone in zones)


def _with_field(name: str, made: Term, kg: Term, rate: Term) -> Term:
    """A fertiliser's kg CO2e. The user's own factor is that of making it, as the database's is."""
    made = made.named(_("{name}: production", name=name))
    spread = as_co2e(name, kg, rate).named(_("{name}: field emissions", name=name))
    return step(_("{name}: CO2e", name=name), arithmetic.total, made, spread)


def _by_own_factor(place: int, name: str, entry: Purchase) -> Term:
    (above, _slash, below), unit = entry["factor_unit"].partition("/"), unit_of(entry)
    try:
        scale = conversion(above, "kg CO2e") * conversion(below, below)
    except UnitError:
        words = _(
            "{factor_unit} is not a unit such as kg CO2e/kWh. {units}",
            factor_unit=quoted(entry["factor_unit"]),
            units=_(_UNITS),
        )
        raise _FaultError(words, "factor_unit") from None
    try:
        scale *= conversion(unit, below)
    except UnitError:
        words = _(
            "The quantity is in {unit}, but the factor is for {other}. Make them agree. {units}",
            unit=quoted(entry["unit"]),
            other=quoted(below),
            units=_(_UNITS),
        )
        raise _FaultError(words, "unit") from None
    factor = Factor(
        id=f"own.input.{place + 1}",
        method="own",
        parameter="input",
        value=entry["factor"],
        unit=entry["factor_unit"],
        source=entry.get("source") or _("Supplied by the user"),
        checked=OWN,
        caveat=name,
        scale=scale,
    )
    quantity = given("inputs", name, f"{unit}/yr", entry["quantity"])
    rate = Term(_("Its factor"), f"kg CO2e/{unit}", factor.value * scale, factor)
    return as_co2e(name, quantity, rate)


def unit_of(entry: Purchase) -> str:
    """Its quantity's unit, as the database spells it."""
    return _SPELT.get(entry["unit"].strip().lower(), entry["unit"].strip())
