"""What the reporting tables ask beside the emissions: manure by system, and Tier 2 inputs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np

from factors.vocabulary import SYSTEMS, ZONES
from inventory.ledger.book import Ledger
from inventory.ledger.postings import Posting
from inventory.ledger.result.analysis import InSystem, Tier2Inputs
from inventory.ledger.worksheet import Worksheet
from inventory.methods.recipe import Gap, Slot
from inventory.methods.terms import Evaluation
from inventory.tables.labels import Floats, Labels

TIER_2 = ("live_weight_kg", "milk_kg_day", "work_hours_day", "pregnant_pct", "digestibility_pct")
MOST_CLASSES = 40
_Class = tuple[int | None, str, str | None]


def background(ledger: Ledger) -> tuple[list[InSystem], list[Tier2Inputs]]:
    """Both, by year and animal. Countries are summed."""
    systems: dict[tuple[_Class, str | None, str], list[float]] = defaultdict(lambda: [0.0] * 4)
    inputs: dict[_Class, dict[str, Floats]] = defaultdict(lambda: defaultdict(lambda: np.zeros(2)))
    feeding: dict[_Class, set[str]] = defaultdict(set)
    group_by = ledger.settings.group_by
    by_flock = "flock" in group_by and few_classes(ledger.population.label("flock"))
    columns = [group_by.index(name) for name in ("year", "flock")[: 1 + by_flock]]
    for posting in ledger.postings:
        sheet, (classes, figures) = posting.sheet, posting.summed(*columns)
        keys = [
            (int(year) if year else None, sheet.profile.category, "".join(flock) or None)
            for year, *flock in classes
        ]
        sums = dict(zip(sheet.activity, figures.T[len(sheet.entries) :].tolist(), strict=True))
        heads, climate = sums["average_population"], _climate(sheet)
        for system, (mcf, n2o) in _rates(sheet).items():
            amounts = sums[f"manure_n_kg.{system}"], sums["nitrogen_kg.excreted"]
            for key, head, kg, excreted in zip(keys, heads, *amounts, strict=True):
                if kg:
                    own = systems[key, climate, system]
                    own[0] += head * kg / excreted
                    own[1] += kg
                    own[2] += kg * mcf
                    own[3] += kg * n2o
        if "gross_energy_mj_day" in sums:
            for key in keys:
                feeding[key].update(filter(None, [sheet.profile.feeding]))
            for name, weighted in _weighted(posting, columns):
                for key, *pair in zip(keys, weighted, heads, strict=True):
                    inputs[key][name] += pair
    in_systems: list[InSystem] = [
        {
            "year": year,
            "category": category,
            "flock": flock,
            "climate": climate,
            "system": system,
            "head": head,
            "nitrogen_kg": kg,
            "mcf_pct": None if math.isnan(mcf) else 100 * mcf / kg,
            "n2o_kg": None if math.isnan(n2o) else n2o,
        }
        for ((year, category, flock), climate, system), (head, kg, mcf, n2o) in systems.items()
    ]
    tier2 = [
        Tier2Inputs(
            year=key[0],
            category=key[1],
            flock=key[2],
            means={name: float(x[0] / x[1]) for name, x in sorted(inputs[key].items()) if x[1]},
            feeding=sorted(feeding[key]),
        )
        for key in feeding
    ]
    return sorted(in_systems, key=_order), sorted(tier2, key=_order)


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


@lru_cache(maxsize=4096)
def _rates(sheet: Worksheet) -> dict[str, tuple[float, float]]:
    """By system its MCF, and its kg of direct N2O a kg of N. NaN is not estimated."""
    ipcc, found = sheet.ipcc, {}
    for name in (name for name in sheet.activity if name.startswith("manure_n_kg.")):
        assert ipcc is not None
        system, mcf, n2o = name.partition(".")[2], None, None
        with suppress(Gap):
            mcf = ipcc.conversion(system).value
        with suppress(Gap):
            if SYSTEMS[system].state in ("pasture", "burned"):
                n2o = 0.0
            elif sheet.methods.get(Slot("manure", "N2O")) == ipcc.name:
                n2o = (ipcc.look_up("ef3", system).value or 0) * (
                    ipcc.constant("n2o_per_n").value or 0
                )
        found[system] = np.nan if mcf is None else mcf, np.nan if n2o is None else n2o
    return found
