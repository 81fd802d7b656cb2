"""The formats that a result can be written in. Each writer is imported when first used."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, cast

import orjson

from factors.factor import SharedDescription
from factors.message import N_
from inventory.language import SPOKEN, translate, translate_all

if TYPE_CHECKING:
    from inventory.calculator.factors import EmissionFactors
    from inventory.group.result import GroupResult
    from inventory.ledger.result import Result
    from inventory.projection.result import Projection
    from inventory.reports.blocks import Report


@dataclass(frozen=True)
class Format:
    """A kind of file."""

    label: str
    media_type: str
    extension: str


_RECORDS_PER_PART = 500
_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
FORMATS = {
    "json": Format("JSON", "application/json", "json"),
    "csv": Format("CSV", "text/csv", "csv"),
    "xlsx": Format("Excel", _EXCEL, "xlsx"),
    "crt": Format(N_("Reporting tables"), _EXCEL, "crt.xlsx"),
    "nfr": Format(N_("Air Convention tables"), _EXCEL, "nfr.xlsx"),
    "pdf": Format("PDF", "application/pdf", "pdf"),
    "docx": Format(N_("Word file"), _WORD, "docx"),
    "summary": Format(N_("Short PDF"), "application/pdf", "pdf"),
}
_ZIP = "application/zip"
GROUP_FORMATS = {
    "json": FORMATS["json"],
    "csv": FORMATS["csv"],
    "pdf": Format(N_("PDF for the buyer"), "application/pdf", "pdf"),
    "xlsx": Format(N_("Workbook for the buyer"), _EXCEL, "xlsx"),
    "zip": Format(N_("A PDF for each farmer"), _ZIP, "zip"),
    "declarations": Format(N_("A declaration sheet for each farm"), _ZIP, "zip"),
    "report": Format(N_("PDF for the adviser"), "application/pdf", "pdf"),
}
PROJECTION_FORMATS = {name: FORMATS[name] for name in ("json", "csv", "xlsx", "pdf", "docx")}
FACTOR_FORMATS = {name: FORMATS[name] for name in ("json", "csv", "pdf")}


def render(
    result: "Result",
    name: str,
    rows: Iterable[Mapping[str, object]] = (),
    *,
    year: int | None = None,
    years: Sequence["Result"] = (),
) -> bytes:
    """The result as a file, always the same bytes.

    A workbook also lists the input `rows`. A PDF takes `year` and `years` as `report_on` does.
    """
    content = stream(result, name, rows, year=year, years=years)
    return content if isinstance(content, bytes) else b"".join(content)


def stream(
    result: "Result",
    name: str,
    rows: Iterable[Mapping[str, object]] = (),
    *,
    year: int | None = None,
    years: Sequence["Result"] = (),
    before: "Result | None" = None,
) -> bytes | Iterator[bytes]:
    """The same file; for JSON and CSV, its parts, which are made only as they are taken."""
    if name == "json":
        return json_parts(result)
    if name == "csv":
        from inventory.reports.spreadsheets.lines import lines_csv

        return lines_csv(result)
    if name in ("pdf", "summary"):
        from inventory.reports.drawing.pdf import write_pdf, write_short_pdf

        report = report_on(result, year, name == "summary", years, before)
        return write_short_pdf(report) if name == "summary" else write_pdf(report)
    if name == "docx":
        from inventory.reports.drawing.word import write_docx

        return write_docx(report_on(result, year, years=years, before=before))
    return _workbook(result, name, rows)


def projection_file(projection: "Projection", name: str) -> bytes:
    """A projection as a file."""
    if name == "json":
        return to_json(projection)
    if name in ("csv", "xlsx"):
        from inventory.reports.spreadsheets.projection import projection_csv, projection_workbook

        return projection_csv(projection) if name == "csv" else projection_workbook(projection)
    from inventory.reports.projection import projection_report

    if name == "docx":
        from inventory.reports.drawing.word import write_docx

        return write_docx(projection_report(projection))
    from inventory.reports.drawing.pdf import write_pdf

    return write_pdf(projection_report(projection))


def emission_factors_file(found: "EmissionFactors", name: str) -> bytes:
    """One animal's factors as a file."""
    if name == "json":
        return to_json(found)
    from inventory.reports.emission_factors import factors_file, factors_report

    if name == "csv":
        return factors_file(found)
    from inventory.reports.drawing.pdf import write_pdf

    return write_pdf(factors_report(found))


