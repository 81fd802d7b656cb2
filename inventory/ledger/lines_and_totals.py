"""Sums postings into the lines, herds and totals of a result."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat, takewhile
from operator import call
from typing import Any, NamedTuple, cast

import numpy as np

from factors.vocabulary import CATEGORIES, EMISSION_SOURCES
from inventory.ledger.method_choice import GRAPHS_KEPT
from inventory.ledger.postings import Posting
from inventory.ledger.result.lines import Emission, Group, Herd, Line, Total
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Entry, Worksheet
from inventory.population.table import json_value
from inventory.tables.labels import Floats, Indices

GASES = ("CH4", "N2O", "NH3", "NOx", "NMVOC", "TSP", "PM10", "PM2.5", "CO2", "CO2e")
MEMO_GASES = ("CO2",)
_RANKS = {
    name: rank for names in (CATEGORIES, EMISSION_SOURCES, GASES) for rank, name in enumerate(names)
}

Key = tuple[Any, ...]
# A year, a gas and its kg.
Mass = tuple[int | None, str, float]
Groups = list[tuple[Key, list[tuple[Posting, int]]]]


class Layout(NamedTuple):
    """Of some sheets' figures laid end to end, the line or else the activity that each adds to."""

    lines: list[Emission]
    activity: list[str]
    owners: Indices


class Tally(NamedTuple):
    """One group: the kg of each of its lines, and the amounts of its activity."""

    labels: Group
    lines: list[Emission]
    masses: list[float]
    activity: list[tuple[str, float]]


def by_group(postings: Iterable[Posting], settings: Settings) -> Groups:
    """Each group in the order of the result, with its (posting, index in the posting) parts."""
    groups: dict[Key, list[tuple[Posting, int]]] = {}
    for posting in postings:
        for index, group in enumerate(posting.groups):
            groups.setdefault(group, []).append((posting, index))
    ranks = list(map(rank_in, settings.group_by))
    return sorted(groups.items(), key=lambda item: tuple(map(call, ranks, item[0])))


def rank_in(column: str) -> Callable[[Any], Any]:
    """What a column's values are sorted by."""
    return _RANKS.__getitem__ if column == "category" else str


def tallies(groups: Groups, settings: Settings) -> Iterator[Tally]:
    """Each group's figures, in the order of its lines."""
    for group, parts in groups:
        layout = _layout(tuple([posting.sheet for posting, _index in parts]))
        numbers = np.concatenate([posting.figures[index] for posting, index in parts])
        figures, count = np.bincount(layout.owners, numbers).tolist(), len(layout.lines)
        activity = list(zip(layout.activity, figures[count:], strict=False))
        yield Tally(labels_of(group, settings), layout.lines, figures[:count], activity)


def lines_of(tally: Tally, settings: Settings) -> list[Line]:
    """A line for each source, gas, method and tier."""
    pairs = zip(tally.lines, tally.masses, strict=True)
    return [line(tally.labels, template, mass, settings) for template, mass in pairs]


def herd_of(labels: Group, activity: Iterable[tuple[str, float]]) -> Herd:
    """The recipes name its other fields."""
    herd: dict[str, Any] = {**labels, "average_population": 0.0, "nitrogen_kg": {}}
    for path, amount in activity:
        name, _dot, part = path.partition(".")
        if not part:
            herd[name] = amount
        elif name in herd:
            herd[name][part] = amount
        else:
            herd[name] = {part: amount}
    return cast(Herd, herd)


@lru_cache(maxsize=GRAPHS_KEPT)
def _layout(sheets: tuple[Worksheet, ...]) -> Layout:
    entries: dict[tuple[Any, ...], list[tuple[Entry, int]]] = {}
    activity: dict[str, list[int]] = {}
    place = 0
    for sheet in sheets:
        for entry, order in zip(sheet.entries, _orders(sheet), strict=True):
            entries.setdefault(order, []).append((entry, place))
            place += 1
        for name in sheet.activity:
            activity.setdefault(name, []).append(place)
            place += 1
    lines = [parts for _, parts in sorted(entries.items())]
    # Places or eggs that only some rows give would make a wrong figure for the whole group.
    whole = {name: x for name, x in activity.items() if "." in name or len(x) == len(sheets)}
    owners = [len(lines) + len(whole)] * place
    for owner, places in enumerate([*([at for _, at in x] for x in lines), *whole.values()]):
        for place in places:
            owners[place] = owner
    described = [describe([entry for entry, _ in parts]) for parts in lines]
    return Layout(described, list(whole), np.array(owners))


