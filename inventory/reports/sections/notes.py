"""What a report warns of, what it assumed and what it left out."""

from collections.abc import Iterator

from factors.language import _, joined
from factors.spelling import chemical
from inventory.ledger.result import Result
from inventory.notes import ANSWERS, FIRST_WARNING, gravest_first, listed
from inventory.reports.blocks import ALWAYS, Block, Bullets, Section, Table, Text
from inventory.reports.notation import name_of, source_and_gas


def answers(result: Result) -> list[str]:
    """The doubts that the user accepted or corrected."""
    return [each["message"] for each in result["assumptions"] if each["code"] in ANSWERS]


def first_warnings(result: Result) -> Iterator[Block]:
    """The list beside the headline: what puts it in doubt, and the answers that it rests on."""
    words = [each["message"] for each in result["warnings"] if each["code"] == FIRST_WARNING]
    if words := words + answers(result):
        yield Bullets(words, True)


def warnings(result: Result) -> Iterator[Section]:
    """The section on the other warnings. One that quotes the database gets its subscripts."""
    words = [
        chemical(each["message"]) if each["code"] == "suspect_value" else each["message"]
        for each in gravest_first(result["warnings"])
        if each["code"] != FIRST_WARNING
    ]
    if words:
        yield Section(_("Warnings"), [Bullets(words, True)], "open", ALWAYS)


def assumptions(result: Result) -> Iterator[Section]:
    """The section on assumptions, but for the user's answers, which stand by the headline."""
    if words := [x["message"] for x in result["assumptions"] if x["code"] not in ANSWERS]:
        yield Section(_("Assumptions"), [Bullets(words)])


def not_estimated(result: Result) -> Iterator[Section]:
    """The section on what has no figure. Animals that lack the same for one reason share a row."""
    lacking: dict[tuple[str, str, str], list[str]] = {}
    for each in result["not_estimated"]:
        source, animal = each["source"], name_of("category", each["category"])
        what = source_and_gas(source, each["gas"] or "") if source else _("All sources")
        lacking.setdefault((animal, each["key"], each["reason"]), []).append(what)
    animals: dict[tuple[str, str, str], list[str]] = {}
    for (animal, key, reason), whats in lacking.items():
        animals.setdefault((joined(whats, "; "), key, reason), []).append(animal)
    if rows := [[listed(names), *why] for why, names in animals.items()]:
        table = Table("", [_("Animals"), _("Source and gas"), _("Key"), _("Why")], rows)
        keys = _("None of these is zero. NE: not estimated. IE: included elsewhere.")
        yield Section(_("Not estimated"), [table, Text(keys, "aside")], need=4)
