"""The report on a population file, with its chapters on trends, key categories and checks."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Literal

from factors.message import N_, _, joined
from factors.spelling import chemical
from inventory.analysis.differences import differences
from inventory.analysis.national.checks import JUMP_A_HEAD, JUMP_IN_HEADS
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import Change, Check, KeyCategory, Trend
from inventory.ledger.result.lines import GASES
from inventory.ledger.table import made_lines
from inventory.notes import listed, span
from inventory.population.columns import COLUMNS
from inventory.reports import national_tables, sections
from inventory.reports.annual import Annual, co2e_by_gas
from inventory.reports.blocks import Block, Chart, Charts, Report, Section, Table, Text
from inventory.reports.comparison import recalculations
from inventory.reports.completeness import at_least, left_out_in_words, of_what_is_counted
from inventory.reports.drawing.bar_charts import columns
from inventory.reports.footprint import by_part
from inventory.reports.notation import (
    from_to,
    in_unit,
    mass,
    mass_unit,
    name_of,
    percent,
    source_and_gas,
)
from inventory.reports.source_chapters import chapters

MOST_ROWS, SHORT_ROWS = 300, 15
_LARGEST = {
    "category": N_("The largest group of animals is {name} ({share})."),
    "source": N_("The largest source is {name} ({share})."),
}
_CHARTS = {
    "category": N_("{gas} by animal"),
    "source": N_("{gas} by source"),
    "country": N_("{gas} by country"),
}

_Effect = Literal["by_head_count_kg", "by_emission_a_head_kg", "by_coverage_kg", "by_purchases_kg"]
# Each one's column, and its part of a sentence.
_EFFECTS: dict[_Effect, tuple[str, str]] = {
    "by_head_count_kg": (N_("Due to head count"), N_("{mass} from the number of animals")),
    "by_emission_a_head_kg": (
        N_("Due to emission per head"),
        N_("{mass} from the emission per head"),
    ),
    "by_coverage_kg": (
        N_("Due to data coverage"),
        N_("{mass} from animals listed in only one of the two years"),
    ),
    "by_purchases_kg": (N_("Due to purchases"), N_("{mass} from purchases")),
}

MOST_KEY = 80

MOST_FINDINGS = 25
_KINDS = {
    "slip": N_("Likely errors by a factor of 1,000"),
    "jump": N_("Jumps between years"),
    "missing": N_("Years missing from a series"),
    "range": N_("Outside the range that countries report"),
}


def national_report(
    result: Result, year: int | None = None, short: bool = False, before: Result | None = None
) -> Report:
    """The report for one year, the latest unless told, with the totals of all.

    Key categories and the drivers of uncertainty are the latest year's, so no other has them.
    `before` is the revision that a saved one follows.
    """
    annual = Annual(result, year)
    countries = annual.countries()
    place = (
        listed(countries) if len(countries) < 4 else _("{count} countries", count=len(countries))
    )
    years = [total["year"] for total in result["totals"] if total["year"]]
    period = span(years)
    analyses = [*sections.uncertainty(result), *key_categories(result)]
    annexes = [] if _is_earlier(annual) else list(national_tables.uncertainty_table(result))
    if _is_earlier(annual):
        period = _("{year}, of the series {years}", year=annual.year, years=period)
        words = _(
            "These are worked out for the last year of the series. See the report of {year}.",
            year=years[-1],
        )
        analyses = [Section(_("Key categories and the sources of uncertainty"), [Text(words)])]
    own = (line for line in made_lines(result["lines"]) if line["year"] == annual.year)
    explained = [line for line in islice(own, MOST_ROWS) if "steps" in line]
    steps = list(sections.workings(explained, annual.columns))
    return Report(
        _("Livestock emissions inventory"),
        joined([place, period], ", "),
        list(_summary(annual, short)),
        [
            *sections.warnings(result),
            *trends(result),
            *_emissions(annual, short),
            *chapters(annual),
            *national_tables.classes(annual),
            *national_tables.intensities(annual),
            *by_part(annual),
            *sections.techniques(result),
            *analyses,
            checks(annual),
            *([recalculations(differences(before, result))] if before else []),
            _completeness(annual),
            sections.method(result),
            *sections.assumptions(result),
            *([Section(_("Calculation steps"), steps)] if steps else []),
        ],
        [*annexes, *sections.factors_used(result), sections.references(result)],
        sections.footer(result),
        with_contents=True,
    )


def _is_earlier(annual: Annual) -> bool:
    return annual.year != annual.result["totals"][-1]["year"]


def _summary(annual: Annual, short: bool) -> Iterator[Block]:
    co2e, result = annual.total["co2e_kg"], annual.result
    yield Text(annual.headline(), "lead")
    yield from sections.first_warnings(result)
    columns = ["category", "source"] if "category" in annual.columns else ["source"]
    interval = of_what_is_counted(sections.interval_in_words(result, annual.year), annual.lacks)
    facts = [interval, "" if _is_earlier(annual) else change_in_words(result)]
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
        facts.append(_("Some sources could not be estimated.") if short else words)
    if any(facts):
        yield Text(joined(facts))
    for gas in annual.charted():
        titles = {name: _(message, gas=chemical(gas)) for name, message in _CHARTS.items()}
        yield Charts([annual.chart(column, titles[column], gas) for column in columns])
        if gas == "CO2e" and annual.count("country") > 1:
            yield Charts([annual.chart("country", titles["country"], gas, 6)])


def _emissions(annual: Annual, short: bool) -> Iterator[Section]:
    if not annual.lines:
        return
    others = [c for c in annual.columns if c not in ("year", "category") and annual.count(c) > 1]
    blocks: list[Block] = []
    most = SHORT_ROWS if short else MOST_ROWS
    for column in [*["category"] * ("category" in annual.columns), "source", *others]:
        head = _(COLUMNS[column].label) if column in COLUMNS else _("Source")
        blocks.append(
            annual.table(
                column,
                _("By {column}", column=head.lower()),
                head,
                None if column == "source" else most,
            )
        )
        if (count := annual.count(column)) > most:
            words = _(
                "The {most} largest of {count:,}. CSV and JSON have them all.",
                most=most - 1,
                count=count,
            )
            blocks.append(Text(words, "aside"))
    blocks += [] if short else national_tables.areas(annual)
    words = _(
        "Masses are of the gas itself, per year. A dash means no estimate, which is not zero."
    )
    title = _("Emissions in {year}", year=annual.year) if annual.year else _("Emissions")
    units = Text(words, "aside")
    yield Section(title, [*blocks, units], need=6, brief=[blocks[0], units])


def _completeness(annual: Annual) -> Section:
    listed_only = Text(_("Animals that the file does not list are not estimated, and not zero."))
    blocks: list[Block] = [listed_only]
    if annual.lacks:
        blocks.insert(0, Text(left_out_in_words(annual.lacks)))
    for section in sections.not_estimated(annual.result):
        blocks += [Text(section.title, "heading"), *section.blocks]
    return Section(_("Completeness"), blocks, need=3)


def trends(result: Result) -> Iterator[Section]:
    """The chapter on the change since the base year, with a chart and every year's totals."""
    totals = result["totals"]
    if len(totals) < 2:
        return
    trend = result["analysis"]["trend"]
    blocks: list[Block] = [Text(words)] if (words := change_in_words(result, True)) else []
    lacks = {total["year"]: lacks_of(result, total) for total in totals}
    stacks = {t["year"]: co2e_by_gas(result, t) for t in totals if t["year"] and t["co2e_kg"]}
    if stacks:
        filled = [total["year"] for total in totals if total.get("interpolated")]
        marks = national_tables.reported_marks(result)
        draw = partial(columns, stacks, "CO2e", filled, beside=marks)
        title = at_least(_("CO₂e by year"), any(lacks.values()))
        blocks.append(Charts([Chart(title, _("CO₂e by year, as in the table below"), draw)]))
        if marks:
            words = _(
                "The chart's markers cover only enteric fermentation and manure management, "
                "without soils. The reported values are from “{submission}”, with this report's "
                "warming potentials.",
                submission=result["analysis"]["reported"]["submission"],
            )
            blocks.append(Text(words, "aside"))
    if trend and trend["base_kg"]:
        blocks.append(_by_animal(trend, _ends_lacking(result, trend)))
    blocks.append(_by_year(result, trend["missing_years"] if trend else []))
    if words := left_out_in_words(chain.from_iterable(lacks.values())):
        blocks.append(Text(words, "aside"))
    brief = [block for block in blocks if not isinstance(block, Table)]
    yield Section(_("Trends"), blocks, need=5, brief=brief)


