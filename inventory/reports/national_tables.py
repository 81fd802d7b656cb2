"""What a reviewer looks for in a country's chapter: classes, areas, Table 3.3, and statistics."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from factors.defaults import as_feeding
from factors.message import N_, _, joined, numeral, phrase
from factors.spelling import chemical
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import AreaTotal, Tier2Inputs
from inventory.ledger.result.lines import GASES
from inventory.reports.annual import Annual, head_count
from inventory.reports.blocks import Block, Chart, Charts, Section, Table, Text
from inventory.reports.completeness import at_least
from inventory.reports.drawing.bar_charts import bars
from inventory.reports.notation import (
    figure,
    in_unit,
    mass,
    mass_unit,
    name_of,
    named_amounts,
    percent,
    source_and_gas,
)

MOST_BARS = 12
_INPUTS = {
    "live_weight_kg": N_("Weight (kg)"),
    "weight_gain_g_day": N_("Gain (g/day)"),
    "mature_weight_kg": N_("Mature weight (kg)"),
    "milk_kg_day": N_("Milk (kg/day)"),
    "milk_fat_pct": N_("Fat (%)"),
    "pregnant_pct": N_("Pregnant (%)"),
    "work_hours_day": N_("Work (h/day)"),
    "digestibility_pct": N_("Digestibility (%)"),
    "crude_protein_pct": N_("Protein (%)"),
}
_FACTORS = {
    "gross_energy_mj_day": N_("Gross energy (MJ/day)"),
    "ym_pct": N_("Ym (%)"),
    "enteric_ch4_kg": N_("Enteric CH₄ (kg)"),
    "volatile_solids_kg": N_("Volatile solids (kg)"),
    "manure_ch4_kg": N_("Manure CH₄ (kg)"),
    "n_excretion_kg": N_("N excreted (kg)"),
}
PRODUCT_NAMES = {
    "milk": N_("Cow's milk"),
    "eggs": N_("Hens' eggs"),
    "cattle_meat": N_("Meat of cattle"),
    "chicken_meat": N_("Meat of chickens"),
    "pig_meat": N_("Meat of pigs"),
}
# By whether the product is meat, and where its kg are from.
_ORIGINS = {
    (False, "rows"): N_("The rows"),
    (True, "rows"): N_("The rows, as live weight"),
    (False, "faostat"): N_("FAOSTAT"),
    (True, "faostat"): N_("FAOSTAT, as carcass weight"),
}
_CODES = {"3.A": "enteric", "3.B": "manure"}


def _ends(annual: Annual) -> list[int | None]:
    """The base year, and that of the report."""
    trend = annual.result["analysis"]["trend"]
    return sorted({trend["base_year"] if trend else annual.year, annual.year}, key=lambda x: x or 0)


def classes(annual: Annual) -> Iterator[Section]:
    """The section on the inputs and factors of each class at Tier 2."""
    every, blocks = annual.result["analysis"].get("classes", []), list[Block]()
    for year in _ends(annual):
        if own := [each for each in every if each["year"] == year and each["head"]]:
            blocks += _class_tables(own, year)
    if not blocks:
        return
    words = _(
        "Each class's gross energy follows from these inputs (equations 10.3 to 10.16), and its "
        "factors from that. Figures are for one animal, and masses for a year. A class of several "
        "rows has their mean, weighted by head. The workbook has every year."
    )
    if any(each["regional"] for each in every if each["year"] in _ends(annual)):
        regional = _(
            "* IPCC's values for the region, which are not country-specific. Their mature weights "
            "are fitted to IPCC's factors, and stand for the weight at the end of a stage."
        )
        blocks.append(Text(regional, "aside"))
    yield Section(_("Classes at Tier 2"), [Text(words), *blocks])


def _class_tables(own: Sequence[Tier2Inputs], year: int | None) -> Iterator[Table]:
    def name(each: Tier2Inputs) -> str:
        words = joined([name_of("category", each["category"]), each["flock"]], ", ")
        return phrase("{}*", words) if each["regional"] else words

    def figures(titles: Mapping[str, str]) -> tuple[list[str], list[list[str]]]:
        shown = [key for key in titles if any(each["means"].get(key) for each in own)]
        cells = ([each["means"].get(key) for key in shown] for each in own)
        return [_(titles[x]) for x in shown], [[_figure(x) for x in row] for row in cells]

    header, cells = figures(_INPUTS)
    rows = [[name(each), *row] for each, row in zip(own, cells, strict=True)]
    if header:
        caption = joined([_("Inputs of each class"), year], ", ")
        yield Table(caption, [_("Class"), *header], rows, range(1, len(header) + 1))
    header, cells = figures(_FACTORS)
    rows = [
        [name(each), _feeding(each["feeding_shares"]), head_count(each["head"]), *row]
        for each, row in zip(own, cells, strict=True)
    ]
    header = [_("Class"), _("Feeding situation"), _("Average head"), *header]
    caption = joined([_("Energy and factors of each class"), year], ", ")
    yield Table(caption, header, rows, range(2, len(header)))


def _feeding(shares: Mapping[str, float]) -> str:
    return name_of("feeding", as_feeding(list(shares.items()))) if shares else "–"


def _figure(value: float | None, digits: int = 3) -> str:
    return "–" if value is None else figure(value, digits)


def areas(annual: Annual) -> list[Block]:
    """The chart and the table of the areas, where the lines are not kept apart by them."""
    own = [x for x in annual.result["analysis"].get("areas", ()) if x["year"] == annual.year]
    if len(own) < 2:
        return []
    own.sort(key=lambda each: -(each["co2e_kg"] or 0))
    several = len({each["country"] for each in own}) > 1

    def name(each: AreaTotal) -> str:
        country = several and name_of("country", each["country"])
        return joined([name_of("area", each["area"]), country], ", ")

    masses: list[Mapping[str, float | None]]
    masses = [{**each["gases_kg"], "CO2e": each["co2e_kg"]} for each in own]
    sums = {gas: sum(each.get(gas) or 0 for each in masses) for gas in GASES}
    units = {gas: mass_unit(kg / len(own) / 10) for gas, kg in sums.items() if kg}
    header = [_("Area"), *(f"{chemical(gas)} ({unit})" for gas, unit in units.items())]
    rows = [
        [label, *(in_unit(kg.get(gas), unit) for gas, unit in units.items())]
        for label, kg in zip([*map(name, own), _("All animals")], [*masses, sums], strict=True)
    ]
    caption = at_least(_("By area"), annual.lacks)
    blocks: list[Block] = [Table(caption, header, rows[:-1], range(1, len(header)), rows[-1])]
    if sums["CO2e"]:
        warming = annual.result["settings"]["gwp_values"]
        stacks: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        shown = len(own) if len(own) <= MOST_BARS else MOST_BARS - 1
        others = _("{count} others", count=len(own) - shown)
        for place, each in enumerate(own):
            for gas, kg in each["gases_kg"].items():
                if gas in warming:
                    stacks[name(each) if place < shown else others][gas] += kg * warming[gas]
        title = at_least(_("CO₂e by area"), annual.lacks)
        words = named_amounts((x, mass(sum(kg.values()), "CO2e")) for x, kg in stacks.items())
        draw = partial(bars, stacks, "CO2e", "Gt")
        blocks.append(Charts([Chart(title, phrase("{}: {}", title, words), draw)]))
    return blocks


def intensities(annual: Annual) -> Iterator[Section]:
    """The section on emissions a kg, in the years nearest to the base year and to the report's."""
    series = defaultdict(list)
    for each in annual.result["analysis"].get("intensities", ()):
        if (each["year"] or 0) <= (annual.year or 0):
            series[each["country"], each["product"]].append(each)
    several, rows = len({country for country, _product in series}) > 1, []
    for (country, product), own in series.items():
        base = min(own, key=lambda x: abs((x["year"] or 0) - (_ends(annual)[0] or 0)))
        for each in [own[-1]] if several or base is own[-1] else [base, own[-1]]:
            name = joined(
                [_(PRODUCT_NAMES[product]), several and name_of("country", country)], ", "
            )
            origin = _(_ORIGINS[product.endswith("meat"), each["product_from"]])
            amounts = mass(each["product_kg"]), figure(each["co2e_kg_per_kg"])
            rows.append([name, str(each["year"] or "–"), *amounts, origin])
    if not rows:
        return
    words = _(
        "As FAO defines it: the CO₂e of the animals and their manure, divided by their "
        "production. Dairy cows are allocated entirely to milk, laying hens to eggs, and the rest"
        " to meat. Feed and energy are not included, so it is not a footprint. FAO's production "
        "data cover 2000 to 2020, and are used only for a herd that is near FAO's count."
    )
    header = [
        _("Product"),
        _("Year"),
        _("Production"),
        _("kg CO₂e per kg"),
        _("Source of production data"),
    ]
    yield Section(_("Emissions per kg"), [Text(words), Table("", header, rows, [2, 3])])


