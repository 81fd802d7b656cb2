"""A group's result as files. Each writer is imported when first used."""

import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from tempfile import TemporaryFile
from typing import Any

from factors.message import _
from inventory.group.benchmark import key_of
from inventory.group.calculation import Group
from inventory.group.result import GroupFarm, GroupResult
from inventory.ledger.footprint.graph import PARTS
from inventory.ledger.postings import Progress
from inventory.problems import InputError, Problem
from inventory.reports.formats import json_parts

# These show the measures, and those the range of each mean.
WITH_MEASURES, WITH_RANGES = ("report",), ("pdf", "xlsx", "report")
_LONGEST_STEM, _BLOCK = 60, 2**20
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)
_OF_A_STANDING = (
    *("category", "product", "product_kg", "co2e_kg_per_kg", "complete", "missing", "rank"),
    *("own_share", "feed_kg_per_kg"),
)


def group_file(
    result: GroupResult,
    wanted: str,
    group: Callable[[], Group],
    year: int | None = None,
    progress: Progress | None = None,
) -> bytes | Iterator[bytes]:
    """The file of one of the GROUP_FORMATS. Reports are of a `year`, or else of the last.

    `group` is called only for the farmers' reports, which need their books.
    """
    year = year or result["totals"][-1]["year"]
    if wanted == "json":
        return json_parts(result)
    if wanted == "csv":
        return _farms_csv(result)
    if wanted == "xlsx":
        return _buyer_workbook(result)
    from inventory.reports.drawing.pdf import write_pdf
    from inventory.reports.group.whole import adviser_report, buyer_report

    if wanted in ("pdf", "report"):
        return write_pdf((buyer_report if wanted == "pdf" else adviser_report)(result, year))
    books = group() if wanted == "zip" else None
    return zipped(result, books, range(len(result["farms"])), year, progress)


def farm_pdf(result: GroupResult, group: Group | None, place: int, year: int | None) -> bytes:
    """A farmer's report; without the group's books, the farm's declaration sheet."""
    from inventory.reports.drawing.pdf import write_pdf, write_short_pdf
    from inventory.reports.group.farmer import declaration_sheet, farmer_report

    if group is None:
        return write_pdf(declaration_sheet(result, place, year))
    try:
        return write_short_pdf(farmer_report(group, place, year))
    except InputError as error:  # Only this works out a farm's own scenarios.
        farm = result["farms"][place]["id"]
        problems = (Problem(x.message, x.column, x.row, farm=farm) for x in error.problems)
        raise InputError(*problems) from None


def zipped(
    result: GroupResult,
    group: Group | None,
    places: range,
    year: int | None,
    progress: Progress | None = None,
) -> Iterator[bytes]:
    """The parts of a zip with such a PDF for each of some farms."""
    names = file_stems(result["farms"])
    with TemporaryFile() as file:
        with zipfile.ZipFile(file, "w") as archive:
            for done, place in enumerate(places, 1):
                entry = zipfile.ZipInfo(f"{names[place]}.pdf")  # With no time, so the bytes repeat.
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, farm_pdf(result, group, place, year))
                if progress:
                    progress(done, len(places))
        file.seek(0)
        yield from iter(lambda: file.read(_BLOCK), b"")


