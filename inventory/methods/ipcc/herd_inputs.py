"""A ruminant's Tier 2 inputs: the row's own, else those of a typical animal of its region."""

from collections.abc import Callable

from factors import Catalog
from factors.defaults import CLASSED, WHOLE_SET, dairy_class, herd_class
from factors.message import N_, _, joined
from factors.vocabulary import label
from inventory.methods.equations import arithmetic, herds
from inventory.methods.footprint.records import Records
from inventory.methods.manure_systems import told_outside
from inventory.methods.parts import merging, part
from inventory.methods.profile import Profile
from inventory.methods.recipe import Unplaced
from inventory.methods.terms import Term, from_factor, step
from inventory.notes import assumption

# Any of these makes a farm's row Tier 2.
_RECORDS = (
    *("milk_sold_kg", "live_weight_sold_kg", "calves_sold_kg", "feed_kg", "forage", "stock"),
    *("milk_kg_day", "milk_fat_pct", "milk_protein_pct", "weight_gain_g_day", "mature_weight_kg"),
    *("pregnant_pct", "work_hours_day", "wool_kg", "crude_protein_pct", "ash_pct", "ym_pct"),
    *("feeding", "sex", "final_weight_kg"),
)
_ANIMALS = {
    "adult_females": N_("adult females"),
    "young_stock": N_("young stock"),
    "feedlot": N_("animals in a feedlot"),
}