def reported_marks(result: Result) -> dict[int, tuple[float, float]]:
    """For each year that both have, the kg CO2e as reported and of the same categories here."""
    marks: dict[int, tuple[float, float]] = {}
    report, warming = result["analysis"].get("reported"), result["settings"]["gwp_values"]
    for each in report["figures"] if report else ():
        if each["emission_kg"] is not None:
            (theirs, ours), weight = marks.get(each["year"], (0, 0)), warming[each["gas"]]
            marks[each["year"]] = (
                theirs + weight * each["reported_kg"],
                ours + weight * each["emission_kg"],
            )
    return marks


def beside_report(annual: Annual) -> list[Block]:
    """The check against what the country reported, in the first and last year of both."""
    if not (report := annual.result["analysis"].get("reported")):
        return []
    figures, rows = report["figures"], []
    years = [each["year"] for each in figures]
    for each in (x for x in figures if x["year"] in (years[0], annual.year, years[-1])):
        ours, theirs = each["emission_kg"], each["reported_kg"]
        name = phrase("{} ({})", source_and_gas(_CODES[each["code"]], each["gas"]), each["code"])
        change = percent(ours / theirs - 1, signed=True) if ours is not None and theirs else "–"
        rows.append([name, str(each["year"]), in_unit(ours, "kt"), in_unit(theirs, "kt"), change])
    header = [
        _("Source and gas"),
        _("Year"),
        _("This inventory (kt)"),
        _("Reported (kt)"),
        _("Difference"),
    ]
    words = _(
        "The country's figures are from “{submission}”, which may be a draft or have been "
        "replaced. They cover all its livestock, by its own herds and methods.",
        submission=report["submission"],
    )
    caption = _("Comparison with the country's last report to the UNFCCC")
    return [Table(caption, header, rows, [2, 3, 4]), Text(words, "aside")]


