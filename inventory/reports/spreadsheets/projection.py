"""A projection as a workbook, after Table 1a of the EU's reports, and as CSV."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, cast

from factors.message import _
from factors.vocabulary import EMISSION_SOURCES
from inventory.ledger.result import Result
from inventory.projection.result import Projection
from inventory.reports.completeness import least_in_words
from inventory.reports.drawing.csv_files import rows_csv
from inventory.reports.drawing.excel import Workbook, put
from inventory.reports.projection import Pathway, pathways_of
from inventory.reports.spreadsheets.workbook import add_records, gap_notes, notes_of

# Implementing Regulation (EU) 2020/1208, Annex XXV. Its names stay English, as the CRT's do.
_CATEGORIES = {
    "3": "3. Agriculture (livestock only)",
    "3.A": "3.A. Enteric fermentation",
    "3.B": "3.B. Manure management",
    "3.D": "3.D. Agricultural soils (manure only)",
}
_GASES = {"CH4": "CH4 (kt)", "N2O": "N2O (kt)", "CO2e": "Total GHG emissions (kt CO2e)"}
_LINE_FIELDS = (
    *("scenario", "year", "projected", "category", "source", "gas", "emission_kg", "co2e_kg"),
)
_KG_A_KT, _FIRST_ROW = 1e6, 6


def projection_csv(projection: Projection) -> bytes:
    """The lines of all pathways."""
    return rows_csv(list(_records(projection, "lines")), _LINE_FIELDS)


def projection_workbook(projection: Projection) -> bytes:
    """Table 1a, and then every year's figures as plain tables."""
    book, basis = Workbook(), cast(Result, projection)
    _table_1a(book, projection)
    totals = (
        {**x, "lacks": None, "note": least_in_words(x.get("lacks", ())) or None}
        for x in _records(projection, "totals")
    )
    changes = (
        {"scenario": scenario["name"], "change": change["name"], "projected": True, **year}
        for scenario in projection["scenarios"]
        for change in scenario["changes"]
        for year in change["totals"]
    )
    targets = (
        {"scenario": name, **projection["target"], **pathway["target"]}
        for name, pathway in pathways_of(projection)
        if "target" in projection
    )
    for name, records in (("Totals", totals), ("Changes", changes), ("Target", targets)):
        if found := list(records):
            add_records(book, name, found)
    _by_category(book, projection)
    for name, part in (("Populations", "populations"), ("Emissions per kg", "intensities")):
        if found := list(_records(projection, part)):
            add_records(book, name, found)
    add_records(
        book, "Factors", [{**x, "applies_to": None} for x in projection["factors"].values()]
    )
    notes = [*notes_of(basis), *gap_notes(projection["not_estimated"])]
    book.table("Notes", ["kind", "code", "message"], notes, 120)
    return book.close()


def _records(projection: Projection, part: str) -> Iterator[dict[str, Any]]:
    """One of the lists that all pathways have, each record with its pathway's name."""
    for name, pathway in pathways_of(projection):
        yield from ({"scenario": name, **each} for each in cast(dict[str, Any], pathway)[part])


def _years(projection: Projection) -> range:
    return range(projection["base_year"], projection["baseline"]["totals"][-1]["year"] + 1)


def _heading(projection: Projection, year: int) -> str:
    return f"{year} (projected)" if year > projection["base_year"] else f"{year} (inventory)"


def _by_category(book: Workbook, projection: Projection) -> None:
    """A row for each pathway, animal, source and gas, with its kt in each year."""
    rows: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for line in _records(projection, "lines"):
        code = EMISSION_SOURCES[line["source"]].crt[:3] if line["co2e_kg"] is not None else ""
        key = line["scenario"], code, line["category"], line["source"], line["gas"], "kt"
        rows[key].append(line["emission_kg"] / _KG_A_KT)
    header = ["scenario", "code", "category", "source", "gas", "unit"]
    header += (_heading(projection, year) for year in _years(projection))
    book.table("By category", header, ([*key, *kt] for key, kt in rows.items()))


def _table_1a(book: Workbook, projection: Projection) -> None:
    every = _years(projection)
    years = [year for year in every if year % 5 == 0 or year in (every[0], every[-1])]
    columns = [(gas, year) for gas in _GASES for year in years]
    sheet = book.sheet("Table 1a", [24, 38, *[13] * len(columns)])
    settings, countries = projection["settings"], ", ".join(projection["countries"])
    put(sheet, 0, 0, ["Table 1a: greenhouse gas projections by gases and categories"], book.bold)
    put(sheet, 1, 0, [f"{countries} Barnledger, {settings['gwp']}, base year {every[0]}".strip()])
    words = _(
        "It covers livestock and their manure only, all of which is under effort sharing and none "
        "under the ETS. NA: not applicable. NE: not estimated."
    )
    put(sheet, 2, 0, [words])
    lacks = (
        x for _name, own in pathways_of(projection) for x in own["totals"][-1].get("lacks", ())
    )
    put(sheet, 3, 0, [least_in_words(lacks)], book.bold)
    put(
        sheet,
        _FIRST_ROW - 2,
        0,
        ["Scenario", "Category", *(_GASES[x] for x, _year in columns)],
        book.head,
    )
    put(
        sheet,
        _FIRST_ROW - 1,
        0,
        ["", "", *(_heading(projection, x) for _gas, x in columns)],
        book.head,
    )
    sheet.set_row(_FIRST_ROW - 2, 46)
    sheet.set_row(_FIRST_ROW - 1, 31)
    sheet.freeze_panes(_FIRST_ROW, 2)
    row = _FIRST_ROW
    for name, pathway in pathways_of(projection):
        sums = _by_code(pathway)
        for code, title in _CATEGORIES.items():
            cells = (
                sums.get((code, gas, year), "NA" if (code, gas) == ("3.D", "CH4") else "NE")
                for gas, year in columns
            )
            put(sheet, row, 0, [name, title])
            put(sheet, row, 2, cells, book.figure)
            row += 1


def _by_code(pathway: Pathway) -> dict[tuple[str, str, int], float]:
    """The kt of each category, gas and year. Purchases belong to none."""
    sums: dict[tuple[str, str, int], float] = defaultdict(float)
    for line in pathway["lines"]:
        code, co2e = EMISSION_SOURCES[line["source"]].crt[:3], line["co2e_kg"]
        for each in ("3", code) if code and co2e is not None else ():
            sums[each, line["gas"], line["year"]] += line["emission_kg"] / _KG_A_KT
            sums[each, "CO2e", line["year"]] += (co2e or 0) / _KG_A_KT
    return sums
