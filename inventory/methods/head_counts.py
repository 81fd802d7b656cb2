"""From the number on a row to the animals present, and to those produced in a year."""

from collections.abc import Callable

from factors import Catalog, Factor
from factors.defaults import usual_days
from factors.message import N_, _, numeral, phrase
from factors.vocabulary import CATEGORIES, label
from inventory.methods.equations import arithmetic, herds
from inventory.methods.parts import part
from inventory.methods.profile import COUNTRY, Profile
from inventory.methods.terms import Term, from_factor, given, step
from inventory.notes import Note, assumption

_OF_CYCLES = "cycles_per_year", "empty_days"
_ROW = {
    "average": (N_("Animals present"), "head"),
    "produced": (N_("Animals produced"), "head/yr"),
    "places": (N_("Places"), "head"),
}


class Count:
    """The head counts of one profile. With `split`, they are its part of an unsplit herd."""

    def __init__(self, profile: Profile, catalog: Catalog, split: bool = False) -> None:
        self.profile, self.catalog, self.split = profile, catalog, split
        self.animals = label(profile.category).lower()

    @part
    def average(self) -> Term:
        """Animals present on an average day."""
        name = _("Average population")
        if self.profile.basis == "produced":
            return step(name, herds.average_from_produced, self._number, self._days)
        if self.profile.basis == "average":
            return self._number
        if self.placed and self.days and not self.profile.gives(*_OF_CYCLES):
            inputs = self._number, self.placed, self._days
            return step(name, herds.average_from_placed, *inputs)
        if self.cycles and not self.profile.gives("empty_days"):
            inputs = self._number, self._days, self.cycles
            return step(name, herds.average_from_cycles, *inputs)
        if not self.profile.gives("empty_days"):
            text = _("Places without empty_days are assumed to be occupied all year: {subjects}.")
            return self._number.noting(assumption("places_full", text, self.animals))
        # Flocks a year, if given too, were checked against the days when the row was read.
        empty = _empty_days().noting(reads=("cycles_per_year",))
        return step(name, herds.average_from_places, self._number, self._days, empty)

    @part
    def produced(self) -> Term:
        """Animals that complete a life cycle in a year."""
        if self.profile.basis == "produced":
            return self._number
        name = _("Animals produced")
        return step(name, herds.produced_from_average, self.average, self._days)

    @part
    def placed(self) -> Term | None:
        """The meat birds that the row says were bought, all of which enter the house that year."""
        animal = CATEGORIES[self.profile.category]
        if animal.family != "poultry" or animal.key == "layers":
            return None
        told = self.profile.gives("animals_bought")
        return given("animals_bought", _("Animals bought"), "head/yr") if told else None

    @part
    def cycles(self) -> Term | None:
        """Flocks a year: the row's, or on a farm the typical ones where nothing else tells them."""
        if self.profile.gives("cycles_per_year"):
            return _cycles()
        usual = self.catalog.get(f"typical.cycles_per_year.{self.profile.category}")
        if not (usual and self.profile.farm) or self.profile.gives("empty_days") or self.placed:
            return None
        text = _(
            "Without cycles_per_year or empty_days, places are assumed to have the typical number"
            " of flocks per year, or fewer if the cycles are longer than typical: {subjects}."
        )
        subject = phrase("{} ({})", self.animals, numeral(usual.value, "g"))
        typical = from_factor(usual, (assumption("typical_cycles", text, subject),))
        if not self.profile.gives("days_alive"):
            return typical
        days = from_factor(self.catalog[f"typical.days_alive.{self.profile.category}"])
        return step(_("Flocks per year"), herds.cycles_that_fit, typical, days, self._days)

    @part
    def run_area(self) -> Term:
        """Hectares of outdoor run."""
        return self._amount("run_area_ha", _("Area of the run"), "ha")

    def outputs(self) -> dict[str, Callable[[], Term | None]]:
        """How to work out what the rows tell of places and produce, for figures a place or a kg."""
        return {
            "places": lambda: self._places,
            "produced": self._known_produced,
            "eggs_kg": lambda: self._sold("eggs_kg") or self._eggs(),
            "live_weight_sold_kg": lambda: self._sold("live_weight_sold_kg"),
            "milk_sold_kg": lambda: self._sold("milk_sold_kg"),
            "wool_shorn_kg": self._wool,
        }

    @part
    def days(self) -> Term | None:
        """The days of a cycle, where the row tells them, the average needs them or it is a farm."""
        profile = self.profile
        idle = profile.basis == "places" and profile.gives(*_OF_CYCLES)
        return self._days if self._days_known() or profile.basis == "produced" or idle else None

    @part
    def _places(self) -> Term | None:
        if self.profile.basis == "produced" and self.profile.gives("empty_days"):
            inputs = self._number, self._days, _empty_days()
            return step(_("Places"), herds.places_needed, *inputs)
        return self._number if self.profile.basis == "places" else None

    def _known_produced(self) -> Term | None:
        told = self.profile.basis == "produced" or (self._places and self._days_known())
        return self.produced if told or self._days_follow() else None

    def _sold(self, column: str) -> Term | None:
        return self._amount(column, _("Sold"), "kg/yr") if self.profile.gives(column) else None

    def _eggs(self) -> Term | None:
        if self.profile.category != "layers" or not self.profile.gives("egg_mass_g_day"):
            return None
        eggs = given("egg_mass_g_day", _("Egg mass"), "g/head/day")
        return step(_("Eggs"), herds.yearly_output, self.average, eggs)

    def _wool(self) -> Term | None:
        if self.profile.category not in ("sheep", "goats") or not self.profile.gives("wool_kg"):
            return None
        fleece = given("wool_kg", _("Wool"), "kg/head/yr")
        return step(_("Wool shorn"), arithmetic.product, self.average, fleece, unit="kg/yr")

    def _days_known(self) -> bool:
        typical = self.profile.farm and usual_days(self.catalog, self.profile.category, True)
        return bool(typical) or self.profile.gives("days_alive")

    def _days_follow(self) -> bool:
        profile = self.profile
        return profile.basis == "places" and all(map(profile.gives, _OF_CYCLES))

    def _amount(self, column: str, name: str, unit: str) -> Term:
        if not self.split:
            return given(column, name, unit)
        whole = given(column, _("{amount}, whole herd", amount=name), unit)
        return step(name, arithmetic.product, whole, self._share)

    @part
    def _share(self) -> Term:
        share: Factor = self.profile.trait("herd_share")
        return from_factor(share, (_split(share),))

    @part
    def _number(self) -> Term:
        if self.profile.typical:
            name = _("One typical animal [{animals}]", animals=self.animals)
            return step(name, arithmetic.whole, unit="head")
        name, unit = _ROW[self.profile.basis]
        number = self._amount("population", _(name), unit)
        text = _(
            "Numbers without a basis are read as animals present on an average day. For animals "
            "sold in a year set basis to “produced”, and for a house's capacity to “places”."
        )
        told = self.profile.gives("basis")
        return number if told else number.noting(assumption("basis_average", text))

    @part
    def _days(self) -> Term:
        if self.profile.gives("days_alive"):
            return given("days_alive", _("Days alive"), "day/cycle")
        if self._days_follow():
            return step(_("Days alive"), herds.days_of_cycle, _cycles(), _empty_days())
        factor = usual_days(self.catalog, self.profile.category, self.profile.farm)
        assert factor is not None, "rows that need a cycle and have none are refused when read"
        text = _(
            "Without days_alive, a life cycle is as long as in Wang and Huang's study: {subjects}."
        )
        if factor.method != "measured":
            text = _("Without days_alive, a flock stays for the typical time: {subjects}.")
        subject = _("{animals} {days:g} days", animals=self.animals, days=factor.value)
        return from_factor(factor, (assumption("cycle_length", text, subject),))


def _cycles() -> Term:
    return given("cycles_per_year", _("Flocks per year"), "cycle/yr")


def _empty_days() -> Term:
    return given("empty_days", _("Days empty"), "day/cycle")


def _split(share: Factor) -> Note:
    if share.place:
        text = N_(
            "{herd} are split into categories by FAO's 2017 stocks of the country: {subjects}."
        )
    elif share.source == "faostat":
        text = N_(
            "{herd} are split into categories by FAO's 2017 stocks of the world, for {subjects}."
        )
    else:
        text = N_("{herd} are split into market and breeding animals by IPCC's default shares.")
    return assumption("herd_split", _(text, herd=label(share.animal)), COUNTRY)
