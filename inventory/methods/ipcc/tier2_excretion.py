"""Excretion from what a row gives: its own figure, or the balance of its feed."""

from contextlib import suppress

from factors.defaults import growth_stage
from factors.message import _, numeral, phrase
from factors.vocabulary import RUMINANTS
from inventory.methods.equations import arithmetic, metabolism
from inventory.methods.footprint.records import Records
from inventory.methods.ipcc.herd_inputs import HerdInputs
from inventory.methods.ipcc.tier2_ruminants import Ruminant
from inventory.methods.kinds import Gap
from inventory.methods.parts import part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, given, step
from inventory.notes import assumption

_LITTERS = "litters_per_year", "litter_size", "birth_weight_kg", "weaning_weight_kg"


class OwnExcretion:
    """Either is None where the row does not tell it, and a method's default applies."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.shared = recipe, recipe.shared
        self.gives = recipe.profile.gives
        self._grazes, about = recipe.animal.key in RUMINANTS, (recipe.profile, recipe.catalog)
        self._balance = Ruminant(recipe, HerdInputs(*about))
        self.records = self._balance.inputs if self._grazes else Records(*about)

    @property
    def ruminant(self) -> Ruminant | None:
        """The energy balance, of a ruminant whose row has one."""
        return self._balance if self._grazes and self.records.kept else None

    @property
    def energy(self) -> Ruminant | None:
        """The same, or any animal's own gross energy, which gives its enteric methane."""
        return self._balance if self.gives("gross_energy_mj_day") else self.ruminant

    @part
    def _feed(self) -> Term | None:
        fed = self.recipe.animal.family in ("poultry", "swine")
        return self.records.a_head("feed_kg_day") if fed else None

    @part
    def nitrogen(self) -> Term | None:
        """kg N a head and year."""
        if self.gives("n_excretion_kg"):
            return given("n_excretion_kg", _("N excreted"), "kg N/head/yr", tier=2)
        protein = self.records.a_head("crude_protein_pct")
        eaten = protein and (self.ruminant.dry_matter if self.ruminant else self._feed)
        if not protein or not eaten or not (self.ruminant or self._retention):
            return None
        inputs = eaten, protein, self.shared("protein_per_n")
        cited = "IPCC equation 10.32" if self.ruminant else ""
        intake = step(_("N eaten"), metabolism.nitrogen_intake, *inputs, reference=cited)
        parts = self.ruminant.retention(intake) if self.ruminant else self._retention
        kept = step(_("N retained"), arithmetic.total, *parts)
        excreted = step(_("N excreted"), metabolism.nitrogen_balance, intake, kept)
        text = _(
            "The animals would keep more nitrogen than they eat. Check the feed, its protein and "
            "what the animals produce."
        )
        return excreted.at_least_zero(
            text, "crude_protein_pct", "feed_kg", "feed_kg_day", "feed_conversion"
        )

    @part
    def solids(self) -> Term | None:
        """kg of volatile solids a head and year."""
        if self.gives("vs_kg_day"):
            daily = given("vs_kg_day", _("Volatile solids per day"), "kg VS/head/day", tier=2)
        elif (self.ruminant or self._feed) and (digested := self._digestibility):
            urinary = self.shared("urinary_energy", self.recipe.profile.feeding)
            inputs = self._dry_matter(), digested, urinary, self._ash()
            daily = step(_("Volatile solids per day"), metabolism.solids_from_feed, *inputs)
        else:
            return None
        return step(_("Volatile solids"), metabolism.yearly_solids, daily)

    @part
    def _digestibility(self) -> Term | None:
        find = self.records.a_head if self._grazes else self.records.own
        return find("digestibility_pct")

    def _dry_matter(self) -> Term:
        if self.ruminant:
            return self.ruminant.dry_matter
        assert self._feed is not None
        share = given("dry_matter_pct", _("Dry matter in the feed"), "%")
        if not self.gives("dry_matter_pct"):
            share = self.shared("feed_dry_matter")
            text = _("Without dry_matter_pct, the feed has that of a typical one: {subjects}.")
            subject = phrase(
                "{} ({})", self.recipe.animals, numeral((share.value or 0) / 100, ".1%")
            )
            share = share.noting(assumption("typical_dry_matter", text, subject))
        return step(_("Dry matter eaten"), metabolism.dry_matter, self._feed, share)

    def _ash(self) -> Term:
        if self.gives("ash_pct"):
            return step(_("Ash in the feed"), arithmetic.fraction, given("ash_pct", _("Ash"), "%"))
        return self.shared("ash")

    @part
    def _retention(self) -> list[Term]:
        """None if the records do not tell what the animals produce."""
        category = self.recipe.animal.key
        kept = []
        if category == "layers" and (eggs := self.records.a_head("egg_mass_g_day")):
            kept.append(
                step(_("N in eggs laid"), metabolism.nitrogen_kept, eggs, self.shared("n_egg"))
            )
        elif category == "breeding_swine":
            if not all(map(self.gives, _LITTERS)):
                return []
            kept += self._litters()
        if not (gain := self.records.a_head("weight_gain_g_day")):
            text = _("Without weight_gain_g_day, no nitrogen goes into the growth of {subjects}.")
            note = assumption("no_growth", text, self.recipe.animals)
            return [term.noting(note) for term in kept]
        return [*kept, step(_("N in growth"), metabolism.nitrogen_kept, gain, self._content())]

    def _content(self) -> Term:
        with suppress(Gap):
            return self.shared("n_gain")
        weight = self.recipe.profile.class_of("growth_stage")
        content = self.shared("n_gain", growth_stage(self.recipe.catalog, weight))
        if weight is None:
            text = _(
                "Without live_weight_kg, the weight gain of market pigs has the nitrogen content "
                "of pigs of 40 to 80 kg."
            )
            return content.noting(assumption("growth_stage", text))
        return content.noting(reads=("live_weight_kg", "final_weight_kg"))

    def _litters(self) -> list[Term]:
        litters = given("litters_per_year", _("Litters per year"), "1/yr")
        size = given("litter_size", _("Piglets per litter"), "head")
        piglets = step(_("Piglets per year"), arithmetic.product, litters, size, unit="head/yr")
        born = given("birth_weight_kg", _("Weight at birth"), "kg/head")
        weaned = given("weaning_weight_kg", _("Weight at weaning"), "kg/head")
        content = self.shared("n_gain")
        unborn = piglets, born, content, self.shared("piglet_correction")
        suckled = piglets, born, weaned, content, self.shared("milk_protein_digestibility")
        return [
            step(_("N in pregnancy"), metabolism.nitrogen_in_pregnancy, *unborn),
            step(_("N in piglets' growth"), metabolism.nitrogen_in_piglets, *suckled),
        ]
