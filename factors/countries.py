"""Countries: their codes and names, and the region and climate that each has unless told."""

from dataclasses import dataclass
from functools import cache

from factors.files import read_rows
from factors.spelling import plain


@dataclass(frozen=True)
class Country:
    """A country by its ISO3 code. `temperature_fitted`: inferred from FAOSTAT, not measured.

    `zone` is the largest by land. The others are where most such animals are, if that is known.
    """

    key: str
    label: str
    m49: str
    fao: str
    region_2019: str
    region_2006: str
    development: str
    zone: str
    temperature_c: str
    temperature_fitted: str
    zone_of_birds: str
    zone_of_mammals: str


COUNTRIES = {row["key"]: Country(**row) for row in read_rows("countries/countries.csv")}


@cache
def country_names() -> dict[str, str]:
    """ISO3 codes by every name and code, in plain spelling."""
    names = {row["name"]: row["key"] for row in read_rows("countries/names.csv")}
    for key, country in COUNTRIES.items():
        names |= dict.fromkeys([key.lower(), country.m49, country.m49.lstrip("0")], key)
    return {name: key for name, key in names.items() if name}  # Kosovo has no M49 code.


def find_country(text: str) -> str | None:
    """The ISO3 code for a name, or for an ISO2, ISO3 or M49 code."""
    if text in COUNTRIES:
        return text
    name, _comma, first = text.partition(",")  # Lists sort "South Korea" as "Korea, South".
    spellings = (plain(text), plain(f"{first} {name}").removeprefix("the "))
    return next(filter(None, map(country_names().get, spellings)), None)
