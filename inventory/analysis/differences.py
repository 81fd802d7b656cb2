"""Two sets of estimates side by side, and why two results differ.

Saved results and a scenario's two sides are paired by the same rule: missing is no saving.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypedDict, cast

from factors.factor import FactorDescription
from factors.message import _
from factors.spelling import chemical
from factors.vocabulary import EMISSION_SOURCES, label
from inventory.language import CODES, in_language, translate
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result, ResultSettings
from inventory.ledger.result.lines import Group, Herd, Lack, labels_in
from inventory.notes import ANSWERS, MergedNote, Note, gravest_first, messages, warning

# A group, a source and a gas.
_Key = tuple[Hashable, str, str]
# A flock's name and its animal.
_Flock = tuple[object, object]


class Estimates(NamedTuple):
    """One side of a comparison: its kg by line, and by source and gas what it has no figure for."""

    masses: Mapping[_Key, float]
    gaps: Mapping[tuple[str, str], set[Hashable]]


def side_by_side(old: Estimates, new: Estimates) -> list[tuple[_Key, float | None, float | None]]:
    """Each line of either side, with its kg on both; None on a side that has no such line."""
    return [(key, old.masses.get(key), new.masses.get(key)) for key in {**old.masses, **new.masses}]


def unlike_sources(old: Estimates, new: Estimates) -> dict[tuple[str, str], set[Hashable]]:
    """By source and gas, what only one side has no figure for."""
    slots = {**old.gaps, **new.gaps}
    return {x: some for x in slots if (some := old.gaps.get(x, set()) ^ new.gaps.get(x, set()))}


def change_in(before: float, after: float) -> float:
    """The difference, which is 0 where it comes only from rounding."""
    return 0.0 if math.isclose(before, after, rel_tol=1e-12) else after - before


def not_comparable(slots: Iterable[tuple[str, str]]) -> Iterator[Note]:
    """The warning about sources and gases that the two sides do not estimate alike."""
    words = _(
        "No difference is given for a gas where the two sides do not estimate the same sources. "
        "These are missing on one side, or for another part of the manure: {subjects}."
    )
    return (warning("not_comparable", words, source_and_gas(*slot)) for slot in slots)


def source_and_gas(source: str, gas: str) -> str:
    """A line as the subject of a warning: `storage (NH₃)`."""
    return _(
        "{source} ({gas})", source=_(EMISSION_SOURCES[source].label).lower(), gas=chemical(gas)
    )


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
    """One line's change, in kg `of` CO2e or of its gas. `year` is null if two are compared."""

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
    warnings: list[MergedNote]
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
    old = _Side(before, columns, _named_by_animal(before, after))
    new = _Side(after, columns, _named_by_animal(after, before))
    unlike = unlike_sources(old.estimates, new.estimates)
    lines, holes = [], []
    for key, was_kg, now_kg in side_by_side(old.estimates, new.estimates):
        lines.append(_line(key, was_kg, now_kg, old, new))
        if was_kg != now_kg and _unlike(key, unlike.get(key[1:], set()), old, new):
            holes.append(lines[-1])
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


def _named_by_animal(result: Result, other: Result) -> set[_Flock]:
    """The flocks called "Broilers", in any language, that are the other side's nameless ones."""
    own, others = ({_flock(herd) for herd in side["populations"]} for side in (result, other))
    found: set[_Flock] = set()
    for code in CODES:
        with in_language(code):
            found |= {(translate(label(str(x))), x) for name, x in others - own if x and not name}
    return found - others


def _flock(row: Mapping[str, object]) -> _Flock:
    return row.get("flock"), row.get("category")


class _Side:
    def __init__(self, result: Result, columns: list[str], nameless: set[_Flock]) -> None:
        self._nameless = nameless
        self.potentials = {**result["settings"]["gwp_values"], "CO2e": 1.0}
        self.labels: dict[Hashable, Group] = {}
        self.heads: dict[Hashable, float] = defaultdict(float)
        masses: dict[_Key, float] = defaultdict(float)
        gaps: dict[tuple[str, str], set[Hashable]] = defaultdict(set)
        for each in result["not_estimated"]:
            if each["key"] == "NE":
                gaps[each["source"] or "", each["gas"] or ""].add(each["category"])
        for herd in result["populations"]:
            self.heads[self._group(herd, columns)] += herd["average_population"]
        places = _only_places(result["populations"])
        for line in result["lines"]:
            # An earlier version stored purchases without the one place that they are of.
            labels = {**line, **places.get(line["year"], {})} if "input" in line else line
            key = self._group(labels, columns), line["source"], line["gas"]
            masses[key] += line["emission_kg"]
        self.estimates = Estimates(masses, gaps)

    def _group(self, row: Mapping[str, object], columns: list[str]) -> Hashable:
        if _flock(row) in self._nameless:
            row = {**row, "flock": None}
        group = tuple(repr(row[name]) for name in columns)
        self.labels.setdefault(group, labels_in(row, columns))
        return group


def _only_places(herds: Iterable[Herd]) -> dict[int | None, dict[str, object]]:
    """For each year, the country, region and area that all its herds share."""
    found: dict[int | None, dict[str, object]] = {}
    for herd in herds:
        own = {name: herd.get(name) for name in ("country", "region", "area")}
        shared = found.get(herd["year"], own)
        found[herd["year"]] = {name: x for name, x in shared.items() if x == own[name]}
    return found


def _line(
    key: _Key, before: float | None, after: float | None, old: _Side, new: _Side
) -> LineChange:
    group, source, gas = key
    was, now = before or 0, after or 0
    old_gwp, new_gwp = old.potentials.get(gas, 1), new.potentials.get(gas, 1)
    old_heads, new_heads = old.heads.get(group, 0), new.heads.get(group, 0)
    # What the new animals would emit by the old factors. New herds and purchases have none.
    between = was * (new_heads / old_heads) if old_heads and source != "inputs" else now
    labels = (old if group in old.labels else new).labels[group]
    return {
        **labels,
        "year": labels.get("year"),
        "source": source,
        "gas": gas,
        "of": "CO2e" if gas in new.potentials else gas,
        "before_kg": None if before is None else was * old_gwp,
        "after_kg": None if after is None else now * new_gwp,
        "difference_kg": now * new_gwp - was * old_gwp,
        "by_animals_kg": (between - was) * old_gwp,
        "by_factors_kg": change_in(between, now) * old_gwp,
        "by_gwp_kg": now * (new_gwp - old_gwp),
    }


def _unlike(key: _Key, animals: set[Hashable], old: _Side, new: _Side) -> bool:
    """Whether a line is of animals that only one side estimates, such as these `animals`."""
    group, source, gas = key
    if not old.heads[group] or not new.heads[group]:
        return False
    category = old.labels[group].get("category")
    one_sided = (key in old.estimates.masses) != (key in new.estimates.masses)
    if one_sided:
        animals = animals | old.estimates.gaps.get((source, gas), set())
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
