"""A made-up cooperative's sheet: broiler, layer, rabbit, pig and dairy farms with their books."""

import csv
import io
import random

KINDS = ("broilers", "layers", "broilers", "pigs", "dairy", "rabbits")


def rows_of(count, seed=1, years=(2024,)):
    """The rows of some farms. A few leave a record out, as farmers do."""
    dice, rows = random.Random(seed), []
    for number in range(count):
        make, size = _MAKERS[KINDS[number % len(KINDS)]], dice.uniform(0.5, 2)
        for year in years:
            place = {"area": f"Farm {number + 1}", "country": "FRA", "year": year}
            for row in make(dice, size):
                rounded = {
                    x: round(y) if isinstance(y, float) and y > 99 else y for x, y in row.items()
                }
                rows.append(place | rounded)
    return rows


def as_csv(rows):
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


def as_requests(rows):
    """The same farms as a list of requests."""
    farms = {}
    for row in rows:
        farms.setdefault(row["area"], []).append({x: y for x, y in row.items() if x != "area"})
    return [{"id": name, "rows": own} for name, own in farms.items()]


def _broilers(dice, size):
    sold, weight = round(150_000 * size), round(dice.uniform(1.9, 2.6), 2)
    kg = sold * weight
    row = {"category": "broilers", "population": sold, "basis": "produced"}
    row |= {"days_alive": dice.randint(35, 44), "final_weight_kg": weight}
    row |= {
        "feed_kg": kg * dice.uniform(1.55, 1.85),
        "electricity_kwh": kg * dice.uniform(0.07, 0.14),
    }
    return [row | ({"propane_kg": kg * dice.uniform(0.02, 0.04)} if dice.random() < 0.9 else {})]


def _layers(dice, size):
    hens = round(30_000 * size)
    eggs = hens * dice.uniform(17.5, 20)
    row = {"category": "layers", "population": hens, "eggs_kg": eggs}
    row |= {"housing": dice.choice(["aviary", "litter", "belt_natural_drying"])}
    return [
        row
        | {"feed_kg": eggs * dice.uniform(2.05, 2.4), "electricity_kwh": hens * dice.uniform(2, 4)}
    ]


def _rabbits(dice, size):
    sold = round(25_000 * size)
    row = {"category": "rabbits", "population": sold, "basis": "produced", "days_alive": 73}
    row |= {"final_weight_kg": 2.45, "feed_kg": sold * 2.45 * dice.uniform(3.1, 3.7)}
    does = {"category": "rabbit_does", "population": round(sold / 52)}
    return [row | {"electricity_kwh": sold * dice.uniform(0.8, 1.4)}, does]


def _pigs(dice, size):
    sold = round(4000 * size)
    row = {"category": "market_swine", "population": sold, "basis": "produced", "days_alive": 105}
    row |= {"start_weight_kg": 30, "final_weight_kg": 120, "housing": "slatted"}
    return [
        row
        | {
            "feed_kg": sold * 90 * dice.uniform(2.5, 3),
            "electricity_kwh": sold * dice.uniform(8, 14),
        }
    ]


def _dairy(dice, size):
    cows = round(75 * size)
    milk = cows * dice.uniform(6500, 9500)
    row = {"category": "dairy_cattle", "population": cows, "milk_sold_kg": milk}
    row |= {
        "milk_fat_pct": round(dice.uniform(3.9, 4.4), 1),
        "feed_kg": milk * dice.uniform(0.15, 0.25),
    }
    row |= {
        "outdoor_share": dice.choice([0.2, 0.4]),
        "electricity_kwh": cows * dice.uniform(400, 600),
    }
    row |= {
        "diesel_l": cows * dice.uniform(120, 200),
        "nitrogen_fertiliser_kg": cows * dice.uniform(30, 80),
    }
    return [row, {"category": "other_cattle", "population": round(cows * dice.uniform(0.6, 0.9))}]


_MAKERS = {
    "broilers": _broilers,
    "layers": _layers,
    "rabbits": _rabbits,
    "pigs": _pigs,
    "dairy": _dairy,
}
