"""The result of an uploaded file. It is worked out anew from the file and the address."""

from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any

from flask import Blueprint, render_template, request

from factors.language import _
from inventory.calculation import work_out
from inventory.ledger.book import Ledger
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Herd, Line, labels_in
from inventory.problems import InputError
from inventory.reports.formats import FORMATS, render, report_on
from inventory.request.building import inventory_request
from inventory.request.source import source_of
from inventory.web.downloads import download
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.kept_files import kept, page_options
from inventory.web.saving import with_factor_set

blueprint = Blueprint("results", __name__)
blueprint.before_request(preview_answers.gather)
GROUPS_A_PAGE = 12
# A register may have thousands of profiles behind one line; a page shows the first few.
MOST_EXPLAINED = 60


@dataclass(frozen=True)
class Opened:
    """A group's lines, each with the explained parts that it is the sum of."""

    herd: Herd
    lines: list[tuple[Line, list[Line]]]
    complete: bool


@blueprint.get("/results/<token>")
def page(token: str) -> Any:
    """The page, or with `format` a file."""
    upload = kept(token)
    try:
        query = page_options()
        options, source = with_factor_set(query), source_of(upload.data)
        ledger, result = work_out(inventory_request(source, options, True, query.get("format")))
    except InputError as error:
        return preview.of_upload(token, error)
    stem = PurePath(upload.name).stem
    if wanted := query.get("format"):
        words = _("{stem} inventory", stem=stem)
        return download(render(result, wanted, ledger.population), words, wanted)
    own_name = request.args.get("show_name") or source.name or stem
    return result_page(
        "result.html", result, ledger, name=upload.name, token=token, own_name=own_name
    )


def result_page(template: str, result: Result, ledger: Ledger | None, **more: Any) -> str:
    """The year and the page of lines that the address asks for. A saved result has no ledger."""
    shown = {key: request.args.get(f"show_{key}") for key in ("year", "country")}
    years = [total["year"] for total in result["totals"]]
    year = next((each for each in years if str(each) == shown["year"]), years[-1])
    herds = [herd for herd in result["populations"] if herd["year"] == year]
    countries = list(dict.fromkeys(herd.get("country") for herd in herds))
    herds = [
        herd for herd in herds if not shown["country"] or herd.get("country") == shown["country"]
    ]
    number = max(request.args.get("show_page", 1, int), 1)
    herds_shown = herds[(number - 1) * GROUPS_A_PAGE : number * GROUPS_A_PAGE]
    return render_template(
        template,
        report=report_on(result, year),
        result=result,
        formats=FORMATS,
        years=years,
        year=year,
        countries=countries,
        groups=[opened(ledger, result, herd) for herd in herds_shown],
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


def opened(ledger: Ledger | None, result: Result, herd: Herd) -> Opened:
    """The lines of one group with their workings."""
    labels = labels_in(herd, result["settings"]["group_by"])
    parts = list(islice(ledger.workings(**labels), MOST_EXPLAINED + 1)) if ledger else []

    def key(line: Line) -> list[object]:
        return [line.get(name) for name in ("source", "gas", "method", "tier", "factor_type")]

    lines = [x for x in result["lines"] if labels.items() <= x.items() and "input" not in x]
    if "farm" in result:
        lines = [line for line in lines if line["emission_kg"]]
    pairs = [
        (line, [part for part in parts[:MOST_EXPLAINED] if key(part) == key(line)])
        for line in lines
    ]
    return Opened(herd, pairs, len(parts) <= MOST_EXPLAINED)
