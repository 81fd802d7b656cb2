"""The report on one animal's factors, and their CSV."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import cast

from factors.factor import FactorDescription
from factors.message import _, joined, phrase
from factors.spelling import chemical, printed_unit
from inventory.calculator.factors import EmissionFactor, EmissionFactors
from inventory.ledger.result import Result
from inventory.methods.all_recipes import RECIPES
from inventory.notes import listed
from inventory.reports import sections
from inventory.reports.blocks import Block, Chart, Charts, Report, Section, Table, Text
from inventory.reports.completeness import left_out_in_words
from inventory.reports.drawing.csv_files import rows_csv
from inventory.reports.notation import (
    NBSP,
    exact,
    figure,
    from_to,
    mass,
    mass_unit,
    named_amounts,
    percent,
    source_and_gas,
    trait,
    unit_size,
)

_FIELDS = (
    *("category", "country", "source", "gas", "method", "tier", "chosen", "per_head_year_kg"),
    *("low_kg", "high_kg", "per_place_year_kg", "per_life_cycle_kg", "co2e_per_head_year_kg"),
    "factors",
)
_Slots = dict[tuple[str, str], list[EmissionFactor]]


def factors_report(found: EmissionFactors) -> Report:
    """The answer, the table of all methods and their charts. The annexes have the arithmetic."""
    row, slots = found["row"], by_slot(found)
    # The sections on methods and sources read only what this has too.
    basis = cast(Result, {**found, "factors": found["parameters"]})
    steps = [sections.steps_table(title_of(each), each["steps"]) for each in found["factors"]]
    first = [name for name in ("category", "country") if name in row]
    return Report(
        _("Emission factors"),
        joined((trait(name, row[name]) for name in dict.fromkeys([*first, *row])), ", "),
        [Text(_headline(found), "lead"), *sections.first_warnings(basis)],
        [
            Section(_("Each source and gas"), list(_table(found, slots))),
            *_charts(slots),
            *studies(found["studies"]),
            *sections.warnings(basis),
            *sections.not_estimated(basis),
            *sections.assumptions(basis),
        ],
        [
            Section(_("Calculation steps"), steps),
            sections.method(basis),
            sections.references(basis),
        ],
        sections.footer(basis),
    )


def factors_file(found: EmissionFactors) -> bytes:
    """A row for each factor."""
    rows = [{**found["row"], **each, **each.get("uncertainty", {})} for each in found["factors"]]
    return rows_csv(rows, _FIELDS)


def by_slot(found: EmissionFactors) -> _Slots:
    """The factors of each source and gas. A way that no manure takes is left out."""
    slots = defaultdict(list)
    for each in found["factors"]:
        slots[each["source"], each["gas"]].append(each)
    return {slot: own for slot, own in slots.items() if any(x["per_head_year_kg"] for x in own)}


def title_of(factor: EmissionFactor) -> str:
    """What a factor is of, and by which method."""
    return phrase("{} ({})", source_and_gas(factor["source"], factor["gas"]), _method(factor))


def _method(factor: EmissionFactor) -> str:
    if factor["factor_type"] != "default":
        return _("Own factor")
    title = _(RECIPES[factor["method"]].title)
    tier = factor["tier"] and _("Tier {tier}", tier=factor["tier"])
    return joined([title, tier], ", ") if tier and tier not in title else title


def _headline(found: EmissionFactors) -> str:
    total = found["total"]
    amounts = {"CO2e": total["co2e_kg"], "NH3": total["gases_kg"].get("NH3")}
    missing = [each for each in found["not_estimated"] if each["key"] == "NE"]
    partial_sums = {each["gas"] for each in missing}
    if "CH4" in partial_sums or not total.get("complete"):
        partial_sums.add("CO2e")
    masses = listed(
        [
            _("at least {mass}", mass=mass(kg, gas)) if gas in partial_sums else mass(kg, gas)
            for gas, kg in amounts.items()
            if kg is not None
        ]
    )
    if not masses:
        return _("Nothing could be estimated for these animals.")
    words = _("One animal that is present all year emits {mass}.", mass=masses)
    absent = [
        source_and_gas(x["source"] or "", x["gas"] or "")
        for x in missing
        if x["source"] == "enteric"
    ]
    rest = _("There is no factor for: {names}.", names=listed(absent)) if absent else ""
    return joined([words, left_out_in_words(total.get("lacks", ())), rest])


def _in_one_unit(factors: Sequence[EmissionFactor]) -> Callable[[float | None], str]:
    """What writes the masses of one source and gas, all in the same unit."""
    unit = mass_unit(max(abs(each["per_head_year_kg"]) for each in factors), "kg")
    size = unit_size(unit)
    return lambda kg: "–" if kg is None else joined([figure(round(kg / size, 6)), unit], NBSP)


def _table(found: EmissionFactors, slots: _Slots) -> Iterator[Block]:
    rows, days = [], found["life_cycle_days"]
    for slot, own in slots.items():
        written = _in_one_unit(own)
        for each in own:
            ends = each.get("uncertainty")
            rows.append(
                [
                    source_and_gas(*slot),
                    _method(each),
                    _("Yes") if each["chosen"] else "",
                    written(each["per_head_year_kg"]),
                    from_to(written(ends["low_kg"]), written(ends["high_kg"])) if ends else "–",
                    written(each["per_place_year_kg"]),
                    written(each["per_life_cycle_kg"]),
                ]
            )
    header = [_("Source and gas"), _("Method"), _("In the inventory"), _("Per head and year")]
    header += [_("95 % interval"), _("Per animal place and year"), _("Per life cycle")]
    yield Table("", header, rows, range(3, 7))
    words = _(
        "An animal place is occupied for {share} of the year.", share=percent(found["occupancy"])
    )
    if found["occupancy"] == 1:
        words = _(
            "An animal place is assumed to be occupied all year. Give empty_days if it is not."
        )
    cycle_words = _("For a figure per life cycle, give days_alive.")
    if days:
        cycle_words = _("A life cycle lasts {days} days.", days=figure(days))
    yield Text(joined([_("Masses are of the gas itself."), words, cycle_words]), "aside")


def _charts(slots: _Slots) -> Iterator[Section]:
    charts = [_chart(slot, own) for slot, own in slots.items() if own[1:] or "reported" in own[0]]
    blocks: list[Block] = [Charts(charts[start : start + 2]) for start in range(0, len(charts), 2)]
    if reported := next(
        (x["reported"] for own in slots.values() for x in own if "reported" in x), None
    ):
        words = _(
            "Each line shows a 95 % interval. The reported range is from the lowest to the "
            "highest mean that Annex I countries gave the UNFCCC for {animals} in 2018. Values "
            "for animals elsewhere can be outside it and still be correct.",
            animals=reported["animals"].lower(),
        )
        blocks.append(Text(words, "aside"))
    if blocks:
        yield Section(_("The methods side by side"), blocks)


def _chart(slot: tuple[str, str], factors: Sequence[EmissionFactor]) -> Chart:
    from inventory.reports.drawing.bar_charts import Estimate, estimates  # A terminal needs none.

    shown, written = [], _in_one_unit(factors)
    for each in factors:
        name = (
            _("{method} (in the inventory)", method=_method(each))
            if each["chosen"]
            else _method(each)
        )
        ends = each.get("uncertainty")
        interval = (ends["low_kg"], ends["high_kg"]) if ends else None
        kg = each["per_head_year_kg"]
        shown.append(Estimate(name, written(kg), kg, interval, each["chosen"]))
    if reported := factors[0].get("reported"):
        low, high = reported["low_kg"], reported["high_kg"]
        name = _("Reported by {count} countries", count=reported["countries"])
        shown.append(Estimate(name, from_to(written(low), written(high)), None, (low, high)))
    title = _("{name}, per head and year", name=source_and_gas(*slot))
    words = named_amounts((each.name, each.words) for each in shown)
    return Chart(title, phrase("{}: {}", title, words), partial(estimates, shown))


def studies(factors: Sequence[FactorDescription]) -> Iterator[Section]:
    """The section on what studies measured, each figure in its own unit."""
    rows = [
        [chemical(each["name"]), exact(each["value"]), printed_unit(each["unit"]), each["source"]]
        for each in factors
    ]
    words = _(
        "These values are as published. To compare one with the guidelines, enter the housing, "
        "belts or run of its study."
    )
    if rows:
        table = Table("", [_("Factor"), _("Value"), _("Unit"), _("Source")], rows, [1])
        yield Section(_("Measured in studies"), [Text(words), table])
