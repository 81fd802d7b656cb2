"""Each farm's own figures, out of the rows of a ledger that it shares with others."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from inventory.analysis.farm.eu_thresholds import ON_SITE, capacity
from inventory.analysis.farm.row_results import RowResults
from inventory.group.batches import Batch
from inventory.group.result import Declaration, GroupFarm, Release, Standing
from inventory.ledger.completeness import claimed_lacks, set_lacks
from inventory.ledger.footprint.allocation import Allocation, Burden
from inventory.ledger.footprint.graph import PRODUCTS
from inventory.ledger.ledger import Ledger
from inventory.ledger.result.farm import FootprintFigures
from inventory.ledger.result.lines import Herd, Lack, Total
from inventory.ledger.table import totals
from inventory.population.table import Row, json_value
from inventory.tables.categorical import Categorical, Floats, Mask, group_rows

DECLARED = ("NH3", "CH4", "N2O", "PM10", "NMVOC")
_OF_DUST = "emep_tier1"
# What tells weaners from production pigs.
_OF_PLACES = ("flock", "category", "live_weight_kg", "start_weight_kg", "final_weight_kg")


class FarmYears:
    """The rows of a batch, grouped by farm and year."""

    def __init__(self, batch: Batch) -> None:
        self.batch, years = batch, batch.ledger.population.label("year")
        owners = Categorical(batch.owners, range(len(batch.members)))
        self.codes, first = group_rows([owners, years], len(batch.owners))
        self.owners: list[int] = batch.owners[first].tolist()
        self.years = [json_value("year", year) for year in years.take(first).tolist()]

    def __len__(self) -> int:
        return len(self.owners)

    def sums(self, values: Floats | Mask) -> Floats:
        """The sum of some rows' values in each."""
        return np.bincount(self.codes, values, len(self)).astype(float)

    def masses(self, results: RowResults) -> list[dict[tuple[str, str], float]]:
        """For each, the kg of every source and gas that some of its rows have."""
        found: list[dict[tuple[str, str], float]] = [{} for _each in self.owners]
        columns = defaultdict(list)
        for place, (source, gas, _method) in enumerate(results.lines):
            columns[source, gas].append(place)
        for slot, places in columns.items():
            having = np.flatnonzero(self.sums(results.having[:, places].sum(axis=1)))
            masses = self.sums(results.kg[:, places].sum(axis=1))[having]
            for each, kg in zip(having.tolist(), masses.tolist(), strict=True):
                found[each][slot] = kg
        return found

    def absent(self, each: int) -> list[Lack]:
        """The herds of one that are not counted."""
        herds, year = self.batch.members[self.owners[each]].absent, str(self.years[each] or "")
        return [Lack(animals=x.label or None, part=None) for x in herds if x.year in (year, "")]


def farms_of(batch: Batch) -> list[GroupFarm]:
    """The figures of a batch's members, which have no rank yet."""
    farms = [
        GroupFarm(
            id=x.id, name=x.name, totals=[], footprint=[], rank=None, standings=[], declarations=[]
        )
        for x in batch.members
    ]
    years = FarmYears(batch)
    figures = zip(years.owners, _totals(years), _declarations(years), strict=True)
    for owner, total, declaration in sorted(figures, key=lambda each: each[1]["year"] or 0):
        farms[owner]["totals"].append(total)
        farms[owner]["declarations"].append(declaration)
    if gate := batch.ledger.farm_gate:
        owners, footprints = batch.owners[gate.allocation.outputs.rows], gate.figures()
        for owner, footprint in zip(owners.tolist(), footprints, strict=True):
            footprint["area"] = None if batch.pooled else footprint["area"]
            farms[owner]["footprint"].append(footprint)
        for owner, standing in _standings(batch, gate.allocation, footprints):
            farms[owner]["standings"].append(standing)
    return farms


def _totals(years: FarmYears) -> Iterator[Total]:
    ledger = years.batch.ledger
    results = RowResults(ledger.population, ledger.postings, ())
    bought, lacking = np.zeros(len(years)), list(results.lacking.items())
    buying = np.zeros(len(years), bool)
    ids = (str(years.batch.members[x].id) if years.batch.pooled else "" for x in years.owners)
    codes = {key: code for code, key in enumerate(zip(ids, years.years, strict=True))}
    for each in ledger.given:
        own = codes[each.farm, each.year] if each.place is None else years.codes[each.place]
        bought[own], buying[own] = bought[own] + each.kg, True
    if gate := ledger.farm_gate:
        for kg in gate.allocation.implied.values():
            bought, buying = bought + years.sums(kg.values), buying | (years.sums(kg.rows) > 0)
        animals = ledger.population.label("category")
        for part, rows in gate.allocation.unbought.items():
            names = (animals.names[code] for code in np.unique(animals.codes[rows]))
            lacking += (((x, part), rows & animals.where(x.__eq__)) for x in names)
    lacks = defaultdict(list)
    for (category, part), rows in lacking:
        for own in np.unique(years.codes[rows]).tolist():
            lacks[own].append(Lack(animals=category, part=part))
    for own, (year, masses) in enumerate(zip(years.years, years.masses(results), strict=True)):
        lines = [(year, gas, kg) for (_source, gas), kg in masses.items()]
        lines += [(year, "CO2e", float(bought[own]))] if buying[own] else []
        (total,) = totals(lines, [year], ledger.settings)
        set_lacks(total, claimed_lacks(total, lacks[own] + years.absent(own), ledger.settings))
        yield total


