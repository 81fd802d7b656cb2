"""Eurostat's TSV and SDMX-CSV, with codes, labels or both."""

import re
from functools import cache

import pandas as pd

from factors.files import read_rows
from factors.spelling import plain
from inventory.population.published.propose.publishers.download import Download, Publisher, own_word
from inventory.population.published.reading import WITHIN
from inventory.population.words.places import country_of

_EUROSTAT_DIMENSIONS = ("animals", "geo", "unit", "month", "time period", "time")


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
