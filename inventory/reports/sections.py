"""The sections that farm and national reports share: notes, method, uncertainty and factors."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import partial
from typing import cast

from factors.factor import FactorDescription
from factors.gwp import GWP_SETS
from factors.message import N_, _, around_figures, joined, numeral, phrase, titled
from factors.spelling import chemical, printed_unit
from factors.vocabulary import PARAMETERS, SOURCES, TECHNIQUES, label
from inventory.group.result import GroupResult
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import (
    Driver,
    SumWithoutInterval,
    UncertainSource,
    UncertainSum,
    Uncertainties,
)
from inventory.ledger.result.lines import Line, Step
from inventory.ledger.table import made_lines
from inventory.methods.all_recipes import RECIPES
from inventory.notes import ANSWERS, FIRST_WARNING, gravest_first, is_grave, listed, span
from inventory.reports.annual import flock_name
from inventory.reports.blocks import ALWAYS, Block, Bullets, Chart, Charts, Section, Table, Text
from inventory.reports.notation import (
    NBSP,
    exact,
    from_to,
    mass,
    name_of,
    named_amounts,
    percent,
    source_and_gas,
    sums,
)

MOST_YEARS, FEWEST_WARNINGS = 8, 2
STRENGTHS = {"weak": N_("Weak"), "moderate": N_("Moderate"), "strong": N_("Strong")}

_Sum = UncertainSource | UncertainSum | SumWithoutInterval
# The assumptions that belong beside the table.
_GROUNDS = ("own_ranges", "borrowed_ranges", "feed_spread")

CHECKED = {
    "primary": N_("read in the source"),
    "two_sources": N_("two transcriptions agree"),
    "one_source": N_("one second-hand source"),
    "supplied": N_("not by Barnledger; the user supplied it"),
    "computed": N_("computed from the source"),
}
MOST_FACTORS = 250


def assumed(result: Result | GroupResult, codes: Container[str]) -> list[str]:
    """The messages of the assumptions that have one of some codes."""
    return [note["message"] for note in result["assumptions"] if note["code"] in codes]


def first_warnings(result: Result | GroupResult) -> Iterator[Block]:
    """The list beside the headline: what puts it in doubt, and the answers that it rests on."""
    words = [each["message"] for each in result["warnings"] if each["code"] == FIRST_WARNING]
    if words := words + assumed(result, ANSWERS):
        yield Bullets(words, True)


def warnings(result: Result | GroupResult) -> Iterator[Section]:
    """The section on the other warnings. One that quotes the database gets its subscripts."""
    notes = [each for each in gravest_first(result["warnings"]) if each["code"] != FIRST_WARNING]
    words = [
        chemical(each["message"]) if each["code"] == "suspect_value" else each["message"]
        for each in notes
    ]
    kept = max(FEWEST_WARNINGS, sum(map(is_grave, notes)))
    lesser = Text(_("Lesser warnings left out here: {count}.", count=len(words) - kept), "aside")
    brief: list[Block] = [Bullets(words[:kept], True), lesser] if words[kept:] else []
    if words:
        yield Section(_("Warnings"), [Bullets(words, True)], "open", ALWAYS, brief)


def assumptions(result: Result | GroupResult) -> Iterator[Section]:
    """The section on assumptions, but for the user's answers, which stand by the headline."""
    if words := [x["message"] for x in result["assumptions"] if x["code"] not in ANSWERS]:
        yield Section(_("Assumptions"), [Bullets(words)])


def not_estimated(result: Result) -> Iterator[Section]:
    """The section on what has no figure. Animals that lack the same for one reason share a row."""
    lacking: dict[tuple[str, str, str], list[str]] = {}
    for each in result["not_estimated"]:
        source, animal = each["source"], name_of("category", each["category"])
        what = source_and_gas(source, each["gas"] or "") if source else _("All sources")
        lacking.setdefault((animal, each["key"], each["reason"]), []).append(what)
    animals: dict[tuple[str, str, str], list[str]] = {}
    for (animal, key, reason), whats in lacking.items():
        animals.setdefault((joined(whats, "; "), key, reason), []).append(animal)
    if rows := [[listed(names), *why] for why, names in animals.items()]:
        table = Table("", [_("Animals"), _("Source and gas"), _("Key"), _("Why")], rows)
        keys = _("None of these is zero. NE: not estimated. IE: included elsewhere.")
        yield Section(_("Not estimated"), [table, Text(keys, "aside")], need=3)


