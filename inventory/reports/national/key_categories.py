"""The chapter on the categories that are key by level or by trend."""

from collections.abc import Iterator

from factors.language import N_, _, joined
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import KeyCategory
from inventory.notes import listed
from inventory.reports.blocks import Section, Table, Text
from inventory.reports.notation import in_unit, mass_unit, name_of, percent, source_and_gas
from inventory.reports.sections.lacks import at_least

MOST_KEY = 80


def key_categories(result: Result) -> Iterator[Section]:
    """The chapter on the key categories, the largest first."""
    every, trend = result["analysis"]["key_categories"], result["analysis"]["trend"]
    if not (key := list(filter(_key_by, every))):
        return
    ways = 2 if any(each["trend"] for each in every) else 1
    unit = mass_unit(max(abs(each["co2e_kg"] or 0) for each in key) / 10)
    rows = [
        [
            name_of("category", each["category"] or _("All animals")),
            source_and_gas(each["source"], each["gas"]),
            in_unit(each["co2e_kg"], unit),
            *[percent(by["share"]) if by else "–" for by in (each["level"], each["trend"])][:ways],
            _key_by(each),
        ]
        for each in key[:MOST_KEY]
    ]
    total, blank = result["totals"][-1], [""] * ways
    if rest := [*key[MOST_KEY:], *(each for each in every if not _key_by(each))]:
        kg = sum(each["co2e_kg"] or 0 for each in rest)
        level = percent(sum(each["level"]["share"] for each in rest if each["level"]))
        rows.append([_("{count} others", count=len(rest)), "", in_unit(kg, unit), level, *blank])
    if bought := total.get("inputs_co2e_kg"):
        rows.append([name_of("source", "inputs"), "", in_unit(bought, unit), "", *blank])
    whole = [at_least(_("Total"), lacks_of(result, total)), "", in_unit(total["co2e_kg"], unit)]
    message = N_(
        "{key} of {count} categories are key: the largest, which make up 95 % of the last year's "
        "level (IPCC 2006, Approach 1)."
    )
    if trend and ways > 1:
        message = N_(
            "{key} of {count} categories are key: the largest, which make up 95 % of the last "
            "year's level, of that of {year}, or of the trend between them. This is Approach 1 of "
            "the 2006 Guidelines; the 2019 Refinement's trend assessment is not applied."
        )
    words = _(message, key=len(key), count=len(every), year=trend and trend["base_year"])
    header = [_("Animal"), _("Source and gas"), f"CO₂e ({unit})"]
    header += [*[_("Share of level"), _("Share of trend")][:ways], _("Key by")]
    table = Table("", header, rows, range(2, len(header) - 1), [*whole, "", *blank])
    cut = [Text(_("The first {most}. The JSON has them all.", most=MOST_KEY), "aside")] * (
        len(key) > MOST_KEY
    )
    yield Section(
        _("Key categories"), [Text(joined([words, result["analysis"]["scope"]])), table, *cut]
    )


def _key_by(category: KeyCategory) -> str:
    ranks = {_("level"): category["level"], _("base year"): category.get("base_level")}
    ranks[_("trend")] = category["trend"]
    return listed([way for way, rank in ranks.items() if rank and rank["key"]]).capitalize()
