"""A workbook in the layout of the UNFCCC's common reporting tables for agriculture."""

from typing import Any

from factors.message import N_, _
from inventory.ledger.completeness import is_purchase, lacks_of
from inventory.ledger.result import Result
from inventory.reports.annual import is_to_come
from inventory.reports.completeness import least_in_words
from inventory.reports.drawing.excel import Workbook, put
from inventory.reports.notation import name_of
from inventory.reports.spreadsheets.crt.figures import figures_by_year
from inventory.reports.spreadsheets.crt.tables import TABLES, Layout
from inventory.reports.spreadsheets.workbook import gap_notes, notes_of

NO_IMPORT = N_(
    "This follows the layout of the common reporting tables. It is no import file for the "
    "UNFCCC's reporting tool."
)
_ABOUT = (
    NO_IMPORT,
    N_("It covers livestock and their manure only. The rest of agriculture is NE."),
    N_("The last year's tables come first. Those of earlier years have the year in their names."),
    N_(
        "NO: not occurring (a count of zero). NE: not estimated, which includes animals that the "
        "file does not list. NA: not applicable. IE: included elsewhere."
    ),
    N_(
        "A sum leaves out its parts that are NE. An implied factor is for the animals that have a "
        "figure."
    ),
    N_(
        "The blocks of additional information have sheets of their own. Allocation is by N "
        "excreted. An MCF is that of the system, also where methane is from a printed factor."
    ),
)
_FIRST_ROW = 9


def crt_workbook(result: Result) -> bytes:
    """Tables 3, 3.A, 3.B(a), 3.B(b), 3.D and the air pollutants, for each year."""
    figures = figures_by_year(result)
    countries = {herd.get("country") for herd in result["populations"]}
    count = len(countries)
    party = name_of("country", *countries) if count == 1 else f"Sum of {count} countries"
    book = Workbook()
    for total in reversed(result["totals"]):
        year = total["year"]
        made = f"Barnledger, {result['settings']['gwp']}"
        made += ", interpolated" * total.get("interpolated", False)
        made += ", projected" * is_to_come(year)
        corner = [year or "Year not given", made, party]
        least = least_in_words(x for x in lacks_of(result, total) if not is_purchase(x))
        for name, table in TABLES.items():
            suffix = "" if total is result["totals"][-1] else f" {year or 'no year'}"
            _lay_out(book, name + suffix, table(figures[year]), corner, least)
    gaps = gap_notes(result["not_estimated"])
    about = [["about", "", _(text)] for text in _ABOUT]
    book.table("Notes", ["kind", "code", "message"], [*about, *notes_of(result), *gaps], 120)
    return book.close()


def _lay_out(book: Workbook, name: str, table: Layout, corner: list[Any], least: str) -> None:
    width = len(table.header)
    sheet = book.sheet(name, [2, 58, *[21] * width])
    put(sheet, 0, 1, [table.title], book.bold)
    put(sheet, 1, 1, [table.subtitle])
    for row, cell in enumerate(corner):
        put(sheet, row, width + 1, [cell], book.bold)
    put(sheet, 4, 1, [_(NO_IMPORT)])
    put(sheet, 5, 1, [least], book.bold if least else None)
    heads, units = zip(*table.header, strict=True)
    put(sheet, _FIRST_ROW - 2, 1, ["GREENHOUSE GAS SOURCE AND SINK CATEGORIES", *heads], book.head)
    put(sheet, _FIRST_ROW - 1, 1, ["", *units], book.head)
    sheet.set_row(_FIRST_ROW - 2, 46)
    sheet.freeze_panes(_FIRST_ROW, 2)
    for row, (label, *cells) in enumerate(table.rows, start=_FIRST_ROW):
        put(sheet, row, 1, [label])
        put(sheet, row, 2, cells, book.figure)
