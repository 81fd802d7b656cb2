"""Follows ammoniacal nitrogen (TAN) from house to store to field, in kg N a head and year."""

from collections.abc import Callable
from contextlib import suppress

from factors.message import _
from inventory.methods.chain.stages import (
    LOSSES,
    House,
    Store,
    measured_loss,
    pasture_loss,
    soil_nox,
    spreading_loss,
)
from inventory.methods.chain.streams import Routes
from inventory.methods.equations.arithmetic import product, remainder, total
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import BURNED, exported_share, kept_on_farm
from inventory.methods.parts import Sparse, part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, step


class TanFlow:
    """The sums over all streams of manure. A stage without a factor raises Gap when asked for."""

    def __init__(
        self, recipe: Recipe, excreted: Term, tan_share: Term, routes: Routes, measured: Term | None
    ) -> None:
        self.recipe, self.excreted, self.routes = recipe, excreted, routes
        self.tan = step(_("TAN excreted"), product, excreted, tan_share)
        lost = measured_loss(recipe, routes, measured) if measured else None
        self.houses = routes.manures.map(lambda x: House(x, routes, excreted, self.tan, lost))
        self._burning = self.houses.where(lambda house: house.manure.way.store == BURNED)
        self.stores = self.houses.where(lambda house: house.manure.way.store != BURNED).map(Store)

    @part
    def housing(self) -> Term:
        """NH3-N from the house and its yards."""
        losses = self.houses.expand(lambda house: house.emitted)
        return self.routes.total(_("NH₃-N from the house"), losses)

    def stored(self, parameter: str) -> Term:
        """N that the stores lose by one factor."""
        return self._stored[parameter]

    @part
    def application(self) -> Term:
        """NH3-N from spreading."""
        return self.routes.total(_("NH₃-N from spreading"), self.stores.map(spreading_loss))

    @part
    def pasture(self) -> Term:
        """NH3-N from what is left outside."""
        return pasture_loss(self.recipe, self.routes, self.tan)

    @part
    def application_nox(self) -> Term:
        """NOx-N from the field."""
        return soil_nox(self.recipe, _("NOx-N from the field"), self._spread)

    @part
    def pasture_nox(self) -> Term:
        """NOx-N from pasture."""
        return soil_nox(self.recipe, _("NOx-N from pasture"), self._grazed)

    @part
    def bedding(self) -> Sparse[Term]:
        """N in the straw of each stream that has any."""
        return self.houses.expand(lambda house: house.bedding)

    @part
    def captured(self) -> Sparse[Term]:
        """N that scrubbers catch."""
        return self.houses.expand(lambda house: house.captured)

    @part
    def burned(self) -> Term:
        """N in dung that is gathered outside, and in what comes out of a house to be burned."""
        parts = self._burning.map(lambda house: house.nitrogen_out)
        if self.routes.burned:
            parts += Sparse.of([self._part(_("N in dung gathered"), self.routes.burned)])
        return self.routes.total(_("N burned"), parts)

    def balance(self) -> dict[str, Callable[[], Term | None]]:
        """The others add up to `excreted` and `bedding`. A loss not estimated stays in `soil`."""
        return {
            "excreted": lambda: self.excreted,
            "bedding": lambda: self.routes.total(_("N in straw"), self.bedding),
            "housing": lambda: self.housing,
            "storage": lambda: self.stored("ef_storage"),
            "storage_other": self._other_gases,
            "application": lambda: self.application,
            "pasture": lambda: self.pasture,
            "soil_nox": lambda: self._soil_nox,
            "burned": lambda: self.burned,
            "soil": self._soil,
            "captured": self._caught,
            "exported": self._exported,
        }

    def _caught(self) -> Term | None:
        return self.routes.total(_("N captured"), self.captured) if self.captured else None

    def _exported(self) -> Term | None:
        if not self.recipe.profile.gives("manure_exported_pct"):
            return None
        return step(_("N exported"), product, self._out, exported_share())

    @part
    def _losses(self) -> Sparse[tuple[str, Term]]:
        """Those of each store, by the parameters of their factors."""
        return self.stores.expand(lambda store: store.losses.items())

    @part
    def _stored(self) -> dict[str, Term]:
        by_parameter = dict(self._losses.grouped(lambda loss: loss[0]).possible)
        return {
            parameter: self.routes.total(_(name), by_parameter.get(parameter, Sparse()))
            for parameter, name in LOSSES.items()
        }

    @part
    def _out(self) -> Term:
        left = self.stores.map(lambda store: store.nitrogen_out)
        return self.routes.total(_("N from the store"), left)

    @part
    def _spread(self) -> Term:
        return kept_on_farm(self.recipe.profile, _("N not exported"), self._out)

    @part
    def _grazed(self) -> Term:
        return self._part(_("N on pasture"), self.routes.grazed)

    @part
    def _soil_nox(self) -> Term:
        return step(_("NOx-N from the soil"), total, self.application_nox, self.pasture_nox)

    def _part(self, name: str, shares: Sparse[Term]) -> Term:
        return step(name, product, self.excreted, self.routes.total(_("Share"), shares, "fraction"))

    def _other_gases(self) -> Term:
        others = self._losses.where(lambda loss: loss[0] != "ef_storage")
        return self.routes.total(_("Other gases from the store"), others)

    def _soil(self) -> Term:
        arriving = step(_("N on the field"), total, self._grazed, self._spread)
        lost = [self._soil_nox]
        for stage in ("application", "pasture"):
            with suppress(Gap):
                lost.append(getattr(self, stage))
        return step(_("N to the soil"), remainder, arriving, *lost)
