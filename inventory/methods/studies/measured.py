"""Factors that studies measured on poultry and rabbits."""

from collections.abc import Callable
from functools import partial

from factors.defaults import cycle
from factors.message import N_, _
from inventory.methods.chain.emep import HOUSING, Emep
from inventory.methods.equations import arithmetic, gases
from inventory.methods.ipcc.both_editions import Ipcc
from inventory.methods.ipcc.tier2_excretion import OwnExcretion
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import BELTED, indoors, outdoor_share
from inventory.methods.parts import merging, part
from inventory.methods.recipe import Choice, Estimate, Recipe, Slot
from inventory.methods.studies.belts import belt_ammonia
from inventory.methods.techniques import acting
from inventory.methods.terms import Term, step
from inventory.notes import assumption, warning


class Measured(Recipe):
    """Each factor applies only to the animal and housing that it was measured on."""

    name = "measured"
    title = N_("Measured studies")
    summary = N_(
        "Factors measured on poultry and rabbits: enteric gases, the gases of the house and "
        "the outdoor run, and the CO₂ that the animals breathe out."
    )

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """The slots that some study covers for this animal and housing."""
        ways: dict[Slot, Callable[[], Estimate]] = {
            Slot("respiration", "CO2"): partial(self._memo, "respiration_co2"),
            Slot("manure", "CO2"): partial(self._memo, "manure_co2"),
            HOUSING: self._ammonia,
        }
        for gas in ("CH4", "N2O"):
            ways[Slot("enteric", gas)] = partial(self._enteric, gas)
            ways[Slot("manure", gas)] = partial(self._house, gas)
        if self._outside:
            ways[Slot("pasture", "N2O")] = self._run_n2o
        if self.profile.gives("run_area_ha"):
            ways[Slot("run_soil", "CH4")] = self._run_ch4
        return ways

    @part
    def _outside(self) -> Term | None:
        return outdoor_share(self.profile, self.catalog)

    def choice(self, dimension: str) -> Choice:
        """The housing, or the season's band of temperature, where the row gives them."""
        if dimension == "system" and self.profile.housing:
            return Choice((self.profile.housing,), reads=("housing",))
        if dimension == "climate" and self.profile.band:
            return Choice((self.profile.band,), reads=("temperature_c",))
        return Choice()

    def missing(self, parameter: str) -> str:
        """Studies cover a few cases, so one sentence serves for all that they do not."""
        return _("No study in the database measured this for the animal and its housing.")

    def _enteric(self, gas: str) -> Estimate:
        text = _(
            "IPCC has no enteric factors for poultry. Those measured in Taiwan by Wang and Huang "
            "are used for {subjects}."
        )
        note = assumption("poultry_enteric", text, self.animals)
        if yearly := self.find(f"enteric_{gas.lower()}"):
            return Estimate(yearly.unless_own(note))
        term = self.look_up(f"enteric_{gas.lower()}_cycle").unless_own(note)
        if self.profile.gives("days_alive"):
            text = _(
                "Wang and Huang's factors are for their birds' whole lives, and are not scaled to "
                "days_alive: {subjects}."
            )
            term = term.unless_own(assumption("own_cycle", text, self.animals))
        elif not cycle(self.catalog, self.animal.key):
            raise Gap(_("The factor is for a life cycle: give days_alive."))
        return Estimate(term, per="produced")

    def _house(self, gas: str) -> Estimate:
        term = self.look_up(f"house_{gas.lower()}")
        text = _(
            "The measured manure gases of {subjects} are those of the house alone, animals "
            "included. A store outside it has a line of its own if manure_system names it, and is "
            "else not estimated."
        )
        note = warning("house_only", text, self.animals)
        profile = self.profile
        outside = profile.class_of("outdoor_share") or profile.manure_system.where("pasture".__eq__)
        if outside or (gas == "CH4" and acting(self, "methane")):
            text = _(
                "The measured CH₄ and N₂O of the house are used in full for {subjects}: neither "
                "time outside nor acidification lowers them."
            )
            term = term.noting(warning("house_unmoved", text, self.animals))
        store = Slot("storage", gas)
        return Estimate(term.noting(note), includes=(Slot("enteric", gas),), leaves=store)

    def rest(self, slot: Slot) -> tuple[str, Estimate]:
        """IPCC's figure for the store beside a measured house."""
        if not (ipcc := self.peer(Ipcc)):
            raise Gap(_("The measured figure is of the house. A store needs an IPCC method."))
        return ipcc.name, Estimate(ipcc.stored_outside(slot.gas))

    @merging
    def house_ammonia(self) -> Term:
        """Over belts by their interval, else as measured in such a house."""
        profile = self.profile
        cleared = self.animal.key in BELTED and profile.gives("belt_interval_days")
        if cleared and (profile.housing or "belt").startswith("belt"):
            return indoors(profile, self.catalog, belt_ammonia(self))
        return indoors(profile, self.catalog, self.look_up("house_nh3"))

    def _ammonia(self) -> Estimate:
        term = self.house_ammonia()
        if not self.profile.techniques:
            return Estimate(term)
        routes = (self.peer(Emep) or Emep(self.profile, self.catalog, self.peers)).routes
        if not routes.manures.where(lambda manure: acting(self, "housing", manure.way)):
            return Estimate(term)
        pairs = routes.manures.map(lambda x: (x.scrubbed(x.abated("housing", term)), x.housed))
        weighted = step(
            _("NH₃ by the share of each manure"), arithmetic.weighted_sum, *pairs.terms()
        )
        text = _(
            "Techniques lower the measured ammonia of {subjects}. If they were in use during the "
            "measurement, leave them out."
        )
        abated = step(HOUSING.per_head, arithmetic.per_share, weighted, routes.housed)
        return Estimate(abated.noting(assumption("measured_abated", text, self.animals)))

    def _run_n2o(self) -> Estimate:
        factor = self.look_up("ef3_pasture")
        inputs = self._left_outside(), factor, self.constant("n2o_per_n")
        return Estimate(step(Slot("pasture", "N2O").per_head, gases.nitrous_oxide, *inputs))

    def _left_outside(self) -> Term:
        """Meda et al. give no excretion, so it is the row's own or another method's."""
        if ipcc := self.peer(Ipcc):
            return ipcc.nitrogen.on_pasture
        emep = self.peer(Emep)
        excreted = emep.excreted if emep else OwnExcretion(self).nitrogen
        if excreted is None:
            raise Gap(_("The factor of the run needs the nitrogen excreted: give n_excretion_kg."))
        assert self._outside is not None, "only rows with a run have its slot"
        return step(_("N on pasture"), arithmetic.product, excreted, self._outside)

    def _run_ch4(self) -> Estimate:
        inputs = self.look_up("run_ch4"), self.constant("ch4_per_c")
        flux = step(_("CH₄ flux per hectare"), arithmetic.product, *inputs, unit="kg CH4/ha/yr")
        text = _(
            "The soil of the run takes up methane as one grassy run in France did. Changes in its "
            "carbon count in no total."
        )
        return Estimate(flux.noting(assumption("run_soil", text)), per="run_area")

    def _memo(self, parameter: str) -> Estimate:
        text = _("CO₂ from breath and manure is biogenic: it is a memo item, in no CO₂e total.")
        return Estimate(self.look_up(parameter).noting(assumption("biogenic_co2", text)))
