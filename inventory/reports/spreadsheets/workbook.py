"""The sheets of a result's workbook."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from factors.message import _, phrase
from inventory.ledger.completeness import lacks_of
from inventory.ledger.footprint.graph import PARTS
from inventory.ledger.result import Result
from inventory.ledger.result.lines import GASES, NotEstimated
from inventory.notes import gravest_first
from inventory.population.columns import COLUMNS
from inventory.problems import LimitError, Problem
from inventory.reports.completeness import least_in_words
from inventory.reports.drawing.excel import Workbook
from inventory.reports.spreadsheets.lines import line_header

MOST_SHEET_ROWS = 200_000
_OF_A_TOTAL = ("inputs_co2e_kg", "interpolated", "no_interval")
_OF_A_RANGE = (
    *("uncertainty.low_kg", "uncertainty.high_kg", "no_interval.reason"),
    *("soy_origin.low_kg", "soy_origin.high_kg"),
)
_OF_A_FOOTPRINT = (
    *("year", "area", "flock", "category", "product"),
    *("product_kg", "co2e_kg_per_kg", "without_land_use_change"),
)


def result_workbook(result: Result, rows: Iterable[Mapping[str, object]]) -> bytes:
    """The result as plain tables, with the rows and factors that it rests on."""
    if len(result["lines"]) > MOST_SHEET_ROWS:
        words = _(
            "A workbook takes {most:,} lines. Group by fewer columns, or take CSV.",
            most=MOST_SHEET_ROWS,
        )
        raise LimitError(Problem(words, "format"))
    book, inputs = Workbook(), list(islice(rows, MOST_SHEET_ROWS + 1))
    totals = [
        {"year": total["year"], "co2e_kg": total["co2e_kg"], **total.get("uncertainty", {})}
        | {"complete": not lacks_of(result, total)}
        | {f"{gas}_kg": total["gases_kg"][gas] for gas in GASES if gas in total["gases_kg"]}
        | {f"memo_{gas}_kg": kg for gas, kg in total["memo_kg"].items()}
        | {key: value for key, value in total.items() if key in _OF_A_TOTAL}
        | {"note": least_in_words(lacks_of(result, total)) or None}
        for total in result["totals"]
    ]
    add_records(book, "Totals", totals)
    lines = ({**line, **line.get("uncertainty", {})} for line in result["lines"])
    _sheet(book, "Lines", line_header(result), lines)
    if footprints := [
        _spread({**each, **each["parts"], "complete": not each["missing"]})
        for each in result.get("footprint", ())
    ]:
        heads = [*_OF_A_FOOTPRINT, *PARTS, "missing", "complete"]
        heads += [name for name in _OF_A_RANGE if any(name in each for each in footprints)]
        _sheet(book, "Footprint", heads, footprints)
    names = [name for name in COLUMNS if any(name in row for row in inputs)]
    _sheet(book, "Inputs", names, inputs[:MOST_SHEET_ROWS])
    add_records(book, "Populations", result["populations"])
    for name, records in _analyses(result).items():
        if records:
            add_records(book, name, records)
    add_records(
        book, "Factors", [{**each, "applies_to": None} for each in result["factors"].values()]
    )
    add_records(
        book, "Not estimated", [{**each, "populations": None} for each in result["not_estimated"]]
    )
    words = _("Only the first {most:,} input rows are listed.", most=MOST_SHEET_ROWS)
    cut = [["warning", "inputs", words]]
    notes = [*cut * (len(inputs) > MOST_SHEET_ROWS), *notes_of(result)]
    book.table("Notes", ["kind", "code", "message"], notes, 120)
    return book.close()


def _analyses(result: Result) -> dict[str, Sequence[Mapping[str, object]]]:
    """The series behind a country's chapter, by the names of their sheets."""
    if not (analysis := result.get("analysis")):
        return {}
    report, errors = analysis.get("reported"), analysis.get("uncertainty")
    return {
        "Tier 2 classes": [{**x, **x["means"], "means": None} for x in analysis.get("classes", ())],
        "Areas": analysis.get("areas", ()),
        "Emissions per kg": analysis.get("intensities", ()),
        "Reported": [{**x, "submission": report["submission"]} for x in report["figures"]]
        if report
        else (),
        "Uncertainty": errors.get("categories", ()) if errors else (),
    }


def notes_of(result: Result) -> list[list[Any]]:
    """The settings, warnings and assumptions, a row each. The user's answers lead the last."""
    return [
        *(["setting", name, value] for name, value in result["settings"].items()),
        *(["warning", each["code"], each["message"]] for each in gravest_first(result["warnings"])),
        *(["assumption", each["code"], each["message"]] for each in result["assumptions"]),
    ]


def gap_notes(gaps: Iterable[NotEstimated]) -> Iterator[list[Any]]:
    """A row of the notes for each thing that is not estimated."""
    for gap in gaps:
        words = phrase("{} {}: {}", gap["source"] or "all", gap["gas"] or "", gap["reason"])
        yield [gap["key"], gap["category"], words]


def add_records(book: Workbook, name: str, records: Sequence[Mapping[str, object]]) -> None:
    """A sheet with a column for each field that some record fills, and for each inner one."""
    rows = list(map(_spread, records))
    filled = (key for row in rows for key in row if row[key] is not None or key == "year")
    header = list(dict.fromkeys(filled))
    _sheet(book, name, header or ["None"], rows)


def _sheet(
    book: Workbook, name: str, header: Sequence[str], rows: Iterable[Mapping[str, object]]
) -> None:
    book.table(name, header, ([row.get(key) for key in header] for row in rows))


def _spread(record: Mapping[str, object]) -> dict[str, object]:
    """A record with each inner field as one of its own, such as `uncertainty.low_kg`."""
    fields: dict[str, object] = {}
    for key, value in record.items():
        if isinstance(value, dict) and key != "manure_system":
            fields |= {f"{key}.{part}": inner for part, inner in value.items()}
        else:
            fields[key] = value
    return fields
