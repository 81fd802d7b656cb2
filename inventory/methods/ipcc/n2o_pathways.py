"""IPCC's account of nitrogen: from the animal through storage to the soil, a head and year."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from factors.message import _, numeral, phrase
from factors.vocabulary import SYSTEMS, ZONES, label
from inventory.methods.equations import Equation, arithmetic, gases
from inventory.methods.ipcc.excreta import Excreta, zone_assumption
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import Share, exported_share, kept_on_farm, way_of
from inventory.methods.parts import Sparse, merging, part
from inventory.methods.profile import COUNTRY
from inventory.methods.recipe import Estimate, Slot
from inventory.methods.terms import Term, combined, from_factor, step
from inventory.notes import assumption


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

    def flows(self) -> dict[str, Callable[[], Term | None]]:
        """Where the nitrogen goes. In `nitrogen_kg`, the others add up to `excreted`."""
        flows: dict[str, Callable[[], Term | None]] = {
            "nitrogen_kg.excreted": lambda: self.method.excreted,
            "nitrogen_kg.volatilised": lambda: self._volatilised,
            "nitrogen_kg.leached": lambda: self._leached,
            "nitrogen_kg.other_losses": self._other_losses,
            "nitrogen_kg.applied": lambda: self._applied,
            "nitrogen_kg.pasture": lambda: self.on_pasture,
            "nitrogen_kg.burned": self._burned,
            "soil_n_kg.volatilised": lambda: self._soil_volatilised,
            "soil_n_kg.leached": lambda: self._soil_leached,
            "nitrogen_kg.exported": self._exported,
        }
        with suppress(Gap):
            for share in self.method.shares.possible:
                flows[f"manure_n_kg.{share.system}"] = partial(self._in_system, share.system)
        return flows

    @part
    def ef3(self) -> Term:
        """The fraction of excreted N that storage releases as N2O."""
        return self.by_system("ef3", _("EF3 of the mix"))

    @part
    def gas_share(self) -> Term:
        """The fraction of excreted N that storage releases as NH3 and NOx."""
        return self.by_system("frac_gas", _("Share volatilised"))

    @part
    def leached_share(self) -> Term:
        """The fraction of excreted N that leaches from storage."""
        return self.by_system("frac_leach", _("Share leached"))

    def stored_outside(self, shares: Sparse[Share]) -> Term:
        """kg N2O a head and year from these systems alone."""
        pairs = self._with_factors("ef3", shares).terms()
        factor = step(_("EF3 of the stores outside"), arithmetic.weighted_sum, *pairs)
        return self._n2o("storage", "10.25", lambda: (self.method.excreted, factor)).term

    def by_system(self, parameter: str, title: str) -> Term:
        """A factor of managed manure, weighted by each system's share of all excreta."""
        pairs = self._with_factors(parameter, self._shares("solid", "liquid"))
        return self._sum(title, pairs, arithmetic.weighted_sum)

    def share_in(self, system: str) -> Term | None:
        """The share of all excreta that one system takes; None if it takes none."""
        shares = self._by_system.get(system)
        return combined(_("Share"), arithmetic.total, *shares.terms()) if shares else None

    @part
    def _by_system(self) -> dict[str, Sparse[Share]]:
        return dict(self.method.shares.grouped(lambda share: share.system).possible)

    def _with_factors(self, parameter: str, shares: Sparse[Share]) -> Sparse[tuple[Term, Term]]:
        return shares.map(lambda share: (self.look_up(parameter, share.system), share.term))

    def _n2o(self, source: str, number: str, pathway: Callable[[], tuple[Term, Term]]) -> Estimate:
        inputs = *pathway(), self.method.constant("n2o_per_n")
        name, cited = Slot(source, "N2O").per_head, f"IPCC equation {number}"
        return Estimate(step(name, gases.nitrous_oxide, *inputs, reference=cited))

    def _in_system(self, system: str) -> Term | None:
        share = self.share_in(system)
        return share and self._part(_("N in the system"), share)

    def _exported(self) -> Term | None:
        if not self.method.profile.gives("manure_exported_pct"):
            return None
        return step(_("N exported"), arithmetic.product, self._from_store, exported_share())

    def _shares(self, *states: str) -> Sparse[Share]:
        return self.method.shares.where(lambda share: SYSTEMS[share.system].state in states)

    @merging
    def _sum(self, name: str, parts: Sparse[Any], equation: Equation = arithmetic.total) -> Term:
        if parts:
            return step(name, equation, *parts.terms())
        # A zero rests on the mix of systems as much as any other number does.
        return step(name, arithmetic.none_of, *self.method.shares.terms())

    def _part(self, name: str, share: Term) -> Term:
        return step(name, arithmetic.product, self.method.excreted, share)

    @part
    def _volatilised(self) -> Term:
        return self._part(_("N volatilised from manure"), self.gas_share)

    @part
    def _leached(self) -> Term:
        return self._part(_("N leached from manure"), self.leached_share)

    @part
    def _lost_share(self) -> Term:
        return self.storage_loss()

    def _other_losses(self) -> Term:
        named = [self._volatilised]
        with suppress(Gap):
            named.append(self._leached)
        lost = self._part(_("N lost in storage"), self._lost_share)
        return step(_("N lost in other ways"), arithmetic.remainder, lost, *named)

    @part
    def _applied(self) -> Term:
        return kept_on_farm(self.method.profile, _("N applied on the farm"), self._from_store)

    @part
    def _from_store(self) -> Term:
        shares = self._shares("solid", "liquid")
        inputs = self.method.excreted, self._sum(_("Share managed"), shares), self._lost_share
        applied = step(_("N applied"), gases.nitrogen_applied, *inputs)
        if self.method.catalog.own:
            text = _(
                "With these factors, storage would lose more nitrogen than there is. Lower the "
                "losses."
            )
            applied = applied.at_least_zero(text, "factors")
        text = _(
            "All stored manure is spread on fields, with no nitrogen from bedding. Soils take "
            "IPCC's aggregated factors."
        )
        if self.method.profile.gives("manure_exported_pct"):
            text = _("Bedding adds no nitrogen to fields. Soils take IPCC's aggregated factors.")
        return applied.noting(assumption("all_applied", text)) if shares else applied

    @part
    def on_pasture(self) -> Term:
        """What the animals leave outside."""
        text = _(
            "Where dung is burned for fuel, half of the nitrogen counts as left on pasture. "
            "The rest leaves the agriculture sector."
        )

        def as_urine(burned: Share) -> Share:
            urine = self.method.constant("urine_share").noting(assumption("burned_for_fuel", text))
            left = step(_("Share left as urine"), arithmetic.product, burned.term, urine)
            return Share("pasture", left)

        shares = self._shares("pasture") + self._gathered.map(as_urine)
        return self._part(_("N on pasture"), self._sum(_("Share on pasture"), shares))

    @part
    def _gathered(self) -> Sparse[Share]:
        """The share of dung that is gathered outside to be burned, if any."""
        return self._shares("burned").where(lambda x: not way_of(self.method.profile, x.system))

    def _burned(self) -> Term:
        burned = self._sum(_("Share burned"), self._shares("burned"))
        if self._gathered:
            urine = self.method.constant("urine_share")
            burned = step(_("Share as dung"), arithmetic.less_share, burned, urine)
        return self._part(_("N burned"), burned)

    @part
    def _on_soil(self) -> Term:
        return step(_("N reaching the soil"), arithmetic.total, self._applied, self.on_pasture)

    @part
    def _soil_volatilised(self) -> Term:
        share = self.look_up("soil_frac_gas")
        return step(_("N volatilised from soil"), arithmetic.product, self._on_soil, share)

    @part
    def _soil_leached(self) -> Term:
        return step(_("N leached from soil"), arithmetic.product, self._on_soil, self._leaching())

    @merging
    def _leaching(self) -> Term:
        """The share of the soil's nitrogen that leaches. In a dry zone none does."""
        profile = self.method.profile
        if profile.outside_dry_zones:
            wet = self.method.catalog[profile.outside_dry_zones]
            text = _(
                "Without a climate_zone, nitrogen leaching from soils is applied to the share of "
                "the country's animals that were outside dry zones around the year 2000: "
                "{subjects}."
            )
            subject = phrase("{} ({}, {})", COUNTRY, label(wet.variant), numeral(wet.value, ".1%"))
            there = from_factor(wet, (assumption("leaching", text, subject),))
            share = self.look_up("soil_frac_leach", climate="wet")
            return step(_("Share leached"), arithmetic.product, share, there)
        moisture = ZONES[profile.zone].moisture if profile.zone else "wet"
        share = self.look_up("soil_frac_leach", climate=moisture).noting(reads=("climate_zone",))
        if moisture == "dry":
            text = _(
                "In a dry climate_zone no nitrogen leaches from soils, assuming no irrigation."
            )
            share = share.noting(assumption("leaching", text))
        if not profile.zone:
            text = _(
                "Nitrogen leaches from soils as in a wet climate. Give a dry climate_zone if that "
                "is not so."
            )
            return share.noting(assumption("leaching", text))
        told = profile.gives("climate_zone")
        return share if told else share.noting(zone_assumption(profile))
