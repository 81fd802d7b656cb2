"""The report that an adviser leaves with the farmer, and the sections that only a farm has."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

from factors.message import N_, _, joined, numeral, phrase, titled
from factors.spelling import chemical
from inventory.analysis.farm.eu_thresholds import incomplete_gases
from inventory.ledger.result import Result
from inventory.ledger.result.farm import Advice, BestTechniques, Threshold
from inventory.ledger.result.lines import Herd
from inventory.methods.all_recipes import RECIPES
from inventory.notes import listed
from inventory.reports import footprint, sections
from inventory.reports.annual import Annual, co2e_by_gas, flock_name
from inventory.reports.blocks import (
    ALWAYS,
    Block,
    Bullets,
    Chart,
    Charts,
    Report,
    Section,
    Table,
    Text,
)
from inventory.reports.completeness import (
    MOST_NAMED,
    at_least,
    left_out_in_words,
    of_what_is_counted,
)
from inventory.reports.drawing.bar_charts import columns
from inventory.reports.drawing.nitrogen_diagram import nitrogen_flow
from inventory.reports.drawing.style import BRAND, GAS_COLOURS
from inventory.reports.measures import evidence, measures, plan, scenarios
from inventory.reports.notation import (
    NBSP,
    as_on_a_form,
    exact,
    figure,
    mass,
    name_of,
    named_amounts,
    percent,
    source_and_gas,
)

_PER = {
    "average_population": N_("Per animal present and year"),
    "places": N_("Per animal place and year"),
    "produced": N_("Per animal produced"),
    "eggs_kg": N_("Per kg of eggs"),
    "live_weight_sold_kg": N_("Per kg of live weight"),
    "milk_sold_kg": N_("Per kg of milk"),
    "wool_shorn_kg": N_("Per kg of wool"),
}

_AIR, _OTHER = GAS_COLOURS["NH3"], GAS_COLOURS["CO2"]
_BY_EMEP = {
    "housing": (N_("Ammonia from the house"), _AIR),
    "captured": (N_("Caught by the scrubber"), _OTHER),
    "storage": (N_("Ammonia from the store"), _AIR),
    "storage_other": (N_("N₂, NOx and N₂O from the store"), _OTHER),
    "application": (N_("Ammonia from spreading"), _AIR),
    "pasture": (N_("Ammonia from pasture"), _AIR),
    "soil_nox": (N_("NOx from field and pasture"), _OTHER),
    "exported": (N_("Exported with the manure"), _OTHER),
    "burned": (N_("Burned for fuel"), _OTHER),
    "soil": (N_("Reaches the soil"), BRAND),
}
_BY_IPCC = {
    "volatilised": (N_("Ammonia and NOx from manure"), _AIR),
    "leached": (N_("Leached from the store"), _OTHER),
    "other_losses": (N_("N₂ and N₂O from the store"), _OTHER),
    "burned": (N_("Burned for fuel"), _OTHER),
    "exported": (N_("Exported with the manure"), _OTHER),
    "pasture": (N_("Left on pasture"), BRAND),
    "applied": (N_("Spread on fields"), BRAND),
}
_BY_FLOW = {
    **{part: _BY_EMEP[part] for part in ("housing", "captured", "storage")},
    "volatilised": (N_("NOx and any other ammonia from manure"), _OTHER),
    **{part: _BY_IPCC[part] for part in ("other_losses", "leached", "burned", "exported")},
    **{part: _BY_EMEP[part] for part in ("application", "pasture")},
    "soil_volatilised": (N_("NOx and any other ammonia from the soil"), _OTHER),
    "soil_leached": (N_("Leached from the soil"), _OTHER),
    "soil": (N_("Stays in the soil, or leaves it as N₂ and N₂O"), BRAND),
}


def farm_report(result: Result, short: bool = False, years: Sequence[Result] = ()) -> Report:
    """A farm's report: the answer, what would lower it, the figures, and workings as an annex."""
    annual, farm = Annual(result), result["farm"]
    about = [_("Emissions from livestock"), *annual.countries(), str(annual.year or "")]
    body = [
        *plan(farm),
        measures(result, short),
        *sections.warnings(result),
        *years_of_a_farm(years),
        *scenarios(farm),
        *footprint.by_part(annual),
        *_emissions(annual, short),
        *sections.techniques(result),
        *nitrogen(annual),
        *reference_values(farm),
        *sections.not_estimated(result),
    ]
    annexes = [
        *evidence(farm),
        sections.method(result),
        *sections.assumptions(result),
        *_beside_measured(farm),
        *sections.uncertainty(result),
        *_workings(annual),
        *sections.factors_used(result),
        sections.references(result),
    ]
    title, subtitle = farm["name"] or _("Farm estimate"), joined(about, ", ")
    report = Report(title, subtitle, list(_summary(annual)), body, annexes, sections.footer(result))
    return report.reworded(as_on_a_form)