def method(result: Result | GroupResult) -> Section:
    """The section on the methods, the GWP set and the boundary."""
    settings = result["settings"]
    gwp, recipes = GWP_SETS[settings["gwp"]], [RECIPES[name] for name in settings["method"]]
    how = _("Each figure is a number of animals times factors.")
    if len(recipes) > 1:
        words = _("For each source and gas, the first of these methods that has a factor is used.")
        how += " " + words
    warming = _(
        "CO₂e counts CH₄ {ch4:g} times and N₂O {n2o:g} times: the {years}-year warming potentials "
        "of the {source}. Other gases, and the CO₂ of breath and manure, count in no CO₂e total.",
        ch4=settings["gwp_values"]["CH4"],
        n2o=settings["gwp_values"]["N2O"],
        years=gwp.horizon_years,
        source=_(gwp.source),
    )
    summaries = Bullets([phrase("{}. {}", _(each.title), _(each.summary)) for each in recipes])
    if settings.get("nitrogen") == "flow":
        how += " " + _("N₂O and ammonia are calculated from the same nitrogen flow.")
    return Section(_("Method"), [Text(how), summaries, Text(warming), Text(boundary(result))])


def boundary(result: Result | GroupResult) -> str:
    """The sentences on what the figures cover."""
    if result["settings"].get("boundary") == "farm_gate":
        return _(
            "The boundary is the animals and their manure, with the feed, young animals and energy "
            "of poultry, rabbits, pigs, cattle and sheep, and any other purchase that is entered."
        )
    inside = _("The boundary is the animals and their manure, from the house to the field.")
    lines = made_lines(cast(Result, result).get("lines", ()))
    bought = dict.fromkeys(line["input"] for line in lines if "input" in line)
    if bought:
        inside = _(
            "The boundary is the animals and their manure, from the house to the field, and these "
            "purchases: {bought}.",
            bought=listed(list(bought)),
        )
    outside = _(
        "Feed production, energy and transport are outside it unless entered, as are changes in "
        "soil carbon."
    )
    return joined([inside, outside])


def workings(lines: Iterable[Line], columns: Iterable[str]) -> Iterator[Table]:
    """The steps of explained lines, a table for each."""
    for line in lines:
        names = (name_of(name, line.get(name)) for name in columns if line.get(name) is not None)
        emission = titled(name_of("source", line["source"]), mass(line["emission_kg"], line["gas"]))
        yield steps_table(phrase("{}. {}", joined(names, ", "), emission), line["steps"])


def steps_table(caption: str, steps: Iterable[Step]) -> Table:
    """The table of some steps, each with its arithmetic or its source."""
    rows = [
        [s["name"], _origin_of_step(s), exact(s["value"]), printed_unit(s["unit"])] for s in steps
    ]
    return Table(caption, [_("Step"), _("From"), _("Value"), _("Unit")], rows, [2])


def _origin_of_step(step: Step) -> str:
    """A step's arithmetic, or where its value is from."""
    if step["origin"] == "equation" and (arithmetic := sums(step["arithmetic"] or "")):
        return phrase("{} ({})", arithmetic, step["reference"]) if step["reference"] else arithmetic
    return chemical(joined([step["formula"], sums(step["arithmetic"] or "")], ": "))


