"""Tier 2 for cattle, buffalo, sheep and goats: from what the animal does to what it eats."""

from factors.defaults import methane_class
from factors.message import _, joined
from inventory.methods.equations import arithmetic, gases, metabolism
from inventory.methods.ipcc.herd_inputs import HerdInputs
from inventory.methods.parts import merging, part
from inventory.methods.profile import MIXED, share_column
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, given, qualified, step
from inventory.notes import assumption

_MJ = "MJ/head/day"


class Ruminant:
    """The energy balance of one head. The row's inputs were checked as a set when it was read."""

    def __init__(self, recipe: Recipe, inputs: HerdInputs) -> None:
        self.recipe, self.profile, self.shared = recipe, recipe.profile, recipe.shared
        self.inputs = inputs
        self.large = recipe.animal.family in ("cattle", "buffalo")
        self.sheep = recipe.animal.family == "sheep"

    @property
    def milked(self) -> bool:
        """Whether the row gives milk."""
        return bool(self.inputs.level("milk_kg_day"))

    @property
    def growing(self) -> bool:
        """Whether the row gains weight."""
        return bool(self.inputs.level("weight_gain_g_day"))

    @part
    def gross_energy(self) -> Term:
        """MJ eaten a head and day."""
        if self.profile.gives("gross_energy_mj_day"):
            return given("gross_energy_mj_day", _("Gross energy"), _MJ, tier=2)
        upkeep = [self._maintenance, self._activity(), *self._lactation(), *self._other_needs()]
        net = step(_("Net energy, excluding growth"), arithmetic.total, *upkeep)
        digested = [self._digested(_("Digestible energy, excluding growth"), net, "rem")]
        if growth := [*([self._growth] if self.growing else []), *self._wool()]:
            net = step(_("Net energy for growth"), arithmetic.total, *growth)
            needed = self._digested(_("Digestible energy for growth"), net, "reg")
            text = _("So poor a feed leaves no energy for growth. Check the digestibility.")
            digested.append(needed.at_least_zero(text, "digestibility_pct"))
        whole = step(_("Energy digested"), arithmetic.total, *digested)
        usual = ["weight_gain_g_day", "pregnant_pct", *(["wool_kg"] if self.sheep else [])]
        text = _("Tier 2 treats values left empty in a row as zero: {subjects}.")
        empty = (
            _("{column} of {animals}", column=column, animals=self.recipe.animals)
            for column in usual
            if not (self.inputs.input(column) or self.inputs.takes_class)
        )
        notes = (assumption("tier2_none", text, subject) for subject in empty)
        # A milk yield or a gain of zero is an input too, and makes these needless.
        seen = "milk_kg_day", "weight_gain_g_day", "mature_weight_kg", "milk_fat_pct", "feeding"
        gross = step(_("Gross energy"), metabolism.gross_energy, whole, self._digestibility)
        return gross.noting(*notes, reads=seen)

    @part
    def dry_matter(self) -> Term:
        """kg eaten a head and day."""
        inputs = self.gross_energy, self.shared("feed_energy")
        return step(_("Dry matter eaten"), arithmetic.quotient, *inputs, unit="kg/head/day")

    def enteric_methane(self) -> Term:
        """kg CH4 a head and year."""
        inputs = self.gross_energy, self.conversion(), self.shared("ch4_energy")
        return step(_("Enteric CH₄ per head"), gases.enteric_methane, *inputs)

    def retention(self, intake: Term) -> list[Term]:
        """kg N a head and day that go into milk and growth."""
        if not self.large:
            return [step(_("N kept"), arithmetic.product, intake, self.shared("n_retention"))]
        kept = []
        if self.milked:
            inputs = self._milk, self.milk_protein(), self.shared("protein_per_n", "milk")
            cited = "IPCC equation 10.33"
            kept.append(step(_("N in milk"), metabolism.nitrogen_intake, *inputs, reference=cited))
        if self.growing:
            protein = *self._constants("gain_protein", "ab"), self.shared("protein_per_n")
            grown = self._gain, self._growth
            kept.append(step(_("N in growth"), metabolism.nitrogen_in_gain, *grown, *protein))
        return kept or [step(_("N kept"), arithmetic.none_of, intake)]

    @merging
    def milk_protein(self) -> Term:
        """Percent. A row's own fat tells it better than its class does."""
        if self.profile.gives("milk_protein_pct") or not self.profile.gives("milk_fat_pct"):
            return self.inputs.needed("milk_protein_pct")
        inputs = self.inputs.needed("milk_fat_pct"), *self._constants("milk_protein", "ab")
        text = _("Without milk_protein_pct, it follows from the milk's fat.")
        note = assumption("milk_protein", text)
        return step(_("Milk protein"), metabolism.by_fat, *inputs).noting(note)

    @merging
    def conversion(self) -> Term:
        """Ym, in percent."""
        if self.profile.gives("ym_pct"):
            return given("ym_pct", _("Methane conversion (Ym)"), "%")
        recipe = self.recipe
        method, variant, words = methane_class(recipe.name, recipe.animal.key, self._fact)
        text = _("Without ym_pct, the methane conversion (Ym) is IPCC's for the class: {subjects}.")
        note = assumption("tier2_ym", text, joined([recipe.animals, _(words)]))
        return recipe.look_up("ym", method=method, variant=variant).noting(note)

    @part
    def _weight(self) -> Term:
        return self.inputs.needed("live_weight_kg")

    @part
    def _digestibility(self) -> Term:
        return self.inputs.needed("digestibility_pct")

    @part
    def _milk(self) -> Term:
        return self.inputs.needed("milk_kg_day")

    @part
    def _gain(self) -> Term:
        return self.inputs.needed("weight_gain_g_day")

    def _constants(self, name: str, letters: str) -> list[Term]:
        constants = {each: self.shared("equation_constant", f"{name}_{each}") for each in letters}
        return [term.named(_("Constant {letter}", letter=each)) for each, term in constants.items()]

    def _by_sex(self, parameter: str) -> Term:
        term = self.shared(parameter, self.profile.sex or "female").noting(reads=("sex",))
        unknown = not self.profile.sex and term.factor and term.factor.variant
        text = _("Without sex, Tier 2 takes the coefficients of females for {subjects}.")
        return term.noting(assumption("tier2_sex", text, self.recipe.animals)) if unknown else term

    @part
    def _maintenance(self) -> Term:
        if self.large and self.milked:
            cfi = self.shared("cfi", "in_milk").noting(reads=("sex",))
        elif (
            self.large
            and self.growing
            and self.profile.sex == "male"
            and not self.profile.trait("grown")
        ):
            text = _("Males that gain weight have the maintenance of young stock, not of bulls.")
            cfi = self.shared("cfi", "young").noting(assumption("tier2_young_males", text))
        elif self.large:
            cfi = self._by_sex("cfi")
        elif self.sheep and self.growing:
            text = _("Sheep that gain weight are taken as lambs of up to a year.")
            cfi = self.shared("cfi", "lamb").noting(assumption("tier2_lambs", text))
        else:
            cfi = self.shared("cfi")
        exponent = self._constants("maintenance", "a")
        return step(
            _("Energy for maintenance"), metabolism.maintenance, self._weight, cfi, *exponent
        )

    @merging
    def _activity(self) -> Term:
        parameter, base, number = (
            ("ca", self._maintenance, "10.4") if self.large else ("ca_per_kg", self._weight, "10.5")
        )
        if self.profile.feeding == MIXED:
            mix = (
                x for x in self.profile.situations if self.profile.gives(share_column("feeding", x))
            )
            parts = (self._while(parameter, each) for each in mix)
            inputs = base, step(_("Activity coefficient"), arithmetic.total, *parts)
        elif self.profile.feeding or not (outside := self.inputs.outside):
            inputs = base, self.shared(parameter, self.profile.feeding)
        else:
            titles = {"stall": _("Activity in a stall"), "pasture": _("Activity at grass")}
            named = (self.shared(parameter, key).named(title) for key, title in titles.items())
            inputs = base, step(_("Activity coefficient"), arithmetic.blend, *named, outside)
        name, cited = _("Energy for activity"), f"IPCC equation {number}"
        return step(name, arithmetic.product, *inputs, unit=_MJ, reference=cited)

    def _while(self, parameter: str, situation: str) -> Term:
        """What one of several feeding situations adds to the activity coefficient."""
        time = given(
            share_column("feeding", situation),
            qualified(_("Share of the time"), situation),
            "fraction",
        )
        name = qualified(_("Activity coefficient"), situation)
        return step(name, arithmetic.product, self.shared(parameter, situation), time)

    def _lactation(self) -> list[Term]:
        if not self.milked:
            return []
        if self.large:
            inputs = self.inputs.needed("milk_fat_pct"), *self._constants("milk_energy", "ab")
            content = step(_("Energy per kg of milk"), metabolism.by_fat, *inputs, unit="MJ/kg")
        else:
            content = self.shared("milk_energy")
        about = {"unit": _MJ, "reference": f"IPCC equation {'10.8' if self.large else '10.9'}"}
        return [step(_("Energy for milk"), arithmetic.product, self._milk, content, **about)]

    def _other_needs(self) -> list[Term]:
        needs = []
        if self.large and self.profile.gives("work_hours_day"):
            inputs = given("work_hours_day", _("Work"), "h/day"), *self._constants("work", "a")
            needs.append(step(_("Energy for work"), metabolism.work, self._maintenance, *inputs))
        if share := self.inputs.input("pregnant_pct"):
            factor = self.shared("c_pregnancy")
            if not self.large:
                text = _("Sheep and goats are assumed to have single births.")
                factor = factor.noting(assumption("tier2_births", text))
            inputs = self._maintenance, share, factor
            needs.append(step(_("Energy for pregnancy"), metabolism.pregnancy, *inputs))
        return needs

    @part
    def _growth(self) -> Term:
        name, own = _("Energy for growth"), (self._gain, self._weight)
        if not self.large:
            coefficients = self._by_sex("growth_a"), self._by_sex("growth_b")
            return step(name, metabolism.lamb_growth, *own, *coefficients)
        mature = self.inputs.needed("mature_weight_kg")
        factors = self._by_sex("growth_c"), *self._constants("growth", "abc")
        return step(name, metabolism.cattle_growth, *own, mature, *factors)

    def _wool(self) -> list[Term]:
        if self.large or not (fleece := self.inputs.input("wool_kg")):
            return []
        return [step(_("Energy for wool"), metabolism.wool, fleece, self.shared("wool_energy"))]

    def _digested(self, name: str, net: Term, ratio: str) -> Term:
        inputs = self._digestibility, *self._constants(ratio, "abcd")
        efficiency = step(ratio.upper(), metabolism.efficiency, *inputs)
        return step(name, arithmetic.quotient, net, efficiency)

    def _fact(self, column: str) -> float:
        """What a rule of the methane classes asks about the row."""
        if column == "feedlot":
            return self.profile.feeding == "feedlot"
        return self.inputs.level(column) if column else 0
