"""Why two results differ: by their animals, their factors, or their warming potentials."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import TypedDict, cast

from factors.factor import FactorDescription
from factors.language import _
from factors.vocabulary import EMISSION_SOURCES
from inventory.analysis.farm.comparability import not_comparable
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result, ResultSettings
from inventory.ledger.result.lines import Group, Herd, Lack, labels_in
from inventory.notes import ANSWERS, Message, gravest_first, messages, warning

_Group = tuple[str, ...]


class Causes(TypedDict):
    """A change in kg, and its causes. A side without a figure is null.

    So is the change, where a side has the animals and no estimate of a source.
    """

    before_kg: float | None
    after_kg: float | None
    difference_kg: float | None
    by_animals_kg: float | None
    by_factors_kg: float | None
    by_gwp_kg: float | None


class LineChange(Group, Causes):
    """One line's change, in kg `of` CO2e or of its gas."""

    source: str
    gas: str
    of: str


class TotalChange(Causes):
    """One year's change in CO2e. It is `complete` if neither side lacks anything."""

    year: int | None
    complete: bool
    before_lacks: list[Lack]
    after_lacks: list[Lack]


class Figure(TypedDict):
    """What can change about a factor."""

    value: float
    unit: str
    source: str


class FactorChange(TypedDict):
    """A factor that differs, or that only one side uses."""

    id: str
    name: str
    before: Figure | None
    after: Figure | None


class Differences(TypedDict):
    """Each line's change, split into `by_animals_kg`, `by_factors_kg` and `by_gwp_kg`."""

    before: ResultSettings
    after: ResultSettings
    columns: list[str]
    totals: list[TotalChange]
    lines: list[LineChange]
    warnings: list[Message]
    factors: list[FactorChange]


def differences(before: Result, after: Result) -> Differences:
    """Each line's change in kg CO2e; in kg of the gas, for one that has none.

    The causes are taken in turn, and add up exactly: the head count at the old emission a head,
    then the emission a head at the new count, then the potential at the new mass.
    """
    shared = [
        name for name in before["settings"]["group_by"] if name in after["settings"]["group_by"]
    ]
    # Two single years are set side by side, whichever years they are.
    single = len(before["totals"]) == len(after["totals"]) == 1
    apart = single and before["totals"][0]["year"] != after["totals"][0]["year"]
    columns = [name for name in shared if name != "year" or not apart]
    old, new = _Side(before, columns), _Side(after, columns)
    changes = {key: _line(key, old, new) for key in {**old.masses, **new.masses}}
    lines, holes = (
        list(changes.values()),
        [x for key, x in changes.items() if _unlike(key, old, new)],
    )
    years: dict[int | None, list[LineChange]] = defaultdict(list)
    for line in lines:
        if line["of"] == "CO2e":
            years[line.get("year")].append(line)
    totals: list[TotalChange] = []
    for year in sorted(years, key=lambda y: y or 0):
        first, second = (_lacks(side, year, apart) for side in (before, after))
        totals.append(
            {
                "year": year,
                **summed(years[year]),
                "complete": not (first or second),
                "before_lacks": first,
                "after_lacks": second,
            }
        )
    # A source that other methods or factors newly cover is a true recalculation of the total.
    was, now = before["settings"], after["settings"]
    revised = (was["method"], was["factors_version"]) != (now["method"], now["factors_version"])
    warming = [line for line in holes if line["of"] == "CO2e"]
    added = [
        line
        for line in warming
        if revised and (line["by_factors_kg"] or 0) >= 0 and line["after_kg"] is not None
    ]
    lost = {line.get("year") for line in warming if line not in added}
    # Animals or purchases that are now left out would pass for a saving.
    lost |= {
        total["year"]
        for total in totals
        if any(lack not in total["before_lacks"] for lack in total["after_lacks"])
        and any((line["by_animals_kg"] or 0) < 0 for line in years[total["year"]])
    }
    words = _("The change in CO₂e includes sources that were not estimated before: {subjects}.")
    notes = [
        warning("newly_estimated", words, _(EMISSION_SOURCES[x["source"]].label).lower())
        for x in added
    ]
    notes += not_comparable({(line["source"], line["gas"]) for line in holes})
    for each in (*holes, *(total for total in totals if total["year"] in lost)):
        _withhold(each)
    return {
        "before": before["settings"],
        "after": after["settings"],
        "columns": columns,
        "totals": totals,
        "lines": lines,
        "warnings": gravest_first(
            messages(notes, "warning")
            + [each for each in after["warnings"] if each not in before["warnings"]]
            + [x for x in after["assumptions"] if x["code"] in ANSWERS]
        ),
        "factors": _changed_factors(before["factors"], after["factors"]),
    }