def _summary(annual: Annual) -> Iterator[Block]:
    result, products = annual.result, footprint.main_products(annual)
    yield from footprint.leads(annual)
    yield Text(annual.headline(), "body" if products else "lead")
    yield from sections.first_warnings(result)
    if passed := list(_thresholds_passed(result["farm"])):
        yield Bullets(passed, True)
    words = sections.assumed(result, ["exported", "herd_boundary", "forage", "outside_footprint"])
    lacking = incomplete_gases(result)
    if gases := [chemical(gas) for gas in annual.total["gases_kg"] if gas in lacking]:
        words.insert(0, _("Some sources of {gases} are not estimated.", gases=listed(gases)))
    if products:
        words.append(footprint.outside_in_words(annual))
    else:
        interval = sections.interval_in_words(result, annual.year, "t")
        words += [of_what_is_counted(interval, annual.lacks), sections.boundary(result)]
    yield Text(joined(words), "aside")
    if charts := [*map(footprint.chart, products[:1]), *_by_source(annual)]:
        yield Charts(charts[:1])


def _by_source(annual: Annual) -> list[Chart]:
    titles = {gas: _("{gas} by source", gas=chemical(gas)) for gas in annual.charted()}
    return [annual.chart("source", title, gas, 6) for gas, title in titles.items()]


def _emissions(annual: Annual, short: bool) -> Iterator[Section]:
    if not annual.lines:
        return
    flocks = annual.table("flock", _("By flock"), _("Flock"))
    sources = annual.table("source", _("By source"), _("Source"))
    if not short:
        yield Section(_("The figures"), [flocks, sources, *intensities(annual)])
        return
    # Each is a section of its own, so that as many stay as there is room for.
    for table in [flocks, sources] if len(annual.herds) > 1 else [sources]:
        yield Section(table.caption, [replace(table, caption="")], need=6)
    if blocks := list(intensities(annual)):
        yield Section(_("The figures"), blocks, need=1)


def _beside_measured(farm: Advice) -> Iterator[Section]:
    rows = [
        [
            flock_name(each),
            source_and_gas(each["source"], each["gas"]),
            phrase(
                "{} ({})", mass(each["emission_kg"], most="kg"), _(RECIPES[each["method"]].title)
            ),
            phrase("{} ({})", mass(each["measured_kg"], most="kg"), listed(each["studies"])),
        ]
        for each in farm["beside_measured"]
    ]
    if rows:
        header = [_("Flock"), _("Source"), _("Guidelines"), _("Measured")]
        title = _("Guidelines compared with measurements, per year")
        words = _(
            "Each study covers one site, and the studies of manure gases cover only the house."
        )
        yield Section(title, [Table("", header, rows), Text(words, "aside")])


def _workings(annual: Annual) -> Iterator[Section]:
    flocks = annual.result["farm"]["workings"]
    tables = [sections.steps_table(flock_name(flock), flock["steps"]) for flock in flocks]
    if tables := [*footprint.workings(footprint.footprints(annual)), *tables]:
        yield Section(_("Calculation steps"), tables)


def intensities(annual: Annual) -> Iterator[Block]:
    """The table of CO₂e and NH₃ per animal, place and product of each flock."""
    # A flock's footprint is its figure for a kg; a second one would only confuse. Wool has none.
    footed = {(each["flock"], each["category"]) for each in annual.result.get("footprint", ())}
    herds = [
        herd
        for herd in annual.herds
        if (herd["flock"], herd["category"]) not in footed or "wool_shorn_kg" in herd
    ]
    shown = [key for key in _PER if any(herd.get(key) for herd in herds)]
    rows = []
    for herd in herds:
        lines, counts = annual.lines_of(herd), cast(Mapping[str, float], herd)
        co2e, ammonia = lines.total("co2e_kg"), lines.where(gas="NH3").total("emission_kg")
        lacking = any(x["part"] and x["animals"] in (herd["category"], None) for x in annual.lacks)
        for gas, kg in ((at_least("CO₂e", lacking), co2e), ("NH₃", ammonia)):
            if kg is not None:
                cells = [mass(kg / counts[key]) if herd.get(key) else "–" for key in shown]
                rows.append([flock_name(herd), gas, *cells])
    if rows and shown:
        header = [_("Flock"), _("Gas"), *(_(_PER[key]) for key in shown)]
        yield Table(_("Per animal and per product"), header, rows, range(2, len(header)))
    if any(len(herd.keys() & {key for key in _PER if key.endswith("_kg")}) > 1 for herd in herds):
        words = _("Each product is allocated all of the flock's emissions: do not add them.")
        yield Text(words, "aside")


