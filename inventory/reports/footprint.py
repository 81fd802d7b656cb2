"""The footprint of each product: in a sentence, as a chart, and by part."""

from collections.abc import Iterator, Sequence
from functools import partial

from factors.message import N_, _, joined, numeral, phrase, titled
from factors.vocabulary import label
from inventory.ledger.footprint.graph import PARTS
from inventory.ledger.result import Result
from inventory.ledger.result.farm import Footprint, OfAProduct
from inventory.ledger.result.lines import Interval
from inventory.methods.footprint.records import GRAZERS
from inventory.notes import listed, span
from inventory.reports.annual import Annual, flock_name
from inventory.reports.blocks import Block, Chart, Section, Table, Text
from inventory.reports.completeness import at_least
from inventory.reports.notation import exact, figure, from_to, mass, named_amounts, percent
from inventory.reports.sections import assumed, steps_table

MOST_LEADS, MOST_COLUMNS = 3, 4
# The assumptions that belong beside the table.
_ASSUMED = (
    *("farm_gate", "feed_factors", "supplier_feed"),
    *("bought_animals", "own_young", "allocation"),
    *("one_herd", "weight_bought"),
)
PRODUCTS = {"eggs": N_("eggs"), "milk": N_("milk"), "live_weight": N_("live weight")}
_A_KG = {
    "eggs": N_("A kg of eggs"),
    "milk": N_("A kg of milk, corrected for fat and protein,"),
    "live_weight": N_("A kg of live weight"),
    "gain": N_("A kg of live weight gained on the farm"),
}
_LEADS = {
    (False, False): N_("{amount} has a footprint of {kg} kg CO₂e."),
    (False, True): N_(
        "{amount} has a footprint of {kg} kg CO₂e, or {without} without land-use change."
    ),
    (True, False): N_("{amount} has a footprint of at least {kg} kg CO₂e."),
    (True, True): N_(
        "{amount} has a footprint of at least {kg} kg CO₂e, or {without} without land-use change."
    ),
}


def footprints(annual: Annual) -> list[Footprint]:
    """The footprints of the year."""
    return [each for each in annual.result.get("footprint", ()) if each["year"] == annual.year]


def main_products(annual: Annual) -> list[Footprint]:
    """Each flock's chief product, the largest burden first."""
    chief = [
        each
        for each in footprints(annual)
        if (
            each["product"] == "milk"
            if each["category"] == "dairy_cattle"
            else each["allocation"] >= 0.5
        )
    ]
    return sorted(chief, key=lambda each: -each["product_kg"] * each["co2e_kg_per_kg"])


def product_name(each: OfAProduct) -> str:
    """The name of a flock's product: `Hens: eggs`."""
    flock = joined([each["area"], flock_name(each)], ", ")
    return titled(flock, _(PRODUCTS[each["product"]]))


def leads(annual: Annual) -> Iterator[Block]:
    """The paragraphs that give the footprints, and how far they can be trusted."""
    products = main_products(annual)
    for each in products[:MOST_LEADS]:
        words = _(
            _LEADS[bool(each["missing"]), bool(each["parts"].get("land_use_change"))],
            amount=_(_A_KG["gain" if "less_bought" in each else each["product"]]),
            kg=figure(each["co2e_kg_per_kg"]),
            without=figure(each["without_land_use_change"]),
        )
        yield Text(
            phrase("{}. {}", flock_name(each), words) if len(annual.herds) > 1 else words, "lead"
        )
        if ranges := joined(_ranges(each, annual.result)):
            yield Text(ranges)
        yield Text(_standing(each), "aside")
    if more := len(products[MOST_LEADS:]):
        words = _("Smaller flocks whose footprint is not given here: {count}.", count=more)
        yield Text(words, "aside")


def chart(each: Footprint) -> Chart:
    """The chart of one footprint's parts, the largest first."""
    from inventory.reports.drawing.bar_charts import shares  # A terminal needs none.

    whole = each["co2e_kg_per_kg"] or 1
    parts = sorted(each["parts"].items(), key=lambda pair: -pair[1])
    bars = [(_(PARTS[part]), kg / whole) for part, kg in parts if abs(kg) >= 0.0005]
    title = at_least(_("{product}, kg CO₂e per kg", product=product_name(each)), each["missing"])
    words = named_amounts((name, figure(share * whole)) for name, share in bars)
    draw = partial(shares, bars, words=lambda share: cell_of(share * whole))
    return Chart(title, phrase("{}: {}", title, words), draw)