@lru_cache(maxsize=GRAPHS_KEPT)
def _orders(sheet: Worksheet) -> list[tuple[Any, ...]]:
    return list(map(entry_order, sheet.entries))


def entry_order(entry: Entry) -> tuple[Any, ...]:
    """Entries with the same key share a line, and lines come in the order of their keys."""
    source, gas = entry.slot
    return _RANKS[source], _RANKS[gas], entry.method, entry.tier, entry.factor_type


def describe(entries: Sequence[Entry]) -> Emission:
    """The fields of a line that do not depend on its rows. `line` fills in the masses."""
    first = entries[0]
    return {
        "source": first.slot.source,
        "gas": first.slot.gas,
        "code": common_code(frozenset([entry.code or "" for entry in entries])) or None,
        "emission_kg": math.nan,
        "co2e_kg": None,
        "method": first.method,
        "tier": first.tier,
        "factor_type": first.factor_type,
        "factors": sorted(set(first.ids).union(*[entry.ids for entry in entries[1:]])),
    }


@lru_cache(maxsize=4096)
def common_code(codes: frozenset[str]) -> str:
    """The row of the reporting tables that holds all these."""
    levels = zip(*(code.split(".") for code in codes), strict=False)
    return ".".join(level[0] for level in takewhile(lambda level: len(set(level)) == 1, levels))


def labels_of(group: Key, settings: Settings) -> Group:
    """A group's columns as JSON shows them."""
    names = settings.group_by
    return cast(Group, dict(zip(names, map(json_value, names, group), strict=True)))


def line(labels: Group, template: Emission, mass: float, settings: Settings) -> Line:
    """A whole line. CO2e comes last, so that a GWP set changes no mass."""
    potential = settings.gwp.potentials.get(template["gas"])
    whole: Line = labels | template  # type: ignore[operator]
    whole["emission_kg"], whole["factors"] = mass, template["factors"].copy()
    whole["co2e_kg"] = None if potential is None else mass * potential
    return whole


def masses_of(postings: Iterable[Posting], settings: Settings) -> Iterator[Mass]:
    """What the lines of some postings add up to, without making them."""
    # Most countries have the same years, so their arrays are added before they become numbers.
    sums: dict[tuple[tuple[Key, ...], str], Floats] = {}
    for posting in postings:
        years, figures = posting.summed(settings.group_by.index("year"))
        same = tuple(years)
        for gas, places in _by_gas(posting.sheet).items():
            sums[same, gas] = sums.get((same, gas), 0) + figures[:, places].sum(axis=1)
    for (same, gas), masses in sums.items():
        numbered = (int(year) if year else None for (year,) in same)
        yield from zip(numbered, repeat(gas), masses.tolist(), strict=False)


def _by_gas(sheet: Worksheet) -> dict[str, list[int]]:
    places = defaultdict(list)
    for place, entry in enumerate(sheet.entries):
        places[entry.slot.gas].append(place)
    return places


def totals(lines: Iterable[Mass], years: Iterable[int | None], settings: Settings) -> list[Total]:
    """One total for each year, even one that has no line."""
    masses: dict[int | None, dict[str, list[float]]] = {year: {} for year in years}
    for year, gas, mass in lines:
        masses[year].setdefault(gas, []).append(mass)
    found = []
    for year in sorted(masses, key=lambda year: year or 0):
        gases = {gas: math.fsum(masses[year][gas]) for gas in GASES if gas in masses[year]}
        if not all(map(math.isfinite, gases.values())):
            raise ArithmeticError("a line is not a number")  # JSON would show it as null.
        warming = [gases[gas] * gwp for gas, gwp in settings.gwp.potentials.items() if gas in gases]
        memo = {gas: gases.pop(gas) for gas in MEMO_GASES if gas in gases}
        bought = [gases.pop("CO2e")] if "CO2e" in gases else []
        co2e = math.fsum(warming + bought) if warming + bought else None
        found.append(Total(year=year, co2e_kg=co2e, gases_kg=gases, memo_kg=memo))
        if bought:
            found[-1]["inputs_co2e_kg"] = bought[0]
    return found
