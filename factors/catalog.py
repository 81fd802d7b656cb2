"""The catalog of factors: loading it, finding a factor, and laying a user's own over it."""

import copy
import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from factors.countries import COUNTRIES
from factors.factor import DIMENSIONS, Factor
from factors.files import DATA, read_rows
from factors.message import _, joined
from factors.search import search
from factors.units import conversion
from factors.vocabulary import GROUPS, LABELS, PARAMETERS, SOURCES

# Given a dimension, the names to try along it, best first.
Chooser = Callable[[str], Sequence[str]]
# A level for each of the dimensions, in their order; a node is any part of it.
_Tree = dict[str, dict[str, dict[str, dict[str, dict[str, Factor]]]]]
_Node = Mapping[str, "_Node | Factor"]

# pint's answers for the database's own units, which a test holds to it. It is slow to import.
CONVERSIONS = {
    (row["unit"], row["wanted"]): float(row["scale"])
    for row in read_rows("vocabulary/conversions.csv")
}


class Catalog:
    """A set of factors. `version` changes whenever any of the data does."""

    def __init__(self, factors: Iterable[Factor], version: str) -> None:
        self.version = version
        self.own: dict[str, Factor] = {}
        self.own_countries: set[str] = set()
        # The years that the user gave of each factor, by its id.
        self.dated: dict[str, list[Factor]] = {}
        # The variants of the user's factors for single classes.
        self.own_flocks: set[str] = set()
        # The user's factors that say what they apply to: those for a class, then the others.
        self._described: tuple[Catalog, ...] = ()
        self._by_id: dict[str, Factor] = {}
        self._trees: dict[tuple[str, str, str], _Tree] = {}
        for factor in factors:
            places = self._trees.setdefault((factor.method, factor.parameter, factor.animal), {})
            systems = places.setdefault(factor.place, {}).setdefault(factor.productivity, {})
            climates = systems.setdefault(factor.system, {}).setdefault(factor.variant, {})
            if twin := self._by_id.get(factor.id) or climates.get(factor.climate):
                raise ValueError(f"{factor.id} has the id or the key of {twin.id}")
            self._by_id[factor.id] = climates[factor.climate] = factor

    def __getitem__(self, factor_id: str) -> Factor:
        return self.get(factor_id) or self._by_id[factor_id]

    def get(self, factor_id: str) -> Factor | None:
        """The factor with this id, if there is one. That of one year gives its series."""
        own = self.own.get(factor_id) or self.own.get(factor_id.rpartition("@")[0])
        return own or self._by_id.get(factor_id)

    def __contains__(self, factor_id: object) -> bool:
        return factor_id in self._by_id

    def __iter__(self) -> Iterator[Factor]:
        return iter(self._by_id.values())

    def __len__(self) -> int:
        return len(self._by_id)

    def search(self, words: str = "", **fields: str | None) -> list[Factor]:
        """The factors that fit every word and have the given fields, the likeliest first."""
        return search(self, words, (str,), **fields)

    @cached_property
    def countries(self) -> frozenset[str]:
        """The countries for which some method has figures of their own."""
        return frozenset(
            factor.place for factor in self if factor.method != "all" and factor.place in COUNTRIES
        )


def under(catalog: Catalog, own: Iterable[Factor], mark: str) -> Catalog:
    """A catalog below a user's factors. Its tables are shared, not copied."""
    layered = copy.copy(catalog)
    layered.version = f"{catalog.version}+{mark}" if mark else catalog.version
    layered.own = {factor.whole.id: factor for factor in own}
    described = [f for f in layered.own.values() if f.whole.id not in catalog]
    layered._described = tuple(
        Catalog((f for f in described if bool(f.flock) == of_a_class), mark)
        for of_a_class in (True, False)
    )
    layered.own_flocks = {factor.variant for factor in described if factor.flock}
    layered.own_countries = COUNTRIES.keys() & {factor.place for factor in described}
    layered.countries = catalog.countries | layered.own_countries
    return layered


def match(
    catalog: Catalog, key: tuple[str, str, str], choose: Chooser, every: str | None = None
) -> list[Factor]:
    """The best factor for a method, parameter and animal; none if the table has a hole.

    `choose` is asked only about dimensions along which the table varies. With `every`, the
    best factor is found for each name along that dimension: all the systems of a mix, say.
    """
    tree = catalog._trees.get(key)
    stop = DIMENSIONS.index(every) if every else len(DIMENSIONS)
    found = _descend(tree, 0, stop, choose) if tree else []
    return [catalog.own.get(each.id, each) for each in found] if catalog.own else found


