"""IPCC's account of nitrogen: from the animal through storage to the soil, a head and year."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from factors.language import _, numeral
from factors.vocabulary import SYSTEMS, ZONES, label
from inventory.methods.equations import Equation, arithmetic, nitrogen
from inventory.methods.ipcc.excreta import Excreta, zone_assumption
from inventory.methods.manure_systems import Share, exported_share, kept_on_farm, way_of
from inventory.methods.profile import COUNTRY
from inventory.methods.recipe import Estimate, Gap, Slot
from inventory.methods.terms import Term, combined, from_factor, step
from inventory.notes import assumption
from inventory.once import once


class NitrogenChain:
    """Each stage is worked out when asked for, since any of them may be a Gap."""

    def __init__(self, method: Excreta, storage_loss: Callable[[], Term]) -> None:
        self.method, self.storage_loss, self.look_up = method, storage_loss, method.look_up

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """Each source of N2O: its equation, the nitrogen that it comes from and the factor."""
        pathways = {
            "manure": ("10.25", lambda: (self.method.excreted, self.ef3)),
            "manure_volatilisation": ("10.28", lambda: (self._volatilised, self.look_up("ef4"))),
            "manure_leaching": ("10.29", lambda: (self._leached, self.look_up("ef5"))),
            "application": ("11.1", lambda: (self._applied, self.look_up("ef1"))),
            "pasture": ("11.1", lambda: (self.on_pasture, self.look_up("ef3_pasture"))),
            "soil_volatilisation": ("11.9", lambda: (self._soil_volatilised, self.look_up("ef4"))),
            "soil_leaching": ("11.10", lambda: (self._soil_leached, self.look_up("ef5"))),
        }
        return {Slot(key, "N2O"): partial(self._n2o, key, *way) for key, way in pathways.items()}

    def flows(self) -> dict[str, Callable[[], Term]]:
        """Where the nitrogen goes. In `nitrogen_kg`, the others add up to `excreted`."""
        flows = {
            "nitrogen_kg.excreted": lambda: self.method.excreted,
            "nitrogen_kg.volatilised": lambda: self._volatilised,
            "nitrogen_kg.leached": lambda: self._leached,
            "nitrogen_kg.other_losses": self._other_losses,
            "nitrogen_kg.applied": lambda: self._applied,
            "nitrogen_kg.pasture": lambda: self.on_pasture,
            "nitrogen_kg.burned": self._burned,
            "soil_n_kg.volatilised": lambda: self._soil_volatilised,
            "soil_n_kg.leached": lambda: self._soil_leached,
        }
        if "manure_exported_pct" in self.method.profile.given:
            flows["nitrogen_kg.exported"] = lambda: step(
                _("N exported"), arithmetic.product, self._from_store, exported_share()
            )
        with suppress(Gap):
            for share in self.method.shares:
                flows[f"manure_n_kg.{share.system}"] = partial(self._in_system, share.system)
        return flows

    @once
    def ef3(self) -> Term:
        """The fraction of excreted N that storage releases as N2O."""
        return self.by_system("ef3", _("EF3 of the mix"))

    @once
    def gas_share(self) -> Term:
        """The fraction of excreted N that storage releases as NH3 and NOx."""
        return self.by_system("frac_gas", _("Share volatilised"))

    @once
    def leached_share(self) -> Term:
        """The fraction of excreted N that leaches from storage."""
        return self.by_system("frac_leach", _("Share leached"))

    def stored_outside(self, shares: list[Share]) -> Term:
        """kg N2O a head and year from these systems alone."""
        pairs = [term for system, share in shares for term in (self.look_up("ef3", system), share)]
        factor = step(_("EF3 of the stores outside"), arithmetic.weighted_sum, *pairs)
        return self._n2o("storage", "10.25", lambda: (self.method.excreted, factor)).term

    def by_system(self, parameter: str, title: str) -> Term:
        """A factor of managed manure, weighted by each system's share of all excreta."""
        managed = self._shares("solid", "liquid")
        try:
            pairs = [x for name, share in managed for x in (self.look_up(parameter, name), share)]
        except Gap:
            for system, _share in managed:  # All are then known, as where 2006 has no leaching.
                with suppress(Gap):
                    self.look_up(parameter, system)
            raise
        return self._sum(title, pairs, arithmetic.weighted_sum)

    def _n2o(self, source: str, number: str, pathway: Callable[[], tuple[Term, Term]]) -> Estimate:
        inputs = *pathway(), self.method.constant("n2o_per_n")
        name, cited = Slot(source, "N2O").per_head, f"IPCC equation {number}"
        return Estimate(step(name, nitrogen.nitrous_oxide, *inputs, reference=cited))

    def _in_system(self, system: str) -> Term:
        shares = [share.term for share in self.method.shares if share.system == system]
        return self._part(_("N in the system"), combined(_("Share"), arithmetic.total, *shares))

    def _shares(self, *states: str) -> list[Share]:
        return [share for share in self.method.shares if SYSTEMS[share.system].state in states]

    def _sum(self, name: str, terms: list[Term], equation: Equation = arithmetic.total) -> Term:
        if terms:
            return step(name, equation, *terms)
        # A zero rests on the mix of systems as much as any other number does.
        return step(name, arithmetic.none_of, *(share.term for share in self.method.shares))

    def _part(self, name: str, share: Term) -> Term:
        return step(name, arithmetic.product, self.method.excreted, share)

    @once
    def _volatilised(self) -> Term:
        return self._part(_("N volatilised from manure"), self.gas_share)

    @once
    def _leached(self) -> Term:
        return self._part(_("N leached from manure"), self.leached_share)

    @once
    def _lost_share(self) -> Term:
        return self.storage_loss()

    def _other_losses(self) -> Term:
        named = [self._volatilised]
        with suppress(Gap):
            named.append(self._leached)
        lost = self._part(_("N lost in storage"), self._lost_share)
        return step(_("N lost in other ways"), arithmetic.remainder, lost, *named)

    @once
    def _applied(self) -> Term:
        return kept_on_farm(self.method.profile, _("N applied on the farm"), self._from_store)

    @once
    def _from_store(self) -> Term:
        shares = [share.term for share in self._shares("solid", "liquid")]
        inputs = self.method.excreted, self._sum(_("Share managed"), shares), self._lost_share
        applied = step(_("N applied"), nitrogen.nitrogen_applied, *inputs)
        if self.method.catalog.own:
            text = _(
                "With these factors, storage would lose more nitrogen than there is. Lower the "
                "losses."
            )
            applied = applied.at_least_zero("factors", text)
        text = _(
            "All stored manure is spread on fields, with no nitrogen from bedding. Soils take "
            "IPCC's aggregated factors."
        )
        if "manure_exported_pct" in self.method.profile.given:
            text = _("Bedding adds no nitrogen to fields. Soils take IPCC's aggregated factors.")
        return applied.noting(assumption("all_applied", text)) if shares else applied

    @once
    def on_pasture(self) -> Term:
        """What the animals leave outside."""
        shares = [share.term for share in self._shares("pasture")]
        for burned in self._gathered:
            text = _(
                "Where dung is burned for fuel, half of the nitrogen counts as left on pasture. "
                "The rest leaves the agriculture sector."
            )
            urine = self.method.constant("urine_share").noting(assumption("burned_for_fuel", text))
            shares.append(step(_("Share left as urine"), arithmetic.product, burned, urine))
        return self._part(_("N on pasture"), self._sum(_("Share on pasture"), shares))

    @once
    def _gathered(self) -> list[Term]:
        """The share of dung that is gathered outside to be burned, if any."""
        profile = self.method.profile
        return [term for system, term in self._shares("burned") if not way_of(profile, system)]

    def _burned(self) -> Term:
        burned = self._sum(_("Share burned"), [share.term for share in self._shares("burned")])
        if self._gathered:
            urine = self.method.constant("urine_share")
            burned = step(_("Share as dung"), arithmetic.less_share, burned, urine)
        return self._part(_("N burned"), burned)

    @once
    def _on_soil(self) -> Term:
        return step(_("N reaching the soil"), arithmetic.total, self._applied, self.on_pasture)

    @once
    def _soil_volatilised(self) -> Term:
        share = self.look_up("soil_frac_gas")
        return step(_("N volatilised from soil"), arithmetic.product, self._on_soil, share)

    @once
    def _soil_leached(self) -> Term:
        return step(_("N leached from soil"), arithmetic.product, self._on_soil, self._leaching())

    def _leaching(self) -> Term:
        """The share of the soil's nitrogen that leaches. In a dry zone none does."""
        profile, site = self.method.profile, self.method.profile.site
        if site.outside_dry_zones:
            wet = self.method.catalog[site.outside_dry_zones]
            text = _(
                "Without a climate_zone, nitrogen leaches from soils for the share of the "
                "country's animals that were outside dry zones around 2000: {subjects}."
            )
            subject = f"{COUNTRY} ({label(wet.variant)}, {numeral(wet.value, '.1%')})"
            there = from_factor(wet, (assumption("leaching", text, subject),))
            share = self.look_up("soil_frac_leach", climate="wet")
            return step(_("Share leached"), arithmetic.product, share, there)
        moisture = ZONES[site.zone].moisture if site.zone else "wet"
        share = self.look_up("soil_frac_leach", climate=moisture).noting(reads=("climate_zone",))
        if moisture == "dry":
            text = _("In a dry climate_zone no nitrogen leaches from soils: no irrigation.")
            share = share.noting(assumption("leaching", text))
        if not site.zone:
            text = _(
                "Nitrogen leaches from soils as in a wet climate. Give a dry climate_zone if that "
                "is not so."
            )
            return share.noting(assumption("leaching", text))
        told = "climate_zone" in profile.given
        return share if told else share.noting(zone_assumption(site))