def by_part(annual: Annual) -> Iterator[Section]:
    """The section on the parts, published figures, what is typical, and why the total is more."""
    if not (found := footprints(annual)):
        return
    blocks: list[Block] = [
        _table(found[start : start + MOST_COLUMNS], annual.result)
        for start in range(0, len(found), MOST_COLUMNS)
    ]
    blocks += [
        Text(phrase("{}. {}", product_name(each), each["no_interval"]["reason"]), "aside")
        for each in found
        if "no_interval" in each
    ]
    brief = list(blocks)
    blocks += _published(found)
    if typical := sorted({name for each in found for name in each["typical"]}):
        blocks.append(
            Text(_("Typical, and not the farm's own: {values}.", values=joined(typical, "; ")))
        )
    blocks.append(Text(joined(assumed(annual.result, _ASSUMED)), "aside"))
    yield Section(_("Breakdown of the footprint"), blocks, need=4, brief=brief)


def _published(found: Sequence[Footprint]) -> Iterator[Text]:
    """The paragraph on the published footprints of the same products, if there are any."""
    factors = {factor["id"]: factor for each in found for factor in each["published"]}.values()
    figures = []
    for factor in factors:
        animal, variant = (label(factor["applies_to"][key]) for key in ("animal", "variant"))
        figures.append(phrase("{}, {} {}", animal, variant, figure(factor["value"])))
    if figures:
        words = _(
            "Published for France ({sources}): {figures}.",
            sources=listed(sorted({factor["source"] for factor in factors})),
            figures=joined(figures, "; "),
        )
        yield Text(joined([words, *dict.fromkeys(factor.get("caveat") for factor in factors)]))


def outside_in_words(annual: Annual) -> str:
    """Why the footprints do not add up to the total."""
    inside = sum(each["product_kg"] * each["co2e_kg_per_kg"] for each in footprints(annual))
    total, unit = annual.total["co2e_kg"] or 0, annual.largest_unit("CO2e")
    direct, indirect = _of_spread_manure(annual)
    sentences = []
    if direct or indirect:
        words = _(
            "Manure spread on fields accounts for {mass} of the total, and its indirect N₂O for "
            "{indirect} more. The footprint excludes both, since the feed factors include them.",
            mass=mass(direct, "CO2e", unit),
            indirect=mass(indirect, "CO2e", unit),
        )
        sentences.append(words)
    # Less is lost in the three digits of the total.
    if (rest := total - inside - direct - indirect) > 0.001 * total:
        codes = {x["code"] for x in (*annual.result["warnings"], *annual.result["assumptions"])}
        words = N_("Animals that have no footprint emit {mass}, not counting their spread manure.")
        if "own_young" in codes and "no_footprint" not in codes:
            words = N_(
                "The young that are sold are allocated {mass}, which is not part of any footprint."
            )
        if "outside_footprint" in codes:
            words = N_(
                "{mass} of the total is not part of any footprint, such as the diesel and "
                "fertiliser already included in the factors of feed and forage."
            )
        sentences.append(_(words, mass=mass(rest, "CO2e", unit)))
    return joined(sentences)


def _of_spread_manure(annual: Annual) -> tuple[float, float]:
    """Its direct and indirect CO2e: that of the soil, less what is from a run or a pasture.

    Cattle and sheep bear theirs, once any has a footprint.
    """
    direct = indirect = 0.0
    borne = GRAZERS if any(each["category"] in GRAZERS for each in footprints(annual)) else ()
    for herd in (herd for herd in annual.herds if herd["category"] not in borne):
        direct += annual.lines_of(herd).where(source="application").total("co2e_kg") or 0
        soil = herd.get("soil_n_kg", {})
        applied, dropped = (herd.get("nitrogen_kg", {}).get(x, 0) for x in ("applied", "pasture"))
        share = applied / (applied + dropped) if dropped else 1
        shares = {"soil_leaching": share, "soil_volatilisation": share}
        if soil.get("volatilised") and "volatilised_on_pasture" in soil:
            shares["soil_volatilisation"] = 1 - soil["volatilised_on_pasture"] / soil["volatilised"]
        for (source,), kg in annual.lines_of(herd).sums("co2e_kg", "source").items():
            indirect += kg * shares.get(source, 0)
    return direct, indirect


