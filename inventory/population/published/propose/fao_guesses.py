"""The animals that figures of unknown labels likeliest count, by FAO's herds.

A guess is only ever the first choice of a question.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.population.fao_check import LEAST_HERD, fao_count
from inventory.population.herd_sizes import CLOSE
from inventory.population.published.frames import Texts, reworded
from inventory.population.published.reading import Place

MAIN_HERDS = ("cattle", "swine", "sheep", "goats", "chickens", "poultry", "buffalo", "horses")
_HERDS = (*MAIN_HERDS, "camels", "ducks", "turkeys", "geese", "rabbits", "mules_asses")
# Offices' figures reach FAO rounded, so a nearer fit than this says no more.
_EXACT = 0.002
# A nation's figure and each level of its areas add up to nearly a whole number of times that.
_OF_LEVELS = 0.25
_SCALES = (1, 1e3, 1e6)
_YEARS, _MOST_NAMES = 3, 300


class Guess(NamedTuple):
    """The herd of each name that fits one. The `score` grows with their number and their fit."""

    herds: dict[str, str]
    score: float


def guess_herds(figures: pd.DataFrame, names: Texts, places: Sequence[Place]) -> Guess:
    """The best fit at one scale for all."""
    stated = figures["head"] > 0
    if not stated.any() or names.nunique() > _MOST_NAMES:
        return Guess({}, 0)
    countries = reworded(figures["place"], lambda row: places[row].country)
    country = countries[stated].mode().iloc[0]
    years = sorted(figures["year"][stated].unique())[-_YEARS:]
    rows = stated & (countries == country) & figures["year"].isin(years)
    heads = figures["head"][rows].groupby([names[rows], figures["year"][rows]]).agg(["sum", "max"])
    counts = {x: [(fao_count(country, herd, x) or (0, 0))[1] for herd in _HERDS] for x in years}
    fao = np.array([counts[year] for _name, year in heads.index], dtype=float)
    fao[fao <= LEAST_HERD] = np.nan
    # The largest figure may be the nation's, or the areas may be listed at two levels.
    levels = heads["sum"] / heads["max"]
    largest = heads["max"].where((levels - levels.round()).abs() < _OF_LEVELS, heads["sum"])
    ways = heads.assign(max=largest, half=heads["sum"] / 2).to_numpy()
    # By figure, scale, herd and way; then the mean of each name's years, in its best way.
    ratios = ways[:, None, None] * np.array(_SCALES)[:, None, None] / fao[:, None, :, None]
    means = (
        pd.DataFrame(abs(ratios - 1).reshape(len(ways), -1), heads.index).groupby(level=0).mean()
    )
    best = means.to_numpy().reshape(-1, *ratios.shape[1:]).min(axis=3)
    misses = [
        (best[name, scale, herd], _SCALES[scale], str(means.index[name]), _HERDS[herd])
        for name, scale, herd in np.argwhere(best <= CLOSE).tolist()
    ]
    guesses = {scale: Guess({}, 0) for scale in _SCALES}
    for own, scale, name, herd in sorted(misses, key=lambda each: max(each[0], _EXACT)):
        found, score = guesses[scale]
        if name not in found and herd not in found.values():
            weight = (1 if herd in MAIN_HERDS else 0.5) * (1 + np.log(CLOSE / max(own, _EXACT)))
            guesses[scale] = Guess(found | {name: herd}, score + weight)
    return max(guesses.values(), key=lambda each: each.score)
