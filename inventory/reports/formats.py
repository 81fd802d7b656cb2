"""The formats that a result can be written in. Each writer is imported when first used."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import orjson

from factors.language import N_

if TYPE_CHECKING:
    from inventory.ledger.result import Result
    from inventory.reports.blocks import Report


@dataclass(frozen=True)
class Format:
    """A kind of file."""

    label: str
    media_type: str
    extension: str


_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    "json": Format("JSON", "application/json", "json"),
    "csv": Format("CSV", "text/csv", "csv"),
    "xlsx": Format("Excel", _EXCEL, "xlsx"),
    "crt": Format(N_("Reporting tables"), _EXCEL, "crt.xlsx"),
    "nfr": Format(N_("Air Convention tables"), _EXCEL, "nfr.xlsx"),
    "pdf": Format("PDF", "application/pdf", "pdf"),
    "summary": Format(N_("Short PDF"), "application/pdf", "pdf"),
}
# A long result in one of these is written as it is made, by `long_results`.
STREAMED = ("json", "csv")


def render(result: "Result", name: str, rows: Iterable[Mapping[str, object]] = ()) -> bytes:
    """The result as a file, always the same bytes. A workbook also lists the input `rows`."""
    if name == "pdf":
        from inventory.reports.drawing.pdf import write_pdf

        return write_pdf(report_on(result))
    if name == "summary":
        from inventory.reports.drawing.pdf import write_short_pdf

        return write_short_pdf(report_on(result, short=True))
    if name == "xlsx":
        from inventory.reports.spreadsheets.workbook import result_workbook

        return result_workbook(result, rows)
    if name == "crt":
        from inventory.reports.spreadsheets.crt.workbook import crt_workbook

        return crt_workbook(result)
    if name == "nfr":
        from inventory.reports.spreadsheets.nfr import nfr_workbook

        return nfr_workbook(result)
    if name == "csv":
        from inventory.reports.spreadsheets.lines import lines_csv

        return lines_csv(result)
    return to_json(result)


def report_on(result: "Result", year: int | None = None, short: bool = False) -> "Report":
    """The report that suits a result: a farm's, or that of a population file."""
    from inventory.reports.farm.report import farm_report
    from inventory.reports.national.report import national_report

    return farm_report(result, short) if "farm" in result else national_report(result, year)


def to_json(document: object, indented: bool = False) -> bytes:
    """Strict JSON, which has no NaN. It is `indented` for a person to edit."""
    style = orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
    try:
        return orjson.dumps(document, option=style | (orjson.OPT_INDENT_2 if indented else 0))
    except orjson.JSONEncodeError:  # A user's text may hold half of a surrogate pair.
        layout: dict[str, Any] = {"indent": 2} if indented else {"separators": (",", ":")}
        text = json.dumps(document, ensure_ascii=False, allow_nan=False, **layout)
        return text.encode(errors="replace") + b"\n"
