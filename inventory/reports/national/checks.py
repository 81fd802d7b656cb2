"""The chapter on what was checked, and what was found."""

from factors.language import N_, _
from inventory.analysis.national.checks import JUMP_A_HEAD, JUMP_IN_HEADS
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import Check
from inventory.reports.blocks import Block, Section, Table, Text
from inventory.reports.notation import name_of, percent

MOST_FINDINGS = 25
_KINDS = {
    "slip": N_("Likely slips of 1,000"),
    "jump": N_("Jumps between years"),
    "missing": N_("Years missing from a series"),
    "range": N_("Outside the range that countries report"),
}


def checks(result: Result) -> Section:
    """The chapter on the checks, with a table for each kind of finding."""
    found = result["analysis"]["checks"]
    words = _(
        "Each herd was checked for a change of over {heads} a year in its number or {a_head} in "
        "its CO₂e a head, for a slip of 1,000 and for missing years. The last year's factors a "
        "head were set beside those that Annex I countries reported to the UNFCCC for 2018, which "
        "herds elsewhere may rightly lie outside.",
        heads=percent(JUMP_IN_HEADS),
        a_head=percent(JUMP_A_HEAD),
    )
    blocks: list[Block] = [Text(words if found else words + " " + _("Nothing was found."))]
    several = len({each["country"] for each in found}) > 1
    if several and (count := sum(each["by_defaults"] for each in found)) > MOST_FINDINGS:
        found = [each for each in found if not each["by_defaults"]]
        words = _(
            "{count:,} default factors lie outside those ranges. The JSON lists them.", count=count
        )
        blocks.append(Text(words))
    header = [_("Country"), _("Animals"), _("Year"), _("Finding")][not several :]
    for code, title in _KINDS.items():
        own = sorted((c for c in found if c["code"] == code), key=lambda c: c["by_defaults"])
        if rows := [_row(each)[not several :] for each in own[:MOST_FINDINGS]]:
            blocks.append(Table(_(title), header, rows))
        if len(own) > len(rows):
            words = _(
                "The first {most} of {count:,}. The JSON has them all.",
                most=len(rows),
                count=len(own),
            )
            blocks.append(Text(words, "aside"))
    return Section(_("Checks"), blocks)


def _row(check: Check) -> list[str]:
    words = (
        _("{message} (Default factors.)", message=check["message"])
        if check["by_defaults"]
        else check["message"]
    )
    year = str(check["year"] or "–")
    return [name_of("country", check["country"]), check["animals"], year, words]
