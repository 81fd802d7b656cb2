"""What an animal excretes by either edition, and the manure systems that take it."""

from functools import partial

from factors.message import _, phrase
from factors.stand_ins import systems
from factors.vocabulary import label
from inventory.caching import cached_property
from inventory.methods.equations import metabolism
from inventory.methods.ipcc.tier2_excretion import OwnExcretion
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import (
    Share,
    Way,
    farm_shares,
    own_shares,
    way_of,
    with_outdoors,
)
from inventory.methods.parts import Sparse, part
from inventory.methods.profile import COUNTRY, Profile
from inventory.methods.recipe import Recipe, stand_in_notes
from inventory.methods.techniques import under_covers
from inventory.methods.terms import Term, step
from inventory.notes import Note, assumption


class Excreta(Recipe):
    """The part of an IPCC method from which methane, nitrous oxide and ammonia all start."""

    @cached_property
    def own(self) -> OwnExcretion:
        """What the row tells of the excretion."""
        return OwnExcretion(self)

    @part
    def live_weight(self) -> Term:
        """kg a head."""
        return self.own.records.a_head("live_weight_kg") or self.look_up("live_weight")

    @part
    def solids(self) -> Term:
        """kg of volatile solids a head and year."""
        if self.own.solids:
            return self.own.solids
        if daily := self.find("vs_excretion"):
            return step(_("Volatile solids"), metabolism.yearly_solids, daily)
        rate = self.look_up("vs_rate")
        return step(_("Volatile solids"), metabolism.volatile_solids, rate, self.live_weight)

    @part
    def excreted(self) -> Term:
        """kg N a head and year."""
        if self.own.nitrogen:
            return self.own.nitrogen
        text = _(
            "The nitrogen excreted by {subjects} is a default, and does not depend on the feed. "
            "Calculating it from feed is possible for poultry or pigs, and needs the feed's "
            "protein and their production."
        )
        note, usual = assumption("default_nitrogen", text, self.animals), self._usual_nitrogen()
        return usual.noting(note) if self.own.records.kept and not self.own.ruminant else usual

    def _usual_nitrogen(self) -> Term:
        if self.animal.family == "rabbits":
            animal = "rabbits" if self.profile.with_young else self.animal.key
            text = _(
                "Rabbits, counting both young and adults, excrete the nitrogen that Italy "
                "reports. IPCC's figure is for a doe with her young, and is used only for rabbit "
                "does listed without other rabbits."
            )
            note = assumption("rabbit_nitrogen", text)
            return self.look_up("n_excretion", animal=animal).unless_own(note)
        try:
            return self.look_up("n_excretion")
        except Gap:
            rate = self.look_up("n_rate")
            return step(_("N excreted"), metabolism.nitrogen_excreted, rate, self.live_weight)

    @part
    def own_shares(self) -> Sparse[Share]:
        """The manure systems that the row gives, if any. A farm always has its own."""
        if (shares := own_shares(self.profile)) or not self.profile.farm:
            return shares
        return Sparse.of(farm_shares(self.profile, self.regional_shares))

    def regional_shares(self) -> list[Share]:
        """The manure systems of the region."""
        text = _(
            "Manure systems are IPCC's regional mix for {subjects}. Give manure_system if it is "
            "known."
        )
        note = assumption("default_systems", text, self.animals)
        shares = []
        for term in map(Term.chosen, self.look_up_all("system_share", "", "system")):
            assert term.factor is not None
            printed = term.factor.system
            system, reasons = systems(self.name, "system_share", self.animal.key, printed)[-1]
            shares.append(
                Share(system, term.noting(note, *stand_in_notes(self.animal.key, reasons, printed)))
            )
        return shares

    @part
    def plain_shares(self) -> Sparse[Share]:
        """The manure systems that apply, before the row's techniques."""
        return with_outdoors(self.profile, self.catalog, self._mix)

    @part
    def shares(self) -> Sparse[Share]:
        """The same, under the row's covers."""
        return self.plain_shares.expand(partial(under_covers, self.profile))

    def ways(self) -> Sparse[Way]:
        """Those of the manure systems."""
        return self.plain_shares.expand(lambda x: filter(None, [way_of(self.profile, x.system)]))

    @part
    def _mix(self) -> Sparse[Share]:
        return self.own_shares or Sparse.of(self.regional_shares())


def zone_assumption(profile: Profile) -> Note:
    """The note that names the zone of rows that give none."""
    text = _(
        "The climate zone is the country's largest by land area, which may not be where the "
        "animals are. Give climate_zone to correct it: {subjects}."
    )
    if profile.zone_by_animals:
        text = _(
            "The climate zone is that in which most of the country's birds or mammals were "
            "around 2000, by a coarse map. Give climate_zone to correct it: {subjects}."
        )
    return assumption("climate_zone", text, phrase("{} ({})", COUNTRY, label(profile.zone).lower()))
