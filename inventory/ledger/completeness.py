"""What each year's total lacks: herds of the file, sources of greenhouse gas, and purchases."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from factors.vocabulary import CATEGORIES, GROUPS, members
from inventory.ledger.footprint.between_products import PARTS
from inventory.ledger.footprint.farm_gate import FarmGate
from inventory.ledger.postings import Postings
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Lack, Total
from inventory.ledger.settings import Settings
from inventory.population.table import Absent, Population, json_value
from inventory.population.words.meanings import NOT_LIVESTOCK, meaning, meaning_of_key
from inventory.tables.labels import group_rows

# A year, the animals, and the part that is lacking; without a part, the animals themselves are.
_Found = tuple[int | None, str | None, str | None]
_OF_POLLUTANTS = {"emep", "emep_tier1"}
# The parts of a footprint that are the animals' own lines.
_EMITTED = {"enteric", "manure"}
# The warnings by which a result without `complete` tells of a lack, and the part that it is of.
_TOLD = dict.fromkeys(["no_figure", "unnamed", "unplaced"]) | {
    **dict.fromkeys(["other_system", "house_only"], "manure"),
    **dict.fromkeys(["no_feed", "no_footprint"], "feed"),
    "purchases_not_filled": "inputs",
}


def mark_complete(
    totals: Sequence[Total],
    population: Population,
    postings: Postings,
    settings: Settings,
    gate: FarmGate | None,
) -> None:
    """Set `complete` on each total, and `lacks` on those that are not."""
    found = {*_herds(population, totals), *_sources(postings)}
    found |= set(_purchases(population, gate)) if gate else set()
    by_year: dict[int | None, list[Lack]] = defaultdict(list)
    for year, animals, part in found:
        by_year[year].append(Lack(animals=animals, part=part))
    for total in totals:
        # A total of air pollutants alone claims nothing of greenhouse gases.
        of_pollutants = total["co2e_kg"] is None and set(settings.methods) <= _OF_POLLUTANTS
        set_lacks(total, (x for x in by_year[total["year"]] if not (of_pollutants and x["part"])))


def set_lacks(total: Total, lacks: Iterable[Lack]) -> None:
    """Record all that a total lacks, each once and whole herds first."""
    distinct = {(lack["part"] or "", lack["animals"] or ""): lack for lack in lacks}
    total["complete"] = not distinct
    total.pop("lacks", None)
    if distinct:
        total["lacks"] = [distinct[key] for key in sorted(distinct)]


def lacks_of(result: Result, total: Total) -> list[Lack]:
    """What a total lacks. For one that was stored without `complete`, what the result shows."""
    if "complete" in total:
        return total.get("lacks", [])
    year, codes = total["year"], {note["code"] for note in result["warnings"]}
    found = [
        Lack(animals=gap["category"], part=None)
        for gap in result["not_estimated"]
        if any(herd["year"] == year and herd["population"] for herd in gap.get("populations", ()))
    ]
    found += [Lack(animals=None, part=part) for code, part in _TOLD.items() if code in codes]
    if {"ipcc2019", "ipcc2006"}.isdisjoint(result["settings"]["method"]) and total["co2e_kg"]:
        found.append(Lack(animals=None, part="manure"))
    for footprint in result.get("footprint", ()):
        for part in footprint["missing"] if footprint["year"] == year else ():
            found += [] if part in _EMITTED else [Lack(animals=footprint["category"], part=part)]
    return found


def is_purchase(lack: Lack) -> bool:
    """Whether what is lacking was bought, and so belongs to no national table of livestock."""
    return lack["part"] in {*PARTS, "inputs"} - _EMITTED


def _herds(population: Population, totals: Sequence[Total]) -> Iterator[_Found]:
    for strangers in population.uncounted:
        if strangers.head:
            yield json_value("year", strangers.year), strangers.label, None
    for herd in (*_not_filled(population), *_skipped(population)):
        # A herd whose year is not known may belong to any.
        years = [int(herd.year)] if herd.year else [total["year"] for total in totals]
        yield from ((year, herd.label, None) for year in years)
    if any(note.code == "unnamed" for note in population.notes):
        yield from ((total["year"], None, None) for total in totals)


def _not_filled(population: Population) -> Iterator[Absent]:
    """The herds whose figure is missing, unless interpolation has made up for all of their kind."""
    missing: dict[tuple[str, str], list[Absent]] = defaultdict(list)
    for herd in population.absent:
        if not herd.skipped:
            missing[herd.label, herd.year].append(herd)
    filled: dict[tuple[str, str], set[tuple[str | None, str | None]]] = defaultdict(set)
    for country, category, number, area in population.interpolated:
        for member in members(category):
            filled[member, str(number)].add((country, area))
    for (name, year), herds in missing.items():
        kinds = _categories(name) if filled else ()
        if not kinds or any(len(filled[kind, year]) < len(herds) for kind in kinds):
            yield herds[0]


def _skipped(population: Population) -> Iterator[Absent]:
    """The herds that the user left out. A sum or a class of counted animals is not one."""
    if not (skipped := [herd for herd in population.absent if herd.skipped]):
        return
    categories = population.label("category")
    listed = {categories.names[code] for code in np.unique(categories.codes).tolist()}
    counted = {member for category in listed for member in members(category)}
    families = {family for category in counted for family in meaning_of_key(category).families}
    for herd in skipped:
        said = meaning(herd.label)
        if kinds := _categories(herd.label):
            lacking = counted.isdisjoint(kinds)
        elif said.measure or NOT_LIVESTOCK in said.families:
            lacking = False
        elif said.families:
            lacking = not said.families <= families
        else:
            lacking = bool(said.strangers) and not said.is_class and "total" not in said.grammar
        if lacking:
            yield herd


def _categories(name: str) -> Collection[str]:
    """The categories that a label names; none if it is not one of ours."""
    key = name if name in CATEGORIES or name in GROUPS else meaning(name).category
    return members(key) if key and (key in CATEGORIES or key in GROUPS) else ()


def _sources(postings: Postings) -> Iterator[_Found]:
    for posting in postings:
        sheet, sums = posting.sheet, posting.by_subject
        for slot, place in sheet.lacking.items():
            for key in sums.keys[sums.amounts[:, place] > 0].tolist():
                yield postings.subjects[key].year, sheet.profile.category, slot.source


def _purchases(population: Population, gate: FarmGate) -> Iterator[_Found]:
    for flock in gate.flocks:
        for part in flock.missing - _EMITTED if flock.row["population"] else ():
            yield flock.year, flock.category, part
    # The feed of animals that have no footprint is not counted either.
    footed = {flock.category for flock in gate.flocks}
    kept = population.take(population.number("population") > 0)
    years, categories = kept.label("year"), kept.label("category")
    for row in group_rows([years, categories], len(kept))[1].tolist() if len(kept) else ():
        if categories[row] not in footed:
            yield json_value("year", years[row]), categories[row], "feed"
