"""The chapter on the years."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Literal

from factors.language import N_, _, joined
from factors.spelling import chemical
from inventory.ledger.completeness import lacks_of
from inventory.ledger.lines_and_totals import GASES
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import Change, Trend
from inventory.ledger.result.lines import Total
from inventory.notes import listed
from inventory.reports.blocks import Block, Chart, Charts, Section, Table, Text
from inventory.reports.drawing.bar_charts import columns
from inventory.reports.notation import from_to, in_unit, mass, mass_unit, name_of, percent
from inventory.reports.sections.lacks import at_least, left_out_in_words
from inventory.reports.sections.uncertainty import has_feed_spread

_Effect = Literal["by_head_count_kg", "by_emission_a_head_kg", "by_coverage_kg", "by_purchases_kg"]
# Each one's column, and its part of a sentence.
_EFFECTS: dict[_Effect, tuple[str, str]] = {
    "by_head_count_kg": (N_("By head count"), N_("{mass} from the number of animals")),
    "by_emission_a_head_kg": (N_("By emission a head"), N_("{mass} from the emission a head")),
    "by_coverage_kg": (
        N_("By being listed"),
        N_("{mass} from animals listed in only one of the two years"),
    ),
    "by_purchases_kg": (N_("By purchases"), N_("{mass} from purchases")),
}


def trends(result: Result) -> Iterator[Section]:
    """The chapter on the change since the base year, with a chart and every year's totals."""
    totals, potentials = result["totals"], result["settings"]["gwp_values"]
    if len(totals) < 2:
        return
    trend = result["analysis"]["trend"]
    blocks: list[Block] = [Text(words)] if (words := change_in_words(result, True)) else []
    lacks = {total["year"]: lacks_of(result, total) for total in totals}
    stacks = {t["year"]: _stack(t, potentials) for t in totals if t["year"] and t["co2e_kg"]}
    if stacks:
        filled = [total["year"] for total in totals if total.get("interpolated")]
        draw = partial(columns, stacks, "CO2e", filled)
        title = at_least(_("CO₂e by year"), any(lacks.values()))
        blocks.append(Charts([Chart(title, _("CO₂e by year, as in the table below"), draw)]))
    if trend and trend["base_kg"]:
        blocks.append(_by_animal(trend, _ends_lacking(result, trend)))
    blocks.append(_by_year(result, trend["missing_years"] if trend else []))
    if words := left_out_in_words(chain.from_iterable(lacks.values())):
        blocks.append(Text(words, "aside"))
    yield Section(_("Trends"), blocks)


def _stack(total: Total, potentials: Mapping[str, float]) -> dict[str, float]:
    """The kg CO2e of each gas and of the purchases, which add up to the total."""
    stack = {
        gas: kg * potentials[gas] for gas, kg in total["gases_kg"].items() if gas in potentials
    }
    return stack | ({"CO2e": total["inputs_co2e_kg"]} if total.get("inputs_co2e_kg") else {})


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
    words += " " + _("That is {causes}.", causes=joined(causes, "; ")) if told else ""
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
    rows = [row(_name(each["category"]), each) for each in ranked]
    caption = _("The change by animal ({unit} CO₂e)", unit=unit)
    return Table(caption, header, rows, range(1, len(header)), row(_("Total"), trend))


def _name(category: str | None) -> str:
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
    title = N_("Range ({unit})") if has_feed_spread(result) else N_("95 % interval ({unit})")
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
