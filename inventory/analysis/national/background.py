"""What the reporting tables ask beside the emissions: manure by system, and Tier 2 inputs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from factors.vocabulary import SYSTEMS, ZONES
from inventory.ledger.book import Ledger
from inventory.ledger.method_choice import GRAPHS_KEPT
from inventory.ledger.postings import Posting
from inventory.ledger.result.analysis import InSystem, Tier2Inputs
from inventory.ledger.worksheet import Worksheet
from inventory.methods.recipe import Gap, Slot
from inventory.methods.terms import Evaluation
from inventory.tables.labels import Floats, Indices, Labels

TIER_2 = ("live_weight_kg", "milk_kg_day", "work_hours_day", "pregnant_pct", "digestibility_pct")
MOST_CLASSES = 40
_Class = tuple[int | None, str, str | None]


class _Manure(NamedTuple):
    """A sheet's manure systems, and where among its figures their nitrogen stands.

    Attributes:
        rates: Each system, its MCF, and its kg of direct N2O a kg of N. NaN is not estimated.
    """

    climate: str | None
    rates: tuple[tuple[str, float, float], ...]
    places: Indices
    heads: int
    excreted: int


def background(ledger: Ledger) -> tuple[list[InSystem], list[Tier2Inputs]]:
    """Both, by year and animal. Countries are summed."""
    group_by = ledger.settings.group_by
    by_flock = "flock" in group_by and few_classes(ledger.population.label("flock"))
    columns = [group_by.index(name) for name in ("year", "flock")[: 1 + by_flock]]
    return (
        sorted(_in_systems(ledger.postings, columns), key=_order),
        sorted(_tier2(ledger.postings, columns), key=_order),
    )


def _in_systems(postings: Iterable[Posting], columns: list[int]) -> Iterator[InSystem]:
    # Places that have the same years and rates are added as arrays, before each is gone through.
    alike: dict[tuple[Any, ...], Floats] = {}
    for posting in postings:
        if manure := _manure_of(posting.sheet):
            classes, figures = posting.summed(*columns)
            kg = figures.take(manure.places, 1)
            heads = figures[:, manure.heads] / np.maximum(figures[:, manure.excreted], 1e-300)
            key = tuple(classes), posting.sheet.profile.category, manure.climate, manure.rates
            alike[key] = alike.get(key, 0) + np.array([kg * heads[:, None], kg])
    systems: dict[tuple[_Class, str | None, str], list[float]] = defaultdict(lambda: [0.0] * 4)
    for (classes, category, climate, rates), sums in alike.items():
        for key, *amounts in zip(_classes(classes, category), *sums.tolist(), strict=True):
            for (system, mcf, n2o), head, nitrogen in zip(rates, *amounts, strict=True):
                if nitrogen:
                    own = systems[key, climate, system]
                    own[0] += head
                    own[1] += nitrogen
                    own[2] += nitrogen * mcf
                    own[3] += nitrogen * n2o
    for ((year, category, flock), climate, system), (head, nitrogen, mcf, n2o) in systems.items():
        yield {
            "year": year,
            "category": category,
            "flock": flock,
            "climate": climate,
            "system": system,
            "head": head,
            "nitrogen_kg": nitrogen,
            "mcf_pct": None if math.isnan(mcf) else 100 * mcf / nitrogen,
            "n2o_kg": None if math.isnan(n2o) else n2o,
        }


def _tier2(postings: Iterable[Posting], columns: list[int]) -> Iterator[Tier2Inputs]:
    inputs: dict[_Class, dict[str, Floats]] = defaultdict(lambda: defaultdict(lambda: np.zeros(2)))
    feeding: dict[_Class, set[str]] = defaultdict(set)
    for posting in (each for each in postings if "gross_energy_mj_day" in each.sheet.activity):
        sheet, (classes, figures) = posting.sheet, posting.summed(*columns)
        keys = _classes(classes, sheet.profile.category)
        heads = figures[:, sheet.places["average_population"]].tolist()
        for key in keys:
            feeding[key].update(filter(None, [sheet.profile.feeding]))
        for name, weighted in _weighted(posting, columns):
            for key, *pair in zip(keys, weighted, heads, strict=True):
                inputs[key][name] += pair
    for key in feeding:
        yield Tier2Inputs(
            year=key[0],
            category=key[1],
            flock=key[2],
            means={name: float(x[0] / x[1]) for name, x in sorted(inputs[key].items()) if x[1]},
            feeding=sorted(feeding[key]),
        )


def _classes(groups: Iterable[tuple[str, ...]], category: str) -> list[_Class]:
    return [(int(x[0]) if x[0] else None, category, "".join(x[1:]) or None) for x in groups]


def few_classes(flocks: Labels) -> bool:
    """Whether `flock` names an agency's classes, and not each herd of a register."""
    return any(flocks.names) and len(flocks.names) <= MOST_CLASSES


def _order(each: InSystem | Tier2Inputs) -> list[str]:
    return list(map(str, map(each.get, ("year", "category", "flock", "climate", "system"))))


def _weighted(posting: Posting, columns: list[int]) -> Iterator[tuple[str, list[float]]]:
    heads = Evaluation(posting.columns)[posting.sheet.activity["average_population"]]
    for name in posting.columns.keys() & TIER_2:
        by_group = np.add.reduceat(heads * posting.columns[name], posting.starts)
        yield name, posting.summed(*columns, figures=by_group)[1].tolist()


def _climate(sheet: Worksheet) -> str | None:
    site = sheet.profile.site
    if site.degree is not None and sheet.ipcc:
        return sheet.ipcc.choice("climate").names[-1]
    return ZONES[site.zone].band if site.zone else None


@lru_cache(maxsize=GRAPHS_KEPT)
def _manure_of(sheet: Worksheet) -> _Manure | None:
    places = {name: at for name, at in sheet.places.items() if name.startswith("manure_n_kg.")}
    if not places:
        return None
    return _Manure(
        _climate(sheet),
        tuple(_rates(sheet, name.partition(".")[2]) for name in places),
        np.array(list(places.values())),
        sheet.places["average_population"],
        sheet.places["nitrogen_kg.excreted"],
    )


def _rates(sheet: Worksheet, system: str) -> tuple[str, float, float]:
    ipcc, mcf, n2o = sheet.ipcc, None, None
    assert ipcc is not None
    with suppress(Gap):
        mcf = ipcc.conversion(system).value
    with suppress(Gap):
        if SYSTEMS[system].state in ("pasture", "burned"):
            n2o = 0.0
        elif sheet.methods.get(Slot("manure", "N2O")) == ipcc.name:
            n2o = (ipcc.look_up("ef3", system).value or 0) * (ipcc.constant("n2o_per_n").value or 0)
    return system, np.nan if mcf is None else mcf, np.nan if n2o is None else n2o
