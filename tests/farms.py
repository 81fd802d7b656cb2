"""Made-up farms that could all be real, from bantams to Chianina bulls. A seed gives one."""

import random

COUNTRIES = "FRA KEN USA BRA IND NLD ESP CHN NER NZL POL EGY CAN THA MEX ETH".split()  # noqa: SIM905
# Days, kg on arrival, kg when sold, feed conversion.
MEAT = {
    "broilers": [
        *((21, 0.042, 0.75, 1.2), (35, 0.042, 2.2, 1.5), (42, 0.044, 2.9, 1.65)),
        *((63, 0.044, 4.6, 2.05), (84, 0.04, 2.3, 3.1), (150, 0.04, 4.5, 5.2)),
    ],
    "native_chickens": [(91, 0.035, 1.9, 2.9), (180, 0.03, 1.3, 6)],
    "pullets": [(112, 0.037, 1.2, 4.6), (140, 0.042, 2.3, 3.9), (126, 0.02, 0.45, 6)],
    "turkeys": [(35, 0.06, 2, 1.5), (105, 0.06, 10.5, 2.3), (147, 0.06, 23, 2.7)],
    "ducks": [(38, 0.055, 3.3, 1.8), (84, 0.055, 5.2, 2.8), (100, 0.055, 6, 4.4)],
    "geese": [(63, 0.1, 5, 2.9), (200, 0.1, 9.5, 5.5)],
    "rabbits": [(38, 0.9, 2.45, 2.1), (73, 0.06, 2.5, 3.4), (120, 0.08, 5.5, 4.8)],
    "market_swine": [
        *((45, 7, 28, 1.6), (95, 30, 125, 2.55), (160, 7, 120, 2.5)),
        *((210, 30, 172, 3.6), (420, 23, 165, 5.5), (240, 8, 55, 4.6)),
    ],
}
# kg a hen, g of egg and g of feed a day.
HENS = [(1.9, 56, 114), (1.6, 60, 104), (0.6, 14, 42), (4, 33, 158), (4.6, 24, 150), (1.2, 5, 45)]
# kg a head, digestibility, kg of milk a day, g of gain a day, feeding.
GRAZERS = {
    "dairy_cattle": [
        *((780, 74, 48, 0, "stall"), (650, 70, 26, 0, "pasture"), (420, 72, 18, 0, "pasture")),
        *((130, 55, 2, 0, "large_areas"), (900, 69, 22, 0, "stall")),
    ],
    "other_cattle": [
        *((1450, 64, 0, 0, "stall"), (520, 80, 0, 1900, "feedlot"), (45, 75, 0, 450, "stall")),
        *((170, 52, 0, 90, "large_areas"), (900, 62, 7, 0, "pasture")),
    ],
    "buffalo": [(750, 68, 14, 0, "stall"), (330, 54, 2, 0, "pasture")],
    "sheep": [(140, 64, 0, 0, "pasture"), (14, 60, 0, 0, "large_areas"), (78, 72, 2.8, 0, "stall")],
    "goats": [(115, 62, 0, 0, "pasture"), (16, 55, 0.2, 0, "pasture"), (72, 73, 4.5, 0, "stall")],
}
WEIGHTS = {
    "horses": [95, 550, 1000],
    "mules_asses": [100, 480],
    "camels": [400, 850],
    "llamas_alpacas": [55, 170],
    "deer": [45, 380],
    "ostrich": [60, 130],
    "mink_polecat": [1.1, 3.2],
    "breeding_swine": [60, 240, 350],
    "rabbit_does": [1.2, 4.5, 9],
}
HOUSES = {
    "layers": ["aviary", "litter", "deep_pit", "belt_forced_drying", "high_rise"],
    "market_swine": ["slatted", "litter"],
    "broilers": ["litter"],
    "turkeys": ["litter"],
}


