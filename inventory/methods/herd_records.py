"""What follows from the books of a herd of cattle or sheep: its diet and its sales, for a year."""

from collections.abc import Iterator

from factors.message import _, joined, numeral, titled
from factors.vocabulary import RUMINANTS, label
from inventory.methods.equations import arithmetic, herds, metabolism
from inventory.methods.footprint.items import TYPICAL
from inventory.methods.footprint.records import GRAZERS, ROUGHLY, Pair, Records
from inventory.methods.ipcc.excreta import Excreta
from inventory.methods.ipcc.herd_inputs import HerdInputs
from inventory.methods.ipcc.tier2_ruminants import Ruminant
from inventory.methods.kinds import Gap
from inventory.methods.parts import part
from inventory.methods.profile import share_column
from inventory.methods.terms import Term, from_factor, given, qualified, step
from inventory.notes import assumption


def records_of(recipe: Excreta) -> Records:
    """The records of a recipe's animals."""
    return HerdRecords(recipe) if recipe.animal.key in RUMINANTS else recipe.own.records


class HerdRecords(HerdInputs):
    """`feed` is the concentrate alone. The forage is the rest of what Tier 2 says is eaten."""

    def __init__(self, recipe: Excreta) -> None:
        super().__init__(recipe.profile, recipe.catalog)
        self._recipe, self.balance = recipe, Ruminant(recipe, self)
        self.dairy = self.animal.key == "dairy_cattle"

    @property
    def recorded(self) -> bool:
        """Whether anything but their number tells what the animals eat."""
        telling = "milk_sold_kg", "milk_kg_day", "live_weight_kg", "gross_energy_mj_day"
        return self.kept and (self.profile.gives(*telling) or bool(self._gained))

    @part
    def milk_sold(self) -> Term:
        """kg, as it is."""
        if own := self.own("milk_sold_kg"):
            return own
        if not self.dairy:
            raise Gap("milk_sold_kg")
        return step(_("Milk sold"), herds.in_a_year, self.count.average, self.needed("milk_kg_day"))

    @part
    def milk(self) -> Term:
        """kg of cows' milk, corrected for fat and protein."""
        if not self.dairy:
            raise Gap("milk_sold_kg")
        if not self.balance.milked:
            return self.milk_sold
        names = {"fat": _("for fat"), "protein": _("for protein"), "constant": _("constant")}
        constants = (
            from_factor(self.catalog[f"milk.correction.{key}"]).named(
                _("Correction of milk, {part}", part=name)
            )
            for key, name in names.items()
        )
        inputs = (
            self.milk_sold,
            self.needed("milk_fat_pct"),
            self.balance.milk_protein(),
            *constants,
        )
        return step(_("Milk corrected for fat and protein"), herds.corrected_milk, *inputs)

    @part
    def eaten(self) -> Term:
        """kg of dry matter."""
        if self.animal.key not in GRAZERS:
            raise Gap("forage")
        inputs = self.count.average, self.balance.dry_matter
        return step(_("Dry matter eaten in a year"), herds.in_a_year, *inputs)

    @part
    def feed(self) -> Term:
        """kg of concentrate, as fed."""
        name = _("Concentrate in a year")
        if own := self.own("feed_kg"):
            return own.named(name)
        if self.dairy and self.balance.milked:
            return step(name, arithmetic.product, self.milk, self.value("concentrate_for_milk"))
        if self.kind == "feedlot":
            raise Gap("feed_kg")
        eaten = self.eaten
        # Dry cows eat as suckler cows do.
        whose = f"sheep.{self.kind}" if self.animal.key == "sheep" else "other_cattle"
        share = self.noted(from_factor(self.catalog[f"typical.concentrate.{whose}"]), "concentrate")
        return step(name, herds.as_fed, eaten, share, self._dry_matter)

    @part
    def concentrate(self) -> Term:
        """kg of dry matter."""
        name = _("Dry matter of the concentrate")
        return step(name, metabolism.dry_matter, self.feed, self._dry_matter, unit="kg/yr")

    @part
    def forage(self) -> Term:
        """kg of dry matter."""
        name = _("Forage eaten, as dry matter")
        return step(name, arithmetic.left_over, self.eaten, self.concentrate)

    @part
    def time_at_grass(self) -> Term:
        """The share of the manure that falls on pasture."""
        grazed = self._recipe.plain_shares.where(lambda share: share.system == "pasture")
        return step(_("Share on pasture"), arithmetic.total, *grazed.terms(), unit="fraction")

    @part
    def forage_footprint(self) -> Term:
        """kg CO2e for a kg of dry matter."""

        def factor(key: str) -> Term:
            term = from_factor(self.catalog[f"forage.co2e.{key}"])
            return term.named(qualified(term.name, key))

        def with_share(key: str) -> tuple[Term, Term]:
            name = qualified(_("Share of the forage"), key)
            share = given(share_column("forage", key), name, "fraction")
            return factor(key), share.noting(reads=("forage",))

        name = _("Footprint of the forage")
        if self.profile.forage:
            return step(name, arithmetic.weighted_sum, *self.profile.forage.map(with_share).terms())
        subject = _(
            "forage: grass while outside, and else grass silage ({animals})",
            animals=label(self.animal.key).lower(),
        )
        term = step(
            name,
            arithmetic.blend,
            factor("grass_silage"),
            factor("grazed_grass"),
            self.time_at_grass,
        )
        return term.noting(assumption("typical", _(TYPICAL), subject))

    @part
    def placed(self) -> Term:
        """The heifers that it takes to keep up a dairy herd."""
        if not self.dairy:
            raise Gap("animals_bought")
        inputs = self.count.average, self.value("replacement")
        return step(_("Replacements needed"), herds.percent_of, *inputs, unit="head/yr")

    @part
    def bought(self) -> Term:
        """A dairy herd's heifers that come from elsewhere."""
        placed = self.placed
        return self.own("animals_bought") or placed

    @part
    def reared(self) -> Term:
        """The heifers that young stock come to in a year."""
        inputs = self.count.average, self.value("rearing_years")
        return step(_("Young reared"), arithmetic.quotient, *inputs, unit="head/yr")

    @part
    def culls(self) -> Term:
        """kg of live weight of the cows that a dairy herd sells."""
        if own := self.own("live_weight_sold_kg"):
            return own.named(_("Culls sold"))
        inputs = self.placed, self.needed("live_weight_kg")
        return step(_("Culls sold"), arithmetic.product, *inputs, unit="kg/yr")

    @part
    def calves(self) -> Term:
        """kg of live weight of the calves that a dairy herd does not keep."""
        if own := self.own("calves_sold_kg"):
            return own
        inputs = self.count.average, self.value("calving")
        born = step(_("Calves born"), herds.percent_of, *inputs, unit="head/yr")
        spare = step(_("Calves not kept"), arithmetic.left_over, born, self.placed)
        inputs = spare, self.value("birth_weight_kg")
        return step(_("Calves sold"), arithmetic.product, *inputs, unit="kg/yr")

    @part
    def sales(self) -> Term:
        """kg of live weight that leaves the row."""
        if self.dairy:
            return step(_("Live weight sold"), arithmetic.total, self.culls, self.calves)
        if not self.sold_for_meat:
            raise Gap("live_weight_sold_kg")
        return self.sold_for_meat

    @part
    def weight_sold(self) -> Term:
        """The same, less any that a herd for meat has bought."""
        if self.dairy or not self.weight_bought:
            return self.sales
        told = self.profile.gives("live_weight_sold_kg", "final_weight_kg")
        sales = self.sales if told else step(_("Live weight sold"), arithmetic.total, unit="kg/yr")
        text = _(
            "The footprint is for the live weight sold minus that bought, and excludes the "
            "emissions of bought animals before their arrival: {subjects}."
        )
        net = step(
            _("Live weight sold, less bought"), arithmetic.remainder, sales, self.weight_bought
        )
        return net.noting(assumption("weight_bought", text, label(self.animal.key).lower()))

    @part
    def output(self) -> Term:
        """A herd has no feed conversion."""
        raise Gap("feed_conversion")

    @part
    def _dry_matter(self) -> Term:
        share = from_factor(self.catalog["feed.dry_matter.ruminants"])
        value = joined([numeral(share.value or 0, "g"), "%"])
        subject = titled(_("dry matter of concentrate"), value)
        return share.noting(assumption("typical", _(TYPICAL), subject))

    def _sales(self) -> Iterator[Pair]:
        sold, daily = self.own("milk_sold_kg"), self.own("milk_kg_day")
        if sold and daily:
            given_milk = step(_("Milk"), herds.in_a_year, self.count.average, daily)
            yield "milk_sold_kg", "milk_kg_day", ROUGHLY, sold, given_milk
        yield from super()._sales()