def file_stems(farms: Sequence[GroupFarm]) -> list[str]:
    """A name for each farm's file that is safe on any system, and differs from all the others.

    Farms whose names come out alike all get their ids, since a number would not tell whose it is.
    """

    def stem(*texts: object) -> str:
        letters = unicodedata.normalize("NFC", " ".join(map(str, texts)))
        kept = (x if unicodedata.category(x)[0] in "LMN" else " " for x in letters)
        name = "-".join("".join(kept).split())[:_LONGEST_STEM].strip("-")
        return f"farm-{name}".strip("-") if not name or _DEVICES.fullmatch(name) else name

    def alike(names: Iterable[str]) -> set[str]:
        seen, twice = set[str](), set[str]()
        for name in map(str.casefold, names):
            (twice if name in seen else seen).add(name)
        return twice

    names = [stem(farm["name"]) for farm in farms]
    shared = alike(names)
    for place, farm in enumerate(farms):
        if names[place].casefold() in shared and farm["name"] != str(farm["id"]):
            names[place] = stem(names[place][: _LONGEST_STEM // 2], farm["id"])
    shared = alike(names)
    # No stem has an underscore, so these cannot meet another.
    return [f"{x}_{place}" if x.casefold() in shared else x for place, x in enumerate(names, 1)]


def _farms_csv(result: GroupResult) -> bytes:
    """A row for each farm, year and product. The farm's own totals stand on its first alone."""
    from inventory.reports.drawing.csv_files import rows_csv

    rows, means = [], {key_of(each): each["mean"] for each in result["benchmark"]}
    for farm in result["farms"]:
        for total, declaration in zip(farm["totals"], farm["declarations"], strict=True):
            named: dict[str, Any] = {"id": farm["id"], "name": farm["name"], "year": total["year"]}
            whole = {"farm_co2e_kg": total["co2e_kg"], "farm_complete": total["complete"]}
            whole["farm_NH3_kg"] = total["gases_kg"].get("NH3")
            for each in declaration["releases"]:
                whole[f"declared_{each['gas']}_kg"] = each["kg"]
                whole[f"declared_{each['gas']}_complete"] = not each["at_least"]
            products = [
                {name: each[name] for name in _OF_A_STANDING}  # type: ignore[literal-required]
                | {"mean": means[key_of(each)], **each["parts"]}
                | {f"gap_{cause}": kg for cause, kg in each["gap"].items()}
                for each in farm["standings"]
                if each["year"] == total["year"]
            ]
            first, *rest = products or [{}]
            rows += [named | first | whole, *(named | each for each in rest)]
    known = dict.fromkeys(name for row in rows for name in row)
    header = ["id", "name", "year", *_OF_A_STANDING, "mean", *(x for x in PARTS if x in known)]
    header += sorted((x for x in known if x not in header), key=lambda x: not x.startswith("gap"))
    return rows_csv(rows, header)


def _buyer_workbook(result: GroupResult) -> bytes:
    """The means of every year. No row is one farm's, since a buyer knows each by its output."""
    from inventory.reports.drawing.excel import Workbook
    from inventory.reports.group.benchmarks import how_weighed
    from inventory.reports.sections import boundary
    from inventory.reports.spreadsheets.workbook import add_records

    book, means = Workbook(), []
    for each in result["benchmark"]:
        quartiles = zip(
            ("lower_quartile", "median", "upper_quartile"), each["quartiles"] or (), strict=False
        )
        ends = {} if each["quartiles"] else dict.fromkeys(("lowest", "highest"))
        means.append({**each, **ends, "quartiles": None, "parts": None, **dict(quartiles)})
    add_records(book, "Benchmark", means)
    named = ("category", "product", "year")
    parts = [
        {**{x: dict(each)[x] for x in (*named, "mean")}, **each["parts"]}
        for each in result["benchmark"]
    ]
    add_records(book, "Parts", parts)
    if "measures" in result:
        add_records(book, "Measures", [{**x, "most_at": None} for x in result["measures"]])
    # A user's own factor may carry the name of a farm or of its supplier.
    public = (x for x in result["factors"].values() if x["checked"] != "supplied")
    add_records(book, "Factors", [{**each, "applies_to": None} for each in public])
    notes: list[list[Any]] = [[name, value] for name, value in result["settings"].items()]
    notes += [["benchmark", how_weighed().text], ["covers", boundary(result)]]
    notes.append(
        ["units", _("Footprints are in kg CO₂e per kg of the product, and masses in kg per year.")]
    )
    book.table("Method", ["what", "value"], notes, 120)
    return book.close()
