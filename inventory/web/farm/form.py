"""The farm form: what was typed, the farm that it describes, and where each fault belongs."""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import cast

from factors.countries import find_country
from factors.message import N_, _
from factors.vocabulary import find_animal, label, members
from inventory.analysis.farm.scenarios import Scenario
from inventory.language import CODES, in_language, load, translate
from inventory.ledger.purchases import Purchase
from inventory.population.checks import most_plausible
from inventory.population.columns import AMOUNTS, COLUMNS
from inventory.population.table import Row
from inventory.problems import InputError, Problem, quoted
from inventory.reports.drawing.csv_files import flat
from inventory.reports.notation import as_on_a_form
from inventory.request.options import OPTIONS, Document, Options, as_list, only
from inventory.tables.json_table import parse_json
from inventory.tables.numbers import parse_number, plain_number, typed_number, which_of
from inventory.web.farm import ration as farm_ration
from inventory.web.farm.techniques import as_typed, chosen

Typed = dict[str, str]

OF_THE_FARM = ("country", "climate_zone", "year", "temperature_c", "region")
COUNTING = ("category", "population", "basis", "days_alive", "cycles_per_year", "empty_days")
# What a farmer knows at once, or has in the books.
IN_THE_BOOKS = (
    "housing",
    "final_weight_kg",
    "mortality_pct",
    "eggs_kg",
    "feed_kg",
    "feed_conversion",
)
FOLDS = {
    N_("What is in the feed"): ("ration", "crude_protein_pct", "feed_co2e_kg"),
    N_("Manure and time outside"): (
        *("manure_system", "belt_interval_days", "space_cm2", "age_weeks"),
        *("outdoor_share", "run_area_ha", "bedding_kg", "manure_exported_pct"),
    ),
    N_("More records"): (
        "flock",
        "area",
        "live_weight_sold_kg",
        "start_weight_kg",
        "animals_bought",
    ),
}
_PLACED = {
    "fao_status",
    "techniques",
    *OF_THE_FARM,
    *COUNTING,
    *IN_THE_BOOKS,
    *chain(*FOLDS.values()),
}
FOLDS[N_("Advanced")] = tuple(name for name in COLUMNS if name not in _PLACED)
OF_A_FLOCK = (*COUNTING, *IN_THE_BOOKS, *chain(*FOLDS.values()))
OF_A_SCENARIO = (
    *("population", "housing", "manure_system", "belt_interval_days", "space_cm2"),
    *("outdoor_share", "crude_protein_pct", "feed_kg", "ration", "feed_co2e_kg"),
)
UNITS = {unit: unit for unit in ("kWh", "MWh", "kg", "t", "L", "m3", "MJ", "GJ", "km", N_("head"))}
_EGG_G = 20, 250
# Translators: what may be typed after a number of tonnes, or of dozens of eggs, with | between.
_TONNES, _DOZENS = N_("t|tonne|tonnes"), N_("doz|doz.|dozen|dozens")
# The choice of factor set that keeps the factors which a farm's file brought.
OWN_FACTORS = "own"
_NONE: tuple[object, ...] = (None, "", [], {})
_ACCEPTED, _CORRECTED = "accept-", "correct-"
# A farm is always grouped by flock, and `defaults` are written into the flocks.
_WITH_A_FIELD = (
    "method",
    "gwp",
    "nitrogen",
    "boundary",
    "accept",
    "correct",
    "defaults",
    "group_by",
)
_WITHOUT_A_FIELD = (
    *(name for name, option in OPTIONS.items() if option.in_json and name not in _WITH_A_FIELD),
    "reading",
)
LISTS = ("flocks", "inputs", "scenarios")