def json_parts(result: "Result | GroupResult") -> Iterator[bytes]:
    """A result as JSON. Its long lists are written a few records at a time."""
    from inventory.ledger.table import LazyRecords

    # The pieces are joined only once, as copying a long text costs as much as writing it.
    pieces: list[bytes | memoryview] = [b"{"]
    for name, value in result.items():
        pieces.append(f'"{name}":'.encode())
        if name == "factors":
            pieces += b"{", b",".join(_factor_entries(result["factors"])), b"}", b","
            continue
        if type(value) not in (LazyRecords, list):
            pieces += memoryview(to_json(value))[:-1], b","
            continue
        records = iter(value) if isinstance(value, list) else cast(LazyRecords[Any], value).stream()
        pieces.append(memoryview(to_json(list(islice(records, _RECORDS_PER_PART))))[:-2])
        while batch := list(islice(records, _RECORDS_PER_PART)):
            yield b"".join(pieces)
            pieces = [b",", memoryview(to_json(batch))[1:-2]]
        pieces += b"]", b","
    yield b"".join([*pieces[:-1], b"}\n"])


def _factor_entries(factors: Mapping[str, object]) -> Iterator[bytes]:
    """Each id and its description as JSON. They are most of a short result, so they are kept."""
    language = SPOKEN.get().code
    for name, about in factors.items():
        written = about.written if isinstance(about, SharedDescription) else {}
        if language not in written:
            written[language] = to_json({name: about})[1:-2]
        yield written[language]


def _workbook(result: "Result", name: str, rows: Iterable[Mapping[str, object]]) -> bytes:
    if name == "xlsx":
        from inventory.reports.spreadsheets.workbook import result_workbook

        return result_workbook(result, rows)
    if name == "crt":
        from inventory.reports.spreadsheets.crt.workbook import crt_workbook

        return crt_workbook(result)
    from inventory.reports.spreadsheets.nfr import nfr_workbook

    return nfr_workbook(result)


def report_on(
    result: "Result",
    year: int | None = None,
    short: bool = False,
    years: Sequence["Result"] = (),
    before: "Result | None" = None,
) -> "Report":
    """The report that suits a result: a farm's, or that of a population file.

    Args:
        year: The year that a population file's report is of; the latest unless told.
        short: Whether it is for the two-page PDF, and so may point to no other section.
        years: A saved farm's results, one a year in order, for its trend.
        before: The revision that a saved inventory follows, for its recalculations.
    """
    from inventory.reports.farm import farm_report
    from inventory.reports.national import national_report

    if "farm" in result:
        return farm_report(result, short, years)
    return national_report(result, year, short, before)


def _in_words(value: Any) -> object:
    """A message in words; a subclass of a JSON type as that type; lazy records as a list."""
    for kind in (str, int, dict, list):
        if issubclass(type(value), kind):
            return kind(translate(value))
    return list(value)


def to_json(document: object, indented: bool = False) -> bytes:
    """Strict JSON, which has no NaN. It is `indented` for a person to edit."""
    style = orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
    if SPOKEN.get().code != "en":  # orjson then hands over each message, and nothing is searched.
        style |= orjson.OPT_PASSTHROUGH_SUBCLASS
    try:
        return orjson.dumps(document, _in_words, style | (orjson.OPT_INDENT_2 if indented else 0))
    except orjson.JSONEncodeError:  # A user's text may hold half of a surrogate pair.
        layout: dict[str, Any] = {"indent": 2} if indented else {"separators": (",", ":")}
        text = json.dumps(
            translate_all(document), ensure_ascii=False, allow_nan=False, default=list, **layout
        )
        return text.encode(errors="replace") + b"\n"
