"""USDA NASS's Quick Stats, from the web and from its API."""

import pandas as pd

from factors.language import _
from inventory.population.published.findings import by_value
from inventory.population.published.propose.publishers.download import Download, Publisher
from inventory.population.published.reading import WITHIN

_NASS_LAYERS = "CHICKENS EXCL BROILERS"
_NASS_LEVELS = ["state", "ag district", "county"]


def _from_nass(download: Download) -> pd.DataFrame:
    """Quick Stats as year, date, place and animal. An item's survey goes before its census."""
    rows = download.rows
    item, blank = rows["data item"], pd.Series("", rows.index, dtype=str)
    places = rows.reindex(columns=_NASS_LEVELS, fill_value="").replace("US TOTAL", "")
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
    census = by_value(rows["year"], lambda year: _("the census of {year}", year=year))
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
