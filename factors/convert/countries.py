"""Each country's codes, regions and climate, and the names by which files call it."""

from collections import defaultdict
from pathlib import Path

import babel
import pandas as pd
import pycountry

from factors.convert.schema import read
from factors.spelling import plain

LANGUAGES = ("en", "fr", "es", "pt", "de")
# FAOSTAT's and Eurostat's own spellings, and everyday ones that the standards lack.
OTHER_NAMES = {
    "CHN": ["China, mainland", "Mainland China"],
    "TWN": ["China, Taiwan Province of"],
    "HKG": ["China, Hong Kong SAR"],
    "MAC": ["China, Macao SAR", "Macau"],
    "GUF": ["French Guyana"],
    "TUR": ["Turkey"],
    "GBR": ["UK"],
    "GRC": ["EL"],
    "NLD": ["Netherlands (Kingdom of the)", "The Netherlands", "Holland"],
    "PSE": ["Palestine"],
    "SWZ": ["Swaziland"],
    "COD": ["Democratic Republic of Congo", "DR Congo"],
    "MKD": ["The former Yugoslav Republic of Macedonia"],
    "MMR": ["Burma"],
    "TLS": ["East Timor"],
}


def convert(folder: Path) -> pd.DataFrame:
    """One country a row."""
    old = read(folder / "ipcc2006/countries.csv").set_index("key")
    new = read(folder / "ipcc2019/country_region.csv").set_index("key")
    zones = read(folder / "ipcc2019/country_climate_zone.csv").set_index("key")
    fitted = old[["faostat_temperature_min_c", "faostat_temperature_max_c"]].apply(pd.to_numeric)
    measured = pd.to_numeric(old["mean_temperature_c"])
    shorter = new["name"].str.len() <= old["name"].reindex(new.index).str.len()
    table = pd.DataFrame(
        {
            "label": new["name"].where(shorter, old["name"]),
            "m49": old["m49"],
            "fao": old["faostat_area_code"],
            "region_2019": new["place"],
            "region_2006": old["place"],
            "development": old["development"],
            "zone": zones["climate_zone"],
            "temperature_c": measured.fillna(fitted.mean(axis=1)).round(2),
            "temperature_fitted": (measured.isna() & fitted.notna().all(axis=1)).map({True: "yes"}),
        }
    )
    # The sources count Kosovo with Serbia.
    kosovo = table.loc[["SRB"]].rename(index={"SRB": "XKX"}).assign(label="Kosovo", m49="", fao="")
    return pd.concat([table, kosovo]).sort_index().reset_index()


def names(folder: Path) -> pd.DataFrame:
    """Names and two-letter codes in plain spelling; one that two countries share is left out."""
    found = defaultdict(set)
    tables = [read(folder / "ipcc2006/countries.csv"), read(folder / "ipcc2019/country_region.csv")]
    for key, name in pd.concat(tables)[["key", "name"]].itertuples(index=False):
        iso = pycountry.countries.get(alpha_3=key)
        assert iso is not None
        official = [getattr(iso, kind, name) for kind in ("name", "official_name", "common_name")]
        local = [babel.Locale(language).territories[iso.alpha_2] for language in LANGUAGES]
        for spelling in (name, iso.alpha_2, *official, *local, *OTHER_NAMES.get(key, [])):
            found[plain(spelling)].add(key)
    found.update({name: {"XKX"} for name in ("kosovo", "kosova", "xk")})  # ISO 3166 lacks it.
    rows = [(*keys, name) for name, keys in found.items() if len(keys) == 1]
    return pd.DataFrame(sorted(rows), columns=["key", "name"])
