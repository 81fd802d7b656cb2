"""Publishers whose codes need explaining. Each turns its download into a plain table.

They are FAOSTAT, Eurostat, USDA NASS's Quick Stats, Statistics Canada and Our World in Data.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from factors.countries import COUNTRIES
from factors.files import read_rows
from factors.message import _
from factors.spelling import plain
from inventory.population.published.frames import reworded
from inventory.population.published.reading import WITHIN
from inventory.population.read_log import ReadLog
from inventory.population.words.places import country_of, place_kind
from inventory.problems import InputError, Problem
from inventory.tables.categorical import Indices
from inventory.tables.cells import ListCells, Sheet, text
from inventory.tables.table_search import Column, Table

_EUROSTAT_DIMENSIONS = ("animals", "geo", "unit", "month", "time period", "time")

_NASS_LAYERS = "CHICKENS EXCL BROILERS"
_NASS_LEVELS = ["state", "ag district", "county"]


@dataclass
class Download:
    """`rows` are by plain header, and their index is the line of the file.

    Attributes:
        headers: Each header as it is written.
        figures: The place in the sheet of each column of figures.
    """

    rows: pd.DataFrame
    headers: dict[str, str]
    figures: dict[str, int]
    sheet: str
    read_log: ReadLog

    def drop(self, rows: "pd.Series[bool]", code: str, names: "pd.Series[str]") -> None:
        """Set some rows aside under their names."""
        dropped = self.rows.index[rows.loc[self.rows.index]]
        for name, lines in names[dropped].groupby(names[dropped]).groups.items():
            self.leave_out(code, str(name), lines.to_numpy())
        self.rows = self.rows.drop(dropped)

    def leave_out(self, code: str, name: str, lines: Indices) -> None:
        """Account for the figures of some lines."""
        self.read_log.leave_out(code, name, lines.tolist())
        for place in self.figures.values():
            self.read_log.mark(self.sheet, lines, np.broadcast_to(place, len(lines)), code)


@dataclass(frozen=True)
class Publisher:
    """It is known by its `headers`. Those of its columns of `figures` match a pattern.

    Attributes:
        convert: Gives what describes each row, under headers that say what it is.
        keeps: A column and the one value of it that marks a count of living animals.
        packs: Whether its first column may hold several, whose names end at a backslash.
    """

    name: str
    headers: set[str]
    figures: str
    convert: Callable[[Download], pd.DataFrame]
    keeps: tuple[str, str] | None = None
    from_fao: bool = False
    packs: bool = False

    def header(self, written: str) -> str:
        """A header in plain spelling, as the English download from the web has it."""
        return own_word(self.name, plain(written.partition(": ")[0]))


def own_word(publisher: str, written: str) -> str:
    """A publisher's usual word for one of its other languages or interfaces."""
    return _own_words().get((publisher, plain(written)), written)


@cache
def _own_words() -> dict[tuple[str, str], str]:
    return {
        (row["publisher"], plain(other)): row["word"]
        for row in read_rows("reading/publisher_words.csv")
        for other in row["others"].split("|")
    }


def _from_faostat(download: Download) -> pd.DataFrame:
    """FAOSTAT, from the web or in bulk, as country, animal, unit and perhaps year."""
    rows = download.rows
    by_code = {country.fao: country.label for country in COUNTRIES.values() if country.fao}
    pairs = list(zip(rows["area"], rows.get("area code", pd.Series("", rows.index)), strict=True))
    areas = {pair: _faostat_area(*pair, by_code) for pair in set(pairs)}
    # Elsewhere "poulets" and "pollos" are broilers; FAO means all chickens.
    items = rows["item"].map({item: own_word("FAOSTAT", item) for item in rows["item"].unique()})
    for name in download.figures:
        flag = "flag" if name == "value" else f"{name}f"
        if flag in rows:  # FAO writes a zero under the flag M where it has no figure.
            rows[name] = rows[name].mask(rows[flag] == "M", ":")
    about = {"country": [areas[pair] for pair in pairs], "animal": items, "unit": rows["unit"]}
    return pd.DataFrame(about | ({"year": rows["year"]} if "year" in rows else {}))