def _lacks(result: Result, year: int | None, any_year: bool) -> list[Lack]:
    totals = (total for total in result["totals"] if any_year or total["year"] == year)
    return [lack for total in totals for lack in lacks_of(result, total)]


class _Side:
    def __init__(self, result: Result, columns: list[str]) -> None:
        self.potentials = {**result["settings"]["gwp_values"], "CO2e": 1.0}
        self.labels: dict[_Group, Group] = {}
        self.heads: dict[_Group, float] = defaultdict(float)
        self.masses: dict[tuple[_Group, str, str], float] = defaultdict(float)
        self.missing: dict[tuple[str | None, str | None], set[str]] = defaultdict(set)
        for each in result["not_estimated"]:
            if each["key"] == "NE":
                self.missing[each["source"], each["gas"]].add(each["category"])
        for herd in result["populations"]:
            self.heads[self._group(herd, columns)] += herd["average_population"]
        places = _only_places(result["populations"])
        for line in result["lines"]:
            # An earlier version stored purchases without the one place that they are of.
            labels = {**line, **places.get(line["year"], {})} if "input" in line else line
            key = self._group(labels, columns), line["source"], line["gas"]
            self.masses[key] += line["emission_kg"]

    def _group(self, row: Mapping[str, object], columns: list[str]) -> _Group:
        group = tuple(repr(row[name]) for name in columns)
        self.labels.setdefault(group, labels_in(row, columns))
        return group


def _only_places(herds: list[Herd]) -> dict[int | None, dict[str, object]]:
    """For each year, the country, region and area that all its herds share."""
    found: dict[int | None, dict[str, object]] = {}
    for herd in herds:
        own = {name: herd.get(name) for name in ("country", "region", "area")}
        shared = found.get(herd["year"], own)
        found[herd["year"]] = {name: x for name, x in shared.items() if x == own[name]}
    return found


def _line(key: tuple[_Group, str, str], old: _Side, new: _Side) -> LineChange:
    group, source, gas = key
    was, now = old.masses.get(key, 0), new.masses.get(key, 0)
    old_gwp, new_gwp = old.potentials.get(gas, 1), new.potentials.get(gas, 1)
    old_heads, new_heads = old.heads.get(group, 0), new.heads.get(group, 0)
    # What the new animals would emit by the old factors. New herds and purchases have none.
    between = was * (new_heads / old_heads) if old_heads and source != "inputs" else now
    return {
        **(old if group in old.labels else new).labels[group],
        "source": source,
        "gas": gas,
        "of": "CO2e" if gas in new.potentials else gas,
        "before_kg": was * old_gwp if key in old.masses else None,
        "after_kg": now * new_gwp if key in new.masses else None,
        "difference_kg": now * new_gwp - was * old_gwp,
        "by_animals_kg": (between - was) * old_gwp,
        "by_factors_kg": 0.0
        if math.isclose(now, between, rel_tol=1e-12)
        else (now - between) * old_gwp,
        "by_gwp_kg": now * (new_gwp - old_gwp),
    }


def _unlike(key: tuple[_Group, str, str], old: _Side, new: _Side) -> bool:
    """Whether one side estimates this source for animals for which the other does not."""
    group, source, gas = key
    if old.masses.get(key) == new.masses.get(key) or not old.heads[group] or not new.heads[group]:
        return False
    one_sided, category = (
        (key in old.masses) != (key in new.masses),
        old.labels[group].get("category"),
    )
    animals = old.missing[source, gas] ^ new.missing[source, gas]
    if one_sided:
        animals |= old.missing[source, gas]
    # A result of an earlier version does not list a pollutant's source that it did not know.
    unknown = one_sided and gas not in new.potentials
    return unknown or (category in animals if category else bool(animals))


def _withhold(change: Causes) -> None:
    change["difference_kg"] = change["by_animals_kg"] = None
    change["by_factors_kg"] = change["by_gwp_kg"] = None


def summed(lines: list[LineChange]) -> Causes:
    """The sum of each figure, over the lines that have it."""
    columns = {name: [line.get(name) for line in lines] for name in Causes.__annotations__}
    known = {name: [kg for kg in columns[name] if isinstance(kg, float | int)] for name in columns}
    return cast(Causes, {name: math.fsum(kg) if kg else None for name, kg in known.items()})


def _changed_factors(
    old: Mapping[str, FactorDescription], new: Mapping[str, FactorDescription]
) -> list[FactorChange]:
    def figure(of: FactorDescription | None) -> Figure | None:
        return Figure(value=of["value"], unit=of["unit"], source=of["source"]) if of else None

    return [
        FactorChange(id=name, name=factor["name"], before=before, after=after)
        for name, factor in {**old, **new}.items()
        if (before := figure(old.get(name))) != (after := figure(new.get(name)))
    ]
