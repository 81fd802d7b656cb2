"""The livestock rows of the Air Convention's Annex I (NFR 2019-1), each in its own cells."""

from collections.abc import Sequence
from typing import Any

from factors.countries import country_names
from factors.files import read_rows
from factors.message import N_, _
from factors.vocabulary import CATEGORIES
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Herd
from inventory.reports.completeness import least_in_words
from inventory.reports.drawing.excel import Workbook, put
from inventory.reports.line_table import LineTable
from inventory.reports.spreadsheets.crt.figures import KT, Cell, Figures, figures_by_year, summed
from inventory.reports.spreadsheets.workbook import gap_notes, notes_of

_ROWS = read_rows("vocabulary/nfr_rows.csv")
# Columns E to K. The template's SOx does not come from livestock.
_GASES = ("NOx", "NMVOC", "SOx", "NH3", "PM2.5", "PM10", "TSP")
_HEADS = ("NOx (as NO2)", "NMVOC", "SOx (as SO2)", "NH3", "PM2.5", "PM10", "TSP")
_FIRST_GAS, _ACTIVITY, _HEADER_ROW = 4, 36, 11
_ABOUT = (
    N_(
        "Rows 99 to 111, 113 and 116 are in the cells of Annex I, NFR 2019-1. Copy E to K, and AK "
        "to AL, into the national workbook. The rows between are hidden."
    ),
    N_(
        "NO: a count of zero. NE: not estimated, which includes animals that the file does not "
        "list. NA: not applicable. A sum leaves out its parts that are NE; they are listed below."
    ),
    N_("NMVOC and dust are counted under 3B alone."),
)


def nfr_workbook(result: Result) -> bytes:
    """A sheet for each year, the last first; then the totals and the notes."""
    figures = figures_by_year(result)
    book, totals = Workbook(), result["totals"][::-1]
    # Only herds that are left out whole bear on the air pollutants.
    least = {
        total["year"]: least_in_words(x for x in lacks_of(result, total) if not x["part"])
        for total in totals
    }
    for year, words in least.items():
        _year(book, year, figures[year], words)
    gases = [gas for gas in _GASES if gas != "SOx"]
    sums = (
        [
            each["year"],
            *(each["gases_kg"][x] / KT if x in each["gases_kg"] else "NE" for x in gases),
            least[each["year"]],
        ]
        for each in totals
    )
    header = ["Year", *(f"{gas} (kt)" for gas in gases)]
    book.table("Totals", header + ["Note"] * any(least.values()), sums)
    gaps = gap_notes(gap for gap in result["not_estimated"] if gap["gas"] in (None, *_GASES))
    about = [["about", "", _(text)] for text in _ABOUT]
    if "emep_tier1" not in result["settings"]["method"]:
        words = _("NMVOC and dust are NE. Recalculate with the method emep_tier1 to have them.")
        about.insert(0, ["warning", "", words])
    book.table("Notes", ["kind", "code", "message"], [*about, *gaps, *notes_of(result)], 120)
    return book.close()


def _year(book: Workbook, year: int | None, figures: Figures, least: str) -> None:
    sheet = book.sheet(str(year or "No year"), [16, 9, 52, 8, *[13] * len(_GASES)])
    countries = {herd.get("country") for herd in figures.herds}
    codes = [name for name, key in country_names().items() if {key} == countries and len(name) == 2]
    code = next((name.upper() for name in codes if name.isalpha() and name != "uk"), "")
    put(sheet, 0, 0, ["ANNEX 1: National sector emissions (livestock rows only)"], book.bold)
    for row, cells in (1, ["NFR 2019-1"]), (3, ["COUNTRY:", code]), (5, ["YEAR:", year]):
        put(sheet, row, 0, cells)
    put(sheet, 8, 0, [least], book.bold if least else None)
    put(sheet, _HEADER_ROW, _FIRST_GAS, _HEADS, book.head)
    put(
        sheet,
        _HEADER_ROW,
        _ACTIVITY,
        ["Other activity (specified)", "Other Activity Units"],
        book.head,
    )
    heads = "GNFR", "NFR Code", "Long name", "Notes", *["kt"] * len(_GASES)
    put(sheet, _HEADER_ROW + 1, 0, heads, book.head)
    sheet.set_column(_FIRST_GAS + len(_GASES), _ACTIVITY - 1, None, None, {"hidden": True})
    sheet.set_column(_ACTIVITY, _ACTIVITY + 1, 26)
    for row in range(_HEADER_ROW + 2, int(_ROWS[0]["row"]) - 1):
        sheet.set_row(row, None, None, {"hidden": True})
    for each in _ROWS:
        row, own = int(each["row"]) - 1, figures.lines.where(code=each["code"])
        put(sheet, row, 0, [each["sector"], each["code"], each["label"]])
        put(sheet, row, _FIRST_GAS, [_kt(own, gas) for gas in _GASES], book.figure)
        put(sheet, row, _ACTIVITY, _activity(each["code"], figures.herds), book.figure)


def _kt(lines: LineTable, gas: str) -> Cell:
    return "NA" if gas == "SOx" else summed([lines.where(gas=gas).total("emission_kg")], KT)


def _activity(code: str, herds: Sequence[Herd]) -> list[Any]:
    if not code.startswith("3B"):
        return []
    heads = [x["average_population"] for x in herds if CATEGORIES[x["category"] or ""].nfr == code]
    return [summed(heads, 1000), "Population size (1000 head)"]