def workings(found: Sequence[Footprint]) -> Iterator[Table]:
    """Every step of each footprint, once."""
    seen: set[tuple[str, float]] = set()
    for each in found:
        steps = {
            (x["name"], x["value"]): x for part in each.get("steps", {}).values() for x in part
        }
        if new := [step for key, step in steps.items() if key not in seen]:
            yield steps_table(product_name(each), new)
        seen |= steps.keys()


def _range(each: Footprint, result: Result) -> Interval | None:
    """A footprint's range; None also if an earlier release made it, which held the feed exact."""
    ranged = "without_interval" in result.get("analysis", {}).get("uncertainty", {})
    return each.get("uncertainty") if ranged else None


def _ranges(each: Footprint, result: Result) -> Iterator[str]:
    """The range or why there is none, and what the origin of the soy would change."""
    if ends := _range(each, result):
        yield _("Its range is {range}.", range=_ends(ends))
    if "no_interval" in each:
        yield each["no_interval"]["reason"]
    if soy := each.get("soy_origin"):
        yield _("Soy of another origin could make it {range}.", range=_ends(soy))


def _ends(ends: Interval | None) -> str:
    return from_to(figure(ends["low_kg"]), figure(ends["high_kg"])) if ends else "–"


def _standing(each: Footprint) -> str:
    own = N_("{share} of it is calculated from your data.")
    if any(name.startswith("ration.") for name in each["factors"].get("feed", ())):
        own = N_("{share} of it is calculated from your data, with a standard ration.")
    words = [_(own, share=percent(each["own_share"]))]
    if not each["own_share"]:
        words = [
            _(
                "It is based on typical values: enter the feed and the sales to get the farm's "
                "own footprint."
            )
        ]
    if each["missing"]:
        parts = listed([_(PARTS[part]).lower() for part in each["missing"]])
        lacking = N_("Not estimated: {parts}.")
        if each["parts"].keys() & each["missing"]:
            lacking = N_("Not estimated, or only in part: {parts}.")
        words.append(_(lacking, parts=parts))
    if values := sorted(factor["value"] for factor in each["published"]):
        ends = span([figure(values[0]), figure(values[-1])])
        doubted = any(factor.get("caveat") for factor in each["published"])
        text = N_("Published for France: {range}.")
        if doubted:
            text = N_("Published for France, but since withdrawn: {range}.")
        words.append(_(text, range=ends))
    return joined(words)


def _table(found: Sequence[Footprint], result: Result) -> Table:
    def cell(each: Footprint, part: str) -> str:
        if part not in each["parts"]:
            return _("Not estimated") if part in each["missing"] else "–"
        kg = cell_of(each["parts"][part])
        return _("At least {mass}", mass=kg) if part in each["missing"] else kg

    def whole(each: Footprint, kg: float) -> str:
        return _("At least {mass}", mass=cell_of(kg)) if each["missing"] else cell_of(kg)

    rows = [
        [_(title), *(cell(each, part) for each in found)]
        for part, title in PARTS.items()
        if any(each["parts"].get(part) or part in each["missing"] for each in found)
    ]
    rows.append([_("Footprint"), *(whole(x, x["co2e_kg_per_kg"]) for x in found)])
    rows.append(
        [_("Without land-use change"), *(whole(x, x["without_land_use_change"]) for x in found)]
    )
    ranges = {
        _("Range"): [_range(each, result) for each in found],
        _("With soy of another origin"): [each.get("soy_origin") for each in found],
    }
    rows += [[name, *map(_ends, ends)] for name, ends in ranges.items() if any(ends)]
    gained = any("less_bought" in each for each in found)
    sold = _("Sold in a year, less the weight bought") if gained else _("Sold in a year")
    rows.append([sold, *(mass(each["product_kg"], most="t") for each in found)])
    header = [_("kg CO₂e per kg"), *map(product_name, found)]
    return Table("", header, rows, range(1, len(header)))


def cell_of(kg: float) -> str:
    """A footprint, or a part of one, in a table."""
    if 0 < kg < 0.0005:
        return phrase("<{}", exact(0.001))
    return numeral(kg, ".3f").replace("-", "−") if kg < 1 else figure(kg)
