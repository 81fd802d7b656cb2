"""Tier 1 of the 2019 Refinement."""

from contextlib import suppress

from factors.message import N_, _, phrase
from factors.vocabulary import REGIONS, label
from inventory.methods.equations import arithmetic, gases
from inventory.methods.ipcc.both_editions import Ipcc
from inventory.methods.ipcc.excreta import zone_assumption
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import UNHOUSED
from inventory.methods.parts import merging, part
from inventory.methods.recipe import Choice, Unplaced
from inventory.methods.terms import Term, combined, qualified, step
from inventory.notes import assumption, warning

_UNSPECIFIED = {
    "liquid_slurry": N_("Liquid slurry is stored for six months, without a crust."),
    "pit_storage": N_("A liquid pit is emptied every six months."),
    "deep_bedding": N_("Deep bedding lies for over a month, unmixed."),
    "aerobic_treatment": N_("Aerobic treatment is by natural aeration."),
    "digester": N_("A digester of no stated class leaks little methane."),
}

# Table 10.17 has these by the time in store. Its six months are the default.
_STORED = ("liquid_slurry", "pit_storage")


class Ipcc2019(Ipcc):
    """Methane by volatile solids and climate zone, for animals of high or low productivity."""

    name = "ipcc2019"
    title = N_("IPCC 2019")
    summary = N_(
        "The 2019 Refinement to the IPCC Guidelines: enteric and manure CH₄, and direct and "
        "indirect N₂O from manure, fields and pasture."
    )

    def manure_methane(self) -> Term:
        """By Table 10.14 or 10.15, or by equation 10.23 with the row's own volatile solids."""
        flat = None
        with suppress(Gap):
            flat = None if self.own.solids else self.look_up("manure_ch4")
        if flat is None:
            return self.methane_from_solids(self.shares)
        if (computed := self.or_by_own_yield(flat)) is not flat:
            return computed
        text = _(
            "IPCC's manure methane for {subjects} is one figure per head, whatever the manure "
            "system. Give vs_kg_day to change that."
        )
        if self.own_shares or self.profile.techniques:
            flat = flat.unless_own(assumption("flat_methane", text, self.animals))
        return self.as_treated(flat, by_covers=False)

    @merging
    def system_yield(self, system: str) -> Term:
        """Table 10.14 has no own volatile solids, classes of digester or other times in store."""
        computed = self.own.solids or system.startswith("digester_") or self._by_months(system)
        term = self._computed_yield(system) if computed else self._printed_yield(system)
        return term.noting(reads=("storage_months",)) if system.startswith(_STORED) else term

    def storage_loss(self) -> Term:
        """The sum of the four losses."""
        chain = self.nitrogen
        losses = chain.gas_share, chain.leached_share, chain.ef3, self.look_up("n2_ratio")
        return step(_("Share lost in storage"), gases.nitrogen_loss, *losses)

    def _printed_yield(self, system: str) -> Term:
        cell = self.find("manure_ch4_per_vs", system)
        if self.has_own_yield(system) and not (cell and cell.is_own):
            return self._computed_yield(system)
        if cell is None or cell.factor is None or cell.factor.suspect:
            text = _(
                "Where Table 10.14 has no reliable figure, manure methane is Bo × MCF: {subjects}."
            )
            subject = phrase("{} ({})", self.animals, label(system).lower())
            return self._computed_yield(system).noting(assumption("methane_yield", text, subject))
        return self._as_kept(system, cell) if cell.factor.system else cell

    def _computed_yield(self, system: str) -> Term:
        capacity = (
            self.look_up("bo", system, animal="") if system == "pasture" else self.look_up("bo")
        )
        conversion = self._plain_conversion(system)
        return self._as_kept(system, self.methane_yield(system, capacity, conversion))

    def conversion(self, system: str) -> Term:
        """With its crust or cover."""
        return self._as_kept(system, self._plain_conversion(system))

    def _by_months(self, system: str) -> Term | None:
        """The MCF for the row's own time in store, where that is not the default."""
        months = self.profile.class_of("storage_months") if system.startswith(_STORED) else None
        variant = "1_month" if months == 1 else f"{months or 0:g}_months"
        return self.find("mcf_by_months", variant=variant) if months else None

    def _plain_conversion(self, system: str) -> Term:
        kinds = self.look_up_all("mcf", system, "variant")
        if (stored := self._by_months(system)) and not kinds[0].is_own:
            return stored
        if system.startswith("digester"):
            named = system.removeprefix("digester").lstrip("_") or "low_leakage"
            kinds = [t for t in kinds if t.factor and t.factor.variant.startswith(named)] or kinds
        return combined(_("Mean MCF of the kinds"), arithmetic.mean, *kinds)

    def _as_kept(self, system: str, term: Term) -> Term:
        """A system's yield with its crust or cover, and what is assumed about it."""
        if system in _UNSPECIFIED and not (
            system in _STORED and self.profile.gives("storage_months")
        ):
            term = term.noting(assumption("storage_kind", _(_UNSPECIFIED[system])))
        if system == "pit_storage" and self.animal.key == "layers" and not self.own_shares:
            text = _(
                "IPCC's default mix counts the pits under laying hens as liquid, which can give "
                "over ten times the methane of dry manure. If the pits are dry, set "
                "manure_system to poultry_without_litter."
            )
            term = term.noting(warning("layer_pits", text))
        if cut := self.find("ch4_reduction", system):
            return step(qualified(_("CH₄ yield"), system), arithmetic.less_share, term, cut)
        return term

    @part
    def productivity(self) -> Choice:
        """The row's class, else what its housing or its region suggests."""
        profile = self.profile
        if profile.productivity:
            return Choice((profile.productivity, "mean"), reads=("productivity",))
        if profile.farm and self.animal.family in ("poultry", "swine"):
            text = _("On a farm, poultry and pigs are taken as of high productivity.")
            return Choice(("high", "mean"), (assumption("productivity", text),))
        if self.animal.family == "poultry" and (profile.housing or self._stores_manure()):
            text = _("Poultry with a housing or stored manure are taken as of high productivity.")
            reads = ("housing",) if profile.housing else ()
            return Choice(("high", "mean"), (assumption("productivity", text),), reads)
        place = self.place
        level = REGIONS[profile.region].productivity
        if level == "high":
            text = _(
                "Productivity is not given. Weights and rates are the region's mean, and factors "
                "that IPCC prints by class are those of high productivity, in {subjects}."
            )
        else:
            text = _(
                "Productivity is not given. Weights and rates are the region's mean, and factors "
                "that IPCC prints by class are those of low productivity, in {subjects}."
            )
        note = assumption("productivity", text, label(profile.region))
        return Choice(("mean", level), (note, *place.notes))

    @part
    def climate(self) -> Choice:
        """The row's zone, else its country's."""
        zone = self.profile.zone
        if not zone:
            raise Unplaced("climate_zone")
        if self.profile.gives("climate_zone"):
            return Choice((zone,), reads=("climate_zone",))
        return Choice((zone,), (zone_assumption(self.profile),))

    def _stores_manure(self) -> bool:
        return bool(self.own_shares.where(lambda share: share.system not in UNHOUSED))
