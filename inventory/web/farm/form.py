"""The farm form: what was typed, the farm that it describes, and where each fault belongs."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

from factors import load_catalog
from factors.message import _, joined, titled
from factors.spelling import plain
from factors.vocabulary import ITEMS, RUMINANTS, label, members
from inventory.analysis.farm.ranked_measures import names_in_ids
from inventory.analysis.farm.scenarios import Scenario
from inventory.language import translate
from inventory.ledger.purchases import Purchase
from inventory.methods.footprint.items import units_of
from inventory.methods.footprint.records import GRAZERS
from inventory.population.columns import COLUMNS
from inventory.population.table import Row
from inventory.problems import Problem
from inventory.reports.notation import as_on_a_form
from inventory.request.options import OPTIONS, Document, Options, only
from inventory.tables.json_table import parse_json
from inventory.web.farm import numbers, shares
from inventory.web.farm.fields import Buttons, Fields
from inventory.web.farm.layout import (
    FOR_FORAGE,
    FORAGE_OFFERED,
    IN_OTHER_TERMS,
    LISTS,
    NAMED_IN_FILE,
    OF_A_FLOCK,
    OF_A_SCENARIO,
    OF_AN_ENTRY,
    OF_THE_FARM,
    OWN_FACTORS,
    SETTINGS,
    Typed,
    label_of,
    shown_for,
)

_ACCEPTED, _CORRECTED = "accept-", "correct-"
# A farm is always grouped by flock, and `defaults` are written into the flocks.
_WITH_A_FIELD = (*SETTINGS, "method", "accept", "correct", "defaults", "group_by")
WITHOUT_A_FIELD = (
    *(name for name, option in OPTIONS.items() if option.in_json and name not in _WITH_A_FIELD),
    "reading",
)


@dataclass
class FarmForm:
    """Everything as text, so that a page can always give back what was typed.

    Flocks, inputs and scenarios stand under their ids. An input's or a scenario's `flock` is such
    an id, and so is the start of each line of the farm's `plan`. Only the farm's file has names.

    Attributes:
        errors: By the name of the field; "" is for a fault that belongs to none.
    """

    farm: Typed = field(default_factory=dict)
    flocks: dict[str, Typed] = field(default_factory=lambda: {"0": {}})
    inputs: dict[str, Typed] = field(default_factory=dict)
    scenarios: dict[str, Typed] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    buttons: Buttons = field(default_factory=dict)

    @classmethod
    def new(cls, factor_set: str) -> "FarmForm":
        """An empty form."""
        form = cls({"factor_set": factor_set})
        form.offer_energy()
        return form

    @classmethod
    def posted(cls, fields: Mapping[str, str]) -> "FarmForm":
        """The form as a browser sent it."""
        farm: Typed = {}
        lists: dict[str, dict[int, Typed]] = {name: {} for name in LISTS}
        for name, value in fields.items():
            if part := OF_AN_ENTRY.fullmatch(name):
                lists[part[1]].setdefault(int(part[2]), {})[part[3]] = value.strip()
            else:
                farm[name] = value.strip()
        flocks, inputs, scenarios = (
            {str(key): each[key] for key in sorted(each)} for each in lists.values()
        )
        return cls(farm, flocks or {"0": {}}, inputs, scenarios)

    def fields(self) -> list[tuple[str, str]]:
        """The fields that `posted` would read as this form."""
        found = [pair for pair in self.farm.items() if pair[1]]
        for kind, first in LISTS.items():
            for key, typed in self._entries(kind).items():
                # An entry that is still empty needs one field to be there.
                filled = {first: ""} | {name: text for name, text in typed.items() if text}
                found += ((f"{kind}-{key}-{name}", text) for name, text in filled.items())
        return found

    def add(self, kind: str) -> str:
        """Add an entry to a list, and return its first field's name."""
        key = self._next_id(kind)
        self._entries(kind)[key] = {}
        return f"{kind}-{key}-{LISTS[kind]}"

    def offer_energy(self) -> None:
        """Add a line to fill in for the electricity and for the fuel, where it has none."""
        items = {typed.get("item", "") for typed in self.inputs.values()}
        fuels = {key for key, item in ITEMS.items() if item.part == "energy"} - {"electricity"}
        if "electricity" not in items:
            self.inputs[self._next_id("inputs")] = {"item": "electricity", "unit": "kWh"}
        if not items & fuels:
            self.inputs[self._next_id("inputs")] = {"item": "propane"}

    def offer_forage(self) -> None:
        """The same for diesel and fertiliser, once, when the form first has cattle or sheep."""
        if FORAGE_OFFERED in self.farm or all(
            x.get("category") not in GRAZERS for x in self.flocks.values()
        ):
            return
        self.farm[FORAGE_OFFERED] = "yes"
        items = {typed.get("item", "") for typed in self.inputs.values()}
        for item in (item for item in FOR_FORAGE if item not in items):
            self.inputs[self._next_id("inputs")] = {"item": item, "unit": FOR_FORAGE[item]}

    def add_young(self, key: str) -> str:
        """Add the young stock of a herd, and return the name of the field for their number."""
        herd, new = self.flocks.get(key, {}), self._next_id("flocks")
        animal = herd.get("category", "")
        self.flocks[new] = {
            "category": "other_cattle" if animal == "dairy_cattle" else animal,
            "stock": "replacements" if animal == "dairy_cattle" else "growing",
            "flock": translate(_("Lambs") if animal == "sheep" else _("Young stock")),
            "area": herd.get("area", ""),
        }
        return f"flocks-{new}-population"

    def remove(self, kind: str, key: str) -> None:
        """Remove an entry. A flock's measures go with it; its purchases wait for another."""
        self._entries(kind).pop(key, None)
        self.farm["plan"] = "\n".join(f"{flock}:{measure}" for flock, measure in self._plan())

    def _next_id(self, kind: str) -> str:
        """A flock never gets the id of a removed one that something is still tied to."""
        tied = (x.get("flock", "") for x in (*self.inputs.values(), *self.scenarios.values()))
        taken = [*self._entries(kind), *(x[:5] for x in tied if kind == "flocks" and x.isdecimal())]
        return str(max(map(int, taken), default=-1) + 1)

    def _entries(self, kind: str) -> dict[str, Typed]:
        return cast(dict[str, Typed], getattr(self, kind))

    def tick(self, measures: Iterable[str], rows: Iterable[Mapping[str, object]]) -> None:
        """Make a plan of some measures, whose ids name the flocks as these rows of a file do."""
        keys = dict(zip(names_in_ids(rows), self.flocks, strict=False))
        parts = (measure.rpartition(":") for measure in measures)
        self.farm["plan"] = "\n".join(f"{keys[x]}:{key}" for x, _colon, key in parts if x in keys)

    def flocks_of(self, typed: Typed) -> list[Typed]:
        """The flocks that a scenario changes."""
        return [
            flock for key, flock in self.flocks.items() if typed.get("flock") in (None, "", key)
        ]

    def _plan(self) -> Iterator[tuple[str, str]]:
        """The id of each ticked measure's flock, and the measure's key."""
        parts = (line.partition(":") for line in self.farm.get("plan", "").splitlines())
        return ((flock, measure) for flock, _colon, measure in parts if flock in self.flocks)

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
        return only(kept, WITHOUT_A_FIELD) if isinstance(kept, dict) else {}

    def factor_set(self) -> str:
        """The address of the saved factor set that is chosen, if any."""
        return "" if (chosen := self.farm.get("factor_set", "")) == OWN_FACTORS else chosen

    def _digest(self, code: str) -> str:
        """A hash of the values in the column that a code names; else of the purchases."""
        column = code.partition(":")[2]
        values = {x.get(column, "") for x in (*self.flocks.values(), *self.scenarios.values())}
        if column not in COLUMNS:
            values = {
                x.get(key, "") for x in self.inputs.values() for key in ("quantity", "factor")
            }
        return hashlib.sha256(json.dumps(sorted(values - {""})).encode()).hexdigest()[:8]

    def flock_names(self) -> dict[str, str]:
        """By id, each flock's own name or else its animal's, numbered where two would be alike.

        An unsplit herd and its kinds share a name, as in a file, so that their overlap is asked.
        """
        animals = {key: set(members(x.get("category", ""))) for key, x in self.flocks.items()}
        heads = {key: key for key in self.flocks}
        for whole in (key for key in self.flocks if len(animals[key]) > 1):
            for key, typed in self.flocks.items():
                alike = typed.get("flock", "") == self.flocks[whole].get("flock", "")
                if alike and set() < animals[heads[key]] < animals[whole]:
                    heads[key] = whole
        names = {
            key: translate(typed.get("flock") or label(typed.get("category", "")) or _("Flock"))
            for key, typed in self.flocks.items()
            if heads[key] == key
        }
        # A purchase finds its flock whatever the case and the accents.
        counts = Counter(map(plain, names.values()))
        taken, last = set(counts), Counter[str]()
        for key, name in names.items():
            while counts[plain(name)] > 1 and plain(names[key]) in taken:
                last[plain(name)] += 1
                names[key] = f"{name} {last[plain(name)]}"
            taken.add(plain(names[key]))
        return {key: names[head] for key, head in heads.items()}

    def _names_in_file(self) -> dict[str, str]:
        """Those names, but for the flocks that their animal alone names, in any language."""
        names = self.flock_names()
        animals = Counter(typed.get("category", "") for typed in self.flocks.values())
        taken = Counter(map(plain, names.values()))
        for key, typed in self.flocks.items():
            animal, name = typed.get("category", ""), plain(names[key])
            # A purchase names such a flock by its animal's key, which must be no other's name.
            is_free = name == plain(animal) or not taken[plain(animal)]
            is_named = typed.get("flock") or typed.get(NAMED_IN_FILE)
            if animals[animal] == taken[name] == 1 and is_free and not is_named:
                names[key] = ""
        return names

    def document(self) -> Document:
        """The farm as `barnledger run` and the API take it. Unreadable fields go to `errors`."""
        farm, names = self.farm, self._names_in_file()
        document: dict[str, Any] = {"farm": {"name": farm.get("name", "")}}
        document |= {key: farm[key] for key in SETTINGS if farm.get(key)} | {**self.others()}
        if methods := farm.get("method"):
            document["method"] = methods.split(",")
        if accepted := self.accepted():
            document["accept"] = list(accepted.values())
        if corrected := self.corrected():
            document["correct"] = {code: farm[box] for box, code in corrected.items()}
        document["defaults"] = self._fields("", farm).values(OF_THE_FARM)
        if not farm.get("country") and not farm.get("region"):
            self.errors["country"] = _("Choose the country.")
        rows = {key: self._row(key, names[key]) for key in self.flocks}
        in_ids = dict(zip(rows, names_in_ids(rows.values()), strict=True))
        if plan := [f"{in_ids[flock]}:{measure}" for flock, measure in self._plan()]:
            document["farm"]["plan"] = plan
        document["rows"] = list(rows.values())
        document["inputs"] = [self._input(key, rows) for key in self.bought()]
        document["scenarios"] = [self._scenario(key, rows) for key in self.scenarios]
        if farm.get("factor_set") == OWN_FACTORS:
            document["factors"] = parse_json(farm.get("factors", "").encode() or b"[]")
        return cast(Document, document)

    def bought(self) -> list[str]:
        """The ids of the inputs that something is typed in. An item and unit alone are none."""
        untouched = {"item", "unit", "flock"}
        return [
            key
            for key, typed in self.inputs.items()
            if any(value for name, value in typed.items() if name not in untouched)
        ]

    def blame(self, problems: Iterable[Problem]) -> None:
        """Put each fault beside its field. One that is there already is the nearer cause."""
        # A form has no rows to remove.
        own = {
            _("This is empty. Give the animal, or remove the row."): _(
                "This is empty. Give the animal."
            ),
            _("This is empty. Give the number of animals, or remove the row."): _(
                "This is empty. Give the number of animals."
            ),
        }
        for problem in problems:
            name = self.field_of(problem.column or "", problem.row, as_typed=True)
            self.errors.setdefault(name, as_on_a_form(own.get(problem.message, problem.message)))

    def field_of(self, column: str, row: int | None, as_typed: bool = False) -> str:
        """The name of the field for a request's column or key; empty if it has none.

        `as_typed` it is the field that the value came from, as a count of eggs for their weight.
        """
        kind, place, name = [*column.split("."), "", ""][:3]
        if kind == "inputs" and place.isdecimal():
            return f"inputs-{self.bought()[int(place)]}-{name or 'item'}"
        if kind == "scenarios" and place.isdecimal():
            name = name if name in (*OF_A_SCENARIO, "techniques") else "name"
            return f"scenarios-{list(self.scenarios)[int(place)]}-{name}"
        if column in (*OF_A_FLOCK, "techniques") and row:
            key, typed = list(self.flocks.items())[row - 1]
            others = (x for x in IN_OTHER_TERMS.get(column, ()) if as_typed and typed.get(x))
            return f"flocks-{key}-{next(others, column)}"
        return column if column in (*OF_THE_FARM, *SETTINGS, "method") else ""

    def fault_at(self, name: str) -> str:
        """A field's fault, after what names the field: `Broilers, Feed eaten: …`."""
        entry, within = OF_AN_ENTRY.fullmatch(name), None
        if entry and entry[1] == "flocks" and self.flocks.keys() - {entry[2]}:
            within = self.flock_names()[entry[2]]
        elif entry and entry[1] != "flocks":
            typed, number = self._entries(entry[1])[entry[2]], self.number_of(entry[1], entry[2])
            within = typed.get("name") or label(typed.get("item", ""))
            if not within and entry[1] == "inputs":
                within = _("Purchase {number}", number=number)
            within = within or unnamed_scenario(number)
        return titled(joined([within, label_of(name)], ", "), self.errors[name])

    def number_of(self, kind: str, key: str) -> int:
        """Where an entry stands in its list, counted from 1."""
        return list(self._entries(kind)).index(key) + 1

    def _fields(self, prefix: str, typed: Typed) -> Fields:
        return Fields(prefix, typed, self.errors, self.buttons)

    def _row(self, key: str, name: str) -> Row:
        """The row of one flock, without the fields that are hidden for its animal."""
        fields = self._fields(f"flocks-{key}-", self.flocks[key] | {"flock": name})
        shown = shown_for(fields.typed.get("category", ""))
        row = fields.values([*shown, "techniques"])
        if "ration" in shown:
            fields.ask_of_ration([fields.typed], _("Take their typical ration"))
        if "eggs_kg" in shown and fields.typed.get("egg_count"):
            row |= fields.eggs()
        if "milk_sold_kg" in shown:
            row |= fields.milk(row.get("population"))
        return (
            row | fields.grazing() if set(members(row.get("category", ""))) <= {*RUMINANTS} else row
        )

    def _input(self, key: str, rows: Mapping[str, Row]) -> Purchase:
        typed = self.inputs[key]
        fields = self._fields(f"inputs-{key}-", typed)
        texts = ("item", "name", "unit", "factor_unit", "source")
        entry: dict[str, object] = {name: typed[name] for name in texts if typed.get(name)}
        for name in _tied_to(fields, rows).values():
            entry["flock"] = name
        if "factor_unit" in entry:  # The list of units shows this one in the language.
            entry["factor_unit"] = typed["factor_unit"].replace(translate("/" + _("head")), "/head")
        quantity = partial(numbers.quantity, unit=typed.get("unit", ""))
        for name, read in (("quantity", quantity), ("factor", numbers.number)):
            if (number := fields.number(name, read)) is not None:
                entry[name] = number
        if entry.get("quantity") == 0:  # Nothing is nothing in any unit.
            for unit in units_of(load_catalog(), typed.get("item", "")).values():
                entry.setdefault("unit", unit)
        return cast(Purchase, entry)  # The request names what it lacks.

    def _scenario(self, key: str, rows: Mapping[str, Row]) -> Scenario:
        typed = self.scenarios[key]
        fields = self._fields(f"scenarios-{key}-", typed)
        if not any(text for name, text in typed.items() if name not in ("name", "flock")):
            fields.refuse("name", _("Fill in at least one change, or remove the scenario."))
        where, changes = _tied_to(fields, rows), fields.values(OF_A_SCENARIO)
        fields.ask_of_ration(self.flocks_of(typed), _("Leave the value out"))
        if shares.chosen("techniques", typed):
            # A request gives all of a row's techniques, and the form only those that change.
            merged = (shares.over_those_of(flock, typed) for flock in self.flocks_of(typed))
            found = (replace(fields, typed=each).values(["techniques"]) for each in merged)
            own = {each.get("techniques", shares.NONE) for each in found}
            if len(own) > 1:
                words = _("These flocks have different techniques. Make a scenario for each.")
                fields.refuse("flock", words)
            changes["techniques"] = next(iter(own), None)
        name = typed.get("name") or translate(unnamed_scenario(self.number_of("scenarios", key)))
        return {"name": name, "where": where, "set": changes}


def _tied_to(fields: Fields, rows: Mapping[str, Row]) -> Row:
    """The column and value that name the flock of an input or a scenario; none for all."""
    if not (key := fields.typed.get("flock")):
        return {}
    if key not in rows:
        fields.refuse("flock", _("Its flock is not on the form. Choose another, or remove this."))
        return {}
    column = "flock" if "flock" in rows[key] else "category"
    return {column: rows[key].get(column, "")}


def unnamed_scenario(number: int) -> str:
    """What the form calls a scenario that has no name."""
    return _("Scenario {number}", number=number)
