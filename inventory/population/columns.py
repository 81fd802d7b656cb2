"""Every column of a population, as `vocabulary/columns.csv` declares it for all doors."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Literal, cast

from factors.files import read_rows
from factors.message import _, joined
from factors.spelling import plain
from factors.vocabulary import (
    CATEGORIES,
    FEEDS,
    FORAGES,
    GROUPS,
    HOUSINGS,
    LABELS,
    REGIONS,
    RUMINANTS,
    SYSTEMS,
    TECHNIQUES,
    ZONES,
    members,
    word_list,
)
from inventory.caching import cached_property
from inventory.problems import quoted, suggestion

Kind = Literal[
    "number",
    "choice",
    "text",
    "category",
    "country",
    "year",
    "mix",
    "techniques",
    "ration",
    "forage",
]


class BadValueError(ValueError):
    """A value is wrong; the message says how, and what to do."""


@dataclass(frozen=True)
class Column:
    """A column. `animals` are the categories that it can matter for; empty is all.

    `measure` is its unit as a header's other unit is converted to it.
    Its words stay English here, since files are read by them; `_` takes them to be shown.
    """

    name: str
    label: str
    help: str
    kind: Kind
    unit: str
    measure: str
    low: float
    high: float
    choices: Mapping[str, str]
    animals: tuple[str, ...]

    def find_choice(self, name: str) -> str | None:
        """The key of a choice, by any of its spellings."""
        return name if name in self.choices else self._spellings.get(plain(name))

    def unknown_choice(self, name: str) -> str:
        """What to tell the user about a name that is no choice."""
        words = _("{value} is not known here.", value=quoted(name))
        return joined([words, suggestion(name, self.choices)])

    @cached_property
    def _spellings(self) -> dict[str, str]:
        others = word_list("choice_names", "key", "names")
        own = {plain(name): key for key, label in self.choices.items() for name in (label, key)}
        return {name: key for name, key in others.items() if key in self.choices} | own


POULTRY = members("poultry")
FED = (*POULTRY, *members("swine"))
LARGE_RUMINANTS = (*members("cattle"), "buffalo")
# A row's own purchases in a year, each with its item and unit.
PURCHASES = {
    "electricity_kwh": ("electricity", "kWh"),
    "natural_gas_kwh": ("natural_gas", "kWh"),
    "propane_kg": ("propane", "kg"),
    "diesel_l": ("diesel", "L"),
    "nitrogen_fertiliser_kg": ("nitrogen_fertiliser", "kg"),
}
# What the books have for a year, and that follows the number of animals.
YEARLY = (
    "feed_kg",
    "eggs_kg",
    "live_weight_sold_kg",
    "animals_bought",
    "milk_sold_kg",
    "calves_sold_kg",
)
# These add up when rows are merged. All other numbers describe one animal.
AMOUNTS = ("population", "run_area_ha", *YEARLY, *PURCHASES)
# What a farm's books tell of one kind of animal.
RECORDS = (
    *("feed_kg", "feed_conversion", "ration", "feed_co2e_kg"),
    *("start_weight_kg", "final_weight_kg", "mortality_pct", "animals_bought"),
    *("forage", "calves_sold_kg"),
)
# A value of these is keys, each with its share.
OF_SHARES = ("manure_system", "techniques", "ration", "forage")
REQUIRED = ("category", "population")
_VOCABULARIES: dict[str, Iterable[str]] = {"category": [*CATEGORIES, *GROUPS], "region": REGIONS}
_VOCABULARIES |= {"climate_zone": ZONES, "manure_system": SYSTEMS, "housing": HOUSINGS}
_VOCABULARIES |= {"techniques": TECHNIQUES, "ration": FEEDS, "forage": FORAGES}
_CHOICES = read_rows("vocabulary/column_choices.csv")


def _column(row: dict[str, str]) -> Column:
    name, kind = row["name"], cast(Kind, row["kind"])
    low, high = (json.loads(row[end] or "0") for end in ("low", "high"))
    choices = {key: LABELS[key] for key in _VOCABULARIES.get(name, ())}
    choices |= {each["key"]: each["label"] for each in _CHOICES if each["column"] == name}
    herds = (RUMINANTS if each == "ruminants" else members(each) for each in row["animals"].split())
    animals = tuple(chain(*herds))
    units = row["unit"], row["measure"]
    return Column(name, row["label"], row["help"], kind, *units, low, high, choices, animals)


COLUMNS = {row["name"]: _column(row) for row in read_rows("vocabulary/columns.csv")}
