"""What a report says of its intervals, and of what to measure to narrow them."""

from collections import Counter
from collections.abc import Container, Iterator
from functools import partial

from factors.language import _, numeral
from factors.spelling import chemical
from factors.vocabulary import PARAMETERS
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import Driver, UncertainSum, Uncertainties
from inventory.notes import listed
from inventory.reports.blocks import Block, Chart, Charts, Section, Table, Text
from inventory.reports.drawing.bar_charts import shares
from inventory.reports.notation import from_to, mass, percent, source_and_gas


def interval_in_words(result: Result, year: int | None, most: str = "Gt") -> str:
    """A year's interval in a sentence; empty if there is none."""
    ends = next(total for total in result["totals"] if total["year"] == year).get("uncertainty")
    if not ends:
        return ""
    low, high = (mass(kg, "CO2e", most) for kg in (ends["low_kg"], ends["high_kg"]))
    return _("The 95 % interval is {low} to {high}.", low=low, high=high)


def uncertainty(result: Result) -> Iterator[Section]:
    """The intervals of the last year, and what drives them."""
    found, settings = result["analysis"].get("uncertainty"), result["settings"]
    if not found or not found["sources"]:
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
    blocks: list[Block] = [Text(" ".join(filter(None, words)))]
    blocks.append(_by_source(found, settings["gwp_values"]))
    if any(drivers.values()):
        why = _(
            "Each input's share of the variance, by Approach 1. Better data on the first narrow "
            "the interval most."
        )
        blocks += [Text(_("What to measure next"), "heading"), Text(why)]
        blocks += [Charts([_drivers(of, ranked)]) for of, ranked in drivers.items() if ranked]
    if kinds := Counter(result["factors"][name]["parameter"] for name in found["unstated"]):
        names = [
            f"{_(PARAMETERS[key].label)} ({numeral(count, ',')})"
            for key, count in kinds.most_common()
        ]
        exact = _(
            "These factors have no stated uncertainty and count as exact: {names}.",
            names=listed(names, 99),
        )
        blocks.append(Text(exact, "aside"))
    yield Section(_("Uncertainty in {year}", year=year) if year else _("Uncertainty"), blocks)


def _by_source(found: Uncertainties, warming: Container[str]) -> Table:
    def row(name: str, each: UncertainSum, of: str) -> list[str]:
        sides = (percent(kg / each["kg"] - 1, True) for kg in (each["low_kg"], each["high_kg"]))
        main = [driver["name"] for driver in each["drivers"]] or ["–"]
        return [name, mass(each["kg"], of), from_to(*sides), *main]

    rows = [
        row(source_and_gas(each["source"], gas), each, "CO2e" if gas in warming else gas)
        for each in sorted(found["sources"], key=lambda s: (s["gas"] not in warming, -s["kg"]))
        if each["kg"] and (gas := each["gas"]) != "CO2e"
    ]
    rows += [
        row(_("All {gas}", gas=chemical(g["gas"])), g, g["gas"]) for g in found["gases"] if g["kg"]
    ]
    header = [_("Source and gas"), _("Emission"), _("95 % interval"), _("Most of it is from")]
    return Table("", header, rows, [1, 2])


def _drivers(of: str, ranked: list[Driver]) -> Chart:
    parts = [(each["name"], each["share"]) for each in ranked[:5]]
    words = "; ".join(f"{name} {percent(share)}" for name, share in parts)
    return Chart(
        _("For {of}", of=of),
        _("Shares of the variance of {of}: {words}", of=of, words=words),
        partial(shares, parts),
    )
