"""The report of a derivation: the answer, the plot, the figures, then how they were had."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from factors.language import N_, _
from factors.spelling import chemical
from factors.vocabulary import LABELS, PARAMETERS, SOURCES
from inventory.derive.derivation import Derivation
from inventory.derive.finding import plain_data
from inventory.reports.blocks import Block, Bullets, Chart, Charts, Report, Section, Table, Text
from inventory.reports.derivation.closures_and_days import flagged_section
from inventory.reports.drawing.measurement_plots import draw, number, unit_text

_ROWS_SHOWN, _COLUMNS_SHOWN, _ENTRIES_SHOWN = 12, 7, 40
_HANDED_ON = ("doubts", "provenance")
_LABELS = {
    "r2": "R²",
    "published_r2": N_("Squared correlation with the study's own parameters"),
    "coefficients": N_("Coefficients of age⁰, age¹ …"),
    "per_animal_unit": N_("For an animal unit"),
    "per_feed_nitrogen": N_("For a kg of feed N"),
    "per_manure": N_("For a kg of manure"),
    "difference": N_("Against the first"),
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
    **{symbol: symbol for symbol in ("x", "y", "c0", "c1", "c2", "d")},
}


def derivation_report(
    derivation: Derivation, reword: Callable[[str], str] = str, with_parts: bool = True
) -> Report:
    """For a page, a PDF and a terminal. `reword` puts the warnings another way."""
    kind, finding = derivation.kind, derivation.finding
    summary, units = plain_data(finding.summary), finding.units
    key, words = finding.answer
    lead = f"{chemical(words)}: {_cell(summary[key])} {unit_text(units.get(key, ''))}".strip()
    if summary["low"] is not None:
        low, high = number(summary["low"]), number(summary["high"])
        lead = _("{answer} (95 % interval {low} to {high})", answer=lead, low=low, high=high)
    top: list[Block] = [Text(f"{lead}.", "lead")]
    if derivation.warnings:
        top.append(Bullets([reword(each["message"]) for each in derivation.warnings], warning=True))
    if finding.plots:
        charts = [
            Chart(chemical(p.title), f"{p.title}. {lead}.", partial(draw, p)) for p in finding.plots
        ]
        top.append(Charts(charts))

    if finding.offer and not derivation.why_no_factor():
        parameter, estimate, unit, _slips = finding.offer
        message = (
            N_("For an inventory of {animal}: {parameter}, {factor}, the mean of the groups.")
            if any(each["code"] == "groups" for each in derivation.warnings)
            else N_("For an inventory of {animal}: {parameter}, {factor}.")
        )
        animal, label = (
            _(LABELS[derivation.options.texts["animal"]]),
            _(PARAMETERS[parameter].label),
        )
        factor = f"{number(estimate.value)} {unit_text(unit)}"
        top.append(Text(_(message, animal=animal.lower(), parameter=label, factor=factor)))

    nested = {name: value for name, value in summary.items() if _is_table(value)}
    figures = [
        _pairs(
            "", {name: value for name, value in summary.items() if name not in nested}, units, key
        )
    ]
    for name, value in nested.items():
        if isinstance(value, dict):
            figures.append(_pairs(_label(name), value, units))
        elif value:
            figures.append(_records(_label(name), value, len(value), units))
    count = len(next(iter(finding.columns.values())))
    shown = [
        {key: row[key] for key in row if key not in _HANDED_ON}
        for row in derivation.rows(_ROWS_SHOWN)
    ]
    rows = _records("", shown, count, units)
    method = [
        Text(_(kind.method)),
        Text(_("After {citation}", citation=SOURCES[kind.study].citation), "aside"),
        Text(f"{derivation.provenance}.", "aside"),
    ]
    sections = [Section(_("Figures"), figures), Section(_("Rows"), [rows])]
    if read := [reword(each["message"]) for each in derivation.reading]:
        sections.insert(0, Section(_("How the data were read"), [Bullets(read)]))
    sections += flagged_section(derivation) if with_parts else []
    sections.append(Section(_("How it was worked out"), method))
    title, subtitle = _(kind.title), derivation.options.texts.get("study") or _(kind.purpose)
    return Report(title, subtitle, top, sections, footer=title)


def _is_table(value: object) -> bool:
    return isinstance(value, dict) or (
        isinstance(value, list) and all(isinstance(each, dict) for each in value)
    )


def _label(name: str) -> str:
    words = [
        word.upper() if word in ("co2", "ch4", "n2o", "nh3") else word for word in name.split("_")
    ]
    text = chemical(" ".join(words))
    return _(_LABELS[name]) if name in _LABELS else text[0].upper() + text[1:]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return "; ".join(map(_cell, value))
    if isinstance(value, float):
        return (
            f"{value:,.0f}".replace("-", "−")
            if value.is_integer() and abs(value) < 1e12
            else number(value)
        )
    return (
        "–" if value in (None, "") else f"{value:,}" if isinstance(value, int) else str(value)[:80]
    )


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
        cells[name] = _cell(value)
        if isinstance(low, float) and isinstance(high, float):
            cells[name] = _(
                "{value} ({low} to {high})", value=cells[name], low=number(low), high=number(high)
            )
        elif isinstance(error := record.get(f"{name}_se"), float):
            cells[name] += f" ± {number(error)}"
    return cells


def _pairs(
    caption: str, record: Mapping[str, object], units: Mapping[str, str], main: str = ""
) -> Table:
    rows = [
        [_label(name), cell, unit_text(units.get(name, ""))]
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
    header = [_label(n) + (f", {unit_text(units[n])}" if n in units else "") for n in shown]
    worded = {name for name in shown for record in records if isinstance(record[name], str)}
    numbers = [place for place, name in enumerate(shown) if place and name not in worded]
    return Table(caption, header, [[row[name] for name in shown] for row in cells], numbers)
