"""What a report says of its intervals, and of what to measure to narrow them."""

from collections import Counter
from collections.abc import Container, Iterator
from functools import partial

from factors.language import _, joined, numeral, phrase
from factors.spelling import chemical
from factors.vocabulary import PARAMETERS
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import (
    Driver,
    SumWithoutInterval,
    UncertainSource,
    UncertainSum,
    Uncertainties,
)
from inventory.notes import listed
from inventory.reports.blocks import Block, Chart, Charts, Section, Table, Text
from inventory.reports.drawing.bar_charts import shares
from inventory.reports.notation import from_to, mass, percent, source_and_gas

_Sum = UncertainSource | UncertainSum | SumWithoutInterval
# The assumptions that belong beside the table.
_GROUNDS = ("borrowed_ranges", "feed_spread")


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
        "Errors are propagated by IPCC's Approach 1, which takes the longer side of an uneven "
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
            "The totals of {years} have no interval, since they rest by over a third on inputs "
            "that have no range.",
            years=listed(others),
        )
        words.append(message)
    blocks: list[Block] = [Text(joined(words))]
    blocks += _by_source(found, settings["gwp_values"])
    if said := [each["message"] for each in result["assumptions"] if each["code"] in _GROUNDS]:
        blocks.append(Text(joined(said), "aside"))
    if any(drivers.values()):
        why = _(
            "Each input's share of the variance, by Approach 1. Better data on the first narrow "
            "the interval most."
        )
        blocks += [Text(_("What to measure next"), "heading"), Text(why)]
        blocks += [Charts([_drivers(of, ranked)]) for of, ranked in drivers.items() if ranked]
    if kinds := Counter(result["factors"][name]["parameter"] for name in found["unstated"]):
        names = [
            phrase("{} ({})", _(PARAMETERS[key].label), numeral(count, ","))
            for key, count in kinds.most_common()
        ]
        unranged = _("No range is known for these factors: {names}.", names=listed(names, 99))
        blocks.append(Text(unranged, "aside"))
    yield Section(_("Uncertainty in {year}", year=year) if year else _("Uncertainty"), blocks)


def _by_source(found: Uncertainties, warming: Container[str]) -> Iterator[Block]:
    """The table, and why some of its rows have no interval. Purchases are in the total alone."""
    absent = found.get("without_interval", [])
    sums: list[_Sum] = [*found["sources"], *found["gases"], *absent]
    sources = [each for each in sums if "source" in each]
    sources.sort(key=lambda each: (each["gas"] not in warming, -each["kg"]))
    rows = []
    for each in filter(_is_listed, [*sources, *(each for each in sums if "source" not in each)]):
        kg, warms = each["kg"], "source" in each and each["gas"] in warming
        row = [_name(each), mass(kg, "CO2e" if warms else each["gas"]), "–", "–"]
        if "no_interval" not in each:
            sides = (percent(end / kg - 1, True) for end in (each["low_kg"], each["high_kg"]))
            row[2:] = from_to(*sides), each["drivers"][0]["name"] if each["drivers"] else "–"
        rows.append(row)
    header = [_("Source and gas"), _("Emission"), _("95 % interval"), _("Most of it is from")]
    yield Table("", header, rows, [1, 2])
    for lacking in filter(_is_listed, absent):
        yield Text(phrase("{}. {}", _name(lacking), lacking["no_interval"]["reason"]), "aside")


def _is_listed(each: _Sum) -> bool:
    return bool(each["kg"]) and each["gas"] != "CO2e"


def _name(each: _Sum) -> str:
    if source := each.get("source"):
        return source_and_gas(str(source), each["gas"])
    return _("All {gas}", gas=chemical(each["gas"]))


def _drivers(of: str, ranked: list[Driver]) -> Chart:
    parts = [(each["name"], each["share"]) for each in ranked[:5]]
    words = joined((joined([name, percent(share)]) for name, share in parts), "; ")
    return Chart(
        _("For {of}", of=of),
        _("Shares of the variance of {of}: {words}", of=of, words=words),
        partial(shares, parts),
    )
