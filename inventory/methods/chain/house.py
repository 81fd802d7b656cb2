"""What the house and its yards lose of one stream of manure, and what goes on to the store."""

from contextlib import suppress

from factors.language import _
from inventory.methods.chain.manure import KG_N, Manure
from inventory.methods.chain.routes import Routes
from inventory.methods.equations import ammonia
from inventory.methods.equations.arithmetic import (
    left_over,
    less_share,
    per_share,
    product,
    quotient,
    remainder,
    total,
)
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import BELTED
from inventory.methods.parts import merging, part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, from_factor, given, qualified, step
from inventory.notes import assumption, warning


def measured_loss(recipe: Recipe, routes: Routes, ammonia_kg: Term) -> Term:
    """A house's measured NH3 as the N that it would lose if all excreta fell there."""
    ratio = recipe.constant("nh3_per_n")
    lost = step(_("NH₃-N from the house"), quotient, ammonia_kg, ratio, unit=KG_N)
    text = _(
        "The measured ammonia of the house replaces EMEP/EEA's, and the nitrogen so kept or lost "
        "carries on to the store and the field."
    )
    note = assumption("measured_housing", text)
    return step(_("NH₃-N for all excreta housed"), per_share, lost, routes.housed).noting(note)


class House:
    """Every gaseous loss is taken off both the manure's N and its TAN."""

    def __init__(
        self, manure: Manure, routes: Routes, excreted: Term, tan: Term, measured: Term | None
    ) -> None:
        self.manure, self.routes, self.measured = manure, routes, measured
        self.excreted, self.tan_excreted, self.recipe = excreted, tan, manure.recipe
        share = manure.housed
        if manure.yard:
            share = manure.step(_("Share collected"), total, share, manure.yard)
        self.tan = manure.step(_("TAN collected"), product, tan, share)
        self.nitrogen = manure.step(_("N collected"), product, excreted, share)

    @part
    def losses(self) -> list[Term]:
        """NH3-N that leaves the manure in the house, and then in its yards."""
        manure, name = self.manure, _("NH₃-N from the house")
        if self.measured:
            lost = manure.abated("housing", self.measured)
            return [manure.step(name, product, lost, manure.housed)]
        factor = manure.abated("housing", self._factor())
        if not manure.yard:
            return [manure.step(name, product, self.tan, factor)]
        inside = manure.step(_("TAN in the house"), product, self.tan_excreted, manure.housed)
        outside = manure.step(_("TAN in the yards"), product, self.tan_excreted, manure.yard)
        of_yard = manure.factor("ef_yard", manure.way.house)
        return [
            manure.step(name, product, inside, factor),
            manure.step(_("NH₃-N from the yards"), product, outside, of_yard),
        ]

    @part
    def emitted(self) -> list[Term]:
        """The losses, less what a scrubber catches."""
        return [self.manure.scrubbed(self.losses[0]), *self.losses[1:]]

    @part
    def captured(self) -> list[Term]:
        """N that a scrubber catches, if there is one."""
        if not self.manure.scrubbers:
            return []
        return [self.manure.step(_("N captured"), remainder, self.losses[0], self.emitted[0])]

    @part
    def bedding(self) -> list[Term]:
        """N that the straw brings, if there is any."""
        name, content = _("N in the straw"), self.recipe.look_up("straw_n")
        return [self.manure.step(name, product, straw, content, unit=KG_N) for straw in self._straw]

    @part
    def nitrogen_out(self) -> Term:
        """All the N that is taken out of the house."""
        manure = self.manure
        # Rabbits have no other house to fall back on, so there it is a warning and no error.
        less = left_over if self.recipe.animal.family == "rabbits" else remainder
        left = manure.step(_("N left in the house"), less, self.nitrogen, *self.losses)
        text = _(
            "The measured ammonia of the house is more nitrogen than the animals leave there. "
            "Check their excretion, their manure system and any own house_nh3, or put emep before "
            "measured."
        )
        left = left.at_least_zero("housing", text) if self.measured else left
        if not self.bedding:
            return left
        return manure.step(_("N with the straw"), total, left, *self.bedding)

    @part
    def tan_taken(self) -> list[Term]:
        """What is lost, and what straw locks up."""
        name, rate = _("TAN locked up"), self.recipe.look_up("immobilised")
        locked = [self.manure.step(name, product, each, rate, unit=KG_N) for each in self._straw]
        return [*self.losses, *locked]

    @part
    def tan_out(self) -> Term:
        """The TAN that goes on. What is taken past it comes from organic N."""
        name = _("TAN from the house")
        return self.manure.step(name, left_over, self.tan, *self.tan_taken)

    @merging
    def _factor(self) -> Term:
        """The guidebook has one factor for hens' solid manure, which stands for undried belts."""
        recipe, kind = self.recipe, self.manure.way.house
        factor = self.manure.factor("ef_housing", kind)
        factor = factor.noting(reads=("housing",) * self.manure.way.by_housing)
        if kind != "solid" or recipe.animal.family != "poultry":
            return factor
        housing = recipe.profile.housing
        # An own factor with the guidebook's id stands for the same house as that one.
        own = (
            factor.factor
            if factor.factor and factor.factor.whole.id not in recipe.catalog
            else None
        )
        if own or recipe.animal.key not in BELTED:
            text = _(
                "The NH₃ factor of the house is the same for any solid housing of {subjects}. An "
                "own factor can name the housing as its system."
            )
            usual = ("", own.system) if own else ("", "litter")
            note = warning("housing_ignored", text, recipe.animals)
            return factor if housing in usual else factor.noting(note)
        if not housing:
            text = _(
                "Without a housing, the house of {subjects} loses as much NH₃ from solid manure as "
                "one with undried belts. A floor with litter loses twice that."
            )
            return factor.noting(assumption("house_unknown", text, recipe.animals))
        if ratio := recipe.find("house_ratio", housing):
            factor = step(_("NH₃ factor of a floor or deep pit"), product, factor, ratio)
        if cut := recipe.find("house_cut", housing):
            factor = step(qualified(_("NH₃ factor"), housing), less_share, factor, cut)
        return factor

    @part
    def _straw(self) -> list[Term]:
        """None for slurry, nor for animals that the guidebook gives none and the row neither."""
        manure, recipe, name = self.manure, self.recipe, _("Straw used")
        if manure.way.house != "solid":
            return []
        if recipe.profile.gives("bedding_kg"):
            own = manure.step(_("Share of the straw"), per_share, manure.housed, self.routes.solid)
            return [manure.step(name, product, given("bedding_kg", _("Straw"), "kg/head/yr"), own)]
        with suppress(Gap):
            straw, days = recipe.look_up("straw"), recipe.look_up("straw_days")
            usual = recipe.catalog.get(f"emep.n_excretion.{recipe.animal.key}")
            if usual and not straw.is_own and usual is not self.excreted.factor:
                of_table = from_factor(usual).named(_("N excretion that the straw is for"))
                inputs = straw, self.excreted, of_table
                straw = step(_("Straw for this excretion"), ammonia.straw_for, *inputs)
            share = manure.bedded or manure.housed
            return [manure.step(name, ammonia.straw_used, straw, days, share)]
        return []
