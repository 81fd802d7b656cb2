"""What saving and reopening mean, for pages and the API alike."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from flask import Response

from factors.language import SPOKEN, _
from factors.language.catalogue import ENGLISH
from inventory.calculation import as_typed, work_out
from inventory.language import in_language
from inventory.ledger.own_factors.over_the_database import FactorSource, merged, read_factors
from inventory.ledger.result import Result
from inventory.population.saved_reading import describe
from inventory.population.survey import Survey
from inventory.population.table import Row, rows_of
from inventory.problems import InputError, Problem
from inventory.reports.formats import render, to_json
from inventory.reports.preview.rows import lists_csv
from inventory.reports.saved_words import translated
from inventory.reports.spreadsheets.factor_files import own_factors_csv
from inventory.request.building import animals_of, inventory_request
from inventory.request.options import OF_THE_FILE, PARTS, Options, only
from inventory.request.source import Source, source_of
from inventory.store.saved_work import Contents, Entry, NotSavedError, Part
from inventory.store.uploads import Upload
from inventory.web.access import shelf
from inventory.web.downloads import download, with_warnings
from inventory.web.query import Query

# Among the saved options: how the file was read. `reading` is one that it was read by.
MOST_SEARCHED = 500
_KEPT_READING = "kept_reading"
_SAVED = {*Options.__annotations__, "factor_set"}


@dataclass(frozen=True)
class Worked:
    """A result, and all that is kept with it."""

    result: Result
    survey: Survey
    contents: Contents


def with_factor_set(query: Query) -> Options:
    """The options of a calculation, with a saved set's factors in place of its id."""
    options = only(query, Options.__annotations__)
    if item := query.get("factor_set"):
        if options.get("factors"):
            raise InputError(Problem(_("Give either this or factors of your own."), "factor_set"))
        options["factors"] = factors_of(shelf("factor_set").entry(item))
    return options


def factors_of(entry: Entry) -> list[dict[str, object]]:
    """The rows of a saved factor set."""
    rows: list[dict[str, object]] = json.loads(shelf("factor_set").part(entry, "result"))
    return rows


def factor_contents(upload: Upload, source: FactorSource) -> Contents:
    """Checked factors, ready to save."""
    rows = read_factors(source).rows
    parts: dict[Part, bytes] = {"file": upload.data, "result": to_json(rows)}
    parts |= {"rows": b"", "options": b"{}"}
    return Contents(upload.name, {"factors": len(rows)}, parts)


def add_factors(item: str | None, file: Upload) -> Entry:
    """Put factors into a saved set, each in place of one for the same thing; or start a set."""
    sets = shelf("factor_set")
    if item is None:
        return sets.add(file.name, factor_contents(file, file.data))
    rows = merged(factors_of(sets.entry(item)), file.data)
    return sets.revise(item, factor_contents(Upload("factors.csv", own_factors_csv(rows)), rows))


def worked(upload: Upload, source: Source, query: Query, to_read: bool = False) -> Worked:
    """Calculate what an upload holds, and gather what a saved inventory keeps.

    That is English, from which its reports can be had in any language.
    """
    if SPOKEN.get() is not ENGLISH:
        # A refusal is for the user, and is had again in their language.
        with suppress(InputError), in_language("en"):
            return worked(upload, source, query, to_read)
    options, survey = with_factor_set(query), Survey()
    request = inventory_request(source, options, to_read)
    ledger, result = work_out(request, survey=survey)
    kept = dict(only(query, _SAVED))
    if options.get("factors"):
        kept["factors"] = request.factors.rows
    kept[_KEPT_READING] = _to_keep(describe(survey))
    if isinstance(reading := query.get("reading"), Mapping):
        kept["reading"] = _to_keep(reading)
    last = result["totals"][-1] if result["totals"] else None
    summary = {
        "farm": "farm" in result,
        **({"farm_name": result["farm"]["name"]} if "farm" in result else {}),
        **{key: result["settings"].get(key) for key in ("method", "gwp")},
        **{key: last and last.get(key) for key in ("year", "co2e_kg", "complete")},
    }
    parts: dict[Part, bytes] = {"file": upload.data, "rows": to_json(ledger.population.as_lists())}
    parts |= {"options": to_json(kept), "result": to_json(result)}
    return Worked(result, survey, Contents(upload.name, summary, parts))


