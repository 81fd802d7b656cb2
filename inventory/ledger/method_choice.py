"""For each source and gas of a profile, the user's own factor wins, or else the first method."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

from factors import Catalog, Factor
from factors.message import _, as_field, joined
from inventory.ledger.defaults import METHODS
from inventory.methods.all_recipes import RECIPES
from inventory.methods.ipcc.both_editions import Ipcc
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import Way
from inventory.methods.parts import Part, Sparse, part
from inventory.methods.profile import Profile
from inventory.methods.recipe import Estimate, Recipe, Slot, Unplaced
from inventory.methods.techniques import misfit
from inventory.methods.terms import factors_in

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


class Omission(NamedTuple):
    """A slot without a line: `key` is NE or IE.

    Attributes:
        lacks: The column that would bring a line.
        lowers_total: It is a greenhouse gas that the total should hold.
    """

    slot: Slot
    key: str
    reason: str
    lacks: str = ""
    lowers_total: bool = False


class Winner(NamedTuple):
    """The method that gives a slot's line, and its figure."""

    method: str
    estimate: Estimate


class Attempt(NamedTuple):
    """What came of trying the methods on one slot."""

    winner: Winner | None
    gaps: tuple[Gap, ...]


class MethodChoice:
    """The recipes of a list of methods for one profile, and which of them gives each slot."""

    def __init__(self, profile: Profile, methods: tuple[str, ...], catalog: Catalog) -> None:
        self.profile, self.catalog, self.recipes = profile, catalog, dict[str, Recipe]()
        for name in methods:
            self.recipes[name] = RECIPES[name](profile, catalog, self.recipes)
        self.ipcc = self.recipes[methods[0]].peer(Ipcc)
        self.expected = [*EXPECTED, *(x for each in self.recipes.values() for x in each.expected)]
        self._estimates = {name: Part(each.estimates) for name, each in self.recipes.items()}
        self._trials = cache(lambda slot: Part(partial(self._try, slot)))
        edition = RECIPES[self.ipcc.name if self.ipcc else METHODS[0]]
        self._plain = edition(profile.plainly_kept("solid_storage"), catalog, {})

    def slots(self) -> list[Slot]:
        """All that may have a line, or be said to lack one."""
        offered = [slot for estimates in self._estimates.values() for slot in estimates()]
        return list(dict.fromkeys([*offered, *self.expected, *self._rests]))

    def trial(self, slot: Slot) -> Attempt:
        """The methods tried on a slot, in their order."""
        return self._trials(slot)()

    def outcome(self, slot: Slot) -> Winner | Omission | None:
        """A slot's line, or why it has none. None if it is neither estimated nor expected."""
        winner, gaps = self._rests.get(slot) or self.trial(slot)
        if not (winner or slot in self.expected or slot in self._rests):
            return None
        if slot in self._included:
            reason = _("It is included in the measured emission of the house, under manure.")
            return Omission(slot, "IE", reason)
        if winner:
            return winner
        due = slot.gas in ("CH4", "N2O") and self._has_factor(slot)
        if lacks := next((gap.column for gap in gaps if isinstance(gap, Unplaced)), ""):
            column = as_field(lacks)
            reason = _("It depends on {column}, which is not known for {subjects}.", column=column)
        else:
            reason = joined(map(str, gaps)) or _("None of the chosen methods covers it.")
        return Omission(slot, "NE", reason, lacks, due)

    def unplaced(self, slot: Slot) -> list[str]:
        """The columns for want of which some method has no figure for a slot."""
        gaps = (self._rests.get(slot) or self.trial(slot)).gaps
        return [gap.column for gap in gaps if isinstance(gap, Unplaced)]

    def misfits(self) -> Sparse[tuple[str, str]]:
        """Each technique that fits nothing in the row, with the reason."""
        first = next(iter(self.recipes.values()))
        reasons = self.profile.techniques.map(lambda key: (key, misfit(first, self._ways, key)))
        return reasons.where(lambda pair: pair[1])

    def _try(self, slot: Slot) -> Attempt:
        winner, gaps = None, []
        for name, estimate in self._offers(slot):
            try:
                if not winner:
                    winner = Winner(name, Part(estimate)())
                elif self.catalog.own and _own(later := Part(estimate)()) - _own(winner.estimate):
                    winner = Winner(name, later)
            except Gap as gap:
                gaps.append(gap)
        return Attempt(winner, tuple(gaps))

    def _offers(self, slot: Slot) -> Iterator[tuple[str, Callable[[], Estimate]]]:
        for name, estimates in self._estimates.items():
            if estimate := estimates().get(slot):
                yield name, estimate

    def _of_the_house(self) -> Iterator[Winner]:
        """The winners that may be measurements of a whole house, which cover other slots."""
        return filter(None, (self.trial(Slot("manure", gas)).winner for gas in ("CH4", "N2O")))

    @part
    def _included(self) -> list[Slot]:
        return [slot for winner in self._of_the_house() for slot in winner.estimate.includes]

    @part
    def _rests(self) -> dict[Slot, Attempt]:
        """What the winners leave to other lines."""
        rests = {}
        for method, estimate in self._of_the_house():
            if slot := estimate.leaves:
                try:
                    rests[slot] = Attempt(Winner(*self.recipes[method].rest(slot)), ())
                except Gap as gap:
                    rests[slot] = Attempt(None, (gap,))
        return rests

    @part
    def _ways(self) -> Sparse[Way] | None:
        for recipe in self.recipes.values():
            with suppress(Gap):
                return recipe.ways()
        return None

    def _has_factor(self, slot: Slot) -> bool:
        """Whether the guidelines give the animal a figure for a slot, with a plain store."""
        try:
            # Without an estimate, it is the store beside a measured house, which they do cover.
            if estimate := self._plain.estimates().get(slot):
                estimate()
        except Gap as gap:
            return isinstance(gap, Unplaced)
        return True


def _own(estimate: Estimate) -> set[Factor]:
    """The user's factors of emission that an estimate rests on."""
    return set(factors_in(estimate.term, which=_is_own_emission))


def _is_own_emission(factor: Factor) -> bool:
    return factor.own and not factor.parameter.startswith(_OF_THE_ANIMAL)