def _ends_lacking(result: Result, trend: Trend) -> list[str]:
    """The years, of the base year and the last, whose totals are not complete."""
    ends = trend["base_year"], trend["last_year"]
    return [str(t["year"]) for t in result["totals"] if t["year"] in ends and lacks_of(result, t)]


def change_in_words(result: Result, with_causes: bool = False) -> str:
    """The trend in a sentence; empty if there is none."""
    trend = result["analysis"]["trend"]
    if not trend or not trend["base_kg"]:
        return ""
    change = percent(trend["last_kg"] / trend["base_kg"] - 1, signed=True)
    words = _(
        "From {base_year} to {last_year} the CO₂e changed by {change}.",
        base_year=trend["base_year"],
        last_year=trend["last_year"],
        change=change,
    )
    causes = [
        _(cause, mass=mass(trend[key], "CO2e"))
        for key, (_head, cause) in _EFFECTS.items()
        if abs(trend[key]) > 1e-9 * trend["base_kg"]
    ]
    # A change that is partly one of coverage would mislead without its causes.
    told = causes and (with_causes or trend["by_coverage_kg"])
    words += " " + _("Causes of the change: {causes}.", causes=joined(causes, "; ")) if told else ""
    if years := _ends_lacking(result, trend):
        caution = _(
            "Something is left out in {years}, so the true change may differ.", years=listed(years)
        )
        return joined([words, caution])
    return words


