"""The report of a derivation: the answer, the plot, the figures, then how they were had."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from factors.message import N_, _, edited, joined, numeral, phrase, titled
from factors.spelling import chemical
from factors.vocabulary import LABELS, PARAMETERS, SOURCES
from inventory.derive.derivation import Derivation
from inventory.derive.finding import Balance, Finding, Part, Plot, Surface, plain_data
from inventory.derive.standard_inputs import EARLIER_DOUBTS, EARLIER_STEPS
from inventory.notes import MergedNote
from inventory.reports.blocks import Block, Bullets, Chart, Charts, Report, Section, Table, Text
from inventory.reports.drawing.measurement_plots import draw, number, unit_text
from inventory.reports.notation import shortened, with_local_dates

_ROWS_SHOWN, _COLUMNS_SHOWN, _ENTRIES_SHOWN = 12, 7, 40

_IN_A_REPORT = 6

_LABELS = {
    "r2": "R²",
    "published_r2": N_("Squared correlation with the study's own parameters"),
    "coefficients": N_("Coefficients of age⁰, age¹ …"),
    "per_animal_unit": N_("Per animal unit"),
    "per_feed_nitrogen": N_("Per kg of feed N"),
    "per_manure": N_("Per kg of manure"),
    "difference": N_("Difference from the first"),
    "significant": N_("Differs at 95 %"),
    "fits": N_("Fitted curves (± standard error)"),
    "intervals": N_("Mean rate by days between removals"),
    "model": N_("Soil model (± standard error)"),
    "bias": N_("Balance against the fans"),
    "mean_error": N_("Mean error of a reading"),
    "kriging_rmse": N_("Kriging: error at left-out points"),
    "radial_rmse": N_("Radial: error at left-out points"),
    "value": N_("Kriged"),
    "blend": N_("Mean of both"),
    "net": N_("Net of the background"),
    "gwp": N_("Warming potentials"),
    "wfps": "WFPS",
    "n2o_co2e": N_("N₂O as CO₂e"),
    "ch4_co2e": N_("CH₄ as CO₂e"),
    "accumulation": N_("Accumulation"),
    "age": N_("Age"),
    "ageing": N_("Ageing"),
    "animals": N_("Animals"),
    "background": N_("Background"),
    "balance": N_("Balance"),
    "bell_centre": N_("Bell centre"),
    "bell_taper": N_("Bell taper"),
    "bell_width": N_("Bell width"),
    "carbon_export": N_("Carbon export"),
    "carbon_import": N_("Carbon import"),
    "carbon_leaching": N_("Carbon leaching"),
    "closures": N_("Closures"),
    "co2_inside": N_("CO₂ inside"),
    "co2_outside": N_("CO₂ outside"),
    "co2_rise": N_("CO₂ rise"),
    "correlation": N_("Correlation"),
    "date": N_("Date"),
    "dates": N_("Dates"),
    "days": N_("Days"),
    "emission": N_("Emission"),
    "expected_error": N_("Expected error"),
    "factor": N_("Emission factor"),
    "fans": N_("Fans"),
    "faulty": N_("Faulty closures"),
    "fill": N_("Filled by"),
    "fitted": N_("Fitted"),
    "fitted_mean_rate": N_("Fitted mean rate"),
    "flag": N_("Flag"),
    "flux": N_("Flux"),
    "from": N_("First day"),
    "grassland_exchange": N_("Grassland exchange"),
    "group": N_("Group"),
    "groups": N_("Groups"),
    "growth": N_("Growth"),
    "hmr_flux": N_("Flux by HMR"),
    "interval": N_("Days between removals"),
    "kriging_mean": N_("Kriging mean"),
    "left_out": N_("Left out"),
    "linear_flux": N_("Linear flux"),
    "linear_p": N_("p of the line"),
    "live_weight": N_("Live weight"),
    "maps": N_("Maps"),
    "market_age": N_("Market age"),
    "mean": N_("Mean"),
    "mean_age": N_("Mean age"),
    "mean_rate": N_("Mean rate"),
    "measured": N_("Measured"),
    "method": N_("Method"),
    "net_exchange": N_("Net exchange"),
    "nh3_emission": N_("NH₃ emission"),
    "nh3_inside": N_("NH₃ inside"),
    "nh3_outside": N_("NH₃ outside"),
    "nugget": N_("Nugget"),
    "outdoor_nitrogen": N_("Outdoor nitrogen"),
    "outdoor_share": N_("Outdoor share"),
    "partial_sill": N_("Partial sill"),
    "per_animal": N_("Per animal"),
    "plot": N_("Field plot"),
    "points": N_("Points"),
    "radial": N_("Radial"),
    "radial_mean": N_("Radial mean"),
    "range": N_("Range of the variogram"),
    "rate": N_("Rate"),
    "readings": N_("Readings"),
    "repeat": N_("Repetition"),
    "resampled_by": N_("Resampled by"),
    "respiration": N_("Respiration"),
    "robust_flux": N_("Robust flux"),
    "sampled_days": N_("Sampled days"),
    "scale": N_("Coefficient"),
    "season": N_("Season"),
    "seasons": N_("Seasons"),
    "series": N_("Closure"),
    "share": N_("Share"),
    "soil_carbon_change": N_("Soil carbon change"),
    "soil_temperature": N_("Soil temperature"),
    "start": N_("Closed at"),
    "step_flux": N_("Flux of the step"),
    "time": N_("Time"),
    "to": N_("Last day"),
    "total": N_("Total"),
    "treatment": N_("Treatment"),
    "variance": N_("Variance"),
    "ventilation": N_("Ventilation"),
    **{symbol: symbol for symbol in ("x", "y", "c0", "c1", "c2", "d")},
}
# The keys whose values are words that programs read, and those words.
_WORDED = ("method", "fill", "resampled_by", "flag")
_WORDS = {
    *(N_("robust"), N_("linear"), N_("mean"), N_("model"), N_("unusable"), N_("uncertain")),
    *(N_("closure"), N_("day"), N_("plot"), N_("group"), N_("age"), N_("batch")),
}


def derivation_report(derivation: Derivation, with_parts: bool = True) -> Report:
    """The report for a page, a PDF or a terminal."""
    kind, finding = derivation.kind, derivation.finding
    summary = plain_data(finding.summary)
    method = [
        Text(_(kind.method)),
        Text(_("After {citation}", citation=SOURCES[kind.study].citation), "aside"),
        Text(with_local_dates(phrase("{}.", derivation.provenance)), "aside"),
    ]
    rows = [
        {key: row[key] for key in row if key not in (EARLIER_DOUBTS.name, EARLIER_STEPS.name)}
        for row in derivation.rows(_ROWS_SHOWN)
    ]
    sections = [
        Section(_("Figures"), list(_figures(finding, summary))),
        Section(_("Rows"), [_records("", rows, finding.row_count, finding.units)]),
        *(flagged_section(derivation) if with_parts else []),
        Section(_("How it was worked out"), method),
    ]
    if derivation.reading:
        sections.insert(0, Section(_("How the data were read"), [_notes(derivation.reading)]))
    title, subtitle = _(kind.title), derivation.options.texts.get("study") or _(kind.purpose)
    return Report(title, subtitle, list(_answer(derivation, summary)), sections, footer=title)


def _answer(derivation: Derivation, summary: Mapping[str, Any]) -> Iterator[Block]:
    """The main figure, the warnings, the plots, and the factor that an inventory can take."""
    finding = derivation.finding
    key, words = finding.answer
    amount = joined([_cell(summary[key]), unit_text(finding.units.get(key, ""))])
    lead = titled(chemical(words), amount).strip()
    if summary["low"] is not None:
        words = N_("{answer} (95 % interval {low} to {high}, from sampling alone)")
        lead = _(words, answer=lead, low=number(summary["low"]), high=number(summary["high"]))
    lead = with_local_dates(lead)
    yield Text(phrase("{}.", lead), "lead")
    if derivation.warnings:
        yield _notes(derivation.warnings, warning=True)
    if charts := [_chart(plot, lead) for plot in finding.plots]:
        yield Charts(charts)
    if finding.offer and not derivation.why_no_factor():
        parameter, estimate, unit, *_rest = finding.offer
        words = (
            N_("For an inventory of {animal}: {parameter}, {factor}, the mean of the groups.")
            if _is_mean(summary)
            else N_("For an inventory of {animal}: {parameter}, {factor}.")
        )
        animal = _(LABELS[derivation.options.texts["animal"]]).lower()
        factor = joined([number(estimate.value), unit_text(unit)])
        yield Text(_(words, animal=animal, parameter=_(PARAMETERS[parameter].label), factor=factor))


def _notes(notes: Sequence[MergedNote], warning: bool = False) -> Bullets:
    return Bullets([with_local_dates(note["message"]) for note in notes], warning)


def _figures(finding: Finding, summary: Mapping[str, Any]) -> Iterator[Table]:
    """The table of the single figures, then one for each record or list of records."""
    single = {name: value for name, value in summary.items() if not _is_table(value)}
    yield _pairs("", single, finding.units, finding.answer[0])
    for name, value in summary.items():
        if isinstance(value, dict):
            yield _pairs(label_of(name), value, finding.units)
        elif name not in single and value:
            yield _records(label_of(name), value, len(value), finding.units)


def _is_mean(summary: Mapping[str, Any]) -> bool:
    """Whether several groups have a factor. A control has none."""
    return sum(group.get("factor") is not None for group in summary.get("groups", ())) > 1


def _is_table(value: object) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and all(isinstance(each, dict) for each in value)
    )


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return joined(map(_cell, value), "; ")
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < 1e12
        return numeral(value, ",.0f").replace("-", "−") if is_whole else number(value)
    if isinstance(value, int):
        return numeral(value, ",")
    return "–" if value in (None, "") else with_local_dates(shortened(str(value), 80))


def _worded(record: Mapping[str, object], main: str = "") -> dict[str, str]:
    """Each figure with its interval or its error beside it. `low` and `high` follow theirs."""
    names = list(record)
    main = main or (names[names.index("low") - 1] if "low" in record else "")
    cells = {}
    for name, value in record.items():
        if name.rpartition("_")[2] in ("low", "high", "se"):
            continue
        low, high = (
            record.get(end if name == main else f"{name}_{end}") for end in ("low", "high")
        )
        cells[name] = _cell(in_words(name, value) if isinstance(value, str) else value)
        if isinstance(low, float) and isinstance(high, float):
            cells[name] = _(
                "{value} ({low} to {high})", value=cells[name], low=number(low), high=number(high)
            )
        elif isinstance(error := record.get(f"{name}_se"), float):
            cells[name] += phrase(" ± {}", number(error))
    return cells


def _pairs(
    caption: str, record: Mapping[str, object], units: Mapping[str, str], main: str = ""
) -> Table:
    rows = [
        [label_of(name), cell, unit_text(units.get(name, ""))]
        for name, cell in _worded(record, main).items()
    ]
    value = _("Value") if caption else _("Value (95 % interval)")
    return Table(caption, [_("Figure"), value, _("Unit")], rows, [1])


def _records(
    caption: str, records: Sequence[Mapping[str, object]], count: int, units: Mapping[str, str]
) -> Table:
    cells = [_worded(record) for record in records[:_ENTRIES_SHOWN]]
    names = [name for name in cells[0] if any(row[name] != "–" for row in cells)] or list(cells[0])
    shown = names[:_COLUMNS_SHOWN]
    if count > len(cells):
        message = (
            N_("{caption}: the first {shown} of {count:,}; the JSON has all")
            if caption
            else N_("The first {shown} of {count:,}; the CSV has all")
        )
        caption = _(message, caption=caption, shown=len(cells), count=count)
    elif names != shown:
        caption = (
            _("{caption}: the main columns; the JSON has all", caption=caption)
            if caption
            else _("The main columns; the CSV has all")
        )
    header = [
        label_of(n) + (phrase(", {}", unit_text(units[n])) if n in units else "") for n in shown
    ]
    worded = {name for name in shown for record in records if isinstance(record[name], str)}
    numbers = [place for place, name in enumerate(shown) if place and name not in worded]
    return Table(caption, header, [[row[name] for name in shown] for row in cells], numbers)


def worst_first(derivation: Derivation) -> list[Part]:
    """The closures or days, the worst first. One that is left out keeps its place on a page."""
    return sorted(derivation.finding.parts, key=lambda part: -part.doubt)


def _chart(plot: Plot | Surface | Balance, lead: str) -> Chart:
    title = with_local_dates(plot.title)
    return Chart(chemical(title), phrase("{}. {}.", title, lead), partial(draw, plot))


def chart_of(part: Part) -> Chart:
    """The chart of a closure or day. Its title has the figure and the flags."""
    said = [joined([number(part.value), unit_text(part.unit)])] if math.isfinite(part.value) else []
    words = joined([*said, in_words("flag", part.flag)], "; ")
    title = titled(with_local_dates(shortened(part.name, 80)), words or "–")
    return Chart(title, title, partial(draw, part.plot()))


def flagged_section(derivation: Derivation) -> list[Section]:
    """The section on the worst of the flagged closures or days, if any is flagged."""
    flagged = [part for part in worst_first(derivation) if part.flag]
    charts = [chart_of(part) for part in flagged[:_IN_A_REPORT]]
    words = _(
        "{flagged:,} of {count:,} are flagged. The page under /derive plots them all, worst first.",
        flagged=len(flagged),
        count=len(derivation.finding.parts),
    )
    blocks: list[Block] = [
        Text(words),
        *(Charts(charts[i : i + 2]) for i in range(0, len(charts), 2)),
    ]
    return [Section(_("Check before using"), blocks)] if flagged else []


def label_of(key: str) -> str:
    """The label of a key. A gas or a symbol has no entry, and stands for itself."""
    if key in _LABELS:
        return _(_LABELS[key])
    if key in ("co2", "ch4", "n2o", "nh3"):
        return chemical(key.upper())
    return key.replace("_", " ").capitalize()


def in_words(key: str, value: str) -> str:
    """A text value as people read it. A flag may start with a word that programs read."""
    first = value.partition(":")[0]
    if key in _WORDED and first in _WORDS:
        return edited(str.replace, value, first, _(first), 1)
    return value