def nitrogen(annual: Annual) -> Iterator[Section]:
    """The section on where the nitrogen goes. Of two accounts, EMEP/EEA's if every herd has it."""
    if annual.result["settings"].get("nitrogen") == "flow":
        title, parts = _("Annual nitrogen balance, as used for these figures"), _BY_FLOW
        flows = list(map(_one_account, annual.herds))
    elif all("tan_flow_kg" in herd for herd in annual.herds):
        title, parts = _("Annual nitrogen balance, by the EMEP/EEA method"), _BY_EMEP
        flows = [herd["tan_flow_kg"] for herd in annual.herds]
    else:
        title, parts = _("Annual nitrogen balance, by the IPCC method"), _BY_IPCC
        flows = [herd["nitrogen_kg"] for herd in annual.herds]
    branches = [
        (_(name), kg, colour)
        for part, (name, colour) in parts.items()
        if (kg := sum(flow.get(part, 0) for flow in flows)) > 1e-9
    ]
    if branches:
        straw = any(flow.get("bedding") for flow in flows)
        start = _("Excreted, with the straw") if straw else _("Excreted")
        words = named_amounts((name, mass(kg, "N")) for name, kg, _colour in branches)
        chart = Chart(title, words, partial(nitrogen_flow, start, branches))
        yield Section(_("Where the nitrogen goes"), [Charts([chart])], need=1)


def _one_account(herd: Herd) -> dict[str, float]:
    """The flow account, with what volatilises told apart by stage where the chain has it."""
    flow = defaultdict(float, herd["nitrogen_kg"])
    chain = defaultdict(float, herd.get("tan_flow_kg", {}))
    soil = defaultdict(float, herd.get("soil_n_kg", {}))
    return {
        **flow,
        **{stage: chain[stage] for stage in ("housing", "storage", "application", "pasture")},
        "volatilised": flow["volatilised"] - chain["housing"] - chain["storage"],
        "soil_volatilised": soil["volatilised"] - chain["application"] - chain["pasture"],
        "soil_leached": soil["leached"],
        "soil": flow["applied"] + flow["pasture"] - soil["volatilised"] - soil["leached"],
    }


def reference_values(farm: Advice) -> Iterator[Section]:
    """The section on the BAT ranges, then the thresholds of the E-PRTR."""
    if rows := [
        *map(_beside_range, farm["best_techniques"]),
        *map(beside_limit, farm["register"]),
    ]:
        caution = _(
            "Indicative only, not a compliance assessment: the exceptions in the legal texts are "
            "not applied. BAT is the range of best available techniques in Decision (EU) "
            "2017/302. A farm with more animal places than the E-PRTR capacity threshold reports "
            "the releases that exceed its thresholds (Regulation (EC) 166/2006, in force until "
            "the end of 2027)."
        )
        table = Table("", [_("Item"), _("This farm"), _("Reference"), _("Farm's status")], rows)
        yield Section(
            _("Comparison with EU reference values"), [table, Text(caution, "aside")], need=2
        )


def _thresholds_passed(farm: Advice) -> Iterator[str]:
    """A sentence on the E-PRTR's thresholds that the farm is above, and one on the BAT ranges."""
    if passed := [each for each in farm["register"] if each["value"] > each["threshold"]]:
        figures = [
            titled(what, _("{value} against {limit}", value=value, limit=limit))
            for what, value, limit in map(_with_limit, passed)
        ]
        words = _("Above the E-PRTR's thresholds. {figures}.", figures=joined(figures, "; "))
        yield joined([words, _("This is indicative only, not a compliance assessment.")])
    if above := list(filter(_is_above_range, farm["best_techniques"])):
        figures = [
            titled(
                flock_name(each),
                _(
                    "{value} against {limit}",
                    value=figure(_house_nh3(each)),
                    limit=exact(each["high"]),
                ),
            )
            for each in above
        ]
        yield _(
            "Above the BAT range for NH₃ from the house, in kg per place. {figures}.",
            figures=listed(figures, MOST_NAMED),
        )


def _house_nh3(each: BestTechniques) -> float:
    # An earlier version stored the figure a head under the name of that a place.
    return each["nh3_kg_a_place"] or each.get("nh3_kg_a_head", 0)


def _is_above_range(each: BestTechniques) -> bool:
    judged = each["places_known"] and each.get("range_known", True)
    return judged and _house_nh3(each) > each["high"]


def _beside_range(each: BestTechniques) -> list[str]:
    low, high, kg = each["low"], each["high"], _house_nh3(each)
    amount = N_("{kg} kg per place") if each["places_known"] else N_("{kg} kg per head")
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
        _(
            "BAT: {low} to {high} kg per place ({kind})",
            low=exact(low),
            high=exact(high),
            kind=kind,
        ),
        standing,
    ]