def _declarations(years: FarmYears) -> Iterator[Declaration]:
    """Dust and NMVOC take a method of their own, which the farm's totals do not have."""
    own = years.batch.ledger
    methods = tuple(dict.fromkeys([*own.settings.methods, _OF_DUST]))
    group_by = "area", "year", "flock", "category"
    settings = replace(own.settings, methods=methods, boundary="animals", group_by=group_by)
    ledger = Ledger(own.population, settings, own.catalog)
    masses = years.masses(RowResults(ledger.population, ledger.postings, ()))
    gaps = {gas: (years.sums(rows) > 0).tolist() for gas, rows in _gaps(ledger).items()}
    limits = {gas: ledger.catalog[f"eu.eprtr_release.{gas.lower()}"].value for gas in DECLARED}
    capacities = [x for x in ledger.catalog if x.parameter == "eprtr_capacity"]
    for each, (herds, rows) in enumerate(_herds(years, ledger)):
        absent = bool(years.absent(each))
        stages: dict[str, dict[str, float]] = {gas: {} for gas in DECLARED}
        for (source, gas), kg in masses[each].items():
            if gas in stages:
                stages[gas][source] = kg
        yield Declaration(
            year=years.years[each],
            releases=[_release(x, stages[x], absent or gaps[x][each], limits[x]) for x in DECLARED],
            places=[
                x for y in capacities for x in capacity(y, herds, rows, ledger.catalog, absent)
            ],
        )


def _release(gas: str, by_source: dict[str, float], lacking: bool, limit: float) -> Release:
    on_site = [kg for source, kg in by_source.items() if source in ON_SITE]
    kg = sum(on_site) if on_site else None
    return Release(gas=gas, kg=kg, at_least=lacking, threshold_kg=limit, by_source=by_source)


def _gaps(ledger: Ledger) -> dict[str, Mask]:
    """For each gas, the rows for which some of it on the site is not estimated."""
    found = {gas: np.zeros(len(ledger.population), bool) for gas in DECLARED}
    for posting in ledger.postings:
        for kinds, gap in posting.sheet.omissions:
            source, gas = gap.slot
            counts = gap.lowers_total or gas not in ledger.settings.gwp.potentials
            if gas in found and source in ON_SITE and gap.key == "NE" and counts:
                found[gas][posting.rows_of(kinds)] = True
    return found


def _herds(years: FarmYears, ledger: Ledger) -> Iterator[tuple[list[Herd], list[Row]]]:
    """The herds and the rows of each farm and year, as far as they tell its places."""
    lists = ledger.population.as_lists(["area", "year", *_OF_PLACES])
    found: list[tuple[list[Herd], list[Row]]] = [([], []) for _each in years.owners]
    codes = {}
    for code, values in zip(years.codes.tolist(), zip(*lists.values(), strict=True), strict=True):
        row = dict(zip(lists, values, strict=True))
        found[code][1].append(row)
        codes[row.get("area"), row.get("year")] = code
    for groups in ledger.table.batches():
        for herd in ledger.table.herds(groups, ("average_population", "places")):
            found[codes[herd.get("area"), herd["year"]]][0].append(herd)
    return iter(found)


def _standings(
    batch: Batch, allocation: Allocation, footprints: list[FootprintFigures]
) -> Iterator[tuple[int, Standing]]:
    """Each farm's products, with its flocks of one animal taken together."""
    flocks, outputs = allocation.flocks, allocation.outputs
    eaten = allocation.borne([Burden("feed", flocks.traced("feed"))])["feed"].values[outputs.rows]
    eaten *= np.where(outputs.share.rows, outputs.share.values, 1)
    own: dict[tuple[int, str, str, int | None], list[tuple[FootprintFigures, float]]] = defaultdict(
        list
    )
    owners = batch.owners[outputs.rows].tolist()
    for owner, each, feed in zip(owners, footprints, eaten.tolist(), strict=True):
        own[owner, each["category"], each["product"], each["year"]].append((each, feed))
    # What is sold without a footprint belongs to the output that a mean does not cover.
    bare: dict[tuple[int, str, str, int | None], float] = defaultdict(float)
    unfooted = allocation.sells.copy()
    unfooted[outputs.rows, outputs.products] = False
    for row, product in zip(*unfooted.nonzero(), strict=True):
        animal, year = (flocks.labels[name][row] for name in ("category", "year"))
        kg = allocation.products[product].values[row]
        bare[int(batch.owners[row]), animal, PRODUCTS[product], year] += float(kg)
    for key in {**own, **bare}:
        owner, category, product, year = key
        named = {"category": category, "product": product, "year": year}
        yield owner, _together(named, own.get(key, []), bare.get(key, 0))


def _together(
    named: Mapping[str, object], flocks: list[tuple[FootprintFigures, float]], bare_kg: float
) -> Standing:
    kg = feed = recorded = 0.0
    parts: dict[str, float] = {}
    missing = dict.fromkeys(["feed"] if bare_kg else [])
    for each, eaten in flocks:
        kg, feed = kg + each["product_kg"], feed + eaten
        recorded += each["product_kg"] * each["co2e_kg_per_kg"] * each["own_share"]
        missing |= dict.fromkeys(each["missing"])
        for part, figure in each["parts"].items():
            parts[part] = parts.get(part, 0) + figure * each["product_kg"]
    burden, kg = sum(parts.values()), kg + bare_kg
    figures = {
        "product_kg": kg,
        "co2e_kg_per_kg": burden / kg if flocks else None,
        "complete": not missing,
        "missing": list(missing),
        "parts": {part: figure / kg for part, figure in parts.items()},
        "feed_kg_per_kg": feed / kg,
        "own_share": min(recorded / burden, 1.0) if burden else 0.0,
    }
    return cast(Standing, {**named, **figures, "rank": None, "gap": {}})
