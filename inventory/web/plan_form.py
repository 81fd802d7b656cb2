"""The form of a projection's plan: its fields from a plan, and a plan from its fields.

Fields are named by their paths in the plan, so that a fault finds its field. What a choice stands
for is its value, as JSON. So a plan from a file comes through the form whole.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from factors.message import _, joined, titled
from factors.vocabulary import label
from inventory.language import SPOKEN, translate
from inventory.population.table import Population
from inventory.problems import InputError, Problem
from inventory.projection.changes import title_of, whose
from inventory.projection.herds import chosen_by, last_year
from inventory.projection.offers import Herd, Offer
from inventory.reports.notation import percent
from inventory.request.plan import LAST_YEAR, MOST_CHANGES, MOST_SCENARIOS, Change, Plan, read_plan
from inventory.tables.numbers import plain_number
from inventory.web.farm.numbers import UnclearNumberError, number

Fields = dict[str, str]
_USUAL_END, _USUAL_YEARS = 2050, 25
_SCENARIOS_AT_FIRST, _SPARE_CHANGES = 2, 2
_TIMING = ("share_pct", "from", "by")


def proposal(herds: Sequence[Herd], year: int) -> Plan:
    """The plan that a new form shows: each herd goes on as it has."""
    return {
        "to": _USUAL_END if year < _USUAL_END else min(year + _USUAL_YEARS, LAST_YEAR),
        "growth": [
            {"where": {"category": herd.category}, "pct_per_year": round(herd.trend or 0, 1) + 0.0}
            for herd in herds
        ],
    }


def fields_of(plan: Plan, herds: Sequence[Herd]) -> Fields:
    """The fields that show a plan."""
    fields = {"plan.to": str(plan["to"])}
    for place, rule in enumerate(plan.get("growth", [])):
        fields[f"plan.growth.{place}.where"] = _json(rule.get("where", {}))
        fields[f"plan.growth.{place}.pct_per_year"] = _text(rule["pct_per_year"])
    offers = [offer for herd in herds for offer in herd.offers]
    for place, scenario in enumerate(plan.get("scenarios", [])):
        fields[f"plan.scenarios.{place}.name"] = scenario["name"]
        for nth, change in enumerate(scenario["changes"]):
            path, values = f"plan.scenarios.{place}.changes.{nth}", cast(dict[str, Any], change)
            what = cast(Change, {x: values[x] for x in values if x not in _TIMING})
            fields[path], fields[f"{path}.amount"] = _choice_of(what, offers)
            fields |= {f"{path}.{x}": _text(values[x]) for x in _TIMING if x in values}
    return fields | {f"plan.target.{x}": _text(y) for x, y in plan.get("target", {}).items()}


def _choice_of(change: Change, offers: Sequence[Offer]) -> tuple[str, str]:
    """The value of the choice that gives a change, and the percentage beside it."""
    unnamed = {key: value for key, value in change.items() if key != "name"}
    for offer in offers:
        factor = change.get("scale", {}).get(next(iter(offer.powers), ""), 1)
        amount = round(100 * (factor - 1), 9)
        with suppress(ZeroDivisionError):
            if offer.by(amount) == unnamed and change.get("name") in (None, _name(offer)):
                return _value(offer), _text(amount) if offer.powers else ""
    return _value(Offer("", change)), ""


def _name(offer: Offer) -> str | None:
    if not offer.named:
        return None
    return translate(titled(label(offer.change["where"]["category"]), offer.title))


def _value(offer: Offer) -> str:
    named = {"name": name} if (name := _name(offer)) else {}
    return _json([{**offer.change, **named}, offer.powers])


def _offer_in(value: str) -> Offer:
    change, powers = json.loads(value)
    return Offer("", cast(Change, dict(change)), {str(x): int(y) for x, y in dict(powers).items()})


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _text(value: object) -> str:
    if isinstance(value, int | float):
        return plain_number(float(value)).replace(".", SPOKEN.get().decimal_mark)
    return str(value)


def _places(fields: Mapping[str, str], path: str) -> list[int]:
    """The numbers of the entries that a form has under a path."""
    found = (re.match(rf"{re.escape(path)}\.(\d{{1,4}})(\.|$)", name) for name in fields)
    return sorted({int(each[1]) for each in found if each})


class _Reader:
    """Reads a form's fields. Blank entries are dropped, so it keeps the field of each path."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self.fields = {name: text.strip() for name, text in fields.items()}
        self.problems: list[Problem] = []
        self.origins: dict[str, str] = {}

    def numbers(self, path: str, *keys: str) -> dict[str, float]:
        """Those of some fields that are filled in."""
        found = {}
        for key in keys:
            try:
                if text := self.fields.get(f"{path}.{key}", "").rstrip("% "):
                    found[key] = number(text.replace("−", "-"), least=-100, most=100)
            except UnclearNumberError as error:
                self.problems.append(Problem(error.words, f"{path}.{key}"))
        return found

    def plan(self) -> dict[str, Any]:
        """The plan, not yet checked."""
        plan: dict[str, Any] = {**self.numbers("plan", "to"), "growth": [], "scenarios": []}
        for place in _places(self.fields, "plan.growth"):
            if rate := self.numbers(path := f"plan.growth.{place}", "pct_per_year"):
                self.origins[f"plan.growth.{len(plan['growth'])}"] = path
                plan["growth"].append({"where": json.loads(self.fields[f"{path}.where"]), **rate})
        for place in _places(self.fields, "plan.scenarios"):
            path, own = f"plan.scenarios.{place}", f"plan.scenarios.{len(plan['scenarios'])}"
            changes, name = list(self._changes(path, own)), self.fields.get(f"{path}.name")
            if changes or name:
                self.origins[own] = path
                name = name or translate(_("Scenario {number}", number=place + 1))
                plan["scenarios"].append({"name": name, "changes": changes})
        if target := self.numbers("plan.target", "year", "cut_pct", "base_year"):
            words = _("A target needs its cut and its year. Give both, or empty its fields.")
            blank = (f"plan.target.{x}" for x in ("cut_pct", "year"))
            self.problems += (Problem(words, name) for name in blank if not self.fields.get(name))
            plan["target"] = {**target, "gas": self.fields.get("plan.target.gas") or "CO2e"}
        return plan

    def _changes(self, scenario: str, own: str) -> Iterator[dict[str, Any]]:
        paths = (f"{scenario}.changes.{x}" for x in _places(self.fields, f"{scenario}.changes"))
        for nth, path in enumerate(path for path in paths if self.fields.get(path)):
            self.origins[f"{own}.changes.{nth}"] = path
            offer = _offer_in(self.fields[path])
            # A measure with an effect of its own hides the field, and what is left there.
            amount = self.numbers(path, "amount").get("amount") if offer.powers else None
            words = ""
            if offer.powers and not self.fields.get(f"{path}.amount"):
                words = _("Give the change in percent, such as 10 or -10.")
            elif amount is not None and amount + 100 < (min(offer.powers.values()) < 0):
                words = _("Nothing can fall by so much. Give a smaller change.")
            if words:
                self.problems.append(Problem(words, f"{path}.amount"))
            yield {**offer.by(0 if words else amount or 0), **self.numbers(path, *_TIMING)}


