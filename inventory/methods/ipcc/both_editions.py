"""What the two IPCC editions share: the lines, the place and the way to methane."""

from collections.abc import Callable
from contextlib import suppress

from factors.message import _
from factors.vocabulary import SYSTEMS, label
from inventory.methods import techniques
from inventory.methods.equations import arithmetic, gases
from inventory.methods.ipcc.excreta import Excreta
from inventory.methods.ipcc.flow_account import FlowAccount, FollowsAmmonia
from inventory.methods.ipcc.n2o_pathways import NitrogenChain
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import Share, way_of
from inventory.methods.parts import Sparse, merging, part
from inventory.methods.profile import COUNTRY
from inventory.methods.recipe import Choice, Estimate, Slot, Unplaced
from inventory.methods.terms import ZERO, Term, qualified, step
from inventory.notes import assumption, warning


class Ipcc(Excreta):
    """Tiers 1 and 2. An edition adds manure methane, N losses, `productivity` and `climate`."""

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """The nine lines of a livestock inventory."""
        return {
            Slot("enteric", "CH4"): self._enteric_methane,
            Slot("manure", "CH4"): self._manure_methane,
            **self.nitrogen.estimates(),
        }

    def activity(self) -> dict[str, Callable[[], Term | None]]:
        """The animals' weight and solids, and where their nitrogen goes."""
        return {
            "live_mass_kg": lambda: self.live_weight,
            "volatile_solids_kg": lambda: self.solids,
            **self.nitrogen.flows(),
            "gross_energy_mj_day": lambda: (
                self.own.energy.gross_energy if self.own.energy else None
            ),
        }

    @part
    def nitrogen(self) -> NitrogenChain:
        """The nitrogen's way from animal to soil."""
        if not self.profile.flow or not (emep := self.peer(FollowsAmmonia)):
            return NitrogenChain(self, self.storage_loss)
        try:
            return FlowAccount(self, self.storage_loss, emep.flow)
        except Gap:
            text = _(
                "EMEP/EEA has no ammonia chain for {subjects}. Their N₂O takes IPCC's own loss "
                "fractions."
            )
            note = assumption("ipcc_fraction", text, self.animals)
            return NitrogenChain(self, lambda: self.storage_loss().noting(note))

    def stored_outside(self, gas: str) -> Term:
        """kg of CH4 or N2O a head and year from the stores that the row names outside the house."""
        shares = self.shares.where(lambda share: SYSTEMS[share.system].outside)
        if not shares or not (self.profile.manure_system or self.profile.farm):
            raise Gap(_("The measured figure is of the house, and no store outside it is named."))
        if gas == "N2O":
            return self.nitrogen.stored_outside(shares)
        return self.methane_from_solids(shares).named(Slot("storage", gas).per_head)

    def by_system(self, system: str, gives_n2o: bool) -> dict[tuple[str, str], Term]:
        """For the reporting tables: a system's share of the animals, and its N times its rates.

        Where it has no MCF, or this method gives it no direct N2O, the N itself is under `no_mcf`
        or `no_n2o`.
        """
        if not (share := self.nitrogen.share_in(system)):
            return {}
        nitrogen = step(_("N in the system"), arithmetic.product, self.excreted, share)
        rates, found = {}, {("head", system): share}
        with suppress(Gap):
            rates["mcf"] = self.conversion(system)
        with suppress(Gap):
            if SYSTEMS[system].state in ("pasture", "burned"):
                rates["n2o"] = ZERO
            elif gives_n2o:
                factors = self.look_up("ef3", system), self.constant("n2o_per_n")
                rates["n2o"] = step("", arithmetic.product, *factors)
        for name in ("mcf", "n2o"):
            if name in rates:
                found[name, system] = step("", arithmetic.product, nitrogen, rates[name])
            else:
                found[f"no_{name}", system] = nitrogen
        return found

    def manure_methane(self) -> Term:
        """kg CH4 a head and year."""
        raise NotImplementedError

    def system_yield(self, system: str) -> Term:
        """g CH4 a kg of volatile solids in one system."""
        raise NotImplementedError

    def has_own_yield(self, system: str) -> bool:
        """Whether the user gave a Bo or an MCF, which a printed factor would pass over."""
        if not self.catalog.own:
            return False
        with suppress(Gap):
            terms = self.look_up("bo"), *self.look_up_all("mcf", system, "variant")
            return any(term.is_own for term in terms)
        return False

    def or_by_own_yield(self, printed: Term) -> Term:
        """A factor a head gives way to the user's Bo or MCF, unless it is the user's too."""
        if self.catalog.own and not printed.is_own:
            with suppress(Gap):
                if self.shares.where(lambda share: self.has_own_yield(share.system)):
                    return self.methane_from_solids(self.shares)
        return printed

    def conversion(self, system: str) -> Term:
        """The MCF of one system."""
        return self.look_up("mcf", system)

    def storage_loss(self) -> Term:
        """The fraction of excreted N that is lost before the field."""
        raise NotImplementedError

    def choice(self, dimension: str) -> Choice:
        """Each is worked out only if a table asks for it, since it may raise Unplaced."""
        known = dimension in ("place", "productivity", "climate")
        return getattr(self, dimension) if known else Choice()

    @part
    def place(self) -> Choice:
        """The country, then the region."""
        profile = self.profile
        if not profile.region:
            raise Unplaced("region")
        names = (profile.place, profile.region) if profile.place else (profile.region,)
        if self.profile.gives("region"):
            return Choice(names)
        text = _(
            "The IPCC region is taken from the country: {region} for {subjects}.",
            region=label(profile.region),
        )
        return Choice(names, (assumption("region", text, COUNTRY),))

    def methane_from_solids(self, shares: Sparse[Share]) -> Term:
        """kg CH4 a head and year, from each system's yield and its share."""
        solids = self.solids
        mix = self._mean_yield(_("CH₄ yield of the mix"), shares, self._treated_yield)
        return step(_("Manure CH₄ per head"), gases.manure_methane, solids, mix)

    @merging
    def as_treated(self, a_head: Term, by_covers: bool) -> Term:
        """A figure a head, moved as the row's acid, and maybe its covers, move a yield."""
        before = self.plain_shares if by_covers else self.shares
        covered = by_covers and before.where(lambda x: techniques.covers_on(self.profile, x.system))
        if not (covered or techniques.acting(self, "methane")):
            return a_head
        plain = self._mean_yield(_("CH₄ yield without techniques"), before, self.system_yield)
        treated = self._mean_yield(_("CH₄ yield of the mix"), self.shares, self._treated_yield)
        left = step(_("Share of the CH₄ left"), arithmetic.quotient, treated, plain, unit="1")
        return step(_("Manure CH₄ per head"), arithmetic.product, a_head, left)

    def _mean_yield(
        self, name: str, shares: Sparse[Share], yield_of: Callable[[str], Term]
    ) -> Term:
        pairs = shares.map(lambda share: (yield_of(share.system), share.term))
        return step(name, arithmetic.weighted_sum, *pairs.terms())

    def _treated_yield(self, system: str) -> Term:
        plain = self.system_yield(system)
        if techniques.acting(self, "methane") and (way := way_of(self.profile, system)):
            return techniques.abated(plain, techniques.acting(self, "methane", way))
        return plain

    def methane_yield(self, system: str, capacity: Term, conversion: Term) -> Term:
        """g CH4 a kg of volatile solids in one system, from Bo and the MCF."""
        name = qualified(_("CH₄ from volatile solids"), system)
        return step(name, gases.methane_yield, capacity, conversion, self.constant("ch4_density"))

    def _enteric_methane(self) -> Estimate:
        ruminant = self.own.energy
        if ruminant:
            term = ruminant.enteric_methane()
        elif self.profile.farm and self.animal.family == "rabbits":
            text = _(
                "IPCC has no enteric CH₄ for rabbits. A farm takes the median of the five "
                "countries that report it, which is weak."
            )
            term = self.shared("enteric_ch4").unless_own(assumption("rabbit_enteric", text))
        else:
            term = self.look_up("enteric_ch4")
        return Estimate(techniques.abated(term, techniques.acting(self, "enteric")))

    def _manure_methane(self) -> Estimate:
        term = self.manure_methane()
        if self.animal.key == "rabbit_does" and not self.profile.with_young:
            text = _(
                "Rabbit does are listed without their young. Their nitrogen includes the young, "
                "but their methane does not: add a row of rabbits to count them."
            )
            term = term.noting(warning("does_alone", text))
        return Estimate(term)