@dataclass
class FarmForm:
    """Everything as text, so that a page can always give back what was typed."""

    farm: Typed = field(default_factory=dict)
    flocks: list[Typed] = field(default_factory=lambda: [{}])
    inputs: list[Typed] = field(default_factory=list)
    scenarios: list[Typed] = field(default_factory=list)
    # By the name of the field; "" is for a fault that belongs to none.
    errors: dict[str, str] = field(default_factory=dict)
    # For the fields that a question is about, the words and the action of each answer's button.
    buttons: dict[str, list[tuple[str, str]]] = field(default_factory=dict)

    @classmethod
    def new(cls, factor_set: str) -> "FarmForm":
        """An empty form, with a line each for the electricity and the fuel."""
        farm = {"factor_set": factor_set}
        energy = [{"item": "electricity", "unit": "kWh"}, {"item": "propane"}]
        return cls(farm, inputs=energy)

    @classmethod
    def posted(cls, fields: Mapping[str, str]) -> "FarmForm":
        """The form as a browser sent it. A list's fields are named `flocks-0-category`."""
        farm: Typed = {}
        lists: dict[str, dict[int, Typed]] = {name: {} for name in LISTS}
        for name, value in fields.items():
            if part := re.fullmatch(r"(flocks|inputs|scenarios)-([0-9]{1,4})-(\w+)", name):
                lists[part[1]].setdefault(int(part[2]), {})[part[3]] = value.strip()
            else:
                farm[name] = value.strip()
        flocks, inputs, scenarios = ([each[key] for key in sorted(each)] for each in lists.values())
        return cls(farm, flocks or [{}], inputs, scenarios)

    @classmethod
    def of(cls, document: Document) -> "FarmForm":
        """The form for a farm's file. What it has no field for is refused, and not dropped."""
        rows = [
            {**(document.get("defaults") or {}), **row}
            for row in document["rows"]
            if isinstance(row, dict)
        ]
        farm = {"name": document["farm"]["name"] if "farm" in document else ""}
        farm |= {"gwp": document.get("gwp") or "", "method": ",".join(document.get("method") or ())}
        farm["others"] = json.dumps(only(document, _WITHOUT_A_FIELD))
        if document.get("factors"):
            farm |= {"factors": json.dumps(document["factors"]), "factor_set": OWN_FACTORS}
        farm["nitrogen"] = (document.get("nitrogen") or "").lower()
        farm["boundary"] = (document.get("boundary") or "").lower()
        farm["plan"] = "\n".join(document["farm"].get("plan", ())) if "farm" in document else ""
        flocks = [{key: _typed(key, value) for key, value in _plain(row).items()} for row in rows]
        for key in OF_THE_FARM:
            if len(values := {flock.get(key, "") for flock in flocks}) == 1:
                farm[key] = values.pop()
                flocks = [{k: v for k, v in flock.items() if k != key} for flock in flocks]
        farm["country"] = find_country(farm.get("country", "")) or farm.get("country", "")
        scenarios, strange = [], {key for flock in flocks for key in flock} - set(OF_A_FLOCK)
        for each in document.get("scenarios", []):
            where, changes = each.get("where", {}), each.get("set", {})
            strange |= (where.keys() - {"flock"}) | (each.keys() & {"rows"})
            known = *OF_A_SCENARIO, "techniques"
            strange |= {key for key, value in changes.items() if key not in known or value in _NONE}
            typed = {key: _typed(key, value) for key, value in _plain({**where, **changes}).items()}
            scenarios.append({"name": each["name"], **typed, **as_typed(changes.get("techniques"))})
        if strange or len(rows) < len(document["rows"]):
            words = _(
                "The form cannot show this file's {parts}. Upload it as a population file instead.",
                parts=", ".join(sorted(strange)) or "rows",
            )
            raise InputError(Problem(words, "file"))
        inputs = [
            {key: _typed(key, value) for key, value in each.items()}
            for each in document.get("inputs", [])
        ]
        for flock, row in zip(flocks, rows, strict=True):
            flock |= as_typed(row.get("techniques")) | farm_ration.as_typed(row.get("ration"))
        form = cls(farm, flocks or [{}], inputs, scenarios)
        for code in as_list(document.get("accept")):
            form.accept(code)
        for code, name in (document.get("correct") or {}).items():
            form.correct(code, name)
        return form

    def accept(self, code: str) -> None:
        """Let a doubt go on as typed, for as long as what it is about stays as it is."""
        self.farm[f"{_ACCEPTED}{code}"] = self._digest(code)

    def accepted(self) -> dict[str, str]:
        """The codes of such doubts, by the name of the box that keeps each."""
        codes = {name: name.removeprefix(_ACCEPTED) for name in self.farm}
        return {
            name: code
            for name, code in codes.items()
            if name != code and self.farm[name] == self._digest(code)
        }

    def correct(self, code: str, name: str) -> None:
        """Choose a correction that cannot be written into a field."""
        self.farm[f"{_CORRECTED}{code}"] = name

    def corrected(self) -> dict[str, str]:
        """The codes of the doubts that have one, by the name of the box that keeps each."""
        return {x: x.removeprefix(_CORRECTED) for x in self.farm if x.startswith(_CORRECTED)}

    def others(self) -> Options:
        """The options of the farm's file that the form has no field for."""
        kept = parse_json(self.farm.get("others", "").encode() or b"{}")
        return only(kept, _WITHOUT_A_FIELD) if isinstance(kept, dict) else {}

    def _digest(self, code: str) -> str:
        """A hash of the values in the column that a code names; else of the purchases."""
        column = code.partition(":")[2]
        values = {typed.get(column, "") for typed in (*self.flocks, *self.scenarios)}
        if column not in COLUMNS:
            values = {typed.get(key, "") for typed in self.inputs for key in ("quantity", "factor")}
        return hashlib.sha256(repr(sorted(values - {""})).encode()).hexdigest()[:8]

    def flock_names(self) -> list[str]:
        """Each flock's own name or its animal's, numbered where two would be the same.

        An unsplit herd and its kinds share a name, as in a file, so that their overlap is asked.
        """
        kinds = [(x.get("flock", ""), set(members(x.get("category", "")))) for x in self.flocks]
        heads = list(range(len(kinds)))
        for whole in (place for place, (_name, animals) in enumerate(kinds) if len(animals) > 1):
            for place, (name, _animals) in enumerate(kinds):
                if name == kinds[whole][0] and set() < kinds[heads[place]][1] < kinds[whole][1]:
                    heads[place] = whole
        names = {
            place: translate(flock.get("flock") or label(flock.get("category", "")) or _("Flock"))
            for place, flock in enumerate(self.flocks)
            if heads[place] == place
        }
        counts, seen = Counter(names.values()), Counter[str]()
        for place, name in names.items():
            seen[name] += 1
            names[place] = f"{name} {seen[name]}" if counts[name] > 1 else name
        return [names[head] for head in heads]

    def rename_flocks(self) -> None:
        """After a switch of language, what named a flock by its animal names it in the new one."""
        names: dict[str, str] = {}
        today = self.flock_names()
        for code in CODES:
            with in_language(code):
                names |= dict(zip(self.flock_names(), today, strict=True))
        for typed in (*self.inputs, *self.scenarios):
            if typed.get("flock") in names and typed["flock"] not in today:
                typed["flock"] = names[typed["flock"]]

    def document(self) -> Document:
        """The farm as `barnledger run` and the API take it. Unreadable fields go to `errors`."""
        document: Document = {"farm": {"name": self.farm.get("name", "")}}
        settings = {key: self.farm.get(key) for key in ("gwp", "nitrogen", "boundary")}
        settings = {key: value for key, value in settings.items() if value}
        document = cast(Document, {**document, **settings, **self.others()})
        if methods := self.farm.get("method"):
            document["method"] = methods.split(",")
        if accepted := self.accepted():
            document["accept"] = list(accepted.values())
        if corrected := self.corrected():
            document["correct"] = {code: self.farm[box] for box, code in corrected.items()}
        if self.farm.get("plan"):
            document["farm"]["plan"] = self.farm["plan"].splitlines()
        document["defaults"] = self._values("", self.farm, OF_THE_FARM)
        if not self.farm.get("country") and not self.farm.get("region"):
            self.errors["country"] = _("Choose the country.")
        document["rows"] = [self.row(place) for place in range(len(self.flocks))]
        document["inputs"] = [self._input(place, self.inputs[place]) for place in self.bought()]
        document["scenarios"] = [
            self._scenario(place, typed) for place, typed in enumerate(self.scenarios)
        ]
        return document

    def row(self, place: int) -> Row:
        """The row of one flock, without the fields that are hidden for its animal."""
        typed, prefix = self.flocks[place], f"flocks-{place}-"
        animals = set(members(typed.get("category", "")))
        shown = [
            key
            for key in OF_A_FLOCK
            if not COLUMNS[key].animals or animals & set(COLUMNS[key].animals)
        ]
        row = {**self._values(prefix, typed, shown), "flock": self.flock_names()[place]}
        row |= self._techniques(prefix, typed)
        if "eggs_kg" in shown and typed.get("egg_count"):
            row |= self._eggs(prefix, typed)
        if "ration" in shown:
            row |= self._ingredients(prefix, typed)
        if second := typed.get("second_system"):
            share = self._number(f"{prefix}second_share", typed.get("second_share", ""), 0, 100)
            if share is None or "manure_system" not in row:
                missing = "second_share" if share is None else "manure_system"
                words = _("Two systems need both names, and the second one's share.")
                self.errors.setdefault(prefix + missing, words)
            elif not 0 <= share <= 100:
                self.errors[f"{prefix}second_share"] = _("Give a percentage from 0 to 100.")
            elif second != row["manure_system"]:
                row["manure_system"] = {row["manure_system"]: 100 - share, second: share}
        return row

    def blame(self, problems: Iterable[Problem]) -> None:
        """Put each fault beside its field. One that is there already is the nearer cause."""
        for problem in problems:
            name = self.field_of(problem.column or "", problem.row)
            # A form has no rows to remove.
            own = {
                _("This is empty. Give the animal, or remove the row."): _(
                    "This is empty. Give the animal."
                ),
                _("This is empty. Give the number of animals, or remove the row."): _(
                    "This is empty. Give the number of animals."
                ),
            }
            self.errors.setdefault(name, as_on_a_form(own.get(problem.message, problem.message)))

    def field_of(self, column: str, row: int | None) -> str:
        """The name of the field for a request's column or key; empty if it has none."""
        if "." in column and not column.startswith("factors"):
            name = column.replace(".", "-").replace("where", "flock")
            entry = re.fullmatch(r"inputs-(\d+)-(\w+)", name)
            return f"inputs-{self.bought()[int(entry[1])]}-{entry[2]}" if entry else name
        if column in (*OF_A_FLOCK, "techniques") and row:
            return f"flocks-{row - 1}-{column}"
        return column if column in (*OF_THE_FARM, "method", "gwp", "nitrogen") else ""

    def _values(self, prefix: str, typed: Typed, names: Iterable[str]) -> Row:
        values: Row = {}
        for name in (name for name in names if typed.get(name)):
            column = COLUMNS[name]
            if column.kind != "number":
                values[name] = typed[name]
                continue
            text, scale = typed[name], 1.0
            if text.endswith("%") and column.high <= 100:
                text, scale = text.rstrip("% "), 100 // int(column.high) if column.high == 1 else 1
            if column.unit == "kg" or column.measure == "kg/yr":
                text = re.sub(r"(?i)\s*kg$", "", text)
            if column.measure == "kg/yr":
                text, tonnes = _without(_TONNES, text)
                scale = 0.001 if tonnes else 1
            most = min(column.high, most_plausible(name, typed.get("category", "")))
            # Nobody writes 12,500 for twelve and a half hens.
            least = 1000 if name in AMOUNTS and name != "run_area_ha" else column.low
            number = self._number(prefix + name, text, least * min(scale, 1), most * scale)
            if number is not None:
                values[name] = float(f"{number / scale:.15g}")
        return values

    def _techniques(self, prefix: str, typed: Typed) -> Row:
        parts = []
        for name, key in chosen(typed).items():
            text = typed.get(f"{name}_share", "").rstrip("% ")
            share = self._number(f"{prefix}{name}_share", text, 0, 100)
            parts.append(key if share is None else f"{key}:{plain_number(share)}")
        return {"techniques": ";".join(parts)} if parts else {}

    def _eggs(self, prefix: str, typed: Typed) -> Row:
        """The eggs' weight, from a count or dozens and the weight of one."""
        text, dozens = _without(_DOZENS, typed["egg_count"])
        count = self._number(f"{prefix}egg_count", text, 1000, math.inf)
        grams = self._number(f"{prefix}egg_grams", typed.get("egg_grams", "").rstrip("g "), *_EGG_G)
        if typed.get("eggs_kg"):
            self.errors[f"{prefix}egg_count"] = _("Give the eggs by weight or by number; not both.")
        elif grams is None or not _EGG_G[0] <= grams <= _EGG_G[1]:
            self.errors.setdefault(f"{prefix}egg_grams", _("Give the weight of one egg, in g."))
        elif count is not None:
            return {"eggs_kg": count * (12 if dozens else 1) * grams / 1000}
        return {}

    def _ingredients(self, prefix: str, typed: Typed) -> Row:
        parts = []
        for name, key in farm_ration.chosen(typed).items():
            field = f"{prefix}{name}_share"
            share = self._number(field, typed.get(f"{name}_share", "").rstrip("% "), 0, 100)
            if share is None:
                self.errors.setdefault(field, _("Give its share of the ration."))
            else:
                parts.append(f"{key}:{plain_number(share)}")
        if parts and typed.get("ration"):
            self.errors[f"{prefix}ration"] = _(
                "Choose a ration, or give the ingredients; not both."
            )
        return {"ration": ";".join(parts)} if parts else {}

    def bought(self) -> list[int]:
        """The places of the inputs that something is typed in. An item and unit alone are none."""
        untouched = {"item", "unit", "flock"}
        return [
            place
            for place, typed in enumerate(self.inputs)
            if any(value for key, value in typed.items() if key not in untouched)
        ]

    def _number(self, name: str, text: str, least: float, most: float) -> float | None:
        """The one reading of a number; of two, the one that is plausible for the field."""
        readings = sorted(
            {value for mark in ".," if math.isfinite(value := parse_number(text, mark))}
        )
        plausible = [value for value in readings if least <= value <= most] or readings[-1:]
        if len(plausible) == 1:
            return plausible[0]
        if plausible:
            self.errors[name] = which_of(text, plausible)
        elif text:
            self.errors[name] = _(
                "{text} is not a number. Write digits only, such as 12 500 or 1.5.",
                text=quoted(text),
            )
        return None

    def _input(self, place: int, typed: Typed) -> Purchase:
        entry: dict[str, str | float] = {
            key: typed[key]
            for key in ("item", "flock", "name", "unit", "factor_unit", "source")
            if typed.get(key)
        }
        if "factor_unit" in entry:  # The list of units shows this one in the language.
            entry["factor_unit"] = typed["factor_unit"].replace(translate("/" + _("head")), "/head")
        for key in ("quantity", "factor"):
            # Nobody writes 40,000 for forty kWh or litres.
            least = 1000 if key == "quantity" and entry.get("unit") in ("kWh", "L", "kg") else 0
            number = self._number(f"inputs-{place}-{key}", typed.get(key, ""), least, math.inf)
            if number is not None:
                entry[key] = number
        return cast(Purchase, entry)  # The request names what it lacks.

    def _scenario(self, place: int, typed: Typed) -> Scenario:
        changes = self._values(f"scenarios-{place}-", typed, OF_A_SCENARIO)
        changes |= self._techniques(f"scenarios-{place}-", typed)
        if not any(map(typed.get, OF_A_SCENARIO)) and not chosen(typed):
            self.errors[f"scenarios-{place}-name"] = _(
                "Fill in at least one change, or remove the scenario."
            )
        where = {"flock": typed["flock"]} if typed.get("flock") else {}
        return {
            "name": typed.get("name") or _("Scenario {number}", number=place + 1),
            "where": where,
            "set": changes,
        }


def _without(words: str, text: str) -> tuple[str, int]:
    """A number without one of some words after it, and whether it had one."""
    if text[-1:].isdigit():
        return text, 0
    # Any language's, since the form may have been switched after it was typed.
    known = "|".join(load(code).translate(_(words)) for code in CODES)
    ends = "|".join(map(re.escape, known.split("|")))
    return re.subn(rf"(?i)(?<=\d)\s*(?:{ends})$", "", text)


def _plain(row: Row) -> Row:
    """A row without its techniques, which take several fields."""
    return {key: value for key, value in row.items() if key != "techniques"}


def _typed(column: str, value: object) -> str:
    if isinstance(value, int | float):
        return typed_number(value)
    text = "" if value is None else str(flat(value) if isinstance(value, dict) else value)
    return (find_animal(text) or text) if column == "category" else text
