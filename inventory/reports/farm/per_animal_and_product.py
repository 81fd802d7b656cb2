"""A flock's emissions for each animal, place and kg of product."""

from collections.abc import Iterator, Mapping
from typing import cast

from factors.language import N_, _
from inventory.ledger.result.lines import labels_in
from inventory.reports.blocks import Block, Table, Text
from inventory.reports.notation import mass
from inventory.reports.sections.annual import Annual, flock_name
from inventory.reports.sections.lacks import at_least

_PER = {
    "average_population": N_("An animal present, a year"),
    "places": N_("A place, a year"),
    "produced": N_("An animal produced"),
    "eggs_kg": N_("A kg of eggs"),
    "live_weight_sold_kg": N_("A kg of live weight"),
}


def intensities(annual: Annual) -> Iterator[Block]:
    """The table of CO₂e and NH₃ per animal, place and product of each flock."""
    # A flock's footprint is its figure for a kg; a second one would only confuse.
    footed = {(each["flock"], each["category"]) for each in annual.result.get("footprint", ())}
    herds = [herd for herd in annual.herds if (herd["flock"], herd["category"]) not in footed]
    shown = [key for key in _PER if any(herd.get(key) for herd in herds)]
    rows = []
    for herd in herds:
        labels, counts = labels_in(herd, annual.columns), cast(Mapping[str, float], herd)
        lines = [line for line in annual.lines if labels.items() <= line.items()]
        co2e = [line["co2e_kg"] for line in lines if line["co2e_kg"] is not None]
        ammonia = [line["emission_kg"] for line in lines if line["gas"] == "NH3"]
        lacking = any(x["part"] and x["animals"] in (herd["category"], None) for x in annual.lacks)
        for gas, kg in ((at_least("CO₂e", lacking), co2e), ("NH₃", ammonia)):
            if kg:
                cells = [mass(sum(kg) / counts[key]) if herd.get(key) else "–" for key in shown]
                rows.append([flock_name(herd), gas, *cells])
    if rows and shown:
        header = [_("Flock"), _("Gas"), *(_(_PER[key]) for key in shown)]
        yield Table(_("For each animal and product"), header, rows, range(2, len(header)))
    if any({"eggs_kg", "live_weight_sold_kg"} <= herd.keys() for herd in herds):
        words = _("Eggs and meat each bear the whole flock's emissions: do not add them.")
        yield Text(words, "aside")
