"""The saved years of one farm, side by side."""

from collections.abc import Iterator, Sequence
from functools import partial

from factors.language import _, joined
from inventory.ledger.result import Result
from inventory.ledger.result.footprint import Footprint
from inventory.reports.blocks import Block, Bullets, Chart, Charts, Section, Table, Text
from inventory.reports.drawing.bar_charts import columns
from inventory.reports.notation import figure, mass
from inventory.reports.sections.annual import Annual
from inventory.reports.sections.footprint import main_products, product_name
from inventory.reports.sections.lacks import at_least, left_out_in_words


def years_of_a_farm(results: Sequence[Result]) -> Iterator[Section]:
    """The section on a farm's years, from one result a year in order; none for fewer than two."""
    years = [Annual(result) for result in results]
    if len(years) < 2:
        return
    footprints = [{product_name(x): _footprint(x) for x in main_products(y)} for y in years]
    products = list(dict.fromkeys(name for each in footprints for name in each))
    rows, stacks, lacks = [], {}, [lack for annual in years for lack in annual.lacks]
    for annual, own in zip(years, footprints, strict=True):
        total, warming = annual.total, annual.result["settings"]["gwp_values"]
        gases = {gas: kg * warming[gas] for gas, kg in total["gases_kg"].items() if gas in warming}
        bought, ammonia = total.get("inputs_co2e_kg"), total["gases_kg"].get("NH3")
        stacks[annual.year] = gases | ({"CO2e": bought} if bought else {})
        masses = (sum(gases.values()) if gases else None, "t"), (bought, "t"), (ammonia, "kg")
        rows.append(
            [
                at_least(str(annual.year), annual.lacks),
                *(own.get(name, "–") for name in products),
                *("–" if kg is None else mass(kg, most=most) for kg, most in masses),
            ]
        )
    header = [_("Year"), *(_("{product}, kg CO₂e a kg", product=name) for name in products)]
    header += [_("CO₂e of animals and manure"), _("CO₂e of purchases"), "NH₃"]
    blocks: list[Block] = [Table("", header, rows, range(1, len(header)))]
    if any(sum(gases.values()) for gases in stacks.values()):
        words = joined(
            (joined([year, mass(sum(kg.values()), "CO2e")]) for year, kg in stacks.items()), "; "
        )
        title = at_least(_("CO₂e by year"), lacks)
        blocks.append(Charts([Chart(title, words, partial(columns, stacks, "CO2e", ()))]))
    if lacks:
        blocks.append(Text(left_out_in_words(lacks), "aside"))
    if len({_basis(result) for result in results}) > 1:
        words = _(
            "These years differ in method, boundary, warming potentials or factors, so part of the "
            "change is not the farm's. Recalculate them alike."
        )
        blocks.insert(0, Bullets([words], True))
    yield Section(_("Over the years"), blocks, "open")


def _footprint(each: Footprint) -> str:
    kg = figure(each["co2e_kg_per_kg"])
    return _("At least {mass}", mass=kg) if each["missing"] else kg


def _basis(result: Result) -> tuple[object, ...]:
    used = result["settings"]
    accounts = used.get("nitrogen", "ipcc"), used.get("boundary", "animals")
    return *used["method"], used["gwp"], used["factors_version"], *accounts
