"""What a bought piglet, weaner or heifer bears: a typical one, worked out as on any farm."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from factors.message import _
from factors.vocabulary import label
from inventory.methods.equations import arithmetic
from inventory.methods.footprint.records import Records
from inventory.methods.kinds import Gap, Kinds, holds
from inventory.methods.terms import Term, either, step
from inventory.notes import assumption

_A_HEAD = "kg CO2e/head"


class Reared(NamedTuple):
    """One typical animal, in the place of each kind of row.

    Attributes:
        burdens: Its kg CO2e a year, of its feed and of its own lines.
        lacking: The kinds for which some line is missing.
    """

    records: Records
    burdens: Mapping[str, tuple[Kinds, Term]]
    lacking: Kinds

    def burden(self, keys: Collection[str] | None = None) -> Term:
        """The sum of all or some of the burdens; Gap unless all are known."""
        if holds(self.lacking) or not holds(self.burdens.get("feed_bought", (0,))[0]):
            raise Gap("animals_bought")
        terms = (either([x]) for key, x in self.burdens.items() if keys is None or key in keys)
        animals = label(self.records.animal.key).lower()
        name = _("CO2e of one typical animal in a year [{animals}]", animals=animals)
        return step(name, arithmetic.total, *terms)


class TypicalYoung(dict[str, Reared]):
    """The typical animals that rear a row's young, by their category."""

    def heifer(self) -> Term:
        """kg CO2e from birth to first calving."""
        stock = self["other_cattle"]
        inputs = stock.burden(), stock.records.value("rearing_years")
        text = _(
            "Heifers that are not entered as young stock are counted with the feed and emissions "
            "of typical heifers, from birth to calving."
        )
        term = step(_("CO2e of a typical heifer"), arithmetic.product, *inputs, unit=_A_HEAD)
        return term.noting(assumption("bought_animals", text))

    def pig(self, weight: Term) -> Term:
        """kg CO2e of a pig of some weight: its part of a sow's year, and its time as a weaner."""
        sow = self["breeding_swine"]
        inputs = sow.burden(), sow.records.reared
        term = step(_("CO2e of a typical piglet"), arithmetic.quotient, *inputs, unit=_A_HEAD)
        if "weaners" in self:
            term = step(_("CO2e of a pig bought"), arithmetic.total, term, self.weaning(weight))
        text = _(
            "Bought pigs are counted with the feed and emissions of a typical sow and weaner in "
            "this location, up to their weight on arrival."
        )
        return term.noting(assumption("bought_animals", text))

    def weaning(self, weight: Term, keys: Collection[str] | None = None) -> Term:
        """kg CO2e of bringing a piglet from weaning to some weight."""
        weaner, name = self["weaners"], _("Weight gained as a weaner")
        inputs = weaner.burden(keys), weaner.records.gain
        rate = step(
            _("CO2e of a weaner's kg of gain"), arithmetic.quotient, *inputs, unit="kg CO2e/kg"
        )
        gain = step(name, arithmetic.left_over, weight, weaner.records.start_weight)
        return step(_("CO2e of the time as a weaner"), arithmetic.product, gain, rate, unit=_A_HEAD)
