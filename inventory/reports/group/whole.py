"""The reports on a whole group: the adviser's, which names the farms, and the buyer's."""

from collections.abc import Iterator, Sequence

from factors.message import _, joined, ngettext, numeral, phrase, titled
from inventory.group.benchmark import fields_of, is_by_product, key_of
from inventory.group.result import Benchmark, GroupFarm, GroupResult, Standing
from inventory.notes import listed
from inventory.reports import sections
from inventory.reports.blocks import Block, Report, Section, Table, Text
from inventory.reports.completeness import left_out_in_words
from inventory.reports.farm import beside_limit
from inventory.reports.group import benchmarks
from inventory.reports.group.farmer import thresholds_passed
from inventory.reports.measures import EFFORTS, change_cell
from inventory.reports.notation import figure, mass, percent, shortened

MOST_ROWS, _MOST_MEASURES, _LONGEST_NAME = 300, 20, 80


def adviser_report(result: GroupResult, year: int | None) -> Report:
    """The benchmarks of a year with each farm's rank, the measures, and the E-PRTR's thresholds."""
    found, fields = benchmarks.of_year(result, year), fields_of(result["farms"])
    summary = [*benchmarks.leads(found), _total(result, year), *sections.first_warnings(result)]
    body = list(sections.warnings(result))
    for each in (x for x in found if not is_by_product(x)):
        field = [(result["farms"][x], standing) for x, standing in fields[key_of(each)].items()]
        body.append(Section(benchmarks.product_title(each), list(_ranking(each, field)), "open"))
    body += benchmarks.by_part(found)
    body += benchmarks.changes(found) if result["totals"][1:] else ()
    body += [*_measures(result, with_names=True), _thresholds(result["farms"], year)]
    annexes = [_method(result), *sections.assumptions(result)]
    return _report(result, year, summary, body, annexes)


def buyer_report(result: GroupResult, year: int | None) -> Report:
    """The means of a year, their parts and change, and the method. It names no farm."""
    found = benchmarks.of_year(result, year)
    body = [*benchmarks.by_part(found), *benchmarks.changes(found)]
    body += [*_measures(result, with_names=False), _method(result)]
    cited = sorted({x["source"] for x in result["factors"].values() if x["checked"] != "supplied"})
    if any(each["checked"] == "supplied" for each in result["factors"].values()):
        cited.append(_("Supplied by the user").lower())
    body.append(Section(_("References"), [Text(phrase("{}.", joined(cited, "; ")), "aside")]))
    return _report(result, year, list(benchmarks.leads(found)), body, ())


def _report(
    result: GroupResult,
    year: int | None,
    summary: Sequence[Block],
    body: Sequence[Section],
    annexes: Sequence[Section],
) -> Report:
    count = sum(any(x["year"] == year for x in farm["totals"]) for farm in result["farms"])
    farms = ngettext("Footprints of {count:,} farm", "Footprints of {count:,} farms", count)
    title, subtitle = result["name"] or _("Group of farms"), joined([farms, str(year or "")], ", ")
    return Report(title, subtitle, summary, body, annexes, sections.footer(result))


def _method(result: GroupResult) -> Section:
    section = sections.method(result)
    return Section(section.title, [benchmarks.how_weighed(), *section.blocks])


def _total(result: GroupResult, year: int | None) -> Text:
    total = next(each for each in result["totals"] if each["year"] == year)
    figures = (total["co2e_kg"], "CO2e"), (total["gases_kg"].get("NH3"), "NH3")
    masses = listed([mass(kg, gas, "t") for kg, gas in figures if kg is not None]) or "–"
    if total["complete"]:
        return Text(_("Together the farms emit {masses} per year.", masses=masses))
    words = _("Together the farms emit at least {masses} per year.", masses=masses)
    return Text(joined([words, left_out_in_words(total["lacks"])]))


def name_of_farm(farm: GroupFarm) -> str:
    """A farm's name, with its id where that is another."""
    name = shortened(farm["name"], _LONGEST_NAME)
    return name if farm["name"] == str(farm["id"]) else f"{name} ({str(farm['id'])[:40]})"


