"""From the number on a row to the animals present, and to those produced in a year."""

from factors import Catalog, Factor
from factors.defaults.herds import usual_days
from factors.language import N_, _, numeral
from factors.vocabulary import CATEGORIES, label
from inventory.methods.equations import arithmetic, population
from inventory.methods.profile import COUNTRY, Profile
from inventory.methods.terms import Term, from_factor, given, step
from inventory.notes import Note, assumption
from inventory.once import once

_ROW = {
    "average": (N_("Animals present"), "head"),
    "produced": (N_("Animals produced"), "head/yr"),
    "places": (N_("Places"), "head"),
}


class Count:
    """The head counts of one profile. `share` is its part of an unsplit herd."""

    def __init__(self, profile: Profile, share: Factor | None, catalog: Catalog) -> None:
        self.profile, self.basis, self.share, self.catalog = profile, profile.basis, share, catalog
        self.animals = label(profile.category).lower()

    @once
    def average(self) -> Term:
        """Animals present on an average day."""
        name = _("Average population")
        if self.basis == "produced":
            return step(name, population.average_from_produced, self._number, self._days)
        if self.basis == "average":
            return self._number
        if self.placed and self.days and not self.profile.given & {"cycles_per_year", "empty_days"}:
            inputs = self._number, self.placed, self._days
            return step(name, population.average_from_placed, *inputs)
        if self.cycles and "empty_days" not in self.profile.given:
            inputs = self._number, self._days, self.cycles
            return step(name, population.average_from_cycles, *inputs)
        if "empty_days" not in self.profile.given:
            text = _("Places without empty_days are taken as full all year: {subjects}.")
            return self._number.noting(assumption("places_full", text, self.animals))
        # Flocks a year, if given too, were checked against the days when the row was read.
        empty = _empty_days().noting(reads=("cycles_per_year",))
        return step(name, population.average_from_places, self._number, self._days, empty)

    @once
    def produced(self) -> Term:
        """Animals that complete a life cycle in a year."""
        if self.basis == "produced":
            return self._number
        name = _("Animals produced")
        return step(name, population.produced_from_average, self.average, self._days)

    @once
    def placed(self) -> Term | None:
        """The meat birds that the row says were bought, all of which enter the house that year."""
        animal = CATEGORIES[self.profile.category]
        if animal.family != "poultry" or animal.key == "layers":
            return None
        told = "animals_bought" in self.profile.given
        return given("animals_bought", _("Animals bought"), "head/yr") if told else None

    @once
    def cycles(self) -> Term | None:
        """Flocks a year: the row's, or on a farm the typical ones where nothing else tells them."""
        if "cycles_per_year" in self.profile.given:
            return _cycles()
        usual = self.catalog.get(f"typical.cycles_per_year.{self.profile.category}")
        if not (usual and self.profile.farm) or "empty_days" in self.profile.given or self.placed:
            return None
        text = _(
            "Without cycles_per_year or empty_days, places hold the typical flocks a year, or "
            "fewer if the flocks are longer than typical: {subjects}."
        )
        subject = f"{self.animals} ({numeral(usual.value, 'g')})"
        typical = from_factor(usual, (assumption("typical_cycles", text, subject),))
        if "days_alive" not in self.profile.given:
            return typical
        days = from_factor(self.catalog[f"typical.days_alive.{self.profile.category}"])
        return step(_("Flocks a year"), population.cycles_that_fit, typical, days, self._days)

    @property
    def run_area(self) -> Term:
        """Hectares of outdoor run."""
        return self._amount("run_area_ha", _("Area of the run"), "ha")

    def outputs(self) -> dict[str, Term]:
        """What the rows tell of places and produce, for figures a place or a kg."""
        present = self.profile.given
        found = {"places": self._number} if self.basis == "places" else {}
        if self.basis == "produced" and "empty_days" in present:
            inputs = self._number, self._days, _empty_days()
            found["places"] = step(_("Places"), population.places_needed, *inputs)
        known = "days_alive" in present or self._has_typical_days()
        if self.basis == "produced" or (found and known) or self._days_follow():
            found["produced"] = self.produced
        if "egg_mass_g_day" in present and self.profile.category == "layers":
            eggs = given("egg_mass_g_day", _("Egg mass"), "g/head/day")
            found["eggs_kg"] = step(_("Eggs"), population.yearly_output, self.average, eggs)
        for column in sorted(present & {"eggs_kg", "live_weight_sold_kg"}):
            found[column] = self._amount(column, _("Sold"), "kg/yr")
        return found

    @property
    def days(self) -> Term | None:
        """The days of a cycle, where the row tells them, the average needs them or it is a farm."""
        told = self.profile.given
        idle = self.basis == "places" and told & {"cycles_per_year", "empty_days"}
        known = "days_alive" in told or self._has_typical_days()
        return self._days if known or self.basis == "produced" or idle else None

    def _has_typical_days(self) -> bool:
        return self.profile.farm and bool(usual_days(self.catalog, self.profile.category, True))

    def _days_follow(self) -> bool:
        return self.basis == "places" and {"cycles_per_year", "empty_days"} <= self.profile.given

    def _amount(self, column: str, name: str, unit: str) -> Term:
        if self.share is None:
            return given(column, name, unit)
        whole = given(column, _("{amount}, whole herd", amount=name), unit)
        return step(name, arithmetic.product, whole, from_factor(self.share, (_split(self.share),)))

    @once
    def _number(self) -> Term:
        name, unit = _ROW[self.basis]
        number = self._amount("population", _(name), unit)
        text = _(
            "Numbers without a basis are read as animals present on an average day. For animals "
            "sold in a year set basis to “produced”, and for a house's capacity to “places”."
        )
        told = "basis" in self.profile.given
        return number if told else number.noting(assumption("basis_average", text))

    @once
    def _days(self) -> Term:
        if "days_alive" in self.profile.given:
            return given("days_alive", _("Days alive"), "day/cycle")
        if self._days_follow():
            return step(_("Days alive"), population.days_of_cycle, _cycles(), _empty_days())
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
    return given("cycles_per_year", _("Flocks a year"), "cycle/yr")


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
