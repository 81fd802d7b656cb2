"""Statistics Canada, which has its dimensions between the place and the unit."""

import pandas as pd

from inventory.population.published.propose.publishers.download import Download, Publisher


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