def _by_animal(trend: Trend, lacking: list[str]) -> Table:
    unit = mass_unit(max(trend["base_kg"], trend["last_kg"]) / 100)
    effects = list(_EFFECTS)[:2]
    effects += [key for key in list(_EFFECTS)[2:] if any(c[key] for c in trend["categories"])]

    def row(name: str, sums: Change) -> list[str]:
        both, nothing = (sums["base_kg"], sums["last_kg"]), None if sums["by_coverage_kg"] else 0
        ends, noise = [in_unit(kg or nothing, unit) for kg in both], 1e-9 * max(both)
        return [name, *ends, *(in_unit(sums[k] * (abs(sums[k]) > noise), unit) for k in effects)]

    ranked = sorted(trend["categories"], key=lambda each: -abs(each["last_kg"] - each["base_kg"]))
    years = str(trend["base_year"]), str(trend["last_year"])
    header = [_("Animal"), *(at_least(year, year in lacking) for year in years)]
    header += [_(_EFFECTS[key][0]) for key in effects]
    rows = [row(_animal_name(each["category"]), each) for each in ranked]
    caption = _("The change by animal ({unit} CO₂e)", unit=unit)
    return Table(caption, header, rows, range(1, len(header)), row(_("Total"), trend))


def _animal_name(category: str | None) -> str:
    return name_of("source" if category == "inputs" else "category", category or _("All animals"))


def _by_year(result: Result, missing: list[int]) -> Table:
    totals = result["totals"]
    masses = [{**total["gases_kg"], "CO2e": total["co2e_kg"]} for total in totals]
    gases = [gas for gas in GASES if any(each.get(gas) is not None for each in masses)]
    units = {gas: mass_unit(max(each.get(gas) or 0 for each in masses)) for gas in gases}
    header = [_("Year"), *(f"{chemical(gas)} ({unit})" for gas, unit in units.items())]
    bought = any("inputs_co2e_kg" in total for total in totals)
    header += [_("Of which purchases ({unit})", unit=units["CO2e"])] if bought else []
    ranged = any("uncertainty" in total for total in totals)
    spread = sections.has_feed_spread(result)
    title = N_("Range ({unit})") if spread else N_("95 % interval ({unit})")
    header += [_(title, unit=units["CO2e"])] if ranged else []
    rows = {
        year: [_("{year} (missing)", year=year), *["–"] * (len(header) - 1)] for year in missing
    }
    for total, each in zip(totals, masses, strict=True):
        name, ends = str(total["year"] or _("Not given")), total.get("uncertainty")
        name = _("{year} (interpolated)", year=name) if total.get("interpolated") else name
        row = rows[total["year"] or 0] = [at_least(name, lacks_of(result, total))]
        row += [in_unit(each.get(gas), unit) for gas, unit in units.items()]
        row += [in_unit(total.get("inputs_co2e_kg"), units["CO2e"])] if bought else []
        if ranged:
            both = (ends["low_kg"], ends["high_kg"]) if ends else ()
            row.append(from_to(*(in_unit(kg, units["CO2e"]) for kg in both)) if ends else "–")
    return Table(_("Year by year"), header, [rows[y] for y in sorted(rows)], range(1, len(header)))