def _with_limit(each: Threshold) -> tuple[str, str, str]:
    """What a threshold is of, the farm's figure and the threshold's own."""
    ends = each["value"], each["threshold"]
    if each["unit"] == "places":
        what = _("Places for {animal}", animal=name_of("category", each["subject"]).lower())
        if "over_kg" in each:
            what = _("{places} over {weight} kg", places=what, weight=exact(each["over_kg"]))
        value, limit = (numeral(end, ",.0f") for end in ends)
    else:
        what = _("{gas} (animals, house, store)", gas=chemical(each["subject"]))
        value, limit = (mass(end, most="kg") for end in ends)
        if value == limit:  # Three digits would not show which side it is on.
            value = joined([numeral(each["value"], ",.0f"), "kg"], NBSP)
    return what, _("At least {mass}", mass=value) if each.get("at_least") else value, limit


def beside_limit(each: Threshold) -> list[str]:
    """The cells of a threshold: what it is of, the farm's figure, its own, and how they stand."""
    (what, value, limit), share = _with_limit(each), each["value"] / each["threshold"]
    standing = _("Above") if share > 1 else _("Below ({share})", share=percent(share))
    if each.get("at_least"):
        if share <= 1 and each["unit"] == "places":
            standing = _("Not known: give the places, or the days empty")
        elif share <= 1:
            standing = _("Not known: a part is not estimated")
    return [what, value, _("E-PRTR: {limit}", limit=limit), standing]


def years_of_a_farm(results: Sequence[Result]) -> Iterator[Section]:
    """The section on a farm's years, from one result a year in order; none for fewer than two."""
    years = [Annual(result) for result in results]
    if len(years) < 2:
        return
    footprints = list(map(_footprint_cells, years))
    products = list(dict.fromkeys(name for each in footprints for name in each))
    rows, stacks, lacks = [], {}, [lack for annual in years for lack in annual.lacks]
    for annual, own in zip(years, footprints, strict=True):
        stacks[annual.year] = co2e_by_gas(annual.result, annual.total)
        gases = [kg for gas, kg in stacks[annual.year].items() if gas != "CO2e"]
        bought, ammonia = annual.total.get("inputs_co2e_kg"), annual.total["gases_kg"].get("NH3")
        masses = [(sum(gases) if gases else None, "t"), (bought, "t")]
        masses += [(annual.total["co2e_kg"], "t"), (ammonia, "kg")]
        rows.append(
            [
                at_least(str(annual.year or _("Not given")), annual.lacks),
                *(own.get(name, "–") for name in products),
                *("–" if kg is None else mass(kg, most=most) for kg, most in masses),
            ]
        )
    header = [_("Year"), *(_("{product}, kg CO₂e per kg", product=name) for name in products)]
    header += [_("CO₂e of animals and manure"), _("CO₂e of purchases"), _("Total CO₂e"), "NH₃"]
    blocks: list[Block] = [Table("", header, rows, range(1, len(header)))]
    if any(sum(gases.values()) for gases in stacks.values()):
        words = named_amounts((year, mass(sum(kg.values()), "CO2e")) for year, kg in stacks.items())
        title = at_least(_("CO₂e by year"), lacks)
        blocks.append(Charts([Chart(title, words, partial(columns, stacks, "CO2e", ()))]))
    if lacks:
        blocks.append(Text(left_out_in_words(lacks), "aside"))
    if len({_basis_of_comparison(result) for result in results}) > 1:
        words = _(
            "These years differ in method, boundary, warming potentials or factors, so part of "
            "the change is not due to the farm. Recalculate them with the same settings."
        )
        blocks.insert(0, Bullets([words], True))
    brief = [block for block in blocks if not isinstance(block, Charts)]
    yield Section(_("Over the years"), blocks, "open", ALWAYS, brief)


def _footprint_cells(annual: Annual) -> dict[str, str]:
    """The footprint of each animal's main product, over all its flocks, since those come and go."""
    flocks, cells = defaultdict(list), {}
    for each in footprint.main_products(annual):
        flocks[footprint.product_name(each | {"flock": None, "area": None})].append(each)
    for name, products in flocks.items():
        burden = sum(each["product_kg"] * each["co2e_kg_per_kg"] for each in products)
        kg = figure(burden / sum(each["product_kg"] for each in products))
        lacking = any(each["missing"] for each in products)
        cells[name] = _("At least {mass}", mass=kg) if lacking else kg
    return cells


def _basis_of_comparison(result: Result) -> tuple[object, ...]:
    used = result["settings"]
    accounts = used.get("nitrogen", "ipcc"), used.get("boundary", "animals")
    return *used["method"], used["gwp"], used["factors_version"], *accounts
