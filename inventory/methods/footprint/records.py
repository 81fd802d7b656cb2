"""What follows from a farm's books: animals sold and bought, output and feed, all for a year."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from factors import Catalog, Factor
from factors.message import N_, _, joined, numeral, phrase, titled
from factors.spelling import printed_unit
from factors.vocabulary import CATEGORIES, RUMINANTS, label
from inventory.methods.equations import Equation, arithmetic, herds
from inventory.methods.footprint.feed import Ration
from inventory.methods.footprint.items import TYPICAL
from inventory.methods.head_counts import Count
from inventory.methods.kinds import Gap
from inventory.methods.parts import Sparse, merging, part
from inventory.methods.profile import Profile
from inventory.methods.terms import Term, factors_in, from_factor, given, step
from inventory.notes import assumption

FAMILIES = ("poultry", "rabbits", "swine")
# The ruminants that have a footprint.
GRAZERS = ("dairy_cattle", "other_cattle", "sheep")
BREEDING = ("rabbit_does", "breeding_swine")
BY_GAIN = ("market_swine", "weaners", "pullets")
_NAMES = {
    "days_alive": (N_("Days alive"), "day/cycle"),
    "start_weight_kg": (N_("Weight on arrival"), "kg/head"),
    "final_weight_kg": (N_("Weight when sold"), "kg/head"),
    "mortality_pct": (N_("Mortality"), "%"),
    "feed_conversion": (N_("Feed conversion"), "kg/kg"),
    "feed_kg_day": (N_("Feed"), "kg/head/day"),
    "feed_a_bird": (N_("Feed per bird"), "kg/head"),
    "egg_mass_g_day": (N_("Egg mass"), "g/head/day"),
    "weight_gain_g_day": (N_("Weight gain"), "g/head/day"),
    "live_weight_kg": (N_("Live weight"), "kg/head"),
    "crude_protein_pct": (N_("Crude protein"), "%"),
    "feed_kg": (N_("Feed in a year"), "kg/yr"),
    "eggs_kg": (N_("Eggs"), "kg/yr"),
    "live_weight_sold_kg": (N_("Live weight sold"), "kg/yr"),
    "animals_bought": (N_("Animals bought"), "head/yr"),
    "calves_sold_kg": (N_("Calves sold"), "kg/yr"),
    "milk_sold_kg": (N_("Milk sold"), "kg/yr"),
    "milk_kg_day": (N_("Milk"), "kg/head/day"),
    "milk_fat_pct": (N_("Milk fat"), "%"),
    "milk_protein_pct": (N_("Milk protein"), "%"),
    "digestibility_pct": (N_("Digestibility"), "%"),
    "mature_weight_kg": (N_("Mature weight"), "kg/head"),
    "pregnant_pct": (N_("Giving birth in a year"), "%"),
    "wool_kg": (N_("Wool"), "kg/head/yr"),
    # These are only ever typical.
    "grazing": (N_("Activity of grazing"), "%"),
    "concentrate": (N_("Share of concentrate"), "%"),
    "concentrate_for_milk": (N_("Concentrate per kg of milk"), "kg/kg"),
    "replacement": (N_("Replacement rate"), "%"),
    "rearing_years": (N_("Age at first calving"), "yr"),
    "calving": (N_("Calving rate"), "%"),
    "birth_weight_kg": (N_("Weight at birth"), "kg/head"),
}
# Our own bounds. Figures for a day, and flocks that straddle the year's end, agree less well.
_CLOSELY, ROUGHLY, _LOOSELY = map(herds.leeway, (0.05, 0.1, 0.25))
# Two columns, how closely they must agree, and the figure by each.
Pair = tuple[str, str, Equation, Term, Term]


class Records:
    """Each figure is the row's own, else follows from others, else is typical; else Gap.

    A Gap's message is the column that would bring the figure.
    """

    def __init__(self, profile: Profile, catalog: Catalog) -> None:
        self.profile, self.catalog, self.animal = profile, catalog, CATEGORIES[profile.category]
        self.count, self.ration = Count(profile, catalog), Ration(profile, catalog)

    @part
    def kept(self) -> bool:
        """Whether the row has records of its feed. Only then do they give its Tier 2 inputs."""
        gives = self.profile.gives
        return self.animal.family in FAMILIES and (
            gives("feed_kg", "feed_conversion") or (gives("feed_kg_day") and gives("ration"))
        )

    @property
    def recorded(self) -> bool:
        """Whether the animals' own lines follow from amounts that were entered."""
        return self.kept

    @property
    def is_meat_bird(self) -> bool:
        """Whether all that are placed are bought, and leave within the year."""
        return self.animal.family == "poultry" and self.animal.key != "layers"

    @property
    def has_feed(self) -> bool:
        """Whether the feed is given, or has a typical value that the output would bring."""
        usual = map(self.typical, ("feed_conversion", "feed_kg_day", "feed_a_bird"))
        return any(usual) or self.profile.gives("feed_kg", "feed_conversion", "feed_kg_day")

    def own(self, column: str) -> Term | None:
        """The row's value."""
        name, unit = _NAMES[column]
        tier = 2 if column.startswith(("feed", "digestibility")) else 1
        return given(column, _(name), unit, tier=tier) if self.profile.gives(column) else None

    def typical(self, column: str) -> Term | None:
        """The animal's usual value."""
        factor = self.catalog.get(f"typical.{column}.{self.animal.key}")
        return self.noted(from_factor(factor), column) if factor else None

    def noted(self, term: Term, column: str) -> Term:
        """A typical value, with the note that lists it."""
        unit = term.unit.partition("/")[0]
        words = {
            "day": _("days"),
            "yr": _("years"),
            "kg": "" if column == "feed_conversion" else "kg",
        }
        value = joined([numeral(term.value or 0, "g"), printed_unit(words.get(unit, unit))])
        return self._as_typical(term, column, value)

    @merging
    def value(self, column: str) -> Term:
        """The row's, else the usual one. Deaths and a start weight may count as none."""
        if term := self.own(column) or self.typical(column):
            return term
        if column not in ("start_weight_kg", "mortality_pct"):
            raise Gap(column)
        name, unit = _NAMES[column]
        return self._as_typical(step(_(name), arithmetic.total, unit=unit), column, _("none"))

    @merging
    def a_head(self, column: str) -> Term | None:
        """An input of Tier 2: the row's own, or what its records give."""
        if (own := self.own(column)) or not self.kept:
            return own
        name, average = _(_NAMES[column][0]), self.count.average
        with suppress(Gap):
            if column == "feed_kg_day":
                return step(name, herds.kg_a_day, self.feed, average)
            if column == "live_weight_kg":
                return step(name, arithmetic.mean, self.start_weight, self.final_weight)
            if column == "crude_protein_pct":
                return self.ration.protein
            amount = self.eggs if column == "egg_mass_g_day" else self.gain
            return step(name, herds.grams_a_day, amount, average)
        return None

    @part
    def placed(self) -> Term:
        """Animals that enter the house."""
        if self.profile.basis == "produced":
            name = _("Animals placed")
            return step(name, herds.placed_for, self.sold, self.value("mortality_pct"))
        return self.count.placed or self.turnover

    @part
    def turnover(self) -> Term:
        """Animals a year that it takes to keep the average population, by their days."""
        name = _("Animals placed")
        days = self.count.days or self.value("days_alive")
        return step(name, herds.produced_from_average, self.count.average, days)

    @part
    def sold(self) -> Term:
        """Animals that leave it alive."""
        if self.profile.basis == "produced":
            return self.count.produced
        return step(_("Animals sold"), herds.survivors, self.placed, self.value("mortality_pct"))

    @part
    def bought(self) -> Term:
        """Animals that come from elsewhere."""
        return self.own("animals_bought") or self.placed

    @part
    def reared(self) -> Term:
        """The young that the animals give to other flocks."""
        if young := self.catalog.get(f"typical.young.{self.animal.key}"):
            inputs = self.count.average, from_factor(young)
            return step(_("Young reared"), arithmetic.product, *inputs, unit="head/yr")
        return self.sold

    @part
    def weight_sold(self) -> Term:
        """kg of live weight."""
        if own := self.own("live_weight_sold_kg"):
            return own
        if self.animal.key in BREEDING:
            raise Gap("live_weight_sold_kg")
        return self._by_final_weight(self.final_weight)

    @part
    def start_weight(self) -> Term:
        """kg a head on arrival. A hen of a light breed never weighed what the typical one does."""
        start, final = self.value("start_weight_kg"), self.own("final_weight_kg")
        if self.animal.key == "layers" and final and start.factor:
            return step(_("Weight on arrival"), arithmetic.least, start, final)
        return start

    @part
    def final_weight(self) -> Term:
        """kg a head. Hens are not sold every year, so a year's weight does not tell theirs."""
        total = self.own("live_weight_sold_kg")
        if not total and (total := self._by_conversion()) and self.animal.key in BY_GAIN:
            start = self._by_final_weight(self.start_weight).named(_("Weight bought"))
            total = step(_("Live weight sold"), arithmetic.total, total, start)
        if not total or self.animal.key == "layers" or self.own("final_weight_kg"):
            return self.value("final_weight_kg")
        return step(_("Weight when sold"), arithmetic.per_share, total, self.sold, unit="kg/head")

    @part
    def gain(self) -> Term:
        """kg of live weight."""
        weight = self._by_final_weight(self.final_weight)
        gain = step(_("Weight gained"), herds.gained, weight, self.sold, self.start_weight)
        text = _(
            "The weight when sold (final_weight_kg, or live_weight_sold_kg for each animal) is "
            "below that on arrival (start_weight_kg, or else a typical one). Give both."
        )
        return gain.at_least_zero(
            text, "final_weight_kg", "live_weight_sold_kg", "start_weight_kg", "feed_kg"
        )

    @part
    def eggs(self) -> Term:
        """kg."""
        implied = None if self.own("egg_mass_g_day") else self._by_conversion()
        return self.own("eggs_kg") or implied or self._by_egg_mass(self.value("egg_mass_g_day"))

    @part
    def output(self) -> Term:
        """The kg that a feed conversion is of."""
        if self.animal.key == "layers":
            return self.eggs
        return self.gain if self.animal.key in BY_GAIN else self.weight_sold

    @part
    def feed(self) -> Term:
        """kg, as fed."""
        name = _("Feed in a year")
        if own := self.own("feed_kg"):
            return own
        for find in (self.own, self.typical):
            if conversion := find("feed_conversion"):
                return step(name, arithmetic.product, self.output, conversion)
            if daily := find("feed_kg_day"):
                return step(name, herds.in_a_year, self.count.average, daily)
        if each := self.typical("feed_a_bird"):
            return step(name, arithmetic.product, self.sold, each, unit="kg/yr")
        raise Gap("feed_kg")

    def outputs(self) -> dict[str, Callable[[], Term | None]]:
        """How to work out what the row's own records add to its herd in the result."""
        if self.animal.family not in FAMILIES:
            return {}
        return {
            "feed_kg": lambda: self.feed if self.kept else None,
            "live_weight_sold_kg": lambda: self.own("final_weight_kg") and self.weight_sold,
        }

    def conditions(self) -> Sparse[Term]:
        """Terms that are negative where two records contradict each other."""
        if self.animal.family not in FAMILIES:
            return Sparse.of([self._sales] if self.animal.key in RUMINANTS else []).expand(
                _agreements
            )
        checks = Sparse.of([self._sales, self._feeds]).expand(_agreements)
        return checks + Sparse.of([self]).expand(Records._enough_feed)

    def _enough_feed(self) -> Iterator[Term]:
        with suppress(Gap):
            if feed := self.own("feed_kg"):
                least = step(_("Half the output"), arithmetic.mean, self.output, _nothing())
                words = _(
                    "feed_kg is under half of what the animals produce. Give it in kg, and not in "
                    "tonnes. Check too the number of animals and its basis."
                )
                if self.animal.key == "layers" and self.own("eggs_kg"):
                    words += " " + _(
                        "eggs_kg is their weight in kg: not a count, dozens or tonnes."
                    )
                spare = step(_("Feed"), arithmetic.remainder, feed, least)
                yield spare.at_least_zero(words, "feed_kg")

    def _sales(self) -> Iterator[Pair]:
        eggs, mass = self.own("eggs_kg"), self.own("egg_mass_g_day")
        if self.kept and eggs and mass:
            yield "eggs_kg", "egg_mass_g_day", ROUGHLY, eggs, self._by_egg_mass(mass)
        total, final = self.own("live_weight_sold_kg"), self.own("final_weight_kg")
        produced = self.profile.basis == "produced"
        if total and final and self.animal.key != "layers" and not is_typical(self.sold):
            within, weight = _CLOSELY if produced else ROUGHLY, self._by_final_weight(final)
            yield "live_weight_sold_kg", "final_weight_kg", within, total, weight
        if (bought := self.own("animals_bought")) and produced and self.is_meat_bird:
            within = ROUGHLY if self.own("mortality_pct") else _LOOSELY
            yield "animals_bought", "population with mortality_pct", within, bought, self.placed

    def _feeds(self) -> Iterator[Pair]:
        feed, conversion, daily = map(self.own, ("feed_kg", "feed_conversion", "feed_kg_day"))
        if daily and (feed or conversion) and (feed or not is_typical(self.output)):
            by_day = step(_("Feed in a year"), herds.in_a_year, self.count.average, daily)
            yield (
                "feed_kg" if feed else "feed_conversion",
                "feed_kg_day",
                ROUGHLY,
                self.feed,
                by_day,
            )
        if feed and conversion and not is_typical(self.output):
            implied = step(_("Feed in a year"), arithmetic.product, self.output, conversion)
            yield "feed_kg", "feed_conversion", _CLOSELY, feed, implied

    def _by_conversion(self) -> Term | None:
        """The output that the feed and its conversion tell together."""
        feed, conversion = self.own("feed_kg"), self.own("feed_conversion")
        return feed and conversion and step(_("Output"), arithmetic.quotient, feed, conversion)

    def _by_final_weight(self, weight: Term) -> Term:
        return step(_("Live weight sold"), arithmetic.product, self.sold, weight, unit="kg/yr")

    def _by_egg_mass(self, mass: Term) -> Term:
        return step(_("Eggs"), herds.yearly_output, self.count.average, mass)

    def _as_typical(self, term: Term, column: str, value: str) -> Term:
        subject = titled(
            _(_NAMES[column][0]).lower(), phrase("{} ({})", value, label(self.animal.key).lower())
        )
        return term.noting(assumption("typical", _(TYPICAL), subject))


def is_typical(term: Term) -> bool:
    """Whether a figure rests on typical days, weights, eggs or feed. Some move it little."""
    slight = {
        f"typical_{x}"
        for x in ("mortality_pct", "start_weight_kg", "milk_fat_pct", "milk_protein_pct")
    }
    names = (factor.parameter for factor in factors_in(term, which=_is_typical))
    return any(name not in slight for name in names)


def _is_typical(factor: Factor) -> bool:
    return factor.parameter.startswith("typical_")


def _agreements(pairs: Callable[[], Iterator[Pair]]) -> Iterator[Term]:
    """For each pair of figures that should agree, a term that is negative where they do not."""
    with suppress(Gap):
        for column, other, within, first, second in pairs():
            words = _(
                "{column} and {other} contradict each other. Correct one, or leave it out.",
                column=column,
                other=other,
            )
            yield step(column, within, first, second).at_least_zero(words, column)


def _nothing() -> Term:
    return step(_("None"), arithmetic.total, unit="kg/yr")
