"""Reads the fields of one part of the farm form as the values of a request."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlencode

from factors import load_catalog
from factors.message import _, joined
from factors.vocabulary import label
from inventory.language import translate
from inventory.notes import listed
from inventory.population.columns import COLUMNS, OF_SHARES
from inventory.population.table import Row
from inventory.reports.notation import NBSP, exact
from inventory.tables.numbers import plain_number, typed_number
from inventory.web.farm import numbers, shares
from inventory.web.farm.layout import IN_OTHER_TERMS, Typed

# The start of the action of a button that answers a question. A query of its changes follows.
ANSWER = "answer?"
# For the fields that a question is about, the words and the action of each answer.
Buttons = dict[str, list[tuple[str, str]]]
_EGG_G = 20, 250


@dataclass(frozen=True)
class Fields:
    """What was typed for the farm, a flock, a purchase or a scenario.

    Attributes:
        prefix: The start of the names of its fields.
        errors, buttons: The form's, to which what cannot be read is added.
    """

    prefix: str
    typed: Typed
    errors: dict[str, str]
    buttons: Buttons

    def refuse(self, name: str, words: str) -> None:
        """Note a field's fault. One that is there already is the nearer cause."""
        self.errors.setdefault(self.prefix + name, words)

    def values(self, columns: Iterable[str]) -> Row:
        """The values of those of some columns that are filled in."""
        values: Row = {}
        for name in columns:
            value: object = self.typed.get(name)
            if name in OF_SHARES:
                value = self._shares(name)
            elif value and COLUMNS[name].kind == "number":
                animal = self.typed.get("category", "")
                value = self.number(name, partial(numbers.of_column, name, category=animal))
            if value not in (None, ""):
                values[name] = value
        return values

    def eggs(self) -> Row:
        """The eggs' weight, from a count or dozens and the weight of one."""
        count = self.number("egg_count", numbers.eggs)
        grams = typical_egg_grams(self.typed.get("category", ""))
        if self.typed.get("egg_grams"):
            grams = self.number("egg_grams", numbers.grams)
        if self.typed.get("eggs_kg"):
            self.refuse("egg_count", _("Give the eggs by weight or by number; not both."))
        elif count is not None and count < 0:
            self.refuse("egg_count", _("Give the number of eggs, of 0 or more."))
        elif grams is None or not _EGG_G[0] <= grams <= _EGG_G[1]:
            self.refuse("egg_grams", _("Give the weight of one egg, in g."))
        elif count is not None:
            return {"eggs_kg": count * grams / 1000}
        return {}

    def milk(self, heads: float | None) -> Row:
        """The milk's weight, from its litres or from the kg of each of so many animals."""
        filled = [x for x in ("milk_sold_kg", *IN_OTHER_TERMS["milk_sold_kg"]) if self.typed.get(x)]
        if filled[1:]:
            self.refuse(filled[-1], _("Give the milk in one way only."))
        elif (litres := self.number("milk_litres", numbers.litres)) is not None:
            return {"milk_sold_kg": round(litres * load_catalog()["milk.density"].value, 6)}
        elif (each := self.number("milk_a_head", numbers.kg_a_head)) is not None and heads:
            return {"milk_sold_kg": each * heads}
        return {}

    def grazing(self) -> Row:
        """The share outside, from the months at grass."""
        months = self.number("grazing_months", numbers.months)
        if months is None:
            return {}
        if self.typed.get("outdoor_share"):
            self.refuse("grazing_months", _("Give the months or the share left outside; not both."))
        elif not 0 <= months <= numbers.MONTHS:
            self.refuse("grazing_months", _("Give a number of months from 0 to 12."))
        else:
            return {"outdoor_share": round(months / numbers.MONTHS, 9)}
        return {}

    def ask_of_ration(self, flocks: Iterable[Typed], without: str) -> None:
        """Ask whether flocks are meant to get other animals' ration, or to do `without` it."""
        field, ration = self.prefix + "ration", self.typed.get("ration", "")
        if (others := shares.not_fed_on(ration, flocks)) and field not in self.errors:
            animals = listed([label(each).lower() for each in others])
            words = _("The ration given for {animals} is one for other animals.", animals=animals)
            self.refuse("ration", words)
            self.buttons[field] = [
                (without, self._answer({"ration": ""})),
                (_("It is right as it is"), self._answer(shares.as_ingredient(ration))),
            ]

    def _answer(self, typed: Typed) -> str:
        """The action of a button that writes some fields."""
        return ANSWER + urlencode({self.prefix + name: text for name, text in typed.items()})

    def number(self, name: str, read: Callable[[str], float]) -> float | None:
        """A field's number. It is None if the field is empty, or has a fault that is now noted."""
        if not (text := self.typed.get(name)):
            return None
        try:
            return read(text)
        except numbers.UnclearNumberError as fault:
            self.refuse(name, fault.words)
            unit = text.lstrip("0123456789.,+- ")
            self.buttons[self.prefix + name] = [self._button(name, x, unit) for x in fault.readings]
            return None

    def _button(self, name: str, value: float, unit: str) -> tuple[str, str]:
        """The words and the action that write one reading of a number into its field."""
        # With a space between its thousands, the larger cannot be taken for the other.
        words = f"{value:,.0f}".replace(",", NBSP) if value.is_integer() else exact(value)
        meant = f"{translate(typed_number(value))} {unit}"
        return joined([words, unit]), self._answer({name: meant})

    def _shares(self, column: str) -> object:
        """The value of a column of shares, from its own field and those of its parts."""
        first, parts = self.typed.get(column, ""), dict[str, float | None]()
        for name, key in shares.chosen(column, self.typed).items():
            share = self.number(f"{name}_share", numbers.percent)
            if share is None and column != "techniques":
                self.refuse(f"{name}_share", _("Give its share, in percent."))
            elif share is not None and not 0 <= share <= 100:
                self.refuse(f"{name}_share", _("Give a percentage from 0 to 100."))
            else:
                parts[key] = None if share is None else share + (parts.get(key) or 0)
        if not parts:
            return first
        if column == "manure_system":
            rest = round(100 - sum(filter(None, parts.values())), 9)
            if first and rest >= 0:
                return {first: 0, **parts} | {first: rest + (parts.get(first) or 0)}
            self.refuse(column, _("Choose the first system, and leave some of the 100 % for it."))
            return None
        if first and column == "ration":
            self.refuse(column, _("Choose a ration, or give the ingredients; not both."))
        written = (key if x is None else f"{key}:{plain_number(x)}" for key, x in parts.items())
        return ";".join(written)


def typical_egg_grams(category: str) -> float | None:
    """The usual weight of such an animal's egg, if the database has one."""
    factor = load_catalog().get(f"typical.egg_weight_g.{category}")
    return factor.value if factor else None