def _ranking(benchmark: Benchmark, field: Sequence[tuple[GroupFarm, Standing]]) -> Iterator[Block]:
    ranked = sorted((x for x in field if x[1]["rank"]), key=lambda x: x[1]["rank"] or 0)
    if mean := benchmark["mean"]:
        yield benchmarks.chart(benchmark, [standing for _farm, standing in ranked])
        shown = ranked
        if len(ranked) > MOST_ROWS:
            shown = ranked[: MOST_ROWS // 2] + ranked[-MOST_ROWS // 2 :]
        rows = [
            [
                name_of_farm(farm),
                numeral(each["rank"] or 0, ","),
                figure(each["co2e_kg_per_kg"] or 0),
                percent(round((each["co2e_kg_per_kg"] or 0) / mean - 1, 9), signed=True),
                benchmarks.causes(each, mean, 2) or "–",
                percent(each["own_share"]),
            ]
            for farm, each in shown
        ]
        header = [_("Farm"), _("Rank"), _("kg CO₂e per kg"), _("Difference from the mean")]
        header += [_("Largest causes, kg CO₂e per kg"), _("From own records")]
        yield Table("", header, rows, (1, 2, 3, 5), first=10)
        yield from _cut_short(len(shown), len(ranked))
    if outside := [(farm, each) for farm, each in field if not each["rank"]]:
        rows = [
            [name_of_farm(farm), _least(each["co2e_kg_per_kg"]), benchmarks.lacking(each)]
            for farm, each in outside[:MOST_ROWS]
        ]
        header = [_("Farm"), _("kg CO₂e per kg"), _("Not estimated, or only in part")]
        yield Table(_("Not in the mean"), header, rows, (1,), first=10)
        yield from _cut_short(len(rows), len(outside))


def _least(kg: float | None) -> str:
    return "–" if kg is None else _("At least {mass}", mass=figure(kg))


def _cut_short(shown: int, count: int) -> Iterator[Text]:
    if shown < count:
        words = _(
            "{shown:,} of {count:,} are listed. The CSV has them all.", shown=shown, count=count
        )
        yield Text(words, "aside")


def _measures(result: GroupResult, with_names: bool) -> Iterator[Section]:
    if "measures" not in result:
        return
    total, rows = result["totals"][-1], []
    wholes = total["co2e_kg"], total["gases_kg"].get("NH3")
    for each in result["measures"][:_MOST_MEASURES]:
        changes = zip((each["co2e_kg"], each["nh3_kg"]), wholes, strict=True)
        cells = [change_cell(kg, kg / x if kg and x else None, "t") for kg, x in changes]
        kind = joined([_(EFFORTS[each["effort"]]), _(sections.STRENGTHS[each["strength"]])], "; ")
        names = [shortened(farm["name"], _LONGEST_NAME) for farm in each["most_at"][:3]]
        rows.append([each["name"], numeral(each["farms"], ","), *cells, kind])
        rows[-1] += [listed(names)] if with_names else []
    header = [
        _("Change"),
        _("Farms"),
        _("CO₂e per year"),
        _("NH₃ per year"),
        _("Type; evidence"),
    ]
    header += [_("Farms with the largest effect")] if with_names else []
    words = _(
        "Each measure is calculated separately for every farm that it helps, in the last year, so"
        " the effects cannot be added. Where techniques are alternatives, a farm is counted under"
        " its best one. The percentages are of the whole group."
    )
    blocks: list[Block] = [Table("", header, rows, (1, 2, 3)), Text(words, "aside")]
    none = Text(
        _("The database has no evidence for any measure on these farms as they are described.")
    )
    yield Section(_("Measures to reduce the group's emissions"), blocks if rows else [none], "open")


def _thresholds(farms: Sequence[GroupFarm], year: int | None) -> Section:
    passed = [
        (farm, figures)
        for farm in farms
        for each in farm["declarations"]
        if each["year"] == year and (figures := thresholds_passed(each))
    ]
    rows = [
        [name_of_farm(farm), joined([titled(*beside_limit(x)[:2]) for x in figures], "; ")]
        for farm, figures in passed[:MOST_ROWS]
    ]
    blocks: list[Block] = [Text(_("No farm is above a threshold, by what is counted."))]
    if rows:
        table = Table("", [_("Farm"), _("Above the threshold")], rows, first=10)
        blocks = [table, *_cut_short(len(rows), len(passed))]
    words = _("This is indicative only, not a compliance assessment.")
    more = _("Each farm's declaration sheet has its figures, and says what is counted.")
    return Section(
        _("Farms above the E-PRTR's thresholds"),
        [*blocks, Text(joined([words, more]), "aside")],
        "open",
    )
