"""Population files to time: made-up farm registers of any size, and the world."""

from random import Random

import numpy as np
import pandas as pd

from factors.countries import COUNTRIES as KNOWN
from factors.files import DATA
from factors.statistics import herds_of
from factors.vocabulary import SYSTEMS
from inventory.population.statistics import fao_rows

COUNTRIES = ["FRA", "DEU", "ESP", "ITA", "POL", "NLD", "BRA", "USA", "KEN", "IND"]
_TWENTY = [*COUNTRIES, "CHN", "MEX", "EGY", "NZL", "THA", "ETH", "CAN", "ARG", "TUR", "NGA"]
_BIRDS = ["poultry_with_litter", "poultry_without_litter", "solid_storage", "pasture"]
_CATTLE = ["liquid_slurry", "solid_storage", "pasture", "deep_bedding"]
_SOLID, _SLURRY = ["sheeted_heap", "solid_incorporation_4h"], ["tent", "trailing_hose"]
_ANY = [key for key in SYSTEMS if key != "other" and not key.startswith("poultry")]
# A weight, the manure systems and the techniques. Every herd has some of the first system.
ANIMALS = {
    "layers": (1.9, _BIRDS, _SOLID),
    "broilers": (1.2, _BIRDS, _SOLID),
    "turkeys": (7, _BIRDS, _SOLID),
    "ducks": (2.7, _BIRDS, _SOLID),
    "rabbits": (1.6, ["solid_storage", "liquid_slurry", "composting", "dry_lot"], _SOLID),
    "dairy_cattle": (600, _CATTLE, _SLURRY),
    "other_cattle": (400, _CATTLE, _SLURRY),
    "market_swine": (60, ["liquid_slurry", "pit_storage", "solid_storage", "lagoon"], _SLURRY),
    "sheep": (40, ["solid_storage", "pasture", "deep_bedding", "dry_lot"], _SOLID[1:]),
}


def write_register(
    path, rows, own_numbers=False, countries=COUNTRIES, herds_a_farm=1, any_systems=False
):
    """A row for each herd, in three years, with its own mix of 1 to 4 systems.

    With `own_numbers` it also has its own weight, and its own shares of up to two techniques.
    With `any_systems` it draws them from all that have factors, and not from its animal's four.
    """
    random = np.random.default_rng(1)
    animals = random.choice(list(ANIMALS), rows).tolist()
    shares = random.uniform(0.1, 1, (rows, 4)) * (random.random((rows, 4)) < [1, 0.7, 0.6, 0.4])
    shares = (100 * shares / shares.sum(axis=1, keepdims=True)).round(2).tolist()
    uptake = (random.uniform(2, 98, (rows, 2)) * (random.random((rows, 2)) < 0.7)).round(1).tolist()

    def written(keys, numbers):
        return [
            ";".join(f"{key}:{x:g}" for key, x in zip(*pair, strict=False) if x)
            for pair in zip(keys, numbers, strict=True)
        ]

    systems = (ANIMALS[animal][1] for animal in animals)
    if any_systems:
        chance = Random(1)
        systems = (chance.sample(_ANY, 4) for _animal in animals)

    table = {
        "area": [f"farm-{number // herds_a_farm:07d}" for number in range(rows)],
        "country": random.choice(countries, rows),
        "year": random.integers(2021, 2024, rows).repeat(herds_a_farm)[:rows],
        "category": animals,
        "population": random.integers(1, 50_000, rows),
        "manure_system": written(systems, shares),
    }
    if own_numbers:
        weights = np.array([ANIMALS[animal][0] for animal in animals])
        table["live_weight_kg"] = (weights * random.uniform(0.7, 1.3, rows)).round(4)
        table["techniques"] = written((ANIMALS[animal][2] for animal in animals), uptake)
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def write_world(path):
    """Every country's herds of 2017, as the database has them from FAOSTAT."""
    stocks = pd.read_csv(DATA / "countries/stocks.csv", keep_default_na=False, na_values=[""])
    herds = "buffalo camels cattle chickens goats horses rabbits sheep swine"
    table = stocks[stocks["herd"].isin(herds.split())][["key", "herd", "2017"]].dropna()
    table.columns = ["country", "category", "population"]
    table.assign(year=2017).to_csv(path, index=False)
    return path


def write_statistics(path):
    """Every country's herds from 1970 to 2022."""
    rows = [row for country in KNOWN if herds_of(country) for row in fao_rows(country)]
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def write_half_blank(path, rows, optional=True):
    """Herds in 20 countries with seven columns each half blank; or the same in one, with none."""
    random = np.random.default_rng(2)
    animals = random.choice(list(ANIMALS), rows)
    weights = np.array([ANIMALS[animal][0] for animal in animals]) * random.uniform(0.8, 1.2, rows)
    table = {
        "area": [f"farm-{number:07d}" for number in range(rows)],
        "country": random.choice(_TWENTY if optional else ["FRA"], rows),
        "year": 2023,
        "category": animals,
        "population": random.integers(1, 500, rows),
    }
    columns = {
        "live_weight_kg": weights.round(3),
        "n_excretion_kg": (weights**0.85 * 0.4).round(3),
        "manure_system": [ANIMALS[animal][1][at % 3] for at, animal in enumerate(animals)],
        "outdoor_share": random.uniform(0, 0.5, rows).round(2),
        "manure_exported_pct": random.integers(0, 100, rows),
        "productivity": random.choice(["high", "low"], rows),
        "climate_zone": random.choice(["cool_temperate_moist", "warm_temperate_dry"], rows),
    }
    for name, values in columns.items() if optional else ():
        table[name] = pd.Series(values, dtype=object).where(random.random(rows) < 0.5)
    pd.DataFrame(table).to_csv(path, index=False)
    return path
