"""Each measure, summed over the farms that it helps."""

from collections import defaultdict
from collections.abc import Iterable

from inventory.analysis.farm.measures import title_of
from inventory.analysis.farm.ranked_measures import Measures
from inventory.analysis.farm.scenarios import Comparer
from inventory.calculation import ledger_of
from inventory.group.benchmark import year_of
from inventory.group.calculation import Group
from inventory.group.result import FarmSaving, GroupMeasure
from inventory.ledger.postings import Progress
from inventory.ledger.result.farm import Comparison

MOST_NAMED = 5
# Their titles hold the size of the change, which is the same on every farm.
_SAME_EVERYWHERE = ("feed_conversion", "replacements", "milk_yield", "fertiliser")


def measures_of(group: Group, progress: Progress | None = None) -> list[GroupMeasure]:
    """The measures of the farms of the last year, by the sum of their shares of CO2e and NH3."""
    farms, total = group.result["farms"], group.result["totals"][-1]
    savings: dict[str, list[FarmSaving]] = defaultdict(list)
    examples: dict[str, Comparison] = {}
    for place, farm in enumerate(farms):
        by_key = defaultdict(list)
        if year_of(farm) == total["year"]:
            ledger = ledger_of(group.alone(place, total["year"]))
            for each in Measures(Comparer(ledger)).ranked():
                by_key[each["id"].rpartition(":")[2]].append(each["differences"][-1])
                examples.setdefault(each["id"].rpartition(":")[2], each)
        for key, changes in by_key.items():
            co2e = _known_sum(each["co2e_kg"] for each in changes)
            ammonia = _known_sum(each["gases_kg"].get("NH3") for each in changes)
            saving = FarmSaving(id=farm["id"], name=farm["name"], co2e_kg=co2e, nh3_kg=ammonia)
            savings[key].append(saving)
        if progress:
            progress(place + 1, len(farms))

    def score(each: FarmSaving | GroupMeasure) -> float:
        wholes = total["co2e_kg"], total["gases_kg"].get("NH3")
        changes = each["co2e_kg"], each["nh3_kg"]
        return sum(kg / whole for kg, whole in zip(changes, wholes, strict=True) if kg and whole)

    found = [
        GroupMeasure(
            key=key,
            name=examples[key]["name"] if key in _SAME_EVERYWHERE else title_of(key) or key,
            effort=examples[key]["effort"],
            strength=examples[key]["evidence"]["strength"],
            farms=len(own),
            co2e_kg=_known_sum(each["co2e_kg"] for each in own),
            nh3_kg=_known_sum(each["nh3_kg"] for each in own),
            most_at=sorted(own, key=score)[:MOST_NAMED],
        )
        for key, own in savings.items()
    ]
    return sorted(found, key=score)


def _known_sum(changes: Iterable[float | None]) -> float | None:
    known = [kg for kg in changes if kg is not None]
    return sum(known) if known else None
