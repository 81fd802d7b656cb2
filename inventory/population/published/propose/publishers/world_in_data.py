"""Our World in Data, which gives its groups of countries no code."""

import pandas as pd

from factors.countries import COUNTRIES
from inventory.population.published.propose.publishers.download import Download, Publisher
from inventory.population.words.places import country_of, place_kind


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