def uncertainty_table(result: Result) -> Iterator[Section]:
    """The annex with IPCC's Table 3.3."""
    found, trend = result["analysis"].get("uncertainty"), result["analysis"]["trend"]
    if not found or not (categories := found.get("categories")):
        return
    unit = mass_unit(max(abs(each["co2e_kg"] or 0) for each in categories) / 10)
    rows = [
        [
            joined(
                [
                    source_and_gas(each["source"], each["gas"]),
                    each["category"] != "inputs" and name_of("category", each["category"]).lower(),
                ],
                ", ",
            ),
            *(in_unit(kg, unit) for kg in (each["base_co2e_kg"], each["co2e_kg"])),
            *(
                _figure(x, 2)
                for x in (each["activity_pct"], each["factor_pct"], each["combined_pct"])
            ),
            "–" if (share := each["variance_share"]) is None else percent(share),
            "–" if (change := each["trend_pct"]) is None else percent(change / 100, True),
            "–" if (points := each["in_trend_pct"]) is None else numeral(points, ".2f"),
        ]
        for each in categories
    ]
    years = trend and trend["base_year"], found["year"] or "CO₂e"
    header = [_("Category"), *(f"{year} ({unit})" for year in years)]
    header += [_("Animals (±%)"), _("Factor (±%)"), _("Both (±%)"), _("Share of variance")]
    header += [_("Trend"), _("Trend uncertainty (±points)")]
    shown = [x for x in range(len(header)) if trend or x not in (1, 7, 8)]
    table = Table(
        "",
        [header[x] for x in shown],
        [[row[x] for x in shown] for row in rows],
        range(1, len(shown)),
    )
    words = _(
        "Emissions are in CO₂e, and uncertainties are half a 95 % interval by Approach 1. "
        "Categories share inputs, so each one's share of the variance includes its covariance "
        "with the others. The last column of a series is the uncertainty that a category adds to "
        "the trend of the total. The total's interval is under “Uncertainty”."
    )
    yield Section(_("Uncertainty by category (IPCC's Table 3.3)"), [Text(words), table])
