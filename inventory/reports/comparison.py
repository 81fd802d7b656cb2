"""The report on why two results differ."""

from collections.abc import Iterator, Sequence

from factors.message import N_, _, joined, phrase
from factors.spelling import chemical, printed_unit
from inventory.analysis.differences import (
    Causes,
    Differences,
    Figure,
    LineChange,
    TotalChange,
    summed,
)
from inventory.notes import listed
from inventory.reports.blocks import Block, Bullets, Report, Section, Table, Text
from inventory.reports.completeness import least_in_words
from inventory.reports.notation import exact, mass, name_of, percent

MOST_ROWS, MOST_RECALCULATED = 200, 15
_HEADS = (
    N_("Before"),
    N_("After"),
    N_("Change"),
    N_("Due to animals"),
    N_("Due to factors"),
    N_("Due to GWP"),
)
_HOW = N_(
    "“Due to animals” is the change in head count at the old emission per head, and in purchases."
    " “Due to factors” is the change in emission per head, also from a row's own values or "
    "another mix of rows. “Due to GWP” is the change in warming potential. A dash means no "
    "estimate."
)


def differences_report(found: Differences, before: str, after: str) -> Report:
    """The report on two results: the answer, then each year, line and factor that changed."""
    sides = (
        [
            ", ".join(side["method"]),
            side.get("nitrogen", "ipcc"),
            side["gwp"],
            side["factors_version"],
            side["version"],
        ]
        for side in (found["before"], found["after"])
    )
    names = [_("Methods"), _("Nitrogen method"), _("GWP set"), _("Factors"), "Barnledger"]
    rows = list(zip(names, *sides, strict=True))
    lacks = (x for total in found["totals"] for x in total["before_lacks"] + total["after_lacks"])
    lead = joined([_headline(found), least_in_words(lacks)])
    summary: list[Block] = [Text(lead, "lead"), _table([_("Setting")], rows, 2)]
    if found["warnings"]:
        summary.insert(1, Bullets([each["message"] for each in found["warnings"]], warning=True))
    subtitle = _("From {before} to {after}", before=before, after=after)
    return Report(_("What changed"), subtitle, summary, list(_sections(found, MOST_ROWS)))


def recalculations(found: Differences) -> Section:
    """The same answer as a section of a revision's report, with each year and what was changed."""
    report = differences_report(found, "", "")
    words = _("This revision is compared with the previous one.")
    blocks: list[Block] = [Text(joined([words, _headline(found)])), *report.summary[1:]]
    if any(map(_changed, found["lines"])):
        for section in _sections(found, MOST_RECALCULATED):
            blocks += [Text(section.title, "heading"), *section.blocks]
    return Section(_("Recalculations"), blocks)


def _headline(found: Differences) -> str:
    if not any(map(_changed, found["lines"])):
        return _("No figure changed.")
    both = [total for total in found["totals"] if total["before_kg"] and total["after_kg"]]
    if not both:
        return _("No year has a CO₂e on both sides.")
    last = both[-1]
    if last["difference_kg"] is None:
        return _("The CO₂e cannot be compared: the two sides do not estimate the same sources.")
    messages = (
        N_("{mass} from animals"),
        N_("{mass} from factors"),
        N_("{mass} from warming potentials"),
    )
    causes = [
        _(each, mass=mass(kg)) for each, kg in zip(messages, _causes(last), strict=True) if kg
    ]
    share = percent(last["difference_kg"] / (last["before_kg"] or 1), True)
    change = joined([phrase("{} ({})", mass(last["difference_kg"]), share), listed(causes)], ": ")
    if year := last["year"]:
        return _("The CO₂e of {year} changes by {change}.", year=year, change=change)
    return _("The CO₂e changes by {change}.", change=change)


def _changed(row: Causes) -> bool:
    return row["difference_kg"] is None or any(_causes(row))


def _causes(row: Causes) -> tuple[float | None, ...]:
    return row["by_animals_kg"], row["by_factors_kg"], row["by_gwp_kg"]


def _figures(row: Causes) -> list[str]:
    masses = row["before_kg"], row["after_kg"], row["difference_kg"], *_causes(row)
    return ["–" if kg is None else mass(kg) if kg else "0" for kg in masses]


def _table(labels: list[str], rows: Sequence[Sequence[str]], figures: int = len(_HEADS)) -> Table:
    header = [*labels, *map(_, _HEADS[:figures])]
    return Table("", header, rows, range(len(labels), len(header)) if figures > 2 else ())


def _sections(found: Differences, most: int) -> Iterator[Section]:
    if rows := list(map(_total, found["totals"])):
        yield Section("CO₂e", [_table([_("Year")], rows), Text(_(_HOW), "aside")])
    changed = [line for line in found["lines"] if _changed(line)]
    changed.sort(key=lambda line: (line["of"] != "CO2e", -abs(line["difference_kg"] or 0)))
    shown = [c for c in found["columns"] if len({repr(x.get(c)) for x in found["lines"]}) > 1]
    if rows := [_line(line, [*shown, "source"]) for line in changed[:most]]:
        if rest := [line for line in changed[most:] if line["of"] == "CO2e"]:
            rows.append([_("{count} others", count=len(rest)), "CO₂e", *_figures(summed(rest))])
        cut = _cut(
            N_("The largest {most} of {count:,}. The JSON has them all."), len(changed), most
        )
        yield Section(_("Lines that changed"), [_table([_("Line"), _("Gas")], rows), *cut])
    # A factor that both sides use, with another value, matters most.
    factors = sorted(found["factors"], key=lambda each: not (each["before"] and each["after"]))
    if rows := [[f["name"], _factor(f["before"]), _factor(f["after"])] for f in factors[:most]]:
        cut = _cut(N_("The first {most} of {count:,}. The JSON has them all."), len(factors), most)
        yield Section(_("Factors that changed"), [_table([_("Factor")], rows, 2), *cut])


def _total(total: TotalChange) -> list[str]:
    cells = _figures(total)
    for place, lacks in enumerate((total["before_lacks"], total["after_lacks"])):
        if lacks and cells[place] != "–":
            cells[place] = _("At least {mass}", mass=cells[place])
    return [str(total["year"] or _("All")), *cells]


def _line(line: LineChange, columns: list[str]) -> list[str]:
    name = joined(
        (name_of(column, line.get(column)) for column in columns if line.get(column)), ", "
    )
    gas = line["gas"] if line["gas"] == line["of"] else _("{gas} as CO2e", gas=line["gas"])
    return [name, chemical(gas), *_figures(line)]


def _factor(figure: Figure | None) -> str:
    if figure is None:
        return _("Not used")
    return phrase(
        "{} {} ({})", exact(figure["value"]), printed_unit(figure["unit"]), figure["source"]
    )


def _cut(message: str, count: int, most: int) -> list[Text]:
    return [Text(_(message, most=most, count=count), "aside")] * (count > most)