def _faostat_area(name: str, code: str, by_code: dict[str, str]) -> str:
    # Micronesia is a region of FAO's as well as the short name of a country.
    if name != "Micronesia" and (country_of(name) or place_kind(name)):
        return name
    # Names come in several languages; codes do not. Those from 5000 on are groups of countries.
    return f"{name} (FAO)" if len(code) == 4 or name == "Micronesia" else by_code.get(code, name)


_FAOSTAT_HEADERS = {"area", "item", "element", "unit"}
FAOSTAT = Publisher(
    "FAOSTAT",
    _FAOSTAT_HEADERS,
    r"value|y\d{4}",
    _from_faostat,
    keeps=("element", "Stocks"),
    from_fao=True,
)


def _from_eurostat(download: Download) -> pd.DataFrame:
    """Eurostat's TSV or SDMX-CSV as place, animal, unit, date, and dimensions without a total."""
    rows = download.rows
    packed = str(rows.columns[0])
    if "\\" in packed:  # The TSV has its codes in one column, and the years across.
        names = [plain(name) for name in packed.partition("\\")[0].split(",")]
        codes = rows[packed].str.split(",", n=len(names) - 1, expand=True)
        about = codes.reindex(columns=range(len(names))).set_axis(names, axis=1)
        about = about.fillna("").astype(str)
    else:  # Dimensions are in lower case; attributes and the columns of labels are not.
        names = [
            name
            for name, written in download.headers.items()
            if name in _EUROSTAT_DIMENSIONS or re.match(r"[a-z_0-9]+(:|$)", written)
        ]
        names = [name for name in names if not re.search("flag|status", name)]
        about = rows[[name for name in names if name not in download.figures]]
    about = about.apply(lambda each: each.str.replace(r"^(\w+):.*", r"\1", regex=True).str.strip())
    for name in [name for name in about if name not in _EUROSTAT_DIMENSIONS]:
        # The farm survey's kinds and sizes of farm.
        total = about[name].str.upper() == "TOTAL"
        has_total = total.groupby([about["animals"], about["geo"]]).transform("any")
        download.drop(has_total & ~total, "breakdown", f"{name} " + about[name])
    about = about.loc[download.rows.index]
    for name in download.figures:
        download.rows[name] = download.rows[name].str.replace(r"(?<=\d)\s+\D+$", "", regex=True)
    animals = about.pop("animals").map(
        lambda name: _eurostat_paths().get(own_word("Eurostat", name), name)
    )
    return pd.concat([_eurostat_places(about.pop("geo")), animals.rename("animal"), about], axis=1)


def _eurostat_places(geo: "pd.Series[str]") -> pd.DataFrame:
    nuts = geo.str.fullmatch(r"[A-Z]{2}[0-9A-Z]{1,3}") & ~geo.str[:2].isin(["EU", "EA"])
    if not nuts.any() and not any(map(country_of, geo.unique())):
        return pd.DataFrame({"province": geo})
    return pd.DataFrame({"country": geo.mask(nuts, geo.str[:2]), "province": geo.where(nuts, "")})


@cache
def _eurostat_paths() -> dict[str, str]:
    paths = {"": ""}
    for row in read_rows("reading/eurostat_animals.csv"):
        paths[row["code"]] = WITHIN.join(filter(None, [paths[row["within"]], row["label"]]))
    return paths


EUROSTAT = Publisher(
    "Eurostat", {"animals", "unit", "geo"}, r"obs value|value|\d{4}", _from_eurostat, packs=True
)


