"""Tier 2 of the EMEP/EEA guidebook: the nitrogen that enters the chain, and the gases lost."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from factors.message import N_, _
from factors.vocabulary import MANURE_KINDS
from inventory.methods.chain.stages import Store
from inventory.methods.chain.streams import Routes, guidebook_routes, routes_by_system
from inventory.methods.chain.tan_flow import TanFlow
from inventory.methods.equations import arithmetic
from inventory.methods.ipcc.excreta import Excreta
from inventory.methods.ipcc.flow_account import FollowsAmmonia
from inventory.methods.ipcc.tier2_excretion import OwnExcretion
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import Way, indoors
from inventory.methods.parts import Sparse, part
from inventory.methods.recipe import Estimate, Slot
from inventory.methods.terms import Term, factors_in, step
from inventory.notes import Note, assumption, warning

HOUSING = Slot("housing", "NH3")


class Emep(FollowsAmmonia):
    """NH3 and NOx. After an IPCC method it starts from that one's manure; alone, from its own."""

    name = "emep"
    title = N_("EMEP/EEA")
    summary = N_(
        "Tier 2 of the European guidebook for air pollutants: NH₃ from housing, storage, field "
        "and pasture, and NOx from the last three. Nitrogen lost at one stage does not reach the "
        "next."
    )

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """Ammonia at each stage, and NOx."""
        stages: dict[Slot, Callable[[], Term]] = {
            HOUSING: self._housing,
            Slot("storage", "NH3"): lambda: self.flow.stored("ef_storage"),
            Slot("storage", "NOx"): lambda: self.flow.stored("ef_storage_no"),
            Slot("application", "NH3"): lambda: self.flow.application,
            Slot("application", "NOx"): lambda: self.flow.application_nox,
            Slot("pasture", "NH3"): lambda: self.flow.pasture,
            Slot("pasture", "NOx"): lambda: self.flow.pasture_nox,
        }
        return {slot: partial(self._as_gas, slot, stage) for slot, stage in stages.items()}

    def activity(self) -> dict[str, Callable[[], Term | None]]:
        """Where the nitrogen goes by this method's account."""
        try:
            return {f"tan_flow_kg.{name}": term for name, term in self.flow.balance().items()}
        except Gap:
            return {}

    def doubts(self) -> Sparse[tuple[Term, Note]]:
        """A zero from store and field must not pass for a finding."""
        text = _(
            "Housing losses and immobilisation in straw use up all the ammoniacal nitrogen of "
            "{subjects}, so storage and field lose little or no NH₃. That is likely too low. "
            "Check the excretion, bedding_kg and any measured housing emission."
        )

        def tan_left(store: Store) -> tuple[Term, Note]:
            house = store.house
            left = step(_("TAN from the house"), arithmetic.remainder, house.tan, *house.tan_taken)
            return left, warning("no_tan_left", text, self.animals)

        return self.flow.stores.map(tan_left)

    def ways(self) -> Sparse[Way]:
        """Those of the chain."""
        return self.routes.manures.map(lambda manure: manure.way)

    @part
    def excreted(self) -> Term:
        """kg N a head and year."""
        if not (ipcc := self.peer(Excreta)):
            return OwnExcretion(self).nitrogen or self.look_up("n_excretion")
        text = _(
            "Ammonia is worked out from the same nitrogen and manure systems as the greenhouse "
            "gases. Liquid systems count as slurry and the others as solid manure, with "
            "EMEP/EEA's straw in proportion to the nitrogen excreted."
        )
        return ipcc.excreted.noting(assumption("emep_manure", text))

    @part
    def routes(self) -> Routes:
        """Where the excreta fall."""
        ipcc = self.peer(Excreta)
        return routes_by_system(self, ipcc.plain_shares) if ipcc else guidebook_routes(self)

    @part
    def flow(self) -> TanFlow:
        """The chain."""
        tan_share = self.look_up("tan_share")  # First: it tells whether the animal is covered.
        if self.animal.family == "rabbits":
            text = _(
                "EMEP/EEA has no figures for rabbits. Their ammoniacal share and the NH₃ factors "
                "of store and field are Agrammon's, which borrows them from other species."
            )
            tan_share = tan_share.unless_own(assumption("rabbit_chain", text))
        return TanFlow(self, self.excreted, tan_share, self.routes, self._measured_housing)

    def _housing(self) -> Term:
        if self._measured_housing and "measured" in self.peers:
            raise Gap(self.missing("ef_housing"))  # The line is the study's, and says so.
        return self.flow.housing

    def _as_gas(self, slot: Slot, stage: Callable[[], Term]) -> Estimate:
        ratio = self.constant("nh3_per_n" if slot.gas == "NH3" else "no2_per_n")
        unit = f"kg {slot.gas}/head/yr"
        term = step(slot.per_head, arithmetic.product, stage(), ratio, unit=unit)
        term.tier = 2
        return Estimate(term)

    @part
    def _measured_housing(self) -> Term | None:
        """kg NH3 that the house loses, where a measurement takes the guidebook's place.

        The user's own figure wins, whichever of the two it is for. Else the order of methods does.
        """
        names, studies = list(self.peers), self.peers.get("measured")
        houses = [x for kind in MANURE_KINDS if (x := self.find("ef_housing", variant=kind))]
        only_measured = self.animal.family == "rabbits" and not houses
        if only_measured and not studies:
            return indoors(self.profile, self.catalog, self.look_up("house_nh3", method="measured"))
        with suppress(Gap):
            if studies and (measured := studies.house_ammonia()):
                first = names.index("measured") < names.index(self.name) and not _own(*houses)
                return measured if only_measured or first or _own(measured) else None
        return None


def _own(*terms: Term) -> bool:
    return bool(factors_in(*terms, which=lambda factor: factor.own))
