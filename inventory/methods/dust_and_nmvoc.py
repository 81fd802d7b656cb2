"""Tier 1 of the EMEP/EEA guidebook for particulate matter and NMVOC."""

from collections.abc import Callable
from functools import partial

from factors.message import N_, _
from inventory.methods.equations import arithmetic
from inventory.methods.recipe import Estimate, Recipe, Slot
from inventory.methods.terms import given, step
from inventory.notes import assumption

DUST = {"TSP": "tsp", "PM10": "pm10", "PM2.5": "pm25"}


class EmepTier1(Recipe):
    """One factor a head, whatever the housing."""

    name = "emep_tier1"
    title = N_("EMEP/EEA Tier 1")
    summary = N_(
        "The European guidebook's figures per head for particulate matter and NMVOC. They take no"
        " account of time outside, or of techniques."
    )
    expected = tuple(Slot("housing", gas) for gas in (*DUST, "NMVOC"))

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """The four pollutants."""
        dust = {Slot("housing", gas): partial(self._dust, name) for gas, name in DUST.items()}
        return {**dust, Slot("housing", "NMVOC"): self._nmvoc}

    def _dust(self, parameter: str) -> Estimate:
        text = _("Dust is counted for the whole year. Time on pasture is not taken off.")
        return Estimate(self.look_up(parameter).unless_own(assumption("dust_all_year", text)))

    def _nmvoc(self) -> Estimate:
        without, silage = self.look_up("nmvoc"), self.find("nmvoc_silage")
        if silage is None:
            return Estimate(without)
        if not self.profile.gives("silage_pct"):
            text = _("Without silage_pct, {subjects} are fed no silage. With it, NMVOC is higher.")
            return Estimate(without.noting(assumption("no_silage", text, self.animals)))
        share = step(
            _("Share fed silage"), arithmetic.fraction, given("silage_pct", _("Fed silage"), "%")
        )
        return Estimate(
            step(Slot("housing", "NMVOC").per_head, arithmetic.blend, without, silage, share)
        )
