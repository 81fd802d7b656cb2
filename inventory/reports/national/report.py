"""The report on a population file."""

from collections.abc import Iterator

from factors.language import N_, _, joined
from factors.spelling import chemical
from inventory.ledger.result import Result
from inventory.notes import listed, span
from inventory.population.columns import COLUMNS
from inventory.reports.blocks import Block, Charts, Report, Section, Text
from inventory.reports.national.checks import checks
from inventory.reports.national.key_categories import key_categories
from inventory.reports.national.source_chapters import chapters
from inventory.reports.national.trend import change_in_words, trends
from inventory.reports.notation import mass, percent
from inventory.reports.sections.annual import Annual
from inventory.reports.sections.factors import factors_used, references
from inventory.reports.sections.footer import footer
from inventory.reports.sections.footprint import by_part
from inventory.reports.sections.lacks import left_out_in_words, of_what_is_counted
from inventory.reports.sections.method import method, workings
from inventory.reports.sections.notes import assumptions, first_warnings, not_estimated, warnings
from inventory.reports.sections.techniques import techniques
from inventory.reports.sections.uncertainty import interval_in_words, uncertainty

MOST_ROWS = 300
_LARGEST = {
    "category": N_("The largest group of animals is {name} ({share})."),
    "source": N_("The largest source is {name} ({share})."),
}
_CHARTS = {
    "category": N_("{gas} by animal"),
    "source": N_("{gas} by source"),
    "country": N_("{gas} by country"),
}


def national_report(result: Result, year: int | None = None) -> Report:
    """The report for one year, the latest unless told, with the totals of all."""
    annual = Annual(result, year)
    countries = annual.countries()
    place = (
        listed(countries) if len(countries) < 4 else _("{count} countries", count=len(countries))
    )
    years = [total["year"] for total in result["totals"] if total["year"]]
    explained = [line for line in result["lines"][:MOST_ROWS] if "steps" in line]
    steps = list(workings(explained, annual.columns))
    return Report(
        _("Livestock emissions inventory"),
        joined([place, span(years)], ", "),
        list(_summary(annual)),
        [
            *warnings(result),
            *trends(result),
            *_emissions(annual),
            *chapters(annual),
            *by_part(annual),
            *techniques(result),
            *uncertainty(result),
            *key_categories(result),
            checks(result),
            _completeness(annual),
            method(result),
            *assumptions(result),
            *([Section(_("Workings"), steps)] if steps else []),
        ],
        [*factors_used(result), references(result)],
        footer(result),
        with_contents=True,
    )


def _summary(annual: Annual) -> Iterator[Block]:
    co2e, result = annual.total["co2e_kg"], annual.result
    yield Text(annual.headline(), "lead")
    yield from first_warnings(result)
    columns = ["category", "source"] if "category" in annual.columns else ["source"]
    interval = of_what_is_counted(interval_in_words(result, annual.year), annual.lacks)
    facts = [interval, change_in_words(result)]
    for column in columns:
        sums = annual.sums(column, "CO2e")
        if co2e and len(sums) > 1 and "inputs_co2e_kg" not in annual.total:
            name, gases = next(iter(sums.items()))
            share = percent(sum(gases.values()) / co2e)
            facts.append(_(_LARGEST[column], name=name.lower(), share=share))
    for gas, kg in annual.total["memo_kg"].items():
        words = _(
            "Not in the total: {mass} from breath and manure, which is biogenic.",
            mass=mass(kg, gas),
        )
        facts.append(words)
    if any(each["key"] == "NE" for each in result["not_estimated"]):
        words = _("Some sources could not be estimated; they are listed under “Completeness”.")
        facts.append(words)
    if any(facts):
        yield Text(joined(facts))
    for gas in annual.charted():
        titles = {name: _(message, gas=chemical(gas)) for name, message in _CHARTS.items()}
        yield Charts([annual.chart(column, titles[column], gas) for column in columns])
        if gas == "CO2e" and annual.count("country") > 1:
            yield Charts([annual.chart("country", titles["country"], gas, 6)])


def _emissions(annual: Annual) -> Iterator[Section]:
    if not annual.lines:
        return
    others = [c for c in annual.columns if c not in ("year", "category") and annual.count(c) > 1]
    blocks: list[Block] = []
    for column in [*["category"] * ("category" in annual.columns), "source", *others]:
        head = _(COLUMNS[column].label) if column in COLUMNS else _("Source")
        blocks.append(annual.table(column, _("By {column}", column=head.lower()), head, MOST_ROWS))
        if (count := annual.count(column)) > MOST_ROWS:
            words = _(
                "The {most} largest of {count:,}. CSV and JSON have them all.",
                most=MOST_ROWS - 1,
                count=count,
            )
            blocks.append(Text(words, "aside"))
    words = _("Masses are of the gas itself, a year. A dash is no estimate, which is not zero.")
    title = _("Emissions in {year}", year=annual.year) if annual.year else _("Emissions")
    yield Section(title, [*blocks, Text(words, "aside")])


def _completeness(annual: Annual) -> Section:
    listed_only = Text(_("Animals that the file does not list are not estimated, and not zero."))
    blocks: list[Block] = [listed_only]
    if annual.lacks:
        blocks.insert(0, Text(left_out_in_words(annual.lacks)))
    for section in not_estimated(annual.result):
        blocks += [Text(section.title, "heading"), *section.blocks]
    return Section(_("Completeness"), blocks)