def plan_of(fields: Mapping[str, str]) -> Plan:
    """The plan that a form says, or an InputError that names its fields."""
    reader = _Reader(fields)
    try:
        document = reader.plan()
    except (ValueError, TypeError, KeyError, OverflowError):
        raise InputError(Problem(_("This is not the form of a plan. Open it again."))) from None
    if reader.problems:
        raise InputError(*dict.fromkeys(reader.problems))
    try:
        return read_plan(document)
    except InputError as error:
        moved = (
            replace(x, column=_field_of(x.column or "", reader.origins)) for x in error.problems
        )
        raise InputError(*moved) from None


def _field_of(path: str, origins: Mapping[str, str]) -> str:
    entry = max((x for x in origins if f"{path}.".startswith(f"{x}.")), key=len, default="")
    return (origins.get(entry, "") + path.removeprefix(entry)).replace(".scale.", ".amount.")


@dataclass(frozen=True)
class GrowthField:
    """One rule of growth: its path, its animals as JSON and in words, and where it leads."""

    path: str
    where: str
    animals: str
    trend: str
    leads: str


class Layout:
    """What a form shows for some fields. It always has room for more changes and scenarios."""

    def __init__(self, fields: Mapping[str, str], herds: Sequence[Herd], rows: Population) -> None:
        self.fields, self.year, self._herds, self._rows = fields, last_year(rows), herds, rows
        self.offers = {
            label(herd.category): {
                _value(x): titled(label(herd.category), x.title) for x in herd.offers
            }
            for herd in herds
        }
        self._offered = {value for own in self.offers.values() for value in own}

    def growth(self) -> Iterator[GrowthField]:
        """The rules of the form, and a blank one for each herd that none fits."""
        paths = [f"plan.growth.{place}" for place in _places(self.fields, "plan.growth")]
        wheres, names = [self.fields.get(f"{path}.where", "") for path in paths], {}
        # As in the projection, the last rule that fits a row counts.
        rules = np.full(len(self._rows), -1)
        for place, where in enumerate(wheres):
            with suppress(InputError, ValueError, TypeError, AttributeError):
                names[where] = whose(json.loads(where))
                rules[chosen_by(json.loads(where), self._rows, "")] = place
        for place, (path, where) in enumerate(zip(paths, wheres, strict=True)):
            heads = self._rows.numbers["population"][rules == place].sum()
            yield self._growth(path, where, names.get(where, where), heads)
        fitted = rules >= 0
        free = set(self._rows.label("category").take(~fitted).tolist())
        free -= set(self._rows.label("category").take(fitted).tolist())
        first = max(_places(self.fields, "plan.growth"), default=-1) + 1
        for place, herd in enumerate((x for x in self._herds if x.category in free), first):
            where = _json({"category": herd.category})
            yield self._growth(f"plan.growth.{place}", where, label(herd.category), herd.heads)

    def _growth(self, path: str, where: str, animals: str, heads: float) -> GrowthField:
        herd = next((x for x in self._herds if _json({"category": x.category}) == where), None)
        trend, reader = "", _Reader(self.fields)
        if herd and herd.trend is not None:
            trend = _(
                "Past trend: {change} per year.",
                change=percent(round(herd.trend / 100, 3) + 0.0, True),
            )
        rate = reader.numbers(path, "pct_per_year").get("pct_per_year", 0)
        end, leads = reader.numbers("plan", "to").get("to", 0), ""
        if self.year < end <= LAST_YEAR and abs(rate) <= 100 and heads:
            times = (1 + rate / 100) ** (end - self.year)
            leads = _(
                "From {now:,.0f} in {first} to {then:,.0f} in {last} ({change}).",
                now=heads,
                first=self.year,
                then=heads * times,
                last=int(end),
                change=percent(times - 1, signed=True),
            )
        return GrowthField(path, where, animals, trend, leads)

    def scenarios(self) -> Iterator[tuple[str, list[str]]]:
        """The path of each scenario, with those of its changes."""
        used = [
            x for x in _places(self.fields, "plan.scenarios") if self._used(f"plan.scenarios.{x}")
        ]
        count = min(max(max(used, default=-1) + 2, _SCENARIOS_AT_FIRST), MOST_SCENARIOS)
        for path in (f"plan.scenarios.{place}" for place in range(count)):
            own = [
                x
                for x in _places(self.fields, f"{path}.changes")
                if self._used(f"{path}.changes.{x}")
            ]
            size = min(max(own, default=-1) + 1 + _SPARE_CHANGES, MOST_CHANGES)
            yield path, [f"{path}.changes.{nth}" for nth in range(size)]

    def _used(self, path: str) -> bool:
        return any(text for name, text in self.fields.items() if f"{name}.".startswith(f"{path}."))

    def own_choice(self, path: str) -> str:
        """The words of a change that is not among the offers, as one from a file; else empty."""
        if not (value := self.fields.get(path)) or value in self._offered:
            return ""
        with suppress(InputError, ValueError, TypeError, AttributeError):
            offer = _offer_in(value)
            return joined([offer.change.get("name") or title_of(offer.by(0))])
        return value