def key_categories(result: Result) -> Iterator[Section]:
    """The chapter on the key categories, the largest first."""
    every, trend = result["analysis"]["key_categories"], result["analysis"]["trend"]
    if not (key := list(filter(_key_by, every))):
        return
    ways = 2 if any(each["trend"] for each in every) else 1
    unit = mass_unit(max(abs(each["co2e_kg"] or 0) for each in key) / 10)
    rows = [
        [
            name_of("category", each["category"] or _("All animals")),
            source_and_gas(each["source"], each["gas"]),
            in_unit(each["co2e_kg"], unit),
            *[percent(by["share"]) if by else "–" for by in (each["level"], each["trend"])][:ways],
            _key_by(each),
        ]
        for each in key[:MOST_KEY]
    ]
    total, blank = result["totals"][-1], [""] * ways
    if rest := [*key[MOST_KEY:], *(each for each in every if not _key_by(each))]:
        kg = sum(each["co2e_kg"] or 0 for each in rest)
        level = percent(sum(each["level"]["share"] for each in rest if each["level"]))
        rows.append([_("{count} others", count=len(rest)), "", in_unit(kg, unit), level, *blank])
    if bought := total.get("inputs_co2e_kg"):
        rows.append([name_of("source", "inputs"), "", in_unit(bought, unit), "", *blank])
    whole = [at_least(_("Total"), lacks_of(result, total)), "", in_unit(total["co2e_kg"], unit)]
    message = N_(
        "{key} of {count} categories are key: the largest, which make up 95 % of the last year's "
        "level (IPCC 2006, Approach 1)."
    )
    if trend and ways > 1:
        message = N_(
            "{key} of {count} categories are key: the largest, which make up 95 % of the last "
            "year's level, of that of {year}, or of the trend between them. This is Approach 1 of "
            "the 2006 Guidelines; the 2019 Refinement's trend assessment is not applied."
        )
    words = _(message, key=len(key), count=len(every), year=trend and trend["base_year"])
    header = [_("Animal"), _("Source and gas"), f"CO₂e ({unit})"]
    header += [*[_("Share of level"), _("Share of trend")][:ways], _("Key category criteria")]
    table = Table("", header, rows, range(2, len(header) - 1), [*whole, "", *blank])
    blocks: list[Block] = [Text(joined([words, result["analysis"]["scope"]])), table]
    if len(key) > MOST_KEY:
        blocks.append(Text(_("The first {most}. The JSON has them all.", most=MOST_KEY), "aside"))
    yield Section(_("Key categories"), blocks)


def _key_by(category: KeyCategory) -> str:
    ranks = {_("level"): category["level"], _("base year"): category.get("base_level")}
    ranks[_("trend")] = category["trend"]
    return listed([way for way, rank in ranks.items() if rank and rank["key"]]).capitalize()


def checks(annual: Annual) -> Section:
    """The chapter on the checks, with a table for each kind of finding."""
    found = annual.result["analysis"]["checks"]
    words = _(
        "Each herd was checked for a change of over {heads} per year in its number or {a_head} in"
        " its CO₂e per head, for errors by a factor of 1,000 and for missing years. The last "
        "year's factors per head were compared with those that Annex I countries reported to the "
        "UNFCCC for 2018; herds elsewhere can be outside that range and still be correct.",
        heads=percent(JUMP_IN_HEADS),
        a_head=percent(JUMP_A_HEAD),
    )
    blocks: list[Block] = [Text(words if found else words + " " + _("Nothing was found."))]
    several = len({each["country"] for each in found}) > 1
    if several and (count := sum(each["by_defaults"] for each in found)) > MOST_FINDINGS:
        found = [each for each in found if not each["by_defaults"]]
        words = _(
            "{count:,} default factors lie outside those ranges. The JSON lists them.", count=count
        )
        blocks.append(Text(words))
    header = [_("Country"), _("Animals"), _("Year"), _("Finding")][not several :]
    for code, title in _KINDS.items():
        own = sorted((c for c in found if c["code"] == code), key=lambda c: c["by_defaults"])
        if rows := [_check_row(each)[not several :] for each in own[:MOST_FINDINGS]]:
            blocks.append(Table(_(title), header, rows))
        if len(own) > len(rows):
            words = _(
                "The first {most} of {count:,}. The JSON has them all.",
                most=len(rows),
                count=len(own),
            )
            blocks.append(Text(words, "aside"))
    return Section(_("Checks"), [*blocks, *national_tables.beside_report(annual)])


def _check_row(check: Check) -> list[str]:
    words = check["message"]
    if check["by_defaults"]:
        words = _("{message} (Default factors.)", message=words)
    year = str(check["year"] or "–")
    return [name_of("country", check["country"]), check["animals"], year, words]
