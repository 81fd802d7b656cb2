"""What decides which factors apply. Rows that share a profile share their look-ups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from factors.vocabulary import SYSTEMS

# Stands in a note's subject for the country of the rows, which a profile need not know.
COUNTRY = "{country}"


def share_column(column: str, key: str) -> str:
    """The name under which rows hold the share of one manure system or technique."""
    return f"{column}.{key}"


@dataclass(frozen=True, slots=True)
class Site:
    """Where the animals are. A field is empty, or None, where nothing tells it.

    `country` is set only where the database has figures of that country's own, so that
    neighbours share one profile. `outside_dry_zones` is the id of the factor that says how many of
    the country's animals are, where that decides the leaching and the zone does not.
    """

    country: str = ""
    region: str = ""
    development: str = ""
    zone: str = ""
    degree: int | None = None
    degree_fitted: bool = False
    band: str = ""
    zone_by_animals: bool = False
    outside_dry_zones: str = ""


@dataclass(frozen=True, slots=True)
class Profile:
    """An animal, where and how it is kept, and which columns its rows fill.

    Attributes:
        with_young: These are does whose young are counted on another row.
        numbers: The numbers that choose a factor, where others only enter an equation.
        manure_system: The systems of the rows. Like those of `techniques` and `ration`, their
            shares are numbers of each row, under the names that `share_column` gives.
        flow: N2O follows the ammonia, and not IPCC's own loss fractions.
        farm: The rows are of one farm, which has other defaults than a region.
    """

    category: str
    site: Site
    given: frozenset[str]
    productivity: str = ""
    manure_system: tuple[str, ...] = ()
    housing: str = ""
    with_young: bool = False
    numbers: tuple[tuple[str, float], ...] = ()
    feeding: str = ""
    sex: str = ""
    techniques: tuple[str, ...] = ()
    flow: bool = False
    ration: tuple[str, ...] = ()
    basis: str = "average"
    farm: bool = False

    def having(self, keys: Sequence[str]) -> "Profile":
        """The same with other manure systems and techniques."""
        systems = tuple(key for key in keys if key in SYSTEMS)
        techniques = tuple(key for key in keys if key not in SYSTEMS)
        given = self.given | {"techniques"} if techniques else self.given - {"techniques"}
        return replace(self, given=given, manure_system=systems, techniques=techniques)

    @property
    def values(self) -> dict[str, float]:
        """`numbers` by column."""
        return dict(self.numbers)

    @property
    def shared(self) -> dict[str, tuple[str, ...]]:
        """By column, the keys of which the rows have shares. A single manure system needs none."""
        mix = self.manure_system if len(self.manure_system) > 1 else ()
        keys = {"manure_system": mix, "techniques": self.techniques, "ration": self.ration}
        return {column: each for column, each in keys.items() if each}
