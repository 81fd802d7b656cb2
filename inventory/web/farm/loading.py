"""A farm's file as the form. The file ties things to flocks by name, and the form by id."""

import json
import re
from collections.abc import Mapping
from typing import Any

from factors.countries import find_country
from factors.message import _
from factors.spelling import plain
from factors.vocabulary import find_animal, label
from inventory.language import CODES, in_language, load, translate
from inventory.population.columns import COLUMNS, OF_SHARES
from inventory.problems import InputError, Problem
from inventory.request.options import Document, as_list, only
from inventory.tables.numbers import typed_number
from inventory.web.farm import shares
from inventory.web.farm.form import WITHOUT_A_FIELD, FarmForm, unnamed_scenario
from inventory.web.farm.layout import (
    NAMED_IN_FILE,
    OF_A_FLOCK,
    OF_A_SCENARIO,
    OF_THE_FARM,
    OWN_FACTORS,
    Typed,
)

_NONE: tuple[object, ...] = (None, "", [], {})
# In place of the id of a flock that the file names and does not have. The form asks for it.
_NO_FLOCK = "?"


def form_of(document: Document) -> FarmForm:
    """The form for a farm's file. What it has no field for is refused, and not dropped."""
    defaults, about = document.get("defaults") or {}, document.get("farm", {"name": ""})
    rows = [{**defaults, **row} for row in document["rows"] if isinstance(row, dict)]
    farm = {"name": about["name"], "others": json.dumps(only(document, WITHOUT_A_FIELD))}
    farm |= {"gwp": document.get("gwp") or "", "method": ",".join(document.get("method") or ())}
    farm["nitrogen"] = (document.get("nitrogen") or "").lower()
    farm["boundary"] = (document.get("boundary") or "").lower()
    if document.get("factors"):
        farm |= {"factors": json.dumps(document["factors"]), "factor_set": OWN_FACTORS}
    flocks = {str(key): _typed(row) for key, row in enumerate(rows)}
    strange = {name for row in rows for name in row} - {*OF_A_FLOCK, "techniques"}
    for name in OF_THE_FARM:
        if len(values := {flock.pop(name, "") for flock in flocks.values()}) == 1:
            farm[name] = values.pop()
            strange.discard(name)
    farm["country"] = find_country(farm.get("country", "")) or farm.get("country", "")
    form = FarmForm(farm, _without_automatic_names(flocks) or {"0": {}})
    names = form.flock_names()

    def tie(keys: list[str]) -> str:
        """The id for some flocks that a name stands for, if they are one on the form too."""
        return keys[0] if len({names[key] for key in keys}) == 1 else _NO_FLOCK

    for key, each in enumerate(document.get("inputs", [])):
        typed = form.inputs[str(key)] = _typed(each)
        if named := typed.get("flock"):
            own = (x for x, y in flocks.items() if _is(y.get("flock") or y.get("category"), named))
            typed["flock"] = tie(list(own))
    form.offer_energy()
    for key, scenario in enumerate(document.get("scenarios", [])):
        where, changes = _typed(scenario.get("where", {})), scenario.get("set", {})
        known = *OF_A_SCENARIO, "techniques"
        strange |= (where.keys() - {"flock", "category"}) | (scenario.keys() & {"rows"})
        strange |= {name for name, value in changes.items() if name not in known or value in _NONE}
        typed = form.scenarios[str(key)] = {"name": scenario["name"], **_typed(changes)}
        if typed["name"] in (load(x).translate(unnamed_scenario(key + 1)) for x in CODES):
            typed["name"] = ""
        chosen = [x for x, flock in flocks.items() if where.items() <= flock.items()]
        for_all = len(chosen) == len(flocks) > 1
        if where and not for_all:
            typed["flock"] = tie(chosen)
        if "techniques" in changes:
            typed |= shares.without_others(map(flocks.__getitem__, chosen), typed)
    if strange or len(rows) < len(document["rows"]):
        words = _(
            "The form cannot show this file's {parts}. Upload it as a population file instead.",
            parts=", ".join(sorted(strange)) or "rows",
        )
        raise InputError(Problem(words, "file"))
    fed = [(x, [x]) for x in form.flocks.values()]
    for typed, eating in fed + [(x, form.flocks_of(x)) for x in form.scenarios.values()]:
        if shares.not_fed_on(typed.get("ration", ""), eating):
            typed |= shares.as_ingredient(typed["ration"])
    form.tick(about.get("plan", ()), flocks.values())
    for code in as_list(document.get("accept")):
        form.accept(code)
    for code, name in (document.get("correct") or {}).items():
        form.correct(code, name)
    return form


def _is(name: str | None, other: str) -> bool:
    return name == other or (bool(plain(other)) and plain(name or "") == plain(other))


def _without_automatic_names(flocks: dict[str, Typed]) -> dict[str, Typed]:
    """The flocks without the names that the form gave them, so that those follow the animal."""
    for code in CODES:
        with in_language(code):
            bare = {
                key: typed | {"flock": "", NAMED_IN_FILE: "yes"} if _is_automatic(typed) else typed
                for key, typed in flocks.items()
            }
            names = FarmForm(flocks=bare).flock_names()
        same = all(typed.get("flock") in (None, names[key]) for key, typed in flocks.items())
        if same and bare != flocks:
            return bare
    return flocks


def _is_automatic(typed: Typed) -> bool:
    animal = re.escape(translate(label(typed.get("category", ""))))
    return bool(re.fullmatch(rf"{animal}( \d+)?", typed.get("flock", "")))


def _typed(values: Mapping[str, Any]) -> Typed:
    """The fields for the values of a row, a purchase or a scenario."""
    typed: Typed = {}
    for name, value in values.items():
        if name in OF_SHARES:
            typed |= shares.as_typed(name, value)
        elif isinstance(value, int | float):
            typed[name] = typed_number(value)
        elif value not in _NONE:
            text = str(value).strip()
            known = COLUMNS[name].find_choice(text) if name in COLUMNS else None
            typed[name] = (find_animal(text) if name == "category" else known) or text
    return {name: translate(text) for name, text in typed.items()}
