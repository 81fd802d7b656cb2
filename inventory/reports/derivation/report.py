"""The report of a derivation: the answer, the plot, the figures, then how they were had."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from factors.language import N_, _, joined, numeral, phrase, titled
from factors.spelling import chemical
from factors.vocabulary import LABELS, PARAMETERS, SOURCES
from inventory.derive.derivation import Derivation
from inventory.derive.finding import plain_data
from inventory.derive.standard_inputs import EARLIER_DOUBTS, EARLIER_STEPS
from inventory.notes import MergedNote
from inventory.reports.blocks import Block, Bullets, Chart, Charts, Report, Section, Table, Text
from inventory.reports.derivation.closures_and_days import flagged_section
from inventory.reports.derivation.labels import in_words, label_of
from inventory.reports.drawing.measurement_plots import draw, number, unit_text
from inventory.reports.notation import shortened, with_local_dates

_ROWS_SHOWN, _COLUMNS_SHOWN, _ENTRIES_SHOWN = 12, 7, 40


def derivation_report(derivation: Derivation, with_parts: bool = True) -> Report:
    """The report for a page, a PDF or a terminal."""

    def worded(notes: Sequence[MergedNote]) -> list[str]:
        return [with_local_dates(each["message"]) for each in notes]

    kind, finding = derivation.kind, derivation.finding
    summary, units = plain_data(finding.summary), finding.units
    key, words = finding.answer
    lead = titled(
        chemical(words), joined([_cell(summary[key]), unit_text(units.get(key, ""))])
    ).strip()
    if summary["low"] is not None:
        low, high = number(summary["low"]), number(summary["high"])
        words = N_("{answer} (95 % interval {low} to {high}, from sampling alone)")
        lead = _(words, answer=lead, low=low, high=high)
    lead = with_local_dates(lead)
    top: list[Block] = [Text(phrase("{}.", lead), "lead")]
    if derivation.warnings:
        top.append(Bullets(worded(derivation.warnings), warning=True))
    if finding.plots:
        charts = [
            Chart(chemical(p.title), phrase("{}. {}.", p.title, lead), partial(draw, p))
            for p in finding.plots
        ]
        top.append(Charts(charts))

    if finding.offer and not derivation.why_no_factor():
        parameter, estimate, unit, *_rest = finding.offer
        message = (
            N_("For an inventory of {animal}: {parameter}, {factor}, the mean of the groups.")
            if _is_mean(summary)
            else N_("For an inventory of {animal}: {parameter}, {factor}.")
        )
        animal, label = (
            _(LABELS[derivation.options.texts["animal"]]),
            _(PARAMETERS[parameter].label),
        )
        factor = joined([number(estimate.value), unit_text(unit)])
        top.append(Text(_(message, animal=animal.lower(), parameter=label, factor=factor)))

    nested = {name: value for name, value in summary.items() if _is_table(value)}
    figures = [
        _pairs(
            "", {name: value for name, value in summary.items() if name not in nested}, units, key
        )
    ]
    for name, value in nested.items():
        if isinstance(value, dict):
            figures.append(_pairs(label_of(name), value, units))
        elif value:
            figures.append(_records(label_of(name), value, len(value), units))
    count = len(next(iter(finding.columns.values())))
    shown = [
        {key: row[key] for key in row if key not in (EARLIER_DOUBTS.name, EARLIER_STEPS.name)}
        for row in derivation.rows(_ROWS_SHOWN)
    ]
    rows = _records("", shown, count, units)
    method = [
        Text(_(kind.method)),
        Text(_("After {citation}", citation=SOURCES[kind.study].citation), "aside"),
        Text(with_local_dates(phrase("{}.", derivation.provenance)), "aside"),
    ]
    sections = [Section(_("Figures"), figures), Section(_("Rows"), [rows])]
    if read := worded(derivation.reading):
        sections.insert(0, Section(_("How the data were read"), [Bullets(read)]))
    sections += flagged_section(derivation) if with_parts else []
    sections.append(Section(_("How it was worked out"), method))
    title, subtitle = _(kind.title), derivation.options.texts.get("study") or _(kind.purpose)
    return Report(title, subtitle, top, sections, footer=title)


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
        return (
            numeral(value, ",.0f").replace("-", "−")
            if value.is_integer() and abs(value) < 1e12
            else number(value)
        )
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