def _from_nass(download: Download) -> pd.DataFrame:
    """Quick Stats as year, date, place and animal. An item's survey goes before its census."""
    rows = download.rows
    item, blank = rows["data item"], pd.Series("", rows.index, dtype=str)
    places = pd.DataFrame({x: rows.get(x, blank) for x in _NASS_LEVELS}).replace("US TOTAL", "")
    count = [item, rows["year"], *(places[level] for level in _NASS_LEVELS)]

    def beside(some: "pd.Series[bool]", key: "list[pd.Series[str]]" = count) -> "pd.Series[bool]":
        return (some & rows.index.isin(download.rows.index)).groupby(key).transform("any")

    measure = item.str.partition(" - ")[2].str.lower()
    download.drop(~item.str.endswith(" - INVENTORY"), "no_herd", measure)
    # Cattle on feed are some of the steers, heifers and cows.
    on_feed = item.str.contains("ON FEED")
    repeated = on_feed & beside(~on_feed, [rows["year"], rows["commodity"]])
    download.drop(repeated, "breakdown", item.str.lower())
    # Each domain breaks the total down anew, so without the total only one of them counts.
    domain = rows.get("domain", blank).replace("", "TOTAL")
    first = domain[download.rows.index].groupby(count).transform("first").reindex(rows.index)
    chosen = first.mask(beside(domain == "TOTAL"), "TOTAL")
    download.drop(domain != chosen, "breakdown", domain.str.lower())
    surveyed = beside(rows["program"] == "SURVEY")
    census = reworded(rows["year"], lambda year: _("the census of {year}", year=year))
    download.drop(surveyed & (rows["program"] == "CENSUS"), "breakdown", census)

    size = rows.get("domain category", blank).str.extract(r"\((.*)\)", expand=False).fillna("")
    size = size.where(domain != "TOTAL", "").str.lower().str.replace(r"(?<=\d),", "", regex=True)
    about = places.apply(lambda each: each.str.title()).rename(columns={"ag district": "district"})
    about = about.assign(
        country="USA", year=rows["year"], month=rows["period"].str.title(), unit="head"
    )
    animals = _nass_paths(item) + (WITHIN + size.str.replace(" head", "")).where(size != "", "")
    return pd.DataFrame(about.assign(animal=animals), download.rows.index)


def _nass_paths(items: "pd.Series[str]") -> "pd.Series[str]":
    return (
        items.str.removesuffix(" - INVENTORY")
        .str.replace(", INCL [A-Z]+", "", regex=True)
        # All chickens but broilers are one total, which holds the layers, pullets and roosters.
        .str.replace(r"^CHICKENS, (?=LAYERS|PULLETS|ROOSTERS)", f"{_NASS_LAYERS}, ", regex=True)
        .str.replace("CHICKENS, (EXCL BROILERS)", _NASS_LAYERS)
        .str.replace(", MEAT", ", FOR MEAT")
        .str.replace("MILK", "DAIRY")
        .str.capitalize()
        .str.replace(", ", WITHIN)
    )


_NASS_HEADERS = {"program", "year", "period", "commodity", "data item", "value"}
NASS = Publisher("USDA NASS", _NASS_HEADERS, "value", _from_nass)


def _from_statcan(download: Download) -> pd.DataFrame:
    """Statistics Canada's date, place and unit, and the dimensions between the last two."""
    rows = download.rows
    names = list(rows.columns)
    dimensions = names[names.index("geo") + 1 : names.index("uom")]
    about = rows[["ref date", *(name for name in dimensions if name != "dguid")]]
    unit = rows["uom"] + " " + rows["scalar factor"]
    return about.assign(country="CAN", province=rows["geo"].replace("Canada", ""), unit=unit)


_STATCAN_HEADERS = {"ref date", "geo", "uom", "scalar factor", "value"}
STATCAN = Publisher("Statistics Canada", _STATCAN_HEADERS, "value", _from_statcan)


def _from_world_in_data(download: Download) -> pd.DataFrame:
    """Our World in Data as country and year. It gives its groups of countries no code."""
    entity, code = download.rows["entity"], download.rows["code"]
    known = entity.map(place_kind).astype(bool) | entity.map(country_of).astype(bool)
    group = (code == "") & ~known
    country = entity.mask(code.isin(COUNTRIES), code).mask(group, entity + " (group)")
    return pd.DataFrame({"country": country, "year": download.rows["year"]})


