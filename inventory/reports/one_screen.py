"""The answer on one screen of a terminal: headline, totals, warnings, and the way to the rest."""

from factors.message import _, joined
from inventory.language import FLAGS, translate
from inventory.ledger.result import Result
from inventory.notes import ANSWERS, gravest_first, is_grave
from inventory.reports.annual import Annual
from inventory.reports.blocks import Block, Bullets, Report, Text
from inventory.reports.footprint import leads
from inventory.reports.sections import assumed

MOST_ROWS, MOST_WARNINGS, MOST_LETTERS = 8, 4, 300


def one_screen(result: Result) -> Report:
    """A short report on the last year. It leaves out only warnings that put no figure in doubt."""
    annual, farm = Annual(result), result.get("farm")
    blocks: list[Block] = [*leads(annual), Text(annual.headline(), "lead")]
    if annual.lines:
        column = "flock" if farm else "category" if "category" in annual.columns else "source"
        head = _("Source") if column == "source" else _("Animals")
        # The sources are few, and those of ammonia would be the ones put together.
        blocks.append(annual.table(column, "", head, None if column == "source" else MOST_ROWS))
    warnings = gravest_first(result["warnings"])
    chosen = warnings[: max(MOST_WARNINGS, sum(map(is_grave, warnings)))]
    shown = assumed(result, ANSWERS) + [
        words if len(words) <= MOST_LETTERS else f"{words[:MOST_LETTERS]}…"
        for words in (translate(each["message"], FLAGS) for each in chosen)
    ]
    rest = _(
        "Warnings: {warnings}. Assumptions: {assumptions}. Not estimated: {gaps}. --full prints "
        "them all, with the rest of the report; -o report.pdf writes it.",
        warnings=len(warnings),
        assumptions=len(result["assumptions"]),
        gaps=len(result["not_estimated"]),
    )
    blocks += [*([Bullets(shown, True)] if shown else []), Text(rest)]
    countries = annual.countries()
    many = _("{count} countries", count=len(countries))
    place = joined(countries, ", ") if len(countries) < 4 else many
    title = (farm["name"] or _("Farm estimate")) if farm else _("Livestock emissions inventory")
    return Report(title, place, blocks, ())