def farm(seed):
    """A request, whose flocks are of different animals."""
    dice = random.Random(seed)
    animals = dice.sample(
        [*MEAT, *MEAT, "layers", "layers", *GRAZERS, *WEIGHTS], dice.randint(1, 3)
    )
    rows = [flock(dice, animal) for animal in dict.fromkeys(animals)]
    heads = sum(row["population"] for row in rows)
    bought = [{"item": "electricity", "quantity": round(heads * 0.4 + 5), "unit": "kWh"}]
    bought += [{"item": "propane", "quantity": round(heads * 0.05), "unit": "kg"}]
    return {
        "farm": {"name": f"Farm {seed}"},
        "defaults": {"country": dice.choice(COUNTRIES), "year": 2024},
        "rows": rows,
        "inputs": bought[: dice.randint(0, 2)],
    }


def flock(dice, animal):
    """A row with some of the records that a farmer would have."""
    make = _meat if animal in MEAT else _hens if animal == "layers" else _grazers
    row = {"flock": animal.title(), "category": animal, **make(dice, animal)}
    if animal in HOUSES and dice.random() < 0.5:
        row["housing"] = dice.choice(HOUSES[animal])
    return row


def _some(dice, **records):
    return {name: round(value, 3) for name, value in records.items() if dice.random() < 0.5}


def _meat(dice, animal):
    days, start, final, conversion = dice.choice(MEAT[animal])
    places, empty, deaths = (
        dice.choice([150, 2000, 40_000]),
        dice.randint(7, 21),
        dice.uniform(1, 9),
    )
    placed = places * 365 / (days + empty)
    sold = placed * (1 - deaths / 100)
    basis = dice.choice(["places", "produced", "average"])
    heads = {"places": places, "produced": sold, "average": placed * days / 365}[basis]
    row = {"population": round(heads), "basis": basis}
    known = animal not in ("ducks", "geese", "native_chickens")
    if known and dice.random() < 0.3:
        return row
    row |= {"days_alive": days, "final_weight_kg": final, "start_weight_kg": start}
    row |= {"mortality_pct": round(deaths, 1)} | (
        {"empty_days": empty} if basis == "places" else {}
    )
    output = sold * (final - start * (animal in ("market_swine", "pullets")))
    row |= _some(dice, feed_kg=output * conversion, feed_conversion=conversion)
    row |= _some(dice, live_weight_sold_kg=sold * final)
    return row | (_some(dice, animals_bought=placed) if animal != "rabbits" else {})


def _hens(dice, _animal):
    (weight, egg, feed), hens = dice.choice(HENS), dice.choice([25, 3000, 120_000])
    row = {"population": hens, **_some(dice, live_weight_kg=weight, final_weight_kg=weight)}
    if dice.random() < 0.6:
        row |= {"eggs_kg": hens * egg * 0.365, "feed_kg": hens * feed * 0.365}
    return row | _some(dice, outdoor_share=0.15, manure_exported_pct=100, days_alive=490)


def _grazers(dice, animal):
    row = {"population": dice.choice([4, 90, 2500])}
    if animal in WEIGHTS:
        return row | _some(dice, live_weight_kg=dice.choice(WEIGHTS[animal]))
    weight, digestibility, milk, gain, feeding = dice.choice(GRAZERS[animal])
    if dice.random() < 0.3:
        return row | _some(dice, live_weight_kg=weight)
    row |= {"live_weight_kg": weight, "digestibility_pct": digestibility, "feeding": feeding}
    row |= {"milk_kg_day": milk} | _some(dice, crude_protein_pct=digestibility / 4.2)
    if animal not in ("sheep", "goats"):
        row |= {"milk_fat_pct": 4.1} if milk else {}
        row |= {"weight_gain_g_day": gain, "mature_weight_kg": max(weight, 600)} if gain else {}
    if feeding == "pasture" and dice.random() < 0.5:
        row["manure_system"] = "solid_storage:55;pasture:45"
    return row