_WORLD_IN_DATA_HEADERS, _WORLD_IN_DATA_FIGURES = (
    {"entity", "code", "year"},
    "(?!(entity|code|year)$).+",
)
WORLD_IN_DATA = Publisher(
    "Our World in Data",
    _WORLD_IN_DATA_HEADERS,
    _WORLD_IN_DATA_FIGURES,
    _from_world_in_data,
    from_fao=True,
)


# The first whose headers fit is taken.
PUBLISHERS = (FAOSTAT, EUROSTAT, NASS, STATCAN, WORLD_IN_DATA)


def is_fao(layout: str) -> bool:
    """Whether a file is FAO's own, or republished, and so may be of another release."""
    return any(each.from_fao for each in PUBLISHERS if each.name == layout)


def explained(sheet: Sheet, read_log: ReadLog) -> list[Table] | None:
    """A publisher's download as a plain table, if it has any rows; None if it is no publisher's."""
    headers = [text(cell) for cell in sheet.row(0)]
    words = [word for header in headers for word in re.split(r"[,\\]", header)]
    fitting = (each for each in PUBLISHERS if each.headers <= {*map(each.header, words)})
    publisher = next(fitting, None)
    if publisher is None:
        return None
    read_log.layout = publisher.name
    first = headers[0]
    packed = first.partition("\\")[0].split(",") if publisher.packs and "\\" in first else []
    named = packed or [each for each in headers if "\\" not in each]
    if not publisher.headers <= {*map(publisher.header, named)}:
        raise _changed(publisher, int(sheet.lines[0]))
    return _tables(sheet.take(slice(1, None)), headers, publisher, read_log)


def _changed(publisher: Publisher, line: int | None = None) -> InputError:
    words = _(
        "The file is like a download from {publisher}, but its columns are changed. "
        "Send it as it came.",
        publisher=publisher.name,
    )
    return InputError(Problem(words, row=line))


def _tables(
    body: Sheet, headers: list[str], publisher: Publisher, read_log: ReadLog
) -> list[Table]:
    names = [each if "\\" in each else publisher.header(each) for each in headers]
    places = {name: at for at, name in enumerate(names) if re.fullmatch(publisher.figures, name)}
    written = dict(zip(names, headers, strict=True))
    download = Download(pd.DataFrame(), written, places, body.name, read_log)
    if publisher.keeps:  # Before the cells become a frame: a bulk file is mostly other things.
        column, wanted = publisher.keeps
        kinds = body.columns[names.index(column)].labels()
        kinds = kinds.map(lambda kind: own_word(publisher.name, text(kind)))
        for code, kind in enumerate(kinds.names):
            if kind != wanted:
                download.leave_out("no_herd", text(kind), body.lines[kinds.codes == code])
        body = body.take(kinds.where(lambda name: name == wanted).nonzero()[0])
    cells = (column.labels().map(text).tolist() for column in body.columns)
    download.rows = pd.DataFrame(dict(zip(names, cells, strict=True)), index=body.lines, dtype=str)
    about = publisher.convert(download) if len(body) and places else pd.DataFrame()
    if about.columns.has_duplicates:
        raise _changed(publisher)
    if not len(about):
        return []
    # The figures stay in their columns, so that the preview can mark them in the file.
    kept = body.take(body.lines.searchsorted(about.index.to_numpy()))
    rows = download.rows.loc[about.index]
    own = [
        ListCells(rows[name].tolist()) if name in places else cells
        for name, cells in zip(names, kept.columns, strict=True)
    ]
    columns = [
        Column(len(own) + at, [str(name)], False, False, False) for at, name in enumerate(about)
    ]
    for name, place in places.items():
        header = "value" if name in ("value", "obs value") else headers[place].partition(" (")[0]
        columns.append(Column(place, [header], numeric=True, years=False, empty=False))
    texts = [ListCells(about[name].tolist()) for name in about]
    return [Table([], [int(body.lines[0]) - 1], columns, replace(kept, columns=[*own, *texts]), {})]
