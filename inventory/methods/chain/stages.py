"""What house, store and field lose of one stream of manure, and what each hands on."""

from contextlib import suppress

from factors.message import N_, _
from inventory.methods.chain.streams import KG_N, Manure, Routes
from inventory.methods.equations import gases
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
from inventory.methods.manure_systems import BELTED, BURNED, UNSTORED, kept_on_farm
from inventory.methods.parts import merging, part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, from_factor, given, qualified, step
from inventory.notes import assumption, warning

_OF_HOUSE_NITROGEN = (
    *("housing", "n_excretion_kg", "crude_protein_pct", "feed_kg", "live_weight_kg"),
    *("belt_interval_days", "manure_system", "category"),
)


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
        left = left.at_least_zero(text, *_OF_HOUSE_NITROGEN) if self.measured else left
        if not self.bedding:
            return left
        return manure.step(_("N with the straw"), total, left, *self.bedding)

    @part
    def tan_taken(self) -> list[Term]:
        """What is lost, and what straw locks up."""
        name, rate = _("TAN immobilised"), self.recipe.look_up("immobilised")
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
        housing = recipe.profile.house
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
            return (
                factor
                if housing in usual or recipe.profile.housing in usual
                else factor.noting(note)
            )
        if not housing:
            text = _(
                "No housing is given for {subjects}, so the NH₃ from solid manure in the house is"
                " that of belts without drying. A floor with litter loses twice that."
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
                straw = step(_("Straw for this excretion"), gases.straw_for, *inputs)
            share = manure.bedded or manure.housed
            return [manure.step(name, gases.straw_used, straw, days, share)]
        return []


LOSSES = {
    "ef_storage": N_("NH₃-N from the store"),
    "ef_storage_no": N_("NO-N from the store"),
    "ef_storage_n2": N_("N₂ from the store"),
    "ef_storage_n2o": N_("N₂O-N from the store"),
}


class Store:
    """Manure that is spread at once, or burned, passes it by and loses nothing here."""

    def __init__(self, house: House) -> None:
        self.house, self.manure, self.kind = house, house.manure, house.manure.way.store

    @part
    def _tan(self) -> Term:
        manure, tan = self.manure, self.house.tan_out
        if self.kind != "slurry":
            return tan
        inputs = tan, self.house.nitrogen_out, manure.recipe.look_up("mineralised")
        return manure.step(_("TAN in the store"), gases.tan_in_slurry, *inputs)

    @part
    def losses(self) -> dict[str, Term]:
        """N that is lost as each gas, by the parameter of its factor."""
        manure = self.manure
        if self.kind in (UNSTORED, BURNED):
            return {}
        factors = {key: manure.factor(key, self.kind) for key in LOSSES if key != "ef_storage_n2o"}
        factors["ef_storage"] = manure.abated("storage", factors["ef_storage"])
        # This N2O only closes the balance, and not every manure has a factor.
        if n2o := manure.recipe.find("ef_storage_n2o", variant=self.kind):
            factors["ef_storage_n2o"] = n2o
        return {
            key: manure.step(_(LOSSES[key]), product, self._tan, factor)
            for key, factor in factors.items()
        }

    @part
    def nitrogen_out(self) -> Term:
        """All the N that goes on."""
        return self._less_losses(_("N from the store"), self.house.nitrogen_out)

    @part
    def tan_out(self) -> Term:
        """The TAN that goes on."""
        left = self._less_losses(_("TAN from the store"), self._tan)
        text = _(
            "With these factors, the store would lose more ammoniacal nitrogen as NH₃, N₂, NO and "
            "N₂O than it holds. Lower one of them."
        )
        return left.at_least_zero(text, "factors") if self.manure.recipe.catalog.own else left

    def _less_losses(self, name: str, arriving: Term) -> Term:
        losses = self.losses.values()
        return self.manure.step(name, remainder, arriving, *losses) if losses else arriving


def spreading_loss(store: Store) -> Term:
    """NH3-N from spreading what the farm keeps of one stream."""
    manure = store.manure
    tan = kept_on_farm(manure.recipe.profile, _("TAN not exported"), store.tan_out)
    factor = manure.abated("application", manure.factor("ef_application", manure.way.field))
    return manure.step(_("NH₃-N from spreading"), product, tan, factor)


def soil_nox(recipe: Recipe, name: str, nitrogen: Term) -> Term:
    """NOx-N from the nitrogen that reaches field or pasture. The factor is one of NO2."""
    factor = recipe.look_up("ef_soil_nox"), recipe.constant("no2_per_n")
    share = step(_("NOx-N per kg N"), quotient, *factor, unit="kg NO-N/kg N")
    return step(name, product, nitrogen, share)


def pasture_loss(recipe: Recipe, routes: Routes, tan_excreted: Term) -> Term:
    """NH3-N from what is left outside. Animals that never are need no factor."""
    share = routes.total(_("Share on pasture"), routes.grazed, "fraction")
    tan = step(_("TAN on pasture"), product, tan_excreted, share)
    if not routes.grazed:
        return tan
    return step(_("NH₃-N from pasture"), product, tan, recipe.look_up("ef_grazing"))
