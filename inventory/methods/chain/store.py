"""What the store loses of one stream of manure, and what goes on to the field."""

from factors.language import N_, _
from inventory.methods.chain.house import House
from inventory.methods.equations import ammonia
from inventory.methods.equations.arithmetic import product, remainder
from inventory.methods.manure_systems import BURNED, UNSTORED
from inventory.methods.parts import part
from inventory.methods.terms import Term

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
        return manure.step(_("TAN in the store"), ammonia.tan_in_slurry, *inputs)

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
        return left.at_least_zero("factors", text) if self.manure.recipe.catalog.own else left

    def _less_losses(self, name: str, arriving: Term) -> Term:
        losses = self.losses.values()
        return self.manure.step(name, remainder, arriving, *losses) if losses else arriving
