"""The factors that a result used, and their publications."""

from collections.abc import Iterator

from factors.factor import FactorDescription
from factors.gwp import GWP_SETS
from factors.language import N_, _, joined, numeral, phrase
from factors.spelling import printed_unit
from factors.vocabulary import PARAMETERS
from inventory.ledger.result import Result
from inventory.notes import listed, span
from inventory.reports.blocks import Block, Bullets, Section, Table, Text
from inventory.reports.notation import exact, from_to

CHECKED = {
    "primary": N_("read in the source"),
    "two_sources": N_("two transcriptions agree"),
    "one_source": N_("one second-hand source"),
    "supplied": N_("not by Barnledger; the user supplied it"),
    "computed": N_("computed from the source"),
}
MOST_FACTORS = 250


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
            blocks.append(Table(source, header, [_row(each, caveats) for each in used], [1]))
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


def _row(factor: FactorDescription, caveats: list[str]) -> list[str]:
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
    cited = sorted({*advice, *ranges, *(factor["citation"] for factor in used)})
    gwp = GWP_SETS[result["settings"]["gwp"]]
    return Section(_("References"), [Bullets([*cited, phrase("{}.", _(gwp.source))])])