class HerdInputs(Records):
    """Each input is the row's own, else follows from its books, else is typical; else None."""

    def __init__(self, profile: Profile, catalog: Catalog) -> None:
        super().__init__(profile, catalog)
        self._classed = self.animal.key in CLASSED and "herd_share" not in profile.traits

    @part
    def kept(self) -> bool:
        """Whether its lines are of Tier 2. Else a typical animal serves only its footprint."""
        if self.profile.gives("digestibility_pct"):
            return True
        filled = self._classed and self.profile.farm and self.profile.gives(*_RECORDS)
        return filled and not self.profile.gives("gross_energy_mj_day")

    def a_head(self, column: str) -> Term | None:
        """An input of the row's lines."""
        return self.input(column) if self.kept else self.own(column)

    @merging
    def input(self, column: str) -> Term | None:
        """An input of its energy balance."""
        if term := self.own(column) or self._from_books(column):
            return term
        usual = self.of_class(column) if self.takes_class else None
        if usual and column == "mature_weight_kg" and (weight := self.own("live_weight_kg")):
            return step(_("Mature weight"), arithmetic.most, usual, weight)
        return usual

    def level(self, column: str) -> float:
        """A number of the class that the milk, the gain or the digestibility lies in."""
        own = self.profile.class_of("yield" if column == "milk_kg_day" else column)
        if own is not None:
            return own
        if self._from_books(column):  # Only a gain, of which just that there is one matters.
            return 1
        usual = self.input(column)
        return (usual.value or 0) if usual else 0

    def needed(self, column: str) -> Term:
        """An input that the row was checked to have, or that its class has."""
        term = self.input(column) or self.of_class(column)
        assert term is not None, f"a row with a part of a set of inputs has its {column}"
        return term

    def of_class(self, name: str) -> Term | None:
        """The typical animal's value, if it has one."""
        factor = self.catalog.get(f"{self._class[0]}.{name}") if self._classed else None
        if factor is None:
            return None
        text = _("Where a row has no value, Tier 2 uses that of a typical animal: {subjects}.")
        note = assumption("typical_class", text, self._class[1])
        term = self.noted(from_factor(factor, (note,)), name)
        term.tier = 2
        return term

    @part
    def outside(self) -> Term | None:
        """The share of the time at grass, for a row that gives no `feeding`."""
        told = told_outside(self.profile, self.catalog) if self.kept else None
        usual = None if told else self.of_class("grazing")
        return told or (usual and step(_("Share at grass"), arithmetic.fraction, usual))

    @part
    def kind(self) -> str:
        """Which of a region's typical animals the row is like."""
        if self.animal.key == "dairy_cattle":
            return "adult_females"
        if self.profile.feeding == "feedlot" and self.animal.key == "other_cattle":
            return "feedlot"
        young = self.animal.key == "other_cattle" and not self.profile.gives("live_weight_sold_kg")
        stock = self.profile.trait("stock") or ("growing" if young else "mothers")
        return "adult_females" if stock == "mothers" else "young_stock"

    @part
    def weight_bought(self) -> Term | None:
        """kg of live weight a year."""
        heads, each = self.own("animals_bought"), self.own("start_weight_kg")
        name = _("Weight bought")
        return heads and each and step(name, arithmetic.product, heads, each, unit="kg/yr")

    @part
    def takes_class(self) -> bool:
        """A whole set of inputs stands alone, unless it is a farm's and its animals are known."""
        gives = self.profile.gives
        if not all(map(gives, WHOLE_SET)):
            return self.profile.farm or not gives("digestibility_pct")
        return self.profile.farm and (self.animal.key == "dairy_cattle" or gives("stock"))

    @part
    def _class(self) -> tuple[str, str]:
        """The start of the ids of the typical animal's factors, and what it is in words."""
        profile, animal = self.profile, self.animal.key
        if animal == "sheep":
            place, start = _("Ontario"), f"class.sheep.{self.kind}"
        elif not profile.region:
            raise Unplaced("region")
        else:
            found = herd_class(animal, self.kind, profile.region, profile.productivity)
            nearest = dairy_class(found, profile.class_of("yield") or 0)
            place, start = label(nearest.place), nearest.key
            if nearest != found:
                place = _("{region}, as the nearest in milk yield", region=place)
        return start, joined([label(animal).lower(), _(_ANIMALS[self.kind]), place], ", ")

    def _from_books(self, column: str) -> Term | None:
        ways: dict[str, Callable[[], Term | None]] = {
            "milk_kg_day": self._milk_sold,
            "weight_gain_g_day": self._gain_of_bought,
            "live_weight_kg": self._weight_of_bought,
        }
        return ways[column]() if column in ways else None

    def _milk_sold(self) -> Term | None:
        sold = self.own("milk_sold_kg")
        return sold and step(_("Milk"), herds.kg_a_day, sold, self.count.average)

    @part
    def sold_for_meat(self) -> Term | None:
        """kg of live weight a year, as given or by the weight of each."""
        total, final = self.own("live_weight_sold_kg"), self.own("final_weight_kg")
        if total or not final:
            return total
        heads = self._fattened if self.profile.basis != "produced" else None
        if not heads:
            return self._by_final_weight(final) if self.count.days or self._fattened else None
        sold = step(_("Animals sold"), herds.survivors, heads, self.value("mortality_pct"))
        return step(_("Live weight sold"), arithmetic.product, sold, final, unit="kg/yr")

    @part
    def _fattened(self) -> Term | None:
        """The young stock that pass through the row in a year."""
        produced = self.count.produced if self.profile.basis == "produced" else None
        return self.own("animals_bought") or produced if self.kind != "adult_females" else None

    @part
    def _gained(self) -> Term | None:
        """kg a year that young stock put on between their arrival and their sale."""
        if not (self.profile.gives("start_weight_kg") and self.takes_class):
            return None
        if not (self._fattened and self.sold_for_meat):
            return None
        inputs = self._fattened, self.value("start_weight_kg")
        arrived = self.weight_bought or step(
            _("Weight on arrival"), arithmetic.product, *inputs, unit="kg/yr"
        )
        return step(_("Weight gained"), arithmetic.left_over, self.sold_for_meat, arrived)

    def _gain_of_bought(self) -> Term | None:
        gained = self._gained
        return gained and step(_("Weight gain"), herds.grams_a_day, gained, self.count.average)

    def _weight_of_bought(self) -> Term | None:
        if not (self._gained and self._fattened):
            return None
        inputs = self.value("start_weight_kg"), self._gained, self._fattened
        return step(_("Live weight"), herds.halfway, *inputs)
