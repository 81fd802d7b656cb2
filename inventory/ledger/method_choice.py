"""For each source and gas of a profile, the user's own factor wins, or else the first method."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from factors import Catalog, Factor
from factors.language import _, cached_by_language
from inventory.ledger.defaults import METHODS
from inventory.methods.all_recipes import RECIPES
from inventory.methods.ipcc.both_editions import Ipcc
from inventory.methods.manure_systems import Way
from inventory.methods.profile import Profile
from inventory.methods.recipe import Estimate, Gap, Recipe, Slot, Unplaced
from inventory.methods.techniques import misfits
from inventory.methods.terms import Term, factors_in
from inventory.notes import Note

# By a process, from one calculation to the next. Each cache that holds a graph keeps this many.
GRAPHS_KEPT = 2048
# These describe the animal or a technique, and so choose no method.
_OF_THE_ANIMAL = (
    *("live_weight", "vs_", "n_rate", "n_excretion", "cycle_days", "typical_", "feed_", "cut_"),
    *("n_gain", "n_egg", "ash", "urinary_energy", "tan_share"),
)
# What an inventory of livestock is expected to hold: each is a line, or said to be missing.
EXPECTED = (
    *(Slot(source, "CH4") for source in ("enteric", "manure")),
    *(Slot(source, "N2O") for source in ("manure", "manure_volatilisation", "manure_leaching")),
    *(Slot(source, "N2O") for source in ("application", "pasture")),
    *(Slot(source, "N2O") for source in ("soil_volatilisation", "soil_leaching")),
    *(Slot("housing", "NH3"), Slot("storage", "NH3"), Slot("storage", "NOx")),
    *(Slot(source, gas) for source in ("application", "pasture") for gas in ("NH3", "NOx")),
)


@dataclass(frozen=True)
class Omission:
    """A slot without a line: `key` is NE or IE.

    Attributes:
        lacks: The column that would bring a line.
        lowers_total: It is a greenhouse gas that the total should hold.
    """

    slot: Slot
    key: str
    reason: str
    lacks: str = ""
    lowers_total: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Outcome:
    """All that the methods make of one head of a profile.

    Attributes:
        deciding_systems: For each gap, and each parameter with own factors, the manure systems of
            which any one brings it.
        own_of_ipcc: The parameters for which an IPCC method found own factors.
    """

    winners: Mapping[Slot, tuple[str, Estimate]]
    omissions: tuple[Omission, ...]
    unplaced: frozenset[str]
    activity: Mapping[str, Term]
    doubts: tuple[tuple[Term, Note], ...]
    misfits: Mapping[str, str]
    deciding_systems: tuple[frozenset[str], ...]
    own_of_ipcc: frozenset[str]
    ipcc: Ipcc | None


@cached_by_language(GRAPHS_KEPT)
def choose_methods(profile: Profile, methods: tuple[str, ...], catalog: Catalog) -> Outcome:
    """Try the methods in their order."""
    recipes: dict[str, Recipe] = {}
    for name in methods:
        recipes[name] = RECIPES[name](profile, catalog, recipes)
    winners: dict[Slot, tuple[str, Estimate]] = {}
    gaps: dict[Slot, list[Gap]] = {}
    activity: dict[str, Term] = {}
    doubts: list[tuple[Term, Note]] = []
    for name, recipe in recipes.items():
        for slot, estimate in recipe.estimates().items():
            try:
                if slot not in winners:
                    winners[slot] = name, estimate()
                elif catalog.own and _own(later := estimate()) - _own(winners[slot][1]):
                    winners[slot] = name, later
            except Gap as gap:
                gaps.setdefault(slot, []).append(gap)
        for key, term in recipe.activity().items():
            with suppress(Gap):
                activity.setdefault(key, term())
        with suppress(Gap):
            doubts += recipe.doubts()

    expected = [*EXPECTED, *(slot for recipe in recipes.values() for slot in recipe.expected)]
    for slot, rest in [estimate.leaves for _name, estimate in winners.values() if estimate.leaves]:
        expected.append(slot)
        try:
            winners[slot] = rest()
        except Gap as gap:
            gaps[slot] = [gap]
    ipcc = [recipe for recipe in recipes.values() if isinstance(recipe, Ipcc)]
    editions = [recipe.name for recipe in ipcc] or [METHODS[0]]
    omissions = {
        slot: _missing(slot, gaps.get(slot, [])) for slot in expected if slot not in winners
    }
    for slot, omission in omissions.items():
        if slot.gas in ("CH4", "N2O"):
            due = any(_has_factor(edition, profile, slot, catalog) for edition in editions)
            omissions[slot] = replace(omission, lowers_total=due)
    for slot in [slot for _name, estimate in winners.values() for slot in estimate.includes]:
        if winners.pop(slot, None) or slot in omissions:
            reason = _("It is included in the measured emission of the house, under manure.")
            omissions[slot] = Omission(slot, "IE", reason)
    unplaced = {gap.column for found in gaps.values() for gap in found if isinstance(gap, Unplaced)}
    surprises = [pair for recipe in ipcc for pair in recipe.surprises.items()]
    unfit = dict(misfits(recipes[methods[0]], _ways(recipes))) if profile.techniques else {}
    return Outcome(
        winners,
        tuple(omissions.values()),
        frozenset(unplaced),
        activity,
        tuple(doubts),
        unfit,
        tuple(frozenset(systems) for _key, systems in surprises if "" not in systems),
        frozenset(parameter for (parameter, kind), _systems in surprises if kind == "own"),
        next(iter(ipcc), None),
    )


def _own(estimate: Estimate) -> set[Factor]:
    """The user's factors of emission that an estimate rests on."""
    factors = factors_in(estimate.term)
    return {x for x in factors if x.own and not x.parameter.startswith(_OF_THE_ANIMAL)}


def _has_factor(edition: str, profile: Profile, slot: Slot, catalog: Catalog) -> bool:
    """Whether the guidelines give the animal a figure for a slot, with a store that all cover."""
    plain = Profile(
        profile.category,
        profile.site,
        frozenset(["manure_system"]),
        manure_system=("solid_storage",),
    )
    estimate = RECIPES[edition](plain, catalog, {}).estimates().get(slot)
    try:
        if estimate:  # Else it is the store beside a measured house, which they do cover.
            estimate()
    except Gap as gap:
        return isinstance(gap, Unplaced)
    return True


def _ways(recipes: Mapping[str, Recipe]) -> list[Way] | None:
    for recipe in recipes.values():
        with suppress(Gap):
            return recipe.ways()
    return None


def _missing(slot: Slot, gaps: list[Gap]) -> Omission:
    if lacks := next((gap.column for gap in gaps if isinstance(gap, Unplaced)), ""):
        reason = _("It depends on {column}, which is not known for {subjects}.", column=lacks)
    else:
        reason = " ".join(map(str, gaps)) or _("None of the chosen methods covers it.")
    return Omission(slot, "NE", reason, lacks)
