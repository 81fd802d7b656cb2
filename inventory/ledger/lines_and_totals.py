"""Sums postings into the lines, herds and totals of a result."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import repeat, takewhile
from operator import itemgetter
from typing import Any, NamedTuple, cast

import numpy as np

from factors.vocabulary import CATEGORIES, EMISSION_SOURCES
from inventory.ledger.postings import Posting
from inventory.ledger.result.lines import Emission, Group, Herd, Line, Total
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Entry, Worksheet
from inventory.population.columns import OF_SHARES
from inventory.population.table import json_value
from inventory.tables.labels import Floats, Indices, Labels

GASES = ("CH4", "N2O", "NH3", "NOx", "NMVOC", "TSP", "PM10", "PM2.5", "CO2", "CO2e")
MEMO_GASES = ("CO2",)
_RANKS = {
    name: rank for names in (CATEGORIES, EMISSION_SOURCES, GASES) for rank, name in enumerate(names)
}

Key = tuple[Any, ...]
# A year, a gas and its kg.
Mass = tuple[int | None, str, float]
Groups = list[tuple[Key, list[tuple[Posting, int]]]]


@dataclass(frozen=True, eq=False)
class Layout:
    """Which of some sheets' numbers, laid end to end, add up to each line and then activity."""

    lines: list[Emission]
    activity: list[tuple[str, str]]
    places: list[list[int]]

    @cached_property
    def firsts(self) -> Indices:
        """The places, where each figure has only one."""
        return np.array([places[0] for places in self.places])


class Tally(NamedTuple):
    """One group: the kg of each of its lines, and the amounts of its activity."""

    labels: Group
    layout: Layout
    masses: list[float]
    amounts: list[float]


def by_group(postings: Iterable[Posting], settings: Settings) -> Groups:
    """Each group in the order of the result, with its (posting, index in the posting) parts."""
    groups: dict[Key, list[tuple[Posting, int]]] = {}
    for posting in postings:
        for index, group in enumerate(posting.groups):
            groups.setdefault(group, []).append((posting, index))
    at = settings.group_by.index("category") if "category" in settings.group_by else None

    texts = not {*OF_SHARES} & {*settings.group_by}

    def order(item: tuple[Key, object]) -> Key:
        names = item[0] if texts else tuple(map(str, item[0]))
        return names if at is None else (*names[:at], _RANKS[names[at]], *names[at + 1 :])

    return sorted(groups.items(), key=itemgetter(0) if texts and at is None else order)


def tallies(groups: Groups, settings: Settings) -> Iterator[Tally]:
    """Each group's figures, in the order of its lines."""
    for group, parts in groups:
        layout, figures = _added(parts)
        count = len(layout.lines)
        yield Tally(labels_of(group, settings), layout, figures[:count], figures[count:])


def figures_of(groups: Groups) -> tuple[Labels, Floats, Indices]:
    """The same for many groups: their layouts, all figures end to end, and where each begins."""
    # For each posting, the place of a group that it alone has and then its own place for it.
    alone: dict[Posting, list[int]] = defaultdict(list)
    blocks: list[tuple[Layout, Any, Floats]] = []
    for place, (_group, parts) in enumerate(groups):
        if len(parts) == 1:
            alone[parts[0][0]] += place, parts[0][1]
        else:
            layout, figures = _added(parts)
            blocks.append((layout, [place], np.array([figures])))
    for posting, pairs in alone.items():
        layout, (places, rows) = _layout((posting.sheet,)), np.array(pairs).reshape(-1, 2).T
        blocks.append((layout, places, posting.figures.take(rows, 0).take(layout.firsts, 1)))
    codes, starts, size = np.empty(len(groups), np.intp), np.empty(len(groups), np.intp), 0
    for code, (_layout_of, places, block) in enumerate(blocks):
        codes[places] = code
        starts[places] = np.arange(size, size := size + block.size, block.shape[1])
    layouts = Labels(codes, [layout for layout, _places, _block in blocks])
    return layouts, np.concatenate([block.ravel() for *_rest, block in blocks]), starts


def _added(parts: Sequence[tuple[Posting, int]]) -> tuple[Layout, list[float]]:
    layout = _layout(tuple([posting.sheet for posting, _index in parts]))
    if len(parts) == 1:
        return layout, parts[0][0].figures[parts[0][1]].take(layout.firsts).tolist()
    numbers = [x for posting, index in parts for x in posting.figures[index].tolist()]
    return layout, [math.fsum(map(numbers.__getitem__, places)) for places in layout.places]


def lines_of(tally: Tally, settings: Settings) -> list[Line]:
    """A line for each source, gas, method and tier."""
    pairs = zip(tally.layout.lines, tally.masses, strict=True)
    return [line(tally.labels, template, mass, settings) for template, mass in pairs]


def herd_of(tally: Tally) -> Herd:
    """The recipes name its other fields."""
    herd: dict[str, Any] = {**tally.labels, "average_population": 0.0, "nitrogen_kg": {}}
    for (name, part), amount in zip(tally.layout.activity, tally.amounts, strict=True):
        if not part:
            herd[name] = amount
        elif name in herd:
            herd[name][part] = amount
        else:
            herd[name] = {part: amount}
    return cast(Herd, herd)


@lru_cache(maxsize=4096)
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
    return Layout(
        [describe([entry for entry, _ in parts]) for parts in lines],
        [name.partition(".")[::2] for name in whole],
        [*([place for _, place in parts] for parts in lines), *whole.values()],
    )


@lru_cache(maxsize=4096)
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
        "code": _common(frozenset([entry.code or "" for entry in entries])) or None,
        "emission_kg": math.nan,
        "co2e_kg": None,
        "method": first.method,
        "tier": first.tier,
        "factor_type": first.factor_type,
        "factors": sorted(set(first.ids).union(*[entry.ids for entry in entries[1:]])),
    }


@lru_cache(maxsize=4096)
def _common(codes: frozenset[str]) -> str:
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
