"""Makes up the tables that offices publish, with the herds that each truly counts."""

import csv
import io
import random
import re
from dataclasses import dataclass

from factors.vocabulary import members

# A label, its category if it has one, and its parts.
HERDS = {
    "cattle": (
        "Cattle",
        None,
        [
            ("Calves under 1 year", None, [("Male calves", None, []), ("Female calves", None, [])]),
            ("Cattle of 1 to 2 years", None, []),
            ("Bulls of 2 years and over", None, []),
            ("Cows", None, [("Dairy cows", "dairy_cattle", []), ("Suckler cows", None, [])]),
        ],
    ),
    "swine": (
        "Pigs",
        None,
        [
            ("Piglets", None, []),
            (
                "Fattening pigs",
                None,
                [("Fattening pigs, 50-80 kg", None, []), ("Fattening pigs, over 80 kg", None, [])],
            ),
            (
                "Breeding pigs",
                "breeding_swine",
                [("Boars", None, []), ("Served sows", None, []), ("Sows not served", None, [])],
            ),
        ],
    ),
    "sheep": ("Sheep", None, [("Ewes", None, []), ("Lambs", None, []), ("Rams", None, [])]),
    "goats": ("Goats", None, [("Milk goats", None, []), ("Other goats", None, [])]),
    "poultry": (
        "Poultry",
        None,
        [
            ("Laying hens", "layers", []),
            ("Broilers", "broilers", []),
            ("Turkeys", "turkeys", []),
            ("Ducks", "ducks", []),
        ],
    ),
}
REGIONS = {"Northmark": ["Ashby", "Brill", "Corfe"], "Southmark": ["Dorn", "Eyam"]}
SPECIES = re.compile(r"(?i)(cattle|pigs|sheep|goats|poultry|total|,)")


@dataclass
class Office:
    """`right` has the head by year and herd, and by each category that a label states."""

    data: bytes
    right: dict
    slack: float

    def wrong(self, rows, herds_only=False):
        """What some rows get wrong."""
        return [
            (year, name, head, got)
            for (year, name), head in self.right.items()
            if name in HERDS or not herds_only
            if abs((got := counted(rows, year, name)) - head) > self.slack + 1e-3 * head
        ]


def counted(rows, year, name):
    wanted = {name, *members(name)}
    return sum(r["population"] for r in rows if r.get("year") == year and r["category"] in wanted)


def made_up(seed, totals=True, nonsense=False):
    """With `totals` each herd states its own; with `nonsense` no word of a class is known."""
    chance = random.Random(seed)
    herds = chance.sample(sorted(HERDS), chance.randint(1, 3))
    years = list(range(2016, 2016 + chance.choice([1, 2, 4])))
    places = _places(chance)
    districts = sorted({each for parts in places.values() for each in parts})
    below, total_word = chance.random() < 0.4, chance.choice(["{}", "Total {}", "{}, total"])
    lines, right = [], {}
    for herd in herds:
        own = list(_lines(HERDS[herd], chance, years, districts, below))
        for name, category, values in own:
            is_herd = name == HERDS[herd][0]
            for key in filter(None, [herd if is_herd else category]):
                right |= {(y, key): sum(values[y, d] for d in districts) for y in years}
            if is_herd and totals:
                lines.append((total_word.format(name), values))
            elif not is_herd and (not totals or chance.random() < 0.93 or category):
                lines.append((_garbled(name, chance) if nonsense else name, values))
    scale = chance.choice([1, 1000])

    def figure(values, year, place):
        head = sum(values[year, each] for each in places[place])
        return head if scale == 1 else f"{head / scale:.1f}"

    title = ["Livestock (thousand head)" if scale > 1 else "Number of livestock"]
    rows = _laid_out(chance, lines, years, list(places), figure)
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",;\t")).writerows([title, *rows])
    return Office(text.getvalue().encode(), right, scale / 10 * 4 * len(districts))


def _places(chance):
    """The districts that each row of areas holds."""
    every = [each for parts in REGIONS.values() for each in parts]
    if chance.random() < 0.4:
        return {"": ["all"]}
    places = (
        {chance.choice(["Total", "Whole country", "Zubrowka"]): every}
        if chance.random() < 0.7
        else {}
    )
    with_regions = chance.random() < 0.5
    for region, parts in REGIONS.items():
        places |= {region: parts} if with_regions else {}
        places |= {each: [each] for each in parts}
    return dict(reversed(places.items())) if chance.random() < 0.3 else places


def _lines(node, chance, years, districts, below):
    name, category, parts = node
    inner = [list(_lines(part, chance, years, districts, below)) for part in parts]
    size = chance.uniform(2e4, 4e5)
    values = {
        (year, district): sum(lines[-below][2][year, district] for lines in inner)
        or round(size * chance.uniform(0.5, 1.5))
        for year in years
        for district in districts
    }
    flat = [line for lines in inner for line in lines]
    yield from [*flat, (name, category, values)] if below else [(name, category, values), *flat]


def _garbled(name, chance):
    def word(found):
        return "".join(chance.choice("bdgkvz") + chance.choice("aeiou") for _ in range(3))

    parts = SPECIES.split(name)
    return "".join(
        part if at % 2 else re.sub(r"[\w-]+", word, part) for at, part in enumerate(parts)
    )


def _laid_out(chance, lines, years, places, figure):
    area = ["Region"] if places != [""] else []
    layout = chance.choice(["long", "years across", "animals across"])
    if layout == "long":
        yield [*area, "Year", "Category", "Value"]
        for place in places:
            for year in years:
                for name, values in lines:
                    yield [*[place] * len(area), year, name, figure(values, year, place)]
    elif layout == "years across":
        yield [*area, "Category", *years]
        for place in places:
            for name, values in lines:
                yield [*[place] * len(area), name, *(figure(values, y, place) for y in years)]
    else:
        yield ["Year", *area, *(name for name, _ in lines)]
        for year in years:
            for place in places:
                yield [year, *[place] * len(area), *(figure(v, year, place) for _, v in lines)]
