"""A farm beside the EU's reference values. It is indicative: their exceptions are not applied."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from factors import Catalog, Factor
from factors.message import joined
from factors.vocabulary import EMISSION_SOURCES, HOUSINGS, label, members
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.farm import BestTechniques, Threshold
from inventory.ledger.result.lines import GASES, Herd
from inventory.methods.chain.emep import HOUSING
from inventory.population.table import Row

# The register counts what the installation releases, and not the fields.
ON_SITE = ("enteric", "manure", "housing", "storage")
_PIGS, _LEAST_WEIGHT = "market_swine", "eu.eprtr_least_weight.market_swine"


def best_techniques(result: Result, rows: list[Row], catalog: Catalog) -> Iterator[BestTechniques]:
    """Each flock's ammonia from the house, a place, beside the range of the BAT conclusions."""
    houses, rows_of = defaultdict(list), _by_flock(rows)
    for line in result["lines"]:
        if (line["source"], line["gas"]) == HOUSING:
            houses[line["flock"], line["category"]].append(line["emission_kg"])
    for herd in result["populations"]:
        key = herd["flock"], herd["category"]
        house, housings = houses[key], {row.get("housing") for row in rows_of[key]}
        caged = {bool(HOUSINGS[housing].caged) if housing else None for housing in housings}
        variant = ""
        if herd["category"] == "layers":
            variant = ".cage" if caged == {True} else ".non_cage"
        elif True in (weaners := _are_weaners(rows_of[key], catalog)):
            if False in weaners:  # No range is for both.
                continue
            variant = ".weaners"
        names = [f"eu.{end}.{herd['category']}{variant}" for end in ("bat_low", "bat_high")]
        if house and names[0] in catalog and (heads := herd["average_population"]):
            low, high = (catalog[name].value for name in names)
            yield {
                "flock": herd["flock"],
                "category": herd["category"],
                "range_for": joined(
                    [label(herd["category"] or ""), label(variant[1:]).lower()], ", "
                ),
                "nh3_kg_a_place": sum(house) / herd["places"] if "places" in herd else None,
                "nh3_kg_a_head": sum(house) / heads,
                "places_known": "places" in herd,
                "range_known": herd["category"] != "layers" or caged in ({True}, {False}),
                "low": low,
                "high": high,
                "factors": names,
            }


def register_thresholds(result: Result, rows: list[Row], catalog: Catalog) -> Iterator[Threshold]:
    """The farm's places and releases beside the thresholds of the E-PRTR."""
    on_site = [line for line in result["lines"] if line["source"] in ON_SITE]
    lacking = incomplete_gases(result, ON_SITE)
    for factor in catalog:
        if factor.parameter == "eprtr_capacity":
            yield from capacity(factor, result["populations"], rows, catalog, _lacks_a_herd(result))
        elif factor.parameter == "eprtr_release" and (
            amounts := [line["emission_kg"] for line in on_site if line["gas"] == factor.variant]
        ):
            yield {**_threshold(factor, sum(amounts)), "at_least": factor.variant in lacking}


def capacity(
    factor: Factor, every: Iterable[Herd], rows: list[Row], catalog: Catalog, lacks_a_herd: bool
) -> Iterator[Threshold]:
    """The places that count. Nothing, where a herd that is partly of weaners would decide."""
    kept = [herd for herd in every if herd["category"] in members(factor.animal)]
    if not kept:
        return
    rows_of = _by_flock(rows)
    classes = [_are_weaners(rows_of[herd["flock"], herd["category"]], catalog) for herd in kept]
    herds = [herd for herd, weaners in zip(kept, classes, strict=True) if True not in weaners]
    found, mixed = _threshold(factor, sum(map(_places, herds))), {True, False} in classes
    # A house is not always full.
    found["at_least"] = mixed or any("places" not in x for x in herds) or lacks_a_herd
    if factor.animal == _PIGS:
        found["over_kg"] = catalog[_LEAST_WEIGHT].value
        found["factors"].append(_LEAST_WEIGHT)
    if herds and (not mixed or found["value"] > factor.value):
        yield found


def _are_weaners(rows: list[Row], catalog: Catalog) -> set[bool]:
    """For each of a herd's rows, whether it is of pigs too light to be production pigs.

    One that passes that weight only in the second half of its growth gives both.
    """
    found, limit = set(), catalog[_LEAST_WEIGHT].value
    for row in (each for each in rows if each["category"] == _PIGS):
        final = row.get("final_weight_kg") or row.get("live_weight_kg") or math.inf
        mean = row.get("live_weight_kg") or ((row.get("start_weight_kg") or final) + final) / 2
        found |= {mean <= limit, final <= limit}
    return found


def _by_flock(rows: list[Row]) -> dict[tuple[str | None, str | None], list[Row]]:
    """The rows of each flock and category."""
    found = defaultdict(list)
    for row in rows:
        found[row.get("flock"), row["category"]].append(row)
    return found


def incomplete_gases(result: Result, sources: Collection[str] = EMISSION_SOURCES) -> set[str]:
    """The gases of which one of these sources is lacking for some animals.

    A greenhouse gas for which the guidelines give the animal no factor is not lacking.
    """
    if _lacks_a_herd(result):
        return set(GASES)
    gaps = [x for x in result["not_estimated"] if x["key"] == "NE" and x["source"] in sources]
    totals = result["totals"]
    # Without `complete` or a CO2e, a total does not tell which gaps lower it.
    if all("complete" in total and total["co2e_kg"] is not None for total in totals):
        parts = {lack["part"] for total in totals for lack in total.get("lacks", ())}
        gaps = [x for x in gaps if x["gas"] not in ("CH4", "N2O") or x["source"] in parts]
    return {each["gas"] or "" for each in gaps}


def _lacks_a_herd(result: Result) -> bool:
    return any(not lack["part"] for total in result["totals"] for lack in lacks_of(result, total))


def _threshold(factor: Factor, amount: float) -> Threshold:
    return {
        "subject": factor.animal or factor.variant,
        "unit": "places" if factor.animal else "kg",
        "value": amount,
        "threshold": factor.value,
        "factors": [factor.id],
    }


def _places(herd: Herd) -> float:
    return float(herd.get("places", herd["average_population"]))
