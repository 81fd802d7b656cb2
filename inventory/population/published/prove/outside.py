"""FAO's count as a witness that some figures are the parts of one national herd."""

import pandas as pd

from factors.vocabulary import members
from inventory.population.herd_check import fao_count
from inventory.population.published.reading import Reading


def shares_of_fao(reading: Reading, heads: pd.DataFrame) -> list[float]:
    """For each country, year and herd of some figures: their sum over FAO's nearest count."""
    labels = heads["label"].map(lambda row: reading.labels[row])
    keys = [
        heads["at"].map(lambda row: reading.places[row].country),
        heads["year"],
        labels.map(lambda each: each.herd),
    ]
    shares = []
    for (country, year, herd), rows in heads.groupby(keys):
        categories = {each.category for each in labels[rows.index]}
        name = "chickens" if categories <= {*members("chickens"), "chickens"} else str(herd)
        name = (
            str(categories.pop())
            if categories <= {"ducks"}
            or categories <= {"turkeys"}
            or categories == {"dairy_cattle"}
            else name
        )
        # FAO files a count of December, or of January, under either year.
        years = [str(int(str(year)) + shift) for shift in (0, 1, -1)] if year else [""]
        known = [
            found[1]
            for each in years
            if (found := fao_count(str(country), name, each)) and found[1]
        ]
        if known:
            shares.append(
                min((rows["head"].sum() / each for each in known), key=lambda share: abs(share - 1))
            )
    return shares


def agrees(shares: list[float], times: float, within: float) -> bool:
    """Whether at least half of some shares are near a multiple of FAO's count."""
    return bool(shares) and 2 * sum(abs(each / times - 1) <= within for each in shares) >= len(
        shares
    )