def techniques(result: Result) -> Iterator[Section]:
    """The section on techniques, with a row for each technique, animal and stage."""
    used = [each for each in result["factors"].values() if _technique_of(each) in TECHNIQUES]
    used.sort(key=lambda each: list(TECHNIQUES).index(_technique_of(each)))
    rows, remarks = [], dict[str, dict[str, None]]()
    for factor in used:
        technique = TECHNIQUES[_technique_of(factor)]
        animals = label(factor["applies_to"].get("animal", "")).lower()
        name = phrase("{} ({})", _(technique.label), animals)
        ends = around_figures(factor.get("uncertainty") or "") or _("None is stated")
        rows.append([name, _cut(factor), ends, factor["source"], _(STRENGTHS[technique.strength])])
        said = filter(None, [_(technique.condition), factor.get("caveat")])
        remarks.setdefault(_(technique.label), {}).update(dict.fromkeys(said))
    if rows:
        header = [_("Technique"), _("Effect"), _("Range"), _("Source"), _("Evidence")]
        asides = [titled(name, joined(said)) for name, said in remarks.items()]
        asides.append(
            _(
                "Each technique acts on the share that it covers, and the nitrogen conserved "
                "passes to the next stage. The ranges are not 95 % intervals, so if over a third "
                "of a figure depends on a reduction, it has no interval."
            )
        )
        tables = [Table("", header, rows), *(_uptake(result) if "populations" in result else ())]
        yield Section(_("Techniques"), [*tables, *(Text(words, "aside") for words in asides)])


def _uptake(result: Result) -> Iterator[Table]:
    """The share that each technique covers, as the mean over an animal's rows, year by year."""
    heads: dict[tuple[str, int | None], float] = defaultdict(float)
    covered: dict[tuple[str, str], dict[int | None, float]] = {}
    for herd in result["populations"]:
        animal = flock_name(herd) if herd.get("category") else _("All")
        heads[animal, herd["year"]] += herd["average_population"]
        for key, head in herd.get("techniques_head", {}).items():
            covered.setdefault((key, animal), defaultdict(float))[herd["year"]] += head
    years = [total["year"] for total in result["totals"]]
    # A long series shows years evenly apart, the last among them.
    years = years[:: -math.ceil(len(years) / MOST_YEARS)][::-1]
    rows = [
        [
            phrase("{} ({})", label(key), animal),
            *(percent(by[y] / heads[animal, y]) if heads[animal, y] else "–" for y in years),
        ]
        for (key, animal), by in covered.items()
        if any(by.values())
    ]
    if rows:
        header = [_("Technique"), *(str(year or _("Share")) for year in years)]
        caption = _("Share covered, of the manure that the technique applies to")
        yield Table(caption, header, rows, range(1, len(header)))


def cut_in_words(factor: FactorDescription) -> str:
    """One cut with its range and source."""
    about = joined([around_figures(factor.get("uncertainty") or ""), factor["source"]], "; ")
    return phrase("{} ({}).", _cut(factor), about)


def _technique_of(factor: FactorDescription) -> str:
    return factor["applies_to"].get("variant", "")


def _cut(factor: FactorDescription) -> str:
    unit = printed_unit(factor["unit"].replace("percent", "%"))
    name = _(PARAMETERS[factor["parameter"]].label)
    return titled(name, joined([exact(factor["value"]), unit], NBSP))


def interval_in_words(result: Result, year: int | None, most: str = "Gt") -> str:
    """A year's interval in a sentence, or why it has none; empty if none was asked for."""
    total = next(total for total in result["totals"] if total["year"] == year)
    if not (ends := total.get("uncertainty")):
        return total["no_interval"]["reason"] if "no_interval" in total else ""
    low, high = (mass(kg, "CO2e", most) for kg in (ends["low_kg"], ends["high_kg"]))
    if has_feed_spread(result):
        return _("The total's range is {low} to {high}.", low=low, high=high)
    return _("The 95 % interval is {low} to {high}.", low=low, high=high)


def has_feed_spread(result: Result) -> bool:
    """Whether the totals hold the spread of feeds, and so have a range and no 95 % interval."""
    return any(each["code"] == "feed_spread" for each in result["assumptions"])


