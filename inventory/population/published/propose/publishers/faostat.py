"""FAOSTAT's downloads, from the web and in bulk."""

import pandas as pd

from factors.countries import COUNTRIES
from inventory.population.published.propose.publishers.download import Download, Publisher, own_word
from inventory.population.words.places import country_of, place_kind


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
