"""The result of an uploaded file. Its address holds the options."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any

from flask import Blueprint, render_template, request

from factors.message import _, joined
from inventory.group.result import GroupResult
from inventory.language import SPOKEN
from inventory.ledger.ledger import Ledger
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Group, Herd, Line, labels_in
from inventory.problems import InputError, Problem
from inventory.reports.formats import FORMATS, report_on
from inventory.reports.line_table import lines_of_herds
from inventory.store.repository import Entry, by_year
from inventory.web.access import repository, saved_work, visitor
from inventory.web.cache import cached
from inventory.web.downloads import result_file
from inventory.web.drafts import send_back
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.saved import opened
from inventory.web.pages.uploads import page_options, steps_of, upload_name, url_with

blueprint = Blueprint("results", __name__)
blueprint.before_request(preview_answers.gather)
GROUPS_A_PAGE = 12
# A register may have thousands of profiles behind one line; a page shows the first few.
MOST_EXPLAINED = 60


@dataclass(frozen=True)
class GroupLines:
    """A group's lines, each with the explained parts that it is the sum of."""

    herd: Herd
    lines: list[tuple[Line, list[Line]]]
    complete: bool


@blueprint.get("/results/<token>")
def page(token: str) -> Any:
    """The page, or with `format` a file."""
    name = upload_name(token)
    try:
        query = page_options()
        steps, wanted = steps_of(token, query), query.get("format")
    except InputError as error:
        return preview.of_upload(token, error)
    found = steps.calculated(wanted).value
    if isinstance(found, InputError):
        return preview.of_upload(token, found)
    stem, others = PurePath(name).stem, _other_years(found.result)

    def years() -> list[Result]:
        results = [*map(saved_work.result_of, others), found.result] if others else []
        return sorted(results, key=lambda each: each["totals"][0]["year"] or 0)

    if wanted:
        try:
            refuse_other_factors(found.result)
        except InputError as error:
            return send_back(error.problems, url_with(format=None, shown_with=None))
        words = file_name(found.result, _("{stem} inventory", stem=stem))
        year = shown_year(found.result)
        return result_file(found.result, wanted, words, found.ledger.population, year, years())
    farm = found.result["farm"]["name"].strip() if "farm" in found.result else ""
    about: dict[str, Any] = {"name": name, "token": token, "own_name": found.name or farm or stem}
    key = steps.options, [(each["id"], each["revision"]) for each in others]
    return result_page("result.html", token, key, found.result, found.ledger, years, **about)


def _other_years(result: Result) -> list[Entry]:
    """For a farm that was opened from a saved one, the revisions of its other years."""
    year = result["totals"][0]["year"] if "farm" in result else None
    entry = opened("inventories")[0] if year and "opened" in request.args and visitor() else None
    years = by_year(repository("inventory").history(entry["id"])) if entry else {}
    return [each for own, each in years.items() if own != year]


def refuse_other_factors(result: Result | GroupResult) -> None:
    """Stop a download or a save from a page that showed the result with other factors."""
    version = result["settings"]["factors_version"]
    if request.args.get("shown_with", version) != version:
        words = _(
            "The factors were revised after that page was drawn. Look at the new figures first."
        )
        raise InputError(Problem(words))


def file_name(result: Result, name: str) -> str:
    """The name of a download. The PDFs of a file's result tell their kind and a chosen year."""
    wanted = request.args.get("format")
    if "farm" in result or wanted not in ("pdf", "docx", "summary"):
        return name
    year = shown_year(result) if "show_year" in request.args else None
    return joined([name, year, _("Two-page summary").lower() if wanted == "summary" else None])


def shown_year(result: Result | GroupResult) -> int | None:
    """The year that the address asks for, or else the last: that of the page and of its PDFs."""
    years, wanted = [total["year"] for total in result["totals"]], request.args.get("show_year")
    return next((year for year in years if str(year) == wanted), years[-1])


def result_page(
    template: str,
    subject: Hashable,
    key: object,
    result: Result,
    ledger: Ledger | None,
    farm_years: Callable[[], Sequence[Result]] = tuple,
    before: Callable[[], Result | None] = lambda: None,
    **more: Any,
) -> str:
    """The page of a result, at the year and the lines that the address asks for.

    `subject` and `key` are those that the result is cached by. A saved result has no ledger,
    but may have a revision `before` it, or as a farm results of several years.
    """
    year, country = shown_year(result), request.args.get("show_country")
    herds = [herd for herd in result["populations"] if herd["year"] == year]
    countries = list(dict.fromkeys(herd.get("country") for herd in herds))
    herds = [herd for herd in herds if not country or herd.get("country") == country]
    number = max(request.args.get("show_page", 1, int), 1)
    herds_shown = herds[(number - 1) * GROUPS_A_PAGE : number * GROUPS_A_PAGE]
    return render_template(
        template,
        report=cached(
            subject,
            "report",
            (key, year, SPOKEN.get().code),
            lambda: report_on(result, year, years=farm_years(), before=before()),
        ),
        result=result,
        formats=FORMATS,
        years=[total["year"] for total in result["totals"]],
        year=year,
        countries=countries,
        groups=_groups(ledger, result, herds_shown),
        purchases=_purchases(ledger, result, year),
        page=number,
        pages=-(-len(herds) // GROUPS_A_PAGE),
        **more,
    )


def _purchases(ledger: Ledger | None, result: Result, year: int | None) -> list[Line]:
    lines = (
        [each.line(ledger.settings, True) for each in ledger.bought] if ledger else result["lines"]
    )
    return [line for line in lines if "input" in line and line["year"] == year][:MOST_EXPLAINED]


def _groups(ledger: Ledger | None, result: Result, herds: Sequence[Herd]) -> list[GroupLines]:
    """The lines of each of these herds with their workings."""
    columns = result["settings"]["group_by"]

    def group(row: Mapping[str, object]) -> str:
        return repr([row.get(name) for name in columns])  # A mix of systems cannot be hashed.

    lines: dict[str, list[Line]] = {group(herd): [] for herd in herds}
    for line in lines_of_herds(result, herds):
        if "input" not in line and (line["emission_kg"] or "farm" not in result):
            lines.get(group(line), []).append(line)
    return [
        _with_workings(ledger, herd, labels_in(herd, columns), lines[group(herd)]) for herd in herds
    ]


def _with_workings(
    ledger: Ledger | None, herd: Herd, labels: Group, lines: list[Line]
) -> GroupLines:
    parts = list(islice(ledger.workings(**labels), MOST_EXPLAINED + 1)) if ledger else []

    def key(line: Line) -> list[object]:
        return [line.get(name) for name in ("source", "gas", "method", "tier", "factor_type")]

    pairs = [
        (line, [part for part in parts[:MOST_EXPLAINED] if key(part) == key(line)])
        for line in lines
    ]
    return GroupLines(herd, pairs, len(parts) <= MOST_EXPLAINED)