def uncertainty(result: Result) -> Iterator[Section]:
    """The section on the intervals of the last year, and what drives them."""
    found, settings = result["analysis"].get("uncertainty"), result["settings"]
    if not found or not (found["sources"] or found.get("without_interval")):
        return
    how = _(
        "Errors are propagated by IPCC's Approach 1, which uses the larger side of an asymmetric "
        "range."
    )
    if "draws" in settings:
        how = _(
            "The intervals are from {draws:,} Monte Carlo draws, with seed {seed}.",
            draws=settings["draws"],
            seed=settings["seed"],
        )
    year = found["year"]
    words = [interval_in_words(result, year), how]
    drivers = {"CO₂e": found["drivers"], "NH₃": found["ammonia_drivers"]}
    if trend := found["trend"]:
        ends = trend["change_pct"], trend["low_pct"], trend["high_pct"]
        change, low, high = (percent(each / 100, True) for each in ends)
        message = _(
            "The trend of {pct} lies between {low} and {high}.", pct=change, low=low, high=high
        )
        words.insert(1, message)
        drivers[_("the trend")] = trend["drivers"]
    if others := [str(x["year"]) for x in result["totals"][:-1] if "no_interval" in x]:
        message = _(
            "The totals of {years} have no interval, since over a third of each depends on inputs"
            " that have no range.",
            years=listed(others),
        )
        words.append(message)
    blocks: list[Block] = [Text(joined(words))]
    blocks += _intervals_by_source(found, settings["gwp_values"])
    if said := assumed(result, _GROUNDS):
        blocks.append(Text(joined(said), "aside"))
    if any(drivers.values()):
        why = _(
            "Each input's share of the variance, by Approach 1. Better data on the first narrow "
            "the interval most."
        )
        blocks += [Text(_("What to measure next"), "heading"), Text(why)]
        blocks += [Charts([_drivers_chart(of, ranked)]) for of, ranked in drivers.items() if ranked]
    if kinds := Counter(result["factors"][name]["parameter"] for name in found["unstated"]):
        names = [
            phrase("{} ({})", _(PARAMETERS[key].label), numeral(count, ","))
            for key, count in kinds.most_common()
        ]
        unranged = _("No range is known for these factors: {names}.", names=listed(names, 99))
        blocks.append(Text(unranged, "aside"))
    yield Section(_("Uncertainty in {year}", year=year) if year else _("Uncertainty"), blocks)


def _intervals_by_source(found: Uncertainties, warming: Container[str]) -> Iterator[Block]:
    """The table, and why some of its rows have no interval. Purchases are in the total alone."""
    absent = found.get("without_interval", [])
    sums: list[_Sum] = [*found["sources"], *found["gases"], *absent]
    sources = [each for each in sums if "source" in each]
    sources.sort(key=lambda each: (each["gas"] not in warming, -each["kg"]))
    rows = []
    for each in filter(_is_listed, [*sources, *(each for each in sums if "source" not in each)]):
        kg, warms = each["kg"], "source" in each and each["gas"] in warming
        row = [_name_of_sum(each), mass(kg, "CO2e" if warms else each["gas"]), "–", "–"]
        if "no_interval" not in each:
            sides = (percent(end / kg - 1, True) for end in (each["low_kg"], each["high_kg"]))
            row[2:] = from_to(*sides), each["drivers"][0]["name"] if each["drivers"] else "–"
        rows.append(row)
    header = [
        _("Source and gas"),
        _("Emission"),
        _("95 % interval"),
        _("Main sources of uncertainty"),
    ]
    yield Table("", header, rows, [1, 2])
    for lacking in filter(_is_listed, absent):
        yield Text(
            phrase("{}. {}", _name_of_sum(lacking), lacking["no_interval"]["reason"]), "aside"
        )


def _is_listed(each: _Sum) -> bool:
    return bool(each["kg"]) and each["gas"] != "CO2e"


def _name_of_sum(each: _Sum) -> str:
    if source := each.get("source"):
        return source_and_gas(str(source), each["gas"])
    return _("All {gas}", gas=chemical(each["gas"]))


def _drivers_chart(of: str, ranked: list[Driver]) -> Chart:
    from inventory.reports.drawing.bar_charts import shares  # A terminal needs none.

    parts = [(each["name"], each["share"]) for each in ranked[:5]]
    words = named_amounts((name, percent(share)) for name, share in parts)
    return Chart(
        _("For {of}", of=of),
        _("Shares of the variance of {of}: {words}", of=of, words=words),
        partial(shares, parts),
    )