def match_own(
    catalog: Catalog, method: str, parameter: str, category: str, choose: Chooser
) -> Factor | None:
    """The best of the user's factors that say what they apply to.

    One for the class wins, and then that for the narrowest animal.
    """
    herds = [key for key, group in GROUPS.items() if category in group.members]
    animals = category, *sorted(herds, key=lambda key: len(GROUPS[key].members)), ""
    for described, animal, name in product(catalog._described, animals, (method, "all")):
        if found := match(described, (name, parameter, animal), choose):
            return found[0]
    return None


def _descend(node: _Node | Factor, depth: int, stop: int, choose: Chooser) -> list[Factor]:
    if isinstance(node, Factor):
        return [node]
    if depth == stop:
        return [
            leaf for child in node.values() for leaf in _descend(child, depth + 1, stop, choose)
        ]
    varies = len(node) > 1 or "" not in node
    for name in (*choose(DIMENSIONS[depth]), "") if varies else ("",):
        if name in node and (found := _descend(node[name], depth + 1, stop, choose)):
            return found
    return []


@lru_cache(256)
def in_year(catalog: Catalog, year: int | None) -> Catalog:
    """The catalog of one year. Without a year, each factor has its last value."""
    if year is None or not catalog.dated:
        return catalog
    own = (
        _at_year(catalog.dated[name], year, factor) if name in catalog.dated else factor
        for name, factor in catalog.own.items()
    )
    return under(catalog, own, "")


def _at_year(points: list[Factor], year: int, series: Factor) -> Factor:
    near = min(points, key=lambda point: abs((point.year or 0) - year))
    found = near
    if near.year != year:
        words = _("It is held constant from {year}.", year=near.year)
        found = replace(near, caveat=joined([words, near.caveat]))
    for first, last in pairwise(points):
        if (first.year or 0) < year < (last.year or 0):
            found = _between_years(first, last, year)
    return replace(found, id=f"{series.id}@{year}", year=year, series=series)


def _between_years(first: Factor, last: Factor, year: int) -> Factor:
    share = (year - (first.year or 0)) / ((last.year or 0) - (first.year or 0))

    def blend(early: float | None, late: float | None) -> float | None:
        if early is None or late is None:
            return None
        return early * (1 - share) + late * last.scale / first.scale * share

    words = _("It is interpolated between {first} and {last}.", first=first.year, last=last.year)
    low = blend(first.low, last.low)
    return replace(
        first,
        value=blend(first.value, last.value) or 0.0,
        low=low,
        high=blend(first.high, last.high),
        uncertainty="" if low is None else first.uncertainty,
        source="; ".join(dict.fromkeys([first.source, last.source])),
        caveat=joined([words, first.caveat]),
    )


@cache
def load_catalog() -> Catalog:
    """The database that ships with Barnledger."""
    return read_catalog(DATA)


def read_catalog(folder: Path) -> Catalog:
    """The catalog of every `*/factors.csv` below a folder."""
    factors = []
    for path in sorted(folder.glob("*/factors.csv")):
        for line, row in enumerate(read_rows(path), start=2):
            try:
                factors.append(_factor_of_row(row))
            except ValueError as fault:
                raise ValueError(f"{path.parent.name}/{path.name}, line {line}: {fault}") from fault
    return Catalog(factors, _content_hash(folder))


def _factor_of_row(row: dict[str, Any]) -> Factor:
    if row["source"] not in SOURCES or not row["table"] or not row["checked"]:
        raise ValueError("a factor needs a source from sources.csv, a table and how it was checked")
    if row["parameter"] not in PARAMETERS:
        raise ValueError(f"{row['parameter']} is not in vocabulary/parameters.csv")
    for name in (row["animal"], row["place"], row["productivity"], row["system"]):
        if name and name not in LABELS:
            raise ValueError(f"{name} is not in the vocabulary")
    value = float(row["value"])
    low, high = (
        (float(row["low"]), float(row["high"])) if row["low"] or row["high"] else (None, None)
    )
    if not math.isfinite(value) or (
        low is not None and high is not None and not low <= value <= high
    ):
        raise ValueError("the value must be a number within its own interval")
    wanted = PARAMETERS[row["parameter"]].unit
    scale = 1.0 if row["unit"] == wanted else CONVERSIONS.get((row["unit"], wanted))
    scale = scale or conversion(row["unit"], wanted)
    row.update(value=value, low=low, high=high, suspect=bool(row["suspect"]), scale=scale)
    return Factor(**row)


def _content_hash(folder: Path) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.csv")):
        # A Windows checkout may change line ends; the data are the same.
        digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
