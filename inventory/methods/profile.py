"""What decides which factors apply: all that a recipe may ask about the rows of one animal."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import chain
from operator import or_
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from factors.message import Message
from factors.vocabulary import HOUSINGS
from inventory.methods.kinds import ALL, Cases, Kinds, decide, holds, kinds_where
from inventory.methods.parts import Sparse

_T = TypeVar("_T")
# Stands in a note's subject for the country of the rows, which a recipe need not ask.
COUNTRY = Message("{country}", "{country}", {})
# The feeding of rows that have several situations. Their shares are named by `share_column`.
MIXED = "mixed"
_OF_SHARES = ("manure_system", "techniques", "ration", "forage")


def share_column(column: str, key: str) -> str:
    """The name under which rows hold the share of one manure system or technique."""
    return f"{column}.{key}"


class Site(NamedTuple):
    """Where the animals are. A field is empty, or None, where nothing tells it.

    Attributes:
        place: The country, where the database has figures of that country's own.
        degree: The mean temperature in whole degrees, for IPCC 2006.
        band: That of the row's own temperature.
        climate: The band under which the reporting tables list the animals.
        outside_dry_zones: The id of the factor that says how many of the country's animals are,
            where that decides the leaching and the zone does not.
    """

    place: str = ""
    region: str = ""
    development: str = ""
    zone: str = ""
    degree: int | None = None
    degree_fitted: bool = False
    band: str = ""
    climate: str | None = None
    zone_by_animals: bool = False
    outside_dry_zones: str = ""


class Trait(NamedTuple):
    """A column of some kinds: kind `i` has `values[codes[i]]`, which is "" if it has none."""

    codes: tuple[int, ...]
    values: tuple[Any, ...]

    @classmethod
    def of(cls, values: Sequence[Hashable]) -> "Trait":
        """The column with these values, coded in the order in which they first come."""
        places = {value: place for place, value in enumerate(dict.fromkeys(values))}
        return cls(tuple(map(places.__getitem__, values)), tuple(places))


class _Asked(Generic[_T]):
    """An attribute whose value is that of the kind that is being run."""

    def __init__(self, blank: _T) -> None:
        self._blank = blank

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = name

    def __get__(self, profile: "Profile", _class: type | None = None) -> _T:
        value: _T = profile.trait(self._name)
        return self._blank if value == "" else value


@dataclass(frozen=True, eq=False)
class Profile:
    """An animal, and the kinds of row that there are of it.

    Rows are of one kind if they differ only in their labels and in numbers that choose nothing.

    Attributes:
        size: How many kinds there are.
        traits: The values that each column, or field of the Site, takes. Of a number, that is
            the class that it lies in.
        given: The kinds that fill each column.
        shares: For each column of shares, the kinds that have each key.
        flow: N2O follows the ammonia, and not IPCC's own loss fractions.
        farm: The rows are of one farm, which has other defaults than a region.
    """

    category: str
    size: int = 1
    traits: Mapping[str, Cases[Any]] = field(default_factory=dict)
    given: Mapping[str, Kinds] = field(default_factory=dict)
    shares: Mapping[str, Mapping[str, Kinds]] = field(default_factory=dict)
    flow: bool = False
    farm: bool = False

    basis = _Asked("average")
    productivity = _Asked("")
    housing = _Asked("")
    feeding = _Asked("")
    sex = _Asked("")
    # These are does whose young are counted on another row.
    with_young = _Asked(False)
    # This is no row, but one typical animal such as rows buy.
    typical = _Asked(False)
    place = _Asked("")
    region = _Asked("")
    development = _Asked("")
    zone = _Asked("")
    degree = _Asked[int | None](None)
    degree_fitted = _Asked(False)
    band = _Asked("")
    zone_by_animals = _Asked(False)
    outside_dry_zones = _Asked("")

    @classmethod
    def of(cls, category: str, **columns: Any) -> "Profile":
        """The profile of one kind of row, with these columns and any `site`."""
        return cls(category).with_kinds({name: Trait.of([x]) for name, x in columns.items()})

    def with_kinds(self, columns: Mapping[str, Trait]) -> "Profile":
        """The profile with the kinds that have these columns."""
        traits, given, shares, size = {}, {}, {}, 1
        for name, (numbers, values) in columns.items():
            codes, size = np.fromiter(numbers, np.intp), len(numbers)
            given[name] = _kinds(codes != values.index("")) if "" in values else ALL
            if name in _OF_SHARES:
                shares[name] = _kinds_by_key(codes, values)
            else:
                traits[name] = [(_kinds(codes == code), x) for code, x in enumerate(values)]
        for name in Site._fields if "site" in traits else ():
            fields: dict[Any, Kinds] = {}
            for kinds, site in traits["site"]:
                fields[getattr(site, name)] = fields.get(getattr(site, name), 0) | kinds
            traits[name] = [(kinds, value) for value, kinds in fields.items()]
        return replace(self, size=size, traits=traits, given=given, shares=shares)

    def plainly_kept(self, system: str) -> "Profile":
        """The same kinds in the same places, with one manure system and no other column."""
        traits = {name: self.traits[name] for name in Site._fields if name in self.traits}
        systems = {"manure_system": {system: ALL}}
        return Profile(self.category, self.size, traits, {"manure_system": ALL}, systems)

    @property
    def everyone(self) -> Kinds:
        """All its kinds."""
        return (1 << self.size) - 1

    @property
    def house(self) -> str:
        """The housing without any run: free-range birds have a floor with litter."""
        return self.housing and (HOUSINGS[self.housing].indoors or self.housing)

    @property
    def manure_system(self) -> Sparse[str]:
        """The systems. Their shares are numbers of each row, named by `share_column`."""
        return self._keys("manure_system")

    @property
    def techniques(self) -> Sparse[str]:
        """The techniques, whose shares are likewise."""
        return self._keys("techniques")

    @property
    def ration(self) -> Sparse[str]:
        """The feeds, whose shares are likewise."""
        return self._keys("ration")

    @property
    def forage(self) -> Sparse[str]:
        """The forages, whose shares are likewise."""
        return self._keys("forage")

    @property
    def situations(self) -> list[str]:
        """The feeding situations that any kind has a part of its time in."""
        start = share_column("feeding", "")
        return [name.removeprefix(start) for name in self.given if name.startswith(start)]

    def gives(self, *columns: str) -> bool:
        """Whether the kind that is being run fills any of these columns."""
        return holds(reduce(or_, [self.given.get(name, 0) for name in columns]))

    def trait(self, name: str) -> Any:
        """The value of a trait for the kind that is being run; "" if it has none."""
        return decide(self.traits[name]) if name in self.traits else ""

    def class_of(self, column: str) -> float | None:
        """A number of the class that a column lies in, for the kind that is being run."""
        value = self.trait(column)
        return None if value == "" else float(value)

    def values_in(self, name: str, kinds: Kinds = ALL) -> list[Any]:
        """The values that a trait takes among some kinds."""
        options = self.traits.get(name, [(ALL, "")])
        return [value for own, value in options if own & kinds & self.everyone]

    def _keys(self, column: str) -> Sparse[str]:
        return Sparse((kinds, key) for key, kinds in self.shares.get(column, {}).items())


def _kinds(mask: Any) -> Kinds:
    return ALL if mask.all() else kinds_where(mask)


def _kinds_by_key(codes: Any, sets: Sequence[Sequence[str]]) -> dict[str, Kinds]:
    """The kinds that have each key, in the keys' order. `codes` has each kind's place in `sets`."""
    keys = Trait.of(list(chain.from_iterable(sets)))
    owners = np.arange(len(sets)).repeat(list(map(len, sets)))
    has = np.zeros((len(keys.values), len(sets)), bool)
    has[np.fromiter(keys.codes, np.intp), owners] = True
    return dict(sorted(zip(keys.values, map(_kinds, has.take(codes, axis=1)), strict=True)))