def factors_used(result: Result) -> Iterator[Section]:
    """The section on every factor that a line used, by publication, with its table and page."""
    by_source: dict[str, list[FactorDescription]] = {}
    for factor in result["factors"].values():
        by_source.setdefault(factor["source"], []).append(factor)
    blocks: list[Block] = []
    for source, used in sorted(by_source.items()):
        caveats = list(dict.fromkeys(filter(None, (each["caveat"] for each in used))))
        if len(used) > MOST_FACTORS:
            words = _(
                "These are too many to list. The workbook and the JSON have each with its page."
            )
            blocks += [_kinds_of_factor(source, used), Text(words, "aside")]
            caveats = []
        else:
            header = [_("Factor"), _("Value"), _("Unit"), _("Range"), _("Table, page")]
            blocks.append(Table(source, header, [_factor_row(each, caveats) for each in used], [1]))
        checks = listed(sorted({_(CHECKED.get(each["checked"], each["checked"])) for each in used}))
        notes = [
            phrase("[{}] {}", number, caveat) for number, caveat in enumerate(caveats, start=1)
        ]
        blocks.append(Text(joined([_("Checked: {checks}.", checks=checks), *notes]), "aside"))
    if any("suggested_range" in factor for factor in result["factors"].values()):
        words = _(
            "A range is the source's own 95 % interval. One in brackets is taken from elsewhere, "
            "since the source states none."
        )
        blocks.insert(0, Text(words, "aside"))
    if blocks:
        yield Section(_("Factors used"), blocks)


def _kinds_of_factor(source: str, used: list[FactorDescription]) -> Table:
    kinds: dict[tuple[str, str], list[FactorDescription]] = {}
    for each in used:
        kinds.setdefault((_(PARAMETERS[each["parameter"]].label), each["unit"]), []).append(each)
    rows = []
    for (name, unit), own in kinds.items():
        ends = span([exact(value) for value in sorted(each["value"] for each in own)])
        tables = ", ".join(sorted({each["table"] or "" for each in own}))
        rows.append([name, numeral(len(own), ","), ends, printed_unit(unit), tables])
    return Table(
        source, [_("Kind of factor"), _("Used"), _("Values"), _("Unit"), _("Table")], rows, [1, 2]
    )


def _factor_row(factor: FactorDescription, caveats: list[str]) -> list[str]:
    low, high, name = factor["low"], factor["high"], factor["name"]
    interval = "" if low is None or high is None else from_to(exact(low), exact(high))
    if taken := factor.get("suggested_range"):
        interval = phrase("({})", from_to(exact(taken["low"]), exact(taken["high"])))
    place = ", ".join(filter(None, [factor["table"], factor["page"]]))
    name = _("{name} (in doubt)", name=name) if factor["suspect"] else name
    name += f" [{caveats.index(factor['caveat']) + 1}]" if factor["caveat"] else ""
    return [name, exact(factor["value"]), printed_unit(factor["unit"]), interval, place]


def references(result: Result) -> Section:
    """The section on the publications that the factors are from."""
    advice = result["farm"]["references"] if "farm" in result else []
    used = result["factors"].values()
    ranges = (each["suggested_range"]["citation"] for each in used if "suggested_range" in each)
    analysis = result.get("analysis")
    statistics = [analysis["reported"]["citation"]] if analysis and "reported" in analysis else []
    if analysis and any(x["product_from"] == "faostat" for x in analysis.get("intensities", ())):
        statistics.append(SOURCES["faostat_production"].citation)
    cited = sorted({*advice, *statistics, *ranges, *(factor["citation"] for factor in used)})
    gwp = GWP_SETS[result["settings"]["gwp"]]
    return Section(_("References"), [Bullets([*cited, phrase("{}.", _(gwp.source))])])


def footer(result: Result | GroupResult) -> str:
    """The line at the foot of each page, with what a reader needs to repeat the calculation."""
    settings = result["settings"]
    flow = _("; nitrogen flow") if settings.get("nitrogen") == "flow" else ""
    return _(
        "Barnledger {version}, factors {factors}. Methods {methods}. GWP {gwp}.",
        version=settings["version"],
        factors=settings["factors_version"],
        methods=", ".join(settings["method"]) + flow,
        gwp=settings["gwp"],
    )
