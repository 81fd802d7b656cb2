"""What a user may choose about a calculation."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from factors.gwp import DEFAULT_GWP, GWP_SETS, GwpSet
from factors.language import _
from inventory.ledger import defaults
from inventory.ledger.result import ResultSettings
from inventory.methods.all_recipes import RECIPES
from inventory.population.columns import COLUMNS
from inventory.problems import InputError, Problem, not_known
from inventory.version import __version__

GROUPABLE = tuple(name for name, column in COLUMNS.items() if column.kind != "number")
EDITIONS = ("ipcc2019", "ipcc2006")
ACCOUNTS = ("ipcc", "flow")
BOUNDARIES = ("animals", "farm_gate")
APPROACHES = ("approach1", "monte-carlo")
DRAWS = 100, 200_000

Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Settings:
    """Checked settings. Lines are always kept apart by year.

    Attributes:
        of_a_farm: The rows are one farm, and not all the animals of some place.
        by_class: Keep lines apart by `flock` too, if that names a few classes.
    """

    methods: tuple[str, ...]
    gwp: GwpSet
    group_by: tuple[str, ...]
    explain: bool
    uncertainty: str | None
    draws: int
    seed: int
    base_year: int | None
    interpolate: bool
    nitrogen: str
    boundary: str
    of_a_farm: bool
    by_class: bool = False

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
        if self.uncertainty == "monte-carlo":
            stated["draws"], stated["seed"] = self.draws, self.seed
        if self.base_year:
            stated["base_year"] = self.base_year
        if self.interpolate:
            stated["interpolate"] = True
        return stated


def read_settings(
    method: Names = None,
    gwp: str | None = None,
    group_by: Names = None,
    explain: bool | None = None,
    uncertainty: str | None = None,
    draws: int | None = None,
    seed: int | None = None,
    base_year: int | None = None,
    interpolate: bool | None = None,
    nitrogen: str | None = None,
    boundary: str | None = None,
    of_a_farm: bool = False,
) -> Settings:
    """Settings from lists or comma-separated text, in any case. A farm has its own defaults."""
    approach = uncertainty and uncertainty.lower().replace("_", "-")
    methods = _names(method) if method is not None else defaults.METHODS
    groups = _names(group_by) if group_by is not None else defaults.GROUPS
    gwp = (
        DEFAULT_GWP if gwp is None else {key.lower(): key for key in GWP_SETS}.get(gwp.lower(), gwp)
    )
    nitrogen = (nitrogen or ("flow" if of_a_farm and can_flow(methods) else "ipcc")).strip().lower()
    boundary = boundary or ("farm_gate" if of_a_farm else "animals")
    boundary = boundary.strip().lower().replace("-", "_")
    draws = defaults.DRAWS if draws is None else draws
    seed = defaults.SEED if seed is None else seed
    problems = [
        *_unknown("method", methods, RECIPES),
        *_unknown("gwp", [gwp], GWP_SETS),
        *_unknown("group_by", groups, GROUPABLE),
        *_unknown("uncertainty", [approach] if approach else [], [*APPROACHES, "none"]),
        *_unknown("nitrogen", [nitrogen], ACCOUNTS),
        *_unknown("boundary", [boundary], BOUNDARIES),
        *_outside("draws", draws, *DRAWS),
        *_outside("seed", seed, 0, 2**63 - 1),
    ]
    if not methods:
        words = _("Name at least one of: {methods}.", methods=", ".join(RECIPES))
        problems.append(Problem(words, "method"))
    if set(EDITIONS) <= set(methods):
        problems.append(Problem(_("The two IPCC editions do not mix. Keep one of them."), "method"))
    if nitrogen == "flow" and not can_flow(methods):
        words = _("The flow account needs emep and an IPCC method. Add them, or choose ipcc.")
        problems.append(Problem(words, "nitrogen"))
    if problems:
        raise InputError(*problems)
    return Settings(
        methods,
        GWP_SETS[gwp],
        tuple(dict.fromkeys([*groups, "year"])),
        bool(explain),
        approach if approach in APPROACHES else None,
        draws,
        seed,
        base_year,
        bool(interpolate),
        nitrogen,
        boundary,
        of_a_farm,
    )


def can_flow(methods: Sequence[str]) -> bool:
    """Whether these methods give both the ammonia and the N2O that follows it."""
    return "emep" in methods and any(edition in methods for edition in EDITIONS)


def _outside(setting: str, value: object, low: int, high: int) -> Iterator[Problem]:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        words = _("Give a whole number from {low:,} to {high:,}.", low=low, high=high)
        yield Problem(words, setting)


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    parts = (names if isinstance(names, str) else ",".join(names)).lower().split(",")
    return tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


def _unknown(setting: str, names: Iterable[str], known: Iterable[str]) -> Iterator[Problem]:
    for name in names:
        if name not in known:
            yield Problem(not_known(name, known), setting, value=name[:200])


def studies_first(methods: Sequence[str]) -> tuple[str, ...]:
    """The same list with `measured` at its head."""
    return tuple(dict.fromkeys(["measured", *methods]))
