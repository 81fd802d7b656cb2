"""A farm beside the EU's reference values."""

from collections.abc import Iterator

from factors.language import N_, _, numeral
from factors.spelling import chemical
from inventory.ledger.result.farm import Advice, BestTechniques, Threshold
from inventory.reports.blocks import Section, Table, Text
from inventory.reports.notation import exact, figure, mass, name_of, percent
from inventory.reports.sections.annual import flock_name


def reference_values(farm: Advice) -> Iterator[Section]:
    """The section on the BAT ranges, then the thresholds of the E-PRTR."""
    if rows := [
        *map(_beside_range, farm["best_techniques"]),
        *map(_beside_limit, farm["register"]),
    ]:
        caution = _(
            "Indicative, and no verdict on compliance: the exceptions in the legal texts are not "
            "applied. BAT is the range of best available techniques in Decision (EU) 2017/302. A "
            "farm above the E-PRTR's number of places reports the releases that pass its "
            "thresholds (Regulation (EC) 166/2006, in force until the end of 2027)."
        )
        table = Table("", [_("What"), _("This farm"), _("Reference"), _("The farm is")], rows)
        yield Section(_("Beside the EU's reference values"), [table, Text(caution, "aside")])


def _beside_range(each: BestTechniques) -> list[str]:
    low, high = each["low"], each["high"]
    # An earlier version stored the figure a head under the name of that a place.
    kg = each["nh3_kg_a_place"] or each.get("nh3_kg_a_head", 0)
    amount = N_("{kg} kg a place") if each["places_known"] else N_("{kg} kg a head")
    if not each["places_known"]:
        standing = _("Not known: give the places, or the days empty")
    elif not each.get("range_known", True):
        standing = _("Not known: give one housing for the flock")
    else:
        standing = _("Above") if kg > high else _("Below") if kg < low else _("Within")
    kind = each["range_for"].lower()
    return [
        _("{flock}: NH₃ from the house", flock=flock_name(each)),
        _(amount, kg=figure(kg)),
        _("BAT: {low} to {high} kg a place ({kind})", low=exact(low), high=exact(high), kind=kind),
        standing,
    ]


def _beside_limit(each: Threshold) -> list[str]:
    ends, share = (each["value"], each["threshold"]), each["value"] / each["threshold"]
    if each["unit"] == "places":
        what = _("Places for {animal}", animal=name_of("category", each["subject"]).lower())
        if "over_kg" in each:
            what = _("{places} over {weight} kg", places=what, weight=exact(each["over_kg"]))
        value, limit = (numeral(end, ",.0f") for end in ends)
    else:
        what = _("{gas} from animals, house and store", gas=chemical(each["subject"]))
        value, limit = (mass(end, most="kg") for end in ends)
    standing = _("Above") if share > 1 else _("Below ({share})", share=percent(share))
    if each.get("at_least"):
        value = _("At least {mass}", mass=value)
        if share <= 1 and each["unit"] == "places":
            standing = _("Not known: give the places, or the days empty")
        elif share <= 1:
            standing = _("Not known: a part is not estimated")
    return [what, value, _("E-PRTR: {limit}", limit=limit), standing]
