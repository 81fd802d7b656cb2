"""One account of nitrogen: IPCC's N2O from the losses that the ammonia chain works out."""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from factors.message import _, joined
from inventory.methods.equations.arithmetic import left_over, product, remainder, total
from inventory.methods.ipcc.excreta import Excreta
from inventory.methods.ipcc.n2o_pathways import NitrogenChain
from inventory.methods.kinds import Gap
from inventory.methods.parts import Sparse, part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, combined, step
from inventory.notes import assumption


class Losses(Protocol):
    """What this account needs of the chain, in kg N a head and year. Each may raise Gap."""

    @property
    def housing(self) -> Term:
        """NH3-N from the house."""

    @property
    def application(self) -> Term:
        """NH3-N from spreading."""

    @property
    def application_nox(self) -> Term:
        """NOx-N from the field."""

    @property
    def pasture(self) -> Term:
        """NH3-N from pasture."""

    @property
    def pasture_nox(self) -> Term:
        """NOx-N from pasture."""

    @property
    def burned(self) -> Term:
        """N that is burned."""

    @property
    def bedding(self) -> Sparse[Term]:
        """N in straw."""

    @property
    def captured(self) -> Sparse[Term]:
        """N that scrubbers catch."""

    def stored(self, parameter: str) -> Term:
        """N that the stores lose by one factor."""


class FollowsAmmonia(Recipe):
    """A method that has such a chain."""

    @property
    def flow(self) -> Losses:
        """The chain, or Gap for an animal that it does not cover."""
        raise NotImplementedError


class FlowAccount(NitrogenChain):
    """Direct N2O and leaching from the store stay IPCC's, and are taken off what is spread."""

    def __init__(self, method: Excreta, storage_loss: Callable[[], Term], chain: Losses) -> None:
        super().__init__(method, storage_loss)
        self.chain = chain
        gases = chain.housing, chain.stored("ef_storage"), chain.stored("ef_storage_no")
        self._volatilised = step(_("N volatilised from manure"), total, *gases)

    def flows(self) -> dict[str, Callable[[], Term | None]]:
        """In `nitrogen_kg`, the others add up to `excreted` and `bedding`."""
        return super().flows() | {
            "nitrogen_kg.bedding": lambda: _any_of(_("N in straw"), self.chain.bedding),
            "soil_n_kg.volatilised_on_pasture": lambda: self._lost_from("pasture"),
            "nitrogen_kg.captured": lambda: _any_of(_("N captured"), self.chain.captured),
        }

    def _other_losses(self) -> Term:
        direct = self._part(_("N₂O-N from manure"), self.ef3)
        return step(_("N lost in other ways"), total, self.chain.stored("ef_storage_n2"), direct)

    def _burned(self) -> Term:
        return self.chain.burned

    @part
    def _from_store(self) -> Term:
        chain = self.chain
        if not (housed := self._shares("solid", "liquid")):
            return self._part(_("N to be spread"), self._sum(_("Share managed"), housed))
        lost = [self._volatilised, *chain.captured.terms(), self._other_losses()]
        with suppress(Gap):
            lost.append(self._leached)
        if not self._gathered and (burning := self._shares("burned")):
            lost.append(chain.burned)
            housed += burning
        inside = self._part(_("N in the house"), self._sum(_("Share housed"), housed))
        entering = combined(_("N with the straw"), total, inside, *chain.bedding.terms())
        text = _(
            "N₂O is based on the ammonia nitrogen flow: the nitrogen left after housing and "
            "storage is spread, with that of the straw. Soils use IPCC's aggregated factors."
        )
        # Without own factors only a measured house can take so much, and the chain warns of that.
        less = remainder if self.method.catalog.own else left_over
        spread = step(_("N to be spread"), less, entering, *lost)
        fault = _("House and store would lose more nitrogen than there is. Lower the losses.")
        return spread.noting(assumption("flow_account", text)).at_least_zero(fault, "factors")

    @part
    def _soil_volatilised(self) -> Term:
        parts = map(self._lost_from, ("application", "pasture"))
        return step(_("N volatilised from soil"), total, *parts)

    def _lost_from(self, stage: str) -> Term:
        where = _("on pasture") if stage == "pasture" else _("in the field")
        name = _("N volatilised {where}", where=where)
        with suppress(Gap):
            return step(
                name, total, getattr(self.chain, stage), getattr(self.chain, f"{stage}_nox")
            )
        text = _(
            "EMEP/EEA has no NH₃ factor for {subjects}. Indirect N₂O takes IPCC's fraction "
            "volatilised there."
        )
        note = assumption("ipcc_fraction", text, joined([self.method.animals, where]))
        nitrogen = self.on_pasture if stage == "pasture" else self._applied
        return step(name, product, nitrogen, self.look_up("soil_frac_gas")).noting(note)


def _any_of(name: str, parts: Sparse[Term]) -> Term | None:
    return combined(name, total, *parts.terms()) if parts else None
