"""A farm beside the EU's reference values. It is indicative: their exceptions are not applied."""

from collections.abc import Collection, Iterator

from factors import Catalog, Factor
from factors.vocabulary import EMISSION_SOURCES, HOUSINGS, label, members
from inventory.ledger.completeness import lacks_of
from inventory.ledger.lines_and_totals import GASES
from inventory.ledger.result import Result
from inventory.ledger.result.farm import BestTechniques, Threshold
from inventory.ledger.result.lines import Herd
from inventory.methods.chain.emep import HOUSING
from inventory.population.table import Row

# The register counts what the installation releases, and not the fields.
_ON_SITE = ("enteric", "manure", "housing", "storage")


def best_techniques(result: Result, rows: list[Row], catalog: Catalog) -> Iterator[BestTechniques]:
    """Each flock's ammonia from the house, a place, beside the range of the BAT conclusions."""
    for herd in result["populations"]:
        key = herd["flock"], herd["category"]
        lines = [line for line in result["lines"] if (line["flock"], line["category"]) == key]
        house = [line["emission_kg"] for line in lines if (line["source"], line["gas"]) == HOUSING]
        housings = {
            row.get("housing") for row in rows if (row.get("flock"), row["category"]) == key
        }
        caged = {bool(HOUSINGS[housing].caged) if housing else None for housing in housings}
        of_layers = ".cage" if caged == {True} else ".non_cage"
        variant = of_layers if herd["category"] == "layers" else ""
        names = [f"eu.{end}.{herd['category']}{variant}" for end in ("bat_low", "bat_high")]
        if house and names[0] in catalog and (heads := herd["average_population"]):
            low, high = (catalog[name].value for name in names)
            yield {
                "flock": herd["flock"],
                "category": herd["category"],
                "range_for": ", ".join(
                    filter(None, [label(herd["category"] or ""), label(variant[1:]).lower()])
                ),
                "nh3_kg_a_place": sum(house) / herd["places"] if "places" in herd else None,
                "nh3_kg_a_head": sum(house) / heads,
                "places_known": "places" in herd,
                "range_known": not variant or caged in ({True}, {False}),
                "low": low,
                "high": high,
                "factors": names,
            }


def register_thresholds(result: Result, catalog: Catalog) -> Iterator[Threshold]:
    """The farm's places and releases beside the thresholds of the E-PRTR."""
    on_site = [line for line in result["lines"] if line["source"] in _ON_SITE]
    lacking = incomplete_gases(result, _ON_SITE)
    for factor in (factor for factor in catalog if factor.source == "eprtr2006"):
        if factor.parameter == "eprtr_capacity":
            herds = [
                herd for herd in result["populations"] if herd["category"] in members(factor.animal)
            ]
            amounts = [_places(herd) for herd in herds]
            at_least = any("places" not in herd for herd in herds)  # A house is not always full.
            at_least |= _lacks_a_herd(result)
        else:
            amounts = [line["emission_kg"] for line in on_site if line["gas"] == factor.variant]
            at_least = factor.variant in lacking
        if amounts:
            yield {**_threshold(factor, sum(amounts)), "at_least": at_least}


def incomplete_gases(result: Result, sources: Collection[str] = EMISSION_SOURCES) -> set[str]:
    """The gases of which one of these sources is not estimated for some animals."""
    gaps = [each for each in result["not_estimated"] if each["key"] == "NE"]
    if _lacks_a_herd(result):
        return set(GASES)
    return {each["gas"] or "" for each in gaps if each["source"] in sources}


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
