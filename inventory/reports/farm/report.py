"""The report that an adviser leaves with the farmer."""

from collections.abc import Iterator
from dataclasses import replace

from factors.language import _, joined, phrase
from factors.spelling import chemical
from inventory.analysis.farm.eu_thresholds import incomplete_gases
from inventory.ledger.result import Result
from inventory.ledger.result.farm import Advice
from inventory.methods.all_recipes import RECIPES
from inventory.notes import listed
from inventory.reports.blocks import Block, Chart, Charts, Report, Section, Table, Text
from inventory.reports.farm.eu_thresholds import reference_values
from inventory.reports.farm.measures import evidence, measures, plan, scenarios
from inventory.reports.farm.nitrogen import nitrogen
from inventory.reports.farm.per_animal_and_product import intensities
from inventory.reports.notation import as_on_a_form, mass, source_and_gas
from inventory.reports.sections import footprint
from inventory.reports.sections.annual import Annual, flock_name
from inventory.reports.sections.factors import factors_used, references
from inventory.reports.sections.footer import footer
from inventory.reports.sections.lacks import of_what_is_counted
from inventory.reports.sections.method import boundary, method, steps_table
from inventory.reports.sections.notes import assumptions, first_warnings, not_estimated, warnings
from inventory.reports.sections.techniques import techniques
from inventory.reports.sections.uncertainty import interval_in_words, uncertainty


def farm_report(result: Result, short: bool = False) -> Report:
    """A farm's report: the answer, what would lower it, the figures, and workings as an annex."""
    annual, farm = Annual(result), result["farm"]
    about = [_("Emissions from livestock"), *annual.countries(), str(annual.year or "")]
    sections = [
        *plan(farm),
        measures(result, short),
        *warnings(result),
        *scenarios(farm),
        *footprint.by_part(annual),
        *_emissions(annual, short),
        *techniques(result),
        *nitrogen(annual),
        *reference_values(farm),
        *not_estimated(result),
    ]
    annexes = [
        *evidence(farm),
        method(result),
        *assumptions(result),
        *_beside_measured(farm),
        *uncertainty(result),
        *_workings(annual),
        *factors_used(result),
        references(result),
    ]
    title, subtitle = farm["name"] or _("Farm estimate"), joined(about, ", ")
    report = Report(title, subtitle, list(_summary(annual)), sections, annexes, footer(result))
    return report.reworded(as_on_a_form)


def _summary(annual: Annual) -> Iterator[Block]:
    result, products = annual.result, footprint.main_products(annual)
    yield from footprint.leads(annual)
    yield Text(annual.headline(), "body" if products else "lead")
    yield from first_warnings(result)
    words = [each["message"] for each in result["assumptions"] if each["code"] == "exported"]
    lacking = incomplete_gases(result)
    if gases := [chemical(gas) for gas in annual.total["gases_kg"] if gas in lacking]:
        words.insert(0, _("Some sources of {gases} are not estimated.", gases=listed(gases)))
    if products:
        words.append(footprint.outside_in_words(annual))
    else:
        interval = interval_in_words(result, annual.year, "t")
        words += [of_what_is_counted(interval, annual.lacks), boundary(result)]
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
        yield Section(table.caption, [replace(table, caption="")], need=2)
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
        title = _("Guidelines beside measurements, a year")
        words = _("Each study covers one place, and those of manure gases only the house.")
        yield Section(title, [Table("", header, rows), Text(words, "aside")])


def _workings(annual: Annual) -> Iterator[Section]:
    tables = [steps_table(flock_name(x), x["steps"]) for x in annual.result["farm"]["workings"]]
    if tables := [*footprint.workings(footprint.footprints(annual)), *tables]:
        yield Section(_("Workings"), tables)