def years_of(entry: Entry) -> list[Result]:
    """A farm's last result for each year: of its revisions, and of farms saved with its name."""
    inventories, name = shelf("inventory"), entry["summary"].get("farm_name")
    others = inventories.search(page_size=MOST_SEARCHED)["items"] if name else []
    entries = [each for each in others if each["summary"].get("farm_name") == name]
    entries += inventories.history(entry["id"])
    latest = {}
    for each in (*sorted(entries, key=lambda each: (each["saved"], each["revision"])), entry):
        if each["summary"]["farm"] and (year := each["summary"].get("year")):
            latest[str(year)] = each
    return [result_of(latest[year]) for year in sorted(latest)]


def result_of(entry: Entry) -> Result:
    """A saved result, as it was on the day."""
    result: Result = json.loads(shelf("inventory").part(entry, "result"))
    return result


def in_words(entry: Entry, wanted: str = "page") -> Result:
    """The same with its words in the reader's language. Its JSON stays as it was stored."""
    return result_of(entry) if wanted == "json" else translated(result_of(entry))


def reopened(entry: Entry) -> tuple[Upload, Query]:
    """A saved inventory's file and options. Its factor set is today's, unless that is gone."""
    saved = shelf("inventory")
    options = json.loads(saved.part(entry, "options"))
    options.pop(_KEPT_READING, None)
    if "factor_set" in options:
        try:
            shelf("factor_set").entry(options["factor_set"])
            del options["factors"]
        except NotSavedError:
            del options["factor_set"]
    return Upload(entry["file_name"], saved.part(entry, "file")), options


def reading_of(entry: Entry) -> dict[str, object]:
    """How a saved inventory's file was read. One that was saved without is read again."""
    options = json.loads(shelf("inventory").part(entry, "options"))
    if _KEPT_READING in options:
        return dict(options[_KEPT_READING])
    survey, source = Survey(), source_of(shelf("inventory").part(entry, "file"))
    as_typed(animals_of(source, only(options, OF_THE_FILE)), survey)
    return _to_keep(describe(survey))


def as_draft(entry: Entry) -> tuple[Upload, Options]:
    """As `reopened`, but an address can carry all the options except factors and a reading."""
    upload, options = reopened(entry)
    options["uncertainty"] = result_of(entry)["settings"].get("uncertainty", "none")
    if parts := only(options, PARTS):
        answers = only(options, ("accept", "correct"))
        request = to_json({"rows": list(_rows(entry)), **parts, **answers})
        return Upload("request.json", request), only(options, _SAVED - OF_THE_FILE - {*PARTS})
    return upload, options


def saved_report(entry: Entry, wanted: str) -> Response:
    """Any report of a saved result."""
    result = in_words(entry, wanted)
    answer = download(render(result, wanted, _rows(entry)), entry["name"], wanted)
    return with_warnings(answer, result["warnings"])


def saved_table(entry: Entry) -> Response:
    """The table that the file was read as."""
    lists = json.loads(shelf("inventory").part(entry, "rows"))
    return download(lists_csv(lists), _("{name} rows", name=entry["name"]), "csv")


def _rows(entry: Entry) -> Iterator[Row]:
    """The table as it was read. It is unpacked only if a report lists it."""
    yield from rows_of(json.loads(shelf("inventory").part(entry, "rows")))


def _to_keep(reading: Mapping[str, object]) -> dict[str, object]:
    """A reading without its account of one file's figures, which no other file needs."""
    return {key: value for key, value in reading.items() if key not in ("left_out", "tally")}
