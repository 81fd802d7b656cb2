"""Each country's herds by year, against which a population is held."""

from pathlib import Path

import pandas as pd

from factors.animal_names import find_animal
from factors.convert.schema import read
from factors.countries import find_country

_KEPT = ("cattle", "buffalo", "sheep", "goats", "swine", "horses", "camels")
_BIRDS = ("chickens", "turkeys", "ducks", "geese")
_HERDS = {
    **{f"{animal} stock": animal for animal in (*_KEPT, *_BIRDS)},
    "cattle milked": "dairy_cattle",
    "asses stock": "mules_asses",
    "mules stock": "mules_asses",
    "other_camelids stock": "llamas_alpacas",
    "rabbits_and_hares stock": "rabbits",
}


def convert(series: Path) -> pd.DataFrame:
    """From FAOSTAT's stocks and milked animals: a country and herd a row, in head."""
    table = read(series)
    if "Value" in table:
        table = _of_download(table)
    else:
        table["herd"] = (table["animal"] + " " + table["element"]).map(_HERDS)
    table = table[table["key"] != ""]
    heads = table.filter(regex=r"^\d{4}$").apply(pd.to_numeric)
    heads = heads.mul(table["unit"].map({"head": 1, "1000 head": 1000}), axis=0)
    keys = [table["key"], table["herd"]]
    herds: pd.DataFrame = heads.groupby(keys).sum(min_count=1).round().astype("Int64")
    flat = table["flat_since"].groupby(keys)
    herds.insert(0, "flat_since", flat.max().where(flat.min() != "", ""))
    return herds.reset_index()


def _of_download(table: pd.DataFrame) -> pd.DataFrame:
    """FAOSTAT's own table of live animals, which has a row for each year, with its years across."""
    table = table[(table["Value"] != "") & (table["Area"] != "China")]  # That holds its parts.
    table = table.pivot(index=["Area", "Item", "Unit"], columns="Year", values="Value")
    table = table.reset_index()
    named = (table["Item"].str.lower() + " stock").map(_HERDS)
    herds = named.fillna(table["Item"].map(find_animal))
    return table.assign(
        key=table["Area"].map(find_country).fillna(""),
        herd=herds.where(herds.isin(_HERDS.values())),
        unit=table["Unit"].str.lower(),
        flat_since="",
    )
