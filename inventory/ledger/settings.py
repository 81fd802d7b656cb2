"""The checked settings of a calculation. `request/options.py` declares what a user may give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from factors.gwp import GwpSet
from inventory.ledger.result import ResultSettings
from inventory.population.columns import COLUMNS
from inventory.version import __version__

GROUPABLE = tuple(name for name, column in COLUMNS.items() if column.kind != "number")
EDITIONS = ("ipcc2019", "ipcc2006")


@dataclass(frozen=True)
class Settings:
    """Checked settings. Lines are always kept apart by year.

    Attributes:
        of_a_farm: The rows are one farm, and not all the animals of some place.
        of_a_group: They are many such farms, one to an area.
        by_class: Keep lines apart by `flock` too, if that names a few classes.
    """

    methods: tuple[str, ...]
    gwp: GwpSet
    group_by: tuple[str, ...]
    explain: bool
    uncertainty: str | None
    uncertainty_of: Mapping[str, float]
    draws: int
    seed: int
    base_year: int | None
    interpolate: bool
    nitrogen: str
    boundary: str
    of_a_farm: bool
    by_class: bool = False
    of_a_group: bool = False

    @property
    def flow(self) -> bool:
        """Whether N2O follows the ammonia."""
        return self.nitrogen == "flow"

    def describe(self, factors_version: str) -> ResultSettings:
        """The settings as a result states them."""
        stated = ResultSettings(
            method=list(self.methods),
            nitrogen=self.nitrogen,
            boundary=self.boundary,
            gwp=self.gwp.name,
            gwp_values=dict(self.gwp.potentials),
            group_by=list(self.group_by),
            factors_version=factors_version,
            version=__version__,
        )
        if self.uncertainty:
            stated["uncertainty"] = self.uncertainty
        if self.uncertainty_of:
            stated["uncertainty_of"] = dict(self.uncertainty_of)
        if self.uncertainty == "monte-carlo":
            stated["draws"], stated["seed"] = self.draws, self.seed
        if self.base_year:
            stated["base_year"] = self.base_year
        if self.interpolate:
            stated["interpolate"] = True
        return stated


def studies_first(methods: Sequence[str]) -> tuple[str, ...]:
    """The methods, with `measured` at their head."""
    return tuple(dict.fromkeys(["measured", *methods]))
